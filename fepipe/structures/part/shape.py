"""A STEP file's body, faces and meshes, from a gmsh that runs in a worker with a deadline."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.batch.jobs import Failed, Task
from fepipe.batch.workers import Worker
from fepipe.core.results import Notes
from fepipe.errors import FepipeError, InputError
from fepipe.fem.solid import cad
from fepipe.structures.part.result import PartFace, PartShape, PartSurface

if TYPE_CHECKING:
    from fepipe.fem.solid.mesh import SolidMesh

Value = TypeVar("Value")

MOST_BYTES = 50_000_000
READING_SECONDS, MESHING_SECONDS = 120.0, 300.0
"""After these, gmsh is taken to have hung."""
_CAD_ENDINGS = [
    ".step",
    ".stp",
    ".p21",
    ".stpz",
    ".iges",
    ".igs",
    ".brep",
    ".x_t",
    ".sat",
    ".sldprt",
    ".sldasm",
    ".ipt",
    ".iam",
]
_START, _END = b"ISO-10303-21", b"END-ISO-10303-21"
_SI_UNITS = {b".MILLI.": "mm", b".CENTI.": "cm", b".DECI.": "dm", b".MICRO.": "µm", b"$": "m"}
_SHARP = np.cos(np.radians(20))
_ON_FACE, _ON_EDGE = 0.2, 1e-3
"""mm by which a point may miss its face, and by which it must be nearer to that than to another."""


def is_cad(path: Path) -> bool:
    """Whether a file is named as a CAD program's."""
    return path.suffix.lower() in _CAD_ENDINGS


def _step_text(path: Path) -> bytes:
    """Return the content of a STEP file, once it is seen to be whole and within the limit."""
    try:
        if not path.is_file():
            raise InputError("is not a file" if path.exists() else "there is no such file")
        if (size := path.stat().st_size) > MOST_BYTES:
            raise InputError(f"has {size / 1e6:,.0f} MB, and the limit is {MOST_BYTES / 1e6:g} MB")
        text = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if text.startswith((b"\xff\xfe", b"\xfe\xff")):
        text = text.decode("utf-16", "replace").encode()
    if not text.strip():
        raise InputError("is empty")
    if _START not in text[:1000]:
        raise InputError("is not a STEP file, which starts with ISO-10303-21: export it as one")
    if _END not in text:
        raise InputError("is truncated: it lacks its last line. Copy or export the file again")
    text = text[text.index(_START) : text.rindex(_END)] + _END + b";\n"
    _refuse_lost_shapes(text)
    return text


def _refuse_lost_shapes(text: bytes) -> None:
    """OpenCASCADE would leave out a body whose entry is lost, and read the others."""
    entries = set(re.findall(rb"#(\d+)\s*=", text))
    for items in re.findall(rb"SHAPE_REPRESENTATION\s*\(\s*'[^']{0,300}'\s*,\s*\(([^()]*)", text):
        for lost in sorted(set(re.findall(rb"#(\d+)", items)) - entries):
            raise InputError(f"is damaged: it lacks entry #{lost.decode():.20}. Export it again")


def _stated_units(text: bytes) -> str | None:
    """Return the name of the file's unit of length, or those of its parts if they differ."""
    units = {}
    for number, entity in re.findall(rb"#(\d+)\s*=\s*\(([^;]{0,300}LENGTH_UNIT[^;]{0,300});", text):
        if named := re.search(rb"CONVERSION_BASED_UNIT\s*\(\s*'([ -&(-~]{1,20})'", entity):
            units[number] = named[1].decode().lower()
        elif metric := re.search(rb"SI_UNIT\s*\(\s*([.\w$]+)", entity):
            units[number] = _SI_UNITS.get(
                metric[1], metric[1].decode().strip(".").lower() + "metre"
            )
    contexts = b",".join(re.findall(rb"GLOBAL_UNIT_ASSIGNED_CONTEXT\s*\(([^;)]{0,300})", text))
    used = {units[number] for number in re.findall(rb"\d+", contexts) if number in units}
    return " and ".join(sorted(used)) or None


@dataclass(frozen=True, eq=False)
class Faces:
    """The six-node triangles of a part's surface, anticlockwise from outside if it is meshed."""

    points: FloatArray
    triangles: IntArray
    numbers: IntArray
    """Of each triangle's face, from 1."""
    normals: FloatArray
    """(triangles, 6, 3): the exact ones, either way out, on the faces that they were asked for."""

    def on(self, numbers: Sequence[int]) -> IntArray:
        """Return the rows of the triangles on some faces."""
        return np.flatnonzero(np.isin(self.numbers, numbers))

    def hollow_edges(self) -> FloatArray:
        """Return the ends (n, 2, 3) of the element edges at which two faces form a hollow."""
        corners = self.points[self.triangles[:, :3]]
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        own, other = np.argsort(self.triangles[:, 3:], axis=None).reshape(-1, 2).T
        ends = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2, 3)[own]
        own, other, along = own // 3, other // 3, ends[:, 1] - ends[:, 0]
        is_hollow = (np.cross(normals[other], normals[own]) * along).sum(axis=1) > 0
        is_sharp = (normals[own] * normals[other]).sum(axis=1) < _SHARP
        return np.asarray(ends[is_hollow & is_sharp & (self.numbers[own] != self.numbers[other])])

    def plane(self, number: int) -> FloatArray:
        """Return a point and the normal of a flat face."""
        first = self.on([number])[0]
        return np.array([self.points[self.triangles[first, 0]], self.normals[first, 0]])


