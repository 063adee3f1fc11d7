"""Predicted against tested lives."""

import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fepipe.core.results import Notes
from fepipe.life.methods import Lives
from fepipe.notes import Rank
from fepipe.studies.result import CaseTable, MethodComparison, StudyPoint

FACTOR = 3.0
"""A prediction within this factor of its test counts as a hit."""


@dataclass(frozen=True)
class Prediction:
    """One test and one method's lives for it, which are infinite where nothing fails."""

    tested: float
    ran_out: bool
    design: float
    predicted: float
    """The median life, or else `design`."""
    is_median: bool


def predictions(
    points: Sequence[StudyPoint], table: CaseTable, method: str
) -> Iterator[Prediction]:
    """Yield each row that has both a tested life and a life by this method."""
    design, median = f"life.{method}.cycles", f"life.{method}.median_cycles"
    for point, tested, ran_out in zip(points, table.tested_cycles, table.runouts, strict=False):
        if tested is not None and design in point.outputs:
            is_median = median in point.outputs
            lives = (point.outputs[name] for name in (design, median if is_median else design))
            on_curve, predicted = (math.inf if life is None else life for life in lives)
            yield Prediction(tested, ran_out, on_curve, predicted, is_median)


def _compared(tests: Sequence[Prediction]) -> MethodComparison:
    failures = [test for test in tests if not test.ran_out]
    ratios = [test.predicted / test.tested for test in failures]
    logs = [math.log10(ratio) for ratio in ratios if 0 < ratio < math.inf]
    hits = [1 / FACTOR <= ratio <= FACTOR for ratio in ratios]
    unsafe = [test.design > test.tested for test in failures]
    return MethodComparison(
        count=len(failures),
        mean=statistics.fmean(logs) if logs else None,
        deviation=statistics.stdev(logs) if len(logs) > 1 else None,
        within_factor_3=statistics.fmean(hits) if failures else None,
        unsafe_share=statistics.fmean(unsafe) if failures else None,
        endless=ratios.count(math.inf),
        static=ratios.count(0.0),
        medians=sum(test.is_median for test in failures),
        runouts=len(tests) - len(failures),
    )


def comparison(
    points: Sequence[StudyPoint], table: CaseTable, notes: Notes
) -> dict[str, MethodComparison]:
    """Return each method's record on the table's tests, and note what the figures leave out."""
    by_method = {name: list(predictions(points, table, name)) for name in Lives.model_fields}
    found = {method: _compared(tests) for method, tests in by_method.items() if tests}
    for method, each in found.items():
        if each.endless or each.static:
            kinds = ((each.endless, "an infinite life"), (each.static, "a life of zero"))
            given = (f"{n} of the {each.count} failures {life}" for n, life in kinds if n)
            notes.warn(
                f"life.{method} gives {' and '.join(given)}. These count as misses, and are left "
                "out of the mean and the deviation, which therefore flatter the method.",
                "study-comparison-omits-misses",
                Rank.DOUBTFUL,
            )
        if each.medians < each.count:
            some = f" for {each.count - each.medians} of the failures" if each.medians else ""
            notes.assume(
                f"life.{method} gives no median_cycles{some}, so its life is compared as it "
                "stands. On a design curve that life is meant to be shorter than the tests."
            )
    if count := sum(table.runouts):
        notes.assume(
            f"Run-outs ({count} of the rows) are shown, and left out of the comparison. They are "
            "the longest lives, so near a fatigue limit the predictions look longer than they are."
        )
    if table.tested_cycles and not found:
        notes.warn(
            "tested_cycles is compared with nothing: no row has both it and a life.",
            "study-nothing-compared",
            Rank.MINOR,
        )
    return found
