"""Each load but a duty cycle: it knows its own keys, and reads itself into a `LoadSource`.

A new kind is a subclass of `Load` and a line of `SINGLE`, with its keys declared in `LoadKeys`.
Readers of files are imported where they are used, as a constant load needs none.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from fepipe.core.results import Notes, Step
from fepipe.errors import InputError, located
from fepipe.fatigue.cycles import mean_at_ratio
from fepipe.fatigue.distributions import CLASSES, Weibull, in_classes
from fepipe.io.table_format import TableFormat
from fepipe.loads.conversion import GivenLoad, as_stress
from fepipe.loads.keys import Channel, Kind, LoadKeys, Quantity
from fepipe.loads.notes import note_counting
from fepipe.loads.shear import shear_of_blocks, shear_of_history
from fepipe.loads.signals import Blocks, History, LoadSource, Mix

if TYPE_CHECKING:
    from fepipe.core.material import Material
    from fepipe.io.histories import Samples

_OF_ANY_LOAD = (
    *("scale", "static_stress", "bending_sign", "shear_phase"),
    *("design_life", "design_cycles", "design_fatigue_factor"),
)
_OF_A_CYCLE = ("ratio", "frequency", "degree_of_bending")
_OF_A_FILE = ("sheet", "duration", "design_blocks")
_UNIT_LOAD = ("unit_force", "unit_stress", "unit_bending")


@dataclass(frozen=True)
class Load(ABC):
    """A `[load]` table, seen as the kind of load that it gives."""

    table: LoadKeys

    kind: ClassVar[Kind]
    given_by: ClassVar[tuple[str, ...]]
    """The key that holds the load, then any that tells it from another kind with that key."""
    keys: ClassVar[tuple[str, ...]]
    """The further keys that it takes, beside those of any load."""
    either: ClassVar[tuple[tuple[str, str], ...]] = ()
    """Pairs of its keys that say the same thing."""

    @classmethod
    def takes(cls, key: str) -> bool:
        return key in (*cls.given_by, *cls.keys, *_OF_ANY_LOAD)

    def check(self) -> None:
        """Refuse keys that belong to another kind, or that do not go together."""
        table, own = self.table, self.given_by[0]
        for key in table.given(*LoadKeys.model_fields):
            if self.takes(key):
                continue
            owners = dict.fromkeys(kind.given_by[0] for kind in SINGLE if kind.takes(key))
            if own in owners:
                raise InputError(f"give {self.given_by[-1]} or {key}, not both")
            raise InputError(f"{key} goes with {' or '.join(owners)}, not with {own}")
        for pair in self.either:
            if len(table.given(*pair)) == 2:
                raise InputError(f"give {' or '.join(pair)}, not both")
        is_whole = table.unit_force and (table.unit_stress or table.unit_bending)
        if table.given(*_UNIT_LOAD) and not is_whole:
            raise InputError(
                "a unit load needs unit_force, and a unit_stress or unit_bending that is not zero"
            )

    @abstractmethod
    def read(self, material: "Material", notes: Notes) -> LoadSource:
        """Return the load, from the table and any file that it names."""

    def _of_blocks(
        self,
        blocks: Blocks,
        quantity: Quantity,
        material: "Material",
        notes: Notes,
        period: float | None = None,
    ) -> LoadSource:
        """`period` is the seconds that the blocks stand for, unless the table says otherwise."""
        table, second = self.table, Mix(0.0, float(blocks.ranges[1].any()))
        seconds = float(blocks.counts.sum()) / table.frequency if table.frequency else None
        duration, shear = seconds or table.duration or period, shear_of_blocks(blocks, table, notes)
        given = GivenLoad(blocks, quantity, Mix(1.0), second, duration, shear)
        return as_stress(given, self.kind, table, material)


class _Constant(Load):
    kind = "constant"
    quantity: ClassVar[Quantity]

    def read(self, material: "Material", notes: Notes) -> LoadSource:
        table = self.table
        first = np.array([getattr(table, self.given_by[0]) or 0.0])
        second = np.array([table.bending_range or 0.0])
        means = mean_at_ratio(first + second, table.ratio or 0.0)
        if table.given("mean", "mean_strain"):
            means = np.array([table.mean or table.mean_strain or 0.0])
        elif table.ratio is None:
            notes.assume("The load states no ratio or mean, so it rises from zero: R = 0.")
        blocks = Blocks.in_proportion(first, second, means, np.ones(1))
        blocks = replace(blocks, shears=np.array([table.shear_range or 0.0]))
        return self._of_blocks(blocks, self.quantity, material, notes)


class ConstantStress(_Constant):
    quantity = "stress"
    given_by = ("stress_range",)
    keys = (*_OF_A_CYCLE, "mean", "bending_range", "shear_range")
    either = (("ratio", "mean"), ("degree_of_bending", "bending_range"))

    def check(self) -> None:
        if not (self.table.stress_range or self.table.bending_range or self.table.shear_range):
            raise InputError(
                "stress_range must be greater than 0, unless bending_range or shear_range is"
            )
        super().check()


class ConstantForce(_Constant):
    quantity = "force"
    given_by = ("force_range",)
    keys = (*_OF_A_CYCLE, *_UNIT_LOAD, "shear_range")
    either = (("degree_of_bending", "unit_bending"),)


class ConstantStrain(_Constant):
    quantity = "strain"
    given_by = ("strain_range",)
    keys = (*_OF_A_CYCLE, "mean_strain")
    either = (("ratio", "mean_strain"),)


class BlockSpectrum(Load):
    kind = "spectrum"
    given_by = ("spectrum",)
    keys = (*_OF_A_CYCLE, *_OF_A_FILE, *_UNIT_LOAD, "unit")
    either = (("frequency", "duration"), ("degree_of_bending", "unit_bending"))

    def read(self, material: "Material", notes: Notes) -> LoadSource:
        from fepipe.loads.spectrum import read_blocks

        assert self.table.spectrum is not None
        blocks, quantity, period = read_blocks(self.table.spectrum, self.table, notes)
        return self._of_blocks(blocks, quantity, material, notes, period)


class _Distributed(Load):
    """Ranges that follow a distribution, which are assessed in narrow classes."""

    kind = "spectrum"

    def _classes(
        self, terms: Sequence[Weibull], least: float, slopes: tuple[float, float], ratio: float
    ) -> Blocks:
        """The classes reach the range that comes once in `least` cycles, or in the design life."""
        table, count = self.table, sum(term.count for term in terms)

        def for_repeats(repeats: float) -> Blocks:
            ranges, counts = in_classes(terms, max(least, repeats * count), slopes)
            means = mean_at_ratio(ranges, ratio) + (table.mean or 0.0)
            blocks = Blocks.in_proportion(ranges, 0 * ranges, means, counts)
            return replace(blocks, for_repeats=for_repeats)

        return for_repeats(1.0)


class WeibullRanges(_Distributed):
    given_by = ("weibull",)
    keys = (*_OF_A_CYCLE, "mean", "duration", "design_blocks")
    either = (("ratio", "mean"), ("frequency", "duration"))

    def read(self, material: "Material", notes: Notes) -> LoadSource:
        table, given = self.table, self.table.weibull
        assert given is not None
        if not table.given("ratio", "mean"):
            notes.assume("The distribution states no ratio or mean, so each cycle has R = 0.")
        notes.assume(
            f"Weibull's distribution is summed in {CLASSES} classes. All that lies above the range "
            "that comes once in its cycles, or in a longer design life, is one class of the same "
            "damage. That gives the highest peak, a little above that range."
        )
        term = Weibull.exceeded_once(given.range, given.cycles, given.shape)
        ratio = -1.0 if table.mean is not None else table.ratio or 0.0
        blocks = self._classes([term], given.cycles, (3, 5), ratio)
        scale = Step(
            name="Weibull scale q",
            value=term.scale,
            unit="MPa",
            equation="q = Δσ0/(ln n0)^(1/h)",
            working=f"{given.range:g}/(ln {given.cycles:g})^(1/{given.shape:g})",
        )
        return replace(self._of_blocks(blocks, "stress", material, notes), steps=(scale,))


class SpectralDensity(_Distributed):
    given_by = ("psd",)
    keys = (
        *(*_OF_A_FILE, *_UNIT_LOAD, "spectral_method"),
        *("unit", "channel", "mean", "degree_of_bending"),
    )
    either = (("degree_of_bending", "unit_bending"),)

    def read(self, material: "Material", notes: Notes) -> LoadSource:
        from fepipe.loads.density import LEAST_CYCLES, moment_steps, note_method, read_density

        table, method = self.table, self.table.spectral_method or "dirlik"
        assert table.psd is not None
        moments, measure = read_density(table.psd, table, notes)
        if table.mean and measure.quantity != "stress":
            raise InputError(
                f"the density is of a {measure.quantity}: give static_stress, not mean"
            )
        note_method(method, table, notes)
        seconds = table.duration or 3600.0
        blocks = self._classes(moments.cycles(method, seconds), LEAST_CYCLES, (6, 10), -1.0)
        source = self._of_blocks(blocks, measure.quantity, material, notes, seconds)
        return replace(source, steps=(*moment_steps(moments, measure), *source.steps))


class Sampled(Load):
    kind = "history"
    keys: ClassVar[tuple[str, ...]] = (*_OF_A_FILE, "sample_rate", "residue", "gate", "gaps")
    either: ClassVar[tuple[tuple[str, str], ...]] = (("sample_rate", "duration"),)

    def samples(self, *several: tuple[str, Channel]) -> "Samples":
        """Read the table's own channels, or else `several`, each with the key that names it."""
        from fepipe.io.histories import ChannelChoice, read_samples
        from fepipe.io.histories.memory import memory_samples

        table, source = self.table, self.table.history
        assert source is not None
        own = (None, None) if several else (table.channel, table.bending_channel)
        choice = ChannelChoice(*own, table.gaps == "bridge", TableFormat(table.sheet), several)
        if isinstance(source, Path):
            return read_samples(source, choice)
        return memory_samples(source, choice)

    def duration(self, samples: "Samples") -> float | None:
        rate = self.table.sample_rate
        return self.table.duration or (samples.count / rate if rate else samples.duration)


