"""The cycles of K that the load applies to a crack, and Kres from the residual stress."""

import math
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.errors import InputError, under_key
from fepipe.fatigue.crack.growth import (
    CycleHistory,
    Growth,
    GrowthProblem,
    Rate,
    State,
    condensed,
    in_order,
)
from fepipe.fatigue.crack.laws import Law
from fepipe.fatigue.crack.shapes import (
    HALF_PLANE_RATIO,
    CrackGeometry,
    ResidualIntensity,
    by_weight_function,
    from_initial_stress,
    from_tip_stress,
)
from fepipe.fatigue.cycles import Cycles, Extremes, joined
from fepipe.life.context import Context
from fepipe.life.crack_growth.schema import CrackSettings, ResidualForm
from fepipe.life.crack_growth.section import ROUNDING, CrackedSection, DepthRange, check_reach
from fepipe.life.residual import (
    ResidualStress,
    first_cycle,
    load_stages,
    note_stages,
    read_profile,
    read_residual,
)
from fepipe.loads.loading import Loading
from fepipe.notes import Rank

_MIX_ANGLE = math.pi / 48
"""The angle between the mixes of tension and bending for which a load is rainflow counted."""
_OPEN_RATIO = 0.5
"""The stress ratio that stands in for a residual stress of unknown size, as in IIW's tests."""
_FORMS = {
    "weight_function": by_weight_function,
    "initial": from_initial_stress,
    "redistributed": from_tip_stress,
}
RESIDUAL_EQUATIONS = {
    "weight_function": "Kres = ∫ σres(x)·h(x, a) dx",
    "initial": "Kres = 1.1215·σres·√(πa)",
    "redistributed": "Kres = 0.6825·σtip(a)·√(πa)",
}
_MEANINGS = {
    "weight_function": "over the uncracked residual stress, which allows for its redistribution",
    "initial": "with the mean of the uncracked residual stress over the crack",
    "redistributed": "with the stress measured at the tip",
}


@dataclass(frozen=True)
class _CountedMix:
    """The load's cycles, counted for one mix of tension and bending."""

    mix: tuple[float, float]
    extremes: Extremes
    cycles: Cycles

    def stretched(self, cycles: Cycles, to: Extremes, share: float = 1.0) -> Cycles:
        """This mix's cycles, scaled to the extremes of another. Exact for a single signal."""
        scale = to.range / self.extremes.range if self.extremes.range else 0.0
        means = to.minimum + scale * (cycles.means - self.extremes.minimum)
        return Cycles(scale * cycles.ranges, means, share * cycles.counts)


@dataclass(frozen=True)
class CrackLoad:
    """Cycles of K from K per unit tension and bending. A history is counted for few mixes."""

    loading: Loading
    _counted: dict[int, _CountedMix] = field(default_factory=dict)

    def _at(self, turns: int) -> _CountedMix:
        """The cycles counted for the mix at `turns` times the mix angle. Each is counted once."""
        if turns not in self._counted:
            mix = math.cos(turns * _MIX_ANGLE), math.sin(turns * _MIX_ANGLE)
            extremes = self.loading.extremes(*mix)
            cycles = condensed(self.loading.cycles(*mix, in_order=False), extremes)
            self._counted[turns] = _CountedMix(mix, extremes, cycles)
        return self._counted[turns]

    def _neighbours(self, tension: float, bending: float) -> list[tuple[_CountedMix, float]]:
        """The nearest counted mixes, and the multiples of them that add up to this mix."""
        if not self.loading.has_bending:
            return [(self._at(0 if tension >= 0 else round(math.pi / _MIX_ANGLE)), abs(tension))]
        turns, past = divmod(math.atan2(bending, tension), _MIX_ANGLE)
        size = math.hypot(tension, bending) / math.sin(_MIX_ANGLE)
        first, second = self._at(int(turns)), self._at(int(turns) + 1)
        return [(first, size * math.sin(_MIX_ANGLE - past)), (second, size * math.sin(past))]

    def extremes(self, tension: float, bending: float) -> Extremes:
        """The lowest and highest applied K, given K per unit tension and per unit bending."""
        parts = self._neighbours(tension, bending)
        return Extremes(
            sum(times * counted.extremes.minimum for counted, times in parts),
            sum(times * counted.extremes.maximum for counted, times in parts),
        )

    def cycles(self, tension: float, bending: float) -> Cycles:
        """The cycles of applied K, given K per unit tension and per unit bending."""
        parts, extremes = self._neighbours(tension, bending), self.extremes(tension, bending)
        if len(parts) == 1:
            return parts[0][0].stretched(parts[0][0].cycles, extremes)
        whole = sum(times for _, times in parts) or 1.0
        return joined(each.stretched(each.cycles, extremes, times / whole) for each, times in parts)

    def rates_by_event(self, state: State, law: Law) -> list[float]:
        """The growth that each event of a duty cycle gives in one repeat, at the fastest tip."""
        tip, law = state.tips[int(np.argmax(state.rates / state.size))], law.at_depth(state.size[0])
        parts = self.loading.by_event(tip.tension, tip.bending * self.loading.has_bending)
        highest = law.toughness * (1 - 1e-9)
        return [
            float(
                law.rate(*np.minimum(np.add([k.maxima, k.minima], tip.residual), highest))
                @ k.counts
            )
            for k in parts
        ]

    def with_sequence(self, growth: Growth, problem: GrowthProblem) -> Growth:
        """The growth, with the end of a life under a history followed cycle by cycle."""
        if self.loading.kind != "history" or len(growth.states) < 2:
            return growth
        start = growth.states[0].tips[0]
        counted = self._neighbours(start.tension, start.bending)[0][0]

        def rate_at(here: State, there: State) -> Rate:
            one, two = here.tips[0], there.tips[0]
            to = self.extremes((one.tension + two.tension) / 2, (one.bending + two.bending) / 2)
            residual, law = (one.residual + two.residual) / 2, problem.law.at_depth(here.size[0])

            def rate(cycles: Cycles) -> FloatArray:
                applied = counted.stretched(cycles, to)
                return law.rate(applied.maxima + residual, applied.minima + residual)

            return rate

        return in_order(
            growth, CycleHistory(self.loading.cycles(*counted.mix), counted.cycles), rate_at
        )


