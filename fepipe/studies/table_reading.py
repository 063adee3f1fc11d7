"""Reading `study.table`: which column sets which key, each row's values, and its tested life."""

import math
import re
import tomllib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.case.overriding import AnyKey, every_key
from fepipe.case.schema import Case
from fepipe.case.study_schema import MOST_TABLE_ROWS, Study
from fepipe.core.results import Notes
from fepipe.core.runouts import life_in, marked_runouts
from fepipe.errors import InputError, located, suggestion
from fepipe.io.tables import Column, Header, TableData, TableFile, vocabulary
from fepipe.io.tables.cells import is_missing
from fepipe.io.tables.headers import name_key
from fepipe.io.tables.memory import open_source
from fepipe.notes import Rank

TESTED = Column(
    "tested_cycles", ("tested life", "test life", "test cycles"), required=False, blanks=True
)
_RUNOUT = "runout"
_EXPECTED = (
    *(Column(key) for key in ("geometry.kind", "geometry.thickness", "load.stress_range")),
    TESTED,
)
_LIKE_LABELS = ("material.name", "geometry.file", "geometry.specimen")
"""Keys whose last word usually heads a column of mere labels."""
_MISSPELT = 0.85
"""How like a key a heading must be, to be taken for a slip of the pen."""
_NO_VALUE = re.compile(r"(?i)\s*([+-]?inf(inity)?|#[a-z/0]+[!?]?)\s*")
"""A formula's error or an infinity. Neither is a blank, which would take the case's value."""
_LOST = re.compile(r"(?i)[+-]?nan|n/?a|n\.a\.|null|\?+")
_LIKE_A_LIFE = Column("cycles", (*vocabulary.CYCLES, *vocabulary.LIFE))


@dataclass(frozen=True)
class CaseRows:
    """The rows of a table of cases."""

    path: Path
    rows: IntArray
    """Each one's number in the file."""
    headings: dict[str, str]
    """Of the column that sets each key."""
    values: dict[str, list[Any]]
    """By key, in its unit. None leaves the key as the case has it."""
    carried: dict[Header, list[str]]
    """The other columns, as written."""
    tested: FloatArray | None
    """NaN in a row without a tested life."""
    runouts: BoolArray
    problems: dict[int, str]
    """Why a row cannot be read, by its index."""

    def __len__(self) -> int:
        return len(self.rows)

    def changes(self, index: int) -> dict[str, Any]:
        """Return the keys that one row sets."""
        return {key: v[index] for key, v in self.values.items() if v[index] is not None}


def _unknown_key(name: str) -> InputError:
    ends = [key for key in every_key() if key.endswith(f".{name}")]
    hint = suggestion(ends[0] if ends else name, every_key())
    hint = hint if hint.startswith("did") else "a key is like geometry.thickness"
    if "amplitude" in name.casefold():
        hint = "a case takes load.stress_range, which is twice the amplitude"
    return InputError(f"'{name:.60}' is not a key of a case; {hint}")


def _nearest_key(header: Header) -> str | None:
    """Return the key, or the name of the tested life, that this heading all but spells."""
    keys = {name_key(key): key for key in (*every_key(), TESTED.name)}
    near = get_close_matches(name_key(header.label[:100]), keys, n=1, cutoff=_MISSPELT)
    return keys[near[0]] if near else None


def _mapped(file: TableFile, columns: Mapping[str, str | int]) -> dict[str, Header]:
    """Return the column that `study.columns` gives each name."""
    found = {}
    for name, heading in columns.items():
        with located("study.columns"):
            if name not in (*every_key(), TESTED.name, _RUNOUT):
                raise _unknown_key(name)
            found[name] = file.header(heading)
    return found


def _headed(file: TableFile, mapped: Mapping[str, Header]) -> dict[str, Header]:
    """Return the other columns that are headed by a key. A misspelt key is an error."""
    by_letters = {name_key(key): key for key in every_key()}
    found: dict[str, Header] = {}
    for header in (each for each in file.headers if each not in mapped.values()):
        key = by_letters.get(name_key(header.text)) or by_letters.get(name_key(header.label))
        table, dot, rest = header.label.casefold().partition(".")
        if key is None and dot and rest and (table in Case.model_fields or _nearest_key(header)):
            raise InputError(
                f"{file.path}: column {header.index + 1}: {_unknown_key(header.label)}"
            )
        if key is None and TESTED.fits(header):
            key = TESTED.name
        if key in found:
            raise InputError(
                f"{file.path}: columns {found[key].index + 1} and {header.index + 1} are both {key}"
            )
        if key is not None and key not in mapped:
            found[key] = header
    return found