class MeasuredHistory(Sampled):
    given_by = ("history",)
    keys = (
        *(*Sampled.keys, *_UNIT_LOAD, "unit", "degree_of_bending"),
        *("channel", "bending_channel", "shear_channel"),
    )
    either = (
        *Sampled.either,
        ("degree_of_bending", "bending_channel"),
        ("degree_of_bending", "unit_bending"),
    )

    def read(self, material: "Material", notes: Notes) -> LoadSource:
        table, samples = self.table, self.samples()
        notes.add(*samples.warnings, *samples.assumptions)
        history = History(samples, table.residue or "half")
        source = as_stress(self._given(history, notes), self.kind, table, material)
        if not source.totals.count:
            raise InputError(f"{table.history}: has no cycles: its value never changes")
        history = replace(history, gate=table.gate or 0.0, gated=source.surface)
        gated = replace(source, signal=history) if table.gate else source
        if not gated.totals.count:
            raise InputError(f"gate = {table.gate:g} MPa leaves no cycles of {table.history}")
        note_counting(history, source.totals, gated.totals, "MPa", notes)
        return gated

    def _given(self, history: History, notes: Notes) -> GivenLoad:
        from fepipe.loads.quantity import measure_of

        table, samples, measures, shear = self.table, history.samples, [], None
        assert table.history is not None
        for header, alone in zip(samples.channels, (Mix(1.0), Mix(0.0, 1.0)), strict=False):
            largest = abs(history.extremes(alone).peak)
            with located(table.history):
                measures.append(measure_of(header, table, largest, notes))
        if len({measure.quantity for measure in measures}) > 1:
            raise InputError(
                f"{table.history}: the channel is a {measures[0].quantity} and the bending channel"
                f" a {measures[1].quantity}: both must be the same quantity"
            )
        notes.add(samples.reading([measure.clause for measure in measures]))
        if table.shear_channel is not None:
            direct = (("load.channel", header.index + 1) for header in samples.channels)
            together = self.samples(("load.shear_channel", table.shear_channel), *direct)
            shear = shear_of_history(together, history, table, notes)
        first = Mix(measures[0].factor)
        second = Mix(0.0, measures[1].factor if len(measures) > 1 else 0.0)
        duration = self.duration(samples)
        return GivenLoad(history, measures[0].quantity, first, second, duration, shear)


