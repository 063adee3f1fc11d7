"""Looking at the start of a table, or of each sheet, to learn how it is laid out."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from fepipe.errors import InputError, located
from fepipe.io.table_format import DETECTED, TableFormat
from fepipe.io.tables.blocks import without_remarks
from fepipe.io.tables.cells import kind_of
from fepipe.io.tables.columns import (
    Column,
)
from fepipe.io.tables.headers import value_kind
from fepipe.io.tables.layout import TableLayout, find_layout
from fepipe.io.tables.loggers import logger_layout
from fepipe.io.tables.reader import Named, TableFile, Units, stamp_of
from fepipe.io.tables.rows import (
    COMMENT,
    NO_SEPARATOR,
    NUMBERED,
    RULER,
    SPACES,
    Dialect,
    split_rows,
)
from fepipe.io.tables.values import TableData
from fepipe.io.tables.workbook import is_workbook, sheet_texts
from fepipe.io.text import text_blocks

_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.I)
_JUDGED_LINES = 60

_FIRST_ROWS = 2000


def _digits_read(rows: Sequence[Sequence[str]]) -> int:
    """How many digits lie in cells that are numbers or times."""
    cells = (cell for row in rows for cell in row if value_kind(cell) != "text")
    return sum(character.isdigit() for cell in cells for character in cell)


def _holds_several_numbers(cell: str) -> bool:
    words = cell.split()
    return len(words) > 1 and kind_of(cell) == "text" and "text" not in map(kind_of, words)


def _separates(separator: str, body: Sequence[str]) -> bool:
    """Whether the separator splits most lines, and seldom leaves several numbers in a cell."""
    rows = [Dialect(separator).split(line) for line in body]
    split = sum(len(row) > 1 for row in rows)
    crowded = sum(any(map(_holds_several_numbers, row)) for row in rows)
    return 2 * split >= len(rows) > 2 * crowded


def _is_headed(separator: str, lines: Sequence[str], body: Sequence[str]) -> bool:
    """Whether a row of words has as many cells as every row of the body, which hold numbers."""
    split = Dialect(separator).split
    widths = {len(split(line)) for line in body}
    words = (row for row in map(split, lines[:_JUDGED_LINES]) if not _digits_read([row]))
    return len(widths) == 1 and any(len(row) in widths for row in words)


def _comma_is_decimal(lines: Sequence[str], body: Sequence[str], decimal: str | None) -> bool:
    """Whether a row such as 12,5 is one number rather than two, judged by the headings."""
    if decimal:
        return decimal == ","
    if len({line.count(",") for line in body}) > 1 and not any(
        "," in line for line in lines if kind_of(line) == "text"
    ):
        return True
    headings = [line for line in lines if re.search(r"[^\W\d_eE]", line) and line not in body]
    if not headings:
        raise InputError(
            f"a row such as '{body[0].strip():.40}' may hold one number or two: "
            "add a row of headings, or state the decimal mark"
        )
    return all(len(Dialect(",").split(line)) == 1 for line in headings[-2:][-1:])


def _find_dialect(text: str, decimal: str | None) -> Dialect:
    """The dialect under which the start of a file makes the most numbers."""
    lines = [
        line for line in text.split("\n") if line.strip(' \t,;"') and not RULER.fullmatch(line)
    ]
    plain = [line for line in lines if not COMMENT.match(line)]
    numbered = any(map(NUMBERED.match, lines)) and not any(
        re.match(r'\s*"?[-+.]?\d[\d.,eE+-]*("|[\s,;|]|$)', line) for line in plain
    )
    if lines and (declared := _DECLARED.fullmatch(lines[0])) and declared[1] != '"':
        return Dialect(declared[1], numbered)
    used = [line for line in lines if not Dialect(SPACES, numbered).is_comment(line)]
    with_digits = [line for line in used if re.search(r"\d", line)] or used
    body = with_digits[len(with_digits) // 2 :][:_JUDGED_LINES]
    read = Counter(
        {
            separator: _digits_read([Dialect(separator).split(line) for line in body])
            for separator in ("\t", ";", "|", ",", SPACES)
        }
    )
    best = max(read.values())
    for separator in "\t;|,":
        # Cells such as "20 to 40" hold more numbers when they are cut at their spaces.
        is_likely = 2 * read[separator] >= best or (
            read[separator] > 0 and _is_headed(separator, used, body)
        )
        if is_likely and _separates(separator, body):
            two_ways = separator == "," and all(kind_of(line) == "number" for line in body)
            if not (two_ways and _comma_is_decimal(lines, body, decimal)):
                return Dialect(separator, numbered)
    several = sum(len(Dialect(SPACES).split(line)) > 1 for line in body)
    return Dialect(SPACES if 2 * several > len(body) else NO_SEPARATOR, numbered)


def _layout(
    text: str, wanted: Sequence[Column], decimal: str | None, dialect: Dialect | None = None
) -> TableLayout:
    """The layout of a table, from the first rows of its text."""
    lines = text.split("\n")
    foreword = next((n for n, line in enumerate(lines) if line and not COMMENT.match(line)), 0)
    start = "\n".join(lines[: foreword + _FIRST_ROWS])
    dialect = dialect or _find_dialect(without_remarks(start), decimal)
    text = text[: 4 * len(start) + 1]
    text = text if dialect.separator == "\t" else without_remarks(text)
    rows = list(islice(split_rows(text, 1, dialect), foreword + _FIRST_ROWS))
    return find_layout(rows, dialect, wanted, decimal)


def _open_sheet(
    path: Path, wanted: Sequence[Column], sheet: str | None, decimal: str | None
) -> TableFile:
    """The one sheet that has the wanted columns, or the one that holds a table."""
    texts, sees_formats = sheet_texts(path, sheet)
    tables = []
    for name, text in texts.items():
        with suppress(InputError) if len(texts) > 1 else nullcontext():
            dialect = replace(_find_dialect("sep=\t\n" + text[:100_000], None), separator="\t")
            dialect = replace(dialect, from_workbook=True)
            layout = logger_layout(text) or _layout(text, wanted, decimal, dialect)
            tables.append(TableFile(path, layout, None, name, text, sees_formats=sees_formats))
    found = [
        sum(any(map(column.fits, table.headers)) for column in wanted if column.required)
        for table in tables
    ]
    tables = [table for table, count in zip(tables, found, strict=True) if count == max(found)]
    if len(tables) != 1:
        names = ", ".join(f"'{name}'" for name in [table.sheet for table in tables] or texts)
        raise InputError(f"it is not clear which of the sheets {names} is meant: name the sheet")
    return tables[0]


def open_table(
    path: Path | str,
    expected: Sequence[Column] = (),
    table_format: TableFormat = DETECTED,
) -> TableFile:
    """The table, with its layout found from its first rows but its data not yet read.

    The `expected` columns help to find its row of headings and its sheet.
    """
    path = Path(path)
    sheet, encoding, decimal = table_format.sheet, table_format.encoding, table_format.decimal
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not '{decimal}'")
    stamp = stamp_of(path)
    with located(path):
        if is_workbook(path):
            return replace(_open_sheet(path, expected, sheet, decimal), stamp=stamp)
        if sheet is not None:
            raise InputError(f"is not a workbook, so it has no sheet '{sheet}'")
        text = "".join(block.text for block in islice(text_blocks(path, encoding), 2))
        layout = logger_layout(text) or _layout(text, expected, decimal)
        return TableFile(path, layout, encoding, stamp=stamp)


def read_table(
    path: Path | str,
    columns: Sequence[Column],
    named: Named | None = None,
    units: Units | None = None,
    *,
    strict: bool = True,
    table_format: TableFormat = DETECTED,
) -> TableData:
    """The wanted columns of a whole table. See `TableFile.chunks` for the arguments."""
    table = open_table(path, columns, table_format)
    return table.read(columns, named, units, strict=strict)
