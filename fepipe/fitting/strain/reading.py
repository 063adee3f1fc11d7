"""Reading one file of tests, loops or peaks into columns in MPa, N and plain strain."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from fepipe.arrays import BoolArray, FloatArray
from fepipe.core.results import Notes
from fepipe.core.runouts import marks_in_lives, without_invalid
from fepipe.errors import InputError, located, suggestion
from fepipe.fitting.strain.schema import FileKind, StrainFitOptions
from fepipe.io.in_memory import MemoryTable
from fepipe.io.tables import Column, Header, TableData, TableFile, Unused, vocabulary
from fepipe.io.tables.account import reading_line
from fepipe.io.tables.cells import Notation
from fepipe.io.tables.memory import open_source
from fepipe.io.tables.values import MatchedColumn
from fepipe.io.tables.vocabulary import ENDS_OF_TESTS
from fepipe.io.text import open_bytes, read_text
from fepipe.io.units import parse_quantity, unit_factor
from fepipe.notes import Rank

_UNITS = {"stress": "MPa", "force": "N", "strain": "strain"}
_WORDS = {
    "stress": ("stress", "axial stress", "eng stress", "engineering stress", "true stress"),
    "force": ("force", "load", "axial force", "axial load"),
    "strain": ("strain", "total strain", "axial strain", "eng strain", "engineering strain"),
}
_GERMAN = {
    ("stress", "amplitude"): ("spannungsamplitude",),
    ("stress", "range"): ("spannungsschwingbreite",),
    ("stress", "mean"): ("mittelspannung",),
    ("strain", "amplitude"): ("dehnungsamplitude", "gesamtdehnungsamplitude"),
    ("strain", "range"): ("dehnungsschwingbreite",),
}
_SYMBOLS = {
    "stress": ("σ", "sigma", "sig", "S"),
    "force": ("F", "P"),
    "strain": ("ε", "epsilon", "eps", "εt", "e"),
}
_PLASTIC_WORDS = ("plastic strain", "inelastic strain")
_PLASTIC_SYMBOLS = ("εp", "εpl", "epsilon p", "eps p", "ep")
_MEASURES = {
    "amplitude": ((*vocabulary.AMPLITUDE, "ampl"), ("{}a", "{} amp", "Δ{}/2", "delta {}/2")),
    "range": (vocabulary.RANGE, ("Δ{}", "delta {}")),
    "max": (vocabulary.MAXIMUM, ("{} max",)),
    "min": (vocabulary.MINIMUM, ("{} min",)),
    "mean": (vocabulary.MEAN, ("{}m", "{} mean")),
}
_LOGGED_CYCLE = (*vocabulary.CYCLE_NUMBER, *vocabulary.PLAIN_CYCLES)

_PLAIN_COUNT = Column("cycles", vocabulary.CYCLES)
"""A heading that may be a life as well as the number of a cycle."""

_MARKS = ("runout", "failed", "status")
_DEEPEST = 5

_UNUSED = Unused(
    "Name it in columns if it is a measurement, and give each series a file of its own",
    Rank.DOUBTFUL,
    harmless=ENDS_OF_TESTS,
)
_MOST_ROWS = {"tests": 10_000, "loops": 10_000_000, "peaks": 10_000_000}

_STATED_MODULUS = re.compile(
    r"(?:\bE|(?i:modulus))[\s:=,;]{1,4}(\d{2,6}(?:\.\d{1,6})?)[\s,;]{0,2}([GM]Pa|ksi)"
)


def _optional(name: str, synonyms: tuple[str, ...], unit: str | None = None) -> Column:
    return Column(name, synonyms, unit, required=False, blanks=True)


def _text(name: str, *synonyms: str) -> Column:
    return Column(name, synonyms, kind="text", required=False, blanks=True)


def _measure(
    quantity: str, measure: str, words: tuple[str, ...], symbols: tuple[str, ...], *more: str
) -> Column:
    """A column such as `stress_amplitude` or `max_stress`, with its words in either order."""
    labels, forms = _MEASURES[measure]
    name = (quantity, measure) if measure in ("amplitude", "range") else (measure, quantity)
    spelt = [" ".join(pair[::way]) for pair in product(words, labels) for way in (1, -1)]
    spelt += [f"half life {label}" for label in spelt]
    spelt += _GERMAN.get((quantity, measure), ())
    short = [form.format(symbol) for form, symbol in product(forms, symbols)]
    return _optional("_".join(name), (*short, *spelt, *more), _UNITS[quantity.split("_")[-1]])


_EXTENTS = [
    _measure(quantity, measure, _WORDS[quantity], _SYMBOLS[quantity])
    for quantity, measure in product(_UNITS, _MEASURES)
]
_SHARED = [
    _text("specimen", *vocabulary.SPECIMEN, "sample id", "record id"),
    _text("material"),
    _optional(
        "youngs_modulus", ("E", "modulus", "elastic modulus", "modulus of elasticity"), "MPa"
    ),
    replace(_optional("temperature", ("temp", "test temperature")), understands=r"^\W?[CFK]$"),
]

_COLUMNS: dict[FileKind, list[Column]] = {
    "tests": [
        *_EXTENTS,
        _measure("plastic_strain", "amplitude", _PLASTIC_WORDS, _PLASTIC_SYMBOLS, "εap", "eps ap"),
        _measure("plastic_strain", "range", _PLASTIC_WORDS, _PLASTIC_SYMBOLS),
        _optional("cycles", (*vocabulary.LIFE, "N25", "N50", *vocabulary.CYCLES)),
        replace(_optional("reversals", vocabulary.REVERSALS), in_reversals=True),
        _optional("strain_ratio", ("ratio", "R", "Rε", "R ratio")),
        _optional("plastic_energy", ("loop area", "ΔWp", "Wp", "plastic strain energy"), "MPa"),
        _text("runout", "run out", "censored", "suspended"),
        _text("failed", "failure", "fracture", "broken"),
        _text("status", "outcome", "result"),
        *_SHARED,
    ],
    "loops": [
        *(
            _optional(name, (*_WORDS[name], *_SYMBOLS[name][:3]), unit)
            for name, unit in _UNITS.items()
        ),
        _optional("cycle", _LOGGED_CYCLE),
        *_SHARED,
    ],
    "peaks": [*_EXTENTS, _optional("cycle", _LOGGED_CYCLE), *_SHARED],
}


class _Records(TableData):
    """A table that was read from JSON, whose rows are called records in messages."""

    def place(self, index: int) -> str:
        return f"{self.path}, record {self.rows[index]}"


def _records(text: str) -> list[dict[str, Any]]:
    """The list of tests in a JSON text."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid JSON: {error}") from None
    if isinstance(content, dict):
        content = content.get("records", content.get("tests"))
    if not (isinstance(content, list) and content and all(isinstance(r, dict) for r in content)):
        raise InputError('holds no list of tests, alone or under "records" or "tests"')
    return content


