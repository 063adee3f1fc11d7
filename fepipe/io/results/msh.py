"""gmsh's .msh files, versions 2.2 and 4.1, as text or binary.

meshio keeps the last time step alone, and takes values in the order they come and not by their
node numbers. So these are read here.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fepipe.arrays import FloatArray, IntArray
from fepipe.errors import InputError
from fepipe.io.results.model import (
    AGAIN,
    Array,
    CellBlock,
    ResultFile,
    by_element,
    in_space,
    rows_of,
    spread,
    truncated,
)
from fepipe.stress.mesh.field import Location

INT, SIZE, REAL = "<i4", "<i8", "<f8"

_SIZES = {
    "vertex": {15: 1},
    "line": {1: 2, 8: 3, 26: 4},
    "triangle": {2: 3, 9: 6, 21: 10},
    "quad": {3: 4, 16: 8, 10: 9, 36: 16},
    "tetra": {4: 4, 11: 10, 29: 20},
    "hexahedron": {5: 8, 17: 20, 12: 27},
    "wedge": {6: 6, 18: 15, 13: 18},
    "pyramid": {7: 5, 19: 13, 14: 14},
}
_TYPES = {kind: (family, n) for family, sizes in _SIZES.items() for kind, n in sizes.items()}

_LOCATIONS: dict[bytes, Location] = {
    b"NodeData": "nodes",
    b"ElementData": "elements",
    b"ElementNodeData": "element nodes",
}


class _MshSection:
    """The lines of text that begin a section, and then its numbers."""

    def __init__(self, content: bytes, binary: bool) -> None:
        self._content, self.binary, self._place = content, binary, 0
        self._numbers: FloatArray | None = None

    def line(self) -> str:
        end = self._content.index(b"\n", self._place)
        line, self._place = self._content[self._place : end], end + 1
        return line.decode(errors="replace").strip()

    def counted_lines(self) -> list[str]:
        """The lines that follow a line with their count."""
        return [self.line() for _ in range(int(self.line()))]

    def rows(self, count: int, *columns: tuple[str, int]) -> list[NDArray[Any]]:
        """The next `count` rows, as one array for each (type, width) in `columns`."""
        if count < 0:
            raise InputError("is damaged: it states a negative count")
        if self.binary:
            row = np.dtype([(str(n), kind, (size,)) for n, (kind, size) in enumerate(columns)])
            table = np.frombuffer(self._content, row, count, self._place)
            self._place += table.nbytes
            return [table[str(n)] for n in range(len(columns))]
        if self._numbers is None:
            self._numbers, self._place = np.fromstring(self._content[self._place :], sep=" "), 0
        ends = np.cumsum([size for _, size in columns])
        flat = self._numbers[self._place : self._place + count * ends[-1]]
        self._place += len(flat)
        runs = np.split(flat.reshape(count, ends[-1]), ends[:-1], axis=1)
        return [run.astype(kind) for run, (kind, _) in zip(runs, columns, strict=True)]

    def take(self, kind: str, count: int) -> list[int]:
        """The next `count` numbers of one type."""
        return list(self.rows(count, (kind, 1))[0][:, 0].tolist())


def _split_sections(content: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The name and content of each section, from $Name to $EndName."""
    place = 0
    while start := re.compile(rb"\$(\w+)[ \r]*\n").search(content, place):
        place = content.find(b"$End" + start[1], start.end())
        if place < 0:
            raise truncated(f"its section ${start[1].decode():.40} does not end")
        yield start[1], content[start.end() : place]
        place += 4


def _read_nodes(section: _MshSection, old: bool) -> tuple[IntArray, FloatArray]:
    """The numbers and coordinates of the nodes. `old` is true for version 2."""
    if old:
        numbers, points = section.rows(int(section.line()), (INT, 1), (REAL, 3))
        return numbers[:, 0], points
    tags, places = [], []
    for _ in range(section.take(SIZE, 4)[0]):
        dimension, _, parametric = section.take(INT, 3)
        (count,) = section.take(SIZE, 1)
        tags.append(section.rows(count, (SIZE, 1))[0][:, 0])
        places.append(section.rows(count, (REAL, 3 + dimension * parametric))[0][:, :3])
    return np.concatenate(tags), np.concatenate(places)


