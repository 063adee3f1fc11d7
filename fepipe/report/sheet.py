"""The first sheet of a report, which can be signed alone, and the chapters that follow it."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from fepipe.core.results import Result
from fepipe.report.inputs import given_inputs
from fepipe.report.page import Answer, Chapter, Page, Plot
from fepipe.report.units import converted

_ZOOMS = (1.0, 0.94, 0.88, 0.82, 0.76, 0.7)
"""The last gives type of 6 pt. A sheet that needs less runs on to a second page."""
_PAPER, _FIXED, _PICTURE, _LINE, _GAP = 258.0, 60.0, 72.0, 4.0, 1.7
"""Heights in mm: within A4's margins, of what every sheet has, of its picture, of a line of text,
and between two rows."""


@dataclass(frozen=True)
class Sheet:
    """What the first sheet shows beside its page's details and checks."""

    title: str
    names: Mapping[str, str]
    """The case's `[report]` table."""
    answers: Sequence[Answer]
    warnings: Sequence[str]
    """Those that no check gives as its basis."""
    inputs: Sequence[tuple[str, str]]
    picture: Plot | None
    checks: Sequence[Sequence[str]]

    def _height(self, zoom: float) -> float:
        """An estimate for a wide font, as the report has no script to measure it with."""

        def rows(texts: Iterable[str], width: int) -> float:
            return sum(_GAP + _LINE * math.ceil(zoom * (len(text) or 1) / width) for text in texts)

        banners = [each.note for each in self.answers if each.passes is not None]
        beside = rows((text for _, text in self.inputs), 42) + _LINE * len(self.inputs)
        return zoom * (
            _FIXED
            + 2 * rows([self.title], 48)
            + 2 * rows([max(self.names.values(), key=len, default="")], 28)
            + rows(banners, 70)
            + 6 * len(banners)
            + rows((each.note for each in self.answers if each.passes is None), 56)
            + rows((row[-1] for row in self.checks), 64)
            + rows(self.warnings, 100)
            + max(_PICTURE, beside)
        )

    @property
    def zoom(self) -> float:
        """The scale at which it prints on one page."""
        return next((zoom for zoom in _ZOOMS if self._height(zoom) <= _PAPER), _ZOOMS[-1])


def _shown_plots(page: Page, chapter: Chapter) -> list[Plot]:
    return [plot for plot in chapter.plots if plot.name not in page.unshown_plots]


def first_sheet(result: Result, page: Page) -> Sheet:
    """The sheet, on which each thing is said once."""
    plots = {each.name: each for chapter in page.chapters for each in _shown_plots(page, chapter)}
    checks = page.checks.rows if page.checks else ()
    names = getattr(result, "inputs", {}).get("report")
    warnings = (converted(text, page.units) for text in result.warnings)
    return Sheet(
        result.title or page.kind,
        {key: str(text) for key, text in names.items()} if isinstance(names, Mapping) else {},
        [each for each in page.answers if not (checks and each.is_check)],
        [text for text in warnings if not any(text in row[-1] for row in checks)],
        list(given_inputs(result, page)),
        next((plots[name] for name in (*page.pictures, *plots) if name in plots), None),
        checks,
    )


def later_chapters(page: Page, sheet: Sheet) -> Iterator[Chapter]:
    """The chapters without what the sheet has shown."""
    for chapter in page.chapters:
        plots = _shown_plots(page, chapter)
        left = replace(
            chapter,
            lazy_plots=[each for each in plots if each is not sheet.picture],
            tables=[each for each in chapter.tables if each != page.checks],
        )
        if not left.is_empty or (plots and chapter.text):
            yield left
