"""A solved plane section, as it is seen from one of its notches."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fepipe.arrays import FloatArray, padded
from fepipe.errors import InputError
from fepipe.fem.settings import LOADS, Load
from fepipe.geometry.outline import Notch, Outline, unfolded
from fepipe.joints.toe_field import SolvedBody, SolvedField, unit_load
from fepipe.joints.worst_path import section_path
from fepipe.stress.critical_distance import CriticalDistanceMethod, PathFactors
from fepipe.stress.field import across_section, along_surface
from fepipe.stress.hot_spot import HotSpot, hot_spot

if TYPE_CHECKING:
    from fepipe.fem.solution import Solution


@dataclass(frozen=True, eq=False, repr=False)
class SectionToe(SolvedField):
    """A notch of a section that is described, drawn or scanned."""

    solution: "Solution"
    notch: Notch
    rule: str

    @property
    def outline(self) -> Outline:
        """The whole section, with any symmetric part mirrored."""
        return unfolded(self.solution.outline)

    @property
    def is_toe(self) -> bool:
        return self.notch.toe is not None

    @property
    def depth(self) -> float:
        return self.notch.depth

    @property
    def stress_file(self) -> Callable[[], bytes]:
        return lambda: self.whole_body().vtu()

    def opening_stress(self, depths: FloatArray) -> FloatArray:
        if depths[-1] > (far := self.depth):
            raise InputError(f"{depths[-1]:g} mm is past the section's far side, {far:g} mm in")
        root, inward = padded(np.array([self.notch.root, self.notch.inward]))
        fields = self.solution.fields
        return np.array([across_section(fields[load], root, inward, depths) for load in LOADS])

    def worst_path(
        self, depth: float, method: CriticalDistanceMethod, with_bending: bool = True
    ) -> PathFactors:
        return section_path(self.solution, self.notch, depth, method, with_bending)

    def compressive_peak(self) -> float:
        return self.solution.compressive_peak(self.notch)

    def read_out(self, rule: str, load: Load) -> HotSpot:
        return hot_spot(self.solution.fields[load], *self._toe_and_away(), self.depth, rule)

    def whole_body(self) -> SolvedBody:
        from fepipe.fem.solution import whole_section

        whole = whole_section(self.solution)
        points, displacement = padded(whole.points), padded(whole.displacement)
        return SolvedBody(points, "triangle6", whole.triangles, whole.stress, displacement)

    def _toe_and_away(self) -> tuple[FloatArray, FloatArray]:
        if self.notch.toe is None:
            raise InputError(
                f"'{self.notch.name}' is no weld toe with a plate beside it, so it has no "
                "structural stress; stress_at gives the stress there"
            )
        return np.array([*self.notch.toe, 0.0]), np.array([*self.notch.away, 0.0])

    def _description(self) -> str:
        return f"a plane section at '{self.notch.name}', per unit nominal stress"

    def _tensors(self, points: FloatArray, load: str | int) -> FloatArray:
        return self.solution.fields[unit_load(load)].stress_or_nan(points)

    def _surface_stress(self, distances: FloatArray, load: str | int) -> FloatArray:
        field = self.solution.fields[unit_load(load)]
        return along_surface(field, *self._toe_and_away(), distances)
