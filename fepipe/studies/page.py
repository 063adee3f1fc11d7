"""The page of a sweep or a Monte Carlo study."""

import math
from collections.abc import Iterable, Iterator

from fepipe.case.schema import Case
from fepipe.life.methods import method_label
from fepipe.report.formatting import (
    NO_FAILURE,
    amount,
    digits,
    figure,
    heading,
    joined,
    limits_text,
)
from fepipe.report.page import (
    Answer,
    Cell,
    Chapter,
    Page,
    PageTable,
    Plot,
    answer,
    plot,
    records,
    table,
)
from fepipe.studies.labels import quantity_name, sweep_keys
from fepipe.studies.outcomes import is_worst_when_low
from fepipe.studies.result import (
    Band,
    Percentile,
    Quantity,
    Ranking,
    Spread,
    StudyPoint,
    StudyResult,
)
from fepipe.studies.table_page import extreme_answer, table_page, verdict_answers

_MOST_POINTS = 20
_MOST_INFLUENCES = 5
_BAND_LIVES = (1e5, 1e6, 2e6, 1e7)
_MOST_DRAWN = 6
"""Quantities that get figures."""
_PROBLEMS = {"count": "Runs", "first_row": "First row", "message": "Cause"}


def _names(study: StudyResult) -> list[str]:
    """The outputs to show, the verdict's and the lives first. Lesser ones are left to the files."""
    lesser = ("_bending", "_error", "_damage", ".passes")
    names = [name for name in study.units if not name.endswith(lesser)]
    return sorted(
        names,
        key=lambda n: (
            n != "verdict.utilisation",
            not n.endswith("cycles"),
            "hot_spot_factor" in n,
        ),
    )


def _stem(name: str) -> str:
    return name.partition(".")[2].replace(".", "_")


def _value(value: float | None) -> str | float:
    return NO_FAILURE if value is None else value


def _varied(study: StudyResult) -> Chapter:
    swept: Iterable[list[Cell]] = (
        [heading(each.key, each.unit), len(each.values), min(each.values), max(each.values)]
        for each in study.swept
    )
    scattered: Iterable[list[Cell]] = (
        [
            heading(each.key, each.unit),
            ", ".join([each.kind, *(f"{k} {figure(v)}" for k, v in each.parameters.items())]),
            f"{each.fit.count} values of {each.fit.column}" if each.fit else None,
            *(each.per if study.toes > 1 else "", each.drawn_mean, each.drawn_sd),
        ]
        for each in study.scattered
    )
    head = ["Key", "Distribution", "Fitted to", "Drawn per", "Drawn mean", "Drawn deviation"]
    tables = [
        table("Swept", ["Key", "Values", "From", "To"], swept, len(study.swept)),
        table("Scattered", head, scattered, len(study.scattered)),
        records("Runs without a result", _PROBLEMS, study.problems, terminal_rows=5),
    ]
    return Chapter("What was varied", tables=tables)


def _influences(name: str, ranking: Ranking | None) -> Iterator[Plot]:
    from fepipe.studies import figures

    if ranking and len(ranking.influences) > 1:
        caption = (
            f"{quantity_name(name)}: the influence of each input, with its standard error. "
            f"R² = {ranking.explained:.2f}."
        )
        yield plot(f"influences_{_stem(name)}", caption, figures.influences, ranking)


def _percentiles(title: str, spread: Spread, unit: str) -> PageTable:
    rows = (
        [f"{p.percent:g} %", _value(p.value), limits_text(p.interval, unit)]
        for p in spread.percentiles
    )
    return table(
        title,
        ["Percentile", heading("Value", unit), heading("95 % interval from sampling", unit)],
        rows,
    )


def _distribution_plots(name: str, found: Quantity) -> Iterator[Plot]:
    from fepipe.studies import figures

    if (found.worst or found.toe).curve_value:
        caption = f"{quantity_name(name)}: the cumulative distribution of the samples."
        yield plot(f"distribution_{_stem(name)}", caption, figures.distribution, found, name)
        yield from _influences(name, found.ranking)


def _quantity(name: str, found: Quantity, toes: int, is_drawn: bool) -> Chapter:
    spread = found.worst or found.toe
    tables = [_percentiles("At one toe" if found.worst else "", found.toe, found.unit)]
    if found.worst:
        tables.insert(0, _percentiles(f"At the worst of {toes} toes", found.worst, found.unit))
    text = f"{spread.endless} of {spread.count} samples never fail." if spread.endless else ""
    plots = _distribution_plots(name, found) if is_drawn else ()
    return Chapter(quantity_name(name), plots, tables=tables, report_text=text)


