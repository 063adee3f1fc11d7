"""Writing files so that a reader sees the old content or the new, never a part or a mixture."""

import os
import shutil
import signal
import stat
import threading
import uuid
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from fepipe.errors import InputError

_SCRATCH = ".fepipe-"
_TERMINATED = 143


def _scratch(path: Path) -> Path:
    return path.with_name(f"{_SCRATCH}{uuid.uuid4().hex[:12]}{path.suffix}")


def remove_leftovers(folder: Path, before: float) -> None:
    """Remove the scratch files that a run which was killed before that time left in the folder."""
    for path in folder.glob(f"{_SCRATCH}{'[0-9a-f]' * 12}*"):
        with suppress(OSError):
            if path.stat().st_ctime < before:
                path.unlink()


@contextmanager
def _tidy_if_terminated() -> Iterator[None]:
    """Turn a request to terminate into an exception, so that the scratch files are removed."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return

    def stop(*_: object) -> None:
        raise SystemExit(_TERMINATED)

    signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def _blamed(path: Path) -> Iterator[None]:
    try:
        yield
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"{path}: cannot be written, as {path.parent} is not a folder") from None
    except OSError as error:
        is_held = isinstance(error, PermissionError) and path.exists()
        hint = "; if it is open in another program, close it there" if is_held else ""
        raise InputError(f"{path}: cannot be written: {error.strerror or error}{hint}") from None


def _discard(path: Path) -> None:
    with suppress(OSError):
        if os.name == "nt":  # which removes no copy of a read-only file
            path.chmod(stat.S_IWRITE)
        path.unlink()


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _staged(path: Path, tidy: ExitStack) -> Path:
    """A scratch path beside `path`. It goes when `tidy` closes, as do new folders left empty."""
    if path.is_dir():
        raise InputError(f"{path}: cannot be written, because it is a folder")
    for folder in reversed([each for each in path.parents if not each.exists()]):
        tidy.callback(_remove_if_empty, folder)
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = _scratch(path)
    tidy.callback(_discard, scratch)
    return scratch


def _flush(path: Path) -> None:
    with path.open("rb+") as written:
        os.fsync(written.fileno())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` if the block ends well, and else is removed."""
    with _tidy_if_terminated(), ExitStack() as tidy, _blamed(path):
        scratch = _staged(path, tidy)
        yield scratch
        _flush(scratch)
        scratch.replace(path)


def _keep(path: Path, kept: Path) -> None:
    """Give the file a second name. Windows could not remove a link to a file that is open."""
    if os.name != "nt":
        with suppress(OSError):
            return os.link(path, kept, follow_symlinks=False)
    shutil.copy2(path, kept, follow_symlinks=False)
    return None


def _exchange(path: Path, new: Path | None, tidy: ExitStack, undo: ExitStack) -> None:
    """Put `new` in the file's place, or remove the file, in a way that `undo` takes back."""
    if not os.path.lexists(path):
        if new:
            new.replace(path)
            undo.callback(_discard, path)
        return
    kept = _scratch(path)
    tidy.callback(_discard, kept)
    if new:
        _keep(path, kept)
        new.replace(path)
    else:
        path.replace(kept)
    undo.callback(kept.replace, path)


def write_files(
    contents: Mapping[Path, bytes | Iterable[bytes]], remove: Collection[Path] = ()
) -> None:
    """Write every file and remove those of `remove`, or else leave all of them as they were."""
    with _tidy_if_terminated(), ExitStack() as tidy:
        staged: dict[Path, Path | None] = dict.fromkeys(remove)
        for path, content in contents.items():
            with _blamed(path):
                staged[path] = scratch = _staged(path, tidy)
                with scratch.open("wb") as file:
                    file.writelines([content] if isinstance(content, bytes) else content)
                _flush(scratch)
        with ExitStack() as undo:
            for path, new in staged.items():
                with _blamed(path):
                    _exchange(path, new, tidy, undo)
            undo.pop_all()
