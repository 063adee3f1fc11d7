"""The options of a strain-life fit."""

from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from fepipe.core.table_format import TableFormatKeys
from fepipe.core.values import PositiveNumber, PositiveStress, measured_in

FileKind: TypeAlias = Literal["tests", "loops", "peaks"]


class StrainFitOptions(TableFormatKeys):
    """The arguments of `fit_strain`, checked and in our units."""

    youngs_modulus: PositiveStress | None = None
    area: Annotated[float, Field(gt=0), measured_in("mm^2")] | None = None
    """The specimen's cross-section in mm², for a file of forces.
    --area A"""
    load_drop: Annotated[float, Field(ge=1, le=99), measured_in("1")] = 25.0
    """The fall of the peak stress that ends a logged test.
    --load-drop PERCENT"""
    drop_from: Literal["highest", "first", "half-life"] = "highest"
    """Where that fall counts from: highest, first or half-life.
    --drop-from PEAK"""
    runout: PositiveNumber | None = None
    """Tests that reach this many cycles did not fail.
    --runout CYCLES"""
    least_plastic_strain: Annotated[float, Field(gt=0, le=0.01), measured_in("strain")] = 0.0005
    """Smaller plastic amplitudes are left out of the plastic fits.
    --least-plastic-strain STRAIN"""
    material: str | None = None
    """The rows to use, where a file holds several materials.
    --material NAME"""
    kind: FileKind | None = None
    columns: dict[str, str | int] = {}
    strain_unit: str | None = None
    """Such as % or µm/m, where the headings name none.
    --strain-unit UNIT"""
    stress_unit: str | None = None
    """Such as ksi, where the headings name none.
    --stress-unit UNIT"""
