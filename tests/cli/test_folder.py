"""The output folder holds one run, and stays as it was whenever saving fails."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import fepipe

BUTT = {"kind": "butt", "thickness": 10, "toe_radius": 1, "flank_angle": 30, "height": 2}
CASE = {"geometry": BUTT, "load": {"stress_range": 90}, "life": {"nominal": {"curve": "FAT80"}}}
GIVEN = CASE | {"geometry": {"kind": "given", "hot_spot_factor": 1.2}}


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    fepipe.save(fepipe.run(CASE), folder)
    return contents(folder)


@pytest.fixture
def folder(first, tmp_path):
    for name, content in first.items():
        (tmp_path / name).write_bytes(content)
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("held", ["result.json", "report.html", "stress.vtu"])
def test_a_file_that_is_held_open_leaves_the_folder_as_it_was(held, folder, first, monkeypatch):
    """Windows refuses to move or replace an open file; here the system call does the same."""

    def replace(source, target, own=os.replace):
        if held in (Path(source).name, Path(target).name):
            raise PermissionError(13, "Access is denied")
        own(source, target)

    second = fepipe.run(CASE | {"geometry": BUTT | {"height": 1}})
    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(fepipe.InputError, match=f"{held}: .*open in another program"):
        fepipe.save(second, folder, report=False)
    assert contents(folder) == first


def test_a_new_report_does_not_touch_the_files_of_its_result(folder):
    """So it can be made while ParaView holds one of them open."""
    before = (folder / "stress.vtu").stat().st_ino
    assert "stress.vtu" in fepipe.save(fepipe.load_result(folder), folder, report=False).files
    assert (folder / "stress.vtu").stat().st_ino == before


def test_a_study_leaves_nothing_of_an_earlier_run(folder):
    (folder / "notes.txt").write_text("mine")
    study = fepipe.study(GIVEN | {"study": {"sweep": {"load.stress_range": [80, 90]}}}, jobs=1)
    fepipe.save(study, folder, report=False)
    assert sorted(contents(folder)) == ["notes.txt", "result.json", "study.csv"]


@pytest.mark.parametrize("name", ["report.html", "result.json", "stress.vtu"])
def test_a_file_of_the_users_own_is_not_replaced(name, tmp_path):
    (tmp_path / name).write_text("mine")
    with pytest.raises(fepipe.InputError, match=name):
        fepipe.save(fepipe.run(CASE), tmp_path, report=name == "report.html")
    assert contents(tmp_path) == {name: b"mine"}


@pytest.mark.skipif(os.name == "nt", reason="Windows has no signal that a process can catch")
@pytest.mark.parametrize("stop", ["SIGTERM", "SIGKILL"])
def test_a_run_that_is_stopped_leaves_no_scratch_file(stop, folder, first):
    script = f"""
import os, pathlib, signal
from fepipe.io.atomic import write_files
def parts():
    yield b"half"
    os.kill(os.getpid(), signal.{stop})
write_files({{pathlib.Path("result.json"): parts()}})
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=folder, timeout=60)
    assert done.returncode in (128 + signal.SIGTERM, -signal.SIGKILL)
    if stop == "SIGTERM":
        assert contents(folder) == first
    fepipe.save(fepipe.run(GIVEN), folder, report=False)
    assert list(contents(folder)) == ["result.json"]
