"""A seam among nodes that come without their elements."""

from functools import partial

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.errors import InputError
from fepipe.notes import Note, Rank, warning
from fepipe.stress.field import angle_between, as_text, dot, length, perpendicular_part, unit
from fepipe.stress.mesh.field import NodeBlend, NodeCloud, nearest_mean, stress_between_nodes
from fepipe.stress.seam.line import ToeLine
from fepipe.stress.seam.path import (
    OFF_SURFACE,
    STEEPEST,
    ReadOutPaths,
    ToeAxes,
    coordinate_round_off,
)


def _is_above_surface(
    cloud: NodeCloud, toe: FloatArray, point: FloatArray, direction: FloatArray, thickness: float
) -> bool:
    """Whether a point is in the air of a hollow corner, which nodes surround as they do metal."""
    offsets = cloud.points[cloud.around(point, 200)] - point
    seen = perpendicular_part(
        offsets[dot(offsets + point - toe, direction) > 0.05 * thickness], direction
    )
    return bool(len(seen) and length(nearest_mean(seen) @ seen) > 2 * OFF_SURFACE * thickness)


def _normal(
    cloud: NodeCloud, toe: FloatArray, point: FloatArray, direction: FloatArray, thickness: float
) -> FloatArray | None:
    """Return the outward normal at a point ahead of the toe: None inside the body, 0 on a line.

    Seen along the direction, the nodes ahead leave half the view empty, or more at an edge.
    """
    offsets = cloud.points[cloud.around(point, 60)] - point
    ahead = dot(offsets + point - toe, direction) > 0.05 * thickness
    seen = perpendicular_part(offsets[ahead], direction)
    seen = seen[length(seen) > 0.15 * length(offsets[ahead]) + 0.02 * thickness]
    if not len(seen):
        return np.zeros(3)
    first = unit(seen[0])
    second = np.cross(direction, first)
    angles = np.sort(np.arctan2(seen @ second, seen @ first))
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    start, gap = angles[gaps.argmax()], gaps.max()
    if gap < np.radians(150):
        return None
    if gap > np.radians(350):  # a plane section, or the edge of a sheet of nodes
        depth = length(seen).max()
        is_section = depth < 1.05 * thickness or not cloud.holds(
            point + 1.2 * thickness * first, 0.05 * thickness
        )
        return -first if is_section else second
    turns = [gap / 2] if gap < np.radians(235) else [np.pi / 2, gap - np.pi / 2]
    normals: list[FloatArray] = [
        np.cos(start + turn) * first + np.sin(start + turn) * second for turn in turns
    ]
    return min(normals, key=lambda n: cloud.holds(point - 1.1 * thickness * n, 0.05 * thickness))


