"""The structural hot-spot stress at a weld toe, by any of the rules."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.errors import InputError, suggestion
from fepipe.stress.equilibrium import blocks_ahead
from fepipe.stress.field import StressField

DEFAULT_RULE = "0.5t-1.5t"
LINEARISATION = "linearisation"
STRUCTURAL = "structural"
_OTHER_NAMES = {
    "0.4t-1.0t": "iiw-linear",
    "0.4t-1t": "iiw-linear",
    "0.4t-0.9t-1.4t": "iiw-quadratic",
    "1mm": "1mm-depth",
    "linearization": LINEARISATION,
}
_NEGLIGIBLE = 1e-4
"""A component that is not known may have this weight in one that is wanted."""


@dataclass(frozen=True)
class HotSpotRule:
    """A hot-spot rule: σhs = Σ weight·σ(distance), along the surface or below the toe."""

    description: str
    distances: tuple[float, ...]
    weights: tuple[float, ...]
    longest_element: float
    """The longest element beside the toe that the rule allows for, in the unit of `distances`."""
    unit: Literal["t", "mm"] = "t"
    path: Literal["surface", "depth"] = "surface"
    code: Literal["IIW", "DNV"] = "IIW"
    """The design code whose effective stress goes with the rule."""
    quadratic_elements: bool = False
    """Whether `longest_element` presumes quadratic elements. Linear ones must be half as long."""
    membrane_weights: tuple[float, ...] | None = None
    """The weights that give the part of the stress which is uniform through the thickness."""

    @property
    def on_edge(self) -> bool:
        """Whether it is for a toe on the edge of a plate, where the thickness plays no part."""
        return self.unit == "mm" and self.path == "surface"

    def scale(self, thickness: float) -> float:
        """Return the millimetres in one unit of `distances`."""
        return thickness if self.unit == "t" else 1.0

    def distances_in(self, thickness: float) -> list[float]:
        """Return the read-out distances in mm, for a plate of this thickness."""
        return [distance * self.scale(thickness) for distance in self.distances]


def _linearisation(intervals: int = 48) -> HotSpotRule:
    """Return the rule σm + σb = ∫σ(u)·(4 − 6u) du over u = z/t, by two-point Gauss quadrature.

    The intervals shrink towards the toe, where the stress peaks.
    """
    edges = [(number / intervals) ** 2 for number in range(intervals + 1)]
    samples = [
        ((start + end) / 2 + side * (end - start) / 12**0.5, (end - start) / 2)
        for start, end in pairwise(edges)
        for side in (-1, 1)
    ]
    return HotSpotRule(
        "membrane plus bending stress in the section under the toe",
        tuple(u for u, _ in samples),
        tuple(width * (4 - 6 * u) for u, width in samples),
        1.0,
        path="depth",
        quadratic_elements=True,
        membrane_weights=tuple(width for _, width in samples),
    )


RULES = {
    DEFAULT_RULE: HotSpotRule(
        "linear, from 0.5t and 1.5t", (0.5, 1.5), (1.5, -0.5), 1.0, quadratic_elements=True
    ),
    "iiw-linear": HotSpotRule("IIW fine mesh, linear", (0.4, 1.0), (1.67, -0.67), 0.4),
    "iiw-quadratic": HotSpotRule(
        "IIW fine mesh, quadratic", (0.4, 0.9, 1.4), (2.52, -2.24, 0.72), 0.4
    ),
    "type-b": HotSpotRule("IIW type b, fine mesh", (4.0, 8.0, 12.0), (3.0, -3.0, 1.0), 4.0, "mm"),
    "type-b-coarse": HotSpotRule(
        "IIW type b, coarse mesh", (5.0, 15.0), (1.5, -0.5), 10.0, "mm", quadratic_elements=True
    ),
    "dnv-a": HotSpotRule("DNV method A", (0.5, 1.5), (1.5, -0.5), 1.0, code="DNV"),
    "dnv-b": HotSpotRule("DNV method B", (0.5,), (1.12,), 1.0, code="DNV"),
    "1mm-depth": HotSpotRule(
        "Xiao and Yamada, 1 mm under the toe", (1.0,), (1.0,), 1.0, "mm", "depth"
    ),
    LINEARISATION: _linearisation(),
    # Its two readings are those of the straight line of stress, at the welded face and the back.
    STRUCTURAL: HotSpotRule(
        "membrane plus bending stress, by equilibrium",
        (0.0, 1.0),
        (1.0, 0.0),
        1.0,
        path="depth",
        quadratic_elements=True,
        membrane_weights=(0.5, 0.5),
    ),
}


def rule_name(text: str) -> str:
    """Return the key of `RULES` that `text` means, in any letter case and with any separator."""
    name = "-".join(text.casefold().replace("_", " ").replace("/", " ").split())
    name = _OTHER_NAMES.get(name, name)
    if name not in RULES:
        raise InputError(f"unknown rule '{text[:40]}'; {suggestion(name, RULES)}")
    return name


@dataclass(frozen=True)
class HotSpot:
    """The stress normal to the toe, and the readings that it came from."""

    value: float
    distances: FloatArray
    weights: FloatArray
    readings: FloatArray


def resolved_stress(tensors: FloatArray, first: FloatArray, second: FloatArray) -> FloatArray:
    """Return the stress component first·σ·second.

    It is NaN only where it needs a component that is NaN.
    """
    shares = first[..., :, None] * second[..., None, :]
    needless = np.isnan(tensors) & (np.abs(shares) < _NEGLIGIBLE)
    return np.asarray(np.where(needless, 0.0, shares * tensors).sum(axis=(-1, -2)))


def structural_stress(rule: HotSpotRule, readings: FloatArray) -> FloatArray:
    """Return the hot-spot stress σhs = Σ weight·σ(distance), over the last axis."""
    return np.asarray(readings @ np.array(rule.weights))


def rounding_search(thickness: float) -> FloatArray:
    """Return distances from a toe at which to look for the end of a rounding that covers it."""
    return thickness * np.linspace(0, 1.5, 76)


def rounding_end(heights: FloatArray, thickness: float) -> FloatArray:
    """The first of those distances at which the surface, at these heights, is down to the plate.

    A section is linearised there. Under the rounding the plate carries only a part of the load.
    """
    level = np.abs(heights) <= 1e-4 * thickness
    return np.asarray(rounding_search(thickness)[level.argmax(axis=-1)])


def _inward(
    field: StressField, toe: FloatArray, direction: FloatArray, thickness: float
) -> FloatArray:
    """Return the unit normal of a plane section's plate, pointing into the material."""
    (surface,), _ = field.along_surface(toe, direction, np.array([thickness / 2]))
    left = np.array([-direction[1], direction[0], 0.0])
    try:
        field.stress_at(surface[None] + thickness / 4 * left)
    except InputError:
        return -left
    return left


