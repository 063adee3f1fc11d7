"""The short cut for a study of butt beads: their stress factors, as `fepipe kt` finds them."""

import math
from dataclasses import fields

from fepipe.batch.runner import Batch, Progress
from fepipe.beads.factors import Beads, Factors, many_factors
from fepipe.case.schema import Case
from fepipe.core.results import Notes
from fepipe.joints.analysis import fem_settings
from fepipe.joints.result import StressResult
from fepipe.joints.shapes import ButtGeometry
from fepipe.joints.site import Joint, Site
from fepipe.stress.hot_spot import DEFAULT_RULE
from fepipe.studies.plan import StudyPlan

_FIELD_KEYS = (
    "solver.",
    "residual.distance",
    "life.averaged_stress.",
    "life.crack.",
    "life.total.",
)


def factors_suffice(case: Case, plan: StudyPlan) -> bool:
    """Whether stress factors are enough: the butt bead varies, and nothing reads its field."""
    residual = case.residual
    reads_the_field = (
        case.notch.method in ("point", "line")
        or case.solver.engine != "tuned"
        or case.solver.hot_spot_rule != DEFAULT_RULE
        or case.life.averaged_stress is not None
        or case.life.crack is not None
        or case.life.total is not None
        or (residual is not None and (residual.distance, residual.profile) != (None, None))
        or any(key.startswith(_FIELD_KEYS) for key in plan.columns)
    )
    varies = any(key.startswith("geometry.") for key in plan.columns)
    return isinstance(case.geometry, ButtGeometry) and varies and not reads_the_field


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
    site = Site(
        "toe",
        stress,
        bead.thickness,
        two_faced=bead.sides == 2,
        joint_type="butt",
        flank_angle=bead.flank_angle,
    )
    notes = Notes()
    notes.assume("The section is solved as aligned, linear elastic and free to rotate.")
    return Joint((site,)), notes
