"""The life methods side by side, and the residual stress as it relaxes."""

import math

from matplotlib.axes import Axes

from fepipe.life.methods import Lives, method_label
from fepipe.life.stress_life.figures import RESIDUAL_AXIS, nominal_axes, nominal_name
from fepipe.life.stress_life.result import StressLife
from fepipe.report.canvas import Drawing, named_rows
from fepipe.report.formatting import figure, life_text
from fepipe.report.style import CYCLES, GREY, colour, operating_point, zero_line


def method_colour(method: str) -> str:
    """The colour that a life method has in every figure."""
    return colour([*Lives.model_fields].index(method))


def stress_lives(lives: Lives) -> dict[str, StressLife]:
    """The results of the stress-life methods, by method."""
    return {name: life for name, life in lives if isinstance(life, StressLife)}


@Drawing
def methods(axes: Axes, lives: Lives) -> None:
    """The life by each method, side by side."""
    found = lives.present()
    finite = [life.cycles for life in found.values() if life.cycles] or [1e6]
    low, high = (10.0 ** math.floor(math.log10(end)) for end in (min(finite) / 3, max(finite) * 12))
    for row, (method, life) in enumerate(found.items()):
        if life.cycles:
            axes.barh(row, life.cycles - low, 0.3, low, color=method_colour(method))
    axes.set(xscale="log", xlim=(low, high), xlabel=CYCLES)
    named_rows(
        axes, [f"{method_label(name)}: {life_text(life.cycles)}" for name, life in found.items()]
    )


@Drawing
def sn_curves(axes: Axes, lives: Lives) -> None:
    """Life against nominal range by every stress-life method, each with its operating point."""
    levels = set()
    for method, life in stress_lives(lives).items():
        if life.predicted is None:
            continue
        nominal_axes(axes, life)
        shade, name = method_colour(method), f"{method_label(method)}: {life_text(life.cycles)}"
        axes.plot(life.predicted.cycles, life.predicted.stress_range, color=shade, label=name)
        levels.add(life.nominal_range)
        if life.cycles:
            operating_point(axes, life.cycles, life.nominal_range, colour=shade)
    for level in sorted(levels):
        name = f"This load: {figure(level, 'MPa')}"
        axes.axhline(level, color=GREY, lw=0.8, ls="--", label=name)


@Drawing
def relaxation_by_load(axes: Axes, lives: Lives) -> None:
    """The residual stress after the first cycle, as the load is scaled."""
    for method, life in stress_lives(lives).items():
        if found := life.relaxation:
            shade = method_colour(method)
            axes.plot(
                found.stress_range, found.after_first_cycle, c=shade, label=method_label(method)
            )
            operating_point(axes, life.nominal_range, life.residual_first_cycle, colour=shade)
            axes.set(xlabel=f"{nominal_name(life)} (MPa)", ylabel=RESIDUAL_AXIS)
    zero_line(axes)


@Drawing
def relaxation_by_cycles(axes: Axes, lives: Lives) -> None:
    """The residual stress against cycles, under the case's load."""
    for method, life in stress_lives(lives).items():
        if found := life.relaxation:
            shade = method_colour(method)
            axes.plot(found.cycles, found.after_cycles, color=shade, label=method_label(method))
            if life.cycles and life.residual_at_failure is not None:
                operating_point(axes, life.cycles, life.residual_at_failure, colour=shade)
    zero_line(axes)
    axes.set(xscale="log", xlabel="Cycles applied (cycles)", ylabel=RESIDUAL_AXIS)
