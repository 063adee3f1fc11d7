"""Lives on design curves. Each expected value is the code's rule written out."""

import math
from itertools import product

import pytest

import fepipe
from fepipe import InputError
from tests import profiles

FAT90 = 2e6 * (90 / 150) ** 3


def cycles(result):
    (life,) = result.life.present().values()
    return life.cycles


def test_the_kind_of_load_chooses_the_slope_beyond_the_knee(run, blocks):
    assert cycles(run(curve="IIW FAT90", load={"stress_range": 40})) == pytest.approx(
        4.190e9, rel=2e-4
    )
    variable = run(curve="IIW FAT90", load=blocks((40, 0, 10)))
    assert cycles(variable) == pytest.approx(3.944e7, rel=2e-4)
    assert any("allowable_damage = 0.5" in text for text in variable.assumptions)


def test_a_cut_off(run, blocks):
    assert cycles(run("nominal", curve="EC3 71", load={"stress_range": 52})) is None
    life = run("nominal", curve="EC3 71", load=blocks((100, 0, 1), (28, 0, 1e6))).life.nominal
    assert life.repeats == pytest.approx(2e6 * 0.71**3)


def test_residual_and_mean_stress_are_never_added(run):
    load = {"stress_range": 150, "ratio": 0.5}
    result = run(curve="FAT 90", load=load, residual={"stress": 300}, mean_stress="gerber")
    life = result.life.hot_spot
    assert life.cycles == pytest.approx(FAT90)
    assert (life.residual_first_cycle, life.equivalent_range, life.strength_2e6) == pytest.approx(
        (0, 150, 90)
    )
    assert any("[residual]" in warning and "gerber" in warning for warning in result.warnings)


def test_the_result_names_the_edition_and_the_survival(run):
    curve = run(curve="DNV D").life.hot_spot.curve
    assert (curve.edition, curve.survival_probability) == ("DNVGL-RP-C203, April 2016", 0.977)


@pytest.mark.parametrize(
    ("curve", "factor"),
    [
        ("IIW FAT90", (25 / 50) ** 0.3),
        ("EC3 90", (25 / 50) ** 0.2),
        ("DNV F", (25 / 50) ** 0.25),
        ("DNV B1", 1),
        ("BS 7608 F", (16 / 50) ** 0.25),
        ("AASHTO E", 1),
    ],
)
def test_thickness_corrections(run, curve, factor):
    thin, thick = (
        run(curve=curve, geometry={"kind": "given", "hot_spot_factor": 1, "thickness": t})
        for t in (12, 50)
    )
    assert thin.life.hot_spot.curve.strength_factor == 1
    assert thick.life.hot_spot.strength_2e6 == pytest.approx(
        factor * thin.life.hot_spot.strength_2e6
    )


def test_the_width_of_a_strip_is_not_its_thickness(run):
    assert cycles(
        run("nominal", curve="FAT90", geometry={"kind": "plate", "width": 100})
    ) == pytest.approx(FAT90)
    overridden = run(curve="FAT90", thickness=50, thickness_exponent=0.1)
    assert cycles(overridden) == pytest.approx(FAT90 * 0.5**0.3)


@pytest.mark.parametrize(
    ("curve", "ratio", "share"),
    [
        ("IIW FAT90", -1, 1 / 1.6),
        ("IIW FAT90", -3, 1 / 1.6),
        ("IIW FAT90", 0, 1 / 1.2),
        ("IIW FAT90", 0.55, 1),
        ("EC3 90", -1, 0.8),
        ("EC3 90", 0.1, 1),
        ("BS 7608 D", -3, 0.25 + 0.6 * 0.75),
        ("DNV D", -1, 0.9),
        ("AASHTO C", -1, 1),
    ],
)
def test_each_codes_credit_for_stress_relief(run, curve, ratio, share):
    load = {"stress_range": 150, "ratio": ratio}
    relieved = run(curve=curve, load=load, stress_relieved=True).life.hot_spot
    assert relieved.equivalent_range == pytest.approx(150 * share)
    assert relieved.cycles == pytest.approx(cycles(run(curve=curve, load=load)) / share**3)


