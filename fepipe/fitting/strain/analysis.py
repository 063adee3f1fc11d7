"""`fepipe fit strain`: constants from strain-controlled tests."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

from fepipe.core.arguments import with_keys
from fepipe.core.checking import checked
from fepipe.core.material import MODULI
from fepipe.core.results import Notes
from fepipe.errors import InputError, located
from fepipe.fatigue.strain.fits import LEAST_TESTS
from fepipe.fitting.strain.reading import read_test_file
from fepipe.fitting.strain.result import Specimen, StrainFit, StrainSeries, StrainTest
from fepipe.fitting.strain.schema import FileKind, StrainFitOptions
from fepipe.fitting.strain.series import fit_series
from fepipe.fitting.strain.specimens import CycleLog, read_logs, reduce_specimen, table_tests
from fepipe.io.in_memory import MemoryTable, TableSource, memory_table
from fepipe.io.tables import csv_bytes
from fepipe.notes import Rank

_Test = TypeVar("_Test", bound=StrainTest)

_LARGEST_STRAIN = 0.1
_LARGEST_STRESS = 1e4
_ELASTIC_OVER_TOTAL = (0.02, 1.03, 1.25)
"""Bounds on σa/(E·εa): a warning outside the first two, and an error above the third."""

_CONSTANTS_FILE = "constants.toml"
_CONSTANTS_HEADING = f"""\
# Median strain-life constants from `fepipe fit strain`, in MPa and °C.
# To use them, write under [life.strain] in a case: constants = "{_CONSTANTS_FILE}"
"""

_SAME_TEMPERATURE = 10.0


def _check_sizes(test: StrainTest) -> None:
    """Refuse a strain, stress or temperature so large that its unit must be wrong."""
    strain = test.strain_amplitude or test.plastic_strain_amplitude or 0.0
    if strain > _LARGEST_STRAIN:
        raise InputError(
            f"a strain amplitude of {strain:g} is {100 * strain:g} %, past the limit of 10 %: give "
            "the file's --strain-unit, such as % or µm/m"
        )
    size = max(test.stress_amplitude or 0, abs(test.mean_stress or 0), test.plastic_energy or 0)
    if size > _LARGEST_STRESS:
        raise InputError(f"{size:g} MPa is above any metal's strength: give the --stress-unit")
    if not -273.15 < (test.temperature or 0) < 4000:
        raise InputError(f"the temperature is {test.temperature:g} °C")


def _check_modulus(test: StrainTest, modulus: float, notes: Notes) -> None:
    """Refuse or warn of a modulus that does not agree with the test's stress and strain."""
    if not MODULI[0] <= modulus <= MODULI[1]:
        raise InputError(
            f"a modulus of {modulus:g} MPa is no metal's: check the units, and write another "
            'like "208 GPa"'
        )
    if not (test.stress_amplitude and test.strain_amplitude):
        return
    share = test.stress_amplitude / modulus / test.strain_amplitude
    least, most, limit = _ELASTIC_OVER_TOTAL
    cause = (
        f"the elastic strain σa/E is {share:.3g} times the strain amplitude: check the modulus, "
        "the units, and whether ranges were given as amplitudes"
    )
    if share > limit:
        raise InputError(cause)
    if not least < share < most:
        notes.warn(f"{test.name}: {cause}.", "modulus-disagrees", Rank.DOUBTFUL)


