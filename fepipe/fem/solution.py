"""A section solved per unit nominal stress: its peak stresses, and its whole field."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fepipe.arrays import FloatArray, IntArray
from fepipe.fem.elements import ORDER, triangle
from fepipe.fem.field import PlaneField
from fepipe.fem.mesh import Mesh, determinant
from fepipe.fem.settings import LOADS, FemSettings, Load
from fepipe.geometry.edges import Point, Spline
from fepipe.geometry.outline import Notch, Outline, mirrors
from fepipe.stress.field import largest_principal

SAMPLES = np.linspace(0, 1, 25)
"""Where the stress is read along each segment."""
_ERROR_FACTOR = 1 / 3
"""The error of the reported order, as a part of its difference from the order below.

Over random beads the true error is about a seventh of the estimate that this gives, and at
worst equal to it.
"""
_LEAST_ERROR = 1e-5
"""What sampling and the finite length of the plate leave, however fine the mesh."""
_LOWEST_REFERENCE_KT = 0.05
"""The error of a lower peak, on a notch that carries next to nothing, is relative to this."""


@dataclass(frozen=True)
class PeakStress:
    """The greatest stress on a notch per unit nominal stress: its Kt."""

    value: float
    point: Point
    error: float
    """The estimated relative error."""


@cache
def _sample_slopes(order: int) -> FloatArray:
    return triangle(order).side_slopes(SAMPLES)


@cache
def _sample_values(order: int) -> FloatArray:
    return triangle(order).side_values(SAMPLES)


def tangential_stress(field: PlaneField, segments: IntArray) -> FloatArray:
    """Return the stress (segments, samples) along the free surface: σ = E′·(ε + ν·εhoop).

    That strain needs the displacements of the surface alone, which are the most accurate.
    """
    nodes = field.mesh.topology.numbering(field.order).segment_nodes[segments]
    tangents = _sample_slopes(ORDER) @ field.mesh.segment_points[segments]
    stretch = _sample_slopes(field.order) @ field.displacements[nodes]
    strain = (stretch * tangents).sum(axis=-1) / (tangents * tangents).sum(axis=-1)
    if (mean_radius := field.settings.mean_radius) is not None:
        radii = mean_radius + field.mesh.segment_points[segments, :, 1] @ _sample_values(ORDER).T
        hoop = field.displacements[nodes, 1] @ _sample_values(field.order).T / radii
        strain += field.settings.poisson_ratio * hoop
    return np.asarray(field.settings.plane_modulus * strain)


def shape_errors(mesh: Mesh) -> FloatArray:
    """For each segment, the relative stress that finer ripples could add: twice their slope.

    Both orders share the geometry, so their difference cannot show this.
    """
    if not any(isinstance(edge, Spline) for edge in mesh.outline.edges):
        return np.zeros(len(mesh.segment_points))
    meshed = _sample_values(ORDER) @ mesh.segment_points
    true, drawn = (np.diff(p @ np.array([1, 1j])) for p in (mesh.on_outline(SAMPLES), meshed))
    return np.asarray(2 * np.abs(np.angle(true / drawn)).max(axis=1))


def segment_errors(
    fine: FloatArray, coarse: FloatArray, shape_error: FloatArray | float = 0.0
) -> FloatArray:
    """Return how far each segment could move the peak of `fine`, relative to that peak.

    The difference between two orders is taken at its worst within half a segment of each point,
    so that their crossing at the peak by chance does not pass for convergence.
    """
    peak = fine.max()
    reach = len(SAMPLES) // 2, (len(SAMPLES) - 1) // 2
    change = np.pad(np.abs(fine - coarse).ravel(), reach, mode="edge")
    nearby = sliding_window_view(change, len(SAMPLES)).max(axis=1).reshape(fine.shape)
    highest = (fine + _ERROR_FACTOR * nearby).max(axis=1) + shape_error * np.abs(fine.max(axis=1))
    return np.asarray(
        np.maximum((highest - peak) / max(abs(peak), _LOWEST_REFERENCE_KT), _LEAST_ERROR)
    )


def peak_at(mesh: Mesh, segments: IntArray, stresses: FloatArray) -> Point:
    """Return the point at which `stresses` (segments, samples) is greatest."""
    segment, sample = np.unravel_index(np.argmax(stresses), stresses.shape)
    x, y = triangle(ORDER).side_values(SAMPLES[sample]) @ mesh.segment_points[segments[segment]]
    return float(x), float(y)


@dataclass(frozen=True)
class SolvedMesh:
    """One mesh and order that was solved on the way."""

    elements: int
    order: int
    unknowns: int
    kt: Mapping[str, Mapping[Load, float]]
    """By the name of the notch."""


@dataclass(frozen=True)
class Solution:
    """A section's stress fields and Kt values in tension and bending, with their error."""

    fields: Mapping[Load, PlaneField]
    peaks: Mapping[str, Mapping[Load, PeakStress]]
    """By the name of the notch; sharp corners have none. A peak in bending keeps its sign."""
    error: float
    """The largest estimated relative error of any peak, or of the hot spot at a sharp corner."""
    trials: tuple[SolvedMesh, ...]

    @property
    def mesh(self) -> Mesh:
        return self.fields["tension"].mesh

    def compressive_peak(self, notch: Notch) -> float:
        """The size of the largest compressive stress on a rounded notch, in tension."""
        on_notch = tangential_stress(self.fields["tension"], self.mesh.segments(notch.edges))
        return -float(on_notch.min(initial=0.0))

    @property
    def outline(self) -> Outline:
        return self.mesh.outline

    @property
    def settings(self) -> FemSettings:
        return self.fields["tension"].settings


