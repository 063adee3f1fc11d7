"""The sizes that an inspector would take on one measured section."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from fepipe.geometry.scan.points import Points
from fepipe.geometry.scan.toe import MeasuredToe
from fepipe.geometry.scan.weld import MeasuredWeld
from fepipe.scans.quality.result import Face, Gauge, WeldSide

THROAT, LEG = "throat", "leg"
"""Readings that are no imperfections themselves."""
GRID = np.linspace(-1, 1, 81)
"""Where a gauge has its heights, in widths of the weld from its middle."""
SHALLOWEST = 0.05
"""A shallower hollow, in mm, is the roughness of the plate."""
_SLIGHT = 0.04
"""A shallower undercut, in mm, does not steepen the flank."""
_PAST_GROOVE = 1.6
"""How far a groove reaches up the flank, over how far it reaches into the plate."""
_AT_TOE = 0.5
"""A hollow whose floor is within this many mm of a toe's is that toe's undercut."""
_WHOLE_FACE = 0.7
"""A hollow over more than this part of a fillet's face is its concavity, which the throat shows."""
_CLEAR_OF_TOES = 0.15
"""The part of a fillet's face at each end that belongs to its toe."""

_Reading: TypeAlias = tuple[str, WeldSide, float, complex]


def _flank(weld: MeasuredWeld, toe: MeasuredToe) -> float:
    """Return the flank angle in degrees.

    The wall of an undercut is steeper than the bead, and is graded as part of that undercut. So
    the slope is read beyond it, and carried back to where the bead rises above the plate.
    """
    fitted, hollow, sense = math.degrees(toe.shape.flank), toe.hollow, toe.plate.sense
    if toe.undercut is None or -toe.undercut.bottom.imag < _SLIGHT:
        return fitted
    clear = min(_PAST_GROOVE * abs(hollow.root - hollow.outer), 0.25 * weld.width)
    along = np.linspace(0, clear + max(1.0, 0.15 * weld.width), 60)
    places = np.clip(hollow.root + sense * along, 0, weld.contour.length)
    flank = toe.plate.local(weld.contour.at(places))
    slopes = np.degrees(np.angle(np.gradient(flank)))
    line = np.polyfit(along[along >= clear], slopes[along >= clear], 1)
    rises = min(along[np.argmax(flank.imag > 0)], clear)
    return min(fitted, max(float(np.polyval(line, rises)), float(np.polyval(line, clear))))


def _toes(weld: MeasuredWeld) -> Iterator[_Reading]:
    for toe in weld.toes if weld.has_wall else weld.solved_toes:
        side, groove = toe.plate.side, toe.undercut
        root = complex(weld.contour.at(np.array([toe.hollow.root]))[0])
        yield "undercut", side, -groove.bottom.imag if groove else 0.0, root
        yield "toe angle", side, 180 - _flank(weld, toe), root


def _hollows(weld: MeasuredWeld, face: Face) -> Iterator[_Reading]:
    for flaw in weld.flaws if weld.has_wall else weld.solved_flaws:
        floor = weld.contour.at(np.array([flaw.floor]))
        place = complex(floor[0])
        below = -max(float(border.plate.local(floor).imag[0]) for border in weld.borders)
        below = flaw.depth if weld.section.layout.form == "flush" else below
        at_toe = [toe for toe in weld.toes if abs(flaw.floor - toe.hollow.root) < _AT_TOE]
        if not flaw.in_weld:
            yield "gouge", flaw.plate.side, flaw.depth, place
        elif at_toe:  # the inner half of a deep undercut
            plate = at_toe[0].plate
            yield "undercut", plate.side, -float(plate.local(floor).imag[0]), place
        elif weld.is_butt and below >= SHALLOWEST:
            yield "root concavity" if face == "back" else "underfill", "weld", below, place
        elif flaw.is_flush:
            continue
        elif weld.is_butt or flaw.last - flaw.first < _WHOLE_FACE * weld.width:
            yield "crater", "weld", flaw.depth, place


def _over_chord(weld: MeasuredWeld, left: complex, right: complex) -> Points:
    """Return the contour with x along the line from one toe to the other, and z above it."""
    return (weld.contour.points - left) * abs(right - left) / (right - left)


def _bead(weld: MeasuredWeld) -> Iterator[_Reading]:
    if weld.section.lone_side is None:
        over = np.argmin(np.abs(weld.contour.points.real - weld.middle.real))
        yield "offset", "weld", weld.offset, complex(weld.contour.points[over])
    if len(weld.toes) == 2:
        face = _over_chord(weld, *map(weld.foot, weld.toes))
        crest = np.argmax(np.where((face.real > 0) & (face.real < weld.width), face.imag, -np.inf))
        yield "excess metal", "weld", float(face[crest].imag), complex(weld.contour.points[crest])


