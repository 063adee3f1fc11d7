"""Telling the channels of a history from its times and row numbers, and choosing among them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.errors import InputError, located, under_key
from fepipe.io.histories.gaps import OVERLOAD
from fepipe.io.histories.recording import Recording
from fepipe.io.table_format import DETECTED, TableFormat
from fepipe.io.tables import Column, Header, vocabulary
from fepipe.io.tables.columns import header_named
from fepipe.io.tables.headers import name_key
from fepipe.io.tables.vocabulary import is_harmless, words_of
from fepipe.io.units import DURATIONS, unit_factor
from fepipe.notes import Note, Rank, warning

TIME = Column("time", vocabulary.TIME, required=False)
_TIME_IF_RISING = re.compile(r"t|s|ms|.*(time|zeit).*")
_NUMBERING = re.compile(
    r"(sample|row|scan|point|step|record|cycle)s?(no|number|index)?|index|id|no"
)
_LOAD_WORDS = re.compile(r"stress|strain|force|load|sigma|σ|ε|gauge|gage|spannung|kraft|응력|하중")
_SECONDS = {"s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0}
_TIME_WORDS = re.compile(
    r"\w*(?:time|zeit)\w*|temps|tiempo|tempo|elapsed|duration|dauer|^t\b|시간|時間|时间"
)
_PLAIN_TIME = re.compile(
    r"(?:(?:time|zeit|t|stamp|elapsed|total|test|run|running|rel|relative|abs|absolute|sim|"
    r"simulation|sample|mess|lauf|unix|epoch|utc|in|\d+) ?)*"
)
_OF_A_PART = re.compile(r"cycle|zykl|step|segment|block|stage|lap\b|^d(?:elta)? ?t")
"""Heads a clock that starts again, beside that of the whole test."""
_NO_SUFFIXES = ("a", "an", "ans", "tag", "std", "mes", "seg", "ore")
"""Units of time that mean something else at the end of a name."""


@dataclass(frozen=True)
class ChannelChoice:
    """Which channels of a history the user wants, and how its file is to be read."""

    channel: str | int | None = None
    bending_channel: str | int | None = None
    bridge_gaps: bool = False
    table_format: TableFormat = DETECTED
    several: tuple[tuple[str, str | int], ...] = ()
    """In place of the two channels, any number, each after the key that names it."""


@dataclass(frozen=True)
class ChosenChannels:
    """The channels to read, and the column of times if there is one."""

    channels: list[Header]
    clock: Header | None
    seconds: float
    """The seconds in one unit of the column of times."""
    notes: list[Note]
    """Clauses on what was assumed about the times."""


def unit_of(header: Header) -> str:
    """The unit as written, if any. The m of "sigma_m" is none, nor is "(nominal)"."""
    if header.unit in ("m", "s") and header.text.endswith(f"_{header.unit}"):
        return ""
    describes = len(header.bracketed) > 2 and is_harmless(header.bracketed, header.label)
    return header.unit or ("" if describes else header.bracketed)


def _spaced(header: Header) -> str:
    """The words of a label, where "TimeMsec" has two."""
    return words_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header.label))


def _seconds_in(header: Header) -> float | None:
    """The seconds in one unit of the column, or None if it states no unit of time."""
    unit = header.unit or header.bracketed
    if header.kind == "time" or unit.lower() in _SECONDS:
        return 1.0 if header.kind == "time" else _SECONDS[unit.lower()]
    words = _spaced(header).split()
    is_timed = TIME.fits(header) or _TIME_WORDS.search(" ".join(words))
    if unit and is_timed:
        with suppress(InputError):
            return unit_factor(unit, "s")
    units = [w for w in words if w in DURATIONS and w not in _NO_SUFFIXES]
    if unit_of(header) or len(units) != 1 or "of" in words:
        return None
    is_plural = len(words) == 1 and units[0].endswith(("s", "sec"))
    return DURATIONS[units[0]] if is_timed or (is_plural and len(units[0]) > 1) else None


def _is_headed_as_time(header: Header) -> bool:
    words = _spaced(header)
    is_of_part = _OF_A_PART.search(words) and not unit_of(header)
    is_timed = _TIME_WORDS.search(words) and (_seconds_in(header) or is_of_part)
    return header.kind == "time" or TIME.fits(header) or bool(is_timed)


def _rises(values: FloatArray) -> bool:
    """Whether the values rise steadily, but for a rare restart, as times do and loads do not."""
    known = values[np.abs(values) < OVERLOAD]
    falls, climbs = (np.count_nonzero(sign * np.diff(known) > 0) for sign in (-1, 1))
    return bool(climbs > 0 and (falls == 0 or _is_even(known)))


def _is_even(values: FloatArray) -> bool:
    """Whether nearly all steps between the values are equal and positive."""
    steps = np.diff(values[np.abs(values) < OVERLOAD])
    step = np.median(steps) if len(steps) else 0.0
    return bool(step > 0 and np.mean(np.abs(steps - step) < 0.01 * step) > 0.9)


def _is_axis(header: Header, values: FloatArray, is_first: bool) -> bool:
    """Whether a column that is not headed as time counts time or rows all the same."""
    key = name_key(header.label)
    if _seconds_in(header) or _TIME_IF_RISING.fullmatch(key) or _NUMBERING.fullmatch(key):
        return _rises(values)
    if header.unit or _LOAD_WORDS.search(key):
        return False
    return _rises(values) and (is_first or _is_even(values))


def _axes(recording: Recording, numeric: Sequence[Header]) -> dict[Header, FloatArray]:
    """The columns of times and row numbers, with their first values."""
    stated = recording.axes or ()
    axes = {h: np.empty(0) for h in numeric if h.index in stated or _is_headed_as_time(h)}
    judged = numeric if recording.axes is None else [h for h in axes if h.index not in stated]
    is_plain = len(numeric) == 2 and len(axes) == 1 and all(map(_seconds_in, axes))
    if len(numeric) > 1 and judged and not is_plain:
        for header, values in zip(judged, recording.start(judged).columns, strict=True):
            leaves_one = len(axes) < len(numeric) - 1
            if header in axes or (leaves_one and _is_axis(header, values, header == numeric[0])):
                axes[header] = values[np.abs(values) < OVERLOAD]
    return axes


def _may_be_seconds(header: Header, values: FloatArray) -> bool:
    """Whether times without a unit could be seconds.

    Row numbers, a spreadsheet's serial days and milliseconds since 1970 could not.
    """
    key = name_key(header.label)
    if unit_of(header) or len(values) < 2 or not (values[0] < 2e4 or 1e9 < values[0] < 4e9):
        return False
    if key:
        return TIME.fits(header) or _TIME_IF_RISING.fullmatch(key) is not None
    return bool(np.median(np.diff(values)) != 1)


def _merit(header: Header, values: FloatArray) -> tuple[int, ...]:
    """Ranks columns of times: one that runs through the whole test, then a known unit."""
    is_stamp, is_stated = header.kind == "time", _seconds_in(header) is not None
    restarts = not is_stamp and bool((np.diff(values) < 0).any())
    return (
        not restarts,
        not _OF_A_PART.search(_spaced(header)),
        is_stated,
        not is_stamp,
        int(np.count_nonzero(np.diff(values))) if is_stamp else 0,
        header.index if is_stated else -header.index,
    )


def _clock_notes(recording: Recording, clock: Header) -> list[Note]:
    """What had to be assumed about the column of times."""
    name = describe(clock)
    if clock.kind == "time" and recording.minutes_first.get(clock.index, False) is None:
        text = f"{name} is read as hours and minutes: if it is not, head it [mm:ss]"
        return [warning(text, "time-read-as-hours", Rank.UNSAFE)]
    if _seconds_in(clock):
        return []
    is_plain = TIME.fits(clock) or _PLAIN_TIME.fullmatch(_spaced(clock)) or len(clock.label) < 3
    if is_plain and not clock.unit:
        return [Note(f"{name} is taken as the time, in seconds")]
    cause = "states no known unit, and is taken as the time in seconds: end it with one, as [ms]"
    return [warning(f"{name} {cause}", "time-unit-unknown", Rank.DOUBTFUL)]


def _clock(
    recording: Recording, axes: dict[Header, FloatArray], channel: Header
) -> tuple[Header | None, float, list[Note]]:
    """The channel's column of times, the seconds in its unit, and what was assumed about it."""
    group = recording.groups.get(channel.index)
    own = [header for header in axes if recording.groups.get(header.index) == group]
    clocks = [h for h in own if _seconds_in(h) or _may_be_seconds(h, axes[h])]
    if clocks:
        clock = max(clocks, key=lambda header: _merit(header, axes[header]))
        return clock, _seconds_in(clock) or 1.0, _clock_notes(recording, clock)
    if channel.index in recording.intervals:
        return None, 1.0, []
    notes = [
        Note(
            f"{describe(h)} is taken as numbering, or time in no known unit",
            "warning" if unit_of(h) or TIME.fits(h) else "assumption",
            "time-column-not-used",
            Rank.MINOR,
        )
        for h in own
    ]
    notes += [
        warning(
            f"the timestamps in {describe(h)} are in no known form, and are not used",
            "timestamps-not-used",
            Rank.MINOR,
        )
        for h in recording.headers
        if h.kind == "text" and (TIME.fits(h) or _TIME_WORDS.search(_spaced(h)))
    ]
    return None, 1.0, notes


