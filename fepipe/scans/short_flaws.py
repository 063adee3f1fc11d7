"""Finding the short flaws that would govern as plane sections, and giving them their 3D stress."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.errors import FepipeError
from fepipe.geometry.scan.thinning import WIDEST_GAP
from fepipe.notes import Rank
from fepipe.scans.flaw_piece import ACROSS, FlawSections, flaw_factors
from fepipe.scans.result import ScanSection, ShortFlaw, Toe, notch_name
from fepipe.scans.section import MeasuredSection, ScanPlan, SectionPoints, measure_section

_LONGEST = 20.0
"""mm at half its depth. A longer flaw is an endless groove."""
_LEAST_RISE, _CLEAR = 0.05, 6.0
"""A flaw is deeper than the seam on both sides of it by so many mm, and deviations of the noise."""
_IN_BEAD = 0.2
"""The depth in mm that stands for a hollow whose floor is above the plate."""
_MOST_PIECES = 20
_MEASURES: tuple[Callable[[Toe], float], ...] = (
    lambda toe: toe.kf_assessed_misaligned or 0.0,
    lambda toe: (toe.kf_assessed_misaligned or 0.0) + abs(toe.kf_assessed_bending or 0.0),
    lambda toe: toe.kf_assessed_bending or 0.0,
    lambda toe: -min(toe.kf_assessed_bending or 0.0, 0.0),
)
"""What may govern: tension, tension with bending, and bending of either face."""


def _depth(toe: Toe) -> float:
    return toe.undercut or _IN_BEAD * bool(toe.hollow and not toe.is_flush)


def _in_line(section: ScanSection, flaw: Toe) -> list[int]:
    """Return the indices of a section's notches whose worst path is where the flaw's is.

    Only the side of a fillet weld matters, as it is also the direction of the load.
    """
    assert flaw.path_start is not None
    return [
        index
        for index, toe in enumerate(section.notches)
        if toe.face == flaw.face and (toe.side == flaw.side or section.offset is not None)
        if toe.path_start and abs(toe.path_start[0] - flaw.path_start[0]) < ACROSS
        if toe.hollow or toe.path_at_toe  # or else its value also stands for a toe elsewhere
    ]


@dataclass(frozen=True)
class _Extent:
    """A short flaw's sections, as indices."""

    ends: tuple[float, float]
    """From its worst section to where it has half of its depth, mm."""
    whole: range
    """To where it has died away."""


def _extent(positions: FloatArray, depths: FloatArray, worst: int, least: float) -> _Extent | None:
    """Return the extent of a flaw that is seen to end on both sides, and is not long."""
    sides = np.arange(worst, -1, -1), np.arange(worst, len(depths))
    beside = max(depths[side].min() for side in sides)
    if depths[worst] - beside < least:
        return None
    half, ends, rims = (depths[worst] + beside) / 2, [], []
    for side in sides:
        rims.append(rim := int(np.argmax(depths[side] <= half)))
        pair = side[[rim, rim - 1]]
        ends.append(float(np.interp(half, depths[pair], positions[pair])))
    if (length := ends[1] - ends[0]) > _LONGEST:
        return None
    last = []
    for side, rim, end in zip(sides, rims, ends, strict=True):
        tail = side[rim:]
        goes_on = (np.diff(depths[tail]) <= 0) & (abs(positions[tail[1:]] - end) < 1 + length / 2)
        last.append(int(tail[np.argmin(np.append(goes_on, False))]))
    return _Extent((ends[0], ends[1]), range(last[0], last[1] + 1))


