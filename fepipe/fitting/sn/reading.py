"""A file of fatigue tests as a series of stress ranges and lives."""

import re
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from fepipe.arrays import BoolArray, FloatArray
from fepipe.core.results import Notes
from fepipe.core.runouts import (
    marked_runouts,
    marks_in_lives,
    query_marks,
    stopped_tests,
    without_invalid,
)
from fepipe.errors import InputError, located
from fepipe.fatigue.fitting.line import Series
from fepipe.fitting.sn.schema import Options, StressIs
from fepipe.fitting.sn.series import in_series, series_columns, series_names
from fepipe.io.tables import Column, Header, TableData, TableFile, Unused, vocabulary
from fepipe.io.tables.headers import name_key
from fepipe.io.tables.titles import load_units, stated_ratio
from fepipe.loads.quantity import UNITS, Quantity, measure_in
from fepipe.notes import Rank

CYCLES = Column("cycles", (*vocabulary.CYCLES, *vocabulary.LIFE, "cycle"), required=False)
_LIFE = replace(CYCLES, synonyms=(*CYCLES.synonyms, *vocabulary.REVERSALS))
_RATIO = Column("ratio", vocabulary.STRESS_RATIO, required=False)
_SPECIMENS = Column("count", ("number of specimens", "number of tests"), required=False)
EXPECTED = (Column("stress", ("stress range", "range", "stress amplitude", "S")), CYCLES, _RATIO)

_STATED: dict[StressIs, re.Pattern[str]] = {
    "range": re.compile(
        rf"range|^δ|^delta|schwingbreite|范围|範囲|{name_key('범위')}|^(sr|σr|ds)$"
    ),
    "amplitude": re.compile(
        rf"amplitud|amp$|alternating|ausschlag|振幅|{name_key('진폭')}|^(s|σ|sigma|ε)a$"
    ),
    "maximum": re.compile(r"max|peak|oberspannung"),
}
_STRESS = re.compile(
    rf"stress|σ|sigma|spannung|contrainte|[应応]力|{name_key('응력')}|^(δ|delta)?s(a|r|max)?$"
)
_OTHER_LOAD = re.compile(r"strain|ε|force|load|level|^(range|amplitude|amp|max|maximum)$")
_LINKS = re.compile(r"^(?:hot|spot|effective|cyclic|fatigue|value|etendue|rango|tension\w*|1)$")
_NO_LEVEL = re.compile(r"mean|min(?!al)|ratio|yield|ultimate|tensile|residual|relie|concentr|^σm$")

_UNDERSTOOD = r"^(?:stress )?(?:range|amplitude|amp|max|maximum|peak|[Δδ]?(?:S|σ) ?(?:a|r|max)?)$"

_ENDLESS = re.compile(r"(?i)[-+−±]?(?:∞|inf(?:inity)?)")

_LOWEST = re.compile(r"min(?!al|ut)|valley|unterspannung")
_OF_A_CYCLE = re.compile(r"max|min(?!al)|mean|amplitud|range|^[sσ][am]$")
_UNUSED = Unused(
    "If it tells series apart, set series_column",
    Rank.DOUBTFUL,
    harmless=vocabulary.ENDS_OF_TESTS,
)
_MOST_TESTS = 100_000
_SAME_RATIO = 0.02


@dataclass(frozen=True)
class _SnColumns:
    """The columns of the file that hold the stress, the life, the ratio and the count."""

    level: Header
    life: Header
    ratio: Header | None
    specimens: Header | None
    minimum: Header | None = None
    """Where the level is a maximum, and no ratio is given."""


def _stated_as(header: Header) -> StressIs | None:
    """Whether the heading names a range, an amplitude or a maximum; None if it does not say."""
    keys = [name_key(words) for words in (header.label, *reversed(header.remarks))]
    return next((kind for kind, words in _STATED.items() if any(map(words.search, keys))), None)


