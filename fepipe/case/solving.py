"""The value of one input at which a case just passes its check."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from typing import Any, Protocol, runtime_checkable

import numpy as np

from fepipe.batch.runner import Progress
from fepipe.case.keys import CaseKey, find_key, full_key, key_value, shapes_the_joint, varied_case
from fepipe.case.result import Solved, SolveTrial
from fepipe.case.schema import Case, SolveFor, build_joint
from fepipe.core.results import Notes, listed
from fepipe.core.values import shown_unit
from fepipe.errors import InputError, under_key
from fepipe.joints.site import Joint
from fepipe.life.analysis import assess_joint
from fepipe.life.result import CheckResult, Verdict
from fepipe.notes import Rank, warning
from fepipe.report.formatting import figure, utilisation_text

_REACH = 10.0
"""Without `between`, the search goes this many times below and above the case's value."""
_STEPS = 4
"""The values that are tried on each side of the case's own."""
_HALVINGS = 10
"""How often the gap to an impossible value is halved, to find where the possible ones end. The
count starts once the gap is no larger than the possible value, or than 1."""
_TOLERANCE = 1e-6
_NOTHING = 1e-12
"""A value or an excess this small is taken as zero, which no tolerance can be relative to."""
_SOLID_TOLERANCE = 1e-3
"""For the shape of a 3D model, whose every value has a slow mesh with its own small error."""
_JUMP = 2e-3
"""A solved utilisation this far under 1 is at a jump, and not mere noise from the mesh."""
_THICKNESS = "geometry.thickness"
_STRESS_IS_HELD = warning(
    "The nominal stress stays the same as the thickness changes. To keep the force the same "
    'instead, set solve.hold = "force".',
    "stress-is-held",
    Rank.DOUBTFUL,
)


@runtime_checkable
class _HasArea(Protocol):
    """A geometry whose loaded area is not simply proportional to its thickness."""

    def loaded_area(self) -> float: ...


def _area(case: Case, thickness: float) -> float:
    """The area that carries the force at this thickness, or a plate's per unit of its width."""
    geometry = varied_case(case, {_THICKNESS: thickness}).geometry
    return geometry.loaded_area() if isinstance(geometry, _HasArea) else thickness


def _changes(case: Case, key: str, value: float, holds_force: bool) -> dict[str, float]:
    """The keys that differ from the case's when `key` has this value."""
    if not holds_force or case.load is None:
        return {key: value}
    force = case.load.scale * _area(case, key_value(case, _THICKNESS))
    return {key: value, "load.scale": force / _area(case, value)}


@dataclass
class _Search:
    """The case at each value of the key that has been tried."""

    case: Case
    key: CaseKey
    joint: Joint
    """That of the case as it is written."""
    holds_force: bool
    progress: Progress | None
    verdicts: dict[float, Verdict] = field(default_factory=dict)
    notes: dict[float, Notes] = field(default_factory=dict)
    refusals: dict[float, InputError] = field(default_factory=dict)

    def changes(self, value: float) -> dict[str, float]:
        """The keys that differ from the case's at this value."""
        return _changes(self.case, self.key.name, value, self.holds_force)

    def excess(self, value: float) -> float:
        """How far the utilisation is over 1, on a scale from −1 to 1. Only a pass is not over 0."""
        if value not in self.verdicts:
            case, notes = varied_case(self.case, self.changes(value)), Notes()
            reshaped = shapes_the_joint(case, self.key.name)
            joint = build_joint(case, notes, self.progress) if reshaped else self.joint
            verdict = assess_joint(case.life_inputs(), joint, notes).verdict
            assert verdict is not None
            self.verdicts[value], self.notes[value] = verdict, notes
        verdict = self.verdicts[value]
        utilisation = None if verdict.status == "incomplete" else verdict.utilisation
        excess = 1.0 if utilisation is None else (utilisation - 1) / (utilisation + 1)
        return min(excess, 0.0) if verdict.passes else max(abs(excess), _NOTHING)

    def is_possible(self, value: float) -> bool:
        """Try the value, and say whether the case takes it."""
        try:
            self.excess(value)
        except InputError as error:
            self.refusals[value] = error
        return value in self.verdicts

    def bracket_near(self, value: float) -> tuple[float, float] | None:
        """The nearest two neighbouring values of which only one passes."""
        pairs = pairwise(sorted(self.verdicts))
        found = [(a, b) for a, b in pairs if self.verdicts[a].passes != self.verdicts[b].passes]
        return min(found, key=lambda ends: min(abs(end - value) for end in ends), default=None)

    def walk(self, values: list[float]) -> Iterator[None]:
        """Try the values in turn, pausing after each, and close in on any edge of the possible."""
        for last, value in pairwise(values):
            was_possible = self.is_possible(last)
            if self.is_possible(value) != was_possible:
                inside, outside = (last, value) if was_possible else (value, last)
                halvings = 0
                while halvings < _HALVINGS:
                    yield None
                    halvings += abs(outside - inside) <= max(abs(inside), 1.0)
                    middle = inside / 2 + outside / 2
                    inside, outside = (
                        (middle, outside) if self.is_possible(middle) else (inside, middle)
                    )
            yield None


