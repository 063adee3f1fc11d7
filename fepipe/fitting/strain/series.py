"""The constants that the tests at one temperature give."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from fepipe.arrays import BoolArray, FloatArray
from fepipe.core.results import Notes, Step
from fepipe.errors import InputError
from fepipe.fatigue.strain.cyclic import CyclicCurve, Loops, Power, bounded_exp, loop_energy
from fepipe.fatigue.strain.fits import LEAST_TESTS, PowerFit, fit_hardening, fit_power
from fepipe.fatigue.strain.models import (
    LINE_PARAMETERS,
    CurveModel,
    CurveName,
    DamageModel,
    LineModel,
    StrainLifeCurve,
)
from fepipe.fitting.strain.reading import first_known
from fepipe.fitting.strain.result import FittedPower, RankedModel, StrainSeries, StrainTest
from fepipe.life.strain_life.properties import cyclic_keys, life_keys, line_keys
from fepipe.life.strain_life.result import DamageCurve, StressStrainPath
from fepipe.life.strain_life.steps import PARAMETERS, Parameter
from fepipe.notes import Rank

_SMALL_MEAN = 0.1
"""A mean of less than this share of the amplitude counts as fully reversed."""
_MASING_TOLERANCE = 0.15

_PARAMETERS = PARAMETERS | {"morrow_elastic": Parameter("σa/(1 − σm/σ′f)", "MPa")}
_LONGEST = 1e30

_OUTLIER_FACTOR = 5
_CURVE_MODELS: tuple[CurveName, ...] = ("swt", "morrow", "coffin_manson")


@dataclass(frozen=True)
class _IsothermalTests:
    """The tests at one temperature. `tests["cycles"]` is an array, with NaN for the unknown."""

    tests: Sequence[StrainTest]
    least_plastic: float
    label: str
    """Such as "At 300 °C: ", to start a note."""
    notes: Notes

    def __getitem__(self, key: str) -> FloatArray:
        return np.array([getattr(test, key) for test in self.tests], dtype=float)

    @property
    def runouts(self) -> BoolArray:
        return np.asarray(self["runout"] > 0)

    @property
    def plastic(self) -> BoolArray:
        """Whether each test's plastic strain is large enough to be measured."""
        return self["plastic_strain_amplitude"] >= self.least_plastic

    @property
    def reversed(self) -> BoolArray:
        """Whether each test is fully reversed, by its mean strain or else its mean stress."""
        shares = (self[f"mean_{name}"] / self[f"{name}_amplitude"] for name in ("strain", "stress"))
        return ~(np.abs(first_known(*shares)) > _SMALL_MEAN)

    @contextmanager
    def fitting(self, what: str) -> Iterator[None]:
        """Turn a failure to fit `what` into a warning, so that the other laws are still fitted."""
        try:
            yield
        except InputError as error:
            self.notes.warn(
                f"{self.label}{what} is not fitted: {error}.", "line-not-fitted", Rank.MINOR
            )

    def power(self, what: str, values: FloatArray, chosen: BoolArray) -> PowerFit | None:
        """The power law of `values` against reversals in the chosen tests, or None."""
        used = chosen & (values > 0)
        with self.fitting(what):
            return fit_power(values[used], self["cycles"][used], self.runouts[used])
        return None


def _shared_modulus(tests: _IsothermalTests) -> float | None:
    """The median Young's modulus, or None for tests of plastic strain and life alone."""
    moduli = tests["youngs_modulus"]
    if np.isnan(moduli).all() and np.isnan(tests["stress_amplitude"]).all():
        return None
    if np.isnan(moduli).all():
        raise InputError(
            "the modulus is needed to split the strain into its elastic and plastic parts: give "
            "--youngs-modulus, or a column headed 'E'"
        )
    return float(np.nanmedian(moduli))


