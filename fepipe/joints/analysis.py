"""From an outline to its sites by finite elements, with the stresses read at each notch."""

import math
from dataclasses import replace
from typing import Any

from fepipe.core.material import Material
from fepipe.core.results import Notes, Step, operand, weighted_sum
from fepipe.errors import InputError
from fepipe.fem.settings import LOADS, FemSettings
from fepipe.fem.solution import Solution
from fepipe.fem.solve import solve, uniform_kt
from fepipe.geometry.edges import Arc, polyline
from fepipe.geometry.outline import SYMMETRY_Y, Notch, Outline
from fepipe.joints.result import MeshTrial, Reading, StressPath, StressResult
from fepipe.joints.schema import SolverSettings
from fepipe.joints.section_toe import SectionToe
from fepipe.joints.site import Place, Site
from fepipe.joints.toe_field import SolvedField
from fepipe.notes import Rank
from fepipe.stress.field import graded_distances
from fepipe.stress.hot_spot import RULES, HotSpot

_SURFACE_PATH = 2.0
"""The length of the surface path that is reported, in plate thicknesses."""
_MAX_READINGS = 3
"""A rule with more points than this is an integral, and its points are not listed."""


def kt_steps(tension: float, bending: float, error: float) -> list[Step]:
    """The steps that state Kt and its relative error."""
    equation = "Kt = peak stress / nominal stress"
    return [
        Step(name="Kt in tension", value=tension, equation=equation),
        Step(name="Kt in bending", value=bending, equation=equation),
        Step(name="Estimated error of Kt", value=float(f"{100 * error:.2g}"), unit="%"),
    ]


def _peak_fields(solution: Solution, notch: Notch, steps: list[Step]) -> dict[str, Any]:
    """The `StressResult` fields of Kt, or none at a sharp notch. Its steps are added to `steps`."""
    if notch.name not in solution.peaks:
        return {}
    tension, bending = (solution.peaks[notch.name][load] for load in LOADS)
    error = max(tension.error, bending.error)
    steps += kt_steps(tension.value, bending.value, error)
    trials = [
        MeshTrial(
            elements=trial.elements,
            order=trial.order,
            unknowns=trial.unknowns,
            kt=trial.kt[notch.name]["tension"],
            kt_bending=trial.kt[notch.name]["bending"],
        )
        for trial in solution.trials
    ]
    return {
        "kt": tension.value,
        "kt_bending": bending.value,
        "kt_error": error,
        "kt_location": tension.point,
        "convergence": trials,
    }


def _hot_spot_step(load: str, spot: HotSpot, rule: str) -> Step:
    """The step that extrapolates the read-out points to the hot-spot factor."""
    name = f"Hot-spot factor in {load}"
    if len(spot.readings) > _MAX_READINGS:
        return Step(name=name, value=spot.value, equation=f"Khs = {RULES[rule].description}")
    places = [f"σ({distance:.4g} mm)" for distance in spot.distances]
    equation = "Khs = " + weighted_sum(spot.weights, places)
    working = weighted_sum(spot.weights, [operand(value, 5) for value in spot.readings])
    return Step(name=name, value=spot.value, equation=equation, working=working)


def hot_spot_fields(field: SolvedField, steps: list[Step]) -> dict[str, Any]:
    """The `StressResult` fields of the hot-spot stress. Its steps are added to `steps`."""
    rule = field.rule
    tension, bending = (field.read_out(rule, load) for load in LOADS)
    steps += [_hot_spot_step("tension", tension, rule), _hot_spot_step("bending", bending, rule)]
    rows = zip(tension.distances, tension.weights, tension.readings, bending.readings, strict=True)
    readings = [Reading(distance=d, weight=w, tension=t, bending=b) for d, w, t, b in rows]
    return {
        "hot_spot_factor": tension.value,
        "hot_spot_factor_bending": bending.value,
        "hot_spot_rule": rule,
        "hot_spot_readings": readings if len(readings) <= _MAX_READINGS else [],
    }


def _stress_path(field: SectionToe, name: str) -> StressPath:
    """The stress along the surface from the toe, or else into the section."""
    first = field.notch.radius / 50 if field.notch.radius else field.depth / 100
    if name == "surface":
        distances = graded_distances(_SURFACE_PATH * field.depth, first)
        tension, bending = (field.surface_stress(distances, load).tolist() for load in LOADS)
    else:
        distances = graded_distances(field.depth, first)
        tension, bending = field.opening_stress(distances).tolist()
    return StressPath(distance=distances.tolist(), tension=tension, bending=bending)


