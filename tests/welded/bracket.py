"""A plate with a cross rib, a gusset and a round boss, with modelled 45 degree fillets, in free
quadratic tetrahedra.

    python -m tests.welded.bracket SIZE FOLDER  (needs gmsh, numpy and ccx; SIZE in mm at the toes:
           12, 8 or 4.8)

It writes model.inp, model.frd, toes.json and decoys.json (see modelkit.py). No welds are: the
bend of the rib's lip, a bolt hole in the gusset, and the sharp bottom of a blind hole in the
boss. The plate is clamped at x = 0.

Steps: 1 = 100 MPa of tension in the plate; 2 = 1 kN along y on the gusset's top; 3 = 1 kN down
on the boss. By statics, membrane plus bending stress on the plate's top, as a mean over its
width, is 100 MPa in step 1 and 1000 (290 - x) / 2880 in step 3: 85.4 MPa at the rib's toe x =
44, and 77.8 MPa at its toe x = 66.
"""

import numpy as np

from tests.welded import modelkit as kit
from tests.welded.modelkit import X, Y, Z

LENGTH, WIDTH, T, LEG = 360, 120, 12, 6
RIB_X, RIB_T, RIB_TOP, BEND, LIP = (
    50,
    10,
    T + 32,
    10,
    12,
)  # the bend starts at RIB_TOP; BEND is its inner radius
GUSSET_X, GUSSET_T, GUSSET_TOP = (130, 210), 10, T + 50
BOSS_X, BOSS_R, BOSS_TOP = 290, 15, T + 40
HOLE_X, HOLE_Z, HOLE_R = 170, T + 34, 7
BORE_R, BORE_DEPTH = 7, 10
DECOYS = {
    "bend": (
        (RIB_X - BEND, -WIDTH / 2, RIB_TOP),
        (RIB_X + RIB_T, WIDTH / 2, RIB_TOP + BEND + RIB_T),
    ),
    "bolt hole": (
        (HOLE_X - HOLE_R, -GUSSET_T / 2, HOLE_Z - HOLE_R),
        (HOLE_X + HOLE_R, GUSSET_T / 2, HOLE_Z + HOLE_R),
    ),
    "blind hole": (
        (BOSS_X - BORE_R, -BORE_R, BOSS_TOP - BORE_DEPTH),
        (BOSS_X + BORE_R, BORE_R, BOSS_TOP),
    ),
}


def gusset_outline(margin, z):
    x0, x1, y = GUSSET_X[0] - margin, GUSSET_X[1] + margin, GUSSET_T / 2 + margin
    return [(x1, -y, z), (x1, y, z), (x0, y, z), (x0, -y, z)]


def toes():
    found = []
    for side, out, x in (("-x", -X, RIB_X), ("+x", X, RIB_X + RIB_T)):
        root = np.array([(x, -WIDTH / 2, T), (x, WIDTH / 2, T)])
        found += [
            kit.toe(f"rib {side}, on plate", "corner", root + LEG * out, out, Z, T),
            kit.toe(f"rib {side}, on rib", "corner", root + LEG * Z, Z, out, RIB_T),
        ]
    lower, upper = gusset_outline(LEG, T), gusset_outline(0, T + LEG)
    for k, (side, out) in enumerate((("+x", X), ("+y", Y), ("-x", -X), ("-y", -Y))):
        kind = "edge" if "x" in side else "corner"
        found += [
            kit.toe(
                f"gusset {side}, on plate", "corner", [lower[k], lower[(k + 1) % 4]], out, Z, T
            ),
            kit.toe(
                f"gusset {side}, on gusset", kind, [upper[k], upper[(k + 1) % 4]], Z, out, GUSSET_T
            ),
        ]
    out = kit.radial()
    root = (BOSS_X, 0, T) + BOSS_R * out
    return [
        *found,
        kit.toe("boss, on plate", "corner", root + LEG * out, out, Z, T),
        kit.toe("boss, on boss", "bar", root + LEG * Z, Z, out, 2 * BOSS_R),
    ]


def build():
    occ = kit.start_gmsh()
    x0, x1, y, axis = RIB_X, RIB_X + RIB_T, -WIDTH / 2, RIB_X - BEND
    about, under, over = ("about", (axis, y, RIB_TOP)), RIB_TOP + BEND, RIB_TOP + BEND + RIB_T
    rib = kit.face(
        [
            (x0 - LEG, y, T),
            (x1 + LEG, y, T),
            (x1, y, T + LEG),
            (x1, y, RIB_TOP),
            about,
            (axis, y, over),
            (axis - LIP, y, over),
            (axis - LIP, y, under),
            (axis, y, under),
            about,
            (x0, y, RIB_TOP),
            (x0, y, T + LEG),
        ]
    )
    plate = occ.addBox(0, y, 0, LENGTH, WIDTH, T)
    parts = [
        *kit.sweep(2, [rib], WIDTH * Y),
        kit.loft(gusset_outline(LEG, T), gusset_outline(0, T + LEG)),
        *kit.sweep(2, [kit.face(gusset_outline(0, T + LEG))], (GUSSET_TOP - T - LEG) * Z),
        occ.addCone(BOSS_X, 0, T, 0, 0, LEG, BOSS_R + LEG, BOSS_R),
        occ.addCylinder(BOSS_X, 0, T + LEG, 0, 0, BOSS_TOP - T - LEG, BOSS_R),
    ]
    body, _ = occ.fuse([(3, plate)], [(3, part) for part in parts])
    occ.cut(
        body,
        [
            (3, occ.addCylinder(HOLE_X, -GUSSET_T, HOLE_Z, 0, 2 * GUSSET_T, 0, HOLE_R)),
            (3, occ.addCylinder(BOSS_X, 0, BOSS_TOP - BORE_DEPTH, 0, 0, 2 * BORE_DEPTH, BORE_R)),
        ],
    )


def deck(xyz, cells):
    x, _, z = xyz.T
    on_gusset = (z == GUSSET_TOP) & (x >= GUSSET_X[0]) & (x <= GUSSET_X[1])
    on_boss = (z == BOSS_TOP) & (x > GUSSET_X[1])
    return [
        *kit.solid_cards(xyz, cells),
        *kit.fixed(x == 0),
        *kit.step(pressures=kit.pressure(cells, x == LENGTH, -100), displacements=True),
        *kit.step(forces=kit.force(on_gusset, 1e3 * Y), displacements=True),
        *kit.step(
            pressures=kit.pressure(cells, on_boss, 1e3 / (np.pi * (BOSS_R**2 - BORE_R**2))),
            displacements=True,
        ),
    ]


def main():
    size, folder = kit.arguments(default_size=8)
    build()
    kit.solve(folder, deck(*kit.mesh_solid(size, largest=16, reach=1.5 * T, toes=toes())))
    kit.write_truth(folder, toes(), DECOYS)


if __name__ == "__main__":
    main()
