"""Slips of unit and of wording that would otherwise give a plausible wrong life."""

import pytest

import fepipe

CHECK = {
    "geometry": {"kind": "plate", "width": 100, "thickness": 10},
    "load": {"stress_range": 80, "ratio": 0.1},
    "life": {"nominal": {"curve": "IIW FAT80"}},
}
PARIS = {"kind": "paris", "constant": 6.9e-12, "exponent": 3, "rate_unit": "m/cycle"}


def test_hours_at_a_speed_in_rpm():
    """FAT80 lasts 2e6 cycles at 80 MPa, and 600 rpm is 36,000 cycles an hour."""
    load = CHECK["load"] | {"frequency": "600 rpm"}
    assert fepipe.run(CHECK | {"load": load}).life.nominal.hours == pytest.approx(2e6 / 36_000)


@pytest.mark.parametrize(("thickness", "warned"), [(0.04, True), ("0.04 m", False), (4000, True)])
def test_a_thickness_in_another_unit(thickness, warned):
    result = fepipe.run(CHECK | {"geometry": {"kind": "plate", "thickness": thickness}})
    assert any("geometry.thickness" in text for text in result.warnings) == warned


@pytest.mark.parametrize(
    ("law", "warned"),
    [
        (PARIS | {"intensity_unit": "MPa√m", "threshold": 63}, True),
        (PARIS | {"intensity_unit": "MPa√m", "threshold": "63 N/mm^1.5"}, False),
        ({"kind": "bs7910", "toughness": 100}, True),
        ({"kind": "bs7910", "toughness": "100 MPa√m"}, False),
    ],
)
def test_a_limit_of_the_growth_law_in_another_unit(law, warned):
    crack = {"initial_depth": 2, "final_depth": 30, "law": law}
    result = fepipe.run(CHECK | {"life": {"crack": crack}})
    assert any("intensity_unit" in text for text in result.warnings) == warned


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"load": {"stress_amplitude": 50}}, "twice the amplitude.*stress_range"),
        ({"load": {"stress_range": 50, "ratio": 1}}, "load.ratio: .*give the mean"),
        ({"geometry": {"kind": "fillet"}}, "cruciform, tee"),
        ({"geometry": {"kind": "given", "thickness": 12}}, 'kind = "plate"'),
        ({"life": {"nominal": {"curve": 100}}}, "life.nominal.curve: must be a name"),
    ],
)
def test_a_hint_leads_to_the_right_answer(change, words):
    with pytest.raises(fepipe.InputError, match=words):
        fepipe.run(CHECK | change)


@pytest.mark.parametrize("heading", ["Cumulative cycles", "Cycles (cumulative)", "Exceedances"])
def test_a_cumulative_spectrum_is_not_taken_for_counts(tmp_path, heading):
    (tmp_path / "blocks.csv").write_text(f"range,{heading}\n200,10\n100,110\n")
    found = fepipe.run(CHECK | {"load": {"spectrum": tmp_path / "blocks.csv"}})
    assert found.load.cycles_per_repeat == 110
    assert any("is cumulative" in text for text in found.warnings)


def test_the_implied_width_is_stated():
    """2h/tan(θ/2) = 3/tan 30°."""
    bead = fepipe.kt(toe_radius=1, flank_angle=60, height=1.5, thickness=12)
    assert any("5.2 mm wide" in text for text in bead.assumptions)


def test_a_row_of_dashes_for_units_is_no_reading(tmp_path):
    (tmp_path / "gauge.csv").write_text("time,stress\n-,-\n0,0\n1,100\n2,0\n")
    assert fepipe.rainflow(tmp_path / "gauge.csv").sum_of_cubes == 100**3


@pytest.mark.parametrize(
    ("load", "key"),
    [
        ({"history": [0, 90, 0], "duration": 1e-300}, r"load\.duration"),
        ({"history": [0, 90, 0], "duration": "1e-300h"}, r"load\.duration"),
        ({"history": [0, 1e-300, 0]}, r"load\.history"),
        ({"stress_range": 90, "scale": "1e300"}, r"load\.scale"),
        ({"events": [{"stress_range": 90, "repeats": 1e300}]}, r"load\.events\[1\]\.repeats"),
    ],
)
def test_an_absurd_value_is_refused_by_its_key(load, key):
    case = {"geometry": {"kind": "plate"}, "load": load, "life": {"nominal": {"curve": "FAT71"}}}
    with pytest.raises(fepipe.InputError, match=key):
        fepipe.run(case)


def test_a_drawing_number_is_no_absurd_value():
    case = fepipe.load_case({"geometry": {"kind": "plate"}, "report": {"drawing": "4E100 rev B"}})
    assert case.report.drawing == "4E100 rev B"
