"""Levelling the section of a lap joint: a fillet weld that climbs from one plate to another."""

import cmath
import math
from dataclasses import replace

import numpy as np

from fepipe.geometry.scan.plates import (
    NoWeld,
    PlateLayout,
    at_foot,
    beside_weld,
    coarsened,
    plate_beside,
    plate_through,
    straight_run,
)
from fepipe.geometry.scan.points import Plate, Points, noise_of, robust_deviation
from fepipe.geometry.scan.section import (
    LevelledSection,
    chord_of,
    cleaned,
    distinct_points,
    thinned,
)

_TILT = math.radians(25)
"""The plates slope by this in the levelled section, so that the upper one's edge is not upright."""
_AT_TOP = 0.04
"""The part of the step within which the surface is level with the upper plate."""
_STEEPEST_KINK = 10.0
_SLOPES = math.radians(14), math.radians(78)
"""Of a fillet's lower half. A gentler rise is a taper, and a steeper one a plate's bare edge."""
_EDGE = math.tan(math.radians(65))


def _with_edge(points: Points) -> Points:
    """Return points along the upper plate's edge too, where a scanner looked down past it."""
    steps, low, high = np.diff(points), *np.quantile(points.imag, [0.05, 0.95])
    usual = float(np.median(np.abs(steps)))
    is_edge = (np.abs(steps.imag) > _EDGE * steps.real) & (np.abs(steps) > max(3 * usual, 0.2))
    is_edge &= np.minimum(points.imag[1:], points.imag[:-1]) > low + 0.2 * (high - low)
    inner = [
        np.linspace(points[at], points[at + 1], round(abs(steps[at]) / usual))[1:-1]
        for at in np.flatnonzero(is_edge)
    ]
    return np.concatenate([points, *inner])


def _marked(curve: Points, lower: Plate, upper: Plate) -> tuple[Plate, Plate, complex]:
    """Return the plates with their origins at the weld's ends, and where it reaches the top."""
    rising = curve[:: lower.sense]
    over, under = lower.local(rising).imag, upper.local(rising).imag
    half = int(np.sum(over + under < 0))
    if not 3 < half < len(curve) - 3 or (step := over[half] - under[half]) <= 0:
        raise NoWeld("there is no step between the plates, unlike elsewhere")
    top = half + int(np.argmax(under[half:] > -_AT_TOP * step))
    # A bead that stands above the upper plate ends where it has come down again.
    crest = top + int(np.argmax(np.append(np.diff(under[top:]) <= 0, True)))
    is_proud = under[crest] > _AT_TOP * step
    end = crest + int(np.argmax(under[crest:] < _AT_TOP * step)) if is_proud else top
    origin = upper.origin + upper.direction * upper.local(rising[[end]]).real[0]
    lower = at_foot(lower, curve, half if lower.side == "left" else len(curve) - 1 - half, step)
    slope = cmath.phase(lower.local(rising[[half]])[0])
    if not _SLOPES[0] < slope < _SLOPES[1]:
        what = "a taper" if slope <= _SLOPES[0] else "the bare edge of a plate"
        raise NoWeld(
            f"the surface climbs {step:.2g} mm at {math.degrees(slope):.0f}°, as at {what}"
        )
    # The face runs on to the upper plate's level at the slope of its top part.
    below = min(int(np.argmax(under > -4 * _AT_TOP * step)), top - 1)
    onward = (rising[top] - rising[below]) * -under[top] / max(under[top] - under[below], 1e-9)
    return lower, replace(upper, origin=complex(origin)), complex(rising[top] + onward)


def _layout(points: Points, thickness: float) -> PlateLayout:
    curve = coarsened(points)
    tolerance = max(0.015 * np.ptp(curve.imag), 1.5 * noise_of(points))
    left = plate_through(curve[: straight_run(curve, tolerance)], "left")
    right = plate_through(curve[::-1][: straight_run(curve[::-1], tolerance)], "right")
    is_rising = left.local(np.array([right.origin])).imag[0] > 0
    lower, upper, crest = _marked(curve, *((left, right) if is_rising else (right, left)))
    for _ in range(2):
        width = abs(upper.origin - lower.origin)
        fits = [
            plate_beside(beside_weld(each, points, width, max(width, 2 * thickness)), each.side)
            for each in (lower, upper)
        ]
        lower, upper, crest = _marked(curve, fits[0][0], fits[1][0])
    roughness = max(robust_deviation(plate.local(face).imag) for plate, face in fits)
    plates = (lower, upper) if is_rising else (upper, lower)
    layout = PlateLayout(*plates, crest, form="lap")
    if abs(layout.kink) > _STEEPEST_KINK:
        raise NoWeld("the plates are not parallel, as those of a lap joint are")
    return replace(layout, clarity=layout.step / max(roughness, 1e-9))


def lap_section(points: Points, thickness: float, flipped: bool) -> LevelledSection:
    """Return the section of a lap joint in order, levelled and without spikes."""
    points = distinct_points(points)
    level = chord_of(points)
    kept = cleaned(points, level, flipped)
    spikes, kept = len(points) - len(kept), thinned(kept)
    rough = _layout(kept, thickness)
    turn = rough.level * cmath.exp(1j * _TILT * rough.lower.sense)
    turned = np.sort(_with_edge(kept / rough.level) * rough.level / turn)
    level *= turn.conjugate() if flipped else turn
    return LevelledSection(turned, rough.turned(turn), level, flipped, spikes, None)


def bulge(section: LevelledSection) -> float:
    """Return how far the weld of a lap stands above its chord, over the step.

    A lap upside down is a lap too, but with a weld that sags.
    """
    layout = section.layout
    local = layout.lower.inward(section.points)
    face = local[(local.imag > 0.1 * layout.step) & (local.imag < 0.9 * layout.step)]
    if len(face) < 6:
        return 0.0
    first, middle, last = (part.mean() for part in np.array_split(face, 3))
    return float(((middle - first) / (last - first)).imag * abs(last - first) / layout.step)


def has_edge(section: LevelledSection) -> bool:
    """Whether the upper plate's edge shows above the weld, which settles which way is up."""
    layout = section.layout
    local = layout.lower.inward(section.points)
    upper = local[(local.imag > 0.8 * layout.step) & (local.imag < 0.94 * layout.step)]
    return len(upper) > 1 and bool(np.ptp(upper.imag) > _EDGE * np.ptp(upper.real))
