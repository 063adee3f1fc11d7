"""The public equations of BS 7910's diagram: checked entries to those that a run uses."""

import numpy as np
from numpy.typing import ArrayLike

from fepipe.arrays import FloatArray
from fepipe.fatigue.arguments import NOT_NEGATIVE, POSITIVE, Arguments, Interval, flag, require
from fepipe.fatigue.crack.diagram import (
    PLATEAU_BELOW,
    Diagram,
    fracture_ratio_of,
    toughness_from_charpy,
)
from fepipe.fatigue.crack.shapes import net_section_stress, surface_flaw_share

_ENERGY = Interval(3.0, 500.0, "between 3 and 500 J")
_WIDTH = Interval(POSITIVE.low, np.inf, "above 0")


def assessment_curve(
    load_ratio: ArrayLike,
    yield_strength: ArrayLike,
    tensile_strength: ArrayLike,
    youngs_modulus: ArrayLike,
    yield_plateau: bool = False,
) -> FloatArray:
    """The highest fracture ratio Kr that a flaw may have, f(Lr), on BS 7910's Option 1 diagram.

    Parameters
    ----------
    load_ratio : Lr, the reference stress over the yield strength
    yield_strength : σY, MPa
    tensile_strength : σU, MPa; the curve is zero from Lr = (σY + σU)/(2·σY)
    youngs_modulus : E, MPa
    yield_plateau : whether the metal has one, as hot-rolled structural steel mostly does

    Validity
    --------
    Any metal, but a plateau only under a yield strength of 946 MPa.

    Source
    ------
    BS 7910, Option 1, from a secondary source.

    Examples
    --------
    >>> print(assessment_curve(0.5, 355, 510, 207e3, yield_plateau=True).round(4))
    0.9428
    """
    given = Arguments()
    ratio = given.take("load_ratio", load_ratio, NOT_NEGATIVE)
    lower = given.take("yield_strength", yield_strength, POSITIVE)
    upper = given.take("tensile_strength", tensile_strength, POSITIVE)
    modulus = given.take("youngs_modulus", youngs_modulus, POSITIVE)
    require("tensile_strength", upper >= lower, "at least the yield strength", upper)
    if plateau := flag("yield_plateau", yield_plateau):
        words = f"under {PLATEAU_BELOW:g} MPa for a yield plateau"
        require("yield_strength", lower < PLATEAU_BELOW, words, lower)
    return given.result(Diagram(lower, upper, modulus, plateau).limit(ratio))


def fracture_ratio(
    primary_intensity: ArrayLike,
    residual_intensity: ArrayLike,
    toughness: ArrayLike,
    load_ratio: ArrayLike,
) -> FloatArray:
    """A flaw's fracture ratio, with the plasticity correction ρ: Kr = (Kp + Ks)/Kmat + ρ.

    Parameters
    ----------
    primary_intensity : Kp of the load's highest peak, N/mm^1.5
    residual_intensity : Ks of the residual stress, N/mm^1.5; a negative K counts as zero
    toughness : Kmat, N/mm^1.5
    load_ratio : Lr, the reference stress over the yield strength

    Validity
    --------
    Mode I. The flaw is acceptable while Kr is under `assessment_curve`.

    Source
    ------
    BS 7910, from a secondary source.

    Examples
    --------
    >>> print(fracture_ratio(600, 1200, 3000, 0.5).round(3))
    0.693
    """
    given = Arguments()
    primary = given.take("primary_intensity", primary_intensity)
    secondary = given.take("residual_intensity", residual_intensity)
    resistance = given.take("toughness", toughness, POSITIVE)
    ratio = given.take("load_ratio", load_ratio, NOT_NEGATIVE)
    return given.result(fracture_ratio_of(ratio, primary, secondary, resistance))


def surface_flaw_reference_stress(
    depth: ArrayLike,
    half_length: ArrayLike,
    thickness: ArrayLike,
    membrane_stress: ArrayLike,
    bending_stress: ArrayLike = 0.0,
    plate_width: ArrayLike = np.inf,
    bending_restrained: bool = True,
) -> FloatArray:
    """The reference stress of a surface flaw, in MPa: (Q + √(Q² + 9·Pm²·(1 − α)²))/(3·(1 − α)²).

    Parameters
    ----------
    depth : a, mm
    half_length : c, mm; half the plate's width for a flaw right across it
    thickness : B, mm
    membrane_stress : Pm, MPa
    bending_stress : Pb, MPa
    plate_width : W, mm; α = 2·a·c/(B·min(W, 2·(c + B)))
    bending_restrained : if so, Q = Pb. In a pin-ended plate, Q = Pb + 3·Pm·α.

    Validity
    --------
    Collapse of the ligament round one flaw in a flat plate. Both stresses count by their size.

    Source
    ------
    BS 7910, from a secondary source.

    Examples
    --------
    >>> print(surface_flaw_reference_stress(10, 20, 20, 150).round(1))
    200.0
    """
    given = Arguments()
    deep = given.take("depth", depth, POSITIVE)
    half = given.take("half_length", half_length, POSITIVE)
    plate = given.take("thickness", thickness, POSITIVE)
    membrane = np.abs(given.take("membrane_stress", membrane_stress))
    bending = np.abs(given.take("bending_stress", bending_stress))
    width = given.take("plate_width", plate_width, _WIDTH)
    require("depth", deep < plate, "less than the thickness", deep)
    require("half_length", 2 * half <= width, "at most half the plate's width", half)
    lost = surface_flaw_share(deep, half, plate, width)
    if not flag("bending_restrained", bending_restrained):
        bending = bending + 3 * membrane * lost
    return given.result(net_section_stress(membrane, bending, lost))


def charpy_toughness(charpy_energy: ArrayLike, thickness: ArrayLike) -> FloatArray:
    """A lower bound of the toughness Kmat from a Charpy energy, in N/mm^1.5.

    In MPa√m it is 20 + (12·√Cv − 20)·(25/B)^0.25, and at most 0.54·Cv + 55.

    Parameters
    ----------
    charpy_energy : Cv at the lowest service temperature or a colder one, J
    thickness : B, mm

    Validity
    --------
    Ferritic steel. The standard has the ceiling under a yield strength of 480 MPa; here it always
    applies.

    Source
    ------
    BS 7910, from a secondary source.

    Examples
    --------
    >>> print((charpy_toughness([25, 100], 25) / 1000**0.5).round(1))
    [ 60. 109.]
    """
    given = Arguments()
    energy = given.take("charpy_energy", charpy_energy, _ENERGY)
    return given.result(toughness_from_charpy(energy, given.take("thickness", thickness, POSITIVE)))