def nominal_loading(context: Context) -> Loading:
    """The load in MPa. A force on a strip of known width and thickness is spread over them."""
    loading, strip = context.loading, context.site.weld.strip
    if loading.strain_controlled:
        raise InputError("crack growth needs a stress or a force", key="load.strain_range")
    if loading.source.unit != "N" or strip is None:
        return loading
    if not (strip.width and strip.thickness):
        raise InputError(
            "crack growth under a force needs both width and thickness", key="geometry"
        )
    context.notes.assume(
        f"The nominal stress is the force over {strip.width:g} × {strip.thickness:g} mm²."
    )
    return loading.as_given().scaled(1 / (strip.width * strip.thickness))


def check_profile(
    profile: ResidualStress,
    name: str,
    form: ResidualForm,
    shape: CrackGeometry,
    span: DepthRange,
    notes: Notes,
) -> None:
    """Refuse a residual-stress profile that does not cover the depths that the crack needs.

    A stress at the tip must be known at every depth of the crack. Any other must be known over the
    crack's faces.
    """
    if form == "redistributed":
        if profile.depth[0] > span.first * ROUNDING:
            raise InputError(
                f"{name} starts at a depth of {profile.depth[0]:g} mm, and the crack at "
                f"{span.first:g} mm"
            )
        notes = Notes()
    check_reach(profile, name, DepthRange(shape.reach(span.first), shape.reach(span.last)), notes)


def kres_by_form(
    stress: ResidualStress, form: ResidualForm, depth_ratio: float, notes: Notes
) -> ResidualIntensity:
    """Kres as a function of the crack, by the equation that `form` names.

    `depth_ratio` is the largest a/W that it will be asked for.
    """
    notes.assume(f"{RESIDUAL_EQUATIONS[form]}, {_MEANINGS[form]}.")
    if form != "weight_function" and depth_ratio > HALF_PLANE_RATIO * ROUNDING:
        notes.warn(
            f"{RESIDUAL_EQUATIONS[form]} is for a half-plane, and is too small beyond a/W = "
            f"{HALF_PLANE_RATIO:g} (3.6 times at 0.6); this crack may reach {depth_ratio:.2g}. "
            'Take residual_form = "weight_function", or a smaller final_depth.',
            "half-plane-formula",
            Rank.UNCHECKED,
        )
    return _FORMS[form](stress.at)


@dataclass(frozen=True)
class StagedResidual:
    """Kres as a function of the crack, as the load's extremes come and relax the stress."""

    stages: list[tuple[float, ResidualIntensity | None]]
    """From each number of cycles on. None where the case has no residual stress."""
    unrelaxed: ResidualIntensity | None = None
    """Of the initial stress, where relaxation takes some of its tension away."""


