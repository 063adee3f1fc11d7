"""A solved part in the form of another solver's result, so that it is read by the same code."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.fem.solid.mesh import SolidMesh
from fepipe.io.results.memory import MemoryMesh
from fepipe.io.results.model import Array, CellBlock, ResultFile
from fepipe.structures.source import SOLVED_HERE, StressSource

_COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "zx")


@dataclass(frozen=True, eq=False, repr=False)
class PartModel(MemoryMesh):
    """A part's mesh, whose `point_data` has the stresses of each load step in turn."""

    @classmethod
    def of(cls, name: str, mesh: SolidMesh, stresses: Sequence[FloatArray]) -> "PartModel":
        steps = {str(step): each for step, each in enumerate(stresses, start=1)}
        return cls(mesh.points, (("tetra10", mesh.elements),), steps, {}, {}, name)

    def description(self) -> str:
        return self.name

    def as_result(self) -> ResultFile:
        ((_, elements),) = self.cells
        loaders = {int(step): values.view for step, values in self.point_data.items()}
        return ResultFile(
            SOLVED_HERE,
            self.points,
            [CellBlock("tetra", elements, np.arange(len(elements)))],
            [Array("stress", "nodes", 6, loaders, _COMPONENTS, "MPa")],
            steps=[""] * len(loaders),
            length_unit="mm",
        )

    def source(self, steps: Sequence[int]) -> StressSource:
        """Return the stresses of some steps, of which 0 is no load."""
        result = self.as_result()
        return StressSource(result, tuple(result.arrays), None, tuple(dict.fromkeys(steps)), 1, 1)
