"""A CAD part's faces, and how it was held, loaded and meshed."""

from collections.abc import Iterator

import numpy as np

from fepipe.report.page import Chapter, Page, PageTable, Plot, plot, table
from fepipe.structures.part.result import PartInspection, PartLoad, PartResult, PartShape
from fepipe.structures.result import Vector

_SIDES = ("from above", "from above and behind", "from below and behind")
_HELD = {"fixed": "clamped", "symmetric": "a plane of symmetry", "sliding": "free to slide"}
_MOST_FACES = 200


def _text(vector: Vector, digits: int = 9) -> str:
    """A vector as a case file has it, so that it can be copied."""
    rounded = (float(f"{part:.{digits}g}") + 0.0 for part in vector)
    return f"[{', '.join(f'{part:.10g}' for part in rounded)}]"


def _face_plots(shape: PartShape) -> Iterator[Plot]:
    from fepipe.structures.part import figures

    for side, words in enumerate(_SIDES):
        caption = f"The faces by number, {words}."
        yield plot(f"faces_{side + 1}", caption, figures.numbered_faces, shape, side)


def faces_page(result: PartInspection) -> Page:
    """The faces of a STEP file, each with the point that names it in a case."""
    rows = [(str(f.number), f.surface, f.area, _text(f.point)) for f in result.faces]
    listed = table("", ("Face", "Surface", "Area (mm²)", "A point on it (mm)"), rows, _MOST_FACES)
    spans = zip("xyz", result.lower_corner, result.upper_corner, strict=True)
    extent = ", ".join(f"{axis} from {low:g} to {high:g}" for axis, low, high in spans)
    chapter = Chapter("Faces", _face_plots(result), tables=[listed])
    return Page("Faces of a part", [], [chapter], subject=f"STEP, {len(rows)} faces; {extent} mm")


def _loading_plots(part: PartResult) -> Iterator[Plot]:
    from fepipe.structures.part import figures

    for number, side in enumerate((0, 2), start=1):
        caption = f"What is held and loaded, {_SIDES[side]}. A moment's axis has two heads."
        yield plot(f"held_and_loaded_{number}", caption, figures.held_and_loaded, part, side)


def _unless_zero(vector: Vector) -> str:
    return _text(vector, 5) if any(vector) else ""


def _balanced(reaction: Vector, size: float) -> str:
    """A reaction without the solver's residual, which is a millionth of the load."""
    x, y, z = np.where(np.abs(reaction) > 1e-5 * size, reaction, 0.0).tolist()
    return _unless_zero((x, y, z))


def _reactions(load: PartLoad, span: float) -> tuple[str, str, str, float]:
    size = max(*map(abs, load.force), *(abs(part) / span for part in load.moment))
    force, moment = (
        _balanced(load.reaction_force, size),
        _balanced(load.reaction_moment, size * span),
    )
    return str(load.step), force, moment, load.displacement


def _tables(part: PartResult) -> Iterator[PageTable]:
    held = [
        (str(s.face), _text(part.faces[s.face - 1].point), _HELD[s.kind]) for s in part.supports
    ]
    yield table("Supports", ("Face", "A point on it (mm)", "Is"), held)
    yield table(
        "Loads, with moments about the centroid",
        ("Step", "Faces", "Centroid (mm)", "Pressure (MPa)", "Force (N)", "Moment (N·mm)"),
        (
            (
                str(e.step),
                ", ".join(map(str, e.faces)),
                _text(e.centroid, 6),
                e.pressure,
                _unless_zero(e.force),
                _unless_zero(e.moment),
            )
            for e in part.loads
        ),
    )
    span = float(np.subtract(part.upper_corner, part.lower_corner).max())
    head = ("Step", "Force (N)", "Moment (N·mm)", "Largest displacement (mm)")
    yield table("Reactions of the supports", head, (_reactions(e, span) for e in part.loads))
    head_of_meshes = ["Elements", "Unknowns", *(f"Step {e.step} (MPa)" for e in part.loads)][
        : 2 + len(part.meshes[0].hot_spot)
    ]
    rows = ([mesh.elements, mesh.unknowns, *mesh.hot_spot] for mesh in part.meshes)
    yield table("The largest hot-spot stress on each mesh", head_of_meshes, rows)
    yield table(
        "The estimated error of each toe's governing stress",
        ("Toe", "Stress (MPa)", "Error (MPa)"),
        (
            (e.name, e.hot_spot, float(f"{e.error:.2g}"))
            for e in sorted(part.errors, key=lambda e: -e.hot_spot)
        ),
    )


def part_chapter(part: PartResult) -> Chapter:
    """What was held and loaded, the reactions, and the meshes."""
    held = "; ".join(f"face {each.face} is {_HELD[each.kind]}" for each in part.supports)
    text = f"{held[0].upper()}{held[1:]}. Solved with {part.meshes[-1].unknowns:,} unknowns."
    return Chapter("The part", _loading_plots(part), tables=list(_tables(part)), text=text)
