"""A solved plane section, as it is seen from one of its notches."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fepipe.arrays import FloatArray, padded
from fepipe.errors import InputError
from fepipe.fem.settings import LOADS
from fepipe.geometry.outline import Notch, Outline, unfolded
from fepipe.joints.toe_field import ToeField
from fepipe.joints.worst_path import section_path
from fepipe.stress.critical_distance import CriticalDistanceMethod, PathFactors
from fepipe.stress.field import across_section

if TYPE_CHECKING:
    from fepipe.fem.solution import Solution


@dataclass(frozen=True, eq=False, repr=False)
class SectionToe(ToeField):
    """A notch of a section that is described, drawn or scanned."""

    solution: "Solution"
    notch: Notch
    rule: str
    """The hot-spot rule of the case."""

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
        return self._stress_file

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

    def _stress_file(self) -> bytes:
        from fepipe.fem.solution import whole_section
        from fepipe.io.vtu import vtk_components, vtu_bytes

        whole = whole_section(self.solution)
        arrays = {
            "stress": vtk_components(whole.stress["tension"]),
            "stress_bending": vtk_components(whole.stress["bending"]),
            "largest_principal": whole.largest_principal,
            "displacement": padded(whole.displacement),
        }
        return vtu_bytes(whole.points, "triangle6", whole.triangles, arrays)
