"""Solving fewer sections than a scan holds, without passing over a flaw between them."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from scipy import ndimage

from fepipe.arrays import FloatArray
from fepipe.geometry.scan.points import Points, robust_deviation, running_median
from fepipe.geometry.scan.relief import SHALLOWEST
from fepipe.geometry.scan.section import FEWEST_POINTS

WIDEST_GAP = 2.0
"""A stretch without points that is wider than this, in mm, can hide a flaw."""
_GRID, _MOST_PLACES = 0.1, 2000
_WANDER = 3
"""Steps of the grid by which a toe may move across the seam and still be the same."""
_ON_BEAD = 0.3
"""The part of its height above the plates by which the bead may dip."""
_CLEAR = 4.0
"""How many times the usual change from one section to the next a dip is deep."""


def _heights(points: Points, x: FloatArray) -> FloatArray:
    """Return a section's heights without spikes, and NaN beyond its ends and in its gaps."""
    if len(points) < FEWEST_POINTS:
        return np.full(len(x), np.nan)
    points = np.sort(points)
    window = 2 * max(1, round(_GRID / 2 * len(points) / (np.ptp(points.real) + _GRID))) + 1
    heights = np.interp(x, points.real, running_median(points.imag, window), np.nan, np.nan)
    steps = np.diff(points.real)[np.clip(np.searchsorted(points.real, x) - 1, 0, len(points) - 2)]
    return np.where(steps > WIDEST_GAP, np.nan, heights)


def _trend(values: FloatArray) -> FloatArray:
    """Return the line through the medians of the outer quarters, which lie on the plates."""
    seen = np.flatnonzero(np.isfinite(values))
    if len(seen) < 8:
        return np.zeros(len(values))
    ends = seen[: len(seen) // 4], seen[-(len(seen) // 4) :]
    (first, low), (last, high) = ((end.mean(), np.median(values[end])) for end in ends)
    return np.asarray(low + (high - low) * (np.arange(len(values)) - first) / (last - first))


def _scatter(heights: FloatArray) -> float:
    """Return the deviation by which noise and roughness set two sections in a row apart."""
    changes = np.diff(heights, axis=0)[:: 1 + len(heights) // 15]
    misses = np.concatenate([each - _trend(each) for each in changes])
    return robust_deviation(seen) if len(seen := misses[np.isfinite(misses)]) else 0.0


def _dip(heights: FloatArray, neighbours: FloatArray, least: float) -> float:
    """Return how far a section lies under both its neighbours, over what is allowed there."""
    wanted = np.flatnonzero(np.isfinite(neighbours).all(axis=0))
    if not len(wanted):
        return np.inf if np.isfinite(heights).any() and np.isnan(neighbours).all() else 0.0
    inner = wanted[len(wanted) // 6 : len(wanted) - len(wanted) // 6]
    if np.isnan(heights[inner]).any():
        return np.inf
    aligned = np.array([each - _trend(each - heights) for each in neighbours])
    lowest = ndimage.minimum_filter1d(
        np.nan_to_num(aligned, nan=np.inf).min(axis=0), 2 * _WANDER + 1
    )
    allowed = least + _ON_BEAD * np.maximum(heights - _trend(heights), 0.0)
    dips = (lowest - heights) / allowed
    return float(dips[np.isfinite(dips)].max(initial=0.0))


def telling(sections: Sequence[Points], chosen: Iterable[int]) -> list[int]:
    """Return the numbers of the chosen sections, and of those that they cannot stand for.

    The sections are in order along the seam. One is added if it dips under the chosen ones on both
    sides of it, or has a gap where they have none; the deepest first, and until none is left.
    """
    kept = sorted(set(chosen))
    whole = [each for each in sections if len(each) >= FEWEST_POINTS]
    if len(kept) == len(sections) or not whole:
        return kept
    some = whole[:: 1 + len(whole) // 15]
    first, last = min(each.real.min() for each in some), max(each.real.max() for each in some)
    x = np.linspace(first, last, min(round((last - first) / _GRID) + 2, _MOST_PLACES))
    heights = np.array([_heights(each, x) for each in sections])
    least = max(SHALLOWEST, _CLEAR * _scatter(heights))
    stretches = list(pairwise([-1, *kept, len(sections)]))
    while stretches:
        before, after = stretches.pop()
        neighbours = heights[[end for end in (before, after) if 0 <= end < len(sections)]]
        dips = [_dip(each, neighbours, least) for each in heights[before + 1 : after]]
        if max(dips, default=0.0) > 1:
            kept.append(worst := before + 1 + int(np.argmax(dips)))
            stretches += [(before, worst), (worst, after)]
    return sorted(kept)
