"""No table reader drops a column unseen, or minds the order of rows and where cells are blank."""

import gzip

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fepipe
from fepipe.core.results import Notes
from fepipe.io.outlines.corner_table import read_corners
from fepipe.io.results import read_result
from fepipe.io.scans import read_scan
from fepipe.io.table_format import DETECTED
from fepipe.io.tables import Column, open_table, read_table
from fepipe.io.units import parse_quantity
from fepipe.life.residual import _profile_in
from fepipe.loads.density import read_density
from fepipe.loads.keys import LoadKeys
from fepipe.loads.spectrum import read_blocks
from fepipe.notes import Rank


def warnings_in(notes):
    return [note for note in notes if getattr(note, "severity", "") == "warning"]


def spectrum(path):
    blocks = read_blocks(path, LoadKeys.model_construct(), notes := Notes())[0]
    return np.sort(blocks.counts), warnings_in(notes.told.values())


def density(path):
    moments = read_density(path, LoadKeys.model_construct(), notes := Notes())[0]
    return repr(moments), warnings_in(notes.told.values())


def residual(path):
    profile, notes = _profile_in.__wrapped__(path, (0, 0))
    return profile.stress, warnings_in(notes)


def corners(path):
    loops, notes = read_corners(path, None, DETECTED)
    return sorted(map(repr, loops[0])), warnings_in(notes)


def scan(path):
    found = read_scan(path)
    return np.sort(found.points, axis=0), warnings_in(found.assumptions)


def nodes(path):
    arrays = {array.name: array for array in read_result(path).arrays}
    return arrays["SX"].loaders[1](), list(arrays)


def history(path):
    counted = fepipe.rainflow(path)
    return counted.sum_of_cubes, counted.warnings


def fit(function, answer):
    def read(path):
        found = function(path)
        return f"{answer(found):.6g}", found.warnings

    return read


def beads(path):
    table = fepipe.kt_table(path, thickness=10, jobs=1)
    return sorted(row.kt for row in table.rows), table.warnings


def cases(path):
    case = {
        "geometry": {"kind": "plate", "thickness": 10},
        "life": {"nominal": {"curve": "IIW FAT80"}},
        "study": {"table": str(path)},
    }
    study = fepipe.study(case, jobs=1)
    return study.comparison["nominal"].count, [*study.warnings, *study.assumptions]


READERS = {
    spectrum: "range [MPa],count 100,10 60,25 30,500 20,900",
    density: "frequency [Hz],PSD [MPa^2/Hz] 1,4 2,9 3,7 4,1",
    residual: "depth [mm],stress [MPa] 0,300 1,180 2,40 4,-60",
    corners: "x [mm],y [mm] 0,0 40,0 40,10 0,10",
    scan: "x [mm],y [mm],z [mm] 0,0,1 0.5,0,2 0,1,3 0.5,1,2.5",
    nodes: "x,y,z,SX 0,0,0,10 1,0,0,12 2,0,0,15 3,0,0,11",
    history: "time [s],stress [MPa] 0,10 1,80 2,-20 3,60",
    fit(
        fepipe.fit_sn, lambda f: f.slope
    ): "stress range,cycles 240,1.3e5 200,2.4e5 160,4e5 130,9e5",
    fit(fepipe.fit_paris, lambda f: f.exponent): "dK [MPa√m],da/dN [m/cycle] 10,1e-8 14,3e-8"
    " 20,8e-8 30,2.6e-7",
    fit(fepipe.fit_strain, lambda f: f.series[0].constants["youngs_modulus"]): "strain amplitude,"
    "stress amplitude,cycles,E 0.01,520,900,2e5 0.006,460,3500,2e5 0.004,410,14000,2e5"
    " 0.003,370,45000,2e5",
    beads: "toe_radius,flank_angle,height 1,30,1.5 1,30,1.5 2,25,1 2,25,1",
    cases: "load.stress_range,tested_cycles 100,9e5 120,7e5 150,3e5 180,2e5",
}


def rows_of(text):
    first = next(n for n in range(len(text)) if text[n] == " " and text[n + 1].isdigit())
    return [line.split(",") for line in (text[:first], *text[first:].split())]


def saved(folder, rows):
    (path := folder / "table.csv").write_text("".join(",".join(r) + "\n" for r in rows), "utf-8")
    return path


@pytest.mark.parametrize("read", READERS, ids=[text[:18] for text in READERS.values()])
@settings(max_examples=4)
@given(
    heading=st.sampled_from(["Repeats", "Factor", "Wert", "Gain"]),
    cells=st.permutations(["2", "7.5", "3", ""]),
    place=st.integers(0, 4),
)
def test_a_column_that_varies_is_named(read, heading, cells, place, tmp_path_factory):
    rows, folder = rows_of(READERS[read]), tmp_path_factory.mktemp("column")
    clean, said = read(saved(folder, rows))
    assert heading not in " ".join(said)
    more = [[*r[:place], c, *r[place:]] for r, c in zip(rows, [heading, *cells], strict=True)]
    try:
        answer, said = read(saved(folder, more))
    except fepipe.InputError as error:
        answer, said = clean, [str(error)]
    assert heading in " ".join(said)
    np.testing.assert_equal(answer, clean)


