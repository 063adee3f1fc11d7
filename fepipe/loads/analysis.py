"""Counting the cycles of a history."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal

from numpy.typing import ArrayLike
from pydantic import Field

from fepipe.core.checking import checked
from fepipe.core.results import Notes
from fepipe.core.values import Table
from fepipe.fatigue.cycles import totals
from fepipe.io.histories import ChannelChoice, read_samples, samples_of
from fepipe.io.histories.channels import unit_of
from fepipe.io.histories.memory import memory_samples
from fepipe.io.in_memory import has_headings, memory_table
from fepipe.io.table_format import TableFormat
from fepipe.io.tables import csv_bytes
from fepipe.loads.loading import counting_steps, cycle_matrix, trace
from fepipe.loads.notes import note_counting
from fepipe.loads.result import CycleList, RainflowResult
from fepipe.loads.signals import History, Mix

_AS_IT_IS = Mix(1.0)
_MOST_HELD = 10_000_000
"""Samples of a file up to which its cycles are kept in memory."""


class _CountingOptions(Table):
    residue: Literal["half", "repeat"]
    gate: Annotated[float, Field(ge=0)]
    gaps: Literal["refuse", "bridge"]


def _spectrum_file(cycles: CycleList, unit: str) -> Iterator[bytes]:
    """Yield the cycles as a table that a case reads as its spectrum."""
    in_unit = f" [{unit}]" if unit else ""
    yield csv_bytes({f"range{in_unit}": [], f"mean{in_unit}": [], "count": []})
    yield from map(str.encode, cycles.lines("%r,%r,%r\r\n"))


def _has_labels(history: Any) -> bool:
    """Return whether it is a Series or a DataFrame, except a bare array with a row a channel."""
    if not has_headings(history):
        return False
    labels = list(getattr(history, "columns", ()))
    return len(labels) <= len(history) or labels != list(range(len(labels)))


def rainflow(
    history: str | PathLike[str] | ArrayLike | Iterator[ArrayLike] | Mapping[str, Any],
    *,
    channel: str | int | None = None,
    residue: Literal["half", "repeat"] = "half",
    gate: float = 0.0,
    gaps: Literal["refuse", "bridge"] = "refuse",
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> RainflowResult:
    """Count a history to ASTM E1049, without binning: a file, an array, or an iterator of arrays.

    A Series, a DataFrame or a dictionary of columns is read with its headings, as a file is.
    `channel` is a name, or a column's number from 1. The ranges left open count as half cycles,
    or with `residue="repeat"` as they close in a history that repeats. Cycles with a range under
    `gate` are left out. A missing sample is an `InputError` unless `gaps="bridge"`.
    """
    options = checked(_CountingOptions, {"residue": residue, "gate": gate, "gaps": gaps})
    choice = ChannelChoice(channel, None, gaps == "bridge", TableFormat(sheet, encoding, decimal))
    inputs = options.model_dump()
    if isinstance(history, str | PathLike):
        samples = read_samples(path := Path(history), choice)
        inputs["history"], title = str(path.resolve()), path.name
        is_held = samples.count <= _MOST_HELD
    elif isinstance(history, Mapping) or _has_labels(history):
        table = memory_table(history, "the history")
        samples, title, is_held = memory_samples(table, choice), "", True
        inputs["history"] = table.description()
    else:
        samples, title = samples_of(history, choice), ""
        is_held = not isinstance(history, Iterator) or samples.count <= _MOST_HELD
    notes, unit = Notes(), unit_of(samples.channels[0])
    notes.add(samples.reading(), *samples.warnings, *samples.assumptions)

    counted = History(samples, residue, options.gate, keeps_cycles=not is_held)
    chunks = partial(counted.cycles, _AS_IT_IS)
    again = list(chunks()).copy if is_held else chunks
    sums, extremes = totals(again()), counted.extremes(_AS_IT_IS)
    whole = totals(replace(counted, gate=0.0).cycles(_AS_IT_IS)) if options.gate else sums
    note_counting(counted, whole, sums, unit, notes, repeats=False)
    cycles = CycleList(again, sum(map(len, again())))
    notes.attachments["cycles.csv"] = partial(_spectrum_file, cycles, unit)
    return RainflowResult(
        title=title,
        inputs=inputs,
        channel=samples.channels[0].text,
        unit=unit,
        samples=samples.count,
        duration=samples.duration,
        minimum=extremes.minimum,
        maximum=extremes.maximum,
        total_count=sums.count,
        sum_of_cubes=sums.cubes,
        cubic_mean_range=sums.cubic_mean,
        matrix=cycle_matrix(again(), extremes),
        trace=trace(counted.envelope(_AS_IT_IS)),
        steps=counting_steps(sums, extremes, samples.duration, unit),
        cycles=cycles,
        **notes.as_fields(),
    )
