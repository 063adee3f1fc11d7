"""What was released keeps working.

Each folder holds one release: `v1/` is commit 2eaa2a1, and `v2/` is 188aa90. Its results are as
that release wrote them. Its interface and its inputs are only those that it added or changed. A
number may move only where `moved.toml` gives the reason.
"""

import inspect
import json
import math
import re
import shutil
import tomllib
from collections import defaultdict
from functools import cache, reduce
from operator import getitem
from pathlib import Path

import pytest

import fepipe

HERE = Path(__file__).parent
RELEASES = ["v1", "v2"]
MOVED = tomllib.loads((HERE / "moved.toml").read_text("utf-8"))
COMMANDS = {
    "kt": "kt --toe-radius 0.8 --flank-angle 35 --height 2 --thickness 10",
    "kt_table": "kt geometries/kim_beads.csv --thickness 10 --jobs 1",
    "profile": "profile geometries/butt_scan.csv --thickness 10 --jobs 1",
    "hotspot": "hotspot workflows/data/stiffener.frd --node-set TOE --toe 50,0,10"
    " --direction 1,0,0 --thickness 10 --between 1,2",
    "rainflow": "rainflow workflows/data/gauge.csv --gate 10",
    "fit_sn": "fit sn workflows/data/stress_relieved_tests.csv",
    "fit_strain": "fit strain workflows/data/strain_tests.csv --youngs-modulus 205000",
    "fit_paris": "fit paris workflows/data/crack_tests.csv --shape compact --width 50"
    " --thickness 12 --max-force 8000 --ratio 0.1",
    "study_map": "study workflows/kt_map.toml --jobs 1",
    "study_scatter": "study workflows/kim_scatter.toml --jobs 1",
    "study_table": "study workflows/specimens.toml --jobs 1",
    "solve": "solve workflows/crane_girder.toml load.scale --between 0.5 3",
} | {
    f"run_{case.stem}": f"run workflows/{case.name} --no-report"
    for case in sorted(HERE.glob("*/inputs/workflows/*.toml"))
}
STORED = [
    (release, file.stem)
    for release in RELEASES
    for file in sorted((HERE / release).glob("results/*.json"))
]
REPORTED_RUNS = {
    "run_butt_weld_all_methods",
    "run_scanned_weld",
    "run_solver_result",
    "run_gauge_history",
    "run_load_cases",
    "run_longitudinal_attachment",
    "run_bridge_tie",
}
PROSE = {"versions", "warnings", "assumptions", "steps", "files"}


def released(*kinds):
    texts = ((HERE / release / "interface.txt").read_text("utf-8") for release in RELEASES)
    return {line for text in texts for line in text.splitlines() if line.split()[0] in kinds}


def result_file(release, name):
    return HERE / release / f"results/{name}.json"


def stored(release, name):
    return json.loads(result_file(release, name).read_text("utf-8"))


@cache
def inputs(release):
    """The release's input files by their paths, with those that it kept from earlier ones."""
    folders = [HERE / each / "inputs" for each in RELEASES[: RELEASES.index(release) + 1]]
    return {file.relative_to(folder): file for folder in folders for file in folder.rglob("*.*")}


def files_named(text, release, seen=frozenset()):
    """The release's input files that a command names, and those that they name in turn."""
    named = {file for file in inputs(release).values() if file.name in text} - seen
    tables = " ".join(file.read_text("utf-8") for file in named if file.suffix == ".toml")
    return files_named(tables, release, seen | named) if named else seen


def reruns():
    """Each command with the releases that ran it on the same files, so that it is run once."""
    together = defaultdict(list)
    for release, name in STORED:
        together[name, files_named(COMMANDS[name], release)].append(release)
    return [
        pytest.param(name, releases, id="-".join([name, *releases]))
        for (name, _), releases in together.items()
    ]


def has_reason(release, path):
    """A correction since a later release is a correction since this one too."""
    moved = tuple(start for each in RELEASES[RELEASES.index(release) :] for start in MOVED[each])
    return path.startswith(moved) or re.sub(r"\[\d+\]", "[]", path).startswith(moved)


