"""What a model holds round a seam beside the hot-spot stress: its plate, other face and root."""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.joints.checks import BEAD_REACH, HIGHEST_BEAD
from fepipe.stress.field import dot
from fepipe.stress.hot_spot import DEFAULT_RULE, RULES, structural_stress
from fepipe.stress.mesh.region import MeshRegion, blocks_near
from fepipe.stress.mesh.surface import BoundarySurface
from fepipe.stress.seam.meshed import MeshSeam
from fepipe.stress.seam.path import ReadOutPaths
from fepipe.structures.placing import chosen_elements, element_blocks, place_seam
from fepipe.structures.readout import StressReader, rule_paths
from fepipe.structures.schema import HotSpotSettings
from fepipe.structures.source import StressSource

_BEHIND = np.linspace(0, 6, 61)
"""Thicknesses behind a toe at which the end of its plate is sought."""
_UNDER_WELD = np.linspace(-0.2, 1.8, 11)
"""Thicknesses behind a toe at which the other face is read."""
_DEPTHS = np.array([0.25, 0.45])
"""Thicknesses under the surface, which lie in a half model too."""
_UP_THE_FACE = np.arange(4.0)
_PROBED_TOES = 9
_LOWEST_BEAD = 0.02
_SLIGHT = 0.1
"""A load that gives the plate less than this share of the most tells nothing of its end."""
_FREE = 0.25
"""A face with less than this share of the plate's stress on it is free, not a plane of symmetry."""


