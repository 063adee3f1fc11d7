"""The verdict's checks, against each code's formula worked by hand."""

import math

import pytest

import fepipe
from fepipe.core.results import Notes
from fepipe.joints.site import Joint
from fepipe.life.analysis import assess_joint
from fepipe.life.result import Verdict

BUTT = {"kind": "butt", "thickness": 12, "toe_radius": 1, "flank_angle": 30, "height": 2}
FILLET = {"thickness": 14, "attachment_thickness": 16, "leg": 6, "flank_angle": 45, "toe_radius": 1}
CARRYING = FILLET | {"kind": "load_carrying_cruciform"}
GIVEN = {"kind": "given", "hot_spot_factor": 1.0, "hot_spot_factor_bending": 1.0, "thickness": 12}
THROAT = 14 / (2 * 6 / math.sqrt(2))
"""The stress in the throats of `CARRYING` over the plate's, by statics."""


def run(geometry, life, waive=None, more=None, **load):
    load = {"stress_range": 55, "design_cycles": 2e6} | load
    case = {"geometry": geometry, "load": load, "life": life} | (more or {})
    return fepipe.run(case | ({"waive": waive} if waive else {}))


def nominal(curve, **keys):
    return {"nominal": {"curve": curve} | keys}


def checks(result):
    return {check.name: check for check in result.verdict.checks}


def test_a_sound_joint_passes_with_every_check_accounted_for():
    result = run(BUTT, nominal("IIW FAT80"))
    assert (result.verdict.status, result.verdict.check) == ("passes", "toe")
    assert result.verdict.utilisation == pytest.approx(55 / 80)
    assert set(checks(result)) == {"toe", "root", "other face", "plate", "along the weld", "shear"}
    assert checks(result)["plate"].utilisation == pytest.approx(55 / 160, rel=0.02)
    assert all(check.reason for check in result.verdict.checks)


@pytest.mark.parametrize(
    ("curve", "root", "strength"),
    [
        ("EC3 71", "EN 1993-1-9 36*", 36),
        ("IIW FAT63", "IIW FAT36", 36),
        ("DNV F3 FC", "DNV W3 FC", (10**10.493 / 2e6) ** (1 / 3)),
        ("AASHTO E", "IIW FAT36", 36),
    ],
)
def test_a_root_that_the_case_leaves_out_is_checked_on_its_codes_class(curve, root, strength):
    verdict = run(CARRYING, nominal(curve, strength_factor=1.35)).verdict
    check = next(each for each in verdict.checks if each.name == "root")
    assert (verdict.status, verdict.check, check.curve) == ("fails", "root", root)
    assert verdict.utilisation == pytest.approx(1.35 * 55 * THROAT / strength)


def test_a_toe_that_the_case_leaves_out_is_checked_too():
    result = run(CARRYING, {"throat": {"curve": "IIW FAT36"}})
    expected = 55 * result.stress.hot_spot_factor / 90
    assert checks(result)["toe"].utilisation == pytest.approx(expected)


def test_a_root_on_a_class_for_shear_is_not_thereby_assessed():
    result = run(CARRYING, nominal("EC3 71") | {"throat": {"curve": "EC3 80 shear"}})
    assert result.verdict.utilisation == pytest.approx(55 * THROAT / 36)


@pytest.mark.parametrize("geometry", [BUTT | {"sides": 1}, FILLET | {"kind": "tee"}, GIVEN])
def test_the_face_opposite_a_weld_is_checked(geometry):
    load = {"stress_range": 130, "bending_range": 110, "bending_sign": -1}
    result = run(geometry, nominal("IIW FAT71"), **load)
    assert result.life.nominal.passes
    assert result.verdict.status == "fails"
    assert checks(result)["other face"].utilisation == pytest.approx(240 / 160, rel=0.03)


