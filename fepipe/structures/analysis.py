"""From another solver's result file to what it holds, and to the hot-spot stress along a seam."""

from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.core.arguments import with_keys
from fepipe.core.checking import checked
from fepipe.core.results import Notes
from fepipe.errors import InputError, located
from fepipe.io.results import ResultFile, read_result
from fepipe.io.results.deck import deck_node_sets
from fepipe.io.results.memory import MemoryMesh, MeshLike, memory_mesh
from fepipe.io.results.model import Array
from fepipe.io.results.stress_arrays import default_array, loaded, stress_arrays
from fepipe.notes import Rank
from fepipe.stress.hot_spot import DEFAULT_RULE, RULES
from fepipe.structures.placing import PlacedSeam, place_seam
from fepipe.structures.readout import (
    GoverningStresses,
    StressReader,
    governing_stresses,
    rule_paths,
)
from fepipe.structures.records import (
    add_model_notes,
    add_stress_notes,
    hot_spot_steps,
    seam_files,
    toe_points,
)
from fepipe.structures.result import (
    ArrayEntry,
    ComponentRange,
    HotSpotResult,
    InspectResult,
    LoadStep,
    ReadOutPoint,
    StressProfile,
)
from fepipe.structures.schema import HotSpotSettings
from fepipe.structures.source import StressSource, open_source
from fepipe.structures.validity import step_kind

_PROFILE_POINTS = 21
_MOST_RANGES = 30
"""Stress arrays, or steps of them, whose ranges `inspect` finds."""
_MOST_NODES_READ = 2_000_000
Vector: TypeAlias = Sequence[float | str] | FloatArray | str


def _profile(
    reader: StressReader,
    source: StressSource,
    placed: PlacedSeam,
    governing: GoverningStresses,
    settings: HotSpotSettings,
) -> StressProfile | None:
    """Return the stress along the worst toe's path, as far as the model has it."""
    path, worst = RULES[settings.rule].path, governing.sizes.argmax(axis=0, keepdims=True)
    if path == "surface":
        distances = np.linspace(0, placed.reach, _PROFILE_POINTS)
        paths = placed.seam.on_surface(worst, distances)
    else:
        distances = settings.thickness * np.linspace(0, 1, 2 * _PROFILE_POINTS - 1) ** 1.5
        paths = placed.seam.in_depth(worst, distances)
    places = dict.fromkeys((governing.upper[worst[0]], governing.lower[worst[0]]))
    try:
        components = reader.components(paths, [source.steps[place] for place in places], Notes())
    except InputError:  # the file need hold stresses at the read-out points alone
        return None
    upper, *lower = components[:, governing.sides[worst[0]], 0, 0]
    shown = paths.reached[0]
    values = (upper - sum(lower))[shown]
    return StressProfile(path=path, distance=distances[shown].tolist(), stress=values.tolist())


def read_seam(source: StressSource, settings: HotSpotSettings, notes: Notes) -> HotSpotResult:
    """Return the hot-spot stresses along the seam, with `notes` as they stand at the end."""
    rule = RULES[settings.rule]
    placed = place_seam(source, settings, notes)
    paths, reader = rule_paths(placed, settings), StressReader(source, placed, settings)
    governing = governing_stresses(
        reader.components(paths, list(source.steps), notes), source, settings
    )
    points, worst = toe_points(source, placed, governing), int(governing.sizes.argmax())
    add_model_notes(source, placed, paths, worst, settings, notes)
    add_stress_notes(governing, settings, notes)
    rows = zip(
        rule.distances_in(settings.thickness),
        rule.weights,
        governing.readings[worst].tolist(),
        paths.points[worst].tolist(),
        strict=True,
    )
    readings = [ReadOutPoint(distance=d, weight=w, stress=s, point=p) for d, w, s, p in rows]
    readings = readings if rule.membrane_weights is None else []
    notes.attachments.update(seam_files(points))
    return HotSpotResult(
        **dict(points[worst]),
        title=settings.file.name,
        inputs=settings.model_dump(mode="json", exclude_none=True),
        file=str(settings.file),
        model=placed.model,
        array=source.arrays[governing.sides[worst]].name,
        step=source.steps[0] if len(source.steps) == 1 else None,
        rule=settings.rule,
        thickness=settings.thickness,
        readings=readings,
        element_length=float(paths.element_lengths[worst, 0]) or None,
        profile=_profile(reader, source, placed, governing, settings),
        points=points,
        point_readings=governing.readings.tolist() if readings else [],
        steps=hot_spot_steps(points[worst], readings, settings),
        **notes.as_fields(),
    )


