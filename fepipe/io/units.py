"""Units as people write them, converted to mm, MPa, N and degrees."""

import math
import re
import threading
from functools import cache, lru_cache
from typing import Any
from unicodedata import normalize

from fepipe.errors import InputError

_LONGEST_UNIT = 40
_QUANTITY = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_FRACTION = re.compile(
    r"\s*([+-]?)(?:(\d+)[ -]+)?(\d+) ?[/⁄] ?(\d+)(?![\d.,/]|[eE][+-]?\d)(.*)", re.DOTALL
)
_VULGAR = re.compile(r"[¼-¾⅐-⅞]")
_TERM = r"[A-Za-zµ_]+(?:\^-?\d(?:\.\d{1,3})?)?"
_PRODUCT = rf"{_TERM}(?:[*/]{_TERM})*"
_UNIT = re.compile(rf"(?:1|{_PRODUCT})(?:[*/](?:{_TERM}|\({_PRODUCT}\)))*")

# pint counts angles and strains as plain numbers and would read "40 %" as an angle.
_ANGLES = dict.fromkeys(("°", "º", "˚", "deg", "degree", "degrees"), 1.0) | dict.fromkeys(
    ("rad", "radian", "radians"), math.degrees(1.0)
)
_FRACTIONS = {"-": 1.0, "1": 1.0, "‰": 1e-3} | dict.fromkeys(("%", "pct", "percent"), 1e-2)
_STRAINS = (
    _FRACTIONS
    | dict.fromkeys(("strain", "mm/mm", "m/m", "in/in"), 1.0)
    | dict.fromkeys(("mm/m", "millistrain"), 1e-3)
    | dict.fromkeys(
        ("µm/m", "um/m", "µε", "µe", "ue", "ustrain", "µstrain", "microstrain", "µin/in"), 1e-6
    )
    | dict.fromkeys(("microstrains", "micro strain", "micro-strain", "µeps", "uin/in"), 1e-6)
)
DURATIONS = {
    word: seconds
    for seconds, words in (
        (1e-9, "ns nsec nanosecond nanoseconds"),
        (1e-6, "us µs μs usec µsec microsecond microseconds micros"),
        (1e-3, "ms msec msecs millisec millisecond milliseconds millis millisekunden"),
        (1.0, "s sec secs second seconds sek sekunden secondes seg segundos secondi 초 秒"),
        (60.0, "min mins minute minutes minuten minutos minuti 분 分"),
        (3600.0, "h hr hrs hour hours std stunde stunden heure heures hora horas ore"),
        (86400.0, "d day days tag tage jour jours día días dia dias giorno giorni"),
        (604800.0, "wk wks week weeks woche wochen semaine semana"),
        (2629800.0, "month months monat monate mois mes"),
        (31557600.0, "a yr yrs year years annum jahr jahre an ans année año años ano anno"),
    )
    for word in words.split()
}
"""The seconds in each unit of time, by its name in small letters. A year has 365.25 days."""
_RATE = re.compile(r"(?:1|cycles?)?\s*(?:/|per\s)\s*(\w+)")
_NAMED = {"deg": _ANGLES, "fraction": _FRACTIONS, "strain": _STRAINS}
_WORDS = {("y", "year"): 1.0, ("million", "1"): 1e6}

# In any letter case these mean what a fatigue engineer means: "mpa" is never a millipascal.
_SPELLINGS = {
    unit.lower(): unit
    for unit in ("MPa", "GPa", "kPa", "Pa", "ksi", "psi", "N", "kN", "kgf", "lbf", "kip")
} | {"mm": "mm", "cm": "cm", "m": "m", "um": "µm", "in": "inch", "inch": "inch", "hz": "Hz"}
_SPELLINGS |= {"kips": "kip", "tonf": "tf", "sec": "s", "cycle": "count", "cycles": "count"}
_SPELLINGS |= {"dan": "daN", "kp": "kgf", "kcycle": "kilocount", "kcyc": "kilocount"}
_SPELLINGS |= {"rev": "turn", "rpm": "rpm", "cpm": "rpm", "cps": "Hz"}
_SPELLINGS |= dict.fromkeys(("cyc", "zyklus", "ciclo", "lw"), "count")
_SPELLINGS |= {"mnm": "MN*m", "mpam": "MPa*m", "nmm": "N*mm", "ksiin": "ksi*inch"}

_registry_lock = threading.Lock()


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _half_power(power: re.Match[str]) -> str:
    return f"^{power[1]}{power[2] or 0}.5"


