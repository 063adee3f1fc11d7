"""Interpolating a solver's stresses, inside its elements or between bare nodes."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from scipy.optimize import nnls
from scipy.sparse import csr_array
from scipy.spatial import cKDTree

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.errors import InputError
from fepipe.notes import Note, Rank, warning
from fepipe.stress.field import as_text, dot, length, unit
from fepipe.stress.mesh.region import ElementBlock, MeshPoints, MeshRegion

Location: TypeAlias = Literal["nodes", "element nodes", "elements", "integration points"]

_BATCH = 8192
_NO_WEIGHT = 1e-7
_SAME_PLATE = np.cos(np.radians(30))
_CORNERS_ONLY = warning(
    "The mid-side nodes have no stresses, so those of the corners were interpolated linearly.",
    "nodes-without-stress",
    Rank.DOUBTFUL,
)
_NEIGHBOURS = (24, 96, 384)
_POSITION_WEIGHT = 1e4
"""How much more it counts to reach a point than to use near nodes for it."""
_MOST_BLEND_SPREAD = 0.03
"""The share of the largest stress by which blended nodes may differ from their mean."""


@dataclass(frozen=True, eq=False)
class StressValues:
    """One load step of one stress array, as the file holds it. NaN stands for no value."""

    location: Location
    values: FloatArray
    """(nodes or elements, components), or else (elements, nodes, components)."""
    basis: FloatArray
    """(components, 3, 3): the tensor, in MPa, that one unit of each component stands for."""
    unknown: FloatArray
    """(3, 3): NaN for the components that the file leaves out, and 0 for the others."""

    def tensors(self, values: FloatArray) -> FloatArray:
        """Return the stress tensors, in MPa, of values in the file's components."""
        return np.asarray(np.tensordot(values, self.basis, axes=1) + self.unknown)


def _from_nodes(
    block: ElementBlock, local: FloatArray, values: FloatArray
) -> tuple[FloatArray, bool]:
    """Return values interpolated from those at the nodes (n, nodes, components).

    The second result says whether some element had values at its corners only.
    """
    shape = block.shape
    weights = shape.values(local)
    absent = np.asarray(~np.isfinite(values).all(axis=-1))
    blank = np.asarray(~values.any(axis=-1))
    middle = slice(shape.corners, None)
    corners_only: BoolArray = np.asarray(
        (absent & (np.abs(weights) > _NO_WEIGHT))[:, middle].any(axis=1)
    )
    if shape is not shape.linear:
        corners_only |= np.asarray(blank[:, middle].all(axis=1) & ~blank.all(axis=1))
        weights[corners_only, middle] = 0
        weights[corners_only, : shape.corners] = shape.linear.values(local[corners_only])
    found = (weights[:, None] @ np.where(absent[..., None], 0.0, values))[:, 0]
    found[(absent & (np.abs(weights) > _NO_WEIGHT)).any(axis=1)] = np.nan
    return found, bool(corners_only.any())


def _neighbours(region: MeshRegion, elements: IntArray) -> tuple[IntArray, IntArray]:
    """Return pairs of a place in `elements` and an element that shares a corner with that one."""
    corners = [block.nodes[:, : block.shape.corners] for block in region.blocks]
    counts = np.concatenate([np.full(len(each), each.shape[1]) for each in corners])
    nodes = np.concatenate([each.ravel() for each in corners])
    touches = csr_array(
        (np.ones(len(nodes), dtype=np.float32), nodes, np.append(0, counts.cumsum())),
        shape=(len(counts), len(region.points)),
    )
    shared = (touches @ touches[elements].T).tocoo()
    return shared.col, shared.row


def _centres(region: MeshRegion, elements: IntArray) -> tuple[FloatArray, FloatArray]:
    """The centres of elements that are numbered through all blocks, and a flat one's normal."""
    centres, normals = np.zeros((2, len(elements), 3))
    start = 0
    for block in region.blocks:
        here = (elements >= start) & (elements < start + len(block.nodes))
        nodes = region.points[block.nodes[elements[here] - start]]
        centres[here] = block.shape.values(block.shape.centre[None])[0] @ nodes
        if block.shape.dimension == 2:
            tangents = block.shape.slopes(block.shape.centre[None]) @ nodes
            normals[here] = unit(np.cross(tangents[:, 0], tangents[:, 1]))
        start += len(block.nodes)
    return centres, normals


def _from_centres(
    region: MeshRegion, places: MeshPoints, values: FloatArray, shell: bool
) -> FloatArray:
    """Return an element's own value, plus the gradient that best fits those of its neighbours.

    Unlike a mean at the nodes, this reaches the surface and keeps each centre's value.
    """
    starts = np.cumsum([0, *(len(block.nodes) for block in region.blocks)])
    rows = np.concatenate([block.rows for block in region.blocks])
    elements, back = np.unique(starts[places.block] + places.element, return_inverse=True)
    own, other = _neighbours(region, elements)
    (centres, normals), (around, facing) = _centres(region, elements), _centres(region, other)
    changes = values[rows[other]] - values[rows[elements]][own]
    offsets = around - centres[own]
    usable = np.isfinite(changes).all(axis=1) & (length(offsets) > 0)
    if shell:
        usable &= dot(normals[own], facing) > _SAME_PLATE
        offsets -= dot(offsets, normals[own])[:, None] * normals[own]
    own, offsets, changes = own[usable], offsets[usable], changes[usable]
    scaled = offsets / np.maximum(dot(offsets, offsets), np.finfo(float).tiny)[:, None]
    spread, trend = np.zeros((len(elements), 3, 3)), np.zeros((len(elements), 3, values.shape[1]))
    np.add.at(spread, own, scaled[:, :, None] * offsets[:, None])
    np.add.at(trend, own, scaled[:, :, None] * changes[:, None])
    gradients = np.linalg.pinv(spread, rcond=0.02, hermitian=True) @ trend
    change = ((places.point - centres[back])[:, None] @ gradients[back])[:, 0]
    return np.asarray(values[rows[elements]][back] + change)


