"""A scanned seam to explore: every toe and hollow of every section."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.exploring.surfaces import grid_surface
from fepipe.exploring.view import Chart, Column, Curve, Place, Shown, Surface, Value, View, numbered
from fepipe.report.formatting import amount, joined, sentence
from fepipe.scans.result import ProfileResult, ScanSection, Toe, notch_name, severity

_MOST_ROWS, _ACROSS = 400, 121
"""The size of the grid on which a face is drawn."""
_OF_TOE = {
    "kf": Column("Kf averaged", listed=True, colours=True),
    "kf_misaligned": Column("Kf with misalignment", listed=True, colours=True),
    "kf_averaged": Column("Kf of the plane section"),
    "kf_averaged_error": Column("Relative error of Kf", form="rough"),
    "kt": Column("Kt", listed=True, colours=True),
    "undercut": Column("Undercut", "mm", listed=True, colours=True),
    "flank_angle": Column("Flank angle", "°", listed=True, colours=True),
    "toe_radius": Column("Toe radius", "mm", listed=True, form="rough"),
    "toe_radius_interval": Column("Its 95 % interval", "mm", form="range"),
    "height": Column("Height", "mm", colours=True),
    "hot_spot_factor": Column("Hot-spot factor"),
}
_OF_SECTION = {
    "width": Column("Weld width", "mm"),
    "throat": Column("Throat", "mm"),
    "left_leg": Column("Left leg", "mm"),
    "right_leg": Column("Right leg", "mm"),
    "offset": Column("Axial misalignment", "mm"),
    "kink": Column("Angular misalignment", "°"),
}
_COLUMNS = [Column("Position", "mm", listed=True), *_OF_TOE.values(), *_OF_SECTION.values()]
_NAMES = [column.name for column in _COLUMNS]
_AXES = ("Across the seam", "mm"), ("Height", "mm")


@dataclass(frozen=True)
class _Notch:
    section: ScanSection
    toe: Toe
    source: str
    root: tuple[float, float] | None
    """On its face's contour."""


def _contours(scan: ProfileResult) -> dict[tuple[int, str], FloatArray]:
    """The points (n, 2) of each section's faces, by its number and the face."""
    return {
        (section.number, each.face): np.array(
            each.points.replace(",", " ").split(), dtype=float
        ).reshape(-1, 2)
        for section in scan.sections
        for each in section.contours
    }


def _notches(
    scan: ProfileResult, contours: dict[tuple[int, str], FloatArray], prefix: str
) -> Iterator[_Notch]:
    for number, section in enumerate(scan.sections):
        for key in ("toes", "hollows"):
            roots = {each.face: iter(getattr(each, key)) for each in section.contours}
            for index, toe in enumerate(getattr(section, key)):
                at = next(roots.get(toe.face, iter(())), None)
                root = None if at is None else contours[section.number, toe.face][at].tolist()
                yield _Notch(section, toe, f"{prefix}sections[{number}].{key}[{index}]", root)


def _remarks(scan: ProfileResult, section: ScanSection, toe: Toe) -> list[str]:
    said = {
        "The scan does not resolve this radius.": not toe.resolved,
        "Kf is that of the flaw in 3D.": toe.assessed_by == "solid",
        "Kf is the mean of like sections.": toe.assessed_by == "pooled",
        f"The stresses are those of section {section.solved_in}, which is like this one.": (
            section.solved_in is not None
        ),
        f"The sizes and the contour are those of section {section.measured_in}.": (
            section.measured_in is not None
        ),
        "The worst path starts beside the toe.": not toe.path_at_toe,
        "It looks ground or peened.": toe.looks_treated,
        "Its plate is not loaded, so it cannot govern.": not toe.loaded,
        f"It has no stresses: {section.problem}": bool(section.problem),
    }
    remarks = [remark for remark, applies in said.items() if applies]
    return remarks + [f"Not assessed: {part.reason}" for part in section.unassessed]


