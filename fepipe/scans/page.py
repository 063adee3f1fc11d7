"""A scanned weld."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from fepipe.core.results import Step
from fepipe.report.formatting import counted, figure, heading, limits_text, measured, rounded
from fepipe.report.page import Answer, Cell, Chapter, Page, Plot, heading_unit, plot, records, table
from fepipe.scans.quality.page import quality_answers, quality_tables
from fepipe.scans.result import (
    ProfileResult,
    ScanSection,
    Toe,
    ToeScatter,
    notch_name,
    severity,
    toe_name,
)
from fepipe.scans.schema import ScanSettings

_JOINTS: dict[str | None, str] = {
    "tee": "a tee",
    "lap": "a lap joint",
    "flush": "a flush butt weld",
}
_TOES = ["Section", "Toe", "Kf", "± %", "Misaligned", "Kt", "ρ (mm)", "95 % (mm)", "θ (°)"]
_TOES += ["h (mm)", "Undercut (mm)", "Remark"]
_MOST_TOES = 10
_SIZE_ERROR = 0.1
"""For `measured`: heights and depths are given to 0.01 mm, which is about a good scan's noise."""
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
    return limits_text(toe.toe_radius_interval, "mm", figures=2)


def _radius(toe: Toe) -> str:
    low, high = toe.toe_radius_interval
    return measured(toe.toe_radius, (high - low) / 2, "mm", most=2 if high > 1.5 * low else 3)


def _size(value: float, unit: str = "mm") -> str:
    """A length to 0.01 mm, or an angle to 0.1°."""
    if unit == "°":
        return f"{round(value, 1) + 0.0:.1f}"
    return measured(value if abs(value) >= 0.005 else 0.0, _SIZE_ERROR, unit)


def _factor(value: float) -> str:
    """A stress factor of a scanned contour, which is never known better than to a per cent."""
    return measured(value, None, most=3)


def kt_text(toe: Toe, kt: float) -> str:
    """A Kt of this toe. A lower bound is marked, and rounded down."""
    return (
        f"≥ {measured(abs(kt), None, side='down', most=2)}"
        if toe.kt_is_lower_bound
        else _factor(kt)
    )


def toe_at(scan: ProfileResult, site: str) -> Toe:
    """The toe or hollow that a run's site is named after."""
    sections = [each for each in scan.sections if site.startswith(f"section {each.number} at ")]
    toes = (toe for each in sections or scan.sections for toe in each.notches)
    named = (toe for toe in toes if notch_name(toe) in site)
    return max(named, key=lambda toe: len(notch_name(toe)), default=scan.critical.toe)


def scanned_kt_answers(toe: Toe, tension: float | None, bending: float | None) -> list[Answer]:
    """Kt in tension and bending, where each is known, and whether it is a lower bound."""
    bound = " (lower bound)" * toe.kt_is_lower_bound
    why = "the radius is unresolved" * toe.kt_is_lower_bound
    return [
        Answer(f"Kt in {load}{bound}", kt_text(toe, kt), note=note)
        for load, kt, note in (("tension", tension, why), ("bending", bending, ""))
        if kt
    ]


def scanned_steps(steps: Iterable[Step], toe: Toe) -> list[Step]:
    """The steps, with each Kt to the three figures that a scan can give."""

    def shortened(step: Step) -> Step:
        if step.value is None or not step.name.startswith("Kt"):
            return step
        working = re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.3g}", step.working)
        name = step.name + ", a lower bound" * toe.kt_is_lower_bound
        changes = {"name": name, "value": rounded(step.value, 3), "working": working}
        return step.model_copy(update=changes)

    return [shortened(step) for step in steps]


def _answer(name: str, value: float | None, unit: str = "", note: str = "") -> list[Answer]:
    if value is None:
        return []
    return [Answer(name, _size(value, unit) if unit else _factor(value), unit, note)]


def _percent(error: float | None) -> str | None:
    return None if error is None else f"{100 * error:.1f}"


def _row(section: ScanSection, toe: Toe, has_kt: bool) -> list[Cell]:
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
        *(str(section.number), toe_name(toe), toe.kf and _factor(toe.kf)),
        _percent(toe.kf_averaged_error),
        _factor(toe.kf_misaligned) if section.secondary_bending and toe.kf_misaligned else None,
        kt_text(toe, toe.kt) if toe.kt and has_kt else None,
        *(_radius(toe), _interval(toe), _size(toe.flank_angle, "°"), _size(toe.height)),
        _size(toe.undercut) if toe.undercut else None,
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
    # Stress ranks the places of a solved seam, unless its imperfections fail it.
    ranks = not scan.is_solved or quality.passes is False
    tables = quality_tables(quality, scan.imperfections, scan.repairs, ranks)
    unseen = f"Not graded: {'; '.join(quality.unseen)}."
    title = f"Quality by {quality.standard}"
    return [Chapter(title, _quality_plots(scan), tables=tables, report_text=unseen)]


