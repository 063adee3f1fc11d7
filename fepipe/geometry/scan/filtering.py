"""A section's points placed along its surface, without spatter or spikes, and their noise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import ndimage
from scipy.interpolate import BSpline
from scipy.linalg.lapack import dpbsv

from fepipe.arrays import BoolArray, FloatArray
from fepipe.geometry.scan.points import (
    Points,
    group_means,
    lengths,
    off_chords,
    robust_deviation,
    running_median,
)

_KNOTS_A_WAVELENGTH = 8
_FIRST_WAVELENGTH = 0.5
"""mm, of the filter that places the points and shows the spikes."""
_SPIKE = 4.5
"""How many deviations of the noise a spike is off the surface."""
_NORMAL_50, _NORMAL_70 = 0.6745, 1.036
"""Five, and seven, normal values in ten are within this many deviations."""
_NEIGHBOURS, _SURELY = 25, 0.7
"""How many points show the scatter round one, and the part of it that is not chance."""
_ALIKE = 1.6, 3.0, 100.0
"""The density of a scanner's noise, over that of white noise with its scatter from point to point:
the least, as short plates may seem quiet by chance; what is always believed; and the most."""
_WAVIEST, _FINE_SPACING = 0.12, 0.05
"""Speckle a fifth of the spacing high, and alike over one spacing, has the density 0.12·spacing³.
A finer scanner is allowed as much as one of this spacing, mm."""
_SPATTER_GRID = 0.04
_SPATTER_BALL = 2.0
"""The radius, in mm, of a ball that rolls under the surface and cannot enter a bead of spatter."""
_SPATTER_HEIGHT, _SPATTER_WIDTH = 0.1, 1.4
_SPATTER_SHAPE = 0.3
"""The least height over width. A hemisphere has 0.5, and the lip of an undercut under 0.2."""


def spline_gain(wave_numbers: FloatArray, wavelength: float) -> FloatArray:
    """Return the part of each ripple's height that a `SplineFilter` of this wavelength keeps."""
    squares = np.square(wave_numbers * (wavelength / (2 * math.pi)))
    return np.asarray(1 / (1 + squares * squares))


class SplineFilter:
    """A penalised spline with the gain 1/(1 + (wavelength/λ)⁴), as in ISO 16610-22.

    It bridges gaps, and its wavelength may vary along the surface down to `shortest`.
    """

    def __init__(self, along: FloatArray, shortest: float) -> None:
        length = float(along.max())
        count = math.ceil(length / shortest * _KNOTS_A_WAVELENGTH)
        self.step = length * (1 + 1e-9) / count
        self.knots: FloatArray = np.asarray(self.step * np.arange(-3, count + 4))
        self.places: FloatArray = self.knots[3:-3]
        """The distances at which a varying wavelength is given."""
        cells, u = np.divmod(along / self.step, 1)
        v, square = 1 - u, u * u
        cubics = [v * v * v, 4 + square * (3 * u - 6), 1 + 3 * u * (1 + u - square), square * u]
        basis = np.array(cubics) / 6
        self._rows = cells.astype(int) + np.arange(4)[:, None]
        # Each point weighs as much as the length that it stands for: uneven spacing does not count.
        edges = np.linspace(0, length, max(2, round(length / max(shortest, 0.5))) + 1)
        density = np.maximum(np.histogram(along, edges)[0], 1) / edges[1]
        self._weighted = basis / np.interp(along, (edges[1:] + edges[:-1]) / 2, density)
        self._bands = np.zeros((4, count + 3), order="F")  # on and under the diagonal
        for k in range(4):
            products = self._weighted[: 4 - k] * basis[k:]
            self._bands[k] = np.bincount(self._rows[: 4 - k].ravel(), products.ravel(), count + 3)

    def __call__(self, values: Points, wavelength: float | FloatArray) -> BSpline:
        """Return the filtered values, which have one row for each point."""
        coefficients = self._solved(self._sums(values), wavelength)
        return BSpline.construct_fast(self.knots, coefficients.reshape(-1, *values.shape[1:]), 3)

    def at_places(self, values: Points, wavelengths: Sequence[FloatArray]) -> list[Points]:
        """Return the filtered values (places, columns) for each of several wavelengths."""
        sums = self._sums(values)
        solved = (self._solved(sums, wavelength) for wavelength in wavelengths)
        return [(each[:-2] + 4 * each[1:-1] + each[2:]) / 6 for each in solved]

    def _sums(self, values: Points) -> FloatArray:
        columns = np.ascontiguousarray(values).reshape(len(values), -1).view(float).T
        rows, count = self._rows.ravel(), self._bands.shape[1]
        return np.transpose(
            [np.bincount(rows, (self._weighted * c).ravel(), count) for c in columns]
        )

    def _solved(self, sums: FloatArray, wavelength: float | FloatArray) -> Points:
        ratio = wavelength / self.step
        # Second differences overstate the curvature of a short ripple.
        stiffness = np.square(np.square(ratio**2 * np.sin(math.pi / ratio) / (2 * math.pi**2)))
        stiffness = stiffness * np.full(len(self.places), self.step)
        bands = self._bands.copy(order="F")
        bands[0] += np.convolve(stiffness, [1.0, 4.0, 1.0])
        bands[1, :-1] += np.convolve(stiffness, [-2.0, -2.0])
        bands[2, :-2] += stiffness
        _, solved, failed = dpbsv(bands, sums, lower=True, overwrite_ab=True)
        if failed:
            raise np.linalg.LinAlgError("the filter's equations are singular")
        return np.ascontiguousarray(solved).view(complex)


