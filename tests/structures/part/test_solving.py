"""Parts whose stresses statics or a closed form gives, and one part given in several ways."""

import json

import meshio
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fepipe
from fepipe.cli import stresses
from fepipe.io.results import read_result
from fepipe.structures.part.shape import open_part
from tests import calculix, parts

COARSE = {"tolerance": 0.002}
TURN = Rotation.from_rotvec([0.3, -0.5, 0.8])


def ribbed(file, turn=np.array):
    """The plate is held at one end, and between two planes. So it is in plane strain."""
    return {
        "kind": "solid",
        "file": file,
        "fixed": [turn([0, 5, 5])],
        "symmetric": [turn([20, 0, 5])],
        "sliding": [turn([20, 10, 5])],
        "loads": [
            {"at": turn([100, 5, 5]), "force": turn([1e4, 0, 0])},
            {"at": turn([100, 5, 5]), "moment": turn([0, 1e4, 0])},
            {"at": turn([80, 5, 10]), "pressure": 1},
        ],
        "toe": turn([62, 5, 10]),
        "direction": turn([1, 0, 0]),
        "thickness": 10,
    }


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    geometry = ribbed(parts.write(tmp_path_factory.mktemp("part") / "rib.step", parts.rib))
    case = {"geometry": geometry, "solver": COARSE}
    return case, fepipe.run(case), fepipe.stress_field(case)


def test_the_hot_spot_stress_is_that_of_beam_theory(plain):
    """F/A, 6M/(b·t²), and 3p·L²/t² − p/5 at 0.5t and 1.5t, extrapolated."""
    _, result, field = plain
    pressed = 1.5 * 0.03 * 33**2 - 0.5 * 0.03 * 23**2 - 0.2
    for load, expected in zip(result.part.loads, (100, 60, pressed), strict=True):
        assert field.hot_spot(load=load.step) == pytest.approx(expected, rel=0.03)
        assert 0.002 < load.error < 0.09
    assert result.seam.hot_spot == pytest.approx(100, rel=result.stress.hot_spot_error + 0.01)
    xx, yy, zz = field.stress_at([[80, 5, 10]], load=3)[0, :3]
    assert (zz, yy) == pytest.approx((-1, 0.3 * (xx - 1)), abs=0.05)


def test_the_reactions_balance_the_loads(plain):
    loads = plain[1].part.loads
    applied = [(*each.force, *each.moment) for each in loads]
    expected = [(1e4, 0, 0, 0, 0, 0), (0, 0, 0, 0, 1e4, 0), (0, 0, -380, 0, 0, 0)]
    np.testing.assert_allclose(applied, expected, atol=1e-6)
    held = [(*each.reaction_force, *each.reaction_moment) for each in loads]
    np.testing.assert_allclose(held, np.negative(expected), atol=0.3)


def test_the_steps_follow_one_another_unless_the_case_chooses(plain):
    case, result, field = plain
    assert (result.seam.from_step, result.seam.to_step) == (0, 1)
    assert any("between = [0, 1, 2, 3]" in each for each in result.assumptions)
    chosen = fepipe.run(case | {"geometry": case["geometry"] | {"between": [2, 3]}})
    assert chosen.seam.hot_spot == pytest.approx(field.hot_spot(load=2) - field.hot_spot(load=3))
    assert any("step 1 is solved but not assessed" in each for each in chosen.assumptions)


def test_load_cases_sum_the_steps(plain):
    case, _, field = plain
    cases = [{"step": 1, "channel": "a", "per": 1}, {"step": 2, "channel": "b", "per": 1}]
    load = {"history": {"a": [0, 1, 0], "b": [0, 0.5, 0]}, "cases": cases, "residue": "repeat"}
    result = fepipe.run(case | {"load": load, "life": {"hot_spot": {"curve": "IIW FAT100"}}})
    stress = field.hot_spot(load=1) + 0.5 * field.hot_spot(load=2)
    assert result.life.hot_spot.repeats == pytest.approx(2e6 * (100 / stress) ** 3, rel=1e-6)
    assert 0 < result.stress.hot_spot_error < 0.09


def test_the_report_shows_what_is_held_and_loaded(plain, tmp_path):
    fepipe.save(plain[1], tmp_path, report=False)
    stored = fepipe.load_result(tmp_path)
    assert [each.kind for each in stored.part.supports] == ["fixed", "symmetric", "sliding"]
    figures = fepipe.figures(stored)
    texts = {t.get_text() for n in "12" for t in figures[f"held_and_loaded_{n}"].axes[0].texts}
    assert f"{stored.part.loads[0].faces[0]}: steps 1 and 2" in texts
    assert {str(each.face) for each in stored.part.supports} <= texts


def test_an_exported_result_is_read_back_with_its_steps(plain, tmp_path):
    case, _, field = plain
    fepipe.export(case, tmp_path / "rib.vtu")
    found = fepipe.hotspot(tmp_path / "rib.vtu", (62, 5, 10), (1, 0, 0), 10, step=2)
    assert found.hot_spot == pytest.approx(field.hot_spot(load=2))


@pytest.fixture(scope="module")
def turned(tmp_path_factory):
    path, axis = tmp_path_factory.mktemp("part") / "Rippe ä.STP", TURN.as_rotvec()
    parts.write(path.with_name("a.step"), parts.rib, turn=(*axis, TURN.magnitude()), inches=True)
    path.with_name("a.step").rename(path)
    return {"geometry": ribbed(path, TURN.apply), "solver": COARSE}


