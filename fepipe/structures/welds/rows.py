"""The welds that are to be checked, each with what its user says of it."""

from dataclasses import dataclass

from fepipe.stress.welds.toes import DoubtfulPlace, ModelKind, Toe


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


@dataclass(frozen=True, eq=False)
class ModelWelds:
    """The toes of a model, and the places of which nobody has said whether they are welds."""

    model: ModelKind
    rows: tuple[WeldRow, ...]
    doubtful: tuple[DoubtfulPlace, ...] = ()
