"""The `[residual]` table: reading the residual stress, and relaxing it under load."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, model_validator

from fepipe.arrays import FloatArray
from fepipe.core.material import Material
from fepipe.core.results import Notes
from fepipe.core.values import Distance, InputFile, Stress, Table
from fepipe.errors import InputError, under_key
from fepipe.fatigue.cycles import joined
from fepipe.fatigue.overloads import AT_ONCE, Stages, stages_of_blocks, stages_of_history
from fepipe.fatigue.relaxation import TESTED_SHARE, RelaxationLaw
from fepipe.loads.loading import Loading
from fepipe.notes import Rank

MOST_RESIDUAL = 1e4
"""The largest magnitude accepted, MPa. A larger one is a mistake of units."""
_MOST_POINTS = 100_000
LIGHTER_IS_WORSE = "lighter-load-relaxes-less"
LESS_IS_WORSE = "smaller-residual-stress-leaves-more"
"""The codes of the warnings that Han's relaxation turns a trend over."""


def _plausible(stress: float) -> float:
    if abs(stress) > MOST_RESIDUAL:
        raise InputError(f'no metal holds {stress:g} MPa; write another unit like "1.2e8 Pa"')
    return stress


class Residual(Table):
    """The residual stress before any load, normal to the crack. Tension is positive."""

    stress: Annotated[Stress, AfterValidator(_plausible)] | None = None
    """One value, MPa."""
    profile: InputFile | None = None
    """A table with the columns `depth` (mm, from the notch root) and `stress` (MPa). Stress life
    counts the most tensile value that is left in the first millimetre."""
    distance: Distance | None = None
    """Where `stress` was measured, or where to read `profile`: mm from the notch root along the
    ligament. The finite-element stress there drives the relaxation."""
    relaxation: Literal["clipped", "unclipped", "none"] = "clipped"
    """Han's relaxation stopped at zero, or free to change the stress's sign, or left out."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.stress is None) == (self.profile is None):
            raise InputError("give either stress or profile")
        return self


@dataclass(frozen=True)
class ResidualStress:
    """The initial residual stress against depth from the notch root. One point is uniform."""

    depth: FloatArray
    stress: FloatArray

    @property
    def uniform(self) -> bool:
        return len(self.depth) == 1

    @property
    def surface(self) -> float:
        return float(self.at(0.0))

    def at(self, depths: ArrayLike) -> FloatArray:
        """The stress at each depth: linear between the points, and constant beyond them."""
        return np.asarray(np.interp(np.asarray(depths, dtype=float), self.depth, self.stress))


def read_residual(table: Residual | None, notes: Notes) -> ResidualStress | None:
    """The case's residual stress, or None if it gives none."""
    if table is None:
        return None
    if table.profile is None:
        return ResidualStress(np.zeros(1), np.array([table.stress], dtype=float))
    with under_key("residual.profile"):
        return read_profile(table.profile, notes)


def read_profile(path: Path, notes: Notes) -> ResidualStress:
    """The stress against depth in a table file."""
    status = path.stat()
    profile, assumptions = _profile_in(path, (status.st_mtime_ns, status.st_size))
    notes.add(*assumptions)
    return profile


@lru_cache(maxsize=8)
def _profile_in(path: Path, version: tuple[int, int]) -> tuple[ResidualStress, tuple[str, ...]]:
    """The profile in a file, and what was assumed in reading it.

    Rows may be in any order, and stresses at one depth are averaged. The file is read once for all
    sites and methods; `version` makes a changed file miss the cache.
    """
    from fepipe.io.tables import Column, open_table, vocabulary

    columns = (
        Column("depth", vocabulary.DEPTH, "mm", position=0),
        Column("stress", vocabulary.RESIDUAL_STRESS, "MPa", position=1),
    )
    table = open_table(path, columns).read(columns, limit=_MOST_POINTS)
    for wrong, cause in (
        (table["depth"] < 0, "the depth is negative; it counts from the notch root into the metal"),
        (np.abs(table["stress"]) > MOST_RESIDUAL, "no metal holds this stress in MPa; head the "
         "column with its unit, as in 'stress [Pa]'"),
    ):  # fmt: skip
        table.refuse(wrong, cause)
    depth, group, repeats = np.unique(table["depth"], return_inverse=True, return_counts=True)
    stress = np.bincount(group, table["stress"]) / repeats
    assumptions = [
        f"{path.name}: the stress is linear between its points, from {depth[0]:g} to "
        f"{depth[-1]:g} mm deep, and constant beyond them."
    ]
    if not np.allclose(stress[group], table["stress"]):
        assumptions.append(f"{path.name}: stresses that share a depth were averaged.")
    return ResidualStress(depth, stress), (*table.assumptions, *assumptions)


