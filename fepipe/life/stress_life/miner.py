"""Miner's sum for one stress on one curve, and the figures that follow from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.fatigue.cycles import Cycles
from fepipe.fatigue.damage import LARGEST_RANGE, Construction, Miner, StaticLimit
from fepipe.fatigue.overloads import AT_ONCE
from fepipe.fatigue.relaxation import NO_RESIDUAL
from fepipe.fatigue.resistance import EquivalentStress, NotchedResistance
from fepipe.fatigue.sn_curve import REFERENCE_CYCLES
from fepipe.life.context import Context, as_shares
from fepipe.life.residual import load_stages
from fepipe.life.stress_life.curves import AssessmentCurve
from fepipe.life.stress_life.spectrum import AppliedSpectrum, acting_residual

_UNSCALED = np.ones(1)


@dataclass(frozen=True, eq=False)
class MinerSolution:
    """Miner's sum for one applied spectrum on one curve. Results are computed on first use."""

    applied: AppliedSpectrum
    assessment_curve: AssessmentCurve
    miner: Miner
    nominal_range: float
    """The nominal stress range of the unscaled load, MPa."""

    @property
    def has_cycles(self) -> bool:
        return bool(self.applied.spectrum.largest.ranges[0] > 0 and self.nominal_range > 0)

    @cached_property
    def life(self) -> float:
        """The life in cycles: infinite when nothing fails, and 0 on static failure."""
        return float(self.miner.lives(_UNSCALED)[0])

    @property
    def cycles(self) -> float | None:
        """The life as it is reported: None when nothing fails."""
        return self.life if self.life < math.inf else None

    @property
    def failure(self) -> str:
        """The outcome of a life that ends by fatigue."""
        survival = self.assessment_curve.used.survival_probability
        return f"fatigue, at {100 * survival:.4g} % survival" if survival else "fatigue failure"

    @property
    def before_overload(self) -> bool:
        """Whether the life ends before the load's extremes have relaxed the residual stress."""
        return self.residual_first_cycle != float(self.miner.residual.after_extremes(_UNSCALED)[0])

    @property
    def damage(self) -> float | None:
        """The damage per block (one repeat of the load), or None on static failure."""
        count = self.applied.spectrum.totals.count
        return self.miner.allowable * count / self.life if self.life else None

    @cached_property
    def residual_first_cycle(self) -> float:
        """The residual stress that is left by the extremes that come within the life, MPa."""
        stage = self.miner.stages.at(self.life or math.inf)
        return float(self.miner.residual_by_stage(_UNSCALED)[0, stage])

    @property
    def residual_at_end(self) -> float:
        """The residual stress at failure, or at the curve's cut-off when nothing fails, MPa."""
        return self.residual_first_cycle * float(self.miner.decay(np.array(self.life)))

    @property
    def equivalent_range(self) -> float | None:
        """The constant stress range that gives the same life, or None on static failure."""
        if not self.life:
            return None
        resistance, life_at_unit_damage = (
            self.assessment_curve.resistance,
            self.life / self.miner.allowable,
        )
        if self.life < math.inf and len(self.applied.spectrum.sketch) > 1:
            return float(resistance.curve.range_on_line(life_at_unit_damage))
        largest_cycle, residual = self.applied.spectrum.largest, self.residual_at_end
        return float(
            resistance.equivalent_range(
                largest_cycle.ranges, largest_cycle.means, residual, life_at_unit_damage
            )[0]
        )

    @cached_property
    def strength_2e6(self) -> float | None:
        """The nominal stress range that lasts 2e6 cycles, or None if no scaled load does."""
        if not self.has_cycles:
            return None
        scale = float(self.miner.strengths(REFERENCE_CYCLES)[0])
        found = scale * self.applied.spectrum.largest.ranges[0] < 0.999 * LARGEST_RANGE
        return self.nominal_range * scale if found else None

    @property
    def construction(self) -> Construction | None:
        """Han's construction, or None unless Goodman's rule is used at the curve's own ratio."""
        reference = self.assessment_curve.resistance
        if not isinstance(reference, EquivalentStress) or not self.has_cycles:
            return None
        rule = reference.rule
        defined = rule.name == "goodman" and rule.tensile_strength < math.inf
        if not defined or not self.applied.is_at_ratio(reference.ratio):
            return None
        construction = Construction(self.miner, reference)
        return construction if construction.least_cycles < REFERENCE_CYCLES else None


def damage_shares(miner: Miner, parts: Sequence[Cycles], life: float) -> FloatArray:
    """The share of the damage that each of these parts of the spectrum does."""
    return as_shares([miner.damages(part, life).sum() if len(part) else 0.0 for part in parts])


def solve_miner(
    applied: AppliedSpectrum,
    assessment_curve: AssessmentCurve,
    allowable: float | None,
    context: Context,
) -> MinerSolution:
    """Miner's sum for a spectrum on a curve, with its residual stress and its static limit."""
    resistance, spectrum = assessment_curve.resistance, applied.spectrum
    residual = (
        acting_residual(applied.measure, context) if assessment_curve.adds_residual else NO_RESIDUAL
    )
    highest_mean = spectrum.highest_mean if assessment_curve.adds_residual else 0.0
    if isinstance(resistance, NotchedResistance):
        highest_mean /= resistance.kf  # the notch has no effect at one cycle
    strength = context.material.tensile_strength or math.inf
    static = StaticLimit(strength, applied.nominal_peak, highest_mean)
    stages = AT_ONCE
    if residual.law is not None and residual.initial.any():
        stages = load_stages(context.loading, applied.measure.membrane, applied.measure.bending)
    miner = Miner(spectrum, resistance, residual, allowable or 1.0, static, stages)
    return MinerSolution(applied, assessment_curve, miner, context.loading.nominal_range)
