"""Reading one block of a table's text, with numpy's quick parser where its rows are regular."""

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.errors import InputError
from fepipe.io.tables.cells import is_missing, kind_of
from fepipe.io.tables.closing import STATISTICS, TOTALS
from fepipe.io.tables.headers import is_unit, parse_header
from fepipe.io.tables.layout import TableLayout
from fepipe.io.tables.rows import COMMENT, NO_SEPARATOR, SPACES, split_rows
from fepipe.io.tables.values import MatchedColumn, TableData, column_values
from fepipe.io.tables.vocabulary import INVALID, says_runout, words_of
from fepipe.io.text import TextBlock

_COMMENT_SIGNS = ("#", "//", "%", "!", "**")

_COMMENTED = re.compile(rf'\n(?=[ \t]*"?[#/%!*])(?:{COMMENT.pattern})(.*)', re.M)
_SUMMARY = re.compile(rf'\n[ \t",;|]*({TOTALS}|{STATISTICS})[.:]?"?[ \t,;|]', re.I)
_FOOT = 2000
"""Characters at the end of a block, where a summary would stand."""

_MOST_SUSPECTS = 500
_STARTS_WITH_NUMBER = re.compile(r'[\s"]*[-+]?\.?\d')
_IRREGULAR = re.compile(rf'"|\n(?:{COMMENT.pattern}|[\s,;|]*(?:\n|[-=_*`]{{3}}))', re.M)
_REMARK = re.compile(
    r"^([-+\d.,;:eE \t]*[\d.])[ \t]+(?:#(?!\d|N/A|[A-Z/0]+[!?])|//|!)(.*)", re.MULTILINE
)


def without_remarks(text: str) -> str:
    """The text without the remarks that follow rows of numbers, as in "51.1  # second lap".

    One that marks a run-out or strikes out its row is kept, and so makes a bad cell.
    """

    def row(found: re.Match[str]) -> str:
        is_mark = says_runout(found[2]) or INVALID.search(words_of(found[2]))
        return found[0] if is_mark else found[1]

    has_signs = any(sign[0] in text and sign in text for sign in ("#", "//", "!"))
    return _REMARK.sub(row, text) if has_signs else text


def _for_numpy(text: str, separator: str, sources: Sequence[MatchedColumn]) -> str | None:
    """The text with decimal points, or None if numpy's parser could misread the wanted columns."""
    numbers = [s for s in sources if s.column.kind != "text" and not s.holds_dates]
    if not text.strip() or any(sign[0] in text and sign in text for sign in _COMMENT_SIGNS):
        return None
    if "." in text and any(source.notation.point_groups is not False for source in numbers):
        return None
    if len({source.header.index for source in sources}) < len(sources):
        return None
    has_commas = separator != "," and all(s.notation.comma_groups is False for s in numbers)
    if any(s.column.kind == "text" for s in sources) and ('"' in text or separator == SPACES):
        return None
    return text.replace(",", ".") if has_commas else text


def _width(line: str, layout: TableLayout) -> int:
    """The cells in each row. A logger may leave out a last column of text, or add an empty one."""
    width, count = len(layout.headers), len(layout.dialect.split(line))
    may_differ = count == width + 1 or (count == width - 1 and layout.headers[-1].kind == "text")
    return count if layout.logger and may_differ else width


