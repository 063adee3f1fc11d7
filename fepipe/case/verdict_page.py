"""The verdict of a run and the input that was solved for, as answers and chapters."""

from collections.abc import Iterator
from functools import partial

from fepipe.case.result import RunResult, Solved
from fepipe.core.values import Side, Units
from fepipe.life.methods import method_label
from fepipe.life.result import CheckResult, Verdict
from fepipe.life.verification import partial_factors
from fepipe.report.formatting import (
    Convertible,
    amount,
    digits,
    figure,
    joined,
    life_spans,
    rounded,
    unit_in,
    utilisation_text,
    written,
)
from fepipe.report.page import Answer, Cell, Chapter, PageTable, Plot, plot, table

_HEAD = ["Method", "Site", "γFf", "γMf", "Damage", "Allowed", "Utilisation", "Check"]
_FIGURES = 4
"""Those of a solved value."""


def _governing(verdict: Verdict) -> str:
    curve = next((each.curve for each in verdict.checks if each.name == verdict.check), None)
    on_class = f" on {curve}" if curve else ""
    return f"{method_label(verdict.method)}{on_class} governs, at {verdict.site}"


def verdict_answers(result: RunResult, verdict: Verdict) -> list[Answer]:
    """Whether the joint passes, by how much, what governs, and what is unchecked or waived."""
    name = "Verdict"
    if result.solved:
        name += " at that value" if result.solved.written_verdict else ", as the case is written"
    note = "This is on the quality level alone, as there is no design life."
    if verdict.design_life is not None:
        note = f"Utilisation {utilisation_text(verdict.utilisation)}. {_governing(verdict)}."
        if missed := [c.name for c in verdict.checks if c.passes is False and not c.method]:
            failed = f"fails the check of {' and '.join(missed)}."
            lasts = not any(c.passes is False and c.method for c in verdict.checks)
            note = f"It {failed} {note}" if lasts else f"{note} It also {failed}"
    if verdict.status == "incomplete":
        note = f"Make each unchecked check, or give your reason under [waive]. So far: {note}"
    open_checks = [each for each in verdict.checks if each.state in ("unchecked", "waived")]
    return [
        Answer(name, verdict.status.capitalize(), "", note, verdict.passes),
        *(
            Answer(
                each.state.capitalize(),
                each.name,
                note=each.reason,
                is_waiver=each.state == "waived",
                is_check=True,
            )
            for each in open_checks
        ),
    ]


def _urgency(check: CheckResult) -> tuple[bool, int, float, bool]:
    """What fails comes first, then what is unchecked or waived, then the highest utilisation."""
    is_open, is_bounded = check.state == "unchecked", check.state == "bounded"
    rank = 0 if is_open else 1 if check.state == "waived" else 2
    return check.passes is not False, rank, -(check.utilisation or 0.0), is_bounded


def _check_row(check: CheckResult) -> list[Cell]:
    outcome = {True: "passes", False: "fails", None: check.state}[check.passes]
    utilisation = utilisation_text(check.utilisation) if check.method else None
    return [check.name, outcome, utilisation, check.reason]


def checks_table(verdict: Verdict) -> PageTable:
    """Every check, the most urgent first."""
    rows = [_check_row(each) for each in sorted(verdict.checks, key=_urgency)]
    return table("Checks", ["Check", "State", "Utilisation", "Basis"], rows, 20, most=len(rows))


def design_life_answers(verdict: Verdict | None) -> list[Answer]:
    """The life that the verdict is for."""
    if verdict is None or (design := verdict.design_life) is None:
        return []
    factor = [f"DFF {design.fatigue_factor:g}"] * (design.fatigue_factor != 1)
    note = ", ".join([*life_spans(design.repeats, design.hours), *factor])
    return [Answer("Design life", digits(design.cycles), "cycles", note)]


