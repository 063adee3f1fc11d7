"""A crack's path as it is reported, and the steps that a checker follows."""

import math

import numpy as np

from fepipe.core.results import Step
from fepipe.fatigue.crack.growth import (
    Growth,
    GrowthProblem,
    State,
)
from fepipe.fatigue.crack.laws import Bs7910, effective_ratio
from fepipe.life.crack_growth.result import CrackLife, CrackPath
from fepipe.life.crack_growth.schema import INTENSITY, RATE
from fepipe.loads.loading import Loading

_MAX_PATH_POINTS = 200


def _row(state: State, problem: GrowthProblem, per_repeat: float) -> dict[str, float]:
    """One row of the crack's path, with K for the load's largest cycle at the deepest point."""
    tip = state.tips[0]
    cycles = problem.cycles_at(tip)
    largest = cycles.ranges.argmax(axis=0, keepdims=True)
    k_max, k_min = cycles.maxima[largest], cycles.minima[largest]
    row = {
        "cycles": state.repeats * per_repeat,
        "depth": state.size[0],
        "intensity_range": cycles.ranges[largest].item(),
        "residual_intensity": tip.residual,
        "effective_range": problem.law.driving_range(k_max, k_min).item(),
        "effective_ratio": effective_ratio(k_max, k_min).item(),
        "rate": state.rates[0] / per_repeat,
    }
    return row | ({"length": 2 * state.size[1]} if len(state.size) > 1 else {})


def crack_path(growth: Growth, problem: GrowthProblem, per_repeat: float) -> CrackPath:
    """The crack's path as it is reported, thinned to a limited number of points."""
    kept = np.unique(np.linspace(0, len(growth.states) - 1, _MAX_PATH_POINTS).round().astype(int))
    rows = [_row(growth.states[index], problem, per_repeat) for index in kept]
    return CrackPath.model_validate({key: [row[key] for row in rows] for key in rows[0]})


def path_file(path: CrackPath) -> bytes:
    """The content of crack_growth.csv."""
    from fepipe.io.tables import csv_bytes

    units = {"depth": "mm", "length": "mm", "rate": RATE, "cycles": "", "effective_ratio": ""}
    columns = path.model_dump(exclude_none=True)
    headings = (f"{key} [{units.get(key, INTENSITY)}]".removesuffix(" []") for key in columns)
    return csv_bytes(dict(zip(headings, columns.values(), strict=True)))


def initial_steps(
    path: CrackPath, start: State, problem: GrowthProblem, loading: Loading, residual_equation: str
) -> list[Step]:
    """The steps that give K and the growth rate at the initial depth."""
    depth, tip = path.depth[0], start.tips[0]
    root = math.sqrt(math.pi * depth)
    steps = [
        Step(name="Initial depth", value=depth, unit="mm"),
        Step(
            name="Geometry factor Y in tension",
            value=tip.tension / root,
            equation="Y = K/(σ·√(πa))",
        ),
    ]
    equation, working = "ΔK = Y·Δσ·√(πa)", ""
    if loading.has_bending:
        steps.append(Step(name="Geometry factor Yb in bending", value=tip.bending / root))
        equation = "ΔK = Δ(Y·σm + Yb·σb)·√(πa)"
    elif tip.tension:
        stress_range = path.intensity_range[0] / abs(tip.tension)
        working = f"{abs(tip.tension) / root:.5g}·{stress_range:.5g}·√(π·{depth:g})"
    name = "Initial ΔK" if loading.is_constant else "Initial ΔK of the largest cycle"
    value = path.intensity_range[0]
    steps.append(Step(name=name, value=value, unit=INTENSITY, equation=equation, working=working))
    if problem.crack.residual:
        value = tip.residual
        steps.append(
            Step(
                name="Residual stress intensity Kres",
                value=value,
                unit=INTENSITY,
                equation=residual_equation,
            )
        )
    closes = not (isinstance(problem.law, Bs7910) and problem.law.welded)
    effective = "ΔKeff = Kmax + Kres − max(0, Kmin + Kres)" if closes else "ΔKeff = ΔK"
    ratio = "Reff = max(0, Kmin + Kres)/(Kmax + Kres)"
    rate = "Initial growth rate" if loading.is_constant else "Initial mean growth rate"
    return [
        *steps,
        Step(
            name="Effective range ΔKeff",
            value=path.effective_range[0],
            unit=INTENSITY,
            equation=effective,
        ),
        Step(name="Effective ratio Reff", value=path.effective_ratio[0], equation=ratio),
        Step(name=rate, value=path.rate[0], unit=RATE, equation=f"da/dN = {problem.law.equation}"),
    ]


def final_steps(life: CrackLife) -> list[Step]:
    """The steps that give the final size of the crack and its life."""
    steps = [Step(name="Final depth", value=life.final_depth, unit="mm")]
    if life.final_length:
        steps.append(Step(name="Final length", value=life.final_length, unit="mm"))
    steps.append(
        Step(
            name="Crack growth life", value=life.cycles, unit="cycles", equation="N = ∫ da/(da/dN)"
        )
    )
    if life.inspected_depth:
        arrested = " (it is arrested)" if life.cycles_left is None else ""
        name = f"Cycles left from {life.inspected_depth:g} mm{arrested}"
        steps.append(Step(name=name, value=life.cycles_left))
    if due := life.next_inspection:
        working = f"{due.cycles * due.factor:.6g}/{due.factor:g}"
        name, equation = "Cycles to the next inspection", "The cycles left over the factor on life"
        steps.append(
            Step(name=name, value=due.cycles, equation=equation, working=working, safe_side="down")
        )
    return steps