def relaxation_law(
    table: Residual | None, material: Material, notes: Notes
) -> RelaxationLaw | None:
    """Han's law with the material's constants, or None if the case turns relaxation off."""
    if table is None or table.relaxation == "none":
        return None
    law = RelaxationLaw(
        material.require("yield_strength", "the relaxation of residual stress"),
        material.relaxation_intercept,
        material.relaxation_slope,
        material.relaxation_exponent,
        clipped=table.relaxation == "clipped",
    )
    if material.name != "SM490B" and law == RelaxationLaw(law.yield_strength, clipped=law.clipped):
        notes.assume("Residual stress relaxes with the constants that Han fitted to SM490B steel.")
    return law


def load_stages(loading: Loading, membrane: float = 1.0, bending: float | None = 1.0) -> Stages:
    """When the stress membrane·σm + bending·σb first reaches each of its extremes."""
    if loading.is_constant:
        return AT_ONCE
    extremes = loading.extremes(membrane, bending)
    if loading.kind == "history":
        return stages_of_history(loading.turning_points(membrane, bending), extremes)
    return stages_of_blocks(joined(loading.cycles(membrane, bending)), extremes)


def note_stages(loading: Loading, notes: Notes) -> None:
    """Say when a large cycle is taken to come."""
    when = "after 1/p cycles, where p is the share of all cycles that reach as far"
    notes.assume(
        "A large cycle relaxes the residual stress only once it has come: "
        f"{'at its place in the history' if loading.kind == 'history' else when}."
    )


def _warn_of_untested(
    law: RelaxationLaw, initial: ArrayLike, stress_max: ArrayLike, notes: Notes
) -> None:
    """Warn where Han's formula is outside its tests, or leaves less of a greater stress."""
    tested = TESTED_SHARE * law.yield_strength
    if np.max(initial) > tested:
        notes.warn(
            f"The residual stress is above {tested:.4g} MPa, or {TESTED_SHARE:g} of the yield "
            "strength, so Han's relaxation is outside its tests. The most that any initial stress "
            "from that level up would leave is counted.",
            "relaxation-outside-tests",
            Rank.DOUBTFUL,
        )
    worst = np.maximum(law.worst_initial(stress_max), 0.0)
    if ((worst < np.minimum(initial, tested)) & ((worst > 0) | (not law.clipped))).any():
        notes.warn(
            "The applied stress is near or past yield, where Han's relaxation leaves less of a "
            "greater residual stress: a smaller one than that given may give a shorter life.",
            LESS_IS_WORSE,
            Rank.UNSAFE,
        )


def first_cycle(
    initial: ArrayLike,
    stress_max: ArrayLike,
    stress_min: ArrayLike,
    table: Residual | None,
    material: Material,
    notes: Notes,
) -> FloatArray:
    """The residual stress σ0·f left at each point by the first cycle of the applied stress."""
    law = relaxation_law(table, material, notes)
    if law is None:
        return np.asarray(initial, dtype=float)
    if np.max(np.abs(initial)) > law.yield_strength:
        notes.warn(
            f"The residual stress has a magnitude of {np.max(np.abs(initial)):.4g} MPa, past "
            f"the yield strength of {law.yield_strength:.4g} MPa.",
            "residual-past-yield",
            Rank.DOUBTFUL,
        )
    _warn_of_untested(law, initial, stress_max, notes)
    if np.min(np.add(initial, stress_min)) < -law.yield_strength:
        notes.warn(
            "The residual plus the minimum applied stress exceeds yield in compression. That "
            "leaves a more tensile residual stress, which the relaxation model cannot show: "
            "give the tensile stress that is left as residual.stress.",
            "compressive-yield",
            Rank.UNCHECKED,
        )
    return law.first_cycle(initial, stress_max, stress_min)