def check_chapter(result: RunResult, verdict: Verdict, checks: PageTable) -> Chapter:
    """The design life, and each method's partial factors, damage and utilisation."""
    if (design := verdict.design_life) is None:
        return Chapter("Checks", tables=[checks])
    spans = [f"{digits(design.cycles)} cycles", *life_spans(design.repeats, design.hours)]
    if design.fatigue_factor != 1:
        spans.append(f"and every life must be {design.fatigue_factor:g} times that (DFF)")
    rows: list[list[Cell]] = [
        [
            method_label(method),
            life.utilisation_site,
            *partial_factors(method, result.inputs["life"]),
            "unbounded" if life.design_damage is None else float(f"{life.design_damage:.3g}"),
            life.damage_at_failure() / design.fatigue_factor,
            utilisation_text(life.utilisation),
            "passes" if life.passes else "fails",
        ]
        for method, life in result.life.present().items()
    ]
    return Chapter(
        "Check against the design life",
        tables=[table("", _HEAD, rows, len(rows)), checks],
        text=f"The design life is {', '.join(spans)}. Each utilisation is rounded up.",
        report_text="γFf multiplies the load and γMf divides the strength; every life on this page "
        "but a median includes them. The damage is the sum over the design life. The utilisation "
        "is on stress: the load may be divided by it, and the design life is then just reached.",
    )


def _passing_side(solved: Solved) -> Side:
    return "up" if solved.passes_above else "down"


def solved_sides(solved: Solved | None) -> dict[str, Side]:
    """The way to round each input that the search has set, so that it still passes."""
    if solved is None or solved.written_verdict is None:
        return {}
    return {key: _passing_side(solved) if key == solved.key else "down" for key in solved.changes}


def _same_force(solved: Solved, value: float, units: Units) -> str:
    """The load's scale at the thickness as it is shown, which depends on the units."""
    size = unit_in(solved.unit, units)[1]
    shown = size * rounded(value / size, _FIGURES, _passing_side(solved))
    scale = solved.changes["load.scale"] * (value / shown) ** solved.area_exponent
    return f"The same force is load.scale = {figure(scale, side='down')}."


def solved_answers(solved: Solved | None) -> list[Answer]:
    """The value that just passes, rounded towards the side that passes."""
    if solved is None:
        return []
    if (value := solved.value) is None or solved.verdict is None:
        every = "passes" if solved.trials[0].passes else "fails"
        span = f"{figure(solved.trials[0].value)} to {figure(solved.trials[-1].value, solved.unit)}"
        note = f"The check {every} from {span}."
        if solved.unchecked:
            note = f"From {span}, the verdict is incomplete wherever nothing fails."
        return [
            Answer(f"Solved {solved.key}", "No value", "", note),
            *(Answer("In the way", each.name, note=each.reason) for each in solved.unchecked),
        ]
    name = f"{'Least' if solved.passes_above else 'Greatest'} {solved.key} that passes"
    note = f"{_governing(solved.verdict)}."
    if len(solved.changes) > 1:
        note = joined(" ", note, Convertible(partial(_same_force, solved, value)))
    number = digits(value, solved.unit, _passing_side(solved), _FIGURES)
    typed = Convertible(lambda units: written(number, units).replace(" ", ""))  # as a case takes it
    return [Answer(name, typed, solved.unit, note)]


def _search_plots(solved: Solved) -> Iterator[Plot]:
    from fepipe.case import figures

    if any(trial.utilisation for trial in solved.trials):
        yield plot("solve", f"The utilisation against {solved.key}.", figures.search, solved)


def solved_chapters(solved: Solved | None) -> list[Chapter]:
    """The chapter on the search, if there was one."""
    if solved is None:
        return []
    text = "The other chapters assess the case as it is written."
    if (before := solved.written_verdict) and solved.rounded is not None:
        outcome = "is incomplete" if before.status == "incomplete" else before.status
        text = joined(
            "",
            f"The whole assessment is for {solved.key} = ",
            amount(solved.rounded, solved.unit, _passing_side(solved), _FIGURES + 1),
            f". As it is written, the case {outcome}, with a "
            f"utilisation of {utilisation_text(before.utilisation)}.",
        )
    return [Chapter(f"Solving for {solved.key}", _search_plots(solved), text=text)]
