"""Paris's constants and their scatter, from crack lengths or from growth rates."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any, Literal

import numpy as np

from fepipe.arrays import BoolArray, FloatArray
from fepipe.core.arguments import with_keys
from fepipe.core.checking import checked
from fepipe.core.results import Notes, Step
from fepipe.errors import InputError, located, suggestion
from fepipe.fatigue.crack.laws import Paris
from fepipe.fatigue.crack.reduction import ParisLine, paris_line
from fepipe.fitting.paris.result import ParisFit, RatePoints, SpecimenFit
from fepipe.fitting.paris.schema import ParisFitSettings
from fepipe.fitting.paris.specimens import (
    RECORD_COLUMNS,
    SPECIMEN,
    CrackTestSetup,
    SpecimenRates,
    by_specimen,
    read_records,
    read_setup,
    reduce_to_rates,
    specimen_shape,
)
from fepipe.io.in_memory import TableSource
from fepipe.io.table_format import TableFormat
from fepipe.io.tables import TableFile, csv_bytes
from fepipe.io.tables.memory import open_source, origin_of
from fepipe.io.units import unit_factor
from fepipe.life.crack_growth.law import RATE_COLUMNS, holds_rates, read_rates
from fepipe.life.crack_growth.schema import INTENSITY, RATE
from fepipe.notes import Rank

_MOST_DRAWN = 1000
_MOST_LIFE_CHECKS = 200
"""Specimens whose life is worked out again from the fitted law."""
_LEAST_RANGE_RATIO = 1.05
"""The least span of ΔK, as a ratio, that gives a slope."""
_LARGEST_EXPONENT = 20.0
_LIFE_TOLERANCE = 0.05
_CURVATURE_TOLERANCE = 0.1
"""In log10 da/dN: how far a cubic through the points may leave the line."""

_COLUMNS = (*RECORD_COLUMNS, *RATE_COLUMNS)
_REDUCTIONS = {
    "polynomial": "the seven-point incremental polynomial",
    "secant": "the secant method",
}


def _fit_line(ranges: FloatArray, rates: FloatArray, exponent: float | None) -> ParisLine | None:
    """The Paris line through the points, or None if they do not determine a plausible one."""
    if len(rates) < (2 if exponent else 3):
        return None
    if not exponent and ranges.max() < _LEAST_RANGE_RATIO * ranges.min():
        return None
    line = paris_line(ranges, rates, exponent)
    return line if 0 < line.exponent <= _LARGEST_EXPONENT else None


def _in_window(ranges: FloatArray, settings: ParisFitSettings) -> BoolArray:
    """Whether each ΔK lies in the window that the user chose for the fit."""
    own = ranges / unit_factor(settings.intensity_unit or INTENSITY, INTENSITY)
    least, greatest = settings.least_range or 0.0, settings.greatest_range or math.inf
    return (own >= least * (1 - 1e-12)) & (own <= greatest * (1 + 1e-12))


def _deviation(values: list[float]) -> float | None:
    """The sample standard deviation, or None for fewer than two values."""
    return float(np.std(values, ddof=1)) if len(values) > 1 else None


def _fitted_fields(
    specimens: list[SpecimenRates],
    setup: CrackTestSetup | None,
    settings: ParisFitSettings,
    notes: Notes,
) -> dict[str, Any]:
    """The fields of a `ParisFit` that come from the fit."""
    ranges, rates = np.concatenate([(each.ranges, each.rates) for each in specimens], axis=1)
    stride, inside = 1 + len(rates) // _MOST_DRAWN, _in_window(ranges, settings)
    ranges, rates = ranges[inside], rates[inside]
    if (line := _fit_line(ranges, rates, settings.exponent)) is None:
        raise InputError(
            f"its {len(rates)} usable points give no line. A free m takes three points that span "
            f"{100 * (_LEAST_RANGE_RATIO - 1):.0f} % in ΔK, and rates that rise with it; "
            "--exponent fixes m"
        )
    _note_fit(ranges, rates, line, notes)
    checked_setup = setup if len(specimens) <= _MOST_LIFE_CHECKS else None
    fits = [_specimen_fit(each, line, checked_setup, settings, stride) for each in specimens]
    _note_lives(fits, settings, notes)
    exponents = [fit.exponent for fit in fits if fit.exponent and not settings.exponent]
    constants = [math.log10(c) for fit in fits if (c := fit.constant_at_common_exponent)]
    spread, error = _deviation(exponents), line.exponent_error
    if spread is not None and len(exponents) > 2:
        error = spread / math.sqrt(len(exponents))
    elif error and setup and settings.method == "polynomial":
        notes.assume("Neighbouring rates share readings, so the error of m is understated.")
    fields: dict[str, Any] = {
        "constant": 10**line.log10_constant,
        "exponent": line.exponent,
        "log10_constant": line.log10_constant,
        "scatter": line.scatter,
        "upper_constant": 10 ** (line.log10_constant + 2 * line.scatter),
        "exponent_error": error,
        "exponent_scatter": spread,
        "constant_scatter": _deviation(constants),
        "points": len(rates),
        "intensity_span": (ranges.min(), ranges.max()),
        "law": _law_table(line, settings),
        "specimens": fits,
    }
    return fields | {"steps": _steps(fields)}


def _specimen_fit(
    specimen: SpecimenRates,
    common: ParisLine,
    setup: CrackTestSetup | None,
    settings: ParisFitSettings,
    stride: int,
) -> SpecimenFit:
    """One specimen's own line, and its constant and life ratio under the common line."""
    inside = _in_window(specimen.ranges, settings)
    ranges, rates = specimen.ranges[inside], specimen.rates[inside]
    own, life_ratio = _fit_line(ranges, rates, settings.exponent), None
    if setup and (record := specimen.record) and record.lengths[-1] > record.lengths[0]:
        law = Paris(constant=10**common.log10_constant, exponent=common.exponent)
        life = setup.life(law, record.lengths[0], record.lengths[-1])
        life_ratio = life and life / np.ptp(record.cycles)
    constants = np.log10(rates) - common.exponent * np.log10(ranges)
    return SpecimenFit(
        name=specimen.name,
        points=len(rates),
        constant=10**own.log10_constant if own else None,
        exponent=own.exponent if own else None,
        constant_at_common_exponent=10 ** constants.mean() if len(rates) else None,
        life_ratio=life_ratio,
        rates=RatePoints(
            intensity_range=specimen.ranges[::stride].tolist(),
            rate=specimen.rates[::stride].tolist(),
            used=inside[::stride].tolist(),
        ),
    )


