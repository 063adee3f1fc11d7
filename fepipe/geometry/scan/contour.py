"""The measured surface of a weld, filtered so that noise makes no notches and hollows keep theirs.

The filter F is long, and shortens wherever a shorter one shows more than noise. A toe with a
sure fit gets back what F would blur of its arc: contour = F(points) + Σ (toe − F(toe)).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
from scipy import ndimage
from scipy.interpolate import BSpline

from fepipe.arrays import FloatArray
from fepipe.geometry.scan.filtering import SplineFilter, Trace, spline_gain
from fepipe.geometry.scan.points import Plate, Points, smooth_step
from fepipe.geometry.scan.toe_fit import ToeShape

_SHORTEST = 0.28
"""The shortest wavelength, mm. It leaves a sharp toe's averaged stress 1 to 2 % low."""
_ON_PLATE = 0.5
"""The shortest wavelength where the surface is straight, mm."""
_RIPPLE = 0.01
"""The standard deviation that filtered noise may add to the surface stress, as a part of it."""
_RUNG = 1.5
"""The greatest ratio of one wavelength that is tried to the next."""
_EVIDENCE = 1.75, 4.0
"""Deviations of the noise. A shorter filter is not taken if it moves the contour by less than
the first, and is taken whole from the second."""
_ON_CREST = 0.5
"""A hollow raises the stress and a crest does not, so a crest's evidence counts by this part."""
_AT_CORNER = _RUNG**-1.5
"""A corner's evidence on one rung, over that on the rung before."""
_IN_HOLLOW = 0.9
"""The longest wavelength in a hollow, over its radius."""
_MOST_NOISE = 5e-4
"""Noise density over wavelength, mm². With more, noise moves an averaged stress by over 7 %."""
_LEAST_DENSITY = 1e-10
_NEGLIGIBLE = 40.0
"""exp(−40) is lost in rounding."""
_TURN_A_STEP = 0.06
"""Radians between the points that stand for the contour."""
_WAVE_NUMBERS = np.linspace(0, 8 * math.pi, 200)
_GAINS = spline_gain(_WAVE_NUMBERS, 1.0)


@dataclass(frozen=True)
class Smoothing:
    """The wavelengths between which the filter varies, and the noise that it must hold down."""

    shortest: float
    longest: float
    noise_density: float
    """In mm³; see `filtering.noise_density`."""

    @classmethod
    def for_noise(cls, density: float, spacing: float, width: float) -> Self:
        """Return the range for a scan of a weld this wide.

        Noise of density q ripples the surface stress by 2·√(0.0884·q·k³), where k = 2π/λ.
        """
        needed = 2 * math.pi * (0.0884 * density * (2 / _RIPPLE) ** 2) ** (1 / 3)
        shortest = max(_SHORTEST, 2 * spacing)
        longest = max(_ON_PLATE, min(max(needed, 6 * spacing), width / 2))
        return cls(min(shortest, longest), longest, density)

    @property
    def ladder(self) -> FloatArray:
        """Wavelengths in equal ratios, from the longest down to the shortest."""
        rungs = math.ceil(math.log(self.longest / self.shortest) / math.log(_RUNG))
        return np.geomspace(self.longest, self.shortest, rungs + 1)


def _noise_between(longer: float, shorter: float) -> float:
    """Return the deviation by which noise of unit density sets two filters' contours apart."""
    band = _GAINS - spline_gain(_WAVE_NUMBERS, longer / shorter)
    return math.sqrt((band @ band) * _WAVE_NUMBERS[1] / (math.pi * shorter))


