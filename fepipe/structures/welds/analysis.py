"""The welds of another solver's model: as they are found, or as the user's table has them."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np
from scipy.spatial import cKDTree

from fepipe.arrays import BoolArray, FloatArray
from fepipe.core.checking import checked
from fepipe.core.results import Notes, listed
from fepipe.errors import InputError, located
from fepipe.io.results import ResultFile, read_result
from fepipe.io.results.memory import MeshLike
from fepipe.io.results.stress_arrays import loaded, other_side, stress_arrays
from fepipe.io.units import unit_factor
from fepipe.notes import Rank
from fepipe.stress.field import dot, length, unit
from fepipe.stress.mesh.region import ElementBlock
from fepipe.stress.welds.expanded import shells_among
from fepipe.stress.welds.finder import Progress, find_toes
from fepipe.stress.welds.toes import DoubtfulPlace, FoundWelds, Toe
from fepipe.structures.placing import element_blocks, is_flat
from fepipe.structures.source import stated_unit
from fepipe.structures.welds.result import PossibleWeld, WeldsResult, WeldToe, stored_outline
from fepipe.structures.welds.rows import ModelWelds, WeldRow
from fepipe.structures.welds.schema import FindingSettings
from fepipe.structures.welds.table import read_welds, welds_csv

_THICKNESS = re.compile(r"(?i)(shell|plate|element|section)?[\s_.-]*(thick(ness)?|thk|sth)\b.*")
_MANY_NODES = 200_000
"""A smaller model takes too little time to show progress."""
_THINNEST = 0.2
"""mm. Plates thinner than this are surely in another unit."""
_CONFIRM = "in the welds.csv that `fepipe welds MODEL -o DIR` writes, and give that file as welds"
_SOUGHT = {
    "solid": "the solid has no hollow corner between a plate and a weld's face",
    "plane": "the mesh is flat and has no thickness, so it was read as a plane section, and its "
    "outline has no hollow corner (if it is a shell, give its thickness)",
    "shell": "no plates of the shell meet at an angle or differ in thickness",
}


def _stated_thickness(
    result: ResultFile, blocks: Sequence[ElementBlock], to_mm: float, notes: Notes
) -> FloatArray | None:
    """Return a shell's thickness in mm by the rows of its elements, if the file holds it."""
    named = [a for a in result.arrays if a.width == 1 and _THICKNESS.fullmatch(a.name)]
    if not named:
        return None
    array = next((each for each in named if each.location == "elements"), named[0])
    values = loaded(result, array, min(array.loaders))
    thickness = np.full(max(block.rows.max() for block in blocks) + 1, np.nan)
    for block in blocks:
        corners = block.nodes[:, : block.shape.corners]
        own = values[corners if array.location == "nodes" else block.rows].reshape(len(corners), -1)
        thickness[block.rows] = np.median(own[:, : block.shape.corners], axis=1)
    if lacking := sum(
        np.count_nonzero(~np.isfinite(t) | (t <= 0)) for t in (thickness[b.rows] for b in blocks)
    ):
        raise InputError(f"'{array.name}' gives no thickness for {lacking:,} of its shell elements")
    notes.assume(f"The shell's thickness is the file's array '{array.name}'.")
    if array.location == "nodes":
        notes.assume("A thickness at the nodes blurs its steps: check the butt welds.")
    return thickness * (unit_factor(array.unit, "mm") if array.unit else to_mm)


def _is_shell(result: ResultFile, points: FloatArray) -> bool:
    sides = (other_side(result.arrays, array) for array in stress_arrays(result.arrays))
    return result.has_shells or any(sides) or not is_flat(points)


def _note_shells_on_solids(
    blocks: dict[int, list[ElementBlock]], points: FloatArray, found: FoundWelds, notes: Notes
) -> None:
    """Warn of shells beside solid elements, unless they are only the solid's own faces."""
    in_solid = np.zeros(len(points), dtype=bool)
    for block in blocks[3] if blocks[2] else ():
        in_solid[block.nodes] = True
    flat = sum(np.count_nonzero(~in_solid[b.nodes].all(axis=1)) for b in blocks[2])
    if others := flat + (shells_among(points, blocks[3]) if found.model == "solid" else 0):
        notes.warn(
            f"The model has {others:,} shell elements beside its solid ones. Welds were sought in "
            "the solids alone: export the shells as a file of their own, and check that too.",
            "shells-beside-solids",
            Rank.UNCHECKED,
        )


