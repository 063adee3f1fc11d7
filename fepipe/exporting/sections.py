"""The whole section with its named edges, and writing it as DXF or STEP. Curves stay exact."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fepipe.fem.gmsh_session import gmsh_model, step_bytes
from fepipe.geometry.edges import Arc, Edge, Line, Spline, corner_turn
from fepipe.geometry.outline import FIXED, LOAD, SUPPORT, Notch, Outline, unfolded

PIN = "pin"
FREE = "section"
"""The name of every edge that is neither an end nor a notch."""


def notch_sets(outline: Outline) -> dict[str, Notch]:
    """Return the notches by names that every format allows, numbered where they would be alike."""
    words = (re.findall("[a-z]+", n.name.partition(" at (")[0].lower()) for n in outline.notches)
    stems = ["_".join(each)[:40] or "notch" for each in words]
    taken = [*stems, LOAD, SUPPORT, FIXED, PIN, FREE, "body"]
    return {
        f"{stem}_{stems[: n + 1].count(stem)}" if taken.count(stem) > 1 else stem: notch
        for n, (stem, notch) in enumerate(zip(stems, outline.notches, strict=True))
    }


def _joined(loop: Sequence[Edge]) -> tuple[Edge, ...]:
    """Return the loop with one line wherever a line and its mirror image meet."""

    def continues(before: Edge, after: Edge) -> bool:
        are_lines = isinstance(before, Line) and isinstance(after, Line)
        return are_lines and before.name == after.name and abs(corner_turn(before, after)) < 1e-9

    edges: list[Edge] = []
    first = next(n for n in range(len(loop)) if not continues(loop[n - 1], loop[n]))
    for edge in (*loop[first:], *loop[:first]):
        is_same = edges and continues(edges[-1], edge)
        edges.append(Line(edge.name, edges.pop().start, edge.end) if is_same else edge)
    return tuple(edges)


def whole_outline(outline: Outline) -> Outline:
    """Return the section with its mirror images, and each edge named after its set."""
    names = {name: name for name in (LOAD, SUPPORT, FIXED)}
    names |= {edge: name for name, notch in notch_sets(outline).items() for edge in notch.edges}
    names |= {f"mirrored {edge}": name for edge, name in names.items()}
    loops = (
        [replace(edge, name=names.get(edge.name, FREE)) for edge in loop]
        for loop in unfolded(outline).loops
    )
    return replace(outline, loops=tuple(map(_joined, loops)))


def _b_spline(edge: Spline) -> Any:
    """Return the same cubic as knots and control points. Fit points would leave its ends open."""
    from scipy.interpolate import make_interp_spline

    return make_interp_spline(edge.knots, edge.points, k=3)


def write_dxf(path: Path, whole: Outline) -> None:
    """Write lines, arcs and splines in mm, each on the layer of its name."""
    from ezdxf import filemanagement, units, zoom

    document = filemanagement.new("R2010", units=units.MM)
    space = document.modelspace()
    for colour, name in enumerate(dict.fromkeys([FREE, *(edge.name for edge in whole.edges)])):
        document.layers.add(name, color=(colour - 1) % 6 + 1 if colour else 7)
    for edge in whole.edges:
        layer = {"layer": edge.name}
        if isinstance(edge, Line):
            space.add_line(edge.start, edge.end, dxfattribs=layer)
        elif isinstance(edge, Arc):
            x, y = edge.centre
            start, end = (math.degrees(math.atan2(b - y, a - x)) for a, b in (edge.start, edge.end))
            space.add_arc(edge.centre, edge.radius, start, end, edge.sweep > 0, dxfattribs=layer)
        else:
            curve = _b_spline(edge)
            space.add_open_spline(curve.c.tolist(), 3, curve.t.tolist(), dxfattribs=layer)
    corners = np.array([edge.start for edge in whole.edges])
    zoom.window(space, corners.min(axis=0).tolist(), corners.max(axis=0).tolist())
    document.saveas(path)


def _curve(cad: Any, edge: Edge, start: int, end: int) -> Any:
    """Add an edge between two of OpenCASCADE's points."""
    if isinstance(edge, Line):
        return cad.addLine(start, end)
    if isinstance(edge, Arc):
        return cad.addCircleArc(start, cad.addPoint(*edge.centre, 0), end)
    curve = _b_spline(edge)
    knots, repeats = np.unique(curve.t, return_counts=True)
    inner = [cad.addPoint(x, y, 0) for x, y in curve.c[1:-1]]
    return cad.addBSpline([start, *inner, end], degree=3, knots=knots, multiplicities=repeats)


def write_step(path: Path, whole: Outline) -> None:
    """Write the section as one plane face, in mm."""
    with gmsh_model() as model:
        cad, wires = model.occ, []
        for loop in whole.loops:
            corners = [cad.addPoint(*edge.start, 0) for edge in loop]
            ends = zip(loop, corners, [*corners[1:], corners[0]], strict=True)
            curves = [_curve(cad, *each) for each in ends]
            wires.append(cad.addCurveLoop(curves))
        cad.addPlaneSurface(wires)
        cad.remove(cad.getEntities(0))  # which takes only the centres and the control points
        cad.synchronize()
        path.write_bytes(step_bytes())
