"""Lives of a joint whose angular misalignment, and so whose km, changes with the load."""

import math
from collections.abc import Callable
from dataclasses import replace

from fepipe.errors import InputError
from fepipe.joints.misalignment import MembraneCycle
from fepipe.life.context import Context, LifeInputs, LifeSolution
from fepipe.loads.loading import Loading

_STEEL_MODULUS, _ALUMINIUM_MODULUS = 210_000.0, 70_000.0
_MOST_ROUNDS, _TOLERANCE = 40, 1e-7


def straightening_cycle(inputs: LifeInputs, loading: Loading | None) -> MembraneCycle | None:
    """The cycle that changes the case's angle, if any. One km cannot follow a variable load."""
    table, material = inputs.misalignment, inputs.material
    if not (table and table.angle and table.straightening and loading and loading.is_constant):
        return None
    if loading.source.unit != "MPa":
        return None
    membrane = replace(loading, km=1.0, secondary_bending=0.0).extremes(1.0, 0.0)
    usual = _ALUMINIUM_MODULUS if material.family == "aluminium" else _STEEL_MODULUS
    cycle = MembraneCycle(membrane.minimum, membrane.maximum, material.youngs_modulus or usual)
    return cycle if membrane.range else None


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
