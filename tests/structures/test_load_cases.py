"""`load.cases`, against stresses summed by hand and counted by the `rainflow` package."""

import csv
import shutil

import numpy as np
import pytest
import rainflow

import fepipe
from tests.meshes import grid, plate, tensors, write

ALONG = np.linspace(0, 20, 5)
NAMES = ("vertical", "lateral", "axial")
PER = (2.0, -0.5, 10.0)


def unit_stresses(y):
    """σxx at the toe in each of the three steps. Each is largest at another point of the seam."""
    return np.array([40 - 1.5 * y, 2.0 * (y - 8), 25 + 0 * y])


def collection(folder, kind, points, cells, steps):
    for time, arrays in enumerate(steps):
        write(folder / f"{time}.vtu", kind, points, cells, **arrays)
    entries = "".join(f'<DataSet timestep="{n}" file="{n}.vtu"/>' for n in range(len(steps)))
    path = folder / "model.pvd"
    path.write_text(f'<VTKFile type="Collection"><Collection>{entries}</Collection></VTKFile>')
    return path


def channels(samples):
    noise = np.random.default_rng(5).normal(size=(3, samples))
    return np.array([noise[0], 0.6 * noise[0] + 0.8 * noise[1], 8 + 3 * noise[2]]).round(5)


@pytest.fixture
def case(tmp_path):
    points, cells = plate("hexahedron")
    fall = 1 - (points[:, 0] - 10) / 100
    steps = [{"S": tensors(len(points), xx=s * fall)} for s in unit_stresses(points[:, 1])]
    rows = np.column_stack([np.arange(600) / 10, *channels(600)])
    header = "time (s),vertical (kN),lateral (kN),axial (kN)"
    np.savetxt(tmp_path / "track.csv", rows, "%.5f", ",", header=header, comments="")
    return {
        "geometry": {
            "kind": "result",
            "file": collection(tmp_path, "hexahedron", points, cells, steps),
            "seam": [(10, y, 10) for y in ALONG],
            "direction": (1, 0, 0),
            "thickness": 10,
        },
        "load": {
            "history": tmp_path / "track.csv",
            "cases": [
                {"step": n + 1, "channel": NAMES[n], "per": PER[n]} for n in range(len(NAMES))
            ],
        },
        "life": {"hot_spot": {"curve": "IIW FAT100"}},
    }


def changed(case, table, **keys):
    return case | {table: case.get(table, {}) | keys}


def with_case(case, number, **keys):
    cases = [each | keys if n == number else each for n, each in enumerate(case["load"]["cases"])]
    return changed(case, "load", cases=cases)


def iiw(ranges):
    """1/N on FAT100: slope 3 down to 1e7 cycles, and then 5."""
    knee = 100 * 0.2 ** (1 / 3)
    return (ranges / knee) ** np.where(ranges > knee, 3, 5) / 1e7


def eurocode(ranges):
    """1/N on category 100: slope 3 down to 5e6 cycles, 5 down to 1e8, and then no damage."""
    knee = 100 * 0.4 ** (1 / 3)
    return (ranges / knee) ** np.where(ranges > knee, 3, 5) / 5e6 * (ranges > knee * 0.05**0.2)


def by_hand(stresses, history, curve=iiw, scale=1.0):
    """The damage of one block at a point that has these stresses in the steps."""
    ranges, counts = np.array(rainflow.count_cycles(scale * (stresses / PER) @ history)).T
    return counts @ curve(ranges)


@pytest.mark.parametrize(
    ("samples", "name", "curve"),
    [(600, "IIW FAT100", iiw), (30_000, "IIW FAT100", iiw), (30_000, "EN 1993-1-9 100", eurocode)],
)
def test_every_point_has_the_damage_of_its_own_summed_history(case, samples, name, curve):
    """The longer history has more cycles than the classes that serve the lesser points."""
    history = channels(samples)
    case = changed(case, "load", history=dict(zip(NAMES, history, strict=True)))
    result = fepipe.run(case | {"life": {"hot_spot": {"curve": name}}})
    expected = [by_hand(unit_stresses(y), history, curve) for y in ALONG]
    assert [1 / site.repeats["hot_spot"] for site in result.sites] == pytest.approx(expected, 5e-3)
    assert 1 / result.life.hot_spot.repeats == pytest.approx(max(expected), rel=1e-6)
    assert result.life.hot_spot.site == f"toe at {ALONG[np.argmax(expected)]:g} mm"


