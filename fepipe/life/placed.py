"""A section on a structure in the life step: the toe points that may govern, and its checks."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fepipe.core.results import Notes, Step
from fepipe.joints.details import ToePoints
from fepipe.joints.misalignment import MisalignmentResult
from fepipe.joints.needs import Need
from fepipe.joints.site import (
    ALONG,
    OTHER_FACE,
    PLATE,
    ROOT,
    Check,
    PlacedSection,
    Rounding,
    Site,
    UnitStresses,
)
from fepipe.life.site_loads import SiteLoads

READS_THE_NOTCH = frozenset({Need.KF, Need.FIELD, Need.ROUNDING})
_TOE = "section, toe"
_AT_A_TOE = (0.7, 1.0, 1.3)
"""The factor in bending over that in tension, as the notches of welds have it."""
_AT_A_ROOT = (-1.0, -0.3, 0.3, 1.0)
_MOST_COUNTED = 12
"""The points that rank highest under `load.cases`, whose cycles are counted to choose one."""


def _placed(points: ToePoints, point: int, is_notch: bool, site: Site) -> Site:
    stress = site.stress
    allowances = points.allowances[point] if is_notch else np.ones(2)
    membrane, bending = allowances[:, None] * [points.membrane[point], points.bending[point]]
    shear = () if np.isnan(points.shear[point]).any() else tuple(points.shear[point].tolist())
    whole = tuple((membrane + bending).tolist())
    own = UnitStresses(whole, shear, bending=tuple(bending.tolist()))
    if allowances.max() > 1:
        steps = [
            Step(name=f"Allowance on the {part} stress, at an attachment's end", value=factor)
            for part, factor in zip(("membrane", "bending"), allowances.tolist(), strict=True)
        ]
        stress = stress.model_copy(update={"steps": [*stress.steps, *steps]})
    rounding = site.weld.rounding
    if rounding:
        rounding = Rounding(partial(_rounded, points, point, site), rounding.whole_joint)
    label = ", ".join(filter(None, (points.labels[point], site.weld.name, site.place.label)))
    if label == f"{points.labels[point]}, toe":
        label = f"{points.labels[point]}, on its section"
    return replace(
        site,
        place=replace(site.place, label=label, position=float(points.positions[point])),
        stress=stress,
        weld=replace(site.weld, name=points.welds[point], rounding=rounding),
        unit_stresses=own,
    )


def _rounded(
    points: ToePoints, point: int, own: Site, placed: Site, radius: float, notes: Notes
) -> tuple[Site, ...]:
    sites = own.on_face(placed.face).rounded(radius, notes)
    return tuple(_placed(points, point, True, site) for site in sites)


def placed_sites(
    section: PlacedSection,
    loads: SiteLoads,
    sites: Sequence[Site],
    is_notch: bool = True,
    weld: str | None = None,
) -> tuple[Site, ...]:
    """Those sites of the section, at each point of one weld or of all that could govern."""
    points, own = section.points, section.own.sites
    which = np.flatnonzero([weld in (None, name) for name in points.welds])
    if not len(which):
        return ()
    has_back = any(s.two_faced or s.is_root or (s.stress.kt_bending or 0) < 0 for s in own)
    ratios = [*_AT_A_TOE, *(-each for each in _AT_A_TOE if has_back)] if is_notch else _AT_A_ROOT
    flat, bent = points.allowances[which].T[..., None] if is_notch else (1.0, 1.0)
    chosen: list[int] = []
    for ratio in ratios:
        rows = flat * points.membrane[which] + ratio * bent * points.bending[which]
        sizes = loads.sizes(rows)
        chosen += sizes.argmax(axis=0)[sizes.max(axis=0) > 0].tolist()
        if loads.is_screened:
            first = np.argsort(-sizes[:, 0])[:_MOST_COUNTED].tolist()
            each = (replace(sites[0], unit_stresses=UnitStresses(tuple(rows[n]))) for n in first)
            chosen.append(first[np.argmax([loads.at(one).source.totals.cubes for one in each])])
    chosen = which[list(dict.fromkeys(chosen or [0]))].tolist()
    placed = tuple(_placed(points, point, is_notch, site) for point in chosen for site in sites)
    return tuple(site for site in placed if loads.at(site).cycles_per_repeat) or placed


def scanned_km(section: PlacedSection) -> MisalignmentResult:
    """The scan's own misalignment, as the structure's own sites take it."""
    step = Step(name="Stress magnification km, the greatest of the scan", value=section.km)
    return MisalignmentResult(km=section.km, source="stated", steps=[step])


def add_section_checks(
    checks: dict[str, Check], section: PlacedSection, own: Iterable[Check], loads: SiteLoads
) -> None:
    """Add the section's `own` checks to the structure's, which has the plate and shear itself."""
    for name, check in checks.items():
        if check.role == "toe" and name.rpartition(", ")[2] == "toe":
            checks[name] = replace(check, has_section=section.is_whole)
    if section.is_assessed and not section.is_whole:
        toes = [site for site in section.own.sites if site.place.kind == "toe"]
        checks[_TOE] = Check(_TOE, "toe", placed_sites(section, loads, toes))
    for check in own:
        is_toe = check.role == "toe" and all(site.place.kind == "toe" for site in check.sites)
        if is_toe or check.name in (PLATE, OTHER_FACE, ALONG) or check in section.own.judged:
            continue
        name, known = check.name, checks.get(check.name)
        if known and (check.is_bounded or not (check.role or known.role or known.is_bounded)):
            continue
        if known and not known.is_bounded:
            # A section that shows its root answers what the model left open.
            is_answer = name == ROOT and known.role is None and check.role in ("root", "notch")
            name = name if is_answer else f"section, {name}"
        is_notch = check.role in ("toe", "notch")
        sites = check.sites and placed_sites(section, loads, check.sites, is_notch)
        checks[name] = replace(check, name=name, sites=sites)
