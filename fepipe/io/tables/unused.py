"""Naming the columns of a table that were not used, unless they cannot change the answer."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from fepipe.io.tables.cells import is_missing
from fepipe.io.tables.columns import listed
from fepipe.io.tables.headers import Header, is_unit
from fepipe.io.tables.vocabulary import REMARKS, words_of
from fepipe.notes import Note, Rank, warning

_LABEL = re.compile(
    r"(?:.* )?(?:id|no|nr|number|index|name|label|date|datum|timestamp)|unnamed \d+"
    r"|i|pos|row|point|node|item|block|step|stufe|bin|class|level|(?:load )?case|specimen|sample"
    r"|probe|test|ref|reference|source|paper|author|operator|description"
    r"|(?:.* )?(?:error|err|uncertainty|std|sd|stdev|std dev|standard deviation)"
)
"""The words of a heading of identifiers, of dates, or of the scatter of a measurement."""
_FACTOR = re.compile(r"factor|faktor|repe[at]|wiederhol|multipl|scale|\b(?:times|scf|k[tfm]|daf)\b")
"""A column of these changes the answer even if it is the same in every row."""


@dataclass(frozen=True)
class Unused:
    """What a reader says of the columns that it does not use."""

    advice: str = "Delete what has no bearing, and work the rest into the columns that are read"
    rank: Rank = Rank.UNCHECKED
    harmless: str = "(?!)"
    """A pattern for the words of other headings that cannot change this reader's answer."""
    counts: str = "(?!)"
    """A pattern for those that change it even if they are constant, or look harmless."""
    has_groups: bool = True
    """Whether words that sort the rows into groups matter. They do not where rows are summed."""

    def may_matter(self, header: Header) -> bool:
        """Whether the column could change the answer, as far as its heading tells."""
        words = words_of(header.label)
        if re.search(self.counts, words):
            return True
        if header.kind == "time" or header.text == "#" or re.search(self.harmless, words):
            return False
        is_label = _LABEL.fullmatch(words) and not (header.unit or _FACTOR.search(words))
        return not (is_label or header.cumulative or REMARKS.search(words))

    def matters(self, header: Header, cells: Sequence[str]) -> bool:
        """Whether these cells of a column that `may_matter` say anything."""
        values = {"" if is_missing(cell) else cell.casefold() for cell in set(cells)}
        counts = bool(re.search(self.counts, words := words_of(header.label)))
        if len(values) == 1:
            is_neutral = re.fullmatch(r"(?:[01](?:[.,]0*)?)?", values.pop())
            return bool(counts or _FACTOR.search(words)) and not is_neutral
        if header.kind == "number":
            counts_rows = (cell == str(n) for n, cell in enumerate(cells, int(cells[0] != "0")))
            return header.index > 0 or not all(counts_rows)
        are_names = len(values) == len(cells) > 2
        return counts or all(map(is_unit, values)) or (self.has_groups and not are_names)

    def warnings(self, name: str, cells: Mapping[Header, Sequence[str]]) -> Iterator[Note]:
        """The warning on those of a file's unused columns that could change the answer."""
        found = [h for h in cells if self.may_matter(h) and self.matters(h, cells[h])]
        if found:
            said = f"{listed(found)} {'was' if len(found) == 1 else 'were'} not used"
            text = f"{name}: {said}, and may change the answer. {self.advice}."
            yield warning(text, "column-not-used", self.rank)


UNCHECKED = Unused()
"""For a table whose reader says nothing else: no verdict passes beside an unused column."""
