"""A trace, a cloud or a height map as a table of numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.errors import InputError, located
from fepipe.io.in_memory import MemoryTable
from fepipe.io.scans.clouds import MOST_POINTS
from fepipe.io.scans.height_map import HeightMap, Spacings, read_height_map
from fepipe.io.table_format import TableFormat
from fepipe.io.tables import Column, Header, TableFile, Unused, open_table
from fepipe.io.tables.account import in_file
from fepipe.io.tables.columns import listed, scale
from fepipe.io.tables.memory import open_source
from fepipe.io.tables.vocabulary import words_of
from fepipe.io.tables.workbook import is_workbook
from fepipe.io.text import TextBlock, text_blocks
from fepipe.io.units import unit_factor
from fepipe.notes import Note, Rank, warning

_AXES = tuple(
    Column(name, synonyms, "mm", required=False, blanks=True)
    for name, synonyms in (
        ("x", ("x position", "x coordinate", "pos x", "position", "distance", "lateral", "length")),
        ("y", ("y position", "y coordinate", "pos y")),
        ("z", ("z position", "z coordinate", "pos z", "height", "elevation", "höhe", "높이")),
    )
)
_PROFILE = re.compile(
    r"(?:profile?|scan|line|section|slice|trace|frame|cut) ?(?:no|nr|number|id|index)?"
)
_UNUSED = Unused(
    "Name the coordinates in `columns`, and delete the rows that are not to be read",
    harmless=rf"^(?:{_PROFILE.pattern}|[rgba]f?|n ?[xyz]|[ijkuv]|)$|\bred\b|green|blue|alpha"
    r"|rgb|colou?r|gr[ae]y|intensit|lumin|bright|reflect|normal|curvature|scalar|time|encoder",
)
_NUMBERING = Unused(
    "The trace starts again part way: if this tells several profiles apart, head it 'profile'",
    harmless="",
    counts=r"\b(?:id|no|nr|number|index|name|label)$",
)
_APART = 10.0
"""Mm between numbered profiles whose spacing is not given: so far that each stands alone."""


@dataclass(frozen=True, eq=False)
class FilePoints:
    """A file's points in mm, lost ones included."""

    points: FloatArray
    scales: Sequence[float]
    """What each coordinate was multiplied by."""
    has_unit: bool
    assumptions: tuple[str, ...] = ()


def _coordinates(table: TableFile, columns: Sequence[str | int] | None) -> list[Header]:
    """The two or three columns that hold the coordinates."""
    if columns is not None:
        return [table.header(name) for name in columns]
    numeric = [header for header in table.headers if header.kind == "number"]
    if not any(header.label for header in table.headers) and len(numeric) >= 2:
        return numeric[:3]
    found = table.find(_AXES)
    for axis in "xyz":  # as in "Z Range"
        named = [h for h in numeric if words_of(h.label).split()[:1] == [axis]]
        taken = {header.index for header in found.values()}
        named = [h for h in named if _UNUSED.may_matter(h) and h.index not in taken]
        found |= {axis: named[0]} if len(named) == 1 and axis not in found else {}
    found = dict(sorted(found.items()))
    if len(numeric) > 2:
        numeric = [header for header in numeric if not _PROFILE.fullmatch(words_of(header.label))]
    if len(found) >= 2:
        return list(found.values())
    if len(numeric) == 2:
        return (
            [*found.values(), *(h for h in numeric if h.index != found["x"].index)]
            if "x" in found
            else numeric
        )
    names = ", ".join(f"'{header.text:.30}'" for header in table.headers[:10])
    raise InputError(
        f"{table.path}: it is not clear which of {names} are the coordinates: head two columns x "
        "and z, or three x, y and z, or name them in `columns`"
    )


