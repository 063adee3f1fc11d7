"""Finding the section among a drawing's lines: without doubles, inner lines and the frame."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from fepipe.arrays import FloatArray, IntArray
from fepipe.errors import InputError
from fepipe.geometry.drawn.corners import shown
from fepipe.geometry.drawn.section import joining_gap
from fepipe.geometry.edges import Arc, Edge, Spline, area, corner_turn, polyline
from fepipe.geometry.outline import HELD, LOAD
from fepipe.notes import Note, Rank, warning

_MOST_EDGES = 5000
"""More are left as they are, for the section's own limit to refuse."""
_SQUARE = math.radians(15)
"""How far the corners of a plate's end may be from right angles."""
_NEARLY_FULL = 0.98
"""A frame with clipped or rounded corners fills this much of its box."""


def _groups(count: int, pairs: IntArray) -> IntArray:
    """Return a label for each of `count` things, which is the same for those that are linked."""
    links = coo_array((np.ones(len(pairs)), tuple(pairs.reshape(-1, 2).T)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1])


def _ends(edges: Sequence[Edge]) -> FloatArray:
    return np.array([point for edge in edges for point in (edge.start, edge.end)])


def _split(edge: Edge, ends: FloatArray, gap: float) -> list[Edge]:
    """Return a line or an arc in pieces, cut wherever another edge ends on it."""
    if isinstance(edge, Spline):
        return [edge]
    points, start = ends @ np.array([1, 1j]), complex(*edge.start)
    if isinstance(edge, Arc):
        u = (
            np.angle((points - complex(*edge.centre)) / (start - complex(*edge.centre)))
            / edge.sweep
        )
    else:
        u = ((points - start) / (complex(*edge.end) - start)).real
    margin = 2 * gap / edge.length
    inside = np.flatnonzero((u > margin) & (u < 1 - margin))
    cuts = np.sort(u[inside[np.hypot(*(edge.at(u[inside]) - ends[inside]).T) <= gap]])
    cuts = cuts[np.diff(cuts, prepend=0) > margin]
    stops = [edge.start, *((x, y) for x, y in edge.at(cuts).tolist()), edge.end]
    return [replace(edge, start=a, end=b) for a, b in pairwise(stops)]


@dataclass(frozen=True, eq=False)
class _Network:
    """Edges, and the numbered nodes at which they meet. Sets of edges are lists of their places."""

    edges: Sequence[Edge]
    nodes: IntArray
    """(edges, 2): the start and the end of each."""

    def distinct(self, gap: float) -> list[int]:
        """Return one of each set of edges that lie on each other: a named end, if there is one."""
        kept: dict[frozenset[int], list[int]] = {}
        half = np.array(0.5)
        for n in sorted(
            range(len(self.edges)), key=lambda n: self.edges[n].name not in (LOAD, *HELD)
        ):
            edge, alike = self.edges[n], kept.setdefault(frozenset(self.nodes[n].tolist()), [])
            near = max(10 * gap, 1e-4 * edge.length)
            if all(math.dist(edge.at(half), self.edges[other].at(half)) > near for other in alike):
                alike.append(n)
        return sorted(n for alike in kept.values() for n in alike)

    def closed(self, members: list[int]) -> list[int]:
        """Return the edges that are left when every loose end is cut back."""
        kept = np.array(members, dtype=int)
        while True:
            ends = self.nodes[kept]
            is_loose = (np.bincount(ends.ravel())[ends] == 1).any(axis=1)
            if not is_loose.any():
                return list(kept.tolist())
            kept = kept[~is_loose]

    def directed(self, number: int, side: int) -> Edge:
        return self.edges[number].reversed() if side else self.edges[number]

    def _faces(self, members: list[int]) -> Iterator[list[tuple[int, int]]]:
        """Yield the way round each face, as edges with the side from which each is entered."""
        leaving: dict[int, list[tuple[int, int]]] = {}
        for number in members:
            for side in (0, 1):
                leaving.setdefault(self.nodes.item(number, side), []).append((number, side))
        following: dict[tuple[int, int], tuple[int, int]] = {}
        for ways in leaving.values():
            # Chords of one length tell apart edges that leave along the same tangent.
            reach = 0.01 * min(self.edges[number].length for number, _ in ways)
            ways.sort(key=lambda way: _bearing(self.directed(*way), reach))
            following |= {(n, 1 - side): ways[place - 1] for place, (n, side) in enumerate(ways)}
        while following:
            face = [next(iter(following))]
            while (way := following.pop(face[-1])) != face[0]:
                face.append(way)
            yield face

    def rims(self, members: list[int]) -> list["_Rim"]:
        """Return the outer boundary of each connected figure, the largest first."""
        figures = _groups(int(self.nodes.max()) + 1, self.nodes[members])[self.nodes[:, 0]]
        found: dict[int, _Rim] = {}
        for face in self._faces(members):
            loop = [self.directed(*way) for way in face]
            figure, numbers = int(figures[face[0][0]]), {number for number, _ in face}
            if figure not in found or area(loop) < area(found[figure].loop):
                inner = [n for n in members if figures[n] == figure and n not in numbers]
                found[figure] = _Rim(loop, numbers, inner, polyline(loop))
        return sorted(found.values(), key=lambda rim: area(rim.loop))


