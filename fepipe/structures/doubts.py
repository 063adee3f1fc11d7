"""Stresses in a result whose size shows a slip in the case or in the model."""

from collections.abc import Sequence

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.joints.site import JointInputs
from fepipe.notes import Rank

_LARGEST_PLAUSIBLE = 5000.0
"""MPa. A greater stress was more likely read in the wrong unit."""
_LEAST_LOAD = 0.01
"""MPa. Under this the file is surely in another unit."""
_LEAST_FACTOR = 0.5
"""No toe that is worth a check has less of the nominal stress than this."""


def warn_of_slight_stress(
    largest: float, nominal: float | None, inputs: JointInputs, notes: Notes
) -> None:
    """Stop a pass that rests on a stress so small that a key is more likely to be wrong."""
    if not inputs.has_design_life:
        return
    if nominal is None and largest < _LEAST_LOAD:
        notes.warn(
            f"No stress at a toe changes by more than {largest:.3g} MPa. Check stress_unit, and "
            "that the step has its full load.",
            "slight-stress",
            Rank.UNCHECKED,
        )
    elif nominal is not None and largest < _LEAST_FACTOR * abs(nominal):
        notes.warn(
            f"No stress at a toe is over {largest:.4g} MPa, which is {largest / abs(nominal):.2g} "
            f"times the nominal_stress of {nominal:g} MPa. Check that, stress_unit and the step; "
            "if they are right, waive this check.",
            "slight-stress",
            Rank.UNCHECKED,
        )


def warn_of_great_stress(largest: float, notes: Notes) -> None:
    if largest > _LARGEST_PLAUSIBLE:
        text = f"A stress of {largest:.3g} MPa is implausible. If the model is in Pa or psi, give "
        notes.warn(f"{text}stress_unit.", "implausible-stress", Rank.DOUBTFUL)


def warn_of_idle_steps(stresses: FloatArray, steps: Sequence[int], notes: Notes) -> None:
    """Stop a pass where one of the load cases, the first axis of `stresses`, has none."""
    sizes = np.abs(np.nan_to_num(stresses)).reshape(len(steps), -1).max(axis=1)
    for number, (step, size) in enumerate(zip(steps, sizes, strict=True), start=1):
        if not size:
            notes.warn(
                f"Step {step} is zero at every read-out point, so load.cases[{number}] adds "
                "nothing. Check that the step has its load.",
                "step-without-stress",
                Rank.UNCHECKED,
            )
