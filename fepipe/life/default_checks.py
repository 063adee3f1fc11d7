"""The method and the class by which fepipe makes a check that the case does not ask for."""

from dataclasses import dataclass, replace
from typing import Any

from fepipe.errors import InputError
from fepipe.fatigue.design_curves import DesignCurve, design_curve
from fepipe.joints.site import SHEAR, Check
from fepipe.life.context import Context, LifeInputs, LifeMethod
from fepipe.life.methods import life_method
from fepipe.life.stress_life.analysis import StressSolution
from fepipe.life.stress_life.schema import AveragedStressSettings, CurveSettings, ThroatSettings
from fepipe.life.stress_life.spectrum import StressMeasure

_IIW = {"steel": "IIW FAT160", "aluminium": "IIW FAT71 Al"}
"""A curve of each metal whose default classes serve a case that names no code."""
_IN_SEAWATER = (" CP", " FC")
"""How the names of DNV's classes for seawater end."""
_DETAILS = {
    "toe": "a weld toe",
    "root": "the root of a fillet weld",
    "plate": "plain plate",
    "flush": "the flush face of a butt weld",
    "along": "a weld along the stress",
    "lap": "the plate at a load-carrying fillet weld",
}


@dataclass(frozen=True)
class DefaultMethod:
    """One of the life methods, with the settings that a case would give it."""

    name: str
    declared: LifeMethod
    settings: CurveSettings
    why: str
    """Why that class, as the end of a sentence."""


def _named_curves(inputs: LifeInputs) -> list[DesignCurve]:
    named = (dict(table).get("curve") for table in inputs.methods.values())
    return [design_curve(name) for name in named if isinstance(name, str)]


def _default_class(role: str, inputs: LifeInputs) -> str:
    """The class of the case's own code for this kind of detail, or else IIW's."""
    family, curves = inputs.material.family, _named_curves(inputs)
    curves += [design_curve(_IIW[family])] if family in _IIW else []
    for curve in curves:
        if curve.family == family and role in curve.default_classes:
            return curve.default_classes[role]
    raise InputError("no code has a class for this metal, so waive it with your reason")


def _margins(inputs: LifeInputs) -> dict[str, Any]:
    """The greatest of the margins that the case's own methods take."""
    tables = [dict(table) for table in inputs.methods.values()]
    sums = [
        min(1.0, table["allowable_damage"]) for table in tables if table.get("allowable_damage")
    ]
    return {
        "load_factor": max(table.get("load_factor", 1.0) for table in tables),
        "strength_factor": max(table.get("strength_factor", 1.0) for table in tables),
        "allowable_damage": min(sums, default=None),
        "stress_relieved": all(table.get("stress_relieved") for table in tables),
    }


def _in_plain_metal(settings: CurveSettings, context: Context) -> StressSolution:
    """The life under the site's own surface stress. Only a weld's class covers a misalignment."""
    stress = context.site.stress
    factors = stress.hot_spot_factor or 0.0, stress.hot_spot_factor_bending
    if (group := context.site.weld.detail.group) and (found := context.misalignment):
        known = found.model_copy(update={"detail": found.detail or group})
        context = replace(context, misalignment=known).on_nominal_class(settings.curve)
    return StressSolution(
        context, StressMeasure("nominal", "K", *factors), settings, settings.curve
    )


def default_method(check: Check, inputs: LifeInputs) -> DefaultMethod:
    """How to make the check. Where fepipe lacks what that needs, the error says what to add."""
    role, margins, sites = check.role or "", _margins(inputs), check.sites
    is_toe = check.name.startswith(SHEAR) or (role == "toe" and check.bound is not None)
    if is_toe and isinstance(own := inputs.methods.get("hot_spot"), CurveSettings):
        return DefaultMethod("hot_spot", life_method("hot_spot"), own, "the case's own curve")
    is_weld = all(site.weld.strip is None for site in sites)
    if role == "toe" and not (is_weld and all(site.stress.hot_spot_factor for site in sites)):
        role = "notch"
    if role == "notch":
        if not (is_weld and inputs.material.family == "steel" and sites[0].solved_depth):
            raise InputError(
                "no method of the case assesses it; add one that does, such as [life.nominal] with "
                "the class of a toe, or [life.effective_notch] for a notch"
            )
        if any(curve.name.endswith(_IN_SEAWATER) for curve in _named_curves(inputs)):
            raise InputError(
                "the case's class is for seawater, and the averaged stress is for air; add "
                "[life.averaged_stress] with a curve of your own for seawater, or waive this check"
            )
        averaged = AveragedStressSettings(**margins | {"stress_relieved": False})
        why = "as no method of the case reads this notch"
        return DefaultMethod("averaged_stress", life_method("averaged_stress"), averaged, why)
    curve, why = _default_class(role, inputs), f"the default class for {_DETAILS[role]}"
    if check.dnv_class and (words := curve.split())[0] == "DNV" and words[1] != check.dnv_class:
        curve, why = " ".join(["DNV", check.dnv_class, *words[2:]]), "as the case states"
    if role == "root":
        return DefaultMethod(
            "throat", life_method("throat"), ThroatSettings(curve=curve, **margins), why
        )
    settings = CurveSettings(curve=curve, **margins)
    if role == "toe":
        return DefaultMethod("hot_spot", life_method("hot_spot"), settings, why)
    return DefaultMethod(
        "nominal", replace(life_method("nominal"), solve=_in_plain_metal), settings, why
    )
