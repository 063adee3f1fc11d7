"""Parting the section of a tee into its two fillet welds, each with its plate and its wall."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from fepipe.errors import InputError
from fepipe.geometry.scan.points import Points, is_near, running_median
from fepipe.geometry.scan.section import FEWEST_POINTS, LevelledSection, level_section

_LOWEST = 3.0
"""Of an attachment, mm."""
_LOW = 0.2
"""The part of an attachment's height under which a point may be of the plate."""
_ARRIS = 1.5
"""How much of each wall is left out under its top, where it may be rounded, mm."""
_CLIFF, _STEEP = 1.0, math.tan(math.radians(72))
"""A jump that is so many mm high, and steeper than this, is a wall that was not scanned."""
_SQUARE = 30.0
"""Degrees by which a wall may lean."""
_SMALLEST_WELD = 2.5
"""From toe to toe, mm. Anything less is the toe of a steep bead."""


@dataclass(frozen=True, eq=False)
class TeeHalves:
    """The points of the left and the right weld, as they were given."""

    points: tuple[Points, Points]
    along: complex
    """The direction of the plate, from left to right."""
    hangs: bool
    """Whether the attachment is under the plate, with `along` pointing right."""
    has_walls: tuple[bool, bool]
    """False where the scanner looked down along a wall, and it is taken as square to the plate."""


def _frame(points: Points) -> tuple[complex, complex, bool] | None:
    """Return an end of the plate, its direction and whether the attachment hangs, if it is a tee.

    The plate's ends and the attachment's top are the three points that lie farthest apart.
    """
    first = points[np.argmax(np.abs(points - points.mean()))]
    second = points[np.argmax(np.abs(points - first))]
    third = points[np.argmax(np.abs(((points - first) / (second - first)).imag))]
    if abs(((third - first) / (second - first)).imag * (second - first)) < _LOWEST:
        return None
    for start, end, top in ((first, second, third), (first, third, second), (second, third, first)):
        if start == end:
            continue
        if ((end - start) * (1 - 0.3j)).real < 0:  # an upright plate keeps one sense too
            start, end = end, start
        length, along = abs(end - start), (end - start) / abs(end - start)
        if abs(height := ((top - start) / along).imag) < _LOWEST:
            continue
        local = (points - start) / along
        x, z = local.real, local.imag / height
        if min(np.sum(x < 0.1 * length), np.sum(x > 0.9 * length)) < 3:
            continue
        # Both ends are flat, which no side of a lone fillet's triangle has.
        ends = z[x < 0.1 * length], z[x > 0.9 * length]
        flat = 0.3 + 0.012 * length
        if all(np.sum(np.abs(each * height) < flat) > 0.8 * len(each) for each in ends):
            return complex(start), complex(along), bool(height < 0)
    return None


def _walled(half: Points, top: float) -> tuple[Points, bool]:
    """Return one weld with its wall but not the attachment's top, and whether that wall was seen.

    x runs toward the wall. One that was not seen is drawn with the plate's own scatter, so that
    it does not change the noise that the filter allows for.
    """
    rising = half[np.argsort(half.imag)]
    rising = rising[rising.imag > rising[0].imag + _CLIFF]
    steps = np.diff(rising)
    is_jump = (steps.imag > _CLIFF) & (rising.imag[:-1] < top - _ARRIS)
    if not is_jump.any():
        return half[half.imag < top - _ARRIS], True
    last = int(np.argmax(is_jump))
    foot = rising[last] if last < 3 else max(rising[last - 3 : last + 1], key=lambda p: p.real)
    kept, above = np.sort(half[half.imag <= rising[last].imag]), rising[last + 1 :]
    if len(kept) < FEWEST_POINTS or (above.real.min() - foot.real) * _STEEP > top - foot.imag:
        return half[half.imag < top - _ARRIS], True  # a gap in the weld, or a leaning wall
    plate = kept[: len(kept) // 2]
    step = max(float(np.median(np.diff(plate.real))), 0.005)
    heights = np.arange(step, max(2 * foot.imag, 10.0), step)
    scatter = np.resize(plate.imag - running_median(plate.imag, 31), len(heights))
    limit = 2.5 * np.std(scatter)
    return np.concatenate([kept, foot + scatter.clip(-limit, limit) + 1j * heights]), False


def tee_halves(points: Points) -> TeeHalves | None:
    """Return the two sides of something tall and narrow that stands on a plate, if any does."""
    if len(points) < 2 * FEWEST_POINTS:
        return None
    points = points[is_near(points)]
    if np.ptp(points.real) == 0 or (frame := _frame(points)) is None:
        return None
    start, along, hangs = frame
    local = ((points - start) / along).conj() if hangs else (points - start) / along
    top = float(np.sort(local.imag)[-5])
    raised = local[local.imag > _LOW * top]
    if top < _LOWEST or np.ptp(np.quantile(raised.real, [0.02, 0.98])) > 5 * top:
        return None
    middle = np.quantile(local[local.imag > 0.8 * top].real, [0.02, 0.98]).mean()
    halves, seen = [], []
    for sense in (1, -1):
        half = sense * (local.real - middle) + 1j * local.imag
        if len(half := half[half.real < 0]) < FEWEST_POINTS:
            return None
        half, has_wall = _walled(half, float(np.sort(half.imag)[-3]))
        half = middle + sense * half.real + 1j * half.imag * (-1 if hangs else 1)
        halves.append(start + along * half)
        seen.append(has_wall)
    return TeeHalves((halves[0], halves[1]), along, hangs, (seen[0], seen[1]))


def tee_welds(points: Points, thickness: float) -> list[LevelledSection]:
    """Return the left and the right weld of a tee, levelled; none if the section is no tee."""
    halves, found = tee_halves(points), []
    with suppress(InputError):
        for half in halves.points if halves else ():
            section = level_section(half, thickness, None, may_be_half=False)
            if abs(section.layout.kink - 90) > _SQUARE or section.layout.width < _SMALLEST_WELD:
                break
            found.append(section)
    return found if len(found) == 2 else []
