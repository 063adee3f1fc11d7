"""CalculiX's .frd files, as text or binary."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fepipe.arrays import FloatArray, IntArray
from fepipe.errors import InputError
from fepipe.io.results.deck import survey_deck
from fepipe.io.results.keywords import deck_warnings
from fepipe.io.results.model import (
    Array,
    CellBlock,
    ResultFile,
    StepKind,
    rows_of,
    spread,
    truncated,
)
from fepipe.notes import Note, Rank, warning

_TYPES = {
    1: ("hexahedron", 8),
    2: ("wedge", 6),
    3: ("tetra", 4),
    4: ("hexahedron", 20),
    5: ("wedge", 15),
    6: ("tetra", 10),
    7: ("triangle", 3),
    8: ("triangle", 6),
    9: ("quad", 4),
    10: ("quad", 8),
    11: ("line", 2),
    12: ("line", 3),
}
_SHORT, _LONG, _SINGLE, _DOUBLE = range(4)
"""How a block is written: text with node numbers 5 or 10 wide, or binary."""
_COMPLEX = ("STRESSI", "ZZSTRI", "DISPI", "PSTRESS", "PDISP")
"""Imaginary parts, and magnitudes with their phases."""
_MOST_TURN = 5.0
"""Degrees. A stress that is resolved so far off its direction is 0.8 % too small."""
_NUMBER = rb"[-+]?(?:\d\.\d+E[-+]\d+(?!\.)|NaN|Inf(?:inity)?)"


@dataclass(frozen=True)
class _Block:
    """Where the rows of a block are in the file."""

    path: Path
    start: int
    end: int
    style: int
    count: int

    def content(self) -> bytes:
        with self.path.open("rb") as file:
            file.seek(self.start)
            return file.read(self.end - self.start)


def _binary_row(style: int, width: int) -> np.dtype[Any]:
    return np.dtype([("node", "<i4"), ("values", "<f8" if style == _DOUBLE else "<f4", (width,))])


def _table(block: _Block, width: int) -> tuple[IntArray, FloatArray]:
    """Node numbers, and `width` values for each."""
    content = block.content()
    if block.style >= _SINGLE:
        rows = np.frombuffer(content, _binary_row(block.style, width))
        return rows["node"].astype(int), rows["values"].astype(float)
    digits = 5 if block.style == _SHORT else 10
    content = content.replace(b"\r", b"")
    line = np.dtype(
        [("key", "S3"), ("node", f"S{digits}"), ("values", "S12", (width,)), ("", "S1")]
    )
    if len(content) == block.count * line.itemsize:
        rows = np.frombuffer(content, line)
        return rows["node"].astype(int), rows["values"].astype(float)
    # Rows go on over several lines, or have the wider exponents of some Windows builds.
    nodes = re.findall(rb"(?m)^ -1(.{%d})" % digits, content)
    values = re.findall(_NUMBER, re.sub(rb"(?m)^ -[12].{%d}" % digits, b"", content), re.IGNORECASE)
    if (len(nodes), len(values)) != (block.count, block.count * width):
        raise InputError(f"is damaged: a block does not hold the {block.count:,} rows it states")
    return np.array(nodes).astype(int), np.array(values).astype(float).reshape(-1, width)


def _values(block: _Block, width: int, numbers: IntArray) -> FloatArray:
    """A block's values at every node, with NaN at the nodes that it leaves out."""
    nodes, values = _table(block, width)
    return spread(len(numbers), rows_of(numbers, nodes), values)


def _cells(words: NDArray[Any], starts: IntArray, numbers: IntArray) -> list[CellBlock]:
    """The elements by type, from integers that give number, type, group, material and nodes."""
    types, sizes = words[starts + 1], np.diff(starts, append=len(words)) - 4
    cells = []
    for number in np.unique(types).tolist():
        family, size = _TYPES.get(number, ("", -1))
        rows = np.flatnonzero(types == number)
        if (sizes[rows] != size).any():
            raise InputError(f"is damaged: an element of type {number} has the wrong nodes")
        nodes = words[starts[rows, None] + 4 + np.arange(size)]
        cells.append(CellBlock(family, rows_of(numbers, nodes), rows))
    return cells


class _Scanner:
    """Reads the heading of each block, and steps over its rows."""

    def __init__(self, path: Path) -> None:
        self.path, self.content, self.place = path, path.read_bytes(), 0

    def line(self) -> bytes:
        if self.place >= len(self.content):
            raise truncated(
                "it does not end with the line 9999, so the solver may not have finished"
            )
        end = self.content.find(b"\n", self.place) + 1 or len(self.content)
        line, self.place = self.content[self.place : end], end
        return line.rstrip()

    def block(self, heading: bytes, width: int) -> _Block:
        """The place of the rows under this heading, which are stepped over."""
        style, count, start = int(heading[73:75] or _SHORT), int(heading[24:36]), self.place
        if style >= _SINGLE:
            self.place = end = start + max(count, 0) * _binary_row(style, width).itemsize
        else:
            self.place = end = self.content.find(b"\n -3", start - 1) + 1
        if not start <= end <= len(self.content):
            raise truncated("it ends in the middle of a block")
        return _Block(self.path, start, end, style, count)

    def elements(self, heading: bytes) -> tuple[NDArray[Any], IntArray]:
        """The integers of the element block, and the index at which each element starts."""
        if int(heading[73:75] or _SHORT) < _SINGLE:
            words = np.fromstring(self.block(heading, 0).content(), dtype=np.int32, sep=" ")
            return words[words >= 0], np.cumsum(words >= 0)[words == -1]
        count = (len(self.content) - self.place) // 4
        words, starts, end = np.frombuffer(self.content, "<i4", count, self.place), [], 0
        for _ in range(int(heading[24:36])):
            if end + 4 > count:
                raise truncated("it ends among its elements")
            starts.append(end)
            end += 4 + _TYPES[int(words[end + 1])][1]
        self.place += 4 * end
        return words[:end], np.array(starts, dtype=int)

    def array(self, heading: bytes, step: int, numbers: IntArray) -> Array:
        """The result array under this heading, whose values are read later."""
        title = self.line()
        entities = [self.line() for _ in range(int(title[13:18]))]
        # An entity such as ALL is for the viewer to work out, and has no column.
        names = tuple(
            e[5:13].strip().decode("latin-1") for e in entities if e[33:38].strip() != b"1"
        )
        load = partial(_values, self.block(heading, len(names)), len(names), numbers)
        return Array(
            title[5:13].strip().decode("latin-1"), "nodes", len(names), {step: load}, names
        )