def _note_fit(ranges: FloatArray, rates: FloatArray, line: ParisLine, notes: Notes) -> None:
    """Note the line's range of validity, and warn if the rates curve away from it."""
    notes.assume(
        f"The line is a least-squares fit of log da/dN on log ΔK. It is valid from "
        f"{ranges.min():.4g} to {ranges.max():.4g} {INTENSITY} at the load ratio of the tests."
    )
    x = np.log10(ranges)
    if len(np.unique(x.round(3))) < 8:
        return
    residuals = np.log10(rates) - line.log10_constant - line.exponent * x
    bend = np.polynomial.Polynomial.fit(x, residuals, 3)(x)
    if np.abs(bend).max() > _CURVATURE_TOLERANCE and bend.std() > 1.5 * (residuals - bend).std():
        notes.warn(
            f"The rates leave the line steadily, by up to {10 ** np.abs(bend).max():.2g} times. "
            "Fit the straight part with --least-range and --greatest-range, or use a tabular law.",
            "growth-rates-curved",
            Rank.DOUBTFUL,
        )


def _note_lives(fits: list[SpecimenFit], settings: ParisFitSettings, notes: Notes) -> None:
    """Warn if the fitted law does not reproduce the measured numbers of cycles."""
    ratios = [fit.life_ratio for fit in fits if fit.life_ratio]
    if ratios and abs((usual := np.median(ratios)) - 1) > _LIFE_TOLERANCE:
        advice = ""
        if settings.method == "polynomial":
            advice = " The polynomial leaves out three readings at each end; the secant keeps them."
        notes.warn(
            f"Over each whole record the law gives {100 * usual:.0f} % of the measured cycles."
            + advice,
            "law-misses-lives",
            Rank.DOUBTFUL,
        )


def _law_table(line: ParisLine, settings: ParisFitSettings) -> dict[str, str | float]:
    """The line as the `law` table of `[life.crack]`, in the units that were asked for."""
    intensity, rate = settings.intensity_unit or INTENSITY, settings.rate_unit or RATE
    constant = 10**line.log10_constant * unit_factor(intensity, INTENSITY) ** line.exponent
    return {
        "kind": "paris",
        "constant": constant / unit_factor(rate, RATE),
        "exponent": line.exponent,
        "intensity_unit": intensity,
        "rate_unit": rate,
    }