def grade_answers(scan: ProfileResult) -> list[Answer]:
    """The quality level of the seam, and its repairs."""
    if scan.quality is None:
        return []
    return quality_answers(scan.quality, scan.repairs, scan.utilisation_after_repair)


def _scatter_row(key: str, found: ToeScatter) -> list[Cell]:
    unit = heading_unit(name := _SCATTER.get(key, key))
    values = (found.mean, found.deviation, found.minimum, found.maximum)
    return [
        name,
        *(None if x is None else measured(x, found.deviation, unit, most=3) for x in values),
    ]


def _seam(scan: ProfileResult, has_kt: bool) -> Chapter:
    scatter = table(
        "Over all the loaded toes",
        ["Quantity", "Mean", "Standard deviation", "Minimum", "Maximum"],
        (_scatter_row(key, each) for key, each in scan.scatter.items() if has_kt or key != "kt"),
        terminal_rows=len(scan.scatter),
    )
    skipped = records("Sections that could not be measured", _SKIPPED, scan.skipped)
    return Chapter("Along the seam", _seam_plots(scan), tables=[scatter, skipped])


def scan_chapters(scan: ProfileResult, has_kt: bool = True) -> list[Chapter]:
    """The quality, the scatter along the seam if there are several sections, and then the toes."""
    toes = [(section, toe) for section in scan.sections for toe in section.notches]
    toes.sort(key=lambda pair: (pair[1].loaded, severity(pair[1])), reverse=True)
    rows = (_row(*pair, has_kt) for pair in toes)
    listed = table("Toes, the worst first", _TOES, rows, 6, most=_MOST_TOES).worst_first()
    count, joint = len(scan.sections), _JOINTS.get(scan.form, f"a {scan.weld} weld")
    text = (
        f"{Path(scan.file).name}: {joint}, {figure(scan.points)} points, "
        f"{counted(count, 'section')}."
    )
    legend = "Kf is the averaged stress factor. The radius ρ has its 95 % interval beside it."
    left_out = records("Parts that were not assessed", _UNASSESSED, scan.unassessed)
    steps = [step for step in scan.steps if has_kt or not step.name.startswith("Kt")]
    steps = scanned_steps(steps, scan.critical.toe)
    whole = Chapter("The scan", _section_plots(scan), steps, [listed, left_out], text, legend)
    return [*_quality(scan), *[_seam(scan, has_kt)] * (count > 1), whole]


def scan_page(scan: ProfileResult) -> Page:
    """The critical toe of a scan, and the measurements that found it."""
    critical, toe = scan.critical, scan.critical.toe
    where = f" of section {critical.section}, at {critical.position:.2f} mm"
    place = f"Critical: the {notch_name(toe)}{where if len(scan.sections) > 1 else ''}"
    section = next(each for each in scan.sections if each.number == critical.section)
    error = f"± {_percent(toe.kf_averaged_error)} %. " * (toe.kf_averaged_error is not None)
    misaligned = toe.kf_misaligned if section.secondary_bending else None
    kt = scanned_kt_answers(toe, toe.kt, toe.kt_bending)
    if kt and not toe.kf_averaged:
        kt[0] = replace(kt[0], note=place)
    plane = toe.kf_averaged if toe.assessed_by in _ASSESSED else None
    doubt = "" if toe.resolved else "; unresolved"
    answers = [
        *_answer("Kf, averaged stress", toe.kf, note=error + place),
        *_answer("As a plane section", plane, note=_ASSESSED.get(toe.assessed_by, "")),
        *_answer("With misalignment", misaligned, note="averaged over membrane stress"),
        *kt[:1],
        Answer("Toe radius", _radius(toe), "mm", f"95 %: {_interval(toe)} mm{doubt}"),
    ]
    with_km = toe.kt_misaligned if section.secondary_bending else None
    details = [
        *_answer("Flank angle", toe.flank_angle, "°"),
        *_answer("Height", toe.height, "mm"),
        *_answer("Undercut", toe.undercut, "mm"),
        *_answer("Weld width", section.width, "mm"),
        *_answer("Throat", section.throat, "mm"),
        *_answer("Left leg", section.left_leg, "mm"),
        *_answer("Right leg", section.right_leg, "mm"),
        *_answer("Axial misalignment", section.offset, "mm"),
        *_answer("Angular misalignment", section.kink, "°"),
        *kt[1:],
        *([Answer("Kt with misalignment", kt_text(toe, with_km))] if with_km else []),
        *_answer("Hot-spot factor", toe.hot_spot_factor),
        *_answer("Kf", toe.kf_point, note="point method"),
    ]
    grade = grade_answers(scan)
    is_asked_for = not scan.is_solved or (scan.quality and scan.quality.required)
    answers = [*grade, *answers * scan.is_solved] if is_asked_for else [*answers, *grade]
    return Page(
        "Scanned weld",
        answers,
        scan_chapters(scan),
        ScanSettings,
        details * scan.is_solved,
        pictures=("seam_from_above", "scan_section"),
    )
