"""Measuring the weld in a levelled section: its contour, its toes and its dimensions."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from fepipe.errors import InputError
from fepipe.geometry.scan.contour import Contour, PlacedArc, Smoothing, filtered_contour
from fepipe.geometry.scan.filtering import Trace, noise_density, scanner_density
from fepipe.geometry.scan.flaws import Flaw, plate_flaws, sunken_flaw, weld_flaws
from fepipe.geometry.scan.flush import flush_flaws
from fepipe.geometry.scan.hollow import Hollow, find_hollow
from fepipe.geometry.scan.points import Plate, Points, Side, noise_of
from fepipe.geometry.scan.section import LevelledSection
from fepipe.geometry.scan.toe import MeasuredToe, in_hollow, measure_toe

_WIDEST_GAP = 0.35
"""The widest gap in the scan that is bridged, as a fraction of the weld's width."""
_WIDEST_GAP_IN_BEAD, _FLANK = 0.55, 0.1
"""The same between the toes, if this much of each flank is seen."""
_NOISE_BLOCK = 0.4
"""The length, in mm, over which noise is judged: that of a sharp toe."""


@dataclass(frozen=True)
class Border:
    """Where the weld meets one plate, as distances along the contour."""

    plate: Plate
    outer: float
    """Where the surface leaves the plate."""
    inner: float
    """Where it is on the weld's face."""


@dataclass(frozen=True, eq=False)
class MeasuredWeld:
    """A levelled section with its contour, both toes, and the spacing and noise of its points."""

    section: LevelledSection
    trace: Trace
    contour: Contour
    toes: tuple[MeasuredToe, ...]
    """Left and right; one in a lap, and none where the weld is sunken or flush."""
    spacing: float
    noise: float
    waviness: float
    """The density of noise and roughness together, mm³."""
    borders: tuple[Border, ...]
    """Left and right."""
    flaws: tuple[Flaw, ...]
    """From left to right."""
    base: Side | None = None
    """Of a lap, or one weld of a tee: the only plate whose toe and hollows are solved."""
    has_wall: bool = True
    """False where the other plate of a tee's weld was not scanned, and is only drawn in."""

    @property
    def solved_toes(self) -> list[MeasuredToe]:
        return [toe for toe in self.toes if self.base in (None, toe.plate.side)]

    @property
    def solved_flaws(self) -> list[Flaw]:
        return [f for f in self.flaws if f.in_weld or self.base in (None, f.plate.side)]

    def toe_on(self, side: Side) -> MeasuredToe:
        return next(toe for toe in self.toes if toe.plate.side == side)

    @property
    def is_butt(self) -> bool:
        return self.section.layout.kind == "butt"

    def foot(self, toe: MeasuredToe) -> complex:
        """The toe as a point: the lowest of a butt weld's arc, or a fillet's before rounding."""
        shape = toe.shape
        x = (
            shape.x
            if self.is_butt
            else shape.corner.real - shape.corner.imag / math.tan(shape.flank)
        )
        return complex(toe.plate.placed(np.array([complex(x)]))[0])

    def toe_at(self, along: float) -> MeasuredToe | None:
        """Return the toe whose hollow holds this distance along the contour, if one does."""
        for toe in self.toes:
            first, last = sorted((toe.hollow.outer, toe.hollow.inner))
            if first - _NOISE_BLOCK <= along <= last + _NOISE_BLOCK:
                return toe
        return None

    @property
    def _feet(self) -> list[complex]:
        feet = {toe.plate.side: self.foot(toe) for toe in self.toes}
        return [feet.get(each.plate.side, each.plate.origin) for each in self.borders]

    @property
    def width(self) -> float:
        left, right = self._feet
        return abs(right - left)

    @property
    def middle(self) -> complex:
        return sum(self._feet) / 2

    def height(self, toe: MeasuredToe) -> float:
        """Return the crest's height above the toe's plate; in a fillet weld, the other toe's."""
        if not self.is_butt:
            return float(toe.plate.local(np.array(self._feet)).imag[int(toe.plate.side == "left")])
        points = self.trace.points
        local = toe.plate.local(points[np.abs((points - self.middle).real) < self.width / 2])
        size = max(1, round(0.04 * self.width / self.spacing))
        return float(ndimage.uniform_filter1d(local.imag, size, mode="nearest").max())

    @property
    def offset(self) -> float:
        """How far the right plate's face lies above the left's, at mid-weld."""
        left, right = (each.plate.local(np.array([self.middle])).imag[0] for each in self.borders)
        return float(left - right)


def _reach(section: LevelledSection, plate: Plate) -> float:
    """How far from its foot a toe's fit may look: to the crest, or well short of the other toe."""
    if section.layout.kind == "fillet":
        return 0.65 * section.layout.width
    crest = complex(plate.local(np.array([section.layout.crest]))[0])
    return min(abs(crest), 0.55 * section.layout.width + crest.imag / 2)


def _own_side(trace: Trace, section: LevelledSection, plate: Plate) -> Points:
    """Return the points that a toe's fit may take: a narrow bead's far flank is within reach."""
    if section.layout.kind == "fillet":
        return trace.points
    return trace.points[plate.sense * (trace.along - trace.distance_of(section.layout.crest)) <= 0]


