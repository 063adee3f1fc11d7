"""A stress field as it is seen from one toe: the one way in which a site's stresses are read."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from fepipe.arrays import FloatArray, IntArray, padded
from fepipe.core.results import Notes
from fepipe.errors import InputError, suggestion, under_key
from fepipe.fem.settings import LOADS, Load
from fepipe.io.vtu import vtk_components, vtu_bytes
from fepipe.stress.critical_distance import CriticalDistanceMethod, PathFactors
from fepipe.stress.field import as_text, largest_principal
from fepipe.stress.hot_spot import LINEARISATION, RULES, STRUCTURAL, HotSpot, rule_name

if TYPE_CHECKING:
    import meshio
    from matplotlib.axes import Axes

_FARTHEST = 1e12
"""mm. A larger coordinate would overflow in the search for its element."""


def _numbers(values: ArrayLike, key: str) -> FloatArray:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError("must be numbers in mm, and as many in each row", key=key) from None
    if not (np.abs(numbers) < _FARTHEST).all():
        raise InputError(f"must be finite numbers, under {_FARTHEST:g} mm", key=key)
    return numbers


@dataclass(frozen=True, eq=False, repr=False)
class ToeField(ABC):
    """The stresses of a plane section, a solid or another solver's result, and one of its toes.

    A `load` is "tension" or "bending", per unit nominal stress. In a result it is a load step.
    """

    notes: Notes = field(default_factory=Notes, kw_only=True)

    is_solved: ClassVar[bool] = True
    """Whether fepipe solved it, per unit nominal stress in tension and in bending."""

    def __repr__(self) -> str:
        lines = [f"Stress field of {self._description()}"]
        return "\n".join(lines + [f"Warning: {text}" for text in self.warnings])

    @property
    def warnings(self) -> list[str]:
        """Those from solving or reading the field, and from what has been asked of it since."""
        return list(map(str, self.notes.warnings))

    @property
    def assumptions(self) -> list[str]:
        return list(map(str, self.notes.assumptions))

    def stress_at(self, points: ArrayLike, load: str | int = "tension") -> FloatArray:
        """The stresses (n, 6) xx, yy, zz, xy, yz and zx, at one point or many, in mm.

        A missing z is 0. A point outside the body is an `InputError`.
        """
        headings = [str(name).strip().casefold() for name in getattr(points, "columns", ())]
        if "|".join(headings) not in ("", "x|y", "x|y|z", "0|1", "0|1|2"):
            raise InputError("a table's columns must be x, y or x, y, z, in mm", key="points")
        given = _numbers(points, "points")
        rows = given.reshape(-1, 3) if given.shape == (0,) else np.atleast_2d(given)
        if rows.ndim != 2 or rows.shape[1] not in (2, 3):
            shape = f"an array of shape {given.shape}"
            raise InputError(f"must be rows of x, y or of x, y, z, not {shape}", key="points")
        if not len(rows):
            return np.zeros((0, 6))
        tensors = self._tensors(padded(rows), load)
        if (outside := np.isnan(tensors).all(axis=(1, 2))).any():
            corners = self._nodes()[:, : rows.shape[1]]
            count = f" (so are {outside.sum() - 1:,} more)" if outside.sum() > 1 else ""
            raise InputError(
                f"the point {as_text(rows[outside.argmax()])} is outside the metal{count}; the "
                f"model lies between {as_text(corners.min(axis=0))} and "
                f"{as_text(corners.max(axis=0))} mm"
            )
        return vtk_components(tensors) + 0.0

    def hot_spot(self, rule: str | None = None, load: str | int = "tension") -> float:
        """The hot-spot stress at the toe, by the case's rule or by any of `fepipe hotspot`."""
        with under_key("rule"):
            name = None if rule is None else rule_name(str(rule))
        return self._hot_spot(name, load)

    def surface_stress(self, distances: ArrayLike, load: str | int = "tension") -> FloatArray:
        """The stress normal to the toe, on the plate's surface at these distances from it in mm."""
        along = _numbers(distances, "distances").ravel()
        if not len(along) or along.min() < 0:
            raise InputError("must be one distance or more, and none negative", key="distances")
        return self._surface_stress(along, load)

    def plot(self, ax: "Axes | None" = None, load: str | int = "tension") -> "Axes":
        """Draw the largest principal stress on these matplotlib axes or on new ones."""
        from fepipe.joints.field_plot import plot_mesh

        return plot_mesh(self.to_meshio(load), ax, self.is_solved)

    @abstractmethod
    def membrane_and_bending(self, load: str | int = "tension") -> tuple[float, float]:
        """The two parts of the structural stress in the section under the toe."""

    @abstractmethod
    def to_meshio(self, load: str | int = "tension") -> "meshio.Mesh":
        """The whole body, with the `stress` of this load and its `largest_principal`."""

    @abstractmethod
    def _description(self) -> str: ...

    @abstractmethod
    def _nodes(self) -> FloatArray:
        """The nodes (n, 3) of the whole body."""

    @abstractmethod
    def _tensors(self, points: FloatArray, load: str | int) -> FloatArray:
        """Tensors (n, 3, 3) at points (n, 3), which are NaN outside the body."""

    @abstractmethod
    def _hot_spot(self, rule: str | None, load: str | int) -> float: ...

    @abstractmethod
    def _surface_stress(self, distances: FloatArray, load: str | int) -> FloatArray: ...

    # What follows is for the life methods.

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
        raise InputError("this model does not resolve the notch stress under the toe")

    def worst_path(
        self, depth: float, method: CriticalDistanceMethod, with_bending: bool = True
    ) -> PathFactors:
        """The point or line method's reading on the worst path. It too needs `depth`."""
        raise InputError("this model does not resolve the notch stress under the toe")

    def compressive_peak(self) -> float:
        """The size of the largest compressive stress on the notch in tension, where it has one."""
        return 0.0


