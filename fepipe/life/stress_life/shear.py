"""A stress life under shear as well, by the rule of the curve's own code."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Step
from fepipe.errors import InputError
from fepipe.fatigue.cycles import Cycles, Extremes, Spectrum, joined, survey
from fepipe.fatigue.damage import Miner
from fepipe.fatigue.design_curves import DesignCurve, design_curve, design_curves
from fepipe.fatigue.interaction import (
    ONE_STRESS_EQUATIONS,
    Interaction,
    OneStress,
    one_stress,
    paired_by_size,
)
from fepipe.fatigue.resistance import CodeResistance
from fepipe.fatigue.sn_curve import REFERENCE_CYCLES
from fepipe.life.context import Context, as_shares
from fepipe.life.steps import formula_step
from fepipe.life.stress_life.miner import MinerSolution, damage_shares
from fepipe.life.stress_life.plot_data import block_damages
from fepipe.life.stress_life.result import PredictedCurve, ShearPart, StressLife
from fepipe.life.stress_life.schema import DesignSettings, UserCurve
from fepipe.life.stress_life.spectrum import AppliedSpectrum, direct_by_event
from fepipe.loads.signals import Mix, Shear
from fepipe.notes import Rank

_ELLIPSE_CODES = ("IIW", "Baumgartner", "fepipe")
_DAMAGE_SUM_CODE = "EN 1993-1-9"
_SLIGHT_SHEAR = 0.15
"""IIW lets a shear range under this share of the direct range be left out."""
_MAX_RANGE_OVER_YIELD = 1.5 / math.sqrt(3)
_STRESS_NAMES: dict[OneStress, str] = {
    "principal": "largest principal stress",
    "vector_sum": "vector sum in the throat",
    "dnv_throat": "combined stress in the throat",
    "dnv_effective": "effective hot-spot stress",
}


def _design(curve: str | UserCurve) -> DesignCurve | None:
    return design_curve(curve) if isinstance(curve, str) else None


def _has_shear_classes(design: DesignCurve) -> bool:
    return design.code in (*_ELLIPSE_CODES, _DAMAGE_SUM_CODE)


def _throat_factor(applied: AppliedSpectrum, context: Context) -> float:
    """The shear where the crack starts over the plate's: at a root, it is that in the throat."""
    site = context.site
    at_root = applied.measure.name == "throat" or site.is_root
    return site.weld.throat.membrane if site.weld.throat and at_root else 1.0


def _shear(context: Context) -> Shear:
    assert context.loading.source.shear is not None
    return context.loading.source.shear


def _shear_scale(applied: AppliedSpectrum, context: Context) -> float:
    return context.loading.scale * applied.load_factor * _throat_factor(applied, context)


def _shear_spectrum(applied: AppliedSpectrum, context: Context) -> Spectrum:
    spectrum = _shear(context).spectrum(_shear_scale(applied, context))
    limit = _MAX_RANGE_OVER_YIELD * (context.material.yield_strength or math.inf)
    if (largest := spectrum.largest.ranges[0]) > limit:
        context.notes.warn(
            f"The shear range of {largest:.4g} MPa is over {limit:.4g} MPa, which is 1.5 times "
            "the yield strength over √3. Design curves are not to be used beyond that: lower the "
            "load, or take a stronger metal.",
            "stress-range",
            Rank.UNCHECKED,
        )
    return spectrum


def _cycles(spectrum: Spectrum) -> Cycles:
    """The exact cycles, or the sketch of those that do not fit in memory."""
    return joined(spectrum.source) if isinstance(spectrum.source, list) else spectrum.sketch


def _one_stress_rule(design: DesignCurve, stress: str) -> OneStress:
    if design.code == "DNV" and stress in ("throat", "hot-spot"):
        return "dnv_throat" if stress == "throat" else "dnv_effective"
    return "vector_sum" if stress == "throat" else "principal"


