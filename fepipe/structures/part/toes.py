"""A part's toes before it is solved, and the errors of their stresses afterwards."""

from collections.abc import Sequence
from dataclasses import make_dataclass, replace

from fepipe.core.results import Notes, Step
from fepipe.joints.site import Joint, Site
from fepipe.stress.hot_spot import RULES
from fepipe.structures.part.analysis import SolvedPart, governing_error
from fepipe.structures.part.model import PartModel
from fepipe.structures.part.refinement import ToeProbe
from fepipe.structures.part.result import PartResult, ToeError
from fepipe.structures.placing import place_seam
from fepipe.structures.readout import rule_paths
from fepipe.structures.schema import HotSpotSettings
from fepipe.structures.sites import ResultGeometry


def _probe(name: str, model: PartModel, settings: HotSpotSettings) -> ToeProbe:
    placed = place_seam(model.source([1]), settings, Notes())
    paths, origins = rule_paths(placed, settings), placed.seam.frames.origins
    return ToeProbe(name, origins, paths, settings.thickness, RULES[settings.rule])


def toe_probes(geometry: ResultGeometry, model: PartModel, notes: Notes) -> list[ToeProbe]:
    """Return the toes that will be checked, on a first mesh. A toe that misses it is refused."""
    return [_probe("toe", model, geometry)]


def _with_error(site: Site, error: ToeError) -> Site:
    if not error.hot_spot:
        return site
    share = error.error / error.hot_spot
    step = Step(
        name="Estimated error of the hot-spot stress", value=float(f"{100 * share:.2g}"), unit="%"
    )
    update = {"hot_spot_error": share, "steps": [*site.stress.steps, step]}
    return replace(site, stress=site.stress.model_copy(update=update))


def with_errors(
    joint: Joint, solved: SolvedPart, steps: Sequence[int], act_together: bool
) -> Joint:
    """Return the joint with the error of each site's stress, and with the part in its findings."""
    errors = {toe.probe.name: governing_error(toe, steps, act_together) for toe in solved.toes}
    sites = tuple(_with_error(site, errors[site.weld.name or "toe"]) for site in joint.sites)
    part = solved.result.model_copy(update={"errors": list(errors.values())})
    found = joint.findings
    with_part = make_dataclass(
        "PartFindings", [("part", PartResult)], bases=(type(found),), frozen=True, kw_only=True
    )
    return replace(joint, sites=sites, findings=with_part(**vars(found), part=part))
