"""The verdict on another solver's result. Each utilisation is a known stress over its class."""

import numpy as np
import pytest

import fepipe
from tests.meshes import TURN, grid, merged, moved, plate, tensors, turned, write
from tests.structures.test_load_cases import collection

KIND = "hexahedron20"
SEAM = {"seam": [(10, 0, 10), (10, 20, 10)], "direction": (1, 0, 0), "thickness": 10}
WAYS = ["steps", "nominal", "cases"]


def run(file, way="steps", life=None, where=SEAM, km=1, **geometry):
    """2e6 cycles from no load to the file's stresses, in one of the three ways to say so."""
    load = {"design_cycles": 2e6}
    if way == "nominal":
        geometry["nominal_stress"], load["stress_range"] = 25, 25
    if way == "cases":
        (file.parent / "f.csv").write_text("F\n0\n1\n0\n")
        cases = [{"step": 1, "channel": "F"}]
        load = {"history": file.parent / "f.csv", "cases": cases, "design_blocks": 2e6}
    case = {
        "geometry": {"kind": "result", "file": file} | where | geometry,
        "load": load,
        "misalignment": {"km": km, "model_is_aligned": True},
        "life": {"hot_spot": {"curve": "IIW FAT100"}} | (life or {}),
    }
    return fepipe.run(case)


def rows(result):
    return {check.name: check for check in result.verdict.checks}


def solid(folder, mesh=None, **components):
    points, cells = mesh or plate()
    values = {k: v(*points.T) if callable(v) else v for k, v in components.items()}
    return write(folder / "a.vtu", KIND, points, cells, S=tensors(len(points), **values))


def steps(folder, *states):
    points, cells = plate()
    fields = [{"S": tensors(len(points), **state)} for state in states]
    return collection(folder, KIND, points, cells, fields)


@pytest.mark.parametrize("way", WAYS)
def test_a_sound_weld_passes_with_no_more_keys(way, tmp_path):
    verdict = run(solid(tmp_path, xx=80, yy=24, xy=5), way).verdict
    assert (verdict.status, verdict.utilisation) == ("passes", pytest.approx(0.8, rel=1e-3))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("name", "field", "expected"),
    [
        ("along the weld", {"xx": 20, "yy": lambda x, y, z: 50 + 5 * y}, 150 / 90),
        ("along the weld", {"yy": -120}, 120 / 90),
        ("shear", {"xx": 60, "yy": 60, "xy": 60}, 120 / 100),
        ("shear", {"xy": 110}, 110 / 100),
        ("other face", {"xx": lambda x, y, z: 240 - 20 * z}, 240 / 160),
        ("plate", {"xx": lambda x, y, z: (x - 10) * z}, 200 / 160),
    ],
)
def test_each_check_can_govern_however_the_load_is_given(way, name, field, expected, tmp_path):
    verdict = run(solid(tmp_path, **field), way).verdict
    assert (verdict.status, verdict.check) == ("fails", name)
    assert verdict.utilisation == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("bending", "expected"), [(20, 90), (-40, 30), (-80, 50)])
def test_km_is_on_the_membrane_stress_in_its_worse_sense(way, bending, expected, tmp_path):
    """|50 + bending| + 0.4·50."""
    file = solid(tmp_path, xx=lambda x, y, z: 50 + bending * (z - 5) / 5)
    life = run(file, way, km=1.4).life.hot_spot
    assert life.utilisation == pytest.approx(expected / 100, rel=2e-3)


def test_km_follows_the_membrane_stress_through_steps_that_bend_differently(tmp_path):
    points, cells = plate()
    bent = tensors(len(points), xx=-30 * (points[:, 2] - 5) / 5)
    file = collection(
        tmp_path, KIND, points, cells, [{"S": bent}, {"S": tensors(len(points), xx=50)}]
    )
    life = run(file, km=1.4, between=[1, 2]).life.hot_spot
    assert life.utilisation == pytest.approx((30 + 1.4 * 50) / 100, rel=2e-3)