def _unknown_words(header: Header) -> str:
    """The words in the name of the level that neither say what it is nor only describe it."""
    known = (_STRESS, _OTHER_LOAD, _LINKS, *_STATED.values())
    return " ".join(
        word
        for word in vocabulary.words_of(header.label).split()
        if word != name_key(header.unit) and not any(each.search(word) for each in known)
        if word.isdigit() or (len(word) > 2 and not vocabulary.is_harmless(word, ""))
    )


def _level_column(file: TableFile, free: list[Header]) -> Header:
    """The column of the stress level.

    A stress outranks another load, and a range outranks an amplitude, a maximum and a bare name.
    """
    ranks = {}
    for header in free:
        key, kind = name_key(header.label), _stated_as(header)
        if (_STRESS.search(key) or _OTHER_LOAD.search(key) or kind) and not _NO_LEVEL.search(key):
            is_other = not _STRESS.search(key) and key not in ("range", "amplitude")
            ranks[header] = (is_other, [*_STATED, None].index(kind))
    best = [header for header, rank in ranks.items() if rank == min(ranks.values())]
    if len(best) != 1:
        names = ", ".join(f"'{h.text:.40}'" for h in (best or file.headers)[:20])
        cause = f"{names} could each be the stress" if best else f"none of {names} is a stress"
        raise InputError(f"{file.path}: {cause}: head one 'stress range', or set stress_column")
    return best[0]


def _without_headings(file: TableFile, notes: Notes) -> tuple[Header, Header]:
    """The columns of stress and life in a file without headings. The lives are the greater."""
    numeric = [header for header in file.headers if header.kind == "number"]
    named = {str(header.index): header.index + 1 for header in numeric}
    data = file.read([Column(name) for name in named], named, strict=False, unused=None)
    values = {
        h: data[str(h.index)] for h in numeric if not np.isin(data[str(h.index)], (0, 1)).all()
    }
    if len(values) != 2:
        raise InputError(
            f"{file.path}: has no headings: add 'stress range' and 'cycles', or set stress_column"
            " and cycles_column"
        )
    level, life = sorted(values, key=lambda header: np.nan_to_num(values[header]).max())
    notes.assume(f"The file has no headings: {level.text} is taken as S, {life.text} as cycles.")
    return level, life


def _find_columns(file: TableFile, options: Options, notes: Notes) -> _SnColumns:
    """The columns to read, from the options or else from the headings."""
    found = file.find([_LIFE, _RATIO, _SPECIMENS], {"cycles": options.cycles_column})
    life = found.get("cycles")
    level = None if options.stress_column is None else file.header(options.stress_column)
    if not file.has_headings and not (level or life):
        level, life = _without_headings(file, notes)
    if life is None:
        names = ", ".join(f"'{header.text:.40}'" for header in file.headers[:20])
        raise InputError(
            f"{file.path}: none of {names} is the life: head one 'cycles', or set cycles_column"
        )
    taken = {header.index for header in found.values()}
    level = level or _level_column(file, [h for h in file.headers if h.index not in taken])
    if level.index == life.index:
        raise InputError(f"{file.path}: '{life.text}' cannot be both the stress and the cycles")
    if not _bracketed_unit(level):
        level = file.titled(level, *load_units(level))
    lowest = [
        header
        for header in file.headers
        if header.kind == "number" and header.index not in (*taken, level.index)
        if _LOWEST.search(key := name_key(header.label))
        and (
            key in ("min", "minimum")
            or any(
                words.search(key.replace("min", "max")) and words.search(name_key(level.label))
                for words in (_STRESS, _OTHER_LOAD)
            )
        )
    ]
    is_maximum = (options.stress_is or _stated_as(level)) == "maximum" and "ratio" not in found
    minimum = lowest[0] if is_maximum and len(lowest) == 1 else None
    return _SnColumns(level, life, found.get("ratio"), found.get("count"), minimum)


