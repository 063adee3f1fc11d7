"""Each face of a section in a few points, which a result keeps for drawing it."""

from collections.abc import Sequence

import numpy as np

from fepipe.geometry.scan.points import Points
from fepipe.geometry.scan.weld import MeasuredWeld
from fepipe.scans.quality.result import Face
from fepipe.scans.result import Contour

_POINTS = 72


def _outline(weld: MeasuredWeld) -> tuple[Points, list[int], list[int]]:
    """Return the weld and its hollows with some plate, in points that are closest at the bends.

    With them come the indices of its toes and of its hollows.
    """
    contour, lone = weld.contour, weld.section.lone_side
    notches = [toe.hollow.root for toe in weld.solved_toes] + [f.floor for f in weld.solved_flaws]
    reach = max(weld.width / 2, 2.0)
    ends = [border.outer + side * reach for border in weld.borders for side in (-1, 1)]
    ends += [rim for flaw in weld.flaws for rim in (flaw.first - 1, flaw.last + 1)]
    is_kept = (contour.places >= min(ends)) & (contour.places <= max(ends))
    if lone:  # which is measured as a left toe, with its mirror image
        is_kept &= contour.points.real < 0
    along, points = contour.places[is_kept], contour.points[is_kept]
    steps = np.gradient(points)
    # A chord strays from its arc by its length squared times the curvature.
    density = np.cumsum(np.sqrt(np.abs(np.angle(steps[1:] / steps[:-1])) + 0.1 / len(points)))
    even = np.searchsorted(density, np.linspace(0, density[-1], _POINTS))
    marked = np.abs(along[:, None] - np.array(notches)).argmin(axis=0)
    kept = np.unique(np.concatenate([even, marked, [len(points) - 1]]))
    shown, places = points[kept] - weld.middle, np.searchsorted(kept, marked)
    if lone == "right":
        shown, places = -shown[::-1].conj(), len(kept) - 1 - places
    toes = len(weld.solved_toes)
    return shown, places[: min(toes, 1) if lone else toes].tolist(), places[toes:].tolist()


def _stored(face: Face, points: Points, toes: list[int], hollows: list[int]) -> Contour:
    text = " ".join(f"{point.real:.3f},{point.imag:.3f}" for point in points.tolist())
    return Contour(face=face, points=text, toes=toes, hollows=hollows)


def stored_contours(welds: Sequence[MeasuredWeld], is_tee: bool) -> list[Contour]:
    """Return the front and any back. The two welds of a tee are joined across its attachment."""
    faces: tuple[Face, ...] = ("front", "back")
    if not is_tee:
        return [_stored(face, *_outline(weld)) for face, weld in zip(faces, welds, strict=False)]
    points, toes, hollows = list[complex](), list[int](), list[int]()
    for weld in welds:
        own, *marks = _outline(weld)
        toes += [len(points) + each for each in marks[0]]
        hollows += [len(points) + each for each in marks[1]]
        points += map(weld.section.as_given, own + weld.middle)
    whole = np.array(points) - np.mean([points[each] for each in toes])
    return [_stored("front", whole.conj() if welds[0].section.flipped else whole, toes, hollows)]
