"""The kinds of `[geometry]` that are described by their dimensions, and their sites."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from fepipe.core.material import Material
from fepipe.core.results import Notes, Step
from fepipe.core.values import Angle, Distance, Length
from fepipe.errors import located, under_key
from fepipe.geometry.butt import butt_outline, butt_width
from fepipe.geometry.fillet import Fillet, attachment_outline, load_carrying_outline
from fepipe.geometry.outline import Outline
from fepipe.geometry.plates import holed_plate_outline, plate_outline
from fepipe.joints.checks import ACROSS_ONLY, flush_root, surface_checks
from fepipe.joints.details import Detail, Strip, class_by_length, fillets_on
from fepipe.joints.given import plain_site
from fepipe.joints.result import StressResult
from fepipe.joints.schema import Sides, SolverSettings, ToeRadius
from fepipe.joints.site import (
    ALONG,
    OTHER_FACE,
    PLATE,
    ROOT,
    Check,
    Geometry,
    Joint,
    JointInputs,
    Place,
    Rounding,
    Site,
    UnusedKeys,
    Weld,
    of_weld,
)
from fepipe.joints.throat import Throat, two_fillets
from fepipe.notes import Rank


def _solved(outline: Outline, inputs: JointInputs, notes: Notes, weld: Weld) -> tuple[Site, ...]:
    """The outline's sites, as those of `weld`. Only this loads the solver."""
    from fepipe.joints.analysis import solved_sites

    with under_key("geometry"):
        sites = solved_sites(outline, inputs.solver, inputs.material, notes)
    return of_weld(sites, weld)


@lru_cache(maxsize=2)
def _solved_cached(
    outline: Outline, solver: SolverSettings, youngs_modulus: float | None, poisson_ratio: float
) -> tuple[tuple[Site, ...], Notes]:
    """The outline's sites, and the notes from solving it.

    They are cached, as a study of the load or the material needs the same rounded joint in every
    run.
    """
    from fepipe.joints.analysis import solved_sites

    material, notes = Material(youngs_modulus=youngs_modulus, poisson_ratio=poisson_ratio), Notes()
    return solved_sites(outline, solver, material, notes, paths=False), notes


class WeldGeometry(Geometry):
    """A weld that is solved in a plane section. A new one needs its keys, outline and detail."""

    kind: str
    solves_cracks: ClassVar[bool] = True

    def detail(self) -> Detail:
        """How the design codes see the joint."""
        raise NotImplementedError

    def outline(self) -> Outline:
        """The section, with its notches."""
        raise NotImplementedError

    def rounded_outline(self, radius: float, notes: Notes) -> Outline:
        """The section with every toe and root rounded to `radius`."""
        return self.model_copy(update={"toe_radius": radius}).outline()

    def throat(self) -> Throat | None:
        """The throat of the fillet welds, where they carry load."""
        return None

    def add_notes(self, inputs: JointInputs, notes: Notes) -> None:
        """Say what this shape assumes, beyond what every weld does."""

    def sites(self, inputs: JointInputs, notes: Notes) -> Joint:
        self.add_notes(inputs, notes)
        notes.assume(
            "The section is solved with its plates aligned, and is the same all along the weld."
        )
        rounding = Rounding(partial(self.rounded_sites, inputs))
        weld = Weld(self.kind, self.detail(), throat=self.throat(), rounding=rounding)
        sites = self.placed(_solved(self.outline(), inputs, notes, weld))
        return Joint(sites, declare=partial(self.checks, sites))

    def checks(self, sites: tuple[Site, ...]) -> Iterator[Check]:
        """All that can fail beside the toes. A shape with no throat adds the check of its root."""
        has_throat = self.throat() is not None
        if has_throat:
            yield Check(ROOT, "root", sites)
        yield from surface_checks(sites, hidden=("root", "gap") if has_throat else ())
        yield ACROSS_ONLY

    def placed(self, sites: tuple[Site, ...]) -> tuple[Site, ...]:
        """The outline's sites, with whatever the outline cannot tell of them."""
        return sites

    def rounded_sites(
        self, inputs: JointInputs, site: Site, radius: float, notes: Notes
    ) -> tuple[Site, ...]:
        """The weld solved again with the reference radius, as the joint type of `site`."""
        with located(f"with the reference radius of {radius:g} mm"):
            outline = self.rounded_outline(radius, notes)
        solver, material = inputs.solver.model_copy(update={"uniform_size": None}), inputs.material
        sites, solver_notes = _solved_cached(
            outline, solver, material.youngs_modulus, material.poisson_ratio
        )
        notes.include(solver_notes)
        return self.placed(of_weld(sites, site.weld))