@dataclass(frozen=True)
class PlacedArc:
    """A toe's fitted shape in its place on the surface."""

    plate: Plate
    shape: ToeShape
    start: float
    """The distance along the surface, from the left, at which its arc leaves the plate."""

    @classmethod
    def on(cls, trace: Trace, plate: Plate, shape: ToeShape) -> Self:
        middle = plate.placed(shape.at(np.array([shape.arc_length / 2])))[0]
        nearest = np.argsort(np.abs(trace.points - middle))[:5]
        passed = plate.sense * shape.along(plate.local(trace.points[nearest]))
        return cls(plate, shape, float(np.mean(trace.along[nearest] - passed)))

    @property
    def end(self) -> float:
        return self.start + self.plate.sense * self.shape.arc_length

    def at(self, along: FloatArray) -> Points:
        return self.plate.placed(self.shape.at(self.plate.sense * (along - self.start)))

    def distance(self, along: FloatArray) -> FloatArray:
        """Return the distance along the surface from the arc."""
        return np.maximum(
            np.abs(along - (self.start + self.end) / 2) - self.shape.arc_length / 2, 0
        )

    def weight(self, along: FloatArray, reach: float) -> FloatArray:
        """Return 1 on the arc, falling smoothly to 0 at about `reach` from it."""
        power = np.square(np.square(self.distance(along) / reach))
        return np.asarray(np.exp(-power, where=power < _NEGLIGIBLE, out=np.zeros_like(power)))


@dataclass(frozen=True, eq=False)
class Contour:
    """The filtered surface of a weld, as a function of the distance along it."""

    smoothing: Smoothing
    arcs: tuple[PlacedArc, ...]
    filtered: BSpline
    """Columns: the points, and then each arc."""
    places: FloatArray
    """Evenly spaced distances from end to end."""
    wavelengths: FloatArray
    """Of the filter, at `places`."""

    @property
    def length(self) -> float:
        return float(self.places[-1])

    def at(self, along: FloatArray) -> Points:
        filtered = self.filtered(along)
        points = filtered[:, 0]
        for number, arc in enumerate(self.arcs, start=1):
            weight = arc.weight(along, 1.5 * self.smoothing.longest)
            near = weight > 0
            points[near] += weight[near] * (arc.at(along[near]) - filtered[near, number])
        return np.asarray(points)

    @cached_property
    def points(self) -> Points:
        """The contour at `places`."""
        return self.at(self.places)

    @cached_property
    def curvatures(self) -> FloatArray:
        """At `places`, positive in a hollow."""
        step = float(self.places[1])
        ahead, behind = (self.at(self.places + side * step / 2) for side in (1, -1))
        turns = np.angle((ahead - self.points) / (self.points - behind))
        return np.asarray(2 * turns / np.abs(ahead - behind))

    def wavelength(self, along: float) -> float:
        return float(np.interp(along, self.places, self.wavelengths))

    def turn_at(self, along: float) -> float:
        """Return the radians by which the contour turns within half a wavelength of a place."""
        reach = self.wavelength(along) / 2
        ends = np.clip([along - reach, along + reach], 0, self.length)
        tangents = self.filtered(ends, 1)[:, 0]
        return max(float(np.angle(tangents[1] / tangents[0])), 0.0)

    def stations(self, first: float, last: float) -> FloatArray:
        """Distances that are close enough for a spline through them to follow the contour."""
        along = np.linspace(first, last, 2 + int((last - first) / 0.01))
        steps = np.minimum(np.interp(along, self.places, self.wavelengths) / 6, (last - first) / 12)
        bend = np.interp(along, self.places, ndimage.maximum_filter1d(np.abs(self.curvatures), 5))
        steps = np.minimum(steps, 2 * _TURN_A_STEP / (bend + 1e-9))
        for arc in self.arcs:
            on_arc = min(arc.shape.arc_length / 10, _TURN_A_STEP * arc.shape.radius)
            steps = np.minimum(steps, on_arc + 0.2 * arc.distance(along))
        passed = np.append(0.0, np.cumsum(np.diff(along) * 2 / (steps[1:] + steps[:-1])))
        even = np.linspace(0, passed[-1], math.ceil(passed[-1]) + 1)
        return np.asarray(np.interp(even, passed, along))


