"""The master curve on every kind of published test."""

import tomllib

import numpy as np
import pandas as pd

from docs.evidence.groups import GROUPS, _unsafe
from docs.evidence.published import _outputs, _ratios
from docs.evidence.tables import published_tests, table
from tests.validation.test_weld_tests import case_table, studied

METHOD = "structural_stress"


def _row(name, cases, **tables):
    study, tested = studied(cases, {METHOD: {}}, **tables), cases.tested_cycles.to_numpy()
    median, design = (
        _outputs(study, f"life.{METHOD}.{key}") for key in ("median_cycles", "cycles")
    )
    assert np.isfinite(median).all(), f"{name}: some tests have no prediction"
    at_two = median * (design / median) ** (2 / 3)
    unsafe = (_unsafe(np.log10(each / tested)) for each in (design, at_two))
    return name, str(len(cases)), *_ratios(median, tested), *unsafe


def master_curve():
    folder = published_tests()
    rows = [
        _row(
            "Butt, tee and cruciform joints",
            case_table(pd.read_csv(folder / "as_welded_steel.csv")),
        )
    ]
    for group, name in GROUPS.items():
        case = tomllib.loads((folder / f"groups/{group}.toml").read_text("utf-8"))
        cases = pd.read_csv(folder / f"groups/{group}.csv").filter(regex=r"\.|^tested_cycles$")
        if group == "longitudinal":  # its Kt is slow to solve, and is not needed
            cases = cases.drop(columns="geometry.toe_radius")
        rows.append(_row(name, cases, material=case["material"]))
    yield (
        "[`life.structural_stress`](methods/structural-stress.md#the-master-curve) on the tests "
        "above, with the same assumed shapes and no misalignment. The mean and deviation are of "
        "log10(median/tested life). The last two columns are the shares that failed before the "
        "default line, three deviations below the mean curve, and before the line at two. Some of "
        "these tests may be among those that the curve was fitted to."
    )
    head = (
        "Tests",
        "Count",
        "Mean",
        "Deviation",
        "Within a factor of 3",
        "Unsafe",
        "Unsafe at two",
    )
    yield table(head, rows)
    yield "The method assesses the toe alone, so it says nothing of a crack from the root."