def differences(old, new, path, skip, tolerance=0.0):
    """("lost" or "moved", where) for all that `old` holds and `new` does not."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old.keys() - skip:
            if key in new:
                yield from differences(old[key], new[key], f"{path}.{key}", skip, tolerance)
            else:
                yield "lost", f"{path}.{key}"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}[{number}]", skip, tolerance)
    elif {type(old), type(new)} <= {int, float}:
        if not math.isclose(old, new, rel_tol=tolerance, abs_tol=tolerance / 10):
            yield "moved", f"{path}: {old} to {new}"
    elif old != new:
        yield "moved", f"{path}: {old!s:.40} to {new!s:.40}"


def test_functions_keep_their_arguments():
    names = [*fepipe.__all__, *(f"fatigue.{name}" for name in fepipe.fatigue.__all__)]
    offered = {f"name {name}" for name in names}
    for name in names:
        if inspect.isfunction(function := reduce(getattr, name.split("."), fepipe)):
            for place, each in enumerate(inspect.signature(function).parameters.values()):
                offered.add(f"argument {name}({each.name})")
                if each.kind is each.POSITIONAL_OR_KEYWORD:
                    offered.add(f"position {name}({each.name}) {place}")
                if each.default is not each.empty:
                    offered.add(f"optional {name}({each.name})")
    assert released("name", "argument", "position", "optional") - offered == set()


def test_commands_keep_their_flags(cli):
    flags = released("flag")
    offered = {
        f"flag {command} {flag}"
        for command in {" ".join(line.split()[1:-1]) for line in flags}
        for flag in re.findall(r"(?<![\w-])--?[a-zA-Z][a-z-]*", cli(*command.split(), "--help").out)
    }
    assert flags - offered == set()


def test_cases_keep_their_keys_and_values():
    schema = fepipe.case_schema()

    def lines(node, path, seen):
        if (name := node.get("$ref")) and name not in seen:
            yield from lines(reduce(getitem, name.split("/")[1:], schema), path, seen | {name})
        inner = [each for word in ("anyOf", "oneOf", "allOf") for each in node.get(word, ())]
        inner += [node.get("items"), node.get("additionalProperties")]
        for other in (each for each in inner if isinstance(each, dict)):
            yield from lines(other, path, seen)
        for value in node.get("enum", [node["const"]] if "const" in node else ()):
            yield f"value {path} = {value}"
        for key, table in node.get("properties", {}).items():
            yield f"key {path}.{key}"
            yield from lines(table, f"{path}.{key}", seen)

    assert released("key", "value") - set(lines(schema, "case", frozenset())) == set()


@pytest.mark.parametrize(("release", "name"), STORED)
def test_a_stored_result_opens_whole(release, name):
    read = fepipe.load_result(result_file(release, name)).model_dump(mode="json")
    assert list(differences(stored(release, name), read, name, {"schema_version", "files"})) == []


@pytest.mark.parametrize(
    ("release", "name"),
    [each for each in STORED if each[1] in REPORTED_RUNS or not each[1].startswith("run_")],
)
def test_a_stored_result_of_each_kind_gives_a_report(release, name, tmp_path):
    fepipe.save(fepipe.load_result(result_file(release, name)), tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<svg" in page
    assert "could not be drawn" not in page


@pytest.mark.parametrize(("name", "releases"), reruns())
def test_a_released_command_gives_its_released_result(name, releases, cli, tmp_path):
    for path, file in inputs(releases[0]).items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, tmp_path / path)
    words = COMMANDS[name].split()
    if name.startswith(("study", "profile")):
        words.append("--no-report")
    done = cli(*words, "--json")
    assert done.status == 0, done.err
    new = json.loads(done.out.replace(f"{tmp_path}/", ""))
    unexplained = [
        f"{release}: {at}"
        for release in releases
        for kind, at in differences(stored(release, name), new, name, PROSE, 2e-3)
        if kind == "lost" or not has_reason(release, at)
    ]
    assert unexplained == []
