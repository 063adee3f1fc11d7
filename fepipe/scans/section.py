"""One section: from its points to its measured faces, and from those to solved toes."""

import cmath
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self, TypeAlias

import numpy as np

from fepipe.core.material import Material
from fepipe.core.results import Notes
from fepipe.errors import FepipeError, InputError
from fepipe.fatigue.misalignment import kink_bending, offset_bending
from fepipe.fem.beads import bead_factors
from fepipe.fem.settings import FemSettings
from fepipe.geometry.outline import Outline
from fepipe.geometry.scan.flaws import Flaw
from fepipe.geometry.scan.outlines import (
    SolvedFace,
    butt_face,
    butt_section,
    fillet_face,
    fillet_section,
    plain_face,
)
from fepipe.geometry.scan.plates import Form
from fepipe.geometry.scan.points import Points, Side
from fepipe.geometry.scan.quality import check_quality
from fepipe.geometry.scan.section import LevelledSection
from fepipe.geometry.scan.toe import MeasuredToe
from fepipe.geometry.scan.toe_fit import SHARPEST
from fepipe.geometry.scan.uncertainty import averaged_stress_error
from fepipe.geometry.scan.weld import MeasuredWeld, measure_weld
from fepipe.joints.analysis import solved_sites
from fepipe.joints.notch_factor import critical_distance_kf
from fepipe.joints.schema import SolverSettings
from fepipe.joints.site import Site
from fepipe.joints.worst_path import path_factors
from fepipe.scans.contours import stored_contours
from fepipe.scans.coverage import left_out
from fepipe.scans.forms import level_as
from fepipe.scans.quality.gauging import gauged
from fepipe.scans.result import FLUSH_FACE, JointForm, ScanSection, Toe
from fepipe.stress.critical_distance import AVERAGING_LENGTH

Part: TypeAlias = Literal["front", "back", "right"]
"""A scanned face. On the front of a tee, that is its left weld, and "right" its other."""

_MOST_WIDTH_RATIO = 2.5
_MOST_KINK_CHANGE = 15.0
_SLIGHT_UNDERCUT = 0.005
"""In thicknesses. A shallower undercut leaves the hot-spot readings as they are."""


@dataclass(frozen=True)
class TypicalSection:
    """A typical section of one face. One far from it is at a ragged end of the scan, or misread."""

    flipped: bool
    width: float
    kink: float
    plate: float
    is_sunken: bool = False
    form: Form | None = None
    has_wall: bool = True

    @classmethod
    def of(cls, section: LevelledSection, has_wall: bool = True) -> Self:
        layout = section.layout
        plate = layout.shorter_plate(section.points)
        sizes = layout.width, layout.kink, plate
        return cls(section.flipped, *sizes, layout.is_sunken, layout.form, has_wall)

    def check(self, section: LevelledSection) -> None:
        """Refuse a section that is too unlike the typical one."""
        width, kink = section.layout.width, section.layout.kink
        if section.layout.shorter_plate(section.points) < min(self.plate, self.width) / 2:
            raise InputError("too little of one plate was scanned")
        if abs(kink - self.kink) > _MOST_KINK_CHANGE:
            raise InputError(f"the plates seem to meet at {180 - kink:.0f}°, unlike elsewhere")
        is_alike = 1 / _MOST_WIDTH_RATIO < width / self.width < _MOST_WIDTH_RATIO
        if not (is_alike or self.is_sunken or section.layout.is_sunken):
            raise InputError(
                f"the weld seems {width:.3g} mm wide, and {self.width:.3g} mm elsewhere"
            )


@dataclass(frozen=True)
class ScanPlan:
    """What all the sections of a scan share. It names no file, so a worker needs none."""

    weld: Literal["butt", "fillet"]
    typical: tuple[TypicalSection, ...]
    """For the front, and for a tee's right weld or a back that was scanned."""
    is_half: bool
    thickness: float
    attachment_thickness: float
    mirrored: bool
    loaded: tuple[Side, ...]
    smoothing: float | None
    resolution: float
    span: float | None
    """None leaves misalignment out."""
    ends: Literal["fixed", "pinned"]
    critical_distance: float
    solver: SolverSettings
    poisson_ratio: float
    youngs_modulus: float | None
    compiled: bool
    """Whether the compiled solver is used: `kt_fitted` loads it for a butt weld in any case."""
    solves: bool = True
    """False where the sections are only measured, to be graded."""
    form: JointForm | None = None