@dataclass(frozen=True, eq=False)
class Trace:
    """Points in order along the surface, from left to right with the metal below."""

    points: Points
    along: FloatArray
    """The distance of each along the surface, from zero."""
    densities: FloatArray
    """The least noise density that the scatter round each point shows, mm³."""
    spikes: int
    spatter: int
    """How many beads of spatter were left out."""

    @property
    def length(self) -> float:
        return float(self.along[-1])

    def widest_gap(self, first: float, last: float) -> float:
        """Return the longest step between points, of those that reach into this stretch."""
        start, stop = np.searchsorted(self.along, (first, last))
        return float(np.diff(self.along[max(start - 1, 0) : stop + 1]).max(initial=0.0))

    def density_at(self, along: FloatArray, least: float) -> FloatArray:
        """Return the noise density at some distances: a weld may be noisier than its plates."""
        return np.maximum(np.interp(along, self.along, self.densities), least)

    def distance_of(self, place: complex) -> float:
        """Return the distance along the surface of the point that is nearest to `place`."""
        return float(self.along[np.argmin(np.abs(self.points - place))])

    @classmethod
    def of(cls, points: Points, noise: float) -> Self:
        """Return the trace of levelled points, which are in order of x."""
        misses = np.pad(np.abs(off_chords(points)), 1, "reflect")
        scatter = running_median(misses, _NEIGHBOURS) / _NORMAL_50
        is_spatter, beads = find_spatter(points, np.maximum(_SURELY * scatter, noise))
        points, scatter = points[~is_spatter], scatter[~is_spatter]
        spacing = float(np.ptp(points.real)) / len(points)
        wavelength = max(_FIRST_WAVELENGTH, 8 * spacing, 20 * noise)
        along, count = _first_distances(points, wavelength / 3, spacing), len(points)
        for again in range(3):
            along, heights, blur = _projected(points, along, wavelength)
            kept = ~_is_spike(heights, blur, scatter)
            points, along, scatter = points[kept], along[kept] - along[kept].min(), scatter[kept]
            if again and kept.all():
                break
        order = np.argsort(along)
        densities = scatter[order] ** 2 * spacing
        return cls(points[order], along[order], densities, count - len(points), beads)


def noise_density(faces: Sequence[Points], block: float) -> float:
    """Return the variance of the plates' mean height over `block` mm, times `block`, in mm³.

    Each face is in its plate's frame, in order of x. White noise s at a spacing d gives s²·d.
    Unlike s, this also counts roughness, and noise that is alike from point to point.
    """
    longest = max(faces, key=lambda face: np.ptp(face.real)).real
    block = min(max(block, 3 * np.ptp(longest) / len(longest)), np.ptp(longest) / 8)
    found = []
    for face in faces:
        x, z = face.real, face.imag
        edges = np.arange(x[0], x[-1] - 4 * block, block / 4) + block * np.arange(5)[:, None]
        areas = np.append(0.0, np.cumsum(np.diff(x) * (z[1:] + z[:-1]) / 2))
        means = np.diff(np.interp(edges, x, areas), axis=0) / block
        is_seen = np.diff(np.searchsorted(x, edges), axis=0).min(axis=0) > 0
        # Third differences leave out a plate's tilt and bow, and have 20 times the variance.
        found.append(np.diff(means, 3, axis=0)[0, is_seen])
    differences = np.abs(np.concatenate(found))
    if not len(differences):
        return 0.0
    return float(block * (np.quantile(differences, 0.7) / _NORMAL_70) ** 2 / 20)


