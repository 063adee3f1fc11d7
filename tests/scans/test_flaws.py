"""Hollows in a scan are solved as they are, and what is not assessed is listed."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import fepipe
from fepipe.errors import InputError
from fepipe.geometry.scan.section import level_section
from fepipe.geometry.scan.weld import measure_weld
from tests.weldscan import SCANNERS, STEP, Butt, Fillet
from tests.weldseam import ButtSeam, Flaw

LINE, COARSE, SEAM = SCANNERS["line"], SCANNERS["coarse"], ButtSeam()
X = np.arange(-20, 20, STEP)


def profile(points, **keys):
    return fepipe.profile(points, thickness=10, jobs=1, **keys)


def flawed(x, depth, across, scanner=LINE):
    return scanner.scan(SEAM.with_flaws(Flaw(x, 0, depth, across)).contour(0), 1)


def bell(depth):
    return LINE.scan(X - 1j * depth * np.exp(-((X / 1.5) ** 2)))


def lines(cloud):
    return np.split(cloud, np.flatnonzero(np.diff(cloud[:, 1])) + 1)


def missed(result):
    return [(each.kind, round(each.start), round(each.end)) for each in result.unassessed]


@pytest.mark.parametrize(
    ("x", "across", "depths", "scanner", "name"),
    [
        (12, 1, (0.5, 1, 3), COARSE, "hollow in the right plate"),
        (-22, 0.6, (0.3, 0.6, 2.5), LINE, "hollow in the left plate"),
        (0, 3, (2.4, 3.6, 6), LINE, "hollow in the weld"),
        (0, 5, (2.6, 3, 4), COARSE, "hollow in the weld"),
        (0, 0.4, (2, 2.4, 3), LINE, "hollow in the weld"),
    ],
    ids=["gouge", "far pit", "crater", "underfill", "notch in the cap"],
)
def test_a_deeper_hollow_governs_by_more(x, across, depths, scanner, name):
    results = [profile(flawed(x, depth, across, scanner)) for depth in depths]
    factors = [result.critical.toe.kf_averaged for result in results]
    assert [result.critical.toe.hollow for result in results] == [name] * 3
    assert 1.41 < factors[0] < factors[1] < factors[2]  # the sound seam has 1.40
    assert not any(result.unassessed for result in results)


@pytest.mark.parametrize("x", np.arange(11, 16, 0.5))
def test_a_gouge_at_any_distance_is_one_hollow_and_no_undercut(x):
    weld = measure_weld(level_section(flawed(x, 1.2, 1) @ [1, 1j], 10))
    assert [flaw.depth for flaw in weld.flaws] == pytest.approx([1.2], abs=0.04)
    assert all(-toe.undercut.bottom.imag < 0.05 for toe in weld.toes if toe.undercut)


def test_a_far_gouge_has_the_kt_of_its_shape():
    """A shallow Gaussian groove d·exp(−x²/w²) gives 1 + 4d/(w√π), to first order in its slope."""
    points = flawed(-20, 0.1, 1.2, SCANNERS["fine"])
    (hollow,) = fepipe.profile(points, thickness=40, smoothing=1).sections[0].hollows
    assert hollow.undercut == pytest.approx(0.1, abs=0.01)
    assert hollow.kt == pytest.approx(1 + 0.4 / (1.2 * np.sqrt(np.pi)), rel=0.03)


def test_a_gouge_beside_a_fillet_weld_is_the_site_of_its_life():
    contour = Fillet(radius=1).contour()
    tangents = np.gradient(gaussian_filter1d(contour, 300))
    gouge = 0.8 * np.exp(-((STEP * np.arange(len(contour)) - 10) ** 2))
    points = LINE.scan(contour - 1j * gouge * tangents / np.abs(tangents))
    case = {"geometry": {"kind": "profile", "file": points, "thickness": 10}}
    case |= {"load": {"stress_range": 100}, "life": {"averaged_stress": {}, "effective_notch": {}}}
    result = fepipe.run(case)
    assert result.life.averaged_stress.site == "hollow in the left plate"
    assert result.life.averaged_stress.kf > 1.3 * result.scan.sections[0].toes[0].kf_averaged


def test_a_concave_root_is_solved_as_a_hollow():
    results = [profile(flawed(0, 0, 1), back=bell(depth)) for depth in (0.4, 0.8)]
    shallow, deep = (result.critical.toe for result in results)
    assert (deep.face, deep.undercut) == ("back", pytest.approx(0.8, abs=0.03))
    assert 1.41 < shallow.kf_averaged < deep.kf_averaged
    assert results[1].back_face == "scanned"
    assert not results[1].unassessed


def test_a_bead_under_its_plates_needs_its_key():
    front, arch = flawed(0, 0, 1), np.maximum(1 - (X / 3) ** 2, 0)
    back = LINE.scan(X - 0.6j * arch)
    with pytest.raises(InputError, match=r"concave.*back_flip = true"):
        profile(front, back=back)
    bead, hollow = (profile(front, back=back, back_flip=flip).sections[0] for flip in (True, False))
    assert [(len(each.toes), len(each.hollows)) for each in (bead, hollow)] == [(4, 0), (2, 1)]
    assert len(profile(front, back=back - [0, 10]).sections[0].toes) == 4
    with pytest.raises(InputError, match="concave root if both scans share their axes"):
        profile(front, back=back * [1, -1] - [0, 10])
    assert missed(profile(front * [1, -1])) == [("metal side", 0, 0)]
    assert not profile(front * [1, -1], flip=True).unassessed


@pytest.mark.parametrize(
    ("weld", "is_treated"),
    [
        (Fillet(radius=3, undercut=0.5, angle=50), True),
        (Butt(radius=5, undercut=0.8), True),
        (Butt(radius=0.4, undercut=0.4), False),
    ],
)
def test_the_hot_spot_stress_is_not_read_in_a_groove(weld, is_treated):
    """Beside the weld the plate carries the nominal stress, by statics."""
    toe = profile(LINE.scan(weld.contour())).critical.toe
    assert toe.hot_spot_factor == pytest.approx(1, abs=0.02)
    assert toe.looks_treated == is_treated


@pytest.mark.parametrize(
    "flaw", [Flaw(0, 5, 3.6, 3, 1, 6), Flaw(SEAM.toe, 4, 0.4), Flaw(-15, 9, 0.6)]
)
def test_a_spacing_passes_over_no_flaw(flaw):
    cloud = SEAM.with_flaws(flaw).scan(LINE, length=10, pitch=1)
    worst = profile(lines(cloud)[round(flaw.y)]).critical.toe.kf_averaged
    result = profile(cloud, section_spacing=20)
    assert len(result.sections) <= 3
    assert result.critical.toe.kf_averaged == pytest.approx(worst, rel=0.04)
    assert not result.unassessed


def test_a_pit_in_the_back_between_the_sections_of_the_front_is_found():
    back = ButtSeam(height=1).with_flaws(Flaw(12, 2, 0.8)).scan(LINE, length=4, pitch=1)
    critical = profile(SEAM.scan(LINE, length=4, pitch=4), back=back).critical
    assert critical.toe.hollow == "hollow in the right plate, on the back"
    assert critical.position == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("scanner", SCANNERS.values(), ids=SCANNERS)
def test_a_sound_seam_has_no_hollow_and_nothing_unassessed(scanner):
    result = profile(SEAM.scan(scanner, length=8, pitch=1), section_spacing=4)
    assert not result.unassessed
    assert not any(section.hollows for section in result.sections)
    assert not any(toe.looks_treated for section in result.sections for toe in section.toes)
    assert result.back_face == "flat"


def test_what_can_hide_a_flaw_is_told_from_a_ragged_end():
    rows = lines(SEAM.scan(LINE, length=12, pitch=1))
    for number in (0, 3, 4):
        rows[number] = rows[number][rows[number][:, 0] < 2]
    rows[11] = rows[11][np.abs(rows[11][:, 0]) > 1.5]
    result = profile(np.concatenate(rows[:6] + rows[10:]))
    assert missed(result) == [
        ("ragged end", 0, 0),
        ("skipped", 3, 4),
        ("gap", 5, 10),
        ("gap", 11, 11),
    ]
    assert [each.can_hide_flaw for each in result.unassessed] == [False, True, True, True]


def test_a_slot_too_narrow_for_the_scan_and_an_unseen_toe_are_listed():
    assert missed(profile(flawed(15, 0.8, 0.2, COARSE))) == [("hollow", 0, 0)]
    points = flawed(0, 0, 1)
    assert missed(profile(points[points[:, 0] < 0])) == [("toe", 0, 0)]


def verdict(points, **keys):
    """The nominal stress alone would pass: 70 MPa on FAT90."""
    case = {"geometry": {"kind": "profile", "file": points, "thickness": 10} | keys}
    case["load"] = {"stress_range": 70, "design_cycles": 2e6}
    return fepipe.run(case | {"life": {"nominal": {"curve": "IIW FAT90"}}}).verdict


@pytest.mark.parametrize(
    ("points", "keys", "check"),
    [
        (flawed(14, 1.2, 1), {}, "flaw"),
        (flawed(SEAM.toe, 1, 0.6), {}, "undercut"),
        (flawed(0, 0, 1), {"back": bell(1.2)}, "flaw"),
        (bell(1.2), {}, "flaw"),
    ],
)
def test_a_nominal_stress_passes_no_deep_flaw(points, keys, check):
    found = verdict(points, **keys)
    assert (found.status, found.check, found.method) == ("fails", check, "averaged_stress")


def test_a_scan_passes_only_if_all_of_it_was_assessed():
    assert verdict(flawed(0, 0, 1)).status == "passes"
    found = verdict(flawed(15, 0.8, 0.2, COARSE))
    assert found.status == "incomplete"
    assert [each.name for each in found.checks if each.state == "unchecked"] == ["scan"]


@pytest.mark.parametrize(("curve", "status"), [("DNV D", "passes"), ("DNV D FC", "incomplete")])
def test_a_flaw_in_seawater_does_not_pass_on_a_curve_for_air(curve, status):
    case = {"geometry": {"kind": "profile", "file": flawed(14, 1.2, 1), "thickness": 10}}
    case["load"] = {"stress_range": 25, "design_cycles": 2e6}
    assert fepipe.run(case | {"life": {"nominal": {"curve": curve}}}).verdict.status == status
