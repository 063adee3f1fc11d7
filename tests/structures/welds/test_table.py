"""welds.csv: what is written comes back, and so do the user's changes."""

import csv
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fepipe
from fepipe.core.results import Notes
from fepipe.io.results import read_result
from fepipe.structures.welds.analysis import model_welds
from fepipe.structures.welds.table import parsed_vectors, read_welds, vectors_text
from tests import welded

HEAD = "name,thickness,line,direction,normal"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("welds")
    welded.mesh("bracket", 12).write(folder / "bracket.vtu")
    return fepipe.save(fepipe.welds(folder / "bracket.vtu"), folder), folder


def fed_back(folder, path, change=lambda rows: rows, model="bracket.vtu", **form):
    with (folder / "welds.csv").open(newline="") as file:
        rows = change(list(csv.DictReader(file)))
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), **form)
        writer.writeheader()
        writer.writerows(rows)
    notes = Notes()
    return model_welds(read_result(folder / model), 1.0, path, notes), notes


def test_the_result_is_stored_with_its_picture(saved):
    result, folder = saved
    assert result.files == ["result.json", "welds.csv", "report.html"]
    assert fepipe.load_result(folder).welds == result.welds
    assert list(fepipe.figures(result)) == ["found_toes"]
    assert "W4.2" in (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("delimiter", ",;\t")
def test_an_unchanged_table_gives_the_found_toes(saved, tmp_path, delimiter):
    result, folder = saved
    model, notes = fed_back(folder, tmp_path / "a.csv", delimiter=delimiter)
    assert (model.left_out, notes.warnings) == ((), [])
    for row, toe in zip(model.rows, result.welds, strict=True):
        for key in ("name", "weld", "kind", "thickness", "plate_ends"):
            assert getattr(row.toe, key) == getattr(toe, key)
        for key in ("line", "directions", "normals"):
            assert getattr(row.toe, key) == pytest.approx(np.array(getattr(toe, key)), abs=1e-4)
    assert sum(row.toe.is_closed for row in model.rows) == 2


def test_rows_are_corrected_deleted_set_aside_and_added(saved, tmp_path):
    def change(rows):
        rows[0] |= {"name": "Rib, front", "class": "IIW FAT90", "rule": "dnv-a"}
        rows[0] |= {"treatment": "ground", "throat [mm]": "4", "one_sided": "Yes"}
        rows[1]["check"], rows[2]["check"] = "no", "?"
        added = {"name": "seam", "thickness [mm]": 12, "line": "340,-60,12; 340,60,12"}
        return [*rows[:-1], added | {"directions": "1 0 0", "normals": "0 0 2"}]

    model, notes = fed_back(saved[1], tmp_path / "a.csv", change)
    first, last = model.rows[0], model.rows[-1]
    assert (first.toe.name, first.detail_class, first.rule) == ("Rib, front", "IIW FAT90", "dnv-a")
    assert (first.treatment, first.throat, first.one_sided) == ("ground", 4, True)
    assert (len(model.rows), last.toe.length, last.toe.normals[1, 2]) == (12, 120, 1)
    assert [toe.name for toe in model.left_out] == ["W4.2"]
    assert [place.name for place in model.doubtful] == ["W2.1"]
    assert any("sets aside W1.2" in text for text in notes.assumptions)


def test_a_name_alone_stands_for_the_found_toe(saved, tmp_path):
    names = [{"name": "W3.8", "class": "F"}, {"name": "W1.1", "class": ""}]
    model, _ = fed_back(saved[1], tmp_path / "a.csv", lambda _: names)
    assert model.rows[0].toe.line[:, 0] == pytest.approx(216)
    assert len(model.left_out) == 12


def test_a_doubt_stays_until_the_table_settles_it(root, tmp_path):
    girder = welded.linear(welded.mesh("girder", 40))
    girder.write(tmp_path / "girder.vtu")
    fepipe.save(fepipe.welds(girder), tmp_path, report=False)
    for answer, rows, doubts in (("?", 144, 1), ("no", 144, 0), ("yes", 146, 0)):

        def change(rows, answer=answer):
            return [row | {"check": row["check"].replace("?", answer)} for row in rows]

        model, notes = fed_back(tmp_path, tmp_path / "a.csv", change, "girder.vtu")
        assert (len(model.rows), len(model.doubtful), len(notes.warnings)) == (rows, doubts, doubts)


def test_one_direction_turns_with_its_line(tmp_path):
    out = welded.modelkit.radial(24).round(9)
    path = tmp_path / "a.csv"
    path.write_text(f"{HEAD}\nring,10,{vectors_text(50 * out + 0.0)},(1 0 0),(0 0 1)\n")
    (row,) = read_welds(path, {}, Notes())
    assert row.toe.directions == pytest.approx(out, abs=1e-6)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"thickness [mm]": "-3"}, "thickness: must be above 0"),
        ({"thickness [mm]": ""}, "thickness: is empty"),
        ({"thickness [mm]": "thick"}, "thick"),
        ({"line": "(1 2 3) (4 5)"}, "line: '4 5' is not three numbers"),
        ({"line": "(1 2 3) (1 2 3)"}, "same point twice"),
        ({"directions": "(0 1 0)"}, "directions: runs along the line"),
        ({"directions": "(1 0 0)"}, "at right angles to its normal"),
        ({"normals": "(0 0 0)"}, "normals: has no length"),
        ({"rule": "iiw-liner"}, "iiw-linear"),
        ({"kind": "edg"}, "edge"),
        ({"check": "perhaps"}, "check: must be yes or no"),
        ({"name": "W1.1"}, "also that of row 2"),
        ({"name": "W9", "line": "", "directions": "", "normals": ""}, "name of a found toe"),
    ],
)
def test_a_bad_row_gets_one_message(saved, tmp_path, change, words):
    with pytest.raises(fepipe.InputError, match=r"a\.csv, row 3") as error:
        fed_back(saved[1], tmp_path / "a.csv", lambda rows: [rows[0], rows[1] | change, *rows[2:]])
    assert words in str(error.value)


