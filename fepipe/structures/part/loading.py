"""From the faces that are held and loaded to the displacements and stresses on one mesh."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from fepipe.arrays import BoolArray, FloatArray
from fepipe.errors import InputError, under_key
from fepipe.fem.settings import FemSettings
from fepipe.fem.solid.cad import Point, point_text
from fepipe.fem.solid.field import nodal_stress
from fepipe.fem.solid.mesh import SolidMesh
from fepipe.fem.solid.static import SolidLoad, SolidSolver, Traction, surface_forces
from fepipe.io.vtu import vtk_components
from fepipe.structures.part.result import PartLoad
from fepipe.structures.part.schema import SUPPORTS, FaceLoad, PartSettings, SupportKind
from fepipe.structures.part.shape import Faces, OpenPart

_APART = 0.004
"""tan² of half the angle, 7°, from which two sliding faces hold their common edge two ways."""
_FREE = 1e-5
"""A rigid motion is free if it lifts off the supports by less than this part of its size."""


def named_points(settings: PartSettings) -> list[Point]:
    """Return every point that names a face."""
    held = [point for kind in SUPPORTS for point in getattr(settings, kind)]
    return [*held, *(point for load in settings.loads for point in load.at)]


@dataclass(frozen=True)
class Loading:
    """The numbers of the faces that are held, and of those that each step loads."""

    supports: dict[int, SupportKind]
    loads: tuple[tuple[FaceLoad, list[int]], ...]

    def held(self, *kinds: SupportKind) -> list[int]:
        return [face for face, kind in self.supports.items() if kind in kinds]

    @property
    def guided(self) -> list[int]:
        """The faces that are held along their normals alone."""
        return self.held("symmetric", "sliding")


def _refuse_rigid_motion(faces: Faces, loading: Loading) -> None:
    if loading.held("fixed"):
        return
    rows = faces.on(loading.guided)
    points, normals = (
        e.reshape(-1, 3) for e in (faces.points[faces.triangles[rows]], faces.normals[rows])
    )
    arms = (points - points.mean(axis=0)) / np.ptp(points, axis=0).max()
    _, sizes, motions = np.linalg.svd(np.hstack([normals, np.cross(arms, normals)]), False)
    if sizes[-1] > _FREE * sizes[0]:
        return
    _, lifts, shifts = np.linalg.svd(normals, False)
    slides = lifts[-1] <= _FREE * sizes[0]
    way = shifts[-1] if slides else motions[-1, 3:]
    motion = "slide along" if slides else "turn about an axis along"
    raise InputError(
        f"the part is not held: it can still {motion} {point_text(way / way[np.abs(way).argmax()])}"
        ". Add a fixed face, or a sliding face that stops this",
        key="geometry.fixed",
    )


def place_loading(part: OpenPart, settings: PartSettings) -> Loading:
    """Return the faces at the settings' points, once they are seen to hold the part."""
    supports: dict[int, SupportKind] = {}
    for kind in SUPPORTS:
        for point in getattr(settings, kind):
            with under_key(f"geometry.{kind}"):
                face = part.face_at(point)
                if supports.setdefault(face, kind) != kind:
                    raise InputError(
                        f"face {face}, at {point_text(point)}, is {supports[face]} too"
                    )
                normals = part.faces.normals[part.faces.on([face])].reshape(-1, 3)
                if kind == "symmetric" and np.abs(normals @ normals[0]).min() < 1 - 1e-6:
                    raise InputError(
                        f"face {face}, at {point_text(point)}, is not flat, so it is no plane of "
                        "symmetry. To hold it along its normal, list it in sliding"
                    )
    loads = []
    for number, load in enumerate(settings.loads, start=1):
        with under_key(f"geometry.loads[{number}].at"):
            faces = list(dict.fromkeys(map(part.face_at, load.at)))
            for face in set(faces) & set(supports):
                raise InputError(
                    f"face {face} is {supports[face]}, so its support would take the load"
                )
        loads.append((load, faces))
    loading = Loading(supports, tuple(loads))
    _refuse_rigid_motion(part.faces, loading)
    return loading


