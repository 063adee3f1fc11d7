"""Every key that a case accepts has an effect, or the result says that it is not used.

The test walks the schema. It changes each key of a few cases in turn, and looks for any change in
the result. `--hypothesis-profile thorough` tries every key in every case, and the slow cases too.
"""

import copy
import re
from functools import cache
from itertools import product
from typing import Literal, get_args, get_origin

import pytest
from hypothesis import settings

import fepipe
from fepipe.case.schema import Case
from fepipe.core.values import parts_of, tables_of
from tests import profiles
from tests.life.laws.cases import GEOMETRIES, HAN, SOLVER, STEEL

THOROUGH = settings().max_examples > 100
ELSEWHERE = ("study.", "solve.", "output.", "report.", "waive.", "format_version", "title")
"""Keys of another command or of the page, and labels. Their tables refuse idle keys themselves."""

CONFIRMING = ("load.gaps", "geometry.model", "geometry.decimal", "geometry.flip", "geometry.flush")
"""Keys that settle what a file leaves open, and so change nothing on a plain one."""

FILES = {
    "depths.csv": "depth,stress\n0,200\n60,-50\n",
    "shares.csv": "depth,stress\n0,2\n60,1\n",
    "blocks.csv": "range,count\n150,10\n80,500\n",
    "gauge.csv": "a,b,c\n" + "0,0,0\n150,20,30\n60,-10,0\n70,0,-20\n-20,5,0\n" * 3 + "200,0,0\n",
    "rates.csv": "dK,da/dN\n10,1e-9\n9000,0.5\n",
    "corners.csv": "x,y,radius\n-90,0,0\n90,0,0\n90,12,0\n10,12,1\n0,18,0\n-90,18,0\n",
    "limits.toml": "[offset]\nB = 0.1",
    "fit.toml": "[life.strain]\nyoungs_modulus = 190000",
}
LINE = {"coefficient": 300, "exponent": -0.5}
CYCLIC = {"cyclic_strength_coefficient": 1100, "cyclic_hardening_exponent": 0.17}
BASQUIN = {"fatigue_strength_coefficient": 950, "fatigue_strength_exponent": -0.09}
BASQUIN |= {"fatigue_ductility_coefficient": 0.4, "fatigue_ductility_exponent": -0.55}
SPAN = {"shortest": 10, "longest": 1e15}
PARIS = {"kind": "paris", "constant": 3e-13, "exponent": 3}
CRACK = {"initial_depth": 1, "final_depth": 1.5, "law": PARIS}
TRIED = {
    "name": ["S690", "5052-H38"],
    "youngs_modulus": [70e3, 190e3],
    "yield_strength": [100, 340],
    "tensile_strength": [600, 100],
    "thickness": [40, 9],
    "tolerance": [1e-4],
    "shortest": [1e14],
    "longest": [11],
    "curve": ["EC3 71", HAN | {"slope": 4.2}, "FAT630"],
    "compare": [["DNV D"]],
    "compare_nominal": [["DNV F"]],
    "shear_curve": ["IIW FAT100 shear"],
    "hot_spot_rule": ["iiw-linear"],
    "rule": ["dnv-a"],
    "tested_ranges": [[20, 30]],
    "tests": [[[200, 3e5, False]]],
    "source": ["a series"],
    "tested_cycles": [{"shortest": 10, "longest": 20}],
    "mean_relaxation": [{"exponent": -0.2}],
    "temperatures": [[{"temperature": 20, **CYCLIC}]],
    "constants": ["fit.toml"],
    "intensity_unit": ["MPa√m"],
    "rate_unit": ["in/cycle"],
    "threshold": [900, 60],
    "toughness": [200, 3000],
    "profile": ["depths.csv"],
    "tip_profile": ["depths.csv"],
    "applied_profile": ["shares.csv"],
    "spectrum": [{"range": [90], "count": [3]}],
    "history": [[0, 120, 10, 90]],
    "channel": ["b"],
    "bending_channel": ["b"],
    "shear_channel": ["c", "b"],
    "psd": [{"frequency": [1, 2, 3], "psd": [0, 900, 0]}],
    "events": [[{"stress_range": 90, "repeats": 3}]],
    "cases": [[{"step": 1, "channel": "a", "per": 50}]],
    "unit": ["ksi", "in"],
    "length_unit": ["cm"],
    "height_unit": ["cm"],
    "stress_unit": ["ksi"],
    "sheet": ["Other"],
    "encoding": ["utf-16"],
    "layers": [["other"]],
    "columns": [[2, 1]],
    "holes": [[{"x": 50, "y": 6, "diameter": 3}]],
    "toes": [[{"name": "other", "kt": 3}]],
    "points": [[[10, 1e-9], [9000, 0.9]], [[0, 0], [90, 0], [90, 9], [0, 9]]],
    "file": ["depths.csv"],
    "back": ["scan.csv"],
    "toe": [[15, 5, 10]],
    "direction": [[0, 1, 0]],
    "seam": [[[10, 0, 10], [10, 10, 10]]],
    "seam_file": ["corners.csv"],
    "node_set": ["toe"],
    "array": ["other"],
    "bottom_array": ["other"],
    "components": ["yy,xx,zz,xy,xz,yz"],
    "between": [[0, 1]],
    "step": [2],
    "level": ["C"],
    "limits": ["limits.toml"],
    "section": [{"kind": "tee", **GEOMETRIES["tee"]}],
    "fixed": [[[20, 15, 0]]],
    "symmetric": [[]],
    "sliding": [[[20, 15, 0]]],
    "loads": [[{"at": [140, 15, 5], "pressure": 9}]],
    **dict.fromkeys(("linear_swt", "plastic_energy"), (LINE | {"coefficient": 40},)),
    **dict.fromkeys(("total_energy", "total_energy_range"), (LINE | {"coefficient": 40},)),
}
"""Values for the keys whose type does not suggest any, or whose effect takes a certain size."""


