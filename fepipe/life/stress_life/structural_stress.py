"""`[life.structural_stress]`: the membrane plus bending stress on the master curve of ASME."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

from fepipe.core.results import Step
from fepipe.errors import InputError
from fepipe.fatigue import master
from fepipe.fatigue.sn_curve import REFERENCE_CYCLES
from fepipe.joints.needs import Need
from fepipe.joints.site import Site
from fepipe.joints.toe_field import SolvedField
from fepipe.life.context import STRENGTHS, Context, LifeMethod
from fepipe.life.stress_life.analysis import StressSolution
from fepipe.life.stress_life.curves import AssessmentCurve
from fepipe.life.stress_life.design_codes import adds_residual
from fepipe.life.stress_life.page import stress_life_chapter
from fepipe.life.stress_life.result import CurveUsed, StressLife, StructuralStressLife
from fepipe.life.stress_life.schema import StructuralStressSettings
from fepipe.life.stress_life.spectrum import AppliedSpectrum, StressMeasure
from fepipe.notes import Rank
from fepipe.stress.hot_spot import RULES

_LOW_YIELD = {"steel": 235.0, "aluminium": 100.0}
"""MPa. It stands in for a yield strength that is not given, as a lower one is the safer."""


@dataclass(frozen=True, eq=False)
class _MasterSolution(StressSolution):
    ratio: float
    """The bending ratio r."""
    thickness: float

    @cached_property
    def _terms(self) -> list[Step]:
        """The factors that turn the master curve into one for this toe's structural stress."""
        poisson, held = self.context.material.poisson_ratio, master.THICKNESSES
        return [
            Step(name="Factor for plane strain", value=1 - poisson**2, equation="1 − ν²"),
            Step(
                name="Thickness term",
                value=float(master.thickness_term(self.thickness)),
                equation=f"t^((2 − m)/(2m)), with m = 3.6 and t from {held[0]:g} to {held[1]:g} mm",
            ),
            Step(
                name=f"Bending term, at r = {self.ratio:.4g}",
                value=float(master.bending_term(self.ratio)),
                equation="(1.23 − 0.364·r − 0.17·r²)/(1.007 − 0.306·r − 0.178·r²)",
            ),
        ]

    def _yield_strength(self, applied: AppliedSpectrum) -> float:
        material, notes = self.context.material, self.context.notes
        strength = material.yield_strength or _LOW_YIELD[material.family]
        if material.yield_strength is None and applied.spectrum.highest_mean >= strength / 2:
            notes.assume(
                "The master curve counts a mean stress from half the yield strength on. With no "
                f"material.yield_strength, that is taken as only {strength:g} MPa."
            )
        if (largest := float(applied.spectrum.largest.ranges[0])) > 2 * strength:
            notes.warn(
                f"The structural stress range of {largest:.4g} MPa is over twice a yield strength "
                f"of {strength:g} MPa. The master curve then needs a correction for plasticity, "
                "which is not made: lower the load, or give a higher material.yield_strength.",
                "stress-range",
                Rank.UNCHECKED,
            )
        return strength

    def assessment_curve(self, applied: AppliedSpectrum, constant: bool) -> AssessmentCurve:
        metal = self.context.material.family
        line, survival = master.master_curve(metal), NormalDist().cdf(master.DESIGN_DEVIATIONS)
        used = CurveUsed(
            name=f"ASME master curve for {metal}",
            edition="ASME VIII-2",
            survival_probability=survival,
            slope=line.slope,
        )
        step = Step(
            name="Equivalent structural stress range for 2e6 cycles, on the design curve",
            value=float(line.strength(REFERENCE_CYCLES)),
            unit="MPa",
            equation="C/N^h",
        )
        resistance = master.MasterResistance(line, self._yield_strength(applied))
        curve = AssessmentCurve(resistance, used, False, master.master_scatter(metal), (step,))
        for term in self._terms:
            curve = curve.stronger(term)
        return curve.with_margins(self.settings)

    def _below_median(self) -> tuple[float, float]:
        return master.DESIGN_DEVIATIONS, master.master_scatter(self.context.material.family)

    def result(self, curve_cycles: Sequence[float] = ()) -> StructuralStressLife:
        life = super().result(curve_cycles)
        equivalent = life.equivalent_range
        for term in self._terms:
            equivalent = equivalent and equivalent / (term.value or 1.0)
        return StructuralStressLife(
            **dict(life), bending_ratio=self.ratio, equivalent_structural_range=equivalent
        )

    def explained(self, life: StressLife) -> StressLife:
        life = super().explained(life)
        assert isinstance(life, StructuralStressLife)
        step = Step(
            name="Equivalent structural stress range ΔS",
            value=life.equivalent_structural_range,
            unit="MPa",
            equation="Δσ/fM, over the three factors above",
        )
        return life.model_copy(update={"steps": [*life.steps, step]})


