"""A whole scan: every section measured and solved, and the critical toe among them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fepipe.batch.jobs import Failed
from fepipe.batch.runner import Batch, Progress
from fepipe.core.arguments import with_keys
from fepipe.core.checking import checked
from fepipe.core.material import Material
from fepipe.core.results import Notes, Step
from fepipe.errors import FepipeError, InputError
from fepipe.geometry.scan.cutting import ScanCut
from fepipe.geometry.scan.points import Side
from fepipe.geometry.scan.section import slope_in_file
from fepipe.io.in_memory import TableSource
from fepipe.io.tables import csv_bytes
from fepipe.joints.schema import NotchSettings, SolverSettings
from fepipe.scans.coverage import note_unassessed, unassessed_sections
from fepipe.scans.forms import wall_thickness
from fepipe.scans.grading import graded
from fepipe.scans.notes import add_scan_notes, assessed_steps, misalignment_steps
from fepipe.scans.pairing import paired
from fepipe.scans.pooling import Runs, pooled
from fepipe.scans.quality.analysis import Requirement
from fepipe.scans.quality.schema import QualitySettings
from fepipe.scans.reading import ScannedFace, read_face
from fepipe.scans.result import (
    CriticalToe,
    ProfileResult,
    ScanSection,
    SkippedSection,
    Toe,
    ToeScatter,
    severity,
)
from fepipe.scans.schema import ScanSettings
from fepipe.scans.section import (
    ScanPlan,
    SectionPoints,
    TypicalSection,
    measure_section,
    solve_section,
)
from fepipe.scans.sharing import FEWEST_IN_SCAN, lenders, to_measure, with_copies
from fepipe.scans.short_flaws import with_short_flaws
from fepipe.scans.views import plot_data

TABLE = "seam.csv"
TOLERANCE = 5e-3
"""The default tolerance of the mesh: a measured shape leaves Kt less sure than this."""
_CRITICAL_DISTANCE = 0.43
"""The default critical distance in mm: a value in use for welds in structural steel."""
_DEFAULT_SPAN = 20.0
"""The distance between the supports, in plate thicknesses, unless another is given."""
_MANY_SECTIONS = 10
"""So many repay the loading of the compiled solver."""
_LEVEL_SLOPE = 15.0
"""The slope in the file, in degrees, below which a plate counts as level."""


@dataclass(frozen=True)
class ScanAnalysis:
    """A scan's result, with what is needed to solve any of its sections again."""

    result: ProfileResult
    plan: ScanPlan
    jobs: Sequence[SectionPoints]
    """By the section's number, less one."""


def _loaded_sides(geometry: ScanSettings, front: ScannedFace) -> tuple[Side, ...]:
    """Return the sides whose plates carry the load."""
    if front.form in ("tee", "lap"):
        own: tuple[Side, ...] = (
            ("left", "right") if front.other_weld else (front.pilot.layout.lower.side,)
        )
        if geometry.loaded_plate and (geometry.loaded_plate,) != own:
            what = "both welds of a tee" if front.other_weld else "a lap joint"
            raise InputError(
                f"the scan shows {what}, which is loaded along the plate under it: leave this key "
                "out" + ", or crop the scan to one weld" * bool(front.other_weld),
                key="loaded_plate",
            )
        return own
    if front.weld == "butt" or geometry.loaded_plate == "both":
        return "left", "right"
    if geometry.loaded_plate is not None:
        return (geometry.loaded_plate,)
    plates = front.pilot.layout.left, front.pilot.layout.right
    level = tuple(
        plate.side for plate in plates if slope_in_file(front.pilot, plate) < _LEVEL_SLOPE
    )
    return level if level and front.cuts.axes is None else ("left", "right")


def _scatter(toes: Sequence[Toe]) -> dict[str, ToeScatter]:
    """Return the mean, deviation and extremes of each dimension and factor, over the toes."""
    found = {}
    for key in ("kf_averaged", "toe_radius", "flank_angle", "height", "undercut", "kt"):
        values = np.array([value for toe in toes if (value := getattr(toe, key)) is not None])
        if not len(values):
            continue
        deviation = values.std(ddof=1) if len(values) > 1 else None
        found[key] = ToeScatter(
            mean=values.mean(), deviation=deviation, minimum=values.min(), maximum=values.max()
        )
    return found


def _table(sections: Sequence[ScanSection]) -> bytes:
    """Return seam.csv, with one row for each toe and other hollow."""
    rows: list[dict[str, Any]] = []
    for section in sections:
        for toe in section.notches:
            low, high = toe.toe_radius_interval
            rows.append(
                {"section": section.number, "position": section.position}
                | toe.model_dump(exclude={"toe_radius_interval", "path_start"})
                | {"toe_radius_low": low, "toe_radius_high": high}
                | section.model_dump(
                    exclude={
                        "number",
                        "position",
                        "toes",
                        "hollows",
                        "unassessed",
                        "across",
                        "contours",
                        "gauges",
                    }
                )
            )
    return csv_bytes({key: [row[key] for row in rows] for key in rows[0]})


