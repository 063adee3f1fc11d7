"""The fatigue notch factor Kf of one site."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.material import Material
from fepipe.core.results import Notes, Step
from fepipe.errors import InputError, located
from fepipe.fatigue.notch_factor import (
    FITTED_STRENGTHS,
    blunted_kt,
    neuber_kf,
    neuber_length,
    peterson_kf,
    peterson_length,
)
from fepipe.joints.result import NotchResult
from fepipe.joints.schema import NotchSettings
from fepipe.joints.site import Site
from fepipe.joints.worst_path import path_factors
from fepipe.notes import Rank
from fepipe.stress.critical_distance import REACH, CriticalDistanceMethod

_NAME = "Fatigue notch factor Kf"
_FORMULAS = {"peterson": peterson_kf, "neuber": neuber_kf}
_MILD_FLANK = 30.0
"""Stands in for a flank angle that is not known, degrees. A steeper one gives a lower Kf,max."""
_BLUNTEST = 10.0
"""No formula peaks at a radius of more material lengths than this."""


@dataclass(frozen=True)
class _KfEstimate:
    """Kf by one method, with the material length that it used and its steps."""

    kf: float
    kf_bending: float | None
    length: float | None
    steps: list[Step]
    worst_radius: float | None = None


def notch_factor(
    settings: NotchSettings, material: Material, site: Site, notes: Notes
) -> NotchResult | None:
    """Kf by the case's method, with the others beside it. None if an input is not known."""
    estimates: dict[str, _KfEstimate | None] = {}
    for formula in ("peterson", "neuber"):
        method_notes = notes if formula == settings.method else Notes()
        estimates[formula] = _from_kt(formula, site, material, method_notes)
    for reading in ("point", "line"):
        try:
            with located("notch.critical_distance"):
                estimates[reading] = _from_field(reading, site, settings.critical_distance)
        except InputError:
            if reading == settings.method:
                raise
    by_method = {f"kf_{method}": each.kf for method, each in estimates.items() if each}
    if settings.kf is not None:
        step = Step(name=f"{_NAME}, as given", value=settings.kf)
        estimates["given"] = _KfEstimate(settings.kf, settings.kf, None, [step])
    chosen = estimates[settings.method]
    if chosen is None:
        return None
    if settings.method in _FORMULAS:
        chosen = _at_worst_radius(chosen, settings.method, site, notes)
    return NotchResult(
        kf=chosen.kf,
        kf_bending=chosen.kf_bending,
        method=settings.method,
        material_length=chosen.length,
        worst_radius=chosen.worst_radius,
        steps=chosen.steps,
        **by_method,
    )


def critical_distance_kf(method: CriticalDistanceMethod, site: Site, length: float) -> float:
    """Kf in tension of a solved site, for a critical distance in mm."""
    factors = path_factors(site, REACH[method] * length, method, with_bending=False)
    return max(factors.tension / site.net_factor, 1.0)


def missing_input(settings: NotchSettings, material: Material, site: Site) -> str:
    """Why `notch_factor` gave None, as the end of a message."""
    if site.stress.kt is None or site.stress.toe_radius is None:
        return (
            f"it needs both kt and toe_radius, which '{site.name}' lacks. Without them, give "
            'notch.kf, or for a sharp corner that is solved notch.method = "point" or "line"'
        )
    length = f"material.{settings.method}_length"
    if material.family == "other":
        return f"give {length}"
    return f"give material.tensile_strength or {length}"


def _material_length(
    formula: Literal["peterson", "neuber"], material: Material, notes: Notes
) -> Step | None:
    """Peterson's or Neuber's length as a step: given, estimated, or None if neither can be."""
    name = {"peterson": "Peterson's length a", "neuber": "Neuber's length ρ′"}[formula]
    if (given := getattr(material, f"{formula}_length")) is not None:
        return Step(name=name, value=given, unit="mm")
    family, strength = material.family, material.tensile_strength
    if family == "other" or strength is None:
        return None
    low, high = FITTED_STRENGTHS[family]
    notes.assume(f"{name} is the usual estimate for {family}.")
    if not low <= strength <= high:
        notes.warn(
            f"{name} is estimated for {family} of {low:g} to {high:g} MPa, and the tensile "
            f"strength is {strength:g} MPa: set material.family or material.{formula}_length.",
            "notch-length-outside-range",
            Rank.DOUBTFUL,
        )
    length = float((peterson_length if formula == "peterson" else neuber_length)(strength, family))
    if (formula, family) != ("peterson", "steel"):
        return Step(name=name, value=length, unit="mm")
    equation, working = "a = 0.0254·(2070/σu)^1.8", f"0.0254·(2070/{strength:.6g})^1.8"
    return Step(name=name, value=length, unit="mm", equation=equation, working=working)