def _half_life_loops(tests: _IsothermalTests, modulus: float, cyclic: CyclicCurve | None) -> Loops:
    """The half-life loops. A value that is not known is NaN."""
    stress, measured = tests["stress_amplitude"], tests["plastic_energy"]
    exponent = cyclic.hardening_exponent if cyclic else np.nan
    masing = loop_energy(stress, np.maximum(tests["plastic_strain_amplitude"], 0), exponent)
    if cyclic and np.isnan(measured).any():
        tests.notes.assume("A loop whose area is not given is taken to be a Masing loop.")
    ratios = measured[tests.plastic] / masing[tests.plastic]
    if np.isfinite(ratios).any() and abs(np.nanmedian(ratios) - 1) > _MASING_TOLERANCE:
        tests.notes.warn(
            f"{tests.label}The measured loops have {np.nanmedian(ratios):.2f} times the area of "
            "Masing loops. A case computes Masing loops, so its energy models will be biased.",
            "loops-not-masing",
            Rank.DOUBTFUL,
        )
    mean = first_known(tests["mean_stress"], np.where(tests.reversed, 0.0, np.nan))
    if np.isnan(mean).any():
        tests.notes.warn(
            f"{tests.label}Tests with a mean strain but no mean stress are left out of the damage "
            "lines and the ranking.",
            "mean-stress-unknown",
            Rank.MINOR,
        )
    if not (np.abs(mean) > _SMALL_MEAN * stress).any():
        tests.notes.warn(
            f"{tests.label}No test has a mean stress, so the ranking cannot show which model "
            "allows for one.",
            "no-mean-stress-tests",
            Rank.DOUBTFUL,
        )
    energy = first_known(measured, masing)
    strain, ones = tests["strain_amplitude"], np.ones(len(stress))
    return Loops(modulus, stress, mean, strain, tests["mean_strain"], energy, ones)


@dataclass(frozen=True)
class _MorrowElastic:
    """The elastic term alone, σa = (σ′f − σm)·(2N)^b, which Hong compares with the others."""

    strength: Power
    name: str = "morrow_elastic"

    def parameter(self, loops: Loops) -> FloatArray:
        left = 1 - loops.mean_stress / self.strength.coefficient
        return loops.stress_amplitude / np.where(left > 0, left, np.nan)

    def reversals(self, loops: Loops) -> FloatArray:
        relative = self.parameter(loops) / self.strength.coefficient
        return bounded_exp(np.log(relative) / self.strength.exponent)

    def parameter_at(self, reversals: FloatArray, mean_stress: float) -> FloatArray:
        return self.strength.at(reversals)


def _listed(values: FloatArray, known: BoolArray) -> list[float | None]:
    return [float(value) if kept else None for value, kept in zip(values, known, strict=True)]


def _ranked(
    model: DamageModel | _MorrowElastic, loops: Loops, cycles: FloatArray, runouts: BoolArray
) -> RankedModel | None:
    """How well a model predicts the tested lives, or None if it covers too few failures."""
    parameter = model.parameter(loops)
    known = (parameter > 0) & ~np.isnan(loops.mean_stress + loops.strain_amplitude)
    predicted = np.zeros(len(cycles))
    predicted[known] = model.reversals(loops[known]) / 2
    known &= (predicted > 1 / _LONGEST) & (predicted < _LONGEST)
    log_errors = np.log10(cycles[known & ~runouts] / predicted[known & ~runouts])
    if len(log_errors) < LEAST_TESTS:
        return None
    drawn = np.geomspace(max(cycles.min() / 3, 0.5), 3 * cycles.max(), 25)
    return RankedModel(
        model=model.name,
        parameter_name=_PARAMETERS[model.name].symbol,
        parameter_unit=_PARAMETERS[model.name].unit,
        scatter=float(np.sqrt(np.mean(log_errors**2))),
        worst_factor=10 ** np.abs(log_errors).max(),
        failures=len(log_errors),
        parameter=_listed(parameter, known),
        predicted_cycles=_listed(predicted, known),
        curve=DamageCurve(
            cycles=drawn.tolist(), parameter=model.parameter_at(2 * drawn, 0.0).tolist()
        ),
    )


