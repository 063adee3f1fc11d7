"""The S-N curves, the Haigh diagram and the residual stress of one stress life."""

import math

import numpy as np
from matplotlib.axes import Axes

from fepipe.arrays import FloatArray
from fepipe.life.stress_life.result import CurveLine, Haigh, RelaxedProfile, ScanLives, StressLife
from fepipe.report.canvas import Drawing
from fepipe.report.formatting import life_text, sentence
from fepipe.report.style import (
    BLUE,
    CYCLES,
    GREY,
    INK,
    ORANGE,
    against_life,
    colour,
    label,
    operating_point,
    or_gaps,
    probability_look,
    test_points,
    zero_line,
)

_MOST_MARKED = 60


def _load(axes: Axes, life: StressLife, stress_range: float | None, name: str) -> None:
    """Mark the load: as a point if it has a life, and as a level if nothing fails."""
    if stress_range and life.cycles:
        operating_point(axes, life.cycles, stress_range, f"{name}: {life_text(life.cycles)}")
    elif stress_range:
        axes.axhline(stress_range, color=GREY, lw=1, label=label(f"{name}: {life.outcome}"))


def nominal_name(life: StressLife) -> str:
    """The name of the nominal stress range on an axis."""
    is_variable = life.constant_amplitude or life.damage_by_range
    return "Cubic-mean nominal range" if is_variable else "Nominal stress range"


def nominal_axes(axes: Axes, life: StressLife) -> None:
    """Set up the axes for nominal stress range against life."""
    against_life(axes, nominal_name(life), "MPa")


def _continue_to_load(axes: Axes, cycles: FloatArray, ranges: FloatArray, life: StressLife) -> None:
    """Continue the slope to an equivalent range beyond the curve's cut-off or its drawn ends."""
    level = life.equivalent_range
    if life.cycles and level and not ranges.min() <= level <= ranges.max():
        end = np.abs(ranges - level).argmin()
        ends = [cycles[end], life.cycles], [ranges[end], level]
        axes.plot(*ends, color=BLUE, ls=":", lw=1, label="Its slope, continued")


@Drawing
def resistance_curve(axes: Axes, life: StressLife) -> None:
    """The curve that the damage was read from, in the method's own stress, with any tests."""
    against_life(axes, "Stress range on the curve", "MPa")
    if line := life.curve.line:
        name, damage = label(sentence(line.label)), life.allowable_damage
        if damage != 1:
            axes.plot(line.cycles, line.stress_range, color=GREY, lw=0.9, ls="--", label=name)
            name = f"The same, at a damage sum of {damage:g}"
        cycles = damage * np.array(line.cycles)
        axes.plot(cycles, line.stress_range, color=BLUE, label=name)
        _continue_to_load(axes, cycles, np.array(line.stress_range), life)
    test_points(axes, life.curve.tests)
    _load(axes, life, life.equivalent_range, "Life at the equivalent range")


def other_lines(life: StressLife) -> list[CurveLine]:
    """Curves in nominal range that a method gives beside its own."""
    compared = [
        each.line.model_copy(update={"label": f"{each.line.label}, {each.stress} stress"})
        for each in life.comparisons
        if each.line
    ]
    lines = [life.paper and life.paper.line, life.constant_amplitude, *compared[:8]]
    return [line for line in lines if line and line.cycles]


@Drawing
def predicted_curves(axes: Axes, life: StressLife) -> None:
    """One method's life against nominal range, with its scatter band and the compared curves."""
    nominal_axes(axes, life)
    if own := life.predicted:
        axes.plot(own.cycles, own.stress_range, color=BLUE, lw=1.8, zorder=3, label="Predicted")
        relaxed = [
            value if region == "partial" else math.nan
            for value, region in zip(own.stress_range, own.relaxation, strict=True)
        ]
        if life.relaxation and "partial" in own.relaxation:
            name = "Residual stress partly relaxed"
            axes.plot(own.cycles, relaxed, color=ORANGE, alpha=0.25, lw=7, zorder=1, label=name)
    for line in life.probability_lines:
        look = probability_look(line.probability or 0.5)
        look["lw"] = 0.9
        axes.plot(line.cycles, line.stress_range, color=GREY, **look)
    if shares := [f"{100 * (line.probability or 0):g}" for line in life.probability_lines]:
        axes.plot([], [], color=GREY, ls="--", label=f"{', '.join(shares)} % failure, from below")
    for number, line in enumerate(other_lines(life), 2):
        name = label(sentence(line.label))
        axes.plot(line.cycles, line.stress_range, color=colour(number), ls="--", lw=1.1, label=name)
    _load(axes, life, life.nominal_range, "This load")


