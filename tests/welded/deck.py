"""A solid deck plate with a cruciform, a tube, a wrapped gusset, a cover plate and a butt weld.

The toes of the cruciform and the tube may be rounded. No welds are a drilled hole and a slot.
"""

import numpy as np

from tests.welded import modelkit as kit
from tests.welded.modelkit import X, Y, Z

LENGTH, HALF, T, LEG = 460, 45, 10, 7
RIB_X, RIB_T, RIB_HEIGHT = 30, 8, 35
TUBE_X, TUBE_R, TUBE_T = 110, 22, 5
GUSSET_X, GUSSET_R = (180, 230), 4
COVER_X, COVER_Y, COVER_T = (270, 330), 20, 8
BUTT_X, BUTT_HALF, BUTT_HEIGHT = 420, 8, 2.5


def toes():
    found = []

    def add(kind, line, directions, normals, thickness):
        found.append(kit.toe(str(len(found)), kind, line, directions, normals, thickness))

    across = np.array([-HALF * Y, HALF * Y])
    for z, up in ((T, Z), (0, -Z)):
        for x, out in ((RIB_X, -X), (RIB_X + RIB_T, X)):
            add("corner", across + x * X + z * Z + LEG * out, out, up, T)
            add("corner", across + x * X + z * Z + LEG * up, up, out, RIB_T)
        for out in (-X, X):
            add("butt", across + BUTT_X * X + z * Z + BUTT_HALF * out, out, up, T)
    out = kit.radial()
    add("corner", TUBE_X * X + T * Z + (TUBE_R + LEG) * out, out, Z, T)
    add("corner", TUBE_X * X + (T + LEG) * Z + TUBE_R * out, Z, out, TUBE_T)
    half = kit.radial()[:49] @ [-Y, X, Z]
    out = np.vstack([half, -half, half[:1]])
    root = np.outer([GUSSET_X[1]] * 49 + [GUSSET_X[0]] * 49 + [GUSSET_X[1]], X) + T * Z
    add("corner", root + (GUSSET_R + LEG) * out, out, Z, T)
    add("corner", root + GUSSET_R * out + LEG * Z, Z, out, 2 * GUSSET_R)
    corners = _cover(COVER_T, T)
    for k, out in enumerate((X, Y, -X, -Y)):
        add("corner", [corners[k], corners[(k + 1) % 4]], out, Z, T)
    return found


def _cover(margin, z):
    x0, x1, y = COVER_X[0] - margin, COVER_X[1] + margin, COVER_Y + margin
    return [(x1, -y, z), (x1, y, z), (x0, y, z), (x0, -y, z)]


def _fillet(root, along, up, radius):
    """The outline of a 45° fillet from its toe on the plate to the other, for `kit.face`."""
    first, second = root + LEG * along, root + LEG * up
    if not radius:
        return [first, second]
    back, slope = radius * np.tan(np.pi / 8), kit.unit(up - along)
    start, end = first + back * along, second + back * up
    return [
        *(start, ("about", start + radius * up), first + back * slope),
        *(second - back * slope, ("about", end + radius * along), end),
    ]


def build(radius=0.0):
    occ, y, parts = kit.start_gmsh(), -HALF, []
    plate = occ.addBox(0, y, 0, LENGTH, 2 * HALF, T)
    for z, up in ((T, Z), (0, -Z)):
        left, right = np.array([(RIB_X, y, z), (RIB_X + RIB_T, y, z)], float)
        rib = [*_fillet(left, -X, up, radius), left + RIB_HEIGHT * up, right + RIB_HEIGHT * up]
        rib += _fillet(right, X, up, radius)[::-1]
        middle = np.array((BUTT_X, y, z))
        centre = middle - (BUTT_HALF**2 - BUTT_HEIGHT**2) / (2 * BUTT_HEIGHT) * up
        cap = [middle - BUTT_HALF * X, ("about", centre), middle + BUTT_HALF * X]
        parts += kit.sweep(2, [kit.face(rib), kit.face(cap)], 2 * HALF * Y)
    root = np.array((TUBE_X + TUBE_R, 0, T))
    wall = [root + 35 * Z, root + 35 * Z - TUBE_T * X, root - TUBE_T * X]
    ring = kit.face([*_fillet(root, X, Z, radius), *wall])
    parts += [t for d, t in occ.revolve([(2, ring)], TUBE_X, 0, 0, *Z, 2 * np.pi) if d == 3]
    for x in GUSSET_X:
        parts.append(occ.addCone(x, 0, T, 0, 0, LEG, GUSSET_R + LEG, GUSSET_R))
        parts.append(occ.addCylinder(x, 0, T + LEG, 0, 0, 30, GUSSET_R))
    side = [(GUSSET_R + LEG, T), (GUSSET_R, T + LEG), (GUSSET_R, T + LEG + 30)]
    web = [(GUSSET_X[0], s * w, z) for s in (1, -1) for w, z in side[::s]]
    parts += kit.sweep(2, [kit.face(web)], (GUSSET_X[1] - GUSSET_X[0]) * X)
    parts.append(kit.loft(_cover(COVER_T, T), _cover(0, T + COVER_T)))
    body, _ = occ.fuse([(3, plate)], [(3, part) for part in parts])
    drilled = [
        occ.addCylinder(370, 20, T - 5, 0, 0, 6, 5),
        occ.addCone(370, 20, T - 8, 0, 0, 3, 0, 5),
    ]
    slot = [occ.addBox(366, -25, -1, 8, 15, 12)]
    slot += [occ.addCylinder(370, y, -1, 0, 0, 12, 4) for y in (-25, -10)]
    occ.cut(body, [(3, part) for part in drilled + slot])


def mesh(size, radius=0.0):
    """The coordinates and the quadratic tetrahedra."""
    build(radius)
    return kit.mesh_freely(size)
