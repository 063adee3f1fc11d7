"""A longitudinal attachment as users meet it: limits, methods, studies, progress and files."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fepipe
from fepipe import InputError
from fepipe.joints.attachment import analysis
from tests.joints.test_covers_and_pipes import LOAD, METHODS

SHARP = {
    "kind": "longitudinal_attachment",
    "thickness": 10,
    "width": 80,
    "length": 100,
    "attachment_thickness": 10,
    "height": 40,
    "leg": 7,
}
ROUNDED = SHARP | {"toe_radius": 1}
HOT_SPOT = {"life": {"hot_spot": {"curve": "IIW FAT100"}}}


@pytest.fixture(scope="module")
def assessed():
    """Every method on one joint, and what its progress was told."""
    told = []
    life = METHODS | {"averaged_stress": {}}
    result = fepipe.run(
        {"geometry": ROUNDED, "life": life} | LOAD, progress=lambda *counts: told.append(counts)
    )
    return result, told


@pytest.fixture(scope="module")
def folder(assessed, tmp_path_factory):
    path = tmp_path_factory.mktemp("attachment")
    fepipe.save(assessed[0], path, report=False)
    return path


@pytest.fixture
def unsolved(monkeypatch):
    monkeypatch.setattr(analysis, "solve_attachment", lambda *_: pytest.fail("it was meshed"))


def test_every_method_gives_a_life(assessed):
    result, _ = assessed
    lives = result.life.present()
    assert set(lives) == {*METHODS, "averaged_stress"}
    assert all(0 < life.cycles < math.inf for life in lives.values())
    assert result.stress.hot_spot_factor < lives["averaged_stress"].kf < result.stress.kt
    assert lives["effective_notch"].notches[0].kt == result.stress.kt


def test_the_stress_falls_round_the_end_to_the_side(assessed):
    stress = assessed[0].stress
    end, *_, middle = stress.solid.along_toe
    assert (end.point, middle.point) == ((57, 5, 0), pytest.approx((0, 5, 12)))
    assert end.hot_spot_factor == stress.hot_spot_factor
    assert end.kt == pytest.approx(stress.kt, rel=0.01)
    assert abs(middle.hot_spot_factor) < 0.2  # the side weld lies along the load


def test_progress_counts_every_mesh_once(assessed):
    result, told = assessed
    meshes = len(result.stress.convergence) + len(result.stress.solid.hot_spot_convergence)
    assert told == sorted(told)
    assert (told[0], told[-1]) == ((0, 4), (meshes, meshes))


def test_the_stored_result_draws_its_stresses(folder):
    assert {"sketch", "contours", "close_up", "along_toe"} <= set(
        fepipe.figures(fepipe.load_result(folder))
    )


def test_vtk_reads_the_field_and_finds_it_in_equilibrium(assessed, folder):
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkCommonDataModel import VTK_QUADRATIC_TETRA
    from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    reader, integrator = vtkXMLUnstructuredGridReader(), vtkIntegrateAttributes()
    reader.SetFileName(str(folder / "stress.vtu"))
    integrator.SetInputConnection(reader.GetOutputPort())
    integrator.Update()
    grid, totals = reader.GetOutput(), integrator.GetOutput().GetPointData()
    assert grid.GetCellType(0) == VTK_QUADRATIC_TETRA
    assert grid.GetCell(0).GetNumberOfPoints() == 10
    points = vtk_to_numpy(grid.GetPoints().GetData())
    principal = vtk_to_numpy(grid.GetPointData().GetArray("largest_principal"))
    on_toe = np.hypot(points[:, 0] - 57, points[:, 1] - 5) < 1
    assert principal[on_toe].max() == pytest.approx(assessed[0].stress.kt)
    # Every section of this eighth carries the load on 40 × 5 mm of plate.
    force = totals.GetArray("stress").GetTuple(0)[0] / points[:, 0].max()
    assert force == pytest.approx(40 * 5, rel=0.005)


def test_a_design_check_takes_misalignment_and_bending():
    load = {"stress_range": 60, "bending_range": 20, "design_cycles": 2e6}
    result = fepipe.run({"geometry": SHARP, "load": load, "misalignment": {"km": 1.2}} | HOT_SPOT)
    stress = result.stress
    by_hand = (1.2 * 60 * stress.hot_spot_factor + 20 * stress.hot_spot_factor_bending) / 100
    assert result.verdict.utilisation == pytest.approx(by_hand, rel=1e-4)
    assert not result.verdict.passes


def test_settings_of_a_plane_section_are_not_ignored_in_silence():
    result = fepipe.run({"geometry": SHARP, "solver": {"plane": "strain", "uniform_size": 1}})
    told = " ".join(text for text in result.warnings if "solved in 3D" in text)
    assert "plane" in told
    assert "uniform_size" in told


def test_a_study_finds_that_a_shorter_attachment_lives_longer():
    study = {"study": {"sweep": {"geometry.length": [30, 100]}}}
    result = fepipe.study({"geometry": SHARP} | LOAD | HOT_SPOT | study, jobs=1)
    short, long = (point.outputs["life.hot_spot.cycles"] for point in result.points)
    assert short > 1.1 * long
    assert any("error of the hot-spot factor is at most" in text for text in result.assumptions)


@pytest.mark.usefixtures("unsolved")
@pytest.mark.parametrize("method", ["notch", "strain", "crack", "averaged_stress"])
def test_a_method_that_needs_the_radius_says_so_at_once(method):
    with pytest.raises(InputError, match=f"geometry.toe_radius: .* required for life.{method}"):
        fepipe.run({"geometry": SHARP, "life": {method: METHODS.get(method, {})}} | LOAD)


@pytest.mark.usefixtures("unsolved")
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"width": 24}, "width = 24 mm leaves the weld no room on the plate"),
        ({"leg": 36}, "attachment_thickness and leg it must be at least"),
        ({"height": 7}, "height = 7 mm leaves the weld no room"),
        ({"toe_radius": 25}, "toe_radius = 25 mm does not fit"),
        ({"toe_radius": 1e-4}, "toe_radius = 0.0001 mm .* 0.001 to 5 thicknesses"),
        ({"toe_radius": 0}, "toe_radius is 0"),
        ({"length": 1e5}, "length = 100000 mm .* 0.5 to 200 thicknesses"),
        ({"width": 1e4}, "width = 10000 mm .* 0.5 to 100 thicknesses"),
        ({"height": 400, "attachment_thickness": 2}, "height = 400 mm .* 60 times attachment_"),
        ({"sides": 3}, "geometry.sides"),
    ],
)
def test_an_impossible_or_oversized_joint_is_refused_at_once_by_its_key(change, words):
    with pytest.raises(InputError, match=words):
        fepipe.run({"geometry": ROUNDED | change})


@settings(max_examples=3)
@given(seed=st.integers(1, 10**6))
def test_random_proportions_solve_or_name_their_limit(seed):
    random, sides = np.random.default_rng(seed), 1 + seed % 2
    sizes = {key: v * 2 ** random.uniform(-1.5, 1.5) for key, v in SHARP.items() if key != "kind"}
    case = {"geometry": SHARP | sizes | {"sides": sides}, "solver": {"tolerance": 0.01}}
    refusal = None
    try:
        result = fepipe.run(case)
    except InputError as error:
        refusal = str(error)
    if refusal:
        assert any(f"{key} = " in refusal for key in sizes)
    else:
        assert 1 < result.stress.hot_spot_factor < 3
        assert result.stress.hot_spot_error < 0.02
        assert any("free to bend" in text for text in result.warnings) == (sides == 1)


def test_the_verdict_sweeps_the_solved_plate_and_has_the_upper_toe():
    """The plate beside the weld carries more than the nominal stress, and the wall far less."""
    load = {"load": {"stress_range": 50, "design_cycles": 2e6}, "misalignment": {"km": 1}}
    result = fepipe.run({"geometry": SHARP} | HOT_SPOT | load)
    used = {check.name: check.utilisation for check in result.verdict.checks}
    assert result.verdict.status == "passes"
    assert 1.1 < used["plate"] * 160 / 50 < result.stress.hot_spot_factor * 1.05
    assert 0 < used["toe on the attachment"] < 50 / 90


def test_a_gusset_on_a_wide_plate_converges_on_two_meshes():
    stress = fepipe.run({"geometry": SHARP | {"width": 300, "length": 400, "height": 150}}).stress
    assert len(stress.solid.hot_spot_convergence) == 2
    assert stress.hot_spot_error < 0.005


def test_a_weld_that_nearly_reaches_the_plates_edge_is_meshed():
    from fepipe.fem.solid.attachment_mesh import mesh_attachment
    from fepipe.fem.solid.mesh import inverted_elements
    from fepipe.geometry.attachment import Attachment

    meshed = mesh_attachment(Attachment(10, 26.3, 5, 10, 7.7, 7, 1, 1), 1.0)
    assert not inverted_elements(meshed.mesh).any()
