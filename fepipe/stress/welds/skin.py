"""Any mesh's surface as six-node triangles, their edges, and rays cast at them.

Edge number 3f + k of triangle f runs from its corner k to the next, with the triangle on its left.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.stress.field import dot, length, unit
from fepipe.stress.mesh.region import BoxIndex, ElementBlock, MeshRegion, position
from fepipe.stress.mesh.shapes import ELEMENT_TYPES, ElementType
from fepipe.stress.mesh.surface import free_sides

TRIANGLE = ELEMENT_TYPES["triangle6"]
_ON_EDGE = np.array([[0, 3, 1], [1, 4, 2], [2, 5, 0]])
_HALVES = np.array([[0, 1, 2, 4, 5, 8], [0, 2, 3, 8, 6, 7]])
"""The two triangles of a nine-node quadrilateral."""
_STRAIGHT = 2e-3
"""An edge that bows by less than this share of its length is straight."""
_RAYS = 8192


def components(count: int, first: IntArray, second: IntArray) -> IntArray:
    """Return a label for each of `count` things, which is the same for those that are linked."""
    links = coo_array((np.ones(len(first), dtype=bool), (first, second)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)


def medians(groups: IntArray, values: FloatArray, count: int) -> FloatArray:
    """Return the lower median of each group's finite values, or infinity if it has none."""
    groups, values = groups[np.isfinite(values)], values[np.isfinite(values)]
    sizes = np.bincount(groups, minlength=count)
    ranked = np.append(values[np.lexsort((values, groups))], np.inf)
    return ranked[np.where(sizes > 0, sizes.cumsum() - sizes + (sizes - 1) // 2, -1)]


@dataclass(frozen=True, eq=False)
class Edges:
    """Some edges of triangles. Vectors are (edges, 3, 3): at the start, the middle and the end."""

    nodes: IntArray
    """(edges, 2)."""
    points: FloatArray
    tangents: FloatArray
    normals: FloatArray

    @property
    def inward(self) -> FloatArray:
        """Along the surface, into each edge's triangle."""
        return np.cross(self.normals, self.tangents)

    @property
    def lengths(self) -> FloatArray:
        return length(self.points[:, 2] - self.points[:, 0])

    def __getitem__(self, which: IntArray | BoolArray) -> "Edges":
        return Edges(*(column[which] for column in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Hits:
    """Where rays met the surface. One that met nothing has an infinite distance."""

    distance: FloatArray
    normal: FloatArray
    triangle: IntArray


@dataclass(frozen=True, eq=False)
class Skin:
    """Triangles whose normals point out of a solid, or to the top of a shell."""

    nodes: IntArray
    """(triangles, 3). Corners that coincide have one number."""
    places: FloatArray
    """(triangles, 6, 3)."""
    rows: IntArray
    """Each one's element, as a row of element values."""
    is_linear: BoolArray

    @cached_property
    def _crossed(self) -> FloatArray:
        first = self.places[:, 0]
        return np.cross(self.places[:, 1] - first, self.places[:, 2] - first)

    @cached_property
    def areas(self) -> FloatArray:
        return np.asarray(np.sqrt(np.einsum("fc,fc->f", self._crossed, self._crossed)) / 2)

    @cached_property
    def _flat_normals(self) -> FloatArray:
        return np.asarray(self._crossed / np.maximum(2 * self.areas, 1e-100)[:, None])

    @cached_property
    def is_curved(self) -> BoolArray:
        if self.is_linear.all():
            return ~self.is_linear
        rise = np.einsum("fkc,fc->fk", self.places, self._flat_normals)
        bow = np.abs(rise[:, 3:] - rise[:, :1]).max(axis=1)
        return np.asarray((bow > _STRAIGHT * np.sqrt(self.areas)) & ~self.is_linear)

    def slopes(self, triangles: IntArray, local: FloatArray) -> FloatArray:
        """Return the two tangents (n, 2, 3) at one reference point of each triangle, or of all."""
        return np.asarray(TRIANGLE.slopes(np.atleast_2d(local)) @ self.places[triangles])

    def normals(self, triangles: IntArray, local: FloatArray) -> FloatArray:
        slopes = self.slopes(triangles, local)
        return unit(np.cross(slopes[:, 0], slopes[:, 1]))

    def centres(self, triangles: IntArray) -> tuple[FloatArray, FloatArray]:
        """Return the middle of each triangle, and its normal there."""
        points = TRIANGLE.values(TRIANGLE.centre[None])[0] @ self.places[triangles]
        return points, self.normals(triangles, TRIANGLE.centre)

    @cached_property
    def edge_normals(self) -> FloatArray:
        """At the middle of every edge."""
        normals = np.repeat(self._flat_normals[:, None], 3, axis=1)
        curved = np.flatnonzero(self.is_curved)
        for k in range(3):
            normals[curved, k] = self.normals(curved, TRIANGLE.nodes[3 + k])
        return normals.reshape(-1, 3)

    def edges(self, numbers: IntArray) -> Edges:
        triangles, members = numbers // 3, _ON_EDGE[numbers % 3]
        points = self.places[triangles[:, None], members]
        tangents = np.array([[-3.0, 4, -1], [-1, 0, 1], [1, -4, 3]]) @ points
        normals = np.repeat(self.edge_normals[numbers, None], 3, axis=1)
        curved = np.flatnonzero(self.is_curved[triangles])
        for k in (0, 2):
            normals[curved, k] = self.normals(triangles[curved], TRIANGLE.nodes[members[curved, k]])
        nodes = self.nodes[triangles[:, None], members[:, ::2]]
        return Edges(nodes, points, unit(tangents), normals)

    @cached_property
    def shared(self) -> tuple[IntArray, IntArray, IntArray]:
        """The edges in an order that brings together those with the same ends; and of each such
        set, its place in that order and its size."""
        start, end = self.nodes.ravel(), np.roll(self.nodes, -1, axis=1).ravel()
        keys = np.minimum(start, end).astype(np.int64) << 32 | np.maximum(start, end)
        order = np.argsort(keys)
        first = np.flatnonzero(np.diff(keys[order], prepend=-1))
        return order, first, np.diff(first, append=len(order))

    @cached_property
    def pairs(self) -> tuple[IntArray, IntArray]:
        """The edges that just two triangles share, as seen from each."""
        order, first, sizes = self.shared
        return order[first[sizes == 2]], order[first[sizes == 2] + 1]

    @cached_property
    def _index(self) -> BoxIndex:
        corners = 6 * np.arange(len(self.nodes))[:, None] + np.arange(3)
        return BoxIndex(self.places.reshape(-1, 3), TRIANGLE.linear, corners)

    @cached_property
    def _size(self) -> float:
        return float(np.sqrt(2 * np.median(self.areas)))

    def near(self, targets: FloatArray, radius: float) -> tuple[IntArray, IntArray]:
        """Return pairs of a target and a triangle that may be within `radius` of it."""
        return self._index.pairs(targets, radius)

    def _crossings(self, triangles: IntArray, starts: FloatArray, ways: FloatArray) -> FloatArray:
        """Return (n, 3): the reference point and the distance at which each ray meets the plane
        of its triangle's corners."""
        first, second, third = self.places[triangles, :3].swapaxes(0, 1)
        crossed, offsets = self._crossed[triangles], starts - first
        turned = np.cross(ways, offsets)
        parts = dot(third - first, turned), -dot(second - first, turned), -dot(offsets, crossed)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.column_stack(parts) / dot(ways, crossed)[:, None]

    def _refined(self, triangles: IntArray, starts: FloatArray, ways: FloatArray) -> Hits:
        """Return where rays meet their triangles' true surfaces, by Newton's method."""
        found = self._crossings(triangles, starts, ways)
        normals = self._flat_normals[triangles]
        steep = np.flatnonzero(self.is_curved[triangles] & (np.abs(dot(normals, ways)) > 0.5))
        curved, starts, ways = triangles[steep], starts[steep], ways[steep]
        for _ in range(3 if len(steep) else 0):
            local = found[steep, :2].clip(-0.5, 1.5)
            miss = position(TRIANGLE, self.places[curved], local) - starts
            first, second = self.slopes(curved, local).swapaxes(0, 1)
            crossed = np.cross(first, second)
            turned, facing = np.cross(ways, -miss), dot(ways, crossed)
            facing = np.where(facing == 0, np.inf, facing)
            steps = np.column_stack([dot(second, turned), -dot(first, turned)]) / facing[:, None]
            found[steep] = np.column_stack([local + steps, dot(miss, crossed) / facing])
            normals[steep] = unit(crossed)
        return Hits(found[:, 2], normals, triangles)

    def cast(
        self, starts: FloatArray, ways: FloatArray, reach: FloatArray | float = np.inf
    ) -> Hits:
        """Return where rays along unit vectors first leave the solid, within `reach`."""
        count = len(starts)
        nearest, met = np.full(count, np.inf), np.zeros(count, dtype=int)
        limit = np.minimum(np.broadcast_to(reach, count), self._extent)
        for batch in np.array_split(np.arange(count), 1 + count // _RAYS):
            gone = 0.0
            while len(batch := batch[(nearest[batch] > gone) & (limit[batch] > gone)]):
                step = max(self._size, gone / 4)
                rays, triangles = self.near(
                    starts[batch] + (gone + step / 2) * ways[batch], step / 2
                )
                rays = batch[rays]
                crossed = self._crossed[triangles]
                leaves = dot(crossed, ways[rays]) > 0.1 * self.areas[triangles]
                rays, triangles = rays[leaves], triangles[leaves]
                u, v, far = self._crossings(triangles, starts[rays], ways[rays]).T
                inside = np.minimum(np.minimum(u, v), 1 - u - v) > -1e-6
                inside &= (far > 0) & (far <= limit[rays])
                rays, triangles, far = rays[inside], triangles[inside], far[inside]
                np.minimum.at(nearest, rays, far)
                met[rays[far == nearest[rays]]] = triangles[far == nearest[rays]]
                gone += step
        hit, normals = np.isfinite(nearest), np.zeros((count, 3))
        exact = self._refined(met[hit], starts[hit], ways[hit])
        nearest[hit], normals[hit] = exact.distance, exact.normal
        return Hits(nearest, normals, met)

    @cached_property
    def _extent(self) -> float:
        return float(np.sqrt(sum(np.ptp(self.places[:, 0, k]) ** 2 for k in range(3)))) + self._size

    @cached_property
    def usual_thickness(self) -> float:
        """The median, over a solid's surface, of the depth of metal under it."""
        whole = np.zeros(len(self.nodes), dtype=int)
        points, normals = self.centres(self.sample(whole, whole[:1], 99)[0])
        return float(np.median(self.cast(points, -normals).distance))

    def sample(self, groups: IntArray, wanted: IntArray, count: int) -> IntArray:
        """Return `count` triangles of each wanted group, evenly spread over its area."""
        order = np.argsort(groups, kind="stable")
        totals = np.bincount(groups, self.areas)
        shares = (np.arange(count) + 0.5) / count
        at = (totals.cumsum() - totals)[wanted, None] + totals[wanted, None] * shares
        return np.asarray(order[np.searchsorted(self.areas[order].cumsum(), at)])


def _as_triangles(
    shape: ElementType, points: FloatArray, nodes: IntArray, corners: IntArray
) -> tuple[IntArray, FloatArray]:
    """Return the corners (triangles, 3) and places (triangles, 6, 3) of faces, one or two each."""
    places = points.take(nodes, axis=0).reshape(len(nodes), 3 * nodes.shape[1])

    def at(local: FloatArray, which: IntArray | slice) -> FloatArray:
        return places[which] @ np.kron(shape.values(local).T, np.eye(3))

    if shape.family == "triangle":
        return corners, at(TRIANGLE.nodes, slice(None)).reshape(-1, 6, 3)
    local = ELEMENT_TYPES["quad9"].nodes
    halves = at(local[_HALVES.ravel()], slice(None))
    for k, twin in enumerate((5, 4, 7, 6)):  # the diagonal of a collapsed face is one of its edges
        collapsed = np.flatnonzero(corners[:, k] == corners[:, (k + 1) % 4])
        halves[collapsed] = at(local[np.where(_HALVES == 8, twin, _HALVES).ravel()], collapsed)
    return corners[:, _HALVES[:, :3]].reshape(-1, 3), halves.reshape(-1, 6, 3)


def _facing_out(points: FloatArray, face: ElementBlock, inside: FloatArray) -> IntArray:
    """Return the faces' nodes, in the order that turns each away from a point inside it."""
    shape = face.shape
    corners = [points.take(face.nodes[:, k], axis=0) for k in range(shape.corners)]
    crossed = np.cross(corners[2] - corners[0], corners[-1] - corners[1])
    turn = np.einsum("fc,fc->f", crossed, sum(corners) / len(corners) - inside) < 0
    mirrored = np.abs(shape.nodes[:, None, ::-1] - shape.nodes).sum(axis=-1).argmin(axis=1)
    return np.where(turn[:, None], face.nodes[:, mirrored], face.nodes)


def _merged(points: FloatArray, faces: Sequence[IntArray], tolerance: float) -> IntArray:
    """Return a number for each node, which is the same for the faces' corners that coincide."""
    is_used = np.zeros(len(points), dtype=bool)
    for corners in faces:
        is_used[corners] = True
    used = np.flatnonzero(is_used)
    close = cKDTree(points[used], balanced_tree=False).query_pairs(tolerance, output_type="ndarray")
    numbers = np.zeros(len(points), dtype=np.int64)
    numbers[used] = components(len(used), *close.T)
    return numbers


def _skin(
    points: FloatArray,
    faces: Sequence[ElementBlock],
    tolerance: float,
    insides: Sequence[FloatArray] = (),
) -> Skin:
    """Return the skin of flat elements, turned away from a point inside each if that is given."""
    numbers = _merged(points, [each.nodes[:, : each.shape.corners] for each in faces], tolerance)
    parts = []
    for number, face in enumerate(faces):
        own = _facing_out(points, face, insides[number]) if insides else face.nodes
        nodes, places = _as_triangles(
            face.shape, points, own, numbers[own[:, : face.shape.corners]]
        )
        rows = np.repeat(face.rows, face.shape.corners - 2)
        part = [nodes, places, rows, np.full(len(rows), face.shape is face.shape.linear)]
        first, second, third = nodes.T
        whole = (first != second) & (second != third) & (third != first)
        parts.append(part if whole.all() else [each[whole] for each in part])
    return Skin(*map(np.concatenate, zip(*parts, strict=True)))


def _free_faces(region: MeshRegion) -> tuple[list[ElementBlock], list[FloatArray]]:
    """Return the sides that belong to one element alone, and the middle of each one's element."""
    faces, insides = [], []
    for block, free in zip(region.blocks, free_sides(region), strict=True):
        for (shape, members), chosen in zip(block.shape.sides, free, strict=True):
            nodes = block.nodes[chosen]
            faces.append(ElementBlock(shape, nodes[:, members], block.rows[chosen], members))
            corners = nodes[:, : block.shape.corners].T
            insides.append(region.points.take(corners, axis=0).mean(axis=0))
    return faces, insides


def solid_skin(region: MeshRegion) -> Skin:
    faces, insides = _free_faces(region)
    return _skin(region.points, faces, 0.0, insides)


def shell_skin(points: FloatArray, blocks: Sequence[ElementBlock], tolerance: float) -> Skin:
    return _skin(points, blocks, tolerance)


def section_skin(points: FloatArray, blocks: Sequence[ElementBlock], across: FloatArray) -> Skin:
    """Return the outline of a plane section, drawn out by `across` to either side of its plane."""
    lines, insides = _free_faces(MeshRegion(points, list(blocks)))
    count, faces = len(points), []
    for line in lines:
        start, end, *middle = line.nodes.T
        nodes = [start, end, end + 2 * count, start + 2 * count]
        if middle:
            nodes += [middle[0], end + count, middle[0] + 2 * count, start + count]
        shape = ELEMENT_TYPES["quad8" if middle else "quad"]
        faces.append(ElementBlock(shape, np.column_stack(nodes), line.rows, line.columns))
    return _skin(np.vstack([points - across, points, points + across]), faces, 0.0, insides)
