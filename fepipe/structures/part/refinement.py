"""The element sizes at a part's toes, and the error that two meshes show in its hot-spot stress."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.errors import InputError
from fepipe.fem.solid.cad import Refinement, Sizes
from fepipe.stress.hot_spot import HotSpotRule, structural_stress
from fepipe.stress.mesh.region import ElementBlock, MeshRegion
from fepipe.stress.mesh.shapes import ELEMENT_TYPES
from fepipe.stress.seam.path import ReadOutPaths
from fepipe.structures.part.loading import PartSolution
from fepipe.structures.part.result import PartShape

MOST_UNKNOWNS = 1_000_000
"""Of any one mesh. It then needs about 4 GB."""
_SIZE, _RADIUS, _GROWTH, _LARGEST, _ROUND = 0.4, 0.8, 0.6, 4.0, 12.0
"""At a density of 1: the size at a toe and how far it holds, over the distance to the first
read-out point; its growth per unit distance; the largest size over the plates' thickness; and the
elements round a circle."""
_PER_TOE, _PER_AREA = 400.0, 25.0
"""The unknowns for each element along a toe, and for each square of the largest on the surface."""
_MILDER = ((0.25, 0.4), (0.5, 0.63))
"""Under each share of a step's largest stress, the share of the density that is enough."""
_LEAST_ERROR = 0.01
"""At a density of 1. Two free meshes that agree more closely than this do so by chance."""
_TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])


@dataclass(frozen=True, eq=False)
class ToeProbe:
    """The points of one toe and its rule's read-out points, which are the same on every mesh."""

    name: str
    origins: FloatArray
    paths: ReadOutPaths
    thickness: float
    rule: HotSpotRule

    @property
    def reach(self) -> float:
        """The distance from the toe within which its singularity must be resolved, mm."""
        if self.rule.membrane_weights is not None:
            return self.thickness / 2
        return min(self.rule.distances_in(self.thickness)[0], self.thickness / 2)

    @property
    def lengths(self) -> FloatArray:
        """How much of the toe each point stands for. The fine elements run on past its ends."""
        steps = np.linalg.norm(np.diff(self.origins, axis=0), axis=1)
        return np.convolve([2 * self.reach, *steps, 2 * self.reach], [0.5, 0.5], "valid")


def wall_thickness(shape: PartShape, probes: Sequence[ToeProbe] = ()) -> float:
    """Return the thickness that sets the largest elements: the part's mean, or near a toe's."""
    mean = 2 * shape.volume / sum(face.area for face in shape.faces)
    return min([mean, *(1.5 * probe.thickness for probe in probes)])


@dataclass(frozen=True, eq=False)
class MeshPlan:
    """The sizes of a family of meshes, which are all inversely proportional to a density."""

    shape: PartShape
    probes: Sequence[ToeProbe] = ()
    shares: Sequence[FloatArray] | None = None
    """Of the density at each point of each toe, where the toes are not all refined alike."""

    def _shares(self) -> Sequence[FloatArray]:
        return self.shares or [np.ones(len(probe.origins)) for probe in self.probes]

    def unknowns(self, density: float) -> float:
        """Return an estimate of a mesh's unknowns, which leaves out small features."""
        largest = _LARGEST * wall_thickness(self.shape, self.probes)
        count = _PER_AREA * sum(face.area for face in self.shape.faces) / largest**2
        for probe, shares in zip(self.probes, self._shares(), strict=True):
            count += _PER_TOE * float(probe.lengths @ shares**2) / (_SIZE * probe.reach)
        return float(count * density**2)

    def refuse_size(self, unknowns: float) -> None:
        """Refuse a mesh past the limit."""
        if unknowns > MOST_UNKNOWNS:
            toes = sum(probe.lengths.sum() for probe in self.probes)
            welds = f", with {toes:,.0f} mm of toes" if toes else ""
            spans = np.subtract(self.shape.upper_corner, self.shape.lower_corner)
            raise InputError(
                f"the part needs about {float(f'{unknowns:.2g}'):,.0f} unknowns, and the limit is "
                f"{MOST_UNKNOWNS:,}: it is {spans.max():,.0f} mm long and about "
                f"{wall_thickness(self.shape, self.probes):.3g} mm thick{welds}. Cut it at planes "
                'of symmetry, check fewer welds, or solve it as shells and use kind = "result"'
            )

    def sizes(self, density: float) -> Sizes:
        """Return the element sizes at a density."""
        near: dict[tuple[float, float], list[FloatArray]] = defaultdict(list)
        for probe, shares in zip(self.probes, self._shares(), strict=True):
            reach = float(f"{probe.reach:.2g}")
            ways = probe.paths.points[:, 0] - probe.origins
            ways *= probe.reach / np.maximum(np.linalg.norm(ways, axis=1, keepdims=True), 1e-12)
            for share in np.unique(shares).tolist():
                near[reach, share].append((probe.origins + ways / 2)[shares == share])
        refinements = [
            Refinement(
                np.vstack(points).tolist(), _SIZE * reach / (density * share), _RADIUS * reach
            )
            for (reach, share), points in near.items()
        ]
        wall = wall_thickness(self.shape, self.probes)
        round_a_circle = max(_ROUND * density, 8.0)
        return Sizes(
            _LARGEST * wall / density,
            0.3 * wall / density,
            round_a_circle,
            _GROWTH / density,
            refinements,
        )

    def graded(self, readings: Sequence[FloatArray]) -> "MeshPlan":
        """Return the plan with coarser elements where a first mesh read little stress."""
        sizes = [_sizes(probe, each) for probe, each in zip(self.probes, readings, strict=True)]
        largest = np.max([each.max(axis=1) for each in sizes], axis=0)[:, None] + 1e-300
        shares = [
            np.select(
                [(each / largest).max(axis=0) < under for under, _ in _MILDER],
                [share for _, share in _MILDER],
                1.0,
            )
            for each in sizes
        ]
        return MeshPlan(self.shape, self.probes, shares)


