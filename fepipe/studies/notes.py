"""What a study has to tell the user: runs without a result, and the limits of its figures."""

from collections.abc import Mapping, Sequence

import numpy as np

from fepipe.case.study_schema import Study
from fepipe.core.results import Notes
from fepipe.notes import Note, Rank
from fepipe.studies.outcomes import NoteOccurrences, Outcomes
from fepipe.studies.result import Ranking, StudyPoint
from fepipe.studies.row import MESH_ERRORS, note_marks
from fepipe.studies.statistics import least_samples

_LEAST_EXPLAINED = 0.7


def _of_some_runs(text: str, mention: NoteOccurrences, row: int, runs: int) -> str:
    """One run's note, with how many runs it stands for."""
    if mention.count == runs and len(mention.texts) == 1:
        return text
    where = "every run" if mention.count == runs else f"{mention.count} of {runs} runs"
    return f"In {where}, as in row {row}: {text}"


def add_run_notes(outcomes: Outcomes, notes: Notes) -> None:
    """Add each note of the runs once, as the first run to make it has it, and state the errors."""
    total = int(outcomes.done.sum())
    for number, told in sorted(outcomes.told.items()):
        said = [Note(*parts) for parts in told]
        for note, (kind, _) in zip(said, note_marks(said), strict=True):
            if (mention := outcomes.mentions[kind]).first == number:
                text = _of_some_runs(note, mention, outcomes.rows[number], total)
                notes.add(Note(text, note.severity, note.code, note.rank))
    for key, name in MESH_ERRORS.items():
        errors = outcomes.quantities.get(key)
        if errors is not None and (largest := np.nanmax(errors)) > 0:
            notes.assume(f"The estimated error of {name} is at most {100 * largest:.2g} %.")
    if count := outcomes.interpolated.sum():
        notes.assume(
            f"In {count} of {outcomes.count} runs the stress factors are interpolated between "
            "solutions; study.csv marks them, and --exact solves them all."
        )


def note_problems(
    study: Study, points: Sequence[StudyPoint], outcomes: Outcomes, notes: Notes
) -> None:
    """Warn of runs without a result, and of the specimens that are left out for them."""
    for count, verb in ((outcomes.impossible, "are impossible"), (outcomes.failed, "failed")):
        if count:
            notes.warn(
                f"{count} of {outcomes.count} runs {verb}; study.csv gives each reason.",
                "study-runs-without-result",
                Rank.UNSAFE,
            )
    if left_out := sum(point.left_out for point in points):
        drawn = study.samples * len(points)
        notes.warn(
            f"{left_out} of {drawn} specimens ({left_out / drawn:.1%}) are left out for a run "
            "without a result. The figures describe the rest, and are unsafe if those left out "
            "stand for the worst welds: choose distributions that give only possible values.",
            "study-specimens-left-out",
            Rank.UNSAFE,
        )


def note_sampling(study: Study, points: Sequence[StudyPoint], notes: Notes) -> None:
    """State what the sampling does and does not cover, and warn of too few specimens."""
    fewest = min(study.samples - point.left_out for point in points if point.problem is None)
    if unbounded := [percent for percent in study.percentiles if least_samples(percent) > fewest]:
        notes.warn(
            f"{fewest} specimens are too few to bound the percentiles at "
            f"{', '.join(f'{percent:g}' for percent in unbounded)} %: that takes "
            f"{max(map(least_samples, unbounded))} or more.",
            "study-few-specimens",
            Rank.DOUBTFUL,
        )
    if max(study.percentiles) < 1:
        notes.warn(
            "study.percentiles are in per cent, and all are under 1: the median is 50.",
            "study-percentiles-as-fractions",
            Rank.DOUBTFUL,
        )
    if study.toes > 1:
        notes.assume(
            f"A specimen fails at the worst of its {study.toes} toes, which are drawn "
            "independently, apart from the keys that are drawn once a specimen."
        )
    verb = "scatters" if len(study.scatter) == 1 else "scatter"
    notes.assume(
        f"Only {', '.join(study.scatter)} {verb}. All else has "
        "the case's value, so an S-N curve's own scatter is in the figures only if the method's "
        "probability is drawn too, uniformly from 0 to 1. A design curve keeps its margin in every "
        "percentile."
    )
    notes.assume("Errors and intervals are from sampling alone, not from the model or its inputs.")


def note_rankings(swept: Mapping[str, Ranking], points: Sequence[StudyPoint], notes: Notes) -> None:
    """Warn of rankings whose regression explains too little."""
    rankings = [(n, each.ranking) for point in points for n, each in point.quantities.items()]
    poor = {
        name
        for name, ranking in (*swept.items(), *rankings)
        if ranking and ranking.explained < _LEAST_EXPLAINED
    }
    if poor:
        notes.warn(
            f"The ranking of the inputs is poor (R² under {_LEAST_EXPLAINED:g}) for "
            f"{', '.join(sorted(poor))}: an effect rises and then falls, or many runs tie.",
            "study-ranking-poor",
            Rank.MINOR,
        )
