"""Files with a rare feature are read rightly, or the feature is named.

The results are of a plate whose stress is known by construction. CalculiX 2.20 solved the decks.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest

import fepipe
from fepipe.io.outlines.drawing import read_drawing
from fepipe.io.results import read_result

SAMPLES = Path(__file__).with_name("samples")


def hotspot(path, **keys):
    usual = {"toe": [10, 10, 10], "direction": [1, 0, 0], "thickness": 10}
    return fepipe.hotspot(SAMPLES / path, **usual | keys)


def unchecked(result):
    return [kind.code for kind in result.warning_kinds if kind.rank == "unchecked"]


@pytest.mark.parametrize(
    ("name", "keys", "expected"),
    [
        ("xdmf3_grid.xmf", {"direction": [0, 1, 0]}, 100),
        ("set_ids.e", {"toe": None, "node_set": "set 1"}, 100),
        ("two_groups.msh", {}, 100),
        ("ccx_perturbation.frd", {"between": [0, 2]}, 30),
        (
            "path_export.txt",
            {"toe": [10, 10, 0], "array": "Normal Stress", "components": "xx"},
            112,
        ),
    ],
)
def test_a_result_is_read(name, keys, expected):
    found = hotspot(name, **keys)
    assert found.hot_spot == pytest.approx(expected, rel=0.005)
    assert set(unchecked(found)) <= {"mesh-too-stiff"}


@pytest.mark.parametrize(
    ("name", "keys", "cause"),
    [
        ("ccx_nodefile.frd", {}, "GLOBAL=NO"),
        ("ccx_zzs.frd", {"array": "STRESS"}, "GLOBAL=NO"),
        ("ccx_s4.frd", {"toe": [10, 10, 5], "node_set": "TOE"}, "expands shells"),
        ("same_name.msh", {}, "'stress', 'stress again'"),
        ("write_next.vtu", {}, "several time steps"),
    ],
)
def test_a_refusal_names_the_feature(name, keys, cause):
    with pytest.raises(fepipe.InputError, match=cause):
        hotspot(name, **keys)


def test_stresses_that_mean_something_else_are_unchecked():
    assert unchecked(hotspot("ccx_turned.frd")) == ["large-rotation"]
    assert unchecked(hotspot("ccx_perturbation.frd", between=[1, 2])) == ["perturbation-step"]
    assert "step-keeps-load" in unchecked(fepipe.run(SAMPLES / "ccx_kept.toml"))


@pytest.mark.parametrize(
    ("added", "named"),
    [
        ("*Plastic\n355,0", "*PLASTIC"),
        ("*Model Change,TYPE=ELEMENT,REMOVE\nE", "*MODEL CHANGE"),
        ("*INITIAL CONDITIONS,TYPE=STRESS", "TYPE=STRESS"),
        ("*INCLUDE,INPUT=steel.inp", "steel.inp"),
        ("*INITIAL CONDITIONS,TYPE=TEMPERATURE\nNALL,20\n*DENSITY\n7.8e-9\n**PLASTIC", None),
    ],
)
def test_a_keyword_that_is_not_known_to_be_harmless_is_named(added, named, tmp_path):
    deck = (SAMPLES / "ccx_kept.inp").read_text()
    (tmp_path / "job.inp").write_text(deck.replace("*EXPANSION", f"{added}\n*EXPANSION"))
    found = hotspot(shutil.copy(SAMPLES / "ccx_kept.frd", tmp_path / "job.frd"), step=1)
    assert len(unchecked(found)) == bool(named)
    assert not named or named in " ".join(found.warnings)


def test_ansys_stresses_in_double_precision_have_the_models_symmetry(real_data):
    """The block and its load are symmetric about y = 0.5."""
    pytest.importorskip("ansys.mapdl.reader")
    result = read_result(real_data / "results/ansys/temp_v13.rst")
    order = np.lexsort(result.points.round(6).T)
    along = result.arrays[0].loaders[1]()[order, 0].reshape(6, 6, 6)
    assert along == pytest.approx(along[:, ::-1], rel=1e-6)
    assert np.ptp(along) > 1e8


def test_a_cyclic_ansys_model_is_read_without_its_duplicate_sector(real_data):
    pytest.importorskip("ansys.mapdl.reader")
    toe, direction = [-0.5759, -1.5385, -0.3910], [-0.1565, 0.0600, -0.1467]
    found = fepipe.hotspot(real_data / "results/ansys/cyclic_v182.rst", toe, direction, 0.056)
    assert found.hot_spot == pytest.approx(361.81, rel=0.01)
    assert "cyclic-sector" in unchecked(found)


@pytest.mark.parametrize(("name", "cause"), [("clipped", "XCLIP"), ("scaled_rows", "MINSERT")])
def test_a_block_that_would_be_misplaced_is_refused(name, cause):
    with pytest.raises(fepipe.InputError, match=cause):
        read_drawing(SAMPLES / f"{name}.dxf")


def test_rows_of_another_rate_do_not_shorten_a_history():
    counted = fepipe.rainflow(SAMPLES / "two_rates.csv", channel=2, gaps="bridge")
    assert counted.duration == pytest.approx(400 * 0.02)


def test_a_measured_time_does_not_outrank_a_waveforms_interval():
    counted = fepipe.rainflow(SAMPLES / "waveforms.tdms", channel="gauge")
    assert counted.duration == pytest.approx(200 * 0.01)
    assert "'Response Time'" in counted.warnings[0]


def test_mdf_units_in_xml_and_channels_without_a_valid_sample():
    pytest.importorskip("asammdf")
    assert fepipe.rainflow(SAMPLES / "md_unit.mf4").unit == "ksi"
    with pytest.raises(fepipe.InputError, match="invalid"):
        fepipe.rainflow(SAMPLES / "flag0.mf4", channel="gauge")
