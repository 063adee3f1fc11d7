"""The parts of a page: the one description of a result that the summary and the report render.

A chapter's plots come from a generator function that imports its feature's `figures` in its
body. That body runs only when the plots are asked for, so the summary never loads matplotlib.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, ParamSpec

from pydantic import BaseModel

from fepipe.core.results import Step
from fepipe.core.values import Side, Table, Units
from fepipe.report.formatting import US_UNITS, Convertible, Heading, digits, unit_in

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Given = ParamSpec("Given")
Cell = str | float | None

_MOST_ROWS = 60


@dataclass(frozen=True)
class Answer:
    """One of the few numbers at the head of a page."""

    name: str
    text: str
    """From `digits`, if it is a number. Any other text keeps its `unit` in US units too."""
    unit: str = ""
    note: str = ""
    passes: bool | None = None
    """Set on the outcome of a check, which the report then marks."""
    is_waiver: bool = False
    """Whether its note is a user's reason, which is never cut short."""
    is_check: bool = False
    """Whether it repeats a row of the page's `checks`, for a summary that lacks that table."""


@dataclass(frozen=True)
class Plot:
    """A figure that is yet to be drawn."""

    name: str
    """Its key in `fepipe.figures`, and the stem of its file."""
    caption: str
    draw: Callable[[], "Figure"]


@dataclass(frozen=True)
class PageTable:
    """A table whose cells are text. Those with a unit keep their numbers, to be converted."""

    title: str
    head: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]
    """Whether each column holds numbers."""
    left_out: int = 0
    """The number of further rows that only result.json holds."""
    terminal_rows: int = 0
    """The most rows that the summary shows. With none, the table is for the report only."""
    is_worst_first: bool = False
    """The first such table of a page is the one that a summary of one screen shows."""

    def worst_first(self) -> "PageTable":
        return replace(self, is_worst_first=True)


@dataclass(frozen=True)
class Chapter:
    """Shown in this order: the text, the figures, the steps, the tables."""

    title: str
    lazy_plots: Iterable[Plot] = ()
    """Usually a generator, which `plots` runs once."""
    steps: Sequence[Step] = ()
    tables: Sequence[PageTable] = ()
    text: str = ""
    report_text: str = ""
    """Further text, for the report only."""

    @cached_property
    def plots(self) -> list[Plot]:
        """The chapter's plots. Asking for them imports matplotlib."""
        return list(self.lazy_plots)

    @property
    def is_empty(self) -> bool:
        """Whether the report has no plot, step or row to show here."""
        return not (self.plots or self.steps or any(table.rows for table in self.tables))


@dataclass(frozen=True)
class Page:
    """All that is shown of one result, beside its warnings and assumptions."""

    kind: str
    """Such as "Fatigue assessment"; the title too, for a result without one."""
    answers: Sequence[Answer]
    chapters: Sequence[Chapter]
    schema: type[BaseModel] = Table
    """What the result's `inputs` follow, which gives their units."""
    details: Sequence[Answer] = ()
    """Lesser answers, in a line under the others."""
    extra_plots: Iterable[Plot] = ()
    """A generator of figures that are not on the page."""
    subject: str = ""
    """One line under the title, on what was analysed."""
    terminal_inputs: Sequence[str] = ()
    """The tables of inputs that the summary and the report's first sheet repeat."""
    safe_sides: Mapping[str, Side] = field(default_factory=dict)
    """The way to round each input, by its dotted key, that was solved for."""
    units: Units = "si"
    """What the page is in. The warnings, assumptions and inputs are shown to match."""
    checks: PageTable | None = None
    """The checks of a verdict, with the basis of each last. The report has them on its first
    sheet, and not in their chapter."""
    pictures: Sequence[str] = ()
    """The plots to choose from for that sheet, the best first; or else it takes the first."""
    unshown_plots: Collection[str] = ()
    """The plots of its chapters that the report leaves out, as its answers do not rest on them."""


