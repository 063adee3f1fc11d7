"""The crack of a case in the section of a site: its shape, its range and its applied K."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.errors import InputError, under_key
from fepipe.fatigue.crack.shapes import (
    CentreCrack,
    CompactCrack,
    CrackGeometry,
    EdgeCrack,
    HoleCrack,
    Profile,
    SolvedCrack,
    SurfaceCrack,
    blunt_notch_decay,
    plate_stresses,
)
from fepipe.joints.result import StressResult
from fepipe.joints.section_toe import SectionToe
from fepipe.life.context import Context
from fepipe.life.crack_growth.schema import CrackSettings
from fepipe.life.residual import ResidualStress, read_profile
from fepipe.notes import Rank

_NOTCH_REACH = 0.1
"""The share of the plate's thickness within which a toe's notch raises K."""
ROUNDING = 1 + 1e-6
"""A depth may pass a limit by this factor, as one does that was converted from inches."""
_NEAR_THE_SURFACE = 0.1
"""A profile that starts deeper than this share of the initial depth gets a warning."""
STRAIGHT_SHAPES: dict[str, type[CrackGeometry]] = {
    "edge": EdgeCrack,
    "centre": CentreCrack,
    "compact": CompactCrack,
}
"""The crack shapes whose K follows from the width alone."""
_STRIPS = {
    "centre": "plain",
    "compact": "plain",
    "hole": "holed",
    "hole_pair": "holed",
}
"""The shapes of crack that only one kind of strip can have."""
_STRIP_KEYS = {"plain": "plate", "holed": "holed_plate"}
SHAPE_ASSUMPTIONS = {
    "edge": "The crack has a straight front. K is from the weight function of a long strip that "
    "is free to rotate.",
    "centre": "The centre crack's depth is half its length, and profiles run from the centre "
    "line. K is from the secant formula and Tada's weight function.",
    "compact": "The compact specimen's K is that of ASTM E647, with the nominal stress P/(B·W). "
    "Depths count from the load line, and profiles from the front face.",
    "surface": "The crack stays a semi-ellipse, growing at its deepest point and at the surface by "
    "the same law. K is from weight functions that return Newman and Raju's. It is good to "
    "about 5 % in a plain plate, and is rougher under a toe.",
}


@dataclass(frozen=True)
class DepthRange:
    """The depths between which K is wanted."""

    first: float
    last: float


def check_reach(profile: ResidualStress, name: str, span: DepthRange, notes: Notes) -> None:
    """Refuse a profile that ends before the crack does, and warn of one that starts late."""
    if profile.depth[-1] * ROUNDING < span.last:
        raise InputError(
            f"{name} ends at a depth of {profile.depth[-1]:g} mm, and the crack needs it to "
            f"{span.last:g} mm: extend it, or lower final_depth"
        )
    if profile.depth[0] > _NEAR_THE_SURFACE * span.first:
        notes.warn(
            f"{name} starts {profile.depth[0]:g} mm deep; its first stress is taken to hold from "
            "the surface to there.",
            "profile-starts-deep",
            Rank.DOUBTFUL,
        )


def _applied_stress(
    settings: CrackSettings, context: Context, width: float, span: DepthRange
) -> Profile:
    """The uncracked stress against depth, per unit tension and per unit bending.

    It comes from the best source that the site has: a file, the solved section, or the stress
    factors.
    """
    site = context.site
    if settings.applied_profile:
        return _from_file(settings.applied_profile, context, span)
    if site.weld.strip and site.weld.strip.kind == "plain":
        return plate_stresses(width)
    if isinstance(site.field, SectionToe):
        from fepipe.fem.settings import LOADS
        from fepipe.life.crack_growth.solved import uncracked_stress

        fields, notch = site.field.solution.fields, site.field.notch
        return lambda depths: np.array(
            [np.interp(depths, *uncracked_stress(fields[load], notch)) for load in LOADS]
        )
    if site.field and site.field.depth:
        return site.field.opening_stress
    return _from_factors(site.stress, width, span.first, context)


def _from_file(path: Path, context: Context, span: DepthRange) -> Profile:
    """The uncracked stress from `applied_profile`, which has no bending part."""
    with under_key("life.crack.applied_profile"):
        if context.loading.has_bending:
            raise InputError("it is for one load, and this one has a bending part too")
        profile = read_profile(path, context.notes)
        check_reach(profile, path.name, span, context.notes)
    context.notes.assume(
        f"The crack is driven by the nominal stress times the uncracked profile in {path.name}."
    )
    return lambda depths: np.array([profile.at(depths), np.zeros_like(depths)])


def _from_factors(stress: StressResult, width: float, start: float, context: Context) -> Profile:
    """The hot-spot stress through the plate, and a blunt notch's peak wherever that is higher.

    `start` is the crack's initial depth.
    """
    kt, radius, kt_bending = stress.kt, stress.toe_radius, stress.kt_bending
    hot_spot, hot_bending = stress.hot_spot_factor, stress.hot_spot_factor_bending
    structural = np.array([[1.0 if each is None else each] for each in (hot_spot, hot_bending)])
    notched = kt is not None and kt > structural[0, 0]
    if notched and radius is None:
        raise InputError(
            "crack growth needs it, to follow kt into the plate", key="geometry.toe_radius"
        )
    if context.loading.has_bending and (kt_bending if notched else hot_bending) is None:
        key = "kt_bending" if notched else "hot_spot_factor_bending"
        raise InputError(
            "crack growth needs it, as the load has a bending part", key=f"geometry.{key}"
        )
    plate = plate_stresses(width)
    if not notched or radius is None:
        if kt is None:
            context.notes.warn(
                "Crack growth uses the hot-spot stress, uniform through the thickness, but no "
                "notch: the life of a crack shallower than a tenth of the plate is too long. "
                "Give life.crack.applied_profile, or a geometry that is solved.",
                "crack-notch",
                Rank.UNCHECKED if start < _NOTCH_REACH * width else Rank.UNSAFE,
            )
        return lambda depths: structural * plate(depths)
    context.notes.warn(
        "The stress under the toe is estimated from Kt and the toe radius, as that of a blunt "
        "notch. At a weld, K is then up to 20 % high; a geometry that is solved does better.",
        "notch-stress-estimated",
        Rank.MINOR,
    )
    peaks = np.array([[kt or 1.0], [kt_bending or 1.0]])

    def with_notch(depths: FloatArray) -> FloatArray:
        factors = np.maximum(peaks * blunt_notch_decay(depths, radius), structural)
        return np.asarray(factors * plate(depths))

    return with_notch


@dataclass(frozen=True)
class CrackedSection:
    """A crack's shape, the depths that it grows through, and the stress that drives it."""

    shape: CrackGeometry
    span: DepthRange
    stress: Profile
    """The stress in the uncracked section, per unit tension and per unit bending."""
    uses_weight_function: bool
    """Whether the applied K comes from `stress`, rather than from the shape itself."""


