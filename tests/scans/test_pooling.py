"""What is pooled along a seam and what stands out, and the flaws that are not solved in 3D."""

import numpy as np
import pytest

import fepipe
from fepipe.core.material import Material
from fepipe.core.results import Notes
from fepipe.fem.settings import FemSettings
from fepipe.fem.solid.seam_piece import SeamPiece, averaged_stresses, graded
from fepipe.geometry.scan.likeness import alike_runs
from fepipe.joints.schema import SolverSettings
from fepipe.scans.analysis import plan_scan
from fepipe.scans.pooling import Runs
from fepipe.scans.schema import ScanSettings
from tests.weldscan import SCANNERS
from tests.weldseam import ButtSeam, Flaw

SEAM = ButtSeam()


def test_noise_is_one_run_and_a_faint_long_stretch_or_one_odd_row_is_its_own():
    scores = np.random.default_rng(0).standard_normal((2000, 50))
    assert set(alike_runs(scores)) == {1}
    scores[300:400, 7] += 1.5
    scores[1500, 20] += 9
    starts = (np.flatnonzero(np.diff(alike_runs(scores))) + 1).tolist()
    assert starts == [pytest.approx(300, abs=10), pytest.approx(400, abs=10), 1500, 1501]


def test_no_flaw_is_passed_over_or_pooled_with_the_sound_toe():
    pit, faint = Flaw(SEAM.toe, 20, 0.2, along=0.2), Flaw(-SEAM.toe, 70, 0.04, length=20)
    cloud = SEAM.with_flaws(pit, faint).scan(SCANNERS["coarse"], 100, 0.5)
    settings = ScanSettings(file=cloud, thickness=10)
    _, jobs, front = plan_scan(settings, SolverSettings(), Material(), None, Notes())
    runs = Runs.of(jobs, [front.pilot])
    assert 41 in runs.to_solve()
    assert np.flatnonzero(np.diff(runs.halves["right"])).tolist() == [39, 40]
    assert 0.5 * np.flatnonzero(np.diff(runs.halves["left"])) == pytest.approx([60, 80], abs=2)


def test_a_kink_that_is_there_is_kept():
    cloud = SEAM.scan(SCANNERS["coarse"], 12, 0.5)
    cloud[:, 2] += (cloud[:, 1] > 9) * np.radians(0.5) * np.abs(cloud[:, 0])
    kinks = [each.kink for each in fepipe.profile(cloud, thickness=10, solve=False).sections]
    assert kinks == pytest.approx([0] * 19 + [1] * 6, abs=0.08)


def test_a_flaw_that_leaves_the_scan_or_falls_between_far_lines_keeps_its_plane_stress():
    def scanned(y):
        cloud = SEAM.with_flaws(Flaw(SEAM.toe, y, 0.4)).scan(SCANNERS["line"], 6, 3)
        return fepipe.profile(cloud, thickness=10, jobs=1)

    at_end, between = scanned(6), scanned(3)
    for result in (at_end, between):
        assert result.critical.toe.kf_assessed == result.critical.toe.kf_averaged > 1.9
    assert not at_end.short_flaws
    assert between.short_flaws[0].kf is None
    assert any("3 mm apart" in warning for warning in between.warnings)


def piece(depth, along, bottom):
    x, y = graded(-12, 12, [(-0.5, 0.5, 0.4)], 0), graded(-8, 8, [(0, 0, 0.5)], 0)
    top = 5 - depth * np.exp(-((x[:, None] / 0.8) ** 2) - (y / along) ** 2)
    shape = SeamPiece(x, y, top, None if bottom is None else np.full(len(x), bottom), 10, 0.25)
    return averaged_stresses(shape, np.abs(x) < 1, 0.4, FemSettings()).max(axis=(1, 2))


@pytest.mark.parametrize("bottom", [None, -5.0])
def test_a_plain_piece_has_the_stress_of_beam_theory(bottom):
    assert piece(0, 1, bottom) == pytest.approx([1, 1 - 0.2 / 5], rel=1e-3)


def test_a_deeper_or_longer_flaw_has_a_higher_stress():
    stresses = [piece(*sizes, None) for sizes in ((0.2, 1), (0.4, 1), (0.4, 2), (0.4, np.inf))]
    assert (np.diff(stresses, axis=0) > 0).all()
