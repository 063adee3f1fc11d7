"""What follows from an S-N fit: P-S-N curves, limits, the characteristic value and its steps."""

import math

import numpy as np
from scipy.optimize import brentq

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes, Step
from fepipe.fatigue.fitting.line import (
    Constants,
    Series,
    SnLine,
    Uncertainty,
    iiw_factor,
    later_iiw_factor,
    life_weights,
)
from fepipe.fatigue.fitting.random_limit import RandomLimit, fit_random_limit
from fepipe.fatigue.sn_curve import REFERENCE_CYCLES
from fepipe.fitting.sn.result import (
    Characteristic,
    FatigueLimit,
    Interval,
    ProbabilityCurve,
    SnFitResult,
)
from fepipe.fitting.sn.schema import Options
from fepipe.notes import Rank

_LOG_REFERENCE = math.log10(REFERENCE_CYCLES)


def _antilog(values: FloatArray) -> list[float]:
    """10 to the power of each value, kept within the range of a float."""
    return list(map(float, 10 ** np.clip(values, -300, 300)))


def strength_2e6(log10_constant: float, slope: float) -> float:
    """The fatigue strength at 2e6 cycles on the line log N = log C − m·log S."""
    return _antilog(np.array([(log10_constant - _LOG_REFERENCE) / slope]))[0]


def interval(limits: FloatArray) -> Interval:
    """A pair of confidence limits, with None for one that is unbounded."""
    low, high = (float(limit) if np.isfinite(limit) else None for limit in limits.ravel())
    return low, high


def _strength_interval(
    uncertainty: Uncertainty, strength: float, probability: float, confidence: float
) -> Interval:
    """The levels at which the confidence limits of the life are 2e6 cycles, within two decades."""

    def excess(decades: float, side: int) -> float:
        weights = life_weights(np.array([strength * 10**decades]), probability)
        return float(uncertainty.limits(weights, confidence)[side, 0]) - _LOG_REFERENCE

    low, high = (
        strength * 10 ** float(brentq(excess, -2, 2, args=(side,), xtol=1e-9))
        if excess(-2, side) > 0 > excess(2, side)
        else None
        for side in (0, 1)
    )
    return low, high


def probability_curve(
    line: SnLine, series: Series, probability: float, confidence: float
) -> ProbabilityCurve:
    """The P-S-N line for a probability of failure, with its confidence band."""
    levels = np.geomspace(series.levels.min() / 1.1, series.levels.max() * 1.1, 25)
    log10_constant = float(line.log10_cycles(np.ones(1), probability)[0])
    strength = strength_2e6(log10_constant, line.slope)
    lower = upper = of_strength = None
    if line.uncertainty:
        limits = line.uncertainty.limits(life_weights(levels, probability), confidence)
        lower, upper = map(_antilog, limits) if np.isfinite(limits).all() else (None, None)
        of_strength = _strength_interval(line.uncertainty, strength, probability, confidence)
    return ProbabilityCurve(
        probability=probability,
        log10_constant=log10_constant,
        strength_2e6=strength,
        strength_2e6_interval=of_strength,
        levels=levels.tolist(),
        cycles=_antilog(line.log10_cycles(levels, probability)),
        lower=lower,
        upper=upper,
    )


def characteristic(line: SnLine, series: Series) -> Characteristic | None:
    """IIW's characteristic line, or None with fewer than three failures or no scatter."""
    if line.uncertainty is None or len(series.failures) < 3:
        return None
    constants = Constants.of(series, line.slope)
    factor, later = iiw_factor(constants.count), later_iiw_factor(constants.count)
    return Characteristic(
        mean_log10_constant=constants.mean,
        deviation=constants.deviation,
        factor=factor,
        log10_constant=constants.lowered(factor),
        strength_2e6=strength_2e6(constants.lowered(factor), line.slope),
        later_factor=later,
        later_strength_2e6=strength_2e6(constants.lowered(later), line.slope),
    )


def _fatigue_limit_curve(
    model: RandomLimit, series: Series, probability: float
) -> ProbabilityCurve:
    """The P-S-N curve of the random fatigue-limit model for a probability of failure.

    It runs from above the highest test toward the limit, up to a hundred times the longest life.
    """
    limit = model.limit(probability)
    top = 1.1 * max(series.levels.max(), limit)
    levels = limit + np.geomspace(1e-3, 1, 60) * (top - limit)
    lives = model.log10_cycles(levels, probability)
    shown = lives <= max(np.log10(100 * series.cycles.max()), lives[-2])

    def excess(log_margin: float) -> float:
        level = np.array([limit * (1 + np.exp(log_margin))])
        return float(model.log10_cycles(level, probability)[0] - np.log10(REFERENCE_CYCLES))

    strength = limit if excess(-12) <= 0 else None
    if strength is None and excess(12) < 0:
        strength = limit * float(1 + np.exp(brentq(excess, -12, 12, xtol=1e-7)))
    return ProbabilityCurve(
        probability=probability,
        strength_2e6=strength,
        levels=levels[shown].tolist(),
        cycles=_antilog(lives[shown]),
    )


