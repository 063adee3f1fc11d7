"""A solid's surface cut into its faces, and how those meet.

A rounded corner is a face of its own, and the faces on either side of it meet across it.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.stress.field import angle_between, dot, length, perpendicular_part
from fepipe.stress.welds.skin import TRIANGLE, Edges, Skin, components, medians

CREASE, SLIGHT_CREASE = 15.0, 5.0
"""Degrees by which a surface turns where a face ends; and where two flat quadratic ones do."""
STEEPEST_TOE = 75.0
"""Degrees. A steeper corner may be a fillet that was not modelled, or no weld at all."""
PARALLEL = np.cos(np.radians(10))
_WIDEST_ROUNDING = 2.0
"""The radius of a rounded corner, in the model's usual thickness."""
_SAMPLES = 11


@dataclass(frozen=True, eq=False)
class Faces:
    """The faces of a skin, and the edges that border them."""

    skin: Skin
    of_triangle: IntArray
    breadth: FloatArray
    """Twice each face's area over its perimeter, which is the width of a strip."""
    is_hollow: BoolArray
    """Whether each is hollow with a small radius, as a rounded corner or a hole's wall is."""
    triangle: IntArray
    """This and the rest have one row for each bordering edge."""
    edges: Edges
    """Beside a rounded corner they are moved on, to where a sharp one would be."""
    beyond: IntArray
    """The face on the other side."""
    beyond_normal: FloatArray
    turn: FloatArray
    """Degrees, positive in a hollow corner."""
    rounding: IntArray
    """The face that rounds the corner, or −1."""
    has_facets: bool
    """Whether linear elements meet at the slight angles that stand for a curve."""

    @property
    def face(self) -> IntArray:
        return self.of_triangle[self.triangle]

    def depths(self, triangles: IntArray, reach: FloatArray | float = np.inf) -> FloatArray:
        """Return the thickness under triangles, or infinity where the far face is not parallel."""
        points, normals = self.skin.centres(triangles)
        hits = self.skin.cast(points, -normals, reach)
        return np.where(dot(hits.normal, normals) < -PARALLEL, hits.distance, np.inf)

    def thicknesses(self, wanted: IntArray) -> FloatArray:
        """Return each face's usual thickness, or infinity if it is no plate's or is not wanted."""
        samples = self.skin.sample(self.of_triangle, wanted, _SAMPLES).ravel()
        triangles, back = np.unique(samples, return_inverse=True)
        depths, faces = self.depths(triangles)[back], self.of_triangle[samples]
        is_plate = np.bincount(faces, np.isfinite(depths), len(self.breadth)) > 0.4 * _SAMPLES
        return np.where(is_plate, medians(faces, depths, len(is_plate)), np.inf)

    def across(self, chosen: IntArray) -> tuple[FloatArray, IntArray]:
        """Return how wide the face is from each chosen edge, and the edge at its far side."""
        widths, far = np.full(len(chosen), np.inf), np.full(len(chosen), -1)
        face, ends = self.face, self.edges.points[:, ::2]
        order, own = np.argsort(face, kind="stable"), self.edges[chosen]
        bounds = np.searchsorted(face[order], np.arange(len(self.breadth) + 1))
        ranked, inward = np.argsort(face[chosen], kind="stable"), own.inward[:, 1]
        cuts = np.diff(face[chosen][ranked], prepend=-1) != 0
        cuts[::64] = True
        for here in np.split(ranked, np.flatnonzero(cuts))[1:]:
            number = face[chosen[here[0]]]
            border = order[bounds[number] : bounds[number + 1]]
            offsets = ends[border] - own.points[here, 1, None, None]
            start, end = np.einsum("sbkc,sc->ksb", offsets, own.tangents[here, 1])
            rows, columns = np.nonzero((start >= 0) & (end < 0))
            share = (start[rows, columns] / (start - end)[rows, columns])[:, None]
            crossing = (1 - share) * offsets[rows, columns, 0] + share * offsets[rows, columns, 1]
            ahead = dot(crossing, inward[here[rows]]) > 0
            rows, columns, distances = here[rows[ahead]], columns[ahead], length(crossing[ahead])
            np.minimum.at(widths, rows, distances)
            far[rows[distances == widths[rows]]] = border[columns[distances == widths[rows]]]
        return widths, far


