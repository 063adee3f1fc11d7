"""What a CAD part holds, and how it was held, loaded and meshed."""

from typing import Literal

from fepipe.core.results import Record, Result
from fepipe.structures.part.schema import SupportKind
from fepipe.structures.result import Vector


class PartFace(Record):
    """One face of a part, after its bodies are fused."""

    number: int
    """From 1, as it is drawn."""
    surface: str
    """Such as "plane" or "cylinder"."""
    area: float
    """mm²."""
    point: Vector
    """On the face and away from its edges, mm. It names the face in supports and loads."""


class PartSurface(Record):
    """The part's faces as flat triangles, for its pictures."""

    points: list[Vector]
    """mm."""
    triangles: list[tuple[int, int, int]]
    """Rows of `points`."""
    faces: list[int]
    """The number of each triangle's face."""


class PartShape(Record):
    """The body in a STEP file."""

    file: str
    length_unit: str | None
    """The one that the file states. Every number here is in mm all the same."""
    bodies: int
    """The solids that were fused into one."""
    volume: float
    """mm³."""
    lower_corner: Vector
    """mm."""
    upper_corner: Vector
    """mm."""
    faces: list[PartFace]
    surface: PartSurface

    @property
    def wall(self) -> float:
        """About the mean thickness of its plates, mm."""
        return 2 * self.volume / sum(face.area for face in self.faces)


class PartInspection(Result, PartShape):
    """The faces of a STEP file."""

    command: Literal["inspect part"] = "inspect part"


class PartSupport(Record):
    """One face that is held."""

    kind: SupportKind
    face: int


class PartLoad(Record):
    """One load step as it was applied. Moments are about `centroid`."""

    step: int
    faces: list[int]
    centroid: Vector
    """Of the loaded area, mm."""
    pressure: float | None
    """MPa."""
    force: Vector
    """The sum on the nodes, with that of the pressure, N."""
    moment: Vector
    """Likewise, N·mm."""
    reaction_force: Vector
    """The sum of the supports' forces on the part, N."""
    reaction_moment: Vector
    """N·mm."""
    displacement: float
    """The largest, mm."""
    error: float | None
    """The largest estimated error of a hot-spot stress, over the step's largest stress at a toe."""


class PartMesh(Record):
    """One of the meshes that were solved."""

    elements: int
    unknowns: int
    hot_spot: list[float]
    """The hot-spot stress of the greatest size in each step, MPa."""


class ToeError(Record):
    """How far the mesh may have moved the governing stress of one toe."""

    name: str
    hot_spot: float
    """The size of that stress or its range; under `load.cases`, the sum of the steps', MPa."""
    error: float
    """Its estimated error, MPa."""


class PartResult(PartShape):
    """A part that fepipe solved."""

    supports: list[PartSupport]
    loads: list[PartLoad]
    meshes: list[PartMesh]
    """The coarsest first. The stresses are those of the last."""
    errors: list[ToeError]
    """One for each toe."""
