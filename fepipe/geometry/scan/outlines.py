"""From a filtered contour to a section that can be solved, with its plates put in line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.errors import InputError
from fepipe.geometry.cover_plate import Cover, around_cover, between_laps
from fepipe.geometry.edges import Edge, Line, Point, Spline, reverse
from fepipe.geometry.fillet import STUB
from fepipe.geometry.limits import RUN_OUT
from fepipe.geometry.outline import LOAD, SUPPORT, SYMMETRY_Y, Notch, Outline
from fepipe.geometry.plates import around_weld
from fepipe.geometry.scan.flaws import Flaw
from fepipe.geometry.scan.points import Points, resampled, smooth_step
from fepipe.geometry.scan.rounding import rolled
from fepipe.geometry.scan.weld import Border, MeasuredWeld

_AT_ROOT = 0.06
"""The size of the first mesh at a toe, in radii."""
_MOST_OVERHANG = 3.0
"""Radians by which the surface may turn from the plate's direction."""
_KEPT, _FADED = 0.1, 0.3
"""Thicknesses beyond the last hollow: the plate is as scanned up to one, and flat from the other.

Its roughness would otherwise ripple the stresses that a hot-spot rule reads.
"""
_EVEN = 0.001
"""In thicknesses: how far from flat the plate may be at those readings."""
_FEWEST = 3
"""Steps between the points of a spline."""
_LAP_PLATES = 20.0
"""How far each plate of a single lap runs on beyond its weld, in thicknesses."""
_FACETS = 8
"""The straight pieces that stand for a bead where only the structural stress is wanted."""
OVERLAP = 5.0
"""How far the plates of a lap are taken to overlap, in thicknesses of the thicker one."""


@dataclass(frozen=True, eq=False)
class SolvedFace:
    """The surface of a weld as it is solved, on the plate's upper face and from right to left."""

    edges: tuple[Edge, ...]
    notches: tuple[Notch, ...]
    along: FloatArray
    """Distances along the contour."""
    points: Points
    """Where each of those lies in the solved section, before any rounding."""
    cover: Cover | None = None
    """Of a lap: its upper plate, which ends under the top of the weld."""

    @property
    def is_uneven(self) -> bool:
        """Whether the plate is not yet flat where a hot-spot rule begins to read."""
        for notch in self.notches:
            assert notch.toe is not None
            (x, top), (away, _) = notch.toe, notch.away
            beyond = self.points[away * (self.points.real - x) > _FADED * 2 * top]
            if np.any(np.abs(beyond.imag - top) > _EVEN * 2 * top):
                return True
        return False

    def distance_of(self, point: Point) -> float:
        """Return the distance along the contour of a point of this face, or of its mirror image."""
        dense = np.linspace(0, len(self.along) - 1, 8 * len(self.along))
        numbers = np.arange(len(self.along))
        misses = np.abs(np.interp(dense, numbers, self.points) - complex(point[0], abs(point[1])))
        return float(np.interp(dense[np.argmin(misses)], numbers, self.along))


def _point(place: complex) -> Point:
    return float(place.real), float(place.imag)


def _spline(name: str, points: Points) -> Spline:
    return Spline(name, tuple(zip(points.real.tolist(), points.imag.tolist(), strict=True)))


def _fade(weld: MeasuredWeld, border: Border, thickness: float) -> tuple[float, float]:
    """The distances along the contour between which a plate is made flat, the outer one first."""
    sense = border.plate.sense
    rims = [rim for flaw in weld.flaws for rim in (flaw.first, flaw.last)]
    last = min([border.outer, *rims], key=lambda rim: sense * rim)
    room = last if sense == 1 else weld.contour.length - last
    outer = min(_FADED * thickness, room)
    if outer <= 0:
        raise InputError(f"too little plate was scanned on the {border.plate.side}")
    inner = min(_KEPT * thickness, 0.8 * outer)
    return last - sense * outer, last - sense * inner


def _on_plate(
    border: Border, along: FloatArray, points: Points, fade: tuple[float, float]
) -> Points:
    """Return the points in the frame of one plate, whose face ends flat at z = 0."""
    local, kept = border.plate.local(points), smooth_step(along, *fade)
    level = np.average(local.imag, weights=kept * (1 - kept) + 1e-12 * (kept < 1))
    if abs(border.outer - fade[1]) > abs(fade[1] - fade[0]):
        # Beyond a gouge, a wavy plate's level is not the weld's.
        shifts = level * smooth_step(along, border.outer, fade[1])
        return np.asarray(local.real + 1j * kept * (local.imag - shifts))
    return np.asarray(local.real + 1j * kept * (local.imag - level))