def _map_points(
    path: Path, found: HeightMap, spacings: Spacings, of_axes: str | None, unit: str | None
) -> FilePoints:
    """The points of a height map. `unit` is that of its heights. Given spacings are in mm."""
    points, clauses = found.points(spacings, unit_factor(of_axes or "mm", "mm"))
    said = list(found.assumptions)
    if unit is None and found.declared_unit not in (None, "mm"):
        raise InputError(
            f"a title mentions {found.declared_unit}: state the unit of its heights, as in "
            '--height-unit um (in a case, height_unit = "um")'
        )
    said.append(
        f"it was read as a height map with one profile a row, and heights in {unit or 'mm'}"
    )
    scales = [1.0] * (points.shape[1] - 1) + [unit_factor(unit or "mm", "mm")]
    told = tuple(f"{path.name}: {text}." for text in said)
    told += tuple(in_file(path.name, clause) for clause in clauses)
    return FilePoints(points * scales, scales, unit is not None, told)


def _side_by_side(
    path: Path, points: FloatArray, names: Sequence[str], spacing: float | None
) -> tuple[FloatArray, Note]:
    """Numbered or named profiles as a cloud, and a sentence on their spacing."""
    places = {name: float(place) for place, name in enumerate(dict.fromkeys(names))}
    if all(name.isdecimal() for name in places):  # a number that is skipped is a missing line
        places = {name: float(name) for name in places}
    steps = np.diff(sorted(set(places.values())))
    y = (np.array([places[name] for name in names]) - min(places.values())) / min(steps, default=1)
    said = f"{path.name}: it holds several profiles, {len(places):,} in all"
    note = Note(f"{said}, {spacing} mm apart.")
    if spacing is None:
        text = (
            f"{said}, but not how far apart they are. They were set {_APART:g} mm apart, so "
            "lengths along the seam are not real: give --profile-spacing (in a case, "
            "profile_spacing)."
        )
        note = warning(text, "profile-spacing-assumed", Rank.DOUBTFUL)
    return np.column_stack([points[:, 0], y * (spacing or _APART), points[:, 1]]), note


def _column_points(
    table: TableFile,
    unit: str | None,
    height_unit: str | None,
    columns: Sequence[str | int] | None,
    spacings: Spacings,
) -> FilePoints:
    """The points of a table with one point a row."""
    path, headers, stated = table.path, _coordinates(table, columns), None
    if table.layout.starts_with_count:
        layout, stated = table.layout, table.layout.first_number
        table = replace(table, layout=replace(layout, first_line=layout.first_line + 1))
    axes = [replace(axis, required=True) for axis in (_AXES if len(headers) == 3 else _AXES[::2])]
    named = {axis.name: header.index + 1 for axis, header in zip(axes, headers, strict=True)}
    units = {axis.name: None if h.unit else unit for axis, h in zip(axes, headers, strict=True)}
    units["z"] = height_unit or units["z"]
    others = (h for h in table.headers if h.index + 1 not in named.values() and len(axes) == 2)
    profile = next((h for h in others if _PROFILE.fullmatch(words_of(h.label))), None)
    named |= {"profile": profile.index + 1} if profile else {}
    numbering = [Column("profile", kind="text")] if profile else []
    data = table.read([*axes, *numbering], named, units, limit=MOST_POINTS, unused=_UNUSED)
    if stated not in (None, len(data)):
        raise InputError(
            f"{path}: holds {len(data):,} points, and its first row says {stated:,.0f}"
        )
    points = np.column_stack([data[axis.name] for axis in axes])
    is_guess = columns is None and not any(header.label for header in headers)
    if is_guess and len(axes) == 3 and len(points) > 2 and np.all(np.diff(points[:, 0]) == 1):
        raise InputError(f"{path}: its first column counts the rows: name x and z in `columns`")
    said = data.assumptions
    if is_guess and len(table.headers) > 3:
        said += (f"{path.name}: its first three columns of numbers were read as x, y and z.",)
    if unit and not any(units.values()):
        said += (f"{path.name}: its headings state their units, so unit = {unit} is not used.",)
    scales = [scale(data.headers[axis.name], axis) for axis in axes]
    is_numbered = len(set(data.texts.get("profile", ()))) > 1
    with located(path):
        replace(spacings, profile=None if is_numbered else spacings.profile).refuse()
    if is_numbered:
        points, note = _side_by_side(path, points, data.texts["profile"], spacings.profile)
        said, scales = (*said, note), [scales[0], 1.0, scales[1]]
    elif len(axes) == 2 and len(table.headers) > 2:
        said = tuple(dict.fromkeys((*said, *_query_repeats(table, headers, points))))
    return FilePoints(points, scales, all(data.headers[axis.name].unit for axis in axes), said)


