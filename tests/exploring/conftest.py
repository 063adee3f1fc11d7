"""Saved results of a scan and of models, and their explore.html in the real Chromium."""

import json
import shutil
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import fepipe
from tests.weldscan import SCANNERS
from tests.weldseam import ButtSeam, Flaw

CASES = Path(__file__).parents[2] / "workflows"
MARKUP = "<b>W</b> &amp; </script><img src=x>"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def scan(folder):
    """Nine sections, with a pit 0.5 mm deep at the right toe of the middle one."""
    seam = ButtSeam()
    points = seam.with_flaws(Flaw(seam.toe, 4, 0.5)).scan(SCANNERS["line"], 8, 1.0)
    np.savetxt(folder / "scan.xyz", points, "%.4f")
    return fepipe.profile(folder / "scan.xyz", thickness=10, jobs=1, solve=False)


def welds(folder):
    """Every weld of the stiffener, from a table in which the first toe is named with markup."""
    model, table = CASES / "data/stiffener.frd", folder / "found/welds.csv"
    found = fepipe.save(fepipe.welds(model), table.parent, report=False)
    text = table.read_text(encoding="utf-8-sig")
    table.write_text(text.replace(found.welds[0].name, MARKUP, 1), encoding="utf-8")
    geometry = {"kind": "result", "file": str(model), "welds": str(table), "between": [1, 2]}
    life = {"hot_spot": {"curve": "IIW FAT100"}}
    case = {"title": MARKUP, "geometry": geometry, "load": {"design_cycles": 2e6}, "life": life}
    return fepipe.run(case, jobs=1)


MAKERS = {
    "scan": scan,
    "welds": welds,
    "seam": lambda folder: fepipe.run(CASES / "solver_result.toml"),
    "cases": lambda folder: fepipe.run(CASES / "load_cases.toml"),
}


@pytest.fixture(scope="session")
def markup():
    return MARKUP


@pytest.fixture(scope="session")
def explored(tmp_path_factory):
    """A function from a kind to its folder and its result.json."""

    @cache
    def make(kind):
        folder = tmp_path_factory.mktemp(kind)
        fepipe.save(MAKERS[kind](folder), folder / "out")
        return folder / "out", json.loads((folder / "out/result.json").read_bytes())

    return make


@pytest.fixture
def opened():
    """Opens a folder's page with the network off, and fails on any error, dialog or request."""
    path = shutil.which("chromium") or pytest.fail("chromium is missing; .bin/test installs it")

    @contextmanager
    def open_page(folder, width=1280, webgl=True):
        address, events = (folder / "explore.html").as_uri(), []
        with sync_playwright() as driver:
            flags = QUIET + ["--disable-3d-apis"] * (not webgl)
            browser = driver.chromium.launch(executable_path=path, args=flags)
            page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
            page.set_default_timeout(90_000)
            page.on("console", lambda said: said.type == "error" and events.append(said.text))
            for event in ("pageerror", "dialog"):
                page.on(event, lambda what: events.append(str(what)))
            page.on("request", lambda request: events.append(request.url))
            page.goto(address)
            page.wait_for_selector("body[data-ready]")
            page.set_default_timeout(25_000)
            yield page
            browser.close()
        assert events == [address]

    return open_page
