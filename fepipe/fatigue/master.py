"""The master S-N curve of ASME VIII-2, on Dong's equivalent structural stress."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fepipe.arrays import FloatArray
from fepipe.fatigue.arguments import (
    FINITE,
    NOT_NEGATIVE,
    POSITIVE,
    ZERO_TO_ONE,
    Arguments,
    one_of,
    require,
    single_number,
)
from fepipe.fatigue.resistance import IndependentOfLife
from fepipe.fatigue.sn_curve import SnCurve

CRACK_EXPONENT = 3.6
THICKNESSES = (16.0, 150.0)
"""The thickness term is held between these, mm."""
DESIGN_DEVIATIONS = 3.0
METALS = {"steel": (19930.2, 11577.9, 0.3195), "aluminium": (3495.13, 1885.87, 0.27712)}
"""C of the mean curve, C of the design curve, and h, in N = (C/ΔS)^(1/h) with MPa and mm."""


def master_scatter(metal: str) -> float:
    """Return the standard deviation of log10 N that lies between the standard's curves."""
    mean, design, exponent = METALS[metal]
    return math.log10(mean / design) / exponent / DESIGN_DEVIATIONS


def thickness_term(thickness: ArrayLike) -> FloatArray:
    """Return t^((2 − m)/(2m))."""
    return np.asarray(np.clip(thickness, *THICKNESSES) ** (1 / CRACK_EXPONENT - 0.5))


def bending_term(ratio: ArrayLike) -> FloatArray:
    """Return I(r)^(1/m)."""
    r = np.asarray(ratio, dtype=float)
    return np.asarray((1.23 - 0.364 * r - 0.17 * r**2) / (1.007 - 0.306 * r - 0.178 * r**2))


def _mean_term(ranges: FloatArray, means: FloatArray, yield_strength: ArrayLike) -> FloatArray:
    counts = (means >= np.divide(yield_strength, 2)) & (means > ranges / 2) & (ranges > 0)
    share = np.where(counts, ranges / np.where(counts, means + ranges / 2, 1.0), 1.0)
    return np.asarray(share ** (1 / CRACK_EXPONENT))


def structural_mean_stress_factor(
    stress_range: ArrayLike, mean: ArrayLike, yield_strength: ArrayLike
) -> FloatArray:
    """The master curve's factor fM = (1 − R)^(1/3.6) if R > 0 and the mean is at least σy/2.

    Otherwise it is 1.

    Parameters
    ----------
    stress_range : the range of the membrane plus bending stress, MPa
    mean : its mean, MPa
    yield_strength : σy, MPa

    Validity
    --------
    Ranges up to 2·σy. Beyond that the standard takes 1 and corrects for plasticity, whereas this
    keeps the factor, so that a higher load never gives a longer life.

    Source
    ------
    ASME VIII-2, 5.5.5, from a secondary source.

    Examples
    --------
    >>> structural_mean_stress_factor(100, [100, 250], 355).round(3)
    array([1.   , 0.737])
    """
    given = Arguments()
    ranges = given.take("stress_range", stress_range, NOT_NEGATIVE)
    means, strength = (
        given.take("mean", mean),
        given.take("yield_strength", yield_strength, POSITIVE),
    )
    return given.result(_mean_term(ranges, means, strength))


def equivalent_structural_stress(
    membrane_range: ArrayLike,
    bending_range: ArrayLike,
    thickness: ArrayLike,
    mean_stress_factor: ArrayLike = 1.0,
    poisson_ratio: ArrayLike = 0.3,
) -> FloatArray:
    """The range ΔS = Δσ/(t^((2 − m)/(2m))·I(r)^(1/m)·fM) for the master curve, with m = 3.6.

    Δσ = |Δσm + Δσb|/(1 − ν²), r = |Δσb|/(|Δσm| + |Δσb|), and
    I^(1/m) = (1.23 − 0.364·r − 0.17·r²)/(1.007 − 0.306·r − 0.178·r²).

    Parameters
    ----------
    membrane_range : Δσm, MPa
    bending_range : Δσb, MPa; negative where it opposes the membrane stress at the toe
    thickness : t, mm; it is held between 16 and 150
    mean_stress_factor : fM, from `structural_mean_stress_factor`
    poisson_ratio : ν

    Validity
    --------
    Elastic stress normal to an as-welded toe, with a range of up to twice the yield strength.

    Source
    ------
    ASME VIII-2, 5.5.5, from a secondary source.

    Examples
    --------
    >>> equivalent_structural_stress([100, 0], [0, 100], 16).round(1)
    array([166.6, 152.9])
    """
    given = Arguments()
    membrane = given.take("membrane_range", membrane_range)
    bending = given.take("bending_range", bending_range)
    size = thickness_term(given.take("thickness", thickness, POSITIVE))
    factor = given.take("mean_stress_factor", mean_stress_factor, ZERO_TO_ONE)
    poisson = given.take("poisson_ratio", poisson_ratio, NOT_NEGATIVE)
    require("mean_stress_factor", factor > 0, "above 0", factor)
    require("poisson_ratio", poisson <= 0.5, "at most 0.5", poisson)
    ratio = np.abs(bending) / np.maximum(np.abs(membrane) + np.abs(bending), 1e-300)
    stress = np.abs(membrane + bending) / (1 - poisson**2)
    return given.result(stress / (size * bending_term(ratio) * factor))


def master_curve(metal: str = "steel", deviations: float = DESIGN_DEVIATIONS) -> SnCurve:
    """The master curve N = (C/ΔS)^(1/h), with the methods `cycles` and `strength`.

    The mean curve has C = 19930.2 and h = 0.3195 for steel, and 3495.13 and 0.27712 for aluminium.

    Parameters
    ----------
    metal : "steel" or "aluminium"
    deviations : how many standard deviations it lies below the mean; 3 is the design curve

    Validity
    --------
    As-welded joints in air at room temperature, read with `equivalent_structural_stress`. It has
    no fatigue limit.

    Source
    ------
    ASME VIII-2, Annex 3-F, from a secondary source.

    Examples
    --------
    >>> master_curve("steel", 0).strength([1, 2e6]).round(1)
    array([19930.2,   193.3])
    """
    one_of("metal", metal, METALS)
    below = single_number("deviations", deviations, FINITE)
    require("deviations", abs(below) <= 10, "between −10 and 10", below)
    mean, _, exponent = METALS[metal]
    return SnCurve(math.log10(mean) / exponent - below * master_scatter(metal), 1 / exponent)


@dataclass(frozen=True)
class MasterResistance(IndependentOfLife):
    """A master curve in terms of one toe's structural stress, with the factor fM on each cycle."""

    line: SnCurve
    yield_strength: float

    @property
    def curve(self) -> SnCurve:
        return self.line

    def on(self, curve: SnCurve) -> "MasterResistance":
        return replace(self, line=curve)

    def equivalent_range(
        self, ranges: FloatArray, means: FloatArray, residual: ArrayLike, cycles: ArrayLike
    ) -> FloatArray:
        """Δσ/fM. The curve is from as-welded joints, so no residual stress is added."""
        return ranges / _mean_term(ranges, means, self.yield_strength)
