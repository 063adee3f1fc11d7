"""Blocks and histories, and the nominal stresses that they cause."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Generic, TypeAlias, TypeVar

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Step
from fepipe.fatigue.cycles import Cycles, Extremes, Spectrum, Totals, survey, totals
from fepipe.loads.keys import Kind, Quantity
from fepipe.loads.store import CycleStore

# The counter and the readers are imported where they are used: a constant load needs neither.
if TYPE_CHECKING:
    from fepipe.fatigue.counting import Residue
    from fepipe.io.histories import Envelope, Samples


@dataclass(frozen=True)
class Mix:
    """A linear combination of the two signals: first·s₁ + second·s₂ + offset."""

    first: float
    second: float = 0.0
    offset: float = 0.0

    def __add__(self, other: "Mix") -> "Mix":
        return Mix(self.first + other.first, self.second + other.second, self.offset + other.offset)

    def __rmul__(self, factor: float) -> "Mix":
        return Mix(factor * self.first, factor * self.second, factor * self.offset)


Chunk = TypeVar("Chunk")


@dataclass(frozen=True)
class Chunks(Generic[Chunk]):
    """Chunks that are made afresh for each loop over them."""

    make: Callable[[Mix], Iterator[Chunk]]
    mix: Mix

    def __iter__(self) -> Iterator[Chunk]:
        return self.make(self.mix)


_CYCLES_A_CHUNK = 2**16


class UnorderedCycles(ABC):
    """Cycles whose order is not known."""

    @abstractmethod
    def cycles(self, mix: Mix, in_order: bool = False) -> Iterator[Cycles]:
        """Yield all of them as one chunk."""

    @abstractmethod
    def extremes(self, mix: Mix) -> Extremes: ...

    @property
    def names(self) -> list[str]:
        """Of the events of a duty cycle, and last of the cycles between them."""
        return []

    def by_event(self, mix: Mix) -> list[Cycles]:
        """Return the cycles under each of `names`."""
        return []

    def lasting(self, repeats: float) -> "UnorderedCycles":
        """Return the same load, with any peak that is so rare as to need this many repeats."""
        return self

    def turning_points(self, mix: Mix) -> Iterator[FloatArray]:
        """Yield the valley and peak of every cycle. A fraction of a cycle counts as one."""
        (blocks,) = self.cycles(mix)
        for low, high, count in zip(blocks.minima, blocks.maxima, blocks.counts, strict=True):
            whole = int(np.ceil(count))
            for done in range(0, whole, _CYCLES_A_CHUNK):
                yield np.tile([low, high], min(_CYCLES_A_CHUNK, whole - done))


@dataclass(frozen=True, eq=False)
class Blocks(UnorderedCycles):
    """`ranges` and `means` have a row for each of the two signals, which are in phase."""

    ranges: FloatArray
    means: FloatArray
    counts: FloatArray
    shears: FloatArray | None = None
    """The range of each block's shear stress, MPa."""
    for_repeats: Callable[[float], "Blocks"] | None = None
    """Of a distribution: gives its classes, up to the range that comes once in so many repeats."""

    @classmethod
    def in_proportion(
        cls, first: FloatArray, second: FloatArray, means: FloatArray, counts: FloatArray
    ) -> "Blocks":
        """Return blocks whose two signals share the mean of their sum as they share the range."""
        ranges = np.array([first, second])
        whole = first + second
        shares = np.where(whole > 0, ranges, [[1.0], [0.0]]) / np.where(whole > 0, whole, 1.0)
        return cls(ranges, shares * means, counts)

    def _mixed(self, mix: Mix) -> Cycles:
        ranges = mix.first * self.ranges[0] + mix.second * self.ranges[1]
        means = mix.first * self.means[0] + mix.second * self.means[1] + mix.offset
        return Cycles(np.abs(ranges), means, self.counts)

    def cycles(self, mix: Mix, in_order: bool = False) -> Iterator[Cycles]:
        """Yield the blocks in order, whether or not that is asked for."""
        yield self._mixed(mix)

    def lasting(self, repeats: float) -> "Blocks":
        return self.for_repeats(repeats) if self.for_repeats else self

    def extremes(self, mix: Mix) -> Extremes:
        blocks = self._mixed(mix)
        return Extremes(float(blocks.minima.min()), float(blocks.maxima.max()))


_MOST_STORES = 4


def _mixed_values(samples: "Samples", mix: Mix) -> Iterator[FloatArray]:
    for columns in samples.chunks():
        values = columns[0] if mix.first == 1 else mix.first * columns[0]
        if len(columns) > 1 and mix.second:
            values = values + mix.second * columns[1]
        yield values + mix.offset if mix.offset else values


def _count(samples: "Samples", mix: Mix, residue: "Residue", in_order: bool) -> Iterator[Cycles]:
    from fepipe.fatigue.counting import count_cycles

    return count_cycles(_mixed_values(samples, mix), residue, in_order=in_order)


