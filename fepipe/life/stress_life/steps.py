"""A stress life as lines that a checker can follow. The fixed point in N is shown solved."""

import math

import numpy as np

from fepipe.core.results import Step
from fepipe.fatigue.master import MasterResistance
from fepipe.fatigue.mean_stress import mean_over_amplitude
from fepipe.fatigue.resistance import CodeResistance, EquivalentStress, NotchedResistance
from fepipe.fatigue.treatment import TreatedResistance
from fepipe.life.context import Context
from fepipe.life.steps import formula_step
from fepipe.life.stress_life.miner import MinerSolution
from fepipe.life.stress_life.result import PaperConstruction

# σar from a cycle, and Δσeq from σar.
_RULES = {
    "goodman": ("{σa}/(1 − {σm,total}/{σu})", "2·{σar}/(1 + {k}·{σar}/{σu})"),
    "gerber": ("{σa}/(1 − ({σm,total}/{σu})²)", "4·{σar}/(1 + √(1 + (2·{k}·{σar}/{σu})²))"),
    "swt": ("√(({σa} + {σm,total})·{σa})", "2·{σar}/√(1 + {k})"),
    "walker": ("({σa} + {σm,total})^(1 − {γ})·{σa}^{γ}", "2·{σar}/(1 + {k})^(1 − {γ})"),
}
_CODE_RULES = {
    "iiw": "Δσeq = Δσ/f(R)",
    "compression_60": "Δσeq = tensile part + 0.6·compressive part",
    "compression_80": "Δσeq = tensile part + 0.8·compressive part",
}


def stress_life_steps(
    solution: MinerSolution, paper: PaperConstruction | None, context: Context
) -> list[Step]:
    """The steps from the curve and the applied stress to the life and the fatigue strength."""
    constant = context.loading.is_constant
    steps = [
        *solution.assessment_curve.steps,
        *_stresses(solution, context),
        *solution.applied.shear_steps,
        *_relaxation(solution),
    ]
    if constant and solution.life:
        steps += _equivalent(solution)
        steps.append(_life(solution))
    elif solution.life:
        steps += _miners_sum(solution)
    if context.loading.has_shear and solution.applied.direct is None:  # the shear's steps follow
        name = "Life under the direct stress alone Nσ"
        return (
            [*steps[:-1], steps[-1].model_copy(update={"name": name})] if solution.cycles else steps
        )
    label = "Nominal stress range" if constant else "Nominal equivalent stress range (m = 3)"
    steps.append(Step(name=f"{label} for 2e6 cycles", value=solution.strength_2e6, unit="MPa"))
    if paper is not None and solution.miner.residual.initial.any():
        formula = "Δσ(N) = Δσr·(1 − (σm + σres(N))/σu)/(1 − σm/σu)"
        steps += [
            Step(
                name="Life by Han's construction",
                value=paper.cycles,
                unit="cycles",
                equation=formula,
            ),
            Step(
                name="Strength at 2e6 cycles by Han's construction",
                value=paper.strength_2e6,
                unit="MPa",
            ),
        ]
    return steps


def _stresses(solution: MinerSolution, context: Context) -> list[Step]:
    """The steps that give the applied stress range."""
    applied, loading = solution.applied, context.loading
    measure, spectrum = applied.measure, applied.direct or applied.spectrum
    largest, title = float(spectrum.largest.ranges[0]), measure.name.capitalize()
    steps = []
    if applied.load_factor != 1:
        steps.append(Step(name="Partial factor on load γFf", value=applied.load_factor))
    if loading.km != 1:
        steps.append(Step(name="Factor km on the membrane stress", value=loading.km))
    if not loading.is_constant:
        cubic, formula = spectrum.totals.cubic_mean, "(Σ n·Δσ³/Σ n)^(1/3)"
        return [
            *steps,
            Step(name=f"Largest {measure.name} stress range", value=largest, unit="MPa"),
            Step(
                name=f"Equivalent {measure.name} stress range (m = 3)",
                value=cubic,
                unit="MPa",
                equation=formula,
            ),
        ]
    numbers = {"γFf": applied.load_factor, measure.symbol: measure.membrane}
    terms = f"{{{measure.symbol}}}·{{Δσn}}" if measure.symbol else "{Δσn}"
    terms = terms if loading.km == 1 else f"{{km}}·{terms}"
    numbers |= {"Δσn": loading.nominal_range, "km": loading.km}
    if loading.has_bending:
        numbers |= {"Δσm": loading.extremes(1, 0).range, "Δσb": loading.extremes(0, 1).range}
        numbers |= {"Km": measure.membrane, "Kb": measure.bending or 0.0}
        added = measure.membrane * numbers["Δσm"] + numbers["Kb"] * numbers["Δσb"]
        sign = "+" if math.isclose(abs(added) * applied.load_factor, largest) else "−"
        terms = f"|{{Km}}·{{Δσm}} {sign} {{Kb}}·{{Δσb}}|"
    formula = f"Δσ = {terms}" if applied.load_factor == 1 else f"Δσ = {{γFf}}·{terms}"
    return [
        *steps,
        formula_step(f"{title} stress range", largest, "MPa", formula, numbers),
        Step(name="Mean stress σm", value=float(spectrum.largest.means[0]), unit="MPa"),
    ]