def _fillet(weld: MeasuredWeld) -> Iterator[_Reading]:
    left, right = map(weld.foot, weld.toes)
    corner, face = weld.section.layout.corner, _over_chord(weld, left, right)
    inner = np.flatnonzero(np.abs(face.real / weld.width - 0.5) < 0.5 - _CLEAR_OF_TOES)
    if not len(inner):
        return
    lowest, highest = (inner[pick(face.imag[inner])] for pick in (np.argmin, np.argmax))
    to_chord = abs(((corner - left) / (right - left)).imag) * weld.width
    hollow = min(float(face[lowest].imag), 0.0)
    thinnest = weld.contour.points[lowest if hollow else inner[len(inner) // 2]]
    yield THROAT, "weld", to_chord + hollow, complex(thinnest)
    convexity = max(float(face[highest].imag), 0.0)
    yield "convexity", "weld", convexity, complex(weld.contour.points[highest])
    yield LEG, "left", abs(left - corner), left
    yield LEG, "right", abs(right - corner), right


def _heights(points: Points, reach: float) -> list[float | None]:
    x = np.maximum.accumulate(points.real)
    heights = np.interp(reach * GRID, x, points.imag, np.nan, np.nan).round(3)
    return [None if math.isnan(each) else each for each in heights.tolist()]


def _gauge(weld: MeasuredWeld, face: Face) -> Gauge:
    """Return the sizes of one face, with their places in the coordinates that it was cut in."""
    section, kind = weld.section, weld.section.layout.kind
    readings = [*_toes(weld), *_hollows(weld, face)]
    if weld.is_butt:
        readings += _bead(weld)
    elif kind == "fillet" and len(weld.toes) == 2:
        readings += _fillet(weld)
    if lone := section.lone_side:  # which is measured as a left toe, with its mirror image
        readings = [
            (name, lone if side == "left" else side, size, place)
            for name, side, size, place in readings
            if side != "right"
        ]
    points, middle = weld.contour.points - weld.middle, section.as_given(weld.middle)
    toes, flaws, reach = weld.solved_toes, weld.solved_flaws, weld.width
    if section.layout.form == "flush":
        reach = float(np.abs(points.real).max())

    def across(distances: list[float]) -> list[float]:
        return [section.as_given(at).real for at in weld.contour.at(np.array(distances)).tolist()]

    return Gauge(
        face=face,
        kind=kind,
        width=weld.width,
        noise=weld.noise,
        spacing=weld.spacing,
        readings=[
            (name, side, size, (given := section.as_given(place)).real, given.imag)
            for name, side, size, place in readings
        ],
        toes=across([toe.hollow.root for toe in toes]) if toes else [],
        hollows=across([flaw.floor for flaw in flaws]) if flaws else [],
        is_whole=not lone,
        middle=middle.real,
        heights=_heights(points, reach),
        reach=reach,
        has_wall=weld.has_wall,
    )


def _of_tee(welds: Sequence[MeasuredWeld]) -> list[Gauge]:
    """Return the gauges of a tee's two welds, which share their middle and their heights."""
    left = welds[0].section
    points = np.concatenate(
        [np.array([*map(each.section.as_given, each.contour.points[::4])]) for each in welds]
    )
    feet = [each.section.as_given(each.foot(each.solved_toes[0])) for each in welds]
    middle, reach = sum(feet) / 2, 0.8 * abs(feet[1] - feet[0])
    heights = _heights((points - middle).conj() if left.flipped else points - middle, reach)
    shared = {"middle": middle.real, "reach": reach, "heights": heights}
    return [_gauge(each, "front").model_copy(update=shared | {"weld": each.base}) for each in welds]


def gauged(welds: Sequence[MeasuredWeld], is_tee: bool) -> dict[str, Any]:
    """Return the keys of a `ScanSection` that hold its gauges, and a fillet's throat and legs.

    The welds are the front's and any back's, or the two of a tee, whose lesser throat is given.
    """
    faces: tuple[Face, ...] = ("front", "back")
    gauges = _of_tee(welds) if is_tee else list(map(_gauge, welds, faces))
    every = ({(kind, side): size for kind, side, size, *_ in each.readings} for each in gauges)
    sizes = min(every, key=lambda each: each.get((THROAT, "weld"), math.inf))
    return {
        "gauges": gauges,
        "throat": sizes.get((THROAT, "weld")),
        "left_leg": sizes.get((LEG, "left")),
        "right_leg": sizes.get((LEG, "right")),
    }
