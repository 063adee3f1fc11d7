"""The averaged stress life. Expected lives are its equations written out, on NGSolve's Kf."""

import pytest

import fepipe
from fepipe import InputError

BUTT = {"kind": "butt", "thickness": 10, "toe_radius": 1, "flank_angle": 45, "height": 2}
KF = 1.5237
FILLET = {"thickness": 10, "attachment_thickness": 10, "leg": 7, "flank_angle": 45, "toe_radius": 1}
MEDIAN = 10 ** (2 * 0.206)


@pytest.fixture
def assess(run):
    def assess(geometry=BUTT, **keys):
        return run("averaged_stress", geometry=geometry, **keys)

    return assess


def design(stress_range, second_slope=22, fat=120):
    life = 2e6 * (fat / stress_range) ** 3
    return life if life < 1e7 else 1e7 * (life / 1e7) ** (second_slope / 3)


@pytest.mark.parametrize("nominal", [150, 55, 40])
def test_the_design_life_the_median_and_the_band(assess, nominal):
    result = assess(load={"stress_range": nominal, "ratio": 0.5})
    life = result.life.averaged_stress
    assert life.kf == pytest.approx(KF, rel=1e-3)
    assert life.cycles == pytest.approx(design(life.kf * nominal))
    assert life.median_cycles == pytest.approx(design(life.kf * nominal, fat=160) * MEDIAN)
    spread = 10 ** (1.645 * 0.36)
    expected = life.median_cycles / spread, life.median_cycles * spread
    assert life.cycles_band == pytest.approx(expected, rel=1e-3)
    assert any("below the knee" in text for text in result.assumptions) == (nominal < 60)
    assert not result.warnings


def test_a_spectrum_and_a_history_take_miners_sum_on_the_second_slope(assess, blocks):
    life = assess(load=blocks((150, 0, 1), (40, 0, 9))).life.averaged_stress
    damage = 1 / design(150 * life.kf) + 9 / design(40 * life.kf, 5)
    median = 10 * MEDIAN / (1 / design(150 * life.kf, 5, 160) + 9 / design(40 * life.kf, 5, 160))
    assert (life.repeats, life.median_cycles) == pytest.approx((1 / damage, median))
    measured = assess(load={"history": [0, 150, *[0, 40] * 9, 0]})
    assert measured.life.averaged_stress.cycles == pytest.approx(life.cycles)
    assert any("allowable_damage = 0.5" in text for text in measured.assumptions)


@pytest.mark.parametrize("ranges", [[150], [55], [40], [150, 55, 40, 20]])
def test_the_lines_share_a_median_and_probability_runs_from_the_default_to_it(
    assess, blocks, ranges
):
    load = blocks(*((each, 0, 1) for each in ranges)) if ranges[1:] else {"stress_range": ranges[0]}
    default = assess(load=load).life.averaged_stress
    old = assess(load=load, curve="Baumgartner FAT160").life.averaged_stress
    damage = sum(1 / design(each * old.kf, 5 if ranges[1:] else 22, 160) for each in ranges)
    assert old.cycles == pytest.approx(len(ranges) / damage)
    assert (default.median_cycles, default.cycles_band) == (old.median_cycles, old.cycles_band)
    lives = [assess(load=load, probability=p).life.averaged_stress for p in (0.01, 0.05, 0.2, 0.5)]
    assert lives[0].cycles < lives[1].cycles < lives[2].cycles < lives[3].cycles
    assert (lives[1].cycles, lives[3].cycles) == pytest.approx((default.cycles, old.median_cycles))
    assert {each.median_cycles for each in lives} == {old.median_cycles}


def test_each_line_says_how_many_tests_fail_before_it(assess):
    default, old = assess(curve="fat 120"), assess(curve="Baumgartner FAT160")
    assert default.life.averaged_stress.curve.description() == "fepipe FAT120, 95 % survival"
    assert any('curve = "Baumgartner FAT160"' in text for text in default.assumptions)
    assert not default.warnings
    assert ["21 % of 773" in text for text in old.warnings] == [True]


def test_stress_relief_earns_nothing_on_the_default_line(assess):
    load = {"stress_range": 150, "ratio": -1}
    plain, relieved = (assess(load=load, stress_relieved=each) for each in (False, True))
    for key in ("cycles", "median_cycles"):
        assert getattr(relieved.life.averaged_stress, key) == getattr(
            plain.life.averaged_stress, key
        )
    assert ["earns no credit" in text for text in relieved.warnings] == [True]


def test_shear_counts_by_iiws_rule_on_both_lines(assess):
    load = {"stress_range": 100, "shear_range": 60}
    for curve, fat in (("FAT120", 120), ("Baumgartner FAT160", 160)):
        life = assess(load=load, curve=curve).life.averaged_stress
        direct, shear = fat * (2e6 / life.cycles) ** (1 / 3), 80 * (2e6 / life.cycles) ** (1 / 5)
        assert (100 * life.kf / direct) ** 2 + (60 / shear) ** 2 == pytest.approx(1, rel=1e-4)


