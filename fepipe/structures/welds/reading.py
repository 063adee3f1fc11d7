"""The stresses at every point of every toe of a model. One that cannot be read is NaN."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import groupby
from typing import Literal

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.io.results.stress_arrays import read_stresses
from fepipe.notes import Rank
from fepipe.stress.hot_spot import DEFAULT_RULE, RULES, STRUCTURAL, structural_stress
from fepipe.stress.mesh.region import MeshRegion
from fepipe.stress.mesh.surface import BoundarySurface
from fepipe.stress.seam.blocks import BlockPaths, seam_blocks
from fepipe.stress.seam.path import ReadOutPaths
from fepipe.stress.welds.toes import ModelKind
from fepipe.structures.mesh_check import unfit_mesh
from fepipe.structures.placing import PlacedSeam, chosen_elements, element_blocks
from fepipe.structures.readout import StressReader
from fepipe.structures.records import add_model_notes
from fepipe.structures.schema import HotSpotSettings
from fepipe.structures.source import NO_LOAD, StressSource
from fepipe.structures.survey import under_weld
from fepipe.structures.welds.rows import WeldRow
from fepipe.structures.welds.seams import BatchSeam, ToePoints, batch_seam, points_of

_FINE_EDGE, _COARSE_EDGE = "type-b", "type-b-coarse"
_MESH_CODES = ("mesh-too-coarse", "mesh-too-stiff")
_MOST_KEPT = 2**26
"""Stresses of all steps together that are kept in memory. More are read again for each batch."""
_MOST_POINTS = 2_000_000
_ROUND_OFF = 1e-9


@dataclass(frozen=True, eq=False)
class ToeStresses:
    """Each array of stresses is (loads, points, 3), with σ⊥, σ∥ and τ last."""

    at_toe: FloatArray
    """By the toe's own rule."""
    front: FloatArray
    """By the default rule, as the next three are. On an edge, by the edge's."""
    front_far: FloatArray
    """At the farthest read-out point."""
    back: FloatArray
    back_far: FloatArray
    through: FloatArray
    """σ⊥ (loads, points) on the back by the rule `structural`, where that is the toe's."""
    is_unfit: BoolArray
    """Where the mesh is far too coarse or too stiff."""
    is_idle: BoolArray
    """Where the file's stress is exactly zero, as it is where a solver did not write it."""
    under: list[tuple[IntArray, FloatArray]]
    """Some points, each several times, and the stresses on the back under their welds."""

    @property
    def is_read(self) -> BoolArray:
        return np.asarray(np.isfinite(self.at_toe[..., 0]).all(axis=0))


def _kept(source: StressSource) -> StressSource:
    """The source, with steps that are decoded only once if they fit in memory."""
    if 6 * len(source.result.points) * len(source.steps) * len(source.arrays) > _MOST_KEPT:
        return source
    arrays = (
        replace(array, loaders={step: cache(load) for step, load in array.loaders.items()})
        for array in source.arrays
    )
    return replace(source, arrays=tuple(arrays))


