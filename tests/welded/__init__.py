"""Welded models whose toes are known, as meshes with no stresses."""

from functools import cache

import meshio
import numpy as np
from scipy.spatial.transform import Rotation

from tests.welded import beam, bracket, deck, girder, modelkit, node
from tests.welded.score import score

TURN = Rotation.from_rotvec([0.7, -0.4, 1.1]).as_matrix()
SHIFT = np.array([310.0, -170.0, 95.0])
TRUTH = {
    "bracket": bracket,
    "girder": girder,
    "deck": deck,
    "rounded deck": deck,
    "node": node,
    "beam": beam,
}


def _shell(xyz, cells, thickness):
    counts, thickness = np.array(list(map(len, cells))), np.array(thickness, float)
    kinds = {name: counts == n for name, n in (("quad8", 8), ("triangle6", 6)) if n in counts}
    blocks = [(name, [cells[k] for k in np.flatnonzero(own)]) for name, own in kinds.items()]
    return meshio.Mesh(xyz, blocks, cell_data={"thickness": [thickness[k] for k in kinds.values()]})


@cache
def mesh(name, size):
    """One of the models of `TRUTH`, in quadratic elements of about this size."""
    if name == "girder":
        xyz, cells, owners = modelkit.mesh_shell(girder.build(size))
        return _shell(xyz, cells, [girder.THICKNESS[owner] for owner in owners])
    if name == "node":
        return _shell(*node.mesh(size))
    if name == "bracket":
        bracket.build()
        xyz, cells = modelkit.mesh_solid(size, 16, 1.5 * bracket.T, bracket.toes())
    elif name == "beam":
        xyz, cells = beam.mesh(size)
    else:
        xyz, cells = deck.mesh(size, radius=2.0 * (name == "rounded deck"))
    return meshio.Mesh(xyz, [("tetra10", cells)])


def turned(model):
    """The mesh off the axes and the origin, to the six digits that CalculiX writes."""
    points = np.char.mod("%.5e", model.points @ TURN.T + SHIFT).astype(float)
    return meshio.Mesh(points, model.cells, cell_data=model.cell_data)


def linear(model):
    corners = {"tetra10": ("tetra", 4), "quad8": ("quad", 4), "triangle6": ("triangle", 3)}
    cells = [(corners[c.type][0], c.data[:, : corners[c.type][1]]) for c in model.cells]
    return meshio.Mesh(model.points, cells, cell_data=model.cell_data)


def scored(name, result, is_turned=False):
    """The shares found, invented and of the right thickness, and the share of ends found.

    The toes are sampled at a seventh of the least thickness, which is within the tolerance.
    """
    toes = TRUTH[name].toes()
    for toe in toes if is_turned else ():
        toe |= {key: toe[key] @ TURN.T for key in ("line", "directions", "normals")}
        toe["line"] += SHIFT
    return score(toes, result.model_dump()["welds"], min(t["thickness"] for t in toes) / 7)