class SeamSurvey:
    """Stresses as (loads, toes, places, 3), with σ⊥, σ∥ and τ last and NaN for what is lacking.

    The loads are the steps of each source in turn.
    """

    def __init__(self, settings: HotSpotSettings, *sources: StressSource) -> None:
        self.settings, self._sources = settings, sources
        self.placed = place_seam(sources[0], settings, Notes())
        self.is_two_sided = len(sources[0].arrays) > 1
        self.surface = sources[0].surface
        self._toes = np.arange(len(self.placed.line.points))
        wanted = self.is_two_sided and self.surface is not None
        self.faces = [int(self.surface == "bottom")] if wanted else [0, 1][: len(sources[0].arrays)]
        """The sides of a shell that the weld may be on."""

    def _read(self, paths: ReadOutPaths) -> FloatArray:
        """Return (loads, toes, sides, distances, 3)."""
        found = [
            StressReader(each, self.placed, self.settings).components(
                paths, list(each.steps), Notes()
            )
            for each in self._sources
        ]
        return np.concatenate(found).transpose(0, 2, 1, 4, 3)

    def _read_if_there(self, paths: ReadOutPaths) -> FloatArray | None:
        try:
            return self._read(paths) if paths.reached.any() else None
        except InputError:  # the file need hold stresses at the read-out points alone
            return None

    @cached_property
    def _readings(self) -> FloatArray:
        return self._read(rule_paths(self.placed, self.settings))

    @cached_property
    def _structural(self) -> FloatArray:
        states = structural_stress(RULES[self.settings.rule], self._readings.swapaxes(-1, -2))
        states[np.abs(states) < 1e-9 * np.abs(np.nan_to_num(states)).max()] = 0
        return states

    @property
    def at_toe(self) -> FloatArray:
        """The hot-spot stresses, on each of `faces`."""
        return self._structural[:, :, self.faces]

    def on_plate(self) -> tuple[FloatArray, float]:
        """The stresses on the plate past the read-out points, and how far they were read, mm."""
        distances = self.placed.reach * np.array([0.75, 0.875, 1.0])
        paths = self.placed.seam.on_surface(self._toes, distances)
        found = self._read_if_there(paths)
        if found is None:
            return self.at_toe, 0.0
        found = found.reshape(*found.shape[:2], -1, 3)
        return found, float(distances[paths.reached.any(axis=0)].max())

    def on_other_face(self) -> FloatArray | None:
        """The structural stresses opposite the toe, or None where the model has no such face."""
        if self.placed.model == "shell":
            return self._structural[:, :, [1 - self.faces[0]]] if self.is_two_sided else None
        rule = RULES[DEFAULT_RULE]
        distances = np.array(rule.distances_in(self.settings.thickness))
        found = self._read_if_there(self.placed.seam.on_back(self._toes, distances))
        if found is None:
            return None
        at_toe = structural_stress(rule, found.swapaxes(-1, -2))
        parts, seam = [at_toe, found[:, :, 0]], self.placed.seam
        if isinstance(seam, MeshSeam):
            under = self._read_if_there(under_weld(seam, self._toes))
            parts += [] if under is None else [under[:, :, 0]]
        return np.concatenate(parts, axis=2)

    def membrane_and_bending(self) -> tuple[FloatArray, FloatArray] | None:
        """The plate's two parts (loads, toes, 3), or None where the file has one face alone.

        A solid's membrane stress is that at 1.5 t, where the weld no longer disturbs it.
        """
        if self.is_two_sided:
            top, bottom = np.moveaxis(self._structural, 2, 0)
            return (top + bottom) / 2, (top - bottom) / 2
        rule, seam = RULES[DEFAULT_RULE], self.placed.seam
        distances = np.array(rule.distances_in(self.settings.thickness))
        front = self._read_if_there(seam.on_surface(self._toes, distances))
        is_half = self.placed.model != "shell" and self.is_half_a_plate
        back = front if is_half else self._read_if_there(seam.on_back(self._toes, distances))
        if front is None or back is None or np.isnan((front + back)[..., 0]).any():
            return None
        bending = structural_stress(rule, (front - back)[:, :, 0].swapaxes(-1, -2)) / 2
        return (front + back)[:, :, 0, -1] / 2, bending

    @cached_property
    def membrane(self) -> FloatArray | None:
        """The membrane part (loads, toes) of σ⊥ at the toe, or None where the file has one face."""
        if self.is_two_sided:
            return np.asarray(self._structural[..., 0].mean(axis=2))
        if RULES[self.settings.rule].on_edge or (back := self.on_other_face()) is None:
            return None
        found = (self.at_toe[:, :, 0, 0] + back[:, :, 0, 0]) / 2
        return np.where(np.isnan(found), self.at_toe[:, :, 0, 0], found)

    def is_one_sided_bead(self) -> bool:
        """Whether the toe is that of a butt weld's cap, with a flat face under it."""
        seam, thickness = self.placed.seam, self.settings.thickness
        if not isinstance(seam, MeshSeam) or seam.boundary.is_shell or seam.rule.on_edge:
            return False
        toes = self._probed_toes
        behind = (
            thickness
            * np.linspace(0, BEAD_REACH, 16)[1:, None]
            * seam.frames.directions[toes, None]
        )
        points = seam.frames.below(toes, -thickness * np.array([_LOWEST_BEAD, HIGHEST_BEAD + 0.01]))
        points = points[:, :, None] - behind[:, None]
        found = self._wider(seam).boundary.region.locate(points.reshape(-1, 3), 1e-3 * thickness)
        inside = np.isfinite(found.gap).reshape(points.shape[:3])
        low, high = inside[:, 0].any(axis=1), inside[:, 1].any(axis=1)
        return bool(not high.any() and (low & under_weld(seam, toes).reached.any(axis=1)).any())

    @property
    def _probed_toes(self) -> IntArray:
        return np.unique(np.linspace(0, len(self._toes) - 1, _PROBED_TOES).astype(int))

    def _wider(self, seam: MeshSeam) -> MeshSeam:
        """The seam on as much of a solid as lies behind the probed toes."""
        source, points = self._sources[0], seam.boundary.region.points
        blocks = element_blocks(source.result, points, Notes())
        chosen = chosen_elements(blocks, source, self.settings.model, Notes())
        reach = (_BEHIND[-1] + 1) * self.settings.thickness
        near = blocks_near(points, chosen, seam.line.points[self._probed_toes], reach)
        return replace(seam, boundary=BoundarySurface(MeshRegion(points, near), False))

    @property
    def is_half_a_plate(self) -> bool:
        seam, half = self.placed.seam, self.settings.thickness / 2
        return isinstance(seam, MeshSeam) and seam.is_as_thick(len(self._toes) // 2, half)

    def plate_ends(self) -> bool:
        """Whether the mesh shows that the toe's plate ends at the weld, or has an unfused gap."""
        seam, toes = self.placed.seam, self._probed_toes
        if not isinstance(seam, MeshSeam):
            return False
        if seam.boundary.is_shell:
            return _shell_ends(seam, toes)
        paths = _faces_behind(self._wider(seam), toes)
        if not paths.reached.any():
            return False
        found = self._read_if_there(paths)
        if found is None:  # there is no stress on those faces at all
            return True
        traction = np.abs(np.nan_to_num(found[..., 0])).max(axis=(2, 3))
        plate = np.abs(self._readings[..., 0]).max(axis=(2, 3))[:, toes]
        counts = plate > _SLIGHT * plate.max(axis=0)
        is_held = (counts & (traction >= _FREE * plate)).any(axis=0)
        return bool((paths.reached.any(axis=1) & counts.any(axis=0) & ~is_held).any())


def under_weld(seam: MeshSeam, toes: IntArray) -> ReadOutPaths:
    """The other face under the weld, where that face runs on flat and has no toe of its own."""
    thickness, frames = seam.thickness, seam.frames
    behind = thickness * _UNDER_WELD[:, None] * frames.directions[toes, None]
    normals = np.broadcast_to(frames.normals[toes, None], behind.shape)
    own = normals.reshape(-1, 3)
    found = seam.boundary.nearest(
        (frames.below(toes, np.array([thickness])) - behind).reshape(-1, 3),
        0.1 * thickness,
        lambda asked, facing: dot(facing, own[asked]) < -0.95,
    )
    is_flat = np.isfinite(found.gap).reshape(len(toes), -1)[:, _UNDER_WELD < 0.7].all(axis=1)
    found.gap[np.repeat(~is_flat, len(_UNDER_WELD))] = np.inf
    along = np.broadcast_to(frames.directions[toes, None], behind.shape)
    return seam.paths_to(found, along, normals, along)


def _opposes(ways: FloatArray, asked: IntArray, normals: FloatArray) -> BoolArray:
    return np.asarray(dot(normals, ways[asked]) < -0.7)


def _faces_behind(seam: MeshSeam, toes: IntArray) -> ReadOutPaths:
    """The first face across the plate behind each toe, at points in the plate and above it."""
    thickness, frames = seam.thickness, seam.frames
    starts = frames.below(toes, thickness * _DEPTHS)
    along = np.broadcast_to(frames.directions[toes, None], starts.shape)
    targets = starts[:, :, None] - thickness * _BEHIND[:, None] * along[:, :, None]
    faces_back = partial(_opposes, np.repeat(along.reshape(-1, 3), len(_BEHIND), axis=0))
    found = seam.boundary.nearest(targets.reshape(-1, 3), 0.6 * thickness * _BEHIND[1], faces_back)
    hits = np.isfinite(found.gap).reshape(-1, len(_BEHIND))
    first = found[np.arange(len(hits)) * len(_BEHIND) + hits.argmax(axis=1)]
    normals = np.broadcast_to(frames.normals[toes, None], starts.shape)
    # A plate that runs on past the weld has an edge too, but no metal stands over that.
    over = first.point.reshape(starts.shape) + thickness * (
        0.05 * along + (_DEPTHS[:, None] + 0.1) * normals
    )
    covering = seam.boundary.region.locate(np.nan_to_num(over).reshape(-1, 3), 0.01 * thickness)
    is_end = np.isfinite(first.gap) & np.isfinite(covering.gap)
    # A support may carry its load far above the plate, so the face is read up there too.
    rises = thickness * _UP_THE_FACE[:, None] * normals[:, :, None]
    targets = np.nan_to_num(first.point).reshape(*starts.shape[:2], 1, 3) + rises
    along, normals = (np.repeat(each, len(_UP_THE_FACE), axis=1) for each in (along, normals))
    faces_back = partial(_opposes, along.reshape(-1, 3))
    face = seam.boundary.nearest(targets.reshape(-1, 3), 0.05 * thickness, faces_back)
    face.gap[np.repeat(~is_end, len(_UP_THE_FACE))] = np.inf
    return seam.paths_to(face, along, normals, along)


def _is_across(own: FloatArray, asked: IntArray, normals: FloatArray) -> BoolArray:
    return np.asarray(np.abs(dot(normals, own[asked])) < 0.8)


def _shell_ends(seam: MeshSeam, toes: IntArray) -> bool:
    """Whether a shell stops just behind a toe, at another shell."""
    stops = toes[~seam.on_surface(toes, np.array([-1.9 * seam.thickness])).reached[:, 0]]
    if not len(stops):
        return False
    across = partial(_is_across, seam.frames.normals[stops])
    found = seam.boundary.nearest(seam.frames.origins[stops], 2 * seam.thickness, across)
    return bool(np.isfinite(found.gap).any())
