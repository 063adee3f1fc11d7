"""Sweeps and Monte Carlo studies through `fepipe.study`."""

import copy
import csv
import io
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fepipe
from fepipe.errors import InputError
from fepipe.notes import Rank
from fepipe.studies import outcomes as table
from fepipe.studies import row, runs
from fepipe.studies.page import study_page

GIVEN = {
    "geometry": {"kind": "given", "hot_spot_factor": 1.25},
    "load": {"stress_range": 80},
    "life": {"hot_spot": {"curve": {"constant": 2e12, "slope": 3}}},
}
BUTT = {
    "geometry": {"kind": "butt", "thickness": 12, "toe_radius": 1, "flank_angle": 40, "height": 2},
    "material": {"name": "SM490A"},
    "load": {"stress_range": 190, "bending_range": 20, "ratio": 0.1},
    "life": {"notch": {}, "hot_spot": {"curve": "IIW FAT100"}},
}
FACTOR = "geometry.hot_spot_factor"
NORMAL = {"kind": "normal", "mean": 1.2, "sd": 0.1}
BEADS = {
    "geometry.toe_radius": {"kind": "lognormal", "median": 1, "log_sd": 0.3},
    "geometry.flank_angle": {"kind": "uniform", "min": 30, "max": 45},
}


def studied(case, **study):
    return fepipe.study(case | {"study": study}, jobs=1)


def rows_of(result):
    text = b"".join(result.attachments["study.csv"]()).decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def run_with(case, changes):
    changed = copy.deepcopy(case)
    for key, value in changes.items():
        name, last = key.split(".")
        changed.setdefault(name, {})[last] = value
    return fepipe.run(changed)


def test_a_sweep_runs_every_combination_with_the_last_key_fastest():
    ranges = {"start": "0.05 GPa", "stop": 200, "count": 3, "spacing": "log"}
    sweep = {"life": {"hot_spot": {"curve": {"slope": [3, 4]}}}, "load.stress_range": ranges}
    result = studied(GIVEN, sweep=sweep)
    expected = [2e12 / (1.25 * each) ** slope for slope in (3, 4) for each in (50, 100, 200)]
    lives = [point.outputs["life.hot_spot.cycles"] for point in result.points]
    assert lives == pytest.approx(expected)
    assert [float(r["life.hot_spot.cycles"]) for r in rows_of(result)] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("more", "sweep"),
    [
        ({}, {"geometry.sides": [1, 2], "residual.stress": [120]}),
        ({}, {"geometry.thickness": [30], "geometry.width": [16]}),
        ({"notch": {"method": "line", "critical_distance": 0.2}}, {"geometry.toe_radius": [0.5]}),
        ({"residual": {"stress": 150, "distance": 1}}, {"geometry.height": [3]}),
    ],
)
def test_each_point_is_what_a_run_of_that_case_gives(more, sweep):
    """Both solvers are within 0.1 % of the converged Kt."""
    for point in studied(BUTT | more, sweep=sweep).points:
        run = run_with(BUTT | more, point.inputs)
        expected = {
            "stress.kt": run.stress.kt,
            "stress.kt_bending": run.stress.kt_bending,
            "notch.kf": run.notch.kf,
            "life.notch.strength_2e6": run.life.notch.strength_2e6,
            "life.hot_spot.strength_2e6": run.life.hot_spot.strength_2e6,
        }
        assert {name: point.outputs[name] for name in expected} == pytest.approx(expected, rel=2e-3)


def test_a_shape_is_solved_once_however_the_other_keys_vary(monkeypatch):
    solved, build = [], row.build_joint
    monkeypatch.setattr(
        row, "build_joint", lambda *given, **named: solved.append(1) or build(*given, **named)
    )
    plate = {"kind": "holed_plate", "width": 61, "hole_diameter": 10}
    case = {"geometry": plate, "load": GIVEN["load"], "life": {"nominal": {"curve": "IIW FAT90"}}}
    sweep = {"load.stress_range": [100, 110, 120, 130], "geometry.hole_diameter": [10, 20]}
    kts = [point.outputs["stress.kt"] for point in studied(case, sweep=sweep).points]
    assert kts == kts[:2] * 4
    assert kts[0] < kts[1]
    assert len(solved) == 2


