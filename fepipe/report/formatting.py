"""Numbers and sentences as they are shown to people: converted first, and then rounded once."""

import math
import re
from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Self

from fepipe.core.values import HOURS_A_YEAR, Side, Units

GROUPED_NUMBER = re.compile(r"\b\d{1,3}(?: \d{3})+\b")
NO_FAILURE = "no failure"
K_UNIT = "N/mm^1.5"
"""The unit of a stress intensity factor."""
_LIFE_UNITS = ("cycles", "repeats", "h", "years")
_INCH, _KIP = 25.4, 4448.2216152605
_KSI = _KIP / _INCH**2
US_UNITS = {
    "MPa": ("ksi", _KSI),
    "mm": ("in", _INCH),
    "N": ("kip", _KIP),
    K_UNIT: ("ksi√in", _KSI * _INCH**0.5),
    "mm/cycle": ("in/cycle", _INCH),
}
"""For each of the project's units, the US one and its size."""


class Convertible(str):
    """Text in SI units that keeps its numbers whole, and so can be written again in other units.

    An f-string keeps only the text. Use `joined` to put such pieces together.
    """

    written_in: Callable[[Units], str]

    def __new__(cls, written_in: Callable[[Units], str]) -> Self:
        text = super().__new__(cls, written_in("si"))
        text.written_in = written_in
        return text


class Heading(str):
    """A name with its unit in brackets. As the first cell of a row, it gives the row that unit."""


def unit_in(unit: str, units: Units) -> tuple[str, float]:
    """The unit that stands for `unit` in these units, and its size."""
    return US_UNITS[unit] if units == "us" and unit in US_UNITS else (unit, 1.0)


def written(text: str, units: Units) -> str:
    """The text in these units if it keeps its numbers, and else as it is."""
    return text.written_in(units) if isinstance(text, Convertible) else text


def joined(separator: str, *parts: str) -> str:
    """The parts as one text, which keeps the numbers that they keep."""
    text = Convertible(lambda units: separator.join(written(part, units) for part in parts))
    return text if any(isinstance(part, Convertible) for part in parts) else str(text)


def rounded(value: float, figures: int, side: Side | None = None) -> float:
    """The value to so many significant figures: towards `side`, or else to the nearest."""
    if side is None:
        return float(f"{value:.{figures}g}")
    context = Context(figures, ROUND_CEILING if side == "up" else ROUND_FLOOR)
    return float(context.create_decimal(f"{value:.9g}"))  # so that 99.9999999999 is still 100


def quantity(number: str, unit: str) -> str:
    """The number and its unit, with a space between them except before a degree sign."""
    if number == "1" and unit in _LIFE_UNITS:
        unit = unit.removesuffix("s")
    return f"{number}{unit}" if unit in ("", "°") else f"{number} {unit}"


def digits(
    value: float, unit: str = "", side: Side | None = None, figures: int | None = None
) -> str:
    """The value to five significant figures, or with every whole digit up to 1e9, or to `figures`.

    A life, known by its unit, has three: its scatter is wider than its first digit.
    """
    figures = figures or (3 if unit in _LIFE_UNITS else 5 if side else None)

    def written_in(units: Units) -> str:
        shown = value / unit_in(unit, units)[1]
        shown = rounded(shown, figures, side) if figures else shown
        is_whole = 1e4 <= abs(shown) < 1e9
        return f"{shown:,.0f}".replace(",", " ") if is_whole else f"{shown + 0.0:.5g}"

    return Convertible(written_in) if unit in US_UNITS else written_in("si")


def measured(
    value: float, error: float | None, unit: str = "", side: Side | None = None, most: int = 5
) -> str:
    """The value down to the second digit of its error, as metrologists give it (GUM 7.2.6).

    It has from two to `most` significant figures. Zeros at its end are kept if digits were cut.
    """
    figures = most
    if value and error:
        places = math.floor(math.log10(abs(value))) - math.floor(math.log10(abs(error)))
        figures = min(max(places + 2, 2), most)

    def written_in(units: Units) -> str:
        shown = rounded(value / unit_in(unit, units)[1], figures, side)
        if figures >= 5 or not 1e-4 <= abs(shown) < 10 ** (figures - 1):
            return digits(shown)
        return f"{shown:#.{figures}g}"

    return Convertible(written_in) if unit in US_UNITS else written_in("si")


def figure(value: float | None, unit: str = "", side: Side | None = None) -> str:
    """The value's `digits`, with its unit, as plain text."""
    return "none" if value is None else quantity(digits(value, unit, side), unit)


def amount(value: float, unit: str, side: Side | None = None, figures: int | None = None) -> str:
    """The value's `digits` with its unit, for a page: in US units, both change."""
    number = digits(value, unit, side, figures)
    return Convertible(lambda units: quantity(written(number, units), unit_in(unit, units)[0]))


def utilisation_text(value: float | None) -> str:
    """A utilisation to three decimals, rounded up so that one that fails never reads as 1.000."""
    return "unbounded" if value is None else f"{math.ceil(1000 * value - 1e-7) / 1000:.3f}"


def counted(count: int, noun: str) -> str:
    """The count and its noun, such as "1 section" or "3 sections"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def heading(name: str, unit: str) -> str:
    """The heading of a column, with its unit in brackets if it has one."""
    return Heading(f"{name} ({unit})") if unit else name


def life_text(
    cycles: float | None, repeats: float | None = None, hours: float | None = None
) -> str:
    """A life in cycles, and in repeats of the block and in time where they are known."""
    if cycles is None:
        return NO_FAILURE
    return ", ".join([figure(cycles, "cycles"), *life_spans(repeats, hours)])


def life_spans(repeats: float | None, hours: float | None) -> list[str]:
    """A life in repeats and in hours where they are known, and in years from a tenth of one."""
    years = hours / HOURS_A_YEAR if hours and hours >= HOURS_A_YEAR / 10 else None
    spans = ((repeats, "repeats"), (hours, "h"), (years, "years"))
    return [figure(value, unit) for value, unit in spans if value]


def limits_text(
    limits: tuple[float | None, float | None] | None, unit: str = "", figures: int | None = None
) -> str:
    """Confidence limits, of which the data may leave one open. Their unit is not written."""
    ends = ("open" if end is None else digits(end, unit, figures=figures) for end in limits or ())
    return joined(" to ", *ends)


def sentence(text: str) -> str:
    """The text with a capital first letter. A Greek symbol keeps its case."""
    return text[:1].upper() + text[1:] if text[:1].isascii() else text
