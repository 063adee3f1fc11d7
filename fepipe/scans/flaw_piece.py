"""The averaged stress along one short flaw, from a piece of the measured surface in 3D.

The piece is the flaw's worst section, drawn out along the seam, with the heights by which the
other sections differ from it near the flaw. The same mesh is solved without those differences,
and the 3D stress is scaled by what that misses of the plane section's, which cancels most of the
mesh's error.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import PchipInterpolator

from fepipe.arrays import BoolArray, FloatArray
from fepipe.errors import FepipeError
from fepipe.fem.settings import FemSettings
from fepipe.fem.solid.seam_piece import SeamPiece, averaged_stresses, graded
from fepipe.geometry.scan.filtering import SplineFilter
from fepipe.geometry.scan.outlines import SolvedFace
from fepipe.geometry.scan.points import smooth_step
from fepipe.geometry.scan.weld import MeasuredWeld
from fepipe.scans.result import Toe
from fepipe.scans.section import MeasuredSection, ToePlace
from fepipe.stress.critical_distance import AVERAGING_LENGTH

ACROSS = 1.5
"""How far to each side of the flaw's worst path the stress is read, mm."""
_SIZES = 0.1, 0.25
"""The range of the finest elements, mm. Between its ends they are 0.4 of the flaw's radius."""
_FINE_PITCH = 0.5
"""mm. With sections farther apart, the worst one is drawn out by the difference."""
_ALONG, _NOISE = 1.2, 1.5
"""The wavelength in mm of a filter along the seam, and the deviations of a contour's noise by which
it may move the surface at most."""
_MOST_MISS = 0.12
"""By more than this the mesh may not miss the plane section's stress."""


@dataclass(frozen=True, eq=False)
class FlawSections:
    """A flaw's worst section, and the seam on both sides of it."""

    positions: FloatArray
    """Of the sections in order, from the worst one."""
    measured: Callable[[int], MeasuredSection]
    """Gives a section by its index in `positions`."""
    worst: int
    notch: int
    """The flaw's index among that section's toes and hollows."""
    ends: tuple[float, float]
    """Where the flaw has half of its depth, likewise from the worst section."""


def _heights(face: SolvedFace, x: FloatArray) -> FloatArray:
    """Return a face's heights. Any overhang is filled."""
    points = face.points[::-1]
    return np.asarray(np.interp(x, np.maximum.accumulate(points.real), points.imag))


def _above_plate(weld: MeasuredWeld, own: MeasuredWeld, number: int, x: FloatArray) -> FloatArray:
    """Return a section's heights above its plate, at distances x along that plate in `own`."""
    plate = weld.borders[number].plate
    origin = own.section.from_given(np.array([weld.section.as_given(plate.origin)]))
    local = plate.inward(weld.contour.points) + own.borders[number].plate.local(origin).real
    return np.asarray(np.interp(x, np.maximum.accumulate(local.real), local.imag))


def _rises(
    flaw: FlawSections, place: ToePlace, along_plate: FloatArray, y: FloatArray
) -> FloatArray:
    """Return how far the surface (x, y) stands above the worst section."""
    own, positions = flaw.measured(flaw.worst).welds[place.part], flaw.positions
    # Between sections that are far apart, a flaw may be longer than they show.
    extra = max(np.diff(positions[flaw.worst - 1 : flaw.worst + 2]).max() - _FINE_PITCH, 0) / 2
    wanted = np.clip(y - np.clip(y, -extra, extra), positions[0], positions[-1])
    beyond = np.searchsorted(positions, wanted).clip(1, len(positions) - 1)
    used = np.union1d(beyond, beyond - 1)
    welds = [flaw.measured(index).welds[place.part] for index in used.tolist()]
    heights = np.array([_above_plate(each, own, place.number, along_plate) for each in welds])
    along, smoothing = positions[used] - positions[used[0]], own.contour.smoothing
    smooth = SplineFilter(along, _ALONG)(heights + 0j, _ALONG)(along).real
    noise = _NOISE * np.sqrt(smoothing.noise_density / smoothing.shortest)
    heights += np.clip(smooth - heights, -noise, noise)
    rises = heights - _above_plate(own, own, place.number, along_plate)
    return np.asarray(PchipInterpolator(positions[used], rises)(wanted).T)


def _straight_between(heights: FloatArray, is_kept: BoolArray) -> FloatArray:
    """Return heights whose mid-side rows are in line, unless kept: a long element may not bend."""
    straight = heights.copy()
    straight[1::2] = (heights[:-1:2] + heights[2::2]) / 2
    straight[is_kept] = heights[is_kept]
    return straight


