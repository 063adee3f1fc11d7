"""Saving any result to a folder, reading it back, and finding its page and figures."""

import json
import time
from collections.abc import Iterable, Iterator
from functools import partial
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypeVar, get_args

from pydantic import ValidationError

from fepipe.core.results import SCHEMA_VERSION, Result
from fepipe.core.values import Units
from fepipe.errors import InputError
from fepipe.io.atomic import remove_leftovers, write_files
from fepipe.report.page import Page, Plot
from fepipe.report.units import in_units

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RESULT, REPORT, EXPLORE = "result.json", "report.html", "explore.html"

_LARGEST = 100_000_000
"""Bytes. Only the cycles of a very long history come to more."""
STORED_KINDS = {
    "run": ("case", "RunResult", "run_page"),
    "kt": ("beads", "BeadResult", "bead_page"),
    "kt table": ("beads", "BeadTableResult", "bead_table_page"),
    "profile": ("scans", "ProfileResult", "scan_page"),
    "hotspot": ("structures", "HotSpotResult", "hot_spot_page"),
    "welds": ("structures.welds", "WeldsResult", "welds_page"),
    "inspect part": ("structures.part", "PartInspection", "faces_page"),
    "rainflow": ("loads", "RainflowResult", "rainflow_page"),
    "study": ("studies", "StudyResult", "study_page"),
    "fit sn": ("fitting.sn", "SnFitResult", "sn_fit_page"),
    "fit strain": ("fitting.strain", "StrainFit", "strain_fit_page"),
    "fit paris": ("fitting.paris", "ParisFit", "paris_fit_page"),
}
"""By command: its feature, the type in that feature's `result` and the function in its `page`."""


def _document(file: Path) -> Any:
    try:
        if not file.is_file():
            raise InputError(f"{file}: there is no such file")
        if (size := file.stat().st_size) > _LARGEST:
            raise InputError(f"{file}: {size / 1e6:.0f} MB is past the limit of 100 MB")
        return json.loads(file.read_bytes())  # which knows UTF-16, as PowerShell redirects to
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror or error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: is not a whole JSON document: {error}") from None


def _kind(document: Any, file: Path) -> type[Result]:
    if not isinstance(document, dict) or not {"command", "schema_version"} <= set(document):
        raise InputError(f"{file}: is not a result of fepipe: it lacks command or schema_version")
    if (version := document["schema_version"]) != SCHEMA_VERSION:
        raise InputError(
            f"{file}: has schema_version {version!r:.20}, and this fepipe reads {SCHEMA_VERSION}: "
            "use the version that wrote it, or run the command again"
        )
    if (command := str(document["command"])) not in STORED_KINDS:
        raise InputError(
            f"{file}: is from {command!r:.40}; only {', '.join(STORED_KINDS)} can be read"
        )
    feature, name, _ = STORED_KINDS[command]
    kind: type[Result] = getattr(import_module(f"fepipe.{feature}.result"), name)
    return kind


def _blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(partial(file.read, 1 << 20), b"")


def load_result(path: str | PathLike[str]) -> Result:
    """Read a saved result: its folder, its result.json, or what a command printed with `--json`.

    It has the same type as when it was made, and the files that were saved with it stay with it.
    """
    file = Path(path, RESULT) if Path(path).is_dir() else Path(path)
    document = _document(file)
    try:
        result = _kind(document, file).model_validate(document)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{file}: {'.'.join(map(str, first['loc']))}: {first['msg']}") from None
    beside = {each.name: each for each in file.parent.iterdir()} if file.name == RESULT else {}
    attachments = {
        name: partial(_blocks, beside[name].resolve())
        for name in result.files
        if name in beside and name not in (RESULT, REPORT, EXPLORE) and beside[name].is_file()
    }
    return result.model_copy(update={"attachments": attachments})


def page_of(result: Result, units: Units | None = None) -> Page:
    """The page of a result, in `units` or else its case's. Only its own feature is imported."""
    if units not in (None, *get_args(Units)):
        raise InputError(f"must be 'si' or 'us', not {units!r}", key="units")
    if result.command not in STORED_KINDS:
        raise InputError(f"a result of '{result.command}' has no report and no figures")
    feature, _, name = STORED_KINDS[result.command]
    page: Page = getattr(import_module(f"fepipe.{feature}.page"), name)(result)
    output = getattr(result, "inputs", {}).get("output")
    return in_units(page, units or ("us" if output == {"units": "us"} else "si"))


def plots_of(result: Result, units: Units | None = None) -> Iterator[Plot]:
    """Every plot of a result, whether it is in the report or not."""
    page = page_of(result, units)
    yield from (plot for chapter in page.chapters for plot in chapter.plots)
    yield from page.extra_plots


def figures(result: Result, *, units: Units | None = None) -> dict[str, "Figure"]:
    """Every figure of a result by name, as matplotlib figures that pyplot does not hold.

    `figures(result)["sn_curves"].savefig("curves.svg")` saves one, with its text as text.
    With `units="us"` the axes are in ksi and inches.
    """
    return {plot.name: plot.draw() for plot in plots_of(result, units)}


Saved = TypeVar("Saved", bound=Result)

Format: TypeAlias = Literal["svg", "png"]

_SEAM_PLOT = "seam.png"
_MADE_BY = b"Made by <code>fepipe "
"""What every page of ours says."""
_HEAD = 1_000_000
"""Characters at the start of an earlier result, in which its files are sought."""


