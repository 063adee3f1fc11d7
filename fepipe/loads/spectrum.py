"""Reading a block spectrum from a table."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.errors import InputError, located
from fepipe.fatigue.cycles import mean_at_ratio
from fepipe.io.histories.channels import unit_of
from fepipe.io.in_memory import MemoryTable
from fepipe.io.table_format import TableFormat
from fepipe.io.tables import Column, Header, TableData, TableFile, Unused, vocabulary
from fepipe.io.tables.memory import open_source
from fepipe.io.tables.titles import load_units, stated_ratio
from fepipe.loads.block_counts import COUNT, applied_column, own_counts, period_of
from fepipe.loads.keys import LoadKeys, Quantity
from fepipe.loads.quantity import UNITS, measure_of
from fepipe.loads.signals import Blocks
from fepipe.notes import Rank, warning

MOST_BLOCKS = 5_000_000
_LARGEST = 1e30
_KINDS = (
    *("stress", "nominal", "nominal stress", "applied stress", "design stress", "membrane"),
    *("strain", "force", "load"),
)
_COARSE_CLASSES = 0.1
"""The share of Σ n·range³ that may hang on where in its class each cycle lies."""


def _pairs(first: tuple[str, ...], second: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(" ".join((a, b)[::way]) for a in first for b in second for way in (1, -1))


def _load_column(name: str, words: tuple[str, ...], *symbols: str) -> Column:
    indexed = [f"{symbol} i" for symbol in symbols]
    return Column(name, (*words, *_pairs(words, _KINDS), *symbols, *indexed), required=False)


def _limit_column(name: str, alone: str, *words: str) -> Column:
    """One limit of each class, such as "range from" or "lower limit"."""
    limits = _pairs(words, ("limit", "bound", "edge", "class limit", "bin edge"))
    sizes = (
        "range",
        "stress range",
        "class",
        "klasse",
        "bin",
        "range class",
        "range bin",
        "Δσ",
        "ΔS",
    )
    return Column(name, (alone, *limits, *_pairs(sizes, (*words, *limits))), required=False)


_CENTRES = _pairs(
    ("range", "stress range"), ("mid", "midpoint", "centre", "center", "class", "bin")
)
_RANGE = _load_column(
    "range",
    vocabulary.RANGE,
    *(*vocabulary.STRESS_RANGE_SYMBOLS, "Δε", "ΔF", "ΔP", *_CENTRES),
    *("schwingbreite", "spannungsschwingbreite", "étendue", "étendue de contrainte"),
    *("ΔσE", "ΔσEd", "Δσ nom", "dS", "dσ", "d sigma", "delta stress", "spanningswisseling"),
    *("rango", "rango de tensión", "rango de tensiones", "응력범위", "应力范围", "応力範囲"),
)
_LIMITS = (
    _limit_column(
        "lower_limit",
        "untergrenze",
        *("min", "minimum", "from", "lower", "low", "lo", "start", "left", "von"),
    ),
    _limit_column(
        "upper_limit",
        "obergrenze",
        *("max", "maximum", "to", "upper", "high", "hi", "end", "right", "bis"),
    ),
)
_LOADS = (
    _RANGE,
    _load_column("amplitude", vocabulary.AMPLITUDE, "σa", "Sa", "sigma a"),
    _load_column("maximum", (*vocabulary.MAXIMUM, "upper"), "σmax", "Smax", "sigma max"),
    _load_column("minimum", (*vocabulary.MINIMUM, "lower"), "σmin", "Smin", "sigma min"),
    _load_column("mean", vocabulary.MEAN, "σm", "Sm", "sigma m", "Smean"),
    _load_column("bending_range", ("bending range", "bending"), "Δσb", "bending stress range"),
    _load_column("from", ("from", "von")),
    _load_column("to", ("to", "nach", "bis")),
    *_LIMITS,
)
_RATIO = Column("ratio", vocabulary.STRESS_RATIO, required=False)
_SHEAR = Column(
    "shear_range",
    ("shear range", "shear stress range", "shear", "Δτ", "delta tau"),
    "MPa",
    required=False,
)
_COLUMNS = (*_LOADS, _SHEAR, _RATIO, COUNT)
_SIZES = {
    "range": (),
    "amplitude": (),
    "upper_limit": ("lower_limit",),
    "maximum": ("minimum", "ratio"),
    "to": ("from",),
}
"""The columns that can give a block's size, best first. Each needs one of those listed."""
_UNUSED = Unused(
    "Multiply repeats into the count and factors into the range, and then delete the column",
    harmless=r"damage|schadigung|miner|^d ?i?$|^n ?i?$|^ni? ni?$|^n ?(?:f|rd?|ri)$|allow|permi[st]"
    r"|admiss|endur|failure|capacity|resist|^zul|ertrag|life|lebensd|cumul|share|percent|fraction"
    r"|probab|^(?:stress )?amplitude$|shear|τ|\btau\b",
    counts=r"repe[at]|occurr|^(?:number|per|period|weight|gamma|γ\w*)$|^(?:static|dead|permanent) "
    r"|\b(?:blocks|trips|passes|passages|events|flights|lifts|journeys)$"
    r"|^(?!.*(?:damage|miner)).* per (?:hour|day|week|month|year)$",
    has_groups=False,
)
"""What is worked out from the blocks cannot change them. A column of shear has its own warning."""
_UNIT = Column("unit", ("units", "einheit"), kind="text", required=False)
_CLASS_IN_CELL = re.compile(r"[\[(]?(\d[\d.]*) ?(?:[-–—~…]|to|bis|\.{2,3}|, ) ?(\d[\d.]*)[\])]?")


