"""Short flaws against 3D solutions of their true surfaces, and noise against an even seam.

reference/seam_flaws.csv is from quadratic hexahedra on the true surface, good to 0.5 %.
"""

import pytest

import fepipe
from tests.validation.test_generated_scans import rows
from tests.weldscan import SCANNERS
from tests.weldseam import ButtSeam, Flaw

FLAWS = rows("seam_flaws.csv")
EVEN = FLAWS[0]["kf_averaged"]


def run(cloud, thickness=10, **keys):
    geometry = {"kind": "profile", "file": cloud, "thickness": thickness, "sides": 2, **keys}
    case = {"load": {"stress_range": 100, "ratio": 0.1}, "life": {"averaged_stress": {}}}
    return fepipe.run({"geometry": geometry, **case}, jobs=1)


def run_row(row, scanner="line"):
    seam, length = ButtSeam(row["radius"], row["angle"], row["height"]), 5 * row["along"]
    length = length + 0.2 if length < 100 else 4.0
    flaw = Flaw(seam.toe + row["beyond"], length / 2, row["depth"], row["across"], row["along"])
    return run(seam.with_flaws(flaw).scan(SCANNERS[scanner], length, 0.2), row["thickness"])


def even_stress(lines):
    """The stress, misalignment included, that the life of a coarse scan implies."""
    result = run(ButtSeam().scan(SCANNERS["coarse"], (lines - 1) / 2, 0.5), span=500)
    return result, 120 * (2e6 / result.life.averaged_stress.cycles) ** (1 / 3) / 100


@pytest.mark.parametrize(("pit", "groove"), [(1, 4), (5, 6)])
def test_a_pit_has_its_3d_stress_and_its_section_that_of_a_groove(pit, groove):
    result = run_row(FLAWS[pit])
    life, (flaw,) = result.life.averaged_stress, result.scan.short_flaws
    assert life.kf == pytest.approx(FLAWS[pit]["kf_averaged"], rel=0.05)
    assert life.kf_plane == pytest.approx(FLAWS[groove]["kf_averaged"], rel=0.03)
    assert (flaw.kf, flaw.kf_bending) == (life.kf, life.kf_bending)
    assert flaw.kf_plane == result.scan.critical.toe.kf_averaged == pytest.approx(life.kf_plane)
    assert life.kf_bending < 0.9 * life.kf_plane_bending
    assert life.cycles == pytest.approx(min(toe.cycles for toe in life.scan.toes))
    assert flaw.end - flaw.start == pytest.approx(1.665 * FLAWS[pit]["along"], abs=0.2)


def test_noise_does_not_raise_the_stress_of_an_even_seam():
    result, stress = even_stress(150)
    assert stress == pytest.approx(EVEN, rel=0.03)
    sections = result.scan.sections
    assert max(abs(each.kink) for each in sections) < 0.02
    assert all(toe.kf_averaged and toe.kt for each in sections for toe in each.toes)
    assert len(sections) == 150 > 4 * sum(each.solved_in is None for each in sections)
