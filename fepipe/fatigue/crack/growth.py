"""Growing a crack at its mean rate over one block, and cycle by cycle where the order matters."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import Literal, TypeAlias

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.fatigue.crack.diagram import Diagram, Flaw
from fepipe.fatigue.crack.laws import Law
from fepipe.fatigue.crack.shapes import Crack, CrackGeometry, ResidualIntensity, Tip
from fepipe.fatigue.cycles import Cycles, Extremes, joined

Stop: TypeAlias = Literal[
    "final_depth", "assessment_diagram", "toughness", "net_section_yield", "arrest", "range_limit"
]

# Steps are relative changes of size. One is halved while the rate changes much across it, down to
# the second figure, and while it ends past a stop, down to the third.
_LONGEST_STEP = 0.04
_SHORTEST_STEP = 5e-4
_STOP_TOLERANCE = 1e-7
_RATE_CHANGE = 0.15
# Slower than this, in mm a repeat, is no growth; it also keeps every life a finite number.
_STANDSTILL = 1e-100
# Past this c/a a surface crack gains no more K at its deepest point. If it still lengthens faster
# than it deepens, its depth has come to rest.
_LONGEST = 1000.0


@dataclass(frozen=True)
class NetSection:
    """The peak nominal stresses, and the strength that the ligament must hold them with."""

    membrane: float
    bending: float
    yield_strength: float
    is_restrained: bool = True
    """False where the ligament also carries the moment due to its eccentricity."""

    def load_ratio(self, shape: CrackGeometry, size: FloatArray) -> float:
        """Lr, which is 1 where the ligament is fully plastic."""
        eccentric = 0.0 if self.is_restrained else 3 * self.membrane * shape.lost(size)
        return shape.net_stress(size, self.membrane, self.bending + eccentric) / self.yield_strength


@dataclass(frozen=True, eq=False)
class State:
    """The crack at one size."""

    size: FloatArray
    tips: tuple[Tip, ...]
    rates: FloatArray
    """Growth of each dimension in one repeat of the load; zero at a stop."""
    stop: Stop | None
    repeats: float = 0.0
    """Of the load, to get here."""
    limit: str | None = None
    """The end of a formula's or a table's range that the crack has passed."""

    @property
    def pace(self) -> float:
        """Relative growth in one repeat, summed over the dimensions."""
        return float((self.rates / self.size).sum())

    @property
    def heading(self) -> FloatArray:
        """Each dimension's share of the pace."""
        return self.rates / self.size / self.pace


@dataclass(frozen=True)
class Growth:
    """The states that a crack passes, and why there are no more."""

    states: tuple[State, ...]
    stop: Stop
    limit: str | None = None

    @property
    def life(self) -> float | None:
        """In repeats of the load, or None if the crack is arrested."""
        return None if self.stop == "arrest" else self.states[-1].repeats


@dataclass(frozen=True)
class GrowthProblem:
    """One crack under one load."""

    crack: Crack
    law: Law
    intensities: Callable[[float, float], Cycles]
    """One repeat's cycles of K, from K per unit tension and per unit bending."""
    net_section: NetSection | None = None
    diagram: Diagram | None = None
    """It takes the place of the two separate checks, of toughness and of net-section yield."""
    extremes: Callable[[float, float], Extremes] | None = None
    """Of K, for the diagram: cycles that are gathered into classes may lack the highest peak."""
    unrelaxed: ResidualIntensity | None = None
    """Kres before any relaxation, which the diagram takes where it is the greater."""

    def flaw(self, size: FloatArray, tips: Sequence[Tip]) -> Flaw:
        """The crack as the diagram sees it."""
        assert self.net_section is not None
        assert self.extremes is not None
        primary = np.array([self.extremes(tip.tension, tip.bending).maximum for tip in tips])
        shape, residual = self.crack.shape, np.array([tip.residual for tip in tips])
        if self.unrelaxed:
            residual = np.maximum(residual, self.unrelaxed(shape, size))
        return Flaw(self.net_section.load_ratio(shape, size), primary, residual, self.law.toughness)

    def cycles_at(self, tip: Tip) -> Cycles:
        """The cycles of applied plus residual K."""
        applied = self.intensities(tip.tension, tip.bending)
        return Cycles(applied.ranges, applied.means + tip.residual, applied.counts)

    def state(self, size: FloatArray) -> State:
        """The crack's K and growth rates at one size, or the reason why it stops there."""
        shape, law, net = self.crack.shape, self.law.at_depth(size[0]), self.net_section
        still = np.zeros_like(size)
        if limit := shape.broken_limit(size):
            return State(size, (), still, "range_limit", limit=limit)
        tips = self.crack.tips(size)
        ends = [(k.maxima, k.minima, k.counts) for k in map(self.cycles_at, tips)]
        if self.diagram:
            if self.flaw(size, tips).is_outside(self.diagram):
                return State(size, tips, still, "assessment_diagram")
        elif any(k_max.max(initial=0.0) >= law.toughness for k_max, _, _ in ends):
            return State(size, tips, still, "toughness")
        elif net and net.load_ratio(shape, size) >= 1:
            return State(size, tips, still, "net_section_yield")
        if math.isfinite(law.largest_range) and any(
            law.driving_range(k_max, k_min).max(initial=0.0) > law.largest_range
            for k_max, k_min, _ in ends
        ):
            limit = f"the law's table, which ends at ΔKeff = {law.largest_range:.5g} N/mm^1.5"
            return State(size, tips, still, "range_limit", limit=limit)
        rates = np.array([law.rate(k_max, k_min) @ counts for k_max, k_min, counts in ends])
        only_longer = size[-1] > _LONGEST * size[0] and rates[0] / size[0] < rates[-1] / size[-1]
        arrested = rates.max() < _STANDSTILL or only_longer
        return State(size, tips, rates, "arrest" if arrested else None)


