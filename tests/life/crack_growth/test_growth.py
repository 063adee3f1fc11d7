"""Stops, residual stress and inspections, against closed forms for a centre crack with Y = 1."""

from math import pi, sqrt

import numpy as np
import pytest

import fepipe
from fepipe import InputError

WIDE = {"kind": "plate", "width": 1e5}
CENTRE = {"shape": "centre"}
PARIS = {"kind": "paris", "constant": 3e-13, "exponent": 3}
STEEL = {"name": "SM490B"}


def closed_form(stress_range, first, last):
    return 2 * (first**-0.5 - last**-0.5) / (3e-13 * (stress_range * sqrt(pi)) ** 3)


def test_toughness_stops_it_and_counts_the_residual_stress(crack_life):
    crack = CENTRE | {"law": PARIS | {"toughness": 900}}
    life = crack_life(crack, geometry=WIDE, residual={"stress": 50})  # no strength, so no diagram
    depth = (900 / 150) ** 2 / pi
    assert (life.stop, life.final_depth) == ("toughness", pytest.approx(depth, rel=1e-5))
    assert life.cycles == pytest.approx(closed_form(100, 2, depth), rel=1e-5)


def test_net_section_yield_stops_it(crack_life):
    life = crack_life(material={"yield_strength": 125})
    assert (life.stop, life.final_depth) == ("net_section_yield", pytest.approx(10, rel=1e-5))


def test_a_crack_that_is_critical_already_has_no_life(crack_run):
    result = crack_run({"law": PARIS | {"toughness": 100}})
    assert (result.life.crack.cycles, result.life.crack.stop) == (0, "toughness")
    assert any("life is zero" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("crack", "tables"),
    [
        ({"law": PARIS | {"threshold": 300}}, {}),
        ({}, {"residual": {"stress": -101}, "material": STEEL}),
        ({"shape": "surface"}, {"residual": {"stress": -101}, "material": STEEL}),
        ({}, {"load": {"stress_range": 100, "mean": -60}}),
    ],
)
def test_an_arrested_crack_takes_no_step(crack_life, crack, tables):
    life = crack_life(crack, **tables)
    assert (life.cycles, life.stop, life.path.depth) == (None, "arrest", [2])


def test_arrest_on_the_way(crack_life, written):
    """Under σ = −20·x, Kres = −20·(2a/π)·√(πa), which cancels 100 MPa at a = 5π/2."""
    residual = {"profile": written("depth,stress\n0,0\n20,-400\n"), "relaxation": "none"}
    life = crack_life(CENTRE, geometry=WIDE, residual=residual)
    assert (life.cycles, life.final_depth) == (None, pytest.approx(2.5 * pi, rel=1e-4))


def test_a_surface_crack_arrested_in_depth_ends(crack_run, written):
    residual = {"profile": written("depth,stress\n0,0\n3,-300\n20,-300\n"), "relaxation": "none"}
    result = crack_run({"shape": "surface", "initial_depth": 0.5}, residual=residual)
    assert result.life.crack.stop == "arrest"
    assert result.life.crack.final_depth < 3
    assert any("only in depth" in text for text in result.warnings)


@pytest.mark.parametrize(("stress", "effective", "ratio"), [(-40, 85, 0), (75, 100, 0.5)])
def test_residual_stress_shifts_the_cycle(crack_life, stress, effective, ratio):
    load = {"stress_range": 100, "ratio": 0.2}
    life = crack_life(CENTRE, geometry=WIDE, load=load, material=STEEL, residual={"stress": stress})
    root = np.sqrt(pi * np.array(life.path.depth))
    assert life.cycles == pytest.approx(closed_form(effective, 2, 20), rel=1e-5)
    assert life.path.residual_intensity == pytest.approx(stress * root, rel=1e-5)
    assert life.path.effective_range == pytest.approx(effective * root, rel=1e-5)
    assert life.path.effective_ratio == pytest.approx(np.full(len(root), ratio))
    assert life.path.cycles[1:] == pytest.approx(closed_form(effective, 2, root[1:] ** 2 / pi))


