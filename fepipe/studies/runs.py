"""Running the rows of a study: those of a sweep's plan, and the loop that tables share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fepipe.batch.jobs import Failed, Item
from fepipe.batch.runner import Batch, Progress
from fepipe.beads.factors import FACTORS, Factors
from fepipe.case.keys import shapes_the_joint
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.notes import Rank
from fepipe.studies.outcomes import Outcomes
from fepipe.studies.plan import StudyPlan
from fepipe.studies.row import RowResult, RunInputs, StudySetup, run_row

_AT_A_TIME = 20_000
_TIME_LIMIT = 600.0
"""Seconds for one run, which may grow a crack under a long history or solve a whole scan."""
_PROBES = 8
_WORTH_PROBING = 200


def run_rows(
    job: Callable[[Item], RowResult],
    inputs_of: Callable[[list[int]], Mapping[int, Item]],
    order: list[int],
    at_a_time: int,
    outcomes: Outcomes,
    batch: Batch,
    progress: Progress | None,
) -> None:
    """Run the rows of a sweep or a table, a stretch at a time, and record their results.

    `order` has equal joints side by side, so that each is solved once. `inputs_of` gives the job's
    input for each row of a stretch, and leaves out those whose problem it has recorded.
    """
    before = outcomes.count - len(order)

    def show(done: int, _: int) -> None:
        if progress is not None:
            progress(before + done, outcomes.count)

    for start in range(0, len(order), at_a_time):
        runs = inputs_of(stretch := order[start : start + at_a_time])
        before += len(stretch) - len(runs)
        found = batch.map(job, [*runs.values()], show, _TIME_LIMIT)
        for index, row in zip(runs, found, strict=True):
            outcomes.add(index, row)
        before += len(runs)


@dataclass(frozen=True)
class PlannedRuns:
    """The runs of a sweep or a Monte Carlo study, and the batch that they are run in."""

    setup: StudySetup
    plan: StudyPlan
    factors: Factors | None
    batch: Batch

    def _inputs(self, rows: Sequence[int]) -> dict[int, RunInputs]:
        known = {n: getattr(self.factors, n) for n in (*FACTORS, "kt_error") if self.factors}
        return {
            row: RunInputs(self.plan.row(row), {n: float(v[row]) for n, v in known.items()})
            for row in rows
        }

    def _by_shape(self) -> list[int]:
        """Return the rows that are still to be run, with equal joints side by side."""
        rows = np.arange(len(self.plan))
        if self.factors is not None:
            return [row for row in rows.tolist() if row not in self.factors.problems]
        case = self.setup.case
        shaping = [v for key, v in self.plan.columns.items() if shapes_the_joint(case, key)]
        order: list[int] = np.lexsort([rows, *shaping]).tolist()
        return order

    def _refuse_a_broken_case(self, rows: Sequence[int]) -> None:
        """Raise at once if the case as written, and runs from all over it, end in one error."""
        job, problems = partial(run_row, self.setup), set()
        for run in (*self._inputs(rows[:: len(rows) // _PROBES]).values(), RunInputs()):
            (outcome,) = self.batch.map(job, [run], time_limit=_TIME_LIMIT)
            if not (isinstance(outcome, Failed) and outcome.bad_input):
                return
            problems.add(outcome.problem)
        if len(problems) == 1:
            raise InputError(problems.pop())

    def _read_notes(self, outcomes: Outcomes, notes: Notes) -> None:
        """Run the first row that made each note once more, for its text."""
        runs = self._inputs(sorted({mention.first for mention in outcomes.mentions.values()}))
        job = partial(run_row, self.setup, in_full=True)
        found = self.batch.map(job, [*runs.values()], time_limit=_TIME_LIMIT)
        for number, row in zip(runs, found, strict=True):
            if isinstance(row, Failed):
                notes.warn(
                    f"The notes of row {number + 1} could not be read: {row.problem}",
                    "study-notes-unread",
                    Rank.DOUBTFUL,
                )
            else:
                outcomes.told[number] = row.told

    def outcomes(self, progress: Progress, notes: Notes) -> Outcomes:
        """Run every row, and return the results."""
        outcomes, rows = Outcomes(len(self.plan)), self._by_shape()
        if self.factors is not None:
            outcomes.interpolated[:] = self.factors.interpolated
            for number, failure in self.factors.problems.items():
                outcomes.add(number, replace(failure, problem=f"geometry: {failure.problem}"))
        if len(rows) >= _WORTH_PROBING:
            self._refuse_a_broken_case(rows)
        job = partial(run_row, self.setup)
        run_rows(job, self._inputs, rows, _AT_A_TIME, outcomes, self.batch, progress)
        self._read_notes(outcomes, notes)
        return outcomes
