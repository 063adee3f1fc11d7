"""The blocks of the rule `structural`, laid on the mesh along a seam."""

from dataclasses import dataclass

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.stress.equilibrium import BlockKind, Blocks, blocks_ahead, toe_curvatures
from fepipe.stress.field import dot
from fepipe.stress.mesh.field import StressValues, stress_in_elements
from fepipe.stress.mesh.region import MeshPoints
from fepipe.stress.seam.meshed import MeshSeam
from fepipe.stress.seam.path import ReadOutPaths, coordinate_round_off

_PROBES = np.array([[1.0, 0.0], [0.9, -0.7], [0.9, 0.7]])
"""Where the face's height is measured, in thicknesses from the toe and along it."""
_OUTSIDE = 0.03
"""Thicknesses by which a point may miss the body, as on a faceted tube."""
_FLAT = 1e-3


@dataclass(frozen=True, eq=False)
class SeamBlocks:
    """The blocks, and the elements that hold their points."""

    seam: MeshSeam
    blocks: Blocks
    needed: BoolArray
    """(toes, points): which are read. `places` are those, in order."""
    places: MeshPoints
    upside_down: BoolArray

    @property
    def reached(self) -> BoolArray:
        """Whether each toe's block lies wholly in the model."""
        found = np.ones(self.needed.shape, dtype=bool)
        found[self.needed] = np.isfinite(self.places.gap)
        return np.asarray(found.all(axis=1))

    @property
    def is_attached(self) -> BoolArray:
        """Whether something else stands on each toe's block."""
        if self.blocks.kind == "shell":
            axes, thickness = self.blocks.axes, self.blocks.thickness
            found = self.seam.boundary.nearest(
                self.blocks.origins + thickness * axes[:, 0],
                0.8 * thickness,
                lambda asked, normals: np.abs(dot(normals, axes[asked, 2])) < 0.7,
            )
            return np.isfinite(found.gap)
        return np.asarray(self.needed[:, self.blocks.on_faces].any(axis=1))

    def tensors(self, stresses: StressValues) -> FloatArray:
        """Return the tensors (toes, points, 3, 3), which are 0 where they are not needed."""
        boundary, found = self.seam.boundary, np.isfinite(self.places.gap)
        values = np.full((len(found), 3, 3), np.nan)
        values[found], _ = stress_in_elements(
            boundary.region, self.places[found], boundary.is_shell, stresses
        )
        tensors = np.zeros((*self.needed.shape, 3, 3))
        tensors[self.needed] = values
        return tensors

    def parts(self, sides: list[FloatArray]) -> FloatArray:
        """Return the membrane and bending parts (2, toes, 3), from `tensors` of each array."""
        if self.blocks.kind != "shell":
            return self.blocks.parts(sides[0])
        faces = np.array([sides[0], sides[-1]])
        return self.blocks.parts(np.where(self.upside_down[..., None, None], faces[::-1], faces))


@dataclass(frozen=True, eq=False)
class BlockPaths(ReadOutPaths):
    """The stresses come from `blocks`. The points, on the face above each, judge the mesh."""

    blocks: SeamBlocks


def _on_face(seam: MeshSeam, points: FloatArray, normals: FloatArray, radius: float) -> MeshPoints:
    """Return the nearest points of the surface that faces the way of `normals`."""

    def is_plate(asked: IntArray, found: FloatArray) -> BoolArray:
        cosines = dot(found, normals[asked])
        return np.asarray((np.abs(cosines) if seam.boundary.is_shell else cosines) > 0.85)

    return seam.boundary.nearest(points, radius, is_plate)


def _follow_face(seam: MeshSeam, blocks: Blocks) -> None:
    """Curve each block as its plate is curved. Under a rounding the plate is level with the toe."""
    probes = _PROBES[:1] if blocks.kind == "plane" else _PROBES
    axes, thickness = blocks.axes, blocks.thickness
    targets = blocks.origins[:, None] + thickness * probes @ axes[:, :2]
    normals = np.repeat(axes[:, 2], len(probes), axis=0)
    found = _on_face(seam, targets.reshape(-1, 3), normals, 0.4 * thickness)
    offsets = found.point.reshape(targets.shape) - blocks.origins[:, None]
    a, b, height = np.moveaxis(offsets @ axes.swapaxes(1, 2) / thickness, -1, 0)
    known = np.isfinite(found.gap).reshape(a.shape) & ~seam.toe_frames.buried[:, None]
    level = _FLAT + coordinate_round_off(blocks.origins) / thickness
    curved = (known & (np.abs(height) > level)).any(axis=1)
    terms = np.stack([a * a, a * b, b * b], axis=-1) * known[..., None]
    # With one side of the window off the plate, a twist cannot be told from a curvature.
    is_lopsided = ~known.all(axis=1) | (np.abs(b[:, 1:]) < 0.6).any(axis=1)
    terms[is_lopsided, :, 1] = 0
    fits = np.linalg.pinv(terms[curved], rcond=0.02) @ (height * known)[curved, :, None]
    blocks.shapes[curved, 1:4] = fits[..., 0]


def seam_blocks(seam: MeshSeam, kind: BlockKind) -> SeamBlocks:
    """Return the block ahead of every toe of the seam."""
    frames, thickness, line = seam.frames, seam.thickness, seam.line
    along = np.cross(frames.normals, frames.directions)
    axes = np.stack([frames.directions, along, frames.normals], axis=1)
    curvatures = toe_curvatures(line.positions, frames.origins, axes, thickness)
    blocks = blocks_ahead(kind, frames.origins, axes, thickness, curvatures)
    _follow_face(seam, blocks)
    slack = coordinate_round_off(line.points)

    def locate(toes: IntArray, points: FloatArray, tolerance: float) -> MeshPoints:
        if kind == "shell":
            return _on_face(seam, points, frames.normals[toes], tolerance * thickness + slack)
        return seam.boundary.region.locate(points, tolerance * thickness + slack)

    # A shell has no depth in which a curved block could miss it a little.
    near = _OUTSIDE if kind == "shell" and blocks.shapes[:, 1:4].any() else _FLAT
    needed = blocks.fitted(lambda toes, points: np.isfinite(locate(toes, points, near).gap))
    needed = needed[:, ::2] if kind == "shell" else needed
    points, normals = blocks.points()
    places = locate(np.nonzero(needed)[0], points[needed], 2 * _OUTSIDE)
    upside_down = np.zeros(needed.shape, dtype=bool)
    upside_down[needed] = dot(places.normal, normals[needed]) < 0
    return SeamBlocks(seam, blocks, needed, places, upside_down)
