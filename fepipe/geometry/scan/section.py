"""Levelling one section of a weld from its points, in any order and at any tilt."""

import cmath
import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fepipe.errors import InputError
from fepipe.geometry.scan.plates import (
    CLEAR,
    LapJoint,
    NoWeld,
    PlateLayout,
    find_plates,
    lone_plate,
)
from fepipe.geometry.scan.points import (
    Plate,
    Points,
    Side,
    group_means,
    is_near,
    islands_of,
    main_direction,
    without_spikes,
)
from fepipe.geometry.scan.relief import is_full

FEWEST_POINTS = 30
MOST_POINTS = 20_000
"""Neighbours in a denser section are averaged."""
_NEARLY_LEVEL = math.radians(4)
_TALL = 3.0
"""Weld widths and thicknesses. A step that is higher than both is the side of an attachment."""
_CLIFF = 2.0
"""A jump of this many mm in height, from one point to the next, is an edge and not a flank."""


@dataclass(frozen=True, eq=False)
class LevelledSection:
    """A section from left to right with the metal below, turned so that its plates slope alike."""

    points: Points
    layout: PlateLayout
    level: complex
    """The direction of x, in the points as they were given."""
    flipped: bool
    spikes: int
    lone_side: Side | None
    """Of a trace that stops on the bead: the side that it covers. The other is its mirror image."""
    cropped: int = 0
    """How many points lie apart from the welded plates, and were left out."""

    @property
    def is_bead_shaped(self) -> bool:
        """Whether a butt weld, standing or sunken, is blunt at its crest and steep at its edges."""
        layout = self.layout
        return is_full(self.points, layout.left.origin, layout.right.origin, layout.crest)

    def from_given(self, points: Points) -> Points:
        """Return points as they were given in the coordinates of the levelled section."""
        return (points / self.level).conj() if self.flipped else points / self.level

    def as_given(self, place: complex) -> complex:
        """Return a place of the levelled section in the coordinates of the points as given."""
        return (place.conjugate() if self.flipped else place) * self.level

    def middle_as_given(self) -> complex:
        """Return the point midway between where the flanks pass a third of the weld's height."""
        places = []
        if self.layout.form == "lap":  # halfway up, which is the same either way up
            lower, step = self.layout.lower, self.layout.step
            weights = np.exp(-(((lower.local(self.points).imag / step - 0.5) / 0.15) ** 2))
            return self.as_given(complex(np.average(self.points, weights=weights)))
        for plate in (self.layout.left, self.layout.right):
            local = plate.inward(self.points)
            crest = plate.local(np.array([self.layout.crest]))[0]
            rising = local[np.argmin(np.abs(local)) : np.argmin(np.abs(local - crest)) + 1]
            # The walls of a crater beyond the flank's top pass the same heights.
            rising = rising[np.maximum.accumulate(rising.imag / crest.imag) < 0.95]
            weights = np.exp(-(((rising.imag / crest.imag - 0.35) / 0.12) ** 2)) + 1e-12
            x = np.average(rising.real, weights=weights) if len(rising) else 0.0
            places.append(plate.origin + plate.direction * x)
        return self.as_given(complex(np.mean(places)))


def cleaned(points: Points, level: complex, flipped: bool) -> Points:
    """Return the points levelled, the right way up, and without spikes."""
    kept = without_spikes(points / level)
    return kept.conj() if flipped else kept


def chord_of(points: Points) -> complex:
    """Return the direction between the two ends: along it, no part of a section hides another."""
    first = main_direction(points)
    kept = without_spikes(points / first) * first
    end = kept[np.argmax(np.abs(kept - kept.mean()))]
    return main_direction(np.array([end, kept[np.argmax(np.abs(kept - end))]]))


def thinned(points: Points) -> Points:
    return group_means(points, math.ceil(len(points) / MOST_POINTS))


def _on_weld(points: Points, layout: PlateLayout) -> Points:
    """Return the levelled points from just before one toe to just beyond the other."""
    first, last = layout.left.origin.real - 1, layout.right.origin.real + 1
    return points[(points.real > first) & (points.real < last)]


def _whole(points: Points, thickness: float, flip: bool | None) -> LevelledSection:
    """Return the levelled section of a trace that covers both plates."""
    level = chord_of(points)
    rough, flipped = find_plates(thinned(cleaned(points, level, False)), thickness, flip)
    level *= rough.level.conjugate() if flipped else rough.level
    kept = cleaned(points, level, flipped)
    spikes, kept = len(points) - len(kept), thinned(kept)
    layout = rough.levelled()
    if abs(cmath.phase(rough.level)) > _NEARLY_LEVEL:  # the first order of points may be wrong
        layout = find_plates(kept, thickness, False)[0]
    on_weld = _on_weld(kept, layout)
    jump = float(np.abs(np.diff(on_weld.imag)).max(initial=0.0))
    if jump > max(_CLIFF, np.ptp(on_weld.imag) / 2):
        raise NoWeld(
            f"the surface jumps by {jump:.2g} mm, as at an edge: crop the scan to the weld"
        )
    return LevelledSection(kept, layout, level, flipped, spikes, None)


