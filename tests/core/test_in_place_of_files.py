"""Scans and meshes in memory give their files' numbers; DataFrames have the CSV files' columns."""

import io
from pathlib import Path

import meshio
import numpy as np
import pandas as pd
import pytest

import fepipe
from fepipe.core.material import Material
from fepipe.core.results import Notes
from fepipe.joints.schema import SolverSettings
from fepipe.scans.analysis import plan_scan
from fepipe.scans.schema import ScanSettings
from fepipe.scans.section import measure_section
from tests.meshes import plate, six, tensors

ROOT = Path(__file__).parents[2]
DATA = ROOT / "workflows/data"
SCAN = ROOT / "geometries/butt_scan.csv"
CLOUD = pd.read_csv(SCAN, comment="#", dtype=str).astype(float)
TRACE = CLOUD[CLOUD["y [mm]"] == CLOUD["y [mm]"][0]].drop(columns="y [mm]")
SEAM = {"direction": (1, 0, 0), "thickness": 10, "node_set": "toe", "toe": (10, 0, 10)}
TABLES = {"load": {"stress_range": 100}, "life": {"hot_spot": {"curve": "IIW FAT100"}}}


def mesh():
    """The hot-spot stress at x = 10 peaks at 150 MPa, at y = 10."""
    points, cells = plate()
    x, y, z = points.T
    stress = tensors(len(points), xx=150 - 0.2 * (y - 10) ** 2 - 2 * (x - 10))
    sets = {"TOE": np.flatnonzero((x == 10) & (z == 10))}
    blocks = [("hexahedron20", cells[:3]), ("hexahedron20", cells[3:])]
    return meshio.Mesh(points, blocks, {"S": six(stress)}, point_sets=sets)


@pytest.fixture(scope="module")
def traced(tmp_path_factory):
    file = tmp_path_factory.mktemp("scan") / "trace.csv"
    TRACE.to_csv(file, index=False)
    return fepipe.profile(file, thickness=10, jobs=1)


@pytest.mark.parametrize(
    "scan", [TRACE, TRACE.to_numpy(), TRACE.iloc[:, ::-1]], ids=["frame", "array", "z first"]
)
def test_a_trace_in_memory_gives_the_sections_of_its_file(scan, traced):
    assert fepipe.profile(scan, thickness=10, jobs=1).sections == traced.sections


def test_a_scan_is_measured_without_being_solved(traced):
    geometry = ScanSettings(file=TRACE, thickness=10)
    plan, (job,), _ = plan_scan(geometry, SolverSettings(), Material(), None, Notes())
    (section,) = traced.sections
    assert measure_section(plan, job).misalignment == pytest.approx((section.offset, section.kink))


def test_a_dataframe_states_its_units_in_its_headings(traced):
    scan = {"Höhe [µm]": 1000 * TRACE["z [mm]"], "x (m)": TRACE["x [mm]"] / 1000}
    found = fepipe.profile(pd.DataFrame(scan), thickness=10, jobs=1)
    assert found.critical.toe.kf_averaged == pytest.approx(traced.critical.toe.kf_averaged, 1e-3)


def test_a_cloud_in_a_case_gives_the_life_of_its_file_and_is_saved(tmp_path):
    found, expected = (
        fepipe.run({"geometry": {"kind": "profile", "file": scan, "thickness": 10}} | TABLES)
        for scan in (CLOUD.to_numpy(), SCAN)
    )
    assert found.scan.sections == expected.scan.sections
    assert found.life.hot_spot.cycles == expected.life.hot_spot.cycles
    fepipe.save(found, tmp_path)
    recorded = fepipe.load_result(tmp_path).inputs["geometry"]["file"]
    assert recorded.startswith(f"given in memory: {len(CLOUD)} × 3 values")
    assert recorded in (tmp_path / "report.html").read_text()


def test_nan_is_a_lost_point_as_in_a_file(tmp_path):
    scan = TRACE.copy()
    scan.iloc[20:23, 1] = np.nan
    scan.to_csv(tmp_path / "a.csv", index=False)
    found, expected = (fepipe.profile(s, thickness=10, jobs=1) for s in (scan, tmp_path / "a.csv"))
    assert (found.points, found.sections) == (len(scan) - 3, expected.sections)
    told = [text.replace("the scan", "a.csv") for text in found.warnings + found.assumptions]
    assert told == expected.warnings + expected.assumptions
    assert "3 points of a.csv have no reading, and were left out." in told


