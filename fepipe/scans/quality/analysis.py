"""Grading a whole seam: its imperfections, its level, and whether that is the required one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fepipe.core.results import Notes, listed
from fepipe.errors import under_key
from fepipe.geometry.scan.thinning import WIDEST_GAP
from fepipe.notes import Rank
from fepipe.scans.quality.gauging import GRID, THROAT
from fepipe.scans.quality.levels import Graded, Locate, limit_key, possible, stretches
from fepipe.scans.quality.limits import Limits, iso_5817, read_limits
from fepipe.scans.quality.repairs import merged
from fepipe.scans.quality.result import NO_LEVEL, Imperfection, Quality, Repair, SeamView
from fepipe.scans.quality.schema import QualitySettings
from fepipe.scans.quality.sizes import FaceGauges, sizes_along

_UNSEEN = (
    "cracks",
    "lack of fusion",
    "incomplete penetration",
    "pores and inclusions inside the weld",
    "overlap and cold laps",
)
_FURTHEST_APART = 5.0
"""Sections that are more than this many mm apart only sample the seam."""
_MOST_ROWS = 200
_LISTED = 3


@dataclass(frozen=True)
class Requirement:
    """The `[quality]` table with its limits read, so that a fault in it is found at once."""

    settings: QualitySettings
    limits: Limits
    level: str | None

    @classmethod
    def of(cls, settings: QualitySettings | None, key: str = "quality.level") -> Self:
        """`key` is what the user calls the level."""
        settings = settings or QualitySettings()
        limits = read_limits(settings.limits)
        with under_key(key):
            level = None if settings.level is None else limits.level_named(settings.level)
        return cls(settings, limits, level)

    @property
    def rank(self) -> int:
        """That of the required level, or else of the best."""
        return self.limits.levels.index(self.level) if self.level else 0


def _rank(limits: Limits, level: str) -> int:
    return (*limits.levels, NO_LEVEL).index(level)


def size_text(row: Imperfection) -> str:
    """Such as "0.62 ± 0.03 mm"."""
    if row.kind == "toe angle":
        return f"{row.size:.1f} ± {row.error:.1f}°"
    return f"{row.size:.2f} ± {max(row.error, 0.01):.2f} mm"


def _told(rows: Sequence[Imperfection], level: str) -> str:
    """Return the first few imperfections in words, each with its limit at one level."""
    told = []
    for row in rows[:_LISTED]:
        limit, unit = row.limits[level], "°" if row.kind == "toe angle" else " mm"
        side = f" on the {row.side}" * (row.side != "weld") + " of the back" * (row.face == "back")
        ends = f" from {row.start:.1f} to {row.end:.1f} mm" * (row.end > row.start)
        rule = "any size" if limit is None else f"{limit:.3g}{unit}"
        rule += " and only if it is short" * (row.short is not None)
        told.append(f"{row.kind} of {size_text(row)}{side}{ends}, against {rule}")
    return "; ".join(told) + f"; and {len(rows) - _LISTED} more" * (len(rows) > _LISTED)


def _hidden_rank(faces: Sequence[FaceGauges], limits: Limits, thickness: float) -> int:
    """Return the rank of the deepest undercut that the scan might not show."""
    rank = 0
    for face in faces:
        for number, limit in enumerate(limits.rows.get("undercut", ()), start=1):
            allowed = float(np.min(limit.at(thickness, face.widths, 0 * face.widths)))
            rank = max(rank, number) if face.hidden_depth > allowed else rank
    return rank


def _lacks_wall(faces: Sequence[FaceGauges]) -> bool:
    return not all(each.has_wall for face in faces for each in face.gauges)


def _doubts(
    wanted: Requirement, faces: Sequence[FaceGauges], thickness: float, notes: Notes
) -> Iterator[str]:
    """Yield why the whole scan cannot tell the level, and warn of each if one is required."""
    limits, doubts = wanted.limits, {}
    if thickness <= limits.thicker_than:
        doubts["quality-of-thin-sheet"] = (
            f"The limits of {limits.name} here are for plates over {limits.thicker_than:g} mm, and "
            f"this one has {thickness:g} mm. Give its limits in a file of your own."
        )
    if _hidden_rank(faces, limits, thickness) > wanted.rank:
        face = max(faces, key=lambda each: each.hidden_depth)
        doubts["scan-too-coarse-for-level"] = (
            f"The scan is too coarse for the limit of level {limits.level(wanted.rank)} on an "
            f"undercut: with points {face.spacing:.2g} mm apart and a noise of {face.noise:.2g} "
            f"mm, it may miss one that is {face.hidden_depth:.2g} mm deep. Scan more finely."
        )
    if (step := faces[0].step) > 1.01 * _FURTHEST_APART:
        doubts["sections-too-far-apart"] = (
            f"The scan is too coarse along the seam: its sections are {step:.3g} mm apart, and a "
            f"level needs them within {_FURTHEST_APART:g} mm. Lower any section_spacing, or scan "
            "more lines."
        )
    if _lacks_wall(faces):
        doubts["attachment-toes-not-scanned"] = (
            "The sides of the attachment were not scanned, so an undercut at a toe on it would not "
            "show. Scan each weld at a slant."
        )
    for code, text in doubts.items():
        notes.tell(wanted.level, text, code, Rank.UNSAFE)
        yield text


def _unseen(wanted: Requirement, faces: Sequence[FaceGauges]) -> list[str]:
    """Return what is not graded: what no scan shows, and what this scan or these limits lack."""
    unseen, front = list(_UNSEEN), faces[0].gauges
    gauges = [each for face in faces for each in face.gauges]
    if _lacks_wall(faces):
        unseen.append("the toes on the attachment, whose sides were not scanned")
    throats = [size for each in gauges for kind, _, size, *_ in each.readings if kind == THROAT]
    if front[0].kind == "butt":
        unseen += ["the back of the weld, which was not scanned"] * (len(faces) == 1)
    elif not throats:
        unseen.append("the throat, the legs and the convexity")
    elif wanted.settings.throat is None:
        unseen.append(f"the throat, of at least {min(throats):.2f} mm, as no nominal one is given")
    if (step := faces[0].step) > 1.01 * WIDEST_GAP:
        unseen.append(f"whatever lies between two sections, which are {step:.2g} mm apart")
    if lacking := [key for key in iso_5817().rows if key not in wanted.limits.rows]:
        names = listed([key.replace("_", " ") for key in lacking])
        unseen.append(f"those that {wanted.limits.name} has no limit on ({names})")
    return unseen


def _note_basis(wanted: Requirement, faces: Sequence[FaceGauges], notes: Notes) -> None:
    limits, settings, is_butt = wanted.limits, wanted.settings, faces[0].gauges[0].kind == "butt"
    if settings.limits is None:
        notes.assume("The limits of ISO 5817 were not checked against the standard itself.")
    elif limits.borrowed:
        notes.assume(f"Where {limits.name} gives no limit, that of ISO 5817 holds.")
    if len(faces[0].positions) == 1:
        notes.assume("The one section is graded as if the whole seam were like it.")
    elif (step := faces[0].step) > 1.01 * WIDEST_GAP:
        notes.assume(
            f"The sections are {step:.2g} mm apart, so the ends of an imperfection are unsure by "
            "half of that, and a shorter one may lie between two of them."
        )
    if faces[-1].face == "back":
        notes.assume("A bead on the back is graded as a second cap.")
    if settings.throat is not None and is_butt:
        text = "quality.throat is not used, as the scan is of a butt weld."
        notes.warn(text, "unused-quality-throat", Rank.DOUBTFUL)
    if settings.girth and not is_butt:
        text = "quality.girth is not used, as the scan is of a fillet weld."
        notes.warn(text, "unused-quality-girth", Rank.DOUBTFUL)


def _judged(
    wanted: Requirement, rows: Sequence[Imperfection], doubts: list[str], is_in_scope: bool
) -> tuple[Any, str]:
    """Return the status against the required level, or else against the best, and its reason."""
    limits, level = wanted.limits, wanted.limits.level(wanted.rank)

    def beyond(end: int) -> list[Imperfection]:
        found = [r for r in rows if _rank(limits, (r.could_be or [r.level])[end]) > wanted.rank]
        return sorted(found, key=lambda row: -_rank(limits, row.level))

    if (missing := beyond(0)) and is_in_scope:
        return "fails", f"It misses level {level} by {_told(missing, level)}."
    if (close := beyond(-1)) and is_in_scope:
        doubts = [f"Within the error of a limit: {_told(close, level)}.", *doubts]
    if doubts:
        text = f"The scan cannot tell whether the seam meets level {level}."
        return "cannot tell", " ".join([text, *doubts])
    return "passes", f"Every size that was measured meets level {level}."


def _repairs(wanted: Requirement, graded: Sequence[Graded]) -> Iterator[Repair]:
    for each in graded if wanted.level else ():
        sizes, edges = each.sizes, each.sizes.of.edges
        for run in stretches(each.at_worst > wanted.rank, edges):
            if each.ranks[run].max() > wanted.rank:
                start, end, face = edges[run.start], edges[run.stop], sizes.of.face
                yield Repair(side=sizes.side, face=face, start=start, end=end, reasons=[sizes.kind])


def _view(front: FaceGauges) -> SeamView | None:
    """Return the heights on one grid. Of the sections in each row, the most unusual is shown."""
    if len(front.positions) < 2:
        return None
    across = float(np.median([each.reach for each in front.gauges])) * GRID
    heights = np.array(
        [
            np.interp(
                across + front.middle,
                each.middle + each.reach * GRID,
                np.array(each.heights, dtype=float),
            )
            for each in front.gauges
        ]
    )
    filled = np.nan_to_num(heights)
    oddness = np.abs(filled - np.median(filled, axis=0)).max(axis=1)
    blocks = np.array_split(np.arange(len(heights)), min(len(heights), _MOST_ROWS))
    shown = [block[np.argmax(oddness[block])] for block in blocks]
    return SeamView(
        along=front.positions[shown].tolist(),
        across=across.round(3).tolist(),
        heights=[
            [None if math.isnan(z) else z for z in row] for row in heights[shown].round(3).tolist()
        ],
    )


def grade(
    wanted: Requirement,
    faces: Sequence[FaceGauges],
    thickness: float,
    left_out: Sequence[str],
    locate: Locate,
    notes: Notes,
) -> dict[str, Any]:
    """Return the keys `quality`, `imperfections`, `repairs` and `view` of a scan's result.

    `left_out` tells of the parts of the seam that were not measured.
    """
    limits, settings = wanted.limits, wanted.settings
    graded = [
        Graded(
            replace(sizes, side=face.gauges[0].weld or sizes.side),
            limits.rows[key],
            limits,
            thickness,
        )
        for face in faces
        for sizes in sizes_along(face, settings.throat)
        if (key := limit_key(sizes, settings.girth)) in limits.rows
    ]
    rows = [row for each in graded for row in each.imperfections(locate)]
    rows.sort(key=lambda row: (row.start, row.face, row.side, row.kind))
    best, rank, worst = (
        max((int(getattr(each, key).max()) for each in graded), default=0)
        for key in ("at_best", "ranks", "at_worst")
    )
    is_partial = left_out or _lacks_wall(faces) or faces[0].step > 1.01 * _FURTHEST_APART
    worst = len(limits.levels) if is_partial else max(worst, _hidden_rank(faces, limits, thickness))
    doubts = [*_doubts(wanted, faces, thickness, notes), *left_out]
    status, reason = _judged(wanted, rows, doubts, thickness > limits.thicker_than)
    unseen = _unseen(wanted, faces)
    notes.assume(f"The quality level is that of the surface. It leaves out {'; '.join(unseen)}.")
    _note_basis(wanted, faces, notes)
    whole = filter(None, (each.worst(locate) for each in graded))
    in_order = sorted(
        whole, key=lambda r: (_rank(limits, r.level), -r.size if r.kind == "toe angle" else r.size)
    )
    quality = Quality(
        standard=limits.name,
        level=limits.level(rank),
        could_be=possible(limits, best, worst),
        required=wanted.level,
        status=status if wanted.level else None,
        passes=status == "passes" if wanted.level else None,
        reason=reason,
        worst=sorted({row.kind: row for row in in_order}.values(), key=lambda row: row.kind),
        unseen=unseen,
    )
    repairs = merged(_repairs(wanted, graded))
    return {"quality": quality, "imperfections": rows, "repairs": repairs, "view": _view(faces[0])}
