"""The check against a design life, against hand calculations on the codes' curves."""

import math

import numpy as np
import pytest

import fepipe

SPECTRUM = {"range": [72, 58, 44, 31, 18], "count": [40, 160, 500, 1100, 2200]}
PLATE = {"kind": "plate", "thickness": 10}
BUTT = {"kind": "butt", "thickness": 10, "toe_radius": 1.69, "flank_angle": 40.41, "height": 2.04}
PARIS = {"kind": "paris", "constant": 5e-13, "exponent": 3}


def case(curve="IIW FAT90", settings=None, **load):
    life = {"nominal": {"curve": curve, **(settings or {})}}
    return {"geometry": PLATE, "load": load, "life": life}


def scaled(whole, factor):
    return whole | {"load": whole["load"] | {"scale": factor}}


def test_a_constant_load_with_both_partial_factors():
    factors = {"load_factor": 1.1, "strength_factor": 1.35}
    result = fepipe.run(case("EN 1993-1-9 80", factors, stress_range=60, design_cycles=1e6))
    allowed = 80 / 1.35 * (2e6 / 1e6) ** (1 / 3)
    life = result.life.nominal
    assert life.utilisation == pytest.approx(1.1 * 60 / allowed, rel=1e-6)
    assert life.design_damage == pytest.approx((1.1 * 60 / allowed) ** 3, rel=1e-6)
    verdict = result.verdict
    assert (life.passes, verdict.passes, verdict.method) == (True, True, "nominal")
    assert verdict.site == life.site


@pytest.mark.parametrize(
    ("curve", "stress_range", "cycles", "allowed"),
    [
        ("IIW FAT90", 45, 1e6, 90 * 2 ** (1 / 3)),  # the life is beyond the knee, the design not
        ("IIW FAT90", 80, 1e8, 90 * 0.2 ** (1 / 3) * 0.1 ** (1 / 22)),  # and the reverse
        ("EN 1993-1-9 80", 40, 1e6, 80 * 2 ** (1 / 3)),  # nothing fails
        ("EN 1993-1-9 80", 40, 1e8, 80 * 0.4 ** (1 / 3)),  # the fatigue limit is the strength
        ("EN 1993-1-9 80", 70, 1e8, 80 * 0.4 ** (1 / 3)),
        ("IIW FAT90", 90, 2e6, 90),
    ],
)
def test_the_utilisation_is_the_range_over_the_strength(curve, stress_range, cycles, allowed):
    whole = case(curve, stress_range=stress_range, design_cycles=cycles)
    life = fepipe.run(whole).life.nominal
    assert life.utilisation == pytest.approx(stress_range / allowed, rel=1e-6)
    assert life.passes == (stress_range <= allowed) == (life.utilisation <= 1)
    assert fepipe.run(scaled(whole, 1 / life.utilisation)).verdict.passes


def en_cycles(stress_range, category):
    """EN 1993-1-9: m = 3 to 5e6 cycles, then m = 5 to the cut-off at 1e8."""
    limit = category * (2 / 5) ** (1 / 3)
    if stress_range >= limit:
        return 2e6 * (category / stress_range) ** 3
    beyond = 5e6 * (limit / stress_range) ** 5
    return beyond if beyond <= 1e8 else math.inf


def test_a_spectrum_over_years_and_its_table_of_blocks():
    load = {"spectrum": SPECTRUM, "duration": "1 week", "design_life": "25 year"}
    whole = case("EN 1993-1-9 80", {"strength_factor": 1.35}, **load)
    life = fepipe.run(whole).life.nominal
    allowed = [en_cycles(each, 80 / 1.35) for each in SPECTRUM["range"]]
    weekly = np.divide(SPECTRUM["count"], allowed)
    assert life.design_damage == pytest.approx(25 * 365.25 / 7 * weekly.sum(), rel=1e-6)
    assert [b.allowable_cycles or math.inf for b in life.blocks] == pytest.approx(allowed)
    assert [b.damage_share for b in life.blocks] == pytest.approx(weekly / weekly.sum())
    assert [b.count for b in life.blocks] == SPECTRUM["count"]
    again = fepipe.run(scaled(whole, 1 / life.utilisation)).life.nominal
    assert again.hours == pytest.approx(25 * 365.25 * 24, rel=1e-6)


def test_the_way_a_design_life_is_written_changes_nothing():
    ways = [
        {"design_life": "1000 week"},
        {"design_life": "168000 h"},
        {"design_life": 7000 / 365.25},
        {"design_life": "1000 blocks"},
        {"design_life": "4e6 cycles"},
        {"design_blocks": 1000},
        {"design_cycles": 4e6},
    ]
    results = [fepipe.run(case(spectrum=SPECTRUM, duration="1 week", **way)) for way in ways]
    first = results[0].verdict.utilisation
    assert [each.verdict.utilisation for each in results] == pytest.approx([first] * len(ways))


