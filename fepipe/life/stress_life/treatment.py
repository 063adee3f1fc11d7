"""What a design curve gains from a treated toe, and the limits of each code's rule."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fepipe.core.results import Step
from fepipe.errors import InputError
from fepipe.fatigue.design_curves import DesignCurve, design_curve
from fepipe.fatigue.resistance import CodeResistance
from fepipe.fatigue.sn_curve import REFERENCE_CYCLES, SnCurve
from fepipe.fatigue.treatment import (
    HFMI_CLASSES,
    HFMI_RATIOS,
    PEENING_RATIO,
    TreatedResistance,
    Treatment,
    hfmi_steps,
    longer_lived,
    ratio_band,
)
from fepipe.joints.misalignment import NOT_GIVEN
from fepipe.life.context import Context
from fepipe.life.stress_life.spectrum import AppliedSpectrum, net_nominal
from fepipe.notes import Rank

NAMES: dict[Treatment, str] = {
    "grinding": "burr grinding",
    "tig": "TIG dressing",
    "peening": "peening",
    "hfmi": "HFMI",
}
_HFMI_THICKNESSES, _HFMI_YIELDS = (5.0, 50.0), (235.0, 960.0)
_HIGHEST_HFMI_CLASS = 180
"""On nominal stress."""
_STRONG_STEEL = 355.0
_IIW_THICKNESSES = {
    "steel": {"grinding": (6.0, 150.0), "tig": (10.0, 150.0), "peening": (10.0, 50.0)},
    "aluminium": {"grinding": (4.0, 50.0), "tig": (4.0, 50.0), "peening": (5.0, 25.0)},
}
_PEAKS = {"peening": (-0.25, math.inf), "hfmi": (-0.45, 0.8)}
"""The nominal stresses, over the yield strength, that leave the toe's compressive stress intact."""


class OutsideLimitsError(InputError):
    """The rule of a treatment does not hold for this curve or this joint."""

    def __init__(self, message: str) -> None:
        super().__init__(message, subkey="treatment")


@dataclass(frozen=True)
class Benefit:
    """A treated toe's curve before any partial factor or thickness correction, and its steps."""

    treatment: Treatment
    resistance: TreatedResistance
    steps: tuple[Step, ...]
    thickness_exponent: float = math.inf
    """The most that the treated toe takes."""
    refusal: str = ""
    """Why the rule does not hold at the load's stress ratio, if it does not."""


def _class_of(design: DesignCurve) -> int:
    return round(float(design.strength(REFERENCE_CYCLES)))


def _check_class(design: DesignCurve, lowest: int, highest: int, stress: str) -> None:
    if not lowest <= _class_of(design) <= highest:
        span = f"FAT{lowest} to FAT{highest}" if lowest else f"FAT{highest} or lower"
        raise OutsideLimitsError(
            f"on {stress} stress, IIW's rule is for an as-welded class of {span}, and not for "
            f"{design.name}"
        )


def _yield_strength(treatment: Treatment, context: Context) -> float:
    return context.material.require("yield_strength", f'treatment = "{treatment}"')


def _dnv(
    treatment: Treatment, design: DesignCurve, as_welded: CodeResistance, context: Context
) -> Benefit:
    """DNV's factor on life."""
    if treatment == "hfmi":
        raise OutsideLimitsError("this edition of DNV has no rule for HFMI; use a class of IIW")
    if as_welded.curve.second_slope is None:
        raise OutsideLimitsError(
            "a treated toe must be protected, so none counts in free corrosion"
        )
    if design.strength(1e8) > 1.001 * design_curve("DNV D").strength(1e8):
        raise OutsideLimitsError(f"DNV's factors are for class D or lower, and not {design.name}")
    rate, most = (0.011, 4.0) if treatment == "peening" else (0.01, 3.5)
    strength = _yield_strength(treatment, context)
    factor = max(1.0, most if strength >= 350 else rate * strength)
    step = Step(
        name=f"Factor on life for {NAMES[treatment]}",
        value=factor,
        equation=f"{rate:g}·fy, and {most:g} from fy = 350 MPa",
        working=f"{rate:g}·{strength:g}" if factor < most else "",
    )
    treated = longer_lived(as_welded.curve, factor)
    assert design.highest_treated is not None
    ceiling = design_curve(design.highest_treated).constant_amplitude
    if treated.log10_constant > ceiling.log10_constant:
        context.notes.assume(
            f"After {NAMES[treatment]}, no cycle lasts longer on {design.name} than on class C, "
            "the most that DNV lets be claimed. With less inspection of the weld, it is C1."
        )
    return Benefit(treatment, TreatedResistance(treated, as_welded, ceiling=ceiling), (step,))


