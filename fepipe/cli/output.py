"""How every command talks: the answer on standard output, all else on standard error."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import typer

if TYPE_CHECKING:
    from fepipe.core.results import Result
    from fepipe.core.values import Units
    from fepipe.report.page import Page

Shown = TypeVar("Shown", bound="Result")

_INTERRUPTED = 130
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


VERBOSE = ContextVar("verbose", default=False)
"""Whether --verbose was given."""


def plain(text: str) -> str:
    """Users' text without the characters that would command a terminal."""
    return _CONTROL.sub("?", text)


def tell(text: str) -> None:
    """Print a line on standard error."""
    print(plain(text), file=sys.stderr)


def show(result: Shown, page: Callable[[Shown], "Page"], as_json: bool) -> None:
    """Print the result as JSON, or its page as a summary."""
    if as_json:
        sys.stdout.writelines(result.json_parts())
        print()
        for warning in result.warnings:
            tell(f"warning: {warning}")
    else:
        from fepipe.report.text import summary_text

        print(plain(summary_text(result, page(result))))


def finish(
    result: "Result",
    as_json: bool,
    folder: Path | None = None,
    report: bool = True,
    units: "Units | None" = None,
) -> None:
    """Save the result if there is a folder, and then print one screen of it, or all."""
    from fepipe.report.screen import screen_text, wrapped
    from fepipe.storage import page_of, save

    if folder is not None:
        result = save(result, folder, report=report, units=units)
    if as_json or VERBOSE.get():
        show(result, partial(page_of, units=units), as_json)
    else:
        print(plain(screen_text(result, page_of(result, units))))
    if folder is not None and not as_json:
        print(plain("\n".join(wrapped(f"Wrote {', '.join(result.files)} in {folder}"))))


@contextmanager
def _bar(label: str) -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """A function of (done, total) that draws a bar, or off a terminal prints each quarter."""
    if sys.stderr.isatty():
        with ExitStack() as stack:
            bar = cache(lambda: stack.enter_context(_bar(label)))  # quick work never draws one
            yield lambda done, total: bar()(done, total)
        return
    parts = 0

    def report(done: int, total: int) -> None:
        nonlocal parts
        before, parts = parts, 4 * done // max(total, 1)  # a new stage counts from 0 again
        if parts > before:
            tell(f"{label}: {done} of {total}")

    yield report


@contextmanager
def resumable(progress_file: Path) -> Iterator[None]:
    """Say when saved work is resumed, and on Ctrl-C how to resume it."""
    if progress_file.is_file():
        tell(f"resuming from {progress_file}, wherever the inputs and the version are the same")
    try:
        yield
    except KeyboardInterrupt:
        saved = f": the same command resumes from {progress_file}"
        tell(f"stopped{saved}" if progress_file.is_file() else "stopped")
        raise typer.Exit(_INTERRUPTED) from None