def _regular_rows(
    empty: TableData, block: TextBlock, layout: TableLayout, sources: Sequence[MatchedColumn]
) -> TableData | None:
    """The rows, if each is as wide as the first and has plain finite numbers where wanted."""
    separator = layout.dialect.separator
    if (text := _for_numpy(block.text, separator, sources)) is None:
        return None
    lines = text.removesuffix("\n").split("\n")
    types = ["U1"] * _width(next(filter(None, lines)), layout)
    texts = {s.column.name: s.header.index for s in sources if s.column.kind == "text"}
    if text != block.text and any(index < len(types) for index in texts.values()):
        return None
    for source in (source for source in sources if source.header.index < len(types)):
        kind = "O" if source.column.kind == "text" else "S40" if source.holds_dates else "f8"
        types[source.header.index] = kind
    try:
        table = np.loadtxt(
            lines,
            dtype=[(str(index), kind) for index, kind in enumerate(types)],
            delimiter=None if separator in (SPACES, NO_SEPARATOR) else separator,
            comments=None,
            quotechar='"',
            ndmin=1,
        )
        found = {
            s.column.name: _values(table[str(s.header.index)], s)
            for s in sources
            if s.column.name not in texts
        }
    except (ValueError, Warning):
        return None
    rows = block.first_line + np.arange(len(lines))
    if len(table) < len(lines):
        rows = rows[np.fromiter(map(bool, lines), bool)]
    is_sound = len(table) == len(rows) and all(np.isfinite(v).all() for v in found.values())
    if not is_sound or (len(types) > len(layout.headers) and any(table[str(len(types) - 1)])):
        return None
    words = {
        name: list(map(str.strip, table[str(index)])) if index < len(types) else [""] * len(rows)
        for name, index in texts.items()
    }
    return replace(empty, rows=rows, numbers=found, texts=words)


def _values(cells: np.ndarray, source: MatchedColumn) -> FloatArray:
    """The scaled numbers of a column, or the seconds since 1970 of its ISO dates."""
    if not source.holds_dates:
        return source.converted(cells)
    letters = np.ascontiguousarray(cells).view("S1").reshape(len(cells), -1)
    if not (letters[:, 4] == b"-").all():
        raise ValueError("not ISO dates")
    with warnings.catch_warnings(action="error"):  # numpy warns of what may be a time zone
        # Casting the array itself crashes numpy 2.4 if a long one has a faulty date.
        moments = np.array(cells.tolist(), "M8[us]")
    return np.asarray((moments - np.datetime64(0, "us")) / np.timedelta64(1, "s"))


def _commented_out(text: str, layout: TableLayout) -> re.Match[str] | None:
    """The first comment line that could also be read as a row of data."""
    numeric = [header.index for header in layout.headers if header.kind == "number"]
    for found in _COMMENTED.finditer(text) if any(sign in text for sign in "#/%!*") else ():
        cells = layout.dialect.split(found[1])
        full = len(cells) == len(layout.headers) and layout.dialect.is_comment(found[0][1:])
        if full and numeric and all(kind_of(cells[i]) == "number" for i in numeric[1:] or numeric):
            return found
    return None


def ambiguous_rows(block: TextBlock, layout: TableLayout) -> dict[str, str]:
    """A sentence on the first commented-out row and on a row of totals, by their kind."""
    text, row_notes = "\n" + block.text, {}

    def row(found: re.Match[str]) -> int:
        return block.first_line + text.count("\n", 0, found.start())

    if found := _commented_out(text, layout):
        row_notes["comment"] = (
            f"rows that start like row {row(found)}, '{found[0].strip():.12}', are comments and "
            "were left out"
        )
    if found := _SUMMARY.search(text, max(0, len(text) - _FOOT)):
        row_notes["summary"] = (
            f"row {row(found)} starts with '{found[1]}' and was read like any other; delete it if "
            "it sums up the rest"
        )
    return row_notes


def whole_rows(blocks: Iterable[TextBlock], first_line: int) -> Iterator[TextBlock]:
    """The text from `first_line` on. Each block but the last ends outside quotation marks."""
    held: TextBlock | None = None
    for block in blocks:
        if (above := first_line - block.first_line) > 0:
            text = "".join(block.text.split("\n", above)[above:])
            block = replace(block, text=text, first_line=first_line)
        if held is not None:
            block = replace(block, text=held.text + block.text, first_line=held.first_line)
        held = block if held is None and block.text.count('"') % 2 else None
        if held is None and block.text:
            yield block
    if held is not None:
        yield held