def _key(case: Case, table: SolveFor) -> CaseKey:
    with under_key("solve.key"):
        key = find_key(case, full_key(case, table.key))
        if key.name == "load.stress_range" and case.load and case.load.kind != "constant":
            raise InputError(
                f"a {case.load.kind} has no one stress range; solve for load.scale, the factor on "
                "all of it"
            )
        if key.whole:
            raise InputError(f"{key.name} counts or chooses, so it cannot be solved for")
    if case.load is None or not case.load.has_design_life:
        raise InputError(
            "solving needs a design life to check against: give design_life, design_cycles or "
            "design_blocks",
            key="load",
        )
    return key


def _range(key: CaseKey, own: float | None, table: SolveFor) -> tuple[float, float]:
    """The lowest and the highest value to try."""
    with under_key("solve.between"):
        if table.between:
            low, high = sorted(map(key.read, table.between))
        elif own:
            low, high = sorted((own / _REACH, own * _REACH))
        else:
            raise InputError(f"this key is required, as the case gives {key.name} no size")
        if low == high:
            raise InputError("its two ends must differ")
    return low, high


def _check_force(case: Case, key: CaseKey, has_bending: bool) -> None:
    """Refuse to hold the force where the whole load would not go as one over the area."""
    if key.name != _THICKNESS or not case.has_load:
        raise InputError(f'"force" goes with {_THICKNESS} and a [load]', key="solve.hold")
    if has_bending or (case.load and (case.load.static_stress or case.load.gate)):
        raise InputError(
            '"force" needs a membrane load alone, without bending, static_stress or gate',
            key="solve.hold",
        )


def _bracket(search: _Search, start: float, low: float, high: float) -> tuple[float, float] | None:
    """The nearest two values to `start` between which the verdict changes, if there are any."""
    spaced: Callable[..., np.ndarray] = np.geomspace if low > 0 else np.linspace
    sides = [spaced(start, end, _STEPS + 1).tolist() for end in (low, high) if end != start]
    for _ in zip_longest(*map(search.walk, sides)):
        if bracket := search.bracket_near(start):
            return bracket
    return None


def _just_passing(search: _Search, low: float, high: float) -> float:
    """The passing value that is nearest to where the verdict changes between `low` and `high`."""
    from scipy.optimize import brentq

    is_slow = search.joint.sites[0].stress.solid and shapes_the_joint(search.case, search.key.name)
    tolerance = _SOLID_TOLERANCE if is_slow else _TOLERANCE
    while True:  # each round narrows the bracket by the tolerance, and a wide one needs several
        root = brentq(search.excess, low, high, xtol=tolerance * (high - low), rtol=tolerance)
        low, high = search.bracket_near(root) or (low, high)
        value = low if search.verdicts[low].passes else high
        is_narrow = high - low <= 5 * tolerance * abs(value) + _NOTHING
        if is_narrow or search.excess(value) > -_NOTHING:
            return value


def _unchecked(search: _Search, value: float | None, start: float) -> list[CheckResult]:
    """What is unchecked just beyond the solved value, or else nearest to the case's own."""
    values = search.verdicts if value is None else search.bracket_near(value) or ()
    incomplete = [each for each in values if search.verdicts[each].status == "incomplete"]
    if not incomplete:
        return []
    nearest = min(incomplete, key=lambda each: abs(each - start))
    return [check for check in search.verdicts[nearest].checks if check.state == "unchecked"]


def _left_open(checks: list[CheckResult]) -> str:
    names = listed([f'"{check.name}"' for check in checks])
    return f"the verdict is incomplete, as it has not checked {names}."


