"""The toes of a shell: where plates meet, where the thickness steps, and where attachments end."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.stress.field import dot, length, perpendicular_part, unit
from fepipe.stress.welds.chains import CAUSES, IS_WELD, KINDS, SAME_THICKNESS, Pieces, matches
from fepipe.stress.welds.skin import Edges, Skin, components
from fepipe.stress.welds.toes import ToeKind

_WIDEST_CORNER, _WIDEST_FOLD = 150.0, 172.0
"""Degrees between two plates. Beyond the first they are one plate, which may yet be folded."""
_WIDEST_LINEAR_CORNER = 105.0
"""A bend of linear elements has wider angles than this."""


def _differ(first: FloatArray, second: FloatArray) -> BoolArray:
    return np.asarray(np.maximum(first, second) > SAME_THICKNESS * np.minimum(first, second))


@dataclass(frozen=True, eq=False)
class Shell:
    """A shell's triangles, and the thickness of each."""

    skin: Skin
    thickness: FloatArray

    @cached_property
    def _runs_on(self) -> BoolArray:
        """Whether each pair of triangles is plainly one plate."""
        skin, (first, second) = self.skin, self.skin.pairs
        cosines = np.einsum("ec,ec->e", skin.edge_normals[first], skin.edge_normals[second])
        same_way = skin.nodes.ravel()[first] == skin.nodes.ravel()[second]
        one, other = first // 3, second // 3
        is_exact = ~(skin.is_curved | skin.is_linear)
        widest = np.where(is_exact[one] & is_exact[other], _WIDEST_FOLD, _WIDEST_CORNER)
        is_smooth = np.where(same_way, cosines, -cosines) < np.cos(np.radians(widest))
        return np.asarray(is_smooth & ~_differ(self.thickness[one], self.thickness[other]))

    @cached_property
    def plates(self) -> IntArray:
        first, second = (each[self._runs_on] // 3 for each in self.skin.pairs)
        return components(len(self.thickness), first, second)

    @cached_property
    def junctions(self) -> tuple[IntArray, IntArray]:
        """The edges at which plates meet, and the number of the junction that each lies in."""
        order, _, sizes = self.skin.shared
        meets = sizes > 1
        meets[sizes == 2] = ~self._runs_on
        return order[np.repeat(meets, sizes)], np.repeat(np.arange(meets.sum()), sizes[meets])

    @cached_property
    def free(self) -> IntArray:
        """The edges of one triangle alone."""
        order, first, sizes = self.skin.shared
        return np.asarray(order[first[sizes == 1]])

    @property
    def has_facets(self) -> bool:
        """Whether linear elements stand off a curved plate by more than a twentieth of it."""
        skin, (first, second) = self.skin, self.skin.pairs
        linear = self._runs_on & skin.is_linear[first // 3]
        first, second = first[linear], second[linear]
        turn = length(np.cross(skin.edge_normals[first], skin.edge_normals[second]))
        sag = turn * np.sqrt(2 * skin.areas[first // 3]) / 8
        return bool((sag > 0.05 * self.thickness[first // 3]).any())

    @property
    def crossings(self) -> IntArray:
        """The nodes at which three or more junctions meet."""
        numbers, junction = self.junctions
        once = numbers[np.diff(junction, prepend=-1) != 0]
        return np.flatnonzero(np.bincount(self.skin.edges(once).nodes.ravel()) > 2)


def on_face(
    edges: Edges, side: IntArray, thickness: FloatArray, *labels: IntArray, ends: FloatArray
) -> Pieces:
    """Return pieces along edges, on the top (1) or bottom (−1), with a kind, cause and weld."""
    is_top = side[:, None] > 0
    points, directions, normals = (
        np.where(is_top[..., None], each, each[:, ::-1])
        for each in (edges.points, edges.inward, side[:, None, None] * edges.normals)
    )
    nodes, (kind, cause, weld) = np.where(is_top, edges.nodes, edges.nodes[:, ::-1]), labels
    return Pieces(nodes, points, directions, normals, thickness, kind, cause, weld, ends, side)


def junction_pieces(shell: Shell) -> tuple[Pieces, IntArray]:
    """Return the toes in the gaps between the plates round each junction, and the edge of each."""
    skin, (numbers, junction) = shell.skin, shell.junctions
    edges, sizes = skin.edges(numbers), np.bincount(junction)
    first, size = (sizes.cumsum() - sizes)[junction], sizes[junction]
    inward, up = edges.inward[:, 1], edges.normals[first, 1]
    angles = np.degrees(np.arctan2(dot(inward, up), dot(inward, inward[first]))).round(6) % 360
    order = np.lexsort((angles, junction))
    after = order[first + (np.arange(len(order)) - first + 1) % size]
    gaps = (angles[after] - angles[order]) % 360
    thickness = shell.thickness[numbers // 3]
    steps = _differ(thickness[order], thickness[after])
    is_butt = steps & (np.abs(gaps - 180) <= 180 - _WIDEST_CORNER)
    is_kink = (size == 2) & ~steps & (gaps > _WIDEST_LINEAR_CORNER) & (gaps < 180)
    is_linear = skin.is_linear[numbers[order] // 3]
    doubts = [is_kink & is_linear, is_kink & (gaps >= _WIDEST_CORNER)]
    causes = np.select(doubts, [CAUSES.index("facets"), CAUSES.index("fold")], IS_WELD)
    kept = ((gaps > 1) & (gaps < _WIDEST_CORNER)) | is_butt | is_kink

    one, other = matches(junction, junction)
    opposite = dot(inward[one], inward[other]) < np.cos(np.radians(_WIDEST_CORNER))
    runs_on = np.bincount(one, opposite, len(numbers)) > 0
    is_even = np.bincount(one, opposite & ~_differ(thickness[one], thickness[other]), len(numbers))
    # Where two plates cross, the mesh does not show which of them is cut.
    is_through = runs_on & ((np.bincount(junction, runs_on)[junction] < 3) & (is_even > 0))
    ends = np.where(runs_on, np.where(is_through, 0.0, np.nan), 1.0)

    own = np.append(order[kept], after[kept])
    onward = np.cross(edges.tangents[first[own], 1], inward[own])
    side = np.sign(dot(onward, edges.normals[own, 1])).astype(int) * np.repeat([1, -1], kept.sum())
    kinds = np.where(is_butt, KINDS.index("butt"), KINDS.index("corner"))
    labels = np.tile(kinds[kept], 2), np.tile(causes[kept], 2), junction[own]
    return on_face(edges[own], side, thickness[own], *labels, ends=ends[own]), numbers[own]


@dataclass(frozen=True, eq=False)
class _Spokes:
    """Edges as seen from one of their nodes."""

    node: IntArray
    triangle: IntArray
    point: FloatArray
    way: FloatArray
    inward: FloatArray
    normal: FloatArray

    @classmethod
    def of(cls, skin: Skin, numbers: IntArray) -> "_Spokes":
        """Return each edge from its start, and then each from its end."""
        edges = skin.edges(numbers)
        ways = edges.tangents * np.array([1, 0, -1])[:, None]
        vectors = (edges.points, ways, edges.inward, edges.normals)
        both = (np.vstack([each[:, 0], each[:, 2]]) for each in vectors)
        return cls(edges.nodes.T.ravel(), np.tile(numbers // 3, 2), *both)

    def __getitem__(self, which: IntArray | BoolArray) -> "_Spokes":
        return _Spokes(*(column[which] for column in vars(self).values()))


def _points(
    shell: Shell, at: _Spokes, normals: FloatArray, kind: ToeKind, weld: IntArray, ends: float
) -> Pieces:
    """Return toes that are one point each, and that lead along the spokes."""
    count = len(at.node)
    points, ways, outward = (np.repeat(v[:, None], 3, axis=1) for v in (at.point, at.way, normals))
    return Pieces(
        np.repeat(at.node[:, None], 2, axis=1),
        points,
        ways,
        outward,
        shell.thickness[at.triangle],
        np.full(count, KINDS.index(kind)),
        np.full(count, IS_WELD),
        weld,
        np.full(count, ends),
        np.rint(dot(normals, at.normal)).astype(int),
    )


def _distinct(pieces: Pieces) -> Pieces:
    """Return toes of one point each, without those that repeat an earlier one."""
    one, other = matches(pieces.nodes[:, 0], pieces.nodes[:, 0])
    same = other < one
    for vectors in (pieces.directions, pieces.normals):
        same &= dot(vectors[one, 0], vectors[other, 0]) > 0.9
    return pieces[np.bincount(one, same, len(pieces.kind)) == 0]


def _faces_ahead(shell: Shell, ends: _Spokes) -> tuple[IntArray, _Spokes]:
    """Return which welds end on a plate that runs on ahead, and the way ahead on that plate."""
    corners = shell.skin.nodes.ravel()
    near = np.flatnonzero(np.isin(corners, ends.node))
    which, found = matches(ends.node, corners[near])
    leaving = near[found]
    one = _Spokes.of(shell.skin, leaving)[np.arange(len(leaving))]
    other = shell.skin.edges(leaving - leaving % 3 + (leaving + 2) % 3).inward[:, 2]
    ahead = -ends.way[which]
    way = unit(perpendicular_part(ahead, one.normal))
    holds = (dot(way, ahead) > 0.85) & (np.minimum(dot(way, one.inward), dot(way, other)) > -0.02)
    holds &= np.abs(dot(one.normal, ends.inward[which])) > 0.3
    return which[holds], replace(one, way=way)[holds]


def end_pieces(shell: Shell, along: Pieces, numbers: IntArray, first_label: int) -> Pieces:
    """Return the toes where a weld runs out at a plate's free edge, while another plate goes on.

    `along` are the toes at junctions, on the edges `numbers`.
    """
    is_weld = along.cause == IS_WELD
    welds, labels = _Spokes.of(shell.skin, numbers[is_weld]), np.tile(along.weld[is_weld], 2)
    free = _Spokes.of(shell.skin, shell.free)
    weld, rim = matches(welds.node, free.node)
    stops = shell.plates[welds.triangle[weld]] == shell.plates[free.triangle[rim]]
    stops &= dot(welds.way[weld], free.way[rim]) > -0.9
    ends, rims, labels = welds[weld[stops]], free[rim[stops]], labels[weld[stops]]
    standing, faces = _faces_ahead(shell, ends)
    up = faces.normal * np.sign(dot(faces.normal, ends.inward[standing]))[:, None]
    lying, beside = matches(ends.node, free.node)
    goes_on = dot(free.way[beside], ends.way[lying]) < -0.85
    goes_on &= dot(free.inward[beside], ends.inward[lying]) < -0.85
    lying, edges = lying[goes_on], free[beside[goes_on]]
    either = np.append(standing, lying)
    parts = [
        _points(shell, faces, up, "end", labels[standing], 0.0),
        _points(shell, edges, -edges.inward, "edge", labels[lying], 0.0),
        _points(shell, rims[either], -rims.inward[either], "edge", labels[either], 1.0),
        *_notches(shell, free, welds.node, first_label),
    ]
    return _distinct(Pieces.joined(parts))


def _notches(shell: Shell, free: _Spokes, welded: IntArray, first_label: int) -> Iterator[Pieces]:
    """Yield the sharp inner corners of a plate's outline, where one as thick may be welded on."""
    one, other = matches(free.node, free.node)
    is_notch = (np.bincount(free.node)[free.node[one]] == 2) & ~np.isin(free.node[one], welded)
    is_notch &= dot(free.inward[one], free.way[other]) < -0.8
    at = free[one[is_notch]]
    pieces = _points(shell, at, -at.inward, "edge", first_label + at.node, np.nan)
    yield replace(pieces, cause=np.full(len(at.node), CAUSES.index("sharp corner")))
