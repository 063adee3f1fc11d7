"""VTU files, their parallel form, and PVD series of them.

meshio drops the names of components and all pieces but the last, and holds several copies of
every array, so these are read here.
"""

import base64
import html
import lzma
import mmap
import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from fepipe.arrays import IntArray
from fepipe.errors import InputError, located
from fepipe.io.results.model import (
    AGAIN,
    MOST_NODES,
    MOST_VALUES,
    Array,
    CellBlock,
    ResultFile,
    beside,
    decoding,
    in_space,
    truncated,
    within_limit,
)
from fepipe.io.results.vtk_cells import vtk_cells
from fepipe.stress.mesh.field import Location

_TAG = re.compile(rb"""<([/?!]?[\w:]+)((?:\s+[\w:]+\s*=\s*(?:"[^"<]*"|'[^'<]*'))*)\s*[/?]?>""")
_ATTRIBUTE = re.compile(r"""([\w:]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_UNPACKERS = {
    "vtkZLibDataCompressor": zlib.decompressobj,
    "vtkLZMADataCompressor": lzma.LZMADecompressor,
}
_PIECE = 2**20

_SECTIONS = ("Points", "Cells", "PointData", "CellData", "FieldData")


@dataclass(frozen=True)
class _Tag:
    """An opening or closing XML tag of a VTK file."""

    name: str
    attributes: Mapping[str, str]
    text: slice
    """Where the text after it is in the file."""


def _tags(path: Path) -> list[_Tag]:
    """Every tag up to the appended data, which need not be XML."""
    found: list[_Tag] = []
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if content.find(b"<VTKFile", 0, 4096) < 0:
            raise InputError("is not a VTK XML file: it does not begin with <VTKFile>")
        if content.rfind(b"</VTKFile>", max(len(content) - 4096, 0)) < 0:
            raise truncated("it does not end with </VTKFile>")
        start = content.find(b"<")
        while start >= 0:
            if content[start : start + 4] == b"<!--":
                start = content.find(b"<", max(content.find(b"-->", start), start + 1))
                continue
            tag = _TAG.match(content[start : start + 4096])
            if tag is None:
                raise InputError(f"is damaged: its XML is broken at byte {start}")
            pairs = _ATTRIBUTE.findall(tag[2].decode(errors="replace"))
            attributes = {key: html.unescape(double or single) for key, double, single in pairs}
            after = start + tag.end()
            if tag[1] == b"AppendedData":
                text = slice(content.find(b"_", after) + 1, len(content))
                return [*found, _Tag("AppendedData", attributes, text)]
            start = content.find(b"<", after)
            found.append(_Tag(tag[1].decode(), attributes, slice(after, start)))
    return found


class _Bytes:
    """The bytes of an array, raw or in base64. Its header may be encoded apart from the rest."""

    def __init__(self, file: IO[bytes], end: int, encoded: bool) -> None:
        self._file, self._end, self._encoded = file, end, encoded
        self._ready, self._rest = memoryview(b""), b""

    def _more(self) -> bytes:
        raw = self._file.read(max(min(_PIECE, self._end - self._file.tell()), 0))
        if not raw:
            raise truncated("an array is shorter than it says")
        if not self._encoded:
            return raw
        text = self._rest + raw.partition(b"<")[0].translate(None, b" \t\r\n")
        whole = len(text) // 4 * 4
        self._rest = text[whole:]
        runs = text[:whole].split(b"=")
        return b"".join(base64.b64decode(run + b"==") for run in runs if run)

    def pieces(self, count: int) -> Iterator[memoryview]:
        while count > 0:
            self._ready = self._ready or memoryview(self._more())
            piece, self._ready = self._ready[:count], self._ready[count:]
            count -= len(piece)
            yield piece

    def numbers(self, kind: np.dtype[Any], count: int) -> list[int]:
        return list(np.frombuffer(b"".join(self.pieces(count * kind.itemsize)), kind).tolist())


@dataclass(frozen=True)
class _Decoder:
    """Reads the arrays of one file."""

    path: Path
    root: _Tag
    appended: _Tag | None

    def _type(self, name: str) -> np.dtype[Any]:
        big = self.root.attributes.get("byte_order") == "BigEndian"
        return np.dtype(name.lower()).newbyteorder(">" if big else "<")

    def _unpacked(self, source: _Bytes) -> tuple[int, Iterator[bytes | memoryview]]:
        """The size of an array in bytes, and its decompressed pieces."""
        header = self._type(self.root.attributes.get("header_type", "UInt32"))
        compressor = self.root.attributes.get("compressor")
        if not compressor:
            (size,) = source.numbers(header, 1)
            return size, source.pieces(size)
        if compressor not in _UNPACKERS:
            raise InputError(f"is packed by {compressor:.40}: save it with ZLib, LZMA or none")
        count, full, last = source.numbers(header, 3)
        sizes = source.numbers(header, within_limit(count, MOST_VALUES, "blocks in an array"))
        unpacker: Any = _UNPACKERS[compressor]
        blocks = (unpacker().decompress(b"".join(source.pieces(n)), full + 1) for n in sizes)
        return (count - 1) * full + (last or full) if count else 0, blocks

    def values(self, array: _Tag, count: int) -> NDArray[Any]:
        """The `count` numbers of a DataArray."""
        kind = self._type(array.attributes["type"])
        name = array.attributes.get("Name", "points")
        wrong_size = InputError(
            f"is damaged: the array '{name:.60}' does not hold {count:,} numbers"
        )
        within_limit(count, MOST_VALUES, "numbers in an array")
        style, text = array.attributes.get("format", "ascii"), array.text
        encoded = style == "binary"
        if style == "appended" and self.appended is not None:
            whole, encoded = self.appended.text, self.appended.attributes["encoding"] == "base64"
            text = slice(whole.start + int(array.attributes["offset"]), whole.stop)
        with self.path.open("rb") as file:
            file.seek(text.start)
            if style == "ascii":
                words = file.read(text.stop - text.start).strip()
                values = np.fromstring(words, kind.newbyteorder("="), sep=" ")
                if len(values) != count:
                    raise wrong_size
                return values
            size, pieces = self._unpacked(_Bytes(file, text.stop, encoded))
            if size != count * kind.itemsize:
                raise wrong_size
            content, filled = np.empty(size, dtype=np.uint8), 0
            for piece in pieces:
                content[filled : filled + len(piece)] = np.frombuffer(piece, np.uint8)
                filled += len(piece)
        if filled != size:
            raise wrong_size
        return content.view(kind).astype(kind.newbyteorder("="), copy=False)


@dataclass(frozen=True)
class _Piece:
    """One piece of an unstructured grid, whose arrays are not yet read."""

    decoder: _Decoder
    counts: dict[str, int]
    """Of rows, by section."""
    arrays: dict[tuple[str, str], _Tag] = field(default_factory=dict)
    """By section and name."""

    def table(self, section: str, name: str) -> NDArray[Any]:
        array, count = self.arrays[section, name], self.counts[section]
        return self.decoder.values(array, count * _width(array)).reshape(count, _width(array))


def _width(array: _Tag) -> int:
    return int(array.attributes.get("NumberOfComponents") or 1)


def _pieces(path: Path, whole: bool = True) -> list[_Piece]:
    """The pieces of a VTU file, or of all the files that a parallel one lists."""
    found = _tags(path)
    root = next(tag for tag in found if tag.name == "VTKFile")
    kind = root.attributes.get("type", "")
    if kind == "PUnstructuredGrid" and whole:
        sources = [beside(path, tag.attributes["Source"]) for tag in found if tag.name == "Piece"]
        return [piece for source in sources for piece in _pieces(source, whole=False)]
    if kind != "UnstructuredGrid":
        raise InputError(f"holds VTK's {kind:.40}: save it as an unstructured grid (.vtu)")
    decoder = _Decoder(path, root, found[-1] if found[-1].name == "AppendedData" else None)
    pieces, section = [], ""
    for tag in found:
        if tag.name == "Piece":
            nodes = within_limit(int(tag.attributes["NumberOfPoints"]), MOST_NODES, "nodes")
            cells = int(tag.attributes["NumberOfCells"])
            counts = {"Points": nodes, "PointData": nodes, "Cells": cells, "CellData": cells}
            pieces.append(_Piece(decoder, counts))
        elif tag.name in _SECTIONS:
            section = tag.name
        elif tag.name == "DataArray" and section != "FieldData":
            name = "" if section == "Points" else tag.attributes.get("Name", "")
            if (section, name) in pieces[-1].arrays and "TimeStep" in tag.attributes:
                raise InputError(
                    "holds several time steps in one VTU file, which is not read: save it as a "
                    "series (.pvd), or save one step"
                )
            while (section, name) in pieces[-1].arrays:
                name += AGAIN
            pieces[-1].arrays[section, name] = tag
    if not any(piece.counts["Points"] for piece in pieces):
        raise InputError("holds no nodes")
    return [piece for piece in pieces if piece.counts["Points"]]


def _cells(piece: _Piece, first_node: int, first_row: int) -> Iterator[CellBlock]:
    """The piece's elements by type, numbered on from those of the earlier pieces."""
    if not piece.counts["Cells"]:
        return
    types = piece.table("Cells", "types")[:, 0]
    ends = piece.table("Cells", "offsets")[:, 0].astype(np.int64, copy=False)
    nodes: IntArray = piece.decoder.values(piece.arrays["Cells", "connectivity"], int(ends[-1]))
    nodes = nodes.astype(np.int32)  # which frees the file's wider numbers
    nodes += first_node
    yield from vtk_cells(types, ends, nodes, first_row)


def _joined(pieces: Sequence[_Piece], section: str, name: str) -> NDArray[Any]:
    """One array's values over all the pieces."""
    parts = [piece.table(section, name) for piece in pieces if piece.counts[section]]
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _arrays(pieces: Sequence[_Piece], step: int) -> Iterator[Array]:
    locations: dict[str, Location] = {"PointData": "nodes", "CellData": "elements"}
    for (section, name), tag in pieces[0].arrays.items():
        if section in locations:
            width = within_limit(_width(tag), 10_000, "components")
            names = tuple(tag.attributes.get(f"ComponentName{n}", "") for n in range(width))
            loaders = {step: partial(_joined, pieces, section, name)}
            yield Array(name, locations[section], width, loaders, names if all(names) else ())


def _grid(pieces: Sequence[_Piece]) -> ResultFile:
    cells: list[CellBlock] = []
    nodes = rows = 0
    for piece in pieces:
        cells += _cells(piece, nodes, rows)
        nodes, rows = nodes + piece.counts["Points"], rows + piece.counts["Cells"]
    return ResultFile("VTU", in_space(_joined(pieces, "Points", "")), cells, [*_arrays(pieces, 1)])


def read_vtu(path: Path) -> ResultFile:
    return _grid(_pieces(path))


def read_pvd(path: Path) -> ResultFile:
    """The result of a PVD series, with each time as a load step on the mesh of the first."""
    times: dict[str, list[_Piece]] = {}
    for tag in _tags(path):
        if tag.name == "DataSet":
            part = beside(path, tag.attributes["file"])
            with located(part.name), decoding("VTU"):
                times.setdefault(tag.attributes.get("timestep", "0"), []).extend(_pieces(part))
    if not times:
        raise InputError("lists no files")
    first = next(iter(times.values()))
    arrays: dict[tuple[str, str], Array] = {}
    for step, (time, pieces) in enumerate(times.items(), start=1):
        if [piece.counts for piece in pieces] != [piece.counts for piece in first]:
            raise InputError(f"the mesh at time {time:.20} differs from the first: give one VTU")
        for array in _arrays(pieces, step):
            earlier = arrays.get(key := (array.name, array.location), array)
            arrays[key] = replace(array, loaders={**earlier.loaders, **array.loaders})
    steps = [f"time {time}" for time in times]
    return replace(_grid(first), format="PVD", arrays=list(arrays.values()), steps=steps)
