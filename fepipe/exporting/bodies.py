"""A solved mesh as another solver needs it: its named sets, its supports and its unit tension."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.spatial import cKDTree

from fepipe.arrays import BoolArray, FloatArray, IntArray, padded
from fepipe.exporting.sections import PIN, notch_sets, whole_outline
from fepipe.fem.boundary import unit_load
from fepipe.fem.settings import FemSettings
from fepipe.fem.solid import attachment
from fepipe.fem.solution import Solution, whole_section
from fepipe.geometry.outline import FIXED, LOAD, SUPPORT, mirrors
from fepipe.structures.part.analysis import SolvedPart
from fepipe.structures.part.loading import held_axes, nodal_forces

_SIMPSON = np.array([1, 1, 4]) / 6
"""The shares of a straight side's ends and middle in a load on it."""


@dataclass(frozen=True, eq=False)
class Body:
    """Quadratic triangles or tetrahedra, with their nodes in VTK's order, which is Abaqus's too."""

    kind: Literal["plane", "axisymmetric", "solid"]
    points: FloatArray
    """(nodes, 3)."""
    cells: IntArray
    sets: dict[str, IntArray]
    """By name: sides (n, 3), faces (n, 6) or single nodes (n, 1)."""
    held: dict[str, tuple[int, ...]]
    """The axes along which each of the supports' sets is held."""
    forces: FloatArray
    """(nodes, 3), for a nominal stress of 1 MPa: on 1 mm of a plane section, or on a whole ring."""
    stress: FloatArray
    """fepipe's own tensors under those forces."""
    settings: FemSettings
    steps: tuple[tuple[FloatArray, FloatArray], ...] = ()
    """Of a part: the forces and the stresses (nodes, 6) of each load step, in place of those."""
    ties: tuple[tuple[int, FloatArray], ...] = ()
    """Nodes that are held along a direction which is no axis, each with that direction."""

    @property
    def cell_type(self) -> str:
        """As meshio names it."""
        return "tetra10" if self.kind == "solid" else "triangle6"

    @property
    def node_sets(self) -> dict[str, IntArray]:
        return {name: np.unique(nodes) for name, nodes in self.sets.items()}


def _plane_sets(solution: Solution, points: FloatArray) -> dict[str, IntArray]:
    """Return the sides on the ends and the notches of the whole section, or a sharp toe's nodes."""
    mesh, images = solution.mesh, np.array(mirrors(solution.outline))
    nearest = cKDTree(points).query

    def sides(names: tuple[str, ...], signs: IntArray = images) -> IntArray:
        on_edges = mesh.segment_points[mesh.segments(names)]
        nodes = nearest((on_edges * signs[:, None, None]).reshape(-1, 2))[1].reshape(-1, 5)
        return np.asarray(nodes[:, [0, 2, 1, 2, 4, 3]].reshape(-1, 3))

    is_near = images[:, 0] > 0
    sets = {
        LOAD: sides((LOAD,), images[is_near]),
        SUPPORT: np.vstack([sides((SUPPORT,)), sides((LOAD,), images[~is_near])]),
        FIXED: sides((FIXED,)),
    }
    for name, notch in notch_sets(solution.outline).items():
        corners = np.unique(nearest(notch.root * images)[1])[:, None]
        sets[name] = sides(notch.edges) if notch.edges else corners
    return {name: nodes for name, nodes in sets.items() if len(nodes)}


