"""Time histories in MTS's RPC-III format.

The header is 512-byte blocks of records, each a 32-byte key and a 96-byte value. The data follow
in groups: PTS_PER_GROUP samples of the first channel, as many of the second, and so on.
"""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from fepipe.errors import InputError, located
from fepipe.io.histories.arrays import MOST_CHANNELS, read_items
from fepipe.io.histories.recording import STRETCH, Recording, Stretch
from fepipe.io.tables import Header
from fepipe.io.text import open_bytes
from fepipe.notes import Rank, warning

_BLOCK, _RECORD, _KEY = 512, 128, 32
_MOST_BLOCKS, _MOST_IN_GROUP = 2**14, 2**24
_FADED = 0.02
"""A history whose last sample is under this share of its last peaks has faded to zero."""
_FEWEST_HELD = 8
_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4"}


def is_rpc(start: bytes) -> bool:
    return start.startswith(b"FORMAT") and start[_RECORD:].startswith(b"NUM_HEADER_BLOCKS")


def _text(field: bytes) -> str:
    written = field.partition(b"\0")[0]
    try:
        return written.decode().strip()
    except UnicodeDecodeError:
        return written.decode("latin-1").strip()


def _records(raw: bytes) -> dict[str, str]:
    """The keys and values of the header."""
    starts = range(0, len(raw), _RECORD)
    return {_text(raw[at : at + _KEY]): _text(raw[at + _KEY : at + _RECORD]) for at in starts}


def _number(records: dict[str, str], key: str) -> float:
    if key not in records:
        raise InputError(f"its RPC-III header has no {key}")
    try:
        if math.isfinite(value := float(records[key])):
            return value
    except ValueError:
        pass
    raise InputError(f"{key} in its RPC-III header is '{records[key]}', not a number")


def _count(records: dict[str, str], key: str, most: int = 2**48) -> int:
    """A whole number from the header, checked to be from 1 to `most`."""
    value = _number(records, key)
    if not (value.is_integer() and 1 <= value <= most):
        raise InputError(f"{key} in its RPC-III header is {value:g}, outside 1 to {most:,}")
    return int(value)


def _read_header(stream: IO[bytes]) -> dict[str, str]:
    """The header's records, with defaults filled in. An unsupported format is refused."""
    first = stream.read(_BLOCK)
    size = _BLOCK * _count(_records(first), "NUM_HEADER_BLOCKS", _MOST_BLOCKS)
    raw = first + stream.read(size - _BLOCK)
    if len(raw) < size:
        raise InputError("is cut short inside its RPC-III header")
    stated = _records(raw[: _RECORD * _count(_records(first), "NUM_PARAMS")])
    records = {"FILE_TYPE": "TIME_HISTORY", "DATA_TYPE": "SHORT_INTEGER"} | stated
    for key, known in (("FORMAT", _ORDERS), ("DATA_TYPE", _TYPES), ("FILE_TYPE", ["TIME_HISTORY"])):
        if records.get(key) not in known:
            raise InputError(f"its {key} is '{records.get(key)}'; only {', '.join(known)} is read")
    return records


def _channel(records: dict[str, str], index: int) -> Header:
    name, unit = (records.get(f"{key}.CHAN_{index + 1}", "") for key in ("DESC", "UNITS"))
    return Header(index, name or f"channel {index + 1}", name, unit)


def _padding(last: NDArray[Any], frame: int) -> int:
    """How many zeros fill up the last frame. `last` has the last samples, a row a channel."""
    live = np.flatnonzero((last != 0).any(axis=0))
    zeros = last.shape[1] - 1 - int(live[-1]) if len(live) else 0
    if not 2 <= zeros < frame:
        return 0
    sizes = np.abs(last.astype(float))
    return zeros if (sizes[:, live[-1]] > _FADED * sizes.max(axis=1)).any() else 0


def _held(last: NDArray[Any], frame: int) -> int:
    """How many copies of the last sample fill up the last frame, if that is not zero."""
    moving = np.flatnonzero((last != last[:, -1:]).any(axis=0))
    copies = last.shape[1] - 2 - int(moving[-1]) if len(moving) else 0
    return copies if _FEWEST_HELD <= copies < frame and last[:, -1].any() else 0


def _last_samples(
    stream: IO[bytes], dtype: np.dtype[Any], channels: int, group: int, length: int
) -> NDArray[Any]:
    """The samples of the last group, from a stream that stands at the first."""
    before = (length - 1) // group
    stream.seek(min(stream.tell() + before * group * channels * dtype.itemsize, 2**40))
    stored = read_items(stream, dtype, channels * group)
    return stored.reshape(channels, group)[:, : length - before * group]


def rpc_recording(path: Path) -> Recording:
    """The recording of an RPC-III file, with integer samples scaled to their units."""
    with located(path), open_bytes(path) as stream:
        records = _read_header(stream)
        start, channels = stream.tell(), _count(records, "CHANNELS", MOST_CHANNELS)
        group = _count(records, "PTS_PER_GROUP", _MOST_IN_GROUP // channels)
        frame = _count(records, "PTS_PER_FRAME")
        length = _count(records, "FRAMES") * frame
        if "SAMPLES" in records:  # some writers state how much of the last frame is not padding
            length = min(length, _count(records, "SAMPLES"))
        dtype = np.dtype(_ORDERS[records["FORMAT"]] + _TYPES[records["DATA_TYPE"]])
        scales = [
            _number(records, f"SCALE.CHAN_{number}") if dtype.kind == "i" else 1.0
            for number in range(1, channels + 1)
        ]
        interval = _number(records, "DELTA_T")
        last = _last_samples(stream, dtype, channels, group, length)
    said: tuple[str, ...] = ()
    if padding := 0 if "SAMPLES" in records else _padding(last, frame):
        length -= padding
        text = f"its last {padding} samples are zero in every channel, and are left out as padding"
        said = (warning(f"{path.name}: {text}.", "padding-left-out", Rank.DOUBTFUL),)
    elif padding := 0 if "SAMPLES" in records else _held(last, frame):
        length -= padding
        text = f"its last {padding} samples repeat the one before, and are left out as padding"
        said = (warning(f"{path.name}: {text}.", "padding-left-out", Rank.DOUBTFUL),)

    def read(wanted: Sequence[Header]) -> Iterator[Stretch]:
        step = group * max(1, min(STRETCH, _MOST_IN_GROUP // channels) // group)
        with located(path), open_bytes(path) as stream:
            stream.seek(start)
            for done in range(0, length, step):
                count = min(step, length - done)
                stored = read_items(stream, dtype, math.ceil(count / group) * channels * group)
                groups = stored.reshape(-1, channels, group)
                with np.errstate(over="ignore", invalid="ignore"):
                    columns = [groups[:, h.index].astype(float) * scales[h.index] for h in wanted]
                yield Stretch([column.ravel()[:count] for column in columns], None, said)

    headers = tuple(_channel(records, index) for index in range(channels))
    intervals = dict.fromkeys(range(channels), interval) if interval > 0 else {}
    axes = frozenset[int]() if intervals else None
    return Recording(str(path), headers, read, form="RPC-III", intervals=intervals, axes=axes)
