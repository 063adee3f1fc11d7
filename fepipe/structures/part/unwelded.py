"""The check of a part's surface away from its welds: a hole or a neck may crack before any toe."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from fepipe.arrays import FloatArray, IntArray
from fepipe.fem.solid.cad import point_text
from fepipe.joints.details import Detail
from fepipe.joints.result import StressResult
from fepipe.joints.site import Check, Place, Site, UnitStresses, Weld
from fepipe.structures.part.analysis import SolvedPart

NAME = "rest of the part"
_ON_CURVES = 1.3
"""The allowance on a curved face. A hole with twelve elements round it may read 20 % low."""
_OFF_NOTCH, _OFF_SUPPORT = 0.5, 1.0
"""Wall thicknesses within which the stress is singular, and so depends on the mesh."""
_TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
_CANDIDATES, _MOST_PAIRED = 50, 6


def _plain_nodes(part: SolvedPart) -> IntArray:
    """Return the nodes of the free surface that are clear of toes, hollow edges and supports."""
    faces, loading, wall = part.solution.faces, part.loading, part.result.wall
    nodes = np.unique(faces.triangles[~np.isin(faces.numbers, list(loading.supports))])
    hollows = faces.hollow_edges()
    notches = np.vstack([*hollows.swapaxes(0, 1), hollows.mean(axis=1)])
    held = faces.points[np.unique(faces.triangles[faces.on(loading.held("fixed", "sliding"))])]
    toes = [(zone.origins, zone.reach) for zone in part.toes.zones]
    for points, margin in ((notches, _OFF_NOTCH * wall), (held, _OFF_SUPPORT * wall), *toes):
        gaps = KDTree(points).query(faces.points[nodes], distance_upper_bound=margin)[0]
        nodes = nodes[np.isinf(gaps)]
    return nodes


def _worst(states: FloatArray, act_together: bool) -> dict[tuple[float, ...], int]:
    """Return the direct stress in each step, and its node, wherever a mix of the steps peaks.

    `states` is (steps, nodes, 6). The mixes are each step, and each pair's difference or sum.
    """
    steps = np.eye(len(states))
    signs = (-1,) if not act_together else (-1, 1) * (len(steps) <= _MOST_PAIRED)
    found = {}
    for mix in [*steps, *(a + sign * b for a, b in combinations(steps, 2) for sign in signs)]:
        mixed = np.tensordot(mix[mix != 0], states[mix != 0], 1)
        nodes = np.argsort(mixed**2 @ [1, 1, 1, 2, 2, 2])[-_CANDIDATES:]
        values, vectors = np.linalg.eigh(mixed[nodes][:, _TENSOR])
        at, which = np.unravel_index(np.abs(values).argmax(), values.shape)
        way = vectors[at, :, which]
        found[tuple((states[:, nodes[at]][:, _TENSOR] @ way @ way).tolist())] = int(nodes[at])
    return found


def unwelded_check(
    part: SolvedPart, steps: Sequence[int], act_together: bool, nominal: float | None
) -> Check:
    """Return the check under some steps. With `nominal`, the stresses are factors on a load."""
    if not len(nodes := _plain_nodes(part)):
        return Check.bounded(NAME, "All of its surface is at a weld, a corner or a support.")
    faces, curved = (
        part.solution.faces,
        [f.number for f in part.result.faces if f.surface != "plane"],
    )
    raised = np.where(np.isin(nodes, faces.triangles[faces.on(curved)]), _ON_CURVES, 1.0)[:, None]
    every = [np.zeros((len(nodes), 6)), *(raised * each[nodes] for each in part.solution.stresses)]
    sites = []
    for row, at in _worst(np.array([every[step] for step in steps]), act_together).items():
        place = Place(f"the surface at {point_text(faces.points[nodes[at]].round(1))}", "plate")
        own, factor = UnitStresses(row) if nominal is None else None, 1.0
        if nominal is not None:
            factor = (float(np.ptp(row)) if len(row) > 1 else row[0]) / nominal
        stress, weld = StressResult(hot_spot_factor=factor), Weld("result", Detail("plate"))
        if factor:
            sites.append(Site(place, stress, part.result.wall, weld=weld, unit_stresses=own))
    reason = (
        "It is the greatest direct stress on the free surface, clear of welds, sharp corners and "
        f"supports. The mesh is coarse there, so on a curved face it is raised by {_ON_CURVES:g}. "
        "Where it is too high, check that place by itself, and waive this."
    )
    return Check(NAME, "plate", tuple(sites), reason, bound=1.0)
