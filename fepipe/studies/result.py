"""What a study found. A quantity is named by its place in a run's result, as `stress.kt` is."""

from typing import Any, Literal

from fepipe.core.results import Record, Result


class Percentile(Record):
    """The value that a share of the draws lies below."""

    percent: float
    value: float | None
    """None for a life when nothing fails at this percentile."""
    interval: tuple[float | None, float | None]
    """The 95 % interval from sampling. An end is None where the draws set it no bound."""
    standard_error: float | None
    """The interval's width over 3.92."""


class Spread(Record):
    """The distribution of one quantity."""

    count: int
    """The independent draws behind these figures."""
    endless: int = 0
    """How many of them never fail."""
    mean: float | None
    """None if any draw never fails."""
    mean_error: float | None
    """The standard error of the mean."""
    sd: float | None
    log10_mean: float | None
    log10_sd: float | None
    """With `log10_mean`, the lognormal distribution that fits the draws."""
    percentiles: list[Percentile]
    curve_value: list[float] = []
    curve_probability: list[float] = []
    """The share of draws at or below each `curve_value`, for plotting; not given in a sweep."""


class Influence(Record):
    """How much one input moves a quantity."""

    key: str
    effect: float
    """The standardised rank regression coefficient: its effect with the other inputs held."""
    effect_error: float
    """The standard error of `effect`."""
    rank_correlation: float
    """Spearman's, which also holds the effect of inputs that are correlated with this one."""


class Ranking(Record):
    """The inputs, the most influential first."""

    influences: list[Influence]
    explained: float
    """R² of the rank regression. Under about 0.7, effects are not monotonic and rank poorly."""


class Quantity(Record):
    """One result of a run, over all the draws."""

    unit: str
    toe: Spread
    """At one toe."""
    worst: Spread | None = None
    """At the worst toe of each specimen, where it has more than one."""
    ranking: Ranking | None = None


class BandLine(Record):
    """The nominal range at which a share of specimens has failed by each life."""

    percent: float
    stress_range: list[float]
    lower: list[float | None]
    upper: list[float | None]
    """With `lower`, the 95 % interval from sampling."""


class Observation(Record):
    """A test result, and where it lies in a band."""

    label: str
    cycles: float
    stress_range: float
    predicted_range: float
    """The band's median at this life."""
    percent: float
    """The share of drawn specimens that are no stronger than it."""


class Band(Record):
    """The P-S-N band of one stress-life method, for whole specimens."""

    cycles: list[float]
    lines: list[BandLine]
    observations: list[Observation] = []


class GoverningToe(Record):
    """The toe or hollow that governs the run of a scan. Lengths are in mm, angles in degrees."""

    name: str
    """Such as "left toe"."""
    section: int
    position: float
    """Along the seam."""
    toe_radius: float
    resolved: bool
    """False when the scan cannot tell the radius."""
    flank_angle: float
    height: float
    undercut: float
    kf_assessed: float | None
    """The averaged stress factor that a life rests on, without misalignment."""


class GroupQuantity(Record):
    """One quantity over the rows of a group. A figure that rests on an endless life is None."""

    count: int
    mean: float | None
    deviation: float | None
    """The sample standard deviation; None too for a single row."""
    median: float | None
    minimum: float | None
    maximum: float | None


class Group(Record):
    """The rows of a table that have one value in the column `group_by`."""

    value: str
    rows: list[int]
    without_result: int
    """How many of the rows are in none of these figures."""
    statuses: dict[str, int]
    """How many rows have each verdict."""
    levels: dict[str, int]
    """How many scans have each quality level."""
    quantities: dict[str, GroupQuantity]
    """Each result, and each size of the governing toes, such as `toe.undercut`."""


class StudyPoint(Record):
    """One point of a sweep, one row of a table, or a whole Monte Carlo study with no sweep."""

    inputs: dict[str, float] = {}
    """The values of the swept keys, or the numbers that a table's row sets."""
    outputs: dict[str, float | None] = {}
    """Without scatter: each quantity. A life is None when nothing fails."""
    interpolated: bool = False
    """Whether any Kt here was interpolated between solutions."""
    problem: str | None = None
    """Why the point has no result."""
    status: Literal["passes", "fails", "incomplete"] | None = None
    """Without scatter: the verdict's, if there is a design life."""
    toe: GoverningToe | None = None
    """Without scatter, of a scan."""
    quality_level: str | None = None
    """Likewise."""
    quantities: dict[str, Quantity] = {}
    """With scatter: the distribution of each quantity."""
    bands: dict[str, Band] = {}
    """With scatter: by life method."""
    left_out: int = 0
    """Specimens here with a draw that was impossible or failed. No figure includes them."""


