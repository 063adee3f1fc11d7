"""A duty cycle: the loads of its events as one load."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.fatigue.cycles import Cycles, Extremes, joined
from fepipe.fatigue.duty_cycle import CountedEvent, count_duty_cycle
from fepipe.loads.keys import Event, LoadKeys
from fepipe.loads.shear import IN_PHASE
from fepipe.loads.signals import Blocks, History, LoadSource, Mix, Shear, Signal, UnorderedCycles
from fepipe.notes import Rank

BETWEEN = "between events"
_MOST_KEPT = 4
_STILL = Blocks(np.zeros((2, 1)), np.zeros((2, 1)), np.ones(1))


@dataclass(frozen=True)
class _Part:
    """One event. Its `first` and `second` are the duty cycle's two signals."""

    name: str
    repeats: float
    signal: Signal
    first: Mix
    second: Mix = field(default=Mix(0.0))

    def own(self, mix: Mix) -> Mix:
        return mix.first * self.first + mix.second * self.second + Mix(0.0, 0.0, mix.offset)

    def counted(self, mix: Mix) -> CountedEvent:
        signal, own = self.signal, self.own(mix)
        cycles = joined(signal.cycles(own))
        if isinstance(signal, History):
            points = np.concatenate([np.empty(0), *signal.turning_points(own)])
            if not len(points):  # all of it lies within the gate
                points = np.array([signal.extremes(own).peak])
            return CountedEvent.of_history(cycles, points, self.repeats)
        return CountedEvent.of_blocks(cycles, self.repeats)


@dataclass(frozen=True, eq=False)
class Events(UnorderedCycles):
    """The membrane and the bending stress of events in turn. Each mix of them is counted once."""

    parts: tuple[_Part, ...]
    closes: bool = True
    """Whether the first event follows the last."""

    @cached_property
    def _kept(self) -> dict[Mix, list[Cycles]]:
        return {}

    @property
    def names(self) -> list[str]:
        return [*(part.name for part in self.parts), BETWEEN]

    def by_event(self, mix: Mix) -> list[Cycles]:
        has_second = any(part.second != Mix(0.0) for part in self.parts)
        factor = max(mix.first, mix.second * has_second, key=abs)
        base = Mix(1.0)
        if has_second and factor:
            base = Mix(round(mix.first / factor, 12), round(mix.second / factor, 12))
        if (counted := self._kept.pop(base, None)) is None:
            events = [part.counted(base) for part in self.parts]
            counted = count_duty_cycle(events, "repeat" if self.closes else "half")
        self._kept[base] = counted
        if len(self._kept) > _MOST_KEPT:
            del self._kept[next(iter(self._kept))]  # the one longest unused
        return [
            Cycles(abs(factor) * c.ranges, factor * c.means + mix.offset, c.counts) for c in counted
        ]

    def cycles(self, mix: Mix, in_order: bool = False) -> Iterator[Cycles]:
        """Yield those of all the events together, as one spectrum."""
        yield joined(self.by_event(mix))

    def extremes(self, mix: Mix) -> Extremes:
        each = [part.signal.extremes(part.own(mix)) for part in self.parts]
        return Extremes(min(e.minimum for e in each), max(e.maximum for e in each))

    def lasting(self, repeats: float) -> "Events":
        parts = tuple(
            replace(part, signal=part.signal.lasting(repeats * part.repeats)) for part in self.parts
        )
        return self if parts == self.parts else replace(self, parts=parts)


def _name(event: Event, number: int) -> str:
    file = event.history or event.spectrum or event.psd
    return event.name or f"event {number}" + (f", {file.name}" if isinstance(file, Path) else "")


def _duration(table: LoadKeys, events: Sequence[tuple[Event, LoadSource]]) -> float | None:
    """The seconds of one duty cycle: as stated, or else those of its events, if all have any."""
    timed = sum(event.repeats * (load.duration or 0.0) for event, load in events)
    if table.duration and timed > 1.02 * table.duration:
        raise InputError(
            f"the events take {timed / 3600:.4g} h, which is more than the "
            f"{table.duration / 3600:.4g} h of the whole duty cycle",
            key="load.duration",
        )
    return table.duration or (timed if all(load.duration for _, load in events) else None)


