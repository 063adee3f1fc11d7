"""`fepipe study`, and its workflows."""

import csv
import json
from pathlib import Path

import pytest

from fepipe.errors import FepipeError
from fepipe.studies import row

CASE = """
[geometry]
kind = "given"
kt = 2

[study.sweep]
geometry.kt = [0.5, 1.5, 2.5]
"""


def test_the_summary_the_json_and_the_files_agree(cli, tmp_path):
    (tmp_path / "case.toml").write_text(CASE)
    summary = cli("study", "case.toml", "--no-report", "-v")
    assert summary.status == 0
    said = " ".join(summary.out.split())
    assert "First row Cause 1 1 geometry.kt: must be greater than or equal to 1" in said
    printed = cli("study", "case.toml", "--no-report", "--json").json
    folder = tmp_path / "results" / "case"
    assert printed == json.loads((folder / "result.json").read_text())
    assert sorted(path.name for path in folder.iterdir()) == ["result.json", "study.csv"]
    with (folder / "study.csv").open() as file:
        assert [line["stress.kt"] for line in csv.DictReader(file)] == ["", "1.5", "2.5"]


def test_a_run_that_fails_is_reported_with_exit_status_1(cli, tmp_path, monkeypatch):
    def unlucky(inputs, joint, *given, assess=row.assess_joint, **options):
        if joint.sites[0].stress.kt == 1.5:
            raise FepipeError("out of memory")
        return assess(inputs, joint, *given, **options)

    monkeypatch.setattr(row, "assess_joint", unlucky)
    (tmp_path / "case.toml").write_text(CASE)
    outcome = cli("study", "case.toml", "--no-report", "--json")
    result = json.loads(outcome.out)
    assert (outcome.status, result["failed"], result["impossible"]) == (1, 1, 1)
    assert result["points"][2]["outputs"] == {"stress.kt": 2.5}


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (CASE.partition("[study")[0], [], ["case.toml", "nothing to study"]),
        (CASE.replace("geometry.kt", "geometry.kf"), [], ["case.toml", "sweep.geometry.kf"]),
        (CASE.replace("[0.5, 1.5, 2.5]", "3"), [], ["case.toml", "geometry.kt"]),
        (CASE, ["--scheduler", "nowhere"], ["not an address"]),
        (CASE, ["-o", "case.toml"], ["not a folder"]),
    ],
)
def test_bad_input_is_refused_and_writes_nothing(cli, tmp_path, text, options, words):
    (tmp_path / "case.toml").write_text(text)
    assert cli("study", "case.toml", *options).refused(*words)
    assert [path.name for path in tmp_path.iterdir()] == ["case.toml"]


def test_the_map_of_kt_falls_with_the_radius_and_rises_with_the_height(cli, root):
    result = cli("study", root / "workflows" / "kt_map.toml", "--no-report", "--json").json
    kts = [point["outputs"]["stress.kt"] for point in result["points"]]
    assert all(kts[n] > kts[n + 1] for n in range(74) if n % 5 != 4)
    assert all(low < high for low, high in zip(kts, kts[25:], strict=False))
    assert result["rankings"]["stress.kt"]["influences"][0]["key"] == "geometry.toe_radius"


def test_kims_scatter_gives_a_band_beside_his_measured_limit(cli, root):
    """The ten sites at which his specimens failed give an amplitude of 73.9 MPa at 2e6 cycles by
    the same method. The worst of eight drawn toes stands for such a site."""
    outcome = cli(
        "study", root / "workflows" / "kim_scatter.toml", "--no-report", "-o", "out", "-v"
    )
    assert "Kim's fatigue limit: 161.08 MPa at 2 000 000 cycles" in outcome.out
    (point,) = json.loads(Path("out", "result.json").read_text(encoding="utf-8"))["points"]
    (limit,) = point["bands"]["notch"]["observations"]
    assert limit["predicted_range"] / 2 == pytest.approx(73.9, rel=0.05)
    influences = point["quantities"]["stress.kt"]["ranking"]["influences"]
    # The order of influence that Kim reports.
    assert [each["key"].removeprefix("geometry.") for each in influences] == [
        "toe_radius",
        "height",
        "flank_angle",
    ]
