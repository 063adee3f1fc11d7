"""Sites whose stress factors are known without solving anything."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fepipe.core.results import Notes, Step
from fepipe.core.values import Length, Number, PositiveNumber, Table, measured_in
from fepipe.errors import InputError
from fepipe.joints.checks import ACROSS_ONLY, nominal_on
from fepipe.joints.result import StressResult
from fepipe.joints.schema import ToeRadius
from fepipe.joints.site import (
    OTHER_FACE,
    PLATE,
    ROOT,
    UNKNOWN_WELD,
    Check,
    Geometry,
    Joint,
    JointInputs,
    Place,
    Site,
    of_weld,
)
from fepipe.notes import Rank

_LABELS = {
    "kt": "Kt in tension",
    "kt_bending": "Kt in bending",
    "hot_spot_factor": "Hot-spot factor in tension",
    "hot_spot_factor_bending": "Hot-spot factor in bending",
}


class _Factors(Table):
    hot_spot_factor: PositiveNumber | None = None
    """Hot-spot stress over nominal stress, in tension."""
    hot_spot_factor_bending: Number | None = None
    """Hot-spot stress over nominal stress, in bending."""
    kt: Annotated[float, Field(ge=1), measured_in("1")] | None = None
    """Peak stress over nominal stress, in tension."""
    kt_bending: Number | None = None
    """Peak stress over nominal stress, in bending."""
    toe_radius: ToeRadius | None = None
    """The radius that `kt` belongs to, mm. Kf needs it."""
    thickness: Length | None = None
    """The plate's thickness in mm, for thickness corrections and crack growth."""


class GivenToe(_Factors):
    """One of several toes. It takes from `[geometry]` whatever it does not state itself."""

    name: str
    """The toe's name in the result. One that starts with "root" gains from no treatment."""


class GivenGeometry(_Factors, Geometry):
    """Stress factors that are known from elsewhere. Nothing is solved."""

    kind: Literal["given"]
    has_idle_thickness: ClassVar[bool] = True
    toes: list[GivenToe] = Field(default=[], max_length=1000)
    """Several toes, each with its own factors. The worst governs."""

    @model_validator(mode="after")
    def _every_toe_has_a_factor(self) -> Self:
        if len({toe.name for toe in self.toes}) < len(self.toes):
            raise InputError("two of the toes have the same name")
        if any(toe.kt is None and toe.hot_spot_factor is None for toe in self.each_toe()):
            raise InputError(
                "give hot_spot_factor, or kt with toe_radius, for every toe; for nominal stress "
                'alone, use kind = "plate"'
            )
        return self

    @property
    def is_solved(self) -> bool:
        return False

    def each_toe(self) -> list[GivenToe]:
        """Every toe, with the keys that it does not state filled in from `[geometry]`."""
        common = self.model_dump(exclude={"kind", "toes"}, exclude_none=True)
        toes = self.toes or [GivenToe(name="toe")]
        return [GivenToe(**common | toe.model_dump(exclude_none=True)) for toe in toes]

    def sites(self, inputs: JointInputs, notes: Notes) -> Joint:
        notes.assume("The stress factors are taken as given; their error is not known.")
        toes = sorted(self.each_toe(), key=lambda t: (-(t.kt or 0), -(t.hot_spot_factor or 0)))
        sites = of_weld(map(_site, toes), replace(UNKNOWN_WELD, borrows_bending=True))
        return Joint(sites, declare=partial(_checks, sites))


def _checks(sites: tuple[Site, ...]) -> Iterator[Check]:
    """What follows from the nominal stress, which is all that is known beside the given toes."""
    first = sites[0]
    yield Check.bounded(ROOT, "The case gives no root. For a fillet's, add [life.throat].")
    if max(site.stress.hot_spot_factor or site.stress.kt or 0.0 for site in sites) >= 1:
        yield Check.bounded(PLATE, "A toe that is assessed has at least the nominal stress.")
    else:
        yield Check(PLATE, "plate", (nominal_on(first, PLATE),))
    yield Check(OTHER_FACE, "plate", (nominal_on(first, OTHER_FACE, -1),), needs_bending=True)
    yield ACROSS_ONLY


def _site(toe: GivenToe) -> Site:
    factors = toe.model_dump(exclude={"name", "thickness"}, exclude_none=True)
    steps = [Step(name=name, value=factors[key]) for key, name in _LABELS.items() if key in factors]
    place = Place(toe.name, "root_toe" if toe.name.lower().startswith("root") else "toe")
    return Site(place, StressResult(steps=steps, **factors), toe.thickness)


def ready_for_bending(site: Site, notes: Notes) -> Site:
    """The site, with its factors in tension standing in for those missing in bending."""
    if not site.weld.borrows_bending:
        return site
    borrowed = {
        f"{key}_bending": value
        for key in ("kt", "hot_spot_factor")
        if (value := getattr(site.stress, key)) and getattr(site.stress, f"{key}_bending") is None
    }
    for key in borrowed:
        notes.warn(
            f"The load has a bending part, and geometry.{key} is not given: the factor in tension "
            "stands in for it, though the true one may be higher.",
            "bending-factor-borrowed",
            Rank.UNSAFE,
        )
    return replace(site, stress=site.stress.model_copy(update=borrowed))


def plain_site(width: float | None) -> Site:
    """The site of an unnotched strip, whose stress factors are all 1."""
    steps = [Step(name="Kt and hot-spot factor of a plain strip", value=1.0)]
    stress = StressResult.model_validate(
        dict.fromkeys(_LABELS, 1.0) | {"kt_error": 0, "steps": steps}
    )
    return Site(Place("surface", "plate"), stress, width, two_faced=True)
