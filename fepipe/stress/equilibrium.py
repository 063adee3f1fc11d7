"""Membrane and bending stress at a toe, from the equilibrium of the block of plate ahead of it.

The stresses under a sharp toe are singular, and a mesh gets them wrong. Virtual work gives the
force and moment there from the smooth stresses further off. With s from the toe, y along it, z
from the mid-plane towards the welded face, and the window φ = (1 + cos(πy/t))/2, the virtual
displacements are

    membrane: φ·f′·e_s        bending: (6/t)·(z·φ·f′·e_s + z·f·φ′·e_y − f·φ·e_z)

where f = s up to s = 0.5. From there they fade to nothing at 1.5, which evens out the errors of
single elements. The work of the section under the toe is then that of the block's other faces,
less that of the stresses inside it. Their gradients are taken on the block as it is curved.
Lengths in this module are in thicknesses, on the axes (s, y, z) at the toe.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal, TypeAlias

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.stress.field import dot, unit

BlockKind: TypeAlias = Literal["solid", "plane", "shell"]
Inside: TypeAlias = Callable[[IntArray, FloatArray], BoolArray]
"""Whether the body holds points (n, 3), each of which belongs to one of these toes."""

_STEP = 1e-5
_NEGLIGIBLE = 1e-4
_CHUNK = 256
_HALVINGS = 7
_CLEAR = 0.12
"""Metal this far outside a face of the plate belongs to an attachment."""
_TIGHTEST = (-0.5, 0.8)
"""The curvatures of a concave and of a convex toe up to which the block follows it."""
REACH = 1.5
"""How far ahead of the toe the block runs."""


def _gauss(count: int, start: float, end: float) -> tuple[FloatArray, FloatArray]:
    points, weights = np.polynomial.legendre.leggauss(count)
    return start + (end - start) * (points + 1) / 2, weights * (end - start) / 2


def _lever(s: FloatArray, kind: BlockKind) -> tuple[FloatArray, FloatArray]:
    """Return f and f′ as they fade. A shell gives no shear force, so its f′ stays f's slope."""
    u = np.maximum(s - 0.5, 0)
    if kind == "shell":
        return s - 3.5 * u**2 + 2 * u**3, 1 - 7 * u + 6 * u**2
    return s * (1 - u), 1 - u


def _window(y: FloatArray) -> FloatArray:
    return np.asarray((1 + np.cos(np.pi * y)) / 2)


def _mapped(
    shapes: FloatArray, places: FloatArray, kind: BlockKind
) -> tuple[FloatArray, FloatArray]:
    """Return the points (n, p, 3) of places (s, y, z), and the plate's axes (n, p, 3, 3) there.

    A shape is the toe's curvature, and the face's height as factors of a², a·b and b².
    """
    curvature, aa, ab, bb = shapes.T[:4, :, None]
    s, y, z = np.moveaxis(places, -1, 0)
    turn = curvature * y
    cosine, sine = np.cos(turn), np.sin(turn)
    a = s * cosine - y * turn / 2 * np.sinc(turn / (2 * np.pi)) ** 2
    b = s * sine + y * np.sinc(turn / np.pi)
    rise_a, rise_b = 2 * aa * a + ab * b, ab * a + 2 * bb * b
    normal = unit(np.stack([-rise_a, -rise_b, np.ones_like(a)], axis=-1))
    away = unit(np.stack([cosine, sine, rise_a * cosine + rise_b * sine], axis=-1))
    face = np.stack([a, b, (a * rise_a + b * rise_b) / 2], axis=-1)
    height = z if kind == "shell" else z - 0.5
    axes = np.stack([away, np.cross(normal, away), normal], axis=-2)
    return face + height[..., None] * normal, axes


