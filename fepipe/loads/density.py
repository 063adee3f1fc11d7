"""Reading a power spectral density from a table."""

import math
import re
from pathlib import Path

import numpy as np

from fepipe.core.results import Notes, Step
from fepipe.errors import InputError, located
from fepipe.fatigue.distributions import Moments, SpectralMethod, are_lines
from fepipe.io.in_memory import MemoryTable
from fepipe.io.table_format import TableFormat
from fepipe.io.tables import Column, Header, TableFile, Unused
from fepipe.io.tables.columns import header_named
from fepipe.io.tables.memory import open_source
from fepipe.io.tables.titles import other_unit
from fepipe.io.tables.vocabulary import words_of
from fepipe.loads.keys import LoadKeys
from fepipe.loads.quantity import UNITS, Measure, measure_in
from fepipe.notes import Rank

MOST_LINES = 2_000_000
LEAST_CYCLES = 1e8
"""The highest peak of a density's load is that of so many cycles, or of a longer design life."""
_METHODS = {
    "dirlik": "Dirlik's formula",
    "tovo_benasciutti": "Tovo and Benasciutti's formula",
    "narrow_band": "the narrow-band formula, which errs on the safe side",
}
_LARGEST, _SMALLEST = 1e30, 1e-30
_FREQUENCY = Column(
    "frequency",
    ("f", "freq", "frequenz", "fréquence", "Hz", "omega", "ω", "angular frequency"),
    position=0,
    understands=".*",
)
_DENSITY = Column(
    "psd",
    (
        *("density", "spectral density", "power spectral density", "stress psd", "psd stress"),
        *("asd", "spectrum", "stress spectrum", "power", "G", "S", "Gxx", "Sxx", "Pxx", "LDS"),
    ),
    position=1,
    understands=".*",
)
_UNUSED = Unused(
    "Only one density is assessed: name it as channel", harmless="period|freq|omega|phase|coher"
)
_HERTZ = {"hz": 1.0, "1/s": 1.0, "cps": 1.0, "khz": 1e3, "rad/s": 1 / math.tau, "rpm": 1 / 60}
_SQUARE = r"(?:\^2|²|\*\*2|2)"
_PER = r"(?:/|per|[*·.]?(?=s))\(?(?P<per>k?Hz|rad/s(?:ec)?|s/rad|s)\)?"
_SQUARED_UNIT = re.compile(rf"(?i)\(?(?P<unit>.+?)\)?{_SQUARE}{_PER}")
_ACCELERATION = re.compile(
    rf"(?i)(?<![a-z])(?:gn?\)?\s*{_SQUARE}\s*(?:/|per|_)|[cm]?m/s(?:\^?[24]|²|⁴)|m{_SQUARE}/s\^?[34³⁴]"
    r"|accel|beschleun)"
)
_NOT_A_DENSITY = re.compile(r"(?i)\bdB\b|(?P<sides>(?:two|2|double)[- ]sided)")
_OTHER_QUANTITY = re.compile(
    r"\b(?:amplitudes?|ampl?|magnitude|mag|fft|rms|peak|rao|transfer|frf|strain|dehnung|load|moment"
    r"|displacement|velocity|pressure|wave|elevation|force|kraft)\b"
)
"""In a heading with no unit, these do not let it be taken as a density of stress."""


def _stated_unit(header: Header) -> str:
    """The unit in a heading, in brackets or not, or in the row below it, without spaces."""
    inside = re.search(r"\[(.*)\]|(?<=[\w ])(?<![/*])\((.*)\)\s*$", header.text)
    found = (inside and (inside[1] or inside[2])) or ""
    loose = re.search(r"(?i)[^\s_,]*(?:\s*/\s*)?(?:Hz|rad/s|s/rad)\)?$", header.text)
    is_symbol = found.strip().lower() in ("f", "ω", "w", "omega")
    unit = ("" if is_symbol else found) or (loose and loose[0]) or header.below or header.unit
    return re.sub(r"\s", "", re.sub(r"^\[(.*)\]$", r"\1", unit or ""))


