"""Every rule on fields whose answer has a closed form."""

import numpy as np
import pytest

import fepipe
from fepipe.stress.mesh.shapes import ELEMENT_TYPES
from tests.meshes import AT_TOE, TURN, falling, grid, moved, plate, tensors, turned, write


def field(s, depth):
    """σxx at s from the toe, and at a depth."""
    return 100 - 3 * s + 0.1 * s**2 - 8 * depth + 0.6 * depth**2


EXPECTED = {
    "0.5t-1.5t": 1.5 * field(5, 0) - 0.5 * field(15, 0),
    "iiw-linear": 1.67 * field(4, 0) - 0.67 * field(10, 0),
    "iiw-quadratic": 100,
    "type-b": 100,
    "type-b-coarse": 92.5,
    "dnv-a": 92.5,
    "dnv-b": 1.12 * field(5, 0),
    "1mm-depth": field(0, 1),
    "linearisation": 90,  # membrane 100 − 40 + 20, and bending 40 − 30
}


def stressed(points):
    return tensors(len(points), xx=field(points[:, 0] - 10, 10 - points[:, 2]), yy=20, xy=15)


@pytest.mark.parametrize("rule", EXPECTED)
@pytest.mark.parametrize("kind", ["hexahedron20", "tetra10"])
def test_each_rule_at_any_orientation(rule, kind, tmp_path):
    points, cells = plate(kind)
    path = write(tmp_path / "a.vtu", kind, moved(points), cells, S=turned(stressed(points)))
    found = fepipe.hotspot(path, moved([10, 7, 10]), 3 * TURN[:, 0], 10, rule)
    scale = 1.12 if rule == "dnv-b" else 1
    assert found.hot_spot == pytest.approx(EXPECTED[rule], rel=1e-6)
    assert (found.parallel, found.shear) == pytest.approx((20 * scale, 15 * scale), rel=1e-6)
    assert found.normal == pytest.approx(TURN[:, 2])
    if rule == "linearisation":
        assert (found.membrane, found.bending) == pytest.approx((80, 10), rel=1e-6)


@pytest.mark.parametrize("rule", EXPECTED)
def test_each_rule_on_a_plane_section(rule, tmp_path):
    points, cells = grid("triangle6", np.linspace(0, 40, 11), [0, 5, 10])
    stress = tensors(len(points), xx=field(points[:, 0] - 10, 10 - points[:, 1]))
    path = write(tmp_path / "a.vtu", "triangle6", points, cells, S=stress)
    found = fepipe.hotspot(path, "10,10", "1,0", 10, rule)
    assert (found.model, found.hot_spot) == ("plane", pytest.approx(EXPECTED[rule], rel=1e-6))


@pytest.mark.parametrize(
    "kind", [name for name, shape in ELEMENT_TYPES.items() if shape.dimension == 3]
)
def test_a_flat_plate_at_100_mpa_gives_100_though_its_coordinates_are_rounded(kind, tmp_path):
    points, cells = plate(kind)
    stress = turned(tensors(len(points), xx=100))
    path = write(tmp_path / "a.vtu", kind, moved(points).astype(np.float32), cells, S=stress)
    found = fepipe.hotspot(path, moved([25, 7, 10]).round(3), TURN[:, 0].round(4), 10)
    assert found.hot_spot == pytest.approx(100, rel=1e-6)
    assert [reading.distance for reading in found.readings] == [5, 15]


def test_on_a_plane_of_symmetry_the_plate_is_told_from_the_cut(tmp_path):
    points, cells = plate()
    path = write(tmp_path / "a.vtu", "hexahedron20", points, cells, S=stressed(points))
    for y in (0, 20):
        found = fepipe.hotspot(path, (10, y, 10), (1, 0, 0), 10, "1mm-depth")
        assert found.normal == (0, 0, 1)
        assert found.hot_spot == pytest.approx(field(0, 1))


def test_the_profile_follows_the_surface_as_far_as_it_goes(tmp_path):
    points, cells = plate()
    path = write(tmp_path / "a.vtu", "hexahedron20", points, cells, S=falling(points))
    profile = fepipe.hotspot(path, (23, 7, 10), (1, 0, 0), 10).profile
    assert profile.distance == pytest.approx(range(18))
    assert profile.stress == pytest.approx(104 - 2 * np.arange(18))


@pytest.mark.parametrize(
    ("kind", "size", "rule", "coarse"),
    [
        ("hexahedron20", 10, "0.5t-1.5t", False),
        ("hexahedron20", 20, "0.5t-1.5t", True),
        ("hexahedron", 10, "0.5t-1.5t", True),
        ("hexahedron", 4, "iiw-linear", False),
        ("hexahedron20", 10, "iiw-linear", True),
        ("hexahedron20", 4, "1mm-depth", True),
    ],
)
def test_a_mesh_too_coarse_for_the_rule_gets_a_warning(kind, size, rule, coarse, tmp_path):
    points, cells = grid(kind, np.arange(10, 51, size), [0, 20], [0, 10])
    path = write(tmp_path / "a.vtu", kind, points, cells, S=falling(points))
    warnings = fepipe.hotspot(path, rule=rule, **AT_TOE).warnings
    assert ["too coarse" in warning for warning in warnings] == [True] * coarse


def test_hexahedra_collapsed_into_wedges_and_elements_that_share_no_nodes(tmp_path):
    points, cells = plate("wedge")
    points = points[cells[:, [0, 1, 2, 2, 3, 4, 5, 5]]].reshape(-1, 3)
    cells = np.arange(len(points)).reshape(-1, 8)
    path = write(tmp_path / "a.vtu", "hexahedron", points, cells, S=falling(points))
    assert fepipe.hotspot(path, **AT_TOE).hot_spot == pytest.approx(130)
    with pytest.raises(fepipe.InputError, match="5 mm inside the material"):
        fepipe.hotspot(path, (10, 7, 5), (1, 0, 0), 10)
