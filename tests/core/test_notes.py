"""The codes and ranks of warnings."""

import json

import fepipe
from fepipe.core.results import Notes, Result
from fepipe.notes import Rank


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
