"""Where and how to read another solver's stresses.

Each key is also an argument of `fepipe.hotspot` and a flag of `fepipe hotspot`.
"""

import re
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from fepipe.core.sources import FileOrMesh
from fepipe.core.values import Coordinate, InputFile, Length, Number, Table, converts_to
from fepipe.errors import InputError
from fepipe.joints.schema import RuleName


def _split(value: Any, separators: str) -> Any:
    if isinstance(value, str):
        return [part.strip() for part in re.split(separators, value.strip("()[]; "))]
    return value.tolist() if hasattr(value, "tolist") else value


def _three(value: Any) -> Any:
    """Return three coordinates from "1,2,3", "1 2 3" or a list. A missing z is 0."""
    parts = _split(value, "," if "," in str(value) else r"\s+")
    if not isinstance(parts, list | tuple) or len(parts) not in (2, 3):
        raise InputError(f"must be three numbers, x,y,z (two in a plane model), not {value!r:.60}")
    return (*parts, 0.0)[:3]


def _not_zero(vector: tuple[float, float, float]) -> tuple[float, float, float]:
    if not any(vector):
        raise InputError("has no length; it must point away from the weld, along the plate")
    return vector


Position: TypeAlias = Annotated[
    tuple[Coordinate, Coordinate, Coordinate],
    BeforeValidator(_three, json_schema_input_type=list[float | str] | str),
]
Direction: TypeAlias = Annotated[
    tuple[Number, Number, Number],
    BeforeValidator(_three, json_schema_input_type=list[float] | str),
    AfterValidator(_not_zero),
]
Polyline: TypeAlias = Annotated[
    list[Position], Field(min_length=2), BeforeValidator(lambda value: _split(value, ";"))
]
StepNumbers: TypeAlias = Annotated[
    list[Annotated[int, Field(ge=0)]],
    Field(min_length=2, max_length=100),
    BeforeValidator(lambda value: _split(value, r"[,\s]+")),
]


class HotSpotSettings(Table):
    """Where and how to read a hot-spot stress from another solver's result."""

    file: FileOrMesh
    """The result: VTU, VTK, PVD, XDMF, MED, Exodus, gmsh, CalculiX .frd, Ansys .rst, or a table of
    nodes."""
    thickness: Length
    """Of the plate at the toe, mm.
    --thickness T"""
    direction: Direction
    """Away from the weld, along the plate. On a seam it holds at `toe`, or else at the start.
    --direction X,Y,Z  Away from the weld, along the plate."""
    toe: Position | None = None
    """A point of the weld toe, in mm whatever the file's unit.
    --toe X,Y,Z  In mm, whatever the file's unit."""
    seam: Polyline | None = None
    """The toe line as a list of points, mm. Repeat the first point to close it.
    --seam X,Y,Z;X,Y,Z  A toe line, mm. The direction holds at its start."""
    seam_file: InputFile | None = None
    """The toe line as a table: x, y and z in order (mm), or node numbers in any order.
    --seam-file TABLE  A toe line as x, y, z in order, or as node numbers."""
    node_set: str | None = None
    """The toe line as a named set of nodes, of the result or of the .inp file beside it.
    --node-set NAME  A toe line as a node set; --toe says where the direction holds."""
    spacing: Length | None = None
    """Largest distance between toe points, mm. Unset: half the thickness, or the nodes alone.
    --spacing MM  Between toe points; t/2, or the nodes alone, if unset."""
    rule: RuleName = "0.5t-1.5t"
    """0.5t-1.5t, iiw-linear, iiw-quadratic, type-b, type-b-coarse, dnv-a, dnv-b, 1mm-depth,
    linearisation or structural.
    --rule NAME  0.5t-1.5t, iiw-linear, iiw-quadratic, type-b, type-b-coarse, dnv-a, dnv-b,
    1mm-depth, linearisation, structural."""
    parallel_class: Literal["C2", "C1", "C"] = "C2"
    """DNV's class of the detail for stress along the weld, which sets α in its effective stress.
    --parallel-class CLASS  DNV's class for stress along the weld: C2, C1 or C."""
    assess: Literal["hot_spot", "effective"] = "hot_spot"
    """Which stress picks the worst point and goes on to life: that normal to the toe, or the
    rule's effective stress.
    --assess STRESS  What picks the worst point: hot_spot or effective."""
    array: str | None = None
    """The stress array, where the file has several; of a shell, that of the top surface.
    --array NAME  The stress array, among several."""
    bottom_array: str | None = None
    """The stress array of a shell's bottom surface, where its name does not say so.
    --bottom-array NAME  A shell's bottom stresses, with --array for its top."""
    components: str | None = None
    """The order of the array's components, as "xx,yy,zz,xy,xz,yz", or vtk, abaqus or voigt.
    --components ORDER  Such as xx,yy,zz,xy,xz,yz; or vtk, abaqus or voigt."""
    model: Literal["solid", "plane", "shell"] | None = None
    """Unset: solid if there are solids. A flat mesh with one stress array is a plane section with
    its toe on the outline, unless there is a seam or the toe is far from the outline.
    --model KIND  solid, plane or shell; detected if unset."""
    surface: Literal["top", "bottom"] | None = None
    """The side of a shell that the weld is on. Unset: the more highly stressed.
    --surface SIDE  Of a shell, top or bottom; the worse if unset."""
    step: Annotated[int, Field(ge=1)] | None = None
    """The load step to read, counted from 1 as `fepipe inspect` lists them.
    --step N  The load step, as inspect numbers them."""
    between: StepNumbers | None = None
    """Two or more steps, for the largest stress range between them. Step 0 is no load.
    --between N,N  Steps to take the largest range between; 0 is no load."""
    length_unit: Annotated[str, converts_to("mm")] | None = None
    """Of the file's coordinates. Unset: what the file states, or else mm.
    --length-unit NAME  Of the file, such as m or in."""
    stress_unit: Annotated[str, converts_to("MPa")] | None = None
    """Of the file's stresses. Unset: what the file states, or else MPa.
    --stress-unit NAME  Of the file, such as Pa or psi."""

    def _check_toe(self) -> None:
        seams = [key for key in ("seam", "seam_file", "node_set") if getattr(self, key) is not None]
        if len(seams) > 1:
            raise InputError(f"give the toe line once, not as {' and as '.join(seams)}")
        if not seams and self.toe is None:
            raise InputError("say where the weld is: give toe, seam, seam_file or node_set")
        if not seams and self.spacing is not None:
            raise InputError("spacing needs a toe line: give seam, seam_file or node_set")

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        self._check_toe()
        if self.between is not None and self.step is not None:
            raise InputError("give step for one load step or between for a range, not both")
        if self.between is not None and len(set(self.between)) < len(self.between):
            raise InputError("between names the same step twice")
        return self
