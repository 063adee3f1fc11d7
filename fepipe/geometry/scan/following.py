"""Following a weld through a cloud, from scan line to scan line or by trial cuts."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from fepipe.arrays import FloatArray
from fepipe.errors import InputError
from fepipe.geometry.scan.cloud import patches_of, plane_of, sample
from fepipe.geometry.scan.lap import lap_section
from fepipe.geometry.scan.plates import LapJoint
from fepipe.geometry.scan.points import Points
from fepipe.geometry.scan.scan_lines import Lines
from fepipe.geometry.scan.seam import Station, distances_along
from fepipe.geometry.scan.section import LevelledSection, level_section
from fepipe.geometry.scan.tee import tee_welds

MOST_POINTS = 300_000
"""Of a cloud, to follow its weld by."""
_MOST_IN_A_CUT = 1500
_STEP = 0.25
"""Weld widths, from station to station."""
_REACH = 1.6
"""Weld widths, to each side of a trial cut."""
_FIRST_REACHES = (3.0, 8.0, 1.2)
"""Thicknesses, while the weld's width is not known."""
_SEEDS = (0.99, 0.96, 0.92, 0.85)
"""Quantiles of how bent the surface is. It is most bent at the toes, and at strays."""
_HEADINGS = 10
_MEMORY = 5
_MOST_MISSES = 8
_MOST_STATIONS = 20_000


def weld_in(points: Points, thickness: float) -> LevelledSection | None:
    """Return the weld by which to follow a seam, if the points hold one; of a tee, the left."""
    if welds := tee_welds(points, thickness):
        return welds[0]
    with suppress(InputError):
        try:
            return level_section(points, thickness, None, may_be_half=False)
        except LapJoint:
            return lap_section(points, thickness, False)
    return None


def _station(points: FloatArray, normal: FloatArray, thickness: float) -> Station | None:
    """The weld in points that lie near a plane with this normal, if there is one."""
    first = np.linalg.svd(normal[None])[2][1]
    plane = first + 1j * np.cross(normal, first)
    if (section := weld_in(sample(points, _MOST_IN_A_CUT) @ plane, thickness)) is None:
        return None
    layout, middle = section.layout, section.middle_as_given()
    is_lap = layout.form == "lap"
    if (
        layout.kind == "fillet" and not is_lap
    ):  # the corner of the plates does not wander with the weld
        middle = section.as_given(layout.corner)
    level = -section.level if section.flipped else section.level
    level *= layout.level if is_lap else 1
    point = (middle * plane.conj()).real + np.mean(points @ normal) * normal
    across = (level * plane.conj()).real
    return Station(point, across, normal, layout.width, layout.kink, layout.clarity, is_lap)


def _welds(found: Sequence[Station | None]) -> list[Station]:
    """The stations among the cuts. They are on laps only if those outnumber the rest."""
    stations = [each for each in found if each and not each.is_lap]
    laps = [each for each in found if each and each.is_lap]
    return laps if len(laps) > max(len(stations), 2) else stations


def _in_step(stations: Sequence[Station]) -> list[Station]:
    """The stations without those that misread the weld: unlike the rest, or aside from them."""
    width, kink, clarity = np.median([(s.width, s.kink, s.clarity) for s in stations], axis=0)
    alike = [each for each in stations if each.is_like(width, kink) and each.clarity > clarity / 3]
    for number in range(1, len(alike)):  # a crater was taken for a bead upside down
        if alike[number].across @ alike[number - 1].across < -0.7:
            alike[number] = replace(alike[number], across=-alike[number].across)
    if len(alike) < _MEMORY:
        return alike
    points = np.array([each.point for each in alike])
    chords, steps = points[2:] - points[:-2], points[1:-1] - points[:-2]
    spans = np.linalg.norm(chords, axis=1)
    aside = np.linalg.norm(np.cross(chords, steps), axis=1) / spans
    is_stray = np.pad(aside > 3 * np.median(aside) + 0.1 * spans, 1)
    return [each for each, stray in zip(alike, is_stray, strict=True) if not stray]


