"""The hollow at a toe as the filtered contour shows it, with no fit: its ends and any undercut."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from fepipe.arrays import BoolArray
from fepipe.geometry.scan.contour import Contour
from fepipe.geometry.scan.points import Plate, Points, robust_deviation
from fepipe.geometry.scan.relief import SHALLOWEST, in_hollows
from fepipe.geometry.scan.toe_fit import ToeShape

_SHALLOWEST_UNDERCUT = 0.01
_BESIDE = 0.5
"""How far beyond the start and the foot of a weld its toe is sought, mm."""
_BLUNTEST = 100.0
_APART = 1.5
"""With this many mm of flat plate between it and the toe, a deep groove is no undercut."""


@dataclass(frozen=True)
class Undercut:
    """A groove beside the toe, in the frame of its plate."""

    bottom: complex
    wall: complex
    """A point near the top of the wall on the plate's side."""
    edge: float


@dataclass(frozen=True)
class Hollow:
    """Where a toe lies on the contour. Its three marks are distances along the surface."""

    plate: Plate
    outer: float
    """Where the surface leaves the plate, up the weld or down an undercut."""
    root: float
    """The lowest point, under which a crack is taken to grow."""
    inner: float
    """Where the hollow ends on the flank."""
    shape: ToeShape
    """The contour's sharpest arc here, between its tangents, in the frame of `plate`."""
    undercut: Undercut | None

    @property
    def radius(self) -> float:
        return self.shape.radius


def _last(is_true: BoolArray) -> int:
    return int(np.flatnonzero(is_true).max(initial=0))


def _find_undercut(face: Points, reach: float, noise: float) -> Undercut | None:
    """Return a groove within `reach` of the foot that stands out from the plate beyond it."""
    face = face[face.real > -5 * reach]
    near = face.real > -min(reach, -0.6 * face.real.min(initial=0.0))
    if near.sum() < 3 or (~near).sum() < 5:
        return None
    depths, is_plate = -face.imag, ~near & ~in_hollows(face)
    roughness = max(robust_deviation(depths[is_plate if is_plate.any() else ~near]), noise)
    while True:
        lowest = int(np.argmax(np.where(near, depths, -np.inf)))
        if not near.any() or depths[lowest] < max(_SHALLOWEST_UNDERCUT, 4.5 * roughness):
            return None
        beyond = _last(depths[:lowest] < max(0.05 * depths[lowest], roughness))
        if depths[beyond : lowest + 1].max() > SHALLOWEST:  # its floor may lie out of reach
            lowest = beyond + int(np.argmax(depths[beyond : lowest + 1]))
        is_flat = np.abs(depths) < max(0.05 * depths[lowest], 2 * roughness)
        flat = lowest + np.flatnonzero(is_flat[lowest:])
        is_deep = depths[lowest] > max(2 * SHALLOWEST, 8 * roughness)
        if not is_deep or len(flat) * abs(face[1] - face[0]) < _APART:
            break
        near[: max(flat[len(flat) // 4], int(np.argmax(near)) + 1)] = False
    wall = _last(depths[:lowest] < 0.3 * depths[lowest])
    edge = _last(depths[:lowest] < max(0.05 * depths[lowest], roughness))
    return Undercut(complex(face[lowest]), complex(face[wall]), float(face[edge].real))


def find_hollow(contour: Contour, plate: Plate, reach: float) -> Hollow:
    """Return the hollow at the origin of `plate`, which lies within `reach` of it."""
    local = plate.inward(contour.points)
    places, bend = contour.places[:: plate.sense], contour.curvatures[:: plate.sense]
    slopes = np.angle(np.gradient(local))
    foot, beside = int(np.argmin(np.abs(local))), math.ceil(_BESIDE / contour.places[1])
    noise = math.sqrt(contour.smoothing.noise_density / contour.smoothing.shortest)
    face, reach = local[: foot + 1], max(reach, 2.0)
    undercut = _find_undercut(face, reach, noise)
    is_plate = face.imag < _SHALLOWEST_UNDERCUT + 2 * noise
    start = _last(face.real <= undercut.edge if undercut else is_plate | (face.real < -reach))
    first = max(start - beside, 0)
    peak = first + int(np.argmax(bend[first : foot + beside + 1]))
    is_past = (bend[peak:] < 0.2 * bend[peak]) | (np.abs(local[peak:]) > reach)
    inner = peak + int(np.argmax(is_past))
    root = max(_last(slopes[: peak + 1] <= 0.15 * max(slopes[peak], 0)), first)
    approach = 0.0
    if undercut:
        root = int(np.argmin(np.abs(local - undercut.bottom)))
        approach = min(max(cmath.phase(undercut.bottom - undercut.wall), -1.2), 0.0)
    radius = 1 / max(float(bend[peak]), 1 / _BLUNTEST)
    centre = local[peak] + 1j * radius * cmath.exp(1j * slopes[peak])
    flank = min(max(float(slopes[inner]), math.radians(3)), math.radians(100))
    shape = ToeShape(centre.real, centre.imag, approach, flank, 0.0, radius)
    marks = places[[min(start, root), root, inner]].tolist()
    return Hollow(plate, marks[0], marks[1], marks[2], shape, undercut)
