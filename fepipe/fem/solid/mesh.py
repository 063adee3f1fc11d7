"""A mesh of curved ten-node tetrahedra, on scikit-fem's element and numbering."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import skfem

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.errors import FepipeError
from fepipe.stress.mesh.region import ElementBlock, MeshRegion
from fepipe.stress.mesh.shapes import ELEMENT_TYPES

NODES: FloatArray = skfem.ElementTetP2.doflocs
"""The reference element's nodes. Their order is also that of VTK and CalculiX."""
FACES = np.array([[0, 2, 1, 6, 5, 4], [0, 1, 3, 4, 8, 7], [0, 3, 2, 7, 9, 6], [1, 2, 3, 5, 9, 8]])
"""The six-node triangles that bound an element, anticlockwise from outside."""
_BATCH = 2048
_LEAST_JACOBIAN = 0.05
"""Anywhere in an element, as a part of that of the same element with straight edges."""
_MENDING_ROUNDS = 6
_STRAIGHTENING = (0.8,) * 3 + (0.5,) * 4 + (0.0,) * 20
"""The part of its bulge that an edge of the boundary keeps in each further round."""
_NEAR_ENOUGH = 0.05
"""How far outside the mesh a point of a curved surface may lie, as a part of the shortest edge."""


def in_batches(rows: IntArray) -> Iterator[IntArray]:
    """Yield elements a few thousand at a time, which bounds the memory of work on them."""
    for start in range(0, len(rows), _BATCH):
        yield rows[start : start + _BATCH]


