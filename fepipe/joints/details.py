"""What a geometry tells of its weld: how the design codes see it, and what a scan measured."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from fepipe.arrays import FloatArray
from fepipe.stress.critical_distance import PathFactors

DetailGroup: TypeAlias = Literal[
    "shop_butt", "butt", "cruciform", "fillets_one_face", "fillets_both_faces"
]
"""The groups of joints by which the codes allow for misalignment."""


@dataclass(frozen=True)
class Detail:
    """A kind of joint as the design codes see it. Each geometry declares its own."""

    name: str
    """Its entry under `thickness_exponent_for` in the table of design curves."""
    group: DetailGroup | None = None
    """None where the geometry does not tell."""
    is_plated: bool = True
    """False where the stresses may be those of any joint, a tubular one too."""
    tells_of_root: bool = True
    """False where the load is a plate's nominal stress, and a fillet's throat may be stated."""
    may_contain_misalignment: bool = False
    """Whether its stresses may hold a misalignment that cannot be seen."""
    highest_class: float | None = None
    """The best nominal class of steel that any code gives it at its size, in MPa at 2e6 cycles."""
    may_be_cut: bool = False
    """Whether the same shape also describes a loaded plate that is cut, and fused to another."""
    carries_load: bool = False
    """Whether it is a fillet that carries the plate's load, though its throat is not known."""
    is_flush: bool = False
    """Whether it is the face of a butt weld that is ground flush, and so has no toe."""


def fillets_on(sides: int) -> DetailGroup:
    """The group of a plate that runs on past fillet welds on one face, or on two."""
    return "fillets_both_faces" if sides == 2 else "fillets_one_face"


def class_by_length(length: float) -> float:
    """That of an attachment so long in line with the load, in mm. It is recalled, and unchecked."""
    return 80 if length <= 50 else 71 if length <= 150 else 63 if length <= 300 else 56


@dataclass(frozen=True)
class Kink:
    """The angle between two plates, in degrees, and how they are held."""

    angle: float
    span: float
    ends: Literal["fixed", "pinned"]


@dataclass(frozen=True)
class Strip:
    """An unwelded strip. It is solved in its own plane, so its section spans its width."""

    kind: Literal["plain", "holed"]
    width: float | None
    thickness: float | None


@dataclass(frozen=True)
class ScannedToe:
    """A toe of a measured seam, with its averaged stress over the usual length."""

    name: str
    """Such as "left"."""
    section: int
    position: float
    factors: PathFactors
    error: float
    """The relative error of `factors` that the scan leaves."""
    secondary_bending: float
    looks_treated: bool = False
    """Whether its shape is that of a ground or peened toe."""
    is_plane: bool = True
    """False where `factors` are from 3D or pooled along the seam, and not its section's own."""


@dataclass(frozen=True, eq=False)
class ToePoints:
    """The structural stress (points, loads) along a structure's toes, as its sites take loads."""

    membrane: FloatArray
    bending: FloatArray
    """Positive for tension on the welded face."""
    shear: FloatArray
    """NaN where the model gives none."""
    welds: Sequence[str]
    labels: Sequence[str]
    positions: FloatArray
    allowances: FloatArray
    """(points, 2): the factors on those two at a notch, for what a plane section cannot show."""