def test_a_misspelt_column_is_not_ignored(saved, tmp_path):
    remarks = {"Remarks": "seen", "": ""}
    assert fed_back(saved[1], tmp_path / "a.csv", lambda rows: [r | remarks for r in rows])[0].rows
    with pytest.raises(fepipe.InputError, match=r"'troat'.*throat"):
        fed_back(saved[1], tmp_path / "a.csv", lambda rows: [row | {"troat": 4} for row in rows])


def test_an_edited_table_is_not_overwritten(saved, cli, tmp_path):
    words = ("welds", saved[1] / "bracket.vtu", "-o", "out", "--no-report")
    assert [cli(*words).status, cli(*words).status] == [0, 0]
    path = tmp_path / "out/welds.csv"
    path.write_bytes(edited := path.read_bytes().replace(b"W1.1", b"mine"))
    assert cli(*words).refused("welds.csv", "edited")
    assert path.read_bytes() == edited


def test_an_edited_table_outlasts_a_new_report_and_another_run(saved, tmp_path):
    fepipe.save(saved[0], tmp_path, report=False)
    path = tmp_path / "welds.csv"
    path.write_bytes(edited := path.read_bytes().replace(b"W1.1", b"mine"))
    assert fepipe.save(fepipe.load_result(tmp_path), tmp_path, report=False).files == [
        "result.json"
    ]
    fepipe.save(fepipe.run({"geometry": {"kind": "plate"}}), tmp_path, report=False)
    assert path.read_bytes() == edited


VECTORS = st.lists(st.tuples(*[st.floats(-1e6, 1e6)] * 3), min_size=1, max_size=6)


@given(VECTORS, st.sampled_from(["({} {} {}) ", "{},{},{};", "[{}, {}, {}], ", "{} {} {}|"]))
def test_vectors_come_back_however_they_are_written(vectors, form):
    assert parsed_vectors(vectors_text(vectors)) == pytest.approx(np.array(vectors), rel=1e-9)
    assert (parsed_vectors("".join(form.format(*v) for v in vectors)) == vectors).all()
    assert (
        parsed_vectors(vectors_text(vectors).replace(".", ","))
        == parsed_vectors(vectors_text(vectors))
    ).all()


SMALL = st.lists(st.tuples(*[st.integers(-1, 1)] * 3), min_size=1, max_size=4).map(vectors_text)
CELLS = SMALL | SMALL | st.text("0123-+.,;() einfa_", max_size=12)


@given(line=CELLS, direction=CELLS, normal=CELLS)
def test_any_row_is_a_sound_toe_or_is_refused(tmp_path, line, direction, normal):
    path = tmp_path / "a.csv"
    path.write_text(f'{HEAD}\nA,10,"{line}","{direction}","{normal}"\n')
    with suppress(fepipe.InputError):
        (row,) = read_welds(path, {}, Notes())
        frames = np.stack([row.toe.directions, row.toe.normals], axis=1)
        assert frames @ frames.swapaxes(1, 2) == pytest.approx(
            np.tile(np.eye(2), (len(row.toe.line), 1, 1))
        )
