"""The page of a table of cases."""

import math
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from fepipe.case.schema import Case
from fepipe.life.methods import Lives, method_label
from fepipe.report.formatting import NO_FAILURE, counted, digits, figure, heading
from fepipe.report.page import Answer, Cell, Chapter, Page, PageTable, Plot, answer, plot, table
from fepipe.studies.labels import quantity_name
from fepipe.studies.outcomes import TOE_SIZES, is_worst_when_low, quantity_unit
from fepipe.studies.result import CaseTable, MethodComparison, StudyPoint, StudyResult
from fepipe.studies.row import PASSES

_TERMINAL_ROWS = 20


def _percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 1)


def _record(method: str, found: MethodComparison) -> list[Answer]:
    life = "design life" if found.medians else "predicted life"
    note = f"of {found.count} failures; {_percent(found.unsafe_share)} % failed before their {life}"
    name = f"{method_label(method)}, within a factor of 3"
    return answer(name, _percent(found.within_factor_3), "%", note)


def extreme_answer(name: str, value: float, note: str) -> list[Answer]:
    """The worst value of a quantity over a study, rounded towards the safe side."""
    unit = quantity_unit(name)
    if is_worst_when_low(name):
        return answer(f"{quantity_name(name)}, minimum", value, unit, note, "down")
    return answer(f"{quantity_name(name)}, maximum", value, unit, note, "up")


def _worst(study: StudyResult, cases: CaseTable, name: str) -> list[Answer]:
    """The shortest life or the highest factor, with its row."""
    values = (point.outputs.get(name) for point in study.points)
    known = [(v, row) for v, row in zip(values, cases.rows, strict=True) if v is not None]
    if not known:
        return [Answer(quantity_name(name), NO_FAILURE)]
    value, row = min(known) if is_worst_when_low(name) else max(known)
    return extreme_answer(name, value, _row_name(cases, row))


def verdict_answers(study: StudyResult) -> list[Answer]:
    """Whether every run passes, and what is left open. A run without a result has not passed."""
    if (failing := study.failing_the_check) is None:
        return []
    lost, run = study.impossible + study.failed, "row" if study.table else "run"
    judged = sum(PASSES in point.outputs for point in study.points)
    judged = judged if study.table else study.runs - lost
    note = f"The check fails in {failing or 'none'} of {counted(judged, run)}."
    if study.incomplete:
        note += f" It is incomplete in {study.incomplete}."
    if judged < study.runs:
        note += f" {counted(study.runs - judged, f'more {run}')} could not be checked."
    is_open = study.incomplete or judged < study.runs
    outcome = "Fails" if failing else "Incomplete" if is_open else "Passes"
    answers = [Answer("Verdict", outcome, "", note, outcome == "Passes")]
    for check in study.open_checks[:_TERMINAL_ROWS]:
        where = f"In {counted(check.count, run)}, as in row {check.first_row}: {check.reason}"
        answers.append(
            Answer(
                check.state.capitalize(), check.name, note=where, is_waiver=check.state == "waived"
            )
        )
    if more := len(study.open_checks[_TERMINAL_ROWS:]):
        answers.append(Answer("Unchecked or waived", f"{more} more", note="See study.csv."))
    return answers


def _checked(study: StudyResult, cases: CaseTable) -> list[Answer]:
    """How many rows fail the check of their design life, and the worst of them."""
    rows = zip(cases.rows, (point.outputs for point in study.points), strict=True)
    checked = {row: outputs for row, outputs in rows if PASSES in outputs}
    if not checked:
        return []
    # A row that fails under any load has no utilisation.
    used = {row: each.get("verdict.utilisation", math.inf) or 0.0 for row, each in checked.items()}
    worst = max(used, key=used.__getitem__)
    highest = "Unbounded" if used[worst] == math.inf else figure(used[worst], side="up")
    has_life = any(name.endswith(".utilisation") for name in study.units)
    return [
        *answer("Rows that fail the check", study.failing_the_check, "", f"of {len(checked)}"),
        *answer("Rows that are incomplete", study.incomplete or None, "", f"of {len(checked)}"),
        *[Answer("Highest utilisation", highest, note=_row_name(cases, worst))] * has_life,
    ]


