"""`[misalignment]`, against the formulas and allowances of IIW, EN 1993-1-9 and DNV by hand."""

import math

import pytest

import fepipe

BUTT = {"kind": "butt", "thickness": 12, "toe_radius": 1.5, "flank_angle": 35, "height": 2}
FILLET = {"thickness": 12, "attachment_thickness": 12, "leg": 8, "flank_angle": 45, "toe_radius": 1}
COVER = {"thickness": 12, "cover_thickness": 8, "cover_length": 100, "leg": 6, "toe_radius": 1}
GIRTH = {"kind": "girth_weld", "outer_diameter": 400, "root_angle": 30, "root_height": 1}
GIVEN = {"kind": "given", "hot_spot_factor": 1.2, "hot_spot_factor_bending": 1.1, "thickness": 12}
HOT_SPOT = {"hot_spot": {"curve": "IIW FAT100"}}


def run(misalignment, geometry=GIVEN, life=HOT_SPOT, **load):
    case = {"geometry": geometry, "load": {"stress_range": 100} | load, "life": life}
    return fepipe.run(case | {"misalignment": misalignment})


@pytest.mark.parametrize(
    ("stated", "km"),
    [
        ({"km": 1.3}, 1.3),
        ({"offset": 0}, 1),
        ({"offset": -1.2}, 1 + 3 * 1.2 / 12),
        ({"offset": 2, "other_thickness": 16}, 1 + (6 * 2 / 12) / (1 + (16 / 12) ** 1.5)),
        (
            {"angle": 1, "span": 240, "straightening": False},
            1 + 3 * (math.radians(1) * 240 / 4) / 12,
        ),
        (
            {"offset": 1, "angle": 1, "span": 240, "ends": "pinned", "straightening": False},
            1 + 3 * 1 / 12 + 6 * (math.radians(1) * 240 / 4) / 12,
        ),
        ({"km": 1.3, "code": "IIW"}, 1.3),
        ({"code": "iiw", "detail": "shop_butt"}, 1.10),
    ],
)
def test_km_multiplies_the_membrane_stress_and_not_the_bending(stated, km):
    result = run(stated, bending_range=30)
    assert result.misalignment.km == pytest.approx(km)
    hot_spot = km * 1.2 * 100 + 1.1 * 30
    assert result.life.hot_spot.cycles == pytest.approx(2e6 * (100 / hot_spot) ** 3)


@pytest.mark.parametrize(
    ("geometry", "km"),
    [
        (BUTT, 1.25),
        (BUTT | GIRTH, 1.25),
        (FILLET | {"kind": "load_carrying_cruciform"}, 1.40),
        (FILLET | {"kind": "tee"}, 1.20),
        (FILLET | {"kind": "cruciform"}, 1.10),
        (COVER | {"kind": "cover_plate", "sides": 1}, 1.20),
        (COVER | {"kind": "cover_plate", "sides": 2}, 1.10),
        (COVER | {"kind": "double_lap"}, 1.10),
    ],
)
def test_iiws_default_goes_by_the_joint_and_leaves_a_nominal_class_alone(geometry, km):
    life = HOT_SPOT | {"nominal": {"curve": "EN 1993-1-9 80"}}
    result = run({"code": "IIW"}, geometry, life)
    assert result.misalignment.km == km
    assert result.life.hot_spot.stress_range == pytest.approx(
        km * 100 * max(site.hot_spot_factor or 0 for site in result.sites)
    )
    assert result.life.nominal.stress_range == pytest.approx(100)
    assert not any("[misalignment]" in text for text in result.warnings + result.assumptions)


def test_every_local_method_sees_km_as_a_larger_membrane_stress():
    crack = {"initial_depth": 0.2, "final_depth": 3, "law": {"kind": "bs7910"}}
    life = {"notch": {}, "effective_notch": {}, "averaged_stress": {}, "strain": {}}
    life["crack"] = crack | {"solve_cracked": False}
    case = {"geometry": BUTT, "material": {"name": "SM490A"}, "life": life}
    misaligned = fepipe.run(case | {"load": {"stress_range": 150}, "misalignment": {"km": 1.2}})
    heavier = fepipe.run(case | {"load": {"stress_range": 180}})
    for method, found in misaligned.life.present().items():
        assert found.cycles == pytest.approx(heavier.life.present()[method].cycles), method


@pytest.mark.parametrize(
    ("curve", "stated", "factor"),
    [
        ("IIW FAT80", {"km": 1.25, "detail": "butt"}, 1),
        ("IIW FAT80", {"km": 1.5, "detail": "butt"}, 1.5 / 1.30),
        ("IIW FAT90", {"km": 1.5, "detail": "shop_butt"}, 1.5 / 1.15),
        ("IIW FAT63", {"km": 1.6, "detail": "cruciform"}, 1.6 / 1.45),
        ("EN 1993-1-9 71", {"offset": 0.15 * 12, "detail": "cruciform"}, 1),
        ("EN 1993-1-9 80", {"km": 1.5, "detail": "butt"}, 1.5),
        ("DNV D", {"offset": 2, "detail": "butt"}, 1 + 3 * (2 - 0.1 * 12) / 12),
        ("IIW FAT80", {"km": 1.5}, 1.5),
        ({"strength_2e6": 80, "slope": 3}, {"km": 1.5, "covered": 1.2}, 1.5 / 1.2),
    ],
)
def test_a_nominal_class_takes_what_it_does_not_cover(curve, stated, factor):
    life = {
        "nominal": {"curve": curve},
        "hot_spot": {"curve": "IIW FAT100", "compare_nominal": [curve]},
    }
    lives = run(stated, life=life).life
    assert lives.nominal.stress_range == pytest.approx(100 * factor)
    assert lives.hot_spot.comparisons[0].cycles == pytest.approx(lives.nominal.cycles)


