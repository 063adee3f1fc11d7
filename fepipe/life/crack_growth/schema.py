"""The tables `[life.crack]` and `[life.total]`, and the growth law in the user's units."""

from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from fepipe.core.values import InputFile, Length, PositiveNumber, Table, converts_to, measured_in
from fepipe.errors import InputError
from fepipe.io.units import parse_quantity
from fepipe.life.stress_life.schema import PartialFactor

INTENSITY = "N/mm^1.5"
RATE = "mm/cycle"
DEFAULT_ASPECT = 0.2
_SURFACE_KEYS = ("aspect_ratio", "initial_length", "inspected_length", "plate_width")


def _in_the_laws_unit(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, bool):
        raise InputError(f"must be a number, not {str(value).lower()}")
    if not isinstance(value, str):
        return value
    return parse_quantity(value, info.data.get("intensity_unit", INTENSITY))


IntensityUnit: TypeAlias = Annotated[str, converts_to(INTENSITY)]
RateUnit: TypeAlias = Annotated[str, converts_to(RATE)]
_LAWS_UNIT = BeforeValidator(_in_the_laws_unit, json_schema_input_type=float | str)
Threshold: TypeAlias = Annotated[float, Field(ge=0), _LAWS_UNIT]
Toughness: TypeAlias = Annotated[float, Field(gt=0), _LAWS_UNIT]
Power: TypeAlias = Annotated[float, Field(ge=0, le=5), measured_in("1")]


class _Law(Table):
    intensity_unit: IntensityUnit = INTENSITY
    """The unit of K in this law's numbers: "MPa√m", "ksi√in", "kgf/mm^1.5" and so on."""
    threshold: Threshold | None = None
    """The ΔKeff up to which nothing grows, in `intensity_unit`. If unset, the law's own or 0."""
    toughness: Toughness | None = None
    """Kmat, in `intensity_unit`. With a yield strength, BS 7910's diagram then ends the growth.
    Without one, it ends where Kmax + Kres reaches this."""

    @model_validator(mode="after")
    def _threshold_below_toughness(self) -> Self:
        if self.threshold and self.toughness and self.threshold >= self.toughness:
            raise InputError("threshold must be less than toughness")
        return self


class _MeasuredLaw(_Law):
    rate_unit: RateUnit = RATE
    """The unit of da/dN in this law's numbers: "m/cycle", "in/cycle" and so on."""


class PowerLawSettings(_MeasuredLaw):
    constant: PositiveNumber
    """C, for K in `intensity_unit` and da/dN in `rate_unit`."""
    exponent: Annotated[float, Field(gt=0, le=20), measured_in("1")]
    """The exponent m."""


class ParisSettings(PowerLawSettings):
    """da/dN = C·ΔK^m."""

    kind: Literal["paris"] = "paris"


class WalkerSettings(PowerLawSettings):
    """da/dN = C·[ΔK·(1 − R)^(γ − 1)]^m."""

    kind: Literal["walker"]
    gamma: Annotated[float, Field(ge=0, le=1), measured_in("1")]
    """γ: 1 for no effect of the ratio, about 0.5 for many metals."""


class FormanSettings(PowerLawSettings):
    """da/dN = C·ΔK^m / ((1 − R)·Kc − ΔK)."""

    kind: Literal["forman"]
    toughness: Toughness
    """Kc, in `intensity_unit`."""


class NasgroSettings(PowerLawSettings):
    """da/dN = C·[ΔK·(1 − f)/(1 − R)]^m·(1 − ΔKth/ΔK)^p / (1 − Kmax/Kc)^q, with Newman's f."""

    kind: Literal["nasgro"]
    toughness: Toughness
    """Kc, in `intensity_unit`."""
    p: Power
    """The exponent of the threshold term."""
    q: Power
    """The exponent of the toughness term."""
    constraint: Annotated[float, Field(ge=1, le=3), measured_in("1")] = 2.5
    """α: 1 in plane stress, 3 in plane strain."""
    flow_ratio: Annotated[float, Field(ge=0, lt=1), measured_in("1")] = 0.3
    """Peak stress over flow stress, as it was taken when the constants were fitted."""


class TabularSettings(_MeasuredLaw):
    """Measured rates, joined by straight lines in log-log."""

    kind: Literal["tabular"]
    file: InputFile | None = None
    """A table of ΔK and da/dN, in the units that it states, or else those of the unit keys."""
    points: list[tuple[PositiveNumber, PositiveNumber]] | None = None
    """Pairs [ΔK, da/dN], in place of a file."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.points is None):
            raise InputError("give either file or points")
        return self


class Bs7910Settings(_Law):
    """The laws of BS 7910 for steel, scaled by Young's modulus for other metals."""

    kind: Literal["bs7910"]
    curve: Literal["simple", "marine", "mean", "upper"] = "simple"
    """One slope in air or in the sea, or two slopes in air: the mean, or mean + 2 SD."""
    welded: bool = True
    """Assume a high tensile residual stress: the whole range counts, and R is at least 0.5."""


