"""Lives that were too long, and the warnings that stop a pass where a rule does not hold."""

import math

import numpy as np
import pytest

import fepipe
from fepipe.core.results import Notes
from fepipe.fatigue.design_curves import design_curve
from fepipe.joints.misalignment import MisalignmentResult, uncovered_km
from fepipe.life.crack_growth.schema import CrackSettings
from fepipe.life.partial_factors import warn_of_uneven_factors
from fepipe.life.stress_life.schema import CurveSettings
from tests.weldscan import SCANNERS, Butt

GIVEN = {"kind": "given", "hot_spot_factor": 1, "thickness": 8}
PLATE = {"kind": "plate", "thickness": 12}
TOE = {"thickness": 10, "flank_angle": 45, "toe_radius": 1}
TEE = TOE | {"kind": "tee", "attachment_thickness": 10, "leg": 7}
BUTT = TOE | {"kind": "butt", "height": 2}
PARIS = {"kind": "paris", "constant": 5.21e-13, "exponent": 3}
WALKER = PARIS | {"kind": "walker", "gamma": 0.5}


def run(geometry, load, life, **tables):
    load = load if isinstance(load, dict) else {"stress_range": load}
    return fepipe.run({"geometry": geometry, "load": load, "life": life, **tables})


def unchecked(result):
    return {kind.code for kind in result.warning_kinds if kind.rank == "unchecked"}


def crack(mean, law=PARIS, geometry=GIVEN, **tables):
    life = {"crack": {"initial_depth": 1, "final_depth": 1.01, "law": law}}
    return run(geometry, {"stress_range": 100, "mean": mean}, life, **tables).life.crack


@pytest.mark.parametrize("material", [{}, {"yield_strength": 355}])
@pytest.mark.parametrize("mean", [-200, -30, 50])
def test_the_whole_range_grows_an_as_welded_crack(material, mean):
    """Paris's law by hand, with Tada's Y = 1.22 for an edge crack at a/t = 1/8."""
    rate = 5.21e-13 * (1.22 * 100 * math.sqrt(math.pi * 1.005)) ** 3
    assert crack(mean, material=material).cycles == pytest.approx(0.01 / rate, rel=0.03)


def test_an_as_welded_crack_has_the_ratio_of_its_residual_stress():
    """R is 0.5 with no yield strength, and else (355 − 50)/(355 + 50)."""
    unknown, known = crack(0, WALKER), crack(0, WALKER, material={"yield_strength": 355})
    assert unknown.path.effective_ratio[0] == pytest.approx(0.5, abs=0.01)
    assert known.path.effective_ratio[0] == pytest.approx(305 / 405, abs=0.01)


def test_a_crack_closes_in_unwelded_metal_or_with_no_residual_stress():
    """Half of a reversed range is left, which lasts 2³ times longer."""
    whole = crack(0).cycles
    assert crack(0, residual={"stress": 0}).cycles == pytest.approx(8 * whole, rel=1e-3)
    plain = crack(0, geometry=PLATE | {"thickness": 8, "width": 8})
    assert plain.cycles == pytest.approx(8 * whole, rel=1e-3)


def km(load):
    angle = {"angle": 0.5, "span": 700}
    return run(GIVEN, load, {"hot_spot": {"curve": "EC3 100"}}, misalignment=angle).misalignment.km


def km_by_hand(low, high):
    def bending(stress):
        x = 700 / 16 * math.sqrt(3 * abs(stress) / 210e3)
        return stress and stress * (math.tanh(x) if stress > 0 else math.tan(x)) / x

    return 1 + 3 * math.radians(0.5) * 175 / 8 * (bending(high) - bending(low)) / (high - low)


def spectrum(folder, cycles):
    rows = "".join(f"{high - low},{(high + low) / 2},10\n" for low, high in cycles)
    (folder / "blocks.csv").write_text("range,mean,count\n" + rows)
    return {"spectrum": folder / "blocks.csv"}


@pytest.mark.parametrize(("low", "high"), [(-50, 0), (-30, 60), (20, 120)])
def test_one_cycle_bends_an_angle_alike_however_it_is_given(tmp_path, low, high):
    (tmp_path / "history.csv").write_text(f"stress\n{low}\n{high}\n{low}\n")
    constant = {"stress_range": high - low, "mean": (high + low) / 2}
    loads = constant, spectrum(tmp_path, [(low, high)]), {"history": tmp_path / "history.csv"}
    assert [km(load) for load in loads] == pytest.approx([km_by_hand(low, high)] * 3)


def test_an_angle_takes_the_greatest_km_of_any_cycle(tmp_path):
    cycles = np.sort(np.random.default_rng(1).uniform(-60, 100, (30, 2))).tolist()
    for count in (2, 8, 30):
        greatest = max(km_by_hand(*cycle) for cycle in cycles[:count])
        assert km(spectrum(tmp_path, cycles[:count])) == pytest.approx(greatest)


@pytest.mark.parametrize(
    ("name", "left"),
    [("FAT90", 1.3 / 1.15), ("FAT36 Al", 1.3 / 1.15), ("FAT80", 1), ("C1", 1.15), ("D", 1)],
)
def test_a_butt_class_that_needs_alignment_covers_an_offset_of_5_percent(name, left):
    design = design_curve(f"{'IIW' if 'FAT' in name else 'DNV'} {name}")
    found = MisalignmentResult(km=1.3, source="stated", detail="butt")
    assert uncovered_km(found, design.code, Notes(), design.needs_alignment) == pytest.approx(left)