def test_the_verdict_is_that_of_the_worst_point(case, tmp_path):
    case = changed(case, "load", design_life="30 day")
    result, history, blocks = fepipe.run(case), channels(600), 30 * 86400 / 60
    life, worst = result.life.hot_spot, unit_stresses(0.0)
    assert life.design_damage == pytest.approx(blocks * by_hand(worst, history), rel=1e-6)
    assert blocks * by_hand(worst, history, scale=1 / life.utilisation) == pytest.approx(1, 1e-6)
    assert (result.verdict.passes, result.verdict.site) == (False, "toe at 0 mm")
    assert fepipe.run(changed(case, "load", scale=0.999 / life.utilisation)).verdict.passes
    fepipe.save(result, tmp_path / "out")
    rows = list(csv.DictReader((tmp_path / "out/seam.csv").open(encoding="utf-8-sig")))
    assert [float(row["hot_spot_step_2"]) for row in rows] == pytest.approx(unit_stresses(ALONG)[1])
    assert float(rows[0]["life_used_hot_spot"]) == pytest.approx(1 / life.repeats)
    assert fepipe.load_result(tmp_path / "out/result.json").seam_cases == result.seam_cases


def test_design_cycles_are_those_of_the_governing_point(case):
    life = fepipe.run(changed(case, "load", design_cycles=1e6)).life.hot_spot
    assert life.design_damage == pytest.approx(1e6 / life.cycles)


def test_the_way_the_cases_are_written_changes_nothing(case):
    expected = fepipe.run(case).life.hot_spot.repeats
    halves = [{"step": 3, "channel": name, "per": 20} for name in ("axial", 4)]
    for other in (
        with_case(case, 0, per="2000 N", channel="Vertical"),
        changed(case, "load", cases=case["load"]["cases"][::-1]),
        changed(case, "load", cases=case["load"]["cases"][:2] + halves),
    ):
        assert fepipe.run(other).life.hot_spot.repeats == pytest.approx(expected, rel=1e-9)


def test_one_case_is_an_ordinary_history_with_its_mean_gate_and_residue(case):
    """At y = 20 step 2 gives 24 MPa, so the stress is −48 times the channel."""
    rest = {
        "material": {"name": "SM490B"},
        "residual": {"stress": 123.4},
        "life": {"hot_spot": {"curve": {"constant": 5.35e14, "slope": 4, "ratio": 0.1}}},
    }
    keys = {"static_stress": 30, "gate": 20, "residue": "repeat"}
    found = fepipe.run(changed(case, "load", cases=case["load"]["cases"][1:2], **keys) | rest)
    given = {
        "geometry": {"kind": "given", "hot_spot_factor": 1},
        "load": {"history": -48 * channels(600)[1], **keys},
    }
    expected = fepipe.run(given | rest).life.hot_spot
    assert found.life.hot_spot.cycles == pytest.approx(expected.cycles, rel=1e-6)


def test_each_face_of_a_shell_has_its_own_history(case, tmp_path):
    points, cells = grid("quad", np.linspace(0, 40, 11), [0, 10, 20])
    faces = np.array([[30.0, 20.0, 25.0], [30.0, -20.0, 25.0]])
    steps = [
        {"S_top": tensors(len(points), xx=top), "S_bottom": tensors(len(points), xx=bottom)}
        for top, bottom in faces.T
    ]
    file = collection(tmp_path, "quad", points, cells, steps)
    result = fepipe.run(changed(case, "geometry", file=file, seam=None, toe=(10, 10, 0)))
    assert {site.name: 1 / site.repeats["hot_spot"] for site in result.sites} == pytest.approx(
        {
            "toe, top face": by_hand(faces[0], channels(600)),
            "toe, bottom face": by_hand(faces[1], channels(600)),
        }
    )
    assert result.site == "toe, bottom face"


def test_where_nothing_fails_the_most_loaded_point_is_named(case):
    case = changed(case, "load", scale=0.01) | {"life": {"hot_spot": {"curve": "EN 1993-1-9 100"}}}
    life = fepipe.run(case).life.hot_spot
    assert (life.cycles, life.site) == (None, "toe at 0 mm")


def test_shear_is_summed_too_and_may_move_the_worst_point(case, tmp_path):
    """EN 1993-1-9 adds the damage sums. Its line for shear has a slope of 5, down to 1e8 cycles."""
    points, cells = plate("hexahedron")
    shears = np.array([1.0, -3.0, 0.0])
    steps = [
        {"S": tensors(len(points), xx=normal, xy=shear * points[:, 1])}
        for normal, shear in zip(unit_stresses(points[:, 1]), shears, strict=True)
    ]
    case = changed(case, "geometry", file=collection(tmp_path, "hexahedron", points, cells, steps))
    curves = {"curve": "EN 1993-1-9 100", "shear_curve": "EN 1993-1-9 80 shear"}
    result = fepipe.run(case | {"life": {"hot_spot": curves}})

    def in_shear(ranges):
        return (ranges / 80) ** 5 / 2e6 * (ranges > 80 * 0.02**0.2)

    expected = [
        by_hand(unit_stresses(y), channels(600), eurocode)
        + (by_hand(shears * y, channels(600), in_shear) if y else 0)
        for y in ALONG
    ]
    assert [1 / site.repeats["hot_spot"] for site in result.sites] == pytest.approx(expected, 1e-5)
    alone = fepipe.run(case)
    assert (result.site, alone.site) == ("toe at 20 mm", "toe at 0 mm")
    assert "give shear_curve" in " ".join(alone.warnings)


