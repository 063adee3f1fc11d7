"""`kind = "result"`, ranges between steps, and our own stress.vtu read back."""

import json

import numpy as np
import pytest

import fepipe
from tests.meshes import AT_TOE, falling, plate, tensors, write

KIND = "hexahedron20"
FILLET = {"thickness": 10, "attachment_thickness": 10, "leg": 8, "flank_angle": 45}
BUTT = {"kind": "butt", "thickness": 10, "toe_radius": 1.69, "flank_angle": 40.41, "height": 2.04}
LIFE = {"hot_spot": {"curve": "IIW FAT100"}}


@pytest.mark.parametrize(
    "geometry",
    [
        BUTT,
        BUTT | {"sides": 1, "toe_radius": 0.06, "thickness": 25},
        FILLET | {"kind": "cruciform", "toe_radius": 1},
        FILLET | {"kind": "tee", "toe_radius": 6, "flank_angle": 60},
    ],
)
def test_our_own_field_reads_back_to_our_own_factor(geometry, cli, tmp_path):
    fepipe.save(fepipe.run({"geometry": geometry}), tmp_path, report=False)
    ours = json.loads((tmp_path / "result.json").read_text())["stress"]
    (x, y), thickness = ours["toe"], geometry["thickness"]
    words = ("--toe", f"{x},{y},0", "--direction", "1,0,0", "--thickness", thickness, "--json")
    found = cli("hotspot", "stress.vtu", *words).json
    assert found["hot_spot"] == pytest.approx(ours["hot_spot_factor"], rel=2e-3)
    again = {"kind": "result", "file": tmp_path / "stress.vtu", "thickness": thickness}
    stress = fepipe.run({"geometry": again | {"toe": (-x, y), "direction": (-1, 0)}}).stress
    assert stress.hot_spot_factor == pytest.approx(ours["hot_spot_factor"], rel=2e-3)
    assert stress.hot_spot_factor_bending == pytest.approx(
        ours["hot_spot_factor_bending"], rel=2e-3
    )


@pytest.mark.parametrize("rule", ["iiw-quadratic", "dnv-b", "1mm-depth", "linearisation"])
def test_other_rules_agree_on_our_solution_and_on_its_file(rule, tmp_path):
    case = {
        "geometry": FILLET | {"kind": "cruciform", "toe_radius": 1},
        "solver": {"hot_spot_rule": rule},
    }
    ours = fepipe.save(fepipe.run(case), tmp_path, report=False).stress
    found = fepipe.hotspot(tmp_path / "stress.vtu", ours.toe, (1, 0), 10, rule)
    assert found.hot_spot == pytest.approx(ours.hot_spot_factor, rel=2e-3)
    if rule == "linearisation":  # equilibrium: the section carries the nominal stress
        assert (ours.hot_spot_factor, ours.hot_spot_factor_bending) == pytest.approx(
            (1, 1), rel=5e-3
        )


def series(folder, *states):
    points, cells = plate()
    entries = ""
    for time, state in enumerate(states):
        write(folder / f"{time}.vtu", KIND, points, cells, S=tensors(len(points), **state))
        entries += f'<DataSet timestep="{time}" file="{time}.vtu"/>'
    path = folder / "a.pvd"
    path.write_text(f'<VTKFile type="Collection"><Collection>{entries}</Collection></VTKFile>')
    return path


def test_a_range_is_taken_on_the_tensor_before_the_principal_values(tmp_path):
    """Reversed shear has the same principal stresses in both steps, and a range of twice them."""
    path = series(tmp_path, {"xy": 50}, {"xy": -50})
    found = fepipe.hotspot(path, between=[1, 2], **AT_TOE)
    assert (found.principal_max, found.principal_min, found.effective) == pytest.approx(
        (100, -100, 100)
    )
    assert (found.hot_spot, abs(found.principal_angle)) == pytest.approx((0, 45))
    assert "assess = effective" in found.warnings[0]


def test_of_several_steps_the_two_furthest_apart_are_taken(tmp_path):
    path = series(tmp_path, {"xx": 40}, {"xx": 90}, {"xx": -30}, {"xy": 200})
    found = fepipe.hotspot(path, between="0,1,2,3,4", **AT_TOE)
    assert (found.from_step, found.to_step) == (3, 2)
    assert (found.hot_spot, found.mean) == pytest.approx((120, 30))
    assert found.profile.stress == pytest.approx([120] * 21)
    found = fepipe.hotspot(path, between="1,2,3,4", assess="effective", **AT_TOE)
    assert found.effective == pytest.approx(45 + np.hypot(45, 200))


@pytest.fixture
def geometry(tmp_path):
    points, cells = plate()
    path = write(tmp_path / "a.vtu", KIND, points, cells, S=falling(points))
    return {"kind": "result", "file": path, **AT_TOE}


def test_a_load_scales_the_stress_that_the_model_was_solved_for(geometry, tmp_path):
    case = {
        "geometry": geometry | {"nominal_stress": 100},
        "load": {"stress_range": 80},
        "life": LIFE,
    }
    result = fepipe.run(case)
    assert result.stress.hot_spot_factor == pytest.approx(1.3)
    assert result.life.hot_spot.cycles == pytest.approx(2e6 * (100 / 104) ** 3)
    assert {"seam.csv", "seam.vtu"} <= set(
        fepipe.save(result, tmp_path / "out", report=False).files
    )
    with pytest.raises(fepipe.InputError, match="needs nominal_stress"):
        fepipe.run(case | {"geometry": geometry})


@pytest.mark.parametrize("extra", [{}, {"nominal_stress": 50}, {"nominal_stress": -50}])
def test_without_a_load_the_files_stresses_are_the_load(geometry, extra):
    result = fepipe.run({"geometry": geometry | extra, "life": LIFE})
    assert result.life.hot_spot.cycles == pytest.approx(2e6 * (100 / 130) ** 3)


def test_the_steps_carry_their_mean_on_to_relaxation_as_a_given_factor_does(geometry, tmp_path):
    rest = {
        "material": {"name": "SM490B"},
        "residual": {"stress": 123.4},
        "life": {"hot_spot": {"curve": {"constant": 5.35e14, "slope": 4, "ratio": 0.1}}},
    }
    steps = {"file": series(tmp_path, {"xx": 260}, {"xx": 26}), "between": [1, 2]}
    read = fepipe.run({"geometry": geometry | steps, **rest}).life.hot_spot
    given = {
        "geometry": {"kind": "given", "hot_spot_factor": 1.3},
        "load": {"stress_range": 180, "ratio": 0.1},
    }
    expected = fepipe.run(given | rest).life.hot_spot
    assert read.cycles == pytest.approx(expected.cycles)
    assert read.residual_first_cycle == pytest.approx(123.4 * (2.6 - 1.6 * (123.4 + 260) / 352))


def test_with_no_life_a_case_gives_the_stresses_alone(geometry):
    result = fepipe.run({"geometry": geometry})
    assert (result.seam.hot_spot, result.stress.hot_spot_factor) == (pytest.approx(130), None)
