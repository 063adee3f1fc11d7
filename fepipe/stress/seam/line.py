"""A toe line: its points in order, and which way is away from the weld at each."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree
from scipy.spatial.distance import cdist

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.errors import InputError
from fepipe.stress.field import angle_between, as_text, dot, length, perpendicular_part, unit

MOST_TOES = 20_000
_MOST_UNORDERED = 5_000
_CORNER = 35.0
"""Degrees. A line that turns by more at one point has a corner there, and not a curve."""


@dataclass(frozen=True, eq=False)
class ToeLine:
    """The points of a weld toe at which the stress is read, in order along the seam."""

    points: FloatArray
    positions: FloatArray
    """Along the line from its start."""
    tangents: FloatArray | None
    """None for a single toe."""
    given: BoolArray
    """Which points are the user's own. The others lie on chords between them."""

    @classmethod
    def single(cls, toe: FloatArray) -> "ToeLine":
        return cls(toe[None], np.zeros(1), None, np.ones(1, dtype=bool))

    def name(self, number: int) -> str:
        """Return the words by which a message names one of the points."""
        is_single = self.tangents is None
        place = "" if is_single else f", {self.positions[number]:.5g} mm along the seam,"
        return f"the toe {as_text(self.points[number])}{place}"


def ordered_along_line(points: FloatArray) -> FloatArray:
    """Return the nodes of one line from end to end.

    If it is closed, the first comes again at the end.
    """
    points = points[np.sort(np.unique(points, axis=0, return_index=True)[1])]
    if not 2 <= len(points) <= _MOST_UNORDERED:
        raise InputError(
            f"a seam needs 2 to {_MOST_UNORDERED:,} nodes, and this has {len(points):,}"
        )
    tree = minimum_spanning_tree(cdist(points, points))
    links = np.bincount(np.concatenate(tree.nonzero()))
    if links.max() > 2:
        raise InputError(
            f"the nodes do not lie along one line: it branches at {as_text(points[links.argmax()])}"
        )
    line = points[np.argsort(dijkstra(tree, directed=False, indices=links.argmin()))]
    steps = np.diff(line, axis=0)
    gaps = length(steps)
    for step in np.flatnonzero(gaps > 4 * np.median(gaps)):
        beside = [other for other in (step - 1, step + 1) if 0 <= other < len(steps)]
        if angle_between(steps[beside], steps[step]).min() > _CORNER:
            ends = f"{as_text(line[step])} to {as_text(line[step + 1])}"
            raise InputError(f"the nodes form more than one line: there is a jump from {ends}")
    closing = float(length(line[0] - line[-1]))
    closed = len(line) > 3 and closing <= 2.01 * gaps.max() and closing < gaps.sum() / 2
    return np.vstack([line, line[:1]]) if closed else line


def _end_tangent(chords: FloatArray, inner: FloatArray) -> FloatArray:
    """The first chord, or where the line starts as an even curve, the tangent to that curve."""
    if len(chords) >= 3:
        first, second = angle_between(chords[:2], chords[1:3])
        if first < _CORNER and abs(first - second) < 0.3 * first:
            return np.asarray(2 * dot(chords[0], inner) * chords[0] - inner)
    return np.asarray(chords[0])


def _corner_tangents(chords: FloatArray, lengths: FloatArray, closed: bool) -> FloatArray:
    """Return the unit tangent at each given point, from the chords on either side."""
    before, shorter = np.roll(chords, 1, axis=0), np.roll(lengths, 1)
    share = np.where(angle_between(before, chords) < _CORNER, lengths / (lengths + shorter), 0.5)
    tangents = unit(share[:, None] * before + (1 - share[:, None]) * chords)
    tangents = np.vstack([tangents, tangents[:1]])
    if not closed:
        tangents[0] = _end_tangent(chords, tangents[1])
        tangents[-1] = _end_tangent(chords[::-1], tangents[-2])
    return tangents


def toe_line(corners: FloatArray, spacing: float | None) -> ToeLine:
    """Return the line through points in order, with more added to keep within `spacing`."""
    corners = corners[np.append(True, length(np.diff(corners, axis=0)) > 0)]
    if len(corners) < 2:
        raise InputError("a seam needs two points that differ")
    steps = np.diff(corners, axis=0)
    lengths, chords = length(steps), unit(steps)
    if (back := angle_between(chords[:-1], chords[1:]) > 170).any():
        turn = as_text(corners[back.argmax() + 1])
        raise InputError(f"the seam turns back on itself at {turn}: give its points in order")
    closed = bool(length(corners[0] - corners[-1]) <= 1e-9 * lengths.sum())
    parts = np.maximum(np.ceil(lengths / (spacing or np.inf) - 1e-9), 1)
    if parts.sum() > MOST_TOES:
        raise InputError(
            f"the seam would have {parts.sum():.6g} points, over the limit of {MOST_TOES:,}: "
            "widen the spacing"
        )
    counts: IntArray = parts.astype(int)
    chord = np.repeat(np.arange(len(counts)), counts)
    along = np.concatenate([np.arange(count) / count for count in counts])
    at_corners = _corner_tangents(chords, lengths, closed)
    starts = np.append(0, lengths.cumsum())
    given = along == 0
    tangents = np.where(given[:, None], at_corners[chord], chords[chord])
    last = slice(len(corners) if closed else -1, None)
    return ToeLine(
        np.vstack([corners[chord] + along[:, None] * steps[chord], corners[last]]),
        np.append(starts[chord] + along * lengths[chord], starts[last]),
        np.vstack([tangents, at_corners[last]]),
        np.append(given, np.ones(int(not closed), dtype=bool)),
    )


def parallel_transport(tangents: FloatArray, start: int, direction: FloatArray) -> FloatArray:
    """A direction normal to the line at `start`, carried along it both ways without twisting."""
    directions = np.tile(direction, (len(tangents), 1))
    for order in (range(start + 1, len(tangents)), range(start - 1, -1, -1)):
        last, here = tangents[start], direction
        for number in order:
            new = tangents[number]
            here = here - (here @ new) / (1 + last @ new) * (last + new)
            directions[number], last = here, new
    return directions


def first_directions(line: ToeLine, start: int, direction: FloatArray) -> FloatArray:
    """Return a first guess at each toe's direction, from the user's at the point `start`."""
    direction = unit(direction / np.abs(direction).max())
    if line.tangents is None:
        return direction[None]
    across = perpendicular_part(direction, line.tangents[start])
    if length(across) < 0.5:
        raise InputError(
            f"the direction {as_text(direction, 3)} runs along the seam at "
            f"{as_text(line.points[start])}: it must point away from the weld, normal to the toe"
        )
    return parallel_transport(line.tangents, start, unit(across))
