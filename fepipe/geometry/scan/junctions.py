"""Where another weld meets a seam. A section there runs along that weld, and shows no plate."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import ndimage

from fepipe.arrays import FloatArray
from fepipe.geometry.scan.points import Points, Side, running_median
from fepipe.geometry.scan.relief import runs
from fepipe.geometry.scan.section import LevelledSection

_LOWEST, _FOOT = 0.4, 0.05
"""The least height of the other weld, and that at which it begins, mm."""
_WIDEST = 60.0
"""mm. Whatever is wider is the plate's own course."""
_MARGIN = 2.0
"""How far the other weld's toes disturb the plate, mm."""
_OWN = 0.5
"""The least part of a plate's rise by which it gains on the seam's crest. An offset lifts both."""
_FLANK = 0.07
"""The least slope of the other weld. A plate that wanders has less."""
_FEWEST = 5
_POINTS = 120
"""So many of a section's points show its levels."""


def _levels(cuts: Sequence[Points], pilot: LevelledSection) -> FloatArray:
    """Return the heights (sections, 5) of the weld, and of each plate, far and near."""
    layout, rows = pilot.layout, np.full((len(cuts), _POINTS), np.nan, complex)
    for row, cut in zip(rows, cuts, strict=True):
        some = cut[:: len(cut) // _POINTS + 1]
        row[: len(some)] = some
    rows, width = pilot.from_given(rows), layout.width
    above = rows.imag - np.interp(rows.real, pilot.points.real, pilot.points.imag)
    first, last = layout.left.origin.real, layout.right.origin.real
    reach = max(1.5 * width, 15.0)

    def level(start: float, stop: float, share: float) -> FloatArray:
        is_in = (rows.real > start) & (rows.real < stop)
        ranked, counts = np.sort(np.where(is_in, above, np.nan), axis=1), is_in.sum(axis=1)
        found = ranked[np.arange(len(rows)), (share * (counts - 1).clip(0)).astype(int)]
        known = np.flatnonzero(counts >= 3)
        numbers = np.arange(len(rows))
        return np.asarray(np.interp(numbers, known, found[known]) if len(known) else 0.0 * numbers)

    bands = (first - reach, first - 0.25 * width), (last + 0.25 * width, last + reach)
    near = (first - 0.3 * width, first - 0.05 * width), (last + 0.05 * width, last + 0.3 * width)
    plates = []
    for band, beside in zip(bands, near, strict=True):  # a weld at an angle is not in both at once
        plates += [level(*band, 0.8), level(*beside, 0.5)]
    return np.column_stack([level(first + 0.3 * width, last - 0.3 * width, 0.8), *plates])


def junctions(
    cuts: Sequence[Points], positions: FloatArray, pilot: LevelledSection
) -> Iterator[tuple[float, float, Side, float]]:
    """Yield the start, end, side and height of each weld that meets the seam.

    Along the seam, the plate on that side rises steeply while the seam itself does not.
    """
    if len(cuts) < _FEWEST or pilot.lone_side or np.diff(positions).min() <= 0:
        return
    step = np.median(np.diff(positions))
    window = 2 * round(_WIDEST / step / 2) + 1

    def rise(heights: FloatArray) -> FloatArray:
        steady = np.pad(running_median(heights, 3) if step < 2 else heights, window, "reflect")
        return np.asarray((steady - ndimage.grey_opening(steady, window))[window:-window])

    crest, *plates = _levels(cuts, pilot).T
    sides: tuple[Side, ...] = ("left", "right")
    for side, plate, near in zip(sides, plates[::2], plates[1::2], strict=True):
        if np.ptp(plate) < _LOWEST:
            continue
        body, own, whole = rise(plate), rise(plate - crest), rise(np.maximum(plate, near))
        for run in runs(whole > np.quantile(whole, 0.25) + _FOOT + whole.max() / 50):
            top = run.start + int(np.argmax(body[run]))
            flanks = np.abs(np.gradient(body, positions))[run]
            is_bead = body[top] > _LOWEST and flanks.max() > _FLANK
            # What does not reach the toe may be a reflection, and is no junction.
            if is_bead and rise(near)[run].max() > _LOWEST / 2 and own[top] > _OWN * body[top]:
                start, end = positions[run][[0, -1]].tolist()
                yield start - _MARGIN, end + _MARGIN, side, float(body[top])
