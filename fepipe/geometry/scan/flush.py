"""Levelling the section of a butt weld that is ground flush, and finding the hollows in it."""

from dataclasses import replace

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.errors import InputError
from fepipe.geometry.scan.contour import Contour
from fepipe.geometry.scan.filtering import Trace
from fepipe.geometry.scan.flaws import Flaw, low_places
from fepipe.geometry.scan.plates import PlateLayout, coarsened, plate_beside
from fepipe.geometry.scan.points import Points, running_median, smooth_step
from fepipe.geometry.scan.section import (
    LevelledSection,
    chord_of,
    cleaned,
    distinct_points,
    thinned,
)

PROUDEST = 0.3
"""A weld that stands higher above its plates, in mm, is not flush."""
_PLATE = 0.35
"""The part of the scan's width at each end that gives a plate's line."""
_SPATTER = 3.0
"""A running median this many mm long leaves out spatter."""
_STEEPEST_KINK = 10.0
_IN_LINE = 0.03
"""Plates whose lines are nowhere farther apart, in mm, do not show where they meet."""
_BLUNTEST = 100.0


def heights_over(layout: PlateLayout, points: Points) -> FloatArray:
    """Return heights above a face that blends from one plate to the other across the weld."""
    share = smooth_step(points.real, layout.left.origin.real, layout.right.origin.real)
    left, right = (plate.local(points).imag for plate in (layout.left, layout.right))
    return np.asarray((1 - share) * left + share * right)


def _layout(points: Points, thickness: float) -> PlateLayout:
    """The weld is taken to be one thickness wide, and to lie where the plates' lines part."""
    first, last = points.real[[0, -1]]
    reach = _PLATE * (last - first)
    ends = points[points.real < first + reach], points[points.real > last - reach][::-1]
    if min(map(len, ends)) < 5:
        raise InputError("too little of the face was scanned")
    left, right = plate_beside(ends[0], "left")[0], plate_beside(ends[1], "right")[0]
    curve = coarsened(points)
    between = curve[(curve.real >= first + reach) & (curve.real <= last - reach)]
    over_left, over_right = left.local(between).imag, right.local(between).imag
    middle = between[len(between) // 2]
    if np.abs(over_left - over_right).max() > _IN_LINE:
        middle = between[np.argmin(np.cumsum(np.abs(over_left) - np.abs(over_right)))]
    half = min(thickness, reach) / 2
    left, right = (
        replace(p, origin=complex(p.placed(p.local(np.array([middle])).real - half + 0j)[0]))
        for p in (left, right)
    )
    return PlateLayout(left, right, (left.origin + right.origin) / 2, form="flush")


def flush_section(points: Points, thickness: float, flipped: bool) -> LevelledSection:
    """Return a flush face in order, levelled and without spikes. Any other is an `InputError`."""
    points = distinct_points(points)
    level = chord_of(points)
    kept = cleaned(points, level, flipped)
    spikes, kept = len(points) - len(kept), thinned(kept)
    rough = _layout(kept, thickness)
    layout, kept = rough.levelled(), np.sort(kept / rough.level)
    x = np.arange(kept[0].real, kept[-1].real, _SPATTER / 31)
    heights = running_median(np.interp(x, kept.real, heights_over(layout, kept)), 31)
    if (drop := -min(heights[0], heights[-1])) > thickness / 2:
        raise InputError(f"the face drops by {drop:.2g} mm at its edge: crop it to the plates")
    if (proud := heights.max()) > PROUDEST:
        raise InputError(
            f"the face is not flush: it stands {proud:.2g} mm above its plates, and the limit is "
            f"{PROUDEST:g} mm"
        )
    if abs(layout.kink) > _STEEPEST_KINK:
        raise InputError(f"the face is not flush: its plates meet at {180 - layout.kink:.0f}°")
    if (offset := abs(layout.step)) > max(0.25 * thickness, PROUDEST):
        raise InputError(f"the face is not flush: it has a step of {offset:.2g} mm")
    level *= rough.level.conjugate() if flipped else rough.level
    return LevelledSection(kept, layout, level, flipped, spikes, None)


def flush_flaws(
    contour: Contour, trace: Trace, layout: PlateLayout, first: float, last: float
) -> list[Flaw]:
    """Return the hollows of a flush face. Any may be in the weld, whose edges do not show.

    Where none lies between `first` and `last`, that stretch is a notch itself, with no depth.
    """
    heights, middle = heights_over(layout, contour.points), (first + last) / 2
    found = [
        replace(flaw, in_weld=True, plate=layout.left if flaw.floor < middle else layout.right)
        for flaw in low_places(contour, trace, layout.left, 0, heights, (-np.inf, -np.inf))
    ]
    if any(flaw.last > first and flaw.first < last for flaw in found):
        return found
    bend = contour.curvatures[(contour.places > first) & (contour.places < last)].max()
    radius = 1 / max(float(bend), 1 / _BLUNTEST)
    return [*found, Flaw(layout.left, True, first, middle, last, 0.0, radius, 0.0)]
