"""The `[geometry]` table of a scanned weld.

Each key is also an argument of `fepipe.profile` and a flag of `fepipe profile`.
"""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from fepipe.core.sources import FileOrScan
from fepipe.core.table_format import TableFormatKeys
from fepipe.core.values import Length, LengthUnit
from fepipe.joints.schema import Sides

_AT_COMMAS = BeforeValidator(lambda value: value.split(",") if isinstance(value, str) else value)


class ScanSettings(TableFormatKeys):
    """A butt or fillet weld as a stylus trace or a point cloud."""

    kind: Literal["profile"] = "profile"
    file: FileOrScan
    """The scan: a table of x and z or of x, y and z, a height map, or a PCD, PLY or STL file."""
    thickness: Length
    """Of the loaded plate, mm.
    --thickness T"""
    sides: Sides = 1
    """1 leaves the back flat; 2 mirrors the scanned face onto it.
    --sides N  1 for a flat back, 2 to mirror the scanned face."""
    back: FileOrScan | None = None
    """A scan of the other face of a butt weld, with left, right and the seam's start the same.
    --back SCAN  The other face of a butt weld."""
    unit: LengthUnit | None = None
    """Of the coordinates, where the file states none; mm if unset.
    --unit NAME  Of the coordinates; mm if unset."""
    height_unit: LengthUnit | None = None
    """Of the last coordinate, where it differs from `unit`, as on many stylus instruments.
    --height-unit NAME  Of the last one, if it differs."""
    columns: Annotated[list[str | int], Field(min_length=2, max_length=3), _AT_COMMAS] | None = None
    """The table's columns for x and z, or for x, y and z: headings, or numbers from 1.
    --columns X,[Y,]Z  Headings, or numbers from 1."""
    point_spacing: Length | None = None
    """Of a height map with one profile a row: between the points of a row, mm.
    --point-spacing MM  Of a height map: between the points of a row."""
    profile_spacing: Length | None = None
    """Of a height map: between its rows, mm.
    --profile-spacing MM  Of a height map: between rows."""
    # These three are inherited, and repeated for their place among the arguments and the flags.
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None

    flip: bool | None = None
    """Whether heights grow into the metal; told from the weld's shape if unset.
    --flip/--no-flip  Heights grow into the metal; detected if unset."""
    back_flip: bool | None = None
    """The same for the scan of the back, where it differs from `flip`.
    --back-flip/--no-back-flip  The same for the back alone."""
    flush: bool | None = None
    """Whether the scanned face is a butt weld ground flush. If unset, a face that shows no weld is
    solved as one, but no verdict passes on it.
    --flush/--no-flush  The face is a butt weld ground flush."""
    section_spacing: Length | None = None
    """Distance between the sections of a cloud, mm; as close as the scan allows if unset.
    --section-spacing MM  Between sections; as close as the scan allows if unset."""
    smoothing: Annotated[Length, Field(ge=0.02, le=50)] | None = None
    """Wavelength that the contour's filter halves, mm; if unset, from noise and spacing.
    --smoothing MM  Wavelength of the contour's filter; from the noise if unset."""
    resolution: Length | None = None
    """The stylus tip's or laser spot's radius, mm. A toe that may be as sharp is unresolved.
    --resolution MM  Radius of the stylus or laser spot."""
    attachment_thickness: Length | None = None
    """Of the plate that stands on a fillet weld, mm; as scanned, or else `thickness`, if unset.
    --attachment-thickness MM  Of a fillet weld's other plate, if it is not scanned."""
    loaded_plate: Literal["left", "right", "both"] | None = None
    """Which plate of a fillet weld carries the load; if unset, the level one, or else both.
    --loaded-plate SIDE  Of a fillet weld: left, right or both."""
    misalignment: bool = True
    """Whether the offset and kink of a butt weld or a whole tee add their secondary bending.
    --misalignment/--no-misalignment  Add bending from offset and kink."""
    span: Length | None = None
    """Between the supports, for the bending from a kink, mm; 20 thicknesses if unset.
    --span MM  Between the supports, for a kink; 20 thicknesses if unset."""
    ends: Literal["fixed", "pinned"] = "fixed"
    """How the supports hold the plates, for the bending from a kink.
    --ends HOW  At the supports: fixed or pinned."""
