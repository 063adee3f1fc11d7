"""Finding the headings, the units and the first row of data at the start of a file."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

from fepipe.errors import InputError
from fepipe.io.tables.cells import (
    Kind,
    Notation,
    decimal_marks,
    first_in_brackets,
    first_two_ways,
    is_missing,
    is_typed,
    kind_of,
    shared_unit,
)
from fepipe.io.tables.columns import Column
from fepipe.io.tables.headers import Header, continues_heading, is_unit, parse_header, value_kind
from fepipe.io.tables.rows import COMMENT, MOST_COLUMNS, RULER, SPACES, Dialect, TextRow
from fepipe.io.tables.times import day_comes_first, minutes_come_first

_JUDGED_CELLS = 3000
_MOST_HEADING_ROWS = 3
_UNIT_CELLS = 10
_MOST_PARTIAL_ROWS = 10


def _cell_at(row: TextRow, index: int) -> str:
    return row.cells[index] if index < len(row.cells) else ""


def column_kind(cells: Sequence[str]) -> Kind:
    """The kind of most of the cells that are not missing."""
    kinds = Counter(value_kind(cell) for cell in cells if not is_missing(cell))
    return max(("number", "time", "text"), key=lambda kind: kinds[kind]) if kinds else "text"


@dataclass(frozen=True)
class _DataRegion:
    """What the rows of data look like."""

    width: int
    numeric: list[int]
    """The columns where most rows have a number or a time."""

    def values_in(self, row: TextRow) -> int:
        """How many of the numeric columns hold a number or a time in this row."""
        return sum(value_kind(_cell_at(row, index)) != "text" for index in self.numeric)

    def is_words(self, row: TextRow) -> bool:
        """Whether the row has text but no values in the numeric columns."""
        return bool(row.cells) and not self.values_in(row) and not all(map(is_missing, row.cells))

    def is_covered_by(self, row: TextRow) -> bool:
        """Whether a row could head the numeric columns. An index in front may go unnamed."""
        named = [index for index in self.numeric if _cell_at(row, index).strip()]
        return len(named) >= max(1, 0.6 * len([index for index in self.numeric if index]))


def _data_region(rows: Sequence[TextRow]) -> _DataRegion:
    """The usual width of the rows, and which of their columns are numeric."""
    filled = [row for row in rows if row.cells]
    if max(len(row.cells) for row in filled) > MOST_COLUMNS:
        raise InputError(f"has more than {MOST_COLUMNS} columns: put each quantity in one column")
    stride = 1 + sum(len(row.cells) for row in filled) // _JUDGED_CELLS
    valued = [row for row in filled[::-stride] if any(value_kind(c) != "text" for c in row.cells)]
    weights: Counter[int] = Counter()
    for row in valued or filled:
        weights[len(row.cells)] += 1 + sum(value_kind(cell) != "text" for cell in row.cells)
    width = weights.most_common(1)[0][0]
    later = [row for row in valued if len(row.cells) == width]
    counts = [
        sum(value_kind(row.cells[index]) != "text" for row in later) for index in range(width)
    ]
    return _DataRegion(
        width, [index for index, count in enumerate(counts) if 2 * count > len(later)]
    )


def notations_of(
    columns: list[list[str]], dialect: Dialect, decimal: str | None, headers: Sequence[Header]
) -> list[Notation]:
    """The notation of each column, from its own cells or else from those of the whole file."""
    own = [decimal_marks(cells) for cells in columns]
    typed = [decimal_marks(filter(is_typed, cells)) for cells in columns if dialect.from_workbook]
    notations = []
    for cells, marks, header in zip(columns, own, headers, strict=True):
        marks = {decimal} if decimal else marks or set().union(*own)
        point: bool | None = None if marks or dialect.separator == ";" else False
        comma: bool | None = None
        if len(marks) == 1:
            point, comma = marks == {","}, marks == {"."}
        if dialect.from_workbook:
            # Only what was typed as text shows the notation: the points of numbers are ours.
            shown = typed[header.index] or set().union(*typed)
            point = False if "," not in shown else True if len(shown) == 1 else None
            comma = comma if decimal else shown == {"."} if len(shown) == 1 else None
        example = first_two_ways(cells, "." if point else ",") if point or comma else ""
        times = cells if header.kind == "time" else []
        minutes = minutes_come_first(f"{header.text} [{header.below.strip('[]()')}]", times)
        negative = first_in_brackets(cells) if header.kind == "number" else ""
        unit = shared_unit(cells[:_UNIT_CELLS]) if header.kind == "number" else ""
        day_first = day_comes_first(times)
        notations.append(Notation(point, comma, day_first, example, negative, minutes, unit))
    return notations


@dataclass(frozen=True)
class Logger:
    """What the header of a logger's file states, beyond names and units. Columns count from 0."""

    name: str
    headings: tuple[tuple[str, ...], ...] = ()
    """The rows that stand directly above each block of rows."""
    tags: tuple[tuple[str, ...], ...] = ()
    """Other rows of the header, which a later block may repeat but not change."""
    intervals: Mapping[int, float] = field(default_factory=dict)
    """The seconds between the samples of a column."""
    groups: Mapping[int, int] = field(default_factory=dict)
    """The same number for columns that were sampled together, where not all were."""
    axes: frozenset[int] = frozenset()
    """The columns that are no channels."""
    summaries: Mapping[int, str] = field(default_factory=dict)
    """The word, such as "Avg", for a column whose values each sum up many samples."""
    length: int = 0
    """The number of rows, where it is stated."""


