"""The averaged-stress life at every toe of a scanned seam, and what the scan's error does to it."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from fepipe.core.results import Notes
from fepipe.joints.details import ScannedToe
from fepipe.life.context import Context
from fepipe.life.stress_life.averaged_line import AveragedLine
from fepipe.life.stress_life.result import ScanLives, ToeLife
from fepipe.life.stress_life.schema import AveragedStressSettings
from fepipe.life.stress_life.spectrum import StressMeasure
from fepipe.notes import Rank
from fepipe.stress.critical_distance import AVERAGING_LENGTH

_PERCENTS = 5, 50, 95
_ERRORS = 2.0
"""Nine scans in ten are within this many times `kf_averaged_error`."""
_LEAST_KF = 0.1
"""The part of Kf that is left, however large its error."""


def _finite(cycles: float) -> float | None:
    return cycles if cycles < math.inf else None


def _life(
    settings: AveragedStressSettings, context: Context, toe: ScannedToe, errors: float = 0.0
) -> float:
    """Return a toe's life on its worse face, with Kf raised by this many of its errors."""
    scale = max(1 + errors * toe.error, _LEAST_KF)
    tension, bending = scale * toe.factors.tension, scale * (toe.factors.bending or 0.0)
    measure = StressMeasure("averaged", "Kf", tension, bending, is_physical=False)
    lives = []
    for face in (1, -1) if context.site.two_faced and context.loading.has_bending else (1,):
        loading = context.loading.seen_from(face, toe.secondary_bending)
        own = replace(context, loading=loading, notes=Notes())
        lives.append(AveragedLine(own, measure, settings, settings.curve).cycles)
    return min(math.inf if cycles is None else cycles for cycles in lives)


def _seam_life(life: Callable[..., float], ranked: list[ScannedToe], errors: float) -> float:
    """Return the shortest life with every Kf moved by its own error. The worst toe comes first."""
    shortest, most = math.inf, -math.inf
    for toe in ranked:
        if errors * toe.error > most:  # or else a worse toe has moved at least as far
            most, shortest = errors * toe.error, min(shortest, life(toe, errors))
    return shortest


def _record(toe: ScannedToe, cycles: float | None) -> ToeLife:
    return ToeLife(section=toe.section, position=toe.position, toe=toe.name, cycles=cycles)


def scan_lives(
    settings: AveragedStressSettings, cycles: float | None, context: Context
) -> ScanLives | None:
    """Return the lives along the seam whose governing toe has `cycles`, if it was scanned."""
    governing, toes = context.site.scanned, context.site.weld.scanned_toes
    if governing is None:
        return None
    if settings.length != AVERAGING_LENGTH:
        context.notes.warn(
            f"A scan's toes and their errors are known for a length of {AVERAGING_LENGTH:g} mm, so "
            "with another the lives along the seam and the effect of the error are not given. "
            "The life is then that of the worst plane section, neither pooled nor solved in 3D.",
            "no-lives-along-the-seam",
            Rank.MINOR,
        )
        return None
    life = partial(_life, settings, context)
    lives = {toe: life(toe) for toe in toes}
    ranked = sorted(toes, key=lives.__getitem__)
    shortest, longest = (_seam_life(life, ranked, side * _ERRORS) for side in (1, -1))
    if cycles and shortest < cycles / 1.5:
        context.notes.warn(
            f"Within the scan's error the averaged-stress life may be {shortest:.3g} cycles, in "
            f"place of {cycles:.3g}: a finer scan would narrow this.",
            "life-within-scan-error",
            Rank.UNSAFE,
        )
    close = sum(each <= 2 * lives[ranked[0]] for each in lives.values())
    return ScanLives(
        governing=_record(governing, cycles),
        kf_error=governing.error,
        cycles_range=(_finite(shortest), _finite(longest)),
        percentiles={
            str(percent): _finite(lives[ranked[math.ceil(percent / 100 * len(toes)) - 1]])
            for percent in _PERCENTS
        },
        share_within_factor_2=close / len(toes),
        toes=[_record(toe, _finite(lives[toe])) for toe in toes],
    )
