"""Each thing that can be wrong with a part gets one message, before anything is solved."""

import re

import pytest

import fepipe
from fepipe.fem.solid import cad
from fepipe.structures.part import analysis, shape
from tests import parts

GEOMETRY = {
    "kind": "solid",
    "file": parts.EXAMPLE,
    "fixed": [[0, 15, 5]],
    "loads": [{"at": [140, 15, 5], "force": [1000, 0, 0]}],
    "toe": [96, 0, 10],
    "direction": [1, 0, 0],
    "thickness": 10,
}


@pytest.fixture(autouse=True)
def _nothing_is_solved(monkeypatch):
    monkeypatch.setattr(analysis, "solve_part", lambda *_: pytest.fail("it was solved"))


def refusal(**keys):
    with pytest.raises(fepipe.InputError) as caught:
        fepipe.run({"geometry": GEOMETRY | keys})
    return str(caught.value)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"fixed": []}, "the part is not held"),
        ({"fixed": [], "sliding": [[0, 15, 5], [20, 15, 0]]}, "can still slide along [0, 1, 0]"),
        ({"fixed": [[0, 15, 13]]}, "geometry.fixed: the point [0, 15, 13] is on no face: it is 3"),
        ({"fixed": [[0, 15, 10]]}, "is on the edge between two faces"),
        ({"fixed": [[140, 9, 3]]}, "geometry.loads[1].at: face"),
        ({"toe": [96, 0, 12]}, "is not on the surface"),
        ({"loads": [{"at": [140, 15, 5]}]}, "give a force, a moment or a pressure"),
        ({"loads": [{"at": [140, 15, 5], "force": 5}]}, "must be three numbers"),
        ({"between": [0, 2]}, "between names step 2, and loads has 1"),
        ({"length_unit": "m"}, "length_unit is for another solver's result"),
    ],
)
def test_a_wrong_key_is_named(keys, words):
    assert words in refusal(**keys)


def test_a_pin_in_a_sliding_bore_is_free_to_turn(tmp_path):
    file = parts.write(tmp_path / "pin.step", lambda occ: occ.addCylinder(0, 0, 0, 0, 0, 50, 10))
    keys = {"fixed": [], "sliding": [[6, 8, 9], [0, 0, 0]]}
    loads = [{"at": [0, 0, 50], "pressure": 1}]
    assert "turn about an axis along [0, 0, 1]" in refusal(file=file, loads=loads, **keys)


def stacked(gap):
    return lambda occ: (occ.addBox(0, 0, 0, 140, 30, 10), occ.addBox(50, 5, 10 + gap, 9, 9, 9))


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (stacked(0.5), "the body with its centre at [54.5, 9.5, 15] mm is loose: it is 0.5 mm"),
        (lambda occ: occ.addRectangle(0, 0, 0, 9, 9), "holds no solid, and only 1 face"),
        (lambda occ: occ.addBox(0, 0, 0, 9e3, 9e3, 10), "and the limit is 1,000,000"),
        (lambda occ: occ.addBox(0, 0, 0, 0.14, 0.03, 0.01), "is 0.14 mm long, and the limits"),
    ],
)
def test_a_wrong_shape_is_named(build, words, tmp_path):
    assert words in refusal(file=parts.write(tmp_path / "part.step", build))


def test_bodies_a_hair_apart_are_fused(tmp_path):
    found = fepipe.inspect(parts.write(tmp_path / "part.step", stacked(0.01)))
    assert (found.bodies, len(found.faces)) == (2, 11)
    assert found.volume == pytest.approx(42_729, rel=1e-3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: "", "is empty"),
        (lambda text: "solid part\nfacet normal 0 0 1", "is not a STEP file"),
        (lambda text: text[:9000], "is truncated"),
        (lambda text: text + " " * shape.MOST_BYTES, "and the limit is 50 MB"),
        (lambda text: text[:9000] + text[12000:], "damaged"),
        (lambda text: re.sub(r"#\d+ = MANIFOLD_SOLID_BREP.*", "", text), "lacks entry #"),
    ],
)
def test_a_broken_file_is_named(change, words, tmp_path):
    (file := tmp_path / "part.step").write_text(change(parts.EXAMPLE.read_text()))
    assert "part.step: " in (message := refusal(file=file))
    assert words in message


def test_a_file_with_a_bom_windows_line_ends_and_no_last_semicolon_is_read(tmp_path):
    text = parts.write(tmp_path / "rib.step", parts.rib).read_text().rstrip(";\n")
    (file := tmp_path / "saved.step").write_text(text, "utf-8-sig", newline="\r\n")
    assert fepipe.inspect(file).volume == pytest.approx(10 * (1000 + 300 + 49))


@pytest.mark.parametrize(
    ("job", "words"), [(parts.hang, "no answer in 0.3 s"), (parts.abort, "crashed")]
)
def test_a_mesher_that_hangs_or_aborts_leaves_the_caller_standing(job, words, monkeypatch):
    monkeypatch.setattr(shape, "READING_SECONDS", 0.3 if job is parts.hang else 60)
    monkeypatch.setattr(cad, "read_body", job)
    with pytest.raises(fepipe.FepipeError, match=f"could not be meshed: the worker .*{words}"):
        fepipe.inspect(parts.EXAMPLE)


def test_a_table_of_welds_that_is_missing_is_named():
    keys = {"kind": "solid", "file": parts.EXAMPLE, "fixed": [0, 15, 5], "welds": "lost.csv"}
    with pytest.raises(fepipe.InputError, match=r"geometry.welds: there is no file 'lost.csv'"):
        fepipe.run({"geometry": keys | {"loads": [{"at": [140, 15, 5], "pressure": 1}]}})
