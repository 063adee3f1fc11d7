"""Triangles for the picture: from a grid, and from a mesh that has too many."""

import numpy as np
from numpy.typing import ArrayLike

from fepipe.arrays import FloatArray, IntArray
from fepipe.exploring.view import Surface

MOST_TRIANGLES = 150_000


def grid_surface(grid: FloatArray, breaks: ArrayLike = ()) -> Surface:
    """The surface through points (rows, columns, 3), left open after the rows `breaks`."""
    numbers = np.arange(grid.shape[0] * grid.shape[1]).reshape(grid.shape[:2])
    corners = numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, 1:], numbers[1:, :-1]
    squares = np.stack(corners, axis=-1)[~np.isin(np.arange(len(grid) - 1), breaks)]
    return Surface(grid.reshape(-1, 3), squares[..., [0, 1, 2, 0, 2, 3]].reshape(-1, 3))


def _sums(groups: IntArray, values: FloatArray, count: int) -> FloatArray:
    return np.column_stack([np.bincount(groups, each, count) for each in values.T])


def coarsened(surface: Surface, most: int = MOST_TRIANGLES) -> Surface:
    """The surface in at most so many triangles, by merging the points in each cell of a grid.

    Only points that face the same way are merged, which keeps the corners and a plate's two faces.
    """
    points, triangles = surface.points, surface.triangles
    if len(triangles) <= most:
        return surface
    first, second, third = (points[each] for each in triangles.T)
    areas = np.cross(second - first, third - first) / 2
    normals = sum(_sums(each, areas, len(points)) for each in triangles.T)
    assert isinstance(normals, np.ndarray)
    is_leaning = np.abs(normals) > 0.2 * np.abs(normals).max(axis=1, keepdims=True)
    facing = (np.sign(normals) * is_leaning + 1).astype(np.int64) @ (1, 3, 9)
    offsets = points - points.min(axis=0)
    # A fine mesh is often fine in a few places alone, so the cells start small.
    size = max(float(np.sqrt(np.linalg.norm(areas, axis=1).sum() / most)), offsets.max() / 2**18)
    while len(triangles) > most:
        cells = (offsets / size).astype(np.int64) @ (1, 1 << 19, 1 << 38)
        groups = np.unique(27 * cells + facing, return_inverse=True)[1]
        triangles = groups[surface.triangles]
        triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
        facing *= size < offsets.max()  # the last resort, for a mesh that is all corners
        size *= max(1.2, np.sqrt(len(triangles) / most))
    counts = np.bincount(groups)
    return Surface(_sums(groups, points, len(counts)) / counts[:, None], triangles)
