"""Reading a table, whole or a stretch at a time."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fepipe.errors import InputError, located
from fepipe.io.tables.account import closing_note, doubts, in_file, reading_line
from fepipe.io.tables.blocks import ambiguous_rows, block_data, whole_rows, without_remarks
from fepipe.io.tables.closing import Closing, without_closing
from fepipe.io.tables.columns import (
    Column,
    header_named,
    listed,
    match_columns,
    scale,
)
from fepipe.io.tables.headers import Header
from fepipe.io.tables.layout import TableLayout
from fepipe.io.tables.loggers import joined_segments
from fepipe.io.tables.titles import strange_words, with_label_unit, with_title_unit
from fepipe.io.tables.unused import UNCHECKED, Unused
from fepipe.io.tables.values import MatchedColumn, TableData, joined
from fepipe.io.text import TextBlock, text_blocks
from fepipe.notes import Note, Rank, warning

_MOST_ROWS = 20_000_000
"""The most that are read whole. `TableFile.chunks` has no limit."""

Named = Mapping[str, str | int | None]
Units = Mapping[str, str | None]


@dataclass(frozen=True)
class TableFile:
    """An opened table, whose layout is known. Each message names its path."""

    path: Path
    layout: TableLayout
    encoding: str | None = None
    sheet: str | None = None
    sheet_text: str = ""
    stamp: tuple[int, int] = (0, 0)
    """The file's size and time of change when it was opened."""
    sees_formats: bool = True
    """False for a workbook in which a cell formatted as per cent cannot be told."""

    @property
    def headers(self) -> tuple[Header, ...]:
        """Every column of the file."""
        return self.layout.headers

    @property
    def has_headings(self) -> bool:
        return bool(self.layout.heading_rows)

    @property
    def preamble(self) -> tuple[str, ...]:
        """The titles and comments above the table."""
        return self.layout.preamble

    @property
    def listed(self) -> str:
        """The headings, for a message."""
        return listed(self.headers)

    def has_changed(self) -> bool:
        """Whether the file was changed after it was opened."""
        return stamp_of(self.path) != self.stamp

    def header(self, name: str | int) -> Header:
        """The column with this heading, or with this number from 1."""
        with located(self.path):
            return header_named(self.headers, name)

    def find(
        self, columns: Sequence[Column], named: Named | None = None, units: Units | None = None
    ) -> dict[str, Header]:
        """The heading of each of the columns that the file has."""
        with located(self.path):
            return match_columns(self.headers, columns, named or {}, units or {}, self.preamble)

    def titled(self, header: Header, *targets: str) -> Header:
        """The heading with the unit in its name or in a title, if that converts to a target."""
        return with_title_unit(self.preamble, with_label_unit(header, *targets), *targets)

    def chunks(
        self,
        columns: Sequence[Column],
        named: Named | None = None,
        units: Units | None = None,
        *,
        strict: bool = True,
        listing: bool = False,
        keep_cells: bool = False,
        unused: Unused | None = UNCHECKED,
    ) -> Iterator[TableData]:
        """The table about a megabyte at a time.

        `named` gives the user's heading or number (from 1) for a column, and `units` the unit
        that the user says it is in, over what the file says; None in either is ignored.
        Unless `strict`, a bad row is kept, with NaN and an entry in `problems`.
        In a solver's `listing`, lines that do not start with a number are passed over.
        Other columns that could change the answer get the warning that `unused` describes.
        """
        found = self.find(columns, named, units)
        with located(self.path):
            sources = [
                MatchedColumn(
                    column, header, self.layout.notations[header.index], scale(header, column)
                )
                for column in columns
                if (header := found.get(column.name))
            ]
        empty = TableData(self.path, found, np.empty(0, int), {}, {}, {})
        row_notes: dict[str, str] = {}
        said: dict[str, None] = {}
        left_out = self.left_out(found.values(), unused, listing) if unused and columns else ()
        # The mean of some beads is a bead too, but the mean of some tests is no test.
        are_tests = any(source.column.counts_cycles for source in sources)
        for block, closing, data in self._stretches(empty, sources, listing, keep_cells, are_tests):
            row_notes = ambiguous_rows(block, self.layout) | row_notes
            if listing:
                row_notes.pop("summary", None)
            if strict and data.problems:
                first = min(data.problems)
                raise InputError(f"{data.place(first)}: {data.problems[first]}")
            if not said or closing or block.guessed_encoding:
                said |= dict.fromkeys(self._notes(block, closing, sources))
            if len(data):
                name = self.path.name
                # A row of totals that is read as data spoils the result.
                noted = tuple(
                    warning(f"{name}: {text}.", "summary-row-read", Rank.DOUBTFUL)
                    if kind == "summary"
                    else Note(f"{name}: {text}.", code=kind)
                    for kind, text in row_notes.items()
                )
                noted += (closing_note(name, closing, sources),) if closing else ()
                yield replace(data, assumptions=(*said, *noted, *left_out), row_notes=noted)

    def read(
        self,
        columns: Sequence[Column],
        named: Named | None = None,
        units: Units | None = None,
        *,
        strict: bool = True,
        listing: bool = False,
        limit: int = _MOST_ROWS,
        unused: Unused | None = UNCHECKED,
    ) -> TableData:
        """The whole table, of at most `limit` rows. The arguments are those of `chunks`."""
        parts, count = [], 0
        for part in self.chunks(
            columns, named, units, strict=strict, listing=listing, unused=unused
        ):
            parts.append(part)
            if (count := count + len(part)) > limit:
                raise InputError(f"{self.path}: is over the limit of {limit:,} rows")
        if not parts:
            raise InputError(f"{self.path}: holds no rows of numbers")
        return joined(parts)

    def left_out(
        self, used: Iterable[Header], unused: Unused, listing: bool = False
    ) -> tuple[Note, ...]:
        """The warning on the other columns. Only those whose headings leave a doubt are read."""
        taken = {header.index for header in used}
        others = [h for h in self.headers if h.index not in taken and unused.may_matter(h)]
        sources = [
            MatchedColumn(Column(str(h.index), kind="text"), h, self.layout.notations[h.index], 1)
            for h in others
        ]
        cells: dict[Header, list[str]] = {}
        empty = TableData(self.path, {}, np.empty(0, int), {}, {}, {})
        for _, _, data in self._stretches(empty, sources, listing, False, True) if others else ():
            for header in others if len(data) else ():
                known = cells.get(header, [])
                if len(set(known)) < 2:  # once a column varies, its later cells add nothing
                    cells[header] = known[:1] + data.texts[str(header.index)]
            if cells and all(len(set(known)) > 1 for known in cells.values()):
                break
        return tuple(unused.warnings(self.path.name, cells))

    def _blocks(
        self, listing: bool, drop_statistics: bool
    ) -> Iterator[tuple[TextBlock, Closing | None]]:
        """The text of the rows, in blocks. The last comes with the lines that close the table."""
        blocks = text_blocks(self.path, self.encoding)
        if self.sheet is not None:
            blocks = iter([TextBlock(self.sheet_text, 1)])
        blocks = whole_rows(blocks, self.layout.first_line)
        if self.layout.logger:
            return joined_segments(blocks, self.layout, self.layout.logger)
        if self.headers[-1].kind != "text":
            blocks = (replace(block, text=without_remarks(block.text)) for block in blocks)
        if listing:
            return ((block, None) for block in blocks)
        return without_closing(blocks, self.layout, drop_statistics)

    def _stretches(
        self,
        empty: TableData,
        sources: Sequence[MatchedColumn],
        listing: bool,
        keep_cells: bool,
        drop_statistics: bool,
    ) -> Iterator[tuple[TextBlock, Closing | None, TableData]]:
        """Each block of the text, with the data that it holds."""
        with located(self.path):
            for block, closing in self._blocks(listing, drop_statistics):
                data = block_data(empty, block, self.layout, sources, listing, keep_cells)
                yield block, closing, data

    def _notes(
        self, block: TextBlock, closing: Closing | None, sources: Sequence[MatchedColumn]
    ) -> Iterator[Note]:
        """How the table was read, what was guessed, and what was not understood."""
        name, logger = self.path.name, self.layout.logger
        if numeric := [source for source in sources if source.column.kind != "text"]:
            yield reading_line(f"{name} ({logger.name})" if logger else name, sources)
        foot = closing.lines if closing else ()
        stated = [s.holds_dates or self.headers[s.header.index].unit for s in numeric]
        if numeric and (words := strange_words((*self.preamble, *foot), all(stated))):
            text = f"{name}: '{words:.80}' is not understood, and changed nothing."
            yield warning(text, "title-not-understood", Rank.DOUBTFUL)
        said = [f"read from the sheet '{self.sheet}'"] if self.sheet is not None else []
        if block.guessed_encoding:
            said.append(f"it is not Unicode, and was read as {block.guessed_encoding}")
        for source in numeric:
            header = self.headers[source.header.index]
            if grouped := source.notation.grouped_example:
                said.append(f"'{header.text}' has thousands separators, as in {grouped}")
            if negative := source.notation.negative_example:
                said.append(f"in '{header.text}', a number such as {negative} is negative")
            yield from (in_file(name, each) for each in doubts(source, header, self.preamble, foot))
            for doubt in self._per_cent(header):
                yield warning(f"{name}: {doubt}.", "per-cent-in-doubt", Rank.DOUBTFUL)
        yield from (Note(f"{name}: {text}.") for text in said)

    def _per_cent(self, header: Header) -> Iterator[str]:
        """A clause on a sheet's column in per cent whose cells may also be formatted so."""
        if self.sheet is None or header.unit.lower() not in ("%", "pct", "percent"):
            return
        if not self.sees_formats:
            yield (
                f"if the cells of '{header.text:.60}' are formatted as per cent, they were read 100"
                " times too small: save the workbook as xlsx, whose formats are seen"
            )
        elif re.search(rf"(?m)^(?:[^\t\n]*\t){{{header.index}}}[-\d.e+]+%(?!\S)", self.sheet_text):
            yield (
                f"the cells of '{header.text:.60}' are formatted as per cent, and were read as they"
                " show: one that shows 0.5 % is 0.5 %, though it stores 0.005"
            )


def stamp_of(path: Path) -> tuple[int, int]:
    """The file's size and time of last change, or zeros if it cannot be found."""
    try:
        status = path.stat()
    except OSError:
        return 0, 0
    return status.st_size, status.st_mtime_ns