def _earlier_files(folder: Path) -> list[str]:
    """The files that the folder's result.json lists, itself included, if fepipe wrote it."""
    try:
        with (folder / RESULT).open(encoding="utf-8-sig") as file:
            head = file.read(_HEAD)
        listed = json.JSONDecoder().raw_decode(head.partition('"files":')[2].lstrip())[0]
        names = [name for name in listed if Path(name).name == name]
    except (OSError, ValueError, TypeError):
        return []
    return [RESULT, *names] if '"schema_version":' in head else []


def _is_ours(path: Path, earlier: list[str]) -> bool:
    """Whether fepipe wrote the file, and the user has not since made it their own."""
    if path.suffix == ".html":
        return _MADE_BY in path.read_bytes()
    if path.name not in earlier:
        return False
    if path.name == "welds.csv":
        from fepipe.structures.welds.table import is_as_written

        return is_as_written(path)
    is_editable = path.suffix == ".toml"
    return not is_editable or path.stat().st_mtime < path.with_name(RESULT).stat().st_mtime + 2


def _is_same_fit(path: Path, content: object) -> bool:
    """Whether the file has the heading of the fit that is to replace it, as an example's has."""
    if not (path.suffix == ".toml" and path.is_file() and isinstance(content, bytes)):
        return False
    return content.startswith(b"#") and path.read_bytes().startswith(content.splitlines()[0])


def _in_place(result: Result, folder: Path) -> list[str]:
    """The files of a stored result that are in the folder already, and need not be written."""
    return [
        name
        for name, make in result.attachments.items()
        if isinstance(make, partial)
        and make.func is _blocks
        and make.args == ((folder / name).resolve(),)
        and (folder / name).is_file()
    ]


def _was_read(path: Path, result: Result) -> bool:
    inputs = json.dumps(getattr(result, "inputs", None), default=str)
    return json.dumps(str(path.resolve())) in inputs


def _drawn_files(
    result: Result,
    report: bool,
    kind: Format | None,
    units: Units | None,
    others: dict[str, bytes | Iterable[bytes]],
) -> dict[str, bytes]:
    """The pages and the pictures by name. Matplotlib is loaded only if there are any."""
    scan: Any = result if result.command == "profile" else getattr(result, "scan", None)
    has_seam = scan is not None and len(scan.sections) > 1
    kind = kind or ("png" if report and result.command == "inspect part" else None)
    has_page = report and result.command in STORED_KINDS
    if not (has_seam or has_page or kind):
        return {}
    from fepipe.report.html import picture, report_html

    files = {}
    if has_seam:
        from fepipe.scans.figures import kf_along_seam, kt_along_seam, undercut_along_seam

        draw = kf_along_seam if scan.critical.toe.kf_averaged else kt_along_seam
        draw = draw if scan.is_solved else undercut_along_seam
        files[_SEAM_PLOT] = picture(draw(scan), "png")
    if has_page:
        from fepipe.exploring.html import explore_html

        page = page_of(result, units)
        files[REPORT] = report_html(result, page)
        if explorer := explore_html(result, page, others):
            files[EXPLORE] = explorer
    if kind:
        files |= {
            f"{plot.name}.{kind}": picture(plot.draw(), kind) for plot in plots_of(result, units)
        }
    return files


def save(
    result: Saved,
    folder: str | PathLike[str],
    *,
    report: bool = True,
    figures: Format | None = None,
    units: Units | None = None,
) -> Saved:
    """Write result.json, the result's other files and report.html, and return it with their names.

    A scan or a model also gets explore.html. With `report=False` neither page is written.
    With `figures`, "svg" or "png", every figure is written as a file too. With `units="us"` the
    report and the figures are in ksi and inches.
    The folder then holds this result alone: the files of the last one are replaced or removed. A
    file of the user's own is never touched, and if anything fails the folder stays as it was.
    """
    if figures not in (None, *get_args(Format)):
        raise InputError(f"figures: must be 'svg' or 'png', not {figures!r}")
    if units not in (None, *get_args(Units)):
        raise InputError(f"must be 'si' or 'us', not {units!r}", key="units")
    target, began = Path(folder), time.time()
    contents: dict[str, bytes | Iterable[bytes]] = {
        name: make() for name, make in result.attachments.items()
    }
    contents |= (drawn := _drawn_files(result, report, figures, units, contents))
    earlier = _earlier_files(target)
    kept = [name for name in _in_place(result, target) if name not in drawn]
    own = [name for name in contents if name not in kept or _is_ours(target / name, earlier)]
    saved = result.model_copy(update={"files": [RESULT, *own]})
    contents = {name: content for name, content in contents.items() if name not in kept}
    contents[RESULT] = (part.encode() for part in saved.json_parts())
    for path in (target / name for name in contents):
        if _was_read(path, result):
            raise InputError(f"{path}: is an input, and would be replaced; save elsewhere")
        is_refit = path.name not in earlier and _is_same_fit(path, contents[path.name])
        if path.is_file() and not (is_refit or _is_ours(path, earlier)):
            raise InputError(
                f"{path}: is not as an earlier run left it, and would be replaced; move it, or "
                "save elsewhere"
            )
    left = sorted(target / name for name in {*earlier, REPORT, EXPLORE} - {*contents, *kept})
    stale = [p for p in left if p.is_file() and _is_ours(p, earlier) and not _was_read(p, result)]
    write_files({target / name: content for name, content in contents.items()}, stale)
    remove_leftovers(target, began)
    return saved
