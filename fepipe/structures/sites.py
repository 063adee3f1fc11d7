"""The sites of a structure that was solved elsewhere."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fepipe.core.results import Notes
from fepipe.core.values import InputFile, Length
from fepipe.errors import InputError, located
from fepipe.joints.needs import Need
from fepipe.joints.site import (
    Geometry,
    Joint,
    JointInputs,
    UnusedKeys,
)
from fepipe.stress.hot_spot import RULES, STRUCTURAL
from fepipe.structures.field import ResultField
from fepipe.structures.schema import Direction
from fepipe.structures.seam_joints import (
    LoadedSettings,
    SeamFindings,
    as_its_own_load,
    check_toe_is_on_weld,
    note_own_load,
    per_unit_load,
    seam_site,
    under_load_cases,
    warn_of_oblique_stress,
)

if TYPE_CHECKING:
    from fepipe.structures.source import StressSource
    from fepipe.structures.welds.rows import ModelWelds

_TOE_KEYS = ("toe", "seam", "seam_file", "node_set")


class ResultGeometry(LoadedSettings, Geometry):
    """A structure that was solved elsewhere. With no `[load]`, the file's stresses are the load."""

    kind: Literal["result"]
    is_loaded: ClassVar[bool] = True
    thickness: Length | None = None  # type: ignore[assignment]
    """Of the plate at the toe, mm. With `welds`, only for a shell whose file has no thickness."""
    direction: Direction | None = None  # type: ignore[assignment]
    """Away from the weld, along the plate. On a seam it holds at `toe`, or else at the start."""
    welds: InputFile | Literal["auto"] | None = Field(default=None, union_mode="left_to_right")
    """Check every weld, in place of one toe: "auto" finds them, or else name the welds.csv that
    `fepipe welds` wrote, after your changes."""

    @model_validator(mode="after")
    def _loaded(self) -> Self:
        if self.nominal_stress == 0:
            raise InputError("nominal_stress must not be zero")
        return self

    def _check_toe(self) -> None:
        """A geometry with no toe is sound so far: it has a stress field, although no sites."""
        if self.welds is not None:
            idle = [key for key in (*_TOE_KEYS, "direction", "surface") if getattr(self, key)]
            idle += ["assess"] * (self.assess != "hot_spot") + ["model"] * bool(self.model)
            for key in idle:
                raise InputError(f"{key} is for one toe, and welds checks them all: leave one out")
        elif self.has_toe:
            super()._check_toe()
            for key in ("thickness", "direction"):
                if getattr(self, key) is None:
                    raise InputError(f'a toe needs its {key}: give that, or else welds = "auto"')

    @property
    def has_toe(self) -> bool:
        """Whether it describes one toe by hand."""
        return any(getattr(self, key) is not None for key in _TOE_KEYS)

    def toes_of(self, source: "StressSource", inputs: JointInputs, notes: Notes) -> "ModelWelds":
        """The toes that `welds` asks for."""
        from fepipe.structures.welds.analysis import model_welds

        assert self.welds is not None
        result, to_mm = source.result, source.to_mm
        return model_welds(result, to_mm, self.welds, notes, self.thickness, inputs.progress)

    @property
    def is_solved(self) -> bool:
        return False

    def unused_keys(self, joint: Joint) -> UnusedKeys:
        if RULES[self.rule].code != "DNV":
            yield "geometry", "parallel_class", "the hot-spot rule is not DNV's"
        if self.welds and joint.sites[0].unit_stresses:
            yield "geometry", "nominal_stress", "the file's own stresses are the load"

    def sites(self, inputs: JointInputs, notes: Notes) -> Joint:
        from fepipe.structures.structural import structural_sites

        if self.welds:  # which are all read by that rule, where a method needs it
            return self._read(inputs, notes)
        joint, again = self._read(inputs, notes), self.model_copy(update={"rule": STRUCTURAL})
        read = partial(structural_sites, joint.sites, lambda own: again._read(inputs, own).sites)
        return replace(joint, structural=read)

    def _read(self, inputs: JointInputs, notes: Notes) -> Joint:
        from fepipe.structures.cases import refuse_other_loads
        from fepipe.structures.source import open_source

        if not (self.has_toe or self.welds):
            raise InputError(
                'say where the weld is: give toe, seam, seam_file or node_set, or welds = "auto"',
                key="geometry",
            )
        if inputs.load_steps:
            refuse_other_loads(dict(self))
        own = Notes()
        try:
            with located(self.file.name):
                joint = joint_of(open_source(self, own, inputs.load_steps), self, inputs, own)
        except InputError as error:
            raise InputError(str(error), key=error.key or "geometry") from None
        notes.include(own)
        return joint


