"""The joint of one toe or seam in another solver's result, under each kind of load."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TYPE_CHECKING, Literal

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Attachments, Notes, Step
from fepipe.core.values import Stress
from fepipe.errors import InputError
from fepipe.joints.details import Detail
from fepipe.joints.needs import Need
from fepipe.joints.result import StressResult
from fepipe.joints.site import (
    Findings,
    Joint,
    JointInputs,
    Place,
    Site,
    UnitStresses,
    Weld,
)
from fepipe.notes import Rank
from fepipe.structures.doubts import warn_of_slight_stress
from fepipe.structures.field import ResultField
from fepipe.structures.result import Damages, HotSpotResult, SeamCases, ToePoint
from fepipe.structures.schema import HotSpotSettings

if TYPE_CHECKING:
    from fepipe.structures.checks import SeamChecks
    from fepipe.structures.source import StressSource
    from fepipe.structures.survey import SeamSurvey

_LARGEST_LOAD = 1e5
"""MPa. Beyond this the file is surely in another unit."""
_OBLIQUE = 1.003
"""The effective stress over the normal one that shortens a life by 1 %."""
_FACES: tuple[Literal["top", "bottom"], ...] = ("top", "bottom")
_TRACE = 1e-6
"""The share of another stress that stands in for none across the toe, to give it cycles."""


_WELD = Weld("result", Detail("result", is_plated=False, may_contain_misalignment=True))


class LoadedSettings(HotSpotSettings):
    """Where and how to read a result, and the load that it was solved for."""

    nominal_stress: Stress | None = None
    """The nominal stress that the model was solved for (its range, with `between`), MPa. A
    `[load]` needs it: the hot-spot factor is the file's hot-spot stress over this."""


@dataclass(frozen=True)
class SeamFindings(Findings):
    seam: HotSpotResult


@dataclass(frozen=True)
class CaseFindings(Findings):
    seam_cases: SeamCases

    def files(self, damages: Damages) -> Attachments:
        from fepipe.structures.cases import cases_csv

        return {"seam.csv": partial(cases_csv, self.seam_cases, damages)}


def _assessed_stress(point: ToePoint, geometry: LoadedSettings) -> float:
    """Return the stress for the life calculation. An effective stress takes the sign of σ⊥."""
    if geometry.assess == "hot_spot" or point.effective is None:
        return point.hot_spot
    return math.copysign(point.effective, point.hot_spot)