@dataclass(frozen=True)
class TableLayout:
    """How a table is written: its separator, its headings and the line where its data start."""

    dialect: Dialect
    headers: tuple[Header, ...]
    notations: tuple[Notation, ...]
    heading_rows: tuple[list[str], ...]
    """The headings and any row of units, as written."""
    preamble: tuple[str, ...]
    first_line: int
    logger: Logger | None = None
    first_number: float = math.nan
    """The number in the first cell of the data, if it is whole, as a count is."""
    starts_with_count: bool = False
    """Whether that number stands alone in its row, above wider rows."""


def _as_headings(row: TextRow, dialect: Dialect, width: int) -> TextRow:
    """The row split as headings, which may be commented out and may hold single spaces."""
    line = row.line
    if not row.cells and not re.match(r"#\s*[,;\t|]", line):
        line = COMMENT.sub("", line, count=1).lstrip("# ")
    cells = row.cells or dialect.split(line)
    if dialect.separator == SPACES:
        with_units = re.findall(r"\S+(?: #(?!\S))?(?: ?(?:\([^()]*\)|\[[^\[\]]*\]))*", line)
        ways = (re.split(r"\s{2,}|\t", line.strip()), with_units, re.split("[,;]", line))
        if '"' not in line and not all(map(is_unit, cells)):
            cells = next((way for way in ways if len(way) == width), cells)
        cells = cells if len(cells) == width else []
    return TextRow(row.number, cells, row.line)


def _names_found(row: TextRow, wanted: Sequence[Column]) -> int:
    """How many of the wanted columns this row names."""
    headers = [parse_header(index, cell) for index, cell in enumerate(row.cells)]
    return sum(any(map(column.fits, headers)) for column in wanted)


def _heading_row(
    rows: Sequence[TextRow],
    start: int,
    body: _DataRegion,
    dialect: Dialect,
    wanted: Sequence[Column],
) -> TextRow | None:
    """The row of headings: that with the most wanted names, or else the last above the data."""
    ranked: list[tuple[tuple[int, bool, bool, int], TextRow]] = []
    for place, written in list(enumerate(rows[: start + 30]))[-90:]:
        row = _as_headings(written, dialect, body.width)
        if RULER.fullmatch(row.line) or not row.cells or (place >= start and body.values_in(row)):
            continue
        names = _names_found(row, wanted)
        words = body.is_words(row) and (body.is_covered_by(row) or not body.numeric)
        if place >= start:
            fits = names > 1
        elif written.cells:
            fits = words or (names > 1 and names > body.values_in(row))
        else:
            stated = any(parse_header(0, cell).unit for cell in row.cells)
            near = body.width > 1 or place == start - 1
            fits = words and near and len(row.cells) == body.width and bool(names or stated)
        if fits:
            order = place if place < start and body.numeric else -place
            ranked.append(((names, bool(written.cells), not _is_units(row), order), row))
    return max(ranked, key=lambda entry: entry[0])[1] if ranked else None


