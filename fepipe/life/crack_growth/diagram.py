"""What ends a crack's growth in one case: its toughness, its ligament, and the diagram of both."""

import math
from dataclasses import replace

import numpy as np

from fepipe.core.results import Notes, Step
from fepipe.errors import InputError
from fepipe.fatigue.crack.diagram import (
    MPA_ROOT_METRE,
    PLATEAU_BELOW,
    Diagram,
    plasticity,
    toughness_from_charpy,
)
from fepipe.fatigue.crack.growth import Growth, GrowthProblem, NetSection, State
from fepipe.fatigue.crack.laws import Law
from fepipe.joints.section_toe import SectionToe
from fepipe.life.context import Context
from fepipe.life.crack_growth.law import modulus_of
from fepipe.life.crack_growth.loading import CrackLoad
from fepipe.life.crack_growth.result import CrackLife, DiagramPath
from fepipe.life.crack_growth.schema import INTENSITY, CrackSettings
from fepipe.notes import Rank

_CURVE_POINTS = 120
_PATH_POINTS = 60
_CURVES = {
    None: "the lower of its curves with and without a yield plateau, as yield_plateau is unset",
    True: "its curve for a yield plateau",
    False: "its curve for continuous yielding",
}


def with_charpy(law: Law, settings: CrackSettings, context: Context) -> Law:
    """The law with the toughness that the case's Charpy energy gives, if it states one."""
    if (energy := settings.charpy_energy) is None:
        return law
    site, key = context.site, "life.crack.charpy_energy"
    if context.material.family != "steel":
        raise InputError("the estimate is for ferritic steel: give the law's toughness", key=key)
    strip = site.weld.strip
    if not (thickness := strip.thickness if strip else site.plate_thickness or site.thickness):
        raise InputError("a toughness from charpy_energy needs it", key="geometry.thickness")
    toughness = float(toughness_from_charpy(energy, thickness))
    context.notes.assume(
        f"The toughness is estimated as {toughness:.4g} {INTENSITY} "
        f"({toughness / MPA_ROOT_METRE:.3g} MPa√m), by BS 7910's lower bound for {energy:g} J and "
        f"{thickness:.4g} mm. That holds for ferritic steel that is no colder in service than in "
        "the Charpy test, and for the metal that was tested: plate, weld or heat-affected zone."
    )
    return replace(law, toughness=toughness)


def read_diagram(settings: CrackSettings, law: Law, context: Context) -> Diagram | None:
    """The metal's diagram, or None unless its toughness and its yield strength are known."""
    material, plateau = context.material, settings.yield_plateau
    if (strength := material.yield_strength) is None or math.isinf(law.toughness):
        return None
    if plateau and strength >= PLATEAU_BELOW:
        raise InputError(
            f"BS 7910 has a curve for it only under a yield strength of {PLATEAU_BELOW:g} MPa",
            key="life.crack.yield_plateau",
        )
    if plateau is None and (material.family == "aluminium" or strength >= PLATEAU_BELOW):
        plateau = False
    # The stiffest metal has the lowest curve.
    modulus = modulus_of(material) or 1000 * strength
    return Diagram(strength, material.tensile_strength or strength, modulus, plateau)


def net_section(
    settings: CrackSettings, load: CrackLoad, context: Context, on_diagram: bool
) -> NetSection | None:
    """The stresses that the ligament carries, or None if the material has no yield strength."""
    if (strength := context.material.yield_strength) is None:
        return None
    site, stress = context.site, context.site.stress
    factors = (1.0, 1.0) if site.weld.strip else (site.net_factor, site.net_factor_bending)
    if on_diagram and not (site.weld.strip or isinstance(site.field, SectionToe)):
        # Only a plane section is sure to carry no more than the nominal stress through its plate.
        structural = stress.hot_spot_factor, stress.hot_spot_factor_bending
        factors = max(factors[0], structural[0] or 0), max(factors[1], abs(structural[1] or 0))
    membrane, bending = (
        load.loading.extremes(factors[0], 0.0),
        load.loading.extremes(0.0, factors[1]),
    )
    peaks = max(membrane.maximum, 0.0), max(bending.maximum, -bending.minimum)
    return NetSection(*peaks, strength, settings.bending_restrained)