def _apart_from_rest(points: Points, thickness: float, flip: bool | None) -> LevelledSection | None:
    """Return the one piece of a broken trace that holds a clear weld: a plate on a table."""
    islands = islands_of(points, max(_CLIFF / 3, np.abs(points - points[0]).max() / 300))
    sizes, found = np.bincount(islands), []
    for island in np.flatnonzero((sizes > 0.2 * len(points)) & (sizes < len(points))):
        with suppress(InputError):
            section = _whole(points[islands == island], thickness, flip)
            if section.layout.clarity > CLEAR:
                found.append(replace(section, cropped=len(points) - int(sizes[island])))
    return found[0] if len(found) == 1 else None


def _at_foot_of_step(
    points: Points, lap: LapJoint, thickness: float, flip: bool | None
) -> LevelledSection | None:
    """Return the fillet at the foot of a step that is too tall for a lap: a bar and its end."""
    is_before, found = (points / chord_of(points)).real < lap.middle, []
    for half in (points[is_before], points[~is_before]) if lap.step > _TALL * thickness else ():
        with suppress(InputError):
            if len(half) >= FEWEST_POINTS:
                found.append(
                    replace(_whole(half, thickness, flip), cropped=len(points) - len(half))
                )
    widest = max(found, key=lambda section: section.layout.width, default=None)
    if widest is None or widest.layout.kind != "fillet":
        return None
    return widest if 0.3 * thickness < widest.layout.width < lap.step / _TALL else None


def _mirrored(points: Points, thickness: float, flip: bool | None) -> LevelledSection:
    """Return the levelled section of a trace that stops on the bead, completed by mirroring."""
    level = chord_of(points)
    kept = cleaned(points, level, False)
    plate, hangs = lone_plate(kept)
    flipped = hangs if flip is None else flip
    half = thinned(np.sort(plate.local(kept)))
    half = half[half.real < 0].conj() if flipped else half[half.real < 0]
    whole = np.concatenate([half, -half[::-1].conj()])
    if len(whole) < FEWEST_POINTS:
        raise NoWeld("there are too few points")
    level *= plate.direction if plate.side == "left" else -plate.direction
    layout = find_plates(whole, thickness, False, may_sink=False)[0]
    if layout.width > 3 * thickness + 15:  # the far plate of a taper was taken for the bead's top
        raise NoWeld("the bead would be too wide")
    return LevelledSection(whole, layout, level, flipped, len(points) - len(kept), plate.side)


def distinct_points(points: Points) -> Points:
    """Return each true reading once. Too few for a section are an `InputError`."""
    points = np.unique(points)
    points = points[is_near(points)] if len(points) else points
    if len(points) < FEWEST_POINTS:
        raise InputError(f"a section needs {FEWEST_POINTS} distinct points, and has {len(points)}")
    return points


def level_section(
    points: Points, thickness: float, flip: bool | None = None, may_be_half: bool = True
) -> LevelledSection:
    """Return the section in order, levelled and without spikes, with its plates found.

    `flip` says whether heights grow into the metal; None leaves that to the weld's shape.
    """
    points = distinct_points(points)
    try:
        whole = _whole(points, thickness, flip)
    except InputError as failure:
        if piece := _apart_from_rest(points, thickness, flip):
            return piece
        if isinstance(failure, LapJoint) and (
            foot := _at_foot_of_step(points, failure, thickness, flip)
        ):
            return foot
        if not may_be_half or not isinstance(failure, NoWeld):
            raise
        try:
            return _mirrored(points, thickness, flip)
        except NoWeld:
            raise failure from None
    is_broken = np.any(np.abs(np.diff(_on_weld(whole.points, whole.layout))) > _CLIFF)
    return (_apart_from_rest(points, thickness, flip) if is_broken else None) or whole


def slope_in_file(section: LevelledSection, plate: Plate) -> float:
    """Return the angle, from 0° to 90°, between a plate and the x axis of the points as given."""
    direction = plate.direction.conjugate() if section.flipped else plate.direction
    return math.degrees(math.asin(abs(math.sin(cmath.phase(direction * section.level)))))
