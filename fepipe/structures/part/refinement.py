"""The element sizes at a part's toes, and the error that two meshes show in its hot-spot stress."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from fepipe.arrays import FloatArray
from fepipe.errors import InputError
from fepipe.fem.solid.cad import Refinement, Sizes
from fepipe.stress.hot_spot import HotSpotRule
from fepipe.structures.part.result import PartShape

MOST_UNKNOWNS = 1_000_000
"""Of any one mesh."""
ROUGH = 0.4
"""The density at which a toe's stress is good to about 10 %."""
_SIZE, _RADIUS, _GROWTH, _LARGEST, _ROUND = 0.4, 0.8, 0.6, 4.0, 12.0
"""At a density of 1: the size at a toe and how far it holds, over the distance to the first
read-out point; its growth per unit distance; the largest size over the plates' thickness; and the
elements round a circle."""
_AT_CLAMP, _IN_HOLLOW, _NEAR = 0.8, 0.4, 10.0
"""Over the plates' thickness: the size at the edge of a clamped face, that at a hollow edge, and
how far from a toe those count."""
_PER_TOE, _PER_AREA = 400.0, 25.0
"""The unknowns for each element along a toe, and for each square of the largest on the surface."""
_MILDER = {0.25: ROUGH, 0.5: 0.63}
"""Under each share of a step's largest stress, the share of the density that is enough."""
_LEAST_ERROR = 0.015
"""At a density of 1. Sharp corners converge so slowly that two meshes may share this error."""


@dataclass(frozen=True, eq=False)
class ToeZone:
    """Where one toe needs small elements: from its points to their first read-out points."""

    name: str
    origins: FloatArray
    directions: FloatArray
    thickness: float
    reach: float
    """The distance to those read-out points, mm."""
    shares: FloatArray
    """Of the mesh's density, at each point."""

    @classmethod
    def of(
        cls,
        name: str,
        origins: FloatArray,
        directions: FloatArray,
        thickness: float,
        rule: HotSpotRule,
    ) -> Self:
        first = rule.distances_in(thickness)[0] if rule.membrane_weights is None else thickness
        reach = float(f"{min(first, thickness / 2):.2g}")
        return cls(name, origins, directions, thickness, reach, np.ones(len(origins)))

    @property
    def lengths(self) -> FloatArray:
        """How much of the toe each point stands for, mm."""
        steps = np.linalg.norm(np.diff(self.origins, axis=0), axis=1)
        ends = self.reach if len(steps) else 4 * self.reach  # the elements grow from a lone point
        return np.convolve([ends, *steps, ends], [0.5, 0.5], "valid")