def test_a_part_that_is_turned_and_in_inches_has_the_same_stresses(plain, turned):
    result, field = fepipe.run(turned), fepipe.stress_field(turned)
    assert (result.part.length_unit, plain[1].part.length_unit) == ("inch", "mm")
    assert result.part.volume == pytest.approx(plain[1].part.volume)
    for load in result.part.loads:
        expected = plain[2].hot_spot(load=load.step)
        assert field.hot_spot(load=load.step) == pytest.approx(expected, rel=load.error)
        np.testing.assert_allclose(load.reaction_force, np.negative(load.force), atol=0.05)


@calculix.needs_ccx
def test_calculix_solves_the_exported_deck_to_the_same_displacements(turned, tmp_path):
    fepipe.export(turned, deck := tmp_path / "rib.inp")
    assert set(meshio.read(deck).point_sets) >= {"fixed", "sliding", "load_3", "toe"}
    arrays = {each.name: each for each in read_result(calculix.run(deck)).arrays}
    for load in fepipe.run(turned).part.loads:
        largest = np.linalg.norm(arrays["DISP"].loaders[load.step]()[:, :3], axis=1).max()
        assert load.displacement == pytest.approx(largest, rel=1e-3)


def test_a_ring_in_a_sliding_bore_has_the_stresses_of_lame(tmp_path):
    """It is in plane strain with u(b) = 0, so u = C·(b²/r − r)."""

    def quarter(occ):
        outer, inner = (occ.addCylinder(0, 0, 0, 0, 0, 8, r, angle=np.pi / 2) for r in (40, 30))
        occ.cut([(3, outer)], [(3, inner)])

    geometry = {
        "kind": "solid",
        "file": parts.write(tmp_path / "ring.step", quarter),
        "symmetric": [[35, 0, 4], [0, 35, 4], [21, 28, 0], [21, 28, 8]],
        "sliding": [24, 32, 4],
        "loads": [{"at": [18, 24, 4], "pressure": "0.1 GPa"}],
        "toe": [18, 24, 1],
        "direction": [0, 0, 1],
        "thickness": 2,
    }
    field = fepipe.stress_field(geometry, solver=COARSE)
    for radius in (30, 35, 40):
        xx, yy = field.stress_at([[radius, 0, 4]])[0, :2]
        ratio, scale = (40 / radius) ** 2, -100 / (2.5 + (40 / 30) ** 2)
        assert (xx, yy) == pytest.approx((scale * (2.5 + ratio), scale * (2.5 - ratio)), abs=2)


def test_inspect_lists_a_point_on_each_face_and_draws_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stresses.inspect(parts.EXAMPLE)
    found = json.loads((tmp_path / "results/gusset_faces/result.json").read_text())
    assert found["upper_corner"] == [140, 30, 40]
    assert {"faces_1.png", "report.html"} <= {p.name for p in tmp_path.glob("results/*/*")}
    points = [tuple(face["point"]) for face in found["faces"]]
    with open_part(parts.EXAMPLE, points) as part:
        assert [part.face_at(point) for point in points] == list(range(1, len(points) + 1))


def test_the_welds_are_found_and_checked_as_the_same_toe_is_by_hand():
    case = fepipe.load_case(parts.EXAMPLE.parents[1] / "cad_part.toml")
    case, told = case.model_dump(exclude_unset=True) | {"solver": COARSE}, []
    result = fepipe.run(case, progress=lambda *counts: told.append(counts))
    assert result.verdict.passes
    assert {"mesh-too-coarse", "loaded-free-surface"}.isdisjoint(
        k.code for k in result.warning_kinds
    )
    assert told[-1] == (3, 3)
    # The gusset is 8 mm thick, of which the model has half.
    assert sorted(weld.thickness for weld in result.welds) == [8, 8, 8, 10]
    on_plate = max(result.welds, key=lambda weld: weld.hot_spot)
    errors = {each.name: each for each in result.part.errors}
    assert on_plate.hot_spot == pytest.approx(errors[on_plate.name].hot_spot)
    assert on_plate.error == pytest.approx(errors[on_plate.name].error / on_plate.hot_spot)
    assert fepipe.stress_field(case).hot_spot() == pytest.approx(on_plate.hot_spot, rel=1e-3)
    toe = {"toe": [96, 0, 10], "direction": [1, 0, 0], "thickness": 10, "welds": None}
    by_hand = fepipe.run(case | {"geometry": case["geometry"] | toe})
    assert on_plate.hot_spot == pytest.approx(by_hand.seam.hot_spot, rel=2 * on_plate.error)


def test_a_part_with_no_weld_has_a_field_and_no_run(tmp_path):
    file = parts.write(tmp_path / "bar.step", lambda occ: occ.addBox(0, 0, 0, 60, 10, 10))
    loads = [{"at": [60, 5, 5], "force": ["5 kN", 0, 0]}]
    geometry = {"kind": "solid", "file": file, "fixed": [0, 5, 5], "loads": loads}
    field = fepipe.stress_field(geometry, solver=COARSE)
    assert field.stress_at([[40, 3, 4]])[0] == pytest.approx([50, 0, 0, 0, 0, 0], abs=0.1)
    with pytest.raises(fepipe.InputError, match="no weld was found"):
        fepipe.run({"geometry": geometry, "solver": COARSE})
