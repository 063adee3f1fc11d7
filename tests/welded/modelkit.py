"""What the generators of the toe finder's acceptance models share: toe records, CalculiX decks and
result files.

toes.json lists every true weld toe. Lengths are in mm and vectors are of unit length.
  name, kind            see below
  line                  a polyline; a single point for the kinds "end" and "edge" of a shell
  direction, normal     at the first point: away from the weld along the plate, and out of the
           welded face
  directions, normals   the same at every point of the line
  thickness             of the plate that the toe lies on

  corner   on a plate's face. On a shell it lies on the line where the mid-surfaces meet, and there
           is one for each plate
           that leaves the line and each face of it that looks into a corner: 2 at an L, 4 at a T
           and 8 at a cross
  butt     on a shell, where two plates of different thickness meet in one plane: one for each plate
           and face
  end      on a shell's face, ahead of the end of an attachment
  edge     on a plate's edge (IIW's type b). The normal is the edge's, and the thickness still the
           plate's
  bar      on a solid round bar. The thickness is its diameter

decoys.json lists features that are no welds, as {name, centre, half_size} of a box along the
rows of `axes`.

CalculiX ties a shell junction by rigid knots, which distort the stresses there. So a shell's
stresses serve to compare a found toe with the same toe described by hand, not as true hot-spot
stresses.
"""

import json
import subprocess
import sys
from pathlib import Path

import gmsh
import numpy as np

X, Y, Z = np.eye(3)
MATERIAL = ["*MATERIAL,NAME=STEEL", "*ELASTIC", "210000,0.3"]
TET_FACES = ([0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0])
# By nodes: CalculiX's type, VTK's type, and the bottom and top nodes of the solid in a .frd.
SHELLS = {
    8: ("S8R", 23, [0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 16, 17, 18, 19]),
    6: ("S6", 22, [0, 1, 2, 6, 7, 8], [3, 4, 5, 12, 13, 14]),
}


def arguments(default_size):
    """The element size and the output folder, from `SIZE FOLDER` or `FOLDER` alone."""
    if len(sys.argv) not in (2, 3):
        sys.exit(
            f"usage: python {Path(sys.argv[0]).name} [SIZE] FOLDER (SIZE is {default_size} mm)"
        )
    folder = Path(sys.argv[-1])
    folder.mkdir(parents=True, exist_ok=True)
    return float(sys.argv[1]) if len(sys.argv) == 3 else default_size, folder


def unit(vectors):
    vectors = np.asarray(vectors, float)
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def radial(count=96):
    """Unit vectors once round the z axis, ending on the first."""
    angles = np.linspace(0, 2 * np.pi, count + 1)
    return np.outer(np.cos(angles), X) + np.outer(np.sin(angles), Y)


def toe(name, kind, line, directions, normals, thickness):
    line = np.atleast_2d(np.asarray(line, float))
    directions, normals = (np.broadcast_to(unit(v), line.shape) for v in (directions, normals))
    return {
        "name": name,
        "kind": kind,
        "line": line,
        "directions": directions,
        "normals": normals,
        "thickness": thickness,
    }


def corner(name, line, first, second):
    """The two toes between two shell plates, each as (name, directions, thickness)."""
    toes = []
    for (plate, own, thickness), (_, other, _) in ((first, second), (second, first)):
        own, other = np.broadcast_arrays(unit(own), unit(other))
        normals = other - own * np.sum(own * other, axis=-1, keepdims=True)
        toes.append(toe(f"{name}, on {plate}", "corner", line, own, normals, thickness))
    return toes


def butt(name, line, normal, *plates):
    """The four toes of a butt weld of two shell plates, each as (name, direction, thickness)."""
    return [
        toe(f"{name}, on {plate}, {face}", "butt", line, direction, sign * normal, thickness)
        for plate, direction, thickness in plates
        for sign, face in ((1, "above"), (-1, "below"))
    ]


