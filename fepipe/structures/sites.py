"""The sites of a structure that was solved elsewhere."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from fepipe.core.results import Attachments, Notes, Step
from fepipe.core.values import Stress
from fepipe.errors import InputError, located, under_key
from fepipe.joints.details import Detail
from fepipe.joints.needs import Need
from fepipe.joints.result import StressResult
from fepipe.joints.site import (
    Findings,
    Geometry,
    Joint,
    JointInputs,
    Place,
    Site,
    UnitStresses,
    UnusedKeys,
    Weld,
)
from fepipe.notes import Rank
from fepipe.stress.hot_spot import RULES
from fepipe.structures.field import ResultField
from fepipe.structures.result import Damages, HotSpotResult, SeamCases, ToePoint
from fepipe.structures.schema import HotSpotSettings

_LARGEST_LOAD = 1e5
"""MPa. Beyond this the file is surely in another unit."""
_OBLIQUE = 1.003
"""The effective stress over the normal one that shortens a life by 1 %."""


_WELD = Weld("result", Detail("result", is_plated=False, may_contain_misalignment=True))


@dataclass(frozen=True)
class SeamFindings(Findings):
    seam: HotSpotResult


@dataclass(frozen=True)
class CaseFindings(Findings):
    seam_cases: SeamCases

    def files(self, damages: Damages) -> Attachments:
        from fepipe.structures.cases import cases_csv

        return {"seam.csv": partial(cases_csv, self.seam_cases, damages)}


class ResultGeometry(HotSpotSettings, Geometry):
    """A structure that was solved elsewhere. With no `[load]`, the file's stresses are the load."""

    kind: Literal["result"]
    is_loaded: ClassVar[bool] = True
    nominal_stress: Stress | None = None
    """The nominal stress that the model was solved for (its range, with `between`), MPa. A
    `[load]` needs it: the hot-spot factor is the file's hot-spot stress over this."""

    @model_validator(mode="after")
    def _loaded(self) -> Self:
        if self.nominal_stress == 0:
            raise InputError("nominal_stress must not be zero")
        return self

    @property
    def is_solved(self) -> bool:
        return False

    def unused_keys(self, joint: Joint) -> UnusedKeys:
        if RULES[self.rule].code != "DNV":
            yield "geometry", "parallel_class", "the hot-spot rule is not DNV's"

    def sites(self, inputs: JointInputs, notes: Notes) -> Joint:
        if inputs.load_steps:
            return _under_load_cases(self, inputs, notes)
        with under_key("geometry"), located(self.file.name):
            return _joint(self, inputs, notes)


def _assessed_stress(point: ToePoint, geometry: ResultGeometry) -> float:
    """Return the stress for the life calculation. An effective stress takes the sign of σ⊥."""
    if geometry.assess == "hot_spot" or point.effective is None:
        return point.hot_spot
    return math.copysign(point.effective, point.hot_spot)


def _site(
    field: ResultField,
    point: ToePoint,
    seam: HotSpotResult,
    factor: float | None,
    steps: list[Step],
    bending: float | None,
) -> Site:
    name = "toe" if len(seam.points) == 1 else f"toe at {point.position:.5g} mm"
    stress = StressResult(
        hot_spot_factor=factor,
        hot_spot_factor_bending=bending,
        hot_spot_rule=seam.rule,
        steps=steps,
    )
    field = replace(field, position=point.position)
    return Site(
        Place(name, position=point.position), stress, seam.thickness, field=field, weld=_WELD
    )


def _scaled_site(
    field: ResultField,
    point: ToePoint,
    seam: HotSpotResult,
    geometry: ResultGeometry,
    bending: float | None,
) -> Site:
    """Return the site of a toe point, with its hot-spot stress per unit nominal stress."""
    value, nominal = _assessed_stress(point, geometry), geometry.nominal_stress or 1.0
    step = Step(
        name="Hot-spot factor",
        value=value / nominal,
        equation="Khs = σhs/σnom",
        working=f"{value:.6g}/{nominal:.6g}",
    )
    steps = seam.steps if point.position == seam.position else []
    return _site(field, point, seam, value / nominal, [*steps, step], bending)


def _own_load(seam: HotSpotResult, geometry: ResultGeometry, notes: Notes) -> tuple[float, float]:
    """Return the range and the mean of the assessed stress, from the file's steps."""
    value = _assessed_stress(seam, geometry)
    if abs(value) > _LARGEST_LOAD:
        raise InputError(f"a hot-spot stress of {value:.3g} MPa cannot be right: give stress_unit")
    if value == 0:
        raise InputError("the hot-spot stress does not change, so there is no load to assess")
    if len(seam.points) > 1:
        notes.assume("The life is that of the toe point with the largest range, whatever its mean.")
    if seam.mean is None:
        notes.assume("There is no [load], so a cycle goes from no load to the file's stresses.")
        return abs(value), value / 2
    notes.assume(
        f"There is no [load], so a cycle goes from step {seam.from_step} to {seam.to_step}."
    )
    return abs(value), seam.mean