def _type(number: int) -> tuple[str, int]:
    """The family and number of nodes of a gmsh element type."""
    if number not in _TYPES:
        raise InputError(f"holds gmsh's element type {number}: only orders 1 and 2 are read")
    return _TYPES[number]


def _elements(
    section: _MshSection, old: bool
) -> Iterator[tuple[str, IntArray, IntArray, IntArray]]:
    """Runs of elements: the family, and the number, owner (group or entity) and nodes of each."""
    left = int(section.line()) if old else section.take(SIZE, 4)[1]
    while left > 0:
        if not old:
            _, entity, kind = section.take(INT, 3)
            (count,) = section.take(SIZE, 1)
            numbers, nodes = section.rows(count, (SIZE, 1), (SIZE, _type(kind)[1]))
            owners = np.full((count, 1), entity)
        elif section.binary:
            kind, count, tags = section.take(INT, 3)
            numbers, owners, nodes = section.rows(
                count, *((INT, n) for n in (1, tags, _type(kind)[1]))
            )
        else:
            words = np.array([section.line().split()], dtype=int)
            count, kind, tags = 1, int(words[0, 1]), int(words[0, 2])
            numbers, owners, nodes = words[:, :1], words[:, 3 : 3 + tags], words[:, 3 + tags :]
        left -= count
        yield _type(kind)[0], numbers[:, 0], owners[:, :1].sum(axis=1), nodes


def _curve_groups(section: _MshSection) -> dict[int, list[int]]:
    """The physical groups of each curve."""
    points, curves, _, _ = section.take(SIZE, 4)
    groups = {}
    for reals in [3] * min(points, 10**7) + [6] * min(curves, 10**7):
        (entity,), _ = section.take(INT, 1), section.take(REAL, reals)
        physical = section.take(INT, section.take(SIZE, 1)[0])
        if reals == 6:
            groups[entity] = [abs(group) for group in physical]
            section.take(INT, section.take(SIZE, 1)[0])
    return groups


@dataclass
class _MshElements:
    """The elements of a gmsh file, which still refer to nodes by number."""

    cells: list[CellBlock] = field(default_factory=list)
    numbers: list[IntArray] = field(default_factory=lambda: [np.zeros(0, dtype=int)])
    curves: dict[int, list[IntArray]] = field(default_factory=dict)
    """The node numbers of each curve, or in version 2 of each group."""
    originals: IntArray = field(default_factory=lambda: np.zeros(0, dtype=int))
    """The row of each element's first listing: version 2 lists it once for each of its groups."""


def _read_elements(section: _MshSection, old: bool) -> _MshElements:
    mesh, start = _MshElements(), 0
    runs: dict[tuple[str, int], list[tuple[IntArray, IntArray]]] = {}
    for family, numbers, owners, nodes in _elements(section, old):
        runs.setdefault((family, nodes.shape[1]), []).append((nodes, start + np.arange(len(nodes))))
        mesh.numbers.append(numbers)
        start += len(nodes)
        for owner in np.unique(owners).tolist() if family == "line" else ():
            mesh.curves.setdefault(owner, []).append(nodes[owners == owner].ravel())
    mesh.originals = np.arange(start)
    for (family, _), parts in runs.items():
        block = CellBlock(family, *map(np.concatenate, zip(*parts, strict=True)))
        if old:
            _, first, same = np.unique(block.nodes, axis=0, return_index=True, return_inverse=True)
            mesh.originals[block.rows] = block.rows[first[same.ravel()]]
        mesh.cells.append(block.only(mesh.originals[block.rows] == block.rows))
    return mesh


