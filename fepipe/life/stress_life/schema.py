"""The stress-life tables of a case, and the S-N curves that they name or give."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    ValidationInfo,
    model_validator,
)

from fepipe.core.checking import checked
from fepipe.core.values import (
    IN_ANY_CASE,
    Distance,
    Length,
    PositiveNumber,
    PositiveStress,
    Ratio,
    Table,
    measured_in,
)
from fepipe.errors import InputError, located
from fepipe.fatigue.design_curves import design_curve, design_curves
from fepipe.fatigue.materials import spelling
from fepipe.fatigue.treatment import Treatment
from fepipe.io.toml import read_toml
from fepipe.stress.critical_distance import AVERAGING_LENGTH

Probability: TypeAlias = Annotated[float, Field(gt=0, lt=1), measured_in("fraction")]
Cycles: TypeAlias = Annotated[float, Field(ge=10, le=1e15), measured_in("1")]
Slope: TypeAlias = Annotated[float, Field(ge=0.1, le=100), measured_in("1")]
Scatter: TypeAlias = Annotated[float, Field(gt=0, le=5), measured_in("1")]

AVERAGED_CURVE = "fepipe FAT120"
BAUMGARTNER_CURVE = "Baumgartner FAT160"
_LEVELS = ("constant", "log10_constant", "strength_2e6")
_OTHER_NAMES = {
    **dict.fromkeys(("none", "as welded")),
    **dict.fromkeys(("ground", "burr grinding", "toe grinding"), "grinding"),
    **dict.fromkeys(("tig dressing", "tig dressed"), "tig"),
    **dict.fromkeys(("peened", "hammer peening", "needle peening"), "peening"),
}


class UserCurve(Table):
    """N = C·Δσ^−m, from tests free of residual stress. Δσ is a range in MPa."""

    constant: PositiveNumber | None = None
    """C. Give one of `constant`, `log10_constant` and `strength_2e6`."""
    log10_constant: Annotated[float, Field(gt=0, le=300), measured_in("1")] | None = None
    """log10 C."""
    strength_2e6: PositiveStress | None = None
    """The range that lasts 2e6 cycles, MPa."""
    slope: Slope
    """m, a positive number."""
    ratio: Ratio | None = None
    """R of the tests. Without it no mean or residual stress can be allowed for."""
    knee_cycles: Cycles | None = None
    """Where the slope changes to `second_slope`; without one, smaller ranges do no damage."""
    second_slope: Slope | None = None
    """The slope beyond the knee."""
    fatigue_limit: PositiveStress | None = None
    """γ of the form N = C·(Δσ − γ)^−m, MPa."""
    scatter: Scatter | None = None
    """Standard deviation of log10 N."""
    probability: Probability | None = None
    """The probability of failure that the line stands for, if it is not the median."""
    tested_ranges: tuple[PositiveStress, PositiveStress] | None = None
    """The least and greatest range tested, MPa. A result outside them gets a warning."""
    tests: list[tuple[PositiveStress, PositiveNumber, bool]] = []
    """Range, cycles and whether it ran out, for each test; only drawn."""
    stated: bool = True
    """False if the tests did not say whether their stress was a range or an amplitude."""
    source: str = ""
    """Where the curve comes from."""

    @model_validator(mode="after")
    def _is_one_curve(self) -> Self:
        if [getattr(self, key) for key in _LEVELS].count(None) != 2:
            raise InputError("give exactly one of constant, log10_constant and strength_2e6")
        if self.second_slope is not None and self.knee_cycles is None:
            raise InputError("second_slope needs knee_cycles")
        if self.fatigue_limit is not None and (self.knee_cycles or self.strength_2e6):
            raise InputError("fatigue_limit goes with neither knee_cycles nor strength_2e6")
        return self


def _from_file(value: Any, info: ValidationInfo) -> Any:
    """Put the keys of a curve file in place of its name."""
    if isinstance(value, PathLike) or (isinstance(value, str) and _is_path(value)):
        value = {"file": value}
    if isinstance(value, int | float):
        raise InputError(
            f'must be a name such as "IIW FAT100", a curve file or a table of keys, not {value}'
        )
    if not isinstance(value, Mapping) or "file" not in value:
        return value
    own = dict(value)
    name = own.pop("file")
    if not isinstance(name, str | PathLike):
        raise InputError(f"file must be the path of a curve file, not {name!r:.60}")
    path = Path((info.context or {}).get("folder", ".")) / str(name).replace("\\", "/")
    if path.is_dir():
        path /= "curve.toml"
    keys = read_toml(path)
    with located(path):
        curve = checked(UserCurve, keys["curve"] if isinstance(keys.get("curve"), dict) else keys)
    replaced = set(_LEVELS) if own.keys() & _LEVELS else None
    return {"source": path.name} | curve.model_dump(exclude_unset=True, exclude=replaced) | own


def _is_path(text: str) -> bool:
    return text.lower().endswith((".toml", ".json", ".csv")) or "/" in text or "\\" in text


CurveName: TypeAlias = Annotated[str, AfterValidator(lambda name: design_curve(name).name)]
Curve: TypeAlias = Annotated[
    Annotated[CurveName, Tag("by name")] | Annotated[UserCurve, Tag("UserCurve")],
    Discriminator(lambda value: "by name" if isinstance(value, str) else "UserCurve"),
    BeforeValidator(_from_file),
]


PartialFactor: TypeAlias = Annotated[float, Field(ge=1, le=10), measured_in("1")]


class DamageSettings(Table):
    """What every stress-life method takes."""

    allowable_damage: Annotated[float, Field(gt=0, le=10), measured_in("1")] | None = None
    """Miner's sum at failure. If unset it is 1, with a warning where a design code advises less."""
    probability: Probability | None = None
    """The probability of failure to give the life at, such as 0.023. It needs a scatter."""
    load_factor: PartialFactor = 1.0
    """The partial factor γFf, which multiplies the load, but relaxes no residual stress."""
    strength_factor: PartialFactor = 1.0
    """The partial factor γMf, which divides the curve's strength."""