def _leaves(record: Mapping[str, Any], depth: int = 0) -> Iterator[tuple[str, Any]]:
    """The keys and values of a record, with nested groups flattened."""
    for key, value in record.items():
        if not isinstance(value, dict):
            yield key, value
        elif key != "units" and depth < _DEEPEST:
            yield from _leaves(value, depth + 1)


def _number(value: Any, column: Column, unit: str | None) -> float:
    """A JSON value in the column's unit; NaN for null. `unit` is that of a bare number."""
    if value is None:
        return math.nan
    number = parse_quantity(str(value), column.unit or "1")
    bare = isinstance(value, int | float)
    return number * (unit_factor(unit, column.unit) if unit and column.unit and bare else 1.0)


def _own_unit(record: Mapping[str, Any], column: Column) -> str | None:
    """The unit that a record's `units` gives for the column, if any."""
    units = record.get("units")
    quantity = {"MPa": "stress", "N": "force"}.get(column.unit or "", column.unit or column.name)
    unit = units.get(quantity) if isinstance(units, dict) else None
    return None if unit in (None, "fraction") else str(unit)


def _read_json_tests(
    path: Path,
    columns: Sequence[Column],
    named: Mapping[str, str | int],
    units: Mapping[str, str | None],
    encoding: str | None,
) -> tuple[TableData, list[str]]:
    """The records as a table, and the text of their notes. Nested groups of keys are flattened."""
    text = read_text(path, encoding=encoding)
    with located(path):
        records = _records(text)
    flat = [dict(_leaves(record)) for record in records]
    keys = list(dict.fromkeys(key for record in flat for key in record))
    headers, numbers, texts = {}, {}, {}
    for column in columns:
        key = str(named.get(column.name) or next(filter(column.is_called, keys), ""))
        if not key:
            continue
        if key not in keys:
            raise InputError(f"{path}: no record has the key '{key}'")
        stated = [units.get(column.name) or _own_unit(record, column) for record in records]
        headers[column.name] = Header(keys.index(key), key, key, stated[0] or "")
        if column.kind == "text":
            texts[column.name] = ["" if r.get(key) is None else str(r[key]) for r in flat]
            continue
        numbers[column.name] = np.empty(len(flat))
        for index, record in enumerate(flat):
            with located(f"{path}, record {index + 1}: {key}"):
                numbers[column.name][index] = _number(record.get(key), column, stated[index])
    rows = np.arange(1, len(flat) + 1)
    notes = [str(record.get("notes", "")) for record in flat]
    return _Records(path, headers, rows, numbers, texts, {}), notes


_EVERY_COLUMN = {column.name: column for columns in _COLUMNS.values() for column in columns}