def _from_parts(membrane: float, bending: float, thickness: float) -> HotSpot:
    rule, faces = RULES[STRUCTURAL], np.array([membrane + bending, membrane - bending])
    depths = np.array(rule.distances_in(thickness))
    return HotSpot(float(faces[0]), depths, np.array(rule.weights), faces)


def _depth_under(
    field: StressField, surface: FloatArray, outward: FloatArray, thickness: float
) -> float:
    """Return how thick the plate is here, which on a scan is not quite as at the toe."""

    def holds(depth: float) -> bool:
        try:
            field.stress_at(surface[None] - depth * outward)
        except InputError:
            return False
        return True

    low, high = 0.5 * thickness, 1.5 * thickness
    if holds(high) or (holds(0.999 * thickness) and not holds(1.001 * thickness)):
        return thickness
    for _ in range(10):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def _section_by_equilibrium(
    field: StressField, toe: FloatArray, direction: FloatArray, thickness: float
) -> HotSpot:
    """Linearise the section a thickness away, and carry its moment back by the shear force."""
    outward = -_inward(field, toe, direction, thickness)
    ahead = rounding_search(thickness)
    heights = np.maximum((field.along_surface(toe, direction, ahead)[0] - toe) @ outward, 0)
    distance = max(thickness, float(rounding_end(heights, thickness)) + thickness / 2)
    (surface,), _ = field.along_surface(toe, direction, np.array([distance]))
    depth = _depth_under(field, surface, outward, thickness)
    places, weights = np.polynomial.legendre.leggauss(6)
    points = surface - depth * (1 - places[:, None]) / 2 * outward
    tensors, weights = field.stress_at(points), weights * depth / thickness / 2
    normal, shear = (resolved_stress(tensors, direction, way) for way in (direction, outward))
    height, lever = ((points - toe) @ way / thickness for way in (outward, direction))
    membrane, bending = weights @ normal, 6 * weights @ (normal * (height + 0.5) - shear * lever)
    return _from_parts(float(membrane), float(bending), thickness)


def solid_by_equilibrium(
    stress_or_nan: Callable[[FloatArray], FloatArray],
    toe: FloatArray,
    axes: FloatArray,
    thickness: float,
    curvature: float,
) -> HotSpot:
    """Return the rule `structural` on a flat plate. `axes` are as those of `Blocks`."""
    blocks = blocks_ahead("solid", toe[None], axes[None], thickness, curvature)
    needed = blocks.fitted(lambda _, points: ~np.isnan(stress_or_nan(points)[:, 0, 0]))
    tensors = np.zeros((*needed.shape, 3, 3))
    tensors[needed] = stress_or_nan(blocks.points()[0][needed])
    if np.isnan(tensors).any():
        raise InputError("the plate ends within 1.5 thicknesses of the toe")
    membrane, bending = blocks.parts(tensors)[:, 0, 0].tolist()
    return _from_parts(membrane, bending, thickness)


def hot_spot(
    field: StressField,
    toe: FloatArray,
    direction: FloatArray,
    thickness: float,
    rule: str = DEFAULT_RULE,
) -> HotSpot:
    """Return the hot-spot stress at the toe of a plane section.

    `direction` points away from the weld, along the plate.
    """
    if rule == STRUCTURAL:
        return _section_by_equilibrium(field, toe, direction, thickness)
    chosen = RULES[rule]
    distances = np.array(chosen.distances_in(thickness))
    if chosen.path == "surface":
        points, tangents = field.along_surface(toe, direction, distances)
    else:
        inward, tangents = _inward(field, toe, direction, thickness), direction
        if chosen.membrane_weights is not None:
            surface, _ = field.along_surface(toe, direction, rounding_search(thickness))
            heights = np.maximum((toe - surface) @ inward, 0)
            toe = toe + rounding_end(heights, thickness) * direction
        points = toe + distances[:, None] * inward
    readings = resolved_stress(field.stress_at(points), tangents, tangents)
    value = float(structural_stress(chosen, readings))
    return HotSpot(value, distances, np.array(chosen.weights), readings)
