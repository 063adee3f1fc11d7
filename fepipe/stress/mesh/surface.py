"""The surface of a solid, a section or a shell, and walking straight ahead on it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from fepipe.arrays import BoolArray, FloatArray, IntArray, padded
from fepipe.stress.field import dot, length, perpendicular_part, unit
from fepipe.stress.mesh.region import (
    BoxIndex,
    ElementBlock,
    MeshPoints,
    MeshRegion,
    nearest_in,
    position,
)
from fepipe.stress.mesh.shapes import ElementType

Keys: TypeAlias = NDArray[np.uint64]
Accept: TypeAlias = Callable[[IntArray, FloatArray], BoolArray]
"""Whether each of these targets may land on a facet that has this normal."""

_CHUNK = 16_384
_SHARPEST_FOLD = np.cos(np.radians(40))
"""A sharper fold between two facets is the edge of the surface."""
_STRIDE, _SHORT, _ASIDE = 0.25, 1e-3, 0.04
"""In thicknesses: one step; how far past an edge a path may end, and run along beside one."""


def _node_keys(points: FloatArray) -> Keys:
    """Return a scrambled number for each place, so that nodes which coincide count as one."""
    keys = np.zeros(len(points), dtype=np.uint64)
    for axis in range(3):
        keys += (points[:, axis] + 0.0).view(np.uint64) + np.uint64(axis + 1)
        for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
            keys ^= keys >> np.uint64(31)
            keys *= np.uint64(factor)
    return keys


def _side_keys(node_keys: Keys, block: ElementBlock) -> Keys:
    """Return a key (sides, elements) for each side: the sum over its corners, or 0 if collapsed."""
    keys = np.zeros((len(block.shape.sides), len(block.nodes)), dtype=np.uint64)
    for start in range(0, len(block.nodes), _CHUNK):
        part = slice(start, start + _CHUNK)
        corners = node_keys.take(block.nodes[part, : block.shape.corners].T)
        for row, (side, members) in enumerate(block.shape.sides):
            around = corners[members[: side.corners]]
            distinct = around != np.roll(around, 1, axis=0)
            if not distinct.all():
                around *= distinct & (distinct.sum(axis=0) > side.dimension)
            keys[row, part] = around.sum(axis=0)
    return keys


def _free_sides(region: MeshRegion) -> Iterator[BoolArray]:
    """Yield, for each block, which sides (sides, elements) belong to one element alone."""
    used = np.zeros(len(region.points), dtype=bool)
    for block in region.blocks:
        used[block.nodes[:, : block.shape.corners]] = True
    node_keys = np.zeros(len(used), dtype=np.uint64)
    node_keys[used] = _node_keys(region.points[used])
    keys = [_side_keys(node_keys, block) for block in region.blocks]
    ranked = np.concatenate([np.zeros(1, np.uint64), *(each.ravel() for each in keys)])
    ranked.sort()
    differs = np.append(ranked[1:] != ranked[:-1], True)
    single = ranked[1:][differs[:-1] & differs[1:]]
    # A table of the keys' top bits rules out nearly every inner side without a search.
    shift = np.uint64(41)
    possible = np.zeros(2**23, dtype=bool)
    possible[single >> shift] = True
    for each in keys:
        free = possible.take((each >> shift).view(np.int64))
        maybe = np.flatnonzero(free)
        asked = each.ravel()[maybe]
        order = np.argsort(asked)  # a search is far quicker in order
        at = np.searchsorted(single[:-1], asked[order])
        free.ravel()[maybe[order]] = single[at] == asked[order]
        yield free


_FREE: WeakKeyDictionary[MeshRegion, list[BoolArray]] = WeakKeyDictionary()


def free_sides(region: MeshRegion) -> list[BoolArray]:
    """Return the free sides of each block, which are kept for as long as the region is."""
    if region not in _FREE:
        _FREE[region] = list(_free_sides(region))
    return _FREE[region]


@dataclass(frozen=True, eq=False)
class _Facets:
    """Pieces of surface of one type, from one block."""

    block: int
    shape: ElementType
    elements: IntArray
    members: IntArray
    """(facets, nodes): which of its element's nodes each has."""
    nodes: IntArray
    index: BoxIndex


def _facets(
    region: MeshRegion, number: int, shape: ElementType, elements: IntArray, members: IntArray
) -> _Facets:
    nodes = region.blocks[number].nodes[elements[:, None], members]
    return _Facets(number, shape, elements, members, nodes, BoxIndex(region.points, shape, nodes))


def _boundary(region: MeshRegion) -> Iterator[_Facets]:
    """Yield the free faces of solid elements, or the free edges of plane ones."""
    for number, free in enumerate(free_sides(region)):
        sides = region.blocks[number].shape.sides
        for shape in dict.fromkeys(side for side, _ in sides):
            rows = [row for row, (side, _) in enumerate(sides) if side is shape]
            which, elements = np.nonzero(free[rows])
            if len(elements):
                members = np.array([sides[row][1] for row in rows])[which]
                yield _facets(region, number, shape, elements, members)


def _shell(region: MeshRegion) -> Iterator[_Facets]:
    """Yield the elements of a shell, each of which is a facet of its surface."""
    for number, block in enumerate(region.blocks):
        members = np.broadcast_to(np.arange(len(block.shape.nodes)), block.nodes.shape)
        yield _facets(region, number, block.shape, np.arange(len(block.nodes)), members)