def test_the_first_cycle_relaxes_each_depth_by_its_own_stress(crack_life, written):
    profile = written("depth,stress\n0,340\n20,140\n")
    life = crack_life(CENTRE, geometry=WIDE, material=STEEL, residual={"profile": profile})
    initial = 340 - 200 * np.sin((np.arange(2000) + 0.5) * pi / 4000)
    lesser = np.linspace(0, initial, 4000)  # above Han's tests, the one that leaves most counts
    left = (lesser * np.clip(2.6 - 1.6 * (lesser + 100) / 352, 0, 1)).max(axis=0)
    assert life.path.residual_intensity[-1] == pytest.approx(left.mean() * sqrt(20 * pi), rel=1e-4)


def test_the_stress_at_the_tip(crack_life, written):
    crack = {
        "residual_form": "redistributed",
        "tip_profile": written("depth,stress\n2,-40\n20,-4\n"),
    }
    path = crack_life(crack).path
    depth = np.array(path.depth)
    assert path.residual_intensity == pytest.approx(0.6825 * (2 * depth - 44) * np.sqrt(pi * depth))
    with pytest.raises(InputError, match="starts at a depth of 2 mm"):
        crack_life(crack | {"initial_depth": 1})


def test_a_profile_must_reach_the_final_depth(crack_life, written):
    profile = written("depth,stress\n0,100\n12,-20\n")
    with pytest.raises(InputError, match=r"residual.profile: .* ends at a depth of 12 mm.* 20 mm"):
        crack_life(residual={"profile": profile}, material=STEEL)
    with pytest.raises(InputError, match="before there is a crack"):
        crack_life({"residual_form": "redistributed"}, residual={"profile": profile})


@pytest.mark.parametrize("depth", [1, 7])
def test_cycles_left_from_an_inspection(crack_life, depth):
    life = crack_life(CENTRE | {"inspected_depth": depth}, geometry=WIDE)
    assert life.cycles_left == pytest.approx(closed_form(100, depth, 20), rel=1e-5)


def test_an_inspected_surface_crack_has_the_shape_it_grew_to(crack_life):
    life = crack_life({"shape": "surface", "inspected_depth": 7})
    spent = crack_life({"shape": "surface", "final_depth": 7}).cycles
    assert life.cycles_left == pytest.approx(life.cycles - spent, rel=1e-3)


def test_total_life_adds_growth_from_the_stated_depth(crack_run):
    life = {"strain": {}, "total": {"initiation_depth": 3}}
    tables = {"geometry": WIDE, "material": STEEL, "load": {"stress_range": 300}}
    lives = crack_run(CENTRE, life=life, **tables).life
    assert lives.total.growth_cycles == pytest.approx(closed_form(300, 3, 20), rel=1e-5)
    assert lives.total.cycles == pytest.approx(lives.strain.cycles + lives.total.growth_cycles)
    with pytest.raises(InputError, match=r"life.strain: this table is required"):
        crack_run(life={"total": {}})
    with pytest.raises(InputError, match=r"initiation_depth: 30 mm must be less"):
        crack_run(life=life | {"total": {"initiation_depth": 30}}, material=STEEL)


def test_total_life_is_endless_if_the_crack_is_arrested(crack_run):
    crack = {"law": PARIS | {"threshold": 900}}
    total = crack_run(crack, life={"strain": {}, "total": {}}, material=STEEL).life.total
    assert total.cycles is None
    assert total.initiation_cycles > 0


def test_every_method_side_by_side(root, tmp_path):
    result = fepipe.run(root / "workflows/butt_weld_all_methods.toml")
    assert {name for name, life in result.life if life is None} == {"throat"}  # it has no root
    assert all(5e4 < life.cycles < 5e6 for life in result.life.present().values())
    fepipe.save(result, tmp_path, report=False)
    rows = (tmp_path / "crack_growth.csv").read_text("utf-8-sig").splitlines()
    assert rows[0].startswith("cycles,depth [mm],")
    assert float(rows[-1].split(",")[0]) == pytest.approx(result.life.crack.cycles)
