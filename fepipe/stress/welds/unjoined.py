"""Parts that touch without sharing nodes, as tied ones do. The mesh has no corner between them."""

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.stress.field import dot, length, perpendicular_part, unit
from fepipe.stress.mesh.region import least_of_each, nearest_in, position
from fepipe.stress.welds.chains import CAUSES, IS_WELD, Pieces, matches
from fepipe.stress.welds.faces import STEEPEST_TOE, Faces
from fepipe.stress.welds.shells import Shell, on_face
from fepipe.stress.welds.skin import TRIANGLE, Edges, Skin, components

_UNJOINED = CAUSES.index("unjoined")
_GAP = 0.1
"""Parts touch if their gap is less than about this share of a thickness."""


def _reversed(edges: Edges) -> Edges:
    """Return the same edges with the other side of them as their inside."""
    nodes, points, tangents, normals = (each[:, ::-1] for each in vars(edges).values())
    return Edges(nodes, points, -tangents, normals)


def _covering(
    skin: Skin, points: FloatArray, normals: FloatArray
) -> tuple[BoolArray, FloatArray, IntArray]:
    """Return whether metal lies on each point of the skin, its thickness, and a triangle of it."""
    gap = _GAP * skin.usual_thickness
    starts = points + gap * normals
    hits = skin.cast(starts, normals, 6 * skin.usual_thickness)
    thickness, met = np.zeros(len(points)), np.isfinite(hits.distance)
    beyond = starts[met] + hits.distance[met, None] * normals[met]
    thickness[met] = skin.cast(beyond, -normals[met]).distance
    return np.isfinite(thickness) & (thickness > hits.distance), thickness, hits.triangle


def touching_solids(faces: Faces, first_label: int) -> list[Pieces]:
    """Return the toes on one body round another that stands on it. A wedge is a weld's bead."""
    skin = faces.skin
    bodies = components(len(faces.breadth), faces.face, faces.beyond)
    if not bodies.any():
        return []
    rims = np.flatnonzero(faces.turn < -45)
    edges, step = faces.edges[rims], 3 * _GAP * skin.usual_thickness
    middles, inward, normals = edges.points[:, 1], edges.inward[:, 1], edges.normals[:, 1]
    is_covered, _, other = _covering(skin, middles + step * inward, normals)
    is_covered &= bodies[faces.of_triangle[other]] != bodies[faces.face[rims]]
    rims, edges = rims[is_covered], edges[is_covered]
    middles, inward, normals = edges.points[:, 1], edges.inward[:, 1], edges.normals[:, 1]
    runs_on, thickness, _ = _covering(skin, middles - step * inward, normals)
    beside = faces.beyond_normal[rims]
    up = np.cross(edges.tangents[:, 1], beside)
    kept = runs_on & ~_covering(skin, middles + step * up, beside)[0]
    rims, edges, count = rims[kept], edges[kept], int(kept.sum())
    causes = np.where(faces.turn[rims] < STEEPEST_TOE - 180, IS_WELD, _UNJOINED)
    nodes, points, zeros = edges.nodes, edges.points, np.zeros(count, dtype=int)
    frames, welds = (-edges.inward, -edges.normals), first_label + bodies[faces.face[rims]]
    ends = np.full(count, np.nan)
    return [Pieces(nodes, points, *frames, thickness[kept], zeros, causes, welds, ends, zeros)]


def touching_shells(shell: Shell, first_label: int) -> list[Pieces]:
    """Return the toes along the free edges that lie on a plate with which they share no node."""
    skin, plates, count = shell.skin, shell.plates, int(shell.plates.max()) + 1
    edges, own = skin.edges(shell.free), shell.free // 3
    if count == 1 or not len(own):
        return []
    near, other = skin.near(edges.points[:, 1], (1 + _GAP) * shell.thickness.max())
    bordering = np.append(shell.free, shell.junctions[0])
    held = np.unique(skin.nodes.ravel()[bordering] * count + plates[bordering // 3])
    one, two = (held[each] % count for each in matches(held // count, held // count))
    apart = ~np.isin(plates[own[near]] * count + plates[other], one * count + two)
    near, other = near[apart], other[apart]
    if not len(near):
        return []
    local = nearest_in(TRIANGLE, skin.places[other], edges.points[near, 1])
    offsets = position(TRIANGLE, skin.places[other], local) - edges.points[near, 1]
    gaps = length(offsets) / (shell.thickness[own[near]] + shell.thickness[other])
    best = least_of_each(near, gaps)
    best = best[gaps[best] < 0.5 + _GAP]
    edges, own, other = edges[near[best]], own[near[best]], other[best]
    normals = skin.normals(other, local[best])
    across = unit(perpendicular_part(np.repeat(normals[:, None], 3, axis=1), edges.tangents))
    under = Edges(edges.nodes, edges.points + offsets[best, None], edges.tangents, across)
    towards = np.where(dot(normals, edges.inward[:, 1] - offsets[best]) > 0, 1, -1)
    top, parts = np.ones(len(own), dtype=int), []
    labels = 0 * top, _UNJOINED * top, first_label + plates[own]
    for side in (top, -top):
        parts.append(on_face(edges, side, shell.thickness[own], *labels, ends=1.0 * top))
    for each in (under, _reversed(under)):
        pieces = on_face(each, towards, shell.thickness[other], *labels, ends=np.nan * top)
        parts.append(pieces[dot(each.inward[:, 1], edges.inward[:, 1]) < 0.95])
    return parts
