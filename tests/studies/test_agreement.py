"""A row of a sweep, a row of a table and the same case run alone agree, by every life method."""

import pytest

import fepipe
from fepipe.life.methods import LifeMethods

BUTT = {"kind": "butt", "thickness": 12, "toe_radius": 0.8, "flank_angle": 35, "height": 2}
CRUCIFORM = {"kind": "load_carrying_cruciform", "thickness": 12, "attachment_thickness": 12}
CRUCIFORM |= {"leg": 8, "flank_angle": 45, "toe_radius": 1}
CRACK = {"shape": "edge", "initial_depth": 0.15, "final_depth": 4, "law": {"kind": "bs7910"}}
NEEDED = {
    "nominal": {"life": {"nominal": {"curve": "IIW FAT80"}}},
    "hot_spot": {"life": {"hot_spot": {"curve": "IIW FAT100"}}},
    "throat": {"geometry": CRUCIFORM, "life": {"throat": {"curve": "IIW FAT36"}}},
    "crack": {"life": {"crack": CRACK}},
    "total": {"life": {"strain": {}, "crack": CRACK, "total": {"initiation_depth": 0.25}}},
}
"""What a method needs beyond its empty table and a butt weld."""


@pytest.mark.parametrize("method", LifeMethods.model_fields)
@pytest.mark.parametrize(
    ("key", "values"), [("geometry.flank_angle", [30, 40]), ("load.stress_range", [230, 270])]
)
def test_a_sweep_a_table_and_a_run_agree(method, key, values):
    case = {"geometry": BUTT, "material": {"name": "SM490A"}, "life": {method: {}}}
    case |= {"load": {"stress_range": 250, "ratio": 0.1, "design_cycles": 1e5}}
    case |= NEEDED.get(method, {})
    sweep = fepipe.study(case | {"study": {"sweep": {key: values}}}, jobs=1)
    table = fepipe.study(case | {"study": {"table": {key: values}}}, jobs=1)
    name, last = key.split(".")
    lives = []
    for value, swept, row in zip(values, sweep.points, table.points, strict=True):
        run = fepipe.run(case | {name: case[name] | {last: value}})
        life = getattr(run.life, method)
        alone = {
            "stress.kt": run.stress.kt,
            f"life.{method}.cycles": life.cycles,
            f"life.{method}.utilisation": life.utilisation,
            "verdict.passes": float(run.verdict.passes),
        }
        assert (swept.problem, row.problem) == (None, None)
        assert {each: row.outputs[each] for each in alone} == pytest.approx(alone, rel=1e-9)
        # A sweep may solve a bead on another mesh. Both are within 0.1 % of the converged Kt.
        for each, expected in alone.items():
            tolerance = 1e-2 if each.endswith("cycles") else 2e-3
            assert swept.outputs[each] == pytest.approx(expected, rel=tolerance), each
        lives.append(life.cycles)
    assert all(cycles > 0 for cycles in lives)
    assert lives[0] > lives[1] or name == "geometry"


@pytest.mark.parametrize("kind", ["sweep", "table"])
@pytest.mark.parametrize("key", ["life.nominal.thickness", "geometry.thickness"])
@pytest.mark.parametrize("sizes", [[12, 1200], [1200, 12]])
def test_an_implausible_size_is_warned_of_in_its_own_row_alone(kind, key, sizes):
    case = {"geometry": BUTT, "load": {"stress_range": 100}} | NEEDED["nominal"]
    result = fepipe.study(case | {"study": {kind: {key: sizes}}}, jobs=1)
    (text,) = (each for each in result.warnings if "implausible" in each)
    assert text.startswith("In 1 of 2 runs")
    assert f"{key} = 1200 mm" in text
