"""Cutting a cloud or a surface into sections normal to its seam."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.errors import InputError
from fepipe.geometry.scan.cloud import (
    SAMPLE,
    distinct,
    pitch_of,
    plane_of,
    sample,
    scattered_over,
    seam_direction,
    signed,
    usual_step,
)
from fepipe.geometry.scan.flush import PROUDEST, flush_section
from fepipe.geometry.scan.following import MOST_POINTS, along_lines, through_cloud, weld_in
from fepipe.geometry.scan.points import Points, is_attached, main_direction
from fepipe.geometry.scan.scan_lines import (
    MOST_SKEW,
    Lines,
    line_normals,
    lines_at,
    parallel_lines,
    turning_lines,
)
from fepipe.geometry.scan.seam import Seam, Station
from fepipe.geometry.scan.section import LevelledSection
from fepipe.geometry.scan.thinning import WIDEST_GAP, telling

_LONG = 4.0
"""Median lengths. A longer facet is taken to be truly flat, as CAD writes a plate."""
_MOST_SECTIONS = 50_000
_PILOTS = 15
_SLAB = 4.0
"""The thickness of a section of scattered points, in pitches."""
_LEVEL = 0.9
"""The cosine of the greatest tilt at which the z axis of a cloud is still its height."""
_GAP = 3.5
"""Scan lines are missing where two are this many times as far apart as is usual."""
_STEADY_SKEW = math.radians(20)
"""Lines that turn with the seam keep their angle to it within this."""
_USUAL_PLATES = 0.5, 0.2
"""How far the kink and the offset may be from their medians, in degrees and mm."""
_STRAIGHT = 1 / 160
"""How far a straight seam may stray from a line, over its length. An arc of 6° does."""


def _filled(ends: Points) -> Points:
    """Return the ends (n, 2) of segments, and further points along the long ones."""
    spans = np.abs(ends[:, 1] - ends[:, 0])
    step = max(float(np.median(spans)), float(spans.sum()) / 5000)
    inner = [
        np.linspace(start, end, int(abs(end - start) / step))
        for start, end in ends[spans > _LONG * step]
    ]
    return np.unique(np.round(np.concatenate([ends.ravel(), *inner]), 8))


def _slices(
    flat: Points, along: FloatArray, triangles: IntArray, places: FloatArray
) -> list[Points]:
    """Where the planes at `places` cut the surface, whose vertices are at `flat` and `along`."""
    ranked = np.take_along_axis(triangles, np.argsort(along[triangles], axis=1), axis=1)
    ranked = ranked[np.argsort(along[ranked[:, 0]])]
    first, last = along[ranked[:, 0]], along[ranked[:, 2]]
    longest = (last - first).max()
    found = []
    for place in places:
        near = slice(*np.searchsorted(first, [place - longest, place]))
        low, middle, high = ranked[near][last[near] >= place].T
        early = along[middle] >= place
        starts = np.column_stack([low, np.where(early, low, middle)])
        stops = np.column_stack([high, np.where(early, middle, high)])
        part = (place - along[starts]) / (along[stops] - along[starts])
        ends = flat[starts] + part * (flat[stops] - flat[starts])
        found.append(_filled(ends) if len(ends) else ends.ravel())
    return found


@dataclass(frozen=True, eq=False)
class ScanCut:
    """The points of one section, and its position along the seam."""

    position: float
    points: Points
    gap: tuple[float, float] | None = None
    """The positions between which scan lines are missing, if this is the last line before them."""


@dataclass(frozen=True, eq=False)
class ScanCuts:
    """All the sections of a scan, and the axes that they were cut in."""

    sections: list[ScanCut]
    axes: FloatArray | None = None
    """Rows: across the seam, up and along it, in the file's coordinates. None for a trace."""
    slab: float | None = None
    """The length of seam that each section gathers; None for scan lines and cuts of a surface."""
    pitch: float | None = None
    """The distance between scattered points, which a slab gathers to look closer than they are."""
    followed: float | None = None
    """The length of a seam that was followed round its bends. Its `axes` are at mid-length."""
    is_level: bool = True
    """False if such a seam tilts away from the file's z axis anywhere, as round a pipe."""
    seam: Seam | None = None
    """The path of such a seam."""
    plane: FloatArray | None = None
    """Of one section in space. Rows: across the seam, up, and the origin of its points."""
    turn: complex = 1
    """What the points of the sections were divided by, since they were cut."""

    def placed(self, position: float, point: complex) -> tuple[float, float, float]:
        """Return a point of the section at this position in the file's axes. A trace has y = 0."""
        point *= self.turn
        if self.seam is not None:
            x, y, z = self.seam.placed(position, point).tolist()
        elif self.axes is not None:
            x, y, z = (np.array([point.real, point.imag, position]) @ self.axes).tolist()
        elif self.plane is not None:
            x, y, z = (np.array([point.real, point.imag, 1.0]) @ self.plane).tolist()
        else:
            x, y, z = point.real, 0.0, point.imag
        return x, y, z

    @property
    def has_up(self) -> bool:
        """Whether the file has an axis for heights, as a trace and a cloud seen down z have."""
        return self.axes is None or bool(self.is_level and self.axes[1, 2] > _LEVEL)

    @property
    def pilots(self) -> list[ScanCut]:
        """A few sections, spread along the seam."""
        places = (np.arange(_PILOTS) + 0.5) * len(self.sections) / _PILOTS
        return [self.sections[number] for number in np.unique(places.astype(int))]