def _hertz_of(unit: str) -> float | None:
    return _HERTZ.get(unit.lower().strip("()").replace("sec", "s").replace("s/rad", "rad/s"))


def _frequency_factor(header: Header, notes: Notes) -> float:
    """Return the hertz in one unit of the column."""
    unit = _stated_unit(header)
    if not unit:
        is_angular = re.search("(?i)omega|ω|angular", header.text)
        unit = "rad/s" if is_angular else "Hz"
        notes.assume(f"The density's frequencies state no unit, and are taken in {unit}.")
    if (factor := _hertz_of(unit)) is None:
        raise InputError(f"'{header.text:.40}' is in '{unit:.20}': give it in Hz, kHz or rad/s")
    return factor


def _squared_unit(unit: str, said: str, hertz: float) -> tuple[Measure, float]:
    """Return the unit that is squared, and the hertz in the band that the density is per."""
    found = _SQUARED_UNIT.fullmatch(unit)
    if found and (measure := measure_in(found["unit"])):
        return measure, _hertz_of(found["per"]) or hertz
    raise InputError(
        f"{said} is in '{unit:.40}', which is no density of stress, strain or force such as "
        "MPa^2/Hz"
    )


def _density_unit(
    file: TableFile, header: Header, hertz: float, table: LoadKeys, notes: Notes
) -> tuple[Measure, float]:
    unit, said = _stated_unit(header), f"'{header.text:.40}'"
    titles = () if unit or table.unit else file.preamble
    words = " ".join([header.text, header.below, table.unit or "", *titles])
    if _ACCELERATION.search(words) or (table.unit or "").strip() == "g":
        raise InputError(
            "the density is one of acceleration, as in g²/Hz, and fatigue needs that of the stress "
            "at the weld, in MPa²/Hz: multiply it by the square of the transfer function"
        )
    sided = (f for f in map(_NOT_A_DENSITY.search, file.preamble) if f and f["sides"])
    if found := _NOT_A_DENSITY.search(words) or next(sided, None):
        raise InputError(f"the density is marked '{found[0]}': give a one-sided one in MPa^2/Hz")
    in_titles = (w.strip("[],;.") for w in re.sub(r" */ *", "/", "\n".join(titles)).split())
    unit = unit or next((word for word in in_titles if _SQUARED_UNIT.fullmatch(word)), "")
    stated = _squared_unit(unit, said, hertz) if unit else None
    if table.unit:
        plain = measure_in(table.unit)
        given = (plain, stated[1] if stated else hertz) if plain else None
        given = given or _squared_unit(re.sub(r"\s", "", table.unit), "unit", hertz)
        if stated and (stated[0].factor, stated[1]) != (given[0].factor, given[1]):
            text = f"{said} is read in {table.unit}, not in its {unit}."
            notes.warn(text, "load-unit-overridden", Rank.DOUBTFUL)
        return given
    if stated:
        return stated
    measure = Measure("force", "N", 1.0) if table.unit_force else Measure("stress", "MPa", 1.0)
    named = set(_OTHER_QUANTITY.findall(words_of(header.text)))
    named -= {"force", "kraft", "load"} if table.unit_force else set()
    if doubt := min(named, default="") or other_unit(titles, header, measure.unit):
        raise InputError(
            f"{said} states no unit, and '{doubt}' suggests that it is no density in "
            f"{measure.unit}²/Hz: put its unit in the heading, as in 'PSD [MPa^2/Hz]'"
        )
    notes.assume(f"The density states no unit, and is taken in {measure.unit}² per unit frequency.")
    return measure, hertz


