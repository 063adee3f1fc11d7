"""Small CAD parts, written as STEP files by gmsh."""

import os
import re
import time
from pathlib import Path

from fepipe.fem.gmsh_session import gmsh_model, write_model

EXAMPLE = Path(__file__).parents[1] / "workflows/data/gusset.step"


def write(path, build, *, turn=None, inches=False):
    """Write what `build(occ)` makes, turned by (x, y, z, radians) about the origin if asked."""
    with gmsh_model() as model:
        build(model.occ)
        if turn:
            model.occ.rotate(model.occ.getEntities(3), 0, 0, 0, *turn)
        if inches:
            model.occ.dilate(model.occ.getEntities(3), 0, 0, 0, *[1 / 25.4] * 3)
        model.occ.synchronize()
        write_model(path)
    if inches:
        inch = (
            "( CONVERSION_BASED_UNIT('INCH',#900001) LENGTH_UNIT() NAMED_UNIT(#900002) );\n"
            "#900001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#900003);\n"
            "#900002 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);\n#900003 = \\g<0>"
        )
        text = re.sub(r"\( LENGTH_UNIT\(\)[^;]*;", inch, path.read_text(), count=1)
        path.write_text(text)
    return path


def prism(occ, corners, along):
    points = [occ.addPoint(*corner) for corner in corners]
    lines = [occ.addLine(a, b) for a, b in zip(points, [*points[1:], points[0]], strict=True)]
    return occ.extrude([(2, occ.addPlaneSurface([occ.addCurveLoop(lines)]))], *along)[1]


def rib(occ, width=10, thickness=10):
    """A plate from x = 0 to 100 with a rib across it. Its toes are at x = 38 and 62."""
    top = thickness
    outline = [(0, 0), (100, 0), (100, top), (62, top), (55, top + 7), (55, top + 30)]
    outline += [(45, top + 30), (45, top + 7), (38, top), (0, top)]
    return prism(occ, [(x, 0, z) for x, z in outline], (0, width, 0))


def gusset(occ):
    """The example: half of a plate with a gusset, whose weld is rounded at the corners."""
    occ.addBox(0, 0, 0, 140, 30, 10)
    occ.addBox(50, 0, 10, 40, 4, 30)
    prism(occ, [(50, 4, 10), (50, 10, 10), (50, 4, 16)], (40, 0, 0))
    for x, out in ((50, -6), (90, 6)):
        prism(occ, [(x, 0, 10), (x + out, 0, 10), (x, 0, 16)], (0, 4, 0))
        cone = occ.addCone(x, 4, 10, 0, 0, 6, 6, 0, angle=1.5707963267948966)
        if out < 0:
            occ.rotate([(3, cone)], x, 4, 10, 0, 0, 1, 1.5707963267948966)
    first, *others = occ.getEntities(3)
    occ.fuse([first], others)


def hang(_):
    """A worker's job that does what gmsh can do on a user's file."""
    time.sleep(60)


def abort(_):
    os.abort()
