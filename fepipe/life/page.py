"""The chapters that set the life methods side by side."""

from collections.abc import Iterator
from dataclasses import replace

from fepipe.life.methods import Lives, life_method, method_label
from fepipe.life.result import Life
from fepipe.life.stress_life.result import StressLife
from fepipe.report.formatting import digits, figure, life_spans
from fepipe.report.page import Answer, Cell, Chapter, Plot, plot, table

_MOST_EVENTS = 6
"""Those that the terminal shows."""


def life_chapter(method: str, life: Life) -> Chapter:
    """The chapter that the method declares for its result, with any events' shares."""
    declared = life_method(method)
    chapter = declared.chapter(method, declared.label, life)
    if not life.events:
        return chapter
    ranked = sorted(life.events, key=lambda event: -event.damage_share)
    rows: list[list[Cell]] = [
        [each.name, each.cycles, round(100 * each.damage_share, 1)] for each in ranked
    ]
    head = ["Event", "Cycles in a duty cycle", "Share of the damage (%)"]
    return replace(chapter, tables=[table("By event", head, rows, _MOST_EVENTS), *chapter.tables])


def _median(life: Life) -> str:
    """The median life and the band round it, where the method gives them."""
    if not (median := getattr(life, "median_cycles", None)):
        return ""
    band = getattr(life, "cycles_band", None)
    spread = (
        f", 5 to 95 %: {digits(band[0], 'cycles')} to {figure(band[1], 'cycles')}" if band else ""
    )
    return f"median {figure(median, 'cycles')}{spread}"


def life_answer(method: str, life: Life) -> Answer:
    """The life by one method, with where and how it ends and what it rests on."""
    spans = life_spans(life.repeats, life.hours)
    ending = f"{life.site}: {life.outcome}" if life.site else life.outcome
    note = "; ".join(filter(None, [", ".join(spans), ending, life.basis(), _median(life)]))
    if life.cycles is None:
        return Answer(method_label(method), "No failure", note=note)
    return Answer(method_label(method), digits(life.cycles, "cycles"), "cycles", note)


def shortest_life(lives: Lives) -> list[Answer]:
    """The life that governs, where there are several and one of them ends."""
    ending = {method: life for method, life in lives.present().items() if life.cycles is not None}
    if len(lives.present()) < 2 or not ending:
        return []
    method = min(ending, key=lambda name: ending[name].cycles or 0.0)
    note = f"{method_label(method)}, at {ending[method].site}"
    return [replace(life_answer(method, ending[method]), name="Shortest life", note=note)]


def has_curves(lives: Lives) -> bool:
    """Whether any method predicts an S-N curve in nominal range."""
    return any(isinstance(life, StressLife) and life.predicted for _, life in lives)


def comparing_plots(lives: Lives) -> Iterator[Plot]:
    """The plots that hold all the methods."""
    from fepipe.life import figures

    if has_curves(lives):
        caption = "Life against nominal range, as the whole load is scaled. Dots mark this load."
        yield plot("sn_curves", caption, figures.sn_curves, lives)
    if len(lives.present()) > 1:
        caption = "All methods side by side. Their curves may differ in probability of survival."
        yield plot("methods", caption, figures.methods, lives)


def _relaxation_plots(lives: Lives) -> Iterator[Plot]:
    from fepipe.life import figures

    if any(life.relaxation for life in figures.stress_lives(lives).values()):
        caption = "Residual stress after the first cycle, against the load. Dots mark this load."
        yield plot("relaxation_by_load", caption, figures.relaxation_by_load, lives)
        caption = "Residual stress against the number of cycles. Dots mark failure."
        yield plot("relaxation_by_cycles", caption, figures.relaxation_by_cycles, lives)


def relaxation(lives: Lives) -> Chapter:
    """The chapter on the relaxation of the residual stress, which is empty without one."""
    return Chapter("Relaxation of the residual stress", _relaxation_plots(lives))
