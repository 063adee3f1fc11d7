"""`[life.strain]`: local loops, their damage by Miner's sum, and the life to a small crack."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from heapq import nlargest
from typing import Any

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.fatigue.strain.cyclic import Loops, local_stress, loop_path
from fepipe.fatigue.strain.models import DamageModel, loop_damage, relaxed_life
from fepipe.joints.needs import Need
from fepipe.life.context import Context, LifeMethod, LifeSolution, as_shares
from fepipe.life.residual import note_stages
from fepipe.life.strain_life.loading import NotchLoading, notch_loading
from fepipe.life.strain_life.overloads import early_damage_factor
from fepipe.life.strain_life.page import strain_life_chapter
from fepipe.life.strain_life.properties import StrainLifeProperties, strain_life_properties
from fepipe.life.strain_life.result import DamageCurve, LocalLoop, StrainLife, StressStrainPath
from fepipe.life.strain_life.schema import StrainSettings
from fepipe.life.strain_life.steps import PARAMETERS, strain_life_steps
from fepipe.notes import Rank

_MIN_RELAXING_STRAIN = 2e-5
_LARGE_STRAIN = 0.05
_NOTICEABLE = 0.005
_CONTROL = {
    "neuber": "Neuber's rule gives the local stress and strain",
    "glinka": "Glinka's rule gives the local stress and strain",
    "linear": "the local strain is the elastic one",
    "stress": "a plain specimen carries the applied stress",
    "strain": "a plain specimen follows the applied strain",
}
_ORDER = {
    "spectrum": "In strain life, each block has the highest mean stress that any order of the "
    "blocks could give it between the spectrum's extremes. Miner's sum is 1.",
    "history": "In strain life the history repeats, so that every loop closes, and the metal "
    "remembers each unclosed branch. Miner's sum is 1.",
}
_LOOPS_SHOWN = 10
_PATH_POINTS = 30


def _note_assumptions(
    properties: StrainLifeProperties, notch_load: NotchLoading, context: Context
) -> None:
    """Note what strain life assumes of the notch, the load's order and the residual stress."""
    notes = context.notes
    notes.assume(
        f"Strain life is the median life to a small crack: {_CONTROL[notch_load.control]}. "
        "The stress is uniaxial and follows the stable cyclic stress-strain curve."
    )
    if not notch_load.loading.is_constant:
        notes.assume(_ORDER[notch_load.loading.kind])
    if notch_load.initial_residual:
        left = f", to {notch_load.residual:.4g} MPa" if notch_load.rule == "stress" else ""
        notes.assume(
            f"In strain life the initial residual stress of {notch_load.initial_residual:.4g} MPa "
            "adds to the elastic stress at the surface, and only local yielding relaxes "
            f"it{left}."
        )
        _warn_of_residual(notch_load.initial_residual, context)
    elif context.inputs.residual is None and context.site.weld.strip is None:
        notes.warn(
            "Strain life has no residual stress here. Without one it is too long for two in three "
            "tests of as-welded steel joints, on average by a factor of 4. Give residual.stress: "
            "the yield strength for an as-welded joint, or 0 if it is known to have none.",
            "residual-stress",
            Rank.UNCHECKED,
        )
    if properties.model.name in ("coffin_manson", "plastic_energy", "total_energy_range"):
        text = f"The {properties.model.name} model ignores mean and residual stress."
        if context.site.weld.strip is None and notch_load.initial_residual > 0:
            advice = "At a weld with tension left in it, choose a model that counts the mean."
            notes.warn(f"{text} {advice}", "mean-stress", Rank.UNCHECKED)
        else:
            notes.assume(text)
    if properties.relaxation and notch_load.rule == "stress":
        notes.warn(
            "mean_relaxation is left out: a mean stress that is applied cannot relax.",
            "mean-relaxation-unused",
            Rank.MINOR,
        )
    elif properties.relaxation:
        notes.assume(
            "Every loop's mean stress relaxes by the given law, and is taken at half the life. "
            "The law holds only near the strain amplitude that it was measured at."
        )


