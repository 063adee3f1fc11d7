"""A page in ksi and inches. Only what is shown is converted: results stay in mm and MPa."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from fepipe.core.results import Step
from fepipe.core.values import Units
from fepipe.report.formatting import US_UNITS, Convertible, digits, figure, unit_in, written
from fepipe.report.page import Answer, Chapter, Page, PageTable, Plot, heading_unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNIT = "|".join(map(re.escape, sorted(US_UNITS, key=len, reverse=True)))
_NUMBER = r"-?\d+(?: \d{3}(?!\d))*(?:\.\d+)?(?:e[-+]?\d+)?"
_AMOUNT = re.compile(rf"(?<![\w.])({_NUMBER}(?: (?:to|±|×|and) {_NUMBER})?) ({_UNIT})(?![\w/^²√·])")
_NOTICE = "Values are in ksi and inches. The equations are worked in MPa and mm."

DRAWN_IN: ContextVar[Units] = ContextVar("drawn_in", default="si")
"""The units of the figure that is being drawn."""


def _restated(found: re.Match[str]) -> str:
    unit, size = US_UNITS[found[2]]
    numbers = re.sub(
        _NUMBER, lambda n: digits(float(n[0].replace(" ", "")) / size, figures=4), found[1]
    )
    return f"{numbers} {unit} ({found[0]})"


def converted(text: str, units: Units) -> str:
    """Any text of a page in these units.

    Plain prose, such as a stored warning, holds only rounded numbers. Each of its amounts therefore
    keeps the original beside it, and a value that must be on the safe side never belongs there.
    """
    if units == "si" or isinstance(text, Convertible):
        return written(text, units)
    return _AMOUNT.sub(_restated, text)


def converted_heading(heading: str, units: Units) -> tuple[str, float]:
    """The heading of an axis in these units, and the size of its new unit in the old."""
    unit = heading_unit(heading)
    name, size = unit_in(unit, units)
    return heading.replace(f"({unit})", f"({name})", 1), size


_text = partial(converted, units="us")


def _answer(answer: Answer) -> Answer:
    answer = replace(answer, name=_text(answer.name), note=_text(answer.note))
    if not isinstance(answer.text, Convertible):
        return answer
    return replace(answer, text=_text(answer.text), unit=unit_in(answer.unit, "us")[0])


def _step(step: Step) -> Step:
    step = step.model_copy(update={"name": _text(step.name)})
    if step.unit not in US_UNITS or step.value is None:
        return step
    unit, size = US_UNITS[step.unit]
    working = step.working and f"{step.working} = {figure(step.value, step.unit, step.safe_side)}"
    return step.model_copy(update={"value": step.value / size, "unit": unit, "working": working})


def _table(table: PageTable) -> PageTable:
    head = [written(name, "us") for name in table.head]
    return replace(table, head=head, rows=[list(map(_text, row)) for row in table.rows])


def _drawn(draw: Callable[[], "Figure"]) -> "Figure":
    token = DRAWN_IN.set("us")
    try:
        return draw()
    finally:
        DRAWN_IN.reset(token)


def _plots(plots: Iterable[Plot]) -> Iterator[Plot]:
    for plot in plots:
        yield replace(plot, caption=_text(plot.caption), draw=partial(_drawn, plot.draw))


def _chapter(chapter: Chapter) -> Chapter:
    return Chapter(
        _text(chapter.title),
        _plots(chapter.lazy_plots),
        [_step(step) for step in chapter.steps],
        [_table(table) for table in chapter.tables],
        _text(chapter.text),
        _text(chapter.report_text),
    )


def in_units(page: Page, units: Units) -> Page:
    """The page with its answers, steps, tables and figures in these units."""
    if units == "si":
        return page
    return replace(
        page,
        answers=[_answer(each) for each in page.answers],
        details=[_answer(each) for each in page.details],
        chapters=[_chapter(each) for each in page.chapters],
        extra_plots=_plots(page.extra_plots),
        subject=f"{page.subject} {_NOTICE}".strip(),
        units=units,
        checks=page.checks and _table(page.checks),
    )
