"""Whole seams, curved surfaces and shells, on fields that are given by formulas."""

import csv

import meshio
import numpy as np
import pytest

import fepipe
from tests.meshes import TURN, grid, merged, moved, plate, six, tensors, turned, write


def polar(points):
    """(radius, angle, z) to x, y, z."""
    radius, angle, z = np.asarray(points, dtype=float).T
    return np.stack([radius * np.cos(angle), radius * np.sin(angle), z], axis=-1)


def uniaxial(directions, sizes):
    return sizes[:, None, None] * directions[:, :, None] * directions[:, None, :]


def radial(points):
    return points * [1, 1, 0] / np.hypot(*points.T[:2])[:, None]


@pytest.fixture
def peaked(tmp_path):
    """The hot-spot stress at x = 10 peaks at 150 MPa, at y = 15."""
    points, cells = plate()
    x, y, _ = points.T
    stress = tensors(len(points), xx=150 - 0.2 * (y - 15) ** 2 - 2 * (x - 10))
    return write(tmp_path / "a.vtu", "hexahedron20", points, cells, S=stress)


def test_a_seam_gives_every_point_the_worst_and_its_files(peaked, cli, tmp_path):
    words = ("--seam", "10,0,10;10,20,10", "--direction", "1,0,0", "--thickness", 10)
    found = cli("hotspot", peaked, *words, "-o", "out", "--no-report", "--json").json
    expected = [105, 130, 145, 150, 145]
    assert (found["hot_spot"], found["position"]) == pytest.approx((150, 15))
    assert [point["hot_spot"] for point in found["points"]] == pytest.approx(expected)
    with (tmp_path / "out/seam.csv").open() as file:
        rows = [(float(row["y"]), float(row["hot_spot"])) for row in csv.DictReader(file)]
    assert rows == list(zip(range(0, 21, 5), expected, strict=True))
    assert meshio.read(tmp_path / "out/seam.vtu").point_data["hot_spot"] == pytest.approx(expected)
    assert "Worst point, 15 mm along the seam" in cli("hotspot", peaked, *words, "-v").out


@pytest.mark.parametrize(
    "text",
    ["x,y,z\n10,0,10\n10,20,10\n", "10 0 10\n10 20 10\n", "X [cm];Y [cm];Z [cm]\n1;0;1\n1;2,0;1\n"],
)
def test_a_seam_from_a_table(peaked, text, tmp_path):
    (tmp_path / "seam.csv").write_text(text)
    found = fepipe.hotspot(peaked, None, (1, 0, 0), 10, seam_file=tmp_path / "seam.csv", spacing=1)
    assert (len(found.points), found.hot_spot) == (21, pytest.approx(150))


def test_round_a_boss_on_a_plate_the_direction_turns_with_the_seam(tmp_path):
    axes = ([20, 30, 40, 50, 60], np.linspace(0, 2 * np.pi, 25), [0, 10, 20])
    points, cells = grid("hexahedron20", *axes, keep=lambda r, _, z: r < 30 or z < 10)
    points, cells = merged(polar(points)[cells])
    radius = np.hypot(*points.T[:2])
    stress = uniaxial(radial(points), 100 + 20 * points[:, 1] / radius - 2 * (radius - 30))
    path = write(tmp_path / "a.vtu", "hexahedron20", moved(points), cells, S=turned(stress))
    angles = np.linspace(0, 2 * np.pi, 49)
    ring = polar([(30, angle, 10) for angle in angles])
    found = fepipe.hotspot(path, None, TURN[:, 0], 10, seam=moved(ring))
    values = [point.hot_spot for point in found.points]
    assert values == pytest.approx(100 + 20 * np.sin(angles[:-1]), rel=1e-4)
    assert found.direction == pytest.approx(TURN[:, 1], abs=1e-6)
    assert found.warnings == []


def tube(kind, radii):
    axes = (np.linspace(0, 2 * np.pi, 37), np.linspace(-40, 160, 11), *[radii] * (len(radii) > 1))
    points, cells = grid(kind, *axes)
    radius = points[:, 2] if len(radii) > 1 else np.full(len(points), radii[0])
    return merged(polar(np.column_stack([radius, points[:, :2]]))[cells])


def hoop(points):
    """100 MPa at the angle 0, falling by 60 MPa a radian."""
    return uniaxial(np.cross([0, 0, 1], radial(points)), 100 - 60 * np.arctan2(*points.T[1::-1]))


@pytest.mark.parametrize(
    ("kind", "radii", "radius"),
    [
        ("hexahedron20", [40, 50], 50),
        ("hexahedron20", [40, 50], 40),
        ("tetra10", [40, 50], 50),
        ("quad8", [45], 45),
    ],
)
def test_round_a_tube_distances_and_directions_follow_the_surface(kind, radii, radius, tmp_path):
    points, cells = tube(kind, radii)
    path = write(tmp_path / "a.vtu", kind, points, cells, S=hoop(points))
    found = fepipe.hotspot(path, (radius, 0, 13), (0, 1, 0), 10)
    expected = [100 - 60 * distance / radius for distance in (5, 15)]
    assert [reading.stress for reading in found.readings] == pytest.approx(expected, rel=1e-3)
    assert found.direction == pytest.approx((0, 1, 0), abs=2e-3)


