"""The curves of a stress life that a report draws. Long histories are drawn from their sketch."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fepipe.arrays import FloatArray
from fepipe.fatigue.cycles import Cycles
from fepipe.fatigue.damage import Construction, Miner
from fepipe.fatigue.mean_stress import mean_over_amplitude
from fepipe.fatigue.resistance import EquivalentStress, NotchedResistance
from fepipe.fatigue.sn_curve import ENDLESS, REFERENCE_CYCLES
from fepipe.life.stress_life.miner import MinerSolution
from fepipe.life.stress_life.result import (
    BlockDamage,
    CurveLine,
    CurveUsed,
    DamageBand,
    Haigh,
    PredictedCurve,
    Relaxation,
)

_PROBABILITIES = (0.01, 0.1, 0.5, 0.9, 0.99)
_POINTS_PER_DECADE = 10
_BANDS = 20


def fields(solution: MinerSolution, load_kind: str, used: CurveUsed) -> dict[str, Any]:
    """The fields of a `StressLife` that only its figures and tables need."""
    found: dict[str, Any] = {"curve": curve_used(solution, used)}
    if load_kind == "spectrum":
        found["blocks"] = block_damages(solution.miner, solution.life)
    if not solution.has_cycles:
        return found
    return found | {
        "predicted": predicted(solution, _plotted_cycles(solution)),
        "probability_lines": _probability_lines(solution),
        "relaxation": _relaxation(solution),
        "haigh": _haigh(solution),
        "damage_by_range": [] if load_kind == "constant" else _damage_bands(solution),
    }


def _plotted_cycles(solution: MinerSolution, per_decade: int = _POINTS_PER_DECADE) -> FloatArray:
    """The lives to plot: 1e4 to 1e8, widened to include the life, and each knee of the curve."""
    curve, life = solution.assessment_curve.resistance.curve, solution.cycles or REFERENCE_CYCLES
    first = int(np.clip(np.floor(np.log10(life)), 1, 4))
    last = int(np.clip(np.ceil(np.log10(life)), 8, 12))
    even = np.logspace(first, last, (last - first) * per_decade + 1)
    corners = np.array([REFERENCE_CYCLES, curve.knee_cycles, curve.cutoff_cycles])
    return np.union1d(even, corners[(corners > even[0]) & (corners < even[-1])])


def curve_used(solution: MinerSolution, used: CurveUsed) -> CurveUsed:
    """The curve as it is reported, with its points for plotting."""
    cycles = _plotted_cycles(solution)
    ranges = solution.assessment_curve.resistance.curve.strength(cycles)
    failure_probability = (
        None if used.survival_probability is None else 1 - used.survival_probability
    )
    line = CurveLine(
        label=used.name,
        cycles=cycles.tolist(),
        stress_range=ranges.tolist(),
        probability=failure_probability,
    )
    return used.model_copy(update={"line": line})


def life_line(label: str, solution: MinerSolution, miner: Miner | None = None) -> CurveLine:
    """Life against nominal range, by the solution's sum or by a variant of it."""
    cycles = _plotted_cycles(solution, 5)
    ranges = solution.nominal_range * (miner or solution.miner).sketched().strengths(cycles)
    return CurveLine(label=label, cycles=cycles.tolist(), stress_range=ranges.tolist())


def constructed_line(construction: Construction, solution: MinerSolution) -> CurveLine:
    """Han's curve for constant amplitude, in nominal range."""
    cycles, applied = _plotted_cycles(solution), solution.applied
    cycles = cycles[cycles >= construction.least_cycles]
    ranges = construction.strength(cycles) * solution.nominal_range
    ranges /= applied.spectrum.totals.cubic_mean
    return CurveLine(
        label="Han's construction, constant amplitude",
        cycles=cycles[ranges > 0].tolist(),
        stress_range=ranges[ranges > 0].tolist(),
    )


def predicted(solution: MinerSolution, lives: ArrayLike) -> PredictedCurve:
    """The nominal stress range that lasts each of `lives`, and the residual stress it leaves."""
    cycles, residual = np.asarray(lives, dtype=float), solution.miner.residual
    scales = solution.miner.sketched().strengths(cycles)
    left, initial = residual.after_extremes(scales), residual.initial.max()
    regions = np.select([left == initial, left * initial <= 0], ["none", "full"], "partial")
    return PredictedCurve(
        cycles=cycles.tolist(),
        stress_range=(solution.nominal_range * scales).tolist(),
        residual_first_cycle=left.tolist(),
        relaxation=regions.tolist(),
    )


def _probability_lines(solution: MinerSolution) -> list[CurveLine]:
    """The P-S-N lines, or none where the scatter is not known."""
    lines = []
    for probability in _PROBABILITIES if solution.assessment_curve.scatter else ():
        resistance = solution.assessment_curve.at_probability(probability).resistance
        miner = replace(solution.miner, resistance=resistance)
        line = life_line(f"{100 * probability:g} % failure", solution, miner)
        lines.append(line.model_copy(update={"probability": probability}))
    return lines