def _refuse_as_load(source: "StressSource") -> None:
    """Refuse stresses that have no size of their own, in a case without a `[load]`."""
    if source.is_our_own:
        raise InputError("its stresses are per unit nominal stress, so a life needs a [load]")
    if source.has_mode_shape:
        raise InputError(
            "a mode shape has no size of its own, so it cannot be the load: give a [load], "
            "with nominal_stress or with the mode's response in load.cases"
        )


def _of_all_welds(
    source: "StressSource", geometry: ResultGeometry, inputs: JointInputs, notes: Notes
) -> Joint:
    from fepipe.structures.cases import warn_of_deck
    from fepipe.structures.welds.joint import model_joint

    if users := inputs.needing(Need.NOMINAL):
        raise InputError(f"{users[0]} is for one detail, so check all welds by [life.hot_spot]")
    if source.is_our_own:
        raise InputError("is fepipe's own stress.vtu: run the case that made it, or give its toe")
    nominal = None
    if inputs.load_steps:
        warn_of_deck(geometry.file, notes)
    elif inputs.has_load:
        if (nominal := geometry.nominal_stress) is None:
            raise InputError(
                "a [load] needs nominal_stress: the value of that load for which the model was "
                "solved. Without the [load], the file's own stresses are the load"
            )
    elif inputs.methods:
        _refuse_as_load(source)
        note_own_load(geometry.between, notes)
    if nominal is None and inputs.methods:
        notes.assume("The load that is shown is the hot-spot stress itself, so its factor is 1.")
    if (users := inputs.needing(Need.STRUCTURAL)) and geometry.rule != STRUCTURAL:
        notes.assume(f"For {users[0]}, every method takes the rule {STRUCTURAL} on a plate's face.")
        geometry = geometry.model_copy(update={"rule": STRUCTURAL})
    welds = geometry.toes_of(source, inputs, notes)
    return model_joint(source, geometry, welds, nominal, inputs, notes)


def joint_of(
    source: "StressSource", geometry: ResultGeometry, inputs: JointInputs, notes: Notes
) -> Joint:
    """Return the sites of an opened result, and the load too where the file supplies it.

    The seam's own record keeps the notes that there are when it is read.
    """
    if geometry.welds:
        return _of_all_welds(source, geometry, inputs, notes)
    if inputs.load_steps:
        return under_load_cases(source, geometry, inputs, notes)
    field = ResultField(source, geometry)
    seam = field.seam(notes)
    check_toe_is_on_weld(source, geometry, inputs, abs(seam.hot_spot), notes)
    if inputs.methods and not inputs.has_design_life:  # a verdict has a check of it
        warn_of_oblique_stress(seam, geometry, notes)
    if not inputs.has_load and inputs.methods:
        _refuse_as_load(source)
        return as_its_own_load(field, seam, geometry, inputs, notes)
    if geometry.nominal_stress is not None or source.is_our_own:
        return per_unit_load(field, seam, geometry, inputs, notes)
    if inputs.has_load:
        raise InputError(
            "a [load] needs nominal_stress: the nominal stress that the model was solved for, "
            f"under which its hot-spot stress is {seam.hot_spot:.5g} MPa. Without the [load], the "
            "file's own stresses are the load"
        )
    return Joint((seam_site(field, seam, seam, None, seam.steps, None),), None, SeamFindings(seam))