def along_lines(points: FloatArray, lines: Lines, thickness: float) -> list[Station]:
    """Return stations on some of the scan's lines; none unless many of them cross a weld."""
    middles = np.array([points[line].mean(axis=0) for line in lines])
    if len(lines) < 2 or not (length := distances_along(middles)[-1]):
        return []
    count = min(len(lines), max(8, math.ceil(length / (2 * _STEP * thickness))))
    chosen = np.linspace(0, len(lines) - 1, count).round().astype(int)
    found = []
    for number, onward in zip(chosen, np.gradient(middles[chosen], axis=0), strict=True):
        line = points[lines[number]]
        normal = plane_of(line)[1][0]
        found.append(_station(line, normal if normal @ onward > 0 else -normal, thickness))
    stations = _welds(found)
    return _in_step(stations) if 3 * len(stations) > count else []


@dataclass(frozen=True, eq=False)
class _Cloud:
    tree: KDTree
    thickness: float

    def around(self, centre: FloatArray, reach: float) -> FloatArray:
        return np.asarray(self.tree.data[self.tree.query_ball_point(centre, reach)])

    def cut(
        self, near: FloatArray, centre: FloatArray, normal: FloatArray, slab: float
    ) -> Station | None:
        return _station(near[np.abs((near - centre) @ normal) < slab / 2], normal, self.thickness)


def _trial_cuts(cloud: _Cloud) -> Iterator[Station | None]:
    """Yield the welds that cuts in all directions find, at places where the surface bends."""
    patches = patches_of(cloud.tree.data)
    seeds = np.argsort(patches.bends)[(np.array(_SEEDS) * len(patches.bends)).astype(int)]
    for centre, normal in zip(patches.centres[seeds], patches.normals[seeds], strict=True):
        first, second = np.linalg.svd(normal[None])[2][1:]
        turns = np.arange(_HEADINGS)[:, None] * math.pi / _HEADINGS
        headings = first * np.cos(turns) + second * np.sin(turns)
        for reach in cloud.thickness * np.array(_FIRST_REACHES):
            near = cloud.around(centre, reach)
            cuts = (cloud.cut(near, centre, heading, reach / 25) for heading in headings)
            if found := [each for each in cuts if each]:
                yield from found
                break


def _ahead(behind: Sequence[Station], sense: int, step: float) -> tuple[FloatArray, FloatArray]:
    """The place and heading of the seam after this step, if it bends on as it has."""
    last = behind[-1]
    if len(behind) == 1:
        return last.point + sense * step * last.normal, sense * last.normal
    points = np.array([each.point for each in behind[-_MEMORY:]])
    places = distances_along(points)
    powers = np.polynomial.polynomial.polyfit(places - places[-1], points, min(len(points) - 1, 2))
    centre = np.polynomial.polynomial.polyval(step, powers)
    heading = np.polynomial.polynomial.polyval(step, np.polynomial.polynomial.polyder(powers))
    return np.asarray(centre), np.asarray(heading / np.linalg.norm(heading))


def _onward(cloud: _Cloud, stations: list[Station], sense: int, seed: Station) -> bool:
    """Add stations until the weld ends, and return whether it came back to its start."""
    step, misses = _STEP * seed.width, 0
    while misses < _MOST_MISSES and len(stations) < _MOST_STATIONS:
        centre, heading = _ahead(stations, sense, step * (1 + misses))
        if len(stations) > _MEMORY and np.linalg.norm(centre - stations[0].point) < step:
            return True
        near = cloud.around(centre, _REACH * seed.width)
        misses += 1
        for slab in (step / 3, 1.3 * step):  # the thicker one holds a line of a sparse scan
            found = cloud.cut(near, centre, sense * heading, slab)
            if found and found.is_lap and found.across @ stations[-1].across < 0:
                found = replace(found, across=-found.across)  # a lap is alike either way up
            if (
                found
                and found.is_lap == seed.is_lap
                and found.is_like(seed.width, seed.kink)
                and found.across @ stations[-1].across > 0.5
                and (found.point - stations[-1].point) @ heading > step / 3
                and np.linalg.norm(found.point - centre) < seed.width / 2
            ):
                stations.append(found)
                misses = 0
                break
    return False


def through_cloud(points: FloatArray, thickness: float) -> list[Station]:
    """Return stations along the weld, from its clearest trial cut to both of its ends."""
    cloud = _Cloud(KDTree(sample(points, MOST_POINTS), balanced_tree=False), thickness)
    trials = _welds(list(_trial_cuts(cloud)))
    seed = max(trials, key=lambda each: each.clarity / each.width, default=None)
    if seed is None:
        return []
    stations = [seed]
    if not _onward(cloud, stations, 1, seed):
        stations.reverse()
        _onward(cloud, stations, -1, seed)
        stations.reverse()
    return _in_step(stations)
