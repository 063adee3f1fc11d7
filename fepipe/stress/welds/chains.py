"""Joining short pieces of toe into whole toes, and giving those names that outlast the mesh."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.stress.field import dot, length, perpendicular_part, unit
from fepipe.stress.welds.skin import components
from fepipe.stress.welds.toes import Cause, DoubtfulPlace, Toe, ToeKind

KINDS: tuple[ToeKind, ...] = get_args(ToeKind)
CAUSES: tuple[Cause, ...] = get_args(Cause)
IS_WELD = -1
"""In place of the number of a cause of doubt."""
SAME_THICKNESS = 1.03
_SMOOTH = np.cos(np.radians(32))
"""A toe that turns by more than this at a node is two toes."""
_IN_LINE = 2e-3
"""How far a point may be off a straight run, in thicknesses, and its vectors, in radians."""
_SAME_PLACE = 0.137
"""In thicknesses. No round number, so that no drawing has a dimension just on the limit."""
_FACES: dict[int, Literal["top", "bottom"]] = {1: "top", -1: "bottom"}


@dataclass(frozen=True, eq=False)
class Pieces:
    """Pieces of toe, one edge long. Vectors are (pieces, 3, 3): at the start, middle and end.

    Each runs so that its direction is on its left, as seen from outside the welded face.
    """

    nodes: IntArray
    """(pieces, 2). Pieces join at their nodes. One that ends where it starts is a point."""
    points: FloatArray
    directions: FloatArray
    normals: FloatArray
    thickness: FloatArray
    kind: IntArray
    cause: IntArray
    weld: IntArray
    """Pieces with the same number belong to one weld, as do those of one toe."""
    plate_ends: FloatArray
    """1 or 0, or NaN where it is not known."""
    face: IntArray
    """1 on a shell's top, −1 on its bottom, and else 0."""

    @classmethod
    def joined(cls, parts: Sequence["Pieces"]) -> "Pieces":
        return cls(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))

    def __getitem__(self, which: IntArray | BoolArray) -> "Pieces":
        return Pieces(*(column[which] for column in vars(self).values()))


def matches(wanted: IntArray, keys: IntArray) -> tuple[IntArray, IntArray]:
    """Return every pair of places at which `wanted` and `keys` have the same number."""
    order = np.argsort(keys, kind="stable")
    first = np.searchsorted(keys[order], wanted)
    sizes = np.searchsorted(keys[order], wanted, side="right") - first
    asked = np.repeat(np.arange(len(wanted)), sizes)
    return asked, order[np.arange(len(asked)) + (first - sizes.cumsum() + sizes)[asked]]


def _runs(pieces: Pieces, breaks: IntArray) -> Iterator[tuple[list[int], bool]]:
    """Yield the pieces of each toe in their order, and whether the toe closes."""
    start, end = pieces.nodes.T
    before, after = matches(end, start)
    ratio = pieces.thickness[before] / pieces.thickness[after]
    joins = (np.maximum(ratio, 1 / ratio) < SAME_THICKNESS) & ~np.isin(end[before], breaks)
    joins &= (start != end)[before] & (start != end)[after]
    for vectors in (pieces.directions, pieces.normals):
        joins &= dot(vectors[before, 2], vectors[after, 0]) > _SMOOTH
    for label in (pieces.kind, pieces.cause):
        joins &= label[before] == label[after]
    following = dict(zip(before[joins].tolist(), after[joins].tolist(), strict=True))
    left = set(range(len(start)))
    for first in (*sorted(left - set(following.values())), *following):
        run, piece = [], first
        while piece in left:
            left.remove(piece)
            run.append(piece)
            piece = following.get(piece, -1)
        if run:
            yield run, piece == first


def _along(values: FloatArray, is_closed: bool) -> FloatArray:
    """Return the values (pieces, 3, 3) of a run as one row for each point of its line."""
    joints = np.concatenate([values[:1, 0], (values[:-1, 2] + values[1:, 0]) / 2, values[-1:, 2]])
    if is_closed:
        joints[[0, -1]] = (joints[0] + joints[-1]) / 2
    return np.vstack([np.stack([joints[:-1], values[:, 1]], axis=1).reshape(-1, 3), joints[-1:]])


def _rounded_out(values: FloatArray, bow: float) -> FloatArray:
    """Return a curved run's values with more points, so that its chords lie on its parabolas."""
    count = min(int(np.ceil(np.sqrt(bow / 4 / (2 * _IN_LINE)))), 8)
    if count < 2:
        return values
    s = np.arange(2 * count)[:, None] / (2 * count)
    start, middle, end = values[:-1:2, None], values[1::2, None], values[2::2, None]
    between = (1 - s) * (1 - 2 * s) * start + 4 * s * (1 - s) * middle + s * (2 * s - 1) * end
    return np.vstack([between.reshape(-1, values.shape[1]), values[-1:]])


