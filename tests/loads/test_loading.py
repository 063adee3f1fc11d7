"""From a `[load]` table to stresses. Expected values are worked by hand, or by `rainflow`."""

import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st

import fepipe
from fepipe import InputError
from fepipe.core.checking import checked
from fepipe.core.material import Material
from fepipe.core.results import Notes
from fepipe.fatigue.cycles import Extremes, totals
from fepipe.loads.loading import read_loading
from fepipe.loads.schema import LoadTable

KSI = 6.894757


@pytest.fixture
def notes():
    return Notes()


@pytest.fixture
def load(tmp_path, notes):
    def load(**keys):
        for kind in {"spectrum", "history"} & set(keys):
            (tmp_path / "load.csv").write_text(keys[kind], encoding="utf-8")
            keys[kind] = "load.csv"
        table = checked(LoadTable, keys, tmp_path)
        return read_loading(table, Material(youngs_modulus=200e3), notes)

    return load


def rows(loading, *factors):
    parts = [np.column_stack([c.ranges, c.means, c.counts]) for c in loading.cycles(*factors)]
    return np.concatenate(parts)


@pytest.mark.parametrize(
    "keys",
    [
        {"stress_range": 180, "ratio": 0.1},
        {"stress_range": 180, "mean": 110},
        {"stress_range": 90, "ratio": -1, "scale": 2, "static_stress": 110},
        {"stress_range": 100, "bending_range": 80, "ratio": 0.1},
        {"strain_range": "900 µm/m", "ratio": 0.1},
        {"strain_range": 9e-4, "mean_strain": "0.055 %"},
        {"force_range": "90 kN", "unit_force": "1 kN", "unit_stress": 2, "ratio": 0.1},
        {"spectrum": "range,ratio,count\n180,0.1,1\n"},
        {"spectrum": "count,mean,range\n1,110,180\n0,0,900\n"},
        {"spectrum": "Stress amplitude [MPa];R;Cycles\n90,0;0,1;1\n"},
        {"spectrum": "max,min,n\n200,20,1\n"},
        {"spectrum": "Smax,R,n\n200,0.1,1\n"},
        {"spectrum": "range,count\n180,1\n", "ratio": 0.1},
        {"spectrum": "range,mean,ratio,count\n180,110,0.1,1\n"},
        {"spectrum": f"range (ksi),mean,count\n{180 / KSI},{110 / KSI},1\n"},
        {"spectrum": f"range (ksi),mean (MPa),count\n{180 / KSI},110,1\n"},
        {"spectrum": "strain range [%],R,count\n0.09,0.1,1\n"},
        {
            "spectrum": "range,R,count\n90,0.1,1\n",
            "unit": "kN",
            "unit_force": 500,
            "unit_stress": 1,
        },
        {"history": "20\n200\n20\n", "residue": "repeat"},
        {"history": "microstrain\n100\n1000\n100\n", "residue": "repeat"},
        {"history": "strain\n0.0001\n0.001\n", "residue": "repeat"},
        {"history": "sigma_m\n0\n180\n", "residue": "repeat", "static_stress": 20},
        {
            "history": "F [kN]\n-10\n-100\n",
            "residue": "repeat",
            "unit_force": 500,
            "unit_stress": -1,
        },
    ],
)
def test_every_way_to_give_one_cycle_from_20_to_200(load, keys):
    loading = load(**keys)
    assert rows(loading) == pytest.approx(np.array([[180, 110, 1]]))
    result = loading.result()
    assert (result.minimum, result.maximum, result.ratio) == pytest.approx((20, 200, 0.1))
    assert (loading.nominal_range, loading.cycles_per_repeat) == pytest.approx((180, 1))


