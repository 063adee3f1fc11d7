"""The hollows of a contour that are no toes: gouges, craters, deep valleys and a concave root."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from fepipe.arrays import FloatArray
from fepipe.geometry.scan.contour import Contour
from fepipe.geometry.scan.filtering import Trace
from fepipe.geometry.scan.plates import PlateLayout
from fepipe.geometry.scan.points import Plate, Points, running_median
from fepipe.geometry.scan.relief import SHALLOWEST, runs, water_level

_CLEAR = 6.0
"""How many deviations of the surface's roughness a hollow is deep."""
_SURROUNDINGS = 20.0
"""The length of plate, in mm, whose median height is its level at one place."""
_FLATTEST, _ALWAYS = 0.02, 0.3
"""A hollow whose depth over its width is less is a wave, unless it is this many mm deep."""
_IN_WELD = 0.4
"""A valley in the weld is deeper than this part of its floor's height, or is left to the toes."""
_AT_TOE = 0.2
"""In weld widths. With a fillet's face level, each of its toes is a pond."""
_FEWEST = 3
"""So many points in a row are no spikes."""
_LEFT_OUT = 0.15
"""How far under the contour, in mm, a point must lie to count as left out."""
_END = 1.0
"""Within this many mm of its ends, a contour may follow half a bead of spatter."""
_BLUNTEST = 100.0


@dataclass(frozen=True)
class Flaw:
    """A hollow that is a notch of its own. Its three marks are distances along the contour."""

    plate: Plate
    """The nearer one."""
    in_weld: bool
    first: float
    floor: float
    last: float
    depth: float
    """Below its surroundings."""
    radius: float
    """The contour's least, in its lower half."""
    wall: float
    """Half the angle by which the surface turns in it, radians."""

    @property
    def is_flush(self) -> bool:
        """Whether it is no hollow at all, but stands for a sound face that is ground flush."""
        return self.depth == 0


def _flaw(
    contour: Contour, plate: Plate, in_weld: bool, run: slice, start: int, depths: FloatArray
) -> Flaw:
    """Return the hollow over a run of these depths, which begin at the contour's place `start`."""
    depths, run = depths[run], slice(start + run.start, start + run.stop)
    places, depth = contour.places[run], float(depths.max())
    bend = float(contour.curvatures[run][depths > depth / 2].max())
    slopes = np.unwrap(np.angle(np.diff(contour.points[max(run.start - 1, 0) : run.stop + 1])))
    first, floor, last = places[[0, int(np.argmax(depths)), -1]].tolist()
    radius = 1 / max(bend, 1 / _BLUNTEST)
    return Flaw(plate, in_weld, first, floor, last, depth, radius, float(np.ptp(slopes)) / 2)


def _is_seen(trace: Trace, flaw: Flaw) -> bool:
    """Whether points lie in a hollow: the filter also dips under a spike, and across a gap."""
    inside = trace.points[(trace.along >= flaw.first) & (trace.along <= flaw.last)]
    if len(inside) < _FEWEST:
        return False
    heights = flaw.plate.local(inside).imag
    return flaw.in_weld or bool(np.sum(heights < heights.min() + 0.75 * flaw.depth) >= 2)


def plate_flaws(contour: Contour, trace: Trace, plate: Plate, outer: float) -> Iterator[Flaw]:
    """Return the hollows in a plate, beyond the distance `outer` at which it meets the weld."""
    edge = int(np.searchsorted(contour.places, outer))
    part = slice(0, edge) if plate.side == "left" else slice(edge, len(contour.places))
    # The weld is a rim, and the scan's end is none: a plate may fall away at its edge.
    rims = (-np.inf, np.inf)[:: plate.sense]
    return low_places(
        contour, trace, plate, part.start, plate.local(contour.points[part]).imag, rims
    )


def low_places(
    contour: Contour,
    trace: Trace,
    plate: Plate,
    start: int,
    heights: FloatArray,
    rims: tuple[float, ...],
) -> Iterator[Flaw]:
    """Yield the hollows in a flat surface, whose heights begin at the contour's place `start`."""
    step = float(contour.places[1])
    if len(heights) < _FEWEST or np.ptp(heights) < SHALLOWEST:
        return
    stride = math.ceil(0.25 / step)
    window = 2 * round(_SURROUNDINGS / (2 * stride * step)) + 1
    usual = np.repeat(running_median(heights[::stride], window), stride)[: len(heights)]
    brim = water_level(np.concatenate([rims[:1], heights, rims[1:]]))[1:-1]
    depths = np.minimum(brim, np.maximum(usual, 0.0)) - heights
    roughness = float(np.quantile(np.abs(heights - usual), 0.4)) / 0.524
    for run in runs(depths > min(roughness, SHALLOWEST / 2)):
        depth = float(depths[run].max())
        width = step * np.sum(depths[run] > depth / 2)
        least = min(max(SHALLOWEST, _CLEAR * roughness, _FLATTEST * width), _ALWAYS)
        if depth > least:
            flaw = _flaw(contour, plate, False, run, start, depths)
            if _is_seen(trace, flaw):
                yield flaw


def weld_flaws(
    contour: Contour, trace: Trace, layout: PlateLayout, first: float, last: float
) -> Iterator[Flaw]:
    """Yield the craters and deep valleys between two distances along the weld's face."""
    start, stop = np.searchsorted(contour.places, (first, last)).tolist()
    points = contour.points[start:stop]
    if len(points) < _FEWEST:
        return
    depths = water_level(points.imag) - points.imag
    for run in runs(depths > SHALLOWEST / 8):
        floor = points[run][[np.argmax(depths[run])]]
        plate = min((layout.left, layout.right), key=lambda each: abs(floor[0] - each.origin))
        height = float(plate.local(floor).imag[0])
        is_toe = layout.kind == "fillet" and abs(floor[0] - plate.origin) < _AT_TOE * layout.width
        if not is_toe and depths[run].max() > max(2 * SHALLOWEST, _IN_WELD * height):
            flaw = _flaw(contour, plate, True, run, start, depths)
            if _is_seen(trace, flaw):
                yield flaw


def sunken_flaw(contour: Contour, layout: PlateLayout) -> Flaw:
    """Return a weld that lies below its plates, with any low rims beside it."""
    left, right = (plate.local(contour.points) for plate in (layout.left, layout.right))
    depths = -np.where(left.real < right.real, left.imag, right.imag)
    is_near = np.minimum(left.real, right.real) > -max(layout.width, 3.0)
    is_off = np.abs(depths) > min(0.03 * depths[is_near].max(), SHALLOWEST)
    first, last = np.flatnonzero(is_near & is_off)[[0, -1]].tolist()
    return _flaw(contour, layout.left, True, slice(first, last + 1), 0, depths)


def depth_left_out(points: Points, contour: Contour, noise: float) -> float:
    """Return how far a row of the levelled points lies under the contour, or 0 if none does.

    Such a row is a slot that is too narrow for the scan, so that it was taken for spikes.
    """
    surface = contour.points
    x = np.maximum.accumulate(surface.real)
    points = np.sort(points[(points.real > x[0] + _END) & (points.real < x[-1] - _END)])
    under = np.interp(points.real, x, surface.imag) - points.imag
    under *= np.interp(points.real, x, np.cos(np.angle(np.gradient(surface))))
    least = max(_LEFT_OUT, _CLEAR * noise)
    is_row = ndimage.minimum_filter1d(under, _FEWEST, mode="constant") > least / 2
    depth = float(under[is_row].max(initial=0.0))
    return depth if depth > least else 0.0
