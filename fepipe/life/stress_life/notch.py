"""`[life.notch]`: the plain metal's curve, lowered by the fatigue notch factor (Kim)."""

import math
from collections.abc import Sequence
from dataclasses import replace

from fepipe.core.results import Step
from fepipe.errors import InputError
from fepipe.fatigue.mean_stress import MeanStressRule
from fepipe.fatigue.resistance import EquivalentStress, NotchedResistance
from fepipe.fatigue.sn_curve import FRACTURE_OVER_TENSILE, SnCurve, slope_from_one_cycle
from fepipe.joints.needs import Need
from fepipe.joints.notch_factor import missing_input
from fepipe.life.context import STRENGTHS, Context, LifeMethod
from fepipe.life.steps import formula_step
from fepipe.life.stress_life.analysis import StressSolution
from fepipe.life.stress_life.curves import AssessmentCurve, mean_stress_rule
from fepipe.life.stress_life.page import stress_life_chapter
from fepipe.life.stress_life.result import CurveUsed, StressLife
from fepipe.life.stress_life.schema import NotchLifeSettings
from fepipe.life.stress_life.spectrum import (
    AppliedSpectrum,
    StressMeasure,
    net_nominal,
)
from fepipe.notes import Rank

_LARGEST_DESIGN_SLOPE = 5
"""The largest slope that is like a design curve's."""
_LONG_LIFE = 1e6
"""Cycles beyond which a life is near the curve's endurance limit."""


class _NotchSolution(StressSolution):
    settings: NotchLifeSettings

    def assessment_curve(self, applied: AppliedSpectrum, constant: bool) -> AssessmentCurve:
        return _assessment_curve(self.settings, applied, self.context, constant)

    def result(self, curve_cycles: Sequence[float] = ()) -> StressLife:
        life = super().result(curve_cycles)
        flatter = (
            f"is far flatter than a design curve (slope {life.curve.slope:.3g} before Kf), and "
        )
        slope_note = flatter if life.curve.slope > _LARGEST_DESIGN_SLOPE else ""
        is_weld = self.context.site.weld.strip is None
        self.context.notes.tell(
            # No failure of a weld has a warning of its own.
            not is_weld if life.cycles is None else life.cycles > _LONG_LIFE,
            f"The notch method's curve {slope_note}has an endurance limit "
            "under which welds are known to fail: check a long life on a design curve.",
            "notch-curve-is-flat",
            Rank.UNSAFE,
        )
        if is_weld:
            _warn_of_test_record(life, self.context)
        return life


def _solve(settings: NotchLifeSettings, context: Context) -> StressSolution:
    """The life of one site from Kf and the unnotched fatigue strength."""
    notch, net = context.notch, context.site.net_factor
    if notch is None:
        missing = missing_input(context.inputs.notch, context.material, context.site)
        raise InputError(f"Kf is not known: {missing}")
    bending = (
        None if notch.kf_bending is None else notch.kf_bending * context.site.net_factor_bending
    )
    symbol = "Kf" if net == 1 else "Kf·W/(W − d)" if context.site.weld.strip else "Kf·t2/t1"
    measure = StressMeasure("notch", symbol, notch.kf * net, bending)
    return _NotchSolution(context, measure, _with_endurance(settings, context), None)


def _warn_of_test_record(life: StressLife, context: Context) -> None:
    """Warn that tests of welds do not bear this method out, least of all where nothing fails."""
    if life.cycles is None and life.stress_range > 0:
        context.notes.warn(
            "life.notch predicts no failure, which must not be relied on for a weld: it gives an "
            "infinite life to a quarter of 773 as-welded steel joints that failed in tests. Use "
            "[life.averaged_stress] or a design curve.",
            "notch-endurance",
            Rank.UNCHECKED,
        )
    context.notes.warn(
        "On welds, life.notch is within a factor of 3 of the tested life for only one as-welded "
        "steel joint in five, and errs both ways. [life.averaged_stress] is that close for four in "
        "five.",
        "notch-life-on-weld",
        Rank.UNSAFE,
    )


