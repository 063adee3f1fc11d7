"""The life of a stress on an S-N curve: its spectrum and curve, Miner's sum, and its report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist
from typing import Any

from fepipe.arrays import FloatArray
from fepipe.core.results import Step
from fepipe.errors import located
from fepipe.fatigue.cycles import survey
from fepipe.fatigue.design_curves import design_curve
from fepipe.fatigue.overloads import AT_ONCE
from fepipe.fatigue.sn_curve import REFERENCE_CYCLES
from fepipe.joints.site import Place, Site
from fepipe.life.context import LifeSolution
from fepipe.life.stress_life import plot_data
from fepipe.life.stress_life.curves import AssessmentCurve, user_assessment_curve
from fepipe.life.stress_life.design_codes import design_assessment_curve, measure_for
from fepipe.life.stress_life.miner import MinerSolution, damage_shares, solve_miner
from fepipe.life.stress_life.result import Comparison, CurveLine, PaperConstruction, StressLife
from fepipe.life.stress_life.schema import (
    CurveSettings,
    DamageSettings,
    DesignSettings,
    MeanStressSettings,
    UserCurve,
)
from fepipe.life.stress_life.shear import WithShear, as_one_stress, with_shear
from fepipe.life.stress_life.spectrum import (
    AppliedSpectrum,
    StressMeasure,
    applied_spectrum,
    direct_by_event,
    nominal_measure,
    relaxed_profile,
)
from fepipe.life.stress_life.steps import stress_life_steps
from fepipe.life.stress_life.treatment import OutsideLimitsError
from fepipe.life.stress_life.validity import note_validity, outcome
from fepipe.notes import Rank

_NO_MARGINS = {
    "probability": None,
    "load_factor": 1.0,
    "strength_factor": 1.0,
    "allowable_damage": None,
}


@dataclass(frozen=True, eq=False)
class StressSolution(LifeSolution):
    """One stress on one curve. Each step is taken when it is first needed."""

    measure: StressMeasure
    settings: DamageSettings
    curve: str | UserCurve | None
    """A design curve's name or a user's curve; None where the method builds its own."""

    @cached_property
    def applied(self) -> AppliedSpectrum:
        """The cycles of the direct stress that the curve is read with."""
        measure = measure_for(self.curve, self.measure, self.context)
        return applied_spectrum(measure, self.settings.load_factor, self.context)

    @cached_property
    def _as_one_stress(self) -> AppliedSpectrum | None:
        """Those cycles with the shear in their ranges, where that is the rule of the code."""
        if self.curve and isinstance(self.settings, DesignSettings):
            return as_one_stress(self.curve, self.settings, self.applied, self.context)
        return None

    def assessment_curve(self, applied: AppliedSpectrum, constant: bool) -> AssessmentCurve:
        """The curve with its corrections, in its form for constant or for variable amplitude."""
        if isinstance(self.curve, str):
            assert isinstance(self.settings, DesignSettings)
            return design_assessment_curve(
                self.curve, self.settings, applied, self.context, constant
            )
        assert self.curve is not None
        assert isinstance(self.settings, MeanStressSettings)
        return user_assessment_curve(self.curve, self.settings, applied, self.context)

    def _solved(self, applied: AppliedSpectrum) -> MinerSolution:
        curve = self.assessment_curve(applied, self.context.loading.is_constant)
        return solve_miner(applied, curve, self.settings.allowable_damage, self.context)

    @cached_property
    def direct(self) -> MinerSolution:
        """Miner's sum on the curve."""
        return self._solved(self._as_one_stress or self.applied)

    @cached_property
    def shear(self) -> WithShear | None:
        """The life under both stresses, where the shear has a curve of its own."""
        if self.curve and isinstance(self.settings, DesignSettings) and not self._as_one_stress:
            return with_shear(self.curve, self.settings, self.direct, self.context)
        return None

    @cached_property
    def span(self) -> dict[str, Any]:
        cycles = (self.shear or self.direct).cycles
        count = self.direct.applied.spectrum.totals.count or 1.0
        repeats = None if cycles is None else cycles / count
        return self.context.loading.life_fields(repeats) | {"cycles": cycles}

    @property
    def at(self) -> Site:
        site, is_in_throat = self.context.site, self.applied.measure != self.measure
        return replace(site, place=Place("root", "root")) if is_in_throat else site

    @property
    def is_on_its_class(self) -> bool:
        if self.applied.measure.name != "throat" or not isinstance(self.curve, str):
            return True
        design = design_curve(self.curve)
        return design.for_root and not design.for_shear

    @property
    def strength(self) -> float | None:
        return (self.shear or self.direct).strength_2e6

    def event_shares(self) -> FloatArray:
        direct = self.direct
        parts = direct.applied.by_event or direct_by_event(direct.applied, self.context)
        shares = damage_shares(direct.miner, parts, direct.life)
        return self.shear.event_shares(shares) if self.shear else shares

    def result(self, curve_cycles: Sequence[float] = ()) -> StressLife:
        direct, context = self.direct, self.context
        spectrum, used = direct.applied.spectrum, direct.assessment_curve.used
        _check_treatment(self)
        note_validity(direct, context)
        offset = self._below_median()
        has_curve = curve_cycles and direct.has_cycles
        life = StressLife(
            **self.span,
            outcome=outcome(direct, context),
            site=self.site,
            median_cycles=self._median(*offset) if offset else None,
            stress_range=float(spectrum.largest.ranges[0]),
            nominal_range=direct.nominal_range,
            equivalent_range=direct.equivalent_range,
            cubic_mean_range=spectrum.totals.cubic_mean,
            residual_first_cycle=direct.residual_first_cycle,
            residual_at_failure=None if direct.cycles is None else direct.residual_at_end,
            strength_2e6=self.strength,
            damage=direct.damage,
            allowable_damage=direct.miner.allowable,
            curve=used.model_copy(update={"scatter": offset[1]}) if offset else used,
            predicted=plot_data.predicted(direct, curve_cycles) if has_curve else None,
        )
        return self.shear.result(life) if self.shear else life

    def _below_median(self) -> tuple[float, float] | None:
        """How many deviations of log10 N the curve lies below its median, and their size."""
        if self.curve is None or self.shear:
            return None
        if isinstance(self.curve, str):
            design = design_curve(self.curve)
            deviations, scatter = design.deviations, design.scatter
        else:
            deviations = NormalDist().inv_cdf(1 - (self.curve.probability or 0.5))
            scatter = self.curve.scatter
        return None if scatter is None else (deviations, scatter)

    def _median(self, deviations: float, scatter: float) -> float | None:
        """The life with no margins, which can be compared with a test."""
        bare, plain = self.settings.model_copy(update=_NO_MARGINS), self
        if bare != self.settings:
            plain = replace(self, settings=bare, context=self.context.quiet())
            self.context.notes.assume(
                "A median life is at a damage sum of 1, and takes neither partial factors nor "
                "`probability`."
            )
        return None if plain.cycles is None else plain.cycles * 10 ** (deviations * scatter)

    def explained(self, life: StressLife) -> StressLife:
        direct, context = self.direct, self.context
        paper = _han_construction(direct)
        fields: dict[str, Any] = {
            "paper": paper,
            "steps": stress_life_steps(direct, paper, context),
        }
        fields |= plot_data.fields(direct, context.loading.kind, life.curve)
        if direct.assessment_curve.adds_residual:
            fields["residual_profile"] = relaxed_profile(direct.applied.measure, context)
        if direct.has_cycles and not (context.loading.is_constant or self.shear):
            curve = replace(self, context=context.quiet()).assessment_curve(direct.applied, True)
            fields["constant_amplitude"] = _constant_amplitude_line(direct, curve)
        life = life.model_copy(update=fields)
        life = self.shear.explained(life) if self.shear else life
        others = self._comparisons()
        steps = [
            Step(name=f"Life on {o.curve.name}, {o.stress} stress", value=o.cycles, unit="cycles")
            for o in others
        ]
        if life.median_cycles is not None and (offset := self._below_median()):
            steps.append(_median_step(life.median_cycles, *offset))
        return life.model_copy(update={"comparisons": others, "steps": [*life.steps, *steps]})

    def _comparisons(self) -> list[Comparison]:
        settings, context = self.settings, self.context
        if not isinstance(settings, CurveSettings):
            return []
        if context.loading.has_shear and (settings.compare or settings.compare_nominal):
            context.notes.warn(
                "The compared curves are read with the direct stress alone, not shear.",
                "compared-without-shear",
                Rank.MINOR,
            )
        before = set(context.notes.warnings)
        with located("compare"):
            others = [self._compared(curve, self.measure) for curve in settings.compare]
        with located("compare_nominal"):
            nominal = nominal_measure(context.site)
            others += [self._compared(curve, nominal) for curve in settings.compare_nominal]
        for note in set(context.notes.warnings) - before:  # no verdict rests on a compared curve
            note.rank = min(note.rank, Rank.DOUBTFUL)
        return others

    def _compared(self, curve: str | UserCurve, measure: StressMeasure) -> Comparison:
        """The life on a compared curve, which stays at its own probability of failure."""
        context, settings = self.context, self.settings.model_copy(update={"probability": None})
        if measure == nominal_measure(context.site):  # each code covers its own share of km
            context = context.on_nominal_class(curve)
        other = StressSolution(context, measure, settings, curve)
        is_counted = context is self.context and self.applied.measure == measure_for(
            curve, measure, context
        )
        solution = other._solved(self.applied if is_counted else other.applied)
        name = solution.assessment_curve.used.name
        return Comparison(
            stress=solution.applied.measure.name,
            curve=plot_data.curve_used(solution, solution.assessment_curve.used),
            cycles=solution.cycles,
            strength_2e6=solution.strength_2e6,
            line=plot_data.life_line(name, solution) if solution.has_cycles else None,
        )


