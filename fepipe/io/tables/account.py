"""Telling the user how a table was read, and which of its words were not understood."""

import re
from collections.abc import Iterator, Sequence

from fepipe.io.tables.closing import Closing
from fepipe.io.tables.columns import Column
from fepipe.io.tables.headers import Header, name_key
from fepipe.io.tables.titles import count_word, other_unit
from fepipe.io.tables.values import MatchedColumn
from fepipe.io.tables.vocabulary import is_harmless, says_runout
from fepipe.notes import Note, Rank, warning

READING = "reading"
"""The code of the one line that says how a file was read."""
_MOST_COLUMNS = 12
_PREFIXES = ("T", "t", "G", "h", "H", "B")


def title_clause(header: Header) -> str:
    """The words of a title that gave a column its unit or multiplier, to follow its account."""
    return f" (the title says '{header.title:.60}')" if header.title else ""


def _how(source: MatchedColumn) -> str:
    """One column, such as "'N [Mio.]' as cycles, multiplied by 1e+06"."""
    header, column = source.header, source.column
    name = column.name if "." in column.name else column.name.replace("_", " ")
    said = f"'{header.text:.60}'" if header.label or header.unit else header.text
    if name_key(name) != name_key(header.label) and name[0].isalpha():
        said += f" as {name}"
    if source.holds_dates or column.kind == "text":
        return said
    unit = header.unit or column.target
    if unit and unit != "1":
        said += f"{' in' if header.unit else ', taken in'} {'mm/mm' if unit == 'strain' else unit}"
    if header.reversals and not column.in_reversals:
        said += " from reversals"
    if header.base:
        said += f", from logarithms to the base {'10' if header.base == 10 else 'e'}"
    if source.scale != 1:
        target = column.target if column.target not in (None, "1", header.unit) else ""
        said += f", multiplied by {source.scale:.6g}{target and f' to give {target}'}"
    return said + title_clause(header)


def reading_line(name: str, sources: Sequence[MatchedColumn]) -> Note:
    """The columns that were read, with their units and multipliers.

    Text that is only searched or carried along has a number for its name, and is left out.
    """
    numeric = {source.header.index for source in sources if source.column.kind != "text"}
    columns = [
        _how(source)
        for source in sources
        if source.column.kind != "text"
        or not (source.column.name.isdigit() or source.header.index in numeric)
    ]
    more = f"; and {len(columns) - _MOST_COLUMNS} more" if len(columns) > _MOST_COLUMNS else ""
    return Note(f"{name}: read {'; '.join(columns[:_MOST_COLUMNS])}{more}.", code=READING)


def _unknown_words(header: Header, column: Column) -> list[str]:
    """The words of a heading that neither the table's reader nor the column's has a use for."""
    words = [word for word in header.remarks if word != header.unit]
    if column.counts_cycles:
        words += [header.unit] if header.unit else []
        words += [f"per {header.period}"] if header.period else []
        words += ["cumulative"] if header.cumulative else []
    return [
        word
        for word in words
        if not (name_key(word) and any(map(column.is_called, (word, f"{header.label} {word}"))))
        if not (column.understands and re.search(column.understands, word, re.I))
        # A letter beside cycles may be a multiplier, as the T of "Tausend" is.
        if not is_harmless(word, header.label) or (column.counts_cycles and word in _PREFIXES)
    ]


def heading_doubts(header: Header, column: Column) -> Iterator[Note]:
    """A clause on the words of a heading that may change its numbers, and did not."""
    if words := _unknown_words(header, column):
        quoted = " and ".join(f"'{word:.40}'" for word in words)
        text = f"{quoted} in the heading '{header.text:.60}' is not understood, and changed nothing"
        yield warning(text, "heading-not-understood", Rank.DOUBTFUL)


def doubts(
    source: MatchedColumn, as_written: Header, preamble: Sequence[str], closing: Sequence[str]
) -> Iterator[Note]:
    """A clause on each word in or around a column that may change its numbers, and did not."""
    header, column = source.header, source.column
    yield from heading_doubts(header, column)
    for place, lines in (("a title", preamble), ("a closing line", closing)):
        stated = as_written.unit or source.holds_dates
        if column.target and not stated and (unit := other_unit(lines, header, column.target)):
            yield warning(
                f"{place} mentions {unit}, but '{header.text:.60}' states no unit and was read in"
                f" {header.unit or column.target}; put its unit in its heading",
                "unit-only-in-title",
                Rank.DOUBTFUL,
            )
        is_bare = column.counts_cycles and header.multiplier == 1 and header.is_plain
        if is_bare and (word := count_word(lines)):
            yield warning(
                f"{place} mentions '{word}', but '{header.text:.60}' was read as plain cycles; if"
                " it applies, put it in the heading",
                "multiplier-only-in-title",
                Rank.DOUBTFUL,
            )


def in_file(name: str, clause: Note) -> Note:
    """The clause as a sentence on this file, with its severity, code and rank."""
    code = clause.code if clause.severity == "warning" else None
    return Note(f"{name}: {clause}.", clause.severity, code, clause.rank)


def closing_note(name: str, closing: Closing, sources: Sequence[MatchedColumn]) -> Note:
    """What was left out at the foot. Words about run-outs there deserve a warning."""
    more = f" and the {len(closing.lines) - 1} after it" if len(closing.lines) > 1 else ""
    matters = [line for line in closing.lines if says_runout(line)]
    verb = "were" if more else "was"
    text = f"{name}: the closing row {closing.row}, '{closing.lines[0]:.80}',{more} {verb} left out"
    if matters and any(source.column.counts_cycles for source in sources):
        text += f"; '{matters[0]:.80}' marks no test as a run-out."
        return warning(text, "runouts-in-closing-row", Rank.DOUBTFUL)
    return Note(f"{text}.", code="closing")