def _axes(points: FloatArray, along: FloatArray) -> FloatArray:
    """Return the unit vectors across the seam, up and along it."""
    first, second = np.linalg.svd(along[None])[2][1:]
    flat = sample(points, SAMPLE) @ (first + 1j * second)
    level = main_direction(flat[is_attached(flat)])
    across = signed(level.real * first + level.imag * second)
    return np.array([across, signed(np.cross(along, across)), along])


def _places(along: FloatArray, spacing: float) -> FloatArray:
    """Return the positions of sections that are `spacing` apart, centred on the scan."""
    count = max(1, int(np.ptp(along) / spacing + 1e-6))
    if count > _MOST_SECTIONS:
        raise InputError(
            f"{count:,} sections are over the limit of {_MOST_SECTIONS:,}: raise section_spacing"
        )
    return np.asarray(
        (along.min() + along.max()) / 2 + spacing * (np.arange(count) - (count - 1) / 2)
    )


def _thinned(chosen: list[ScanCut], every: list[ScanCut]) -> list[ScanCut]:
    """Return the chosen sections, and any of the others that shows a flaw which they miss."""
    cuts = sorted(dict.fromkeys([*chosen, *every]), key=lambda cut: cut.position)
    wanted = set(chosen)
    numbers = (number for number, cut in enumerate(cuts) if cut in wanted or cut.gap)
    return [cuts[number] for number in telling([cut.points for cut in cuts], numbers)]


def _densest(along: FloatArray, step: float) -> FloatArray:
    """Return positions `step` apart, or as close as the limit on their number allows."""
    return _places(along, max(step, float(np.ptp(along)) / _MOST_SECTIONS))


def _line_cuts(
    flat: Points, along: FloatArray, lines: Lines, spacing: float | None
) -> list[ScanCut]:
    """Return the scan's lines as sections: all of them, or the first in each `spacing`."""
    attached = is_attached(flat)
    found = [ScanCut(float(along[line].mean()), flat[line[attached[line]]]) for line in lines]
    found.sort(key=lambda cut: cut.position)
    places = np.array([cut.position for cut in found])
    widest = max(_GAP * float(np.median(np.diff(places))), WIDEST_GAP) if len(found) > 1 else 0.0
    for number in np.flatnonzero(np.diff(places) > widest):
        found[number] = replace(found[number], gap=tuple(places[number : number + 2].tolist()))
    if spacing is None:
        return found
    steps = np.floor((places - places[0]) / spacing + 0.01)
    return _thinned([found[number] for number in np.unique(steps, return_index=True)[1]], found)


def _surface_cuts(
    flat: Points, along: FloatArray, triangles: IntArray, spacing: float | None
) -> list[ScanCut]:
    """Return plane cuts through a surface, `spacing` or one facet apart."""
    extent = float(np.median(np.ptp(along[triangles], axis=1)))
    step = max(extent, 1e-6 * np.ptp(along))

    def cuts(places: FloatArray) -> list[ScanCut]:
        return list(map(ScanCut, places.tolist(), _slices(flat, along, triangles, places)))

    chosen = cuts(_places(along, spacing or step))
    return _thinned(chosen, cuts(_densest(along, step))) if (spacing or 0) > step else chosen