def _text_value(cell: str, name: str, key: AnyKey, folders: tuple[Path, Path]) -> Any:
    """Return the value that a cell of text gives its key, or None for a blank."""
    text = cell.strip()
    if is_missing(text) and text.casefold() != "none":
        return None
    if bool in key.types and (truth := vocabulary.says_yes(text)) is not None:
        return truth
    if int in key.types and text.isdecimal() and len(text) < 10:
        return int(text)
    if text.startswith("["):
        with suppress(tomllib.TOMLDecodeError, RecursionError):
            return tomllib.loads(f"value = {text}")["value"]
    if Path in key.types:
        beside_case, beside_table = (folder / text for folder in folders)
        with suppress(OSError, ValueError):
            if not beside_case.exists() and beside_table.exists():
                return str(beside_table.resolve())
    return text.casefold() if name.endswith(".kind") else text


def _tested(
    file: TableFile, header: Header, data: TableData
) -> tuple[FloatArray, BoolArray, dict[int, str]]:
    """Return the tested lives, which of them are marked like ">1e7", and what is wrong in any."""
    lives, marked = np.full(len(data), np.nan), np.zeros(len(data), dtype=bool)
    problems = {}
    for index, cell in enumerate(data.texts[str(header.index)]):
        if is_missing(cell):
            continue
        try:
            life, is_marked = life_in(file, header, cell)
            if not 0 < life < np.inf:
                raise InputError(f"must be a number of cycles greater than 0, not {life:g}")
            lives[index], marked[index] = life, is_marked
        except InputError as error:
            problems[index] = f"{header.text}: {error}"
    return lives, marked, problems


def _note_columns(table: CaseRows, carried: list[Header], notes: Notes) -> None:
    """Say which columns change nothing, and warn of those that look as if they should."""
    name = table.path.name
    if carried:
        headings = ", ".join(f"'{header.text:.40}'" for header in carried[:20])
        notes.assume(f"{name}: these columns set no key, and are carried along: {headings}.")
    usual = (key for key in every_key() if key.startswith(("geometry.", "load.", "material.")))
    by_ending = {name_key(key.partition(".")[2]): key for key in reversed(list(usual))}
    used = [*table.values, *([] if table.tested is None else [TESTED.name])]
    for header in carried:
        key = by_ending.get(name_key(header.label)) or _nearest_key(header)
        if _LIKE_A_LIFE.fits(header):
            key = TESTED.name
        if key is not None and key not in (*used, *_LIKE_LABELS):
            notes.warn(
                f"{name}: the column '{header.text:.40}' is not used. If it is {key}, head it so, "
                "or name it in [study.columns].",
                "study-column-unused",
                Rank.DOUBTFUL,
            )


def _note_blanks(table: CaseRows, notes: Notes) -> None:
    name = table.path.name
    for key, values in table.values.items():
        if 0 < (blanks := values.count(None)) < len(values):
            row = table.rows[values.index(None)]
            where = f"row {row}" if blanks == 1 else f"{blanks} rows, the first being row {row}"
            notes.assume(f"{name}: {key} is blank, and stays as the case has it, in {where}.")


def _query_no_values(headers: Mapping[str, Header], data: TableData, notes: Notes) -> None:
    """Warn of NaN or n/a under a key, which may be a lost value and not the case's own."""
    for key, header in headers.items():
        cells = data.texts[str(header.index)]
        marks = {cell for cell in set(cells) if _LOST.fullmatch(cell)}
        if rows := [index for index, cell in enumerate(cells) if cell in marks]:
            more = f" and {len(rows) - 1} more" * (len(rows) > 1)
            notes.warn(
                f"{data.path.name}: '{cells[rows[0]]}' in row {data.rows[rows[0]]}{more} is taken "
                f"as blank, so {key} stays as the case has it. Give the value, or empty the cell.",
                "study-value-missing",
                Rank.DOUBTFUL,
            )