@pytest.mark.parametrize(
    ("scan", "keys", "message"),
    [
        (np.ones(500), {}, "the scan: has 500 × 1 values: give one point a row"),
        (np.ones((500, 40)), {}, "the scan: has 500 × 40 values"),
        (np.ones((5, 6, 3)), {}, r"the scan: has the shape \(5, 6, 3\)"),
        (np.empty((0, 2)), {}, "the scan: holds no rows"),
        (np.full((500, 2), np.nan), {}, "the scan: holds no rows of numbers"),
        (TRACE, {"sheet": "a"}, "the scan is not a file, so sheet has no use"),
        (TRACE, {"point_spacing": 1}, "the scan: holds coordinates"),
        (TRACE, {"back": np.ones(9)}, "the back's scan: has 9 × 1 values"),
    ],
)
def test_a_bad_scan_is_named(scan, keys, message):
    with pytest.raises(fepipe.InputError, match=message):
        fepipe.profile(scan, thickness=10, **keys)


def test_a_mesh_gives_the_stresses_of_its_file_and_is_saved(tmp_path):
    given = mesh()
    found = fepipe.hotspot(given, **SEAM)
    assert (found.hot_spot, found.position) == pytest.approx((150, 10))
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(given.points, given.cells, given.point_data))
    line = [point.toe for point in found.points]
    expected = fepipe.hotspot(tmp_path / "a.vtu", None, (1, 0, 0), 10, seam=line, spacing=10)
    assert found.to_dataframe().hot_spot.tolist() == pytest.approx(
        expected.to_dataframe().hot_spot.tolist(), rel=1e-12
    )
    fepipe.save(found, tmp_path / "out")
    assert fepipe.load_result(tmp_path / "out").inputs["file"].startswith("given in memory")
    listed = fepipe.inspect(given)
    assert (listed.default_array, listed.node_sets) == ("S", {"TOE": len(line)})


def test_stresses_in_the_cells_of_several_blocks_are_those_of_the_file(tmp_path):
    given = mesh()
    stress = given.point_data.pop("S")
    given.cell_data["S"] = [stress[block.data].mean(axis=1) for block in given.cells]
    given.point_sets = {}
    meshio.write(tmp_path / "a.vtu", given)
    found, expected = (
        fepipe.hotspot(each, (10, 10, 10), (1, 0, 0), 10) for each in (given, tmp_path / "a.vtu")
    )
    assert found.points == expected.points


def test_whole_tensors_are_read_as_their_six_components_are():
    given = mesh()
    x, y, _ = given.points.T
    whole = tensors(len(x), xx=150 - x, xy=30 + y, zz=5)
    found = []
    for stress in (whole, six(whole)):
        given.point_data["S"] = stress
        found.append(fepipe.hotspot(given, **SEAM).to_dataframe().select_dtypes("number"))
    pd.testing.assert_frame_equal(*found)


def test_a_mask_serves_as_a_node_set():
    given = mesh()
    given.point_sets["TOE"] = np.isin(np.arange(len(given.points)), given.point_sets["TOE"])
    assert fepipe.hotspot(given, **SEAM).points == fepipe.hotspot(mesh(), **SEAM).points


def test_a_mesh_serves_in_a_run_a_search_and_a_study(tmp_path):
    case = {"geometry": {"kind": "result", "file": mesh(), **SEAM}, "life": TABLES["life"]}
    case["geometry"]["between"] = [0, 1]
    case["geometry"]["nominal_stress"] = 100
    case["load"] = {"stress_range": 100, "design_cycles": 2e6}
    result = fepipe.save(fepipe.run(case), tmp_path)
    assert result.life.hot_spot.cycles == pytest.approx(2e6 / 1.5**3)
    assert "given in memory" in (tmp_path / "report.html").read_text()
    solved = fepipe.solve(case, "load.stress_range", between=(20, 200))
    assert solved.solved.value == pytest.approx(100 / 1.5, rel=5e-3)
    swept = case | {"study": {"sweep": {"load.stress_range": [100, 200]}}}
    runs = fepipe.study(swept, jobs=2, progress_file=tmp_path / "progress").to_dataframe()
    assert list(runs["life.hot_spot.cycles"]) == pytest.approx([2e6 / 1.5**3, 2e6 / 27])
    loaded = fepipe.load_case(case)
    assert fepipe.load_case(loaded.model_dump(exclude_unset=True)) == loaded