def describe(header: Header) -> str:
    """The column's name for a message."""
    return f"'{header.text:.60}'" if header.label else header.text


def _listed(channels: Sequence[Header]) -> str:
    names = [f"{h.index + 1} {describe(h)}" if h.label else h.text for h in channels[:20]]
    return ", ".join(names) + (", …" if len(channels) > 20 else "")


def _named(recording: Recording, name: str | int, channels: Sequence[Header]) -> Header:
    """The channel with this name or number. A column of times or text is refused."""
    full = [
        n for n, each in enumerate(recording.full_names) if name_key(each) == name_key(str(name))
    ]
    is_full = len(full) == 1 and str(name) not in (header.text for header in recording.headers)
    header = recording.headers[full[0]] if is_full else header_named(recording.headers, name)
    if header not in channels:
        holds = "no numbers" if header.kind == "text" else "times or row numbers, not a load"
        raise InputError(f"{describe(header)} holds {holds}; the channels are {_listed(channels)}")
    return header


def _several(recording: Recording, choice: ChannelChoice, channels: list[Header]) -> list[Header]:
    """The channels that are named, each once. An error names the key at fault."""
    found = []
    for key, name in choice.several:
        with under_key(key), located(recording.name):
            found.append(_named(recording, name, channels))
    return list(dict.fromkeys(found))