def as_one_stress(
    curve: str | UserCurve, settings: DesignSettings, applied: AppliedSpectrum, context: Context
) -> AppliedSpectrum | None:
    """The spectrum with the load's shear in its ranges, if the code has no curve for shear."""
    design, loading = _design(curve), context.loading
    if not loading.has_shear or settings.shear_curve or not design or _has_shear_classes(design):
        return None
    rule = _one_stress_rule(design, applied.measure.name)
    equation, name = ONE_STRESS_EQUATIONS[rule], _STRESS_NAMES[rule]
    context.notes.assume(
        f"On {design.name}, direct and shear stress count together as the {name}. That rule was "
        "not checked against the standard itself."
    )
    direct, shear = _cycles(applied.spectrum), _cycles(_shear_spectrum(applied, context))
    shear_ranges, sizes = shear.ranges, []
    if loading.event_names:
        shears = _shear(context).by_event(_shear_scale(applied, context))
        pairs = [*map(paired_by_size, direct_by_event(applied, context), shears)]
        direct, sizes = joined(each for each, _ in pairs), [len(each) for each, _ in pairs]
        shear_ranges = np.concatenate([ranges for _, ranges in pairs])
        context.notes.assume(
            "In each event, the largest cycles of shear go with the largest of the direct stress."
        )
    elif loading.kind == "history":
        direct, shear_ranges = paired_by_size(direct, shear)
        context.notes.assume(
            "Each channel is counted alone, and the largest cycles of one go with the largest of "
            "the other. That is exact in phase, and conservative otherwise."
        )
    ranges = one_stress(rule, direct.ranges, shear_ranges)
    # The ratio of each cycle stays, as a code's credit for stress relief goes by it.
    growth = np.divide(ranges, direct.ranges, out=np.zeros_like(ranges), where=direct.ranges > 0)
    cycles = Cycles(ranges, np.where(growth > 0, growth * direct.means, ranges / 2), direct.counts)
    extremes = Extremes(float(cycles.minima.min()), float(cycles.maxima.max()))
    worst = int(ranges.argmax())
    numbers = {"Δσ": float(direct.ranges[worst]), "Δτ": float(shear_ranges[worst])}
    title = f"{'Range' if loading.is_constant else 'Largest range'} of the {name}"
    steps = (
        Step(name="Shear stress range Δτ", value=numbers["Δτ"], unit="MPa"),
        formula_step(title, float(ranges[worst]), "MPa", f"Δσc = {equation}", numbers),
    )
    spectrum = survey([cycles], extremes)
    events = np.repeat(np.arange(len(sizes)), sizes)
    parts = [cycles.where(events == number) for number in range(len(sizes))]
    return replace(
        applied, spectrum=spectrum, direct=applied.spectrum, shear_steps=steps, by_event=parts
    )


def _lowest_class(direct: DesignCurve | None, context: Context) -> DesignCurve:
    """The code's class for shear in a fillet weld, which is safe for any detail."""
    if direct is None:
        raise InputError(
            "this key is required, as the load has a shear stress and the curve is your own; name "
            'a class such as "EN 1993-1-9 80 shear"',
            subkey="shear_curve",
        )
    group = "IIW" if direct.code in _ELLIPSE_CODES else direct.code, direct.family
    classes = [c for c in design_curves().values() if c.for_shear and (c.code, c.family) == group]
    lowest, *_, highest = sorted(classes, key=lambda each: float(each.strength(REFERENCE_CYCLES)))
    context.notes.assume(
        f"The shear is read on {lowest.name}, the class of a fillet weld. For parent metal or a "
        f'full butt weld, give shear_curve = "{highest.name}".'
    )
    return lowest


def _shear_curve(
    direct: DesignCurve | None, settings: DesignSettings, context: Context
) -> DesignCurve:
    """The case's class for shear, with warnings of one that does not go with the other curve."""
    notes, family = context.notes, direct.family if direct else context.material.family
    if direct and direct.for_shear:
        raise InputError(
            f"{direct.name} is a class for shear: name it as shear_curve, and give a class for "
            "the direct stress as curve",
            subkey="curve",
        )
    if settings.shear_curve is None:
        return _lowest_class(direct, context)
    design = design_curve(settings.shear_curve)
    if design.family != family:
        notes.warn(
            f"{design.name} is for {design.family}, and the metal is {family}: name a shear_curve "
            "for that metal.",
            "class-metal",
            Rank.DOUBTFUL if family == "steel" else Rank.UNCHECKED,
        )
    if direct and not _has_shear_classes(direct):
        notes.warn(
            f"The damage on {design.name} is added to that on {direct.name}, which is not the rule "
            f"of {direct.code}. Leave shear_curve out for that code's own.",
            "shear-class-of-another-code",
            Rank.DOUBTFUL,
        )
    elif direct and (direct.code in _ELLIPSE_CODES) != (design.code in _ELLIPSE_CODES):
        notes.warn(
            f"{direct.name} and {design.name} are from two codes; the first gives the rule.",
            "shear-class-of-another-code",
            Rank.DOUBTFUL,
        )
    return design


