"""A part does not pass while a root, a load or its unwelded metal is unchecked."""

import re

import pytest

import fepipe
from fepipe.structures.part import analysis
from tests import parts

PULL = {"at": [100, 5, 2], "force": [5000, 0, 0]}


def run(file, **keys):
    geometry = {"kind": "solid", "file": file, "fixed": [0, 5, 2], "loads": [PULL]} | keys
    life = {"hot_spot": {"curve": "IIW FAT100"}}
    case = {"geometry": geometry, "load": {"design_cycles": 2e6}, "life": life}
    return fepipe.run(case | {"solver": {"tolerance": 0.003}})


def unchecked(result):
    return {check.name: check for check in result.verdict.checks if check.state == "unchecked"}


def estimate(check):
    return float(re.search(r"utilisation is ([\d.]+),", check.reason)[1])


@pytest.fixture(scope="module")
def rib(tmp_path_factory):
    return parts.write(tmp_path_factory.mktemp("part") / "rib.step", parts.rib)


def test_half_of_a_cross_has_the_root_of_the_whole(rib):
    """Two throats of 3 mm carry the force of both halves, against FAT36 and a size effect."""
    (root,) = unchecked(run(rib, symmetric=[20, 5, 0])).values()
    assert root.name == "root"
    assert estimate(root) == pytest.approx(2 * 5000 / (10 * 2 * 3) / 36, rel=0.15)


def test_the_base_of_half_a_tee_runs_on(tmp_path):
    def half(occ):
        occ.cut([parts.rib(occ)], [(3, occ.addBox(0, 0, 0, 50, 10, 40))])

    held = {"fixed": [], "symmetric": [[50, 5, 20], [80, 0, 5]], "sliding": [52, 5, 40]}
    assert run(parts.write(tmp_path / "half.step", half), **held).verdict.passes


def test_a_hole_away_from_the_welds_stops_the_pass(tmp_path):
    """Heywood's Kt on the net section is 2 + (1 − d/w)³."""

    def holed(occ):
        occ.cut([parts.rib(occ)], [(3, occ.addCylinder(15, 5, 0, 0, 0, 10, 2.5))])

    found = unchecked(run(parts.write(tmp_path / "holed.step", holed)))
    assert 1 < estimate(found["rest of the part"]) / (2.125 * 100 / 160) < 1.4


def test_a_greater_load_that_is_left_out_stops_the_pass(rib):
    loads = [PULL, PULL | {"force": [6000, 0, 0]}]
    assert list(unchecked(run(rib, loads=loads, step=1))) == ["loads left out"]
    assert run(rib, loads=loads, step=2).verdict.passes


def test_a_large_part_has_its_mild_toes_coarser_and_says_so(rib, monkeypatch):
    """The plate has F/A, and the rib next to nothing."""
    monkeypatch.setattr(analysis, "_COMFORTABLE", 1000)
    result = run(rib, loads=[PULL | {"force": [4000, 0, 0]}])
    assert len(result.part.meshes) == 3
    mild, *_, worst = sorted(result.part.errors, key=lambda toe: toe.hot_spot)
    assert worst.hot_spot == pytest.approx(40, abs=2 * worst.error)
    assert mild.error / mild.hot_spot > worst.error / worst.hot_spot
    assert result.verdict.passes