def test_a_model_takes_km_only_once_it_is_said_to_be_aligned(root):
    case = fepipe.load_case(root / "workflows/solver_result.toml").model_dump(exclude_unset=True)
    with pytest.raises(fepipe.InputError, match=r"misalignment: .*twice.*model_is_aligned"):
        fepipe.run(case | {"misalignment": {"km": 1.2}})
    result = fepipe.run(case | {"misalignment": {"km": 1.2, "model_is_aligned": True}})
    # km is on the membrane stress, which is the mean of the two faces.
    back = fepipe.hotspot(result.seam.file, (50, 0, 0), (1, 0, 0), 10, between=[1, 2]).hot_spot
    expected = result.seam.hot_spot + 0.2 * (result.seam.hot_spot + back) / 2
    assert result.life.hot_spot.stress_range == pytest.approx(expected, rel=1e-4)


def test_a_scans_own_misalignment_is_never_counted_twice(root):
    case = fepipe.load_case(root / "workflows/scanned_weld.toml").model_dump(exclude_unset=True)
    case["life"] = HOT_SPOT
    result = fepipe.run(case | {"misalignment": {"code": "IIW"}})
    assert result.misalignment is None
    own = result.scan.sections[0].secondary_bending
    assert own > 0
    assert result.life.hot_spot.stress_range == pytest.approx(
        (1 + own) * result.load.nominal_range, rel=0.03
    )
    with pytest.raises(fepipe.InputError, match=r"misalignment: .*twice"):
        fepipe.run(case | {"misalignment": {"offset": 1}})


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        ({}, "give an offset"),
        ({"km": 0.9}, r"misalignment\.km"),
        ({"km": 1.2, "offset": 1}, "either km"),
        ({"angle": 1}, "needs span"),
        ({"offset": 1, "span": 300}, "go with an angle"),
        ({"km": 1.2, "other_thickness": 20}, "needs offset"),
        ({"code": "IIW"}, r"misalignment\.detail"),
    ],
)
def test_a_misalignment_that_cannot_be_used_is_refused(stated, words):
    with pytest.raises(fepipe.InputError, match=words):
        run(stated)


KINK = {"angle": 1, "span": 400}
PEAK = math.radians(1) * 400 / 4


@pytest.mark.parametrize(("ends", "times", "part"), [("fixed", 3, 0.5), ("pinned", 6, 1)])
def test_tension_straightens_an_angle_by_iiws_formula(ends, times, part):
    x = part * 400 / 12 * math.sqrt(3 * 100 / 210000)
    km = run(KINK | {"ends": ends}).misalignment.km
    assert km == pytest.approx(1 + times * PEAK / 12 * math.tanh(x) / x)


def test_compression_adds_to_an_angle_until_the_plate_buckles():
    x = 200 / 12 * math.sqrt(3 * 50 / 210000)
    share = (math.tanh(x) + math.tan(x)) / (2 * x)
    assert run(KINK, ratio=-1).misalignment.km == pytest.approx(1 + 3 * PEAK / 12 * share)
    euler = math.pi**2 * 210000 * 12**2 / (12 * 400**2)
    assert run(KINK | {"ends": "pinned"}, stress_range=1.99 * euler, ratio=-1).misalignment.km > 20
    with pytest.raises(fepipe.InputError, match=r"misalignment\.span: .*buckles"):
        run(KINK | {"ends": "pinned"}, stress_range=2.01 * euler, ratio=-1)


@pytest.mark.parametrize("life", [HOT_SPOT, {"nominal": {"curve": "EN 1993-1-9 80"}}])
def test_utilisation_and_strength_have_the_km_of_their_own_load(life):
    def found(**load):
        (each,) = run(KINK | {"ends": "pinned"}, life=life, **load).life.present().values()
        return each

    first = found(design_cycles=1e6)
    assert found(scale=1 / first.utilisation).cycles == pytest.approx(1e6, rel=1e-5)
    assert found(stress_range=first.strength_2e6).cycles == pytest.approx(2e6, rel=1e-5)


def test_toes_on_several_plates_take_the_km_of_the_thinnest_in_any_order():
    toes = [{"name": "thick", "thickness": 20}, {"name": "thin", "thickness": 10}]
    for order in (toes, toes[::-1]):
        assert run({"offset": 1}, GIVEN | {"toes": order}).misalignment.km == pytest.approx(1.3)