def _unsolved(search: _Search, unit: str) -> str:
    """Why there is no value, as a sentence."""
    low, high = min(search.verdicts), max(search.verdicts)
    passes = search.verdicts[low].passes
    closest = min(search.verdicts, key=lambda value: abs(search.excess(value)))
    text = (
        f"No value of {search.key.name} from {figure(low)} to {figure(high, unit)} just passes: "
        f"the check {'passes' if passes else 'fails'} at every one that was tried. "
    )
    verdict = search.verdicts[closest]
    if low < high and np.ptp([search.excess(value) for value in search.verdicts]) < _TOLERANCE:
        text += (
            f"The utilisation stays at {figure(verdict.utilisation)}, as the governing method, "
            f"life.{verdict.method}, does not depend on this key."
        )
    else:
        text += (
            f"It comes closest at {figure(closest, unit)}, with a utilisation of "
            f"{figure(verdict.utilisation)}."
        )
    if search.refusals:
        nearest = min(search.refusals, key=lambda value: abs(value - closest))
        text += f" The rest of the range is not possible ({search.refusals[nearest]})."
    return text


def _note_jump(solved: Solved, notes: Notes) -> None:
    if solved.unchecked:
        text = f"Beyond the solved {solved.key} nothing fails, but {_left_open(solved.unchecked)}"
        notes.warn(text, "solved-at-an-unchecked-check", Rank.DOUBTFUL)
    elif solved.verdict and (utilisation := solved.verdict.utilisation or 0.0) < 1 - _JUMP:
        notes.warn(
            f"The utilisation jumps past 1 at the solved {solved.key}, where it is "
            f"{utilisation_text(utilisation)}.",
            "utilisation-jumps",
            Rank.MINOR,
        )


def _note_solution(solved: Solved, own: Notes, notes: Notes) -> None:
    """Say what the solved value rests on, and pass on the warnings that only it has."""
    _note_jump(solved, notes)
    known = {note.code for note in notes.warnings}
    for note in own.warnings:
        if note.code not in known:
            notes.warn(f"At the solved {solved.key}: {note}", note.code, note.rank)


def solve_for(
    case: Case,
    table: SolveFor,
    joint: Joint,
    has_bending: bool,
    notes: Notes,
    progress: Progress | None = None,
) -> Solved:
    """Search for the value of one key at which the utilisation is 1. `joint` is the case's own."""
    key = _key(case, table)
    own, unit = key_value(case, key.name), shown_unit(key.unit)
    low, high = _range(key, own, table)
    if table.hold == "force":
        _check_force(case, key, has_bending)
    elif key.name == _THICKNESS:
        notes.add(_STRESS_IS_HELD)
    search = _Search(case, key, joint, table.hold == "force", progress)
    start = low if own is None else min(max(own, low), high)
    bracket = _bracket(search, start, low, high)
    if not search.verdicts:
        cause = search.refusals[start]
        span = f"{figure(low)} to {figure(high, unit)}"
        hint = f"; a number without a unit is in {unit}" if unit and table.between else ""
        raise InputError(f"no value from {span} is possible ({cause}){hint}", key="solve.between")
    fields: dict[str, Any] = {}
    if bracket is None:
        text = _unsolved(search, unit)
        if unchecked := _unchecked(search, None, start):
            text = f"No value of {key.name} passes. Wherever nothing fails, {_left_open(unchecked)}"
        fields = {"unchecked": unchecked}
        notes.warn(text, "no-value-just-passes", Rank.DOUBTFUL)
    else:
        with under_key("solve.between"):
            value = _just_passing(search, *bracket)
        fields = {
            "value": value,
            "passes_above": search.verdicts[bracket[1]].passes,
            "changes": search.changes(value),
            "verdict": search.verdicts[value],
            "unchecked": _unchecked(search, value, start),
        }
        if search.holds_force:
            other = search.changes(thicker := value * (1 + _TOLERANCE))["load.scale"]
            fields["area_exponent"] = math.log(
                fields["changes"]["load.scale"] / other, thicker / value
            )
    trials = [
        SolveTrial(
            value=value,
            utilisation=verdict.utilisation,
            passes=verdict.passes,
            incomplete=verdict.status == "incomplete",
        )
        for value, verdict in sorted(search.verdicts.items())
    ]
    solved = Solved(key=key.name, unit=unit, between=(low, high), trials=trials, **fields)
    if solved.value is not None:
        _note_solution(solved, search.notes[solved.value], notes)
    return solved


def at_solved_value(case: Case, solved: Solved) -> tuple[Case, Notes]:
    """The case with the rounded value that was found, and the search's notes that hold for it."""
    assert solved.rounded is not None
    holds_force, notes = len(solved.changes) > 1, Notes()
    if solved.key == _THICKNESS and not holds_force:
        notes.add(_STRESS_IS_HELD)
    _note_jump(solved, notes)
    return varied_case(case, _changes(case, solved.key, solved.rounded, holds_force)), notes