@pytest.mark.parametrize("sign", [1, -1])
def test_both_senses_of_an_offset_count(sign):
    more, load = {"misalignment": {"offset": 1.8}}, {"bending_range": 150, "bending_sign": sign}
    result = run(GIVEN, {"hot_spot": {"curve": "FAT100"}}, None, more, stress_range=40, **load)
    worst = max(abs(40 * (1 + sense * 3 * 1.8 / 12) + sign * 150) for sense in (1, -1))
    assert result.life.hot_spot.cycles == pytest.approx(2e6 * (100 / worst) ** 3)


def test_thin_covers_of_a_lap_are_checked_on_their_own_stress():
    lap = {"kind": "double_lap", "thickness": 20, "cover_thickness": 6, "cover_length": 120}
    result = run(lap | {"leg": 6, "toe_radius": 1}, nominal("IIW FAT63"), stress_range=10)
    assert checks(result)["cover"].utilisation == pytest.approx(10 * 20 / 12 / 63)


ONLY_A_THROAT = {"kind": "plate", "thickness": 12}, {"throat": {"curve": "FAT36", "size": 6}}


def test_what_cannot_be_checked_is_incomplete_unless_something_fails():
    verdict = run(*ONLY_A_THROAT, stress_range=20).verdict
    assert (verdict.status, verdict.passes) == ("incomplete", False)
    (left,) = (check for check in verdict.checks if check.state == "unchecked")
    assert "[life.nominal]" in left.reason
    assert run(*ONLY_A_THROAT, stress_range=60).verdict.status == "fails"
    assert run(*ONLY_A_THROAT, {left.name: "In table 4"}, stress_range=20).verdict.passes


def test_a_geometry_that_declares_nothing_cannot_pass():
    case = {"geometry": GIVEN, "load": {"stress_range": 5, "design_cycles": 2e6}}
    loaded = fepipe.load_case(case | {"life": nominal("FAT71")})
    sites = loaded.geometry.sites(None, Notes()).sites
    verdict = assess_joint(loaded.life_inputs(), Joint(sites), Notes()).verdict
    left = {check.name for check in verdict.checks if check.state == "unchecked"}
    assert left == {"root", "other face", "plate", "along the weld"}


def test_a_waiver_is_printed_with_the_verdict(cli, written):
    geometry = ", ".join(f"{key} = {value!r}" for key, value in CARRYING.items())
    case = f"geometry = {{ {geometry} }}\nload = {{ stress_range = 55, design_cycles = 2e6 }}\n"
    case += 'life.nominal.curve = "EC3 71"\n'
    assert cli("run", written(case, "a.toml"), "--check", "--no-report").status == 3
    done = cli("run", written(case + 'waive.Root = "Fused"', "b.toml"), "--check", "--no-report")
    assert done.status == 0
    assert any(line.split() == ["Waived", "root", "Fused"] for line in done.out.splitlines())


@pytest.mark.parametrize("waive", [{"rot": "Fused"}, {"root": " "}, {"root": True}])
def test_a_bad_waiver_is_refused_with_the_checks(waive):
    with pytest.raises(fepipe.InputError, match=r'waive\.ro+t: .*checks are "toe", "root"'):
        run(GIVEN, nominal("FAT71"), waive)


def test_a_waiver_does_not_overrule_the_cases_own_method():
    result = run(GIVEN, nominal("FAT36"), {"toe": "It is sound"})
    assert result.verdict.status == "fails"
    assert any("waiver of toe is not used" in warning for warning in result.warnings)


def test_a_waiver_with_no_verdict_is_reported():
    case = {"geometry": GIVEN, "waive": {"root": "Fused"}}
    assert any("[waive] is not used" in warning for warning in fepipe.run(case).warnings)


@pytest.mark.parametrize(("passes", "status"), [(True, "passes"), (False, "fails")])
def test_a_stored_verdict_has_a_status(passes, status):
    stored = {"passes": passes, "method": "nominal", "site": "toe", "utilisation": 1}
    assert Verdict(**stored, design_life={"cycles": 2e6}).status == status