def _relaxation(solution: MinerSolution) -> list[Step]:
    """The steps from the initial residual stress to what is left of it at failure."""
    residual, first = solution.miner.residual, solution.residual_first_cycle
    law, name = residual.law, "Residual stress after the first cycle"
    if law is None:
        return [Step(name="Residual stress", value=first, unit="MPa")] if first else []
    steps = [Step(name=name, value=first, unit="MPa")]
    if not solution.before_overload:
        each = (residual.initial, residual.stress_max, residual.stress_min)
        point = int(np.argmax(law.first_cycle(*each)))
        initial, highest, lowest = (float(part[point]) for part in each)
        given, initial = initial, float(law.counted_initial(initial, highest))
        level = float(law.load_level(initial, highest, lowest))
        numbers = {"σ0": initial, "σmax": highest, "σmin": lowest, "σy": law.yield_strength}
        numbers |= {"A": law.intercept, "B": law.slope, "x": level}
        in_tension = math.isclose(level * law.yield_strength, initial + highest)
        peak = "x = ({σ0} + {σmax})/{σy}" if in_tension else "x = −({σ0} + {σmin})/{σy}"
        share = "min(1, {A} − {B}·{x})"
        left = f"σres(1) = {{σ0}}·{f'max(0, {share})' if law.clipped else share}"
        steps = [
            formula_step("Peak total stress over yield strength", level, "", peak, numbers),
            formula_step(name, first, "MPa", left, numbers),
        ]
        if initial != given:
            worst = f"Initial stress, from 0.36·σy to {given:.4g} MPa, that leaves most"
            steps.insert(0, Step(name=worst, value=initial, unit="MPa", equation="σ0"))
    if not solution.cycles:
        return steps
    numbers = {"σres(1)": first, "N": solution.life, "k": law.exponent}
    formula = "σres(N) = {σres(1)}·{N}^−{k}"
    return [
        *steps,
        formula_step(
            "Residual stress at failure", solution.residual_at_end, "MPa", formula, numbers
        ),
    ]


