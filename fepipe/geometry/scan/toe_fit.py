"""Fitting a toe's shape by least squares, and the interval of its radius."""

import cmath
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import leastsq
from scipy.special import stdtrit

from fepipe.arrays import FloatArray
from fepipe.geometry.scan.points import Points

SHARPEST = 0.01
"""The least radius that is fitted, mm. In an interval it stands for a sharp corner."""
FINEST = 1e-4
"""The least noise that any scan is credited with, mm."""
_BLOCKS = 24
_NEARLY_LINEAR = 0.1
"""The half-width of an interval, over the radius, up to which the curvature of the fit gives it."""


class ToeShape(NamedTuple):
    """A toe as a straight line, a concave arc and a curved flank, each tangent to the next."""

    x: float
    z: float
    """With `x`, the centre of the toe's arc."""
    approach: float
    """The slope of the line: about zero, or negative down the wall of an undercut."""
    flank: float
    """The slope at which the two arcs meet."""
    curvature: float
    """Of the flank, positive where it is convex."""
    radius: float

    @classmethod
    def rounding(
        cls, corner: complex, approach: float, flank: float, curvature: float, radius: float
    ) -> Self:
        """Return the shape whose arc rounds off this corner."""
        reach = radius / max(math.cos((flank - approach) / 2), 0.1)
        centre = corner + 1j * reach * cmath.exp(0.5j * (approach + flank))
        return cls(centre.real, centre.imag, approach, flank, curvature, radius)

    @property
    def centre(self) -> complex:
        return complex(self.x, self.z)

    @property
    def turn(self) -> float:
        return self.flank - self.approach

    @property
    def arc_length(self) -> float:
        return self.radius * self.turn

    @property
    def corner(self) -> complex:
        """Where the tangents at the two ends of the arc meet."""
        reach = self.radius / max(math.cos(self.turn / 2), 0.1)
        return self.centre - 1j * reach * cmath.exp(0.5j * (self.approach + self.flank))

    def with_radius(self, radius: float) -> Self:
        return self.rounding(self.corner, self.approach, self.flank, self.curvature, radius)

    def at(self, along: FloatArray) -> Points:
        """Return the points at these distances from the start of the toe's arc."""
        on_arc = np.clip(along, 0, self.arc_length)
        before, beyond = np.minimum(along, 0), np.maximum(along - self.arc_length, 0)
        tangent = np.exp(1j * (self.approach + on_arc / self.radius))
        bend = self.curvature * beyond / 2
        chord = beyond * np.sinc(bend / np.pi) * np.exp(-1j * bend)
        return np.asarray(self.centre + tangent * (before + chord - 1j * self.radius))

    def along(self, points: Points) -> FloatArray:
        """Return the inverse of `at`, for the nearest place on the shape."""
        line, flank = self._seen_from(points, self.approach), self._seen_from(points, self.flank)
        bend = self.curvature or 1e-12
        beyond = np.arctan2(bend * flank.real, 1 + bend * flank.imag) / bend
        on_arc = self.radius * np.arctan2(line.real, self.radius - line.imag)
        rest = np.where(line.real < 0, line.real, on_arc)
        return np.where(flank.real > 0, self.arc_length + beyond, rest)

    def residuals(self, points: Points) -> tuple[FloatArray, FloatArray]:
        """How far each point is above the shape, and the derivatives (6, n) by each field."""
        outward, bend, radius = points - self.centre, self.curvature, self.radius
        to_line, to_flank = cmath.exp(-1j * self.approach), cmath.exp(-1j * self.flank)
        line, turned = outward * to_line, outward * to_flank
        on_flank = (turned.real > 0).nonzero()[0]
        on_line = (line.real < 0) & (turned.real <= 0)
        distance = np.maximum(np.abs(outward), 1e-12)
        misses, into_metal = np.where(on_line, line.imag, -distance) + radius, outward / distance
        into_metal[on_line] = -1j / to_line
        turned = turned[on_flank]
        flank = turned + 1j * radius
        tilt, squares = bend * flank + 1j, (flank * flank.conj()).real
        stretch = np.maximum(np.abs(tilt), 1e-12)
        tilt /= stretch
        misses[on_flank] = above = (2 * flank.imag + bend * squares) / (1 + stretch)
        into_metal[on_flank] = tilt * (-1 / to_flank)
        slopes = np.zeros((6, len(points)))
        slopes[0], slopes[1], slopes[5] = into_metal.real, into_metal.imag, 1.0
        slopes[2] = -line.real * on_line
        slopes[3][on_flank] = (tilt.conj() * turned).imag
        slopes[4][on_flank] = (squares - above * above) / (2 * stretch)
        slopes[5][on_flank] = tilt.imag
        return misses, slopes

    def _seen_from(self, points: Points, slope: float) -> Points:
        """Return the points in the frame of the toe arc's tangent that has this slope."""
        return (points - self.centre) * cmath.exp(-1j * slope) + 1j * self.radius