def _curve_nodes(
    first: dict[bytes, bytes], mesh: _MshElements, binary: bool, numbers: IntArray
) -> dict[str, IntArray]:
    """The rows of the nodes on each named physical curve."""
    groups = {curve: [curve] for curve in mesh.curves}
    if b"Entities" in first:
        groups = _curve_groups(_MshSection(first[b"Entities"], binary))
    sets = {}
    names = first.get(b"PhysicalNames", b"").decode(errors="replace")
    for group, name in re.findall(r'(?m)^1 (\d+) "(.*)"', names):
        parts = [
            p for c, each in mesh.curves.items() if int(group) in groups.get(c, []) for p in each
        ]
        if parts:
            sets[name] = rows_of(numbers, np.unique(np.concatenate(parts)))
    return sets


def _values(
    parts: list[bytes], binary: bool, location: Location, numbers: IntArray, originals: IntArray
) -> FloatArray:
    """The values of one view at one step, in the order of `numbers`."""
    found = []
    for section in (_MshSection(part, binary) for part in parts):
        *_, integers = (section.counted_lines() for _ in range(3))
        width, count = int(integers[1]), int(integers[2])
        if location != "element nodes":
            tags, values = section.rows(count, (INT, 1), (REAL, width))
            found.append((tags[:, 0], values))
            continue
        for _ in range(count):
            tag, size = section.take(INT, 2)
            found.append((np.array([tag]), section.rows(size, (REAL, width))[0][None]))
    tags = np.concatenate([tags for tags, _ in found])
    rows = rows_of(numbers, tags, "node" if location == "nodes" else "element")
    rows = rows if location == "nodes" else originals[rows]
    if location != "element nodes":
        return spread(len(numbers), rows, np.concatenate([values for _, values in found]))
    return by_element(len(numbers), [(rows[[n]], values) for n, (_, values) in enumerate(found)])


def read_msh(path: Path) -> ResultFile:
    sections = list(_split_sections(path.read_bytes()))
    first = dict(reversed(sections))
    if b"MeshFormat" not in first:
        raise InputError("is not a gmsh file: it has no $MeshFormat")
    version, style = first[b"MeshFormat"].decode("latin-1").split()[:2]
    old, binary = version.startswith("2"), style == "1"
    if not old and version != "4.1":
        raise InputError(f"is of gmsh's version {version:.10}: save it as 4.1 or 2.2")
    if b"Nodes" not in first or b"Elements" not in first:
        raise InputError(
            "lacks its nodes or elements: it is truncated, or was saved without its mesh"
        )
    numbers, points = _read_nodes(_MshSection(first[b"Nodes"], binary), old)
    mesh = _read_elements(_MshSection(first[b"Elements"], binary), old)
    views: dict[tuple[str, Location, int], dict[int, list[bytes]]] = {}
    times: dict[int, str] = {}
    seen: set[tuple[object, ...]] = set()
    for name, content in sections:
        if name in _LOCATIONS:
            section = _MshSection(content, binary)
            strings, reals, integers = (section.counted_lines() for _ in range(3))
            key = (strings[0].strip('"'), _LOCATIONS[name], int(integers[1]))
            # Only the partitions of one view share its name and its step.
            while (place := (*key, integers[0], *integers[3:4])) in seen:
                key = (key[0] + AGAIN, *key[1:])
            seen.add(place)
            views.setdefault(key, {}).setdefault(int(integers[0]), []).append(content)
            times.setdefault(int(integers[0]), f"time {float(reals[0]):g}" if reals else "")
    steps, arrays = sorted(times), []
    for (title, location, width), parts in views.items():
        known = numbers if location == "nodes" else np.concatenate(mesh.numbers)
        loaders = {
            steps.index(step) + 1: partial(_values, each, binary, location, known, mesh.originals)
            for step, each in parts.items()
        }
        arrays.append(Array(title, location, width, loaders))
    cells = [replace(block, nodes=rows_of(numbers, block.nodes)) for block in mesh.cells]
    sets = _curve_nodes(first, mesh, binary, numbers)
    labels = [times[step] for step in steps]
    return ResultFile("gmsh", in_space(points), cells, arrays, labels, numbers, sets)
