"""The public equations of variable amplitude: counting, and the damage of cycles or spectra."""

from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from fepipe.arrays import FloatArray
from fepipe.errors import InputError
from fepipe.fatigue.arguments import (
    NOT_NEGATIVE,
    POSITIVE,
    Arguments,
    Interval,
    one_of,
    require,
    single_number,
)
from fepipe.fatigue.cycles import Cycles, joined, totals
from fepipe.fatigue.design_curves import DesignCurve
from fepipe.fatigue.distributions import Moments, SpectralMethod, Weibull, in_classes
from fepipe.fatigue.sn_curve import SnCurve

_SHAPES = Interval(0.3, 10.0, "between 0.3 and 10")
_CYCLES = Interval(10.0, 1e15, "between 10 and 1e15")
_RANGES = Interval(1e-6, 1e6, "between 1e-6 and 1e6 MPa")
_HORIZON = 1e15
"""The cycles whose largest is the last class of a distribution, where no peak is needed."""


class CountedCycles(NamedTuple):
    """One entry for each cycle. A half cycle has a count of 0.5."""

    ranges: FloatArray
    means: FloatArray
    counts: FloatArray


def rainflow_cycles(
    history: ArrayLike, *, residue: Literal["half", "repeat"] = "half", gate: float = 0.0
) -> CountedCycles:
    """The rainflow cycles of a history, as the three arrays `ranges`, `means` and `counts`.

    Of two successive ranges, the first is counted once the second is at least as large. The
    cycles come in the order in which they close, and a half cycle has a count of 0.5.

    Parameters
    ----------
    history : the samples of one channel, in any unit; the ranges and means have the same
    residue : "half" counts the ranges left open as half cycles; "repeat" closes them, as in a
        history that repeats
    gate : cycles with a smaller range are left out

    Validity
    --------
    One stress component, sampled finely enough to hold its peaks. Nothing is binned.

    Source
    ------
    ASTM E1049, 5.4.4 and 5.4.5. The example is the standard's.

    Examples
    --------
    >>> ranges, means, counts = rainflow_cycles([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    >>> ranges
    array([3., 4., 4., 8., 9., 8., 6.])
    >>> counts
    array([0.5, 0.5, 1. , 0.5, 0.5, 0.5, 0.5])
    """
    samples = Arguments().take("history", history)
    if samples.ndim != 1:
        raise InputError(f"expected one row of samples, not shape {samples.shape}", key="history")
    one_of("residue", residue, ("half", "repeat"))
    gate = single_number("gate", gate, NOT_NEGATIVE)
    from fepipe.fatigue.counting import count_cycles

    cycles = joined(count_cycles([np.require(samples, requirements=["C", "W"])], residue, gate))
    return CountedCycles(cycles.ranges, cycles.means, cycles.counts)


def miner_damage(stress_range: ArrayLike, counts: ArrayLike, curve: DesignCurve | SnCurve) -> float:
    """The damage sum of a spectrum by Palmgren and Miner: D = Σ n/N(Δσ).

    Parameters
    ----------
    stress_range : Δσ of each level or cycle, MPa
    counts : n, the number of cycles at each
    curve : from `design_curve` or `user_curve`. A design curve is read in the code's form for
        variable amplitude, so ranges under its constant-amplitude limit may do damage.

    Validity
    --------
    The order of the cycles and their means are ignored. Failure is taken at D = 1, but IIW
    advises 0.5 under variable amplitude.

    Source
    ------
    Palmgren (1924); Miner, Journal of Applied Mechanics 12 (1945).

    Examples
    --------
    >>> from fepipe.fatigue import design_curve
    >>> round(miner_damage([180, 90], [25e3, 1e6], design_curve("IIW FAT90")), 6)
    0.6
    """
    ranges, numbers = _levels(stress_range, counts)
    line = curve.variable_amplitude if isinstance(curve, DesignCurve) else curve
    if not isinstance(line, SnCurve):
        raise InputError(
            f"expected what design_curve or user_curve returns, not {curve!r:.60}", key="curve"
        )
    return float(line.damage_at(line.log_life(ranges)) @ numbers)