def _bearing(edge: Edge, reach: float) -> float:
    x, y = edge.at(np.array(reach / edge.length)) - edge.start
    return math.atan2(y, x)


@dataclass(frozen=True, eq=False)
class _Rim:
    """The outer boundary of a connected figure."""

    loop: list[Edge]
    """Clockwise."""
    members: set[int]
    inner: list[int]
    """The figure's other edges."""
    points: FloatArray

    def spans(self, points: FloatArray) -> bool:
        """Whether any of the points is in the box round it."""
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        return bool(((points >= low) & (points <= high)).all(axis=1).any())

    @property
    def fullness(self) -> float:
        """The share that it fills of the box round it."""
        return -area(self.loop) / (float(np.ptp(self.points, axis=0).prod()) or math.inf)

    @property
    def is_rectangle(self) -> bool:
        return math.isclose(self.fullness, 1, rel_tol=1e-5)

    @property
    def is_loaded(self) -> bool:
        return any(edge.name == LOAD for edge in self.loop)

    def has_square_ends(self, gap: float) -> bool:
        """Whether it ends like a plate on both sides. As a hole it would have sharp corners."""
        corners = [
            after.start[0]
            for before, after in pairwise([self.loop[-1], *self.loop])
            if abs(corner_turn(before, after) + math.pi / 2) < _SQUARE
        ]
        sides = self.points[:, 0].min(), self.points[:, 0].max()
        return all(sum(abs(x - side) <= gap for x in corners) >= 2 for side in sides)


def _framed_section(rims: list[_Rim], gap: float) -> _Rim | None:
    """Return the section, if the outermost figure is a frame round it and not a plate."""
    if not rims[0].is_rectangle or rims[0].is_loaded:
        return None

    def within(outer: _Rim) -> list[_Rim]:
        return [rim for rim in rims[rims.index(outer) + 1 :] if outer.spans(rim.points)]

    plates = [
        rim
        for rim in within(rims[0])
        if rim.is_loaded or (rim.has_square_ends(gap) and (not rim.is_rectangle or within(rim)))
    ]
    # A border inside the frame is a rectangle round the section, and a title block holds boxes.
    plates = [
        rim
        for rim in plates
        if rim.is_loaded
        or not rim.is_rectangle
        or not any(other.has_square_ends(gap) for other in within(rim))
    ]
    if len(plates) > 1:
        places = " and ".join(shown(rim.loop[0].start) for rim in plates[:2])
        raise InputError(f"its frame holds several views, at {places}: choose one with layers")
    return plates[0] if plates else None


