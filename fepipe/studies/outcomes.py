"""What the runs of a study gave: as arrays, as the figures of each point, and as study.csv."""

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, cast

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.batch.jobs import Failed
from fepipe.case.study_schema import Study
from fepipe.errors import FepipeError, InputError
from fepipe.io.tables.writer import Cells, csv_bytes
from fepipe.notes import without_numbers
from fepipe.studies.plan import StudyPlan
from fepipe.studies.result import GoverningToe, OpenCheck, Quantity, Ranking, RunProblem, StudyPoint
from fepipe.studies.row import MESH_ERRORS, PASSES, NoteParts, RowResult
from fepipe.studies.statistics import band, describe_draws, finite, ranking

_UNITS = {
    "cycles": "cycles",
    "median_cycles": "cycles",
    "repeats": "repeats",
    "hours": "h",
    "strength_2e6": "MPa",
}
TOE_SIZES = {
    "toe.kf_assessed": ("Kf, averaged stress", ""),
    "toe.toe_radius": ("Toe radius", "mm"),
    "toe.flank_angle": ("Flank angle", "°"),
    "toe.height": ("Height", "mm"),
    "toe.undercut": ("Undercut", "mm"),
}
"""The name and the unit of each size of a scan's governing toe."""
_MOST_PROBLEMS = 20
_BLOCK_ROWS = 20_000
_BYTE_ORDER_MARK = "\ufeff".encode()


@dataclass
class NoteOccurrences:
    """The runs that made one note, whatever the numbers in it."""

    first: int
    texts: set[int] = field(default_factory=set)
    """At most two marks: enough to tell whether the numbers differ."""
    count: int = 0


