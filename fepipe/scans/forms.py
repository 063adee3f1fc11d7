"""Telling a tee, a lap joint, a flush face and a junction of seams from one plain weld."""

import cmath
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from fepipe.errors import InputError
from fepipe.geometry.scan.cutting import ScanCut, ScanCuts
from fepipe.geometry.scan.flush import PROUDEST, flush_section, heights_over
from fepipe.geometry.scan.junctions import junctions
from fepipe.geometry.scan.lap import bulge, lap_section
from fepipe.geometry.scan.plates import Form, NoWeld
from fepipe.geometry.scan.points import Points, running_median
from fepipe.geometry.scan.section import LevelledSection, level_section
from fepipe.geometry.scan.tee import tee_halves, tee_welds
from fepipe.scans.result import Unassessed

Pilots: TypeAlias = dict[float, LevelledSection]
"""A few levelled sections, by their position along the seam."""

_NEARLY_LEVEL = math.radians(15)
_A_CAP = 1.0
"""With no axis for heights, what stands so many mm off much of a face is a weld, not a groove."""
_FLAT_KINK = 4.0
"""Degrees. Plates that are bent by more are a flush weld only if the case says so."""


def level_as(
    form: Form | None, points: Points, thickness: float, flipped: bool, may_be_half: bool
) -> LevelledSection:
    """Return one section of a seam whose form is known, levelled."""
    if form is None:
        return level_section(points, thickness, flipped, may_be_half)
    return (lap_section if form == "lap" else flush_section)(points, thickness, flipped)


def _levelled(cuts: ScanCuts, level: Callable[[Points], LevelledSection]) -> Pilots:
    """Return the pilots that can be levelled so. If none can, the middle one's fault is raised."""
    found, faults = {}, []
    for cut in cuts.pilots:
        try:
            found[cut.position] = level(cut.points)
        except InputError as fault:
            faults.append(fault)
    if not found:
        raise faults[len(faults) // 2]
    return found


def lap_pilots(cuts: ScanCuts, thickness: float, flip: bool | None) -> Pilots:
    """Return the pilots of a lap joint. With no axis for heights, its weld is taken to bulge."""
    pilots = _levelled(cuts, lambda points: lap_section(points, thickness, bool(flip)))
    if flip is None and not cuts.has_up and np.mean([bulge(p) for p in pilots.values()]) < 0:
        return lap_pilots(cuts, thickness, True)
    return pilots


def flush_pilots(cuts: ScanCuts, thickness: float, flip: bool | None) -> Pilots:
    """Return the pilots of a flush face. With no axis for heights, what stands out is a hollow."""
    if flip is not None or cuts.has_up:
        return _levelled(cuts, lambda points: flush_section(points, thickness, bool(flip)))
    ways = hollow_depths(cuts, thickness)
    return flush_pilots(cuts, thickness, ways[1] > ways[0])


def hollow_depths(cuts: ScanCuts, thickness: float) -> list[float]:
    """Return the depth of a flush face's deepest hollow: as it is given, and turned over."""
    ways = []
    for flipped in (False, True):
        depth = 0.0
        for cut in cuts.sections:
            with suppress(InputError):
                section = flush_section(cut.points, thickness, flipped)
                heights = running_median(heights_over(section.layout, section.points), 5)
                depth = max(depth, -float(heights.min()))
        ways.append(depth)
    return ways


def flat_pilots(cuts: ScanCuts, thickness: float, flip: bool | None) -> Pilots | None:
    """Return the pilots of a face that has no bead, and over much of its length no weld at all."""
    bare = welded = 0
    for cut in cuts.pilots:
        try:
            section = level_section(cut.points, thickness, flip if cuts.has_up else None, False)
        except NoWeld:
            with suppress(InputError):
                bare += abs(flush_section(cut.points, thickness, False).layout.kink) < _FLAT_KINK
        except InputError:
            pass
        else:
            layout, is_hollow = section.layout, section.flipped != bool(flip) or not cuts.has_up
            if layout.kind == "fillet" or (layout.height > PROUDEST and not is_hollow):
                return None
            welded += not cuts.has_up and layout.height > _A_CAP
    is_flat = 3 * welded < len(cuts.pilots) <= 3 * bare
    return flush_pilots(cuts, thickness, flip) if is_flat else None


@dataclass(frozen=True, eq=False)
class TeeCuts:
    """The sections of a tee's left and right weld."""

    welds: tuple[ScanCuts, ScanCuts]
    hangs: bool
    has_walls: tuple[bool, bool]


def tee_cuts(cuts: ScanCuts, thickness: float) -> TeeCuts | None:
    """Return the sections of each weld, if most of the pilots show a tee with both."""
    pilots = cuts.pilots
    halves = [(cut, each) for cut in pilots if (each := tee_halves(cut.points))]
    if 2 * len(halves) <= len(pilots):
        return None
    if 2 * sum(bool(tee_welds(cut.points, thickness)) for cut, _ in halves) <= len(pilots):
        return None
    typical = halves[len(halves) // 2][1]
    turn = typical.along if abs(cmath.phase(typical.along)) > _NEARLY_LEVEL else 1.0
    parted = [tee_halves(cut.points / turn) for cut in cuts.sections]

    def weld(number: int) -> ScanCuts:
        sections = [
            replace(cut, points=each.points[number] if each else cut.points[:0])
            for cut, each in zip(cuts.sections, parted, strict=True)
        ]
        return replace(cuts, sections=sections, turn=turn)

    left, right = (all(each.has_walls[number] for each in parted if each) for number in (0, 1))
    return TeeCuts((weld(0), weld(1)), typical.hangs, (left, right))


def wall_thickness(left: LevelledSection, right: LevelledSection) -> float:
    """Return the thickness of a tee's attachment, from its two welds."""
    return abs(left.as_given(left.layout.corner) - right.as_given(right.layout.corner))


def junctions_of(
    welds: Sequence[tuple[Sequence[ScanCut], LevelledSection]], face: Literal["front", "back"]
) -> list[Unassessed]:
    """Return the stretches in which another weld meets any of these. Each has its pilot."""
    positions, found = np.array([cut.position for cut in welds[0][0]]), list[Unassessed]()
    met = (junctions([cut.points for cut in cuts], positions, pilot) for cuts, pilot in welds)
    for start, end, side, height in sorted(each for some in met for each in some):
        where = f"meets the seam from the {side}"
        if found and start <= found[-1].end:
            before = found.pop()
            start, end = before.start, max(end, before.end)
            where = where if where in before.reason else "crosses the seam"
        reason = (
            f"A junction: another weld or a plate, {height:.2g} mm high, {where}. Its toes cross "
            "the sections, so neither they nor this stretch of the seam are assessed."
        )
        start, end = max(start, positions[0]), min(end, positions[-1])
        found.append(Unassessed(kind="junction", face=face, start=start, end=end, reason=reason))
    return found
