"""Lives of a joint whose angular misalignment, and so whose km, changes with the load."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fepipe.core.material import Material
from fepipe.errors import InputError
from fepipe.joints.misalignment import MembraneCycles
from fepipe.life.context import Context, LifeInputs, LifeSolution
from fepipe.loads.loading import Loading

_STEEL_MODULUS, _ALUMINIUM_MODULUS = 210_000.0, 70_000.0
_MOST_ROUNDS, _TOLERANCE = 40, 1e-7
_ROUNDING = 1e-10


def straightening_cycle(inputs: LifeInputs, loading: Loading | None) -> MembraneCycles | None:
    """The cycles of the load that change the case's angle, if there are any."""
    table, material = inputs.misalignment, inputs.material
    if not (table and table.angle and table.straightening and loading):
        return None
    if loading.source.unit != "MPa":
        return None
    ends = _lowest_cycles(replace(loading, km=1.0, secondary_bending=0.0))
    return MembraneCycles(ends, plate_modulus(material)) if ends else None


def plate_modulus(material: Material) -> float:
    usual = _ALUMINIUM_MODULUS if material.family == "aluminium" else _STEEL_MODULUS
    return material.youngs_modulus or usual


def _lowest_cycles(loading: Loading) -> tuple[tuple[float, float], ...]:
    """The minimum and maximum of each membrane cycle that no other lies below at both ends.

    The lower either end is, the more the angle bends, so the greatest km is among these.
    """
    kept = np.empty((0, 2))
    for cycles in loading.cycles(1.0, 0.0, in_order=False):
        # Over a range that is mere rounding, the change in the bending cannot be computed.
        varies = (cycles.counts > 0) & (cycles.ranges > _ROUNDING * np.abs(cycles.means))
        ends = np.concatenate([kept, np.column_stack([cycles.minima, cycles.maxima])[varies]])
        ends = ends[np.lexsort(ends.T[::-1])]
        lowest_before = np.minimum.accumulate(np.append(math.inf, ends[:, 1]))[:-1]
        kept = ends[ends[:, 1] < lowest_before]
    return tuple((low, high) for low, high in kept.tolist())


def own_strength(
    solve: Callable[[Context], LifeSolution], context: Context, strength: float
) -> float | None:
    """The nominal range that lasts 2e6 cycles under its own km; None if it does not settle."""
    for _ in range(_MOST_ROUNDS):
        loading = context.loading.scaled(strength / context.loading.nominal_range)
        try:
            found = solve(context.quiet().under(loading)).strength
        except InputError:
            return None
        if not found or math.isclose(found, strength, rel_tol=_TOLERANCE):
            return found
        strength = found
    return None