def _plots(study: StudyResult, cases: CaseTable) -> Iterator[Plot]:
    from fepipe.studies import figures

    for method in study.comparison:
        caption = f"{method_label(method)}: points above the line were predicted too long a life."
        draw = figures.predicted_against_tested
        yield plot(f"comparison_{method}", caption, draw, study, cases, method)


def _comparison(study: StudyResult, cases: CaseTable) -> Chapter:
    head = ["Method", "Failures", "Mean", "Deviation", "Within 3 (%)", "Unsafe (%)", "Infinite"]
    rows: list[list[Cell]] = [
        [
            method_label(method) + (", median" if each.medians else ""),
            each.count,
            *(None if log is None else round(log, 3) for log in (each.mean, each.deviation)),
            *(_percent(each.within_factor_3), _percent(each.unsafe_share), each.endless or None),
        ]
        for method, each in study.comparison.items()
    ]
    listed = table("log10(predicted/tested life)", head, rows, len(rows))
    text = "A test is on the unsafe side if it failed before its design life, not its median."
    has_medians = any(each.medians for each in study.comparison.values())
    return Chapter(
        "Comparison with the tests",
        _plots(study, cases),
        tables=[listed],
        report_text=text * has_medians,
    )


def _column(study: StudyResult, name: str) -> list[Cell]:
    values = (point.outputs.get(name, "") for point in study.points)
    return [NO_FAILURE if value is None else value for value in values]


def _by_method(study: StudyResult, key: str, unit: str = "") -> dict[str, list[Cell]]:
    """A column of one result, such as "cycles", for each method that gives it."""
    names = {method: f"life.{method}.{key}" for method in Lives.model_fields}
    return {
        heading(method_label(method), unit): _column(study, name)
        for method, name in names.items()
        if name in study.units
    }


def _status(point: StudyPoint) -> str | None:
    """A result that was stored before there was a status tells only whether it passes."""
    return point.status or {1.0: "passes", 0.0: "fails", None: None}[point.outputs.get(PASSES)]


def _severity(point: StudyPoint, factors: list[str]) -> tuple[float, ...]:
    """A key that puts the worst row first: by its verdict, or else its life, or else its factor."""
    outputs = point.outputs
    lives = (value for name, value in outputs.items() if name.endswith(".cycles"))
    status = {"fails": 0, "incomplete": 1}.get(_status(point) or "", 2)
    used = outputs.get("verdict.utilisation", math.inf if status == 0 else 0.0) or 0.0
    shortest = min((life for life in lives if life is not None), default=math.inf)
    return status, -used, shortest, *(-(outputs.get(name) or 0.0) for name in factors[:1])


def _row_name(cases: CaseTable, row: int) -> str:
    label = cases.labels[cases.rows.index(row)] if cases.labels else None
    return f"{label} (row {row})" if label else f"row {row}"


def _row_tables(study: StudyResult, cases: CaseTable, factors: list[str]) -> Iterator[PageTable]:
    """The rows' results, in a table for each kind so that many methods fit the page."""
    tested: list[Cell] = [
        f"> {digits(life, 'cycles')}" if life and ran_out else life
        for life, ran_out in zip(cases.tested_cycles, cases.runouts, strict=True)
    ]
    checks: list[Cell] = [_status(point) for point in study.points]
    labels = {"Row": [*map(str, cases.rows)], "Label": cases.labels}
    tests = {"Tested (cycles)": tested}
    order = sorted(range(len(study.points)), key=lambda n: _severity(study.points[n], factors))
    for title, before, results, after in (
        ("Utilisation", {}, _by_method(study, "utilisation"), {"Check": checks}),
        ("Life", tests, _by_method(study, "cycles", "cycles"), {}),
        ("Median life", tests, _by_method(study, "median_cycles", "cycles"), {}),
        ("", {}, {quantity_name(name): _column(study, name) for name in factors}, {}),
    ):
        if results:
            columns: dict[str, Sequence[Cell]] = {**labels, **before, **results, **after}
            rows = list(zip_longest(*columns.values()))
            yield table(
                title, list(columns), [rows[n] for n in order], _TERMINAL_ROWS
            ).worst_first()