class _Seam:
    """The sections of a scan, whose short flaws are solved one at a time."""

    def __init__(
        self, plan: ScanPlan, jobs: Sequence[SectionPoints], sections: Sequence[ScanSection]
    ) -> None:
        self.plan, self.jobs, self.sections = plan, jobs, list(sections)
        self.positions = np.array([each.position for each in sections])
        self.flaws: list[ShortFlaw] = []

    def governing(self, measure: Callable[[Toe], float]) -> tuple[int, int] | None:
        """Return the indices of the section and notch that govern, unless they are settled."""
        toes = {
            (row, index): toe
            for row, section in enumerate(self.sections)
            for index, toe in enumerate(section.notches)
            if toe.loaded and measure(toe) > 0
        }
        if not toes:
            return None
        row, index = max(toes, key=lambda key: (measure(toes[key]), _depth(toes[key])))
        toe, number = toes[row, index], self.sections[row].number
        is_tried = any(
            (each.section, each.name) == (number, notch_name(toe)) for each in self.flaws
        )
        is_flaw = _depth(toe) and index in _in_line(self.sections[row], toe)
        return (row, index) if is_flaw and not is_tried and toe.assessed_by != "solid" else None

    def solve(self, row: int, index: int) -> bool:
        """Solve this flaw in 3D. Return False, and leave it as it is, unless it is short."""
        section = self.sections[row]
        toe, apart = section.notches[index], self.positions - section.position
        rows = np.flatnonzero(np.abs(apart) <= 1.5 * _LONGEST)
        near, worst = [self.sections[each] for each in rows], row - int(rows[0])
        depths = [max((_depth(s.notches[n]) for n in _in_line(s, toe)), default=0.0) for s in near]
        least = max(_LEAST_RISE, _CLEAR * section.noise)
        if (extent := _extent(apart[rows], np.array(depths), worst, least)) is None:
            return False

        @lru_cache(maxsize=128)
        def measured(at: int) -> MeasuredSection:
            return measure_section(self.plan, self.jobs[near[at].number - 1])

        own, problem = [near[at] for at in extent.whole], None
        highest: list[float | None] = [None, None]
        try:
            self._check(own)
            factors = flaw_factors(
                FlawSections(apart[rows], measured, worst, index, extent.ends), toe
            )
        except FepipeError as error:
            problem = str(error)
        else:
            highest = self._assess(rows[extent.whole].tolist(), toe, factors[:, extent.whole])
        self.flaws.append(
            ShortFlaw(
                section=section.number,
                name=notch_name(toe),
                start=section.position + extent.ends[0],
                end=section.position + extent.ends[1],
                kf_plane=toe.kf_averaged,
                kf_plane_bending=toe.kf_averaged_bending,
                kf=highest[0],
                kf_bending=highest[1],
                problem=problem,
            )
        )
        return True

    def _check(self, sections: Sequence[ScanSection]) -> None:
        """Refuse a flaw whose shape the scan does not show."""
        if self.plan.form == "lap":
            raise FepipeError("the 3D piece cannot hold the unfused faces of a lap")
        if self.plan.is_half:
            raise FepipeError("the scan covers only half of the weld")
        if (step := np.diff([each.position for each in sections]).max()) > WIDEST_GAP:
            raise FepipeError(f"its sections are {step:.2g} mm apart, too far to show its length")
        if sections[-1].number - sections[0].number >= len(sections) or any(
            each.problem or each.unassessed for each in sections
        ):
            raise FepipeError("a part of it was not assessed")

    def _assess(self, rows: Sequence[int], flaw: Toe, factors: FloatArray) -> list[float | None]:
        """Give these sections their 3D factors, and return the highest in tension and bending."""
        toes = [
            s.notches[n] for s in map(self.sections.__getitem__, rows) for n in _in_line(s, flaw)
        ]
        # A flaw that ends is no worse than an endless one.
        planes = np.abs([toe.plane_factors for toe in toes]).max(axis=0)
        factors = np.clip(factors, -planes[:, None], planes[:, None])
        for row, (tension, bending) in zip(rows, factors.T.tolist(), strict=True):
            section = self.sections[row]
            notches = section.notches
            for n in _in_line(section, flaw):
                if notches[n].assessed_by != "solid":
                    added = section.secondary_bending
                    notches[n] = notches[n].assessed("solid", tension, bending, added)
            self.sections[row] = section.with_notches(notches)
        return [float(each[np.abs(each).argmax()]) for each in factors]


def with_short_flaws(
    plan: ScanPlan, jobs: Sequence[SectionPoints], sections: Sequence[ScanSection], notes: Notes
) -> tuple[list[ScanSection], list[ShortFlaw]]:
    """Return the sections with the 3D stress of every short flaw that would govern, and those.

    Plane sections rank the places. The worst is solved, and then the next, until a long flaw, an
    even toe or a solved flaw governs.
    """
    seam = _Seam(plan, jobs, sections)
    for measure in _MEASURES:
        while worst := seam.governing(measure):
            if len(seam.flaws) == _MOST_PIECES:
                notes.warn(
                    f"{_MOST_PIECES} short flaws were solved in 3D. The next is taken as an "
                    "endless groove, so the life may be too short.",
                    "scan-many-short-flaws",
                    Rank.MINOR,
                )
                break
            if not seam.solve(*worst):
                break
    _note(seam.flaws, notes)
    return seam.sections, sorted(seam.flaws, key=lambda flaw: flaw.start)


def _note(flaws: Sequence[ShortFlaw], notes: Notes) -> None:
    if solved := sum(flaw.problem is None for flaw in flaws):
        notes.assume(
            f"The averaged stress of {solved} short flaw{'s' * (solved > 1)} is from a piece of "
            "the measured surface, solved in 3D. Kt and every other stress are the plane section's."
        )
    for flaw in flaws:
        if flaw.problem:
            notes.warn(
                f"The short flaw at the {flaw.name} in section {flaw.section} was not solved in "
                f"3D, as {flaw.problem}. It keeps the stress of an endless groove, so the life may "
                "be too short.",
                "scan-flaw-kept-plane",
                Rank.MINOR,
            )
