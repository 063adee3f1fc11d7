"""The result of fitting an S-N curve to tests."""

from typing import Any, Literal, TypeAlias

from fepipe.core.results import Record, Result, Step

Interval: TypeAlias = tuple[float | None, float | None]
"""Two-sided confidence limits; None for one that the tests do not bound."""


class SnTest(Record):
    """One fatigue test of the series."""

    level: float
    """The load level, in the fit's `quantity` and `unit`."""
    cycles: float
    runout: bool


class ProbabilityCurve(Record):
    """The life at one probability of failure, over the tested levels."""

    probability: float
    log10_constant: float | None = None
    """log10 C, where the curve is a straight line."""
    strength_2e6: float | None
    """The fatigue strength at 2e6 cycles."""
    strength_2e6_interval: Interval | None = None
    levels: list[float]
    cycles: list[float]
    lower: list[float] | None = None
    """The lower confidence limit of `cycles`, level by level."""
    upper: list[float] | None = None


class Characteristic(Record):
    """IIW's characteristic line, for 95 % survival: log Ck = mean − k·s over the failures."""

    mean_log10_constant: float
    deviation: float
    factor: float
    """k, for two-sided 75 % confidence in both the mean and the scatter."""
    log10_constant: float
    strength_2e6: float
    later_factor: float
    """k = 1.645·(1 + 1/√n), as in later editions."""
    later_strength_2e6: float


class LinearityTest(Record):
    """ASTM E739's test for lack of fit: a `statistic` above `critical` rejects the line."""

    statistic: float
    critical: float
    levels: int


class FatigueLimit(Record):
    """Pascual and Meeker's model: ln N = β0 + β1·ln(S − γ) + σ·ε, with ln γ normal. N in cycles."""

    beta0: float
    beta1: float
    sigma: float
    mu_gamma: float
    sigma_gamma: float
    limit: float
    """The median of γ."""
    limit_interval: Interval
    slope_interval: Interval | None
    """The confidence limits of −β1; None where it was fixed."""
    log_likelihood: float
    curves: list[ProbabilityCurve]


class SeriesFit(Record):
    """The straight line of one of several series in a table."""

    name: str
    failures: int
    runouts: int
    ratio: float | None = None
    slope: float | None = None
    log10_constant: float | None = None
    scatter_corrected: float | None = None
    strength_2e6: float | None = None
    characteristic: Characteristic | None = None
    problem: str | None = None
    """Why it has no line."""


class SnFitResult(Result):
    """The line log10 N = log10_constant − slope·log10 S, by maximum likelihood."""

    command: Literal["fit sn"] = "fit sn"
    inputs: dict[str, Any]
    quantity: str
    """What S is: "stress range", or what the file calls it where it cannot be made a range."""
    unit: str
    ratio: float | None
    """R of the tests, where known."""
    failures: int
    runouts: int
    slope: float
    slope_is_fixed: bool
    log10_constant: float
    scatter: float
    """The standard deviation of log10 N: the plain maximum-likelihood value."""
    scatter_corrected: float | None
    """Corrected for the fitted constants as in ASTM E739. The P-S-N curves use this one."""
    strength_2e6: float
    """The median fatigue strength at 2e6 cycles."""
    confidence: float
    slope_interval: Interval | None
    log10_constant_interval: Interval | None
    scatter_interval: Interval | None
    log_likelihood: float | None
    """Based on the density of ln N; None where the failures lie exactly on the line."""
    curves: list[ProbabilityCurve]
    characteristic: Characteristic | None
    linearity: LinearityTest | None
    fatigue_limit: FatigueLimit | None = None
    """With the model "fatigue-limit". The fields above stay those of the straight line."""
    series: list[SeriesFit] = []
    """Where the table names several. The other fields are then those of all its tests together."""
    tests: list[SnTest]
    steps: list[Step]
