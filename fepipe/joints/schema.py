"""The `[solver]` and `[notch]` tables: how a section is solved, and how Kf is found."""

from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from fepipe.core.values import IN_ANY_CASE, Length, Table, measured_in
from fepipe.errors import InputError
from fepipe.geometry.limits import check_positive
from fepipe.stress.hot_spot import DEFAULT_RULE, rule_name

RuleName: TypeAlias = Annotated[str, AfterValidator(rule_name)]


def _positive_radius(toe_radius: float) -> float:
    check_positive(toe_radius=toe_radius)
    return toe_radius


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError(f"must be 1 or 2, not {str(value).lower()}")
    return int(value) if value in ("1", "2") else value


ToeRadius: TypeAlias = Annotated[float, AfterValidator(_positive_radius), measured_in("mm")]
Sides: TypeAlias = Annotated[Literal[1, 2], BeforeValidator(_not_boolean)]


class SolverSettings(Table):
    """How a section is solved and read. The mesh is chosen for you."""

    tolerance: Annotated[float, Field(gt=0, le=0.1), measured_in("fraction")] = 1e-3
    """The relative error of Kt to refine to: 0.001, or "0.1 %". A 3D model is refined to 10 times
    this in Kt, and 5 times in the hot-spot stress."""
    plane: Literal["stress", "strain"] = "stress"
    """Plane stress or plane strain. Kt is the same in both; strains and σzz differ."""
    hot_spot_rule: RuleName = DEFAULT_RULE
    """Any rule of `fepipe hotspot`."""
    uniform_size: Length | None = None
    """Also show the Kt that uniform quadratic elements of this size would give, mm."""
    engine: Literal["tuned", "skfem"] = "tuned"
    """With "skfem", scikit-fem's own forms and solver find Kt and the hot-spot stress:
    slower, but equal. Cracked sections and `uniform_size` always use the tuned solver."""


KfMethod: TypeAlias = Literal["peterson", "neuber", "point", "line", "given"]


class NotchSettings(Table):
    """How the fatigue notch factor Kf is found."""

    method: Annotated[KfMethod, IN_ANY_CASE] = "peterson"
    """From Kt and the radius (peterson, neuber), from the stress field (point, line), or `kf`."""
    kf: Annotated[float, Field(ge=1), measured_in("1")] | None = None
    """Kf known from elsewhere, on the net stress. It serves for tension and bending."""
    critical_distance: Length | None = None
    """L of the point method (stress at L/2) and the line method (mean over 2L), mm."""

    @model_validator(mode="before")
    @classmethod
    def _kf_implies_given(cls, values: Any) -> Any:
        if isinstance(values, dict) and values.get("kf") is not None:
            return {"method": "given"} | values
        return values

    @model_validator(mode="after")
    def _has_what_the_method_needs(self) -> Self:
        if (self.method == "given") != (self.kf is not None):
            raise InputError('kf goes with method = "given", and with no other method')
        if self.method in ("point", "line") and self.critical_distance is None:
            raise InputError(f"critical_distance is required for the {self.method} method")
        return self