@dataclass(frozen=True)
class SnTestData:
    """The series to fit, and what its stress levels measure."""

    series: Series
    quantity: str
    """One of "stress range", "stress" if the file does not say, or one that suits no case."""
    unit: str
    ratio: float | None
    cycles_in_unit: float
    """1000 for a file in thousands of cycles."""
    parts: "dict[str, SnTestData]" = field(default_factory=dict)
    """The tests of each series, where the file names several."""


def _quantity(header: Header, options: Options, notes: Notes) -> tuple[Quantity, str]:
    """What the levels are, and the unit that they are written in."""
    if unit := options.unit or header.unit or _bracketed_unit(header):
        if (measure := measure_in(unit)) is None:
            raise InputError(f"'{unit:.40}' is no unit of stress, strain or force")
        return measure.quantity, unit
    key = name_key(header.label)
    quantity: Quantity = "strain" if "strain" in key else "force" if "force" in key else "stress"
    notes.assume(f"'{header.text:.40}' states no known unit, and is taken as {UNITS[quantity]}.")
    return quantity, UNITS[quantity]


def _bracketed_unit(header: Header) -> str:
    """The words in the heading's brackets if they look like a unit, and else ""."""
    return header.bracketed if "/" in header.bracketed or measure_in(header.bracketed) else ""


def _runouts(
    file: TableFile, data: TableData, others: list[Header], options: Options, notes: Notes
) -> tuple[BoolArray, list[Header]]:
    """Whether each test is a run-out, and the columns that say so or may.

    It is one by its marks, by `runout_cycles` or by its round life.
    """
    runouts = marks_in_lives(file, data, "cycles")
    cycles = data["cycles"]
    named = None if options.runout_column is None else file.header(options.runout_column)
    if named is not None and named not in others:
        raise InputError(f"{file.path}: runout_column '{named.text}' is in use as another column")
    column = None
    if marked := marked_runouts(data, others, named, notes):
        runouts, column = runouts | marked[0], marked[1]
        notes.assume(f"Run-outs are as marked in '{column.text:.40}'.")
    if options.runout_cycles:
        runouts |= cycles >= options.runout_cycles * (1 - 1e-12)
        notes.assume(f"Tests that reached {options.runout_cycles:g} cycles are run-outs.")
    elif options.runout_cycles is None and not (marked or runouts.any()):
        runouts = stopped_tests(cycles, notes)
    queried = query_marks(data, others, cycles, runouts, notes)
    if 0 < runouts.sum() < len(data) and np.median(cycles[runouts]) < np.median(cycles[~runouts]):
        notes.warn(
            "The run-outs are shorter than the failures: are the marks the right way round?",
            "runouts-shorter-than-failures",
            Rank.DOUBTFUL,
        )
    return runouts, [*queried, *filter(None, [column])]


def _at_ratio(
    data: TableData, every: BoolArray, options: Options, notes: Notes
) -> tuple[BoolArray, float | None]:
    """The rows to fit among `every`, and the ratio that they share."""
    if "ratio" not in data:
        return every, options.ratio
    ratios = data["ratio"]
    if options.ratio is not None:
        chosen = every & (np.abs(ratios - options.ratio) <= _SAME_RATIO)
        if not chosen.any():
            raise InputError(f"{data.path}: no test is at the ratio {options.ratio:g}")
        if others := (every & ~chosen).sum():
            notes.assume(f"{others} tests at other ratios are left out.")
        return chosen, options.ratio
    ratios = ratios[every]
    if np.ptp(ratios) <= 2 * _SAME_RATIO and ratios.max() < 1:
        return every, float(np.median(ratios))
    notes.warn(
        f"Tests at ratios from {ratios.min():g} to {ratios.max():g} are pooled with no mean-stress"
        " correction: set ratio to fit those at one.",
        "ratios-pooled",
        Rank.DOUBTFUL,
    )
    return every, None