def residual_intensity(
    settings: CrackSettings, context: Context, section: CrackedSection, load: CrackLoad
) -> StagedResidual:
    """Kres as a function of the crack, in each stage of the life."""
    form, table, notes = settings.residual_form, context.inputs.residual, context.notes
    shape, span = section.shape, section.span
    if settings.tip_profile:
        with under_key("life.crack.tip_profile"):
            at_tip = read_profile(settings.tip_profile, notes)
            check_profile(at_tip, settings.tip_profile.name, form, shape, span, notes)
        return StagedResidual([(0.0, kres_by_form(at_tip, form, span.last / shape.width, notes))])
    if form == "redistributed" and (table is None or table.profile):
        raise InputError(
            "the redistributed form needs it, or one residual.stress; "
            "residual.profile is the stress before there is a crack",
            key="life.crack.tip_profile",
        )
    stress = read_residual(table, notes)
    if table is None or stress is None:
        return StagedResidual([(0.0, None)])
    if table.profile:
        with under_key("residual.profile"):
            check_profile(stress, table.profile.name, form, shape, span, notes)
    else:
        notes.assume("For crack growth the residual stress is the same at every depth.")
    stages = [(0.0, stress)]
    if form != "redistributed" and table.relaxation != "none" and stress.stress.any():
        stages = _relaxed(stress, settings, context, section, load)
    kres = partial(kres_by_form, form=form, depth_ratio=span.last / shape.width, notes=notes)
    left = stages[-1][1]
    is_lowered = (left.stress < stress.at(left.depth)).any()
    return StagedResidual(
        [(start, kres(each)) for start, each in stages], kres(stress) if is_lowered else None
    )


def is_as_welded(settings: CrackSettings, context: Context) -> bool:
    """Whether the crack is at a weld whose residual stress the case does not give."""
    site, is_given = context.site, context.inputs.residual or settings.tip_profile
    is_unwelded = site.weld.strip or site.place.kind == "plate" or settings.shape == "compact"
    return not (is_given or is_unwelded)


def as_welded_intensity(
    context: Context, section: CrackedSection, load: CrackLoad
) -> ResidualIntensity:
    """Kres of the tension that welding leaves: at yield, or else enough to hold the crack open."""
    if (strength := context.material.yield_strength) is not None:
        stress = ResidualStress(np.zeros(1), np.array([strength]))
        taken = (
            f"a residual stress of the yield strength, {strength:.4g} MPa, acts at every depth and "
            "does not relax"
        )
    else:
        depths = section.span.last * np.linspace(0, 1, 40) ** 3
        extremes = [load.extremes(*factors) for factors in section.stress(depths).T.tolist()]
        needed = [(_OPEN_RATIO * e.maximum - e.minimum) / (1 - _OPEN_RATIO) for e in extremes]
        stress = ResidualStress(depths, np.maximum(needed, 0.0))
        taken = (
            "the whole range counts: with no yield_strength to go by, the residual stress is "
            f"that which lifts the load to R = {_OPEN_RATIO:g}"
        )
    context.notes.assume(
        f"The crack is in an as-welded joint, so {taken}. Give [residual] for another, with "
        "stress = 0 for none."
    )
    return by_weight_function(stress.at)


def _relaxed(
    stress: ResidualStress,
    settings: CrackSettings,
    context: Context,
    section: CrackedSection,
    load: CrackLoad,
) -> list[tuple[float, ResidualStress]]:
    """What Han's first-cycle relaxation leaves at each depth, from each number of cycles on."""
    if settings.shape == "compact":
        context.notes.assume("The residual stress in a compact specimen is not relaxed.")
        return [(0.0, stress)]
    if context.material.yield_strength is None:
        context.notes.warn(
            "Crack growth does not relax the residual stress: the material has no yield_strength.",
            "relaxation-needs-yield",
            Rank.DOUBTFUL,
        )
        return [(0.0, stress)]
    depths = _depths(stress, section.span.last)
    distance = context.inputs.residual and context.inputs.residual.distance
    acting = np.array([distance]) if stress.uniform and distance is not None else depths
    extremes = [load.extremes(*factors) for factors in section.stress(acting).T.tolist()]
    highest, lowest = np.array([(each.maximum, each.minimum) for each in extremes]).T
    relaxed = partial(
        first_cycle, stress.at(depths), table=context.inputs.residual, material=context.material
    )
    last = relaxed(highest, lowest, notes=context.notes)
    context.notes.assume(
        "For crack growth the first cycle relaxes the residual stress, and there is no slow decay."
    )
    if (last == stress.at(depths)).all():
        return [(0.0, ResidualStress(depths, last))]
    stages = load_stages(load.loading, *section.stress(acting[:1])[:, 0].tolist())
    if len(stages.starts) > 1:
        note_stages(load.loading, context.notes)
    span = highest - lowest
    earlier = [
        relaxed(lowest + top * span, lowest + bottom * span, notes=Notes())
        for top, bottom in zip(stages.top[:-1], stages.bottom[:-1], strict=True)
    ]
    return [
        (start, ResidualStress(depths, left))
        for start, left in zip(stages.starts.tolist(), [*earlier, last], strict=True)
    ]


def _depths(stress: ResidualStress, last: float) -> FloatArray:
    """The depths to relax at: the profile's own, and a grid that is finest at the surface."""
    own = stress.depth[stress.depth < last]
    return np.unique(np.concatenate([last * np.linspace(0, 1, 200) ** 3, own]))