class UnitLoadCases(Sampled):
    """Each toe point has a load of its own, which `LoadCases` sums from the channels."""

    given_by = ("history", "cases")

    def check(self) -> None:
        super().check()
        pairs = [(case.step, case.channel) for case in self.table.cases or ()]
        if len(set(pairs)) < len(pairs):
            raise InputError("cases names the same step and channel twice")

    def read(self, material: "Material", notes: Notes) -> LoadSource:
        raise InputError('needs the steps of a geometry of kind "result"', key="load.cases")

    def at_point(self, signal: History | Blocks, samples: "Samples") -> LoadSource:
        """Return the load of a toe point, whose hot-spot stress is the first of `signal`."""
        return LoadSource(
            kind=self.kind,
            quantity="stress",
            signal=signal,
            given=Mix(1.0),
            membrane=Mix(1.0, 0.0, self.table.static_stress),
            bending=Mix(0.0),
            bending_sign=1,
            unit="MPa",
            file=self.table.history.name if self.table.history else None,
            duration=self.duration(samples),
        )


SINGLE: tuple[type[Load], ...] = (
    ConstantStress,
    ConstantForce,
    ConstantStrain,
    BlockSpectrum,
    MeasuredHistory,
    UnitLoadCases,
    WeibullRanges,
    SpectralDensity,
)
