"""A seam on a mesh of solid, plane or shell elements."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.notes import Note, Rank, warning
from fepipe.stress.field import as_text, dot
from fepipe.stress.hot_spot import HotSpotRule, rounding_end, rounding_search
from fepipe.stress.mesh.field import stress_in_elements
from fepipe.stress.mesh.region import MeshPoints
from fepipe.stress.mesh.surface import BoundarySurface, Walkers, walk_to
from fepipe.stress.seam.line import ToeLine
from fepipe.stress.seam.path import ReadOutPaths, ToeAxes, coordinate_round_off
from fepipe.stress.seam.toe_frames import ToeFrames, has_back_face

_OUTSIDE = 0.03
"""Thicknesses by which a point under the toe may miss the body, as on a faceted tube."""


@dataclass(frozen=True, eq=False)
class MeshSeam:
    """A toe line on the surface of a mesh. It implements `Seam`."""

    boundary: BoundarySurface
    line: ToeLine
    toe_frames: ToeFrames
    thickness: float
    rule: HotSpotRule

    @property
    def frames(self) -> ToeAxes:
        return self.toe_frames.frames

    def paths_to(
        self, places: MeshPoints, along: FloatArray, normals: FloatArray, ways: FloatArray
    ) -> ReadOutPaths:
        """Return the read-out points, with the size and order of the element at each.

        `places` are in the order of (toes, distances), and their paths run along `ways`.
        """
        region, size = self.boundary.region, along.shape[:2]
        reached = np.isfinite(places.gap)
        return ReadOutPaths(
            places.point.reshape(along.shape),
            along,
            normals,
            reached.reshape(size),
            dot(places.normal.reshape(along.shape), normals) < 0,
            region.lengths(places, ways.reshape(-1, 3)).reshape(size),
            region.is_linear(places).reshape(size),
            partial(stress_in_elements, region, places[reached], self.boundary.is_shell),
        )

    def on_surface(self, toes: IntArray, distances: FloatArray) -> ReadOutPaths:
        """Return the read-out points at these distances from the toes, along the surface."""
        anchors, slack = self.toe_frames.anchors, coordinate_round_off(self.line.points)
        stops: dict[int, Walkers] = {}
        behind = distances < 0.99 * anchors.distances[toes].min()
        for order in (np.flatnonzero(behind)[::-1], np.flatnonzero(~behind)):
            walkers = anchors.copy(toes)
            for number in order:
                walk_to(self.boundary, walkers, distances[number], self.thickness, slack)
                stops[number] = walkers.copy(np.arange(len(toes)))
        ordered = [stops[number] for number in range(len(distances))]
        for stop in ordered:
            stop.places.gap[stop.lost] = np.inf
        by_toe = np.arange(len(toes) * len(distances)).reshape(len(distances), -1).T.ravel()
        along = np.stack([stop.headings for stop in ordered], axis=1)
        normals = np.stack([stop.normals for stop in ordered], axis=1)
        places = MeshPoints.joined([stop.places for stop in ordered])[by_toe]
        return self.paths_to(places, along, normals, along)

    def _past_rounding(self, toes: IntArray) -> FloatArray:
        """Return the vector from each toe to the end of any rounding that covers it."""
        shifts, covered = np.zeros((len(toes), 3)), self.toe_frames.buried[toes]
        origins, directions = (
            v[toes[covered]] for v in (self.frames.origins, self.frames.directions)
        )
        search = rounding_search(self.thickness)
        points = origins[:, None] + search[:, None] * directions[:, None]
        gaps = self.boundary.nearest(points.reshape(-1, 3), 1e-3 * self.thickness).gap
        heights = np.maximum(gaps - coordinate_round_off(self.line.points), 0).reshape(
            points.shape[:2]
        )
        shifts[covered] = rounding_end(heights, self.thickness)[:, None] * directions
        return shifts

    def in_depth(self, toes: IntArray, distances: FloatArray) -> ReadOutPaths:
        points = self.frames.below(toes, distances)
        if self.rule.membrane_weights is not None:
            points += self._past_rounding(toes)[:, None]
        tolerance = _OUTSIDE * self.thickness + coordinate_round_off(self.line.points)
        places = self.boundary.region.locate(points.reshape(-1, 3), tolerance)
        along = np.broadcast_to(self.frames.directions[toes, None], points.shape)
        normals = np.broadcast_to(self.frames.normals[toes, None], points.shape)
        return self.paths_to(places, along, normals, normals)

    def on_back(self, toes: IntArray, distances: FloatArray) -> ReadOutPaths:
        front = self.on_surface(toes, distances)
        normals = front.normals.reshape(-1, 3)
        places = self.boundary.nearest(
            front.points.reshape(-1, 3) - self.thickness * normals,
            0.3 * self.thickness,
            lambda asked, found: dot(found, normals[asked]) < -0.7,
        )
        places.gap[~front.reached.ravel()] = np.inf
        return self.paths_to(places, front.along, front.normals, front.along)

    def is_as_thick(self, toe: int, depth: float) -> bool:
        """Whether the model has a back face at `depth` under the plate beside this toe."""
        anchor = self.toe_frames.anchors.places[np.array([toe])]
        return bool(has_back_face(self.boundary, anchor.point, anchor.normal, depth)[0])

    def warnings(self, toe: int) -> list[Note]:
        """Return warnings about how the line fits the model, and about the plate at one toe."""
        toe_frames, texts = self.toe_frames, {}
        gaps = toe_frames.gaps - coordinate_round_off(self.line.points)
        if (off := np.where(toe_frames.buried, 0, gaps)).max() > 0.01 * self.thickness:
            texts["toe-moved"] = (
                f"The toe {as_text(self.line.points[off.argmax()])} is "
                f"{toe_frames.gaps[off.argmax()]:.3g} mm off the surface, and was moved onto it."
            )
        if (under := np.where(toe_frames.buried, gaps, 0)).max() > 0.04 * self.thickness:
            texts["toe-inside-weld"] = (
                f"The toe {as_text(self.line.points[under.argmax()])} is level with the plate but "
                f"{under.max():.3g} mm inside the weld. That is right only for the sharp toe of a "
                "weld that was modelled with a rounding."
            )
        if toe_frames.tilt > 5:
            texts["direction-turned"] = (
                f"The direction was turned by {toe_frames.tilt:.0f}° to lie in the surface, normal "
                "to the toe: check that it points away from the weld, and not up its flank."
            )
        depths = (self.thickness, self.thickness / 2)  # half a plate may be modelled
        on_face = not self.boundary.is_shell and not self.rule.on_edge
        if on_face and not any(self.is_as_thick(toe, depth) for depth in depths):
            texts["model-thickness-differs"] = (
                f"The model is not {self.thickness:g} mm thick beside the toe "
                f"{as_text(self.line.points[toe])}: check the thickness and the unit of length."
            )
        return [warning(text, code, Rank.DOUBTFUL) for code, text in texts.items()]