@dataclass(frozen=True, eq=False)
class SectionPoints:
    """The points of one section, for each scanned face: what a worker is given."""

    number: int
    position: float
    faces: tuple[Points, ...]
    is_solved: bool = True
    """False for one that is only measured, as a like section is solved in its place."""


def secondary_bending(plan: ScanPlan, offset: float, kink: float) -> float:
    """Return the bending stress from misalignment per unit membrane stress, km − 1."""
    if plan.span is None:
        return 0.0
    from_kink = kink_bending(kink, plan.thickness, plan.span, plan.ends)
    return offset_bending(offset, plan.thickness) + from_kink


@dataclass(frozen=True)
class ToePlace:
    """One of the toes of a section, or another of its hollows."""

    part: Part
    side: Side
    """Of a hollow in a fillet weld: the plate along which it is loaded."""
    flaw: Flaw | None = None
    hollow: str | None = None
    """The name of that flaw."""

    @property
    def face(self) -> Literal["front", "back"]:
        return "back" if self.part == "back" else "front"

    @property
    def name(self) -> str:
        return self.hollow or "back " * (self.face == "back") + f"{self.side} toe"

    @property
    def number(self) -> int:
        return int(self.side == "right")


def _across_tee(left: LevelledSection, right: LevelledSection) -> tuple[float, float]:
    """Return the offset and the kink of the plate under a tee's two welds."""
    near, far = left.layout.left, right.layout.right
    ends = np.array([right.as_given(far.origin - step * far.direction) for step in (0, 1)])
    start, end = near.local(left.from_given(ends))
    slope = cmath.phase(end - start)
    return float(start.imag - math.tan(slope) * start.real / 2), math.degrees(slope)


