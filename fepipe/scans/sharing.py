"""Sharing measurements along a long scan, between sections whose points differ only by noise."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

import numpy as np

from fepipe.arrays import IntArray
from fepipe.batch.jobs import Failed
from fepipe.core.results import Notes
from fepipe.scans.result import ScanSection, notch_name

FEWEST_IN_SCAN = 160
"""So many sections of a scan are measured at least, which the pooled kink needs."""
_FEWEST_IN_RUN, _STRIDE, _AT_ENDS = 16, 8, 2
"""Of a run, so many are measured at least, one in so many, and so many at each of its ends."""
_USUAL = 0.8
"""This part of a run's measured sections must have the same toes and hollows."""


def _runs(shapes: IntArray) -> list[list[int]]:
    """Return the numbers of each run's sections. The shape 0 is like no other."""
    runs = defaultdict(list)
    for number, shape in enumerate(shapes.tolist(), start=1):
        if shape:
            runs[shape].append(number)
    return list(runs.values())


def to_measure(shapes: IntArray, solved: Collection[int]) -> set[int]:
    """Return the numbers of the sections to measure, which include those that are solved."""
    chosen = {*solved, *(np.flatnonzero(shapes == 0) + 1).tolist()}
    for run in _runs(shapes):
        stride = min(_STRIDE, len(shapes) // FEWEST_IN_SCAN, len(run) // _FEWEST_IN_RUN)
        chosen.update(run[:_AT_ENDS], run[-_AT_ENDS:])
        last = run[0]
        for number, following in pairwise(run):
            if number in chosen or following - last > stride:
                chosen.add(last := number)
    return chosen


def lenders(shapes: IntArray, outcomes: Mapping[int, ScanSection | Failed]) -> dict[int, int]:
    """Return, for sections that were not measured, the number of the nearest like one that was.

    A run in which anything went wrong lends nothing, so that all of it is measured.
    """
    found: dict[int, int] = {}
    for run in _runs(shapes):
        tried = [outcomes[number] for number in run if number in outcomes]
        kinds = {
            each.number: tuple(map(notch_name, each.notches))
            for each in tried
            if isinstance(each, ScanSection) and not (each.problem or each.unassessed)
        }
        if len(kinds) < len(tried):
            continue
        ((usual, count),) = Counter(kinds.values()).most_common(1)
        if count >= _USUAL * len(kinds):
            like = np.array([number for number, kind in kinds.items() if kind == usual])
            rest = (number for number in run if number not in outcomes)
            found |= {number: int(like[np.abs(like - number).argmin()]) for number in rest}
    return found


def with_copies(
    sections: Sequence[ScanSection],
    lent: Mapping[int, int],
    positions: Sequence[float],
    solves: bool,
    notes: Notes,
) -> list[ScanSection]:
    """Return the sections in order, with a copy of its lender for each that was not measured."""
    by_number = {each.number: each for each in sections}
    for number, lender in lent.items():
        own = {"number": number, "position": positions[number - 1], "spikes": 0}
        solved_in = (by_number[lender].solved_in or lender) if solves else None
        shared = {"measured_in": lender, "solved_in": solved_in}
        by_number[number] = by_number[lender].model_copy(update=own | shared)
    for key, what in (("measured_in", "sizes"), ("solved_in", "stresses")):
        if count := sum(getattr(each, key) is not None for each in by_number.values()):
            notes.assume(
                f"{count:,} of the {len(by_number):,} sections take their {what} from a like "
                "neighbour."
            )
    return [by_number[number] for number in sorted(by_number)]
