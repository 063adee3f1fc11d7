"""One weld under one load gets one verdict, however the two are given."""

from dataclasses import replace

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import fepipe
from tests.calculix import needs_ccx
from tests.verdict import routes
from tests.verdict.routes import SOME, WELDS, Cycle, case_of, cycles, offsets, verdict_of

each_weld = pytest.mark.parametrize("weld", WELDS)
methods = st.sampled_from(list(routes.METHODS))
SHAPES = {"outline": (routes.as_outline, 0.01), "scan": (routes.as_scan, 0.03)}
"""Each with its error: twice the mesh's tolerance, and that of a fine scan's contour."""
LOADS = [Cycle.as_spectrum, Cycle.as_history, Cycle.as_events]
BACK_GOVERNS = Cycle(110.0, -100.0, 0.0, 3e5)


def check_alike(found, expected, error):
    governs = f"{found.check} at {found.site}, for {expected.check} at {expected.site}"
    assert found.utilisation == pytest.approx(expected.utilisation, rel=error), governs
    if abs(expected.utilisation - 1) > error:
        left_open = [check for check in found.checks if check.state == "unchecked"]
        assert found.status == expected.status, left_open


@each_weld
@pytest.mark.parametrize("route", SHAPES)
@SOME
@given(cycles, methods, offsets)
@example(BACK_GOVERNS, "hot_spot", 0.0)
def test_a_weld_has_one_verdict_however_it_is_shown(weld, route, folder, cycle, method, offset):
    shown, error = SHAPES[route]
    found, expected = (
        verdict_of(case_of(geometry, cycle.as_constant(), method, offset))
        for geometry in (shown(weld, folder), WELDS[weld].dimensions)
    )
    check_alike(found, expected, error)


@each_weld
@SOME
@given(cycles, methods, offsets, st.booleans())
def test_a_load_has_one_verdict_however_it_is_written(weld, cycle, method, offset, relieved):
    def under(load):
        geometry = WELDS[weld].dimensions
        return verdict_of(case_of(geometry, load, method, offset, stress_relieved=relieved))

    expected = under(cycle.as_constant())
    for written in LOADS:
        check_alike(under(written(cycle)), expected, 1e-4)


@pytest.mark.parametrize("weld", ["one-sided butt", "tee"])
@pytest.mark.parametrize("written", [Cycle.as_weibull, Cycle.as_density])
def test_a_distribution_has_the_verdict_of_its_blocks(weld, written):
    cycle = Cycle(70.0, -40.0, -1.0, 3e5)
    found, expected = (
        verdict_of(case_of(WELDS[weld].dimensions, load))
        for load in (written(cycle), cycle.as_rayleigh_blocks())
    )
    check_alike(found, expected, 5e-4)


def check_load_cases(weld, folder, cycle, offset):
    """A result is read at one toe, so the joint has the worse verdict of its two faces."""
    at_toes = (
        verdict_of(case_of(toe, cycle.as_load_cases(), offset=offset))
        for toe in routes.as_results(weld, folder)
    )
    expected = verdict_of(case_of(WELDS[weld].dimensions, cycle.as_constant(), offset=offset))
    check_alike(max(at_toes, key=lambda verdict: verdict.utilisation), expected, 0.02)


@needs_ccx
@each_weld
@SOME
@given(cycles, offsets)
@example(Cycle(110.0, -55.0, 0.0, 3e5), 0.0)
@example(BACK_GOVERNS, 0.0)
@example(BACK_GOVERNS, 1.2)
def test_unit_load_cases_from_calculix_have_the_same_verdict(weld, folder, cycle, offset):
    check_load_cases(weld, folder, cycle, offset)


@needs_ccx
@each_weld
@pytest.mark.parametrize("offset", [0.0, 1.2])
@pytest.mark.parametrize("cycle", [Cycle(55.0, 30.0, -1.0, 2e6), BACK_GOVERNS])
def test_toes_that_are_found_have_the_same_verdict(weld, folder, cycle, offset):
    """The cruciform's model is cut through its attachment, so it cannot show that it is fused."""
    case = case_of(routes.as_found(weld, folder), cycle.as_load_cases(), offset=offset)
    found = fepipe.run(case | {"waive": {"root": "Fused"} if weld == "cruciform" else {}}).verdict
    expected = verdict_of(case_of(WELDS[weld].dimensions, cycle.as_constant(), offset=offset))
    check_alike(found, expected, 0.02)


@needs_ccx
@pytest.mark.parametrize("weld", ["cruciform", "one-sided butt"])
def test_an_offset_adds_the_same_to_load_cases_that_bend(weld, folder):
    check_load_cases(weld, folder, Cycle(55.0, 112.0, 0.0, 2e6), 1.2)


@needs_ccx
@each_weld
@SOME
@given(cycles, offsets, st.sampled_from([Cycle.as_constant, Cycle.as_load_cases, *LOADS]))
@example(Cycle(105.0, 0.0, 0.5, 3e5), 0.0, Cycle.as_constant)
def test_calculix_in_tension_has_the_same_verdict(weld, folder, cycle, offset, written):
    cycle, result = replace(cycle, bending=0.0), routes.as_results(weld, folder)[0]
    if written is not Cycle.as_load_cases:
        result = result | {"step": 1, "nominal_stress": 1}
    found = verdict_of(case_of(result, written(cycle), offset=offset))
    expected = verdict_of(case_of(WELDS[weld].dimensions, cycle.as_constant(), offset=offset))
    check_alike(found, expected, 0.02)
