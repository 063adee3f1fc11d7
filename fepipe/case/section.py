"""`section`: a scan, a bead or a fillet that gives the toes of a structure their notch."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, TypeAlias

import numpy as np
from pydantic import Field

from fepipe.arrays import BoolArray, FloatArray
from fepipe.core.results import Notes, listed
from fepipe.errors import InputError
from fepipe.joints.details import ToePoints
from fepipe.joints.drawn import OutlineGeometry
from fepipe.joints.misalignment import Misalignment
from fepipe.joints.section_toe import SectionToe
from fepipe.joints.shapes import AttachmentGeometry, ButtGeometry, LoadCarryingGeometry
from fepipe.joints.site import (
    ROOT,
    Check,
    Geometry,
    Joint,
    JointInputs,
    PlacedSection,
    Site,
    UnusedKeys,
)
from fepipe.life.placed import READS_THE_NOTCH
from fepipe.notes import Rank
from fepipe.scans.sites import ProfileGeometry
from fepipe.structures.part.sites import SolidGeometry
from fepipe.structures.sites import ResultGeometry

if TYPE_CHECKING:
    from fepipe.structures.section import ToeParts

AnySection: TypeAlias = Annotated[
    ButtGeometry | AttachmentGeometry | LoadCarryingGeometry | OutlineGeometry | ProfileGeometry,
    Field(discriminator="kind"),
]
KEY = "geometry.section"
_SAME_PLATE = 1.1
"""A measured plate may differ from its drawing by this factor."""
_MOST_NAMED = 5
_ON_NO_FACE = ("edge", "bar")
_AT_AN_END = np.array([1.2, 1.25])
"""On the membrane and the bending stress. With these, the estimate is at most 5 % under the
averaged stress of attachments that were solved in 3D."""
_SHORTEST, _LONG, _WITH_LENGTH = 0.3, 2.0, 0.27
"""A toe's stress grows with this power of the attachment's length over the plate's thickness, up
to the second of these lengths, as in Mk of BS 7910."""
_RAISED = 0.02
"""Thicknesses above the plate, from which metal counts as weld."""


class Sectioned(Geometry):
    """A structure whose welds may be given a section of their own."""

    section: AnySection | None = None
    """The weld's own shape, as another geometry table of the kind profile, butt, cruciform, tee,
    load_carrying_cruciform or outline. Its factors multiply the membrane and bending stress at
    each toe point, for the methods that read the notch."""

    @property
    def ranks_by_kf(self) -> bool:  # type: ignore[override]
        return self.section is not None and self.section.ranks_by_kf

    @property
    def solves_cracks(self) -> bool:  # type: ignore[override]
        return self.section is not None

    @property
    def is_solved(self) -> bool:
        return self.section is not None or super().is_solved

    def unused_keys(self, joint: Joint) -> UnusedKeys:
        for table, keys, reason in super().unused_keys(joint):
            if table != "solver" or self.section is None:
                yield table, keys, reason
        if self.section and joint.section:
            for table, keys, reason in self.section.unused_keys(joint.section.own):
                yield KEY if table == "geometry" else table, keys, reason


class SectionedResult(Sectioned, ResultGeometry):
    __doc__ = ResultGeometry.__doc__


class SectionedSolid(Sectioned, SolidGeometry):
    __doc__ = SolidGeometry.__doc__


def _toes(own: Joint) -> list[Site]:
    toes = [site for site in own.sites if site.place.kind == "toe"]
    toes = [site for site in toes if site.field and site.field.is_toe]
    if not toes:
        raise InputError("has no weld toe with a plate beside it", key=KEY)
    if any(abs(site.net_factor - 1) > 0.02 for site in toes):
        raise InputError(
            "its plates differ in thickness, and its factors are on the thicker one's stress: "
            "draw both as thick as the plate at the toe, and leave the step to the model",
            key=KEY,
        )
    return toes


def _fitting(
    parts: "ToeParts", own: Joint, thickness: float, has_verdict: bool, notes: Notes
) -> BoolArray:
    """The points on a plate's face that are as thick as the section, and of its kind of weld."""
    detail, kinds = own.sites[0].weld.detail, parts.kinds
    suits = ~np.isin(kinds, _ON_NO_FACE)
    if detail.group is not None:
        suits &= (kinds == "") | ((kinds == "butt") == (detail.group == "butt"))
    if not suits.any():
        raise InputError(
            "no toe of the model is on a plate's face and of its kind, butt or fillet", key=KEY
        )
    fits = suits & (np.abs(np.log(parts.thicknesses / thickness)) <= np.log(_SAME_PLATE))
    if not fits.any():
        sizes = listed([f"{each:.4g}" for each in np.unique(parts.thicknesses[suits].round(2))[:8]])
        raise InputError(
            f"its thickness is {thickness:.4g} mm, and the model's plate has {sizes} mm at the "
            "toe. Its factors hold for its own thickness alone: give a section of that plate",
            key=KEY,
        )
    if others := [f'"{name}"' for name in dict.fromkeys(parts.welds[~fits].tolist())]:
        more = [f"{len(others) - _MOST_NAMED} more"] * (len(others) > _MOST_NAMED)
        notes.tell(
            not has_verdict,
            f"The section is not that of {listed(others[:_MOST_NAMED] + more)}, whose kind of weld "
            "or thickness of plate differs. The lives that read the notch leave those toes out, "
            "and a verdict checks them on their hot-spot stress.",
            "toes-without-section",
            Rank.UNSAFE,
        )
    return np.asarray(fits)