def _warn_of_residual(initial: float, context: Context) -> None:
    """Warn of a residual stress that was measured below the surface, or exceeds yield."""
    table, strength = context.inputs.residual, context.material.yield_strength
    if table is not None and table.distance:
        context.notes.warn(
            f"Strain life needs the residual stress at the surface, and takes it as {initial:.4g} "
            f"MPa: residual.distance ({table.distance:g} mm) is not used there.",
            "residual-below-the-surface",
            Rank.DOUBTFUL,
        )
    if strength is not None and abs(initial) > strength:
        context.notes.warn(
            f"The residual stress has a magnitude of {abs(initial):.4g} MPa, past the yield "
            f"strength of {strength:.4g} MPa.",
            "residual-past-yield",
            Rank.DOUBTFUL,
        )


def _warn_of_limits(
    properties: StrainLifeProperties,
    notch_load: NotchLoading,
    worst: LocalLoop | None,
    cycles: float | None,
    notes: Notes,
) -> None:
    """Warn of ratcheting, general yield, very large strain and a life outside the tested range."""
    cyclic_yield = properties.cyclic.yield_strength
    if (
        notch_load.rule == "stress"
        and notch_load.nominal_peak > cyclic_yield
        and _has_mean(notch_load)
    ):
        notes.warn(
            f"The stress exceeds the cyclic yield strength of {cyclic_yield:.4g} MPa with a mean "
            "stress. The specimen may ratchet, which strain life does not count: lower the "
            "peak stress, or check ratcheting by other means.",
            "ratcheting",
            Rank.UNCHECKED,
        )
    assumes_elastic = notch_load.control not in ("stress", "strain")
    if assumes_elastic and not notch_load.loading.strain_controlled:
        _warn_of_general_yield(notch_load, notes)
    peak_strain = abs(float(notch_load.curve.strain(notch_load.first_peak)))
    if peak_strain > _LARGE_STRAIN:
        notes.warn(
            f"The local strain reaches {100 * peak_strain:.3g} %, far past the strains at which "
            "cyclic curves are measured.",
            "large-strain",
            Rank.DOUBTFUL,
        )
    shortest, longest = properties.tested_cycles
    if cycles is not None and not shortest <= cycles <= longest:
        notes.warn(
            f"The strain life is an extrapolation: tests of such constants span {shortest:.3g} to "
            f"{longest:.3g} cycles.",
            "strain-life-extrapolated",
            Rank.DOUBTFUL,
        )
    if properties.relaxation and notch_load.rule != "stress" and _is_nearly_elastic(worst):
        notes.warn(
            "mean_relaxation is applied to a loop that is nearly elastic, whose mean stress would "
            "hardly relax: the strain life may be too long. Leave that key out.",
            "mean-relaxation",
            Rank.UNCHECKED,
        )


def _is_nearly_elastic(loop: LocalLoop | None) -> bool:
    return loop is not None and loop.plastic_strain_amplitude < _MIN_RELAXING_STRAIN


def _has_mean(notch_load: NotchLoading) -> bool:
    """Whether the applied load has a mean stress, not counting the residual stress."""
    applied_mean = (
        notch_load.extremes.maximum + notch_load.extremes.minimum
    ) / 2 - notch_load.residual
    return abs(applied_mean) > 0.005 * notch_load.extremes.range


def _warn_of_general_yield(notch_load: NotchLoading, notes: Notes) -> None:
    """Warn if the whole section yields, as the notch rules assume that it stays elastic."""
    cyclic_yield = notch_load.curve.yield_strength
    if notch_load.nominal_peak > cyclic_yield:
        notes.warn(
            f"The nominal stress exceeds the cyclic yield strength of {cyclic_yield:.4g} MPa. The "
            "notch rule assumes an elastic section, so the strain life may be too long. Lower the "
            "load, or give the local strain as load.strain_range.",
            "general-yield",
            Rank.UNCHECKED,
        )
    elif not notch_load.loading.has_bending and _is_milder_than_no_notch(notch_load):
        notes.warn(
            "The notch rule assumes an elastic section, and here gives a local stress under the "
            "nominal one. The strain life may be too long: compare it with that for notch.kf = 1.",
            "notch-rule",
            Rank.UNCHECKED,
        )


def _is_milder_than_no_notch(notch_load: NotchLoading) -> bool:
    """Whether the notch rule gives less than the nominal stress, as at a mild, yielding notch."""
    extremes = notch_load.extremes
    applied = max(extremes.maximum - notch_load.residual, notch_load.residual - extremes.minimum)
    local = float(local_stress(notch_load.curve, notch_load.rule, applied))
    return local < (1 - _NOTICEABLE) * notch_load.nominal_peak


