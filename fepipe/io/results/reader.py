"""Choosing the reader for a result file, and checking what it gives."""

import re
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from fepipe.errors import InputError
from fepipe.io.results.memory import MemoryMesh
from fepipe.io.results.model import (
    MOST_NODES,
    Array,
    CellBlock,
    ResultFile,
    StepKind,
    decoding,
    within_limit,
)

# The name of each format, its module and function, and its endings.
_FORMATS = {
    "VTU": ("vtu.read_vtu", ".vtu .pvtu"),
    "PVD": ("vtu.read_pvd", ".pvd"),
    "VTK": ("legacy_vtk.read_vtk", ".vtk"),
    "XDMF": ("xdmf.read_xdmf", ".xdmf .xmf"),
    "MED": ("med.read_med", ".med .rmed"),
    "Exodus": ("exodus.read_exodus", ".e .exo .ex2 .exii .exodus"),
    "gmsh": ("msh.read_msh", ".msh"),
    "CalculiX": ("frd.read_frd", ".frd"),
    "Ansys": ("rst.read_rst", ".rst"),
    "a table of nodes": ("node_table.read_node_table", ""),
}
_SIGNATURES = {
    b'<VTKFile type="Collection': "PVD",
    b"<VTKFile": "VTU",
    b"# vtk DataFile": "VTK",
    b"<Xdmf": "XDMF",
    b"$MeshFormat": "gmsh",
    b"    1C": "CalculiX",
}
_ABAQUS = (
    "an Abaqus output database can be opened by Abaqus alone. In Abaqus/CAE, use Report > Field "
    "Output with the position Unique Nodal, tick S and COORD, and save the table as CSV or .rpt"
)
_ADVICE = {
    ".odb": _ABAQUS,
    ".rth": "an Ansys thermal result holds no stresses: give the .rst file of the structural run",
    ".inp": "an input deck holds no stresses: give the .frd file or the exported table of its run",
    ".vtkhdf": "VTKHDF is not read: save it as an unstructured grid (.vtu)",
    ".op2": "a Nastran result is not read: export a table of node coordinates and stresses, or VTU",
}
_GHOST_BITS = {"vtkGhostType": 1 | 8 | 32, "vtkGhostLevels": 255, "avtGhostZones": 255}
"""In each array that marks ghosts, the bits of a cell that is a copy, refined or hidden."""
_MODE_FILE = re.compile(r"(?i)eigen_?mode|buckling_?factor")
"""FreeCAD marks a mode shape in the name of its result alone."""
_AT_STEP = re.compile(r"(.+?)[\s_]@[\s_](.*\d.*)")


def _format_of(path: Path) -> str:
    """The name of the file's format, by its ending or else by its first bytes."""
    ending = path.suffix.lower()
    if ending in _ADVICE:
        raise InputError(_ADVICE[ending])
    if not path.is_file():
        raise InputError("is not a file" if path.exists() else "there is no such file")
    with decoding("a result"), path.open("rb") as file:
        start = file.read(400)
    if not start:
        raise InputError("is empty")
    by_ending = (name for name, (_, endings) in _FORMATS.items() if ending in endings.split())
    by_content = (name for signature, name in _SIGNATURES.items() if signature in start)
    return next(by_ending, None) or next(by_content, "a table of nodes")


def _without_ghosts(result: ResultFile) -> ResultFile:
    """The result without the copies of cells that each piece of a parallel run keeps of others."""
    for array in result.arrays:
        if array.name in _GHOST_BITS and array.location == "elements":
            marks = array.loaders[min(array.loaders)]()[:, 0].astype(int) & _GHOST_BITS[array.name]
            if marks.any():
                cells = [block.only(marks[block.rows] == 0) for block in result.cells]
                note = f"The file's {np.count_nonzero(marks):,} ghost cells were left out."
                return replace(result, cells=cells, assumptions=[*result.assumptions, note])
    return result


def _with_named_steps(result: ResultFile) -> ResultFile:
    """The result with arrays such as COMSOL's "solid.sx @ t=1" gathered into load steps."""
    parts = [_AT_STEP.fullmatch(array.name) for array in result.arrays]
    if len(result.steps) > 1 or not any(parts):
        return result
    labels = list(dict.fromkeys(part[2] for part in parts if part))
    arrays: dict[tuple[str, str], Array] = {}
    for array, part in zip(result.arrays, parts, strict=True):
        name, step = (part[1], labels.index(part[2]) + 1) if part else (array.name, 1)
        earlier = arrays[name, array.location].loaders if (name, array.location) in arrays else {}
        loaders = {**earlier, step: array.loaders[1]}
        arrays[name, array.location] = replace(array, name=name, loaders=loaders)
    return replace(result, arrays=list(arrays.values()), steps=labels)


def _interpreted(result: ResultFile, stem: str = "") -> ResultFile:
    """The result without ghosts, and with the steps, units and mode shape that its names state."""
    from fepipe.io.results.stress_arrays import named_unit

    result = _with_named_steps(_without_ghosts(result))
    arrays = [replace(each, unit=each.unit or named_unit(each.name)) for each in result.arrays]
    kinds: dict[int, StepKind] = {1: "mode"} if _MODE_FILE.search(stem) else {}
    is_single = len(result.steps) == 1
    return replace(
        result, arrays=arrays, step_kinds={**(kinds if is_single else {}), **result.step_kinds}
    )


def _merged(result: ResultFile) -> list[CellBlock]:
    """One block for each type of element."""
    alike: dict[tuple[str, int], list[CellBlock]] = {}
    for cells in result.cells:
        if cells.nodes.size:
            alike.setdefault((cells.family, cells.nodes.shape[1]), []).append(cells)
    return [
        parts[0]
        if len(parts) == 1
        else CellBlock(
            parts[0].family,
            np.concatenate([part.nodes for part in parts]),
            np.concatenate([part.rows for part in parts]),
        )
        for parts in alike.values()
    ]


def _read_file(path: Path) -> ResultFile:
    name = _format_of(path)
    module, function = _FORMATS[name][0].split(".")
    read = getattr(import_module(f"fepipe.io.results.{module}"), function)
    with decoding(name):
        return _interpreted(read(path), path.stem)


def read_result(source: Path | MemoryMesh) -> ResultFile:
    """The checked mesh and the arrays of a result file in any known format, or of a mesh.

    Its messages leave the path out: call it, and its arrays' loaders, inside `located(source)`.
    """
    result = _read_file(source) if isinstance(source, Path) else _interpreted(source.as_result())
    if not within_limit(len(result.points), MOST_NODES, "nodes"):
        raise InputError("holds no nodes")
    if not max(-result.points.min(), result.points.max()) < 1e15:
        row = (~(np.abs(result.points) < 1e15)).any(axis=1).argmax()
        raise InputError(f"the coordinates of its node in place {row + 1} are not finite numbers")
    cells = _merged(result)
    for block in cells:
        if block.nodes.min() < 0 or block.nodes.max() >= len(result.points):
            raise InputError(f"is damaged: a {block.family} refers to a node that it does not hold")
    return replace(result, cells=cells)
