"""The welds of a model as a run gives them."""

from fepipe.core.results import Record
from fepipe.stress.welds.toes import ModelKind
from fepipe.structures.result import StressProfile
from fepipe.structures.welds.result import Outline, Vector, WeldToe


class CheckedWeld(WeldToe):
    """One toe with its governing point. Its stresses are None if no point could be read."""

    utilisation: float | None = None
    """The highest of its checks. None without a design life, or if no load is small enough."""
    check: str | None = None
    """The check of the verdict that has it, such as "toe" or "root"."""
    hot_spot: float | None = None
    """The greatest stress across the toe, at any point and in any step, MPa; or its range."""
    rule: str
    detail_class: str | None = None
    """As the table of welds gives it. So are `treatment` and `throat`."""
    treatment: str | None = None
    throat: float | None = None
    position: float | None = None
    """Of the governing point along the toe, mm."""
    point: Vector | None = None
    """The governing point, mm."""
    across: list[float] | None = None
    """The hot-spot stress there in each of the model's `load_steps`, MPa."""
    along: list[float] | None = None
    """The same along the toe."""
    shear: list[float] | None = None
    """The same in shear."""
    profile: StressProfile | None = None
    """The stress across the toe on the surface ahead of that point: its largest range, or else
    that of the step with the greatest stress."""
    utilisation_along: list[tuple[float, float | None]] = []
    """Positions along the toe, mm, each with its utilisation. All but the highest are estimated
    from their stresses. None is a stretch that could not be read."""
    unread_points: int = 0
    error: float | None = None
    """The estimated relative error of its stress, where fepipe solved the model."""


class CheckedModel(Record):
    """The model whose welds were checked."""

    kind: ModelKind
    load_steps: list[int]
    """Those that were read. Step 0 is no load."""
    is_range: bool
    """Whether each `hot_spot` is a range between them."""
    outline: Outline = []
    """Its edges as pairs of points, for its picture, mm."""
