"""The cycles of each block of a spectrum: which column has them, and how it counts."""

import math
import re
from collections.abc import Sequence

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.errors import InputError, located
from fepipe.io.tables import Column, Header, TableData, TableFile, vocabulary
from fepipe.io.tables.columns import listed, match_columns
from fepipe.io.tables.qualifiers import is_count
from fepipe.io.units import parse_quantity
from fepipe.loads.keys import LoadKeys
from fepipe.notes import Rank

_NAMES = (
    *("counts", *vocabulary.CYCLES, *vocabulary.REVERSALS, "ni", "cycle count", "occurrences"),
    *("number of occurrences", "repetitions", "anzahl", "häufigkeit", "nEi", "nE", "nEd"),
)
_APPLIED_WORDS = ("applied", "actual", "acting", "expected", "design", "vorhanden", "vorh")
_APPLIED_NAMES = [
    " ".join((word, count)[::way])
    for word in _APPLIED_WORDS
    for count in ("cycles", "n")
    for way in (1, -1)
]
COUNT = Column(
    "count",
    (*_NAMES, *_APPLIED_WORDS[:2], *_APPLIED_NAMES),
    understands="^(?:cumulative|per .*)$",
)
_APPLIED = re.compile("(?i)applied|actual|acting|vorh")
_ALLOWED = re.compile(
    r"(?i:allow|permi[st]|admiss|endur|failure|fracture|capacity|resist"
    r"|zul(?:[äa.]|\b)|s-?n curve|ertrag|bruch"
    r"|\blife|lebensd)|^N_?(?:f|R)"
)
_MINERS_N = re.compile(r"N[_ ]?i?")
"""Miner's sum is written n/N, where N is the life."""
_IN_WORDS = re.compile(
    r"(?i)qty|quantity|(?:n[bo]|num|number)[\W_]*(?:of[ _])?(?:cycles|events)|cycles per [a-z]+"
    r"|(?:traffic|service|counted|measured|predicted) cycles"
)
_OF_CYCLES = re.compile(r"(?i)cycl|zykl|cicl|count|lastw|spiel|anzahl")
_NO_COUNT = re.compile(
    r"(?i)block|^n[or]\b|^id?$|#|step|level|stufe|case|index|bin|class|damage|^d\b|n ?/ ?N|freq"
    r"|temp|time|stress|range|share|percent"
)


def applied_column(file: TableFile, taken: Sequence[Header], notes: Notes) -> Header:
    """Return the column of the cycles that are applied, which may stand beside allowable ones."""
    free = [h for h in file.headers if h.index not in (other.index for other in taken)]
    named = [h for h in free if COUNT.fits(h) or (is_count(h.label) and not h.is_plain)]
    numeric = [header for header in free if header.kind == "number" and not header.unit]
    named = named or [h for h in numeric if is_count(h.label) or _IN_WORDS.fullmatch(h.label)]
    found = [header for header in named if not _ALLOWED.search(f"{header.text} {header.below}")]
    if named and not found:
        raise InputError(
            f"{file.path}: {listed(named)} holds allowable cycles, not applied ones: head the"
            " cycles that are applied 'count'"
        )
    found = [header for header in found if _APPLIED.search(header.text)] or found
    found = [header for header in found if not _MINERS_N.fullmatch(header.label)] or found
    found = [header for header in found if not header.cumulative] or found
    found = [header for header in found if header.unit != "%"] or found
    if len(found) != 1:
        with located(file.path):
            found = list(match_columns(found or free, [COUNT], {}, {}).values())
    _query_rivals(file, found[0], numeric, notes)
    return found[0]


def _query_rivals(file: TableFile, chosen: Header, others: Sequence[Header], notes: Notes) -> None:
    """Warn of another column that may hold the applied cycles."""
    if _APPLIED.search(chosen.text) or re.fullmatch("n[ _]?(?:i|E.*)?|count", chosen.label):
        return
    is_doubtful = _MINERS_N.fullmatch(chosen.label) or not COUNT.fits(chosen)
    rivals = [
        header
        for header in others
        if header.index != chosen.index and header.label and not header.cumulative
        if not any(words.search(f"{header.text} {header.below}") for words in (_NO_COUNT, _ALLOWED))
        if not _MINERS_N.fullmatch(header.label)
        if is_doubtful or _OF_CYCLES.search(header.text)
    ]
    if rivals:
        notes.warn(
            f"{file.path.name}: '{chosen.text:.40}' is read as the applied cycles, and"
            f" {listed(rivals)} is not used. If it holds allowable cycles, head the other 'count'.",
            "count-column-in-doubt",
            Rank.DOUBTFUL,
        )


def own_counts(data: TableData, notes: Notes) -> FloatArray:
    """Return each row's own cycles. Those of a running total are its differences."""
    header, counts = data.headers["count"], data["count"]
    if not header.cumulative:
        # Counts that double from block to block also add up to the last.
        is_sum = math.isclose(counts[:-1].sum(), counts[-1], rel_tol=1e-9)
        if is_sum and len(counts) > 3 and counts[-1] != 2 * counts[-2]:
            notes.warn(
                f"{data.path.name}: the count in row {data.rows[-1]} is the sum of those above, but"
                " is read as a block; delete that row if it is their total.",
                "total-read-as-block",
                Rank.MINOR,
            )
        return counts
    name, steps = f"'{header.text:.40}'", np.diff(counts, prepend=counts[0])
    falls = counts[-1] < counts[0]
    data.refuse(
        steps > 0 if falls else steps < 0,
        f"{name} is cumulative, but turns back here: sort the rows, or give each row's own cycles"
        " under 'count'",
    )
    notes.warn(
        f"{data.path.name}: {name} is cumulative, so each block has the difference from the row"
        f" {'below' if falls else 'above'}, all at its own range. Points of a smooth curve of"
        " exceedances need close steps, or the damage comes out too small.",
        "cumulative-counts",
        Rank.UNSAFE,
    )
    return -np.diff(counts, append=0.0) if falls else np.diff(counts, prepend=0.0)


def period_of(data: TableData, table: LoadKeys, notes: Notes) -> float | None:
    """Return the seconds that a heading such as "Cycles per year" gives the spectrum."""
    header = data.headers["count"]
    if not header.period:
        return None
    seconds = parse_quantity(re.sub(r"^(?=\D)", "1 ", header.period), "s")
    said = f"{data.path.name}: '{header.text:.40}' counts the cycles per {header.period}"
    if table.frequency or not math.isclose(table.duration or seconds, seconds, rel_tol=0.02):
        key = "frequency" if table.frequency else "duration"
        notes.warn(
            f"{said}, but the time that they take is set by load.{key}.",
            "spectrum-period-overridden",
            Rank.DOUBTFUL,
        )
    else:
        notes.assume(f"{said}, which is the duration of the spectrum.")
    return seconds or None
