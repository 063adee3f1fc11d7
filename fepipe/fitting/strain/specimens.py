"""From a table of tests, or from logged cycles, to each specimen's life and half-life state."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.core.results import Notes
from fepipe.core.runouts import marked_runouts, query_marks
from fepipe.errors import InputError
from fepipe.fatigue.strain import fits as records
from fepipe.fatigue.strain.fits import cycle_starts
from fepipe.fitting.strain.reading import StrainTestFile, first_known, of_one_material, require
from fepipe.fitting.strain.result import FittedRelaxation, PeakCurve, Specimen, StrainTest
from fepipe.fitting.strain.schema import StrainFitOptions
from fepipe.io.tables.headers import name_key
from fepipe.life.strain_life.result import StressStrainPath
from fepipe.notes import Rank

_LABELLED_CYCLE = re.compile(r"(?i)cycle\W{0,3}(\d{1,12})|^\D*(\d{1,12})\D*$")
_KIND_IN_NAME = re.compile(r"(?i)[\W_]*(?:loops?|peaks?)")
_LEAST_LOOP_RANGE = 0.75
"""A cycle with less of the usual strain range than this was cut short, or is a ramp."""

_POINTS = 300
_LEAST_RELAXATION = 0.05
"""The least change of the mean stress, as a share of the amplitude, that gets a law."""
_LEAST_RELAXATION_CYCLES = 5

_SUMMARIES = {"total", "sum", "mean", "average", "avg", "median", "sd", "std", "stdev"}


@dataclass(frozen=True)
class LoopPoints:
    """The points of the logged loops. Loop i is `spans[i]`."""

    strain: FloatArray
    stress: FloatArray
    spans: IntArray


@dataclass(frozen=True)
class CycleLog:
    """One specimen's logged cycles in one file, with an entry for each. Unknown strains are NaN."""

    name: str
    source: StrainTestFile
    rows: IntArray
    cycles: FloatArray
    max_stress: FloatArray
    min_stress: FloatArray
    strain_amplitude: FloatArray
    mean_strain: FloatArray
    samples: LoopPoints | None = None


def _cycle_numbers(source: StrainTestFile) -> FloatArray:
    """The cycle number of each row. A label such as "49% Nf: Cycle 400-401" gives 400."""
    if "cycle" not in source.data.texts:
        return source["cycle"]
    labels = source.texts("cycle")
    found = {label: _LABELLED_CYCLE.search(label) for label in set(labels)}
    numbers = {label: float(m[1] or m[2]) if m else np.nan for label, m in found.items()}
    cycles = np.array([numbers[label] for label in labels])
    source.data.refuse(np.isnan(cycles), "the cycle's label holds no number such as 'Cycle 10'")
    return cycles


def _specimens(
    source: StrainTestFile, usable: BoolArray, notes: Notes
) -> Iterator[tuple[str, IntArray]]:
    """Each specimen's rows. Without a column for it, "A_loops.csv" and "A_peaks.csv" are both A."""
    if not usable.all():
        notes.assume(
            f"{source.data.path.name}: rows with a missing value are left out "
            f"({np.count_nonzero(~usable)}, from row {source.data.rows[np.argmin(usable)]})."
        )
    by_file = _KIND_IN_NAME.sub("", source.data.path.stem) or "specimen"
    names = np.array(source.texts("specimen"))
    if 2 * len(set(source.texts("specimen"))) > len(names):  # a "Sample" that counts the rows
        names = np.full(len(names), "")
    for name in dict.fromkeys(names[usable].tolist()):
        yield name or by_file, np.flatnonzero(usable & (names == name))


def _check_cycle_order(source: StrainTestFile, rows: IntArray, cycles: FloatArray) -> None:
    """Refuse a log whose cycle numbers fall or are negative."""
    wrong = np.zeros(len(source.data), dtype=bool)
    wrong[rows] = (np.diff(cycles, prepend=cycles[0]) < 0) | (cycles < 0)
    source.data.refuse(
        wrong, "the cycle number falls; tell specimens apart by a column headed 'specimen'"
    )


