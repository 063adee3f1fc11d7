"""Two CAD parts against the converged hot-spot stresses of an independent solver.

Errors are shares of the worst stress in the same load step. The reference is good to 0.2 %.
"""

import json
from dataclasses import dataclass
from pathlib import Path

import pytest

import fepipe

FOLDER = Path(__file__).parent / "reference/parts"
NAMES = ("bracket", "tube_on_plate")
LIMIT = 0.03


def reference(name):
    """The part's `[geometry]` with no toe, and the toes with their stresses."""
    keys = json.loads((FOLDER / f"{name}.json").read_text())
    toes = keys.pop("toes")
    return {"kind": "solid", "file": str(FOLDER / f"{name}.step"), **keys}, toes


@dataclass(frozen=True)
class Compared:
    ours: float
    reference: float
    error: float
    stated_error: float

    @property
    def is_honest(self):
        return abs(self.error) <= 2 * self.stated_error


def compared(name, number, are_found=False):
    """One toe in each step, on a mesh made for it alone, or else for all the welds found."""
    geometry, toes = reference(name)
    toe = toes[number]
    by_hand = {"toe": toe["point"], "direction": toe["direction"], "thickness": toe["thickness"]}
    for step, expected in enumerate(toe["hot_spot"], start=1):
        worst = max(abs(each["hot_spot"][step - 1]) for each in toes)
        if are_found:
            mesh = fepipe.stress_field(geometry).to_meshio(step)
            ours = fepipe.hotspot(mesh, **by_hand).hot_spot
            stated = fepipe.run({"geometry": geometry}).part.loads[step - 1].error
        else:
            result = fepipe.run({"geometry": geometry | by_hand | {"step": step}})
            ours = result.seam.hot_spot
            stated = result.stress.hot_spot_error * abs(ours) / worst
        yield Compared(ours, expected, (ours - expected) / worst, stated)


@pytest.mark.parametrize(("name", "number"), [("bracket", 0), ("tube_on_plate", 1)])
def test_a_toe_is_within_the_limit_and_twice_its_stated_error(name, number):
    for each in compared(name, number):
        assert abs(each.error) < LIMIT
        assert each.is_honest
