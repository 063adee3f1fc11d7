"""The shear stress along the weld that goes with a load, and whether the two are in phase."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fepipe.core.results import Notes
from fepipe.errors import InputError, located, under_key
from fepipe.loads.keys import LoadKeys
from fepipe.loads.signals import Blocks, History, Mix, Shear
from fepipe.notes import Rank

if TYPE_CHECKING:
    from fepipe.io.histories import Samples

IN_PHASE = 0.99
"""The least correlation of two channels that are taken to be in phase."""


def shear_of_blocks(blocks: Blocks, table: LoadKeys, notes: Notes) -> Shear | None:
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


def shear_of_history(
    samples: "Samples", direct: History, table: LoadKeys, notes: Notes
) -> Shear | None:
    """Return the shear in the first channel of `samples`, whose others are those of `direct`."""
    from fepipe.io.histories.channels import describe
    from fepipe.loads.quantity import measure_of

    assert table.history is not None
    header, history = samples.channels[0], History(samples, direct.residue)
    extremes = history.extremes(Mix(1.0))
    with under_key("load.shear_channel"), located(table.history):
        if len(samples.channels) == len(direct.samples.channels):
            raise InputError(f"{describe(header)} is the direct stress's channel already")
        measure = measure_of(header, table, abs(extremes.peak), notes)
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