def _together(
    recording: Recording, axes: dict[Header, FloatArray], chosen: list[Header]
) -> ChosenChannels:
    """The channels with their times, which they must share."""
    for sampling in (recording.groups, recording.intervals):
        if len({sampling.get(header.index) for header in chosen}) > 1:
            names = " and ".join(map(describe, chosen))
            raise InputError(f"{recording.name}: {names} were not sampled together")
    return ChosenChannels(chosen, *_clock(recording, axes, chosen[0]))


def choose_channels(recording: Recording, choice: ChannelChoice) -> ChosenChannels:
    """The channel that was named or else the only one, then the bending channel if one is named."""
    numeric = [header for header in recording.headers if header.kind != "text"]
    axes = _axes(recording, numeric)
    channels = [header for header in numeric if header not in axes]
    if choice.several:
        return _together(recording, axes, _several(recording, choice, channels))
    with located(recording.name):
        if not channels:
            but = " but the time" if axes else ""
            raise InputError(f"has no column of numbers{but}")
        bending = []
        if choice.bending_channel is not None:
            bending = [_named(recording, choice.bending_channel, channels)]
        rest = [header for header in channels if header not in bending]
        if choice.channel is None and len(rest) > 1:
            raise InputError(
                f"has {len(rest)} channels ({_listed(rest)}): say which channel is meant, by its"
                " name or number"
            )
        main = rest if choice.channel is None else [_named(recording, choice.channel, channels)]
        if not main or main == bending:
            raise InputError("bending_channel needs another channel; use degree_of_bending for one")
    return _together(recording, axes, [*main, *bending])
