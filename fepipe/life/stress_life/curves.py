"""The S-N curve of an assessment, with its mean-stress rule and its safety margins."""

import math
from dataclasses import dataclass, replace

from fepipe.core.results import Step
from fepipe.errors import InputError
from fepipe.fatigue.mean_stress import MeanStressRule
from fepipe.fatigue.resistance import EquivalentStress, Resistance
from fepipe.fatigue.sn_curve import REFERENCE_CYCLES, SnCurve
from fepipe.life.context import Context
from fepipe.life.stress_life.result import CurveUsed
from fepipe.life.stress_life.schema import DamageSettings, MeanStressSettings, UserCurve
from fepipe.life.stress_life.spectrum import AppliedSpectrum
from fepipe.notes import Rank

_PLAUSIBLE_STRENGTHS = (5.0, 3000.0)
"""The lowest and highest stress range at 2e6 cycles that need no warning, MPa."""


@dataclass(frozen=True, eq=False)
class AssessmentCurve:
    """An S-N curve, with the rule that converts each cycle to an equivalent stress range on it."""

    resistance: Resistance
    used: CurveUsed
    """The curve as the result reports it, before its points are added for plotting."""
    adds_residual: bool
    scatter: float | None = None
    """Standard deviation of log10 N."""
    steps: tuple[Step, ...] = ()
    tested_ranges: tuple[float, float] | None = None
    refusal: str = ""
    """Why the rule of the case's treatment does not hold under this load, if it does not."""

    def at_probability(self, probability: float) -> "AssessmentCurve":
        """The curve shifted to another probability of failure.

        The shift starts from the curve's own probability, so that no margin is taken twice.
        """
        if self.scatter is None or self.used.survival_probability is None:
            hint = "; a design curve already includes its margin" if self.used.edition else ""
            raise InputError(
                f"probability needs the curve's scatter, and {self.used.name} has none{hint}"
            )
        own = 1 - self.used.survival_probability
        curve = self.resistance.curve.at_probability(probability, self.scatter, own)
        step = Step(
            name=f"Shift of log N to {100 * probability:.4g} % failure",
            value=curve.log10_constant - self.resistance.curve.log10_constant,
            equation="(z(P) − z(P of the curve))·s",
            working=f"(z({probability:.4g}) − z({own:.4g}))·{self.scatter:.5g}",
        )
        used = self.used.model_copy(update={"survival_probability": 1 - probability})
        resistance = self.resistance.on(curve)
        return replace(self, resistance=resistance, used=used, steps=(*self.steps, step))

    def stronger(self, step: Step) -> "AssessmentCurve":
        """The curve with every strength multiplied by the step's value, and that step recorded."""
        if not step.value or step.value == 1:
            return self
        resistance = self.resistance.on(self.resistance.curve.stronger(step.value))
        factor = self.used.strength_factor * step.value
        used = self.used.model_copy(update={"strength_factor": factor})
        return replace(self, resistance=resistance, used=used, steps=(*self.steps, step))

    def with_margins(self, settings: DamageSettings) -> "AssessmentCurve":
        """The curve at the case's probability of failure, divided by the partial factor γMf."""
        assessment_curve = (
            self if settings.probability is None else self.at_probability(settings.probability)
        )
        factor = settings.strength_factor
        name, working = f"Factor on strength for γMf = {factor:g}", f"1/{factor:g}"
        return assessment_curve.stronger(
            Step(name=name, value=1 / factor, equation="1/γMf", working=working)
        )


def mean_stress_rule(
    settings: MeanStressSettings, ratio: float, applied: AppliedSpectrum, context: Context
) -> MeanStressRule:
    """The case's mean-stress rule, for a curve that was tested at the stress ratio `ratio`.

    The tensile strength is required only where it changes the result.
    """
    name, material = settings.mean_stress, context.material
    cancels = context.inputs.residual is None and applied.is_at_ratio(ratio)
    if name in ("goodman", "gerber") and not cancels:
        material.require("tensile_strength", f"{name.title()}'s mean-stress rule")
    strength = material.tensile_strength or math.inf
    if name == "none":
        text = 'With mean_stress = "none", mean and residual stress are ignored.'
        context.notes.tell(context.inputs.residual, text, "mean-stress-ignored", Rank.UNSAFE)
    elif not cancels:
        credited = settings.compressive_credit and name != "gerber"
        context.notes.assume(
            f"Mean and residual stress count by the {'SWT' if name == 'swt' else name.title()} "
            f"rule; a compressive total mean earns {'credit' if credited else 'no credit'}."
        )
    exponent = settings.walker_exponent or 0.5
    return MeanStressRule(name, strength, exponent, settings.compressive_credit)