def _where(edge: Edge) -> str:
    return f"from {shown(edge.start)} to {shown(edge.end)}"


def _without_frame(
    rims: list[_Rim], section: _Rim | None, gap: float, notes: list[Note]
) -> list[_Rim]:
    """Return the figures that belong to the section, with a warning about any frame."""
    low, high = (shown(tuple(corner)) for corner in (rims[0].points.min(0), rims[0].points.max(0)))
    if section is not None:
        text = (
            f"The rectangle from {low} to {high} was taken for the drawing's frame, and left out "
            f"with all that is outside the section. If it is the plate, put its end on a layer "
            f"'{LOAD}'."
        )
        notes.append(warning(text, "drawing-frame-left-out", Rank.DOUBTFUL))
        return [rim for rim in rims[rims.index(section) :] if section.spans(rim.points)]
    is_doubtful = rims[0].fullness > _NEARLY_FULL and not rims[0].is_loaded
    if is_doubtful and any(rim.has_square_ends(gap) for rim in rims[1:]):
        text = (
            f"The rectangle from {low} to {high} was taken for the plate, with a square-ended "
            "hole. If it is the drawing's frame, leave it out with layers."
        )
        notes.append(warning(text, "drawing-frame-taken-for-plate", Rank.DOUBTFUL))
    return rims


def _refuse_loose_ends(network: _Network, members: list[int], loose: list[int]) -> None:
    uses = np.bincount(network.nodes[members].ravel())
    for number in loose:
        for side in np.flatnonzero(uses[network.nodes[number]] == 1).tolist():
            edge = network.directed(number, side)
            raise InputError(
                f"the outline is open at {shown(edge.start)}, where the line {_where(edge)} meets "
                "no other. Close the gap; or if that is a stray or inner line, delete it or leave "
                "it out with layers"
            )


def tidied(drawn: Sequence[Edge]) -> tuple[list[Edge], list[Note]]:
    """Return the edges that bound the section, and notes on those that were left out."""
    if len(drawn) > _MOST_EDGES:
        return list(drawn), []
    gap, ends = joining_gap(drawn), _ends(drawn)
    edges = [piece for edge in drawn if edge.length > gap for piece in _split(edge, ends, gap)]
    if not 0 < len(edges) <= _MOST_EDGES:
        return list(drawn), []
    pairs = cKDTree(_ends(edges)).query_pairs(gap, output_type="ndarray")
    network = _Network(edges, _groups(2 * len(edges), pairs).reshape(-1, 2))
    distinct, notes = network.distinct(gap), []
    if doubled := sorted(set(range(len(edges))) - set(distinct)):
        where = _where(edges[doubled[0]])
        text = f"Lines that are drawn twice, such as that {where}, were taken once."
        notes.append(warning(text, "drawing-lines-doubled", Rank.MINOR))
    closed = network.closed(distinct)
    rims = network.rims(closed) if closed else []
    section = _framed_section(rims, gap) if rims else None
    loose = sorted(set(distinct) - set(closed))
    near = [n for n in loose if section is None or section.spans(polyline([edges[n]]))]
    _refuse_loose_ends(network, distinct, near)
    rims = _without_frame(rims, section, gap, notes)
    if inner := [number for rim in rims for number in rim.inner]:
        if enclosing := network.closed(inner):
            raise InputError(
                f"inner lines, such as that {_where(edges[enclosing[0]])}, enclose an area that "
                "may be metal or a hole: delete those that are not edges of the section"
            )
        text = (
            f"Inner lines, such as that {_where(edges[inner[0]])}, were left out, so the parts "
            "that they divide are fully fused. Draw an unfused root as a hole of its own."
        )
        notes.append(warning(text, "drawing-inner-lines-fused", Rank.UNSAFE))
    return [edges[n] for n in sorted(n for rim in rims for n in rim.members)], notes
