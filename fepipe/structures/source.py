"""Which stresses of a result file are read, and in what units."""

from collections.abc import Sequence
from dataclasses import dataclass

from fepipe.core.results import Notes
from fepipe.errors import InputError, suggestion
from fepipe.io.results import ResultFile, read_result
from fepipe.io.results.memory import MemoryMesh
from fepipe.io.results.model import Array
from fepipe.io.results.stress_arrays import (
    OWN_ARRAYS,
    Side,
    array_named,
    default_array,
    is_named_stress,
    other_side,
    stress_arrays,
    without_side,
)
from fepipe.io.units import unit_factor
from fepipe.notes import Rank
from fepipe.structures.schema import HotSpotSettings
from fepipe.structures.validity import check_steps, note_local_axes, step_kind

NO_LOAD = 0
SOLVED_HERE = "a solved part"
"""The format of a result that fepipe solved from a CAD file."""


@dataclass(frozen=True, eq=False)
class StressSource:
    """The stress arrays and load steps to read from a result file, and its unit factors."""

    result: ResultFile
    arrays: tuple[Array, ...]
    """One, or the top and the bottom of a shell."""
    surface: Side | None
    """The side of a shell that is wanted."""
    steps: tuple[int, ...]
    """One, those between which the range is taken, or those of the load cases."""
    to_mm: float
    to_mpa: float

    @property
    def is_our_own(self) -> bool:
        """Whether the file is a stress.vtu that fepipe wrote."""
        return {array.name for array in stress_arrays(self.result.arrays)} == set(OWN_ARRAYS)

    @property
    def has_mode_shape(self) -> bool:
        """Whether one of the steps is a mode shape, whose size is arbitrary."""
        steps = set(self.steps) - {NO_LOAD}
        return any(step_kind(self.result, self.arrays[0], step) == "mode" for step in steps)


def _arrays(
    result: ResultFile, settings: HotSpotSettings, notes: Notes
) -> tuple[tuple[Array, ...], Side | None]:
    """Return the stress array, or a shell's top and bottom ones, and the side that is wanted."""
    if settings.array is not None:
        array = array_named(result.arrays, settings.array)
    else:
        array = default_array(result.arrays)
        if not is_named_stress(array):
            text = f"No array is named as a stress. The tensor '{array.name}' was taken as one."
            text += " If it is no strain, name it with array."
            notes.warn(text, "tensor-taken-as-stress", Rank.UNCHECKED)
        elif len(stress_arrays(result.arrays)) > (2 if other_side(result.arrays, array) else 1):
            notes.assume(f"Of the file's stress arrays, '{array.name}' was read.")
    if settings.bottom_array is not None:
        return (array, array_named(result.arrays, settings.bottom_array)), settings.surface
    side, other = without_side(array.name)[1], other_side(result.arrays, array)
    if other is None:
        if settings.surface not in (None, side):
            raise InputError(
                f"holds no stresses for the {settings.surface} of a shell: name them with array "
                "and bottom_array. In solid elements, put the toe on the face that is wanted"
            )
        return (array,), side
    wanted = settings.surface or (side if settings.array else None)
    return ((array, other) if side == "top" else (other, array)), wanted


def _steps(
    result: ResultFile, array: Array, settings: HotSpotSettings, cases: Sequence[int]
) -> tuple[int, ...]:
    """Return the load steps to read, checked against those that the array has."""
    stored = sorted(array.loaders)
    names = [f"{n} ({result.steps[n - 1]})" if result.steps[n - 1] else str(n) for n in stored[:8]]
    listed = ", ".join(names) + (f", … {stored[-1]}" if len(stored) > 8 else "")
    wanted = tuple(cases or settings.between or [settings.step or stored[0]])
    if not (cases or settings.between or settings.step) and len(stored) > 1:
        raise InputError(
            f"holds '{array.name}' in {len(stored)} load steps, {listed}: choose one with step, or "
            "the range from one to another with between"
        )
    for number, step in enumerate(wanted, start=1):
        if step not in (NO_LOAD, *stored):
            error = InputError(f"has no '{array.name}' in step {step}, only in {listed}")
            error.key = f"load.cases[{number}].step" if cases else None
            raise error
    return tuple(dict.fromkeys(wanted))