def _footprint(toe: Site, thickness: float) -> float:
    """The length in thicknesses that the section's weld and attachment take up on the plate."""
    assert isinstance(toe.field, SectionToe)
    notch = toe.field.notch
    lines = (np.linspace(loop[:-1], loop[1:], 40).reshape(-1, 2) for loop in toe.stress.section)
    points = np.concatenate([*lines]) - np.array(notch.toe)
    along = (points @ notch.away)[points @ notch.inward < -_RAISED * thickness]
    behind = along[along <= 0]
    return float(-behind.min() / thickness) if len(behind) else _LONG


def _allowances(widths: FloatArray, footprint: float) -> FloatArray:
    """The factors (points, 2) on the membrane and the bending stress, which are 1 on a long seam.

    A section that is shorter than the attachment misses some of the membrane stress that flows
    into it. Bending gathers at a narrow end, however long the section is.
    """
    sizes = np.column_stack([np.full(len(widths), footprint), np.fmin(widths, footprint)])
    factors = _AT_AN_END * (_LONG / np.clip(sizes, _SHORTEST, _LONG)) ** _WITH_LENGTH
    return np.where(np.isnan(widths)[:, None], 1.0, factors)


def _points(parts: "ToeParts", toes: list[Site], thickness: float, notes: Notes) -> ToePoints:
    """The stresses as the section takes them."""
    thinner = np.maximum(parts.thicknesses / thickness, 1.0)[:, None]
    if np.abs(parts.thicknesses / thickness - 1).max() > 0.005:
        notes.assume(
            f"The section's thickness, {thickness:.4g} mm, is not quite the model's. Where it is "
            "less, the stresses are scaled up to carry the same force and moment."
        )
    # A drawing may have its weld on the lower face, which its own bending compresses.
    face = 1 if any((toe.stress.kt_bending or 1.0) > 0 for toe in toes) else -1
    footprint = min(_footprint(toe, thickness) for toe in toes)
    allowances = _allowances(parts.end_widths, footprint)
    if allowances.max() > 1:
        notes.assume(
            "A plane section reads low near the end of an attachment, so the stress on its notches "
            f"is raised there by a factor of up to {allowances.max():.3g}, and so is the load that "
            "is shown at such a point. That allowance is from attachments that were solved in 3D."
        )
    if not parts.is_exact.all():
        notes.warn(
            "The model does not give the membrane and bending stress by equilibrium at every toe "
            "point, as that needs its elements, both faces, and 1.5 thicknesses of plate. The "
            "section takes the hot-spot stress there, and may read low. A verdict therefore "
            "checks the toe on its hot-spot stress as well.",
            "section-on-surface-stress",
            Rank.UNSAFE,
        )
    return ToePoints(
        thinner * parts.membrane,
        face * thinner**2 * parts.bending,
        thinner * parts.shear,
        parts.welds.tolist(),
        parts.labels.tolist(),
        parts.positions,
        allowances,
    )


