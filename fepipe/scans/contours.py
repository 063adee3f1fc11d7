"""Each face of a section in a few points, which a result keeps for drawing it."""

import numpy as np

from fepipe.geometry.scan.weld import MeasuredWeld
from fepipe.scans.quality.result import Face
from fepipe.scans.result import Contour

_POINTS = 72


def stored_contour(weld: MeasuredWeld, face: Face) -> Contour:
    """Return the weld and its hollows with some plate, in points that are closest at the bends."""
    contour, lone = weld.contour, weld.section.lone_side
    notches = [toe.hollow.root for toe in weld.toes] + [flaw.floor for flaw in weld.flaws]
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
    toes = len(weld.toes)
    return Contour(
        face=face,
        points=" ".join(f"{point.real:.3f},{point.imag:.3f}" for point in shown.tolist()),
        toes=places[: min(toes, 1) if lone else toes].tolist(),
        hollows=places[toes:].tolist(),
    )
