"""Exodus II files. meshio reads their first time step alone, so the netCDF is read here."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy.io import netcdf_file

from fepipe.arrays import FloatArray, IntArray
from fepipe.errors import InputError
from fepipe.io.results.model import (
    Array,
    CellBlock,
    Loader,
    ResultFile,
    by_element,
    in_space,
    stored_numbers,
)

_FAMILIES = {
    "HEX": "hexahedron",
    "TET": "tetra",
    "WED": "wedge",
    "PYR": "pyramid",
    "TRI": "triangle",
    "QUA": "quad",
    "SHE": "quad",
    "BAR": "line",
    "BEA": "line",
    "TRU": "line",
    "EDG": "line",
    "SPH": "vertex",
}


@contextmanager
def _variables(path: Path) -> Iterator[Mapping[str, Any]]:
    """The netCDF variables of the file, in its classic or its HDF5 form."""
    if h5py.is_hdf5(path):
        with h5py.File(path, "r") as file:
            yield file
        return
    with path.open("rb") as stream:
        if stream.read(4) == b"CDF\x05":
            raise InputError("is in netCDF's CDF-5 form: convert it with nccopy -k nc4")
        stream.seek(0)
        yield netcdf_file(stream, mmap=False).variables


def _names(variables: Mapping[str, Any], key: str) -> list[str]:
    """The strings in a character variable; none if the file lacks it."""
    rows = variables[key][:] if key in variables else []
    return [row.tobytes().partition(b"\0")[0].decode(errors="replace").strip() for row in rows]


def _cells(variables: Mapping[str, Any]) -> dict[int, CellBlock]:
    """The blocks by their number. An empty block has a number, but no variables."""
    cells, start = {}, 0
    for number in sorted(int(key[7:]) for key in variables if re.fullmatch(r"connect\d+", key)):
        block = variables[f"connect{number}"]
        if not all(block.shape):
            continue
        kind = block.attrs["elem_type"] if hasattr(block, "attrs") else block.elem_type
        name = (kind.decode() if isinstance(kind, bytes) else str(kind)).upper()
        nodes = stored_numbers(block).astype(np.int64) - 1
        family = _FAMILIES.get(name[:3], name.lower())
        if family == "quad" and nodes.shape[1] in (3, 6):
            family = "triangle"
        cells[number] = CellBlock(family, nodes, start + np.arange(len(nodes)))
        start += len(nodes)
    return cells


def _table(values: Any) -> FloatArray:
    return np.asarray(values, dtype=float).reshape(len(values), -1)


def _nodal(path: Path, number: int, step: int) -> FloatArray:
    """The values of one nodal variable at one time step."""
    with _variables(path) as variables:
        if "vals_nod_var" in variables:
            return _table(variables["vals_nod_var"][step, number - 1])
        return _table(variables[f"vals_nod_var{number}"][step])


def _elemental(path: Path, cells: Mapping[int, CellBlock], number: int, step: int) -> FloatArray:
    """The values of one element variable at one time step, with NaN in blocks that lack it."""
    with _variables(path) as variables:
        parts = [
            (block.rows, _table(variables[key][step]))
            for place, block in cells.items()
            if (key := f"vals_elem_var{number}eb{place}") in variables
        ]
    return by_element(sum(len(block.rows) for block in cells.values()), parts)


def _node_sets(variables: Mapping[str, Any]) -> Iterator[tuple[str, IntArray]]:
    """The rows of each set's nodes. One without a name is called by its ID, as in "set 10"."""
    names = dict(enumerate(_names(variables, "ns_names"), start=1))
    ids = dict(enumerate(variables["ns_prop1"][:].tolist() if "ns_prop1" in variables else [], 1))
    for place in names | ids:
        if f"node_ns{place}" in variables:
            name = names.get(place) or f"set {ids.get(place, place)}"
            yield name, variables[f"node_ns{place}"][:].astype(int) - 1


def read_exodus(path: Path) -> ResultFile:
    with _variables(path) as variables:
        axes = [stored_numbers(variables[f"coord{a}"]) for a in "xyz" if f"coord{a}" in variables]
        points = in_space(np.array(axes or stored_numbers(variables["coord"])).T)
        cells = _cells(variables)
        times = (
            stored_numbers(variables["time_whole"]).tolist() if "time_whole" in variables else []
        )
        steps = range(max(len(times), 1))
        arrays = []
        for number, name in enumerate(_names(variables, "name_nod_var"), start=1):
            stored = variables.get(f"vals_nod_var{number}")
            width = 1 if stored is None else int(np.prod(stored.shape[2:]))
            loaders: dict[int, Loader] = {n + 1: partial(_nodal, path, number, n) for n in steps}
            arrays.append(Array(name, "nodes", width, loaders))
        for number, name in enumerate(_names(variables, "name_elem_var"), start=1):
            loaders = {n + 1: partial(_elemental, path, cells, number, n) for n in steps}
            if any(f"vals_elem_var{number}eb{place}" in variables for place in cells):
                arrays.append(Array(name, "elements", 1, loaders))
        sets = dict(_node_sets(variables))
        numbers = np.arange(1, len(points) + 1)
        if "node_num_map" in variables:
            numbers = variables["node_num_map"][:].astype(int)
    labels = [f"time {time:g}" for time in times] or [""]
    return ResultFile("Exodus", points, list(cells.values()), arrays, labels, numbers, sets)