def _columns(file: TableFile, table: LoadKeys) -> tuple[Header, Header]:
    """Return the frequencies, and the density: the one that is named, or else the only other."""
    headers, numeric = file.headers, [h for h in file.headers if h.kind == "number"]
    named = [h for h in headers if _FREQUENCY.fits(h) or _hertz_of(_stated_unit(h))]
    if not (named := named if file.has_headings else numeric[:1]):
        raise InputError(
            f"no column for frequency: its columns are {file.listed}. Head one 'frequency [Hz]'"
        )
    others = [h for h in headers if h not in named]
    if table.channel is not None:
        return named[0], header_named(headers, table.channel)
    densities = [h for h in others if _DENSITY.fits(h) or _stated_unit(h)]
    found = densities or [h for h in others if h in numeric]
    if len(found) != 1:
        advice = "choose one with channel" if found else "head one 'PSD [MPa^2/Hz]'"
        raise InputError(
            f"{len(found) or 'no'} columns could be the density, of {file.listed}: {advice}"
        )
    return named[0], found[0]


def read_density(
    source: Path | MemoryTable, table: LoadKeys, notes: Notes
) -> tuple[Moments, Measure]:
    """Return the moments of a one-sided density in MPa, N or plain strain, and which it is."""
    file = open_source(source, (_FREQUENCY, _DENSITY), TableFormat(table.sheet))
    with located(file.path):
        headers = _columns(file, table)
        if headers[0] == headers[1]:
            raise InputError("channel names the frequencies, and must name the density")
        hertz = _frequency_factor(headers[0], notes)
        measure, band = _density_unit(file, headers[1], hertz, table, notes)
    named = {c.name: h.index + 1 for c, h in zip((_FREQUENCY, _DENSITY), headers, strict=True)}
    unused = _UNUSED if table.channel is None else None
    data = file.read([_FREQUENCY, _DENSITY], named, limit=MOST_LINES, unused=unused)
    notes.add(*data.assumptions)
    frequencies, densities = data[_FREQUENCY.name], data[_DENSITY.name]
    data.refuse(frequencies < 0, "the frequency is negative: give a one-sided density")
    data.refuse(np.diff(frequencies, prepend=-1) <= 0, "the frequencies must rise from row to row")
    data.refuse(densities < 0, "the density is negative, which no power can be; is it in decibels?")
    data.refuse(np.maximum(frequencies, densities) > _LARGEST, f"a value is over {_LARGEST:g}")
    if len(data) < 2:
        raise InputError(f"{file.path}: one frequency has no band: give a row on each side of it")
    moments = Moments.of(hertz * frequencies, measure.factor**2 / band * densities)
    if min(moments.m0, moments.m2, moments.m4) < _SMALLEST:
        raise InputError(f"{file.path}: has no cycles: the density is zero above 0 Hz")
    joins = "summed as lines" if are_lines(frequencies, densities) else "joined straight"
    notes.assume(
        f"{file.path.name}: the density is one-sided, read {measure.clause}. Its rows are {joins}, "
        "and it is zero beyond them."
    )
    return moments, measure


def note_method(method: SpectralMethod, table: LoadKeys, notes: Notes) -> None:
    """Say what a life from a density rests on."""
    error = (
        ""
        if method == "narrow_band"
        else (
            " Its damage is usually within 20 % of a rainflow count for slopes up to 5, and may be "
            "further off for steeper ones."
        )
    )
    notes.assume(
        f"The load of a density is stationary and Gaussian, and its ranges follow "
        f"{_METHODS[method]}.{error} Its highest peak is about that of "
        f"1e{math.log10(LEAST_CYCLES):.0f} cycles, or of a longer design life."
    )
    if table.duration is None:
        notes.assume("The density states no duration, so one repeat of it is an hour.")


def moment_steps(moments: Moments, measure: Measure) -> list[Step]:
    """Return the figures of a density that its ranges follow from."""
    unit = UNITS[measure.quantity].replace("strain", "")
    return [
        Step(name="Root mean square", value=math.sqrt(moments.m0), unit=unit, equation="√m0"),
        Step(name="Crossing rate ν0", value=moments.crossing_rate, unit="Hz", equation="√(m2/m0)"),
        Step(name="Peak rate νp", value=moments.peak_rate, unit="Hz", equation="√(m4/m2)"),
        Step(name="Irregularity α2", value=moments.irregularity, equation="ν0/νp"),
    ]
