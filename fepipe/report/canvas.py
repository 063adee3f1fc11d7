"""From a function that draws on axes to a finished figure.

Margins are worked out from the labels' lengths, which is several times as quick as a layout
engine. The legend goes under the axes, where it hides nothing.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from inspect import signature
from typing import Concatenate, Generic, ParamSpec
from unicodedata import east_asian_width

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator
from matplotlib.transforms import ScaledTranslation

from fepipe.report.style import SMALL, StyledFigure, styled
from fepipe.report.units import DRAWN_IN, converted, converted_heading

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def tick_text(value: float, powers: bool = False) -> str:
    """The label of a tick."""
    if value == 0 or (1e-3 <= abs(value) < 1e5 and not powers):
        return f"{value + 0.0:.7g}".replace("-", "−")
    digits, _, exponent = f"{value:.5e}".partition("e")
    factor = f"{float(digits):g}·".replace("-", "−")
    return f"{factor * (factor != '1·')}10{str(int(exponent)).translate(_RAISED)}"


def _multiples(low: float, high: float, factors: range | tuple[int, ...]) -> list[float]:
    decades = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    every = (float(f"{factor}e{decade}") for decade in decades for factor in factors)
    return [value for value in every if low * (1 - 1e-9) <= value <= high * (1 + 1e-9)]


def _even(low: float, high: float, most: int) -> list[float]:
    found = np.asarray(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    noise = 1e-9 * (high - low)
    found[np.abs(found) < noise] = 0.0
    return [float(value) for value in found if low - noise <= value <= high + noise]


def _logarithmic(low: float, high: float, most: int) -> list[float]:
    decades = _multiples(low, high, (1,))
    if len(decades) >= 3:
        return decades[:: math.ceil(len(decades) / (most + 2))]
    some = _multiples(low, high, (1, 2, 5))
    if len(some) > most + 1:
        return _multiples(low, high, (1, 3))
    return some if len(some) >= 3 else _even(low, high, most - 1)


def set_ticks(axis: Axis, most: int) -> list[str]:
    """The labels of the ticks, which are fixed here for the limits as they stand."""
    heading, size = converted_heading(axis.get_label_text(), DRAWN_IN.get())
    axis.label.set_text(heading)
    low, high = sorted(end / size for end in axis.get_view_interval())
    is_log = axis.get_scale() == "log"
    powers = is_log and (high >= 1e5 or low < 1e-4)
    values = (_logarithmic if is_log else _even)(low, high, most)
    if axis.axis_name == "x" and sum(len(tick_text(v, powers)) + 2 for v in values) > 44:  # type: ignore[attr-defined]
        values = values[::2]
    axis.set_major_locator(FixedLocator([value * size for value in values]))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: tick_text(value / size, powers)))
    return [tick_text(value, powers) for value in values]


def draw_grid(axes: Axes) -> None:
    """Draw each set of grid lines as one object, as minor ticks are slow to draw."""
    transforms = axes.get_xaxis_transform(), axes.get_yaxis_transform()
    for axis, transform, order in zip((axes.xaxis, axes.yaxis), transforms, (1, -1), strict=True):
        low, high = sorted(axis.get_view_interval())
        has_minor = axis.get_scale() == "log" and high / low < 1e9 and DRAWN_IN.get() == "si"
        minor = _multiples(low, high, range(1, 10)) if has_minor else []
        for values, shade in ((minor, "#eff2f5"), (list(axis.get_majorticklocs()), "#dde2e7")):
            lines = [[(value, 0)[::order], (value, 1)[::order]] for value in values]
            grid = LineCollection(lines, colors=shade, lw=0.5, zorder=0.4, transform=transform)
            axes.add_collection(grid, autolim=False)


Given = ParamSpec("Given")

WIDTH = 4.1
"""Inches. Text of this figure can be read on a phone, and two fit across an A4 page."""
_CHARACTER, _LEGEND_ROW, _UNDER_AXES, _TOP = 0.071, 0.168, 0.43, 0.1
_USUAL_SHAPE = 0.66


@dataclass(frozen=True)
class Margins:
    """Inches round the axes."""

    left: float
    right: float
    bottom: float


def _length(text: str) -> float:
    return _CHARACTER * sum(1 + 0.7 * (east_asian_width(letter) in "WF") for letter in text)


def _legend(axes: Axes, left: float, below: float = _UNDER_AXES) -> float:
    """Add the legend, and return its height."""
    handles, labels = axes.get_legend_handles_labels()
    if not labels:
        return 0.0
    labels = [converted(label, DRAWN_IN.get()) for label in labels]
    widest = 0.92 * max(map(_length, labels)) + 0.42
    columns = max(1, min(int((WIDTH - 0.25) // widest), len(labels)))
    indent = left if columns * widest < WIDTH - left else 0.2
    shift = ScaledTranslation(indent - left, -below, axes.figure.dpi_scale_trans)
    axes.legend(
        handles,
        labels,
        loc="upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=axes.transAxes + shift,
        ncols=columns,
        frameon=False,
        fontsize=SMALL,
        borderpad=0,
        borderaxespad=0.2,
        columnspacing=1.2,
        handletextpad=0.6,
        labelspacing=0.45,
    )
    return 0.06 + _LEGEND_ROW * math.ceil(len(labels) / columns)


def _place_labels(axes: Axes, left: float) -> None:
    inches = axes.figure.dpi_scale_trans
    under, beside = ScaledTranslation(0, -0.23, inches), ScaledTranslation(0.18 - left, 0, inches)
    axes.xaxis.set_label_coords(0.5, 0, axes.transAxes + under)
    axes.yaxis.set_label_coords(0, 0.5, axes.transAxes + beside)


def finish(axes: Axes) -> Margins:
    """Add the ticks, the grid and the legend, and return the margins that they need."""
    if not axes.axison:  # a picture, with no scales
        return Margins(0.05, 0.78 if axes.child_axes else 0.05, 0.05 + _legend(axes, 0.05, 0.05))
    set_ticks(axes.xaxis, 6)
    has_scale = not isinstance(axes.yaxis.get_major_locator(), FixedLocator)
    texts = set_ticks(axes.yaxis, max(2, min(6, round(10 * shape_of(axes))))) if has_scale else []
    left = 0.31 + max(_length(text) for text in ["000", *texts]) if has_scale else 0.2
    if axes.get_box_aspect() is None or not has_scale:
        draw_grid(axes)
    _place_labels(axes, left)
    right = 0.78 if axes.child_axes else 0.2
    return Margins(left, right, _UNDER_AXES + _legend(axes, left))


def shape_of(axes: Axes) -> float:
    """The aspect ratio of the axes: height over width."""
    return axes.get_box_aspect() or _USUAL_SHAPE


def to_scale(
    axes: Axes, x: tuple[float, float], y: tuple[float, float], least: float = 0.4
) -> None:
    """Show at least this window, with one scale on both axes and a shape of `least` to 0.9."""
    width, height = x[1] - x[0], y[1] - y[0]
    shape = min(max(height / width, least), 0.9)
    width = max(width, height / shape)
    for setter, middle, size in ((axes.set_xlim, x, width), (axes.set_ylim, y, width * shape)):
        setter((sum(middle) - size) / 2, (sum(middle) + size) / 2)
    axes.set_box_aspect(shape)


def colour_bar(axes: Axes, colours: ScalarMappable, title: str) -> None:
    """Add a titled colour bar to the axes."""
    bar = axes.figure.colorbar(colours, cax=axes.inset_axes((1.03, 0, 0.04, 1)))
    bar.set_label(title, fontsize=SMALL)
    bar.ax.spines[:].set_visible(False)
    set_ticks(bar.ax.yaxis, 5)


def named_rows(axes: Axes, names: list[str]) -> None:
    """Name the bars at y = 0, 1, ... from the top, above each bar to save width."""
    axes.set_yticks([])
    axes.set_ylim(len(names) - 0.6, -0.75)
    axes.set_box_aspect(0.1 * len(names) + 0.05)
    for row, name in enumerate(names):
        axes.text(0.015, row - 0.27, name, fontsize=SMALL, transform=axes.get_yaxis_transform())


class Drawing(Generic[Given]):
    """A function that makes a figure. `on` draws the same on axes that exist."""

    def __init__(self, on: Callable[Concatenate[Axes, Given], None]) -> None:
        self.on, self.__doc__, self.__name__ = on, on.__doc__, on.__name__
        given = list(signature(on).parameters.values())[1:]
        self.__signature__ = signature(on).replace(parameters=given, return_annotation=Figure)

    def __call__(self, *args: Given.args, **kwargs: Given.kwargs) -> Figure:
        with styled():
            figure = StyledFigure()
            axes = figure.add_axes((0, 0, 1, 1))
            self.on(axes, *args, **kwargs)
            margins = finish(axes)
            width = WIDTH - margins.left - margins.right
            height = width * shape_of(axes)
            whole = margins.bottom + height + _TOP
            figure.set_size_inches(WIDTH, whole)
            axes.set_position(
                (margins.left / WIDTH, margins.bottom / whole, width / WIDTH, height / whole)
            )
        return figure
