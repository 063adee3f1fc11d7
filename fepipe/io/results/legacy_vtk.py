"""Legacy VTK files up to version 5.1, as text or binary.

meshio fails on sound files that hold six-component scalars, strings or symmetric tensors.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from fepipe.arrays import FloatArray, IntArray
from fepipe.errors import InputError
from fepipe.io.results.model import (
    MOST_NODES,
    MOST_VALUES,
    Array,
    CellBlock,
    ResultFile,
    in_space,
    truncated,
    within_limit,
)
from fepipe.io.results.vtk_cells import PIXEL, POLYGON, VOXEL, vtk_cells
from fepipe.notes import Rank, warning
from fepipe.stress.mesh.field import Location

_TYPES = {
    "char": "i1",
    "signed_char": "i1",
    "short": "i2",
    "int": "i4",
    "long": "i8",
    "unsigned_char": "u1",
    "unsigned_short": "u2",
    "unsigned_int": "u4",
    "unsigned_long": "u8",
    "float": "f4",
    "double": "f8",
    "vtkidtype": "i4",
    **{f"vtktypeint{8 * size}": f"i{size}" for size in (1, 2, 4, 8)},
    **{f"vtktypeuint{8 * size}": f"u{size}" for size in (1, 2, 4, 8)},
}
_WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6} | dict.fromkeys(
    ("GLOBAL_IDS", "PEDIGREE_IDS", "EDGE_FLAGS"), 1
)
_POLYDATA = {"VERTICES": 2, "LINES": 4, "POLYGONS": POLYGON, "TRIANGLE_STRIPS": 6}
"""The type of cell in each section, in the order in which VTK numbers the cells."""
_LOCATIONS: dict[str, Location] = {"POINT_DATA": "nodes", "CELL_DATA": "elements"}
_AXES = ("X_COORDINATES", "Y_COORDINATES", "Z_COORDINATES")
_SPACE = re.compile(rb"\s*")
_WORD = re.compile(rb"\S+")
_PIECE = 2**22
_UNFINISHED = warning(
    "The file's last line has no end, so its last number may be cut short.",
    "last-line-unfinished",
    Rank.DOUBTFUL,
)


class _Scanner:
    """Reads the lines and the blocks of numbers of a file in turn."""

    def __init__(self, content: bytes) -> None:
        self._content, self._place = content, 0
        if b"# vtk datafile" not in self.line().lower():
            raise InputError("is not a legacy VTK file: it does not begin with '# vtk DataFile'")
        self.line()
        self.is_binary = self.words()[0].upper() == "BINARY"

    def line(self) -> bytes:
        if self._place >= len(self._content):
            raise truncated("it ends where a heading should follow")
        end = self._content.find(b"\n", self._place) + 1 or len(self._content)
        line, self._place = self._content[self._place : end], end
        return line.strip()

    def _next_word(self) -> int:
        return _SPACE.match(self._content, self._place).end()  # type: ignore[union-attr]

    def has_more(self) -> bool:
        return self._next_word() < len(self._content)

    def comes(self, keyword: bytes) -> bool:
        """Whether the next line that is not blank starts with the keyword."""
        start = self._next_word()
        return self._content[start : start + len(keyword)].upper() == keyword

    def words(self) -> list[str]:
        """The words of the next line that is not blank."""
        self._place = self._next_word()
        return self.line()[:1000].decode(errors="replace").split()

    def _bytes(self, count: int) -> memoryview:
        start, self._place = self._place, self._place + count
        if self._place > len(self._content):
            raise truncated("an array is shorter than it says")
        return memoryview(self._content)[start : self._place]

    def _text_numbers(self, count: int) -> Iterator[FloatArray]:
        while count:
            size = min(_PIECE, 32 * count)
            cut = _WORD.search(self._content, self._place + size)
            piece = self._content[self._place : cut.end() if cut else None]
            if not (words := piece.split(None, count)):
                raise truncated("an array is shorter than it says")
            self._place += len(piece) - (len(words.pop()) if len(words) > count else 0)
            count -= len(words)
            yield np.array(words, dtype=float)

    def _skip_strings(self, count: int) -> None:
        for _ in range(count):
            if self.is_binary:  # the two highest bits say how many bytes hold the length
                first = self._bytes(1)[0]
                rest = self._bytes((7, 3, 1, 0)[first >> 6])
                self._bytes(int.from_bytes(bytes([first & 63, *rest])))
            else:
                self.line()

    def numbers(self, count: int, type_name: str) -> NDArray[Any]:
        """The next `count` numbers. Strings are passed over, and give none."""
        within_limit(count, MOST_VALUES, "numbers in an array")
        type_name = type_name.lower()
        if type_name in ("string", "utf8_string", "variant"):
            self._skip_strings(count)
            return np.zeros(0)
        if not self.is_binary:
            return np.concatenate([np.zeros(0), *self._text_numbers(count)])
        if type_name == "bit":
            return np.unpackbits(np.frombuffer(self._bytes((count + 7) // 8), np.uint8))[:count]
        if type_name not in _TYPES:
            raise InputError(f"is damaged: '{type_name:.30}' is not a type of number")
        kind = np.dtype(_TYPES[type_name])
        content = self._bytes(count * kind.itemsize)
        return np.frombuffer(content, kind.newbyteorder(">")).astype(kind)

    def component_names(self, width: int) -> tuple[str, ...]:
        """The names in the METADATA after an array, if it has a name for every component."""
        names: list[bytes] = []
        if self.comes(b"METADATA"):
            self.words()
            while self.has_more() and (line := self.line()):
                if line.upper() == b"COMPONENT_NAMES":
                    names = [self.line() for _ in range(width)]
        return tuple(map(unquote, names)) if all(names) else ()

    def table(self, rows: int, width: int, type_name: str) -> tuple[NDArray[Any], tuple[str, ...]]:
        """An array with `width` columns, and their names."""
        values = self.numbers(rows * within_limit(width, 10_000, "components"), type_name)
        return values.reshape(-1, max(width, 1)), self.component_names(width)


def _connectivity(scanner: _Scanner, count: int, size: int) -> tuple[IntArray, IntArray]:
    """Where each cell's nodes end, and the nodes of all the cells."""
    if scanner.comes(b"OFFSETS"):
        offsets = scanner.table(count, 1, scanner.words()[1])[0]
        nodes = scanner.table(size, 1, scanner.words()[1])[0]
        return offsets[1:, 0].astype(int), nodes[:, 0].astype(int)
    # Before version 5, each cell's nodes follow their count.
    words, start = scanner.numbers(size, "int").astype(int), 0
    starts = np.zeros(within_limit(count, size, "cells"), dtype=int)
    for cell in range(count):
        starts[cell] = start
        start += 1 + max(words.item(start), 0)
    return np.cumsum(words[starts]), np.delete(words, starts)