def _with_derived_values(
    test: _Test, given: float | None, stated: float | None, notes: Notes
) -> _Test:
    """The test with the missing term of εa = σa/E + εpa filled in.

    E is `given` by the user, or else the test's own, or else `stated` in the file's title.
    """
    _check_sizes(test)
    stress, strain = test.stress_amplitude, test.strain_amplitude
    plastic = test.plastic_strain_amplitude
    modulus = given or test.youngs_modulus or stated
    if modulus is None and stress and strain and plastic is not None:
        modulus = stress / (strain - plastic)
    if modulus is None:
        return test
    if stated and not (given or test.youngs_modulus):
        notes.assume(f"The modulus of {stated:g} MPa is taken from the file's own text.")
    _check_modulus(test, modulus, notes)
    if stress and strain and plastic is None:
        plastic = max(strain - stress / modulus, 0.0)
    elif stress and plastic is not None and strain is None:
        strain = stress / modulus + plastic
    elif strain and plastic is not None and stress is None:
        stress = modulus * (strain - plastic)
    filled = {
        "youngs_modulus": modulus,
        "stress_amplitude": stress,
        "strain_amplitude": strain,
        "plastic_strain_amplitude": plastic,
    }
    return test.model_copy(update=filled)


def _case_table(all_series: Sequence[StrainSeries]) -> dict[str, Any]:
    """The fitted constants as a `[life.strain]` table.

    It names no model: the best for these tests may ignore the mean stress that a part has.
    """
    tables = []
    for series in all_series:
        lives = [test.cycles for test in series.tests if not test.runout]
        if series.constants.keys() - {"youngs_modulus"} and lives:
            tested = {"tested_cycles": {"shortest": min(lives), "longest": max(lives)}}
            at = {} if series.temperature is None else {"temperature": series.temperature}
            tables.append(at | series.constants | tested)
    return {"temperatures": tables} if len(tables) > 1 else next(iter(tables), {})


def _toml_value(value: Any) -> str:
    """A number or an inline table as TOML."""
    if isinstance(value, Mapping):
        return (
            "{ " + ", ".join(f"{key} = {_toml_value(part)}" for key, part in value.items()) + " }"
        )
    return f"{value:.8g}"


def _constants_text(table: Mapping[str, Any]) -> bytes:
    """The content of constants.toml."""
    heading = "[[life.strain.temperatures]]" if "temperatures" in table else "[life.strain]"
    lines = [_CONSTANTS_HEADING.rstrip()]
    for entry in table.get("temperatures", [table]):
        lines += ["", heading, *(f"{key} = {_toml_value(value)}" for key, value in entry.items())]
    return "\n".join([*lines, ""]).encode()


@with_keys(StrainFitOptions)
def fit_strain(
    *files: TableSource,
    kind: FileKind | None = None,
    columns: Mapping[str, str | int] | None = None,
    **keys: Any,
) -> StrainFit:
    """Fit the cyclic curve and the life curves, and rank the damage parameters by scatter.

    Each file, DataFrame or dictionary of columns is a table with one test a row, or the loops or
    peaks that a machine logged. A logged test ends when its peak has fallen `load_drop` per cent.
    `area` (mm²) turns force into stress. Tests that reach `runout` cycles did not fail. `columns`
    gives the heading of a column that is not recognised, such as {"cycles": "Bruch"}. Its
    `constants` are a `[life.strain]` table.
    """
    given = keys | {"kind": kind, "columns": columns or {}}
    options, notes = checked(StrainFitOptions, given), Notes()
    paths = [
        Path(file)
        if isinstance(file, str | PathLike)
        else memory_table(file, f"table {number}" if len(files) > 1 else "the table")
        for number, file in enumerate(files, 1)
    ]
    if not paths:
        raise InputError("give a file of tests, loops or peaks")
    tests = list(_read_tests(paths, options, notes))
    specimens = [test for test in tests if isinstance(test, Specimen)]
    with located(", ".join(map(str, paths[:3]))):
        series = _fit_each_temperature(tests, options, notes)
        if not specimens and not any(each.plastic or each.ranking for each in series):
            raise InputError(f"nothing can be fitted. {notes.warnings[0]}")
    if constants := _case_table(series):
        notes.attachments[_CONSTANTS_FILE] = partial(_constants_text, constants)
    if specimens:
        notes.attachments["specimens.csv"] = partial(_specimens_csv, specimens)
    inputs = {
        "files": [str(p.resolve()) if isinstance(p, Path) else p.description() for p in paths]
    }
    return StrainFit(
        title=", ".join(path.name for path in paths[:3]) + (", …" if len(paths) > 3 else ""),
        inputs=inputs | options.model_dump(exclude_none=True),
        constants=constants,
        series=series,
        specimens=specimens,
        **notes.as_fields(),
    )


