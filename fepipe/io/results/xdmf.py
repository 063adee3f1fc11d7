"""XDMF files, with their numbers in the XML, in HDF5 or in raw files.

meshio reads one grid or one series, and FEniCS writes a series for each function.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from fepipe.arrays import FloatArray, IntArray
from fepipe.errors import InputError
from fepipe.io.results.model import (
    MOST_VALUES,
    Array,
    CellBlock,
    ResultFile,
    beside,
    in_space,
    stored_numbers,
    within_limit,
)
from fepipe.notes import Rank, warning
from fepipe.stress.mesh.field import Location

_FAMILIES = {
    "polyv": ("vertex", 1),
    "polyl": ("line", 2),
    "polyg": ("polygon", 0),
    "edge": ("line", 2),
    "tri": ("triangle", 3),
    "quad": ("quad", 4),
    "tet": ("tetra", 4),
    "pyr": ("pyramid", 5),
    "wed": ("wedge", 6),
    "hex": ("hexahedron", 8),
}
"""By the start of the topology's name: the family, and the nodes unless the name gives them."""
_MIXED = {
    **dict(enumerate(("polyv", "polyl", "polyg", "tri", "quad", "tet", "pyr", "wed", "hex"), 1)),
    **dict(enumerate(("edge3", "quad9", "tri6", "quad8", "tet10", "pyr13", "wed15", "wed18"), 34)),
    **dict(enumerate(("hex20", "hex24", "hex27"), 48)),
}
_LOCATIONS: dict[str, Location] = {"node": "nodes", "cell": "elements"}
_UPPER_TRIANGLE = "xx,xy,xz,yy,yz,zz"
_MOST_LINKS = 10
_CHECKPOINT = warning(
    "Functions that FEniCS wrote with write_checkpoint are not read: write them with write.",
    "checkpoint-not-read",
    Rank.DOUBTFUL,
)


def _setting(element: Element, *names: str, default: str = "") -> str:
    """The first of these attributes that the element has, in lower case."""
    return next(filter(None, map(element.get, names)), default).strip().lower()


def _shape(item: Element) -> list[int]:
    return [int(size) for size in item.get("Dimensions", "").split()]


def _family(name: str, nodes: int = 0) -> tuple[str, int]:
    """The family of a topology, and its number of nodes."""
    family, usual = next((v for k, v in _FAMILIES.items() if name.startswith(k)), ("", 0))
    if not family:
        raise InputError(f"has the topology '{name:.30}': save it as an unstructured grid")
    nodes = int(re.sub(r"\D", "", name) or nodes or usual)
    return {3: "triangle", 4: "quad"}.get(nodes, family) if family == "polygon" else family, nodes


def _mixed_cells(words: IntArray) -> Iterator[CellBlock]:
    """The elements of a list in which each one's nodes follow its type."""
    groups: dict[tuple[str, int], list[tuple[int, int]]] = {}
    start = row = 0
    while start < len(words):
        name = _MIXED[words.item(start)]
        is_counted = name.startswith("poly")
        key = _family(name, max(words.item(start + 1), 1) if is_counted else 0)
        start += 1 + is_counted
        groups.setdefault(key, []).append((row, start))
        start, row = start + key[1], row + 1
    for (family, size), members in groups.items():
        rows, starts = np.array(members).T
        within_limit(size, len(words), "nodes in an element")
        yield CellBlock(family, words[starts[:, None] + np.arange(size)], rows)