@pytest.mark.parametrize(
    ("way", "stress", "keys"), [("nominal", 10, {}), ("steps", 80, {"stress_unit": "Pa"})]
)
def test_a_stress_that_a_slip_made_small_does_not_pass(way, stress, keys, tmp_path):
    result = run(solid(tmp_path, xx=stress), way, **keys)
    assert result.verdict.status == "incomplete"
    assert rows(result)["slight stress"].state == "unchecked"


def test_the_stress_along_the_weld_has_its_own_range_and_dnv_class(tmp_path):
    file = steps(tmp_path, {"xx": 30}, {"xx": 10, "yy": 150})
    found = rows(run(file, between=[0, 1, 2]))["along the weld"]
    assert found.utilisation == pytest.approx(150 / 90, rel=1e-3)
    life = {"hot_spot": {"curve": "DNV D"}}
    found = rows(run(file, life=life, between=[0, 2], rule="dnv-a", parallel_class="C"))
    assert found["along the weld"].curve == "DNV C"


def test_every_cycle_of_a_passage_counts(tmp_path):
    result = run(steps(tmp_path, *({"xx": x} for x in (80, 0, 60, 0, 80))), between=list(range(6)))
    assert result.load.cycles_per_repeat == 3
    assert result.verdict.utilisation == pytest.approx(np.cbrt(2 * 0.8**3 + 0.6**3), rel=0.01)


def test_a_point_in_tension_governs_a_larger_range_in_compression(tmp_path):
    """IIW's f(R) is 1.2 at R = 0 and 1.6 in compression, after stress relief."""
    life = {"hot_spot": {"curve": "IIW FAT100", "stress_relieved": True}}
    result = run(solid(tmp_path, xx=lambda x, y, z: 100 - 11 * y), life=life)
    assert result.life.hot_spot.utilisation == pytest.approx(100 / 120, rel=1e-3)


def test_the_effective_stress_has_its_own_mean(tmp_path):
    life = {"hot_spot": {"curve": "IIW FAT100", "stress_relieved": True}}
    result = run(solid(tmp_path, xx=60, yy=60, xy=60), life=life, assess="effective")
    assert result.life.hot_spot.utilisation == pytest.approx(1.0, rel=1e-3)


def on_a_flange(folder, start, stress):
    """A plate from x = 5, on a flange from `start`, with σxx alone."""
    lines = np.arange(start, 41, 5), [0, 10, 20], [-20, 0, 5, 10, 30]
    return solid(folder, grid(KIND, *lines, keep=lambda x, y, z: x < 5 or 0 < z < 10), xx=stress)


@pytest.mark.parametrize("way", WAYS)
def test_the_stem_of_a_tee_needs_its_throat(way, tmp_path):
    """Kw = t/2a = 1 on the membrane stress of 30 MPa, and 2/7 on the bending stress of 14."""
    file = on_a_flange(tmp_path, -10, lambda x, y, z: (x >= 0) * (30 + 2.8 * (z - 5)))
    result = run(file, way)
    assert (result.verdict.status, rows(result)["root"].state) == ("incomplete", "unchecked")
    result = run(file, way, {"throat": {"curve": "IIW FAT36", "size": 5}})
    assert result.verdict.status == "passes"
    assert rows(result)["root"].utilisation == pytest.approx(34 / 36, rel=2e-3)


def test_a_plane_of_symmetry_is_not_the_end_of_a_plate(tmp_path):
    assert run(on_a_flange(tmp_path, 0, 50)).verdict.status == "passes"


@pytest.mark.parametrize("on_web", [False, True])
def test_a_shell_has_its_other_face_and_its_web_has_a_root(on_web, tmp_path):
    flange, cells = grid("quad8", np.linspace(0, 60, 13), [0, 10, 20])
    points, cells = merged(np.concatenate([flange[cells], (flange[:, ::-1] + [30, 0, 0])[cells]]))
    key = "zz" if on_web else "xx"
    top, bottom = (turned(tensors(len(points), **{key: size})) for size in (40, 120))
    file = write(tmp_path / "a.vtu", "quad8", moved(points), cells, S_top=top, S_bottom=bottom)
    where = {"toe": moved([30, 7, 0]), "direction": TURN[:, 2 * on_web], "thickness": 10}
    found = rows(run(file, where=where, surface="top"))
    assert found["other face"].utilisation == pytest.approx(120 / 160, rel=1e-3)
    assert found["root"].state == ("unchecked" if on_web else "bounded")


