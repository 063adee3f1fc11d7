"""The limits of each quality level: those of ISO 5817, or a company's own from its file."""

import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from fepipe.arrays import FloatArray
from fepipe.core.checking import checked
from fepipe.core.results import listed
from fepipe.core.values import Coordinate, Distance, Length, Table
from fepipe.errors import InputError, located, suggestion, under_key
from fepipe.io.toml import read_toml
from fepipe.scans.quality.result import NO_LEVEL

_ISO_5817 = Path(__file__).parents[2] / "fatigue" / "data" / "iso_5817.toml"


class Limit(Table):
    """The greatest size that one level allows; for a toe angle, the least."""

    base: Coordinate | None = 0.0
    """None allows any size."""
    t: float = Field(default=0.0, ge=0)
    b: float = Field(default=0.0, ge=0)
    a: float = Field(default=0.0, ge=0)
    most: Distance | None = None
    short: bool = False

    def at(self, thickness: float, width: FloatArray, throat: FloatArray) -> FloatArray:
        """Return the limit for each section, or NaN where any size is allowed."""
        base = math.nan if self.base is None else self.base
        size = base + self.t * thickness + self.b * width + self.a * throat
        return np.asarray(size if self.most is None else np.minimum(size, self.most))


def _spelled_out(value: Any) -> Any:
    """Return a limit that was written as a number or a word as its table."""
    if isinstance(value, dict):
        return {"base": value["most"]} | value if value.keys() - {"short"} == {"most"} else value
    word = value.strip().lower() if isinstance(value, str) else None
    return {"base": None if word == "any" else 0.0 if word == "none" else value}


class _Short(Table):
    length: Length = 25.0
    within: Length = 100.0


class _Head(Table):
    name: str | None = Field(default=None, max_length=80)
    levels: list[Annotated[str, Field(min_length=1, max_length=40)]] = Field(
        default=["B", "C", "D"], min_length=1, max_length=20
    )
    thicker_than: Distance | None = None
    short: _Short = _Short()


@dataclass(frozen=True)
class Limits:
    """A whole table of limits."""

    name: str
    levels: tuple[str, ...]
    """The best first."""
    thicker_than: float
    """The table holds for plates that are thicker than this, mm."""
    short_length: float
    short_within: float
    rows: dict[str, tuple[Limit, ...]]
    """By the key of an imperfection, with a limit for each level. One may be missing."""
    borrowed: tuple[str, ...] = ()
    """The keys for which a company's file leaves a limit to ISO 5817."""

    def level_named(self, text: str) -> str:
        """Return a level as the table spells it. One that it lacks is an `InputError`."""
        for level in self.levels:
            if level.casefold() == text.strip().casefold():
                return level
        levels = listed([f'"{level}"' for level in self.levels])
        raise InputError(f"there is no level {text!r} in {self.name}, which has {levels}")

    def level(self, rank: int) -> str:
        """Return the name of a level from its rank, which is 0 for the best."""
        return (*self.levels, NO_LEVEL)[rank]


def _row(given: Any, levels: list[str], usual: dict[str, Limit]) -> tuple[Limit, ...]:
    """Return one imperfection's limits. `usual` stands in for those that are left out."""
    if not isinstance(given, dict):
        raise InputError(f"must be a table with a limit for each level, such as {levels[0]} = 0.5")
    if unknown := [level for level in given if level not in levels]:
        raise InputError(f"{unknown[0]!r:.40} is not among the levels, {listed(levels)}")
    if missing := [level for level in levels if level not in given and level not in usual]:
        raise InputError(f'there is no limit for the level {missing[0]}: give one, or "any"')
    found = dict(usual)
    for level, value in given.items():
        with under_key(level):
            found[level] = checked(Limit, _spelled_out(value))
    return tuple(found[level] for level in levels)


def _check_order(key: str, row: tuple[Limit, ...]) -> None:
    """Refuse a better level that allows more than a worse one on a plate of any usual size."""
    sign, sizes = -1 if key.endswith("angle") else 1, np.array([[4.0, 10.0, 40.0]])
    limits = np.array([[limit.at(t, 1.5 * sizes, 0.5 * sizes) for t in sizes[0]] for limit in row])
    allowed = np.nan_to_num(sign * limits, nan=1e9).reshape(len(row), -1)
    if (np.diff(allowed, axis=0) < 0).all(axis=1).any():
        raise InputError("a level allows more than the one after it: list the best level first")


def _read(path: Path, usual: Limits | None) -> Limits:
    values = read_toml(path)
    with located(path):
        head = checked(_Head, {k: values.pop(k) for k in _Head.model_fields if k in values})
        if len({level.casefold() for level in [*head.levels, NO_LEVEL]}) <= len(head.levels):
            raise InputError(f'each needs a name of its own, and not "{NO_LEVEL}"', key="levels")
        known = usual.rows if usual else dict.fromkeys(values, ())
        if unknown := [key for key in values if key not in known]:
            hint = suggestion(unknown[0], [*known, *_Head.model_fields])
            raise InputError(f"there is no such imperfection; {hint}", key=unknown[0])
        if not values:
            raise InputError("holds no limits: add a table such as [undercut], with B = 0.3")
        rows, borrowed = {}, []
        for key, limits in known.items():
            own = dict(zip(usual.levels if usual else (), limits, strict=True))
            if key in values or own.keys() >= set(head.levels):
                with under_key(key):
                    rows[key] = _row(values.get(key, {}), head.levels, own)
                    _check_order(key, rows[key])
                borrowed += [key] * (len(values.get(key, ())) < len(head.levels))
    least = usual.thicker_than if usual and borrowed else 0.0
    return Limits(
        head.name or path.name,
        tuple(head.levels),
        least if head.thicker_than is None else head.thicker_than,
        head.short.length,
        head.short.within,
        rows,
        tuple(borrowed),
    )


@cache
def iso_5817() -> Limits:
    return _read(_ISO_5817, None)


def read_limits(path: Path | None) -> Limits:
    """Return the limits in a company's file, or without one those of ISO 5817."""
    return iso_5817() if path is None else _read(path, iso_5817())
