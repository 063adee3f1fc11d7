"""The point and line methods at a site, on the worst path. The averaged stress is one of them."""

from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from fepipe.arrays import FloatArray, padded
from fepipe.errors import InputError
from fepipe.fem.settings import LOADS, FemSettings
from fepipe.geometry.outline import HELD, LOAD, Notch, Outline
from fepipe.joints.site import Site
from fepipe.stress.critical_distance import (
    AVERAGING_LENGTH,
    CriticalDistanceMethod,
    PathFactors,
    worst_paths,
)

if TYPE_CHECKING:
    from fepipe.fem.field import PlaneField
    from fepipe.fem.solution import Solution

_Points: TypeAlias = NDArray[np.complex128]
_HEADROOM = 1.05
_ALONG_SEGMENT = np.linspace(0, 1, 17)
_BESIDE = 2.0
"""How far beside the notch a path may start, in depths."""
_CORNER_SIZE = 1e-3
"""The element size at a sharp corner, in depths."""
_READINGS: "WeakKeyDictionary[object, dict[object, PathFactors]]" = WeakKeyDictionary()
"""By solved field, for as long as it lives: many loads and methods ask for the same reading."""


def path_factors(
    site: Site,
    depth: float = AVERAGING_LENGTH,
    method: CriticalDistanceMethod = "line",
    with_bending: bool = True,
) -> PathFactors:
    """Return the largest principal stress on the worst path, per unit gross nominal stress.

    The line method gives its mean down to `depth` in mm, and the point method its value there.
    The defaults give the averaged stress of a weld. Misalignment is not included. It is an
    `InputError` if the site has no stress field, or too little metal.
    """
    if site.field is None or site.field.depth is None:
        raise InputError(f"the {method} method reads a solved section, and this geometry has none")
    if depth > site.field.depth:
        raise InputError(
            f"a path {depth:g} mm deep leaves the metal, which is {site.field.depth:.4g} mm deep "
            f"at '{site.name}'"
        )
    return site.field.worst_path(depth, method, with_bending)


def section_path(
    solution: "Solution",
    notch: Notch,
    depth: float,
    method: CriticalDistanceMethod,
    with_bending: bool,
) -> PathFactors:
    """Return the reading on the worst path at a notch of a plane section."""
    known = _READINGS.setdefault(solution.fields["tension"], {})
    if (reading := (notch, depth, method, with_bending)) not in known:
        known[reading] = _read(solution, *reading)
    return known[reading]


def _read(
    solution: "Solution",
    notch: Notch,
    depth: float,
    method: CriticalDistanceMethod,
    with_bending: bool,
) -> PathFactors:
    if not notch.edges:
        solution = _graded_to_corners(solution.outline, solution.settings, _CORNER_SIZE * depth)
    loads = LOADS if with_bending else LOADS[:1]
    starts, on_surface = _starts(solution, notch, _BESIDE * depth)
    tension, *bending = worst_paths(
        [solution.fields[load].stress_or_nan for load in loads],
        padded(np.column_stack([starts.real, starts.imag])),
        np.array([*notch.inward, 0.0]),
        depth,
        method,
        _ceilings(starts, on_surface[: len(loads)], depth) if notch.toe and notch.edges else None,
    )
    return PathFactors(tension.stress, bending[0].stress if bending else None, tension.start[:2])


@lru_cache(maxsize=1)
def _graded_to_corners(outline: Outline, settings: FemSettings, size: float) -> "Solution":
    """Return the section solved again: the first mesh at a sharp toe serves the hot spot only."""
    from fepipe.fem.solve import solve

    corners = [(notch.root, size) for notch in outline.notches if not notch.edges]
    return solve(replace(outline, focus=(*outline.focus, *corners)), settings)


@lru_cache(maxsize=1)  # several depths are read at one notch
def _surface(
    tension: "PlaneField", bending: "PlaneField", notch: Notch
) -> tuple[_Points, FloatArray, FloatArray]:
    """Return the points, in order along the free surface, from which a path runs into the metal.

    With them come their distances from the notch, and the surface stress's size (loads, points).
    """
    from fepipe.fem.elements import ORDER, triangle
    from fepipe.fem.solution import SAMPLES, tangential_stress

    mesh = tension.mesh
    points = triangle(ORDER).side_values(_ALONG_SEGMENT) @ mesh.segment_points
    surface: _Points = np.asarray(points @ [1, 1j])
    own = mesh.segments(notch.edges)
    ends = np.setxor1d(surface[own, 0].round(9), surface[own, -1].round(9))
    distances = np.abs(surface - np.append(ends, complex(*notch.root))[:, None, None]).min(axis=0)
    distances[own] = 0.0
    # The metal lies to the left of the surface.
    is_start = (complex(*notch.inward) / np.gradient(surface, axis=1)).imag > 0
    is_start[mesh.segments((LOAD, *HELD))] = False
    segments, nearest = np.arange(len(surface)), np.rint(_ALONG_SEGMENT * (len(SAMPLES) - 1))
    stresses = np.abs([tangential_stress(field, segments) for field in (tension, bending)])
    return surface[is_start], distances[is_start], stresses[..., nearest.astype(int)][:, is_start]


def _starts(solution: "Solution", notch: Notch, margin: float) -> tuple[_Points, FloatArray]:
    """Return the starts on the notch and `margin` beside it, and the surface stress there."""
    points, distances, stresses = _surface(*(solution.fields[load] for load in LOADS), notch)
    near = np.flatnonzero(distances <= margin)
    near = near[np.abs(np.diff(points[near], append=np.inf)) > 1e-9 * margin]
    return points[near], stresses[:, near]


def _ceilings(starts: _Points, stresses: FloatArray, depth: float) -> FloatArray:
    """Return what each path could read at most: the highest surface stress near it, and more.

    The stress dies away under a toe. Beside a root, a path may cross the peak of another surface.
    """
    along = np.cumsum(np.abs(np.diff(starts, prepend=starts[:1])))
    windows = np.searchsorted(along, along[:, None] + [-depth, depth]).ravel()
    closed = np.pad(stresses, ((0, 0), (0, 1)))
    return np.asarray(_HEADROOM * np.maximum.reduceat(closed, windows, axis=1)[:, ::2])
