"""A table of cases. Expected lives are N = 2e12/Δσ³ worked by hand, or the same case run alone."""

import csv
import io
import math
import statistics
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fepipe
from fepipe import InputError
from fepipe.studies import row

CURVE = {"constant": 2e12, "slope": 3}
GIVEN = {"geometry": {"kind": "given", "kt": 2}, "life": {"nominal": {"curve": CURVE}}}
LIFE = "life.nominal.cycles"


@pytest.fixture
def studied(written):
    def study(text, case=GIVEN, **keys):
        return fepipe.study(case | {"study": {"table": written(text), **keys}}, jobs=1)

    return study


def lives(result):
    return [point.outputs.get(LIFE) for point in result.points]


def rows_of(result):
    return list(csv.DictReader(io.StringIO(result.attachments["study.csv"]().decode("utf-8-sig"))))


def test_each_row_equals_its_case_alone_and_each_joint_is_solved_once(studied, monkeypatch):
    butt = {"kind": "butt", "thickness": 10, "toe_radius": 1, "flank_angle": 45, "height": 2}
    tee = {"kind": "tee", "thickness": 10, "toe_radius": 1, "flank_angle": 45}
    tee |= {"leg": 7, "attachment_thickness": 10}
    methods = {"averaged_stress": {}, "hot_spot": {"curve": "IIW FAT100"}}
    more = methods | {"nominal": {"curve": "BS 7608 F"}}
    alone = [
        {"geometry": butt, "load": {"stress_range": 150}, "life": methods},
        {"geometry": tee, "load": {"stress_range": 200, "bending_range": 30}, "life": more},
        {"geometry": butt, "load": {"stress_range": 90}, "life": methods},
        {"geometry": tee, "load": {"stress_range": 150}, "life": more},
    ]
    solved, build = [], row.build_joint
    monkeypatch.setattr(row, "build_joint", lambda *a, **k: solved.append(1) or build(*a, **k))
    row._joint.cache_clear()
    result = studied(
        "geometry.kind,geometry.leg,geometry.attachment_thickness,load.stress_range,"
        "load.bending_range,life.nominal.curve\n"
        "butt,,,,,\nTee,7,10,200,30,BS 7608 F\n,,,90,,\ntee,7,10,,,BS 7608 F\n",
        alone[0],
    )
    assert len(solved) == 2
    for point, case in zip(result.points, alone, strict=True):
        run = fepipe.run(case)
        assert point.outputs["stress.kt"] == run.stress.kt
        assert (LIFE in point.outputs) == ("nominal" in case["life"])
        for method, life in run.life.present().items():
            assert point.outputs[f"life.{method}.cycles"] == life.cycles
            assert point.outputs.get(f"life.{method}.median_cycles") == life.median_cycles


def test_a_rows_material_brings_its_own_constants(studied):
    case = {"geometry": {"kind": "given", "kt": 2, "toe_radius": 1}, "life": {"strain": {}}}
    case |= {"load": {"stress_range": 300}, "material": {"name": "SM490A"}}
    result = studied("id,material.name\n1,SM490A\n2,S690\n", case)
    for point, name in zip(result.points, ("SM490A", "S690"), strict=True):
        alone = fepipe.run(case | {"material": {"name": name}})
        assert point.outputs["life.strain.cycles"] == alone.life.strain.cycles


def test_the_comparison_takes_medians_but_is_unsafe_by_the_design_life(studied):
    case = GIVEN | {"life": {"nominal": {"curve": "BS 7608 F"}}}
    median = 10**12.2370 / 100**3
    ratios = [0.25, 1.5, 2.9, 3.1]  # the design life is the median over 2.73
    text = "".join(f"100,{median / ratio},no\n" for ratio in ratios)
    text += "20,4e6,no\n100,1e7,yes\n100,>1e7,no\n100,,no\n"
    result = studied(f"load.stress_range,tested_cycles,runout\n{text}", case)
    found, logs = result.comparison["nominal"], [math.log10(ratio) for ratio in ratios]
    assert (found.count, found.endless, found.runouts) == (5, 1, 2)
    assert found.mean == pytest.approx(statistics.mean(logs))
    assert found.deviation == pytest.approx(statistics.stdev(logs))
    assert (found.within_factor_3, found.unsafe_share) == (2 / 5, 3 / 5)
    assert any("1 of the 5 failures an infinite life" in text for text in result.warnings)


