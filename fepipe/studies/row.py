"""One run of a study. This is what a worker does."""

import math
import zlib
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TypeAlias

from fepipe.case.keys import shapes_the_joint, varied_case
from fepipe.case.schema import Case, build_joint, warn_of_units
from fepipe.case.unused import note_unused_keys
from fepipe.core.results import Notes
from fepipe.joints.site import Joint
from fepipe.life.analysis import Assessment, assess_joint
from fepipe.life.result import Verdict
from fepipe.notes import Note, Rank, Severity, without_numbers
from fepipe.scans.result import notch_name
from fepipe.scans.sites import ScanFindings
from fepipe.studies.beads import bead_joint, needs_the_field
from fepipe.studies.result import GoverningToe

NoteParts: TypeAlias = tuple[str, Severity, str, Rank]
"""The text, severity, code and rank of a note."""
MESH_ERRORS = {"stress.kt_error": "Kt", "stress.hot_spot_error": "the hot-spot factor"}
PASSES = "verdict.passes"
"""1 or 0 for each run. It has no percentiles and no ranking."""
_FACTORS = (
    "kt",
    "kt_bending",
    "kt_net",
    "kt_error",
    "hot_spot_factor",
    "hot_spot_factor_bending",
    "hot_spot_error",
)


@dataclass(frozen=True)
class StudySetup:
    """What all the runs of a sweep share, or the whole case of one row of a table."""

    case: Case
    """Without its `[study]`, so that a saved run also serves a study with more samples."""
    digest: str
    """Equal for two setups only if their joints are the same, files included."""
    band_cycles: tuple[float, ...] = ()


@dataclass(frozen=True)
class RunInputs:
    """The inputs of one run: the keys that differ from the case."""

    changes: dict[str, float] = field(default_factory=dict)
    factors: dict[str, float] = field(default_factory=dict)
    """The bead's, where they are known already."""


@dataclass(frozen=True)
class RowResult:
    """The results of one run."""

    quantities: dict[str, float]
    """By their place in a run's result. An endless life is +∞."""
    strengths: dict[str, list[float]]
    """By life method: the nominal range that lasts each of `Setup.band_cycles`."""
    notes: list[tuple[int, int]]
    """The `note_marks` of each warning and assumption, whose texts would fill the journal."""
    told: list[NoteParts] = field(default_factory=list)
    """The notes in full, where they are asked for."""
    status: str = ""
    """The verdict's, if there is a design life."""
    open_checks: list[tuple[str, str, str]] = field(default_factory=list)
    """The state, name and reason of each check that is unchecked or waived."""
    from_factors: bool = False
    """Whether it rests on the factors that it was given, with no section solved for it."""
    toe: GoverningToe | None = None
    level: str | None = None
    """With `toe`, of a scan: its quality level."""


_wording = lru_cache(maxsize=500)(without_numbers)


def note_marks(notes: Iterable[Note]) -> Iterator[tuple[int, int]]:
    """Yield checksums of the kind and of the text of each of one run's notes.

    Notes of two runs are of one kind if they differ only in their numbers. The code alone would
    not do, as one code may serve two methods or two keys. No two notes of one run are of one kind.
    """
    seen: Counter[str] = Counter()
    for note in notes:
        seen[kind := f"{note.severity} {note.rank} {note.code} {_wording(note)}"] += 1
        yield zlib.crc32(f"{seen[kind]} {kind}".encode()), zlib.crc32(note.encode())


@dataclass(frozen=True)
class _Shape:
    """Equal for two runs that have the same joint."""

    identity: Hashable
    case: Case = field(compare=False)


@lru_cache(maxsize=2)
def _joint(shape: _Shape) -> tuple[Joint, Notes]:
    """Return the solved joint and its notes. Runs come sorted by shape, so two are cached."""
    notes, of_this_run = Notes(), Notes()
    joint = build_joint(shape.case, notes, jobs=1)
    warn_of_units(shape.case, of_this_run)  # which reads keys that do not shape the joint
    return joint, Notes({k: note for k, note in notes.told.items() if k not in of_this_run.told})


