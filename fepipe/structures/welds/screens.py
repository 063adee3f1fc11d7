"""The checks of all the welds of a model, each as an array with a row for every site."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.joints.throat import Throat
from fepipe.stress.field import dot
from fepipe.stress.hot_spot import RULES
from fepipe.structures.checks import (
    has_slight_shear,
    plain_weights,
    shear_weights,
    throat_rows,
)
from fepipe.structures.structural import bending_ratios
from fepipe.structures.welds.reading import ToeReader, ToeStresses


@dataclass(frozen=True, eq=False)
class Rows:
    """Stresses (sites, loads) that are linear in the loads, and where each is."""

    stresses: FloatArray
    points: IntArray
    across: FloatArray
    """The weight in each of the stress across the toe, which a misalignment raises."""

    @classmethod
    def joined(cls, parts: list["Rows"]) -> "Rows":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    @classmethod
    def weighted(cls, states: FloatArray, weights: FloatArray, points: IntArray) -> "Rows":
        """From states (loads, points, 3), and weights (ways, points, 3) on their components."""
        stresses = np.einsum("lnc,wnc->wnl", states, weights).reshape(-1, len(states))
        return cls(stresses, np.tile(points, len(weights)), weights[..., 0].ravel())

    def __getitem__(self, which: IntArray | BoolArray) -> "Rows":
        return Rows(*(column[which] for column in vars(self).values()))


@dataclass(frozen=True, eq=False)
class ModelStresses:
    """Makes the rows of each check from what was read. `toes` is a mask of those that it takes."""

    reader: ToeReader
    found: ToeStresses
    are_steps: bool
    welds: int
    """How many of the toes are those of welds. The rest are in doubt."""

    @cached_property
    def _is_read(self) -> BoolArray:
        return self.found.is_read

    def points(self, toes: BoolArray) -> IntArray:
        """The points of these toes that were read."""
        return np.flatnonzero(toes[self.reader.toes] & self._is_read)

    def has_any(self, points: BoolArray) -> BoolArray:
        """Whether each toe has one of these points."""
        return np.logical_or.reduceat(points, self.reader.starts[:-1])

    @cached_property
    def on_edge(self) -> BoolArray:
        return np.array([RULES[rule].on_edge for rule in self.reader.rules])

    @cached_property
    def membrane(self) -> FloatArray:
        """σ⊥ (points, loads) that km multiplies: all of it, where the back is not known."""
        mean = (self.found.at_toe + self.found.back)[..., 0] / 2
        return np.where(np.isnan(mean), self.found.at_toe[..., 0], mean).T

    @cached_property
    def bending_ratios(self) -> FloatArray:
        """The bending part's share of each point's structural stress; NaN under another rule."""
        front, back = self.found.at_toe[..., 0], self.found.through
        ratios = bending_ratios(np.nan_to_num([front + back, front - back]), self.are_steps, False)
        return np.where(np.isnan(back[0]), np.nan, ratios)

    @cached_property
    def has_twin(self) -> BoolArray:
        """Whether a solid's toe has a weld's toe on the opposite face of its plate."""
        reader, points = self.reader, self.reader.points
        depths = np.array([row.toe.thickness for row in reader.rows])[reader.toes]
        places = np.hstack([points.origins, depths[:, None] * points.normals])
        tree = KDTree(places[: reader.starts[self.welds]])
        under = points.origins - depths[:, None] * points.normals
        gaps, near = tree.query(np.hstack([under, -depths[:, None] * points.normals]))
        is_twin = (gaps < 1.5 * depths) & (dot(points.normals, points.normals[near]) < -0.7)
        return np.add.reduceat(is_twin, reader.starts[:-1]) > 0.8 * np.diff(reader.starts)

    def component(self, states: FloatArray, toes: BoolArray, number: int) -> Rows:
        points = self.points(toes)
        points = points[np.isfinite(states[:, points, number]).all(axis=0)]
        return Rows(states[:, points, number].T, points, np.full(len(points), float(number == 0)))

    def plain(self, faces: tuple[FloatArray, ...], toes: BoolArray) -> Rows:
        """The direct stress of unwelded metal, in each direction that may be the worst."""
        points = self.points(toes)
        states = np.nan_to_num(np.concatenate([face[:, points] for face in faces], axis=1))
        weights = plain_weights(states, self.are_steps)
        return Rows.weighted(states, weights, np.tile(points, len(faces)))

    def other_face(self, toes: BoolArray) -> Rows:
        """The same on the back of the plate, opposite each toe and under its weld."""
        parts = [self.plain((self.found.back, self.found.back_far), toes)]
        for points, states in self.found.under:
            known = np.nan_to_num(states)
            rows = Rows.weighted(known, plain_weights(known, self.are_steps), points)
            parts.append(rows[toes[self.reader.toes[rows.points]]])
        return Rows.joined(parts)

    def shear(self, toes: BoolArray) -> Rows:
        """The effective stress, at each toe that has more shear than IIW leaves out."""
        reader, states = self.reader, np.nan_to_num(self.found.at_toe)
        matters = toes & ~has_slight_shear(states, self.are_steps, reader.starts[:-1])
        parts = [self.component(states, matters & False, 0)]
        for rule in sorted({reader.rules[toe] for toe in np.flatnonzero(matters)}):
            points = self.points(matters & (np.array(reader.rules) == rule))
            settings = reader.settings_of(reader.rules.index(rule))
            weights = shear_weights(states[:, points], self.are_steps, settings)
            parts.append(Rows.weighted(states[:, points], weights, points))
        return Rows.joined(parts)

    def roots(self, throats: dict[int, Throat]) -> Rows:
        """The stress in each toe's throat, from the forces in its plate."""
        return Rows.joined([*self._roots(throats)])

    def _roots(self, throats: dict[int, Throat]) -> Iterator[Rows]:
        found, count = self.found, len(self.reader.rows)
        yield self.component(found.at_toe, np.zeros(count, dtype=bool), 0)
        alike: dict[tuple[float, ...], list[int]] = {}
        for toe, throat in throats.items():
            alike.setdefault((throat.membrane, throat.bending, throat.eccentric), []).append(toe)
        for toes in alike.values():
            points, throat = self.points(np.isin(np.arange(count), toes)), throats[toes[0]]
            if not len(points):
                continue
            front, back = found.front[:, points], found.back[:, points]
            membrane, bending = (front + back) / 2, (front - back) / 2
            if "shell" not in self.reader.model:  # where the weld no longer disturbs it
                membrane = (found.front_far + found.back_far)[:, points] / 2
            # With one face alone, its stress may be all membrane or all bending.
            face = found.at_toe[:, points]
            lacking = np.isnan(membrane + bending)[..., :1].any(axis=0)
            share = max(0.0, 1 - (throat.membrane + throat.eccentric) / throat.bending)
            membrane = np.where(lacking, face, membrane)
            bending = np.where(lacking, share * face, bending)
            stresses, across = throat_rows(throat, membrane, bending, self.are_steps)
            rows = Rows(stresses.reshape(-1, len(face)), points, across.ravel())
            yield replace(rows, points=np.tile(np.repeat(points, 2), len(stresses)))
