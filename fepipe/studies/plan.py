"""The runs of a study, one a row: by point of the sweep, then by specimen, then by toe."""

import math
import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from fepipe.arrays import BoolArray, FloatArray
from fepipe.beads.table import SIZES
from fepipe.case.keys import CaseKey, find_key
from fepipe.case.schema import Case
from fepipe.case.study_schema import (
    MOST_RUNS,
    MOST_SCATTERED_POINTS,
    MOST_SWEEP_POINTS,
    Distribution,
    MeasuredTable,
    Steps,
    Study,
)
from fepipe.core.results import Notes
from fepipe.errors import InputError, located
from fepipe.io.table_format import TableFormat
from fepipe.io.tables import Column, TableData, open_table
from fepipe.notes import Rank
from fepipe.studies.distributions import (
    Marginal,
    fitted_parameters,
    probabilities,
    score_correlation,
)
from fepipe.studies.result import DistributionFit

_LEAST_ROWS = 5
_MOST_ROWS = 1_000_000
_FEW_ROWS = 30
_PLATE_SIZES = ("geometry.thickness", "geometry.attachment_thickness")
_POOR_FIT = 0.01
_NOTABLE_CUT = 1e-3
_DIGITS = 12


@dataclass(frozen=True)
class Measurements:
    """The measured columns that distributions are fitted to, by key. All have the same rows."""

    headings: dict[str, str]
    values: dict[str, FloatArray]


def _column(key: CaseKey) -> Column:
    """Return the table column that holds a key, with the headings that it may have."""
    last = key.name.rpartition(".")[2]
    names = [key.name, ".".join(key.name.split(".")[-2:])]
    if key.name.startswith("geometry."):
        names += [name for bead in SIZES if bead.name == last for name in bead.synonyms]
    unit = None if key.unit == "1" else key.unit
    return Column(key.name, (last, *dict.fromkeys(names[1:])), unit, blanks=True)


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _same(cell: str, wanted: float | str) -> bool:
    if isinstance(wanted, str):
        return _plain(cell) == _plain(wanted)
    with suppress(ValueError):
        return float(cell.replace(",", ".")) == wanted
    return False


def _chosen(data: TableData, where: Mapping[str, float | str], notes: Notes) -> BoolArray:
    """Return which rows meet the `where` conditions, and note those that do not."""
    chosen = np.ones(len(data), dtype=bool)
    for heading, wanted in where.items():
        cells = data.texts[f"where.{heading}"]
        matches = np.array([_same(cell, wanted) for cell in cells])
        others = list(dict.fromkeys(c for c, same in zip(cells, matches, strict=True) if not same))
        listed = ", ".join(f"'{cell:.30}'" for cell in others[:10]) + (
            ", …" if len(others) > 10 else ""
        )
        if not matches.any():
            raise InputError(f"{data.path}: no row has {heading} = {wanted!r}; there are {listed}")
        if others:
            word = re.compile(rf"\b{re.escape(_plain(str(wanted)))}\b")
            mistyped = any(word.search(_plain(cell)) or not cell.strip() for cell in others)
            text = (
                f"{data.path.name}: only rows with {heading} = {wanted!r} are fitted, and not the "
                f"{(~matches).sum()} with {listed}."
            )
            notes.tell(mistyped, text, "study-measured-rows-filtered", Rank.DOUBTFUL)
        chosen &= matches
    return chosen


def _read_measured(
    table: MeasuredTable, named: Mapping[CaseKey, str | None], notes: Notes
) -> Measurements:
    """Return the measured values of the keys to fit, from the rows that have them all.

    `named` holds each key to fit, with the heading that the user gave it.
    """
    columns = [_column(key) for key in named]
    filters = [Column(f"where.{name}", (name,), kind="text", blanks=True) for name in table.where]
    headings = {key.name: heading for key, heading in named.items()}
    headings |= {f"where.{name}": name for name in table.where}
    file = open_table(table.file, [*columns, *filters], TableFormat(table.sheet))
    data = file.read([*columns, *filters], headings, strict=False, limit=_MOST_ROWS, unused=None)
    chosen = _chosen(data, table.where, notes)
    for index, problem in sorted(data.problems.items()):
        if chosen[index]:
            raise InputError(f"{data.place(index)}: {problem}")
    whole = np.all([~np.isnan(data[column.name]) for column in columns], axis=0)
    if (gaps := np.flatnonzero(chosen & ~whole)).size:
        notes.warn(
            f"{table.file.name}: {gaps.size} of the rows lack a value and are not fitted; the "
            f"first is row {data.rows[gaps[0]]}.",
            "study-measured-rows-incomplete",
            Rank.DOUBTFUL,
        )
    count = int((chosen & whole).sum())
    if count < _LEAST_ROWS:
        raise InputError(f"{data.path}: a fit needs {_LEAST_ROWS} rows or more, and has {count}")
    notes.add(*data.assumptions)
    text = (
        f"The distributions are fitted to {count} rows of {table.file.name}. The uncertainty of "
        "that fit is not part of the sampling errors."
    )
    notes.tell(count < _FEW_ROWS, text, "study-fit-uncertain", Rank.DOUBTFUL)
    return Measurements(
        {column.name: data.headers[column.name].text for column in columns},
        {column.name: data[column.name][chosen & whole] for column in columns},
    )


