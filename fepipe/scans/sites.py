"""The sites of a scanned weld: the toes that could govern, solved again in full."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from heapq import nlargest
from typing import TYPE_CHECKING, ClassVar

from fepipe.core.results import Notes
from fepipe.joints.details import Detail, Kink, ScannedToe, fillets_on
from fepipe.joints.needs import Need
from fepipe.joints.notch_factor import notch_factor
from fepipe.joints.result import StressResult
from fepipe.joints.schema import NotchSettings
from fepipe.joints.site import (
    Findings,
    Geometry,
    Joint,
    JointInputs,
    Place,
    Rounding,
    Site,
    UnusedKeys,
    Weld,
)
from fepipe.notes import Rank
from fepipe.scans.checks import is_undercut, quality_checks, scan_checks
from fepipe.scans.quality.schema import QualitySettings
from fepipe.scans.result import ProfileResult, ScanSection, Toe, notch_name, severity, toe_name
from fepipe.scans.schema import ScanSettings
from fepipe.stress.critical_distance import PathFactors

if TYPE_CHECKING:
    from fepipe.scans.analysis import ScanAnalysis
    from fepipe.scans.section import MeasuredSection, SolvedToe, ToePlace

_TOES_PER_MEASURE = 2
"""How many toes each measure of severity puts forward."""


@dataclass(frozen=True, eq=False)
class _Candidate:
    """A toe that could govern the life."""

    section: ScanSection
    index: int
    """Among the section's toes and other hollows."""
    kf: float
    """By the case's formula, with misalignment: an estimate that only ranks."""

    @property
    def toe(self) -> Toe:
        return self.section.notches[self.index]

    @property
    def km(self) -> float:
        return 1 + self.section.secondary_bending


def _candidate(inputs: JointInputs, section: ScanSection, index: int) -> _Candidate:
    toe = section.notches[index]
    site = Site(Place("toe"), StressResult(kt=toe.kt, toe_radius=toe.assessed_radius))
    notch = notch_factor(inputs.notch, inputs.material, site, Notes())
    kf = notch.kf if notch else toe.kt or 1.0
    return _Candidate(section, index, kf * (1 + section.secondary_bending))


_SEVERITIES: tuple[Callable[[_Candidate], float], ...] = (
    lambda each: each.toe.kf_assessed_misaligned or 0.0,
    lambda each: (each.toe.kf_assessed_misaligned or 0.0) + abs(each.toe.kf_assessed_bending or 0),
    lambda each: each.toe.kf_assessed_bending or 0.0,
    lambda each: -min(each.toe.kf_assessed_bending or 0.0, 0.0),
    lambda each: each.toe.kt_misaligned or 0.0,
    lambda each: each.kf,
    lambda each: (each.toe.kf_point or 0.0) * each.km,
    lambda each: (each.toe.kf_line or 0.0) * each.km,
    lambda each: (each.toe.hot_spot_factor or 0.0) + each.km,
    lambda each: each.toe.kt_bending or 0.0,
    lambda each: -min(each.toe.kt_bending or 0.0, 0.0),
)


def _candidates(inputs: JointInputs, scan: ProfileResult) -> list[_Candidate]:
    """Return the worst toes by each measure of severity, the highest averaged stress first."""
    formula = NotchSettings(method="neuber" if inputs.notch.method == "neuber" else "peterson")
    by_formula = replace(inputs, notch=formula)
    every = [
        _candidate(by_formula, section, index)
        for section in scan.sections
        for index, toe in enumerate(section.notches)
        if toe.loaded and toe.kt is not None
    ]
    # Of equals, one that was solved itself is taken, and the most typical of a pool.
    every.sort(key=lambda each: (bool(each.section.solved_in), -severity(each.toe)[1]))
    severities = list(_SEVERITIES)
    if inputs.needing(Need.ROUNDING):  # whose radius is the same at every toe
        severities += [lambda each: each.toe.flank_angle * each.km]
    # Deep undercuts and other hollows have checks of their own, and so are ranked apart.
    deep = [each for each in every if is_undercut(each.section, each.toe, scan.thickness)]
    toes, hollows = ([e for e in every if bool(e.toe.hollow) == hollow] for hollow in (False, True))
    kinds = toes, deep, hollows
    chosen = (
        each
        for measure in severities
        for each in sorted(
            (one for kind in kinds for one in nlargest(_TOES_PER_MEASURE, kind, measure)),
            key=measure,
            reverse=True,
        )
    )
    return list(dict.fromkeys([*chosen, *nlargest(1, deep, lambda each: each.toe.undercut)]))


def _bending_at(section: ScanSection, toe: Toe) -> float:
    """Return the secondary bending, signed so that it is a tension on the toe's face."""
    return section.secondary_bending * (-1 if toe.face == "back" else 1)


def _scanned(section: ScanSection, toe: Toe) -> ScannedToe | None:
    """Return a toe as the averaged-stress life takes it, if it is loaded and has that stress."""
    if not toe.loaded or toe.kf_assessed is None:
        return None
    factors = PathFactors(toe.kf_assessed, toe.kf_assessed_bending)
    bending, error = _bending_at(section, toe), toe.kf_averaged_error or 0.0
    place = toe_name(toe), section.number, section.position
    is_plane = toe.assessed_by == "section"
    return ScannedToe(*place, factors, error, bending, toe.looks_treated, is_plane)


