"""What explore.html shows, as plain data in mm and MPa. Its script knows nothing of welds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from fepipe.arrays import FloatArray, IntArray

Value: TypeAlias = float | str | Sequence[float] | None


@dataclass(frozen=True)
class Column:
    """One quantity of every place."""

    name: str
    unit: str = ""
    listed: bool = False
    """Whether the list has it too."""
    colours: bool = False
    """Whether the picture can be coloured by it. The first such column is used at first."""
    form: Literal["number", "rough", "range", "life", "utilisation"] = "number"
    """A rough number and a range have three figures. A life is rounded down, and a utilisation
    up."""


@dataclass(frozen=True)
class Curve:
    name: str
    x: Sequence[float] | Sequence[str]
    y: Sequence[float | None]
    style: Literal["line", "metal", "points", "joined", "bars"] = "line"
    """Metal is a line that is filled beneath."""
    places: Sequence[int] = ()
    """The place that a click on each point picks."""


@dataclass(frozen=True)
class Chart:
    title: str
    x: tuple[str, str]
    y: tuple[str, str]
    """The name and the unit of each axis."""
    curves: Sequence[Curve]
    to_scale: bool = False


@dataclass(frozen=True)
class Shown:
    """A chart as one place shows it."""

    chart: int
    """Its index in the view, as places share charts."""
    mark: tuple[float, float] | None = None


@dataclass(frozen=True)
class Place:
    """One row of the list."""

    name: str
    source: str
    """Where result.json has its numbers."""
    values: Sequence[Value]
    """One for each column."""
    point: Sequence[float]
    charts: Sequence[Shown] = ()
    remarks: Sequence[str] = ()
    track: str = ""
    """Previous and Next keep to the places of one track, in the view's order."""
    bounds: Sequence[int] = ()
    """The columns in which its value is only a lower bound."""
    line: Sequence[Sequence[float]] = ()
    """Drawn in place of `point`."""
    line_values: Sequence[float | None] = ()
    """Those of the first colouring column at each point of `line`, where they vary."""


@dataclass(frozen=True)
class Surface:
    points: FloatArray
    triangles: IntArray


@dataclass(frozen=True)
class View:
    columns: Sequence[Column]
    places: Sequence[Place]
    order: Sequence[int]
    """The places, worst first."""
    charts: Sequence[Chart]
    caption: str
    surfaces: Sequence[Surface] = ()
    edges: Sequence[Sequence[Sequence[float]]] = ()
    """Lines, each a list of points."""
    axes: Sequence[str] = ("x", "y", "z")
    longest: float | None = None
    """The most that the y axis is drawn longer than the x axis; if unset, all is to scale."""


def numbered(charts: list[Chart], chart: Chart) -> int:
    """Add the chart, and return its index."""
    charts.append(chart)
    return len(charts) - 1