class Outcomes:
    """The results of all the runs, as one array for each quantity."""

    def __init__(self, count: int, rows: Sequence[int] | None = None) -> None:
        self.count = count
        self.rows = rows or range(1, count + 1)
        """The number by which the user knows each run."""
        self.quantities: dict[str, FloatArray] = {}
        """NaN where a row has none, and +∞ for an endless life."""
        self.strengths: dict[str, FloatArray] = {}
        """By life method, with a column for each life of the band."""
        self.done = np.zeros(count, dtype=bool)
        self.interpolated = np.zeros(count, dtype=bool)
        self.problems: dict[int, Failed] = {}
        self.mentions: dict[int, NoteOccurrences] = {}
        self.told: dict[int, list[NoteParts]] = {}
        """The notes in full of each run that is the first to make one."""
        self.warnings: dict[int, str] = {}
        """The warnings, as one text, of each run whose notes came in full."""
        self.statuses = [""] * count
        """Each run's verdict, where it has one."""
        self.open_checks: dict[int, list[tuple[str, str, str]]] = {}
        """Those of each run that has any."""
        self.toes: dict[int, GoverningToe] = {}
        self.levels: dict[int, str] = {}
        """With `toes`, of each run of a scan: its quality level."""

    def toe_columns(self, numbers: Sequence[int]) -> dict[str, list[Any]]:
        """Return these runs' governing toes and quality levels, if any run is of a scan."""
        if not self.levels:
            return {}
        toes = [self.toes.get(number) for number in numbers]
        columns = {
            f"toe.{key}": [getattr(toe, key, None) for toe in toes]
            for key in GoverningToe.model_fields
        }
        return columns | {"scan.quality.level": [self.levels.get(n) for n in numbers]}

    def verdict_columns(self, numbers: Sequence[int]) -> dict[str, Cells]:
        """Return these runs' statuses for study.csv, with what is unchecked or waived."""
        if PASSES not in self.quantities:
            return {}
        checks = [self.open_checks.get(number, ()) for number in numbers]
        return {
            "verdict.status": [self.statuses[number] for number in numbers],
            "verdict.unchecked": [
                "; ".join(name for state, name, _ in each if state == "unchecked")
                for each in checks
            ],
            "verdict.waived": [
                "; ".join(f"{name}: {why}" for state, name, why in each if state == "waived")
                for each in checks
            ],
        }

    def grouped_checks(self) -> list[OpenCheck]:
        """Return each unchecked check once, and each waiver once for each of its reasons."""
        groups: dict[tuple[str, str, str], dict[str, Any]] = {}
        for number, checks in sorted(self.open_checks.items()):
            for state, name, reason in checks:
                first = {"name": name, "state": state, "reason": reason, "count": 0}
                group = groups.setdefault((state, name, reason * (state == "waived")), first)
                group.setdefault("first_row", self.rows[number])
                group["count"] += 1
        return [OpenCheck(**groups[key]) for key in sorted(groups)]

    def problem(self, number: int) -> str | None:
        """Return why a run has no result, if it has none."""
        return self.problems[number].problem if number in self.problems else None

    def grouped_problems(self) -> list[RunProblem]:
        """Return the commonest problems. Those that differ only in their numbers count as one."""
        counts: Counter[str] = Counter()
        firsts: dict[str, int] = {}
        for number, failure in sorted(self.problems.items()):
            counts[kind := without_numbers(failure.problem)] += 1
            firsts.setdefault(kind, number)
        return [
            RunProblem(
                message=self.problems[firsts[kind]].problem,
                count=count,
                first_row=self.rows[firsts[kind]],
                impossible=self.problems[firsts[kind]].bad_input,
            )
            for kind, count in counts.most_common(_MOST_PROBLEMS)
        ]

    def nothing_to_report(self) -> FepipeError:
        """Return the error of a study that has too few results to give any figure."""
        commonest = self.grouped_problems()[0]
        return (InputError if commonest.impossible else FepipeError)(
            f"{len(self.problems)} of {self.count} runs have no result, which leaves nothing to "
            f"report. The commonest reason, as in row {commonest.first_row}: {commonest.message}"
        )

    @property
    def impossible(self) -> int:
        """The runs whose values break a limit."""
        return sum(failure.bad_input for failure in self.problems.values())

    @property
    def failed(self) -> int:
        """The runs whose values are sound, but whose calculation failed."""
        return len(self.problems) - self.impossible

    def as_fields(self, quantities: Iterable[str]) -> dict[str, Any]:
        """Return the keys of a `StudyResult` that count its runs, and the quantities' units."""
        is_checked = PASSES in self.quantities
        return {
            "runs": self.count,
            "interpolated": int(self.interpolated.sum()),
            "impossible": self.impossible,
            "failed": self.failed,
            "failing_the_check": self.statuses.count("fails") if is_checked else None,
            "incomplete": self.statuses.count("incomplete") if is_checked else None,
            "open_checks": self.grouped_checks(),
            "problems": self.grouped_problems(),
            "units": {name: quantity_unit(name) for name in quantities},
        }

    def add(self, number: int, row: RowResult | Failed) -> None:
        """Record one run's results and notes, or its failure."""
        if isinstance(row, Failed):
            self.problems[number] = row
            self.interpolated[number] = False
            return
        self.done[number] = True
        self.interpolated[number] &= row.from_factors
        self.statuses[number] = sys.intern(row.status)
        if row.toe and row.level:
            self.toes[number], self.levels[number] = row.toe, row.level
        if row.open_checks:
            self.open_checks[number] = [
                (sys.intern(state), sys.intern(name), sys.intern(reason))
                for state, name, reason in row.open_checks
            ]
        for name, value in row.quantities.items():
            if name not in self.quantities:
                self.quantities[name] = np.full(self.count, np.nan)
            self.quantities[name][number] = value
        for method, ranges in row.strengths.items():
            if method not in self.strengths:
                self.strengths[method] = np.full((self.count, len(ranges)), np.nan)
            self.strengths[method][number] = ranges
        if warned := [text for text, severity, *_ in row.told if severity == "warning"]:
            self.warnings[number] = sys.intern(" ".join(warned))
        for kind, text in row.notes:
            mention = self.mentions.setdefault(kind, NoteOccurrences(number))
            mention.first, mention.count = min(mention.first, number), mention.count + 1
            if mention.first == number and row.told:
                self.told[number] = row.told
            if len(mention.texts) < 2:
                mention.texts.add(text)


def quantity_unit(name: str) -> str:
    return _UNITS.get(name.rpartition(".")[2], "")


def is_worst_when_low(name: str) -> bool:
    """True for lives and strengths, which have units; factors are worst when they are high."""
    return bool(quantity_unit(name))


def whole_specimens(plan: StudyPlan, outcomes: Outcomes, point: int) -> IntArray:
    """Return the rows (specimens, toes) of the specimens whose every toe has a result.

    The worst of the remaining toes would flatter a specimen that has lost one.
    """
    _, samples, toes = plan.shape
    rows = point * samples * toes + np.arange(samples * toes).reshape(samples, toes)
    return rows[outcomes.done[rows].all(axis=1)]


def _quantity(
    name: str, column: FloatArray, rows: IntArray, plan: StudyPlan, study: Study
) -> Quantity | None:
    """Return a quantity's distribution and ranking, or None if under two specimens have it."""
    assert plan.scatter is not None
    rows = rows[~np.isnan(column[rows]).any(axis=1)]
    if len(rows) < 2:
        return None
    # Toes that share a specimen's draws are not independent, and would understate the error.
    single = rows.ravel() if plan.scatter.toes_are_independent else rows[:, 0]
    worst = column[rows].min(axis=1) if is_worst_when_low(name) else column[rows].max(axis=1)
    curves = not plan.swept
    return Quantity(
        unit=quantity_unit(name),
        toe=describe_draws(column[single], study.percentiles, curves),
        worst=describe_draws(worst, study.percentiles, curves) if study.toes > 1 else None,
        ranking=ranking({key: plan.columns[key][single] for key in study.scatter}, column[single]),
    )