def _load_headers(file: TableFile) -> tuple[dict[str, Header], str]:
    """The columns of load that are used, and the name of the one that gives each block's size."""
    found: dict[str, Header] = {}
    # The limits go first, as "range (min)" is also called "range".
    for columns in (_LIMITS, (*_LOADS[: -len(_LIMITS)], _SHEAR, _RATIO)):
        free = tuple(h for h in file.headers if h.index not in (f.index for f in found.values()))
        headed = replace(file, layout=replace(file.layout, headers=free)).find(columns)
        found |= headed if columns != _LIMITS or len(headed) == len(_LIMITS) else {}
    for limit in (column.name for column in _LIMITS if column.name in found):
        header = found[limit]  # the "min" of "range (min)" is no unit
        found[limit] = replace(
            header, bracketed="", unit="" if header.unit == "min" else header.unit
        )
    sizes = (n for n, needs in _SIZES.items() if n in found and (not needs or {*needs} & {*found}))
    if (size := next(sizes, None)) is None:
        has = f"its columns are {file.listed}" if file.has_headings else "it has no row of headings"
        raise InputError(
            f"{file.path}: no column for range: {has}. Head one 'range' or 'amplitude', or two"
            " 'max' and 'min'"
        )
    unused = {
        name for pair in ("upper_limit", "to") if pair != size for name in (pair, *_SIZES[pair])
    }
    unused |= {"amplitude"} if size == "range" else set()
    return {name: header for name, header in found.items() if name not in unused}, size


def _classes_in_cells(data: TableData, factor: float) -> TableData:
    """The table with the limits that a column of cells such as "35-45" gives."""
    found = [_CLASS_IN_CELL.fullmatch(cell) for cell in data.texts["range"]]
    limits = np.full((2, len(data)), np.nan)
    for index, cell in enumerate(found):
        with suppress(ValueError):
            limits[:, index] = (float(cell[1]), float(cell[2])) if cell else np.nan
    cause = f"'{data.headers['range'].text:.40}' holds neither a number nor a class such as 35-45"
    data.refuse(np.isnan(limits[0]), cause)
    names = [column.name for column in _LIMITS]
    headers = {name: header for name, header in data.headers.items() if name != "range"}
    return replace(
        data,
        headers=headers | dict.fromkeys(names, data.headers["range"]),
        numbers={**data.numbers, **dict(zip(names, factor * limits, strict=True))},
    )


def _unit_in_column(file: TableFile) -> str:
    """The one unit in the column 'unit', as the counted cycles of a history have it."""
    data = file.read([_UNIT], limit=MOST_BLOCKS, unused=None)
    cells = data.texts[_UNIT.name]
    unit = next(filter(None, cells), "")
    data.refuse(~np.isin(cells, (unit, "")), f"the unit is not {unit:.20}, as above: use one unit")
    return unit