def read_probes(probes: Sequence[ToeProbe], solution: PartSolution) -> list[FloatArray]:
    """Return σ⊥, σ∥ and τ at each toe's read-out points, as (steps, points, 3, distances)."""
    mesh, shape = solution.mesh, ELEMENT_TYPES["tetra10"]
    block = ElementBlock(shape, mesh.elements, np.arange(len(mesh.elements)), np.arange(10))
    region, readings = MeshRegion(mesh.points, [block]), []
    for probe in probes:
        points = probe.paths.points
        places = region.locate(points.reshape(-1, 3), 0.3 * probe.reach)
        nodes = mesh.elements[places.element]
        weights = np.where(np.isinf(places.gap)[:, None], 0.0, shape.values(places.local))
        at_points = [np.einsum("pn,pnc->pc", weights, each[nodes]) for each in solution.stresses]
        tensors = np.reshape(at_points, (-1, *points.shape[:2], 6))[..., _TENSOR]
        readings.append(np.array([probe.paths.components(each) for each in tensors]))
    return readings


def _sizes(probe: ToeProbe, readings: FloatArray) -> FloatArray:
    """Return the largest component of the structural stress (steps, points)."""
    return np.asarray(np.abs(structural_stress(probe.rule, readings)).max(axis=-1))


@dataclass(frozen=True, eq=False)
class ToeStresses:
    """The stresses at one toe on a mesh, as (steps, points), and how they differ on a coarser."""

    probe: ToeProbe
    fine: FloatArray
    coarse: FloatArray
    density: float

    @property
    def hot_spot(self) -> FloatArray:
        return structural_stress(self.probe.rule, self.fine[:, :, 0])

    @property
    def sizes(self) -> FloatArray:
        return _sizes(self.probe, self.fine)

    def errors(self, mix: FloatArray) -> FloatArray:
        """Return the error (points,) of the hot-spot stress under a sum of the steps, MPa.

        The changes at the read-out points are not let cancel, which they may do by chance.
        """
        rule = self.probe.rule
        fine, coarse = (np.tensordot(mix, each, 1) for each in (self.fine, self.coarse))
        changes = (fine - coarse)[:, 0] * rule.weights
        is_integral = rule.membrane_weights is not None
        change = np.abs(changes.sum(axis=1)) if is_integral else np.abs(changes).sum(axis=1)
        return np.asarray(
            np.maximum(change, _LEAST_ERROR / self.density**2 * _sizes(self.probe, fine))
        )


def step_errors(toes: Sequence[ToeStresses]) -> FloatArray:
    """Return each step's largest error over its largest stress at a toe."""
    steps = np.eye(len(toes[0].fine))
    errors = np.max([[toe.errors(mix).max() for mix in steps] for toe in toes], axis=0)
    largest = np.max([toe.sizes.max(axis=1) for toe in toes], axis=0)
    return np.asarray(errors / np.maximum(largest, 1e-300))
