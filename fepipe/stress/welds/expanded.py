"""The shell that CalculiX expanded into one layer of solid elements for its result file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from fepipe.arrays import FloatArray, IntArray
from fepipe.stress.field import length, unit
from fepipe.stress.mesh.region import ElementBlock
from fepipe.stress.mesh.shapes import ELEMENT_TYPES
from fepipe.stress.welds.skin import components

_LAYERS = {
    "hexahedron": ("quad", [0, 1, 2, 3], [4, 5, 6, 7]),
    "hexahedron20": ("quad8", [0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]),
    "wedge": ("triangle", [0, 1, 2], [3, 4, 5]),
    "wedge15": ("triangle6", [0, 1, 2, 6, 7, 8], [3, 4, 5, 9, 10, 11]),
}
"""The shell that each solid stands for, and the solid's nodes on its bottom and on its top."""
_FLAT = np.cos(np.radians(5))


@dataclass(frozen=True, eq=False)
class MidSurface:
    """A shell. At a junction each plate has its own points, which coincide."""

    points: FloatArray
    blocks: list[ElementBlock]
    thickness: FloatArray
    """By the elements' rows."""
    bottom: IntArray
    top: IntArray
    """The solid's node under and over each point."""


def mid_surface(points: FloatArray, blocks: Sequence[ElementBlock]) -> MidSurface | None:
    """Return the shell that solid elements stand for, or None if they are a true solid."""
    if not blocks or any(block.shape.name not in _LAYERS for block in blocks):
        return None
    layers = [_LAYERS[block.shape.name] for block in blocks]
    bottoms = [b.nodes[:, lower] for b, (_, lower, _) in zip(blocks, layers, strict=True)]
    tops = [b.nodes[:, upper] for b, (_, _, upper) in zip(blocks, layers, strict=True)]
    under, over = (np.concatenate([each.ravel() for each in face]) for face in (bottoms, tops))
    partner = np.full(len(points), -1)
    partner[under], partner[over] = over, under
    if (partner[under] != over).any() or (partner[over] != under).any():
        return None
    bottom = np.unique(under)
    top, numbers = partner[bottom], np.zeros(len(points), dtype=int)
    numbers[bottom] = np.arange(len(bottom))
    middles, through = (points[bottom] + points[top]) / 2, points[top] - points[bottom]
    # One flat layer is a section drawn out into a solid, unless its thickness steps somewhere.
    if (np.abs(unit(through) @ unit(through[0])) > _FLAT).all():
        tolerance = 0.01 * length(through).min()
        first, second = cKDTree(middles).query_pairs(tolerance, output_type="ndarray").T
        if not (np.abs(length(through[first]) - length(through[second])) > tolerance).any():
            return None
    thickness, flat = np.full(max(block.rows.max() for block in blocks) + 1, np.nan), []
    for block, (name, lower, _), nodes in zip(blocks, layers, bottoms, strict=True):
        flat.append(
            ElementBlock(ELEMENT_TYPES[name], numbers[nodes], block.rows, block.columns[lower])
        )
        thickness[block.rows] = np.median(length(through)[numbers[nodes]], axis=1)
    return MidSurface(middles, flat, thickness, bottom, top)


def shells_among(points: FloatArray, blocks: Sequence[ElementBlock]) -> int:
    """Return how many of these solid elements are expanded shells, in bodies of their own."""
    layered = [block for block in blocks if block.shape.name in _LAYERS]
    is_under, is_over, in_solid = np.zeros((3, len(points)), dtype=bool)
    for block in blocks:
        if block.shape.name in _LAYERS:
            _, lower, upper = _LAYERS[block.shape.name]
            is_under[block.nodes[:, lower]] = is_over[block.nodes[:, upper]] = True
        else:
            in_solid[block.nodes] = True
    in_solid |= is_under & is_over
    if all(in_solid[block.nodes].any(axis=1).all() for block in layered):
        return 0
    firsts = np.concatenate([np.repeat(b.nodes[:, 0], b.nodes.shape[1]) for b in layered])
    bodies = components(len(points), firsts, np.concatenate([b.nodes.ravel() for b in layered]))
    is_shell = np.bincount(bodies, in_solid)[bodies] == 0
    shells = [
        replace(block, nodes=block.nodes[own], rows=block.rows[own])
        for block in layered
        if (own := is_shell[block.nodes[:, 0]]).any()
    ]
    return sum(len(block.rows) for block in shells) if mid_surface(points, shells) else 0