def shaped(kind, **keys):
    return {"geometry": {"kind": kind, **GEOMETRIES[kind], **keys}}


def living(method, **keys):
    return {"life": {method: keys}}


BARE = {"geometry": {"kind": "given", "hot_spot_factor": 1.2}}
LOADED = shaped("given") | {"material": STEEL, "load": {"stress_range": 150, "ratio": 0.3}}
AS_WELDED = LOADED | {"residual": {"stress": 120}}
PRESSED = LOADED | {"load": {"stress_range": 300, "ratio": -3}}
ON_CLASS, ON_OWN = LOADED | living("nominal", curve="FAT80"), living("hot_spot", curve=HAN)
MESHED = {"solver": SOLVER}
SHEARED = {"stress_range": 90, "bending_range": 20, "shear_range": 50}
WALKER = {"mean_stress": "walker", "walker_exponent": 0.6}
WEIBULL = {"shape": 0.9, "range": 260, "cycles": 6e7}
EVENTS = [{"stress_range": 150, "repeats": 9}, {"stress_range": 50, "mean": 200, "repeats": 30}]
LAWS = {
    "walker": PARIS | {"gamma": 0.5},
    "forman": {"constant": 1e-9, "exponent": 3, "toughness": 3000},
    "nasgro": PARIS | {"toughness": 3000, "threshold": 60, "p": 0.5, "q": 0.5},
    "tabular": {"points": [[10, 1e-9], [9000, 0.5]]},
    "bs7910": {},
}
CASES = {
    "stresses alone": (BARE, ""),
    "own curve": (AS_WELDED | ON_OWN | {"load": {"stress_range": 200}}, "residual life."),
    "walker": (PRESSED | living("nominal", curve=HAN, **WALKER), "life.nominal"),
    "curve with no ratio": (
        LOADED | BARE | living("nominal", curve={"strength_2e6": 90, "slope": 3}),
        "geometry material life.nominal",
    ),
    "design curve": (ON_CLASS | {"residual": {"stress": 99}}, "load residual life.nominal"),
    "shear": (
        LOADED | {"load": SHEARED} | living("nominal", curve="FAT80", shear_curve="FAT80 shear"),
        "load.shear load.bending",
    ),
    "spectrum": (ON_CLASS | {"load": {"spectrum": "blocks.csv"}}, "load"),
    "history": (ON_CLASS | {"load": {"history": "gauge.csv", "channel": "a"}}, "load"),
    "weibull": (ON_CLASS | {"load": {"weibull": WEIBULL, "design_blocks": 2}}, "load"),
    "density": (ON_CLASS | {"load": {"psd": {"frequency": [1, 9], "psd": [90, 20]}}}, "load"),
    "events": (ON_CLASS | {"load": {"events": EVENTS}}, "load"),
    "misaligned": (ON_CLASS | {"misalignment": {"offset": 1, "angle": 1, "span": 200}}, "misal"),
    "default km": (
        LOADED | ON_OWN | {"misalignment": {"code": "IIW", "detail": "butt"}},
        "misalignment",
    ),
    "throat": (LOADED | living("throat", curve="FAT36", size=5), "life.throat"),
    "effective notch": (LOADED | living("effective_notch"), "life.effective_notch"),
    "notch": (
        AS_WELDED | living("notch", endurance_range=270, ratio=0.1),
        "material notch life.notch",
    ),
    "strain": (AS_WELDED | living("strain", **BASQUIN, **CYCLIC), "residual life.strain"),
    "energy": (
        LOADED
        | living("strain", model="total_energy", total_energy=LINE, **BASQUIN, **CYCLIC)
        | {"load": {"strain_range": 0.006}},
        "life.strain.total_energy. life.strain.fatigue load.mean load.strain",
    ),
    "relaxing mean": (
        LOADED | living("strain", mean_relaxation={"exponent": -0.1}, tested_cycles=SPAN),
        "life.strain.mean_relaxation. life.strain.tested_cycles.",
    ),
    "crack": (AS_WELDED | living("crack", **CRACK), "material.relax residual life.crack"),
    "diagram": (
        LOADED | living("crack", initial_depth=1, charpy_energy=27, law=PARIS),
        "material.tensile life.crack.(charpy|yield|bending|inspection)",
    ),
    "surface crack": (LOADED | living("crack", shape="surface", **CRACK), "life.crack.[a-k,m-z]"),
    **{
        kind: (LOADED | living("crack", **CRACK | {"law": law | {"kind": kind}}), "life.crack.law")
        for kind, law in LAWS.items()
    },
    "structural": (LOADED | living("structural_stress"), "life.structural material.poisson"),
    "total": (LOADED | {"life": {"strain": {}, "crack": CRACK, "total": {}}}, "life.total"),
    "plate": (LOADED | shaped("plate", width=None) | ON_OWN, "geometry solver"),
    "result": (LOADED | shaped("result") | ON_OWN, "geometry"),
    "butt": (LOADED | shaped("butt") | MESHED, "geometry solver notch"),
    "graded": (shaped("profile", file="scan.csv") | MESHED, "quality"),
}
"""Each case, and the beginnings of the keys that are changed in it."""
SLOW_CASES = {
    "averaged": (LOADED | shaped("butt") | MESHED | living("averaged_stress"), "life.av"),
    "solved crack": (AS_WELDED | shaped("tee") | MESHED | living("crack", **CRACK), "life.crack"),
    "corners": (LOADED | shaped("outline", points=None, file="corners.csv") | MESHED, "geometry"),
    "fillet scan": (LOADED | shaped("profile", file="fillet.csv") | MESHED, "geometry"),
    **{
        f"solved {kind}": (LOADED | shaped(kind) | MESHED, "geometry")
        for kind in GEOMETRIES
        if kind not in ("given", "result", "butt")
    },
}


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nodes = product(range(0, 45, 5), (0, 5, 10), (0, 10))
    rows = "".join(f"{x},{y},{z},{110 - x + y},90,0,40,0,0\n" for x, y, z in nodes)
    for name, text in (FILES | {"nodes.csv": "x,y,z,SX,SY,SZ,SXY,SYZ,SXZ\n" + rows}).items():
        (tmp_path / name).write_text(text)
    profiles.save(tmp_path / "scan.csv", profiles.misaligned(0.5, 1.0, spacing=0.05))
    profiles.save(tmp_path / "fillet.csv", profiles.fillet(spacing=0.05))