@dataclass(frozen=True, eq=False)
class _Document:
    """The XML of a file, with its links followed and its numbers read on demand."""

    path: Path
    top: Element
    """The parent of <Xdmf>, from which absolute paths start."""

    def _linked(self, pointer: str) -> list[Element]:
        """The elements that an XPath names, of the kinds that XDMF writers use."""
        query = pointer.strip().removeprefix("xpointer(").removesuffix(")")
        tags = re.findall(r"self::(\w+)", query)
        # ElementTree has no self::, and counts a position before it applies a condition.
        query = re.sub(r"\[self::.*?\]|(?<=\])\[1\]", "", query)
        if steps := re.fullmatch(r"element\(([/\d]+)", query):
            found = [self.top]
            for number in steps[1].strip("/").split("/"):
                found = [found[0][int(number) - 1]]
        else:
            found = self.top.findall("." + query) if query.startswith("/") else []
        if not (found := [each for each in found if each.tag in tags or not tags]):
            raise InputError(f"refers to '{pointer.strip():.100}', which it does not hold")
        return found

    def children(self, parent: Element, tag: str) -> Iterator[Element]:
        """The children with this tag, those that are included or referred to among them."""
        for child in parent:
            found = [child]
            if child.tag.endswith("}include"):
                if child.get("href"):
                    raise InputError(f"includes '{child.get('href'):.100}': give that file itself")
                found = self._linked(child.get("xpointer", ""))
            yield from (self._target(each) for each in found if each.tag == tag)

    def _target(self, element: Element) -> Element:
        for _ in range(_MOST_LINKS):
            if not (pointer := element.get("Reference")):
                return element
            element = self._linked((element.text or "") if pointer == "XML" else pointer)[0]
        raise InputError("is damaged: its references go round in a circle")

    def child(self, parent: Element, tag: str) -> Element:
        if (found := next(self.children(parent, tag), None)) is None:
            raise InputError(f"is damaged: a {parent.tag} has no {tag}")
        return found

    def _slab(self, item: Element) -> NDArray[Any]:
        selection, whole = map(self.numbers, self.children(item, "DataItem"))
        spans = zip(*selection.astype(int).reshape(3, -1), strict=True)
        return whole[tuple(slice(start, start + step * n, step) for start, step, n in spans)]

    def numbers(self, item: Element) -> NDArray[Any]:
        """The numbers of a DataItem, in the shape that it states."""
        shape, text = _shape(item), (item.text or "").strip()
        size = within_limit(math.prod(shape), MOST_VALUES, "numbers in an array")
        kind, style = _setting(item, "ItemType", "Type"), _setting(item, "Format", default="xml")
        if kind == "hyperslab":
            values = self._slab(item)
        elif kind not in ("", "uniform"):
            raise InputError(f"has a DataItem of the type '{kind:.30}', which is not read")
        elif style == "hdf":
            import h5py

            name, _, inside = text.rpartition(":")
            with h5py.File(beside(self.path, name), "r") as file:
                values = stored_numbers(file[inside])
        elif style == "binary":
            number = _setting(item, "NumberType", "DataType", default="float")
            order = {"big": ">", "little": "<"}.get(_setting(item, "Endian"), "=")
            code = "i1" if number == "char" else number[0] + item.get("Precision", "4")
            raw = beside(self.path, text).read_bytes()
            values = np.frombuffer(raw, order + code, size, int(item.get("Seek", 0)))
        else:
            values = np.array(text.split(), dtype=float)
        if shape and values.size != size:
            raise InputError(f"is damaged: an array holds {values.size:,} numbers, not {size:,}")
        return values.reshape(shape or values.shape)

    def points(self, grid: Element) -> FloatArray:
        geometry = self.child(grid, "Geometry")
        kind = _setting(geometry, "GeometryType", "Type", default="xyz")
        parts = [self.numbers(item) for item in self.children(geometry, "DataItem")]
        if kind in ("x_y_z", "x_y"):
            return in_space(np.column_stack([part.ravel() for part in parts]))
        if kind not in ("xyz", "xy"):
            raise InputError(f"has the geometry '{kind:.30}': save it as an unstructured grid")
        return in_space(parts[0].reshape(-1, len(kind)))

    def cells(self, grid: Element) -> list[CellBlock]:
        topology = self.child(grid, "Topology")
        name = _setting(topology, "TopologyType", "Type")
        if name == "polyvertex":
            return []
        size = 0 if name == "mixed" else _family(name, int(topology.get("NodesPerElement", 0)))[1]
        nodes = self.numbers(self.child(topology, "DataItem")).astype(int)
        if name == "mixed":
            return list(_mixed_cells(nodes.ravel()))
        nodes = nodes.reshape(-1, size) - int(topology.get("BaseOffset", 0))
        return [CellBlock(_family(name, size)[0], nodes, np.arange(len(nodes)))]

    def mesh(self, pieces: Sequence[Element]) -> tuple[FloatArray, list[CellBlock]]:
        """The nodes and elements of grids that lie side by side."""
        points, cells = [self.points(grid) for grid in pieces], list[CellBlock]()
        for number, grid in enumerate(pieces):
            nodes, rows = sum(map(len, points[:number])), sum(len(c.rows) for c in cells)
            cells += [CellBlock(c.family, c.nodes + nodes, c.rows + rows) for c in self.cells(grid)]
        return np.concatenate(points), cells

    def _times(self, grid: Element) -> list[float]:
        """The grid's own time, or the times of its members."""
        time = next(self.children(grid, "Time"), None)
        if time is None:
            return []
        if (value := time.get("Value")) is not None:
            return [float(value.split()[0])]
        values = self.numbers(self.child(time, "DataItem")).ravel().tolist()
        if _setting(time, "TimeType", "Type") == "hyperslab":
            return [values[0] + values[1] * n for n in range(len(grid))]
        return list(values)

    def states(self, grid: Element) -> list[tuple[float | None, list[Element]]]:
        """Each time under this grid, with the plain grids that make up the model then."""
        times, members = self._times(grid), [g for g in grid if g.tag == "Grid"]
        if not members:
            return [(times[0] if times else None, [grid])]
        inner = [self.states(member) for member in members]
        if _setting(grid, "CollectionType") == "temporal":
            defaults = times if len(times) >= len(inner) else range(len(inner))
            return [
                (default if time is None else time, pieces)
                for default, states in zip(defaults, inner, strict=False)
                for time, pieces in states
            ]
        joined: dict[float | None, list[Element]] = {}
        for time, pieces in (state for states in inner for state in states):
            joined.setdefault(times[0] if times else time, []).extend(pieces)
        return list(joined.items())

    def attributes(self, grid: Element) -> dict[tuple[str, Location], Element]:
        """The grid's arrays at nodes or in elements, by name and location."""
        return {
            (each.get("Name", ""), _LOCATIONS[centre]): each
            for each in self.children(grid, "Attribute")
            if (centre := _setting(each, "Center", default="node")) in _LOCATIONS
        }

    def width(self, attribute: Element) -> int:
        """The number of components of an array, without reading it."""
        shape = _shape(self.child(attribute, "DataItem"))
        usual = {"vector": 3, "tensor": 9, "tensor6": 6}
        if len(shape) > 1:
            return math.prod(shape[1:])
        return usual.get(_setting(attribute, "AttributeType", "Type"), 1)