class BoundarySurface:
    """Finds the nearest point of a surface.

    Where a region was cut from a larger mesh, the cut counts as surface too: ask only within the
    reach that it was cut to.
    """

    def __init__(self, region: MeshRegion, is_shell: bool) -> None:
        self.region, self.is_shell = region, is_shell
        self.facets = list(_shell(region) if is_shell else _boundary(region))

    def _normals(self, facets: _Facets, chosen: IntArray, local: FloatArray) -> FloatArray:
        """Return unit normals at reference points of facets: outward, or to the top of a shell."""
        shape, block = facets.shape, self.region.blocks[facets.block]
        nodes = self.region.points[facets.nodes[chosen]]
        corners = self.region.points[block.nodes[facets.elements[chosen], : block.shape.corners]]
        outward = nodes[:, : shape.corners].mean(axis=1) - corners.mean(axis=1)

        def normals_at(where: FloatArray) -> FloatArray:
            tangents = shape.slopes(where) @ nodes
            if shape.dimension == 2:
                return np.cross(tangents[:, 0], tangents[:, 1])
            return np.cross(tangents[:, 0], np.cross(outward, nodes[:, 1] - nodes[:, 0]))

        normals = unit(normals_at(local + 1e-7 * (shape.centre - local)))  # off a collapsed corner
        if self.is_shell:
            return normals
        central = normals_at(np.broadcast_to(shape.centre, local.shape))
        return np.where(dot(central, outward)[:, None] < 0, -normals, normals)

    def candidates(self, targets: FloatArray, radius: float) -> tuple[IntArray, MeshPoints]:
        """The nearest point of every facet within `radius` of a target, and which target it is."""
        which, parts = [np.zeros(0, dtype=int)], []
        for facets in self.facets:
            asked, chosen = facets.index.pairs(targets, radius)
            nodes = self.region.points[facets.nodes[chosen]]
            local = nearest_in(facets.shape, nodes, targets[asked])
            points = position(facets.shape, nodes, local)
            gaps = np.linalg.norm(points - targets[asked], axis=1)
            reference = self.region.blocks[facets.block].shape.nodes[facets.members[chosen]]
            in_element = padded(position(facets.shape, reference, local))
            normals = self._normals(facets, chosen, local)
            blocks = np.full(len(chosen), facets.block)
            places = MeshPoints(blocks, facets.elements[chosen], in_element, points, normals, gaps)
            which.append(asked[gaps <= radius])
            parts.append(places[gaps <= radius])
        return np.concatenate(which), MeshPoints.joined(parts)

    def nearest(
        self, targets: FloatArray, radius: float, accept: Accept | None = None
    ) -> MeshPoints:
        """The nearest point within `radius` of each target, on the facets that it accepts."""
        found = MeshPoints.nowhere(len(targets))
        for share in (1 / 512, 1 / 32, 1 / 4, 1):  # most targets are on the surface already
            missing = np.flatnonzero(np.isinf(found.gap))
            if not len(missing):
                break
            for batch in np.array_split(missing, 1 + int(len(missing) * share) // 128):
                asked, places = self.candidates(targets[batch], share * radius)
                fits = accept(batch[asked], places.normal) if accept else np.ones(len(asked), bool)
                found.improve(batch[asked][fits], places[fits])
        return found


@dataclass(frozen=True, eq=False)
class Walkers:
    """One point on the surface for each toe. Walking changes the arrays."""

    places: MeshPoints
    headings: FloatArray
    normals: FloatArray
    """On the side of a shell that the walk began on."""
    distances: FloatArray
    """From the toe."""
    aside: FloatArray
    """How far an edge has pushed each off its course."""
    lost: BoolArray

    def copy(self, which: IntArray) -> "Walkers":
        return Walkers(*(column[which] for column in vars(self).values()))


def _step(
    boundary: BoundarySurface, walkers: Walkers, which: IntArray, steps: FloatArray, stride: float
) -> MeshPoints:
    """Return the surface points one step ahead of the chosen walkers."""
    facing = walkers.normals[which]

    def same_surface(asked: IntArray, normals: FloatArray) -> BoolArray:
        cosines = dot(facing[asked], normals)
        return np.asarray((np.abs(cosines) if boundary.is_shell else cosines) > _SHARPEST_FOLD)

    targets = walkers.places.point[which] + steps[:, None] * walkers.headings[which]
    return boundary.nearest(targets, stride, same_surface)


def walk_to(
    boundary: BoundarySurface, walkers: Walkers, distance: float, thickness: float, rounding: float
) -> None:
    """Move forward or back to `distance` from the toe. One that meets an edge is lost."""
    stride = max(_STRIDE * thickness, distance / 16)
    for _ in range(4 + 2 * int(np.abs(distance - walkers.distances).max() / stride)):
        left = distance - walkers.distances
        which = np.flatnonzero(~walkers.lost & (np.abs(left) > 1e-6 * thickness))
        if not len(which):
            break
        steps = np.clip(left[which], -stride, stride)
        found = _step(boundary, walkers, which, steps, stride)
        normals = found.normal * np.sign(dot(found.normal, walkers.normals[which]))[:, None]
        moved = found.point - walkers.places.point[which]
        miss = perpendicular_part(steps[:, None] * walkers.headings[which] - moved, normals)
        headings = unit(perpendicular_part(walkers.headings[which], normals))
        # Just beyond a ridge the nearest point is the ridge, on which nothing is lost.
        ridge = np.abs(dot(moved - steps[:, None] * walkers.headings[which], normals))
        short = np.abs(dot(miss, headings))
        walkers.aside[which] += length(perpendicular_part(miss, headings))
        lost = np.isinf(found.gap) | (short > _SHORT * thickness + rounding + ridge)
        lost |= walkers.aside[which] > _ASIDE * thickness + rounding
        walkers.lost[which[lost]] = True
        kept = which[~lost]
        walkers.places[kept] = found[~lost]
        walkers.headings[kept], walkers.normals[kept] = headings[~lost], normals[~lost]
        walkers.distances[kept] += (np.sign(steps) * (length(moved) + short))[~lost]