def _from_kt(
    formula: Literal["peterson", "neuber"], site: Site, material: Material, notes: Notes
) -> _KfEstimate | None:
    """Kf by Peterson's or Neuber's formula, or None if an input is missing."""
    stress, radius = site.stress, site.stress.toe_radius
    if stress.kt == 1 and radius is None:
        return _KfEstimate(1.0, stress.kt_bending, None, [Step(name=_NAME, value=1.0)])
    if stress.kt is None or radius is None:
        return None
    step = _material_length(formula, material, notes)
    if step is None or (length := step.value) is None:
        return None

    def kf_from(kt: float) -> float:
        """Kf for one Kt. A factor of magnitude under 1 is no concentration, and is kept."""
        if abs(kt) < 1:
            return kt
        kf = _FORMULAS[formula](abs(kt), radius, length)
        return math.copysign(min(float(kf), abs(kt)), kt)

    kt = stress.kt / site.net_factor
    bending = (
        None if stress.kt_bending is None else kf_from(stress.kt_bending / site.net_factor_bending)
    )
    symbols, numbers = "a/ρ", f"{length:.5g}/{radius:.5g}"
    if formula == "neuber":
        symbols, numbers = "√(ρ′/ρ)", f"√({numbers})"
    kt_symbol = "Kt" if site.net_factor == 1 else "Kt,net"
    factor = Step(
        name=f"{_NAME} ({formula.title()})",
        value=kf_from(kt),
        equation=f"Kf = 1 + ({kt_symbol} − 1)/(1 + {symbols})",
        working=f"1 + ({kt:.5g} − 1)/(1 + {numbers})",
    )
    return _KfEstimate(kf_from(kt), bending, length, [step, factor])


def _at_worst_radius(bare: _KfEstimate, formula: str, site: Site, notes: Notes) -> _KfEstimate:
    """The highest Kf of this toe and of any blunter one (Lawrence's Kf,max).

    Both formulas fall toward 1 as a toe sharpens past their peak, though the toe is no better.
    """
    kt, radius, length = site.stress.kt, site.stress.toe_radius, bare.length
    angle = site.flank_angle or _MILD_FLANK
    is_hole = site.weld.strip is not None or angle > 181
    if not (kt and radius and length) or is_hole:
        return bare
    bluntest = length * (_BLUNTEST if site.flank_angle else 1.0)
    if radius >= bluntest:
        return bare
    radii = np.geomspace(radius, bluntest, 400)

    def by_radius(own_kt: float) -> FloatArray:
        kts = np.maximum(blunted_kt(max(own_kt, 1.0), radii / radius, angle), 1.0)
        return _FORMULAS[formula](kts, radii, length)

    factors, bending = by_radius(kt / site.net_factor), bare.kf_bending
    if bending is not None and abs(bending) > 1:
        highest = by_radius(abs(site.stress.kt_bending or 1.0) / site.net_factor_bending).max()
        bending = math.copysign(highest, bending)
    if (worst := int(factors.argmax())) == 0:
        return replace(bare, kf_bending=bending)
    notes.assume(
        f"The toe is sharper than the radius at which {formula.title()}'s formula peaks. A sharper "
        "toe is never better, so Kf is that peak (Lawrence's Kf,max), from an estimate of Kt there."
    )
    if site.flank_angle is None:
        notes.assume(f"For Kf,max the flank angle is taken as {_MILD_FLANK:g}°.")
    steps = [
        Step(name="Worst-case toe radius ρ*", value=radii[worst], unit="mm"),
        Step(
            name="Kt at the worst-case radius",
            value=float(blunted_kt(kt / site.net_factor, radii[worst] / radius, angle)),
            equation="Kt*^p − 1 = (Kt^p − 1)·(ρ/ρ*)^0.7, with p = 0.7/(1 − λ) from Williams' λ",
        ),
        Step(name=f"{_NAME},max", value=factors[worst], equation="Kf with Kt* and ρ*"),
    ]
    return _KfEstimate(float(factors[worst]), bending, length, bare.steps + steps, radii[worst])


def _from_field(
    method: CriticalDistanceMethod, site: Site, length: float | None
) -> _KfEstimate | None:
    """Kf by the point or line method, or None without a critical distance."""
    if length is None:
        return None
    factors = path_factors(site, REACH[method] * length, method)
    tension = factors.tension / site.net_factor
    bending = None if factors.bending is None else factors.bending / site.net_factor_bending
    reading = "σ1(L/2)" if method == "point" else "mean of σ1 from 0 to 2L"
    kf = max(tension, 1.0)
    steps = [
        Step(name="Critical distance L", value=length, unit="mm"),
        Step(
            name=f"{_NAME} ({method} method)",
            value=kf,
            equation=f"Kf = {reading} on the worst path, over the net nominal stress; at least 1",
        ),
    ]
    return _KfEstimate(kf, bending, length, steps)
