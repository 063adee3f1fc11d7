"""The `fepipe` command: its subcommands, and the exit status of each kind of failure."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

import typer

from fepipe.cli.options import with_verbose
from fepipe.cli.output import tell
from fepipe.errors import FepipeError, InputError

_COMMANDS = {
    "init": "cases.init",
    "run": "cases.run",
    "solve": "cases.solve",
    "kt": "welds.kt",
    "profile": "welds.profile",
    "hotspot": "stresses.hotspot",
    "welds": "stresses.welds",
    "inspect": "stresses.inspect",
    "rainflow": "stresses.rainflow",
    "study": "cases.study",
    "report": "cases.report",
    "export": "cases.export",
    "list": "cases.catalogue",
    "schema": "cases.schema",
    "fit sn": "fits.sn",
    "fit strain": "fits.strain",
    "fit paris": "fits.paris",
}
"""The module of `fepipe.cli` and the function of each command, in the order of the help."""


_ONE_SCREEN = ("run", "solve", "study", "profile", "hotspot", "welds")
"""The summaries of the other commands are their whole answer, and are not cut."""
_NO_SUMMARY = ("init", "report", "export", "list", "schema")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"fepipe {version('fepipe')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """From a weld's measured shape to its fatigue life. Units are mm, MPa, N and degrees."""


def _invoked(words: Sequence[str]) -> str | None:
    """The name of the command that the words start with, if there is one."""
    return next((name for name in _COMMANDS if name in (*words[:1], " ".join(words[:2]))), None)


def build_app(only: str | None = None) -> typer.Typer:
    """The application with every command, or with only one, which starts sooner."""
    app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    fit = typer.Typer(
        no_args_is_help=True, help="Fit constants to test data.", rich_markup_mode=None
    )
    app.callback()(_root)
    for name in [only] if only else _COMMANDS:
        module, function = _COMMANDS[name].split(".")
        command = getattr(import_module(f"fepipe.cli.{module}"), function)
        command = command if name in _NO_SUMMARY else with_verbose(command, name in _ONE_SCREEN)
        (fit if name.startswith("fit ") else app).command(name.removeprefix("fit "))(command)
    if fit.registered_commands:
        app.add_typer(fit, name="fit")
    return app


def _with_flag(error: InputError, name: str) -> str:
    """The error's message, naming the flag where it starts with an argument of the command."""
    message = str(error)
    if error.cause is None:
        return message
    command: Any = typer.main.get_command(build_app(name))
    for word in name.split():
        command = command.commands[word]
    for parameter in command.params:
        if parameter.name == error.key and parameter.opts[0].startswith("--"):
            return f"{parameter.opts[0]}: {error.cause}"
    return message


def main() -> None:
    """Exit with 0 when done, 2 on bad input, 3 where --check finds no pass, and otherwise 1."""
    # The matrices are small: BLAS threads only slow them down, and cost memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # pydantic would search every installed package for plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Imports make many objects and no garbage, and at exit nothing need be collected.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    name = _invoked(sys.argv[1:])
    try:
        build_app(name)(prog_name="fepipe")
    except Exception as error:
        if os.environ.get("FEPIPE_TRACEBACK"):
            raise
        if isinstance(error, InputError) and name:
            tell(f"error: {_with_flag(error, name)}")
        elif isinstance(error, FepipeError):
            tell(f"error: {error}")
        else:
            tell(f"error: a fault in fepipe itself: {error!r} (FEPIPE_TRACEBACK=1 shows where)")
        sys.exit(2 if isinstance(error, InputError) else 1)
