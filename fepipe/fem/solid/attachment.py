"""A longitudinal attachment on one mesh, under unit nominal tension and bending."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.fem.settings import LOADS, FemSettings, Load
from fepipe.fem.solid.attachment_mesh import AttachmentMesh, mesh_attachment
from fepipe.fem.solid.field import (
    SectionView,
    SolidField,
    nodal_stress,
    surface_stress,
)
from fepipe.fem.solid.mesh import SolidMesh
from fepipe.fem.solid.static import SolidLoad, solve_solid, surface_forces
from fepipe.geometry.attachment import Attachment
from fepipe.stress.field import largest_principal


@dataclass(frozen=True, eq=False)
class AttachmentSolution:
    """The fields of one mesh. The error of each result is judged by comparing two of these."""

    joint: Attachment
    meshed: AttachmentMesh
    fields: dict[Load, SolidField]
    settings: FemSettings

    @property
    def mesh(self) -> SolidMesh:
        return self.meshed.mesh

    def section(self, load: Load, position: float) -> SectionView:
        """The section across the weld at a distance along the toe from the centre line."""
        return SectionView(self.fields[load], *self.joint.frame(position))

    def on_toe(self, load: Load) -> tuple[FloatArray, FloatArray]:
        """The nodes of the rounded toe, and the largest principal stress at each."""
        on_arc = self.meshed.on_arc
        return self.mesh.points[on_arc], largest_principal(self.fields[load].stress[on_arc])

    def unaveraged_peak(self, load: Load) -> float:
        """The largest principal stress that any one element has on the rounded toe."""
        faces, displacement = self.mesh.faces_on(self.meshed.on_arc), self.fields[load].displacement
        return float(
            largest_principal(surface_stress(self.mesh, displacement, faces, self.settings)).max()
        )


def unit_load(joint: Attachment, mesh: SolidMesh, load: Load) -> SolidLoad:
    """Return a nominal surface stress of 1 on the far end, and the supports that symmetry gives.

    Bending stretches the face at y > 0.
    """

    def traction(points: FloatArray, normals: FloatArray) -> FloatArray:
        return normals if load == "tension" else normals * points[..., 1:2] / joint.face

    held = np.stack([mesh.on_plane(axis, 0.0) for axis in range(3)], axis=1)
    if joint.sides == 1 or load == "bending":
        if joint.sides == 2:
            held[held[:, 1]] = True
        # The plate bends freely, so one corner alone stops it from drifting.
        held[:, 1] = False
        held[np.linalg.norm(mesh.points[: mesh.corner_count], axis=1).argmin(), 1] = True
    loaded = mesh.faces_on(mesh.on_plane(0, joint.far_end))
    return SolidLoad(surface_forces(mesh, loaded, traction), held)


def _field(
    joint: Attachment, mesh: SolidMesh, load: Load, displacement: FloatArray, settings: FemSettings
) -> SolidField:
    """Return the field, with the nodes on each plane of symmetry averaged with their images."""
    signs = {0: 1.0, 2: 1.0} | ({1: 1.0 if load == "tension" else -1.0} if joint.sides == 2 else {})
    cuts = [mesh.on_plane(0, joint.far_end), *(mesh.on_plane(axis, 0.0) for axis in signs)]
    is_cut = np.any([nodes[mesh.surface].all(axis=1) for nodes in cuts], axis=0)
    stress = nodal_stress(mesh, displacement, mesh.surface[~is_cut], settings)
    for (axis, sign), nodes in zip(signs.items(), cuts[1:], strict=True):
        flips = 1 - 2 * np.eye(3)[axis]
        stress[nodes] *= (1 + sign * np.outer(flips, flips)) / 2
    return SolidField(mesh, displacement, stress, signs.get(1))


@lru_cache(maxsize=8)
def solve_attachment(
    joint: Attachment, density: float, settings: FemSettings
) -> AttachmentSolution:
    """Return the solution on the mesh of this density.

    The last few are cached, as the runs of a study share many of their models.
    """
    meshed = mesh_attachment(joint, density)
    cases = [unit_load(joint, meshed.mesh, load) for load in LOADS]
    displacements = solve_solid(meshed.mesh, cases, settings, meshed.groups)
    fields = {
        load: _field(joint, meshed.mesh, load, displacement, settings)
        for load, displacement in zip(LOADS, displacements, strict=True)
    }
    return AttachmentSolution(joint, meshed, fields, settings)
