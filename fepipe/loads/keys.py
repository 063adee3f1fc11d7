"""The keys of the `[load]` table, each checked alone. Each kind says which go together."""

import math
from contextlib import suppress
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Field, StrictInt, field_validator, model_validator

from fepipe.core.sources import FileOrValues
from fepipe.core.values import (
    HOURS_A_YEAR,
    Force,
    Number,
    PositiveNumber,
    Stress,
    Table,
    measured_in,
)
from fepipe.errors import InputError

Kind: TypeAlias = Literal["constant", "spectrum", "history"]
"""How a life method sees a load: one cycle, blocks of cycles, or cycles in a known order."""
Quantity: TypeAlias = Literal["stress", "strain", "force"]
Channel: TypeAlias = Annotated[StrictInt, Field(ge=1)] | str
StressRange: TypeAlias = Annotated[float, Field(ge=0, le=1e6), measured_in("MPa")]
Frequency: TypeAlias = Annotated[float, Field(gt=0), measured_in("Hz")]


class LoadCase(Table):
    """One load step of a solver's result, and the channel of the history that scales it."""

    step: Annotated[int, Field(ge=1)]
    """The load step, counted from 1 as `fepipe inspect` lists them."""
    channel: Channel
    """The history's channel, by name or by its column number from 1."""
    per: float | str = 1.0
    """The channel's value that the step was solved for: in its own unit, or such as "10 kN"."""

    @field_validator("per")
    @classmethod
    def _divides(cls, per: float | str) -> float | str:
        with suppress(ValueError):
            per = float(per)
        if not isinstance(per, str) and not 0 < abs(per) < math.inf:
            raise InputError(f"must be the load that the step was solved for, not {per:g}")
        return per


class WeibullKeys(Table):
    """A long-term distribution of the nominal stress range."""

    shape: Annotated[float, Field(ge=0.3, le=10), measured_in("1")]
    """Weibull's shape h: about 1 for waves, and 2 for Rayleigh's distribution."""
    range: Annotated[float, Field(ge=1e-6, le=1e6), measured_in("MPa")]
    """The range that is exceeded once in `cycles`, MPa."""
    cycles: Annotated[float, Field(ge=10, le=1e15), measured_in("1")]
    """The cycles of one block, such as all the waves of 20 years."""


