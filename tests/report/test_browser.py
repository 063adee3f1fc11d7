"""Every kind of report, in the real Chromium."""

import json
import re
import shutil
from contextlib import contextmanager
from functools import reduce
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import fepipe
from fepipe.report.page import table
from fepipe.report.typesetting import fitted

PHONE, DESKTOP = 360, 1280
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
METHODS = ("nominal", "hot_spot", "notch", "effective_notch", "strain", "crack", "total")
ANSWERS = {
    "run": ["stress.kt", "notch.kf", *(f"life.{method}.cycles" for method in METHODS)],
    "history": ["life.nominal.cycles", "life.nominal.hours"],
    "kt": ["kt", "kt_bending", "hot_spot_factor"],
    "table": ["worst.kt"],
    "scan": ["critical.toe.kt", "critical.toe.toe_radius"],
    "hotspot": ["hot_spot"],
    "rainflow": ["total_count"],
    "study": ["samples"],
    "sn": ["slope", "log10_constant", "scatter"],
    "strain": ["constants.fatigue_strength_coefficient", "constants.fatigue_ductility_exponent"],
    "paris": ["exponent", "constant"],
}
CLASHES = """() => [...document.querySelectorAll('figure')].flatMap(figure => {
    const frame = figure.querySelector('svg').getBoundingClientRect();
    const texts = [...figure.querySelectorAll('svg text')].map(
        each => [each.textContent, each.getBoundingClientRect()]);
    const slack = frame.width / 150;
    const over = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > slack
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > slack;
    const outside = a => a.left < frame.left - 1 || a.right > frame.right + 1
        || a.top < frame.top - 1 || a.bottom > frame.bottom + 1;
    return texts.flatMap(([text, box], n) => [
        ...(outside(box) ? [`${figure.id}: ${text} is cut off`] : []),
        ...texts.slice(0, n).filter(([, other]) => over(box, other)).map(
            ([other]) => `${figure.id}: ${text} is over ${other}`)]);
})"""

BROKEN = r"""() => [...document.querySelectorAll('td, th')].flatMap(cell => {
    const walker = document.createTreeWalker(cell, NodeFilter.SHOW_TEXT), found = [];
    while (walker.nextNode()) {
        for (const word of walker.currentNode.data.matchAll(/\d+(?: \d{3}(?!\d))+|\S+/g)) {
            const range = new Range();
            range.setStart(walker.currentNode, word.index);
            range.setEnd(walker.currentNode, word.index + word[0].length);
            if (new Set([...range.getClientRects()].map(box => box.top)).size > 1)
                found.push(word[0]);
        }
    }
    return found;
})"""
A4 = 673
"""The pixels between its margins."""
NAMES = {
    "part": "Runway girder <b>G4</b>",
    "drawing": 4711,
    "weld": "W-12",
    "author": "The author's name",
    "checker": "The checker's name",
}
REASON = "Full-penetration welds, shown by ultrasonic test."


@pytest.fixture(scope="module")
def opened():
    """Opens a folder's report, and fails on any error, dialog or request."""
    path = shutil.which("chromium") or pytest.fail("chromium is missing; .bin/test installs it")

    @contextmanager
    def open_page(folder, width=DESKTOP):
        address, events = (folder / "report.html").as_uri(), []
        page = browser.new_page(viewport={"width": width, "height": 800})
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: events.append(str(what)))
        page.on("request", lambda request: events.append(request.url))
        page.goto(address)
        yield page
        page.close()
        assert events == [address]

    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=QUIET)
        yield open_page
        browser.close()


