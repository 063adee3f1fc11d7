"""A short piece of a seam in 3D, meshed by mapping a graded grid onto its surface.

x runs along the load, y along the seam and z up from the plate's mid-plane. The plain plate's own
solution is known, so only the weld's disturbance of it is solved. That disturbance may not move
the piece's ends along the seam: they contract as the plate does, and an even seam gives the answer
of its plane section.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np
from scipy.ndimage import map_coordinates

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.fem.settings import LOADS, FemSettings, Load
from fepipe.fem.solid.field import nodal_stress
from fepipe.fem.solid.mesh import SolidMesh, quadratic_mesh
from fepipe.fem.solid.static import SolidLoad, solve_solid, surface_forces

_GROWTH = 0.6
"""By how much an element's size grows with each mm from where the mesh is finest."""
_THIN = 0.4
"""Nodes are relaxed together along each side that is under this part of an element's longest."""
_STEPS = 16
"""Points on a path."""


def graded(
    first: float, last: float, finest: Sequence[tuple[float, float, float]], mark: float
) -> FloatArray:
    """Return the nodes of quadratic elements in a row, with a corner at `mark`.

    Each of `finest` is a stretch's start and end, and the size of the elements on it.
    """
    corners = [np.array([mark])]
    for end in (each for each in (first, last) if each != mark):
        places = np.linspace(mark, end, 2000)
        sizes = [h + _GROWTH * np.abs(places - np.clip(places, a, b)) for a, b, h in finest]
        passed = np.append(0, np.cumsum(abs(places[1] - mark) / np.min(sizes, axis=0)[1:]))
        steps = np.linspace(0, passed[-1], max(round(passed[-1]), 1) + 1)
        corners.append(np.interp(steps[1:], passed, places))
    row = np.sort(np.concatenate(corners))
    return np.asarray(np.interp(np.arange(2 * len(row) - 1) / 2, np.arange(len(row)), row))


@dataclass(frozen=True, eq=False)
class SeamPiece:
    """The metal between two surfaces. The load is on the last x, and the first x is held."""

    x: FloatArray
    y: FloatArray
    """Both as `graded` gives them."""
    top: FloatArray
    """The heights (x, y) of the face whose stress is wanted."""
    bottom: FloatArray | None
    """The heights (x) of the other face, or None if it is the mirror image of the top."""
    thickness: float
    size: float
    """The depth of the elements under the top."""


