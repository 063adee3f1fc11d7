"""The welds that were found in a model."""

from collections.abc import Iterator

import numpy as np

from fepipe.core.values import Units
from fepipe.report.formatting import Convertible, unit_in
from fepipe.report.page import Answer, Chapter, Page, Plot, plot, table
from fepipe.stress.welds.toes import Cause
from fepipe.structures.welds.result import Vector, WeldsResult, WeldToe

_TERMINAL_ROWS = 30
_MODELS = {
    "solid": "a solid",
    "plane": "a plane section",
    "shell": "a shell",
    "expanded shell": "a shell that was expanded into solids",
}
_CAUSES: dict[Cause, str] = {
    "sharp corner": "A sharp corner may be a fillet that was not modelled, or be machined.",
    "rounded corner": "A rounded corner may be a concave fillet, or be rolled or machined.",
    "facets": "Facets of linear elements may be a weld's face, or part of a bend or a hole.",
    "fold": "A fold in a plate may be a butt weld, or a bend.",
    "unjoined": "Unjoined parts touch without sharing nodes, as tied ones do.",
    "marked": "A marked toe has a ? in the table.",
}


def _point(point: Vector) -> str:
    def written_in(units: Units) -> str:
        size = unit_in("mm", units)[1]
        return ", ".join(f"{round(part / size, 1 if size == 1 else 2) + 0.0:.7g}" for part in point)

    return Convertible(written_in)


def _way(vectors: list[Vector]) -> str:
    """Return a direction as an axis if it is one, and nothing definite if it turns."""
    if np.ptp(vectors, axis=0).max() > 0.1:
        return "turns"
    axis = int(np.abs(vectors[0]).argmax())
    if abs(vectors[0][axis]) > 0.995:
        return "−+"[vectors[0][axis] > 0] + "xyz"[axis]
    return ", ".join(f"{round(part, 2) + 0.0:g}" for part in vectors[0])


def _cells(toe: WeldToe) -> tuple[str | float, ...]:
    return toe.thickness, toe.length, _point(toe.line[0]), _way(toe.directions), _way(toe.normals)


def _plots(result: WeldsResult) -> Iterator[Plot]:
    from fepipe.structures.welds import figures

    caption = "The model's edges, hidden ones too, with the toes that were found."
    yield plot("found_toes", caption, figures.found_toes, result)


def welds_page(result: WeldsResult) -> Page:
    """The toes of a model, and the places that might be welds."""
    head = ("t (mm)", "Length (mm)", "Start (mm)", "Direction", "Normal")
    rows = [(toe.name, toe.kind, *_cells(toe)) for toe in result.welds]
    toes = table("", ("Toe", "Kind", *head), rows, _TERMINAL_ROWS)
    chapters = [Chapter("Toes", _plots(result), tables=[toes])]
    if result.doubtful:
        rows = [(t.name, place.cause, *_cells(t)) for place in result.doubtful for t in place.toes]
        places = table("", ("Toe", "Why", *head), rows, _TERMINAL_ROWS)
        text = " ".join(dict.fromkeys(_CAUSES[place.cause] for place in result.doubtful))
        chapters.append(Chapter("Places that might be welds", text=text, tables=[places]))
    answers = [
        Answer("Welds", str(len({toe.weld for toe in result.welds}))),
        Answer("Toes", str(len(result.welds))),
        Answer("Places in doubt", str(len(result.doubtful))),
    ]
    return Page("Welds of a model", answers, chapters, subject=f"Read as {_MODELS[result.model]}")