def _comparison_value(direct: DesignCurve, context: Context) -> float:
    """IIW's CV, with the reason for it as an assumption."""
    nominal, shear = context.loading.source.extremes.range, _shear(context)
    value, reason = 0.5, "the two are out of phase"
    if shear.is_in_phase or not nominal:
        value, reason = 1.0, "the two are in phase"
    elif direct.family == "aluminium":
        value, reason = 1.0, "the metal is aluminium"
    elif shear.signal.extremes(Mix(shear.factor)).range < _SLIGHT_SHEAR * nominal:
        value, reason = 1.0, "the shear is under 15 % of the direct range"
    context.notes.assume(
        f"By IIW's rule, (Δσ/ΔσR)² + (Δτ/ΔτR)² may reach CV = {value:g}, as {reason}. That value "
        "was not checked against the standard itself."
    )
    return value


def _interaction(
    curve: str | UserCurve, settings: DesignSettings, solution: MinerSolution, context: Context
) -> tuple[Interaction, DesignCurve]:
    direct, constant = _design(curve), context.loading.is_constant
    design = _shear_curve(direct, settings, context)
    line = design.constant_amplitude if constant else design.variable_amplitude
    spectrum = _shear_spectrum(solution.applied, context)
    resistance = CodeResistance(line.stronger(1 / settings.strength_factor))
    shear = Miner(spectrum, resistance, allowable=solution.miner.allowable)
    context.notes.gather(
        "assumption",
        "On {}, the shear takes the method's partial factors, but no stress concentration, "
        "misalignment, thickness correction or treatment.",
        design.name,
    )
    value = None
    if direct and direct.code in _ELLIPSE_CODES:
        value = _comparison_value(direct, context)
    else:
        context.notes.assume("The damage sums of direct and shear stress are added.")
    return Interaction(solution.miner, shear, value, constant), design


def _steps(both: Interaction, part: ShearPart, life: StressLife, factor: float) -> list[Step]:
    """The steps from the shear to the life under both stresses."""
    name = "Shear stress range" if both.is_constant else "Largest shear stress range"
    symbols = "γFf·Kw·Δτn" if factor != 1 else "γFf·Δτn"
    strength = float(both.shear.resistance.curve.strength(REFERENCE_CYCLES))
    steps = [
        Step(name=name, value=part.stress_range, unit="MPa", equation=f"Δτ = {symbols}"),
        Step(name=f"Strength of {part.curve} at 2e6 cycles, over γMf", value=strength, unit="MPa"),
        Step(name="Life under the shear alone Nτ", value=part.cycles, unit="cycles"),
    ]
    if not life.cycles:
        return steps
    total = both.direct.spectrum.totals.count
    terms = [float(each[0]) for each in both.terms(np.ones(1), np.array([life.cycles / total]))]
    if both.comparison_value is None:
        equations, rule = ["N/Nσ", "N/Nτ"], "N/Nσ + N/Nτ = 1"
    else:
        rule = "(Δσ/ΔσR)² + (Δτ/ΔτR)² = CV"
        slopes = (miner.resistance.curve.slope for miner in (both.direct, both.shear))
        equations = [
            f"(Δ{s}/Δ{s}R)², with the strength Δ{s}R at N"
            if both.is_constant
            else f"(Δ{s}/Δ{s}R)² = (N/N{s})^(2/{slope:g})"
            for s, slope in zip("στ", slopes, strict=True)
        ]
    working = f"{terms[0]:.5g} + {terms[1]:.5g} = {both.limit:g}"
    return [
        *steps,
        Step(
            name="Life under both N",
            value=life.cycles,
            unit="cycles",
            equation=rule,
            working=working,
        ),
        Step(name="Term of the direct stress at that life", value=terms[0], equation=equations[0]),
        Step(name="Term of the shear stress at that life", value=terms[1], equation=equations[1]),
    ]