def grow(
    problem: GrowthProblem,
    size: FloatArray,
    final_depth: float,
    start: float = 0.0,
    end: float = math.inf,
) -> Growth:
    """The states that the crack passes from `size` to its first stop, or to one step past `end`.

    Repeats count from `start`, and are ∫ ds/pace by Simpson's rule; s = Σ ln size.
    """
    states = [replace(problem.state(size), repeats=start)]
    if states[0].stop:
        return Growth(tuple(states), states[0].stop, states[0].limit)
    step = _LONGEST_STEP
    while (room := math.log(final_depth / states[-1].size[0])) > _STOP_TOLERANCE:
        if (here := states[-1]).repeats > end:
            break
        if step * here.heading[0] > room:
            step = room / here.heading[0]
        there = _advance(problem, here, step, room)
        if there.stop and step < _STOP_TOLERANCE:
            return Growth(tuple(states), there.stop, there.limit)
        if there.stop or (step > _SHORTEST_STEP and _change(here, there) > _RATE_CHANGE):
            step /= 2
            continue
        states.append(there)
        if _change(here, there) < _RATE_CHANGE / 2 or step < _SHORTEST_STEP / 2:
            step = min(2 * step, _LONGEST_STEP)
    return Growth(tuple(states), "final_depth")


def grow_in_stages(
    stages: Sequence[tuple[float, GrowthProblem]], size: FloatArray, final_depth: float
) -> Growth:
    """The growth under problems that each take over at a number of repeats, the first at 0."""
    passed: list[State] = []
    for (start, problem), (end, _) in pairwise(stages):
        growth = grow(problem, size, final_depth, start, end)
        last = growth.states[-1]
        if last.repeats > end:
            before = growth.states[-2]
            share = (end - before.repeats) / (last.repeats - before.repeats)
            size = before.size * (last.size / before.size) ** share
            passed += growth.states[:-1]
        elif growth.stop == "arrest":  # the next stage may start it again
            size = last.size
            passed += growth.states
        else:
            break
    else:
        growth = grow(stages[-1][1], size, final_depth, stages[-1][0])
    return replace(growth, states=(*passed, *growth.states))


def _advance(problem: GrowthProblem, here: State, step: float, room: float) -> State:
    """The state after one midpoint step, in which ln a rises by no more than `room`."""
    middle = problem.state(here.size * np.exp(here.heading * step / 2))
    if middle.stop:
        return middle
    if step * middle.heading[0] > room:
        step = room / middle.heading[0]
    there = problem.state(here.size * np.exp(middle.heading * step))
    if there.stop:
        return there
    taken = step / 6 * (1 / here.pace + 4 / middle.pace + 1 / there.pace)
    return replace(there, repeats=here.repeats + taken)


def _change(here: State, there: State) -> float:
    """The relative change of the growth rate, in size or direction, between two states."""
    turn = float(np.abs(there.heading - here.heading).max())
    return max(abs(math.log(there.pace / here.pace)), 3 * turn)


EXACT_CYCLES = 4096
"""So many cycles are kept as they are."""
CLASS_WIDTH = 0.02
"""Of a class of range, relative."""
ORDERED_REPEATS = 1000
"""In a life of more repeats than this, the order within the last changes it by under 0.1 %."""
FOLLOWED_REPEATS = 10
"""A life of fewer is timed cycle by cycle from its start, as the crack changes much in each."""
_RANGE_CLASSES = 500
_MEAN_CLASSES = 64
_SLICE = 8192

Rate: TypeAlias = Callable[[Cycles], FloatArray]
"""da/dN of each of a history's own cycles."""


