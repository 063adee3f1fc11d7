"""Reading a history once to check it, after which its samples can be gone through again."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.errors import InputError, located
from fepipe.io.histories.arrays import array_recording, is_npy, npy_recording, stream_recording
from fepipe.io.histories.channels import (
    ChannelChoice,
    ChosenChannels,
    choose_channels,
    describe,
    unit_of,
)
from fepipe.io.histories.clock import Clock
from fepipe.io.histories.gaps import missing_in, missing_in_any, stray_in, written_as
from fepipe.io.histories.mdf import is_mdf, mdf_recording
from fepipe.io.histories.recording import Recording, Spool, Stretch
from fepipe.io.histories.rpc import is_rpc, rpc_recording
from fepipe.io.histories.table import table_recording
from fepipe.io.histories.tdms import is_tdms, tdms_recording
from fepipe.io.tables import Header
from fepipe.io.tables.account import READING, in_file, title_clause
from fepipe.io.tables.memory import refuse_file_options
from fepipe.io.text import first_bytes, open_bytes
from fepipe.notes import Note, Rank, warning

_BINARY_FORMATS: dict[
    Callable[[bytes], bool], Callable[[Path], AbstractContextManager[Recording]]
] = {
    is_npy: lambda path: nullcontext(npy_recording(path)),
    is_rpc: lambda path: nullcontext(rpc_recording(path)),
    is_tdms: tdms_recording,
    is_mdf: mdf_recording,
}
_SAME_INTERVAL = 0.02
_SETTLED = 3.0
"""Seconds after which a further change to a file is sure to show in its time stamp."""


@dataclass(frozen=True)
class Samples:
    """A checked history of one or more channels, in the units of its file."""

    channels: list[Header]
    chunks: Callable[[], Iterator[list[FloatArray]]]
    """Goes through it again: an array for each channel, a stretch at a time."""
    count: int
    duration: float | None
    """Seconds."""
    assumptions: list[str]
    warnings: list[str]
    source: str
    """The name of the file, with its format."""
    timing: str
    """A clause on where the duration is from, if it is known."""
    headers: Sequence[Header] = ()
    """Of all the file's columns."""

    def reading(self, units: Sequence[str] = ()) -> Note:
        """The one line on how it was read. `units` has a clause on the unit of each channel."""
        written = [f"in {unit_of(h)}" if unit_of(h) else "in no stated unit" for h in self.channels]
        clauses = [
            f"{describe(header)} {unit}"
            + (f", times {header.multiplier:g} by its heading" if header.multiplier != 1 else "")
            + title_clause(header)
            for header, unit in zip(self.channels, units or written, strict=True)
        ]
        said = "; ".join(filter(None, (*clauses, self.timing)))
        return Note(f"{self.source}: read {self.count} samples of {said}.", code=READING)


def _without(columns: list[FloatArray], missing: BoolArray | None) -> list[FloatArray]:
    return columns if missing is None else [values[~missing] for values in columns]


