"""The commands that fit constants to tests: fit sn, fit strain and fit paris."""

from pathlib import Path
from typing import Annotated, Any

import typer

import fepipe
from fepipe.cli.options import (
    Decimal,
    Encoding,
    Folder,
    Json,
    Report,
    Sheet,
    named_columns,
    option,
    with_flags,
)
from fepipe.cli.output import finish


@with_flags("fitting/sn/schema.py", "Options")
def sn(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table of stress, cycles and run-out marks.")
    ],
    *,
    probabilities: Annotated[
        list[float] | None,
        option(
            "P",
            "Of failure, for a P-S-N curve; repeatable. 0.05 and 0.95 if unset.",
            "--probability",
        ),
    ] = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    folder: Folder = None,
    report: Report = True,
    as_json: Json = False,
    **keys: Any,
) -> None:
    """Fit an S-N curve to tests. With -o, curve.toml is a curve that a case can name."""
    keys |= {"sheet": sheet, "encoding": encoding, "decimal": decimal}
    finish(
        fepipe.fit_sn(file, probabilities=probabilities or None, **keys), as_json, folder, report
    )


@with_flags("fitting/strain/schema.py", "StrainFitOptions")
def strain(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Tables of tests, or the loops or peaks of a rig."),
    ],
    youngs_modulus: Annotated[
        str | None,
        option("E", 'In MPa, or like "208 GPa"; else from the file.', "--youngs-modulus", "-E"),
    ] = None,
    *,
    kind: Annotated[
        str | None,
        option("KIND", "tests, loops or peaks; found from the headings if unset.", "--kind"),
    ] = None,
    columns: Annotated[
        list[str] | None,
        option(
            "NAME=HEADING", "A column that is not recognised, such as cycles=Bruch.", "--column"
        ),
    ] = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    folder: Folder = None,
    report: Report = True,
    as_json: Json = False,
    **keys: Any,
) -> None:
    """Fit strain-life constants, and rank the damage parameters by scatter.

    With -o, constants.toml is written for a case to use.
    """
    keys |= {"sheet": sheet, "encoding": encoding, "decimal": decimal}
    keys |= {"youngs_modulus": youngs_modulus, "kind": kind}
    result = fepipe.fit_strain(*files, columns=named_columns(columns, "cycles=Bruch"), **keys)
    finish(result, as_json, folder, report)


@with_flags("fitting/paris/schema.py", "ParisFitSettings")
def paris(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="Cycles and crack length, or ΔK and da/dN."),
    ],
    shape: Annotated[
        str | None,
        option("NAME", "centre or M(T), compact or C(T), edge.", "--shape", "--specimen"),
    ] = None,
    *,
    residual_form: Annotated[
        str | None, option("FORM", "Of Kres: weight_function (if unset), initial, redistributed.")
    ] = None,
    method: Annotated[
        str | None, option("NAME", "polynomial (seven points, if unset) or secant.")
    ] = None,
    column: Annotated[
        list[str] | None,
        option("NAME=HEADING", "Name specimen, cycles, length, intensity_range or rate."),
    ] = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    folder: Folder = None,
    report: Report = True,
    as_json: Json = False,
    **keys: Any,
) -> None:
    """Fit Paris's law to crack-growth tests, with its scatter.

    The length of a centre crack is its half-length. With -o, rates.csv holds every point.
    """
    keys |= {"sheet": sheet, "encoding": encoding, "decimal": decimal}
    keys |= {"shape": shape, "residual_form": residual_form, "method": method}
    result = fepipe.fit_paris(file, columns=named_columns(column, "length=V3"), **keys)
    finish(result, as_json, folder, report)