def write_truth(folder, toes, decoys):
    def rounded(vectors):
        return (np.asarray(vectors, float).round(6) + 0).tolist()

    def write(name, rows):
        (folder / name).write_text("[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n")

    write(
        "toes.json",
        [
            {
                "name": t["name"],
                "kind": t["kind"],
                "thickness": t["thickness"],
                "direction": rounded(t["directions"][0]),
                "normal": rounded(t["normals"][0]),
                "line": rounded(t["line"]),
                "directions": rounded(t["directions"]),
                "normals": rounded(t["normals"]),
            }
            for t in toes
        ],
    )
    write(
        "decoys.json",
        [
            {
                "name": name,
                "centre": rounded(np.add(low, high) / 2),
                "half_size": (np.subtract(high, low) / 2).tolist(),
                "axes": rounded(np.eye(3)),
            }
            for name, (low, high) in decoys.items()
        ],
    )


def start_gmsh():
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("Mesh.SecondOrderIncomplete", 1)
    return gmsh.model.occ


def curves(points, closed=True):
    """Lines through the points. An entry ("about", centre) between two makes an arc."""
    occ, tags, centre = gmsh.model.occ, [], None
    first = last = occ.addPoint(*points[0])
    for point in [*points[1:], *([None] if closed else [])]:
        if point is not None and isinstance(point[0], str):
            centre = occ.addPoint(*point[1])
            continue
        new = first if point is None else occ.addPoint(*point)
        tags.append(occ.addCircleArc(last, centre, new) if centre else occ.addLine(last, new))
        if centre:
            occ.remove([(0, centre)])
        last, centre = new, None
    return tags


def face(points, holes=()):
    """A flat face with round holes, each (centre, radius, axis)."""
    occ = gmsh.model.occ
    tag = occ.addPlaneSurface([occ.addCurveLoop(curves(points))])
    for centre, radius, axis in holes:
        tag = occ.cut([(2, tag)], [(2, occ.addDisk(*centre, radius, radius, zAxis=list(axis)))])[0][
            0
        ][1]
    return tag


def sweep(dim, tags, vector):
    return [
        tag for d, tag in gmsh.model.occ.extrude([(dim, t) for t in tags], *vector) if d == dim + 1
    ]


def loft(lower, upper):
    occ = gmsh.model.occ
    return occ.addThruSections(
        [occ.addWire(curves(lower)), occ.addWire(curves(upper))], makeRuled=True
    )[0][1]


def join_plates(plates):
    """Make the faces of {plate: faces} share their junctions, and return each one's new faces."""
    owners = [(name, tag) for name, tags in plates.items() for tag in tags]
    _, pieces = gmsh.model.occ.fragment([(2, tag) for _, tag in owners], [])
    gmsh.model.occ.synchronize()
    joined = {name: [] for name in plates}
    for (name, _), parts in zip(owners, pieces, strict=False):
        joined[name] += [tag for _, tag in parts]
    return joined


def numbered(cells):
    """The coordinates of the nodes that the cells use, and the cells as indices into them."""
    tags, xyz, _ = gmsh.model.mesh.getNodes()
    used = np.unique(np.concatenate(cells))
    order = np.argsort(tags)
    return xyz.reshape(-1, 3)[order[np.searchsorted(tags[order], used)]].round(7), [
        np.searchsorted(used, c) for c in cells
    ]


def mesh_shell(plates):
    """Quadratic elements, mostly quadrilaterals: coordinates, the cells and each cell's plate."""
    gmsh.option.setNumber("Mesh.RecombineAll", 1)
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.setOrder(2)
    rows = [
        (name, cell)
        for name, faces in plates.items()
        for tag in faces
        for kind, count in ((16, 8), (9, 6))
        for cell in gmsh.model.mesh.getElementsByType(kind, tag)[1].reshape(-1, count)
    ]
    xyz, cells = numbered([cell for _, cell in rows])
    gmsh.finalize()
    return xyz, cells, [name for name, _ in rows]


