"""Grading by ISO 5817. Each size is that of the generated surface, and each limit is by hand."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import fepipe
from fepipe.scans.quality.levels import _is_short
from fepipe.scans.quality.limits import iso_5817, read_limits
from fepipe.storage import page_of
from tests.weldscan import SCANNERS, Butt, Scanner, save, sweep
from tests.weldseam import ButtSeam, Flaw, fillet

LINE = SCANNERS["line"]
SOUND = ButtSeam(radius=1, angle=25, height=1.5, plate=12)
LEVELS = ["B", "C", "D", "none"]


def graded(points, thickness=10, **keys):
    return fepipe.profile(points, thickness=thickness, solve=False, jobs=1, **keys)


def trace(seam, *flaws):
    return LINE.scan(seam.with_flaws(*flaws).contour(0))


def undercut(depth, y=0.0, length=0.0):
    return Flaw(SOUND.toe, y, depth, length=length)


def worst(result, kind):
    return next(row for row in result.quality.worst if row.kind == kind)


def bead(height):
    """One that is 20 mm wide."""
    return ButtSeam(1, math.degrees(2 * math.atan(height / 10)), height, plate=15)


def sloping_fillet(toe_angle):
    """Equal legs of 7 mm. The arc leaves its chord at twice atan(2·convexity/chord)."""
    return fillet(7, 7, math.hypot(7, 7) / 2 * math.tan(math.radians(135 - toe_angle) / 2), 12)


def with_throat(throat):
    return LINE.scan(fillet(throat * 2**0.5, throat * 2**0.5, 0, 12))


def root(depth):
    back = trace(replace(SOUND, height=0.4, angle=10), Flaw(0, 0, depth + 0.4, across=1.5))
    return graded(trace(SOUND), 8, back=back, flip=False)


# The kind, how to make it of a given size, the limits of B, C and D, and the step to each side.
KINDS = [
    ("undercut", lambda h: graded(trace(SOUND, undercut(h)), 4), [0.2, 0.4, 0.8], 0.04),
    ("gouge", lambda h: graded(trace(SOUND, Flaw(12, 0, h)), 4), [0.2, 0.4, 0.8], 0.04),
    ("excess metal", lambda h: graded(trace(bead(h))), [3, 4, 6], 0.08),
    ("toe angle", lambda a: graded(trace(ButtSeam(1, 180 - a, 3, plate=12))), [150, 110], -1.5),
    ("toe angle", lambda a: graded(LINE.scan(sloping_fillet(a))), [110, 100], -1.5),
    ("offset", lambda e: graded(trace(replace(bead(3), offset=e)), 8), [0.8, 1.2, 2], 0.04),
    ("underfill", lambda h: graded(trace(SOUND, Flaw(0, 0, 1.5 + h, 2)), 6), [0.3, 0.6, 1.5], 0.04),
    ("root concavity", root, [0.4, 0.8, 1.6], 0.04),
    # The face is 14.14 mm wide.
    ("convexity", lambda h: graded(LINE.scan(fillet(10, 10, h, 15))), [2.414], 0.06),
    (
        "unequal legs",
        lambda h: graded(LINE.scan(fillet(6, 6 + h, 0, 12)), throat=5),
        [2.25, 2.75, 3],
        0.08,
    ),
    ("throat shortfall", lambda h: graded(with_throat(8 - h), throat=8), [0, 1, 1.1], 0.04),
    ("throat excess", lambda h: graded(with_throat(4 + h), throat=4), [1.6, 1.8], 0.05),
]


@pytest.mark.parametrize(("kind", "result_of", "limits", "step"), KINDS)
def test_each_kind_has_its_level_just_inside_and_outside_each_limit(kind, result_of, limits, step):
    for rank, limit in enumerate(limits):
        for size, level in ((limit - step, LEVELS[rank]), (limit + step, LEVELS[rank + 1])):
            rows = [row for row in result_of(size).quality.worst if row.kind == kind]
            if size < 0:
                assert [row.level for row in rows] in ([], ["B"])
                continue
            assert rows[0].size == pytest.approx(size, abs=abs(step))
            # One section cannot tell a length, so a kind that must be short is that at best.
            is_short_only = rows[0].short is not None
            found = (rows[0].could_be or [rows[0].level])[0] if is_short_only else rows[0].level
            assert found == level, size


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("undercut", [0.5, 0.5, 1]),
        ("excess_metal", [5, 7, 10]),
        ("convexity", [3, 4, 5]),
        ("underfill", [0.5, 1, 2]),
        ("offset", [3, 4, 5]),
        ("girth_offset", [2, 3, 4]),
        ("throat_shortfall", [0, 1, 2]),
        ("throat_excess", [3, 4, math.nan]),
    ],
)
def test_the_limits_are_capped_on_a_large_weld(key, expected):
    found = [each.at(60, np.array([80.0]), np.array([30.0]))[0] for each in iso_5817().rows[key]]
    assert found == pytest.approx(expected, nan_ok=True)


@pytest.fixture(scope="module")
def cloud():
    return SOUND.with_flaws(undercut(0.7, y=10, length=8)).scan(LINE, length=20, pitch=1)


def test_an_undercut_has_its_depth_its_ends_and_its_place(cloud):
    result = graded(cloud, quality="c")
    (row,) = result.imperfections
    assert (row.kind, row.side, row.level) == ("undercut", "right", "D")
    assert row.size == pytest.approx(0.7, abs=0.05)
    assert (row.start, row.end) == pytest.approx((6, 14), abs=2)
    assert row.location == pytest.approx((SOUND.toe, row.position, -0.7), abs=0.15)
    quality = result.quality
    assert (quality.level, quality.required, quality.passes) == ("D", "C", False)
    (repair,) = result.repairs
    assert (repair.start, repair.end, repair.reasons) == (5.5, 14.5, ["undercut"])
    assert not result.is_solved
    assert result.critical.toe.kt is None
    assert "lack of fusion" in quality.unseen


def test_the_place_is_in_the_axes_of_a_scan_that_is_turned_and_moved(cloud):
    turn, shift = Rotation.from_euler("zx", [50, 8], degrees=True), np.array([100, -40, 7])
    (row,) = graded(turn.apply(cloud) + shift).imperfections
    x, y, z = turn.inv().apply(row.location - shift)
    assert (x, z) == pytest.approx((SOUND.toe, -0.7), abs=0.15)
    assert 6 <= y <= 14


def test_the_place_on_a_curved_seam_is_on_its_surface():
    points = sweep(Butt(undercut=0.3, plate=12), LINE, lines=16, pitch=2.5, bend_radius=60)
    rows = [row for row in graded(points).imperfections if row.kind == "undercut"]
    assert len(rows) == 2
    for row in rows:
        assert np.linalg.norm(points - row.location, axis=1).min() < 0.15
        assert row.location[2] == pytest.approx(-0.3, abs=0.05)


def test_a_sound_seam_passes_and_has_no_imperfection():
    result = graded(SOUND.scan(LINE, length=15), quality="B")
    assert (result.quality.level, result.quality.passes) == ("B", True)
    assert result.imperfections == result.repairs == result.warnings == []


def test_a_size_that_grows_along_the_seam_is_not_taken_for_noise():
    beads = [LINE.scan(bead(2.5 + 0.1 * y).contour(0), seed=y) for y in range(11)]
    result = graded(np.concatenate([np.insert(each, 1, y, axis=1) for y, each in enumerate(beads)]))
    row = worst(result, "excess metal")
    assert (row.size, row.level, row.could_be) == (pytest.approx(3.5, abs=0.05), "C", [])


@pytest.mark.parametrize(("length", "level"), [(2, "B"), (8, "none")])
def test_an_underfill_is_allowed_only_in_a_quarter_of_a_short_seam(length, level):
    seam = SOUND.with_flaws(Flaw(0, 10, 1.8, across=2, length=length))
    (row,) = graded(seam.scan(LINE, length=20, pitch=1)).imperfections
    assert (row.kind, row.level, row.short) == ("underfill", level, level == "B")


@pytest.mark.parametrize(
    ("stretches", "expected"),
    [
        ([(100, 124)], [True]),
        ([(100, 126)], [False]),
        ([(10, 25), (80, 95), (250, 270)], [False, False, True]),
        ([(10, 25), (110, 125)], [True, True]),
    ],
)
def test_short_is_25_mm_in_the_worst_100(stretches, expected):
    is_there = np.zeros(300, dtype=bool)
    for start, end in stretches:
        is_there[start:end] = True
    is_short = _is_short(is_there, np.arange(301.0), iso_5817(), 0)
    assert [is_short[start] for start, _ in stretches] == expected


@pytest.mark.parametrize("shape", [(7, 7, 0), (6, 8, 0.8), (8, 6, -0.6), (4, 4, 0.2)])
def test_a_fillet_has_its_throat_and_its_legs(shape):
    left, right, convexity = shape
    (section,) = graded(LINE.scan(fillet(*shape))).sections
    throat = left * right / math.hypot(left, right) + min(convexity, 0)
    found = section.throat, section.left_leg, section.right_leg
    assert found == pytest.approx((throat, left, right), abs=0.15)


def test_a_size_within_its_error_of_a_limit_is_no_pass():
    quality = graded(trace(SOUND, undercut(0.4)), 8, quality="B").quality
    assert (quality.status, quality.passes, quality.could_be) == ("cannot tell", False, ["B", "C"])
    assert "cannot tell" in quality.reason


def test_a_coarse_scan_a_thin_sheet_and_a_gap_are_no_pass(cloud):
    coarse = Scanner(spacing=0.4, noise=0.04).scan(SOUND.contour(0))
    result = graded(coarse, 4, quality="B")
    assert result.quality.status == "cannot tell"
    assert any("too coarse for the limit of level B" in each for each in result.warnings)
    assert graded(coarse, 4, quality="D").quality.passes
    assert "plates over 3 mm" in graded(trace(SOUND), 2, quality="D").quality.reason
    gapped = graded(cloud[abs(cloud[:, 1] - 10) > 5.5], quality="B")
    assert (gapped.quality.level, gapped.quality.status) == ("B", "cannot tell")
    assert (
        "too coarse along the seam"
        in graded(cloud[cloud[:, 1] % 20 == 0], quality="B").quality.reason
    )


def test_a_girth_weld_may_have_more_offset():
    points = trace(replace(SOUND, offset=1.3))
    assert [graded(points, girth=girth).quality.level for girth in (False, True)] == ["C", "B"]


def test_a_level_that_does_not_exist_is_refused():
    with pytest.raises(fepipe.InputError, match="no level 'A' in ISO 5817, which has \"B\""):
        graded(trace(SOUND), quality="A")


def test_a_company_changes_one_limit_or_has_its_own_levels(tmp_path):
    points, file = trace(SOUND, undercut(0.3)), tmp_path / "ours.toml"
    file.write_text('[undercut]\nB = "0.2 mm"')
    assert graded(points, limits=file).quality.level == "C"
    file.write_text('levels = ["fine", "plain"]\n[undercut]\nfine = "none"\nplain = { t = 0.04 }')
    quality = graded(points, limits=file, quality="Plain").quality
    assert (quality.standard, quality.level, quality.passes) == ("ours.toml", "plain", True)
    assert "excess metal" in quality.unseen[-1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[undercat]\nB = 1", "did you mean 'undercut'"),
        ("[undercut]\nA = 1", "'A' is not among the levels"),
        ("[undercut]\nB = { thick = 1 }", "thick"),
        ("[undercut]\nB = 3", "list the best level first"),
        ('levels = ["x", "y"]\n[undercut]\nx = 1', "no limit for the level y"),
        ("", "holds no limits"),
    ],
)
def test_a_faulty_file_of_limits_is_refused(tmp_path, text, words):
    (tmp_path / "ours.toml").write_text(text)
    with pytest.raises(fepipe.InputError, match=f"ours.toml.*{words}"):
        read_limits(tmp_path / "ours.toml")


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    key=st.sampled_from(["undercut", "undercut.B", "undercut.B.t", "levels", "short", "name"]),
    value=st.recursive(st.integers(-2, 9) | st.booleans() | st.text("aB 1", max_size=3), st.lists),
)
def test_any_value_in_a_file_of_limits_is_read_or_refused(tmp_path_factory, key, value):
    file = tmp_path_factory.getbasetemp() / "any.toml"
    file.write_text(f"{key} = {json.dumps(value)}\n[offset]\nD = 9")
    try:
        limits = read_limits(file)
    except fepipe.InputError as error:
        assert "any.toml" in str(error)  # noqa: PT017
    else:
        assert all(len(row) == len(limits.levels) for row in limits.rows.values())


def case(points, level=None, stress=None, **tables):
    tables |= {"geometry": {"kind": "profile", "file": points, "thickness": 10}}
    tables |= {"quality": {"level": level}} if level else {}
    if stress:
        tables["load"] = {"stress_range": stress, "design_cycles": 1e6}
        tables["life"] = {"averaged_stress": {}}
    return tables


@pytest.mark.parametrize("stress", [None, 20])
@pytest.mark.parametrize(
    ("depth", "status"), [(0.3, "passes"), (0.5, "incomplete"), (0.7, "fails")]
)
def test_the_level_is_a_check_with_or_without_a_design_life(depth, status, stress):
    result = fepipe.run(case(trace(SOUND, undercut(depth)), "B", stress), jobs=1)
    verdict = result.verdict
    assert page_of(result).answers[0].text == status.capitalize()
    assert (verdict.status, verdict.passes) == (status, status == "passes")
    assert "quality" in [check.name for check in verdict.checks]


def test_only_a_level_that_the_scan_cannot_tell_can_be_waived():
    waive = {"quality": "Measured with a gauge"}
    runs = [fepipe.run(case(trace(SOUND, undercut(h)), "B", waive=waive)) for h in (0.5, 0.7)]
    assert [each.verdict.status for each in runs] == ["passes", "fails"]


def test_the_repairs_leave_the_utilisation_of_the_rest_of_the_seam(tmp_path):
    points = SOUND.with_flaws(undercut(0.4, y=13, length=10)).scan(LINE, length=12, pitch=2)
    whole = fepipe.run(case(points, "B", 100), jobs=1)
    rest = fepipe.run(case(points[points[:, 1] < 7], "B", 100), jobs=1)
    (repair,) = whole.scan.repairs
    assert (repair.side, repair.start, repair.end) == ("right", pytest.approx(7), pytest.approx(12))
    assert repair.reasons == ["design life"]
    assert repair.utilisation == pytest.approx(whole.verdict.utilisation)
    assert rest.verdict.passes
    assert whole.scan.utilisation_after_repair == pytest.approx(rest.verdict.utilisation, rel=0.03)
    fepipe.save(whole, tmp_path, report=False)
    stored = fepipe.load_result(tmp_path)
    assert {"seam_from_above", "undercut_along_seam"} <= set(fepipe.figures(stored))
    assert np.nanmin(np.array(stored.scan.view.heights, dtype=float)) < -0.3


def test_a_table_of_scans_has_each_governing_toe_and_compares_processes(tmp_path):
    depths = {"a": 0.3, "b": 0.4, "c": 0.7, "d": 0.8}
    for name, depth in depths.items():
        save(tmp_path / f"{name}.csv", trace(SOUND, undercut(depth)))
    rows = "weld,process,geometry.file\n1,MAG,a.csv\n2,mag,b.csv\n3,Laser,c.csv\n4,Laser,d.csv\n"
    (tmp_path / "welds.csv").write_text(rows)
    tables = case(tmp_path / "a.csv", "B", study={"table": tmp_path / "welds.csv"})
    study = fepipe.study(tables, jobs=1)
    assert {point.toe.name for point in study.points} == {"right toe"}
    assert [p.toe.undercut for p in study.points] == pytest.approx([*depths.values()], abs=0.03)
    assert study.group_by == "process"
    assert [(g.value, g.levels, g.statuses) for g in study.groups] == [
        ("MAG", {"B": 2}, {"passes": 2}),
        ("Laser", {"D": 2}, {"fails": 2}),
    ]
    means = [group.quantities["toe.undercut"].mean for group in study.groups]
    assert means == pytest.approx([0.35, 0.75], abs=0.03)
    saved = fepipe.save(study, tmp_path / "out")
    assert "By process" in (tmp_path / "out/report.html").read_text()
    assert saved.to_dataframe()["toe.name"].tolist() == ["right toe"] * 4
    tables["study"]["group_by"] = "proces"
    with pytest.raises(fepipe.InputError, match="did you mean 'process'"):
        fepipe.study(tables, jobs=1)


def test_a_steep_flank_in_a_single_line_is_not_taken_for_a_spike():
    """That line's bead has a flank of 42°, and its 1.5 mm of excess metal meet level B."""
    cloud, steep = SOUND.scan(LINE, 12, 1), replace(SOUND, angle=42).scan(LINE, 12, 1)
    result = graded(np.vstack([cloud[cloud[:, 1] != 6], steep[steep[:, 1] == 6]]), quality="B")
    assert (result.quality.level, result.quality.status) == ("C", "fails")
    assert worst(result, "toe angle").size == pytest.approx(138, abs=2)
    assert [(each.start, each.end) for each in result.repairs] == [pytest.approx((5.5, 6.5))] * 2


def test_a_pass_on_lines_that_are_far_apart_says_what_it_leaves_out():
    quality = graded(SOUND.scan(LINE, 12, 4), quality="B").quality
    assert "whatever lies between two sections, which are 4 mm apart" in quality.unseen
