"""Histories in a DataFrame, a Series or a dictionary of columns."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.io.histories.channels import ChannelChoice
from fepipe.io.histories.recording import STRETCH, Recording, Stretch, as_channel
from fepipe.io.histories.samples import Samples, checked_samples
from fepipe.io.histories.table import clock_forms, column_of
from fepipe.io.in_memory import MemoryTable
from fepipe.io.tables import Column, Header
from fepipe.io.tables.account import heading_doubts, in_file
from fepipe.io.tables.memory import open_memory_table, refuse_file_options


def _recording(table: MemoryTable) -> Recording:
    opened = open_memory_table(table)
    headers = tuple(map(as_channel, opened.headers))
    opened = replace(opened, layout=replace(opened.layout, headers=headers))

    @cache
    def numbers(header: Header) -> FloatArray:
        """Return a whole column, with times in seconds. Only text goes through the parser."""
        array = table.arrays[header.index]
        if array.dtype.kind == "M":
            array = array - np.datetime64(0, "s")
        if array.dtype.kind == "m":
            return np.asarray(array / np.timedelta64(1, "s"))
        if array.dtype.kind != "U":
            plain = np.asarray(array, dtype=float)
            return plain if header.multiplier == 1 else plain * header.multiplier
        is_time = header.kind == "time"
        column = Column("value", kind="time" if is_time else "number", blanks=True)
        data = opened.read(
            [column], {"value": header.index + 1}, {"value": "s" if is_time else None}
        )
        values = np.full(len(array), np.nan)
        values[data.rows - 1] = data["value"]
        return values

    def read(wanted: Sequence[Header]) -> Iterator[Stretch]:
        said = tuple(
            in_file(table.name, doubt)
            for header in wanted
            for doubt in heading_doubts(header, column_of(header))
        )
        for start in range(0, len(table.arrays[0]), STRETCH):
            columns = [numbers(header)[start : start + STRETCH].copy() for header in wanted]
            yield Stretch(columns, None, said)

    return Recording(table.name, headers, read, minutes_first=clock_forms(opened))


def memory_samples(table: MemoryTable, choice: ChannelChoice) -> Samples:
    """Return the checked channels of a history that is held in memory."""
    refuse_file_options(table.name, choice.table_format)
    if table.is_series and choice.channel is None:
        choice = replace(choice, channel=1)
    return checked_samples(_recording(table), choice)
