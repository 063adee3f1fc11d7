"""The page of an S-N fit."""

from collections.abc import Iterator, Sequence

from fepipe.fitting.sn.result import Interval, ProbabilityCurve, SnFitResult
from fepipe.fitting.sn.schema import Options
from fepipe.report.formatting import figure, heading, joined, limits_text, sentence
from fepipe.report.page import Cell, Chapter, Page, PageTable, Plot, answer, plot, table


def _within(fit: SnFitResult, limits: Interval | None, unit: str = "") -> str:
    name = f"{100 * fit.confidence:g} % confidence"
    return joined(": ", name, limits_text(limits, unit)) if limits else ""


def _strengths(fit: SnFitResult, curves: Sequence[ProbabilityCurve]) -> PageTable:
    strength = heading("Strength at 2e6 cycles", fit.unit)
    limits = heading(f"{100 * fit.confidence:g} % confidence", fit.unit)
    return table(
        "Curves by probability",
        ["Probability", strength, limits, "log10 C"],
        (
            [
                *(f"{100 * curve.probability:g} % fail", curve.strength_2e6),
                *(limits_text(curve.strength_2e6_interval, fit.unit), curve.log10_constant),
            ]
            for curve in curves
        ),
        terminal_rows=len(curves),
        sides={strength: "down"},
    )


def _each_series(fit: SnFitResult) -> PageTable:
    median, lowered = (heading(f"{name} at 2e6", fit.unit) for name in ("Median", "Characteristic"))
    return table(
        "Fits by series",
        ["Series", "Failures", "Run-outs", "Slope m", median, lowered],
        (
            [
                joined(": ", each.name, each.problem) if each.problem else each.name,
                *(each.failures, each.runouts, each.slope, each.strength_2e6),
                each.characteristic.strength_2e6 if each.characteristic else None,
            ]
            for each in fit.series
        ),
        terminal_rows=len(fit.series),
        sides={median: "down", lowered: "down"},
    )


def _line_plots(fit: SnFitResult) -> Iterator[Plot]:
    from fepipe.fitting.sn import figures

    yield plot("sn_fit", "The tests and the fitted lines.", figures.sn_fit, fit)


def _fatigue_limit_plots(fit: SnFitResult) -> Iterator[Plot]:
    from fepipe.fitting.sn import figures

    caption = "The tests and the curves with a random fatigue limit."
    yield plot("fatigue_limit_fit", caption, figures.fatigue_limit_fit, fit)


def sn_fit_page(fit: SnFitResult) -> Page:
    """The fitted S-N line, and the random fatigue limit if one was fitted."""
    slope_note = "fixed" if fit.slope_is_fixed else _within(fit, fit.slope_interval)
    answers = [
        *answer("Median strength at 2e6 cycles", fit.strength_2e6, fit.unit, fit.quantity, "down"),
        *answer("Slope m", fit.slope, note=slope_note),
        *answer("log10 C", fit.log10_constant, note=_within(fit, fit.log10_constant_interval)),
    ]
    details = [
        *answer("Scatter of log10 N", fit.scatter, note="maximum likelihood"),
        *answer(
            "Corrected scatter", fit.scatter_corrected, note=_within(fit, fit.scatter_interval)
        ),
        *answer("Failures", fit.failures),
        *answer("Run-outs", fit.runouts),
        *answer("Stress ratio R", fit.ratio),
    ]
    if found := fit.characteristic:
        answers += answer(
            "Characteristic strength", found.strength_2e6, fit.unit, "IIW, 95 % survival", "down"
        )
    if test := fit.linearity:
        note = f"the line is rejected above {figure(test.critical)}"
        details += answer("Lack of fit F", test.statistic, note=note)
    chapters = [
        Chapter(
            "The straight line",
            _line_plots(fit),
            fit.steps,
            [_strengths(fit, fit.curves)],
            f"log10 N = log10 C − m·log10 S, where S is the {heading(fit.quantity, fit.unit)}.",
        )
    ]
    if limit := fit.fatigue_limit:
        answers += answer(
            "Median fatigue limit",
            limit.limit,
            fit.unit,
            _within(fit, limit.limit_interval, fit.unit),
            "down",
        )
        values: list[list[Cell]] = [
            ["β0", limit.beta0, ""],
            ["−β1", -limit.beta1, limits_text(limit.slope_interval)],
            ["σ", limit.sigma, ""],
            ["μγ", limit.mu_gamma, ""],
            ["σγ", limit.sigma_gamma, ""],
        ]
        head = ["Constant", "Estimate", f"{100 * fit.confidence:g} % confidence"]
        constants = table("", head, values, terminal_rows=len(values))
        chapters.append(
            Chapter(
                "The random fatigue limit",
                _fatigue_limit_plots(fit),
                tables=[constants, _strengths(fit, limit.curves)],
                text="ln N = β0 + β1·ln(S − γ) + σ·ε, where ln γ is normal with μγ and σγ.",
            )
        )
    if fit.series:
        chapters.insert(0, Chapter("Each series", tables=[_each_series(fit)]))
    head = [heading(sentence(fit.quantity), fit.unit), "Cycles", "End"]
    rows = ([t.level, t.cycles, "run-out" if t.runout else "failure"] for t in fit.tests)
    chapters.append(Chapter("Tests", tables=[table("", head, rows)]))
    return Page("S-N curve from tests", answers, chapters, Options, details)
