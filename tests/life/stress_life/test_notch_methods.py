"""`[life.notch]` and `[life.effective_notch]`."""

import math
import re

import numpy as np
import pytest
from scipy.optimize import brentq

from fepipe import InputError

PLAIN = {"endurance_range": 270, "ratio": 0.1, "slope": 10}
KF_2 = {"geometry": {"kind": "plate"}, "notch": {"kf": 2}}
BUTT = {"kind": "butt", "thickness": 10, "toe_radius": 0.3, "flank_angle": 40, "height": 2}
FILLETS = {"thickness": 12, "attachment_thickness": 12, "leg": 8, "flank_angle": 45}
CARRYING = FILLETS | {"kind": "load_carrying_cruciform", "toe_radius": 1}


def notched_life(stress_range):
    """The straight line from the plain metal at one cycle to half its strength at 2e6."""
    slope = 1 / (1 / 10 + math.log(2) / math.log(2e6))
    return 2e6 * (135 / stress_range) ** slope


def test_the_notched_curve_is_straight(run):
    assert run("notch", **KF_2, **PLAIN).life.notch.cycles == pytest.approx(notched_life(150))


def test_nothing_fails_under_the_limit_at_constant_amplitude_and_that_is_doubted(run):
    result = run("notch", **KF_2, **PLAIN, load={"stress_range": 134, "ratio": 0.1})
    assert result.life.notch.cycles is None
    assert result.life.notch.strength_2e6 == pytest.approx(135)
    assert any("welds are known to fail" in warning for warning in result.warnings)
    short = run("notch", **KF_2, **PLAIN, load={"stress_range": 200, "ratio": 0.1})
    assert any("welds are known to fail" in text for text in short.assumptions)


def test_under_a_spectrum_small_ranges_do_damage_with_the_full_kf(run, blocks):
    life = run("notch", **KF_2, **PLAIN, load=blocks((200, 0.1, 1), (120, 0.1, 500))).life.notch

    def damage(scale):
        small = notched_life(120 * scale) if 120 * scale > 135 else 2e6 * (135 / 120 / scale) ** 10
        return 1 / notched_life(200 * scale) + 500 / small

    assert life.damage == pytest.approx(damage(1))
    scale = brentq(lambda scale: damage(scale) - 501 / 2e6, 0.7, 2)
    assert life.strength_2e6 == pytest.approx(scale * life.nominal_range)


def test_kf_of_a_hole_acts_on_the_net_stress(run):
    result = run(
        "notch", geometry={"kind": "holed_plate", "width": 50, "hole_diameter": 25}, **PLAIN
    )
    kf = 1 + (4.3476 / 2 - 1) / (1 + 0.31178 / 12.5)  # NGSolve's Kt
    assert result.notch.kf == pytest.approx(kf, rel=1e-3)
    assert result.life.notch.strength_2e6 == pytest.approx(270 / kf / 2, rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (KF_2, "life.notch.endurance_range: this key is required"),
        (KF_2 | {"endurance_range": 270}, "endurance_range and ratio"),
        (KF_2 | PLAIN | {"endurance_range": 500}, "tensile strength"),
        (KF_2 | PLAIN | {"probability": 0.1}, "scatter"),
        (KF_2 | PLAIN | {"slope": None, "material": {"name": "5052-H38"}}, "life.notch.slope"),
        (PLAIN, "Kf is not known"),
    ],
)
def test_what_the_notch_method_lacks_is_named(run, keys, words):
    with pytest.raises(InputError, match=re.escape(words)):
        run("notch", **keys)


def test_the_effective_notch_is_the_same_joint_with_a_radius_of_1_mm(run):
    life = run("effective_notch", geometry=BUTT).life.effective_notch
    kt = run(geometry=BUTT | {"toe_radius": 1}).stress.kt
    assert life.cycles == pytest.approx(2e6 * (225 / (150 * kt)) ** 3)
    assert life.curve.name == "IIW FAT225"


def test_the_root_governs_until_the_weld_penetrates(run):
    fillet = run("effective_notch", geometry=CARRYING).life.effective_notch
    toe, root = fillet.notches
    assert (fillet.site, fillet.cycles) == ("root", root.cycles)
    assert "the root governs" in fillet.outcome
    assert root.cycles == pytest.approx(2e6 * (225 / (150 * root.kt)) ** 3)
    assert toe.cycles > root.cycles
    deep = run("effective_notch", geometry=CARRYING | {"penetration": 4.5}).life.effective_notch
    assert deep.site == "toe"
    assert deep.cycles > toe.cycles


def test_a_mild_notch_is_raised_to_the_least_that_iiw_allows(run):
    geometry = {"kind": "given", "kt": 1.5, "toe_radius": 1, "hot_spot_factor": 1.1, "thickness": 4}
    result = run("effective_notch", geometry=geometry)
    assert result.life.effective_notch.stress_range == pytest.approx(150 * 1.6 * 1.1)
    assert sum("mild notch" in text or "at least 5 mm" in text for text in result.warnings) == 2


@pytest.mark.parametrize(
    ("material", "radius", "fat"),
    [("SM490B", 0.05, 630), ("5052-H38", 1, 71), ("5052-H38", 0.05, 180)],
)
def test_the_curve_follows_the_radius_and_the_metal(run, material, radius, fat):
    geometry = {"kind": "given", "kt": 3, "toe_radius": radius}
    result = run("effective_notch", geometry=geometry, material={"name": material}, radius=radius)
    assert result.life.effective_notch.strength_2e6 == pytest.approx(fat / 3)


@pytest.mark.parametrize(
    ("geometry", "words"),
    [
        ({"kind": "given", "kt": 2, "toe_radius": 0.5}, "toe_radius = 1"),
        ({"kind": "plate"}, "cannot be solved again"),
        (BUTT | {"height": 0.2}, "reference radius of 1 mm"),
    ],
)
def test_a_joint_that_cannot_take_the_reference_radius_is_refused(run, geometry, words):
    with pytest.raises(InputError, match=words):
        run("effective_notch", geometry=geometry)


def test_a_scanned_bead_is_rounded_as_its_parameters_would_be(run, tmp_path):
    radius, angle, height = 0.3, math.radians(40), 2
    cap, half = height / (1 - math.cos(angle)) - radius, height / math.tan(angle / 2)
    x = np.linspace(-25, 25, 2501)
    on_cap = height - cap + np.sqrt(np.maximum(cap**2 - x**2, 0))
    on_toe = radius - np.sqrt(np.maximum(radius**2 - (half - abs(x)) ** 2, 0))
    y = np.select([abs(x) < cap * math.sin(angle), abs(x) < half], [on_cap, on_toe], 0)
    np.savetxt(tmp_path / "scan.csv", np.c_[x, y], delimiter=",")
    scan = {"kind": "profile", "file": tmp_path / "scan.csv", "thickness": 10}
    scanned, ideal = (
        run("effective_notch", geometry=geometry).life.effective_notch
        for geometry in (scan, BUTT | {"sides": 1})
    )
    assert scanned.stress_range == pytest.approx(ideal.stress_range, rel=2e-3)
    assert scanned.stress_range < 0.85 * 150 * run(geometry=scan).stress.kt
