"""`[life.crack]`: the cycles that a crack takes to grow, and what stops it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes, Step
from fepipe.errors import InputError
from fepipe.fatigue.crack.growth import (
    Growth,
    GrowthProblem,
    State,
    grow,
    grow_in_stages,
)
from fepipe.fatigue.crack.laws import SHALLOW_FLAW, Bs7910, Law, Paris, Tabular, effective_ratio
from fepipe.fatigue.crack.shapes import Crack, ResidualIntensity
from fepipe.joints.needs import Need
from fepipe.life.context import Context, LifeMethod, LifeSolution, as_shares
from fepipe.life.crack_growth.diagram import (
    diagram_path,
    diagram_steps,
    net_section,
    note_criteria,
    read_diagram,
    reserve_factor,
    with_charpy,
)
from fepipe.life.crack_growth.law import read_law
from fepipe.life.crack_growth.loading import (
    RESIDUAL_EQUATIONS,
    CrackLoad,
    StagedResidual,
    as_welded_intensity,
    is_as_welded,
    nominal_loading,
    residual_intensity,
)
from fepipe.life.crack_growth.page import crack_growth_chapter
from fepipe.life.crack_growth.result import CrackLife, CrackPath, Inspection
from fepipe.life.crack_growth.schema import DEFAULT_ASPECT, INTENSITY, RATE, CrackSettings
from fepipe.life.crack_growth.section import read_section
from fepipe.life.residual import LIGHTER_IS_WORSE
from fepipe.loads.loading import Loading
from fepipe.notes import Rank

_MAX_PATH_POINTS = 200
_SHARED_STRETCHES = 16
"""The stretches of a crack's path in each of which the events' shares are taken once."""
_SHORT_CRACK = 0.1
"""The depth below which long-crack growth laws are not valid, mm."""
_FEW_REPEATS = 10
_RELIES_ON_RELAXATION = 0.98
"""The life without relaxation over that with it, under which there is a warning."""
_ELONGATED = 100
"""The ratio c/a beyond which an arrested surface crack may still grow in length."""
_OUTCOMES = {
    "final_depth": "the crack reaches its final depth of {depth:.4g} mm",
    "assessment_diagram": "the crack is critical on BS 7910's diagram at a depth of {depth:.4g} mm",
    "toughness": "K reaches the toughness at a depth of {depth:.4g} mm",
    "net_section_yield": "the net section yields at a depth of {depth:.4g} mm",
    "arrest": "the crack is arrested at a depth of {depth:.4g} mm",
    "range_limit": "the crack leaves the range of its K or its law at a depth of {depth:.4g} mm",
}


def _row(state: State, problem: GrowthProblem, per_repeat: float) -> dict[str, float]:
    """One row of the crack's path, with K for the load's largest cycle at the deepest point."""
    tip = state.tips[0]
    cycles = problem.cycles_at(tip)
    largest = cycles.ranges.argmax(axis=0, keepdims=True)
    k_max, k_min = cycles.maxima[largest], cycles.minima[largest]
    row = {
        "cycles": state.repeats * per_repeat,
        "depth": state.size[0],
        "intensity_range": cycles.ranges[largest].item(),
        "residual_intensity": tip.residual,
        "effective_range": problem.law.driving_range(k_max, k_min).item(),
        "effective_ratio": effective_ratio(k_max, k_min).item(),
        "rate": state.rates[0] / per_repeat,
    }
    return row | ({"length": 2 * state.size[1]} if len(state.size) > 1 else {})


def _crack_path(growth: Growth, problem: GrowthProblem, per_repeat: float) -> CrackPath:
    """The crack's path as it is reported, thinned to a limited number of points."""
    kept = np.unique(np.linspace(0, len(growth.states) - 1, _MAX_PATH_POINTS).round().astype(int))
    rows = [_row(growth.states[index], problem, per_repeat) for index in kept]
    return CrackPath.model_validate({key: [row[key] for row in rows] for key in rows[0]})


def _path_file(path: CrackPath) -> bytes:
    """The content of crack_growth.csv."""
    from fepipe.io.tables import csv_bytes

    units = {"depth": "mm", "length": "mm", "rate": RATE, "cycles": "", "effective_ratio": ""}
    columns = path.model_dump(exclude_none=True)
    headings = (f"{key} [{units.get(key, INTENSITY)}]".removesuffix(" []") for key in columns)
    return csv_bytes(dict(zip(headings, columns.values(), strict=True)))


