"""How a stress life ends, and the warnings of one that is outside its method's range."""

import math

from fepipe.life.context import Context
from fepipe.life.residual import LIGHTER_IS_WORSE, note_stages
from fepipe.life.stress_life.miner import MinerSolution
from fepipe.life.stress_life.spectrum import net_nominal
from fepipe.notes import Rank

_LOW_CYCLE_LIMIT = 1e4
_HIGH_CYCLE_LIMIT = 1e8
"""The longest life that needs no warning, on a user's curve without a knee."""
_BEYOND_ANY_TEST = 1e10


def note_validity(solution: MinerSolution, context: Context) -> None:
    """Warn of yield, of a life beyond the curve's tests, and of one that rests on relaxation."""
    _warn_of_yield(solution, context)
    _warn_of_range(solution, context)
    _note_relaxation(solution, context)


def outcome(solution: MinerSolution, context: Context) -> str:
    """A few words on how the life ends. What that assumes goes to the context's notes."""
    name, static = solution.applied.measure.name, solution.miner.static
    if solution.life == 0:
        cause = "total mean"
        if static.nominal_peak >= static.tensile_strength * (1 - 1e-9):
            cause = "nominal" if context.site.net_factor == 1 else "net nominal"
        outcome = f"static failure: the {cause} stress reaches the tensile strength"
        context.notes.warn(
            f"The {name} stress method predicts {outcome}.", "static-failure", Rank.MINOR
        )
        return outcome
    if solution.cycles is None:
        return "under the fatigue limit" if solution.has_cycles else "the stress does not vary"
    return solution.failure


def _note_relaxation(solution: MinerSolution, context: Context) -> None:
    """Say when the load's extremes relax the residual stress, and warn if the life rests on it."""
    notes, name = context.notes, solution.applied.measure.name
    if not solution.life:
        return
    if len(solution.miner.stages.starts) > 1:
        note_stages(context.loading, notes)
    if solution.before_overload:
        notes.warn(
            f"The {name} life ends before the load's extremes are expected, at "
            f"{solution.miner.stages.starts[-1]:.3g} cycles, so they relax no residual stress.",
            "life-before-the-extremes",
            Rank.MINOR,
        )
    if solution.miner.lighter_is_worse():
        notes.warn(
            f"A lighter load would give a shorter {name} life, as it would relax less of the "
            'residual stress. Unless this load is sure to come, set residual.relaxation = "none".',
            f"{LIGHTER_IS_WORSE}-{name}",
            Rank.UNSAFE,
        )


def _warn_of_yield(solution: MinerSolution, context: Context) -> None:
    """Warn once if the net nominal stress, or the method's own, exceeds the yield strength."""
    strength, net = context.material.yield_strength, context.site.net_factor
    if strength is None:
        return
    measure, load_factor = solution.applied.measure, solution.applied.load_factor
    peaks = {"net nominal" if net != 1 else "nominal": net_nominal(load_factor, context)}
    if measure.is_physical:
        peaks.setdefault(measure.name, solution.applied.spectrum.extremes)
    for number, (name, extremes) in enumerate(peaks.items()):
        peak = max(extremes.maximum, extremes.minimum, key=abs)
        if abs(peak) > strength:
            # The codes let a hot spot yield, but neither the plate nor a throat.
            is_local = number > 0 and measure.name != "throat"
            advice = "" if is_local else " Lower the load, or take a stronger or thicker plate."
            context.notes.warn(
                f"The {name} stress reaches {peak:.4g} MPa, past the yield strength of "
                f"{strength:.4g} MPa. The stress-life method assumes elastic behaviour.{advice}",
                "stress-past-yield",
                Rank.UNSAFE if is_local else Rank.UNCHECKED,
            )
            return


def _warn_of_range(solution: MinerSolution, context: Context) -> None:
    """Warn if the life or the equivalent stress range lies outside the curve's valid range."""
    notes, name, cycles = context.notes, solution.applied.measure.name, solution.cycles
    assessment_curve, curve = solution.assessment_curve, solution.assessment_curve.resistance.curve
    if not cycles:
        return
    if cycles < _LOW_CYCLE_LIMIT:
        notes.warn(
            f"The {name} life is under 1e4 cycles, outside the range of a stress-life curve: "
            "low-cycle fatigue needs [life.strain].",
            "low-cycle",
            Rank.UNCHECKED,
        )
    if (
        cycles > _HIGH_CYCLE_LIMIT
        and not assessment_curve.used.edition
        and curve.knee_cycles == math.inf
    ):
        notes.warn(
            f"The {name} life is over 1e8 cycles: it extrapolates the curve beyond tests.",
            "life-beyond-tests",
            Rank.DOUBTFUL,
        )
    elif cycles > _BEYOND_ANY_TEST and context.loading.is_constant:
        notes.warn(
            f"The {name} life is over 1e10 cycles: it extrapolates the curve beyond tests.",
            "life-beyond-tests",
            Rank.MINOR,
        )
    equivalent = solution.equivalent_range
    if assessment_curve.tested_ranges and equivalent:
        least, most = sorted(assessment_curve.tested_ranges)
        if not least <= equivalent <= most:
            notes.warn(
                f"The equivalent {name} range of {equivalent:.4g} MPa is outside the curve's "
                f"tests, {least:.4g} to {most:.4g} MPa: the life is an extrapolation.",
                "range-beyond-tests",
                Rank.DOUBTFUL,
            )
