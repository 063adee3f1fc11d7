"""What the titles and headings of a table of nodes say about its units and its kind of stress."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fepipe.io.results.model import StepKind
from fepipe.io.tables import Header, TableFile
from fepipe.io.tables.titles import other_unit, with_title_unit
from fepipe.io.tables.vocabulary import is_harmless
from fepipe.notes import Rank, warning

_KINDS: dict[StepKind, str] = {
    "local": r"(?:local|element|rotated|material|cylindrical|solution|layer) "
    r"(?:co-?ordinate|ax[ei]s|csys|orientation)|coordinate system +[1-9]",
    "mode": r"mode[ _-]?shape|eigen ?(?:mode|freq|value|form)|mode +\d|modal analysis",
    "harmonic": r"harmonic|steady.state dynamic|frequency response|(?:real|imaginary) part",
}
_NAMES = re.compile(r"(?i)\W*(?:ODB|Step|Frame|Model|File)\s*[:,;]")
"""Lines that hold the analyst's own names, or that are read for each load step."""
_UNIT_LIST = re.compile(r"(?i)\W*((?:length |stress )?units?)\s*[:=,;\t]\s*([^=]+)")


def titled_kind(table: TableFile) -> tuple[StepKind | None, str]:
    """What a title says that the stresses are, unless static and global; and that title."""
    for line in table.preamble:
        for kind, words in _KINDS.items():
            if not _NAMES.match(line) and re.search(rf"(?i)\b(?:{words})", line):
                return kind, " ".join(line.split()).strip("#%,; ")[:80]
    return None, ""


def _titles(table: TableFile) -> Iterator[str]:
    """The titles, with a list such as "Units: m, Pa" as one line for each unit."""
    for line in table.preamble:
        if found := _UNIT_LIST.fullmatch(line):
            yield from (f"{found[1]}: {unit.strip()}" for unit in re.split(r"[,;]", found[2]))
        elif not _NAMES.match(line):
            yield line


def with_title_units(table: TableFile, headers: Sequence[Header], target: str) -> list[Header]:
    """The headings, each with the unit that a title gives it if it has none of its own."""
    lines = list(_titles(table))
    return [
        h if h.bracketed else replace(h, unit=with_title_unit(lines, h, target).unit)
        for h in headers
    ]


def unit_notes(table: TableFile, header: Header, unit: str, target: str) -> Iterator[str]:
    """Notes on a column that is read in `unit`: its multiplier, and words that changed nothing."""
    key, name = "length_unit" if target == "mm" else "stress_unit", f"'{header.text:.60}'"
    if header.multiplier != 1:
        yield f"The numbers under {name} were multiplied by {header.multiplier:g}."
    if unit:
        return
    if words := [word for word in header.remarks if not is_harmless(word, header.label)]:
        text = f"'{words[0]:.40}' in the heading {name} is not understood."
        yield warning(text, "heading-not-understood", Rank.DOUBTFUL)
    if other := other_unit(list(_titles(table)), header, target):
        text = f"A title mentions {other}, but {name} states no unit. If it applies, give {key}."
        yield warning(text, "unit-only-in-title", Rank.DOUBTFUL)
