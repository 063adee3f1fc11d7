"""A page shows what its answers rest on, to the known digits, and warns only with cause."""

import re
from pathlib import Path

import pytest

import fepipe
from fepipe.report.formatting import measured, written
from fepipe.report.screen import screen_text
from fepipe.report.text import summary_text
from fepipe.storage import page_of

ROOT = Path(__file__).parents[2]
BUTT = {"kind": "butt", "thickness": 10, "toe_radius": 1, "flank_angle": 30, "height": 2}
CHECKED = {"stress_range": 60, "design_cycles": 2e6}
NOMINAL, HOT_SPOT = {"nominal": {"curve": "IIW FAT80"}}, {"hot_spot": {"curve": "IIW FAT100"}}
ORDINARY = [
    *("as_welded_from_tests", "bridge_tie", "crane_girder", "double_lap", "effective_notch"),
    *("gauge_history", "h_beam", "h_beam_spectrum", "load_cases", "own_outline"),
    *("small_cruciform", "solver_result"),
]


def run(life, **tables):
    case = {"geometry": BUTT, "material": {"name": "S355"}, "load": CHECKED, "life": life}
    return fepipe.run(case | tables)


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_example_gets_no_warning(name):
    assert fepipe.run(ROOT / f"workflows/{name}.toml").warnings == []


@pytest.mark.parametrize("life", [NOMINAL, HOT_SPOT, {"averaged_stress": {}}])
@pytest.mark.parametrize("load", [CHECKED, {"history": [0, 70, 10, 50, 0], "design_cycles": 1e6}])
def test_a_sound_joint_passes_with_no_warning_and_says_each_assumption_once(life, load):
    result = run(life, load=load)
    assert (result.verdict.status, result.warnings) == ("passes", [])
    assert len({*result.assumptions}) == len(result.assumptions)


def test_a_residual_stress_is_warned_of_only_if_no_method_takes_it():
    tables = {"residual": {"stress": 100}, "load": {"stress_range": 100, "ratio": 0.1}}
    own = {"hot_spot": {"curve": {"constant": 2e12, "slope": 3, "ratio": 0.1}}}
    alone, beside = run(NOMINAL, **tables), run(NOMINAL | own, **tables)
    assert any("[residual] is ignored" in text for text in alone.warnings)
    assert any("[residual] is ignored" in text for text in beside.assumptions)
    assert beside.warnings == []


@pytest.mark.parametrize(("life", "shown"), [(NOMINAL, set()), (HOT_SPOT, {"Hot-spot factor"})])
def test_no_factor_is_shown_that_no_life_rests_on(life, shown):
    result = run(life)
    text, _, assumed = summary_text(result, page_of(result)).partition("\nAssumptions\n")
    assert "Peterson" not in assumed
    assert {*re.findall(r"\bK[tf]\b|Hot-spot factor", text)} == shown
    assert result.stress.kt > result.notch.kf > 1
    assert {"convergence", "surface_stress"} <= {p.name for p in fepipe.storage.plots_of(result)}


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.76765, 0.465, "0.77"),
        (3.5003, 0.2, "3.50"),
        (1.81273, 0.001, "1.8127"),
        (1.81273, None, "1.8127"),
        (0.0312, 5, "0.031"),
        (9.996, 0.5, "10.0"),
        (123.4, 50, "123"),
        (0, 0.1, "0"),
    ],
)
def test_a_number_stops_at_the_second_digit_of_its_error(value, error, text):
    assert measured(value, error) == text


def test_a_measured_length_is_converted_before_it_is_rounded():
    assert written(measured(0.76765, 0.465, "mm"), "us") == "0.030"


def test_a_scanned_kt_that_is_a_lower_bound_says_so_in_the_headline(saved):
    scan = saved("scan")[0]
    changes = {"toe_radius": 0.76765, "toe_radius_interval": (0.17, 1.1), "kt": 3.5803}
    toe = scan.critical.toe.model_copy(update=changes | {"kt_is_lower_bound": True})
    scan = scan.model_copy(update={"critical": scan.critical.model_copy(update={"toe": toe})})
    text = screen_text(scan, page_of(scan))
    assert re.search(r"Kt in tension \(lower bound\) +≥ 3\.5 ", text)
    assert re.search(r"Toe radius +0\.77 mm +95 %: 0\.17 to 1\.1 mm", text)


@pytest.mark.parametrize(
    ("kind", "title"), [("scan", "Toes, the worst first"), ("hotspot", "Points of the seam")]
)
def test_a_page_marks_its_worst_places(saved, kind, title):
    tables = [table for each in page_of(saved(kind)[0]).chapters for table in each.tables]
    assert next(table for table in tables if table.is_worst_first).title.startswith(title)
