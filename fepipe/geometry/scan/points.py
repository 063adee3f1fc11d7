"""The points of one section, each a complex number x + iz, in order and without scanner faults."""

import cmath
import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from fepipe.arrays import BoolArray, FloatArray, IntArray

Points: TypeAlias = NDArray[np.complex128]
Side: TypeAlias = Literal["left", "right"]
_WINDOW = 9
"""Up to four points in a row can be a spike; anything wider is taken to be there."""
_FARTHEST = 30.0
"""Median distances from the middle. Beyond it lie the codes that scanners write for no reading."""
_LEAST_ISLAND = 0.04


@dataclass(frozen=True)
class Plate:
    """A plate's face as a frame: x runs toward the weld, and z out of the metal."""

    side: Side
    origin: complex
    direction: complex
    """Of unit length, toward the weld."""

    @property
    def sense(self) -> int:
        """1 if distances along the surface, which count from the left, grow toward the weld."""
        return 1 if self.side == "left" else -1

    def local(self, points: Points) -> Points:
        turned = (points - self.origin) / self.direction
        return turned if self.side == "left" else turned.conj()

    def placed(self, local: Points) -> Points:
        """Return the inverse of `local`."""
        return self.origin + self.direction * (local if self.side == "left" else local.conj())

    def inward(self, points: Points) -> Points:
        """Points that run from left to right, in this frame and from this plate's far end."""
        return self.local(points if self.side == "left" else points[::-1])


def main_direction(points: Points) -> complex:
    """Return the direction of the least-squares line through the points, pointing right."""
    moved = points - points.sum() / len(points)
    return cmath.exp(0.5j * cmath.phase(moved @ moved))


def lengths(points: Points) -> FloatArray:
    """Return the distance along a polyline to each of its points."""
    return np.concatenate([[0.0], np.cumsum(np.abs(np.diff(points)))])


def group_means(points: Points, size: int) -> Points:
    """Return the mean of each `size` points in a row."""
    starts = np.arange(0, len(points), size := max(size, 1))
    return np.asarray(np.add.reduceat(points, starts) / np.minimum(len(points) - starts, size))


def resampled(points: Points, count: int) -> Points:
    """Return `count` points evenly spaced along a polyline."""
    along = lengths(points)
    return np.asarray(np.interp(np.linspace(0, along[-1], count), along, points))


def smooth_step(values: FloatArray, start: float, end: float) -> FloatArray:
    """Return a step from 0 at `start` to 1 at `end`, with no jump in slope or curvature."""
    u = np.clip((values - start) / (end - start), 0, 1)
    return np.asarray(u * u * u * (10 - 15 * u + 6 * u * u))


def robust_deviation(values: FloatArray) -> float:
    """The standard deviation about zero, were the values normal; a tenth of them may be wild."""
    sizes = np.sort(np.abs(values))[: max(1, int(0.9 * len(values)))]
    return math.sqrt(sizes @ sizes / len(sizes)) / 0.789


def _from_middle(points: Points) -> Points:
    return points - complex(np.median(points.real), np.median(points.imag))


def is_near(points: Points) -> BoolArray:
    """Whether each point is near enough to the others to be a true reading."""
    distances = np.abs(_from_middle(points))
    return np.asarray(distances <= _FARTHEST * np.median(distances))


def islands_of(points: Points, cell: float) -> IntArray:
    """Return a number for each point that it shares with all those in adjoining square cells."""
    rows, columns = (((x - x.min()) / cell).astype(int) for x in (points.real, points.imag))
    filled = np.zeros((rows.max() + 1, columns.max() + 1), dtype=bool)
    filled[rows, columns] = True
    return np.asarray(ndimage.label(filled, np.ones((3, 3)))[0][rows, columns])


def is_attached(points: Points) -> BoolArray:
    """Return False for points on small islands, such as reflections, seen along the seam."""
    attached = is_near(points)
    near = _from_middle(points[attached])
    islands = islands_of(near, float(np.median(np.abs(near))) / 5 or 1.0)
    attached[attached] = np.bincount(islands)[islands] >= _LEAST_ISLAND * len(near)
    return attached


def noise_of(points: Points) -> float:
    """The standard deviation of ordered points, from how far each is off its neighbours' chord."""
    return robust_deviation(off_chords(points))


def off_chords(points: Points) -> FloatArray:
    """How far each inner point is off its neighbours' chord, scaled to the noise of one point."""
    before, here, after = points[:-2], points[1:-1], points[2:]
    run = (after - before).real
    part = np.divide((here - before).real, run, out=np.full(len(run), 0.5), where=run > 0)
    residuals = (here - before - part * (after - before)).imag / np.sqrt(
        1 + part**2 + (1 - part) ** 2
    )
    places = np.arange(1, len(points) - 1)
    chords = points[np.minimum(places + 12, len(points) - 1)] - points[np.maximum(places - 12, 0)]
    return np.asarray(residuals * np.cos(np.angle(chords)))


def running_median(
    values: FloatArray, window: int, ends: Literal["reflect", "edge"] = "reflect"
) -> FloatArray:
    """Return the median of the odd `window` round each value.

    The ends are padded here, as SciPy's filter errs on an array that is shorter than its window.
    """
    if not len(values):
        return values
    half = window // 2
    return np.asarray(ndimage.median_filter(np.pad(values, half, ends), window)[half:-half])


def off_median(values: FloatArray) -> FloatArray:
    """Return how far each value is from the median of those around it."""
    return values - running_median(values, _WINDOW)


def without_spikes(points: Points) -> Points:
    """Return the points from left to right, less any spikes.

    The allowance grows with the slope, to spare a notch's root.
    """
    ordered = np.sort(points)
    residuals = off_median(ordered.imag)
    steps = np.abs(np.diff(ordered.imag - residuals))
    rise = ndimage.maximum_filter1d(np.append(steps, 0.0), _WINDOW + 2)
    return np.asarray(ordered[np.abs(residuals) <= 5 * noise_of(ordered) + 3 * rise + 1e-4])
