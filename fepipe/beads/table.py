"""Reading a user's table of beads, and writing it again with the factors beside it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.beads.factors import Beads, Factors
from fepipe.core.results import Notes
from fepipe.errors import InputError, suggestion
from fepipe.io.tables import Cells, Column, Header, TableData, TableFile, Unused, table_writer
from fepipe.io.tables.columns import other_unit_above
from fepipe.notes import Rank

TOE_RADIUS = Column(
    "toe_radius",
    (
        *("radius", "ρ", "rho", "r", "weld toe radius", "notch radius", "toe r"),
        *("Übergangsradius", "Nahtübergangsradius", "Kerbradius", "rayon", "radio", "raggio"),
        *("반경", "반지름", "곡률반경", "토우 반경", "지단 반경", "半径", "止端半径", "焊趾半径"),
    ),
    unit="mm",
)
FLANK_ANGLE = Column(
    "flank_angle",
    (
        *("angle", "θ", "theta", "degree", "degrees", "deg", "toe angle", "weld angle", "flank"),
        *("weld toe angle", "weld flank angle", "bead angle", "reinforcement angle", "α", "alpha"),
        *("Winkel", "Flankenwinkel", "Nahtanstiegswinkel", "ángulo", "angolo"),
        *("각도", "플랭크각", "플랭크 각도", "토우 각도", "角度", "フランク角", "焊趾角"),
    ),
    unit="deg",
)
HEIGHT = Column(
    "height",
    (
        *("h", "bead height", "weld height", "cap height", "reinforcement", "crown height"),
        *("reinforcement height", "weld reinforcement", "excess weld metal"),
        *("Höhe", "Hoehe", "Nahthöhe", "Nahtüberhöhung", "hauteur", "altura", "altezza"),
        *("높이", "비드 높이", "덧살 높이", "高さ", "余盛高さ", "余高"),
    ),
    unit="mm",
)
THICKNESS = Column(
    "thickness",
    ("t", "plate thickness", "thk", "Dicke", "Blechdicke", "épaisseur", "두께", "판 두께", "板厚"),
    unit="mm",
)
WIDTH = Column(
    "width",
    ("bead width", "weld width", "cap width", "Nahtbreite", "비드 폭", "ビード幅"),
    unit="mm",
)
SIDES = Column("sides")

SIZES = (TOE_RADIUS, FLANK_ANGLE, HEIGHT, THICKNESS, SIDES, WIDTH)

LABELS = (
    Column(
        "group",
        ("series", "Serie", "Gruppe", "batch", "lot", "condition", "type", "그룹", "계열", "종류"),
        kind="text",
    ),
    Column(
        "specimen",
        (
            *("specimen no", "specimen number", "specimen id", "specimen name", "spec", "spec no"),
            *("sample", "sample no", "sample id", "Probe", "éprouvette", "시편", "시험편"),
            *("시편 번호", "試験片"),
        ),
        kind="text",
    ),
    Column("position", ("position no", "pos", "toe", "toe no", "location", "위치"), kind="text"),
)
"""Of several columns that fit one of these, the one with the earliest name is taken."""


MOST_BEADS = 5_000_000
_IF_UNSTATED = {SIDES.name: 2.0, WIDTH.name: np.nan}
_NOT_THICKNESS = ("s", "ms", "sec", "min", "h", "°c")
"""Units in which a column headed t is a time or a temperature."""
_RIGHT_ANGLE_IN_RADIANS = 1.571
_UNUSED = Unused(
    "It is only carried into the output: if it is a size of the bead, name it by its option",
    Rank.DOUBTFUL,
    harmless=r"^k ?[tf]|scf|hot.?spot|^[xyz]$|station|distance|cycles|life",
    has_groups=False,
)


@dataclass(frozen=True)
class BeadTable:
    file: TableFile
    headers: Mapping[str, Header]
    """The columns that were used, by our names."""
    lines: IntArray
    beads: Beads
    labels: Mapping[str, list[str]]
    """Each row's group, specimen and position, where the table has them."""
    unread: Mapping[int, str]


def _check_names(names: Sequence[str], columns: Sequence[Column]) -> None:
    known = [column.name for column in columns]
    for name in names:
        if name not in known:
            raise InputError(f"'{name}' is not read from a table; {suggestion(name, known)}")


