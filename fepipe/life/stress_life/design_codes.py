"""A design code's curve for one joint, with the code's own corrections."""

import math
from dataclasses import replace
from statistics import NormalDist

from fepipe.core.results import Notes, Step
from fepipe.fatigue.design_curves import DesignCurve, design_curve, thickness_factor
from fepipe.fatigue.resistance import CodeResistance, CodeRule
from fepipe.joints.site import Site
from fepipe.life.context import Context
from fepipe.life.stress_life.curves import AssessmentCurve
from fepipe.life.stress_life.result import CurveUsed
from fepipe.life.stress_life.schema import CurveSettings, DesignSettings, ThroatSettings, UserCurve
from fepipe.life.stress_life.spectrum import AppliedSpectrum, StressMeasure, throat_measure
from fepipe.life.stress_life.treatment import NAMES, Benefit, OutsideLimitsError, treatment_benefit
from fepipe.notes import Rank
from fepipe.stress.hot_spot import RULES

_MAX_RANGE_OVER_YIELD = 1.5
_THICK = 25.0
"""The plate thickness over which most codes lower the strength, mm."""
_CREDIT = {
    "iiw": "each range is divided by f(R) = 1.2 − 0.4·R, held between 1 and 1.6",
    "compression_60": "60 % of the compressive part of each range counts",
    "compression_80": "80 % of the compressive part of each range counts",
}


def measure_for(
    curve: str | UserCurve | None, measure: StressMeasure, context: Context
) -> StressMeasure:
    """The stress that a curve is read with: on a root class, the throat's for the plate's."""
    throat = context.site.weld.throat
    if throat is None or not throat.takes_whole_load or measure.name != "nominal":
        return measure
    if not isinstance(curve, str) or not design_curve(curve).for_root:
        return measure
    context.notes.assume(
        f"{curve} is a class for the root, so it is read with the stress in the weld throat: "
        f"t/(2a) = {throat.membrane:.4g} times the plate's, with a = {throat.size:.4g} mm."
    )
    return throat_measure(throat, context.site)


def design_assessment_curve(
    name: str, settings: DesignSettings, applied: AppliedSpectrum, context: Context, constant: bool
) -> AssessmentCurve:
    """The named design curve, with its margins, mean-stress rule and thickness correction.

    `constant` chooses between the code's curves for constant and for variable amplitude.
    """
    design = design_curve(name)
    curve = design.constant_amplitude if constant else design.variable_amplitude
    context.notes.gather(
        "assumption",
        f"For {{}}, the {'constant' if constant else 'variable'}-amplitude curve of "
        f"{design.edition} is used, at {100 * design.survival:g} % survival. Its values were not "
        "checked against that document itself.",
        design.name,
    )
    if design.note:
        context.notes.assume(design.note)
    exact = design.scatter and settings.probability
    used = CurveUsed(
        name=design.name,
        edition=design.edition,
        survival_probability=NormalDist().cdf(design.deviations) if exact else design.survival,
        slope=curve.slope,
    )
    resistance = CodeResistance(curve, _mean_rule(design, settings, context))
    step = Step(
        name=f"Fatigue strength of {design.name} at 2e6 cycles",
        value=float(curve.strength(2e6)),
        unit="MPa",
    )
    assessment_curve = AssessmentCurve(resistance, used, False, design.scatter, (step,))
    benefit = _benefit(design, resistance, settings, applied, context)
    if benefit is not None:
        assessment_curve = _treated(assessment_curve, benefit, design, settings, applied, context)
        design = _with_benefit(design, benefit)
    assessment_curve = assessment_curve.with_margins(settings)
    if isinstance(settings, CurveSettings):
        assessment_curve = assessment_curve.stronger(
            _thickness_step(design, settings, applied.measure, context)
        )
    _warn_of_wrong_curve(design, applied, context)
    _warn_of_wrong_detail(design, applied.measure.name, context)
    _warn_of_settings(design, settings, applied.measure.name, context)
    _warn_of_large_range(design, benefit, applied, context)
    if not constant:
        _note_variable_amplitude(design, assessment_curve, settings, applied, context)
    return assessment_curve


