"""What grading a seam gives. Lengths are in mm, and angles in degrees."""

from typing import Literal, TypeAlias

from fepipe.core.results import Record

Face: TypeAlias = Literal["front", "back"]
WeldSide: TypeAlias = Literal["left", "right", "weld"]
Kind: TypeAlias = Literal[
    "undercut",
    "gouge",
    "excess metal",
    "toe angle",
    "underfill",
    "crater",
    "root concavity",
    "offset",
    "convexity",
    "unequal legs",
    "throat shortfall",
    "throat excess",
]
NO_LEVEL = "none"


class Imperfection(Record):
    """One stretch of the seam that has an imperfection of one kind."""

    kind: Kind
    side: WeldSide
    """The toe or the plate that it lies at, or "weld" for the weld as a whole. In a tee with both
    of its welds, it is the weld."""
    face: Face = "front"
    start: float
    end: float
    """Positions along the seam, midway to the nearest sections that are free of it."""
    size: float
    """At its worst point. A toe angle is 180° less the flank angle, and so is worst when small."""
    error: float
    """How far the true size may be from `size`, at about 95 % confidence."""
    level: str
    """The best level whose limit `size` meets, or "none"."""
    could_be: list[str] = []
    """Where it is within its error of a limit, so that the scan cannot tell: the levels that it
    may have, the best first."""
    limits: dict[str, float | None] = {}
    """Of each level at the worst point; None where any size is allowed."""
    short: bool | None = None
    """Of a kind that is allowed only if it is short: whether it is, with others near it."""
    position: float
    """Of the worst point along the seam."""
    across: float
    """Of the worst point, as in `SeamView`."""
    location: tuple[float, float, float] | None
    """x, y and z of the worst point in the scan's own axes. A trace lies in y = 0. None for one
    that stops on the bead."""


class Quality(Record):
    """The quality level of the whole seam, as far as its surface shows it."""

    standard: str
    """Whose limits these are."""
    level: str
    """The best level that every measured size meets, or "none"."""
    could_be: list[str] = []
    """Where the scan cannot tell: the levels that the seam may have, the best first."""
    required: str | None = None
    status: Literal["passes", "fails", "cannot tell"] | None = None
    """Against the required level; None if there is none."""
    passes: bool | None = None
    """True only if the status is "passes"; None if no level is required."""
    reason: str
    """What the level and the status rest on."""
    worst: list[Imperfection] = []
    """The worst point of each kind that was measured, even where it meets the best level."""
    unseen: list[str] = []
    """The imperfections that this scan does not grade."""


class Repair(Record):
    """A stretch that misses the required level, or does not last the design life."""

    side: WeldSide
    face: Face = "front"
    start: float
    end: float
    reasons: list[str]
    """The kinds of imperfection that miss the level, and "design life"."""
    utilisation: float | None = None
    """The highest in it, by the averaged stress."""


class SeamView(Record):
    """The front of the seam from above, on a coarse grid.

    Across the seam, distances count from the usual middle of the weld toward its right.
    """

    along: list[float]
    across: list[float]
    heights: list[list[float | None]]
    """A row for each of `along`, over the line between the toes. None where there is no scan."""


class Gauge(Record):
    """What an inspector would measure on one face of a section. Only grading reads it."""

    face: Face
    kind: str
    """Of the weld."""
    width: float
    noise: float
    spacing: float
    readings: list[tuple[str, WeldSide, float, float, float]]
    """The kind, side and size of each, and its place in the coordinates of the cut."""
    toes: list[float]
    hollows: list[float]
    """With `toes` and `middle`: places across the cut."""
    is_whole: bool
    """False for a trace that stops on the bead."""
    middle: float
    heights: list[float | None]
    """Evenly spaced across the cut, from `middle` − `reach` to `middle` + `reach`."""
    reach: float = 0.0
    weld: Literal["left", "right"] | None = None
    """Which weld of a tee it is. That is then the side of all of its imperfections."""
    has_wall: bool = True
    """False where the toe on a tee's attachment was not scanned."""
