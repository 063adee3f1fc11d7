"""`[misalignment]`: the stress magnification km, and the part of it that a nominal class covers."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from fepipe.core.results import Notes, Record, Step
from fepipe.core.values import Coordinate, Length, Table, measured_in
from fepipe.errors import InputError
from fepipe.joints.details import DetailGroup
from fepipe.joints.site import Joint
from fepipe.notes import Rank

Magnification: TypeAlias = Annotated[float, Field(ge=1, le=20), measured_in("1")]
_IN_CAPITALS = BeforeValidator(lambda value: value.upper() if isinstance(value, str) else value)


@dataclass(frozen=True)
class _Allowances:
    """What the design codes allow for in one kind of detail."""

    description: str
    iiw_default: float
    """The km to take with the hot-spot and notch curves, where none was measured."""
    covered: dict[str, float]
    """By code, the km that its nominal classes include."""


_DETAILS: dict[DetailGroup, _Allowances] = {
    "shop_butt": _Allowances("a butt weld made flat in the shop", 1.10, {"IIW": 1.15, "DNV": 1.30}),
    "butt": _Allowances("a butt weld", 1.25, {"IIW": 1.30, "DNV": 1.30}),
    "cruciform": _Allowances(
        "a load-carrying cruciform joint", 1.40, {"IIW": 1.45, "EN 1993-1-9": 1.45}
    ),
    "fillets_one_face": _Allowances("fillets on one face of a plate", 1.20, {"IIW": 1.25}),
    "fillets_both_faces": _Allowances("fillets on both faces of a plate", 1.10, {"IIW": 1.25}),
}
_ALIGNED_KM = 1.15
"""That of an offset of 5 % of the plate."""
_LARGE_KM = 2.0
NOT_GIVEN = "misalignment-not-given"
"""The code of a warning that the case states no misalignment."""


@dataclass(frozen=True)
class MembraneCycles:
    """The cycles of membrane stress that may bend an angle most, and the plate's modulus, MPa."""

    ends: tuple[tuple[float, float], ...]
    """The minimum and maximum of each."""
    modulus: float


class Misalignment(Table):
    """The misalignment of the joint. Give an offset and an angle, or `km`, or `code`."""

    offset: Coordinate | None = None
    """e, between the mid-planes of the two loaded plates, mm. Its sign is ignored."""
    other_thickness: Length | None = None
    """The thickness of the thicker plate, mm, if the two differ. `offset` includes the step."""
    angle: Annotated[float, Field(ge=-20, le=20), measured_in("deg")] | None = None
    """α, by which the plates are out of line, degrees. Its sign is ignored."""
    span: Length | None = None
    """The distance between the supports, mm. `angle` needs it."""
    ends: Literal["fixed", "pinned"] | None = None
    """How the supports hold the plates, for `angle`; fixed if unset."""
    straightening: bool = True
    """Whether the load changes the angle: tension lessens it, and compression adds to it."""
    km: Magnification | None = None
    """The stress magnification itself, if it is known from elsewhere."""
    code: Annotated[Literal["IIW"], _IN_CAPITALS] | None = None
    """Take this code's default for the detail, where no misalignment is stated or scanned."""
    detail: DetailGroup | None = None
    """Chooses the code's default and what a nominal class covers. If unset, the geometry does."""
    covered: Magnification | None = None
    """The km that the nominal curves already include, in place of their code's value."""
    model_is_aligned: bool = False
    """Confirms that an outline or a solver's model does not contain the misalignment itself."""

    @property
    def is_stated(self) -> bool:
        return not (self.offset is None and self.angle is None and self.km is None)

    @model_validator(mode="after")
    def _is_one_misalignment(self) -> Self:
        if not (self.is_stated or self.code):
            raise InputError('give an offset or an angle, or km, or code = "IIW"')
        if self.km is not None and (self.offset is not None or self.angle is not None):
            raise InputError("give either km, or the offset and angle that it comes from")
        if self.angle and self.span is None:
            raise InputError("an angle needs span, the distance between the supports")
        if self.angle is None and (self.span or self.ends or not self.straightening):
            raise InputError("span, ends and straightening go with an angle")
        if self.other_thickness and self.offset is None:
            raise InputError("other_thickness needs offset, between the two plates' mid-planes")
        return self


class MisalignmentResult(Record):
    """The stress magnification by misalignment."""

    km: float
    """The factor on the membrane stress. A nominal class takes only what it does not cover."""
    source: Literal["stated", "IIW"]
    detail: DetailGroup | None = None
    """The kind of detail, as the codes group them; None where the geometry does not tell."""
    covered: float | None = None
    """The km that the case says its nominal curves include."""
    steps: list[Step] = []