def _steps(fields: dict[str, Any]) -> list[Step]:
    """The constants and their scatter as steps of the calculation."""
    units = f"{RATE}, {INTENSITY}"
    rows = (
        ("exponent", "Paris exponent m", "", "log da/dN = log C + m·log ΔK"),
        ("constant", "Paris constant C", units, ""),
        ("scatter", "Standard deviation of log10 da/dN", "", ""),
        ("upper_constant", "C at mean + 2 standard deviations", units, "C·10^(2·s)"),
        ("exponent_error", "Standard error of m", "", ""),
        ("exponent_scatter", "Standard deviation of m among specimens", "", ""),
        ("constant_scatter", "Standard deviation of log10 C among specimens", "", ""),
    )
    return [
        Step(name=name, value=fields[key], unit=unit, equation=equation)
        for key, name, unit, equation in rows
        if fields[key] is not None
    ]


def _rates_file(specimens: list[SpecimenRates], against: str) -> bytes:
    """The content of rates.csv: every growth rate, in a form that can be fitted again."""
    columns: dict[str, Any] = {"specimen": [each.name for each in specimens for _ in each.rates]}
    if lengths := [each.lengths for each in specimens if each.lengths is not None]:
        columns["length [mm]"] = np.concatenate(lengths)
    columns[f"{against} [{INTENSITY}]"] = np.concatenate([each.ranges for each in specimens])
    columns[f"da/dN [{RATE}]"] = np.concatenate([each.rates for each in specimens])
    return csv_bytes(columns)


@with_keys(ParisFitSettings)
def fit_paris(
    file: TableSource,
    *,
    residual_form: Literal["weight_function", "initial", "redistributed"] | None = None,
    method: Literal["polynomial", "secant"] | None = None,
    columns: Mapping[str, str | int] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    **keys: Any,
) -> ParisFit:
    """Fit da/dN = C·ΔK^m to a table of cycles and crack length, or of ΔK and da/dN.

    Crack lengths need the specimen's `shape` ("centre", "compact" or "edge"), size and load. With
    a residual stress the fit is against ΔKeff. `columns` gives the heading or number of any of
    specimen, cycles, length, intensity_range and rate. The rest are `fepipe fit paris`'s options.
    """
    keys |= {"residual_form": residual_form, "method": method}
    settings = checked(
        ParisFitSettings, {k: value for k, value in keys.items() if value is not None}
    )
    named, notes = dict(columns or {}), Notes()
    for name in named.keys() - (known := [column.name for column in _COLUMNS]):
        raise InputError(f"there is no column called '{name}' to name; {suggestion(name, known)}")
    table = open_source(file, _COLUMNS, TableFormat(sheet, encoding, decimal))
    setup, against = None, "ΔK"
    if _is_rate_table(table, settings, named):
        specimens = _given_rates(table, settings, named, notes)
    else:
        with located(table.path):
            specimen = specimen_shape(settings)
        records = read_records(table, settings, named, notes)
        with located(table.path):
            setup = read_setup(specimen, settings, records, notes)
            specimens = reduce_to_rates(records, setup, settings.method, notes)
        notes.assume(
            f"Growth rates are found by {_REDUCTIONS[settings.method]} of ASTM E647, and only the "
            "tensile part of a cycle counts. Its limits on the ligament's size are not checked."
        )
        against = "ΔKeff" if setup.crack.residual else "ΔK"
    with located(table.path):
        fields: dict[str, Any] = _fitted_fields(specimens, setup, settings, notes)
    notes.attachments["rates.csv"] = partial(_rates_file, specimens, against)
    inputs = settings.model_dump(mode="json", exclude_unset=True)
    return ParisFit(
        title=table.path.name,
        inputs={"file": origin_of(table), **inputs},
        method=settings.method if setup else "given",
        **fields | {"against": against},
        **notes.as_fields(),
    )


def _is_rate_table(
    table: TableFile, settings: ParisFitSettings, named: Mapping[str, object]
) -> bool:
    """Whether the table is read as growth rates rather than as crack lengths.

    A file with both is reduced afresh from its lengths if the specimen is described.
    """
    has_lengths = "length" in named or any(map(RECORD_COLUMNS[-1].fits, table.headers))
    if holds_rates(table) or "rate" in named:
        return not (has_lengths and settings.test_setup_keys)
    return len(table.headers) == 2 and not (table.has_headings or settings.test_setup_keys or named)


def _given_rates(
    table: TableFile, settings: ParisFitSettings, named: Mapping[str, str | int], notes: Notes
) -> list[SpecimenRates]:
    """Each specimen's rates, from a table of ΔK and da/dN."""
    if settings.test_setup_keys:
        raise InputError(
            f"{table.path}: holds growth rates already, so {settings.test_setup_keys[0]} has no use"
        )
    found = read_rates(table, settings.intensity_unit, settings.rate_unit, notes, named, SPECIMEN)
    groups = by_specimen(found.specimens, len(found.rates))
    return [
        SpecimenRates(name, found.ranges[rows], found.rates[rows]) for name, rows in groups.items()
    ]