def _initial_steps(
    path: CrackPath, start: State, problem: GrowthProblem, loading: Loading, residual_equation: str
) -> list[Step]:
    """The steps that give K and the growth rate at the initial depth."""
    depth, tip = path.depth[0], start.tips[0]
    root = math.sqrt(math.pi * depth)
    steps = [
        Step(name="Initial depth", value=depth, unit="mm"),
        Step(
            name="Geometry factor Y in tension",
            value=tip.tension / root,
            equation="Y = K/(σ·√(πa))",
        ),
    ]
    equation, working = "ΔK = Y·Δσ·√(πa)", ""
    if loading.has_bending:
        steps.append(Step(name="Geometry factor Yb in bending", value=tip.bending / root))
        equation = "ΔK = Δ(Y·σm + Yb·σb)·√(πa)"
    elif tip.tension:
        stress_range = path.intensity_range[0] / abs(tip.tension)
        working = f"{abs(tip.tension) / root:.5g}·{stress_range:.5g}·√(π·{depth:g})"
    name = "Initial ΔK" if loading.is_constant else "Initial ΔK of the largest cycle"
    value = path.intensity_range[0]
    steps.append(Step(name=name, value=value, unit=INTENSITY, equation=equation, working=working))
    if problem.crack.residual:
        value = tip.residual
        steps.append(
            Step(
                name="Residual stress intensity Kres",
                value=value,
                unit=INTENSITY,
                equation=residual_equation,
            )
        )
    closes = not (isinstance(problem.law, Bs7910) and problem.law.welded)
    effective = "ΔKeff = Kmax + Kres − max(0, Kmin + Kres)" if closes else "ΔKeff = ΔK"
    ratio = "Reff = max(0, Kmin + Kres)/(Kmax + Kres)"
    rate = "Initial growth rate" if loading.is_constant else "Initial mean growth rate"
    return [
        *steps,
        Step(
            name="Effective range ΔKeff",
            value=path.effective_range[0],
            unit=INTENSITY,
            equation=effective,
        ),
        Step(name="Effective ratio Reff", value=path.effective_ratio[0], equation=ratio),
        Step(name=rate, value=path.rate[0], unit=RATE, equation=f"da/dN = {problem.law.equation}"),
    ]


def _note_law(problem: GrowthProblem, start: State, notes: Notes) -> None:
    """Note what the growth law includes and leaves out."""
    law, residual = problem.law, problem.crack.residual is not None
    if isinstance(law, Bs7910) and law.welded:
        notes.assume(
            "The BS 7910 law for welds already includes a high tensile residual stress: the whole "
            "range counts" + (", and Kres only toward the toughness." if residual else ".")
        )
        if math.isfinite(law.toughness) and not residual:
            notes.warn(
                "The toughness is checked without the residual stress that the law for welds "
                "assumes, so the critical depth is too great. Give [residual]: as welded, "
                "it may reach the yield strength.",
                "toughness-without-residual",
                Rank.UNCHECKED,
            )
    elif law.at_depth(start.size[0]) is not law:
        notes.assume(
            f"While the flaw is under {SHALLOW_FLAW:g} mm deep, BS 7910 holds its threshold to "
            f"{law.threshold:.3g} {INTENSITY} at every stress ratio."
        )
    elif isinstance(law, Paris | Tabular) and residual:
        notes.assume(
            "This growth law ignores Reff, so a tensile residual stress has no effect once the "
            "crack is open all through the cycle. Walker's, Forman's and NASGRO show it."
        )
    if isinstance(law, Tabular) and law.threshold < law.ranges[0]:
        cycles = problem.cycles_at(start.tips[0])
        ranges = law.driving_range(cycles.maxima, cycles.minima)
        if ((law.threshold < ranges) & (ranges < law.ranges[0])).any():
            notes.warn(
                f"The load has cycles below the table's first ΔK of {law.ranges[0]:.5g} "
                f"{INTENSITY}, which is taken as the threshold: they do not grow the crack. Extend "
                "the table down to the threshold.",
                "growth-table",
                Rank.UNCHECKED,
            )