def test_interpolated_rows_are_marked_and_agree_with_solved_ones():
    case = {"geometry": BUTT["geometry"]}
    result = studied(case, scatter=BEADS, samples=700)
    quick = rows_of(result)
    exact = rows_of(studied(case, scatter=BEADS, samples=20, exact=True))
    assert result.interpolated == sum(r["interpolated"] == "true" for r in quick) > 350
    for solved, filled in zip(exact, quick, strict=False):
        assert solved["interpolated"] == "false"
        assert float(filled["stress.kt"]) == pytest.approx(float(solved["stress.kt"]), rel=2e-3)


def test_impossible_draws_are_counted_listed_and_cost_their_whole_specimen():
    kt = {"kind": "uniform", "min": 0.8, "max": 2.8}
    case = {"geometry": {"kind": "given", "kt": 2}}
    result = studied(case, scatter={"geometry.kt": kt}, samples=200, toes=3)
    rows = rows_of(result)
    bad = [r for r in rows if float(r["geometry.kt"]) < 1]
    assert bad == [r for r in rows if r["problem"]]
    assert {r["stress.kt"] for r in bad} == {""}
    assert (len(rows), result.impossible, result.failed) == (600, len(bad), 0)
    ((problem,), (point,)) = result.problems, result.points
    assert (problem.count, problem.first_row) == (len(bad), int(bad[0]["row"]))
    assert point.left_out == len({r["specimen"] for r in bad})
    assert point.quantities["stress.kt"].worst.count == 200 - point.left_out
    assert any(f"{point.left_out} of 200 specimens" in text for text in result.warnings)


def test_an_impossible_bead_of_a_sweep_keeps_its_place():
    case = {"geometry": BUTT["geometry"]}
    first, second = studied(case, sweep={"geometry.toe_radius": [20, 1]}).points
    assert "the largest radius that fits" in first.problem
    assert (first.outputs, second.problem) == ({}, None)


@pytest.mark.parametrize(
    ("factors", "outcome"), [([1, 2], "Passes"), ([1, -1], "Incomplete"), ([9, -1], "Fails")]
)
def test_a_sweep_passes_only_if_every_run_was_checked(factors, outcome):
    case = GIVEN | {"load": {"stress_range": 80, "design_cycles": 1e5}}
    verdict = study_page(studied(case, sweep={FACTOR: factors})).answers[0]
    assert (verdict.text, verdict.passes) == (outcome, outcome == "Passes")


def test_a_life_without_failure_is_null_in_the_result_and_inf_in_the_table():
    curve = {"constant": 2e12, "slope": 3, "knee_cycles": 1e7}
    case = GIVEN | {"life": {"hot_spot": {"curve": curve}}}
    result = studied(case, sweep={"load.stress_range": [10, 80]})
    assert result.points[0].outputs["life.hot_spot.cycles"] is None
    assert float(rows_of(result)[0]["life.hot_spot.cycles"]) == math.inf


def test_where_no_site_fails_the_weakest_gives_the_strength():
    toes = [{"name": "sharp", "kt": 3}, {"name": "weak", "kt": 2, "hot_spot_factor": 2}]
    curve = {"strength_2e6": 100, "slope": 3, "knee_cycles": 1e7}
    case = GIVEN | {"geometry": GIVEN["geometry"] | {"toes": toes}}
    result = studied(
        case | {"life": {"hot_spot": {"curve": curve}}}, sweep={"load.scale": [0.1, 1]}
    )
    strengths = [point.outputs["life.hot_spot.strength_2e6"] for point in result.points]
    assert strengths == pytest.approx([50, 50])