def user_assessment_curve(
    table: UserCurve, settings: MeanStressSettings, applied: AppliedSpectrum, context: Context
) -> AssessmentCurve:
    """The user's own curve with its margins. Its tests are taken as free of residual stress."""
    curve = _sn_curve(table)
    _note_curve_limits(table, curve, applied, context)
    if table.ratio is not None:
        rule = mean_stress_rule(settings, table.ratio, applied, context)
    elif context.inputs.residual is not None and settings.mean_stress != "none":
        raise InputError(
            "the curve needs its ratio (R of its tests) before residual stress can be added; "
            'write ratio = 0.1 among its keys, or mean_stress = "none" if it includes that stress'
        )
    else:
        rule = MeanStressRule("none")
        asked = settings.mean_stress not in ("goodman", "none")
        text = "The curve states no ratio, so mean and residual stress are ignored."
        context.notes.tell(asked, text, "curve-without-ratio", Rank.UNSAFE)
    failure_probability = 0.5 if table.probability is None and table.scatter else table.probability
    used = CurveUsed(
        name=table.source or "the given curve",
        survival_probability=None if failure_probability is None else 1 - failure_probability,
        slope=table.slope,
        ratio=table.ratio,
        tests=table.tests,
    )
    resistance = EquivalentStress(curve, rule, -1.0 if table.ratio is None else table.ratio)
    assessment_curve = AssessmentCurve(
        resistance, used, rule.name != "none", table.scatter, (), table.tested_ranges
    )
    return assessment_curve.with_margins(settings)


def _sn_curve(table: UserCurve) -> SnCurve:
    """The S-N curve that the table's keys describe. An impossible strength is refused."""
    if table.strength_2e6 is not None:
        line = SnCurve.through(REFERENCE_CYCLES, table.strength_2e6, table.slope)
    else:
        line = SnCurve(table.log10_constant or math.log10(table.constant or 1.0), table.slope)
    curve = line.with_knee(table.knee_cycles or math.inf, table.second_slope)
    curve = replace(curve, fatigue_limit=table.fatigue_limit or 0.0)
    log_excess = (curve.log10_constant - math.log10(REFERENCE_CYCLES)) / curve.slope
    if log_excess > 5 or (log_excess < 0 and not table.fatigue_limit):
        raise InputError(
            f"the curve's strength at 2e6 cycles would be 10^{log_excess:.1f} MPa; its constant "
            "and slope must be those of N = C·Δσ^−m with Δσ in MPa"
        )
    if table.strength_2e6 is not None:  # which may lie beyond the knee
        return curve.with_strength(table.strength_2e6)
    return curve


def _note_curve_limits(
    table: UserCurve, curve: SnCurve, applied: AppliedSpectrum, context: Context
) -> None:
    """Note what is assumed about a user's curve, and warn of what is doubtful in it."""
    notes, strength = context.notes, float(curve.strength(REFERENCE_CYCLES))
    if table.probability is None:
        notes.assume("A curve that states no probability is taken as a median, with no margin.")
    if not _PLAUSIBLE_STRENGTHS[0] <= strength <= _PLAUSIBLE_STRENGTHS[1]:
        notes.warn(
            f"The curve's strength at 2e6 cycles is {strength:.4g} MPa: check that its constant "
            "is for a stress range in MPa.",
            "implausible-curve",
            Rank.UNCHECKED if strength > _PLAUSIBLE_STRENGTHS[1] else Rank.DOUBTFUL,
        )
    if not table.stated:
        notes.warn(
            "The curve's tests did not say whether their stress was a range or an amplitude. It "
            "is read as a range; if it was an amplitude, the life is far too short.",
            "range-or-amplitude",
            Rank.MINOR,
        )
    if not context.loading.is_constant and (table.fatigue_limit or curve.cutoff_cycles < math.inf):
        limit = table.fatigue_limit or float(curve.strength(curve.cutoff_cycles))
        ranges = applied.spectrum.sketch.ranges
        is_crossed = (ranges > limit).any() and ((ranges > 0) & (ranges < limit)).any()
        notes.warn(
            "Ranges under the curve's fatigue limit do no damage here, but in tests they do once "
            "larger ranges have started a crack: give knee_cycles and a second_slope.",
            "fatigue-limit",
            Rank.UNCHECKED if is_crossed else Rank.UNSAFE,
        )
