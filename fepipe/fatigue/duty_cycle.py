"""The rainflow count of events that follow one another, without writing out their repeats.

An event that comes n times in a row has n − 1 times the cycles that it has when it repeats for
ever. The rest are those of the events joined once each, and of these only the ranges that an event
leaves open can differ from its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fepipe.arrays import BoolArray, FloatArray
from fepipe.fatigue.counting import Residue, count_cycles
from fepipe.fatigue.cycles import Cycles, joined

_SAME = 1e-9
"""Cycles that differ by less than this share of the largest stress are the same cycle."""


@dataclass(frozen=True, eq=False)
class CountedEvent:
    """One pass of an event, and how often it comes in a duty cycle."""

    cycles: Cycles
    """As they close when it repeats."""
    outline: FloatArray
    """The turning points that can close a cycle with those of another event."""
    outer: Cycles
    """The event's own cycles that those points stand for."""
    repeats: float

    @classmethod
    def of_history(cls, cycles: Cycles, points: FloatArray, repeats: float) -> "CountedEvent":
        """Its outline is each point that goes beyond all before it, or beyond all after it."""
        outline = points[_are_records(points) | _are_records(points[::-1])[::-1]]
        return cls(cycles, outline, _counted(outline, "repeat"), repeats)

    @classmethod
    def of_blocks(cls, blocks: Cycles, repeats: float) -> "CountedEvent":
        """Its outline is the extremes of the blocks, without those too rare for one duty cycle."""
        order = np.argsort(-blocks.ranges, kind="stable")
        reached = np.cumsum(blocks.counts[order]) * max(repeats, 1.0)
        usual = order[np.searchsorted(reached, min(0.5, reached[-1])) :]
        outline = np.array([blocks.minima[usual].min(), blocks.maxima[usual].max()])
        largest = Cycles(blocks.ranges[usual[:1]], blocks.means[usual[:1]], np.ones(1))
        return cls(blocks, outline, largest.where(largest.ranges > 0), repeats)


def _are_records(points: FloatArray) -> BoolArray:
    spans = np.maximum.accumulate(points) - np.minimum.accumulate(points)
    return np.asarray(np.diff(spans, prepend=-1.0) > 0)


def _counted(points: FloatArray, residue: Residue) -> Cycles:
    return joined(count_cycles(iter([points]), residue))


def _times(cycles: Cycles, factor: FloatArray | float) -> Cycles:
    return replace(cycles, counts=cycles.counts * factor)


def _less(cycles: Cycles, taken: Cycles, step: float) -> Cycles:
    """The same entries, with the counts of equal cycles in `taken` subtracted down to zero."""
    if not (len(cycles) and len(taken)):
        return cycles
    own, other = (
        np.round(c.ranges / step) + 1j * np.round(c.means / step) for c in (cycles, taken)
    )
    keys, which = np.unique(other, return_inverse=True)
    place = np.searchsorted(keys, own).clip(max=len(keys) - 1)
    is_met = keys[place] == own
    there = np.bincount(place, cycles.counts * is_met, len(keys))
    left = 1 - np.bincount(which, taken.counts) / np.where(there > 0, there, 1.0)
    return _times(cycles, np.where(is_met, np.where(left > _SAME, left, 0.0)[place], 1.0))


def count_duty_cycle(events: Sequence[CountedEvent], residue: Residue = "repeat") -> list[Cycles]:
    """The cycles of each event in one duty cycle, and last those between events.

    An event with under one repeat comes in that share of the duty cycles.
    """
    step = _SAME * (max(float(np.abs(event.outline).max()) for event in events) or 1.0)
    shares = np.minimum([event.repeats for event in events], 1.0)
    levels = np.unique(shares)

    def joined_once(level: float) -> Cycles:
        outlines = [event.outline for event in events if event.repeats >= level]
        return _counted(np.concatenate(outlines), residue)

    whole = joined(map(_times, map(joined_once, levels), np.diff(levels, prepend=0.0)))
    outer = [_times(event.outer, share) for event, share in zip(events, shares, strict=True)]
    # An outer cycle that the joined events do not have has become part of a larger one.
    merged = _less(joined(outer), whole, step).counts
    parts = []
    for event, counts in zip(events, np.split(merged, np.cumsum([*map(len, outer)])), strict=False):
        lost = replace(event.outer, counts=counts)
        parts.append(_less(_times(event.cycles, event.repeats), lost.where(counts > 0), step))
    parts.append(_less(whole, joined(outer), step))
    return [part.where(part.counts > 0) for part in parts]