def _found(
    result: ResultFile,
    to_mm: float,
    notes: Notes,
    given: float | None,
    has_table: bool,
    progress: Progress | None,
) -> FoundWelds:
    points = to_mm * result.points
    blocks, thickness = element_blocks(result, points, notes), None
    if not (chosen := blocks[3] or blocks[2]):
        raise InputError("has no shell or solid elements, and welds cannot be found from nodes")
    if not blocks[3]:
        thickness = _stated_thickness(result, chosen, to_mm, notes)
    if given is not None and (blocks[3] or thickness is not None):
        raise InputError("shows the thickness of its own plates, so leave thickness out")
    if thickness is None and not blocks[3] and (given or _is_shell(result, points)):
        if given is None and not has_table:
            raise InputError(
                "is a shell model with no thickness. Export it with an element array named "
                "'thickness', or give thickness if all its plates have the same"
            )
        # A table has its own thicknesses, and the mesh only shows what that leaves out.
        size = given or float(np.median(length(np.diff(points[chosen[0].nodes[:, :2]], axis=1))))
        thickness = np.full(max(block.rows.max() for block in chosen) + 1, size)
        notes.assume("The file has no thickness, so no weld at a step in thickness can be found.")
    found = find_toes(points, chosen, thickness, progress if len(points) > _MANY_NODES else None)
    if blocks[3]:
        _note_shells_on_solids(blocks, points, found, notes)
    if found.model in ("solid", "plane"):
        notes.assume(
            "Each thickness was measured through the mesh. A plate that a plane of symmetry "
            "halves is twice as thick: correct it in welds.csv.",
            "measured-thickness",
        )
    notes.assume("A weld that the mesh does not show, such as a flush butt weld, is not found.")
    if found.toes and (most := max(toe.thickness for toe in found.toes)) < _THINNEST:
        raise InputError(f"its plates are at most {most:g} mm thick: give length_unit, such as m")
    return found


def _spread(toe: Toe) -> FloatArray:
    """Return rows of a point, its direction and its normal, at most half a thickness apart."""
    along = np.append(0, length(np.diff(toe.line, axis=0)).cumsum())
    at = np.linspace(0, along[-1], min(int(2 * along[-1] / toe.thickness), 100_000) + 2)
    columns = np.hstack([toe.line, toe.directions, toe.normals]).T
    return np.column_stack([np.interp(at, along, column) for column in columns])


def _are_listed(toes: Sequence[Toe], rows: Sequence[WeldRow]) -> BoolArray:
    """Return whether rows run along nearly all of each toe, on its face and in its direction."""
    if not toes:
        return np.zeros(0, dtype=bool)
    parts, theirs = list(map(_spread, toes)), np.vstack([_spread(row.toe) for row in rows])
    own, sizes = np.vstack(parts), list(map(len, parts))
    reach = np.repeat([toe.thickness for toe in toes], sizes)
    gaps, near = cKDTree(theirs[:, :3]).query(
        own[:, :3], k=list(range(1, min(40, len(theirs)) + 1))
    )
    is_listed = np.zeros(len(own), dtype=bool)
    for gap, other in zip(gaps.T, near.T, strict=True):
        left = np.flatnonzero(~is_listed & (gap <= reach))
        one, two = (
            unit(each[:, 3:].reshape(-1, 2, 3)) for each in (own[left], theirs[other[left]])
        )
        is_listed[left] = (dot(one, two) > 0.8).all(axis=1)
    return np.asarray(np.bincount(np.repeat(np.arange(len(toes)), sizes), is_listed) / sizes > 0.95)


