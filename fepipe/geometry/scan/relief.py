"""Seeing past the hollows of a section, so that they mislead no search for its plates and toes."""

from functools import cache

import numpy as np
from scipy import ndimage

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.geometry.scan.points import Points, group_means, robust_deviation, running_median

SHALLOWEST = 0.08
"""The least depth of a hollow, mm. Anything less is roughness."""
_SPATTER = 1.2
"""A bump that is narrower than this many mm is no part of a bead."""
_LOBE = 0.15
"""The part of a bead's height from which the surface belongs to the bead."""
_BETWEEN = 2.5
"""Two lobes with more flat plate than this between them, in mm, are two beads."""
_CLEAR = 6.0
"""Deviations of the noise by which a hollow or a lobe stands out."""
_BLOCKS, _MEANS = 8, 64
_FULL = 0.66
"""A bead's width at half its height, over that at a tenth, is more. A parabola has 0.75, a wave
0.63, and a bell or a V 0.55."""


def runs(is_true: BoolArray) -> list[slice]:
    """Return each stretch of true values."""
    ends = np.flatnonzero(np.diff(is_true, prepend=False, append=False)).reshape(-1, 2)
    return [slice(*pair) for pair in ends.tolist()]


def water_level(heights: FloatArray) -> FloatArray:
    """Return the surface with every pond filled until it overflows."""
    before, after = np.maximum.accumulate(heights), np.maximum.accumulate(heights[::-1])[::-1]
    return np.asarray(np.minimum(before, after))


@cache
def _pairs(count: int) -> tuple[IntArray, ...]:
    return np.triu_indices(count, 1)


def in_hollows(face: Points) -> BoolArray:
    """Whether each point of a plate, in order and in its rough frame, lies in a hollow.

    The plate is the line with the least median miss, which a gouge of nearly half its length
    leaves where it is.
    """
    found, size = np.zeros(len(face), dtype=bool), max(len(face) // _MEANS, 1)
    means = group_means(face, size)
    if len(means) < 2 * _BLOCKS or np.ptp(means.imag) < SHALLOWEST:
        return found
    blocks = group_means(means, len(means) // _BLOCKS)
    first, second = (blocks[each, None] for each in _pairs(len(blocks)))
    heights = ((means - first) * np.exp(-1j * np.angle(second - first))).imag
    sizes = np.sort(np.abs(heights), axis=1)
    misses = (sizes[:, (len(means) - 1) // 2] + sizes[:, len(means) // 2]) / 2
    best, deviation = heights[np.argmin(misses)], 1.5 * misses.min()
    for run in runs(best < -deviation):
        if best[run].min() < -max(SHALLOWEST, 10 * deviation):
            found[run.start * size : run.stop * size] = True
    return found


def fill_to_bead(heights: FloatArray, step: float) -> FloatArray | None:
    """Return how far to raise a butt weld for it to be one bead on flat plates.

    The heights are `step` mm apart, and over the plates. None is returned where no hollow is deep
    enough to be taken for the weld, or to split it.
    """
    body = ndimage.grey_opening(heights, size=max(round(_SPATTER / step), 1))
    top, crest = float(body.max()), int(np.argmax(body))
    least = max(SHALLOWEST, _CLEAR * robust_deviation(heights - running_median(heights, 31)))
    is_deep = heights.min() < -max(least, top / 2)
    if top < least:
        return np.maximum(-heights, 0.0) if is_deep else None
    beads: list[list[slice]] = []
    for lobe in runs(body > _LOBE * top):
        between = heights[beads[-1][-1].stop : lobe.start] if beads else None
        if between is not None and step * np.sum(np.abs(between) < _LOBE * top) < _BETWEEN:
            beads[-1].append(lobe)
        else:
            beads.append([lobe])
    lobes = next(each for each in beads if each[0].start <= crest < each[-1].stop)
    if len(lobes) == 1 and not is_deep:
        return None
    level, bead = np.maximum(heights, 0.0), slice(lobes[0].start, lobes[-1].stop)
    level[bead] = water_level(level[bead])
    return np.asarray(level - heights)


def is_full(points: Points, left: complex, right: complex, crest: complex) -> bool:
    """Whether a weld between two feet has the shape of a bead: blunt on top, steep at its edges.

    It may hang down. Its height counts from any grooves beside it, which may be a crater's rims.
    """
    local, x = (points - left) / (right - left), np.linspace(-0.4, 1.4, 360)
    heights = np.interp(x, local.real, local.imag) * np.sign(((crest - left) / (right - left)).imag)
    heights -= max(np.quantile(heights[side], 0.05) for side in (x < 0, x > 1))
    top = np.quantile(heights, 0.98)
    highest = int(np.argmax(np.where((x > 0) & (x < 1), heights, -np.inf)))
    body = next((run for run in runs(heights > top / 10) if run.start <= highest < run.stop), None)
    return body is not None and bool(np.mean(heights[body] > top / 2) > _FULL)
