"""`[life.averaged_stress]`: the stress averaged over a small depth under the toe, on one curve."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

from fepipe.core.results import Step
from fepipe.errors import InputError, under_key
from fepipe.joints.needs import Need
from fepipe.joints.worst_path import path_factors
from fepipe.life.context import Context, LifeMethod
from fepipe.life.stress_life.analysis import StressSolution
from fepipe.life.stress_life.averaged_line import AveragedLine
from fepipe.life.stress_life.page import stress_life_chapter
from fepipe.life.stress_life.result import AveragedStressLife, StressLife
from fepipe.life.stress_life.scan_lives import scan_lives
from fepipe.life.stress_life.schema import AVERAGED_CURVE, BAUMGARTNER_CURVE, AveragedStressSettings
from fepipe.life.stress_life.spectrum import StressMeasure
from fepipe.notes import Rank
from fepipe.stress.critical_distance import AVERAGING_LENGTH, PathFactors

PREDICTION_SCATTER = 0.36
"""The standard deviation of log10(predicted/tested life) on 773 tests of as-welded steel."""
_BAND_DEVIATIONS = NormalDist().inv_cdf(0.95)
_TESTED_THICKNESSES = (5.0, 40.0)
"""The thinnest and the thickest plate among those tests, mm."""
_ON_SHEET = (
    " On 257 tests of thinner sheet its median was 2.4 times too long, and 12 % failed before "
    f"{AVERAGED_CURVE}."
)


@dataclass(frozen=True, eq=False)
class _AveragedSolution(AveragedLine):
    settings: AveragedStressSettings
    factors: PathFactors
    plane: PathFactors | None
    """Of a scanned section by itself, where the life rests on other factors."""

    def result(self, curve_cycles: Sequence[float] = ()) -> AveragedStressLife:
        """The design life, the median life and its band."""
        life, band = super().result(curve_cycles), None
        if life.median_cycles is not None:
            spread = 10 ** (_BAND_DEVIATIONS * _scatter(life))
            band = life.median_cycles / spread, life.median_cycles * spread
            self._note_knee(life.median_cycles)
        return AveragedStressLife(
            **dict(life),
            kf=self.factors.tension,
            kf_bending=self.factors.bending,
            kf_plane=self.plane.tension if self.plane else None,
            kf_plane_bending=self.plane.bending if self.plane else None,
            length=self.settings.length,
            path_start=self.factors.start,
            cycles_band=band,
        )

    def _note_knee(self, median: float) -> None:
        direct = self.direct
        line = direct.assessment_curve
        is_below = direct.life > direct.miner.allowable * line.resistance.curve.knee_cycles
        if self.curve == AVERAGED_CURVE:  # whose median has its knee at a higher stress
            is_below |= median > line.at_probability(0.5).resistance.curve.knee_cycles
        if is_below and self.context.loading.is_constant:
            self.context.notes.assume(
                "The averaged stress is below the knee of its median curve, where a small change "
                "of stress is a large one of life. The median and its band are less sure there "
                "than they look: judge the margin on stress.",
                "below-the-knee",
            )

    def explained(self, life: StressLife) -> StressLife:
        life, settings = super().explained(life), self.settings
        assert isinstance(life, AveragedStressLife)
        steps = _factor_steps(self.factors, settings.length) + life.steps
        if self.curve == AVERAGED_CURVE:
            steps = [_own_median(each) if each.name == "Median life" else each for each in steps]
        steps += _band_steps(life.cycles_band, _scatter(life))
        scan = scan_lives(settings, life.cycles, self.context)
        return life.model_copy(update={"steps": steps, "scan": scan})


def _scatter(life: StressLife) -> float:
    """The default line's own scatter also holds the median's bias, so it sets no band."""
    own = None if life.curve.name == AVERAGED_CURVE else life.curve.scatter
    return max(PREDICTION_SCATTER, own or 0.0)


def _own_median(step: Step) -> Step:
    equation = f"N50 = 10^(2·0.206)·N on {BAUMGARTNER_CURVE}"
    return Step(name=step.name, value=step.value, unit=step.unit, equation=equation)


def _solve(settings: AveragedStressSettings, context: Context) -> StressSolution:
    """The life of one site from the stress down its worst path."""
    site = context.site
    if site.solved_depth is None and site.weld.strip is None:
        raise InputError(
            f"it reads the stress under the toe, which a geometry of kind '{site.weld.kind}' does "
            "not give: describe the weld by its dimensions, an outline or a scan"
        )
    _check_scope(settings, context)
    with under_key("life.averaged_stress.length"):
        factors, plane = path_factors(site, settings.length), None
    if site.scanned and not site.scanned.is_plane and settings.length == AVERAGING_LENGTH:
        factors, plane = replace(site.scanned.factors, start=factors.start), factors
    measure = StressMeasure("averaged", "Kf", factors.tension, factors.bending, is_physical=False)
    return _AveragedSolution(context, measure, settings, settings.curve, factors, plane)


def _check_scope(settings: AveragedStressSettings, context: Context) -> None:
    """Refuse the built-in curve where it is known to be wrong, and warn beyond its tests."""
    notes, site, family = context.notes, context.site, context.material.family
    own_curve = settings.curve not in (AVERAGED_CURVE, BAUMGARTNER_CURVE)
    if not own_curve and (family != "steel" or site.weld.strip is not None):
        found = "this plate has no weld" if site.weld.strip else f"material.family is {family}"
        raise InputError(
            f"its curve and length are for as-welded steel, and {found}: give curve and length "
            "from tests of your own, or use another method"
        )
    _note_line(settings, context)
    if own_curve or settings.length != AVERAGING_LENGTH:
        notes.warn(
            f"Tests support the averaged stress over {AVERAGING_LENGTH:g} mm on {AVERAGED_CURVE}, "
            "for as-welded steel. A length and a curve hold only as a pair, so this case's need "
            "tests of their own, and so does the width of the band of lives.",
            "untested-length-and-curve",
            Rank.DOUBTFUL,
        )
        return
    notes.assume(
        "The averaged stress is for as-welded steel in air that cracks from a toe. Its curve "
        "takes IIW's knee and second slopes. The band of lives is from the scatter of its "
        f"predictions on 773 published tests, {PREDICTION_SCATTER:g} in log N."
    )
    if settings.stress_relieved and settings.curve == BAUMGARTNER_CURVE:
        notes.warn(
            f"{BAUMGARTNER_CURVE} takes IIW's credit for stress relief, with which 43 % of 231 "
            "published tests of stress-relieved joints fail before it.",
            "averaged-stress-relieved",
            Rank.UNSAFE,
        )
    if not context.loading.is_constant and settings.allowable_damage is None:
        notes.assume(
            "The averaged stress was tested under constant amplitude only. Its life is at a damage "
            "sum of 1, and under variable amplitude IIW advises allowable_damage = 0.5.",
            "damage-sum-advice",
        )
    thinnest, thickest = _TESTED_THICKNESSES
    if site.thickness is not None and not thinnest <= site.thickness <= thickest:
        is_thin = site.thickness < thinnest
        notes.warn(
            f"The curve of the averaged stress rests on plates of {thinnest:g} to {thickest:g} mm, "
            f"and this one has {site.thickness:.4g} mm.{_ON_SHEET if is_thin else ''}",
            "untested-thickness",
            Rank.UNSAFE if is_thin else Rank.DOUBTFUL,
        )


def _note_line(settings: AveragedStressSettings, context: Context) -> None:
    """Say how many tests fail before each built-in line that is used."""
    if settings.curve == AVERAGED_CURVE:
        context.notes.assume(
            f"{AVERAGED_CURVE} is no code's line: it is set so that at most 5 % of 773 published "
            f'tests fail before it. curve = "{BAUMGARTNER_CURVE}" gives the former default, with '
            "the same median and design lives 2.4 times as long, or more near and beyond the knee."
        )
    if BAUMGARTNER_CURVE in (settings.curve, *settings.compare):
        context.notes.tell(
            settings.curve == BAUMGARTNER_CURVE,
            f"{BAUMGARTNER_CURVE} is named for 97.7 % survival, but 21 % of 773 published tests "
            f"fail before it. The default, {AVERAGED_CURVE}, leaves at most 5 %.",
            "unsafe-design-line",
            Rank.UNSAFE,
        )


def _factor_steps(factors: PathFactors, length: float) -> list[Step]:
    equation = f"Kf = mean of σ1 over {length:g} mm down the worst path / nominal stress"
    by_load = {"tension": factors.tension, "bending": factors.bending}
    return [
        Step(name=f"Averaged stress factor Kf in {load}", value=value, equation=equation)
        for load, value in by_load.items()
        if value is not None
    ]


def _band_steps(band: tuple[float, float] | None, scatter: float) -> list[Step]:
    return [
        Step(
            name=f"Life at {percent} % probability of failure",
            value=cycles,
            unit="cycles",
            equation=f"N50·10^({sign}{_BAND_DEVIATIONS:.4g}·{scatter:.4g})",
        )
        for percent, sign, cycles in zip((5, 95), ("−", ""), band or (), strict=False)
    ]


AVERAGED_STRESS = LifeMethod(
    label="Averaged stress",
    solve=_solve,
    chapter=stress_life_chapter,
    locality=70,
    needs=frozenset({Need.FIELD, Need.MISALIGNMENT}),
)
