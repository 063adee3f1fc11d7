"""The `[study]` table: which keys of the case vary, and how."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Discriminator, Field, Tag, field_validator, model_validator

from fepipe.core.sources import FileOrValues
from fepipe.core.table_format import TableFormatKeys
from fepipe.core.values import InputFile, PositiveNumber, PositiveStress, Table, measured_in
from fepipe.errors import InputError
from fepipe.life.stress_life.schema import Cycles
from fepipe.loads.keys import Channel

_PARAMETERS = ("mean", "sd", "median", "log_sd", "mode", "shape", "scale")
KINDS_OF_STUDY = "a [study.sweep] or a [study.scatter] table, or study.table"
MOST_RUNS = 1_000_000
MOST_SWEEP_POINTS = 100_000
MOST_SCATTERED_POINTS = 1000
MOST_TABLE_ROWS = 100_000
_MOST_KEYS = 50


def _number_or_text(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise InputError(f"must be a number, or a number with a unit, not {value!r:.60}")
    return value


Amount: TypeAlias = Annotated[float | str, BeforeValidator(_number_or_text)]
"""A value of the key that is varied: in that key's unit, or a string with a unit of its own."""

Kind: TypeAlias = Literal[
    "normal", "lognormal", "uniform", "triangular", "weibull", "gumbel", "empirical"
]

_FORMS: dict[Kind, tuple[tuple[str, ...], ...]] = {
    "normal": (("mean", "sd"),),
    "lognormal": (("mean", "sd"), ("median", "log_sd")),
    "uniform": (("min", "max"),),
    "triangular": (("min", "mode", "max"),),
    "weibull": (("shape", "scale"),),
    "gumbel": (("mean", "sd"),),
    "empirical": (),
}


class Distribution(Table):
    """The scatter of one key. With no parameters it is fitted to `study.measured`."""

    kind: Kind
    """The family. `empirical` draws from the measured values themselves."""
    mean: Amount | None = None
    """The mean of a normal, lognormal or Gumbel value itself, before any truncation."""
    sd: Amount | None = None
    """The standard deviation that goes with `mean`."""
    median: Amount | None = None
    """The median of a lognormal distribution, in place of `mean`."""
    log_sd: PositiveNumber | None = None
    """The standard deviation of the natural logarithm, which goes with `median`."""
    mode: Amount | None = None
    """The peak of a triangular distribution."""
    shape: PositiveNumber | None = None
    """The exponent of a Weibull distribution."""
    scale: Amount | None = None
    """The value that 63.2 % of a Weibull distribution lies below."""
    min: Amount | None = None
    """The lower end of a uniform or triangular distribution; any other is truncated here."""
    max: Amount | None = None
    """The upper end, likewise."""
    column: str | None = None
    """The column of `study.measured` to fit; if unset, the one named like the key."""
    per: Literal["toe", "specimen"] | None = None
    """Drawn for each toe or once a specimen. If unset, only the shape is drawn for each toe."""

    @property
    def is_fitted(self) -> bool:
        """Whether it has no parameters of its own, and so is fitted to the measured table."""
        own_ends = ("min", "max") if self.kind in ("uniform", "triangular") else ()
        return all(getattr(self, key) is None for key in (*_PARAMETERS, *own_ends))

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if self.is_fitted and self.kind != "triangular":
            return self
        given = {key for key in (*_PARAMETERS, "min", "max") if getattr(self, key) is not None}
        forms = _FORMS[self.kind]
        if not any(set(form) <= given <= {*form, "min", "max"} for form in forms):
            wanted = ", or ".join(" and ".join(form) for form in forms) or "no parameters"
            raise InputError(f'kind = "{self.kind}" takes {wanted}')
        if self.column is not None:
            raise InputError("give either the parameters, or a column to fit them to")
        return self


Whole: TypeAlias = Annotated[int, measured_in("1")]
Percent: TypeAlias = Annotated[float, Field(gt=0, lt=100), measured_in("%")]


class Steps(Table):
    """Values of a swept key, from one end to the other."""

    start: Amount
    """The first value."""
    stop: Amount
    """The last value."""
    count: Annotated[Whole, Field(ge=2, le=MOST_SWEEP_POINTS)]
    """How many values, both ends included."""
    spacing: Literal["linear", "log"] = "linear"
    """Equal differences, or equal ratios."""


Values: TypeAlias = Annotated[
    Annotated[Annotated[list[Amount], Field(min_length=1)], Tag("list")]
    | Annotated[Steps, Tag("Steps")],
    Discriminator(lambda value: "Steps" if isinstance(value, Mapping | Steps) else "list"),
]


class MeasuredTable(Table):
    """A table of measurements, one toe or specimen a row, that distributions are fitted to."""

    file: InputFile
    """A text table or a workbook."""
    sheet: str | None = None
    """The workbook's sheet."""
    where: dict[str, float | str] = {}
    """Use only the rows that have these values in these columns, such as { series = "AAY" }."""
    correlated: bool = True
    """Take the correlation between fitted keys from the table too."""


class Correlation(Table):
    """How two scattered keys move together."""

    keys: tuple[str, str]
    """Two keys of `study.scatter`."""
    value: Annotated[float, Field(ge=-1, le=1), measured_in("1")]
    """The correlation of their normal scores; for lognormal keys, that of their logarithms."""


class Observed(Table):
    """A test result to set beside the P-S-N band."""

    label: str = "Measured"
    """Its name in the result."""
    cycles: Cycles = 2e6
    """The life."""
    stress_range: PositiveStress | None = None
    """The nominal stress range that lasted so long, MPa."""
    stress_amplitude: PositiveStress | None = None
    """The nominal stress amplitude, in place of `stress_range`, MPa."""

    @model_validator(mode="after")
    def _has_one_stress(self) -> Self:
        if (self.stress_range is None) == (self.stress_amplitude is None):
            raise InputError("give either stress_range or stress_amplitude")
        return self


