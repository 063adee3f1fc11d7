"""The averaged stress of scans, against an independent solver's for the true shapes.

The validation page has more scans of each shape, and every real cut with every disturbance.
"""

from dataclasses import replace

import numpy as np
import pytest

import fepipe
from tests import weldscan
from tests.scanned_shapes import (
    ROWS,
    disturbed_toes,
    loaded_toes,
    real_cuts,
    saved,
    scanned_references,
    spread,
    true_contour,
    true_toes,
)

BUTTS_AND_TEES = [row for row in ROWS if row["kind"] != "cruciform"]


@pytest.mark.parametrize(("scanner", "limit"), [("fine", 0.04), ("line", 0.04), ("coarse", 0.07)])
def test_reference_shapes(tmp_path, scanner, limit):
    found = list(scanned_references(tmp_path, scanner, BUTTS_AND_TEES))
    misses = np.abs([toe.kf_averaged / row["kf_averaged"] - 1 for row, toe in found])
    errors = np.array([toe.kf_averaged_error for _, toe in found])
    assert misses.max() <= limit
    assert np.mean(misses <= 2 * errors) >= 0.9
    assert scanner == "coarse" or np.mean(errors < 0.05) >= 0.9
    sharp = [toe for row, toe in found if row["toe_radius"] <= 0.1]
    assert all(toe.kt_is_lower_bound and not toe.resolved for toe in sharp)


@pytest.mark.parametrize("name", ["butt_undercut", "multipass", "fillet_hfmi"])
def test_spatter_and_shadows_do_not_move_it(tmp_path, name):
    contour = weldscan.SHAPES[name].contour()
    expected = true_toes(tmp_path, contour)
    scanner = replace(weldscan.SCANNERS["dirty"], shadow=60 if "fillet" in name else 40)
    found = loaded_toes(tmp_path, scanner.scan(contour), thickness=10)
    for toe, exact in zip(found, expected, strict=True):
        assert toe.kf_averaged == pytest.approx(exact.kf_averaged, rel=0.04)
        assert toe.undercut == pytest.approx(weldscan.SHAPES[name].undercut, abs=0.04)


def test_a_deep_valley_between_passes_governs(tmp_path):
    arc, plate = weldscan.arc, (15, 0)
    one_pass = [arc(3, 20), arc(6, -30), arc(0.5, -45)]
    contour = weldscan.turtle([plate, *one_pass, arc(0.1, 110), *one_pass[::-1], plate])
    toes = loaded_toes(tmp_path, weldscan.SCANNERS["fine"].scan(contour), thickness=10)
    worst = max(toes, key=lambda toe: toe.kf_averaged)
    true = max(toe.kf_averaged for toe in true_toes(tmp_path, contour))
    assert worst.hollow == "hollow in the weld"
    assert worst.kf_averaged == pytest.approx(true, rel=0.04)


@pytest.mark.parametrize("row", [ROWS[5], ROWS[6], ROWS[11]])
def test_a_line_scan_gives_its_beads_life(tmp_path, row):
    """N = 2e6·(120/(Kf·Δσ))³, with the independent solver's Kf."""
    contour, keys = true_contour(row)
    file = saved(tmp_path, weldscan.SCANNERS["line"].scan(contour))
    case = {"load": {"stress_range": 150}, "life": {"averaged_stress": {}}}
    case["geometry"] = {"kind": "profile", "file": file} | keys
    life = fepipe.run(case).life.averaged_stress
    exact = 2e6 * (120 / (row["kf_averaged"] * 150)) ** 3
    assert life.cycles == pytest.approx(exact, rel=0.15)
    assert life.scan.cycles_range[0] < exact < life.scan.cycles_range[1]


def test_no_real_cut_is_refused_or_has_a_kt_of_six(tmp_path, real_data):
    cuts = real_cuts(real_data)
    toes = [toe for points in cuts for toe in loaded_toes(tmp_path, points, thickness=10)]
    assert len(toes) == 2 * 87
    assert all(1 < toe.kf_averaged < toe.kt < 6 for toe in toes)


def test_a_real_cut_gives_one_answer(tmp_path, real_data):
    cuts = list(enumerate(real_cuts(real_data)))[::9]
    spreads = [spread(disturbed_toes(tmp_path, points, seed)) for seed, points in cuts]
    assert np.mean(np.array(spreads) <= 0.03) >= 0.9
    assert max(spreads) <= 0.06