def weibull_damage(
    stress_range: float, cycles: float, shape: float, curve: DesignCurve | SnCurve
) -> float:
    """Miner's sum of ranges with Weibull's distribution, whose scale is q = Δσ0/(ln n0)^(1/h).

    Parameters
    ----------
    stress_range : Δσ0, the range that is exceeded once in `cycles`, MPa
    cycles : n0, the number of cycles
    shape : h, between 0.3 and 10
    curve : from `design_curve` or `user_curve`, with any knee or cut-off

    Validity
    --------
    As for `miner_damage`. Multiply the range by any stress concentration and thickness correction.

    Source
    ------
    DNV-RP-C203, the simplified fatigue analysis.

    Examples
    --------
    >>> from fepipe.fatigue import design_curve
    >>> round(weibull_damage(271.5, 1e8, 1.0, design_curve("DNV D")), 3)
    1.0
    """
    term = Weibull.exceeded_once(
        single_number("stress_range", stress_range, _RANGES),
        single_number("cycles", cycles, _CYCLES),
        single_number("shape", shape, _SHAPES),
    )
    return miner_damage(*in_classes([term], _HORIZON, (3, 5)), curve)


def spectral_damage(
    frequency: ArrayLike,
    density: ArrayLike,
    curve: DesignCurve | SnCurve,
    duration: float = 1.0,
    method: SpectralMethod = "dirlik",
) -> float:
    """Miner's sum that a random stress is expected to give, from its spectral density.

    Parameters
    ----------
    frequency : f, rising, Hz. Fine, even steps or a spike are lines; others are joined straight.
    density : the one-sided density of the stress at each, MPa²/Hz
    curve : from `design_curve` or `user_curve`, on ranges, with any knee or cut-off
    duration : the time, s
    method : "dirlik", "tovo_benasciutti" or "narrow_band"

    Validity
    --------
    A stationary, Gaussian stress. The narrow band is an upper bound; the others are fits to
    rainflow counts, and are less sure on steep curves.

    Source
    ------
    Dirlik, PhD thesis, University of Warwick (1985); Benasciutti and Tovo, International Journal
    of Fatigue 27 (2005).

    Examples
    --------
    >>> from fepipe.fatigue import user_curve
    >>> round(spectral_damage([9, 10, 11], [0, 400, 0], user_curve(90, 3), 3600), 5)
    0.00594
    """
    lines = Arguments().take("frequency", frequency, NOT_NEGATIVE)
    values = Arguments().take("density", density, NOT_NEGATIVE)
    if lines.ndim != 1 or len(lines) < 2:
        raise InputError("expected a list of at least two", key="frequency")
    if values.shape != lines.shape:
        raise InputError(f"expected one for each of the {len(lines)} frequencies", key="density")
    require("frequency", np.diff(lines, prepend=-1) > 0, "above the one before it", lines)
    seconds = single_number("duration", duration, POSITIVE)
    one_of("method", method, get_args(SpectralMethod))
    if not (moments := Moments.of(lines, values)).m4:
        return miner_damage([], [], curve)
    return miner_damage(*in_classes(moments.cycles(method, seconds), _HORIZON, (6, 10)), curve)


def equivalent_stress_range(stress_range: ArrayLike, counts: ArrayLike, slope: float = 3) -> float:
    """The constant range that does a spectrum's damage, in MPa: Δσeq = (Σ n·Δσ^m / Σ n)^(1/m).

    Parameters
    ----------
    stress_range : Δσ of each level or cycle, MPa
    counts : n, the number of cycles at each; without any cycle the result is zero
    slope : m, of the S-N curve

    Validity
    --------
    The same number of cycles as the spectrum, on a curve with one slope and no cut-off. On any
    other, use `miner_damage`.

    Source
    ------
    Miner's sum on Basquin's line.

    Examples
    --------
    >>> round(equivalent_stress_range([100, 50], [1, 8]), 2)
    60.57
    """
    ranges, numbers = _levels(stress_range, counts)
    slope = single_number("slope", slope, POSITIVE)
    if slope == 3:
        return totals([Cycles(ranges, np.zeros_like(ranges), numbers)]).cubic_mean
    ranges, numbers = ranges[numbers > 0], numbers[numbers > 0]
    if not (largest := ranges.max(initial=0.0)):
        return 0.0
    return float(largest * np.average((ranges / largest) ** slope, weights=numbers) ** (1 / slope))


def _levels(stress_range: ArrayLike, counts: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """The ranges and counts of a spectrum, checked, as two rows of equal length."""
    given, rows = Arguments(), []
    for name, value in (("stress_range", stress_range), ("counts", counts)):
        rows.append(np.atleast_1d(given.take(name, value, NOT_NEGATIVE)))
        if rows[-1].ndim > 1:
            raise InputError(f"expected one row of values, not shape {rows[-1].shape}", key=name)
    ranges, numbers = np.broadcast_arrays(*rows)
    return ranges, numbers