class OpenPart:
    """A STEP file that a worker has fused, and will mesh as often as it is asked."""

    def __init__(
        self, path: Path, points: Sequence[cad.Point], folder: Path, worker: Worker
    ) -> None:
        self._folder, self._worker = folder, worker
        text = _step_text(path)
        (folder / cad.STEP_FILE).write_bytes(text)
        body = self._ask(cad.read_body, (folder, points), READING_SECONDS)
        self._nearest = dict(zip(points, body.distances, strict=True))
        found = self._arrays()
        self.faces = Faces(
            found["points"], found["triangles"], found["faces"] + 1, found["normals"]
        )
        """As they are drawn, with the normals of those at `points`."""
        used, corners = np.unique(self.faces.triangles[:, :3], return_inverse=True)
        nodes = self.faces.points[self.faces.triangles].reshape(-1, 3).round(6) + 0.0
        self.shape = PartShape(
            file=str(path),
            length_unit=_stated_units(text),
            bodies=body.pieces,
            volume=body.volume,
            lower_corner=nodes.min(axis=0).tolist(),
            upper_corner=nodes.max(axis=0).tolist(),
            faces=[PartFace(number=n, **vars(face)) for n, face in enumerate(body.faces, start=1)],
            surface=PartSurface(
                points=(self.faces.points[used].round(3) + 0.0).tolist(),
                triangles=corners.reshape(-1, 3).tolist(),
                faces=self.faces.numbers.tolist(),
            ),
        )

    def _ask(self, function: Callable[[Any], Value], job: Any, seconds: float) -> Value:
        task = Task(function, seconds)
        value = task.outcome(self._worker.once(task, job))
        if not isinstance(value, Failed):
            return value
        if value.bad_input:
            raise InputError(value.problem)
        raise FepipeError(
            f"the part could not be meshed: {value.problem}. Repair or simplify it in the CAD "
            "program, and export it again"
        )

    def _arrays(self) -> dict[str, Any]:
        with np.load(self._folder / cad.MESH_FILE) as stored:
            return dict(stored)

    def face_at(self, point: cad.Point) -> int:
        """Return the number of the one face at a point that the part was opened with."""
        (gap, face), *others = self._nearest[point]
        if gap > _ON_FACE:
            raise InputError(
                f"the point {cad.point_text(point)} is on no face: it is {gap:.4g} mm from the "
                f"nearest, face {face + 1} at {cad.point_text(self.shape.faces[face].point)}. "
                "Points are in mm whatever the file's unit, and `fepipe inspect` lists them"
            )
        if others and others[0][0] <= gap + _ON_EDGE:
            first, second = (self.shape.faces[n] for n in sorted((face, others[0][1])))
            raise InputError(
                f"the point {cad.point_text(point)} is on the edge between two faces: give "
                f"{cad.point_text(first.point)} for face {first.number}, or "
                f"{cad.point_text(second.point)} for face {second.number}"
            )
        return face + 1

    def mesh(self, sizes: cad.Sizes, with_normals: Sequence[int]) -> tuple["SolidMesh", Faces]:
        """Return a mesh of quadratic tetrahedra, and its surface with these faces' normals."""
        from fepipe.fem.solid.mesh import with_curved_faces

        job = self._folder, sizes, [number - 1 for number in with_normals]
        self._ask(cad.mesh_body, job, MESHING_SECONDS)
        found = self._arrays()
        corners, middles = found["triangles"][:, :3], found["points"][found["triangles"][:, 3:]]
        mesh, triangles = with_curved_faces(found["corners"], found["tetrahedra"], corners, middles)
        order = mesh.outward_order(triangles)
        return mesh, Faces(
            mesh.points,
            np.take_along_axis(triangles, order, axis=1),
            found["faces"] + 1,
            np.take_along_axis(found["normals"], order[..., None], axis=1),
        )


@contextmanager
def open_part(path: Path, points: Sequence[cad.Point] = ()) -> Iterator[OpenPart]:
    """Yield the part in a STEP file, ready to say which faces are at some points."""
    worker = Worker()
    with TemporaryDirectory(prefix="fepipe-") as folder:
        try:
            yield OpenPart(path, points, Path(folder), worker)
        finally:
            worker.close()


def note_reading(shape: PartShape, notes: Notes) -> None:
    """State the unit that the file was read in, and that its bodies were fused."""
    unit = (
        f"in {shape.length_unit}, as it states" if shape.length_unit else "as mm, stating no unit"
    )
    size = " × ".join(f"{span:.5g}" for span in np.subtract(shape.upper_corner, shape.lower_corner))
    notes.assume(f"{Path(shape.file).name} was read {unit}. The part measures {size} mm.")
    if shape.bodies > 1:
        notes.assume(
            f"Its {shape.bodies} bodies are fused wherever they touch or are within "
            f"{cad.FUSING_GAP:g} mm, so there is no unfused root or contact between them."
        )
