"""The shear stress along the weld that goes with a load, and whether the two are in phase."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fepipe.core.results import Notes
from fepipe.errors import InputError, located, under_key
from fepipe.io.table_format import TableFormat
from fepipe.loads.schema import LoadTable
from fepipe.loads.signals import Blocks, History, Mix, Shear, Signal
from fepipe.notes import Rank

if TYPE_CHECKING:
    from fepipe.io.histories import Samples

IN_PHASE = 0.99
"""The least correlation of two channels that are taken to be in phase."""


def _of_blocks(blocks: Blocks, table: LoadTable, notes: Notes) -> Shear | None:
    if blocks.shears is None or not blocks.shears.any():
        return None
    if table.shear_phase is None:
        notes.assume(
            'The shear is in phase with the direct stress; if not, set shear_phase = "out".'
        )
    ranges = np.array([blocks.shears, np.zeros_like(blocks.shears)])
    return Shear(Blocks(ranges, 0 * ranges, blocks.counts), table.scale, table.shear_phase != "out")


def _correlation(samples: "Samples") -> float:
    """The least correlation, in size, of the first channel with another that varies."""
    means = sum(np.sum(each, axis=1, keepdims=True) for each in samples.chunks()) / samples.count
    products = np.zeros((len(samples.channels),) * 2)
    for each in samples.chunks():
        products += (centred := np.array(each) - means) @ centred.T
    sizes = np.sqrt(products[0, 0] * np.diag(products))
    return float(np.min(np.abs(products[0, sizes > 0]) / sizes[sizes > 0], initial=1.0))


def _of_history(direct: History, table: LoadTable, notes: Notes) -> Shear | None:
    from fepipe.io.histories import ChannelChoice, read_samples
    from fepipe.io.histories.channels import describe
    from fepipe.io.histories.memory import memory_samples
    from fepipe.loads.quantity import measure_of

    if (source := table.history) is None or table.shear_channel is None:
        return None
    others = (("load.channel", header.index + 1) for header in direct.samples.channels)
    choice = ChannelChoice(
        bridge_gaps=table.gaps == "bridge",
        table_format=TableFormat(table.sheet),
        several=(("load.shear_channel", table.shear_channel), *others),
    )
    samples = (
        read_samples(source, choice) if isinstance(source, Path) else memory_samples(source, choice)
    )
    header, history = samples.channels[0], History(samples, direct.residue)
    extremes = history.extremes(Mix(1.0))
    with under_key("load.shear_channel"), located(source):
        if len(samples.channels) == len(direct.samples.channels):
            raise InputError(f"{describe(header)} is the direct stress's channel already")
        measure = measure_of(header, table, max(-extremes.minimum, extremes.maximum), notes)
        if measure.quantity != "stress":
            raise InputError(f"{describe(header)} is a {measure.quantity}, and must be a stress")
    notes.add(replace(samples, channels=[header], timing="").reading([measure.clause]))
    notes.add(*samples.warnings)
    if not extremes.range:
        notes.warn(
            f"The shear stress in {describe(header)} never changes, so it does no damage.",
            "shear-never-changes",
            Rank.DOUBTFUL,
        )
        return None
    is_in_phase = table.shear_phase == "in"
    if table.shear_phase is None:
        correlation = _correlation(samples)
        is_in_phase = correlation >= IN_PHASE
        notes.assume(
            f"The shear and the direct stress have a correlation of {correlation:.3f}, so they are "
            f"taken as {'in' if is_in_phase else 'out of'} phase; shear_phase overrides that."
        )
    return Shear(history, table.scale * measure.factor, is_in_phase)


def read_shear(direct: Signal, table: LoadTable, notes: Notes) -> Shear | None:
    """Return the shear that `[load]` gives beside the signal `direct`, if it gives any."""
    if isinstance(direct, Blocks):
        shear = _of_blocks(direct, table, notes)
    else:
        shear = _of_history(direct, table, notes)
    if shear is None and table.shear_phase:
        notes.warn(
            "load.shear_phase has no effect, as the load has no shear stress.",
            "shear-phase-unused",
            Rank.DOUBTFUL,
        )
    return shear
