"""The commands on case files and saved results, from init to report."""

import json
from pathlib import Path
from typing import Annotated, Literal

import typer

import fepipe
from fepipe.cli.options import (
    CaseFolder,
    Jobs,
    Json,
    Report,
    Scheduler,
    ShownUnits,
)
from fepipe.cli.output import finish, plain, progress_bar, resumable, show
from fepipe.errors import InputError

_CHECK_FAILS = 3
_NO_DESIGN_LIFE = (
    "--check needs a design life: give load.design_life, load.design_cycles or "
    "load.design_blocks; or for a scan, quality.level"
)
_SOLID_PROGRESS = "3D meshes solved"


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it is not there.")],
    as_json: Json = False,
) -> None:
    """Write the example cases and their inputs."""
    from fepipe.case.listing_page import examples_page

    show(fepipe.init(folder), examples_page, as_json)


def run(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="A TOML case file.")],
    folder: CaseFolder = None,
    jobs: Jobs = None,
    report: Report = True,
    check: Annotated[
        bool, typer.Option("--check", help="Exit with status 3 if it fails or is incomplete.")
    ] = False,
    units: ShownUnits = None,
    as_json: Json = False,
) -> None:
    """Run a case from geometry to life, and to a verdict if it has a design life."""
    has_welds = dict(fepipe.load_case(case).geometry).get("welds")
    with progress_bar(
        "Finding and reading the welds" if has_welds else _SOLID_PROGRESS
    ) as progress:
        result = fepipe.run(case, progress=progress, jobs=jobs)
    if check and result.verdict is None:
        raise InputError(f"{case}: {_NO_DESIGN_LIFE}")
    finish(result, as_json, folder or Path("results", case.stem), report, units)
    if check and result.verdict and not result.verdict.passes:
        raise typer.Exit(_CHECK_FAILS)


def solve(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="A case with a design life.")],
    key: Annotated[
        str | None,
        typer.Argument(metavar="[KEY]", help="Such as leg or load.scale; if unset, solve.key."),
    ] = None,
    between: Annotated[
        tuple[str, str] | None,
        typer.Option(
            metavar="LOW HIGH",
            help="The range, in mm or MPa unless a unit is given, as in 0.25in 0.5in; a tenth to "
            "ten times the case's value if unset.",
        ),
    ] = None,
    hold: Annotated[
        Literal["stress", "force"] | None,
        typer.Option(help="What stays the same as the thickness changes; the stress if unset."),
    ] = None,
    folder: CaseFolder = None,
    report: Report = True,
    units: ShownUnits = None,
    as_json: Json = False,
) -> None:
    """Find the value of one input at which a case just passes, and assess it there."""
    with progress_bar(_SOLID_PROGRESS) as progress:
        result = fepipe.solve(case, key, between, hold=hold, progress=progress)
    finish(result, as_json, folder or Path("results", case.stem), report, units)


def study(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="A case with a [study] table.")],
    folder: CaseFolder = None,
    exact: Annotated[
        bool, typer.Option("--exact", help="Solve every butt bead; interpolate none.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    report: Report = True,
    check: Annotated[
        bool, typer.Option("--check", help="Exit with status 3 if a run fails or is incomplete.")
    ] = False,
    units: ShownUnits = None,
    as_json: Json = False,
) -> None:
    """Sweep or scatter keys of a case, or run a table of cases. The same command resumes."""
    from fepipe.batch.journal import journal_beside

    folder = folder or Path("results", case.stem)
    saved = journal_beside(folder / "study.csv")
    with resumable(saved), progress_bar("Study") as progress:
        result = fepipe.study(
            case,
            exact=exact,
            jobs=jobs,
            scheduler=scheduler,
            progress_file=saved,
            progress=progress,
        )
    finish(result, as_json, folder, report, units)
    if result.failed or (result.table and result.impossible):
        raise typer.Exit(1)
    if check and result.failing_the_check is None:
        raise InputError(f"{case}: {_NO_DESIGN_LIFE}")
    if check and (result.failing_the_check or result.incomplete):
        raise typer.Exit(_CHECK_FAILS)
    if check and result.impossible:  # a run without a result has not passed
        raise typer.Exit(1)


def report(
    saved: Annotated[
        Path,
        typer.Argument(
            metavar="RESULT", help="A result's folder, or a file of what --json printed."
        ),
    ],
    figures: Annotated[
        Literal["svg", "png"] | None,
        typer.Option(help="Also save every figure as a file of this kind."),
    ] = None,
    folder: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="DIR",
            help="Where to write; if unset, the result's own folder or results/<file name>.",
        ),
    ] = None,
    units: ShownUnits = None,
    as_json: Json = False,
) -> None:
    """Make the pages, and figures, from a saved result. Nothing is calculated again."""
    result = fepipe.load_result(saved)
    if folder is None:
        own = saved.parent if saved.name == "result.json" else Path("results", saved.stem)
        folder = saved if saved.is_dir() else own
    result = fepipe.save(result, folder, figures=figures, units=units)
    print(result.to_json() if as_json else plain(f"Wrote {', '.join(result.files)} in {folder}"))


def export(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="A TOML case file.")],
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A mesh (.inp, .bdf, .vtu, .msh) or a section (.dxf, .step)."
        ),
    ],
    section: Annotated[
        int | None,
        typer.Option(metavar="N", help="A scan's section, as numbered in seam.csv."),
    ] = None,
    toe: Annotated[
        Literal["left", "right"] | None,
        typer.Option(help="A scanned fillet weld's toe, as each has a section of its own."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Write a case's mesh for another solver, or its section for CAD."""
    from fepipe.exporting.page import export_page

    with progress_bar(_SOLID_PROGRESS) as progress:
        result = fepipe.export(case, file, section=section, toe=toe, progress=progress)
    show(result, export_page, as_json)


def catalogue(
    kind: Annotated[
        str | None, typer.Argument(metavar="[curves|materials]", help="Both if unset.")
    ] = None,
    match: Annotated[
        str, typer.Argument(metavar="[TEXT]", help="Only the names that hold this, such as DNV.")
    ] = "",
    as_json: Json = False,
) -> None:
    """List the design curves and materials that a case can name."""
    from fepipe.case.listing_page import catalogue_page

    show(fepipe.catalogue(kind, match), catalogue_page, as_json)


def schema(as_json: Annotated[bool, typer.Option("--json", hidden=True)] = True) -> None:
    """Print the JSON Schema of case files, for editors."""
    print(json.dumps(fepipe.case_schema(), indent=2, ensure_ascii=False))
