"""The largest principal stress on any mesh: a section to scale, or a body seen from a corner."""

from collections.abc import Iterator
from typing import Any

import meshio
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.tri import Triangulation

from fepipe.arrays import FloatArray, IntArray
from fepipe.errors import InputError
from fepipe.joints.figures import FLAT_TRIANGLES
from fepipe.stress.field import dot, unit
from fepipe.stress.mesh.region import ElementBlock, MeshRegion
from fepipe.stress.mesh.shapes import ELEMENT_TYPES
from fepipe.stress.mesh.surface import BoundarySurface

_TRIANGLES = {
    3: np.array([[0, 1, 2]]),
    4: np.array([[0, 1, 2], [0, 2, 3]]),
    6: FLAT_TRIANGLES,
    8: np.array([[0, 4, 7], [4, 1, 5], [5, 2, 6], [6, 3, 7], [4, 5, 6], [4, 6, 7]]),
}
"""A facet as flat triangles, by the number of its nodes on the rim."""
_LONGEST_VIEW = 15
"""In heights of a solved section. Of a longer one, such as a pipe's wall, the weld is shown."""


def _view(y_is_up: bool) -> FloatArray:
    """The rows point to the right of the picture, up it, and to the eye."""
    up, eye = ([0, 1, 0], [0.5, 0.55, 0.75]) if y_is_up else ([0, 0, 1], [0.5, -0.75, 0.55])
    to_eye = unit(np.array(eye))
    right = unit(np.cross(up, to_eye))
    return np.array([right, np.cross(to_eye, right), to_eye])


def _triangles(mesh: meshio.Mesh, seen: FloatArray) -> Iterator[tuple[IntArray, FloatArray]]:
    """Yield the triangles that face the eye, and the stress at their corners."""
    blocks = [
        ElementBlock(
            ELEMENT_TYPES[c.type], c.data, np.arange(len(c.data)), np.arange(c.data.shape[1])
        )
        for c in mesh.cells
    ]
    is_flat = blocks[0].shape.dimension == 2
    for facets in BoundarySurface(MeshRegion(mesh.points, blocks), is_flat).facets:
        pieces = _TRIANGLES[min(facets.nodes.shape[1], 8)]
        nodes, owners = facets.nodes[:, pieces].reshape(-1, 3), facets.elements.repeat(len(pieces))
        if not is_flat:
            corners, centres = seen[nodes], seen[blocks[facets.block].nodes[owners]].mean(axis=1)
            normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
            faces_eye = normals[:, 2] * dot(normals, corners.mean(axis=1) - centres) > 0
            nodes, owners = nodes[faces_eye], owners[faces_eye]
        if in_cells := mesh.cell_data.get("largest_principal"):
            yield nodes, in_cells[facets.block][owners, None].repeat(3, axis=1)
        else:
            yield nodes, mesh.point_data["largest_principal"][nodes]


def plot_mesh(mesh: meshio.Mesh, axes: Axes | None, is_solved: bool) -> Axes:
    """Draw a mesh's `largest_principal`. Our own are per unit nominal stress, and have y up."""
    if axes is not None and (not isinstance(axes, Axes) or axes.name != "rectilinear"):
        raise InputError("must be ordinary matplotlib axes, as pyplot.subplots gives", key="ax")
    is_section = np.ptp(mesh.points[:, 2]) <= 1e-9 * np.ptp(mesh.points)
    seen = mesh.points if is_section else mesh.points @ _view(is_solved).T
    if mesh.cells[0].type == "vertex":
        corners, values = seen[:, None], mesh.point_data["largest_principal"][:, None]
    else:
        nodes, values = map(np.concatenate, zip(*_triangles(mesh, seen), strict=True))
        corners = seen[nodes]
    known = np.flatnonzero(np.isfinite(values).all(axis=1))
    if not len(known):
        raise InputError("there is no principal stress to draw: it needs all the components")
    far_first = known[corners[known, :, 2].mean(axis=1).argsort(kind="stable")]
    (x, y, _), shown = corners[far_first].reshape(-1, 3).T, values[far_first].ravel()
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(layout="constrained")[1]
    look: dict[str, Any] = {"cmap": "RdYlBu_r", "rasterized": True}
    colours: ScalarMappable
    if corners.shape[1] == 1:
        colours = axes.scatter(x, y, c=shown, s=9, **look)
    else:
        triangles = Triangulation(x, y, np.arange(len(x)).reshape(-1, 3))
        colours = axes.tripcolor(triangles, shown, shading="gouraud", **look)
    # With "datalim", matplotlib would overrule the limits of a close-up.
    axes.set_aspect("equal", adjustable="box" if is_section else "datalim")
    if is_section:
        axes.set(xlabel="x (mm)", ylabel="y (mm)")
        if is_solved and np.ptp(x) > _LONGEST_VIEW * np.ptp(y):
            axes.set_xlim(x[shown.argmax()] + np.ptp(y) * np.array([-3, 3]))
    else:
        axes.set_axis_off()
    axes.figure.colorbar(colours, ax=axes, label="σ₁ / nominal (–)" if is_solved else "σ₁ (MPa)")
    return axes