@dataclass(frozen=True)
class StrainTestFile:
    """The rows of one file."""

    kind: FileKind
    data: TableData
    stated_modulus: float | None
    """From a title or note such as "E = 208 GPa"."""
    area: float | None
    remarks: Sequence[Header] = ()
    """The columns in which a run-out may be marked. `data.texts` has them by their indices."""
    marked: BoolArray = field(default_factory=lambda: np.zeros(1, bool))
    """Whether each life carries a run-out mark, as ">1e7" does."""

    def __getitem__(self, name: str) -> FloatArray:
        """A column, or NaN where the file lacks it. Force over area stands in for stress."""
        if name in self.data:
            return self.data[name]
        if (force := name.replace("stress", "force")) not in self.data:
            return np.full(len(self.data), np.nan)
        if self.area is None:
            raise InputError(
                f"{self.data.path}: gives force, not stress: give the specimen's --area"
            )
        return self.data[force] / self.area

    def texts(self, name: str) -> list[str]:
        return self.data.texts.get(name, [""] * len(self.data))

    def extent(self, quantity: str) -> tuple[FloatArray, FloatArray]:
        """The amplitude and the mean, from whichever columns each row has."""
        highest, lowest, mean = (self[f"{end}_{quantity}"] for end in ("max", "min", "mean"))
        amplitude = first_known(
            self[f"{quantity}_amplitude"],
            self[f"{quantity}_range"] / 2,
            (highest - lowest) / 2,
            highest - mean,
        )
        return amplitude, first_known(mean, highest - amplitude, lowest + amplitude)

    def celsius(self) -> FloatArray:
        """The temperature of each row in °C."""
        header, values = self.data.headers.get("temperature"), self["temperature"]
        scale = (header.unit or header.bracketed)[-1:].upper() if header else ""
        return {"F": (values - 32) / 1.8, "K": values - 273.15}.get(scale, values)


def first_known(*choices: FloatArray) -> FloatArray:
    """In each place, the first value that is not NaN."""
    stacked = np.array(choices)
    return np.asarray(stacked[np.argmax(~np.isnan(stacked), axis=0), np.arange(stacked.shape[1])])


def _stated_modulus(lines: Iterable[str]) -> float | None:
    """The modulus in MPa that the lines state, if they state exactly one."""
    found = {match for line in lines for match in _STATED_MODULUS.findall(line)}
    moduli = {float(number) * unit_factor(unit, "MPa") for number, unit in found}
    return moduli.pop() if len(moduli) == 1 else None


def _units(options: StrainFitOptions) -> dict[str, str | None]:
    """The unit that the user gave for each column of stress or strain."""
    strains = {n: options.strain_unit for n, c in _EVERY_COLUMN.items() if c.unit == "strain"}
    return strains | {name: options.stress_unit for name in _EVERY_COLUMN if "stress" in name}


def _kind_of(table: TableFile, options: StrainFitOptions) -> FileKind:
    """Whether the table holds tests, loops or peaks, judged by its headings.

    A bare "cycles" is a life if the strain differs from row to row.
    """
    headers = [header for header in table.headers if not _PLAIN_COUNT.fits(header)]
    has = {n for n, c in _EVERY_COLUMN.items() if any(map(c.fits, headers))} | set(options.columns)
    if has & {"cycles", "reversals"} and "cycle" not in has:
        return "tests"
    if "strain" in has and has & {"stress", "force"}:
        return "loops"
    measures = ("strain_amplitude", "strain_range", "plastic_strain_amplitude", "max_strain")
    strain = next((name for name in measures if name in has), None)
    if "cycle" in has or (strain is None and has & {"max_stress", "max_force"}):
        return "peaks"
    if strain is None:
        return "tests"
    values = np.abs(table.read([_EVERY_COLUMN[strain]], options.columns, unused=None)[strain])
    low, high = np.percentile(np.nan_to_num(values), [10, 90])
    return "peaks" if high < 1.2 * low and len(values) > 20 else "tests"


def _wanted(table: TableFile, kind: FileKind, options: StrainFitOptions) -> list[Column]:
    """The columns to read: no forces if there are stresses, and "Cycle 10" as text."""
    columns = _COLUMNS[kind]
    if kind == "tests" and "reversals" not in options.columns:
        # "Life (reversals)" is called by both names. As cycles, it is halved.
        life = table.find([_EVERY_COLUMN["cycles"]], options.columns).get("cycles")
        columns = [c for c in columns if not (c.in_reversals and life and c.fits(life))]
    found = table.find(columns, options.columns)
    by_stress = any("stress" in name for name in found)
    labelled = "cycle" in found and found["cycle"].kind == "text"
    return [
        replace(column, kind="text") if labelled and column.name == "cycle" else column
        for column in columns
        if not (by_stress and "force" in column.name)
    ]


