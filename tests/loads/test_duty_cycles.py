"""Duty cycles, against the rainflow count of their events written out as one history."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fepipe
from fepipe.core.checking import checked
from fepipe.core.material import Material
from fepipe.core.results import Notes
from fepipe.fatigue import counting
from fepipe.fatigue.cycles import joined
from fepipe.loads.loading import read_loading
from fepipe.loads.schema import LoadTable

GIVEN = {"kind": "given", "hot_spot_factor": 1.2, "hot_spot_factor_bending": 0.8, "thickness": 20}
NOTCHED = GIVEN | {"kt": 2.2, "kt_bending": 2.0, "toe_radius": 1}
STEEL = {"youngs_modulus": 207e3, "yield_strength": 690, "tensile_strength": 800}
RANDOM = np.random.default_rng(4)
ROAD, LIFT = RANDOM.normal(20, 18, 60), RANDOM.normal(150, 9, 40)
EVENTS = [
    {"history": ROAD, "repeats": 12, "name": "road"},
    {"stress_range": 70, "mean": -40, "repeats": 9},
    {"history": LIFT, "repeats": 3},
]
WRITTEN = np.concatenate([np.tile(ROAD, 12), np.tile([-75, -5], 9), np.tile(LIFT, 3)])
CRACK = {"initial_depth": 1, "final_depth": 6, "law": {"kind": "bs7910"}}


def loading(**load):
    return read_loading(checked(LoadTable, load), Material(), Notes())


def run(load, geometry=GIVEN, **life):
    life = life or {"hot_spot": {"curve": "DNV D"}}
    return fepipe.run({"geometry": geometry, "material": STEEL, "load": load, "life": life})


def sums(load, *factors):
    cycles = joined(load.cycles(*factors))
    return [
        cycles.counts @ x for x in (cycles.ranges, cycles.ranges**5, cycles.ranges * cycles.means)
    ]


signals = st.lists(st.integers(-9, 9), min_size=2, max_size=9).filter(lambda x: np.ptp(x) > 0)


@settings(max_examples=60)
@given(
    st.lists(st.tuples(signals, st.integers(1, 4)), min_size=1, max_size=4),
    st.sampled_from(["half", "repeat"]),
)
def test_the_count_is_that_of_the_events_written_out(events, residue):
    duty = loading(events=[{"history": x, "repeats": n} for x, n in events], residue=residue)
    written = loading(history=np.concatenate([np.tile(x, n) for x, n in events]), residue=residue)
    if residue == "repeat":
        assert sums(duty, -1.7) == pytest.approx(sums(written, -1.7), abs=1e-6)
    assert sums(duty)[:2] == pytest.approx(sums(written)[:2])


@pytest.mark.parametrize(
    "life",
    [{"hot_spot": {"curve": "DNV D"}}, {"nominal": {"curve": "EC3 71"}}, {"crack": CRACK}],
    ids=lambda life: next(iter(life)),
)
def test_the_life_is_that_of_the_history(life):
    duty, written = (
        next(iter(run(load, NOTCHED, **life).life.present().values()))
        for load in ({"events": EVENTS}, {"history": WRITTEN, "residue": "repeat"})
    )
    assert duty.repeats == pytest.approx(written.repeats, rel=1e-3)
    assert [each.name for each in duty.events] == ["road", "event 2", "event 3", "between events"]
    assert sum(each.damage_share for each in duty.events) == pytest.approx(1)


def test_strain_life_takes_the_worst_order_and_says_so():
    life = {"strain": {}, "crack": CRACK, "total": {}}
    duty = run({"events": EVENTS, "scale": 1.5}, NOTCHED, **life)
    written = run({"history": WRITTEN, "scale": 1.5}, NOTCHED, strain={})
    assert 0.7 < duty.life.strain.repeats / written.life.strain.repeats <= 1 + 1e-9
    assert any("any order of the blocks" in note for note in duty.assumptions)
    for each in (duty.life.strain, duty.life.total):
        assert sum(event.damage_share for event in each.events) == pytest.approx(1)


@pytest.mark.parametrize("life", [{"nominal": {"curve": "EC3 36"}}, {"crack": CRACK}])
def test_the_shares_are_those_of_miners_sum(life):
    events = [
        {"stress_range": 50, "mean": 25, "repeats": 100},
        {"stress_range": 60, "mean": 170, "repeats": 10},
    ]
    (found,) = run({"events": events}, NOTCHED, **life).life.present().values()
    # One cycle of each event is part of the one from 0 to 200 MPa. Both slopes are 3.
    cubes = np.array([99 * 50**3, 9 * 60**3, 200**3])
    assert [each.damage_share for each in found.events] == pytest.approx(cubes / cubes.sum())
    assert [each.cycles for each in found.events] == [99, 9, 1]


def test_a_rare_event_comes_in_its_share_of_the_duty_cycles():
    usual, rare = {"stress_range": 50, "repeats": 10}, {"stress_range": 20, "mean": 190}
    often = loading(events=[usual | {"repeats": 40}, rare | {"repeats": 1}])
    assert sums(loading(events=[usual, rare | {"repeats": 0.25}])) == pytest.approx(
        np.divide(sums(often), 4)
    )


def test_bending_is_counted_with_the_membrane_stress_of_each_event():
    bent = RANDOM.normal(0, 20, len(ROAD))
    events = [
        {"history": {"m": ROAD, "b": bent}, "channel": "m", "bending_channel": "b", "repeats": 4},
        {"history": LIFT, "degree_of_bending": 0.25, "bending_sign": -1, "repeats": 2},
    ]
    history = {
        "m": np.concatenate([np.tile(ROAD, 4), np.tile(0.75 * LIFT, 2)]),
        "b": np.concatenate([np.tile(bent, 4), np.tile(-0.25 * LIFT, 2)]),
    }
    written = loading(history=history, channel="m", bending_channel="b", residue="repeat")
    for factors in ((1.2, 0.8), (0.3, -2), (0, 1)):
        assert sums(loading(events=events), *factors) == pytest.approx(sums(written, *factors))


@pytest.mark.parametrize("curve", ["DNV D", "EC3 90"])
def test_shear_stays_with_its_own_event(curve):
    blocks = {"range": [120, 40, 0], "shear range": [0, 90, 100], "count": [500, 3000, 900]}
    events = [
        {"stress_range": s, "shear_range": t, "repeats": n}
        for s, t, n in zip(*blocks.values(), strict=True)
    ]
    duty, spectrum = (
        run(load, hot_spot={"curve": curve}).life.hot_spot
        for load in ({"events": events}, {"spectrum": blocks})
    )
    assert duty.repeats == pytest.approx(spectrum.repeats, rel=2e-3)
    assert all(each.damage_share > 0.03 for each in duty.events[:3])


def test_events_of_different_proportions_are_out_of_phase():
    direct, sheared = {"stress_range": 90, "repeats": 9}, {"shear_range": 60, "repeats": 9}
    assert not loading(events=[direct, sheared]).source.shear.is_in_phase
    assert loading(events=[direct | sheared, direct | sheared]).source.shear.is_in_phase


def test_keys_beside_the_events_hold_for_each_that_has_none():
    events = [{"stress_range": 80, "repeats": 6}, {"stress_range": 50, "mean": 9, "repeats": 2}]
    shared = loading(events=events, ratio=-1, frequency=2)
    assert sums(shared) == sums(loading(events=[events[0] | {"ratio": -1}, events[1]]))
    assert shared.duration == 4


def test_a_duty_cycle_may_be_an_event():
    day = {"events": EVENTS, "repeats": 5}
    assert sums(loading(events=[day])) == pytest.approx(5 * np.array(sums(loading(events=EVENTS))))


def test_an_event_is_counted_once_however_often_it_repeats(monkeypatch):
    counted, count = [], counting.count_cycles
    monkeypatch.setattr(
        counting, "count_cycles", lambda *a, **k: counted.append(1) or count(*a, **k)
    )
    run({"events": [{"history": ROAD, "repeats": 1e9}], "design_blocks": 1e-3})
    assert len(counted) == 1


def test_the_design_fatigue_factor_is_a_longer_design_life_for_every_check():
    tee = {"kind": "tee", "thickness": 12, "attachment_thickness": 10, "leg": 7, "toe_radius": 1}
    tee |= {"flank_angle": 45}
    load = {"stress_range": 70, "design_cycles": 1e6}
    factored, longer = (
        run(load | keys, tee) for keys in ({"design_fatigue_factor": 3}, {"design_cycles": 3e6})
    )
    assert any(check.curve for check in factored.verdict.checks)
    assert [check.utilisation for check in factored.verdict.checks] == pytest.approx(
        [check.utilisation for check in longer.verdict.checks]
    )
    damages = factored.life.hot_spot.design_damage, longer.life.hot_spot.design_damage
    assert 3 * damages[0] == pytest.approx(damages[1])


ONE = {"stress_range": 80, "repeats": 3}


@pytest.mark.parametrize(
    ("load", "words"),
    [
        ({"events": [ONE, {"stress_range": 80}]}, r"events\[2\].*has no repeats"),
        ({"events": [ONE | {"repeats": 0}]}, r"events\[1\].repeats: must be above 0"),
        ({"events": [{"repeats": 2}]}, r"events\[1\]: give one of stress_range"),
        ({"events": [ONE | {"gate": 4}]}, r"events\[1\]: gate goes with history"),
        ({"events": [ONE | {"design_cycles": 4}]}, "design_cycles is for the whole duty cycle"),
        ({"events": [ONE], "gate": 4}, "gate stands beside events, but no event takes it"),
        ({"events": [ONE], "stress_range": 4}, "not stress_range and events"),
        ({"events": [ONE, {"force_range": 9e3, "repeats": 1}]}, r"events\[2\]: it is a force"),
        ({"events": [ONE, {"history": [3, 3], "repeats": 1}]}, r"events\[2\]: .*no cycles"),
        ({"events": [ONE | {"frequency": 0.1}], "duration": 5}, "more than the"),
        ({"events": [ONE], "design_life": 20}, "frequency of every event"),
        ({"stress_range": 80, "design_fatigue_factor": 3}, "multiplies the design life"),
    ],
)
def test_a_faulty_duty_cycle_gets_its_cause(load, words):
    with pytest.raises(fepipe.InputError, match=words):
        run(load)


def test_a_saved_duty_cycle_opens_whole_and_its_report_lists_the_events(tmp_path):
    fepipe.save(result := run({"events": EVENTS}), tmp_path)
    assert fepipe.load_result(tmp_path).life == result.life
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("events[2].stress_range", "between events"))