@dataclass(frozen=True, eq=False)
class MeasuredSection:
    """One section with its contours filtered and its toes measured, ready to be solved."""

    plan: ScanPlan
    welds: Mapping[Part, MeasuredWeld]

    @cached_property
    def places(self) -> list[ToePlace]:
        """The section's toes and then its other hollows, without those of a mirror image."""
        toes = [
            ToePlace(face, toe.plate.side)
            for face, weld in self.welds.items()
            for toe in weld.solved_toes
        ]
        lone = {face for face, weld in self.welds.items() if weld.section.lone_side}
        toes = [each for each in toes if each.side == "left" or each.part not in lone]
        return [*toes, *self._hollows()]

    def _hollows(self) -> Iterator[ToePlace]:
        plan, counts = self.plan, Counter[str]()
        for face, weld in self.welds.items():
            lone_side = weld.section.lone_side
            for flaw in weld.solved_flaws:
                if lone_side and flaw.first > weld.contour.length / 2:
                    continue
                side = flaw.plate.side
                where = "the weld" if flaw.in_weld else f"the {lone_side or side} plate"
                if flaw.in_weld and plan.form == "tee":
                    where = f"the {weld.base} weld"
                where += (back := ", on the back" * (face == "back"))
                if flaw.is_flush:
                    yield ToePlace(face, side, flaw, FLUSH_FACE + back)
                    continue
                counts[where] += 1
                number = f" {counts[where]}" * (counts[where] > 1)
                side = plan.loaded[0] if flaw.in_weld and side not in plan.loaded else side
                yield ToePlace(face, weld.base or side, flaw, f"hollow{number} in {where}")

    @property
    def is_grooved(self) -> bool:
        """Whether a groove disturbs the surface on which the hot-spot stress is read."""
        welds, slight = self.welds.values(), _SLIGHT_UNDERCUT * self.plan.thickness
        depths = (-toe.undercut.bottom.imag for weld in welds for toe in weld.toes if toe.undercut)
        return any(weld.flaws for weld in welds) or max(depths, default=0.0) > slight

    def toe(self, place: ToePlace) -> MeasuredToe:
        return self.welds[place.part].toe_on(place.side)

    def side(self, place: ToePlace) -> Side:
        """Return a toe's side as the file has it: a lone toe is always measured as a left one."""
        return self.welds[place.part].section.lone_side or place.side

    @property
    def misalignment(self) -> tuple[float, float] | None:
        """The offset and the kink, where the scan shows the plate on both sides of the joint."""
        front, plan = self.welds["front"], self.plan
        if plan.form == "tee":
            return _across_tee(front.section, self.welds["right"].section)
        is_seen = front.is_butt and front.section.lone_side is None
        return (front.offset, front.section.layout.kink) if is_seen else None

    @property
    def secondary_bending(self) -> float:
        """The bending stress from misalignment per unit membrane stress, km − 1."""
        return secondary_bending(self.plan, *self.misalignment or (0.0, 0.0))

    def outlines(
        self, radius: float | None, plain: bool = False
    ) -> list[tuple[Outline, dict[ToePlace, SolvedFace]]]:
        """Return the sections to solve, each with the faces of its toes and other hollows.

        With a `radius`, every sharper hollow is filled to it. A `plain` section has no grooves.
        """
        plan, thickness = self.plan, self.plan.thickness

        def face_of(places: list[ToePlace]) -> SolvedFace:
            first, flaws = places[0], {each.flaw: each.name for each in places if each.flaw}
            weld, attachment = self.welds[first.part], plan.attachment_thickness
            if weld.is_butt:
                face = butt_face(weld, thickness, "back " * (first.face == "back"), radius, flaws)
            else:
                face = fillet_face(weld, first.number, thickness, attachment, radius, flaws)
            return plain_face(face, weld, thickness) if plain else face

        if plan.weld == "fillet":
            sides = [[each for each in self.places if each.number == number] for number in (0, 1)]
            sides = list(filter(None, sides))
            return [
                (fillet_section(face, thickness, plan.mirrored), dict.fromkeys(places, face))
                for places, face in zip(sides, map(face_of, sides), strict=True)
            ]
        faces = {
            name: face_of([each for each in self.places if each.part == name])
            for name in self.welds
        }
        whole = butt_section(faces["front"], faces.get("back"), thickness, plan.mirrored)
        return [(whole, {place: faces[place.part] for place in self.places})]


@dataclass(frozen=True, eq=False)
class SolvedToe:
    """A toe's site, and the face of the solved section that it lies on."""

    site: Site
    face: SolvedFace


def measure_section(plan: ScanPlan, job: SectionPoints) -> MeasuredSection:
    """Return the section with each face levelled, checked, filtered and measured."""
    welds: dict[Part, MeasuredWeld] = {}
    faces: tuple[Part, ...] = ("front", "right" if plan.form == "tee" else "back")
    for face, points, typical in zip(faces, job.faces, plan.typical, strict=False):
        try:
            section = level_as(typical.form, points, plan.thickness, typical.flipped, plan.is_half)
            check_quality(section.points)
            typical.check(section)
            if section.layout.kind != plan.weld:
                raise InputError(f"it looks like a {section.layout.kind} weld, unlike the others")
            welds[face] = measure_weld(section, plan.resolution, plan.smoothing)
            if plan.form == "tee":
                base: Side = "right" if face == "right" else "left"
                welds[face] = replace(welds[face], base=base, has_wall=typical.has_wall)
        except InputError as error:
            raise InputError(f"on the back, {error}" if face == "back" else str(error)) from None
    return MeasuredSection(plan, welds)