class ToeReader:
    """Reads many toes on one surface, in a batch for each thickness and rule."""

    def __init__(
        self,
        source: StressSource,
        settings: HotSpotSettings,
        model: ModelKind,
        rows: Sequence[WeldRow],
        boundary: BoundarySurface | None = None,
    ) -> None:
        self.source, self.model, self.rows = _kept(source), model, rows
        self.settings, self.boundary = settings, boundary or self._surface()
        spacings = [settings.spacing or row.toe.thickness / 2 for row in rows]
        count = sum(row.toe.length / each for row, each in zip(rows, spacings, strict=True))
        if count > _MOST_POINTS:
            raise InputError(
                f"its toes would have {count:,.0f} points, over the limit of {_MOST_POINTS:,}: "
                "widen the spacing"
            )
        parts = [points_of(row.toe, model, settings.spacing) for row in rows]
        self.points = ToePoints.joined(parts)
        self.starts = np.cumsum([0, *map(len, parts)])
        """Where each toe's points begin, and last where they all end."""
        self.toes = np.repeat(np.arange(len(rows)), np.diff(self.starts))
        """The toe of each point."""
        self.rules = self._rules()
        self._is_measured = "shell" in model or not any(row.where for row in rows)
        self.causes: dict[int, str] = {}
        """Why a toe could not be read at all."""

    @property
    def _read_as(self) -> Literal["solid", "plane", "shell"]:
        return "solid" if self.model == "expanded shell" else self.model

    def _surface(self) -> BoundarySurface:
        source = self.source
        points = source.result.points if source.to_mm == 1 else source.to_mm * source.result.points
        blocks = element_blocks(source.result, points, Notes())
        chosen = chosen_elements(blocks, source, self._read_as, Notes())
        return BoundarySurface(MeshRegion(points, chosen), self.model == "shell")

    @cached_property
    def _blank(self) -> list[BoolArray]:
        """The elements of each block that lack a stress in some step; nothing if none does."""
        source, blocks = self.source, self.boundary.region.blocks
        blank = [np.zeros(len(block.nodes), dtype=bool) for block in blocks]
        for array in source.arrays:
            for step in set(source.steps) - {NO_LOAD}:
                order = self.settings.components
                found = read_stresses(source.result, array, step, order, source.to_mpa).stresses
                if np.isfinite(found.values.sum()):
                    continue
                absent = ~np.isfinite(found.values.sum(axis=-1))
                for block, own in zip(blocks, blank, strict=True):
                    corners = slice(block.shape.corners)
                    if found.location == "nodes":
                        own |= absent[block.nodes[:, corners]].any(axis=1)
                    else:
                        own |= absent.reshape(len(absent), -1)[block.rows, corners].any(axis=1)
        return blank if any(each.any() for each in blank) else []

    def _points_of(self, toes: Sequence[int]) -> IntArray:
        return np.concatenate([np.arange(*self.starts[toe : toe + 2]) for toe in toes])

    def _rules(self) -> list[str]:
        """Each toe's rule: its row's, or else the case's where that suits it, or else a default."""
        asked, rules = self.settings.rule, []
        for row in self.rows:
            on_edge = row.toe.kind in ("edge", "bar")
            suits = RULES[asked].on_edge == on_edge
            rules.append(row.rule or (asked if suits else "" if on_edge else DEFAULT_RULE))
        if edges := [toe for toe, rule in enumerate(rules) if not rule]:
            fine, which = RULES[_FINE_EDGE], self._points_of(edges)
            seam = batch_seam(self.boundary, self.points[which], 2 * fine.distances[0], fine)
            anchors = seam.toe_frames.anchors
            lengths = self.boundary.region.lengths(anchors.places, anchors.headings)
            coarse = set(self.toes[which[lengths > 1.05 * fine.longest_element]].tolist())
            for toe in edges:
                rules[toe] = _COARSE_EDGE if toe in coarse else _FINE_EDGE
        return rules

    def settings_of(self, toe: int) -> HotSpotSettings:
        """The keys that describe the same toe by hand."""
        own, which = self.rows[toe].toe, self._points_of([toe])
        first = self.points[which[:1]]
        line = own.line + first.origins - own.line[:1]
        if self.model == "expanded shell" and own.kind != "edge":
            line = own.line + own.thickness / 2 * own.normals
        keys = {
            "welds": None,
            "thickness": own.thickness,
            "direction": tuple(first.directions[0].tolist()),
            "toe": tuple(line[0].tolist()),
            "seam": [*map(tuple, line.tolist())] if own.length else None,
            "spacing": self.settings.spacing if own.length else None,
            "rule": self.rules[toe],
            "surface": own.face if len(self.source.arrays) > 1 else None,
        }
        return self.settings.model_copy(update=keys)

    def _batches(self, toes: Sequence[int]) -> Iterator[list[int]]:
        def kind(toe: int) -> tuple[float, str, int]:
            rule = self.rules[toe]  # the blocks of `structural` follow the curve of their line
            return self.rows[toe].toe.thickness, rule, toe if rule == STRUCTURAL else 0

        return (list(batch) for _, batch in groupby(sorted(toes, key=kind), key=kind))

    def _placed(self, which: IntArray, settings: HotSpotSettings) -> tuple[BatchSeam, PlacedSeam]:
        thickness, rule = settings.thickness, RULES[settings.rule]
        seam = batch_seam(self.boundary, self.points[which], thickness, rule, self._blank)
        return seam, PlacedSeam(self._read_as, seam.line, seam, 0.0)

    def _paths(self, seam: BatchSeam, rule: str) -> tuple[ReadOutPaths, BoolArray]:
        """The rule's read-out points, and the toe points that have them all."""
        toes, thickness = np.arange(len(seam.line.points)), seam.thickness
        if rule == STRUCTURAL:
            paths = seam.on_surface(toes, thickness * np.array([0.5, 1.0]))
            blocks = seam_blocks(seam, self._read_as)
            return BlockPaths(**vars(paths), blocks=blocks), blocks.reached & paths.reached.all(
                axis=1
            )
        if RULES[rule].path == "depth" and self.model == "shell":
            raise InputError(f"the rule {rule} reads under the toe, which a shell does not model")
        find = seam.on_surface if RULES[rule].path == "surface" else seam.in_depth
        paths = find(toes, np.array(RULES[rule].distances_in(thickness)))
        return paths, np.asarray(paths.reached.all(axis=1))

    def _read_batch(
        self, which: IntArray, settings: HotSpotSettings, found: ToeStresses, notes: Notes
    ) -> None:
        seam, placed = self._placed(which, settings)
        paths, reached = self._paths(seam, settings.rule)
        if not reached.all():
            if reached.any():
                self._read_batch(which[reached], settings, found, notes)
            return
        reader = StressReader(self.source, placed, settings, may_be_idle=True)
        steps = list(self.source.steps)
        readings = reader.components(paths, steps, notes)
        at_toe = structural_stress(RULES[settings.rule], readings[:, 0])
        worst = int(np.abs(at_toe[..., 0]).max(axis=0).argmax())
        add_model_notes(self.source, placed, paths, worst, settings, notes, self._is_measured)
        found.at_toe[:, which], found.is_unfit[which] = at_toe, unfit_mesh(placed, paths, settings)
        found.is_idle[which] = ~np.nan_to_num(readings).any(axis=(0, 1, 3, 4))
        if settings.rule == STRUCTURAL:
            found.through[:, which] = readings[:, 0, :, 0, 1]
        name = settings.rule if seam.rule.on_edge else DEFAULT_RULE
        if name != settings.rule:
            readings = reader.components(self._paths(seam, name)[0], steps, Notes())
        rule, faces = RULES[name], list(readings.swapaxes(0, 1))
        if self.model != "shell" and not rule.on_edge:
            distances = np.array(rule.distances_in(settings.thickness))
            back = seam.on_back(np.arange(len(which)), distances)
            faces += [reader.components(back, steps, Notes())[:, 0]] if back.reached.any() else []
        stores = (found.front, found.front_far), (found.back, found.back_far)
        for face, (near, far) in zip(faces, stores[: 2 - rule.on_edge], strict=False):
            near[:, which], far[:, which] = structural_stress(rule, face), face[..., -1]
        if self.model != "shell" and len(faces) > 1:
            # The back changes slowly along a toe, so it is followed from its highest point alone.
            sizes = np.abs(np.nan_to_num(found.back[:, which])).max(axis=(0, 2))
            order = np.lexsort((-sizes, self.toes[which]))
            tops = order[np.diff(self.toes[which][order], prepend=-1) != 0]
            tops = tops[[not self.rows[toe].toe.plate_ends for toe in self.toes[which[tops]]]]
            if len(tops) and (under := under_weld(seam, tops)).reached.any():
                states = reader.components(under, steps, Notes())[:, 0].swapaxes(-1, -2)
                points = which[tops][np.nonzero(under.reached)[0]]
                found.under.append((points, states[:, under.reached]))

    def read(
        self, welds: int, notes: Notes, progress: Callable[[int, int], None] | None = None
    ) -> ToeStresses:
        """Read every toe. Only the first `welds` are sure to be welds, and are heard in `notes`."""
        states = np.full((5, len(self.source.steps), len(self.points), 3), np.nan)
        at_toe, front, front_far, back, back_far = states
        through, flags = at_toe[..., 0].copy(), np.zeros((2, len(self.points)), dtype=bool)
        found = ToeStresses(
            at_toe, front, front_far, back, back_far, through, flags[0], flags[1], []
        )
        own, done, errors = Notes(), 0, []
        for toes in (*self._batches(range(welds)), *self._batches(range(welds, len(self.rows)))):
            told = own if toes[0] < welds else Notes()
            try:
                self._read_batch(self._points_of(toes), self.settings_of(toes[0]), found, told)
            except InputError as error:
                errors.append(error)
                self.causes |= dict.fromkeys(toes, str(error))
            if progress:
                progress(done := done + len(toes), len(self.rows))
        if not found.is_read[: self.starts[welds]].any():
            raise (
                errors[0]
                if errors
                else InputError(
                    "no toe has its read-out points on the model, with a stress at each: check the "
                    "unit of length, and the lines, directions and thicknesses of the welds"
                )
            )
        sizes = np.abs(np.nan_to_num(at_toe)).max(axis=(1, 2))[:, None, None]
        states[np.abs(states) < _ROUND_OFF * sizes] = 0
        if self._is_measured:
            own.withdraw("model-thickness-differs")
        _tell_once(own, notes)
        return found

    def profiles(self, which: IntArray) -> dict[int, tuple[FloatArray, FloatArray]]:
        """For each of these points, distances along the surface and σ⊥ (loads, distances)."""
        found, point_of = {}, dict(zip(self.toes[which].tolist(), which.tolist(), strict=True))

        def reach(toe: int) -> float:
            return 20.0 if RULES[self.rules[toe]].on_edge else 2 * self.rows[toe].toe.thickness

        for far, batch in groupby(sorted(point_of, key=reach), key=reach):
            toes = list(batch)
            points = np.array([point_of[toe] for toe in toes])
            keys = {"rule": DEFAULT_RULE, "thickness": far / 2}
            settings = self.settings.model_copy(update=keys)
            seam, placed = self._placed(points, settings)
            distances = np.linspace(0, far, 9)
            paths = seam.on_surface(np.arange(len(points)), distances)
            reader = StressReader(self.source, placed, settings, may_be_idle=True)
            try:
                values = reader.components(paths, list(self.source.steps), Notes())[:, 0, :, 0]
            except InputError:  # the file need hold stresses at the read-out points alone
                continue
            for number, (point, shown) in enumerate(zip(points, paths.reached, strict=True)):
                found[int(point)] = distances[shown], values[:, number, shown]
        return found


def _tell_once(own: Notes, notes: Notes) -> None:
    """Pass on the gravest warning of each kind. The verdict weighs a poor mesh at each toe."""
    notes.add(*own.assumptions)
    gravest = {note.code: note for note in sorted(own.warnings, key=lambda note: note.rank)}
    for code, note in gravest.items():
        rank = min(note.rank, Rank.UNSAFE) if code in _MESH_CODES else note.rank
        notes.warn(str(note), code, rank)
