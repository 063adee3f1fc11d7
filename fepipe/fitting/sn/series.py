"""Which tests of a table are struck out, and which series each of the others belongs to."""

import re
from collections.abc import Sequence

import numpy as np

from fepipe.arrays import BoolArray
from fepipe.core.results import Notes
from fepipe.errors import InputError, suggestion
from fepipe.fitting.sn.schema import Options
from fepipe.io.tables import Header, TableData, TableFile
from fepipe.io.tables.vocabulary import one_spelling, words_of
from fepipe.notes import Rank

_SERIES = re.compile(
    r"(?:test |weld )?(?:series?|condition|treatment|group|batch|variant|detail|joint|material"
    r"|steel|grade|data ?set|reihe|versuchsreihe)(?: (?:name|id|no|nr|number|type|grade))?"
)
_MOST_SERIES = 100


def series_columns(
    file: TableFile, data: TableData, others: Sequence[Header], options: Options
) -> list[Header]:
    """The columns that name the series: the one that is asked for, or those so headed."""
    if options.series_column is None:
        headed = (h for h in others if _SERIES.fullmatch(words_of(h.label)))
        if options.series is not None:
            return list(headed)
        return [h for h in headed if 1 < len({*one_spelling(data.texts[str(h.index)])}) < len(data)]
    header = file.header(options.series_column)
    if header not in others:
        raise InputError(f"{file.path}: series_column '{header.text}' is in use as another column")
    return [header]


def _filled_down(cells: Sequence[str]) -> list[str]:
    """The names in a column. Each goes on through blanks if it stands once, as if merged."""
    names = one_spelling(cells)
    given = list(filter(None, names))
    if names[0] and len(set(given)) == len(given) > 1:
        for index in range(1, len(names)):
            names[index] = names[index] or names[index - 1]
    return [name or "unnamed" for name in names]


def series_names(data: TableData, columns: Sequence[Header]) -> list[str]:
    """The name of each row's series, which is empty if no column gives one."""
    named = [_filled_down(data.texts[str(header.index)]) for header in columns]
    named = [names for names in named if len(set(names)) > 1] or named[:1]
    names = [", ".join(parts) for parts in zip(*named, strict=True)] or [""] * len(data)
    if (count := len(set(names))) > _MOST_SERIES:
        raise InputError(f"{data.path}: has {count} series, over the limit of {_MOST_SERIES}")
    return names


def in_series(data: TableData, names: Sequence[str], wanted: str | None, notes: Notes) -> BoolArray:
    """Whether each row is in the series that is asked for."""
    if wanted is None:
        return np.ones(len(names), bool)
    chosen = np.array([name.casefold() == wanted.strip().casefold() for name in names])
    if not chosen.any():
        hint = suggestion(wanted, dict.fromkeys(names)) if names[0] else "set series_column"
        raise InputError(f"{data.path}: no test is in a series '{wanted:.40}'; {hint}")
    notes.assume(f"Only the {chosen.sum()} rows of the series '{wanted:.40}' are fitted.")
    return chosen


def warn_of_pooling(names: Sequence[str], notes: Notes) -> None:
    listed = ", ".join(f"'{name:.40}'" for name in names[:8]) + ", …" * (len(names) > 8)
    notes.warn(
        f"The tests are of {len(names)} series ({listed}), and each has its own fit. The main fit "
        "and curve.toml pool them, which is too high for the weakest: set series to choose one.",
        "series-pooled",
        Rank.UNSAFE,
    )
