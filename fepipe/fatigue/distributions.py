"""Ranges that follow a distribution: Weibull's, and those that a spectral density implies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from fepipe.arrays import FloatArray

SpectralMethod: TypeAlias = Literal["dirlik", "tovo_benasciutti", "narrow_band"]

CLASSES = 1000
_NARROW = 1e-6
"""With α2 this close to 1, both broad-band forms are 0/0, and their limit is the narrow band."""
_NEGLIGIBLE = 1e-12
_COARSE = 0.05
"""Rows that are this share of the highest frequency apart are corners."""


@dataclass(frozen=True)
class Weibull:
    """`count` cycles, of which the share exp(−(S/scale)^shape) has a range over S."""

    count: float
    scale: float
    shape: float

    @classmethod
    def exceeded_once(cls, stress_range: float, cycles: float, shape: float) -> "Weibull":
        """The cycles of which one exceeds this range: q = S0/(ln n0)^(1/h)."""
        return cls(cycles, stress_range / math.log(cycles) ** (1 / shape), shape)

    def moments(self, edges: FloatArray, power: float) -> FloatArray:
        """Σ n·S^power of the cycles between each two neighbouring edges."""
        from scipy.special import gammainc, gammaincc

        order, reduced = 1 + power / self.shape, (edges / self.scale) ** self.shape
        # Each form keeps its digits on its own side of the mode.
        below, above = np.diff(gammainc(order, reduced)), -np.diff(gammaincc(order, reduced))
        whole = self.count * self.scale**power * math.gamma(order)
        return np.asarray(whole * np.where(reduced[1:] < order, below, above))


def in_classes(
    terms: Sequence[Weibull], horizon: float, slopes: tuple[float, float]
) -> tuple[FloatArray, FloatArray]:
    """The ranges and counts of narrow classes, each with the Σ n·S³ of the cycles in it.

    All that lies above the range that comes once in `horizon` cycles is one class, which does the
    damage of that tail on both `slopes`. So the load has a highest peak, and loses no damage.
    """
    total = sum(term.count for term in terms)
    top = max(
        term.scale * math.log(max(term.count / total * horizon, 1.0)) ** (1 / term.shape)
        for term in terms
    )
    edges = np.append(np.linspace(0, 1, CLASSES) ** 2, np.inf)
    scaled = [Weibull(term.count, term.scale / top, term.shape) for term in terms]
    counts, cubes, low, high = (
        np.sum([term.moments(edges, power) for term in scaled], axis=0) for power in (0, 3, *slopes)
    )
    kept = (counts > 0) & (cubes > 0)
    ranges, counts = np.cbrt(cubes[kept] / counts[kept]), counts[kept]
    ranges[-1] = (high[-1] / low[-1]) ** (1 / (slopes[1] - slopes[0]))
    counts[-1] = low[-1] / ranges[-1] ** slopes[0]
    counts[0] = max(counts[0] + total - counts.sum(), counts[0])
    return top * ranges, counts


def are_lines(frequencies: FloatArray, densities: FloatArray) -> bool:
    """Whether the rows are the lines of a Fourier transform or a spike, and not a curve's corners.

    A few corners may be evenly spaced too, and as trapezoids their higher moments would be far off.
    """
    steps = np.diff(frequencies)
    is_spike = np.count_nonzero(densities) == np.count_nonzero(densities[1:-1]) == 1
    is_fine = steps.mean() < _COARSE * frequencies[-1]
    return len(steps) > 1 and bool(np.ptp(steps) < 0.05 * steps.mean() and (is_fine or is_spike))


@dataclass(frozen=True)
class Moments:
    """mi = ∫ f^i·G(f) df of a one-sided density, with f in Hz."""

    m0: float
    m1: float
    m2: float
    m4: float

    @classmethod
    def of(cls, frequencies: FloatArray, densities: FloatArray) -> "Moments":
        """Lines are summed as trapezoids, and corners are joined straight."""
        at, weights = np.array([0.0, 1.0]), np.array([0.5, 0.5])
        if not are_lines(frequencies, densities):  # three Gauss points are exact to f⁵
            at, weights = 0.5 + math.sqrt(0.15) * np.arange(-1, 2), np.array([5, 8, 5]) / 18
        points, values = (x[:-1, None] + np.diff(x)[:, None] * at for x in (frequencies, densities))
        areas = values * weights * np.diff(frequencies)[:, None]
        return cls(*(float((areas * points**power).sum()) for power in (0, 1, 2, 4)))

    @property
    def crossing_rate(self) -> float:
        """ν0, the upward crossings of the mean in a second."""
        return math.sqrt(self.m2 / self.m0)

    @property
    def peak_rate(self) -> float:
        """νp, the peaks in a second."""
        return math.sqrt(self.m4 / self.m2)

    @property
    def irregularity(self) -> float:
        """α2 = ν0/νp, which is 1 for a narrow band."""
        return min(self.crossing_rate / self.peak_rate, 1.0)

    def cycles(self, method: SpectralMethod, seconds: float) -> list[Weibull]:
        """The rainflow ranges that the method expects in this time, as a sum of Weibull terms."""
        rms, a2 = math.sqrt(self.m0), self.irregularity
        a1 = self.m1 / self.m0 / self.crossing_rate
        rayleigh = 2 * math.sqrt(2) * rms
        # Each term is its share of the peaks, its scale and its shape.
        if method == "narrow_band" or 1 - a2 < _NARROW:
            terms = [(a2, rayleigh, 2)]
        elif method == "tovo_benasciutti":
            bracket = 1.112 * (1 - a1) * (1 - a2) * math.exp(2.11 * a2) + a1 - a2
            b = (a1 - a2) * bracket / (1 - a2) ** 2
            terms = [(b * a2, rayleigh, 2), (1 - b, a2 * rayleigh, 2)]
        else:
            g1 = 2 * a2 * (a1 - a2) / (1 + a2**2)
            u = 1 - a2 - g1 + g1**2
            r = (a2 - a1 * a2 - g1**2) / u
            g2 = u / (1 - r) if 1 - r > _NEGLIGIBLE else 0.0
            # Dirlik's Q = 1.25·(α2 − G3 − G2·R)/G1 reduces to 1.25·G1.
            terms = [(g1, 2.5 * g1 * rms, 1), (g2, abs(r) * rayleigh, 2)]
            terms.append((1 - g1 - g2, rayleigh, 2))
        return [
            Weibull(share * self.peak_rate * seconds, scale, shape)
            for share, scale, shape in terms
            if abs(share) > _NEGLIGIBLE and scale > _NEGLIGIBLE * rms
        ]