def _plot_fields(field: SectionToe, notes: Notes) -> dict[str, Any]:
    """The `StressResult` fields that only the figures need: the outline and the stress paths."""
    fields: dict[str, Any] = {"section": [polyline(loop).tolist() for loop in field.outline.loops]}
    for name in ("depth", "surface") if field.is_toe else ("ligament",):
        try:
            fields[name] = _stress_path(field, name)
        except InputError:
            notes.assume(
                f"The {name} stress at {field.notch.name} is not listed, as its path could not be "
                "read within the section."
            )
    return fields


def _read_notch(field: SectionToe, notes: Notes, paths: bool) -> StressResult:
    """Kt and the hot-spot factor at one notch, with the stress paths if `paths` is set."""
    steps: list[Step] = []
    notch = field.notch
    fields = _peak_fields(field.solution, notch, steps)
    if field.is_toe:
        try:
            fields |= {"toe": notch.toe} | hot_spot_fields(field, steps)
        except InputError as error:
            notes.warn(
                f"There is no hot-spot stress at {notch.name} by the rule {field.rule}: {error}.",
                "no-hot-spot-stress",
                Rank.DOUBTFUL,
            )
    if paths:
        fields |= _plot_fields(field, notes)
    return StressResult(toe_radius=notch.radius, steps=steps, **fields)


def fem_settings(solver: SolverSettings, material: Material) -> FemSettings:
    """The solver's settings, from the `[solver]` table and the elastic constants."""
    modulus = material.youngs_modulus or FemSettings.youngs_modulus
    return FemSettings(
        solver.tolerance, solver.plane, modulus, material.poisson_ratio, solver.engine
    )


def _with_uniform_mesh(
    stress: StressResult, solution: Solution, notch: Notch, size: float, notes: Notes
) -> StressResult:
    """`stress`, with the Kt of a uniform mesh of element size `size` added for comparison."""
    if stress.kt is None:
        return stress
    coarse = uniform_kt(solution.outline, notch, size, solution.settings)
    notes.assume(
        f"A uniform {size:g} mm quadratic mesh gives Kt = {coarse:.4g} at {notch.name}, "
        f"{coarse / stress.kt - 1:+.1%} from the converged {stress.kt:.4g}. It is for comparison: "
        "every other number uses the converged value."
    )
    step = Step(name=f"Kt on a uniform {size:g} mm mesh (not used)", value=coarse)
    return stress.model_copy(update={"kt_uniform_mesh": coarse, "steps": [*stress.steps, step]})


def _flank_angle(outline: Outline, notch: Notch) -> float | None:
    """The angle that the notch's own arcs turn by, in degrees; None if it is no arc."""
    arcs = [edge for edge in outline.edges if isinstance(edge, Arc) and edge.name in notch.edges]
    own = [arc for arc in arcs if math.isclose(arc.radius, notch.radius or 0.0, rel_tol=1e-3)]
    return math.degrees(sum(abs(arc.sweep) for arc in own)) or None


def solved_sites(
    outline: Outline,
    solver: SolverSettings,
    material: Material,
    notes: Notes,
    paths: bool = True,
    compiled: bool = False,
) -> tuple[Site, ...]:
    """One site for each notch, in the outline's order. `paths` adds what the report draws.

    `compiled` takes the quicker solver, for a run that is long enough to repay loading it.
    """
    settings = fem_settings(solver, material)
    if compiled and settings.engine == "tuned":
        settings = replace(settings, engine="frontal")
    solution = solve(outline, settings)
    state = "and axisymmetric" if outline.mean_radius else f"in plane {solver.plane}"
    notes.assume(
        f"The section is linear elastic {state}, with ν = "
        f"{material.poisson_ratio:g}, and is loaded on a far end that is free to rotate."
    )
    if solution.error > solver.tolerance:
        notes.warn(
            f"The mesh did not reach the tolerance of {100 * solver.tolerance:.2g} %: the "
            f"estimated error is {100 * solution.error:.2g} % with {solution.trials[-1].elements} "
            "elements.",
            "mesh-not-converged",
            Rank.DOUBTFUL,
        )
    sites = []
    for notch in outline.notches:
        field = SectionToe(solution, notch, solver.hot_spot_rule)
        stress = _read_notch(field, notes, paths)
        if solver.uniform_size is not None:
            stress = _with_uniform_mesh(stress, solution, notch, solver.uniform_size, notes)
        sites.append(
            Site(
                Place(notch.name, "root" if notch.toe is None else "toe"),
                stress,
                notch.depth,
                two_faced=outline.has_edge(SYMMETRY_Y),
                field=field,
                flank_angle=_flank_angle(outline, notch),
            )
        )
    return tuple(sites)
