"""The stress field of a case, as an object that a user can ask."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from fepipe.case.reading import CaseSource, case_values, naming, with_specimen
from fepipe.case.schema import Case, build_joint
from fepipe.core.checking import checked
from fepipe.core.results import Notes
from fepipe.errors import InputError, located, suggestion, under_key
from fepipe.joints.shapes import PlateGeometry
from fepipe.joints.site import Site
from fepipe.joints.toe_field import ToeField
from fepipe.life.analysis import assess_joint
from fepipe.scans.sites import ProfileGeometry
from fepipe.structures.field import ResultField
from fepipe.structures.part.sites import SolidGeometry
from fepipe.structures.sites import ResultGeometry
from fepipe.structures.source import NO_LOAD, StressSource, open_source


def stress_field(
    geometry: CaseSource,
    *,
    solver: Mapping[str, Any] | None = None,
    material: Mapping[str, Any] | None = None,
    site: str | None = None,
    section: int | None = None,
) -> ToeField:
    """Solve or read a geometry, and return the stress field that a run of it would use.

    `geometry` is a `[geometry]` table as a dictionary, or a whole case in any form that `run`
    takes. The keys of `solver` and `material` take the place of the same keys in those tables.
    The field is seen from the governing toe, unless `site` names another. Of a scan it is the
    governing section, unless `section` numbers another.

    The field has `stress_at(points, load)`, `hot_spot(rule, load)`, `membrane_and_bending(load)`,
    `surface_stress(distances, load)`, `to_meshio(load)`, `plot(ax, load)`, `warnings` and
    `assumptions`. A load is "tension" or "bending", per unit nominal stress. In another solver's
    result or a CAD part it is a step, the stresses are in MPa, and only the readings at a toe
    need a toe.
    """
    values, folder = case_values(geometry)
    notes, tables = Notes(), {"solver": solver, "material": material}
    with naming(geometry):
        values = with_specimen(values if "geometry" in values else {"geometry": values}, folder)
        values |= {key: _merged(values.get(key), own) for key, own in tables.items() if own}
        case = checked(Case, values, folder)
        if section is not None and not isinstance(case.geometry, ProfileGeometry):
            raise InputError("only a scan has several sections", key="section")
        if isinstance(case.geometry, SolidGeometry):
            return case.geometry.field(case.solver, case.assessed_material(), site, notes)
        if isinstance(case.geometry, ResultGeometry):
            for key in (key for key, given in (tables | {"site": site}).items() if given):
                raise InputError("has no effect on another solver's result", key=key)
            return _result_field(case.geometry, case.load_steps, notes)
        return replace(_chosen(_sites(case, section, notes), site), notes=notes)


def _merged(table: object, keys: Mapping[str, Any]) -> dict[str, Any]:
    if isinstance(table, BaseModel):
        table = table.model_dump(exclude_unset=True)
    if isinstance(table, str):  # a material by its name alone
        table = {"name": table}
    return {**table, **keys} if isinstance(table, Mapping) else dict(keys)


def _source(geometry: ResultGeometry, steps: Sequence[int], notes: Notes) -> StressSource:
    """The result's stresses. A run has to be told which step; a field takes the last."""
    try:
        return open_source(geometry, notes, steps)
    except InputError:
        if steps or geometry.step or geometry.between:
            raise
    stored = open_source(geometry, Notes(), [NO_LOAD]).arrays[0].loaders
    notes.assume(
        f"Of the result's {len(stored)} steps, the last is read unless load names another."
    )
    return open_source(geometry, notes, [max(stored)])


def _result_field(geometry: ResultGeometry, steps: Sequence[int], notes: Notes) -> ToeField:
    with under_key("geometry"), located(geometry.file.name):
        source = _source(geometry, steps, notes)
        field = ResultField(source, geometry, has_toe=geometry.has_toe, notes=notes)
        if geometry.has_toe:
            field.hot_spot()  # which checks the toe, and gathers the warnings of a run
    return field


def _sites(case: Case, section: int | None, notes: Notes) -> Sequence[Site]:
    """The sites to choose from, with the one that governs first."""
    if section is not None and isinstance(case.geometry, ProfileGeometry):
        from fepipe.scans.field import section_sites

        return section_sites(case.geometry, case.solver, case.assessed_material(), section, notes)
    joint = build_joint(case, notes)
    if not any(each.field for each in joint.sites):
        cause = "nothing is solved for it; describe the joint by its shape, or give a result"
        if isinstance(case.geometry, PlateGeometry):
            cause = " ".join(notes.warnings) or "it needs its width"
        raise InputError(
            f"this geometry of kind '{case.geometry.kind}' has no stress field: {cause}"
        )
    return assess_joint(case.life_inputs(), joint, Notes()).site, *joint.sites


def _chosen(sites: Sequence[Site], name: str | None) -> ToeField:
    fields = {site.name: site.field for site in sites if site.field}
    if name is None:
        return max(fields.values(), key=lambda field: field.is_toe)
    if name not in fields:
        raise InputError(f"unknown site '{name:.60}'; {suggestion(name, fields)}", key="site")
    return fields[name]
