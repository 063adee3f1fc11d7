"""The solved contour of a scan, and the life that follows from it."""

import numpy as np
import pytest

import fepipe
from tests import profiles
from tests.profiles import arc, butt, lines, save, scanned, turtle

BEAD = {"toe_radius": 1.0, "flank_angle": 40, "height": 2}
LIFE = {
    "material": {"yield_strength": 352, "tensile_strength": 514},
    "load": {"stress_range": 220, "ratio": 0.1},
    "life": {"notch": {"endurance_range": 270.18, "endurance_cycles": 2e6, "ratio": 0.1}},
}


@pytest.fixture
def profile(tmp_path):
    def run(points, **options):
        return fepipe.profile(save(tmp_path / "scan.csv", points), thickness=10, **options)

    return run


def run_scan(tmp_path, points, tables=LIFE, **keys):
    file = save(tmp_path / "scan.csv", points, "x,z" if points.ndim == 1 else "x,y,z")
    return fepipe.run(
        {"geometry": {"kind": "profile", "file": file, "thickness": 10} | keys} | tables
    )


def run_bead(tables=LIFE, **keys):
    return fepipe.run(
        {"geometry": {"kind": "butt", "thickness": 10, "sides": 1} | BEAD | keys} | tables
    )


def test_a_flat_top_is_solved_as_it_is(profile):
    bead = [arc(0.5, 45), arc(4, -45), (6, 0), arc(4, -45), arc(0.5, 45)]
    toe = profile(scanned(turtle([(10, 0), *bead, (10, 0)], 0.005))).critical.toe
    sizes = {"height": 4.5 * (1 - np.sqrt(0.5)), "width": 6 + 9 * np.sqrt(0.5)}
    exact = fepipe.kt(toe_radius=0.5, flank_angle=45, thickness=10, sides=1, **sizes).kt
    assert toe.kt == pytest.approx(exact, rel=0.01)
    assert toe.kt > 1.04 * toe.kt_fitted


def test_an_undercut_governs(profile):
    result = profile(scanned(profiles.undercut()))
    left, right = result.sections[0].toes
    assert result.critical.toe == left
    assert left.kt > 1.3 * right.kt


def test_a_groove_beside_the_toe_has_the_kt_of_its_shape(profile):
    """A shallow Gaussian groove d·exp(−x²/w²) gives 1 + 4d/(w√π), to first order in its slope."""
    points = butt(3, 10, 0.1, plate=12)
    groove = 0.04 * np.exp(-(((points.real - 2.6) / 0.4) ** 2))
    toe = profile(scanned(points - 1j * groove, 0.0003), smoothing=0.3).sections[0].toes[1]
    assert toe.undercut == pytest.approx(0.04, abs=0.002)
    assert toe.kt == pytest.approx(1 + 4 * 0.04 / (0.4 * np.sqrt(np.pi)), rel=0.03)


def test_heavy_noise_makes_no_false_notch(profile):
    toes = profile(scanned(butt(3, spacing=0.02), 0.01)).sections[0].toes
    exact = fepipe.kt(**BEAD | {"toe_radius": 3}, thickness=10, sides=1).kt
    assert [toe.kt for toe in toes] == pytest.approx([exact] * 2, rel=0.03)


def test_a_scanned_back_like_the_front_is_its_mirror_image(profile, tmp_path):
    points = scanned(butt(spacing=0.01))
    both = profile(points, back=save(tmp_path / "back.csv", points.conj() + 5))
    mirrored = profile(points, sides=2).critical.toe
    toes = both.sections[0].toes
    assert [toe.face for toe in toes] == ["front", "front", "back", "back"]
    assert [toe.kt for toe in toes] == pytest.approx([mirrored.kt] * 4, rel=0.006)
    assert toes[2].kt_bending == pytest.approx(-mirrored.kt_bending, rel=0.006)


def test_misalignment_adds_its_bending(profile):
    """3e/t = 0.15, and 6·(α·span/4)/t = 0.2618 for 1° over 100 mm between pins."""
    points = scanned(profiles.misaligned(0.5, 1.0))
    result = profile(points, span=100, ends="pinned")
    toe = result.critical.toe
    assert result.sections[0].secondary_bending == pytest.approx(0.4118, abs=0.005)
    assert toe.kt == pytest.approx(1.8861, rel=0.015)  # NGSolve's, for the plates in line
    assert toe.kt_misaligned == pytest.approx(toe.kt + 0.4118 * toe.kt_bending, rel=0.005)
    assert profile(points, misalignment=False).critical.toe.kt_misaligned == toe.kt


def test_critical_distance_kf_is_that_of_the_exact_bead(profile):
    toe = profile(scanned(butt()), critical_distance=0.2).critical.toe
    exact = run_bead({"notch": {"method": "point", "critical_distance": 0.2}}).notch
    assert (toe.kf_point, toe.kf_line) == pytest.approx((exact.kf_point, exact.kf_line), rel=0.01)


def test_a_scan_has_the_life_of_its_exact_bead(tmp_path):
    crack = {"shape": "edge", "initial_depth": 0.2, "final_depth": 3}
    crack["law"] = {"kind": "paris", "constant": 5e-13, "exponent": 3}
    tables = LIFE | {"life": LIFE["life"] | {"crack": crack}}
    scan, exact = run_scan(tmp_path, scanned(butt()), tables), run_bead(tables)
    assert scan.life.notch.strength_2e6 == pytest.approx(exact.life.notch.strength_2e6, rel=0.005)
    assert scan.life.crack.cycles == pytest.approx(exact.life.crack.cycles, rel=0.03)