def _query_repeats(
    table: TableFile, used: Sequence[Header], points: FloatArray
) -> tuple[Note, ...]:
    """Refuse two columns of a wider table that go over the same places again, as no trace does.

    Where they only start again, at other places, an identifier may tell profiles apart.
    """
    steps = np.diff(points[:, 0])
    returns = np.count_nonzero(np.abs(steps) > 0.5 * np.ptp(np.nan_to_num(points[:, 0])))
    if returns and 2 * len(np.unique(points[:, 0])) <= len(points):
        others = listed([h for h in table.headers if h.index not in (u.index for u in used)])
        raise InputError(
            f"{table.path}: {listed(used)} go over the same places several times, so they are no "
            f"single trace. If {others} holds a coordinate, name all three in `columns`; if it "
            "tells several profiles apart, head it 'profile'"
        )
    return table.left_out(used, _NUMBERING) if 0 < 10 * returns <= len(points) else ()


def _lone_heights(table: TableFile, unit: str | None, spacings: Spacings) -> FilePoints:
    """The points of one profile that is written as a column of heights."""
    if spacings.point is None or spacings.profile is not None:
        raise InputError(
            f"{table.path}: has one column. If that is the heights of one profile, give "
            "--point-spacing (in a case, point_spacing) and no spacing of profiles"
        )
    units = {"z": None if table.headers[0].unit else unit}
    data = table.read(_AXES[2:], {"z": 1}, units, limit=MOST_POINTS)
    # An empty line is a point without a reading, and keeps its place.
    points = np.column_stack([(data.rows - data.rows[0]) * spacings.point, data["z"]])
    header = data.headers["z"]
    return FilePoints(points, [1.0, scale(header, _AXES[2])], bool(header.unit), data.assumptions)


def _check_shape(table: MemoryTable, columns: Sequence[str | int] | None) -> None:
    """Refuse values in memory that are not a list of points."""
    width, is_named = len(table.arrays), columns is not None or any(table.headings)
    if width < 2 or (width > 3 and not is_named):
        raise InputError(
            f"has {len(table.arrays[0])} × {width} values: give one point a row, as n × 2 for a "
            "trace (x, z) or n × 3 for a cloud (x, y, z), or name the coordinates in `columns`"
        )


def read_points(
    path: Path | MemoryTable,
    unit: str | None,
    height_unit: str | None,
    columns: Sequence[str | int] | None,
    table_format: TableFormat,
    spacings: Spacings,
) -> FilePoints:
    """The points (n, 2) or (n, 3) of a table of coordinates or of a height map."""
    if isinstance(path, MemoryTable):
        with located(path):
            _check_shape(path, columns)
        opened = open_source(path, _AXES, table_format)
        return _column_points(opened, unit, height_unit, columns, spacings)
    with located(path):
        has_sheets = is_workbook(path) or table_format.sheet is not None
    table = open_table(path, _AXES, table_format) if has_sheets else None
    with located(path):
        if columns is None:
            blocks = text_blocks(path, table_format.encoding)
            blocks = iter([TextBlock(table.sheet_text, 1)]) if table else blocks
            if found := read_height_map(blocks, table_format.decimal):
                return _map_points(path, found, spacings, unit, height_unit or unit)
    table = table or open_table(path, _AXES, table_format)
    if len(table.headers) == 1 and columns is None:
        return _lone_heights(table, height_unit or unit, spacings)
    return _column_points(table, unit, height_unit, columns, spacings)
