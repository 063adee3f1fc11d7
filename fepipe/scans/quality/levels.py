"""The level of each size along the seam, and the stretches that are imperfections."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.geometry.scan.relief import runs
from fepipe.geometry.scan.thinning import WIDEST_GAP
from fepipe.scans.quality.limits import Limit, Limits
from fepipe.scans.quality.result import Face, Imperfection
from fepipe.scans.quality.sizes import HOLLOWS, Sizes

Locate: TypeAlias = Callable[[Face, float, complex], tuple[float, float, float]]
"""Gives a point of the cut at a position along the seam in the scan's own axes."""


def limit_key(sizes: Sizes, is_girth: bool) -> str:
    """Return the name under which a table of limits has this kind of size."""
    if sizes.kind == "toe angle":
        return "butt_toe_angle" if sizes.of.gauges[0].kind == "butt" else "fillet_toe_angle"
    return "girth_offset" if is_girth and sizes.kind == "offset" else sizes.kind.replace(" ", "_")


def stretches(is_in: BoolArray, edges: FloatArray) -> list[slice]:
    """Return the runs of sections that are marked. A slight break does not end one."""
    found: list[slice] = []
    for run in runs(is_in):
        if found and edges[run.start] - edges[found[-1].stop] < WIDEST_GAP:
            run = slice(found.pop().start, run.stop)
        found.append(run)
    return found


def _is_short(is_there: BoolArray, edges: FloatArray, limits: Limits, errors: int) -> BoolArray:
    """Whether each section's imperfection is short, with all others in the worst length round it.

    With `errors` = ±1, each stretch is longer or shorter by the distance between two sections.
    """
    lengths, whole = np.diff(edges), float(np.ptp(edges))
    if not whole:  # a trace stands for the whole seam, but cannot tell a length
        return np.full(len(is_there), errors < 0)
    own = lengths * is_there
    for run in runs(is_there):
        inner = [end for end in (run.start - 1, run.stop) if 0 <= end < len(own)]
        own[run.start] += errors * sum(lengths[end] for end in inner) / 2
    passed, within = np.append(0.0, np.cumsum(own)), min(limits.short_within, whole)
    starts = np.unique(np.clip(np.append(edges, edges - within), edges[0], edges[-1] - within))
    totals = np.interp(starts + within, edges, passed) - np.interp(starts, edges, passed)
    crowded = starts[totals > limits.short_length * within / limits.short_within + 1e-9]
    first = np.searchsorted(crowded, edges[:-1] - within, "right")
    is_short = first >= np.searchsorted(crowded, edges[1:])
    for run in runs(is_there):
        is_short[run] = is_short[run].all()
    return np.asarray(is_short)


@dataclass(frozen=True, eq=False)
class Graded:
    """One kind of size along the seam, against its limits. A rank is 0 for the best level."""

    sizes: Sizes
    row: Sequence[Limit]
    limits: Limits
    thickness: float

    @cached_property
    def allowed(self) -> FloatArray:
        """The limits (levels, sections); NaN where any size is allowed."""
        sizes = self.sizes
        return np.array(
            [each.at(self.thickness, sizes.of.widths, sizes.throats) for each in self.row]
        )

    def _ranks(self, errors: int) -> IntArray:
        """Return each section's rank, with its size made worse by this many errors."""
        sizes = self.sizes
        worse = sizes.sign * sizes.values + errors * sizes.errors
        misses = worse > sizes.sign * self.allowed
        if any(only_short := [each.short for each in self.row]):
            is_there = worse > 0
            misses[only_short] |= is_there & ~_is_short(
                is_there, sizes.of.edges, self.limits, errors
            )
        # A level is met only with all those below it.
        return np.asarray(np.logical_or.accumulate(misses[::-1]).sum(axis=0))

    @cached_property
    def ranks(self) -> IntArray:
        return self._ranks(0)

    @cached_property
    def at_best(self) -> IntArray:
        return self._ranks(-1)

    @cached_property
    def at_worst(self) -> IntArray:
        return self._ranks(1)

    @cached_property
    def _is_short(self) -> BoolArray | None:
        if not any(each.short for each in self.row):
            return None
        return _is_short(self.sizes.is_there, self.sizes.of.edges, self.limits, 0)

    def _row(self, run: slice, locate: Locate) -> Imperfection:
        sizes, face, limits = self.sizes, self.sizes.of, self.limits
        badness = np.nan_to_num(sizes.sign * sizes.values[run], nan=-np.inf)
        at = run.start + int(np.lexsort((badness, self.at_worst[run], self.ranks[run]))[-1])
        # Where the size stays the same but for noise, the middle of that part is its place.
        alike = np.flatnonzero(
            (badness >= badness[at - run.start] - sizes.errors[at] / 2)
            & (self.ranks[run] == self.ranks[at])
        )
        middle = run.start + int(alike[len(alike) // 2])
        position, place = float(face.positions[middle]), complex(sizes.places[middle])
        return Imperfection(
            kind=sizes.kind,
            side=sizes.side,
            face=face.face,
            start=face.edges[run.start],
            end=face.edges[run.stop],
            size=sizes.values[at],
            error=sizes.errors[at],
            level=limits.level(self.ranks[at]),
            could_be=possible(limits, self.at_best[run].max(), self.at_worst[run].max()),
            limits={
                level: None if np.isnan(limit) else limit
                for level, limit in zip(limits.levels, self.allowed[:, at], strict=True)
            },
            short=None if self._is_short is None else bool(self._is_short[at]),
            position=position,
            across=place.real - face.middle,
            location=locate(face.face, position, place) if face.gauges[at].is_whole else None,
        )

    def imperfections(self, locate: Locate) -> Iterator[Imperfection]:
        """Yield each hollow, and each stretch in which another size may miss the best level."""
        sizes = self.sizes
        is_in = sizes.is_there if sizes.kind in HOLLOWS else self.at_worst > 0
        for run in stretches(is_in, sizes.of.edges):
            yield self._row(run, locate)

    def worst(self, locate: Locate) -> Imperfection | None:
        """Return the whole seam as one stretch, if it has this size anywhere."""
        has_any = self.sizes.is_there.any() or self.at_worst.any()
        return self._row(slice(0, len(self.ranks)), locate) if has_any else None


def possible(limits: Limits, best: int, worst: int) -> list[str]:
    """Return the levels from one rank to another, or none if the two are the same."""
    return [limits.level(rank) for rank in range(best, worst + 1) if best < worst]
