"""The stretches of a scanned seam to repair, and the utilisation that is left once they are.

The averaged stress is known at every toe, and its utilisation is in proportion to it. Any other
method is known only where it governs, and so takes no credit for a repair.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from fepipe.core.results import Notes, listed
from fepipe.joints.details import ScannedToe
from fepipe.joints.site import Joint
from fepipe.life.analysis import Assessment
from fepipe.life.result import Verdict
from fepipe.scans.checks import is_undercut
from fepipe.scans.quality.repairs import DESIGN_LIFE, merged
from fepipe.scans.quality.result import Repair, WeldSide
from fepipe.scans.result import ProfileResult, ScanSection, Toe, toe_name

_METHOD = "averaged_stress"
_Notch: TypeAlias = tuple[ScanSection, Toe]
_COVERS: dict[str, Callable[[ScanSection, Toe, float], bool]] = {
    "toe": lambda section, toe, thickness: not toe.hollow,
    "undercut": is_undercut,
    "flaw": lambda section, toe, thickness: bool(toe.hollow),
}
"""The notches of each check that takes the averaged stress, where the case does not ask for it."""


def _outcomes(found: Assessment, verdict: Verdict) -> Iterator[tuple[str, str, str, float | None]]:
    """Yield the check, method, site and utilisation of each life. The case's own name no check."""
    lives = found.life.present()
    for method, life in lives.items():
        yield "", method, life.utilisation_site or life.site, life.utilisation
    for check in verdict.checks:
        if check.method and (check.curve or check.method not in lives):
            yield check.name, check.method, check.site or "", check.utilisation


def _stress(found: Assessment, toe: ScannedToe, is_two_faced: bool) -> float:
    assert found.loading is not None
    loads = (
        found.loading.seen_from(face, toe.secondary_bending)
        for face in ((1, -1) if is_two_faced and found.loading.has_bending else (1,))
    )
    return max(load.extremes(toe.factors.tension, toe.factors.bending).range for load in loads)


def _utilisations(
    scan: ProfileResult, joint: Joint, found: Assessment, verdict: Verdict
) -> tuple[list[tuple[_Notch, float]], dict[str, float | None]]:
    """Return each notch's utilisation by the averaged stress, and those of the other lives."""
    first = joint.sites[0]
    notches = {(s.number, toe_name(toe)): (s, toe) for s in scan.sections for toe in s.notches}
    sites = {site.on_face(face).name: site for site in joint.sites for face in (1, -1)}
    stresses: dict[ScannedToe, float] = {}
    used: dict[tuple[int, str], float] = {}
    others: dict[str, float | None] = {}
    for check, method, name, utilisation in _outcomes(found, verdict):
        at = sites[name].scanned if name in sites else None
        if method != _METHOD or at is None or not utilisation:
            others[f'the check "{check}"' if check else f"life.{method}"] = utilisation
            continue
        toes, covers = first.weld.scanned_toes, _COVERS.get(check)
        stresses = stresses or {toe: _stress(found, toe, first.two_faced) for toe in toes}
        scale = utilisation / _stress(found, at, first.two_faced)
        for toe, stress in stresses.items():
            key = toe.section, toe.name
            if covers is None or covers(*notches[key], scan.thickness):
                used[key] = max(used.get(key, 0.0), min(scale * stress, utilisation))
    return [(notches[key], value) for key, value in used.items()], others


def _side(toe: Toe) -> WeldSide:
    return "weld" if toe.in_weld else toe.side


def _is_in(repair: Repair, notch: _Notch) -> bool:
    section, toe = notch
    is_along = repair.start <= section.position <= repair.end
    return is_along and repair.face == toe.face and repair.side in ("weld", _side(toe))


def _for_life(scan: ProfileResult, used: list[tuple[_Notch, float]]) -> Iterator[Repair]:
    at = np.array([section.position for section in scan.sections])
    edges = np.concatenate([at[:1], (at[1:] + at[:-1]) / 2, at[-1:]]).tolist()
    place = {section.number: index for index, section in enumerate(scan.sections)}
    for (section, toe), utilisation in used:
        if utilisation > 1:
            start, end = edges[place[section.number]], edges[place[section.number] + 1]
            yield Repair(
                side=_side(toe), face=toe.face, start=start, end=end, reasons=[DESIGN_LIFE]
            )


def with_repairs(
    scan: ProfileResult, joint: Joint, found: Assessment, notes: Notes
) -> ProfileResult:
    """Return the scan with the repairs that its design life needs too, and what they leave."""
    verdict = found.verdict
    if verdict is None or verdict.design_life is None:
        return scan
    if verdict.status != "fails" and not scan.repairs:
        return scan
    used, others = _utilisations(scan, joint, found, verdict)
    repairs, left = merged([*scan.repairs, *_for_life(scan, used)]), dict(enumerate(used))
    positions = np.array([section.position for (section, _), _ in used])
    for number, repair in enumerate(repairs):
        near = np.flatnonzero((positions >= repair.start) & (positions <= repair.end)).tolist()
        inside = [index for index in near if _is_in(repair, used[index][0])]
        highest = max((used[index][1] for index in inside), default=None)
        repairs[number] = repair.model_copy(update={"utilisation": highest})
        for index in inside:
            left.pop(index, None)
    after: float | None = None
    is_all = bool(used) and len(used) - len(left) == len(joint.sites[0].weld.scanned_toes)
    if repairs and not is_all and None not in others.values():
        rest = [*(value for _, value in left.values()), *filter(None, others.values())]
        after = max(rest, default=0.0)
        notes.assume(
            "A repaired stretch is taken to be as good as the worst of the rest: scan it again. "
            "Only the averaged stress takes credit for it."
        )
    if failing := [name for name, value in others.items() if value is None or value > 1]:
        notes.assume(
            f"The repair list leaves out {listed(failing)}, which the weld also fails: only the "
            "averaged stress is known all along the seam."
        )
    return scan.model_copy(update={"repairs": repairs, "utilisation_after_repair": after})
