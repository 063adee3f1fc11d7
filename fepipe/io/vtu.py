"""Writing meshes for ParaView, and reading those files back."""

import struct
import zlib
from base64 import b64encode
from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from fepipe.arrays import FloatArray, IntArray, padded

_CELL_TYPES = {"vertex": 1, "line": 3, "triangle": 5, "triangle6": 22, "tetra10": 24}
"""VTK's number for each, by meshio's name."""


def vtk_components(tensors: FloatArray) -> FloatArray:
    """The components of symmetric tensors in VTK's order: xx, yy, zz, xy, yz, zx."""
    return tensors[:, [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]]


def _data_array(name: str, values: FloatArray | IntArray, kind: str = "Float64") -> str:
    """One array as a single zlib block, behind its header: blocks, two sizes, packed size."""
    raw = np.ascontiguousarray(values, dtype=np.dtype(kind.lower()).newbyteorder("<")).tobytes()
    packed = zlib.compress(raw, 1)
    header = struct.pack("<4I", 1, len(raw), len(raw), len(packed))
    width = f' NumberOfComponents="{values.shape[1]}"' if values.ndim == 2 else ""
    text = (b64encode(header) + b64encode(packed)).decode()
    return f'<DataArray type="{kind}" Name="{name}"{width} format="binary">\n{text}\n</DataArray>'


def vtu_bytes(
    points: FloatArray, cell_type: str, cells: IntArray, point_data: Mapping[str, FloatArray]
) -> bytes:
    """Return a VTU file of one type of cell. Importing meshio for it would slow every run."""
    count, size = cells.shape
    lines = [
        '<?xml version="1.0"?>',
        '<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian"'
        ' compressor="vtkZLibDataCompressor">',
        f'<UnstructuredGrid>\n<Piece NumberOfPoints="{len(points)}" NumberOfCells="{count}">',
        *("<Points>", _data_array("Points", padded(points)), "</Points>"),
        "<Cells>",
        _data_array("connectivity", cells.ravel(), "Int64"),
        _data_array("offsets", size * np.arange(1, count + 1), "Int64"),
        _data_array("types", np.full(count, _CELL_TYPES[cell_type]), "UInt8"),
        "</Cells>",
        *("<PointData>", *(_data_array(*each) for each in point_data.items()), "</PointData>"),
        "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n",
    ]
    return "\n".join(lines).encode()


def own_vtu(
    content: bytes | Iterable[bytes], cell_type: str, array: str
) -> tuple[FloatArray, IntArray, FloatArray] | None:
    """The points, cells and one array of what `vtu_bytes` wrote; None if it is no longer that."""
    import meshio

    with TemporaryDirectory() as folder:
        path = Path(folder, "mesh.vtu")
        path.write_bytes(content if isinstance(content, bytes) else b"".join(content))
        try:
            mesh = meshio.vtu.read(path)
            return mesh.points, mesh.cells_dict[cell_type], mesh.point_data[array]
        except Exception:  # meshio has no one error for a damaged file
            return None