def note_criteria(problem: GrowthProblem, settings: CrackSettings, notes: Notes) -> None:
    """Note what ends the growth, and what is not checked."""
    diagram, net = problem.diagram, problem.net_section
    unchecked = ["toughness"] * math.isinf(problem.law.toughness) + ["yield_strength"] * (not net)
    if unchecked:
        notes.assume(
            f"No {' or '.join(unchecked)} is given, so the life is not checked against it."
        )
    if settings.inspection_factor and not settings.final_depth and "toughness" in unchecked:
        notes.warn(
            "The time to the next inspection takes no account of fracture, which may come long "
            "before the section yields. Give the law's toughness or charpy_energy, or the "
            "final_depth that is known to be safe.",
            "inspection-without-toughness",
            Rank.UNCHECKED,
        )
    if math.isfinite(problem.law.toughness) and not diagram:
        notes.warn(
            "The toughness is checked without the yielding that hastens fracture, or a weld's "
            "residual stress of that size, so the critical depth may be too great. Give "
            "material.yield_strength and tensile_strength, for BS 7910's diagram.",
            "toughness-without-yield",
            Rank.UNCHECKED,
        )
    if diagram:
        notes.assume(
            f"BS 7910's Option 1 diagram ends the growth, on {_CURVES[diagram.plateau]}. Residual "
            "stress enters Kr with the correction ρ, and takes no credit for relaxation or for "
            "compression. The formulas come from a secondary source, not the standard."
        )
        if diagram.collapse == 1:
            notes.assume("With no tensile_strength above the yield, the diagram ends at Lr = 1.")
    if net and not net.is_restrained:
        notes.assume("The ligament also carries the moment due to its eccentricity.")
    elif diagram and settings.shape in ("edge", "surface"):
        notes.assume(
            "The structure round the flaw restrains its bending. For a pin-ended member, set "
            "life.crack.bending_restrained = false."
        )
    elif net:
        notes.assume("Net-section yield ignores the moment due to the ligament's eccentricity.")


def reserve_factor(problem: GrowthProblem, state: State) -> float | None:
    """The factor on the load that takes this crack to the diagram's curve."""
    return (
        problem.flaw(state.size, state.tips).reserve(problem.diagram) if problem.diagram else None
    )


def diagram_path(growth: Growth, problem: GrowthProblem) -> DiagramPath | None:
    """The curve, and the crack's points on the diagram as it grows."""
    if (diagram := problem.diagram) is None:
        return None
    kept = np.unique(np.linspace(0, len(growth.states) - 1, _PATH_POINTS).round().astype(int))
    flaws = [problem.flaw(growth.states[n].size, growth.states[n].tips) for n in kept]
    corners = np.outer([1, diagram.collapse], [1 - 1e-9, 1]).ravel()
    ratios = np.union1d(np.linspace(0, diagram.collapse, _CURVE_POINTS), corners)
    return DiagramPath(
        curve_load_ratio=ratios.tolist(),
        curve_fracture_ratio=diagram.limit(ratios).tolist(),
        load_ratio=[flaw.load_ratio for flaw in flaws],
        fracture_ratio=[float(flaw.fracture_ratios().max()) for flaw in flaws],
    )


def _point_steps(problem: GrowthProblem, state: State, which: str) -> list[Step]:
    diagram, flaw = problem.diagram, problem.flaw(state.size, state.tips)
    assert diagram is not None
    ratio, tip = flaw.load_ratio, int(flaw.fracture_ratios().argmax())
    primary, secondary = max(flaw.primary[tip], 0.0), max(flaw.secondary[tip], 0.0)
    place = f", at the {('deepest point', 'surface')[tip]}" if len(state.tips) > 1 else ""
    return [
        Step(
            name=f"Lr {which}",
            value=ratio,
            equation="Lr = σref/σY",
            working=f"{ratio * diagram.yield_strength:.5g}/{diagram.yield_strength:.5g}",
        ),
        Step(
            name=f"Kr {which}{place}",
            value=float(flaw.fracture_ratios()[tip]),
            equation="Kr = (Kp + Ks)/Kmat + ρ",
            working=f"({primary:.5g} + {secondary:.5g})/{flaw.toughness:.5g} + "
            f"{plasticity(ratio, primary, secondary):.4g}",
        ),
        Step(name=f"The curve's Kr {which}", value=float(diagram.limit(ratio)), equation="f(Lr)"),
    ]


def diagram_steps(life: CrackLife, growth: Growth, problem: GrowthProblem) -> list[Step]:
    """The steps that place the flaw on the diagram, as it was found and at its end."""
    if problem.diagram is None:
        return []
    margin = Step(
        name="Reserve factor on the load, as found",
        value=life.reserve_factor,
        equation="The factor on Lr and Kp that reaches the curve",
        safe_side="down",
    )
    steps = [
        Step(name="Toughness Kmat", value=life.toughness, unit=INTENSITY),
        Step(name="Lr at collapse", value=problem.diagram.collapse, equation="(σY + σU)/(2·σY)"),
        *_point_steps(problem, growth.states[0], "as found"),
        margin,
    ]
    return steps + (
        _point_steps(problem, growth.states[-1], "at the end") if growth.states[1:] else []
    )