def _for_pint(unit: str) -> str:
    """A unit such as `N/mm²`, `kgf/mm2`, `MPa√m` or `Mpa*sqrt(m)` in pint's notation."""
    text = unit.replace("**", "^").replace("²", "^2").replace("³", "^3").replace('"', "in")
    text = text.replace("㎜", "mm").replace("㎟", "mm^2").replace("㎫", "MPa")
    text = text.replace("½", "^0.5").replace("⁄", "/").replace("−", "-")
    text = re.sub(r"(?i)[\s*·.-]*(?:√|sqrt|\b(?:rt|root)\b)\s*\(?([a-z]+)\)?", r"*\1^0.5", text)
    text = re.sub(r"\(([A-Za-z]+)\)(?=\^|\d)", r" \1", re.sub(r"/c$", "/cycle", text))
    text = re.sub(r"\^?[({]?(-?[13])/2[)}]?", lambda power: f"^{int(power[1]) / 2}", text)
    text = re.sub(r"(?<=[a-z])\^?[({]?(-?)(?:0?|(1))[.,]5[)}]?(?!\d)", _half_power, text)
    text = re.sub(r"(?<=[A-Za-z])[.-](?=[A-Za-z])", "*", text)
    text = re.sub(r"(?<=[A-Za-z])(-?\d)\b", r"^\1", text)
    text = re.sub(r"\b([kK]N|daN|N|kn)(mm|cm|m)\b", r"\1*\2", text)  # but nm is a length
    text = re.sub(r"^kg(?=/[cm]m\^2$)", "kgf", text)
    text = re.sub(r"\s*([*/^])\s*", r"\1", re.sub(r"[·⋅]", "*", text))
    text = re.sub(r"\s+", "*", text)
    return re.sub(r"[A-Za-zµ]+", lambda word: _SPELLINGS.get(word[0].lower(), word[0]), text)


@lru_cache(maxsize=512)
def unit_factor(unit: str, target: str) -> float:
    """What a number in `unit` is multiplied by to be in `target`.

    `target` is a unit such as "mm", "MPa" or "N/mm^1.5", or else "deg", "fraction" or "strain".
    """
    unit = unit.strip().replace("μ", "µ")
    if unit == target:
        return 1.0
    wanted = {"1": "a plain number", "fraction": "a fraction"}.get(target, target)
    refusal = InputError(f"'{unit[:_LONGEST_UNIT]}' is not a unit that converts to {wanted}")
    if target == "s" and unit.lower().rstrip(".") in DURATIONS and unit not in ("A", "H", "Ms"):
        return DURATIONS[unit.lower().rstrip(".")]
    if target == "Hz" and (rate := _RATE.fullmatch(unit.lower())) and rate[1] in DURATIONS:
        return 1 / DURATIONS[rate[1]]
    if (unit.lower(), target) in _WORDS:
        return _WORDS[unit.lower(), target]
    if target in _NAMED:
        if unit.lower() not in _NAMED[target]:
            raise refusal
        return _NAMED[target][unit.lower()]
    # pint evaluates arithmetic, so only a plain product of units reaches it.
    if len(unit) > _LONGEST_UNIT or not _UNIT.fullmatch(spelt := _for_pint(unit)):
        raise refusal
    with _registry_lock:
        try:
            one = _registry().Quantity(1.0, spelt)
            factor = float(one.to(_for_pint(target)).magnitude)
            angles = dict(one.to_root_units().unit_items()).get("radian", 0)
        except Exception:  # pint's parser raises many unrelated types
            raise refusal from None
    # pint takes a radian for a cycle, and so would make 60 rpm 6.28 Hz.
    if angles and (angles, target) != (1, "Hz"):
        raise refusal
    return factor / math.tau if angles else factor


def _as_decimal(text: str) -> str:
    """The text with a leading fraction, as in "1/32 in", "1-1/2 in" or "1½ in", as a decimal."""
    spelt = _VULGAR.sub(lambda sign: " " + normalize("NFKC", sign[0]), text.replace("−", "-"))
    if not (match := _FRACTION.fullmatch(spelt)):
        return spelt
    sign, whole, numerator, denominator, unit = match.groups()
    if not int(denominator) or (whole and int(numerator) >= int(denominator)):
        raise InputError(f"'{text}' is not a fraction such as 3/8 or 1 1/2")
    return f"{sign}{int(whole or 0) + int(numerator) / int(denominator)!r} {unit}"


def parse_quantity(text: str, target: str) -> float:
    """Read "3/8 in" or "26.32 kgf/mm^2" in the unit `target`. A bare number is in it already."""
    match = _QUANTITY.fullmatch(_as_decimal(text)) if len(text) <= 2 * _LONGEST_UNIT else None
    if match is None:
        raise InputError(f"'{text[:_LONGEST_UNIT]}' is not a number, or a number with a unit")
    number, unit = match.groups()
    if unit.startswith(","):
        raise InputError(f"'{text}' has a comma: write a decimal point and no thousands separator")
    if "/" in unit and re.match(r"\d*\s*/\s*\d", unit):
        raise InputError(f"'{text}' is not a fraction of whole numbers: write it as a decimal")
    value = float(number) * (unit_factor(unit, target) if unit else 1.0)
    if not math.isfinite(value):
        raise InputError(f"'{text}' is not a finite number")
    return value
