"""A tubular node in freely meshed shells: a chord with a step in its wall, a brace on its crown, a
plate that closes one end, and a sloping gusset underneath."""

import gmsh
import numpy as np

from tests.welded import modelkit as kit
from tests.welded.modelkit import X, Y, Z

LENGTH, RADIUS, STEP_X, BRACE_X, BRACE_R, GUSSET_X = 700, 80, 550, 200, 45, (300, 450)
THICKNESS = {"CAN": 12, "CHORD": 8, "BRACE": 6, "END": 15, "GUSSET": 10}


def toes():
    can, chord, brace, end, gusset = THICKNESS.values()
    out = kit.radial(192)
    line = BRACE_X * X + BRACE_R * out
    line[:, 2] = np.sqrt(RADIUS**2 - line[:, 1] ** 2)
    normals = kit.unit(line * (0, 1, 1))
    along = kit.unit(np.cross(normals, out))
    outward, up = np.cross(along, normals), np.cross(out, along)
    found = []
    for side in (1, -1):  # the chord runs on inside the brace
        found += kit.corner("brace", line, ("can", side * outward, can), ("brace", up, brace))
    round_it = out @ [Y, Z, X]
    found += kit.corner("end", RADIUS * round_it, ("can", X, can), ("end", -round_it, end))
    step = STEP_X * X + RADIUS * round_it
    found += kit.butt("step", step, round_it, ("can", -X, can), ("chord", X, chord))
    root = [(x, 0, -RADIUS) for x in GUSSET_X]
    for side in (Y, -Y):
        found += kit.corner("gusset", root, ("can", side, can), ("gusset", -Z, gusset))
    for point, ahead, edge in zip(root, (-X, X), (X - Z, -Z), strict=True):
        found.append(kit.toe("end", "end", point, ahead, -Z, can))
        normal = np.cross(edge, Y) * ahead[0]
        found.append(kit.toe("edge", "edge", point, edge, normal, gusset))
    return found


def mesh(size):
    """The coordinates, the quadratic cells and the thickness of each."""
    occ = kit.start_gmsh()

    def tube(centre, radius, axis, length):
        return kit.sweep(1, [occ.addCircle(*centre, radius, zAxis=list(axis))], length * axis)

    brace = [(2, tag) for tag in tube((BRACE_X, 0, 0), BRACE_R, Z, 220)]
    brace = occ.cut(brace, [(3, occ.addCylinder(0, 0, 0, LENGTH, 0, 0, RADIUS))])[0]
    (x0, x1), z = GUSSET_X, -RADIUS
    plates = {
        "CAN": tube((0, 0, 0), RADIUS, X, STEP_X),
        "CHORD": tube((STEP_X, 0, 0), RADIUS, X, LENGTH - STEP_X),
        "BRACE": [tag for _, tag in brace],
        "END": [occ.addDisk(0, 0, 0, RADIUS, RADIUS, zAxis=list(X))],
        "GUSSET": [kit.face([(x0, 0, z), (x1, 0, z), (x1, 0, z - 70), (x0 + 70, 0, z - 70)])],
    }
    plates = kit.join_plates(plates)
    gmsh.option.setNumber("Mesh.MeshSizeMax", size)
    xyz, cells, owners = kit.mesh_shell(plates)
    return xyz, cells, [THICKNESS[name] for name in owners]