def _slices(chunks: Iterable[Cycles]) -> Iterator[Cycles]:
    """The same cycles, in pieces that stay in the processor's cache."""
    for chunk in chunks:
        for start in range(0, len(chunk), _SLICE):
            yield _part(chunk, slice(start, start + _SLICE))


def _part(cycles: Cycles, rows: slice) -> Cycles:
    """The cycles in these rows."""
    return Cycles(cycles.ranges[rows], cycles.means[rows], cycles.counts[rows])


def condensed(chunks: Iterable[Cycles], extremes: Extremes) -> Cycles:
    """The cycles themselves if they are few, else classes of range and mean.

    A class stands at the average of its members, so the error is of second order in its width.
    The largest cycle, which decides arrest and fracture, is a class of its own.
    """
    rest = iter(chunks)
    first: list[Cycles] = []
    for chunk in rest:
        first.append(chunk)
        if sum(map(len, first)) > EXACT_CYCLES:
            break
    else:
        return joined(first)
    size = (_RANGE_CLASSES + 1) * (_MEAN_CLASSES + 1)
    sums = np.zeros((3, size))
    for chunk in chain(first, rest):
        shares = np.maximum(chunk.ranges / extremes.range, math.exp(-CLASS_WIDTH * _RANGE_CLASSES))
        rows = np.ceil(np.log(shares) / -CLASS_WIDTH - 1e-9).astype(np.intp)
        columns = (chunk.means - extremes.minimum) * (_MEAN_CLASSES / extremes.range)
        classes = rows * (_MEAN_CLASSES + 1) + columns.astype(np.intp)
        weights = (chunk.counts * chunk.ranges, chunk.counts * chunk.means, chunk.counts)
        for total, weight in zip(sums, weights, strict=True):
            total += np.bincount(classes, weight, size)
    ranges, means, counts = sums[:, sums[2] > 0]
    return Cycles(ranges / counts, means / counts, counts)


@dataclass(frozen=True)
class CycleHistory:
    """One repeat's cycles in order, and the same cycles condensed."""

    chunks: Iterable[Cycles]
    classes: Cycles

    def endless(self) -> Iterator[Cycles]:
        """The cycles in order, repeated without end."""
        while True:
            yield from _slices(self.chunks)


def in_order(
    growth: Growth, history: CycleHistory, rate_at: Callable[[State, State], Rate]
) -> Growth:
    """The same path, timed cycle by cycle through the repeat in which it ends.

    At the end of each of many repeats the mean rate gives the right size, so the earlier ones
    need no more. `rate_at` gives the law between two states.
    """
    end = growth.states[-1].repeats
    if growth.stop == "arrest" or not 0 < end < ORDERED_REPEATS:
        return growth
    start = 0 if end < FOLLOWED_REPEATS else math.floor(end - 0.01)
    clock = _Clock(history)
    states = [growth.states[0]]
    for here, there in pairwise(growth.states):
        if there.repeats <= start:
            states.append(there)
            continue
        clock.run(rate_at(here, there), there.repeats - max(here.repeats, start))
        states.append(replace(there, repeats=start + clock.repeats))
    return replace(growth, states=tuple(states))


class _Clock:
    """A place in an endlessly repeated history."""

    def __init__(self, history: CycleHistory) -> None:
        """Start at the history's first cycle."""
        self._classes = history.classes
        self._stream = history.endless()
        self._ahead = joined([])
        self._cycles = 0.0

    @property
    def repeats(self) -> float:
        """The repeats of the history so far, with the fraction of the current one."""
        return self._cycles / float(self._classes.counts.sum())

    def run(self, rate: Rate, repeats: float) -> None:
        """Move on until the crack has grown as it would in `repeats` at the mean rate."""
        wanted = repeats * float(rate(self._classes) @ self._classes.counts)
        before, cycles = self.repeats, self._ahead
        while (grown := float((rates := rate(cycles)) @ cycles.counts)) < wanted or not grown:
            if wanted <= 0 or self.repeats > before + repeats + 2:  # nothing grows the depth
                self._cycles = (before + repeats) * float(self._classes.counts.sum())
                return
            wanted -= grown
            self._cycles += float(cycles.counts.sum())
            cycles = next(self._stream)
        totals = np.cumsum(rates * cycles.counts)
        last = int(np.searchsorted(totals, min(wanted, totals[-1])))
        unused = max(float(totals[last] - wanted), 0.0) / rates[last]
        self._cycles += float(cycles.counts[: last + 1].sum()) - unused
        ahead = _part(cycles, slice(last, None))
        self._ahead = replace(ahead, counts=np.concatenate([[unused], ahead.counts[1:]]))
