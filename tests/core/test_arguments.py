"""A wrong type of argument to any public function is an InputError that names the argument."""

import inspect
import pickle
import subprocess
import sys

import numpy as np
import pytest

import fepipe

FUNCTIONS = [name for name in fepipe.__all__ if inspect.isfunction(getattr(fepipe, name))]
BEAD = {"toe_radius": 1, "flank_angle": 30, "height": 2, "thickness": 10}


def sound_value(name):
    return fepipe.catalogue() if name == "result" else BEAD.get(name, "absent")


def wrong_values(parameter):
    written = str(parameter.annotation)
    yield from (object(), b"bytes", 1j, [{}])
    if "None" not in written.replace("], None]", "") and "Optional" not in written:
        yield None
    if "float" not in written or "Sequence" in written:
        yield 2.5
    if not any(word in written for word in ("Sequence", "Array", "array")):
        yield [1.0, 2.0]
    if parameter.name in ("result", "jobs", "exact", "progress", "gate", "units", "sides"):
        yield "text"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_refuses_a_wrong_type(name, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    function = getattr(fepipe, name)
    parameters = inspect.signature(function).parameters.values()
    required = {
        each.name: sound_value(each.name)
        for each in parameters
        if each.default is each.empty and each.kind is not each.VAR_POSITIONAL
    }
    for each in parameters:
        for wrong in wrong_values(each):
            is_starred = each.kind is each.VAR_POSITIONAL
            args, kwargs = ([wrong], {}) if is_starred else ([], required | {each.name: wrong})
            with pytest.raises(fepipe.InputError, match=f"^{each.name}: must be ") as caught:
                function(*args, **kwargs)
            assert caught.value.key == each.name


def test_the_message_says_what_is_wanted():
    with pytest.raises(fepipe.InputError, match=r"^path: must be a path, not 3$"):
        fepipe.load_result(3)
    with pytest.raises(fepipe.InputError, match=r"^height: must be a number or text, not \[2\]$"):
        fepipe.kt(**BEAD | {"height": [2]})


def test_numpy_scalars_are_numbers():
    history = [0, 5, 4, 9, 0]
    counted = fepipe.rainflow(history, gate=np.float32(2), channel=np.int64(1))
    assert counted.cycles == fepipe.rainflow(history, gate=2.0).cycles


def test_a_public_function_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(fepipe.run)) is fepipe.run


def test_nothing_is_imported_before_it_is_needed():
    program = """
import sys, fepipe
assert "numpy" not in sys.modules
assert fepipe.fatigue.__name__ == "fepipe.fatigue"
from fepipe.core.material import Material
from fepipe.core.results import Notes
from fepipe.loads.loading import read_loading
from fepipe.loads.schema import LoadTable
read_loading(LoadTable(stress_range=100), Material(), Notes()).result()
heavy = {"numba", "pandas", "fepipe.io.tables", "fepipe.io.histories"} & set(sys.modules)
assert not heavy, heavy
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_run_that_solves_nothing_loads_no_scipy():
    """It would double the time of the run."""
    program = """
import sys, fepipe
geometry, life = {"kind": "given", "hot_spot_factor": 1.2}, {"hot_spot": {"curve": "IIW FAT90"}}
fepipe.run({"geometry": geometry, "load": {"stress_range": 80}, "life": life})
assert "scipy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)
