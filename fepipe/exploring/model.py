"""A model to explore: all of its welds, or the points of one seam."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.exploring.surfaces import grid_surface
from fepipe.exploring.view import Chart, Column, Curve, Place, Shown, Surface, Value, View, numbered
from fepipe.report.formatting import NO_FAILURE, amount, counted, joined, sentence
from fepipe.structures.result import HotSpotResult, SeamCases, StressProfile, ToePoint
from fepipe.structures.welds.checked import CheckedModel, CheckedWeld

if TYPE_CHECKING:
    from fepipe.life.result import SiteResult

_FROM_TOE, _DEPTH = ("Distance from the toe", "mm"), ("Depth under the toe", "mm")
_POSITION = Column("Position", "mm", listed=True)
_POINT = Column("x, y, z", "mm")
_STRESSES = {
    "effective": Column("Effective stress", "MPa", listed=True, colours=True),
    "parallel": Column("Along the toe", "MPa", listed=True, colours=True),
    "shear": Column("Shear", "MPa", listed=True, colours=True),
    "membrane": Column("Membrane", "MPa"),
    "bending": Column("Bending", "MPa"),
    "principal_max": Column("Greater principal", "MPa"),
    "principal_min": Column("Lesser principal", "MPa"),
    "mean": Column("Mean", "MPa"),
    "surface": Column("Face"),
    "from_step": Column("From step"),
    "to_step": Column("To step"),
    "toe": _POINT,
}


def _path(profile: StressProfile | None, is_range: bool, *curves: Curve) -> Chart:
    found = [Curve("In the model", profile.distance, profile.stress)] if profile else []
    x = _DEPTH if profile and profile.path == "depth" else _FROM_TOE
    y = "Stress range" if is_range else "Stress", "MPa"
    return Chart("Stress path", x, y, [*found, *curves])


def _by_step(steps: Sequence[int], **stresses: Sequence[float] | None) -> Chart:
    names = [f"Step {step}" for step in steps]
    bars = [Curve(key.capitalize(), names, each, "bars") for key, each in stresses.items() if each]
    return Chart("Hot-spot stresses in each step", ("", ""), ("Stress", "MPa"), bars)


def _weld_line(weld: CheckedWeld) -> tuple[FloatArray, list[float | None]]:
    """The toe's points, with those that have a utilisation, and each one's nearest utilisation."""
    line = np.array(weld.line)
    own = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1))])
    known = np.array([position for position, _ in weld.utilisation_along])
    corners = own[np.unique(np.linspace(0, len(own) - 1, 60).round().astype(int))]
    at = np.union1d(np.union1d(corners, np.linspace(0, own[-1], 12)), known.clip(0, own[-1]))
    # The line is drawn just clear of its plate, which would hide half of it.
    line = line + 0.1 * weld.thickness * np.array(weld.normals)
    points = np.column_stack([np.interp(at, own, each) for each in line.T]).round(2)
    nearest = np.abs(at[:, None] - known).argmin(axis=1).tolist() if len(known) else []
    return points, [weld.utilisation_along[n][1] for n in nearest]


def _weld_charts(weld: CheckedWeld, model: CheckedModel, charts: list[Chart]) -> Iterator[Shown]:
    if weld.profile and weld.across:
        at_toe = float(np.ptp(weld.across)) if model.is_range else max(weld.across, key=abs)
        spot = Curve("Hot spot", [0.0], [at_toe], "points")
        path = _path(weld.profile, model.is_range, spot)
        yield Shown(numbered(charts, replace(path, title="Stress path at the governing point")))
    if len(weld.utilisation_along) > 1:
        positions, values = zip(*weld.utilisation_along, strict=True)
        title = "Along the toe, estimated but for the highest"
        curve = Curve("Utilisation", positions, values)
        chart = Chart(title, ("Position", "mm"), ("Utilisation", ""), [curve])
        mark = (weld.position or 0.0, weld.utilisation) if weld.utilisation else None
        yield Shown(numbered(charts, chart), mark)
    if weld.across:
        steps = _by_step(model.load_steps, across=weld.across, along=weld.along, shear=weld.shear)
        yield Shown(numbered(charts, steps))


def welds_view(welds: Sequence[CheckedWeld], model: CheckedModel, surface: Surface | None) -> View:
    """Every toe of a model, on its surface, or else among its edges."""
    keys = {
        "utilisation": Column("Utilisation", "", True, True, "utilisation"),
        "check": Column("Check", listed=True),
        "hot_spot": Column(f"Highest {'range' if model.is_range else 'stress'}", "MPa", True, True),
        "error": Column("Its relative error", form="rough"),
        "thickness": Column("Thickness", "mm", listed=True),
        "length": Column("Length", "mm", listed=True),
        "rule": Column("Rule"),
        "detail_class": Column("Class", listed=True),
        "treatment": Column("Treatment"),
        "throat": Column("Throat", "mm"),
        "face": Column("Face"),
        "position": Column("Governing position", "mm"),
        "point": _POINT,
    }
    charts: list[Chart] = []
    places = []
    for number, weld in enumerate(welds):
        values: list[Value] = [getattr(weld, key) for key in keys]
        if weld.check and weld.utilisation is None:
            values[0] = "unbounded"
        unread = f"{counted(weld.unread_points, 'point')} of this toe could not be read."
        line, line_values = _weld_line(weld)
        places.append(
            Place(
                weld.name,
                f"welds[{number}]",
                values,
                weld.point or weld.line[0],
                list(_weld_charts(weld, model, charts)),
                [unread] * bool(weld.unread_points),
                line=line.tolist(),
                line_values=line_values,
            )
        )
    caption = f"The {model.kind} model, with a line at each toe. Stresses are hot-spot stresses."
    surfaces = [surface] if surface else []
    return View(
        [*keys.values()], places, range(len(places)), charts, caption, surfaces, model.outline
    )


def _strip(points: Sequence[ToePoint], thickness: float) -> Surface:
    """The plate ahead of the toe, which is all of the model that the result holds."""
    toes = np.array([each.toe for each in points])
    ahead = 1.5 * thickness * np.array([each.direction for each in points])
    if len(points) == 1:
        aside = np.cross(ahead[0], points[0].normal or np.roll(points[0].direction, 1)) / 3
        toes, ahead = toes + np.array([-aside, aside]), ahead[[0, 0]]
    return grid_surface(np.stack([toes, toes + ahead], axis=1))


def _point_path(seam: HotSpotResult, number: int) -> Chart | None:
    """What the rule read at one point. The worst has the model's own stresses too."""
    point, distances = seam.points[number], [each.distance for each in seam.readings]
    is_worst = point.position == seam.position
    stresses = [each.stress for each in seam.readings] * is_worst
    stresses = seam.point_readings[number] if seam.point_readings else stresses
    profile, is_range = seam.profile if is_worst else None, seam.step is None
    spot = Curve("Hot spot", [0.0], [point.hot_spot], "points")
    if stresses:
        chart = _path(profile, is_range, Curve("Read out", distances, stresses, "joined"), spot)
        is_deep = seam.profile is not None and seam.profile.path == "depth"
        return replace(chart, x=_DEPTH) if is_deep else chart
    if point.membrane is not None and point.bending is not None and not seam.readings:
        ends = [point.hot_spot, point.membrane - point.bending]
        linear = Curve("Membrane and bending", [0.0, seam.thickness], ends, "joined")
        return replace(_path(profile, is_range, linear, spot), x=_DEPTH)
    return _path(profile, is_range, spot) if profile else None