def held_axes(faces: Faces, loading: Loading) -> tuple[FloatArray, BoolArray]:
    """Return each node's own axes (nodes, 3, 3) as rows, and which of them are held."""
    count, rows = len(faces.points), faces.on(loading.guided)
    nodes, at = np.unique(faces.triangles[rows], return_inverse=True)
    normals, sums = faces.normals[rows].reshape(-1, 3), np.zeros((len(nodes), 3, 3))
    np.add.at(sums, at.ravel(), normals[:, :, None] * normals[:, None])
    axes, held = np.tile(np.eye(3), (count, 1, 1)), np.zeros((count, 3), dtype=bool)
    sizes, vectors = np.linalg.eigh(sums)
    is_square = np.abs(sums * (1 - np.eye(3))).max(axis=(1, 2), initial=0) < 1e-10
    sizes[is_square], vectors[is_square] = np.einsum("nii->ni", sums[is_square]), np.eye(3)
    axes[nodes] = vectors.swapaxes(1, 2)
    held[nodes] = sizes > _APART * sizes.sum(axis=1, keepdims=True)
    clamped = faces.triangles[faces.on(loading.held("fixed"))]
    axes[clamped], held[clamped] = np.eye(3), True
    return axes, held


def _traction(
    mesh: SolidMesh, faces: Faces, load: FaceLoad, on: list[int]
) -> tuple[Traction, FloatArray]:
    """Return the traction of a load step, and the centroid of its faces."""
    triangles = faces.triangles[faces.on(on)]
    shares = surface_forces(mesh, triangles, lambda points, _: np.ones_like(points))[:, 0]
    centroid = shares @ mesh.points / shares.sum()
    moments = mesh.points - centroid
    spread = moments.T @ surface_forces(mesh, triangles, lambda points, _: points - centroid)
    turn = np.linalg.solve(np.trace(spread) * np.eye(3) - spread, load.moment or np.zeros(3))
    even = np.array(load.force or np.zeros(3)) / shares.sum()

    def traction(points: FloatArray, normals: FloatArray) -> FloatArray:
        return np.asarray(even + np.cross(turn, points - centroid) - (load.pressure or 0) * normals)

    return traction, centroid


def nodal_forces(mesh: SolidMesh, faces: Faces, loading: Loading) -> Iterator[FloatArray]:
    """Yield the forces (nodes, 3) of each load step."""
    for load, on in loading.loads:
        traction = _traction(mesh, faces, load, on)[0]
        yield surface_forces(mesh, faces.triangles[faces.on(on)], traction)


@dataclass(frozen=True, eq=False)
class PartSolution:
    """Every load step of a part on one mesh."""

    mesh: SolidMesh
    faces: Faces
    stresses: list[FloatArray]
    """(nodes, 6) for each step, in VTK's order."""
    displacements: list[FloatArray]
    loads: list[PartLoad]


def _resultant(forces: FloatArray, arms: FloatArray, prefix: str = "") -> dict[str, list[float]]:
    """Return the total force and moment, without what is round-off beside their terms."""
    totals = {}
    for name, terms in (("force", forces), ("moment", np.cross(arms, forces))):
        total = terms.sum(axis=0)
        totals[prefix + name] = np.where(
            np.abs(total) > 1e-9 * np.abs(terms).sum(), total, 0
        ).tolist()
    return totals


def solve_part(
    mesh: SolidMesh, faces: Faces, loading: Loading, settings: FemSettings
) -> PartSolution:
    """Solve every load step, and sum the forces of the load and of the supports."""
    axes, held = held_axes(faces, loading)
    guided = np.flatnonzero(held.any(axis=1) & ~held.all(axis=1))
    unheld = np.flatnonzero(~np.isin(faces.numbers, list(loading.supports)))
    solution = PartSolution(mesh, faces, [], [], [])
    steps = zip(loading.loads, nodal_forces(mesh, faces, loading), strict=True)
    with threadpool_limits(1):
        solver = SolidSolver(mesh, settings, axes=axes if len(guided) else None)
        for step, ((load, on), forces) in enumerate(steps, start=1):
            traction, centroid = _traction(mesh, faces, load, on)
            displacement = solver.displacements(case := SolidLoad(forces, held))
            loaded = np.isin(faces.numbers[unheld], on), traction
            stress = nodal_stress(mesh, displacement, faces.triangles[unheld], settings, loaded)
            # A face that slides carries no shear, which the mean from one side of it would show.
            own = axes[guided] @ stress[guided] @ axes[guided].swapaxes(1, 2)
            own *= held[guided, :, None] == held[guided, None, :]
            stress[guided] = axes[guided].swapaxes(1, 2) @ own @ axes[guided]
            solution.stresses.append(vtk_components(stress))
            solution.displacements.append(displacement)
            arms = mesh.points - centroid
            totals = _resultant(forces, arms)
            totals |= _resultant(solver.reactions(case, displacement), arms, "reaction_")
            totals["centroid"] = (centroid.round(6) + 0.0).tolist()
            largest = float(np.linalg.norm(displacement, axis=1).max())
            described = {"step": step, "faces": on, "pressure": load.pressure, "error": None}
            solution.loads.append(
                PartLoad.model_validate(described | totals | {"displacement": largest})
            )
    return solution
