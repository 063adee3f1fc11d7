"""The points at which a rule reads the stress, and the principal and effective stresses there."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.notes import Note
from fepipe.stress.hot_spot import resolved_stress
from fepipe.stress.mesh.field import StressValues

STEEPEST = 20.0
"""Degrees by which a direction may leave the surface."""
OFF_SURFACE = 0.04
"""Thicknesses by which a toe may miss the surface."""
DNV_ALPHA = {"C2": 0.90, "C1": 0.80, "C": 0.72}
_IIW_SECTOR = 60.0


@dataclass(frozen=True, eq=False)
class ReadOutPaths:
    """Read-out points as (toes, distances, ...)."""

    points: FloatArray
    along: FloatArray
    """Unit vectors normal to the toe."""
    normals: FloatArray
    """Zero where the nodes do not show which way the surface faces."""
    reached: BoolArray
    """False past the edge of the surface, or outside the body."""
    upside_down: BoolArray
    """Where a shell's element faces the other way from the one beside the toe."""
    element_lengths: FloatArray
    linear: BoolArray
    """Where the stress is interpolated linearly."""
    sample: Callable[[StressValues], tuple[FloatArray, list[Note]]]
    """The tensors at the points that were reached, in order, and any warnings."""

    def tensors(self, stresses: StressValues) -> tuple[FloatArray, list[Note]]:
        """Return the stress tensors (toes, distances, 3, 3), NaN if not reached, and warnings."""
        tensors = np.full((*self.reached.shape, 3, 3), np.nan)
        tensors[self.reached], warnings = self.sample(stresses)
        return tensors, warnings

    def components(self, tensors: FloatArray) -> FloatArray:
        """Return σ⊥, σ∥ and τ, relative to the toe line, as (toes, 3, distances)."""
        across = np.cross(self.normals, self.along)
        across[~self.normals.any(axis=-1)] = np.nan
        pairs = ((self.along, self.along), (across, across), (self.along, across))
        return np.stack([resolved_stress(tensors, *pair) for pair in pairs], axis=1)


@dataclass(frozen=True, eq=False)
class ToeAxes:
    """Where each toe is on the surface, and its axes there."""

    origins: FloatArray
    directions: FloatArray
    normals: FloatArray

    def below(self, toes: IntArray, depths: FloatArray) -> FloatArray:
        """Return points (toes, depths, 3) in the section under these toes."""
        return self.origins[toes, None] - depths[:, None] * self.normals[toes, None]


class Seam(Protocol):
    """A toe line that has been found on a model's surface."""

    @property
    def frames(self) -> ToeAxes: ...

    def on_surface(self, toes: IntArray, distances: FloatArray) -> ReadOutPaths:
        """Return the read-out points at these distances from the toes, along the surface."""

    def in_depth(self, toes: IntArray, distances: FloatArray) -> ReadOutPaths:
        """Return the read-out points at these depths under the toes."""

    def on_back(self, toes: IntArray, distances: FloatArray) -> ReadOutPaths:
        """Return the points of the plate's other face that lie under those of `on_surface`."""

    def warnings(self, toe: int) -> list[Note]:
        """Warnings about how the line fits the model, and about the plate at one toe."""


def coordinate_round_off(points: FloatArray) -> float:
    """Return how far off coordinates near these may be, in a file that keeps six digits."""
    return 1e-5 * float(np.abs(points).max())


def principal_stresses(states: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The greater and the lesser principal stress, and the greater's angle from the first axis."""
    square, parallel, shear = np.moveaxis(states, -1, 0)
    centre, half = (square + parallel) / 2, (square - parallel) / 2
    radius = np.hypot(half, shear)
    return centre + radius, centre - radius, np.degrees(np.arctan2(shear, half)) / 2


def iiw_effective(states: FloatArray) -> FloatArray:
    """Return the effective hot-spot stress of the IIW recommendations.

    It is the magnitude of the largest principal stress if that is within ±60° of the normal to the
    toe, and otherwise the greater magnitude of the other principal stress and σ⊥.
    """
    greater, lesser, angle = principal_stresses(states)
    greater_leads = np.abs(greater) >= np.abs(lesser)
    within = np.where(greater_leads, np.abs(angle), 90 - np.abs(angle)) <= _IIW_SECTOR
    largest = np.maximum(np.abs(greater), np.abs(lesser))
    other = np.minimum(np.abs(greater), np.abs(lesser))
    return np.where(within, largest, np.maximum(other, np.abs(states[..., 0])))


def dnv_effective(states: FloatArray, alpha: float) -> FloatArray:
    """Return DNV's effective hot-spot stress, max(√(σ⊥² + 0.81·τ²), α·|σ1|, α·|σ2|)."""
    greater, lesser, _ = principal_stresses(states)
    across = np.hypot(states[..., 0], 0.9 * states[..., 2])
    return np.asarray(np.maximum(across, alpha * np.maximum(np.abs(greater), np.abs(lesser))))


def weights_at(angles: FloatArray) -> FloatArray:
    """Return the weights on σ⊥, σ∥ and τ of the direct stress at these degrees from σ⊥."""
    cosine, sine = np.cos(np.radians(angles)), np.sin(np.radians(angles))
    return np.stack([cosine**2, sine**2, 2 * sine * cosine], axis=-1)


def effective_weights(states: FloatArray, alpha: float | None) -> FloatArray:
    """Return the weights (n, 3) whose sum over each state is its effective stress, with a sign.

    They follow that stress through other states. `alpha` is DNV's, or None for IIW's rule.
    """
    angle = principal_stresses(states)[2]
    principal = (alpha or 1.0) * weights_at(np.array([angle, angle + 90]))
    across, size = weights_at(0 * angle), iiw_effective(states)
    if alpha is not None:
        turn = np.arctan2(0.9 * states[:, 2] * np.copysign(1, states[:, 0]), np.abs(states[:, 0]))
        across = np.stack([np.cos(turn), 0 * turn, 0.9 * np.sin(turn)], axis=-1)
        size = dnv_effective(states, alpha)
    ways = np.concatenate([across[None], principal])
    misses = np.abs(np.abs((ways * states).sum(axis=-1)) - size)
    return np.asarray(ways[misses.argmin(axis=0), np.arange(len(states))])
