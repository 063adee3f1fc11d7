"""The stresses at a rule's read-out points, and the side and load steps that govern each toe."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.io.results.stress_arrays import StressReading, read_stresses
from fepipe.stress.field import as_text
from fepipe.stress.hot_spot import RULES, STRUCTURAL, structural_stress
from fepipe.stress.seam.blocks import BlockPaths, seam_blocks
from fepipe.stress.seam.meshed import MeshSeam
from fepipe.stress.seam.path import DNV_ALPHA, ReadOutPaths, dnv_effective, iiw_effective
from fepipe.structures.placing import PlacedSeam
from fepipe.structures.schema import HotSpotSettings
from fepipe.structures.source import NO_LOAD, StressSource
from fepipe.structures.validity import check_axes, check_free_surface

_ROUND_OFF = 1e-11
_NO_STRESS = 1e-11
"""MPa. A solver leaves this much in a part that carries no load."""


def _block_paths(placed: PlacedSeam) -> ReadOutPaths:
    """Return the blocks of the rule `structural`, with two points of the face above each."""
    seam, line = placed.seam, placed.line
    if placed.model == "nodes" or not isinstance(seam, MeshSeam):
        raise InputError(
            f"the rule {STRUCTURAL} integrates over the elements, and the file has nodes alone: "
            "export the mesh too, or take a surface rule"
        )
    paths = seam.on_surface(np.arange(len(line.points)), seam.thickness * np.array([0.5, 1.0]))
    blocks = seam_blocks(seam, placed.model)
    if not (reached := blocks.reached & paths.reached.all(axis=1)).all():
        others = f" (nor at {(~reached).sum() - 1} more toe points)" * int((~reached).sum() > 1)
        raise InputError(
            f"the rule {STRUCTURAL} needs the whole plate for 1.5 thicknesses ahead of "
            f"{line.name(int(reached.argmin()))}, and the model does not have it{others}: check "
            "the direction, and the thickness, all of which must be modelled"
        )
    return BlockPaths(**vars(paths), blocks=blocks)


def rule_paths(placed: PlacedSeam, settings: HotSpotSettings) -> ReadOutPaths:
    """Return the rule's read-out points at every toe. One off the model is an `InputError`."""
    if settings.rule == STRUCTURAL:
        return _block_paths(placed)
    rule, line = RULES[settings.rule], placed.line
    distances = np.array(rule.distances_in(settings.thickness))
    find = placed.seam.on_surface if rule.path == "surface" else placed.seam.in_depth
    paths = find(np.arange(len(line.points)), distances)
    if paths.reached.all():
        return paths
    toe, number = np.argwhere(~paths.reached)[0]
    failed = int((~paths.reached).any(axis=1).sum())
    others = f" (so it is at {failed} of {len(line.points)} toe points)" if failed > 1 else ""
    if rule.path == "depth":
        raise InputError(
            f"the read-out point {distances[number]:.4g} mm under {line.name(toe)} is outside the "
            f"model{others}: check the thickness, all of which must be modelled"
        )
    raise InputError(
        f"the read-out point {distances[number]:.4g} mm from {line.name(toe)} is past the edge of "
        f"the surface{others}: check that the direction points away from the weld, and the "
        "thickness"
    )


class StressReader:
    """Reads one step of one array at a time, as each may be large."""

    def __init__(
        self,
        source: StressSource,
        placed: PlacedSeam,
        settings: HotSpotSettings,
        may_be_idle: bool = False,
    ) -> None:
        self._source, self._placed, self._settings = source, placed, settings
        self._last: tuple[tuple[int, int], StressReading] | None = None
        self._stressed_sides: set[int] = set(range(len(source.arrays) * may_be_idle))

    def _reading(self, side: int, step: int) -> StressReading:
        if self._last is None or self._last[0] != (side, step):
            source, order, self._last = self._source, self._settings.components, None
            reading = read_stresses(source.result, source.arrays[side], step, order, source.to_mpa)
            self._last = (side, step), reading
        return self._last[1]

    def _side(self, paths: ReadOutPaths, side: int, step: int, notes: Notes) -> FloatArray:
        """Return σ⊥, σ∥ and τ at the read-out points, for one side of a shell and one load step."""
        reading, name = self._reading(side, step), self._source.arrays[side].name
        tensors, warnings = paths.tensors(reading.stresses)
        check_axes(name, reading, paths, tensors, self._placed.model, notes)
        if np.abs(np.nan_to_num(tensors)).max() > _NO_STRESS:
            self._stressed_sides.add(side)
        notes.add(*self._source.result.unusual(warnings))
        if reading.assumption and not self._source.is_our_own:
            notes.assume(reading.assumption)
        if RULES[self._settings.rule].path == "surface" or isinstance(paths, BlockPaths):
            check_free_surface(paths, tensors, bool(reading.assumption), notes)
        components = paths.components(tensors)
        if (lacking := np.isnan(components[:, 0]) & paths.reached).any():
            raise InputError(
                f"'{name}' lacks a component that the stress in the direction "
                f"{as_text(paths.along[lacking][0], 3)} needs: export all six"
            )
        return components

    def _step(self, paths: ReadOutPaths, step: int, notes: Notes) -> FloatArray:
        """Return the components (sides, toes, 3, distances) in one load step."""
        sides, tensors = [], []
        for side in range(len(self._source.arrays)):
            sides.append(self._side(paths, side, step, notes))
            if isinstance(paths, BlockPaths):
                tensors.append(paths.blocks.tensors(self._reading(side, step).stresses))
        if not isinstance(paths, BlockPaths):
            return np.where(paths.upside_down[:, None], sides[::-1], sides)
        membrane, bending = paths.blocks.parts(tensors)
        if np.isnan(membrane + bending)[:, 0].any():
            raise InputError(
                f"'{self._source.arrays[0].name}' lacks a component that the rule {STRUCTURAL} "
                "needs: export all six"
            )
        faces = np.stack([membrane + bending, membrane - bending], axis=-1)
        return np.array([faces, faces[..., ::-1]])[: len(sides)]

    def components(self, paths: ReadOutPaths, steps: list[int], notes: Notes) -> FloatArray:
        """Return σ⊥, σ∥ and τ at the read-out points.

        The shape is (steps, sides, toes, 3, distances). A shell's top is that beside the toe.
        """
        sides = range(len(self._source.arrays))
        found = np.zeros((len(steps), len(sides), len(paths.reached), 3, paths.reached.shape[1]))
        for number, step in enumerate(steps):
            if step != NO_LOAD:
                found[number] = self._step(paths, step, notes)
        for side in set(sides) - self._stressed_sides:
            raise InputError(
                f"'{self._source.arrays[side].name}' is zero at every read-out point. The step may "
                "have no load, or the solver may not fill this array for these elements: choose "
                "another step or array"
            )
        return found


