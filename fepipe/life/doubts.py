"""What a case may state, and a life may follow from, but no pass can rest on.

Each is a warning of the rank UNCHECKED, which the user mends or waives.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from fepipe.core.results import Notes
from fepipe.fatigue.design_curves import design_curve
from fepipe.fatigue.misalignment import kink_bending, straightening
from fepipe.fatigue.sn_curve import REFERENCE_CYCLES
from fepipe.joints.details import Kink
from fepipe.joints.needs import Need
from fepipe.life.context import Context, LifeSolution
from fepipe.life.ranking import MethodAtSites
from fepipe.life.straightening import plate_modulus
from fepipe.notes import Rank

_ONE_CLASS = 1.125
"""The step from one class to the next, by which the codes also differ from one another."""
_THIN = 20.0
"""No code's effective thickness of a thicker plate is less, mm."""
_MOST_COVERED = 1.5
_COVERED_OFFSET = 0.1
"""The most that a class of a butt weld includes, in thicknesses."""
_RELIEVED = 100.0
"""More residual stress than a heat treatment leaves, MPa."""
_ANY_YIELD = {"aluminium": 350.0}
_STEEL_YIELD = 700.0
"""A stress that only an unusual structural metal bears, MPa."""
_NOTICEABLE_KM = 0.05

Doubts = Iterator[tuple[str, str]]
"""The name of each check, and what to say of it."""


def _of_settings(method: MethodAtSites) -> Doubts:
    table, key = dict(method.settings), f"life.{method.method}"
    context = method.governing.context
    if (probability := table.get("probability") or 0.0) > 0.5:
        yield (
            "probability",
            (
                f"{key}.probability is that of failure, and {probability:g} is over the median. "
                f"For {100 * probability:g} % survival, give {1 - probability:.3g}."
            ),
        )
    plate = context.site.plate_thickness or 0.0
    if (thickness := table.get("thickness")) and thickness < _THIN < plate:
        yield (
            "thickness",
            (
                f"{key}.thickness = {thickness:g} mm takes away the size effect of a "
                f"{plate:.4g} mm plate. Leave it out."
            ),
        )
    residual = context.inputs.residual
    if table.get("stress_relieved") and residual and (residual.stress or 0.0) > _RELIEVED:
        yield (
            "stress-relief",
            (
                f"{key} takes credit for stress relief, but residual.stress is {residual.stress:g} "
                "MPa. Leave out the one that is not true."
            ),
        )


def _of_nominal_class(life: LifeSolution, curve: str, is_alone: bool) -> Doubts:
    """A nominal class stands for its detail's stress concentration, so it must suit the joint."""
    design, site = design_curve(curve), life.at
    if site.place.kind not in ("toe", "root_toe") or design.for_shear:
        return
    strength, limit = float(design.strength(REFERENCE_CYCLES)), site.weld.detail.highest_class
    if limit and design.family == "steel" and strength > _ONE_CLASS * limit:
        yield (
            "toe-class",
            (
                f"{curve} is too high a class for this joint at its size: no code rates it above "
                f"about {limit:g} MPa at 2e6 cycles. Take the class of its detail."
            ),
        )
    elif is_alone and (factor := site.stress.hot_spot_factor) and design.highest_toe:
        highest = design_curve(design.highest_toe["hot-spot"])
        factor /= site.net_factor
        if factor > _ONE_CLASS and factor * strength > _ONE_CLASS**2 * highest.strength(
            REFERENCE_CYCLES
        ):
            yield (
                "toe-class",
                (
                    f"{curve} does not cover the hot-spot factor of {factor:.3g} at {site.name}. "
                    f'Take a lower class, or add [life.hot_spot] on "{highest.name}".'
                ),
            )


def _of_misalignment(context: Context) -> Doubts:
    table, site = context.inputs.misalignment, context.site
    if table and (table.covered or 1.0) > _MOST_COVERED:
        yield (
            "covered-misalignment",
            (
                f"misalignment.covered = {table.covered:g} is more than any code's class includes. "
                "Leave it out."
            ),
        )
    if not table and site.weld.idle_offset > _COVERED_OFFSET * (site.plate_thickness or 0.0) > 0:
        yield (
            "offset",
            (
                f"The plates are offset by up to {site.weld.idle_offset:.2g} mm, which "
                "geometry.misalignment = false leaves out. Remove that key, or give [misalignment]."
            ),
        )
    kink, remedy = (
        site.weld.kink,
        "Set geometry.misalignment = false, and state the offset and angle",
    )
    if table and table.angle:
        kink = (
            None
            if table.straightening
            else Kink(table.angle, table.span or 0.0, table.ends or "fixed")
        )
        remedy = "Leave out straightening = false"
    if not (kink and site.plate_thickness) or context.loading.source.unit != "MPa":
        return
    lowest = replace(context.loading, km=1.0, secondary_bending=0.0).extremes(1.0, 0.0).minimum
    plate = site.plate_thickness, kink.span, kink.ends
    growth = straightening(min(lowest, 0.0), *plate, plate_modulus(context.material)) - 1
    if growth * kink_bending(kink.angle, *plate) > _NOTICEABLE_KM:
        yield (
            "angle-in-compression",
            (
                f"A stress of {lowest:.4g} MPa adds to the angle of {abs(kink.angle):.2g}°, "
                f"which this km leaves out. {remedy} under [misalignment]."
            ),
        )


def _of_static_stress(context: Context) -> Doubts:
    material, source = context.material, context.loading.source
    if material.yield_strength or source.unit != "MPa" or context.loading.strain_controlled:
        return
    if abs(peak := source.extremes.peak) > _ANY_YIELD.get(material.family, _STEEL_YIELD):
        yield (
            "stress-past-yield",
            (
                f"The nominal stress reaches {peak:.4g} MPa, at which most structural "
                f"{material.family} yields. Give material.yield_strength."
            ),
        )


def warn_of_doubts(methods: Mapping[str, MethodAtSites], notes: Notes) -> None:
    """Warn of all that stands in the way of a pass, although the lives could be found."""
    context = next(iter(methods.values())).governing.context
    doubts = [*_of_misalignment(context), *_of_static_stress(context)]
    is_alone = not any(each.declared.needs - {Need.NOMINAL} for each in methods.values())
    for method in methods.values():
        doubts += _of_settings(method)
        curve = dict(method.settings).get("curve")
        if Need.NOMINAL in method.declared.needs and isinstance(curve, str):
            of_sites = (
                x for life in method.notches for x in _of_nominal_class(life, curve, is_alone)
            )
            doubts += list(of_sites)[:1]
    for code, text in doubts:
        notes.warn(text, code, Rank.UNCHECKED)
