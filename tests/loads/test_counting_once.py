"""A run counts a history once, and its kept cycles are those of a fresh count by `rainflow`."""

import gc
import tempfile

import numpy as np
import pytest
import rainflow

import fepipe
from fepipe.core.checking import checked
from fepipe.core.material import Material
from fepipe.core.results import Notes
from fepipe.fatigue import counting, cycles
from fepipe.loads import signals, store
from fepipe.loads.loading import read_loading
from fepipe.loads.schema import LoadTable

FIRST, SECOND = np.random.default_rng(1).normal([[40], [0]], [[15], [9]], (2, 330_000))
BOTH = {"history": {"a": FIRST, "b": SECOND}, "channel": "a"}


@pytest.fixture
def passes(monkeypatch):
    """A list with an entry for each count. The history is taken as too long to hold."""
    found, count_cycles = [], counting.count_cycles

    def spy(*arguments, **options):
        found.append(options)
        return count_cycles(*arguments, **options)

    monkeypatch.setattr(counting, "count_cycles", spy)
    monkeypatch.setattr(cycles, "_MOST_IN_MEMORY", 1000)
    monkeypatch.setattr(store, "_IN_MEMORY", 1000)
    return found


def run(load):
    life = {"nominal": {"curve": "EC3 80"}, "hot_spot": {"curve": "IIW FAT90"}}
    if "shear_channel" in load:
        del life["hot_spot"]
    return fepipe.run({"geometry": {"kind": "plate", "thickness": 12}, "load": load, "life": life})


def two_channels(length):
    history = {"a": FIRST[:length], "b": SECOND[:length]}
    keys = {"history": history, "channel": "a", "bending_channel": "b", "static_stress": 7}
    return read_loading(checked(LoadTable, keys), Material(), Notes())


@pytest.mark.parametrize("design", [{}, {"design_blocks": 10}], ids=["life", "verdict"])
@pytest.mark.parametrize(
    ("load", "wanted"),
    [
        ({"history": FIRST}, 1),
        ({"history": FIRST, "gate": 5, "static_stress": 30, "degree_of_bending": 0.3}, 1),
        ({"history": FIRST[:9000]}, 2),  # few cycles, so the other rule for the residue is tried
        (BOTH | {"shear_channel": "b"}, 2),  # once for each channel
    ],
)
def test_a_run_counts_its_history_once_or_twice(passes, load, design, wanted):
    result = run(load | design)
    assert result.life.nominal.repeats > 0
    assert (result.verdict is not None) == bool(design)
    assert len(passes) == wanted


def test_an_unusable_temporary_folder_changes_no_result(passes, monkeypatch, tmp_path):
    kept = run({"history": FIRST})
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    again = run({"history": FIRST})
    assert len(passes) > 3
    assert (again.life, again.load) == (kept.life, kept.load)


def test_a_life_under_two_channels_counts_each_face_once(passes):
    assert run(BOTH | {"bending_channel": "b"}).life.nominal.repeats > 0
    assert len(passes) == 2


def test_the_kept_cycles_are_exact(passes):
    loading = two_channels(2000)
    list(loading.cycles(1.3, 0.9, in_order=False))
    passes.clear()
    found = cycles.joined(loading.cycles(1.3, 0.9, in_order=False))
    stress = 1.3 * (FIRST[:2000] + 7) + 0.9 * SECOND[:2000]
    wanted = np.array([cycle[:3] for cycle in rainflow.extract_cycles(stress)])
    assert np.column_stack([found.ranges, found.means, found.counts]) == pytest.approx(wanted)
    assert not passes


def test_many_sites_keep_the_cycles_of_only_a_few():
    def stores():
        return sum(isinstance(each, store.CycleStore) for each in gc.get_objects())

    gc.collect()
    before, loading = stores(), two_channels(200)
    for bending in np.linspace(0.1, 2, 20):
        list(loading.cycles(1, bending, in_order=False))
    assert stores() - before == signals._MOST_STORES
