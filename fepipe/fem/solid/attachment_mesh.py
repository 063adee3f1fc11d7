"""Meshing a quarter of a longitudinal attachment with gmsh.

One section through the weld and the plate under it is meshed in a plane, and swept across the
end, round the corner and along the side. So the elements are small across the toe and long beside
it, and stay small under the surface. gmsh fills the attachment and the rest of the plate freely.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.errors import FepipeError
from fepipe.fem.gmsh_session import gmsh_model
from fepipe.fem.solid.mesh import SolidMesh, inverted_elements, mended, quadratic_mesh
from fepipe.geometry.attachment import FLANK_ANGLE, Attachment

Place: TypeAlias = tuple[float, float, float]

_ARC_ELEMENTS, _CORNER_ELEMENTS = 4, 4
"""Across the toe's arc and round the corner, at a density of 1."""
_GROWTH = 0.8
"""The increase in element size per unit distance, at a density of 1."""
_LONGEST = 12.0
"""The longest element of a plate, in its thicknesses, at a density of 1."""
_NARROW, _LONGEST_IF_WIDE = 12.5, 4.0
"""A plate over this many thicknesses wide bends both ways, which longer elements would lock."""
_MOST_ADDED = 8
"""Elements that are added round the corner, where the plate's edge is too near for fewer."""
_READ_OUT = (0.3, 1.5)
"""The distances from the toe between which hot-spot rules read the surface, in thicknesses."""
_TRIANGLE, _QUADRANGLE, _TETRAHEDRON, _PRISM, _PYRAMID = 2, 3, 4, 6, 7
"""gmsh's numbers for the types of element."""
_FACES = {
    _PRISM: [[0, 1, 2], [3, 4, 5], [0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]],
    _PYRAMID: [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4], [0, 1, 2, 3]],
}


@dataclass(frozen=True, eq=False)
class AttachmentMesh:
    """The mesh, and how its swept part is laid out."""

    mesh: SolidMesh
    stations: FloatArray
    """Distances along the toe, from the centre line, at which a section is a plane of nodes."""
    groups: IntArray
    """For each node, its plane of nodes along the toe, or −1 outside the swept part."""
    on_arc: BoolArray
    """The nodes on the rounded toe. A sharp toe has none."""


def _graded(length: float, first: float, growth: float) -> FloatArray:
    """Return distances from 0 to `length`, in steps of about first + growth·distance."""
    span = math.log1p(growth * length / first)
    count = math.ceil(span / growth)
    return np.asarray(length * np.expm1(np.linspace(0, span, count + 1)) / math.expm1(span))


