"""explore.html: one file, with plotly's script in it, that needs no network."""

import json
from base64 import b64encode
from collections.abc import Iterable, MutableMapping
from importlib.metadata import distribution
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from fepipe.core.results import Result
from fepipe.core.values import Units
from fepipe.exploring.surfaces import coarsened
from fepipe.exploring.view import Place, Surface, View
from fepipe.report.formatting import US_UNITS, written
from fepipe.report.page import Page
from fepipe.report.units import converted

if TYPE_CHECKING:
    from fepipe.case.result import RunResult

Files: TypeAlias = MutableMapping[str, bytes | Iterable[bytes]]


def _model_surface(result: "RunResult", files: Files) -> Surface | None:
    """A part's faces, or else the surface in model.vtu, unless that is lost."""
    if result.part:
        faces = result.part.surface
        return coarsened(Surface(np.array(faces.points), np.array(faces.triangles)))
    if (content := files.get("model.vtu")) is None:
        return None
    from fepipe.io.vtu import own_vtu

    # A stored file comes in blocks, which can be read only once.
    files["model.vtu"] = content = content if isinstance(content, bytes) else b"".join(content)
    found = own_vtu(content, "triangle", "hot_spot")
    return found and coarsened(Surface(found[0], found[1]))


def view_of(result: Any, files: Files) -> View:
    """The view of a scan or a model. Only its own feature is imported."""
    is_model = result.command == "run" and "section" in result.inputs["geometry"]
    if result.command == "profile" or (getattr(result, "scan", None) and not is_model):
        from fepipe.exploring.scan import scan_view

        return scan_view(result.scan, "scan.") if result.command == "run" else scan_view(result)
    from fepipe.exploring.model import cases_view, seam_view, welds_view

    if result.command == "hotspot":
        return seam_view(result, None)
    surface = _model_surface(result, files)
    if result.welds:
        return welds_view(result.welds, result.model, surface)
    if result.seam:
        return seam_view(result.seam, surface, "seam.")
    from fepipe.life.methods import method_label

    methods = {method: method_label(method) for method in result.life.present()}
    return cases_view(result.seam_cases, result.sites, methods, surface)


def _data(view: View, units: Units) -> Markup:
    """The view as JSON that can stand in a script element, whatever its texts hold."""

    def plain(item: Any) -> Any:
        if isinstance(item, range):
            return list(item)
        if isinstance(item, Surface):
            # Single precision is enough once the points are measured from one of them.
            origin = item.points[0]
            arrays = (item.points - origin).astype("<f4"), item.triangles.astype("<u4")
            points, triangles = (b64encode(each.tobytes()).decode() for each in arrays)
            return {"origin": origin.tolist(), "points": points, "triangles": triangles}
        if isinstance(item, Place) and units != "si":
            remarks = [converted(each, units) for each in item.remarks]
            return vars(item) | {"name": written(item.name, units), "remarks": remarks}
        return vars(item)

    document = vars(view) | {"units": US_UNITS if units == "us" else {}}
    text = json.dumps(document, default=plain, separators=(",", ":"), allow_nan=False)
    return Markup(text.replace("<", "\\u003c"))


def _plotly() -> Markup:
    """Its script, read as a file: importing the package would take longer than the whole page."""
    script = distribution("plotly").locate_file("plotly/package_data/plotly.min.js")
    return Markup(Path(str(script)).read_text(encoding="utf-8"))


def explore_html(result: Result, page: Page, files: Files) -> bytes | None:
    """The page as UTF-8, or None if the result is of neither a scan nor a model.

    `files` are those that are saved with it. A fault here must not cost the user a result.
    """
    sources = ("scan", "welds", "seam", "seam_cases") if result.command == "run" else ()
    if result.command not in ("profile", "hotspot") and not any(
        getattr(result, key) for key in sources
    ):
        return None
    parts: dict[str, str] = {"fault": ""}
    try:
        parts |= {"data": _data(view_of(result, files), page.units), "plotly": _plotly()}
    except Exception as error:
        parts["fault"] = repr(error)
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    warnings = [converted(each, page.units) for each in result.warnings]
    template = environment.get_template("explore.html")
    text = template.render(result=result, page=page, warnings=warnings, **parts)
    return text.encode(errors="replace")
