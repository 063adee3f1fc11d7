"""Fitting an S-N curve to a file of fatigue tests."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from fepipe.core.arguments import with_keys
from fepipe.core.checking import checked
from fepipe.core.results import Notes
from fepipe.errors import InputError, located
from fepipe.fatigue.fitting.line import SnLine, fit_line, linearity
from fepipe.fatigue.sn_curve import REFERENCE_CYCLES
from fepipe.fitting.sn.curves import (
    characteristic,
    fatigue_limit,
    fit_steps,
    interval,
    probability_curve,
    strength_2e6,
)
from fepipe.fitting.sn.reading import EXPECTED, SnTestData, read_tests
from fepipe.fitting.sn.result import LinearityTest, SeriesFit, SnFitResult, SnTest
from fepipe.fitting.sn.schema import Options
from fepipe.fitting.sn.series import warn_of_pooling
from fepipe.io.in_memory import TableSource
from fepipe.io.table_format import TableFormat
from fepipe.io.tables import TableFile
from fepipe.io.tables.memory import open_source, origin_of
from fepipe.life.stress_life.schema import UserCurve
from fepipe.notes import Rank

CURVE, CHARACTERISTIC = "curve.toml", "characteristic.toml"
_MOST_DRAWN = 2000

_FEW_FAILURES = 10
_LEAST_SLOPE = 0.1


def _toml_value(value: Any) -> str:
    """A value as TOML, which writes numbers, lists and printable text as JSON does."""
    if isinstance(value, str):
        value = "".join(letter if letter.isprintable() else "?" for letter in value)
    return json.dumps(value, ensure_ascii=False)


def _curve_file(comment: str, keys: dict[str, Any]) -> bytes:
    """The content of a curve file, checked as a case would check it."""
    curve = checked(UserCurve, keys).model_dump(exclude_unset=True, exclude_none=True)
    tests = "".join(f"    {_toml_value(test)},\n" for test in curve.pop("tests"))
    lines = [f"# {comment}", *(f"{key} = {_toml_value(value)}" for key, value in curve.items())]
    return "\n".join([*lines, f"tests = [  # range, cycles, ran out\n{tests}]\n"]).encode()


def _curve_files(fit: SnFitResult) -> dict[str, bytes]:
    """The files of the median and the characteristic curve, by name."""
    levels = [test.level for test in fit.tests]
    common = {
        "slope": fit.slope,
        "ratio": fit.ratio,
        "stated": fit.quantity == "stress range",
        "tested_ranges": (min(levels), max(levels)),
        "tests": [(test.level, test.cycles, test.runout) for test in fit.tests[:_MOST_DRAWN]],
        "source": f"{fit.failures} failures and {fit.runouts} run-outs in {fit.title}",
    }
    median = {"log10_constant": fit.log10_constant, "scatter": fit.scatter_corrected}
    comment = "The median line, N = C·range^−m with ranges in MPa."
    if limit := fit.fatigue_limit:
        comment = "N = C·(range − γ)^−m at the median limit γ, with ranges in MPa."
        median = {
            "log10_constant": limit.beta0 / math.log(10),
            "slope": -limit.beta1,
            "fatigue_limit": limit.limit,
        }
    files = {CURVE: _curve_file(comment, common | median)}
    if fit.characteristic:
        lowered = {"log10_constant": fit.characteristic.log10_constant, "probability": 0.05}
        comment = "IIW's characteristic line for 95 % survival, with ranges in MPa."
        files[CHARACTERISTIC] = _curve_file(comment, common | lowered)
    return files


def _attach_curves(fit: SnFitResult, notes: Notes) -> None:
    """Attach the curve files to the result, or warn why a case could not use them."""
    if fit.quantity not in ("stress range", "stress"):
        hint = ": set ratio to convert it" if fit.quantity == "maximum stress" else ""
        notes.warn(
            f"There is no {CURVE}, as a case needs stress ranges, not a {fit.quantity}{hint}.",
            "curve-needs-ranges",
            Rank.MINOR,
        )
        return
    try:
        files = _curve_files(fit)
    except InputError as error:
        notes.warn(
            f"There is no {CURVE}, as a case would refuse this curve: {error}.",
            "curve-refused",
            Rank.MINOR,
        )
        return
    notes.attachments |= {name: partial(bytes, content) for name, content in files.items()}
    if fit.fatigue_limit:
        notes.assume(f"{CURVE} is for a specimen with the median limit, and holds no scatter.")
    if fit.ratio is None:
        notes.assume(
            f"The tests state no single stress ratio, so {CURVE} cannot allow for mean or residual"
            " stress: set ratio for that."
        )


def _fit_result(
    table: TableFile, tests: SnTestData, line: SnLine, options: Options, notes: Notes
) -> SnFitResult:
    """The result for a fitted line, with its confidence limits but no steps or notes yet."""
    series, known, confidence = tests.series, line.uncertainty, options.confidence
    of_constant, of_slope = (
        interval(known.limits(weights, confidence)) if known and is_free else None
        for weights, is_free in ((np.eye(3)[0], True), (np.eye(3)[1], options.slope is None))
    )
    probabilities = sorted({0.5, *options.probabilities}) if known else [0.5]
    straightness = linearity(series, confidence)
    return SnFitResult(
        title=table.path.name,
        inputs={"file": origin_of(table), **options.model_dump(exclude_none=True)},
        quantity=tests.quantity,
        unit=tests.unit,
        ratio=tests.ratio,
        failures=len(series.failures),
        runouts=int(series.runouts.sum()),
        slope=line.slope,
        slope_is_fixed=options.slope is not None,
        log10_constant=line.log10_constant,
        scatter=line.scatter,
        scatter_corrected=known.corrected_scatter if known else None,
        strength_2e6=strength_2e6(line.log10_constant, line.slope),
        confidence=confidence,
        slope_interval=of_slope,
        log10_constant_interval=of_constant,
        scatter_interval=interval(known.scatter_limits(confidence)) if known else None,
        log_likelihood=line.log_likelihood,
        curves=[probability_curve(line, series, p, confidence) for p in probabilities],
        characteristic=characteristic(line, series),
        linearity=LinearityTest(**asdict(straightness)) if straightness else None,
        fatigue_limit=fatigue_limit(series, options, notes) if options.model != "line" else None,
        tests=[
            SnTest(level=level, cycles=cycles, runout=bool(runout))
            for level, cycles, runout in zip(
                series.levels, series.cycles, series.runouts, strict=True
            )
        ],
        series=[_series_fit(name, part, options) for name, part in tests.parts.items()],
        steps=[],
    )


def _note_fit(fit: SnFitResult, notes: Notes) -> None:
    """Note the assumptions of the fit, and warn where the tests support it poorly."""
    notes.assume("Life is log-normal with equal scatter at all levels; run-outs are censored data.")
    if fit.series:
        warn_of_pooling([each.name for each in fit.series], notes)
    if fit.scatter_corrected is None:
        notes.warn(
            "The failures lie exactly on the line: there is no scatter to give limits.",
            "no-scatter",
            Rank.UNSAFE,
        )
    elif fit.failures < _FEW_FAILURES:
        notes.warn(
            f"With {fit.failures} failures the scatter is uncertain: see its limits.",
            "few-failures",
            Rank.DOUBTFUL,
        )
    if fit.characteristic:
        of_slope = "" if fit.slope_is_fixed else ", and takes the fitted slope as known"
        notes.assume(f"The IIW characteristic value uses the failures alone{of_slope}.")
    if fit.runouts and fit.scatter_corrected:
        notes.assume("With run-outs the confidence limits are approximate.")
    if fit.slope_interval and (fit.slope_interval[0] or 0.0) <= 0:
        notes.warn(
            "The tests do not determine the slope: fix it (3 is usual for welds).",
            "slope-undetermined",
            Rank.DOUBTFUL,
        )
    if fit.linearity and fit.linearity.statistic > fit.linearity.critical and not fit.fatigue_limit:
        notes.warn(
            f"ASTM E739's test rejects a straight line (F = {fit.linearity.statistic:.3g}, over"
            f' {fit.linearity.critical:.3g}): try the model "fatigue-limit".',
            "line-rejected",
            Rank.DOUBTFUL,
        )
    lives = [test.cycles for test in fit.tests]
    if not min(lives) <= REFERENCE_CYCLES <= max(lives):
        notes.assume("Strengths at 2e6 cycles are extrapolated beyond the tested lives.")


def _falling_line(tests: SnTestData, options: Options) -> SnLine:
    line = fit_line(tests.series, options.slope)
    if line.slope < _LEAST_SLOPE:
        hint = "set series to fit one of its series" if tests.parts else "check the columns"
        raise InputError(
            f"the life does not fall as the stress rises (the slope would be {line.slope:.3g}):"
            f" {hint}, or fix the slope"
        )
    return line


def _series_fit(name: str, tests: SnTestData, options: Options) -> SeriesFit:
    series = tests.series
    counted = SeriesFit(
        name=name,
        failures=len(series.failures),
        runouts=int(series.runouts.sum()),
        ratio=tests.ratio,
    )
    try:
        line = _falling_line(tests, options)
    except InputError as error:
        return counted.model_copy(update={"problem": str(error)})
    fitted = {
        "slope": line.slope,
        "log10_constant": line.log10_constant,
        "scatter_corrected": line.uncertainty.corrected_scatter if line.uncertainty else None,
        "strength_2e6": strength_2e6(line.log10_constant, line.slope),
        "characteristic": characteristic(line, series),
    }
    return SeriesFit(**dict(counted) | fitted)


@with_keys(Options)
def fit_sn(
    file: TableSource,
    *,
    probabilities: Sequence[float] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    **keys: Any,
) -> SnFitResult:
    """Fit log N = log C − m·log S by maximum likelihood, with run-outs as censored data.

    `slope` fixes m. `probabilities` of failure give P-S-N curves (5 and 95 % if unset), and
    `model="fatigue-limit"` adds Pascual and Meeker's. `ratio` is R of the tests, which a case needs
    to allow for residual stress. `fepipe.save` writes the curve that a case uses, curve.toml.
    """
    asked = [0.05, 0.95] if probabilities is None else list(probabilities)
    options, notes = checked(Options, keys | {"probabilities": asked}), Notes()
    table = open_source(file, EXPECTED, TableFormat(sheet, encoding, decimal))
    tests = read_tests(table, options, notes)
    with located(table.path):
        line = _falling_line(tests, options)
        if line.uncertainty is None and set(probabilities or ()) - {0.5}:
            raise InputError("the failures lie exactly on the line: no scatter gives a probability")
        fit = _fit_result(table, tests, line, options, notes)
    _note_fit(fit, notes)
    _attach_curves(fit, notes)
    return fit.model_copy(
        update={"steps": fit_steps(fit, tests.cycles_in_unit), **notes.as_fields()}
    )
