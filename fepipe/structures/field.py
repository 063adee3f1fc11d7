"""Another solver's result as a stress field."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from fepipe.joints.toe_field import ToeField
from fepipe.structures.schema import HotSpotSettings

if TYPE_CHECKING:
    from fepipe.structures.source import StressSource


@dataclass(frozen=True, eq=False, repr=False)
class ResultField(ToeField):
    """The stresses of a result file, in MPa. Its mesh is not taken to resolve the notch."""

    source: "StressSource"
    settings: HotSpotSettings
    position: float | None = None
    """Of this toe along the seam, mm; None for the one that governs."""

    is_solved = False
