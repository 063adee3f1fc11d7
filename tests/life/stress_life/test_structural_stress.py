"""The master curve against ASME's equations, written out here, and stresses from statics."""

import numpy as np
import pytest

import fepipe
from fepipe import fatigue
from tests.meshes import AT_TOE, plate, write
from tests.structures.test_structural import cantilever

TEE = {"kind": "tee", "thickness": 25, "attachment_thickness": 12, "leg": 9, "flank_angle": 45}
TEE |= {"toe_radius": 1}


def asme(membrane, bending, thickness, constant=11577.9, exponent=0.3195, mean_factor=1.0):
    r = abs(bending) / (abs(membrane) + abs(bending))
    term = (1.23 - 0.364 * r - 0.17 * r**2) / (1.007 - 0.306 * r - 0.178 * r**2)
    size = min(max(thickness, 16), 150) ** (-1.6 / 7.2)
    return (constant * size * term * mean_factor * 0.91 / abs(membrane + bending)) ** (1 / exponent)


def run(geometry, load, keys=None, **tables):
    case = {"geometry": geometry, "life": {"structural_stress": keys or {}}, **tables}
    return fepipe.run(case | ({"load": load} if load else {}))


@pytest.mark.parametrize(
    ("metal", "exponent", "constants"),
    [
        ("steel", 0.3195, (19930.2, 16629.7, 13875.7, 11577.9)),
        ("aluminium", 0.27712, (3495.13, 2845.42, 2316.48, 1885.87)),
    ],
)
def test_the_functions_give_the_standards_curves(metal, exponent, constants):
    stress = fatigue.equivalent_structural_stress(50, -20, 30)
    lives = [fatigue.master_curve(metal, k).cycles(stress) for k in range(4)]
    assert lives == pytest.approx([asme(50, -20, 30, c, exponent) for c in constants], rel=1e-4)


def test_a_tee_has_its_nominal_stresses_on_the_design_and_mean_curves():
    found = run(TEE, {"stress_range": 60, "bending_range": 40, "design_cycles": 1e5})
    life = found.life.structural_stress
    assert life.bending_ratio == pytest.approx(0.4, abs=1e-3)
    assert life.cycles == pytest.approx(asme(60, 40, 25), rel=3e-3)
    assert life.median_cycles == pytest.approx(asme(60, 40, 25, 19930.2), rel=3e-3)
    assert fatigue.master_curve().cycles(life.equivalent_structural_range) == pytest.approx(
        life.cycles
    )
    toes = [check for check in found.verdict.checks if "toe" in check.name]
    assert {check.reason for check in toes} == {"By life.structural_stress."}
    assert found.verdict.passes


GIVEN = {"kind": "given", "hot_spot_factor": 1.25, "thickness": 10}


@pytest.mark.parametrize(
    ("load", "keys", "tables", "expected"),
    [
        ({}, {}, {"material": {"family": "aluminium"}}, asme(50, 0, 10, 1885.87, 0.27712)),
        ({}, {"load_factor": 1.1, "strength_factor": 1.35}, {}, asme(50 * 1.1 * 1.35, 0, 10)),
        ({}, {"probability": 0.02275}, {}, asme(50, 0, 10, 13875.7)),
        ({}, {}, {"misalignment": {"km": 1.3}}, asme(65, 0, 10)),
        ({"mean": 140}, {}, {"material": {"yield_strength": 355}}, asme(50, 0, 10)),
        (
            {"mean": 180},
            {},
            {"material": {"yield_strength": 355}},
            asme(50, 0, 10, mean_factor=0.2 ** (1 / 3.6)),
        ),
    ],
)
def test_metal_margins_misalignment_and_mean_stress(load, keys, tables, expected):
    life = run(GIVEN, {"stress_range": 40, **load}, keys, **tables).life.structural_stress
    assert life.cycles == pytest.approx(expected, rel=1e-4)


def test_a_spectrum_is_summed_with_no_fatigue_limit(tmp_path):
    (path := tmp_path / "blocks.csv").write_text("range,count\n80,10\n8,10000\n")
    life = run(GIVEN, {"spectrum": path}).life.structural_stress
    assert 1 / life.repeats == pytest.approx(10 / asme(100, 0, 10) + 1e4 / asme(10, 0, 10))


@pytest.fixture
def beam(tmp_path):
    """σm = 40 and σb = 90 MPa at the toe. The default rule reads 10 % more on its surface."""
    points, cells = plate()
    stress = cantilever(points)
    height = (points[:, 2] - 5) / 5
    stress[:, 0, 0] += 13 * (3 * height**2 - 1) / 2
    path = write(tmp_path / "a.vtu", "hexahedron20", points, cells, S=stress)
    return {"kind": "result", "file": path, **AT_TOE}


@pytest.mark.parametrize("rule", [{}, {"rule": "structural"}])
@pytest.mark.parametrize("way", ["own", "nominal", "cases"])
def test_a_result_is_read_by_equilibrium_whatever_its_rule(beam, rule, way, tmp_path):
    load = {"design_cycles": 1e5}
    if way == "nominal":
        beam, load = beam | {"nominal_stress": 50}, load | {"stress_range": 50}
    elif way == "cases":
        np.savetxt(path := tmp_path / "f.csv", [0, 1] * 20 + [0], header="F", comments="")
        load |= {"history": path, "cases": [{"step": 1, "channel": "F"}]}
    found = run(beam | rule, load)
    assert found.life.structural_stress.cycles == pytest.approx(asme(40, 90, 10), rel=2e-3)
    assert found.verdict.checks[0].reason == "By life.structural_stress."
    assert found.verdict.passes


def test_a_toe_on_an_edge_is_refused(beam):
    with pytest.raises(fepipe.InputError, match="face of a plate"):
        run(beam | {"rule": "type-b"}, None)


def test_a_table_of_nodes_falls_back_on_its_hot_spot_stress(tmp_path):
    rows = "".join(f"{x},0,0,{130 - 2 * x},0,0,0,0,0\n" for x in range(0, 25, 5))
    (path := tmp_path / "path.csv").write_text("x,y,z,sxx,syy,szz,sxy,syz,szx\n" + rows)
    found = run({"kind": "result", "file": path, **AT_TOE, "toe": (0, 0, 0)}, None)
    assert found.life.structural_stress.cycles == pytest.approx(asme(130, 0, 10), rel=1e-4)
    assert any("the file has nodes alone" in text for text in found.warnings)