def test_a_design_curve_is_never_shifted_twice(run):
    with pytest.raises(InputError, match="already includes its margin"):
        run(curve="IIW FAT90", probability=0.05)
    design = cycles(run(curve="BS 7608 D"))
    assert cycles(run(curve="BS 7608 D", probability=0.02275)) == pytest.approx(design, rel=1e-4)
    assert cycles(run(curve="BS 7608 D", probability=0.5)) == pytest.approx(10**12.6007 / 150**3)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"material": {"name": "5052-H38"}}, "is for steel"),
        ({"curve": "IIW FAT225"}, "is for effective notch stress"),
        ({"curve": "BS 5400 F2"}, "class for nominal stress"),
        ({"load": {"stress_range": 540, "ratio": -1}}, "1.5 times the yield strength"),
        ({"load": {"stress_range": 400, "ratio": -1}}, "unwelded metal (IIW FAT160)"),
    ],
)
def test_a_curve_outside_its_field_gets_a_warning(run, keys, words):
    assert run(curve="IIW FAT100").warnings == []
    assert any(words in warning for warning in run(**{"curve": "IIW FAT100"} | keys).warnings)


def test_curves_are_compared_in_either_stress(run):
    geometry = {"kind": "given", "hot_spot_factor": 1.25}
    result = run(geometry=geometry, compare=["FAT90"], compare_nominal=["FAT90"])
    hot_spot, nominal = result.life.hot_spot.comparisons
    assert (hot_spot.cycles, nominal.cycles) == pytest.approx((FAT90 / 1.25**3, FAT90))
    assert (hot_spot.strength_2e6, nominal.strength_2e6) == pytest.approx((72, 90))


CARRYING = {
    "kind": "load_carrying_cruciform",
    "thickness": 16,
    "attachment_thickness": 20,
    "leg": 6,
    "flank_angle": 45,
    "toe_radius": 1,
}


@pytest.mark.parametrize(
    ("curve", "life"),
    [
        ("IIW FAT80", 2e6 * (25 / 80) ** 0.9),
        ("EC3 90", 2e6 * (90 / 80) ** 3 * (25 / 80) ** 0.6),
        ("IIW FAT160", 2e6 * (25 / 80) ** 0.5),
        ("EC3 160", 2e6),
    ],
)
def test_the_class_and_not_the_plain_plate_chooses_the_thickness_exponent(run, curve, life):
    load = {"stress_range": 160 if "160" in curve else 80}
    result = run("nominal", curve=curve, geometry={"kind": "plate", "thickness": 80}, load=load)
    assert cycles(result) == pytest.approx(life)


def test_a_thickness_that_the_class_must_allow_for_is_warned_of(run):
    result = run("nominal", curve="EC3 71", geometry=CARRYING | {"thickness": 40})
    assert any("No thickness correction" in warning for warning in result.warnings)


def test_a_root_class_is_read_with_the_stress_in_the_throat(run):
    geometry, load = CARRYING | {"thickness": 20}, {"stress_range": 60}
    compare = ["BS 5400 W", "DNV W3", "EC3 36", "IIW FAT63"]
    life = run("nominal", curve="FAT36", compare=compare, geometry=geometry, load=load).life.nominal
    throat = 60 * 20 / (2 * 6 / 2**0.5)
    assert (life.site, life.cycles) == ("root", pytest.approx(2e6 * (36 / throat) ** 3))
    assert [each.stress for each in life.comparisons] == ["throat"] * 3 + ["nominal"]
    assert [each.cycles for each in life.comparisons] == pytest.approx(
        [10**11.197 / throat**3, 10**10.97 / throat**3, life.cycles, 2e6 * (63 / 60) ** 3]
    )


def test_the_throat_takes_penetration_and_bending(run):
    geometry, load = CARRYING | {"penetration": 2}, {"stress_range": 40, "bending_range": 30}
    result = run(curve="FAT90", compare_nominal=["FAT36"], geometry=geometry, load=load)
    size, moment = 8 / 2**0.5, 30 * 16**2 / 6
    inertia = ((12 + 2 * size) ** 3 - 12**3) / 12
    throat = 40 * 16 / (2 * size) + moment * (6 + size) / inertia
    assert result.life.hot_spot.comparisons[0].cycles == pytest.approx(2e6 * (36 / throat) ** 3)


@pytest.mark.parametrize(
    ("method", "curve", "highest"),
    [
        ("hot_spot", "IIW FAT100", "IIW FAT90"),
        ("hot_spot", "IIW FAT40 Al", "IIW FAT36 Al"),
        ("hot_spot", "EC3 100", "EN 1993-1-9 90"),
        ("nominal", "IIW FAT80", "IIW FAT63"),
    ],
)
def test_a_class_too_high_for_a_load_carrying_fillet_is_warned_of(run, method, curve, highest):
    too_high, right = (run(method, curve=c, geometry=CARRYING).warnings for c in (curve, highest))
    assert any(f"at most {highest}" in warning for warning in too_high)
    assert not any("at most" in warning for warning in right)


