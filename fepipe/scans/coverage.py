"""The parts of a scan that were not assessed, and whether each of them can hide a flaw."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from typing import Literal

import numpy as np

from fepipe.core.results import Notes
from fepipe.geometry.scan.cutting import ScanCuts
from fepipe.geometry.scan.flaws import depth_left_out
from fepipe.geometry.scan.points import Points
from fepipe.geometry.scan.thinning import WIDEST_GAP
from fepipe.geometry.scan.weld import MeasuredWeld
from fepipe.notes import Rank, without_numbers
from fepipe.scans.result import ScanSection, SkippedSection, Unassessed

_CUT_SHORT = 0.85
"""A section that spans less than this part of the usual one is cut short."""


def left_out(
    weld: MeasuredWeld,
    points: Points,
    face: Literal["front", "back"],
    position: float,
    thickness: float,
) -> Iterator[Unassessed]:
    """Yield what the contour of one section does not show. `points` are as they were cut."""
    section, x = weld.section, weld.section.points.real
    first, last = section.layout.left.origin.real, section.layout.right.origin.real
    steps = np.diff(np.clip(x, first - thickness / 2, last + thickness / 2))
    if (gap := float(steps.max())) > WIDEST_GAP:
        reason = f"The scan has a gap of {gap:.2g} mm at the weld, which was bridged."
        yield Unassessed(kind="gap", face=face, start=position, end=position, reason=reason)
    if section.layout.form == "lap" and (lost := set(weld.flaws) - set(weld.solved_flaws)):
        depth = max(flaw.depth for flaw in lost)
        reason = f"The upper plate, which is not solved, has a hollow {depth:.2g} mm deep."
        yield Unassessed(kind="hollow", face=face, start=position, end=position, reason=reason)
    if section.lone_side is not None:
        other = "left" if section.lone_side == "right" else "right"
        reason = f"The scan stops on the bead, and does not reach the {other} toe."
        yield Unassessed(kind="toe", face=face, start=position, end=position, reason=reason)
    elif depth := depth_left_out(section.from_given(points), weld.contour, weld.noise):
        reason = (
            f"A row of points lies {depth:.2g} mm under the solved contour. It may be a "
            "reflection, or a slot that is too narrow for this scan."
        )
        yield Unassessed(kind="hollow", face=face, start=position, end=position, reason=reason)


def _span(points: Points) -> float:
    return float(np.ptp(points.real)) if len(points) else 0.0


def _ragged(skipped: Sequence[SkippedSection], cuts: Sequence[Sequence[Points]]) -> set[int]:
    """Return the numbers of the skipped sections that are cut short at an end of the scan.

    An end that is cropped askew does that. Further in than half the scan's width, it is the scanner
    that has left the seam.
    """
    spans = np.array([[_span(points) for points in faces] for faces in cuts])
    is_short = (spans < _CUT_SHORT * np.median(spans, axis=0)).any(axis=1)
    short = {each.number: each for each in skipped if is_short[each.number - 1] and not each.failed}
    found, reach = set(), np.median(spans) / 2
    for numbers in (range(1, len(cuts) + 1), range(len(cuts), 0, -1)):
        run = list(takewhile(short.__contains__, numbers))
        if run and abs(short[run[-1]].position - short[run[0]].position) <= reach:
            found.update(run)
    return found


def _joined(parts: Iterable[tuple[int, Unassessed]]) -> list[Unassessed]:
    """Return parts, by their section's number, with those alike in adjoining sections as one."""
    stretches: list[Unassessed] = []
    latest: dict[tuple[str, ...], tuple[int, int]] = {}
    for number, part in sorted(parts, key=lambda pair: pair[0]):
        key = part.kind, part.face, without_numbers(part.reason)
        before, index = latest.get(key, (-1, 0))
        if before == number - 1:
            stretches[index] = stretches[index].model_copy(update={"end": part.end})
        else:
            index = len(stretches)
            stretches.append(part)
        latest[key] = number, index
    return stretches


def unassessed_sections(
    sections: Sequence[ScanSection],
    skipped: Sequence[SkippedSection],
    cuts: Sequence[Sequence[Points]],
) -> list[Unassessed]:
    """Return the stretches whose sections were skipped, not solved, or solved only in part.

    `cuts` holds the points of each section's faces.
    """
    parts = [(each.number, part) for each in sections for part in each.unassessed]
    ragged = _ragged(skipped, cuts)
    lost: list[ScanSection | SkippedSection] = [*skipped, *(s for s in sections if s.problem)]
    for each in lost:
        is_ragged, is_skipped = each.number in ragged, isinstance(each, SkippedSection)
        step = "measured" if is_skipped else "solved"
        part = Unassessed(
            kind="ragged end" if is_ragged else "skipped" if is_skipped else "unsolved",
            start=each.position,
            end=each.position,
            reason=f"The weld could not be {step}: {each.problem}.",
            can_hide_flaw=not is_ragged,
        )
        parts.append((each.number, part))
    return _joined(parts)


def note_unassessed(parts: Sequence[Unassessed], notes: Notes) -> None:
    """Warn of the gaps, lost hollows, junctions and unseen welds. The rest have their own."""
    if met := [part for part in parts if part.kind == "junction"]:
        first, more = met[0], f" There are {len(met)} junctions." * (len(met) > 1)
        text = f"From {first.start:.4g} to {first.end:.4g} mm: {first.reason}{more}"
        notes.warn(text, "scan-junction", Rank.UNSAFE)
    for part in (part for part in parts if part.kind == "no weld"):
        notes.warn(part.reason, "scan-shows-no-weld", Rank.UNSAFE)
    if lost := [part for part in parts if part.kind in ("gap", "hollow")]:
        text = (
            f"Parts of the scan are not assessed, {len(lost)} in all. The first is at "
            f"{lost[0].start:.4g} mm on the {lost[0].face}. {lost[0].reason}"
        )
        notes.warn(text, "scan-parts-unassessed", Rank.UNSAFE)


def unseen_weld(cuts: ScanCuts, name: str) -> Unassessed:
    """Return the doubt of a flat face that no key calls a flush weld."""
    reason = (
        f"No weld shows in {name}, so it is solved as a butt weld ground flush. If it is one, set "
        "flush = true (--flush); if the scan missed the weld, these results do not apply."
    )
    start, end = (cuts.sections[end].position for end in (0, -1))
    return Unassessed(kind="no weld", start=start, end=end, reason=reason)


def missing_lines(cuts: ScanCuts, face: Literal["front", "back"]) -> Iterator[Unassessed]:
    """Yield the stretches of a scan in which it has no lines."""
    for start, end in (cut.gap for cut in cuts.sections if cut.gap):
        reason = f"The scan has no lines over {end - start:.3g} mm of the seam."
        yield Unassessed(kind="gap", face=face, start=start, end=end, reason=reason)
