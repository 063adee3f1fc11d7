"""The kinds of value that a case holds, the base of its tables, and the unit of each key."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias, get_args, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo
from pydantic.fields import FieldInfo

from fepipe.core.descriptions import describe_keys
from fepipe.errors import InputError
from fepipe.io.units import parse_quantity, unit_factor

HOURS_A_YEAR = 365.25 * 24


class Table(BaseModel):
    """A table of a case file. The docstring under each key is its entry in the reference."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        json_schema_extra=describe_keys,
        defer_build=True,
    )


def _read_number(unit: str, value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError(f"must be a number, not {str(value).lower()}")
    if not isinstance(value, str):
        return value
    # Without the conversion's last digits, which would carry 355 MPa across a code's limit.
    return float(f"{parse_quantity(value, unit):.15g}")


def measured_in(unit: str) -> BeforeValidator:
    """Return the marker of a number that is in `unit`, or is text with a unit of its own."""
    return BeforeValidator(partial(_read_number, unit), json_schema_input_type=float | str)


def converts_to(target: str) -> AfterValidator:
    """Return the marker of the name of a unit, which must convert to `target`."""

    def check(unit: str) -> str:
        unit_factor(unit, target)
        return unit

    return AfterValidator(check)


IN_ANY_CASE = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
"""Marks a choice among the names of people and acronyms, which get typed with capitals."""


def _beside_the_case(path: Path, info: ValidationInfo) -> Path:
    folder = Path((info.context or {}).get("folder", "."))
    found = (folder / path.expanduser()).resolve()
    if not found.is_file():
        found = (folder / str(path).replace("\\", "/")).resolve()
    if not found.is_file():
        raise InputError(f"there is no file '{path}' (looked for {found})")
    return found


Number: TypeAlias = Annotated[float, measured_in("1")]
PositiveNumber: TypeAlias = Annotated[float, Field(gt=0), measured_in("1")]
Length: TypeAlias = Annotated[float, Field(gt=0), measured_in("mm")]
Distance: TypeAlias = Annotated[float, Field(ge=0), measured_in("mm")]
Coordinate: TypeAlias = Annotated[float, measured_in("mm")]
Angle: TypeAlias = Annotated[float, measured_in("deg")]
Stress: TypeAlias = Annotated[float, measured_in("MPa")]
PositiveStress: TypeAlias = Annotated[float, Field(gt=0), measured_in("MPa")]
Force: TypeAlias = Annotated[float, Field(gt=0), measured_in("N")]
Ratio: TypeAlias = Annotated[float, Field(lt=1), measured_in("1")]
InputFile: TypeAlias = Annotated[Path, AfterValidator(_beside_the_case)]
Units: TypeAlias = Literal["si", "us"]
"""What a page is shown in: MPa and mm, or ksi and inches."""
Side: TypeAlias = Literal["down", "up"]
"""The safe way to round: down for a strength or a greatest load, up for a least size."""

LengthUnit = Annotated[str, converts_to("mm")]


def _alternatives(annotation: Any) -> Iterator[Any]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        yield from map(type, arguments)
    elif origin is Annotated:
        yield from _alternatives(arguments[0])
        yield from arguments[1:]
    elif origin is None or origin in (list, tuple, dict):
        yield annotation
    else:
        for argument in arguments:
            yield from _alternatives(argument)


def parts_of(field: FieldInfo) -> list[Any]:
    """Return the types that a key may hold and their markers, but not the insides of lists."""
    return [*field.metadata, *_alternatives(field.annotation)]


def tables_of(field: FieldInfo) -> list[type[BaseModel]]:
    """Return the kinds of table that a key may hold."""
    return [p for p in parts_of(field) if isinstance(p, type) and issubclass(p, BaseModel)]


def unit_of(field: FieldInfo) -> str:
    """Return a key's unit as `parse_quantity` takes it: "1" for a plain number."""
    for part in parts_of(field):
        if isinstance(part, BeforeValidator) and isinstance(part.func, partial):
            return str(part.func.args[0])
    return "1"


def shown_unit(unit: str) -> str:
    """Return a unit as it is printed after a number."""
    return {"1": "", "fraction": "", "strain": "", "deg": "°"}.get(unit, unit)
