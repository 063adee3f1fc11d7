"""Any solid with a toe line: the hot-spot stress along it, on meshes refined until they agree."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Generic, Protocol, TypeVar

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Step
from fepipe.errors import InputError, under_key
from fepipe.fem.settings import LOADS, Load
from fepipe.fem.solid.field import SectionView, SolidField
from fepipe.fem.solid.mesh import SolidMesh
from fepipe.joints.analysis import hot_spot_fields
from fepipe.joints.result import HotSpotTrial, SolidStress, StressPath, StressResult, ToeStation
from fepipe.joints.toe_field import SolvedBody, SolvedField, unit_load
from fepipe.stress.equilibrium import toe_curvatures
from fepipe.stress.field import along_surface, graded_distances
from fepipe.stress.hot_spot import STRUCTURAL, HotSpot, hot_spot, solid_by_equilibrium

DENSITIES = (1.0, 1.4, 2.0, 2.8)
"""Of the meshes that are solved in turn. Each has about 2.4 times the unknowns of the last."""
MOST_UNKNOWNS = 220_000
"""No mesh is refined if the next would be larger than this, which keeps a run under 2 GB."""
RIVAL = 0.95
"""Places along the toe count as possible peaks if they reach this part of the highest."""
_LEAST_ERROR = 1e-3
"""Two meshes that agree more closely than this may do so by chance."""
_AT_TOE, _AWAY = np.zeros(3), np.array([1.0, 0.0, 0.0])
_TURNED_OVER = [0, 2, 1, 3, 6, 5, 4, 7, 9, 8]
"""The order of nodes that makes the mirror image of a ten-node tetrahedron right-handed."""


class SolidModel(Protocol):
    """A solid that is solved on one mesh."""

    @property
    def mesh(self) -> SolidMesh: ...

    @property
    def fields(self) -> Mapping[Load, SolidField]: ...

    def __hash__(self) -> int: ...


Model = TypeVar("Model", bound=SolidModel)


def _unfolded_stress(field: SolidField, planes: tuple[int, ...], points: FloatArray) -> FloatArray:
    """Return the tensors at points of the whole body, of which a symmetric part is solved."""
    flips = np.where(np.isin(range(3), planes) & (points < 0), -1.0, 1.0)
    return field.stress_or_nan(points * flips) * flips[:, :, None] * flips[:, None]


@dataclass(frozen=True, eq=False)
class ToeStations:
    """The places on a toe line at which results are listed, whatever the mesh."""

    positions: FloatArray
    """Along the toe, mm."""
    points: FloatArray
    axes: FloatArray
    """(n, 3, 3). The rows point away from the weld, out of the flat plate, and along the toe."""
    thickness: float
    planes: tuple[int, ...] = ()
    """The axes across which both loads are symmetric. A `SolidField` knows of the mid-plane."""

    def section(self, field: SolidField, number: int) -> SectionView:
        """The section across the weld at one station, with the toe as its origin."""
        return SectionView(field, self.points[number], self.axes[number])

    def hot_spot(self, field: SolidField, number: int, rule: str) -> HotSpot:
        if rule == STRUCTURAL:
            away, out = self.axes[:, 0], self.axes[:, 1]
            axes = np.stack([away, np.cross(out, away), out], axis=1)
            bend = toe_curvatures(self.positions, self.points, axes, self.thickness)[number]
            toe = self.points[number], axes[number], self.thickness, bend
            return solid_by_equilibrium(partial(_unfolded_stress, field, self.planes), *toe)
        return hot_spot(self.section(field, number), _AT_TOE, _AWAY, self.thickness, rule)


@dataclass(frozen=True)
class Converged(Generic[Model]):
    """The meshes that were solved, coarsest first, and the estimated error on the last."""

    solutions: tuple[Model, ...]
    error: float

    @property
    def finest(self) -> Model:
        return self.solutions[-1]


def refine(
    solve: Callable[[float], Model], error_of: Callable[[Model, Model], float], target: float
) -> Converged[Model]:
    """Solve denser meshes until the error is within `target`, or the next would be too large.

    `error_of` takes a mesh and the coarser one before it, and gives the first's relative error.
    """
    solutions = [solve(DENSITIES[0])]
    for density in DENSITIES[1:]:
        solutions.append(solve(density))
        error = max(error_of(solutions[-1], solutions[-2]), _LEAST_ERROR)
        coarse, fine = (each.mesh.points.size for each in solutions[-2:])
        if error <= max(target, _LEAST_ERROR) or fine**2 / coarse > MOST_UNKNOWNS:
            break
    return Converged(tuple(solutions), error)


def mesh_size(model: SolidModel) -> dict[str, int]:
    return {"elements": len(model.mesh.elements), "unknowns": model.mesh.points.size}


@lru_cache(maxsize=4)
def hot_spots_along(model: SolidModel, toe: ToeStations, rule: str) -> FloatArray:
    """Return the stresses (loads, stations), which are NaN where the rule reads off the plate.

    It is an `InputError` if it does so at the first station.
    """
    found = np.full((len(model.fields), len(toe.positions)), np.nan)
    for number in range(len(toe.positions)):
        try:
            found[:, number] = [toe.hot_spot(f, number, rule).value for f in model.fields.values()]
        except InputError as error:
            if number == 0:
                raise InputError(f"the rule {rule} does not fit this plate: {error}") from None
    return found


def hot_spot_error(fine: SolidModel, coarse: SolidModel, toe: ToeStations, rule: str) -> float:
    """Return the largest change from the coarser mesh, at any place that is near the peak."""
    with under_key("solver.hot_spot_rule"):
        new, old = hot_spots_along(fine, toe, rule), hot_spots_along(coarse, toe, rule)
    peaks = np.nanmax(new, axis=1, keepdims=True)
    return float(np.nanmax((np.abs(new - old) / peaks)[new >= RIVAL * peaks]))


def _mirrored(body: SolvedBody, axis: int, bending_sign: float) -> SolvedBody:
    """Return the body joined to its image across a plane of symmetry."""
    flips, count = 1 - 2 * np.eye(3)[axis], len(body.points)
    off = np.abs(body.points[:, axis]) > 1e-9 * np.abs(body.points).max()
    images = np.where(off, count + off.cumsum() - 1, np.arange(count))
    signs = {"tension": 1.0, "bending": bending_sign}
    return SolvedBody(
        np.vstack([body.points, body.points[off] * flips]),
        body.cell_type,
        np.vstack([body.cells, images[body.cells[:, _TURNED_OVER]]]),
        {
            load: np.vstack([stress, signs[load] * stress[off] * np.outer(flips, flips)])
            for load, stress in body.stress.items()
        },
        np.vstack([body.displacement, body.displacement[off] * flips]),
    )


@dataclass(frozen=True, eq=False, repr=False)
class SolidToe(SolvedField):
    """A toe line of a solid. Each load is read where on that line it is largest."""

    sharp: SolidModel
    """The model with a sharp toe, which the hot-spot rules presume."""
    toe: ToeStations
    rule: str
    planes: tuple[int, ...] = ()
    """The axes across which both loads are symmetric. A `SolidField` knows of the mid-plane."""

    @property
    def solution(self) -> SolidModel:
        """The model of the joint as it is given."""
        return self.sharp

    @property
    def stress_file(self) -> Callable[[], bytes]:
        return lambda: self._solved_part().vtu()

    def worst_station(self, rule: str, load: Load) -> int:
        return int(np.nanargmax(hot_spots_along(self.sharp, self.toe, rule)[LOADS.index(load)]))

    def read_out(self, rule: str, load: Load) -> HotSpot:
        return self.toe.hot_spot(self.sharp.fields[load], self.worst_station(rule, load), rule)

    def whole_body(self) -> SolvedBody:
        body = self._solved_part()
        for axis in self.planes:
            body = _mirrored(body, axis, 1.0)
        sign = self.solution.fields["bending"].mirror_sign
        return body if sign is None else _mirrored(body, 1, sign)

    def _solved_part(self) -> SolvedBody:
        mesh, fields = self.solution.mesh, self.solution.fields
        stress = {load: fields[load].stress for load in LOADS}
        return SolvedBody(
            mesh.points, "tetra10", mesh.elements, stress, fields["tension"].displacement
        )

    def _description(self) -> str:
        return "a solid, per unit nominal stress"

    def _tensors(self, points: FloatArray, load: str | int) -> FloatArray:
        return _unfolded_stress(self.solution.fields[unit_load(load)], self.planes, points)

    def _surface_stress(self, distances: FloatArray, load: str | int) -> FloatArray:
        number = self.worst_station(self.rule, "tension")
        section = self.toe.section(self.sharp.fields[unit_load(load)], number)
        return along_surface(section, _AT_TOE, _AWAY, distances)


def _surface_path(field: SolidToe) -> StressPath | None:
    """Return the stress along the plate from the toe, or None if the plate's edge is too near."""
    # Nearer the sharp toe than this, the stress depends on the mesh.
    distances = field.toe.thickness * (0.1 + graded_distances(1.9, 0.02, count=24))
    try:
        tension, bending = (field.surface_stress(distances, load).tolist() for load in LOADS)
    except InputError:
        return None
    return StressPath(distance=distances.tolist(), tension=tension, bending=bending)