def numbers_in(text):
    joined = re.sub(r"(?<=\d)[ \u00a0\u202f](?=\d{3}\b)", "", text.replace("−", "-"))
    return [float(each) for each in re.findall(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?", joined)]


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_a_report_fits_and_no_labels_overlap(opened, saved, kind, width):
    with opened(saved(kind)[1], width) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("figure svg").count() == page.locator("figure").count() > 0
        assert page.evaluate(CLASHES) == []


def test_a_report_opens_with_the_numbers_and_warnings_of_its_json(opened, saved, kind):
    folder = saved(kind)[1]
    stored = json.loads((folder / "result.json").read_text(encoding="utf-8"))
    with opened(folder) as page:
        shown = numbers_in(page.inner_text("#answer"))
        for notes in ("warnings", "assumptions"):
            said = [text.replace("`", "") for text in stored[notes]]
            assert page.locator(f"#{notes} li").all_text_contents() == said
        first = page.evaluate("[...document.querySelector('#sheet').children].map(e => e.id)")
    assert first[1:3] == ["answer", "warnings"]
    for path in ANSWERS[kind]:
        value = reduce(dict.get, path.split("."), stored)
        if path.startswith("life."):
            value = float(f"{value:.3g}")  # lives are shown to three significant figures
        if kind == "scan":
            assert {float(f"{value:.{figures}g}") for figures in (2, 3)} & {*shown}, path
        else:
            error = stored.get("stress", stored).get("kt_error") if "kt" in path else None
            assert pytest.approx(value, rel=max(error or 0, 1e-4), abs=0) in shown, path


def pages_of(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))


def assert_tables_print_whole(page):
    page.emulate_media(media="print")
    assert page.evaluate(BROKEN) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= A4 + 1  # it is rounded up
    assert not re.search("`|<code>", page.inner_text("main"))


def test_no_word_or_number_breaks_in_a_printed_table(opened, saved, kind):
    with opened(saved(kind)[1], A4) as page:
        assert_tables_print_whole(page)


@pytest.mark.parametrize(
    ("name", "waive", "picture", "most_pages"),
    [
        ("bridge_tie", {}, "section", 6),
        ("scan_to_verdict", {}, "seam_from_above", 8),
        ("all_welds", {"root": REASON}, "model", 6),
        ("all_welds", {"root": REASON * 20, "plate": REASON * 19}, "model", 6),
    ],
    ids=["plain", "scan", "model", "long waivers"],
)
def test_the_first_page_can_be_signed_alone(opened, tmp_path, name, waive, picture, most_pages):
    case = dict(fepipe.load_case(Path(__file__).parents[2] / f"workflows/{name}.toml"))
    if waive:
        case["life"] = {"hot_spot": {"curve": "IIW FAT100"}}
    result = fepipe.run(case | {"report": NAMES, "waive": waive or None}, jobs=1)
    fepipe.save(result, tmp_path)
    with opened(tmp_path, A4) as page:
        assert_tables_print_whole(page)
        assert pages_of(page) <= most_pages
        page.evaluate("document.querySelectorAll('.chapter').forEach(each => each.remove())")
        assert pages_of(page) == 1
        text = page.inner_text("main")
        assert page.locator("figure svg").count() == page.locator(f"#{picture} svg").count() == 1
        rows = [row.split("\t") for row in page.locator("#checks tbody tr").all_inner_texts()]
    assert all(str(each) in text for each in NAMES.values())
    assert text.count("and signature") == 3
    assert re.search(rf"Verdict\s+{result.verdict.status.capitalize()}", text)
    assert {row[0]: row[-1] for row in rows} == {c.name: c.reason for c in result.verdict.checks}
    assert {row[0]: row[-1] for row in rows if row[1] == "waived"} == waive
    assert all(text.count(warning) == 1 for warning in result.warnings)
    assert result.warnings == [] or name == "all_welds"  # whose mesh is coarse


def test_a_table_that_is_too_wide_for_the_paper_is_continued():
    head = ["Row", *(f"Quantity{n}" for n in range(20))]
    whole = table("Lives", head, [["A", *range(20)]])
    parts = list(fitted(whole))
    assert [part.title for part in parts] == ["Lives", "Lives, continued", "Lives, continued"]
    assert [name for part in parts for name in part.head[1:]] == head[1:]
    assert [cell for part in parts for cell in part.rows[0][1:]] == [*map(str, range(20))]
    assert {part.rows[0][0] for part in parts} == {"A"}


def test_a_report_prints_on_a4(opened, saved):
    with opened(saved("run")[1]) as page:
        printed = page.pdf(prefer_css_page_size=True)
    sizes = set(re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", printed))
    millimetres = [float(points) * 25.4 / 72 for size in sizes for points in size]
    assert millimetres == pytest.approx([210, 297], abs=0.5)


@pytest.mark.parametrize("title", ["<script>alert(1)</script>", "맞대기 용접부의 피로 수명"])
def test_users_text_stays_text(opened, tmp_path, title):
    case = {
        "title": title,
        "geometry": {"kind": "given", "hot_spot_factor": 1.2},
        "load": {"stress_range": 100, "ratio": 0.1},
        "life": {"hot_spot": {"curve": {"constant": 1e12, "slope": 3, "source": title}}},
    }
    fepipe.save(fepipe.run(case), tmp_path)
    with opened(tmp_path, PHONE) as page:
        assert page.inner_text("h1") == page.title() == title
        assert title in page.inner_text("main")
        assert page.locator("script").count() == 0
