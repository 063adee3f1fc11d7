"""Options that several commands share, and those that are made from the keys of a table."""

import ast
from collections.abc import Callable
from functools import wraps
from inspect import Parameter, signature
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

import typer

from fepipe.cli.output import VERBOSE
from fepipe.core.descriptions import declare_keys, written_keys
from fepipe.errors import InputError

Json: TypeAlias = Annotated[
    bool, typer.Option("--json", help="Print one JSON document instead of the summary.")
]
Folder: TypeAlias = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="DIR", help="Folder for result.json and the report."),
]
CaseFolder: TypeAlias = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="DIR", help="Where to write; results/<case name> if unset."
    ),
]
Report: TypeAlias = Annotated[
    bool, typer.Option("--report/--no-report", help="Write report.html and explore.html.")
]
ShownUnits: TypeAlias = Annotated[
    Literal["si", "us"] | None,
    typer.Option(
        case_sensitive=False, help="Show MPa and mm, or ksi and inches. JSON stays as it is."
    ),
]
Jobs: TypeAlias = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Local worker processes; one a core if unset."),
]
Scheduler: TypeAlias = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask scheduler at this address.")
]
Sheet: TypeAlias = Annotated[
    str | None, typer.Option(metavar="NAME", help="The sheet, where a workbook has several.")
]
Encoding: TypeAlias = Annotated[
    str | None, typer.Option(metavar="NAME", help="Such as cp949 or cp1252; detected if unset.")
]
Decimal: TypeAlias = Annotated[
    str | None, typer.Option(metavar="MARK", help="The decimal mark, . or , (detected if unset).")
]
_SHARED = {"sheet": Sheet, "encoding": Encoding, "decimal": Decimal}
Command = TypeVar("Command", bound=Callable[..., None])


def named_columns(pairs: list[str] | None, example: str) -> dict[str, str]:
    """The headings that repeated --column options give."""
    for pair in pairs or []:
        if "=" not in pair:
            raise InputError(f"--column takes NAME=HEADING, such as {example}, not '{pair}'")
    return dict(pair.split("=", 1) for pair in pairs or [])


def option(metavar: str, text: str, *names: str) -> Any:
    """A Typer option with this placeholder and help text."""
    return typer.Option(*names, metavar=metavar, help=text)


def _flag(name: str, key: ast.AnnAssign, description: str, usage: str) -> Parameter:
    """A key as a switch or as an option that takes text, which the table itself then checks."""
    words, _, text = usage.partition("  ")
    flag, _, metavar = words.partition(" ")
    kind = bool if ast.unparse(key.annotation).startswith("bool") else str
    text = " ".join((text or description).split())
    made = typer.Option(*filter(None, [flag]), metavar=metavar or None, help=text)
    return Parameter(
        name,
        Parameter.KEYWORD_ONLY,
        default=ast.literal_eval(key.value) if key.value else Parameter.empty,
        annotation=_SHARED.get(name, Annotated[kind, made]),
    )


def with_flags(file: str, table: str, first: str = "") -> Callable[[Command], Command]:
    """Give a command, as `**keys`, a flag for each key of a table but its `kind` and `file`.

    The table's source is read and not imported, because --help must not wait for pydantic and
    numpy. So its defaults have to be literals.
    """

    def decorate(command: Command) -> Command:
        module = ast.parse((Path(__file__).parents[1] / file).read_bytes())
        (definition,) = (each for each in module.body if getattr(each, "name", "") == table)
        flags = [_flag(*key) for key in written_keys(definition) if key[0] not in ("kind", "file")]
        declare_keys(command, sorted(flags, key=lambda flag: flag.name != first))
        return command

    return decorate


def with_verbose(command: Callable[..., None], is_cut: bool) -> Callable[..., None]:
    """Give a command that prints a summary the flag --verbose."""
    own = signature(command)

    @wraps(command)
    def verbosely(*, verbose: bool, **options: Any) -> None:
        VERBOSE.set(verbose or not is_cut)
        command(**options)

    flag = typer.Option(
        "--verbose", "-v", help="Print the whole summary, and not one screen.", hidden=not is_cut
    )
    added = Parameter(
        "verbose", Parameter.KEYWORD_ONLY, default=False, annotation=Annotated[bool, flag]
    )
    wrapper: Any = verbosely
    wrapper.__signature__ = own.replace(parameters=[*own.parameters.values(), added])
    wrapper.__annotations__ = command.__annotations__ | {"verbose": added.annotation}
    return verbosely