def _slab_cuts(flat: Points, along: FloatArray, pitch: float, spacing: float | None) -> ScanCuts:
    """Return slabs of scattered points."""
    attached = is_attached(flat)
    order = np.flatnonzero(attached)[np.argsort(along[attached])]
    flat, along = flat[order], along[order]
    middle = np.abs(flat.real - np.median(flat.real))
    line_gap = usual_step(np.diff(along[middle <= np.quantile(middle, 0.1)]))
    slab = min(max(_SLAB * pitch, 1.1 * line_gap), spacing or math.inf)

    def cuts(places: FloatArray) -> list[ScanCut]:
        starts, stops = (np.searchsorted(along, places + side * slab / 2) for side in (-1, 1))
        rows = zip(places.tolist(), starts, stops, strict=True)
        return [ScanCut(place, flat[start:stop]) for place, start, stop in rows]

    chosen = cuts(_places(along, spacing or slab))
    if (spacing or 0) > slab:
        chosen = _thinned(chosen, cuts(_densest(along, slab)))
    return ScanCuts(chosen, slab=slab, pitch=pitch if slab > 2 * line_gap else None)


def _cut(
    points: FloatArray, triangles: IntArray | None, direction: FloatArray, spacing: float | None
) -> ScanCuts:
    """Return the sections perpendicular to `direction`: scan lines, slices or slabs of points."""
    axes = _axes(points, direction)
    flat, along = points @ axes[0] + 1j * (points @ axes[1]), points @ direction
    lines = parallel_lines(points, direction)
    if lines is not None and (triangles is None or len(lines) > 2):
        return ScanCuts(_line_cuts(flat, along, lines, spacing), axes)
    if triangles is not None:
        return ScanCuts(_surface_cuts(flat, along, triangles, spacing), axes)
    return replace(_slab_cuts(flat, along, pitch_of(points), spacing), axes=axes)


def _cut_along(
    seam: Seam,
    points: FloatArray,
    triangles: IntArray | None,
    lines: Lines | None,
    spacing: float | None,
) -> ScanCuts:
    """Return the sections normal to a curved seam: these lines, or else slices or slabs."""
    flat, along = seam.straightened(points)
    if lines is None and triangles is None:  # they may show only now, if the file is out of order
        lines = lines_at(along)
    if lines is not None:
        for line in lines:  # one that lies where a ring closes has points at both of its ends
            along[line] = along[line[np.argmin(np.abs(flat[line]))]]
        cuts = ScanCuts(_line_cuts(flat, along, lines, spacing))
    elif triangles is not None:
        open_ring = triangles[np.ptp(along[triangles], axis=1) < 0.9 * np.ptp(along)]
        cuts = ScanCuts(_surface_cuts(flat, along, open_ring, spacing))
    else:
        cuts = _slab_cuts(flat, along, pitch_of(points), spacing)
    is_level = bool(np.abs(seam.ups[:, 2]).min() > _LEVEL)
    length = float(seam.places[-1])
    return replace(cuts, axes=seam.axes, followed=length, is_level=is_level, seam=seam)


def _welds(cuts: ScanCuts, thickness: float) -> dict[ScanCut, LevelledSection]:
    """Return each pilot section that has a weld, levelled. A few laps among others are none."""
    found = {cut: weld for cut in cuts.pilots if (weld := weld_in(cut.points, thickness))}
    is_lap = 2 * sum(weld.layout.form == "lap" for weld in found.values()) > len(found)
    return {cut: weld for cut, weld in found.items() if (weld.layout.form == "lap") == is_lap}


def _is_flush(cuts: ScanCuts, welds: dict[ScanCut, LevelledSection], thickness: float) -> bool:
    """Whether the pilot sections show a flat face, with at most a hollow here and there."""
    for weld in welds.values():
        if weld.layout.kind == "fillet" or (weld.layout.height > PROUDEST and not weld.flipped):
            return False
    flat = 0
    for cut in set(cuts.pilots) - set(welds):
        with suppress(InputError):
            flat += flush_section(cut.points, thickness, False) is not None
    return 2 * flat >= len(cuts.pilots)


def _across_flat(points: FloatArray, triangles: IntArray | None, spacing: float | None) -> ScanCuts:
    """Return the sections of a face that shows no seam: its scan lines, or else cuts normal to y.

    The rows and the columns of a grid are both lines, and those with the closer points are taken.
    """
    normal = plane_of(sample(points, SAMPLE))[1][0]
    axes = [np.eye(3)[number] for number in (1, 2, 0) if number != np.argmax(np.abs(normal))]
    pitches = {}
    for each in line_normals(points, *axes) if triangles is None else ():
        if (lines := lines_at(points @ each)) and len(lines) > 1:
            pitches[tuple(each)] = np.ptp(points @ each) / (len(lines) - 1)
    if widest := [each for each, pitch in pitches.items() if pitch > 0.8 * max(pitches.values())]:
        return _cut(points, None, signed(np.array(widest[0])), spacing)
    return _cut(points, triangles, signed(axes[0] - (axes[0] @ normal) * normal), spacing)


