"""The verdict on the command line, and what its page shows."""

import numpy as np
import pytest

import fepipe
from fepipe.report.formatting import figure, life_text, utilisation_text
from fepipe.report.units import converted

CASE = """[geometry]
kind = "plate"
thickness = "0.5 in"
[load]
stress_range = "{} ksi"
frequency = 0.001
design_life = "50 year"
[life.nominal]
curve = "AASHTO C"
"""
ALLOWED = (44e8 / (50 * 365.25 * 86400 * 0.001)) ** (1 / 3)
"""In ksi, from AASHTO's N = A/S³: 14.07."""


@pytest.fixture
def case(tmp_path):
    def write(ksi, more=""):
        (tmp_path / "case.toml").write_text(CASE.format(ksi) + more)
        return "case.toml"

    return write


def test_a_failed_check_is_a_result_unless_a_status_is_asked_for(cli, case, tmp_path):
    done = cli("run", case(16), "--no-report")
    assert done.status == 0
    assert done.out.splitlines()[1].split()[:4] == ["Verdict", "Fails", "Utilisation", "1.137."]
    (tmp_path / "results/case/result.json").unlink()
    assert cli("run", case(16), "--no-report", "--check").status == 3
    assert not fepipe.load_result(tmp_path / "results/case").verdict.passes
    assert cli("run", case(12), "--no-report", "--check").status == 0


def test_a_status_needs_a_design_life(cli, root):
    assert cli("run", root / "workflows/h_beam.toml", "--check").refused("load.design_life")


def test_us_units_are_shown_and_json_stays_in_mpa(cli, case):
    asked = cli("solve", case(16), "stress_range", "--no-report", "--units", "us", "-v").out
    assert "14.07 ksi" in asked.splitlines()[3]
    assert "thickness 0.5 in (12.7 mm)" in asked
    assert "Verdict at that value" in asked
    in_case = case(16, '[output]\nunits = "us"\n[solve]\nkey = "stress_range"')
    written = cli("run", in_case, "--no-report", "-v").out
    assert "14.07 ksi" in written.splitlines()[3]
    assert "34 years" in written  # 50·(14.07/16)³
    solved = cli("run", in_case, "--no-report", "--json").json["solved"]
    assert solved["value"] == pytest.approx(6.894757 * ALLOWED, rel=1e-3)


def test_an_axis_in_ksi_is_labelled_in_ksi(case, tmp_path):
    result = fepipe.run(tmp_path / case(16))
    (axes,) = fepipe.figures(result, units="us")["nominal_curve"].axes
    assert axes.get_ylabel().endswith("(ksi)")
    labels = [float(text.get_text()) for text in axes.get_yticklabels()]
    assert axes.get_yticks() == pytest.approx(6.894757 * np.array(labels))


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("E is 206 000 MPa.", "E is 29 880 ksi (206 000 MPa)."),
        ("from 2.54 to 25.4 mm", "from 0.1 to 1 in (2.54 to 25.4 mm)"),
        ("-34.7485 N/mm^1.5", "-1 ksi√in (-34.7485 N/mm^1.5)"),
        ("3 MPa/N over 20 mm², in mm", "3 MPa/N over 20 mm², in mm"),
    ],
)
def test_amounts_in_a_sentence_are_converted(text, shown):
    assert converted(text, "us") == shown


def test_lives_have_three_figures_and_a_failing_utilisation_never_reads_as_one():
    assert (
        life_text(1_621_345, 1632.8, 17_532) == "1 620 000 cycles, 1630 repeats, 17 500 h, 2 years"
    )
    assert figure(1632.8, "MPa") == "1632.8 MPa"
    assert [utilisation_text(each) for each in (1, 1.0001)] == ["1.000", "1.001"]


@pytest.mark.parametrize("damage", [0.5, 1, 2])
@pytest.mark.parametrize("ranges", [[90, 60], [40, 5], [900, 600]])
def test_the_marked_point_lies_on_a_line_that_is_drawn(damage, ranges):
    from fepipe.life.stress_life.figures import resistance_curve

    case = {"geometry": {"kind": "plate"}, "load": {"spectrum": {"range": ranges, "count": [1, 9]}}}
    case["life"] = {"nominal": {"curve": "EN 1993-1-9 80", "allowable_damage": damage}}
    *_, line, point = resistance_curve(fepipe.run(case).life.nominal).axes[0].lines
    drawn = np.log(line.get_xydata())
    ((cycles, stress_range),) = np.log(point.get_xydata())
    assert np.interp(cycles, *drawn[drawn[:, 0].argsort()].T) == pytest.approx(stress_range)


def test_a_note_on_several_curves_is_stated_once():
    life = {"nominal": {"curve": "IIW FAT80", "compare": ["IIW FAT90", "IIW FAT71"]}}
    result = fepipe.run({"geometry": {"kind": "plate"}, "load": {"stress_range": 90}, "life": life})
    (note,) = (text for text in result.assumptions if "% survival" in text)
    assert "IIW FAT80, IIW FAT90 and IIW FAT71" in note


@pytest.mark.parametrize(
    ("study", "status", "verdict"),
    [
        ('[study.sweep]\n"load.scale" = [0.5, 1]', 0, "Passes"),
        ('[study.sweep]\n"load.scale" = [0.5, 1, 1.5]', 3, "Fails"),
        ('[study]\nsamples = 8\nscatter."load.scale" = {kind="uniform", min=1, max=2}', 3, "Fails"),
    ],
)
def test_a_study_fails_the_check_if_any_run_does(cli, case, study, status, verdict):
    done = cli("study", case(12, study), "--no-report", "--jobs", "1", "--check")
    assert (done.status, done.out.splitlines()[1].split()[:2]) == (status, ["Verdict", verdict])


def test_the_sizes_on_a_sketch_are_in_the_unit_of_its_axes():
    bead = {"thickness": "0.5 in", "toe_radius": 1, "flank_angle": 30, "height": "1/16 in"}
    result = fepipe.run({"geometry": {"kind": "butt"} | bead})
    (axes,) = fepipe.figures(result, units="us")["section"].axes
    assert axes.get_xlabel() == "x (in)"
    assert {"t = 0.5", "h = 0.0625"} <= {text.get_text() for text in axes.texts}