class ButtGeometry(WeldGeometry):
    """A butt weld: a circular cap that a toe arc blends into the plate."""

    kind: Literal["butt"]
    thickness: Length
    """The plate's thickness, mm."""
    toe_radius: ToeRadius
    """The toe radius ρ, mm."""
    flank_angle: Angle
    """θ, the slope of the weld where the toe arc meets the cap, degrees."""
    height: Length
    """The height h of the cap above the plate, mm."""
    sides: Sides = 2
    """2 for the same bead on both faces, 1 for a flat back."""
    width: Length | None = None
    """The bead's width from toe to toe, mm. If unset the cap is one circle, 2h/tan(θ/2) wide."""

    @model_validator(mode="after")
    def _fits(self) -> Self:
        butt_width(self.thickness, self.toe_radius, self.flank_angle, self.height, self.width)
        return self

    def detail(self) -> Detail:
        return Detail(self.kind, "butt")

    def with_factors(self, stress: StressResult) -> Joint:
        """The joint from stress factors that are known already, without its field."""
        toe = Site(Place("toe"), stress, self.thickness, two_faced=self.sides == 2)
        sites = (replace(toe, flank_angle=self.flank_angle, weld=Weld(self.kind, self.detail())),)
        return Joint(sites, declare=partial(self.checks, sites))

    def checks(self, sites: tuple[Site, ...]) -> Iterator[Check]:
        if self.sides == 2:
            yield Check.bounded(ROOT, "The weld is fully fused from both faces, so it has none.")
        else:
            yield flush_root(
                sites, "The back is taken as fully fused and flush, as it is described."
            )
        yield from super().checks(sites)

    def outline(self) -> Outline:
        return butt_outline(**self.model_dump(exclude={"kind"}))

    def add_notes(self, inputs: JointInputs, notes: Notes) -> None:
        self.note_width(notes)

    def note_width(self, notes: Notes) -> None:
        """Note the bead width that is assumed when the case gives none."""
        if self.width is None:
            width = butt_width(self.thickness, self.toe_radius, self.flank_angle, self.height)
            notes.assume(
                f"The cap is one circle, so the bead is {width:.3g} mm wide. A wider one has a "
                "higher Kt: give its width if you know it."
            )


class _FilletGeometry(WeldGeometry):
    thickness: Length
    """The thickness of the loaded plate, mm."""
    attachment_thickness: Length
    """The thickness of the transverse plate, mm."""
    leg: Length
    """The leg length along the loaded plate, from the attachment to the unrounded toe, mm."""
    flank_angle: Angle
    """The slope of the weld's straight face, degrees."""
    toe_radius: ToeRadius
    """The toe radius ρ, mm."""

    def fillet(self) -> Fillet:
        """The dimensions of the fillet weld."""
        return Fillet(**self.model_dump(include=set(_FilletGeometry.model_fields) - {"kind"}))


class AttachmentGeometry(_FilletGeometry):
    """A fully fused plate that carries no load, on both faces (cruciform) or on one (tee)."""

    kind: Literal["cruciform", "tee"]

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.outline()
        return self

    @property
    def sides(self) -> int:
        return 2 if self.kind == "cruciform" else 1

    def detail(self) -> Detail:
        group, best = fillets_on(self.sides), class_by_length(self.attachment_thickness)
        return Detail(self.kind, group, highest_class=best, may_be_cut=self.sides == 2)

    def checks(self, sites: tuple[Site, ...]) -> Iterator[Check]:
        yield Check.bounded(ROOT, "The attachment carries no load, so neither does its root.")
        yield from super().checks(sites)

    def outline(self) -> Outline:
        return attachment_outline(self.fillet(), self.sides)