def _read_tests(
    paths: Sequence[Path | MemoryTable], options: StrainFitOptions, notes: Notes
) -> Iterator[StrainTest]:
    """Every test in the files. Logged loops and peaks are reduced to one test a specimen."""
    logs: dict[str, list[CycleLog]] = defaultdict(list)
    for path in dict.fromkeys(paths):
        source = read_test_file(path, options, notes)
        if source.kind != "tests":
            for log in read_logs(source, options, notes):
                logs[log.name].append(log)
            continue
        for test in table_tests(source, options, notes):
            with located(test.name if test.name.startswith(path.name) else f"{path}: {test.name}"):
                yield _with_derived_values(
                    test, options.youngs_modulus, source.stated_modulus, notes
                )
    for name, own in logs.items():
        specimen, source = reduce_specimen(own, options, notes), own[0].source
        with located(f"{source.data.path}: {name}"):
            yield _with_derived_values(
                specimen, options.youngs_modulus, source.stated_modulus, notes
            )


def _by_temperature(tests: Sequence[StrainTest]) -> Iterator[tuple[float | None, list[StrainTest]]]:
    """Each temperature, to the degree, with the tests that are within a few degrees of it."""
    unknown = [test for test in tests if test.temperature is None]
    if len(unknown) == len(tests):
        yield None, unknown
        return
    if unknown:
        raise InputError(f"{unknown[0].name} has no temperature, while other tests have")
    left = [(test.temperature or 0.0, test) for test in tests]
    while left:
        top = min(degrees for degrees, _ in left) + _SAME_TEMPERATURE
        group = [(degrees, test) for degrees, test in left if degrees <= top]
        left = [(degrees, test) for degrees, test in left if degrees > top]
        yield round(median(degrees for degrees, _ in group)), [test for _, test in group]


def _fit_each_temperature(
    tests: Sequence[StrainTest], options: StrainFitOptions, notes: Notes
) -> list[StrainSeries]:
    """The constants at each temperature that has enough tests."""
    series, least = [], options.least_plastic_strain
    for temperature, group in _by_temperature(tests):
        usable = [t for t in group if t.strain_amplitude or t.plastic_strain_amplitude is not None]
        if len(usable) >= LEAST_TESTS:
            series.append(fit_series(usable, temperature, least, notes))
        for test in (test for test in group if test not in usable and len(group) > 1):
            notes.warn(
                f"{test.name}: its file gives no strain, so it is left out of the fit.",
                "test-without-strain",
                Rank.DOUBTFUL,
            )
        if len(usable) < LEAST_TESTS:
            at = "" if temperature is None else f" at {temperature:g} °C"
            notes.warn(
                f"Constants need {LEAST_TESTS} tests or more with a known strain; "
                f"there {'is' if len(usable) == 1 else 'are'} {len(usable)}{at}.",
                "too-few-tests",
                Rank.MINOR,
            )
    if series:
        notes.assume(
            "Log life is regressed on the log of each parameter, with run-outs censored, so the "
            "constants give the median life."
        )
        notes.assume(
            f"Plastic strain amplitudes under {least:g} are left out of the plastic line and the "
            "cyclic curve."
        )
    return series


def _specimens_csv(specimens: Sequence[Specimen]) -> bytes:
    """The content of specimens.csv, which `fit_strain` can read again as a table of tests."""
    keys = [*StrainTest.model_fields, "half_life_cycle", "softening", "ended_by"]
    return csv_bytes(
        {key.replace("name", "specimen"): [getattr(s, key) for s in specimens] for key in keys}
    )
