"""The stresses of a solved solid, at its nodes and at any point."""

from dataclasses import dataclass

import numpy as np
import skfem

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.errors import InputError
from fepipe.fem.settings import FemSettings
from fepipe.fem.solid.mesh import NODES, SolidMesh, gradients, in_batches, shape_functions
from fepipe.fem.solid.static import Traction, lame_constants
from fepipe.stress.field import as_text, unit


def _hooke(slopes: FloatArray, lame: float, shear: float) -> FloatArray:
    """Return the stress tensors of displacement gradients."""
    volume = np.trace(slopes, axis1=-2, axis2=-1)[..., None, None]
    return np.asarray(lame * volume * np.eye(3) + shear * (slopes + slopes.swapaxes(-1, -2)))


def _nodal_sums(cells: IntArray, tensors: FloatArray, count: int) -> FloatArray:
    """Return the sums at each node of tensors (cells, nodes, 3, 3), and of 1, as (count, 10)."""
    columns = [*tensors.reshape(-1, 9).T, None]
    return np.stack([np.bincount(cells.ravel(), each, count) for each in columns], axis=1)


def surface_stress(
    mesh: SolidMesh,
    displacement: FloatArray,
    faces: IntArray,
    settings: FemSettings,
    loaded: tuple[BoolArray, Traction] | None = None,
) -> FloatArray:
    """Return the stress (faces, 6, 3, 3) at the nodes of faces, from their own strains.

    A free surface is in plane stress, so the less accurate strain across it is not needed. `loaded`
    marks the faces that are not free, and gives their traction.
    """
    triangle = skfem.ElementTriP2()
    slopes = shape_functions(triangle, triangle.doflocs)[1].transpose(0, 2, 1)
    tangents, stretches = (slopes @ each[faces][:, None] for each in (mesh.points, displacement))
    normals = unit(np.cross(tangents[..., 0, :], tangents[..., 1, :]))
    in_plane = np.eye(3) - normals[..., :, None] * normals[..., None, :]
    duals = np.linalg.solve(tangents @ tangents.swapaxes(-1, -2), tangents)
    nu, shear = settings.poisson_ratio, settings.shear_modulus
    stress = _hooke(in_plane @ stretches.swapaxes(-1, -2) @ duals, 2 * shear * nu / (1 - nu), shear)
    stress = in_plane @ stress @ in_plane
    if loaded is not None:
        which, traction = loaded
        outward = normals[which][..., None]
        force = traction(mesh.points[faces[which]], normals[which])[..., None]
        across, pairs = (
            (force * outward).sum(axis=-2, keepdims=True),
            force @ outward.swapaxes(-1, -2),
        )
        stress[which] += (
            pairs + pairs.swapaxes(-1, -2) + across * (in_plane[which] / (1 - nu) - np.eye(3))
        )
    return np.asarray(stress)


def nodal_stress(
    mesh: SolidMesh,
    displacement: FloatArray,
    free_faces: IntArray,
    settings: FemSettings,
    loaded: tuple[BoolArray, Traction] | None = None,
) -> FloatArray:
    """Return the mean stress (nodes, 3, 3) of the elements, or free faces, at each node."""
    count = len(mesh.points)
    sums = np.zeros((count, 10))
    for batch in in_batches(mesh.elements):
        slopes = (
            displacement[batch].swapaxes(1, 2)[:, None] @ gradients(mesh.points[batch], NODES)[0]
        )
        sums += _nodal_sums(batch, _hooke(slopes, *lame_constants(settings)), count)
    on_faces = surface_stress(mesh, displacement, free_faces, settings, loaded)
    outer = _nodal_sums(free_faces, on_faces, count)
    sums = np.where(outer[:, 9:] > 0, outer, sums)
    return np.asarray(sums[:, :9] / sums[:, 9:]).reshape(-1, 3, 3)


@dataclass(frozen=True, eq=False)
class SolidField:
    """One load case of a solid, with its stresses interpolated between the nodes."""

    mesh: SolidMesh
    displacement: FloatArray
    stress: FloatArray
    mirror_sign: float | None = None
    """If y = 0 is a plane of symmetry: 1 for a symmetric load, and −1 for an antisymmetric one."""

    def stress_or_nan(self, points: FloatArray) -> FloatArray:
        """Return tensors (n, 3, 3) at points (n, 3), which are NaN outside the body."""
        flips = np.ones_like(points)
        flips[(points[:, 1] < 0) & (self.mirror_sign is not None), 1] = -1
        elements, weights = self.mesh.locate(points * flips)
        tensors = np.einsum("pn,pnij,pi,pj->pij", weights, self.stress[elements], flips, flips)
        tensors[flips[:, 1] < 0] *= self.mirror_sign or 1.0
        return np.asarray(tensors)


@dataclass(frozen=True, eq=False)
class SectionView:
    """A plane through a solid, as the `StressField` of a section whose surface is flat.

    Points and tensors are on the rows of `axes`, from `origin`.
    """

    field: SolidField
    origin: FloatArray
    axes: FloatArray

    def stress_at(self, points: FloatArray) -> FloatArray:
        places = self.origin + points @ self.axes
        tensors = self.field.stress_or_nan(places)
        if (outside := np.isnan(tensors[:, 0, 0])).any():
            raise InputError(f"the point {as_text(places[outside.argmax()], 4)} is off the plate")
        return np.asarray(self.axes @ tensors @ self.axes.T)

    def along_surface(
        self, start: FloatArray, direction: FloatArray, distances: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        return start + distances[:, None] * direction, np.tile(direction, (len(distances), 1))