@pytest.mark.parametrize(
    "keys",
    [
        {"stress_range": 60, "bending_range": 40},
        {"stress_range": 100, "degree_of_bending": 0.4},
        {"force_range": 20, "unit_force": 1, "unit_stress": 3, "unit_bending": 2},
        {"spectrum": "range,bending_range,count\n60,40,1\n"},
        {"history": "a,b\n0,0\n60,40\n0,0\n", "channel": "a", "bending_channel": "b"},
        {"history": "a [MPa],b [GPa]\n0,0\n60,0.04\n0,0\n", "bending_channel": "b"},
    ],
)
def test_tension_and_bending_each_take_their_own_factor(load, keys):
    loading = load(**keys)
    assert loading.extremes(2, 1.5).maximum == pytest.approx(180)
    assert loading.seen_from(-1, 0).extremes(2, 1.5).maximum == pytest.approx(60)
    assert loading.seen_from(1, 0.1).extremes(2, 1.5).maximum == pytest.approx(189)
    assert load(**keys, bending_sign=-1).extremes(2, 1.5).maximum == pytest.approx(60)
    with pytest.raises(InputError, match="no stress factor for bending"):
        loading.extremes(2, None)


def test_channels_out_of_phase_are_added_before_they_are_counted(load):
    both = np.random.default_rng(0).integers(-50, 50, (500, 2))
    text = "m,b\n" + "".join(f"{m},{b}\n" for m, b in both)
    loading = load(history=text, channel="m", bending_channel="b")
    wanted = [cycle[:3] for cycle in rainflow.extract_cycles(both @ [2, 1.5])]
    assert rows(loading, 2, 1.5) == pytest.approx(np.array(wanted))


def test_the_gate_is_on_nominal_stress_whatever_the_factor(load):
    loading = load(history="e [µm/m]\n0\n500\n450\n500\n400\n500\n0\n", gate=15).scaled(3)
    assert sorted(rows(loading, 2)[:, 0]) == pytest.approx([120, 600, 600])
    points = np.concatenate(list(loading.turning_points(2)))
    assert points == pytest.approx([0, 600, 480, 600, 0])
    assert loading.extremes(-2) == Extremes(pytest.approx(-600), 0)


def test_the_duration_of_one_repeat(load):
    blocks, timed = "range,count\n100,30\n50,70\n", "time,s\n0,0\n2,9\n4,0\n"
    assert load(spectrum=blocks, frequency=5).duration == 20
    assert load(spectrum=blocks, duration="1 week").duration == 604800
    assert load(history=timed).duration == 6
    assert load(history=timed, sample_rate=100).duration == 0.03


def test_the_user_is_told_when_the_residue_matters(load, notes):
    load(history="0\n100\n")
    assert "100 % greater" in notes.warnings[0]


def test_a_row_of_totals_is_left_out(load, notes):
    found = load(spectrum="block,range,count\nA,100,5\nB,50,20\nTotal,150,25\n")
    assert found.source.totals.count == 25
    assert "the closing row 4, 'Total,150,25', was left out" in " ".join(notes.assumptions)


def test_pascals_taken_for_megapascals_are_pointed_out(load, notes):
    load(history="0\n1e8\n0\n")
    assert "not plausible" in notes.warnings[0]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "keys",
    [
        {"stress_range": 40},
        {"strain_range": 0.001},
        {"force_range": 20, "unit_force": 1, "unit_stress": 2},
        {"spectrum": "range,count\n40,1\n"},
        {"history": "0\n40\n0\n"},
    ],
)
def test_a_stress_that_no_metal_carries_is_queried_in_any_load(load, notes, keys, sign):
    load(**keys, static_stress=sign * 900)
    assert not notes.warnings
    load(**keys, static_stress=sign * 2500)
    (found,) = notes.warnings
    assert found.code == "impossible-stress"
    assert f"load.static_stress, which gives {sign * 2500} MPa" in found