@with_keys(HotSpotSettings)
def hotspot(
    file: str | PathLike[str] | MeshLike,
    toe: Vector | None = None,
    direction: Vector | None = None,
    thickness: float | str | None = None,
    rule: str = DEFAULT_RULE,
    **keys: Any,
) -> HotSpotResult:
    """The structural stress at one toe, or along a seam and at its worst point.

    `file` is another solver's result, or a `meshio.Mesh` whose `point_sets` serve as node sets.
    It needs `direction`, `thickness`, and a `toe` or a toe line. Each argument means what the key
    of the same name does in a geometry of kind "result". Lengths are in mm, whatever the file's.
    """
    keys |= {"file": file, "toe": toe, "direction": direction, "thickness": thickness, "rule": rule}
    given = {name: value for name, value in keys.items() if value is not None}
    settings, notes = checked(HotSpotSettings, given), Notes()
    with located(file if isinstance(file, str | PathLike) else settings.file):
        return read_seam(open_source(settings, notes), settings, notes)


def _default_array(result: ResultFile, notes: Notes) -> Array | None:
    """Return the stress array that is read by default, or None with a warning."""
    try:
        return default_array(result.arrays)
    except InputError as error:
        notes.warn(f"The file {error}.", "no-default-stress-array", Rank.MINOR)
        return None


def _deck_sets(path: Path | MemoryMesh, notes: Notes) -> dict[str, IntArray]:
    """Return the node sets of the input deck beside the result, or none with a warning."""
    try:
        return deck_node_sets(path)
    except InputError as error:
        text = f"The node sets of the input deck are not listed: {error}."
        notes.warn(text, "deck-not-read", Rank.MINOR)
        return {}


def _component_ranges(result: ResultFile, array: Array, step: int) -> Iterator[ComponentRange]:
    """Yield the extremes of each component that has values in this load step."""
    values = loaded(result, array, step)
    for number in range(values.shape[-1]):
        column = values[..., number]
        if len(known := column[np.isfinite(column)]):
            yield ComponentRange(
                array=array.name,
                component=array.components[number] if array.components else str(number + 1),
                step=step,
                minimum=float(known.min()),
                maximum=float(known.max()),
                unit=array.unit or None,
            )


def _stress_ranges(result: ResultFile, arrays: Sequence[Array]) -> Iterator[ComponentRange]:
    """Yield the ranges in every load step where that is quick, and else in the last."""
    count = sum(len(array.loaders) for array in arrays)
    is_small = count <= _MOST_RANGES and count * len(result.points) <= _MOST_NODES_READ
    for array in arrays[:_MOST_RANGES]:
        for step in sorted(array.loaders)[0 if is_small else -1 :]:
            yield from _component_ranges(result, array, step)


def _load_steps(result: ResultFile, default: Array | None) -> Iterator[LoadStep]:
    for number, label in enumerate(result.steps, start=1):
        kind = step_kind(result, default, number) if default else result.step_kinds.get(number)
        yield LoadStep(number=number, label=label, kind=kind)


def inspect(file: str | PathLike[str] | MeshLike) -> InspectResult:
    """List the elements, load steps, arrays and node sets of another solver's result."""
    path = Path(file) if isinstance(file, str | PathLike) else memory_mesh(file)
    notes = Notes()
    with located(file if isinstance(file, str) else path):
        result = read_result(path)
        default = _default_array(result, notes)
        stresses = stress_arrays(result.arrays)
        ranges = list(_stress_ranges(result, stresses))
    last = (default.name, max(default.loaders)) if default else None
    sizes = [max(-each.minimum, each.maximum) for each in ranges if (each.array, each.step) == last]
    in_deck = _deck_sets(path, notes) if result.node_numbers is not None else {}
    notes.add(*result.assumptions)
    return InspectResult(
        title=path.name,
        file=str(path),
        format=result.format,
        nodes=len(result.points),
        elements={f"{c.family} of {c.nodes.shape[1]} nodes": len(c.nodes) for c in result.cells},
        lower_corner=result.points.min(axis=0).tolist(),
        upper_corner=result.points.max(axis=0).tolist(),
        load_steps=list(_load_steps(result, default)),
        arrays=[
            ArrayEntry(
                name=array.name,
                location=array.location,
                width=array.width,
                components=list(array.components),
                load_steps=sorted(array.loaders),
            )
            for array in result.arrays
        ],
        stress_arrays=[array.name for array in stresses],
        default_array=default.name if default else None,
        largest_stress=max(sizes, default=None),
        stress_ranges=ranges,
        length_unit=result.length_unit or None,
        node_sets={name: len(nodes) for name, nodes in {**in_deck, **result.node_sets}.items()},
        **notes.as_fields(),
    )
