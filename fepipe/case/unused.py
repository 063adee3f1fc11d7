"""The keys of a case that have no effect on it, so that none is accepted and ignored in silence.

A key that can never go with another is refused by its table instead.
"""

from collections.abc import Iterator
from typing import TypeAlias

from pydantic import BaseModel

from fepipe.case.keys import key_value
from fepipe.case.schema import Case
from fepipe.core.material import Material
from fepipe.core.results import Notes, listed
from fepipe.joints.drawn import OutlineGeometry
from fepipe.joints.schema import SolverSettings
from fepipe.joints.site import Joint
from fepipe.life.assessment import Assessment
from fepipe.life.strain_life.schema import CYCLIC_KEYS, LIFE_KEYS, StrainSettings
from fepipe.life.stress_life.schema import CurveSettings, MeanStressSettings, UserCurve
from fepipe.scans.result import ProfileResult
from fepipe.scans.sites import ProfileGeometry
from fepipe.stress.hot_spot import RULES
from fepipe.structures.sites import ResultGeometry

_Reasons: TypeAlias = Iterator[tuple[str, str, str]]
"""A table, those of its keys that have no effect whether they are given or not, and why."""

_LINES = ("linear_swt", "plastic_energy", "total_energy", "total_energy_range")


def _on_curves(case: Case) -> dict[str, CurveSettings]:
    return {n: each for n, each in case.life.present().items() if isinstance(each, CurveSettings)}


def _curves(settings: CurveSettings) -> list[str | UserCurve]:
    return [settings.curve, *settings.compare, *settings.compare_nominal]


def _has_design_curve(case: Case) -> bool:
    named = (isinstance(c, str) for each in _on_curves(case).values() for c in _curves(each))
    return case.life.effective_notch is not None or any(named)


def _adds_mean_stress(case: Case) -> bool:
    """Whether a stress-life method counts the mean and the residual stress itself."""
    own = [s for s in _on_curves(case).values() if any(not isinstance(c, str) for c in _curves(s))]
    return any(each and each.mean_stress != "none" for each in (*own, case.life.notch))


def _is_solved(case: Case) -> bool:
    geometry = case.geometry
    if geometry.kind == "plate":
        return geometry.width is not None
    return geometry.kind not in ("given", "result")


def _outline(geometry: OutlineGeometry) -> _Reasons:
    if geometry.file is None or not geometry.has_corners:
        yield "geometry", "sheet encoding decimal", "the outline is not a table of corners"
    if geometry.file is None or geometry.file.suffix.lower() != ".dxf":
        yield "geometry", "layers", "the outline is not a drawing"


def _scan(geometry: ProfileGeometry, scan: ProfileResult) -> _Reasons:
    if scan.weld == "butt":
        yield "geometry", "attachment_thickness loaded_plate", "the scan is of a butt weld"
    else:
        yield "geometry", "misalignment span ends", "the scan is of a fillet weld"
    if not geometry.misalignment:
        yield "geometry", "span ends", "the scan's misalignment is left out"
    if scan.seam_direction is None:
        yield "geometry", "section_spacing", "the scan is a single trace"


def _geometry(case: Case, joint: Joint) -> _Reasons:
    geometry, life = case.geometry, case.life
    if isinstance(geometry, OutlineGeometry):
        yield from _outline(geometry)
    elif isinstance(geometry, ProfileGeometry):
        yield from _scan(geometry, joint.details["scan"])
    elif isinstance(geometry, ResultGeometry):
        if RULES[geometry.rule].code != "DNV":
            yield "geometry", "parallel_class", "the hot-spot rule is not DNV's"
    elif geometry.kind in ("given", "plate", "holed_plate"):
        offset = case.misalignment and case.misalignment.is_stated and not case.misalignment.km
        profile = case.residual and case.residual.profile
        if not (_has_design_curve(case) or life.crack or life.throat or offset or profile):
            yield "geometry", "thickness", "only a design curve is corrected for thickness"


def _solver(case: Case, joint: Joint) -> _Reasons:
    if not _is_solved(case):
        yield "solver", " ".join(SolverSettings.model_fields), "this geometry is not solved here"
        yield "material", "poisson_ratio", "this geometry is not solved here"
    elif case.geometry.kind == "plate":
        yield "solver", "tolerance plane hot_spot_rule uniform_size engine", "every factor is 1"
    elif case.geometry.kind == "girth_weld":
        yield "solver", "plane", "a pipe is solved as axisymmetric"
    elif case.geometry.kind == "longitudinal_attachment":
        yield "solver", "plane uniform_size", "this joint is solved in 3D"
    elif all(site.stress.hot_spot_factor is None for site in joint.sites):
        yield "solver", "hot_spot_rule", "this geometry has no weld toe"