def test_a_seed_repeats_and_every_point_of_a_sweep_gets_the_same_draws():
    study = {"scatter": {FACTOR: NORMAL}, "sweep": {"load.stress_range": [80, 160]}, "samples": 20}
    result = studied(GIVEN, **study)
    assert result.to_json() == studied(GIVEN, **study).to_json()
    assert result.points != studied(GIVEN, **study, seed=2).points
    low, high = (point.quantities["life.hot_spot.cycles"].toe.mean for point in result.points)
    assert low == pytest.approx(8 * high)
    assert any("too few to bound" in text for text in result.warnings)


def test_toes_that_share_a_draw_count_once_in_the_sampling_error():
    scatter = {FACTOR: NORMAL, "load.stress_range": {"kind": "uniform", "min": 60, "max": 90}}
    result = studied(GIVEN, scatter=scatter, samples=10, toes=3)
    assert len({r["load.stress_range"] for r in rows_of(result)}) == 10
    assert result.points[0].quantities["life.hot_spot.cycles"].toe.count == 10


def test_a_warning_of_some_runs_says_how_many():
    curve = {"constant": 2e12, "slope": 3, "tested_ranges": [90, 200]}
    case = GIVEN | {"life": {"hot_spot": {"curve": curve}}}
    result = studied(case, sweep={"load.stress_range": [100, 300, 120, 400]})
    assert any(text.startswith("In 2 of 4 runs, as in row 2: ") for text in result.warnings)


@pytest.mark.parametrize("kind", ["sweep", "table"])
def test_warnings_that_share_a_code_are_each_counted_and_keep_their_rank(kind, monkeypatch):
    def warn(case, joint, found, notes):
        for load, text in ((0, "Key a"), (100, "Key b"), (0, "Toe 1"), (110, "Toe 2")):
            if case.load.stress_range >= load:
                notes.warn(f"{text} is odd.", "odd", Rank.UNSAFE if load else Rank.MINOR)
        if case.load.stress_range >= 110:
            notes.warn("Toe 3 is odd.", "odd", Rank.UNSAFE)

    monkeypatch.setattr(row, "note_unused_keys", warn)
    result = studied(GIVEN, **{kind: {"load.stress_range": [90, 100, 110]}})
    rows = result.table.rows if result.table else [1, 2, 3]
    told = zip(result.warnings, result.warning_kinds, strict=True)
    assert [(text, each.rank) for text, each in told if each.code == "odd"] == [
        (f"In 2 of 3 runs, as in row {rows[1]}: Key b is odd.", "unsafe"),
        (f"In 1 of 3 runs, as in row {rows[2]}: Toe 2 is odd.", "unsafe"),
        (f"In 1 of 3 runs, as in row {rows[2]}: Toe 3 is odd.", "unsafe"),
        ("Key a is odd.", "minor"),
        ("Toe 1 is odd.", "minor"),
    ]


def test_an_effect_that_rises_and_falls_is_said_to_rank_poorly():
    sweep = {"geometry.flank_angle": [15, 25, 35, 50, 65, 80], "material.poisson_ratio": [0.2, 0.3]}
    result = studied({"geometry": BUTT["geometry"]}, sweep=sweep)
    assert any("ranking" in text and "stress.kt," in text for text in result.warnings)


