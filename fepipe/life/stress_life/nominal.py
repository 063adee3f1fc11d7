"""`[life.nominal]` and `[life.hot_spot]`: the nominal or hot-spot stress on an S-N curve."""

from fepipe.errors import InputError
from fepipe.joints.needs import Need
from fepipe.life.context import STRENGTHS, Context, LifeMethod
from fepipe.life.stress_life.analysis import StressSolution
from fepipe.life.stress_life.page import stress_life_chapter
from fepipe.life.stress_life.schema import CurveSettings
from fepipe.life.stress_life.spectrum import StressMeasure, nominal_measure
from fepipe.notes import Rank

_UNDER_NOMINAL = 0.98
"""A hot-spot factor below this is more than the error of extrapolating."""


def _solve_nominal(settings: CurveSettings, context: Context) -> StressSolution:
    """The life of one site from its gross nominal stress."""
    if context.site.weld.strip and context.site.net_factor != 1 and isinstance(settings.curve, str):
        context.notes.warn(
            "life.nominal reads the gross stress, and the codes' classes for a hole are on the "
            f"net stress, which is {context.site.net_factor:.4g} times higher: give that as its "
            "load_factor.",
            "net-section",
            Rank.UNCHECKED
            if settings.load_factor < 0.999 * context.site.net_factor
            else Rank.MINOR,
        )
    context = context.on_nominal_class(settings.curve)
    return StressSolution(context, nominal_measure(context.site), settings, settings.curve)


def _solve_hot_spot(settings: CurveSettings, context: Context) -> StressSolution:
    """The life of one weld toe from its hot-spot stress."""
    stress = context.site.stress
    if stress.hot_spot_factor is None:
        raise InputError(
            f"{context.site.name} has no hot_spot_factor, which only a weld toe has; give one, or "
            "use [life.nominal] or [life.notch]"
        )
    if context.site.weld.throat is not None and stress.hot_spot_factor < _UNDER_NOMINAL:
        context.notes.warn(
            f"The hot-spot stress is only {stress.hot_spot_factor:.3g} times the nominal stress, "
            "as the surface stress dips ahead of a weld that carries load. Its life may be too "
            'long: compare [life.nominal], or solver.hot_spot_rule = "iiw-linear".',
            "hot-spot-under-nominal",
            Rank.UNSAFE,
        )
    measure = StressMeasure(
        "hot-spot", "Khs", stress.hot_spot_factor, stress.hot_spot_factor_bending
    )
    return StressSolution(context, measure, settings, settings.curve)


def _toes(contexts: list[Context]) -> list[Context]:
    """The sites that have a hot-spot stress, or all sites if none has."""
    return [c for c in contexts if c.site.stress.hot_spot_factor is not None] or contexts


NOMINAL = LifeMethod(
    label="Nominal stress",
    solve=_solve_nominal,
    chapter=stress_life_chapter,
    locality=10,
    reads=STRENGTHS | {"misalignment.covered"},
    needs=frozenset({Need.NOMINAL}),
)


HOT_SPOT = LifeMethod(
    label="Hot-spot stress",
    solve=_solve_hot_spot,
    chapter=stress_life_chapter,
    locality=20,
    needs=frozenset({Need.MISALIGNMENT}),
    choose_sites=_toes,
)
