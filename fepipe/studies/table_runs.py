"""`study.table`: one case a row, run to a table of lives."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pydantic_core import to_jsonable_python

from fepipe.batch.jobs import Failed
from fepipe.batch.journal import fingerprint
from fepipe.batch.runner import Batch, Progress
from fepipe.case.keys import seen_by_the_joint
from fepipe.case.overriding import overridden_case
from fepipe.case.study_schema import Study
from fepipe.core.checking import checked
from fepipe.core.results import Notes
from fepipe.core.values import Table
from fepipe.errors import InputError
from fepipe.io.tables import Cells, csv_bytes
from fepipe.notes import Rank
from fepipe.studies.comparison import comparison
from fepipe.studies.groups import groups, likely_column, named_column
from fepipe.studies.notes import add_run_notes
from fepipe.studies.outcomes import Outcomes, single_points
from fepipe.studies.result import CaseTable, StudyResult
from fepipe.studies.row import StudySetup, run_whole_case
from fepipe.studies.runs import run_rows
from fepipe.studies.table_reading import TESTED, CaseRows, read_case_rows

_AT_A_TIME = 2000
_MOST_LISTED = 10


class _StudyAlone(Table):
    """The one table that is checked before the rows complete the case."""

    study: Study


@dataclass
class _TableRuns:
    """The rows of a table as cases."""

    tables: Mapping[str, Any]
    """The case that the rows override, without its `[study]`."""
    folder: Path
    rows: CaseRows
    outcomes: Outcomes
    joints: dict[str, str] = field(default_factory=dict)
    """The digest of each joint, by the text of the values that shape it."""

    def _setup(self, index: int) -> StudySetup:
        """Return one row's case. It is an `InputError` if the row does not make a sound one."""
        if index in self.rows.problems:
            raise InputError(self.rows.problems[index])
        case = overridden_case(self.tables, self.rows.changes(index), self.folder)
        seen = seen_by_the_joint(case)
        if (text := repr(seen)) not in self.joints:  # a digest reads the geometry's files
            self.joints[text] = fingerprint(seen)
        return StudySetup(case, self.joints[text])

    def setups(self, indices: list[int]) -> dict[int, StudySetup]:
        """Return the rows that make a sound case, and record why any other does not."""
        sound = {}
        for index in indices:
            try:
                sound[index] = self._setup(index)
            except InputError as error:
                self.outcomes.add(index, Failed(str(error), bad_input=True))
        return dict(sorted(sound.items(), key=lambda item: item[1].digest))

    def by_shape(self) -> list[int]:
        """Return the rows' indices with equal joints side by side, so that each is solved once."""
        leading = ("geometry.", "solver.", "material.youngs", "material.poisson")
        columns = [cells for key, cells in self.rows.values.items() if key.startswith(leading)]
        return sorted(range(len(self.rows)), key=lambda n: repr([cells[n] for cells in columns]))


def _quantities(outcomes: Outcomes) -> list[str]:
    """Return the names of the results in an order that does not depend on which row ran first."""
    return sorted(outcomes.quantities, key=lambda name: (not name.startswith("life."), name))


def _study_csv(rows: CaseRows, outcomes: Outcomes) -> bytes:
    """Return study.csv: each row's own cells, its results, its problem and its warnings."""
    own: dict[str, Cells] = dict(rows.values)
    if rows.tested is not None:
        own |= {TESTED.name: rows.tested, "runout": rows.runouts}
    results: dict[str, Cells] = {
        f"{name} (result)" if name in own else name: outcomes.quantities[name]
        for name in _quantities(outcomes)
    }
    results |= outcomes.toe_columns(range(len(rows)))
    results |= outcomes.verdict_columns(range(len(rows)))
    results["problem"] = [outcomes.problem(index) or "" for index in range(len(rows))]
    results["warnings"] = [outcomes.warnings.get(index, "") for index in range(len(rows))]
    columns: dict[str, Cells] = {"row": rows.rows}
    for header, cells in rows.carried.items():
        if header.text == "runout" and rows.tested is not None:
            continue
        is_taken = header.text in (*columns, *own, *results)
        columns[f"{header.text} (column {header.index + 1})" if is_taken else header.text] = cells
    return csv_bytes(columns | own | results)


def _note_bad_rows(rows: CaseRows, outcomes: Outcomes, notes: Notes) -> None:
    for index in sorted(outcomes.problems)[:_MOST_LISTED]:
        notes.warn(
            f"{rows.path.name}, row {rows.rows[index]}: {outcomes.problems[index].problem}",
            "study-row-without-result",
            Rank.UNSAFE,
        )
    if outcomes.problems:
        notes.warn(
            f"The figures leave out {len(outcomes.problems)} of the {len(rows)} rows, for want of "
            "a result; study.csv gives each reason.",
            "study-runs-without-result",
            Rank.UNSAFE,
        )


def _inputs(tables: Mapping[str, Any], study: Study, folder: Path) -> dict[str, Any]:
    """Return the case for the result: as it was understood, or as written if it is not whole."""
    recorded = {"study": study.model_dump(mode="json", exclude_none=True)}
    with suppress(InputError):
        whole = overridden_case(tables, {}, folder)
        return whole.model_dump(mode="json", exclude_none=True) | recorded
    written = to_jsonable_python(
        tables, exclude_none=True, fallback=lambda value: f"{value!s:.200}"
    )
    return dict(written) | recorded


def _described(rows: CaseRows) -> CaseTable:
    tested = [] if rows.tested is None else rows.tested.tolist()
    return CaseTable(
        name=rows.path.name,
        columns=rows.headings,
        rows=rows.rows.tolist(),
        labels=[cell[:60] for cell in next(iter(rows.carried.values()), [])],
        tested_cycles=[None if np.isnan(life) else life for life in tested],
        runouts=rows.runouts.tolist() if tested else [],
    )


def table_study(
    case: Mapping[str, Any], folder: Path, batch: Batch, progress: Progress | None
) -> StudyResult:
    """Run each row of the case's `study.table`. Paths in the case are relative to `folder`."""
    tables, notes = dict(case), Notes()
    study = checked(_StudyAlone, {"study": tables.pop("study")}, folder).study
    rows = read_case_rows(study, folder, notes)
    group_by = named_column(rows, study.group_by)
    outcomes = Outcomes(len(rows), rows.rows.tolist())
    runs = _TableRuns(tables, folder, rows, outcomes)
    run_rows(run_whole_case, runs.setups, runs.by_shape(), _AT_A_TIME, outcomes, batch, progress)
    if not outcomes.done.any():
        raise outcomes.nothing_to_report()
    _note_bad_rows(rows, outcomes, notes)
    add_run_notes(outcomes, notes)
    if "geometry.kind" in rows.values:
        notes.assume("A row takes from the case only those keys of [geometry] that its kind has.")

    def numbers(index: int) -> dict[str, float]:
        return {key: value for key, value in rows.changes(index).items() if type(value) is float}

    points, table = list(single_points(numbers, outcomes)), _described(rows)
    compared = comparison(points, table, notes)
    if group_by is None and outcomes.levels:
        group_by = likely_column(rows, notes)
    notes.attachments["study.csv"] = partial(_study_csv, rows, outcomes)
    return StudyResult(
        title=str(tables.get("title", "")),
        inputs=_inputs(tables, study, folder),
        **outcomes.as_fields(_quantities(outcomes)),
        points=points,
        table=table,
        comparison=compared,
        group_by=group_by,
        groups=groups(rows, group_by, outcomes, _quantities(outcomes)) if group_by else [],
        **notes.as_fields(),
    )