GrowthLawSettings: TypeAlias = Annotated[
    ParisSettings
    | WalkerSettings
    | FormanSettings
    | NasgroSettings
    | TabularSettings
    | Bs7910Settings,
    Field(discriminator="kind"),
]


CrackShape: TypeAlias = Literal["edge", "surface", "centre", "compact", "hole", "hole_pair"]
ResidualForm: TypeAlias = Literal["weight_function", "initial", "redistributed"]


class CrackSettings(Table):
    """Growth of one crack from a stated depth, by linear-elastic fracture mechanics."""

    shape: CrackShape = "edge"
    """Straight at an edge or toe, semi-elliptical, central, C(T), or one or two at a hole."""
    initial_depth: Length
    """mm. Half the length of a centre crack; from the load line of a C(T); from a hole's rim."""
    final_depth: Length | None = None
    """mm. If unset, the deepest crack for which the shape's K holds."""
    law: GrowthLawSettings | None = None
    """The growth law. If unset, the material's Paris constants."""
    residual_form: ResidualForm = "weight_function"
    """Kres from the weight function, 1.1215·σ·√(πa) (initial) or 0.6825·σtip·√(πa)."""
    tip_profile: InputFile | None = None
    """For the redistributed form: a table of the stress at the tip against the crack's depth."""
    applied_profile: InputFile | None = None
    """A table of depth and uncracked stress per unit nominal stress, in place of the solved one."""
    solve_cracked: bool = True
    """Solve the cracked section for K at a toe. False takes the flat strip's weight function."""
    aspect_ratio: Annotated[float, Field(gt=0, le=2), measured_in("1")] | None = None
    """A surface crack's initial depth over its half-length, a/c. 0.2 if no length is set either."""
    initial_length: Length | None = None
    """mm. A surface crack's whole length 2c at the start."""
    plate_width: Length | None = None
    """mm. The plate's size along a surface crack. If unset, a strip's width, or very wide."""
    inspected_depth: Length | None = None
    """mm. A depth found, or just missed, at an inspection: the cycles left from it are reported."""
    inspected_length: Length | None = None
    """mm. The length 2c of that surface crack. If unset, it has the growing crack's shape."""
    inspection_factor: Annotated[float, Field(ge=1, le=100), measured_in("1")] | None = None
    """A factor on life. The next inspection is due after the cycles left, divided by this."""
    charpy_energy: Annotated[float, Field(ge=3, le=500), measured_in("J")] | None = None
    """J, at the lowest service temperature or a colder one. It gives an estimate of a ferritic
    steel's toughness, in place of the law's own."""
    yield_plateau: bool | None = None
    """Whether the metal has a yield plateau. If unset, a steel takes the lower of both curves."""
    bending_restrained: bool = True
    """False for a pin-ended member, whose ligament under an edge or surface crack bends too."""
    load_factor: PartialFactor = 1.0
    """The partial factor γFf, which multiplies the load, but relaxes no residual stress."""
    strength_factor: PartialFactor = 1.0
    """The partial factor γMf. The crack grows under the load times γFf·γMf."""

    @model_validator(mode="after")
    def _depths_in_order(self) -> Self:
        for key in ("initial_depth", "inspected_depth"):
            depth = getattr(self, key)
            if depth and self.final_depth and depth >= self.final_depth:
                raise InputError(
                    f"{key} ({depth:g} mm) must be less than final_depth ({self.final_depth:g} mm)"
                )
        return self

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        for key in _SURFACE_KEYS:
            if self.shape != "surface" and getattr(self, key) is not None:
                raise InputError(f'{key} is only for shape = "surface"')
        if self.aspect_ratio and self.initial_length:
            raise InputError("give aspect_ratio or initial_length, not both")
        if self.inspected_length and not self.inspected_depth:
            raise InputError("inspected_length needs inspected_depth")
        if self.tip_profile and self.residual_form != "redistributed":
            raise InputError('tip_profile is only for residual_form = "redistributed"')
        if self.residual_form != "weight_function" and self.shape != "edge":
            raise InputError(f'residual_form = "{self.residual_form}" is only for shape = "edge"')
        if self.charpy_energy and self.law and self.law.toughness:
            raise InputError("give charpy_energy or the law's toughness, not both")
        if not self.bending_restrained and self.shape not in ("edge", "surface"):
            raise InputError('bending_restrained is only for shape = "edge" or "surface"')
        if self.applied_profile and self.shape == "compact":
            raise InputError("a compact specimen is loaded by its pins: remove applied_profile")
        return self


class TotalSettings(Table):
    """Initiation as in `[life.strain]`, and then growth as in `[life.crack]`."""

    initiation_depth: Length | None = None
    """mm. The depth at which growth takes over. If unset, `life.crack.initial_depth`."""
