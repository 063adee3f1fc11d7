"""Another solver's result as a stress field."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.joints.toe_field import ToeField
from fepipe.stress.hot_spot import LINEARISATION, STRUCTURAL
from fepipe.structures.result import HotSpotResult, ToePoint
from fepipe.structures.schema import HotSpotSettings

if TYPE_CHECKING:
    import meshio

    from fepipe.structures.model import WholeModel
    from fepipe.structures.source import StressSource


@dataclass(frozen=True, eq=False, repr=False)
class ResultField(ToeField):
    """The stresses of a result file, in MPa. Its mesh is not taken to resolve the notch.

    A `load` is a step's number or label. The default is what the settings select.
    """

    source: "StressSource"
    settings: HotSpotSettings
    position: float | None = None
    """Of this toe along the seam, mm; None for the one that governs each load."""
    has_toe: bool = True
    """False if the settings have no toe, and so perhaps no direction or thickness."""

    is_solved = False

    @property
    def has_bending(self) -> bool:
        """Whether it is fepipe's own stress.vtu read in tension, with its bending beside that."""
        from fepipe.io.results.stress_arrays import OWN_ARRAYS

        return self.source.is_our_own and self.source.arrays[0].name == OWN_ARRAYS[0]

    def seam(
        self, notes: Notes, rule: str | None = None, load: str | int = "tension"
    ) -> HotSpotResult:
        """The hot-spot stress all along the toe line."""
        from fepipe.structures.analysis import read_seam

        if not self.has_toe:
            raise InputError(
                "say where the weld is: give the geometry its thickness, its direction, and a "
                "toe, seam, seam_file or node_set"
            )
        settings = self.settings.model_copy(update={"rule": rule or self.settings.rule})
        return read_seam(self.under(load), settings, notes)

    def membrane_and_bending(self, load: str | int = "tension") -> tuple[float, float]:
        has_parts = len(self.source.arrays) > 1 or self.settings.rule == STRUCTURAL
        point = self._toe(None if has_parts else LINEARISATION, load)
        if point.membrane is None:
            raise InputError("a shell's membrane and bending stress need one of the surface rules")
        return point.membrane, point.hot_spot - point.membrane

    def to_meshio(self, load: str | int = "tension") -> "meshio.Mesh":
        return self._model.to_meshio(self._one_state(load))

    @cached_property
    def _model(self) -> "WholeModel":
        from fepipe.structures.model import WholeModel

        return WholeModel(self.source, self.settings, self.notes)

    def under(self, load: str | int) -> "StressSource":
        """The source, narrowed to the array and the steps that `load` names."""
        from fepipe.io.results.stress_arrays import OWN_ARRAYS, array_named
        from fepipe.structures.validity import check_steps

        source, name = self.source, str(load).strip().casefold()
        if source.is_our_own and name == "bending":
            return replace(source, arrays=(array_named(source.result.arrays, OWN_ARRAYS[1]),))
        stored = sorted(set.intersection(*(set(array.loaders) for array in source.arrays)))
        labels = source.result.steps
        named = [n for n in stored if name in (str(n), f"step {n}")]
        named = named or [n for n in stored if name and name == labels[n - 1].casefold()]
        if name == "tension":
            return source if self.settings.between else replace(source, steps=source.steps[:1])
        if len(named) != 1:
            listed = [f"{n} ({labels[n - 1]})" if labels[n - 1] else str(n) for n in stored[:8]]
            listed += [f"… {stored[-1]}"] * (len(stored) > 8)
            raise InputError(
                f"'{load!s:.40}' is not one of the result's steps, which are {', '.join(listed)}",
                key="load",
            )
        check_steps(source.result, source.arrays[0], named, self.notes)
        return replace(source, steps=tuple(named))

    def _toe(self, rule: str | None, load: str | int) -> ToePoint:
        own = Notes()
        seam = self.seam(own, rule, load)
        self.notes.add(*own.warnings, *own.assumptions)
        return next((point for point in seam.points if point.position == self.position), seam)

    @cached_property
    def _range(self) -> tuple[int, int]:
        """The steps of `between` with the largest range at the toe, or else its first and last."""
        first, last = self.source.steps[0], self.source.steps[-1]
        if self.has_toe:
            point = self._toe(None, "tension")
            first, last = point.from_step or 0, point.to_step or 0
        self.notes.assume(f"The field is the change of stress from step {first} to step {last}.")
        return first, last

    def _one_state(self, load: str | int) -> "StressSource":
        """The source with one step, or with the two whose difference is wanted."""
        source = self.under(load)
        return source if len(source.steps) == 1 else replace(source, steps=self._range)

    def _description(self) -> str:
        steps = self._one_state("tension").steps
        when = f"step {steps[0]}" if len(steps) == 1 else f"from step {steps[0]} to {steps[1]}"
        unit = "per unit nominal stress" if self.source.is_our_own else "in MPa"
        return f"{self.settings.file.name}, {when}, {unit}"

    def _nodes(self) -> FloatArray:
        return self._model.points

    def _tensors(self, points: FloatArray, load: str | int) -> FloatArray:
        return self._model.stress_or_nan(points, self._one_state(load))

    def _hot_spot(self, rule: str | None, load: str | int) -> float:
        return self._toe(rule, load).hot_spot

    def _surface_stress(self, distances: FloatArray, load: str | int) -> FloatArray:
        from fepipe.structures.placing import place_seam
        from fepipe.structures.readout import StressReader

        point, source = self._toe(None, load), self._one_state(load)
        placed = place_seam(source, self.settings, Notes())
        if distances.max() > placed.reach:
            raise InputError(f"a result is read up to {placed.reach:.4g} mm from the toe")
        toe = np.array([np.abs(placed.line.positions - point.position).argmin()])
        ordered, back = np.unique(distances, return_inverse=True)
        paths = placed.seam.on_surface(toe, ordered)
        if not paths.reached.all():
            beyond = ordered[paths.reached[0].argmin()]
            raise InputError(f"{beyond:g} mm from the toe is past the edge of the surface")
        steps = list(source.steps)
        found = StressReader(source, placed, self.settings).components(paths, steps, self.notes)
        *start, end = found[:, -1 if point.surface == "bottom" else 0, 0, 0]
        return np.asarray(end - sum(start))[back]