def _levels(
    data: TableData, header: Header, quantity: Quantity, options: Options, notes: Notes
) -> tuple[FloatArray, str]:
    """The levels to fit and their name. Stresses become ranges where that can be done."""
    levels, stated = data["level"], _stated_as(header)
    if words := _unknown_words(header):
        notes.warn(
            f"'{words}' in the heading '{header.text:.60}' is not understood, and changed nothing.",
            "heading-not-understood",
            Rank.DOUBTFUL,
        )
    kind = options.stress_is or stated
    if stated and kind != stated:
        notes.warn(
            f"'{header.text:.40}' is read as a {kind}, against its heading.",
            "heading-overruled",
            Rank.DOUBTFUL,
        )
    if kind is None:
        notes.warn(
            f"'{header.text:.40}' is fitted as given: whether it is a range or an amplitude was not"
            " stated (set stress_is).",
            "range-or-amplitude-unstated",
            Rank.DOUBTFUL,
        )
        return levels, quantity
    if "minimum" in data:
        notes.assume("The range of each test is its maximum less its minimum.")
        return levels - data["minimum"], f"{quantity} range"
    ratios = data.numbers.get("ratio", options.ratio)
    if quantity != "stress" or (kind == "maximum" and ratios is None):
        return levels, f"maximum {quantity}" if kind == "maximum" else f"{quantity} {kind}"
    if kind != "range":
        how = "doubled" if kind == "amplitude" else "multiplied by 1 − R"
        notes.assume(f"The {kind} of each test was {how}: the curve is in stress ranges.")
    if kind == "maximum" and ratios is not None:
        with np.errstate(invalid="ignore"):  # in a row with R = ∞, which is left out
            return levels * (1 - ratios), "stress range"
    return levels * (2 if kind == "amplitude" else 1), "stress range"


def _read(file: TableFile, found: _SnColumns, quantity: Quantity, unit: str) -> TableData:
    """The numeric columns, and every other column as text in which to look for run-out marks."""
    numbers = {"level": found.level, "cycles": found.life}
    numbers |= {name: h for name, h in (("ratio", found.ratio), ("count", found.specimens)) if h}
    numbers |= {"minimum": found.minimum} if found.minimum else {}
    taken = {header.index for header in numbers.values()}
    texts = {str(h.index): h for h in file.headers if h.index not in taken}
    texts |= {"life": found.life} | ({"R": found.ratio} if found.ratio else {})
    level = Column("level", unit=UNITS[quantity], understands=_UNDERSTOOD)
    # The life is last, so that a mark on it hides no fault of another cell.
    lowest = replace(level, name="minimum", understands=_LOWEST.pattern)
    columns = [level, *(c for c in (lowest, _RATIO, _SPECIMENS, _LIFE) if c.name in numbers)]
    columns += [Column(name, kind="text") for name in texts]
    named = {name: header.index + 1 for name, header in (numbers | texts).items()}
    units = {"level": unit, "minimum": None if found.minimum and found.minimum.unit else unit}
    data = file.read(columns, named, units, strict=False, limit=_MOST_TESTS)
    if not found.minimum:
        return data
    with np.errstate(divide="ignore", invalid="ignore"):  # R = ∞ from zero into compression
        ratios = np.where(data["level"] == 0, np.inf, data["minimum"] / data["level"])
    headers = {**data.headers, "ratio": found.minimum}
    return replace(data, headers=headers, numbers={**data.numbers, "ratio": ratios})


def _with_endless_ratios(data: TableData) -> TableData:
    """The table with R = ∞, of a test from zero into compression, as a number."""
    problems = dict(data.problems)
    for index, cell in enumerate(data.texts.get("R", ())):
        if _ENDLESS.fullmatch(cell) and np.isfinite(data["level"][index] + data["cycles"][index]):
            data["ratio"][index] = np.inf
            problems.pop(index, None)
    return replace(data, problems=problems)


