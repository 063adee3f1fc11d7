"""The stress factors of a longitudinal attachment, on meshes that are refined until they agree.

The hot-spot stress comes from a model with a sharp toe, as its rules presume. Kt and the stress
under the toe come from a second model, with the toe rounded.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any, TypeAlias

import numpy as np

from fepipe.arrays import FloatArray, padded
from fepipe.core.results import Notes, Step
from fepipe.errors import InputError
from fepipe.fem.settings import LOADS
from fepipe.fem.solid.attachment import AttachmentSolution, solve_attachment
from fepipe.fem.solid.field import largest_principal
from fepipe.geometry.attachment import Attachment
from fepipe.io.vtu import vtk_components, vtu_bytes
from fepipe.joints.analysis import fem_settings, hot_spot_fields, kt_steps
from fepipe.joints.result import (
    HotSpotTrial,
    MeshTrial,
    SolidStress,
    StressPath,
    StressResult,
    ToeStation,
)
from fepipe.joints.site import JointInputs, Place, Site
from fepipe.joints.toe_field import ToeField
from fepipe.notes import Rank
from fepipe.stress.critical_distance import CriticalDistanceMethod, PathFactors, worst_paths
from fepipe.stress.field import across_section, along_surface, graded_distances
from fepipe.stress.hot_spot import HotSpot, hot_spot

_Estimate: TypeAlias = Callable[[AttachmentSolution, AttachmentSolution], float]
"""From a mesh and the coarser one before it to the relative error on the first."""

DENSITIES = (1.0, 1.4, 2.0, 2.8)
"""Of the meshes that are solved in turn. Each has about 2.4 times the unknowns of the last."""
MOST_UNKNOWNS = 220_000
"""No mesh is refined if the next would be larger than this, which keeps a run under 2 GB."""
KT_SHARE, HOT_SPOT_SHARE = 10, 5
"""The errors to refine to, in multiples of `solver.tolerance`, which is sized for a plane."""
_LEAST_ERROR = 1e-3
"""Two meshes that agree more closely than this may do so by chance."""
_RIVAL = 0.95
"""Places along the toe count as possible peaks if they reach this part of the highest."""
_AWAY, _DOWN = np.array([1.0, 0.0, 0.0]), np.array([0.0, -1.0, 0.0])


def _toe_positions(joint: Attachment) -> FloatArray:
    """Return the distances along the toe at which results are listed, whatever the mesh."""
    _, corner, side, middle = joint.toe_ends
    end_weld = corner * (1 - np.linspace(1, 0, 6, endpoint=False) ** 1.5)
    angles = np.array([0, 5, 10, 15, 22.5, 30, 45, 60, 75]) / 90
    side_weld = side + (middle - side) * np.linspace(0, 1, 7) ** 2
    return np.concatenate([end_weld, corner + (side - corner) * angles, side_weld])


def _hot_spots(solution: AttachmentSolution, position: float, rule: str) -> list[HotSpot]:
    """Return the hot-spot stress normal to the toe at one place, in tension and in bending."""
    joint = solution.joint
    toe = np.array([joint.leg, joint.face, 0.0])
    return [
        hot_spot(solution.section(load, position), toe, _AWAY, joint.thickness, rule)
        for load in LOADS
    ]


@lru_cache(maxsize=4)
def _hot_spots_along(solution: AttachmentSolution, rule: str) -> FloatArray:
    """Return the factors (loads, positions), which are NaN where the rule reads off the plate."""
    factors = np.full((len(LOADS), len(positions := _toe_positions(solution.joint))), np.nan)
    for number, position in enumerate(positions):
        try:
            factors[:, number] = [spot.value for spot in _hot_spots(solution, position, rule)]
        except InputError as error:
            if number == 0:
                raise InputError(
                    f"the rule {rule} does not fit this plate: {error}", key="solver.hot_spot_rule"
                ) from None
    return factors


def _hot_spot_error(fine: AttachmentSolution, coarse: AttachmentSolution, rule: str) -> float:
    """Return the largest change from the coarser mesh, at any place that is near the peak."""
    new, old = _hot_spots_along(fine, rule), _hot_spots_along(coarse, rule)
    peaks = np.nanmax(new, axis=1, keepdims=True)
    return float(np.nanmax((np.abs(new - old) / peaks)[new >= _RIVAL * peaks]))


def _kt(solution: AttachmentSolution) -> list[float]:
    return [float(solution.on_toe(load)[1].max()) for load in LOADS]


@lru_cache(maxsize=4)
def _kt_error(fine: AttachmentSolution, coarse: AttachmentSolution) -> float:
    """Return the larger of the change from the coarser mesh and the jump between elements."""
    others = [_kt(coarse), [fine.unaveraged_peak(load) for load in LOADS]]
    return float(np.abs(np.divide(others, _kt(fine)) - 1).max())


@dataclass(frozen=True)
class _Converged:
    """The meshes that were solved, coarsest first, and the estimated error on the last."""

    solutions: tuple[AttachmentSolution, ...]
    error: float

    @property
    def finest(self) -> AttachmentSolution:
        return self.solutions[-1]


def _size(solution: AttachmentSolution) -> dict[str, int]:
    return {"elements": len(solution.mesh.elements), "unknowns": solution.mesh.points.size}


def _toe_point(joint: Attachment, position: float) -> tuple[float, float, float]:
    origin, axes = joint.frame(position)
    x, y, z = (origin + np.array([joint.leg, joint.face, 0.0]) @ axes).tolist()
    return x, y, z


def _surface_path(solution: AttachmentSolution, position: float) -> StressPath | None:
    """Return the stress along the plate from the toe, or None if the plate's edge is too near."""
    joint = solution.joint
    toe = np.array([joint.leg, joint.face, 0.0])
    # Nearer the sharp toe than this, the stress depends on the mesh.
    distances = joint.thickness * (0.1 + graded_distances(1.9, 0.02, count=24))
    try:
        tension, bending = (
            along_surface(solution.section(load, position), toe, _AWAY, distances).tolist()
            for load in LOADS
        )
    except InputError:
        return None
    return StressPath(distance=distances.tolist(), tension=tension, bending=bending)


