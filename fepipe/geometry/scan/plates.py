"""Finding the two plates of a section, and the weld between them."""

import cmath
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.errors import InputError
from fepipe.geometry.scan.points import (
    Plate,
    Points,
    Side,
    group_means,
    main_direction,
    noise_of,
    resampled,
    robust_deviation,
)
from fepipe.geometry.scan.relief import fill_to_bead, in_hollows

Form: TypeAlias = Literal["lap", "flush"]
"""The sections that are not a weld which stands out between two toes."""

_LOWEST_WELD = 0.03
"""The least height above the plates, in mm, that counts as a weld."""
_COARSE = 800
_STEEPEST_KINK = 20.0
_FILLET_KINKS = (40.0, 130.0)
_STRICTNESS = (0.04, 0.15, 0.01)
"""How far from straight a plate may be, over the weld's height."""
CLEAR = 30.0
"""A weld this many times as high as its plates are rough needs no second look."""
_FOOT = 0.1
"""The part of its height at which the weld is first taken to begin."""
_WIDEST_SPATTER = 1.5
_LOWEST_LAP = 0.7
"""The least step, in mm, that is taken for a plate on a plate, unless the plate is thinner."""


class NoWeld(InputError):
    def __init__(self, why: str) -> None:
        super().__init__(f"no weld was found: {why}")


class LapJoint(InputError):
    """The section is to be read as a lap, if the rest of its seam is one too."""

    def __init__(self, step: float, middle: float = 0.0) -> None:
        super().__init__(
            f"the weld climbs a step of {step:.2g} mm between parallel plates, as in a lap joint"
        )
        self.step = step
        self.middle = middle
        """How far along the section the step is."""


@dataclass(frozen=True)
class PlateLayout:
    """The two plates of a section and the weld's crest. Each plate's origin is under a toe."""

    left: Plate
    right: Plate
    crest: complex
    """The point of the weld that is farthest from both plates."""
    clarity: float = 0.0
    """The weld's height over the roughness of its plates, and less if they are short."""
    form: Form | None = None
    """Of a lap, the crest is where the weld reaches the upper plate's level."""

    @property
    def kink(self) -> float:
        """Degrees between the plates, positive for a V."""
        return math.degrees(cmath.phase(-self.right.direction / self.left.direction))

    @property
    def kind(self) -> Literal["butt", "fillet"]:
        return "butt" if abs(self.kink) <= _STEEPEST_KINK and self.form != "lap" else "fillet"

    @property
    def lower(self) -> Plate:
        """Of a lap: the plate that has the toe."""
        return max(self.left, self.right, key=lambda p: p.local(np.array([self.crest])).imag[0])

    @property
    def step(self) -> float:
        """How far apart the plates' faces are at the crest."""
        left, right = (p.local(np.array([self.crest])).imag[0] for p in (self.left, self.right))
        return abs(float(left - right))

    @property
    def toed(self) -> tuple[Plate, ...]:
        """The plates that have a toe."""
        if self.form == "lap":
            return (self.lower,)
        return () if self.form or self.is_sunken else (self.left, self.right)

    @property
    def width(self) -> float:
        return abs(self.right.origin - self.left.origin)

    @property
    def height(self) -> float:
        """Of the crest above the left plate."""
        return float(self.left.local(np.array([self.crest]))[0].imag)

    @property
    def is_sunken(self) -> bool:
        """Whether the weld has no bead and lies below its plates. Its `crest` is then its floor."""
        height = _height_above_plates(np.array([self.crest]), self.left, self.right)[0]
        return self.form is None and bool(height < 0)

    @property
    def level(self) -> complex:
        """The direction in which both plates slope alike."""
        between = self.left.direction - self.right.direction
        return between / abs(between)

    @property
    def corner(self) -> complex:
        """Where the plates of a fillet weld meet."""
        apart = (self.right.origin - self.left.origin) / self.right.direction
        run = apart.imag / (self.left.direction / self.right.direction).imag
        return self.left.origin + run * self.left.direction

    def levelled(self) -> "PlateLayout":
        """Return the layout as it is when all points are divided by `level`."""
        return self.turned(self.level)

    def turned(self, level: complex) -> "PlateLayout":
        left, right = (
            Plate(plate.side, plate.origin / level, plate.direction / level)
            for plate in (self.left, self.right)
        )
        return PlateLayout(left, right, self.crest / level, self.clarity, self.form)

    def shorter_plate(self, points: Points) -> float:
        """Return the length of the shorter plate that these points cover."""
        return float(min(abs(points[0] - self.left.origin), abs(points[-1] - self.right.origin)))