def _is_on_a_face(site: Site) -> bool:
    """Whether it is a toe with a plate's section under it. Our own models have no type b toe."""
    rule, is_ours = site.stress.hot_spot_rule, site.field and site.field.is_solved
    on_edge = not is_ours and rule and RULES[rule].on_edge
    return site.stress.hot_spot_factor is not None and not on_edge


def _stress_and_ratio(context: Context) -> tuple[StressMeasure, float]:
    """The site's structural stress per unit nominal stress, and its bending ratio."""
    site, loading = context.site.plain or context.site, context.loading
    in_tension, in_bending = site.stress.hot_spot_factor or 0.0, site.stress.hot_spot_factor_bending
    membrane, bending = (in_tension, 0.0), (0.0, in_bending)
    if isinstance(site.field, SolvedField) and site.field.is_toe:
        membrane, bending = site.field.structural_factors
        in_tension, in_bending = membrane[0] + bending[0], membrane[1] + bending[1]
    elif site.bending_ratio is None:
        context.notes.assume(
            "The hot-spot stress stands in for the structural stress. It is taken as membrane "
            "stress, which is the safer, but for any bending in the load."
        )
    measure = StressMeasure("structural", "Ks", in_tension, in_bending)
    if site.bending_ratio is not None:
        return measure, site.bending_ratio
    flat, bent = (loading.extremes(*part).range for part in (membrane, bending))
    return measure, bent / (flat + bent) if bent else 0.0


def _note_scope(thickness: float, context: Context) -> None:
    notes = context.notes
    notes.assume(
        "The master curve is for an as-welded toe in air at room temperature, and has no fatigue "
        "limit. Its design curve lies three deviations below the mean, and includes the residual "
        "stress. Its values were not checked against the standard itself."
    )
    if context.inputs.residual is not None:
        notes.gather(
            "assumption" if adds_residual(context) else "warning",
            "The case's [residual] is ignored on {}, as a design curve already includes a high "
            "tensile residual stress.",
            "the master curve",
            "mean-stress-keys-unused",
            Rank.MINOR,
        )
    if thickness > master.THICKNESSES[1]:
        notes.warn(
            f"The master curve takes no plate as thicker than {master.THICKNESSES[1]:g} mm, and "
            f"this one has {thickness:.4g} mm.",
            "untested-thickness",
            Rank.DOUBTFUL,
        )


def _solve(settings: StructuralStressSettings, context: Context) -> StressSolution:
    """The life of one toe on the master curve."""
    site, family = context.site, context.material.family
    if family not in master.METALS:
        raise InputError(f"the master curve is for steel and aluminium, and the metal is {family}")
    if not _is_on_a_face(site):
        raise InputError(
            f"it needs a weld toe on the face of a plate, which {site.name} is not: use "
            "[life.hot_spot] at a plate's edge, or [life.nominal] or [life.notch]"
        )
    if (thickness := (site.plain or site).plate_thickness) is None:
        raise InputError("the master curve needs the plate's thickness: give geometry.thickness")
    _note_scope(thickness, context)
    measure, ratio = _stress_and_ratio(context)
    return _MasterSolution(context, measure, settings, None, ratio, thickness)


def _toes(contexts: list[Context]) -> list[Context]:
    return [each for each in contexts if _is_on_a_face(each.site)] or contexts


STRUCTURAL_STRESS = LifeMethod(
    label="Structural stress",
    solve=_solve,
    chapter=stress_life_chapter,
    needs=frozenset({Need.STRUCTURAL, Need.MISALIGNMENT}),
    reads=STRENGTHS | {"geometry.thickness", "material.family", "material.poisson_ratio"},
    choose_sites=_toes,
)
