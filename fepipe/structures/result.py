"""Hot-spot stresses from another solver's result, and what such a file holds."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

from fepipe.core.results import Record, Result, Step

Vector: TypeAlias = tuple[float, float, float]
Damages: TypeAlias = Mapping[str, Sequence[float | None]]
"""By method, the share of each toe point's life that one block takes."""


class ReadOutPoint(Record):
    """One point at which a rule reads the stress."""

    distance: float
    """From the toe, along the surface or down from it, mm."""
    weight: float
    stress: float
    """The component normal to the toe, MPa; a range if the result is one."""
    point: Vector
    """mm."""


class ToePoint(Record):
    """The structural stress at one point of the toe line. All are ranges if the result is one.

    A value is None where the file lacks a component that it needs.
    """

    position: float
    """Along the seam from its start, mm."""
    toe: Vector
    """mm."""
    direction: Vector
    """Normal to the toe, in the surface."""
    normal: Vector | None
    """Out of the surface."""
    hot_spot: float
    """The component along `direction`, MPa. A range is never negative."""
    parallel: float | None
    """The component along the toe line, MPa."""
    shear: float | None
    """The shear stress in the surface, MPa."""
    principal_max: float | None
    """The greater principal stress in the surface, MPa."""
    principal_min: float | None
    """The lesser principal stress in the surface, MPa."""
    principal_angle: float | None
    """From `direction` to `principal_max`, anticlockwise seen from outside: −90 to 90 degrees."""
    effective: float | None
    """What the rule's code assesses: IIW's principal stress within ±60°, or DNV's formula, MPa."""
    membrane: float | None = None
    """The membrane stress, uniform through the thickness, from linearisation or a shell, MPa."""
    bending: float | None = None
    """The bending stress: `hot_spot` less `membrane`, MPa."""
    surface: Literal["top", "bottom"] | None = None
    """The side of a shell."""
    from_step: int | None = None
    """For a range: the step with the lower hot-spot stress."""
    to_step: int | None = None
    """For a range: the step with the higher."""
    mean: float | None = None
    """For a range: the mean of the hot-spot stress in those two steps, MPa."""


class StressProfile(Record):
    """The stress normal to the toe on the rule's path, for plotting."""

    path: Literal["surface", "depth"]
    distance: list[float]
    """mm."""
    stress: list[float]
    """MPa."""


class HotSpotResult(Result, ToePoint):
    """The worst point of a seam, or the one toe that was asked for."""

    command: Literal["hotspot"] = "hotspot"
    inputs: dict[str, Any]
    """The options as they were understood, in mm."""
    file: str
    model: Literal["solid", "plane", "shell", "nodes"]
    array: str
    """The stress array that was read."""
    step: int | None
    """The load step that was read; None for a range."""
    rule: str
    thickness: float
    """mm."""
    readings: list[ReadOutPoint]
    """Empty for linearisation, which is an integral: `profile` shows what it integrates."""
    element_length: float | None
    """Of the element beside the toe, along the rule's path, mm."""
    profile: StressProfile | None
    points: list[ToePoint]
    """Every point of the seam, in order."""
    point_readings: list[list[float]] = []
    """For each of `points`, the stress at the distance of each of `readings`, MPa."""
    steps: list[Step]


class CasePoint(Record):
    """One toe point under each unit load case."""

    site: str
    """Its name among the run's `sites`."""
    position: float
    """Along the seam from its start, mm."""
    toe: Vector
    """mm."""
    surface: Literal["top", "bottom"] | None
    """The side of a shell."""
    hot_spot: list[float]
    """Normal to the toe, in each case as it was solved, MPa."""
    shear: list[float] | None
    """Likewise the shear stress in the surface; None where the file lacks it."""


class SeamCases(Record):
    """The hot-spot stresses of `load.cases` along the seam."""

    file: str
    model: Literal["solid", "plane", "shell", "nodes"]
    rule: str
    thickness: float
    """mm."""
    load_steps: list[int]
    """The step of each case."""
    points: list[CasePoint]


class ArrayEntry(Record):
    """One array of a result file."""

    name: str
    location: str
    """Nodes, elements, element nodes or integration points."""
    width: int
    """The number of components."""
    components: list[str]
    """Their names, where the file has them."""
    load_steps: list[int]


class LoadStep(Record):
    """One stored state of a result file."""

    number: int
    """What `step` and `between` take."""
    label: str
    """The file's own name or time for it."""
    kind: Literal["mode", "harmonic", "local"] | None = None
    """Set for a mode shape, a harmonic response, or stresses in local axes."""


class ComponentRange(Record):
    """The extremes of one stress component over the model, in the file's own unit."""

    array: str
    component: str
    """Its name in the file, or else its place from 1."""
    step: int
    minimum: float
    maximum: float
    unit: str | None = None
    """None where the file states none."""


class InspectResult(Result):
    """What a result file holds. Numbers are in the file's own units."""

    command: Literal["inspect"] = "inspect"
    file: str
    format: str
    nodes: int
    elements: dict[str, int]
    """How many there are of each type."""
    lower_corner: Vector
    upper_corner: Vector
    load_steps: list[LoadStep]
    arrays: list[ArrayEntry]
    stress_arrays: list[str]
    """The names that `array` takes."""
    default_array: str | None
    """The one that is read when none is named."""
    largest_stress: float | None
    """The largest component of that array in size, in its last step."""
    stress_ranges: list[ComponentRange] = []
    """The range of each component of each stress array: in every load step of a small file, and
    else in the last."""
    length_unit: str | None = None
    """That of the coordinates, where the file states it."""
    node_sets: dict[str, int]
    """The number of nodes in each named set."""
