"""The equations that a run uses, as functions of numbers or arrays.

Units are mm, MPa, N and degrees. A numeric argument may be a number, a list, an array or a pandas
Series, and the arguments broadcast against each other. The result is a number, an array, or a
Series with the same index. A wrong type, a missing value or one outside the physical range raises
`fepipe.InputError`, which names the argument. Whether a formula suits the job is for you to judge,
from what it says under Validity.

The names in `__all__` are the whole public interface; the modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fepipe.fatigue.crack.assessment import (
        assessment_curve,
        charpy_toughness,
        fracture_ratio,
        surface_flaw_reference_stress,
    )
    from fepipe.fatigue.crack.equations import (
        centre_crack_intensity,
        edge_crack_intensity,
        effective_intensity_range,
        paris_rate,
        surface_crack_intensity,
        walker_rate,
    )
    from fepipe.fatigue.design_curves import design_curve, thickness_factor
    from fepipe.fatigue.master import (
        equivalent_structural_stress,
        master_curve,
        structural_mean_stress_factor,
    )
    from fepipe.fatigue.mean_stress import (
        gerber_amplitude,
        goodman_amplitude,
        swt_amplitude,
        walker_amplitude,
    )
    from fepipe.fatigue.misalignment import angular_misalignment_factor, axial_misalignment_factor
    from fepipe.fatigue.notch_factor import neuber_kf, neuber_length, peterson_kf, peterson_length
    from fepipe.fatigue.relaxation import relax_residual_stress
    from fepipe.fatigue.sn_curve import user_curve
    from fepipe.fatigue.strain.equations import (
        glinka_stress,
        morrow_life,
        neuber_stress,
        ramberg_osgood_strain,
        swt_life,
    )
    from fepipe.fatigue.variable_amplitude import (
        equivalent_stress_range,
        miner_damage,
        rainflow_cycles,
        spectral_damage,
        weibull_damage,
    )

# In the order of the reference page. Each name loads on first use.
_HOMES = {
    "peterson_kf": "notch_factor",
    "neuber_kf": "notch_factor",
    "peterson_length": "notch_factor",
    "neuber_length": "notch_factor",
    "axial_misalignment_factor": "misalignment",
    "angular_misalignment_factor": "misalignment",
    "relax_residual_stress": "relaxation",
    "goodman_amplitude": "mean_stress",
    "gerber_amplitude": "mean_stress",
    "swt_amplitude": "mean_stress",
    "walker_amplitude": "mean_stress",
    "design_curve": "design_curves",
    "thickness_factor": "design_curves",
    "user_curve": "sn_curve",
    "equivalent_structural_stress": "master",
    "master_curve": "master",
    "structural_mean_stress_factor": "master",
    "rainflow_cycles": "variable_amplitude",
    "miner_damage": "variable_amplitude",
    "weibull_damage": "variable_amplitude",
    "spectral_damage": "variable_amplitude",
    "equivalent_stress_range": "variable_amplitude",
    "ramberg_osgood_strain": "strain.equations",
    "neuber_stress": "strain.equations",
    "glinka_stress": "strain.equations",
    "morrow_life": "strain.equations",
    "swt_life": "strain.equations",
    "edge_crack_intensity": "crack.equations",
    "centre_crack_intensity": "crack.equations",
    "surface_crack_intensity": "crack.equations",
    "effective_intensity_range": "crack.equations",
    "paris_rate": "crack.equations",
    "walker_rate": "crack.equations",
    "assessment_curve": "crack.assessment",
    "fracture_ratio": "crack.assessment",
    "surface_flaw_reference_stress": "crack.assessment",
    "charpy_toughness": "crack.assessment",
}

__all__ = [
    "angular_misalignment_factor",
    "assessment_curve",
    "axial_misalignment_factor",
    "centre_crack_intensity",
    "charpy_toughness",
    "design_curve",
    "edge_crack_intensity",
    "effective_intensity_range",
    "equivalent_stress_range",
    "equivalent_structural_stress",
    "fracture_ratio",
    "gerber_amplitude",
    "glinka_stress",
    "goodman_amplitude",
    "master_curve",
    "miner_damage",
    "morrow_life",
    "neuber_kf",
    "neuber_length",
    "neuber_stress",
    "paris_rate",
    "peterson_kf",
    "peterson_length",
    "rainflow_cycles",
    "ramberg_osgood_strain",
    "relax_residual_stress",
    "spectral_damage",
    "structural_mean_stress_factor",
    "surface_crack_intensity",
    "surface_flaw_reference_stress",
    "swt_amplitude",
    "swt_life",
    "thickness_factor",
    "user_curve",
    "walker_amplitude",
    "walker_rate",
    "weibull_damage",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """The public function of that name, whose module is imported now."""
        if name not in _HOMES:
            raise AttributeError(f"module 'fepipe.fatigue' has no attribute '{name}'")
        globals()[name] = getattr(import_module(f"fepipe.fatigue.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        """The public names."""
        return __all__