class CloudSeam:
    """A seam among bare nodes, on a surface that is flat or convex, as the outside of a tube is."""

    def __init__(
        self,
        cloud: NodeCloud,
        line: ToeLine,
        directions: FloatArray,
        thickness: float,
        reach: float,
    ) -> None:
        self._cloud, self._line, self._thickness = cloud, line, thickness
        self._fine = 1e-3 * thickness + coordinate_round_off(line.points)
        rows = [self._frame(number, each, reach) for number, each in enumerate(directions)]
        self.frames = ToeAxes(*map(np.array, zip(*rows, strict=True)))

    def _frame(
        self, number: int, direction: FloatArray, reach: float
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return the origin, direction and normal at one toe, checked against the nodes."""
        cloud, toe, name = self._cloud, self._line.points[number], self._line.name(number)
        foot = cloud.blend(toe, self._fine).point
        anchor = cloud.blend(toe + reach * direction, self._fine).point
        gap = float(length(foot - toe))
        # A table may hold the read-out points alone, and begin ahead of the toe.
        ahead = (
            length(perpendicular_part(foot - toe, direction)) <= self._fine
            and gap <= reach + self._fine
        )
        if gap > OFF_SURFACE * self._thickness + self._fine and not ahead:
            raise InputError(
                f"{name} is not on the surface: it is {gap:.4g} mm outside the nodes, and the "
                f"nearest point is {as_text(foot)}"
            )
        origin = toe if ahead else foot
        rise = length(perpendicular_part(anchor - origin, direction))
        tilt = float(angle_between(anchor - origin, direction)) if rise > self._fine else 0.0
        if length(anchor - origin) <= self._fine:
            tilt = 90.0
        if tilt > STEEPEST:
            raise InputError(
                f"the direction {as_text(direction, 3)} at {name} points out of the surface by "
                f"{tilt:.0f}°: it must run along the plate, away from the weld"
            )
        if _is_above_surface(cloud, origin, anchor, direction, self._thickness):
            raise InputError(
                f"the path from {name} is not on the surface: at {as_text(anchor)} it is outside "
                "the nodes. Check the toe and the direction; a surface that twists along the seam "
                "needs a result with elements"
            )
        normal = _normal(cloud, origin, anchor, direction, self._thickness)
        if normal is None:
            raise InputError(
                f"the path from {name} is not on the surface: at {as_text(anchor)} there are nodes "
                "all round it. Check the toe and the direction; a hollow surface needs a result "
                "with elements"
            )
        if self._line.tangents is not None:
            square = np.cross(self._line.tangents[number], direction)
            normal = -square if dot(square, normal) < 0 else square
        return origin, direction, normal

    def _paths(
        self,
        blends: list[list[NodeBlend | None]],
        along: FloatArray,
        normals: FloatArray,
        deep: bool,
    ) -> ReadOutPaths:
        """Return the read-out points, with the node spacing at each as its element size."""
        reached = np.array([[blend is not None for blend in row] for row in blends])
        found = [blend for row in blends for blend in row if blend is not None]
        points, spans = np.zeros(along.shape), np.zeros(reached.shape)
        ways = (normals if deep else along)[reached]
        for place, blend, way in zip(np.argwhere(reached), found, ways, strict=True):
            points[tuple(place)] = blend.point
            spans[tuple(place)] = np.ptp(
                self._cloud.points[blend.nodes[blend.weights > 0.01]] @ way
            )
        never = np.zeros(reached.shape, dtype=bool)
        return ReadOutPaths(
            points,
            along,
            normals,
            reached,
            never,
            spans,
            ~never,
            partial(stress_between_nodes, found),
        )

    def _walk(self, toe: int, distances: FloatArray) -> list[tuple[NodeBlend | None, FloatArray]]:
        """Return the point and heading at each distance; the point is None past an edge."""
        here, heading, done = self.frames.origins[toe], self.frames.directions[toe], 0.0
        stops: list[tuple[NodeBlend | None, FloatArray]] = []
        for distance in distances:
            step = distance - done
            blend = self._cloud.blend(here + step * heading, self._fine)
            miss = blend.point - here - step * heading
            aside = perpendicular_part(miss, heading)
            # Where the surface falls away, the nearest point falls a little short too.
            curved = length(aside) <= 0.3 * step and not np.allclose(aside, 0, atol=self._fine)
            allowed = self._fine + length(aside)
            if abs(dot(miss, heading)) > allowed or (length(aside) > self._fine and not curved):
                stops.append((None, heading))
                continue
            if curved:
                chord = unit(blend.point - here)
                blend = self._cloud.blend(here + step * chord, self._fine)
                heading = unit(heading + 1.5 * perpendicular_part(chord, heading))
            here, done = blend.point, distance
            stops.append((blend, heading))
        return stops

    def on_surface(self, toes: IntArray, distances: FloatArray) -> ReadOutPaths:
        walks = [self._walk(toe, distances) for toe in toes]
        along = np.array([[heading for _, heading in walk] for walk in walks])
        normals = unit(perpendicular_part(self.frames.normals[toes, None], along))
        return self._paths([[blend for blend, _ in walk] for walk in walks], along, normals, False)

    def _inside(self, point: FloatArray) -> NodeBlend | None:
        blend = self._cloud.blend(point, self._fine)
        return blend if length(blend.point - point) <= 10 * self._fine else None

    def on_back(self, toes: IntArray, distances: FloatArray) -> ReadOutPaths:
        front = self.on_surface(toes, distances)
        points = front.points - self._thickness * front.normals
        known = front.reached & front.normals.any(axis=-1)
        blends = [
            [
                self._inside(point) if is_known else None
                for point, is_known in zip(*row, strict=True)
            ]
            for row in zip(points, known, strict=True)
        ]
        return self._paths(blends, front.along, front.normals, False)

    def in_depth(self, toes: IntArray, distances: FloatArray) -> ReadOutPaths:
        if not self.frames.normals[toes].any(axis=1).all():
            raise InputError("the nodes lie along one line, and this rule needs those under it")
        points = self.frames.below(toes, distances)
        along = np.broadcast_to(self.frames.directions[toes, None], points.shape)
        normals = np.broadcast_to(self.frames.normals[toes, None], points.shape)
        return self._paths([list(map(self._inside, row)) for row in points], along, normals, True)

    def warnings(self, toe: int) -> list[Note]:
        point = self.frames.origins[toe] + self._thickness * self.frames.directions[toe]
        blend = self._cloud.blend(point, self._fine)
        origin, direction = self.frames.origins[toe], self.frames.directions[toe]
        if _normal(self._cloud, origin, blend.point, direction, self._thickness) is None:
            text = (
                f"There are nodes all round {as_text(point)}: the path may have left the surface. "
                "Use a result with elements."
            )
            return [warning(text, "path-inside-nodes", Rank.UNCHECKED)]
        return []
