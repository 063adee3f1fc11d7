"""Pictures of a part: its faces by number, and what is held and loaded."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy import ndimage

from fepipe.arrays import FloatArray, IntArray
from fepipe.core.results import listed
from fepipe.report.canvas import WIDTH
from fepipe.report.style import (
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    INK,
    METAL,
    ORANGE,
    SMALL,
    StyledFigure,
    styled,
)
from fepipe.structures.part.result import PartResult, PartShape

_PIXELS = 900
_EYES = ([0.55, -0.65, 0.52], [-0.55, 0.65, 0.52], [-0.55, 0.65, -0.52])
_LIGHT = np.array([-0.3, 0.5, 0.81])
"""On the axes of a view."""
_SUPPORTS = {
    "fixed": ("Clamped", BLUE),
    "symmetric": ("Symmetric", GREEN),
    "sliding": ("Sliding", COLOURS[3]),
}
_MOST_STEPS = 6
"""In the legend."""


class _View:
    """A part from one side, as the triangle that each pixel shows, or −1."""

    def __init__(self, shape: PartShape, side: int) -> None:
        eye = np.array(_EYES[side]) / np.linalg.norm(_EYES[side])
        right = np.cross([0, 0, 1], eye) / np.hypot(*eye[:2])
        self.axes = np.array([right, np.cross(eye, right), eye])
        points = np.array(shape.surface.points) @ self.axes.T
        points = 3 + (points - points.min(axis=0)) * (_PIXELS / np.ptp(points[:, :2], axis=0).max())
        corners = points[shape.surface.triangles]
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        width, height = np.ceil(points[:, :2].max(axis=0)).astype(int) + 4
        shown, depth = np.full((height, width), -1), np.full((height, width), -np.inf)
        for number in np.flatnonzero(np.abs(normals[:, 2]) > 1e-6).tolist():
            _paint(shown, depth, number, corners[number])
        self.faces: IntArray = np.append(shape.surface.faces, 0)[shown]
        normals *= np.sign(normals[:, 2:]) / (
            np.linalg.norm(normals, axis=1, keepdims=True) + 1e-30
        )
        self.light = np.append(0.8 + 0.2 * normals @ _LIGHT, 1.0)[shown]
        self.is_edge = ndimage.maximum_filter(self.faces, 2) != ndimage.minimum_filter(
            self.faces, 2
        )

    def middles(self) -> dict[int, tuple[float, float, float]]:
        """Return the widest place of each face that shows: the room there, and its x and y."""
        room = ndimage.distance_transform_edt(~self.is_edge)
        room += 0.01 * ndimage.gaussian_filter(room, 40)  # the middle of a strip, not its end
        faces = np.setdiff1d(self.faces[room > 3], [0]).tolist()
        places = ndimage.maximum_position(room, self.faces, faces)
        return {n: (room[y, x], x, y) for n, (y, x) in zip(faces, places, strict=True)}


def _paint(shown: IntArray, depth: FloatArray, number: int, corners: FloatArray) -> None:
    """Mark the pixels at which a triangle is the nearest so far."""
    (left, low), (right, high) = corners[:, :2].min(axis=0), corners[:, :2].max(axis=0)
    window = np.s_[int(low) : int(high) + 2, int(left) : int(right) + 2]
    y, x = np.ogrid[window]
    to_shares = np.linalg.inv(np.vstack([corners[:, :2].T, np.ones(3)]))
    *shares, own = (a * x + b * y + c for a, b, c in (*to_shares, corners[:, 2] @ to_shares))
    is_nearer = (np.minimum.reduce(shares) >= -1e-6) & (own > depth[window])
    shown[window][is_nearer], depth[window][is_nearer] = number, own[is_nearer]


def _draw(
    shape: PartShape, view: _View, colours: Mapping[int, str], under: float = 0
) -> tuple[Figure, Axes]:
    """Return a figure of the view with its axes marked, and with `under` inches for a legend."""
    palette = np.array(
        [to_rgb("white"), *(to_rgb(colours.get(f.number, METAL)) for f in shape.faces)]
    )
    image = palette[view.faces] * view.light[..., None]
    image[view.is_edge] = to_rgb(INK)
    height, width = view.faces.shape
    across, up = 1.2 * _PIXELS, height + 0.2 * _PIXELS
    tall = WIDTH * up / across
    figure = StyledFigure()
    figure.set_size_inches(WIDTH, tall + under)
    axes = figure.add_axes((0, under / (tall + under), 1, tall / (tall + under)))
    axes.imshow(image, origin="lower", interpolation="antialiased")
    axes.set(
        xlim=((width - across) / 2, (width + across) / 2),
        ylim=(-0.13 * _PIXELS, up - 0.13 * _PIXELS),
    )
    axes.set_axis_off()
    origin = np.array([(width - across) / 2, -0.13 * _PIXELS]) + 0.08 * _PIXELS
    for name, way in zip("xyz", view.axes[:2].T, strict=True):
        axes.plot(*np.array([origin, origin + 0.045 * _PIXELS * way]).T, color=GREY, lw=0.8)
        x, y = origin + 0.065 * _PIXELS * way
        axes.text(x, y, name, color=GREY, fontsize=SMALL, ha="center", va="center")
    return figure, axes


def _label(axes: Axes, x: float, y: float, text: str) -> None:
    box = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.85}
    axes.text(x, y, text, fontsize=SMALL - 1.5, color=INK, ha="center", va="center", bbox=box)


def numbered_faces(shape: PartShape, side: int) -> Figure:
    """The faces that show from one side, each with its number where it fits."""
    with styled():
        view = _View(shape, side)
        figure, axes = _draw(shape, view, {})
        taken: list[tuple[float, float]] = []
        for face, (_, x, y) in sorted(view.middles().items(), key=lambda item: -item[1][0]):
            if all(abs(x - a) > 36 or abs(y - b) > 24 for a, b in taken):
                _label(axes, x, y, str(face))
                taken.append((x, y))
    return figure


def _arrow(axes: Axes, at: FloatArray, way: FloatArray, is_moment: bool) -> None:
    """Draw a force from a point, or a moment's axis with two heads."""
    for length in (0.13, 0.11)[: 1 + is_moment]:
        tip = at + length * _PIXELS * way[:2] / np.linalg.norm(way)
        look = {"arrowstyle": "-|>", "color": INK, "lw": 1.0, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", tuple(tip), tuple(at), arrowprops=look, annotation_clip=False)


def held_and_loaded(part: PartResult, side: int) -> Figure:
    """The supports and the loads that show from one side."""
    colours = {each.face: _SUPPORTS[each.kind][1] for each in part.supports}
    colours |= {face: ORANGE for load in part.loads for face in load.faces}
    legend = [
        Patch(color=c, label=name)
        for name, c in (*_SUPPORTS.values(), ("Loaded", ORANGE))
        if c in colours.values()
    ]
    with styled():
        view = _View(part, side)
        figure, axes = _draw(part, view, colours, under=0.25)
        for face, (_, x, y) in view.middles().items():
            loads = [load for load in part.loads if face in load.faces]
            for load in (load for load in loads if not load.pressure):
                for is_moment, vector in enumerate((load.force, load.moment)):
                    if any(vector):
                        _arrow(axes, np.array([x, y]), view.axes @ vector, bool(is_moment))
            if face in colours:
                steps = listed([str(load.step) for load in loads[:_MOST_STEPS]])
                _label(
                    axes,
                    x,
                    y,
                    f"{face}: step{'s' * (len(loads) > 1)} {steps}" if loads else str(face),
                )
        figure.legend(
            handles=legend,
            loc="lower center",
            ncols=4,
            frameon=False,
            fontsize=SMALL,
            columnspacing=1,
        )
    return figure
