"""Text and tables as HTML that keeps every word and number whole, on a screen and on A4."""

import re
from collections.abc import Iterator
from dataclasses import replace

from markupsafe import Markup, escape

from fepipe.report.formatting import GROUPED_NUMBER
from fepipe.report.page import PageTable

_CODE = re.compile(r"`([^`\n]+)`")
_WORD = re.compile(r"(?:[≥≤±] )?\S+(?:(?<=\d) \d{3}(?!\d)\S*)*(?:(?<=\d) (?:mm|MPa|%)(?!\w)\S*)?")
"""A word, or a number with its groups of digits, its sign and a short unit."""
_MAY_BREAK = re.compile(r"[-–/ ?|+]")
_LONGEST_WORD = 40
"""A longer one, such as a user's path, has to break, or it would run off the paper."""
_PAPER = 104
"""The digits that fit across A4 in a table, in a wide font."""
_PADDING = 1.5


def prose(text: str) -> Markup:
    """The text, with what it has between backticks set as code."""
    return Markup(_CODE.sub(r"<code>\1</code>", str(escape(text))))


def grouped(text: str) -> Markup:
    """The text, in which a number stays on one line with all its groups of digits."""
    return Markup(GROUPED_NUMBER.sub(r'<span class="whole">\g<0></span>', str(escape(text))))


def _whole(found: re.Match[str]) -> str:
    word = found[0]
    if len(word) > _LONGEST_WORD:
        return f'<span class="long">{escape(word)}</span>'
    return f'<span class="whole">{escape(word)}</span>' if _MAY_BREAK.search(word) else escape(word)


def cell(text: str) -> Markup:
    """The text of a table's cell, which then wraps only between words."""
    return Markup(_WORD.sub(_whole, _CODE.sub(r"\1", text)))


def _narrowest(table: PageTable, column: int) -> float:
    cells = [row[column] for row in table.rows]
    words = (word for text in (table.head[column], *cells) for word in _WORD.findall(text))
    return max((len(word) for word in words if len(word) <= _LONGEST_WORD), default=4) + _PADDING


def _columns(table: PageTable, kept: list[int]) -> PageTable:
    return replace(
        table,
        title=table.title if kept[1:2] in ([], [1]) else f"{table.title or 'The same'}, continued",
        head=[table.head[n] for n in kept],
        rows=[[row[n] for n in kept] for row in table.rows],
        numeric=[table.numeric[n] for n in kept],
    )


def fitted(table: PageTable) -> Iterator[PageTable]:
    """The table, or if it is wider than the paper, its parts, each with its first column."""
    widths = [_narrowest(table, column) for column in range(len(table.head))]
    kept = [0]
    for column in range(1, len(widths)):
        if len(kept) > 1 and sum(widths[n] for n in (*kept, column)) > _PAPER:
            yield replace(_columns(table, kept), left_out=0)
            kept = [0]
        kept.append(column)
    yield _columns(table, kept)