def _equivalent(solution: MinerSolution) -> list[Step]:
    """The steps from a constant-amplitude cycle to its equivalent stress range."""
    resistance, equivalent = solution.assessment_curve.resistance, solution.equivalent_range
    largest_cycle, steps, name = solution.applied.spectrum.largest, [], "Equivalent stress range"
    stress_range, mean = float(largest_cycle.ranges[0]), float(largest_cycle.means[0])
    if isinstance(resistance, CodeResistance) and resistance.rule != "none":
        return [
            Step(name=name, value=equivalent, unit="MPa", equation=_CODE_RULES[resistance.rule])
        ]
    if isinstance(resistance, MasterResistance) and equivalent != stress_range:
        return [
            Step(name=name, value=equivalent, unit="MPa", equation="Δσ/fM = Δσ/(1 − R)^(1/3.6)")
        ]
    if isinstance(resistance, TreatedResistance) and not math.isclose(
        equivalent or 0, stress_range
    ):
        own = float(resistance.treated_range(largest_cycle.ranges, largest_cycle.means)[0])
        equation = "Δσeq = σmax, as the peened toe's cycle is wholly in tension"
        if not math.isclose(equivalent or 0, own):
            equation = "the range on this curve that has the as-welded life, which is longer here"
        if resistance.ceiling and (equivalent or 0) > own:
            equation = "the range on this curve that has the life on the highest treated class"
        return [Step(name=name, value=equivalent, unit="MPa", equation=equation)]
    if isinstance(resistance, NotchedResistance):
        life = min(solution.life / solution.miner.allowable, resistance.endurance_cycles)
        share = float(resistance.share_of_kf(life))
        numbers = {"Δσ": stress_range, "Kf": resistance.kf, "N": max(life, 1.0)}
        numbers["Ne"] = resistance.endurance_cycles
        stress_range, mean, resistance = share * stress_range, share * mean, resistance.plain
        formula = "Δσlocal = {Δσ}·{Kf}^(ln {N}/ln {Ne} − 1)"
        steps.append(
            formula_step("Local stress range at N cycles", stress_range, "MPa", formula, numbers)
        )
    if not isinstance(resistance, EquivalentStress) or resistance.rule.name == "none":
        return steps
    rule, residual = resistance.rule, solution.residual_at_end
    total = float(rule.counted_mean(mean + residual))
    reversed_amplitude = float(rule.reversed_amplitude(stress_range / 2, total))
    if math.isinf(reversed_amplitude) or (
        rule.name in ("goodman", "gerber") and math.isinf(rule.tensile_strength)
    ):
        return [*steps, Step(name=name, value=equivalent, unit="MPa")]
    numbers = {"σa": stress_range / 2, "σm": mean, "σres": residual, "σm,total": total}
    numbers |= {"σu": rule.tensile_strength, "γ": rule.walker_exponent, "σar": reversed_amplitude}
    numbers["k"] = float(rule.counted_mean(mean_over_amplitude(resistance.ratio)))
    summed = "{σm} + {σres}" if total == mean + residual else "max(0, {σm} + {σres})"
    to_reversed, to_ratio = _RULES[rule.name]
    return [
        *steps,
        formula_step("Total mean stress", total, "MPa", f"σm,total = {summed}", numbers),
        formula_step(
            "Fully reversed amplitude", reversed_amplitude, "MPa", f"σar = {to_reversed}", numbers
        ),
        formula_step(
            f"{name} at R = {resistance.ratio:g}", equivalent, "MPa", f"Δσeq = {to_ratio}", numbers
        ),
    ]


def _life(solution: MinerSolution) -> Step:
    """The step that reads the life from the curve, or the fatigue limit if nothing fails."""
    curve, allowable = solution.assessment_curve.resistance.curve, solution.miner.allowable
    if solution.cycles is None:
        limit = float(curve.strength(min(curve.cutoff_cycles, 1e30)))
        return Step(name="Fatigue limit (stress range)", value=limit, unit="MPa")
    beyond = solution.life / allowable > curve.knee_cycles and curve.second_slope
    known = curve.knee_cycles if beyond else min(curve.knee_cycles, 2e6)
    numbers = {"D": allowable, "N1": known, "Δσ1": float(curve.range_on_line(known))}
    numbers |= {"Δσeq": solution.equivalent_range or 0.0, "γ": curve.fatigue_limit}
    numbers["m"] = beyond or curve.slope
    ratio = "({Δσ1} − {γ})/({Δσeq} − {γ})" if curve.fatigue_limit else "{Δσ1}/{Δσeq}"
    damage_sum = "" if allowable == 1 else "{D}·"
    formula = f"N = {damage_sum}{{N1}}·({ratio})^{{m}}"
    return formula_step("Life", solution.cycles, "cycles", formula, numbers)


def _miners_sum(solution: MinerSolution) -> list[Step]:
    """The steps from the damage per block to the life."""
    damage = Step(
        name="Damage per block",
        value=solution.damage,
        equation="D1 = Σ n/N(Δσeq), over one repeat of the load",
    )
    if solution.cycles is None or solution.damage is None:
        return [damage]
    numbers = {"D": solution.miner.allowable, "D1": solution.damage}
    numbers["Σ n"] = solution.applied.spectrum.totals.count
    return [
        damage,
        Step(name="Damage-equivalent stress range", value=solution.equivalent_range, unit="MPa"),
        formula_step("Life", solution.cycles, "cycles", "N = {Σ n}·{D}/{D1}", numbers),
    ]
