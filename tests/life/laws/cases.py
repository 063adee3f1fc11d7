"""Every geometry and life method, with strategies for the rest of a case.

`pytest tests/life/laws --hypothesis-profile thorough` draws twenty times as many cases.
"""

import math
from dataclasses import dataclass
from functools import reduce

from hypothesis import Phase, assume, settings
from hypothesis import strategies as st

import fepipe
from fepipe.case.schema import build_joint
from fepipe.core.results import Notes
from fepipe.life.analysis import assess_joint
from tests import parts

FEW = settings(max_examples=settings().max_examples // 16, phases=[Phase.generate])

SOLVER = {"tolerance": 0.01}
STEEL = {"youngs_modulus": 206000, "yield_strength": 355, "tensile_strength": 510}
BEAD = {"thickness": 12, "toe_radius": 1, "flank_angle": 35, "height": 2}
FILLET = {"thickness": 12, "attachment_thickness": 10, "leg": 8, "flank_angle": 45, "toe_radius": 1}
COVER = {"thickness": 12, "cover_thickness": 8, "cover_length": 80, "leg": 7, "toe_radius": 1}
STIFFENER = {"thickness": 12, "width": 60, "length": 40, "attachment_thickness": 8, "height": 20}
STEP = [[-90, 0], [90, 0], [90, 12], [10, 12, 1], [0, 18], [-90, 18]]
GEOMETRIES = {
    "given": {"kt": 2.2, "kt_bending": 2.4, "toe_radius": 1, "thickness": 12}
    | {"hot_spot_factor": 1.2, "hot_spot_factor_bending": 1.1},
    "plate": {"width": 12, "thickness": 10},
    "holed_plate": {"width": 60, "hole_diameter": 10, "thickness": 10},
    "butt": BEAD | {"sides": 1},
    "cruciform": FILLET,
    "tee": FILLET,
    "load_carrying_cruciform": FILLET,
    "cover_plate": COVER,
    "double_lap": COVER,
    "girth_weld": BEAD | {"outer_diameter": 200, "root_angle": 40, "root_height": 1},
    "longitudinal_attachment": STIFFENER | {"leg": 6},
    "outline": {"points": STEP},
    "profile": {"file": "scan.csv", "thickness": 12},
    "result": {"file": "nodes.csv", "thickness": 10, "nominal_stress": 80}
    | {"toe": [10, 5, 10], "direction": [1, 0, 0]},
    "solid": {"file": str(parts.EXAMPLE), "fixed": [[0, 15, 5]], "symmetric": [[20, 0, 5]]}
    | {"loads": [{"at": [140, 15, 5], "force": [24e3, 0, 0]}], "nominal_stress": 80}
    | {"toe": [96, 0, 10], "direction": [1, 0, 0], "thickness": 10},
}
_QUICK = tuple(kind for kind in GEOMETRIES if kind != "solid")
"""A solved part goes through the code of a result."""
ROOTED = ("load_carrying_cruciform", "cover_plate", "double_lap")
WELDS = ("butt", "cruciform", "tee", *ROOTED, "girth_weld", "outline", "profile")
_WITH_KF = ("given", "plate", "holed_plate", *WELDS)
TAKES = {
    "structural_stress": tuple(kind for kind in _QUICK if kind != "holed_plate"),
    "nominal": _QUICK,
    "hot_spot": tuple(kind for kind in _QUICK if kind != "holed_plate"),
    "throat": ROOTED,
    "averaged_stress": WELDS,
    "effective_notch": ("given", *WELDS),
    "notch": _WITH_KF,
    "strain": _WITH_KF,
    "crack": (*_WITH_KF, "result"),
    "total": _WITH_KF,
}
"""The kinds of geometry that each method assesses. A rounded toe in 3D is too slow for here."""


def tables(*parts):
    """A strategy for one table, from tables and strategies for them."""
    drawn = [st.just(part) if isinstance(part, dict) else part for part in parts]
    return st.tuples(*drawn).map(lambda each: reduce(dict.__or__, each))


def one_of(key, *values):
    return st.sampled_from([{key: value} for value in values])


def steps(low, high, count=40):
    """Evenly spaced numbers. Hypothesis's own floats crowd at the ends of their range."""
    return st.sampled_from([low + (high - low) * (17 * n % count) / count for n in range(1, count)])


HAN = {"constant": 5.35e14, "slope": 4, "ratio": 0.1}
_MEAN_RULE = tables(
    one_of("mean_stress", "goodman", "gerber", "swt")
    | st.just({"mean_stress": "walker", "walker_exponent": 0.6}),
    one_of("compressive_credit", False, True),
)
_OWN_CURVE = tables(
    one_of("curve", HAN, HAN | {"ratio": -1, "knee_cycles": 1e7, "second_slope": 7}), _MEAN_RULE
)
_RELIEF = one_of("stress_relieved", False, True)
_CLASSES = one_of("curve", "FAT90", "EC3 71", "DNV D CP", "BS 7608 F", "AASHTO C", "EC3 45* alt")
_TREATED = tables(
    one_of("curve", "FAT80", "DNV E"), one_of("treatment", "grinding", "tig", "peening", "hfmi")
)
_ON_A_CURVE = _OWN_CURVE | tables(_CLASSES, _RELIEF) | _TREATED
_STRAIN = tables(
    one_of("model", "swt", "morrow", "coffin_manson")
    | st.just({"model": "total_energy", "total_energy": {"coefficient": 300, "exponent": -0.5}}),
    one_of("notch_rule", None, "glinka"),
)
_PARIS = {"kind": "paris", "constant": 3e-13, "exponent": 3}
_CRACK = tables(
    {"initial_depth": 0.3, "final_depth": 5, "solve_cracked": False},
    one_of(
        "law",
        _PARIS,
        _PARIS | {"kind": "walker", "gamma": 0.5, "threshold": 60},
        _PARIS | {"kind": "nasgro", "toughness": 3000, "threshold": 60, "p": 0.5, "q": 0.5},
        {"kind": "forman", "constant": 1e-9, "exponent": 3, "toughness": 3000},
        {"kind": "bs7910"},
        {"kind": "bs7910", "curve": "upper", "welded": False},
    ),
)
_SURFACE = {"shape": "surface", "aspect_ratio": 0.3, "final_depth": 2, "plate_width": 200}
_SETTINGS = {
    "nominal": _ON_A_CURVE,
    "hot_spot": _ON_A_CURVE,
    "throat": _OWN_CURVE | tables(one_of("curve", "FAT36", "EC3 36*", "DNV W3"), _RELIEF),
    "structural_stress": st.just({}),
    "averaged_stress": _RELIEF,
    "effective_notch": _RELIEF,
    "notch": tables({"endurance_range": 270, "ratio": 0.1}, _MEAN_RULE),
    "strain": _STRAIN,
    "crack": _CRACK,
    "total": st.just({}),
}


@st.composite
def cases(draw, method, kinds=None):
    """A case under a constant load, which is assessed by this method."""
    kind = draw(st.sampled_from([k for k in TAKES[method] if kinds is None or k in kinds]))
    names = ("strain", "crack", "total") if method == "total" else (method,)
    life = {name: draw(_SETTINGS[name]) for name in names}
    if "crack" in life and kind == "holed_plate":
        life["crack"] = life["crack"] | {"shape": "hole"}
    elif "crack" in life and draw(st.booleans()):
        life["crack"] = life["crack"] | _SURFACE
    load = {"stress_range": draw(steps(60, 260)), "mean": draw(steps(-150, 200))}
    if kind != "result" and draw(st.booleans()):
        load["bending_range"] = draw(steps(0, 80))
    case = {"geometry": {"kind": kind, **GEOMETRIES[kind]}, "material": STEEL}
    case |= {"load": load, "life": life, "solver": SOLVER}
    if kind not in ("outline", "profile", "result") and draw(st.booleans()):
        case["misalignment"] = {"km": 1.35}
    if draw(st.booleans()):
        case["residual"] = {"stress": draw(steps(-150, 355))}
    return case


def changed(case, table, **keys):
    return case | {table: case.get(table, {}) | keys}


@dataclass(frozen=True)
class Found:
    cycles: float
    codes: frozenset
    """Those of its warnings."""


_JOINTS = {}


def life(case):
    """The life by the case's last method. Each geometry is solved once."""
    loaded, notes = fepipe.load_case(case), Notes()
    shape = repr(case["geometry"])
    if shape not in _JOINTS:
        _JOINTS[shape] = build_joint(loaded, Notes())
    try:
        lives = assess_joint(loaded.life_inputs(), _JOINTS[shape], notes).life
    except fepipe.InputError as error:
        # A surface crack may leave its range, and a load may be outside a treatment's limits.
        assume(not str(error.key).endswith((".final_depth", ".treatment")))
        raise
    cycles = getattr(lives, list(case["life"])[-1]).cycles
    return Found(math.inf if cycles is None else cycles, frozenset(w.code for w in notes.warnings))