def _with_endurance(settings: NotchLifeSettings, context: Context) -> NotchLifeSettings:
    """The settings, with the named material's endurance limit where the case gives none."""
    if settings.endurance_range is not None:
        return settings
    known = context.material.constants("notch")
    if not known:
        raise InputError(
            "this key is required, with ratio, as the material has no endurance built in",
            key="life.notch.endurance_range",
        )
    if settings.endurance_cycles != known["endurance_cycles"]:
        raise InputError("endurance_cycles goes with endurance_range")
    if settings.scatter or settings.endurance_scatter:
        known.pop("endurance_scatter", None)
    return settings.model_copy(update=known)


def _assessment_curve(
    settings: NotchLifeSettings, applied: AppliedSpectrum, context: Context, constant: bool
) -> AssessmentCurve:
    """The notched curve: equal to the unnotched one at one cycle, and Kf below it at Ne."""
    endurance, ratio = settings.endurance_range or 0.0, settings.ratio or 0.0
    strength, cycles = context.material.tensile_strength, settings.endurance_cycles
    if strength is not None and endurance / (1 - ratio) >= strength:
        raise InputError(
            f"{endurance:g} MPa at R = {ratio:g} peaks at or above "
            f"the tensile strength of {strength:g} MPa",
            key="life.notch.endurance_range",
        )
    rule = mean_stress_rule(settings, ratio, applied, context)
    steps = [
        Step(name=f"Unnotched fatigue strength at {cycles:.4g} cycles", value=endurance, unit="MPa")
    ]
    if settings.slope is None:
        steps += _estimated_slope(rule, endurance, cycles, ratio, context)
    slope = settings.slope or steps[-1].value or 0.0
    curve = SnCurve.through(cycles, endurance, slope)
    if constant:
        curve = replace(curve, cutoff_cycles=cycles)
    else:
        context.notes.assume(
            "Under variable amplitude the notch method's curve continues below the endurance "
            "limit, with the full Kf."
        )
    scatter = settings.scatter or slope * (settings.endurance_scatter or 0.0) or None
    used = CurveUsed(
        name="the plain metal's curve",
        survival_probability=0.5 if scatter else None,
        slope=slope,
        ratio=ratio,
    )
    plain = EquivalentStress(curve, rule, ratio)
    resistance = NotchedResistance(plain, _acting_kf(applied, context), cycles)
    assessment_curve = AssessmentCurve(resistance, used, rule.name != "none", scatter, tuple(steps))
    return assessment_curve.with_margins(settings)


def _acting_kf(applied: AppliedSpectrum, context: Context) -> float:
    """Kf for this load's mix of tension and bending: notch over net nominal stress range."""
    nominal = net_nominal(applied.load_factor, context).range
    return max(applied.spectrum.extremes.range / nominal, 1.0) if nominal else 1.0


def _estimated_slope(
    rule: MeanStressRule, endurance: float, cycles: float, ratio: float, context: Context
) -> list[Step]:
    """The steps that estimate a steel's S-N slope. The last step's value is the slope."""
    if context.material.family != "steel":
        raise InputError(
            "this key is required for a metal other than steel", key="life.notch.slope"
        )
    strength = context.material.require("tensile_strength", "life.notch without a slope")
    if rule.name == "none":
        rule = MeanStressRule("goodman", strength)
    range_at_one_cycle = float(rule.range_at_ratio(strength + FRACTURE_OVER_TENSILE, ratio))
    if not 1.01 * endurance < range_at_one_cycle < math.inf:
        raise InputError(
            f"this key is required, as none follows at R = {ratio:g}", key="life.notch.slope"
        )
    context.notes.assume(
        "The plain metal's curve starts from a fully reversed amplitude of σu + 345 MPa at "
        "one cycle."
    )
    numbers = {"Ne": cycles, "Δσ1": range_at_one_cycle, "Δσe": endurance}
    slope = slope_from_one_cycle(range_at_one_cycle, endurance, cycles)
    formula = "m = ln {Ne}/ln({Δσ1}/{Δσe})"
    start = f"Δσ1 = the range at R = {ratio:g} that has σar = σu + 345 MPa"
    return [
        Step(
            name="Stress range at one cycle", value=range_at_one_cycle, unit="MPa", equation=start
        ),
        formula_step("Slope m of the S-N curve", slope, "", formula, numbers),
    ]


NOTCH = LifeMethod(
    label="Notch stress (Kf)",
    solve=_solve,
    chapter=stress_life_chapter,
    locality=60,
    reads=STRENGTHS | {"material.family"},
    needs=frozenset({Need.KF}),
)
