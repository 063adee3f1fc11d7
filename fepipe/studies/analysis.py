"""Sweeps and Monte Carlo studies of a case, and the way in to a table of cases."""

from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from fepipe.batch.journal import fingerprint
from fepipe.batch.runner import Batch, Progress
from fepipe.case.keys import given_keys
from fepipe.case.reading import CaseSource, case_values, load_case, naming
from fepipe.case.schema import Case
from fepipe.case.study_schema import KINDS_OF_STUDY, Study
from fepipe.core.results import Notes
from fepipe.core.values import shown_unit
from fepipe.errors import InputError
from fepipe.life.stress_life.schema import DamageSettings
from fepipe.studies import notes as study_notes
from fepipe.studies import outcomes as points
from fepipe.studies.beads import factors_suffice, planned_factors
from fepipe.studies.outcomes import Outcomes, table_parts
from fepipe.studies.plan import StudyPlan, make_plan
from fepipe.studies.result import ScatteredInput, StudyPoint, StudyResult, SweptInput
from fepipe.studies.row import StudySetup
from fepipe.studies.runs import PlannedRuns
from fepipe.studies.statistics import band_cycles, moments


def _study_of(case: Case) -> Study:
    """Return the case's `[study]`, or raise an error if there is nothing to study."""
    if case.study is None:
        raise InputError(f"there is nothing to study: give {KINDS_OF_STUDY}")
    methods = case.life.present().values()
    if case.study.observed and not any(isinstance(each, DamageSettings) for each in methods):
        raise InputError(
            "study.observed: there is no P-S-N band to set it beside; that takes a stress-life "
            "method, such as life.averaged_stress, life.hot_spot or life.notch"
        )
    return case.study


def _points(study: Study, plan: StudyPlan, outcomes: Outcomes) -> list[StudyPoint]:
    """Return the result at each point of the sweep, or raise an error if none has one."""
    if plan.scatter is None:
        found = list(points.single_points(plan.row, outcomes))
    else:
        found = list(points.scattered_points(plan, outcomes, study, band_cycles(study)))
    if all(point.problem is not None for point in found):
        raise outcomes.nothing_to_report()
    return found


def _scattered(plan: StudyPlan, outcomes: Outcomes) -> list[ScatteredInput]:
    """Return each scattered input's distribution, with the mean and deviation that were drawn."""
    specimens = [points.whole_specimens(plan, outcomes, point) for point in range(plan.shape[0])]
    rows, described = np.concatenate(specimens).ravel(), []
    for each in plan.scatter.inputs if plan.scatter else ():
        mean, sd = moments(plan.columns[each.key.name][rows])
        described.append(
            ScatteredInput(
                key=each.key.name,
                unit=shown_unit(each.key.unit),
                kind=each.marginal.kind,
                parameters=dict(each.marginal.parameters),
                per=each.per,
                fit=each.fit,
                drawn_mean=mean,
                drawn_sd=sd,
            )
        )
    return described


def _result(
    case: Case, study: Study, plan: StudyPlan, outcomes: Outcomes, notes: Notes
) -> StudyResult:
    """Return the study's result from the outcomes of its runs, and add its notes."""
    found = _points(study, plan, outcomes)
    study_notes.add_run_notes(outcomes, notes)
    study_notes.note_problems(study, found, outcomes, notes)
    rankings = {} if plan.scatter else points.swept_rankings(plan, outcomes)
    study_notes.note_rankings(rankings, found, notes)
    if plan.scatter is not None:
        study_notes.note_sampling(study, found, notes)
    notes.attachments["study.csv"] = partial(table_parts, plan, outcomes)
    return StudyResult(
        title=case.title,
        inputs=case.model_dump(mode="json", exclude_none=True),
        swept=[
            SweptInput(key=key.name, unit=shown_unit(key.unit), values=values)
            for key, values in plan.swept.items()
        ],
        scattered=_scattered(plan, outcomes) if plan.scatter else [],
        correlation=plan.scatter.correlation.tolist() if plan.scatter else [],
        samples=study.samples if plan.scatter else None,
        toes=study.toes,
        seed=study.seed if plan.scatter else None,
        **outcomes.as_fields(outcomes.quantities),
        points=found,
        rankings=rankings,
        **notes.as_fields(),
    )


@dataclass
class _Stages:
    """One count over the beads to be solved, if any, and then the runs."""

    progress: Progress | None
    runs: int
    beads: int = 0

    def of_beads(self, done: int, total: int) -> None:
        self.beads = total
        self.of_runs(done - total, self.runs)

    def of_runs(self, done: int, total: int) -> None:
        if self.progress is not None:
            self.progress(self.beads + done, self.beads + total)


def study(
    case: CaseSource,
    *,
    exact: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress_file: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> StudyResult:
    """Run the `[study]` of a case: a TOML file, a dictionary, or what `load_case` gave.

    `exact` solves every bead. `jobs` local workers, or the Dask cluster at `scheduler`, give the
    same numbers as one process. Finished runs are kept in `progress_file` until the study ends, so
    that the same call resumes. `progress(done, total)` counts the beads to solve and the
    runs together. `fepipe.save` writes the result, with every run in study.csv. With
    `study.table`, which may be a DataFrame, the case need only hold what the rows do not.
    """
    journal = None if progress_file is None else Path(progress_file)
    tables, folder = case_values(case)
    if given_keys(tables.get("study")).get("table") is not None:
        from fepipe.studies.table_runs import table_study

        with Batch(jobs, scheduler, journal) as batch, naming(case):
            return table_study(tables, folder, batch, progress)
    understood, notes = load_case(case), Notes()
    with naming(case):
        settings = _study_of(understood)
        plan = make_plan(understood, settings, notes)
    with Batch(jobs, scheduler, journal) as batch, naming(case):
        factors, stages = None, _Stages(progress, len(plan))
        if factors_suffice(understood, plan):
            exact = exact or settings.exact
            factors = planned_factors(understood, plan, batch, exact, stages.of_beads)
        elif settings.exact:
            notes.assume("study.exact is not used, as this study interpolates no bead.")
        alone = understood.model_copy(update={"study": None})
        setup = StudySetup(alone, fingerprint(alone), band_cycles(settings))
        outcomes = PlannedRuns(setup, plan, factors, batch).outcomes(stages.of_runs, notes)
        return _result(understood, settings, plan, outcomes, notes)