def mesh_solid(size, largest, reach, toes):
    """Free quadratic tetrahedra of `size` within `reach` of a toe: coordinates and cells."""
    gmsh.model.occ.synchronize()
    starts = np.vstack([t["line"][:-1] for t in toes])
    spans = np.vstack([np.diff(t["line"], axis=0) for t in toes])
    squares = np.sum(spans**2, axis=1)

    def wanted(dim, tag, x, y, z, curved):
        offsets = (x, y, z) - starts
        along = np.clip(np.sum(offsets * spans, axis=1) / squares, 0, 1)
        distance = np.linalg.norm(offsets - along[:, None] * spans, axis=1).min()
        return min(curved, np.interp(distance, (reach, 2 * reach), (size, max(size, largest))))

    for key, value in {
        "MeshSizeExtendFromBoundary": 0,
        "MeshSizeFromPoints": 0,
        "MeshSizeFromCurvature": 8,
    }.items():
        gmsh.option.setNumber(f"Mesh.{key}", value)
    gmsh.model.mesh.setSizeCallback(wanted)
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(2)
    tags, nodes = gmsh.model.mesh.getElementsByType(11)
    if gmsh.model.mesh.getElementQualities(tags, "minSJ").min() <= 0:
        sys.exit("A curved element is inside out at this size: try another.")
    xyz, cells = numbered(nodes.reshape(-1, 10)[:, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]])
    gmsh.finalize()
    return xyz, np.array(cells)


def mesh_freely(size):
    """Free quadratic tetrahedra, smaller on curved faces: the coordinates and the cells."""
    gmsh.model.occ.synchronize()
    gmsh.option.setNumber("Mesh.MeshSizeMax", size)
    gmsh.option.setNumber("Mesh.MeshSizeMin", size / 3)
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", 10)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(2)
    nodes = gmsh.model.mesh.getElementsByType(11)[1]
    xyz, cells = numbered(nodes.reshape(-1, 10)[:, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]])
    gmsh.finalize()
    return xyz, np.array(cells)


def node_cards(xyz):
    return ["*NODE"] + [f"{n},{x:.10g},{y:.10g},{z:.10g}" for n, (x, y, z) in enumerate(xyz, 1)]


def shell_cards(xyz, cells, owners, thicknesses):
    cards, heading = node_cards(xyz), None
    for number, (cell, owner) in enumerate(zip(cells, owners, strict=False), 1):
        if heading != (heading := f"*ELEMENT,TYPE={SHELLS[len(cell)][0]},ELSET={owner}"):
            cards.append(heading)
        cards.append(",".join(map(str, [number, *cell + 1])))
    cards += MATERIAL
    for name, thickness in thicknesses.items():
        cards += [f"*SHELL SECTION,ELSET={name},MATERIAL=STEEL", str(thickness)]
    return cards


def solid_cards(xyz, cells):
    elements = [",".join(map(str, [number, *cell + 1])) for number, cell in enumerate(cells, 1)]
    return [
        *node_cards(xyz),
        "*ELEMENT,TYPE=C3D10,ELSET=ALL",
        *elements,
        *MATERIAL,
        "*SOLID SECTION,ELSET=ALL,MATERIAL=STEEL",
    ]


def fixed(where, first=1, last=3):
    return ["*BOUNDARY"] + [f"{n + 1},{first},{last}" for n in np.flatnonzero(where)]


def force(where, total):
    """A force shared equally among the nodes."""
    return [
        f"{n + 1},{k},{part / where.sum():.9g}"
        for n in np.flatnonzero(where)
        for k, part in enumerate(total, 1)
        if part
    ]


