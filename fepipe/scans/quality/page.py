"""The quality level of a seam, its imperfections and its repairs, as answers and tables."""

from collections.abc import Sequence

from fepipe.report.formatting import counted, digits, sentence, utilisation_text
from fepipe.report.page import Answer, Cell, PageTable, table
from fepipe.scans.quality.result import NO_LEVEL, Imperfection, Quality, Repair

_SIZES = ["Size (mm)", "± (mm)", "Angle (°)", "± (°)"]
_TERMINAL_ROWS, _MOST_ROWS = 8, 20


def _where(row: Imperfection | Repair) -> str:
    return f"back {row.side}" if row.face == "back" else row.side


def _level(row: Imperfection) -> str:
    if not row.could_be:
        return row.level
    return f"{row.level} (cannot tell: {row.could_be[0]} to {row.could_be[-1]})"


def _severity(row: Imperfection) -> tuple[bool, int, bool, float]:
    """Least for the worst: no level before D, C and B, and then the greatest size."""
    is_angle = row.kind == "toe angle"  # which is worse as it gets smaller
    return row.level != NO_LEVEL, -ord(row.level[0]), is_angle, row.size if is_angle else -row.size


def _size(row: Imperfection) -> list[Cell]:
    if row.kind == "toe angle":
        return [None, None, round(row.size, 1), round(row.error, 1)]
    return [round(row.size, 2), max(round(row.error, 2), 0.01), None, None]


def _ends(row: Imperfection | Repair) -> list[Cell]:
    return [round(row.start, 1), round(row.end, 1)] if row.end > row.start else [None, None]


def _limit(limit: float | None, kind: str) -> str:
    if limit is None:
        return "any"
    return f"≥ {limit:g}°" if kind == "toe angle" else digits(round(limit, 2), "mm")


def quality_answers(
    quality: Quality, repairs: Sequence[Repair], utilisation: float | None
) -> list[Answer]:
    """The level and whether it is the required one, and what the repairs leave."""
    note = f"By {quality.standard}, of the surface alone."
    if quality.status:
        note = f"Level {quality.required} of {quality.standard} is required. {quality.reason}"
    elif quality.could_be:
        note += f" The scan cannot tell: it may be {' or '.join(quality.could_be)}."
    text = "None is met" if quality.level == NO_LEVEL else quality.level
    text += f": {quality.status}" * bool(quality.status)
    answers = [Answer("Quality level", text, "", note, quality.passes)]
    if repairs:
        note = ""
        if utilisation is not None:
            note = f"Once they are repaired, the utilisation is {utilisation_text(utilisation)}."
        elif any(each.utilisation for each in repairs):
            note = "They take in the whole seam, so a repair to the same shape would not help."
        answers.append(Answer("To repair", counted(len(repairs), "place"), note=note))
    return answers


def quality_tables(
    quality: Quality, imperfections: Sequence[Imperfection], repairs: Sequence[Repair], ranks: bool
) -> list[PageTable]:
    """The repairs, the imperfections, and the worst size of each kind against its limits.

    With `ranks`, the imperfections are the page's table of worst places.
    """
    ends = ["From (mm)", "To (mm)"]
    to_repair: list[list[Cell]] = [
        [
            *(_where(each), *_ends(each), ", ".join(each.reasons)),
            None if each.utilisation is None else utilisation_text(each.utilisation),
        ]
        for each in repairs
    ]
    found: list[list[Cell]] = [
        [
            *(str(number), row.kind, _where(row), *_ends(row), *_size(row), _level(row)),
            *(round(value, 1) + 0.0 for value in row.location or ()),
            *[None] * (0 if row.location else 3),
        ]
        for number, row in sorted(enumerate(imperfections, start=1), key=lambda x: _severity(x[1]))
    ]
    levels = list(quality.worst[0].limits) if quality.worst else []
    worst: list[list[Cell]] = [
        [
            *(sentence(row.kind), *_size(row), _level(row)),
            *(_limit(row.limits[level], row.kind) for level in levels),
            {True: "short", False: "not short", None: None}[row.short],
        ]
        for row in quality.worst
    ]
    place, limits = [f"{axis} (mm)" for axis in "xyz"], [f"Limit {level}" for level in levels]
    head = ["No.", "Kind", "Side", *ends, *_SIZES, "Level", *place]
    listed = table("Imperfections, the worst first", head, found, _TERMINAL_ROWS, most=_MOST_ROWS)
    return [
        table("To repair", ["Side", *ends, "Why", "Utilisation"], to_repair, _TERMINAL_ROWS),
        listed.worst_first() if ranks else listed,
        table("The worst of each kind", ["Kind", *_SIZES, "Level", *limits, "Length"], worst),
    ]
