"""The path of a curved seam, and the coordinates in which it is straight."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.interpolate import CubicHermiteSpline, make_interp_spline, make_lsq_spline
from scipy.spatial import KDTree

from fepipe.arrays import FloatArray
from fepipe.geometry.scan.cloud import signed
from fepipe.geometry.scan.points import Points

_KNOT_SPACING = 1.5
"""Weld widths. The path follows a bend, but not the ripple of the bead."""
_SPARSE = math.radians(25)
"""Lines that turn by more from one to the next are too few to trace the path between them."""
_BATCH = 200_000


@dataclass(frozen=True, eq=False)
class Station:
    """Where one cut crosses the weld."""

    point: FloatArray
    across: FloatArray
    """In the cut and level with its plates. `normal` × `across` points out of the metal."""
    normal: FloatArray
    """Of the cut, toward the next station."""
    width: float
    kink: float
    clarity: float
    is_lap: bool = False

    def is_like(self, width: float, kink: float) -> bool:
        """Whether this could be a cut, perhaps oblique, through a weld of that size and kind."""
        # An oblique cut opens the angle between the plates, in proportion to it.
        return 0.5 < self.width / width < 2 and abs(self.kink - kink) < 5 + 0.25 * abs(kink)


def _unit(vectors: FloatArray) -> FloatArray:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def _dot(first: FloatArray, second: FloatArray) -> FloatArray:
    return np.asarray(np.einsum("nd,nd->n", first, second))


def distances_along(points: FloatArray) -> FloatArray:
    """Return the distance along a polyline in space to each of its points."""
    return np.concatenate([[0.0], np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))])


def _smooth(places: FloatArray, values: FloatArray, width: float) -> Callable[..., FloatArray]:
    """A least-squares spline, whose degree is as high as the seam's length can bear out."""
    length = places[-1] - places[0]
    degree = min(1 if length < width / 2 else 2 if length < 2 * width else 3, len(places) - 1)
    pieces = max(1, min(round(length / (_KNOT_SPACING * width)), len(places) - degree))
    if len(places) < 2 * (pieces + degree) and pieces > 1:
        return make_interp_spline(places, values, degree)  # type: ignore[no-any-return]
    knots = np.pad(np.quantile(places, np.linspace(0, 1, pieces + 1)), degree, mode="edge")
    return make_lsq_spline(places, values, knots, degree)  # type: ignore[no-any-return]


@dataclass(frozen=True, eq=False)
class Seam:
    """The middle of a weld and the direction across it, by the distance along it."""

    centre: Callable[..., FloatArray]
    across: Callable[..., FloatArray]
    places: FloatArray
    """Of the stations."""

    @classmethod
    def through(cls, stations: Sequence[Station]) -> Self:
        """Return the seam through two or more stations, run as a straight seam would be.

        That is toward higher values of the axis that is nearest to it at mid-length.
        """
        points, across, normals = (
            np.array([getattr(each, name) for each in stations])
            for name in ("point", "across", "normal")
        )
        if signed(middle := normals[len(normals) // 2]) @ middle < 0:
            points, across, normals = points[::-1], -across[::-1], -normals[::-1]
        places = distances_along(points)
        if np.median(_dot(normals[1:], normals[:-1])) < math.cos(_SPARSE):
            centre = CubicHermiteSpline(places, points, normals)
            return cls(centre, make_interp_spline(places, across, 1), places)
        width = float(np.median([each.width for each in stations]))
        return cls(_smooth(places, points, width), _smooth(places, across, width), places)

    def _frames(self, places: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        along = _unit(self.centre(places, 1))
        up = _unit(np.cross(along, self.across(places)))
        return np.cross(up, along), up, along

    @property
    def tangents(self) -> FloatArray:
        """The direction at each station."""
        return _unit(self.centre(self.places, 1))

    @property
    def ups(self) -> FloatArray:
        """The normal of the plates at each station, to either side."""
        return self._frames(self.places)[1]

    @property
    def axes(self) -> FloatArray:
        """Rows: across the seam, up and along it at mid-length, as a straight seam has them."""
        across, up, along = (rows[0] for rows in self._frames(self.places[-1:] / 2))
        return np.array([signed(across), signed(up), along])

    def placed(self, along: float, point: complex) -> FloatArray:
        """Return the inverse of `straightened`, for one point."""
        step = float(np.median(np.diff(self.places)))
        places = np.clip([along], -step, self.places[-1] + step)
        right, top, _ = np.sign(_dot(self.axes, np.concatenate(self._frames(self.places[-1:] / 2))))
        away = np.array([right * point.real, top * point.imag, along - places[0]])
        return np.asarray(self.centre(places)[0] + away @ np.concatenate(self._frames(places)))

    def straightened(self, points: FloatArray) -> tuple[Points, FloatArray]:
        """Return each point in the section through it, and how far along the seam that is.

        Past its last stations the seam bends on for one more step, and then runs straight.
        """
        step = float(np.median(np.diff(self.places)))
        first, last = -step, self.places[-1] + step
        tree = KDTree(self.centre(self.places))
        middle = np.concatenate(self._frames(self.places[-1:] / 2))
        right, top, _ = np.sign(_dot(self.axes, middle))
        flat, along = np.empty(len(points), complex), np.empty(len(points))
        for start in range(0, len(points), _BATCH):
            part = slice(start, start + _BATCH)
            places = self.places[tree.query(points[part])[1]]
            for _ in range(3):  # Newton's method, held back near the centre of a bend
                away, heading = points[part] - self.centre(places), self.centre(places, 1)
                slope = np.maximum(_dot(heading, heading) - _dot(away, self.centre(places, 2)), 0.3)
                places = np.clip(places + _dot(away, heading) / slope, first, last)
            away = points[part] - self.centre(places)
            x, z, beyond = (_dot(away, axis) for axis in self._frames(places))
            flat[part], along[part] = right * x + 1j * top * z, places + beyond
        return flat, along