def test_bending_has_its_own_factor_and_the_worse_face_governs(assess):
    for sign in (1, -1):
        load = {"stress_range": 100, "bending_range": 50, "bending_sign": sign}
        life = assess(load=load).life.averaged_stress
        assert 1 < life.kf_bending < life.kf
        assert life.cycles == pytest.approx(design(100 * life.kf + 50 * life.kf_bending))


def test_an_outline_gives_the_life_of_the_shape_that_it_draws(assess):
    top = [[45, 5], [12, 5, 1], [5, 12], [5, 32], [-5, 32], [-5, 12], [-12, 5, 1], [-45, 5]]
    points = top + [[-x, -y, *radius] for x, y, *radius in top]
    life = assess({"kind": "outline", "points": points}).life.averaged_stress
    assert life.kf == pytest.approx(1.8132, rel=2e-3)


def test_a_weld_that_carries_the_load_is_worse_and_its_root_is_warned_of(assess):
    result = assess(FILLET | {"kind": "load_carrying_cruciform"})
    assert result.life.averaged_stress.kf > 1.8132
    assert any("root" in warning for warning in result.warnings)


def test_another_length_and_curve_are_used_and_warned_of(assess):
    curve = {"strength_2e6": 70, "slope": 4, "scatter": 0.25, "probability": 0.1}
    result = assess(length=0.8, curve=curve, material={"family": "aluminium"})
    life = result.life.averaged_stress
    assert 1 < life.kf < KF
    assert life.cycles == pytest.approx(2e6 * (70 / 150 / life.kf) ** 4)
    assert life.median_cycles == pytest.approx(life.cycles * 10 ** (1.28155 * 0.25), rel=1e-5)
    assert any("only as a pair" in warning for warning in result.warnings)


def test_the_band_is_never_narrower_than_the_curves_own_scatter(assess):
    life = assess(curve={"strength_2e6": 200, "slope": 3, "scatter": 0.5}).life.averaged_stress
    assert life.cycles_band[1] == pytest.approx(life.cycles * 10 ** (1.645 * 0.5), rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"material": {"name": "5052-H38"}}, "as-welded steel.*aluminium"),
        ({"geometry": {"kind": "holed_plate", "width": 60, "hole_diameter": 10}}, "no weld"),
        ({"geometry": {"kind": "given", "kt": 2, "toe_radius": 1}}, "kind 'given'"),
        ({"length": 12}, r"averaged_stress\.length.*leaves the metal"),
    ],
)
def test_what_it_is_not_for_is_refused(assess, keys, words):
    with pytest.raises(InputError, match=words):
        assess(**keys)


def test_a_check_that_passes_on_an_aligned_joint_asks_for_a_misalignment(assess):
    result = assess(load={"stress_range": 70, "design_cycles": 2e6})
    assert sum("[misalignment]" in text for text in result.assumptions) == 1
    assert not result.warnings


def test_a_plate_beyond_the_tested_ones_is_warned_of(assess):
    assert "5 to 40 mm" in assess(BUTT | {"thickness": 2, "height": 0.5}).warnings[0]


def test_its_curve_is_not_for_other_stresses(run):
    assert "is for averaged stress" in run(curve="Baumgartner FAT160").warnings[0]


def test_a_study_of_beads_solves_each_for_its_field(assess):
    case = {"geometry": BUTT, "load": {"stress_range": 150}, "life": {"averaged_stress": {}}}
    swept = fepipe.study(case | {"study": {"sweep": {"geometry.toe_radius": [3, 1]}}}, jobs=1)
    found = [point.outputs["life.averaged_stress.kf"] for point in swept.points]
    assert found == pytest.approx([1.3419, KF], rel=1e-3)
    scatter = {"geometry.toe_radius": {"kind": "uniform", "min": 0.5, "max": 2}}
    drawn = fepipe.study(case | {"study": {"scatter": scatter, "samples": 2, "toes": 2}}, jobs=1)
    kf, life = (drawn.points[0].quantities[f"life.averaged_stress.{k}"] for k in ("kf", "cycles"))
    assert kf.worst.mean > kf.toe.mean
    assert life.worst.mean < life.toe.mean


def test_a_median_is_the_mean_line_of_the_code_whatever_the_margins(run):
    mean_line = 10**12.2370 / 150**3
    factors = {"load_factor": 1.2, "strength_factor": 1.35}
    for margins in ({}, {"probability": 0.001}, {"allowable_damage": 0.1}, factors):
        life = run("nominal", curve="BS 7608 F", **margins).life.nominal
        assert life.median_cycles == pytest.approx(mean_line)
    offshore = run("nominal", curve="DNV D").life.nominal
    assert offshore.median_cycles == pytest.approx(10 ** (12.164 + 2 * 0.2) / 150**3)
    assert run("nominal", curve="IIW FAT80").life.nominal.median_cycles is None
    assert (
        run("nominal", curve="BS 7608 F", load={"stress_range": 20}).life.nominal.median_cycles
        is None
    )