def _offset_step(offset: float, thickness: float, other: float | None, notes: Notes) -> Step:
    from fepipe.fatigue.misalignment import offset_bending

    notes.assume("The offset lies midway between supports that let the joint move sideways.")
    name, value = "Bending from axial misalignment", offset_bending(offset, thickness, other)
    if other is None:
        return Step(name=name, value=value, equation="3·e/t", working=f"3·{offset:g}/{thickness:g}")
    if other < thickness:
        notes.warn(
            f"Only the {thickness:g} mm plate is assessed, and the {other:g} mm plate has the "
            "higher stress: make the thinner one the geometry's thickness.",
            "thinner-plate",
            Rank.UNCHECKED,
        )
    working = f"(6·{offset:g}/{thickness:g})/(1 + ({other:g}/{thickness:g})^1.5)"
    return Step(name=name, value=value, equation="(6·e/t)/(1 + (t2/t)^1.5)", working=working)


def _straightening_step(table: Misalignment, thickness: float, cycles: MembraneCycles) -> Step:
    """The greatest share of the angle's bending that is left in the range of any cycle."""
    from fepipe.fatigue.misalignment import straightening

    span, ends = table.span or 0.0, table.ends or "fixed"
    left = partial(straightening, thickness=thickness, span=span, ends=ends, modulus=cycles.modulus)

    def share(cycle: tuple[float, float]) -> float:
        low, high = cycle
        if left(low) == math.inf:
            return math.inf
        return (left(high) * high - left(low) * low) / (high - low)

    low, high = max(cycles.ends, key=share)
    at_low, at_high = left(low), left(high)
    if at_low == math.inf:
        raise InputError(
            f"a {thickness:g} mm plate between {ends} ends {span:g} mm apart buckles before it "
            f"reaches {low:.4g} MPa; check the span, or set straightening = false if the plate is "
            "held in some other way",
            key="misalignment.span",
        )
    return Step(
        name="Share of the angle's bending that the load leaves, s",
        value=share((low, high)),
        equation="s = Δ(σm·f)/Δσm, with f = tanh(x)/x, or tan(x)/x in compression, and "
        f"x = (span/{'(2·t)' if ends == 'fixed' else 't'})·√(3·|σm|/E)",
        working=f"({high:.6g}·{at_high:.5g} − ({low:.6g})·{at_low:.5g})/{high - low:.6g}",
    )


def _angle_steps(
    table: Misalignment, thickness: float, cycles: MembraneCycles | None, notes: Notes
) -> list[Step]:
    """The steps to the bending from the angle, which is the last."""
    from fepipe.fatigue.misalignment import kink_bending

    angle, span, ends = abs(table.angle or 0.0), table.span or 0.0, table.ends or "fixed"
    times, value = 3 if ends == "fixed" else 6, kink_bending(angle, thickness, span, ends)
    equation = f"{times}·(α·span/4)/t"
    working = f"{times}·({angle:g}·π/180·{span:g}/4)/{thickness:g}"
    steps = []
    if cycles is None:
        effect = (
            "Tension does not straighten it, which is conservative; under compression the true km "
            "is greater."
        )
    else:
        steps = [_straightening_step(table, thickness, cycles)]
        share = steps[0].value or 0.0
        value, equation, working = value * share, f"s·{equation}", f"{share:.5g}·{working}"
        effect = (
            f"Tension straightens it and compression adds to it, with E = {cycles.modulus:g} MPa. "
            "Every cycle takes the km of the one that bends it most, and the drawn curves keep the "
            "km of this load."
        )
    notes.assume(f"The angle lies midway between {ends} ends. {effect}")
    name = "Bending from angular misalignment"
    return [*steps, Step(name=name, value=value, equation=equation, working=working)]


def _stated_steps(
    table: Misalignment, joint: Joint, cycles: MembraneCycles | None, notes: Notes
) -> list[Step]:
    """The steps from what the case states to km, which is the last."""
    name = "Stress magnification km"
    if table.km is not None:
        return [Step(name=name, value=table.km)]
    thicknesses = {site.plate_thickness for site in joint.sites if site.plate_thickness}
    if not thicknesses:
        raise InputError("this key is required for an offset or an angle", key="geometry.thickness")
    thickness = min(thicknesses)
    if max(thicknesses) > 1.01 * thickness:
        notes.assume(f"Every site takes the km of the thinnest plate, {thickness:.4g} mm.")
    steps, terms = [], [1.0]
    if table.offset is not None:
        steps.append(_offset_step(abs(table.offset), thickness, table.other_thickness, notes))
        terms.append(steps[-1].value or 0.0)
    if table.angle is not None:
        steps += _angle_steps(table, thickness, cycles, notes)
        terms.append(steps[-1].value or 0.0)
    working = " + ".join(f"{term:.5g}" for term in terms)
    return [
        *steps,
        Step(name=name, value=sum(terms), equation="km = 1 + Σ bending", working=working),
    ]