def _lattice_cells(shape: list[int]) -> list[CellBlock]:
    """The cells of a structured grid, whose x index runs fastest."""
    numbers = np.arange(np.prod(shape)).reshape(shape[::-1]).squeeze()
    if numbers.ndim < 2:
        return []
    corners = np.lib.stride_tricks.sliding_window_view(numbers, (2,) * numbers.ndim)
    size = 2**numbers.ndim
    count = corners.size // size
    types = np.full(count, VOXEL if size == 8 else PIXEL)
    return list(vtk_cells(types, size * np.arange(1, count + 1), corners.ravel()))


class _Dataset:
    """The sections of a file, gathered as they come."""

    def __init__(self, scanner: _Scanner) -> None:
        self._scanner = scanner
        self._geometry: dict[str, NDArray[Any]] = {}
        self._cells: dict[str, tuple[IntArray, IntArray]] = {}
        self._arrays: list[Array] = []
        self._location: Location | None = None
        self._rows = 0

    def _add(self, name: str, rows: int, width: int, type_name: str) -> None:
        values, names = self._scanner.table(rows, width, type_name)
        # VTK writes an array twice if it is both the active scalars and the active tensors.
        key = (unquote(name), self._location, width)
        is_new = all(key != (array.name, array.location, array.width) for array in self._arrays)
        if self._location is not None and values.size and is_new:
            self._arrays.append(Array(key[0], self._location, width, {1: values.view}, names))

    def _read_attribute(self, keyword: str, words: list[str]) -> None:
        scanner = self._scanner
        colour = "unsigned_char" if scanner.is_binary else "float"
        if keyword in _WIDTHS:
            self._add(words[0], self._rows, _WIDTHS[keyword], words[1])
        elif keyword == "SCALARS":
            if scanner.comes(b"LOOKUP_TABLE"):
                scanner.words()
            self._add(words[0], self._rows, int(words[2]) if words[2:] else 1, words[1])
        elif keyword == "FIELD":
            for _ in range(int(words[1])):
                if (heading := scanner.words()) != ["NULL_ARRAY"]:
                    self._add(heading[0], int(heading[2]), int(heading[1]), heading[3])
        elif keyword == "TEXTURE_COORDINATES":
            scanner.table(self._rows, int(words[1]), words[2])
        elif keyword == "COLOR_SCALARS":
            scanner.table(self._rows, int(words[1]), colour)
        elif keyword == "LOOKUP_TABLE":
            scanner.table(int(words[1]), 4, colour)
        else:
            raise InputError(f"is truncated or damaged: {keyword[:30]!r} is not a section of VTK")

    def read_section(self) -> None:
        scanner = self._scanner
        keyword, *words = scanner.words()
        keyword = keyword.upper()
        if keyword in ("POINTS", "CELL_TYPES", *_AXES):
            width, type_name = 3 if keyword == "POINTS" else 1, (*words, "int")[1]
            self._geometry[keyword] = scanner.table(int(words[0]), width, type_name)[0]
        elif keyword in ("DIMENSIONS", "ORIGIN", "SPACING", "ASPECT_RATIO"):
            self._geometry[keyword.replace("ASPECT_RATIO", "SPACING")] = np.array(words, float)
        elif keyword in ("CELLS", *_POLYDATA):
            self._cells[keyword] = _connectivity(scanner, int(words[0]), int(words[1]))
        elif keyword in _LOCATIONS:
            self._location, self._rows = _LOCATIONS[keyword], int(words[0])
        elif keyword != "DATASET":
            self._read_attribute(keyword, words)

    def _lattice(self) -> tuple[NDArray[Any], list[CellBlock]]:
        found = self._geometry
        shape = [int(count) for count in found["DIMENSIONS"]]
        within_limit(shape[0] * shape[1] * shape[2], MOST_NODES, "nodes")
        if "POINTS" in found:
            return found["POINTS"], _lattice_cells(shape)
        origin, spacing = found.get("ORIGIN", np.zeros(3)), found.get("SPACING", np.ones(3))
        axes = [
            found.get(name, origin[n] + spacing[n] * np.arange(shape[n])).reshape(shape[n])
            for n, name in enumerate(_AXES)
        ]
        grids = np.meshgrid(*axes, indexing="ij")
        return np.column_stack([grid.ravel("F") for grid in grids]), _lattice_cells(shape)

    def _listed_cells(self) -> Iterator[CellBlock]:
        if "CELLS" in self._cells:
            if "CELL_TYPES" not in self._geometry:
                raise truncated("its cells have no CELL_TYPES")
            yield from vtk_cells(self._geometry["CELL_TYPES"][:, 0], *self._cells["CELLS"])
        first_row = 0
        for section in filter(self._cells.__contains__, _POLYDATA):
            ends, nodes = self._cells[section]
            yield from vtk_cells(np.full(len(ends), _POLYDATA[section]), ends, nodes, first_row)
            first_row += len(ends)

    def result(self) -> ResultFile:
        if "DIMENSIONS" in self._geometry:
            points, cells = self._lattice()
        else:
            points = self._geometry.get("POINTS", np.zeros((0, 3)))
            cells = list(self._listed_cells())
        return ResultFile("VTK", in_space(points), cells, self._arrays)


def read_vtk(path: Path) -> ResultFile:
    content = path.read_bytes()
    scanner = _Scanner(content.removeprefix(b"\xef\xbb\xbf"))
    dataset = _Dataset(scanner)
    while scanner.has_more():
        dataset.read_section()
    result = dataset.result()
    if scanner.is_binary or content[-1:].isspace():
        return result
    return replace(result, assumptions=[_UNFINISHED])