def _is_units(row: TextRow) -> bool:
    """Whether most cells of the row are units, and none is a number."""
    cells = [cell for cell in row.cells if cell.strip() not in ("", "-", "1")]
    if any(value_kind(cell) != "text" and not is_unit(cell) for cell in cells):
        return False
    return bool(cells) and 2 * sum(map(is_unit, cells)) >= len(cells)


def _gives_units(row: TextRow, body: _DataRegion) -> bool:
    """Whether units stand over the numbers. One known unit among words is enough."""
    over = [c for i in body.numeric if (c := _cell_at(row, i).strip("- ")) and kind_of(c) == "text"]
    numberless = all(value_kind(cell) == "text" or is_unit(cell) for cell in row.cells)
    return any(map(is_unit, over)) and numberless if body.numeric else _is_units(row)


def _below_headings(
    rows: list[TextRow], body: _DataRegion, dialect: Dialect
) -> tuple[list[str], list[TextRow]]:
    """The row of units, if there is one, and the rows after it."""
    units: list[str] = []
    used = 0
    for place, written in enumerate(rows[:4]):
        row = _as_headings(written, dialect, body.width)
        no_units = place == 0 and {cell.strip() for cell in row.cells} - {""} == {"-"}
        numbers = [f"({number})" for number in range(1, max(2, len(row.cells)) + 1)]
        if (
            no_units
            or [cell.strip() for cell in row.cells] == numbers
            or RULER.fullmatch(written.line)
        ):
            used = place + 1
        elif (
            not units
            and _gives_units(row, body)
            and (written.cells or len(row.cells) == body.width)
        ):
            units, used = row.cells, place + 1
        elif written.cells and not units and dialect.separator == SPACES and _is_units(written):
            raise InputError(f"row {row.number}: not every column has a unit: write - for none")
        elif body.values_in(written) and "@" not in written.line:
            break
    return units, rows[used:]


def _units_above(rows: Sequence[TextRow], heading: TextRow, body: _DataRegion) -> list[str]:
    """The cells of a row of units directly above the headings, if there is one."""
    above = (row for row in rows if row.number == heading.number - 1 and body.is_covered_by(row))
    # One cell of several words is a title, such as "N in 10^3 cycles".
    above = (r for r in above if sum(map(bool, r.cells)) > 1 or len("".join(r.cells).split()) < 3)
    return next((row.cells for row in above if _is_units(row) and _gives_units(row, body)), [])


def _stacked(rows: Sequence[TextRow], spread: bool) -> TextRow:
    """Rows of headings as one. With `spread`, an upper cell also heads the empty ones after it."""
    grid = [[cell.strip() for cell in row.cells] for row in rows]
    for index in range(1, len(grid[0]) if spread else 0):
        if grid[-1][index] and grid[-1][index - 1] and not grid[0][index]:
            grid[0][index] = grid[0][index - 1]
    cells = [" ".join(filter(None, column)) for column in zip(*grid, strict=True)]
    return TextRow(rows[-1].number, cells, rows[-1].line)


