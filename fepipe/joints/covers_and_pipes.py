"""The `[geometry]` tables of cover plates, double laps and girth welds."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from fepipe.core.results import Notes
from fepipe.core.values import Angle, Length
from fepipe.geometry.cover_plate import Cover, cover_outline
from fepipe.geometry.girth import girth_outline
from fepipe.geometry.outline import Outline
from fepipe.joints.checks import plain_metal
from fepipe.joints.details import Detail, class_by_length, fillets_on
from fepipe.joints.misalignment import NOT_GIVEN
from fepipe.joints.schema import Sides, ToeRadius
from fepipe.joints.shapes import WeldGeometry
from fepipe.joints.site import (
    Check,
    Joint,
    JointInputs,
    Site,
    UnusedKeys,
    of_weld,
    warn_of_free_bending,
)
from fepipe.joints.throat import Throat, cover_fillet, two_fillets
from fepipe.notes import Rank


class _CoveredGeometry(WeldGeometry):
    thickness: Length
    """The thickness of the main plate, mm."""
    cover_thickness: Length
    """The thickness of each cover, mm."""
    cover_length: Length
    """The cover's length along the load, from one weld root to the other, mm."""
    leg: Length
    """The leg length of the 45° fillet across each end of the cover, mm."""
    toe_radius: ToeRadius
    """The radius ρ of the toe on the main plate, mm. The toe on the cover is sharp."""

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.outline()
        return self

    def detail(self) -> Detail:
        return Detail(
            self.kind,
            fillets_on(dict(self).get("sides", 2)),
            highest_class=class_by_length(self.cover_length),
        )

    def outline(self, root_radius: float | None = None) -> Outline:
        sizes = self.model_dump(exclude={"kind"})
        sides = sizes.pop("sides", 2)
        return cover_outline(Cover(**sizes), sides, root_radius)

    def rounded_outline(self, radius: float, notes: Notes) -> Outline:
        return self.model_copy(update={"toe_radius": radius}).outline(root_radius=radius)

    def add_notes(self, inputs: JointInputs, notes: Notes) -> None:
        notes.assume(
            "Only the end fillets hold the cover. The unfused faces never touch, even in "
            "compression, and end in a keyhole whose far side touches the real root."
        )

    def checks(self, sites: tuple[Site, ...]) -> Iterator[Check]:
        yield from super().checks(sites)
        tension, bending = self.cover_stress()
        if tension > 1:
            yield Check("cover", "lap", (plain_metal(sites[0], "cover", tension, bending),))
        else:
            reason = "It has no more nominal stress than the main plate, whose toe is assessed."
            yield Check.bounded("cover", reason)

    def cover_stress(self) -> tuple[float, float]:
        """The most nominal stress that a cover can have over the main plate's, by load."""
        return 1.0, 1.0


class CoverPlateGeometry(_CoveredGeometry):
    """A cover plate on a continuous plate, held by a fillet weld across each end."""

    kind: Literal["cover_plate"]
    sides: Sides = 2
    """2 for a cover on both faces, 1 for one cover, under which the plate bends freely."""

    def throat(self) -> Throat:
        size = self.leg / math.sqrt(2)
        return cover_fillet(size, self.thickness, self.cover_thickness, self.sides)

    def add_notes(self, inputs: JointInputs, notes: Notes) -> None:
        super().add_notes(inputs, notes)
        if self.sides == 1:
            warn_of_free_bending("cover", notes)


class DoubleLapGeometry(_CoveredGeometry):
    """Two main plates joined by a cover on each face. The end fillets carry all the load."""

    kind: Literal["double_lap"]
    gap: Length = 10.0
    """The distance between the ends of the main plates, mm."""

    def throat(self) -> Throat:
        return two_fillets(self.leg / math.sqrt(2), self.thickness, self.thickness)

    def cover_stress(self) -> tuple[float, float]:
        plate, depth = self.thickness, self.thickness + 2 * self.cover_thickness
        return plate / (depth - plate), plate**2 * depth / (depth**3 - plate**3)

    def add_notes(self, inputs: JointInputs, notes: Notes) -> None:
        super().add_notes(inputs, notes)
        if (ratio := self.cover_stress()[0]) > 1:
            notes.warn(
                f"The covers carry {ratio:.3g} times the main plate's nominal stress, and may "
                "crack first. Only a verdict checks them on that stress.",
                "covers-carry-more",
                Rank.UNSAFE,
            )


class GirthWeldGeometry(WeldGeometry):
    """A butt weld round a pipe, solved as axisymmetric. Its sites are the `toe` outside and the
    toe of the `root` bead inside."""

    kind: Literal["girth_weld"]
    solves_cracks: ClassVar[bool] = False
    outer_diameter: Length
    """The pipe's outer diameter, mm."""
    thickness: Length
    """The wall thickness, mm."""
    toe_radius: ToeRadius
    """The toe radius ρ of both beads, mm."""
    flank_angle: Angle
    """The flank angle of the cap, on the outside, degrees."""
    height: Length
    """The height of the cap, mm."""
    root_angle: Angle
    """The flank angle of the root bead, on the inside, degrees."""
    root_height: Length
    """The height of the root bead, mm."""

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.outline()
        return self

    def detail(self) -> Detail:
        return Detail(self.kind, "butt", highest_class=71)  # for the bead of the root

    def loaded_area(self) -> float:
        """The area of the wall, mm², which is not proportional to its thickness."""
        return math.pi * (self.outer_diameter - self.thickness) * self.thickness

    def unused_keys(self, joint: Joint) -> UnusedKeys:
        yield "solver", "plane", "a pipe is solved as axisymmetric"

    def placed(self, sites: tuple[Site, ...]) -> tuple[Site, ...]:
        outside, inside = sites
        return outside, replace(inside, place=replace(inside.place, kind="root_toe"))

    def outline(self) -> Outline:
        return girth_outline(**self.model_dump(exclude={"kind"}))

    def add_notes(self, inputs: JointInputs, notes: Notes) -> None:
        notes.assume(
            "The load is the axial stress in the wall, with no pressure. For a bending moment on "
            "the pipe, give the axial stress that it causes."
        )
        notes.assume(
            "The root is fully fused, and each bead is one circle. The site 'toe' is on the "
            "outside, and 'root' is the toe of the bead on the inside."
        )
        notes.warn(
            "Misalignment usually governs the life of a girth weld, and this pipe is solved as "
            "aligned: give its offset or km under [misalignment].",
            NOT_GIVEN,
            Rank.UNSAFE,
        )

    def sites(self, inputs: JointInputs, notes: Notes) -> Joint:
        joint = super().sites(inputs, notes)
        ranked = sorted(joint.sites, key=lambda site: site.stress.kt or 0.0, reverse=True)
        warning = (
            "The bending part of this load bends the wall through its thickness, as in a flat "
            "plate, so it relieves one of the two toes. A moment on the whole pipe loads both "
            "alike: add the stress from that to the axial stress instead."
        )
        return replace(
            joint, sites=of_weld(ranked, replace(ranked[0].weld, bending_warning=warning))
        )
