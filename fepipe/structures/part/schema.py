"""The supports and loads of a CAD part. Each names its faces by a point on them."""

from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from fepipe.core.values import InputFile, Stress, Table, measured_in
from fepipe.errors import InputError
from fepipe.structures.schema import Position

SupportKind: TypeAlias = Literal["fixed", "symmetric", "sliding"]
SUPPORTS: tuple[SupportKind, ...] = ("fixed", "symmetric", "sliding")
MOST_LOADS = 30
_LARGEST = 1e15


def _listed(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value


def _points(value: Any) -> Any:
    """Return a list of points, of which the user may have given one alone."""
    value = _listed(value)
    is_one = isinstance(value, str) or (
        isinstance(value, list | tuple)
        and any(isinstance(part, int | float) or _is_length(part) for part in value)
    )
    return [value] if is_one else value


def _is_length(part: Any) -> bool:
    return isinstance(part, str) and "," not in part and len(part.split()) < 3


def _components(value: Any) -> Any:
    if not isinstance(value := _listed(value), list | tuple) or len(value) != 3:
        raise InputError(f"must be three numbers, [x, y, z], not {value!r:.60}")
    return value


Points: TypeAlias = Annotated[
    list[Position],
    Field(max_length=200),
    BeforeValidator(_points, json_schema_input_type=list[float | str | list[float | str]]),
]
_Force: TypeAlias = Annotated[float, Field(ge=-_LARGEST, le=_LARGEST), measured_in("N")]
_Moment: TypeAlias = Annotated[float, Field(ge=-_LARGEST, le=_LARGEST), measured_in("N*mm")]


class FaceLoad(Table):
    """One load step of a part. Its force, moment and pressure act together."""

    at: Points
    """A point on the loaded face, mm; or a list of points, on faces that share the load."""
    force: Annotated[tuple[_Force, _Force, _Force], BeforeValidator(_components)] | None = None
    """The total along x, y and z, N. It is spread evenly over the area."""
    moment: Annotated[tuple[_Moment, _Moment, _Moment], BeforeValidator(_components)] | None = None
    """The total about x, y and z, N·mm, by the right-hand rule. Its traction grows in proportion
    to the distance from the area's centroid."""
    pressure: Annotated[Stress, Field(ge=-_LARGEST, le=_LARGEST)] | None = None
    """Normal to the face, MPa. A positive one pushes on it."""

    @model_validator(mode="after")
    def _acts(self) -> Self:
        if not self.at:
            raise InputError("at needs a point on the loaded face")
        if not any((*(self.force or ()), *(self.moment or ()), self.pressure)):
            raise InputError("give a force, a moment or a pressure that is not zero")
        return self


class PartSettings(Table):
    """A STEP file, and how it is held and loaded."""

    file: InputFile
    """The STEP file of the part with its welds, in any unit. An assembly is fused."""
    fixed: Points = []
    """A point on each clamped face, mm. `fepipe inspect` lists one for every face."""
    symmetric: Points = []
    """A point on each flat face at which the part is cut by a plane of symmetry, mm."""
    sliding: Points = []
    """A point on each face, flat or curved, that is held along its normal alone, mm."""
    loads: Annotated[list[FaceLoad], Field(min_length=1, max_length=MOST_LOADS)]
    """Each is a load step, counted from 1."""
