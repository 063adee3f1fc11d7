"""The results of `[life.crack]` and `[life.total]`. K is in N/mm^1.5."""

from typing import Literal

from fepipe.core.results import Record
from fepipe.life.result import Life


class CrackPath(Record):
    """The crack as it grows. K is that of the load's largest cycle, at the deepest point."""

    cycles: list[float]
    depth: list[float]
    """mm."""
    length: list[float] | None = None
    """mm. A surface crack's whole length, 2c."""
    intensity_range: list[float]
    """ΔK = Kmax − Kmin of the applied load."""
    residual_intensity: list[float]
    """Kres, the stress intensity from the residual stress."""
    effective_range: list[float]
    """ΔKeff, the range of K over which the crack is open."""
    effective_ratio: list[float]
    """Reff, the stress ratio with Kres included."""
    rate: list[float]
    """mm/cycle. da/dN, as a mean over the load's cycles."""


class DiagramPath(Record):
    """BS 7910's failure assessment diagram, and the crack on it from its initial depth on."""

    curve_load_ratio: list[float]
    curve_fracture_ratio: list[float]
    load_ratio: list[float]
    """Lr under the load's highest peak."""
    fracture_ratio: list[float]
    """Kr, at the point of the front where it is greatest."""


class Inspection(Record):
    """The longest time until the next inspection."""

    factor: float
    """On life."""
    cycles: float
    repeats: float | None = None
    hours: float | None = None


class CrackLife(Life):
    """The cycles that a crack takes to grow, and why it stops."""

    stop: Literal[
        "final_depth",
        "assessment_diagram",
        "toughness",
        "net_section_yield",
        "arrest",
        "range_limit",
    ]
    """On arrest `cycles` is None. Only a case without `final_depth` stops at a range's limit."""
    shape: str
    law: str
    """The law's equation and constants, in mm/cycle and N/mm^1.5."""
    initial_depth: float
    """mm."""
    final_depth: float
    """mm. The depth at which growth ends."""
    final_length: float | None = None
    """mm. A surface crack's whole length when growth ends."""
    inspected_depth: float | None = None
    """mm."""
    cycles_left: float | None = None
    """From `inspected_depth`. None if that is unset, or if a crack of that depth is arrested."""
    toughness: float | None = None
    """The law's, or the estimate from the Charpy energy."""
    critical_depth: float | None = None
    """mm. Where the crack reaches the diagram's curve. None without a diagram, if its growth ends
    sooner, or if it is outside the curve from the start."""
    critical_length: float | None = None
    """mm. A surface crack's whole length there."""
    reserve_factor: float | None = None
    """The factor on the load that takes the initial flaw to that curve. Under 1 it is outside."""
    inspected_reserve_factor: float | None = None
    """The same for the flaw of `inspected_depth`."""
    next_inspection: Inspection | None = None
    """From the initial or the inspected depth, whichever is sooner. None without an
    `inspection_factor`, or if the crack is arrested."""
    path: CrackPath | None = None
    diagram: DiagramPath | None = None

    def basis(self) -> str:
        return f"{self.shape} crack from {self.initial_depth:.4g} to {self.final_depth:.4g} mm"


class TotalLife(Life):
    """Initiation and growth, added."""

    initiation_cycles: float | None
    """By strain life. None if no crack starts."""
    growth_cycles: float | None
    """From `initiation_depth`. None if the crack is arrested."""
    initiation_depth: float
    """mm."""
    final_depth: float
    """mm. The depth at which growth stops."""