def _spacing(section: LevelledSection) -> float:
    """Return the mean distance between points across the weld. A wide gap is an `InputError`."""
    points, layout = section.points, section.layout
    first, last = (int(np.argmin(np.abs(points - p.origin))) for p in (layout.left, layout.right))
    on_weld = points[max(first - 1, 0) : last + 2]
    steps = np.abs(np.diff(on_weld))
    flank = np.minimum(np.abs(on_weld[:-1] - points[first]), np.abs(on_weld[1:] - points[last]))
    widest = np.where(flank > _FLANK * layout.width, _WIDEST_GAP_IN_BEAD, _WIDEST_GAP)
    if len(steps) < 8 or np.any(steps > widest * layout.width):
        raise InputError(f"the scan has a gap of {steps.max(initial=0):.3g} mm in the weld")
    across = np.abs(np.diff(points.real[first : last + 1]))
    return float(np.mean(across[across <= 10 * across.mean()]))


def _face(trace: Trace, plate: Plate, width: float) -> Points:
    """Return the points of a plate that are clear of its toe, in its frame."""
    local = plate.inward(trace.points)
    local = np.sort(local[: max(int(np.argmin(np.abs(local))), 3)])
    clear = np.sum(local.real < max(-0.15 * width, 0.4 * local[0].real))
    return local[: max(clear, 3)]


def _placed(toe: MeasuredToe, arc: PlacedArc) -> MeasuredToe:
    """Return a resolved toe with its hollow marked out by its arc."""
    shape, sense, undercut = toe.shape, toe.plate.sense, toe.undercut
    beyond = max(shape.at(np.zeros(1))[0].real - undercut.edge, 0.0) if undercut else 0.0
    lowest = arc.start + sense * shape.radius * max(-shape.approach, 0.0)
    root = toe.hollow.root if undercut else lowest
    outer = arc.start - sense * beyond
    return replace(toe, hollow=Hollow(toe.plate, outer, root, arc.end, shape, undercut))


def _toes(
    section: LevelledSection, trace: Trace, smoothing: Smoothing, resolution: float
) -> tuple[Contour, list[MeasuredToe]]:
    """Return the contour, and the toes of any bead."""
    layout = section.layout
    draft, fitted, arcs = filtered_contour(trace, smoothing), [], {}
    for plate in layout.toed:
        reach = _reach(section, plate)
        hollow = find_hollow(draft, plate, reach)
        fitted.append(
            measure_toe(_own_side(trace, section, plate), hollow, reach, smoothing, resolution)
        )
        if guide := fitted[-1].guide:
            arcs[plate] = PlacedArc.on(trace, plate, guide)
    contour, toes = filtered_contour(trace, smoothing, list(arcs.values()), draft), []
    for toe in fitted:
        toe = in_hollow(toe, find_hollow(contour, toe.plate, _reach(section, toe.plate)), smoothing)
        toes.append(_placed(toe, arcs[toe.plate]) if toe.resolved else toe)
    return contour, toes


def measure_weld(
    section: LevelledSection, resolution: float = 0.0, wavelength: float | None = None
) -> MeasuredWeld:
    """Return the weld with its contour filtered, and its toes and other hollows measured.

    `resolution` is the stylus or spot radius, and `wavelength` fixes that of the filter; in mm.
    """
    layout, spacing, noise = section.layout, _spacing(section), noise_of(section.points)
    plates, trace = (layout.left, layout.right), Trace.of(section.points, noise)
    waviness = noise_density([_face(trace, plate, layout.width) for plate in plates], _NOISE_BLOCK)
    density = scanner_density(waviness, noise, spacing)
    smoothing = Smoothing.for_noise(density, spacing, layout.width)
    if wavelength is not None:
        smoothing = Smoothing(wavelength, wavelength, density)
    contour, toes = _toes(section, trace, smoothing, resolution)
    if layout.form == "flush":
        # As much of the face is solved as a weld would cover, with a little plate to fade out on.
        inner = [trace.distance_of(plate.origin) for plate in plates]
        beyond = min(layout.width, 0.6 * inner[0], 0.6 * (contour.length - inner[1]))
        borders = [
            Border(p, at - p.sense * beyond, at) for p, at in zip(plates, inner, strict=True)
        ]
        flaws = flush_flaws(contour, trace, layout, borders[0].outer, borders[1].outer)
    elif toes:
        marks = {toe.plate: (toe.hollow.outer, toe.hollow.inner) for toe in toes}
        borders = [Border(p, *marks.get(p) or [trace.distance_of(p.origin)] * 2) for p in plates]
        flaws = list(weld_flaws(contour, trace, layout, borders[0].inner, borders[1].inner))
    else:
        flaws = [sunken_flaw(contour, layout)]
        ends = zip(plates, (flaws[0].first, flaws[0].last), strict=True)
        borders = [Border(plate, end, trace.distance_of(plate.origin)) for plate, end in ends]
    for number, border in enumerate(() if layout.form == "flush" else borders):
        for flaw in plate_flaws(contour, trace, border.plate, border.outer):
            if abs(flaw.floor - border.outer) > _NOISE_BLOCK:
                flaws.append(flaw)
            else:  # it is the outer wall of an undercut
                borders[number] = replace(border, outer=(flaw.first, flaw.last)[number])
    in_order, waviness = tuple(sorted(flaws, key=lambda flaw: flaw.floor)), max(waviness, density)
    found = section, trace, contour, tuple(toes), spacing, noise, waviness, tuple(borders), in_order
    return MeasuredWeld(*found, base=layout.lower.side if layout.form == "lap" else None)
