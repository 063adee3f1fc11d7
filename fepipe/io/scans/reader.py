"""Reading a scan in any of its formats."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.errors import InputError, located
from fepipe.io.in_memory import MemoryTable
from fepipe.io.scans.clouds import MOST_BYTES, is_pcd, is_stl, read_pcd, read_stl
from fepipe.io.scans.height_map import Spacings
from fepipe.io.scans.lost import lost_points
from fepipe.io.scans.ply import is_ply, read_ply
from fepipe.io.scans.table import FilePoints, read_points
from fepipe.io.table_format import DETECTED, TableFormat
from fepipe.io.text import open_bytes
from fepipe.io.units import unit_factor

_UTF16 = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_NO_SPACINGS = Spacings()


@dataclass(frozen=True, eq=False)
class Scan:
    """The measured points of a surface, with its triangles if the file has them."""

    points: FloatArray
    """(n, 2) or (n, 3), in mm."""
    triangles: IntArray | None
    has_unit: bool
    """False when mm was assumed."""
    missing: int
    """How many points were left out for want of a reading."""
    assumptions: tuple[str, ...] = ()
    codes: tuple[float, ...] = ()
    """The values, as written, that marked some of the missing points."""


def _unmarked(content: bytes) -> bytes:
    """The content without a byte-order mark, and in UTF-8 if it was in UTF-16."""
    if content.startswith(_UTF16):
        return content.decode("utf-16", errors="replace").encode()
    return content.removeprefix(codecs.BOM_UTF8)


def _read_own_format(path: Path) -> tuple[FloatArray, IntArray | None] | None:
    """The points and triangles of a PCD, PLY or STL file, or None for any other file."""
    with open_bytes(path) as stream:
        start = stream.read(4096)
        marks = {".pcd": is_pcd, ".ply": is_ply, ".stl": is_stl}
        named = [suffix.lower() for suffix in path.suffixes[-2:] if suffix.lower() in marks]
        kinds = [kind for kind, has_mark in marks.items() if has_mark(_unmarked(start))] + named
        if not kinds:
            return None
        content = _unmarked(start + stream.read(MOST_BYTES))
    if len(content) > MOST_BYTES:
        raise InputError(f"is over the limit of {MOST_BYTES / 2**30:g} GB")
    if not content.strip():
        raise InputError("is empty")
    if b"\n" not in start and start.isascii() and b"\0" not in start:
        content = content.replace(b"\r", b"\n")
    if kinds[0] == ".pcd":
        return read_pcd(content), None
    return read_ply(content) if kinds[0] == ".ply" else read_stl(content)


def read_scan(
    path: Path | MemoryTable,
    unit: str | None = None,
    height_unit: str | None = None,
    columns: Sequence[str | int] | None = None,
    table_format: TableFormat = DETECTED,
    spacings: Spacings = _NO_SPACINGS,
) -> Scan:
    """The scan in mm, without the points that have no reading.

    `unit` is for coordinates whose unit the file leaves out, and `height_unit` for the last one.
    """
    with located(path):
        own = _read_own_format(path) if isinstance(path, Path) else None
        if own is not None and (columns is not None or table_format != DETECTED):
            raise InputError("is not a table, so columns, sheet, encoding and decimal do not apply")
        if own is not None:
            spacings.refuse()
    if own is None:
        triangles = None
        found = read_points(path, unit, height_unit, columns, table_format, spacings)
    else:
        points, triangles = own
        scales = [unit_factor(each or "mm", "mm") for each in (unit, unit, height_unit or unit)]
        points *= scales
        found = FilePoints(points, scales, unit is not None)
    lost, codes = lost_points(found.points, found.scales)
    read = ~lost
    if not read.any():
        raise InputError(f"{path}: holds no points")
    if triangles is not None:
        triangles = (np.cumsum(read) - 1)[triangles[read[triangles].all(axis=1)]]
        triangles = triangles if len(triangles) else None
    points = found.points[read] if lost.any() else found.points
    return Scan(points, triangles, found.has_unit, int(lost.sum()), found.assumptions, codes)
