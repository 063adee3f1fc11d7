"""The docstring under each key of a table or a result, which is its entry in the reference.

Pydantic can collect these itself, but it reads the source of every class on import, which took a
third of a short run. Here the source is read only when a schema, the reference or a command's flags
are made, and that needs neither pydantic nor the table's own module.

A docstring may end with the key's line in a command's help: the flag, its placeholder, and after
two spaces a shorter text, as in "--span MM  Between the supports."
"""

import ast
import inspect
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise
from textwrap import dedent
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pydantic import BaseModel


def written_keys(definition: ast.stmt) -> Iterator[tuple[str, ast.AnnAssign, str, str]]:
    """Yield each key of a class with its declaration, its description and its line of help."""
    for key, below in pairwise([*getattr(definition, "body", ()), None]):
        if isinstance(key, ast.AnnAssign) and isinstance(key.target, ast.Name):
            text = getattr(below.value, "value", "") if isinstance(below, ast.Expr) else ""
            description, _, usage = inspect.cleandoc(text).partition("\n--")
            yield key.target.id, key, description, usage and f"--{usage}"


@cache
def _own_descriptions(model: type) -> dict[str, str]:
    try:
        (definition,) = ast.parse(dedent(inspect.getsource(model))).body
    except (OSError, TypeError):  # a class that was made at run time has no source
        return {}
    return {key: text for key, _, text, _ in written_keys(definition) if text}


def key_descriptions(model: type["BaseModel"]) -> dict[str, str]:
    """Return the description of each key that has one, inherited keys included."""
    parents = [each for each in reversed(model.__mro__) if getattr(each, "model_fields", None)]
    return {key: text for each in parents for key, text in _own_descriptions(each).items()}


def describe_keys(schema: dict[str, Any], model: type["BaseModel"]) -> None:
    """Put the description of each key into the model's JSON Schema."""
    for key, text in key_descriptions(model).items():
        if key in schema.get("properties", ()):
            schema["properties"][key]["description"] = text


def declare_keys(function: Any, keys: Iterable[inspect.Parameter]) -> None:
    """Show `keys` in place of a function's `**keys`, ahead of its keyword-only parameters."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    added = [key for key in keys if key.name not in signature.parameters]
    first = [each for each in own if each.kind is not each.KEYWORD_ONLY]
    parameters = [*first, *added, *own[len(first) :]]
    function.__signature__ = signature.replace(parameters=parameters)
    function.__annotations__ = {each.name: each.annotation for each in parameters}
    function.__annotations__["return"] = signature.return_annotation