def _from_table(path: Path, found: FoundWelds, notes: Notes) -> ModelWelds:
    unsure = [toe for place in found.doubtful for toe in place.toes]
    rows = read_welds(path, {toe.name: toe for toe in (*found.toes, *unsure)}, notes)
    if not (wanted := tuple(row for row in rows if row.check)):
        raise InputError(f"{path}: no row is to be checked: write yes under check")
    if aside := [row.toe.name for row in rows if row.check is False]:
        names = aside if len(aside) < 9 else [*aside[:6], f"{len(aside) - 6} more"]
        notes.assume(f"{path.name} sets aside {listed(names)}, as needing no check.")
    decided = [row for row in rows if row.check is not None]
    is_listed = _are_listed([*found.toes, *unsure], decided)
    lacking = {t.name for t, has in zip((*found.toes, *unsure), is_listed, strict=True) if not has}
    doubtful = [
        DoubtfulPlace(place.name, place.cause, toes)
        for place in found.doubtful
        if (toes := tuple(toe for toe in place.toes if toe.name in lacking))
    ]
    shown = {toe.name for place in doubtful for toe in place.toes}
    doubtful += [
        DoubtfulPlace(row.toe.name, "marked", (row.toe,))
        for row in rows
        if row.check is None and row.toe.name not in shown
    ]
    lacking -= {toe.name for place in doubtful for toe in place.toes}
    left_out = tuple(toe for toe in found.toes if toe.name in lacking)
    return ModelWelds(found.model, wanted, tuple(doubtful), found.outline, left_out, found.region)


def _as_found(found: FoundWelds, notes: Notes) -> ModelWelds:
    if not (found.toes or found.doubtful):
        raise InputError(f"no weld was found: {_SOUGHT[found.model.split()[-1]]}")
    if found.is_faceted:
        notes.warn(
            "The mesh is linear, so its curved faces are flat facets, which can hide a toe or pass "
            f"for one. Compare the picture with the drawing, correct the rows {_CONFIRM}.",
            "faceted-mesh",
            Rank.UNCHECKED,
        )
    return ModelWelds(
        found.model,
        tuple(map(WeldRow, found.toes)),
        found.doubtful,
        found.outline,
        region=found.region,
    )


def _note_doubts(places: Sequence[DoubtfulPlace], notes: Notes) -> None:
    if places:
        causes = [f"{n} × {cause}" for cause, n in Counter(p.cause for p in places).items()]
        count = (
            "1 place might be a weld"
            if len(places) == 1
            else f"{len(places)} places might be welds"
        )
        text = f"{count} ({', '.join(causes)}). Change each ? to yes or no {_CONFIRM}."
        notes.warn(text, "doubtful-places", Rank.UNCHECKED)


def model_welds(
    result: ResultFile,
    to_mm: float,
    welds: Literal["auto"] | Path,
    notes: Notes,
    thickness: float | None = None,
    progress: Progress | None = None,
) -> ModelWelds:
    """Return the toes to check, of which there is at least one.

    `thickness` is that of a shell whose file has none.
    """
    found = _found(result, to_mm, notes, thickness, welds != "auto", progress)
    model = _as_found(found, notes) if welds == "auto" else _from_table(welds, found, notes)
    if not model.rows:
        raise InputError(
            f"no weld was found, but {len(model.doubtful)} of its corners or edges might be one. "
            f"Change each ? to yes or no {_CONFIRM}"
        )
    _note_doubts(model.doubtful, notes)
    return model


def welds(
    file: str | PathLike[str] | MeshLike,
    thickness: float | str | None = None,
    *,
    length_unit: str | None = None,
    progress: Progress | None = None,
) -> WeldsResult:
    """Find every weld toe of a solid, shell or plane model, and the places that might be welds.

    `file` is another solver's result or a `meshio.Mesh`, and needs no stresses. `thickness`, in
    mm, is for a shell whose file holds none. On a large model, `progress` is told how many stages
    of how many are done. Saving the result writes welds.csv.
    """
    keys = {"file": file, "thickness": thickness, "length_unit": length_unit}
    settings = checked(FindingSettings, {k: v for k, v in keys.items() if v is not None})
    notes = Notes()
    with located(file if isinstance(file, str | PathLike) else settings.file):
        source = read_result(settings.file)
        to_mm, lengths = stated_unit(
            "coordinates", settings.length_unit, source.length_unit, "mm", notes
        )
        notes.add(
            f"{settings.file.name} was read as {source.format}; its {lengths}.", *source.assumptions
        )
        model = _as_found(_found(source, to_mm, notes, settings.thickness, False, progress), notes)
    _note_doubts(model.doubtful, notes)
    result = WeldsResult(
        title=settings.file.name,
        file=str(settings.file),
        model=model.model,
        welds=[WeldToe.of(row.toe) for row in model.rows],
        doubtful=list(map(PossibleWeld.of, model.doubtful)),
        outline=stored_outline(model.outline),
        **notes.as_fields(),
    )
    return result.model_copy(update={"attachments": {"welds.csv": partial(welds_csv, result)}})