def _loop_log(
    name: str, source: StrainTestFile, rows: IntArray, numbers: FloatArray | None
) -> CycleLog:
    """The peaks of each whole hysteresis loop of one specimen, with the loops' points."""
    strain, stress = source["strain"][rows], source["stress"][rows]
    if numbers is None:
        starts = cycle_starts(strain)
        cycles = np.arange(1.0, len(starts) + 1)
    else:
        _check_cycle_order(source, rows, numbers[rows])
        cycles, starts = np.unique(np.floor(numbers[rows]), return_index=True)
    top, bottom = (end.reduceat(strain, starts) for end in (np.maximum, np.minimum))
    highest, lowest = (end.reduceat(stress, starts) for end in (np.maximum, np.minimum))
    whole = top - bottom > _LEAST_LOOP_RANGE * np.median(top - bottom)
    if not whole.any():
        raise InputError(f"{source.data.path}: the strain of '{name}' makes no loop")
    spans = np.column_stack([starts, [*starts[1:], len(rows)]])
    columns = (cycles, highest, lowest, (top - bottom) / 2, (top + bottom) / 2)
    cycles, highest, lowest, amplitude, mean = (column[whole] for column in columns)
    samples = LoopPoints(strain, stress, spans[whole])
    return CycleLog(name, source, rows, cycles, highest, lowest, amplitude, mean, samples)


def _loop_logs(source: StrainTestFile, chosen: BoolArray, notes: Notes) -> Iterator[CycleLog]:
    """The log of each specimen in a file of hysteresis loops."""
    require(source, source["strain"], "strain", "'strain'")
    require(source, source["stress"], "stress", "'stress' or 'force'")
    numbers = _cycle_numbers(source) if "cycle" in source.data else None
    if numbers is None:
        notes.assume(
            f"{source.data.path.name}: has no cycle numbers, so it holds every cycle from 1."
        )
    usable = ~np.isnan(source["strain"] + source["stress"] + (0 if numbers is None else numbers))
    for name, rows in _specimens(source, usable, notes):
        if chosen[rows].all():
            yield _loop_log(name, source, rows, numbers)


def _peak_logs(source: StrainTestFile, chosen: BoolArray, notes: Notes) -> Iterator[CycleLog]:
    """The log of each specimen in a file of peaks and valleys."""
    cycles = _cycle_numbers(source)
    (amplitude, mean), (strain, mean_strain) = source.extent("stress"), source.extent("strain")
    require(source, cycles, "cycle number", "'cycle'")
    require(source, mean, "peaks of stress", "'max_stress' and one 'min_stress'")
    source.data.refuse((amplitude < 0) | (strain < 0), "the maximum is below the minimum")
    for name, rows in _specimens(source, ~np.isnan(cycles + amplitude + mean), notes):
        if chosen[rows].all():
            if (np.diff(cycles[rows]) < 0).all():
                rows = rows[::-1]
            _check_cycle_order(source, rows, cycles[rows])
            rows = rows[np.unique(cycles[rows], return_index=True)[1]]
            highest, lowest = (mean + amplitude)[rows], (mean - amplitude)[rows]
            yield CycleLog(
                name, source, rows, cycles[rows], highest, lowest, strain[rows], mean_strain[rows]
            )


def read_logs(source: StrainTestFile, options: StrainFitOptions, notes: Notes) -> list[CycleLog]:
    """The log of each specimen of the chosen material in a file of loops or peaks."""
    read = _loop_logs if source.kind == "loops" else _peak_logs
    logs = list(read(source, of_one_material(source, options.material), notes))
    if not logs:
        raise InputError(f"{source.data.path}: no row has all of its values")
    return logs


def _end_of_test(log: CycleLog, options: StrainFitOptions, notes: Notes) -> dict[str, Any]:
    """The specimen's life and the way in which its test ended, as fields of a `Specimen`."""
    drop = records.load_drop(log.cycles, log.max_stress, options.load_drop / 100, options.drop_from)
    last = max(float(log.cycles[-1]), 1.0)
    notes.assume(
        f"A test ends when its peak stress stays {options.load_drop:g} % below the "
        f"{options.drop_from} peak."
    )
    if drop.cycles is not None:
        after = int(np.searchsorted(log.cycles, drop.cycles))
        before = log.cycles[after - 1]
        if log.cycles[after] - before > max(1, 0.05 * drop.cycles):
            notes.warn(
                f"{log.name}: the load drops somewhere between the logged cycles {before:.0f} and "
                f"{log.cycles[after]:.0f}; the life is interpolated.",
                "load-drop-interpolated",
                Rank.DOUBTFUL,
            )
        if drop.cycles < last / 1.5:
            notes.warn(
                f"{log.name}: the load has dropped by cycle {drop.cycles:.0f}, but the test ran to "
                f"{last:.0f}. If that is softening or relaxation, use --drop-from half-life.",
                "early-load-drop",
                Rank.DOUBTFUL,
            )
        return {"cycles": drop.cycles, "ended_by": "load drop", "drop_stress": drop.threshold}
    runout = last >= (options.runout or np.inf)
    if not runout:
        notes.warn(
            f"{log.name}: the peak never stays below {drop.threshold:.4g} MPa, so the last logged "
            f"cycle, {last:.0f}, is taken as fracture. The true life may be longer.",
            "no-load-drop",
            Rank.MINOR,
        )
    ended_by = "run-out" if runout else "end of record"
    return {"cycles": last, "ended_by": ended_by, "runout": runout, "drop_stress": drop.threshold}


