"""Hot-spot stresses from another solver's result."""

import math
from collections.abc import Iterator, Sequence

from fepipe.core.values import Units
from fepipe.report.formatting import Convertible, figure, unit_in
from fepipe.report.page import Chapter, Page, PageTable, Plot, answer, plot, records, table
from fepipe.stress.hot_spot import RULES
from fepipe.structures.result import Damages, HotSpotResult, InspectResult, SeamCases, Vector
from fepipe.structures.schema import HotSpotSettings

_MOST_POINTS = 12
_MOST_LISTED = 30
_MOST_RANGES = 72
_MOST_STEPS = 6
_READINGS = {"distance": "Distance (mm)", "weight": "Weight", "stress": "Stress (MPa)"}
_RANGES = ("Array", "Step", "Component", "Minimum", "Maximum", "Unit")
_STEP_KINDS = {"mode": "a mode shape", "harmonic": "a harmonic response", "local": "in local axes"}
_POINTS = {
    "position": "Position (mm)",
    "hot_spot": "Hot spot (MPa)",
    "parallel": "Parallel (MPa)",
    "shear": "Shear (MPa)",
    "effective": "Effective (MPa)",
}


def _vector(vector: Vector, decimals: int, unit: str = "") -> str:
    def written_in(units: Units) -> str:
        size = unit_in(unit, units)[1]
        return ", ".join(f"{round(part / size, decimals) + 0.0:.7g}" for part in vector)

    return Convertible(written_in)


def _plots(result: HotSpotResult) -> Iterator[Plot]:
    from fepipe.structures import figures

    if result.profile or result.readings:
        caption = "The stress normal to the toe on the rule's path, at the worst point."
        yield plot("hot_spot_path", caption, figures.hot_spot_path, result)
    if len(result.points) > 1:
        caption = "The structural stresses along the seam."
        yield plot("hot_spot_along_seam", caption, figures.hot_spot_along_seam, result)


