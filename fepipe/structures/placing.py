"""Putting a toe line on a model, of whatever kind that is."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.core.results import Notes
from fepipe.errors import InputError, located, suggestion
from fepipe.io.results import ResultFile
from fepipe.io.results.deck import deck_node_sets
from fepipe.io.results.model import rows_of
from fepipe.io.results.stress_arrays import loaded
from fepipe.notes import Rank
from fepipe.stress.field import as_text, length, unit
from fepipe.stress.hot_spot import RULES, STRUCTURAL
from fepipe.stress.mesh.field import NodeCloud
from fepipe.stress.mesh.region import ElementBlock, MeshRegion, blocks_near, ordered_block
from fepipe.stress.mesh.shapes import element_type
from fepipe.stress.mesh.surface import BoundarySurface
from fepipe.stress.seam.cloud import CloudSeam
from fepipe.stress.seam.line import (
    MOST_TOES,
    ToeLine,
    first_directions,
    ordered_along_line,
    toe_line,
)
from fepipe.stress.seam.meshed import MeshSeam
from fepipe.stress.seam.path import Seam, coordinate_round_off
from fepipe.stress.seam.toe_frames import OffSurface, find_toe_frames
from fepipe.structures.schema import HotSpotSettings
from fepipe.structures.source import NO_LOAD, StressSource

ModelKind: TypeAlias = Literal["solid", "plane", "shell", "nodes"]
_BESIDE_A_LINE = r"^(?!.*(?:thick|^t$|weld|seam))"


def _numbered(result: ResultFile, numbers: IntArray) -> IntArray:
    """Return the rows of the nodes that have these numbers."""
    if result.node_numbers is None:
        raise InputError("the result does not number its nodes: give the seam's coordinates")
    if np.isin(result.node_numbers, numbers).sum() > len(np.unique(numbers)):
        raise InputError("several parts of the result share these node numbers: give coordinates")
    return rows_of(result.node_numbers, numbers)


def _in_any_case(sets: Mapping[str, IntArray], name: str) -> IntArray | None:
    """Return the set of this name, in any letter case, or None."""
    return sets.get(
        name, {key.casefold(): nodes for key, nodes in sets.items()}.get(name.casefold())
    )


def _node_set(result: ResultFile, path: Path, name: str) -> IntArray:
    """Return the rows of a named set's nodes, from the result or the input deck beside it."""
    if (rows := _in_any_case(result.node_sets, name)) is not None:
        if len(rows) and not 0 <= rows.min() <= rows.max() < len(result.points):
            raise InputError("refers to a node that the result does not hold")
        return rows
    in_deck = deck_node_sets(path)
    if (numbers := _in_any_case(in_deck, name)) is not None:
        is_expanded = result.format == "CalculiX" and result.has_shells
        if is_expanded and not np.isin(numbers, np.asarray(result.node_numbers)).all():
            raise InputError(
                "CalculiX expands shells into solids with new node numbers, so the deck's nodes "
                "are not in the result: give the toe line by its coordinates, on a shell's face"
            )
        return _numbered(result, numbers)
    known = [*result.node_sets, *in_deck][:200]
    none = f"the result has none, and no {path.with_suffix('.inp').name} beside it has any"
    raise InputError(f"there is no such set; {suggestion(name, known) if known else none}")


def _seam_file(result: ResultFile, path: Path, notes: Notes) -> FloatArray | IntArray:
    """Return points in mm, or else the rows of nodes."""
    from fepipe.io.results.node_table import AXES, NODE
    from fepipe.io.tables import Unused, open_table

    axes = [replace(axis, unit="mm", position=n) for n, axis in enumerate(AXES)]
    table = open_table(path, (*axes, NODE))
    # Stresses and distances that were exported beside the points do not move the line.
    unused = Unused("Give each weld or thickness a run of its own", harmless=_BESIDE_A_LINE)
    if not table.has_headings and len(table.headers) > 3:
        raise InputError(f"{path}: head its columns x, y and z, as it has more than three")
    if len(table.headers) > 1 and (not table.has_headings or any(map(axes[0].fits, table.headers))):
        data = table.read(axes, limit=MOST_TOES, unused=unused)
        notes.add(*data.assumptions)
        return np.column_stack([data[a] if a in data else np.zeros(len(data)) for a in "xyz"])
    data = table.read([replace(NODE, position=0)], limit=MOST_TOES, unused=unused)
    notes.add(*data.assumptions)
    numbers = data[NODE.name]
    if (odd := (numbers != np.round(numbers)) | (np.abs(numbers) > 1e15)).any():
        raise InputError(f"{data.place(int(odd.argmax()))}: {numbers[odd][0]:g} is no node number")
    with located(path):
        return _numbered(result, numbers.astype(int))