def _outcomes(
    plan: ScanPlan,
    jobs: Sequence[SectionPoints],
    runs: Runs,
    batch: Batch,
    progress: Progress | None,
) -> tuple[dict[int, ScanSection | Failed], dict[int, int]]:
    """Measure and solve the sections for which no like one can stand.

    Return those that were measured, and the lender of each other one, both by number.
    """
    outcomes: dict[int, ScanSection | Failed] = {}

    def add(numbers: set[int], solved: set[int], progress: Progress | None = None) -> None:
        if marked := [replace(jobs[n - 1], is_solved=n in solved) for n in sorted(numbers)]:
            found = batch.map(partial(solve_section, plan), marked, progress)
            outcomes.update(zip(sorted(numbers), found, strict=True))

    chosen = runs.to_solve() if plan.solves else set()
    add(to_measure(runs.shapes, chosen), chosen, progress if len(jobs) > 1 else None)
    shared = lenders(runs.shapes, outcomes)
    add({job.number for job in jobs} - outcomes.keys() - shared.keys(), chosen)
    if plan.solves:
        measured = [each for each in outcomes.values() if not isinstance(each, Failed)]
        lent = runs.lent(measured, chosen)
        rest = {each.number for each in measured} - chosen - lent.keys()
        add(rest, rest)
        outcomes.update(lent)
    return outcomes, shared


def _sorted_out(
    plan: ScanPlan,
    jobs: Sequence[SectionPoints],
    outcomes: Mapping[int, ScanSection | Failed],
    front: ScannedFace,
    name: object,
) -> tuple[list[ScanSection], list[SkippedSection]]:
    """Return the sections that were measured, and those that had to be skipped."""
    sections, skipped = [], []
    for job, outcome in ((jobs[n - 1], outcomes[n]) for n in sorted(outcomes)):
        if not isinstance(outcome, Failed):
            sections.append(outcome)
        else:
            cut = ScanCut(job.position, job.faces[0])
            lack = front.why_skipped(cut, plan.thickness) if outcome.bad_input else None
            skipped.append(
                SkippedSection(
                    number=job.number,
                    position=job.position,
                    problem=lack or outcome.problem,
                    failed=not outcome.bad_input,
                )
            )
    if not sections:
        raise (FepipeError if skipped[0].failed else InputError)(f"{name}: {skipped[0].problem}")
    if all(section.problem for section in sections):
        raise FepipeError(
            f"{name}: the weld was measured but cannot be solved: {sections[0].problem}"
        )
    return sections, skipped


def plan_scan(
    geometry: ScanSettings,
    solver: SolverSettings,
    material: Material,
    critical_distance: float | None,
    notes: Notes,
) -> tuple[ScanPlan, list[SectionPoints], ScannedFace]:
    """Read a scan and cut it into sections, which `measure_section` measures without solving.

    The front that is returned lists what either face leaves unassessed.
    """
    front, thickness = read_face(geometry.file, geometry, notes), geometry.thickness
    faces = [front, read_face(geometry.back, geometry, notes, front)] if geometry.back else [front]
    if geometry.back_flip is not None and not geometry.back:
        raise InputError("back_flip goes with a scan of the back")
    tolerance = solver.tolerance if "tolerance" in solver.model_fields_set else TOLERANCE
    attachment, parts = thickness, [*front.parts, *faces[1:]]
    if front.other_weld:
        attachment = round(wall_thickness(front.pilot, front.other_weld.pilot), 2)
    plan = ScanPlan(
        weld=front.weld,
        typical=tuple(TypicalSection.of(part.pilot, part.has_wall) for part in parts),
        is_half=front.is_half,
        thickness=thickness,
        attachment_thickness=geometry.attachment_thickness or attachment,
        form=front.form,
        mirrored=geometry.sides == 2 and geometry.back is None,
        loaded=_loaded_sides(geometry, front),
        smoothing=geometry.smoothing,
        resolution=geometry.resolution or 0.0,
        span=(geometry.span or _DEFAULT_SPAN * thickness) if geometry.misalignment else None,
        ends=geometry.ends,
        critical_distance=critical_distance or _CRITICAL_DISTANCE,
        solver=solver.model_copy(update={"tolerance": tolerance, "uniform_size": None}),
        poisson_ratio=material.poisson_ratio,
        youngs_modulus=material.youngs_modulus,
        compiled=front.weld == "butt" or len(front.cuts.sections) >= _MANY_SECTIONS,
    )
    jobs, unassessed = paired(faces, notes)
    back = faces[1] if geometry.back else None
    return plan, jobs, replace(front, unassessed=tuple(unassessed), back=back)


