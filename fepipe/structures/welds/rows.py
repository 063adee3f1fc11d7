"""The welds that are to be checked, each with what its user says of it."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.stress.welds.toes import DoubtfulPlace, ModelKind, Toe

if TYPE_CHECKING:  # every case loads this module, and that one loads scipy
    from fepipe.stress.mesh.region import MeshRegion


@dataclass(frozen=True, eq=False)
class WeldRow:
    """One row of welds.csv. What is unset is left to the case."""

    toe: Toe
    detail_class: str | None = None
    """The design curve, as a case names it."""
    rule: str | None = None
    """The hot-spot rule."""
    treatment: str | None = None
    throat: float | None = None
    """Of the fillet, mm."""
    one_sided: bool | None = None
    """Whether the plate is welded from this face alone."""
    where: str = ""
    """The file and row, for messages. Empty for a toe that was found."""
    check: bool | None = True
    """False for a toe that the user has set aside, and unset for one that is still in doubt."""
    is_halved: bool = False
    """Whether the model has half of the plate, so that the other face mirrors the toe's."""
    error: float | None = None
    """The estimated relative error of its stress, where fepipe solved the model."""


@dataclass(frozen=True, eq=False)
class ModelWelds:
    """The toes of a model, and the places of which nobody has said whether they are welds."""

    model: ModelKind
    rows: tuple[WeldRow, ...]
    doubtful: tuple[DoubtfulPlace, ...] = ()
    outline: FloatArray = field(default_factory=lambda: np.zeros((0, 2, 3)))
    """(segments, 2, 3): the model's edges, for a drawing."""
    left_out: tuple[Toe, ...] = ()
    """Toes that the model shows, and that the user's table has no row for."""
    region: "MeshRegion | None" = None
    """A solid's elements, whose surface need not be sought again."""
