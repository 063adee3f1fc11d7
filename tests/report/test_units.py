"""Numbers on a page are converted first, and then rounded once. 1 ksi is 6.894757 MPa."""

import re
from decimal import Decimal

import pytest

import fepipe
from fepipe.case.keys import with_keys
from fepipe.core.results import Result, Step
from fepipe.report.formatting import digits, heading, limits_text, unit_in, written
from fepipe.report.page import Answer, Chapter, Page, answer, table
from fepipe.report.text import summary_text
from fepipe.report.units import in_units
from fepipe.storage import page_of

KSI = 6.894757293168
SOLVED = re.compile(r"(Least|Greatest) (\S+) that passes  +(.+?)  ")


def in_us(*answers, **chapter):
    return in_units(Page("Kind", answers, [Chapter("Chapter", **chapter)]), "us")


def cells(head, *rows, **options):
    (shown,) = in_us(tables=[table("", head, rows, **options)]).chapters[0].tables
    return [shown.head, *shown.rows]


def plate(stress_range, thickness):
    return {
        "geometry": {"kind": "given", "hot_spot_factor": 1.137, "thickness": thickness},
        "load": {"stress_range": stress_range, "design_cycles": 1.7e6},
        "life": {"hot_spot": {"curve": "IIW FAT100", "thickness_exponent": 0.3}},
    }


@pytest.mark.parametrize("units", ["si", "us"])
@pytest.mark.parametrize(
    ("key", "options", "end"),
    [
        ("stress_range", {}, "Greatest"),
        ("scale", {}, "Greatest"),
        ("design_cycles", {}, "Greatest"),
        ("thickness", {}, "Greatest"),
        ("thickness", {"hold": "force"}, "Least"),
        ("misalignment.offset", {"between": (0, 20)}, "Greatest"),
        ("life.hot_spot.allowable_damage", {"between": (0.05, 1)}, "Least"),
    ],
)
def test_a_solved_value_passes_when_it_is_typed_back_in(key, options, end, units):
    for case in (plate(61.3 + 2.71 * n, 41.9 + 1.37 * n) for n in range(5)):
        result = fepipe.solve(case, key, **options)
        text = summary_text(result, page_of(result, units))
        which, name, typed = SOLVED.search(text).groups()
        changes = {name: typed}
        if "hold" in options:
            changes["load.scale"] = re.search(r"load\.scale = ([\d.]+)\.", text)[1]
        again = fepipe.run(with_keys(case, changes))
        assert (which, again.verdict.passes) == (end, True)
        exact = result.solved.value / unit_in(result.solved.unit, units)[1]
        last_digit = 10.0 ** (Decimal(exact).adjusted() - 3)
        assert abs(float(re.sub(r"[^\d.]", "", typed)) - exact) < last_digit
        if "hold" in options:
            force = again.inputs["load"]["scale"] * again.inputs["geometry"]["thickness"]
            assert force == pytest.approx(case["geometry"]["thickness"], rel=1e-4)


@pytest.mark.parametrize(
    ("side", "shown"), [("down", ["14.07", "-14.08"]), ("up", ["14.08", "-14.07"])]
)
def test_a_number_is_rounded_towards_its_safe_side_in_the_unit_that_is_shown(side, shown):
    numbers = [digits(sign * 14.0751 * KSI, "MPa", side, 4) for sign in (1, -1)]
    assert [written(each, "us") for each in numbers] == shown
    assert written(digits(50 * KSI, "MPa", side), "us") == "50"


def test_answers_cells_and_steps_keep_their_side():
    strength = 12.34568 * KSI
    step = Step(name="Strength", value=strength, unit="MPa", safe_side="down")
    page = in_us(*answer("Strength", strength, "MPa", side="down"), steps=[step])
    assert summary_text(Result(command="run"), page).count("Strength  12.345 ksi") == 2
    shown = cells(["R (MPa)", "S (MPa)"], [strength, strength], sides={"R (MPa)": "down"})
    assert shown == [["R (ksi)", "S (ksi)"], ["12.345", "12.346"]]


def test_a_row_gives_its_unit_to_its_sizes_but_not_to_its_counts():
    rows = [heading("Leg", "mm"), 3, 25.4, limits_text((12.7, None), "mm")], ["A (mm)", 3, 2.5, ""]
    shown = cells(["Key", "Values", "Mean", "Limits"], *rows)
    assert shown[1:] == [["Leg (in)", "3", "1", "0.5 to open"], ["A (mm)", "3", "2.5", ""]]


def test_a_number_that_is_only_text_stays_under_its_own_unit():
    rows = ["25.4 or so", 25.4], [digits(25.4, "mm"), "none"], [25.4, None]
    assert cells(["a (mm)", "b (mm)"], *rows) == [
        ["a (mm)", "b (in)"],
        ["25.4 or so", "1"],
        ["25.4", "none"],
        ["25.4", ""],
    ]
    assert in_us(Answer("Size", "25.4", "mm")).answers[0].unit == "mm"
