"""Ansys .rst files, through ansys-mapdl-reader, which `rst_process` runs."""

import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from functools import partial
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fepipe.arrays import FloatArray
from fepipe.errors import InputError
from fepipe.io.results.model import (
    MOST_NODES,
    Array,
    CellBlock,
    Loader,
    ResultFile,
    StepKind,
    by_element,
    in_space,
    rows_of,
    truncated,
    within_limit,
)
from fepipe.io.results.vtk_cells import vtk_cells
from fepipe.notes import Note, Rank, warning

_COMPONENTS = ("SX", "SY", "SZ", "SXY", "SYZ", "SXZ")
_UNITS = {
    1: ("m", "Pa"),
    2: ("cm", "dyn/cm^2"),
    3: ("ft", "lbf/ft^2"),
    4: ("in", "psi"),
    5: ("m", "Pa"),
    6: ("mm", "MPa"),
    7: ("µm", "MPa"),
}
"""Of length and stress, by the number that /UNITS writes."""
_ANALYSES: dict[int, StepKind] = {1: "mode", 2: "mode", 3: "harmonic", 8: "mode"}
"""Buckling, modal, harmonic and spectrum analyses, by the number of their type."""
_WITHOUT_STRESS = (*range(151, 157), *range(169, 180), 200, 201)
"""Surface-load, contact, meshing and follower elements, which lie on the others."""
_HEADER = {"nodes": 107, "elements": 111, "analysis": 112, "sets": 113, "end": 114, "units": 124}
"""Places among the file's first integers."""
_FACES = {"bottom": 0, "top": 1}


def _header(path: Path) -> dict[str, int]:
    """The counts at the start of the file, checked against its size."""
    words, size = np.fromfile(path, "<i4", 200).tolist(), path.stat().st_size
    if len(words) < 200:
        raise truncated("it ends within its header")
    if words[0] != 100 or words[2] != 12:
        raise InputError("is not an Ansys result: it does not begin with the header of one")
    header = {name: words[place] for name, place in _HEADER.items()}
    within_limit(header["nodes"], MOST_NODES, "nodes")
    if 4 * (header["end"] % 2**32) > size:
        raise truncated(f"it has {size:,} of {4 * (header['end'] % 2**32):,} bytes")
    for name in ("nodes", "elements", "sets"):
        if not 0 <= header[name] <= size:
            raise InputError(f"is damaged: it states {header[name]:,} {name} in {size:,} bytes")
    return header


def _extracted(path: Path, first: int) -> dict[str, NDArray[Any]]:
    """What `rst_process` finds in the file, with the stresses of some sets from `first` on."""
    try:
        metadata.version("ansys-mapdl-reader")
    except metadata.PackageNotFoundError:
        raise InputError(
            "is an Ansys result, which needs the package ansys-mapdl-reader: install it with "
            "pip install 'fepipe[ansys]'"
        ) from None
    script, seconds = Path(__file__).with_name("rst_process.py"), 60 + path.stat().st_size / 1e6
    with TemporaryDirectory() as folder:
        output = Path(folder, "result.npz")
        try:
            done = subprocess.run(
                [sys.executable, "-P", script, path.absolute(), str(first), output],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=seconds,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            )
        except subprocess.TimeoutExpired:
            raise ValueError(f"its reader did not finish in {seconds:.0f} s") from None
        if done.returncode:
            said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise ValueError(said if done.returncode == 1 else "its reader crashed")
        with np.load(output) as arrays:
            return dict(arrays)


