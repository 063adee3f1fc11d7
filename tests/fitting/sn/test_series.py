"""Series, invalid tests, stopped tests and minimum stresses, against numpy's least squares."""

import numpy as np
import pytest

import fepipe

RANGES = [240, 240, 200, 200, 160, 160, 130, 130, 110, 110]
LIVES = [138900, 96500, 218700, 231600, 444900, 559900, 997900, 631500, 2065000, 1435700]
SLOPE = -np.polyfit(np.log(RANGES), np.log(LIVES), 1)[0]


def with_rows(ranges, lives, **columns):
    return {"stress range": RANGES + ranges, "cycles": LIVES + lives, **columns}


def test_each_series_has_its_own_fit_whatever_its_letter_case():
    names = ["as-welded"] * 10 + ["HFMI", "hfmi"] * 5 + ["ground"]
    table = with_rows([*(1.5 * r for r in RANGES), 200], [*LIVES, 500100], Condition=names)
    pooled = fepipe.fit_sn(table)
    plain, treated, lone = pooled.series
    assert (plain.slope, treated.slope) == pytest.approx((SLOPE, SLOPE))
    assert treated.strength_2e6 == pytest.approx(1.5 * plain.strength_2e6)
    assert lone.problem
    assert any("3 series" in text for text in pooled.warnings)
    one = fepipe.fit_sn(table, series="hfmi")
    assert (one.strength_2e6, one.series, one.warnings) == (treated.strength_2e6, [], [])
    with pytest.raises(fepipe.InputError, match="no test is in a series 'TIG'"):
        fepipe.fit_sn(table, series="TIG")


@pytest.mark.parametrize(
    ("heading", "sound", "struck"),
    [
        ("Remark", "not invalid", "invalid - broke in the grip"),
        ("Remark", "not an outlier", "Outlier"),
        ("Remark", "grinding omitted", "omit"),
        ("Remark", "excluded: no", "invalid: no load signal"),
        ("Valid", "yes", "no"),
        ("Exclude", "", "x"),
        ("Status", "failed", "Discarded"),
    ],
)
def test_an_invalid_test_is_left_out_and_named(heading, sound, struck):
    fit = fepipe.fit_sn(with_rows([130], [90000], **{heading: [sound] * 10 + [struck]}))
    assert fit.slope == pytest.approx(SLOPE)
    assert ["row 11" in text for text in fit.warnings] == [True]


def test_a_series_keeps_the_name_that_stands_beside_an_invalid_test():
    names = ["as-welded", *[""] * 9, "HFMI", *[""] * 10]
    remarks = [*[""] * 10, "invalid", *[""] * 10]
    ranges = [200, *(1.5 * r for r in RANGES)]
    table = with_rows(ranges, [90000, *LIVES], Series=names, Remark=remarks)
    plain, treated = fepipe.fit_sn(table).series
    assert (plain.slope, treated.slope) == pytest.approx((SLOPE, SLOPE))
    assert treated.strength_2e6 == pytest.approx(1.5 * plain.strength_2e6)


def test_tests_stopped_just_past_a_round_life_ran_out():
    assert fepipe.fit_sn(with_rows([70, 75], [5000012, 5000147])).runouts == 2
    assert fepipe.fit_sn(with_rows([70, 75], [5040000, 5090000])).runouts == 0


@pytest.mark.parametrize("ratio", [0.1, -1])
@pytest.mark.parametrize("names", [("Smax", "Smin"), ("Maximum stress", "Minimum stress")])
def test_the_range_is_the_maximum_less_the_minimum(names, ratio):
    highest = np.array(RANGES) / (1 - ratio)
    fit = fepipe.fit_sn({names[0]: highest, names[1]: ratio * highest, "cycles": LIVES})
    assert [test.level for test in fit.tests] == pytest.approx(RANGES)
    assert (fit.ratio, fit.warnings) == (pytest.approx(ratio), [])