def _with_error(percentile: Percentile, unit: str) -> str:
    if percentile.value is None:
        return NO_FAILURE
    error = percentile.standard_error
    if error is not None and error < 1e-9 * abs(percentile.value):  # rounding, not sampling
        error = 0.0
    value = digits(percentile.value, unit, figures=4 if unit in ("", "MPa") else None)
    return joined(" ± ", value, "?" if error is None else digits(error, unit, figures=2))


def _all_percentiles(title: str, spreads: dict[str, Spread], study: StudyResult) -> PageTable:
    percents = [f"{p.percent:g} %" for each in list(spreads.values())[:1] for p in each.percentiles]
    rows = [
        [
            heading(quantity_name(name), study.units[name]),
            *(_with_error(p, study.units[name]) for p in spread.percentiles),
        ]
        for name, spread in spreads.items()
    ]
    return table(title, ["Quantity", *percents], rows, len(rows))


def _overview(found: dict[str, Quantity], study: StudyResult) -> Chapter:
    """The percentiles of all the quantities side by side."""
    title = "At one toe" if study.toes > 1 else ""
    tables = [_all_percentiles(title, {name: each.toe for name, each in found.items()}, study)]
    if study.toes > 1:
        worst = {name: each.worst or each.toe for name, each in found.items()}
        tables.append(_all_percentiles(f"At the worst of {study.toes} toes", worst, study))
    return Chapter("Percentiles (± one standard error)", tables=tables)


def _rankings(rankings: dict[str, Ranking | None]) -> Chapter:
    rows: list[list[Cell]] = [
        [
            quantity_name(name),
            ", ".join(f"{i.key} {i.effect:+.2f}" for i in found.influences[:_MOST_INFLUENCES]),
            f"{found.explained:.2f}",
        ]
        for name, found in rankings.items()
        if found
    ]
    listed = table("", ["Quantity", "Coefficients", "R²"], rows, len(rows))
    return Chapter("Influence of the inputs (rank regression)", tables=[listed])


def _band_plots(method: str, band: Band) -> Iterator[Plot]:
    from fepipe.studies import figures

    caption = "The P-S-N band of whole specimens. Shading is the 95 % interval from sampling."
    yield plot(f"psn_band_{method}", caption, figures.psn_band, band)


def _band(method: str, band: Band) -> Chapter:
    head = ["Cycles", *(f"{line.percent:g} %" for line in band.lines)]
    rows = list(zip(band.cycles, *(line.stress_range for line in band.lines), strict=True))
    usual = [row for row in rows if row[0] in _BAND_LIVES]
    tables = [
        table("Nominal range in MPa, by probability of failure", head, usual, len(usual)),
        table("The same at the other lives", head, (row for row in rows if row not in usual)),
    ]
    text = "\n".join(
        f"{test.label}: {figure(test.stress_range, 'MPa')} at {figure(test.cycles)} cycles; "
        f"{test.percent:.3g} % of specimens are weaker "
        f"(median {_text(test.predicted_range)} MPa)."
        for test in band.observations
    )
    title = f"{method_label(method)}: P-S-N band"
    return Chapter(title, _band_plots(method, band), tables=tables, text=text)


def _monte_carlo(study: StudyResult, names: list[str]) -> tuple[list[Answer], list[Chapter]]:
    point, answers = study.points[0], []
    found = {name: point.quantities[name] for name in names if name in point.quantities}
    for name, each in list(found.items())[:_MOST_DRAWN]:
        ordered = sorted((each.worst or each.toe).percentiles, key=lambda p: p.percent)
        middle = min(ordered, key=lambda p: abs(p.percent - 50))
        ends = [
            joined(": ", f"{p.percent:g} %", _text(p.value, each.unit))
            for p in (ordered[0], ordered[-1])
        ]
        where = [f"worst of {study.toes} toes"] if each.worst else []
        title = f"{quantity_name(name)}, {middle.percent:g} %"
        unit = "" if middle.value is None else each.unit
        answers.append(
            Answer(title, _text(middle.value, each.unit), unit, joined("; ", *ends, *where))
        )
    chapters = [
        _overview(found, study),
        *(_band(method, band) for method, band in point.bands.items()),
        _rankings({name: each.ranking for name, each in found.items()}),
    ]
    for number, (name, each) in enumerate(found.items()):
        chapters.append(_quantity(name, each, study.toes, number < _MOST_DRAWN))
    return answers, chapters


def _text(value: float | None, unit: str = "") -> str:
    return NO_FAILURE if value is None else digits(value, unit)