def structural_parts(
    source: StressSource,
    placed: PlacedSeam,
    settings: HotSpotSettings,
    steps: list[int],
    notes: Notes,
) -> tuple[FloatArray, FloatArray]:
    """Return the membrane and the bending stress by equilibrium, whatever the settings' rule.

    Each is (steps, toes, 3), with σ⊥, σ∥ and τ. Their sum is on the welded face, or a shell's top.
    """
    found = StressReader(source, placed, settings).components(_block_paths(placed), steps, notes)
    front, back = np.moveaxis(found[:, 0], -1, 0)
    return (front + back) / 2, (front - back) / 2


@dataclass(frozen=True, eq=False)
class GoverningStresses:
    """The side and the load steps that govern at each toe, and the stresses there.

    Each array has a row for each toe. With several steps, the stresses are ranges.
    """

    sides: IntArray
    lower: IntArray
    upper: IntArray
    """With `lower`, places in the source's steps."""
    readings: FloatArray
    """Normal to the toe, at the rule's distances."""
    states: FloatArray
    effective: FloatArray
    membrane: FloatArray
    means: FloatArray
    """NaN for a single step."""
    sizes: FloatArray
    """What picks the worst toe."""


def parallel_factor(settings: HotSpotSettings) -> float | None:
    """DNV's α, or None where the rule is IIW's."""
    return DNV_ALPHA[settings.parallel_class] if RULES[settings.rule].code == "DNV" else None


def effective_stress(states: FloatArray, settings: HotSpotSettings) -> FloatArray:
    alpha = parallel_factor(settings)
    return iiw_effective(states) if alpha is None else dnv_effective(states, alpha)


def _assessed_magnitude(states: FloatArray, settings: HotSpotSettings) -> FloatArray:
    """Return the magnitude of the stress that is assessed: the hot-spot or the effective stress."""
    if settings.assess == "hot_spot":
        return np.abs(states[..., 0])
    if np.isnan(states).any():
        raise InputError("the effective stress needs all the components, and nodes beside the path")
    return effective_stress(states, settings)


def _widest_pair(states: FloatArray, settings: HotSpotSettings) -> tuple[IntArray, IntArray]:
    """The two of states (steps, ..., 3) that differ most, the lower hot-spot stress first."""
    best = np.full(states.shape[1:-1], -1.0)
    lower, upper = np.zeros((2, *best.shape), dtype=int)
    for first, second in permutations(range(len(states)), 2):
        change = states[second] - states[first]
        sizes = _assessed_magnitude(change, settings)
        wider = (sizes > best) & (change[..., 0] >= 0)
        best[wider], lower[wider], upper[wider] = sizes[wider], first, second
    return lower, upper


def governing_stresses(
    components: FloatArray, source: StressSource, settings: HotSpotSettings
) -> GoverningStresses:
    """Return the governing stresses, from components (steps, sides, toes, 3, distances).

    The range of each component is taken before the principal values.
    """
    rule, is_range = RULES[settings.rule], len(components) > 1
    states = structural_stress(rule, components)
    lower, upper = _widest_pair(states, settings)
    faces, toes = np.arange(lower.shape[0])[:, None], np.arange(lower.shape[1])
    sizes = _assessed_magnitude(
        states[upper, faces, toes] - is_range * states[lower, faces, toes], settings
    )
    sides = np.asarray(sizes.argmax(axis=0))
    if source.surface is not None and len(source.arrays) > 1:
        sides = np.full(len(toes), int(source.surface == "bottom"))
    lower, upper = lower[sides, toes], upper[sides, toes]
    both = components[upper, :, toes] - is_range * components[lower, :, toes]
    chosen = both[toes, sides]
    chosen[sides == 1, 2] *= -1  # the shear, as seen from below
    membrane = np.full(len(toes), np.nan)
    if rule.membrane_weights is not None:
        membrane = chosen[:, 0] @ np.array(rule.membrane_weights)
    elif len(source.arrays) > 1:
        membrane = structural_stress(rule, both[:, :, 0].mean(axis=1))
    means = (states[upper, sides, toes, 0] + states[lower, sides, toes, 0]) / 2
    state = structural_stress(rule, chosen)
    state[np.abs(state) < _ROUND_OFF * np.abs(np.nan_to_num(chosen)).max()] = 0
    return GoverningStresses(
        sides,
        lower,
        upper,
        chosen[:, 0],
        state,
        effective_stress(state, settings),
        membrane,
        means if is_range else means * np.nan,
        sizes[sides, toes],
    )
