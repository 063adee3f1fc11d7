"""`[life.nominal]` and `[life.hot_spot]`: the nominal or hot-spot stress on an S-N curve."""

from fepipe.errors import InputError
from fepipe.joints.needs import Need
from fepipe.life.context import Context, LifeMethod
from fepipe.life.stress_life.analysis import assess_on_curve
from fepipe.life.stress_life.page import stress_life_chapter
from fepipe.life.stress_life.result import StressLife
from fepipe.life.stress_life.schema import CurveSettings
from fepipe.life.stress_life.spectrum import StressMeasure, nominal_measure

_UNDER_NOMINAL = 0.98
"""A hot-spot factor below this is more than the error of extrapolating."""


def _assess_nominal(settings: CurveSettings, context: Context) -> StressLife:
    """The life of one site from its gross nominal stress."""
    if context.site.strip and context.site.net_factor != 1 and isinstance(settings.curve, str):
        context.notes.warn(
            "life.nominal reads the gross stress, and the codes' classes for a hole are on the "
            f"net stress, which is {context.site.net_factor:.4g} times higher: give that as its "
            "load_factor."
        )
    return assess_on_curve(
        nominal_measure(context.site), settings, context.on_nominal_class(settings.curve)
    )


def _assess_hot_spot(settings: CurveSettings, context: Context) -> StressLife:
    """The life of one weld toe from its hot-spot stress."""
    stress = context.site.stress
    if stress.hot_spot_factor is None:
        raise InputError(
            f"{context.site.name} has no hot_spot_factor, which only a weld toe has; give one, or "
            "use [life.nominal] or [life.notch]"
        )
    if context.site.throat is not None and stress.hot_spot_factor < _UNDER_NOMINAL:
        context.notes.warn(
            f"The hot-spot stress is only {stress.hot_spot_factor:.3g} times the nominal stress, "
            "as the surface stress dips ahead of a weld that carries load. Its life may be too "
            'long: compare [life.nominal], or solver.hot_spot_rule = "iiw-linear".'
        )
    measure = StressMeasure(
        "hot-spot", "Khs", stress.hot_spot_factor, stress.hot_spot_factor_bending
    )
    return assess_on_curve(measure, settings, context)


def _toes(contexts: list[Context]) -> list[Context]:
    """The sites that have a hot-spot stress, or all sites if none has."""
    return [c for c in contexts if c.site.stress.hot_spot_factor is not None] or contexts


NOMINAL = LifeMethod(
    label="Nominal stress",
    settings=CurveSettings,
    result=StressLife,
    assess=_assess_nominal,
    chapter=stress_life_chapter,
    locality=10,
    needs=frozenset({Need.NOMINAL}),
)


HOT_SPOT = LifeMethod(
    label="Hot-spot stress",
    settings=CurveSettings,
    result=StressLife,
    assess=_assess_hot_spot,
    chapter=stress_life_chapter,
    locality=20,
    needs=frozenset({Need.MISALIGNMENT}),
    choose_sites=_toes,
)