def scanner_density(plates: float, noise: float, spacing: float) -> float:
    """Return the part of the plates' density, in mm³, that is put down to the scanner.

    More waviness than a scanner of this spacing and scatter would give is the surface's own.
    """
    white = noise**2 * spacing
    most = max(_WAVIEST * max(spacing, _FINE_SPACING) ** 3, _ALIKE[1] * white)
    return max(min(plates, most, _ALIKE[2] * white), _ALIKE[0] * white)


def find_spatter(points: Points, scatter: FloatArray) -> tuple[BoolArray, int]:
    """Return which points lie on beads of spatter, and the number of beads."""
    x = np.arange(points[0].real, points[-1].real, _SPATTER_GRID)
    z = np.interp(x, points.real, points.imag)
    # A parabola rolls alike on any slope, which a circle does not.
    reach = np.arange(-2 * _SPATTER_BALL, 2 * _SPATTER_BALL + 1e-9, _SPATTER_GRID)
    ball = -(reach**2) / (2 * _SPATTER_BALL)
    continued = np.pad(z, len(ball), "reflect", reflect_type="odd")
    proud = z - ndimage.grey_opening(continued, structure=ball)[len(ball) : -len(ball)]
    least = np.maximum(_SPATTER_HEIGHT, 8 * np.interp(x, points.real, scatter))
    margin = 2 * _SPATTER_GRID
    is_spatter, beads = np.zeros(len(points), dtype=bool), 0
    for (run,) in ndimage.find_objects(ndimage.label(proud > least / 2)[0]):
        top = run.start + int(np.argmax(proud[run]))
        low = np.flatnonzero(proud < proud[top] / 4)
        first, last = low[low < top].max(initial=0), low[low > top].min(initial=len(x) - 1)
        width = x[last] - x[first]
        if proud[top] >= max(least[top], _SPATTER_SHAPE * width) and width <= _SPATTER_WIDTH:
            on_bead = (points.real > x[first] - margin) & (points.real < x[last] + margin)
            beads += int(not (is_spatter & on_bead).any())
            is_spatter |= on_bead
    return is_spatter, beads


def _first_distances(points: Points, group: float, spacing: float) -> FloatArray:
    """Return rough distances along the surface, from a polyline through the means of groups."""
    means = group_means(points, round(group / spacing))
    guide = np.concatenate([points[:1], means[1:-1], points[-1:]])
    return np.asarray(np.interp(points.real, guide.real, lengths(guide)))


def _projected(
    points: Points, along: FloatArray, wavelength: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return each point's distance along the filtered surface, and its height above it.

    The third array is how far the filter itself strays from the surface there, where it bends.
    """
    spline = SplineFilter(along, wavelength)
    curve = spline(points, wavelength)
    tangents = curve(along, 1)
    misses = (points - curve(along)) * np.exp(-1j * np.angle(tangents))
    moved = np.interp(along, spline.places, lengths(curve(spline.places))) + misses.real
    blur = np.abs(curve(along, 2)) * (wavelength / (2 * math.pi)) ** 2
    return moved, misses.imag, blur


def _is_spike(heights: FloatArray, blur: FloatArray, scatter: FloatArray) -> BoolArray:
    """Whether each point is farther off than its neighbours, and than noise and bending explain."""
    sizes = np.abs(heights)
    noise = np.maximum(_SURELY * scatter, robust_deviation(heights))
    allowed = _SPIKE * noise + 1.5 * ndimage.maximum_filter1d(blur, 3) + 2e-3
    return np.asarray((sizes > allowed) & (sizes == ndimage.maximum_filter1d(sizes, 5)))