def _warn_of_unmarked_runouts(table: CaseRows, notes: Notes) -> None:
    lives = np.nan_to_num(table.tested) if table.tested is not None else np.zeros(1)
    longest = lives.max()
    count = int((lives == longest).sum())
    if (
        longest >= 1e6
        and float(f"{longest:.2g}") == longest
        and count > 1
        and not table.runouts.any()
    ):
        notes.warn(
            f"The {count} tests with exactly {longest:g} cycles count as failures. If they ran "
            "out, mark them in a column 'runout'.",
            "study-runouts-unmarked",
            Rank.DOUBTFUL,
        )


def _read_cells(file: TableFile, headers: Mapping[str, Header]) -> TableData:
    """Return the numbers under each numeric key's name, and every column's text under its index."""
    units = {name: every_key()[name].unit for name in headers if every_key()[name].is_number}
    # A column that sets several keys of one unit is read once, under the first of them.
    firsts = {(headers[name], units[name]): name for name in reversed(units)}
    columns = [Column(name, unit=units[name], blanks=True) for name in reversed(firsts.values())]
    columns += [Column(str(header.index), kind="text", blanks=True) for header in file.headers]
    named = {name: headers[name].index + 1 for name in units}
    named |= {str(header.index): header.index + 1 for header in file.headers}
    data = file.read(columns, named, strict=False, limit=MOST_TABLE_ROWS)
    return replace(data, numbers={n: data[firsts[headers[n], unit]] for n, unit in units.items()})


def _cells_in_error(headers: Iterable[Header], data: TableData) -> dict[int, str]:
    """Return what is wrong in each row that holds a formula's error or an infinity."""
    return {
        index: f"{header.text}: '{cell.strip()}' is not a value; mend the cell or leave it blank"
        for header in headers
        for index, cell in enumerate(data.texts[str(header.index)])
        if _NO_VALUE.fullmatch(cell)
    }


def _key_values(name: str, header: Header, data: TableData, folder: Path) -> list[Any]:
    """Return each row's value of one key, or None where its cell is blank."""
    if name in data.numbers:
        return [None if math.isnan(value) else value for value in data[name].tolist()]
    cells, folders = data.texts[str(header.index)], (folder, data.path.parent)
    values = {cell: _text_value(cell, name, every_key()[name], folders) for cell in set(cells)}
    return [values[cell] for cell in cells]


def read_case_rows(study: Study, folder: Path, notes: Notes) -> CaseRows:
    """Return the rows of the study's table. `folder` is the case's."""
    assert study.table is not None
    headings = [Column(name) for name in study.columns.values() if isinstance(name, str)]
    file = open_source(study.table, [*_EXPECTED, *headings], study.table_format)
    mapped = _mapped(file, study.columns)
    headers = dict(sorted((_headed(file, mapped) | mapped).items(), key=lambda kv: kv[1].index))
    tested, runout = headers.pop(TESTED.name, None), headers.pop(_RUNOUT, None)
    if not headers:
        raise InputError(
            f"{file.path}: no column sets a key of the case; it has {file.listed}. Head one like "
            'geometry.thickness, or map it in [study.columns], as "geometry.thickness" = "t"'
        )
    if runout is not None and tested is None:
        raise InputError(f"study.columns: runout goes with a column {TESTED.name}")
    data = _read_cells(file, headers)
    notes.add(*data.assumptions)
    others = [h for h in file.headers if h not in (*headers.values(), tested)]
    others = [h for h in others if h.label or any(data.texts[str(h.index)])]
    lives, runouts, marks_column = None, np.zeros(len(data), dtype=bool), None
    problems: dict[int, str] = {}
    if tested is not None:
        lives, runouts, problems = _tested(file, tested, data)
        unclear: dict[int, str] = {}
        if marks := marked_runouts(data, others, runout, notes, unclear):
            marks_column = marks[1]
            cells = data.texts[str(marks_column.index)]
            # A life written as ">1e7" needs no mark beside it.
            unclear = {i: why for i, why in unclear.items() if cells[i] or not runouts[i]}
            runouts = runouts | marks[0]
        problems = unclear | problems
    problems |= _cells_in_error(filter(None, (*headers.values(), tested)), data)
    table = CaseRows(
        file.path,
        data.rows,
        {name: header.text for name, header in headers.items()},
        {name: _key_values(name, header, data, folder) for name, header in headers.items()},
        {header: data.texts[str(header.index)] for header in others},
        lives,
        runouts,
        problems | dict(data.problems),
    )
    _note_columns(table, [header for header in others if header != marks_column], notes)
    _note_blanks(table, notes)
    _query_no_values(headers, data, notes)
    _warn_of_unmarked_runouts(table, notes)
    return table
