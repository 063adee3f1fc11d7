"""Measuring one toe: the stretch of surface to fit, its radius and angle, and how sure they are."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from fepipe.geometry.scan.contour import Smoothing
from fepipe.geometry.scan.hollow import Hollow, Undercut
from fepipe.geometry.scan.points import Plate, Points, main_direction
from fepipe.geometry.scan.toe_fit import SHARPEST, ToeFit, ToeShape, radius_limits, refitted

_FEWEST = 12
_SHORTEST_REACH = 0.3
"""mm to each side of the toe. Within less, a grain of roughness would pass for the toe."""
_LEAST_TURN = math.radians(2)
_WIDEST_RESOLVED, _WIDEST_GUIDE = 2.0, 3.0
"""Ratios of the ends of an interval."""
_FEWEST_ON_ARC = 4
_SHARPER_CONTOUR = 0.5
"""A contour whose radius is under this part of the interval's lower end contradicts the fit."""
_RIPPLE_LENGTH = 3.0
"""Over which a weld's ripple is alike, mm."""
_MOST_RIPPLE = 6.0
"""The density of that ripple over the plates' noise, at most: more misfit is the weld's shape."""
_FORM = 0.015
"""The misfit, in mm, at which a fit counts by half in an unresolved toe's shape."""
_TREATED_DEPTHS, _TREATED_RADIUS = (0.09, 1.2), 1.2
"""Of the groove that a burr or a peening tool leaves, mm. An undercut is sharper."""


@dataclass(frozen=True)
class MeasuredToe:
    """A toe's shape, the interval of its radius, and its hollow in the contour.

    All that has a place is in the frame of `plate`.
    """

    plate: Plate
    shape: ToeShape
    """The best estimate."""
    points: Points
    """Those that it was fitted to."""
    interval: tuple[float, float]
    resolved: bool
    hollow: Hollow
    guide: ToeShape | None = None
    """A fit that is sure enough for the filter to smooth along it, and not across it."""

    @property
    def undercut(self) -> Undercut | None:
        return self.hollow.undercut

    @property
    def looks_treated(self) -> bool:
        """Whether the toe is a wide, smooth groove, as grinding or peening leaves it."""
        if (groove := self.undercut) is None:
            return False
        shallowest, deepest = _TREATED_DEPTHS
        is_at_toe = abs(groove.bottom.real - self.shape.x) < groove.bottom.real - groove.edge
        is_wide = self.shape.radius >= _TREATED_RADIUS
        return is_at_toe and is_wide and shallowest <= -groove.bottom.imag <= deepest


def _starts(local: Points, reach: float, hollow: Hollow) -> list[ToeShape]:
    """Return the shapes from which a toe's least-squares fit may start."""
    rising = local[int(np.argmin(np.abs(local))) :]
    rising = rising[: max(4, int(np.sum(np.abs(rising) < 0.4 * reach)))]
    slope = cmath.phase(main_direction(rising)) % math.pi
    slope = min(max(slope if slope < 2.4 else 0.0, _LEAST_TURN), 1.5)
    corner = complex(rising.real.mean() - rising.imag.mean() / math.tan(slope))
    return [hollow.shape, ToeShape.rounding(corner, 0.0, slope, 0.0, 0.3 * reach / slope)]


def _is_toe(fit: ToeFit) -> bool:
    """Whether the arc is a hollow among the points, and the sharpest one of the shape."""
    shape = fit.shape
    if not (_LEAST_TURN < shape.turn < 2.8 and _LEAST_TURN < shape.flank < 1.9):
        return False
    first, last = shape.along(fit.points[[0, -1]])
    return bool(first < shape.arc_length / 2 < last and shape.curvature * shape.radius > -1.2)


def _as_one_arc(fit: ToeFit) -> ToeFit:
    """Return the fit as one arc where the flank continues the toe, as in a concave fillet."""
    if fit.shape.curvature * fit.shape.radius < -0.7:
        single = refitted(fit, fit.shape._replace(flank=fit.shape.approach + 2.5))
        fit = single if single.squares < fit.squares + 2 * fit.allowance else fit
    shape, last = fit.shape, float(fit.shape.along(fit.points).max())
    if last >= shape.arc_length:
        return fit
    flank = shape.approach + 1.001 * last / shape.radius
    return replace(fit, shape=shape._replace(flank=flank, curvature=-1 / shape.radius))


def _rival_fits(points: Points, starts: list[ToeShape], density: float) -> list[ToeFit]:
    """Return the best fit of a toe from these starts, and then any that are about as good."""
    if len(points) < _FEWEST:
        return []
    fits = (_as_one_arc(refitted(ToeFit(start, points, density), start)) for start in starts)
    toes = sorted(filter(_is_toe, fits), key=lambda fit: fit.squares)
    return [fit for fit in toes if fit.squares <= toes[0].squares + 2 * toes[0].allowance]


