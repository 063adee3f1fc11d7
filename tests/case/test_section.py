"""A section on a structure, against the section by itself and the attachment solved in 3D."""

import numpy as np
import pytest

import fepipe
from fepipe.errors import InputError
from tests import profiles
from tests.meshes import TURN, grid, moved, plate, tensors, turned, write

FILLET = {"thickness": 10, "attachment_thickness": 10, "leg": 7, "flank_angle": 45, "toe_radius": 1}
TEE, CRUCIFORM = FILLET | {"kind": "tee"}, FILLET | {"kind": "cruciform"}
STEEL = {"name": "S355", "tensile_strength": 510}
NOTCH_METHODS = {
    "averaged_stress": {},
    "effective_notch": {},
    "notch": {"endurance_range": 250, "ratio": 0},
    "strain": {},
    "crack": {"initial_depth": 0.15, "law": {"kind": "bs7910"}},
}
AVERAGED = {"averaged_stress": {}}


def run(geometry, load=None, life=AVERAGED, **tables):
    case = {"geometry": geometry, "material": STEEL, "life": life} | tables
    return fepipe.run(case | ({"load": load} if load else {}), jobs=1)


def even(folder, *steps):
    """A plate 10 mm thick, with an even membrane and bending stress in each step."""
    points, cells = plate()
    for number, (membrane, bending) in enumerate(steps):
        stress = tensors(len(points), xx=membrane + bending * (points[:, 2] / 5 - 1))
        write(folder / f"{number}.vtu", "hexahedron20", moved(points), cells, S=turned(stress))
    sets = "".join(f'<DataSet timestep="{n}" file="{n}.vtu"/>' for n in range(len(steps)))
    (path := folder / "plate.pvd").write_text(
        f'<VTKFile type="Collection"><Collection>{sets}</Collection></VTKFile>'
    )
    seam = moved([[10, 0, 10], [10, 20, 10]]).tolist()
    return {"kind": "result", "file": path, "thickness": 10, "seam": seam, "direction": TURN[:, 0]}


def lives(result, key="cycles"):
    return {name: getattr(life, key) for name, life in result.life.present().items()}


def states(result):
    return {check.name: check.state for check in result.verdict.checks}


def scan(folder, points, **keys):
    profiles.save(path := folder / "toe.csv", points)
    return {"kind": "profile", "file": path, "thickness": 10} | keys


def test_every_method_gives_the_sections_own_life_under_each_kind_of_load(tmp_path):
    own = lives(run(TEE, {"stress_range": 150, "bending_range": 70, "ratio": 0}, NOTCH_METHODS))
    assert all(own.values())
    model = even(tmp_path, (150, 70)) | {"section": TEE}
    assert lives(run(model, None, NOTCH_METHODS)) == pytest.approx(own, rel=0.01)
    scaled = run(model | {"nominal_stress": 50}, {"stress_range": 50, "ratio": 0}, NOTCH_METHODS)
    assert lives(scaled) == pytest.approx(own, rel=0.01)
    assert scaled.load.nominal_range == pytest.approx(50)


def test_load_cases_and_events_give_the_life_of_the_sections_own_two_channels(tmp_path):
    history = dict(zip("mb", np.random.default_rng(1).normal(size=(2, 24)), strict=True))
    in_mpa = {"m": 70 * history["m"] + 10 * history["b"], "b": 50 * history["b"]}
    own = {"history": in_mpa, "channel": "m", "bending_channel": "b"}
    cases = [{"step": 1, "channel": "m", "per": 1}, {"step": 2, "channel": "b", "per": 1}]
    summed = {"history": history, "cases": cases}
    model = even(tmp_path, (70, 0), (10, 50)) | {"section": TEE}
    expected = lives(run(TEE, own, NOTCH_METHODS), "repeats")
    assert lives(run(model, summed, NOTCH_METHODS), "repeats") == pytest.approx(expected, rel=0.01)
    expected, found = (
        run(geometry, {"events": [load | {"repeats": 7}, load | {"repeats": 2, "scale": 1.5}]})
        for geometry, load in ((TEE, own), (model, summed))
    )
    assert lives(found, "repeats") == pytest.approx(lives(expected, "repeats"), rel=0.01)