@dataclass(frozen=True, eq=False)
class MeshPlan:
    """The sizes of a family of meshes, which are all inversely proportional to a density."""

    shape: PartShape
    zones: Sequence[ToeZone] = ()
    unsure: Sequence[ToeZone] = ()
    """Those that are meshed roughly."""
    clamped: Sequence[int] = ()
    """Faces at whose edges the stress is singular, so that large elements would be too stiff."""
    hollows: FloatArray | None = None
    """The same for the hollow edges of the part, as the ends (n, 2, 3) of short pieces."""

    @cached_property
    def _in_hollows(self) -> FloatArray:
        """Points, a size apart, of the hollow edges that are near enough to stiffen a toe."""
        if self.hollows is None or not self.zones:
            return np.zeros((0, 3))
        lengths = np.linalg.norm(self.hollows[:, 1] - self.hollows[:, 0], axis=1)
        counts = np.ceil(lengths / (_IN_HOLLOW * self.wall)).astype(int)
        pieces = [
            np.linspace(a, b, n, False) for (a, b), n in zip(self.hollows, counts, strict=True)
        ]
        points = np.vstack([np.zeros((0, 3)), *pieces])
        gaps = KDTree(np.vstack([zone.origins for zone in self.zones])).query(points)[0]
        return np.asarray(points[(gaps > _IN_HOLLOW * self.wall) & (gaps < _NEAR * self.wall)])

    def _all(self) -> Iterator[ToeZone]:
        yield from self.zones
        yield from (replace(zone, shares=ROUGH * zone.shares) for zone in self.unsure)

    @property
    def _area(self) -> float:
        return sum(face.area for face in self.shape.faces)

    @property
    def wall(self) -> float:
        """The thickness that sets the largest elements: the part's mean, or near a toe's."""
        return min([self.shape.wall, *(1.5 * zone.thickness for zone in self.zones)])

    def unknowns(self, density: float) -> float:
        """Return an estimate of a mesh's unknowns, which leaves out small features."""
        along = sum(zone.lengths @ zone.shares**2 / (_SIZE * zone.reach) for zone in self._all())
        count = _PER_AREA * self._area / (_LARGEST * self.wall) ** 2 + _PER_TOE * along
        count += _PER_TOE / 2 * len(self._in_hollows)
        return float(count * density**2)

    def refuse_size(self, unknowns: float) -> None:
        """Refuse a mesh past the limit."""
        if unknowns > MOST_UNKNOWNS:
            toes = sum(zone.lengths.sum() for zone in self.zones)
            welds = f", with {toes:,.0f} mm of toes" if toes else ""
            spans = np.subtract(self.shape.upper_corner, self.shape.lower_corner)
            raise InputError(
                f"the part needs about {float(f'{unknowns:.2g}'):,.0f} unknowns, and the limit is "
                f"{MOST_UNKNOWNS:,}: it is {spans.max():,.0f} mm long and about {self.wall:.3g} mm "
                f"thick{welds}. Cut it at planes of symmetry, check fewer welds, or solve it as "
                'shells and use kind = "result"'
            )

    def sizes(self, density: float, round_a_circle: float = _ROUND) -> Sizes:
        """Return the element sizes at a density, with at least so many elements round a circle."""
        near: dict[tuple[float, float], list[FloatArray]] = defaultdict(list)
        for zone in self._all():
            middles = zone.origins + zone.reach / 2 * zone.directions
            for share in np.unique(zone.shares).tolist():
                near[zone.reach, share].append(middles[zone.shares == share])
        refinements = [
            Refinement(
                np.vstack(points).tolist(), _SIZE * reach / (density * share), _RADIUS * reach
            )
            for (reach, share), points in near.items()
        ]
        wall, round_a_circle = self.wall / density, max(_ROUND * density, round_a_circle)
        if len(self._in_hollows):
            size = _IN_HOLLOW * wall
            refinements.append(
                Refinement(self._in_hollows.tolist(), size, _IN_HOLLOW * self.wall / 2)
            )
        if self.clamped:
            edges = [number - 1 for number in self.clamped]
            refinements.append(Refinement([], _AT_CLAMP * wall, 0.0, edges))
        return Sizes(_LARGEST * wall, 0.3 * wall, round_a_circle, _GROWTH / density, refinements)

    def graded(self, stresses: Sequence[FloatArray]) -> Self:
        """Return the plan with coarser elements where a first mesh read little stress."""
        sizes = [np.abs(each).max(axis=-1) for each in stresses]
        largest, zones = np.hstack(sizes).max(axis=1, keepdims=True) + 1e-300, []
        for zone, each in zip(self.zones, sizes, strict=True):
            is_under = [(each / largest).max(axis=0) < share for share in _MILDER]
            zones.append(replace(zone, shares=np.select(is_under, list(_MILDER.values()), 1.0)))
        return replace(self, zones=zones)


@dataclass(frozen=True, eq=False)
class ToeStresses:
    """σ⊥, σ∥ and τ at one toe as (steps, points, 3), on a mesh and on the coarser one before."""

    zone: ToeZone
    fine: FloatArray
    coarse: FloatArray
    density: float

    def errors(self, mix: FloatArray) -> FloatArray:
        """Return the error (points,) of the hot-spot stress under a sum of the steps, MPa."""
        fine, coarse = (np.tensordot(mix, each, 1) for each in (self.fine, self.coarse))
        least = _LEAST_ERROR / np.sqrt(self.density * self.zone.shares) * np.abs(fine).max(axis=1)
        is_read = fine.any(axis=1) & coarse.any(axis=1)
        return np.asarray(np.maximum(is_read * np.abs(fine - coarse)[:, 0], least))


def step_errors(toes: Sequence[ToeStresses]) -> FloatArray:
    """Return each step's largest error over its largest stress at a toe."""
    steps = np.eye(len(toes[0].fine))
    errors = np.max([[toe.errors(mix).max() for mix in steps] for toe in toes], axis=0)
    largest = np.max([np.abs(toe.fine).max(axis=(1, 2)) for toe in toes], axis=0)
    return np.asarray(errors / np.maximum(largest, 1e-300))