def _iiw(
    treatment: Treatment,
    design: DesignCurve,
    as_welded: CodeResistance,
    stress: str,
    context: Context,
) -> Benefit:
    """IIW's factor on strength for a ground, dressed or peened toe."""
    if design.reference_radius:
        raise OutsideLimitsError(
            f"IIW has no class for {NAMES[treatment]} on effective notch stress; assess the "
            "treated toe with [life.nominal] or [life.hot_spot]"
        )
    own, is_hot_spot = _class_of(design), stress == "hot-spot"
    if design.family == "aluminium":
        _check_class(design, 0, 40 if is_hot_spot else 32, stress)
        factor, most = 1.3, 50 if own == 40 else 45
    else:
        _check_class(design, 0, 100 if is_hot_spot else 90, stress)
        is_strong = treatment == "peening" and _yield_strength(treatment, context) >= _STRONG_STEEL
        factor = 1.5 if is_strong else 1.3
        most = (140 if is_strong else 125) if own == 100 else (125 if is_strong else 112)
    thickness, (thinnest, thickest) = (
        context.site.plate_thickness,
        _IIW_THICKNESSES[design.family][treatment],
    )
    if thickness is not None and not thinnest <= thickness <= thickest:
        context.notes.warn(
            f'IIW gives treatment = "{treatment}" for plates of {thinnest:g} to {thickest:g} mm, '
            f"and this one has {thickness:.4g} mm: the benefit needs tests to support it. Without "
            "them, leave treatment out.",
            "treated-thickness",
            Rank.UNCHECKED,
        )
    fat = min(factor * own, most)
    step = Step(
        name=f"Strength at 2e6 cycles after {NAMES[treatment]}",
        value=fat,
        unit="MPa",
        equation=f"min({factor:g}·FAT, {most})",
        working=f"min({factor:g}·{own}, {most})",
    )
    resistance = TreatedResistance(as_welded.curve.stronger(fat / own), as_welded)
    if treatment == "peening":
        resistance = replace(resistance, ratios=(PEENING_RATIO,), reads_maximum=True)
    return Benefit(treatment, resistance, (step,), 0.2 if treatment == "grinding" else math.inf)


def _check_hfmi(design: DesignCurve, stress: str, context: Context) -> None:
    if design.family != "steel":
        raise OutsideLimitsError(f"the rule for HFMI is for steel, and not for {design.name}")
    if design.reference_radius not in (None, 1):
        raise OutsideLimitsError("the rule for HFMI is for the reference radius of 1 mm")
    if not design.reference_radius:
        _check_class(design, HFMI_CLASSES[0], 100 if stress == "hot-spot" else 90, stress)
    for what, value, (least, most), unit in (
        ("a yield strength", _yield_strength("hfmi", context), _HFMI_YIELDS, "MPa"),
        ("a thickness", context.site.plate_thickness, _HFMI_THICKNESSES, "mm"),
    ):
        holds = f"holds for {what} of {least:g} to {most:g} {unit}"
        if value is None:
            context.notes.assume(f"The rule for HFMI {holds}, which this plate is taken to have.")
        elif not least <= value <= most:
            raise OutsideLimitsError(f"the rule for HFMI {holds}, and not {value:.4g} {unit}")


def _hfmi(
    design: DesignCurve, as_welded: CodeResistance, applied: AppliedSpectrum, context: Context
) -> Benefit:
    """IIW's classes of slope 5. The curve is that of the largest cycle's R."""
    measure, largest = applied.measure, applied.spectrum.largest
    _check_hfmi(design, measure.name, context)
    strength = _yield_strength("hfmi", context)
    own = 200 if design.reference_radius else _class_of(design)  # the notch classes count from 200
    top = HFMI_CLASSES.index(own) + hfmi_steps(strength)
    ceiling = _HIGHEST_HFMI_CLASS * max(1.0, measure.membrane)
    allowed = max(place for place, fat in enumerate(HFMI_CLASSES) if fat <= ceiling)
    highest = top if design.reference_radius else min(top, allowed)
    classes = [HFMI_CLASSES[highest - lost] for lost in range(len(HFMI_RATIOS))]
    lost = min(
        int(np.max(ratio_band(largest.ranges, largest.means, HFMI_RATIOS))), len(classes) - 1
    )
    constant = as_welded.curve.second_slope == design.constant_amplitude.second_slope
    line = SnCurve.through(REFERENCE_CYCLES, classes[lost], 5)
    line = line.with_knee(as_welded.curve.knee_cycles, 22 if constant else 9)
    rule = f"FAT{own}, up {hfmi_steps(strength)} classes for fy = {strength:g} MPa"
    if design.reference_radius:
        rule = f"FAT{classes[0]}, the notch class for fy = {strength:g} MPa"
    rule += f", held to FAT{classes[0]}" if highest < top else ""
    rule += f", down {lost} for R over {HFMI_RATIOS[lost - 1]:g}" if lost else ""
    step = Step(
        name="Strength at 2e6 cycles after HFMI, on a slope of 5",
        value=classes[lost],
        unit="MPa",
        equation=rule,
    )
    factors = tuple(classes[lost] / fat for fat in classes)
    return Benefit("hfmi", TreatedResistance(line, as_welded, HFMI_RATIOS, factors), (step,), 0.2)