def _needed(rows: FloatArray) -> list[int]:
    """Return the rows that cannot be interpolated between others, as Douglas and Peucker do."""
    along = np.append(0, length(np.diff(rows[:, :3], axis=0)).cumsum())
    kept, spans = [0, len(rows) - 1], [(0, len(rows) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first > 1:
            part = slice(first, last)
            share = (along[part, None] - along[first]) / max(along[last] - along[first], 1e-12)
            miss = np.abs(rows[part] - rows[first] - share * (rows[last] - rows[first])).max(axis=1)
            if miss.max() > _IN_LINE:
                kept.append(worst := first + int(miss.argmax()))
                spans += [(first, worst), (worst, last)]
    return sorted(kept)


def _toe(run: Pieces, is_closed: bool) -> Toe:
    thickness = float(f"{np.sort(run.thickness)[(len(run.thickness) - 1) // 2]:.4g}")
    vectors = run.points / thickness, run.directions, run.normals
    rows = np.hstack([_along(each, is_closed) for each in vectors])
    chords = unit(run.points[:, 2] - run.points[:, 0])
    bow = length(perpendicular_part(run.points[:, 1] - run.points[:, 0], chords)).max()
    rows = _rounded_out(rows, bow / thickness)
    rows = rows[:1] if run.nodes[0, 0] == run.nodes[0, 1] else rows[_needed(rows)]
    normals, known = unit(rows[:, 6:]), run.plate_ends[np.isfinite(run.plate_ends)]
    return Toe(
        "",
        KINDS[run.kind[0]],
        thickness * rows[:, :3],
        unit(perpendicular_part(rows[:, 3:6], normals)),
        normals,
        thickness,
        plate_ends=bool(known.mean() >= 0.5) if len(known) else None,
        face=_FACES.get(int(run.face[0])) if (run.face == run.face[0]).all() else None,
    )


def _description(toe: Toe) -> FloatArray:
    """Return numbers that tell a toe from any other, and that hardly depend on its mesh."""
    rows = np.hstack([toe.line, toe.directions, toe.normals])
    weights = np.ones(1)
    if len(rows) > 1:
        rows, weights = (rows[1:] + rows[:-1]) / 2, length(np.diff(toe.line, axis=0)) + 1e-12
    weights = weights / weights.sum()
    mean = weights @ rows
    outward = unit(rows[:, :3] - mean[:3]) * toe.is_closed
    radial = [weights @ dot(outward, rows[:, k : k + 3]) for k in (3, 6)]
    return np.array([*mean[:3], toe.length / 10, *(toe.thickness * np.append(mean[3:], radial))])


def _ranked(descriptions: FloatArray, tolerance: float) -> IntArray:
    """Return the order by the first number, then the second and so on, with near ones as equal."""
    groups = np.zeros(len(descriptions), dtype=int)
    for values in descriptions.T:
        order = np.lexsort((values, groups))
        is_new = (np.diff(values[order]) > tolerance) | (np.diff(groups[order]) != 0)
        groups[order] = np.append(0, is_new.cumsum())
    return np.argsort(groups, kind="stable")


def _named(welds: Sequence[Sequence[Toe]], prefix: str) -> Iterator[tuple[int, tuple[Toe, ...]]]:
    """Yield each weld's place in `welds` and its toes, in order and named by where they are."""
    if not welds:
        return
    tolerance = _SAME_PLACE * min(toe.thickness for toes in welds for toe in toes)
    described = [np.array([_description(toe) for toe in toes]) for toes in welds]
    whole = np.array([each.mean(axis=0) for each in described])
    for number, which in enumerate(_ranked(whole, tolerance).tolist(), start=1):
        name, toes = f"{prefix}{number}", welds[which]
        order = enumerate(_ranked(described[which], tolerance).tolist(), start=1)
        yield which, tuple(replace(toes[k], name=f"{name}.{n}", weld=name) for n, k in order)


def whole_toes(
    pieces: Pieces, breaks: IntArray
) -> tuple[tuple[Toe, ...], tuple[DoubtfulPlace, ...]]:
    """Return the named toes and doubtful places. No toe runs on through the nodes `breaks`."""
    runs = list(_runs(pieces, breaks))
    if not runs:
        return (), ()
    labels = np.unique(pieces.weld * (len(CAUSES) + 1) + pieces.cause, return_inverse=True)[1]
    firsts = np.repeat([run[0] for run, _ in runs], [len(run) for run, _ in runs])
    members = np.concatenate([run for run, _ in runs])
    welds = components(len(labels), labels[firsts], labels[members])[labels]
    sure: dict[int, list[Toe]] = {}
    unsure: dict[int, list[Toe]] = {}
    causes = {}
    for run, is_closed in runs:
        weld, cause = int(welds[run[0]]), int(pieces.cause[run[0]])
        toe = _toe(pieces[np.array(run)], is_closed)
        (sure if cause == IS_WELD else unsure).setdefault(weld, []).append(toe)
        causes[weld] = cause
    keys = list(unsure)
    return tuple(toe for _, toes in _named(list(sure.values()), "W") for toe in toes), tuple(
        DoubtfulPlace(toes[0].weld, CAUSES[causes[keys[which]]], toes)
        for which, toes in _named(list(unsure.values()), "D")
    )