def _check_treatment(solution: StressSolution) -> None:
    """Refuse a treatment whose rule does not hold. A search may pass through such a load."""
    if isinstance(solution.curve, UserCurve) and getattr(solution.settings, "treatment", None):
        raise OutsideLimitsError(
            "only the classes of IIW and DNV have a rule for it; a curve of your own must be from "
            "tests of treated joints, and then needs no such key"
        )
    if refusal := solution.direct.assessment_curve.refusal:
        raise OutsideLimitsError(refusal)


def _median_step(median: float, deviations: float, scatter: float) -> Step:
    return Step(
        name="Median life",
        value=median,
        unit="cycles",
        equation="N50 = N·10^(k·s), for a curve k deviations s of log N below its median",
        working=f"{median / 10 ** (deviations * scatter):.6g}·10^({deviations:.4g}·{scatter:.4g})",
    )


def _han_construction(solution: MinerSolution) -> PaperConstruction | None:
    """The life and strength by Han's construction, or None where it does not apply."""
    construction = solution.construction
    if construction is None or solution.life == 0:
        return None
    life = construction.life()
    return PaperConstruction(
        cycles=life if life < math.inf else None,
        strength_2e6=solution.nominal_range * construction.scale_for(REFERENCE_CYCLES),
        line=plot_data.constructed_line(construction, solution),
    )


def _constant_amplitude_line(
    solution: MinerSolution, assessment_curve: AssessmentCurve
) -> CurveLine:
    """The predicted S-N line for the spectrum's largest cycle alone."""
    spectrum = solution.applied.spectrum
    alone = survey([spectrum.largest], spectrum.extremes)
    miner = replace(
        solution.miner,
        spectrum=alone,
        resistance=assessment_curve.resistance,
        allowable=1.0,
        stages=AT_ONCE,
    )
    nominal = solution.nominal_range * alone.totals.cubic_mean / spectrum.totals.cubic_mean
    return plot_data.life_line(
        "constant amplitude", MinerSolution(solution.applied, assessment_curve, miner, nominal)
    )