def _stretches(scan: ProfileResult, notches: Sequence[_Notch]) -> dict[int, list[str]]:
    """What the imperfections and the repairs say of each notch that lies in them."""
    texts = []
    for flaw in scan.imperfections:
        is_angle = flaw.kind == "toe angle"
        size = f"{flaw.size:.1f}°" if is_angle else amount(round(flaw.size, 2), "mm", figures=3)
        level = "meets no level" if flaw.level == "none" else f"meets level {flaw.level}"
        doubt = f", but could be {' or '.join(flaw.could_be)}" * bool(flaw.could_be)
        texts.append(joined("", f"{sentence(flaw.kind)}, at worst ", size, f": {level}{doubt}."))
    texts += [f"To be repaired, for {', '.join(each.reasons)}." for each in scan.repairs]
    positions, found = np.array([each.section.position for each in notches]), defaultdict(list)
    stretches = [(e.start, e.end, e.face, e.side) for e in scan.imperfections]
    stretches += [(e.start, e.end, e.face, e.side) for e in scan.repairs]
    for (start, end, face, side), text in zip(stretches, texts, strict=True):
        for index in np.flatnonzero((positions >= start) & (positions <= end)).tolist():
            toe = notches[index].toe
            if toe.face == face and side in ("weld", "weld" if toe.in_weld else toe.side):
                found[index].append(text)
    return found


def _lowered(scan: ProfileResult, face: str, heights: FloatArray) -> FloatArray:
    """A face's heights in the picture, where the back lies under the plate."""
    return heights if face == "front" else -scan.thickness - heights


def _point(scan: ProfileResult, notch: _Notch) -> list[float]:
    """A result from before contours were kept gives only the weld's width."""
    toe, half = notch.toe, (notch.section.width or 0.0) / 2
    x, z = notch.root or (0.0 if toe.in_weld else half * (-1 if toe.side == "left" else 1), 0.0)
    return [x, notch.section.position, float(_lowered(scan, toe.face, np.array(z)))]


def _surfaces(
    scan: ProfileResult, contours: dict[tuple[int, str], FloatArray], worst_first: Sequence[_Notch]
) -> Iterator[Surface]:
    """Each face on a grid. Of the sections in one row, that with the worst notch is drawn."""
    ranks = {each.section.number: rank for rank, each in reversed(list(enumerate(worst_first)))}
    for face in ("front", "back"):
        own = [each for each in scan.sections if (each.number, face) in contours]
        if not own:
            continue
        blocks = np.array_split(np.arange(len(own)), min(len(own), _MOST_ROWS))
        rows = [
            min((own[n] for n in block), key=lambda each: ranks.get(each.number, len(worst_first)))
            for block in blocks
        ]
        lines = [contours[each.number, face] for each in rows]
        ends = np.array([line[[0, -1], 0] for line in lines])
        across = np.linspace(ends.min(), ends.max(), _ACROSS)
        x = np.array([np.clip(across, *each) for each in ends])
        z = np.array(
            [
                np.interp(at, np.maximum.accumulate(line[:, 0]), line[:, 1])
                for at, line in zip(x, lines, strict=True)
            ]
        )
        y = np.array([each.position for each in rows])
        if len(rows) == 1:  # a trace is drawn as a short piece
            x, z, y = x[[0, 0]], z[[0, 0]], y + np.ptp(ends) * np.array([-0.25, 0.25])
        grid = np.stack([x, np.broadcast_to(y[:, None], x.shape), _lowered(scan, face, z)], axis=-1)
        gaps = [each.position for each in scan.skipped]
        gaps += [(p.start + p.end) / 2 for p in scan.unassessed if p.kind == "gap"]
        yield grid_surface(grid, np.searchsorted(y, gaps) - 1)