def shape_functions(element: skfem.Element, local: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the values (points, nodes) and slopes (points, nodes, axes) at reference points."""
    values, slopes = zip(
        *(element.lbasis(local.T, node) for node in range(len(element.doflocs))), strict=True
    )
    return np.array(values).T, np.array(slopes).transpose(2, 0, 1)


def gradients(nodes: FloatArray, local: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return ∇N (elements, points, 10, 3) and det J, for elements with nodes (elements, 10, 3)."""
    slopes = shape_functions(skfem.ElementTetP2(), local)[1]
    cofactors, determinants = _cofactors(nodes, slopes)
    return slopes @ (cofactors / determinants[..., None, None]), determinants


def _cofactors(nodes: FloatArray, slopes: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return det J times the gradients of the reference coordinates, and det J."""
    rows = slopes.transpose(0, 2, 1).reshape(-1, 10)
    tangents = (rows @ nodes).reshape(len(nodes), len(slopes), 3, 3)
    cofactors = np.cross(tangents[:, :, [1, 2, 0]], tangents[:, :, [2, 0, 1]])
    return cofactors, np.einsum("epi,epi->ep", tangents[:, :, 0], cofactors[:, :, 0])


@dataclass(frozen=True, eq=False)
class SolidMesh:
    """Nodes, of which the elements' corners come first, and elements (n, 10)."""

    points: FloatArray
    elements: IntArray
    edges: IntArray
    """The two corners that each further node lies between."""

    @property
    def corner_count(self) -> int:
        return len(self.points) - len(self.edges)

    @cached_property
    def is_curved(self) -> BoolArray:
        """Which elements have a node that is not in the middle of its edge."""
        ends, middles = self.points[self.edges], self.points[self.corner_count :]
        bulges = np.linalg.norm(middles - ends.mean(axis=1), axis=1)
        bent = bulges > 1e-9 * np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        return np.asarray(bent[self.elements[:, 4:] - self.corner_count].any(axis=1))

    @cached_property
    def surface(self) -> IntArray:
        """The six-node triangles of the boundary, anticlockwise from outside."""
        return outer_faces(self.elements)

    def faces_on(self, nodes: BoolArray) -> IntArray:
        """Return the triangles of the boundary whose nodes are all among `nodes`."""
        return np.asarray(self.surface[nodes[self.surface].all(axis=1)])

    def outward_order(self, triangles: IntArray) -> IntArray:
        """Return the order (n, 6) that makes each triangle of the boundary anticlockwise."""
        count, middles = np.int64(len(self.points)), self.surface[:, 3:]
        pairs = middles * count + np.roll(middles, -1, axis=1)
        is_outward = np.isin(triangles[:, 3] * count + triangles[:, 4], pairs)
        return np.where(is_outward[:, None], np.arange(6), [0, 2, 1, 5, 4, 3])

    def on_plane(self, axis: int, place: float) -> BoolArray:
        """Return which nodes have this coordinate."""
        return np.asarray(np.abs(self.points[:, axis] - place) <= 1e-9 * np.abs(self.points).max())

    @cached_property
    def _search(self) -> Callable[[bytes], tuple[IntArray, FloatArray]]:
        """Locates packed points, and remembers the last, as each load case asks for the same."""
        shape, elements = ELEMENT_TYPES["tetra10"], self.elements
        block = ElementBlock(shape, elements, np.arange(len(elements)), np.arange(10))
        region = MeshRegion(self.points, [block])
        shortest = np.linalg.norm(np.diff(self.points[self.edges], axis=1), axis=-1).min()

        @lru_cache(maxsize=1)
        def search(packed: bytes) -> tuple[IntArray, FloatArray]:
            found = region.locate(np.frombuffer(packed).reshape(-1, 3), _NEAR_ENOUGH * shortest)
            weights = np.where(np.isinf(found.gap)[:, None], np.nan, shape.values(found.local))
            return elements[found.element], weights

        return search

    def locate(self, points: FloatArray) -> tuple[IntArray, FloatArray]:
        """Return the nodes (n, 10) round each point, and their weights, which are NaN outside."""
        return self._search(points.tobytes())


def outer_faces(elements: IntArray) -> IntArray:
    """Return the faces of ten-node tetrahedra that no other element shares."""
    faces = elements[:, FACES].reshape(-1, 6)
    middles = np.sort(faces[:, 3:], axis=1).astype(np.int64)  # two edges name a face
    keys = middles[:, 0] * (int(elements.max()) + 1) + middles[:, 1]
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    return np.asarray(faces[first[counts == 1]])


def quadratic_mesh(corners: FloatArray, tetrahedra: IntArray) -> SolidMesh:
    """Return four-node tetrahedra, turned right-handed, with a node in the middle of each edge."""
    left_handed = np.linalg.det(corners[tetrahedra[:, 1:]] - corners[tetrahedra[:, :1]]) < 0
    tetrahedra = np.where(left_handed[:, None], tetrahedra[:, [0, 2, 1, 3]], tetrahedra)
    linear = skfem.MeshTet(corners.T.copy(), tetrahedra.T.copy(), validate=False)
    edges = linear.edges.T
    elements = np.hstack([tetrahedra, len(corners) + linear.t2e.T])
    return SolidMesh(np.vstack([corners, corners[edges].mean(axis=1)]), elements, edges)


def inverted_elements(mesh: SolidMesh, among: IntArray | None = None) -> BoolArray:
    """Return which elements, of all or of `among`, are flat, inverted or nearly so at any point.

    det J is cubic, and is nowhere below the least of its coefficients in Bernstein's basis.
    """
    powers = np.array([each for each in np.ndindex(4, 4, 4, 4) if sum(each) == 3])
    multiples = 6 / np.array([1, 1, 2, 6])[powers].prod(axis=1)
    to_bernstein = np.linalg.inv(multiples * ((powers[:, None] / 3) ** powers).prod(axis=-1))
    slopes = shape_functions(skfem.ElementTetP2(), powers[:, 1:] / 3)[1]
    found = []
    for elements in in_batches(mesh.elements if among is None else among):
        nodes = mesh.points[elements]
        least = (_cofactors(nodes, slopes)[1] @ to_bernstein.T).min(axis=1)
        sides = nodes[:, 1:4] - nodes[:, :1]
        straight, flat = np.linalg.det(sides), 1e-13 * np.linalg.norm(sides, axis=-1).prod(axis=1)
        found.append((straight <= flat) | (least <= _LEAST_JACOBIAN * straight))
    return np.concatenate(found)


def check_elements(mesh: SolidMesh) -> None:
    """Refuse a mesh with an inverted element, whose stiffness would be meaningless."""
    if (inverted := inverted_elements(mesh)).any():
        x, y, z = mesh.points[mesh.elements[inverted.argmax()]].mean(axis=0)
        raise FepipeError(
            f"the 3D mesh has an inverted element near ({x:.4g}, {y:.4g}, {z:.4g}) mm, and is not "
            "solved; a slightly different size gives another mesh"
        )


def mended(mesh: SolidMesh, with_boundary: bool = False) -> SolidMesh:
    """Return the mesh with the edges of inverted elements straightened by steps, as far as needed.

    The boundary stays as it is, unless `with_boundary` lets it give way where the inner edges are
    not enough. So some may remain: `check_elements` decides.
    """
    straight, suspects = mesh.points[mesh.edges].mean(axis=1), mesh.elements[mesh.is_curved]
    for number, kept in enumerate((0.5,) * _MENDING_ROUNDS + _STRAIGHTENING * with_boundary):
        if not len(suspects) or not (inverted := inverted_elements(mesh, suspects)).any():
            break
        nodes, points = np.unique(suspects[inverted, 4:]), mesh.points.copy()
        if number < _MENDING_ROUNDS:
            nodes = np.setdiff1d(nodes, mesh.surface)
        points[nodes] = kept * points[nodes] + (1 - kept) * straight[nodes - mesh.corner_count]
        moved = np.isin(mesh.elements[:, 4:], suspects[inverted, 4:]).any(axis=1)
        surface, suspects = mesh.surface, mesh.elements[moved]
        mesh = replace(mesh, points=points)
        vars(mesh)["surface"] = surface  # which is the same, and slow to find again
    return mesh


def with_curved_faces(
    corners: FloatArray, tetrahedra: IntArray, triangles: IntArray, middles: FloatArray
) -> tuple[SolidMesh, IntArray]:
    """Return a mended quadratic mesh whose boundary passes through `middles` (triangles, 3, 3).

    With it come the `triangles` of that boundary, in the mesh's numbers and with six nodes each.
    """
    used, elements = np.unique(tetrahedra, return_inverse=True)
    mesh = quadratic_mesh(corners[used], elements.reshape(-1, 4))
    ends = np.searchsorted(used, triangles)
    sides = np.sort(np.stack([ends, np.roll(ends, -1, axis=1)], axis=-1))
    known, wanted = (
        np.sort(pairs).astype(np.int64) @ [len(used), 1] for pairs in (mesh.edges, sides)
    )
    order = np.argsort(known)
    edges = order[np.minimum(np.searchsorted(known[order], wanted), len(order) - 1)]
    if (known[edges] != wanted).any():
        raise FepipeError("gmsh's tetrahedra do not meet the part's faces")
    mesh.points[len(used) + edges] = middles
    return mended(mesh, with_boundary=True), np.hstack([ends, len(used) + edges])
