"""What is found in a mesh: weld toes, and places that might be welds. Lengths are in mm."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from fepipe.arrays import FloatArray

if TYPE_CHECKING:  # every case loads this module, and that one loads scipy
    from fepipe.stress.mesh.region import MeshRegion

ToeKind: TypeAlias = Literal["corner", "butt", "end", "edge", "bar"]
"""Where a toe lies: on a plate's face, at a junction (corner) or at a joint in one plane (butt); on
a shell's face ahead of an attachment's end; on a plate's edge, IIW's type b; on a solid bar."""
ModelKind: TypeAlias = Literal["solid", "plane", "shell", "expanded shell"]
Cause: TypeAlias = Literal["sharp corner", "facets", "fold", "rounded corner", "unjoined", "marked"]


@dataclass(frozen=True, eq=False)
class Toe:
    """One weld toe. On a shell, expanded or not, it lies on the mid-surface."""

    name: str
    kind: ToeKind
    line: FloatArray
    """(points, 3), in order. A closed line ends on its first point, and the toes of a plane
    section, and those of a shell of the kinds "end" and "edge", are one point."""
    directions: FloatArray
    """(points, 3): away from the weld, along the plate."""
    normals: FloatArray
    """(points, 3): out of the welded face."""
    thickness: float
    """Of the plate that the toe lies on, also on its edge. Of a bar, its diameter."""
    weld: str = ""
    """The name of the weld, which its toes share."""
    plate_ends: bool | None = None
    """Whether the plate ends at the weld, so that the weld carries the plate's forces. Unset where
    the mesh cannot tell, as where two plates cross."""
    face: Literal["top", "bottom"] | None = None
    """Of a shell. Unset on a solid, on an edge, and where the elements' normals disagree."""

    @property
    def is_closed(self) -> bool:
        return len(self.line) > 2 and bool((self.line[0] == self.line[-1]).all())

    @property
    def length(self) -> float:
        return float(np.linalg.norm(np.diff(self.line, axis=0), axis=1).sum())


@dataclass(frozen=True, eq=False)
class DoubtfulPlace:
    """A line that the mesh does not show to be a weld, nor to be none."""

    name: str
    cause: Cause
    toes: tuple[Toe, ...]
    """Those that it has if it is a weld."""


@dataclass(frozen=True, eq=False)
class FoundWelds:
    """All that a mesh shows of its welds."""

    model: ModelKind
    toes: tuple[Toe, ...]
    doubtful: tuple[DoubtfulPlace, ...] = ()
    is_faceted: bool = False
    """Whether linear elements stand for curved faces, whose facets can pass for toes."""
    outline: FloatArray = field(default_factory=lambda: np.zeros((0, 2, 3)))
    """(segments, 2, 3): the model's edges, for a drawing."""
    region: "MeshRegion | None" = None
    """A solid's elements, whose surface need not be sought again."""
