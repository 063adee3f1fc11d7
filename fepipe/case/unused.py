"""The keys of a case that have no effect on it, so that none is accepted and ignored in silence.

A key that can never go with another is refused by its table instead.
"""

from pydantic import BaseModel

from fepipe.case.keys import key_value
from fepipe.case.schema import Case
from fepipe.core.material import Material
from fepipe.core.results import Notes, listed
from fepipe.joints.needs import Need
from fepipe.joints.schema import SolverSettings
from fepipe.joints.site import Joint, UnusedKeys
from fepipe.life.analysis import Assessment
from fepipe.life.methods import life_method
from fepipe.life.strain_life.schema import CYCLIC_KEYS, LIFE_KEYS, StrainSettings
from fepipe.life.stress_life.schema import (
    CurveSettings,
    DesignSettings,
    MeanStressSettings,
    UserCurve,
)
from fepipe.notes import Rank

_LINES = ("linear_swt", "plastic_energy", "total_energy", "total_energy_range")


def _on_curves(case: Case) -> dict[str, CurveSettings]:
    return {n: each for n, each in case.life.present().items() if isinstance(each, CurveSettings)}


def _curves(settings: CurveSettings) -> list[str | UserCurve]:
    return [settings.curve, *settings.compare, *settings.compare_nominal]


def _has_design_curve(case: Case) -> bool:
    """Whether a method is on a design curve. One that takes no other kind always is."""
    tables = [each for each in case.life.present().values() if isinstance(each, DesignSettings)]
    return any(
        not isinstance(each, CurveSettings) or any(isinstance(c, str) for c in _curves(each))
        for each in tables
    )


def _adds_mean_stress(case: Case) -> bool:
    """Whether a stress-life method counts the mean and the residual stress itself."""
    return any(
        isinstance(each, MeanStressSettings)
        and each.mean_stress != "none"
        and not (isinstance(each, CurveSettings) and all(isinstance(c, str) for c in _curves(each)))
        for each in case.life.present().values()
    )


def _read_by_methods(case: Case) -> set[str]:
    """The keys of other tables that the case's methods read."""
    return {key for name in case.life.present() for key in life_method(name).reads}


def _geometry(case: Case, joint: Joint) -> UnusedKeys:
    yield from case.geometry.unused_keys(joint)
    if not case.geometry.is_solved:
        yield "solver", " ".join(SolverSettings.model_fields), "this geometry is not solved here"
        if "material.poisson_ratio" not in _read_by_methods(case):
            yield "material", "poisson_ratio", "this geometry is not solved here"
    elif all(site.stress.hot_spot_factor is None for site in joint.sites):
        yield "solver", "hot_spot_rule", "this geometry has no weld toe"
    offset = case.misalignment and case.misalignment.is_stated and not case.misalignment.km
    profile = case.residual and case.residual.profile
    is_read = _has_design_curve(case) or "geometry.thickness" in _read_by_methods(case)
    if case.geometry.has_idle_thickness and not (is_read or offset or profile):
        yield "geometry", "thickness", "only a design curve is corrected for thickness"


def _notch(case: Case, joint: Joint, found: Assessment) -> UnusedKeys:
    if not any(site.stress.kt and site.stress.toe_radius for site in joint.sites):
        reason = "the formulas for Kf need both Kt and a radius"
        yield "material", "peterson_length neuber_length", reason
    if all(site.kf is None for site in found.sites):
        yield "notch", "method", "too little is known of the notch or the metal to give Kf"
    if case.geometry.ranks_by_kf:  # and so reads the critical distance at every toe
        return
    if found.notch is None:
        yield "notch", "critical_distance", 'method is not "point" or "line"'
    elif found.notch.kf_point is None:
        yield "notch", "critical_distance", "no stress is solved that far under the notch"


def _has_diagram(case: Case) -> bool:
    """Whether a failure assessment diagram ends the growth of the case's crack."""
    crack = case.life.crack
    is_tough = crack and (crack.charpy_energy or (crack.law and crack.law.toughness))
    return bool(is_tough and case.material.yield_strength)


def _material(case: Case, joint: Joint, found: Assessment) -> UnusedKeys:
    read, loading = _read_by_methods(case), found.loading
    has_kf = any(site.stress.kt and site.stress.toe_radius for site in joint.sites)
    by_metal = has_kf or _has_design_curve(case) or "material.family" in read
    tells_metal = case.material.family != "steel" or case.life.metal() == "aluminium"
    is_gauged = loading and loading.quantity == "strain"
    needs = {
        "family": by_metal,
        "youngs_modulus": is_gauged or case.geometry.is_solved or (by_metal and tells_metal),
        "yield_strength": loading and (case.residual or not case.life.present()),
        "tensile_strength": has_kf or _has_diagram(case),
    }
    idle = [key for key, is_needed in needs.items() if not (is_needed or f"material.{key}" in read)]
    yield "material", " ".join(idle), "no step of this case needs such a property"


