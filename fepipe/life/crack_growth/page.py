"""The chapters of crack growth, and of initiation followed by growth."""

import math
from collections.abc import Iterator

from fepipe.life.chapter import opening_text
from fepipe.life.crack_growth.result import CrackLife, TotalLife
from fepipe.report.formatting import amount, joined, life_spans, life_text
from fepipe.report.page import Answer, Chapter, Plot, answer, plot


def _plots(life: CrackLife) -> Iterator[Plot]:
    from fepipe.life.crack_growth import figures

    if life.path and len(life.path.depth) > 1:
        yield plot("crack_depth", "Crack size against cycles.", figures.crack_depth, life)
        caption = "Stress intensity of the largest cycle, at the deepest point."
        yield plot("stress_intensity", caption, figures.stress_intensity, life.path)
    if life.diagram:
        caption = "The failure assessment diagram. Under the curve, the highest peak is borne."
        yield plot("assessment_diagram", caption, figures.assessment_diagram, life.diagram)


def _findings(life: CrackLife) -> Iterator[str]:
    """What someone who has found a crack asks first."""
    if life.critical_depth:
        depth, length = (
            amount(x or 0, "mm", "down") for x in (life.critical_depth, life.critical_length)
        )
        long = (" and ", length, " long") if life.critical_length else ()
        yield joined("", "The critical crack is ", depth, " deep", *long, ".")
    elif life.diagram and life.stop != "assessment_diagram":
        yield "The crack is not yet critical where its growth ends."
    if life.reserve_factor is not None:
        factor = math.floor(100 * life.reserve_factor) / 100
        yield f"As found, the flaw bears {factor:.2f} times the load's highest peak."
    if due := life.next_inspection:
        span = life_text(due.cycles, due.repeats, due.hours)
        said = f"With a factor of {due.factor:g} on life, inspect it again within {span}."
        yield said if due.cycles else "It cannot be left until another inspection."


def inspection_answers(life: CrackLife | None) -> list[Answer]:
    """For a case that plans an inspection: when it is due, and the margin of the flaw as found."""
    if not (life and (due := life.next_inspection)):
        return []
    note = ", ".join([*life_spans(due.repeats, due.hours), f"with a factor of {due.factor:g}"])
    reserve = "on the load's highest peak, for the flaw as found"
    return [
        *answer("Next inspection", due.cycles, "cycles", f"{note} on life", "down"),
        *answer("Reserve factor", life.reserve_factor, note=reserve, side="down"),
    ]


def crack_growth_chapter(method: str, label: str, life: CrackLife) -> Chapter:
    """The growth of the crack from its initial to its final depth."""
    text, more = joined(" ", *_findings(life)), f"{opening_text(life)} {life.law}."
    return Chapter(label, _plots(life), life.steps, text=text, report_text=more)


def total_life_chapter(method: str, label: str, life: TotalLife) -> Chapter:
    """The initiation life, the propagation life and their sum."""
    return Chapter(label, steps=life.steps, report_text=opening_text(life))