def fatigue_limit(series: Series, options: Options, notes: Notes) -> FatigueLimit:
    """Pascual and Meeker's random fatigue-limit model, fitted to the series."""
    fit = fit_random_limit(series, options.slope)
    model, limits = fit.model, fit.fatigue_limit_limits(options.confidence)
    if fit.unresolved:
        notes.warn(
            f"The tests do not determine the {' or the '.join(fit.unresolved)} of the fatigue-limit"
            " model: its estimate is at the edge of the search.",
            "fatigue-limit-unresolved",
            Rank.DOUBTFUL,
        )
    if limits[0] is None:
        notes.warn(
            "The tests do not show a fatigue limit: its lower confidence limit is zero.",
            "no-fatigue-limit",
            Rank.UNSAFE,
        )
    notes.assume(
        "Each specimen has its own log-normal fatigue limit (Pascual and Meeker, 1999); its"
        " confidence limits are from the profile likelihood."
    )
    return FatigueLimit(
        beta0=model.log_constant,
        beta1=-model.slope,
        sigma=model.sigma,
        mu_gamma=model.log_limit,
        sigma_gamma=model.limit_sigma,
        limit=model.limit(),
        limit_interval=limits,
        slope_interval=None if options.slope else fit.slope_limits(options.confidence),
        log_likelihood=fit.log_likelihood,
        curves=[
            _fatigue_limit_curve(model, series, p) for p in sorted({0.5, *options.probabilities})
        ],
    )


def _strength_step(name: str, value: float, constant: float, fit: SnFitResult) -> Step:
    """The step that gives a fatigue strength at 2e6 cycles from its log10 C."""
    return Step(
        name=name,
        value=value,
        unit=fit.unit,
        equation="S = 10^((log C − log 2e6)/m)",
        working=f"10^(({constant:.6g} − 6.30103)/{fit.slope:.6g})",
    )


def _characteristic_steps(found: Characteristic, fit: SnFitResult) -> list[Step]:
    """The steps from the failures to the characteristic fatigue strength."""
    factor = "k = t(0.875, n − 1)/√n + 1.645·√((n − 1)/χ²(0.125, n − 1))"
    return [
        Step(
            name="IIW tolerance factor k",
            value=found.factor,
            equation=f"{factor}, n = {fit.failures}",
        ),
        Step(
            name="Characteristic log10 C",
            value=found.log10_constant,
            equation="log Ck = mean(log N + m·log S) − k·s",
            working=f"{found.mean_log10_constant:.6g} − {found.factor:.5g}·{found.deviation:.5g}",
        ),
        _strength_step(
            "Characteristic strength at 2e6 cycles", found.strength_2e6, found.log10_constant, fit
        ),
    ]


def _fatigue_limit_steps(found: FatigueLimit, unit: str, cycles_in_unit: float) -> list[Step]:
    """The steps of the median fatigue limit, and of β0 in the file's own unit of life."""
    steps = [
        Step(
            name="Median fatigue limit",
            value=found.limit,
            unit=unit,
            equation="γ = exp(μγ)",
            working=f"exp({found.mu_gamma:.6g})",
        )
    ]
    if cycles_in_unit != 1:
        steps.append(
            Step(
                name=f"β0 with lives in {cycles_in_unit:g} cycles",
                value=found.beta0 - math.log(cycles_in_unit),
                working=f"{found.beta0:.6g} − ln({cycles_in_unit:g})",
            )
        )
    return steps


def fit_steps(fit: SnFitResult, cycles_in_unit: float) -> list[Step]:
    """The steps of the calculation. `cycles_in_unit` is 1000 for lives in kilocycles."""
    steps = [
        _strength_step("Median strength at 2e6 cycles", fit.strength_2e6, fit.log10_constant, fit)
    ]
    if fit.characteristic:
        steps += _characteristic_steps(fit.characteristic, fit)
    if fit.fatigue_limit:
        steps += _fatigue_limit_steps(fit.fatigue_limit, fit.unit, cycles_in_unit)
    return steps
