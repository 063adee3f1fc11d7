"""Time histories in ASAM's MDF4 format, through asammdf.

The channels of a group are stored as records, and share a master channel, which is mostly the time.
"""

import html
import io
import logging
import re
import threading
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.errors import InputError, located
from fepipe.io.histories.containers import library_faults, plain_file, told_apart
from fepipe.io.histories.mdf_blocks import check_blocks
from fepipe.io.histories.recording import STRETCH, Recording, Stretch
from fepipe.io.tables import Header
from fepipe.io.tables.headers import stated_header

_FORM = "MDF4"
_PLAIN, _MASTER, _VIRTUAL_MASTER, _VIRTUAL = 0, 2, 3, 6
"""Types of channel. A virtual one is worked out from the number of its record."""
_LAST_REAL_TYPE = 5
_TIME_SYNC = 1
_ALL_INVALID, _HAS_VALIDITY = 0b01, 0b11
_REMOTE_MASTER = 1 << 3
_PIECE = 2**24
"""The bytes of records that are read at a time."""
_output_lock = threading.Lock()


class _Place(NamedTuple):
    group: int
    channel: int
    is_master: bool


def is_mdf(start: bytes) -> bool:
    return start.startswith((b"MDF     ", b"UnFinMF ")) and start[9:10] == b"."


@contextmanager
def _asammdf_call(path: Path) -> Iterator[None]:
    """Keep what asammdf prints and logs about a damaged file from joining our one message."""
    logger = logging.getLogger("asammdf")
    with _output_lock, library_faults(path, _FORM), redirect_stdout(io.StringIO()):
        was_disabled, logger.disabled = logger.disabled, True
        try:
            yield
        finally:
            logger.disabled = was_disabled


def _abandon(error: Exception) -> None:
    """Mark a half-opened file as closed, or its finaliser would fail and print a traceback."""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        if hasattr(owner := frame.f_locals.get("self"), "_tempfile") and owner is not None:
            owner._closed = True
            owner._tempfile.close()


def _places(file: Any) -> list[_Place]:
    """Every channel that has samples. The masters come last, so that they take no low number."""
    places = [
        _Place(number, index, channel.channel_type in (_MASTER, _VIRTUAL_MASTER))
        for number, group in enumerate(file.groups)
        for index, channel in enumerate(group.channels)
        if group.channel_group.cycles_nr and group.channel_group.samples_byte_nr
    ]
    return sorted(places, key=lambda place: place.is_master)


def _header(file: Any, index: int, place: _Place) -> Header:
    group = file.groups[place.group]
    channel = group.channels[place.channel]
    unit = channel.unit or (channel.conversion.unit if channel.conversion else "")
    if in_xml := re.search(r"<TX\b[^>]*>(.*?)</TX>", unit, re.DOTALL):  # kept in an MD block
        unit = html.unescape(in_xml[1]).strip()
    if place.is_master and channel.sync_type == _TIME_SYNC:
        unit = unit if unit in ("ms", "us", "µs", "ns") else "s"
    is_real = (
        channel.data_type <= _LAST_REAL_TYPE
        and channel.channel_type in (_PLAIN, _MASTER, _VIRTUAL_MASTER, _VIRTUAL)
        and not group.channel_dependencies[place.channel]
    )
    return stated_header(index, channel.name, unit, "number" if is_real else "text")


def _check_inside_record(file: Any, place: _Place) -> None:
    """Refuse a channel that lies outside its record, which asammdf's C code would read."""
    group = file.groups[place.group]
    channel, record = group.channels[place.channel], group.channel_group
    end = 8 * channel.byte_offset + channel.bit_offset + channel.bit_count
    is_stored = channel.channel_type in (_PLAIN, _MASTER)
    has_bit = channel.flags & _HAS_VALIDITY and record.invalidation_bytes_nr
    if (is_stored and not (end <= 8 * record.samples_byte_nr and 0 < channel.bit_count <= 64)) or (
        has_bit and channel.pos_invalidation_bit >= 8 * record.invalidation_bytes_nr
    ):
        raise InputError(f"is damaged: the channel '{channel.name:.60}' lies outside its records")


def _values(file: Any, place: _Place, header: Header, start: int, count: int) -> FloatArray:
    """Some converted samples of a channel, with NaN for those that are marked as invalid."""
    span = {"record_offset": start, "record_count": count}
    invalid = None
    if file.groups[place.group].channels[place.channel].flags & _ALL_INVALID:
        raise InputError(f"the file marks every sample of '{header.text:.60}' as invalid")
    if place.is_master:
        samples = file.get_master(place.group, **span)
    else:
        samples, invalid = file.get(
            None,
            place.group,
            place.channel,
            samples_only=True,
            ignore_invalidation_bits=True,
            **span,
        )
    if samples.dtype.kind not in "iufb" or samples.ndim != 1:
        raise InputError(f"the channel '{header.text:.60}' holds text or arrays, not samples")
    if len(samples) != count:
        raise InputError(f"is cut short: '{header.text:.60}' has fewer samples than its group says")
    values = np.require(samples, float, ["C", "A", "W"]).view(float)
    return values if invalid is None else np.where(invalid, np.nan, values)


def _recording(path: Path, file: Any) -> Recording:
    places = _places(file)
    records = [group.channel_group for group in file.groups]
    plain = [_header(file, index, place) for index, place in enumerate(places)]
    names = [
        f"{records[place.group].acq_name or f'group {place.group + 1}'}/{header.text}"
        for place, header in zip(places, plain, strict=True)
    ]

    def read(wanted: Sequence[Header]) -> Iterator[Stretch]:
        chosen = [(places[header.index], header) for header in wanted]
        record = records[chosen[0][0].group]
        step = max(1, _PIECE // (record.samples_byte_nr + record.invalidation_bytes_nr))
        step = min(step, 16 * STRETCH)
        with located(path):
            for place, _ in chosen:
                _check_inside_record(file, place)
        for start in range(0, record.cycles_nr, step):
            count = min(step, record.cycles_nr - start)
            with _asammdf_call(path):
                columns = [_values(file, *each, start, count) for each in chosen]
            for at in range(0, count, STRETCH):
                yield Stretch([column[at : at + STRETCH] for column in columns])

    # In a file that is stored by columns, a group may use the master of another.
    timed_by = [
        record.cg_master_index if record.flags & _REMOTE_MASTER else number
        for number, record in enumerate(records)
    ]
    return Recording(
        str(path),
        told_apart(plain, names),
        read,
        is_quick=False,
        preview=lambda wanted: Stretch([next(read([h])).columns[0] for h in wanted]),
        form=_FORM,
        groups={index: timed_by[place.group] for index, place in enumerate(places)},
        axes=frozenset(index for index, place in enumerate(places) if place.is_master),
        full_names=names,
    )


@contextmanager
def mdf_recording(path: Path) -> Iterator[Recording]:
    """The recording of an MDF4 file, with each channel converted as the file says."""
    try:
        from asammdf import MDF
    except ImportError:
        raise InputError(
            f"{path}: is an MDF file, which needs the package asammdf: install it with"
            " pip install 'fepipe[mdf]'"
        ) from None
    # Given a path, asammdf maps the file, whose pages would count as this process's memory.
    with plain_file(path) as stream:
        with _asammdf_call(path):
            check_blocks(stream)
            try:
                file = MDF(stream, use_display_names=False, process_bus_logging=False)
            except Exception as error:
                _abandon(error)
                raise
            recording = _recording(path, file)
        with file:
            yield recording
