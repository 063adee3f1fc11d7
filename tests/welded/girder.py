"""A welded I-girder in quadratic shells, with stiffeners, end plates, a gusset underneath and a
gusset at the side.

    python -m tests.welded.girder SIZE FOLDER  (needs gmsh, numpy and ccx; SIZE in mm: 40 or 20)

It writes model.inp, model.frd (shells expanded to solids), model.pvd (mid-surface, with top and
bottom stress and each cell's thickness), toes.json and decoys.json (see modelkit.py). No welds
are: the bend of the lower gusset's lip, and a bolt hole in the side gusset. x runs along the
span and z up, and all sizes are of mid-surfaces.

Steps: 1 = 100 kN down at midspan; 2 = 10 kN along y on the side gusset; 3 = 100 kN of tension.
"""

from itertools import pairwise, product

import gmsh
import numpy as np

from tests.welded import modelkit as kit
from tests.welded.modelkit import X, Y, Z

LENGTH, HEIGHT, HALF = 1600, 280, 80  # HALF is half a flange's width
CROSS_PLATES, UNDER_X, SIDE_X = (0, 400, 800, 1200, LENGTH), (560, 720), (920, 1080)
DROP, BEND, LIP, SIDE_WIDTH = 60, 20, 40, 80
HOLE_X, HOLE_Y, HOLE_R = 1000, HALF + 45, 11
THICKNESS = {"FLANGES": 12, "WEB": 8, "CROSS": 10, "UNDER": 10, "SIDE": 10}
STATIONS = sorted({*CROSS_PLATES, *UNDER_X, *SIDE_X})
DECOYS = {
    "bend": ((UNDER_X[0], 0, -DROP - BEND), (UNDER_X[1], BEND, -DROP)),
    "bolt hole": ((HOLE_X - HOLE_R, HOLE_Y - HOLE_R, 0), (HOLE_X + HOLE_R, HOLE_Y + HOLE_R, 0)),
}


def toes():
    flange, web, cross, under, side = THICKNESS.values()
    flanges = (("bottom flange", 0, Z), ("top flange", HEIGHT, -Z))
    found = []
    for (x0, x1), (hand, out) in product(pairwise(CROSS_PLATES), (("-y", -Y), ("+y", Y))):
        for name, z, inward in flanges:
            found += kit.corner(
                f"web to {name}, {x0}-{x1} {hand}",
                [(x0, 0, z), (x1, 0, z)],
                ("flange", out, flange),
                ("web", inward, web),
            )
        for x, way, along in ((x0, "+x", X), (x1, "-x", -X)):
            found += kit.corner(
                f"cross plate {x} {way} {hand} to web",
                [(x, 0, 0), (x, 0, HEIGHT)],
                ("web", along, web),
                ("cross plate", out, cross),
            )
            for name, z, inward in flanges:
                found += kit.corner(
                    f"cross plate {x} {way} {hand} to {name}",
                    [(x, 0, z), (x, 0, z) + HALF * out],
                    ("flange", along, flange),
                    ("cross plate", inward, cross),
                )
    for hand, out in (("-y", -Y), ("+y", Y)):
        found += kit.corner(
            f"lower gusset {hand}",
            [(x, 0, 0) for x in UNDER_X],
            ("flange", out, flange),
            ("gusset", -Z, under),
        )
    found += kit.butt(
        "side gusset",
        [(x, HALF, 0) for x in SIDE_X],
        Z,
        ("flange", -Y, flange),
        ("gusset", Y, side),
    )
    for x_under, x_side, along in zip(UNDER_X, SIDE_X, (-X, X), strict=False):
        found += [
            kit.toe(
                f"lower gusset's end {x_under}, on flange",
                "end",
                (x_under, 0, 0),
                along,
                -Z,
                flange,
            ),
            kit.toe(
                f"lower gusset's end {x_under}, on gusset",
                "edge",
                (x_under, 0, 0),
                -Z,
                along,
                under,
            ),
            kit.toe(
                f"side gusset's end {x_side}, on flange",
                "edge",
                (x_side, HALF, 0),
                along,
                Y,
                flange,
            ),
            kit.toe(
                f"side gusset's end {x_side}, on gusset", "edge", (x_side, HALF, 0), Y, along, side
            ),
        ]
    return found


def rectangle(start, first, second, holes=()):
    start = np.array(start, float)
    return kit.face([start, start + first, start + first + second, start + second], holes)


def build(size):
    """The plates' faces, set up for a mapped mesh wherever they have four sides."""
    occ = kit.start_gmsh()
    bays = [(x0, (x1 - x0) * X) for x0, x1 in pairwise(STATIONS)]
    x, bottom = UNDER_X[0], -DROP - BEND
    profile = kit.curves(
        [
            (x, 0, 0),
            (x, 0, -DROP),
            ("about", (x, BEND, -DROP)),
            (x, BEND, bottom),
            (x, BEND + LIP, bottom),
        ],
        closed=False,
    )
    plates = kit.join_plates(
        {
            "FLANGES": [
                rectangle((x0, y, z), span, HALF * Y)
                for (x0, span), y, z in product(bays, (-HALF, 0), (0, HEIGHT))
            ],
            "WEB": [rectangle((x0, 0, 0), span, HEIGHT * Z) for x0, span in bays],
            "CROSS": [
                rectangle((x0, y, 0), HALF * Y, HEIGHT * Z)
                for x0, y in product(CROSS_PLATES, (-HALF, 0))
            ],
            "UNDER": kit.sweep(1, profile, (UNDER_X[1] - x) * X),
            "SIDE": [
                rectangle(
                    (SIDE_X[0], HALF, 0),
                    (SIDE_X[1] - SIDE_X[0]) * X,
                    SIDE_WIDTH * Y,
                    [((HOLE_X, HOLE_Y, 0), HOLE_R, Z)],
                )
            ],
        }
    )
    for _, tag in gmsh.model.getEntities(1):
        ends = gmsh.model.getBoundary([(1, tag)])
        fewest = 1 if gmsh.model.getType(1, tag) == "Line" else 2 if ends else 8
        gmsh.model.mesh.setTransfiniteCurve(
            tag, max(fewest, round(round(occ.getMass(1, tag), 6) / size)) + 1
        )
    for _, tag in gmsh.model.getEntities(2):
        if tag not in plates["SIDE"]:
            gmsh.model.mesh.setTransfiniteSurface(tag)
    return plates


def deck(xyz, cells, owners):
    x, y, z = xyz.T
    on_web, on_flanges = y == 0, (z == 0) | (z == HEIGHT)
    return [
        *kit.shell_cards(xyz, cells, owners, THICKNESS),
        *kit.fixed(((x == 0) | (x == LENGTH)) & on_web, 2, 3),
        *kit.fixed((x == 0) & on_web & (z == 0), 1, 1),
        *kit.step(kit.force((x == LENGTH / 2) & on_web, -100e3 * Z)),
        *kit.step(kit.force(y == HALF + SIDE_WIDTH, 10e3 * Y)),
        *kit.step(
            kit.force((x == LENGTH) & on_flanges, 100e3 * X)
            + kit.force((x == 0) & on_flanges, -100e3 * X)
        ),
    ]


def main():
    size, folder = kit.arguments(default_size=40)
    xyz, cells, owners = kit.mesh_shell(build(size))
    kit.solve(folder, deck(xyz, cells, owners))
    kit.write_mid_surface(folder, xyz, cells, [THICKNESS[name] for name in owners])
    kit.write_truth(folder, toes(), DECOYS)


if __name__ == "__main__":
    main()
