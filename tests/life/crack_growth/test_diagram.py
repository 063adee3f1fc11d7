"""BS 7910's Option 1 diagram, against hand calculations that share no code with the product."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import brentq

import fepipe
from fepipe.storage import page_of

YIELD, TENSILE, MODULUS = 355, 510, 207e3
STEEL = {"yield_strength": YIELD, "tensile_strength": TENSILE, "youngs_modulus": MODULUS}
PARIS = {"kind": "paris", "constant": 3e-13, "exponent": 3}


def curve(lr, plateau=False):
    if lr >= (YIELD + TENSILE) / (2 * YIELD):
        return 0.0
    mu, n = min(0.001 * MODULUS / YIELD, 0.6), 0.3 * (1 - YIELD / TENSILE)
    lam = 1 + MODULUS * 0.0375 * (1 - YIELD / 1000) / YIELD
    if lr < 1:
        return (1 if plateau else 0.3 + 0.7 * math.exp(-mu * lr**6)) / math.sqrt(1 + lr**2 / 2)
    at_one = (lam + 1 / (2 * lam)) ** -0.5 if plateau else (0.3 + 0.7 * math.exp(-mu)) / 1.5**0.5
    return at_one * lr ** ((n - 1) / (2 * n))


def excess(a, stress, residual, toughness, pinned=False, plateau=False):
    """Kr − f(Lr) of an edge crack in a 50 mm strip, with Tada's K."""
    x = a / 50
    t = math.pi * x / 2
    y = (
        math.sqrt(math.tan(t) / t)
        * (0.752 + 2.02 * x + 0.37 * (1 - math.sin(t)) ** 3)
        / math.cos(t)
    )
    kp, ks = (y * s * math.sqrt(math.pi * a) for s in (stress, residual))
    q = 3 * stress * x * pinned
    lr = (q + math.hypot(q, 3 * stress * (1 - x))) / (3 * (1 - x) ** 2) / YIELD
    chi = ks * lr / kp
    rho = (0.1 * chi**0.714 - 0.007 * chi**2 + 3e-5 * chi**5) * min(max(4 * (1.05 - lr), 0), 1)
    return (kp + ks) / toughness + rho - curve(lr, plateau)


@pytest.fixture
def found(crack_run):
    def run(stress=150, residual=0, toughness=3000, material=STEEL, load=None, **keys):
        crack = {"final_depth": None, "law": PARIS | {"toughness": toughness}} | keys
        load = {"stress_range": stress} | (load or {})
        geometry = {"kind": "plate", "width": 50, "thickness": 40}
        tables = {"material": material, "load": load, "residual": {"stress": residual}}
        return crack_run(crack, geometry=geometry, **tables)

    return run


@pytest.mark.parametrize(
    ("stress", "residual", "toughness", "pinned", "plateau"),
    [
        (150, 0, 3000, False, False),
        (150, 300, 3000, False, False),
        (220, 100, 4000, False, True),
        (150, 100, 5000, True, False),
        (300, 0, 6000, False, False),
        (330, 0, 9000, False, True),
    ],
)
def test_the_crack_stops_on_the_curve(found, stress, residual, toughness, pinned, plateau):
    keys = {"bending_restrained": not pinned, "yield_plateau": plateau}
    life = found(stress, residual, toughness, **keys).life.crack
    depth = brentq(excess, 2, 40, (stress, residual, toughness, pinned, plateau))
    assert life.stop == "assessment_diagram"
    assert life.critical_depth == life.final_depth == pytest.approx(depth, rel=0.01)
    factor = brentq(lambda f: excess(2, f * stress, residual, toughness, pinned, plateau), 1, 5)
    assert life.reserve_factor == pytest.approx(factor, rel=0.01)


def test_a_surface_flaw_stops_on_the_curve(crack_run):
    crack = {"shape": "surface", "initial_length": 16, "final_depth": None}
    result = crack_run(
        crack | {"law": PARIS | {"toughness": 2400}},
        geometry={"kind": "given", "kt": 1, "hot_spot_factor": 1, "thickness": 30},
        material=STEEL,
        load={"stress_range": 200},
    )
    assert "critical-size-as-welded" in [kind.code for kind in result.warning_kinds]
    life = result.life.crack
    a, c = life.critical_depth, life.critical_length / 2
    # Newman and Raju, at the deepest point and at the surface. As welded, Ks is that of the yield.
    e, x = a / c, a / 30
    series = 1.13 - 0.09 * e + (0.89 / (0.2 + e) - 0.54) * x**2
    series += (0.5 - 1 / (0.65 + e) + 14 * (1 - e) ** 24) * x**4
    unit = series * math.sqrt(math.pi * a / (1 + 1.464 * e**1.65))
    unit *= max(1, (1.1 + 0.35 * x**2) * math.sqrt(e))
    lr = 200 / (1 - x / (1 + 30 / c)) / YIELD
    chi = YIELD * lr / 200
    kr = (200 + YIELD) * unit / 2400 + 0.1 * chi**0.714 - 0.007 * chi**2 + 3e-5 * chi**5
    assert kr == pytest.approx(curve(lr), rel=2e-3)
    assert (life.diagram.load_ratio[-1], life.diagram.fracture_ratio[-1]) == pytest.approx(
        (lr, kr), rel=2e-3
    )


