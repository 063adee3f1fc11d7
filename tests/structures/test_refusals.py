"""Each kind of bad input gets its own message, and nothing on standard output."""

import numpy as np
import pytest

import fepipe
from fepipe.stress.seam.line import ordered_along_line
from tests.meshes import AT_TOE, OPTIONS, falling, grid, plate, six, write

KIND = "hexahedron20"


@pytest.fixture
def welded(tmp_path):
    """The plate with a block on it, whose foot is the toe."""
    axes = (np.linspace(0, 40, 9), [0, 10, 20], [0, 5, 10, 20])
    points, cells = grid(KIND, *axes, keep=lambda x, _, z: x < 10 or z < 10)
    return write(tmp_path / "a.vtu", KIND, points, cells, S=falling(points))


@pytest.mark.parametrize(
    ("toe", "direction", "words"),
    [
        ("20,7,11", "1,0,0", ["not on the surface", "1 mm outside", "(20, 7, 10)"]),
        ("20,7,9", "1,0,0", ["not on the surface", "1 mm inside"]),
        ("20,7,5", "1,0,0", ["not on the surface", "5 mm inside"]),
        ("5,7,10", "1,0,0", ["not on the surface", "inside"]),
        ("2000,7,10", "1,0,0", ["not on the surface", "length_unit"]),
        ("20,7,10", "0,0,1", ["direction", "out of the surface"]),
        ("20,7,10", "0,0,-1", ["direction", "out of the surface"]),
        ("10,7,10", "1,0,1", ["direction", "out of the surface by 45°"]),
        ("10,7,10", "1,0,-1", ["direction", "out of the surface by 45°"]),
        ("25.1,7,10", "1,0,0", ["15 mm from", "past the edge"]),
        ("38,7,10", "1,0,0", ["5 mm from", "past the edge"]),
        ("40,7,10", "1,0,0", ["5 mm from", "past the edge"]),
        ("12,18,10", "1,0.2,0", ["past the edge"]),
        ("10,7,10", "-1,0,0", ["past the edge", "away from the weld"]),
        ("10,7,10", "0,0,0", ["direction", "no length"]),
        ("10,7,10,1", "1,0,0", ["toe", "three numbers"]),
        ("10,7,nan", "1,0,0", ["toe", "not a number"]),
    ],
)
def test_a_toe_or_direction_that_does_not_fit(welded, cli, toe, direction, words):
    where = ("--toe", toe, "--direction", direction, "--thickness", 10)
    assert cli("hotspot", welded, *where, "--json").refused(*words)


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (["--rule", "iiw-linaer"], ["iiw-linear"]),
        (["--array", "T"], ["no array 'T'", "S"]),
        (["--step", 2], ["step 2", "only in 1"]),
        (["--components", "xx,yy"], ["has 6"]),
        (["--components", "xx,xx,zz,xy,yz,zx"], ["twice"]),
        (["--length-unit", "kg"], ["--length-unit", "kg"]),
        (["--node-set", "TOE"], ["no such set"]),
        (["--model", "shell"], ["no plane or shell elements"]),
        (["--surface", "top"], ["top of a shell"]),
        (["--seam", "10,7,10;20,7,10"], ["runs along the seam"]),
        (["--seam", "10,0,10;10,20,10;10,5,10"], ["turns back"]),
        (["--seam", "10,0,10;10,25,10"], ["25 mm along the seam", "not on the surface"]),
        (["--seam", "10,0,10;10,20,10", "--spacing", "1e-9"], ["limit of 20,000"]),
        (["--thickness", 12, "--rule", "linearisation"], ["under the toe", "outside the model"]),
    ],
)
def test_an_option_that_does_not_fit(welded, cli, extra, words):
    assert cli("hotspot", welded, *OPTIONS, *extra, "--json").refused(*words)


def test_no_stress_array_or_several(cli, tmp_path):
    points, cells = plate()
    stress = falling(points)
    path = write(tmp_path / "a.vtu", KIND, points, cells, U=points, strain=stress / 2e5)
    assert cli("hotspot", path, *OPTIONS, "--json").refused("no stress array", "'U', 'strain'")
    write(path, KIND, points, cells, stress=stress, stress_2=2 * stress)
    assert cli("hotspot", path, *OPTIONS, "--json").refused("several", "'stress', 'stress_2'")
    assert fepipe.hotspot(path, array="stress_2", **AT_TOE).hot_spot == pytest.approx(260)


@pytest.mark.parametrize(("name", "advice"), [("job.odb", "Field Output"), ("file.rth", "thermal")])
def test_a_closed_format_gets_advice_on_exporting(name, advice, cli, tmp_path):
    (tmp_path / name).write_bytes(bytes(100))
    assert cli("hotspot", name, *OPTIONS).refused(name, advice)
    assert cli("inspect", name).refused(name, advice)


def test_a_wrong_thickness_a_toe_that_was_moved_and_a_tilt_are_remarked_on(welded):
    warnings = " ".join(fepipe.hotspot(welded, (15, 7, 10.2), (1, 0, 0.2), 8).warnings)
    assert "not 8 mm thick" in warnings
    assert "0.2 mm off the surface" in warnings
    assert "turned by 11°" in warnings


@pytest.mark.parametrize("blank", [np.nan, 0])
def test_mid_side_nodes_without_stresses_give_way_to_the_corners(blank, tmp_path):
    points, cells = plate()
    stress = six(falling(points))
    stress[cells[:, 8:]] = blank
    found = fepipe.hotspot(write(tmp_path / "a.vtu", KIND, points, cells, S=stress), **AT_TOE)
    assert found.hot_spot == pytest.approx(130)
    assert "mid-side" in found.warnings[0]


def test_a_corner_without_a_stress_is_an_error_and_never_a_nan(cli, tmp_path):
    points, cells = plate()
    stress = six(falling(points))
    stress[points[:, 0] == 16] = np.nan
    path = write(tmp_path / "a.vtu", KIND, points, cells, S=stress)
    assert cli("hotspot", path, *OPTIONS, "--json").refused("no stress", "(15, 7, 10)")


def test_a_model_in_metres_and_pascals(tmp_path):
    points, cells = plate()
    path = write(tmp_path / "a.vtu", KIND, points / 1000, cells, S=1e6 * falling(points))
    found = fepipe.hotspot(path, length_unit="m", stress_unit="Pa", **AT_TOE)
    assert (found.hot_spot, found.warnings) == (pytest.approx(130), [])
    warnings = fepipe.hotspot(path, (0.01, 0.007, 0.01), (1, 0, 0), 0.01).warnings
    assert ["length_unit" in warnings[0], "stress_unit" in warnings[1]] == [True, True]


def test_nodes_are_put_in_order_and_must_form_one_line():
    line = np.column_stack([np.arange(10.0) ** 1.5, np.zeros((10, 2))])
    assert ordered_along_line(line[[4, 9, 0, 2, 7, 1, 3, 8, 6, 5]])[:, 0] @ line[:, 0] in (
        pytest.approx(line[:, 0] @ line[:, 0]),
        pytest.approx(line[::-1, 0] @ line[:, 0]),
    )
    angles = np.random.default_rng(0).permutation(12) * np.pi / 6
    ring = ordered_along_line(np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]))
    assert np.linalg.norm(np.diff(ring, axis=0), axis=1) == pytest.approx([0.517638] * 12)
    with pytest.raises(fepipe.InputError, match=r"one line"):
        ordered_along_line(np.vstack([line, np.add(line, [0, 30, 0])]))
