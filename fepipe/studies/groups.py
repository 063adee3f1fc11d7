"""Statistics of a table's rows for each value of one column, such as the welding process."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.errors import InputError, suggestion
from fepipe.studies.outcomes import TOE_SIZES, Outcomes
from fepipe.studies.result import Group, GroupQuantity
from fepipe.studies.row import MESH_ERRORS, PASSES
from fepipe.studies.statistics import finite
from fepipe.studies.table_reading import CaseRows

_MOST_GROUPS = 100
_MOST_BY_DEFAULT = 8


def _columns(rows: CaseRows) -> dict[str, list[str]]:
    """Return each column's cells as text by its heading, and one that sets a key by that too."""
    found = {
        header.text: [cell.strip() for cell in cells] for header, cells in rows.carried.items()
    }
    for key, values in rows.values.items():
        cells = [f"{v:g}" if isinstance(v, float) else "" if v is None else str(v) for v in values]
        found |= dict.fromkeys((key, rows.headings[key]), cells)
    return found


def _spelling(text: str) -> str:
    return " ".join(text.split()).casefold()


def named_column(rows: CaseRows, name: str | None) -> str | None:
    """Return the heading of `study.group_by` as the table has it. An unknown one is refused."""
    if name is None:
        return None
    columns = _columns(rows)
    heading = next((each for each in columns if _spelling(each) == _spelling(name)), None)
    if heading is None:
        problem = f"{rows.path.name} has no such column; {suggestion(name, columns)}"
        raise InputError(problem, key="study.group_by")
    if (count := len(set(map(_spelling, columns[heading])))) > _MOST_GROUPS:
        problem = f"its {count} values are over the limit of {_MOST_GROUPS} groups"
        raise InputError(problem, key="study.group_by")
    return heading


def likely_column(rows: CaseRows, notes: Notes) -> str | None:
    """Return the first column that sets no key and has a few values, which rows share."""
    for header, cells in rows.carried.items():
        if 1 < len(set(map(_spelling, cells))) <= min(_MOST_BY_DEFAULT, len(cells) - 1):
            notes.assume(
                f"The rows are grouped by '{header.text:.40}'; study.group_by names another."
            )
            return header.text
    return None


def _described(values: FloatArray) -> GroupQuantity | None:
    values = np.sort(values[~np.isnan(values)])
    if not len(values):
        return None
    is_finite = bool(np.isfinite(values[-1]))
    return GroupQuantity(
        count=len(values),
        mean=values.mean() if is_finite else None,
        deviation=values.std(ddof=1) if is_finite and len(values) > 1 else None,
        median=finite(np.median(values)),
        minimum=finite(values[0]),
        maximum=finite(values[-1]),
    )


def groups(rows: CaseRows, heading: str, outcomes: Outcomes, names: Sequence[str]) -> list[Group]:
    """Return the statistics of the quantities `names`, and of the governing toes, in each group."""
    cells, members = _columns(rows)[heading], dict[str, list[int]]()
    for index, cell in enumerate(cells):
        members.setdefault(_spelling(cell), []).append(index)
    columns = {n: outcomes.quantities[n] for n in names if n not in (*MESH_ERRORS, PASSES)}
    toes = outcomes.toe_columns(range(len(rows)))
    columns |= {name: np.array(toes[name], dtype=float) for name in TOE_SIZES if name in toes}
    found = []
    for indices in members.values():
        described = {name: _described(column[indices]) for name, column in columns.items()}
        group = Group(
            value=cells[indices[0]],
            rows=rows.rows[indices].tolist(),
            without_result=int(np.sum(~outcomes.done[indices])),
            statuses=Counter(filter(None, (outcomes.statuses[index] for index in indices))),
            levels=Counter(sorted(outcomes.levels[i] for i in indices if i in outcomes.levels)),
            quantities={name: each for name, each in described.items() if each},
        )
        found.append(group)
    return found