def _notch(name: str, radius: float, root: complex, toe: float, away: float, top: float) -> Notch:
    """Return the notch of a toe or hollow. One that goes through the plate is an `InputError`."""
    depth = float(root.imag) + top
    if depth < 0.2 * top:
        raise InputError(f"the groove at the {name} goes through the plate: check the thickness")
    return Notch(name, (name,), radius, _point(root), (0.0, -1.0), depth, (toe, top), (away, 0.0))


def _checked(surface: Points, top: float) -> Points:
    """Return a surface that runs from right to left, unless its outline would cross itself."""
    if surface.imag.min() < -0.8 * top:
        raise InputError(
            f"the surface dips {top - surface.imag.min():.3g} mm, through the plate: check the "
            "thickness"
        )
    if np.abs(np.unwrap(np.angle(-np.diff(surface)))).max() > _MOST_OVERHANG:
        raise InputError("the surface doubles back on itself")
    return surface


def _nearest(surface: Points, place: complex) -> int:
    return int(np.argmin(np.abs(surface - place)))


def _on_curve(along: FloatArray, points: Points, distance: float) -> complex:
    """Return the point at a distance along the contour, from the points at others."""
    near = np.sort(np.argsort(np.abs(along - distance))[:4])
    return complex(np.polyfit(along[near] - distance, points[near], 3)[-1])


def _rounded(surface: Points, radius: float | None, flat_ends: int) -> Points:
    """Return a surface that runs from right to left, with no hollow sharper than `radius`.

    Its first end, or both, are on the plate, and are continued so that the ball has room there.
    """
    if radius is None:
        return surface
    run = np.linspace(0, radius, 6)[1:]
    left = surface[-1] - run if flat_ends == 2 else surface[:0]
    return rolled(np.concatenate([surface[0] + run[::-1], surface, left])[::-1], radius)[::-1]


@dataclass(frozen=True)
class _Stretch:
    """The part of a contour that bears one name, as distances along it."""

    name: str
    first: float
    last: float
    root: float | None = None
    """Of its notch; None where it has none."""
    radius: float = 0.0


def _stretches(
    weld: MeasuredWeld, toes: Mapping[int, str], flaws: Mapping[Flaw, str]
) -> list[_Stretch]:
    """Return the stretches of these toes, by their number, and of these other hollows."""
    found = [_Stretch(name, f.first, f.last, f.floor, f.radius) for f, name in flaws.items()]
    for number, name in toes.items():
        hollow = weld.toe_on(weld.borders[number].plate.side).hollow
        first, last = sorted((hollow.outer, hollow.inner))
        found.append(_Stretch(name, first, last, hollow.root, hollow.radius))
    return found


def _middle(stretch: _Stretch) -> float:
    return (stretch.first + stretch.last) / 2 if stretch.root is None else stretch.root


def _splines(names: Sequence[str], surface: Points, splits: Sequence[int]) -> tuple[Edge, ...]:
    """Return the surface as one spline for each name, parted at about these points."""
    ends = [0]
    for left, split in zip(range(len(splits), 0, -1), splits, strict=True):
        ends.append(min(max(split, ends[-1] + _FEWEST), len(surface) - 1 - _FEWEST * left))
    pieces = zip(names, pairwise([*ends, len(surface) - 1]), strict=True)
    return tuple(_spline(name, surface[first : last + 1]) for name, (first, last) in pieces)


def _splits(
    stretches: Sequence[_Stretch], along: FloatArray, measured: Points, surface: Points
) -> list[int]:
    """Return the points of the surface that lie midway between stretches in a row."""
    pairs = (sorted(pair, key=_middle) for pair in pairwise(stretches))
    marks = (
        min(max((one.last + other.first) / 2, _middle(one)), _middle(other)) for one, other in pairs
    )
    return [_nearest(surface, _on_curve(along, measured, mark)) for mark in marks]


def butt_face(
    weld: MeasuredWeld,
    thickness: float,
    prefix: str = "",
    radius: float | None = None,
    flaws: Mapping[Flaw, str] | None = None,
) -> SolvedFace:
    """Return one face of a butt weld, with its plates put in line and any reference `radius`.

    Each half of the weld is turned and shifted with its own plate. Mid-weld is on x = 0. `flaws`
    names the hollows that are notches of their own.
    """
    fades = [_fade(weld, border, thickness) for border in weld.borders]
    along = weld.contour.stations(fades[0][0], fades[1][0])[::-1]
    points, top = weld.contour.at(along), thickness / 2
    left, right = (
        _on_plate(border, along, points, fade) - border.plate.local(np.array([weld.middle])).real
        for border, fade in zip(weld.borders, fades, strict=True)
    )
    first, last = (border.inner for border in weld.borders)
    share = smooth_step(along, *((first, last) if first < last else (along[-1], along[0])))
    measured = (1 - share) * left - share * right.conj() + 1j * top
    surface = _rounded(_checked(measured, top), radius, flat_ends=2)
    toes = {number: f"{prefix}{toe.plate.side} toe" for number, toe in enumerate(weld.toes)}
    stretches, notches = sorted(_stretches(weld, toes, flaws or {}), key=_middle), []
    for each in stretches:
        toe = _on_curve(along, measured, _middle(each))
        root = surface[_nearest(surface, toe)] if radius else toe
        away = 1.0 if _middle(each) > (first + last) / 2 else -1.0
        notches.append(_notch(each.name, radius or each.radius, root, toe.real, away, top))
    stretches.reverse()
    splits = _splits(stretches, along, measured, surface)
    for number, pair in enumerate(pairwise(stretches)):
        if all(each.name in toes.values() for each in pair):
            splits[number] = _nearest(surface.real.astype(complex), 0)
    edges = _splines([each.name for each in stretches], surface, splits)
    return SolvedFace(edges, tuple(notches), along, measured)