def _whole_headings(
    rows: Sequence[TextRow], heading: TextRow, body: _DataRegion, wanted: Sequence[Column]
) -> tuple[TextRow, list[TextRow]]:
    """The headings, joined with rows of words next to them if that names no fewer columns.

    The rows as they are written come second.
    """
    near = {
        row.number: row
        for row in rows
        if abs(row.number - heading.number) < _MOST_HEADING_ROWS
        and len(row.cells) == len(heading.cells)
        and body.is_words(row)
        and not all(is_missing(_cell_at(row, index)) for index in body.numeric)
    } | {heading.number: heading}
    best, parts, most = heading, [heading], (_names_found(heading, wanted), 0)
    for first, count in product(sorted(near), range(2, _MOST_HEADING_ROWS + 1)):
        stack = [near[number] for number in range(first, first + count) if number in near]
        if len(stack) < count or heading not in stack or any(map(_is_units, stack[:-1])):
            continue
        if _gives_units(stack[-1], body) and not any(map(continues_heading, stack[-1].cells)):
            continue
        for joined in (_stacked(stack, True), _stacked(stack, False)):
            names = _names_found(joined, wanted)
            is_title = sum(map(bool, map(str.strip, stack[0].cells))) < 2 and stack[0] != heading
            if names and (names, 0 if is_title else count) > most:
                best, parts, most = joined, stack, (names, count)
    return best, parts


def _first_without_headings(rows: Sequence[TextRow], start: int, body: _DataRegion) -> int:
    """The index of the first row of data. Faulty rows just above `start` are data, not titles."""
    for place in reversed(range(start)):
        cells = rows[place].cells
        if not cells:
            continue
        partial = len(cells) == body.width and body.values_in(rows[place])
        if not (partial or all(map(is_missing, cells))):
            break
        start = place
    return start


def find_layout(
    rows: list[TextRow], dialect: Dialect, wanted: Sequence[Column], decimal: str | None
) -> TableLayout:
    """The layout of a file whose first rows are given."""
    if not any(row.cells for row in rows):
        raise InputError("holds no rows")
    body = _data_region(rows)
    sound = (
        place
        for place, row in enumerate(rows)
        if body.numeric and body.values_in(row) == len(body.numeric)
        if dialect.separator != SPACES or len(row.cells) == body.width
    )
    start = next(sound, min(len(rows), 60))
    # Blank cells may leave many rows of data above the first that has all its numbers.
    if start - (first_row := _first_without_headings(rows, start, body)) > _MOST_PARTIAL_ROWS:
        start = first_row
    heading = _heading_row(rows, start, body, dialect, wanted)
    units: list[str] = []
    written: list[TextRow] = []
    if heading is None:
        rest = [row for row in rows[_first_without_headings(rows, start, body) :] if row.cells]
    else:
        heading, written = _whole_headings(rows, heading, body, wanted)
        below = [row for row in rows if row.number > heading.number]
        units, rest = _below_headings(below, body, dialect)
        units = units or _units_above(rows, written[0], body)
    if not (data := [row for row in rest if row.cells]):
        raise InputError("holds no rows of numbers")
    names = heading.cells if heading else [""] * body.width
    if len(names) == body.width - 1 and not any(_cell_at(row, len(names)).strip() for row in data):
        names = [*names, ""]
    judged = data[:: 1 + len(data) * len(names) // (4 * _JUDGED_CELLS)]
    columns = [[_cell_at(row, index) for row in judged] for index in range(len(names))]
    filled = [list(filter(str.strip, cells)) for cells in columns]
    below_names = [*units, *[""] * len(names)]
    top = (written or data)[0].number
    headers = tuple(
        parse_header(index, name, below_names[index], column_kind(filled[index][:100]))
        for index, name in enumerate(names)
    )
    first = data[0].cells[0].strip().removesuffix(",")
    as_written = [names] if len(written) == 1 else [row.cells for row in written]
    return TableLayout(
        dialect,
        headers,
        tuple(notations_of(columns, dialect, decimal, headers)),
        tuple(filter(None, (*as_written, units))),
        tuple(row.line for row in rows if row.number < top),
        rest[0].number,
        first_number=float(first) if re.fullmatch(r"[0-9]{1,12}(?:\.0*)?", first) else math.nan,
        starts_with_count=first.isdecimal() and len(data[0].cells) == 1 < len(names),
    )