def test_units_own_headings_and_other_columns(studied):
    text = "Series 4\n\nid;S [ksi];N (thousands);note\n007;14,5;1500;=A1\n008;29;300;\n"
    result = studied(text, columns={"load": {"stress_range": "S"}, "tested_cycles": 3})
    assert lives(result) == pytest.approx([2e12 / (s * 6.894757) ** 3 for s in (14.5, 29)])
    assert result.table.tested_cycles == [1.5e6, 3e5]
    first = rows_of(result)[0]
    assert (first["row"], first["id"], first["note"]) == ("4", "007", "'=A1")
    assert float(first[LIFE]) == pytest.approx(lives(result)[0])


def test_a_cell_may_name_a_file_beside_the_table(studied, written):
    written("stress_range,count\n100,1\n200,1\n", "blocks.csv")
    result = studied("id,load.spectrum\na,blocks.csv\n")
    assert lives(result) == pytest.approx([2 * 2e12 / (100**3 + 200**3)])


def test_bad_rows_are_named_and_the_others_run(cli, written):
    written("load.stress_range,tested_cycles\n100,1e6\n-5,1e6\nabc,1e6\n200,0\n200,1e5\n")
    case = '[geometry]\nkind = "given"\nkt = 2\n[life.nominal]\ncurve = "IIW FAT100"\n'
    done = cli("study", written(f'{case}[study]\ntable = "table.csv"', "c.toml"), "--no-report")
    assert done.status == 1
    for words in ("row 3: load.stress_range", "row 4: ", "'abc'", "row 5: tested_cycles"):
        assert words in done.out
    result = fepipe.load_result("results/c")
    assert lives(result) == [pytest.approx(2e6), None, None, None, pytest.approx(2.5e5)]
    assert result.comparison["nominal"].count == 2


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        ("load.stres_range\n100\n", {}, "column 1.*did you mean.*load.stress_range"),
        ("laod.ratio,load.stress_range\n0,100\n", {}, "column 1.*did you mean.*load.ratio"),
        ("load.stress_amplitude\n100\n", {}, "twice the amplitude"),
        ("id,S\na,100\n", {}, "no column sets a key"),
        ("id,S\na,100\n", {"columns": {"stress_range": "S"}}, "load.stress_range"),
        ("id,S\na,100\n", {"columns": {"load.stress_range": "T"}}, "study.columns"),
        ("load.stress_range,Load.Stress_Range\n1,2\n", {}, "are both load.stress_range"),
        ("load.ratio\n0.1\n0.5\n", {}, "2 of 2 runs have no result.*row 2"),
        ("load.stress_range\n100\n", {"sweep": {"load.ratio": [0]}}, "neither sweep nor"),
        ("load.stress_range\n100\n", {"samples": 5}, "samples goes with"),
    ],
)
def test_a_table_that_cannot_run_is_refused(studied, text, keys, words):
    with pytest.raises(InputError, match=words):
        studied(text, **keys)


def test_columns_and_lives_that_may_be_mistakes_are_warned_of(studied):
    result = studied("load.stress_range,ratio,tested_cycles\n90,0.5,2e6\n80,0.5,2e6\n")
    assert any("If it is load.ratio" in text for text in result.warnings)
    assert any("2 tests with exactly 2e+06 cycles" in text for text in result.warnings)
    slips = studied("load.stress_range,laod_ratio,tested_cylces\n90,0.5,2e6\n").warnings
    for text, key in zip(slips, ("load.ratio", "tested_cycles"), strict=True):
        assert f"If it is {key}" in text


def test_a_life_marked_as_a_run_out_needs_no_mark_beside_it(studied):
    text = "load.stress_range,geometry.kt,tested_cycles,runout\n100,2,2e6,no\n60,,1e7,yes\n"
    result = studied(text + "50,2,>1e7,\n90,2,3e6,\n")
    assert [bool(point.problem) for point in result.points] == [False, False, False, True]
    assert result.table.runouts[:3] == [False, True, True]
    assert any("geometry.kt is blank" in a and "row 3" in a for a in result.assumptions)


