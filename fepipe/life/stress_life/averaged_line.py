"""The averaged stress on its default line, whose median is that of Baumgartner's curve.

The two have their knees at different stresses, so no one factor on life leads from the design line
to the median. The knee moves with the probability instead, from the one to the other.
"""

from dataclasses import dataclass, replace

from fepipe.fatigue.design_curves import design_curve
from fepipe.life.stress_life.analysis import StressSolution
from fepipe.life.stress_life.curves import AssessmentCurve
from fepipe.life.stress_life.schema import AVERAGED_CURVE, BAUMGARTNER_CURVE
from fepipe.life.stress_life.spectrum import AppliedSpectrum


def _log_margin(name: str) -> float:
    """log10 of a curve's median life over its design life, before the knee."""
    design = design_curve(name)
    return design.deviations * (design.scatter or 0.0)


class _MovingKnee(AssessmentCurve):
    def at_probability(self, probability: float) -> AssessmentCurve:
        shifted = super().at_probability(probability)
        curve = shifted.resistance.curve
        shift = curve.log10_constant - self.resistance.curve.log10_constant
        share = _log_margin(BAUMGARTNER_CURVE) / _log_margin(AVERAGED_CURVE)
        curve = replace(curve, knee_cycles=curve.knee_cycles * 10 ** (share * shift))
        return replace(shifted, resistance=shifted.resistance.on(curve))


@dataclass(frozen=True, eq=False)
class AveragedLine(StressSolution):
    """The averaged stress on a curve. On any but the default one, it is as any other stress."""

    def assessment_curve(self, applied: AppliedSpectrum, constant: bool) -> AssessmentCurve:
        probability = self.settings.probability
        if self.curve != AVERAGED_CURVE:
            return super().assessment_curve(applied, constant)
        own = replace(self, settings=self.settings.model_copy(update={"probability": None}))
        line = _MovingKnee(**vars(StressSolution.assessment_curve(own, applied, constant)))
        return line if probability is None else line.at_probability(probability)

    def _median(self, deviations: float, scatter: float) -> float | None:
        if self.curve != AVERAGED_CURVE:
            return super()._median(deviations, scatter)
        settings = self.settings.model_copy(update={"stress_relieved": False})
        # Nothing is to be said of that curve. With margins, `_median` solves it quietly itself.
        margins = settings.load_factor, settings.strength_factor
        is_bare = margins == (1, 1) and not (settings.probability or settings.allowable_damage)
        context = self.context.quiet() if is_bare else self.context
        published = replace(self, curve=BAUMGARTNER_CURVE, settings=settings, context=context)
        return published._median(1.0, _log_margin(BAUMGARTNER_CURVE))