def _benefit(
    design: DesignCurve,
    as_welded: CodeResistance,
    settings: DesignSettings,
    applied: AppliedSpectrum,
    context: Context,
) -> Benefit | None:
    """What the case's treatment gains. A curve that is only compared may stay as welded."""
    if settings.treatment is None:
        _warn_of_treated_shape(context)
        return None
    if isinstance(settings, CurveSettings) and settings.thickness:
        context = replace(context, site=context.site.with_plate_thickness(settings.thickness))
    is_compared = isinstance(settings, CurveSettings) and settings.curve != design.name
    try:
        benefit = treatment_benefit(settings.treatment, design, as_welded, applied, context)
        if is_compared and benefit and benefit.refusal:
            raise OutsideLimitsError(benefit.refusal)
    except OutsideLimitsError as error:
        if not is_compared:
            raise
        context.notes.assume(f"A curve is compared as welded: {error}.")
        return None
    return benefit


def _warn_of_treated_shape(context: Context) -> None:
    """Warn where scanned toes look treated, and the curve is that of as-welded ones."""
    toes = context.site.weld.scanned_toes
    if count := sum(toe.looks_treated for toe in toes):
        context.notes.warn(
            f"The scan looks ground or peened at {count} of its toes, but is assessed "
            "as welded. The curves rest on tests of as-welded toes, and may err either way for "
            "these. If all are treated, give `treatment` in [life.hot_spot] or [life.nominal].",
            "toe-looks-treated",
            Rank.DOUBTFUL,
        )


def _with_benefit(design: DesignCurve, benefit: Benefit) -> DesignCurve:
    """The class with the treated toe's thickness exponents."""
    most = benefit.thickness_exponent
    return replace(
        design,
        thickness_exponent=min(design.thickness_exponent, most),
        thickness_exponent_for={k: min(n, most) for k, n in design.thickness_exponent_for.items()},
    )


def _treated(
    as_welded: AssessmentCurve,
    benefit: Benefit,
    design: DesignCurve,
    settings: DesignSettings,
    applied: AppliedSpectrum,
    context: Context,
) -> AssessmentCurve:
    """The treated toe's curve in place of the as-welded one, ready for its margins."""
    resistance = benefit.resistance
    if isinstance(settings, CurveSettings):  # the as-welded curve keeps its own thickness exponent
        quiet = replace(context, notes=Notes())
        own, treated = (
            _thickness_step(each, settings, applied.measure, quiet).value or 1.0
            for each in (design, _with_benefit(design, benefit))
        )
        plain = resistance.as_welded.on(resistance.as_welded.curve.stronger(own / treated))
        resistance = replace(resistance, as_welded=plain)
    update = {
        "name": f"{design.name} with {NAMES[benefit.treatment]}",
        "slope": resistance.curve.slope,
        "treatment": benefit.treatment,
    }
    return replace(
        as_welded,
        resistance=resistance,
        used=as_welded.used.model_copy(update=update),
        steps=(*as_welded.steps, *benefit.steps),
        refusal=benefit.refusal,
    )


def adds_residual(context: Context) -> bool:
    """Whether a method of the case counts the residual stress, which was then given for that."""
    tables = context.inputs.methods
    curves = (getattr(table, "curve", None) for table in tables.values())
    on_own_curve = any(isinstance(curve, UserCurve) for curve in curves)
    return on_own_curve or bool(tables.keys() & {"notch", "strain", "crack"})


