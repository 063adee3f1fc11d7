"""A mesh as blocks of like elements, the part of it near a weld, and finding points in that."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from scipy.spatial import cKDTree

from fepipe.arrays import BoolArray, FloatArray, IntArray, padded
from fepipe.stress.mesh.shapes import ElementType

_CHUNK = 16_384
_BULGE = 0.1
"""How far a curved element may stand out of the box round its nodes, as a part of its size."""
_ITERATIONS = 12
_CONVERGED_STEP = 1e-10
_BATCH = 4096
_LARGE_TREE = 20_000
"""Searching two trees together visits much of the larger, however few the targets are."""


@dataclass(frozen=True, eq=False)
class ElementBlock:
    """Elements of one type."""

    shape: ElementType
    nodes: IntArray
    """(elements, nodes), in the order of `shape`."""
    rows: IntArray
    """Each element's row in an array of element values."""
    columns: IntArray
    """Where each node of `shape` comes in the file's own order."""

    def part(self, which: IntArray | BoolArray) -> "ElementBlock":
        return ElementBlock(self.shape, self.nodes[which], self.rows[which], self.columns)


def ordered_block(
    shape: ElementType, points: FloatArray, nodes: IntArray, rows: IntArray
) -> ElementBlock:
    """A block from elements that list their corners first, and their other nodes in any order.

    Formats disagree on that order, and converters often fail to change it. So it is read from
    where the nodes are.
    """
    columns = np.arange(len(shape.nodes))
    if shape is not shape.linear:
        sample = points[nodes[:: 1 + len(nodes) // 64]]
        expected = shape.linear.values(shape.nodes[shape.corners :]) @ sample[:, : shape.corners]
        misses = np.linalg.norm(expected[:, :, None] - sample[:, None, shape.corners :], axis=-1)
        sizes = np.maximum(misses.max(axis=(1, 2), keepdims=True), np.finfo(float).tiny)
        found = shape.corners + (misses / sizes).sum(axis=0).argmin(axis=1)
        if len(set(found)) == len(found) and (found != columns[shape.corners :]).any():
            columns[shape.corners :] = found
            nodes = nodes[:, columns]
    return ElementBlock(shape, nodes, rows, columns)


def _boxes(
    points: FloatArray, shape: ElementType, nodes: IntArray
) -> tuple[FloatArray, FloatArray]:
    """Return the lower and upper corners (3, elements) of a box round each element."""
    lower, upper = np.empty((2, 3, len(nodes)))
    for start in range(0, len(nodes), _CHUNK):
        part = slice(start, start + _CHUNK)
        places = points.take(nodes[part].T, axis=0)
        low, high = places.min(axis=0), places.max(axis=0)
        if shape is not shape.linear:
            straight = shape.linear.values(shape.nodes) @ places[: shape.corners].reshape(
                shape.corners, -1
            )
            bow = np.abs(straight.reshape(places.shape) - places).max(axis=0)
            margin = np.minimum(bow, _BULGE * (high - low).max(axis=1, keepdims=True))
            low, high = low - margin, high + margin
        lower[:, part], upper[:, part] = low.T, high.T
    return lower, upper


def _not_beyond(
    points: FloatArray, blocks: Sequence[ElementBlock], axes: FloatArray, box: FloatArray
) -> list[ElementBlock]:
    """Return the blocks, less the elements wholly beyond one side of a box (2, 3) on these axes."""
    beyond = np.zeros(len(points), dtype=np.uint8)
    for number, (axis, (low, high)) in enumerate(zip(axes.T, box.T, strict=True)):
        along = points @ axis
        beyond |= (along < low).view(np.uint8) << 2 * number
        beyond |= (along > high).view(np.uint8) << 2 * number + 1
    kept = []
    for block in blocks:
        chunks = np.array_split(block.nodes, 1 + len(block.nodes) // _CHUNK)
        shared = np.concatenate([np.bitwise_and.reduce(beyond.take(c.T)) for c in chunks])
        kept.append(block.part(np.flatnonzero(shared == 0)) if shared.any() else block)
    return kept


def _touching(lower: FloatArray, upper: FloatArray, line: FloatArray, reach: float) -> BoolArray:
    """Return which boxes come within `reach` of a line of points, found by halving the line."""
    low, high = line.min(axis=0) - reach, line.max(axis=0) + reach
    near: BoolArray = np.ones(lower.shape[1], dtype=bool)
    for axis in range(3):
        near &= (upper[axis] >= low[axis]) & (lower[axis] <= high[axis])
    if np.sort(high - low)[1] > 3 * reach and len(kept := np.flatnonzero(near)) > 500:
        lower, upper = lower.take(kept, axis=1), upper.take(kept, axis=1)
        first, second = (_touching(lower, upper, half, reach) for half in np.array_split(line, 2))
        near[kept] = first | second
    return near


def blocks_near(
    points: FloatArray, blocks: Sequence[ElementBlock], line: FloatArray, reach: float
) -> list[ElementBlock]:
    """Return every element within `reach` of any point of a line, and few others."""
    offsets = line - line.mean(axis=0)
    axes = np.linalg.eigh(offsets.T @ offsets)[1]
    box = np.array([(line @ axes).min(axis=0) - reach, (line @ axes).max(axis=0) + reach])
    near = _not_beyond(points, blocks, axes, box)
    if np.sort(box[1] - box[0])[1] > 3 * reach:  # the line is far from straight
        near = [b.part(_touching(*_boxes(points, b.shape, b.nodes), line, reach)) for b in near]
    return [block for block in near if len(block.nodes)]


def _within(targets: FloatArray, tree: cKDTree, reach: float) -> tuple[IntArray, IntArray]:
    """Return pairs of a target and a point of the tree that is within `reach` along each axis."""
    if tree.n < max(_LARGE_TREE, 10 * len(targets)):
        found = cKDTree(targets).sparse_distance_matrix(
            tree, reach, p=np.inf, output_type="ndarray"
        )
        return found["i"], found["j"]
    lists = tree.query_ball_point(targets, reach, p=np.inf, return_sorted=False)
    sizes = np.fromiter(map(len, lists), int, len(lists))
    return np.repeat(np.arange(len(lists)), sizes), np.fromiter(chain.from_iterable(lists), int)


class BoxIndex:
    """Elements by place. Each octave of size has its own tree, so that grading costs nothing."""

    def __init__(self, points: FloatArray, shape: ElementType, nodes: IntArray) -> None:
        self._lower, self._upper = (corner.T for corner in _boxes(points, shape, nodes))
        radii = (self._upper - self._lower).max(axis=1) / 2
        octaves = np.frexp(radii)[1]
        self._trees = []
        for octave in np.unique(octaves):
            members = np.flatnonzero(octaves == octave)
            centres = (self._lower[members] + self._upper[members]) / 2
            tree = cKDTree(centres, balanced_tree=False, compact_nodes=False)
            self._trees.append((tree, members, radii[members].max()))

    def pairs(self, targets: FloatArray, radius: float) -> tuple[IntArray, IntArray]:
        """The numbers of targets, and of the elements whose boxes are within `radius` of them."""
        which, elements = [], []
        for tree, members, size in self._trees:
            asked, found = _within(targets, tree, (size + radius) * (1 + 1e-9))
            element, target = members[found], targets[asked]
            beyond = np.maximum(self._lower[element] - target, target - self._upper[element])
            near = np.linalg.norm(np.maximum(beyond, 0), axis=1) <= radius
            which.append(asked[near])
            elements.append(element[near])
        return np.concatenate(which), np.concatenate(elements)


def position(shape: ElementType, nodes: FloatArray, local: FloatArray) -> FloatArray:
    """Return the points (n, 3) at reference points of elements with nodes (n, nodes, 3)."""
    return (shape.values(local)[:, None] @ nodes)[:, 0]


def _reference_point(shape: ElementType, nodes: FloatArray, targets: FloatArray) -> FloatArray:
    """Return the nearest reference point by Gauss–Newton. It may lie a little outside."""
    local = np.tile(shape.centre, (len(targets), 1))
    nodes = nodes - targets[:, None]
    active = np.arange(len(targets))
    for _ in range(_ITERATIONS):
        here, around = local[active], nodes[active]
        tangents = shape.slopes(here) @ around
        metric = tangents @ tangents.swapaxes(1, 2)
        # A collapsed corner has no inverse.
        damping = 1e-14 * np.trace(metric, axis1=1, axis2=2) + 1e-100
        metric += damping[:, None, None] * np.eye(shape.dimension)
        step = np.linalg.solve(metric, tangents @ position(shape, around, here)[..., None])[..., 0]
        local[active] = np.clip(here - step, -0.25, 1.25)
        active = active[np.abs(local[active] - here).max(axis=1) > _CONVERGED_STEP]
        if not len(active):
            break
    return local


def nearest_in(shape: ElementType, nodes: FloatArray, targets: FloatArray) -> FloatArray:
    """Return the reference point of each element that is nearest its target.

    For a target outside a solid it is a point of the boundary close to the nearest.
    """
    free = _reference_point(shape, nodes, targets)
    local = shape.clamped(free)
    outside = np.flatnonzero(np.abs(free - local).max(axis=1) > 1e-7)
    if shape.dimension == 2 and len(outside):
        nodes, targets = nodes[outside], targets[outside]
        best = np.full(len(outside), np.inf)
        for edge, members in shape.sides:
            along = nearest_in(edge, nodes[:, members], targets)
            gaps = np.linalg.norm(position(edge, nodes[:, members], along) - targets, axis=1)
            local[outside[gaps < best]] = (edge.values(along) @ shape.nodes[members])[gaps < best]
            best = np.minimum(gaps, best)
    return local


def least_of_each(groups: IntArray, scores: FloatArray) -> IntArray:
    """Return the place of the lowest score in each group."""
    ranked = np.lexsort((scores, groups))
    return np.asarray(ranked[np.diff(groups[ranked], prepend=-1) != 0])


@dataclass(frozen=True, eq=False)
class MeshPoints:
    """Points that were sought in a mesh. One that was not found has an infinite gap."""

    block: IntArray
    element: IntArray
    local: FloatArray
    """Reference coordinates in the element, padded to three."""
    point: FloatArray
    normal: FloatArray
    """On a surface: its unit normal, which points out of a solid, or to the top of a shell."""
    gap: FloatArray
    """The distance from the point that was asked for."""

    @classmethod
    def nowhere(cls, count: int) -> "MeshPoints":
        """Return `count` points, none of them found yet."""
        block, element = np.zeros((2, count), dtype=int)
        local, point, normal = np.zeros((3, count, 3))
        return cls(block, element, local, point, normal, np.full(count, np.inf))

    @classmethod
    def joined(cls, parts: list["MeshPoints"]) -> "MeshPoints":
        """Return several sets of points as one."""
        columns = zip(*(vars(part).values() for part in [cls.nowhere(0), *parts]), strict=True)
        return cls(*map(np.concatenate, columns))

    def __getitem__(self, which: IntArray | BoolArray) -> "MeshPoints":
        return MeshPoints(*(column[which] for column in vars(self).values()))

    def __setitem__(self, which: IntArray | BoolArray, others: "MeshPoints") -> None:
        for column, values in zip(vars(self).values(), vars(others).values(), strict=True):
            column[which] = values

    def improve(self, which: IntArray, candidates: "MeshPoints") -> None:
        """Take the nearest of the candidates for each point, where it is nearer than the last."""
        best = least_of_each(which, candidates.gap)
        best = best[candidates.gap[best] < self.gap[which[best]]]
        self[which[best]] = candidates[best]


@dataclass(frozen=True, eq=False)
class MeshRegion:
    """Elements that are all solid or all flat."""

    points: FloatArray
    blocks: list[ElementBlock]

    @cached_property
    def _indices(self) -> list[BoxIndex]:
        return [BoxIndex(self.points, block.shape, block.nodes) for block in self.blocks]

    def _seek(self, found: MeshPoints, which: IntArray, targets: FloatArray, radius: float) -> None:
        """Improve `found` with the elements that are within `radius` of the targets."""
        for number, (block, index) in enumerate(zip(self.blocks, self._indices, strict=True)):
            asked, elements = index.pairs(targets, radius)
            nodes = self.points[block.nodes[elements]]
            local = nearest_in(block.shape, nodes, targets[asked])
            points = position(block.shape, nodes, local)
            gaps = np.linalg.norm(points - targets[asked], axis=1)
            gaps[gaps > radius] = np.inf
            blocks = np.full(len(asked), number)
            places = MeshPoints(blocks, elements, padded(local), points, 0 * points, gaps)
            found.improve(which[asked], places)

    def locate(self, targets: FloatArray, tolerance: float) -> MeshPoints:
        """Return the element that holds each point (n, 3), or misses it by at most `tolerance`."""
        found = MeshPoints.nowhere(len(targets))
        for radius in (1e-6 * tolerance, tolerance):
            missing = np.flatnonzero(np.isinf(found.gap))
            for start in range(0, len(missing), _BATCH):
                which = missing[start : start + _BATCH]
                self._seek(found, which, targets[which], radius)
        return found

    def lengths(self, places: MeshPoints, directions: FloatArray) -> FloatArray:
        """How long the element at each place is, in a direction: 2/Σ|∂N/∂s| at its centre."""
        lengths = np.zeros(len(directions))
        for number, block in enumerate(self.blocks):
            here = places.block == number
            shape = block.shape.linear
            slopes = shape.slopes(shape.centre[None])[0]
            tangents = slopes @ self.points[block.nodes[places.element[here], : shape.corners]]
            rates = (directions[here, None] @ np.linalg.pinv(tangents) @ slopes)[:, 0]
            chords = 2 / np.maximum(np.abs(rates).sum(axis=1), 1e-12)
            # A path across a square element's corners does not make it coarser.
            lengths[here] = np.minimum(chords, np.linalg.norm(tangents, axis=-1).max(axis=1))
        return lengths

    def is_linear(self, places: MeshPoints) -> BoolArray:
        """Whether the element at each point is a linear one."""
        return np.array([block.shape is block.shape.linear for block in self.blocks])[places.block]
