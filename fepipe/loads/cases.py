"""Unit load cases times the channels of a history, summed at each toe point before counting."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes, Step
from fepipe.errors import InputError, under_key
from fepipe.fatigue.condensing import condensed
from fepipe.fatigue.cycles import totals
from fepipe.io.histories import Samples
from fepipe.io.histories.channels import describe, unit_of
from fepipe.io.tables import Header
from fepipe.io.tables.columns import header_named
from fepipe.io.units import parse_quantity
from fepipe.loads.duty import Events, duty_cycle, note_order
from fepipe.loads.keys import LoadCase, LoadKeys
from fepipe.loads.kinds import DutyCycle, in_event
from fepipe.loads.loading import Loading
from fepipe.loads.notes import note_counting, note_size
from fepipe.loads.shear import IN_PHASE
from fepipe.loads.signals import Blocks, History, Mix, Shear, Signal
from fepipe.loads.single import UnitLoadCases

_ROUND_OFF = 1e-6
_MOST_IN_MEMORY = 2**25
"""Samples of all channels together. A longer history is read again for each toe point."""


def _unit_load(case: LoadCase, header: Header) -> float:
    """Return the channel's value that the step was solved for, in the channel's own unit."""
    if not isinstance(case.per, str):
        return case.per
    if not (unit := unit_of(header)):
        raise InputError(
            f"the channel {describe(header)} states no unit to convert '{case.per:.40}' to: give "
            "a plain number, in the channel's own unit"
        )
    if not (value := parse_quantity(case.per, unit)):
        raise InputError("must not be zero")
    return value


def _in_classes(signal: Signal, classes: int) -> Blocks:
    cycles = condensed(signal.cycles(Mix(1.0)), classes)
    ranges, means = (np.array([each, 0 * each]) for each in (cycles.ranges, cycles.means))
    return Blocks(ranges, means, cycles.counts)


@dataclass(frozen=True, eq=False)
class LoadCases:
    """The channels of a history, and how each load case follows them."""

    table: LoadKeys
    samples: Samples
    places: list[int]
    """The channel of each case."""
    unit_loads: list[float]
    """The value of that channel for which each case was solved."""

    @cached_property
    def _kept(self) -> list[FloatArray] | None:
        fits = self.samples.count * len(self.samples.channels) <= _MOST_IN_MEMORY
        return [np.array(columns) for columns in self.samples.chunks()] if fits else None

    def _stretches(self) -> Iterator[FloatArray]:
        """Yield the history a stretch at a time, with a row for each channel."""
        return iter(self._kept or map(np.array, self.samples.chunks()))

    def _weights(self, stresses: Sequence[float]) -> FloatArray:
        """Return the stress per unit of each channel, from the stress in each case."""
        per_unit = self.table.scale * np.divide(stresses, self.unit_loads)
        return np.asarray(np.bincount(self.places, per_unit), dtype=float)

    def _sums(self, *weights: FloatArray) -> Iterator[list[FloatArray]]:
        # Not BLAS, whose rounding depends on a sample's place and would put cycles in a plateau.
        return ([np.einsum("c,cs->s", w, part) for w in weights] for part in self._stretches())

    def _history(self, stresses: Sequence[float], gate: float | None) -> History:
        chunks = partial(self._sums, self._weights(stresses))
        summed = replace(self.samples, channels=self.samples.channels[:1], chunks=chunks)
        return History(summed, self.table.residue or "half", gate or 0.0)

    @cached_property
    def _covariance(self) -> FloatArray:
        """Of the channels."""
        count = self.samples.count
        means = sum(stretch.sum(axis=1, keepdims=True) for stretch in self._stretches()) / count
        return np.asarray(sum((s - means) @ (s - means).T for s in self._stretches()) / count)

    def deviation(self, stresses: Sequence[float]) -> float:
        """Return the standard deviation in time of the stress at a point, with no summing."""
        weights = self._weights(stresses)
        return float(np.sqrt(abs(weights @ self._covariance @ weights)))

    def correlation(self, stresses: Sequence[float], shears: Sequence[float]) -> float:
        """Return the size of the correlation in time between two stresses at a point."""
        product = self._weights(stresses) @ self._covariance @ self._weights(shears)
        return float(abs(product)) / (self.deviation(stresses) * self.deviation(shears) or 1.0)

    def loading(
        self, stresses: Sequence[float], shears: Sequence[float], classes: int | None = None
    ) -> Loading:
        """Return the load at a point that has these stresses in the cases. `shears` may be empty.

        With `classes` of range it is counted once and for all, and holds little memory.
        """

        def signal(history: History) -> History | Blocks:
            return (
                _in_classes(replace(history, keeps_cycles=False), classes) if classes else history
            )

        direct = signal(self._history(stresses, self.table.gate))
        source = UnitLoadCases(self.table).at_point(direct, self.samples)
        if shears and self.deviation(shears) > _ROUND_OFF * self.deviation(stresses):
            phase = self.table.shear_phase
            is_in_phase = phase == "in" if phase else self.correlation(stresses, shears) >= IN_PHASE
            shear = Shear(signal(self._history(shears, None)), 1.0, is_in_phase)
            source = replace(source, shear=shear)
        return Loading(source if classes else replace(source, steps=tuple(self._steps(stresses))))

    def in_parts(
        self, stresses: Sequence[float], shears: Sequence[float], bending: Sequence[float]
    ) -> Loading:
        """Return the same load, with the `bending` part of the stresses as a second signal."""
        parts = map(self._weights, (np.subtract(stresses, bending).tolist(), bending))
        channels, chunks = self.samples.channels[:1] * 2, partial(self._sums, *parts)
        samples, table = replace(self.samples, channels=channels, chunks=chunks), self.table
        both = History(samples, table.residue or "half", table.gate or 0.0, Mix(1.0, 1.0))
        source = self.loading(stresses, shears).source
        return Loading(replace(source, signal=both, given=Mix(1.0, 1.0), bending=Mix(0.0, 1.0)))

    def _steps(self, stresses: Sequence[float]) -> Iterator[Step]:
        for case, place, unit_load, stress in zip(
            self.table.cases or (), self.places, self.unit_loads, stresses, strict=True
        ):
            yield Step(
                name=f"Hot-spot stress per unit of {describe(self.samples.channels[place])}",
                value=stress / unit_load,
                unit="MPa",
                equation=f"σhs(step {case.step})/per",
                working=f"{stress:.6g}/{unit_load:.6g}",
            )

    def refuse_without_cycles(self, worst: Loading) -> None:
        """Refuse a load that has no cycles even at the point where it varies most."""
        if worst.cycles_per_repeat:
            return
        if self.table.gate:
            raise InputError(f"{self.table.gate:g} MPa leaves no cycles", key="load.gate")
        raise InputError("the hot-spot stress never changes at any toe point", key="load.cases")

    def note_count(self, loading: Loading, notes: Notes) -> None:
        """Note how the history at the governing point was counted."""
        source = loading.source
        history = source.signal
        assert isinstance(history, History)
        whole = replace(source, signal=replace(history, gate=0.0)) if history.gate else source
        note_counting(history, whole.totals, source.totals, "MPa", notes)
        note_size(source, notes, "hot-spot", "each per in load.cases, and geometry.stress_unit")


@dataclass(frozen=True, eq=False)
class EventCases:
    """A duty cycle of such loads. A point's stresses are those of each event's cases in turn."""

    table: LoadKeys
    events: list[LoadCases]

    def _each(
        self, *stresses: Sequence[float]
    ) -> Iterator[tuple[LoadCases, list[Sequence[float]]]]:
        start = 0
        for event in self.events:
            end = start + len(event.places)
            yield event, [each[start:end] for each in stresses]
            start = end

    def deviation(self, stresses: Sequence[float]) -> float:
        """Return that of the event in which the stress varies most."""
        return self.table.scale * max(event.deviation(*own) for event, own in self._each(stresses))

    def correlation(self, stresses: Sequence[float], shears: Sequence[float]) -> float:
        """Return the least of any event that has shear."""
        pairs = self._each(stresses, shears)
        return min((e.correlation(*own) for e, own in pairs if e.deviation(own[1])), default=0.0)

    def loading(
        self, stresses: Sequence[float], shears: Sequence[float], classes: int | None = None
    ) -> Loading:
        loads = [e.loading(own[0], own[1]).source for e, own in self._each(stresses, shears)]
        source = duty_cycle(self.table, loads)
        if classes:
            shear = source.shear
            shear = shear and replace(shear, signal=_in_classes(shear.signal, classes))
            source = replace(source, signal=_in_classes(source.signal, classes), shear=shear)
        return Loading(source)

    def in_parts(
        self, stresses: Sequence[float], shears: Sequence[float], bending: Sequence[float]
    ) -> Loading:
        each = self._each(stresses, shears, bending)
        return Loading(duty_cycle(self.table, [e.in_parts(*own).source for e, own in each]))

    def refuse_without_cycles(self, worst: Loading) -> None:
        self.events[0].refuse_without_cycles(worst)

    def note_count(self, loading: Loading, notes: Notes) -> None:
        note_order(self.table, notes)
        signal = loading.source.signal
        assert isinstance(signal, Events)
        for history in (part.signal for part in signal.parts):
            assert isinstance(history, History)
            whole, kept = (
                totals(h.cycles(Mix(1.0))) for h in (replace(history, gate=0.0), history)
            )
            note_counting(history, whole, kept, "MPa", notes)
        note_size(loading.source, notes, "hot-spot")


def read_cases(table: LoadKeys, notes: Notes) -> LoadCases | EventCases:
    """Read the channels that `load.cases` names, or those of each event."""
    if not table.events:
        return _read_cases(table, notes)
    events = []
    for number, event in enumerate(DutyCycle(table).events(), start=1):
        with in_event(number):
            events.append(_read_cases(event, notes))
    return EventCases(table, events)


def _read_cases(table: LoadKeys, notes: Notes) -> LoadCases:
    cases = table.cases or []
    names = ((f"load.cases[{n}].channel", case.channel) for n, case in enumerate(cases, 1))
    with under_key("load"):
        samples = UnitLoadCases(table).samples(*names)
    notes.add(samples.reading(), *samples.warnings, *samples.assumptions)
    places, unit_loads, clauses = [], [], []
    for number, case in enumerate(cases, start=1):
        header = header_named(samples.headers, case.channel)
        places.append(samples.channels.index(header))
        with under_key(f"load.cases[{number}].per"):
            unit_loads.append(_unit_load(case, header))
        unit_load = f"{unit_loads[-1]:g} {unit_of(header)}".strip()
        clauses.append(f"step {case.step} times {describe(header)} over {unit_load}")
    notes.assume(
        f"At each toe point, the hot-spot stress is the sum of {'; '.join(clauses)}. The model is "
        "taken as linear, and each step as holding its own load alone."
    )
    return LoadCases(table, samples, places, unit_loads)