def stress_in_elements(
    region: MeshRegion, places: MeshPoints, shell: bool, stresses: StressValues
) -> tuple[FloatArray, list[Note]]:
    """Return tensors (n, 3, 3) at places in a mesh, and any warning about them."""
    warnings = []
    found = np.zeros((len(places.gap), stresses.values.shape[-1]))
    if stresses.location == "elements":
        found = _from_centres(region, places, stresses.values, shell)
    else:
        for number, block in enumerate(region.blocks):
            inside = np.flatnonzero(places.block == number)
            for here in np.array_split(inside, 1 + len(inside) // _BATCH):
                elements = places.element[here]
                if stresses.location == "nodes":
                    values = stresses.values[block.nodes[elements]]
                else:
                    values = stresses.values[block.rows[elements, None], block.columns]
                local = places.local[here, : block.shape.dimension]
                found[here], corners_only = _from_nodes(block, local, values)
                if corners_only:
                    warnings.append(_CORNERS_ONLY)
    if not (known := np.isfinite(found).all(axis=1)).all():
        point = as_text(places.point[known.argmin()])
        raise InputError(f"there is no stress at the read-out point {point}: it is absent or NaN")
    return stresses.tensors(found), warnings


@dataclass(frozen=True, eq=False)
class NodeBlend:
    """A point as a weighted mean of a few nodes."""

    nodes: IntArray
    weights: FloatArray
    point: FloatArray


def nearest_mean(offsets: FloatArray) -> FloatArray:
    """Return the weights, none negative and 1 in all, that bring the mean of offsets nearest zero.

    Of several such it takes that with the least Σw·distance², which is the Delaunay simplex.
    """
    scaled = offsets / max(float(length(offsets).max()), np.finfo(float).tiny)
    rows = np.array([*scaled.T, np.ones(len(scaled)), dot(scaled, scaled) / _POSITION_WEIGHT])
    weights = nnls(rows, np.array([0, 0, 0, 1.0, 0]), maxiter=50 * len(scaled))[0]
    weights[weights < 1e-6] = 0
    return np.asarray(weights / weights.sum())


class NodeCloud:
    """Nodes that fill a body, a surface or a line."""

    def __init__(self, points: FloatArray, rows: IntArray) -> None:
        """Of the nodes at `points`, those in `rows` have stresses."""
        self.points, self._rows = points, rows
        self._tree = cKDTree(points[rows], balanced_tree=False)

    def around(self, target: FloatArray, count: int) -> IntArray:
        """Return the `count` nodes with stresses that are nearest the target."""
        nearest: IntArray = self._tree.query(target, min(count, len(self._rows)))[1]
        return self._rows[nearest]

    def blend(self, target: FloatArray, tolerance: float) -> NodeBlend:
        """The nearest point that nodes surround, from as few as come within `tolerance` of it."""
        tried = []
        for count in _NEIGHBOURS:
            nodes = self.around(target, count)
            weights = nearest_mean(self.points[nodes] - target)
            blend = NodeBlend(
                nodes[weights > 0], weights[weights > 0], weights @ self.points[nodes]
            )
            tried.append((float(length(blend.point - target)), blend))
            if tried[-1][0] <= tolerance:
                return blend
        # Off a curved surface, nodes from far round it come only a little nearer.
        return next(blend for gap, blend in tried if gap <= 3 * tried[-1][0])

    def holds(self, target: FloatArray, tolerance: float) -> bool:
        """Whether the nodes surround the target, to within `tolerance`."""
        return bool(length(self.blend(target, tolerance / 10).point - target) <= tolerance)


def stress_between_nodes(
    blends: list[NodeBlend], stresses: StressValues
) -> tuple[FloatArray, list[Note]]:
    """Return tensors (n, 3, 3), and a warning if they are blends of very different ones."""
    values = np.array([blend.weights @ stresses.values[blend.nodes] for blend in blends])
    spread = max(
        (blend.weights @ np.abs(stresses.values[blend.nodes] - mean)).max()
        for blend, mean in zip(blends, values, strict=True)
    )
    uneven = warning(
        "A read-out point lies between nodes whose stresses differ, so interpolating linearly may "
        "be several per cent off. Read along a row of nodes, or use a result with elements.",
        "uneven-nodes",
        Rank.DOUBTFUL,
    )
    is_uneven = spread > _MOST_BLEND_SPREAD * np.abs(values).max()
    return stresses.tensors(values), [uneven] if is_uneven else []
