"""`[life.effective_notch]`: the stress in toes and roots rounded to a reference radius (IIW)."""

import math
from dataclasses import replace
from functools import partial

from fepipe.core.results import Notes, Step
from fepipe.errors import InputError
from fepipe.fatigue.design_curves import design_curve, design_curves
from fepipe.fatigue.notch_factor import MIN_KW, mild_notch_factor
from fepipe.joints.needs import Need
from fepipe.joints.site import Site, on_both_faces
from fepipe.life.context import Context, LifeMethod
from fepipe.life.stress_life.analysis import life_with_shear
from fepipe.life.stress_life.design_codes import design_assessment_curve
from fepipe.life.stress_life.median import life_with_median
from fepipe.life.stress_life.page import stress_life_chapter
from fepipe.life.stress_life.result import RoundedNotch, StressLife
from fepipe.life.stress_life.schema import EffectiveNotchSettings
from fepipe.life.stress_life.spectrum import StressMeasure, applied_spectrum

_MIN_THICKNESS = 5.0
"""The thinnest plate for which the 1 mm reference radius is valid, mm."""


def _assess(settings: EffectiveNotchSettings, context: Context) -> StressLife:
    """The shortest life among the toes and roots of the rounded joint."""
    curve = _curve_name(settings, context)
    _warn_of_radius(settings.radius, curve, context)
    sites = _rounded_sites(settings.radius, context)
    contexts = [_worst_context(site, curve, settings, context) for site in sites]
    _note_compressive_peaks(sites, context)
    notches = []
    for each in contexts:
        quick = replace(each, notes=Notes(), brief=True, life_only=True)
        notches.append(
            RoundedNotch(
                name=each.site.name,
                kt=each.site.stress.kt or 0.0,
                kt_error=each.site.stress.kt_error,
                notch_stress_factor=_measure(settings.radius, quick).membrane,
                cycles=_life(curve, settings, quick).cycles,
            )
        )
    ranking = [
        (math.inf if n.cycles is None else n.cycles, -n.notch_stress_factor) for n in notches
    ]
    worst = contexts[ranking.index(min(ranking))]
    life = life_with_median(partial(_life, curve), curve, settings, worst)
    steps = [
        Step(
            name=f"Notch factor at {n.name}, ρ = {settings.radius:g} mm",
            value=n.notch_stress_factor,
        )
        for n in notches
    ]
    others = [
        Step(name=f"Life at {notch.name}", value=notch.cycles, unit="cycles")
        for notch in notches
        if notch.name != life.site
    ]
    outcome = f"{life.outcome}; the {life.site} governs" if others else life.outcome
    update = {"notches": notches, "steps": [*steps, *life.steps, *others], "outcome": outcome}
    return life.model_copy(update=update)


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
        context.notes.warn(f"{curve} is for a reference radius of {meant:g} mm, not {radius:g} mm.")
    if radius >= 1 and thickness is not None and thickness < _MIN_THICKNESS:
        context.notes.warn(
            f"The 1 mm reference radius is for plates of at least {_MIN_THICKNESS:g} mm, and this "
            f"one has {thickness:g} mm: radius = 0.05 is for thin sheet."
        )


def _sites_to_round(contexts: list[Context]) -> list[Context]:
    """The sites to assess: only the first, where rounding it solves the whole joint again."""
    rounding = contexts[0].site.rounding
    return contexts[:1] if rounding and rounding.whole_joint else contexts


def _rounded_sites(radius: float, context: Context) -> tuple[Site, ...]:
    """The sites of the joint with the reference radius, on both faces under bending."""
    rounding, sites = context.site.rounding, context.site.rounded(radius, context.notes)
    if rounding and rounding.whole_joint and context.loading.has_bending:
        return on_both_faces(sites)
    return sites


def _context_at(site: Site, context: Context) -> Context:
    """The context for one rounded site, with the load as that site sees it."""
    loading = context.loading.seen_from(site.face, site.secondary_bending)
    return replace(context, site=site, loading=loading, notch=None)


def _worst_context(
    site: Site, curve: str, settings: EffectiveNotchSettings, context: Context
) -> Context:
    """The context for one rounded site. A root takes its bending with the worse sign.

    Its peaks in tension and in bending lie apart on the keyhole, so they must not cancel. On a
    joint with two faces, the other face has that sign already.
    """
    is_root = site.field is not None and not site.field.is_toe
    if site.two_faced or not (is_root and context.loading.has_bending):
        return _context_at(site, context)
    context.notes.assume(
        f"The peaks in tension and in bending lie at different places on the {site.name}. They are "
        "added as if they coincided, with the sign that gives the shorter life."
    )

    def cycles(at: Context) -> float:
        life = _life(curve, settings, replace(at, notes=Notes(), brief=True, life_only=True))
        return math.inf if life.cycles is None else life.repeats or life.cycles

    return min((_context_at(replace(site, face=face), context) for face in (1, -1)), key=cycles)


def _note_compressive_peaks(sites: tuple[Site, ...], context: Context) -> None:
    """Tell of a keyhole whose compressive peak exceeds every peak that is assessed."""
    highest, notes = max(site.stress.kt or 0.0 for site in sites), context.notes
    for site in sites:
        if site.field is None or site.face < 0:
            continue
        if (peak := site.field.compressive_peak()) > highest:
            is_reversed = context.loading.extremes(1.0, 0.0).minimum < 0
            (notes.warn if is_reversed else notes.assume)(
                f"Only the peaks that tension opens are assessed, of which the highest is "
                f"{highest:.3g} times the nominal stress. The {site.name} also has one of "
                f"{peak:.3g} times, which opens when the joint is in compression"
                + (", as it is under this load: it may crack first." if is_reversed else ".")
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
            f"{'hot-spot' if stress.hot_spot_factor else 'nominal'} stress, as IIW asks."
        )
    return StressMeasure("effective notch", "Kt", membrane, bending, is_physical=False)


def _life(curve: str, settings: EffectiveNotchSettings, context: Context) -> StressLife:
    """The life of one rounded site on the named design curve."""
    applied = applied_spectrum(_measure(settings.radius, context), settings.load_factor, context)
    curve_for = partial(design_assessment_curve, curve, settings)
    return life_with_shear(curve, settings, curve_for, applied, context)


EFFECTIVE_NOTCH = LifeMethod(
    label="Effective notch stress",
    settings=EffectiveNotchSettings,
    result=StressLife,
    assess=_assess,
    chapter=stress_life_chapter,
    choose_sites=_sites_to_round,
    needs=frozenset({Need.ROUNDING, Need.MISALIGNMENT}),
)