class Study(TableFormatKeys):
    """A table of cases, a sweep, a Monte Carlo study, or one at every point of a sweep."""

    table: FileOrValues | None = None
    """A file or DataFrame with one case a row. A column that is headed by a key, such as
    `geometry.thickness`, overrides it; `tested_cycles` is compared with the lives."""
    columns: dict[str, Channel] = Field(default={}, max_length=1000)
    """For a key, `tested_cycles` or `runout`: the heading or number of its column in `table`."""
    group_by: str | None = Field(default=None, max_length=200)
    """The heading of a column in `table`, for each value of which there are statistics. If unset,
    a table of scans takes the first that sets no key and whose values repeat."""
    sweep: dict[str, Values] = Field(default={}, max_length=_MOST_KEYS)
    """For each key such as `geometry.height`, a list or steps. Every combination is run."""
    scatter: dict[str, Distribution] = Field(default={}, max_length=_MOST_KEYS)
    """For each key such as `geometry.toe_radius`, its distribution."""
    measured: MeasuredTable | None = None
    """The table that distributions without parameters are fitted to."""
    correlation: list[Correlation] = []
    """Pairs of scattered keys. Others are independent, or as the measured table has them."""
    samples: Annotated[Whole, Field(ge=2, le=MOST_RUNS)] = 1000
    """How many specimens are drawn."""
    toes: Annotated[Whole, Field(ge=1, le=MOST_RUNS)] = 1
    """Toes, or independent stretches of seam, in a specimen, which fails at the worst of them."""
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 0
    """The same seed gives the same draws."""
    percentiles: list[Percent] = Field(default=[1, 10, 50, 90, 99], min_length=1, max_length=101)
    """In per cent. Of a life or a strength, it is the probability of failure."""
    observed: list[Observed] = Field(default=[], max_length=100)
    """Test results to set beside the P-S-N band."""
    exact: bool = False
    """Solve every butt bead, in place of interpolating between solutions."""

    @field_validator("sweep", "scatter", mode="before")
    @classmethod
    def _join_dotted_keys(cls, value: Any) -> Any:
        return _dotted(value, _holds_keys) if isinstance(value, Mapping) else value

    @field_validator("columns", mode="before")
    @classmethod
    def _join_dotted_names(cls, value: Any) -> Any:
        return _dotted(value, _is_table) if _is_table(value) else value

    @model_validator(mode="after")
    def _a_table_stands_alone(self) -> Self:
        if self.table is not None and (self.sweep or self.scatter):
            raise InputError("table goes with neither sweep nor scatter: give each case a row")
        for key in ("columns", "group_by", *TableFormatKeys.model_fields):
            if self.table is None and getattr(self, key):
                raise InputError(f"{key} goes with table, and there is none")
        return self

    @model_validator(mode="after")
    def _varies_something(self) -> Self:
        if not self.sweep and not self.scatter and self.table is None:
            raise InputError(f"nothing varies: give {KINDS_OF_STUDY}")
        for key in self.sweep:
            if key in self.scatter:
                raise InputError(f"{key} is both swept and scattered")
        for key in ("samples", "toes", "seed", "percentiles", "observed", "measured"):
            if not self.scatter and getattr(self, key) != Study.model_fields[key].default:
                raise InputError(f"{key} goes with a [study.scatter] table, and there is none")
        return self

    @model_validator(mode="after")
    def _fits_have_a_table(self) -> Self:
        fitted = [key for key, distribution in self.scatter.items() if distribution.is_fitted]
        if fitted and self.measured is None:
            raise InputError(
                f"scatter.{fitted[0]} has no parameters: give them, or a table to fit them to "
                'as measured = { file = "..." }'
            )
        if self.measured is not None and not fitted:
            raise InputError("measured is given, but every distribution has its own parameters")
        return self

    @model_validator(mode="after")
    def _correlates_scattered_pairs(self) -> Self:
        pairs = [frozenset(correlation.keys) for correlation in self.correlation]
        for pair in pairs:
            if len(pair) != 2 or not pair <= self.scatter.keys():
                raise InputError(
                    f"correlation: {' and '.join(sorted(pair))} must be two different keys among "
                    f"the scattered ones ({', '.join(self.scatter) or 'none'})"
                )
            if pairs.count(pair) > 1:
                raise InputError(f"correlation: {' and '.join(sorted(pair))} are paired twice")
        return self


def _dotted(
    table: Mapping[str, Any], holds_keys: Callable[[Any], bool], prefix: str = ""
) -> dict[str, Any]:
    """The table with nested keys joined by dots, as TOML nests an unquoted `geometry.height`."""
    found: dict[str, Any] = {}
    for name, value in table.items():
        key = f"{prefix}{name}"
        inner = _dotted(value, holds_keys, f"{key}.") if holds_keys(value) else {key: value}
        if twice := found.keys() & inner.keys():
            raise InputError(f"{min(twice)} is given twice")
        found |= inner
    return found


def _is_table(value: Any) -> bool:
    return isinstance(value, Mapping)


def _holds_keys(value: Any) -> bool:
    """Whether a value is a table of further keys, rather than one key's steps or distribution."""
    if not isinstance(value, Mapping) or not value:
        return False
    nested = any(isinstance(inner, Mapping | list | Table) for inner in value.values())
    return nested or not value.keys() & {*Steps.model_fields, *Distribution.model_fields}