def _requested_line(
    result: ResultFile, to_mm: float, settings: HotSpotSettings, notes: Notes
) -> ToeLine:
    """Return the toe line that the settings give: a node set, a file, points or a single toe."""
    found: FloatArray | IntArray
    if settings.node_set is not None:
        place = f"node set '{settings.node_set:.60}'"
        with located(place):
            found = _node_set(result, settings.file, settings.node_set)
    elif settings.seam_file is not None:
        place, found = settings.seam_file.name, _seam_file(result, settings.seam_file, notes)
    elif settings.seam is not None:
        place, found = "seam", np.array(settings.seam)
    else:
        return ToeLine.single(np.array(settings.toe))
    with located(place):
        if found.ndim == 2:
            return toe_line(found.astype(float), settings.spacing or settings.thickness / 2)
        points = ordered_along_line(to_mm * result.points[found.astype(int)])
        return toe_line(points, settings.spacing)


def node_cloud(source: StressSource, points: FloatArray, notes: Notes) -> NodeCloud:
    """Return the nodes that have stresses, for a result without elements."""
    if source.arrays[0].location != "nodes":
        raise InputError("has its stresses in elements, but no plane, shell or solid elements")
    known = np.ones(len(points), dtype=bool)
    for array in source.arrays:
        for step in set(source.steps) - {NO_LOAD}:
            known &= np.isfinite(loaded(source.result, array, step)).all(axis=1)
    if known.sum() < 2:
        raise InputError("has fewer than two nodes with a stress")
    if not known.all():
        notes.warn(
            f"{(~known).sum():,} of the {len(known):,} nodes have no stress, as mid-side nodes "
            "often have none. The others, the corners, were used.",
            "nodes-without-stress",
            Rank.DOUBTFUL,
        )
    notes.assume(
        "The file has no elements. Stresses were interpolated linearly between the nodes round "
        "each point, and a hole or a gap between nodes cannot be seen."
    )
    return NodeCloud(points, np.flatnonzero(known))


@dataclass(frozen=True, eq=False)
class PlacedSeam:
    """A toe line that has been found on a model, and the kind of that model."""

    model: ModelKind
    line: ToeLine
    seam: Seam
    reach: float
    """How far along the surface it may be read, mm."""


def element_blocks(
    result: ResultFile, points: FloatArray, notes: Notes
) -> dict[int, list[ElementBlock]]:
    """Return the result's elements as blocks of one type, by their dimension."""
    blocks: dict[int, list[ElementBlock]] = {1: [], 2: [], 3: []}
    unknown = []
    for cells in result.cells:
        if shape := element_type(cells.family, cells.nodes.shape[1]):
            blocks[shape.dimension].append(ordered_block(shape, points, cells.nodes, cells.rows))
        elif cells.family not in ("vertex", "line"):
            unknown.append(f"{cells.family} of {cells.nodes.shape[1]} nodes")
    if unknown and not (blocks[2] or blocks[3]):
        raise InputError(f"its elements ({unknown[0]}) are not of a linear or quadratic type")
    if unknown:
        notes.warn(
            f"Elements of a type that is not read were left out: {', '.join(unknown[:5])}.",
            "elements-left-out",
            Rank.DOUBTFUL,
        )
    return blocks


def is_flat(points: FloatArray) -> bool:
    offsets = points - points.mean(axis=0)
    normal = np.linalg.eigh(offsets.T @ offsets)[1][:, 0]
    return bool(np.abs(offsets @ normal).max() <= 2 * coordinate_round_off(points))


def _extent(points: FloatArray) -> str:
    """Return a sentence on the model's size, for a message about a toe that misses it."""
    return (
        f"The model runs from {as_text(points.min(axis=0))} to {as_text(points.max(axis=0))} mm; "
        "if its unit is another, give length_unit, and the toe in mm"
    )


