"""A scanned weld: its critical section, its fitted toes, and the seam."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle, Rectangle

from fepipe.report.canvas import Drawing, colour_bar, to_scale
from fepipe.report.formatting import figure, sentence
from fepipe.report.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    SMALL,
    colour,
    label,
    operating_point,
    or_gaps,
    points,
)
from fepipe.scans.result import CriticalToe, ProfileResult, Toe, ToeView, notch_name

_MOST_MARKED = 60
_MOST_NUMBERED = 15
_ALONG = "Position along the seam (mm)"


def _frame(axes: Axes, x: list[float], z: list[float], room: float) -> None:
    gap = room * max(np.ptp(x), np.ptp(z))
    to_scale(axes, (min(x) - gap, max(x) + gap), (min(z) - gap, max(z) + gap))
    axes.set(xlabel="Across the seam (mm)", ylabel="Height (mm)")


@Drawing
def scan_section(axes: Axes, critical: CriticalToe) -> None:
    """The critical section as scanned and as solved, with the critical toe marked."""
    scan, contour = critical.points, critical.contour
    axes.plot(scan.x, scan.z, ".", color=GREY, ms=2.5, mew=0, label="Scan")
    axes.plot(contour.x, contour.z, color=BLUE, lw=0.8, label="Solved contour")
    paths = [view.path for view in critical.fits if view.side == critical.toe.side and view.path]
    # A result from an earlier release has the start in its views alone.
    if start := critical.start or (paths and (paths[0].x[0], paths[0].z[0])):
        operating_point(axes, *start, "Critical")
    _frame(axes, contour.x, contour.z, 0.02)


@Drawing
def toe_fit(axes: Axes, view: ToeView, toe: Toe) -> None:
    """The points at one toe, with the solved contour, the worst path and a resolved radius."""
    contour = view.contour or view.fit
    axes.plot(view.points.x, view.points.z, ".", color=GREY, ms=5, mew=0, label="Scan")
    axes.plot(contour.x, contour.z, color=BLUE, lw=1.1, label="Solved contour")
    x, z = contour.x, contour.z
    if view.path and toe.kf_averaged:
        name = f"Worst path: Kf = {toe.kf_averaged:.3g}"
        axes.plot(view.path.x, view.path.z, color=ORANGE, lw=2.2, label=name)
        x, z = x + view.path.x, z + view.path.z
    if toe.resolved:
        axes.add_artist(Circle(view.centre, toe.toe_radius, fill=False, ec=INK, ls="--", lw=0.6))
        axes.plot([], [], color=INK, ls="--", lw=0.6, label=f"ρ = {toe.toe_radius:.3g} mm")
    _frame(axes, x, z, 0.05)


def _band(toe: Toe | None, key: str) -> tuple[float | None, float | None]:
    """Return the ends of the band of doubt about a quantity, if it has one."""
    if toe and key == "toe_radius":
        return toe.toe_radius_interval
    if toe and key == "kf" and toe.kf and toe.kf_averaged_error:
        error = toe.kf * toe.kf_averaged_error
        return toe.kf - error, toe.kf + error
    return None, None


def _along(axes: Axes, scan: ProfileResult, key: str) -> None:
    """One line for each toe. A section that was skipped leaves a gap."""
    sections = [(each.number, each.position, each.notches) for each in scan.sections]
    if key in ("toe_radius", "flank_angle", "undercut"):
        sections = [(each.number, each.position, each.toes) for each in scan.sections]
    sections += [(each.number, each.position, []) for each in scan.skipped]
    order = sorted(sections, key=lambda section: section[0])
    along = [position for _, position, _ in order]
    by_name = [{notch_name(toe): toe for toe in toes} for _, _, toes in order]
    names = dict.fromkeys(
        name for toes in by_name for name, toe in toes.items() if toe.loaded or key == "undercut"
    )
    doubtful = []
    for number, name in enumerate(names):
        toes = [each.get(name) for each in by_name]
        values = or_gaps(getattr(toe, key) if toe else None for toe in toes)
        is_hollow = any(toe and toe.hollow for toe in toes)  # which may be in one section alone
        marker = "o" if len(order) <= _MOST_MARKED or is_hollow else ""
        shade, title = colour(number), sentence(name)
        axes.plot(along, values, label=title, color=shade, lw=1.1, ms=3, marker=marker)
        rows = zip(along, values, toes, strict=True)
        doubtful += [(x, y) for x, y, toe in rows if toe and not toe.resolved]
        ends = [_band(toe, key) for toe in toes]
        if any(pair != (None, None) for pair in ends):
            low, high = (or_gaps(pair[end] for pair in ends) for end in (0, 1))
            axes.fill_between(along, low, high, color=shade, alpha=0.15, lw=0, rasterized=True)
    if key not in ("kf", "undercut"):
        name = "Lower bound" if key == "kt" else "Radius unresolved"
        points(axes, doubtful, "x", color=INK, ms=4, mew=0.7, label=name)
    axes.set_xlabel(_ALONG)


def _factor_along(axes: Axes, scan: ProfileResult, key: str, symbol: str) -> None:
    """Draw one factor of every loaded toe, and mark the critical toe's."""
    _along(axes, scan, key)
    if (value := getattr(scan.critical.toe, key)) is not None:
        label = f"Critical: {symbol} = {figure(value)}"
        operating_point(axes, scan.critical.position, value, label)


