"""Crack shapes and their K. A size is (a,) for a straight front, and (a, c) for a semi-ellipse."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.fatigue.crack import solved_blocks
from fepipe.fatigue.crack.weights import (
    POSITIONS,
    FactorCurve,
    centre_weights,
    deepest_point_weights,
    straight_front_weights,
    surface_crack_factors,
    surface_point_weights,
)

DEEPEST_RATIO = 0.8
"""Of the thickness or ligament, for edge, toe, hole and surface cracks."""
_FRONT = 0.25
"""From a compact specimen's front face to its load line, over W."""


def net_section_stress(membrane: Any, bending: Any, lost: Any) -> Any:
    """The yield strength at which the ligament left by losing the share α is fully plastic.

    σ = (σb + √(σb² + 9·σm²·(1 − α)²)) / (3·(1 − α)²), which is σm/(1 − α) without bending.
    """
    left = 1 - lost
    return (abs(bending) + np.hypot(bending, 3 * membrane * left)) / (3 * left**2)


def surface_flaw_share(depth: Any, half_length: Any, thickness: Any, width: Any) -> Any:
    """The share α that the flaw's rectangle takes of a strip a thickness wider at each end."""
    return 2 * half_length * depth / (np.minimum(2 * (half_length + thickness), width) * thickness)


@cache
def _solved(block: solved_blocks.Block) -> FactorCurve:
    """The geometry factors of a stored table, as a spline in a/W."""
    return FactorCurve.through(np.array([row[0] for row in block]), [row[1:] for row in block])


@dataclass(frozen=True)
class CrackGeometry(ABC):
    """A crack in a section whose size in the direction of growth is `width`."""

    width: float

    @property
    def shallowest(self) -> float:
        """The least depth at which K is valid."""
        return 0.0

    @property
    def deepest(self) -> float:
        """The greatest depth at which K is valid."""
        return DEEPEST_RATIO * self.width

    def reach(self, depth: float) -> float:
        """The length of the crack's faces from where stress profiles begin."""
        return depth

    @abstractmethod
    def weights(self, size: FloatArray) -> FloatArray:
        """A row of weights for each dimension of `size`."""

    def applied(self, size: FloatArray) -> FloatArray | None:
        """K per unit nominal tension and bending, where it is known better than by `weights`."""
        return None

    def lost(self, size: FloatArray) -> float:
        """α, the share of the section that the crack takes."""
        return float(size[0] / self.width)

    def net_stress(self, size: FloatArray, membrane: float, bending: float) -> float:
        """The yield strength at which the ligament is fully plastic under these stresses."""
        return float(net_section_stress(membrane, bending, self.lost(size)))

    def broken_limit(self, size: FloatArray) -> str | None:
        """Any limit other than that of depth that the crack has passed."""
        return None

    def intensity(self, size: FloatArray, stresses: FloatArray) -> FloatArray:
        """K (tips, loads) from the stresses (loads, points) at `face_points`."""
        return math.sqrt(math.pi * self.reach(size[0])) * self.weights(size) @ stresses.T

    def face_points(self, size: FloatArray) -> FloatArray:
        """The depths at which the weight function reads the stress."""
        return self.reach(size[0]) * POSITIONS


@dataclass(frozen=True)
class EdgeCrack(CrackGeometry):
    """At one edge of a long strip whose ends are free to rotate."""

    def weights(self, size: FloatArray) -> FloatArray:
        """The weight function of the strip at this depth, as one row."""
        return straight_front_weights(_solved(solved_blocks.STRIP)(size[0] / self.width))[None]


@dataclass(frozen=True)
class SolvedCrack(CrackGeometry):
    """In a section solved with the crack in it: for tension, bending and the reference loads."""

    factors: FactorCurve

    def weights(self, size: FloatArray) -> FloatArray:
        """The weight function fitted to the solved section at this depth, as one row.

        Short of the first solution, the reference loads run straight to a half-plane's.
        """
        ratio = size[0] / self.width
        share, half_plane = min(ratio / self.factors.smallest, 1.0), solved_blocks.STRIP[0][1:]
        factors = share * self.factors(ratio)[2:] + (1 - share) * np.array(half_plane)
        return straight_front_weights(factors)[None]

    def applied(self, size: FloatArray) -> FloatArray:
        """K per unit nominal tension and bending, from the solved section."""
        return math.sqrt(math.pi * size[0]) * self.factors(size[0] / self.width)[None, :2]


@dataclass(frozen=True)
class HoleCrack(SolvedCrack):
    """`count` equal cracks at a hole. `width` is one ligament, from the rim to the edge."""

    plate_width: float
    count: int

    def lost(self, size: FloatArray) -> float:
        """The share of the plate that the hole and its cracks take."""
        return float(1 - (2 * self.width - self.count * size[0]) / self.plate_width)


@dataclass(frozen=True)
class CentreCrack(CrackGeometry):
    """M(T): K = σ·√(πa·sec(πa/W)). a is the half-length, and profiles run from the centre."""

    @property
    def deepest(self) -> float:
        """The half-length at 2a/W = 0.95, where the secant formula ends."""
        return 0.95 * self.width / 2

    def weights(self, size: FloatArray) -> FloatArray:
        """Tada's weight function, scaled to the secant formula, as one row."""
        share = 2 * size[0] / self.width
        return centre_weights(share, 1 / math.sqrt(math.cos(math.pi * share / 2)))[None]

    def lost(self, size: FloatArray) -> float:
        """The share of the width that the whole length 2a takes."""
        return float(2 * size[0] / self.width)


