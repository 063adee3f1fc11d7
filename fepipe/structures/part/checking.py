"""A solved part as the result that is checked, with the error of each governing stress."""

from collections.abc import Iterator, Sequence
from dataclasses import make_dataclass, replace
from functools import partial

import numpy as np

from fepipe.core.results import Notes, Step, listed
from fepipe.errors import InputError, suggestion
from fepipe.joints.site import Check, Joint, JointInputs, Site
from fepipe.stress.hot_spot import STRUCTURAL
from fepipe.structures.field import ResultField
from fepipe.structures.part.analysis import SolvedPart
from fepipe.structures.part.result import PartResult
from fepipe.structures.part.unwelded import unwelded_check
from fepipe.structures.sites import ResultGeometry, joint_of
from fepipe.structures.source import StressSource
from fepipe.structures.structural import structural_sites
from fepipe.structures.welds.reading import ToeReader
from fepipe.structures.welds.rows import ModelWelds


class _SolvedGeometry(ResultGeometry):
    """Reads a solved part, at the toes that its mesh was made for."""

    _welds: ModelWelds

    def toes_of(self, source: StressSource, inputs: JointInputs, notes: Notes) -> ModelWelds:
        return self._welds


def _as_result(geometry: ResultGeometry, part: SolvedPart) -> _SolvedGeometry:
    keys = {key: value for key, value in geometry if key in ResultGeometry.model_fields}
    keys |= {"kind": "result", "file": part.model}
    return _SolvedGeometry.model_construct(**keys)


def _with_error(site: Site, error: float | None) -> Site:
    if error is None:
        return site
    shown = float(f"{100 * error:.2g}")
    step = Step(name="Estimated error of the hot-spot stress", value=shown, unit="%")
    update = {"hot_spot_error": error, "steps": [*site.stress.steps, step]}
    return replace(site, stress=site.stress.model_copy(update=update))


def _loads_left_out(part: SolvedPart, steps: Sequence[int], together: bool) -> Iterator[Check]:
    """Stop a pass where a load that is not assessed could govern. A channel may be of any size."""

    def largest(chosen: Sequence[int]) -> float:
        return max(each.hot_spot for each in part.errors(chosen, False))

    others = [step for step in range(1, len(part.loading.loads) + 1) if step not in steps]
    if idle := [str(step) for step in others if together or largest([step]) > largest(steps)]:
        cause = "has no channel in load.cases" if together else "stresses a toe more"
        yield Check.unchecked(
            "loads left out",
            f"The verdict leaves out step{'s' * (len(idle) > 1)} {listed(idle)} of geometry.loads, "
            f"{'each of ' * (len(idle) > 1)}which {cause}. Assess every load that varies in "
            "service; if that is done in another case, waive this check.",
        )


def part_joint(
    geometry: ResultGeometry, part: SolvedPart, inputs: JointInputs, notes: Notes
) -> Joint:
    """Return the joint that a result with these stresses has, with the part in its findings."""
    steps = inputs.load_steps or geometry.between or [geometry.step or 1]
    errors, reading = part.errors(steps, bool(inputs.load_steps)), _as_result(geometry, part)
    shares = {each.name: each.error / each.hot_spot for each in errors if each.hot_spot}
    if welds := part.toes.welds:
        rows = tuple(replace(row, error=shares.get(row.toe.name)) for row in welds.rows)
        reading._welds = replace(welds, rows=rows)
    source = part.model.source(steps)
    joint = joint_of(source, reading, inputs, notes)
    if not welds:  # which are all read by that rule, where a method needs it
        again = partial(joint_of, source, reading.model_copy(update={"rule": STRUCTURAL}), inputs)
        read = partial(structural_sites, joint.sites, lambda own: again(own).sites)
        joint = replace(joint, structural=read)
    sites = tuple(_with_error(site, shares.get(site.weld.name or "toe")) for site in joint.sites)
    bases, key = (type(joint.findings),), ("part", PartResult)
    findings = make_dataclass("PartFindings", [key], bases=bases, frozen=True, kw_only=True)
    result = part.result.model_copy(update={"errors": errors})
    found = findings(**vars(joint.findings), part=result)

    def declare() -> Iterator[Check]:
        yield from joint.declare()
        together = bool(inputs.load_steps)
        nominal = None if sites[0].unit_stresses else geometry.nominal_stress
        from_rest = len(steps) == 1 and not together and nominal is None
        yield unwelded_check(part, [0] * from_rest + [*steps], together, nominal)
        yield from _loads_left_out(part, steps, together)

    return replace(joint, sites=sites, findings=found, declare=declare)


def part_field(
    geometry: ResultGeometry, part: SolvedPart, steps: Sequence[int], site: str | None, notes: Notes
) -> ResultField:
    """Return the field as it is seen from the toe that is named, or else the most stressed."""
    source, reading, welds = part.model.source(steps), _as_result(geometry, part), part.toes.welds
    if welds is None:
        if site is not None:
            raise InputError("names one of the toes that are found, and here none is", key="site")
        return ResultField(source, reading, has_toe=geometry.has_toe, notes=notes)
    errors = part.errors(steps, False)
    names = [each.name for each in errors]
    if site is not None and site not in names:
        raise InputError(f"unknown site '{site:.60}'; {suggestion(site, names)}", key="site")
    toe = names.index(site) if site else int(np.argmax([each.hot_spot for each in errors]))
    notes.assume(f'The field is seen from "{names[toe]}", under whichever load is named.')
    settings = ToeReader(source, reading, welds.model, welds.rows).settings_of(toe)
    return ResultField(source, settings, notes=notes)