@Drawing
def damage_by_range(axes: Axes, life: StressLife) -> None:
    """The shares of the cycles and of the damage in each class of stress range."""
    bands = life.damage_by_range
    top, count = max(b.range_to for b in bands), sum(b.count for b in bands) or 1.0
    middles = [(band.range_from + band.range_to) / 2 for band in bands]
    width = 0.42 * max(bands[0].range_to - bands[0].range_from, top / 25)
    for shares, side, shade, name in (
        ([band.count / count for band in bands], -1, GREY, "Cycles"),
        ([band.damage_share for band in bands], 1, ORANGE, "Damage"),
    ):
        percents = [100 * share for share in shares]
        axes.bar(middles, percents, side * width, align="edge", color=shade, label=name)
    axes.set(xlabel="Range of the method's stress (MPa)", ylabel="Share of one block (%)")
    axes.set_xlim(left=0)


RESIDUAL_AXIS = "Residual stress (MPa)"


@Drawing
def residual_profile(axes: Axes, profile: RelaxedProfile) -> None:
    """The residual stress through the section, before and after the first cycle."""
    axes.plot(profile.depth, profile.initial, color=GREY, ls="--", label="Initial")
    axes.plot(profile.depth, profile.after_first_cycle, color=BLUE, label="After the first cycle")
    zero_line(axes)
    axes.set(xlabel="Distance from the notch (mm)", ylabel=RESIDUAL_AXIS)


@Drawing
def haigh(axes: Axes, cycle: Haigh) -> None:
    """The cycle, shifted by the residual stress, on its line of constant life."""
    name = f"Equal life, {sentence(cycle.rule)}"
    axes.plot(cycle.line_mean, cycle.line_amplitude, color=BLUE, label=name)
    amplitude = cycle.stress_amplitude
    if cycle.total_mean != cycle.applied_mean:
        axes.plot([cycle.applied_mean, cycle.total_mean], [amplitude] * 2, c=GREY, ls=":", lw=1)
        axes.plot(cycle.applied_mean, amplitude, "o", c=INK, mfc="white", ms=5, label="Applied")
    name = "Applied" if cycle.total_mean == cycle.applied_mean else "With residual stress"
    operating_point(axes, cycle.total_mean, amplitude, name)
    reference = cycle.reference_mean, cycle.reference_amplitude
    axes.plot([0, reference[0]], [0, reference[1]], color=ORANGE, lw=0.7, ls="--")
    axes.plot(*reference, "s", color=ORANGE, ms=5, zorder=5, label="At the curve's ratio")
    axes.set(xlabel="Mean stress (MPa)", ylabel="Stress amplitude (MPa)")
    axes.set_ylim(bottom=0)


@Drawing
def lives_along_seam(axes: Axes, scan: ScanLives) -> None:
    """The design life of each toe of a scan, and the range that the scan's error allows."""
    for number, name in enumerate(dict.fromkeys(each.toe for each in scan.toes)):
        toes = [each for each in scan.toes if each.toe == name]
        along, lives = [each.position for each in toes], or_gaps(each.cycles for each in toes)
        title, marker = sentence(toes[0].label), "o" if len(toes) <= _MOST_MARKED else ""
        axes.plot(along, lives, label=title, color=colour(number), lw=1.1, ms=3, marker=marker)
    if cycles := scan.governing.cycles:
        operating_point(axes, scan.governing.position, cycles, f"Governing: {life_text(cycles)}")
        axes.set_yscale("log")
    shortest, longest = scan.cycles_range
    if shortest and longest:
        axes.axhspan(shortest, longest, color=GREY, alpha=0.15, lw=0, label="Scan's error, twice")
    axes.set(xlabel="Position along the seam (mm)", ylabel=CYCLES)
