"""Reading a case."""

import re
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from fepipe.case.schema import Case
from fepipe.core.checking import checked
from fepipe.errors import InputError, located, under_key
from fepipe.io.toml import read_toml

CaseSource: TypeAlias = str | PathLike[str] | Mapping[str, Any] | Case
_ABSURD = 1e30
_OF_ANY_SIZE = ("constant", "title", "name", "report", "waive")
"""The constant of a steep curve, and labels."""
_WITH_EXPONENT = re.compile(r"(?i)\s*([-+]?\d+\.?\d*e[-+]?\d+)(?:\s|[a-z]{0,5}$)")
_FILE_KEYS = ("file", "back", "seam_file")


def with_specimen(values: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Return the case with the keys of a specimen's file in the `[geometry]` that names it."""
    if "geometry" not in values:
        return dict(values)
    return {**values, "geometry": _whole_geometry(values["geometry"], folder, "geometry")}


def _beside(table: dict[str, Any], folder: Path) -> None:
    """Make the paths in a specimen's file absolute, as they are relative to that file."""
    for key in _FILE_KEYS:
        if isinstance(table.get(key), str):
            table[key] = str((folder / table[key]).resolve())


def _whole_geometry(geometry: Any, folder: Path, key: str) -> Any:
    if isinstance(geometry, str):
        geometry = {"specimen": geometry}
    if not isinstance(geometry, Mapping):
        return geometry
    own, specimen = dict(geometry), dict[str, Any]()
    if "specimen" in own:
        with under_key(f"{key}.specimen"):
            name = own.pop("specimen")
            if not isinstance(name, str | PathLike):
                raise InputError(f"must be the path of a TOML file, not {name!r:.60}")
            path = folder / str(name).replace("\\", "/")
            specimen = read_toml(path)
        if isinstance(specimen.get("geometry"), dict):
            specimen = specimen["geometry"]
        _beside(specimen, path.parent)
        if isinstance(specimen.get("section"), dict):
            _beside(specimen["section"], path.parent)
    if key == "geometry" and "section" in own:
        own["section"] = _whole_geometry(own["section"], folder, f"{key}.section")
    return specimen | own


def load_case(source: CaseSource) -> Case:
    """Read and check a case from a TOML file, or from a dictionary with the same keys.

    Paths are relative to the file, or for a dictionary to the working folder. In a dictionary,
    `load.history` may be an array, a Series or a DataFrame, and `load.spectrum` a DataFrame or a
    dictionary of columns.
    """
    if isinstance(source, Case):
        return source
    values, folder = case_values(source)
    with naming(source):
        tables = with_specimen(values, folder)
        case = checked(Case, tables, folder)
        for key, number, as_zero in _absurd_numbers(tables):
            if abs(number) > 1 or not _is_a_case(as_zero, folder):
                size = "large" if abs(number) > 1 else "close to zero"
                raise InputError(f"{number!s:.24} is too {size} to be meant", key=key.lstrip("."))
    return case


def _is_a_case(tables: Mapping[str, Any], folder: Path) -> bool:
    try:
        checked(Case, tables, folder)
    except InputError:
        return False
    return True


def _absurd_numbers(value: Any) -> Iterator[tuple[str, float, Any]]:
    """Each number whose powers would overflow: its key, itself, and `value` with zero for it."""
    if isinstance(value, Mapping):
        for name in (name for name in value if name not in _OF_ANY_SIZE):
            for key, number, inner in _absurd_numbers(value[name]):
                yield f".{name}{key}", number, {**value, name: inner}
    elif isinstance(value, list) and value and isinstance(value[0], Mapping):
        for place, table in enumerate(value):
            for key, number, inner in _absurd_numbers(table):
                yield f"[{place + 1}]{key}", number, [*value[:place], inner, *value[place + 1 :]]
    elif isinstance(value, list):
        # Beside ordinary numbers a tiny one is noise, and a huge one may mark a gap.
        sizes = (abs(each) for each in value if isinstance(each, int | float))
        yield from _absurd_numbers(min(max(sizes, default=0), 1))
    elif isinstance(value, str) and (written := _WITH_EXPONENT.match(value)):
        yield from _absurd_numbers(float(written[1]))
    elif isinstance(value, int | float) and value and not 1 / _ABSURD <= abs(value) <= _ABSURD:
        yield "", value, 0.0


def case_values(source: CaseSource) -> tuple[Mapping[str, Any], Path]:
    """Return a case's tables, not yet checked, and the folder that its paths are relative to."""
    if isinstance(source, Case):
        return {name: getattr(source, name) for name in source.model_fields_set}, Path()
    if isinstance(source, Mapping):
        return source, Path()
    return read_toml(Path(source)), Path(source).parent


def naming(source: CaseSource) -> AbstractContextManager[None]:
    """Put the case's file, if it has one, in front of any `InputError` raised in the block."""
    return located(Path(source)) if isinstance(source, str | PathLike) else nullcontext()
