"""What the user should know about a crack's growth law, its size and its load."""

import math

from fepipe.core.results import Notes
from fepipe.fatigue.crack.growth import (
    Growth,
    GrowthProblem,
    State,
)
from fepipe.fatigue.crack.laws import SHALLOW_FLAW, Bs7910, Paris, Tabular
from fepipe.life.crack_growth.schema import INTENSITY
from fepipe.life.residual import LIGHTER_IS_WORSE
from fepipe.loads.loading import Loading
from fepipe.notes import Rank

_SHORT_CRACK = 0.1
"""The depth below which long-crack growth laws are not valid, mm."""
_FEW_REPEATS = 10
_RELIES_ON_RELAXATION = 0.98
"""The life without relaxation over that with it, under which there is a warning."""


def note_law(problem: GrowthProblem, start: State, notes: Notes) -> None:
    """Note what the growth law includes and leaves out."""
    law, residual = problem.law, problem.crack.residual is not None
    if isinstance(law, Bs7910) and law.welded:
        notes.assume(
            "The BS 7910 law for welds already includes a high tensile residual stress: the whole "
            "range counts" + (", and Kres only toward the toughness." if residual else ".")
        )
        if math.isfinite(law.toughness) and not residual:
            notes.warn(
                "The toughness is checked without the residual stress that the law for welds "
                "assumes, so the critical depth is too great. Give [residual]: as welded, "
                "it may reach the yield strength.",
                "toughness-without-residual",
                Rank.UNCHECKED,
            )
    elif law.at_depth(start.size[0]) is not law:
        notes.assume(
            f"While the flaw is under {SHALLOW_FLAW:g} mm deep, BS 7910 holds its threshold to "
            f"{law.threshold:.3g} {INTENSITY} at every stress ratio."
        )
    elif isinstance(law, Paris | Tabular) and residual:
        notes.assume(
            "This growth law ignores Reff, so a tensile residual stress has no effect once the "
            "crack is open all through the cycle. Walker's, Forman's and NASGRO show it."
        )
    if isinstance(law, Tabular) and law.threshold < law.ranges[0]:
        cycles = problem.cycles_at(start.tips[0])
        ranges = law.driving_range(cycles.maxima, cycles.minima)
        if ((law.threshold < ranges) & (ranges < law.ranges[0])).any():
            notes.warn(
                f"The load has cycles below the table's first ΔK of {law.ranges[0]:.5g} "
                f"{INTENSITY}, which is taken as the threshold: they do not grow the crack. Extend "
                "the table down to the threshold.",
                "growth-table",
                Rank.UNCHECKED,
            )


def warn_of_short_crack(growth: Growth, notes: Notes) -> None:
    """Warn of a crack too short for the law. Its threshold cannot be relied on to stop one."""
    if growth.states[0].size[0] < _SHORT_CRACK:
        is_stopped = growth.stop == "arrest" and growth.states[-1].size[0] < _SHORT_CRACK
        notes.warn(
            f"A crack under {_SHORT_CRACK:g} mm can grow faster than the law says, and below its "
            "threshold: start from a deeper one, or give the law threshold = 0.",
            "short-crack",
            Rank.UNCHECKED if is_stopped else Rank.UNSAFE,
        )


def note_load(loading: Loading, growth: Growth, notes: Notes) -> None:
    """Note what is assumed of the order of the cycles under variable amplitude."""
    if loading.is_constant:
        return
    notes.assume(
        "There is no load interaction: an overload does not retard the cycles after it. The "
        "crack stops as soon as the load's highest peak would break or yield the section."
    )
    repeats = growth.states[-1].repeats
    if loading.kind == "spectrum" and growth.stop != "arrest" and 0 < repeats < _FEW_REPEATS:
        notes.warn(
            f"The crack lasts only {repeats:.2g} repeats of the spectrum, whose blocks are taken "
            "as well mixed. Their real order would matter.",
            "few-repeats",
            Rank.DOUBTFUL,
        )


def warn_of_relaxation(growth: Growth, unrelaxed: Growth, per_repeat: float, notes: Notes) -> None:
    """Warn where the life rests on relaxation, as a lighter load may then give a shorter one."""
    life, without = growth.life, unrelaxed.life
    if without is not None and (life is None or without < _RELIES_ON_RELAXATION * life):
        notes.warn(
            f"With no relaxation of residual stress the crack would last {without * per_repeat:.3g}"
            " cycles, so a lighter load may give a shorter life. Unless this load is sure to come, "
            'set residual.relaxation = "none".',
            LIGHTER_IS_WORSE,
            Rank.UNSAFE,
        )