def test_a_point_without_stress_never_fails(case):
    case = changed(case, "geometry", seam=[(10, 8, 10), (10, 20, 10)], spacing=12)
    result = fepipe.run(changed(case, "load", cases=case["load"]["cases"][1:2]))
    assert (result.sites[0].cycles, result.site) == ({"hot_spot": None}, "toe at 12 mm")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"channel": "roll"}, r"load\.cases\[2\]\.channel: .*track\.csv.*'roll'.*lateral"),
        ({"channel": "time"}, r"load\.cases\[2\]\.channel: .*time"),
        ({"step": 4}, r"load\.cases\[2\]\.step: .*model\.pvd.*step 4"),
        ({"step": 0}, r"load\.cases\[2\]\.step"),
        ({"per": 0}, r"load\.cases\[2\]\.per"),
        ({"per": "3 mm"}, r"load\.cases\[2\]\.per"),
        ({"step": 1, "channel": "vertical"}, "twice"),
    ],
)
def test_a_faulty_case_is_named(case, keys, message):
    with pytest.raises(fepipe.InputError, match=message):
        fepipe.run(with_case(case, 1, **keys))


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        ("geometry", {"step": 1}, r"geometry\.step"),
        ("geometry", {"nominal_stress": 100}, r"geometry\.nominal_stress"),
        ("geometry", {"assess": "effective"}, r"geometry\.assess"),
        ("load", {"channel": "axial"}, "cases or channel"),
        ("load", {"history": None, "stress_range": 80}, "cases goes with history"),
        ("load", {"gate": 1e4}, r"load\.gate"),
        ("life", {"nominal": {"curve": "IIW FAT80"}}, r"life\.nominal"),
    ],
)
def test_a_key_that_cases_would_override_is_refused(case, table, keys, message):
    with pytest.raises(fepipe.InputError, match=message):
        fepipe.run(changed(case, table, **keys))


def test_cases_need_a_solvers_result(case):
    with pytest.raises(fepipe.InputError, match=r'load\.cases: .*"result"'):
        fepipe.run(case | {"geometry": {"kind": "given", "hot_spot_factor": 1.2}})


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("*STEP", "*STEP,NLGEOM=NO", None),
        ("*CLOAD,OP=NEW", "*CLOAD", "Step 2 of the input deck keeps the *CLOAD"),
        ("*STEP", "*STEP,NLGEOM", "The input deck has NLGEOM"),
    ],
)
def test_a_deck_whose_steps_cannot_be_summed_gets_a_warning(old, new, warning, root, tmp_path):
    shutil.copytree(root / "workflows", tmp_path, dirs_exist_ok=True)
    deck = tmp_path / "data/bracket.inp"
    deck.write_text(deck.read_text().replace(old, new))
    found = [text for text in fepipe.run(tmp_path / "load_cases.toml").warnings if "deck" in text]
    assert [text.startswith(warning) for text in found] == [True] * bool(warning)


@pytest.mark.parametrize("is_shared", [False, True])
def test_a_duty_cycle_of_load_cases_is_its_histories_written_out(case, is_shared):
    first, second = np.split(channels(80) + np.repeat([0, 2], 40), 2, axis=1)
    cases = {"cases": case["load"]["cases"]}

    def history(values):
        return {"history": dict(zip(NAMES, values, strict=True))}

    events = [history(first) | {"repeats": 5}, history(second) | {"repeats": 2}]
    duty = {"events": events} | cases if is_shared else {"events": [e | cases for e in events]}
    written = history(np.hstack([first] * 5 + [second] * 2)) | cases | {"residue": "repeat"}
    found, expected = (
        fepipe.run(case | {"load": load | {"design_blocks": 1e3}}) for load in (duty, written)
    )
    assert [site.repeats["hot_spot"] for site in found.sites] == pytest.approx(
        [site.repeats["hot_spot"] for site in expected.sites]
    )
    assert found.verdict.utilisation == pytest.approx(expected.verdict.utilisation)
    assert found.life.hot_spot.events[-1].damage_share > 0