def test_long_work_done_in_stretches_gives_the_same_result_and_progress(monkeypatch):
    case, seen = GIVEN | {"study": {"scatter": {FACTOR: NORMAL}, "samples": 25}}, []
    whole = fepipe.study(case)
    rows = rows_of(whole)
    monkeypatch.setattr(runs, "_AT_A_TIME", 7)
    monkeypatch.setattr(table, "_BLOCK_ROWS", 7)
    stretched = fepipe.study(case, progress=lambda *step: seen.append(step))
    assert (stretched.to_json(), rows_of(stretched)) == (whole.to_json(), rows)
    assert seen == sorted(seen)
    assert seen[-1] == (25, 25)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({}, "nothing varies"),
        ({"sweep": {"load": {"ratio": 3}}}, "study.sweep.load.ratio: must be a list"),
        ({"sweep": {"load": {"ratio": {"start": 0, "stop": 1}}}}, "load.ratio.count: this key is"),
        ({"scatter": {"load": {"mean": NORMAL | {"sdd": 1}}}}, "load.mean.sdd: .* mean 'sd'"),
        ({"sweep": {"load.stres_range": [1]}}, "did you mean 'load.stress_range'"),
        ({"sweep": {"slope": [1]}}, "did you mean 'life.hot_spot.curve.slope'"),
        ({"sweep": {"geometry.kind": [1]}}, "not a numeric key"),
        ({"sweep": {FACTOR: []}}, "at least 1 item"),
        ({"sweep": {FACTOR: [math.nan]}}, "finite"),
        ({"sweep": {"load.stress_range": ["3 mm"]}}, "load.stress_range: 'mm' is not a unit"),
        ({"sweep": {FACTOR: {"start": 0, "stop": 2, "count": 3, "spacing": "log"}}}, "than 0"),
        ({"sweep": {"load.bending_sign": [0.5]}}, "whole numbers only"),
        ({"sweep": {FACTOR: [-1, -2]}}, "2 of 2 runs have no result.*greater than 0"),
        ({"sweep": {FACTOR: [1]}, "samples": 5}, "samples goes with"),
        ({"sweep": {FACTOR: [1]}, "scatter": {FACTOR: NORMAL}}, "both swept and scattered"),
        ({"sweep": {FACTOR: [1] * 400, "load.ratio": [0] * 400}}, "over the limit of 100,000"),
        ({"scatter": {FACTOR: NORMAL}, "samples": 10**6, "toes": 8}, "limit of 1,000,000 runs"),
        ({"scatter": {FACTOR: NORMAL | {"sd": 0}}}, "sd must be greater than 0"),
        ({"scatter": {FACTOR: NORMAL | {"min": 5}}}, "cut off the whole"),
        ({"scatter": {FACTOR: {"kind": "normal", "mean": 1}}}, "takes mean and sd"),
        ({"scatter": {FACTOR: {"kind": "normal"}}}, "has no parameters"),
        ({"scatter": {"load.bending_sign": NORMAL}}, "cannot scatter"),
        ({"scatter": {"load.scale": NORMAL}, "toes": 8}, "toes would all be the same"),
    ],
)
def test_a_study_that_cannot_be_run_names_the_cause(study, message):
    with pytest.raises(InputError, match=message):
        studied(GIVEN, **study)


def test_a_fault_of_the_case_itself_is_refused_before_the_long_work():
    seen = []
    case = GIVEN | {"life": {"notch": {}}, "study": {"scatter": {FACTOR: NORMAL}}}
    with pytest.raises(InputError) as of_the_run:
        fepipe.run(case)
    with pytest.raises(InputError) as of_the_study:
        fepipe.study(case, progress=lambda *step: seen.append(step))
    assert (str(of_the_study.value), seen) == (str(of_the_run.value), [])


AMOUNTS = st.floats() | st.floats(0.01, 3) | st.sampled_from(["2", "1 mm", "", True])
FORMS = [("mean", "sd"), ("median", "log_sd"), ("min", "mode", "max"), ("shape", "scale")]
FORMS += [("min", "max"), ("mean", "sd", "min")]


@pytest.mark.filterwarnings("error")
@given(
    st.sampled_from(["normal", "lognormal", "uniform", "triangular", "weibull", "gumbel"]),
    st.sampled_from(FORMS).flatmap(
        lambda form: st.fixed_dictionaries(dict.fromkeys(form, AMOUNTS))
    ),
)
def test_any_distribution_gives_a_result_or_a_message(kind, parameters):
    case = {"geometry": GIVEN["geometry"]}
    try:
        result = studied(case, scatter={FACTOR: {"kind": kind, **parameters}}, samples=5)
    except InputError as error:
        assert FACTOR in str(error)  # noqa: PT017
    else:
        assert (len(rows_of(result)), result.failed) == (5, 0)
