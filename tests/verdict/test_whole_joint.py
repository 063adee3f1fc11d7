"""A pass covers the whole joint, and nothing that is worse for a joint makes it pass."""

from dataclasses import replace
from functools import cache
from typing import get_args

import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

import fepipe
from fepipe.case.schema import AnyGeometry
from fepipe.joints.site import DECLARED
from tests import profiles
from tests.life.laws.cases import GEOMETRIES, SOLVER, steps
from tests.life.laws.conftest import files  # noqa: F401
from tests.verdict.routes import METHODS, SOME, WELDS, T, case_of, cycles, offsets, verdict_of

methods = st.sampled_from(list(METHODS))
DEPTHS = (0.0, 0.3, 0.8, 1.5)


def tee(back=(), holes=()):
    top = [[12, T, 1.5], [5, T + 7, 1], [5, 35], [-5, 35], [-5, T + 7, 1], [-12, T, 1.5]]
    points = [[-90, 0], *back, [90, 0], [90, T], *top, [-90, T]]
    return {"kind": "outline", "points": points, "holes": list(holes)}


def grooved(depth, folder=None):
    return tee([[34, 0], [40, depth, 3], [46, 0]] if depth else ())


@cache
def gouged(depth, folder):
    points = profiles.butt(spacing=0.04, plate=22)
    points -= 1j * depth * np.exp(-(((points.real - 14) / 1.5) ** 2))
    path = profiles.save(folder / f"gouge {depth}.csv", profiles.scanned(points))
    return {"kind": "profile", "file": str(path), "thickness": T, "misalignment": False}


FLAWS = {"groove in an outline's back": grooved, "gouge in a scan": gouged}
SWEPT = {name: weld.dimensions for name, weld in WELDS.items()} | {
    "tall bead": WELDS["one-sided butt"].dimensions | {"height": 4, "width": 40},
    "dished back": tee([[25, 0], [45, 2, 60], [65, 0]]),
    "hole": tee(holes=[{"x": 45, "y": 5, "diameter": 3}]),
}


@cache
def free_surface(name, folder):
    """The stress in unit tension and bending at the mesh's rim, but for its ends and notches."""
    field = fepipe.stress_field(SWEPT[name])
    meshes = [field.to_meshio(load) for load in ("tension", "bending")]
    points, corners = meshes[0].points, meshes[0].cells[0].data[:, :3]
    sides = np.sort(corners[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1)
    sides, uses = np.unique(sides, axis=0, return_counts=True)
    rim = np.unique(sides[uses == 1])
    fepipe.export({"geometry": SWEPT[name]}, path := folder / "swept.vtu")
    marked = meshio.read(path)
    toes = marked.points[sum(v for key, v in marked.point_data.items() if "toe" in key) > 0]
    x = points[rim, 0]
    for hole in SWEPT[name].get("holes", ()):  # a notch, whose own check credits its support
        on_hole = np.hypot(x - hole["x"], points[rim, 1] - hole["y"]) < 0.501 * hole["diameter"]
        rim, x = rim[~on_hole], x[~on_hole]
    rim = rim[(x > x.min()) & (x < x.max()) & (KDTree(toes).query(points[rim])[0] > T / 2)]
    assert len(rim) > 10
    # A free surface has one principal stress in the plane, which is then the trace.
    return np.array([mesh.point_data["stress"][rim, :2].sum(axis=1) for mesh in meshes])


@pytest.mark.parametrize("name", SWEPT)
@SOME
@given(cycles)
def test_no_free_surface_of_a_joint_that_passes_exceeds_plain_plate(name, folder, cycle):
    """IIW's plain plate is FAT160 with a slope of 5. The load is raised until it just passes."""
    case = case_of(SWEPT[name], cycle.as_constant())
    scale = 0.999 / verdict_of(case).utilisation
    case["load"]["scale"] = scale
    assert verdict_of(case).passes
    ranges = scale * np.abs([cycle.membrane, cycle.bending] @ free_surface(name, folder))
    assert ranges.max() <= 1.005 * 160 * (2e6 / cycle.cycles) ** (1 / 5)


def check_no_better(worse, better, error=1e-4):
    worse, better = verdict_of(worse), verdict_of(better)
    is_open = worse.status == "incomplete"
    assert is_open or worse.utilisation >= (1 - error) * better.utilisation, (worse, better)
    assert not (worse.passes and better.status == "fails" and better.utilisation > 1 + error)


@pytest.mark.parametrize("flaw", FLAWS)
@SOME
@given(cycles, methods, st.sampled_from(range(1, len(DEPTHS))))
def test_a_deeper_flaw_never_helps(flaw, folder, cycle, method, step):
    worse, better = (
        case_of(FLAWS[flaw](depth, folder), cycle.as_constant(), method)
        for depth in (DEPTHS[step], DEPTHS[step - 1])
    )
    check_no_better(worse, better, error=0.01)


@pytest.mark.parametrize("weld", WELDS)
@SOME
@given(cycles, methods, offsets, steps(0, 1.5))
def test_a_larger_offset_never_helps(weld, cycle, method, offset, more):
    worse, better = (
        case_of(WELDS[weld].dimensions, cycle.as_constant(), method, each)
        for each in (offset + more, offset)
    )
    check_no_better(worse, better)


def with_shear(cycle, size):
    return cycle.as_constant() | {"shear_range": size}


def with_a_block(cycle, size):
    load = cycle.as_spectrum()
    block = {"range": size, "ratio": 0.0, "count": 500}
    return load | {"spectrum": {key: [*load["spectrum"][key], block[key]] for key in block}}


def with_more_cycles(cycle, size):
    return replace(cycle, cycles=cycle.cycles * (1 + size)).as_constant()


@pytest.mark.parametrize("weld", WELDS)
@pytest.mark.parametrize("further", [with_shear, with_a_block, with_more_cycles])
@SOME
@given(cycles, methods, offsets, steps(5, 120))
def test_a_further_load_never_helps(weld, further, cycle, method, offset, size):
    worse, better = (
        case_of(WELDS[weld].dimensions, load, method, offset)
        for load in (further(cycle, size), cycle.as_constant())
    )
    check_no_better(worse, better)


KINDS = [
    kind
    for geometry in get_args(get_args(AnyGeometry)[0])
    for kind in get_args(geometry.model_fields["kind"].annotation)
]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_geometry_declares_every_check(kind, files, monkeypatch):  # noqa: F811
    monkeypatch.chdir(files)
    case = {
        "geometry": {"kind": kind, **GEOMETRIES[kind]},
        "load": {"stress_range": 40, "design_cycles": 2e6},
        "life": {"nominal": {"curve": "IIW FAT71"}},
        "solver": SOLVER,
    }
    checks = verdict_of(case).checks
    assert set(DECLARED) <= {check.name.rpartition(", ")[2] for check in checks}
    assert [check.name for check in checks if "does not tell of it" in check.reason] == []