def analyse_scan(
    geometry: ScanSettings,
    solver: SolverSettings,
    material: Material,
    critical_distance: float | None,
    batch: Batch,
    progress: Progress | None = None,
    wanted: Requirement | None = None,
    solves: bool = True,
) -> ScanAnalysis:
    """Read a scan, measure and solve every section, grade the seam, and return the result."""
    notes = Notes()
    plan, jobs, front = plan_scan(geometry, solver, material, critical_distance, notes)
    plan, wanted = replace(plan, solves=solves), wanted or Requirement.of(None)
    pilots = [face.pilot for face in front.parts]
    is_long = len(jobs) >= 2 * FEWEST_IN_SCAN
    runs = Runs.of(jobs, pilots) if solves or is_long else Runs.apart(len(jobs))
    outcomes, shared = _outcomes(plan, jobs, runs, batch, progress)
    sections, skipped = _sorted_out(plan, jobs, outcomes, front, geometry.file)
    sections = pooled(plan, sections, runs, notes)
    sections = with_copies(sections, shared, [job.position for job in jobs], solves, notes)
    # A copy that is solved again must show the same toes and hollows as its record.
    jobs = [replace(job, faces=jobs[shared.get(job.number, job.number) - 1].faces) for job in jobs]
    sections, short_flaws = with_short_flaws(plan, jobs, sections, notes)
    add_scan_notes(plan, sections, skipped, notes)
    loaded = [(section, toe) for section in sections for toe in section.notches if toe.loaded]
    section, toe = max(loaded, key=lambda pair: (severity(pair[1]), not pair[0].solved_in))
    views = plot_data(measure_section(plan, jobs[section.number - 1]), toe)
    cuts = [job.faces for job in jobs]
    unassessed = [*front.unassessed, *unassessed_sections(sections, skipped, cuts)]
    unassessed.sort(key=lambda part: part.start)
    note_unassessed(unassessed, notes)
    notes.attachments[TABLE] = partial(_table, sections)
    result = ProfileResult(
        file=str(geometry.file),
        inputs=geometry.model_dump(mode="json", exclude_none=True),
        weld=plan.weld,
        form=plan.form,
        thickness=plan.thickness,
        sides=2 if geometry.back else geometry.sides,
        points=front.points,
        seam_direction=None if front.cuts.axes is None else front.cuts.axes[2].tolist(),
        critical_distance=plan.critical_distance,
        critical=CriticalToe(section=section.number, position=section.position, toe=toe, **views),
        scatter=_scatter([toe for _, toe in loaded if not toe.hollow]),
        steps=[
            Step(name="Averaged stress factor Kf in tension", value=toe.kf_averaged),
            Step(name="Averaged stress factor Kf in bending", value=toe.kf_averaged_bending),
            *assessed_steps(toe),
            Step(name="Kt in tension", value=toe.kt),
            Step(name="Kt in bending", value=toe.kt_bending),
            *misalignment_steps(plan, section, toe),
        ]
        * solves,
        is_solved=solves,
        short_flaws=short_flaws,
        **graded(wanted, sections, unassessed, front, plan.thickness, notes),
        skipped=skipped,
        unassessed=unassessed,
        back_face="scanned" if geometry.back else "mirrored" if plan.mirrored else "flat",
        **notes.as_fields(),
    )
    return ScanAnalysis(result, plan, jobs)


@with_keys(ScanSettings)
def profile(
    file: TableSource | ArrayLike,
    *,
    quality: str | None = None,
    limits: str | PathLike[str] | None = None,
    throat: float | str | None = None,
    girth: bool = False,
    solve: bool = True,
    critical_distance: float | str | None = None,
    tolerance: float | str = TOLERANCE,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress_file: str | PathLike[str] | None = None,
    progress: Progress | None = None,
    **keys: Any,
) -> ProfileResult:
    """Measure every toe of a trace or a cloud, and solve the real contour of each section.

    The scan is a file, an array of n × 2 or n × 3 coordinates, or a DataFrame with a file's
    headings. The arguments up to `ends` are the keys of a `[geometry]` of kind "profile": mm, or
    text with a unit. Sections are saved in `progress_file` as they finish, and a stopped run
    resumes there.

    `quality` is the level that is required, and `limits`, `throat` and `girth` are the other keys
    of a case's `[quality]`. With `solve=False` the seam is measured and graded, but not solved.
    """
    geometry = checked(ScanSettings, {"file": file, **keys})
    solver = checked(SolverSettings, {"tolerance": tolerance})
    length = checked(NotchSettings, {"critical_distance": critical_distance}).critical_distance
    if not solve and length is not None:
        raise InputError("is for a scan that is solved", key="critical_distance")
    table = {"level": quality, "limits": limits, "throat": throat, "girth": girth}
    wanted = Requirement.of(checked(QualitySettings, table), "quality")
    with Batch(jobs, scheduler, Path(progress_file) if progress_file else None) as batch:
        found = analyse_scan(geometry, solver, Material(), length, batch, progress, wanted, solve)
    return found.result