def _warn_of_short_crack(growth: Growth, notes: Notes) -> None:
    """Warn of a crack too short for the law. Its threshold cannot be relied on to stop one."""
    if growth.states[0].size[0] < _SHORT_CRACK:
        is_stopped = growth.stop == "arrest" and growth.states[-1].size[0] < _SHORT_CRACK
        notes.warn(
            f"A crack under {_SHORT_CRACK:g} mm can grow faster than the law says, and below its "
            "threshold: start from a deeper one, or give the law threshold = 0.",
            "short-crack",
            Rank.UNCHECKED if is_stopped else Rank.UNSAFE,
        )


def _note_load(loading: Loading, growth: Growth, notes: Notes) -> None:
    """Note what is assumed of the order of the cycles under variable amplitude."""
    if loading.is_constant:
        return
    notes.assume(
        "There is no load interaction: an overload does not retard the cycles after it. The "
        "crack stops as soon as the load's highest peak would break or yield the section."
    )
    repeats = growth.states[-1].repeats
    if loading.kind == "spectrum" and growth.stop != "arrest" and 0 < repeats < _FEW_REPEATS:
        notes.warn(
            f"The crack lasts only {repeats:.2g} repeats of the spectrum, whose blocks are taken "
            "as well mixed. Their real order would matter.",
            "few-repeats",
            Rank.DOUBTFUL,
        )


def _warn_of_relaxation(growth: Growth, unrelaxed: Growth, per_repeat: float, notes: Notes) -> None:
    """Warn where the life rests on relaxation, as a lighter load may then give a shorter one."""
    life, without = _repeats(growth), _repeats(unrelaxed)
    if without is not None and (life is None or without < _RELIES_ON_RELAXATION * life):
        notes.warn(
            f"With no relaxation of residual stress the crack would last {without * per_repeat:.3g}"
            " cycles, so a lighter load may give a shorter life. Unless this load is sure to come, "
            'set residual.relaxation = "none".',
            LIGHTER_IS_WORSE,
            Rank.UNSAFE,
        )


