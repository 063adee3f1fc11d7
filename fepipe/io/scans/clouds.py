"""Point clouds and surfaces in the PCD and STL formats, and how large a scan may be."""

import io
import re
import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.errors import InputError

MOST_POINTS = 20_000_000
MOST_BYTES = 2**30
"""Of a PCD, PLY or STL file, once unpacked."""

_DATA = re.compile(rb"^[ \t]*DATA[ \t]+(\w+)[ \t]*\r?\n?", re.MULTILINE)
_LONGEST_HEADER = 65536

_STL_HEADER, _STL_FACET = 84, 50


def check_count(count: int, size: int, what: str = "points") -> None:
    """Refuse a header that promises more points than the limit, or than `size` bytes can hold."""
    if count > MOST_POINTS:
        raise InputError(f"its {count:,} {what} are over the limit of {MOST_POINTS:,}")
    if count > size:
        raise InputError(f"is cut short: its header promises {count:,} {what}")


def is_pcd(start: bytes) -> bool:
    return re.search(rb"^[ \t]*FIELDS[ \t]", start, re.MULTILINE) is not None


def _header(text: bytes) -> Any:
    """The parsed header of a PCD file."""
    from pypcd4.pypcd4 import MetaData

    lines = [" ".join(line.split()) for line in text.decode(errors="replace").splitlines()]
    keys = {line.partition(" ")[0]: line.split()[1:] for line in lines}
    lines = [line for line in lines if not line.startswith("VERSION")]
    if "COUNT" not in keys:  # optional in the format, but not to the library
        lines.append("COUNT" + " 1" * len(keys.get("FIELDS", ())))
    try:
        header = MetaData.parse_header(lines)
    except (ValueError, IndexError):
        raise InputError(
            "its PCD header is damaged: it needs FIELDS, SIZE, TYPE, WIDTH, POINTS and DATA"
        ) from None
    if not {"x", "y", "z"} <= set(header.fields):
        raise InputError("its PCD header has no FIELDS x, y and z")
    if sum(header.count) > 4096:
        raise InputError("its PCD header has over the limit of 4096 values a point")
    return header


def _from_text(header: Any, body: bytes) -> FloatArray:
    """The points of a PCD file in text, in double precision whatever its SIZE says."""
    places = [sum(header.count[: header.fields.index(name)]) for name in "xyz"]
    with warnings.catch_warnings(action="ignore"):
        return np.loadtxt(io.BytesIO(body), usecols=places, ndmin=2)


def _from_binary(header: Any, body: bytes) -> FloatArray:
    """The points of a binary or compressed PCD file."""
    from pypcd4.pypcd4 import PointCloud

    if header.data.value != "binary" and int.from_bytes(body[4:8], "little") > MOST_BYTES:
        raise ValueError("they unpack to more than the limit")
    stream: Any = io.BytesIO(header.compose_header().encode() + body)
    columns = PointCloud.from_fileobj(stream).pc_data
    with np.errstate(invalid="ignore"):
        return np.column_stack([columns[name].astype(float) for name in "xyz"])


def read_pcd(content: bytes) -> FloatArray:
    """The points of a PCD file, with the shape (n, 3)."""
    data = _DATA.search(content[:_LONGEST_HEADER])
    if data is None:
        raise InputError("its PCD header has no DATA line")
    header, body = _header(content[: data.end()]), content[data.end() :]
    check_count(header.points, 100 * len(body))
    try:
        points = (_from_text if data[1] == b"ascii" else _from_binary)(header, body)
    except Exception as error:  # the library raises many unrelated types
        raise InputError(f"its PCD points are damaged or cut short: {error!s:.120}") from None
    if len(points) != header.points:
        raise InputError(f"holds {len(points):,} points, and its header says {header.points:,}")
    return points


def is_stl(start: bytes) -> bool:
    """Whether this starts an STL file in text. The binary form is known only by its name."""
    return start.lstrip().startswith(b"solid") and b"facet" in start


def fan_triangles(faces: Iterable[IntArray], points: int) -> IntArray | None:
    """Blocks of faces, each of one number of corners, as triangles if there are any."""
    fans = [
        block[:, [0, corner, corner + 1]]
        for block in faces
        if len(block)
        for corner in range(1, block.shape[1] - 1)
    ]
    triangles = np.concatenate(fans) if fans else None
    if triangles is not None and not 0 <= triangles.min() <= triangles.max() < points:
        raise InputError("a face names a vertex that the file does not have")
    return triangles


def _stl_mesh(content: bytes) -> tuple[FloatArray, IntArray | None]:
    import meshio

    try:
        with warnings.catch_warnings(action="ignore"), tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "scan.stl")  # this reader wants a file on disk
            path.write_bytes(content)
            mesh = meshio.stl.read(path)
            points = np.asarray(mesh.points, dtype=float)
    except Exception as error:  # meshio raises many unrelated types
        raise InputError(f"is damaged or cut short, as a STL file: {error!s:.120}") from None
    if points.ndim != 2 or points.shape[1] != 3:
        raise InputError("holds no points with x, y and z")
    return points, fan_triangles((block.data.astype(np.int64) for block in mesh.cells), len(points))


def read_stl(content: bytes) -> tuple[FloatArray, IntArray | None]:
    """The points and triangles of an STL file, in text or binary."""
    if is_stl(content[:4096]):
        if b"endsolid" not in content[-4096:]:
            raise InputError("is cut short: an STL file in text ends with 'endsolid'")
        lines = re.findall(rb"facet normal[^\n]*\n|vertex[^\n]*\n", content)
        content = b"".join([b"solid\n", *lines, b"endsolid\n"])  # meshio fails on blank lines
    else:
        facets = int.from_bytes(content[_STL_HEADER - 4 : _STL_HEADER], "little")
        if len(content) < _STL_HEADER + _STL_FACET * facets:
            raise InputError("is not an STL file, or is cut short")
        content = content[: _STL_HEADER + _STL_FACET * facets]
    return _stl_mesh(content)