def _residual(case: Case) -> UnusedKeys:
    table, life = case.residual, case.life
    in_crack = life.crack is not None and life.crack.tip_profile is None
    in_stress_life = _adds_mean_stress(case)
    cracks_relax = in_crack and life.crack and life.crack.residual_form != "redistributed"
    if table is None or table.relaxation == "none" or not (in_stress_life or cracks_relax):
        constants = "relaxation_intercept relaxation_slope relaxation_exponent"
        yield "material", constants, "no residual stress relaxes by Han's formula here"
    elif not in_stress_life:
        yield "material", "relaxation_exponent", "crack growth leaves out the slow decay"
    if table is None or in_stress_life:
        return
    if not (in_crack or life.strain):
        if not life.present().keys() - {"crack"}:  # a stress-life method tells of it itself
            reason = "the crack has its tip_profile" if life.crack else "there is no life method"
            yield "residual", "stress profile", reason
        yield "residual", "distance relaxation", "no method here adds the residual stress"
    elif not cracks_relax:
        yield "residual", "relaxation", "no method here relaxes it by Han's formula"
    if in_crack and not life.strain and (table.profile or not cracks_relax):
        yield "residual", "distance", "crack growth takes the residual stress at every depth"


def _load(case: Case, joint: Joint, found: Assessment) -> UnusedKeys:
    if found.loading and not found.loading.source.has_bending:
        yield "load", "bending_sign", "the load has no bending part"
        yield "life.throat", "penetration", "the load has no bending part"
    if found.loading and not found.loading.has_shear:
        yield "load", "shear_phase", "the load has no shear stress"
    if case.misalignment is None:
        return
    if not joint.sites[0].weld.detail.may_contain_misalignment:
        yield "misalignment", "model_is_aligned", "the geometry is no outline or solver's result"
    compared = any(each.compare_nominal for each in _on_curves(case).values())
    if not (compared or "misalignment.covered" in _read_by_methods(case)):
        keys = "covered detail" if case.misalignment.is_stated else "covered"
        yield "misalignment", keys, "no life is on a nominal class"


def _stress_life(case: Case) -> UnusedKeys:
    for name, settings in case.life.present().items():
        if not isinstance(settings, MeanStressSettings):
            continue
        if settings.mean_stress in ("gerber", "none"):
            yield f"life.{name}", "compressive_credit", "this mean-stress rule gives no credit"
        if not isinstance(settings, CurveSettings):
            continue
        curves = _curves(settings)
        if not any(isinstance(curve, str) for curve in curves):
            keys = "stress_relieved thickness_exponent"
            is_the_plate = name == "throat" and not dict(case.geometry).get("thickness")
            keys += "" if is_the_plate else " thickness"
            yield f"life.{name}", keys, "only a design curve has such a rule"
        if all(isinstance(curve, UserCurve) and curve.ratio is None for curve in curves):
            keys = "mean_stress walker_exponent compressive_credit"
            yield f"life.{name}", keys, "the curve states no ratio"


def _strain_life(settings: StrainSettings) -> UnusedKeys:
    if settings.constants is not None:  # a fit's file holds the constants of every model
        return
    others = [line for line in _LINES if line != settings.model]
    if settings.model in _LINES and getattr(settings, CYCLIC_KEYS[0]):
        others += LIFE_KEYS
    yield "life.strain", " ".join(others), f'the model is "{settings.model}"'


def _crack_growth(case: Case) -> UnusedKeys:
    if (crack := case.life.crack) is None:
        return
    if crack.shape == "surface" or not case.geometry.solves_cracks:
        yield "life.crack", "solve_cracked", "this crack has only one way to find K"
    if case.residual is None and crack.tip_profile is None:
        yield "life.crack", "residual_form", "there is no residual stress"
    if not _has_diagram(case):
        yield "life.crack", "yield_plateau", "the diagram needs a toughness and a yield strength"
    if case.material.yield_strength is None:
        yield "life.crack", "bending_restrained", "the material has no yield strength"
    law = crack.law
    if law and law.kind == "bs7910" and law.threshold is None and law.toughness is None:
        yield "life.crack.law", "intensity_unit", "the law has no threshold or toughness of yours"
    if law and law.kind == "nasgro" and not law.threshold:
        yield "life.crack.law", "p", "the law has no threshold"


def _is_given(table: BaseModel, key: str) -> bool:
    """Whether the user changed the key, from its default or from the named material's value."""
    if key not in table.model_fields_set:
        return False
    usual = type(table).model_fields[key].default
    if isinstance(table, Material):
        implied = {"youngs_modulus": table.youngs_modulus} if key == "family" else {}
        usual = getattr(Material.model_validate({"name": table.name} | implied), key)
    return bool(getattr(table, key) != usual)


def note_unused_keys(case: Case, joint: Joint, found: Assessment, notes: Notes) -> None:
    """Warn of each key that is given in vain. An idle property of the metal is only stated."""
    reasons = [*_geometry(case, joint), *_notch(case, joint, found)]
    reasons += [*_material(case, joint, found), *_residual(case), *_load(case, joint, found)]
    reasons += [*_stress_life(case), *_crack_growth(case)]
    reasons += _strain_life(case.life.strain) if case.life.strain else ()
    for name, keys, reason in reasons:
        table = key_value(case, name)
        if given := [f"{name}.{key}" for key in keys.split() if table and _is_given(table, key)]:
            text = f"{listed(given)} {'are' if given[1:] else 'is'} not used, as {reason}."
            notes.tell(name != "material", text, f"unused-{given[0]}", Rank.DOUBTFUL)
    if case.life.present() and Need.KF not in case.life.needs() and _is_given(case.notch, "method"):
        notes.assume("Kf is only shown: of the lives, only life.notch and life.strain take it.")
    if case.waive and found.verdict is None:
        text = "[waive] is not used, as the load has no design life, and so there is no verdict."
        notes.warn(text, "unused-waive", Rank.MINOR)
    if case.study is not None:
        notes.assume("[study] is not used by a single run: `fepipe study` runs it.")
