"""What `fepipe fit paris` is told about a test."""

from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from fepipe.core.values import (
    Force,
    InputFile,
    Length,
    PositiveNumber,
    PositiveStress,
    Ratio,
    Stress,
    Table,
    measured_in,
)
from fepipe.errors import InputError
from fepipe.life.crack_growth.schema import IntensityUnit, RateUnit, ResidualForm
from fepipe.life.residual import MOST_RESIDUAL

_ALIASES = {"mt": "centre", "cct": "centre", "center": "centre", "ct": "compact"} | dict.fromkeys(
    ("sen", "sent", "set"), "edge"
)


def _shape_name(name: Any) -> Any:
    """The shape's name for a designation such as "M(T)" or "CT"."""
    letters = "".join(filter(str.isalpha, name.lower())) if isinstance(name, str) else ""
    return _ALIASES.get(letters, letters) or name


SpecimenShape: TypeAlias = Annotated[
    Literal["centre", "compact", "edge"], BeforeValidator(_shape_name)
]


class ParisFitSettings(Table):
    """The specimen, its load and the options of the fit. A table of rates needs only the last."""

    shape: SpecimenShape | None = None
    """M(T), C(T) or a strip with one edge crack."""
    width: Length | None = None
    """W in mm: the whole width of an M(T), or that from the load line of a C(T).
    --width W"""
    thickness: Length | None = None
    """The specimen's thickness, mm.
    --thickness B"""
    max_force: Force | None = None
    """The maximum force of the cycle, N.
    --max-force P  In N, or like "23.35 kN"."""
    min_force: Annotated[float, measured_in("N")] | None = None
    """The minimum force of the cycle, N.
    --min-force P  Likewise."""
    stress_range: PositiveStress | None = None
    """The stress range on the gross section, MPa, in place of forces.
    --stress-range S"""
    ratio: Ratio | None = None
    """The load ratio R, minimum over maximum, in place of `min_force`.
    --ratio R  The load ratio, in place of --min-force."""
    residual_stress: Annotated[Stress, Field(ge=-MOST_RESIDUAL, le=MOST_RESIDUAL)] | None = None
    """A residual stress that is uniform through the section, MPa.
    --residual-stress S  One residual stress in MPa; the fit is then against ΔKeff."""
    residual_profile: InputFile | None = None
    """A table of depth and stress.
    --residual-profile FILE  A table of depth and residual stress, in its place."""
    residual_form: ResidualForm = "weight_function"
    """As in `[life.crack]`. The redistributed form takes the stress as that at the tip."""
    method: Literal["polynomial", "secant"] = "polynomial"
    """ASTM E647's seven-point polynomial, or its secant."""
    cycles_scale: PositiveNumber | None = None
    """What the numbers of cycles are multiplied by: 1000 for kilocycles.
    --cycles-scale FACTOR"""
    length_unit: str | None = None
    """The unit of the crack lengths, where the heading names none.
    --length-unit UNIT"""
    intensity_unit: IntensityUnit | None = None
    """The unit of ΔK in a table that names none, in the window and in the printed constants.
    --intensity-unit UNIT"""
    rate_unit: RateUnit | None = None
    """The unit of da/dN in a table that names none, and in the printed constants.
    --rate-unit UNIT"""
    least_range: PositiveNumber | None = None
    """Points under this ΔK, in `intensity_unit`, are left out of the fit.
    --least-range K  Leave out points under this ΔK."""
    greatest_range: PositiveNumber | None = None
    """Points over this ΔK, in `intensity_unit`, are left out of the fit.
    --greatest-range K  Leave out points over this ΔK."""
    exponent: Annotated[float, Field(gt=0, le=20), measured_in("1")] | None = None
    """Fixes m, so that only C is fitted.
    --exponent M"""

    @property
    def test_setup_keys(self) -> list[str]:
        """The keys given that only a record of crack lengths can use."""
        keys = list(type(self).model_fields)
        return [key for key in keys[: keys.index("intensity_unit")] if key in self.model_fields_set]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for pair in (
            ("max_force", "stress_range"),
            ("min_force", "stress_range"),
            ("min_force", "ratio"),
            ("residual_stress", "residual_profile"),
        ):
            if all(getattr(self, key) is not None for key in pair):
                raise InputError(f"give {' or '.join(pair)}, not both")
        if self.max_force and (self.min_force or 0.0) >= self.max_force:
            raise InputError("min_force must be less than max_force")
        if self.residual_form != "weight_function":
            if self.shape != "edge":
                raise InputError(f"the {self.residual_form} form of Kres is for an edge crack")
            if self.residual_stress is None and self.residual_profile is None:
                raise InputError("residual_form needs residual_stress or residual_profile")
        return self
