"""`[life.throat]`, against the statics of each joint by hand."""

import math

import pytest

import fepipe

FILLET = {"thickness": 20, "attachment_thickness": 12, "leg": 9, "flank_angle": 45, "toe_radius": 1}
CRUCIFORM = FILLET | {"kind": "load_carrying_cruciform"}
COVER = {"thickness": 20, "cover_thickness": 10, "cover_length": 100, "leg": 9, "toe_radius": 1}
PLATE = {"kind": "plate", "thickness": 20}
THROAT = 9 / math.sqrt(2)
ROOT, TOE = {"throat": {"curve": "EC3 36"}}, {"nominal": {"curve": "EC3 71"}}


def run(geometry, life=ROOT, more=None, **load):
    case = {"geometry": geometry, "load": {"stress_range": 100} | load, "life": life}
    return fepipe.run(case | (more or {}))


def sized(**keys):
    return {"throat": {"curve": "EC3 36", "size": THROAT} | keys}


@pytest.mark.parametrize(
    ("geometry", "life", "force"),
    [
        (CRUCIFORM, ROOT, 100 * 20 / 2),
        (COVER | {"kind": "double_lap"}, ROOT, 100 * 20 / 2),
        (COVER | {"kind": "cover_plate"}, ROOT, 100 * 20 * 10 / 40),
        (COVER | {"kind": "cover_plate", "sides": 1}, ROOT, 100 * 20 * 10 / 30),
        (PLATE, sized(), 100 * 20 / 2),
        ({"kind": "given", "hot_spot_factor": 1.4, "thickness": 20}, sized(), 100 * 20 / 2),
    ],
)
def test_the_stress_is_the_force_in_one_weld_over_its_throat(geometry, life, force):
    life = run(geometry, life).life.throat
    assert (life.site, life.stress_range) == ("root", pytest.approx(force / THROAT))
    assert life.cycles == pytest.approx(2e6 * (36 * THROAT / force) ** 3)


@pytest.mark.parametrize("sign", [1, -1])
def test_bending_counts_on_the_worse_face(sign):
    moment = 30 * 20**2 / 6
    in_cover = moment * 15 / (40**3 / 12) * 10
    life = run(COVER | {"kind": "cover_plate"}, bending_range=30, bending_sign=sign).life.throat
    assert life.stress_range == pytest.approx((100 * 20 * 10 / 40 + in_cover) / THROAT)
    inertia = ((16 + 2 * THROAT) ** 3 - 16**3) / 12
    by_hand = 100 * 20 / (2 * THROAT) + moment * (8 + THROAT) / inertia
    given = {"kind": "given", "hot_spot_factor": 1, "thickness": 20}
    for geometry in (PLATE, given):
        life = run(geometry, sized(penetration=2), bending_range=30, bending_sign=sign).life.throat
        assert life.stress_range == pytest.approx(by_hand)


def test_the_root_governs_the_verdict_and_gives_the_least_throat():
    life = TOE | sized(strength_factor=1.15)
    more = {"solve": {"key": "life.throat.size"}}
    result = run(PLATE, life, more, stress_range=40, design_cycles=2e6)
    verdict = result.verdict
    assert (verdict.passes, verdict.method, verdict.site) == (False, "throat", "root")
    assert verdict.utilisation == pytest.approx(40 * 20 / (2 * THROAT) / (36 / 1.15))
    assert result.solved.value == pytest.approx(40 * 20 / 2 / (36 / 1.15), rel=1e-4)
    (warning,) = result.warnings
    assert "strength_factor is given for life.throat, but not for life.nominal" in warning


def test_the_root_takes_no_thickness_correction_from_iiw_and_only_uncovered_misalignment():
    more = {"misalignment": {"km": 1.6, "detail": "cruciform"}}
    life = run(PLATE | {"thickness": 40}, sized(curve="FAT36", size=20), more).life.throat
    assert life.cycles == pytest.approx(2e6 * (36 / (100 * 1.6 / 1.45)) ** 3)


@pytest.mark.parametrize(
    ("life", "words"),
    [
        (TOE, "only its toe is assessed: add [life.throat]"),
        (ROOT, "Only the root"),
        (TOE | ROOT, None),
        ({"hot_spot": {"curve": "FAT90"}, "nominal": {"curve": "FAT36"}}, "times the nominal"),
        (TOE | {"throat": {"curve": "EC3 71"}}, "not a class for the stress in a weld's throat"),
    ],
)
def test_a_check_of_one_crack_alone_or_on_a_toes_class_is_warned_of(life, words):
    warnings = [text for text in run(CRUCIFORM, life).warnings if "published tests" not in text]
    assert [words in text for text in warnings] == ([True] if words else [])


def test_a_cover_plates_low_class_is_still_one_for_its_toe():
    result = run(COVER | {"kind": "cover_plate"}, {"nominal": {"curve": "EC3 36"}})
    assert (result.life.nominal.site, result.life.nominal.stress_range) == ("toe", 100)


@pytest.mark.parametrize(
    ("geometry", "life", "words"),
    [
        (FILLET | {"kind": "tee"}, ROOT, r"life\.throat: .*'tee' has no fillet weld"),
        (PLATE, ROOT, r"life\.throat\.size: this key is required"),
        ({"kind": "plate"}, sized(), r"geometry\.thickness"),
        (PLATE, sized(penetration=10), r"life\.throat\.penetration"),
        (CRUCIFORM, sized(), "leave out size"),
    ],
)
def test_a_throat_that_is_not_known_is_refused(geometry, life, words):
    with pytest.raises(fepipe.InputError, match=words):
        run(geometry, life)
