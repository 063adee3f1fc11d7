"""Counted cycles, the sums over them that need no S-N curve, and the spectrum of one block."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from fepipe.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class Cycles:
    """Cycles, or blocks of them. A half cycle has a count of 0.5."""

    ranges: FloatArray
    means: FloatArray
    counts: FloatArray

    def __len__(self) -> int:
        """The number of entries, whatever their counts."""
        return len(self.ranges)

    @property
    def maxima(self) -> FloatArray:
        """The highest value of each cycle."""
        return self.means + self.ranges / 2

    @property
    def minima(self) -> FloatArray:
        """The lowest value of each cycle."""
        return self.means - self.ranges / 2

    def where(self, kept: BoolArray) -> "Cycles":
        """The cycles at which `kept` is true."""
        return Cycles(self.ranges[kept], self.means[kept], self.counts[kept])


@dataclass(frozen=True)
class Extremes:
    """The lowest and the highest value that a load reaches."""

    minimum: float
    maximum: float

    @property
    def range(self) -> float:
        """The maximum less the minimum."""
        return self.maximum - self.minimum

    @property
    def peak(self) -> float:
        """Whichever of the two is further from zero, with its sign."""
        return max(self.maximum, self.minimum, key=abs)


@dataclass(frozen=True)
class Totals:
    """Σ n and Σ n·Δ³ over some cycles."""

    count: float
    cubes: float

    @property
    def cubic_mean(self) -> float:
        """The equivalent range for m = 3, (Σ n·Δ³ / Σ n)^(1/3); zero where there is no cycle."""
        return float(np.cbrt(self.cubes / self.count)) if self.count else 0.0


def totals(chunks: Iterable[Cycles]) -> Totals:
    """Σ n and Σ n·Δ³ over all the chunks."""
    count = cubes = 0.0
    for cycles in chunks:
        count += float(cycles.counts.sum())
        cubes += float((cycles.counts * cycles.ranges**2 * cycles.ranges).sum())
    return Totals(count, cubes)


def mean_at_ratio(ranges: FloatArray, ratio: FloatArray | float) -> FloatArray:
    """Mean = Δ/2 · (1 + R)/(1 − R), with R = minimum/maximum."""
    return ranges / 2 * (1 + ratio) / (1 - ratio)


_MOST_IN_SKETCH = 400
_MOST_IN_MEMORY = 2_000_000
_PIECE = 2**15
_RANGE_CELLS, _MEAN_CELLS = 48, 8


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Exact cycles that can be looped over again, and a small stand-in for them."""

    source: Iterable[Cycles]
    sketch: Cycles
    """The cycles themselves if they are few; else cells that only start iterations and draw."""
    is_short: bool
    """The sketch is exact."""
    largest: Cycles
    """The one cycle of the greatest range; of equal ranges, the one of the highest mean."""
    totals: Totals
    extremes: Extremes
    highest_mean: float

    def pieces(self) -> Iterator[Cycles]:
        """The exact cycles, few enough at a time to stay in the processor's cache."""
        for chunk in self.source:
            for start in range(0, len(chunk), _PIECE):
                part = slice(start, start + _PIECE)
                yield Cycles(chunk.ranges[part], chunk.means[part], chunk.counts[part])

    def sketched(self) -> "Spectrum":
        """The spectrum with its small stand-in in place of the exact cycles."""
        return replace(self, source=[self.sketch], is_short=True)


def survey(chunks: Iterable[Cycles], extremes: Extremes) -> Spectrum:
    """The spectrum of some counted cycles.

    One pass over the cycles. They are kept if they fit in memory, and else read again.
    """
    kept: list[Cycles] = []
    cells = np.zeros((3, _RANGE_CELLS * _MEAN_CELLS))
    largest, number, count, cubes = (0.0, 0.0), 0, 0.0, 0.0
    highest_mean = extremes.minimum
    for chunk in chunks:
        if not chunk.counts.all():
            chunk = chunk.where(chunk.counts > 0)
        if not len(chunk):
            continue
        sums = totals([chunk])
        number, count, cubes = number + len(chunk), count + sums.count, cubes + sums.cubes
        top, highest_mean = chunk.ranges.max(), max(highest_mean, float(chunk.means.max()))
        mean = np.max(chunk.means, where=chunk.ranges == top, initial=extremes.minimum)
        largest = max(largest, (float(top), float(mean)))
        kept.append(chunk)
        if number > _MOST_IN_MEMORY:
            cells += sum(_cell_sums(part, extremes) for part in kept)
            kept.clear()
    one = Cycles(np.array([largest[0]]), np.array([largest[1]]), np.ones(1))
    if number <= _MOST_IN_SKETCH:
        sketch = joined(kept or [one])
        return Spectrum([sketch], sketch, True, one, Totals(count, cubes), extremes, highest_mean)
    cells += sum(_cell_sums(part, extremes) for part in kept)
    counts, cubed, weighted = cells[:, cells[1] > 0]
    sketch = Cycles(np.cbrt(cubed / counts), weighted / cubed, counts)
    source = kept if number <= _MOST_IN_MEMORY else chunks
    return Spectrum(source, sketch, False, one, Totals(count, cubes), extremes, highest_mean)


def joined(parts: Iterable[Cycles]) -> Cycles:
    """The cycles of all the parts, in order."""
    columns = [(np.empty(0),) * 3] + [(part.ranges, part.means, part.counts) for part in parts]
    return Cycles(*map(np.concatenate, zip(*columns, strict=True)))


def _cell_sums(cycles: Cycles, extremes: Extremes) -> FloatArray:
    """Σ n, Σ n·Δσ³ and Σ n·Δσ³·σm in each cell of range and mean."""
    span = extremes.range or 1.0
    row = (_RANGE_CELLS * np.sqrt(cycles.ranges / span)).astype(np.intp)
    column = (_MEAN_CELLS * (cycles.means - extremes.minimum) / span).astype(np.intp)
    cell = row.clip(0, _RANGE_CELLS - 1) * _MEAN_CELLS + column.clip(0, _MEAN_CELLS - 1)
    cubes = cycles.counts * cycles.ranges * cycles.ranges * cycles.ranges
    weights = (cycles.counts, cubes, cubes * cycles.means)
    return np.array([np.bincount(cell, w, _RANGE_CELLS * _MEAN_CELLS) for w in weights])