class _Stresses:
    """The stresses of each set, which are read from the file a batch of sets at a time."""

    def __init__(self, path: Path, found: Mapping[str, NDArray[Any]]) -> None:
        self._path, self._found = path, found

    def kinds(self, faces: Literal[1, 2]) -> list[int]:
        """The types of solid element, with one face, or of shell, with two."""
        found, sets = self._found, self._found["sets"]
        kinds = found["kinds"].tolist() if len(sets) else []
        return [kind for kind in kinds if found[f"stresses {kind} {sets[0]}"].shape[1] == faces]

    def _of(self, kind: int, number: int) -> tuple[NDArray[Any], FloatArray]:
        """The rows of each element's corner nodes, and the stresses there."""
        if number not in self._found["sets"]:
            self._found = _extracted(self._path, number)
        found = self._found
        return rows_of(found["numbers"], found[f"corners {kind}"]), found[
            f"stresses {kind} {number}"
        ]

    def at_nodes(self, number: int) -> FloatArray:
        """The mean over the solid elements at each corner node."""
        count = len(self._found["points"])
        sums, counts = np.zeros((count, 6)), np.zeros(count)
        for kind in self.kinds(1):
            corners, values = self._of(kind, number)
            # A wedge or a tetrahedron may be a brick that repeats some of its nodes.
            repeated = np.tril(corners[:, :, None] == corners[:, None], -1).any(axis=2)
            used = ~repeated & np.isfinite(values[:, 0]).all(axis=2)
            np.add.at(sums, corners[used], values[:, 0][used])
            counts += np.bincount(corners[used], minlength=count)
        return np.asarray(sums / np.where(counts > 0, counts, np.nan)[:, None])

    def on_face(self, cells: list[CellBlock], face: int, number: int) -> FloatArray:
        """One face's stresses at each shell's nodes. A mean would mix the plates of a joint."""
        parts = []
        for kind in self.kinds(2):
            corners, values = self._of(kind, number)
            rows = self._found[f"rows {kind}"]
            for block in cells:
                _, here, there = np.intersect1d(block.rows, rows, return_indices=True)
                same = block.nodes[here, :, None] == corners[there, None]
                placed = values[there[:, None], face, same.argmax(axis=2)]
                parts.append((block.rows[here], np.where(same.any(2)[..., None], placed, np.nan)))
        return by_element(len(self._found["types"]), parts)


def _arrays(stresses: _Stresses, cells: list[CellBlock], sets: int, unit: str) -> Iterator[Array]:
    if stresses.kinds(1):
        loaders: dict[int, Loader] = {n + 1: partial(stresses.at_nodes, n) for n in range(sets)}
        yield Array("S", "nodes", 6, loaders, _COMPONENTS, unit)
    for name, face in _FACES.items() if stresses.kinds(2) else ():
        loaders = {n + 1: partial(stresses.on_face, cells, face, n) for n in range(sets)}
        yield Array(f"S {name}", "element nodes", 6, loaders, _COMPONENTS, unit)


def _cells(found: Mapping[str, NDArray[Any]]) -> tuple[list[CellBlock], list[Note]]:
    """The elements whose stresses are read, and warnings about what the file leaves out."""
    is_read = np.zeros(len(found["types"]), dtype=bool)
    for kind in found["kinds"]:
        is_read[found[f"rows {kind}"]] = True
    cells, others = [], set()
    for block in vtk_cells(found["types"], found["ends"], found["nodes"]):
        cells.append(block.only(is_read[block.rows]))
        if block.family not in ("vertex", "line"):
            rows = block.rows[(found["in_sector"] & ~is_read)[block.rows]]
            others |= set(found["names"][rows].tolist())
    warnings = []
    if unread := ", ".join(map(str, sorted(others - set(_WITHOUT_STRESS)))):
        text = f"Ansys elements of the types {unread} are not read, and were left out."
        warnings.append(warning(text, "elements-not-read", Rank.UNSAFE))
    if found["sectors"] > 1:
        text = "The model is one sector of a cyclic one, whose sets are not expanded."
        warnings.append(warning(text, "cyclic-sector", Rank.UNCHECKED))
    elif found["is_part"]:
        text = "The file is one part of a distributed solution: give the combined file."
        warnings.append(warning(text, "part-of-distributed-result", Rank.UNCHECKED))
    return cells, warnings


def read_rst(path: Path) -> ResultFile:
    header, found = _header(path), _extracted(path, 0)
    length_unit, stress_unit = _UNITS.get(header["units"], ("", ""))
    cells, notes = _cells(found)
    kind, numbers = _ANALYSES.get(header["analysis"]), found["numbers"]
    measure = "frequency" if header["analysis"] in (2, 3) else "time"
    labels = [
        f"load step {step}, substep {substep}, {measure} {time:g}"
        for (step, substep), time in zip(found["steps"], found["times"], strict=True)
    ]
    node_sets = {
        key.removeprefix("set "): np.flatnonzero(np.isin(numbers, members))
        for key, members in found.items()
        if key.startswith("set ")
    }
    return ResultFile(
        "Ansys",
        in_space(found["points"]),
        cells,
        list(_arrays(_Stresses(path, found), cells, len(labels), stress_unit)),
        labels,
        numbers,
        node_sets,
        length_unit,
        notes,
        dict.fromkeys(range(1, len(labels) + 1), kind) if kind else {},
    )
