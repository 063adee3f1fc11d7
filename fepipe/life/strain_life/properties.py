"""From `[life.strain]` and the material to a cyclic curve and a damage model."""

from dataclasses import dataclass
from typing import Any

from fepipe.core.material import Material
from fepipe.core.results import Notes
from fepipe.errors import InputError, under_key
from fepipe.fatigue.strain import models as estimate
from fepipe.fatigue.strain.cyclic import CyclicCurve, Power
from fepipe.fatigue.strain.models import CurveModel, DamageModel, LineModel, StrainLifeCurve
from fepipe.life.strain_life.schema import CYCLIC_KEYS, LIFE_KEYS, MeanRelaxation, StrainSettings
from fepipe.notes import Rank

_CYCLIC_YIELD_OVER_MODULUS = (2e-5, 0.03)
_USUAL_LIVES = {"shortest": 10, "longest": 1e7}


@dataclass(frozen=True)
class StrainLifeProperties:
    """The constants in force at the service temperature."""

    cyclic: CyclicCurve
    model: DamageModel
    relaxation: MeanRelaxation | None
    estimated: bool
    tested_cycles: tuple[float, float]

    def as_keys(self) -> dict[str, Any]:
        """The constants under the keys of `[life.strain]`."""
        model = self.model
        keys = cyclic_keys(self.cyclic)
        keys |= life_keys(model.curve) if isinstance(model, CurveModel) else line_keys(model)
        return keys | ({"mean_relaxation": self.relaxation.model_dump()} if self.relaxation else {})


def cyclic_keys(curve: CyclicCurve) -> dict[str, Any]:
    """E, K′ and n′ under the keys of `[life.strain]`."""
    values = (curve.strength_coefficient, curve.hardening_exponent)
    return {"youngs_modulus": curve.youngs_modulus} | dict(zip(CYCLIC_KEYS, values, strict=True))


def life_keys(curve: StrainLifeCurve) -> dict[str, Any]:
    """σ′f, b, ε′f and c under the keys of `[life.strain]`."""
    return dict(zip(LIFE_KEYS, (*curve.strength, *curve.ductility), strict=True))


def line_keys(model: LineModel) -> dict[str, Any]:
    """The constants of a damage line under the keys of `[life.strain]`."""
    return {model.name: model.line._asdict() | {"endurance": model.endurance}}


def _interpolated(key: str, low: Any, high: Any, share: float) -> Any:
    """A constant between two temperatures, `share` of the way from `low` to `high`.

    Coefficients are interpolated geometrically and all else linearly, so that a power law stays a
    power law.
    """
    if isinstance(low, dict):
        return {name: _interpolated(name, low[name], high[name], share) for name in low}
    if key.endswith("coefficient"):
        return low * (high / low) ** share
    return low + (high - low) * share


@dataclass(frozen=True)
class _ConstantLookup:
    """Finds a constant in the table itself, then by temperature, then in the named material."""

    settings: StrainSettings
    material: Material
    notes: Notes

    def __call__(self, key: str) -> Any:
        found = self.settings.model_dump(include={key})[key] or self._by_temperature(key)
        if found is None and (found := self.material.constants("strain").get(key)):
            self.notes.assume(f"The {key} constants are those built in for {self.material.name}.")
        return found

    def _by_temperature(self, key: str) -> Any:
        """The constant at the service temperature, or None if `temperatures` does not give it."""
        service = self.settings.temperature
        known = {e.temperature or 0.0: e.model_dump()[key] for e in self.settings.temperatures}
        if service is None or not known:
            return None
        low = max(temperature for temperature in known if temperature <= service)
        high = min(temperature for temperature in known if temperature >= service)
        if low == high or (known[low] is None and known[high] is None):
            return known[low]
        if known[low] is None or known[high] is None:
            raise InputError(
                f"{key} must be given at both {low:g} and {high:g} °C, "
                f"to be interpolated to {service:g} °C",
                key="life.strain.temperatures",
            )
        self.notes.assume(
            f"The strain-life constants are interpolated between {low:g} and {high:g} °C: "
            "coefficients geometrically, exponents and the modulus linearly."
        )
        return _interpolated(key, known[low], known[high], (service - low) / (high - low))