def _mean_rule(design: DesignCurve, settings: DesignSettings, context: Context) -> CodeRule:
    """The code's mean-stress rule: "none" unless the joint is stress relieved."""
    notes = context.notes
    notes.assume(
        "A design curve already includes a high tensile residual stress, so none is added to it, "
        "and only the code's own mean-stress rule applies."
    )
    ignored = [] if context.inputs.residual is None else ["[residual]"]
    if isinstance(settings, CurveSettings) and settings.mean_stress not in ("goodman", "none"):
        ignored.append(f'mean_stress = "{settings.mean_stress}"')
    if isinstance(settings, CurveSettings) and settings.compressive_credit:
        ignored.append("compressive_credit")
    if ignored:
        only_compared = isinstance(settings, CurveSettings) and settings.curve != design.name
        is_for_another = ignored == ["[residual]"] and adds_residual(context)
        notes.gather(
            "assumption" if only_compared or is_for_another else "warning",
            f"The case's {' and '.join(ignored)} {'is' if len(ignored) == 1 else 'are'} ignored on "
            "{}, as a design curve already includes a high tensile residual stress.",
            design.name,
            "mean-stress-keys-unused",
            Rank.MINOR,
        )
    if not settings.stress_relieved:
        return "none"
    if design.relieved_rule == "none":
        notes.warn(
            f"stress_relieved earns no credit on {design.name}.", "stress-relief-unused", Rank.MINOR
        )
    else:
        notes.assume(
            f"The joint is stress relieved, so on {design.name} {_CREDIT[design.relieved_rule]}."
        )
    return design.relieved_rule


def _detail(measure: StressMeasure, site: Site) -> str:
    """The kind of joint that chooses the thickness exponent. Our own models have no type b toe."""
    if measure.name == "throat":
        return "root"
    rule, is_ours = site.stress.hot_spot_rule, site.field and site.field.is_solved
    on_edge = measure.name == "hot-spot" and not is_ours and rule and RULES[rule].on_edge
    return "plate_edge" if on_edge else site.weld.detail.name


def _thickness_step(
    design: DesignCurve, settings: CurveSettings, measure: StressMeasure, context: Context
) -> Step:
    """The thickness correction (tref/t)^n as a step, whose value is 1 where none applies."""
    site, reference = context.site, design.reference_thickness
    exponent = settings.thickness_exponent
    if exponent is None:
        exponent = design.thickness_exponent_for.get(
            _detail(measure, site), design.thickness_exponent
        )
    thickness = settings.thickness or site.plate_thickness
    name = "Thickness correction"
    if reference is None and settings.thickness_exponent:
        context.notes.warn(
            f"thickness_exponent has no effect, as {design.name} has no thickness correction.",
            "thickness-exponent-unused",
            Rank.DOUBTFUL,
        )
    if not exponent and settings.thickness_exponent is None:
        _note_no_correction(design, thickness, measure, context)
    if reference is None or not exponent:
        return Step(name=name, value=1.0)
    if thickness is None:
        context.notes.assume(
            f"No thickness is given, so {design.name} is for a plate of at most {reference:g} mm."
        )
        return Step(name=name, value=1.0)
    if thickness <= reference and settings.thickness_exponent:
        context.notes.assume(
            f"thickness_exponent is not used, as {design.name} corrects only plates over "
            f"{reference:g} mm."
        )
    if thickness > reference and settings.thickness_exponent is None:
        context.notes.assume(
            f"The thickness correction of {design.name} has the exponent {exponent:g}; where the "
            "detail has another, give thickness_exponent."
        )
    return Step(
        name=name,
        value=float(thickness_factor(thickness, reference, exponent)),
        equation="(tref/t)^n",
        working=f"({reference:g}/{thickness:g})^{exponent:g}",
    )


def _note_no_correction(
    design: DesignCurve, thickness: float | None, measure: StressMeasure, context: Context
) -> None:
    """Say that a thick plate is not corrected for. Where the class must allow for it, warn."""
    if thickness is None or thickness <= (design.reference_thickness or _THICK):
        return
    text = f"No thickness correction is made on {design.name} for this {thickness:g} mm plate"
    if measure.name == "throat":
        context.notes.assume(f"{text}, as the code makes none for a crack from the root.")
    elif design.thickness_exponent and context.site.weld.strip is None:
        context.notes.warn(
            f"{text}: the code classes this joint by its size instead, so choose the class for it.",
            "class-by-size",
            Rank.UNSAFE,
        )
    else:
        context.notes.assume(f"{text}, as that curve takes none.")


