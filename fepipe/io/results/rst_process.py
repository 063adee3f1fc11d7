"""The script that reads an Ansys result with ansys-mapdl-reader, in a process of its own.

That library does not check the pointers in a file, so a damaged one can crash it. Its own nodal
stresses give a shell's bottom face alone and mix shells with solids, so each element's record is
read here. Usage: rst_process.py RESULT FIRST_SET OUTPUT.npz. It imports nothing from fepipe.
"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

_SHELLS = (181, 281)
_SOLIDS = (2, 5, 13, 42, 45, 65, 82, 92, 95, 98, 182, 183, 185, 186, 187, 223, 226, 227, 285)
"""Plane and solid elements that store one stress tensor at each corner."""
_STRESSES, _ANGLES = 2, 9
"""Places in an element's index of its records."""
_FIRST_NODE = 10
"""The place of the nodes in an element's definition."""
_BATCH = 200_000
"""Sets are read together up to this many elements in all."""


def to_global(stresses: NDArray[Any], angles: NDArray[Any]) -> NDArray[Any]:
    """Stresses (..., 6) out of element axes, which are turned about z, then x, then y."""
    from scipy.spatial.transform import Rotation

    axes = Rotation.from_euler("ZXY", angles.reshape(-1, 3), degrees=True).as_matrix()
    tensors = stresses.reshape(-1, 6)[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
    turned = axes @ tensors @ axes.transpose(0, 2, 1)
    return np.asarray(turned[:, [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]]).reshape(stresses.shape)


def _reals(result: Any, pointer: int) -> NDArray[Any]:
    """A record of real numbers. The library reads one double for each 4 bytes that it states."""
    values: NDArray[Any] = result.read_record(pointer)
    if values.itemsize == 8:
        words, flags = np.fromfile(result.filename, "<u4", 2, offset=4 * pointer).tolist()
        return values if flags else values[: words // 2]
    return values


def _records(result: Any, number: int, rows: NDArray[Any]) -> Iterator[tuple[int, Any, Any]]:
    """The place in `rows`, the stresses and the angles of each element that has stresses."""
    if not result._solution_header(number)["ptrESL"]:
        return
    table, _, start = result._element_solution_header(number)
    for place, offset in enumerate(table[rows].tolist()):
        if offset:
            head = int(start) + offset
            index = result.read_record(head).tolist()
            # A negative pointer stands for a record of zeros.
            stresses, angles = (
                _reals(result, head + index[n]) if index[n] > 0 else None
                for n in (_STRESSES, _ANGLES)
            )
            if index[_STRESSES]:
                yield place, stresses, angles


def _stresses(result: Any, number: int, kind: int, rows: NDArray[Any]) -> NDArray[Any]:
    """Global stresses (elements, faces, corners, 6) in one type of element, NaN where absent."""
    table = result._element_table
    is_shell = dict(table["ekey"].tolist())[kind] in _SHELLS
    layers = int(table["keyopts"][kind][7]) if is_shell else 0
    faces = 2 if is_shell else 1
    corners = int(table["nodstr"][kind]) // (2 if is_shell and not layers else 1)
    width = 6 if result._resultheader["rstsprs"] else 11
    found = np.full((len(rows), faces, corners, 6), np.nan)
    turns = np.zeros((len(rows), faces, corners, 3))
    for place, stresses, angles in _records(result, number, rows):
        if stresses is None:
            found[place] = 0
        # The records of layered elements are longer, and start with one layer alone.
        elif len(stresses) <= (faces + (layers == 2)) * corners * width:
            found[place] = stresses.reshape(-1, corners, width)[:faces, :, :6]
        if angles is not None:
            turns[place] = angles[: 3 * corners if len(angles) >= 3 * corners else 3].reshape(-1, 3)
    return to_global(found, turns) if turns.any() else found


def extract(path: str, first: int) -> dict[str, Any]:
    """The mesh, the headers and the stresses of some sets from `first` on, as plain arrays."""
    from ansys.mapdl.reader.rst import Result

    result = Result(path, read_mesh=False)
    if max(result._geometry_header[key] for key in ("nnod", "nelm")) > Path(path).stat().st_size:
        raise ValueError("it states more nodes or elements than it can hold")
    stated = int(result._geometry_header["nelm"])
    listed = result.read_record(result._geometry_header["ptrEID"]).nbytes // 8
    if stated != listed:
        raise ValueError(f"it states {stated:,} elements and lists {listed:,}")
    result._store_mesh()
    mesh, grid, header = result.mesh, result.quadgrid, result._resultheader
    kinds, names = np.asarray(mesh._ans_etype), dict(mesh.ekey.tolist())
    read = [kind for kind in np.unique(kinds).tolist() if names[kind] in (*_SOLIDS, *_SHELLS)]
    sets = range(first, min(result.nsets, first + max(_BATCH // len(kinds), 1)))
    # A cyclic model may hold a copy of its sector, in the same place, for the imaginary part.
    last = header["csEls"] if header["nSector"] > 1 and header["csEls"] else np.inf
    in_sector = np.asarray(mesh.enum) <= last
    read = [kind for kind in read if in_sector[kinds == kind].any()]
    found = {
        "in_sector": in_sector,
        "points": grid.points,
        "numbers": grid.point_data["ansys_node_num"],
        "types": grid.celltypes,
        "ends": np.array(grid.GetCells().GetOffsetsArray())[1:],
        "nodes": np.array(grid.GetCells().GetConnectivityArray()),
        "names": mesh.etype,
        "kinds": np.array(read, dtype=int),
        "sets": np.array(sets if result.available_results["ENS"] else [], dtype=int),
        "steps": header["ls_table"][:, :2],
        "times": header["time_values"],
        "sectors": header["nSector"],
        "is_part": header["Glbnnod"] > header["nnod"],
    }
    found |= {f"set {name}": numbers for name, numbers in mesh.node_components.items()}
    definitions = mesh.elem
    for kind in read:
        rows = found[f"rows {kind}"] = np.flatnonzero((kinds == kind) & in_sector)
        for number in found["sets"].tolist():
            values = found[f"stresses {kind} {number}"] = _stresses(result, number, kind, rows)
            corners = slice(_FIRST_NODE, _FIRST_NODE + values.shape[2])
            if number == first:
                found[f"corners {kind}"] = np.array([definitions[row][corners] for row in rows])
    return found


def _limit_memory(size: int) -> None:
    """Make a damaged length fail at once, instead of filling the memory."""
    if sys.platform == "linux":
        import resource

        limit, most = 2**31 + 50 * size, resource.getrlimit(resource.RLIMIT_DATA)[1]
        if most == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_DATA, (limit, most))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    _limit_memory(Path(sys.argv[1]).stat().st_size)
    try:
        np.savez(sys.argv[3], **extract(sys.argv[1], int(sys.argv[2])))
    except MemoryError:
        sys.exit("it states a record too large to be true")
    except Exception as error:  # the library raises every kind
        sys.exit(" ".join(str(error).split()) or type(error).__name__)
