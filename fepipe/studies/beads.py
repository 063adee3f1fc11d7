"""The short cut for a study of butt beads: their stress factors, as `fepipe kt` finds them."""

import math
from dataclasses import fields

import numpy as np

from fepipe.batch.runner import Batch, Progress
from fepipe.beads.factors import Beads, Factors, many_factors
from fepipe.case.schema import Case
from fepipe.core.results import Notes
from fepipe.joints.analysis import fem_settings
from fepipe.joints.needs import Need
from fepipe.joints.result import StressResult
from fepipe.joints.shapes import ButtGeometry
from fepipe.joints.site import PLATE, Joint
from fepipe.life.methods import life_method
from fepipe.life.result import Verdict
from fepipe.stress.hot_spot import DEFAULT_RULE
from fepipe.studies.plan import StudyPlan

_MOST_IN_THE_PLATE = 1.15
"""A bound on the surface stress of a two-sided bead away from its toes, over the nominal one."""


def factors_suffice(case: Case, plan: StudyPlan) -> bool:
    """Whether stress factors are enough: the butt bead varies, and nothing needs its mesh."""
    varied = [key.split(".") for key in plan.columns]
    if not isinstance(case.geometry, ButtGeometry) or all(key[0] != "geometry" for key in varied):
        return False
    methods = {*case.life.present(), *(key[1] for key in varied if key[0] == "life")}
    residual = case.residual
    is_checked = any(key.startswith("load.design_") for key in plan.columns) or (
        case.load is not None and case.load.has_design_life
    )
    return not (
        any(
            life_method(name).needs & {Need.FIELD, Need.ROUNDING, Need.STRUCTURAL}
            for name in methods
        )
        or (is_checked and np.any(plan.columns.get("geometry.sides", case.geometry.sides) == 1))
        or case.notch.method in ("point", "line")
        or case.solver.engine != "tuned"
        or case.solver.hot_spot_rule != DEFAULT_RULE
        or (residual is not None and (residual.distance, residual.profile) != (None, None))
        or any(key.startswith(("solver.", "residual.distance")) for key in plan.columns)
    )


def needs_the_field(verdict: Verdict | None) -> bool:
    """Whether a verdict from factors alone might differ from that of the solved section.

    Factors give the plate its nominal stress. That serves only where the plate cannot govern.
    """
    if verdict is None or verdict.utilisation is None:
        return False
    return any(
        check.state == "unchecked"
        or (
            check.name == PLATE
            and (check.utilisation or 0.0) * _MOST_IN_THE_PLATE > verdict.utilisation
        )
        for check in verdict.checks
    )


def planned_factors(
    case: Case, plan: StudyPlan, batch: Batch, exact: bool, progress: Progress
) -> Factors:
    """Return the stress factors of the butt bead in every run, solved or interpolated."""
    sizes = [
        plan.columns.get(f"geometry.{size.name}", getattr(case.geometry, size.name) or math.nan)
        for size in fields(Beads)
    ]
    settings = fem_settings(case.solver, case.material)
    return many_factors(Beads.of(*sizes), settings, batch, exact=exact, progress=progress)


def bead_joint(case: Case, factors: dict[str, float]) -> tuple[Joint, Notes]:
    """Return the joint of a butt bead whose stress factors are known already."""
    bead = case.geometry
    assert isinstance(bead, ButtGeometry)
    stress = StressResult.model_validate({"toe_radius": bead.toe_radius, **factors})
    notes = Notes()
    notes.assume("The section is solved as aligned, linear elastic and free to rotate.")
    return bead.with_factors(stress), notes