def test_the_damage_is_miners_sum_and_is_held_to_the_allowable_one():
    whole = case(settings={"allowable_damage": 0.5}, stress_range=90, design_cycles=1.4e6)
    life = fepipe.run(whole).life.nominal
    assert (life.design_damage, life.passes) == (pytest.approx(0.7), False)
    assert life.utilisation == pytest.approx((0.7 / 0.5) ** (1 / 3))


def test_every_method_reaches_the_design_life_at_its_utilisation():
    whole = {
        "geometry": BUTT,
        "material": {"name": "SM490A"},
        "load": {"stress_range": 150, "ratio": 0.1, "static_stress": 20, "design_cycles": 3e5},
        "residual": {"stress": 100},
        "life": {
            "hot_spot": {"curve": "IIW FAT100"},
            "notch": {},
            "effective_notch": {},
            "averaged_stress": {},
            "strain": {},
            "crack": {"initial_depth": 0.2, "final_depth": 3, "law": PARIS, "solve_cracked": False},
            "total": {},
        },
    }
    result = fepipe.run(whole)
    lives = result.life.present()
    for method, life in lives.items():
        needed = ("strain", "crack", "total") if method == "total" else (method,)
        alone = whole | {"life": {name: whole["life"][name] for name in needed}}
        again = fepipe.run(scaled(alone, 1 / life.utilisation)).life.present()[method]
        assert again.cycles == pytest.approx(3e5, rel=1e-5), method
    assert result.verdict.method == max(lives, key=lambda method: lives[method].utilisation)
    assert result.verdict.passes == all(life.passes for life in lives.values())


def test_the_weakest_site_governs_though_another_has_the_shorter_life():
    """By Goodman, a site's strength is Δσr·(1 − σm/σu), and the two see opposite bending."""
    toes = [
        {"name": "in tension", "hot_spot_factor": 1.5, "hot_spot_factor_bending": 0},
        {"name": "in bending", "hot_spot_factor": 0.01, "hot_spot_factor_bending": 1.0},
    ]
    curve = {"strength_2e6": 100, "slope": 3, "ratio": -1, "knee_cycles": 1e7}
    load = {"stress_range": 20, "bending_range": 50, "ratio": -1, "static_stress": 200}
    whole = {
        "geometry": {"kind": "given", "toes": toes},
        "material": {"tensile_strength": 500},
        "load": load | {"design_cycles": 2e6},
        "life": {"hot_spot": {"curve": curve}},
    }
    tension = 1.5 * 20 / (100 * (1 - 1.5 * 200 / 500))
    for order in (toes, toes[::-1]):
        verdict = fepipe.run(whole | {"geometry": {"kind": "given", "toes": order}}).verdict
        assert (verdict.site, verdict.utilisation) == ("in tension", pytest.approx(tension))

    # Neither fails now, and the site with the lower strength at 2e6 cycles is not the weaker.
    quiet = scaled(whole, 0.1)
    verdict = fepipe.run(quiet).verdict
    assert (verdict.site, verdict.utilisation) == ("in tension", pytest.approx(tension / 10))


def test_crack_growth_takes_the_partial_factors():
    """Paris: N = 2·(a0^−½ − af^−½)/(C·(Y·Δσ·√π)³), with Y = 1 for a short centre crack."""
    crack = {"shape": "centre", "initial_depth": 1, "final_depth": 5, "law": PARIS}
    whole = {
        "geometry": {"kind": "plate", "width": 2000},
        "load": {"stress_range": 80, "design_cycles": 2e5},
        "life": {"crack": crack | {"load_factor": 1.1, "strength_factor": 1.25}},
    }
    cycles = 2 * (1 - 5**-0.5) / (5e-13 * (1.1 * 1.25 * 80 * math.sqrt(math.pi)) ** 3)
    life = fepipe.run(whole).life.crack
    assert life.cycles == pytest.approx(cycles, rel=1e-3)
    assert life.design_damage == pytest.approx(2e5 / cycles, rel=1e-3)
    assert life.utilisation == pytest.approx((2e5 / cycles) ** (1 / 3), rel=1e-3)


def test_static_failure_fails_whatever_the_cycles():
    whole = case(stress_range=50, static_stress=600, design_cycles=1e3)
    result = fepipe.run(whole | {"material": {"tensile_strength": 500}})
    life = result.life.nominal
    assert (life.passes, life.utilisation, life.design_damage) == (False, None, None)
    assert not result.verdict.passes


def test_a_solvers_own_load_takes_a_design_life(root):
    whole = fepipe.load_case(root / "workflows/solver_result.toml").model_dump(exclude_unset=True)
    whole["load"] = {"design_cycles": 1e6}
    life = fepipe.run(whole).life.hot_spot
    assert life.utilisation == pytest.approx((1e6 / life.cycles) ** (1 / 3))