@lru_cache(maxsize=4)
def _hot_spot_stress(model: _Converged, rule: str) -> StressResult:
    """Return the largest hot-spot factors on the toe, and those all along it."""
    solution, joint = model.finest, model.finest.joint
    positions, factors = _toe_positions(joint), _hot_spots_along(solution, rule)
    worst = positions[np.nanargmax(factors, axis=1)].tolist()
    spots = [_hot_spots(solution, position, rule)[n] for n, position in enumerate(worst)]
    steps: list[Step] = []
    fields = hot_spot_fields(spots[0], spots[1], rule, steps)
    error = float(f"{100 * model.error:.2g}")
    steps.append(Step(name="Estimated error of the hot-spot factor", value=error, unit="%"))
    stations = [
        ToeStation(
            position=position,
            point=_toe_point(joint, position),
            hot_spot_factor=None if np.isnan(tension) else tension,
            hot_spot_factor_bending=None if np.isnan(bending) else bending,
        )
        for position, tension, bending in zip(positions.tolist(), *factors, strict=True)
    ]
    trials = []
    for each in model.solutions:
        tension, bending = np.nanmax(_hot_spots_along(each, rule), axis=1)
        trials.append(
            HotSpotTrial(**_size(each), hot_spot_factor=tension, hot_spot_factor_bending=bending)
        )
    point = _toe_point(joint, worst[0])
    solid = SolidStress(along_toe=stations, hot_spot_point=point, hot_spot_convergence=trials)
    return StressResult(
        toe=point[:2],
        hot_spot_error=model.error,
        surface=_surface_path(solution, worst[0]),
        solid=solid,
        steps=steps,
        **fields,
    )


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
def _with_kt(sharp: _Converged, rule: str, model: _Converged) -> StressResult:
    """Return the hot-spot stress, and the results of the model whose toe is rounded."""
    stress = _hot_spot_stress(sharp, rule)
    assert stress.solid is not None
    solution, joint = model.finest, model.finest.joint
    trials = [
        MeshTrial(**_size(each), order=2, kt=_kt(each)[0], kt_bending=_kt(each)[1])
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
    is_rival = (peaks >= _RIVAL * peaks.max(axis=1, keepdims=True)).any(axis=0)
    frames = [joint.frame(position) for position in positions[::2][is_rival[::2]]]
    found = [worst_paths(readers, at + starts @ axes, _DOWN, depth, method) for at, axes in frames]
    tension, bending = (
        max(each, key=lambda path: path.stress) for each in zip(*found, strict=True)
    )
    return PathFactors(tension.stress, bending.stress, tension.start[:2])


def _field_file(solution: AttachmentSolution) -> bytes:
    """The content of stress.vtu: the part that was solved, per unit nominal stress."""
    tension, bending = (solution.fields[load] for load in LOADS)
    arrays = {
        "stress": vtk_components(tension.stress),
        "stress_bending": vtk_components(bending.stress),
        "largest_principal": largest_principal(tension.stress),
        "displacement": tension.displacement,
    }
    return vtu_bytes(solution.mesh.points, "tetra10", solution.mesh.elements, arrays)


@dataclass(frozen=True, eq=False, repr=False)
class SolidToe(ToeField):
    """The toe of a solid. The model with a sharp toe gives the hot-spot stress alone."""

    sharp: AttachmentSolution
    rounded: AttachmentSolution | None
    rule: str
    """The hot-spot rule of the case."""

    @property
    def solution(self) -> AttachmentSolution:
        """The model of the joint as it is given."""
        return self.rounded or self.sharp

    @property
    def joint(self) -> Attachment:
        return self.solution.joint

    @property
    def depth(self) -> float | None:
        return self.joint.thickness if self.rounded else None

    @property
    def width(self) -> float:
        return self.joint.width

    @property
    def stress_file(self) -> Callable[[], bytes]:
        return partial(_field_file, self.solution)

    def opening_stress(self, depths: FloatArray) -> FloatArray:
        return _stress_under_toe(self.solution, depths)

    def worst_path(
        self, depth: float, method: CriticalDistanceMethod, with_bending: bool = True
    ) -> PathFactors:
        return _worst_path(self.solution, depth, method)


class AttachmentModels:
    """The models of one run, by toe radius. Each is refined once, and counts in its progress."""

    def __init__(self, joint: Attachment, inputs: JointInputs) -> None:
        self._joint, self._inputs = joint, inputs
        self._known: dict[float | None, _Converged] = {}
        self._foreseen = {None: 2, joint.toe_radius: 2}
        self._done = 0

    def _tell(self) -> None:
        if self._inputs.progress:
            self._inputs.progress(self._done, sum(self._foreseen.values()))

    def _refine(self, radius: float | None, error_of: _Estimate, target: float) -> _Converged:
        """Solve finer meshes until the error is within `target`, or the next would be too large."""
        joint, inputs = replace(self._joint, toe_radius=radius), self._inputs
        # The tolerance plays no part in one mesh's solution, and would only defeat its cache.
        settings = replace(fem_settings(inputs.solver, inputs.material), tolerance=0.0)
        solutions: list[AttachmentSolution] = []
        for density in DENSITIES:
            self._foreseen[radius] = max(len(solutions) + 1, 2)
            self._tell()
            solutions.append(solve_attachment(joint, density, settings))
            self._done += 1
            if len(solutions) > 1:
                error = max(error_of(solutions[-1], solutions[-2]), _LEAST_ERROR)
                coarse, fine = (each.mesh.points.size for each in solutions[-2:])
                if error <= max(target, _LEAST_ERROR) or fine**2 / coarse > MOST_UNKNOWNS:
                    break
        self._tell()
        return _Converged(tuple(solutions), error)

    def _model(self, radius: float | None, notes: Notes) -> _Converged:
        """Return the model with this toe radius, and warn if it misses the tolerance."""
        solver = self._inputs.solver
        error_of: _Estimate = partial(_hot_spot_error, rule=solver.hot_spot_rule)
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
            _with_kt(sharp, rule, model) if model else _hot_spot_stress(sharp, rule),
            joint.thickness,
            field=SolidToe(sharp.finest, model.finest if model else None, rule),
            two_faced=joint.sides == 2,
            flank_angle=45.0,
        )
