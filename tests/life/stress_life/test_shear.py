"""Shear with direct stress, against each code's rule worked by hand."""

import math

import numpy as np
import pytest
import rainflow

import fepipe

GIVEN = {"kind": "given", "hot_spot_factor": 1.5, "thickness": 16}
EN = {"curve": "EC3 71", "shear_curve": "EC3 80 shear"}
IIW = {"curve": "IIW FAT71", "shear_curve": "IIW FAT80"}
BOTH = {"stress_range": 80, "shear_range": 60}
BLOCKS = {"range": [120, 70, 0], "shear_range": [50, 90, 60], "count": [10, 200, 500]}
TIME = np.arange(400)
DIRECT = 60 * np.sin(0.9 * TIME) + 35 * np.sin(0.13 * TIME)
SHEAR = 55 * np.sin(0.4 * TIME) + 15 * np.sin(2.3 * TIME)


def run(keys, load, method="nominal", geometry=GIVEN):
    return fepipe.run({"geometry": geometry, "load": load, "life": {method: keys}})


def history(shear=SHEAR, **keys):
    channels = {"direct": DIRECT, "tau": shear}
    return {"history": channels, "channel": "direct", "shear_channel": "tau"} | keys


def en_direct(stress_range):
    limit = 71 * 0.4 ** (1 / 3)
    if stress_range < limit * 0.05**0.2:
        return 0
    slope = 3 if stress_range > limit else 5
    return (stress_range / limit) ** slope / 5e6


def en_shear(stress_range):
    return (stress_range / 80) ** 5 / 2e6 if stress_range > 80 * 0.02**0.2 else 0


def test_en_adds_the_two_damage_sums():
    factors = {"load_factor": 1.1, "strength_factor": 1.15}
    life = run(EN | factors, BOTH | {"design_cycles": 2e6}).life.nominal
    equation_8_3 = (1.1 * 1.15 * 80 / 71) ** 3 + (1.1 * 1.15 * 60 / 80) ** 5
    assert (life.design_damage, life.cycles) == pytest.approx((equation_8_3, 2e6 / equation_8_3))
    assert life.shear.direct_cycles == pytest.approx(2e6 / (1.1 * 1.15 * 80 / 71) ** 3)


def test_en_under_a_spectrum_with_a_block_of_shear_alone():
    life = run(EN, {"spectrum": BLOCKS}).life.nominal
    rows = zip(*BLOCKS.values(), strict=True)
    assert 1 / life.repeats == pytest.approx(
        sum(n * (en_direct(s) + en_shear(t)) for s, t, n in rows)
    )
    assert [block.stress_range for block in life.shear.blocks] == BLOCKS["shear_range"]


def test_en_counts_each_channel_of_a_history_on_its_own():
    damage = sum(n * en_direct(size) for size, n in rainflow.count_cycles(DIRECT))
    damage += sum(n * en_shear(size) for size, n in rainflow.count_cycles(SHEAR))
    assert 1 / run(EN, history()).life.nominal.repeats == pytest.approx(damage)


@pytest.mark.parametrize(("phase", "limit"), [("in", 1), ("out", 0.5)])
def test_iiws_ellipse(phase, limit):
    life = run(IIW, BOTH | {"shear_phase": phase, "design_cycles": 2e6}).life.nominal
    assert life.utilisation == pytest.approx(math.sqrt(((80 / 71) ** 2 + (60 / 80) ** 2) / limit))
    direct, shear = 71 * (2e6 / life.cycles) ** (1 / 3), 80 * (2e6 / life.cycles) ** (1 / 5)
    assert (80 / direct) ** 2 + (60 / shear) ** 2 == pytest.approx(limit)