class MeanStressSettings(DamageSettings):
    """How mean and residual stress count on a curve that does not contain them."""

    mean_stress: Annotated[Literal["goodman", "gerber", "swt", "walker", "none"], IN_ANY_CASE] = (
        "goodman"
    )
    """The mean-stress rule. A design curve uses its own instead."""
    walker_exponent: Annotated[float, Field(gt=0, le=1), measured_in("1")] | None = None
    """γ in σar = σmax^(1−γ)·σa^γ."""
    compressive_credit: bool = False
    """Let a compressive total mean stress lengthen the life."""

    @model_validator(mode="after")
    def _walker_has_its_exponent(self) -> Self:
        if (self.mean_stress == "walker") != (self.walker_exponent is not None):
            raise InputError('mean_stress = "walker" and walker_exponent go together')
        return self


def _treatment_name(value: Any) -> Any:
    """The treatment as it is usually written. A table of cases may well say "as-welded"."""
    if not isinstance(value, str):
        return value
    plain = " ".join(value.lower().replace("-", " ").replace("_", " ").split())
    return _OTHER_NAMES.get(plain, plain)


def _shear_class(name: str) -> str:
    """The class for shear of that name, in which the word "shear" may be left out."""
    own, curves = design_curve(name).name, design_curves()
    for candidate in (own, f"{own} shear"):
        if candidate in curves and curves[candidate].for_shear:
            return candidate
    classes = ", ".join(each.name for each in curves.values() if each.for_shear)
    raise InputError(f"{own} is not a class for shear; those are {classes}")


class DesignSettings(DamageSettings):
    """What a design code asks about the detail."""

    stress_relieved: bool = False
    """Take the code's credit for low mean stress in a stress-relieved joint."""
    treatment: Annotated[Treatment | None, BeforeValidator(_treatment_name)] = None
    """How the toes were improved after welding, on a class of IIW or DNV. `curve` stays the
    as-welded class, and a root gains nothing."""
    shear_curve: Annotated[str, AfterValidator(_shear_class)] | None = None
    """The class for the load's shear stress, such as "EN 1993-1-9 80 shear" or "IIW FAT80 shear".
    If unset, the code's lower one. The other codes have none, and count the shear in one
    combined stress."""