def _values(
    document: _Document,
    first: Sequence[Element],
    pieces: Sequence[Element],
    key: tuple[str, Location],
) -> NDArray[Any]:
    """One array at one time, which must be on the same mesh as the `first` pieces."""

    def parts(grids: Sequence[Element]) -> list[Element]:
        return [document.child(grid, tag) for grid in grids for tag in ("Geometry", "Topology")]

    def numbers(grids: Sequence[Element]) -> FloatArray:
        points, cells = document.mesh(grids)
        return np.concatenate([points.ravel(), *(block.nodes.ravel() for block in cells)])

    if parts(first) != parts(pieces) and not np.array_equal(numbers(first), numbers(pieces)):
        raise InputError(f"has '{key[0]:.60}' on more than one mesh: write one mesh to a file")
    attributes = [document.attributes(grid)[key] for grid in pieces]
    tables = [document.numbers(document.child(each, "DataItem")) for each in attributes]
    return np.concatenate([table.reshape(-1, document.width(attributes[0])) for table in tables])


def read_xdmf(path: Path) -> ResultFile:
    """The result in an XDMF file, with each time as a load step.

    XDMF orders six components by rows, but meshio writes them as it gets them, as for VTK.
    """
    top = Element("top")
    top.append(ElementTree.parse(path).getroot())
    document = _Document(path, top)
    states = [state for grid in top.findall("*/Domain/Grid") for state in document.states(grid)]
    if not states:
        raise InputError("holds no grid")
    # The XDMF library also calls a grid "Grid", but writes Type where meshio has TopologyType.
    by_meshio = any(
        grid.get("Name") == "TimeSeries_meshio"
        or (grid.get("Name") == "Grid" and grid.findall("*[@TopologyType][@NumberOfElements]"))
        for grid in top.iter("Grid")
    )
    held = [(time, pieces, document.attributes(pieces[0])) for time, pieces in states]
    # A file may also hold a mesh of tagged faces. The stresses are the widest array.
    first = max(held, key=lambda s: max(map(document.width, s[2].values()), default=0))[1]
    steps: dict[tuple[float, int], int] = {}
    arrays: dict[tuple[str, Location], Array] = {}
    for time, pieces, attributes in held:
        for key, attribute in attributes.items():
            is_upper = _setting(attribute, "AttributeType", "Type") == "tensor6" and not by_meshio
            order = _UPPER_TRIANGLE if is_upper else ""
            new = Array(*key, document.width(attribute), {}, order=order)
            array, step = arrays.get(key, new), 1
            if time is None and array.loaders:
                raise InputError(f"has '{key[0]:.60}' in several grids that are not a collection")
            if time is not None:  # a time that comes again is another step
                repeat = next(n for n in count() if steps.get((time, n)) not in array.loaders)
                step = steps.setdefault((time, repeat), len(steps) + 1)
            load = partial(_values, document, first, pieces, key)
            arrays[key] = replace(array, loaders={**array.loaders, step: load})
    labels = [f"time {time:g}" for time, _ in steps] or [""]
    notes = [_CHECKPOINT] if top.findall(".//Attribute[@ElementFamily]") else []
    return ResultFile("XDMF", *document.mesh(first), [*arrays.values()], labels, assumptions=notes)