class LoadKeys(Table):
    """The keys of all kinds of load."""

    stress_range: StressRange | None = None
    """Range of the nominal membrane stress of a constant load, MPa."""
    bending_range: StressRange | None = None
    """Range of the nominal bending stress at the surface, in phase with `stress_range`, MPa."""
    shear_range: StressRange | None = None
    """Range of the nominal shear stress along the weld, MPa. A spectrum has it as a column."""
    force_range: Force | None = None
    """Range of a constant force, N. `unit_force` and `unit_stress` turn it into stress."""
    strain_range: Annotated[float, Field(gt=0, le=0.5), measured_in("strain")] | None = None
    """Range of a constant strain under strain control: 0.008 or "0.8 %"."""
    ratio: Number | None = None
    """Minimum over maximum, also for a spectrum whose file has no ratio or mean; 0 if unset.
    Above 1, the whole cycle is in compression."""
    mean: Stress | None = None
    """Mean nominal stress at the surface, MPa, in place of `ratio`."""
    mean_strain: Annotated[float, Field(ge=-0.5, le=0.5), measured_in("strain")] | None = None
    """Mean of a constant strain, in place of `ratio`."""
    spectrum: FileOrValues | None = None
    """A file or DataFrame of blocks with the columns `range`, `ratio` or `mean`, and `count`."""
    history: FileOrValues | None = None
    """A measured history: a table, or a .npy, RPC-III, TDMS or MDF4 file; or an array."""
    weibull: WeibullKeys | None = None
    """A long-term distribution, such as `{ shape = 0.9, range = 260, cycles = 6e7 }`."""
    psd: FileOrValues | None = None
    """A file or DataFrame of a one-sided spectral density: `frequency [Hz]`, `PSD [MPa^2/Hz]`.
    One block of it lasts `duration`, or else an hour."""
    spectral_method: Literal["dirlik", "tovo_benasciutti", "narrow_band"] | None = None
    """How the ranges follow from the density. Dirlik's if unset."""
    events: Annotated[list["Event"], Field(min_length=1, max_length=2000)] | None = None
    """A duty cycle, which is one block. Each event is any load, with its `repeats` and any `name`.
    A key such as `ratio` that stands beside `events` holds for each event that lacks it."""
    sheet: str | None = None
    """The sheet of a workbook that holds the spectrum, history or density."""
    channel: Channel | None = None
    """The history's channel or the density's column, by name or by its number from 1."""
    bending_channel: Channel | None = None
    """The history's channel that holds the bending part."""
    shear_channel: Channel | None = None
    """The history's channel that holds the nominal shear stress along the weld."""
    shear_phase: Literal["in", "out"] | None = None
    """Whether the shear is in phase with the direct stress. If unset, a history's own channels
    tell, and any other load is in phase."""
    cases: Annotated[list[LoadCase], Field(min_length=1, max_length=200)] | None = None
    """Unit load cases of a solver's result. Each is scaled by its channel of the history, and they
    are summed at every toe point before counting."""
    unit: str | None = None
    """Unit of stress, strain or force of a file that names none, such as "ksi", "µm/m" or "kN"."""
    unit_force: Force | None = None
    """The force that gives `unit_stress` and `unit_bending`, N."""
    unit_stress: Stress | None = None
    """Nominal membrane stress under `unit_force`, MPa."""
    unit_bending: Stress | None = None
    """Nominal bending stress under `unit_force`, MPa."""
    degree_of_bending: Annotated[float, Field(ge=0, le=1), measured_in("1")] | None = None
    """The share of the given surface stress that is bending, from 0 to 1; none if unset."""
    bending_sign: Literal[1, -1] = 1
    """1 where positive bending stretches the welded (upper) face, −1 where it compresses it."""
    scale: PositiveNumber = 1.0
    """Multiplies the whole load, except `static_stress`."""
    static_stress: Stress = 0.0
    """Membrane stress added throughout, such as dead load that a gauge did not see, MPa."""
    residue: Literal["half", "repeat"] | None = None
    """Count a history's unclosed ranges as half cycles (if unset), or as if it repeats. A
    duty cycle repeats unless this says otherwise."""
    gate: StressRange | None = None
    """Leave out a history's cycles whose nominal range is under this, MPa."""
    gaps: Literal["refuse", "bridge"] | None = None
    """Refuse a history with missing values (if unset), or join the samples on both sides."""
    frequency: Frequency | None = None
    """Cycles a second of a constant load or spectrum, Hz, or such as "2000 per day"."""
    duration: Annotated[float, Field(gt=0), measured_in("s")] | None = None
    """The service time that one block of the load stands for, s, or such as "1 week"."""
    sample_rate: Frequency | None = None
    """Samples a second of a history without times, Hz."""
    design_life: Annotated[float, Field(gt=0, le=1e4), measured_in("year")] | None = None
    """The time that the joint must last, in years, or such as "25000 h". It gives a verdict."""
    design_cycles: Annotated[float, Field(ge=1, le=1e15), measured_in("1")] | None = None
    """The design life as a number of cycles, of all the load's sizes together."""
    design_blocks: Annotated[float, Field(gt=0, le=1e15), measured_in("1")] | None = None
    """The design life in repeats of the whole spectrum, history or duty cycle."""
    design_fatigue_factor: Annotated[float, Field(ge=1, le=100), measured_in("1")] | None = None
    """DNV's DFF: every life, of every check, must be this many design lives."""

    def design_repeats(self, cycles: float, seconds: float | None) -> float | None:
        """Return the design life in blocks of these cycles and seconds, if it can be told."""
        if self.design_life:
            return self.design_life * HOURS_A_YEAR * 3600 / seconds if seconds else None
        return self.design_cycles / (cycles or 1.0) if self.design_cycles else self.design_blocks

    @property
    def unit_cases(self) -> list[LoadCase]:
        """The load's `cases`, or those of all its events in turn."""
        if self.events:
            return [case for event in self.events for case in event.cases or self.cases or ()]
        return self.cases or []

    def given(self, *keys: str) -> list[str]:
        """Return those of the keys that are set."""
        return [key for key in keys if getattr(self, key) is not None]

    @field_validator("ratio")
    @classmethod
    def _has_a_range(cls, ratio: float | None) -> float | None:
        if ratio == 1:
            raise InputError("a ratio of 1 has no range; give the mean instead")
        return ratio


class Event(LoadKeys):
    """One event of a duty cycle: any load, without a design life, and how often it comes."""

    repeats: Annotated[float, Field(le=1e15), measured_in("1")]
    """How often its cycle, history or block comes in one duty cycle. It may be a fraction."""
    name: Annotated[str, Field(max_length=200)] | None = None
    """What the report calls it."""

    @model_validator(mode="before")
    @classmethod
    def _has_repeats(cls, values: Any) -> Any:
        if isinstance(values, dict) and values.get("repeats") is None:
            raise InputError("the event has no repeats: say how often it comes in one duty cycle")
        return values

    @field_validator("repeats")
    @classmethod
    def _comes(cls, repeats: float) -> float:
        if repeats < 1e-15:
            raise InputError(
                f"must be above 0, not {repeats:g}: leave out an event that never comes"
            )
        return repeats
