"""Solving for one input, against closed forms and by running the solved value again."""

import copy
import re

import pytest

import fepipe
from fepipe.report.text import summary_text
from fepipe.storage import page_of

PLATE = {
    "geometry": {"kind": "given", "hot_spot_factor": 1.0, "thickness": 20},
    "load": {"stress_range": 80, "design_cycles": 2e6},
    "life": {"hot_spot": {"curve": "IIW FAT100", "thickness_exponent": 0.3}},
}
CRUCIFORM = {
    "geometry": {
        "kind": "load_carrying_cruciform",
        "thickness": 12,
        "attachment_thickness": 12,
        "leg": 6,
        "flank_angle": 45,
        "toe_radius": 1,
    },
    "load": {"stress_range": 55, "design_cycles": 2e6},
    "life": {"effective_notch": {}},
}


def with_changes(case, changes):
    case = copy.deepcopy(case)
    for name, value in changes.items():
        table, key = name.split(".")
        case.setdefault(table, {})[key] = value
    return case


@pytest.mark.parametrize(
    ("key", "options", "value", "passes_above"),
    [
        ("stress_range", {}, 100, False),
        ("load.design_cycles", {}, 2e6 * (100 / 80) ** 3, False),
        ("thickness", {}, 25 * (100 / 80) ** (1 / 0.3), False),
        ("thickness", {"hold": "force"}, 20 * 80 / 100, True),
        ("misalignment.offset", {"between": (0, "0.5 in")}, (100 / 80 - 1) * 20 / 3, False),
    ],
)
def test_the_solved_value_is_the_closed_forms(key, options, value, passes_above):
    solved = fepipe.solve(PLATE, key, **options).solved
    assert (solved.value, solved.passes_above) == (pytest.approx(value, rel=1e-4), passes_above)
    again = fepipe.run(with_changes(PLATE, solved.changes)).verdict
    assert (again.passes, again.utilisation) == (True, pytest.approx(1, abs=1e-4))


def test_the_solved_leg_run_again_is_fully_utilised():
    result = fepipe.run(CRUCIFORM | {"solve": {"key": "leg", "between": [4, 16]}})
    assert (result.verdict.passes, result.solved.passes_above) == (False, True)
    again = fepipe.run(with_changes(CRUCIFORM, result.solved.changes)).verdict
    assert (again.passes, again.site) == (True, "root")
    assert again.utilisation == pytest.approx(1, abs=1e-3)


def test_the_search_goes_up_to_the_largest_toe_radius_that_fits():
    butt = {"kind": "butt", "thickness": 10, "toe_radius": 1, "flank_angle": 60, "height": 1.5}
    case = {"geometry": butt, "material": {"name": "SM490A"}, "life": {"notch": {}}}
    case["load"] = {"stress_range": 300, "design_cycles": 1e6}
    result = fepipe.solve(case, "toe_radius", (1, 8))
    assert result.solved.value is None
    assert 2 < result.solved.trials[-1].value <= 1.5 / (1 - 0.5)  # h/(1 − cos θ)
    assert any("fails at every one" in w and "not possible" in w for w in result.warnings)


def test_no_value_in_the_range_is_said():
    result = fepipe.solve(PLATE, "stress_range", (10, 90))
    assert result.solved.value is None
    assert any("passes at every one" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("case", "arguments", "words"),
    [
        (PLATE, {}, "name the key"),
        (PLATE, {"key": "geometry.thicknes"}, "did you mean 'geometry.thickness'"),
        (PLATE, {"key": "bending_sign"}, "counts or chooses"),
        (PLATE, {"key": "misalignment.offset"}, r"solve\.between: this key is required"),
        (PLATE, {"key": "thickness", "between": (-5, -1)}, "no value from -5 to -1 mm is possible"),
        (PLATE, {"key": "thickness", "between": (5, "5 MPa")}, r"solve\.between"),
        (PLATE, {"key": "stress_range", "hold": "force"}, r"solve\.hold"),
        (PLATE | {"load": {"stress_range": 80}}, {"key": "thickness"}, "needs a design life"),
    ],
)
def test_what_cannot_be_solved_is_refused(case, arguments, words):
    with pytest.raises(fepipe.InputError, match=words):
        fepipe.solve(case, **arguments)


def test_a_misspelt_key_gets_a_short_hint():
    whole = {
        "geometry": {"kind": "given", "hot_spot_factor": 1.3, "thickness": 20},
        "load": {"stress_range": 80, "design_cycles": 2e6},
        "life": {"nominal": {"curve": "FAT80"}},
    }
    with pytest.raises(fepipe.InputError, match=r"geometry\.thickness, .*load\.scale") as refusal:
        fepipe.solve(whole, "legs")
    assert len(str(refusal.value)) < 300


