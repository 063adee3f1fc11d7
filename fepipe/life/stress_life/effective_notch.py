"""`[life.effective_notch]`: the stress in toes and roots rounded to a reference radius (IIW)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fepipe.core.results import Step
from fepipe.errors import InputError
from fepipe.fatigue.design_curves import design_curve, design_curves
from fepipe.fatigue.notch_factor import MIN_KW, mild_notch_factor
from fepipe.joints.needs import Need
from fepipe.joints.site import Site, on_both_faces
from fepipe.life.context import Context, LifeMethod
from fepipe.life.stress_life.analysis import StressSolution
from fepipe.life.stress_life.page import stress_life_chapter
from fepipe.life.stress_life.result import RoundedNotch, StressLife
from fepipe.life.stress_life.schema import EffectiveNotchSettings, ThroatSettings
from fepipe.life.stress_life.spectrum import StressMeasure
from fepipe.notes import Rank

_MIN_THICKNESS = 5.0
"""The thinnest plate for which the 1 mm reference radius is valid, mm."""


@dataclass(frozen=True, eq=False)
class _RoundedSolution(StressSolution):
    """The life at the worst notch of the rounded joint."""

    settings: EffectiveNotchSettings
    each: tuple[StressSolution, ...]

    @property
    def notches(self) -> tuple[StressSolution, ...]:
        return self.each

    def result(self, curve_cycles: Sequence[float] = ()) -> StressLife:
        life = super().result(curve_cycles)
        notches = [
            RoundedNotch(
                name=each.site,
                kt=each.context.site.stress.kt or 0.0,
                kt_error=each.context.site.stress.kt_error,
                notch_stress_factor=each.measure.membrane,
                cycles=each.cycles,
            )
            for each in self.each
        ]
        outcome = f"{life.outcome}; the {life.site} governs" if notches[1:] else life.outcome
        return life.model_copy(update={"notches": notches, "outcome": outcome})

    def explained(self, life: StressLife) -> StressLife:
        life, radius = super().explained(life), self.settings.radius
        factors = [
            Step(name=f"Notch factor at {n.name}, ρ = {radius:g} mm", value=n.notch_stress_factor)
            for n in life.notches
        ]
        others = [
            Step(name=f"Life at {notch.name}", value=notch.cycles, unit="cycles")
            for notch in life.notches
            if notch.name != life.site
        ]
        return life.model_copy(update={"steps": [*factors, *life.steps, *others]})


def _solve(settings: EffectiveNotchSettings, context: Context) -> StressSolution:
    """The shortest life among the toes and roots of the rounded joint."""
    curve = _curve_name(settings, context)
    _warn_of_radius(settings.radius, curve, context)
    sites = _rounded_sites(settings.radius, context)
    each = tuple(_at_notch(site, curve, settings, context) for site in sites)
    _note_compressive_peaks(sites, context)
    worst = min(each, key=lambda one: (one.length, -one.measure.membrane))
    context = replace(worst.context, notes=context.notes)
    return _RoundedSolution(context, _measure(settings.radius, context), settings, curve, each)


def _curve_name(settings: EffectiveNotchSettings, context: Context) -> str:
    """The name of the case's design curve, or else of IIW's for this radius and metal."""
    if settings.curve is not None:
        return settings.curve
    family = context.material.family
    for curve in design_curves().values():
        if (curve.reference_radius, curve.family) == (settings.radius, family):
            return curve.name
    raise InputError(
        "this key is required, as there are built-in curves only for "
        "steel and aluminium with a radius of 1 or 0.05 mm",
        key="life.effective_notch.curve",
    )


def _warn_of_radius(radius: float, curve: str, context: Context) -> None:
    """Warn if the reference radius does not suit the curve or the plate thickness."""
    meant, thickness = design_curve(curve).reference_radius, context.site.thickness
    if meant not in (None, radius):
        context.notes.warn(
            f"{curve} is for a reference radius of {meant:g} mm, not {radius:g} mm.",
            "class-for-another-radius",
            Rank.UNCHECKED if radius > (meant or 0.0) else Rank.MINOR,
        )
    if radius >= 1 and thickness is not None and thickness < _MIN_THICKNESS:
        context.notes.warn(
            f"The 1 mm reference radius is for plates of at least {_MIN_THICKNESS:g} mm, and this "
            f"one has {thickness:g} mm: radius = 0.05 is for thin sheet.",
            "reference-radius",
            Rank.UNCHECKED,
        )
    elif radius < 1 and thickness is not None and thickness >= _MIN_THICKNESS:
        context.notes.warn(
            f"A reference radius of {radius:g} mm is for sheet under {_MIN_THICKNESS:g} mm, and "
            f"this plate has {thickness:g} mm: take radius = 1.",
            "reference-radius",
            Rank.UNCHECKED,
        )


def _sites_to_round(contexts: list[Context]) -> list[Context]:
    """The sites to assess: the first under each load, where rounding solves the whole joint."""
    rounding = contexts[0].site.weld.rounding
    if not (rounding and rounding.whole_joint):
        return contexts
    first = {each.site.unit_stresses: each.site for each in reversed(contexts)}
    return [each for each in contexts if each.site is first[each.site.unit_stresses]]


def _rounded_sites(radius: float, context: Context) -> tuple[Site, ...]:
    """The sites of the joint with the reference radius, on both faces under bending."""
    rounding, sites = context.site.weld.rounding, context.site.rounded(radius, context.notes)
    if rounding and rounding.whole_joint and context.loading.has_bending:
        return on_both_faces(sites)
    return sites


def _at_notch(
    site: Site, curve: str, settings: EffectiveNotchSettings, context: Context
) -> StressSolution:
    """The life of one rounded site. A root takes its bending with the worse sign.

    Its peaks in tension and in bending lie apart on the keyhole, so they must not cancel. On a
    joint with two faces, the other face has that sign already.
    """

    def on_face(face: int) -> StressSolution:
        loading = context.loading.seen_from(face, site.secondary_bending)
        own = replace(context.quiet(), site=site, loading=loading, notch=None)
        return StressSolution(own, _measure(settings.radius, own), settings, curve)

    if site.two_faced or not (site.place.kind == "root" and context.loading.has_bending):
        return on_face(site.face)
    context.notes.assume(
        f"The peaks in tension and in bending lie at different places on the {site.name}. They are "
        "added as if they coincided, with the sign that gives the shorter life."
    )
    return min(map(on_face, (1, -1)), key=lambda life: life.length)


def _note_compressive_peaks(sites: tuple[Site, ...], context: Context) -> None:
    """Tell of a keyhole whose compressive peak exceeds every peak that is assessed."""
    has_throat = any(isinstance(each, ThroatSettings) for each in context.inputs.methods.values())
    highest, notes = max(site.stress.kt or 0.0 for site in sites), context.notes
    for site in sites:
        if site.field is None or site.face < 0:
            continue
        if (peak := site.field.compressive_peak()) > highest:
            is_reversed = context.loading.extremes(1.0, 0.0).minimum < 0
            notes.tell(
                is_reversed,
                f"Only the peaks that tension opens are assessed, of which the highest is "
                f"{highest:.3g} times the nominal stress. The {site.name} also has one of "
                f"{peak:.3g} times, which opens when the joint is in compression"
                + (
                    ", as it is here. It may crack first: check it by [life.throat]."
                    if is_reversed
                    else "."
                ),
                "compressive-peak",
                Rank.UNSAFE if has_throat else Rank.UNCHECKED,
            )


def _measure(radius: float, context: Context) -> StressMeasure:
    """The effective notch stress factors, raised to IIW's minimum at a mild notch."""
    stress, field = context.site.stress, context.site.field
    membrane, bending = stress.kt or 0.0, stress.kt_bending
    is_toe = field is None or field.is_toe
    if radius == 1 and is_toe:  # with no hot-spot stress, the nominal stress stands in for it
        membrane = mild_notch_factor(membrane, stress.hot_spot_factor or 1.0)
        if bending is not None:
            structural = stress.hot_spot_factor_bending or math.copysign(1.0, bending)
            bending = mild_notch_factor(bending, structural)
    if membrane != stress.kt or (bending != stress.kt_bending and context.loading.has_bending):
        context.notes.warn(
            f"The rounded {context.site.name} is a mild notch (Kt = {stress.kt:.4g}), so the "
            f"effective notch stress is raised to {MIN_KW:g} times the "
            f"{'hot-spot' if stress.hot_spot_factor else 'nominal'} stress, as IIW asks.",
            "mild-notch",
            Rank.MINOR,
        )
    return StressMeasure("effective notch", "Kt", membrane, bending, is_physical=False)


EFFECTIVE_NOTCH = LifeMethod(
    label="Effective notch stress",
    solve=_solve,
    chapter=stress_life_chapter,
    choose_sites=_sites_to_round,
    needs=frozenset({Need.ROUNDING, Need.MISALIGNMENT}),
)
