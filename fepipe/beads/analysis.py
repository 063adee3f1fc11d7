"""Kt of one butt bead, or of a table of them."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from fepipe.batch.journal import journal_beside
from fepipe.batch.runner import Batch, Progress
from fepipe.beads.factors import Factors, many_factors
from fepipe.beads.result import BeadResult, BeadTableResult
from fepipe.beads.statistics import (
    MOST_LISTED,
    bead_rows,
    groups_of,
    interpolation_check,
    summarise,
    with_sensitivity,
    worst_toes,
)
from fepipe.beads.table import SIZES, BeadTable, check_output, read_beads, write_table
from fepipe.core.checking import checked
from fepipe.core.material import Material
from fepipe.core.results import Notes
from fepipe.core.values import Angle, Length, Table
from fepipe.fem.settings import FemSettings
from fepipe.geometry.limits import check_flank_angle
from fepipe.io.in_memory import TableSource
from fepipe.io.table_format import TableFormat
from fepipe.io.tables.memory import open_source, origin_of
from fepipe.joints.analysis import solved_sites
from fepipe.joints.schema import Sides, SolverSettings, ToeRadius
from fepipe.joints.shapes import ButtGeometry
from fepipe.notes import Rank
from fepipe.stress.hot_spot import DEFAULT_RULE


def kt(
    *,
    toe_radius: float | str,
    flank_angle: float | str,
    height: float | str,
    thickness: float | str,
    sides: int = 2,
    width: float | str | None = None,
    tolerance: float | str = 1e-3,
    plane: str = "stress",
    uniform_size: float | str | None = None,
) -> BeadResult:
    """Return Kt and the hot-spot factor of one butt bead, in tension and in bending.

    The arguments are the keys of a butt `[geometry]` and of `[solver]`: mm and degrees, or text
    with a unit.
    """
    shape = {"toe_radius": toe_radius, "flank_angle": flank_angle, "height": height}
    plate = {"kind": "butt", "thickness": thickness, "sides": sides, "width": width}
    geometry = checked(ButtGeometry, shape | plate)
    options = {"tolerance": tolerance, "plane": plane, "uniform_size": uniform_size}
    solver, notes = checked(SolverSettings, options), Notes()
    geometry.note_width(notes)
    (site,) = solved_sites(geometry.outline(), solver, Material(), notes)
    inputs = {
        "geometry": geometry.model_dump(exclude_none=True),
        "solver": solver.model_dump(exclude_none=True),
    }
    return BeadResult(inputs=inputs, **dict(site.stress), **notes.as_fields())


_MOST_PROBLEMS = 100
_MOST_SENSITIVITIES = 12


class _ForEveryRow(Table):
    toe_radius: ToeRadius | None
    flank_angle: Angle | None
    height: Length | None
    thickness: Length | None
    sides: Sides | None
    width: Length | None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.flank_angle is not None:
            check_flank_angle(self.flank_angle, steepest=90)
        return self


def _describe(table: BeadTable, factors: Factors, settings: FemSettings, notes: Notes) -> None:
    sides = set(np.unique(table.beads.sides).tolist())
    back = "is on both faces" if 1 not in sides else "has a flat back" if 2 not in sides else ""
    notes.assume(
        f"Each bead {back or 'has the sides that its row says'}, on aligned, linear elastic plates "
        f"in plane {settings.plane}. The hot spot is by the rule {DEFAULT_RULE}."
    )
    if factors.interpolated.any():
        notes.assume(
            "Rows marked as interpolated lie between solved ones, and their kt_error includes "
            "that; --exact solves every row."
        )
    if loose := int((factors.kt_error[~factors.interpolated] > settings.tolerance).sum()):
        notes.warn(
            f"In {loose} rows the mesh did not reach the tolerance: see their kt_error.",
            "bead-mesh-over-tolerance",
            Rank.DOUBTFUL,
        )
    if failed := len(factors.problems):
        notes.warn(
            f"{failed} of {len(table.lines)} rows have a problem, and are in no summary.",
            "bead-rows-without-result",
            Rank.UNSAFE,
        )


def _summaries(
    table: BeadTable, factors: Factors, settings: FemSettings, batch: Batch, notes: Notes
) -> dict[str, Any]:
    sound = np.flatnonzero(~np.isnan(factors.kt))
    if not len(sound):
        return {}
    groups = groups_of(table, sound, notes)
    summaries = []
    for name, members in [("all", sound), *groups.items()]:
        summary = summarise(name, members, table, factors)
        if members is sound or len(groups) <= _MOST_SENSITIVITIES:
            summary = with_sensitivity(summary, table.beads[members], settings, batch)
            if not summary.sensitivity:
                notes.warn(
                    f"No sensitivity is given for '{name}': its mean is no possible bead.",
                    "bead-sensitivity-missing",
                    Rank.MINOR,
                )
        summaries.append(summary)
    return {
        "overall": summaries[0],
        "groups": summaries[1:],
        "worst": bead_rows(table, factors, [int(np.nanargmax(factors.kt))])[0],
        "worst_toes": bead_rows(table, factors, worst_toes(table, factors, notes)),
    }


def _rows(table: BeadTable, factors: Factors) -> dict[str, Any]:
    count, failed = len(table.lines), list(factors.problems)
    interpolated = int(factors.interpolated.sum())
    return {
        "count": count,
        "solved": count - interpolated - len(failed),
        "interpolated": interpolated,
        "failed": len(failed),
        "interpolation": interpolation_check(factors),
        "problems": bead_rows(table, factors, failed[:_MOST_PROBLEMS]),
        "rows": bead_rows(table, factors, range(count if count <= MOST_LISTED else 0)),
    }


def kt_table(
    table: TableSource,
    *,
    thickness: float | str | None = None,
    sides: int | None = None,
    output: str | PathLike[str] | None = None,
    exact: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    toe_radius: float | str | None = None,
    flank_angle: float | str | None = None,
    height: float | str | None = None,
    width: float | str | None = None,
    tolerance: float | str = 1e-3,
    plane: str = "stress",
    columns: Mapping[str, str | int] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    progress: Progress | None = None,
) -> BeadTableResult:
    """Return Kt and the hot-spot factor of every row of a table of butt beads.

    `table` is a file, a DataFrame or a dictionary of columns. The CSV file `output` gets its cells
    with the factors beside them.

    A size that is given here stands for every row that has none of its own; `sides` is otherwise 2.
    `columns` maps a size, "group", "specimen" or "position" to its heading or its number from 1,
    or to "" for none, and `units` maps a size to its column's unit. A bad row gets a `problem` and
    counts as `failed`. With `output`, a stopped run goes on where it was when it is called again.
    """
    target, notes = None if output is None else Path(output), Notes()
    shape = {"toe_radius": toe_radius, "flank_angle": flank_angle, "height": height, "width": width}
    for_all = checked(_ForEveryRow, shape | {"thickness": thickness, "sides": sides})
    given = for_all.model_dump(exclude_none=True)
    solver = checked(SolverSettings, {"tolerance": tolerance, "plane": plane})
    settings = FemSettings(solver.tolerance, solver.plane)
    if target is not None:
        check_output(target, Path(table) if isinstance(table, str | PathLike) else None)
    file = open_source(table, SIZES, TableFormat(sheet, encoding, decimal))
    read = read_beads(file, given, columns or {}, units or {}, notes)
    with Batch(jobs, scheduler, target and journal_beside(target)) as batch:
        factors = many_factors(
            read.beads, settings, batch, exact=exact, progress=progress, unread=read.unread
        )
        _describe(read, factors, settings, notes)
        summaries = _summaries(read, factors, settings, batch, notes)
        if target is not None:
            write_table(target, read, factors, notes)
        elif len(read.lines) > MOST_LISTED:
            notes.warn(
                f"Over {MOST_LISTED:,} rows are not listed: name an output file for them.",
                "bead-rows-unlisted",
                Rank.MINOR,
            )
    inputs = {
        "table": origin_of(file),
        "columns": {name: header.text for name, header in read.headers.items()},
        "geometry": given,
        "solver": {"tolerance": solver.tolerance, "plane": solver.plane, "exact": exact},
    }
    return BeadTableResult(
        inputs=inputs,
        output=None if target is None else str(target),
        resumed=batch.resumed,
        **_rows(read, factors),
        **summaries,
        **notes.as_fields(),
    )
