"""The toes of a solid: the hollow corners between a plate and a weld's face."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.stress.field import dot
from fepipe.stress.welds.chains import CAUSES, IS_WELD, KINDS, SAME_THICKNESS, Pieces
from fepipe.stress.welds.faces import PARALLEL, SLIGHT_CREASE, STEEPEST_TOE, Faces
from fepipe.stress.welds.skin import components, medians

_PROBES = 5
_NO_WELD = -2
_THICKEST = 2.5
"""A ray that runs this many times its face's usual thickness has found a web under the plate."""


@dataclass(frozen=True, eq=False)
class _Corners:
    """Hollow corners. Each is where one face meets another, as seen from the first."""

    faces: Faces
    hollow: IntArray
    """The bordering edges that lie in a corner."""
    of_edge: IntArray
    face: IntArray
    beyond: IntArray
    mate: IntArray
    """The same corner as seen from the other face."""

    def usual(self, values: FloatArray) -> FloatArray:
        """Return each corner's median of values at its edges."""
        return medians(self.of_edge, values, len(self.face))

    @cached_property
    def probes(self) -> IntArray:
        """(corners, probes): a few bordering edges of each."""
        sizes = np.bincount(self.of_edge)
        shares = (np.arange(_PROBES) + 0.5) / _PROBES
        at = (sizes.cumsum() - sizes)[:, None] + (sizes[:, None] * shares).astype(int)
        return np.asarray(self.hollow[np.argsort(self.of_edge, kind="stable")[at]])

    @cached_property
    def turn(self) -> FloatArray:
        return self.usual(self.faces.turn[self.hollow])

    @cached_property
    def rounding(self) -> IntArray:
        return self.faces.rounding[self.probes[:, _PROBES // 2]]

    @cached_property
    def depths(self) -> FloatArray:
        """The usual thickness under each face of the model that has a corner."""
        wanted = np.union1d(self.face, self.rounding[self.rounding >= 0])
        return self.faces.thicknesses(wanted)

    @cached_property
    def _across(self) -> tuple[FloatArray, IntArray]:
        breadth = self.faces.breadth
        widths, far = np.full(self.probes.shape, np.inf), np.full(self.probes.shape, -1)
        narrow = breadth[self.face] < 4 * breadth[self.beyond]
        found = self.faces.across(self.probes[narrow].ravel())
        widths[narrow], far[narrow] = (each.reshape(-1, _PROBES) for each in found)
        rows, middle = np.arange(len(far)), widths.argsort(axis=1)[:, _PROBES // 2]
        width = widths[rows, middle]
        return np.where(np.isfinite(width), width, 2 * breadth[self.face]), far[rows, middle]

    @property
    def width(self) -> FloatArray:
        """Of the face, away from the corner."""
        return self._across[0]

    @property
    def far(self) -> IntArray:
        """A bordering edge at the face's far side, or −1 on a wide face."""
        return self._across[1]

    @property
    def far_turn(self) -> FloatArray:
        return np.where(self.far >= 0, self.faces.turn[self.far], 0.0)

    @cached_property
    def curvature(self) -> FloatArray:
        """Of the face along the corner, at each hollow edge; positive where it is convex."""
        edges = self.faces.edges[self.hollow]
        chords = edges.points[:, 2] - edges.points[:, 0]
        return dot(edges.normals[:, 2] - edges.normals[:, 0], chords) / dot(chords, chords)

    @cached_property
    def is_plate(self) -> BoolArray:
        """Whether the face is the plate of its corner, and the other is the weld."""
        score = self.width * (1 + 20 * np.minimum(self.width / self.depths[self.face], 1))
        # A face that is clearly a weld's at one toe is the weld's at its other toe too.
        count, is_toe = len(self.faces.breadth), self.turn < STEEPEST_TOE
        loses = np.bincount(self.face, is_toe & (5 * score < score[self.mate]), count) > 0
        is_bead = loses[self.face] & (self.width < self.depths[self.face])
        score = np.where(is_bead & ~is_bead[self.mate], 0.0, score)
        return np.asarray(score >= score[self.mate])

    @cached_property
    def edge_thickness(self) -> FloatArray:
        """The thickness of the plate whose edge the face is, or else infinity."""
        faces, skin = self.faces, self.faces.skin
        breadth, depth = faces.breadth[self.face], self.depths[self.face]
        asked = np.flatnonzero((breadth < depth) & (self.is_plate | (self.turn > STEEPEST_TOE)))
        probes = self.probes[asked].ravel()
        points, normals = skin.centres(faces.triangle[probes])
        size = np.repeat(breadth[asked], _PROBES)
        starts, along = points - 0.05 * size[:, None] * normals, faces.edges.tangents[probes, 1]
        one, other = (skin.cast(starts, sign * along, 5 * size) for sign in (1, -1))
        squarely = dot(one.normal, along)
        is_edge = (dot(one.normal, other.normal) < -PARALLEL) & (squarely > 0.7)
        spans = np.where(is_edge, one.distance + other.distance, np.inf) * np.maximum(squarely, 0.7)
        found = np.full(len(depth), np.inf)
        found[asked] = np.sort(spans.reshape(-1, _PROBES), axis=1)[:, _PROBES // 2]
        return np.where(found < 0.9 * depth, found, np.inf)

    @cached_property
    def thickness(self) -> FloatArray:
        """Of the plate that the face belongs to, or infinity if it belongs to none."""
        return np.minimum(self.edge_thickness, self.depths[self.face])


def _corners(faces: Faces, hollow: IntArray) -> _Corners:
    count = len(faces.breadth)
    keys = faces.face[hollow] * count + faces.beyond[hollow]
    keys, of_edge = np.unique(keys, return_inverse=True)
    face, beyond = np.divmod(keys, count)
    mate = np.searchsorted(keys, beyond * count + face).clip(max=len(keys) - 1)
    mate = np.where(keys[mate] == beyond * count + face, mate, np.arange(len(keys)))
    return _Corners(faces, hollow, of_edge, face, beyond, mate)


def _is_no_weld(corners: _Corners) -> BoolArray:
    """Return which corners belong to a bend, a drilled hole or the gap at a weld's root."""
    faces, mate, depth = corners.faces, corners.mate, corners.depths[corners.face]
    is_bend = (corners.rounding >= 0) & (corners.depths[corners.rounding] < 1.1 * depth)
    is_bend &= np.isfinite(depth)
    # A hole's bottom, flat or as a drill leaves it, meets nothing but the hole's round wall.
    others = np.bincount(faces.face, faces.turn <= 0, len(faces.breadth))
    is_enclosed = (others == 0) & (np.bincount(corners.face, minlength=len(others)) == 1)
    is_bottom = is_enclosed[corners.face] & (corners.usual(corners.curvature)[mate] < 0)
    is_bottom &= faces.breadth[corners.face] < 3 * depth
    is_gap = (corners.far_turn > SLIGHT_CREASE) & (corners.turn + corners.far_turn > 170)
    is_gap &= corners.width < 0.25 * np.minimum(depth[mate], corners.width[mate])
    is_pit = faces.is_hollow[corners.face] & (corners.width < depth)
    # The mesh folds over at the point of a cone.
    is_fault = faces.breadth[corners.face] < 0.01 * faces.skin.usual_thickness
    found = is_bend | is_bottom | is_gap | (is_pit & is_pit[mate]) | is_fault
    return np.asarray(found | found[mate])


def _causes(corners: _Corners) -> IntArray:
    """Return for each corner that it is a toe, or that it is none, or why it is in doubt."""
    faces, mate, width = corners.faces, corners.mate, corners.width
    thickness, depth = corners.thickness, corners.depths[corners.face]
    is_plate, is_rounded = corners.is_plate, corners.rounding >= 0
    plate = np.where(is_plate, np.arange(len(mate)), mate)
    bead = mate[plate]
    is_flat = ~np.bincount(faces.of_triangle, faces.skin.is_curved).astype(bool)[corners.face]
    turns_on = (corners.far_turn > 0) & (corners.far_turn < STEEPEST_TOE)
    is_facet = is_flat & is_flat[mate] & ~is_rounded & turns_on & (width < 2 * width[mate])
    is_steep = (corners.turn > STEEPEST_TOE) | (mate == np.arange(len(mate)))
    is_unclear = is_steep | np.isinf(thickness[plate]) | (width > depth)[bead]
    is_fold = np.maximum(depth, depth[mate]) < 1.15 * np.minimum(depth, depth[mate])
    doubts = {
        "facets": is_facet[plate] & ~is_steep,
        "fold": is_fold & ~is_steep,
        "rounded corner": is_unclear & is_rounded,
        "sharp corner": is_unclear,
    }
    causes = np.select(list(doubts.values()), [CAUSES.index(c) for c in doubts], IS_WELD)
    # What is left of a plate's edge above a lap weld carries no stress across the toe.
    is_stub = (corners.far_turn < -45) & (width < np.minimum(width[mate], thickness / 2))
    is_toe = np.where(causes == IS_WELD, is_plate & ~is_stub, is_plate | np.isfinite(thickness))
    # Two fillets meet in a hollow mitre where three plates do.
    is_bead = np.isin(corners.face, corners.beyond[is_toe & (causes == IS_WELD)])
    is_toe &= ~(is_bead & is_bead[mate] & (width < depth) & (width < depth)[mate])
    return np.where(is_toe & ~_is_no_weld(corners), causes, _NO_WELD)


def _levelled(groups: IntArray, values: FloatArray, lengths: FloatArray) -> FloatArray:
    """Return thicknesses without their scatter, and infinity for those of short stretches."""
    order = np.lexsort((values, groups))
    is_new = (np.diff(groups[order]) != 0) | (
        values[order][1:] > SAME_THICKNESS * values[order][:-1]
    )
    level = np.empty(len(order), dtype=int)
    level[order] = np.append(0, is_new.cumsum())
    usual, spans = medians(level, values, len(level))[level], np.bincount(level, lengths)[level]
    is_long = (spans > 4 * usual) | (spans > 0.3 * np.bincount(groups, lengths)[groups])
    return np.where(is_long, usual, np.inf)


def _kinds_and_thicknesses(corners: _Corners, kept: IntArray) -> tuple[IntArray, FloatArray]:
    """Return both for the hollow edges that are `kept`."""
    faces, own, edges = corners.faces, corners.of_edge[kept], corners.hollow[kept]
    count, mate = len(corners.face), corners.mate[own]
    usual, on_edge = corners.depths[corners.face[own]], corners.edge_thickness[own]
    curvature, local = corners.curvature[kept], np.full(len(own), np.inf)
    # A bar may be bored out for most of its length, and still be solid at the toe.
    reach = _THICKEST * np.maximum(
        usual, np.where(curvature > 0.2 / usual, 1, 0) / np.maximum(curvature, 1e-9)
    )
    asked = np.isinf(on_edge) & np.isfinite(usual)
    local[asked] = faces.depths(faces.triangle[edges[asked]], reach[asked])
    is_round = np.abs(np.where(np.isfinite(local), local, 0) * curvature - 2) < 0.3
    is_bar = (np.bincount(own, is_round, count) > 0.6 * np.bincount(own, minlength=count))[own]
    local[~is_bar & (local > _THICKEST * usual)] = np.inf
    local = _levelled(own, local, faces.edges.lengths[edges])
    thickness = np.where(np.isfinite(local), local, medians(own, local, count)[own])
    thickness = np.minimum(np.where(np.isfinite(thickness), thickness, usual), on_edge)
    is_nose = ~is_bar & np.isfinite(usual) & (curvature > 1.5 / usual)
    # A toe along a cover plate's edge, whose thickness is that edge's height.
    height = corners.width[own] + corners.width[mate] * np.cos(np.radians(corners.turn[own]))
    is_rim = (corners.far_turn[own] < -45) & (height < thickness / 2)
    thickness = np.where(is_rim | np.isinf(thickness), height, thickness)
    far, normals = corners.far[mate], faces.edges.normals[corners.probes[own, 0], 1]
    step = faces.edges.points[far, 1] - faces.edges.points[corners.probes[own, 0], 1]
    is_butt = (
        (far >= 0)
        & (corners.turn[own] < STEEPEST_TOE)
        & (dot(faces.beyond_normal[far], normals) > PARALLEL)
    )
    is_butt &= np.abs(dot(step, normals)) < 0.45 * corners.width[mate]
    kinds = {"edge": np.isfinite(on_edge) | is_nose | is_rim, "bar": is_bar, "butt": is_butt}
    return np.select(list(kinds.values()), [KINDS.index(kind) for kind in kinds], 0), thickness


def _plate_ends(corners: _Corners, thickness: FloatArray) -> FloatArray:
    """Return 1 for a plate that ends at its corner, 0 if the other one does, and else NaN.

    A ray back along the middle of a plate that ends leaves the other plate's far face.
    """
    faces, mate = corners.faces, corners.mate
    far = corners.far[mate]
    other = np.where(corners.turn > STEEPEST_TOE, corners.beyond, faces.beyond[far])
    asked = np.flatnonzero(np.isfinite(thickness) & np.isfinite(corners.depths[other]))
    leg = np.where(corners.turn > STEEPEST_TOE, 0, corners.width[mate])
    reach = leg * np.cos(np.radians(corners.turn)) + 1.2 * corners.depths[other]
    edges = faces.edges[corners.probes[asked].ravel()]
    starts = (
        edges.points[:, 1] - np.repeat(thickness[asked], _PROBES)[:, None] / 2 * edges.normals[:, 1]
    )
    hits = faces.skin.cast(starts, -edges.inward[:, 1], np.repeat(reach[asked], _PROBES))
    ends = np.zeros(len(mate), dtype=bool)
    ends[asked] = np.isfinite(hits.distance).reshape(-1, _PROBES).mean(axis=1) > 0.5
    count = len(faces.breadth)
    meets_an_end = np.isin(other * count + corners.face, (corners.face * count + other)[ends])
    return np.where(ends, 1.0, np.where(meets_an_end, 0.0, np.nan))


def solid_pieces(faces: Faces) -> Pieces | None:
    """Return the pieces of a solid's toes and doubtful places, or None if it has no corner."""
    hollow = np.flatnonzero(faces.turn > SLIGHT_CREASE)
    if not len(hollow):
        return None
    corners = _corners(faces, hollow)
    causes = _causes(corners)
    kept = np.flatnonzero(causes[corners.of_edge] != _NO_WELD)
    if not len(kept):
        return None
    own, edges = corners.of_edge[kept], faces.edges[hollow[kept]]
    kinds, thickness = _kinds_and_thicknesses(corners, kept)
    ends = _plate_ends(corners, medians(own, thickness, len(causes)))
    # Toes are of one weld if they border one weld face, or meet at a node.
    count = len(faces.breadth)
    label = np.where(
        causes == IS_WELD, corners.beyond, count + np.minimum(np.arange(len(causes)), corners.mate)
    )
    start = count + len(causes)
    nodes = np.unique(2 * edges.nodes + (causes[own, None] == IS_WELD), return_inverse=True)[1]
    welds = components(start + nodes.size, np.repeat(label[own], 2), start + nodes.ravel())
    return Pieces(
        edges.nodes,
        edges.points,
        edges.inward,
        edges.normals,
        thickness,
        kinds,
        causes[own],
        welds[label[own]],
        ends[own],
        np.zeros(len(own), dtype=int),
    )