def _as_its_own_load(
    field: ResultField,
    seam: HotSpotResult,
    geometry: ResultGeometry,
    inputs: JointInputs,
    notes: Notes,
) -> Joint:
    """Return the joint for a case without a `[load]`, where the file's stresses are the load."""
    if geometry.nominal_stress is None and (users := inputs.needing(Need.NOMINAL)):
        raise InputError(f"{users[0]} needs nominal_stress, which the model was solved for")
    stress_range, mean = _own_load(seam, geometry, notes)
    if geometry.nominal_stress is None:
        notes.assume("The load that is shown is the hot-spot stress itself, so its factor is 1.")
        factor, site = 1.0, _site(field, seam, seam, 1.0, seam.steps, None)
    else:
        site = _scaled_site(field, seam, seam, geometry, None)
        factor = _assessed_stress(seam, geometry) / geometry.nominal_stress
    load = {"stress_range": stress_range / abs(factor), "mean": mean / factor}
    return Joint((site,), load, SeamFindings(seam))


def _bending_factor(field: ResultField, geometry: ResultGeometry) -> float | None:
    """Return the hot-spot factor in bending, which only fepipe's own stress.vtu holds."""
    if not field.has_bending:
        return None
    return _assessed_stress(field.seam(Notes(), load="bending"), geometry)


def _per_unit_load(field: ResultField, seam: HotSpotResult, geometry: ResultGeometry) -> Joint:
    """Return the joint with its hot-spot factors per unit nominal stress.

    A mean stress can make the largest stress of either sign the worse, so both are sites.
    """
    ranked = sorted(seam.points, key=lambda point: _assessed_stress(point, geometry))
    worst = _assessed_stress(seam, geometry)
    opposed = [p for p in (ranked[0], ranked[-1]) if _assessed_stress(p, geometry) * worst < 0]
    bending = _bending_factor(field, geometry)
    sites = tuple(_scaled_site(field, point, seam, geometry, bending) for point in (seam, *opposed))
    return Joint(sites, None, SeamFindings(seam))


def _warn_of_oblique_stress(seam: HotSpotResult, geometry: ResultGeometry, notes: Notes) -> None:
    """Warn where the code's effective stress is above the stress that the lives are for."""
    assessed = abs(_assessed_stress(seam, geometry))
    effective = max(abs(point.effective or 0.0) for point in (seam, *seam.points))
    if effective > _OBLIQUE * assessed:
        notes.warn(
            f"The life is for the stress normal to the toe, {assessed:.4g} MPa, but the code's "
            f"effective stress, from an oblique principal stress or shear, is {effective:.4g} MPa. "
            'The code asks for that one: set geometry.assess = "effective".',
            "oblique-stress",
            Rank.UNSAFE,
        )


def _under_load_cases(geometry: ResultGeometry, inputs: JointInputs, notes: Notes) -> Joint:
    """Return every toe point as a site, with its stresses in each unit load case."""
    from fepipe.structures.cases import read_seam_cases, refuse_other_loads
    from fepipe.structures.source import open_source

    refuse_other_loads(dict(geometry))
    try:
        with located(geometry.file.name):
            source = open_source(geometry, notes, inputs.load_steps)
            seam = read_seam_cases(source, geometry, inputs.load_steps, notes)
    except InputError as error:
        raise InputError(str(error), key=error.key or "geometry") from None
    notes.assume("The load that is shown is the hot-spot stress itself, so its factor is 1.")
    stress = StressResult(hot_spot_factor=1.0, hot_spot_rule=seam.rule)
    sites = tuple(
        Site(
            Place(point.site, position=point.position),
            stress,
            seam.thickness,
            field=ResultField(source, geometry, point.position),
            weld=_WELD,
            unit_stresses=UnitStresses(tuple(point.hot_spot), tuple(point.shear or ())),
        )
        for point in seam.points
    )
    return Joint(sites, None, CaseFindings(seam))


def _joint(geometry: ResultGeometry, inputs: JointInputs, notes: Notes) -> Joint:
    """Return the sites of the seam, and the load too where the file supplies it."""
    from fepipe.structures.source import open_source

    own = Notes()
    source = open_source(geometry, own)
    field = ResultField(source, geometry)
    seam = field.seam(own)
    notes.include(own)
    if inputs.methods:
        _warn_of_oblique_stress(seam, geometry, notes)
    if not inputs.has_load and inputs.methods:
        if source.is_our_own:
            raise InputError("its stresses are per unit nominal stress, so a life needs a [load]")
        if source.has_mode_shape:
            raise InputError(
                "a mode shape has no size of its own, so it cannot be the load: give a [load], "
                "with nominal_stress or with the mode's response in load.cases"
            )
        return _as_its_own_load(field, seam, geometry, inputs, notes)
    if geometry.nominal_stress is not None or source.is_our_own:
        return _per_unit_load(field, seam, geometry)
    if inputs.has_load:
        raise InputError(
            "a [load] needs nominal_stress: the nominal stress that the model was solved for, "
            f"under which its hot-spot stress is {seam.hot_spot:.5g} MPa. Without the [load], the "
            "file's own stresses are the load"
        )
    return Joint((_site(field, seam, seam, None, seam.steps, None),), None, SeamFindings(seam))
