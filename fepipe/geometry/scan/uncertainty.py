"""How far noise, spacing and the filter may move the stress that is averaged under a hollow.

To first order, a ripple of unit height and wave number k changes the mean stress over the depth a
by the part (1 − (1 − ka)·exp(−ka))/a. Each source of error is summed over k with that gain.
"""

import math

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.geometry.scan.filtering import spline_gain
from fepipe.geometry.scan.weld import MeasuredWeld

_WAVE_NUMBERS = np.geomspace(0.05, 2000, 160)
_BESIDE = 0.3
"""How far to each side of a path the surface counts as its own, mm."""


def _integral(values: FloatArray) -> float:
    """Return ∫ values·dk/π over the wave numbers."""
    k = _WAVE_NUMBERS
    return float(values @ k) * math.log(k[1] / k[0]) / math.pi


def averaged_stress_error(weld: MeasuredWeld, along: float, depth: float) -> float:
    """Return the relative error to expect of the mean stress down to `depth` under a place.

    It joins the noise that passes the filter with what the filter and the scanner would hide of
    the sharpest hollow that the points allow there.
    """
    contour, k = weld.contour, _WAVE_NUMBERS
    gain = (1 - (1 - k * depth) * np.exp(-k * depth)) / depth
    smoothing, wavelength = contour.smoothing, contour.wavelength(along)
    passed = spline_gain(k, wavelength)
    gap = weld.trace.widest_gap(along - _BESIDE, along + _BESIDE)
    # A scanner blurs by about half its spacing, and a gap hides as much as a scan that coarse.
    seen = np.exp(-((k * max(weld.spacing, gap / 2) / 2) ** 2) / 2)
    toe = weld.toe_at(along)
    turn, radius = contour.turn_at(along), 0.0
    if toe is not None:
        turn, radius = max(toe.shape.turn, turn), toe.interval[0]
    elif flaw := next((each for each in weld.flaws if each.first <= along <= each.last), None):
        # The filter would have shortened at a floor that is much sharper than the contour's.
        radius = max(flaw.radius - contour.smoothing.shortest, 0.0) / 2
    hollow = turn / k**2 * np.sinc(k * radius * turn / (2 * math.pi))
    is_kept = toe is not None and toe.guide is not None
    hidden = _integral(gain * hollow * (1 - seen * (1.0 if is_kept else passed)))
    # What a long filter took for noise may have been the surface's own roughness.
    doubtful = spline_gain(k, math.sqrt(wavelength * smoothing.shortest))
    density = weld.trace.density_at(np.array([along]), weld.waviness)[0]
    noise = density * _integral((gain * doubtful) ** 2)
    return math.sqrt(hidden**2 / 3 + noise)  # the true hollow hides anything from none of it to all