def plain_face(face: SolvedFace, weld: MeasuredWeld, thickness: float) -> SolvedFace:
    """Return a face with its grooves filled and its toes sharp, for the structural stress.

    Each notch moves to the nearest toe, where the flank rises from the plate's level.
    """
    top, points = thickness / 2, face.points
    raised = np.flatnonzero(points.imag > top + 0.005 * thickness)
    if weld.toes:  # a lip or a wave beyond a groove is not the weld
        roots = {toe.plate.side: toe.hollow.root for toe in weld.toes}
        floors = roots.get("left", -np.inf), roots.get("right", np.inf)
        is_weld = (face.along[raised] >= floors[0]) & (face.along[raised] <= floors[1])
        raised = raised[is_weld]
    corners = np.array([points[0], points[-1]])
    if weld.toes and len(raised) > 1:
        bead = points[raised[0] : raised[-1] + 1 if weld.is_butt else None]
        corners = resampled(bead, _FACETS + 1)
        corners = corners.real + 1j * np.maximum(corners.imag, bead[0].imag)
    ends = [0, -1] if weld.is_butt else [0]
    corners[ends] = corners[ends].real + 1j * top
    edges = [Line("weld", _point(start), _point(end)) for start, end in pairwise(corners)]
    if face.cover:
        edges.append(Line("cover", edges[-1].end, (0.0, edges[-1].end[1])))
    elif not weld.is_butt:
        edges += _attachment(edges[-1].end, face.edges[-1].end[1])
    notches = []
    for notch in face.notches:
        toe = _point(corners[0 if notch.away[0] > 0 else -1])
        notches.append(replace(notch, edges=(), radius=None, root=toe, toe=toe, depth=thickness))
    return replace(face, edges=tuple(edges), notches=tuple(notches))


def _under(point: Point) -> Point:
    return point[0], -point[1]


def _notch_under(notch: Notch) -> Notch:
    toe = None if notch.toe is None else _under(notch.toe)
    return replace(notch, root=_under(notch.root), inward=_under(notch.inward), toe=toe)


def _focus(notches: tuple[Notch, ...]) -> tuple[tuple[Point, float], ...]:
    """Return small elements where each toe leaves its plate, which spares most a second mesh."""
    return tuple((each.root, _AT_ROOT * min(each.radius, 3.0)) for each in notches if each.radius)


def _check_halves(face: SolvedFace) -> None:
    if face.points.imag.min() <= 0:
        raise InputError("a groove and its mirror image go through the plate: check the thickness")


def butt_section(
    front: SolvedFace, back: SolvedFace | None, thickness: float, mirrored: bool
) -> Outline:
    """Return the outline of a butt weld with a scanned, a mirrored or a flat back."""
    if mirrored:
        _check_halves(front)
    faces = [front] if back is None else [front, back]
    top, low = thickness / 2, 0.0 if mirrored else -thickness / 2
    right = max(face.edges[0].start[0] for face in faces) + (RUN_OUT - _FADED) * thickness
    left = min(face.edges[-1].end[0] for face in faces) - (RUN_OUT - _FADED) * thickness

    def surface(face: SolvedFace) -> list[Edge]:
        start, end = face.edges[0].start, face.edges[-1].end
        return [Line("plate", (right, top), start), *face.edges, Line("plate", end, (left, top))]

    under: tuple[Edge, ...] = (Line(SYMMETRY_Y if mirrored else "back", (left, low), (right, low)),)
    notches = front.notches
    if back is not None:
        under = reverse([edge.moved(_under) for edge in surface(back)])
        notches += tuple(map(_notch_under, back.notches))
    loaded, held = Line(LOAD, (right, low), (right, top)), Line(SUPPORT, (left, top), (left, low))
    loops = ((*under, loaded, *surface(front), held),)
    return Outline(loops, thickness, notches, focus=_focus(notches))