def read_section(settings: CrackSettings, context: Context) -> CrackedSection:
    """The case's crack at this site, with K from a finite-element solution where there is one."""
    _check_shape_fits(settings, context)
    shape = _flat_shape(settings, context)
    span = _depth_range(settings, shape)
    stress = _applied_stress(settings, context, shape.width, span)
    site, kind = context.site, context.site.weld.strip and context.site.weld.strip.kind
    plane = site.field if isinstance(site.field, SectionToe) else None
    solvable = settings.shape != "surface" and kind != "plain"
    if plane and plane.solution.outline.mean_radius and settings.shape != "surface":
        context.notes.assume(
            "The crack runs all round the pipe. K takes the wall as free to rotate, so it is too "
            "high for a deep crack, which the rest of the ring restrains."
        )
    elif plane and solvable and (settings.solve_cracked or kind == "holed"):
        return _solved_section(settings, context, plane, span, stress)
    context.notes.assume(SHAPE_ASSUMPTIONS[settings.shape])
    if site.solved_depth and not plane and not settings.applied_profile:
        _note_one_profile(settings, context.notes)
    if plane and solvable:
        context.notes.assume("That ignores the weld's stiffness, so K is up to about 15 % high.")
    return CrackedSection(shape, span, stress, uses_weight_function=settings.shape != "compact")


