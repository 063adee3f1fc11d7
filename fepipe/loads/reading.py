"""From a `[load]` table to its source: read what it names, and convert that to stress."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fepipe.core.results import Notes, Step
from fepipe.errors import InputError, located, under_key
from fepipe.fatigue.cycles import mean_at_ratio
from fepipe.io.in_memory import MemoryTable
from fepipe.io.table_format import TableFormat
from fepipe.loads.notes import note_counting, note_size
from fepipe.loads.schema import LoadTable, Quantity
from fepipe.loads.shear import read_shear
from fepipe.loads.signals import Blocks, History, LoadSource, Mix, Signal
from fepipe.notes import Rank

if TYPE_CHECKING:
    from fepipe.core.material import Material


@dataclass(frozen=True)
class _GivenLoad:
    """`first` and `second` are the two signals in MPa, N or plain strain; `second` may be zero."""

    signal: Signal
    quantity: Quantity
    first: Mix
    second: Mix
    duration: float | None


def _of_blocks(blocks: Blocks, quantity: Quantity, table: LoadTable) -> _GivenLoad:
    duration = float(blocks.counts.sum()) / table.frequency if table.frequency else table.duration
    return _GivenLoad(blocks, quantity, Mix(1.0), Mix(0.0, float(blocks.ranges[1].any())), duration)


def _constant(table: LoadTable, notes: Notes) -> _GivenLoad:
    first = np.array([table.stress_range or table.force_range or table.strain_range or 0.0])
    second = np.array([table.bending_range or 0.0])
    means = mean_at_ratio(first + second, table.ratio or 0.0)
    if table.mean is not None or table.mean_strain is not None:
        means = np.array([table.mean or table.mean_strain or 0.0])
    elif table.ratio is None:
        notes.assume("The load states no ratio or mean, so it rises from zero: R = 0.")
    quantity: Quantity = (
        "force" if table.force_range else "strain" if table.strain_range else "stress"
    )
    blocks = Blocks.in_proportion(first, second, means, np.ones(1))
    blocks = replace(blocks, shears=np.array([table.shear_range or 0.0]))
    return _of_blocks(blocks, quantity, table)


def _history(source: Path | MemoryTable, table: LoadTable, notes: Notes) -> _GivenLoad:
    from fepipe.io.histories import ChannelChoice, read_samples
    from fepipe.io.histories.memory import memory_samples
    from fepipe.loads.quantity import measure_of

    choice = ChannelChoice(
        table.channel, table.bending_channel, table.gaps == "bridge", TableFormat(table.sheet)
    )
    samples = (
        read_samples(source, choice) if isinstance(source, Path) else memory_samples(source, choice)
    )
    notes.add(*samples.warnings, *samples.assumptions)
    history = History(samples, table.residue or "half")
    measures = []
    for header, alone in zip(samples.channels, (Mix(1.0), Mix(0.0, 1.0)), strict=False):
        extremes = history.extremes(alone)
        with located(source):
            largest = max(-extremes.minimum, extremes.maximum)
            measures.append(measure_of(header, table, largest, notes))
    if len({measure.quantity for measure in measures}) > 1:
        raise InputError(
            f"{source}: the channel is a {measures[0].quantity} and the bending channel a"
            f" {measures[1].quantity}: both must be the same quantity"
        )
    notes.add(samples.reading([measure.clause for measure in measures]))
    second = Mix(0.0, measures[1].factor if len(measures) > 1 else 0.0)
    by_rate = samples.count / table.sample_rate if table.sample_rate else samples.duration
    first = Mix(measures[0].factor)
    return _GivenLoad(history, measures[0].quantity, first, second, table.duration or by_rate)


def _stresses(
    given: _GivenLoad, table: LoadTable, material: "Material"
) -> tuple[Mix, Mix, list[Step]]:
    """Return the membrane and the bending stress, and the factors that gave them."""
    has_second = given.second != Mix(0.0)
    if table.unit_force:
        if given.quantity != "force":
            raise InputError(f"a unit load goes with a force, and this load is a {given.quantity}")
        if has_second and not table.unit_bending:
            raise InputError("a force with a bending part needs unit_bending")
        parts = {"Membrane": table.unit_stress or 0.0, "Bending": table.unit_bending or 0.0}
        steps = [
            Step(
                name=f"{name} stress per unit force",
                value=stress / table.unit_force,
                unit="MPa/N",
                equation="σ₁/F₁",
                working=f"{stress:g}/{table.unit_force:g}",
            )
            for name, stress in parts.items()
            if stress
        ]
        membrane, bending = (stress / table.unit_force for stress in parts.values())
        return (
            membrane * given.first,
            bending * (given.second if has_second else given.first),
            steps,
        )
    if given.quantity == "strain":
        modulus = material.require("youngs_modulus", "a load given as strain")
        step = Step(name="Stress per unit strain", value=modulus, unit="MPa", equation="σ = E·ε")
        return modulus * given.first, modulus * given.second, [step]
    return given.first, given.second, []


def _source(given: _GivenLoad, table: LoadTable, material: "Material") -> LoadSource:
    membrane, bending, steps = _stresses(given, table, material)
    if share := table.degree_of_bending:
        if bending != Mix(0.0):
            raise InputError("give degree_of_bending or a column of bending ranges, not both")
        membrane, bending = (1 - share) * membrane, share * membrane
    is_force = given.quantity == "force" and not table.unit_force
    if is_force and (table.static_stress or table.gate):
        raise InputError("static_stress and gate are stresses, so a force needs its unit load")
    file = table.history or table.spectrum
    return LoadSource(
        kind=table.kind,
        quantity=given.quantity,
        signal=given.signal,
        given=table.scale * (given.first + given.second),
        membrane=table.scale * membrane + Mix(0.0, 0.0, table.static_stress),
        bending=table.scale * bending,
        bending_sign=table.bending_sign,
        unit="N" if is_force else "MPa",
        file=file.name if file else None,
        duration=given.duration,
        steps=tuple(steps),
    )


def _counted(source: LoadSource, table: LoadTable, notes: Notes) -> LoadSource:
    """Return a history with its gate applied, and note what the user should know of the count."""
    if isinstance(source.signal, Blocks):
        return source
    if not source.totals.count:
        raise InputError(f"{table.history}: has no cycles: its value never changes")
    history = replace(source.signal, gate=table.gate or 0.0, gated=source.surface)
    gated = replace(source, signal=history) if table.gate else source
    if not gated.totals.count:
        raise InputError(f"gate = {table.gate:g} MPa leaves no cycles of {table.history}")
    note_counting(history, source.totals, gated.totals, "MPa", notes)
    return gated


def read_source(table: LoadTable, material: "Material", notes: Notes) -> LoadSource:
    """Return the load of a `[load]` table. A constant load imports no reader of files."""
    if table.ratio is not None and table.ratio > 1:
        notes.warn(
            f"load.ratio = {table.ratio:g} is above 1: the load is wholly in compression.",
            "ratio-above-one",
            Rank.UNSAFE,
        )
    with under_key("load"):
        if table.history:
            given = _history(table.history, table, notes)
        elif table.spectrum:
            from fepipe.loads.spectrum import read_blocks

            blocks, quantity, period = read_blocks(table.spectrum, table, notes)
            given = _of_blocks(blocks, quantity, table)
            given = replace(given, duration=given.duration or period)
        else:
            given = _constant(table, notes)
        source = replace(
            _source(given, table, material), shear=read_shear(given.signal, table, notes)
        )
        source = _counted(source, table, notes)
    note_size(source, notes)
    return source