def _warn_of_wrong_curve(design: DesignCurve, applied: AppliedSpectrum, context: Context) -> None:
    """Warn of a curve that is meant for another metal or another kind of stress."""
    notes, measure, family = context.notes, applied.measure.name, context.material.family
    if family != design.family and "family" in context.material.model_fields_set:
        notes.warn(
            f"{design.name} is for {design.family}, and the metal is {family}: name a class for "
            "that metal, or give a curve from its tests.",
            "class-metal",
            Rank.DOUBTFUL if family == "steel" else Rank.UNCHECKED,
        )
    local = "effective notch" if design.reference_radius else None
    local = "averaged" if design.averaging_length else local
    if local != (measure if measure in ("effective notch", "averaged") else None):
        meant = local or "nominal or hot-spot"
        is_lesser = local is not None and measure != "effective notch"
        notes.warn(
            f"{design.name} is for {meant} stress, and is read here with {measure} stress: name "
            "a class for that stress.",
            "class-stress",
            Rank.UNCHECKED if is_lesser else Rank.DOUBTFUL,
        )
    elif measure == "hot-spot" and not design.for_hot_spot:
        notes.warn(
            f"{design.name} is a class for nominal stress. It is read with the hot-spot stress, "
            "as if the hot-spot factor of its detail were 1.",
            "nominal-class-on-hot-spot",
            Rank.DOUBTFUL,
        )
    if design.for_shear:
        notes.assume(f"On {design.name} the load is taken as shear stress.")


def _warn_of_wrong_detail(design: DesignCurve, measure: str, context: Context) -> None:
    """Warn of a class that is not for this place on a fillet weld, or is too high for it."""
    notes, carries_load = context.notes, context.site.is_load_carrying
    is_plated = context.site.weld.detail.is_plated
    if design.for_tubular and (is_plated or measure != "hot-spot"):
        notes.warn(
            f"{design.name} is only for the hot-spot stress where one tube meets another. A plated "
            "joint or a girth weld has a class of its own, which is mostly lower: name that.",
            "tubular-class",
            Rank.UNCHECKED,
        )
    if design.for_root and measure != "throat":
        notes.tell(
            carries_load,
            f"{design.name} is read with the {measure} stress. As the class of a weld's root, it "
            "needs the stress in the weld throat instead.",
            "root-class-elsewhere",
            Rank.UNSAFE,
        )
    if limit := _highest_class(design, measure, context.site):
        highest, toe = design_curve(limit[0]), limit[1]
        if design.strength(2e6) > highest.strength(2e6):
            notes.warn(
                f"{design.name} is too high a class for {toe}: on {measure} stress the code "
                f"allows at most {highest.name}. Name that class or a lower one, with `treatment` "
                "if the toe is ground or peened.",
                "toe-class",
                Rank.UNCHECKED,
            )


def _highest_class(design: DesignCurve, measure: str, site: Site) -> tuple[str, str] | None:
    """The code's highest class for this toe, and what toe that is; None if it cannot be told."""
    if site.place.kind == "plate":
        return None
    if site.is_load_carrying and measure in design.load_carrying:
        return design.load_carrying[measure], "the toe of a load-carrying fillet weld"
    is_for_a_toe = not (design.for_shear or design.for_tubular or design.reference_radius)
    if not (is_for_a_toe and design.highest_toe and site.place.kind in ("toe", "root_toe")):
        return None
    detail = site.weld.detail
    if detail.is_flush:
        flush = design.default_classes.get("flush") if measure in ("nominal", "hot-spot") else None
        return (flush, "a butt weld ground flush") if flush else None
    # Factors that are given may be those of a flush weld, which has some hot-spot classes too.
    is_known = detail.is_plated or (measure == "hot-spot" and not design.for_hot_spot)
    if site.weld.strip or not is_known or measure not in ("nominal", "hot-spot"):
        return None
    shape = "butt" if detail.group in (None, "butt", "shop_butt") else "fillet"
    return design.highest_toe[shape if measure == "nominal" else measure], "an as-welded toe"