def _half_life(log: CycleLog, life: float, notes: Notes) -> dict[str, Any]:
    """The stresses, strains and loop of the cycle nearest to half the life, as fields."""
    at = records.nearest(log.cycles, life / 2)
    if abs(log.cycles[at] - life / 2) > max(1, 0.2 * life):
        notes.warn(
            f"{log.name}: the logged cycle nearest to half the life is {log.cycles[at]:.0f} "
            f"of {life:.0f}.",
            "half-life-cycle-not-logged",
            Rank.DOUBTFUL,
        )
    state: dict[str, Any] = {
        "half_life_cycle": log.cycles[at],
        "stress_amplitude": (log.max_stress[at] - log.min_stress[at]) / 2,
        "mean_stress": (log.max_stress[at] + log.min_stress[at]) / 2,
        "strain_amplitude": _median_of_known(log.strain_amplitude[[at]]),
        "mean_strain": _median_of_known(log.mean_strain[[at]]),
    }
    if log.samples is not None:
        span = slice(*log.samples.spans[at])
        strain, stress = log.samples.strain[span], log.samples.stress[span]
        shown = np.linspace(0, len(strain) - 1, min(len(strain), 2 * _POINTS)).astype(int)
        state["plastic_energy"] = records.loop_area(strain, stress)
        state["youngs_modulus"] = records.unloading_modulus(strain, stress)
        state["loop"] = StressStrainPath(
            strain=strain[shown].tolist(), stress=stress[shown].tolist()
        )
    return state


def _median_of_known(values: FloatArray) -> float | None:
    """The median of the values that are not NaN, or None if there are none."""
    return None if np.isnan(values).all() else float(np.nanmedian(values))


def _relaxation(log: CycleLog, life: float, amplitude: float) -> FittedRelaxation | None:
    """The law of mean-stress relaxation, or None if the mean stress hardly changes."""
    early = (log.cycles >= 1) & (log.cycles <= life / 2)
    cycles, mean = log.cycles[early], (log.max_stress + log.min_stress)[early] / 2
    if (
        len(cycles) < _LEAST_RELAXATION_CYCLES
        or abs(mean[0] - mean[-1]) < _LEAST_RELAXATION * amplitude
    ):
        return None
    return FittedRelaxation(**records.fit_relaxation(cycles, mean)._asdict())


