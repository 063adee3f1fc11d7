"""The chapter on all the welds of a model."""

from collections.abc import Iterator, Sequence

from fepipe.report.formatting import utilisation_text
from fepipe.report.page import Cell, Chapter, Plot, plot, table
from fepipe.structures.welds.checked import CheckedModel, CheckedWeld

_IN_TERMINAL = 8


def _plots(welds: Sequence[CheckedWeld], model: CheckedModel) -> Iterator[Plot]:
    from fepipe.structures.welds.figures import toes_by_value

    if any(weld.check for weld in welds):
        highest = max(weld.utilisation or 1.0 for weld in welds)
        values = [highest if w.check and w.utilisation is None else w.utilisation for w in welds]
        what = title = "Utilisation"
    else:
        values, what, title = (
            [w.hot_spot for w in welds],
            "Hot-spot stress",
            "Hot-spot stress (MPa)",
        )
    caption = f"The model, with each toe coloured by its {what.lower()}. model.vtu holds the same."
    yield plot("model", caption, toes_by_value, model.outline, welds, values, title)


def _row(weld: CheckedWeld) -> list[Cell]:
    return [
        weld.name,
        utilisation_text(weld.utilisation) if weld.check else None,
        weld.check,
        weld.hot_spot,
        weld.thickness,
        weld.rule,
        ", ".join(filter(None, (weld.detail_class, weld.treatment))),
        weld.throat,
        *([round(each, 1) + 0.0 for each in weld.point] if weld.point else [None] * 3),
        weld.unread_points or None,
    ]


def welds_chapter(welds: Sequence[CheckedWeld], model: CheckedModel) -> Chapter:
    """The picture of the model, and its toes with the worst first."""
    stress = "Hot-spot range (MPa)" if model.is_range else "Hot-spot stress (MPa)"
    head = ["Toe", "Utilisation", "Check", stress, "t (mm)", "Rule", "Class", "Throat (mm)"]
    head += ["x (mm)", "y (mm)", "z (mm)", "Unread points"]
    toes, count = len(welds), len({weld.weld or weld.name for weld in welds})
    text = f"The {model.kind} model has {toes} toe{'s' * (toes > 1)} on {count} weld"
    text += f"{'s' * (count > 1)}."
    if failing := sum(
        bool(w.check) and (w.utilisation is None or w.utilisation > 1) for w in welds
    ):
        text += f" The utilisation is over 1 at {failing}."
    listed = table("The worst first", head, map(_row, welds), _IN_TERMINAL).worst_first()
    return Chapter("Welds", _plots(welds, model), tables=[listed], text=text)
