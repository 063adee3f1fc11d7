"""The load of a run, and the page of a counted history."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from fepipe.loads.result import CycleMatrix, LoadResult, RainflowResult, Trace
from fepipe.report.formatting import Convertible, digits, heading, limits_text, written
from fepipe.report.page import Answer, Chapter, Page, Plot, answer, plot, table

EQUIVALENT_RANGE = "Equivalent range (m = 3)"

_MOST_LISTED = 20
_BINS_A_CLASS = 4


def _plots(trace: Trace | None, matrix: CycleMatrix | None, unit: str) -> Iterator[Plot]:
    from fepipe.loads import figures

    if trace:
        yield plot("history", "The envelope of the history.", figures.history, trace, unit)
    if matrix and any(map(any, matrix.counts)):
        caption = "The cycles of one block by mean and range. The bins only serve this picture."
        yield plot("rainflow_matrix", caption, figures.rainflow_matrix, matrix, unit)


def load_chapter(load: LoadResult) -> Chapter:
    """The load of a run, with its history and rainflow matrix if it has them."""
    return Chapter("Load", _plots(load.trace, load.matrix, load.unit), load.steps)


def _exact(number: float) -> str:
    return f"{number:.12g}"


def _exact_in_si(size: float, unit: str) -> str:
    return Convertible(lambda to: _exact(size) if to == "si" else written(digits(size, unit), to))


def _counts_by_range(result: RainflowResult) -> list[tuple[str, str]]:
    """The count of each range of a short history, or else of classes of range, largest first."""
    if len(result.cycles) <= _MOST_LISTED:
        halves: Counter[float] = Counter()
        for cycle in result.cycles:
            halves[float(_exact(cycle.range))] += round(2 * cycle.count)
        ranked = sorted(halves.items(), reverse=True)
        return [(_exact_in_si(size, result.unit), _exact(n / 2)) for size, n in ranked]
    counts, edges = [sum(row) for row in result.matrix.counts], result.matrix.range_edges
    classes = list(pairwise(range(0, len(edges), _BINS_A_CLASS)))
    return [
        (limits_text((edges[low], edges[high]), result.unit), _exact(sum(counts[low:high])))
        for low, high in reversed(classes)
    ]


def rainflow_page(result: RainflowResult) -> Page:
    """The cycles that were counted in a history."""
    answers = [
        Answer("Counted", _exact(result.total_count), "cycles", "a half cycle counts as 0.5"),
        *answer(EQUIVALENT_RANGE, result.cubic_mean_range, result.unit),
    ]
    details = [
        *answer("Samples", result.samples, note=result.channel),
        *answer("Minimum", result.minimum, result.unit),
        *answer("Maximum", result.maximum, result.unit),
    ]
    plots = _plots(result.trace, result.matrix, result.unit)
    rows = _counts_by_range(result)
    counts = table("", [heading("Range", result.unit), "Count"], rows, terminal_rows=len(rows))
    chapter = Chapter("Cycles", plots, result.steps, [counts])
    return Page("Rainflow count", answers, [chapter], details=details)
