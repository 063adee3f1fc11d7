"""The commands on stresses from a solver or a gauge: hotspot, inspect and rainflow."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import fepipe
from fepipe.cli.options import Decimal, Encoding, Folder, Json, Report, Sheet, option
from fepipe.cli.output import finish, show

# Written out, as the module of the rules imports numpy and --help must not. A test compares them.
_RULES = (
    "0.5t-1.5t, iiw-linear, iiw-quadratic, type-b, type-b-coarse, dnv-a, dnv-b, 1mm-depth, "
    "linearisation."
)


def hotspot(
    result: Annotated[
        Path,
        typer.Argument(
            metavar="RESULT", help="VTU, PVD, VTK, XDMF, MED, Exodus, gmsh, .frd or a node table."
        ),
    ],
    direction: Annotated[str, option("X,Y,Z", "Away from the weld, along the plate.")],
    thickness: Annotated[str, option("T", "Of the plate at the toe, mm.")],
    toe: Annotated[str | None, option("X,Y,Z", "In mm, whatever the file's unit.")] = None,
    seam: Annotated[
        str | None, option("X,Y,Z;X,Y,Z", "A toe line, mm. The direction holds at its start.")
    ] = None,
    seam_file: Annotated[
        Path | None, option("TABLE", "A toe line as x, y, z in order, or as node numbers.")
    ] = None,
    node_set: Annotated[
        str | None,
        option("NAME", "A toe line as a node set; --toe says where the direction holds."),
    ] = None,
    spacing: Annotated[
        str | None, option("MM", "Between toe points; t/2, or the nodes alone, if unset.")
    ] = None,
    rule: Annotated[str, option("NAME", _RULES)] = "0.5t-1.5t",
    parallel_class: Annotated[
        str, option("CLASS", "DNV's class for stress along the weld: C2, C1 or C.")
    ] = "C2",
    assess: Annotated[
        str, option("STRESS", "What picks the worst point: hot_spot or effective.")
    ] = "hot_spot",
    array: Annotated[str | None, option("NAME", "The stress array, among several.")] = None,
    bottom_array: Annotated[
        str | None, option("NAME", "A shell's bottom stresses, with --array for its top.")
    ] = None,
    components: Annotated[
        str | None, option("ORDER", "Such as xx,yy,zz,xy,xz,yz; or vtk, abaqus or voigt.")
    ] = None,
    model: Annotated[
        str | None, option("KIND", "solid, plane or shell; detected if unset.")
    ] = None,
    surface: Annotated[
        str | None, option("SIDE", "Of a shell, top or bottom; the worse if unset.")
    ] = None,
    step: Annotated[int | None, option("N", "The load step, as inspect numbers them.")] = None,
    between: Annotated[
        str | None, option("N,N", "Steps to take the largest range between; 0 is no load.")
    ] = None,
    length_unit: Annotated[str | None, option("NAME", "Of the file, such as m or in.")] = None,
    stress_unit: Annotated[str | None, option("NAME", "Of the file, such as Pa or psi.")] = None,
    folder: Folder = None,
    report: Report = True,
    as_json: Json = False,
) -> None:
    """Hot-spot stress from another solver's result. With -o, seam.csv and seam.vtu hold it all."""
    found = fepipe.hotspot(
        result,
        toe,
        direction,
        thickness,
        rule,
        seam=seam,
        seam_file=seam_file,
        node_set=node_set,
        spacing=spacing,
        parallel_class=parallel_class,
        assess=assess,
        array=array,
        bottom_array=bottom_array,
        components=components,
        model=model,
        surface=surface,
        step=step,
        between=between,
        length_unit=length_unit,
        stress_unit=stress_unit,
    )
    finish(found, as_json, folder, report)


def inspect(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="Another solver's result.")],
    as_json: Json = False,
) -> None:
    """List the elements, load steps, arrays and node sets of a result file."""
    from fepipe.structures.page import inspection_page

    show(fepipe.inspect(result), inspection_page, as_json)


class Residue(StrEnum):
    half = "half"
    repeat = "repeat"


class Gaps(StrEnum):
    refuse = "refuse"
    bridge = "bridge"


def rainflow(
    history: Annotated[
        Path,
        typer.Argument(metavar="HISTORY", help="A table, or a .npy, RPC-III, TDMS or MDF4 file."),
    ],
    channel: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The channel's name, or its column number from 1."),
    ] = None,
    residue: Annotated[
        Residue,
        typer.Option(help="Count open ranges as half cycles, or as if the history repeats."),
    ] = Residue.half,
    gate: Annotated[
        float,
        typer.Option(metavar="RANGE", help="Leave out smaller cycles; in the history's unit."),
    ] = 0.0,
    gaps: Annotated[
        Gaps, typer.Option(help="Refuse missing samples, or join those on both sides.")
    ] = Gaps.refuse,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    folder: Folder = None,
    report: Report = True,
    as_json: Json = False,
) -> None:
    """Count the cycles of a history, to ASTM E1049. With -o, cycles.csv lists them all."""
    result = fepipe.rainflow(
        history,
        channel=channel,
        residue=residue.value,
        gate=gate,
        gaps=gaps.value,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
    )
    finish(result, as_json, folder, report)