def _rows(
    block: TextBlock, layout: TableLayout, listing: bool
) -> tuple[list[int], list[list[str]]]:
    """The line numbers and cells of the rows of data. Headings that come again are left out."""
    separator = layout.dialect.separator
    if (
        separator != SPACES
        and block.text
        and not listing
        and not _IRREGULAR.search("\n" + block.text)
    ):
        cells = [line.split(separator) for line in block.text[:-1].split("\n")]
        if not any(heading in cells for heading in layout.heading_rows):
            return list(range(block.first_line, block.first_line + len(cells))), cells
    rows = [
        row
        for row in split_rows(block.text, block.first_line, layout.dialect)
        if row.cells and row.cells not in layout.heading_rows
        if not listing or _STARTS_WITH_NUMBER.match(row.line)
    ]
    return [row.number for row in rows], [row.cells for row in rows]


def _ragged_rows(
    cells: list[list[str]], layout: TableLayout, sources: Sequence[MatchedColumn]
) -> dict[int, str]:
    """What is wrong with each row that has too few or too many cells, by its index.

    Every row of `cells` is padded or cut to the table's width in place.
    """
    width, problems = len(layout.headers), {}
    last_wanted = max((source.header.index for source in sources), default=0)
    for index, row in enumerate(cells):
        if len(row) == width:
            continue
        absent = layout.headers[len(row) :]
        slipped = any(h.kind != "text" for h in absent) and (
            layout.dialect.separator == SPACES or len(row) > last_wanted
        )
        if slipped or any(map(str.strip, row[width:])):
            hint = (
                " (a comma in a number?)" if layout.dialect.separator == "," and not absent else ""
            )
            count = "1 cell" if len(row) == 1 else f"{len(row)} cells"
            problems[index] = f"has {count} where the table has {width}{hint}"
            row[width - 1 :] = [] if absent else [layout.dialect.separator.join(row[width - 1 :])]
        row[:] = [*row, *[""] * width][:width]
    return problems


def _heads_a_table(words: Sequence[str], sources: Sequence[MatchedColumn]) -> bool:
    """Whether there is no number where numbers are wanted, but a wanted name or a unit."""
    return all(kind_of(word) == "text" for word in words) and any(
        is_unit(word) or any(source.column.fits(parse_header(0, word)) for source in sources)
        for word in words
        if not is_missing(word)
    )


def _refuse_second_table(rows: Mapping[int, list[str]], sources: Sequence[MatchedColumn]) -> None:
    """Refuse a file in which a bad row heads another table. `rows` are the bad ones, by line."""
    firsts: dict[tuple[str, ...], int] = {}
    for line, cells in rows.items():
        words = tuple(cells[source.header.index].strip() for source in sources)
        if not any(word[:1].isdigit() for word in words):
            firsts.setdefault(words, line)
    for words, line in islice(firsts.items(), _MOST_SUSPECTS):
        if _heads_a_table(words, sources):
            raise InputError(
                f"row {line} has other headings or units, so the rows below it cannot be read "
                "like those above: keep one table a file"
            )


def block_data(
    empty: TableData,
    block: TextBlock,
    layout: TableLayout,
    sources: Sequence[MatchedColumn],
    listing: bool,
    keep_cells: bool,
) -> TableData:
    """A copy of `empty` that holds the rows of a block."""
    numeric = [source for source in sources if source.column.kind != "text"]
    if numeric and not keep_cells and (regular := _regular_rows(empty, block, layout, sources)):
        return regular
    lines, cells = _rows(block, layout, listing)
    problems = _ragged_rows(cells, layout, sources)
    ragged = list(problems)
    numbers, texts = {}, {}
    for source in sources:
        column = [row[source.header.index] for row in cells]
        if source.column.kind == "text":
            texts[source.column.name] = list(map(str.strip, column))
        else:
            numbers[source.column.name] = column_values(source, column, problems)
            numbers[source.column.name][ragged] = np.nan
    _refuse_second_table({lines[index]: cells[index] for index in sorted(problems)}, numeric)
    return replace(
        empty,
        rows=np.array(lines, dtype=int),
        numbers=numbers,
        texts=texts,
        problems=problems,
        cells=cells if keep_cells else [],
    )
