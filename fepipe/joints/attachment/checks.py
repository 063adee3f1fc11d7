"""The checks of a longitudinal attachment beside its toe on the plate, from the solved solid."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.fem.settings import LOADS
from fepipe.fem.solid.attachment import AttachmentSolution
from fepipe.joints.attachment.analysis import AttachmentToe
from fepipe.joints.checks import nominal_on, worst_mixes
from fepipe.joints.site import ALONG, OTHER_FACE, PLATE, ROOT, Check, Place, Site

_UPPER_TOE = "toe on the attachment"
_WELD_REACH = 0.4
"""How far a toe disturbs the surface stress, in thicknesses. Its own check covers that."""


def _plate_surface(solution: AttachmentSolution) -> tuple[FloatArray, FloatArray]:
    """The stress along the load (n, 2), in tension and bending, on each half of the free surface.

    The first is the welded face with its half of the edges, away from the weld.
    """
    joint, mesh = solution.joint, solution.mesh
    height = mesh.points[:, 1]
    is_free = mesh.on_plane(1, joint.face) | mesh.on_plane(2, joint.width / 2)
    is_free &= joint.around(mesh.points)[0] > joint.foot + _WELD_REACH * joint.thickness
    is_free |= mesh.on_plane(1, -joint.face)
    factors = np.column_stack([solution.fields[load].stress[:, 0, 0] for load in LOADS])
    return factors[is_free & (height >= 0)], factors[is_free & (height < 0)]


def _upper_toe(solution: AttachmentSolution) -> FloatArray:
    """The hot-spot stress (n, 2) up the attachment's wall, from 0.4 and 1.0 of its thickness."""
    joint = solution.joint
    size = min(joint.attachment_thickness, 0.9 * (joint.height - joint.leg))
    ends = joint.toe_ends
    positions = [
        *np.linspace(0, ends[1], 3),
        *(ends[2] + np.ptp(ends[2:]) * np.linspace(0, 1, 9) ** 2),
    ]
    frames = [joint.frame(position) for position in positions]
    feet = np.array([origin - 1e-4 * size * axes[0] for origin, axes in frames])
    near, far = (
        np.column_stack(
            [
                solution.fields[load].stress_or_nan(feet + np.array([0, height, 0]))[:, 1, 1]
                for load in LOADS
            ]
        )
        for height in joint.face + joint.leg + size * np.array([0.4, 1.0])
    )
    return np.asarray((5 * near - 2 * far) / 3)


def attachment_checks(toe: Site) -> Iterator[Check]:
    assert isinstance(toe.field, AttachmentToe)
    solution = toe.field.sharp
    assert isinstance(solution, AttachmentSolution)
    own, other = _plate_surface(solution)
    yield Check.bounded(ROOT, "The attachment is fully fused, so its weld has none.")
    yield Check(PLATE, "plate", (nominal_on(toe, PLATE), *worst_mixes(toe, PLATE, own)))
    if toe.two_faced:
        yield Check.bounded(
            OTHER_FACE, "It is the mirror image, and is in each of the other checks."
        )
    else:
        sites = nominal_on(toe, OTHER_FACE, -1), *worst_mixes(toe, OTHER_FACE, other)
        yield Check(OTHER_FACE, "plate", sites)
    yield Check(ALONG, "along", (nominal_on(toe, "side weld"),))
    factors = _upper_toe(solution)
    if np.isnan(factors).any():
        yield Check.unchecked(_UPPER_TOE, "Its read-out points are off the model, so waive it.")
        return
    weld = replace(toe.weld, rounding=None)  # no rounded model has this toe
    upper = (
        replace(site, place=Place(_UPPER_TOE), weld=weld)
        for site in worst_mixes(toe, _UPPER_TOE, factors)
    )
    yield Check(_UPPER_TOE, "toe", tuple(upper))
