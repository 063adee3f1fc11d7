"""The growth law of a case in mm/cycle and N/mm^1.5, and the reader of da/dN tables."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.material import Material
from fepipe.core.results import Notes
from fepipe.errors import InputError, under_key
from fepipe.fatigue.crack.laws import (
    STEEL_MODULUS,
    WELD_THRESHOLD,
    Bs7910,
    Forman,
    Law,
    Nasgro,
    Paris,
    Tabular,
    Walker,
)
from fepipe.io.tables import Column, Header, TableFile, vocabulary
from fepipe.io.units import unit_factor
from fepipe.life.crack_growth.schema import (
    INTENSITY,
    RATE,
    Bs7910Settings,
    GrowthLawSettings,
    ParisSettings,
    PowerLawSettings,
    TabularSettings,
)
from fepipe.notes import Rank

MOST_CRACK_ROWS = 200_000
_MAX_RATE = 10.0
"""The highest growth rate that a table may have, mm/cycle."""
_RANGE = Column("intensity_range", vocabulary.INTENSITY_RANGE, position=0)
_RATE = Column("rate", vocabulary.GROWTH_RATE, position=1)
RATE_COLUMNS = (_RANGE, _RATE)

_LENGTH = r"(?:mm|m|inch|in)\b"
_INTENSITY_UNIT = re.compile(
    rf"(?i)(?<![a-z])(?:(?:MPa|ksi|psi)[\s*·.-]*(?:(?:√|sqrt)\s*\(?{_LENGTH}\)?"
    rf"|{_LENGTH}\^\(?(?:0\.5|1/2)\)?)|(?:N|MN|kgf)/{_LENGTH}\^\(?(?:1\.5|3/2)\)?)"
)
_STRESS_UNIT = re.compile(r"(?i)(?<![a-z])(?:MPa|[kp]si|kgf)(?![a-z])")
_RATE_UNIT = re.compile(r"(?i)(?<![a-zµ])(mm|[µu]m|nm|m|inch|in)\s*/\s*cyc(?:le)?")
_POWER_LAWS: dict[str, type[Law]] = {
    "paris": Paris,
    "walker": Walker,
    "forman": Forman,
    "nasgro": Nasgro,
}
_SHAPE_KEYS = {"exponent", "gamma", "p", "q", "constraint", "flow_ratio"}
# Metals grow at much the same rate for the same ΔK/E: about this one, in mm/cycle, at this ΔK/E.
_USUAL_RATE, _USUAL_STRAIN = 1e-5, 1.5e-3
_USUAL_LIMITS = {"threshold": (5e-5, 4e-3), "toughness": (1.5e-3, 0.15)}
"""K/E in √mm, with room to spare. For steel: 0.3 to 26 MPa√m, and 10 to 1000 MPa√m."""


@dataclass(frozen=True, eq=False)
class RateTable:
    """ΔK in N/mm^1.5 and da/dN in mm/cycle, in the file's order."""

    ranges: FloatArray
    rates: FloatArray
    specimens: list[str] | None


def _intensity_unit_in(text: str) -> str | None:
    if found := _INTENSITY_UNIT.search(text):
        return found[0].removesuffix(")") if "(" not in found[0] else found[0]
    return None


def _rate_unit_in(text: str) -> str | None:
    return f"{found[1]}/cycle" if (found := _RATE_UNIT.search(text)) else None


def _columns_by_unit(table: TableFile) -> dict[str, int]:
    """The numbers of the columns whose headings are nothing but a unit of K or of da/dN."""
    patterns = {_RANGE.name: _INTENSITY_UNIT, _RATE.name: _RATE_UNIT}
    return {
        name: header.index + 1
        for name, unit in patterns.items()
        for header in table.headers
        if unit.fullmatch(header.text)
    }


def holds_rates(table: TableFile) -> bool:
    """Whether its headings say that it is a table of da/dN."""
    return any(map(_RATE.fits, table.headers)) or _RATE.name in _columns_by_unit(table)


def _unit(
    header: Header, in_comments: str | None, given: str | None, target: str, notes: Notes
) -> str:
    """The unit of a column: as the file states it, else as `given`, else `target`.

    The file comes first, because the user's unit also serves the law's other numbers.
    """
    own = (_intensity_unit_in if target == INTENSITY else _rate_unit_in)(header.text)
    stated = own or header.unit or in_comments
    if not stated and header.bracketed and not _RANGE.is_called(header.bracketed):
        stated = header.bracketed
    if not (stated or given):
        notes.assume(f"No unit is stated for '{header.text}': it is read in {target}.")
    if (
        stated
        and given
        and not math.isclose(unit_factor(given, target), unit_factor(stated, target))
    ):
        notes.assume(f"'{header.text}' is read in the file's own {stated}, not in {given}.")
    return stated or given or target


