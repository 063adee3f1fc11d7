"""A page cut down to one screen: the answers, what could change them, and the worst places."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace

from fepipe.core.results import Result
from fepipe.report.formatting import GROUPED_NUMBER, quantity
from fepipe.report.page import Answer, Page
from fepipe.report.text import aligned, summary_text
from fepipe.report.units import converted

WIDTH = 120
_LINES = 24
"""Of 30, which leaves room for progress and for the files that were written."""
_WIDEST_CELL = 48
_UNBROKEN = "\N{FIGURE SPACE}"
_ANSWER_LINES, _WARNING_LINES, _ROWS = 14, 8, 5


def wrapped(text: str, first: str = "", most: int | None = None) -> list[str]:
    """Lines that hang under the end of `first`, and end in an ellipsis if there are too many."""
    indent = " " * len(first)
    lines = textwrap.wrap(
        GROUPED_NUMBER.sub(lambda number: number[0].replace(" ", _UNBROKEN), text),
        WIDTH,
        initial_indent=first,
        subsequent_indent=indent,
        max_lines=most,
        placeholder=" …",
        break_on_hyphens=False,
    )
    return [line.replace(_UNBROKEN, " ") for line in lines] or [first.rstrip()]


def _clipped(text: str, width: int) -> str:
    return text if len(text) <= width else f"{text[: width - 1].rstrip()}…"


def _answers(answers: Sequence[Answer]) -> list[str]:
    """The answers in columns. A waiver is always given whole, and other notes as they fit."""
    heads = aligned(
        (_clipped(each.name, _WIDEST_CELL), _clipped(quantity(each.text, each.unit), 28), "|")
        for each in answers
    )
    lines: list[str] = []
    left_out = 0
    for number, (head, each) in enumerate(zip(heads, answers, strict=True)):
        spare = _ANSWER_LINES - len(lines) - len(answers[number + 1 :])
        if len(lines) >= _ANSWER_LINES and not each.is_waiver:
            left_out += 1
            continue
        most = None if each.is_waiver else min(max(spare, 1), 3)
        lines += wrapped(each.note, head[:-1], most)
    return lines + [f"  and {left_out} more"] * bool(left_out)


def _details(details: Sequence[Answer]) -> list[str]:
    parts = (f"{each.name} {quantity(each.text, each.unit)}" for each in details)
    return wrapped("; ".join(parts), "  ", 2) if details else []


def _warnings(result: Result, page: Page, room: int) -> list[str]:
    """The costliest warnings. Those that the verdict shows already are not said twice."""
    ranks = [kind.rank for kind in result.warning_kinds] or ["doubtful"] * len(result.warnings)
    texts = (converted(text, page.units) for text in result.warnings)
    left = [
        (text, rank)
        for text, rank in zip(texts, ranks, strict=True)
        if not any(text in each.note for each in page.answers)
    ]
    lines: list[str] = []
    while left and left[0][1] != "minor" and len(lines) < room - 1:
        lines += wrapped(left.pop(0)[0], "  - ", min(3, room - 1 - len(lines)))
    if left:
        which = " that cannot turn a pass into a failure" if left[0][1] == "minor" else ""
        lines.append(f"  {len(left)} {'more' if lines else 'in all'}{which}")
    return ["", "Warnings", *lines] if lines else []


def _worst_places(page: Page, room: int) -> list[str]:
    """The head of the table that the page marks, or else of its first."""
    tables = [(c, t) for c in page.chapters for t in c.tables if t.terminal_rows and t.rows]
    if not tables or room < 5:
        return []
    chapter, table = next((each for each in tables if each[1].is_worst_first), tables[0])
    total = len(table.rows) + table.left_out
    table = replace(table, rows=table.rows[: min(_ROWS, room - 3)])
    rows = (
        [*(_clipped(x, _WIDEST_CELL) for x in row[:-1]), row[-1]]
        for row in (table.head, *table.rows)
    )
    part = f" ({len(table.rows)} of {total})" if total > len(table.rows) else ""
    return ["", f"{table.title or chapter.title}{part}", *aligned(rows)]


def screen_text(result: Result, page: Page) -> str:
    """The whole summary if it fits one screen, and otherwise what matters most of it."""
    whole = summary_text(result, page).splitlines()
    if len(whole) <= _LINES and max(map(len, whole)) <= WIDTH:
        return "\n".join(whole)
    title = "; ".join(filter(None, (result.title or page.kind, page.subject)))
    lines = [*wrapped(title, most=1), *_answers(page.answers), *_details(page.details)]
    # However many waivers there are, the costliest warning is shown.
    lines += _warnings(result, page, min(_WARNING_LINES, max(_LINES - 4 - len(lines), 4)))
    lines += _worst_places(page, _LINES - 2 - len(lines))
    lines += ["", "--verbose gives the rest, with the steps and the assumptions."]
    return "\n".join(_clipped(line, WIDTH) for line in lines)
