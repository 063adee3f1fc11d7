"""One case, from geometry to life."""

from collections.abc import Callable, Sequence
from typing import Literal

from fepipe.case.reading import CaseSource, load_case, naming
from fepipe.case.repairs import with_repairs
from fepipe.case.result import RunResult, Solved
from fepipe.case.schema import Case, SolveFor, build_joint
from fepipe.case.unused import note_unused_keys
from fepipe.core.checking import checked
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.joints.section_toe import SectionToe
from fepipe.life.analysis import assess_joint
from fepipe.life.result import damages_by_method
from fepipe.life.verdict import refuse_unknown_waivers


def run(
    case: CaseSource, *, progress: Callable[[int, int], None] | None = None, jobs: int | None = None
) -> RunResult:
    """Run a case: a TOML file, a dictionary with the same keys, or what `load_case` gave.

    Nothing is written; `fepipe.save` does that. Bad input raises `InputError`. A joint that is
    solved in 3D calls `progress` with the meshes that are done and foreseen. A scan is
    solved in `jobs` processes; if unset, on every core.
    """
    loaded = load_case(case)
    with naming(case):
        return _run(loaded, progress, jobs=jobs)


def solve(
    case: CaseSource,
    key: str | None = None,
    between: Sequence[float | str] | None = None,
    *,
    hold: Literal["stress", "force"] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> RunResult:
    """Find the value of one input at which a case just passes its check, and run it with that.

    The arguments take the place of the same keys of the case's `[solve]` table. The answer is the
    result's `solved.value`, which is None if no value in the range just passes; the run is then of
    the case as it is written. `progress` is that of `run`, and counts afresh for each shape
    that is tried.
    """
    loaded = load_case(case)
    own = loaded.solve.model_dump() if loaded.solve and key in (None, loaded.solve.key) else {}
    given = {"key": key, "between": None if between is None else list(between), "hold": hold}
    keys = own | {name: value for name, value in given.items() if value is not None}
    if "key" not in keys:
        raise InputError("name the key to solve for, here or in the case's [solve] table")
    table = checked(SolveFor, keys)
    with naming(case):
        result = _run(loaded.model_copy(update={"solve": table}), progress)
        assert result.solved is not None
        if result.solved.value is None:
            return result
        from fepipe.case.solving import at_solved_value

        varied, notes = at_solved_value(loaded, result.solved)
        solved = result.solved.model_copy(update={"written_verdict": result.verdict})
        return _run(varied.model_copy(update={"solve": table}), progress, solved, notes)


def _run(
    loaded: Case,
    progress: Callable[[int, int], None] | None,
    solved: Solved | None = None,
    notes: Notes | None = None,
    jobs: int | None = None,
) -> RunResult:
    """The run, with the search of its `[solve]` table unless that is `solved` already."""
    notes = Notes() if notes is None else notes
    if provenance := loaded.material.provenance():
        notes.assume(provenance)
    joint = build_joint(loaded, notes, progress, jobs)
    assessment = assess_joint(loaded.life_inputs(), joint, notes)
    # At a solved value, a check that the written case had may be gone.
    if assessment.verdict and loaded.waive and solved is None:
        refuse_unknown_waivers(loaded.waive, assessment.verdict.checks)
    lives = assessment.explained()
    note_unused_keys(loaded, joint, assessment, notes)
    if loaded.solve is not None and solved is None:
        from fepipe.case.solving import solve_for

        has_bending = assessment.loading is not None and assessment.loading.has_bending
        solved = solve_for(loaded, loaded.solve, joint, has_bending, notes, progress)
    field = assessment.site.field
    if field and field.stress_file:
        notes.attachments["stress.vtu"] = field.stress_file
    rows = assessment.sites[: len(joint.sites) if joint.section else None]  # the section's follow
    notes.attachments |= joint.findings.files(damages_by_method(rows))
    findings = dict(vars(joint.findings))
    if joint.screening:
        checker, verdict = assessment.checker, assessment.verdict
        utilisations = checker.of_each_weld(joint, verdict) if checker and verdict else {}
        findings |= vars(joint.screening.findings(utilisations, notes))
    if "scan" in findings:
        findings["scan"] = with_repairs(findings["scan"], joint, assessment, notes)
    if joint.section:
        findings |= vars(joint.section.own.findings)
    return RunResult(
        title=loaded.title,
        inputs=loaded.model_dump(mode="json", exclude_none=True),
        site=assessment.site.name,
        stress=assessment.site.stress,
        notch=assessment.notch,
        load=assessment.loading.result() if assessment.loading else None,
        misalignment=assessment.misalignment,
        verdict=assessment.verdict,
        solved=solved,
        life=lives,
        sites=assessment.sites,
        solution=field.solution if isinstance(field, SectionToe) else None,
        **findings,
        **notes.as_fields(),
    )