def read_rates(
    table: TableFile,
    intensity_unit: str | None,
    rate_unit: str | None,
    notes: Notes,
    named: Mapping[str, str | int | None] | None = None,
    specimen: Column | None = None,
) -> RateTable:
    """The ΔK and da/dN of a table, converted to N/mm^1.5 and mm/cycle.

    The units are those of the headings, else of the comments above them, else those given.
    """
    named = {**_columns_by_unit(table), **(named or {})}
    headers = table.find(RATE_COLUMNS, named)
    comments = "\n".join(table.preamble)
    wanted = (
        (_RANGE.name, _intensity_unit_in(comments), intensity_unit, INTENSITY),
        (_RATE.name, _rate_unit_in(comments), rate_unit, RATE),
    )
    header = headers[_RANGE.name]
    known = _intensity_unit_in(f"{header.text}\n{comments}") or header.unit or intensity_unit
    if not known and (hint := _STRESS_UNIT.search(comments)):
        raise InputError(
            f"{table.path}: a comment mentions {hint[0]}, but no unit of ΔK can be read from it: "
            "give intensity_unit and rate_unit"
        )
    units = {
        name: _unit(headers[name], in_comments, given, target, notes)
        for name, in_comments, given, target in wanted
    }
    columns = [replace(_RANGE, unit=INTENSITY), replace(_RATE, unit=RATE)]
    data = table.read([*columns, *filter(None, [specimen])], named, units, limit=MOST_CRACK_ROWS)
    for name, header in headers.items():
        data.refuse(data[name] <= 0, f"{header.text} must be above 0")
    ranges, rates = data[_RANGE.name], data[_RATE.name]
    if (wrong := rates > _MAX_RATE).any():
        raise InputError(
            f"{data.place(int(wrong.argmax()))}: {rates[wrong][0]:g} mm/cycle is past the limit of "
            f"{_MAX_RATE:g} for a growth rate; ΔK comes first in a table without headings"
        )
    notes.add(*data.assumptions)
    return RateTable(ranges, rates, data.texts.get(specimen.name) if specimen else None)


def read_law(settings: GrowthLawSettings | None, material: Material, notes: Notes) -> Law:
    """The case's growth law, or else the material's, in mm/cycle and N/mm^1.5."""
    settings = settings or _material_law(material, notes)
    per_unit = unit_factor(settings.intensity_unit, INTENSITY)
    limits = {
        key: value * per_unit
        for key in ("threshold", "toughness")
        if (value := getattr(settings, key)) is not None
    }
    for key, value in limits.items():
        _note_limit(key, value, settings.intensity_unit, material, notes)
    with under_key("life.crack.law"):
        if isinstance(settings, Bs7910Settings):
            return _bs7910(settings, limits, material, notes)
        if isinstance(settings, TabularSettings):
            ranges, rates = _sorted_points(*_points(settings, notes))
            law: Law = Tabular(ranges=ranges, rates=rates, **limits)
        else:
            law = _power_law(settings, settings.kind, limits)
    _warn_of_units(law, material, notes)
    return law


def _material_law(material: Material, notes: Notes) -> ParisSettings:
    """The Paris constants that are built in for the named material."""
    known = material.constants("crack")
    if not known:
        raise InputError(
            "this key is required, as the material has no growth constants built "
            'in; for a welded joint, law = { kind = "bs7910" } is a start',
            key="life.crack.law",
        )
    notes.assume(f"The Paris constants are those of {material.name}.")
    if "note" in known:
        notes.warn(f"{material.name}: {known['note']}", "doubtful-growth-constants", Rank.DOUBTFUL)
    return ParisSettings(
        constant=known["constant"], exponent=known["exponent"], intensity_unit=known["units"]
    )


def _power_law(settings: PowerLawSettings, kind: str, limits: dict[str, float]) -> Law:
    """A Paris, Walker, Forman or NASGRO law, with C converted to mm/cycle and N/mm^1.5.

    The unit of C includes K to the power m, or m − 1 in Forman's law.
    """
    power = settings.exponent - (kind == "forman")
    constant = settings.constant * unit_factor(settings.rate_unit, RATE)
    constant /= unit_factor(settings.intensity_unit, INTENSITY) ** power
    keys: dict[str, Any] = settings.model_dump(include=_SHAPE_KEYS) | {"constant": constant}
    return _POWER_LAWS[kind](**keys, **limits)


def modulus_of(material: Material) -> float | None:
    """Young's modulus of the material, or else the usual one of its family, if it has one."""
    usual = {"steel": STEEL_MODULUS, "aluminium": 70e3}.get(material.family)
    return material.youngs_modulus or usual


