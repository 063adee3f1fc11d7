"""Point clouds and surfaces in the PLY format, as text or binary.

meshio refuses sound files that have lists on their vertices or colours on their faces, and plyfile
is under the GPL, so these are read here.
"""

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fepipe.arrays import FloatArray, IntArray
from fepipe.errors import InputError
from fepipe.io.scans.clouds import check_count, fan_triangles

_TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
_TYPES |= {"float": "f4", "double": "f8", "float32": "f4", "float64": "f8"}
_TYPES |= {f"{u}int{8 * size}": f"{u or 'i'}{size}" for u in ("", "u") for size in (1, 2, 4, 8)}
_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_FIRST_RUN = 16

_Rows = NDArray[np.void]


@dataclass(frozen=True)
class _Element:
    name: str
    count: int
    properties: dict[str, list[np.dtype[np.generic]]] = field(default_factory=dict)
    """The type of each, after that of its length if it is a list."""


def is_ply(start: bytes) -> bool:
    return re.match(rb"ply\s*[\r\n]", start) is not None


def _elements(header: str) -> tuple[list[_Element], bool]:
    """The elements that a header lists, and whether they are text, which is read as doubles."""
    elements: list[_Element] = []
    style = ""
    for line in header.splitlines():
        try:
            match line.split():
                case ["format", style, *_]:
                    pass
                case ["element", name, count]:
                    elements.append(_Element(name, abs(int(count))))
                case ["property", "list", *types, name] | ["property", *types, name]:
                    codes = ("d" if style == "ascii" else _TYPES[each] for each in types)
                    kinds = [np.dtype(_ORDERS[style] + code) for code in codes]
                    elements[-1].properties[name] = [kinds[0], *kinds[1:2]]
                case ["element" | "property", *_]:
                    raise ValueError
        except (LookupError, ValueError):
            raise InputError(f"the line '{line:.60}' of its PLY header is not understood") from None
    return elements, style == "ascii"


def _row_type(element: _Element, body: memoryview) -> np.dtype[np.void]:
    """The type of the row at the start of `body`. A list's length is in the field "NAME n"."""
    fields: list[tuple[str, np.dtype[np.generic], tuple[int, ...]]] = []
    for name, (first, *items) in element.properties.items():
        if items:
            length = int(np.frombuffer(body, first, 1, np.dtype(fields).itemsize)[0])
            fields += [(f"{name} n", first, ()), (name, items[0], (length,))]
        else:
            fields.append((name, first, ()))
    return np.dtype(fields)


def _runs(element: _Element, body: memoryview) -> list[_Rows]:
    """The element's rows, in runs whose lists have the same lengths."""
    runs, left, most = [], element.count if element.properties else 0, element.count
    lengths = [f"{name} n" for name, kinds in element.properties.items() if len(kinds) > 1]
    while left:
        kind = _row_type(element, body)
        rows = np.frombuffer(body, kind, max(1, min(left, most, len(body) // kind.itemsize)))
        for name in lengths:
            rows = rows[: int((rows[name] != rows[name][0]).argmax()) or None]
        runs.append(rows)
        body, left, most = body[rows.nbytes :], left - len(rows), _FIRST_RUN + 2 * len(rows)
    return runs


def _text_numbers(text: bytes) -> memoryview:
    try:
        return np.fromstring(text, sep=" ").data.cast("B")
    except (ValueError, TypeError):
        raise InputError("is damaged: a word among its PLY numbers is not a number") from None


def read_ply(content: bytes) -> tuple[FloatArray, IntArray | None]:
    """The points of a PLY file, and its triangles if it has faces."""
    end = re.search(rb"end_header[ \t]*\r?\n", content[:65536])
    if end is None:
        raise InputError("its PLY header has no end_header line")
    elements, is_text = _elements(content[: end.start()].decode(errors="replace"))
    wanted = [n for n, each in enumerate(elements) if each.name in ("vertex", "face")]
    if not any(e.name == "vertex" and e.count and {*"xyz"} <= {*e.properties} for e in elements):
        raise InputError("holds no points with x, y and z")
    for element in elements[: wanted[-1] + 1]:  # a surface has about two faces for each point
        check_count(element.count // (1 if element.name == "vertex" else 2), len(content))
    body = _text_numbers(content[end.end() :]) if is_text else memoryview(content)[end.end() :]
    found: dict[str, list[_Rows]] = {"face": []}
    for element in elements[: wanted[-1] + 1]:
        try:
            found[element.name] = _runs(element, body)
        except (ValueError, OverflowError):
            raise InputError(
                f"is damaged or cut short: it does not hold the {element.count:,} rows of "
                f"'{element.name:.30}' that its PLY header states"
            ) from None
        body = body[sum(rows.nbytes for rows in found[element.name]) :]
    if is_text and len(body) and wanted[-1] == len(elements) - 1:
        raise InputError("is damaged: it holds more numbers than its PLY header states")
    with np.errstate(invalid="ignore"):
        parts = [np.stack([rows[a] for a in "xyz"], 1, dtype=float) for rows in found["vertex"]]
        faces = [
            rows[name].astype(np.int64)
            for rows in found["face"]
            for name in {"vertex_indices", "vertex_index"} & {*(rows.dtype.names or ())}
        ]
    points = parts[0] if len(parts) == 1 else np.concatenate(parts)
    if points.ndim != 2 or any(block.ndim != 2 for block in faces):
        raise InputError("its PLY header has a list for a coordinate, or none for a face")
    return points, fan_triangles(faces, len(points))