@dataclass(frozen=True)
class _Layout:
    """The swept section's extent, and the element sizes at one density."""

    joint: Attachment
    density: float
    added: int = 0
    """Further elements round the corner."""

    @property
    def longest(self) -> float:
        """The longest element of the plate at a density of 1."""
        thickness, narrowness = (
            self.joint.thickness,
            _NARROW * self.joint.thickness / self.joint.width,
        )
        return thickness * min(max(_LONGEST * narrowness**2, _LONGEST_IF_WIDE), _LONGEST)

    @property
    def bottom(self) -> float:
        """y of the back face, or of the plane of symmetry if both faces have an attachment."""
        return 0.0 if self.joint.sides == 2 else -self.joint.face

    @property
    def reach(self) -> float:
        """The distance from the attachment to which the section is swept."""
        joint = self.joint
        room = (joint.width - joint.attachment_thickness) / 2 - joint.foot
        return joint.foot + min((_READ_OUT[1] + 0.1) * joint.thickness, 0.6 * room)

    @property
    def arc_elements(self) -> int:
        radius, thickness = self.joint.toe_radius or 0.0, self.joint.thickness
        return round(self.density * max(_ARC_ELEMENTS, FLANK_ANGLE * radius / (0.2 * thickness)))

    def layers(self) -> list[FloatArray]:
        """Where each of the three sweeps is divided, from 0 to 1.

        They are finest where the corner starts, as the peak stress is seldom far from there.
        """
        joint, count = self.joint, round(_CORNER_ELEMENTS * self.density) + self.added
        (x, z), growth = joint.corner, _GROWTH / self.density
        first = math.pi / 2 * joint.leg / count
        end = 1 - _graded(z, 0.6 * first, growth)[::-1] / z
        side = _graded(x, 1.5 * first, 1.2 * growth) / x
        return [end, np.linspace(0, 1, count + 1) ** 1.2, side]

    def size(self, _dim: int, _tag: int, x: float, y: float, z: float, _size: float) -> float:
        """The element size at a point, as gmsh asks for it.

        It grows from the end weld's two toes, and from where the hot-spot stress is read.
        """
        joint, (end, wall) = self.joint, self.joint.corner
        thickness, leg, up, back = joint.thickness, joint.leg, y - joint.face, max(end - x, 0.0)
        inside = max(min(end - x, wall - z), 0.0)
        out = math.hypot(max(x - end, 0.0), max(z - wall, 0.0)) - inside
        from_toe = math.hypot(out - leg, up, back)
        if arc := FLANK_ANGLE * (joint.toe_radius or 0.0):
            toe = arc * self.density / self.arc_elements + _GROWTH * max(from_toe - arc / 2, 0.0)
        else:
            toe = 0.04 * min(thickness, 2 * leg) + _GROWTH * from_toe
        upper_toe = 0.4 * leg + _GROWTH * math.hypot(out, up - leg, back)
        read = min(max(out - leg, _READ_OUT[0] * thickness), _READ_OUT[1] * thickness)
        read_out = 0.25 * read + _GROWTH * math.hypot(out - leg - read, up, back)
        largest = _LONGEST * joint.attachment_thickness if up > leg else self.longest
        return min(toe, upper_toe, read_out, largest) / self.density


def _swept_weld(geo: Any, layout: _Layout) -> None:
    """Draw the section on the centre line, and sweep it along the toe."""
    joint, (end, wall) = layout.joint, layout.joint.corner
    toe = joint.arc(np.array([0.0, 1.0] if joint.toe_radius else [0.0])).tolist()
    base = [(0.0, layout.bottom), (layout.reach, layout.bottom), (layout.reach, joint.face)]
    points = [geo.addPoint(end + r, y, 0) for r, y in (*toe, (0.0, joint.face + joint.leg), *base)]
    curves = []
    if joint.toe_radius:
        centre = geo.addPoint(end + joint.foot, joint.face + joint.toe_radius, 0)
        curves.append(geo.addCircleArc(points[0], centre, points[1]))
        geo.mesh.setTransfiniteCurve(curves[0], layout.arc_elements + 1)
    curves += [geo.addLine(*ends) for ends in pairwise([*points[len(curves) :], points[0]])]
    section = [(2, geo.addPlaneSurface([geo.addCurveLoop(curves)]))]
    across, around, along = (
        {"numElements": [1] * (len(parts) - 1), "heights": parts[1:].tolist(), "recombine": True}
        for parts in layout.layers()
    )
    section = geo.extrude(section, 0, 0, wall, **across)[:1]
    section = geo.revolve(section, end, 0, wall, 0, 1, 0, -math.pi / 2, **around)[:1]
    geo.extrude(section, -end, 0, 0, **along)