def _read(file: TableFile, table: LoadKeys, notes: Notes) -> tuple[TableData, Quantity]:
    """Return the columns in MPa, N or plain strain. One without a unit has that of the range."""
    found, size = _load_headers(file)
    named = {name: header.index + 1 for name, header in found.items()}
    named["count"] = applied_column(file, list(found.values()), notes).index + 1
    if not unit_of(found[size]) and file.find([_UNIT]):
        found[size] = replace(found[size], unit=_unit_in_column(file))
    bare = file.read([Column(size)], named, strict=False, limit=MOST_BLOCKS, unused=None)[size]
    header = (
        found[size] if unit_of(found[size]) else file.titled(found[size], *load_units(found[size]))
    )
    with located(file.path):
        measure = measure_of(header, table, np.abs(np.nan_to_num(bare)).max(), notes)
    loads = [replace(c, unit=UNITS[measure.quantity]) for c in _LOADS if c.name in found]
    units = {c.name: measure.unit for c in loads if c.name == size or not unit_of(found[c.name])}
    shear = found.get(_SHEAR.name)
    if shear and size != "range" and shear.label.lower() == "shear":
        raise InputError(
            f"{file.path}: '{shear.text:.40}' may be a range or an amplitude: give the range, and"
            " head it 'shear range'"
        )
    if shear and not unit_of(shear):
        if measure.quantity != "stress":
            raise InputError(
                f"{file.path}: '{shear.text:.40}' needs its unit of stress, as in [MPa]"
            )
        units[_SHEAR.name] = measure.unit
    has_classes = size == "range" and header.kind == "text"
    if has_classes:
        loads[0] = replace(loads[0], kind="text")
    plain = [column for column in (_SHEAR, _RATIO) if column.name in found]
    data = file.read([*loads, *plain, COUNT], named, units, unused=None)
    if has_classes:
        data = _classes_in_cells(data, measure.factor * header.multiplier)
        notes.assume(f"{file.path.name}: '{header.text:.40}' was read {measure.clause}.")
    return data, measure.quantity


def _class_centres(data: TableData, counts: FloatArray, notes: Notes) -> FloatArray:
    """Return the middle of each class of ranges, and say how much hangs on that."""
    lower, upper = data["lower_limit"], data["upper_limit"]
    data.refuse((lower < 0) | (lower > upper), "the class limits must rise from zero or more")
    centres = (lower + upper) / 2
    if at_centres := float(counts @ centres**3):
        more = float(counts @ upper**3) / at_centres - 1
        said = (
            f"{data.path.name}: each block has the range midway between its class limits. At the"
            f" upper limits, Σ n·range³ would be {100 * more:.0f} % greater."
        )
        notes.add(warning(said, "coarse-classes", Rank.UNSAFE) if more > _COARSE_CLASSES else said)
    return centres


def _query_classes(data: TableData, names: tuple[str, str], notes: Notes) -> None:
    """Query two ends of cycles that follow one another without overlap, as classes do."""
    order = np.argsort(data[names[0]])
    low, high = (data[name][order] for name in names)
    if len(data) < 3 or low[0] < 0 or (low >= high).any() or (low[1:] < high[:-1]).any():
        return
    first, second = (data.headers[name] for name in names)
    said = f"'{first.text:.40}' and '{second.text:.40}' look like the limits of classes"
    advice = "head them 'range from' and 'range to'"
    if not re.search("(?i)min|valley", first.label):
        raise InputError(
            f"{data.path}: {said}: {advice}, or 'min' and 'max' if they are the ends of each cycle"
        )
    notes.warn(
        f"{data.path.name}: {said}, but are read as each cycle's ends; if they are, {advice}.",
        "class-limits",
        Rank.UNCHECKED,
    )


def _query_upper_limit(
    file: TableFile, size: Header, unused: list[Header], notes: Notes
) -> list[Header]:
    """Query and return a column after the ranges that may hold their classes' upper limits."""
    upper = replace(_LIMITS[1], synonyms=(*_LIMITS[1].synonyms, "to", "bis"))
    for header in unused:
        is_next = header.index == size.index + 1 and header.kind == "number"
        if is_next and (not header.label or upper.fits(header)):
            notes.warn(
                f"{file.path.name}: '{size.text:.40}' is read as the range, and '{header.text:.40}'"
                " is not used. If they are the limits of classes, head them 'range from' and"
                " 'range to'.",
                "class-limits",
                Rank.UNCHECKED,
            )
            return [header]
    return []


def _ranges(data: TableData, counts: FloatArray, notes: Notes) -> FloatArray:
    if "range" in data or "amplitude" in data:
        return data["range"] if "range" in data else 2 * data["amplitude"]
    if "upper_limit" in data:
        return _class_centres(data, counts, notes)
    if "to" in data:
        _query_classes(data, ("from", "to"), notes)
        return np.abs(data["to"] - data["from"])
    if "minimum" not in data:
        return data["maximum"] - data["maximum"] * data["ratio"]
    _query_classes(data, ("minimum", "maximum"), notes)
    return data["maximum"] - data["minimum"]