def test_the_steps_are_counted_on_the_notchs_own_stress(tmp_path):
    steps = [(100, 20), (20, 40), (60, 80), (-30, 10)]
    membrane, bending = np.array([*steps, steps[0]], dtype=float).T
    own = {"history": {"m": membrane, "b": bending}, "channel": "m", "bending_channel": "b"}
    found = run(even(tmp_path, *steps) | {"section": TEE, "between": [1, 2, 3, 4]})
    expected = run(TEE, own | {"residue": "repeat"})
    assert lives(found, "repeats") == pytest.approx(lives(expected, "repeats"), rel=0.01)


def test_the_toe_on_the_other_face_of_a_cruciform_is_assessed(tmp_path):
    found = run(even(tmp_path, (100, -60)) | {"section": CRUCIFORM}, {"design_cycles": 1e5})
    own = run(CRUCIFORM, {"stress_range": 100, "bending_range": 60, "design_cycles": 1e5})
    assert found.verdict.status == "passes"
    assert found.verdict.utilisation == pytest.approx(own.verdict.utilisation, rel=0.003)
    assert found.site.endswith("other face")


def test_a_shell_takes_the_section_on_its_welded_face(tmp_path):
    points, cells = grid("quad8", np.linspace(0, 40, 11), np.linspace(0, 30, 7))
    faces = {"S top": tensors(len(points), xx=60), "S bottom": tensors(len(points), xx=160)}
    model = {"kind": "result", "file": write(tmp_path / "a.vtu", "quad8", points, cells, **faces)}
    model |= {"thickness": 10, "toe": [10, 15, 0], "direction": [1, 0, 0], "section": TEE}
    load = {"stress_range": 110, "bending_range": 50}
    for surface, sign in ({}, 1), ({"surface": "bottom"}, 1), ({"surface": "top"}, -1):
        own = run(TEE, load | {"bending_sign": sign})
        assert lives(run(model | surface)) == pytest.approx(lives(own), rel=0.01)


def test_a_load_carrying_fillets_root_reaches_the_verdict(tmp_path):
    section = FILLET | {"kind": "load_carrying_cruciform", "leg": 4}
    found = run(even(tmp_path, (40, 20)) | {"section": section}, {"design_cycles": 1e6})
    own = run(section, {"stress_range": 40, "bending_range": 20, "design_cycles": 1e6})
    assert (found.verdict.status, found.verdict.check) == ("fails", "root")
    assert found.verdict.utilisation == pytest.approx(own.verdict.utilisation, rel=0.003)
    throat = {"throat": {"curve": "IIW FAT36"}}
    own = run(section, {"stress_range": 40, "bending_range": 20}, throat)
    found = run(even(tmp_path, (40, 20)) | {"section": section}, None, throat)
    assert lives(found) == pytest.approx(lives(own), rel=0.01)


def test_all_welds_agree_with_the_toe_given_by_hand(root, tmp_path):
    case = fepipe.load_case(root / "workflows/load_cases.toml").model_dump(exclude_unset=True)
    load, by_hand = case["load"], case["geometry"] | {"section": TEE}
    model = {"kind": "result", "file": by_hand["file"], "welds": "auto", "section": TEE}
    one, every = run(by_hand, load), run(model, load)
    assert every.verdict.utilisation == pytest.approx(one.verdict.utilisation, rel=0.05)
    assert every.welds[0].utilisation == pytest.approx(every.verdict.utilisation)
    assert states(every)["toe on an edge"] == "assessed"
    allowances = [step.value for step in one.stress.steps if step.name.startswith("Allowance")]
    assert allowances == [1.2, 1.25]
    fepipe.save(one, tmp_path)
    assert f"The {one.site} governs, at (50, " in (tmp_path / "report.html").read_text()
    assert len((tmp_path / "seam.csv").read_text().splitlines()) == 1 + len(one.seam_cases.points)