class CurveSettings(MeanStressSettings, DesignSettings):
    """Life from nominal or hot-spot stress on an S-N curve."""

    curve: Curve
    """A design curve's name (`fepipe list curves`), a curve file, or a table of a curve's keys;
    in a table, `file` names a curve file whose keys the others override."""
    compare: list[Curve] = Field(default=[], max_length=20)
    """Further curves to assess and draw beside it."""
    compare_nominal: list[Curve] = Field(default=[], max_length=20)
    """The same, but read with the nominal stress, as most classes of the design codes are."""
    thickness: Length | None = None
    """For a design curve's thickness correction, mm; the geometry's if unset."""
    thickness_exponent: Annotated[float, Field(ge=0, le=1), measured_in("1")] | None = None
    """Replaces the code's exponent in the thickness correction."""


class ThroatSettings(CurveSettings):
    """Life of a fillet weld's root, from the stress in its throat, on a class such as "EC3 36*"."""

    size: Length | None = None
    """The throat a of each of two fillets, with any penetration, mm. Only for a geometry that
    does not describe its weld, such as `plate` or `given`."""
    penetration: Distance | None = None
    """With `size`: how far each weld has fused the plate's end, mm. It acts only on bending."""


def _own_class(value: Any) -> Any:
    """A class with no code's name is IIW's, but IIW has no FAT120."""
    is_own = isinstance(value, str) and spelling(value) == "fat120"
    return AVERAGED_CURVE if is_own else value


class AveragedStressSettings(CurveSettings):
    """Life from the largest principal stress, averaged down the worst path under the toe."""

    length: Annotated[float, Field(ge=0.001), measured_in("mm")] = AVERAGING_LENGTH
    """The depth that the stress is averaged over, mm. It holds only together with its curve."""
    curve: Annotated[Curve, BeforeValidator(_own_class)] = AVERAGED_CURVE
    """The curve for that length: a design curve's name, a curve file, or a table of its keys.
    "FAT120" is the default, for 95 % survival. "Baumgartner FAT160" has the same median, but 21 %
    of published tests fail before it."""
    compare: list[Annotated[Curve, BeforeValidator(_own_class)]] = Field(default=[], max_length=20)
    """Further curves to assess and draw beside it."""


class StructuralStressSettings(DamageSettings):
    """Life from the membrane plus bending stress, on the master curve of ASME VIII-2.

    The curve is that of `material.family`, three deviations below its mean.
    """


class NotchLifeSettings(MeanStressSettings):
    """Life from the plain metal's endurance and the fatigue notch factor."""

    endurance_range: PositiveStress | None = None
    """The plain metal's strength at `endurance_cycles` as a range, MPa; else the material's."""
    endurance_cycles: Cycles = 2e6
    """The life Ne that `endurance_range` belongs to."""
    ratio: Ratio | None = None
    """R of the plain metal's tests; required with `endurance_range`."""
    slope: Slope | None = None
    """m of the unnotched curve. If unset, it starts at an amplitude of σu + 345 MPa at N = 1."""
    scatter: Scatter | None = None
    """Standard deviation of log10 N of the plain metal."""
    endurance_scatter: Scatter | None = None
    """The same scatter given as the standard deviation of log10 of the endurance range."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.endurance_range is None) != (self.ratio is None):
            raise InputError("endurance_range and ratio (R of those tests) go together")
        if self.scatter is not None and self.endurance_scatter is not None:
            raise InputError("give either scatter or endurance_scatter")
        return self


class EffectiveNotchSettings(DesignSettings):
    """Life from the stress in a notch rounded to the reference radius."""

    radius: Length = 1.0
    """The reference radius, mm: 1, or 0.05 for thin sheet."""
    curve: CurveName | None = None
    """A design curve's name; if unset, IIW's for the radius and the metal (FAT225 for steel)."""
