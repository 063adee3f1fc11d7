"""Histories in a table: a column for each channel."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fepipe.arrays import IntArray
from fepipe.errors import located
from fepipe.io.histories.arrays import array_recording
from fepipe.io.histories.channels import TIME, describe, unit_of
from fepipe.io.histories.recording import Recording, Stretch, as_channel
from fepipe.io.table_format import TableFormat
from fepipe.io.tables import Column, Header, TableData, TableFile, open_table
from fepipe.io.tables.account import in_file
from fepipe.io.tables.headers import is_unit, name_key
from fepipe.io.tables.titles import load_units, mentions
from fepipe.io.text import MEGABYTE, TextBlock, open_bytes, text_blocks
from fepipe.notes import Note, Rank, warning

_LOAD = Column("stress", ("strain", "force", "load", "value"), required=False)
"""Only helps to find the row of headings."""
_CLOCK_FORMAT = r"^(?:[hmsdyjtf\d:./ ,_-]+|min:se?[ck]?|(?:utc|gmt|iso|local).*|[A-Z]{1,2}[SDE]?T)$"
_STATUS = re.compile(
    r".*(?:status|flags?|quality|validity)|state|valid|errors?|alarms?|overloads?|q[ac]|comments?"
    r"|remarks?|notes?|bemerkung(?:en)?"
)
_ALL_IS_WELL = {"", "0", "ok", "good", "valid", "normal", "none", "running", "io"}
_ALL_IS_WELL |= {"start", "begin", "end", "stop", "teststart", "testend"}
_MOST_STATES = 5
_FEW_SAMPLES = 20


def column_of(header: Header) -> Column:
    """How a column of a history is read. A rare unit in its brackets is kept as it is written."""
    if header.kind == "time":
        return Column(str(header.index), kind="time", blanks=True, understands=_CLOCK_FORMAT)
    unit = "" if header.unit else header.bracketed
    return Column(str(header.index), blanks=True, understands=unit and f"^{re.escape(unit)}$")


def clock_forms(table: TableFile) -> dict[int, bool | None]:
    """Whether each column of clock times is in mm:ss. None is unknown."""
    return {index: each.minutes_first for index, each in enumerate(table.layout.notations)}


def _chunks(
    table: TableFile, wanted: Sequence[Header], strict: bool = True, texts: Sequence[Header] = ()
) -> Iterator[TableData]:
    columns = [*map(column_of, wanted), *(Column(str(h.index), kind="text") for h in texts)]
    named = {str(h.index): h.index + 1 for h in (*wanted, *texts)}
    units = {str(h.index): "s" for h in wanted if h.kind == "time"}
    return table.chunks(columns, named, units, strict=strict, unused=None)


def _only_row(table: TableFile) -> list[float] | None:
    """The samples of a history that was typed along one line."""
    if table.has_headings or len(table.headers) < 3 or {h.kind for h in table.headers} == {"time"}:
        return None
    row = next(_chunks(table, table.headers[:1], strict=False), None)
    if row is None or len(row) > 1:
        return None
    return [float(column[0]) for column in next(_chunks(table, table.headers)).numbers.values()]


def _has_quotes(path: Path) -> bool:
    with located(path), open_bytes(path) as stream:
        return any(b'"' in piece for piece in iter(partial(stream.read, MEGABYTE), b""))


def _lines(table: TableFile) -> tuple[int, IntArray]:
    """The last line of a table, and those that hold "", as pandas writes a missing value."""
    rows: list[int] = []
    block = TextBlock(table.sheet_text, 1)
    with located(table.path):
        for block in text_blocks(table.path, table.encoding) if table.sheet is None else ():
            lines = block.text.split("\n") if '"' in block.text else []
            rows += [row for row, line in enumerate(lines, block.first_line) if line == '""']
    return block.first_line + block.text.count("\n") - 1, np.array(rows, int)


def _on_count(text: str) -> Note:
    return warning(text, "first-value-may-be-count", Rank.DOUBTFUL)


def _without_count(table: TableFile, last_line: int) -> tuple[TableFile, list[Note]]:
    """A table without a first row that gives the number of samples after it."""
    row, first = table.layout.first_line, table.layout.first_number
    if not -3 <= last_line - row - first < 100:
        return table, []
    count, highest, are_whole = -1, -np.inf, True
    for data in _chunks(table, table.headers[:1], strict=False):
        row = int(data.rows[0]) if count < 0 else row
        values = np.nan_to_num(data["0"][count < 0 :])
        count, highest = count + len(data), max(highest, values.max(initial=-np.inf))
        are_whole &= bool((values == values.round()).all())
    if first != count and abs(first - count) <= 3 and first > highest and count >= _FEW_SAMPLES:
        said = (
            f"the first value, {first:g}, is about the number of rows, but is counted as a sample"
        )
        return table, [_on_count(said)] if first.is_integer() else []
    if first != count or (are_whole and count < _FEW_SAMPLES):
        return table, []
    said = f"the first value, {count} in row {row}, is the number of samples after it"
    if count < _FEW_SAMPLES or (are_whole and first <= highest + (len(table.headers) > 1)):
        return table, [_on_count(f"{said}, but is counted as a sample: delete it if it is none")]
    layout = replace(table.layout, first_line=row + 1)
    return replace(table, layout=layout), [_on_count(f"{said}, and is left out")]


def _is_time(header: Header) -> bool:
    return TIME.fits(header) or name_key(header.label) == "t" or "time" in header.label.lower()


def _titled(table: TableFile, header: Header) -> Header:
    """The heading with the unit of its cells, or else of a title, if it states none."""
    if header.kind != "number" or unit_of(header):
        return header
    if is_unit(unit := table.layout.notations[header.index].unit) and unit:
        return replace(header, unit=unit)
    return table.titled(header, *(["s"] if _is_time(header) else load_units(header)))


def _doubts(table: TableFile, channel: Header) -> Iterator[Note]:
    """A clause on each thing above the rows that may change the meaning of a channel."""
    logger = table.layout.logger
    if logger and (word := logger.summaries.get(channel.index)):
        yield warning(
            f"{describe(channel)} is stored as '{word:.20}', which sums up the samples between its"
            " rows: the cycles among those are lost",
            "samples-summed-up",
            Rank.UNSAFE,
        )
    if not unit_of(channel) and not _is_time(channel):
        found = (m for unit in load_units(channel) for m in mentions(table.preamble, channel, unit))
        if unit := next((m.unit for m in found if m.unit not in ("MPa", "N/mm^2", "N/mm2")), ""):
            text = f"a title mentions {unit}, but {describe(channel)} states no unit"
            yield warning(text, "unit-only-in-title", Rank.DOUBTFUL)


def _ends_inside_a_row(path: Path) -> bool:
    """Whether a plain file ends without a line end, which no logger leaves out."""
    with suppress(OSError), path.open("rb") as stream:
        if not stream.read(2).startswith((b"\x1f\x8b", b"PK")):
            stream.seek(-1, 2)
            return stream.read(1) in b"0123456789.,eE+-"
    return False


class _Rows:
    """One pass over the rows of a history, which gathers what there is to say of them."""

    def __init__(self, table: TableFile, wanted: Sequence[Header]) -> None:
        self.table, self.wanted, self.count = table, wanted, 0
        self.states: dict[Header, dict[str, int]] = {
            header: {}
            for header in table.headers
            if header.index not in (h.index for h in wanted)
            and _STATUS.fullmatch(name_key(header.label))
        }
        """The first row of each word in each column of status."""

    def _note_states(self, data: TableData) -> None:
        for header, rows in self.states.items():
            cells = data.texts[str(header.index)]
            for word in list(dict.fromkeys(cells))[: 2 * _MOST_STATES]:
                rows.setdefault(word, int(data.rows[cells.index(word)]))

    def stretches(self, empty: IntArray) -> Iterator[Stretch]:
        """The samples, with a missing one in each of the `empty` lines."""
        done = self.table.layout.first_line
        for data in _chunks(self.table, self.wanted, texts=list(self.states)):
            self._note_states(data)
            columns = [np.require(data[str(h.index)], float, ["C", "A", "W"]) for h in self.wanted]
            rows = data.rows
            if len(gaps := empty[(empty > done) & (empty < rows[-1])]):
                places = np.searchsorted(rows, gaps)
                columns, rows = (
                    [np.insert(columns[0], places, np.nan)],
                    np.insert(rows, places, gaps),
                )
            done, self.count = rows[-1], self.count + len(rows)
            yield Stretch(columns, rows, data.assumptions)

    def warnings(self) -> Iterator[Note]:
        """Clauses on the file, once all of it is read."""
        for header in (header for header in self.wanted if header.kind == "number"):
            yield from _doubts(self.table, header)
        for header, rows in self.states.items():
            odd = [word for word in rows if name_key(word).strip("0") not in _ALL_IS_WELL]
            if odd and (len(rows) > 1 or not re.fullmatch(r"(?i)[\d.,]+|true|false", odd[0])):
                words = ", ".join(f"'{w:.40}' in row {rows[w]}" for w in odd[:_MOST_STATES])
                text = f"{describe(header)} says {words}; those samples are counted like any other"
                yield warning(text, "logger-status", Rank.DOUBTFUL)
        if logger := self.table.layout.logger:
            if self.count < logger.length:
                text = f"it is cut short: its header states {logger.length} rows, not {self.count}"
                yield warning(text, "history-cut-short", Rank.UNSAFE)
            elif _ends_inside_a_row(self.table.path):
                text = "it may be cut short: its last row has no line end, and may lack digits"
                yield warning(text, "last-line-unfinished", Rank.DOUBTFUL)


def _without_tail(stretches: Iterable[Stretch]) -> Iterator[Stretch]:
    """The stretches without the empty cells below a channel that is shorter than the others."""
    held: list[Stretch] = []
    for stretch in stretches:
        filled = np.flatnonzero(~np.isnan(stretch.columns).all(axis=0))
        end, rows = int(filled[-1]) + 1 if len(filled) else 0, np.asarray(stretch.rows)
        if end:
            yield from held
            yield Stretch([c[:end] for c in stretch.columns], rows[:end], stretch.assumptions)
            held = []
        if end < len(rows):
            held.append(Stretch([column[end:] for column in stretch.columns], rows[end:]))


def _read(table: TableFile, wanted: Sequence[Header]) -> Iterator[Stretch]:
    """The samples of the wanted columns. The last stretch has the warnings."""
    said, empty, logger = list[Note](), np.empty(0, int), table.layout.logger
    if len(table.headers) == 1 and (table.layout.first_number > 0 or _has_quotes(table.path)):
        last_line, empty = _lines(table)
        table, said = _without_count(table, last_line)
    elif not table.has_headings and table.layout.first_number >= _FEW_SAMPLES:
        table, said = _without_count(table, _lines(table)[0])
    rows = _Rows(table, wanted)
    stretches = rows.stretches(empty)
    if logger and any(len({*each.values()}) > 1 for each in (logger.groups, logger.intervals)):
        stretches = _without_tail(stretches)
    held = next(stretches, None)
    for stretch in stretches:
        yield held or stretch
        held = stretch
    if held is not None:
        notes = (in_file(table.path.name, clause) for clause in (*said, *rows.warnings()))
        yield replace(held, assumptions=(*held.assumptions, *notes))


def _preview(table: TableFile, wanted: Sequence[Header]) -> Stretch:
    data = next(_chunks(table, wanted, strict=False), None)
    return Stretch([np.empty(0) if data is None else data[str(h.index)] for h in wanted])


def table_recording(path: Path, table_format: TableFormat) -> Recording:
    """The recording of a table, in which an empty cell is a missing sample."""
    table = open_table(path, [TIME, _LOAD], table_format)
    if row := _only_row(table):
        return array_recording(row, str(path))
    headers = tuple(_titled(table, as_channel(header)) for header in table.headers)
    table = replace(table, layout=replace(table.layout, headers=headers))
    recording = Recording(
        str(path),
        headers,
        partial(_read, table),
        is_quick=False,
        preview=partial(_preview, table),
        minutes_first=clock_forms(table),
    )
    if (logger := table.layout.logger) is None:
        return recording
    return replace(
        recording,
        form=logger.name,
        intervals=logger.intervals,
        groups=logger.groups,
        axes=logger.axes,
    )
