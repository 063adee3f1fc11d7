"""The options of an S-N fit."""

from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from fepipe.core.values import Ratio, Table
from fepipe.life.stress_life.schema import Slope

Model: TypeAlias = Literal["line", "fatigue-limit"]
StressIs: TypeAlias = Literal["range", "amplitude", "maximum"]
Probability: TypeAlias = Annotated[float, Field(ge=1e-9, le=1 - 1e-9)]


class Options(Table):
    """The arguments of `fepipe.fit_sn`."""

    model: Model = "line"
    """line, or fatigue-limit to add a curve with a random fatigue limit.
    --model NAME"""
    slope: Slope | None = None
    """Fix the slope, such as 3 for welds.
    --slope M"""
    probabilities: Annotated[list[Probability], Field(max_length=20)]
    confidence: Annotated[float, Field(ge=0.5, le=0.9999)] = 0.95
    """Of the two-sided limits.
    --confidence P"""
    ratio: Ratio | None = None
    """R of the tests; with a column of ratios, those to fit.
    --ratio R"""
    stress_is: StressIs | None = None
    """range, amplitude or maximum, if the heading does not say.
    --stress-is KIND"""
    unit: str | None = None
    """Of the stress, if its heading does not say.
    --unit TEXT"""
    runout_cycles: Annotated[float, Field(ge=0)] | None = None
    """Tests that reached this life ran out; 0 for no such life.
    --runout-cycles N"""
    stress_column: str | int | None = None
    """Its heading or number, if it is not recognised.
    --stress-column NAME"""
    cycles_column: str | int | None = None
    """Its heading or number, if it is not recognised.
    --cycles-column NAME"""
    runout_column: str | int | None = None
    """Its heading or number, if it is not recognised.
    --runout-column NAME"""
    series: str | None = None
    """The one series to fit, of a table that names several.

    --series NAME"""
    series_column: str | int | None = None
    """Its heading or number, if it is not recognised.

    --series-column NAME"""