@pytest.mark.parametrize(
    ("curve", "stress", "cycles"),
    [
        ("DNV D", 138, 10**12.592 / 138**3),
        ("DNV D CP", 200, 10**12.192 / 200**3),
        ("DNV D", 55, 4 * 10**12.164 / 55**3),  # beyond its knee, class C is the longer
        ("DNV F", 138, 4 * 10**11.855 / 138**3),
    ],
)
def test_a_peened_toe_gains_four_times_up_to_class_c(curve, stress, cycles):
    life = {"nominal": {"curve": curve, "treatment": "peening"}}
    result = run(PLATE, stress, life, material={"yield_strength": 355})
    assert result.life.nominal.cycles == pytest.approx(cycles)


@pytest.mark.parametrize(("geometry", "stress"), [({"thickness": 40}, 50), ({}, 31.25)])
def test_the_throat_carries_the_load_of_the_geometrys_plate(geometry, stress):
    """Statics: 25·t/(2·10). The method's own thickness stands in only where there is no other."""
    life = {"throat": {"curve": "DNV W3", "size": 10, "thickness": 25}}
    result = run({"kind": "plate"} | geometry, 25, life)
    assert result.life.throat.stress_range == pytest.approx(stress)


def nominal(curve, **keys):
    return {"nominal": {"curve": curve, **keys}}


STEEL, ALLOY = {"yield_strength": 235}, {"family": "aluminium"}
THINNER = {"offset": 1, "other_thickness": 6}
SHALLOW = {"crack": {"initial_depth": 0.2, "law": PARIS}}
TOUGH = {"crack": {"initial_depth": 1, "law": PARIS | {"toughness": 3000}}}


@pytest.mark.parametrize(
    ("codes", "geometry", "load", "life", "tables"),
    [
        ("", TEE, 60, nominal("FAT80"), {}),
        ("", BUTT, 60, nominal("FAT90") | {"hot_spot": {"curve": "FAT100"}}, {}),
        ("", PLATE, 60, nominal("DNV B1", allowable_damage=0.5), {}),
        ("", PLATE, 60, nominal("FAT80 shear"), {}),
        ("", PLATE, 20, nominal("FAT28 Al"), {"material": {"family": "steel"}}),
        ("", GIVEN, 60, {"hot_spot": {"curve": "EC3 112"}}, {}),
        ("toe-class", TEE, 60, nominal("FAT90"), {}),
        ("toe-class", TEE, 60, {"hot_spot": {"curve": "DNV B1"}}, {}),
        ("toe-class", GIVEN, 60, {"hot_spot": {"curve": "FAT125"}}, {}),
        ("shear-class", TEE, 60, nominal("EC3 80 shear"), {}),
        ("tubular-class", TEE, 60, {"hot_spot": {"curve": "DNV T"}}, {}),
        ("class-stress", GIVEN, 60, {"hot_spot": {"curve": "FAT225"}}, {}),
        ("class-metal", PLATE, 60, nominal("FAT80"), {"material": ALLOY}),
        ("allowable-damage", PLATE, 60, nominal("DNV D", allowable_damage=3), {}),
        ("impossible-stress", PLATE, {"stress_range": 40, "mean": -3000}, nominal("EC3 80"), {}),
        ("stress-past-yield", PLATE, 250, nominal("FAT80"), {"material": STEEL}),
        ("stress-range", PLATE, {"stress_range": 360, "mean": 0}, nominal("FAT80"),
         {"material": STEEL}),
        ("low-cycle", PLATE, 300, nominal("FAT36"), {}),
        ("thinner-plate", GIVEN, 60, nominal("FAT80"), {"misalignment": THINNER}),
        ("crack-notch", GIVEN, 60, SHALLOW, {}),
        ("toughness-without-yield", GIVEN, 60, TOUGH, {}),
        ("toughness-without-yield", GIVEN, 60, TOUGH, {"residual": {"stress": 0}}),
        ("", GIVEN, 60, TOUGH, {"material": STEEL}),
    ],
)  # fmt: skip
def test_a_rule_that_does_not_hold_is_unchecked(codes, geometry, load, life, tables):
    assert unchecked(run(geometry, load, life, **tables)) == set(codes.split())


@pytest.mark.parametrize(
    ("keys", "count"), [({}, 1), ({"strength_factor": 1}, 0), ({"strength_factor": 1.15}, 0)]
)
def test_a_partial_factor_that_one_method_lacks_is_queried(keys, count):
    notes, toe = Notes(), CurveSettings(curve="EC3 80", strength_factor=1.35)
    warn_of_uneven_factors({"nominal": toe, "crack": CrackSettings(initial_depth=1, **keys)}, notes)
    assert ["not for life.crack" in text for text in notes.warnings] == [True] * count


@pytest.mark.parametrize(
    ("radius", "keys", "warns"),
    [(5, {}, True), (5, {"treatment": "grinding"}, False), (0.4, {}, False)],
)
def test_a_ground_toe_that_is_assessed_as_welded_is_queried(tmp_path, radius, keys, warns):
    points = SCANNERS["line"].scan(Butt(radius=radius, undercut=0.4).contour())
    np.savetxt(tmp_path / "scan.csv", points, delimiter=",")
    scan = {"kind": "profile", "file": tmp_path / "scan.csv", "thickness": 10}
    result = run(scan, 60, {"hot_spot": {"curve": "FAT100", **keys}})
    assert ("toe-looks-treated" in {kind.code for kind in result.warning_kinds}) == warns
