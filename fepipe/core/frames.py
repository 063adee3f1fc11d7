"""The tables in a result, as pandas DataFrames."""

import io
from collections.abc import Callable, Iterable
from functools import partial
from importlib import import_module
from typing import Any

from pydantic import BaseModel

from fepipe.errors import FepipeError, InputError, suggestion

Row = dict[str, Any]
_NOT_COLUMNS = ("schema_version", "command", "title")


def _row(record: BaseModel, prefix: str = "") -> Row:
    """Return a record's plain values. A point or an interval gets a column for each part."""
    row: Row = {}
    for key, value in record:
        if isinstance(value, tuple):
            ends = ("lower", "upper") if key.endswith("interval") else "xyz"
            row |= {f"{prefix}{key}_{end}": part for end, part in zip(ends, value, strict=False)}
        elif isinstance(value, int | float | str | None) and key not in _NOT_COLUMNS:
            row[prefix + key] = value
    return row


def _rows(key: str) -> Callable[[Any], list[Row]]:
    return lambda result: [_row(record) for record in getattr(result, key)]


def _beads(result: Any) -> list[Row]:
    if len(result.rows) < result.count:
        where = result.output or "the file that kt_table(..., output=...) writes"
        raise InputError(
            f"a result does not list as many as {result.count:,} rows: read {where} with "
            "pandas.read_csv"
        )
    return [_row(row) for row in result.rows]


def _cycles(result: Any) -> Row:
    cycles = result.cycles
    # A spectrum that states no unit is read in MPa.
    unit = {} if result.unit in ("", "MPa") else {"unit": [result.unit] * len(cycles)}
    return {"range": cycles.ranges, "mean": cycles.means, "count": cycles.counts, **unit}


def _toes(scan: Any) -> list[Row]:
    return [
        {"section": section.number, "position": section.position}
        | _row(toe)
        | {key: value for key, value in _row(section).items() if key != "number"}
        for section in scan.sections
        for toe in section.notches
    ]


def _lives(result: Any) -> list[Row]:
    return [{"method": name} | _row(life) for name, life in result.life if life is not None]


def _sites(result: Any) -> list[Row]:
    return [
        _row(site) | {f"cycles.{method}": cycles for method, cycles in site.cycles.items()}
        for site in result.sites
    ]


def _file(name: str, result: Any) -> io.BytesIO:
    if name not in result.attachments:
        raise InputError(
            f"the table is in {name}, which was not beside this result: load the folder that it "
            "was saved to"
        )
    content = result.attachments[name]()
    return io.BytesIO(content if isinstance(content, bytes) else b"".join(content))


def _curves(catalogue: Any) -> list[Row]:
    return [
        _row(curve)
        | _row(curve.constant_amplitude, "constant_amplitude.")
        | _row(curve.variable_amplitude, "variable_amplitude.")
        for curve in catalogue.curves
    ]


def _rates(fit: Any) -> list[Row]:
    return [
        {"specimen": specimen.name} | dict(zip(dict(specimen.rates), values, strict=True))
        for specimen in fit.specimens
        for values in zip(*dict(specimen.rates).values(), strict=True)
    ]


def _strain_tests(fit: Any) -> list[Row]:
    more = {"half_life_cycle", "softening", "ended_by"}
    specimens = {specimen.name: specimen.model_dump(include=more) for specimen in fit.specimens}
    return [_row(t) | specimens.get(t.name, {}) for series in fit.series for t in series.tests]


def _second_headings(result: Any) -> dict[str, str]:
    """Return the headings in the result's CSV file of the columns that have another name here.

    Cycles get none: with both "range" and "range [MPa]", they could not be read as a spectrum.
    """
    match result.command:
        case "profile":
            return {
                "toe_radius_low": "toe_radius_interval_lower",
                "toe_radius_high": "toe_radius_interval_upper",
            }
        case "hotspot":
            return {axis: f"toe_{axis}" for axis in "xyz"}
        case "fit strain":
            return {"specimen": "name"}
        case "fit paris":
            return {f"{result.against} [N/mm^1.5]": "intensity_range", "da/dN [mm/cycle]": "rate"}
    return {}


_TABLES: dict[str, dict[str, Callable[[Any], Iterable[Any]]]] = {
    "run": {"lives": _lives, "sites": _sites},
    "kt": {"bead": lambda result: [_row(result)]},
    "kt table": {"rows": _beads, "worst_toes": _rows("worst_toes")},
    "profile": {
        "toes": _toes,
        "sections": _rows("sections"),
        "imperfections": _rows("imperfections"),
        "repairs": _rows("repairs"),
    },
    "hotspot": {"points": lambda result: [_row(point) for point in result.points or [result]]},
    "welds": {"welds": _rows("welds")},
    "inspect": {"arrays": _rows("arrays")},
    "rainflow": {"cycles": _cycles},
    "study": {"runs": partial(_file, "study.csv")},
    "fit sn": {"tests": _rows("tests"), "curves": _rows("curves")},
    "fit strain": {"tests": _strain_tests},
    "fit paris": {"rates": _rates, "specimens": _rows("specimens")},
    "list": {"curves": _curves, "materials": _rows("materials")},
}
"""By command, each table's rows, columns or CSV text. The first that has rows is the default."""


def data_frame(result: Any, table: str | None) -> Any:
    """Return the named table or CSV file of a result, or its main table."""
    files = [name for name in (*result.attachments, *result.files) if name.endswith(".csv")]
    own = _TABLES.get(result.command, {})
    tables = own | {name: partial(_file, name) for name in files}
    if not tables:
        raise InputError(f"a result of '{result.command}' holds no table")
    if table is not None and not (isinstance(table, str) and table in tables):
        raise InputError(
            f"there is no {table!r:.40}; {suggestion(str(table), tables)}", key="table"
        )
    try:
        pandas = import_module("pandas")
    except ImportError:
        raise FepipeError("to_dataframe needs pandas: install it with pip install pandas") from None
    content = next(
        filter(None, (tables[name](result) for name in ([table] if table else own or tables))), []
    )
    if isinstance(content, io.BytesIO):
        return pandas.read_csv(content, low_memory=False)
    frame = pandas.DataFrame(content)
    again = {new: frame[old] for new, old in _second_headings(result).items() if old in frame}
    frame = frame.assign(**again)
    # A column of None alone is a missing number, as it is beside other numbers.
    return frame.astype({name: float for name in frame if frame[name].isna().all()})