def _mesh(piece: SeamPiece) -> tuple[SolidMesh, IntArray, FloatArray]:
    """Return the mesh, each node's place (3, nodes) in the grid, and the grid's depths."""
    deep = piece.thickness / (2 if piece.bottom is None else 1)
    depths = graded(0.0, deep, [(0.0, 0.0, piece.size)], 0.0)
    counts = [len(each) // 2 + 1 for each in (piece.x, piece.y, depths)]
    cells = np.indices([count - 1 for count in counts]).reshape(3, -1).T
    # Six tetrahedra share a cell's diagonal. Every other cell is mirrored, to favour no direction.
    walks = np.array([[np.zeros(3), *np.eye(3)[[*o]].cumsum(0)] for o in permutations(range(3))])
    corners = cells[:, None, None] + np.abs(walks.astype(int) - cells[:, None, None] % 2)
    tetrahedra = np.ravel_multi_index(tuple(corners.reshape(-1, 3).T), counts).reshape(-1, 4)
    grid = quadratic_mesh(np.indices(counts).reshape(3, -1).T * [2.0, 2.0, -2.0], tetrahedra)
    i, j, k = places = np.abs(np.rint(grid.points)).astype(np.intp).T
    top, bottom = piece.top[i, j], 0.0 if piece.bottom is None else piece.bottom[i]
    heights = top + (bottom - top) * depths[k] / deep
    points = np.column_stack([piece.x[i], piece.y[j], heights])
    return SolidMesh(points, grid.elements, grid.edges), places, depths


def _groups(rows: Sequence[FloatArray], places: IntArray) -> IntArray:
    """Number the lines and planes of nodes that lie across thin elements."""
    sizes = np.array([np.gradient(row)[place] for row, place in zip(rows, places, strict=True)])
    keys = np.where(sizes < _THIN * sizes.max(axis=0), -1, places)
    return np.asarray(np.unique(keys, axis=1, return_inverse=True)[1].ravel())


def _plain_displacement(
    points: FloatArray, load: Load, half: float, settings: FemSettings
) -> FloatArray:
    """Return that of a plain plate under a unit nominal stress."""
    (x, y, z), nu = points.T, settings.poisson_ratio
    if load == "tension":
        return np.asarray(np.column_stack([x, -nu * y, -nu * z]) / settings.youngs_modulus)
    bent = np.column_stack([x * z, -nu * y * z, (nu * (y**2 - z**2) - x**2) / 2])
    return np.asarray(bent / (half * settings.youngs_modulus))


def _held(places: IntArray, load: Load, is_mirrored: bool) -> BoolArray:
    i, j, k = places
    held = np.column_stack([i == 0, (j == 0) | (j == j.max()), (i == 0) & (k == k.max())])
    if is_mirrored:
        held[k == k.max()] |= [False, False, True] if load == "tension" else [True, True, False]
    return held


def _paths(y: FloatArray, heights: FloatArray, depths: FloatArray, length: float) -> FloatArray:
    """Return the grid coordinates (3, x, y, steps) of a path from each node of the top.

    It is square to the load, and within that plane to the surface. `heights` are the nodes'.
    """
    steps = length * (np.arange(_STEPS) + 0.5) / _STEPS
    top, low = heights[..., 0], heights[..., -1:]
    angles = np.arctan(np.gradient(top, y, axis=1))[..., None]
    j = np.interp(y[:, None] + steps * np.sin(angles), y, np.arange(len(y)))
    i = np.broadcast_to(np.arange(len(top))[:, None, None], j.shape)
    above = map_coordinates(top, [i, j], order=1, mode="nearest")
    parts = (above - top[..., None] + steps * np.cos(angles)) / (above - low)
    return np.array([i, j, np.interp(parts * depths[-1], depths, np.arange(len(depths)))])


def averaged_stresses(
    piece: SeamPiece, columns: BoolArray, depth: float, settings: FemSettings
) -> FloatArray:
    """Return the largest principal stress, averaged down to `depth` under the top.

    It is per unit nominal stress, by load, by those x that `columns` marks, and by y.
    """
    mesh, places, depths = _mesh(piece)
    half, is_mirrored, k = piece.thickness / 2, piece.bottom is None, places[2]
    upper = mesh.faces_on(k == 0)
    free = upper if is_mirrored else np.vstack([upper, mesh.faces_on(k == k.max())])

    def case(load: Load) -> SolidLoad:
        def relief(points: FloatArray, normals: FloatArray) -> FloatArray:
            plain = 1.0 if load == "tension" else points[..., 2:] / half
            return np.asarray(-plain * normals * [1, 0, 0])

        return SolidLoad(surface_forces(mesh, free, relief), _held(places, load, is_mirrored))

    groups = _groups((piece.x, piece.y, depths), places)
    disturbances = solve_solid(mesh, [case(load) for load in LOADS], settings, groups)
    nodes = np.empty((len(piece.x), len(piece.y), len(depths)), dtype=np.intp)
    nodes[tuple(places)] = np.arange(len(mesh.points))
    nodes = nodes[columns]
    paths, found = _paths(piece.y, mesh.points[nodes, 2], depths, depth), []
    for load, disturbance in zip(LOADS, disturbances, strict=True):
        moved = disturbance + _plain_displacement(mesh.points, load, half, settings)
        largest = np.linalg.eigvalsh(nodal_stress(mesh, moved, free, settings)[nodes])[..., -1]
        found.append(map_coordinates(largest, paths, order=1, mode="nearest").mean(axis=-1))
    return np.array(found)
