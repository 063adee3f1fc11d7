"""The result of a run."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field
from pydantic.json_schema import SkipJsonSchema

from fepipe.core.results import Record, Result
from fepipe.joints.misalignment import MisalignmentResult
from fepipe.joints.result import NotchResult, StressResult
from fepipe.life.methods import Lives
from fepipe.life.result import CheckResult, SiteResult, Verdict
from fepipe.loads.result import LoadResult
from fepipe.report.formatting import rounded
from fepipe.scans.result import ProfileResult
from fepipe.structures.part.result import PartResult
from fepipe.structures.result import HotSpotResult, SeamCases
from fepipe.structures.welds.checked import CheckedModel, CheckedWeld

if TYPE_CHECKING:
    from fepipe.fem.solution import Solution
else:
    Solution = Any  # a run that solves nothing does not load the solver


class SolveTrial(Record):
    """One value that was tried."""

    value: float
    utilisation: float | None
    passes: bool
    incomplete: bool = False
    """Whether nothing fails there, but a check is unchecked."""


class Solved(Record):
    """The value of one input at which the check just passes."""

    key: str
    unit: str
    between: tuple[float, float]
    """The range that was to be searched."""
    unchecked: list[CheckResult] = []
    """The checks that stand in the way of a pass just beyond `value`, or of any pass at all."""
    value: float | None = None
    """None if no value in the range just passes; a warning then says which way they all go."""
    passes_above: bool | None = None
    """True if `value` is the least that passes, and False if it is the greatest."""
    changes: dict[str, float] = {}
    """The keys to change for a utilisation of 1: `key`, and `load.scale` if the force is held."""
    area_exponent: float = 1.0
    """Where the force is held, the power of the thickness that the area goes as, near `value`."""
    verdict: Verdict | None = None
    """The check at `value`."""
    trials: list[SolveTrial] = []
    written_verdict: Verdict | None = None
    """The check of the case as it is written, where the rest of the result is of `rounded`."""

    @property
    def rounded(self) -> float | None:
        """`value` to four significant figures, towards the side that passes."""
        if self.value is None:
            return None
        return rounded(self.value, 4, "up" if self.passes_above else "down")


class RunResult(Result):
    """From geometry to life."""

    command: Literal["run"] = "run"
    inputs: dict[str, Any]
    """The case as it was understood: in mm, MPa, N and degrees, with defaults filled in."""
    verdict: Verdict | None = None
    """None unless the load has a design life, or a quality level is required."""
    solved: Solved | None = None
    """What `[solve]` found. `solve` gives all else at that value, and `run` as it is written."""
    site: str
    """The toe or notch that `stress` and `notch` describe: the one that governs."""
    stress: StressResult
    notch: NotchResult | None = None
    """None where there is no notch, or too little is known of the material."""
    load: LoadResult | None = None
    misalignment: MisalignmentResult | None = None
    """None without `[misalignment]`, and where a scan has its own."""
    life: Lives = Lives()
    sites: list[SiteResult] = []
    """Every site that was assessed."""
    scan: ProfileResult | None = None
    """For a geometry of kind "profile"."""
    part: PartResult | None = None
    """For a geometry of kind "solid"."""
    seam: HotSpotResult | None = None
    """For a geometry of kind "result" or "solid"."""
    seam_cases: SeamCases | None = None
    """In place of `seam`, under `load.cases`."""
    welds: list[CheckedWeld] | None = None
    """With `geometry.welds`: every toe of the model, the worst first."""
    model: CheckedModel | None = None
    """The model that `welds` are on."""
    solution: SkipJsonSchema[Solution | None] = Field(default=None, exclude=True, repr=False)
    """The mesh and its fields, for figures. It is not stored."""