@Drawing
def kf_along_seam(axes: Axes, scan: ProfileResult) -> None:
    """The averaged stress of every loaded toe along the seam, without misalignment."""
    _factor_along(axes, scan, "kf", "Kf")
    axes.set_ylabel("Kf, averaged stress in tension (–)")


@Drawing
def kt_along_seam(axes: Axes, scan: ProfileResult) -> None:
    """Kt of every loaded toe along the seam, without misalignment."""
    _factor_along(axes, scan, "kt", "Kt")
    axes.set_ylabel("Kt in tension (–)")


@Drawing
def radius_along_seam(axes: Axes, scan: ProfileResult) -> None:
    """The toe radius along the seam, with its 95 % interval."""
    _along(axes, scan, "toe_radius")
    axes.set_ylabel("Toe radius (mm)")
    axes.set_ylim(bottom=0)


@Drawing
def angle_along_seam(axes: Axes, scan: ProfileResult) -> None:
    """The flank angle along the seam."""
    _along(axes, scan, "flank_angle")
    axes.set_ylabel("Flank angle (°)")


@Drawing
def undercut_along_seam(axes: Axes, scan: ProfileResult) -> None:
    """The depth of the undercut along the seam, with the limits that it comes near."""
    _along(axes, scan, "undercut")
    deepest = max((toe.undercut for each in scan.sections for toe in each.toes), default=0.0)
    worst = [row for row in scan.quality.worst if row.kind == "undercut"] if scan.quality else []
    levels: dict[float, list[str]] = {}
    for level, limit in worst[0].limits.items() if worst else ():
        if limit is not None:
            levels.setdefault(round(limit, 6), []).append(level)
    top = 1.15 * max(deepest, min((each for each in levels if each >= deepest), default=0) or 0.1)
    for (limit, names), style in zip(levels.items(), ("--", "-.", ":"), strict=False):
        if limit < top:
            axes.axhline(
                limit, color=INK, lw=0.8, ls=style, label=label(f"Limit {', '.join(names)}")
            )
    axes.set_ylabel("Undercut (mm)")
    axes.set_ylim(-0.03 * top, top)


def _stress_ribbons(axes: Axes, scan: ProfileResult) -> None:
    """Draw each loaded notch of the front over the length of seam that its section stands for."""
    at = np.array([section.position for section in scan.sections])
    half = float(np.median(np.diff(at))) / 2
    notches = [
        (stress, [(section.position - half, across), (section.position + half, across)])
        for section in scan.sections
        for toe, across in zip(section.notches, section.across, strict=False)
        if toe.face == "front" and toe.loaded and (stress := toe.kf_misaligned)
    ]
    if notches:
        stresses, lines = zip(*sorted(notches), strict=True)  # the highest is drawn last
        ribbons = LineCollection(lines, array=stresses, cmap="YlOrRd", lw=5, rasterized=True)
        axes.add_collection(ribbons, autolim=False)
        colour_bar(axes, ribbons, "Averaged stress factor")


@Drawing
def seam_from_above(axes: Axes, scan: ProfileResult) -> None:
    """The front in relief, its notches coloured by their stress, and its imperfections boxed."""
    assert scan.view is not None
    along, across = scan.view.along, scan.view.across
    heights = np.array(scan.view.heights, dtype=float)
    light = np.arctan(np.gradient(heights, across, axis=1)).T
    look = {"cmap": "Greys", "vmin": -1.0, "vmax": 2.2, "rasterized": True}
    axes.pcolormesh(along, across, light, shading="nearest", **look)  # type: ignore[arg-type]
    _stress_ribbons(axes, scan)
    reach, margin = 0.12 * across[-1], 0.006 * np.ptp(along)
    rows = [(n, row) for n, row in enumerate(scan.imperfections, start=1) if row.face == "front"]
    is_numbered = len(rows) <= _MOST_NUMBERED
    for count, (number, row) in enumerate(rows):
        corner, length = (row.start - margin, row.across - reach), row.end - row.start + 2 * margin
        name = "" if count else "Imperfection" + ": number and level" * is_numbered
        axes.add_patch(Rectangle(corner, length, 2 * reach, fill=False, ec=INK, lw=0.8, label=name))
        if is_numbered:
            side = np.copysign(1, row.across) * (-1 if row.kind == "toe angle" else 1)
            place = (row.start + row.end) / 2, row.across + 1.8 * reach * side
            axes.text(*place, label(f"{number}: {row.level}"), size=SMALL, ha="center", va="center")
    axes.set(xlim=(along[0], along[-1]), ylim=(across[-1], across[0]), xlabel=_ALONG)
    axes.set_ylabel("Across the seam (mm)")
    axes.set_box_aspect(0.6)
