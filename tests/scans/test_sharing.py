"""A long scan whose like sections share their measurements. The flaws are those generated."""

import numpy as np
import pytest

import fepipe
from fepipe.scans.sharing import to_measure
from tests.weldscan import SCANNERS
from tests.weldseam import ButtSeam, Flaw

SEAM = ButtSeam(radius=1, angle=25, height=1.5, plate=10)


def test_a_short_scan_or_run_is_measured_whole_and_a_long_run_at_its_ends_and_evenly():
    assert len(to_measure(np.ones(319, dtype=int), ())) == 319
    shapes = np.repeat([1, 2, 0, 3], [1000, 30, 1, 969])
    chosen = to_measure(shapes, {500})
    assert {1, 500, *range(999, 1034), 2000} <= chosen
    assert np.diff(sorted(chosen)).max() == 8
    assert len(chosen) < 300


def test_no_line_that_differs_is_a_copy(monkeypatch):
    monkeypatch.setattr("fepipe.scans.analysis.FEWEST_IN_SCAN", 10)
    monkeypatch.setattr("fepipe.scans.sharing.FEWEST_IN_SCAN", 10)
    monkeypatch.setattr("fepipe.scans.sharing._FEWEST_IN_RUN", 4)
    pit, slot = Flaw(SEAM.toe, 10.5, 0.7, along=0.15), Flaw(-SEAM.toe, 30.5, 0.7, 0.1, 0.1)
    cloud = SEAM.with_flaws(pit, slot).scan(SCANNERS["line"], 80, 0.5)
    x, y, z = cloud.T
    z += (y == 50.5) * 1.2 * (1 + np.sin(np.clip(x / 4, -1, 1) * np.pi / 2)) / 2
    cloud = cloud[~((y == 70.5) & (abs(x - SEAM.toe) < 1.5))]
    result = fepipe.profile(cloud, thickness=10, quality="B", solve=False, jobs=1)
    assert [each.number for each in result.sections] == list(range(1, 162))
    assert sum(each.measured_in is not None for each in result.sections) > 80
    assert not any(each.solved_in for each in result.sections)
    found = {row.kind: (row.start, row.end, row.size) for row in result.imperfections[::-1]}
    assert found["undercut"] == pytest.approx((10.25, 10.75, 0.7), abs=0.05)
    assert found["offset"] == pytest.approx((50.25, 50.75, 1.2), abs=0.05)
    assert [(part.kind, part.start) for part in result.unassessed] == [
        ("hollow", pytest.approx(30.5, abs=0.05)),
        ("gap", pytest.approx(70.5, abs=0.05)),
    ]