@dataclass(frozen=True, eq=False)
class CrackSolution(LifeSolution):
    """A crack that has been grown from its initial depth."""

    settings: CrackSettings
    load: CrackLoad
    """With its partial factors."""
    problem: GrowthProblem
    unrelaxed: GrowthProblem | None
    """The same with no relaxation of the residual stress, where that differs."""
    last_depth: float
    grown_from: Callable[[FloatArray], Growth]
    growth: Growth

    @property
    def span(self) -> dict[str, Any]:
        return self.context.loading.life_fields(_repeats(self.growth))

    def event_shares(self) -> FloatArray:
        states = self.growth.states
        stretches = np.array_split(np.arange(len(states)), min(len(states), _SHARED_STRETCHES))
        middles = [states[each[len(each) // 2]] for each in stretches]
        ends = [0.0, *(states[each[-1]].repeats for each in stretches)]
        shares = [as_shares(self.load.rates_by_event(state, self.problem.law)) for state in middles]
        return as_shares(np.diff(ends) @ np.array(shares))

    def result(self, curve_cycles: Sequence[float] = ()) -> CrackLife:
        settings, growth, load, notes = self.settings, self.growth, self.load, self.context.notes
        start, end = growth.states[0], growth.states[-1]
        _note_law(self.problem, start, notes)
        note_criteria(self.problem, settings, notes)
        _warn_of_short_crack(growth, notes)
        _note_load(load.loading, growth, notes)
        if self.unrelaxed:
            other = load.with_sequence(
                grow(self.unrelaxed, start.size, self.last_depth), self.problem
            )
            _warn_of_relaxation(growth, other, load.loading.cycles_per_repeat, notes)
        depth = self.last_depth if growth.stop == "final_depth" else float(end.size[0])
        outcome = _OUTCOMES[growth.stop].format(depth=depth)
        is_critical = growth.stop == "assessment_diagram"
        if is_critical and is_as_welded(settings, self.context):
            notes.warn(
                "The critical size rests on an assumed residual stress of the yield strength. If "
                "the joint was heat treated or its residual stress is known, [residual] may give "
                "a much larger one.",
                "critical-size-as-welded",
                Rank.MINOR,
            )
        if end is start and is_critical:
            outcome = "the flaw is outside BS 7910's diagram as found"
            said = f"The crack growth life is zero: {outcome}, so the highest peak may break it."
            notes.warn(said, "no-growth-life", Rank.MINOR)
        elif end is start and growth.stop != "arrest":
            notes.warn(
                f"The crack growth life is zero: {outcome}, which is its initial depth.",
                "no-growth-life",
                Rank.MINOR,
            )
        if growth.stop == "arrest" and end.size[-1] > _ELONGATED * depth:
            notes.warn(
                "The surface crack is arrested only in depth: it may keep growing in length. "
                'Check it with a straight front, life.crack.shape = "edge".',
                "crack-length",
                Rank.UNCHECKED,
            )
        length = 2 * end.size[1] if len(end.size) > 1 else None
        is_critical &= end is not start
        toughness = self.problem.law.toughness
        return CrackLife(
            **self.span,
            outcome=outcome,
            site=self.site,
            stop=growth.stop,
            shape=settings.shape,
            law=self.problem.law.equation,
            initial_depth=settings.initial_depth,
            final_depth=depth,
            final_length=length,
            inspected_depth=settings.inspected_depth,
            toughness=toughness if math.isfinite(toughness) else None,
            reserve_factor=reserve_factor(self.problem, start),
            critical_depth=depth if is_critical else None,
            critical_length=length if is_critical else None,
            **self._inspection(),
        )

    def _inspection(self) -> dict[str, Any]:
        """The fields of the result that follow from `inspected_depth` and `inspection_factor`."""
        settings, loading = self.settings, self.context.loading
        fields: dict[str, Any] = {}
        lives = [_repeats(self.growth)]
        if settings.inspected_depth:
            rest = self.grown_from(_inspected_size(settings, self.growth))
            lives.append(_repeats(rest))
            fields["cycles_left"] = loading.life_fields(lives[-1])["cycles"]
            fields["inspected_reserve_factor"] = reserve_factor(self.problem, rest.states[0])
            if lives[-1] == 0 and lives[0] != 0 and rest.stop != "final_depth":
                self.context.notes.warn(
                    f"A crack of the inspected depth, {settings.inspected_depth:g} mm, is already "
                    "critical. If it was found, give it as initial_depth; if it could be missed, "
                    "that inspection does not protect the joint.",
                    "inspected-crack-is-critical",
                    Rank.UNCHECKED,
                )
        ending = [life for life in lives if life is not None]
        if (factor := settings.inspection_factor) and ending:
            span = loading.life_fields(min(ending) / factor)
            fields["next_inspection"] = Inspection(factor=factor, **span)
        return fields

    def explained(self, life: CrackLife) -> CrackLife:
        loading = self.load.loading
        path = _crack_path(self.growth, self.problem, loading.cycles_per_repeat)
        self.context.notes.attachments["crack_growth.csv"] = partial(_path_file, path)
        is_assumed = is_as_welded(self.settings, self.context)
        form = "weight_function" if is_assumed else self.settings.residual_form
        equation = RESIDUAL_EQUATIONS[form]
        steps = _initial_steps(path, self.growth.states[0], self.problem, loading, equation)
        steps += diagram_steps(life, self.growth, self.problem) + _final_steps(life)
        diagram = diagram_path(self.growth, self.problem)
        return life.model_copy(update={"path": path, "diagram": diagram, "steps": steps})


def solve_crack_growth(settings: CrackSettings, context: Context) -> CrackSolution:
    """The crack growth life at one site, from the initial depth until growth ends."""
    notes, unfactored = context.notes, CrackLoad(nominal_loading(context))
    load = _factored(unfactored, settings, notes)
    law = with_charpy(read_law(settings.law, context.material, notes), settings, context)
    if isinstance(law, Bs7910):
        law = replace(law, surface_flaw=settings.shape not in ("centre", "compact"))
    section = read_section(settings, context)
    residual = residual_intensity(settings, context, section, unfactored)
    if is_as_welded(settings, context) and _takes_residual(law):
        residual = StagedResidual([(0.0, as_welded_intensity(context, section, load))])
    applied = section.stress if section.uses_weight_function else None
    diagram = read_diagram(settings, law, context)
    net = net_section(settings, load, context, on_diagram=diagram is not None)

    def problem_with(kres: ResidualIntensity | None) -> GrowthProblem:
        crack = Crack(section.shape, applied, kres)
        return GrowthProblem(
            crack, law, load.cycles, net, diagram, load.extremes, residual.unrelaxed
        )

    per_repeat = load.loading.cycles_per_repeat
    stages = [(cycles / per_repeat, problem_with(kres)) for cycles, kres in residual.stages]
    problem = stages[0][1]

    def grown_from(size: FloatArray) -> Growth:
        growth = grow_in_stages(stages, size, section.span.last)
        _check_range(growth, settings, notes)
        return load.with_sequence(growth, problem)

    growth = grown_from(_initial_size(settings, notes))
    unrelaxed = problem_with(residual.unrelaxed) if residual.unrelaxed else None
    last = section.span.last
    return CrackSolution(context, settings, load, problem, unrelaxed, last, grown_from, growth)


def _takes_residual(law: Law) -> bool:
    """False for the law for welds, which includes it, unless there is a toughness to reach."""
    return not (isinstance(law, Bs7910) and law.welded and math.isinf(law.toughness))


def _factored(load: CrackLoad, settings: CrackSettings, notes: Notes) -> CrackLoad:
    """The load times both partial factors: to divide a strength is to multiply the stress."""
    factor = settings.load_factor * settings.strength_factor
    if factor == 1:
        return load
    notes.assume(
        f"The crack grows under the load times γFf·γMf = {factor:.4g}, also where it meets the "
        "threshold, the toughness and the yield strength. The residual stress is not factored."
    )
    return CrackLoad(load.loading.scaled(factor))


def _repeats(growth: Growth) -> float | None:
    """The life in repeats of the load, or None if the crack is arrested."""
    return None if growth.stop == "arrest" else growth.states[-1].repeats


def _initial_size(settings: CrackSettings, notes: Notes) -> FloatArray:
    """The initial depth a, followed for a surface crack by its half-length c."""
    depth = settings.initial_depth
    if settings.shape != "surface":
        return np.array([depth])
    if settings.initial_length:
        return np.array([depth, settings.initial_length / 2])
    if settings.aspect_ratio is None:
        notes.assume(f"The surface crack starts with a/c = {DEFAULT_ASPECT:g}.")
    return np.array([depth, depth / (settings.aspect_ratio or DEFAULT_ASPECT)])


def _check_range(growth: Growth, settings: CrackSettings, notes: Notes) -> None:
    """Refuse a crack that leaves the valid range of its K or law before `final_depth`.

    If the case sets no final depth, growth ends at that limit with a warning.
    """
    if growth.limit is None:
        return
    depth = growth.states[-1].size[0]
    if len(growth.states) == 1:
        raise InputError(f"the crack of {depth:g} mm is already past the limit of {growth.limit}")
    passes = f"at a depth of {depth:.4g} mm the crack passes the limit of {growth.limit}"
    if settings.final_depth:
        raise InputError(f"it is not reached, as {passes}", key="life.crack.final_depth")
    notes.warn(f"Growth is followed no further, as {passes}.", "growth-not-followed", Rank.MINOR)


def _inspected_size(settings: CrackSettings, growth: Growth) -> FloatArray:
    """The crack of `inspected_depth`. A surface crack of no stated length has its shape by then."""
    depth = settings.inspected_depth or 0.0
    if settings.shape != "surface":
        return np.array([depth])
    depths, half_lengths = np.array([state.size for state in growth.states]).T
    on_the_way = depth * np.interp(depth, depths, half_lengths / depths)
    return np.array([depth, (settings.inspected_length or 2 * on_the_way) / 2])


def _final_steps(life: CrackLife) -> list[Step]:
    """The steps that give the final size of the crack and its life."""
    steps = [Step(name="Final depth", value=life.final_depth, unit="mm")]
    if life.final_length:
        steps.append(Step(name="Final length", value=life.final_length, unit="mm"))
    steps.append(
        Step(
            name="Crack growth life", value=life.cycles, unit="cycles", equation="N = ∫ da/(da/dN)"
        )
    )
    if life.inspected_depth:
        arrested = " (it is arrested)" if life.cycles_left is None else ""
        name = f"Cycles left from {life.inspected_depth:g} mm{arrested}"
        steps.append(Step(name=name, value=life.cycles_left))
    if due := life.next_inspection:
        working = f"{due.cycles * due.factor:.6g}/{due.factor:g}"
        name, equation = "Cycles to the next inspection", "The cycles left over the factor on life"
        steps.append(
            Step(name=name, value=due.cycles, equation=equation, working=working, safe_side="down")
        )
    return steps


CRACK = LifeMethod(
    label="Crack growth",
    solve=solve_crack_growth,
    chapter=crack_growth_chapter,
    locality=30,
    reads=frozenset(
        {
            "material.family",
            "material.youngs_modulus",
            "material.yield_strength",
            "geometry.thickness",
        }
    ),
    needs=frozenset({Need.FIELD}),
)