def _label_places(file: TableFile, named: Mapping[str, str | int]) -> dict[str, str | int]:
    """Return the column of each label. Labels change no Kt, so the first that fits is taken."""
    places: dict[str, str | int] = {}
    for column in LABELS:
        spellings = (Column(name) for name in (column.name, *column.synonyms))
        fitting = (header for each in spellings for header in file.headers if each.fits(header))
        if column.name not in named and (header := next(fitting, None)):
            places[column.name] = header.index + 1
    return places


def _wanted(
    file: TableFile, given: Mapping[str, float], named: Mapping[str, str | int]
) -> tuple[list[Column], dict[str, str | int]]:
    """Return the columns to read and the places of the named ones. An empty name omits one."""
    places = _label_places(file, named) | {key: name for key, name in named.items() if name != ""}
    optional = {*given, *_IF_UNSTATED}
    sought = [
        replace(column, required=False, blanks=column.name in optional)
        for column in SIZES
        if named.get(column.name) != ""
    ]
    found = file.find(sought, places)
    if "thickness" in found and found["thickness"].unit.lower() in _NOT_THICKNESS:
        del found["thickness"]
    for column in SIZES:
        if column.name not in {*found, *optional}:
            option = column.name.replace("_", "-")
            has = f"its columns are {file.listed}" if file.has_headings else "it has no headings"
            raise InputError(
                f"{file.path}: no column for {column.name}: {has}. Name it with --column "
                f"{column.name}=HEADING or a number, or give one value for all with --{option}"
            )
    labels = [column for column in LABELS if column.name in places]
    return [*labels, *(column for column in sought if column.name in found)], places


def _sizes(data: TableData, name: str, given: Mapping[str, float], notes: Notes) -> FloatArray:
    """Return the column's values, and for its empty cells the value that is given for all."""
    otherwise = given.get(name, _IF_UNSTATED.get(name, np.nan))
    if name not in data:
        return np.broadcast_to(otherwise, len(data))
    values = data[name]
    stated = ~np.isnan(values)
    if name in given and (count := int((~np.isclose(values[stated], otherwise)).sum())):
        notes.warn(
            f"{name} = {otherwise:g} was given, but the column '{data.headers[name].text}' says "
            f"otherwise in {count} rows, and is used. --column {name}= leaves the column out.",
            "bead-size-overridden",
            Rank.DOUBTFUL,
        )
    blank = ~stated
    blank[np.fromiter(data.problems, int)] = False
    if blank.any() and not np.isnan(otherwise):
        notes.warn(
            f"{name} is empty in {blank.sum()} rows, and is taken as {otherwise:g} there.",
            "bead-size-blank",
            Rank.DOUBTFUL,
        )
    return np.where(blank, otherwise, values)


def _query_doubtful(data: TableData, given: Mapping[str, float], named: Sequence[str]) -> None:
    """Refuse columns that could be solved as they stand, but probably mean something else."""
    angle = data.headers.get("flank_angle")
    if angle is not None and not angle.unit:
        angles = data["flank_angle"][data["flank_angle"] > 0]
        if len(angles) and np.median(angles) < _RIGHT_ANGLE_IN_RADIANS:
            raise InputError(
                f"{data.path}: most of '{angle.text}' is under 1.6, as if in radians: say which "
                "with --unit flank_angle=rad or --unit flank_angle=deg"
            )
    plate = data.headers.get("thickness")
    if plate and plate.text.casefold() == "t" and "thickness" in set(given) - set(named):
        stated = data["thickness"][~np.isnan(data["thickness"])]
        if not np.allclose(stated, given["thickness"]):
            raise InputError(
                f"{data.path}: the column '{plate.text}' differs from the thickness given: use it "
                f"with --column thickness={plate.text}, or leave it out with --column thickness="
            )


def _query_title(file: TableFile, data: TableData, columns: Sequence[Column]) -> None:
    for column in columns:
        header = data.headers[column.name]
        if unit := other_unit_above(file.preamble, header, column):
            raise InputError(
                f"{file.path}: a title mentions {unit}, but '{header.text}' states no unit: add "
                f"it to the heading, or give it as in --unit {column.name}={unit}"
            )


def _warn_of_proportions(beads: Beads, notes: Notes) -> None:
    sound = (beads.height > 0) & (beads.thickness > 0)
    if sound.any():
        with np.errstate(over="ignore"):
            usual = float(np.median(beads.height[sound] / beads.thickness[sound]))
        if not 0.01 <= usual <= 1:
            notes.warn(
                f"The median bead is {usual:.3g} times as high as the plate is thick: check the "
                "units. Lengths are in mm unless a heading or --unit says otherwise.",
                "bead-proportions-implausible",
                Rank.DOUBTFUL,
            )