def test_the_limit_on_a_range_of_shear_is_lower_by_root_3(run):
    keys = {"material": {"yield_strength": 235}, "load": {"stress_range": 220, "ratio": -1}}
    assert "203.5 MPa" in run("nominal", curve="EC3 100 shear", **keys).warnings[0]
    assert run("nominal", curve="EC3 100", **keys).warnings == []


def test_an_aluminium_class_makes_the_metal_aluminium_for_every_method():
    case = {
        "geometry": {"kind": "given", "kt": 2, "toe_radius": 1},
        "material": {"tensile_strength": 300},
        "load": {"stress_range": 40},
        "life": {"nominal": {"curve": "FAT28 Al", "compare": ["FAT80"]}, "effective_notch": {}},
    }
    result = fepipe.run(case)
    assert result.life.effective_notch.cycles == pytest.approx(2e6 * (71 / 80) ** 3)
    assert result.notch.material_length == pytest.approx(0.51)
    assert [kind.code for kind in result.warning_kinds] == ["class-metal"]
    assert result.warnings[0].startswith("IIW FAT80 is for steel, and the metal is aluminium")


def test_with_no_hot_spot_factor_the_least_notch_factor_is_on_the_nominal_stress(run):
    geometry = {"kind": "given", "kt": 1.3, "kt_bending": -1.2, "toe_radius": 1}
    for load in ({"stress_range": 120}, {"bending_range": 120}):
        result = run("effective_notch", geometry=geometry, load=load)
        assert cycles(result) == pytest.approx(2e6 * (225 / 1.6 / 120) ** 3)


@pytest.fixture
def sheared_plate(tmp_path):
    """Another solver's result: a block under σx = 100 and τxy = 32 MPa."""
    nodes = product(range(0, 45, 5), (0, 5, 10), (0, 10))
    rows = "".join(f"{x},{y},{z},100,0,0,32,0,0\n" for x, y, z in nodes)
    (tmp_path / "nodes.csv").write_text("x,y,z,SX,SY,SZ,SXY,SYZ,SXZ\n" + rows)

    def run(**keys):
        geometry = {"kind": "result", "file": tmp_path / "nodes.csv", "thickness": 10}
        geometry |= {"toe": [10, 5, 10], "direction": [1, 0, 0]} | keys
        return fepipe.run({"geometry": geometry, "life": {"hot_spot": {"curve": "FAT100"}}})

    return run


def test_an_oblique_principal_stress_is_not_left_out_in_silence(sheared_plate):
    assert any("109.4 MPa" in warning for warning in sheared_plate().warnings)
    effective = sheared_plate(assess="effective")
    assert cycles(effective) == pytest.approx(2e6 * (100 / (50 + math.hypot(50, 32))) ** 3)
    assert not any("oblique" in warning for warning in effective.warnings)


def test_a_type_b_hot_spot_has_its_own_thickness_exponent(sheared_plate):
    assert cycles(sheared_plate(thickness=40, rule="type-b-coarse")) == pytest.approx(
        2e6 * (25 / 40) ** 0.3
    )


def test_a_starred_category_is_a_root_class_and_names_its_alternative(run):
    throat = 150 * 16 / (2 * 6 / 2**0.5)
    for curve, category in (("EC3 36*", 36), ("EC3 36* alternative", 40)):
        result = run("throat", curve=curve, geometry=CARRYING)
        assert cycles(result) == pytest.approx(2e6 * (category / throat) ** 3)
        assert any("limit" in note and "1e7 cycles" in note for note in result.assumptions)
        assert not any("not a class" in warning for warning in result.warnings)


def test_dnvs_curve_for_tubular_joints_is_corrected_from_16_mm(run):
    result = run(curve="DNV T", geometry={"kind": "given", "hot_spot_factor": 1, "thickness": 32})
    assert cycles(result) == pytest.approx(10**12.48 / (150 * 2**0.25) ** 3)
    assert result.warnings == []
    for misused in (run("nominal", curve="DNV T"), run(curve="DNV T", geometry=CARRYING)):
        assert any("one tube meets another" in warning for warning in misused.warnings)


def test_a_scanned_butt_weld_takes_the_thickness_exponent_of_a_butt_weld(run, tmp_path):
    profiles.save(tmp_path / "scan.csv", profiles.butt(spacing=0.05, plate=30))
    geometry = {"kind": "profile", "file": tmp_path / "scan.csv", "thickness": 40}
    result = run("nominal", curve="FAT90", geometry=geometry)
    assert cycles(result) == pytest.approx(FAT90 * (25 / 40) ** 0.6, rel=2e-3)