@dataclass(frozen=True, eq=False)
class ToeFit:
    """A toe shape with the points that it was fitted to."""

    shape: ToeShape
    points: Points
    noise_density: float = 0.0
    """Of the plates, in mm³. A short stretch cannot show its own roughness: the fit follows it."""

    @cached_property
    def residuals(self) -> FloatArray:
        return self.shape.residuals(self.points)[0]

    @cached_property
    def squares(self) -> float:
        return float(self.residuals @ self.residuals)

    @cached_property
    def _long_run_variance(self) -> float:
        """That of block means of the residuals, times the block size: waviness counts fully."""
        count = len(self.residuals) // self._block
        means = self.residuals[: count * self._block].reshape(count, -1).mean(axis=1)
        return self._block * float(means @ means) / max(count - 5, 0.6 * count)

    @property
    def _block(self) -> int:
        return max(2, len(self.points) // _BLOCKS)

    @cached_property
    def _plate_variance(self) -> float:
        """The long-run variance that the plates' noise would give these points."""
        return self.noise_density * len(self.points) / float(abs(self.points[-1] - self.points[0]))

    @cached_property
    def _noise_variance(self) -> float:
        return max(float(np.mean(np.diff(self.residuals) ** 2)) / 2, self._plate_variance)

    @property
    def is_close(self) -> bool:
        """Whether the residuals are no wavier than noise and the plates' roughness explain."""
        return self._long_run_variance <= 2.2 * self._noise_variance + self._block * FINEST**2

    @property
    def misfit(self) -> float:
        """The root mean square of what the shape misses of the surface itself, mm."""
        return math.sqrt(max(self._long_run_variance - self._noise_variance, 0) / self._block)

    @cached_property
    def allowance(self) -> float:
        """How far the sum of squares may rise within the 95 % interval of one parameter."""
        freedom = len(self.points) - 6
        variance = max(
            self.squares / freedom, self._long_run_variance, self._plate_variance, FINEST**2
        )
        return variance * float(stdtrit(min(freedom, 2 * _BLOCKS), 0.975)) ** 2

    @cached_property
    def half_width(self) -> float:
        """Half the width of the radius's 95 % interval, if the fit were linear."""
        slopes = self.shape.residuals(self.points)[1]
        others = np.linalg.lstsq(slopes[:5].T, slopes[5], rcond=1e-9)[0]
        information = float(np.sum((slopes[5] - others @ slopes[:5]) ** 2))
        return math.sqrt(self.allowance / max(information, 1e-30))


def refitted(fit: ToeFit, start: ToeShape, free_radius: bool = True) -> ToeFit:
    """Return the fit with the shape that is nearest to its points, sought from `start`.

    The radius is SHARPEST + |q|, so that it needs no bound.
    """
    points = fit.points
    last: dict[bytes, tuple[FloatArray, FloatArray]] = {}

    def shape_of(values: FloatArray) -> ToeShape:
        x, z, approach, flank, curvature = values[:5].tolist()
        radius = SHARPEST + abs(float(values[5])) if free_radius else start.radius
        return ToeShape(x, z, approach, flank, curvature, radius)

    def evaluated(values: FloatArray) -> tuple[FloatArray, FloatArray]:
        if (key := values.tobytes()) not in last:
            residuals, slopes = shape_of(values).residuals(points)
            slopes[5] *= math.copysign(1.0, values[-1])
            last.clear()
            last[key] = residuals, slopes[: len(values)]
        return last[key]

    first = [*start[:5], max(start.radius - SHARPEST, SHARPEST)]
    values = leastsq(
        lambda values: evaluated(values)[0].copy(),
        first if free_radius else first[:5],
        Dfun=lambda values: evaluated(values)[1].copy(),
        col_deriv=True,
        full_output=True,
        ftol=0.01 / len(points),
        maxfev=40,
        factor=1.0,
        diag=np.ones(5 + free_radius),
    )[0]
    return replace(fit, shape=shape_of(values))


def _limit(fit: ToeFit, step: float, bound: float) -> float:
    """Return the radius toward `bound` at which the sum of squares is greater by `allowance`."""
    best, room = fit.shape.radius, abs(bound - fit.shape.radius)
    inside, outside, radius = (0.0, 0.0), None, best
    step = min(step, room)
    for _ in range(8):
        radius = max(best + math.copysign(step, bound - best), SHARPEST)
        trial = refitted(fit, fit.shape.with_radius(radius), free_radius=False)
        ratio = math.sqrt(max(trial.squares - fit.squares, 0) / fit.allowance)
        if abs(ratio - 1) < 0.06 or (ratio < 1 and step >= room):
            break
        inside, outside = ((step, ratio), outside) if ratio < 1 else (inside, (step, ratio))
        if outside is None:
            step = min(step * 1.05 / max(ratio, 0.3), room)
        else:
            part = (1 - inside[1]) / (outside[1] - inside[1])
            step = inside[0] + (outside[0] - inside[0]) * min(max(part, 0.15), 0.9)
    return radius


def radius_limits(fit: ToeFit) -> tuple[float, float]:
    """Return the 95 % profile-likelihood interval of the radius."""
    radius, half = fit.shape.radius, fit.half_width
    if half < _NEARLY_LINEAR * radius:
        return max(radius - half, SHARPEST), radius + half
    reach = abs(fit.points[-1] - fit.points[0]) / max(fit.shape.turn, 0.02)
    return _limit(fit, half, SHARPEST), _limit(
        fit, min(half, radius + 0.05 * reach), radius + reach
    )
