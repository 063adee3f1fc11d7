"""The commands on stresses from a solver or a gauge: hotspot, welds, inspect and rainflow."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import fepipe
from fepipe.cli.options import Decimal, Encoding, Folder, Json, Report, Sheet, with_flags
from fepipe.cli.output import finish, progress_bar, show


@with_flags("structures/schema.py", "HotSpotSettings", first="direction")
def hotspot(
    result: Annotated[
        Path,
        typer.Argument(
            metavar="RESULT", help="VTU, PVD, VTK, XDMF, MED, Exodus, gmsh, .frd or a node table."
        ),
    ],
    *,
    folder: Folder = None,
    report: Report = True,
    as_json: Json = False,
    **keys: Any,
) -> None:
    """Hot-spot stress from another solver's result. With -o, seam.csv and seam.vtu hold it all."""
    finish(fepipe.hotspot(result, **keys), as_json, folder, report)


@with_flags("structures/welds/schema.py", "FindingSettings")
def welds(
    model: Annotated[
        Path, typer.Argument(metavar="MODEL", help="A solid, shell or plane model from any solver.")
    ],
    *,
    folder: Folder = None,
    report: Report = True,
    as_json: Json = False,
    **keys: Any,
) -> None:
    """Find every weld toe of a model. With -o, welds.csv lists them, to correct and check."""
    from fepipe.structures.welds.table import refuse_to_replace_edits

    if folder is not None:
        refuse_to_replace_edits(folder)
    with progress_bar("finding welds") as progress:
        result = fepipe.welds(model, **keys, progress=progress)
    finish(result, as_json, folder, report)


def inspect(
    result: Annotated[
        Path, typer.Argument(metavar="FILE", help="Another solver's result, or a STEP file.")
    ],
    folder: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="DIR", help="For a part; results/<name>_faces if unset."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """List the load steps, arrays and node sets of a result, or list and draw a part's faces."""
    from fepipe.structures.page import inspection_page
    from fepipe.structures.part.result import PartInspection

    found = fepipe.inspect(result)
    if isinstance(found, PartInspection):
        finish(found, as_json, folder or Path("results", f"{result.stem}_faces"))
    elif folder is not None:
        raise fepipe.InputError("--output is for the pictures of a STEP file; a result has none")
    else:
        show(found, inspection_page, as_json)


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