def _with_throat(joint: Joint, own: Joint, fillets: LoadCarryingGeometry) -> tuple[Joint, Joint]:
    """Both joints, with the root among the structure's checks, where it takes the shear too."""

    def roots(size: float | None, penetration: float) -> Sequence[Site]:
        assert joint.roots is not None
        if size is not None or penetration:
            raise InputError(
                f"{KEY} gives the throat, so leave out size and penetration here", key="life.throat"
            )
        return joint.roots(fillets.throat().size, fillets.penetration)

    def others(checks: Iterable[Check]) -> list[Check]:
        return [check for check in checks if check.name != ROOT]

    def declare() -> list[Check]:
        return [Check(ROOT, "root", tuple(roots(None, 0.0))), *others(joint.declare())]

    return (
        replace(joint, roots=roots, declare=declare),
        replace(own, declare=lambda: others(own.declare())),
    )


def _own_joint(solve: Callable[[], Joint]) -> Joint:
    try:
        return solve()
    except InputError as error:
        key = (error.key or "geometry").replace("geometry", KEY, 1)
        raise InputError(error.cause or str(error), key=key) from None


def sectioned_joint(
    geometry: Sectioned,
    solve: Callable[[], Joint],
    inputs: JointInputs,
    misalignment: Misalignment | None,
    notes: Notes,
) -> Joint:
    """The structure's joint, with the section that `solve` gives at its toe points."""
    from fepipe.structures.section import toe_parts

    assert geometry.section is not None
    own = _own_joint(solve)
    toes, is_bent = _toes(own), any(site.secondary_bending for site in own.sites)
    if is_bent and misalignment and misalignment.is_stated:
        raise InputError(
            "the scan's own offset and angle are counted already, and this would count them "
            f"twice; remove this table, or set {KEY}.misalignment = false",
            key="misalignment",
        )
    if is_bent:
        notes.assume(
            "The model is taken as aligned, and the scan's own offset and angle are added to its "
            f"stresses. If the model has them already, set {KEY}.misalignment = false."
        )
    joint = geometry.sites(replace(inputs, has_misalignment=is_bent or bool(misalignment)), notes)
    thickness = dict(geometry.section).get("thickness") or toes[0].plate_thickness or 1.0
    parts = toe_parts(joint, inputs.load_steps)
    fits = _fitting(parts, own, thickness, inputs.has_design_life, notes)
    notes.assume(
        "The notch stress is an estimate: the section's factors in tension and in bending multiply "
        "the membrane and bending parts of the structural stress at each toe point. Every notch of "
        "the section, on either face, is taken to stand at every point."
    )
    is_assessed = bool(inputs.needing(*READS_THE_NOTCH))
    if inputs.methods and not is_assessed:
        notes.warn(
            f"No life of this case reads the notch of {KEY}: add one, such as "
            "[life.averaged_stress]. Only its misalignment and its own checks are counted.",
            "section-without-a-life",
            Rank.MINOR,
        )
    is_whole = bool(((fits & parts.is_exact) | parts.is_type_b).all())
    is_whole &= dict(geometry).get("assess") != "effective"  # whose shear it does not take
    if isinstance(geometry.section, LoadCarryingGeometry) and not joint.screening:
        joint, own = _with_throat(joint, own, geometry.section)
    points = _points(parts[fits], toes, thickness, notes)
    placed = PlacedSection(own, points, is_assessed, is_whole)
    return replace(joint, section=placed, judged=(*joint.judged, *own.judged))