@dataclass(frozen=True, eq=False)
class WithShear:
    """The life under direct and shear stress, each on its own curve."""

    direct: MinerSolution
    both: Interaction
    design: DesignCurve
    """The class for the shear."""
    context: Context

    @property
    def _count(self) -> float:
        return self.both.direct.spectrum.totals.count

    @cached_property
    def cycles(self) -> float | None:
        repeats = self.both.life()
        return repeats * self._count if repeats < math.inf else None

    @cached_property
    def strength_2e6(self) -> float | None:
        """The direct stress's nominal range at which the whole load lasts 2e6 cycles."""
        if not self.direct.strength_2e6:
            return None
        scale = self.both.strengths(np.array([REFERENCE_CYCLES / self._count]))[0]
        return self.direct.nominal_range * float(scale)

    @cached_property
    def _shear_life(self) -> float:
        return float(self.both.shear.lives(1.0)[0])

    def event_shares(self, of_direct: FloatArray) -> FloatArray:
        """The events' shares of each stress's damage, weighted by its term of the rule."""
        parts = _shear(self.context).by_event(_shear_scale(self.direct.applied, self.context))
        of_shear = damage_shares(self.both.shear, parts, self._shear_life)
        terms = self.both.terms(np.ones(1), np.array([(self.cycles or 0.0) / self._count]))
        return as_shares(terms[0] * of_direct + terms[1] * of_shear)

    def _predicted(self, life: StressLife) -> PredictedCurve | None:
        """The life's predicted curve, for the whole load in place of the direct stress."""
        if not (life.predicted and self.strength_2e6):
            return None
        scales = self.both.sketched().strengths(np.array(life.predicted.cycles) / self._count)
        ranges = life.nominal_range * scales
        return life.predicted.model_copy(update={"stress_range": ranges.tolist()})

    def result(self, life: StressLife) -> StressLife:
        """`life`, with all that the shear changes of the direct stress's numbers."""
        both, direct, cycles = self.both, self.direct, self.cycles
        alone = self._shear_life * self._count / both.shear.spectrum.totals.count
        part = ShearPart(
            curve=self.design.name,
            stress_range=float(both.shear.spectrum.largest.ranges[0]),
            cycles=alone if alone < math.inf else None,
            direct_cycles=direct.cycles,
            comparison_value=both.comparison_value,
        )
        if cycles and direct.cycles is None and direct.has_cycles and both.comparison_value is None:
            self.context.notes.warn(
                f"The {direct.applied.measure.name} stress is under its fatigue limit and adds no "
                "damage, but that limit may not hold once the shear has started a crack.",
                "fatigue-limit-under-shear",
                Rank.UNSAFE,
            )
        update: dict[str, object] = {"shear": part, "predicted": self._predicted(life)}
        if cycles:
            line = both.direct.resistance.curve
            update |= {
                "outcome": direct.failure,
                "damage": both.direct.allowable * self._count / cycles,
                "equivalent_range": float(line.range_on_line(cycles / both.direct.allowable)),
            }
        return life.model_copy(update=update)

    def explained(self, life: StressLife) -> StressLife:
        """The same for `life` as it was explained for the direct stress."""
        assert life.shear is not None
        blocks = block_damages(self.both.shear, self._shear_life) if life.blocks else []
        part = life.shear.model_copy(update={"blocks": blocks})
        steps = _steps(self.both, part, life, _throat_factor(self.direct.applied, self.context))
        update = {"shear": part, "steps": [*life.steps, *steps], "predicted": self._predicted(life)}
        return life.model_copy(update=update | {"paper": None, "probability_lines": []})


def with_shear(
    curve: str | UserCurve, settings: DesignSettings, direct: MinerSolution, context: Context
) -> WithShear | None:
    """The direct stress's solution joined by the load's shear, if it has any."""
    if context.loading.has_shear:
        return WithShear(direct, *_interaction(curve, settings, direct, context), context)
    if settings.shear_curve and not context.site.unit_stresses:  # other toe points may have some
        context.notes.warn(
            "shear_curve has no effect, as the load has no shear stress.",
            "shear-curve-unused",
            Rank.DOUBTFUL,
        )
    return None