def _attachment(foot: Point, height: float) -> list[Line]:
    shoulder = foot[0], height
    return [Line("attachment", foot, shoulder), Line("attachment", shoulder, (0.0, height))]


def _cover(thickness: float, step: float) -> Cover:
    """Return the upper plate of a lap. Its leg and toe radius are not used."""
    length = (2 * OVERLAP + 1) * max(thickness, step)
    return Cover(thickness, step, length, step, step, gap=max(thickness, step))


def fillet_face(
    weld: MeasuredWeld,
    number: int,
    thickness: float,
    attachment: float,
    radius: float | None = None,
    flaws: Mapping[Flaw, str] | None = None,
) -> SolvedFace:
    """Return a fillet weld and half its attachment, or a lap's upper plate, on plate `number`.

    `flaws` names the hollows in that plate and in the weld that are notches of their own.
    """
    border, other, layout = weld.borders[number], weld.borders[1 - number], weld.section.layout
    toe, contour, sense = weld.toe_on(border.plate.side), weld.contour, border.plate.sense
    fade = _fade(weld, border, thickness)
    beyond = float(np.clip(other.outer + sense * contour.smoothing.longest / 2, 0, contour.length))
    along = contour.stations(min(fade[0], beyond), max(fade[0], beyond))[::sense]
    local = _on_plate(border, along, contour.at(along), fade)
    wall, top = local.real.max() + attachment / 2, thickness / 2
    cover = _cover(thickness, layout.step) if layout.form == "lap" else None
    if cover:
        wall = toe.plate.local(np.array([layout.crest])).real[0] + cover.cover_length / 2
    measured = wall - local.conj() + 1j * top
    surface = _rounded(_checked(measured, top), radius, flat_ends=1)
    foot = float(wall - toe.plate.local(np.array([weld.foot(toe)]))[0].real)
    stretches, notches = _stretches(weld, {number: f"{toe.plate.side} toe"}, flaws or {}), []
    for each in stretches:
        root = _on_curve(along, measured, _middle(each))
        root = surface[_nearest(surface, root)] if radius else root
        notches.append(_notch(each.name, radius or each.radius, root, foot, 1.0, top))
    stretches.sort(key=lambda each: sense * _middle(each))
    stretches.append(
        _Stretch("weld", first=min(other.inner, other.outer), last=max(other.inner, other.outer))
    )
    splits = _splits(stretches, along, measured, surface)
    end = _point(surface[-1])
    rest = _attachment(end, end[1] + STUB * attachment)
    edges = (
        *_splines([each.name for each in stretches], surface, splits),
        *([Line("cover", end, (0.0, end[1]))] if cover else rest),
    )
    return SolvedFace(edges, tuple(notches), along, measured, cover)


def _single_lap(face: SolvedFace, cover: Cover) -> tuple[tuple[Edge, ...], ...]:
    """Return the loops of two plates that this weld holds, with a like one at the other end."""
    top, root = cover.thickness / 2, cover.cover_length / 2
    start, end = face.edges[0].start, face.edges[-1].start
    step, middle = end[1] - top, root - cover.overlap / 2
    bead = face.points[face.points.imag > top + 0.05 * step]
    bead = resampled(np.concatenate([[bead[0].real + 1j * top], bead]), _FACETS // 2 + 1)
    bead[-1] = bead[-1].real + 1j * end[1]
    # Turned by half a turn about the root, and scaled from the step to the lower plate.
    other = complex(root - cover.overlap, top) - (bead - complex(root, top)) * 2 * top / step
    run = _LAP_PLATES * max(2 * top, step)
    right, left = start[0] + run, other[0].real - run
    corners = [(left, top), *map(_point, other), (right, -top)]
    outer = (
        Line(LOAD, corners[-1], (right, top)),
        Line("plate", (right, top), start),
        *face.edges[:-1],
        Line("cover", end, (left, end[1])),
        Line(SUPPORT, (left, end[1]), corners[0]),
        *(Line("back", *pair) for pair in pairwise(corners)),
    )
    slit = between_laps(replace(cover, cover_length=cover.overlap, gap=None))
    return outer, tuple(edge.moved(lambda point: (point[0] + middle, point[1])) for edge in slit)


def fillet_section(face: SolvedFace, thickness: float, mirrored: bool) -> Outline:
    """Return a tee, or a cruciform if `mirrored`, with this weld on each side; or a lap joint."""
    if mirrored:
        _check_halves(face)
    loops: tuple[tuple[Edge, ...], ...]
    if face.cover is None:
        loops = (around_weld(face.edges, thickness, mirrored),)
    elif mirrored:
        loops = (around_cover(face.edges, face.cover, mirrored),)
    else:
        loops = _single_lap(face, face.cover)
    return Outline(loops, thickness, face.notches, focus=_focus(face.notches))
