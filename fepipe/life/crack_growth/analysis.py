"""`[life.crack]`: the cycles that a crack takes to grow, and what stops it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.fatigue.crack.growth import (
    Growth,
    GrowthProblem,
    grow,
    grow_in_stages,
)
from fepipe.fatigue.crack.laws import Bs7910, Law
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
from fepipe.life.crack_growth.notes import (
    note_law,
    note_load,
    warn_of_relaxation,
    warn_of_short_crack,
)
from fepipe.life.crack_growth.page import crack_growth_chapter
from fepipe.life.crack_growth.result import CrackLife, Inspection
from fepipe.life.crack_growth.schema import DEFAULT_ASPECT, CrackSettings
from fepipe.life.crack_growth.section import read_section
from fepipe.life.crack_growth.steps import crack_path, final_steps, initial_steps, path_file
from fepipe.notes import Rank

_SHARED_STRETCHES = 16
"""The stretches of a crack's path in each of which the events' shares are taken once."""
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
        return self.context.loading.life_fields(self.growth.life)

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
        note_law(self.problem, start, notes)
        note_criteria(self.problem, settings, notes)
        warn_of_short_crack(growth, notes)
        note_load(load.loading, growth, notes)
        if self.unrelaxed:
            other = load.with_sequence(
                grow(self.unrelaxed, start.size, self.last_depth), self.problem
            )
            warn_of_relaxation(growth, other, load.loading.cycles_per_repeat, notes)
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
        lives = [self.growth.life]
        if settings.inspected_depth:
            rest = self.grown_from(_inspected_size(settings, self.growth))
            lives.append(rest.life)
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
        path = crack_path(self.growth, self.problem, loading.cycles_per_repeat)
        self.context.notes.attachments["crack_growth.csv"] = partial(path_file, path)
        is_assumed = is_as_welded(self.settings, self.context)
        form = "weight_function" if is_assumed else self.settings.residual_form
        equation = RESIDUAL_EQUATIONS[form]
        steps = initial_steps(path, self.growth.states[0], self.problem, loading, equation)
        steps += diagram_steps(life, self.growth, self.problem) + final_steps(life)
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
