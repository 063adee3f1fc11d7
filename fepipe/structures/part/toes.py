"""A part's toes: where they are on a first mesh, and their stresses on each mesh that is solved."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.stress.hot_spot import DEFAULT_RULE, RULES, structural_stress
from fepipe.stress.welds.toes import Toe
from fepipe.structures.part.model import PartModel
from fepipe.structures.part.refinement import ToeZone
from fepipe.structures.placing import place_seam
from fepipe.structures.readout import StressReader, rule_paths
from fepipe.structures.sites import ResultGeometry
from fepipe.structures.source import StressSource
from fepipe.structures.welds.analysis import model_welds
from fepipe.structures.welds.reading import ToeReader
from fepipe.structures.welds.rows import ModelWelds, WeldRow
from fepipe.structures.welds.seams import points_of

_EDGE_RULE = "type-b"
_ON_PLANE = 0.02
"""Thicknesses by which a plate's back may miss a plane of symmetry, and lie in it."""


@dataclass(frozen=True, eq=False)
class PartToes:
    """The toes that will be checked. Their points are the same on every mesh."""

    zones: Sequence[ToeZone] = ()
    read: Callable[[StressSource], list[FloatArray]] = lambda _: []
    """Gives σ⊥, σ∥ and τ of each toe as (steps, points, 3), with 0 for what cannot be read."""
    welds: ModelWelds | None = None
    """None for a toe that is given by hand."""
    unsure: Sequence[ToeZone] = ()
    """Places that might be welds, whose stresses need only be roughly known."""


def _read_by_hand(geometry: ResultGeometry, source: StressSource) -> list[FloatArray]:
    placed = place_seam(source, geometry, Notes())
    reader, paths = StressReader(source, placed, geometry), rule_paths(placed, geometry)
    readings = reader.components(paths, list(source.steps), Notes())[:, 0]
    return [np.nan_to_num(structural_stress(RULES[geometry.rule], readings))]


def _read_welds(
    geometry: ResultGeometry, welds: ModelWelds, source: StressSource
) -> list[FloatArray]:
    reader = ToeReader(source, geometry, welds.model, welds.rows)
    stresses = np.nan_to_num(reader.read(len(welds.rows), Notes()).at_toe)
    return np.split(stresses, reader.starts[1:-1], axis=1)


def _is_halved(toe: Toe, planes: Sequence[FloatArray]) -> bool:
    """Whether the back of a toe's plate is one of the planes, each a point and a normal."""
    if toe.kind == "bar":
        return False
    if toe.kind == "edge":  # whose line runs across the plate, so it would end on the plane
        across = np.cross(toe.directions, toe.normals)
        return any(
            (np.abs(across @ normal) > 0.99).all()
            and np.abs((toe.line - point) @ normal).min() <= _ON_PLANE * toe.thickness
            for point, normal in planes
        )
    backs = toe.line - toe.thickness * toe.normals
    return any(
        (np.abs(toe.normals @ normal) > 0.99).all()
        and np.abs((backs - point) @ normal).max() <= _ON_PLANE * toe.thickness
        for point, normal in planes
    )


def _mirrored(
    row: WeldRow, rows: Sequence[WeldRow], planes: Sequence[FloatArray], notes: Notes
) -> WeldRow:
    """Return a row that says whether its plate may end at the weld in the whole part.

    A plate that runs into a plane of symmetry seems to end there. It runs on if the other plate
    ends on it; and if that one seems to run on, but is halved, the two cross and either may end.
    """

    def meet(halved: Toe, other: Toe) -> bool:
        return bool(halved.weld == other.weld and other.plate_ends) and any(
            _is_halved(halved, [plane]) and (np.abs(other.directions @ plane[1]) > 0.99).all()
            for plane in planes
        )

    if (toe := row.toe).kind != "corner":
        return row
    if any(each.toe.plate_ends and meet(each.toe, toe) for each in rows):
        return row if row.where else replace(row, toe=replace(toe, plate_ends=None))
    # A table is overruled too, as `fepipe welds` wrote it without knowing the planes.
    if not toe.plate_ends and any(meet(toe, each.toe) for each in rows):
        text = "With their mirror images the plates cross at {}, so that plate may end at its weld."
        notes.gather("assumption", text, toe.name)
        return replace(row, toe=replace(toe, plate_ends=True))
    return row


def _as_checked(row: WeldRow, rule: str, planes: Sequence[FloatArray], notes: Notes) -> WeldRow:
    """Return a row with its whole plate's thickness, and with a rule that no mesh will change."""
    toe = row.toe
    if _is_halved(toe, planes):
        toe = replace(toe, thickness=2 * toe.thickness)
        row = replace(row, is_halved=True, one_sided=bool(row.one_sided))
        text = "A plane of symmetry halves the plate at {}, so its thickness is doubled."
        notes.gather("assumption", text, toe.name)
    if row.rule is None and toe.kind in ("edge", "bar") and not RULES[rule].on_edge:
        row = replace(row, rule=_EDGE_RULE)
    return replace(row, toe=toe)


def _zone(row: WeldRow, geometry: ResultGeometry) -> ToeZone:
    toe, points = row.toe, points_of(row.toe, "solid", geometry.spacing)
    suits = RULES[geometry.rule].on_edge == (toe.kind in ("edge", "bar"))
    rule = RULES[row.rule or (geometry.rule if suits else DEFAULT_RULE)]
    return ToeZone.of(toe.name, points.origins, points.directions, toe.thickness, rule)


def place_toes(
    geometry: ResultGeometry,
    needs_one: bool,
    model: PartModel,
    planes: Sequence[FloatArray],
    notes: Notes,
) -> PartToes:
    """Return the toes on a first mesh, or refuse one that misses it. `planes` are of symmetry."""
    source = model.source([1])
    if geometry.has_toe:
        placed = place_seam(source, geometry, Notes())
        rule_paths(placed, geometry)
        frames, thickness = placed.seam.frames, geometry.thickness or 0.0
        zone = ToeZone.of("toe", frames.origins, frames.directions, thickness, RULES[geometry.rule])
        return PartToes([zone], partial(_read_by_hand, geometry))
    try:
        welds = model_welds(source.result, 1.0, geometry.welds or "auto", notes)
    except InputError:
        if needs_one or geometry.welds != "auto":
            raise
        notes.assume("No weld was found, so the mesh is refined nowhere, and has no stated error.")
        return PartToes()
    notes.withdraw("measured-thickness")
    whole = (_mirrored(row, welds.rows, planes, notes) for row in welds.rows)
    rows = tuple(_as_checked(row, geometry.rule, planes, notes) for row in whole)
    # Nothing of the first mesh itself may be kept, as the toes are read on other meshes.
    welds = ModelWelds(welds.model, rows, welds.doubtful, welds.outline, welds.left_out)
    unsure = [*welds.left_out, *(toe for place in welds.doubtful for toe in place.toes)]
    return PartToes(
        [_zone(row, geometry) for row in rows],
        partial(_read_welds, geometry, welds),
        welds,
        [_zone(WeldRow(toe), geometry) for toe in unsure],
    )
