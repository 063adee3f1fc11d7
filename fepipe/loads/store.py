"""Counted cycles, kept so that a long history need not be counted again."""

import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from fepipe.fatigue.cycles import Cycles

_IN_MEMORY = 2**22
"""The bytes that are kept in memory before all move to a temporary file."""


class CycleStore:
    """The exact cycles that `count` yields, in the same chunks, at 16 bytes a cycle.

    Where the temporary folder has no room for them, each loop counts them afresh.
    """

    def __init__(self, count: Callable[[], Iterator[Cycles]]) -> None:
        self._count = count
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._lock = threading.Lock()
        self._close = weakref.finalize(self, self._file.close)
        self._shapes: list[tuple[int, int]] = []
        try:
            for cycles in count():
                self._append(cycles)
        except OSError:
            with suppress(OSError):
                self._close()

    def _append(self, cycles: Cycles) -> None:
        rows = [cycles.ranges, cycles.means]
        if (cycles.counts != 1).any():  # few chunks of a long history have half cycles
            rows.append(cycles.counts)
        for row in rows:
            self._file.write(row.data)
        self._file.flush()
        self._shapes.append((len(rows), len(cycles)))

    def __iter__(self) -> Iterator[Cycles]:
        return self._read() if self._close.alive else self._count()

    def _read(self) -> Iterator[Cycles]:
        offset = 0
        for shape in self._shapes:
            rows = np.empty(shape)
            with self._lock:
                self._file.seek(offset)
                offset += self._file.readinto(rows.data.cast("B"))
            yield Cycles(rows[0], rows[1], rows[2] if len(rows) > 2 else np.ones(shape[1]))
