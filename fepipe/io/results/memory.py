"""A solver's result that is held as a `meshio.Mesh`."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from fepipe.errors import InputError, located
from fepipe.io.in_memory import as_array
from fepipe.io.results.model import Array, CellBlock, ResultFile, in_space

if TYPE_CHECKING:
    from fepipe.stress.mesh.field import Location


@runtime_checkable
class MeshLike(Protocol):
    """A `meshio.Mesh`, recognised without importing meshio."""

    points: Any
    cells: Any
    point_data: Any
    cell_data: Any
    point_sets: Any


@dataclass(frozen=True, eq=False, repr=False)
class MemoryMesh:
    """A checked copy of the user's mesh. Messages use its `name`."""

    points: NDArray[Any]
    cells: tuple[tuple[str, NDArray[Any]], ...]
    """meshio's name for each block's type, and its nodes."""
    point_data: Mapping[str, NDArray[Any]]
    cell_data: Mapping[str, NDArray[Any]]
    """With the rows of all the blocks, one after another."""
    point_sets: Mapping[str, NDArray[Any]]
    name: str = "the mesh"

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<{self.description()}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MemoryMesh) and self._checksum == other._checksum

    def __hash__(self) -> int:
        return hash(self._checksum)

    @cached_property
    def _checksum(self) -> str:
        digest = hashlib.sha256(self.points.data)
        named = self.point_data, self.cell_data, self.point_sets
        for group in (self.cells, *(each.items() for each in named)):
            digest.update(b"group")
            for name, array in group:
                digest.update(repr((name, array.shape)).encode() + array.tobytes())
        return digest.hexdigest()[:16]

    def description(self) -> str:
        """Return what a result records in place of a path: the size and a checksum."""
        return f"given in memory: {len(self.points)} nodes, checksum {self._checksum}"

    def as_given(self) -> Any:
        """Return it as a `meshio.Mesh` again."""
        import meshio

        ends = np.cumsum([len(nodes) for _, nodes in self.cells])[:-1]
        by_block = {name: np.split(values, ends) for name, values in self.cell_data.items()}
        return meshio.Mesh(
            self.points, self.cells, dict(self.point_data), by_block, point_sets=self.point_sets
        )

    def _blocks(self) -> Iterator[CellBlock]:
        first = 0
        for kind, nodes in self.cells:
            family = re.sub(
                r"^vtk_lagrange_|\d+$|(?<=tetra)hedron|(?<=quad)rilateral", "", kind.lower()
            )
            if family == "polygon":
                family = {3: "triangle", 4: "quad"}.get(nodes.shape[1], family)
            yield CellBlock(family, nodes, first + np.arange(len(nodes)))
            first += len(nodes)

    def as_result(self) -> ResultFile:
        """Return what the reader of a file gives."""
        data: dict[Location, Any] = {"nodes": self.point_data, "elements": self.cell_data}
        arrays = [
            Array(name, location, values.shape[1], {1: values.copy})
            for location, named in data.items()
            for name, values in named.items()
        ]
        cells = list(self._blocks())
        return ResultFile("meshio.Mesh", self.points, cells, arrays, node_sets=self.point_sets)


def _numbers(values: Any, what: str, kinds: str = "iufb") -> NDArray[Any]:
    array = as_array(values)
    if array.ndim == 0 or (array.size and array.dtype.kind not in kinds):
        numbers = "real numbers" if "f" in kinds else "whole numbers, which are rows of its points"
        raise InputError(f"{what} must be an array of {numbers}")
    return array.copy()


def _table(values: Any, rows: int, what: str) -> NDArray[Any]:
    """Return one row for each node or element, with a 3 × 3 tensor as nine components."""
    array = _numbers(values, what)
    if len(array) != rows or not array.size:
        raise InputError(f"{what} has the shape {array.shape}, and needs {rows} rows of values")
    return array.reshape(rows, -1)


@located(MemoryMesh.name)
def memory_mesh(mesh: MeshLike) -> MemoryMesh:
    """Return a checked copy of a `meshio.Mesh`."""
    points = in_space(_numbers(mesh.points, "its points"))
    if not len(points):
        raise InputError("holds no nodes")
    blocks = {number: block for number, block in enumerate(mesh.cells) if len(block.data)}
    cells = []
    for block in blocks.values():
        with located(f"its {block.type} cells"):
            nodes = _numbers(block.data, "their nodes", "iu").astype(np.int64)
            if nodes.ndim != 2:
                raise InputError("must have one row of nodes each")
        cells.append((block.type, nodes))
    point_data = {
        str(name): _table(values, len(points), f"point_data '{name}'")
        for name, values in mesh.point_data.items()
        if not _is_text(values)
    }
    cell_data = {}
    for name, given in mesh.cell_data.items() if blocks else ():
        what = f"cell_data '{name}'"
        if len(given) != len(mesh.cells):
            raise InputError(f"{what} must be a list with one array for each block of cells")
        if not any(map(_is_text, given)):
            parts = [_table(given[n], len(block.data), what) for n, block in blocks.items()]
            if len({part.shape[1] for part in parts}) > 1:
                raise InputError(f"{what} must have as many components in every block of cells")
            cell_data[str(name)] = np.concatenate(parts)
    sets = {}
    for name, members in mesh.point_sets.items():
        rows = _numbers(
            list(members) if isinstance(members, set) else members, f"point set '{name}'", "iub"
        )
        if rows.dtype == bool:
            rows = np.flatnonzero(_table(rows, len(points), f"point set '{name}'").any(axis=1))
        sets[str(name)] = np.unique(rows).astype(np.int64)
    return MemoryMesh(points, tuple(cells), point_data, cell_data, sets)


def _is_text(values: Any) -> bool:
    return as_array(values).dtype.kind in "US"