@dataclass(frozen=True, eq=False)
class History:
    """Samples, whose cycles are kept. One channel is counted once, whatever its factor.

    `gate` is a range of the mix `gated`, and follows any other mix in proportion.
    """

    samples: "Samples"
    residue: "Residue" = "half"
    gate: float = 0.0
    gated: Mix = field(default=Mix(1.0))
    keeps_cycles: bool = True
    """False where the cycles are asked for only once."""
    # A copy with another gate or residue shares these two.
    _envelopes: dict[Mix, "Envelope"] = field(default_factory=dict)
    _stores: dict[tuple[Mix, "Residue"], CycleStore] = field(default_factory=dict)

    def _base(self, mix: Mix) -> tuple[Mix, float, float]:
        """Return the mix that is counted for `mix`, and the factor and shift that lead from it.

        One channel is counted before it is scaled, so that rounding cannot change which cycles
        close or pass the gate. A sum of two is counted as it is.
        """
        if len(self.samples.channels) == 1 or (mix.first and not mix.second):
            return Mix(1.0), mix.first, mix.offset
        return mix, 1.0, 0.0

    def _gate(self, mix: Mix) -> float:
        """Return the gate for `mix` by the smaller factor, so as to omit no more than asked."""
        pairs = ((mix.first, self.gated.first), (mix.second, self.gated.second))
        return self.gate * min((abs(new / old) for new, old in pairs if old), default=0.0)

    def _ungated(self, base: Mix, in_order: bool) -> Iterator[Cycles]:
        count = partial(_count, self.samples, base, self.residue, in_order)
        if in_order or not self.keeps_cycles:
            return count()
        key = base, self.residue
        store = self._stores.pop(key) if key in self._stores else CycleStore(count)
        self._stores[key] = store
        if len(self._stores) > _MOST_STORES:
            del self._stores[next(iter(self._stores))]  # the one longest unused
        return iter(store)

    def cycles(self, mix: Mix, in_order: bool = False) -> Iterator[Cycles]:
        base, factor, shift = self._base(mix)
        gate = self._gate(base)
        for raw in self._ungated(base, in_order):
            kept = raw.where(raw.ranges >= gate) if gate else raw
            if base != mix:
                kept = Cycles(abs(factor) * kept.ranges, factor * kept.means + shift, kept.counts)
            if len(kept):
                yield kept

    def turning_points(self, mix: Mix) -> Iterator[FloatArray]:
        from fepipe.fatigue.counting import turning_points

        return turning_points(_mixed_values(self.samples, mix), self._gate(mix))

    def lasting(self, repeats: float) -> "History":
        return self

    def envelope(self, mix: Mix) -> "Envelope":
        from fepipe.io.histories import Envelope, envelope_of

        base, factor, shift = self._base(mix)
        if (raw := self._envelopes.get(base)) is None:
            values = _mixed_values(self.samples, base)
            raw = self._envelopes[base] = envelope_of(values, self.samples.count)
        ends = (raw.minima, raw.maxima) if factor > 0 else (raw.maxima, raw.minima)
        return Envelope(raw.starts, *(factor * end + shift for end in ends))

    def extremes(self, mix: Mix) -> Extremes:
        envelope = self.envelope(mix)
        return Extremes(float(envelope.minima.min()), float(envelope.maxima.max()))


Signal: TypeAlias = "UnorderedCycles | History"


@dataclass(frozen=True)
class Shear:
    """The nominal shear stress along the weld: `factor` times the first of its own signal."""

    signal: Signal
    factor: float
    is_in_phase: bool
    """With the direct stress."""

    def spectrum(self, scale: float) -> Spectrum:
        """The cycles of one repeat, counted on their own, times `scale`."""
        mix = Mix(scale * self.factor)
        return survey(Chunks(self.signal.cycles, mix), self.signal.extremes(mix))

    def by_event(self, scale: float) -> list[Cycles]:
        """The same for each event of a duty cycle."""
        assert not isinstance(self.signal, History)
        return self.signal.by_event(Mix(scale * self.factor))


@dataclass(frozen=True)
class LoadSource:
    kind: Kind
    quantity: Quantity
    signal: Signal
    given: Mix
    """The load in its own quantity."""
    membrane: Mix
    bending: Mix
    bending_sign: int
    unit: str
    """Of `membrane` and `bending`."""
    file: str | None = None
    duration: float | None = None
    steps: tuple[Step, ...] = ()
    is_raw: bool = False
    shear: Shear | None = None

    @property
    def has_bending(self) -> bool:
        return self.bending != Mix(0.0)

    @cached_property
    def faces(self) -> dict[Mix, Totals]:
        """The nominal stress on each face of the plate, with the totals of its cycles."""
        faces = [self.membrane + self.bending, self.membrane + -1 * self.bending]
        return {face: totals(self.signal.cycles(face)) for face in dict.fromkeys(faces)}

    @property
    def surface(self) -> Mix:
        """The nominal stress on the face with the greater Σ n·Δσ³."""
        return max(self.faces, key=lambda face: self.faces[face].cubes)

    @property
    def totals(self) -> Totals:
        return self.faces[self.surface]

    @cached_property
    def extremes(self) -> Extremes:
        return self.signal.extremes(self.surface)

    def by_event(self, mix: Mix | None = None) -> list[Cycles]:
        """Return the cycles of each event of a duty cycle: of `mix`, or else at the surface."""
        return [] if isinstance(self.signal, History) else self.signal.by_event(mix or self.surface)

    def as_given(self) -> "LoadSource":
        return replace(self, membrane=self.given, bending=Mix(0.0), is_raw=True)
