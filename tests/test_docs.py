"""The manual is current, and holds together."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def links(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    return {(page.parent / target).resolve() for target in targets if "://" not in target}


def test_the_reference_is_current():
    """If not, run python docs/make_reference.py."""
    # In a process of its own, as Python keeps the order in which a union was first written.
    script = (
        "import runpy; made = runpy.run_path('docs/make_reference.py')['pages']()\n"
        "print([p.name for p, text in made.items() if p.read_text(encoding='utf-8') != text])"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert printed.strip() == "[]"


def test_every_link_leads_somewhere():
    assert [(page.name, to.name) for page in PAGES for to in links(page) if not to.exists()] == []


def test_the_index_lists_every_page():
    index = ROOT / "docs/README.md"
    assert set(PAGES[1:]) - links(index) == {index}


def test_a_page_that_names_a_paper_says_where_it_is_introduced():
    references = ROOT / "docs/references.md"
    naming = [
        page
        for page in PAGES
        if page.parent.name != "reference"
        and re.search(r"\b(Han|Kim|Hong|Choy)\b", page.read_text(encoding="utf-8"))
    ]
    assert [page for page in naming if references not in links(page)] == [references]


def test_the_first_command_of_the_readme(tmp_path):
    if Path(sys.prefix).resolve() != (ROOT / ".venv").resolve():
        pytest.skip("it would install a second environment; .bin/test runs it")
    command = re.search(r"(?m)^\.bin/fepipe [^#]+", PAGES[0].read_text(encoding="utf-8"))[0]
    subprocess.run([*command.split(), "-o", tmp_path], cwd=ROOT, check=True, capture_output=True)
    assert (tmp_path / "report.html").is_file()
