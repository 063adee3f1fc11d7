"""`kind = "longitudinal_attachment"`: its keys, and its toe as a site."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Literal, Self

from pydantic import model_validator

from fepipe.core.results import Notes
from fepipe.core.values import Length
from fepipe.errors import InputError, located
from fepipe.geometry.attachment import Attachment
from fepipe.joints.details import Detail, class_by_length, fillets_on
from fepipe.joints.needs import Need
from fepipe.joints.schema import Sides, ToeRadius
from fepipe.joints.site import (
    Check,
    Geometry,
    Joint,
    JointInputs,
    Rounding,
    Site,
    UnusedKeys,
    Weld,
    of_weld,
    warn_of_free_bending,
)

if TYPE_CHECKING:
    from fepipe.joints.attachment.analysis import AttachmentModels


class LongitudinalAttachmentGeometry(Geometry):
    """A stiffener or gusset that stands on the plate in line with the load, solved in 3D.

    It is fully fused and has square ends, and a 45° fillet weld runs all round it.
    """

    kind: Literal["longitudinal_attachment"]
    thickness: Length
    """The thickness of the loaded plate, mm."""
    width: Length
    """The width of the loaded plate, mm. The attachment stands on its centre line."""
    length: Length
    """The attachment's length along the load, without its welds, mm."""
    attachment_thickness: Length
    """The attachment's thickness, mm."""
    height: Length
    """The attachment's height above the plate's face, mm."""
    leg: Length
    """The weld's leg length, from the attachment to the unrounded toe, mm."""
    sides: Sides = 2
    """2 for an attachment on each face, 1 for a single one."""
    toe_radius: ToeRadius | None = None
    """The toe radius ρ, mm. Without it there is a hot-spot stress and no Kt."""

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.attachment()
        return self

    def attachment(self) -> Attachment:
        """The shape, whose proportions are checked."""
        return Attachment(**self.model_dump(exclude={"kind"}))

    def sites(self, inputs: JointInputs, notes: Notes) -> Joint:
        from fepipe.joints.attachment.analysis import AttachmentModels

        self._check_radius(inputs)
        self._add_notes(inputs, notes)
        models = AttachmentModels(self.attachment(), inputs)
        site = models.site(self.toe_radius, notes)
        rounding = Rounding(partial(_rounded_sites, models))
        detail = Detail(
            self.kind, fillets_on(self.sides), highest_class=class_by_length(self.length)
        )
        weld = Weld(self.kind, detail, rounding=rounding)
        sites = of_weld([site], weld)
        return Joint(sites, declare=partial(_checks, sites))

    def unused_keys(self, joint: Joint) -> UnusedKeys:
        yield "solver", "plane uniform_size", "this joint is solved in 3D"

    def _check_radius(self, inputs: JointInputs) -> None:
        """Refuse, before anything is solved, a method that a sharp toe cannot serve."""
        users = inputs.needing(Need.FIELD)
        users += inputs.needing(Need.KF) if inputs.notch.kf is None else []
        if inputs.notch.critical_distance is not None:
            users.append("notch.critical_distance")
        if users and self.toe_radius is None:
            raise InputError(
                f"this key is required for {users[0]}, as the 3D model of a sharp toe gives the "
                "hot-spot stress only. For a sharp toe, give a small radius such as 0.1",
                key="geometry.toe_radius",
            )

    def _add_notes(self, inputs: JointInputs, notes: Notes) -> None:
        notes.assume(
            f"The joint is a linear elastic solid with ν = {inputs.material.poisson_ratio:g}. Its "
            "plate has free edges, and is loaded on a far end that is free to rotate."
        )
        notes.assume(
            "The attachment is fully fused, and the lives are those of the toe on the plate. Each "
            "factor is its largest anywhere on that toe."
        )
        notes.assume("The hot-spot stress is that normal to the toe, in a model with a sharp toe.")
        if self.sides == 1:
            warn_of_free_bending("attachment", notes)


def _rounded_sites(
    models: "AttachmentModels", site: Site, radius: float, notes: Notes
) -> tuple[Site, ...]:
    with located(f"with the reference radius of {radius:g} mm"):
        return of_weld([models.site(radius, notes)], site.weld)


def _checks(sites: tuple[Site, ...]) -> Iterator[Check]:
    from fepipe.joints.attachment.checks import attachment_checks

    return attachment_checks(sites[0])
