"""Any life against the design life: its damage, its utilisation and its margins."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, TypeAlias

from fepipe.core.results import Notes, Step
from fepipe.core.values import Table
from fepipe.errors import InputError
from fepipe.joints.misalignment import NOT_GIVEN
from fepipe.joints.needs import Need
from fepipe.joints.site import Site
from fepipe.life.context import Context, LifeSolution
from fepipe.life.methods import life_method, method_label
from fepipe.life.result import DesignLife, Life
from fepipe.life.steps import formula_step
from fepipe.life.stress_life.result import StressLife
from fepipe.life.stress_life.schema import DesignSettings
from fepipe.loads.loading import Loading
from fepipe.loads.schema import LoadTable
from fepipe.notes import Rank

Solve: TypeAlias = Callable[[Context], LifeSolution]
Solved: TypeAlias = Sequence[tuple[Context, LifeSolution]]
"""Each site of a method, with its life under the case's own load."""

_ROUNDING = 1e-9
"""A life this close to the design life reaches it."""
_FURTHEST = math.log(1e6)
"""How far the load is scaled, up or down, in the search for the utilisation."""
_ENDLESS = 50.0
"""The logarithm of life over design life that stands for no failure, or for failure at once."""
_USUAL_SLOPE = 3.0
_JUMP = 1e-3
"""A life at the limit load that is this far from the design life has jumped past it."""


def design_life(table: LoadTable | None, loading: Loading | None) -> DesignLife | None:
    """The case's design life in cycles, blocks and hours, or None if it states none."""
    if table is None or loading is None or not table.has_design_life:
        return None
    blocks = table.design_repeats(loading.cycles_per_repeat, loading.duration)
    if blocks is None:
        of_spectrum = (
            "the duration or frequency of every event" if table.events else "load.frequency"
        )
        keys = {"constant": "frequency", "spectrum": f"duration or {of_spectrum}"}
        raise InputError(
            f"a life in years or hours needs load.{keys.get(loading.kind, 'duration')}, to tell "
            "how often the load comes; or give design_cycles instead",
            key="load.design_life",
        )
    # Under load cases the cycles are those of the governing point, and the others follow in blocks.
    in_cycles = bool(table.design_cycles) and not table.unit_cases
    factor = table.design_fatigue_factor or 1.0
    return DesignLife(
        **loading.life_fields(blocks), counted_in_cycles=in_cycles, fatigue_factor=factor
    )


def _life_ratio(life: Life | LifeSolution, design: DesignLife) -> float:
    """The life over the design life with its fatigue factor: infinite where nothing fails.

    A site may see more or fewer cycles in a block than the nominal stress has, so a design life in
    blocks or time is compared in blocks.
    """
    if life.cycles is None:
        return math.inf
    if design.counted_in_cycles or design.repeats is None or life.repeats is None:
        return life.cycles / design.cycles / design.fatigue_factor
    return life.repeats / design.repeats / design.fatigue_factor


@dataclass(frozen=True)
class Trial:
    """One site under a scaled load."""

    log_scale: float
    margin: float
    """The logarithm of life over design life, which is negative where the check fails."""
    at: Site
    index: int
    """The site's place among the method's."""
    refusal: str = ""
    """Why the method gives no life at this load. That counts as failing."""


def _trial(solve: Solve, sites: Solved, design: DesignLife, index: int, log_scale: float) -> Trial:
    context, life = sites[index]
    try:
        if log_scale:
            loading = context.loading.with_cycles_scaled(math.exp(log_scale))
            life = solve(context.quiet().under(loading))
    except InputError as error:
        return Trial(log_scale, -_ENDLESS, context.site, index, str(error))
    ratio = _life_ratio(life, design)
    margin = min(math.log(ratio), _ENDLESS) if ratio else -_ENDLESS
    return Trial(log_scale, 0.0 if abs(margin) < _ROUNDING else margin, life.at, index)


def _limit_load(trial_at: Callable[[float], Trial], start: float) -> Trial | None:
    """The greatest load that passes, with the site that fails beyond it; None if there is none.

    The life may jump, as it does at a fatigue limit, so the root is always bracketed.
    """
    from scipy.optimize import brentq

    trials: dict[float, Trial] = {}

    def margin(log_scale: float) -> float:
        if log_scale not in trials:
            trials[log_scale] = trial_at(log_scale)
        return trials[log_scale].margin

    near = far = start
    step = math.copysign(min(abs(margin(start)) / _USUAL_SLOPE, 0.7), margin(start))
    while margin(far) * margin(start) > 0:
        if abs(far) > _FURTHEST:
            return None
        near, far, step = far, far + step, 2 * step
    if margin(far):
        far = brentq(margin, near, far, xtol=_ROUNDING, maxiter=200)
    if margin(far) == 0:
        return trials[far]
    fails = trials[min(at for at, trial in trials.items() if trial.margin < 0)]
    passes = max(at for at, trial in trials.items() if trial.margin >= 0 and at < fails.log_scale)
    return replace(fails, log_scale=passes, margin=trials[passes].margin)