def plane_body(solution: Solution) -> Body:
    """Return the whole section. A pipe's wall has the radius as x and the axis as y."""
    whole, outline = whole_section(solution), whole_outline(solution.outline)
    points, radius = whole.points, outline.mean_radius
    sets, forces = _plane_sets(solution, points), np.zeros_like(points)
    outward = np.array([np.sign(points[sets[LOAD], 0].mean() - points[:, 0].mean()), 0.0])
    for name, traction in unit_load(outline, "tension").tractions.items():
        places = points[sets[name]]
        shares = np.linalg.norm(places[:, 1] - places[:, 0], axis=1)[:, None] * _SIMPSON
        np.add.at(forces, sets[name], shares[..., None] * traction(places, outward))
    stress, settings = whole.stress["tension"], solution.settings
    if radius is not None:
        rings = padded(points[:, ::-1] + [radius, 0.0])
        forces = 2 * math.pi * rings[:, :1] * padded(forces[:, ::-1])
        cells, axes = whole.triangles[:, [0, 2, 1, 5, 4, 3]], [1, 0, 2]
        stress = stress[:, axes][:, :, axes]
        return Body("axisymmetric", rings, cells, sets, {SUPPORT: (1,)}, forces, stress, settings)
    if FIXED not in sets:
        nodes = sets[SUPPORT].ravel()
        heights = points[nodes, 1]
        sets[PIN] = nodes[np.abs(2 * heights - heights.min() - heights.max()).argmin(), None, None]
    supports = {SUPPORT: (0,), FIXED: (0, 1), PIN: (1,)}
    held = {name: axes for name, axes in supports.items() if name in sets}
    return Body(
        "plane", padded(points), whole.triangles, sets, held, padded(forces), stress, settings
    )


def solid_body(solution: attachment.AttachmentSolution) -> Body:
    """Return the part that was solved. The whole would have four or eight times its unknowns."""
    joint, mesh = solution.joint, solution.mesh
    tension = attachment.unit_load(joint, mesh, "tension")
    held = {f"symmetry_{name}": (axis,) for axis, name in enumerate("xyz")}
    sets = {LOAD: mesh.faces_on(mesh.on_plane(0, joint.far_end))}
    if joint.sides == 1:
        held[PIN], sets[PIN] = held.pop("symmetry_y"), np.argwhere(tension.held[:, 1])
    sets |= {n: mesh.faces_on(mesh.on_plane(axis, 0.0)) for n, (axis,) in held.items() if n != PIN}
    if joint.toe_radius is None:
        at_leg = np.isclose(joint.around(mesh.points)[0], joint.leg, rtol=1e-6)
        sets["toe"] = np.argwhere(at_leg & mesh.on_plane(1, joint.face))
    else:
        sets["toe"] = mesh.faces_on(solution.meshed.on_arc)
    stress, settings = solution.fields["tension"].stress, solution.settings
    return Body(
        "solid", mesh.points, mesh.elements, sets, dict(held), tension.forces, stress, settings
    )


def _ties(axes: FloatArray, held: BoolArray) -> FloatArray:
    """Return a node's held directions, of which no two have their largest part on one axis."""
    if held.sum() == 1:
        return np.asarray(axes[held])
    (free,) = axes[~held]
    main = np.abs(free).argmax()
    rows = np.eye(3)
    rows[:, main] -= (1 - 1e-12) * free / free[main]  # so that no two are equally large
    return np.delete(rows, main, axis=0)


def part_body(part: SolvedPart) -> Body:
    """Return a CAD part on its finest mesh, with a set for each support and each step's faces."""
    solution, loading = part.solution, part.loading
    mesh, faces = solution.mesh, solution.faces
    groups: dict[str, list[int]]
    groups = {kind: loading.held(kind) for kind in dict.fromkeys(loading.supports.values())}
    groups |= {f"load_{step}": on for step, (_, on) in enumerate(loading.loads, start=1)}
    sets = {name: faces.triangles[faces.on(numbers)] for name, numbers in groups.items()}
    if part.stresses:
        toes = np.vstack([zone.origins for zone in part.toes.zones])
        sets["toe"] = np.unique(cKDTree(mesh.points).query(toes)[1])[:, None]
    axes, is_held = held_axes(faces, loading)
    is_turned = (axes != np.eye(3)).any(axis=(1, 2)) & ~is_held.all(axis=1)
    held: dict[str, tuple[int, ...]] = {}
    for axis, name in enumerate(("held_x", "held_y", "held_z")):
        if len(nodes := np.argwhere(is_held[:, axis] & ~is_turned)):
            sets[name], held[name] = nodes, (axis,)
    turned = np.flatnonzero(is_turned).tolist()
    ties = tuple((node, way) for node in turned for way in _ties(axes[node], is_held[node]))
    steps = tuple(zip(nodal_forces(mesh, faces, loading), solution.stresses, strict=True))
    none = np.zeros(0)
    return Body(
        "solid", mesh.points, mesh.elements, sets, held, none, none, part.settings, steps, ties
    )
