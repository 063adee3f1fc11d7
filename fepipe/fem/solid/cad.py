"""Reading a STEP file as one body, and meshing it, with gmsh and OpenCASCADE.

Both can hang or abort on a user's file, so these functions are made to run in a worker: they take
plain data, leave their arrays in a folder, and import little.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.errors import FepipeError, InputError
from fepipe.fem.gmsh_session import gmsh_model, set_options, write_model

Point: TypeAlias = tuple[float, float, float]

STEP_FILE, MESH_FILE, _BODY_FILE = "part.step", "mesh.npz", "part.brep"
"""The names in the folder that a job works in."""
FUSING_GAP = 0.05
"""mm. Bodies that are nearer to each other than this are joined."""
MOST_FACES = 5000
_FURTHER_TRIES = 3
_SIZES = (2.0, 200_000.0)
"""The least and the greatest extent of a part, mm."""
_TRIANGLE6, _TETRAHEDRON = 9, 4
"""gmsh's numbers for the types of element."""
_DRAWN_SIZE, _DRAWN_ROUND = 1 / 6, 20
"""The largest triangle of a picture over the part's diagonal, and their number round a circle."""


@dataclass(frozen=True)
class Face:
    """One face of the fused body."""

    surface: str
    area: float
    point: Point


@dataclass(frozen=True)
class Body:
    """What a STEP file holds, in mm. Faces are counted from 0."""

    pieces: int
    """The solids that were fused."""
    volume: float
    faces: list[Face]
    distances: list[list[tuple[float, int]]]
    """For each point that was asked about, its distances to the two nearest faces."""


@dataclass(frozen=True)
class Refinement:
    """Elements of one size within a radius of some points and of some faces' edges, mm."""

    points: Sequence[Point]
    size: float
    radius: float
    faces: Sequence[int] = ()


@dataclass(frozen=True)
class Sizes:
    """The element sizes of one mesh, mm."""

    largest: float
    least: float
    """Of those that curvature asks for."""
    round_a_circle: float
    growth: float = 0.0
    """The increase in size per unit distance from a refinement."""
    refinements: Sequence[Refinement] = ()


@contextmanager
def _blaming(what: str) -> Iterator[None]:
    try:
        yield
    except FepipeError:
        raise
    except Exception as error:  # gmsh raises nothing more specific
        raise FepipeError(f"{what} ({' '.join(str(error).split())[:200]})") from None


def point_text(point: Sequence[float] | FloatArray) -> str:
    """Return a point as a case file has it."""
    return f"[{', '.join(f'{round(part, 3) + 0.0:.9g}' for part in point)}]"


def _refuse_loose(occ: Any, solids: list[tuple[int, int]]) -> None:
    main, *loose = sorted(solids, key=lambda solid: -occ.getMass(*solid))
    if loose:
        gap = occ.getDistance(*main, *loose[0])[0]
        how = f"is {gap:.3g} mm from" if gap > FUSING_GAP else "shares no face with"
        others = f", as are {len(loose) - 1} more" if len(loose) > 1 else ""
        raise InputError(
            f"the body with its centre at {point_text(occ.getCenterOfMass(*loose[0]))} mm is loose"
            f"{others}: it {how} the largest. Bodies are fused where their faces are within "
            f"{FUSING_GAP:g} mm; model the weld that joins it, or leave it out"
        )


def _fuse(folder: Path) -> int:
    """Write the file's solids as one body, and return how many they were."""
    with gmsh_model({"Geometry.ToleranceBoolean": FUSING_GAP}) as model:
        occ = model.occ
        try:
            occ.importShapes(str(folder / STEP_FILE), highestDimOnly=False)
        except Exception:  # whose text only names the copy in the folder
            raise InputError("cannot be read as STEP: it is damaged, or holds no shape") from None
        solids, faces = occ.getEntities(3), len(occ.getEntities(2))
        if not solids:
            held = f"only {faces:,} {'face' if faces == 1 else 'faces'}"
            cause = f"and {held}" if faces else "or is damaged"
            raise InputError(f"holds no solid, {cause}: export the part as a solid body")
        boxes = np.array([occ.getBoundingBox(*solid) for solid in solids])
        size = (boxes[:, 3:].max(axis=0) - boxes[:, :3].min(axis=0)).max()
        if not _SIZES[0] <= size <= _SIZES[1]:
            raise InputError(
                f"is {size:,.6g} mm long, and the limits are {_SIZES[0]:g} and {_SIZES[1]:,g} mm: "
                "check the unit that it was exported in"
            )
        if faces > MOST_FACES:
            raise InputError(
                f"has {faces:,} faces, and the limit is {MOST_FACES:,}: leave out threads, "
                "lettering and the parts that carry no load"
            )
        bounding = {
            tag for _, solid in solids for loop in occ.getSurfaceLoops(solid)[1] for tag in loop
        }
        if sheets := [face for face in occ.getEntities(2) if face[1] not in bounding]:
            raise InputError(
                f"the face at {point_text(occ.getCenterOfMass(*sheets[0]))} mm belongs to no "
                "solid, so it would carry no load: give it a thickness, or leave it out"
            )
        if len(solids) > 1:
            with _blaming("its bodies could not be fused: unite them in the CAD program"):
                _refuse_loose(occ, occ.fuse(solids[:1], solids[1:])[0])
        occ.synchronize()
        write_model(folder / _BODY_FILE)
    return len(solids)