@dataclass(frozen=True)
class InputDistribution:
    """One scattered input: its distribution, and whether it is drawn per toe or per specimen."""

    key: CaseKey
    marginal: Marginal
    per: Literal["toe", "specimen"]
    fit: DistributionFit | None


@dataclass(frozen=True)
class JointDistribution:
    """The joint distribution of all the scattered inputs."""

    inputs: list[InputDistribution]
    correlation: FloatArray
    """Of the normal scores."""

    @property
    def toes_are_independent(self) -> bool:
        return all(each.per == "toe" for each in self.inputs)

    def draw(self, samples: int, toes: int, seed: int) -> FloatArray:
        """Return random values of the inputs, as an array (specimens, toes, keys)."""
        names = [each.key.name for each in self.inputs]
        per_toe = [each.per == "toe" for each in self.inputs]
        with located("study.correlation"):
            drawn = probabilities(names, per_toe, self.correlation, (samples, toes), seed)
        for place, each in enumerate(self.inputs):
            drawn[..., place] = each.marginal.quantile(drawn[..., place])
        return drawn


def _key(case: Case, name: str) -> CaseKey:
    with located(f"study.scatter.{name}"):
        key = find_key(case, name)
        if key.whole:
            raise InputError("takes whole numbers only, so it can be swept but cannot scatter")
        return key


def _stated(key: CaseKey, distribution: Distribution) -> dict[str, float]:
    """Return the parameters that the case states for a distribution, in the key's unit."""
    amounts = distribution.model_dump(exclude={"kind", "column", "per"}, exclude_none=True)
    return {name: key.read(amount) for name, amount in amounts.items()}


def _scattered(
    key: CaseKey, distribution: Distribution, measured: Measurements, notes: Notes
) -> InputDistribution:
    """Return one input's distribution, from its stated and its fitted parameters."""
    kind, values, fit = distribution.kind, measured.values.get(key.name), None
    fitted = {} if values is None else fitted_parameters(kind, values)
    marginal = Marginal(kind, fitted | _stated(key, distribution), values)
    if values is not None:
        fit = DistributionFit(
            column=measured.headings[key.name], count=len(values), p_value=marginal.p_value()
        )
        if fit.p_value is not None and fit.p_value < _POOR_FIT:
            notes.warn(
                f"The measured {key.name} does not look {kind} (Shapiro-Wilk p = "
                f"{fit.p_value:.2g}): try another kind, as the tails decide the result.",
                "study-distribution-fits-poorly",
                Rank.DOUBTFUL,
            )
    if kind == "empirical":
        notes.assume(f"No {key.name} is drawn beyond the least and the greatest measured.")
    if 1 - marginal.kept > _NOTABLE_CUT:
        notes.assume(f"min and max cut {1 - marginal.kept:.1%} off the distribution of {key.name}.")
    is_shape = key.name.startswith("geometry.") and key.name not in _PLATE_SIZES
    return InputDistribution(
        key, marginal, distribution.per or ("toe" if is_shape else "specimen"), fit
    )


def _correlation(study: Study, measured: Measurements) -> FloatArray:
    """Return the correlation matrix of the normal scores: measured, then as stated."""
    names = list(study.scatter)
    matrix = np.eye(len(names))
    if study.measured is not None and study.measured.correlated:
        places = [names.index(name) for name in measured.values]
        matrix[np.ix_(places, places)] = score_correlation(
            np.column_stack(list(measured.values.values()))
        )
    for pair in study.correlation:
        first, second = map(names.index, pair.keys)
        matrix[first, second] = matrix[second, first] = pair.value
    return matrix


