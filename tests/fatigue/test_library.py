"""The public library's manners: its names, its documentation, and what it takes and refuses."""

import inspect
import math
import pkgutil
import subprocess
import sys

import numpy as np
import pytest

import fepipe
from fepipe import InputError, fatigue

CYCLIC = {
    "youngs_modulus": 206e3,
    "cyclic_strength_coefficient": 848.1,
    "cyclic_hardening_exponent": 0.15,
}
STRAIN_LIFE = {
    "strain_amplitude": 0.002,
    "youngs_modulus": 206e3,
    "fatigue_strength_coefficient": 771,
    "fatigue_strength_exponent": -0.087,
    "fatigue_ductility_coefficient": 0.59,
    "fatigue_ductility_exponent": -0.58,
}
CYCLE = {"stress_amplitude": 100, "mean_stress": 50}
NOTCH = {"kt": 2, "toe_radius": 1, "material_length": 0.25}
LOADS = {"membrane_stress": 100, "bending_stress": 20}
PARIS = {"constant": 5e-13, "exponent": 3, "threshold": 63}
ELEMENTWISE = {
    "peterson_kf": NOTCH,
    "neuber_kf": NOTCH,
    "peterson_length": {"tensile_strength": 500},
    "neuber_length": {"tensile_strength": 500},
    "axial_misalignment_factor": {"offset": 1, "thickness": 10},
    "angular_misalignment_factor": {"angle": 1, "thickness": 10, "span": 200, "ends": "fixed"},
    "relax_residual_stress": {
        "initial": 100,
        "stress_max": 400,
        "yield_strength": 400,
        "cycles": 1e3,
        "stress_min": 40,
    },
    "goodman_amplitude": CYCLE | {"tensile_strength": 500},
    "gerber_amplitude": CYCLE | {"tensile_strength": 500},
    "swt_amplitude": CYCLE,
    "walker_amplitude": CYCLE | {"gamma": 0.6},
    "thickness_factor": {"thickness": 40, "reference_thickness": 25, "exponent": 0.2},
    "ramberg_osgood_strain": CYCLIC | {"stress_amplitude": 300},
    "neuber_stress": CYCLIC | {"elastic_stress": 400},
    "glinka_stress": CYCLIC | {"elastic_stress": 400},
    "morrow_life": STRAIN_LIFE | {"mean_stress": 50},
    "swt_life": STRAIN_LIFE | {"stress_max": 300},
    "edge_crack_intensity": LOADS | {"depth": 5, "width": 50},
    "centre_crack_intensity": {"half_length": 5, "width": 50, "membrane_stress": 100},
    "surface_crack_intensity": LOADS
    | {"depth": 2, "half_length": 5, "thickness": 20, "plate_width": 200},
    "effective_intensity_range": {"k_max": 500, "k_min": 100},
    "paris_rate": PARIS | {"intensity_range": 500},
    "assessment_curve": {
        "load_ratio": 0.8,
        "yield_strength": 355,
        "tensile_strength": 510,
        "youngs_modulus": 207e3,
    },
    "fracture_ratio": {
        "primary_intensity": 600,
        "residual_intensity": 900,
        "toughness": 3000,
        "load_ratio": 0.8,
    },
    "surface_flaw_reference_stress": LOADS
    | {"depth": 2, "half_length": 5, "thickness": 20, "plate_width": 40},
    "charpy_toughness": {"charpy_energy": 27, "thickness": 40},
    "walker_rate": PARIS | {"k_max": 500, "k_min": 100, "gamma": 0.5},
    "structural_mean_stress_factor": {"stress_range": 100, "mean": 250, "yield_strength": 355},
    "equivalent_structural_stress": {
        "membrane_range": 100,
        "bending_range": 40,
        "thickness": 20,
        "mean_stress_factor": 0.8,
        "poisson_ratio": 0.3,
    },
}
FAT90 = fatigue.design_curve("IIW FAT90")
SPECTRUM = {"stress_range": [100, 50], "counts": [1, 8]}
SOUND = ELEMENTWISE | {
    "design_curve": {"name": "IIW FAT90"},
    "user_curve": {"strength_2e6": 90, "slope": 3, "knee_cycles": 1e7, "second_slope": 5},
    "master_curve": {"metal": "steel", "deviations": 2},
    "rainflow_cycles": {"history": [0, 2, 1, 3], "residue": "half", "gate": 0},
    "miner_damage": SPECTRUM | {"curve": FAT90},
    "weibull_damage": {"stress_range": 260, "cycles": 6e7, "shape": 0.9, "curve": FAT90},
    "spectral_damage": {"frequency": [1, 9], "density": [90, 20], "curve": FAT90, "duration": 60},
    "equivalent_stress_range": SPECTRUM | {"slope": 3},
}


def call(function, /, **changes):
    return getattr(fatigue, function)(**SOUND[function] | changes)


def test_every_name_is_listed_and_hides_no_module():
    assert dir(fatigue) == fatigue.__all__ == sorted(SOUND) == sorted(fatigue._HOMES)
    assert not {module.name for module in pkgutil.iter_modules(fatigue.__path__)} & set(SOUND)
    assert not hasattr(fatigue, "peterson")