def _toe_name(position: float, count: int) -> str:
    return "Toe" if count == 1 else joined("", "Toe at ", amount(position, "mm"))


def seam_view(seam: HotSpotResult, surface: Surface | None, prefix: str = "") -> View:
    """The points of one seam, whose keys in result.json start with `prefix`."""
    points = seam.points
    first = Column(f"Hot-spot {'range' if seam.step is None else 'stress'}", "MPa", True, True)
    positions, stresses = [p.position for p in points], [p.hot_spot for p in points]
    along = Curve(first.name, positions, stresses, places=range(len(points)))
    charts = [Chart("Along the seam", ("Position", "mm"), (first.name, "MPa"), [along])]
    places = []
    for number, point in enumerate(points):
        path = _point_path(seam, number)
        shown = [Shown(numbered(charts, path))] if path else []
        shown += [Shown(0, (point.position, point.hot_spot))] * (len(points) > 1)
        values = [point.position, point.hot_spot, *(getattr(point, key) for key in _STRESSES)]
        name = _toe_name(point.position, len(points))
        places.append(Place(name, f"{prefix}points[{number}]", values, point.toe, shown))
    order = sorted(
        range(len(points)), key=lambda n: (positions[n] != seam.position, -abs(stresses[n]))
    )
    caption = "The part" if surface else "The plate ahead of the toe"
    return View(
        [_POSITION, first, *_STRESSES.values()],
        places,
        order,
        charts,
        f"{caption}, with a dot at each toe point.",
        [surface or _strip(points, seam.thickness)],
        [[point.toe for point in points]],
    )


def cases_view(
    seam: SeamCases, sites: Sequence["SiteResult"], methods: dict[str, str], surface: Surface | None
) -> View:
    """The points of a seam under load cases. `methods` gives the label of each life's method."""
    lives = {site.name: site.repeats for site in sites}
    columns = [
        _POSITION,
        *(Column(f"Life, {name}", "repeats", True, True, "life") for name in methods.values()),
        *(Column(f"Step {step}", "MPa", n < 4, True) for n, step in enumerate(seam.load_steps)),
        _POINT,
    ]
    charts: list[Chart] = []
    places, shortest = [], []
    for number, point in enumerate(seam.points):
        own = lives.get(point.site, {})
        repeats = [own.get(method) for method in methods]
        shortest.append(min((each for each in repeats if each is not None), default=np.inf))
        told: list[Value] = [
            NO_FAILURE if life is None and method in own else life
            for method, life in zip(methods, repeats, strict=True)
        ]
        chart = _by_step(seam.load_steps, across=point.hot_spot, shear=point.shear)
        places.append(
            Place(
                sentence(point.site),
                f"seam_cases.points[{number}] and sites",
                [point.position, *told, *point.hot_spot, point.toe],
                point.toe,
                [Shown(numbered(charts, chart))],
                track=point.surface or "",
            )
        )
    caption = f"The {'part' if surface else 'toe line'}, with a dot at each toe point."
    order = np.argsort(shortest, kind="stable").tolist()
    line = [point.toe for point in seam.points]
    return View(columns, places, order, charts, caption, [surface] if surface else [], [line])
