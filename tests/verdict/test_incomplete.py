"""An incomplete verdict is no pass and no failure: in a sweep, a table, a search and a prompt."""

import csv
from itertools import product

import pytest

import fepipe
from fepipe.studies.page import study_page

CASE = """geometry = { kind = "plate", thickness = 12 }
load = { stress_range = 60, design_cycles = 2e6 }
life.nominal = { curve = "DNV D", allowable_damage = 3 }
"""
"""Class D allows 90 MPa at a damage sum of 1. No code allows a sum of 3, which stops a pass."""
SWEEP = 'study.sweep = { "load.stress_range" = [60, 70, 200] }\n'
REASON = "Agreed with the owner, for a part that is changed every year — see the file"


@pytest.fixture
def case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(more=""):
        (tmp_path / "case.toml").write_text(CASE + more, encoding="utf-8")
        return "case.toml"

    return write


@pytest.fixture
def unchecked(case):
    (name,) = (c.name for c in fepipe.run(case()).verdict.checks if c.state == "unchecked")
    return name


def rows_of(result, folder):
    fepipe.save(result, folder, report=False)
    with (folder / "study.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.fixture(params=["sweep", "table"])
def study(request, tmp_path):
    (tmp_path / "rows.csv").write_text("load.stress_range\n60\n70\n200\n")
    return SWEEP if request.param == "sweep" else 'study.table = "rows.csv"\n'


def test_incomplete_rows_are_counted_apart(case, study, unchecked, tmp_path):
    result = fepipe.study(case(study), jobs=1)
    statuses = ["incomplete", "incomplete", "fails"]
    assert (result.failing_the_check, result.incomplete) == (1, 2)
    assert [point.status for point in result.points] == statuses
    rows = rows_of(result, tmp_path / "out")
    assert [row["verdict.status"] for row in rows] == statuses
    assert rows[0]["verdict.unchecked"] == unchecked
    verdict, left_open = study_page(result).answers[:2]
    assert (verdict.text, left_open.text) == ("Fails", unchecked)
    assert "incomplete in 2" in verdict.note


def test_a_waiver_reaches_every_row_and_is_printed(case, study, unchecked, tmp_path):
    result = fepipe.study(case(f'{study}waive."{unchecked}" = "{REASON}"'), jobs=1)
    assert [point.status for point in result.points] == ["passes", "passes", "fails"]
    assert rows_of(result, tmp_path / "out")[0]["verdict.waived"] == f"{unchecked}: {REASON}"
    assert REASON in study_page(result).answers[1].note


def test_check_exits_with_3_where_nothing_fails(case, cli):
    done = cli("study", case(SWEEP.replace(", 200", "")), "--check", "--no-report", "--jobs", 1)
    assert done.status == 3
    assert done.out.splitlines()[1].split()[:2] == ["Verdict", "Incomplete"]
    assert cli("run", case(), "--check", "--no-report").status == 3


def test_a_result_prints_its_status(case):
    assert "verdict.status='incomplete'" in repr(fepipe.run(case()))


def test_a_search_says_why_no_value_passes(case, cli, unchecked):
    solved = fepipe.solve(case(), "load.scale").solved
    assert (solved.value, [check.name for check in solved.unchecked]) == (None, [unchecked])
    printed = " ".join(cli("solve", case(), "load.scale", "--no-report").out.split())
    assert "incomplete wherever nothing fails" in printed
    assert "allowable_damage" in printed


def test_a_search_stops_where_the_verdict_turns_incomplete(case, unchecked):
    result = fepipe.solve(case(), "life.nominal.allowable_damage", (0.5, 5))
    assert result.solved.value == pytest.approx(1, rel=1e-4)
    assert result.verdict.passes
    assert [check.name for check in result.solved.unchecked] == [unchecked]
    assert "utilisation-jumps" not in [kind.code for kind in result.warning_kinds]


@pytest.mark.parametrize(("sides", "cycles"), list(product((1, 2), (1e5, 2e6))))
def test_a_row_of_a_bead_sweep_has_the_verdict_that_it_has_alone(sides, cycles):
    """The toe is on so high a class that the plate, whose stress takes the field, may govern."""
    bead = {"kind": "butt", "thickness": 10, "toe_radius": 1, "flank_angle": 30, "height": 3}
    bent = {"bending_range": 15, "bending_sign": -1}
    alone = {
        "geometry": bead | {"sides": sides},
        "load": {"stress_range": 100, "design_cycles": cycles} | bent,
        "life": {"nominal": {"curve": "IIW FAT112"}},
    }
    swept = alone | {"study": {"sweep": {"geometry.height": [2, 3]}}}
    point, verdict = fepipe.study(swept, jobs=1).points[1], fepipe.run(alone).verdict
    assert point.status == verdict.status
    assert point.outputs["verdict.utilisation"] == pytest.approx(verdict.utilisation, rel=1e-6)
