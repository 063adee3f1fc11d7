"""The runs of sections along a seam that differ from each other by no more than their noise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.geometry.scan.filtering import find_spatter, scanner_density
from fepipe.geometry.scan.points import Points, Side, noise_of, robust_deviation, running_median
from fepipe.geometry.scan.section import FEWEST_POINTS, LevelledSection
from fepipe.geometry.scan.thinning import WIDEST_GAP

FEWEST_SECTIONS = 8
"""Fewer cannot show their noise."""
_SIGNIFICANT = 6.0
"""Deviations of the noise. Chance reaches it in fewer than one scan in a hundred."""
_CELL, _WINDOWS = 0.2, (3, 8)
"""Heights are compared as means over so many cells, of this length in mm or of the spacing."""
_SPIKE = 2.5
"""Deviations from the median of five points, to which a spike is cut back."""
_FOR_MEDIAN = 200
_LEAST_NOISE = 2e-4
"""mm. Coordinates are seldom written more finely."""
_ROW = 0.05, 4.0
"""Three points in a row, so many mm and deviations off the others, may be a slot or spatter."""


@dataclass(frozen=True, eq=False)
class Likeness:
    """The runs of like sections on one face, numbered for each section."""

    halves: dict[Side, IntArray]
    """For the half of the weld on each side of its middle, which may move against the other."""
    whole: IntArray
    """For the whole line, so that its width, offset and kink are alike too."""
    is_plain: BoolArray
    """Whether a line has nothing that the comparison overlooks, such as a gap or spatter."""


def alike_runs(scores: FloatArray) -> IntArray:
    """Number the runs of rows in which no stretch stands out from the rest, in any column.

    The scores are in deviations of their noise. Stretches of every length are tried, so a faint
    but long flaw is found as well as a deep one in a single row.
    """
    sums = np.cumsum(np.pad(scores, ((1, 0), (0, 0))), axis=0)
    # Plain steps are cut at once, or a seam that changes everywhere would be searched row by row.
    is_step = np.abs(np.diff(scores, axis=0)).max(axis=1) > 1.5 * np.sqrt(2) * _SIGNIFICANT
    cuts = [0, *(np.flatnonzero(is_step) + 1).tolist(), len(scores)]
    waiting, starts = list(pairwise(cuts)), []
    while waiting:
        first, last = waiting.pop()
        start, stop = _odd_stretch(sums[first : last + 1])
        ends = sorted({first, first + start, first + stop, last})
        if len(ends) == 2:
            starts.append(first)
        else:
            waiting += pairwise(ends)
    return np.searchsorted(np.sort(starts), np.arange(len(scores)), side="right")


def _odd_stretch(sums: FloatArray) -> tuple[int, int]:
    """Return the stretch that differs most from the rest, given running sums; (0, 0) if none."""
    count = len(sums) - 1
    sums = sums - np.arange(count + 1)[:, None] * (sums[-1] - sums[0]) / count
    highest, found, length = _SIGNIFICANT, (0, 0), 1
    while length < count:
        spread = np.sqrt(length * (1 - length / count))
        sizes = np.abs(sums[length:] - sums[:-length]).max(axis=1) / spread
        if sizes.max() > highest:
            highest, found = sizes.max(), (int(sizes.argmax()), int(sizes.argmax()) + length)
        length += 1 + length // 2
    return found


def noise_along(values: FloatArray) -> float:
    """Return the deviation of rows about a smooth course, were they independent."""
    return robust_deviation(np.diff(values, 2, axis=0).ravel()) / math.sqrt(6)


def _cell_means(
    line: Points, usual: Points, edges: FloatArray, scatter: float
) -> tuple[FloatArray, bool]:
    """Return how far a line lies above the usual one in each cell, and whether that is all of it.

    A cell without points has 0.
    """
    if len(line) < FEWEST_POINTS:
        return np.zeros(len(edges) - 1), False
    x, raw = line.real, line.imag - np.interp(line.real, usual.real, usual.imag)
    is_kept = ~find_spatter(line, np.full(len(line), scatter))[0]
    line, above = line[is_kept], raw[is_kept]
    proud = raw - np.interp(x, line.real, running_median(above, 15))
    row = max(ndimage.minimum_filter1d(sign * proud, 3).max() for sign in (1, -1))
    gap = np.diff(x, prepend=edges[0], append=edges[-1]).max()
    is_plain = gap < WIDEST_GAP / 2 and row < max(_ROW[0], _ROW[1] * scatter)
    middle = running_median(above, 5)
    above = middle + np.clip(above - middle, -_SPIKE * scatter, _SPIKE * scatter)
    ends = np.searchsorted(line.real, edges)
    means = np.diff(np.append(0, above.cumsum())[ends]) / np.maximum(np.diff(ends), 1)
    return means, bool(is_plain)


def _aligned(above: FloatArray, x: FloatArray, slopes: FloatArray) -> FloatArray:
    """Return heights (lines, cells) less what a lift, a tilt and a shift of each line explain."""
    moves = np.column_stack([np.ones(len(x)), x - x.mean(), slopes])
    fit = moves @ np.linalg.pinv(moves)
    for _ in range(3):
        above = above - above.clip(*np.quantile(above, [0.1, 0.9], axis=1, keepdims=True)) @ fit
    return above


def likeness(cuts: Sequence[Points], pilot: LevelledSection) -> Likeness:
    """Return the runs of like sections. `pilot` is a typical one."""
    apart = np.arange(len(cuts))
    if len(cuts) < FEWEST_SECTIONS or pilot.lone_side:
        return Likeness({"left": apart, "right": apart}, apart, np.zeros(len(cuts), dtype=bool))
    first, last = pilot.points.real[[0, -1]]
    lines = [np.sort(pilot.from_given(cut)) for cut in cuts]
    is_within = [not (abs(e.real - e.real.clip(first, last)) > WIDEST_GAP / 2).any() for e in lines]
    lines = [line[(line.real >= first) & (line.real <= last)] for line in lines]
    spacing, noise = (last - first) / len(pilot.points), noise_of(pilot.points)
    cell = max(_CELL, 1.05 * spacing)
    fine, edges = np.arange(first, last, cell / 8), np.arange(first + cell, last - cell, cell)
    some = [line for line in lines[:: 1 + len(lines) // _FOR_MEDIAN] if len(line)] or [pilot.points]
    usual = fine + 1j * np.median([np.interp(fine, e.real, e.imag) for e in some], axis=0)
    scatter = max(1.5 * noise, _LEAST_NOISE)
    compared = [_cell_means(line, usual, edges, scatter) for line in lines]
    above, is_plain = (np.array(each) for each in zip(*compared, strict=True))
    x, slopes = edges[1:] - cell / 2, np.diff(np.interp(edges, fine, usual.imag)) / cell
    is_left = x < (pilot.layout.left.origin + pilot.layout.right.origin).real / 2

    def runs(half: BoolArray) -> IntArray:
        if half.sum() < 2 * max(_WINDOWS):
            return apart
        heights, scores = _aligned(above[:, half], x[half], slopes[half]), []
        for cells in _WINDOWS:
            means = ndimage.uniform_filter1d(heights, cells, mode="constant")[:, :: cells // 3]
            # More change from line to line than a scanner would make is the surface's own.
            seen = noise_along(means) ** 2 * cells * cell
            density = min(seen, scanner_density(seen, noise, spacing))
            scores.append(means / max(np.sqrt(density / (cells * cell)), _LEAST_NOISE))
        return alike_runs(np.hstack(scores))

    halves: dict[Side, IntArray] = {"left": runs(is_left), "right": runs(~is_left)}
    return Likeness(halves, runs(np.ones_like(is_left)), is_plain & is_within)