def _rank_models(
    models: Iterable[DamageModel | _MorrowElastic],
    loops: Loops,
    cycles: FloatArray,
    runouts: BoolArray,
) -> list[RankedModel]:
    """The models, ordered by the number of failures that they cover and then by scatter."""
    ranked = filter(None, (_ranked(model, loops, cycles, runouts) for model in models))
    return sorted(ranked, key=lambda entry: (-entry.failures, round(entry.scatter, 9)))


def _cyclic_curve(tests: _IsothermalTests, modulus: float) -> CyclicCurve | None:
    """The Ramberg–Osgood cyclic curve, or None if the tests do not give one."""
    used = tests.plastic & (tests["stress_amplitude"] > 0)
    with tests.fitting("The cyclic curve"):
        law = fit_hardening(
            tests["stress_amplitude"][used], tests["plastic_strain_amplitude"][used]
        )
        return CyclicCurve(modulus, float(law.coefficient), law.exponent)
    return None


def _line_models(tests: _IsothermalTests, loops: Loops) -> Iterator[LineModel]:
    """Each damage parameter's own power law against life, where it can be fitted."""
    for name, parameter in LINE_PARAMETERS.items():
        used = ~np.isnan(loops.mean_stress) & (tests.plastic | (name != "plastic_energy"))
        if fit := tests.power(f"The {name} line", parameter(loops), used):
            yield LineModel(name, fit.power)


def _life_curve(
    tests: _IsothermalTests, elastic: PowerFit | None, plastic: PowerFit | None
) -> StrainLifeCurve | None:
    """The Basquin and Coffin–Manson lines as one strain-life curve, or None."""
    if elastic is None or plastic is None:
        return None
    if elastic.power.exponent <= plastic.power.exponent:
        tests.notes.warn(
            f"{tests.label}The exponent b is not nearer zero than c, so the elastic and plastic "
            "lines are not combined into a strain-life curve.",
            "strain-life-exponents-crossed",
            Rank.DOUBTFUL,
        )
        return None
    return StrainLifeCurve(elastic.power, plastic.power)


def _fitted(fit: PowerFit | None) -> FittedPower | None:
    """A fitted power law as it is stored in the result."""
    if fit is None:
        return None
    rest = {"exponent_interval": fit.exponent_interval, "scatter": fit.scatter, "tests": fit.tests}
    return FittedPower(**fit.power._asdict(), **rest)


def _transition_life(curve: StrainLifeCurve | None, modulus: float) -> float | None:
    """The transition life in cycles, from 2Nt = (ε′f·E/σ′f)^(1/(b − c))."""
    if curve is None:
        return None
    (strength, b), (ductility, c) = curve.strength, curve.ductility
    log_reversals = np.log10(ductility * modulus / strength) / (b - c)
    return float(10**log_reversals / 2) if abs(log_reversals) < 20 else None


def _steps(found: StrainSeries) -> Iterator[Step]:
    """The fitted constants as steps of the calculation."""
    if modulus := found.constants.get("youngs_modulus"):
        yield Step(name="Young's modulus E", value=modulus, unit="MPa")
    if line := found.elastic:
        law = "σa = σ′f·(2N)^b"
        yield Step(
            name="Fatigue strength coefficient σ′f",
            value=line.coefficient,
            unit="MPa",
            equation=law,
        )
        yield Step(name="Fatigue strength exponent b", value=line.exponent)
    if line := found.plastic:
        law = "εpa = ε′f·(2N)^c"
        yield Step(name="Fatigue ductility coefficient ε′f", value=line.coefficient, equation=law)
        yield Step(name="Fatigue ductility exponent c", value=line.exponent)
    if strength := found.constants.get("cyclic_strength_coefficient"):
        yield Step(
            name="Cyclic strength coefficient K′",
            value=strength,
            unit="MPa",
            equation="σa = K′·εpa^n′",
        )
        yield Step(
            name="Cyclic hardening exponent n′", value=found.constants["cyclic_hardening_exponent"]
        )
    if life := found.transition_cycles:
        law = "2Nt = (ε′f·E/σ′f)^(1/(b − c))"
        yield Step(name="Transition life", value=life, unit="cycles", equation=law)