class _FirstPass:
    """Counts the samples, gaps and time of a history during the first pass over it."""

    def __init__(self, recording: Recording, chosen: ChosenChannels, bridge_gaps: bool) -> None:
        self.recording, self.chosen, self.bridge_gaps = recording, chosen, bridge_gaps
        self.clock = Clock(None)
        if chosen.clock is not None and chosen.clock.kind == "time":
            self.clock = Clock(3600 if recording.minutes_first.get(chosen.clock.index) else 86400)
        self.own_clock: Clock | None = None
        """From the first gap on, it follows only the rows that have a sample."""
        self.length = self.gaps = self.last_row = 0
        self.first_gap = self.first_mark = self.first_blank = self.stray = ""
        self.assumptions: dict[str, None] = {}

    def _places(self, stretch: Stretch) -> tuple[IntArray | range, str]:
        """The number of each sample for a message, and whether that is a "row" or a "sample"."""
        if stretch.rows is not None:
            return stretch.rows, "row"
        return range(self.length + 1, self.length + len(stretch.columns[0]) + 1), "sample"

    def _gap(self, stretch: Stretch, missing: BoolArray) -> None:
        """Count the missing samples, and refuse them unless gaps are to be bridged."""
        numbers, word = self._places(stretch)
        first = int(missing.argmax())
        self.gaps += int(missing.sum())
        if self.first_gap:
            return
        header, value = next(
            (header, values[first])
            for header, values in zip(self.chosen.channels, stretch.columns, strict=False)
            if (own := missing_in(values)) is not None and own[first]
        )
        self.first_gap, self.first_mark = f"{word} {numbers[first]}", written_as(value)
        if not self.bridge_gaps:
            raise InputError(
                f"{self.recording.name}, {self.first_gap}: {describe(header)} has no value"
                f' ({self.first_mark}); mend it, or set gaps to "bridge" to join the samples on'
                " both sides"
            )

    def _blank_lines(self, rows: IntArray) -> None:
        """Note the first empty line, which in a file of one column may be a lost sample."""
        after = rows[np.diff(rows, prepend=self.last_row or rows[0]) > 1]
        self.first_blank = self.first_blank or (f"row {after[0] - 1}" if len(after) else "")
        self.last_row = int(rows[-1])

    def _follow(self, stretch: Stretch, missing: BoolArray | None) -> None:
        """Take in the times. Rows without a sample may be those of a channel at another rate."""
        times, places = stretch.columns[-1], self._places(stretch)
        if self.gaps:
            self.own_clock = self.own_clock or replace(self.clock)
            own = times if missing is None else np.where(missing, np.nan, times)
            self.own_clock.follow(own, *places)
        self.clock.follow(times, *places)

    def checked_channels(self, stretch: Stretch) -> list[FloatArray]:
        """The channels of the stretch without their missing samples, which are counted."""
        columns = stretch.columns[: len(self.chosen.channels)]
        if (missing := missing_in_any(columns)) is not None:
            self._gap(stretch, missing)
        if self.chosen.clock is not None:
            self._follow(stretch, missing)
        if stretch.rows is not None and len(self.recording.headers) == 1:
            self._blank_lines(stretch.rows)
        self.assumptions |= dict.fromkeys(stretch.assumptions)
        sound = _without(columns, missing)
        self._strays(sound)
        self.length += len(columns[0])
        return sound

    def _strays(self, columns: list[FloatArray]) -> None:
        """Note the first value that lies far from all others."""
        for header, values in zip(self.chosen.channels, columns, strict=True):
            if not self.stray and (place := stray_in(values)) is not None:
                self.stray = (
                    f"{values[place]:.8g} in {describe(header)} lies far from all the samples"
                    " around it, and is counted; if it is an error code or a spike, delete it"
                )

    def _steady_interval(self) -> float | None:
        """The interval that the format states, unless a column of times tells another story."""
        step = self.recording.intervals.get(self.chosen.channels[0].index)
        clock = self.chosen.clock
        if clock and clock.index in self.recording.intervals and self._disagreement():
            return step  # a time that is itself sampled at an interval was measured, as a lap is
        is_borne_out = step and (not clock or self.clock.agrees_with(step))
        return step if is_borne_out and self.chosen.seconds == 1 else None

    def _disagreement(self) -> str:
        """A clause on a stated interval that the column of times contradicts, or ""."""
        step, clock = self.recording.intervals.get(self.chosen.channels[0].index), self.chosen.clock
        found = (self.clock.duration(1) or 0.0) * self.chosen.seconds
        # LabVIEW writes an interval of 1 where it has none.
        if not (step and clock and found) or step == 1 or abs(found / step - 1) < _SAME_INTERVAL:
            return ""
        if self.chosen.seconds == 1 and self.clock.agrees_with(step):
            return ""
        return f"it states an interval of {step:.6g} s, and {describe(clock)} gives {found:.6g} s"

    def warnings(self) -> Iterator[Note]:
        if not self._steady_interval():
            yield from self.clock.warnings()
        if said := self._disagreement():
            used = "first" if self._steady_interval() else "second"
            text = f"{said}; the {used} is used, and in a case load.duration overrides both"
            yield warning(text, "intervals-differ", Rank.DOUBTFUL)
        if self.gaps:
            samples = "sample" if self.gaps == 1 else "samples"
            text = (
                f"{self.gaps} missing {samples} bridged, the first at"
                f" {self.first_gap} ({self.first_mark}); cycles inside the gaps are not counted"
            )
            yield warning(text, "gaps-bridged", Rank.UNSAFE)
        if self.stray:
            yield warning(self.stray, "stray-sample", Rank.DOUBTFUL)
        if self.first_blank:
            text = (
                f"lines without a number were passed over, first at {self.first_blank}; if they"
                " stand for lost samples, those gaps are bridged"
            )
            yield warning(text, "blank-lines-passed-over", Rank.DOUBTFUL)

    def timing(self, count: int) -> tuple[float | None, str]:
        """The duration of `count` samples in seconds, and a clause on where that is from."""
        clock, seconds = self.chosen.clock, self.chosen.seconds
        if (step := self._steady_interval()) or clock is None:
            return (count * step, f"one every {step:.6g} s") if step else (None, "")
        own = self.own_clock
        duration = (own if own and own.is_even else self.clock).duration(count)
        said = f"{describe(clock)} as the time"
        if clock.kind != "time":
            said += " in s" if seconds == 1 else f", multiplied by {seconds:g} to give s"
        elif self.recording.minutes_first.get(clock.index):
            said += " in minutes and seconds"
        if duration and self.clock.is_coarse:
            said += (
                f", whose stamps repeat and give {count / duration / seconds:.6g} samples a second"
            )
        return duration and duration * seconds, said + title_clause(clock)