@dataclass(frozen=True)
class _LoopDamage:
    """One hysteresis loop, and its damage in one repeat of the load."""

    damage: float
    loop: Loops


@dataclass(frozen=True, eq=False)
class StrainSolution(LifeSolution):
    """The local loops at one site, and their damage."""

    settings: StrainSettings
    properties: StrainLifeProperties
    notch_load: NotchLoading
    static_failure: str | None
    """Its cause, if the part does not last its first load."""
    damage: float
    early: float
    """The factor on that damage for the cycles that come before the load's extremes."""
    worst: list[_LoopDamage]
    relaxed_at: float | None

    @property
    def span(self) -> dict[str, Any]:
        repeats = 1 / (self.early * self.damage) if self.damage > 1e-200 else None
        return self.context.loading.life_fields(0.0 if self.static_failure else repeats)

    def event_shares(self) -> FloatArray:
        load, per_repeat = self.notch_load, self.context.loading.cycles_per_repeat
        (loops,), _ = _loops(self.properties, load, per_repeat)
        ends = np.cumsum([*map(len, load.loading.by_event(load.membrane, load.bending))])
        damages = np.split(loop_damage(self.properties.model, loops), ends[:-1])
        return as_shares([each.sum() for each in damages])

    def result(self, curve_cycles: Sequence[float] = ()) -> StrainLife:
        properties, model, notes = self.properties, self.settings.model, self.context.notes
        _note_assumptions(properties, self.notch_load, self.context)
        fields: dict[str, Any] = self.span | {
            "site": self.site,
            "model": model,
            "rule": self.notch_load.control,
            "estimated": properties.estimated,
            "constants": properties.as_keys(),
            "parameter_name": PARAMETERS[model].symbol,
            "parameter_unit": PARAMETERS[model].unit,
        }
        if self.static_failure:
            notes.warn(
                f"Strain life: static failure: {self.static_failure}.", "static-failure", Rank.MINOR
            )
            return StrainLife(**fields, outcome=f"static failure: {self.static_failure}")
        shown = [_local_loop(properties, each, self.damage) for each in self.worst]
        _warn_of_limits(properties, self.notch_load, next(iter(shown), None), self.cycles, notes)
        outcome = "a small crack forms" if self.cycles else "no loop does damage in this model"
        return StrainLife(**fields, outcome=outcome, damage=self.early * self.damage, loops=shown)

    def explained(self, life: StrainLife) -> StrainLife:
        if not life.loops:
            return life
        properties, notch_load, worst = self.properties, self.notch_load, life.loops[0]
        steps = strain_life_steps(
            properties, notch_load, worst, self.relaxed_at, self.damage, self.early, life.cycles
        )
        update = {
            "steps": steps,
            "loops": [_with_path(properties, loop) for loop in life.loops],
            "first_loading": _first_loading(notch_load),
            "curve": _damage_curve(properties.model, worst.mean_stress, life.cycles),
        }
        return life.model_copy(update=update)


def solve_strain_life(settings: StrainSettings, context: Context) -> StrainSolution:
    """The cycles to crack initiation at one site."""
    properties = strain_life_properties(settings, context.material, context.notes)
    notch_load = notch_loading(settings, context, properties.cyclic)
    cause = _static_failure_cause(notch_load, context.material.tensile_strength)
    per_repeat = context.loading.cycles_per_repeat
    loops, relaxed_at = ([], None) if cause else _loops(properties, notch_load, per_repeat)
    damage, worst = _miners_sum(properties.model, loops)
    if math.isinf(damage):
        cause = "a loop does not last one reversal"
    early = (
        1.0 if cause else _early_damage(properties, notch_load, damage, relaxed_at, context.notes)
    )
    return StrainSolution(
        context, settings, properties, notch_load, cause, damage, early, worst, relaxed_at
    )


def _early_damage(
    properties: StrainLifeProperties,
    notch_load: NotchLoading,
    damage: float,
    relaxed_at: float | None,
    notes: Notes,
) -> float:
    """The factor on the damage for the cycles that come before the load's extremes."""

    def damage_of(loops: Loops) -> FloatArray:
        if (law := properties.relaxation) and relaxed_at:
            loops = loops.relaxed(relaxed_at, law.exponent, law.final_mean)
        return loop_damage(properties.model, loops)

    factor = early_damage_factor(notch_load, damage, damage_of)
    if factor > 1:
        note_stages(notch_load.loading, notes)
    return factor