def test_an_offset_shortens_the_life(tmp_path):
    result = run_scan(tmp_path, scanned(profiles.misaligned(0.5)))
    aligned = run_bead()
    raised = 1 + 0.15 * aligned.notch.kf_bending / aligned.notch.kf
    expected = aligned.life.notch.strength_2e6 / raised
    assert result.life.notch.strength_2e6 == pytest.approx(expected, rel=0.01)


def test_an_unresolved_toe_has_a_lower_bound_and_a_life_that_needs_its_radius_warns(tmp_path):
    points = scanned(butt(0.1, spacing=0.05), 0.01)
    result = run_scan(tmp_path, points)
    exact = run_bead(toe_radius=0.1).stress.kt
    assert all(toe.kt_is_lower_bound and toe.kt < exact for toe in result.scan.sections[0].toes)
    assert any("life.notch needs the toe radius" in warning for warning in result.warnings)
    averaged = run_scan(tmp_path, points, LIFE | {"life": {"averaged_stress": {}}})
    assert not any("radius" in warning for warning in averaged.warnings)
    assert any("cannot resolve the radius" in text for text in averaged.assumptions)


def test_the_critical_section_is_named_and_the_seam_is_tabled(tmp_path):
    radii = (2.0, 0.6, 1.5)
    sections = [
        lines(butt(radius, spacing=0.01), 1) + np.array([0, 2 * n, 0])
        for n, radius in enumerate(radii)
    ]
    result = run_scan(tmp_path, np.concatenate(sections))
    assert result.site.startswith("section 2 at 2.0")
    assert result.scan.critical.section == 2
    assert result.stress.kt == pytest.approx(result.scan.critical.toe.kt, rel=0.005)
    fepipe.save(result, tmp_path / "out", report=False)
    table = np.genfromtxt(tmp_path / "out" / "seam.csv", delimiter=",", names=True)
    assert table["toe_radius"] == pytest.approx(np.repeat(radii, 2), rel=0.03)
    assert table["kt"] == pytest.approx([t.kt for s in result.scan.sections for t in s.toes])


def test_a_section_without_a_weld_is_listed_and_the_rest_go_on(tmp_path):
    cloud = lines(butt(spacing=0.05), 3)
    cloud[cloud[:, 1] == 2, 2] = 0
    result = fepipe.profile(save(tmp_path / "scan.csv", cloud, "x,y,z"), thickness=10)
    assert [section.number for section in result.sections] == [1, 2]
    assert [section.number for section in result.skipped] == [3]
    assert any("1 of 3 sections" in warning for warning in result.warnings)


def test_a_stopped_run_resumes_and_workers_change_no_number(tmp_path):
    file, saved = (
        save(tmp_path / "scan.csv", lines(butt(spacing=0.05), 3), "x,y,z"),
        tmp_path / "saved",
    )

    def stop(done, _):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fepipe.profile(file, thickness=10, jobs=1, progress_file=saved, progress=stop)
    counts = []
    resumed = fepipe.profile(
        file, thickness=10, jobs=2, progress_file=saved, progress=lambda n, _: counts.append(n)
    )
    assert counts == [2, 3]
    assert resumed.sections == fepipe.profile(file, thickness=10, jobs=1).sections
    assert not saved.exists()


@pytest.mark.parametrize("radius", [0.1, 1.0])
def test_a_sharper_toe_has_the_effective_notch_stress_of_the_reference_radius(tmp_path, radius):
    """A ball of 1 mm leaves the same fillet weld, whatever sharper radius it had."""
    tables = {"load": {"stress_range": 100}, "life": {"effective_notch": {}}}
    points = scanned(profiles.fillet(radius, leg=7, spacing=0.02), 0.003)
    scan = run_scan(tmp_path, points, tables, sides=2)
    sizes = {"thickness": 10, "attachment_thickness": 10, "leg": 7, "toe_radius": 1}
    exact = fepipe.run({"geometry": {"kind": "cruciform", "flank_angle": 45} | sizes}).stress.kt
    assert scan.life.effective_notch.notches[0].kt == pytest.approx(exact, rel=0.03)


def test_the_effective_notch_stress_includes_an_undercut(tmp_path):
    """A groove of 1.2 mm radius is left as it is by a ball of 1 mm."""
    tables = {"load": {"stress_range": 100}, "life": {"effective_notch": {}}}
    result = run_scan(tmp_path, scanned(profiles.undercut(0.3, 1.2)), tables)
    grooved, plain = result.scan.sections[0].toes
    assert result.life.effective_notch.notches[0].kt == pytest.approx(grooved.kt, rel=0.01)
    assert grooved.kt > 1.2 * plain.kt


def test_a_groove_through_the_plate_is_refused_before_it_is_meshed(tmp_path):
    file = save(tmp_path / "scan.csv", scanned(profiles.undercut(0.8)))
    with pytest.raises(fepipe.FepipeError, match="through the plate: check the thickness"):
        fepipe.profile(file, thickness=0.7)
