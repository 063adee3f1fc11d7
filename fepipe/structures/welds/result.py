"""The welds that were found in a model."""

from typing import Any, Literal, Self, TypeAlias

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Record, Result
from fepipe.stress.welds.toes import Cause, DoubtfulPlace, ModelKind, Toe, ToeKind

Vector: TypeAlias = tuple[float, float, float]
Outline: TypeAlias = list[tuple[Vector, Vector]]

_MOST_SEGMENTS = 10_000


def _rounded(values: FloatArray, size: float) -> Any:
    """Return the values as lists, to about a hundred-thousandth of `size`."""
    return (np.round(values, 5 - int(np.floor(np.log10(size)))) + 0.0).tolist()


def stored_outline(segments: FloatArray) -> Outline:
    """Return a model's edges as a result holds them: of very many, the longest."""
    if not len(segments):
        return []
    lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
    kept = segments[np.argsort(-lengths, kind="stable")[:_MOST_SEGMENTS]]
    return [(tuple(a), tuple(b)) for a, b in _rounded(kept, 10 * lengths.max())]


class WeldToe(Record):
    """One weld toe. On a shell it lies on the mid-surface."""

    name: str
    weld: str
    """The name of the weld, which its toes share."""
    kind: ToeKind
    """On a plate's face at a junction (corner) or at a joint in one plane (butt), on a shell ahead
    of an attachment (end), on a plate's edge, or on a solid bar."""
    thickness: float
    """Of the plate that the toe lies on, or a bar's diameter, mm."""
    length: float
    """mm; 0 for a toe that is one point."""
    plate_ends: bool | None = None
    """Whether the plate ends at the weld. None where the mesh cannot tell."""
    face: Literal["top", "bottom"] | None = None
    """Of a shell."""
    line: list[Vector]
    """Its points in order, mm. A closed line ends on its first."""
    directions: list[Vector]
    """At each point: away from the weld, along the plate."""
    normals: list[Vector]
    """At each point: out of the welded face."""

    @classmethod
    def of(cls, toe: Toe, **more: Any) -> Self:
        """Return the record of a toe, with the further keys of a subclass."""
        return cls(
            name=toe.name,
            weld=toe.weld,
            kind=toe.kind,
            thickness=toe.thickness,
            length=toe.length,
            plate_ends=toe.plate_ends,
            face=toe.face,
            line=_rounded(toe.line, toe.thickness),
            directions=_rounded(toe.directions, 1),
            normals=_rounded(toe.normals, 1),
            **more,
        )


class PossibleWeld(Record):
    """A place that the mesh does not show to be a weld, nor to be none."""

    name: str
    cause: Cause
    toes: list[WeldToe]
    """Those that it has if it is a weld."""

    @classmethod
    def of(cls, place: DoubtfulPlace) -> Self:
        return cls(name=place.name, cause=place.cause, toes=list(map(WeldToe.of, place.toes)))


class WeldsResult(Result):
    """The weld toes of a model. Saving it writes welds.csv."""

    command: Literal["welds"] = "welds"
    file: str
    model: ModelKind
    welds: list[WeldToe]
    """One for each toe."""
    doubtful: list[PossibleWeld] = []
    """Places that might be welds."""
    outline: Outline = []
    """The model's edges as pairs of points, for its picture, mm."""
