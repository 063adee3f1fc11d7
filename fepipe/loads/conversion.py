"""From a load of stress, strain or force to its membrane and bending stress."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from fepipe.core.results import Step
from fepipe.errors import InputError
from fepipe.loads.keys import Kind, LoadKeys, Quantity
from fepipe.loads.signals import LoadSource, Mix, Shear, Signal

if TYPE_CHECKING:
    from fepipe.core.material import Material


@dataclass(frozen=True)
class GivenLoad:
    """`first` and `second` are the two signals in MPa, N or plain strain; `second` may be zero."""

    signal: Signal
    quantity: Quantity
    first: Mix
    second: Mix
    duration: float | None
    shear: Shear | None


def _stresses(
    given: GivenLoad, table: LoadKeys, material: "Material"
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


def as_stress(given: GivenLoad, kind: Kind, table: LoadKeys, material: "Material") -> LoadSource:
    """Return the load as nominal stress, or as a force if that has no unit load."""
    membrane, bending, steps = _stresses(given, table, material)
    if share := table.degree_of_bending:
        if bending != Mix(0.0):
            raise InputError("give degree_of_bending or a column of bending ranges, not both")
        membrane, bending = (1 - share) * membrane, share * membrane
    is_force = given.quantity == "force" and not table.unit_force
    if is_force and (table.static_stress or table.gate):
        raise InputError("static_stress and gate are stresses, so a force needs its unit load")
    file = table.history or table.spectrum or table.psd
    return LoadSource(
        kind=kind,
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
        shear=given.shear,
    )