def strain_life_properties(
    settings: StrainSettings, material: Material, notes: Notes
) -> StrainLifeProperties:
    """The cyclic curve and the damage model: as measured, or else estimated with a warning."""
    lookup = _ConstantLookup(settings, material, notes)
    modulus = lookup("youngs_modulus") or material.require("youngs_modulus", "strain life")
    if abs(modulus / (material.youngs_modulus or modulus) - 1) > 0.001:
        notes.assume(
            f"Strain life uses the modulus of its own constants, {modulus:.6g} MPa, "
            f"not the material's {material.youngs_modulus:.6g} MPa."
        )
    if settings.temperature is not None:
        notes.assume(
            f"Strain life is at a constant {settings.temperature:g} °C. Creep and oxidation "
            "count only as far as they acted in the tests behind the constants."
        )
    model, model_estimated = _damage_model(lookup, modulus)
    cyclic, curve_estimated = _cyclic_curve(lookup, modulus)
    least, most = _CYCLIC_YIELD_OVER_MODULUS
    if not least < cyclic.yield_strength / modulus < most:
        raise InputError(
            f"the cyclic curve yields at {cyclic.yield_strength:.4g} MPa with a "
            f"modulus of {modulus:g} MPa, which no metal does: check their units",
            key="life.strain",
        )
    relaxation = lookup("mean_relaxation")
    relaxation = MeanRelaxation(**relaxation) if relaxation else None
    tested = lookup("tested_cycles") or _USUAL_LIVES
    span = (tested["shortest"], tested["longest"])
    return StrainLifeProperties(cyclic, model, relaxation, model_estimated or curve_estimated, span)


def _life_curve(lookup: _ConstantLookup) -> StrainLifeCurve | None:
    """The Basquin and Coffin-Manson constants, or None if the case gives none."""
    strength, b, ductility, c = map(lookup, LIFE_KEYS)
    if strength is None:
        return None
    if b <= c:
        raise InputError(
            f"fatigue_strength_exponent ({b:g}) must be nearer zero than "
            f"fatigue_ductility_exponent ({c:g}); are they swapped?",
            key="life.strain",
        )
    if ductility > 10:
        lookup.notes.warn(
            f"fatigue_ductility_coefficient is {ductility:g}; it is a fraction, not per cent.",
            "implausible-ductility",
            Rank.DOUBTFUL,
        )
    return StrainLifeCurve(Power(strength, b), Power(ductility, c))


def _damage_model(lookup: _ConstantLookup, modulus: float) -> tuple[DamageModel, bool]:
    """The case's damage model, and whether its constants are estimates."""
    name = lookup.settings.model
    if name == "swt" or name == "morrow" or name == "coffin_manson":
        if curve := _life_curve(lookup):
            return CurveModel(name, curve, modulus), False
        strength, steel = _estimate_inputs(lookup, "σ′f, b, ε′f and c")
        with under_key("material.tensile_strength"):
            curve = estimate.estimated_life_curve(strength, modulus, steel)
        return CurveModel(name, curve, modulus), True
    line = lookup(name)
    if line is None:
        raise InputError(
            f"this model needs {name} = {{ coefficient = …, exponent = … }}, "
            "which `fepipe fit strain` finds from tests",
            key=f"life.strain.{name}",
        )
    power = Power(line["coefficient"], line["exponent"])
    return LineModel(name, power, line.get("endurance", 0.0)), False


def _cyclic_curve(lookup: _ConstantLookup, modulus: float) -> tuple[CyclicCurve, bool]:
    """The cyclic stress-strain curve, and whether its constants are estimates."""
    coefficient, exponent = map(lookup, CYCLIC_KEYS)
    if coefficient is not None:
        return CyclicCurve(modulus, coefficient, exponent), False
    if curve := _life_curve(lookup):
        lookup.notes.assume("No cyclic curve is given, so n′ = b/c and K′ = σ′f/ε′f^n′.")
        return estimate.compatible_cyclic_curve(curve, modulus), False
    strength, steel = _estimate_inputs(lookup, "K′ and n′")
    return estimate.estimated_cyclic_curve(strength, modulus, steel), True


def _estimate_inputs(lookup: _ConstantLookup, symbols: str) -> tuple[float, bool]:
    """The tensile strength, and whether the metal is a steel."""
    material = lookup.material
    if material.family == "other":
        raise InputError(
            f"give {symbols}; they can be estimated only for a material.family of "
            "steel or aluminium",
            key="life.strain",
        )
    strength = material.require("tensile_strength", f"an estimate of {symbols} in life.strain")
    for symbol in symbols.replace(" and ", ", ").split(", "):
        lookup.notes.gather(
            "warning",
            "{} are an estimate from the tensile strength (the Uniform Material Law for "
            f"{material.family} at room temperature), not measured. The life can be several "
            "times off.",
            symbol,
            "estimated-constants",
            Rank.DOUBTFUL,
        )
    return strength, material.family == "steel"