def scattered_points(
    plan: StudyPlan, outcomes: Outcomes, study: Study, band_cycles: tuple[float, ...]
) -> Iterator[StudyPoint]:
    """Yield the statistics at each point of a Monte Carlo study."""
    points, samples, toes = plan.shape
    for point in range(points):
        first, rows = point * samples * toes, whole_specimens(plan, outcomes, point)
        inputs = {key.name: plan.row(first)[key.name] for key in plan.swept}
        if len(rows) < 2:
            cause = next(
                outcomes.problems[n] for n in range(first, len(plan)) if not outcomes.done[n]
            )
            problem = f"fewer than two specimens have a result at every toe: {cause.problem}"
            yield StudyPoint(inputs=inputs, problem=problem, left_out=samples)
            continue
        quantities = {
            name: _quantity(name, column, rows, plan, study)
            for name, column in outcomes.quantities.items()
            if name not in (*MESH_ERRORS, PASSES)
        }
        yield StudyPoint(
            inputs=inputs,
            interpolated=bool(outcomes.interpolated[rows].any()),
            quantities={name: found for name, found in quantities.items() if found},
            bands={
                method: band(band_cycles, ranges[rows].min(axis=1), study)
                for method, ranges in outcomes.strengths.items()
                if np.isfinite(ranges[rows]).all()
            },
            left_out=samples - len(rows),
        )


def single_points(
    inputs_of: Callable[[int], dict[str, float]], outcomes: Outcomes
) -> Iterator[StudyPoint]:
    """Yield the results at each point of a sweep without scatter, or in each row of a table."""
    for number in range(outcomes.count):
        values = {name: column[number] for name, column in outcomes.quantities.items()}
        yield StudyPoint(
            inputs=inputs_of(number),
            outputs={name: finite(value) for name, value in values.items() if not np.isnan(value)},
            interpolated=bool(outcomes.interpolated[number]),
            problem=outcomes.problem(number),
            status=cast(Any, outcomes.statuses[number] or None),
            toe=outcomes.toes.get(number),
            quality_level=outcomes.levels.get(number),
        )


def swept_rankings(plan: StudyPlan, outcomes: Outcomes) -> dict[str, Ranking]:
    """Return the ranking of the swept keys for each quantity, where several keys are swept."""
    rankings = {}
    for name, column in outcomes.quantities.items():
        known = ~np.isnan(column)
        if name not in (*MESH_ERRORS, PASSES) and len(plan.swept) > 1:
            inputs = {key: values[known] for key, values in plan.columns.items()}
            rankings[name] = ranking(inputs, column[known])
    return {name: found for name, found in rankings.items() if found}


def _table_block(plan: StudyPlan, outcomes: Outcomes, start: int) -> dict[str, Cells]:
    """Return the columns of study.csv for one block of rows, from `start`."""
    rows = np.arange(start, min(start + _BLOCK_ROWS, len(plan)))
    point, specimen, toe = np.unravel_index(rows, plan.shape)
    counters = {"row": rows}
    if plan.scatter is not None:
        counters |= {"point": point} if plan.swept else {}
        counters |= {"specimen": specimen} | ({"toe": toe} if plan.shape[2] > 1 else {})
    columns: dict[str, Cells] = {name: counter + 1 for name, counter in counters.items()}
    # A given `notch.kf` is both an input and a result, and the input is there in every row.
    results = {name: v for name, v in outcomes.quantities.items() if name not in plan.columns}
    columns |= {name: values[rows] for name, values in (plan.columns | results).items()}
    columns |= outcomes.toe_columns(rows.tolist())
    columns |= outcomes.verdict_columns(rows.tolist())
    problems = [outcomes.problem(number) or "" for number in rows.tolist()]
    return columns | {"interpolated": outcomes.interpolated[rows], "problem": problems}


def table_parts(plan: StudyPlan, outcomes: Outcomes) -> Iterator[bytes]:
    """Yield study.csv a block of rows at a time, so that a million rows are never one text."""
    texts = chain(
        (failure.problem for failure in outcomes.problems.values()),
        (check.name + check.reason for check in outcomes.grouped_checks()),
    )
    if not all(text.isascii() for text in texts):
        yield _BYTE_ORDER_MARK
    for start in range(0, len(plan), _BLOCK_ROWS):
        text = csv_bytes(_table_block(plan, outcomes, start)).removeprefix(_BYTE_ORDER_MARK)
        yield text.partition(b"\n")[2] if start else text