def _narrowing_fits(
    local: Points, reach: float, hollow: Hollow, density: float
) -> tuple[list[ToeFit], list[ToeFit]]:
    """Narrow the stretch around the toe until the shape describes it, or it can narrow no more.

    Returns the best fit of each stretch, and the rivals of the last.
    """
    undercut = hollow.undercut
    surface = local[int(np.argmin(np.abs(local - undercut.wall))) :] if undercut else local
    fits: list[ToeFit] = []
    rivals: list[ToeFit] = []
    while True:
        window = surface[np.abs(surface - (fits[-1].shape.corner if fits else 0)) <= reach]
        starts = [hollow.shape, fits[-1].shape] if fits else _starts(local, reach, hollow)
        found = _rival_fits(window, starts, density)
        if found and (not fits or found[0].shape.turn > 0.6 * fits[0].shape.turn):
            fits, rivals = [*fits, found[0]], found[1:]
            if found[0].is_close:
                return fits, rivals
        reach *= 0.65
        least = max(_SHORTEST_REACH, 0.8 * fits[-1].shape.arc_length if fits else 0.0)
        if reach < least or len(window) < 2 * _FEWEST:
            return fits, rivals


def _surest(fits: list[ToeFit]) -> ToeFit:
    """The narrowest stretch, or a wider one that agrees with it and fixes the radius better."""
    best = fits[-1]
    for wider in fits[-2::-1]:
        if abs(wider.shape.radius - best.shape.radius) > best.half_width:
            break
        if wider.half_width < (0.6 if best.is_close else 1.0) * best.half_width:
            best = wider
    return best


def _blended(fits: list[ToeFit]) -> ToeShape:
    """Return a mean of the fits, in which the widest that follows the surface counts most.

    A choice among them would flip with the slightest change in the points.
    """
    trust = np.array([1 / (1 + (fit.misfit / _FORM) ** 2) for fit in fits[:-1]] + [1.0])
    weights = trust * np.cumprod([1.0, *(1 - trust[:-1])])
    shapes = [fit.shape for fit in fits]
    corner = complex(weights @ [shape.corner for shape in shapes])
    approach, flank, curvature = (weights @ [shape[2:5] for shape in shapes]).tolist()
    radius = math.exp(weights @ np.log([shape.radius for shape in shapes]))
    return ToeShape.rounding(corner, approach, flank, curvature, radius)


def _interval(fit: ToeFit, resolution: float) -> tuple[float, float]:
    """Return the fit's interval of the radius, opened down to what the scanner cannot see."""
    low, high = radius_limits(fit)
    shape, along = fit.shape, np.sort(fit.shape.along(fit.points))
    on_arc = np.clip(along, 0, shape.arc_length)
    is_seen = len(np.unique(on_arc)) - 2 >= _FEWEST_ON_ARC
    is_seen &= np.diff(on_arc).max() <= 0.6 * shape.arc_length
    if not is_seen or low <= 1.2 * resolution:
        return SHARPEST, high
    hidden = blurred_radius(float(np.median(np.diff(along))), shape.turn)
    return math.sqrt(max(low**2 - hidden**2, SHARPEST**2)), high


def blurred_radius(spacing: float, turn: float) -> float:
    """Return the radius that a scanner gives a corner, if it blurs by half its spacing.

    A turn spread evenly over an arc ρθ long has the deviation ρθ/√12.
    """
    return math.sqrt(12) * spacing / 2 / turn


def measure_toe(
    points: Points, hollow: Hollow, reach: float, smoothing: Smoothing, resolution: float
) -> MeasuredToe:
    """Return the toe in this hollow, from the surface within `reach` of its foot at most.

    `resolution` is the radius of the stylus or of the spot of light.
    """
    plate = hollow.plate
    local = plate.inward(points)
    fits, rivals = _narrowing_fits(local, reach, hollow, smoothing.noise_density)
    if not fits:  # no line, arc and flank describe this toe, so the contour alone speaks for it
        near = local[np.argsort(np.abs(local))[: max(_FEWEST, np.sum(np.abs(local) < reach / 2))]]
        interval = SHARPEST, _WIDEST_RESOLVED * max(hollow.radius, smoothing.longest)
        return MeasuredToe(plate, hollow.shape, near, interval, False, hollow)
    fit = _surest(fits)
    # A short stretch follows the weld's own ripple, which only the widest one shows.
    ripple = min(fits[0].misfit ** 2 * _RIPPLE_LENGTH, _MOST_RIPPLE * fit.noise_density)
    low, high = _interval(replace(fit, noise_density=fit.noise_density + ripple), resolution)
    radii = [each.shape.radius for each in (fit, *rivals)]
    low, high = min(low, *radii), max(high, *radii)
    is_twofold = any(abs(each.shape.corner - fit.shape.corner) > reach / 10 for each in rivals)
    guide = fit.shape if SHARPEST < low >= high / _WIDEST_GUIDE and not is_twofold else None
    if guide and low >= high / _WIDEST_RESOLVED:
        return MeasuredToe(plate, fit.shape, fit.points, (low, high), True, hollow, guide)
    shape = _blended(fits)
    interval = min(low, shape.radius), max(high, shape.radius)
    return MeasuredToe(plate, shape, fit.points, interval, False, hollow, guide)


def in_hollow(toe: MeasuredToe, hollow: Hollow, smoothing: Smoothing) -> MeasuredToe:
    """Return the toe in its hollow of the finished contour, unresolved if that is far sharper."""
    (low, high), shape, resolved = toe.interval, toe.shape, toe.resolved
    if hollow.radius < _SHARPER_CONTOUR * low:
        low, resolved = max(hollow.radius - smoothing.shortest, SHARPEST), False
    if low < _SHARPER_CONTOUR * shape.radius:  # filtering makes no hollow much sharper
        shape = shape.with_radius(min(shape.radius, hollow.radius / _SHARPER_CONTOUR))
    interval = min(low, shape.radius), high
    return replace(toe, shape=shape, interval=interval, resolved=resolved, hollow=hollow)