def plot(
    name: str,
    caption: str,
    draw: Callable[Given, "Figure"],
    /,
    *args: Given.args,
    **kwargs: Given.kwargs,
) -> Plot:
    """A plot that calls `draw` with these arguments when it is drawn."""
    return Plot(name, caption, partial(draw, *args, **kwargs))


def answer(
    name: str, value: float | None, unit: str = "", note: str = "", side: Side | None = None
) -> list[Answer]:
    """A list of one answer, or an empty list where there is no value."""
    return [] if value is None else [Answer(name, digits(value, unit, side), unit, note)]


def heading_unit(heading: str) -> str:
    """The unit in a heading's brackets: one that can be converted, or else what the last hold."""
    found: list[str] = re.findall(r"\(([^()]*)\)", heading)
    return next((unit for unit in found if unit in US_UNITS), found[-1] if found else "")


def _headed(heading: str, cells: Iterable[Cell]) -> tuple[str, str]:
    """A heading, and the unit of the numbers under it or beside it.

    Where a number has been made plain text, they all stay in the heading's own unit.
    """
    unit = heading_unit(heading)
    if unit not in US_UNITS:
        return heading, unit
    plain = (cell for cell in cells if isinstance(cell, str) and not isinstance(cell, Convertible))
    if any(re.search(r"\d", cell) for cell in plain):
        return heading, ""
    return Convertible(lambda to: heading.replace(f"({unit})", f"({unit_in(unit, to)[0]})")), unit


def _text(cell: Cell, unit: str, side: Side | None) -> str:
    if isinstance(cell, str):
        return cell if unit in US_UNITS else str(cell)
    return "" if cell is None else digits(cell, unit, side)


def _row(row: Sequence[Cell], units: Sequence[str], sides: Sequence[Side | None]) -> list[str]:
    """The cells as text. A number has its column's unit, or else, unless it counts, its row's."""
    if not (row and isinstance(row[0], Heading) and heading_unit(row[0]) in US_UNITS):
        return list(map(_text, row, units, sides))
    name, own = _headed(row[0], row[1:])
    units = [u or ("" if isinstance(c, int) else own) for c, u in zip(row, units, strict=True)]
    return [name, *map(_text, row[1:], units[1:], sides[1:])]


def _is_number(cell: Cell) -> bool:
    """Whether it is a number, even one that is rounded to text or marked as a bound."""
    return isinstance(cell, int | float) or bool(re.fullmatch(r"(≥ )?-?\d+\.\d+", cell or ""))


def table(
    title: str,
    head: Sequence[str],
    rows: Iterable[Sequence[Cell]],
    terminal_rows: int = 0,
    sides: Mapping[str, Side] | None = None,
    most: int = _MOST_ROWS,
) -> PageTable:
    """A table of the first `most` rows, without the columns that are empty in all of them.

    `sides` gives, by heading, the safe way to round a column.
    """
    every = list(rows)
    shown = every[: max(most, terminal_rows)]
    kept = [n for n in range(len(head)) if any(row[n] not in (None, "") for row in shown)]
    headed = [_headed(head[n], (row[n] for row in shown)) for n in kept]
    units, ways = [unit for _, unit in headed], [(sides or {}).get(head[n]) for n in kept]
    return PageTable(
        title,
        [name for name, _ in headed],
        [_row([row[n] for n in kept], units, ways) for row in shown],
        [any(_is_number(row[n]) for row in shown) for n in kept],
        len(every) - len(shown),
        terminal_rows,
    )


def records(
    title: str, columns: dict[str, str], items: Iterable[Any], terminal_rows: int = 0
) -> PageTable:
    """A table with a row for each item. `columns` gives the heading of each attribute."""
    rows = ([getattr(item, key) for key in columns] for item in items)
    return table(title, list(columns.values()), rows, terminal_rows)
