"""A scanned weld."""

from collections.abc import Iterator
from pathlib import Path

from fepipe.report.formatting import counted, figure, heading, limits_text
from fepipe.report.page import Answer, Cell, Chapter, Page, Plot, answer, plot, records, table
from fepipe.scans.quality.page import quality_answers, quality_tables
from fepipe.scans.result import ProfileResult, ScanSection, Toe, notch_name, severity, toe_name
from fepipe.scans.schema import ScanSettings

_JOINTS: dict[str | None, str] = {
    "tee": "a tee",
    "lap": "a lap joint",
    "flush": "a flush butt weld",
}
_TOES = ["Section", "Toe", "Kf averaged", "± %", "With misalignment", "Kt", "ρ (mm)"]
_TOES += ["95 % interval (mm)", "θ (°)", "h (mm)", "Undercut (mm)", "Remark"]
_SCATTER = {
    "kf_averaged": "Kf, averaged stress",
    "toe_radius": heading("Toe radius", "mm"),
    "flank_angle": "Flank angle (°)",
    "height": heading("Height", "mm"),
    "undercut": heading("Undercut", "mm"),
    "kt": "Kt",
}
_UNASSESSED = {"face": "Face", "start": "From (mm)", "end": "To (mm)", "reason": "Why"}
_SKIPPED = {"number": "Section", "position": "Position (mm)", "problem": "Why"}

_ASSESSED = {
    "pooled": "Kf is the mean of like sections",
    "solid": "Kf is from the short flaw in 3D",
}


def _interval(toe: Toe) -> str:
    return limits_text(toe.toe_radius_interval, "mm", figures=3)


def _percent(error: float | None) -> str | None:
    return None if error is None else f"{100 * error:.1f}"


def _row(section: ScanSection, toe: Toe) -> list[Cell]:
    remarks = {
        "unresolved": not toe.resolved,
        "in 3D": toe.assessed_by == "solid",
        "pooled": toe.assessed_by == "pooled",
        "worst beside the toe": not toe.path_at_toe,
        "looks ground or peened": toe.looks_treated,
        "unloaded": not toe.loaded,
        section.problem or "": bool(section.problem),
    }
    return [
        *(str(section.number), toe_name(toe), toe.kf, _percent(toe.kf_averaged_error)),
        toe.kf_misaligned if section.secondary_bending else None,
        f"≥ {toe.kt:.3g}" if toe.kt and toe.kt_is_lower_bound else toe.kt,
        *(toe.toe_radius, _interval(toe), toe.flank_angle, toe.height, toe.undercut or None),
        ", ".join(remark for remark, applies in remarks.items() if applies),
    ]


def _section_plots(scan: ProfileResult) -> Iterator[Plot]:
    from fepipe.scans import figures

    critical = scan.critical
    caption = "The critical section to scale."
    yield plot("scan_section", caption, figures.scan_section, critical)
    section = next(each for each in scan.sections if each.number == critical.section)
    toes = {toe.side: toe for toe in section.toes if toe.face == critical.toe.face}
    for view in sorted(critical.fits, key=lambda view: view.side != critical.toe.side):
        toe = toes[view.side]
        caption = (
            f"The {notch_name(toe)}{', which governs' * (toe == critical.toe)}: the "
            f"scan, and the contour that was solved. The 95 % interval of ρ is {_interval(toe)} mm."
        )
        yield plot(f"{view.side}_toe", caption, figures.toe_fit, view, toe)


def _seam_plots(scan: ProfileResult) -> Iterator[Plot]:
    from fepipe.scans import figures

    if scan.critical.toe.kf_averaged is not None:
        caption = "The averaged stress that a life rests on, without misalignment, and its error."
        yield plot("kf_along_seam", caption, figures.kf_along_seam, scan)
    if scan.is_solved:
        yield plot("kt_along_seam", "Kt without misalignment.", figures.kt_along_seam, scan)
    caption = "Toe radius, and its 95 % interval."
    yield plot("radius_along_seam", caption, figures.radius_along_seam, scan)
    yield plot("angle_along_seam", "Flank angle.", figures.angle_along_seam, scan)


def _quality_plots(scan: ProfileResult) -> Iterator[Plot]:
    from fepipe.scans import figures

    if scan.view:
        stress = ", with its toes and hollows coloured by their averaged stress" * scan.is_solved
        caption = f"The front from above{stress}. Imperfections are numbered as in their table."
        yield plot("seam_from_above", caption, figures.seam_from_above, scan)
        caption = "The depth of the undercut at each toe, and its limits."
        yield plot("undercut_along_seam", caption, figures.undercut_along_seam, scan)


