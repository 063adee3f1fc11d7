"""What every life method reports, the verdict, and the lives at each site."""

from typing import Any, Literal

from pydantic import model_validator

from fepipe.core.results import Record, Step


class EventShare(Record):
    """One event of a duty cycle, or the cycles between events, at the governing site."""

    name: str
    cycles: float
    """In one duty cycle."""
    damage_share: float
    """From 0 to 1. Of a crack, it is the share of its growth rate, as a mean over its life."""


class Life(Record):
    """What every `[life.*]` method reports."""

    cycles: float | None
    """None when nothing fails; 0 on static failure."""
    outcome: str
    """A few words on how the life ends, or why it does not."""
    repeats: float | None = None
    """The life in repeats of the whole spectrum or history."""
    hours: float | None = None
    """The life in hours, where the duration of the load is known."""
    site: str = ""
    """The toe or notch that this life belongs to."""
    design_damage: float | None = None
    """The damage sum over the design life. None without a design life, or if the life is zero."""
    utilisation: float | None = None
    """One over the factor on the load at which the design life is just reached, at the weakest
    site. None without a design life, or if no load is small enough to pass."""
    utilisation_site: str | None = None
    """That site. Across a curve's knee it may differ from `site`."""
    passes: bool | None = None
    """Whether every site lasts the design life. None without one."""
    events: list[EventShare] = []
    """Of a duty cycle that does damage: each event, and last the cycles between events."""
    steps: list[Step] = []

    def damage_at_failure(self) -> float:
        """The damage sum at which this life ends: its `allowable_damage`, if it has one."""
        return getattr(self, "allowable_damage", 1.0)

    def quantities(self) -> dict[str, float | None]:
        """What a study reports of this kind of life alone, by key. An endless life is +∞."""
        return {}

    def strengths(self) -> list[float] | None:
        """The nominal range that lasts each life of the predicted curve, if there is one."""
        return None

    def basis(self) -> str:
        """What the life rests on, in a few words. Lives on different bases do not compare."""
        return ""


class DesignLife(Record):
    """The life that the joint must reach."""

    cycles: float
    repeats: float | None = None
    """In repeats of the whole spectrum or history."""
    hours: float | None = None
    """Where the duration of the load is known."""
    counted_in_cycles: bool = False
    """Whether the case gave it in cycles. If not, lives are compared with it in repeats."""
    fatigue_factor: float = 1.0
    """The design fatigue factor: a life must be this many design lives."""


class CheckResult(Record):
    """One place or way in which the joint can fail, and how it was accounted for."""

    name: str
    """Such as "toe" or "root". `[waive]` takes it."""
    state: Literal["assessed", "bounded", "waived", "unchecked"]
    """Bounded is where a simple safe estimate shows that it cannot govern."""
    reason: str
    """How it was assessed, why it is bounded, the user's reason, or what to add to the case."""
    passes: bool | None = None
    """None unless it is assessed, and where a method that fails elsewhere does not tell."""
    utilisation: float | None = None
    """None too where a method of the case assesses it, but has its highest at another check."""
    method: str | None = None
    """The method that gave `utilisation`."""
    site: str | None = None
    curve: str | None = None
    """The default class, where fepipe made the check itself."""


class Verdict(Record):
    """Whether the whole joint lasts its design life, and has any quality level that is required."""

    status: Literal["passes", "fails", "incomplete"]
    """Incomplete if nothing fails, but a check is unchecked."""
    passes: bool
    """True only if the status is "passes"."""
    method: str
    """The method that governs: the one with the highest utilisation. Empty, as `site` is, without
    a design life."""
    site: str
    """The site that governs that method."""
    utilisation: float | None
    """That method's. None if no load is small enough to pass, or if there is no design life."""
    design_life: DesignLife | None
    """None where the verdict is on a quality level alone."""
    check: str | None = None
    """The check that has that utilisation."""
    checks: list[CheckResult] = []
    """Empty in a result from before checks were listed, which covered its methods' sites alone."""

    @model_validator(mode="before")
    @classmethod
    def _with_status(cls, values: Any) -> Any:
        if isinstance(values, dict) and "status" not in values:
            return {"status": "passes" if values.get("passes") else "fails"} | values
        return values


class SiteResult(Record):
    """One of the places where a crack may start."""

    name: str
    kt: float | None
    hot_spot_factor: float | None
    kf: float | None
    cycles: dict[str, float | None]
    """The life by each method; None where nothing fails."""
    repeats: dict[str, float | None] = {}
    """Under `load.cases`, the same in repeats of the history, as the sites' cycles differ."""


def damages_by_method(sites: list[SiteResult]) -> dict[str, list[float | None]]:
    """The share of each site's life that one repeat takes; None on static failure."""
    methods = [m for m in sites[0].repeats if all(m in site.repeats for site in sites)]
    lives = {method: [site.repeats[method] for site in sites] for method in methods}
    return {
        method: [0.0 if life is None else 1 / life if life else None for life in each]
        for method, each in lives.items()
    }