class _Builder:
    """Adds flat faces to the swept weld, sharing the points and curves that it has already."""

    def __init__(self, model: Any) -> None:
        model.geo.synchronize()
        self._geo = model.geo
        self._curves: dict[tuple[int, int], int] = {}
        for _, curve in model.getEntities(1):
            ends = model.getAdjacencies(1, curve)[1].tolist()
            self._curves |= {(ends[0], ends[-1]): curve, (ends[-1], ends[0]): -curve}
        self._points = {tag: model.getValue(0, tag, []) for tag, _ in self._curves}
        self._tolerance = 1e-9 * np.abs(list(self._points.values())).max()
        self.swept = {
            face: np.array(
                [self._points[tag] for _, tag in model.getBoundary([(2, face)], recursive=True)]
            )
            for _, face in model.getEntities(2)
        }
        """The corners of each face of the swept weld."""

    def _point(self, place: Place) -> int:
        for tag, known in self._points.items():
            if math.dist(known, place) <= self._tolerance:
                return tag
        new: int = self._geo.addPoint(*place)
        self._points[new] = np.array(place)
        return new

    def face(self, corners: Sequence[Place]) -> int:
        """Add the flat face with these corners, and return its tag."""
        tags = [self._point(corner) for corner in corners]
        sides = list(pairwise([*tags, tags[0]]))
        for start, end in sides:
            if (start, end) not in self._curves:
                line = self._geo.addLine(start, end)
                self._curves |= {(start, end): line, (end, start): -line}
        loop = self._geo.addCurveLoop([self._curves[side] for side in sides])
        return int(self._geo.addPlaneSurface([loop]))

    def prism(
        self, plan: Sequence[tuple[float, float]], low: float, high: float, walls: int
    ) -> list[int]:
        """Add the two ends of an upright prism and its first `walls` sides, and return them."""
        ends = [[(x, y, z) for x, z in plan] for y in (low, high)]
        sides = [[ends[0][n], ends[0][n + 1], ends[1][n + 1], ends[1][n]] for n in range(walls)]
        return [self.face(corners) for corners in (*ends, *sides)]


def _fill(model: Any, layout: _Layout) -> list[int]:
    """Add the attachment inside the swept weld and the plate outside; return the shared faces."""
    joint, (end, wall), builder = layout.joint, layout.joint.corner, _Builder(model)
    low, reach, far, edge = layout.bottom, layout.reach, joint.far_end, joint.width / 2
    plan = [(end + reach, 0.0), (far, 0.0), (far, edge), (0.0, edge), (0.0, wall + reach)]
    plan += [(end, wall + reach), (end + reach, wall)]
    plate = builder.prism(plan, low, joint.face, walls=4)
    weld, top = joint.face + joint.leg, joint.face + joint.height
    plan = [(0.0, wall), (end, wall), (end, 0.0), (0.0, 0.0)]
    box = builder.prism(plan, low, top, walls=0)
    for (x, z), (next_x, next_z) in pairwise(plan[:3]):
        upper = [(x, weld, z), (next_x, weld, next_z), (next_x, top, next_z), (x, top, z)]
        box.append(builder.face(upper))
    for x, z in plan[:3:2]:
        box.append(builder.face([(0, low, 0), (x, low, z), (x, weld, z), (x, top, z), (0, top, 0)]))
    between = []
    for faces, distance in ((plate, reach), (box, 0.0)):
        shared = [
            face
            for face, corners in builder.swept.items()
            if np.allclose(joint.around(corners)[0], distance, rtol=0, atol=1e-7 * reach)
        ]
        model.geo.addVolume([model.geo.addSurfaceLoop([*faces, *shared])])
        between += shared
    model.geo.synchronize()
    return between


def _triangles(faces: IntArray) -> list[IntArray]:
    """Return faces as triangles. A quadrangle is cut from its lowest-numbered corner."""
    count = faces.shape[1]
    turns = (faces.argmin(axis=1)[:, None] + np.arange(count)) % count
    turned = np.take_along_axis(faces, turns, axis=1)
    return [turned[:, [0, n, n + 1]] for n in range(1, count - 1)]


def _split(cells: IntArray, faces: list[list[int]]) -> IntArray:
    """Return prisms or pyramids as tetrahedra, which join the lowest corner to each far triangle.

    Neighbours then always cut their shared face alike, which gmsh's own splitting can fail to do.
    """
    apex = cells.min(axis=1, keepdims=True)
    cones = [np.hstack([apex, each]) for face in faces for each in _triangles(cells[:, face])]
    return np.vstack([each[each[:, 0] != each[:, 1]] for each in cones])