def test_importing_it_loads_nothing_heavy():
    code = """
import sys, fepipe
assert 'numpy' not in sys.modules and fepipe.fatigue.__all__ and 'numpy' not in sys.modules
fepipe.fatigue.peterson_kf(2, 1, 0.25), fepipe.fatigue.design_curve('FAT90').cycles(90)
from fepipe.fatigue import *
print(*{'scipy', 'numba', 'pandas', 'pydantic', 'gmsh'} & set(sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.stdout.strip(), done.stderr) == ("", "")


@pytest.mark.parametrize("name", SOUND)
def test_each_is_fully_documented(name):
    function = getattr(fepipe.fatigue, name)
    text = inspect.getdoc(function)
    wanted = [f"\n{argument} : " for argument in inspect.signature(function).parameters]
    wanted += ["\nValidity\n", "\nSource\n", "\n>>> "]
    assert [part for part in wanted if part not in text] == []


@pytest.mark.parametrize("name", ELEMENTWISE)
def test_any_argument_may_be_an_array(name):
    assert isinstance(call(name), float)
    for key, value in ELEMENTWISE[name].items():
        if not isinstance(value, str):
            values = [value, 1.1 * value, 1.2 * value]
            one_by_one = [call(name, **{key: each}) for each in values]
            assert call(name, **{key: values}) == pytest.approx(one_by_one, rel=1e-9, abs=0)
            assert call(name, **{key: []}).shape == (0,)


@pytest.mark.parametrize("name", ELEMENTWISE)
def test_all_the_arguments_broadcast_together(name):
    numbers = {key: value for key, value in ELEMENTWISE[name].items() if key != "ends"}
    arrays = {key: np.full((2,) + (1,) * n, v) for n, (key, v) in enumerate(numbers.items())}
    found = call(name, **arrays)
    assert found == pytest.approx(np.full((2,) * len(arrays), call(name)), rel=1e-9, abs=0)


def test_a_series_keeps_its_index():
    pandas = pytest.importorskip("pandas")
    kt = pandas.Series([2, 3], index=["left", "right"])
    assert fatigue.peterson_kf(kt, 1, 0.25).to_dict() == {"left": 1.8, "right": 2.6}
    assert FAT90.cycles(45 * kt)["left"] == pytest.approx(2e6)
    with pytest.raises(InputError, match="toe_radius: its index differs"):
        fatigue.peterson_kf(kt, kt[::-1], 0.25)
    with pytest.raises(InputError, match=r"^kt: "):
        fatigue.peterson_kf(pandas.Series([2, None], dtype="Float64"), 1, 0.25)


@pytest.mark.parametrize("name", SOUND)
def test_no_argument_takes_what_is_not_a_number(name):
    masked = np.ma.array([2.0, 2.0], mask=[False, True])
    for key in SOUND[name].keys() - {"name"}:
        for wrong in ("2", math.nan, [2, None], [[2], [2, 2]], True, 2j, {2}, -math.inf, masked):
            with pytest.raises(InputError, match=f"^{key}: ") as caught:
                call(name, **{key: wrong})
            assert caught.value.key == key


def test_a_unit_is_not_dropped():
    from pint import Quantity

    with pytest.raises(InputError, match="toe_radius: give a plain number"):
        call("peterson_kf", toe_radius=Quantity(0.001, "m"))


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("peterson_kf", "kt", 0.9),
        ("peterson_kf", "toe_radius", 0),
        ("neuber_kf", "toe_radius", [1, -1]),
        ("neuber_kf", "material_length", -0.1),
        ("peterson_length", "family", "titanium"),
        ("angular_misalignment_factor", "ends", "Fixed"),
        ("relax_residual_stress", "cycles", 0),
        ("relax_residual_stress", "stress_min", 500),
        ("goodman_amplitude", "stress_amplitude", -1),
        ("goodman_amplitude", "compressive_credit", "no"),
        ("walker_amplitude", "gamma", 1.5),
        ("morrow_life", "fatigue_strength_exponent", 0.087),
        ("neuber_stress", "cyclic_hardening_exponent", 6.67),
        ("edge_crack_intensity", "depth", 41),
        ("centre_crack_intensity", "half_length", 24),
        ("surface_crack_intensity", "depth", 11),
        ("surface_crack_intensity", "half_length", 51),
        ("surface_crack_intensity", "point", "tip"),
        ("walker_rate", "k_min", 600),
        ("design_curve", "name", 90),
        ("user_curve", "slope", -3),
        ("user_curve", "slope", [3, 5]),
        ("rainflow_cycles", "history", [[0, 1], [1, 0]]),
        ("miner_damage", "counts", [1, 2, 3]),
        ("miner_damage", "counts", [[1], [2]]),
        ("equivalent_stress_range", "counts", [1, -1]),
    ],
)
def test_a_value_out_of_range_is_refused_by_name(name, key, value):
    with pytest.raises(InputError, match=f"^{key}: "):
        call(name, **{key: value})


def test_the_message_shows_the_value_at_fault():
    with pytest.raises(InputError, match=r"kt: must be .* at least 1, not 0.5 \(at position 2\)"):
        call("peterson_kf", kt=[2, 3, 0.5])
    with pytest.raises(InputError, match=r"toe_radius: its shape \(3,\) does not broadcast"):
        call("peterson_kf", kt=[2, 3], toe_radius=[1, 2, 3])
    with pytest.raises(InputError, match="second_slope: it needs knee_cycles"):
        call("user_curve", knee_cycles=None)


def test_a_curve_checks_its_arguments():
    with pytest.raises(InputError, match=r"^stress_range: "):
        FAT90.cycles(-90)
    with pytest.raises(InputError, match=r"^cycles: "):
        FAT90.strength(0)