def _read_again(
    recording: Recording, channels: list[Header], gaps: int
) -> Iterator[list[FloatArray]]:
    """The samples of a checked history, read from its source once more."""
    for stretch in recording.read(channels):
        yield _without(stretch.columns, missing_in_any(stretch.columns) if gaps else None)


def checked_samples(recording: Recording, choice: ChannelChoice) -> Samples:
    """The chosen channels, after one pass that checks every sample."""
    chosen = choose_channels(recording, choice)
    first_pass = _FirstPass(recording, chosen, choice.bridge_gaps)
    spool = None if recording.is_quick else Spool(len(chosen.channels))
    for stretch in recording.read([*chosen.channels, *filter(None, [chosen.clock])]):
        columns = first_pass.checked_channels(stretch)
        if spool is not None:
            spool.append(columns)
    count = first_pass.length - first_pass.gaps
    if not count:
        raise InputError(f"{recording.name}: holds no samples")
    duration, timing = first_pass.timing(count)
    name = Path(recording.name).name
    notes = [text if isinstance(text, Note) else Note(text) for text in first_pass.assumptions]
    notes += [in_file(name, clause) for clause in (*chosen.notes, *first_pass.warnings())]
    return Samples(
        chosen.channels,
        spool.__iter__
        if spool
        else partial(_read_again, recording, chosen.channels, first_pass.gaps),
        count,
        duration,
        [note for note in notes if note.severity != "warning" and note.code != READING],
        [note for note in notes if note.severity == "warning"],
        f"{name} ({recording.form})" if recording.form else name,
        timing,
        recording.headers,
    )


def _read(path: Path, choice: ChannelChoice) -> Samples:
    with located(path), open_bytes(path) as stream:
        start = first_bytes(stream, 256)
    for is_format, recording_of in _BINARY_FORMATS.items():
        if is_format(start):
            refuse_file_options(f"{path}: it", choice.table_format, "a table")
            with recording_of(path) as recording:
                return checked_samples(recording, choice)
    return checked_samples(table_recording(path, choice.table_format), choice)


@lru_cache(maxsize=1)
def _remembered(path: Path, choice: ChannelChoice, _stamp: tuple[int, ...]) -> Samples:
    return _read(path, choice)


def read_samples(path: Path, choice: ChannelChoice) -> Samples:
    """The samples of a file in any format, which is told by its content.

    The last file is remembered, as a study asks for the same one in every run.
    """
    if path.is_file() and time.time() - (status := path.stat()).st_ctime > _SETTLED:
        stamp = (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
        return _remembered(path, choice, stamp)
    return _read(path, choice)


def samples_of(values: ArrayLike | Iterator[ArrayLike], choice: ChannelChoice) -> Samples:
    """The samples of an array, or of an iterator over the pieces of one."""
    refuse_file_options("the history", choice.table_format)
    if isinstance(values, Iterator):
        return checked_samples(stream_recording(values), choice)
    return checked_samples(array_recording(values), choice)