def limit_load(solve: Solve, sites: Solved, first: int, design: DesignLife) -> Trial | None:
    """The limit load of the weakest site, starting with the site `first`.

    `solve` is the method itself, so whatever it takes into account is in the utilisation too. The
    site with the shortest life need not be the weakest at the design life, so every other site is
    tried at the limit load, and is solved for only if it fails there.
    """
    trial_at = cache(partial(_trial, solve, sites, design))
    worst = _limit_load(partial(trial_at, first), 0.0)
    if worst is None and trial_at(first, 0.0).margin < 0:
        return None
    for site in range(len(sites)):
        log_scale = worst.log_scale if worst else _FURTHEST
        if site != first and trial_at(site, log_scale).margin < 0:
            start = log_scale if worst else 0.0
            if (worst := _limit_load(partial(trial_at, site), start)) is None:
                return None
    return worst


def verification_steps(life: Life) -> list[Step]:
    """The steps from a checked life to its damage and its utilisation."""
    steps, allowable = [], life.damage_at_failure()
    if life.cycles and life.design_damage:
        in_cycles = life.design_damage / allowable * life.cycles
        numbers = {"D": allowable, "Nd": in_cycles, "N": life.cycles}
        formula = "Dd = {Nd}/{N}" if allowable == 1 else "Dd = {D}·{Nd}/{N}"
        name = "Damage in the design life"
        steps.append(formula_step(name, life.design_damage, "", formula, numbers))
    if life.utilisation:
        equation = "U = 1/(the factor on the load at which the design life is just reached)"
        working = f"1/{1 / life.utilisation:.6g}"
        steps.append(
            Step(
                name="Utilisation",
                value=life.utilisation,
                equation=equation,
                working=working,
                safe_side="up",
            )
        )
    return steps


def verified(life: Life, limit: Trial | None, design: DesignLife, notes: Notes) -> Life:
    """The governing life, with the check that the limit load of all the method's sites gives."""
    ratio, allowable = _life_ratio(life, design), life.damage_at_failure()
    passes = ratio > 1 - _ROUNDING and (limit is None or limit.log_scale >= 0)
    if limit and limit.refusal:
        notes.warn(
            f"The utilisation of {math.exp(-limit.log_scale):.3g} is an upper bound, as the method "
            f"does not apply to a higher load ({limit.refusal}).",
            "utilisation-is-a-bound",
            Rank.MINOR,
        )
    elif limit and limit.margin > _JUMP:
        notes.assume(
            "Where a range crosses a fatigue limit, cut-off or threshold, the life jumps past the "
            "design life. The utilisation is that of the load at the jump, so the damage there is "
            "under the allowable."
        )
    return life.model_copy(
        update={
            "design_damage": allowable / ratio / design.fatigue_factor if ratio else None,
            "utilisation": math.exp(-limit.log_scale) if limit else 0.0 if passes else None,
            "utilisation_site": limit.at.name if limit else life.site,
            "passes": passes,
        }
    )


def partial_factors(method: str, tables: Mapping[str, Any]) -> tuple[float, float]:
    """γFf and γMf of a method, from the case's `[life]` tables."""
    table = dict(tables[life_method(method).factors_of or method])
    return table.get("load_factor", 1.0), table.get("strength_factor", 1.0)


def note_margins(method: str, life: Life, context: Context, notes: Notes) -> None:
    """Warn of a check that passes without a margin that a design code would ask for."""
    if not life.passes:
        return
    curve = life.curve if isinstance(life, StressLife) else None
    has_margin = curve is not None and (curve.survival_probability or 0.5) > 0.5
    has_margin |= bool(context.inputs.load and (context.inputs.load.design_fatigue_factor or 1) > 1)
    if not has_margin and partial_factors(method, context.inputs.methods) == (1, 1):
        notes.warn(
            f"{method_label(method)} passes with no partial factor and no stated probability of "
            "survival, so its only margin is the one in its constants.",
            "no-margin",
            Rank.UNSAFE,
        )
    site = context.site
    is_told = context.inputs.misalignment or any(w.code == NOT_GIVEN for w in notes.warnings)
    is_local = Need.MISALIGNMENT in life_method(method).needs and curve and curve.edition
    if is_local and not (is_told or site.secondary_bending or site.weld.strip):
        notes.assume(
            "The design curves for hot-spot, notch and averaged stress include next to no "
            "misalignment. Unless the stresses contain it, state it in [misalignment], or take "
            'code = "IIW".',
            NOT_GIVEN,
        )


def warn_of_unchecked_crack(solutions: Sequence[LifeSolution], notes: Notes) -> None:
    """Warn where a fillet weld that carries load is assessed at its toe or at its root alone."""
    lives = [notch for each in solutions for notch in each.notches]
    if not any(life.at.weld.throat for life in lives):
        return
    at_root = {life.at.is_root for life in lives}
    if at_root == {False}:
        notes.warn(
            "This fillet weld carries load and may crack from its root, but only its toe is "
            "assessed: add [life.throat], or [life.effective_notch], which assesses both.",
            "root-unchecked",
            Rank.UNSAFE,
        )
    elif at_root == {True}:
        notes.warn(
            "Only the root of this fillet weld is assessed, and it may crack from its toe too: "
            "add a method for the toe, such as [life.nominal] or [life.hot_spot].",
            "toe-unchecked",
            Rank.UNSAFE,
        )


def warn_of_unchecked_shear(loading: Loading, methods: Mapping[str, Table], notes: Notes) -> None:
    """Warn of each method with no rule for the load's shear."""
    for method, table in methods.items() if loading.has_shear else ():
        if not isinstance(table, DesignSettings):
            text = "The shear stress is left out of {}: only a design curve has a rule for it."
            notes.gather("warning", text, f"life.{method}", "shear-left-out", Rank.UNSAFE)