@pytest.mark.parametrize(
    ("keys", "peak"),
    [
        ({"stress_range": 40, "mean": -3000}, -3020),
        ({"stress_range": 40, "ratio": 0.99}, 4000),
        ({"stress_range": 40, "ratio": 1.01}, -4040),
        ({"spectrum": "range,mean,count\n40,-2500,1\n"}, -2520),
        ({"bending_range": 900, "static_stress": -1500}, -2400),  # on the other face
    ],
)
def test_an_impossible_stress_is_named_with_its_sign(load, notes, keys, peak):
    load(**keys)
    (found,) = [note for note in notes.warnings if note.code == "impossible-stress"]
    assert f"peaks at {peak} MPa" in found


def test_a_large_strain_under_strain_control_is_possible(load, notes):
    load(strain_range=0.04, mean_strain=-0.02)
    assert not notes.warnings


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"spectrum": "range,count\n100,1\n-5,1\n"}, "row 3: the range is negative"),
        ({"spectrum": "range,count\n100,-1\n"}, "row 2: the count is negative"),
        ({"spectrum": "range,count\n100,1\n50,\n"}, "row 3: count is empty"),
        ({"spectrum": "range,ratio,count\n100,1,1\n"}, "row 2: a ratio of 1"),
        ({"spectrum": "range,ratio,mean,count\n100,0,0,1\n"}, "row 2: .* disagree"),
        ({"spectrum": "range,mean,count\n100,0,1\n", "ratio": 0}, "leave out load.ratio"),
        ({"spectrum": "stress,count\n100,1\n"}, "no column for range"),
        ({"spectrum": "100 1\n50 10\n"}, "no row of headings"),
        ({"spectrum": "range,count\n100,0\n"}, "no cycles"),
        ({"history": "5\n5\n5\n"}, "no cycles"),
        ({"history": "0\n5\n0\n", "gate": 6}, "leaves no cycles"),
        ({"history": "strain\n0\n350\n"}, "no stated unit"),
        ({"history": "bridge [mV/V]\n0\n2\n"}, "mV/V"),
        ({"history": "0\n2\n", "unit": "mm"}, "no unit of stress"),
        ({"history": "s [MPa]\n0\n2\n", "unit_force": 1, "unit_stress": 1}, "goes with a force"),
        ({"history": "a [MPa],b [kN]\n0,1\n2,0\n", "bending_channel": "b"}, "same quantity"),
        ({"history": "F [kN]\n0\n2\n"}, "unit_force"),
        ({"stress_range": 100, "gate": 5}, "gate goes with history"),
    ],
)
def test_bad_loads_are_refused_with_the_cause(load, keys, cause):
    with pytest.raises(InputError, match=cause):
        load(**keys).cycles()


block = st.tuples(st.floats(1, 900), st.floats(-300, 300), st.floats(0.5, 1e9))


@given(st.lists(block, min_size=1, max_size=12))
def test_any_blocks_come_back_in_order(load, blocks):
    text = "range,mean,count\n" + "".join(f"{r:.17e},{m:.17e},{n:.17e}\n" for r, m, n in blocks)
    loading = load(spectrum=text)
    assert rows(loading).tolist() == list(map(list, blocks))
    assert np.sum(loading.result().matrix.counts) == pytest.approx(totals(loading.cycles()).count)


def test_damage_never_comes_from_binned_ranges(tmp_path):
    """On N = 2e6·(100/Δσ)³, one cycle of 100 and one of 100.4."""
    np.save(tmp_path / "h.npy", [0, 100, 0, 100.4, 0])
    case = {
        "geometry": {"kind": "given", "hot_spot_factor": 1},
        "load": {"history": tmp_path / "h.npy", "sample_rate": 5},
        "life": {"nominal": {"curve": {"strength_2e6": 100, "slope": 3}}},
    }
    life, repeats = fepipe.run(case).life.nominal, 2e6 / (1 + 1.004**3)
    assert (life.cycles, life.repeats, life.hours) == pytest.approx(
        (2 * repeats, repeats, repeats / 3600), rel=1e-12
    )
