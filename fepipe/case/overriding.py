"""Every key that a case may have, and a case with keys of any kind overridden."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel

from fepipe.case.keys import given_keys, with_keys
from fepipe.case.reading import with_specimen
from fepipe.case.schema import Case
from fepipe.core.checking import checked
from fepipe.core.material import Material
from fepipe.core.values import parts_of, tables_of, unit_of

_SPECIMEN = "geometry.specimen"


@dataclass(frozen=True)
class AnyKey:
    """A key of some case, with the types that it may hold."""

    types: frozenset[type]
    unit: str = "1"

    @property
    def is_number(self) -> bool:
        return bool(self.types) and self.types <= {float, int}


def _keys_of(table: type[BaseModel], prefix: str) -> Iterator[tuple[str, AnyKey]]:
    for name, field in table.model_fields.items():
        parts, tables = parts_of(field), tables_of(field)
        types = frozenset(each for each in (float, int, bool, str, Path) if each in parts)
        if types or not tables:
            yield prefix + name, AnyKey(types, unit_of(field))
        for inner in tables:
            yield from _keys_of(inner, f"{prefix}{name}.")


@cache
def every_key() -> Mapping[str, AnyKey]:
    """Return the keys in a case's tables by their dotted paths, for every kind of geometry."""
    found = {_SPECIMEN: AnyKey(frozenset({Path}))}
    for name, key in _keys_of(Case, ""):
        if "." in name and not name.startswith(("study.", "solve.", "output.", "report.")):
            first = found.get(name, key)
            found[name] = AnyKey(first.types | key.types, first.unit)
    return found


@cache
def _geometry_keys() -> Mapping[str, frozenset[str]]:
    """Return the keys of each kind of geometry."""
    return {
        kind: frozenset(table.model_fields)
        for table in tables_of(Case.model_fields["geometry"])
        for kind in get_args(table.model_fields["kind"].annotation)
    }


def _geometry_as(kind: str, geometry: object) -> dict[str, Any]:
    """Return the geometry without the keys that only kinds other than `kind` have."""
    keys, by_kind = given_keys(geometry), _geometry_keys()
    if kind == keys.get("kind") or kind not in by_kind:
        return keys
    foreign = frozenset[str]().union(*by_kind.values()) - by_kind[kind]
    return {name: value for name, value in keys.items() if name not in foreign}


def _as_written(material: Material) -> dict[str, Any]:
    """Return a checked material's keys, without those that its name or modulus filled in."""
    keys = given_keys(material)
    source = "name" if material.name else "youngs_modulus"
    implied = given_keys(Material(**{source: keys.get(source)}))
    return {k: value for k, value in keys.items() if k == source or implied.get(k) != value}


def overridden_case(tables: Mapping[str, Any], changes: Mapping[str, Any], folder: Path) -> Case:
    """Return the case as if its file in `folder` held these values too.

    `tables` need not be a whole case without them. With another `geometry.kind`, the case's keys
    that this kind lacks are left out.
    """
    values = dict(tables) if _SPECIMEN in changes else with_specimen(tables, folder)
    if "geometry.kind" in changes:
        values["geometry"] = _geometry_as(changes["geometry.kind"], values.get("geometry"))
    if isinstance(values.get("material"), Material):
        values["material"] = _as_written(values["material"])
    return checked(Case, with_specimen(with_keys(values, changes), folder), folder)