def _notch(case: Case, joint: Joint, found: Assessment) -> _Reasons:
    if not any(site.stress.kt and site.stress.toe_radius for site in joint.sites):
        reason = "the formulas for Kf need both Kt and a radius"
        yield "material", "peterson_length neuber_length", reason
    if all(site.kf is None for site in found.sites):
        yield "notch", "method", "too little is known of the notch or the metal to give Kf"
    if case.geometry.kind != "profile" and found.notch and found.notch.kf_point is None:
        yield "notch", "critical_distance", "no stress is solved that far under the notch"
    elif found.notch is None and case.geometry.kind != "profile":
        yield "notch", "critical_distance", 'method is not "point" or "line"'


def _material(case: Case, joint: Joint, found: Assessment) -> _Reasons:
    life, loading = case.life, found.loading
    has_kf = any(site.stress.kt and site.stress.toe_radius for site in joint.sites)
    strains = life.strain or life.crack or (loading and loading.quantity == "strain")
    by_metal = has_kf or _has_design_curve(case) or life.notch or life.strain or life.crack
    tells_metal = case.material.family != "steel" or life.metal() == "aluminium"
    needs = {
        "family": by_metal,
        "youngs_modulus": strains or _is_solved(case) or (by_metal and tells_metal),
        "yield_strength": loading and (case.residual or life.present().keys() != {"strain"}),
        "tensile_strength": has_kf or life.present().keys() - {"crack"},
    }
    idle = " ".join(key for key, is_needed in needs.items() if not is_needed)
    yield "material", idle, "no step of this case needs such a property"


def _residual(case: Case) -> _Reasons:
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


def _load(case: Case, found: Assessment) -> _Reasons:
    if found.loading and not found.loading.source.has_bending:
        yield "load", "bending_sign", "the load has no bending part"
        yield "life.throat", "penetration", "the load has no bending part"
    if found.loading and not found.loading.has_shear:
        yield "load", "shear_phase", "the load has no shear stress"
    if case.misalignment is None:
        return
    if case.geometry.kind not in ("outline", "result"):
        yield "misalignment", "model_is_aligned", "the geometry is no outline or solver's result"
    compared = any(each.compare_nominal for each in _on_curves(case).values())
    if not (case.life.nominal or case.life.throat or compared):
        keys = "covered detail" if case.misalignment.is_stated else "covered"
        yield "misalignment", keys, "no life is on a nominal class"


def _stress_life(case: Case) -> _Reasons:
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
            keys += "" if name == "throat" else " thickness"
            yield f"life.{name}", keys, "only a design curve has such a rule"
        if all(isinstance(curve, UserCurve) and curve.ratio is None for curve in curves):
            keys = "mean_stress walker_exponent compressive_credit"
            yield f"life.{name}", keys, "the curve states no ratio"


def _strain_life(settings: StrainSettings) -> _Reasons:
    if settings.constants is not None:  # a fit's file holds the constants of every model
        return
    others = [line for line in _LINES if line != settings.model]
    if settings.model in _LINES and getattr(settings, CYCLIC_KEYS[0]):
        others += LIFE_KEYS
    yield "life.strain", " ".join(others), f'the model is "{settings.model}"'


def _crack_growth(case: Case) -> _Reasons:
    if (crack := case.life.crack) is None:
        return
    flat = ("given", "result", "plate", "holed_plate", "girth_weld", "longitudinal_attachment")
    if crack.shape == "surface" or case.geometry.kind in flat:
        yield "life.crack", "solve_cracked", "this crack has only one way to find K"
    if case.residual is None and crack.tip_profile is None:
        yield "life.crack", "residual_form", "there is no residual stress"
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
    reasons = [*_geometry(case, joint), *_solver(case, joint), *_notch(case, joint, found)]
    reasons += [*_material(case, joint, found), *_residual(case), *_load(case, found)]
    reasons += [*_stress_life(case), *_crack_growth(case)]
    reasons += _strain_life(case.life.strain) if case.life.strain else ()
    for name, keys, reason in reasons:
        table = key_value(case, name)
        if given := [f"{name}.{key}" for key in keys.split() if table and _is_given(table, key)]:
            tell = notes.assume if name == "material" else notes.warn
            tell(f"{listed(given)} {'are' if given[1:] else 'is'} not used, as {reason}.")
    takes_kf = case.life.notch or case.life.strain
    if case.life.present() and not takes_kf and _is_given(case.notch, "method"):
        notes.assume("Kf is only shown: of the lives, only life.notch and life.strain take it.")
    if case.study is not None:
        notes.assume("[study] is not used by a single run: `fepipe study` runs it.")