@dataclass(frozen=True)
class CompactCrack(CrackGeometry):
    """C(T). a and W count from the load line, profiles from the front face; σ is P/(B·W)."""

    @property
    def shallowest(self) -> float:
        """The depth at a/W = 0.2, where the standard's formula begins."""
        return 0.2 * self.width

    @property
    def deepest(self) -> float:
        """The depth at a/W = 0.95."""
        return 0.95 * self.width

    def reach(self, depth: float) -> float:
        """The crack's length from the specimen's front face."""
        return depth + _FRONT * self.width

    def weights(self, size: FloatArray) -> FloatArray:
        """The weight function of the specimen at this depth, as one row."""
        ratio = self.reach(size[0]) / self.reach(self.width)
        return straight_front_weights(_solved(solved_blocks.COMPACT)(ratio))[None]

    def applied(self, size: FloatArray) -> FloatArray:
        """K = σ·√W·(2 + α)·(0.886 + 4.64α − 13.32α² + 14.72α³ − 5.6α⁴)/(1 − α)^1.5."""
        ratio = size[0] / self.width
        series = 0.886 + ratio * (4.64 + ratio * (-13.32 + ratio * (14.72 - 5.6 * ratio)))
        return np.array([[math.sqrt(self.width) * (2 + ratio) * series / (1 - ratio) ** 1.5, 0.0]])

    def net_stress(self, size: FloatArray, membrane: float, bending: float) -> float:
        """The net-section stress, with the moment of the pin load about the ligament."""
        ratio = size[0] / self.width
        return float(net_section_stress(membrane, 3 * membrane * (1 + ratio), ratio))


@dataclass(frozen=True)
class SurfaceCrack(CrackGeometry):
    """A semi-ellipse. `width` is the plate's thickness, and `plate_width` its size along c.

    The weight functions are fitted to Newman and Raju's tension and bending, and so return them.
    """

    plate_width: float = math.inf

    def weights(self, size: FloatArray) -> FloatArray:
        """The weight functions of the deepest point and the surface points, a row each."""
        depth, half_length = size.tolist()
        ratio = depth / self.width
        points = surface_crack_factors(
            depth / half_length, ratio, 2 * half_length / self.plate_width
        )
        deepest, surface = ((k.tension, (k.tension - k.bending) / (2 * ratio)) for k in points)
        return np.array([deepest_point_weights(*deepest), surface_point_weights(*surface)])

    def lost(self, size: FloatArray) -> float:
        """The share that the crack takes of the plate round it."""
        return float(surface_flaw_share(size[0], size[1], self.width, self.plate_width))

    def broken_limit(self, size: FloatArray) -> str | None:
        """The limit of Newman and Raju's equations that the crack has passed, if any."""
        if size[0] > 2 * size[1]:
            return "a depth of at most twice the half-length (a/c ≤ 2)"
        if 2 * size[1] > self.plate_width / 2:
            return f"a length of at most half the plate's width ({self.plate_width / 2:g} mm)"
        return None


Profile: TypeAlias = Callable[[FloatArray], FloatArray]
"""Stress normal to the crack's plane, against depth."""
ResidualIntensity: TypeAlias = Callable[[CrackGeometry, FloatArray], FloatArray]
"""Kres at each tip of a crack of some size."""

HALF_PLANE_RATIO = 0.2
"""The a/W beyond which Choy and Chung's two forms are plainly too small."""


@dataclass(frozen=True)
class Tip:
    """K at one point of the front."""

    tension: float
    """Per unit nominal membrane stress."""
    bending: float
    """Per unit nominal bending stress."""
    residual: float


def by_weight_function(residual_stress: Profile) -> ResidualIntensity:
    """Kres = ∫ σ(x)·h(x, a) dx over the uncracked profile, which holds elastic redistribution."""
    return lambda shape, size: shape.intensity(size, residual_stress(shape.face_points(size)))


def from_initial_stress(residual_stress: Profile) -> ResidualIntensity:
    """Kres = 1.1215·σ·√(πa), with σ the mean of the uncracked profile over the crack."""
    middles = (np.arange(200) + 0.5) / 200
    return lambda _, size: (
        1.1215 * residual_stress(size[0] * middles).mean() * np.sqrt(math.pi * size)
    )


def from_tip_stress(residual_stress: Profile) -> ResidualIntensity:
    """Kres = 0.6825·σtip(a)·√(πa), with σtip measured at the tip after redistribution."""
    return lambda _, size: 0.6825 * residual_stress(size) * np.sqrt(math.pi * size)


@dataclass(frozen=True)
class Crack:
    """A shape, and the stresses that drive it."""

    shape: CrackGeometry
    nominal: Profile | None = None
    """Rows for unit tension and unit bending. None where the shape knows its own applied K."""
    residual: ResidualIntensity | None = None

    def tips(self, size: FloatArray) -> tuple[Tip, ...]:
        """K at each tip: one for each dimension of `size`."""
        shape = self.shape
        if self.nominal is None:
            applied = shape.applied(size)
            assert applied is not None
        else:
            applied = shape.intensity(size, self.nominal(shape.face_points(size)))
        residual = self.residual(shape, size) if self.residual else np.zeros(len(size))
        return tuple(map(Tip, *applied.T.tolist(), residual.tolist()))


def plate_stresses(thickness: float) -> Profile:
    """Unit tension and unit bending of a plain plate."""
    return lambda depths: np.array([np.ones_like(depths), 1 - 2 * depths / thickness])


def blunt_notch_decay(depths: FloatArray, radius: float) -> FloatArray:
    """Stress under a blunt notch over its peak: (r^−0.5 + r^−1.5/2)/(2√2), r = x/ρ + 1/2."""
    distance = depths / radius + 0.5
    return np.asarray((distance**-0.5 + distance**-1.5 / 2) / (2 * math.sqrt(2)))
