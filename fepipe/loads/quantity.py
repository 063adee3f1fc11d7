"""Whether a file holds stress, strain or force, and in which unit."""

import re
from contextlib import suppress
from dataclasses import dataclass

from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.io.histories.channels import describe, unit_of
from fepipe.io.tables import Header
from fepipe.io.tables.headers import name_key
from fepipe.io.units import unit_factor
from fepipe.loads.keys import LoadKeys
from fepipe.loads.keys import Quantity as Quantity
from fepipe.notes import Rank

UNITS: dict[Quantity, str] = {"strain": "strain", "stress": "MPa", "force": "N"}
_STRAIN = re.compile("strain|dehnung|ε|^eps|변형")
_FORCE = re.compile("force|kraft")
_LARGEST_PLAIN_STRAIN = 0.01


@dataclass(frozen=True)
class Measure:
    quantity: Quantity
    unit: str
    factor: float
    """Turns the file's numbers into MPa, N or plain strain."""

    @property
    def clause(self) -> str:
        """Such as "as stress in ksi, multiplied by 6.89476 to give MPa"."""
        target = UNITS[self.quantity].replace("strain", "mm/mm")
        said = f"as {self.quantity} in {target if self.unit == 'strain' else self.unit}"
        return (
            said
            if self.factor == 1
            else f"{said}, multiplied by {self.factor:.6g} to give {target}"
        )


def measure_in(unit: str) -> Measure | None:
    for quantity, target in sorted(UNITS.items(), key=lambda entry: entry[1] != unit):
        with suppress(InputError):
            return Measure(quantity, unit, unit_factor(unit, target)) if unit else None
    return None


def _unstated(header: Header, table: LoadKeys, largest: float) -> str:
    name = name_key(header.label)
    if _STRAIN.search(name):
        if largest > _LARGEST_PLAIN_STRAIN:
            raise InputError(
                f"{describe(header)} is a strain that reaches {largest:g}, in no stated unit: set"
                ' unit to "µm/m", "%" or "strain"'
            )
        return "strain"
    return "N" if table.unit_force or _FORCE.search(name) else "MPa"


def measure_of(header: Header, table: LoadKeys, largest: float, notes: Notes) -> Measure:
    """Return a column's quantity and unit, from `unit` in the case or else from its heading.

    `largest` is the greatest magnitude in the column.
    """
    written = unit_of(header)
    is_a_unit = header.label.lower() not in ("strain", "n") and "strain" in header.label.lower()
    stated = measure_in(written or (header.label if is_a_unit else ""))
    if table.unit:
        if (given := measure_in(table.unit)) is None:
            raise InputError(f"unit = '{table.unit:.40}' is no unit of stress, strain or force")
        if stated and (stated.quantity, stated.factor) != (given.quantity, given.factor):
            notes.warn(
                f"{describe(header)} is read in {given.unit}, not in its {stated.unit}.",
                "load-unit-overridden",
                Rank.DOUBTFUL,
            )
        return given
    if stated:
        return stated
    if written:
        raise InputError(
            f"{describe(header)} is in '{written}', which is no unit of stress, strain or force:"
            " choose another column, or set unit (and scale)"
        )
    unit = _unstated(header, table, largest)
    quantity = next(quantity for quantity, own in UNITS.items() if own == unit)
    taken = "plain strain" if quantity == "strain" else f"{quantity} in {unit}"
    notes.assume(f"The load's {describe(header)} states no unit, and is taken as {taken}.")
    return Measure(quantity, unit, 1.0)
