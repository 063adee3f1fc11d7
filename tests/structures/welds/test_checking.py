"""All the welds of a model in one run. A utilisation is a known stress over its class, or that of
the same toe described by hand.
"""

import csv
from pathlib import Path

import meshio
import numpy as np
import pytest

import fepipe
from tests import welded
from tests.meshes import grid, moved, six, tensors, turned
from tests.welded import modelkit

BRACKET = Path(__file__).parents[3] / "workflows/data/bracket.frd"
WAYS = ["steps", "nominal", "cases"]
FAT100 = {"hot_spot": {"curve": "IIW FAT100"}}
THROAT = {"throat": {"curve": "IIW FAT36", "size": 5}}


def tee(folder, plate=None, stem=None, bending=0.0, size=10, stem_height=40, turn=False):
    """A 10 mm shell in the xy plane, with an 8 mm stem along x = 0. Each has its own stresses."""
    y = np.arange(0, 51, 10)
    flat = grid("quad8", np.arange(-60, 61, size), y)
    upright = grid("quad8", np.linspace(0, stem_height, 1 + max(stem_height // 8, 1)), y)
    parts = [flat, (upright[0][:, ::-1], upright[1])]
    faces = {"S top": [], "S bottom": []}
    for (points, _), own, bent in zip(parts, (plate or {}, stem or {}), (0, bending), strict=True):
        values = {key: v(*points.T) if callable(v) else v for key, v in own.items()}
        for sign, found in zip((1, -1), faces.values(), strict=True):
            found.append(tensors(len(points), **values) + tensors(len(points), zz=sign * bent))
    points = np.vstack([each for each, _ in parts])
    cells = np.vstack([flat[1], upright[1] + len(flat[0])])
    data = {name: six((turned if turn else np.array)(np.vstack(v))) for name, v in faces.items()}
    thickness = [np.repeat([10.0, 8.0], [len(flat[1]), len(upright[1])])]
    points = moved(points) if turn else points
    mesh = meshio.Mesh(points, [("quad8", cells)], data, {"thickness": thickness})
    meshio.write(folder / "tee.vtu", mesh)
    return folder / "tee.vtu"


def run(file, way="steps", life=FAT100, welds="auto", geometry=None, **tables):
    """2e6 cycles from no load to the file's stresses, in one of the three ways to say so."""
    geometry = {"kind": "result", "file": file, "welds": welds} | (geometry or {})
    load = {"design_cycles": 2e6}
    if way == "nominal":
        geometry["nominal_stress"], load["stress_range"] = 10, 10
    if way == "cases":
        cases = [{"step": 1, "channel": "F"}]
        load = {"history": {"F": [0, 1, 0]}, "cases": cases, "design_blocks": 2e6}
    return fepipe.run({"geometry": geometry, "load": load, "life": life} | tables)


def checks(result):
    return {check.name: check for check in result.verdict.checks}


def table_of(file, edit):
    """The model's welds.csv, with the rows that `edit` returns."""
    (file.parent / "found/welds.csv").unlink(missing_ok=True)  # an edited one is never replaced
    fepipe.save(fepipe.welds(file), file.parent / "found", report=False)
    with (path := file.parent / "found/welds.csv").open(encoding="utf-8-sig") as stream:
        rows = list(csv.DictReader(stream))
    with path.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, list(rows[0]))
        writer.writeheader()
        writer.writerows(filter(None, map(edit, rows)))
    return path


def on_stem(row):
    return float(row["thickness [mm]"]) == 8


@pytest.mark.parametrize("way", WAYS)
def test_each_toe_has_its_own_utilisation_and_the_worst_is_first(way, tmp_path):
    """σxx is 80 MPa at the most on one side of the stem, and 3/4 of that on the other."""
    plate = {"xx": lambda x, y, z: (30 + y) * np.where(x < 0, 0.75, 1)}
    result = run(tee(tmp_path, plate, {"yy": 9}), way)
    first, second, *stem = result.welds
    assert result.verdict.status == "passes"
    assert result.verdict.utilisation == pytest.approx(0.8, rel=1e-3)
    assert first.utilisation == pytest.approx(result.verdict.utilisation)
    assert (first.check, first.point, first.hot_spot) == ("toe", (0, 50, 0), pytest.approx(80))
    assert second.utilisation < 0.7
    assert [weld.utilisation for weld in stem] == pytest.approx([9 / 90] * 2, rel=1e-3)
    assert min(value for _, value in first.utilisation_along) == pytest.approx(0.3, rel=1e-3)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("name", "field", "expected"),
    [
        ("along the weld", {"xx": 20, "yy": lambda x, y, z: 100 + y}, 150 / 90),
        ("shear", {"xx": 60, "yy": 60, "xy": 60}, 120 / 100),
        ("plate", {"xx": lambda x, y, z: 1 + 12 * np.abs(x)}, 181 / 160),
    ],
)
def test_each_check_can_govern(way, name, field, expected, tmp_path):
    result = run(tee(tmp_path, field, turn=way == "steps"), way)
    assert result.verdict.status == "fails"
    assert result.welds[0].check == result.verdict.check
    assert checks(result)[name].utilisation == pytest.approx(expected, rel=2e-3)
    assert result.welds[0].utilisation == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("way", WAYS)
def test_a_root_is_checked_from_the_forces_in_its_plate(way, tmp_path):
    """Two throats of 5 mm carry 8 mm of plate; IIW's FAT36 is for that stress."""
    file = tee(tmp_path, {"xx": 10}, {"zz": 30, "yz": 40})
    assert checks(run(file, way))["root"].state == "unchecked"
    assert run(file, way, waive={"root": "Full penetration"}).verdict.status == "passes"
    result = run(file, way, FAT100 | THROAT)
    assert (result.verdict.check, result.welds[0].check) == ("root", "root")
    assert result.welds[0].utilisation == pytest.approx(50 * 0.8 / 36, rel=2e-3)


def test_a_weld_on_one_face_bends_its_throat(tmp_path):
    """F/a + 6·F·e/a², with e = (8 + 5)/2."""

    def edit(row):
        return row | {"throat [mm]": 5, "one_sided": "yes"} if on_stem(row) else row

    file = tee(tmp_path, {"xx": 10}, {"zz": 4})
    result = run(file, welds=table_of(file, edit))
    assert result.verdict.check == "root"
    assert result.verdict.utilisation == pytest.approx(32 * (1 / 5 + 39 / 25) / 36, rel=2e-3)


def test_a_row_has_its_own_class_rule_and_treatment(tmp_path):
    file = tee(tmp_path, {"xx": 60}, bending=50)

    def by_plate(**keys):
        path = table_of(file, lambda row: row | keys if on_stem(row) else row)
        result = run(file, welds=path, waive={"root": "Full penetration"})
        assert result.verdict.utilisation == pytest.approx(result.welds[0].utilisation)
        return {weld.thickness: weld.utilisation for weld in result.welds[::-1]}

    assert by_plate(**{"class": "FAT63"}) == pytest.approx({10: 0.6, 8: 50 / 63}, rel=2e-3)
    assert by_plate(rule="dnv-b") == pytest.approx({10: 0.6, 8: 0.56}, rel=2e-3)
    assert by_plate(treatment="ground")[8] < 0.46
    with pytest.raises(fepipe.InputError, match=r"welds\.csv.*FAT999"):
        by_plate(**{"class": "FAT999"})


@pytest.mark.parametrize(("stress", "status"), [(20, "passes"), (80, "incomplete")])
def test_a_deleted_row_is_unchecked_where_its_stress_is_high(stress, status, tmp_path):
    file, waive = tee(tmp_path, {"xx": stress}, {"zz": 5}), {"root": "Full penetration"}
    path = table_of(file, lambda row: on_stem(row) and row)
    assert run(file, welds=path, waive=waive).verdict.status == status
    path = table_of(file, lambda row: row if on_stem(row) else row | {"check": "no"})
    assert run(file, welds=path, waive=waive).verdict.status == "passes"


@pytest.mark.parametrize(("stress", "status"), [(26, "passes"), (28, "incomplete")])
def test_a_deleted_row_does_not_take_its_root_with_it(stress, status, tmp_path):
    """Two throats of 3 mm under 8 mm of plate reach FAT36 at 27 MPa."""
    file = tee(tmp_path, {"xx": 10}, {"zz": stress})
    path = table_of(file, lambda row: not on_stem(row) and row)
    assert run(file, welds=path).verdict.status == status


def test_a_shell_with_one_face_does_not_pass_and_its_root_has_the_worst_mix(tmp_path):
    """With no bending, a weld on one face has F/a + 6·F·e/a²."""
    mesh = meshio.read(file := tee(tmp_path, {"xx": 10}, {"zz": 2}))
    del mesh.point_data["S bottom"]
    meshio.write(file, mesh)
    result = run(file, life=FAT100 | THROAT, welds=table_of(file, lambda r: r | {"one_sided": 1}))
    assert (result.verdict.status, checks(result)["other face"].state) == (
        "incomplete",
        "unchecked",
    )
    assert result.verdict.utilisation == pytest.approx(16 * (1 / 5 + 39 / 25) / 36, rel=2e-3)


@pytest.mark.parametrize(("stress", "status"), [(90, "passes"), (110, "incomplete")])
def test_the_outside_of_a_shells_corner_may_have_toes(stress, status, tmp_path):
    """Half of the tee is an L. Its plate has 10 MPa inside the corner, and `stress` outside."""
    mesh = meshio.read(tee(tmp_path, {"xx": 10}, {"zz": 5}))
    cells, thickness = mesh.cells[0].data, mesh.cell_data["thickness"][0]
    kept = mesh.points[cells, 0].min(axis=1) >= 0
    mesh.point_data["S bottom"][:, 0] *= stress / 10
    half = [("quad8", cells[kept])], mesh.point_data, {"thickness": [thickness[kept]]}
    result = run(meshio.Mesh(mesh.points, *half), waive={"root": "Full penetration"})
    assert result.verdict.status == status


def ring_on_pipe():
    """An 8 mm ring round a pipe, with a fillet above it and a sharp corner below."""
    occ = modelkit.start_gmsh()
    outline = [(20, -20), (28, -20), (28, 0), (55, 0), (55, 8), (33, 8), (28, 13), (28, 35)]
    section = modelkit.face([(r, 0, z) for r, z in [*outline, (20, 35)]])
    occ.revolve([(2, section)], 0, 0, 0, 0, 0, 1, 2 * np.pi)
    points, cells = modelkit.mesh_freely(9)
    data = {"S": six(tensors(len(points), xx=4, yy=4))}
    return meshio.Mesh(points, [("tetra10", cells)], data)


def test_a_ring_round_a_pipe_has_the_root_of_its_one_fillet(tmp_path):
    """F/a + 6·F·e/a², whether the corner below is in doubt or is said to be no weld."""
    meshio.write(file := tmp_path / "ring.vtu", ring_on_pipe())
    table = table_of(file, lambda row: row | {"check": "no"} if row["check"] == "?" else row)
    for welds in ("auto", table):
        verdict = run(file, life=FAT100 | THROAT, welds=welds).verdict
        assert (verdict.status, verdict.check) == ("fails", "root")
        assert verdict.utilisation == pytest.approx(32 * (1 / 5 + 39 / 25) / 36, rel=0.01)


def test_shells_that_calculix_expanded_beside_a_solid_stop_a_pass():
    solid = welded.mesh("bracket", 12)
    layer, cells = grid("hexahedron20", [0, 20, 40], [0, 20], [-2, 2])
    layers = np.vstack([layer, layer[:, [2, 0, 1]]]) + 1000
    cells = len(solid.points) + np.vstack([cells, cells + len(layer)])
    mixed = meshio.Mesh(np.vstack([solid.points, layers]), [*solid.cells, ("hexahedron20", cells)])
    told = [w for w in fepipe.welds(mixed).warnings if "4 shell elements beside" in str(w)]
    assert len(told) == 1


@pytest.mark.parametrize(("stress", "state"), [(40, "bounded"), (60, "unchecked")])
def test_a_coarse_mesh_stops_a_pass_only_where_the_stress_is_high(stress, state, tmp_path):
    assert checks(run(tee(tmp_path, {"xx": stress}, size=30)))["mesh at the toes"].state == state


def test_a_point_that_cannot_be_read_costs_only_itself(tmp_path):
    plate = {"xx": lambda x, y, z: np.where((x > 0) & (y > 45), np.nan, 30 + y)}
    result = run(tee(tmp_path, plate, stem_height=8))
    assert (result.verdict.status, checks(result)["unread points"].state) == (
        "incomplete",
        "unchecked",
    )
    whole, holed, *short = result.welds
    assert (whole.utilisation, whole.unread_points) == (pytest.approx(0.8, rel=1e-3), 0)
    assert 0.64 < holed.utilisation < 0.71
    assert 0 < holed.unread_points < 4
    assert [(weld.utilisation, weld.hot_spot) for weld in short] == [(None, None)] * 2


def test_km_is_on_the_membrane_stress(tmp_path):
    file, km = tee(tmp_path, stem={"zz": 50}, bending=20), {"km": 1.4, "model_is_aligned": True}
    result = run(file, misalignment=km, waive={"root": "Full penetration"})
    expected = [(70 + 20) / 100, (70 + 20) / 160]  # the relieved toe has the other as its back
    assert [weld.utilisation for weld in result.welds[:2]] == pytest.approx(expected, rel=2e-3)
    assert checks(result)["toes without stress"].state == "unchecked"


def test_a_sharp_corner_is_unchecked_where_its_stress_is_high(tmp_path):
    """A solid plate with a rib that has no fillet, and a toe that the user has added far off."""
    axes = np.arange(0, 121, 10), [0, 10, 20, 30], np.arange(0, 41, 10)
    points, cells = grid("hexahedron20", *axes, keep=lambda x, y, z: z < 10 or 30 < x < 40)
    (table := tmp_path / "welds.csv").write_text(
        "name,thickness,line,directions,normals,plate_ends\n"
        "mine,10,(90 0 10) (90 30 10),(1 0 0),(0 0 1),no\n"
    )
    for stress, state in ((30, "bounded"), (70, "unchecked")):
        data = {"S": six(tensors(len(points), xx=stress * (points[:, 2] <= 10)))}
        result = run(meshio.Mesh(points, [("hexahedron20", cells)], data), welds=table)
        assert checks(result)["places that might be welds"].state == state


@pytest.fixture(scope="module")
def bracket():
    return run(BRACKET, geometry={"between": [0, 1, 2, 3]})


def test_a_found_toe_has_the_stress_of_the_same_toe_by_hand(bracket):
    for weld in bracket.welds:
        keys = {"seam": weld.line, "between": [0, 1, 2, 3]}
        found = fepipe.hotspot(BRACKET, None, weld.directions[0], weld.thickness, weld.rule, **keys)
        assert weld.hot_spot == pytest.approx(found.hot_spot, rel=0.005)
    assert {weld.rule for weld in bracket.welds} == {"0.5t-1.5t", "type-b-coarse"}


def test_no_toe_by_hand_has_another_utilisation_under_mixed_load_cases():
    history = dict(zip("abc", np.random.default_rng(1).normal(0, 0.3, (3, 200)), strict=True))
    cases = [{"step": n + 1, "channel": name} for n, name in enumerate("abc")]
    case = {"load": {"history": history, "cases": cases, "design_blocks": 1e4}, "life": FAT100}
    geometry = {"kind": "result", "file": BRACKET}
    result = fepipe.run(case | {"geometry": geometry | {"welds": "auto"}})
    for weld in result.welds[:2]:
        toe = {"seam": weld.line, "direction": weld.directions[0], "thickness": weld.thickness}
        by_hand = fepipe.run(case | {"geometry": geometry | toe}).verdict
        assert weld.utilisation == pytest.approx(by_hand.utilisation, rel=0.02)


def test_the_model_is_saved_with_its_utilisation_and_drawn_again(bracket, tmp_path):
    fepipe.save(bracket, tmp_path, report=False)
    model = meshio.read(tmp_path / "model.vtu")
    values, worst = model.point_data["utilisation"], bracket.welds[0]
    assert values.max() == pytest.approx(bracket.verdict.utilisation)
    assert np.linalg.norm(model.points[values.argmax()] - worst.point) < worst.thickness
    stored = fepipe.load_result(tmp_path)
    assert stored.welds == bracket.welds
    assert "model" in fepipe.figures(stored)
    assert np.interp(5, worst.profile.distance, worst.profile.stress) < worst.hot_spot


def test_without_a_life_the_toes_are_ranked_by_stress():
    result = fepipe.run(
        {"geometry": {"kind": "result", "file": BRACKET, "welds": "auto", "step": 1}}
    )
    stresses = [weld.hot_spot for weld in result.welds]
    assert stresses == sorted(stresses, reverse=True)
    assert (result.verdict, result.welds[0].utilisation) == (None, None)


@pytest.mark.parametrize(
    ("toe", "direction", "is_stray"),
    [
        ((50, 0, 10), (1, 0, 0), False),
        ((50, 0, 0), (1, 0, 0), True),
        ((50, 0, 10), (0, 1, 0), True),
    ],
)
def test_a_toe_by_hand_on_no_weld_does_not_pass(toe, direction, is_stray):
    keys = {"toe": toe, "direction": direction, "thickness": 10, "step": 1}
    assert ("toe on no weld" in checks(run(BRACKET, welds=None, geometry=keys))) == is_stray


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"toe": (0, 0, 0)}, "toe is for one toe"),
        ({"welds": None}, 'say where the weld is.*welds = "auto"'),
        ({"welds": None, "toe": (0, 0, 0), "thickness": 10}, "needs its direction"),
    ],
)
def test_keys_that_do_not_go_together_are_named(keys, message):
    with pytest.raises(fepipe.InputError, match=message):
        run(BRACKET, geometry={"step": 1} | keys)
