"""The stress factors of a longitudinal attachment, on meshes that are refined until they agree.

The hot-spot stress comes from a model with a sharp toe, as its rules presume. Kt and the stress
under the toe come from a second model, with the toe rounded.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from itertools import count
from typing import Any, TypeAlias

import numpy as np

from fepipe.arrays import FloatArray, padded
from fepipe.core.results import Notes
from fepipe.fem.settings import LOADS
from fepipe.fem.solid.attachment import AttachmentSolution, solve_attachment
from fepipe.geometry.attachment import Attachment
from fepipe.joints.analysis import fem_settings, kt_steps
from fepipe.joints.result import (
    MeshTrial,
    StressPath,
    StressResult,
)
from fepipe.joints.site import JointInputs, Place, Site
from fepipe.joints.solid import (
    RIVAL,
    Converged,
    SolidToe,
    ToeStations,
    hot_spot_error,
    hot_spot_stress,
    mesh_size,
    refine,
)
from fepipe.notes import Rank
from fepipe.stress.critical_distance import CriticalDistanceMethod, PathFactors, worst_paths
from fepipe.stress.field import across_section, graded_distances

_Estimate: TypeAlias = Callable[[AttachmentSolution, AttachmentSolution], float]
"""From a mesh and the coarser one before it to the relative error on the first."""

_Refined: TypeAlias = Converged[AttachmentSolution]

KT_SHARE, HOT_SPOT_SHARE = 10, 5
"""The errors to refine to, in multiples of `solver.tolerance`, which is sized for a plane."""
_DOWN = np.array([0.0, -1.0, 0.0])


@lru_cache(maxsize=4)
def _stations(joint: Attachment) -> ToeStations:
    """Return the places on the toe: along the end weld, round the corner, and down the side."""
    _, corner, side, middle = joint.toe_ends
    end_weld = corner * (1 - np.linspace(1, 0, 6, endpoint=False) ** 1.5)
    angles = np.array([0, 5, 10, 15, 22.5, 30, 45, 60, 75]) / 90
    side_weld = side + (middle - side) * np.linspace(0, 1, 7) ** 2
    positions = np.concatenate([end_weld, corner + (side - corner) * angles, side_weld])
    origins, axes = map(np.array, zip(*map(joint.frame, positions), strict=True))
    points = origins + np.array([joint.leg, joint.face, 0.0]) @ axes
    return ToeStations(positions, points, axes, joint.thickness, (0, 2))


def _kt(solution: AttachmentSolution) -> list[float]:
    return [float(solution.on_toe(load)[1].max()) for load in LOADS]


@lru_cache(maxsize=4)
def _kt_error(fine: AttachmentSolution, coarse: AttachmentSolution) -> float:
    """Return the larger of the change from the coarser mesh and the jump between elements."""
    others = [_kt(coarse), [fine.unaveraged_peak(load) for load in LOADS]]
    return float(np.abs(np.divide(others, _kt(fine)) - 1).max())


def _kt_along(solution: AttachmentSolution) -> tuple[FloatArray, FloatArray]:
    """Return the position of each plane of nodes across the toe, and its peaks (loads, planes)."""
    meshed = solution.meshed
    planes = meshed.groups[meshed.on_arc]
    peaks = np.zeros((len(LOADS), planes.max() + 1))
    for row, load in zip(peaks, LOADS, strict=True):
        np.maximum.at(row, planes, solution.on_toe(load)[1])
    halves = np.arange(peaks.shape[1]) / 2
    return np.interp(halves, np.arange(len(meshed.stations)), meshed.stations), peaks


@lru_cache(maxsize=4)
def _opening_stress(solution: AttachmentSolution) -> tuple[FloatArray, list[FloatArray]]:
    """Return depths under the arc's foot where Kt peaks, and each load's opening stress there."""
    joint, (positions, peaks) = solution.joint, _kt_along(solution)
    foot = np.array([joint.foot, joint.face, 0.0])
    first = min(joint.toe_radius or np.inf, joint.thickness) / 100
    depths = graded_distances(joint.thickness, first, count=200)
    return depths, [
        across_section(solution.section(load, position), foot, _DOWN, depths)
        for load, position in zip(LOADS, positions[peaks.argmax(axis=1)], strict=True)
    ]


def _stress_under_toe(solution: AttachmentSolution, depths: FloatArray) -> FloatArray:
    """Return that stress (loads, depths) at any depths. A growing crack asks for many."""
    known, stresses = _opening_stress(solution)
    return np.array([np.interp(depths, known, stress) for stress in stresses])


@lru_cache(maxsize=4)
def _with_kt(sharp: _Refined, rule: str, model: _Refined) -> StressResult:
    """Return the hot-spot stress, and the results of the model whose toe is rounded."""
    stress = hot_spot_stress(sharp, _stations(sharp.finest.joint), rule)
    assert stress.solid is not None
    solution, joint = model.finest, model.finest.joint
    trials = [
        MeshTrial(**mesh_size(each), order=2, kt=_kt(each)[0], kt_bending=_kt(each)[1])
        for each in model.solutions
    ]
    (kt, kt_bending), (points, on_toe) = _kt(solution), solution.on_toe("tension")
    x, y, z = points[on_toe.argmax()].tolist()
    positions, peaks = _kt_along(solution)
    stations = [
        station.model_copy(
            update={
                key: float(np.interp(station.position, positions, row))
                for key, row in zip(("kt", "kt_bending"), peaks, strict=True)
            }
        )
        for station in stress.solid.along_toe
    ]
    depths = graded_distances(joint.thickness, (joint.toe_radius or 0.0) / 50)
    tension, bending = _stress_under_toe(solution, depths).tolist()
    update: dict[str, Any] = {
        "kt": kt,
        "kt_bending": kt_bending,
        "kt_error": model.error,
        "kt_location": (x, y),
        "toe_radius": joint.toe_radius,
        "depth": StressPath(distance=depths.tolist(), tension=tension, bending=bending),
        "convergence": trials,
        "solid": stress.solid.model_copy(update={"along_toe": stations, "kt_point": (x, y, z)}),
        "steps": [*kt_steps(kt, kt_bending, model.error), *stress.steps],
    }
    return stress.model_copy(update=update)


@lru_cache(maxsize=16)
def _worst_path(
    solution: AttachmentSolution, depth: float, method: CriticalDistanceMethod
) -> PathFactors:
    """Return the point or line method's reading on the worst path down from the rounded toe.

    The sections in which Kt is near its peak are searched, each from the weld's face to the plate.
    """
    joint, (positions, peaks) = solution.joint, _kt_along(solution)
    arc, beside = joint.arc(np.linspace(0, 1, 49)), np.linspace(0, 1, 17)[1:, None]
    up_the_weld = arc[-1] + beside * min(depth, arc[-1, 0] / 2) * np.array([-1.0, 1.0])
    starts = padded(np.vstack([(arc[0] + beside * [depth, 0.0])[::-1], arc, up_the_weld]))
    readers = [solution.fields[load].stress_or_nan for load in LOADS]
    is_rival = (peaks >= RIVAL * peaks.max(axis=1, keepdims=True)).any(axis=0)
    frames = [joint.frame(position) for position in positions[::2][is_rival[::2]]]
    found = [worst_paths(readers, at + starts @ axes, _DOWN, depth, method) for at, axes in frames]
    tension, bending = (
        max(each, key=lambda path: path.stress) for each in zip(*found, strict=True)
    )
    return PathFactors(tension.stress, bending.stress, tension.start[:2])


@dataclass(frozen=True, eq=False, repr=False)
class AttachmentToe(SolidToe):
    """The toe of an attachment. With a radius, a second model resolves the stress under it."""

    solved: AttachmentSolution = field(kw_only=True)

    @property
    def solution(self) -> AttachmentSolution:
        return self.solved

    @property
    def joint(self) -> Attachment:
        return self.solution.joint

    @property
    def depth(self) -> float | None:
        return self.joint.thickness if self.joint.toe_radius else None

    @property
    def width(self) -> float:
        return self.joint.width

    def opening_stress(self, depths: FloatArray) -> FloatArray:
        if self.depth is None:
            return super().opening_stress(depths)
        return _stress_under_toe(self.solution, depths)

    def worst_path(
        self, depth: float, method: CriticalDistanceMethod, with_bending: bool = True
    ) -> PathFactors:
        if self.depth is None:
            return super().worst_path(depth, method)
        return _worst_path(self.solution, depth, method)


class AttachmentModels:
    """The models of one run, by toe radius. Each is refined once, and counts in its progress."""

    def __init__(self, joint: Attachment, inputs: JointInputs) -> None:
        self._joint, self._inputs = joint, inputs
        self._toe = _stations(replace(joint, toe_radius=None))
        self._known: dict[float | None, _Refined] = {}
        self._foreseen = {None: 2, joint.toe_radius: 2}
        self._done = 0

    def _tell(self) -> None:
        if self._inputs.progress:
            self._inputs.progress(self._done, sum(self._foreseen.values()))

    def _refine(self, radius: float | None, error_of: _Estimate, target: float) -> _Refined:
        """Refine the model with this toe radius, and count its meshes."""
        joint, inputs = replace(self._joint, toe_radius=radius), self._inputs
        # The tolerance plays no part in one mesh's solution, and would only defeat its cache.
        settings = replace(fem_settings(inputs.solver, inputs.material), tolerance=0.0)
        meshes = count(1)

        def solve(density: float) -> AttachmentSolution:
            self._foreseen[radius] = max(next(meshes), 2)
            self._tell()
            solution = solve_attachment(joint, density, settings)
            self._done += 1
            return solution

        model = refine(solve, error_of, target)
        self._tell()
        return model

    def _model(self, radius: float | None, notes: Notes) -> _Refined:
        """Return the model with this toe radius, and warn if it misses the tolerance."""
        solver = self._inputs.solver
        error_of: _Estimate = partial(hot_spot_error, toe=self._toe, rule=solver.hot_spot_rule)
        name, target = "the hot-spot stress", HOT_SPOT_SHARE * solver.tolerance
        if radius is not None:
            name, target = f"Kt with a toe radius of {radius:g} mm", KT_SHARE * solver.tolerance
            error_of = _kt_error
        if radius not in self._known:
            self._known[radius] = self._refine(radius, error_of, target)
        model = self._known[radius]
        if model.error > target:
            notes.warn(
                f"The 3D mesh did not reach {100 * target:.2g} % for {name}: the estimated error "
                f"is {100 * model.error:.2g} % with {model.finest.mesh.points.size} unknowns.",
                "mesh-not-converged",
                Rank.DOUBTFUL,
            )
        return model

    def site(self, radius: float | None, notes: Notes) -> Site:
        """Return the toe on the plate as one site, with this radius or sharp."""
        joint, rule = self._joint, self._inputs.solver.hot_spot_rule
        sharp = self._model(None, notes)
        model = None if radius is None else self._model(radius, notes)
        return Site(
            Place("toe"),
            _with_kt(sharp, rule, model) if model else hot_spot_stress(sharp, self._toe, rule),
            joint.thickness,
            field=AttachmentToe(
                sharp.finest, self._toe, rule, (0, 2), solved=(model or sharp).finest
            ),
            two_faced=joint.sides == 2,
            flank_angle=45.0,
        )
