"""The example cases that ship with the package."""

import json
from os import PathLike
from pathlib import Path
from typing import Literal

from fepipe.case.schema import case_schema
from fepipe.core.results import Notes, Result
from fepipe.io.atomic import write_files
from fepipe.notes import Rank

_FOLDERS = ("workflows", "geometries")
_SCHEMA = "case.schema.json"
"""Each example names it in its first line, where TOML editors look."""


class InitResult(Result):
    """What `fepipe init` wrote. `files` are relative to `folder`."""

    command: Literal["init"] = "init"
    folder: str
    kept: list[str] = []
    """Files that were there already with other content, and were left alone."""


def _examples() -> dict[str, bytes]:
    """The content of each example file and of the case schema, by relative path."""
    package = Path(__file__).parents[1]
    home = package / "examples" if (package / "examples").is_dir() else package.parent
    paths = sorted(path for name in _FOLDERS for path in (home / name).rglob("[!.]*"))
    files = {p.relative_to(home).as_posix(): p.read_bytes() for p in paths if p.is_file()}
    for case in (home / "workflows").glob("*.toml"):
        name = f"workflows/{case.name}"
        files[name] = f"#:schema ../{_SCHEMA}\n".encode() + files[name]
    return files | {_SCHEMA: json.dumps(case_schema(), indent=2).encode()}


def init(folder: str | PathLike[str]) -> InitResult:
    """Write the example cases and their inputs. A file that you have changed is never replaced."""
    target, examples = Path(folder), _examples()
    existing = {name: target / name for name in examples if (target / name).exists()}
    kept = [
        n for n, path in existing.items() if not path.is_file() or path.read_bytes() != examples[n]
    ]
    new = [name for name in examples if name not in existing]
    write_files({target / name: examples[name] for name in new})
    notes = Notes()
    for name in kept:
        notes.warn(
            f"{name} differs from the example, and was left as it is.", "example-kept", Rank.MINOR
        )
    return InitResult(folder=str(target), files=new, kept=kept, **notes.as_fields())
