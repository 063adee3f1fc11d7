"""773 published failures of as-welded steel (Deng et al. 2025), run as one table of cases.

The expected record is that of an independent solver, NGSolve, on the same assumed shapes.
"""

import tomllib

import numpy as np
import pandas as pd
import pytest

import fepipe


def case_table(tests):
    """Each test's joint and load. The data have no bead shapes; these were fixed beforehand."""
    thickness, is_butt = tests.thickness_mm, tests.joint == "butt"
    return pd.DataFrame(
        {
            "geometry.kind": tests.joint,
            "geometry.thickness": thickness,
            "geometry.toe_radius": 1.0,
            "geometry.flank_angle": is_butt.map({True: 30.0, False: 45.0}),
            "geometry.height": (0.15 * thickness).clip(1, 3).where(is_butt),
            "geometry.leg": (0.7 * thickness).mask(is_butt),
            "geometry.attachment_thickness": thickness.mask(is_butt),
            "material.yield_strength": tests.yield_MPa,
            "load.stress_range": tests.stress_range_MPa,
            "load.ratio": tests.ratio,
            "tested_cycles": tests.cycles,
        }
    )


def studied(table, life, **tables):
    case = {"material": {"youngs_modulus": 206000}, "life": life, "study": {"table": table}}
    return fepipe.study(case | tables, jobs=1)


def group_logs(folder, group, methods=None, **changes):
    """A group's tests, with log10(predicted/tested life) by each method of the case beside them."""
    case = tomllib.loads((folder / f"{group}.toml").read_text("utf-8"))
    life = {name: case["life"][name] | changes.get(name, {}) for name in methods or case["life"]}
    if case["material"].get("family") == "aluminium":
        del life["averaged_stress"]  # it has no curve for that metal
    path = folder / f"{group}.csv"
    points = fepipe.study(case | {"life": life, "study": {"table": path}}, jobs=1).points
    outputs = {name: f"life.{name}.cycles" for name in life}
    if "averaged_stress" in life:
        outputs["median"] = "life.averaged_stress.median_cycles"
    tests = pd.read_csv(path)
    for name, output in outputs.items():
        tests[name] = np.log10([point.outputs[output] for point in points] / tests.tested_cycles)
    return tests


def test_the_averaged_stress_has_the_independent_solvers_record(real_data):
    tests = pd.read_csv(real_data / "tests/as_welded_steel.csv")
    life = {"averaged_stress": {"curve": "Baumgartner FAT160"}}
    record = studied(case_table(tests), life).comparison["averaged_stress"]
    assert record.count == 773
    assert record.mean == pytest.approx(0.149, abs=0.02)
    assert record.deviation <= 0.37
    assert record.within_factor_3 >= 0.80
    assert record.unsafe_share == pytest.approx(0.21, abs=0.015)


def test_the_master_curve_has_the_record_of_an_independent_calculation(real_data):
    tests = pd.read_csv(real_data / "tests/as_welded_steel.csv")
    life = {"structural_stress": {"probability": 0.02275}}
    record = studied(case_table(tests), life).comparison["structural_stress"]
    assert record.count == 773
    assert (record.mean, record.deviation) == pytest.approx((-0.14, 0.40), abs=0.01)
    assert record.unsafe_share == pytest.approx(0.047, abs=0.003)


def test_at_most_one_test_in_twenty_fails_before_the_default_design_line(real_data):
    tests = pd.read_csv(real_data / "tests/as_welded_steel.csv")
    record = studied(case_table(tests), {"averaged_stress": {}}).comparison["averaged_stress"]
    assert record.count == 773
    assert record.unsafe_share <= 0.05
    assert record.mean == pytest.approx(0.149, abs=0.02)