def test_solving_says_why_a_key_cannot_help():
    result = fepipe.solve(with_changes(PLATE, {"load.ratio": 0.1}), "ratio", (0.1, 0.5))
    assert "life.hot_spot, does not depend on this key" in " ".join(result.warnings)
    load = {"spectrum": {"range": [90, 50], "count": [1, 9]}, "design_cycles": 2e6}
    with pytest.raises(fepipe.InputError, match=r"solve\.key: .*solve for load\.scale"):
        fepipe.solve(PLATE | {"load": load}, "stress_range")


def test_an_offset_is_known_without_its_table():
    solved = fepipe.solve(PLATE | {"misalignment": {"offset": 1}}, "offset").solved
    assert solved.value == pytest.approx((100 / 80 - 1) * 20 / 3, rel=1e-4)


@pytest.mark.parametrize(("key", "hold"), [("stress_range", None), ("thickness", "force")])
def test_the_whole_result_is_that_of_the_value_that_is_shown(key, hold):
    result = fepipe.solve(with_changes(PLATE, {"geometry.hot_spot_factor": 1.3}), key, hold=hold)
    table, name = result.solved.key.split(".")
    assert result.inputs[table][name] == result.solved.rounded
    assert result.solved.rounded == pytest.approx(20 * 1.04 if hold else 100 / 1.3, rel=1e-3)
    assert (result.verdict.passes, result.verdict.utilisation) == (True, pytest.approx(1, abs=1e-3))
    assert result.solved.written_verdict.utilisation == pytest.approx(1.04)


@pytest.mark.parametrize("end", [1e3, 1e7, 1e30])
@pytest.mark.parametrize(
    ("key", "start", "value"),
    [
        ("load.scale", 0, 100 / 80),
        ("load.stress_range", 1e-3, 100),
        ("thickness", 0, 25 * (100 / 80) ** (1 / 0.3)),
        ("misalignment.offset", 0, (100 / 80 - 1) * 20 / 3),
    ],
)
def test_a_wide_range_gives_the_closed_forms_value_too(key, start, value, end):
    assert fepipe.solve(PLATE, key, (start, end)).solved.value == pytest.approx(value, rel=1e-5)


def test_a_wide_range_that_is_mostly_impossible_is_searched_to_its_edge():
    case = with_changes(PLATE, {"load.stress_range": 250})
    assert fepipe.solve(case, "scale", (-1e9, 1e9)).solved.value == pytest.approx(0.4, rel=1e-5)


def test_the_force_can_be_held_from_a_thickness_of_nothing():
    solved = fepipe.solve(PLATE, "thickness", (0, 18), hold="force").solved
    assert solved.value == pytest.approx(20 * 80 / 100, rel=1e-5)
    assert fepipe.solve(PLATE, "thickness", (0, 10), hold="force").solved.value is None


def test_the_force_on_a_pipe_is_held_on_the_area_of_its_wall():
    pipe = {"kind": "girth_weld", "outer_diameter": 114.3, "thickness": 8, "toe_radius": 1}
    pipe |= {"flank_angle": 30, "height": 2, "root_angle": 30, "root_height": 1}
    case = {"geometry": pipe, "load": {"stress_range": 150, "design_cycles": 2e6}}
    case |= {"misalignment": {"km": 1.0}, "life": {"nominal": {"curve": "EC3 71"}}}
    result = fepipe.solve(case, "thickness", (15, 22), hold="force")

    def area(wall):
        return (114.3 - wall) * wall

    assert 150 * area(8) / area(result.solved.value) == pytest.approx(71, rel=1e-5)
    for units, size in (("si", 1), ("us", 25.4)):
        text = summary_text(result, page_of(result, units))
        wall = size * float(re.search(r"that passes +([\d.]+)", text)[1])
        scale = float(re.search(r"load\.scale = ([\d.]+)\.", text)[1])
        assert -1e-7 < area(8) / area(wall) - scale < 1e-5


def test_the_input_that_was_solved_for_is_repeated_on_its_passing_side():
    result = fepipe.solve(with_changes(PLATE, {"geometry.hot_spot_factor": 1.1}), "stress_range")
    text = summary_text(result, page_of(result, "us"))
    assert "stress_range 13.183 ksi (90.9 MPa)" in text  # 90.9/6.894757 is 13.1839