@dataclass(frozen=True)
class WholeSection:
    """The solution on quadratic triangles, for plots and result files.

    Each solved element is four of these, and every mirror image is filled in.
    """

    points: FloatArray
    triangles: IntArray
    """(n, 6): the corners anticlockwise, then the middles of the sides."""
    stress: dict[Load, FloatArray]
    """Tensors at the points, per unit nominal stress."""
    displacement: FloatArray
    """At the points, in tension."""

    @property
    def largest_principal(self) -> FloatArray:
        """The largest principal stress at the points, in tension."""
        return largest_principal(self.stress["tension"])


@cache
def _quarters() -> IntArray:
    """Return the nodes of an element of order 4 that make up its four quadratic triangles."""
    corners = np.array([[(0, 0), (2, 0), (0, 2)], [(2, 0), (4, 0), (2, 2)]])
    corners = np.concatenate([corners, [[(0, 2), (2, 2), (0, 4)], [(2, 0), (2, 2), (0, 2)]]])
    wanted = np.concatenate([corners, (corners + np.roll(corners, -1, axis=1)) / 2], axis=1)
    misses = np.abs(wanted[..., None, :] - ORDER * triangle(ORDER).nodes).sum(axis=-1)
    return np.asarray(misses.argmin(axis=-1))


def whole_section(solution: Solution) -> WholeSection:
    """Return the solution over the whole section, with the symmetric parts mirrored."""
    mesh = solution.mesh
    count = len(mesh.nodes)
    images = np.array(mirrors(solution.outline), dtype=float)
    signs = np.repeat(images, count, axis=0)
    copies = np.tile(np.arange(count), len(images))
    points = mesh.nodes[copies] * signs

    # A node on a line of symmetry is one node of the whole.
    on_axis = np.abs(points) < 1e-12 * solution.outline.thickness
    identity = 4 * copies + ((signs < 0) & ~on_axis) @ np.array([1, 2])
    _, kept, numbers, shares = np.unique(identity, True, True, True)

    def merged(values: FloatArray) -> FloatArray:
        sums = np.zeros((len(kept), *values.shape[1:]))
        np.add.at(sums, numbers, values)
        return np.asarray((sums.T / shares).T)

    solved = mesh.topology.numbering(ORDER).element_nodes[:, _quarters()].reshape(-1, 6)
    triangles = np.concatenate([solved + image * count for image in range(len(images))])
    clockwise = determinant(points[triangles[:, 1:3]] - points[triangles[:, :1]]) < 0
    triangles[clockwise] = triangles[clockwise][:, [0, 2, 1, 5, 4, 3]]
    fields = solution.fields
    stress = {
        load: merged(fields[load].mirrored(fields[load].nodal_stress()[copies], signs))
        for load in LOADS
    }
    displacement = merged(fields["tension"].displacements[copies] * signs)
    return WholeSection(points[kept], numbers[triangles], stress, displacement)