def _relaxation(solution: MinerSolution) -> Relaxation | None:
    """The residual stress against load and against cycles, or None where it does not relax."""
    residual = solution.miner.residual
    if residual.law is None or not residual.initial.any():
        return None
    peak = max(np.abs(residual.stress_max).max(), np.abs(residual.stress_min).max(), 1e-9)
    scales = np.linspace(0, max(1.2, 1.7 * residual.law.yield_strength / peak), 120)
    cycles = np.geomspace(1, max(solution.cycles or 0.0, 1e7), 30)
    return Relaxation(
        initial=float(residual.initial.max()),
        stress_range=(solution.nominal_range * scales).tolist(),
        after_first_cycle=residual.after_extremes(scales).tolist(),
        cycles=cycles.tolist(),
        after_cycles=(solution.residual_first_cycle * residual.decay(cycles)).tolist(),
    )


def _haigh(solution: MinerSolution) -> Haigh | None:
    """The Haigh diagram of the largest cycle, or None where no mean-stress rule acts."""
    resistance, share = solution.assessment_curve.resistance, 1.0
    if isinstance(resistance, NotchedResistance):
        share = float(resistance.share_of_kf(solution.life / solution.miner.allowable))
        resistance = resistance.plain
    if not isinstance(resistance, EquivalentStress) or not solution.assessment_curve.adds_residual:
        return None
    largest_cycle, rule = solution.applied.spectrum.largest, resistance.rule
    amplitude, mean = (
        share * float(largest_cycle.ranges[0]) / 2,
        share * float(largest_cycle.means[0]),
    )
    total = mean + solution.residual_at_end
    reversed_amplitude = float(rule.reversed_amplitude(amplitude, total))
    if solution.life == 0 or not 0 < reversed_amplitude < np.inf:
        return None
    reference = float(rule.range_at_ratio(reversed_amplitude, resistance.ratio)) / 2
    # Along the line, each ratio of mean to amplitude has one amplitude of equal life.
    slopes = np.tan(np.linspace(np.arctan(min(total / amplitude, 0.0)), 1.55, 40))
    slopes = slopes[slopes > -1] if rule.compressive_credit else slopes
    ratios = (slopes - 1) / np.where(slopes == -1, 1e-9, slopes + 1)
    with np.errstate(all="ignore"):
        line = np.array([rule.range_at_ratio(reversed_amplitude, r) / 2 for r in ratios])
    drawn = np.isfinite(line)
    return Haigh(
        rule=rule.name,
        stress_amplitude=amplitude,
        applied_mean=mean,
        total_mean=total,
        reference_mean=reference * mean_over_amplitude(resistance.ratio),
        reference_amplitude=reference,
        line_mean=(slopes * line)[drawn].tolist(),
        line_amplitude=line[drawn].tolist(),
    )


def _damage_bands(solution: MinerSolution) -> list[DamageBand]:
    """The damage by stress range: level by level for a short spectrum, else in equal bands."""
    spectrum = solution.applied.spectrum
    if not solution.cycles:
        return []
    lows = highs = np.unique(spectrum.sketch.ranges)
    if not spectrum.is_short or len(lows) > _BANDS:
        edges = np.linspace(0, spectrum.largest.ranges[0], _BANDS + 1)
        lows, highs = edges[:-1], edges[1:]
    counts, damage = np.zeros((2, len(lows)))
    for piece in spectrum.pieces():
        # With so few bands, this is much quicker than a binary search.
        band = (piece.ranges > highs[:-1, None]).sum(axis=0, dtype=np.uint8)
        each = solution.miner.damages(piece, solution.life)
        counts += np.bincount(band, piece.counts, len(lows))
        damage += np.bincount(band, each, len(lows))
    shares = damage / (damage.sum() or 1.0)
    return [
        DamageBand(range_from=low, range_to=high, count=count, damage_share=share)
        for low, high, count, share in zip(lows, highs, counts, shares, strict=True)
    ]


def block_damages(miner: Miner, life: float) -> list[BlockDamage]:
    """The blocks in the spectrum's own order; none on static failure, or of a long spectrum."""
    spectrum = miner.spectrum
    if not spectrum.is_short or life == 0:
        return []
    blocks = spectrum.sketch
    singly = Cycles(blocks.ranges, blocks.means, np.ones(len(blocks)))
    per_cycle = miner.damages(singly, life)
    whole = float(per_cycle @ blocks.counts) or 1.0
    return [
        BlockDamage(
            stress_range=stress_range,
            count=count,
            allowable_cycles=1 / damage if damage > 1 / ENDLESS else None,
            damage_share=count * damage / whole,
        )
        for stress_range, count, damage in zip(blocks.ranges, blocks.counts, per_cycle, strict=True)
    ]
