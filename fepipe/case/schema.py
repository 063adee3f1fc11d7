"""A whole case, and the JSON Schema of its file."""

import math
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, StrictFloat, model_validator

from fepipe.case.section import Sectioned, SectionedResult, SectionedSolid, sectioned_joint
from fepipe.case.study_schema import Study
from fepipe.core.material import Material
from fepipe.core.results import Notes
from fepipe.core.values import IN_ANY_CASE, Table, Units
from fepipe.errors import InputError
from fepipe.geometry.limits import THICKEST, THINNEST
from fepipe.joints.attachment.sites import LongitudinalAttachmentGeometry
from fepipe.joints.covers_and_pipes import CoverPlateGeometry, DoubleLapGeometry, GirthWeldGeometry
from fepipe.joints.drawn import OutlineGeometry
from fepipe.joints.given import GivenGeometry
from fepipe.joints.misalignment import Misalignment
from fepipe.joints.needs import Need
from fepipe.joints.schema import NotchSettings, SolverSettings
from fepipe.joints.shapes import (
    AttachmentGeometry,
    ButtGeometry,
    HoledPlateGeometry,
    LoadCarryingGeometry,
    PlateGeometry,
)
from fepipe.joints.site import Geometry, Joint, JointInputs
from fepipe.life.context import LifeInputs
from fepipe.life.methods import LifeMethods, life_method
from fepipe.life.residual import Residual
from fepipe.loads.schema import LoadTable
from fepipe.notes import Rank
from fepipe.scans.quality.schema import QualitySettings
from fepipe.scans.sites import ProfileGeometry

AnyGeometry: TypeAlias = Annotated[
    ButtGeometry
    | AttachmentGeometry
    | LoadCarryingGeometry
    | CoverPlateGeometry
    | DoubleLapGeometry
    | GirthWeldGeometry
    | LongitudinalAttachmentGeometry
    | HoledPlateGeometry
    | PlateGeometry
    | GivenGeometry
    | OutlineGeometry
    | ProfileGeometry
    | SectionedResult
    | SectionedSolid,
    Field(discriminator="kind"),
]
_SPECIMEN = {
    "type": "string",
    "description": "A TOML file that holds the geometry's keys. Keys beside this override them.",
}


_Reason: TypeAlias = Annotated[
    str, Field(max_length=1000), BeforeValidator(lambda text: text if isinstance(text, str) else "")
]
"""Anything but text is no reason, which the verdict refuses with the names of the checks."""


class SolveFor(Table):
    """Also find the value of one input at which the check just passes."""

    key: str = Field(max_length=200)
    """Any numeric key, such as "geometry.leg". Its table may be left out, as in "leg"."""
    between: tuple[StrictFloat | str, StrictFloat | str] | None = None
    """The range to search; if unset, from a tenth of the case's value to ten times it."""
    hold: Literal["stress", "force"] = "stress"
    """What stays the same as `geometry.thickness` changes: the nominal stress, or the force."""


class Output(Table):
    """How the summary and the report are shown. JSON is always in mm and MPa."""

    units: Annotated[Units, IN_ANY_CASE] = "si"
    """With "us", stresses are in ksi and lengths in inches."""


_Name: TypeAlias = Annotated[
    str,
    Field(max_length=200),
    BeforeValidator(lambda name: str(name) if type(name) is int else name),
]
"""Text, or a whole number, as drawings and welds often have."""


class Report(Table):
    """What the report's first page names. None of it changes a result."""

    part: _Name | None = None
    """The part or structure."""
    drawing: _Name | None = None
    """Its drawing, with the revision."""
    weld: _Name | None = None
    """The weld, as the drawing marks it."""
    author: _Name | None = None
    """Who prepared the case."""
    checker: _Name | None = None
    """Who is to check it."""


