"""Each size along the seam, with its error, from the gauges of the sections."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np
from scipy.ndimage import median_filter, minimum_filter1d

from fepipe.arrays import BoolArray, FloatArray
from fepipe.geometry.scan.points import Points, robust_deviation, running_median
from fepipe.geometry.scan.relief import runs
from fepipe.scans.quality.gauging import GRID, LEG, SHALLOWEST, THROAT
from fepipe.scans.quality.result import Face, Gauge, Kind, WeldSide

HOLLOWS = ("undercut", "gouge", "underfill", "crater", "root concavity")
"""The kinds that are absent from a sound weld."""
_POOLED, _REAL = 9, 4.0
"""A size is the median over so many sections, unless it is so many deviations away from that."""
_CLOSE = 1.0
"""A bead's slope changes little between sections that are within this many mm."""
_APART = 0.08, 6.0
"""A flank that is so many mm and deviations of the noise off its neighbours' has its own angle."""


@dataclass(frozen=True, eq=False)
class FaceGauges:
    """The gauges of one face, in order along the seam."""

    face: Face
    positions: FloatArray
    gauges: Sequence[Gauge]
    step: float
    """The usual distance between two sections of the scan; 0 for a single one."""

    def _usual(self, key: str) -> float:
        return float(np.median([getattr(each, key) for each in self.gauges]))

    @cached_property
    def noise(self) -> float:
        return self._usual("noise")

    @cached_property
    def spacing(self) -> float:
        return self._usual("spacing")

    @cached_property
    def middle(self) -> float:
        return self._usual("middle")

    @property
    def hidden_depth(self) -> float:
        """The depth of a hollow that noise may hide, or that may lie between two points."""
        return 4.5 * self.noise + self.spacing / 2

    @cached_property
    def widths(self) -> FloatArray:
        return _pooled(np.array([each.width for each in self.gauges]), self.spacing / 2)[0]

    @cached_property
    def edges(self) -> FloatArray:
        """Where the part of the seam that each section stands for starts, and the last one ends."""
        at = self.positions
        return np.concatenate([at[:1], (at[1:] + at[:-1]) / 2, at[-1:]])


@dataclass(frozen=True, eq=False)
class Sizes:
    """One kind of size at one side of a face, in each of its sections."""

    of: FaceGauges
    kind: Kind
    side: WeldSide
    values: FloatArray
    """NaN where a section has no such size, and 0 where it has no such hollow."""
    errors: FloatArray
    places: Points
    """In the coordinates of the cuts."""
    throats: FloatArray
    """What the limits of a fillet weld take as its throat."""

    @property
    def sign(self) -> int:
        """−1 where a smaller size is the worse."""
        return -1 if self.kind == "toe angle" else 1

    @property
    def is_there(self) -> BoolArray:
        return np.asarray(self.values > 0)


def _pooled(values: FloatArray, scatter: float, most: float = math.inf) -> tuple[FloatArray, float]:
    """Return the sizes without the noise from section to section, and that noise's deviation.

    Otherwise the worst of many sections would read high. A size that stands out is kept.
    `scatter` is the deviation to expect, and any more than `most` is the weld's own shape.
    """
    is_known = np.isfinite(values)
    known = values[is_known]
    if len(known) < _POOLED:
        return values, scatter
    steps = np.abs(np.diff(known, 2))  # in which a steady change along the seam does not show
    # The median is the rougher estimate, but the ends of a flaw do not raise it.
    deviation = min(robust_deviation(steps), 1.2 * float(np.median(steps)) / 0.6745) / math.sqrt(6)
    if deviation > most:
        return values, max(scatter, most / 2)
    usual, pooled = running_median(known, _POOLED), values.copy()
    pooled[is_known] = np.where(np.abs(known - usual) > _REAL * deviation, known, usual)
    return pooled, deviation


def _without_strays(angles: FloatArray, face: FaceGauges, side: WeldSide) -> FloatArray:
    """Return the angles without any that nothing bears out, as a spike may mislead a fit.

    A neighbour may bear one out, and so may a flank that stands apart from its neighbours'.
    """
    is_known = np.isfinite(angles)
    if is_known.sum() < _POOLED or face.step > 1.01 * _CLOSE:
        return angles
    heights = np.nan_to_num(np.array([each.heights for each in face.gauges], dtype=float))
    flank = heights[:, np.abs(GRID - (0.35 if side == "right" else -0.35)) < 0.16]
    apart = np.abs(flank - median_filter(flank, (3, 1), mode="mirror"))
    is_own = minimum_filter1d(apart, 3).max(axis=1) > max(_APART[0], _APART[1] * face.noise)
    kept = angles.copy()
    kept[is_known] = running_median(angles[is_known], 3)
    return np.where(is_own, angles, kept)