def solve_toes(
    measured: MeasuredSection, notes: Notes, paths: bool = False, radius: float | None = None
) -> dict[ToePlace, SolvedToe]:
    """Return each toe and other hollow in the finite-element solution of the section.

    `paths` adds what a report plots, and `radius` is the reference radius of a notch stress.
    """
    plan, solved = measured.plan, {}
    material = Material(poisson_ratio=plan.poisson_ratio, youngs_modulus=plan.youngs_modulus)
    outlines = measured.outlines(radius)
    is_plain = not measured.is_grooved and not any(
        face.is_uneven for _, faces in outlines for face in set(faces.values())
    )
    plain = {
        site.name: site
        for outline, _ in (() if is_plain else measured.outlines(None, plain=True))
        for site in solved_sites(outline, plan.solver, material, notes, False, plan.compiled)
    }
    for outline, faces in outlines:
        sites = {
            site.name: replace(site, secondary_bending=measured.secondary_bending)
            for site in solved_sites(outline, plan.solver, material, notes, paths, plan.compiled)
        }
        for place, face in faces.items():
            site = _structural(sites[place.name], plain[place.name]) if plain else sites[place.name]
            solved[place] = SolvedToe(_facing(site, place), face)
    return solved


def _structural(site: Site, plain: Site) -> Site:
    """Return a site with the hot-spot stress of the joint without its grooves.

    A groove is a notch, and no part of the structural stress. Its shoulders carry little load, so
    readings on them would fall as it deepens.
    """
    fields = {key: value for key, value in plain.stress if key.startswith("hot_spot")}
    replaced = {step.name for step in plain.stress.steps}
    steps = [step for step in site.stress.steps if step.name not in replaced] + plain.stress.steps
    return replace(
        site, stress=site.stress.model_copy(update=fields | {"steps": steps}), plain=plain
    )


def _facing(site: Site, place: ToePlace) -> Site:
    """Return the site with its secondary bending signed for its face.

    The section is solved whole, so a toe on the back has negative factors in bending.
    Misalignment counts by its size, as a tension at every toe.
    """
    return (
        site if place.face == "front" else replace(site, secondary_bending=-site.secondary_bending)
    )


def _fitted_kt(plan: ScanPlan, weld: MeasuredWeld, toe: MeasuredToe, height: float) -> float | None:
    """Return the Kt of the ideal butt bead with this toe's dimensions, or None if there is none."""
    if not (weld.is_butt and plan.solves):
        return None
    sides = 2 if plan.mirrored or len(plan.typical) == 2 else 1
    radius, angle = toe.hollow.radius / plan.thickness, math.degrees(toe.shape.flank)
    try:
        settings = FemSettings(plan.solver.tolerance)
        return bead_factors(radius, angle, height / plan.thickness, sides, settings).kt
    except InputError:
        return None


def _factors(plan: ScanPlan, site: Site) -> dict[str, Any]:
    """Return the stress factors of a solved site, as fields of a `Toe`."""
    stress = site.stress
    kt, bending = stress.kt or 0.0, stress.kt_bending or 0.0
    fields = {
        "kt": kt,
        "kt_error": stress.kt_error,
        "kt_bending": bending,
        "kt_misaligned": kt + site.secondary_bending * bending,
        "hot_spot_factor": stress.hot_spot_factor,
    }
    for method in ("point", "line"):
        with suppress(InputError):
            fields[f"kf_{method}"] = critical_distance_kf(method, site, plan.critical_distance)
    return fields


def _averaged(weld: MeasuredWeld, place: ToePlace, solved: SolvedToe) -> dict[str, Any]:
    """Return the averaged stress and its error as fields of a `Toe`, if the plate is that deep."""
    try:
        factors = path_factors(solved.site)
    except InputError:
        return {}
    along = solved.face.distance_of(factors.start or (0.0, 0.0))
    bending, flaw = factors.bending or 0.0, place.flaw
    start = weld.section.as_given(complex(weld.contour.at(np.array([along]))[0]))
    return {
        "path_start": (start.real, start.imag),
        "kf_averaged": factors.tension,
        "kf_averaged_error": averaged_stress_error(weld, along, AVERAGING_LENGTH),
        "kf_averaged_bending": bending,
        "kf_averaged_misaligned": factors.tension + solved.site.secondary_bending * bending,
        "path_at_toe": flaw.first <= along <= flaw.last if flaw else weld.toe_at(along) is not None,
    }