class Case(Table):
    """One joint, its load, and the methods to assess it by. Units are mm, MPa, N and degrees."""

    format_version: Annotated[int, Field(ge=1, le=1)] = 1
    """The version of this file format."""
    title: str = Field(default="", max_length=1000)
    """Shown at the head of the summary and the report."""
    geometry: AnyGeometry
    """The shape. `specimen = "file.toml"` takes its keys from a file; keys here override them."""
    material: Material = Material()
    """The metal."""
    solver: SolverSettings = SolverSettings()
    """The finite-element solution."""
    load: LoadTable | None = None
    """The nominal stress."""
    misalignment: Misalignment | None = None
    """The offset and angle between the plates."""
    residual: Residual | None = None
    """The residual stress before the first cycle."""
    notch: NotchSettings = NotchSettings()
    """How Kf is found."""
    life: LifeMethods = LifeMethods()
    """With none, a run gives the stresses alone."""
    quality: QualitySettings | None = None
    """The quality level that a scanned weld must meet."""
    waive: dict[str, _Reason] | None = None
    """Checks to leave out of the verdict, each with your reason, such as
    `root = "Full penetration, shown by ultrasonic test"`. The verdict lists their names."""
    study: Study | None = None
    """What `fepipe study` varies. `fepipe run` runs the case as it is written."""
    solve: SolveFor | None = None
    """One input to solve for, beside the run of the case as it is written."""
    output: Output | None = None
    """The units to show."""
    report: Report | None = None
    """The part, drawing, weld, author and checker, for the page that is signed."""

    @model_validator(mode="after")
    def _a_life_has_a_load(self) -> Self:
        methods = self.life.present()
        if self.load and self.load.has_design_life and not methods:
            raise InputError("a design life needs a method, such as [life.nominal]", key="life")
        if methods and not self.has_load and not self.geometry.is_loaded:
            missing = "a stress range, spectrum or history" if self.load else "this table"
            raise InputError(f"{missing} is required for life.{next(iter(methods))}", key="load")
        return self

    @model_validator(mode="after")
    def _quality_has_a_scan(self) -> Self:
        shape = dict(self.geometry).get("section") or self.geometry
        if self.quality is not None and not isinstance(shape, ProfileGeometry):
            raise InputError('only a scan, of kind "profile", can be graded', key="quality")
        return self

    @model_validator(mode="after")
    def _cases_have_a_model(self) -> Self:
        if self.load_steps and not self.geometry.is_loaded:
            raise InputError('needs the steps of a geometry of kind "result"', key="load.cases")
        for method in self.life.present() if self.load_steps else ():
            if Need.NOMINAL in life_method(method).needs:
                raise InputError(
                    "load.cases gives a hot-spot stress and no nominal one: use [life.hot_spot]",
                    key=f"life.{method}",
                )
        return self

    @property
    def load_steps(self) -> tuple[int, ...]:
        """The step of a solver's result that each of `load.cases` names."""
        return tuple(each.step for each in self.load.unit_cases) if self.load else ()

    @property
    def has_load(self) -> bool:
        """Whether the case gives the load itself. If not, a solver's result may."""
        return self.load is not None and not self.load.is_design_life_alone

    def assessed_material(self) -> Material:
        """The material. Where it does not say which metal it is, the design curves do."""
        if "family" in self.material.model_fields_set or not (metal := self.life.metal()):
            return self.material
        return self.material.model_copy(update={"family": metal})

    def life_inputs(self) -> LifeInputs:
        """The tables that the life step reads."""
        material = self.assessed_material()
        return LifeInputs(
            material,
            self.load,
            self.residual,
            self.notch,
            self.life.present(),
            self.misalignment,
            self.waive or {},
        )


def warn_of_units(case: Case, notes: Notes) -> None:
    """Warn of a thickness or width that is implausible in mm.

    Kt does not depend on size, but Kf, thickness corrections and crack growth do.
    """
    tables = {f"life.{name}": table for name, table in case.life.present().items()}
    if not case.geometry.is_loaded:  # which warns for itself
        tables["geometry"] = case.geometry
    for name, table in tables.items():
        for key, most in (("thickness", THICKEST), ("width", math.inf)):
            size = getattr(table, key, None)
            if size is not None and not THINNEST <= size <= most:
                notes.warn(
                    f"{name}.{key} = {size:g} mm is implausible, and Kf and lives depend on size. "
                    'Lengths are in mm, unless written with a unit, as in "0.04 m".',
                    "implausible-size",
                    Rank.DOUBTFUL,
                )
                return


def build_joint(
    case: Case,
    notes: Notes,
    progress: Callable[[int, int], None] | None = None,
    jobs: int | None = None,
) -> Joint:
    """The stress step: solve or read the case's geometry in `jobs` processes, for its sites."""
    warn_of_units(case, notes)
    methods = {name: life_method(name).needs for name in case.life.present()}
    material = case.assessed_material()
    if material.family != case.material.family:
        notes.assume(f"Every method takes the metal as {material.family}, as a design curve does.")
    inputs = JointInputs(
        case.solver,
        material,
        case.notch,
        methods,
        case.has_load,
        jobs,
        progress,
        case.load_steps,
        has_design_life=case.load is not None and case.load.has_design_life,
        has_misalignment=case.misalignment is not None,
        has_throat=case.life.throat is not None and case.life.throat.size is not None,
    )

    def joint_of(geometry: Geometry) -> Joint:
        if isinstance(geometry, ProfileGeometry):
            return geometry.sites(inputs, notes, case.quality)
        return geometry.sites(inputs, notes)

    if isinstance(case.geometry, Sectioned) and case.geometry.section:
        solve = partial(joint_of, case.geometry.section)
        return sectioned_joint(case.geometry, solve, inputs, case.misalignment, notes)
    return joint_of(case.geometry)


def _for_toml(node: Any) -> Any:
    """A JSON Schema node without nulls, which TOML lacks, and without titles or discriminators."""
    if isinstance(node, list):
        return [_for_toml(item) for item in node if item != {"type": "null"}]
    if not isinstance(node, dict):
        return node
    return {
        key: _for_toml(value)
        for key, value in node.items()
        if value is not None
        and key != "discriminator"
        and not (key == "title" and isinstance(value, str))
    }


def case_schema() -> dict[str, Any]:
    """The JSON Schema of case files, with which editors complete and check their keys."""
    schema = _for_toml(Case.model_json_schema())
    geometry = schema["properties"]["geometry"]
    kinds = geometry.pop("oneOf")
    for kind in kinds:
        table = schema["$defs"][kind["$ref"].rpartition("/")[2]]
        table["required"] = sorted({"kind", *table.get("required", ())})
    from_file = {"type": "object", "properties": {"specimen": _SPECIMEN}, "required": ["specimen"]}
    geometry["anyOf"] = [*kinds, from_file, _SPECIMEN]
    for name in ("sweep", "scatter"):  # TOML reads a dotted key as one table in another
        keys = schema["$defs"]["Study"]["properties"][name]
        nested = {"$ref": f"#/$defs/Study/properties/{name}"}
        keys["additionalProperties"] = {"anyOf": [keys["additionalProperties"], nested]}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "fepipe case",
        **schema,
    }