def coarsened(points: Points) -> Points:
    return resampled(group_means(points, len(points) // _COARSE), _COARSE)


def straight_run(curve: Points, tolerance: float) -> int:
    """How many points from the start make a line, if each may add tolerance² to the residual."""
    moved, count = curve - curve[0], np.arange(1, len(curve) + 1)
    sums = np.cumsum(moved)
    spread = np.cumsum(np.abs(moved) ** 2) - np.abs(sums) ** 2 / count
    squares = (spread - np.abs(np.cumsum(moved**2) - sums**2 / count)) / 2
    return max(int(np.argmax(tolerance**2 * count - squares)) + 1, 3)


def plate_through(points: Points, side: Side) -> Plate:
    """Return the line through most of the points, which run toward the weld."""
    kept = points
    for _ in range(4):
        origin, direction = complex(kept.mean()), main_direction(kept)
        residuals = ((points - origin) / direction).imag
        before, kept = (
            len(kept),
            points[np.abs(residuals) <= 3 * robust_deviation(residuals) + 1e-9],
        )
        if abs(len(kept) - before) <= 0.01 * before:
            break
    backward = ((points[-1] - points[0]) / direction).real < 0
    return Plate(side, origin, -direction if backward else direction)


def plate_beside(face: Points, side: Side) -> tuple[Plate, Points]:
    """Return the line through a plate's face, and the points of it that lie in no hollow."""
    plate = plate_through(face, side)
    if not (is_low := in_hollows(plate.local(face))).any():
        return plate, face
    return plate_through(face[~is_low], side), face[~is_low]


def _turned_over(plate: Plate) -> Plate:
    return Plate(plate.side, plate.origin.conjugate(), plate.direction.conjugate())


def _height_above_plates(curve: Points, left: Plate, right: Plate) -> FloatArray:
    """Return how far each point is above both plates; negative where it is below both."""
    first, second = left.local(curve).imag, right.local(curve).imag
    return np.asarray(np.clip(0.0, np.minimum(first, second), np.maximum(first, second)))


def _rough_plates(curve: Points, strictness: float) -> tuple[Plate, Plate, int]:
    """Return lines grown from both ends, and the place between them that is farthest from both."""
    relief = np.abs(((curve - curve[0]) / np.exp(1j * np.angle(curve[-1] - curve[0]))).imag)
    crest = int(np.clip(np.argmax(relief), 3, len(curve) - 4))
    tolerance = strictness * relief[crest]
    for _ in range(3):
        first = straight_run(curve[:crest], tolerance)
        last = len(curve) - straight_run(curve[:crest:-1], tolerance)
        left = plate_through(curve[:first], "left")
        right = plate_through(curve[: last - 1 : -1], "right")
        start, stop = max(first - 20, 3), min(last + 20, len(curve) - 3)
        standing = np.abs(_height_above_plates(curve[start:stop], left, right))
        crest, tolerance = start + int(np.argmax(standing)), strictness * standing.max()
    return left, right, crest


def _is_below_plates(curve: Points, left: Plate, right: Plate, crest: int) -> bool:
    """Whether the weld is below its plates."""
    layout = PlateLayout(left, right, curve[crest])
    if layout.kind == "fillet":
        return layout.kink < 0
    return bool(_height_above_plates(curve[crest : crest + 1], left, right)[0] < 0)


def at_foot(plate: Plate, curve: Points, crest: int, height: float) -> Plate:
    """Return the plate with its origin moved to where the weld begins."""
    outward = plate.local(curve[crest::-1] if plate.side == "left" else curve[crest:])
    low = np.flatnonzero(outward.imag < _FOOT * height)
    if not len(low):
        raise NoWeld(f"there is no plate on the {plate.side}")
    return Plate(plate.side, plate.origin + plate.direction * outward[low[0]].real, plate.direction)


def beside_weld(plate: Plate, points: Points, width: float, reach: float) -> Points:
    """Return the points of a plate within `reach` of the weld, but clear of its toe."""
    local = plate.inward(points)
    local = local[: int(np.argmin(np.abs(local)))]
    length = -local.real.min(initial=0.0)
    margin = min(0.2 * width, 0.4 * length)
    chosen = local[(local.real < -margin) & (local.real > -margin - reach)]
    if len(chosen) < 5 or length < 0.08 * width:
        raise NoWeld(f"too little plate was scanned on the {plate.side}")
    return plate.placed(chosen)


def _off_circle(points: Points) -> float:
    """The scatter about the nearest circle."""
    moved = points - points.mean()
    terms = np.column_stack([moved.real, moved.imag, np.ones(len(moved))])
    x, z, _ = np.linalg.lstsq(terms, np.abs(moved) ** 2, rcond=None)[0]
    return float(np.std(np.abs(moved - complex(x, z) / 2)))


def _off_ellipse(curve: Points) -> float:
    """The scatter about the nearest conic, if that is an ellipse: an oblique cut through a pipe."""
    moved = curve - curve.mean()
    x, z = moved.real, moved.imag
    terms = np.column_stack([x**2 - z**2, 2 * x * z, x, z, np.ones(len(x))])
    powers = np.linalg.lstsq(terms, x**2 + z**2, rcond=None)[0]
    oval, shift = complex(*powers[:2]), complex(*powers[2:4])
    slopes = np.abs(2 * moved - 2 * oval * moved.conj() - shift)
    return float(np.std((x**2 + z**2 - terms @ powers) / slopes)) if abs(oval) < 1 else math.inf


def _check_bead(layout: PlateLayout, points: Points, height: float, thickness: float) -> None:
    """Refuse a bend, a wave or a speck that stands where a butt weld's bead would."""
    left, width = layout.left.origin, layout.width
    bulge = ((layout.crest - left) / np.exp(1j * np.angle(layout.right.origin - left))).imag
    if bulge < 0.3 * height:
        raise NoWeld("the plate is bent, but has no bead")
    if height < 0.015 * width and layout.shorter_plate(points) < width / 2:
        raise NoWeld("the plate is wavy, but has no bead")
    if width < min(_WIDEST_SPATTER, 0.15 * thickness, height / 0.3):
        raise NoWeld(f"only a speck {width:.2g} mm wide stands on the plate, as spatter does")


def _check_fillet(layout: PlateLayout, curve: Points, height: float, roughness: float) -> None:
    """Refuse a bare corner or a pipe's wall that looks like a fillet weld."""
    if not _FILLET_KINKS[0] <= layout.kink <= _FILLET_KINKS[1]:
        raise NoWeld(
            f"the plates meet at {180 - layout.kink:.0f}°, which fits neither a butt nor a fillet"
        )
    if height < 0.05 * layout.width:
        raise NoWeld("the corner between the plates is not filled")
    if _off_circle(curve) < 0.03 * height or _off_ellipse(curve) < roughness:
        raise NoWeld("the surface is one arc, like the wall of a pipe")


def _layout(
    points: Points, curve: Points, thickness: float, rough: tuple[Plate, Plate, int]
) -> PlateLayout:
    """The layout, refined from rough plates and a rough place of the crest."""
    left, right, crest = rough
    for _ in range(3):
        height = float(_height_above_plates(curve[crest : crest + 1], left, right)[0])
        if height < _LOWEST_WELD:
            raise NoWeld(f"nothing stands {_LOWEST_WELD:g} mm or more above the plates")
        feet = [at_foot(plate, curve, crest, height) for plate in (left, right)]
        width = abs(feet[1].origin - feet[0].origin)
        faces = [beside_weld(foot, points, width, max(width, 2 * thickness)) for foot in feet]
        left, faces[0] = plate_beside(faces[0], "left")
        right, faces[1] = plate_beside(faces[1], "right")
        first, last = (int(np.argmin(np.abs(curve - foot.origin))) for foot in feet)
        crest = first + int(
            np.argmax(_height_above_plates(curve[first : max(last, first) + 1], left, right))
        )
    height = float(_height_above_plates(curve[crest : crest + 1], left, right)[0])
    pairs = zip((left, right), faces, strict=True)
    roughness = max(robust_deviation(plate.local(face).imag) for plate, face in pairs)
    if (
        height < max(_LOWEST_WELD, 7 * roughness)
        or np.sum(np.abs(points - curve[crest]) < width / 2) < 8
    ):
        raise NoWeld("nothing stands out from the roughness of the plates")
    left, right = (at_foot(plate, curve, crest, height) for plate in (left, right))
    layout = PlateLayout(left, right, complex(curve[crest]))
    if layout.kind == "butt":
        _check_bead(layout, points, height, thickness)
    else:
        _check_fillet(layout, curve, height, roughness)
    trust = min(1.0, 2 * layout.shorter_plate(points) / layout.width) ** 2
    return replace(layout, clarity=trust * height / max(roughness, 1e-9))


def _layout_past_hollows(
    points: Points, curve: Points, thickness: float, rough: tuple[Plate, Plate, int], may_sink: bool
) -> PlateLayout:
    """The layout of the bead that is left once any deep hollow is filled, or else of the hollow."""
    left, right, crest = rough
    heights, fill = _height_above_plates(curve, left, right), None
    if PlateLayout(left, right, 0j).kind == "butt":
        fill = fill_to_bead(heights, float(np.abs(np.diff(curve)).mean()))
    if fill is None:
        return _layout(points, curve, thickness, rough)
    raised = points + 1j * np.interp(points.real, np.maximum.accumulate(curve.real), fill)
    top = np.flatnonzero(heights + fill >= (heights + fill).max() - 1e-9)
    try:
        return _layout(raised, curve + 1j * fill, thickness, (left, right, top[len(top) // 2]))
    except NoWeld:
        if heights[crest] > 0:
            return _layout(points, curve, thickness, rough)
        if may_sink:
            with suppress(NoWeld):
                over = _turned_over(left), _turned_over(right), crest
                under = _layout(points.conj(), curve.conj(), thickness, over)
                plates = _turned_over(under.left), _turned_over(under.right)
                return PlateLayout(*plates, under.crest.conjugate(), under.clarity)
        raise


def _refuse_lap(points: Points, curve: Points, thickness: float) -> None:
    """Refuse two parallel plates with a step between them and no bead that stands above both.

    Half of a flat-topped bead looks alike, but its top is short and low.
    """
    steps, noise = np.abs(np.diff(points)), noise_of(points)
    if np.sum(steps[steps > 8 * np.median(steps)]) > 0.5 * abs(points[-1] - points[0]):
        return  # mostly gaps, as in a cut through sparse scan lines
    tolerance = max(0.015 * np.ptp((curve / main_direction(curve[[0, -1]])).imag), 1.5 * noise)
    first, last = straight_run(curve, tolerance), straight_run(curve[::-1], tolerance)
    if first + last >= len(curve):
        return
    ends, ramp = (curve[:first], curve[::-1][:last]), curve[first - 1 : len(curve) - last + 1]
    left, right = plate_through(ends[0], "left"), plate_through(ends[1], "right")
    if abs(PlateLayout(left, right, 0j).kink) > _STEEPEST_KINK / 2:
        return
    middle = ramp[[len(ramp) // 2]]
    step = abs(float((left.local(middle) - right.local(middle)).imag[0]))
    bead = np.abs(_height_above_plates(ramp, left, right)).max()
    is_high = step > 0.45 * thickness
    lowest = max(min(_LOWEST_LAP, 0.7 * thickness), 20 * noise)
    if step < lowest or bead > step * (0.7 if is_high else 0.25):
        return
    run, top = abs(ramp[-1] - ramp[0]), min(ends, key=len)
    length, half = abs(top[-1] - top[0]), len(top) // 2
    is_long = length > run * (0.2 if is_high else 0.7)
    if (
        is_long
        and abs(np.sin(cmath.phase(main_direction(top[:half]) / main_direction(top[half:])))) < 0.1
    ):
        raise LapJoint(step, float(middle[0].real))


def _refuse_wall(curve: Points) -> None:
    """Refuse a bead between plates that are one tight arc, which would pass for a fillet weld."""
    part = len(curve) // 4
    first, last = curve[:part], curve[-part:]
    turn = abs(cmath.phase(main_direction(first) / main_direction(last)))
    off_lines = min(np.std((end / main_direction(end)).imag) for end in (first, last))
    off_arc = _off_circle(np.concatenate([first, last]))
    is_arc = turn > math.radians(_STEEPEST_KINK) and off_arc < 0.5 * off_lines
    if is_arc and min(_off_circle(curve), _off_ellipse(curve)) > max(5 * off_arc, _LOWEST_WELD):
        raise InputError(
            "the plates are one curved wall, as at the long seam of a small pipe. Only a girth "
            "weld is solved from the scan of such a pipe"
        )


def find_plates(
    points: Points, thickness: float, flip: bool | None, may_sink: bool = True
) -> tuple[PlateLayout, bool]:
    """Return the plates and the crest, and whether the points had to be turned over.

    The points run from left to right. With `may_sink`, the weld may be a hollow with no bead.
    Wavy plates need a lax idea of straightness and a shallow weld a strict one, so each is tried.
    """
    curve, found, failures = coarsened(points), [], []
    _refuse_lap(points, curve, thickness)
    _refuse_wall(curve)
    for strictness in _STRICTNESS:
        left, right, crest = _rough_plates(curve, strictness)
        flipped = _is_below_plates(curve, left, right, crest) if flip is None else flip
        if flipped:
            left, right = _turned_over(left), _turned_over(right)
        upright = (points.conj(), curve.conj()) if flipped else (points, curve)
        try:
            layout = _layout_past_hollows(*upright, thickness, (left, right, crest), may_sink)
        except NoWeld as failure:
            failures.append(failure)
            continue
        found.append((layout.clarity / layout.width, layout, flipped))
        if layout.clarity > CLEAR:
            break
    if not found:
        raise failures[0]
    return max(found, key=lambda each: each[0])[1:]


def lone_plate(points: Points) -> tuple[Plate, bool]:
    """Return the plate of a trace that stops on the bead, and whether the bead hangs below it.

    The plate's origin lies under the crest.
    """
    curve = coarsened(points)
    tolerance = 0.03 * np.ptp((curve / main_direction(curve)).imag)
    first, last = straight_run(curve, tolerance), straight_run(curve[::-1], tolerance)
    side: Side = "left" if first >= last else "right"
    plate = plate_through(curve[:first] if side == "left" else curve[::-1][:last], side)
    local = plate.inward(curve)
    heights = np.abs(local.imag)
    top = np.flatnonzero(heights >= 0.97 * heights.max())
    ends_on_top = top[-1] == len(curve) - 1
    crest = local[-1].real if ends_on_top else local[top].real.mean()
    foot = local[: top[0] + 1][heights[: top[0] + 1] <= _FOOT * heights.max()].real
    if not len(foot) or crest - local[top[0]].real < 0.1 * max(crest - foot[-1], heights.max()):
        raise NoWeld("the trace reaches neither a second plate nor the bead's crest")
    if max(first, last) < len(curve) / 5 or np.ptp(local[top].real) > 8 * heights.max():
        raise NoWeld("the trace is a step or a wave")
    origin = plate.origin + plate.direction * crest
    return Plate(side, origin, plate.direction), bool(local[top[0]].imag < 0)