def test_a_table_without_shear_says_what_to_export(tmp_path):
    nodes = "".join(f"{x},{y},{z},50\n" for x, y, z in plate("hexahedron")[0])
    (tmp_path / "a.csv").write_text("x,y,z,SX\n" + nodes)
    result = run(tmp_path / "a.csv")
    assert result.verdict.status == "incomplete"
    assert "Export all six" in rows(result)["shear"].reason


def test_one_path_passes_and_says_what_it_lacks(tmp_path):
    (tmp_path / "a.csv").write_text("x,y,z,SX\n" + "".join(f"{x},0,0,50\n" for x in range(21)))
    result = run(tmp_path / "a.csv", where=SEAM | {"seam": None, "toe": (0, 0, 0)})
    assert result.verdict.status == "passes"
    assert "not in the file" in rows(result)["other face"].reason


@pytest.mark.parametrize(
    ("kind", "name", "life"),
    [
        ("tee", "other face", {}),
        ("load_carrying_cruciform", "root", {"throat": {"curve": "IIW FAT36", "size": 8 / 2**0.5}}),
    ],
)
def test_a_joint_and_its_solved_field_have_the_same_checks(kind, name, life, tmp_path):
    joint = {"kind": kind, "thickness": 10, "attachment_thickness": 10, "leg": 8, "toe_radius": 1}
    case = {"geometry": joint | {"flank_angle": 45}, "misalignment": {"km": 1}}
    case["load"] = {"stress_range": 25, "design_cycles": 2e6}
    ours = fepipe.run(case | {"life": {"hot_spot": {"curve": "IIW FAT100"}}})
    fepipe.save(ours, tmp_path, report=False)
    where = {"toe": ours.stress.toe, "direction": (1, 0), "thickness": 10}
    case["geometry"] = {"kind": "result", "file": tmp_path / "stress.vtu"} | where
    case["misalignment"]["model_is_aligned"] = True
    read = fepipe.run(case | {"life": {"hot_spot": {"curve": "IIW FAT100"}} | life})
    assert rows(read)[name].utilisation == pytest.approx(rows(ours)[name].utilisation, rel=0.02)


def test_the_far_edge_of_a_plate_that_runs_on_is_no_root(tmp_path):
    lines = np.arange(-20, 41, 5), [0, 10, 20], [0, 5, 10, 30]
    mesh = grid(KIND, *lines, keep=lambda x, y, z: z < 10 or 0 < x < 10)
    file = solid(tmp_path, mesh, xx=lambda x, y, z: 50.0 * (x > -10))
    assert run(file).verdict.status == "passes"


def test_a_field_refuses_a_table_of_points_in_another_order(tmp_path):
    import pandas as pd

    field = fepipe.stress_field(
        {"geometry": {"kind": "result", "file": solid(tmp_path, xx=50)} | SEAM}
    )
    assert field.stress_at(pd.DataFrame({"x": [20], "y": [5]}))[0, 0] == pytest.approx(50)
    with pytest.raises(fepipe.InputError, match="columns must be"):
        field.stress_at(pd.DataFrame({"y": [5], "x": [20]}))


def test_a_throat_counts_every_cycle_of_a_passage(tmp_path):
    """Two cycles of 30 MPa in the throat, as Kw = t/2a = 1."""
    file = steps(tmp_path, {"xx": 30}, {"xx": 0}, {"xx": 30})
    result = run(file, life={"throat": {"curve": "IIW FAT36", "size": 5}}, between=[0, 1, 2, 3])
    assert rows(result)["root"].utilisation == pytest.approx(np.cbrt(2) * 30 / 36, rel=0.01)


def test_the_shear_is_checked_on_a_curve_of_the_users_own(tmp_path):
    """The largest principal stress is 60 + 60 MPa."""
    life = {"hot_spot": {"curve": {"strength_2e6": 100, "slope": 3}}}
    verdict = run(solid(tmp_path, xx=60, yy=60, xy=60), life=life).verdict
    assert (verdict.check, verdict.utilisation) == ("shear", pytest.approx(1.2, rel=2e-3))
