"""A stress field as it is seen from one toe: the one way in which a site's stresses are read."""

from abc import ABC
from collections.abc import Callable
from typing import ClassVar

from fepipe.arrays import FloatArray
from fepipe.stress.critical_distance import CriticalDistanceMethod, PathFactors


class ToeField(ABC):  # noqa: B024
    """The stresses of a plane section, a solid or another solver's result, and one of its toes."""

    is_solved: ClassVar[bool] = True
    """Whether fepipe solved it, per unit nominal stress in tension and in bending."""

    @property
    def is_toe(self) -> bool:
        """False at a notch with no plate beside it, such as a weld's root or a hole."""
        return True

    @property
    def depth(self) -> float | None:
        """How far under the toe the notch stress is known, mm. None if it is not resolved."""
        return None

    @property
    def width(self) -> float | None:
        """The plate's width along the toe, where the model has one."""
        return None

    @property
    def stress_file(self) -> Callable[[], bytes] | None:
        """What makes the stress.vtu of a run, if it writes one."""
        return None

    def opening_stress(self, depths: FloatArray) -> FloatArray:
        """The crack-opening stress (2, depths) in tension and in bending, down to `depth`."""
        raise NotImplementedError

    def worst_path(
        self, depth: float, method: CriticalDistanceMethod, with_bending: bool = True
    ) -> PathFactors:
        """The point or line method's reading on the worst path. It too needs `depth`."""
        raise NotImplementedError

    def compressive_peak(self) -> float:
        """The size of the largest compressive stress on the notch in tension, where it has one."""
        return 0.0