def _piece(flaw: FlawSections, toe: Toe) -> tuple[SeamPiece, SeamPiece, float]:
    """Return the piece round a flaw, its worst section as a groove, and the x of the worst path."""
    measured = flaw.measured(flaw.worst)
    plan, place, thickness = measured.plan, measured.places[flaw.notch], measured.plan.thickness
    faces = next(faces for _, faces in measured.outlines(None) if place in faces)
    weld, face = measured.welds[place.part], faces[place]
    assert toe.path_start is not None
    contour = weld.contour.at(face.along)
    start = weld.section.from_given(np.array([complex(*toe.path_start)]))
    nearest = np.abs(contour - start).argmin()
    root = float(face.points[nearest].real)
    size = float(np.clip(0.4 * toe.assessed_radius, *_SIZES))
    spans = np.concatenate([each.points.real for each in faces.values()])
    first = spans.min() - thickness if weld.is_butt else 0.0
    x = graded(first, spans.max() + thickness, [(root - 2 * size, root + 2 * size, size)], root)
    (before, after), length = flaw.ends, flaw.ends[1] - flaw.ends[0]
    margin, inner = max(thickness, length), float(np.clip(length / 6, size, 0.8))
    at_ends = [(end, end, (size + inner) / 2) for end in flaw.ends]
    y = graded(before - margin, after + margin, [(before, after, inner), *at_ends], 0.0)
    local = weld.borders[place.number].plate.local(contour)
    sense = np.sign((local[-1] - local[0]).real * (face.points[-1] - face.points[0]).real)
    reach, apart = max(thickness / 2, 3 * ACROSS), np.abs(x - root)
    rises = _rises(flaw, place, local[nearest].real + sense * (x - root), y)
    rises = _straight_between(rises.T, (y > before - 2) & (y < after + 2)).T
    groove = _heights(face, x)[:, None]
    top = groove + smooth_step(apart, 1.5 * reach, reach)[:, None] * rises
    other = next((each for key, each in faces.items() if key.face != place.face), None)
    bottom = np.full(len(x), -thickness / 2) if other is None else -_heights(other, x)
    under = None if plan.mirrored else _straight_between(bottom, apart < ACROSS)
    top, groove = (_straight_between(each, apart < 2 * ACROSS) for each in (top, groove))
    piece, near = SeamPiece(x, y, top, under, thickness, 0.6 * size), np.linspace(-inner, inner, 5)
    return piece, replace(piece, y=near, top=np.repeat(groove, len(near), axis=1)), root


def flaw_factors(flaw: FlawSections, toe: Toe) -> FloatArray:
    """Return Kf in tension and in bending (2, sections). `toe` is the worst section's record.

    A flaw that cannot be solved is a `FepipeError`, which says why.
    """
    piece, even, root = _piece(flaw, toe)
    settings = FemSettings(poisson_ratio=flaw.measured(flaw.worst).plan.poisson_ratio)
    columns = np.abs(piece.x - root) <= ACROSS
    endless = averaged_stresses(even, columns, AVERAGING_LENGTH, settings).max(axis=(1, 2))
    scales = np.array([toe.kf_averaged, toe.kf_averaged_bending]) / endless
    if not abs(scales[0] - 1) <= _MOST_MISS:
        raise FepipeError("its walls are too steep or too sharp for the 3D mesh")
    along = averaged_stresses(piece, columns, AVERAGING_LENGTH, settings).max(axis=1)
    # What is left of each line's own noise is averaged over as much length as depth.
    windows = piece.y[:, None] + AVERAGING_LENGTH * np.linspace(-0.5, 0.5, 9)
    along = np.array([np.interp(windows, piece.y, each).mean(axis=1) for each in along])
    # Each section takes the highest value of the length of seam that it stands for.
    halfway = (flaw.positions[1:] + flaw.positions[:-1]) / 2
    found = np.array([np.interp(flaw.positions, piece.y, each) for each in along])
    np.maximum.at(found.T, np.searchsorted(halfway, piece.y), along.T)
    # The worst section stands for the flaw as a whole.
    is_within = (piece.y >= flaw.ends[0] - ACROSS) & (piece.y <= flaw.ends[1] + ACROSS)
    found[:, flaw.worst] = along[:, is_within].max(axis=1)
    found = np.minimum(found, found[:, [flaw.worst]])
    return np.asarray(scales[:, None] * found)