def _static_failure_cause(notch_load: NotchLoading, tensile_strength: float | None) -> str | None:
    """Why the first load breaks the part, or None if it does not."""
    if not notch_load.strain_controlled and notch_load.nominal_peak >= (
        tensile_strength or math.inf
    ):
        return "the nominal stress reaches the tensile strength"
    if abs(notch_load.curve.strain(notch_load.first_peak)) >= 1:
        return "the first peak takes the local strain past 100 %"
    return None


def _loops(
    properties: StrainLifeProperties, notch_load: NotchLoading, per_repeat: float
) -> tuple[Iterable[Loops], float | None]:
    """The loops that set the life, and the cycle that their mean stress has relaxed to."""
    law = properties.relaxation
    if law is None or notch_load.rule == "stress" or not per_repeat:
        return notch_load.loops(), None
    first = list(notch_load.loops())

    def after(cycles: float) -> Iterable[Loops]:
        return (chunk.relaxed(cycles, law.exponent, law.final_mean) for chunk in first)

    def damage_per_cycle(cycles: float) -> float:
        return (
            math.fsum(loop_damage(properties.model, part).sum() for part in after(cycles))
            / per_repeat
        )

    half_life = max(relaxed_life(damage_per_cycle) / 2, 1.0)
    return after(half_life), half_life


def _miners_sum(model: DamageModel, chunks: Iterable[Loops]) -> tuple[float, list[_LoopDamage]]:
    """The damage per block (one repeat of the load), and the loops that do most of it."""
    total, worst = 0.0, list[_LoopDamage]()
    for loops in chunks:
        damage = loop_damage(model, loops)
        total += float(damage.sum())
        order = np.argsort(-damage)[:_LOOPS_SHOWN]
        worst += [_LoopDamage(float(damage[index]), loops[np.array([index])]) for index in order]
        worst = nlargest(_LOOPS_SHOWN, worst, key=lambda loop_share: loop_share.damage)
    return total, worst


def _with_path(properties: StrainLifeProperties, loop: LocalLoop) -> LocalLoop:
    strain, stress = loop_path(properties.cyclic, loop.stress_amplitude, _PATH_POINTS)
    path = StressStrainPath(
        strain=(strain + loop.mean_strain).tolist(), stress=(stress + loop.mean_stress).tolist()
    )
    return loop.model_copy(update={"path": path})


def _local_loop(
    properties: StrainLifeProperties, loop_share: _LoopDamage, total: float
) -> LocalLoop:
    """One loop as it is reported, with its share of the `total` damage."""
    loop = loop_share.loop
    amplitude = loop.stress_amplitude.item()
    return LocalLoop(
        stress_amplitude=amplitude,
        mean_stress=loop.mean_stress.item(),
        max_stress=loop.max_stress.item(),
        strain_amplitude=loop.strain_amplitude.item(),
        plastic_strain_amplitude=float(properties.cyclic.plastic_strain(amplitude)),
        mean_strain=loop.mean_strain.item(),
        plastic_energy=loop.plastic_energy.item(),
        parameter=properties.model.parameter(loop).item(),
        count=loop.count.item(),
        damage_share=loop_share.damage / total if total else 0.0,
        path=None,
    )


def _first_loading(notch_load: NotchLoading) -> StressStrainPath:
    """The path along the cyclic curve, from zero to the largest peak."""
    stress = notch_load.first_peak * np.sin(np.linspace(0, np.pi / 2, _PATH_POINTS))
    return StressStrainPath(strain=notch_load.curve.strain(stress).tolist(), stress=stress.tolist())


def _damage_curve(model: DamageModel, mean_stress: float, life: float | None) -> DamageCurve:
    """The model's damage parameter against life, for plotting."""
    cycles = np.geomspace(1, np.clip(10 * (life or 0), 1e8, 1e15), 49)
    parameter = model.parameter_at(2 * cycles, mean_stress)
    return DamageCurve(cycles=cycles.tolist(), parameter=parameter.tolist())


STRAIN = LifeMethod(
    label="Strain life",
    solve=solve_strain_life,
    chapter=strain_life_chapter,
    locality=50,
    reads=frozenset({"material.family", "material.youngs_modulus", "material.tensile_strength"}),
    needs=frozenset({Need.KF}),
)
