"""`[life.averaged_stress]`: the stress averaged over a small depth under the toe, on one curve."""

from statistics import NormalDist

from fepipe.core.results import Step
from fepipe.errors import InputError, under_key
from fepipe.joints.needs import Need
from fepipe.joints.worst_path import path_factors
from fepipe.life.context import Context, LifeMethod
from fepipe.life.stress_life.analysis import assess_on_curve
from fepipe.life.stress_life.page import stress_life_chapter
from fepipe.life.stress_life.result import AveragedStressLife
from fepipe.life.stress_life.scan_lives import scan_lives
from fepipe.life.stress_life.schema import AVERAGED_CURVE, AveragedStressSettings
from fepipe.life.stress_life.spectrum import StressMeasure
from fepipe.stress.critical_distance import AVERAGING_LENGTH, PathFactors

PREDICTION_SCATTER = 0.36
"""The standard deviation of log10(predicted/tested life) on 773 tests of as-welded steel."""
_BAND_DEVIATIONS = NormalDist().inv_cdf(0.95)
_BEYOND_KNEE = 2.6e7
"""The median life that goes with a design life of 1e7 cycles."""
_TESTED_THICKNESSES = (5.0, 40.0)
"""The thinnest and the thickest plate among those tests, mm."""


def _assess(settings: AveragedStressSettings, context: Context) -> AveragedStressLife:
    """The design life, the median life and the band of one site."""
    site = context.site
    if site.solved_depth is None and site.strip is None:
        raise InputError(
            f"it reads the stress under the toe, which a geometry of kind '{site.joint_type}' does "
            "not give: describe the weld by its dimensions, an outline or a scan"
        )
    _check_scope(settings, context)
    with under_key("life.averaged_stress.length"):
        factors = path_factors(site, settings.length)
    measure = StressMeasure("averaged", "Kf", factors.tension, factors.bending, is_physical=False)
    life = assess_on_curve(measure, settings, context)
    band, scatter = None, max(PREDICTION_SCATTER, life.curve.scatter or 0.0)
    if life.median_cycles is not None:
        spread = 10 ** (_BAND_DEVIATIONS * scatter)
        band = life.median_cycles / spread, life.median_cycles * spread
        if life.median_cycles > _BEYOND_KNEE and context.loading.is_constant:
            context.notes.warn(
                "The averaged stress is below the knee of its curve, where a small change of "
                "stress is a large one of life. The median and its band are less sure there than "
                "they look: judge the margin on stress."
            )
    steps = [*_factor_steps(factors, settings.length), *life.steps, *_band_steps(band, scatter)]
    return AveragedStressLife(
        **dict(life) | {"steps": steps},
        kf=factors.tension,
        kf_bending=factors.bending,
        length=settings.length,
        path_start=factors.start,
        cycles_band=band,
        scan=scan_lives(settings, life.cycles, context),
    )


def _check_scope(settings: AveragedStressSettings, context: Context) -> None:
    """Refuse the built-in curve where it is known to be wrong, and warn beyond its tests."""
    notes, site, family = context.notes, context.site, context.material.family
    own_curve = settings.curve != AVERAGED_CURVE
    if not own_curve and (family != "steel" or site.strip is not None):
        found = "this plate has no weld" if site.strip else f"material.family is {family}"
        raise InputError(
            f"its curve and length are for as-welded steel, and {found}: give curve and length "
            "from tests of your own, or use another method"
        )
    if own_curve or settings.length != AVERAGING_LENGTH:
        notes.warn(
            f"Tests support the averaged stress over {AVERAGING_LENGTH:g} mm on {AVERAGED_CURVE}, "
            "for as-welded steel. A length and a curve hold only as a pair, so this case's need "
            "tests of their own, and so does the width of the band of lives."
        )
        return
    notes.assume(
        "The averaged stress is for as-welded steel in air that cracks from a toe. Its curve "
        "takes IIW's knee and second slopes. The band of lives is from the scatter of its "
        f"predictions on 773 published tests, {PREDICTION_SCATTER:g} in log N, which is wider than "
        "the curve's own. Of those tests, 21 % failed before its design life when taken as "
        "aligned, and 8 % with IIW's default misalignment."
    )
    if settings.stress_relieved:
        notes.warn(
            "The averaged stress was tested on as-welded joints only: IIW's credit for stress "
            "relief is applied to it without such evidence."
        )
    if not context.loading.is_constant and settings.allowable_damage is None:
        notes.warn(
            "The averaged stress was tested under constant amplitude only. Its life is at a damage "
            "sum of 1, and under variable amplitude IIW advises allowable_damage = 0.5."
        )
    thinnest, thickest = _TESTED_THICKNESSES
    if site.thickness is not None and not thinnest <= site.thickness <= thickest:
        notes.warn(
            f"The averaged stress was tested on plates of {thinnest:g} to {thickest:g} mm, and "
            f"this one has {site.thickness:.4g} mm."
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
    settings=AveragedStressSettings,
    result=AveragedStressLife,
    assess=_assess,
    chapter=stress_life_chapter,
    locality=70,
    needs=frozenset({Need.FIELD, Need.MISALIGNMENT}),
)