def _toes(study: StudyResult, cases: CaseTable) -> Chapter:
    """Where each scan's governing toe lies, and its shape."""
    head = ["Row", "Label", "Toe", "Position (mm)"]
    head += [*(heading(*each) for each in TOE_SIZES.values()), "Level", "Check", "Remark"]
    rows: list[list[Cell]] = [
        [
            *(str(row), label, toe.name, round(toe.position, 2)),
            *(getattr(toe, name.partition(".")[2]) for name in TOE_SIZES),
            *(point.quality_level, point.status, None if toe.resolved else "radius unresolved"),
        ]
        for row, point, label in zip_longest(cases.rows, study.points, cases.labels)
        if (toe := point.toe)
    ]
    return Chapter("Governing toes", tables=[table("", head, rows, _TERMINAL_ROWS)])


def _tally(counts: dict[str, int]) -> str:
    return ", ".join(f"{name}: {count}" for name, count in counts.items())


def _groups(study: StudyResult) -> Chapter:
    """The groups' verdicts and levels, and then each main quantity with a row for each group."""
    by = study.group_by or ""
    counts: list[list[Cell]] = [
        [
            *(each.value or "(blank)", len(each.rows), each.without_result or None),
            *(_tally(each.statuses), _tally(each.levels)),
        ]
        for each in study.groups
    ]
    head = ["Group", "Rows", "Without a result", "Verdicts", "Quality levels"]
    tables = [table("", head, counts, _TERMINAL_ROWS)]
    main = [n for n in study.units if n.endswith((".cycles", "verdict.utilisation"))]
    named = {n: (quantity_name(n), quantity_unit(n)) for n in main or study.units} | TOE_SIZES
    for name, (title, unit) in named.items():
        head = [
            heading(each, unit) for each in ("Mean", "Deviation", "Median", "Least", "Greatest")
        ]
        rows: list[list[Cell]] = [
            [
                *(each.value or "(blank)", found.count, found.mean, found.deviation),
                *(
                    NO_FAILURE if value is None else value
                    for value in (found.median, found.minimum, found.maximum)
                ),
            ]
            for each in study.groups
            if (found := each.quantities.get(name))
        ]
        tables.append(table(title, ["Group", "Rows", *head], rows, _TERMINAL_ROWS))
    return Chapter(f"By {by}", tables=tables)


def table_page(study: StudyResult, cases: CaseTable) -> Page:
    """Each method's record on the tests, if there are any, and the lives of each row."""
    lives = [name for name in study.units if name.endswith(".cycles")]
    factors = [] if lives else [n for n in study.units if not n.endswith(("_bending", "_error"))]
    answers = [each for pair in study.comparison.items() for each in _record(*pair)]
    answers = answers or [each for name in lives + factors for each in _worst(study, cases, name)]
    answers = [*verdict_answers(study), *_checked(study, cases), *answers]
    rows = zip(cases.rows, study.points, strict=True)
    bad = ([str(row), point.problem] for row, point in rows if point.problem)
    chapters = [
        _comparison(study, cases),
        Chapter("Rows without a result", tables=[table("", ["Row", "Problem"], bad)]),
        _groups(study),
        _toes(study, cases),
        Chapter("Rows", tables=list(_row_tables(study, cases, factors))),
        Chapter(
            "Columns that set keys", tables=[table("", ["Key", "Heading"], cases.columns.items())]
        ),
    ]
    counts = {"Rows": study.runs, "Run-outs": sum(cases.runouts) or None}
    counts |= {"Without a result": study.impossible + study.failed}
    details = [each for name, count in counts.items() for each in answer(name, count)]
    return Page("Table of cases", answers, chapters, Case, details, subject=cases.name)