def test_a_pass_with_no_margin_is_warned_of_and_no_misalignment_is_stated():
    load = {"stress_range": 50, "design_cycles": 1e5}
    own = fepipe.run(case({"strength_2e6": 90, "slope": 3}, **load))
    assert any("no partial factor" in text for text in own.warnings)
    assert not fepipe.run(case(**load)).warnings
    local = {"geometry": BUTT, "load": load, "life": {"hot_spot": {"curve": "IIW FAT100"}}}
    assert any("[misalignment]" in text for text in fepipe.run(local).assumptions)
    stated = fepipe.run(local | {"misalignment": {"code": "IIW"}})
    assert not any("[misalignment]" in text for text in stated.warnings + stated.assumptions)


@pytest.mark.parametrize(
    ("load", "words"),
    [
        ({"stress_range": 50, "design_life": "100 year"}, r"load\.design_life: .*load\.frequency"),
        ({"spectrum": SPECTRUM, "design_life": 100}, r"load\.design_life: .*load\.duration"),
        ({"history": [0, 50, 0], "design_life": 100}, r"load\.design_life: .*load\.duration"),
        ({"stress_range": 50, "design_life": 2e6}, r"load\.design_life"),
        ({"stress_range": 50, "design_life": "100 mm"}, r"load\.design_life"),
        ({"stress_range": 50, "design_life": 1, "design_cycles": 1e6}, "one design life"),
        ({"stress_range": 50, "design_blocks": 10}, "design_blocks goes with spectrum"),
        ({"design_cycles": 1e6}, "load: a stress range"),
    ],
)
def test_a_design_life_that_cannot_be_used_is_refused(load, words):
    with pytest.raises(fepipe.InputError, match=words):
        fepipe.run(case(**load))


def test_a_sweep_is_headed_by_its_highest_utilisation():
    from fepipe.storage import page_of

    whole = case(stress_range=50, design_cycles=2e6)
    study = fepipe.study(whole | {"study": {"sweep": {"load.stress_range": [45, 99]}}}, jobs=1)
    found = [point.outputs["life.nominal.utilisation"] for point in study.points]
    assert found == pytest.approx([45 / 90, 99 / 90])
    verdict, first, second = page_of(study).answers[:3]
    assert (first.name, first.text) == ("Utilisation, maximum", "1.1")
    assert second.text == "1 500 000"  # 2e6/1.1³
    assert "load.stress_range = 99 MPa" in first.note
    assert (verdict.text, verdict.note) == ("Fails", "The check fails in 1 of 2 runs.")


def test_a_sweep_without_a_design_life_is_headed_by_the_shortest_life_of_any_method():
    from fepipe.storage import page_of

    whole = {
        "geometry": {"kind": "given", "hot_spot_factor": 2},
        "load": {"stress_range": 50},
        "life": {"nominal": {"curve": "FAT90"}, "hot_spot": {"curve": "FAT100"}},
        "study": {"sweep": {"load.stress_range": [100, 60]}},
    }
    first = page_of(fepipe.study(whole, jobs=1)).answers[0]
    assert (first.name, first.text) == ("Hot-spot stress: life, minimum", "250 000")  # 2e6/2³


def _on_en_71(**load):
    life = {"nominal": {"curve": "EN 1993-1-9 71"}}
    return fepipe.run({"geometry": {"kind": "plate"}, "load": load, "life": life})


@pytest.mark.parametrize(
    ("load", "cycles"),
    [
        ({"design_life": "25y", "frequency": "200/day"}, 25 * 365.25 * 200),
        ({"design_life": "25 years", "frequency": "1e5 cycles per year"}, 25e5),
        ({"design_life": "2 million cycles"}, 2e6),
    ],
)
def test_a_design_life_as_a_specification_words_it(load, cycles):
    assert _on_en_71(stress_range=80, **load).verdict.design_life.cycles == pytest.approx(cycles)


@pytest.mark.parametrize(("cycles", "jumps"), [(1e6, False), (1e8, True)])
def test_a_utilisation_at_a_fatigue_limit_is_explained(cycles, jumps):
    result = _on_en_71(stress_range=80, design_cycles=cycles)
    assert ("the life jumps" in " ".join(result.assumptions)) == jumps


def test_a_check_warns_where_the_code_would_allow_an_unlimited_life():
    spectrum = {"range": [50, 35], "count": [1, 10]}  # the limit is 0.737·71 = 52.3 MPa
    assert "unlimited life" in _on_en_71(spectrum=spectrum, design_cycles=1e9).warnings[0]
    assert not _on_en_71(spectrum=spectrum).warnings
