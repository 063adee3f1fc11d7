"""Turning rows of cells into arrays in our units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.errors import InputError
from fepipe.io.tables.cells import (
    Notation,
    is_missing,
    kind_of,
    parse_number,
    split_unit,
    tidy,
)
from fepipe.io.tables.columns import Column
from fepipe.io.tables.headers import Header
from fepipe.io.tables.times import parse_time
from fepipe.io.units import unit_factor


@dataclass(frozen=True)
class TableData:
    """The wanted columns of a table, or of a stretch of it. `data["range"]` gives numbers."""

    path: Path
    headers: Mapping[str, Header]
    """The columns that were found, by the caller's names."""
    rows: IntArray
    """Each row's line in the file, from 1."""
    numbers: Mapping[str, FloatArray]
    """In the wanted units. NaN where a row has a problem, or a blank is allowed."""
    texts: Mapping[str, list[str]]
    problems: Mapping[int, str]
    """What is wrong, by the row's place in the arrays."""
    cells: list[list[str]] = field(default_factory=list)
    """Every cell of every row as written, if asked for."""
    assumptions: tuple[str, ...] = ()
    """What was guessed or converted, in sentences for the result."""
    row_notes: tuple[str, ...] = ()
    """The assumptions about rows that may be meant otherwise: comments and totals."""

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.headers

    def __getitem__(self, name: str) -> FloatArray:
        return self.numbers[name]

    def place(self, index: int) -> str:
        """The file and row of this index, such as "tests.csv, row 7", to start a message."""
        return f"{self.path}, row {self.rows[index]}"

    def only(self, kept: Sequence[int]) -> "TableData":
        """The table with the rows that have these indices."""
        return replace(
            self,
            rows=self.rows[kept],
            numbers={name: values[kept] for name, values in self.numbers.items()},
            texts={name: [cells[n] for n in kept] for name, cells in self.texts.items()},
            problems={new: self.problems[n] for new, n in enumerate(kept) if n in self.problems},
        )

    def refuse(self, wrong: BoolArray, cause: str) -> None:
        """Raise an error that names the first wrong row, if there is one."""
        if wrong.any():
            raise InputError(f"{self.place(int(wrong.argmax()))}: {cause}")


def joined(parts: Sequence[TableData]) -> TableData:
    """The parts of a table as one."""
    first = parts[0]
    starts = np.cumsum([0, *map(len, parts)]).tolist()
    return TableData(
        first.path,
        first.headers,
        np.concatenate([part.rows for part in parts]),
        {name: np.concatenate([part[name] for part in parts]) for name in first.numbers},
        {name: [text for part in parts for text in part.texts[name]] for name in first.texts},
        {
            start + index: problem
            for start, part in zip(starts, parts, strict=False)
            for index, problem in part.problems.items()
        },
        [row for part in parts for row in part.cells],
        tuple(dict.fromkeys(text for part in parts for text in part.assumptions)),
        parts[-1].row_notes,
    )


@dataclass(frozen=True)
class MatchedColumn:
    """A wanted column, where it is in the file, and how its cells are written."""

    column: Column
    header: Header
    notation: Notation
    scale: float

    @property
    def holds_dates(self) -> bool:
        return self.column.kind == self.header.kind == "time"

    def converted(self, numbers: FloatArray | float) -> FloatArray:
        """Numbers as they are written, in the wanted unit. Too large a number is infinite."""
        with np.errstate(over="ignore"):
            plain = np.power(self.header.base, numbers) if self.header.base else numbers
            return np.asarray(np.multiply(plain, self.scale))

    def with_points(self, text: str) -> str | None:
        """Text in which `float` reads each number as this column means it, if that is simple."""
        if "_" in text or ("." in text and self.notation.point_groups is not False):
            return None
        return text.replace(",", ".") if self.notation.comma_groups is False else text

    def value(self, cell: str) -> float:
        """The number in a cell, in the wanted unit. A unit in the cell overrides the heading's."""
        if self.column.blanks and is_missing(cell):
            return np.nan
        if self.holds_dates:
            notation = self.notation
            return parse_time(cell, notation.day_first is not False, bool(notation.minutes_first))
        number, unit = split_unit(cell)
        if not unit or kind_of(cell) == "number":
            return float(self.converted(parse_number(cell, self.notation)))
        if unit == tidy(self.header.unit):
            return float(self.converted(parse_number(number, self.notation)))
        try:
            factor = unit_factor(unit, self.column.target or "1")
        except InputError:
            wanted = (
                f" in a unit that converts to {self.column.target}" if self.column.target else ""
            )
            raise InputError(f"'{cell.strip():.40}' is not a number{wanted}") from None
        return parse_number(number, self.notation) * factor


def _plain_number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan


class CellProblem(str):
    """What is wrong with one cell, and the heading that it stands under."""

    header: Header


def column_values(
    source: MatchedColumn, cells: Sequence[str], problems: dict[int, str]
) -> FloatArray:
    """The numbers of one column. What is wrong with a cell is added to `problems`."""
    values = np.full(len(cells), np.nan)
    plain = None if source.holds_dates else source.with_points("\0".join(cells))
    if plain is not None and cells:
        values = source.converted(np.fromiter(map(_plain_number, plain.split("\0")), float))
    for index in np.flatnonzero(~np.isfinite(values)).tolist():
        try:
            values[index] = source.value(cells[index])
            if np.isinf(values[index]):
                raise InputError(f"'{cells[index].strip():.40}' is not a finite number")
        except InputError as error:
            values[index] = np.nan
            joint = ": " if cells[index].strip() else " "
            problem = CellProblem(f"{source.header.text}{joint}{error}")
            problem.header = source.header
            problems.setdefault(index, problem)
    return values