def _toe_shape(plan: ScanPlan, weld: MeasuredWeld, toe: MeasuredToe) -> dict[str, Any]:
    """Return the measurements of a toe, as fields of a `Toe`."""
    height = weld.height(toe)
    return {
        "toe_radius": toe.shape.radius,
        "toe_radius_interval": toe.interval,
        "resolved": toe.resolved,
        "assessed_radius": toe.hollow.radius,
        "flank_angle": math.degrees(toe.shape.flank),
        "height": height,
        "undercut": -toe.undercut.bottom.imag if toe.undercut else 0.0,
        "looks_treated": toe.looks_treated,
        "kt_fitted": _fitted_kt(plan, weld, toe, height),
    }


def _flaw_shape(weld: MeasuredWeld, flaw: Flaw) -> dict[str, Any]:
    """Return those of another hollow. No arc is fitted to it, so its radius is unresolved."""
    height = float(flaw.plate.local(weld.contour.at(np.array([flaw.floor]))).imag[0])
    height = -flaw.depth if weld.section.layout.form == "flush" else height
    return {
        "toe_radius": flaw.radius,
        "toe_radius_interval": (SHARPEST, 2 * max(flaw.radius, weld.contour.smoothing.longest)),
        "resolved": False,
        "assessed_radius": flaw.radius,
        "flank_angle": math.degrees(flaw.wall),
        "height": height,
        "undercut": max(0.0, -height) if flaw.in_weld else flaw.depth,
    }


def _toe(measured: MeasuredSection, place: ToePlace, solved: SolvedToe | None) -> Toe:
    """Return the record of one toe or hollow: its shape, and its factors if it was solved."""
    plan, weld, flaw = measured.plan, measured.welds[place.part], place.flaw
    shape = _flaw_shape(weld, flaw) if flaw else _toe_shape(plan, weld, measured.toe(place))
    return Toe(
        side=measured.side(place),
        face=place.face,
        hollow=place.hollow,
        loaded=place.side in plan.loaded,
        kt_is_lower_bound=not shape["resolved"],
        **shape,
        **(_factors(plan, solved.site) | _averaged(weld, place, solved) if solved else {}),
    )


def solve_section(plan: ScanPlan, job: SectionPoints) -> ScanSection:
    """Return one section, measured and solved.

    One that cannot be measured is an `InputError`; one that cannot be solved has a `problem`.
    """
    plan = plan if job.is_solved else replace(plan, solves=False)
    measured = measure_section(plan, job)
    sites, problem = {}, None
    try:
        sites = solve_toes(measured, Notes()) if plan.solves else {}
    except FepipeError as error:
        problem = str(error)
    front = measured.welds["front"]
    offset, kink = measured.misalignment or (None, None)
    notches = [_toe(measured, place, sites.get(place)) for place in measured.places]
    scanned = zip(measured.welds.items(), job.faces, strict=True)
    return ScanSection(
        number=job.number,
        position=job.position,
        toes=[each for each in notches if not each.hollow],
        hollows=[each for each in notches if each.hollow],
        width=front.width if front.section.lone_side is None else None,
        offset=offset,
        kink=kink,
        secondary_bending=measured.secondary_bending,
        spacing=front.spacing,
        noise=front.noise,
        smoothing=front.contour.smoothing.longest,
        shortest_smoothing=float(front.contour.wavelengths.min()),
        spikes=sum(weld.section.spikes + weld.trace.spikes for weld in measured.welds.values()),
        spatter=sum(weld.trace.spatter for weld in measured.welds.values()),
        problem=problem,
        contours=stored_contours(list(measured.welds.values()), plan.form == "tee"),
        **gauged(list(measured.welds.values()), plan.form == "tee"),
        unassessed=[
            part
            for (face, weld), points in scanned
            for part in left_out(
                weld, points, "back" if face == "back" else "front", job.position, plan.thickness
            )
        ],
    )
