"""The lives along a scanned seam, against the curve's closed form on each toe's own Kf."""

import numpy as np
import pytest

import fepipe
from tests.profiles import butt, lines, save


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    sections = [
        lines(butt(radius, spacing=0.04), 1, noise=0.005, seed=n) + np.array([0, 2 * n, 0])
        for n, radius in enumerate((2.0, 0.2, 1.0))
    ]
    file = save(tmp_path_factory.mktemp("scan") / "scan.csv", np.concatenate(sections), "x,y,z")

    def run(load, settings=None, **keys):
        geometry = {"kind": "profile", "file": file, "thickness": 10} | keys
        life = {"averaged_stress": settings or {}}
        return fepipe.run({"geometry": geometry, "load": load, "life": life})

    return run


def test_every_toe_has_its_life_and_the_worst_governs(run):
    result = run({"stress_range": 150})
    life, toes = result.life.averaged_stress, [t for s in result.scan.sections for t in s.toes]
    kf, errors = np.array([(toe.kf_averaged_misaligned, toe.kf_averaged_error) for toe in toes]).T
    lives = 2e6 * (120 / (150 * kf)) ** 3
    assert [toe.cycles for toe in life.scan.toes] == pytest.approx(lives, rel=1e-6)
    assert life.cycles == life.scan.governing.cycles == pytest.approx(lives.min(), rel=1e-6)
    assert (life.scan.governing.section, life.scan.governing.position) == (2, pytest.approx(2, 0.1))
    ends = [(lives / (1 + side * 2 * errors) ** 3).min() for side in (1, -1)]
    assert life.scan.cycles_range == pytest.approx(ends, rel=1e-6)
    assert list(life.scan.percentiles.values()) == pytest.approx(np.sort(lives)[[0, 2, 5]])
    assert "averaged_stress_along_seam" in fepipe.figures(result)


def test_under_bending_a_mirrored_toe_has_the_life_of_its_worse_face(run):
    life = run({"stress_range": 100, "bending_range": 60}, sides=2).life.averaged_stress
    assert min(toe.cycles for toe in life.scan.toes) == pytest.approx(life.cycles, rel=1e-6)


def test_another_length_says_why_it_has_no_seam(run):
    result = run({"stress_range": 150}, {"length": 1.0})
    assert result.life.averaged_stress.scan is None
    assert any("lives along the seam" in warning for warning in result.warnings)
