"""What the figures of the critical section draw: its points, its contour and its toes."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from fepipe.core.results import Notes
from fepipe.errors import FepipeError
from fepipe.geometry.scan.points import Points
from fepipe.geometry.scan.weld import MeasuredWeld
from fepipe.joints.worst_path import path_factors
from fepipe.scans.result import Curve, Toe, ToeView
from fepipe.scans.section import MeasuredSection, ToePlace, solve_toes
from fepipe.stress.critical_distance import AVERAGING_LENGTH

_MOST_POINTS = 600
_MOST_AT_A_TOE = 300


def _in_plot_axes(weld: MeasuredWeld, points: Points) -> Points:
    """Return points in a plot's axes: from mid-weld, and above the left plate.

    A lone right toe is mirrored back to its own side.
    """
    plate = weld.section.layout.left
    local = plate.local(points) - plate.local(np.array([weld.middle])).real
    return -local.conj() if weld.section.lone_side == "right" else local


def _curve(weld: MeasuredWeld, points: Points, most: int = _MOST_AT_A_TOE) -> Curve:
    """Return at most `most` of the points, in a plot's axes."""
    shown = np.round(_in_plot_axes(weld, points[:: math.ceil(len(points) / most) or 1]), 5)
    return Curve(x=shown.real.tolist(), z=shown.imag.tolist())


def _between(weld: MeasuredWeld, first: float, last: float) -> tuple[Points, Points]:
    """Return the scanned points and the contour between two distances along the surface."""
    contour, points = weld.contour, weld.section.points
    surface = contour.at(contour.stations(max(first, 0), min(last, contour.length)))
    is_shown = (points.real >= surface.real.min()) & (points.real <= surface.real.max())
    if weld.section.lone_side is not None:
        is_shown &= points.real < 0
    return points[is_shown], surface


def _toe_view(measured: MeasuredSection, place: ToePlace, start: float | None) -> ToeView:
    """Return the close-up of a toe, and of its worst path, which starts at `start`."""
    weld, toe = measured.welds[place.part], measured.toe(place)
    shape, plate, hollow = toe.shape, toe.plate, toe.hollow
    marks = [hollow.outer, hollow.inner, hollow.root if start is None else start]
    margin = max(1.0, 8 * weld.spacing)
    points, surface = _between(weld, min(marks) - margin, max(marks) + margin)
    along = shape.along(toe.points)
    first, last = np.clip([along.min(), along.max()], -margin, shape.arc_length + margin)
    fitted = np.union1d(np.linspace(first, last, 60), np.linspace(0, shape.arc_length, 20))
    centre = _in_plot_axes(weld, plate.placed(np.array([shape.centre])))[0]
    path = None
    if start is not None:
        top = plate.local(weld.contour.at(np.array([start])))
        path = _curve(weld, plate.placed(top - 1j * np.array([0, AVERAGING_LENGTH])))
    return ToeView(
        side=measured.side(place),
        points=_curve(weld, points),
        fit=_curve(weld, plate.placed(shape.at(fitted))),
        centre=(centre.real, centre.imag),
        contour=_curve(weld, surface),
        path=path,
    )


def plot_data(measured: MeasuredSection, critical: Toe) -> dict[str, Any]:
    """Return the fields `points`, `contour`, `fits` and `start` of a `CriticalToe`."""
    starts = {}
    with suppress(FepipeError):  # the section's record says why it has no averaged stress
        for place, solved in solve_toes(measured, Notes()).items() if measured.plan.solves else ():
            starts[place] = solved.face.distance_of(path_factors(solved.site).start or (0.0, 0.0))
    named = critical.face, critical.hollow, critical.side
    own = next(p for p in measured.places if (p.face, p.hollow, measured.side(p)) == named)
    weld = measured.welds[own.part]
    reach = max(weld.width / 2, measured.plan.thickness)
    ends = [border.outer + side * reach for border in weld.borders for side in (-1, 1)]
    ends += [rim for flaw in weld.flaws for rim in (flaw.first - 1, flaw.last + 1)]
    points, surface = _between(weld, min(ends), max(ends))
    places = [place for place in measured.places if place.part == own.part]
    start = _curve(weld, weld.contour.at(np.array([starts[own]]))) if own in starts else None
    return {
        "points": _curve(weld, points, _MOST_POINTS),
        "contour": _curve(weld, surface, _MOST_POINTS),
        "fits": [_toe_view(measured, each, starts.get(each)) for each in places if not each.flaw],
        "start": start and (start.x[0], start.z[0]),
    }