@contextmanager
def _opened(folder: Path) -> Iterator[Any]:
    """Yield the model of the fused body, whose faces have the same tags every time."""
    options = {"Mesh.MeshSizeFromPoints": 0, "Mesh.Smoothing": 1, "Mesh.Renumber": 0}
    with gmsh_model(options) as model:
        model.occ.importShapes(str(folder / _BODY_FILE))
        model.occ.synchronize()
        yield model


def _set_sizes(model: Any, sizes: Sizes) -> None:
    field, fields = model.mesh.field, []
    for each in sizes.refinements:
        distance, ramp = field.add("Distance"), field.add("Threshold")
        field.setNumbers(distance, "PointsList", [model.occ.addPoint(*at) for at in each.points])
        if each.faces:
            faces = [model.getEntities(2)[face] for face in each.faces]
            curves = model.getBoundary(faces, combined=False, oriented=False)
            longest = max(model.occ.getMass(*curve) for curve in curves)
            field.setNumbers(distance, "CurvesList", [tag for _, tag in curves])
            field.setNumber(distance, "Sampling", 4 + round(2 * longest / each.size))
        largest = max(sizes.largest, 1.01 * each.size)
        numbers = {"InField": distance, "SizeMin": each.size, "SizeMax": largest}
        numbers["DistMin"] = each.radius
        numbers["DistMax"] = each.radius + (largest - each.size) / sizes.growth
        for name, value in numbers.items():
            field.setNumber(ramp, name, value)
        fields.append(ramp)
    model.occ.synchronize()
    if fields:
        smallest = field.add("Min")
        field.setNumbers(smallest, "FieldsList", fields)
        field.setAsBackgroundMesh(smallest)
    set_options(
        {
            "Mesh.MeshSizeMax": sizes.largest,
            "Mesh.MeshSizeMin": min([sizes.least, *(each.size for each in sizes.refinements)]),
            "Mesh.MeshSizeFromCurvature": sizes.round_a_circle,
        }
    )


def _surface(model: Any, with_normals: Sequence[int]) -> dict[str, Any]:
    """Return the nodes, and the curved triangles of every face with some faces' exact normals."""
    mesh = model.mesh
    numbers, coordinates, _ = mesh.getNodes(returnParametricCoord=False)
    points = np.zeros((int(numbers.max()) + 1, 3))
    points[numbers] = coordinates.reshape(-1, 3)
    triangles, normals = [], []
    for face, (_, tag) in enumerate(model.getEntities(2)):
        triangles.append(mesh.getElementsByType(_TRIANGLE6, tag)[1].reshape(-1, 6).astype(int))
        if not len(triangles[-1]):
            raise FepipeError(f"gmsh could not mesh face {face + 1}: repair it in the CAD program")
        at_nodes = np.zeros((*triangles[-1].shape, 3))
        if face in with_normals:
            nodes, _, places = mesh.getNodes(2, tag, includeBoundary=True)
            known = np.zeros_like(points)
            known[nodes] = np.reshape(model.getNormal(tag, places), (-1, 3))
            at_nodes = known[triangles[-1]]
        normals.append(at_nodes)
    return {
        "points": points,
        "triangles": np.vstack(triangles),
        "faces": np.repeat(np.arange(len(triangles)), [len(each) for each in triangles]),
        "normals": np.vstack(normals),
    }