def _note_unread(data: TableData, unread: list[Header], notes: Notes) -> None:
    """List the columns that were not used, and warn of those that may tell the tests apart."""
    if headings := [f"'{header.text:.40}'" for header in unread if header.label]:
        notes.assume(f"{data.path.name}: columns not used: {', '.join(headings[:20])}.")
    if "ratio" in data:  # the other measures of a cycle then follow from its level
        unread = [header for header in unread if not _OF_A_CYCLE.search(name_key(header.label))]
    unread = [h for h in unread if not _is_level_again(data, h)]
    notes.add(*_UNUSED.warnings(data.path.name, {h: data.texts[str(h.index)] for h in unread}))


def _is_level_again(data: TableData, header: Header) -> bool:
    """Whether a column is in proportion to the levels, as an amplitude or a force may be."""
    try:
        values = np.array([cell.replace(",", ".") for cell in data.texts[str(header.index)]], float)
    except ValueError:
        return False
    return bool(np.allclose(values * data["level"][0], values[0] * data["level"], rtol=0.02))


def read_tests(file: TableFile, options: Options, notes: Notes) -> SnTestData:
    """The checked series of a file, with one entry for each specimen."""
    found = _find_columns(file, options, notes)
    with located(file.path):
        quantity, unit = _quantity(found.level, options, notes)
    data = _read(file, found, quantity, unit)
    if options.ratio is not None:
        data = _with_endless_ratios(data)
    notes.add(*data.assumptions)
    others = [header for header in file.headers if str(header.index) in data.texts]
    whole, (data, others) = data, without_invalid(data, others, notes)
    of_series = series_columns(file, data, others, options)
    # A series may be named in its first row alone, and that test be invalid.
    names = list(compress(series_names(whole, of_series), np.isin(whole.rows, data.rows)))
    others = [header for header in others if header not in of_series]
    runouts, of_runouts = _runouts(file, data, others, options, notes)
    levels, name = _levels(data, found.level, quantity, options, notes)
    cycles = data["cycles"]
    if data.headers["cycles"].reversals:
        notes.assume("Reversals were halved to give cycles.")
    chosen, ratio = _at_ratio(data, in_series(data, names, options.series, notes), options, notes)
    unread = [header for header in others if header not in of_runouts]
    _note_unread(data.only(np.flatnonzero(chosen).tolist()), unread, notes)
    for values, what, least in ((levels, name, 1e-12), (cycles, "cycles", 1e-3)):
        wrong = chosen & ((values < least) | (values > 1e15))
        data.refuse(wrong, f"the {what} must be above 0, and under 1e15")
    words = stated_ratio([found.level.text, *file.preamble])
    if words and ratio is None and not found.ratio:
        notes.warn(
            f"{file.path.name} mentions '{words}', which is not applied: set ratio.",
            "ratio-not-applied",
            Rank.DOUBTFUL,
        )
    counts = data["count"] if "count" in data else np.ones(len(data))
    if found.specimens:
        wrong = (counts < 0) | (counts % 1 != 0) | (counts.cumsum() > _MOST_TESTS)
        data.refuse(wrong, f"'{found.specimens.text}' must count specimens, {_MOST_TESTS} at most")
        notes.assume(f"'{found.specimens.text}' is the number of specimens that a row stands for.")
    shown_unit = "" if quantity == "strain" else UNITS[quantity]

    def tests(among: BoolArray, ratio: float | None) -> SnTestData:
        rows = np.repeat(np.arange(len(data)), counts.astype(int) * among)
        series = Series(levels[rows], cycles[rows], runouts[rows])
        return SnTestData(series, name, shown_unit, ratio, found.life.multiplier)

    members = {each: chosen & (np.array(names) == each) for each in dict.fromkeys(names)}
    parts = {
        each: tests(*_at_ratio(data, among, options, Notes()))
        for each, among in members.items()
        if among.any() and (among != chosen).any()
    }
    return replace(tests(chosen, ratio), parts=parts)