def _is_json(path: Path) -> bool:
    with located(path), open_bytes(path) as stream:
        start = stream.read(200).replace(b"\0", b"")
    return re.match(rb"[\xef\xbb\xbf\xff\xfe\s]*(\[\s*)?\{\s*\"", start) is not None


def _remark_columns(data: TableData, others: Sequence[Header]) -> tuple[TableData, list[Header]]:
    """The table with its columns of marks under their indices, and those with the `others`."""
    named = {name: data.headers[name] for name in _MARKS if name in data}
    texts = {str(header.index): data.texts[name] for name, header in named.items()}
    headed = [replace(header, label=name) for name, header in named.items()]
    return replace(data, texts={**data.texts, **texts}), [*headed, *others]


def _read_table_tests(
    table: TableFile, options: StrainFitOptions, notes: Notes
) -> tuple[TableData, list[Header], BoolArray]:
    """A table of tests, the columns that may mark run-outs, and the marks on its lives."""
    # The life is last, so that a mark on it hides no fault of another cell.
    columns = sorted(_wanted(table, "tests", options), key=lambda column: column.counts_cycles)
    found = table.find(columns, options.columns)
    life = next((name for name in ("cycles", "reversals") if name in found), None)
    others = [h for h in table.headers if h.index not in (f.index for f in found.values())]
    texts = {str(h.index): h for h in others} | ({"life": found[life]} if life else {})
    data = table.read(
        [*(c for c in columns if c.name in found), *(Column(n, kind="text") for n in texts)],
        {name: header.index + 1 for name, header in (found | texts).items()},
        _units(options),
        strict=life is None,
        limit=_MOST_ROWS["tests"],
    )
    notes.add(*data.assumptions)
    data, others = without_invalid(data, others, notes)
    notes.add(*_UNUSED.warnings(table.path.name, {h: data.texts[str(h.index)] for h in others}))
    marked = np.zeros(len(data), bool)
    if life:
        marked = marks_in_lives(table, data, life, 2 if life == "reversals" else 1)
    return *_remark_columns(data, others), marked


def _json_file(path: Path, options: StrainFitOptions, notes: Notes) -> StrainTestFile:
    data, record_notes = _read_json_tests(
        path, _COLUMNS["tests"], options.columns, _units(options), options.encoding
    )
    keys = [MatchedColumn(_EVERY_COLUMN[n], data.headers[n], Notation(), 1) for n in data.numbers]
    notes.add(reading_line(path.name, keys))
    data, remarks = _remark_columns(data, ())
    return StrainTestFile("tests", data, _stated_modulus(record_notes), options.area, remarks)


def read_test_file(
    source: Path | MemoryTable, options: StrainFitOptions, notes: Notes
) -> StrainTestFile:
    """The rows of a table or a JSON file, and the kind of data that they hold."""
    for name in options.columns.keys() - _EVERY_COLUMN.keys():
        raise InputError(f"columns: unknown name '{name}'; {suggestion(name, _EVERY_COLUMN)}")
    if isinstance(source, Path) and (source.suffix.lower() == ".json" or _is_json(source)):
        return _json_file(source, options, notes)
    table = open_source(source, list(_EVERY_COLUMN.values()), options.table_format)
    kind, modulus = options.kind or _kind_of(table, options), _stated_modulus(table.preamble)
    if kind == "tests":
        data, remarks, marked = _read_table_tests(table, options, notes)
        return StrainTestFile(kind, data, modulus, options.area, remarks, marked)
    columns = _wanted(table, kind, options)
    # A test machine logs many channels beside these, and none changes them.
    data = table.read(
        columns, options.columns, _units(options), limit=_MOST_ROWS[kind], unused=None
    )
    notes.add(*data.assumptions)
    return StrainTestFile(kind, data, modulus, options.area)


def require(source: StrainTestFile, values: FloatArray, what: str, headings: str) -> None:
    """Refuse a file that gives `what` in none of its rows."""
    if np.isnan(values).all():
        raise InputError(
            f"{source.data.path}: read as {source.kind}, it gives no {what}. Head a column "
            f"{headings}, or name it with --column NAME=HEADING"
        )


def of_one_material(source: StrainTestFile, material: str | None) -> BoolArray:
    """The rows to use: those of the chosen material, or all if the file holds just one."""
    names = np.array(source.texts("material"))
    known = [str(name) for name in dict.fromkeys(source.texts("material")) if name]
    if material is None or not known:
        if len(known) > 1:
            listed = ", ".join(f"'{name:.40}'" for name in known[:10])
            raise InputError(f"{source.data.path}: holds {listed}: choose one with --material")
        return np.ones(len(names), dtype=bool)
    if material not in known:
        raise InputError(f"{source.data.path}: no '{material}'; {suggestion(material, known[:20])}")
    return np.asarray(names == material)
