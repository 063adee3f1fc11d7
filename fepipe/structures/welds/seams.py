"""Many toes laid on a model's surface as one seam, so that all are read in one batch."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.stress.field import dot, length, perpendicular_part, unit
from fepipe.stress.hot_spot import HotSpotRule
from fepipe.stress.mesh.region import MeshPoints
from fepipe.stress.mesh.surface import BoundarySurface, Walkers, walk_to
from fepipe.stress.seam.line import ToeLine, toe_line
from fepipe.stress.seam.meshed import MeshSeam
from fepipe.stress.seam.path import ReadOutPaths, ToeAxes, coordinate_round_off
from fepipe.stress.seam.toe_frames import ToeFrames
from fepipe.stress.welds.toes import ModelKind, Toe

_LEVEL = np.cos(np.radians(1))
_SAME_FACE = np.cos(np.radians(40))
_ON_PLATE = 1e-3
"""Thicknesses by which a flat plate may miss the tangent at its toe."""


@dataclass(frozen=True, eq=False)
class ToePoints:
    """Points of one toe or of many, on the welded face, or on a shell's mid-surface."""

    positions: FloatArray
    """Along each toe from its start."""
    origins: FloatArray
    directions: FloatArray
    normals: FloatArray

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, which: IntArray | BoolArray) -> "ToePoints":
        return ToePoints(*(column[which] for column in vars(self).values()))

    @classmethod
    def joined(cls, parts: Sequence["ToePoints"]) -> "ToePoints":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def points_of(toe: Toe, model: ModelKind, spacing: float | None) -> ToePoints:
    """The points at which a toe is read: those that a seam with the same line has."""
    points = ToePoints(np.zeros(1), toe.line[:1], toe.directions[:1], toe.normals[:1])
    axes = np.hstack([toe.directions, toe.normals])
    if len(axes) == 2 and (axes[0] == axes[1]).all() and (size := toe.length):  # as most are
        count = max(math.ceil(size / (spacing or toe.thickness / 2) - 1e-9), 1)
        shares, normal = np.arange(count + 1)[:, None] / count, unit(toe.normals[:1])
        origins = toe.line[0] + shares * (toe.line[1] - toe.line[0])
        direction = unit(perpendicular_part(toe.directions[:1], normal))
        points = ToePoints(
            size * shares[:, 0], origins, direction + 0 * shares, normal + 0 * shares
        )
    elif toe.length:
        line = toe_line(toe.line, spacing or toe.thickness / 2)
        given = np.append(0, length(np.diff(toe.line, axis=0)).cumsum())
        directions, normals = (
            np.column_stack([np.interp(line.positions, given, column) for column in vectors.T])
            for vectors in (toe.directions, toe.normals)
        )
        normals = unit(normals)
        directions = unit(perpendicular_part(directions, normals))
        points = ToePoints(line.positions, line.points, directions, normals)
    if "shell" in model and toe.kind == "edge":  # its stresses are on the edge's two faces
        across = np.cross(points.directions, points.normals)
        points = ToePoints.joined([replace(points, normals=side * across) for side in (1, -1)])
    if model == "expanded shell":
        points = replace(points, origins=points.origins + toe.thickness / 2 * points.normals)
    return points


def _facing(
    boundary: BoundarySurface, targets: FloatArray, normals: FloatArray, radius: float, least: float
) -> MeshPoints:
    """The nearest points of the surface whose normals have at least this cosine with `normals`."""

    def accept(asked: IntArray, found: FloatArray) -> BoolArray:
        cosines = dot(found, normals[asked])
        return np.asarray((np.abs(cosines) if boundary.is_shell else cosines) > least)

    return boundary.nearest(targets, radius, accept)


