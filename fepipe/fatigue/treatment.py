"""Treated weld toes: the classes that the codes grant, and the damage of a cycle on them."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fepipe.arrays import FloatArray, IntArray
from fepipe.fatigue.resistance import CodeResistance, IndependentOfLife
from fepipe.fatigue.sn_curve import REFERENCE_CYCLES, SnCurve

Treatment: TypeAlias = Literal["grinding", "tig", "peening", "hfmi"]

_NOMINAL_CLASSES = (50, 56, 63, 71, 80, 90, 100, 112, 125, 140, 160, 180)
HFMI_CLASSES = (*_NOMINAL_CLASSES, 200, 225, 250, 280, 320, 360, 400, 450, 500)
HFMI_RATIOS = (0.15, 0.28, 0.4, 0.52)
"""Above each R, HFMI earns one class less. Above the last it earns nothing."""
PEENING_RATIO = 0.4
_HFMI_YIELDS = (355, 550, 750, 950)
_ROUNDING = 1e-9


def hfmi_steps(yield_strength: float) -> int:
    """The classes that HFMI earns at a low R: four, and one more for each 200 MPa over 355."""
    return 4 + bisect_left(_HFMI_YIELDS, yield_strength)


def ratio_band(ranges: FloatArray, means: FloatArray, ratios: tuple[float, ...]) -> IntArray:
    """How many of `ratios` each cycle's R exceeds. A cycle with no tension exceeds none."""
    maxima, minima = means + ranges / 2, means - ranges / 2
    own = np.divide(minima, maxima, out=np.zeros_like(maxima), where=maxima > 0)
    return np.searchsorted(ratios, own - _ROUNDING)


def longer_lived(curve: SnCurve, factor: float) -> SnCurve:
    """The curve with every life multiplied by `factor`, that of its knee too."""
    return replace(
        curve,
        log10_constant=curve.log10_constant + math.log10(factor),
        knee_cycles=factor * curve.knee_cycles,
        cutoff_cycles=factor * curve.cutoff_cycles,
    )


@dataclass(frozen=True)
class TreatedResistance(IndependentOfLife):
    """The curve of a treated toe. No cycle does more damage on it than it would as welded."""

    treated: SnCurve
    as_welded: CodeResistance
    ratios: tuple[float, ...] = (math.inf,)
    """The highest R of each band. A cycle beyond the last gets no benefit."""
    factors: tuple[float, ...] = (1.0,)
    """On the range in each band: the class of `treated` over the band's own."""
    reads_maximum: bool = False
    """Whether a cycle wholly in tension counts with its maximum, as under peening."""
    ceiling: SnCurve | None = None
    """The curve that no treated toe outlasts, where the code has one."""

    @property
    def curve(self) -> SnCurve:
        """The treated toe's curve."""
        return self.treated

    def on(self, curve: SnCurve) -> "TreatedResistance":
        """The same rule on a parallel curve. The as-welded curve and the ceiling move with it."""
        shift = float(curve.range_at(REFERENCE_CYCLES) / self.treated.range_at(REFERENCE_CYCLES))
        as_welded = self.as_welded.on(self.as_welded.curve.stronger(shift))
        ceiling = self.ceiling.stronger(shift) if self.ceiling else None
        return replace(self, treated=curve, as_welded=as_welded, ceiling=ceiling)

    def treated_range(self, ranges: FloatArray, means: FloatArray) -> FloatArray:
        """The range that the treatment's own rule reads; infinite where it does not hold."""
        factors = np.take([*self.factors, math.inf], ratio_band(ranges, means, self.ratios))
        read = np.maximum(ranges, means + ranges / 2) if self.reads_maximum else ranges
        return np.asarray(np.where(ranges > 0, factors, 0.0) * read)

    def equivalent_range(
        self, ranges: FloatArray, means: FloatArray, residual: ArrayLike, cycles: ArrayLike
    ) -> FloatArray:
        """That range, held between those that last as long as the ceiling and the as-welded toe."""
        plain = self.as_welded.equivalent_range(ranges, means, residual, cycles)
        own = self.treated_range(ranges, means)
        if self.ceiling:
            own = np.maximum(own, self._lasting_as(self.ceiling, ranges))
        return np.asarray(np.minimum(own, self._lasting_as(self.as_welded.curve, plain)))

    def _lasting_as(self, other: SnCurve, ranges: FloatArray) -> FloatArray:
        """The ranges on the treated curve that have the lives of `ranges` on `other`."""
        with np.errstate(over="ignore"):
            return self.treated.range_on_line(np.exp(other.log_life(ranges)))
