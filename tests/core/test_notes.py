"""The codes and ranks of warnings."""

import ast
import json
import re
from pathlib import Path

import fepipe
from fepipe.core.results import Notes, Result
from fepipe.notes import Rank

CODE = re.compile(r"[a-z0-9]+(-[a-z0-9]+)*")
MAKERS = {
    "warn": ("text", "code", "rank"),
    "warning": ("text", "code", "rank"),
    "Note": ("text", "severity", "code", "rank"),
    "gather": ("severity", "sentence", "subject", "code", "rank"),
}


def ranked_result():
    notes = Notes()
    notes.warn("First.", "first", Rank.MINOR)
    notes.warn("Second.", "second", Rank.DOUBTFUL)
    notes.gather("warning", "At {}.", "the toe", "third", Rank.UNSAFE)
    notes.gather("warning", "At {}.", "the root", "third", Rank.UNSAFE)
    notes.warn("Fourth.", "fourth", Rank.DOUBTFUL)
    return Result(command="run", **notes.as_fields())


def test_warnings_are_listed_from_the_highest_rank_down_and_else_in_their_order():
    assert ranked_result().warnings == ["At the toe and the root.", "Second.", "Fourth.", "First."]


def test_a_stored_result_keeps_each_code_and_rank():
    notes = Notes()
    notes.include(Result.model_validate_json(ranked_result().to_json()))
    assert [(note.code, note.rank) for note in notes.warnings] == [
        ("third", Rank.UNSAFE),
        ("second", Rank.DOUBTFUL),
        ("fourth", Rank.DOUBTFUL),
        ("first", Rank.MINOR),
    ]


def test_a_result_stored_without_codes_keeps_its_warnings(tmp_path):
    case = {"geometry": {"kind": "plate"}, "load": {"stress_range": 90}}
    document = json.loads(fepipe.run(case).to_json()) | {"warnings": ["One.", "Two."]}
    del document["warning_kinds"]
    (tmp_path / "result.json").write_text(json.dumps(document))
    notes = Notes()
    notes.include(fepipe.load_result(tmp_path))
    assert notes.warnings == ["One.", "Two."]


def warnings_without_a_kind(source):
    """The lines of the calls that make a warning without a code in small letters, or a rank."""
    for call in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)):
        name = ast.unparse(call.func)
        parameters = MAKERS.get(name.rpartition(".")[2])
        if parameters is None or name.startswith(("warnings.", "log")):
            continue
        given = dict(zip(parameters, call.args, strict=False))
        given |= {each.arg: each.value for each in call.keywords}
        if "severity" in parameters:
            severity = given.get("severity", ast.Constant("assumption"))
            if getattr(severity, "value", None) == "assumption":
                continue
        if any(isinstance(each, ast.Starred) for each in call.args):
            continue
        code = given.get("code")
        is_misspelt = isinstance(code, ast.Constant) and not CODE.fullmatch(str(code.value))
        if code is None or is_misspelt or "rank" not in given:
            yield call.lineno


def test_a_warning_without_a_code_or_a_rank_is_found():
    source = """notes.warn("a")
notes.warn("a", code="b")
notes.warn("a", "Not a code", Rank.MINOR)
Note("a", "warning")
notes.gather("warning", "{}", "a")
notes.warn("a", "b-c", Rank.MINOR), Note("a"), notes.gather("assumption", "{}", "a")"""
    assert sorted(warnings_without_a_kind(source)) == [1, 2, 3, 4, 5]


def test_every_warning_has_a_code_and_a_rank():
    package = Path(fepipe.__file__).parent
    found = [
        f"{path.relative_to(package)}:{line}"
        for path in sorted(package.rglob("*.py"))
        for line in warnings_without_a_kind(path.read_text("utf-8"))
    ]
    assert found == []
