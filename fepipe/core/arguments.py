"""The arguments of a public function: making them from a table's keys, and checking them.

Only the kind of value is checked here, as leniently as the function can take it: a NumPy scalar is
a number, and a tuple is a list. Ranges, units and choices are checked where the value is used.
"""

import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, reduce, wraps
from numbers import Number
from operator import or_
from os import PathLike
from pathlib import Path
from types import GenericAlias, NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from fepipe.arrays import FloatArray
from fepipe.core.descriptions import declare_keys
from fepipe.errors import InputError
from fepipe.io.in_memory import MemoryTable, TableSource, is_array

_STARTS_WITH_NUMBER = re.compile(r"\s*[-+]?\.?\d")
_WORDS: dict[Any, str] = {
    bool: "True or False",
    int: "a whole number",
    float: "a number",
    str: "text",
    PathLike: "a path",
    Mapping: "a dictionary",
    Sequence: "a list",
    np.ndarray: "an array",
    Iterator: "an iterator",
    Callable: "a function",
}
_CLASS_WORDS = {
    "Result": "a result of fepipe (load_result reads a saved one)",
    "Case": "what load_case returned",
    "DataFrameLike": "a DataFrame",
    "MeshLike": "a meshio.Mesh",
}
_GIVEN_AS: dict[Any, Any] = {
    float: float | str,
    Path: str | PathLike[str],
    MemoryTable: TableSource | ArrayLike,
}
"""What an argument may be, by the type that its key holds once it is checked."""
Function = TypeVar("Function", bound=Callable[..., Any])


def _alternatives(annotation: Any) -> Iterator[Any]:
    origin = get_origin(annotation)
    if origin in (Union, UnionType):
        # Only ArrayLike holds complex. Older NumPy lists the other scalars in it too.
        scalars = (bool, int, float) if complex in get_args(annotation) else ()
        for each in get_args(annotation):
            yield from () if each in scalars else _alternatives(each)
    elif origin is Annotated:
        yield from _alternatives(get_args(annotation)[0])
    elif isinstance(annotation, TypeVar):
        yield from _alternatives(annotation.__bound__ or Any)
    elif getattr(annotation, "__module__", "").startswith("numpy") or (
        getattr(annotation, "__name__", "") in ("Buffer", "ArrayLike")
    ):
        yield np.ndarray
    elif annotation not in (complex, bytes):  # parts of ArrayLike that no function takes
        yield annotation


def _is_number(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 0 and value.dtype.kind in "iuf"
    return isinstance(value, Number) and not isinstance(value, bool | complex)


def _is_whole(value: Any) -> bool:
    if isinstance(value, str):
        return value.isdecimal()
    return _is_number(value) and float(value).is_integer()


def _fits(value: Any, annotation: Any) -> bool:
    return any(_is_a(value, each) for each in _alternatives(annotation))


def _is_a(value: Any, annotation: Any) -> bool:
    kind, inner = get_origin(annotation) or annotation, get_args(annotation)
    if kind is Literal:
        return any(_is_a(value, type(choice)) for choice in inner)
    if kind is bool:
        return isinstance(value, int | np.bool_ | np.integer) and value in (0, 1)
    if kind is int:
        return _is_whole(value)
    if kind is float:
        return (
            bool(_STARTS_WITH_NUMBER.match(value)) if isinstance(value, str) else _is_number(value)
        )
    if kind is np.ndarray:
        is_plain = isinstance(value, list | tuple)
        return is_array(value) and not (is_plain and value and isinstance(value[0], Mapping))
    if kind is Mapping:
        return isinstance(value, Mapping) and (
            inner[1] is Any
            or all(_fits(k, inner[0]) and _fits(v, inner[1] | None) for k, v in value.items())
        )
    if kind is Sequence:
        if isinstance(value, list | tuple):
            return all(_fits(item, inner[0]) for item in value)
        return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    return kind is Any or not isinstance(kind, type) or isinstance(value, kind)


def _wanted(annotation: Any) -> str:
    """Return an annotation in words, such as "a number or text"."""
    words: list[str] = []
    kinds = [each for each in _alternatives(annotation) if each is not NoneType]
    is_path = any(getattr(each, "__origin__", None) is PathLike for each in kinds)
    for each in kinds:
        kind, inner = get_origin(each) or each, get_args(each)
        if kind is Literal:
            words += map(repr, inner)
        elif kind in (Mapping, Sequence) and inner[-1] is not Any and len(kinds) == 1:
            words.append(f"{_WORDS[kind]} in which each value is {_wanted(inner[-1])}")
        elif kind is not str or not is_path:
            words.append(_WORDS.get(kind) or _CLASS_WORDS.get(kind.__name__, kind.__name__))
    *others, last = dict.fromkeys(words)
    return f"{', '.join(others)} or {last}" if others else last


def _checked(name: str, value: Any, annotation: Any) -> Any:
    """Return the value, as an `int` where a whole number was written in another way."""
    if not _fits(value, annotation):
        shown = repr(value) if isinstance(value, str | Number | list | tuple | dict | None) else ""
        given = shown if 0 < len(shown) <= 60 else f"a value of type {type(value).__name__}"
        raise InputError(f"must be {_wanted(annotation)}, not {given}", key=name)
    kinds = set(_alternatives(annotation))
    is_text = isinstance(value, str) and str in kinds
    return int(value) if int in kinds and not is_text and _is_whole(value) else value


@cache
def with_checked_arguments(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return `function` as the package offers it: a wrong type raises an `InputError`."""
    signature = inspect.signature(function)

    @wraps(function)
    def public(*args: Any, **kwargs: Any) -> Any:
        try:
            bound = signature.bind(*args, **kwargs)
        except TypeError as error:
            if hasattr(function, "__signature__"):  # whose **keys would take any name
                raise TypeError(f"{function.__name__}() {error}") from None
            return function(*args, **kwargs)  # Python words a missing or unknown argument best
        for name, value in bound.arguments.items():
            parameter = signature.parameters[name]
            if parameter.kind is parameter.VAR_POSITIONAL:
                bound.arguments[name] = [_checked(name, v, parameter.annotation) for v in value]
            elif parameter.kind is not parameter.VAR_KEYWORD:
                bound.arguments[name] = _checked(name, value, parameter.annotation)
        return function(*bound.args, **bound.kwargs)

    public.__module__ = "fepipe"  # where pickle finds it, to send it to another process
    return public


def _given_as(annotation: Any) -> Any:
    """Return the annotation of an argument whose key has this one."""
    kinds = []
    for each in _alternatives(annotation):
        kind, inner = get_origin(each) or each, get_args(each)
        if kind in (list, tuple):
            kinds += [GenericAlias(Sequence, _given_as(inner[0])), FloatArray, str]
        else:
            kinds.append(type(inner[0]) if kind is Literal else _GIVEN_AS.get(kind, kind))
    return reduce(or_, kinds)


def _argument(name: str, field: FieldInfo) -> inspect.Parameter:
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if field.is_required() else field.default,
        annotation=_given_as(field.annotation),
    )


def with_keys(table: type[BaseModel]) -> Callable[[Function], Function]:
    """Give a function, as `**keys`, an argument for each key of `table` but `kind` and `file`."""

    def decorate(function: Function) -> Function:
        fields = table.model_fields
        in_order = dict.fromkeys([*inspect.get_annotations(table), *fields])
        names = [name for name in in_order if name not in ("kind", "file")]
        declare_keys(function, [_argument(name, fields[name]) for name in names])
        return function

    return decorate
