"""Arrays, dictionaries of columns and DataFrames that are given in place of a file."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from os import PathLike
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from fepipe.errors import InputError, located

_MOST_COLUMNS = 2000
_MISSING = ("None", "nan", "<NA>", "NaT")
"""How Python, NumPy and pandas print a missing value."""


@runtime_checkable
class DataFrameLike(Protocol):
    """A DataFrame, recognised without importing pandas."""

    @property
    def columns(self) -> Any: ...
    def __getitem__(self, heading: Any, /) -> Any: ...


TableSource: TypeAlias = str | PathLike[str] | Mapping[str, Any] | DataFrameLike


@dataclass(frozen=True, eq=False, repr=False)
class MemoryTable:
    """A copy of the user's columns, each of numbers, times or text. Messages use its `name`."""

    name: str
    headings: tuple[str, ...]
    """Empty text for a column that has none."""
    arrays: tuple[NDArray[Any], ...]
    is_series: bool = False
    """Whether the first column holds the values, and any others are its index."""

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<{self.description()}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MemoryTable) and self.description() == other.description()

    def __hash__(self) -> int:
        return hash(self.description())

    def as_dictionary(self) -> dict[str | int, NDArray[Any]]:
        """Return the columns by heading, or by place where they have none."""
        return {self.headings[place] or place: array for place, array in enumerate(self.arrays)}

    def description(self) -> str:
        """Return what a result records in place of a path: the size and a checksum."""
        digest = hashlib.sha256(repr(self.headings).encode())
        for array in self.arrays:
            digest.update(array.view(np.uint8).data)
        size = f"{len(self.arrays[0])} × {len(self.arrays)} values"
        return f"given in memory: {size}, checksum {digest.hexdigest()[:16]}"


def is_array(values: object) -> bool:
    """Return whether `values` is a list, an array, a Series or the like, and not text."""
    if isinstance(values, str | bytes):
        return False
    return isinstance(values, Sequence) or getattr(values, "ndim", 0) > 0


def has_headings(values: object) -> bool:
    """Return whether `values` is a DataFrame, a Series or a dictionary of columns."""
    return isinstance(values, Mapping | DataFrameLike) or hasattr(values, "to_frame")


def as_array(values: Any) -> NDArray[Any]:
    """Return the values as a plain array, with NaN for those that are masked."""
    if hasattr(type(values), "units"):
        raise InputError("carries its own unit: give plain numbers, and state their unit")
    if getattr(getattr(values, "dtype", None), "tz", None) is not None:
        return np.array(values, dtype="datetime64[ns]")
    try:
        if isinstance(values, np.ma.MaskedArray):
            return np.array(np.ma.filled(values.astype(float), np.nan))
        return np.asarray(values)
    except (TypeError, ValueError):
        raise InputError("must be an array of numbers, with rows of equal length") from None


def _column(values: Any) -> NDArray[Any]:
    array = as_array(values)
    if array.ndim != 1:
        raise InputError("must be a list or an array with one value for each row")
    if array.dtype.kind in "iufMm":
        return array.copy()
    if array.dtype.kind == "c":
        raise InputError("must hold real numbers, not complex ones")
    cells = [
        None if not isinstance(cell, str) and str(cell) in _MISSING else cell
        for cell in array.tolist()
    ]
    kinds = set(map(type, cells)) - {type(None)}
    if bool not in kinds and all(issubclass(kind, Real) for kind in kinds):
        return np.array(cells, dtype=float)
    return np.array(["" if cell is None else str(cell) for cell in cells])


def _index_columns(frame: Any) -> list[tuple[Any, Any]]:
    """Return the levels of a pandas index that have a name or hold times."""
    index, taken = getattr(frame, "index", None), list(frame.columns)
    levels = [index.get_level_values(n) for n in range(index.nlevels)] if index is not None else []
    return [
        (level.name or "time", level)
        for level in levels
        if (level.name or level.dtype.kind in "Mm") and (level.name or "time") not in taken
    ]


def _headed_columns(values: Any) -> list[tuple[Any, Any]]:
    if isinstance(values, Mapping):
        return list(values.items())
    if isinstance(values, Sequence) and values and isinstance(values[0], Mapping):
        if not all(isinstance(row, Mapping) for row in values):
            raise InputError("some of its rows are dictionaries, and some are not")
        headings = dict.fromkeys(heading for row in values for heading in row)
        return [(heading, [row.get(heading) for row in values]) for heading in headings]
    if has_headings(values):
        frame = values if isinstance(values, DataFrameLike) else values.to_frame()
        if hasattr(frame, "items"):  # which, unlike indexing, copes with a repeated heading
            return [*frame.items(), *_index_columns(frame)]
        return [(heading, frame[heading]) for heading in frame.columns]
    array = as_array(values)
    if array.dtype.names:
        return [(heading, array[heading]) for heading in array.dtype.names]
    if array.ndim not in (1, 2):
        raise InputError(f"has the shape {array.shape}: give one axis of rows, and one of columns")
    # As in a .npy file, the columns lie along the shorter axis.
    rows = np.atleast_2d(array)
    return [("", column) for column in (rows.T if rows.shape[0] >= rows.shape[1] else rows)]


def _heading(label: Any) -> str:
    """Return a label as text. Of two levels, as in ("range", "ksi"), the second is the unit."""
    if isinstance(label, tuple):
        first, *rest = (str(part) for part in label)
        return " ".join([first, *(f"[{part.strip('[]()')}]" for part in rest if part)])
    return label if isinstance(label, str) else ""


def memory_table(values: Any, name: str) -> MemoryTable:
    """Return a checked copy of an array, a Series, a DataFrame, or columns or rows by name."""
    with located(name):
        columns = _headed_columns(values)
        if len(columns) > _MOST_COLUMNS:
            raise InputError(f"has {len(columns)} columns, over the limit of {_MOST_COLUMNS}")
        headings, arrays = tuple(_heading(label) for label, _ in columns), []
        for number, (heading, (_, cells)) in enumerate(zip(headings, columns, strict=True), 1):
            with located(f"column '{heading:.40}'" if heading else f"column {number}"):
                arrays.append(_column(cells))
        if len(lengths := {len(array) for array in arrays}) > 1:
            raise InputError(
                f"its columns differ in length, from {min(lengths)} to {max(lengths)} rows"
            )
        if not any(lengths):
            raise InputError("holds no rows")
    return MemoryTable(
        name,
        headings,
        tuple(arrays),
        is_series=getattr(values, "ndim", 0) == 1 and has_headings(values),
    )


def table_or_none(value: Any, name: str) -> MemoryTable | None:
    """Return a checked copy of what is an array or a table, or None for anything else."""
    if isinstance(value, MemoryTable):
        return value
    return memory_table(value, name) if has_headings(value) or is_array(value) else None