@pytest.mark.parametrize("read", READERS, ids=[text[:18] for text in READERS.values()])
@settings(max_examples=3)
@given(order=st.permutations(range(4)), remarks=st.permutations(["", "", "checked", "see log"]))
def test_order_and_blank_remarks_change_nothing_in_silence(read, order, remarks, tmp_path_factory):
    (head, *rows), folder = rows_of(READERS[read]), tmp_path_factory.mktemp("order")
    clean, before = read(saved(folder, [head, *rows]))
    mixed = [[*rows[n], remark] for n, remark in zip(order, remarks, strict=True)]
    try:
        answer, said = read(saved(folder, [[*head, "Remark"], *mixed]))
    except fepipe.InputError as error:
        assert "row" in str(error)  # noqa: PT017
        return
    assert np.array_equal(answer, clean) or set(said) - set(before)


@pytest.mark.parametrize(
    ("heading", "cells", "is_named"),
    [
        ("Repeats", "1 10 100 1", True),
        ("Repeats", "1 2 3 4", True),
        ("Number of repeats", "10 10 10 10", True),
        ("Number of blocks", "5 5 5 5", True),
        ("Trips per day", "40 40 40 40", True),
        ("Lifetime repeats", "20 30 5 1", True),
        ("Number", "2 30 4 1", True),
        ("Static stress", "100 100 100 100", True),
        ("Period", "day week year day", True),
        ("Damage per year", "0.1 0.2 0.3 0.05", False),
        ("Temperature", "20 20 20 20", False),
        ("SCF", "1.0 1.0 1.0 1.0", False),
        ("Block no", "4 7 9 12", False),
        ("Date", "2024-01-01 2024-01-02 2024-01-03 2024-01-04", False),
        ("Vehicle", "lorry lorry bus van", False),
        ("Damage", "0.1 0.2 0.3 0.05", False),
    ],
)
def test_no_verdict_passes_beside_a_column_that_may_matter(heading, cells, is_named, tmp_path):
    rows = [
        [*r, c] for r, c in zip(rows_of(READERS[spectrum]), [heading, *cells.split()], strict=True)
    ]
    said = spectrum(saved(tmp_path, rows))[1]
    assert [(each.code, each.rank) for each in said] == [
        ("column-not-used", Rank.UNCHECKED)
    ] * is_named


def test_a_column_that_varies_only_far_down_is_named(tmp_path):
    (path := tmp_path / "long.csv").write_text("a,gain\n" + "1.000000000,2\n" * 90_000 + "1,3\n")
    assert "'gain'" in warnings_in(read_table(path, [Column("a")]).assumptions)[0]


@pytest.mark.parametrize("first", [5, 70, 150, 280])
def test_headings_survive_blank_cells_that_change_part_way(first, tmp_path):
    rows = [["butt", "10", "1.5", ""]] * first + [["tee", "10", "", "7"]] * (290 - first)
    table = open_table(saved(tmp_path, [["kind", "t", "height", "leg"], *rows]))
    assert [header.text for header in table.headers] == ["kind", "t", "height", "leg"]
    assert [header.kind for header in table.headers[1:]] == ["number"] * 3


@pytest.mark.parametrize("row", ["3,51.1  # second lap", "3,51.1\t// a, b", "3,51.1 ! 2nd"])
def test_a_remark_may_follow_a_row(row, tmp_path):
    (path := tmp_path / "a.csv").write_text(f"t,s\n1,40\n2,-3\n{row}\n4,8\n")
    assert read_table(path, [Column("s")])["s"].tolist() == [40, -3, 51.1, 8]


def test_a_remark_that_marks_a_runout_is_not_passed_over(tmp_path):
    (path := tmp_path / "a.csv").write_text("s,cycles\n90,4e5\n60,5e6 # ran out\n80,9e5\n")
    with pytest.raises(fepipe.InputError, match="row 3"):
        read_table(path, [Column("cycles")])


def test_endless_blank_lines_are_refused(tmp_path):
    (path := tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"s\n1\n2\n" + b"\n" * 10**7, 1))
    with pytest.raises(fepipe.InputError, match="2,000,000 blank lines"):
        fepipe.rainflow(path)


def test_moments_are_read_without_a_space():
    assert parse_quantity("3 kNm", "Nm") == pytest.approx(3000)
    assert parse_quantity("3 nm", "mm") == pytest.approx(3e-6)


def test_counted_cycles_keep_their_unit_as_a_spectrum(tmp_path):
    pytest.importorskip("pandas")
    counted = fepipe.rainflow(saved(tmp_path, [["stress [ksi]"], ["0"], ["10"], ["0"]]))
    counted.to_dataframe().to_csv(path := tmp_path / "cycles.csv")
    case = {"geometry": {"kind": "plate", "thickness": 10}, "load": {"spectrum": str(path)}}
    result = fepipe.run(case)
    assert result.load.nominal_range == pytest.approx(68.9476)
    assert "cycles.csv" not in " ".join(result.warnings)


def test_nan_in_a_table_of_cases_is_named(tmp_path):
    text = "load.stress_range,geometry.thickness,tested_cycles 100,NaN,9e5 120,12,7e5"
    assert any("'NaN' in row 2" in note for note in cases(saved(tmp_path, rows_of(text)))[1])


@pytest.mark.parametrize(("shift", "count"), [(0.01, 1), (20, 0)])
def test_an_identifier_is_named_where_a_trace_starts_again(shift, count, tmp_path):
    rows = [[str(n), f"{x + shift * n}", f"{x % 3}"] for n in (1, 2) for x in range(20)]
    said = scan(saved(tmp_path, [["id", "x", "z"], *rows]))[1]
    assert [each.code for each in said if "'id'" in each] == ["column-not-used"] * count