def test_a_default_check_is_held_to_the_limits_of_its_method():
    """The toe has 150 − 140 MPa, and the back 150 + 140 MPa, which is past yield."""
    steel = {"material": {"yield_strength": 235, "tensile_strength": 400}}
    load = {"stress_range": 150, "bending_range": 140, "bending_sign": -1, "design_cycles": 2e4}
    result = run(GIVEN, nominal("FAT71"), more=steel, **load)
    assert result.verdict.status == "incomplete"
    assert (
        '"other face": The nominal stress reaches 290' in checks(result)["stress past yield"].reason
    )
    waived = run(GIVEN, nominal("FAT71"), {"stress past yield": "It shakes down"}, steel, **load)
    assert waived.verdict.status == "passes"


def test_a_root_has_one_verdict_whether_or_not_the_case_asks_for_it():
    """Its 363 MPa last 2e6·(36/363)³ = 1950 cycles, where no S-N curve holds."""
    for throat in ({}, {"throat": {"curve": "IIW FAT36"}}):
        result = run(CARRYING, nominal("FAT63") | throat, stress_range=220, design_cycles=1500)
        assert result.verdict.status == "incomplete"
        assert checks(result)["low cycle"].state == "unchecked"


def test_a_toe_named_after_a_check_does_not_take_its_place():
    """The other face has 130 + 110 MPa, on FAT160."""
    toe = {"name": "other face", "hot_spot_factor": 1.0, "hot_spot_factor_bending": 1.0}
    geometry = {"kind": "given", "thickness": 12, "toes": [toe]}
    load = {"stress_range": 130, "bending_range": 110, "bending_sign": -1}
    found = checks(run(geometry, nominal("FAT71"), **load))
    assert found["other face"].utilisation == pytest.approx(240 / 160)
    assert found["toe other face"].passes


COVER = {"kind": "cover_plate", "thickness": 20, "cover_thickness": 20, "cover_length": 400}
HOT_SPOT = {"hot_spot": {"curve": "FAT100"}}
ANGLE = {"angle": 3, "span": 500, "straightening": False}
SHEET = BUTT | {"thickness": 2, "height": 0.4, "toe_radius": 0.3}


@pytest.mark.parametrize(
    ("name", "geometry", "life", "more", "load"),
    [
        ("toe class", GIVEN | {"hot_spot_factor": 2.5}, nominal("FAT80"), {}, {}),
        ("toe class", COVER | {"leg": 19, "toe_radius": 1}, nominal("FAT80"), {}, {}),
        ("toe class", CARRYING, nominal("DNV E"), {}, {}),
        ("probability", GIVEN, nominal("DNV E", probability=0.977), {}, {}),
        ("thickness", GIVEN | {"thickness": 80}, nominal("FAT80", thickness=10), {}, {}),
        (
            "stress relief",
            GIVEN,
            nominal("FAT80", stress_relieved=True),
            {"residual": {"stress": 300}},
            {},
        ),
        (
            "covered misalignment",
            GIVEN,
            nominal("FAT80"),
            {"misalignment": {"offset": 4, "covered": 2}},
            {},
        ),
        ("angle in compression", GIVEN, HOT_SPOT, {"misalignment": ANGLE}, {"mean": -150}),
        ("stress past yield", GIVEN, HOT_SPOT, {}, {"static_stress": 1500}),
        (
            "stress past yield",
            CARRYING,
            nominal("FAT63"),
            {"material": {"name": "S355"}},
            {"static_stress": 250},
        ),
        ("reference radius", BUTT, {"effective_notch": {"radius": 0.05}}, {}, {}),
        ("reference radius", SHEET, {"effective_notch": {}}, {}, {}),
        ("open ranges", GIVEN, HOT_SPOT, {}, {"history": [0, 20], "stress_range": None}),
    ],
)
def test_no_pass_rests_on_an_input_that_a_checker_would_query(name, geometry, life, more, load):
    verdict = run(geometry, life, None, more, **{"stress_range": 5} | load).verdict
    assert verdict.status == "incomplete"
    assert [check.name for check in verdict.checks if check.state == "unchecked"] == [name]
