"""Pooling along the seam what differs only by noise: the offset, the kink and each toe's stress.

The worst of many noisy readings is too high, and the more so the longer the scan. Of a long
run of like sections only some are solved, and lend the rest their stresses.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.core.results import Notes
from fepipe.geometry.scan.likeness import FEWEST_SECTIONS, alike_runs, likeness, noise_along
from fepipe.geometry.scan.points import Side
from fepipe.geometry.scan.section import LevelledSection
from fepipe.scans.result import ScanSection, Toe, notch_name
from fepipe.scans.section import ScanPlan, SectionPoints, secondary_bending

_FEWEST_SOLVED, _STRIDE = 32, 8
"""Of a run, so many sections are solved, and at least one in so many."""
_SOLVED_FIELDS = {key for key in Toe.model_fields if key.startswith(("kf_", "kt", "path_"))} | {
    "hot_spot_factor",
    "assessed_radius",
}
_ALIKE = 3.0
"""A scanner's noise moves a plate's line by up to this many times what white noise would."""


def _joined(runs: Sequence[IntArray]) -> IntArray:
    """Return the runs that lie within one of each of these, whose numbers only rise."""
    return np.asarray(np.sum(runs, axis=0))


@dataclass(frozen=True, eq=False)
class Runs:
    """The run of like sections that each section is in, by its number less one."""

    halves: Mapping[Side, IntArray]
    whole: IntArray
    shapes: IntArray
    """The same for sections that are alike in width, offset and kink too; 0 for an odd one."""

    @classmethod
    def of(cls, jobs: Sequence[SectionPoints], pilots: Sequence[LevelledSection]) -> Self:
        """`pilots` holds a typical section of each face."""
        faces = [likeness([j.faces[n] for j in jobs], each) for n, each in enumerate(pilots)]
        halves = {side: _joined([face.halves[side] for face in faces]) for side in faces[0].halves}
        whole = _joined(list(halves.values()))
        shapes = _joined([whole, *(face.whole for face in faces)]) + 1
        return cls(halves, whole, shapes * np.all([face.is_plain for face in faces], axis=0))

    @classmethod
    def apart(cls, count: int) -> Self:
        """Return those of sections that each stand for themselves."""
        each = np.arange(count)
        return cls({"left": each, "right": each}, each, 0 * each)

    def to_solve(self) -> set[int]:
        """Return the numbers of the sections that stand for the others."""
        chosen: set[int] = set()
        for run in np.split(np.arange(len(self.whole)), np.flatnonzero(np.diff(self.whole)) + 1):
            count = min(len(run), max(_FEWEST_SOLVED, math.ceil(len(run) / _STRIDE)))
            chosen.update((np.linspace(run[0], run[-1], count).round().astype(int) + 1).tolist())
        return chosen

    def lent(self, sections: Sequence[ScanSection], solved: set[int]) -> dict[int, ScanSection]:
        """Return, by number, the other sections with the stresses of the nearest like one.

        One that shows a hollow of its own has no like, and is left out.
        """
        runs = self.whole[[section.number - 1 for section in sections]]
        is_usual = np.bincount(runs, [1 if each.hollows else -1 for each in sections]) > 0

        def kind(section: ScanSection) -> tuple[object, ...]:
            run = self.whole[section.number - 1]
            own = section.number if section.hollows and not is_usual[run] else None
            return run, own, *map(notch_name, section.notches)

        lenders, found = defaultdict(list), {}
        for section in sections:
            if section.number in solved and not section.problem:
                lenders[kind(section)].append(section)
        for section in sections:
            if section.number not in solved and (like := lenders[kind(section)]):
                nearest = min(like, key=lambda each: abs(each.number - section.number))
                found[section.number] = _with_stresses_of(section, nearest)
        return found


def _with_stresses_of(section: ScanSection, lender: ScanSection) -> ScanSection:
    notches = [
        own.model_copy(update={key: getattr(other, key) for key in _SOLVED_FIELDS})
        for own, other in zip(section.notches, lender.notches, strict=True)
    ]
    return section.with_notches(notches).model_copy(update={"solved_in": lender.number})


def _run_means(values: FloatArray, most_noise: float) -> list[float]:
    noise = max(min(noise_along(values), most_noise), 1e-9)
    runs = alike_runs(values[:, None] / noise) - 1
    return list((np.bincount(runs, values) / np.bincount(runs))[runs].tolist())


def _aligned(plan: ScanPlan, sections: Sequence[ScanSection]) -> list[ScanSection]:
    """Return the sections with their offsets and kinks pooled."""
    seen = [each for each in sections if each.offset is not None]
    if len(seen) < FEWEST_SECTIONS:
        return list(sections)
    typical = plan.typical[0]
    length = min(0.8 * typical.plate, max(typical.width, 2 * plan.thickness))
    # What white noise does to the heights and slopes of two lines of this length.
    level = np.median([each.noise * math.sqrt(2 * each.spacing / length) for each in seen])
    slope = math.sqrt(12) * level / length
    height = math.hypot(level, slope * (length + 1.4 * typical.width) / 2)
    offsets = _run_means(np.array([each.offset for each in seen]), _ALIKE * height)
    kinks = _run_means(np.array([each.kink for each in seen]), _ALIKE * math.degrees(slope))
    changes = {
        each.number: {"offset": e, "kink": k, "secondary_bending": secondary_bending(plan, e, k)}
        for each, e, k in zip(seen, offsets, kinks, strict=True)
    }
    return [each.model_copy(update=changes.get(each.number)) for each in sections]


def pooled(
    plan: ScanPlan, sections: Sequence[ScanSection], runs: Runs, notes: Notes
) -> list[ScanSection]:
    """Return the sections with the offset, kink and averaged stresses of the runs they are in."""

    def pool_of(section: ScanSection, toe: Toe) -> tuple[str, int]:
        numbers = runs.whole if toe.hollow else runs.halves[toe.side]
        return notch_name(toe), int(numbers[section.number - 1])

    pools, counts = defaultdict(list), defaultdict[tuple[str, int], int](int)
    for section in sections:
        for toe in section.notches:
            counts[pool_of(section, toe)] += 1
            if section.solved_in is None and toe.kf_averaged is not None:
                pools[pool_of(section, toe)].append(toe.plane_factors)
    sizes = np.bincount(runs.whole[[each.number - 1 for each in sections]])
    means = {key: np.mean(pool, axis=0).tolist() for key, pool in pools.items() if len(pool) > 1}

    def assessed(section: ScanSection, toe: Toe) -> Toe:
        key, bending = pool_of(section, toe), section.secondary_bending
        # Hollows that few sections of a run show are not one hollow.
        is_stray = toe.hollow and 2 * counts[key] <= sizes[key[1]]
        if toe.kf_averaged is not None and key in means and not is_stray:
            return toe.assessed("pooled", means[key][0], means[key][1], bending)
        return toe.assessed("section", toe.kf_averaged, toe.kf_averaged_bending, bending)

    aligned = _aligned(plan, sections)
    if means or aligned != list(sections):
        notes.assume(
            "Where neighbouring sections differ by no more than the scan's noise, their offset, "
            "kink and averaged stress are pooled. A flaw within that noise is not seen."
        )
    return [each.with_notches([assessed(each, toe) for toe in each.notches]) for each in aligned]