def _middles(welds: dict[ScanCut, LevelledSection]) -> tuple[FloatArray, Points]:
    """Return the position of each section, and the middle of its weld."""
    places = np.array([cut.position for cut in welds])
    return places, np.array([section.middle_as_given() for section in welds.values()])


def _drift(welds: dict[ScanCut, LevelledSection]) -> FloatArray:
    """Return how far the weld moves across and up per unit of length; 0 where it merely wanders."""
    if len(welds) < 2:
        return np.zeros(2)
    places, points = _middles(welds)
    first, second = np.triu_indices(len(places), max(1, len(places) // 3))
    slopes = (points[first] - points[second]) / (places[first] - places[second])
    low, middle, high = np.quantile([slopes.real, slopes.imag], [0.1, 0.5, 0.9], axis=1)
    return np.where(low * high > 0, middle, 0.0)


def _first_cuts(
    points: FloatArray, triangles: IntArray | None, thickness: float
) -> tuple[ScanCuts, dict[ScanCut, LevelledSection]]:
    """Return trial sections, and the welds in them.

    They follow scan lines that cross the weld, or else the direction that the normals suggest.
    """
    guess = seam_direction(points, triangles)
    axes, on_lines = np.eye(3)[np.argsort(-np.abs(guess))], []
    for normal in line_normals(points, *axes) if triangles is None else ():
        if lines_at(points @ normal):
            cuts = _cut(points, None, normal, None)
            if 2 * len(welds := _welds(cuts, thickness)) > len(cuts.pilots):
                return cuts, welds
            on_lines.append((cuts, welds))
    cuts = _cut(points, triangles, guess, None)
    if (welds := _welds(cuts, thickness)) or not on_lines:
        return cuts, welds
    # With no weld to go by the guess is worthless, and the longest lines show best what is amiss.
    return min(on_lines, key=lambda each: len(each[0].sections))


def _turned(cuts: ScanCuts, drift: FloatArray) -> FloatArray:
    """Return the direction of the seam, corrected for the weld's drift."""
    assert cuts.axes is not None
    return signed(np.array([*drift, 1.0]) @ cuts.axes)


def _is_in_line(middles: FloatArray, width: float) -> bool:
    """Whether places along a weld lie on one line, but for its wandering and one stray."""
    if (length := float(np.ptp(middles @ plane_of(middles)[1][2]))) < width / 2:
        return True
    offsets = (middles - middles.mean(axis=0)) @ plane_of(middles)[1][:2].T
    allowed = np.clip(_STRAIGHT * length, 0.025 * width, 0.15 * width)
    return bool(np.sum(np.linalg.norm(offsets, axis=1) > allowed) <= (len(middles) > 6))


def _is_straight(cuts: ScanCuts, welds: dict[ScanCut, LevelledSection]) -> bool:
    """Whether these parallel sections show a straight weld, and no leg that turns off from it."""
    if 2 * len(welds) <= len(cuts.pilots):
        return False
    places, middles = _middles(welds)
    width = float(np.median([section.layout.width for section in welds.values()]))
    drift = complex(*_drift(welds))
    every = np.concatenate([cut.points[::7] - drift * cut.position for cut in cuts.sections])
    seen = np.concatenate([cut.points - drift * cut.position for cut in welds])
    beside = sum(
        np.mean((part(every) < part(seen).min() - width) | (part(every) > part(seen).max() + width))
        for part in (np.real, np.imag)
    )
    in_space = np.column_stack([middles.real, middles.imag, places])
    return beside < 0.02 and _is_in_line(in_space, width)


def _off_junctions(welds: dict[ScanCut, LevelledSection]) -> dict[ScanCut, LevelledSection]:
    """Return the butt welds that are clear of any whose plates another weld lifts or tilts."""
    plates = np.array([(w.layout.kink, w.layout.step) for w in welds.values()]).reshape(-1, 2)
    if not len(plates) or any(weld.layout.kind != "butt" for weld in welds.values()):
        return welds
    is_usual = (np.abs(plates - np.median(plates, axis=0)) < _USUAL_PLATES).all(axis=1)
    places, width = _middles(welds)[0], np.median([w.layout.width for w in welds.values()])
    is_clear = (np.abs(places[:, None] - places[~is_usual]) > width).all(axis=1)
    return dict(compress(welds.items(), is_clear))


def _is_curved(stations: list[Station]) -> bool:
    if len(stations) < 3:
        return False
    width = float(np.median([each.width for each in stations]))
    return not _is_in_line(np.array([each.point for each in stations]), width)


def _skews(seam: Seam, normals: FloatArray) -> FloatArray:
    """How far from square to the seam planes are, with one normal in all or one a station."""
    return np.asarray(np.arccos(np.abs(np.sum(seam.tangents * normals, axis=-1)).clip(max=1)))


def _seams_under_lines(
    points: FloatArray, order: IntArray, thickness: float
) -> Iterator[tuple[Seam, Lines]]:
    """Yield the seam and the lines of a scan whose lines turn with its seam."""
    for lines in turning_lines(points, order):
        if len(stations := along_lines(points, lines, thickness)) > 1:
            seam = Seam.through(stations)
            normals = np.array([each.normal for each in stations])
            skews = min(_skews(seam, normals), _skews(seam, normals[::-1]), key=np.max)
            if skews.max() < MOST_SKEW and np.ptp(skews) < _STEADY_SKEW:
                yield seam, lines


def _curved_seam(
    points: FloatArray, triangles: IntArray | None, thickness: float
) -> tuple[Seam, Lines | None] | None:
    """Return the seam if it is curved, and any parallel scan lines that cross it everywhere."""
    surface = points if triangles is None else scattered_over(points, triangles, MOST_POINTS)
    stations = through_cloud(surface, thickness)
    lines = parallel_lines(points, *line_normals(points)) if triangles is None else None
    if lines and len(stations) < 3:  # they may be too far apart for trial cuts
        stations = along_lines(points, lines, thickness)
    if not _is_curved(stations):
        return None
    seam = Seam.through(stations)
    if lines and _skews(seam, plane_of(points[max(lines, key=len)])[1][0]).max() > MOST_SKEW:
        return seam, None
    return seam, lines


def _is_one_section(points: FloatArray) -> bool:
    """Whether the points are a curve in one plane, not a surface."""
    some = sample(points, SAMPLE)
    sizes = np.linalg.svd(some - some.mean(axis=0), compute_uv=False)
    return bool(sizes[2] < 1e-3 * sizes[1] and sizes[2] < 1e-4 * sizes[0]) or sizes[1] == 0


def cut_scan(
    points: FloatArray, triangles: IntArray | None, thickness: float, spacing: float | None
) -> ScanCuts:
    """Return the sections of points (n, 2) or (n, 3), `spacing` apart or as close as they allow."""
    if points.shape[1] == 2:
        return ScanCuts([ScanCut(0.0, points[:, 0] + 1j * points[:, 1])])
    is_flat = np.ptp(points, axis=0).min() == 0
    if is_flat or _is_one_section(points):
        if is_flat:
            across, up = np.delete(np.eye(3), np.argmin(np.ptp(points, axis=0)), axis=0)
        else:
            across, up, _ = _axes(points, plane_of(sample(points, SAMPLE))[1][0])
        normal = np.cross(across, up)
        plane = np.array([across, up, np.median(points @ normal) * normal])
        return ScanCuts([ScanCut(0.0, points @ across + 1j * (points @ up))], plane=plane)
    if triangles is None:
        points, order = distinct(points)
    cuts, welds = _first_cuts(points, triangles, thickness)
    is_straight = _is_straight(cuts, welds)
    if not is_straight and _is_straight(cuts, usual := _off_junctions(welds)):
        is_straight, welds = True, usual
    if not is_straight and _is_flush(cuts, welds, thickness):
        flat = _across_flat(points, triangles, spacing)
        if _is_flush(flat, _welds(flat, thickness), thickness):
            return flat
    # A plane may also hold two lines from opposite sides of a pipe, one of which is then cropped.
    is_sure = is_straight and cuts.slab is None and not any(w.cropped for w in welds.values())
    if triangles is None and not is_sure:
        for seam, lines in _seams_under_lines(points, order, thickness):
            return _cut_along(seam, points, None, lines, spacing)
    if not is_straight and (curved := _curved_seam(points, triangles, thickness)):
        return _cut_along(curved[0], points, triangles, curved[1], spacing)
    drift = _drift(welds)
    if cuts.slab is not None and np.abs(drift).max() > 0.01:  # the slabs were blurred by it
        cuts = _cut(points, triangles, _turned(cuts, drift), None)
        drift = _drift(_welds(cuts, thickness))
    return _cut(points, triangles, _turned(cuts, drift), spacing)