def _flat_model(
    region: MeshRegion, line: ToeLine, direction: FloatArray, depth: float
) -> ModelKind:
    """Return whether a flat mesh is a plane section or a shell in plan.

    No point of a plate's section is far from its outline, but most of its plan are.
    """
    ends = line.points[0] + np.outer([0, depth], direction)
    in_plan = np.isinf(BoundarySurface(region, False).nearest(ends, 0.75 * depth).gap).all()
    inside = np.isfinite(region.locate(ends[:1], 0.04 * depth).gap[0])
    return "shell" if line.tangents is not None or (in_plan and inside) else "plane"


def chosen_elements(
    blocks: dict[int, list[ElementBlock]],
    source: StressSource,
    asked: ModelKind | None,
    notes: Notes,
) -> list[ElementBlock]:
    """Return the elements to read: the solid ones, or else the plane or shell ones."""
    two_sided = len(source.arrays) > 1
    if two_sided and asked in ("solid", "plane"):
        raise InputError(f"has stresses for a top and a bottom, so it is not a {asked} model")
    solid = asked == "solid" if asked else bool(blocks[3]) and not two_sided
    if not (chosen := blocks[3 if solid else 2]):
        raise InputError(f"has no {'solid' if solid else 'plane or shell'} elements")
    if solid and blocks[2] and not asked:
        notes.assume("Of its solid and flat elements the solids were read; see model.")
    return chosen


def _hint(error: OffSurface, model: ModelKind, source: StressSource, points: FloatArray) -> str:
    """Return advice on a toe that is off the surface, for this kind of model."""
    if error.inside and model == "plane":
        return "The mesh was read as a section; if it is a plate in plan, give model = shell"
    if error.inside and source.result.format == "CalculiX":
        return "On a shell, which CalculiX writes as a solid, the toe is on the top or bottom face"
    if model == "shell":
        return "On a shell the toe lies in the mid-surface. " + _extent(points)
    return "Put it where the weld meets the plate" if error.inside else _extent(points)


def place_seam(source: StressSource, settings: HotSpotSettings, notes: Notes) -> PlacedSeam:
    """Return the toe line placed on the model, whose kind is detected unless it is given."""
    result, thickness, rule = source.result, settings.thickness, RULES[settings.rule]
    points = result.points if source.to_mm == 1 else source.to_mm * result.points
    line = _requested_line(result, source.to_mm, settings, notes)
    start = 0 if settings.toe is None else int(length(line.points - settings.toe).argmin())
    directions = first_directions(line, start, np.array(settings.direction))
    distances = rule.distances_in(thickness) if rule.path == "surface" else [thickness / 2]
    anchor, reach = min(distances[0], thickness / 2), max(distances[-1] * 4 / 3, 2 * thickness)
    blocks = element_blocks(result, points, notes)
    if not (blocks[2] or blocks[3]):
        seam = CloudSeam(
            node_cloud(source, points, notes), line, directions, thickness, distances[0]
        )
        return PlacedSeam("nodes", line, seam, reach)
    chosen = chosen_elements(blocks, source, settings.model, notes)
    region = MeshRegion(points, blocks_near(points, chosen, line.points, 1.05 * reach))
    if not region.blocks:
        far = f"more than {reach:g} mm outside the model"
        raise InputError(f"{line.name(0)} is not on the surface: it is {far}. {_extent(points)}")
    model: ModelKind = settings.model or ("solid" if chosen is blocks[3] else "shell")
    is_known = settings.model or result.has_shells or len(source.arrays) > 1
    if model == "shell" and not is_known and is_flat(points):
        model = _flat_model(region, line, unit(directions[0]), thickness)
    if model == "shell" and rule.path == "depth" and settings.rule != STRUCTURAL:
        raise InputError(
            f"the rule {settings.rule} reads under the toe, which a shell does not model. The "
            "rule structural and the surface rules give a shell's membrane and bending stress"
        )
    boundary = BoundarySurface(region, model == "shell")
    try:
        toe_frames = find_toe_frames(boundary, line, directions, start, thickness, anchor)
    except OffSurface as error:
        raise InputError(f"{error}. {_hint(error, model, source, points)}") from None
    return PlacedSeam(model, line, MeshSeam(boundary, line, toe_frames, thickness, rule), reach)