def read_beads(
    file: TableFile,
    given: Mapping[str, float],
    named: Mapping[str, str | int],
    units: Mapping[str, str],
    notes: Notes,
) -> BeadTable:
    """Return a table's beads. `given` holds the sizes for every row without one of its own."""
    _check_names(list(named), (*SIZES, *LABELS))
    _check_names(list(units), [column for column in SIZES if column.unit])
    columns, places = _wanted(file, given, named)
    if not any(column.kind == "number" for column in columns):
        raise InputError(f"{file.path}: no column holds a size of a bead; it has {file.listed}")
    data = file.read(columns, places, units, strict=False, limit=MOST_BEADS, unused=_UNUSED)
    _query_doubtful(data, given, list(named))
    _query_title(file, data, columns)
    beads = Beads(**{column.name: _sizes(data, column.name, given, notes) for column in SIZES})
    for sentence in data.assumptions:
        if sentence in data.row_notes and getattr(sentence, "severity", None) != "warning":
            notes.warn(sentence, "bead-rows-ambiguous", Rank.DOUBTFUL)
        else:
            notes.add(sentence)
    width = data.headers.get("width")
    if width and width.label.casefold() == "width" and "width" not in named:
        notes.warn(
            f"'{width.text}' is taken as the bead's width from toe to toe. If it is the "
            "specimen's, --column width= leaves it out.",
            "bead-width-column-ambiguous",
            Rank.DOUBTFUL,
        )
    _warn_of_proportions(beads, notes)
    return BeadTable(file, data.headers, data.rows, beads, data.texts, data.problems)


_NUMBERS = ("kt", "kt_error", "kt_bending", "hot_spot_factor", "hot_spot_factor_bending")
_ADDED = (*_NUMBERS, "interpolated", "problem")
_NOT_CSV = (".xlsx", ".xlsm", ".xls", ".ods", ".tsv", ".json", ".zip", ".gz")
_DECIMALS = 7


def check_output(output: Path, table: Path | None) -> None:
    """Refuse an output that cannot be written, before any work is done."""
    if output.is_dir() or not output.name:
        raise InputError(f"{output}: is a folder; name the CSV file to write")
    if output.suffix.lower() in _NOT_CSV:
        raise InputError(f"{output}: the table is written as CSV, so end its name in .csv")
    if table and output.exists() and table.exists() and output.samefile(table):
        raise InputError(f"{output}: is the input, and would be replaced; write another file")


def _with_unit(header: Header) -> str:
    """Return a heading with the unit from the row below it, unless that is mm or degrees."""
    unit = header.below.strip("[]() ")
    return header.text if unit in ("", "-", "mm", "deg", "°") else f"{header.text} [{unit}]"


def _headings(table: BeadTable, notes: Notes) -> list[str]:
    headings = [_with_unit(header) for header in table.file.headers]
    for place, heading in enumerate(headings):
        while headings[place] in _ADDED or (
            headings[place] != heading and headings.count(headings[place]) > 1
        ):
            headings[place] += "_input"
        if headings[place] != heading:
            notes.warn(
                f"The table's own column '{heading}' is written as '{headings[place]}'.",
                "bead-column-renamed",
                Rank.MINOR,
            )
    return [*headings, *_ADDED]


def _stretches(
    table: BeadTable, factors: Factors, problems: Mapping[int, str]
) -> Iterator[list[Cells]]:
    """Yield the output's columns in chunks, reading the input again so that it is never held."""
    start = 0
    changed = InputError(f"{table.file.path}: has changed while it was being solved; run again")
    for part in table.file.chunks([], strict=False, keep_cells=True):
        rows = slice(start, start + len(part))
        if not np.array_equal(part.rows, table.lines[rows]):
            raise changed
        yield [
            *zip(*part.cells, strict=True),
            *(getattr(factors, name)[rows].round(_DECIMALS) for name in _NUMBERS),
            factors.interpolated[rows],
            [problems.get(index, "") for index in range(rows.start, rows.stop)],
        ]
        start = rows.stop
    if start != len(table.lines) or table.file.has_changed():
        raise changed


def write_table(output: Path, table: BeadTable, factors: Factors, notes: Notes) -> None:
    # A table in plain ASCII stays so, and needs no byte-order mark.
    problems = {n: failure.problem.replace("°", " deg") for n, failure in factors.problems.items()}
    with table_writer(output, _headings(table, notes)) as append:
        for columns in _stretches(table, factors, problems):
            append(columns)
