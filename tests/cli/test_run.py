"""`fepipe run` and `fepipe init`: what they write, and how they refuse."""

import json
import os
import subprocess
import sys

import meshio
import pytest

CASE = """title = "Schweißnaht 용접"
[geometry]
kind = "butt"
thickness = 10
toe_radius = 1.69
flank_angle = 40.41
height = 2.04
[material]
yield_strength = 352
tensile_strength = 514
[load]
stress_range = 180
ratio = 0.1
[life.hot_spot]
curve = { constant = 5.35e14, slope = 4, ratio = 0.1 }
"""
GIVEN = '[geometry]\nkind = "given"\nhot_spot_factor = 1\n'


def write(folder, text=CASE, encoding="utf-8"):
    (folder / "case.toml").write_bytes(text.encode(encoding))
    return "case.toml"


def test_a_run_writes_its_files_and_a_note(cli, tmp_path):
    done = cli("run", write(tmp_path), "-o", "out", "--verbose")
    assert done.status == 0
    for words in ("toe_radius 1.69 mm", "Hot-spot factor", "cycles", "Assumptions"):
        assert words in done.out
    stored = json.loads((tmp_path / "out/result.json").read_text(encoding="utf-8"))
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == sorted(stored["files"])
    assert sorted(stored["files"]) == ["report.html", "result.json", "stress.vtu"]
    assert stored["inputs"]["geometry"]["sides"] == 2
    assert {"fepipe", "gmsh", "scikit-fem"} <= stored["versions"].keys()
    life = 5.35e14 / (180 * stored["stress"]["hot_spot_factor"]) ** 4
    assert stored["life"]["hot_spot"]["cycles"] == pytest.approx(life)
    field = meshio.read(tmp_path / "out/stress.vtu")
    assert field.point_data["largest_principal"].max() == pytest.approx(1.8127, rel=3e-3)


def test_a_run_replaces_its_own_files_and_no_others(cli, tmp_path):
    cli("run", write(tmp_path), "-o", "out", "--no-report")
    (tmp_path / "out/notes.txt").write_text("mine")
    cli("run", write(tmp_path, GIVEN), "-o", "out", "--no-report")
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "notes.txt",
        "result.json",
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_case_as_windows_saves_it(cli, tmp_path, encoding):
    case = write(tmp_path, CASE.replace("\n", "\r\n"), encoding)
    result = cli("run", case, "--json", "--no-report").json
    assert result["title"] == "Schweißnaht 용접"
    assert result["stress"]["kt"] == pytest.approx(1.8127, rel=1e-3)


def test_values_may_carry_units(cli, tmp_path):
    text = CASE.replace("thickness = 10", 'thickness = "1 cm"').replace("352", '"26.32 kgf/mm^2"')
    inputs = cli("run", write(tmp_path, text), "--json", "--no-report").json["inputs"]
    assert inputs["geometry"]["thickness"] == pytest.approx(10)
    assert inputs["material"]["yield_strength"] == pytest.approx(26.32 * 9.80665)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("thickness = 10", "thickness = 0", ["geometry.thickness"]),
        ("height = 2.04", "height = -2", ["geometry.height"]),
        ("height = 2.04", "height = nan", ["geometry.height", "finite"]),
        ("height = 2.04", 'height = "2 MPa"', ["geometry.height", "MPa"]),
        ("height = 2.04", "height = true", ["geometry.height"]),
        ("height = 2.04", "", ["geometry.height", "required"]),
        (
            "toe_radius = 1.69",
            "toe_radius = 0",
            ["toe_radius", "effective-notch", "critical-distance"],
        ),
        (
            "1.69\nflank_angle = 40.41\nheight = 2.04",
            "2\nflank_angle = 60\nheight = 1",
            ["toe_radius", "under 2 mm"],
        ),
        ("40.41", "140", ["flank_angle"]),
        ("toe_radius", "toe_raduis", ["geometry.toe_raduis", "did you mean 'toe_radius'"]),
        ('"butt"', '"but"', ["geometry", "did you mean 'butt'"]),
        ("[life.hot_spot]", "[life.hotspot]", ["life.hotspot", "did you mean 'hot_spot'"]),
        ("180\nratio = 0.1", "180\nratio = 1", ["load.ratio"]),
        ("352", "600", ["yield_strength", "tensile_strength"]),
        ("height = 2.04", "height = 2,04", ["line 7", "decimals take a point"]),
        ("[load]", "[load", ["not valid TOML"]),
        ("stress_range = 180\nratio = 0.1", 'history = "gone.csv"', ["load.history", "gone.csv"]),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(cli, tmp_path, old, new, words):
    assert cli("run", write(tmp_path, CASE.replace(old, new)), "-o", "out").refused(
        "case.toml", *words
    )
    assert not (tmp_path / "out").exists()


def test_a_missing_case_and_an_unusable_folder(cli, tmp_path):
    assert cli("run", "gone.toml").refused("gone.toml")
    (tmp_path / "taken").write_text("mine")
    assert cli("run", write(tmp_path, GIVEN), "-o", "taken", "--no-report").refused("taken")
    assert (tmp_path / "taken").read_text() == "mine"


def test_init_never_replaces_a_changed_file(cli, tmp_path):
    assert "workflows/butt_weld.toml" in cli("init", "mine", "--json").json["files"]
    case = tmp_path / "mine/workflows/butt_weld.toml"
    case.write_text("edited")
    assert cli("init", "mine", "--json").json["kept"] == ["workflows/butt_weld.toml"]
    assert case.read_text() == "edited"


def test_help_loads_no_numerical_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "fepipe", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = {
        line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()
    }
    assert "typer" in loaded
    assert not loaded & {"numpy", "scipy", "gmsh", "skfem", "numba", "matplotlib", "meshio", "pint"}


def test_without_gmsh_a_given_case_runs_and_meshing_says_what_to_install(
    cli_process, tmp_path, root
):
    """A module that fails as gmsh's does where its system libraries are missing."""
    (tmp_path / "broken").mkdir()
    (tmp_path / "broken/gmsh.py").write_text("raise OSError('libGLU.so.1: cannot open')")
    env = os.environ | {"PYTHONPATH": str(tmp_path / "broken")}
    assert cli_process("run", write(tmp_path, GIVEN), "--no-report", env=env).status == 0
    failed = cli_process("run", write(tmp_path), env=env)
    assert failed.status == 1
    packages = failed.err.partition("sudo apt-get install ")[2].strip()
    assert f'GMSH_LIBRARIES="{packages}"' in (root / ".bin/setup").read_text()


@pytest.mark.parametrize(
    ("system", "words"), [("Windows", "Visual C++"), ("Darwin", "pip install")]
)
def test_the_advice_on_missing_libraries_fits_the_system(system, words, monkeypatch):
    from fepipe.fem.gmsh_session import library_advice

    monkeypatch.setattr("platform.system", lambda: system)
    assert words in library_advice()
    assert "apt" not in library_advice()
