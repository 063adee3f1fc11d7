"""The pages of one bead and of a table of beads."""

from collections.abc import Iterator, Sequence

from fepipe.beads.result import BeadResult, BeadRow, BeadTableResult, GroupSummary, Scatter
from fepipe.beads.schema import BeadInputs
from fepipe.joints.page import stress_answers, stress_chapter
from fepipe.report.formatting import digits, figure, heading, joined
from fepipe.report.page import Cell, Chapter, Page, PageTable, Plot, answer, plot, table

_MOST_LINES = 20
_SIZES = {"toe_radius": ("ρ", "mm"), "flank_angle": ("θ", "°"), "height": ("h", "mm")}
_SIZE_HEADINGS = [heading(symbol, unit) for symbol, unit in _SIZES.values()]


def bead_page(result: BeadResult) -> Page:
    """The stress concentration of one bead."""
    bead = result.inputs["geometry"]
    symbols = _SIZES | {"width": ("width", "mm"), "thickness": ("t", "mm")}
    sizes = (f"{s} = {figure(bead[k], unit)}" for k, (s, unit) in symbols.items() if k in bead)
    back = "on both faces" if bead["sides"] == 2 else "with a flat back"
    return Page(
        "Stress concentration of a butt weld",
        stress_answers(result),
        [stress_chapter("Stress at the toe", result, bead, lambda: None)],
        BeadInputs,
        subject=f"Butt bead {back}: {', '.join(sizes)}",
    )


def _name(text: str) -> str:
    """A user's label on one line, cut to the width of a column."""
    return " ".join(text.split())[:30]


def _beads(title: str, beads: Sequence[BeadRow], terminal_rows: int = _MOST_LINES) -> PageTable:
    head = ["Row", "Group", "Specimen", "Position", *_SIZE_HEADINGS, "Kt", "Kt bending", "Problem"]
    rows: Iterator[list[Cell]] = (
        [
            bead.row,
            *(_name(text or "") for text in (bead.group, bead.specimen, bead.position)),
            *(getattr(bead, key) for key in (*_SIZES, "kt", "kt_bending", "problem")),
        ]
        for bead in beads
    )
    return table(title, head, rows, terminal_rows)


def _mean(scatter: Scatter, unit: str) -> str:
    spread = () if scatter.deviation is None else (digits(scatter.deviation, unit, figures=3),)
    return joined(" ± ", digits(scatter.mean, unit, figures=4), *spread)


def _group_tables(groups: Sequence[GroupSummary]) -> Iterator[PageTable]:
    means: Iterator[list[Cell]] = (
        [
            _name(g.name),
            g.count,
            *(_mean(getattr(g, key), unit) for key, (_, unit) in _SIZES.items()),
            _mean(g.kt, ""),
            g.kt.greatest,
        ]
        for g in groups
    )
    head = ["Group", "Beads", *_SIZE_HEADINGS, "Kt", "Maximum Kt"]
    yield table("Mean ± standard deviation", head, means, _MOST_LINES)
    sensitivities = (
        [
            _name(group.name),
            group.kt_of_mean_bead,
            *(f"{s.exponent:+.3f}" if (s := group.sensitivity.get(key)) else "" for key in _SIZES),
        ]
        for group in groups
        if group.sensitivity
    )
    title = "Sensitivity of the mean bead: % of Kt for 1 % of each size"
    head = ["Group", "Kt", *(symbol for symbol, _ in _SIZES.values())]
    yield table(title, head, sensitivities, _MOST_LINES)


def _tables(result: BeadTableResult) -> Iterator[PageTable]:
    if result.overall:
        yield from _group_tables([result.overall, *result.groups])
    if result.worst_toes:
        yield _beads("Each specimen's worst toe", result.worst_toes)
    elif result.worst:
        yield _beads("Worst toe", [result.worst])
    solved = sorted((row for row in result.rows if row.kt), key=lambda row: -(row.kt or 0.0))
    shown_elsewhere = result.output is not None or result.worst_toes
    yield _beads(
        "Beads, the worst first", solved, 0 if shown_elsewhere else _MOST_LINES
    ).worst_first()
    yield _beads("Rows without a result", result.problems)


def _plots(result: BeadTableResult) -> Iterator[Plot]:
    from fepipe.beads import figures

    if any(row.kt for row in result.rows):
        yield plot("kt_by_radius", "Kt of every bead.", figures.kt_by_radius, result)


def _remarks(result: BeadTableResult) -> Iterator[str]:
    if result.resumed:
        yield f"Resumed with {result.resumed} saved solutions."
    if check := result.interpolation:
        yield (
            f"The interpolant met {check.checks} fresh solutions within "
            f"{100 * check.largest_difference:.2g} %."
        )
    if result.output is not None:
        yield f"Wrote {result.output}"


def bead_table_page(result: BeadTableResult) -> Page:
    """The scatter of Kt in a table of beads, and its worst toes."""
    worst, overall = result.worst, result.overall
    answers = [
        *(answer("Maximum Kt", worst.kt, note=f"row {worst.row}") if worst else []),
        *(answer("Mean Kt", overall.kt.mean) if overall else []),
    ]
    text = "\n".join(_remarks(result))
    return Page(
        "Stress concentration of a table of beads",
        answers,
        [Chapter("Beads", _plots(result), tables=list(_tables(result)), text=text)],
        BeadInputs,
        subject=f"{result.count} beads: {result.solved} solved, "
        f"{result.interpolated} interpolated, {result.failed} failed",
    )
