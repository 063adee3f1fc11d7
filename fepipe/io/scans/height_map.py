"""A height map: a table of heights alone, with one profile a row.

It has thousands of columns of one quantity, so it is read by rows and not as named columns.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.errors import InputError
from fepipe.io.scans.clouds import MOST_POINTS
from fepipe.io.tables.cells import decimal_marks, is_missing, kind_of, tidy
from fepipe.io.tables.headers import name_key, parse_header, units_declared
from fepipe.io.tables.rows import COMMENT, SPACES, Dialect, TextRow, split_rows
from fepipe.io.text import TextBlock
from fepipe.notes import Note, Rank, warning

_FEWEST_COLUMNS = 30
"""A row of fewer numbers is too short for a profile."""
_JUDGED_LINES = 100
_JUDGED_CELLS = 4000
_END = re.compile(r"(?i)\W*end\W*")


@dataclass(frozen=True)
class Spacings:
    """Of a height map, in mm: from point to point in a row, and from row to row."""

    point: float | None = None
    profile: float | None = None

    def refuse(self) -> None:
        """Refuse spacings that were given for a file of coordinates."""
        if self.point is not None or self.profile is not None:
            raise InputError(
                "holds coordinates, so point_spacing and profile_spacing do not apply: they are "
                f"for a height map, with one profile of {_FEWEST_COLUMNS} or more heights a row"
            )


@dataclass(frozen=True, eq=False)
class HeightMap:
    """The heights as written, NaN where there is no reading, and what was assumed of the file."""

    heights: FloatArray
    declared_unit: str | None
    """A unit that a title mentions."""
    assumptions: tuple[str, ...]
    x: FloatArray | None = None
    """The positions that the file gives the points of a row."""
    y: FloatArray | None = None

    def points(self, spacings: Spacings, to_mm: float) -> tuple[FloatArray, list[Note]]:
        """Return x along a row and y down the rows in mm, the heights as written, and clauses.

        `to_mm` is for the file's own positions.
        """
        (rows, columns), said = self.heights.shape, list[Note]()
        x = _positions(columns, self.x, to_mm, spacings.point, "point", said)
        y = _positions(rows, self.y, to_mm, spacings.profile, "profile", said)
        if x is None or (y is None and rows > 1):
            raise InputError(
                f"is a height map of {rows:,} profiles, one a row, with {columns:,} points each. "
                "Give its two spacings in mm: --point-spacing between the points of a row and "
                "--profile-spacing between the rows (in a case, point_spacing and profile_spacing)"
            )
        along = [np.repeat(y, columns)] if y is not None and rows > 1 else []
        return np.column_stack([np.tile(x, rows), *along, self.heights.ravel()]), said


def _positions(
    count: int, own: FloatArray | None, to_mm: float, given: float | None, of: str, said: list[Note]
) -> FloatArray | None:
    """The positions in mm along one axis, by the spacing that is given or else by the file."""
    step = abs(own[-1] - own[0]) / (count - 1) if own is not None and count > 1 else None
    if own is None or step is None or step == 1:  # steps of 1 number the points
        return None if given is None else given * np.arange(count, dtype=np.float64)
    if given is None:
        said.append(Note(f"its {of}s are {step * to_mm:.6g} mm apart, as its own axis states"))
        return to_mm * np.linspace(own[0], own[-1], count)
    if not np.isclose(given, step * np.array([to_mm, 1, 1e-3, 1e3, 25.4]), rtol=0.01).any():
        text = (
            f"its own axis puts its {of}s {step:.6g} apart, but {of}_spacing = {given:g} mm was "
            "used: leave that out to use the axis"
        )
        said.append(warning(text, "spacing-differs", Rank.UNCHECKED))
    return given * np.arange(count, dtype=np.float64)


def _count_numbers(cells: Sequence[str]) -> int:
    return sum(kind_of(cell) == "number" and " " not in cell.strip() for cell in cells)


def _dialect(lines: Sequence[str]) -> Dialect | None:
    """The dialect that makes one of the longest lines a profile, if there is one."""
    plain = [line for line in lines if not COMMENT.match(line)]
    longest = sorted(plain, key=len)[-3:]
    counts = {
        separator: max(
            (_count_numbers(Dialect(separator).split(line)[:_JUDGED_CELLS]) for line in longest),
            default=0,
        )
        for separator in ("\t", ";", "|", ",", SPACES)
    }
    best = max(counts, key=counts.__getitem__)
    return Dialect(best) if counts[best] >= _FEWEST_COLUMNS else None


def _is_profile(row: TextRow, width: int) -> bool:
    """Whether the row is wide and holds mostly numbers or marks for none, unlike a title."""
    words = sum(kind_of(cell) != "number" and not is_missing(cell) for cell in row.cells)
    numbers = _count_numbers(row.cells)
    return 2 * len(row.cells) > width and 2 * words < len(row.cells) and numbers >= 5 * words


def _heights(row: TextRow, labels: int, comma: bool) -> FloatArray:
    """The numbers of one row, after its cells of labels."""
    cells = [cell.replace(",", ".") for cell in row.cells[labels:]] if comma else row.cells[labels:]
    try:
        return np.array(cells, dtype=float)
    except ValueError:
        found = np.full(len(cells), math.nan)
    for index, cell in enumerate(cells):
        try:
            found[index] = float(tidy(cell))
        except ValueError:
            if not is_missing(cell):
                written = row.cells[labels + index]
                raise InputError(
                    f"row {row.number}, column {labels + index + 1}: '{written:.30}' is no height"
                ) from None
    return found


def _profiles(rows: Iterable[TextRow], labels: int, comma: bool) -> Iterator[FloatArray]:
    """The heights of each row, all of one length."""
    width = None
    for count, row in enumerate(rows, start=1):
        heights = _heights(row, labels, comma)
        width = width or len(heights)
        if len(heights) != width:
            raise InputError(
                f"row {row.number}: it has {len(heights):,} cells, and the rows above {width:,}"
            )
        if count * width > MOST_POINTS:
            raise InputError(f"is over the limit of {MOST_POINTS:,} points")
        yield heights


def _is_scale(values: FloatArray) -> bool:
    """Whether the values go up or down in even steps, as numbers and positions do."""
    steps = np.diff(np.where(np.isinf(values), np.nan, values))
    return len(steps) > 1 and bool(np.all(np.abs(steps - steps.mean()) < 0.05 * abs(steps.mean())))


def _without_scales(heights: FloatArray) -> tuple[FloatArray, FloatArray | None, FloatArray | None]:
    """The heights without a first row or column of positions, and those two."""
    x = y = None
    has_corner = np.isnan(heights[0, 0]) and not np.isnan(heights[1:, 0]).any()
    if len(heights) > 1 and _is_scale(heights[0, 1:-1]):
        x, heights = heights[0], heights[1:]
    is_short = len(heights) < 3 and x is not None and has_corner
    if is_short or (_is_scale(heights[:, 0]) and not _is_scale(heights[:, 1])):
        x, y, heights = x if x is None else x[1:], heights[:, 0], heights[:, 1:]
    return heights, x if x is not None and _is_scale(x) else None, y


def _is_word(cell: str) -> bool:
    return kind_of(cell) != "number" and not is_missing(cell)


def _first_map(rows: Iterator[TextRow], width: int, said: list[str]) -> Iterator[TextRow]:
    """The rows down to a closing line, such as Gocator's "End". `said` gets what follows it."""
    for row in rows:
        if not (_is_word(row.cells[0]) and not any(map(str.strip, row.cells[1:]))):
            yield row
            continue
        said.append(f"the closing row {row.number}, '{row.cells[0]:.40}', was left out")
        is_brightness = False
        for later in rows:
            if not _is_profile(later, width):
                is_brightness = is_brightness and _END.fullmatch(later.line) is None
                is_brightness |= "intensity" in later.line.lower()
            elif not is_brightness:
                raise InputError(
                    f"row {later.number} starts more profiles, after '{row.cells[0]:.40}' in row "
                    f"{row.number}: keep one height map a file"
                )