class LoadCarryingGeometry(_FilletGeometry):
    """A cruciform whose load passes through the fillet welds, round an unfused root."""

    kind: Literal["load_carrying_cruciform"]
    penetration: Distance = 0.0
    """How far each weld has fused the end of the loaded plate, from its face, mm."""

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.outline()
        return self

    def detail(self) -> Detail:
        return Detail(self.kind, "cruciform")

    def outline(self, root_radius: float | None = None) -> Outline:
        return load_carrying_outline(self.fillet(), self.penetration, root_radius)

    def rounded_outline(self, radius: float, notes: Notes) -> Outline:
        notes.assume(
            "The root is rounded to a keyhole whose far side touches the real root. This "
            "typically raises the toe's Kt by 2 to 7 % over the model with the root as a crack."
        )
        return self.model_copy(update={"toe_radius": radius}).outline(root_radius=radius)

    def throat(self) -> Throat:
        size = (self.fillet().rise + self.penetration) * math.cos(math.radians(self.flank_angle))
        return two_fillets(size, self.thickness, self.thickness - 2 * self.penetration)

    def add_notes(self, inputs: JointInputs, notes: Notes) -> None:
        notes.assume("The faces of the unfused root never touch, even in compression.")


def _strip_checks() -> Iterator[Check]:
    """A strip's one site, on both faces, stands for all of it."""
    yield Check.bounded(ROOT, "No weld is described. For a fillet, add [life.throat].")
    yield Check.bounded(PLATE, "No part has a higher stress than the site that is assessed.")
    yield Check.bounded(OTHER_FACE, "Both faces are assessed alike.")
    yield Check.bounded(ALONG, "The load has one direction, which the case's class must be for.")


class HoledPlateGeometry(Geometry):
    """A long strip with a central hole. Bending is in the strip's plane."""

    kind: Literal["holed_plate"]
    has_idle_thickness: ClassVar[bool] = True
    width: Length
    """The strip's width, mm."""
    hole_diameter: Length
    """The diameter of the central hole, mm."""
    thickness: Length | None = None
    """The strip's thickness, normal to the section, mm. No stress factor depends on it."""

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.outline()
        return self

    def outline(self) -> Outline:
        return holed_plate_outline(self.width, self.hole_diameter)

    def sites(self, inputs: JointInputs, notes: Notes) -> Joint:
        width, hole = self.width, self.hole_diameter
        weld = Weld(self.kind, Detail(self.kind), strip=Strip("holed", width, self.thickness))
        (site,) = _solved(self.outline(), inputs, notes, weld)
        kt, net_factor = site.stress.kt or 0.0, width / (width - hole)
        step = Step(
            name="Kt on the net stress",
            value=kt / net_factor,
            equation="Kt,net = Kt·(W − d)/W",
            working=f"{kt:.5g}·({width:g} − {hole:g})/{width:g}",
        )
        notes.assume("The load and Kt are on the gross section; Kf is on the net section.")
        update = {"kt_net": step.value, "steps": [*site.stress.steps, step]}
        stress = site.stress.model_copy(update=update)
        site = replace(site, place=Place(site.place.label, "plate"), stress=stress)
        return Joint(
            (replace(site, thickness=width, net_factor=net_factor),), declare=_strip_checks
        )


class PlateGeometry(Geometry):
    """A plain strip or specimen: every stress factor is 1."""

    kind: Literal["plate"]
    has_idle_thickness: ClassVar[bool] = True
    width: Length | None = None
    """The strip's width, mm. Crack growth needs it."""
    thickness: Length | None = None
    """The strip's thickness, normal to the section, mm."""

    @property
    def is_solved(self) -> bool:
        return self.width is not None

    def unused_keys(self, joint: Joint) -> UnusedKeys:
        if self.is_solved:
            yield "solver", " ".join(SolverSettings.model_fields), "every factor is 1"

    def sites(self, inputs: JointInputs, notes: Notes) -> Joint:
        """The factors are exactly 1. The strip is solved only so that its field can be shown."""
        from fepipe.fem.gmsh_session import MesherMissing

        detail = Detail(self.kind, is_plated=False, tells_of_root=False)
        weld = Weld(self.kind, detail, strip=Strip("plain", self.width, self.thickness))
        site = replace(plain_site(self.width), weld=weld)
        if self.width is None:
            return Joint((site,), declare=_strip_checks)
        try:
            (solved,) = _solved(plate_outline(self.width), inputs, notes, weld)
        except MesherMissing as error:
            notes.warn(f"No stress field is written: {error}", "no-stress-field", Rank.MINOR)
            return Joint((site,), declare=_strip_checks)
        drawn = {key: getattr(solved.stress, key) for key in ("toe", "section", "surface", "depth")}
        stress = site.stress.model_copy(update=drawn)
        return Joint((replace(site, stress=stress, field=solved.field),), declare=_strip_checks)
