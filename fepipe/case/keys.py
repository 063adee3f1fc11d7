"""The numeric keys of a case, and a case with some of its keys changed."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from pydantic import BaseModel

from fepipe.case.schema import Case
from fepipe.core.checking import checked
from fepipe.core.values import parts_of, tables_of, unit_of
from fepipe.errors import InputError, suggestion
from fepipe.io.units import parse_quantity

_NOT_INPUTS = ("study.", "solve.", "format_version")


@dataclass(frozen=True)
class CaseKey:
    """A numeric key of a case, by its dotted path."""

    name: str
    unit: str
    """As `parse_quantity` takes it: "1" for a plain number."""
    whole: bool
    """It counts or chooses, so it can be swept but cannot scatter."""

    def read(self, amount: float | str) -> float:
        """Return an amount in the key's unit, from a number or from text with a unit."""
        return parse_quantity(amount, self.unit) if isinstance(amount, str) else amount


def _numeric_keys(table: BaseModel | type[BaseModel], prefix: str = "") -> Iterator[CaseKey]:
    """Yield the numeric keys of the case's tables, and of those like `[residual]` that it lacks."""
    model = table if isinstance(table, type) else type(table)
    for name, field in model.model_fields.items():
        value = None if isinstance(table, type) else getattr(table, name)
        parts, tables = parts_of(field), tables_of(field)
        if isinstance(value, BaseModel):
            yield from _numeric_keys(value, f"{prefix}{name}.")
        elif value is None and len(tables) == 1:
            yield from _numeric_keys(tables[0], f"{prefix}{name}.")
        elif float in parts or int in parts:
            yield CaseKey(prefix + name, unit_of(field), whole=float not in parts)


def key_value(case: Case, name: str) -> Any:
    """Return the value of a dotted key, or None where the case has none."""
    value: Any = case
    for key in name.split("."):
        value = getattr(value, key, None)
    return value


def full_key(case: Case, name: str) -> str:
    """Return the dotted name of a key, adding its table where that was left out."""
    known = {key.name for key in _numeric_keys(case)}
    tables = ("geometry", "load", "misalignment")
    return next((full for t in tables if (full := f"{t}.{name}") in known), name)


def _own_keys(case: Case, keys: Iterable[str]) -> list[str]:
    """Return the keys of the geometry and the load that have a value in this case."""
    own = (name for name in keys if name.startswith(("geometry.", "load.")))
    return [name for name in own if key_value(case, name) is not None]


def find_key(case: Case, name: str) -> CaseKey:
    """Return the numeric key of this name. An unknown one is an error that suggests the nearest."""
    keys = {key.name: key for key in _numeric_keys(case) if not key.name.startswith(_NOT_INPUTS)}
    if name in keys:
        return keys[name]
    ends = [known for known in keys if known.endswith(f".{name}")]
    ends.sort(key=lambda known: key_value(case, known) is None)
    hint = suggestion(ends[0] if ends else name, keys)
    if not get_close_matches(
        (ends[0] if ends else name).casefold(), keys
    ):  # all would fill a screen
        hint = suggestion(f"geometry.{name}", _own_keys(case, keys), closeness=0.9)
    raise InputError(f"not a numeric key of this case; {hint}")


def given_keys(table: object) -> dict[str, Any]:
    """Return a copy of the keys that a table was given, without its defaults."""
    if isinstance(table, BaseModel):
        return {name: value for name, value in table if name in {"kind", *table.model_fields_set}}
    return dict(table) if isinstance(table, Mapping) else {}


def with_keys(tables: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the tables with new values at dotted keys. Those passed in are left as they are."""
    values = dict(tables)
    for name, value in changes.items():
        *path, last = name.split(".")
        inner = values
        for table in path:
            inner[table] = given_keys(inner.get(table))
            inner = inner[table]
        is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
        inner[last] = int(value) if is_whole else value
    return values


def varied_case(case: Case, changes: Mapping[str, float]) -> Case:
    """Return the case with new values, checked as if its file had held them."""
    return checked(Case, with_keys(given_keys(case), changes))


_KF_KEYS = (
    "notch.",
    "material.tensile_strength",
    "material.peterson_length",
    "material.neuber_length",
)


def shapes_the_joint(case: Case, key: str) -> bool:
    """Whether `build_joint` may depend on this key."""
    if key.startswith(("geometry.", "solver.", "quality.")):
        return True
    return key in ("material.youngs_modulus", "material.poisson_ratio") or (
        case.geometry.ranks_by_kf and key.startswith(_KF_KEYS)
    )


def seen_by_the_joint(case: Case) -> tuple[object, ...]:
    """Return all the values that the case's joint depends on."""
    metal, notch = case.assessed_material(), case.notch
    used = (case.geometry, case.solver, [*case.life.present()], case.has_load, case.load_steps)
    if case.geometry.ranks_by_kf:
        return (*used, case.material.family, metal, notch, case.quality)
    elastic = (case.material.family, metal.family, metal.youngs_modulus, metal.poisson_ratio)
    return (*used, *elastic, notch.kf is None, notch.critical_distance is None)