def _mode_name(heading: bytes) -> str:
    """What the value in a block's heading is, if the block belongs to a mode shape."""
    analysis = heading[56:58].strip()
    if analysis == b"2" or b"MODAL" in heading:
        return "frequency"
    # A buckling step starts with the static state, whose factor is zero.
    return "buckling factor" if analysis == b"4" and float(heading[12:24]) else ""


def _leaves_its_plane(points: FloatArray, arrays: dict[str, Array]) -> bool:
    """Whether a mesh in the xy plane is displaced out of it, as only a shell can be."""
    if "DISP" not in arrays or not len(points) or np.ptp(points[:, 2]):
        return False
    moves = np.abs(np.nan_to_num(arrays["DISP"].loaders[max(arrays["DISP"].loaders)]()))
    return bool(moves[:, 2:].max(initial=0) > 1e-3 * moves.max(initial=0))


def _turn(result: ResultFile, moves: FloatArray) -> float:
    """The largest angle, in degrees, through which a line between an element's nodes turns."""
    largest = 0.0
    for block in result.cells:
        for other in block.nodes.T[1:5]:
            line, shift = (each[other] - each[block.nodes[:, 0]] for each in (result.points, moves))
            across = np.linalg.norm(np.cross(line, shift), axis=1)
            angles = np.arctan2(across, (line * (line + shift)).sum(axis=1))
            largest = max(largest, np.nan_to_num(angles).max(initial=0))
    return float(np.degrees(largest))


def _large_rotations(result: ResultFile, moves: Array | None) -> Iterator[Note]:
    """A warning on an NLGEOM result, whose stresses turn with the model and its toes do not."""
    said = "its rotations are not known without U under *NODE FILE"
    if moves is not None:
        loads = (load for step, load in moves.loaders.items() if step not in result.step_kinds)
        if (turn := max((_turn(result, load()[:, :3]) for load in loads), default=0)) < _MOST_TURN:
            return
        said = f"it rotates by up to {turn:.0f}°"
    yield warning(
        f"The model was solved with NLGEOM, and {said}. The stresses were resolved along its "
        "undeformed directions, which is wrong where the weld has turned: hold the model so that "
        "it does not.",
        "large-rotation",
        Rank.UNCHECKED,
    )


def read_frd(path: Path) -> ResultFile:
    scanner = _Scanner(path)
    if b"    1C" not in scanner.content[:200] and b"    2C" not in scanner.content[:4096]:
        raise InputError("is not a CalculiX result: it does not begin with the line 1C")
    numbers, points = np.zeros(0, dtype=int), np.zeros((0, 3))
    cells: list[CellBlock] = []
    arrays: dict[str, Array] = {}
    steps: dict[tuple[str, bytes], int] = {}
    kinds: dict[int, StepKind] = {}
    changes: set[int] = set()
    label, deck_step, deck = "", 1, survey_deck(path)
    while (line := scanner.line()).strip() != b"9999":
        if line.startswith(b"    2C"):
            numbers, points = _table(scanner.block(line, 3), 3)
        elif line.startswith(b"    3C"):
            cells = _cells(*scanner.elements(line), numbers)
        elif line.startswith(b"    1PSTEP") and len(words := line.split()) >= 4:
            deck_step = int(words[3])
            label = f"*STEP {deck_step}, increment {int(words[2])}, "
        elif line.startswith(b"  100C") and len(line) >= 36:
            mode = _mode_name(line)
            key = (f"{label}{mode or 'time'} {float(line[12:24]):g}", line[58:63])
            step = steps.setdefault(key, len(steps) + 1)
            array = scanner.array(line, step, numbers)
            if deck_step in deck.perturbations and not mode:
                changes.add(step)
            if deck_step in deck.local_steps:
                kinds[step] = "local"
            elif mode or array.name in _COMPLEX:
                kinds[step] = "mode" if mode else "harmonic"
            earlier = arrays.get(array.name, array)
            arrays[array.name] = replace(array, loaders={**earlier.loaders, **array.loaders})
    labels = [label for label, _ in steps]
    result = ResultFile("CalculiX", points, cells, list(arrays.values()), labels, numbers)
    has_shells = deck.has_shells or _leaves_its_plane(points, arrays)
    result = replace(result, step_kinds=kinds, has_shells=has_shells)
    notes = list(deck_warnings(deck))
    if "NLGEOM" in deck.keywords:
        notes += _large_rotations(result, arrays.get("DISP"))
    return replace(result, assumptions=notes, perturbations=frozenset(changes))
