"""A page as the summary in the terminal."""

from collections.abc import Iterable, Sequence

from fepipe.core.results import Result
from fepipe.report.formatting import figure, quantity
from fepipe.report.inputs import given_inputs
from fepipe.report.page import Answer, Chapter, Page, PageTable
from fepipe.report.units import converted


def aligned(rows: Iterable[Sequence[str]]) -> list[str]:
    """Indented lines with the cells in columns. A line break in a user's cell becomes a space."""
    cells = [[" ".join(cell.splitlines()) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]


def _answers(answers: Iterable[Answer]) -> list[str]:
    return aligned((each.name, quantity(each.text, each.unit), each.note) for each in answers)


def _table(table: PageTable) -> list[str]:
    rows = table.rows[: table.terminal_rows]
    if not rows:
        return []
    lines = [f"  {table.title}"] if table.title else []
    lines += aligned([table.head, *rows])
    if more := len(table.rows) + table.left_out - len(rows):
        lines.append(f"  and {more} more, which --json lists")
    return lines


def _paragraphs(blocks: Iterable[list[str]]) -> list[str]:
    """The lines of the blocks, with an empty line between one block and the next."""
    return [line for block in blocks if block for line in ("", *block)][1:]


def _section(title: str, lines: list[str]) -> list[str]:
    return [title, *lines] if lines else []


def _chapter(chapter: Chapter) -> list[str]:
    text = [f"  {line}" for line in chapter.text.splitlines()]
    steps = aligned(
        (step.name, figure(step.value, step.unit, step.safe_side)) for step in chapter.steps
    )
    return _section(chapter.title, _paragraphs([text + steps, *map(_table, chapter.tables)]))


def _notes(notes: Iterable[str], page: Page) -> list[str]:
    return [f"  - {converted(note, page.units)}" for note in notes]


def summary_text(result: Result, page: Page) -> str:
    """The answers, the warnings, the inputs, the chapters without their plots, the assumptions."""
    blocks = [
        [line for line in (result.title, page.subject) if line],
        _section(page.kind, _paragraphs([_answers(page.answers), _answers(page.details)])),
        _section("Warnings", _notes(result.warnings, page)),
        _section("Input", aligned(given_inputs(result, page))),
        *map(_chapter, page.chapters),
        _section("Assumptions", _notes(result.assumptions, page)),
    ]
    return "\n".join(_paragraphs(blocks))
