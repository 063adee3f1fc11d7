"""The routes by which one weld and one load can be given. A new one joins with one entry."""

import math
from dataclasses import dataclass
from functools import cache

import meshio
import numpy as np
from hypothesis import Phase, settings
from hypothesis import strategies as st

import fepipe
from fepipe.case.schema import build_joint
from fepipe.core.results import Notes
from fepipe.life.analysis import assess_joint
from tests import calculix, weldscan
from tests.life.laws.cases import steps

SOME = settings(max_examples=settings().max_examples // 4, phases=[Phase.generate])
T, RADIUS, ANGLE, HEIGHT, LEG = 10, 1.5, 30, 2, 7
_BEAD = {"kind": "butt", "thickness": T, "toe_radius": RADIUS, "flank_angle": ANGLE}
_FILLET = {"thickness": T, "attachment_thickness": T, "leg": LEG, "toe_radius": RADIUS}
_SMOOTH = {"radius": RADIUS, "roughness": 0, "ripple": 0}
_CAP_RADIUS = HEIGHT / (1 - math.cos(math.radians(ANGLE))) - RADIUS
_CAP = weldscan.Butt(angle=ANGLE, cap=2 * math.radians(ANGLE) * _CAP_RADIUS, **_SMOOTH)
_FACE = weldscan.Fillet(angle=45, face=LEG * 2**0.5 - 2 * RADIUS * math.tan(math.pi / 8), **_SMOOTH)


@dataclass(frozen=True)
class Weld:
    dimensions: dict
    surface: weldscan.Weld
    """The same shape, built without any of the product's code."""
    sides: int


WELDS = {
    "two-sided butt": Weld(_BEAD | {"height": HEIGHT}, _CAP, 2),
    "one-sided butt": Weld(_BEAD | {"height": HEIGHT, "sides": 1}, _CAP, 1),
    "cruciform": Weld(_FILLET | {"kind": "cruciform", "flank_angle": 45}, _FACE, 2),
    "tee": Weld(_FILLET | {"kind": "tee", "flank_angle": 45}, _FACE, 1),
}


@cache
def as_outline(name, folder):
    fepipe.export({"geometry": WELDS[name].dimensions}, path := folder / f"{name}.dxf")
    return {"kind": "outline", "file": str(path)}


@cache
def as_scan(name, folder):
    """Its own offset is left out, so that it can take the one that the other routes are given."""
    weld, path = WELDS[name], folder / f"{name}.csv"
    weldscan.save(path, weldscan.SCANNERS["fine"].scan(weld.surface.contour()))
    own = {"misalignment": False} if weld.dimensions["kind"] == "butt" else {}
    return {"kind": "profile", "file": str(path), "thickness": T, "sides": weld.sides} | own


@cache
def as_results(name, folder):
    """A table for the toe on each welded face. Step 1 is unit tension, and step 2 unit bending."""
    fepipe.export({"geometry": WELDS[name].dimensions}, deck := folder / f"{name}.inp")
    mesh = meshio.read(deck)
    points = np.column_stack([mesh.points[:, :2], np.zeros(len(mesh.points))])
    cells, (x, y, _) = mesh.cells_dict["triangle6"], points.T
    held, pin, loaded, toe = (
        np.isin(np.arange(len(x)), mesh.point_sets[each])
        for each in ("support", "pin", "load", "toe")
    )
    middle, outward = (y[loaded].max() + y[loaded].min()) / 2, np.sign(x[loaded][0])
    pull = calculix.edge_shares(points, cells, loaded)[:, None] * [outward, 0, 0]
    loads = [pull, pull * (2 * (y - middle) / T)[:, None]]
    held = np.column_stack([held, pin, np.zeros_like(pin)])
    path = calculix.solve(folder / name.replace(" ", "_"), "CPE6", points, cells, held, loads)
    table = {"kind": "result", "file": str(path), "thickness": T, "direction": [1, 0, 0]}
    faces = (1, -1)[: WELDS[name].sides]
    return [table | {"toe": [x[toe].max(), middle + face * T / 2, 0]} for face in faces]


def as_found(name, folder):
    """The same result, with its toes left to be found."""
    return {"kind": "result", "file": as_results(name, folder)[0]["file"], "welds": "auto"}


@dataclass(frozen=True)
class Cycle:
    """Membrane and bending stress that rise and fall together. A ratio over 1 is compression."""

    membrane: float
    bending: float
    ratio: float
    cycles: float

    def history(self):
        wave = np.array([self.ratio, 1, self.ratio]) / (1 - self.ratio)
        return {"m": self.membrane * wave, "b": self.bending * wave}

    @property
    def sense(self):
        return {"bending_sign": -1} if self.bending < 0 else {}

    def as_constant(self):
        bent = {"bending_range": abs(self.bending)} | self.sense if self.bending else {}
        own = {"stress_range": self.membrane, "ratio": self.ratio}
        return own | bent | {"design_cycles": self.cycles}

    def as_spectrum(self):
        total = self.membrane + abs(self.bending)
        bent = {"degree_of_bending": abs(self.bending) / total} | self.sense if self.bending else {}
        block = {"range": [total], "ratio": [self.ratio], "count": [1000]}
        return bent | {"spectrum": block, "design_blocks": self.cycles / 1000}

    def as_history(self):
        bent = {"bending_channel": "b"} if self.bending else {}
        own = {"history": self.history(), "channel": "m", "residue": "repeat"}
        return own | bent | {"design_blocks": self.cycles}

    def as_events(self):
        constant, history = (
            {key: value for key, value in load.items() if not key.startswith("design_")}
            for load in (self.as_constant(), self.as_history())
        )
        events = [constant | {"repeats": 7}, history | {"repeats": 3}]
        return {"events": events, "design_blocks": self.cycles / 10}

    def _distributed(self):
        """The scale of Rayleigh's distribution that has the same Σ n·Δσ³, and the other keys."""
        total = self.membrane + abs(self.bending)
        keys = {"degree_of_bending": abs(self.bending) / total, "design_cycles": self.cycles}
        return total / math.gamma(2.5) ** (1 / 3), keys | self.sense

    def as_rayleigh_blocks(self):
        scale, keys = self._distributed()
        x = np.arange(0.01, 4.3, 0.02)
        blocks = {"range": scale * x, "count": 1e5 * 0.04 * x * np.exp(-(x**2))}
        return keys | {"spectrum": blocks, "ratio": self.ratio}

    def as_weibull(self):
        scale, keys = self._distributed()
        weibull = {"shape": 2, "range": scale * math.log(1e5) ** 0.5, "cycles": 1e5}
        return keys | {"weibull": weibull, "ratio": self.ratio}

    def as_density(self):
        scale, keys = self._distributed()
        return keys | {"psd": {"frequency": [4, 5, 6], "psd": [0, scale**2 / 8, 0]}}

    def as_load_cases(self):
        cases = [{"step": 1, "channel": "m"}, {"step": 2, "channel": "b"}][: 1 + bool(self.bending)]
        own = {"history": self.history(), "cases": cases, "residue": "repeat"}
        return own | {"design_blocks": self.cycles}


# Every design life is short of the knee, beyond which a varying load has another slope.
cycles = st.builds(
    Cycle,
    steps(30, 130),
    st.just(0.0) | steps(10, 130) | steps(-130, -10),
    st.sampled_from([0.0, 5.0, -1.0, 0.5]),
    st.sampled_from([2e6, 3e5]),
)
offsets = st.sampled_from([0.0, 1.2])
METHODS = {
    "hot_spot": {"curve": "IIW FAT100", "allowable_damage": 1},
    "averaged_stress": {"allowable_damage": 1},
}
"""The damage sum is stated, as IIW halves it for a load that varies."""


def case_of(geometry, load, method="hot_spot", offset=0.0, **keys):
    case = {"geometry": geometry, "load": load, "life": {method: METHODS[method] | keys}}
    aligned = {"model_is_aligned": True} if geometry["kind"] in ("outline", "result") else {}
    return case | ({"misalignment": {"offset": offset} | aligned} if offset else {})


_JOINTS = {}


def verdict_of(case):
    """What `fepipe.run` gives, but with each geometry solved once."""
    loaded = fepipe.load_case(case)
    shape = repr((case["geometry"], list(case["life"]), loaded.load_steps))
    if shape not in _JOINTS:
        _JOINTS[shape] = build_joint(loaded, notes := Notes(), jobs=1), notes
    joint, notes = _JOINTS[shape]
    return assess_joint(loaded.life_inputs(), joint, Notes(dict(notes.told))).verdict