def test_a_formulas_error_is_a_bad_row_and_not_a_blank(studied):
    case = GIVEN | {"load": {"stress_range": 100}}
    text = "id,load.stress_range,tested_cycles\na,#DIV/0!,1e6\nb,inf,1e6\nc,90,#REF!\nd,n/a,1e6\n"
    result = studied(text, case)
    assert lives(result) == [None, None, None, pytest.approx(2e6)]
    assert any("row 2: load.stress_range: '#DIV/0!'" in text for text in result.warnings)


def test_each_row_has_its_own_check_and_warnings(cli, written, tmp_path):
    written("load.stress_range,load.ratio\n90,0\n120,0\n100,0.9\n")
    case = (
        "geometry.kind = 'plate'\nmaterial = { yield_strength = 355 }\nload.design_cycles = 1e6\n"
    )
    case += "life.nominal.curve = 'IIW FAT80'\nstudy.table = 'table.csv'"
    done = cli("study", written(case, "c.toml"), "--no-report")
    assert done.status == 0
    said = " ".join(done.out.split())
    assert "Rows that fail the check 1 of 3" in said
    assert f"Highest utilisation {120 / 80 / 2 ** (1 / 3):.2f}" in said
    rows = list(csv.DictReader((tmp_path / "results/c/study.csv").read_text("utf-8").splitlines()))
    assert [each["verdict.passes"] for each in rows] == ["1", "0", "0"]
    # The last row reaches 1000 MPa, far past yield, where its class does not hold.
    assert [each["verdict.status"] for each in rows] == ["passes", "fails", "incomplete"]
    assert ["yield strength" in each["warnings"] for each in rows] == [False, False, True]


CELLS = st.sampled_from(["", "100", "1,5", "-1", "inf", ">1e7", "yes", "[1", "[1]", "butt", "\0"])
KEYS = ["load.stress_range", "geometry.kind", "load.spectrum", "life.nominal.stress_relieved"]


@settings(max_examples=30)
@given(st.lists(st.lists(CELLS, min_size=5, max_size=5), min_size=1, max_size=4))
def test_any_cells_give_each_row_a_life_or_a_reason(studied, cells):
    text = "\n".join(";".join(line) for line in [[*KEYS, "tested_cycles"], *cells])
    try:
        result = studied(text, GIVEN | {"load": {"stress_range": 50}})
    except InputError:
        return
    assert result.failed == 0
    assert all((LIFE in point.outputs) != bool(point.problem) for point in result.points)


def test_a_stopped_table_resumes_with_the_rows_that_did_not_change(tmp_path, monkeypatch):
    def study(ranges, progress=None):
        case = GIVEN | {"study": {"table": {"load.stress_range": ranges}}}
        return fepipe.study(case, jobs=1, progress_file=tmp_path / "saved", progress=progress)

    def stop(done, _):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study([100, 110, 120, 130], stop)
    seen = []
    result = study([100, 200, 120, 130], lambda done, _: seen.append(done))
    assert seen == [2, 3, 4]
    assert lives(result) == pytest.approx([2e12 / each**3 for each in (100, 200, 120, 130)])
    assert not (tmp_path / "saved").exists()


def test_the_example_on_two_workers_and_its_plots(root, tmp_path):
    path = root / "workflows/specimens.toml"
    result = fepipe.study(path, jobs=2)
    assert result.warnings == []
    assert result.comparison["averaged_stress"].count == 9
    case = tomllib.loads(path.read_text("utf-8"))
    alone = fepipe.run(case | {"study": None, "load": {"stress_range": 260, "ratio": 0.1}})
    found = result.points[0].outputs["life.averaged_stress.cycles"]
    assert found == pytest.approx(alone.life.averaged_stress.cycles, rel=1e-9)
    fepipe.save(result, tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count("Within a factor of 3") >= 2
    assert "could not be drawn" not in page