def fit_series(
    given: Sequence[StrainTest], temperature: float | None, least_plastic: float, notes: Notes
) -> StrainSeries:
    """The constants and the ranking of the damage models at one temperature.

    σ′f, b, ε′f and c come from the fully reversed tests, and all else from every test.
    """
    label = "" if temperature is None else f"At {temperature:g} °C: "
    tests = _IsothermalTests(given, least_plastic, label, notes)
    modulus = _shared_modulus(tests)
    strains, usable = tests["plastic_strain_amplitude"], tests.reversed & tests.plastic
    plastic = tests.power("The plastic line of the fully reversed tests", strains, usable)
    fields: dict[str, Any] = {"temperature": temperature, "plastic": _fitted(plastic)}
    fields["tests"] = [
        StrainTest(**t.model_dump(include={*StrainTest.model_fields})) for t in given
    ]
    if modulus is None:
        notes.warn(
            f"{label}Without stresses only the plastic line is fitted: too little for a case.",
            "plastic-line-only",
            Rank.MINOR,
        )
    else:
        fields |= _with_stresses(tests, modulus, plastic)
    found = StrainSeries(**fields)
    _warn_of_outliers(found, label, notes)
    return found.model_copy(update={"steps": list(_steps(found))})


def _warn_of_outliers(found: StrainSeries, label: str, notes: Notes) -> None:
    if not found.ranking or found.ranking[0].worst_factor < _OUTLIER_FACTOR:
        return
    best = found.ranking[0]
    log_errors = {
        test.name: abs(np.log(test.cycles / predicted))
        for test, predicted in zip(found.tests, best.predicted_cycles, strict=True)
        if predicted and not test.runout
    }
    worst = max(log_errors, key=log_errors.__getitem__)
    notes.warn(
        f"{label}Even the best model misses the life of {worst} by a "
        f"factor of {best.worst_factor:.3g}: check that test.",
        "outlying-test",
        Rank.DOUBTFUL,
    )


def _with_stresses(
    tests: _IsothermalTests, modulus: float, plastic: PowerFit | None
) -> dict[str, Any]:
    """The fields of a `StrainSeries` that need the stress amplitudes."""
    stresses = tests["stress_amplitude"]
    elastic = tests.power("The elastic line of the fully reversed tests", stresses, tests.reversed)
    cyclic, curve = _cyclic_curve(tests, modulus), _life_curve(tests, elastic, plastic)
    loops = _half_life_loops(tests, modulus, cyclic)
    lines = list(_line_models(tests, loops))
    models: list[DamageModel | _MorrowElastic] = [*lines]
    constants: dict[str, Any] = {"youngs_modulus": modulus}
    if curve:
        constants |= life_keys(curve)
        models += [CurveModel(name, curve, modulus) for name in _CURVE_MODELS]
        models.append(_MorrowElastic(curve.strength))
    path = None
    if cyclic:
        constants |= cyclic_keys(cyclic)
        stress = 1.02 * np.nanmax(stresses) * np.sin(np.linspace(0, np.pi / 2, 40))
        path = StressStrainPath(strain=cyclic.strain(stress).tolist(), stress=stress.tolist())
    for line in lines:
        constants |= line_keys(line)
    return {
        "constants": constants,
        "elastic": _fitted(elastic),
        "transition_cycles": _transition_life(curve, modulus),
        "ranking": _rank_models(models, loops, tests["cycles"], tests.runouts),
        "cyclic_curve": path,
    }