def _note_one_profile(settings: CrackSettings, notes: Notes) -> None:
    """Say how a crack is driven at a toe whose stress varies along it."""
    notes.assume(
        "The solved stress under the worst point of the toe acts all along the crack's front, and "
        "the attachment carries no load round the crack. Both make K too high."
    )
    if settings.shape != "surface":
        notes.warn(
            "A straight front runs across the whole plate, but a crack at the end of an attachment "
            'is short, and grows more slowly: life.crack.shape = "surface" describes it.',
            "straight-front-at-attachment",
            Rank.MINOR,
        )


def _check_shape_fits(settings: CrackSettings, context: Context) -> None:
    """Refuse a crack shape that the geometry or the load does not allow."""
    shape, kind = settings.shape, context.site.weld.strip and context.site.weld.strip.kind
    if (needed := _STRIPS.get(shape)) and needed != kind:
        raise InputError(f'shape = "{shape}" needs a geometry of kind "{_STRIP_KEYS[needed]}"')
    if shape == "surface" and kind == "holed":
        raise InputError('a holed plate takes shape = "hole" or "hole_pair"')
    if shape in ("centre", "compact", "hole_pair") and context.loading.has_bending:
        raise InputError(f'shape = "{shape}" has no K for a load with a bending part')


def _flat_shape(settings: CrackSettings, context: Context) -> CrackGeometry:
    """The shape in a plain strip or plate, which for a solved crack only sets the range."""
    strip, site = context.site.weld.strip, context.site
    width = site.solved_depth or site.thickness
    if width is None:
        key = "width" if strip else "thickness"
        raise InputError("this key is required for crack growth", key=f"geometry.{key}")
    if settings.shape != "surface":
        return STRAIGHT_SHAPES.get(settings.shape, EdgeCrack)(width)
    if strip and strip.thickness:
        context.notes.assume(
            "The surface crack lies in the plate's face; its depth, and any bending, go through "
            "the thickness."
        )
        return SurfaceCrack(strip.thickness, settings.plate_width or width)
    along_toe = site.field.width if site.field else None
    return SurfaceCrack(width, settings.plate_width or along_toe or math.inf)


def _depth_range(settings: CrackSettings, shape: CrackGeometry) -> DepthRange:
    """The depths for which K is needed. A depth outside the shape's valid range is refused."""
    last = settings.final_depth or shape.deepest
    for key in ("initial_depth", "inspected_depth", "final_depth"):
        depth = getattr(settings, key)
        if depth and not shape.shallowest / ROUNDING <= depth <= shape.deepest * ROUNDING:
            raise InputError(
                f"{depth:g} mm is outside the range in which K holds for this "
                f"{settings.shape} crack, {shape.shallowest:g} to {shape.deepest:g} mm "
                f"({shape.deepest / shape.width:g} of the {shape.width:g} mm section)",
                key=f"life.crack.{key}",
            )
    return DepthRange(min(settings.initial_depth, settings.inspected_depth or math.inf), last)


def _solved_section(
    settings: CrackSettings, context: Context, plane: SectionToe, span: DepthRange, stress: Profile
) -> CrackedSection:
    """The crack with K from finite-element solutions of the cracked section."""
    from fepipe.life.crack_growth.solved import SHALLOWEST, cracked_factors

    strip, solution, notch = context.site.weld.strip, plane.solution, plane.notch
    paired = settings.shape == "hole_pair"
    factors = cracked_factors(solution.outline, notch, span.first, span.last, paired)
    too_small = span.first < SHALLOWEST * solution.outline.thickness
    uses_weight_function = too_small or settings.applied_profile is not None
    source = "finite-element solutions"
    if uses_weight_function:
        source = f"a weight function fitted to {source}"
    context.notes.assume(
        f"{'Two equal cracks' if paired else 'One crack'} with a straight front, normal to the "
        f"surface. Mode I K is from {source} of the cracked section, and is good to about "
        f"{2 if uses_weight_function else 0.5} %."
    )
    shape = SolvedCrack(notch.depth, factors)
    if strip and strip.kind == "holed" and strip.width:
        shape = HoleCrack(notch.depth, factors, strip.width, 1 + paired)
    return CrackedSection(shape, span, stress, uses_weight_function)
