"""A solid T-beam with a stiffener, whose fillets meet in mitres, and a gusset under its web."""

from tests.welded import modelkit as kit
from tests.welded.modelkit import X, Y, Z

LENGTH, HALF, HEIGHT, LEG = 200, 50, 70, 6
FLANGE, WEB, STIFFENER, GUSSET = 14, 8, 10, 6
STIFFENER_X, GUSSET_X = 50, (110, 160)


def _round_gusset(margin, z):
    x0, x1, y = GUSSET_X[0] - margin, GUSSET_X[1] + margin, GUSSET / 2 + margin
    return [(x1, -y, z), (x1, y, z), (x0, y, z), (x0, -y, z)]


def toes():
    found = []

    def add(start, end, direction, normal, thickness):
        found.append(kit.toe("", "corner", [start, end], direction, normal, thickness))

    for way, far in ((-X, 0), (X, LENGTH)):
        for out in (-Y, Y):
            corner = STIFFENER_X * X + STIFFENER / 2 * way + WEB / 2 * out
            ends = (abs(far - corner[0]), HALF - WEB / 2, HEIGHT)
            # Each plate is normal to one of the three axes, and has a toe along both others.
            axes, plates = (way, out, Z), (STIFFENER, WEB, FLANGE)
            for k in range(3):
                for i, j in ((k - 1, k - 2), (k - 2, k - 1)):
                    start = corner + LEG * axes[j]
                    add(
                        start + LEG * axes[i],
                        start + ends[i] * axes[i],
                        axes[j],
                        axes[k],
                        plates[k],
                    )
    lower, upper = _round_gusset(LEG, -FLANGE), _round_gusset(0, -FLANGE - LEG)
    for k, out in enumerate((X, Y, -X, -Y)):
        add(lower[k], lower[(k + 1) % 4], out, -Z, FLANGE)
        add(upper[k], upper[(k + 1) % 4], -Z, out, GUSSET)
    return found


def mesh(size):
    """The coordinates and the quadratic tetrahedra."""
    occ = kit.start_gmsh()
    x, y = STIFFENER_X - STIFFENER / 2, WEB / 2
    parts = [
        occ.addBox(0, -y, 0, LENGTH, WEB, HEIGHT),
        occ.addBox(x, -HALF, 0, STIFFENER, 2 * HALF, HEIGHT),
    ]

    def fillet(root, first, second, along):
        parts.extend(
            kit.sweep(2, [kit.face([root, root + LEG * first, root + LEG * second])], along)
        )

    for sign in (-1, 1):
        side = (STIFFENER_X + sign * STIFFENER / 2) * X
        fillet(sign * y * Y, sign * Y, Z, LENGTH * X)
        fillet(side - HALF * Y, sign * X, Z, 2 * HALF * Y)
        for out in (-Y, Y):
            fillet(side + y * out, sign * X, out, HEIGHT * Z)
    top = _round_gusset(0, -FLANGE - LEG)
    parts += [kit.loft(_round_gusset(LEG, -FLANGE), top), *kit.sweep(2, [kit.face(top)], -30 * Z)]
    flange = occ.addBox(0, -HALF, -FLANGE, LENGTH, 2 * HALF, FLANGE)
    occ.fuse([(3, flange)], [(3, part) for part in parts])
    return kit.mesh_freely(size)