def test_iiws_ellipse_on_the_equivalent_ranges_of_a_spectrum():
    life = run(IIW | {"allowable_damage": 0.5}, {"spectrum": BLOCKS, "design_blocks": 2000})
    direct = (2000 * (10 * 120**3 + 200 * 70**3) / 0.5 / 2e6) ** (1 / 3)
    shear = (2000 * (10 * 50**5 + 200 * 90**5 + 500 * 60**5) / 0.5 / 2e6) ** (1 / 5)
    assert life.verdict.utilisation == pytest.approx(math.hypot(direct / 71, shear / 80))


@pytest.mark.parametrize(("shear", "limit"), [(-0.6 * DIRECT, 1), (SHEAR, 0.5), (0.1 * SHEAR, 1)])
def test_a_history_tells_iiws_comparison_value(shear, limit):
    assert run(IIW, history(shear)).life.nominal.shear.comparison_value == limit


@pytest.mark.parametrize(
    ("curve", "method", "combined"),
    [
        ("BS 7608 F", "nominal", 40 + math.hypot(40, 60)),
        ("DNV F", "nominal", 40 + math.hypot(40, 60)),
        ("DNV D", "hot_spot", math.sqrt(120**2 + 0.81 * 60**2)),
    ],
)
def test_the_other_codes_read_one_combined_stress(curve, method, combined):
    (life,) = run({"curve": curve}, BOTH, method).life.present().values()
    assert life.cycles == pytest.approx(fepipe.fatigue.design_curve(curve).cycles(combined))


def test_one_combined_stress_is_exact_for_channels_in_phase():
    scale = 0.5 + math.hypot(0.5, 0.6)
    alone = run({"curve": "BS 7608 F"}, {"history": scale * DIRECT}).life.nominal
    both = run({"curve": "BS 7608 F"}, history(0.6 * DIRECT)).life.nominal
    assert both.repeats == pytest.approx(alone.repeats)


@pytest.mark.parametrize(
    ("keys", "damage"),
    [
        (EN | {"curve": "EC3 36"}, (1.6 * 80 / 36) ** 3 / 2e6 + (1.6 * 60 / 80) ** 5 / 2e6),
        ({"curve": "DNV W3"}, (1.6 * math.sqrt(80**2 + 0.2 * 60**2)) ** 3 / 10**10.97),
    ],
)
def test_the_root_takes_the_shear_in_its_throat(keys, damage):
    assert run(keys | {"size": 5}, BOTH, "throat").life.throat.damage == pytest.approx(damage)


@pytest.mark.parametrize("keys", [EN, IIW])
@pytest.mark.parametrize("direct", [{}, {"stress_range": 0}, {"stress_range": 1e-3}])
def test_shear_alone(keys, direct):
    result = run(keys, direct | {"shear_range": 100, "design_cycles": 2e6})
    assert result.life.nominal.cycles == pytest.approx(2e6 * 0.8**5)
    assert result.verdict.utilisation == pytest.approx(1.25)


@pytest.mark.parametrize("keys", [EN, IIW, {"curve": "DNV F"}])
@pytest.mark.parametrize("load", [BOTH, {"spectrum": BLOCKS}, history()])
def test_the_load_over_its_utilisation_lasts_the_design_life_and_shear_shortens_it(keys, load):
    load = load | {"design_cycles" if "stress_range" in load else "design_blocks": 4e4}
    life = run(keys, load).life.nominal
    again = run(keys, load | {"scale": 1 / life.utilisation}).life.nominal
    assert again.design_damage == pytest.approx(1)
    plain = {key: value for key, value in load.items() if not key.startswith("shear")}
    if "spectrum" in load:
        plain["spectrum"] = {"range": BLOCKS["range"], "count": BLOCKS["count"]}
    assert run({"curve": keys["curve"]}, plain).life.nominal.utilisation < life.utilisation


def test_the_strength_and_the_predicted_curve_are_of_both_stresses():
    life = run(EN, BOTH).life.nominal
    scale = life.strength_2e6 / 80
    assert (scale * 80 / 71) ** 3 + (scale * 60 / 80) ** 5 == pytest.approx(1)
    drawn = np.interp(
        np.log(life.cycles), np.log(life.predicted.cycles), life.predicted.stress_range
    )
    assert drawn == pytest.approx(80, rel=2e-3)


