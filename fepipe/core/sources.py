"""Keys that name a file in a case file, and may hold its content in a dictionary."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from pydantic import GetCoreSchemaHandler, GetPydanticSchema, ValidationInfo
from pydantic_core import core_schema

from fepipe.core.values import InputFile
from fepipe.io.in_memory import MemoryTable, table_or_none
from fepipe.io.results.memory import MemoryMesh, MeshLike, memory_mesh


def _written(source: Any, info: core_schema.SerializationInfo) -> object:
    if info.mode_is_json():
        return source.description() if isinstance(source, MemoryTable | MemoryMesh) else str(source)
    if isinstance(source, MemoryMesh):
        return source.as_given()
    return source.as_dictionary() if isinstance(source, MemoryTable) else source


def _file_or(copy: Callable[[Any, str], Any]) -> GetPydanticSchema:
    """Return the marker of a path, or of what `copy` takes. A result never holds the values."""

    def read(value: Any, as_file: Callable[[Any], Path], info: ValidationInfo) -> Any:
        return copy(value, f"the {info.field_name}") or as_file(value)

    def schema(_: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        record = core_schema.plain_serializer_function_ser_schema(_written, info_arg=True)
        return core_schema.with_info_wrap_validator_function(
            read, handler.generate_schema(InputFile), serialization=record
        )

    return GetPydanticSchema(schema)


def _scan(value: Any, name: str) -> MemoryTable | None:
    return table_or_none(value, "the scan" if name == "the file" else f"{name}'s scan")


def _mesh(value: Any, _: str) -> MemoryMesh | None:
    if isinstance(value, MemoryMesh):
        return value
    return memory_mesh(value) if isinstance(value, MeshLike) else None


FileOrValues: TypeAlias = Annotated[Path | MemoryTable, _file_or(table_or_none)]
FileOrScan: TypeAlias = Annotated[Path | MemoryTable, _file_or(_scan)]
if TYPE_CHECKING:  # the callers that look for an input deck declare a path
    FileOrMesh: TypeAlias = Any
else:
    FileOrMesh = Annotated[Path | MemoryMesh, _file_or(_mesh)]