def _default_step(detail: DetailGroup | None, notes: Notes) -> Step:
    if detail is None:
        raise InputError(
            "this key is required, as the geometry does not tell which of IIW's defaults applies; "
            f"it is one of {', '.join(_DETAILS)}",
            key="misalignment.detail",
        )
    allowances = _DETAILS[detail]
    notes.assume(
        f"No misalignment was measured, so km is IIW's default for {allowances.description}. "
        "That value was not checked against the standard itself."
    )
    return Step(name="Stress magnification km, IIW's default", value=allowances.iiw_default)


def _is_in_the_stresses(table: Misalignment, joint: Joint, notes: Notes) -> bool:
    """Whether the joint has a measured misalignment. One that would count twice is refused."""
    if any(site.secondary_bending for site in joint.sites):
        if table.is_stated:
            raise InputError(
                "the scan's own offset and angle are counted already, and this would count them "
                "twice; remove this table, or set geometry.misalignment = false",
                key="misalignment",
            )
        notes.assume("The scan's own misalignment is counted, so the code's default is not added.")
        return True
    if joint.sites[0].weld.detail.may_contain_misalignment and not table.model_is_aligned:
        raise InputError(
            "the model's stresses may contain the misalignment, which would then count twice; "
            "remove this table if they do, or set model_is_aligned = true if they do not",
            key="misalignment",
        )
    return False


def stress_magnification(
    table: Misalignment | None, joint: Joint, notes: Notes, cycles: MembraneCycles | None = None
) -> MisalignmentResult | None:
    """The joint's km, or None where there is none to add. `cycles` may change an angle."""
    if table is None or _is_in_the_stresses(table, joint, notes):
        return None
    notes.withdraw(NOT_GIVEN)
    site = joint.sites[0]
    detail = table.detail or site.weld.detail.group
    if table.is_stated:
        steps = _stated_steps(table, joint, cycles, notes)
    else:
        steps = [_default_step(detail, notes)]
        if site.weld.detail.may_be_cut and table.detail is None:
            notes.assume(
                "The loaded plate runs through the joint. If it is cut, and fully fused to the "
                'cross plate, set misalignment.detail = "cruciform", whose default is '
                f"{_DETAILS['cruciform'].iiw_default:.2f}."
            )
    km = steps[-1].value or 1.0
    if table.is_stated and table.code:
        notes.assume("The misalignment is stated, so the code's default is not used.")
    if km > _LARGE_KM:
        notes.warn(
            f"km = {km:.3g} is far beyond the usual tolerances: check [misalignment].",
            "implausible-km",
            Rank.DOUBTFUL,
        )
    notes.assume(
        "km multiplies the membrane stress at every site. The stress factors are taken to be "
        "those of the aligned joint."
    )
    source: Literal["stated", "IIW"] = "stated" if table.is_stated else "IIW"
    return MisalignmentResult(
        km=km, source=source, detail=detail, covered=table.covered, steps=steps
    )


def uncovered_km(
    found: MisalignmentResult, code: str | None, notes: Notes, needs_alignment: bool = False
) -> float:
    """The part of km that a nominal class of `code` does not include. None is a user's curve.

    `needs_alignment` marks a class that only a well-aligned butt weld earns.
    """
    curves = f"the nominal classes of {code}" if code else "the nominal curve"
    covered = found.covered
    if covered is None and found.source != "stated":
        notes.assume("A nominal class includes ordinary misalignment, so it takes no default km.")
        return 1.0
    if covered is None and found.detail and code:
        covered = _DETAILS[found.detail].covered.get(code)
        if covered and needs_alignment and found.detail in ("butt", "shop_butt"):
            covered = min(covered, _ALIGNED_KM)
            curves = f"the classes of {code} that need an offset under 5 % of the plate"
    if covered is None:
        notes.assume(
            f"No misalignment is taken as included in {curves}, so km applies there in full; "
            "misalignment.covered gives the km that is."
        )
        return found.km
    # DNV takes the covered offset off the real one, where the others divide the two factors.
    left = max(1.0, 1 + found.km - covered if code == "DNV" else found.km / covered)
    notes.assume(
        f"A km of {covered:g} is taken as included in {curves}, which leaves a factor of "
        f"{left:.4g} on the nominal membrane stress."
    )
    return left