def _warn_of_settings(
    design: DesignCurve, settings: DesignSettings, measure: str, context: Context
) -> None:
    """Warn of a damage sum that no code allows, and of a weld's direct stress read as shear."""
    if (settings.allowable_damage or 1.0) > 1:
        context.notes.warn(
            f"allowable_damage = {settings.allowable_damage:g} takes away the margin of a design "
            "curve, on which the damage sum is at most 1. For a design fatigue factor, give "
            "load.design_fatigue_factor.",
            "allowable-damage",
            Rank.UNCHECKED,
        )
    weld = context.site.weld
    is_direct = (
        weld.detail.is_plated and not weld.strip and not isinstance(settings, ThroatSettings)
    )
    if design.for_shear and is_direct:
        context.notes.warn(
            f"{design.name} is a class for shear, and the {measure} stress of this weld is a "
            "direct stress. Name a class for that as curve, and this one as shear_curve.",
            "shear-class",
            Rank.UNCHECKED,
        )


def _warn_of_large_range(
    design: DesignCurve, benefit: Benefit | None, applied: AppliedSpectrum, context: Context
) -> None:
    """Warn of a range so large that the plate beside the weld would yield, or fail first."""
    measure, largest = applied.measure, float(applied.spectrum.largest.ranges[0])
    in_plate = largest
    if not measure.is_physical:
        in_plate *= (context.site.stress.hot_spot_factor or 1.0) / measure.membrane
    yield_strength = context.material.yield_strength
    limit = _MAX_RANGE_OVER_YIELD * (yield_strength or math.inf)
    if design.for_shear:
        limit /= math.sqrt(3)
    if in_plate > limit:
        context.notes.warn(
            f"The stress range of {in_plate:.4g} MPa is over {limit:.4g} MPa, which is "
            f"{_MAX_RANGE_OVER_YIELD:g} times the yield strength"
            f"{' over √3 for shear' if design.for_shear else ''}. Design curves are not to be "
            "used beyond that: lower the load, or take a stronger metal.",
            "stress-range",
            Rank.UNCHECKED,
        )
    if design.parent is not None:
        # HFMI's classes are from tests of whole joints, and may lie above the parent metal's.
        is_raised = benefit is not None and benefit.treatment != "hfmi"
        line = benefit.resistance.curve if benefit and is_raised else design.constant_amplitude
        own = line.log_life(largest)
        parent = design_curve(design.parent).constant_amplitude.log_life(in_plate)
        if parent < own < math.log(design.constant_amplitude.knee_cycles):
            context.notes.warn(
                f"At a range of {in_plate:.4g} MPa the unwelded metal ({design.parent}) fails "
                f"before the weld does on {design.name}: assess it on that curve too.",
                "parent-metal-fails-first",
                Rank.UNSAFE,
            )


def _note_variable_amplitude(
    design: DesignCurve,
    assessment_curve: AssessmentCurve,
    settings: DesignSettings,
    applied: AppliedSpectrum,
    context: Context,
) -> None:
    """Note the code's advice on the damage sum, and a spectrum wholly under the fatigue limit."""
    if settings.allowable_damage is None and design.recommended_damage < 1:
        context.notes.assume(
            f"The life is at a damage sum of 1, and under variable amplitude {design.code} "
            f"advises allowable_damage = {design.recommended_damage:g}.",
            "damage-sum-advice",
        )
    at_limit = design.constant_amplitude.cutoff_cycles
    if at_limit < math.inf and not context.loading.has_shear:
        limit = float(assessment_curve.resistance.curve.strength(at_limit))
        if applied.spectrum.largest.ranges[0] < limit:
            # A verdict goes by Miner's sum, and may then fail a joint that the code passes.
            is_checked = context.inputs.load is not None and context.inputs.load.has_design_life
            context.notes.tell(
                is_checked,
                f"Every range is under the constant-amplitude limit of {design.name}, "
                f"{limit:.4g} MPa, for which the code allows an unlimited life. Miner's sum is "
                "still reported, as it applies once any range in service exceeds that limit.",
                "under-the-fatigue-limit",
                Rank.MINOR,
            )