def _tables(result: HotSpotResult) -> Iterator[PageTable]:
    yield records("Read-out points", _READINGS, result.readings)
    points = result.points
    if len(points) < 2:
        return
    shown = points[:: 1 + (len(points) - 1) // _MOST_POINTS]
    part = f"{len(shown)} of its" if len(shown) < len(points) else "its"
    yield table(
        f"The seam, at {part} {len(points)} points",
        ["Position (mm)", "Toe (mm)", "Hot spot (MPa)", "Effective (MPa)"],
        ((p.position, _vector(p.toe, 3, "mm"), p.hot_spot, p.effective) for p in shown),
        terminal_rows=len(shown),
    )
    worst = sorted(points, key=lambda point: -abs(point.hot_spot))
    title = "Points of the seam, the most stressed first"
    yield records(title, _POINTS, worst, terminal_rows=5).worst_first()


def _description(result: HotSpotResult) -> str:
    """Three lines: the stresses that were read, the rule, and the point that was assessed."""
    step = f"step {result.step}" if result.step else f"step {result.from_step} to {result.to_step}"
    model = "table of nodes" if result.model == "nodes" else f"{result.model} model"
    place = "Toe"
    if len(result.points) > 1:
        place = f"Worst point, {figure(result.position)} mm along the seam: toe"
    face = f", {result.surface} face" if result.surface else ""
    return (
        f"Array '{result.array}' of a {model}, {step}.\n"
        f"Rule {result.rule}: {RULES[result.rule].description}; t = {result.thickness:g} mm.\n"
        f"{place} ({_vector(result.toe, 4)}) mm, direction ({_vector(result.direction, 3)}){face}."
    )


def seam_chapter(result: HotSpotResult) -> Chapter:
    """The hot-spot stress at the worst point of a seam, and along it."""
    title, tables = "Hot-spot stress in the model", list(_tables(result))
    return Chapter(title, _plots(result), result.steps, tables, _description(result))


def _case_plots(seam: SeamCases, damages: Damages) -> Iterator[Plot]:
    from fepipe.structures import figures

    if seam.points[0].position == seam.points[-1].position:
        return
    caption = "The hot-spot stress of each load case, as it was solved."
    yield plot("cases_along_seam", caption, figures.cases_along_seam, seam)
    if damages:
        caption = "The share of each toe point's life that one block of the history takes."
        yield plot("damage_along_seam", caption, figures.damage_along_seam, seam, damages)


def cases_chapter(seam: SeamCases, site: str, damages: Damages) -> Chapter:
    """The unit load cases along a seam. `damages` has each point's per block, by method."""
    steps = seam.load_steps[:_MOST_STEPS]
    head = ["Site", *(f"Life used per block, {name.lower()}" for name in damages)]
    rows = [
        [point.site, *(each[n] for each in damages.values()), *point.hot_spot[: len(steps)]]
        for n, point in enumerate(seam.points)
    ]
    worst = [math.inf if d is None else d for d in next(iter(damages.values()), [0.0] * len(rows))]
    ranked = [rows[n] for n in sorted(range(len(rows)), key=lambda n: -worst[n])]
    title = "Toe points, the most damaged first" if damages else "Toe points"
    listed = table(title, head + [f"Step {n} (MPa)" for n in steps], ranked, terminal_rows=5)
    listed = listed.worst_first() if damages else listed
    at = next((p for p in seam.points if f"{site},".startswith(f"{p.site},")), None)
    text = (
        f"Rule {seam.rule}: {RULES[seam.rule].description}; t = {seam.thickness:g} mm.\n"
        f"The {site} governs{f', at ({_vector(at.toe, 4)}) mm' if at else ''}."
    )
    return Chapter("Load cases along the seam", _case_plots(seam, damages), (), [listed], text)


def hot_spot_page(result: HotSpotResult) -> Page:
    """The hot-spot stress and its components."""
    name = "Hot-spot stress range" if result.step is None else "Hot-spot stress"
    answers = [
        *answer(name, result.hot_spot, "MPa", f"normal to the toe, by the rule {result.rule}"),
        *answer("Effective stress", result.effective, "MPa", "what the rule's code assesses"),
    ]
    details = [
        *answer("Parallel to the toe", result.parallel, "MPa"),
        *answer("Shear", result.shear, "MPa"),
        *answer("Membrane", result.membrane, "MPa"),
        *answer("Bending", result.bending, "MPa"),
    ]
    return Page("Hot-spot stress", answers, [seam_chapter(result)], HotSpotSettings, details)


def _listing(title: str, head: Sequence[str], rows: Sequence[Sequence[str]]) -> Chapter:
    return Chapter(title, tables=[table("", head, rows, terminal_rows=_MOST_LISTED)])


def _ranges(result: InspectResult) -> Chapter:
    rows = [
        (r.array, str(r.step), r.component, f"{r.minimum:.4g}", f"{r.maximum:.4g}", r.unit or "")
        for r in result.stress_ranges
    ]
    title, width = "Range of each stress component", len(_RANGES)
    if not any(each.unit for each in result.stress_ranges):
        title, width = f"{title}, in a unit that the file does not state", width - 1
    listed = table("", _RANGES[:width], [row[:width] for row in rows], terminal_rows=_MOST_RANGES)
    return Chapter(title, tables=[listed])


def inspection_page(result: InspectResult) -> Page:
    """The elements, load steps, arrays and node sets of another solver's file."""
    spans = zip("xyz", result.lower_corner, result.upper_corner, strict=True)
    extent = ", ".join(f"{axis} from {low:g} to {high:g}" for axis, low, high in spans)
    steps = [
        (str(step.number), f"{step.label} ({_STEP_KINDS[step.kind]})" if step.kind else step.label)
        for step in result.load_steps
        if step.label or step.kind
    ]
    arrays = [
        (each.name, each.location, " ".join(each.components[:9]) or str(each.width))
        for each in result.arrays
    ]
    stresses = ", ".join(result.stress_arrays[:_MOST_LISTED])
    if result.largest_stress is not None:
        stresses += (
            f"\nhotspot reads '{result.default_array}', whose largest component in its last "
            f"step is {result.largest_stress:.5g} in the file's unit."
        )
    chapters = [
        _listing("Elements", ("Type", "Count"), [(k, str(n)) for k, n in result.elements.items()]),
        _listing("Load steps", ("Step", "Label"), steps),
        _listing("Arrays", ("Name", "At", "Components"), arrays),
        _listing(
            "Node sets", ("Name", "Nodes"), [(k, str(n)) for k, n in result.node_sets.items()]
        ),
        Chapter("Stress arrays", text=stresses.strip()),
        _ranges(result),
    ]
    subject = f"{result.format}, {result.nodes} nodes; {extent} {result.length_unit or ''}".strip()
    return Page("Contents of a result file", [], chapters, subject=subject)
