"""What every result file is read into. Numbers stay in the file's own units."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fepipe.arrays import BoolArray, FloatArray, IntArray, padded
from fepipe.errors import FepipeError, InputError
from fepipe.notes import Note

if TYPE_CHECKING:  # every case loads this module, and that one loads scipy
    from fepipe.stress.mesh.field import Location

MOST_NODES = 20_000_000
MOST_VALUES = 2**30
"""In one array."""

AGAIN = " again"
"""Added to the name of an array that an earlier one has too, so that neither hides the other."""

Loader: TypeAlias = Callable[[], NDArray[Any]]
StepKind: TypeAlias = Literal["mode", "harmonic", "local"]
"""What a step holds in place of a static stress in the global axes: a mode shape, a part of a
harmonic response, or stresses in local axes."""


@dataclass(frozen=True, eq=False)
class CellBlock:
    """Elements of one type, each with its corners first."""

    family: str
    """Such as "hexahedron", whatever the number of nodes."""
    nodes: IntArray
    """(elements, nodes): rows of the file's points."""
    rows: IntArray
    """Each element's row in an array of element values."""

    def only(self, kept: BoolArray) -> Self:
        """The block with some of its elements."""
        return replace(self, nodes=self.nodes[kept], rows=self.rows[kept])


@dataclass(frozen=True, eq=False)
class Array:
    """A named quantity. Its values are read only when they are wanted."""

    name: str
    location: "Location"
    width: int
    loaders: Mapping[int, Loader]
    """By load step, from 1. Each gives (rows, width), or (elements, nodes, width)."""
    components: tuple[str, ...] = ()
    unit: str = ""
    order: str = ""
    """The order of a tensor's components, where the format fixes it without naming them."""


@dataclass(frozen=True, eq=False)
class ResultFile:
    """The mesh, result arrays and node sets of another solver's file."""

    format: str
    points: FloatArray
    """(nodes, 3)."""
    cells: Sequence[CellBlock]
    arrays: Sequence[Array]
    steps: Sequence[str] = ("",)
    """The file's own label for each load step."""
    node_numbers: IntArray | None = None
    """Unset where the nodes are known only by their rows."""
    node_sets: Mapping[str, IntArray] = field(default_factory=dict)
    """Rows of `points`."""
    length_unit: str = ""
    assumptions: Sequence[str] = ()
    step_kinds: Mapping[int, StepKind] = field(default_factory=dict)
    """Of the steps that the file marks as other than a static stress in the global axes."""
    has_shells: bool = False
    """Whether its flat elements are known to be shells, and not a plane section."""
    perturbations: frozenset[int] = frozenset()
    """The steps that hold a change of stress from the state before them."""

    def unusual(self, notes: Iterable[Note]) -> list[Note]:
        """The notes on reading its stresses. What is true of every Ansys file is no warning."""
        usual = "nodes-without-stress" if self.format == "Ansys" else None
        return [Note(note) if note.code == usual else note for note in notes]


def in_space(points: NDArray[Any]) -> FloatArray:
    """The points with three coordinates each; z is 0 for a plane mesh."""
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise InputError("its nodes do not have two or three coordinates each")
    if points.shape[1] == 2:
        points = padded(points)
    return np.ascontiguousarray(points, dtype=float)


def within_limit(count: int, limit: int, what: str) -> int:
    """The count that a file states, once it is checked against the limit."""
    if not 0 <= count <= limit:
        raise InputError(f"states {count:,} {what}, and the limit is {limit:,}")
    return count


def stored_numbers(dataset: Any) -> NDArray[Any]:
    """The whole of an HDF5 or netCDF array, whose stated size is checked first."""
    within_limit(math.prod(dataset.shape), MOST_VALUES, "numbers in an array")
    return np.asarray(dataset[...])


def beside(path: Path, name: str) -> Path:
    """The path of a file that this one refers to, which must exist."""
    other = path.parent / name.replace("\\", "/")
    if not other.is_file():
        raise InputError(f"refers to '{name:.100}', and there is no such file")
    return other


def rows_of(numbers: IntArray, wanted: IntArray, what: str = "node") -> IntArray:
    """The rows of things that a file refers to by number."""
    if not wanted.size:
        return wanted
    if len(numbers) and np.array_equal(numbers, np.arange(numbers[0], numbers[0] + len(numbers))):
        rows = np.clip(wanted - numbers[0], 0, len(numbers) - 1)
    elif len(numbers):
        ranked = np.argsort(numbers, kind="stable")
        rows = ranked[np.minimum(np.searchsorted(numbers[ranked], wanted), len(numbers) - 1)]
    else:
        raise InputError(f"holds no {what}s")
    if (absent := numbers[rows] != wanted).any():
        raise InputError(f"the result has no {what} {wanted[absent][0]}")
    return np.asarray(rows)


def spread(count: int, rows: IntArray, values: NDArray[Any]) -> FloatArray:
    """An array of `count` rows that has the values in `rows` and NaN in the others."""
    whole = np.full((count, *values.shape[1:]), np.nan)
    whole[rows] = values
    return whole


def by_element(count: int, parts: Sequence[tuple[IntArray, NDArray[Any]]]) -> FloatArray:
    """One array from the (rows, values) of elements that may differ in their number of nodes."""
    shape = np.max([values.shape[1:] for _, values in parts], axis=0)
    whole = np.full((count, *shape), np.nan)
    for rows, values in parts:
        whole[rows, : values.shape[1]] = values
    return whole


@contextmanager
def decoding(format_name: str) -> Iterator[None]:
    """Turn whatever a decoder raises on a broken file into one message."""
    try:
        yield
    except (FepipeError, ImportError):
        raise
    except PermissionError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    except Exception as error:  # the formats' libraries raise every kind
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        raise InputError(
            f"cannot be read as {format_name}: it is truncated, damaged or in another format "
            f"({cause})"
        ) from None


def truncated(what: str) -> InputError:
    """The error for a file that ends too soon."""
    return InputError(f"is truncated: {what}. Copy or write the file again")
