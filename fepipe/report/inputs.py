"""A result's inputs as rows of text, with their units."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any, get_args, get_origin, get_type_hints

from pydantic import BaseModel

from fepipe.core.results import Result
from fepipe.core.values import HOURS_A_YEAR, Side, Units, parts_of, shown_unit, tables_of, unit_of
from fepipe.report.formatting import US_UNITS, amount, figure, quantity, written
from fepipe.report.page import Page

_MOST_TABLES = 20
_MOST_ITEMS = 6


@dataclass(frozen=True)
class InputRow:
    table: str
    """The top-level table, such as "geometry"; empty for a key outside any."""
    key: str
    """The dotted path inside that table."""
    text: str
    is_default: bool


def _in_longer_units(seconds: float) -> str:
    """A time of an hour or more as people say it, in brackets."""
    for name, size in (
        ("year", 3600 * HOURS_A_YEAR),
        ("week", 604800),
        ("day", 86400),
        ("hour", 3600),
    ):
        if seconds >= size and (name != "week" or seconds % size == 0):
            count = f"{seconds / size:.5g}"
            return f" ({count} {name}{'' if count == '1' else 's'})"
    return ""


def _text(value: Any, unit: str, units: Units, side: Side | None) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        if unit == "year":
            return quantity(figure(value, side=side), "years")
        text = amount(value, unit, side)
        if units == "us" and unit in US_UNITS:
            return f"{written(text, units)} ({text})"
        return text + (_in_longer_units(value) if unit == "s" else "")
    if isinstance(value, list):
        if len(value) > _MOST_ITEMS or any(isinstance(item, list | dict) for item in value):
            return f"({len(value)} entries)"
        return "[" + ", ".join(_text(item, unit, units, side) for item in value) + "]"
    return str(value)


def _matching_schema(
    tables: list[type[BaseModel]], values: Mapping[str, Any]
) -> type[BaseModel] | None:
    for table in tables:
        kind = table.model_fields.get("kind")
        if kind is None or values.get("kind") in get_args(kind.annotation):
            return table
    return None


def _are_few_tables(value: Any) -> bool:
    is_short_list = isinstance(value, list) and 0 < len(value) <= _MOST_TABLES
    return is_short_list and all(isinstance(item, Mapping) for item in value)


def _table_of_items(annotation: Any) -> type[BaseModel] | None:
    """The kind of table in a key that is a list of them."""
    inner = get_args(annotation)
    if (
        get_origin(annotation) is list
        and isinstance(inner[0], type)
        and issubclass(inner[0], BaseModel)
    ):
        return inner[0]
    return next(filter(None, map(_table_of_items, inner)), None)


def _rows(
    table: type[BaseModel] | None, values: Mapping[str, Any], path: tuple[str, ...], page: Page
) -> Iterator[InputRow]:
    for name, value in values.items():
        field = table.model_fields.get(name) if table else None
        if isinstance(value, Mapping):
            yield from _rows(
                _matching_schema(tables_of(field), value) if field else None,
                value,
                (*path, name),
                page,
            )
        elif (
            _are_few_tables(value)
            and field
            and (each := _table_of_items(get_type_hints(table)[name]))
        ):
            for number, item in enumerate(value, start=1):
                yield from _rows(each, item, (*path, f"{name}[{number}]"), page)
        elif value is not None and value != []:
            is_file = field is not None and Path in parts_of(field) and isinstance(value, str)
            unit = shown_unit(unit_of(field)) if field else ""
            side = page.safe_sides.get(".".join((*path, name)))
            text = PurePath(value).name if is_file else _text(value, unit, page.units, side)
            top, *inner = (*path, name) if path else ("", name)
            is_default = (
                field is not None and name not in ("kind", "sides") and field.default == value
            )
            yield InputRow(top, ".".join(inner), text, is_default)


def input_rows(result: Result, page: Page) -> list[InputRow]:
    """A row for each of the result's inputs that has a value, in the page's units."""
    return list(_rows(page.schema, getattr(result, "inputs", {}), (), page))


def given_inputs(result: Result, page: Page) -> Iterator[tuple[str, str]]:
    """Each of the page's main tables of inputs, with its values that are not defaults."""
    if not page.terminal_inputs:
        return
    rows = input_rows(result, page)
    for name in page.terminal_inputs:
        if given := [f"{r.key} {r.text}" for r in rows if r.table == name and not r.is_default]:
            yield name, ", ".join(given)
