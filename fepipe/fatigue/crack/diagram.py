"""BS 7910's Option 1 failure assessment diagram, on which fracture and collapse act together."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fepipe.arrays import BoolArray, FloatArray

PLATEAU_BELOW = 946.0
"""The yield strength, MPa, up to which the length of a yield plateau can be estimated."""
MPA_ROOT_METRE = 1000**0.5
"""In N/mm^1.5."""
_TRIALS = 200


@dataclass(frozen=True)
class Diagram:
    """The curve Kr = f(Lr) of one metal."""

    yield_strength: float
    tensile_strength: float
    youngs_modulus: float
    plateau: bool | None = False
    """Whether the metal has a yield plateau. None takes the lower of the two curves."""

    @property
    def collapse(self) -> float:
        """Lr,max: the flow strength over the yield strength."""
        return (self.yield_strength + self.tensile_strength) / (2 * self.yield_strength)

    def limit(self, load_ratio: ArrayLike) -> FloatArray:
        """f(Lr), which is zero from Lr,max on."""
        ratio, strength = np.asarray(load_ratio, dtype=float), self.yield_strength
        elastic, stiffness = np.minimum(ratio, 1.0), self.youngs_modulus / strength
        plain = 1 / np.sqrt(1 + elastic**2 / 2)
        curve = plain * (0.3 + 0.7 * np.exp(-np.minimum(stiffness / 1000, 0.6) * elastic**6))
        if self.plateau is not False:
            stretch = 1 + stiffness * 0.0375 * (1 - strength / 1000)
            stepped = np.where(ratio < 1, plain, 1 / np.sqrt(stretch + 1 / (2 * stretch)))
            curve = stepped if self.plateau else np.minimum(curve, stepped)
        hardening = np.maximum(0.3 * (1 - strength / self.tensile_strength), 1e-9)
        beyond = np.maximum(ratio, 1.0) ** ((hardening - 1) / (2 * hardening))
        return np.where(ratio < self.collapse, curve * beyond, 0.0)


def plasticity(load_ratio: ArrayLike, primary: ArrayLike, secondary: ArrayLike) -> FloatArray:
    """ρ, by which the yielding that residual stress adds raises Kr. K is at least zero."""
    ratio = np.asarray(load_ratio, dtype=float)
    chi = np.minimum(np.multiply(secondary, ratio) / np.maximum(primary, 1e-30), 5.2)
    most = np.where(chi < 5.2, 0.1 * chi**0.714 - 0.007 * chi**2 + 3e-5 * chi**5, 0.25)
    return np.asarray(most * np.clip(4 * (1.05 - ratio), 0.0, 1.0))


def fracture_ratio_of(
    load_ratio: ArrayLike, primary: ArrayLike, secondary: ArrayLike, toughness: ArrayLike
) -> FloatArray:
    """Kr = (Kp + Ks)/Kmat + ρ. A K that closes the crack counts as zero."""
    primary, secondary = np.maximum(primary, 0.0), np.maximum(secondary, 0.0)
    return np.asarray(
        (primary + secondary) / toughness + plasticity(load_ratio, primary, secondary)
    )


@dataclass(frozen=True, eq=False)
class Flaw:
    """A crack of one size under the load's highest peak. Each K has a value for each tip."""

    load_ratio: float
    """Lr, the reference stress over the yield strength."""
    primary: FloatArray
    secondary: FloatArray
    toughness: float

    def fracture_ratios(self, factor: ArrayLike = 1.0) -> FloatArray:
        """Kr at each tip (last axis), with the load but not the residual stress times `factor`."""
        times = np.asarray(factor, dtype=float)[..., None]
        return fracture_ratio_of(
            times * self.load_ratio, times * self.primary, self.secondary, self.toughness
        )

    def is_outside(self, diagram: Diagram, factor: ArrayLike = 1.0) -> BoolArray:
        """Whether any tip is on or outside the curve."""
        limit = diagram.limit(np.multiply(factor, self.load_ratio))
        return np.asarray(self.fracture_ratios(factor).max(axis=-1) >= limit)

    def reserve(self, diagram: Diagram) -> float | None:
        """The least factor on the load that takes it to the curve; None if the load closes it."""
        use = max(self.load_ratio / diagram.collapse, self.primary.max() / self.toughness)
        if use <= 0:
            return None
        low, high = 0.0, 1.001 / use
        for _ in range(4):  # by grids, as ρ falls with Lr and the line may cross more than once
            trials = np.linspace(low, high, _TRIALS)
            first = int(np.argmax(self.is_outside(diagram, trials)))
            low, high = trials[max(first - 1, 0)], trials[first]
        return float(low)


def toughness_from_charpy(energy: ArrayLike, thickness: ArrayLike) -> FloatArray:
    """Kmat of a ferritic steel in N/mm^1.5: the lower-shelf formula, under its ceiling."""
    lower_shelf = 20 + (12 * np.sqrt(energy) - 20) * np.divide(25, thickness) ** 0.25
    return np.asarray(MPA_ROOT_METRE * np.minimum(lower_shelf, np.multiply(0.54, energy) + 55))
