"""The commands on measured welds: kt and profile."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any

import typer

import fepipe
from fepipe.cli.options import (
    Decimal,
    Encoding,
    Folder,
    Jobs,
    Json,
    Report,
    Scheduler,
    Sheet,
    option,
    with_flags,
)
from fepipe.cli.output import finish, progress_bar, resumable
from fepipe.errors import InputError


def _pairs(flag: str, texts: list[str] | None, example: str) -> dict[str, str]:
    pairs = {}
    for text in texts or []:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"--{flag} {text}: write it as --{flag} {example}")
        pairs[name.strip().lower().replace("-", "_")] = value.strip()
    return pairs


def _options(names: list[str]) -> str:
    return ", ".join(f"--{name.replace('_', '-')}" for name in names)


def kt(
    table: Annotated[
        Path | None,
        typer.Argument(metavar="TABLE", help="CSV, text or a workbook, with one bead a row."),
    ] = None,
    toe_radius: Annotated[str | None, option("R", 'ρ, in mm or with a unit: "500 um".')] = None,
    flank_angle: Annotated[
        str | None, option("A", "θ, the bead's steepest slope, degrees.")
    ] = None,
    height: Annotated[str | None, option("H", "h, of the cap above the plate, mm.")] = None,
    thickness: Annotated[str | None, option("T", "Of the plate, mm.")] = None,
    sides: Annotated[
        int | None, option("N", "2 for a bead on both faces (if unset), 1 for a flat back.")
    ] = None,
    width: Annotated[
        str | None, option("W", "From toe to toe, mm. If unset the cap is one circle.")
    ] = None,
    tolerance: Annotated[str, option("E", "The relative error of Kt to refine to.")] = "0.1 %",
    plane: Annotated[str, option("stress|strain", "Kt is the same in both.")] = "stress",
    uniform_size: Annotated[
        str | None, option("S", "For one bead, also show Kt on a uniform mesh of this size, mm.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="OUT.csv", help="The table, with the factors added."
        ),
    ] = None,
    exact: Annotated[
        bool, typer.Option("--exact", help="Solve every row, and interpolate none.")
    ] = False,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=HEADING",
            help="The heading, or number from 1, of toe_radius, flank_angle, height, thickness, "
            "sides, width, group, specimen or position. NAME= reads none. May be repeated.",
        ),
    ] = None,
    unit: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=UNIT", help="A column's unit: toe_radius=um. May be repeated."),
    ] = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Kt and the hot-spot factor of one butt bead, or of a table of them.

    With a table, a size that is given as an option stands for every row that has none.
    """
    needed = {"toe_radius": toe_radius, "flank_angle": flank_angle, "height": height}
    needed |= {"thickness": thickness}
    shared: dict[str, Any] = needed | {"width": width, "tolerance": tolerance, "plane": plane}
    for_tables: dict[str, Any] = {"output": output, "jobs": jobs, "scheduler": scheduler}
    for_tables |= {"sheet": sheet, "encoding": encoding, "decimal": decimal}
    if table is None:
        if missing := [name for name, value in needed.items() if value is None]:
            raise InputError(f"one bead needs {_options(missing)}; or give a TABLE of beads")
        if idle := [n for n, v in (for_tables | {"column": column, "unit": unit}).items() if v]:
            raise InputError(f"{_options(idle)}: only for a TABLE of beads, and none is given")
        bead = fepipe.kt(**shared, sides=2 if sides is None else sides, uniform_size=uniform_size)
        finish(bead, as_json)
        return
    if uniform_size is not None:
        raise InputError("--uniform-size: only for one bead, not for a table")
    from fepipe.batch.journal import journal_beside

    saving = resumable(journal_beside(output)) if output and output.name else nullcontext()
    with saving, progress_bar("Beads") as progress:
        result = fepipe.kt_table(
            table,
            **shared,
            **for_tables,
            sides=sides,
            exact=exact,
            columns=_pairs("column", column, "toe_radius=R1"),
            units=_pairs("unit", unit, "toe_radius=um"),
            progress=progress,
        )
    finish(result, as_json)
    if result.failed:
        raise typer.Exit(1)


@with_flags("scans/schema.py", "ScanSettings")
def profile(
    scan: Annotated[
        Path,
        typer.Argument(
            metavar="SCAN", help="A table of x, z or x, y, z; a height map; PCD, PLY or STL."
        ),
    ],
    *,
    quality: Annotated[
        str | None, option("LEVEL", "The level of ISO 5817 that is required: B, C or D.")
    ] = None,
    limits: Annotated[
        Path | None, option("FILE", "Your own limits, in place of those of ISO 5817.")
    ] = None,
    throat: Annotated[str | None, option("MM", "The nominal throat of a fillet weld.")] = None,
    girth: Annotated[
        bool, typer.Option("--girth", help="Grade the offset as that of a girth weld.")
    ] = False,
    solve: Annotated[
        bool, typer.Option("--solve/--no-solve", help="Solve the sections, or only grade them.")
    ] = True,
    check: Annotated[
        bool, typer.Option("--check", help="Exit with status 3 unless it meets --quality.")
    ] = False,
    critical_distance: Annotated[
        str | None, option("MM", "L of the point and line methods; 0.43 if unset.")
    ] = None,
    tolerance: Annotated[str, option("E", "Relative error of Kt from the mesh.")] = "0.005",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    folder: Folder = None,
    report: Report = True,
    as_json: Json = False,
    **keys: Any,
) -> None:
    """Measure, grade and solve a scanned weld. With -o, the same command resumes a stopped run."""
    from fepipe.batch.journal import journal_beside

    if check and quality is None:
        raise InputError("--check needs a level to check against, such as --quality B")
    saved = journal_beside(folder / "seam.csv") if folder else None
    with resumable(saved) if saved else nullcontext(), progress_bar("Sections") as progress:
        result = fepipe.profile(
            scan,
            **keys,
            quality=quality,
            limits=limits,
            throat=throat,
            girth=girth,
            solve=solve,
            critical_distance=critical_distance,
            tolerance=tolerance,
            jobs=jobs,
            scheduler=scheduler,
            progress_file=saved,
            progress=progress,
        )
    finish(result, as_json, folder, report)
    if any(s.problem for s in result.sections) or any(s.failed for s in result.skipped):
        raise typer.Exit(1)
    if check and result.quality and not result.quality.passes:
        raise typer.Exit(3)