def _note_limit(key: str, value: float, unit: str, material: Material, notes: Notes) -> None:
    """State a threshold or toughness in both usual units, and warn if it is implausible.

    The two units are 32 times apart, so a mistake can arrest a crack that would grow.
    """
    both = f"{value:.4g} {INTENSITY} ({value * unit_factor(INTENSITY, 'MPa√m'):.4g} MPa√m)"
    (least, most), modulus = _USUAL_LIMITS[key], modulus_of(material)
    if value and modulus and not least < value / modulus < most:
        notes.warn(
            f"A {key} of {both} is implausible for this metal. A bare number is in the law's "
            f'intensity_unit, here {unit}; or write it with its own, as in "5 MPa√m".',
            "implausible-intensity",
            Rank.UNCHECKED if value / modulus >= most else Rank.DOUBTFUL,
        )
    else:
        notes.assume(f"The growth law's {key} is {both}.")


def _warn_of_units(law: Law, material: Material, notes: Notes) -> None:
    """Warn of a law whose rate is far from that of metals, as its units are probably wrong.

    Constants for m/cycle and MPa√m, read in mm/cycle and N/mm^1.5, are about 30 times too fast.
    """
    modulus = modulus_of(material)
    if modulus is None or not 2 * law.threshold < _USUAL_STRAIN * modulus < law.toughness / 2:
        return
    intensity = _USUAL_STRAIN * modulus
    rate = law.rate(np.array([intensity]), np.zeros(1)).item()
    if rate and intensity <= law.largest_range and not 1 / 200 < rate / _USUAL_RATE < 15:
        notes.warn(
            f"The growth law gives {rate:.2g} mm/cycle at ΔK = {intensity:.0f} N/mm^1.5, where "
            f"metals with E = {modulus:.0f} MPa grow at about {_USUAL_RATE:g}. Check the law's "
            "intensity_unit and rate_unit.",
            "implausible-growth-rate",
            Rank.UNCHECKED if rate < _USUAL_RATE else Rank.DOUBTFUL,
        )


def _bs7910(
    settings: Bs7910Settings, limits: dict[str, float], material: Material, notes: Notes
) -> Bs7910:
    """The BS 7910 law, scaled by Young's modulus for a metal other than steel."""
    ratio = 1.0
    if material.family != "steel":
        if settings.curve == "marine":
            raise InputError('curve = "marine" is valid only for steel')
        modulus = material.require("youngs_modulus", "scaling the BS 7910 law from steel")
        ratio = STEEL_MODULUS / modulus
    in_air, own = settings.curve != "marine", "threshold" not in limits
    notes.assume(
        "The BS 7910 constants come from a secondary source, not the standard. They are "
        + ("mean values, not for design." if settings.curve == "mean" else "upper bounds.")
    )
    if (material.yield_strength or 0.0) > (most := 700 if in_air else 600):
        notes.warn(
            f"BS 7910's law {'in air' if in_air else 'in the sea'} is for steel with a yield "
            f"strength of at most {most} MPa, and this has {material.yield_strength:g} MPa: give "
            "a law from tests of this steel.",
            "growth-law",
            Rank.UNCHECKED,
        )
    return Bs7910(
        curve=settings.curve,
        welded=settings.welded,
        modulus_ratio=ratio,
        ratio_threshold=own and in_air and not settings.welded,
        threshold=limits.get("threshold", WELD_THRESHOLD / ratio if in_air else 0.0),
        toughness=limits.get("toughness", math.inf),
    )


def _points(settings: TabularSettings, notes: Notes) -> tuple[FloatArray, FloatArray]:
    """The ΔK and da/dN of a tabular law, in N/mm^1.5 and mm/cycle."""
    if settings.file is None:
        ranges, rates = np.reshape(settings.points or [], (-1, 2)).T
        per_unit = unit_factor(settings.intensity_unit, INTENSITY)
        return ranges * per_unit, rates * unit_factor(settings.rate_unit, RATE)
    from fepipe.io.tables import open_table

    table = read_rates(
        open_table(settings.file, RATE_COLUMNS),
        None if settings.intensity_unit == INTENSITY else settings.intensity_unit,
        None if settings.rate_unit == RATE else settings.rate_unit,
        notes,
    )
    return table.ranges, table.rates


def _sorted_points(ranges: FloatArray, rates: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The distinct points in order of ΔK. A table whose rate falls is refused."""
    ranges, rates = np.unique([ranges, rates], axis=1)
    if len(ranges) < 2:
        raise InputError("a tabular law needs at least two different points")
    if (wrong := (np.diff(ranges) == 0) | (np.diff(rates) < 0)).any():
        raise InputError(
            f"a tabular law has one rate for each ΔK, and they never fall; this one fails after "
            f"ΔK = {ranges[wrong.argmax()]:.5g} N/mm^1.5. `fepipe fit paris` takes scatter"
        )
    return ranges, rates