@pytest.mark.parametrize("stress", [90, 280])
def test_less_toughness_or_more_residual_stress_never_gives_a_larger_crack(found, stress):
    by_toughness = [found(stress, 150, k).life.crack.final_depth for k in (2e4, 6e3, 3e3, 1500)]
    by_residual = [found(stress, r).life.crack.final_depth for r in (-40, 0, 100, 200, 300, 355)]
    for depths in (by_toughness, by_residual):
        assert all(less <= more * (1 + 1e-6) for more, less in pairwise(depths))
        assert depths[-1] < 0.8 * depths[0]


def test_what_is_not_known_of_the_metal_is_taken_on_the_safe_side(found):
    def depth(**keys):
        return found(300, toughness=6000, **keys).life.crack.critical_depth

    assert depth() == pytest.approx(min(depth(yield_plateau=True), depth(yield_plateau=False)))
    assert depth(material={"yield_strength": YIELD}) == pytest.approx(50 * (1 - 300 / YIELD), 1e-5)


def test_a_flaw_that_is_outside_as_found_fails(found):
    # Neither the toughness nor the yield strength is reached alone, and the cycles are slight.
    load = {"static_stress": 200, "design_cycles": 10}
    result = found(10, 60, 3000, load=load, initial_depth=12, inspection_factor=2)
    assert excess(12, 210, 60, 3000) > 0
    life = result.life.crack
    assert (result.verdict.status, life.cycles, life.critical_depth) == ("fails", 0, None)
    assert life.reserve_factor < 1
    assert life.next_inspection.cycles == 0


def test_an_inspected_crack_that_is_critical_stops_a_pass(found):
    result = found(load={"design_cycles": 100}, inspected_depth=30)
    assert result.verdict.status == "incomplete"
    assert result.life.crack.inspected_reserve_factor < 1 < result.life.crack.reserve_factor


def test_the_next_inspection_is_the_life_left_over_the_factor(found):
    life = found(load={"frequency": 0.5}, inspection_factor=4).life.crack
    assert life.next_inspection.hours == pytest.approx(life.cycles / 4 / 1800)
    life = found(inspection_factor=4, inspected_depth=5).life.crack
    assert life.next_inspection.cycles == pytest.approx(life.cycles_left / 4)


@pytest.mark.parametrize("energy", [27, 90])
def test_a_charpy_energy_gives_the_toughness(found, energy):
    expected = min(20 + (12 * energy**0.5 - 20) * (25 / 40) ** 0.25, 0.54 * energy + 55)
    estimated = found(law=PARIS, charpy_energy=energy).life.crack
    stated = found(toughness=f"{expected} MPa√m").life.crack
    assert estimated.toughness == pytest.approx(stated.toughness)
    assert estimated.critical_depth == pytest.approx(stated.critical_depth)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"charpy_energy": 27}, "not both"),
        ({"charpy_energy": 27, "law": PARIS, "material": {"family": "aluminium"}}, "ferritic"),
        ({"shape": "centre", "bending_restrained": False}, "only for shape"),
        ({"yield_plateau": True, "material": {"yield_strength": 960}}, "946 MPa"),
    ],
)
def test_keys_that_do_not_fit_are_refused(found, keys, words):
    with pytest.raises(fepipe.InputError, match=words):
        found(**keys)


@pytest.mark.parametrize("plateau", [False, True])
def test_the_public_curve_is_the_same(plateau):
    ratios = [0, 0.5, 0.99, 1, 1.1, 1.3]
    found = fepipe.fatigue.assessment_curve(ratios, YIELD, TENSILE, MODULUS, plateau)
    assert found == pytest.approx([curve(ratio, plateau) for ratio in ratios])


def test_the_highest_peak_counts_although_a_long_spectrum_is_gathered_into_classes(found):
    ranges, counts = np.append(np.linspace(20, 100, 5000), 100), np.append(np.ones(5000), 1e-3)
    means = np.append(np.full(5000, 100.0), 101.5)
    load = {"stress_range": None, "spectrum": {"range": ranges, "mean": means, "count": counts}}
    depth = found(load=load).life.crack.critical_depth
    assert depth == pytest.approx(found(151.5).life.crack.critical_depth, rel=1e-5)


@pytest.mark.parametrize(("keys", "status"), [({}, "incomplete"), ({"final_depth": 3}, "passes")])
def test_an_inspection_is_not_planned_without_a_check_of_fracture(found, keys, status):
    result = found(load={"design_cycles": 100}, law=PARIS, inspection_factor=3, **keys)
    assert result.verdict.status == status


def test_the_next_inspection_and_the_margin_are_among_the_answers(found):
    page = page_of(found(load={"frequency": 0.5}, inspection_factor=4))
    assert {"Next inspection", "Reserve factor"} <= {each.name for each in page.answers}
