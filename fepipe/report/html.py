"""report.html: one file that needs no network and no script."""

import gc
import io
import re
from functools import cache
from itertools import groupby
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup, escape
from matplotlib.figure import Figure

from fepipe.core.results import Result
from fepipe.report.formatting import figure
from fepipe.report.inputs import input_rows
from fepipe.report.page import Page, Plot
from fepipe.report.sheet import first_sheet, later_chapters
from fepipe.report.typesetting import cell, fitted, grouped, prose
from fepipe.report.units import converted


def picture(figure: Figure, kind: str) -> bytes:
    """The figure as an SVG or PNG file. No date is stored, so the bytes are repeatable."""
    file = io.BytesIO()
    unsaid = ("Date", "Creator", "Format", "Type") if kind == "svg" else ("Software",)
    figure.savefig(file, format=kind, metadata=dict.fromkeys(unsaid))
    return file.getvalue()


_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_ROOT = re.compile(r'<svg [^>]*(viewBox="[^"]*")[^>]*>\s*<defs>\s*<style.*?</defs>', re.DOTALL)
_TAG = re.compile(r"<[^>]*>")
_NAMING = re.compile(r'( id="|href="#|url\(#)')


def _inline(plot: Plot) -> Markup:
    """The figure as an element of the page. A fault in drawing must not cost the user a result."""
    try:
        svg = picture(plot.draw(), "svg").decode()
    except Exception as error:
        return Markup('<p class="fault">This figure could not be drawn: {!r}</p>').format(error)
    finally:
        gc.collect(1)  # a figure is full of reference cycles
    root = _ROOT.search(svg)
    assert root is not None
    # Matplotlib has escaped all text. Its ids repeat from one figure to the next.
    body = _TAG.sub(lambda tag: _NAMING.sub(rf"\1{plot.name}-", tag[0]), svg[root.end() :])
    body = re.sub(r"\n\s*(?=<)", "", body)
    return Markup(f'<svg {root[1]} role="img" aria-label="{escape(plot.caption)}">{body}')


@cache
def _template() -> Template:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"figure": figure, "inline": _inline, "converted": converted}
    environment.filters |= {"prose": prose, "grouped": grouped, "cell": cell, "fitted": fitted}
    return environment.get_template("report.html")


def report_html(result: Result, page: Page) -> bytes:
    """The whole report as UTF-8, with its figures drawn into it."""
    rows = input_rows(result, page)
    rows = [row for row in rows if row.table or row.key not in ("title", "format_version")]
    rows = [row for row in rows if row.table != "report"]
    rows.sort(key=lambda row: bool(row.table))
    sheet = first_sheet(result, page)
    text = _template().render(
        result=result,
        page=page,
        sheet=sheet,
        chapters=list(later_chapters(page, sheet)),
        inputs=[(table, list(group)) for table, group in groupby(rows, lambda row: row.table)],
    )
    return _UNPRINTABLE.sub("\ufffd", text).encode()