def pressure(cells, where, value):
    """A pressure on the faces of tetrahedra whose corners are all among the nodes."""
    return [
        f"{e + 1},P{k},{value:.9g}"
        for k, corners in enumerate(TET_FACES, 1)
        for e in np.flatnonzero(where[cells[:, corners]].all(axis=1))
    ]


def step(forces=(), pressures=(), displacements=False):
    output = ["*NODE FILE", "U"] if displacements else []
    return [
        "*STEP",
        "*STATIC",
        "*CLOAD,OP=NEW",
        *forces,
        "*DLOAD,OP=NEW",
        *pressures,
        *output,
        "*EL FILE",
        "S,NOE",
        "*END STEP",
    ]


def solve(folder, cards):
    (folder / "model.inp").write_text("\n".join(cards) + "\n")
    run = subprocess.run(["ccx", "model"], cwd=folder, capture_output=True, text=True)
    if run.returncode or "*ERROR" in run.stdout:
        sys.exit(f"CalculiX failed:\n{run.stdout[-2000:]}")
    for name in ("model.12d", "model.cvg", "model.dat", "model.sta", "spooles.out"):
        (folder / name).unlink(missing_ok=True)


def read_stresses(frd):
    """The nodes of each element, and the stresses at the nodes in each step."""
    elements, steps, block = {}, [], None
    for line in frd.read_text().splitlines():
        if line.startswith("    3C"):
            block = "ELEMENTS"
        elif line.startswith(" -4"):
            block = line.split()[1]
            if block == "STRESS":
                steps.append({})
        elif block == "ELEMENTS" and line.startswith(" -1"):
            nodes = elements[int(line[3:13])] = []
        elif block == "ELEMENTS" and line.startswith(" -2"):
            nodes += map(int, line[3:].split())
        elif block == "STRESS" and line.startswith(" -1"):
            steps[-1][int(line[3:13])] = [float(line[k : k + 12]) for k in range(13, 85, 12)]
    return elements, steps


def write_mid_surface(folder, xyz, cells, thicknesses):
    """Write model.pvd from CalculiX's expanded shells. Each plate has its own points."""

    def array(name, values, kind="Float64"):
        values = np.asarray(values)
        return (
            f'<DataArray type="{kind}" Name="{name}" '
            f'NumberOfComponents="{values[0].size}" format="ascii">'
            f"{' '.join(map(str, values.ravel()))}</DataArray>\n"
        )

    elements, steps = read_stresses(folder / "model.frd")
    rows = [
        (node, elements[number][low], elements[number][high])
        for number, cell in enumerate(cells, 1)
        for node, low, high in zip(cell, *SHELLS[len(cell)][2:], strict=False)
    ]
    points, connectivity = np.unique(rows, axis=0, return_inverse=True)
    mesh = (
        f"<Points>{array('xyz', xyz[points[:, 0]].round(6))}</Points>\n<Cells>"
        + array("connectivity", connectivity.ravel(), "Int64")
        + array("offsets", np.cumsum(list(map(len, cells))), "Int64")
        + array("types", [SHELLS[len(cell)][1] for cell in cells], "UInt8")
        + f"</Cells>\n<CellData>{array('thickness', thicknesses)}</CellData>\n"
    )
    sets = ""
    for number, stresses in enumerate(steps, 1):
        faces = "".join(
            array(name, [stresses[n] for n in points[:, k]])
            for name, k in (("S top", 2), ("S bottom", 1))
        )
        (folder / f"model.{number}.vtu").write_text(
            '<VTKFile type="UnstructuredGrid" version="0.1"><UnstructuredGrid>\n'
            f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(cells)}">\n'
            f"{mesh}<PointData>{faces}</PointData>\n</Piece></UnstructuredGrid></VTKFile>\n"
        )
        sets += f'<DataSet timestep="{number}" file="model.{number}.vtu"/>\n'
    (folder / "model.pvd").write_text(
        f'<VTKFile type="Collection" version="0.1"><Collection>\n{sets}</Collection></VTKFile>\n'
    )