def _keep_their_proportion(events: Sequence[tuple[Event, LoadSource]]) -> bool:
    """Whether shear and direct stress have much the same ratio in all the events that matter."""
    cubes = [
        np.multiply(
            event.repeats, [load.totals.cubes, shear.spectrum(1.0).totals.cubes if shear else 0]
        )
        for event, load in events
        for shear in [load.shear]
    ]
    direct, sheared = np.cbrt(cubes).T
    return bool(direct @ sheared >= IN_PHASE * np.linalg.norm(direct) * np.linalg.norm(sheared))


def duty_cycle(table: LoadKeys, loads: Sequence[LoadSource]) -> LoadSource:
    """Return the load of `table.events`, given the load of each."""
    events = list(zip(table.events or (), loads, strict=True))
    if len(units := {load.unit for load in loads}) > 1:
        force = next(n for n, load in enumerate(loads, start=1) if load.unit == "N")
        raise InputError(
            "it is a force, and other events are stresses: give its unit_force and unit_stress",
            key=f"load.events[{force}]",
        )
    if units == {"N"} and table.static_stress:
        raise InputError("static_stress is a stress, so a force needs its unit load")
    direct, sheared = [], []
    for number, (event, load) in enumerate(events, start=1):
        name, shear = _name(event, number), load.shear
        bending = load.bending_sign * load.bending
        direct.append(_Part(name, event.repeats, load.signal, load.membrane, bending))
        signal, factor = (shear.signal, shear.factor) if shear else (_STILL, 0.0)
        sheared.append(_Part(name, event.repeats, signal, Mix(factor)))
    closes, shears = table.residue != "half", [load.shear for load in loads if load.shear]
    is_in_phase = all(each.is_in_phase for each in shears)
    if shears and is_in_phase and table.shear_phase is None:
        is_in_phase = _keep_their_proportion(events)
    quantities = {load.quantity for load in loads}
    return LoadSource(
        kind="spectrum",
        quantity=quantities.pop() if len(quantities) == 1 else "stress",
        signal=Events(tuple(direct), closes),
        given=Mix(table.scale, table.scale),
        membrane=Mix(table.scale, 0.0, table.static_stress),
        bending=Mix(0.0, table.scale * any(load.has_bending for load in loads)),
        bending_sign=table.bending_sign,
        unit=units.pop(),
        duration=_duration(table, events),
        shear=Shear(Events(tuple(sheared), closes), table.scale, is_in_phase) if shears else None,
    )


def note_order(table: LoadKeys, notes: Notes) -> None:
    """Say in which order the events are taken to come."""
    events = table.events or []
    end = "its open ranges are half cycles" if table.residue == "half" else "it then starts again"
    notes.assume(
        "The duty cycle has its events in the order given, each with all its repeats in a row, and "
        f"{end}. The cycles between events are counted too; events that alternate more often have "
        "more of those. A life method takes the counted cycles as one well mixed spectrum."
    )
    if any(event.repeats < 1 for event in events):
        notes.assume("An event with under one repeat comes in that share of the duty cycles.")
    states = [event for event in events if event.psd is not None]
    total = sum(event.repeats for event in states)
    hours = sum(event.repeats * (event.duration or 3600) for event in states) / 3600
    are_shares = len(states) > 1 and (total < 1.02 or abs(total - 100) < 2)
    if are_shares and (whole := (table.duration or 0) / 3600) > 1.02 * hours:
        notes.warn(
            f"The repeats of the densities add up to {total:.3g}, as probabilities may, so they "
            f"fill only {hours:.4g} h of a duty cycle of {whole:.4g} h. Leave out load.duration, "
            "or give each density the duration for which it lasts, and repeats = 1.",
            "repeats-as-probabilities",
            Rank.UNCHECKED,
        )
    if any(event.static_stress for event in events):
        notes.assume("An event's own static_stress is its mean, and is scaled with the load.")