def read_height_map(blocks: Iterator[TextBlock], decimal: str | None) -> HeightMap | None:
    """The heights in this text, or None if it is a table of coordinates."""
    first = next(blocks, TextBlock("", 1))
    dialect = _dialect(first.text.split("\n", _JUDGED_LINES)[:_JUDGED_LINES])
    if dialect is None:
        return None
    start = list(split_rows(first.text, first.first_line, dialect))
    width = max(len(row.cells) for row in start)
    place = next((n for n, row in enumerate(start) if _is_profile(row, width)), None)
    names = {name_key(parse_header(0, cell).label) for row in start[:place] for cell in row.cells}
    if place is None or ({"x", "z"} <= names and len(start[place - 1].cells) == width):
        return None
    judged = [row for row in start[place : place + 3] if len(row.cells) > 1]
    labels = int(any(_is_word(row.cells[0]) for row in judged[1:] or judged))
    if _is_word(judged[0].cells[0]):  # a label, or a corner such as "y/x"
        judged[0].cells[0] = ""
    marks = {decimal} if decimal else decimal_marks(c for row in judged for c in row.cells)
    later = (row for block in blocks for row in split_rows(block.text, block.first_line, dialect))
    rows = (row for row in chain(start[place:], later) if row.cells)
    said = ["its first column holds text, and was left out as labels"] * labels
    heights = np.array(list(_profiles(_first_map(rows, width, said), labels, "," in marks)))
    if np.isnan(heights[:, -1]).all():  # each row ends with a separator
        heights = heights[:, :-1]
    whole, (heights, x, y) = heights.shape, _without_scales(heights)
    for part, before, after in zip(("row", "column"), whole, heights.shape, strict=True):
        said += [f"its first {part} runs in even steps, and holds no heights"] * (before - after)
    units = [unit for row in start[:place] for unit in units_declared(row.line)]
    return HeightMap(heights, next(iter(units), None), tuple(said), x, y)