def _virtual(shapes: FloatArray, places: FloatArray, kind: BlockKind) -> FloatArray:
    """Return the point and its two virtual displacements, as (n, p, 3, 3)."""
    points, axes = _mapped(shapes, places, kind)
    s, y, z = np.moveaxis(places, -1, 0)
    (lever, slope), window, none = _lever(s, kind), _window(y), np.zeros_like(s)
    fading = -np.pi / 2 * np.sin(np.pi * y)
    membrane = np.stack([window * slope, none, none], axis=-1)
    bending = 6 * np.stack([z * window * slope, z * lever * fading, -lever * window], axis=-1)
    # The outer fibres of a tube are longer, and must not count for more.
    fibre = 1 - 2 * shapes[:, 3, None] * (z if kind == "shell" else z - 0.5)
    moves = np.stack([membrane, bending], axis=-2) @ axes / fibre[..., None, None]
    return np.concatenate([points[..., None, :], moves], axis=-2)


@cache
def _quadrature(kind: BlockKind) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return places (p, 3), their weights, and the outward normal of each one's face, or zero.

    Their y runs from 0 to 1 between the window's two ends.
    """
    along = (np.full(1, 0.5), np.ones(1)) if kind == "plane" else _gauss(8, 0, 1)
    near, far = _gauss(2, 0, 0.5), _gauss(4, 0.5, REACH)
    ahead = np.append(near[0], far[0]), np.append(near[1], far[1])
    through = _gauss(2 if kind == "shell" else 4, -0.5, 0.5)
    sides, faces = [(1, -1, 0.0), (1, 1, 1.0)], [(2, -1, -0.5), (2, 1, 0.5)]
    rows = []
    for axis, sign, level in [(0, 0, 0.0), *sides * (kind != "plane"), *faces * (kind != "shell")]:
        rules = [ahead, along, through]
        if sign:
            rules[axis] = (np.full(1, level), np.ones(1))
        places, weights = (
            np.stack(np.meshgrid(*each, indexing="ij"), axis=-1).reshape(-1, 3)
            for each in zip(*rules, strict=True)
        )
        rows.append((places, weights.prod(axis=1), sign * np.eye(3)[[axis] * len(places)]))
    places, weights, normals = map(np.concatenate, zip(*rows, strict=True))
    return places, weights, normals


def _places(shapes: FloatArray, kind: BlockKind) -> FloatArray:
    """Return the places (n, p, 3) of the quadrature."""
    places = np.tile(_quadrature(kind)[0], (len(shapes), 1, 1))
    low, high = shapes.T[4:6, :, None]
    places[..., 1] = 0 if kind == "plane" else low + (high - low) * places[..., 1]
    return places


def _weights(shapes: FloatArray, kind: BlockKind) -> FloatArray:
    """Return the weights (n, p, 2, 3, 3, 3) of each tensor in the two parts of σ⊥, σ∥ and τ."""
    (_, sizes, normals), places = _quadrature(kind), _places(shapes, kind)
    width = shapes[:, 5, None] - shapes[:, 4, None]
    sizes = sizes * np.where(normals[:, 1] != 0, 1.0, width)
    own = _virtual(shapes, places, kind)
    rates = np.stack([_virtual(shapes, places + d, kind) - own for d in _STEP * np.eye(3)], axis=-2)
    tangents = rates[:, :, 0] / _STEP
    duals = np.linalg.inv(tangents) * np.linalg.det(tangents)[..., None, None]
    in_body = np.asarray(~normals.any(axis=1))
    areas, moves = (duals @ normals[..., None])[..., 0], own[:, :, 1:]
    # Neither a free edge nor a plane of symmetry has shear on it, whatever a mesh says.
    is_edge = shapes[:, 6:] @ (normals[:, 1] == [[-1], [1]]) > 0
    square = unit(areas)[:, :, None]
    moves = np.where(is_edge[..., None, None], dot(moves, square)[..., None] * square, moves)
    work = np.where(
        in_body[:, None, None, None],
        -duals[:, :, None] @ rates[:, :, 1:] / _STEP,
        areas[:, :, None, :, None] * moves[..., None, :],
    )
    # σ∥ and τ are not singular, so a straight line is fitted to each of their parts along s.
    s, y, z = np.moveaxis(places, -1, 0)
    share = in_body * _window(y) / REACH
    fitted = (share * (4 - 6 * s / REACH))[..., None] * np.stack([1 + 0 * z, 6 * z], axis=-1)
    away, along, _ = np.moveaxis(_mapped(shapes, places, kind)[1], -2, 0)
    others = [
        fitted[..., None, None] * (first[..., :, None] * along[..., None, :])[:, :, None]
        for first in (along, away)
    ]
    weights = np.stack([work, *others], axis=3)
    scale = sizes / (sizes * share).sum(axis=1, keepdims=True)
    return np.asarray((weights + weights.swapaxes(-1, -2)) / 2 * scale[..., None, None, None, None])


def toe_curvatures(
    positions: FloatArray, points: FloatArray, axes: FloatArray, thickness: float
) -> FloatArray:
    """Return the toe line's curvature in the plate, per thickness, positive round a boss.

    It is the least in any quarter of the window, so that a corner does not bend its neighbours.
    """
    if len(positions) < 2:
        return np.zeros(len(positions))
    along = axes[1:, 1] + axes[:-1, 1]
    along *= np.sign(dot(np.diff(points, axis=0), along))[:, None] / 2
    turns = np.append(0, np.cumsum(dot(np.diff(axes[:, 0], axis=0), along)))
    ends = positions + thickness * np.linspace(-1, 1, 5)[:, None]
    ends = np.clip(ends, positions[0], positions[-1])
    spans, changes = np.diff(ends, axis=0), np.diff(np.interp(ends, positions, turns), axis=0)
    known = spans > _NEGLIGIBLE * thickness
    rates = thickness * changes / np.where(known, spans, 1.0)
    least, most = (np.where(known, rates, way * np.inf) for way in (1, -1))
    convex, concave = np.maximum(least.min(axis=0), 0), np.minimum(most.max(axis=0), 0)
    return np.where(known.any(axis=0), convex, 0.0) + np.where(known.any(axis=0), concave, 0.0)


@dataclass(frozen=True, eq=False)
class Blocks:
    """The block of plate ahead of each of many toes, as points at which to read the stress."""

    kind: BlockKind
    origins: FloatArray
    axes: FloatArray
    """(toes, 3, 3). The rows point away from the weld, along the toe, and out of the face."""
    thickness: float
    shapes: FloatArray
    """(toes, 8): the toe's curvature, three factors of the face's height, the window's two ends,
    and whether each of those runs along an edge of the plate."""

    def at(self, toes: IntArray, places: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the points (toes, p, 3) of places, and the plate's normal at each."""
        places = np.broadcast_to(places, (len(toes), *places.shape[-2:]))
        points, axes = _mapped(self.shapes[toes], places, self.kind)
        own = self.axes[toes]
        return self.origins[toes, None] + self.thickness * points @ own, axes[..., 2, :] @ own

    def _holds(self, inside: Inside, toes: IntArray, places: FloatArray) -> BoolArray:
        points = self.at(toes, places)[0]
        found = inside(np.repeat(toes, points.shape[1]), points.reshape(-1, 3))
        return found.reshape(points.shape[:2])

    def _cut_at_edges(self, inside: Inside) -> None:
        """End each window where the plate ends, at a free edge or at a plane of symmetry."""
        toes, ways = np.repeat(np.arange(len(self.origins)), 2), np.tile([-1, 1], len(self.origins))

        def held(which: IntArray, widths: FloatArray) -> BoolArray:
            places = np.tile([[0.05, 0, 0], [REACH - 0.05, 0, 0]], (len(which), 1, 1))
            places[..., 1] = (ways[which] * widths)[:, None]
            return self._holds(inside, toes[which], places)

        cut = np.flatnonzero(~held(np.arange(len(toes)), np.ones(len(toes))).all(axis=1))
        if not len(cut):
            return
        widths, end = np.zeros(len(cut)), (ways[cut] > 0).astype(int)
        for halving in range(1, _HALVINGS + 1):
            widths += 0.5**halving * held(cut, widths + 0.5**halving).all(axis=1)
        self.shapes[toes[cut], 4 + end] = ways[cut] * np.maximum(widths, _STEP)
        self.shapes[toes[cut], 6 + end] = ~held(cut, widths + 0.05).any(axis=1)

    def fitted(self, inside: Inside) -> BoolArray:
        """Fit the windows to the plate, and return which of `points` must be read.

        A face of the plate does no work, unless something is attached to it.
        """
        toes, (_, _, normals) = np.arange(len(self.origins)), _quadrature(self.kind)
        if self.kind != "plane":
            self._cut_at_edges(inside)
        places = _places(self.shapes, self.kind)
        needed = np.abs(places[..., 1]) < 1
        if (on_face := normals[:, 2] != 0).any():
            beyond = places[:, on_face] + _CLEAR * normals[on_face]
            # Metal near the toe is the weld's own rounding, unless there is more further off.
            rows = np.unique(beyond[0, :, 0])
            is_outer = np.isin(beyond[0, :, 0], rows[[3, 5]])
            hits = np.zeros(beyond.shape[:2], dtype=bool)
            hits[:, is_outer] = self._holds(inside, toes, beyond[:, is_outer])
            if len(some := np.flatnonzero(hits.any(axis=1))):
                hits[some] = self._holds(inside, some, beyond[some])
            needed[:, on_face] = hits
        return needed

    @property
    def on_faces(self) -> BoolArray:
        """Which of `points` lie on the plate's two faces."""
        return np.asarray(_quadrature(self.kind)[2][:, 2] != 0)

    def points(self) -> tuple[FloatArray, FloatArray]:
        """Return the points (toes, p, 3), and the plate's normals. A shell's are on the shell."""
        places = _places(self.shapes, self.kind)
        if self.kind == "shell":
            places = places[:, ::2] * [1, 1, 0]
        return self.at(np.arange(len(places)), places)

    @cached_property
    def _distinct(self) -> tuple[FloatArray, IntArray]:
        """Most toes of a seam have the same block, and share its weights."""
        shapes, which = np.unique(self.shapes.round(6), axis=0, return_inverse=True)
        return _weights(shapes, self.kind), which.ravel()

    def parts(self, tensors: FloatArray) -> FloatArray:
        """Return σ⊥, σ∥ and τ as (2, toes, 3), membrane and then bending.

        The tensors are (toes, p, 3, 3) at `points`, and 0 where they need not be read. A shell's
        are (2, toes, p, 3, 3), for its top and bottom. What needs a NaN is NaN.
        """
        if self.kind == "shell":
            (top, bottom), heights = tensors[:, :, :, None], _gauss(2, -0.5, 0.5)[0][:, None, None]
            tensors = (top * (0.5 + heights) + bottom * (0.5 - heights)).reshape(len(top), -1, 3, 3)
        (weights, which), found = self._distinct, np.empty((len(tensors), 6))
        for start in range(0, len(tensors), _CHUNK):
            part = slice(start, start + _CHUNK)
            own, axes = weights[which[part]].reshape(-1, tensors.shape[1], 6, 9), self.axes[part]
            turn = (axes[:, :, None, :, None] * axes[:, None, :, None, :]).reshape(-1, 9, 9)
            values = tensors[part].reshape(len(own), -1, 9)
            local = np.nan_to_num(values) @ turn.swapaxes(1, 2)
            found[part] = (own @ local[..., None]).sum(axis=1)[..., 0]
            if (lacking := np.isnan(values)).any():
                needs = (np.abs(own @ turn[:, None]) * lacking[:, :, None]).sum(axis=(1, 3))
                found[part][needs > 10 * _NEGLIGIBLE] = np.nan
        return found.reshape(-1, 2, 3).swapaxes(0, 1)


def blocks_ahead(
    kind: BlockKind,
    origins: FloatArray,
    axes: FloatArray,
    thickness: float,
    curvatures: FloatArray | float = 0.0,
) -> Blocks:
    """Return flat blocks with whole windows, which are yet to be `fitted`."""
    shapes = np.tile([0.0, 0, 0, 0, -1, 1, 0, 0], (len(origins), 1))
    shapes[:, 0] = np.clip(curvatures, *_TIGHTEST)
    return Blocks(kind, origins, axes, thickness, shapes)