def test_a_faceted_tube_and_its_bare_nodes_are_followed_too(tmp_path):
    points, cells = tube("hexahedron", [40, 45, 50])
    path = write(tmp_path / "a.vtu", "hexahedron", points, cells, S=hoop(points))
    table = tmp_path / "a.csv"
    rows = np.column_stack([points, six(hoop(points))])
    np.savetxt(table, rows, delimiter=",", header="x,y,z,SX,SY,SZ,SXY,SYZ,SXZ", comments="")
    for angle in np.linspace(0, 0.17, 7):
        toe, direction = polar([(50, angle, 0), (1, angle + np.pi / 2, 0)])
        for file in (path, table):
            found = fepipe.hotspot(file, toe, direction, 10)
            assert found.hot_spot == pytest.approx(100 - 60 * angle, rel=0.01)


def test_a_section_under_a_toe_on_a_tube_is_radial(tmp_path):
    points, cells = tube("hexahedron20", [40, 50])
    stress = hoop(points) * ((np.hypot(*points.T[:2]) - 35) / 10)[:, None, None]
    path = write(tmp_path / "a.vtu", "hexahedron20", points, cells, S=stress)
    found = fepipe.hotspot(path, (50, 0, 13), (0, 1, 0), 10, "linearisation")
    assert (found.membrane, found.bending) == pytest.approx((100, 50), rel=1e-3)


def test_a_spiral_seam_keeps_to_its_side_as_the_surface_twists(tmp_path):
    points, cells = tube("hexahedron20", [40, 50])
    stress = tensors(len(points), zz=100)
    path = write(tmp_path / "a.vtu", "hexahedron20", points, cells, S=stress)
    spiral = polar([(50, angle, 15 * angle) for angle in np.linspace(0, 8, 100)])
    found = fepipe.hotspot(path, None, (0, -0.3, 1), 10, seam=spiral)
    assert [point.hot_spot for point in found.points] == pytest.approx([100 / 1.09] * 100, rel=2e-3)
    assert min(point.direction[2] for point in found.points) > 0.95


def shell_with_web(tmp_path, kind, in_elements=False, flipped=False):
    """Membrane 100 MPa and bending −30 MPa at the web, x = 10, whose own stress is far higher."""
    flange, cells = grid(kind, np.linspace(0, 40, 9), [0, 10, 20])
    web = flange[:, ::-1] + [10, 0, 0]
    points, cells = merged(np.concatenate([flange[cells], web[cells]]))
    centres = points[cells].mean(axis=1)
    at = centres if in_elements else points
    bending = np.where(at[:, 2] > 0, 900, -30 + at[:, 0] - 10)
    top, bottom = (tensors(len(at), xx=100 + side * bending) for side in (1, -1))
    if flipped:
        far = centres[:, 0] > 20
        cells[far] = cells[far, ::-1]
        top[far], bottom[far] = bottom[far], top[far]
    arrays = {"S_top": turned(top), "S_bottom": turned(bottom)}
    where = {"cell_data": arrays} if in_elements else arrays
    return write(tmp_path / "a.vtu", kind, moved(points), cells, **where)


@pytest.mark.parametrize(
    "model", [("quad8",), ("triangle",), ("quad", True), ("triangle", True), ("quad", True, True)]
)
def test_a_shell_gives_its_worse_face_or_the_one_asked_for(model, tmp_path):
    path, where = (
        shell_with_web(tmp_path, *model),
        (moved([10, 7, 0]), TURN[:, 0], 10, "iiw-linear"),
    )
    found = fepipe.hotspot(path, *where)
    assert (found.model, found.surface) == ("shell", "bottom")
    if model[1:] or model[0] == "triangle":
        assert (found.hot_spot, found.membrane) == pytest.approx((130, 100), abs=0.1)
    assert found.bending == pytest.approx(30, abs=0.1)
    assert fepipe.hotspot(path, *where, surface="top").hot_spot == pytest.approx(70, abs=0.1)
    assert fepipe.hotspot(path, *where, array="S_top").surface == "top"
    with pytest.raises(fepipe.InputError, match="a shell does not model"):
        fepipe.hotspot(path, *where[:3], "linearisation")


def test_a_flat_mesh_with_its_toe_far_from_the_outline_is_a_plate_in_plan(tmp_path):
    points, cells = grid("quad", np.linspace(0, 100, 21), np.linspace(0, 60, 13))
    path = write(tmp_path / "a.vtu", "quad", points, cells, S=tensors(len(points), xx=points[:, 0]))
    found = fepipe.hotspot(path, (42, 31), (1, 0), 10)
    assert (found.model, found.hot_spot) == ("shell", pytest.approx(42))
    assert "plate in plan" in found.warnings[0]
    with pytest.raises(fepipe.InputError, match="model = shell"):
        fepipe.hotspot(path, (42, 5), (1, 0), 10)
    assert fepipe.hotspot(path, (42, 5), (1, 0), 10, model="shell").hot_spot == pytest.approx(42)