def keys_of(table, prefix=""):
    """Each key of a checked case with its field, those of a table that it leaves out included."""
    model = table if isinstance(table, type) else type(table)
    for name, field in model.model_fields.items():
        value, inner = getattr(table, name, None), tables_of(field)
        if name in TRIED or not inner:
            yield prefix + name, field, value
        if inner and isinstance(value, tuple(inner)):
            yield from keys_of(value, f"{prefix}{name}.")
        elif model is Case and value is None and inner:
            yield from keys_of(inner[0], f"{name}.")


def _choices(annotation):
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for each in get_args(annotation) for choice in _choices(each)]


def other_values(key, field, value):
    name, types = key.rpartition(".")[2], parts_of(field)
    values = [*TRIED.get(name, ()), *_choices(field.annotation)]
    if bool in types:
        values += [True, False]
    if float in types:
        values += [0.8 * value, 1.2 * value, value / 50] if value else [0.05, 2, 30, 2e5, -0.3]
    assert values, f"{key} has no value to try: give it one in TRIED"
    return [each for each in values if each != value]


def outcome(case, key=None, value=None):
    """The result's numbers and its notes, or None if the case is refused."""
    table = case = copy.deepcopy(case)
    if key:
        *path, name = key.split(".")
        for part in path:
            table = table.setdefault(part, {})
        table[name] = value
    try:
        result = fepipe.run(case)
    except fepipe.InputError:
        return None
    echoes = {"inputs": True, "warnings": True, "warning_kinds": True, "assumptions": True}
    echoes |= {"scan": set(echoes), "seam": {"inputs"}, "misalignment": {"detail", "covered"}}
    return result.model_dump_json(exclude=echoes), {*result.warnings, *result.assumptions}