def _quality(scan: ProfileResult) -> list[Chapter]:
    if (quality := scan.quality) is None:
        return []
    tables = quality_tables(quality, scan.imperfections, scan.repairs)
    unseen = f"Not graded: {'; '.join(quality.unseen)}."
    title = f"Quality by {quality.standard}"
    return [Chapter(title, _quality_plots(scan), tables=tables, report_text=unseen)]


def grade_answers(scan: ProfileResult) -> list[Answer]:
    """The quality level of the seam, and its repairs."""
    if scan.quality is None:
        return []
    return quality_answers(scan.quality, scan.repairs, scan.utilisation_after_repair)


def _seam(scan: ProfileResult) -> Chapter:
    scatter = table(
        "Over all the loaded toes",
        ["Quantity", "Mean", "Standard deviation", "Minimum", "Maximum"],
        (
            [_SCATTER.get(key, key), each.mean, each.deviation, each.minimum, each.maximum]
            for key, each in scan.scatter.items()
        ),
        terminal_rows=len(scan.scatter),
    )
    skipped = records("Sections that could not be measured", _SKIPPED, scan.skipped)
    return Chapter("Along the seam", _seam_plots(scan), tables=[scatter, skipped])


def scan_chapters(scan: ProfileResult) -> list[Chapter]:
    """The quality, the scatter along the seam if there are several sections, and then the toes."""
    toes = [(section, toe) for section in scan.sections for toe in section.notches]
    toes.sort(key=lambda pair: (pair[1].loaded, severity(pair[1])), reverse=True)
    listed = table("Toes, the worst first", _TOES, (_row(*pair) for pair in toes), terminal_rows=6)
    count, joint = len(scan.sections), _JOINTS.get(scan.form, f"a {scan.weld} weld")
    text = (
        f"{Path(scan.file).name}: {joint}, {figure(scan.points)} points, "
        f"{counted(count, 'section')}."
    )
    left_out = records("Parts that were not assessed", _UNASSESSED, scan.unassessed)
    measured = Chapter("The scan", _section_plots(scan), scan.steps, [listed, left_out], text)
    return [*_quality(scan), *[_seam(scan)] * (count > 1), measured]


def scan_page(scan: ProfileResult) -> Page:
    """The critical toe of a scan, and the measurements that found it."""
    critical, toe = scan.critical, scan.critical.toe
    where = f" of section {critical.section}, at {critical.position:.2f} mm"
    place = f"Critical: the {notch_name(toe)}{where if len(scan.sections) > 1 else ''}"
    section = next(each for each in scan.sections if each.number == critical.section)
    error = f"± {_percent(toe.kf_averaged_error)} %. " * (toe.kf_averaged_error is not None)
    misaligned = toe.kf_misaligned if section.secondary_bending else None
    bound = "a lower bound, as the radius is unresolved" * toe.kt_is_lower_bound
    plane = toe.kf_averaged if toe.assessed_by in _ASSESSED else None
    doubt = "" if toe.resolved else "; unresolved"
    answers = [
        *answer("Kf, averaged stress", toe.kf, note=error + place),
        *answer("As a plane section", plane, note=_ASSESSED.get(toe.assessed_by, "")),
        *answer("With misalignment", misaligned, note="averaged over membrane stress"),
        *answer("Kt in tension", toe.kt, note=bound if toe.kf_averaged else place),
        *answer("Toe radius", toe.toe_radius, "mm", f"95 %: {_interval(toe)} mm{doubt}"),
    ]
    details = [
        *answer("Flank angle", toe.flank_angle, "°"),
        *answer("Height", toe.height, "mm"),
        *answer("Undercut", toe.undercut, "mm"),
        *answer("Weld width", section.width, "mm"),
        *answer("Throat", section.throat, "mm"),
        *answer("Left leg", section.left_leg, "mm"),
        *answer("Right leg", section.right_leg, "mm"),
        *answer("Axial misalignment", section.offset, "mm"),
        *answer("Angular misalignment", section.kink, "°"),
        *answer("Kt in bending", toe.kt_bending),
        *answer("Kt with misalignment", toe.kt_misaligned if section.secondary_bending else None),
        *answer("Hot-spot factor", toe.hot_spot_factor),
        *answer("Kf", toe.kf_point, note="point method"),
    ]
    grade = grade_answers(scan)
    is_asked_for = not scan.is_solved or (scan.quality and scan.quality.required)
    answers = [*grade, *answers * scan.is_solved] if is_asked_for else [*answers, *grade]
    return Page(
        "Scanned weld", answers, scan_chapters(scan), ScanSettings, details * scan.is_solved
    )