def _peak_curve(log: CycleLog) -> PeakCurve:
    """The peak stresses through the test, thinned for plotting."""
    count = len(log.cycles)
    spaced = (np.geomspace(1, count, _POINTS // 3), np.linspace(1, count, 2 * _POINTS // 3))
    shown = np.unique(np.concatenate(spaced).round().astype(int)) - 1
    return PeakCurve(
        cycles=log.cycles[shown].tolist(),
        max_stress=log.max_stress[shown].tolist(),
        min_stress=log.min_stress[shown].tolist(),
    )


def reduce_specimen(logs: Sequence[CycleLog], options: StrainFitOptions, notes: Notes) -> Specimen:
    """One specimen's life and half-life state, from its logs.

    With both kinds of log, the life is from the peaks and the state from the loops.
    """
    by_kind = {log.source.kind: log for log in logs}
    if len(by_kind) < len(logs):
        paths = " and ".join(str(log.source.data.path) for log in logs)
        raise InputError(f"{paths}: more than one holds the same record of '{logs[0].name}'")
    peaks, loops = by_kind.get("peaks", logs[0]), by_kind.get("loops", logs[0])
    end = _end_of_test(peaks, options, notes)
    state = _half_life(loops, end["cycles"], notes)
    ranges = peaks.max_stress - peaks.min_stress
    if min(ranges[0], state["stress_amplitude"]) <= 0:
        raise InputError(f"{peaks.source.data.path}: the stress of '{peaks.name}' does not cycle")
    stated = _median_of_known(
        np.concatenate([log.source["youngs_modulus"][log.rows] for log in logs])
    )
    if stated is not None:
        state["youngs_modulus"] = stated
    elif state.get("youngs_modulus") and not options.youngs_modulus:
        notes.assume("A specimen's modulus is the slope of unloading in its half-life loop.")
    return Specimen(
        name=peaks.name,
        temperature=_median_of_known(
            np.concatenate([log.source.celsius()[log.rows] for log in logs])
        ),
        softening=1 - ranges[records.nearest(peaks.cycles, end["cycles"] / 2)] / ranges[0],
        mean_relaxation=_relaxation(peaks, end["cycles"], state["stress_amplitude"]),
        peaks=_peak_curve(peaks),
        **end,
        **state,
    )


def _runouts(source: StrainTestFile, notes: Notes) -> BoolArray:
    """Whether each row is marked as a run-out. An empty cell among the marks is a failure."""
    data, problems = source.data, dict[int, str]()
    found = marked_runouts(data, source.remarks, None, notes, problems)
    if found is None:
        return np.zeros(len(data), bool) | source.marked
    marked, header = found
    for index, problem in sorted(problems.items()):
        if name_key(data.texts[str(header.index)][index]):
            raise InputError(f"{data.place(index)}: {problem}")
    notes.assume(f"Run-outs are as marked in '{header.text:.40}'.")
    return marked | source.marked


def table_tests(
    source: StrainTestFile, options: StrainFitOptions, notes: Notes
) -> list[StrainTest]:
    """One test for each row. Without a strain ratio or a mean, a test is fully reversed."""
    cycles = first_known(source["cycles"], source["reversals"] / 2)
    strain, mean_strain = source.extent("strain")
    stress, mean_stress = source.extent("stress")
    plastic, _ = source.extent("plastic_strain")
    require(source, cycles, "life", "'cycles' or 'reversals'")
    require(source, first_known(strain, plastic), "strain", "'strain_amplitude' or 'strain_range'")
    require(source, first_known(stress, plastic), "stress", "'stress_amplitude' or 'stress_range'")
    ratio, names = source["strain_ratio"], source.texts("specimen")
    summaries = np.array([name_key(name) in _SUMMARIES for name in names])
    source.data.refuse(summaries, "this row sums up the others, and is not a test: remove it")
    source.data.refuse(
        ~(cycles >= 0.5) | (cycles > 1e12), "the life must be from 0.5 to 1e12 cycles"
    )
    source.data.refuse(np.isnan(strain) & np.isnan(plastic), "the strain is missing")
    source.data.refuse((strain <= 0) | (stress <= 0), "amplitudes and ranges must be above zero")
    source.data.refuse(plastic >= strain, "the plastic strain must be less than the total strain")
    source.data.refuse(ratio == 1, "a strain ratio of 1 is no cycle")
    source.data.refuse(source["plastic_energy"] < 0, "the loop's area cannot be negative")
    given = {
        "cycles": cycles,
        "temperature": source.celsius(),
        "youngs_modulus": source["youngs_modulus"],
        "strain_amplitude": strain,
        "plastic_strain_amplitude": plastic,
        "mean_strain": first_known(mean_strain, strain * (1 + ratio) / (1 - ratio)),
        "stress_amplitude": stress,
        "mean_stress": mean_stress,
        "plastic_energy": source["plastic_energy"],
    }
    runouts = _runouts(source, notes) | (cycles >= (options.runout or np.inf))
    query_marks(source.data, source.remarks, cycles, runouts, notes)
    if (~runouts & np.isin(cycles, [1e6, 2e6, 5e6, 1e7])).any():
        notes.warn(
            f"{source.data.path.name}: a life is a round number, but not marked as a run-out; "
            "--runout CYCLES marks such tests.",
            "possible-runout",
            Rank.DOUBTFUL,
        )
    return [
        StrainTest(
            name=names[row] or f"{source.data.path.name}, row {source.data.rows[row]}",
            runout=bool(runouts[row]),
            **{key: values[row] for key, values in given.items() if not np.isnan(values[row])},
        )
        for row in np.flatnonzero(of_one_material(source, options.material)).tolist()
    ]