def _is_rounding(skin: Skin) -> BoolArray:
    """Return which triangles are hollow, with a radius small enough for a rounded corner."""
    curved, found = np.flatnonzero(skin.is_curved), np.zeros(len(skin.nodes), dtype=bool)
    if not len(curved):
        return found
    slopes = skin.slopes(curved, TRIANGLE.centre)
    corners = TRIANGLE.slopes(TRIANGLE.nodes[:3])
    rises = np.einsum("fkc,fc->fk", skin.places[curved], skin.centres(curved)[1])
    second = np.einsum("ijk,fk->fij", corners[1:] - corners[0], rises)
    shape = np.linalg.solve(slopes @ slopes.swapaxes(1, 2), second)
    mean = np.trace(shape, axis1=1, axis2=2) / 2
    largest = mean + np.sqrt(np.maximum(mean**2 - np.linalg.det(shape), 0))
    # A coarse cone or cylinder is slightly hollow along it, but far more convex round it.
    found[curved] = largest > np.maximum(1 / (_WIDEST_ROUNDING * skin.usual_thickness), -2 * mean)
    return found


def _across_roundings(faces: Faces, beside: IntArray) -> Faces:
    """Return the faces with the edges `beside` a rounded corner facing those across it."""
    edges, band = faces.edges[beside], faces.beyond[beside]
    middles, tangents = edges.points[:, 1], edges.tangents[:, 1]
    sizes = np.maximum(faces.breadth, medians(band, edges.lengths, len(faces.breadth)))
    heading, apart = 3 * sizes[band, None] * tangents, 1e7 * band
    tree = cKDTree(np.column_stack([middles, heading, apart]))
    mate = tree.query(np.column_stack([middles, -heading, apart]))[1]
    own, other = (perpendicular_part(edges.normals[k, 1], tangents) for k in (slice(None), mate))
    turn = angle_between(own, other)
    gap = length(perpendicular_part(middles[mate] - middles, tangents))
    faces_it = (dot(tangents, tangents[mate]) < -0.7) & (turn < 135)
    pairs = np.unique(band * len(sizes) + faces.face[beside], return_inverse=True)[1]
    shifts = np.where(faces_it, gap / (2 * np.cos(np.radians(turn / 2))), np.inf)
    shifts = medians(pairs, shifts, len(pairs))[pairs]
    points, moved = faces.edges.points.copy(), beside[faces_it]
    points[moved] -= shifts[faces_it, None, None] * edges.inward[faces_it]
    faces.rounding[moved], faces.turn[moved] = band[faces_it], turn[faces_it]
    faces.beyond[moved] = faces.face[beside[mate[faces_it]]]
    faces.beyond_normal[moved] = edges.normals[mate[faces_it], 1]
    return replace(faces, edges=replace(faces.edges, points=points))


def faces_of(skin: Skin) -> Faces:
    """Return the skin cut where it turns sharply, and where a rounded corner begins."""
    first, second = skin.pairs
    cosines = np.einsum("ec,ec->e", skin.edge_normals[first], skin.edge_normals[second])
    turn = np.degrees(np.arccos(cosines.clip(-1, 1)))
    is_exact, is_rounding = ~skin.is_curved & ~skin.is_linear, _is_rounding(skin)
    is_sharp = turn > np.where(is_exact[first // 3] & is_exact[second // 3], SLIGHT_CREASE, CREASE)
    ends = is_sharp | (is_rounding[first // 3] != is_rounding[second // 3])
    labels = components(len(skin.nodes), first[~ends] // 3, second[~ends] // 3)
    own, other = np.append(first[ends], second[ends]), np.append(second[ends], first[ends])
    edges, beyond_normal = skin.edges(own), skin.edge_normals[other]
    is_hollow = dot(edges.inward[:, 1], beyond_normal) > 0
    signed = np.where(is_hollow, 1, -1) * np.tile(np.where(is_sharp, turn, 0)[ends], 2)
    areas = np.bincount(labels, skin.areas)
    perimeters = np.bincount(labels[own // 3], edges.lengths, len(areas))
    is_linear = skin.is_linear[first // 3]
    has_facets = bool(
        (is_linear & (turn > 1) & ~is_sharp).any()
        or (skin.is_linear[own // 3] & (signed < 0) & (signed > -40)).any()
    )
    breadth = 2 * areas / np.maximum(perimeters, 1e-6 * np.sqrt(areas))
    faces = Faces(
        skin,
        labels,
        breadth,
        np.bincount(labels, is_rounding) > 0,
        own // 3,
        edges,
        labels[other // 3],
        beyond_normal,
        signed,
        np.full(len(own), -1),
        has_facets,
    )
    beside = np.flatnonzero((signed == 0) & is_rounding[other // 3])
    return _across_roundings(faces, beside) if len(beside) else faces