@cache
def walked(name):
    case, beginnings = (CASES | SLOW_CASES)[name]
    pattern = "|".join(beginnings.split())
    return [
        each
        for each in keys_of(fepipe.load_case(case))
        if not f"{each[0]}.".startswith(ELSEWHERE) and not each[0].endswith(".kind")
        if (THOROUGH and name in CASES) or re.match(pattern, each[0])
    ]


@pytest.mark.parametrize("name", [*CASES, *(SLOW_CASES if THOROUGH else ())])
def test_each_key_has_an_effect_or_is_reported(name):
    case = (CASES | SLOW_CASES)[name][0]
    numbers, notes = outcome(case)
    silent, misreported = [], []
    for key, field, value in walked(name):
        found = None
        for other in other_values(key, field, value):
            found = outcome(case, key, other) or found
            if found and found != (numbers, notes):
                break
        if found is None or key in CONFIRMING:
            continue
        named = re.compile(rf"{re.escape(key)}\b[^:]*? (is|are) not used, as")
        if any(map(named.search, found[1])):
            misreported += [key] * (found[0] != numbers)
        else:
            table_is_ignored = any(f"[{key.split('.')[0]}] is ignored" in note for note in notes)
            silent += [key] * (found == (numbers, notes) and not table_is_ignored)
    assert not silent + misreported, (
        f"ignored: {silent}; reported, but with an effect: {misreported}"
    )


def test_the_walk_meets_every_key_of_the_schema():
    def fields(model):
        for name, field in model.model_fields.items():
            inner = tables_of(field)
            if model is Case and f"{name}.".startswith(ELSEWHERE):
                continue
            if not inner and name != "kind":
                yield name, field.description, field.annotation
            for each in inner:
                yield from fields(each)

    met = {
        (key.rpartition(".")[2], field.description, field.annotation)
        for name in CASES | SLOW_CASES
        for key, field, _ in walked(name)
    }
    assert [each[0] for each in fields(Case) if each not in met] == []


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (BARE | {"residual": {"stress": 100}}, "residual.stress is not used, as there is no life"),
        (ON_CLASS | {"solver": {"plane": "strain"}}, "solver.plane is not used"),
        (LOADED | shaped("plate", width=None) | ON_OWN, "geometry.thickness is not used"),
        (
            AS_WELDED
            | living("crack", **CRACK, tip_profile="depths.csv", residual_form="redistributed"),
            "residual.stress is not used, as the crack has its tip_profile",
        ),
    ],
)
def test_the_warning_names_the_key_and_the_reason(case, words):
    assert any(words in warning for warning in fepipe.run(case).warnings)


def test_a_named_materials_own_values_are_not_reported():
    result = fepipe.run(BARE | {"material": {"name": "S355", "poisson_ratio": 0.28}})
    reported = [note for note in (*result.warnings, *result.assumptions) if "not used" in note]
    assert reported == ["material.poisson_ratio is not used, as this geometry is not solved here."]


def test_a_study_of_a_key_that_has_no_effect_says_so():
    sweep = {"sweep": {"material.relaxation_slope": [1.2, 1.4]}}
    result = fepipe.study(ON_CLASS | {"study": sweep}, jobs=1)
    assert any("relaxation_slope is not used" in note for note in result.assumptions)