@lru_cache(maxsize=4)
def hot_spot_stress(model: Converged[Model], toe: ToeStations, rule: str) -> StressResult:
    """Return the largest hot-spot factors on the toe, and those all along it."""
    field, factors = SolidToe(model.finest, toe, rule), hot_spots_along(model.finest, toe, rule)
    steps: list[Step] = []
    fields = hot_spot_fields(field, steps)
    error = float(f"{100 * model.error:.2g}")
    steps.append(Step(name="Estimated error of the hot-spot factor", value=error, unit="%"))
    rows = zip(toe.positions.tolist(), toe.points.tolist(), *factors, strict=True)
    stations = [
        ToeStation(
            position=position,
            point=tuple(point),
            hot_spot_factor=None if np.isnan(tension) else tension,
            hot_spot_factor_bending=None if np.isnan(bending) else bending,
        )
        for position, point, tension, bending in rows
    ]
    trials = []
    for each in model.solutions:
        tension, bending = np.nanmax(hot_spots_along(each, toe, rule), axis=1)
        peaks = {"hot_spot_factor": tension, "hot_spot_factor_bending": bending}
        trials.append(HotSpotTrial(**mesh_size(each), **peaks))
    point = stations[field.worst_station(rule, "tension")].point
    solid = SolidStress(along_toe=stations, hot_spot_point=point, hot_spot_convergence=trials)
    return StressResult(
        toe=point[:2],
        hot_spot_error=model.error,
        surface=_surface_path(field),
        solid=solid,
        steps=steps,
        **fields,
    )
