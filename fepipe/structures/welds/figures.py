"""A model's edges in an oblique view, with its weld toes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize

from fepipe.arrays import FloatArray
from fepipe.report.canvas import Drawing, colour_bar, to_scale
from fepipe.report.style import BLUE, GREEN, GREY, INK, ORANGE, PALE, label
from fepipe.structures.welds.result import Outline, WeldsResult, WeldToe

_MOST_NAMES = 40
_LOOKS = {
    "On a plate's face": (("corner", "butt", "bar"), BLUE),
    "At an end or on an edge": (("end", "edge"), GREEN),
}


def _view(points: FloatArray) -> FloatArray:
    """Return the page's two axes (3, 2): square on to a flat model, and else obliquely, z up."""
    offsets = points - points.mean(axis=0)
    spreads, axes = np.linalg.eigh(offsets.T @ offsets)
    towards = np.array([0.45, -0.75, 0.48])
    if spreads[0] < 1e-8 * spreads[2]:
        towards = axes[:, 0] * np.sign(axes[:, 0] @ (0.1, -0.2, 1))
    elif abs(axes[:, 2] @ towards) > 0.7:  # a long model is not seen from its end
        towards = np.array([0.75, 0.45, 0.48])
    right = np.cross((0, 1, 0) if abs(towards[2]) > 0.9 else (0, 0, 1), towards)
    page = np.column_stack([right, np.cross(towards, right)])
    return np.asarray(page / np.linalg.norm(page, axis=0))


def _model(axes: Axes, outline: Outline, toes: Sequence[WeldToe]) -> FloatArray:
    """Draw the model's edges and its axes, and return the view."""
    edges = np.reshape(outline, (-1, 2, 3))
    points = np.vstack([edges.reshape(-1, 3), *(toe.line for toe in toes)])
    view = _view(points)
    axes.add_collection(LineCollection(list(edges @ view), colors=PALE, lw=0.5))
    low, high = (points @ view).min(axis=0), (points @ view).max(axis=0)
    margin = 0.05 * (high - low).max()
    to_scale(axes, (low[0] - margin, high[0] + margin), (low[1] - 2.5 * margin, high[1] + margin))
    origin = np.array([axes.get_xlim()[0], axes.get_ylim()[0]]) + 0.6 * margin
    for name, way in zip("xyz", view, strict=True):
        if np.hypot(*way) > 0.2:
            axes.plot(*np.transpose([origin, origin + margin * way]), color=GREY, lw=0.6)
            x, y = origin + 1.4 * margin * way
            axes.text(x, y, name, color=GREY, fontsize=6.5, ha="center", va="center")
    axes.set_axis_off()
    return view


def _toes(
    axes: Axes, view: FloatArray, toes: Sequence[WeldToe], colours: Sequence[Any], name: str = ""
) -> None:
    lines = [np.array(toe.line) @ view for toe in toes]
    axes.add_collection(LineCollection(lines, colors=list(colours), lw=1.1, label=name, zorder=2))
    if single := [n for n, line in enumerate(lines) if len(line) == 1]:
        x, y = np.vstack([lines[n] for n in single]).T
        axes.scatter(x, y, s=9, c=[colours[n] for n in single], lw=0, zorder=3)


def _names(axes: Axes, view: FloatArray, named: Sequence[tuple[str, WeldToe]]) -> None:
    """Write each name at its toe, unless an earlier one is in the way."""
    taken = np.zeros((0, 2))
    room = np.ptp(axes.get_xlim()) * np.array([0.075, 0.035])
    for name, toe in named:
        line = np.array(toe.line) @ view
        for at in (0.5, 0.2, 0.8):
            place = np.array([np.interp(at * (len(line) - 1), range(len(line)), c) for c in line.T])
            if (np.abs(taken - place) > room).any(axis=1).all():
                taken = np.vstack([taken, place])
                box = {"fc": "white", "ec": "none", "alpha": 0.75, "pad": 0.4}
                x, y = place
                axes.text(
                    x, y, label(name, 16), color=INK, fontsize=6, ha="center", va="bottom", bbox=box
                )
                break


@Drawing
def found_toes(axes: Axes, result: WeldsResult) -> None:
    """The model, with its toes and the places that might be welds."""
    unsure = [toe for place in result.doubtful for toe in place.toes]
    view = _model(axes, result.outline, [*result.welds, *unsure])
    for name, (kinds, colour) in _LOOKS.items():
        if toes := [toe for toe in result.welds if toe.kind in kinds]:
            _toes(axes, view, toes, [colour] * len(toes), name)
    if unsure:
        _toes(axes, view, unsure, [ORANGE] * len(unsure), "Might be a weld")
    longest = {toe.weld: toe for toe in sorted([*result.welds, *unsure], key=lambda t: t.length)}
    if len(longest) <= _MOST_NAMES:
        _names(axes, view, list(longest.items()))


@Drawing
def toes_by_value(
    axes: Axes,
    outline: Outline,
    toes: Sequence[WeldToe],
    values: Sequence[float | None],
    title: str,
) -> None:
    """The model, with each toe in the colour of its value, or grey, and the highest named."""
    view = _model(axes, outline, toes)
    most = max([1.0, *(value for value in values if value is not None)])
    scale = ScalarMappable(Normalize(0, most), "turbo")
    ranked = sorted(zip(toes, values, strict=True), key=lambda pair: pair[1] or 0.0)
    colours = [(0.4, 0.45, 0.5, 1.0) if v is None else scale.cmap(v / most) for _, v in ranked]
    _toes(axes, view, [toe for toe, _ in ranked], colours)
    _names(axes, view, [(toe.name, toe) for toe, _ in ranked[:-4:-1]])
    colour_bar(axes, scale, title)