def _case_and_joint(setup: StudySetup, run: RunInputs) -> tuple[Case, Joint, Notes]:
    """Return the case of one run, its joint, and the notes on that joint."""
    case = varied_case(setup.case, run.changes) if run.changes else setup.case
    if run.factors:
        return case, *bead_joint(case, run.factors)
    shaping = tuple(change for change in run.changes.items() if shapes_the_joint(case, change[0]))
    return case, *_joint(_Shape((setup.digest, tuple(run.changes), shaping), case))


def _quantities(assessment: Assessment) -> Iterator[tuple[str, float | None]]:
    """Yield the name and value of each quantity that a study reports."""
    for name in _FACTORS:
        yield f"stress.{name}", getattr(assessment.site.stress, name)
    yield "notch.kf", assessment.notch.kf if assessment.notch else None
    for method, life in assessment.life.present().items():
        assert assessment.loading is not None
        spans = {"cycles": life.cycles}
        if not assessment.loading.is_constant:
            spans["repeats"] = life.repeats
        if assessment.loading.duration is not None:
            spans["hours"] = life.hours
        for name, span in spans.items():
            yield f"life.{method}.{name}", math.inf if life.cycles is None else span
        checks = {"utilisation": life.utilisation, "design_damage": life.design_damage}
        for name, value in (life.quantities() | checks).items():
            yield f"life.{method}.{name}", value
    if assessment.verdict is not None:
        yield "verdict.utilisation", assessment.verdict.utilisation


def _open_checks(verdict: Verdict | None) -> list[tuple[str, str, str]]:
    checks = verdict.checks if verdict else []
    return [(c.state, c.name, c.reason) for c in checks if c.state in ("unchecked", "waived")]


def _of_scan(joint: Joint, found: Assessment) -> tuple[GoverningToe | None, str | None]:
    """Return the toe that governs a scan's verdict, or else its life, and its quality level."""
    if not isinstance(joint.findings, ScanFindings):
        return None, None
    weakest = found.verdict.site if found.verdict else None
    site = next((each for each in joint.sites if each.name == weakest), found.site)
    scan, place = joint.findings.scan, site.place
    toes = (
        GoverningToe(
            name=notch_name(toe),
            section=section.number,
            position=section.position,
            **toe.model_dump(include=set(GoverningToe.model_fields)),
        )
        for section in scan.sections
        if section.position == place.position
        for toe in section.notches
        if f", {place.label}".endswith(f", {notch_name(toe)}")
    )
    return next(toes, None), scan.quality.level if scan.quality else None


def run_row(setup: StudySetup, run: RunInputs, in_full: bool = False) -> RowResult:
    """Return the quantities, fatigue strengths and notes of one run."""
    case, joint, joint_notes = _case_and_joint(setup, run)
    notes = Notes(dict(joint_notes.told))
    warn_of_units(case, notes)
    if provenance := case.material.provenance():
        notes.assume(provenance)
    assessment = assess_joint(case.life_inputs(), joint, notes, curve_cycles=setup.band_cycles)
    if run.factors and needs_the_field(assessment.verdict):
        return run_row(setup, RunInputs(run.changes), in_full)
    note_unused_keys(case, joint, assessment, notes)
    strengths = {
        method: ranges
        for method, life in assessment.life.present().items()
        if (ranges := life.strengths()) is not None
    }
    quantities = {name: value for name, value in _quantities(assessment) if value is not None}
    if assessment.verdict is not None:
        quantities[PASSES] = float(assessment.verdict.passes)
    return RowResult(
        quantities,
        strengths,
        list(note_marks(notes.told.values())),
        [(str(n), n.severity, n.code, n.rank) for n in notes.told.values() if in_full],
        assessment.verdict.status if assessment.verdict else "",
        _open_checks(assessment.verdict),
        bool(run.factors),
        *_of_scan(joint, assessment),
    )


def run_whole_case(setup: StudySetup) -> RowResult:
    """Run a table's row. Its notes come in full, as to run it again would solve its joint again."""
    return run_row(setup, RunInputs(), in_full=True)