def _stated_means(data: TableData, whole: FloatArray) -> list[FloatArray]:
    """Return the mean as each of the file's columns has it."""
    means = [data["mean"]] if "mean" in data else []
    if "to" in data:
        means.append((data["from"] + data["to"]) / 2)
    for name, side in (("maximum", -0.5), ("minimum", 0.5)):
        if name in data:
            means.append(data[name] + side * whole)
    if "ratio" in data:
        steady = data["ratio"] == 1
        data.refuse(steady & (whole > 0), "a ratio of 1 has no range; give the mean instead")
        means.append(mean_at_ratio(whole, np.where(steady, 0.0, data["ratio"])))
    return means


def _means(
    file: TableFile, data: TableData, whole: FloatArray, table: LoadKeys, notes: Notes
) -> FloatArray:
    stated = _stated_means(data, whole)
    if stated and table.ratio is not None:
        raise InputError(f"{file.path}: gives each block's mean or ratio, so leave out load.ratio")
    for other in stated[1:]:
        apart = np.abs(other - stated[0]) > 0.05 * (whole + np.abs(stated[0]))
        data.refuse(apart & (whole > 0), "its mean, ratio and extremes disagree: keep one of them")
    if "ratio" in data and (data["ratio"] > 1).any():
        notes.warn(
            f"{file.path.name}: blocks with a ratio above 1 are wholly in compression.",
            "spectrum-ratio-above-one",
            Rank.UNSAFE,
        )
    if not stated and table.ratio is None:
        notes.assume(f"{file.path.name} has no column 'ratio' or 'mean': each block has R = 0.")
        if words := stated_ratio([*(h.text for h in data.headers.values()), *file.preamble]):
            notes.warn(
                f"{file.path.name} mentions '{words}', which is not applied: set load.ratio.",
                "stated-ratio-unused",
                Rank.DOUBTFUL,
            )
    return stated[0] if stated else mean_at_ratio(whole, table.ratio or 0.0)


def read_blocks(
    source: Path | MemoryTable, table: LoadKeys, notes: Notes
) -> tuple[Blocks, Quantity, float | None]:
    """Return the blocks that have cycles, their quantity, and the seconds that they stand for."""
    file = open_source(source, _COLUMNS, TableFormat(table.sheet))
    path = file.path
    data, quantity = _read(file, table, notes)
    notes.add(*data.assumptions)
    used = {header.index for header in data.headers.values()}
    spare = [header for header in file.headers if header.index not in used]
    size = data.headers.get("range")
    queried = _query_upper_limit(file, size, spare, notes) if size else []
    notes.add(*file.left_out([*data.headers.values(), *queried], _UNUSED))
    if unused := [f"'{header.text:.40}'" for header in spare if header.label]:
        notes.assume(f"{path.name}: columns not used: {', '.join(unused[:20])}.")
    if _SHEAR.name not in data and (lost := [t for t in unused if re.search("(?i)shear|τ|tau", t)]):
        notes.warn(
            f"{path.name}: {lost[0]} is left out. Only a column 'shear range' is assessed: head"
            " it so.",
            "shear-column",
            Rank.UNCHECKED,
        )
    for name, values in data.numbers.items():
        data.refuse(np.abs(values) > _LARGEST, f"{name} is over the limit of {_LARGEST:g}")
    data.refuse(data["count"] < 0, "the count is negative")
    counts = own_counts(data, notes)
    ranges = _ranges(data, counts, notes)
    bending = data["bending_range"] if "bending_range" in data else np.zeros(len(data))
    shears = data[_SHEAR.name] if _SHEAR.name in data else np.zeros(len(data))
    data.refuse((ranges < 0) | (bending < 0) | (shears < 0), "the range is negative")
    means = _means(file, data, ranges + bending, table, notes)
    kept = (counts > 0) & (ranges + bending + shears > 0)
    if not kept.any():
        raise InputError(f"{path}: has no cycles: no row has both a range and a count above zero")
    if idle := counts[~kept].sum():
        notes.assume(f"{path.name}: {idle:g} cycles of zero range are not counted.")
    blocks = Blocks.in_proportion(ranges[kept], bending[kept], means[kept], counts[kept])
    return replace(blocks, shears=shears[kept]), quantity, period_of(data, table, notes)
