"""The interface of every source of stresses, stresses along a line, and vector helpers."""

from typing import Protocol

import numpy as np

from fepipe.arrays import FloatArray


def dot(first: FloatArray, second: FloatArray) -> FloatArray:
    return np.asarray((first * second).sum(axis=-1))


def length(vectors: FloatArray) -> FloatArray:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: FloatArray) -> FloatArray:
    """Return the vectors scaled to unit length. A zero vector stays zero."""
    return vectors / np.maximum(length(vectors), np.finfo(float).tiny)[..., None]


def perpendicular_part(vectors: FloatArray, axes: FloatArray) -> FloatArray:
    """Return the part of each vector that is perpendicular to a unit axis."""
    return vectors - dot(vectors, axes)[..., None] * axes


def angle_between(first: FloatArray, second: FloatArray) -> FloatArray:
    """Return the angle between two vectors, in degrees."""
    return np.degrees(np.arctan2(length(np.cross(first, second)), dot(first, second)))


def as_text(vector: FloatArray, digits: int = 6) -> str:
    """Return a vector as a message shows it, such as (210, 30, 10)."""
    tidy = np.where(np.abs(vector) < 1e-7 * np.abs(vector).max(), 0.0, vector) + 0.0
    return "(" + ", ".join(f"{number:.{digits}g}" for number in tidy) + ")"


class StressField(Protocol):
    """Stress tensors in a body. Points have three coordinates; a plane model lies in z = 0."""

    def stress_at(self, points: FloatArray) -> FloatArray:
        """Return tensors (n, 3, 3) at points (n, 3).

        A point outside the body is an `InputError`.
        """

    def along_surface(
        self, start: FloatArray, direction: FloatArray, distances: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Points (n, 3) on the surface at `distances` from `start`, and its unit tangents there.

        A distance past the end of the surface is an `InputError`.
        """


def normal_stress(tensors: FloatArray, directions: FloatArray) -> FloatArray:
    """Return the normal stress d·σ·d along unit directions."""
    return np.asarray(np.einsum("...i,...ij,...j->...", directions, tensors, directions))


def largest_principal(tensors: FloatArray) -> FloatArray:
    """Return σ₁ of stress tensors (..., 3, 3)."""
    return np.asarray(np.linalg.eigvalsh(tensors)[..., -1])


def graded_distances(length: float, first: float, count: int = 48) -> FloatArray:
    """Return distances from 0 to `length`, in steps that grow from about `first` at the notch."""
    near = np.geomspace(min(first, length / count), length, count)
    even = np.linspace(0, length, count // 2 + 1)
    return np.unique(np.concatenate([near[np.diff(near, append=np.inf) < even[1]], even]))


def along_surface(
    field: StressField, start: FloatArray, direction: FloatArray, distances: FloatArray
) -> FloatArray:
    """Return the stress along the surface, in the surface's own direction."""
    points, tangents = field.along_surface(start, direction, distances)
    return normal_stress(field.stress_at(points), tangents)


def across_section(
    field: StressField, start: FloatArray, inward: FloatArray, distances: FloatArray
) -> FloatArray:
    """Return the crack-opening stress: that normal to a straight cut through a plane section."""
    normal = np.array([inward[1], -inward[0], 0.0])
    return normal_stress(field.stress_at(start + distances[:, None] * inward), normal)
