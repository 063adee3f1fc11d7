"""`[life.total]`: the cycles to start a crack by strain life, and then to grow it."""

from dataclasses import replace

from fepipe.core.results import Step
from fepipe.errors import InputError, under_key
from fepipe.joints.needs import Need
from fepipe.life.context import Context, LifeMethod
from fepipe.life.crack_growth.analysis import assess_crack_growth
from fepipe.life.crack_growth.page import total_life_chapter
from fepipe.life.crack_growth.result import CrackLife, TotalLife
from fepipe.life.crack_growth.schema import CrackSettings, TotalSettings
from fepipe.life.strain_life.analysis import assess_strain_life
from fepipe.life.strain_life.schema import StrainSettings


def _assess(settings: TotalSettings, context: Context) -> TotalLife:
    """The crack initiation life plus the crack growth life, both at the same site."""
    initiation, propagation = (context.inputs.methods.get(name) for name in ("strain", "crack"))
    if not isinstance(initiation, StrainSettings) or not isinstance(propagation, CrackSettings):
        absent = "strain" if initiation is None else "crack"
        raise InputError("this table is required for life.total", key=f"life.{absent}")
    depth = settings.initiation_depth or propagation.initial_depth
    brief = replace(context, brief=True)
    start = assess_strain_life(initiation, brief)
    growth = _growth_from(depth, propagation, brief)
    context.notes.assume(
        f"Total life takes the crack at the end of strain life to be {depth:g} mm deep."
    )
    if start.cycles is None or start.cycles == 0:
        cycles, outcome = start.cycles, start.outcome
    else:
        cycles = None if growth.cycles is None else start.cycles + growth.cycles
        outcome = growth.outcome
    working = f"{start.cycles:.5g} + {growth.cycles:.5g}" if cycles else ""
    steps = [
        Step(name="Crack initiation life", value=start.cycles, unit="cycles"),
        Step(name=f"Crack growth life from {depth:g} mm", value=growth.cycles, unit="cycles"),
        Step(
            name="Total life", value=cycles, unit="cycles", equation="N = Ni + Np", working=working
        ),
    ]
    repeats = cycles and cycles / context.loading.cycles_per_repeat
    return TotalLife(
        **context.loading.life_fields(repeats),
        outcome=outcome,
        site=context.site.name,
        steps=steps,
        initiation_cycles=start.cycles,
        growth_cycles=growth.cycles,
        initiation_depth=depth,
        final_depth=growth.final_depth,
    )


def _growth_from(depth: float, settings: CrackSettings, context: Context) -> CrackLife:
    """The crack growth life from `depth`. A surface crack keeps its initial aspect ratio."""
    if settings.final_depth and depth >= settings.final_depth:
        raise InputError(
            f"{depth:g} mm must be less than life.crack.final_depth ({settings.final_depth:g} mm)",
            key="life.total.initiation_depth",
        )
    length = settings.initial_length and settings.initial_length * depth / settings.initial_depth
    changes = {"initial_depth": depth, "initial_length": length, "inspected_depth": None}
    with under_key("life.total.initiation_depth"):
        return assess_crack_growth(settings.model_copy(update=changes), context)


TOTAL = LifeMethod(
    label="Initiation and growth",
    settings=TotalSettings,
    result=TotalLife,
    assess=_assess,
    chapter=total_life_chapter,
    locality=40,
    needs=frozenset({Need.KF, Need.FIELD}),
)
