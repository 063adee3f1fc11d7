"""A trace, a cloud or a height map as a table of numbers."""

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
from fepipe.io.tables import Column, Header, TableFile, open_table
from fepipe.io.tables.columns import scale
from fepipe.io.tables.memory import open_source
from fepipe.io.tables.workbook import is_workbook
from fepipe.io.text import TextBlock, text_blocks
from fepipe.io.units import unit_factor

_AXES = tuple(
    Column(name, synonyms, "mm", required=False, blanks=True)
    for name, synonyms in (
        ("x", ("x position", "x coordinate", "pos x", "position", "distance", "lateral", "length")),
        ("y", ("y position", "y coordinate", "pos y")),
        ("z", ("z position", "z coordinate", "pos z", "height", "elevation", "höhe", "높이")),
    )
)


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


def _map_points(path: Path, found: HeightMap, spacings: Spacings, unit: str | None) -> FilePoints:
    """The points of a height map. Its spacings are in mm, so only its heights have a unit."""
    points = found.points(spacings)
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
    return FilePoints(points * scales, scales, unit is not None, told)


def _column_points(
    table: TableFile, unit: str | None, height_unit: str | None, columns: Sequence[str | int] | None
) -> FilePoints:
    """The points of a table with one point a row."""
    path, headers = table.path, _coordinates(table, columns)
    axes = [replace(axis, required=True) for axis in (_AXES if len(headers) == 3 else _AXES[::2])]
    named = {axis.name: header.index + 1 for axis, header in zip(axes, headers, strict=True)}
    units = {axis.name: None if h.unit else unit for axis, h in zip(axes, headers, strict=True)}
    data = table.read(axes, named, units | {"z": height_unit or units["z"]}, limit=MOST_POINTS)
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
    return FilePoints(points, scales, all(header.unit for header in data.headers.values()), said)


def _check_shape(
    table: MemoryTable, columns: Sequence[str | int] | None, spacings: Spacings
) -> None:
    """Refuse values in memory that are not a list of points."""
    width, is_named = len(table.arrays), columns is not None or any(table.headings)
    if width < 2 or (width > 3 and not is_named):
        raise InputError(
            f"has {len(table.arrays[0])} × {width} values: give one point a row, as n × 2 for a "
            "trace (x, z) or n × 3 for a cloud (x, y, z), or name the coordinates in `columns`"
        )
    spacings.refuse()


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
            _check_shape(path, columns, spacings)
        return _column_points(open_source(path, _AXES, table_format), unit, height_unit, columns)
    with located(path):
        has_sheets = is_workbook(path) or table_format.sheet is not None
    table = open_table(path, _AXES, table_format) if has_sheets else None
    with located(path):
        if columns is None:
            blocks = text_blocks(path, table_format.encoding)
            blocks = iter([TextBlock(table.sheet_text, 1)]) if table else blocks
            if found := read_height_map(blocks, table_format.decimal):
                return _map_points(path, found, spacings, height_unit or unit)
    table = table or open_table(path, _AXES, table_format)
    with located(path):
        spacings.refuse()
    return _column_points(table, unit, height_unit, columns)
