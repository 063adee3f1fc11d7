"""`fepipe profile`."""

import meshio
import numpy as np
import pytest

from tests.profiles import butt, fillet, save, scanned

BEAD = scanned(butt(spacing=0.02), tilt=2)


def test_json_has_each_toe(cli, tmp_path):
    (section,) = cli("profile", save(tmp_path / "a.csv", BEAD), "--thickness", 10, "--json").json[
        "sections"
    ]
    assert len(section["toes"]) == 2
    for toe in section["toes"]:
        low, high = toe["toe_radius_interval"]
        assert low < toe["toe_radius"] < high
        assert toe["resolved"] is True
        found = [toe[key] for key in ("toe_radius", "flank_angle", "height", "kt")]
        assert found == pytest.approx([1, 40, 2, 1.8861], rel=0.03)  # Kt is NGSolve's


def test_the_summary_and_the_folder(cli, tmp_path):
    done = cli(
        "profile",
        save(tmp_path / "a.csv", BEAD),
        "--thickness",
        "1 cm",
        "-o",
        "out",
        "--no-report",
        "-v",
    )
    assert done.status == 0
    assert "Critical: the" in done.out
    assert "The back is flat" in done.out
    written = {path.name for path in (tmp_path / "out").iterdir()}
    assert written == {"result.json", "seam.csv", "imperfections.csv"}


def test_a_quality_level_is_checked_without_solving(cli, tmp_path):
    command = "profile", save(tmp_path / "a.csv", BEAD), "--thickness", 10, "--no-solve", "--check"
    assert cli(*command).refused("--check needs a level")
    assert cli(*command, "--quality", "A").refused("there is no level 'A'")
    assert [cli(*command, "--quality", level).status for level in "BD"] == [3, 0]


def test_a_flat_plate(cli, tmp_path):
    file = save(tmp_path / "a.csv", scanned(BEAD.real + 0j, tilt=3))
    words = "profile", file, "--thickness", 10
    assert cli(*words, "--no-flush").refused("a.csv", "no weld was found")
    assert "No weld shows in a.csv" in cli(*words, "--json").json["warnings"][0]


@pytest.mark.parametrize(
    ("points", "option", "unit"),
    [
        (BEAD / 1000, "--unit", "m"),
        (BEAD * 1000, "--unit", "um"),
        (BEAD / 25.4, "--unit", "in"),
        (BEAD.real + 1000j * BEAD.imag, "--height-unit", "um"),
    ],
)
def test_another_unit_is_queried_until_it_is_stated(cli, tmp_path, points, option, unit):
    words = "profile", save(tmp_path / "a.csv", points), "--thickness", 10
    assert cli(*words).refused("a.csv", option)
    toe = cli(*words, option, unit, "--json").json["critical"]["toe"]
    assert toe["height"] == pytest.approx(2, abs=0.02)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--thickness", "0"], ["thickness"]),
        (["--thickness", "0.01"], ["check the thickness"]),
        (["--thickness", "10", "--unit", "m"], ["cannot be"]),
        (["--thickness", "10", "--sides", "3"], ["sides"]),
        (["--thickness", "10", "--unit", "kg"], ["unit", "kg"]),
        (["--thickness", "10", "--columns", "x,height"], ["no column 'height'"]),
        (["--thickness", "10", "--flip"], ["no weld was found"]),
        (["--thickness", "10", "--back", "absent.csv"], ["absent.csv"]),
        (["--thickness", "10", "--back", "fillet.csv"], ["butt weld"]),
    ],
)
def test_bad_options(cli, tmp_path, options, words):
    save(tmp_path / "fillet.csv", scanned(fillet(spacing=0.05)))
    assert cli("profile", save(tmp_path / "a.csv", BEAD), *options).refused(*words)


def test_too_few_points(cli, tmp_path):
    assert cli("profile", save(tmp_path / "a.csv", BEAD[:9]), "--thickness", 10).refused("9 points")


def test_a_closed_solid(cli, tmp_path):
    from scipy.spatial import ConvexHull

    points = np.random.default_rng(0).normal(size=(60, 3))
    points *= 10 / np.linalg.norm(points, axis=1, keepdims=True)
    meshio.Mesh(points, [("triangle", ConvexHull(points).simplices)]).write(tmp_path / "a.stl")
    assert cli("profile", "a.stl", "--thickness", 10).refused("closed solid")