@dataclass(frozen=True, eq=False)
class BatchSeam(MeshSeam):
    """Toes whose axes are known. A path is walked only where the plate is not flat."""

    blank: Sequence[BoolArray] = ()
    """For each block, the elements that lack a stress. A point in one counts as not reached."""
    _paths: dict[bytes, ReadOutPaths] = field(default_factory=dict, init=False)

    def paths_to(
        self, places: MeshPoints, along: FloatArray, normals: FloatArray, ways: FloatArray
    ) -> ReadOutPaths:
        for number, blank in enumerate(self.blank):
            here = np.flatnonzero(places.block == number)
            places.gap[here[blank[places.element[here]]]] = np.inf
        return super().paths_to(places, along, normals, ways)

    def on_surface(self, toes: IntArray, distances: FloatArray) -> ReadOutPaths:
        key = toes.tobytes() + distances.tobytes()
        if key not in self._paths:
            self._paths[key] = self._on_surface(toes, distances)
        return self._paths[key]

    def _on_surface(self, toes: IntArray, distances: FloatArray) -> ReadOutPaths:
        frames, anchors, count = self.frames, self.toe_frames.anchors, len(distances)
        slack = coordinate_round_off(self.line.points)
        along, normals = (
            np.repeat(each[toes, None], count, axis=1)
            for each in (frames.directions, frames.normals)
        )
        targets = (frames.origins[toes, None] + distances[:, None] * along).reshape(-1, 3)
        own, near = np.repeat(toes, count), _ON_PLATE * self.thickness + slack
        places = anchors.places[own]
        sought = np.flatnonzero(length(places.point - targets) > near)
        places[sought] = _facing(
            self.boundary, targets[sought], frames.normals[own[sought]], near, _LEVEL
        )
        is_flat = np.isfinite(places.gap).reshape(-1, count).all(axis=1)
        curved = np.flatnonzero(~is_flat)
        behind = distances < 0.99 * anchors.distances[toes[curved]].min(initial=np.inf)
        for order in (np.flatnonzero(behind)[::-1], np.flatnonzero(~behind)) * (len(curved) > 0):
            walkers = anchors.copy(toes[curved])
            for number in order:
                walk_to(self.boundary, walkers, distances[number], self.thickness, slack)
                walkers.places.gap[walkers.lost] = np.inf
                places[curved * count + number] = walkers.places
                along[curved, number], normals[curved, number] = walkers.headings, walkers.normals
        return self.paths_to(places, along, normals, along)


def batch_seam(
    boundary: BoundarySurface,
    points: ToePoints,
    thickness: float,
    rule: HotSpotRule,
    blank: Sequence[BoolArray] = (),
) -> BatchSeam:
    """The points as one seam. One that is off the surface reaches no read-out point."""
    reach = thickness / 2
    if rule.path == "surface":
        reach = min(reach, rule.distances_in(thickness)[0])
    origins, directions, count = points.origins, points.directions, len(points)
    places = _facing(boundary, origins + reach * directions, points.normals, reach / 2, _SAME_FACE)
    lost = np.isinf(places.gap)
    normals = places.normal * np.sign(dot(places.normal, points.normals))[:, None]
    normals[lost] = points.normals[lost]
    headings, ways = unit(perpendicular_part(directions, normals)), places.point - origins
    aside = length(perpendicular_part(perpendicular_part(ways, normals), headings))
    distances = np.where(lost, reach, length(ways))
    anchors = Walkers(places, headings, normals, distances, np.where(lost, 0, aside), lost)
    axes = ToeAxes(origins, directions, points.normals)
    frames = ToeFrames(axes, anchors, np.zeros(count), np.zeros(count, dtype=bool), 0.0)
    tangents = np.cross(points.normals, directions)
    if count > 1:
        tangents *= np.where(dot(tangents, np.gradient(origins, axis=0)) < 0, -1, 1)[:, None]
    is_line = bool(np.ptp(points.positions))
    line = ToeLine(origins, points.positions, tangents if is_line else None, ~lost)
    return BatchSeam(boundary, line, frames, thickness, rule, blank)