def test_a_scan_serves_in_a_study(tmp_path):
    case = {"geometry": {"kind": "profile", "file": TRACE, "thickness": 10}} | TABLES
    swept = case | {"study": {"sweep": {"load.stress_range": [100, 200]}}}
    runs = fepipe.study(swept, jobs=1, progress_file=tmp_path / "progress").to_dataframe()
    assert runs["life.hot_spot.cycles"][0] == pytest.approx(fepipe.run(case).life.hot_spot.cycles)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda m: m.point_data.clear(), "holds no stress array"),
        (lambda m: m.point_data.update(S=np.ones((3, 6))), r"point_data 'S' has the shape \(3, 6"),
        (lambda m: m.point_data["S"].fill(np.nan), "stress"),
        (lambda m: m.points.fill(np.nan), "the coordinates of its node in place 1 are not finite"),
        (lambda m: setattr(m, "points", m.points[:, :1]), "two or three coordinates"),
        (lambda m: m.cells[0].data.fill(10**6), "refers to a node that it does not hold"),
        (lambda m: m.point_sets.clear(), "there is no such set; it has no point_sets"),
        (lambda m: m.point_sets.update(TOE=[0.5]), "point set 'TOE' must be an array of whole"),
        (lambda m: m.point_sets.update(TOE=[-1, 2]), "refers to a node that the result does not"),
    ],
)
def test_a_bad_mesh_is_named(spoil, message):
    given = mesh()
    spoil(given)
    with pytest.raises(fepipe.InputError, match=f"the mesh: .*{message}"):
        fepipe.hotspot(given, **SEAM)


def written(result, name):
    content = result.attachments[name]()
    return pd.read_csv(io.BytesIO(content if isinstance(content, bytes) else b"".join(content)))


def assert_has_columns(result, name):
    frame, file = result.to_dataframe(), written(result, name)
    assert result.to_dataframe(name).equals(file)
    for column in file.select_dtypes("number").columns.drop("specimen", errors="ignore"):
        assert list(frame[column]) == pytest.approx(list(file[column]), rel=1e-6, nan_ok=True)
    assert set(file) <= set(frame)
    return frame


def test_toes_and_points_have_the_columns_of_seam_csv_and_their_earlier_names(traced):
    assert "toe_radius_interval_lower" in assert_has_columns(traced, "seam.csv")
    assert "toe_x" in assert_has_columns(fepipe.hotspot(mesh(), **SEAM), "seam.csv")


def test_cycles_have_the_columns_of_their_file_which_also_keeps_the_unit():
    history = [0, 100, 20, 200, 0]
    assert_has_columns(fepipe.rainflow(history), "cycles.csv")
    counted = fepipe.rainflow(pd.Series(history, name="stress [ksi]"))
    assert list(counted.to_dataframe()) == ["range", "mean", "count", "unit"]
    assert list(counted.to_dataframe("cycles.csv")) == ["range [ksi]", "mean [ksi]", "count"]


def test_growth_rates_have_the_headings_of_their_file_and_can_be_fitted_again():
    fit = fepipe.fit_paris({"ΔK [MPa√m]": [10, 15, 20, 30], "da/dN": [1e-5, 3e-5, 8e-5, 3e-4]})
    frame = assert_has_columns(fit, "rates.csv")
    earlier = frame[["specimen", "intensity_range", "rate", "used"]]
    assert fepipe.fit_paris(frame).specimens == fepipe.fit_paris(earlier).specimens


def test_strain_tests_have_the_heading_of_their_file_and_can_be_fitted_again():
    frame = fepipe.fit_strain(DATA / "strain_tests.csv", youngs_modulus=205000).to_dataframe()
    assert frame.specimen.equals(frame.name)
    (found,), (expected,) = (fepipe.fit_strain(f).series for f in (frame, frame.iloc[:, :-1]))
    assert found.constants == expected.constants
    assert [test.name for test in found.tests] == list(frame.name)