def _sites(analysis: "ScanAnalysis", inputs: JointInputs, notes: Notes) -> Iterator[Site]:
    """Yield a site for each toe that could govern, solved again with its stress paths."""
    from fepipe.scans.section import measure_section, solve_toes

    @cache
    def measured(number: int) -> "MeasuredSection":
        return measure_section(analysis.plan, analysis.jobs[number - 1])

    @cache
    def solved(number: int, radius: float | None) -> tuple[dict["ToePlace", "SolvedToe"], Notes]:
        own = Notes()
        return solve_toes(measured(number), own, radius is None, radius), own

    def site_of(each: _Candidate, radius: float | None, notes: Notes) -> Site:
        toes, own = solved(each.section.number, radius)
        notes.include(own)
        return toes[measured(each.section.number).places[each.index]].site

    def rounded(site: Site, radius: float, notes: Notes) -> tuple[Site, ...]:
        notes.assume(
            "The effective notch stress is that of the measured contour, undercut included, with "
            f"every sharper hollow filled to a radius of {radius:g} mm."
        )
        new = site_of(candidates[site.place.label], radius, notes)
        return (replace(site, stress=new.stress, field=new.field),)

    sections = analysis.result.sections
    toes = tuple(filter(None, (_scanned(each, toe) for each in sections for toe in each.notches)))
    candidates = {
        _label(each, len(analysis.jobs)): each for each in _candidates(inputs, analysis.result)
    }
    is_butt = analysis.plan.weld == "butt"
    detail = Detail("butt", "butt") if is_butt else Detail("tee", "fillets_one_face")
    if analysis.plan.form == "lap":
        detail = Detail("double_lap", fillets_on(analysis.result.sides), carries_load=True)
    plan, angle = analysis.plan, max(abs(each.kink or 0.0) for each in sections)
    weld = Weld(
        "profile",
        replace(detail, tells_of_root=False),
        rounding=Rounding(rounded, whole_joint=False),
        kink=Kink(angle, plan.span, plan.ends) if plan.span else None,
        idle_offset=0.0 if plan.span else max(abs(each.offset or 0.0) for each in sections),
        scanned_toes=toes,
    )
    flush = replace(weld, detail=replace(weld.detail, is_flush=True))
    for label, each in candidates.items():
        place, scanned = (
            Place(
                label,
                "flaw" if each.toe.hollow and not each.toe.is_flush else "toe",
                each.section.position,
            ),
            _scanned(each.section, each.toe),
        )
        site, bending = site_of(each, None, notes), _bending_at(each.section, each.toe)
        own = flush if each.toe.is_flush else weld
        yield replace(site, place=place, weld=own, scanned=scanned, secondary_bending=bending)


def _label(toe: _Candidate, sections: int) -> str:
    section = f"section {toe.section.number} at {toe.section.position:.2f} mm, "
    return f"{section if sections > 1 else ''}{notch_name(toe.toe)}"


def _warn_of_radius(inputs: JointInputs, sections: list[ScanSection], notes: Notes) -> None:
    """Warn of each life that rests on a radius which the scan does not show."""
    toes = [toe for section in sections for toe in section.notches if toe.loaded]
    unresolved = sum(not toe.resolved for toe in toes)
    if not unresolved or inputs.notch.method not in ("peterson", "neuber"):
        return
    for method in inputs.needing(Need.KF):
        notes.warn(
            f"{method} needs the toe radius, which is unresolved at {unresolved} of "
            f"{len(toes)} loaded toes. It takes the filtered contour's radius and Kt there, so the "
            "life may be too long. life.averaged_stress needs no radius.",
            "life-on-unresolved-radius",
            Rank.UNSAFE,
        )


@dataclass(frozen=True)
class ScanFindings(Findings):
    scan: ProfileResult


class ProfileGeometry(ScanSettings, Geometry):
    """A butt or fillet weld as a stylus trace or a point cloud."""

    ranks_by_kf: ClassVar[bool] = True
    solves_cracks: ClassVar[bool] = True

    def unused_keys(self, joint: Joint) -> UnusedKeys:
        assert isinstance(joint.findings, ScanFindings)
        scan = joint.findings.scan
        if scan.weld == "butt":
            yield "geometry", "attachment_thickness loaded_plate", "the scan is of a butt weld"
        elif scan.form == "lap":
            keys = "attachment_thickness misalignment span ends"
            yield "geometry", keys, "the scan is of a lap joint"
        elif scan.form is None:
            yield "geometry", "misalignment span ends", "the scan is of a fillet weld"
        if not self.misalignment:
            yield "geometry", "span ends", "the scan's misalignment is left out"
        if scan.seam_direction is None:
            yield "geometry", "section_spacing", "the scan is a single trace"

    def sites(
        self, inputs: JointInputs, notes: Notes, quality: QualitySettings | None = None
    ) -> Joint:
        from fepipe.batch.runner import Batch
        from fepipe.scans.analysis import analyse_scan
        from fepipe.scans.quality.analysis import Requirement

        length, wanted = inputs.notch.critical_distance, Requirement.of(quality)
        with Batch(inputs.jobs) as batch:
            analysis = analyse_scan(
                self, inputs.solver, inputs.material, length, batch, None, wanted
            )
        notes.include(analysis.result)
        if len(analysis.jobs) > 1:
            notes.assume(
                "Lives are for the toes with the highest averaged, peak and hot-spot stress."
            )
        _warn_of_radius(inputs, analysis.result.sections, notes)
        if inputs.solver.uniform_size is not None:
            notes.warn(
                "solver.uniform_size does not apply to a scan, and was not used.",
                "uniform-size-unused",
                Rank.MINOR,
            )
        sites, scan = tuple(_sites(analysis, inputs, notes)), analysis.result
        has_flush = any(each.form == "flush" for each in analysis.plan.typical)
        declare = partial(scan_checks, self, scan, sites, has_flush)
        return Joint(
            sites, findings=ScanFindings(scan), declare=declare, judged=quality_checks(scan)
        )
