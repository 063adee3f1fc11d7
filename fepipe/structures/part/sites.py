"""The geometry of kind "solid": a CAD part that is solved here, and then checked as a result is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from pydantic import model_validator

from fepipe.core.material import Material
from fepipe.core.results import Notes, listed
from fepipe.errors import InputError
from fepipe.joints.needs import Need
from fepipe.joints.schema import SolverSettings
from fepipe.joints.site import Joint, JointInputs, UnusedKeys
from fepipe.stress.hot_spot import STRUCTURAL
from fepipe.structures.field import ResultField
from fepipe.structures.part.schema import SUPPORTS, PartSettings
from fepipe.structures.sites import ResultGeometry

if TYPE_CHECKING:
    from fepipe.structures.part.analysis import SolvedPart

_OF_RESULTS = [
    "array",
    "bottom_array",
    "components",
    "model",
    "surface",
    "node_set",
    "length_unit",
    "stress_unit",
]
"""The keys that say how to read another solver's file."""
_AFTER_SOLVING = ("step", "between", "nominal_stress", "assess", "parallel_class", "section")
_last: dict[str, "SolvedPart"] = {}


class SolidGeometry(PartSettings, ResultGeometry):
    """A CAD part with its welds. With no `[load]`, its own `loads` are the load."""

    kind: Literal["solid"]  # type: ignore[assignment]
    array: ClassVar[None] = None  # type: ignore[misc]
    bottom_array: ClassVar[None] = None  # type: ignore[misc]
    components: ClassVar[None] = None  # type: ignore[misc]
    model: ClassVar[None] = None  # type: ignore[misc]
    surface: ClassVar[None] = None  # type: ignore[misc]
    node_set: ClassVar[None] = None  # type: ignore[misc]
    length_unit: ClassVar[None] = None  # type: ignore[misc]
    stress_unit: ClassVar[None] = None  # type: ignore[misc]

    @model_validator(mode="before")
    @classmethod
    def _as_a_part(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        for key in (key for key in _OF_RESULTS if values.get(key) is not None):
            raise InputError(
                f"{key} is for another solver's result. A part is solved here, from a file that "
                "states its own unit"
            )
        if any(values.get(key) is not None for key in ("toe", "seam", "seam_file")):
            return values
        for key in (key for key in ("thickness", "direction") if values.get(key) is not None):
            raise InputError(f"{key} goes with a toe or a seam. The welds that are found need none")
        return values | {"welds": values.get("welds") or "auto"}

    @model_validator(mode="after")
    def _is_held(self) -> Self:
        if not any(getattr(self, kind) for kind in SUPPORTS):
            raise InputError(
                "the part is not held: give a point on a face in fixed, symmetric or sliding"
            )
        for key, steps in (("step", [self.step or 0]), ("between", self.between or [0])):
            if max(steps) > len(self.loads):
                raise InputError(f"{key} names step {max(steps)}, and loads has {len(self.loads)}")
        return self

    @property
    def is_solved(self) -> bool:
        return True

    def unused_keys(self, joint: Joint) -> UnusedKeys:
        yield from super().unused_keys(joint)
        yield "solver", "plane uniform_size", "a part is solved in 3D"
        yield "solver", "hot_spot_rule", "a part takes geometry.rule"

    def sites(self, inputs: JointInputs, notes: Notes) -> Joint:
        from fepipe.structures.cases import refuse_other_loads
        from fepipe.structures.part.checking import part_joint

        if inputs.load_steps:
            refuse_other_loads(dict(self))
        geometry = self._with_steps(inputs, notes)
        if self.welds and inputs.needing(Need.STRUCTURAL):  # as the check of all welds does
            meshed = self.model_copy(update={"rule": STRUCTURAL})
        else:
            meshed = self
        part = meshed.solved(inputs.solver, inputs.material, notes, inputs.progress, needs_toe=True)
        with self._blamed():
            return part_joint(geometry, part, inputs, notes)

    def field(
        self, solver: SolverSettings, material: Material, site: str | None, notes: Notes
    ) -> ResultField:
        """Return the stress field. Unless the keys choose, its default load is the last step."""
        from fepipe.structures.part.checking import part_field

        part, last = self.solved(solver, material, notes), len(self.loads)
        if last > 1 and not (self.between or self.step):
            notes.assume(f"Of the part's {last} steps, the last is read unless load names another.")
        return part_field(self, part, self.between or [self.step or last], site, notes)

    def solved(
        self,
        solver: SolverSettings,
        material: Material,
        notes: Notes,
        progress: Callable[[int, int], None] | None = None,
        needs_toe: bool = False,
    ) -> "SolvedPart":
        """Return the part with all its steps solved. The last is kept, for the runs of a study."""
        from fepipe.joints.analysis import fem_settings
        from fepipe.structures.part.analysis import solve_file
        from fepipe.structures.part.toes import place_toes

        settings = replace(fem_settings(solver, material), plane="stress")
        keys = {key: value for key, value in self if key not in _AFTER_SOLVING}
        files = [each.stat() for each in keys.values() if isinstance(each, Path)]
        key = repr((keys, settings, [(each.st_mtime_ns, each.st_size) for each in files]))
        if (part := _last.get(key)) is None or (needs_toe and not part.stresses):
            _last.clear()
            with self._blamed():
                part = solve_file(self, partial(place_toes, self, needs_toe), settings, progress)
            _last[key] = part
        notes.include(part.notes)
        return part

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        """Name the file in any message that names no key."""
        try:
            yield
        except InputError as error:
            if error.key:
                raise
            raise InputError(f"{self.file.name}: {error}", key="geometry") from None

    def _with_steps(self, inputs: JointInputs, notes: Notes) -> Self:
        """Return the geometry with every step in `between`, if nothing else says which to take."""
        count = len(self.loads)
        for number, step in enumerate(inputs.load_steps, start=1):
            if step > count:
                key = f"load.cases[{number}].step"
                raise InputError(f"there is no step {step}, as geometry.loads has {count}", key=key)
        if inputs.has_load and not inputs.load_steps and self.nominal_stress is None:
            raise InputError(
                "a [load] needs nominal_stress: the nominal stress that the part's load gives. "
                "Without the [load], the part's own loads are the load",
                key="geometry",
            )
        if chosen := inputs.load_steps or self.between or (self.step and [self.step]):
            if idle := [str(n) for n in range(1, count + 1) if n not in chosen]:
                steps = f"step {idle[0]} is" if len(idle) == 1 else f"steps {listed(idle)} are"
                notes.assume(f"Of the part's loads, {steps} solved but not assessed.")
            return self
        if count == 1:
            return self
        if self.nominal_stress is not None:
            raise InputError(
                f"the part has {count} loads: say with step or between which of them "
                "nominal_stress belongs to",
                key="geometry",
            )
        notes.assume(
            f"The part's {count} loads act one at a time, in their order, after no load: between "
            f"= {list(range(count + 1))}. For loads that act together, give load.cases."
        )
        return self.model_copy(update={"between": list(range(count + 1))})