def _load_undoes_it(treatment: Treatment, context: Context) -> bool:
    """Whether the load's extremes relax the compressive stress that the treatment left."""
    if treatment not in _PEAKS:
        return False
    strength, extremes = _yield_strength(treatment, context), net_nominal(1.0, context)
    for peak, share in zip((extremes.minimum, extremes.maximum), _PEAKS[treatment], strict=True):
        if peak / (share * strength) > 1 + 1e-9:
            context.notes.warn(
                f'treatment = "{treatment}" earns nothing here: the nominal stress reaches '
                f"{peak:.4g} MPa, and beyond {share:g}·fy it relaxes the toe's compressive stress.",
                "treatment-undone",
                Rank.MINOR,
            )
            return True
    return False


def _ratio_refusal(benefit: Benefit, applied: AppliedSpectrum, context: Context) -> str:
    """Why a constant load is above the rule's highest R. A spectrum only loses those cycles."""
    resistance, cycle = benefit.resistance, applied.spectrum.largest
    highest, treatment = resistance.ratios[-1], benefit.treatment
    is_beyond = np.isinf(resistance.treated_range(cycle.ranges, cycle.means)).any()
    if highest < math.inf and not context.loading.is_constant:
        context.notes.tell(
            is_beyond,
            f'Each cycle gains from treatment = "{treatment}" by its own R, and nothing above '
            f"R = {highest:g}{', where even the largest lies' if is_beyond else ''}.",
            "treatment-beyond-its-ratio",
            Rank.MINOR,
        )
    elif highest < math.inf and is_beyond:
        return (
            f"the rule for {NAMES[treatment]} holds up to a stress ratio of {highest:g}, and the "
            f"load has R = {cycle.minima[0] / cycle.maxima[0]:.3g}"
        )
    return ""


def _note_hfmi_tests(stress: str, context: Context) -> None:
    """Say that more tests fall below the classes of HFMI than their survival allows."""
    site = context.site
    if stress == "nominal" or context.inputs.misalignment or site.secondary_bending:
        context.notes.assume(
            "More published tests fall below the classes of HFMI than the 5 % that they stand for."
        )
    else:
        context.notes.warn(
            "On hot-spot or notch stress with no misalignment, a third or more of published tests "
            "fall below the classes of HFMI. Unless the stresses contain it, state it in "
            '[misalignment], or take code = "IIW".',
            NOT_GIVEN,
            Rank.UNSAFE,
        )


def _is_at_root(design: DesignCurve, stress: str, context: Context) -> bool:
    """Whether the crack starts at the root. Without a throat to go by, the class tells."""
    site = context.site
    return stress == "throat" or site.is_root or (design.for_root and site.weld.throat is None)


def treatment_benefit(
    treatment: Treatment,
    design: DesignCurve,
    as_welded: CodeResistance,
    applied: AppliedSpectrum,
    context: Context,
) -> Benefit | None:
    """What the treatment gains on `design`, or None where it gains nothing, with the reason."""
    notes, stress, name = context.notes, applied.measure.name, NAMES[treatment]
    if _is_at_root(design, stress, context):
        notes.warn(
            f'treatment = "{treatment}" improves only the toe, so the root is assessed as welded '
            f"on {design.name}.",
            "root-is-untreated",
            Rank.MINOR,
        )
        return None
    if context.site.weld.strip and context.site.weld.strip.kind == "holed":
        raise OutsideLimitsError("a plate with a hole has no weld toe to treat")
    if design.code not in ("IIW", "DNV") or design.for_shear:
        raise OutsideLimitsError(
            f"there is no rule for a treated toe on {design.name}, but only on the classes of IIW "
            "and DNV for direct stress"
        )
    if design.code == "DNV":
        benefit = _dnv(treatment, design, as_welded, context)
    elif treatment == "hfmi":
        benefit = _hfmi(design, as_welded, applied, context)
    else:
        benefit = _iiw(treatment, design, as_welded, stress, context)
    benefit = replace(benefit, refusal=_ratio_refusal(benefit, applied, context))
    if _load_undoes_it(treatment, context):
        return None
    notes.assume(
        f"Every toe is treated by {name} to the code's procedure and is kept from corrosion. The "
        "root and inner flaws gain nothing. The rule was not checked against the standard itself."
    )
    if treatment == "hfmi":
        _note_hfmi_tests(stress, context)
    if as_welded.rule != "none":
        notes.assume(f"A cycle gains from {name} or from stress relief, whichever gives more.")
    return benefit