def _nearest_faces(
    model: Any, point: Sequence[float], boxes: FloatArray
) -> list[tuple[float, int]]:
    """Return the distances to the two nearest faces, trying those first whose boxes are near."""
    tags, vertex = model.getEntities(2), model.occ.addPoint(*point)
    bounds = np.linalg.norm(point - np.clip(point, boxes[:, :3], boxes[:, 3:]), axis=1)
    found: list[tuple[float, int]] = []
    for face in np.argsort(bounds).tolist():
        if len(found) > 1 and bounds[face] > found[1][0]:
            break
        if (distance := model.occ.getDistance(0, vertex, *tags[face])[0]) >= 0:
            found = sorted([*found, (distance, face)])[:2]
    model.occ.remove([(0, vertex)])
    return found


def _face(model: Any, tag: int, corners: FloatArray) -> Face:
    """Describe a face by a point well inside it: its centroid, or that of its widest triangle."""
    sides = corners - np.roll(corners, 1, axis=1)
    widths = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1)
    widths /= np.linalg.norm(sides, axis=2).sum(axis=1)
    point = model.getClosestPoint(2, tag, corners[widths.argmax()].mean(axis=0))[0]
    surface, centroid = model.getType(2, tag).lower(), model.occ.getCenterOfMass(2, tag)
    if surface == "plane":
        around = centroid + 0.25 * np.vstack([sides[widths.argmax()], -sides[widths.argmax()]])
        if model.isInside(2, tag, [*centroid, *around.ravel()]) == 7:
            point = centroid
    x, y, z = (np.round(point, 3) + 0.0).tolist()
    return Face(surface, model.occ.getMass(2, tag), (x, y, z))


def read_body(job: tuple[Path, Sequence[Point]]) -> Body:
    """Fuse the STEP file in a folder, find the faces at some points, and mesh it for a picture."""
    folder, asked = job
    pieces = _fuse(folder)
    with _opened(folder) as model, _blaming("gmsh could not mesh its faces"):
        tags = [tag for _, tag in model.getEntities(2)]
        boxes = np.array([model.getBoundingBox(2, tag) for tag in tags])
        distances = [_nearest_faces(model, point, boxes) for point in asked]
        diagonal = float(np.linalg.norm(boxes[:, 3:].max(axis=0) - boxes[:, :3].min(axis=0)))
        _set_sizes(model, Sizes(_DRAWN_SIZE * diagonal, diagonal / 150, _DRAWN_ROUND))
        model.mesh.generate(2)
        model.mesh.setOrder(2)
        arrays = _surface(model, [found[0][1] for found in distances])
        corners = arrays["points"][arrays["triangles"][:, :3]]
        faces = [_face(model, tag, corners[arrays["faces"] == n]) for n, tag in enumerate(tags)]
        volume = model.occ.getMass(*model.getEntities(3)[0])
    np.savez(folder / MESH_FILE, **arrays)
    return Body(pieces, volume, faces, distances)


def mesh_body(job: tuple[Path, Sizes, Sequence[int]]) -> None:
    """Mesh the body that `read_body` left in a folder, with the normals of some of its faces.

    The flat triangles of curved faces may cross, so each further try has them finer.
    """
    folder, sizes, with_normals = job
    for _ in range(_FURTHER_TRIES):
        with suppress(FepipeError):
            return _mesh(folder, sizes, with_normals)
        finer = 1.6 * sizes.round_a_circle
        sizes = replace(
            sizes, largest=0.9 * sizes.largest, least=sizes.least / 2, round_a_circle=finer
        )
    return _mesh(folder, sizes, with_normals)


def _mesh(folder: Path, sizes: Sizes, with_normals: Sequence[int]) -> None:
    with _opened(folder) as model, _blaming("gmsh could not mesh it"):
        _set_sizes(model, sizes)
        model.mesh.generate(3)
        tetrahedra = model.mesh.getElementsByType(_TETRAHEDRON)[1].reshape(-1, 4).astype(int)
        if not len(tetrahedra):
            raise FepipeError("gmsh could not fill it: its faces may cross, or leave a gap")
        numbers, coordinates, _ = model.mesh.getNodes(returnParametricCoord=False)
        corners = np.zeros((int(numbers.max()) + 1, 3))
        corners[numbers] = coordinates.reshape(-1, 3)
        # Only the surface needs gmsh's second order, which is slow in the volume.
        model.mesh.clear(model.getEntities(3))
        model.mesh.setOrder(2)
        arrays = _surface(model, with_normals)
    np.savez(folder / MESH_FILE, corners=corners, tetrahedra=tetrahedra, **arrays)
