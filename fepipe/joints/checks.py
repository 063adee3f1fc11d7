"""The checks that many geometries share: the plain surfaces of a solved section, and of a plate."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from fepipe.arrays import BoolArray, FloatArray
from fepipe.joints.details import Detail
from fepipe.joints.result import StressResult
from fepipe.joints.section_toe import SectionToe
from fepipe.joints.site import ALONG, OTHER_FACE, PLATE, ROOT, Check, Place, Site, Weld

_NOTCH_REACH = 0.4
"""How far a notch disturbs the surface stress, in thicknesses. Its own check covers that."""
BEAD_REACH, HIGHEST_BEAD = 3.0, 0.6
"""What rises no higher than the second within the first of its toe is a bead, in thicknesses."""
_KINK = np.cos(np.radians(5))
_DIRECTIONS = np.linspace(0, np.pi, 12, endpoint=False)
"""The mixes of tension and bending for each of which the worst point of a surface is kept."""
_PLAIN = Detail("plate")

ACROSS_ONLY = Check.bounded(ALONG, "The load acts across the weld, and puts no stress along it.")


def plain_metal(beside: Site, label: str, tension: float, bending: float) -> Site:
    """A place in the plate of the site `beside`, with its own stress per unit nominal stress."""
    return Site(
        Place(label, "plate"),
        StressResult(hot_spot_factor=tension, hot_spot_factor_bending=bending),
        beside.plate_thickness,
        two_faced=beside.two_faced,
        secondary_bending=abs(beside.secondary_bending) * float(np.sign(tension * bending)),
        weld=Weld(beside.weld.kind, _PLAIN, beside.weld.name),
    )


def _face_of(site: Site) -> float:
    """The sign of the bending stress on the site's own face."""
    return float(np.sign(site.stress.hot_spot_factor_bending or site.stress.kt_bending or 1.0))


def nominal_on(site: Site, label: str, face: int = 1) -> Site:
    """The nominal stress on the site's own face, or with −1 on the other."""
    return plain_metal(
        site, label, site.net_factor, face * _face_of(site) * site.net_factor_bending
    )


def worst_mixes(beside: Site, label: str, factors: FloatArray) -> list[Site]:
    """Those of many points (n, 2), in tension and bending, that some load could make the worst."""
    if not len(factors):
        return []
    mixes = factors @ np.array([np.cos(_DIRECTIONS), np.sin(_DIRECTIONS)])
    worst = factors[np.abs(mixes).argmax(axis=0)]
    _, distinct = np.unique(worst.round(2), axis=0, return_index=True)
    return [plain_metal(beside, label, *pair) for pair in worst[np.sort(distinct)].tolist()]


def _far_from(points: FloatArray, others: FloatArray, distance: float) -> BoolArray:
    from scipy.spatial import KDTree

    return np.asarray(KDTree(others).query(points)[0] > distance)


def surface_stresses(field: SectionToe, hidden: Collection[str] = ()) -> tuple[FloatArray, ...]:
    """Points (n, 2) of a section's free surface, their stress (n, 2) in tension and in bending,
    and the points of its notches and corners, beside which that stress is not the plate's own.
    """
    from fepipe.fem.settings import LOADS
    from fepipe.fem.solution import SAMPLES, tangential_stress
    from fepipe.geometry.outline import HELD, LOAD, SYMMETRY_X, SYMMETRY_Y

    solution, outline = field.solution, field.solution.outline
    along, names = solution.mesh.on_outline(SAMPLES), {edge.name for edge in outline.edges}
    free = solution.mesh.segments(names - {LOAD, *HELD, *hidden})
    stresses = [tangential_stress(solution.fields[load], free).ravel() for load in LOADS]
    on_notches = solution.mesh.segments({name for n in outline.notches for name in n.edges})
    disturbed = [*along[on_notches].reshape(-1, 2), *(notch.root for notch in outline.notches)]
    for loop in outline.loops:
        for before, after in zip(loop, (*loop[1:], loop[0]), strict=True):
            into = np.diff(before.at(np.array([0.999, 1.0])), axis=0)[0]
            out = np.diff(after.at(np.array([0.0, 0.001])), axis=0)[0]
            is_smooth = into @ out > _KINK * np.hypot(*into) * np.hypot(*out)
            if not (is_smooth or {before.name, after.name} & {SYMMETRY_X, SYMMETRY_Y}):
                disturbed.append(after.start)
    return along[free].reshape(-1, 2), np.column_stack(stresses), np.array(disturbed)


def surface_checks(sites: Sequence[Site], hidden: Collection[str] = ()) -> Iterator[Check]:
    """The plate and its other face, wherever their sections are solved, away from any notch.

    `hidden` names the edges of an unfused root, which has a check of its own.
    """
    first = sites[0]
    own, other = [nominal_on(first, PLATE)], [nominal_on(first, OTHER_FACE, -1)]
    fields = {id(s.field.solution): (s, s.field) for s in sites if isinstance(s.field, SectionToe)}
    for site, field in fields.values():
        points, factors, disturbed = surface_stresses(field, hidden)
        thickness = min(notch.depth for notch in field.solution.outline.notches)
        factors = factors[_far_from(points, disturbed, _NOTCH_REACH * thickness)]
        is_other = (factors[:, 1] * _face_of(first) < 0) & (not first.two_faced)
        own += worst_mixes(site, PLATE, factors[~is_other])
        other += worst_mixes(site, OTHER_FACE, factors[is_other])
    yield Check(PLATE, "plate", tuple(own))
    if first.two_faced:
        yield Check.bounded(
            OTHER_FACE, "It is the mirror image, and is in each of the other checks."
        )
    else:
        yield Check(OTHER_FACE, "plate", tuple(other))


def is_one_sided_bead(site: Site, sites: Sequence[Site]) -> bool:
    """Whether a drawn toe is that of a butt weld's cap, with no toe on the face under it."""
    if not isinstance(site.field, SectionToe) or site.field.notch.toe is None or site.two_faced:
        return False
    notch = site.field.notch
    toe, inward, away = np.array([notch.toe, notch.inward, notch.away])
    reach = BEAD_REACH * notch.depth
    points = np.concatenate([np.array(loop) for loop in site.stress.section or ()]) - toe
    behind = points[(points @ away <= 0) & (points @ away >= -reach)]
    others = [each.field.notch for each in sites if isinstance(each.field, SectionToe)]
    has_back = any(
        inward @ other.inward < 0 and abs((other.root - toe) @ away) < reach for other in others
    )
    return not has_back and -(behind @ inward).min() <= HIGHEST_BEAD * notch.depth


def flush_root(toes: Iterable[Site], reason: str) -> Check:
    """The back of a butt weld that is taken as fully fused and flush."""
    backs = {abs(toe.secondary_bending): nominal_on(toe, ROOT, -1) for toe in toes}
    back = backs[max(backs)]
    weld = replace(back.weld, detail=Detail("butt", "butt"))
    return Check(ROOT, "flush", (replace(back, weld=weld),), reason)
