"""What explore.html holds, and when it is written."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import fepipe
from fepipe.exploring.html import explore_html, view_of
from fepipe.exploring.surfaces import coarsened, grid_surface
from fepipe.exploring.view import Surface
from fepipe.storage import page_of

RELEASED = sorted(Path(__file__).parents[1].glob("released/v*/results/*.json"))


def data_in(page):
    return json.loads(re.search(rb'id="data">(.*?)</script>', page)[1])


def data_of(folder):
    return data_in((folder / "explore.html").read_bytes())


def values(data, place):
    return dict(zip((each["name"] for each in data["columns"]), place["values"], strict=True))


def source(stored, place):
    for key in re.findall(r"\w+", place["source"].removesuffix(" and sites")):
        stored = stored[int(key) if key.isdigit() else key]
    return stored


@pytest.mark.parametrize(
    ("kind", "name", "key"),
    [
        ("scan", "Undercut", "undercut"),
        ("welds", "Utilisation", "utilisation"),
        ("seam", "Hot-spot range", "hot_spot"),
        ("cases", "x, y, z", "toe"),
    ],
)
def test_every_place_has_the_numbers_of_the_record_that_it_names(explored, kind, name, key):
    folder, stored = explored(kind)
    data = data_of(folder)
    assert sorted(data["order"]) == list(range(len(data["places"]))) != []
    for place in data["places"]:
        assert values(data, place)[name] == source(stored, place)[key]
        assert place["charts"]


def test_each_toe_is_marked_on_its_own_section(explored):
    """The generated pit is 0.5 mm deep, and the other sections have none."""
    data = data_of(explored("scan")[0])
    for place in data["places"]:
        shown = place["charts"][0]
        chart, (x, z) = data["charts"][shown["chart"]], shown["mark"]
        assert place["name"].startswith(chart["title"] + ",")
        assert (x < 0) == ("left" in place["name"])
        assert z == chart["curves"][0]["y"][chart["curves"][0]["x"].index(x)]
        if place["name"] == "Section 5, right toe":
            assert z == pytest.approx(-0.5, abs=0.08)
        elif "left" in place["name"]:
            assert abs(z) < 0.2


def test_each_point_of_a_seam_shows_the_readings_that_give_its_hot_spot(explored):
    folder, stored = explored("seam")
    data, weights = data_of(folder), [each["weight"] for each in stored["seam"]["readings"]]
    for place in data["places"]:
        curves = {c["name"]: c["y"] for c in data["charts"][place["charts"][0]["chart"]]["curves"]}
        found = np.dot(weights, curves["Read out"])
        assert found == pytest.approx(source(stored, place)["hot_spot"])


def test_load_cases_list_the_shortest_life_first(explored):
    folder, stored = explored("cases")
    data = data_of(folder)
    assert data["places"][data["order"][0]]["name"].lower() == stored["life"]["hot_spot"]["site"]


def test_a_stored_result_gives_the_same_page_and_no_report_removes_it(explored, tmp_path):
    folder = explored("welds")[0]
    again = shutil.copytree(folder, tmp_path / "again")
    (again / "explore.html").unlink()
    assert "explore.html" in fepipe.save(fepipe.load_result(again), again).files
    for name in ("explore.html", "model.vtu"):
        assert (again / name).read_bytes() == (folder / name).read_bytes()
    fepipe.save(fepipe.load_result(again), again, report=False)
    assert not (again / "explore.html").exists()


def test_a_model_whose_surface_is_lost_keeps_its_edges(explored):
    view = view_of(fepipe.load_result(explored("welds")[0]), {"model.vtu": b"damaged"})
    assert (len(view.surfaces), bool(view.edges)) == (0, True)


def test_us_units_reach_names_and_numbers(explored):
    result = fepipe.load_result(explored("seam")[0])
    data = data_in(explore_html(result, page_of(result, "us"), {}))
    assert data["units"]["mm"] == ["in", 25.4]
    assert data["places"][1]["name"].endswith(" in")


def test_released_scans_and_models_get_a_page_and_other_results_none():
    made = 0
    for file in RELEASED:
        stored = json.loads(file.read_bytes())
        if stored["command"] not in ("run", "profile", "hotspot"):
            continue
        result = fepipe.load_result(file)
        page = explore_html(result, page_of(result), {})
        if stored["command"] == "run" and not any(map(stored.get, ("scan", "seam", "seam_cases"))):
            assert page is None, file
        else:
            data, made = data_in(page), made + 1
            assert data["places"][data["order"][0]]["charts"], file
    assert made > 3


def test_a_coarsened_plate_keeps_both_faces_and_its_area():
    x, y = np.meshgrid(np.linspace(0, 100, 101), np.linspace(0, 50, 101))
    top = grid_surface(np.stack([x, y, np.full_like(x, 0.2)], axis=-1))
    points = np.vstack([top.points, top.points * (1, 1, 0)])
    plate = Surface(points, np.vstack([top.triangles, top.triangles[:, ::-1] + len(top.points)]))
    coarse = coarsened(plate, 5000)
    a, b, c = (coarse.points[each] for each in coarse.triangles.T)
    assert len(coarse.triangles) <= 5000
    assert set(coarse.points[:, 2].round(9)) == {0, 0.2}
    assert np.abs(np.cross(b - a, c - a)[:, 2]).sum() / 2 == pytest.approx(10_000, rel=0.1)