def _values(point: StudyPoint, name: str) -> list[float | None]:
    """The one result of a point, or its percentiles in rising order."""
    if found := point.quantities.get(name):
        ordered = sorted((found.worst or found.toe).percentiles, key=lambda p: p.percent)
        return [each.value for each in ordered]
    return [point.outputs[name]] if name in point.outputs else []


def _cell(point: StudyPoint, name: str) -> Cell:
    values = _values(point, name)
    if len(values) > 1:
        unit = point.quantities[name].unit
        return joined(" to ", _text(values[0], unit), _text(values[-1], unit))
    return _value(values[0]) if values else None


def _sweep_plots(study: StudyResult, names: list[str]) -> Iterator[Plot]:
    from fepipe.studies import figures

    held = ", ".join(f"{each.key} = {figure(at, each.unit)}" for each, at in sweep_keys(study)[2])
    for name in names:
        caption = f"{quantity_name(name)}, at {held}." if held else f"{quantity_name(name)}."
        yield plot(f"sweep_{_stem(name)}", caption, figures.sweep, study, name)
        yield from _influences(name, study.rankings.get(name))


def _worst_case(study: StudyResult, name: str) -> list[Answer]:
    """The worst value of an output over the sweep, where it is, and how far the others go."""
    every = [(value, point) for point in study.points for value in _values(point, name)]
    finite = sorted(((v, point) for v, point in every if v is not None), key=lambda pair: pair[0])
    if not finite:
        return []
    unit, is_low = study.units[name], is_worst_when_low(name)
    (worst, point), (best, _) = (finite[0], finite[-1]) if is_low else (finite[-1], finite[0])
    where = ", ".join(
        f"{key.key} = {figure(point.inputs[key.key], key.unit)}" for key in study.swept
    )
    other = NO_FAILURE if len(finite) < len(every) else amount(best, unit)
    over = ", over the percentiles of every point" if study.scattered else ""
    note = joined("", f"at {where}; {'up' if is_low else 'down'} to ", other, over)
    if worst == best and len(finite) == len(every):
        note = "the same at every point"
    return extreme_answer(name, worst, note)


def _shortest_first(study: StudyResult, names: list[str]) -> list[str]:
    """The same outputs, with the methods' lives in the order of their worst cases."""

    def shortest(name: str) -> float:
        values = (value for point in study.points for value in _values(point, name))
        return min((value for value in values if value is not None), default=math.inf)

    lives = [name for name in names if name.endswith(".cycles")]
    ordered = iter(sorted(lives, key=shortest))
    return [next(ordered) if name in lives else name for name in names]


def _sweep(study: StudyResult, names: list[str]) -> tuple[list[Answer], list[Chapter]]:
    answers, drawn, names = [], [], _shortest_first(study, names)
    for name in names[:_MOST_DRAWN]:
        if worst := _worst_case(study, name):
            answers += worst
            drawn.append(name)
    head = [heading(each.key, each.unit) for each in study.swept]
    head += [*(heading(quantity_name(name), study.units[name]) for name in names), "Problem"]
    rows = (
        [
            *(p.inputs[each.key] for each in study.swept),
            *(_cell(p, name) for name in names),
            p.problem,
        ]
        for p in study.points
    )
    if any(point.status for point in study.points):
        head = [*head, "Check"]
        rows = ([*row, point.status] for row, point in zip(rows, study.points, strict=True))
    title = "Points, from the lowest percentile to the highest" if study.scattered else "Points"
    points = table(title, head, rows, _MOST_POINTS)
    return answers, [
        Chapter("The sweep", _sweep_plots(study, drawn), tables=[points]),
        _rankings({name: study.rankings.get(name) for name in names}),
    ]


def study_page(study: StudyResult) -> Page:
    """What was varied, and the range or the percentiles of each output."""
    if study.table is not None:
        return table_page(study, study.table)
    answers, chapters = (_sweep if study.swept else _monte_carlo)(study, _names(study))
    answers = [*verdict_answers(study), *answers]
    counts = {"Runs": study.runs, "Specimens": study.samples if study.scattered else None}
    counts |= {"Toes of each": study.toes if study.toes > 1 else None}
    counts |= {"Interpolated": study.interpolated}
    counts |= {"Impossible": study.impossible, "Failed": study.failed}
    details = [each for name, count in counts.items() for each in answer(name, count)]
    if study.scattered:
        details.append(Answer("Seed", str(study.seed)))
    kind = "Monte Carlo study" if study.scattered else "Parameter sweep"
    return Page(kind, answers, [_varied(study), *chapters], Case, details)