def _tetrahedra(layout: _Layout) -> tuple[FloatArray, IntArray]:
    """Return gmsh's mesh: its corners, and four of them for each element."""
    options = {"Geometry.AutoCoherence": 1, "Geometry.Tolerance": 1e-10, "Mesh.Renumber": 0}
    with gmsh_model(options) as model:

        def cells(kind: int, corners: int, entity: int = -1) -> IntArray:
            return np.reshape(model.mesh.getElementsByType(kind, entity)[1], (-1, corners)).astype(
                int
            )

        try:
            _swept_weld(model.geo, layout)
            between = _fill(model, layout)
            model.mesh.setSizeCallback(layout.size)
            model.mesh.generate(2)
            for face in between:
                triangles = _triangles(cells(_QUADRANGLE, 4, face))
                model.mesh.removeElements(2, face)
                model.mesh.addElementsByType(face, _TRIANGLE, [], np.ravel(triangles))
            model.mesh.generate(3)
        except Exception as error:  # gmsh raises nothing more specific
            raise FepipeError(f"gmsh could not mesh the attachment: {error}") from None
        numbers, coordinates, _ = model.mesh.getNodes(returnParametricCoord=False)
        swept = [
            _split(cells(kind, 1 + max(map(max, faces))), faces) for kind, faces in _FACES.items()
        ]
        used, elements = np.unique(np.vstack([cells(_TETRAHEDRON, 4), *swept]), return_inverse=True)
    order = np.argsort(numbers)
    corners = coordinates.reshape(-1, 3)[order[np.searchsorted(numbers[order], used)]]
    return corners, elements.reshape(-1, 4)


def _curved(mesh: SolidMesh, layout: _Layout) -> tuple[SolidMesh, BoolArray, BoolArray]:
    """Return the mesh curved to the weld, and which nodes are swept and which lie on the arc.

    Every edge of the swept part follows the sweep, not only those on the surface: a thin element
    under a curved face would otherwise be inverted.
    """
    joint, (end, wall), small = layout.joint, layout.joint.corner, 1e-7 * layout.reach
    corners = mesh.points[: mesh.corner_count]
    (x, y, z), (out, angle) = corners.T, joint.around(corners)
    swept = (out <= layout.reach + small) & (y <= joint.face + joint.leg + small)
    swept &= (x >= end - small) | (z >= wall - small)
    radius = joint.toe_radius or 0.0
    from_centre = out - joint.foot + 1j * (y - joint.face - radius)
    on_arc = (radius > 0) & (np.abs(np.abs(from_centre) - radius) <= 1e-5 * radius)

    def on_edges(at_corners: BoolArray) -> BoolArray:
        return np.asarray(at_corners[mesh.edges].all(axis=1))

    middles, arced = mesh.points[mesh.corner_count :].copy(), on_edges(on_arc)
    middle_out, middle_angle = out[mesh.edges].mean(axis=1), joint.around(middles)[1]
    chords = from_centre[mesh.edges[arced]].mean(axis=1)
    bulge = radius * chords / np.abs(chords) - chords
    middle_out[arced] += bulge.real
    middles[arced, 1] += bulge.imag
    turned = on_edges(swept & (x >= end - small) & (z >= wall - small) & (out > small))
    middle_angle[turned] = angle[mesh.edges[turned]].mean(axis=1)
    moved = turned | arced
    direction = np.stack([np.cos(middle_angle), np.sin(middle_angle)], axis=1)
    on_wall = np.minimum(middles[:, ::2], joint.corner)
    middles[moved, ::2] = (on_wall + middle_out[:, None] * direction)[moved]
    curved = replace(mesh, points=np.vstack([corners, middles]))
    return curved, np.append(swept, on_edges(swept)), np.append(on_arc, arced)


def mesh_attachment(joint: Attachment, density: float) -> AttachmentMesh:
    """Return a mesh of the quarter x, z ≥ 0, and only of y ≥ 0 if both faces have an attachment.

    Element sizes are inversely proportional to `density`. At 1, Kt is good to about 1 %.
    """
    for added in range(0, _MOST_ADDED + 1, 2):
        layout = _Layout(joint, density, added)
        mesh, swept, on_arc = _curved(quadratic_mesh(*_tetrahedra(layout)), layout)
        if not inverted_elements(sound := mended(mesh)).any():
            break
    parts = zip(pairwise(joint.toe_ends), layout.layers(), strict=True)
    stations = np.concatenate([[0.0], *(a + (b - a) * layers[1:] for (a, b), layers in parts)])
    planes = np.interp(joint.position(mesh.points), stations, 2 * np.arange(len(stations)))
    groups = np.where(swept, planes.round().astype(int), -1)
    return AttachmentMesh(sound, stations, groups, on_arc)