def seam_site(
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
    if point.position == seam.position and point.surface != seam.surface:
        name += f", {point.surface} face"
    field = replace(field, position=point.position)
    return Site(
        Place(name, position=point.position), stress, seam.thickness, field=field, weld=_WELD
    )


def _factor_step(value: float, nominal: float) -> Step:
    return Step(
        name="Hot-spot factor",
        value=value / nominal,
        equation="Khs = σhs/σnom",
        working=f"{value:.6g}/{nominal:.6g}",
    )


def _scaled_site(
    field: ResultField,
    point: ToePoint,
    seam: HotSpotResult,
    geometry: LoadedSettings,
    bending: float | None,
) -> Site:
    """Return the site of a toe point, with its hot-spot stress per unit nominal stress."""
    value, nominal = _assessed_stress(point, geometry), geometry.nominal_stress or 1.0
    steps = seam.steps if point.position == seam.position else []
    steps = [*steps, _factor_step(value, nominal)]
    largest = max(abs(point.parallel or 0.0), abs(point.shear or 0.0))
    return seam_site(field, point, seam, (value or _TRACE * largest) / nominal, steps, bending)


def _with_stresses(site: Site, row: FloatArray) -> Site:
    """Return the site with a load of its own, which is its stress itself."""
    stress = StressResult(hot_spot_factor=1.0, hot_spot_rule=site.stress.hot_spot_rule)
    return replace(site, stress=stress, unit_stresses=UnitStresses(tuple(row.tolist())))


def _changing(across: FloatArray, states: FloatArray, are_steps: bool, notes: Notes) -> FloatArray:
    """Return the rows `across`, or if those never change, a trace of the stress that does."""
    rows = np.nan_to_num(states).reshape(len(states), -1, 3).T
    sizes = (np.ptp(rows, axis=-1) if are_steps else np.abs(rows)).reshape(3, -1).max(axis=1)
    if (np.ptp(across, axis=1) if are_steps else across).any() or not sizes.any():
        return across
    notes.assume(
        "The stress across the toe never changes, so the life at the toe is for a millionth of the "
        "stress along it or in shear. The verdict's checks assess those in full."
    )
    return np.asarray(across + _TRACE * rows[sizes.argmax()])


def as_its_own_load(
    field: ResultField,
    seam: HotSpotResult,
    geometry: LoadedSettings,
    inputs: JointInputs,
    notes: Notes,
) -> Joint:
    """Return the joint for a case without a `[load]`, where the file's stresses are the load."""
    from fepipe.structures.checks import (
        NO_RIVAL,
        SeamChecks,
        could_govern_bent,
        effective_rows,
        widest_change,
        with_membrane,
    )
    from fepipe.structures.readout import effective_stress
    from fepipe.structures.source import NO_LOAD
    from fepipe.structures.survey import SeamSurvey

    nominal, order = geometry.nominal_stress, geometry.between or [NO_LOAD, *field.source.steps]
    if nominal is None and (users := inputs.needing(Need.NOMINAL)):
        raise InputError(f"{users[0]} needs nominal_stress, which the model was solved for")
    if abs(value := _assessed_stress(seam, geometry)) > _LARGEST_LOAD:
        raise InputError(f"a hot-spot stress of {value:.3g} MPa cannot be right: give stress_unit")
    survey = SeamSurvey(geometry, replace(field.source, steps=tuple(order)))
    states = survey.at_toe.reshape(len(order), -1, 3)
    rows = states[..., 0].T
    if geometry.assess == "effective":
        change = widest_change(states, lambda each: effective_stress(each, geometry))
        rows = effective_rows(states, change, geometry)
    rows, is_pair = _changing(rows, states, True, notes), len(geometry.between or ()) == 2
    ranges = np.ptp(rows, axis=1)
    if not ranges.any():
        raise InputError("the hot-spot stress does not change, so there is no load to assess")
    note_own_load([seam.from_step or 0, seam.to_step or 0] if is_pair else geometry.between, notes)
    if nominal is None:
        notes.assume("The load that is shown is the hot-spot stress itself, so its factor is 1.")
    faces, membrane = len(survey.faces), _membrane(survey, inputs, notes)
    parts = None if membrane is None else np.repeat(membrane.T, faces, axis=0)
    warn_of_slight_stress(
        float(np.ptp(np.nan_to_num(states), axis=0).max()), nominal, inputs, notes
    )

    def site_of(number: int) -> Site:
        point, row = seam.points[number // faces], rows[number]
        steps, factor = seam.steps if point.position == seam.position else [], 1.0
        if nominal is not None:
            stress = float(ranges[number] if geometry.between else row[-1])
            factor, steps = stress / nominal, [*steps, _factor_step(stress, nominal)]
        site = seam_site(field, point, seam, factor, steps, None)
        if faces > 1 and (face := _FACES[number % 2]) != point.surface:
            site = replace(site, place=replace(site.place, label=f"{site.name}, {face} face"))
        site = replace(site, unit_stresses=UnitStresses(tuple((row / factor).tolist())))
        return with_membrane(site, row, None if parts is None else parts[number])

    at = next(n for n, point in enumerate(seam.points) if point.position == seam.position)
    worst = at * faces + (faces > 1 and seam.surface == "bottom")
    worst = worst if ranges[worst] else int(ranges.argmax())
    both = rows if parts is None else np.hstack([rows, parts])
    others = [n for n in could_govern_bent(rows, parts) if not _is_milder(both[n], both[worst])]
    others = [n for n in others if ranges[n]]
    if len(order) <= 3 and parts is None:  # one cycle at each point
        others = [n for n in others if ranges[n] > NO_RIVAL * ranges[worst]]
    sites = tuple(map(site_of, (worst, *others)))
    load = {"stress_range": float(ranges[worst] / abs(sites[0].stress.hot_spot_factor or 1.0))}
    checks = SeamChecks(survey, sites[0], _with_stresses, True, membrane)
    return Joint(sites, load, SeamFindings(seam), checks.__iter__, checks.roots)


def _membrane(survey: "SeamSurvey", inputs: JointInputs, notes: Notes) -> FloatArray | None:
    """Return the stresses (loads, toes) that km multiplies, or None if it multiplies them all."""
    if not inputs.has_misalignment:
        return None
    if survey.membrane is None:
        notes.assume(
            "The file does not give the plate's other face, so the whole stress is taken as "
            "membrane stress. Where bending relieves the toe, km then adds too little."
        )
    return survey.membrane


def _is_milder(row: FloatArray, other: FloatArray) -> bool:
    """Whether a point's stresses are another's, times at most one."""
    share = float(row @ other / (other @ other))
    return 0 < share <= 1 + 1e-9 and np.allclose(row, share * other, atol=1e-6 * np.ptp(other))


def _bending_factor(field: ResultField, geometry: LoadedSettings) -> float | None:
    """Return the hot-spot factor in bending, which only fepipe's own stress.vtu holds."""
    if not field.has_bending:
        return None
    return _assessed_stress(field.seam(Notes(), load="bending"), geometry)


def per_unit_load(
    field: ResultField,
    seam: HotSpotResult,
    geometry: LoadedSettings,
    inputs: JointInputs,
    notes: Notes,
) -> Joint:
    """Return the joint with its hot-spot factors per unit nominal stress.

    A mean stress can make the largest stress of either sign the worse, so both are sites.
    """
    from fepipe.structures.checks import SeamChecks, could_govern_bent
    from fepipe.structures.survey import SeamSurvey

    points, source, nominal = seam.points, field.source, geometry.nominal_stress or 1.0
    if len(source.arrays) > 1 and source.surface is None:
        faces = (replace(field, source=replace(source, surface=face)) for face in _FACES)
        points = [point for face in faces for point in face.seam(Notes()).points]
    ranked = sorted(points, key=lambda point: _assessed_stress(point, geometry))
    worst = _assessed_stress(seam, geometry)
    opposed = [p for p in (ranked[0], ranked[-1]) if _assessed_stress(p, geometry) * worst < 0]
    bending = _bending_factor(field, geometry)
    chosen = [seam, *opposed]
    sites = tuple(_scaled_site(field, point, seam, geometry, bending) for point in chosen)
    sources = [source, field.under("bending")] if field.has_bending else [source]
    survey = cache(partial(SeamSurvey, geometry, *sources))
    is_split = inputs.has_misalignment and not source.is_our_own
    membrane = _membrane(survey(), inputs, notes) if is_split else None
    if membrane is not None:
        toes = {position: n for n, position in enumerate(survey().placed.line.positions.tolist())}

        def pair(point: ToePoint) -> tuple[float, float]:
            own = dict(zip(source.steps, membrane[:, toes[point.position]].tolist(), strict=True))
            last = source.steps[0] if point.to_step is None else point.to_step
            first = 0.0 if point.from_step is None else own[point.from_step]
            return _assessed_stress(point, geometry), own[last] - first

        whole, parts = np.array([*map(pair, points)]).T[:, :, None]
        known = {(point.position, point.surface) for point in chosen}
        rivals = (points[number] for number in could_govern_bent(whole, parts))
        chosen += [point for point in rivals if (point.position, point.surface) not in known]
        sites = tuple(
            replace(
                _scaled_site(field, point, seam, geometry, bending),
                membrane_share=part / value if value else 1.0,
            )
            for point, (value, part) in zip(chosen, map(pair, chosen), strict=True)
        )
    if not source.is_our_own:
        sizes = [abs(x or 0.0) for p in points for x in (p.hot_spot, p.parallel, p.shear)]
        warn_of_slight_stress(max(sizes), nominal, inputs, notes)
    with_factors = partial(_with_factors, field, seam, nominal)
    are_steps = seam.from_step is not None
    return _with_checks(
        Joint(sites, None, SeamFindings(seam)),
        lambda: SeamChecks(survey(), sites[0], with_factors, are_steps, membrane),
    )


def _with_checks(joint: Joint, checks: Callable[[], "SeamChecks"]) -> Joint:
    """Return the joint with checks that read the model only when they are asked for."""
    checks = cache(checks)
    return replace(joint, declare=checks, roots=lambda *fillets: checks().roots(*fillets))


def _with_factors(
    field: ResultField, seam: HotSpotResult, nominal: float, site: Site, row: FloatArray
) -> Site:
    """Return the site with the hot-spot factors of its stresses in the steps."""
    value, steps = row[0], field.source.steps
    if seam.from_step is not None and seam.to_step is not None:
        low, high = (row[steps.index(step)] for step in (seam.from_step, seam.to_step))
        value = math.copysign(np.ptp(row), high - low)
    stress = StressResult(
        hot_spot_factor=value / nominal,
        hot_spot_factor_bending=row[-1] if field.has_bending else None,
        hot_spot_rule=seam.rule,
    )
    return replace(site, stress=stress)


def warn_of_oblique_stress(seam: HotSpotResult, geometry: LoadedSettings, notes: Notes) -> None:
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


def check_toe_is_on_weld(
    source: "StressSource",
    geometry: LoadedSettings,
    inputs: JointInputs,
    stress: float,
    notes: Notes,
) -> None:
    if inputs.has_design_life:
        from fepipe.structures.welds.stray import warn_of_stray_toe

        warn_of_stray_toe(source, geometry, inputs.load_steps, stress, notes)


def under_load_cases(
    source: "StressSource", geometry: LoadedSettings, inputs: JointInputs, notes: Notes
) -> Joint:
    """Return every toe point as a site, with its stresses in each unit load case."""
    from fepipe.structures.cases import read_seam_cases
    from fepipe.structures.checks import SeamChecks, with_membrane
    from fepipe.structures.survey import SeamSurvey

    seam = read_seam_cases(source, geometry, inputs.load_steps, notes)
    notes.assume("The load that is shown is the hot-spot stress itself, so its factor is 1.")
    stress = StressResult(hot_spot_factor=1.0, hot_spot_rule=seam.rule)
    survey = cache(partial(SeamSurvey, geometry, replace(source, steps=inputs.load_steps)))
    rows = np.array([point.hot_spot for point in seam.points])
    check_toe_is_on_weld(source, geometry, inputs, float(np.abs(rows).max()), notes)
    if not rows.any():
        rows = _changing(rows, survey().at_toe, False, notes)
    sites = tuple(
        Site(
            Place(point.site, position=point.position),
            stress,
            seam.thickness,
            field=ResultField(source, geometry, point.position),
            weld=_WELD,
            unit_stresses=UnitStresses(tuple(row), tuple(point.shear or ())),
        )
        for point, row in zip(seam.points, rows.tolist(), strict=True)
    )
    membrane = _membrane(survey(), inputs, notes) if inputs.has_misalignment else None
    if membrane is not None:
        parts = np.repeat(membrane.T, len(survey().faces), axis=0)
        sites = tuple(map(with_membrane, sites, rows, parts))
    return _with_checks(
        Joint(sites, None, CaseFindings(seam)),
        lambda: SeamChecks(survey(), sites[0], _with_stresses, False, membrane),
    )


def note_own_load(steps: Sequence[int] | None, notes: Notes) -> None:
    if steps is None:
        notes.assume("There is no [load], so a cycle goes from no load to the file's stresses.")
    elif len(steps) == 2:
        notes.assume(f"There is no [load], so a cycle goes from step {steps[0]} to {steps[1]}.")
    else:
        notes.assume(
            "There is no [load], so the steps of `between` repeat in their order, and every cycle "
            "in them is counted. design_cycles and frequency count passages through all of them."
        )