class SweptInput(Record):
    """A swept key, and the values that it takes."""

    key: str
    unit: str
    values: list[float]


class DistributionFit(Record):
    """Where a fitted distribution came from."""

    column: str
    count: int
    p_value: float | None
    """Shapiro and Wilk's, of the normal scores: a small one speaks against the chosen kind."""


class ScatteredInput(Record):
    """A scattered key, and its distribution."""

    key: str
    unit: str
    kind: str
    parameters: dict[str, float]
    """As stated or fitted, with `min` and `max` where it is cut off."""
    per: Literal["toe", "specimen"]
    fit: DistributionFit | None = None
    drawn_mean: float | None
    drawn_sd: float | None
    """With `drawn_mean`: of the draws that the figures include."""


class RunProblem(Record):
    """Runs that have no result for one reason."""

    message: str
    """That of the first of them."""
    count: int
    first_row: int
    """As study.csv numbers it: from 1, or with a table by its row in that file."""
    impossible: bool
    """The values break a limit. If false, they are sound and the calculation failed."""


class OpenCheck(Record):
    """A check that some runs leave unchecked, or that the user has waived."""

    name: str
    state: Literal["unchecked", "waived"]
    reason: str
    """What to add to the case, as in the first of those runs; or the user's reason."""
    count: int
    first_row: int


class CaseTable(Record):
    """The table of a study that has one. Each list has an item for each of the study's points."""

    name: str
    columns: dict[str, str]
    """The heading of the column that sets each key."""
    rows: list[int]
    """The row's number in the file."""
    labels: list[str] = []
    """The first column that is carried along."""
    tested_cycles: list[float | None] = []
    runouts: list[bool] = []


class MethodComparison(Record):
    """One method's lives against the tested ones: its medians, where it gives them."""

    count: int
    """The tests that failed and have a prediction. Run-outs are in none of these figures."""
    mean: float | None
    """Of log10(predicted/tested), over the lives that are neither infinite nor zero."""
    deviation: float | None
    """The sample standard deviation of the same."""
    within_factor_3: float | None
    """The fraction of `count` predicted between a third of the tested life and three times it."""
    unsafe_share: float | None
    """The fraction of `count` that failed before `cycles`, which is the design life."""
    endless: int = 0
    """How many of `count` are predicted never to fail. They are unsafe misses."""
    static: int = 0
    """How many of `count` are predicted to fail at once. They are misses."""
    medians: int = 0
    """How many of `count` are compared by `median_cycles`, and not by `cycles`."""
    runouts: int = 0


class StudyResult(Result):
    """A sweep, a Monte Carlo study or a table of cases. Every run is a row of study.csv."""

    command: Literal["study"] = "study"
    inputs: dict[str, Any]
    """The case as it was understood; with a table, as it was written."""
    swept: list[SweptInput] = []
    scattered: list[ScatteredInput] = []
    correlation: list[list[float]] = []
    """Of the normal scores, in the order of `scattered`."""
    samples: int | None = None
    toes: int = 1
    seed: int | None = None
    runs: int
    interpolated: int
    """Runs whose Kt was interpolated between solutions."""
    impossible: int
    failed: int
    failing_the_check: int | None = None
    """The runs that do not last their design life; None where there is no design life."""
    incomplete: int | None = None
    """The other runs that do not pass: nothing in them fails, but a check is unchecked."""
    open_checks: list[OpenCheck] = []
    problems: list[RunProblem] = []
    """The commonest reasons for the impossible and the failed runs."""
    units: dict[str, str]
    """Of each quantity."""
    points: list[StudyPoint]
    """The last swept key changes fastest."""
    rankings: dict[str, Ranking] = {}
    """Of the swept keys, over the ranges swept, where there is no scatter."""
    table: CaseTable | None = None
    comparison: dict[str, MethodComparison] = {}
    """By life method, where the table has a column `tested_cycles`."""
    group_by: str | None = None
    """The heading of the column that `groups` go by."""
    groups: list[Group] = []