def test_a_spectrums_shear_column_takes_its_own_unit_or_else_that_of_the_range(tmp_path):
    lives = []
    for head, row in [
        ("range,shear range", "68.94757,68.94757"),
        ("Δσ [ksi],Δτ", "10,10"),
        ("range [MPa],shear stress range [ksi]", "68.94757,10"),
    ]:
        (tmp_path / "blocks.csv").write_text(f"{head},count\n{row},5\n", encoding="utf-8")
        lives.append(run(EN, {"spectrum": tmp_path / "blocks.csv"}).life.nominal.cycles)
    assert lives == pytest.approx([1 / (en_direct(68.94757) + en_shear(68.94757))] * 3, rel=1e-5)


def test_shear_is_never_left_out_or_asked_for_in_silence():
    assert "shear_curve has no effect" in run(EN, {"stress_range": 80}).warnings[0]
    blocks = {"range": [90], "shear amplitude": [30], "count": [1]}
    assert "is left out" in run({"curve": "EC3 71"}, {"spectrum": blocks}).warnings[0]
    assert "direct stress alone" in run(EN | {"compare": ["DNV F"]}, BOTH).warnings[0]
    case = {"geometry": {"kind": "given", "kt": 2, "toe_radius": 1}, "material": {"name": "S355"}}
    case |= {"load": BOTH, "life": {"notch": {"endurance_range": 300, "ratio": 0}}}
    assert any("left out of life.notch" in text for text in fepipe.run(case).warnings)
    verdict = fepipe.run(case | {"load": BOTH | {"design_cycles": 2e6}}).verdict
    assert not verdict.passes
    assert [check.state for check in verdict.checks if check.name == "shear"] == ["unchecked"]


@pytest.mark.parametrize(
    ("keys", "load", "words"),
    [
        (
            {"curve": {"strength_2e6": 71, "slope": 3}},
            BOTH,
            r"life\.nominal\.shear_curve: .*80 shear",
        ),
        (EN | {"shear_curve": "EC3 71"}, BOTH, r"life\.nominal\.shear_curve: .*not a class for"),
        (EN | {"curve": "EC3 80 shear"}, BOTH, r"life\.nominal\.curve"),
        (EN, history(shear_channel="torsion"), r"load\.shear_channel: .*torsion"),
        (EN, history(shear_channel="direct"), r"load\.shear_channel: .*already"),
        (EN, {"spectrum": {"amplitude": [45], "shear": [30], "count": [1]}}, "may be a range"),
        (EN, {"spectrum": BLOCKS, "shear_range": 5}, "shear_range goes with"),
    ],
)
def test_a_slip_is_refused_by_its_key(keys, load, words):
    with pytest.raises(fepipe.InputError, match=words):
        run(keys, load)


@pytest.mark.parametrize(
    ("curve", "lower"),
    [("EC3 71", "EC3 80"), ("IIW FAT71", "IIW FAT80"), ("IIW FAT28 Al", "IIW FAT28 Al")],
)
def test_without_a_shear_curve_the_class_is_that_of_a_fillet_weld(curve, lower):
    result, stated = run({"curve": curve}, BOTH), run({"curve": curve, "shear_curve": lower}, BOTH)
    assert result.life.nominal.cycles == stated.life.nominal.cycles
    assert "the class of a fillet weld" in " ".join(result.assumptions)


def test_a_spectrum_of_shear_alone_can_pass():
    """60 MPa on a class of 80 MPa at 2e6 cycles."""
    blocks = {"range": [0], "shear range": [60], "count": [1]}
    verdict = run(EN, {"spectrum": blocks, "design_blocks": 1e6}).verdict
    assert verdict.status == "passes"
