"""A crack's size and stress intensity as it grows."""

import numpy as np
from matplotlib.axes import Axes

from fepipe.life.crack_growth.result import CrackLife, CrackPath, DiagramPath
from fepipe.report.canvas import Drawing
from fepipe.report.formatting import K_UNIT, figure
from fepipe.report.style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    operating_point,
    zero_line,
)


@Drawing
def crack_depth(axes: Axes, life: CrackLife) -> None:
    """Crack depth against cycles."""
    if path := life.path:
        axes.plot(path.cycles, path.depth, color=BLUE, label="Depth a")
        if path.length:
            half = np.array(path.length) / 2
            axes.plot(path.cycles, half, color=GREEN, ls="-.", lw=1.1, label="Half-length c")
        name = f"Stop: {life.stop.replace('_', ' ')}"
        operating_point(axes, path.cycles[-1], path.depth[-1], name)
    if life.inspected_depth is not None:
        name = f"Inspected: {figure(life.inspected_depth, 'mm')}"
        axes.axhline(life.inspected_depth, color=ORANGE, lw=1, ls="--", label=name)
    axes.set(xlabel="Cycles applied (cycles)", ylabel="Crack size (mm)")
    axes.set_ylim(bottom=0)


@Drawing
def stress_intensity(axes: Axes, path: CrackPath) -> None:
    """The stress intensity of the largest cycle against crack depth."""
    axes.plot(path.depth, path.intensity_range, color=BLUE, label="ΔK")
    if path.effective_range != path.intensity_range:
        axes.plot(path.depth, path.effective_range, color=ORANGE, ls="--", label="ΔKeff")
    if any(path.residual_intensity):
        axes.plot(path.depth, path.residual_intensity, color=GREEN, ls="-.", label="Kres")
    zero_line(axes)
    axes.set(xlabel="Crack depth (mm)", ylabel=f"Stress intensity ({K_UNIT})")


@Drawing
def assessment_diagram(axes: Axes, diagram: DiagramPath) -> None:
    """The failure assessment diagram, with the crack's path across it."""
    curve = diagram.curve_load_ratio, diagram.curve_fracture_ratio
    axes.fill_between(*curve, color=BLUE, alpha=0.07, lw=0)
    axes.plot(*curve, color=INK, label="BS 7910 Option 1")
    path = diagram.load_ratio, diagram.fracture_ratio
    if len(diagram.load_ratio) > 1:
        axes.plot(*path, color=BLUE, label="The crack as it grows")
        operating_point(axes, path[0][-1], path[1][-1], "End of growth", ORANGE)
    operating_point(axes, path[0][0], path[1][0], "As found", GREEN)
    axes.set(xlabel="Load ratio Lr (–)", ylabel="Fracture ratio Kr (–)")
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