def _read_scatter(case: Case, study: Study, notes: Notes) -> JointDistribution:
    """Return the joint distribution of the study's scattered inputs."""
    stated = {_key(case, name): distribution for name, distribution in study.scatter.items()}
    measured = Measurements({}, {})
    if study.measured is not None:
        named = {key: each.column for key, each in stated.items() if each.is_fitted}
        with located("study.measured"):
            measured = _read_measured(study.measured, named, notes)
    inputs = []
    for key, distribution in stated.items():
        with located(f"study.scatter.{key.name}"):
            inputs.append(_scattered(key, distribution, measured, notes))
    if study.toes > 1 and all(each.per == "specimen" for each in inputs):
        raise InputError(
            f"study.toes: the {study.toes} toes would all be the same, as every key is drawn once "
            'a specimen; give per = "toe" to those that differ from toe to toe'
        )
    return JointDistribution(inputs, _correlation(study, measured))


@dataclass(frozen=True)
class StudyPlan:
    """The values of the varied keys in every run of a study."""

    swept: dict[CaseKey, list[float]]
    scatter: JointDistribution | None
    shape: tuple[int, int, int]
    """Points, specimens and toes."""
    columns: dict[str, FloatArray]
    """Each key's value in every row, the swept keys first."""

    def __len__(self) -> int:
        return math.prod(self.shape)

    def row(self, number: int) -> dict[str, float]:
        return {name: float(column[number]) for name, column in self.columns.items()}


def _stepped(key: CaseKey, steps: Steps) -> list[float]:
    """Return the values from `start` to `stop`, at linear or logarithmic spacing."""
    start, stop = key.read(steps.start), key.read(steps.stop)
    if steps.spacing == "log" and min(start, stop) <= 0:
        raise InputError('spacing = "log" needs a start and a stop greater than 0')
    if not math.isfinite(stop - start):
        raise InputError("start and stop are too far apart")
    values = (np.geomspace if steps.spacing == "log" else np.linspace)(start, stop, steps.count)
    return [float(f"{value:.{_DIGITS}g}") for value in values]


def _swept(case: Case, study: Study) -> dict[CaseKey, list[float]]:
    """Return the values of each swept key."""
    swept = {}
    for name, given in study.sweep.items():
        with located(f"study.sweep.{name}"):
            key = find_key(case, name)
            values = _stepped(key, given) if isinstance(given, Steps) else [*map(key.read, given)]
            if key.whole and (broken := [value for value in values if value % 1]):
                raise InputError(f"takes whole numbers only, not {broken[0]:g}")
            swept[key] = values
    return swept


def _shape(study: Study) -> tuple[int, int, int]:
    """Return the numbers of points, specimens and toes, checked against the limits."""
    points = math.prod(v.count if isinstance(v, Steps) else len(v) for v in study.sweep.values())
    most = MOST_SCATTERED_POINTS if study.scatter else MOST_SWEEP_POINTS
    if points > most:
        with_scatter = " for a study with scatter" if study.scatter else ""
        raise InputError(
            f"study.sweep: {points:,} combinations are over the limit of {most:,}{with_scatter}"
        )
    shape = points, study.samples if study.scatter else 1, study.toes
    if math.prod(shape) > MOST_RUNS:
        raise InputError(
            "study: {:,} points × {:,} samples × {:,} toes".format(*shape)
            + f" are over the limit of {MOST_RUNS:,} runs"
        )
    return shape


def make_plan(case: Case, study: Study, notes: Notes) -> StudyPlan:
    """Return the inputs of every run.

    Every point of a sweep gets the same draws, so that the points differ by the sweep alone.
    """
    points, samples, toes = shape = _shape(study)
    swept = _swept(case, study)
    grid = np.array(list(product(*swept.values())), dtype=float)
    columns = {key.name: np.repeat(grid[:, n], samples * toes) for n, key in enumerate(swept)}
    scatter = _read_scatter(case, study, notes) if study.scatter else None
    if scatter is not None:
        drawn = scatter.draw(samples, toes, study.seed)
        for place, each in enumerate(scatter.inputs):
            columns[each.key.name] = np.tile(drawn[..., place].ravel(), points)
    return StudyPlan(swept, scatter, shape, columns)