def unit_load(load: str | int) -> Load:
    """The load of a solved field that this name means."""
    for known in LOADS:
        if str(load).strip().casefold() == known:
            return known
    raise InputError(f"unknown load '{load!s:.40}'; {suggestion(str(load), LOADS)}", key="load")


@dataclass(frozen=True, eq=False)
class SolvedBody:
    """A mesh of one type of element, with the solution at its nodes."""

    points: FloatArray
    cell_type: str
    cells: IntArray
    stress: dict[Load, FloatArray]
    displacement: FloatArray
    """In tension."""

    def arrays(self, load: Load = "tension") -> dict[str, FloatArray]:
        """The point data. In tension they are those of stress.vtu."""
        own, principal = vtk_components(self.stress[load]), largest_principal(self.stress[load])
        if load == "bending":
            return {"stress": own, "largest_principal": principal}
        return {
            "stress": own,
            "stress_bending": vtk_components(self.stress["bending"]),
            "largest_principal": principal,
            "displacement": self.displacement,
        }

    def vtu(self) -> bytes:
        return vtu_bytes(self.points, self.cell_type, self.cells, self.arrays())


class SolvedField(ToeField):
    """A field that fepipe solved."""

    rule: str
    """The hot-spot rule of the case."""

    @abstractmethod
    def whole_body(self) -> SolvedBody:
        """The solution with every mirror image filled in."""

    @abstractmethod
    def read_out(self, rule: str, load: Load) -> HotSpot:
        """The hot-spot stress, with the readings that it comes from."""

    def _parts(self, rule: str, load: Load) -> tuple[float, float]:
        spot = self.read_out(rule, load)
        membrane = float(spot.readings @ np.array(RULES[rule].membrane_weights))
        return membrane, spot.value - membrane

    def membrane_and_bending(self, load: str | int = "tension") -> tuple[float, float]:
        return self._parts(
            STRUCTURAL if self.rule == STRUCTURAL else LINEARISATION, unit_load(load)
        )

    @cached_property
    def structural_factors(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The membrane and the bending part by equilibrium, each in tension and in bending."""
        tension, bending = (self._parts(STRUCTURAL, load) for load in LOADS)
        return (tension[0], bending[0]), (tension[1], bending[1])

    def to_meshio(self, load: str | int = "tension") -> "meshio.Mesh":
        import meshio

        body = self.whole_body()
        cells = [(body.cell_type, body.cells.copy())]
        return meshio.Mesh(body.points, cells, body.arrays(unit_load(load)))

    def _nodes(self) -> FloatArray:
        return self.whole_body().points

    def _hot_spot(self, rule: str | None, load: str | int) -> float:
        return self.read_out(rule or self.rule, unit_load(load)).value