def _join_craters(found: Mapping[tuple[str, WeldSide], Sizes]) -> None:
    """Leave out the ends of an underfill or a root concavity, whose floor is above the plates."""
    if craters := found.get(("crater", "weld")):
        deep = [found[key].is_there for key in found if key[0] in ("underfill", "root concavity")]
        for is_deep in deep:
            for run in runs(craters.is_there | is_deep):
                if is_deep[run].any():
                    craters.values[run] = craters.errors[run] = 0.0


def _readings(face: FaceGauges) -> dict[tuple[str, WeldSide], tuple[FloatArray, Points]]:
    """Return each kind of reading in every section; of several in one section, the greatest."""
    found: dict[tuple[str, WeldSide], tuple[FloatArray, Points]] = {}
    count = len(face.gauges)
    for number, gauge in enumerate(face.gauges):
        for kind, side, size, x, z in gauge.readings:
            if (kind, side) not in found:
                found[kind, side] = np.full(count, np.nan), np.zeros(count, complex)
            sizes, places = found[kind, side]
            if not sizes[number] >= size:
                sizes[number], places[number] = size, complex(x, z)
    return found


def _scatter_and_bias(face: FaceGauges, kind: str, values: FloatArray) -> tuple[float, FloatArray]:
    """Return the scatter to expect of a single section's size, and what the scanner may blur.

    The factors cover what was found on known shapes, with fine to coarse scanners.
    """
    noise, spacing, each = face.noise, face.spacing, np.ones(len(values))
    if kind == "toe angle":  # few points fall on a steep flank
        slopes = 180 - np.nan_to_num(values) - 45 * (face.gauges[0].kind == "fillet")
        steepness = np.tan(np.radians(np.minimum(np.abs(slopes), 70)))
        return 40 * noise, 0.4 + 3 * spacing * steepness**2
    if kind in HOLLOWS:
        return 0.7 * noise, spacing / 5 * each
    if kind in (LEG, THROAT):
        return noise, spacing / 3 * each
    return 0.5 * noise, (0.005 + spacing / 20) * each


def _sizes(
    face: FaceGauges, kind: str, side: WeldSide, values: FloatArray, places: Points
) -> Sizes:
    scatter, bias = _scatter_and_bias(face, kind, values)
    if kind in HOLLOWS:
        values = np.where(values >= SHALLOWEST, values, np.nan)
        pooled, deviation = _pooled(values, scatter, 3 * scatter)
        values = np.nan_to_num(pooled)
        errors = np.where(values > 0, bias + 2 * deviation, 0.0)
    else:
        is_height = kind in ("excess metal", "convexity")  # which rests on no fit
        values, deviation = _pooled(values, scatter, 4 * scatter if is_height else math.inf)
        if kind == "toe angle":
            values = _without_strays(values, face, side)
        errors = bias + 2 * deviation
    values = np.abs(values) if kind == "offset" else values
    return Sizes(face, cast(Kind, kind), side, values, errors, places, np.zeros(len(values)))


def sizes_along(face: FaceGauges, nominal_throat: float | None) -> Iterator[Sizes]:
    """Yield every size of one face that a level limits."""
    found = {key: _sizes(face, *key, *each) for key, each in _readings(face).items()}
    _join_craters(found)
    throat = found.pop((THROAT, "weld"), None)
    if throat is None:
        yield from found.values()
        return
    left, right = found.pop((LEG, "left")), found.pop((LEG, "right"))
    legs = replace(
        throat,
        kind="unequal legs",
        values=np.abs(left.values - right.values),
        errors=np.hypot(left.errors, right.errors),
        places=np.where(left.values < right.values, left.places, right.places),
    )
    every, throats = [*found.values(), legs], np.nan_to_num(throat.values)
    if nominal_throat is not None:
        throats, excess = np.full(len(throats), nominal_throat), throat.values - nominal_throat
        every.append(replace(throat, kind="throat shortfall", values=-excess))
        every.append(replace(throat, kind="throat excess", values=excess))
    yield from (replace(each, throats=throats) for each in every)