def stated_unit(
    what: str, given: str | None, stated: str, target: str, notes: Notes
) -> tuple[float, str]:
    """Return the factor to `target` from the given or else the stated unit, and a clause on it."""
    unit = given or stated or target
    factor = unit_factor(unit, target)
    if given and stated and abs(unit_factor(stated, target) / factor - 1) > 1e-9:
        text = f"The file states its {what} in {stated}. They were read in {given}, as asked."
        notes.warn(text, f"unit-of-{what}-overridden", Rank.DOUBTFUL)
    reason = "as it states" if stated else "as it states no unit and none was given"
    multiplier = "" if factor == 1 else f" (× {factor:.6g} to {target})"
    return factor, f"{what} are in {unit}{multiplier}, {'as asked' if given else reason}"


def _what_is_read(result: ResultFile, arrays: Sequence[Array], steps: Sequence[int]) -> str:
    """Return the format, the arrays and the steps, as a clause."""
    form = "a table of nodes" if result.format == "table" else result.format
    names = " and ".join(f"'{array.name}'" for array in arrays)
    components = f" ({', '.join(arrays[0].components[:9])})" if arrays[0].components else ""
    when = f"steps {', '.join(map(str, steps))}"
    if len(steps) == 1:
        label = result.steps[steps[0] - 1]
        when = f"step {steps[0]} ({label})" if label else f"step {steps[0]}"
    return f"{form}: {names}{components} at the {arrays[0].location}, in {when}"


def _check_point_set(result: ResultFile, name: str | None) -> None:
    """Refuse a node set that a mesh lacks, as it has no input deck that could hold it."""
    if name is not None and name.casefold() not in map(str.casefold, result.node_sets):
        hint = suggestion(name, result.node_sets) if result.node_sets else "it has no point_sets"
        raise InputError(f"node set '{name:.60}': there is no such set; {hint}")


def open_source(settings: HotSpotSettings, notes: Notes, cases: Sequence[int] = ()) -> StressSource:
    """Read the result file, and return the stresses that the settings or load cases select."""
    result = read_result(settings.file)
    if isinstance(settings.file, MemoryMesh):
        _check_point_set(result, settings.node_set)
    notes.add(*result.assumptions)
    arrays, surface = _arrays(result, settings, notes)
    steps, *_ = [_steps(result, array, settings, cases) for array in arrays]
    if len({(array.unit, array.location) for array in arrays}) > 1:
        raise InputError("the top and bottom stresses differ in their unit, or in where they are")
    check_steps(result, arrays[0], [step for step in steps if step != NO_LOAD], notes)
    changes = sorted(result.perturbations.intersection(steps))
    if changes and not cases and len({*steps} - {NO_LOAD, *changes}):
        notes.warn(
            f"Step {changes[0]} is a perturbation step, which holds a change of stress, and was "
            f"taken as a total. For the range of its load, give between = [0, {changes[0]}].",
            "perturbation-step",
            Rank.UNCHECKED,
        )
    note_local_axes(settings.file, result, arrays[0], notes)
    to_mm, lengths = stated_unit(
        "coordinates", settings.length_unit, result.length_unit, "mm", notes
    )
    to_mpa, stresses = stated_unit("stresses", settings.stress_unit, arrays[0].unit, "MPa", notes)
    what = _what_is_read(result, arrays, steps)
    notes.assume(f"{settings.file.name} was read as {what}; its {lengths}; its {stresses}.")
    return StressSource(result, arrays, surface, steps, to_mm, to_mpa)