def test_a_rib_across_the_whole_plate_has_no_allowance(tmp_path):
    axes = np.linspace(-10, 40, 11), np.linspace(0, 80, 5), [0, 5, 10, 20]
    for width, count in (80, 0), (40, 2):
        points, cells = grid(
            "hexahedron20", *axes, keep=lambda x, y, z, w=width: z < 10 or (x < 10 and y < w)
        )
        stress = tensors(len(points), xx=100)
        model = {"file": write(tmp_path / "a.vtu", "hexahedron20", points, cells, S=stress)}
        model |= {"kind": "result", "thickness": 10, "toe": [10, 30, 10], "direction": [1, 0, 0]}
        steps = run(model | {"section": TEE}).stress.steps
        assert sum(step.name.startswith("Allowance") for step in steps) == count


def test_a_scans_misalignment_is_counted_once_by_every_method(tmp_path):
    section = scan(tmp_path, profiles.misaligned(offset=1.0, spacing=0.05), span=200)
    life, load = AVERAGED | {"hot_spot": {"curve": "IIW FAT100"}}, {"stress_range": 100}
    model, own = even(tmp_path, (100, 0)), run(section, load, life)
    found = run(model | {"section": section}, None, life)
    assert found.life.averaged_stress.cycles == pytest.approx(lives(own)["averaged_stress"], 0.01)
    assert found.life.hot_spot.stress_range == pytest.approx(100 * (1 + 3 * 1.0 / 10), rel=0.02)
    assert found.scan.sections == own.scan.sections
    with pytest.raises(InputError, match=r"twice.*geometry.section.misalignment = false"):
        run(model | {"section": section}, misalignment={"km": 1.2, "model_is_aligned": True})


def test_a_stated_misalignment_multiplies_the_membrane_part_alone(tmp_path):
    table = {"km": 1.3, "model_is_aligned": True}
    found = run(even(tmp_path, (100, 50)) | {"section": TEE}, misalignment=table)
    own = run(TEE, {"stress_range": 130, "bending_range": 50})
    assert lives(found) == pytest.approx(lives(own), rel=0.01)


def test_a_scans_undercut_reaches_the_verdict(tmp_path):
    section = scan(tmp_path, profiles.undercut(depth=0.8))
    life = {"hot_spot": {"curve": "IIW FAT100"}}
    found = run(even(tmp_path, (30, 0)) | {"section": section}, {"design_cycles": 1e6}, life)
    own = run(section, {"stress_range": 30, "design_cycles": 1e6}, life)
    assert states(found) == states(own)
    undercuts = [c for each in (found, own) for c in each.verdict.checks if c.name == "undercut"]
    assert undercuts[0].utilisation == pytest.approx(undercuts[1].utilisation, rel=0.003)


def test_a_scanned_fillet_that_carries_load_needs_its_throat(tmp_path):
    section = scan(tmp_path, profiles.fillet(spacing=0.02), loaded_plate="both")
    found = run(even(tmp_path, (30, 0)) | {"section": section}, {"design_cycles": 1e6})
    assert (found.verdict.status, states(found)["root"]) == ("incomplete", "unchecked")


def test_another_thickness_is_scaled_if_close_and_else_refused(tmp_path):
    model, thinner = even(tmp_path, (100, 50)), TEE | {"thickness": 9.5}
    own = run(thinner, {"stress_range": 100 / 0.95, "bending_range": 50 / 0.95**2})
    found = run(model | {"section": thinner})
    assert lives(found) == pytest.approx(lives(own), rel=0.01)
    assert any("same force and moment" in text for text in found.assumptions)
    with pytest.raises(InputError, match=r"geometry.section: its thickness is 12 mm.* 10 mm"):
        run(model | {"section": TEE | {"thickness": 12}})


def test_a_message_names_the_key_in_the_section(tmp_path):
    model = even(tmp_path, (100, 50))
    with pytest.raises(InputError, match=r"^geometry\.section\.leg: "):
        run(model | {"section": TEE | {"leg": -1}})
    with pytest.raises(InputError, match=r"^geometry\.section: unknown kind 'plate'"):
        run(model | {"section": {"kind": "plate"}})
    with pytest.raises(InputError, match=r"^load: the load has a bending part"):
        run(model | {"section": TEE, "nominal_stress": 1}, {"stress_range": 1, "bending_range": 1})