def _along(notches: Sequence[_Notch], key: str) -> Chart:
    tracks = defaultdict(list)
    for index, each in enumerate(notches):
        tracks["hollows" if each.toe.hollow else notch_name(each.toe)].append(index)
    curves = [
        Curve(
            sentence(name),
            [notches[n].section.position for n in own],
            [getattr(notches[n].toe, key) for n in own],
            "points" if name == "hollows" else "line",
            own,
        )
        for name, own in tracks.items()
    ]
    column = _OF_TOE[key]
    return Chart("Along the seam", ("Position", "mm"), (column.name, column.unit), curves)


def _critical_chart(scan: ProfileResult) -> Chart:
    """The one section that every release has kept."""
    points, contour = scan.critical.points, scan.critical.contour
    curves = [Curve("Contour", contour.x, contour.z, "metal"), Curve("Scan", points.x, points.z)]
    return Chart(f"Section {scan.critical.section}", *_AXES, curves, to_scale=True)


def _unmeasured(scan: ProfileResult, prefix: str) -> Iterator[Place]:
    """The cuts that were skipped, so that the list shows what the scan leaves out."""
    for number, cut in enumerate(scan.skipped):
        source, remark = f"skipped[{number}]", f"Not measured: {cut.problem}"
        values: list[Value] = [cut.position, *[None] * (len(_COLUMNS) - 1)]
        name = f"Section {cut.number}, not measured"
        yield Place(name, prefix + source, values, [0, cut.position, 0], (), [remark], "skipped")


def _values(notch: _Notch) -> list[Value]:
    section, toe = notch.section, notch.toe
    values: list[Value] = [section.position, *(getattr(toe, key) for key in _OF_TOE)]
    if toe.assessed_by == "section":
        values[_NAMES.index(_OF_TOE["kf_averaged"].name)] = None
    return values + [getattr(section, key) for key in _OF_SECTION]


def scan_view(scan: ProfileResult, prefix: str = "") -> View:
    """The view of a scan, whose keys in result.json start with `prefix`."""
    contours, critical = _contours(scan), scan.critical
    notches = list(_notches(scan, contours, prefix))
    order = sorted(
        range(len(notches)),
        key=lambda n: (
            notches[n].section.number == critical.section and notches[n].toe == critical.toe,
            notches[n].toe.loaded,
            severity(notches[n].toe),
        ),
        reverse=True,
    )
    key = next(k for k in ("kf", "kt", "undercut") if getattr(critical.toe, k) is not None)
    charts, drawn = [_along(notches, key)], {}
    for (number, face), line in contours.items():
        title = f"Section {number}{', back' * (face == 'back')}"
        curve = Curve("Contour", *line.T.tolist(), style="metal")  # type: ignore[misc]
        drawn[number, face] = numbered(charts, Chart(title, *_AXES, [curve], to_scale=True))
    if not contours:
        drawn[critical.section, critical.toe.face] = numbered(charts, _critical_chart(scan))
    stretches, places = _stretches(scan, notches), []
    for index, notch in enumerate(notches):
        section, toe = notch.section, notch.toe
        remarks = _remarks(scan, section, toe) + stretches.get(index, [])
        shown = (
            [Shown(drawn[at], notch.root)] if (at := (section.number, toe.face)) in drawn else []
        )
        if not shown:
            remarks.append("This result keeps only the critical section: run the scan again.")
        if len(scan.sections) > 1:
            value = getattr(toe, key)
            shown.append(Shown(0, None if value is None else (section.position, value)))
        places.append(
            Place(
                f"Section {section.number}, {notch_name(toe)}",
                notch.source,
                _values(notch),
                _point(scan, notch),
                shown,
                remarks,
                notch_name(toe),
                [_NAMES.index("Kt")] * toe.kt_is_lower_bound,
            )
        )
    places += _unmeasured(scan, prefix)
    return View(
        _COLUMNS,
        places,
        [*order, *range(len(notches), len(places))],
        charts,
        "The seam, straightened and levelled, with a dot at each toe and hollow.",
        list(_surfaces(scan, contours, [notches[n] for n in order])),
        axes=("Across", "Along", "Height"),
        longest=3.0,
    )
