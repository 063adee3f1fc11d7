"""`[life.total]`: the cycles to start a crack by strain life, and then to grow it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fepipe.arrays import FloatArray
from fepipe.core.results import Step
from fepipe.errors import InputError, under_key
from fepipe.joints.needs import Need
from fepipe.life.context import Context, LifeMethod, LifeSolution, as_shares
from fepipe.life.crack_growth.analysis import CrackSolution, solve_crack_growth
from fepipe.life.crack_growth.page import total_life_chapter
from fepipe.life.crack_growth.result import TotalLife
from fepipe.life.crack_growth.schema import CrackSettings, TotalSettings
from fepipe.life.strain_life.analysis import StrainSolution, solve_strain_life
from fepipe.life.strain_life.schema import StrainSettings


@dataclass(frozen=True, eq=False)
class _TotalSolution(LifeSolution):
    start: StrainSolution
    growth: CrackSolution

    @property
    def span(self) -> dict[str, Any]:
        start, growth, loading = self.start.cycles, self.growth.cycles, self.context.loading
        cycles = start and (None if growth is None else start + growth)
        return loading.life_fields(cycles and cycles / loading.cycles_per_repeat)

    def event_shares(self) -> FloatArray:
        start, growth = ((x.cycles or 0.0) * x.event_shares() for x in (self.start, self.growth))
        return as_shares(start + growth)

    def result(self, curve_cycles: Sequence[float] = ()) -> TotalLife:
        start, growth = self.start.result(), self.growth.result()
        self.context.notes.assume(
            "Total life takes the crack at the end of strain life to be "
            f"{growth.initial_depth:g} mm deep."
        )
        return TotalLife(
            **self.span,
            outcome=growth.outcome if start.cycles else start.outcome,
            site=self.site,
            initiation_cycles=start.cycles,
            growth_cycles=growth.cycles,
            initiation_depth=growth.initial_depth,
            final_depth=growth.final_depth,
        )

    def explained(self, life: TotalLife) -> TotalLife:
        start, growth, depth = life.initiation_cycles, life.growth_cycles, life.initiation_depth
        working = f"{start:.5g} + {growth:.5g}" if life.cycles else ""
        steps = [
            Step(name="Crack initiation life", value=start, unit="cycles"),
            Step(name=f"Crack growth life from {depth:g} mm", value=growth, unit="cycles"),
            Step(
                name="Total life",
                value=life.cycles,
                unit="cycles",
                equation="N = Ni + Np",
                working=working,
            ),
        ]
        return life.model_copy(update={"steps": steps})


def _solve(settings: TotalSettings, context: Context) -> LifeSolution:
    """The crack initiation life plus the crack growth life, both at the same site."""
    initiation, propagation = (context.inputs.methods.get(name) for name in ("strain", "crack"))
    if not isinstance(initiation, StrainSettings) or not isinstance(propagation, CrackSettings):
        absent = "strain" if initiation is None else "crack"
        raise InputError("this table is required for life.total", key=f"life.{absent}")
    depth = settings.initiation_depth or propagation.initial_depth
    start = solve_strain_life(initiation, context)
    return _TotalSolution(context, start, _growth_from(depth, propagation, context))


def _growth_from(depth: float, settings: CrackSettings, context: Context) -> CrackSolution:
    """The crack growth life from `depth`. A surface crack keeps its initial aspect ratio."""
    if settings.final_depth and depth >= settings.final_depth:
        raise InputError(
            f"{depth:g} mm must be less than life.crack.final_depth ({settings.final_depth:g} mm)",
            key="life.total.initiation_depth",
        )
    length = settings.initial_length and settings.initial_length * depth / settings.initial_depth
    changes = {"initial_depth": depth, "initial_length": length, "inspected_depth": None}
    with under_key("life.total.initiation_depth"):
        return solve_crack_growth(settings.model_copy(update=changes), context)


TOTAL = LifeMethod(
    label="Initiation and growth",
    solve=_solve,
    chapter=total_life_chapter,
    locality=40,
    factors_of="crack",
    needs=frozenset({Need.KF, Need.FIELD}),
)
