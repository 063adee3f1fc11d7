"""The welds of a model as results: the worst point of each, and the model with their colours."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from fepipe.arrays import FloatArray, IntArray
from fepipe.core.results import Notes
from fepipe.joints.site import Findings
from fepipe.stress.mesh.surface import BoundarySurface
from fepipe.structures.result import StressProfile
from fepipe.structures.welds.checked import CheckedModel, CheckedWeld
from fepipe.structures.welds.result import stored_outline
from fepipe.structures.welds.rows import ModelWelds
from fepipe.structures.welds.screens import ModelStresses

_TRIANGLES = {
    3: "012",
    4: "012 023",
    6: "035 314 542 345",
    8: "047 415 526 637 456 467",
    9: "047 415 526 637 458 568 678 748",
}
"""Those of a facet, by its number of nodes."""
_MOST_ALONG = 40
"""The most points of one toe whose utilisation is stored."""


@dataclass(frozen=True)
class WeldFindings(Findings):
    welds: list[CheckedWeld]
    model: CheckedModel


def _highest_of_each(values: FloatArray, starts: IntArray) -> IntArray:
    """The place of the highest value in each stretch. NaN counts as the lowest."""
    parts = np.split(np.nan_to_num(values, nan=-1.0), starts[1:-1])
    return np.asarray(starts[:-1] + [part.argmax() for part in parts])


def _along(positions: FloatArray, values: FloatArray) -> list[tuple[float, float | None]]:
    """The highest value in each of a few stretches of a toe, at its own position."""
    stretches = np.array_split(np.arange(len(values)), min(len(values), _MOST_ALONG))
    known = np.nan_to_num(values, nan=-1.0)
    places = [each[known[each].argmax()] for each in stretches]
    pairs = zip(positions[places].round(3).tolist(), known[places].round(4).tolist(), strict=True)
    return [(position, None if value < 0 else value) for position, value in pairs]


def _known(values: FloatArray) -> list[float] | None:
    return None if np.isnan(values).any() else (values + 0.0).tolist()


def _records(
    stresses: ModelStresses,
    welds: ModelWelds,
    utilisations: FloatArray | None,
    checks: list[str | None],
    sizes: FloatArray,
) -> Iterator[CheckedWeld]:
    reader, found, count = stresses.reader, stresses.found, len(welds.rows)
    is_read, points, steps = found.is_read, reader.points, reader.source.steps
    ranking = sizes if utilisations is None else utilisations
    worst = _highest_of_each(ranking, reader.starts)[:count]
    profiles = reader.profiles(worst[is_read[worst]])
    for toe, (row, point) in enumerate(zip(welds.rows, worst.tolist(), strict=True)):
        own = slice(*reader.starts[toe : toe + 2])
        keys: dict[str, object] = {
            "rule": reader.rules[toe],
            "detail_class": row.detail_class,
            "treatment": row.treatment,
            "throat": row.throat,
            "error": row.error,
            "unread_points": int((~is_read[own]).sum()),
        }
        if is_read[point]:
            states = found.at_toe[:, point]
            across, mix = states[:, 0], np.zeros(len(steps))
            if stresses.are_steps and len(steps) > 1:
                mix[across.argmax()] += 1
                mix[across.argmin()] -= 1
            else:
                mix[np.abs(across).argmax()] = 1
            keys |= {
                "hot_spot": float(sizes[own][is_read[own]].max()),
                "position": float(points.positions[point]),
                "point": (points.origins[point].round(9) + 0.0).tolist(),
                "across": _known(across),
                "along": _known(states[:, 1]),
                "shear": _known(states[:, 2]),
            }
            if point in profiles:
                distances, values = profiles[point]
                keys["profile"] = StressProfile(
                    path="surface", distance=distances.tolist(), stress=(mix @ values).tolist()
                )
            if utilisations is not None:
                value = float(utilisations[point])
                keys |= {"utilisation": value if value < np.inf else None, "check": checks[point]}
                shown = np.minimum(utilisations[own], 1e6)
                keys["utilisation_along"] = _along(points.positions[own], shown)
        yield CheckedWeld.of(row.toe, **keys)


def _severity(weld: CheckedWeld) -> tuple[float, float]:
    """A weld that fails at any load comes first, and one that was not read last."""
    unknown = np.inf if weld.check else -1.0
    return unknown if weld.utilisation is None else weld.utilisation, weld.hot_spot or 0.0


def model_vtu(
    boundary: BoundarySurface, places: FloatArray, reaches: FloatArray, at: Mapping[str, FloatArray]
) -> bytes:
    """The model's surface, with each of the values `at` the toe points on the nodes near them."""
    from fepipe.io.vtu import vtu_bytes

    triangles = []
    if boundary.region.blocks[0].shape.dimension == 2:  # a plane section is shown whole
        boundary = BoundarySurface(boundary.region, True)
    for facets in boundary.facets:
        corners = [[*map(int, each)] for each in _TRIANGLES[facets.nodes.shape[1]].split()]
        triangles.append(facets.nodes[:, corners].reshape(-1, 3))
    used, cells = np.unique(np.concatenate(triangles), return_inverse=True)
    nodes = boundary.region.points[used]
    tree = KDTree(nodes, balanced_tree=False)
    near = tree.query_ball_point(places, np.maximum(reaches, 1.001 * tree.query(places)[0]))
    toes, touched = np.repeat(np.arange(len(near)), [*map(len, near)]), np.concatenate(near)
    data = {name: np.zeros(len(nodes)) for name in at}
    for name, values in at.items():
        np.maximum.at(data[name], touched.astype(int), np.nan_to_num(values, posinf=1e6)[toes])
    return vtu_bytes(nodes, "triangle", cells.reshape(-1, 3), data)


def rated_findings(
    stresses: ModelStresses,
    welds: ModelWelds,
    rated: Mapping[str, tuple[IntArray, FloatArray]],
    notes: Notes,
) -> WeldFindings:
    """The welds, worst first. `rated` has each check's points, and their utilisations."""
    reader, is_read = stresses.reader, stresses.found.is_read
    across = stresses.found.at_toe[..., 0]
    is_range = stresses.are_steps and len(across) > 1
    sizes = np.ptp(across, axis=0) if is_range else np.abs(across).max(axis=0)
    by_check = np.zeros((len(rated), len(is_read)))
    for own, (points, values) in zip(by_check, rated.values(), strict=True):
        np.maximum.at(own, points, values)
    utilisations, checks, values_at = None, [], {}
    if rated:
        utilisations = np.where(is_read, by_check.max(axis=0), np.nan)
        names: list[str | None] = list(rated)
        checks = [names[number] for number in by_check.argmax(axis=0).tolist()]
        values_at = {"utilisation": utilisations}
    values_at |= {"hot_spot": sizes, "unread": ~is_read * 1.0}
    sure = slice(reader.starts[len(welds.rows)])
    reaches = np.array([row.toe.thickness for row in reader.rows])[reader.toes[sure]]
    notes.attachments["model.vtu"] = partial(
        model_vtu,
        reader.boundary,
        reader.points.origins[sure],
        np.where(stresses.on_edge[reader.toes[sure]], 5.0, reaches / 2),
        {name: values[sure] for name, values in values_at.items()},
    )
    records = _records(stresses, welds, utilisations, checks, sizes)
    model = CheckedModel(
        kind=welds.model,
        load_steps=list(reader.source.steps),
        is_range=is_range,
        outline=stored_outline(welds.outline),
    )
    return WeldFindings(sorted(records, key=_severity, reverse=True), model)