def _along_arcs(trace: Trace, arcs: Sequence[PlacedArc], reach: float) -> FloatArray:
    """Return the points' distances, measured round the arcs themselves where they are near one."""
    along = trace.along.copy()
    for arc in arcs:
        near = arc.distance(trace.along) < 2 * reach
        passed = arc.shape.along(arc.plate.local(trace.points[near]))
        change = arc.start + arc.plate.sense * passed - along[near]
        along[near] += arc.weight(trace.along[near], reach) * np.clip(change, -reach / 4, reach / 4)
    return np.asarray(np.clip(along, 0, trace.length))


def _wavelengths(
    spline: SplineFilter,
    values: Points,
    shares: FloatArray,
    ladder: FloatArray,
    densities: FloatArray,
    most: FloatArray,
) -> FloatArray:
    """Return the wavelength at each place, up to `most`: shorter while that shows more than noise.

    Each rung of the ladder is taken in part, by how far it moves the contour, so that a slight
    change in the points makes a slight change in the filter. `shares` weighs the values' columns.
    """
    places = spline.places
    curves = spline.at_places(values, [np.minimum(each, most) for each in ladder])
    upright = np.exp(-1j * np.angle(np.gradient(curves[-1][:, 0])))
    taken, logarithms = np.ones(len(places)), np.full(len(places), math.log(ladder[0]))
    foretold = None
    for (longer, coarse), (shorter, fine) in pairwise(zip(ladder, curves, strict=True)):
        deepened = -((shares * (fine - coarse)).sum(axis=1) * upright).imag
        seen = np.maximum(deepened, -_ON_CREST * deepened)
        seen /= _noise_between(longer, shorter) * np.sqrt(densities)
        evidence = seen if foretold is None else (seen + foretold) / 2
        foretold, reach = _AT_CORNER * seen, shorter / (2 * math.pi) / spline.step
        wanted = ndimage.maximum_filter1d(smooth_step(evidence, *_EVIDENCE), 2 * round(reach) + 1)
        taken = np.minimum(taken, ndimage.gaussian_filter1d(wanted, reach / 2))
        logarithms += taken * math.log(shorter / longer)
    return np.asarray(np.minimum(np.exp(logarithms), most))


def _hinges(draft: Contour, shares: FloatArray) -> FloatArray:
    """Return the longest wavelength at each place, which is short in a draft's sharp hollows.

    With such a hinge at a corner, the plate and the flank beside it can keep a long filter.
    """
    bend = np.interp(np.linspace(0, draft.length, len(shares)), draft.places, draft.curvatures)
    wanted = _IN_HOLLOW / np.maximum(bend * shares.sum(axis=1), 1e-9)
    wanted = np.clip(wanted, draft.smoothing.shortest, draft.smoothing.longest)
    logarithms = np.log(ndimage.minimum_filter1d(wanted, 5))
    return np.asarray(np.exp(ndimage.gaussian_filter1d(logarithms, 2)))


def filtered_contour(
    trace: Trace, smoothing: Smoothing, arcs: Sequence[PlacedArc] = (), draft: Contour | None = None
) -> Contour:
    """Return the contour of a trace, which keeps these arcs and the sharp hollows of a `draft`."""
    along = _along_arcs(trace, arcs, smoothing.longest)
    spline = SplineFilter(along, smoothing.shortest)
    values = np.column_stack([trace.points, *(arc.at(along) for arc in arcs)])
    places = spline.places
    # Only the bending that no arc accounts for shortens the filter.
    shares = np.column_stack(
        [np.ones(len(places)), *(-arc.weight(places, 1.5 * smoothing.longest) for arc in arcs)]
    )
    most = np.full(len(places), smoothing.longest) if draft is None else _hinges(draft, shares)
    densities = trace.density_at(places, max(smoothing.noise_density, _LEAST_DENSITY))
    least = np.minimum(densities / _MOST_NOISE, smoothing.longest)
    most = np.maximum(most, least)
    wavelengths = _wavelengths(spline, values, shares, smoothing.ladder, densities, most)
    wavelengths = np.maximum(wavelengths, least)
    return Contour(smoothing, tuple(arcs), spline(values, wavelengths), places, wavelengths)
