"""Writing a mesh through meshio, and adding the sets and the step that meshio leaves out."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import meshio
import numpy as np

from fepipe.arrays import IntArray
from fepipe.exporting.bodies import Body
from fepipe.io.vtu import vtk_components

ABAQUS_TYPES = {"plane": "CPE6", "axisymmetric": "CAX6", "solid": "C3D10"}
"""Not CPS6: CalculiX solves that as a slab, which at a small radius is not in plane stress."""
_FACETS = {1: ("vertex", 0), 3: ("line3", 1), 6: ("triangle6", 2)}
"""meshio's name and the dimension of the members of a set, by their nodes."""
_FIELD = ".12e"
"""CalculiX reads only 20 characters of a number."""


def _mesh(body: Body, **more: object) -> meshio.Mesh:
    return meshio.Mesh(body.points, [(body.cell_type, body.cells)], **more)


def _analysis(body: Body) -> Iterator[str]:
    """Yield the lines of a deck that follow its mesh."""
    elastic = f"{body.settings.youngs_modulus:.8g}, {body.settings.poisson_ratio:.8g}"
    yield from ("*MATERIAL, NAME=metal", "*ELASTIC", elastic)
    yield "*SOLID SECTION, ELSET=body, MATERIAL=metal"
    if body.kind == "plane":
        yield "1."
    for node, way in body.ties:
        axes = [axis for axis in np.argsort(-np.abs(way)) if abs(way[axis]) > 1e-12]
        yield from ("*EQUATION", str(len(axes)))
        yield ", ".join(f"{node + 1}, {axis + 1}, {way[axis]:{_FIELD}}" for axis in axes)
    yield from ["*BOUNDARY"] * bool(body.held)
    yield from (f"{name}, {n + 1}, {n + 1}" for name, axes in body.held.items() for n in axes)
    yield from ["** A nominal stress of 1 MPa in tension"] * (not body.steps)
    for forces in [forces for forces, _ in body.steps] or [body.forces]:
        yield from ("*STEP", "*STATIC", "*CLOAD, OP=NEW" if body.steps else "*CLOAD")
        for node, axis in np.argwhere(np.abs(forces) > 1e-12 * np.abs(forces).max()):
            yield f"{node + 1}, {axis + 1}, {forces[node, axis]:{_FIELD}}"
        yield from ("*NODE FILE", "U", "*EL FILE", "S", "*END STEP")


def write_inp(path: Path, body: Body) -> None:
    """Write a complete deck for CalculiX or Abaqus."""
    everything = {"body": [np.arange(len(body.cells))]}
    mesh = _mesh(body, point_sets=body.node_sets, cell_sets=everything)
    mesh.cells[0].type = ABAQUS_TYPES[body.kind]
    meshio.abaqus.write(path, mesh, float_fmt=_FIELD, translate_cell_names=False)
    with path.open("a") as deck:
        deck.writelines(f"{line}\n" for line in ("** Units: mm, N and MPa", *_analysis(body)))


def write_bdf(path: Path, body: Body) -> None:
    """Write Nastran's bulk data: elements of property 1, and a SET1 under each set's name."""
    mesh = _mesh(body, cell_data={"nastran:ref": [np.ones(len(body.cells), dtype=int)]})
    # meshio fails on a negative number of full length, which overflows its field.
    mesh.points = np.char.mod("%.9e", body.points).astype(float)
    meshio.nastran.write(path, mesh)
    # It also gives the ten-node tetrahedron a name of its own, which Nastran does not know.
    lines = path.read_text().replace("CTETRA_", "CTETRA ").splitlines()
    sets = []
    for number, (name, nodes) in enumerate(body.node_sets.items(), start=1):
        fields = [f"{each:<8d}" for each in (number, *(nodes + 1))]
        rows = ["".join(fields[at : at + 8]) for at in range(0, len(fields), 8)]
        sets += [f"$ {name}", "SET1    " + "\n+       ".join(rows)]
    path.write_text("\n".join([*lines[:-1], "$ Units: mm", *sets, lines[-1], ""]))


def write_marked(path: Path, mesh: meshio.Mesh, sets: Mapping[str, IntArray]) -> None:
    """Write a VTU file. VTK has no sets, so each is an array that is 1 on its nodes."""
    nodes = np.arange(len(mesh.points))
    mesh.point_data |= {name: np.isin(nodes, each).astype(np.uint8) for name, each in sets.items()}
    meshio.vtu.write(path, mesh)


def write_vtu(path: Path, body: Body) -> None:
    """Write the mesh with its stress in tension, or in each step of a part."""
    stresses = {f"stress @ {n}": each for n, (_, each) in enumerate(body.steps, start=1)}
    stresses = stresses or {"stress": vtk_components(body.stress)}
    write_marked(path, _mesh(body, point_data=stresses), body.sets)


def write_msh(path: Path, body: Body) -> None:
    """Write gmsh's format 2.2, with a physical group for each set."""
    groups = {name: (*_FACETS[each.shape[1]], each) for name, each in body.sets.items()}
    groups["body"] = (body.cell_type, 3 if body.kind == "solid" else 2, body.cells)
    blocks = [(cell_type, cells) for cell_type, _, cells in groups.values()]
    tags = [np.full(len(cells), tag) for tag, (_, cells) in enumerate(blocks, start=1)]
    mesh = meshio.Mesh(
        body.points,
        blocks,
        cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags},
        field_data={name: (tag, groups[name][1]) for tag, name in enumerate(groups, start=1)},
    )
    meshio.gmsh.write(path, mesh, fmt_version="2.2", binary=False)
