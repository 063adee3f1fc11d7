"""One life method at every site of a joint, of which the worst governs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from fepipe.core.checking import checked
from fepipe.core.results import Notes, Step
from fepipe.core.values import Table
from fepipe.errors import located, under_key
from fepipe.joints.site import Site, Weld
from fepipe.life.context import Context, LifeMethod, LifeSolution
from fepipe.life.methods import life_method
from fepipe.life.result import DesignLife, EventShare, Life
from fepipe.life.straightening import own_strength
from fepipe.life.stress_life.schema import CurveSettings
from fepipe.life.verification import Trial, limit_load, verification_steps, verified

_CLOSE = 1.02
"""A screened site whose life is within this factor of the shortest may govern."""
_MOST_CLOSE = 3


def _margin_on_stress(solution: LifeSolution) -> float:
    return (solution.strength or math.inf) / (solution.context.loading.nominal_range or 1)


@cache
def _checked_keys(keys: tuple[tuple[str, str], ...]) -> dict[str, object]:
    settings = checked(CurveSettings, {"curve": "IIW FAT100"} | dict(keys))
    return {key: getattr(settings, key) for key, _ in keys}


def _events(solution: LifeSolution) -> list[EventShare]:
    if (shares := solution.event_shares()) is None:
        return []
    loading = solution.context.loading
    counts = (part.counts.sum() for part in loading.source.by_event())
    return [
        EventShare(name=name, cycles=count, damage_share=share)
        for name, count, share in zip(loading.event_names, counts, shares, strict=True)
    ]


@dataclass
class MethodAtSites:
    """A method's solution at each of its sites."""

    method: str
    declared: LifeMethod
    settings: Table
    exact: Callable[[Context], Context]
    """Gives a site its exact cycles, where it was screened on cycles in classes."""
    contexts: list[Context]
    solutions: list[LifeSolution]
    worst: int = 0
    limit: Trial | None = None
    """The limit load of the weakest site, once it is known."""

    @classmethod
    def solved(
        cls,
        method: str,
        settings: Table,
        contexts: list[Context],
        exact: Callable[[Context], Context],
        notes: Notes,
        declared: LifeMethod | None = None,
    ) -> "MethodAtSites":
        """Solve every site. Only the governing one is heard in `notes`."""
        declared = declared or life_method(method)
        self = cls(method, declared, settings, exact, declared.choose_sites(contexts), [])
        if len(self.contexts) > 1:
            self.solutions = [self.solve(each.quiet()) for each in self.contexts]
            self.worst = self._find_worst()
        self.contexts[self.worst] = replace(exact(self.contexts[self.worst]), notes=notes)
        self.solutions[self.worst : self.worst + 1] = [self.solve(self.contexts[self.worst])]
        return self

    @property
    def governing(self) -> LifeSolution:
        return self.solutions[self.worst]

    @property
    def notches(self) -> list[LifeSolution]:
        """The life at every place that the method assesses."""
        return [notch for each in self.solutions for notch in each.notches]

    @property
    def weakest(self) -> Site:
        """The site that has the utilisation."""
        return self.limit.at if self.limit else self.governing.at

    def solve(self, context: Context) -> LifeSolution:
        """The life of one site. An error is put under the method's key."""
        with under_key(f"life.{self.method}"):
            solution = self.declared.solve(self._settings_of(context.site.weld), context)
            solution.span  # noqa: B018  (it may be lazy)
        return solution

    def _settings_of(self, weld: Weld) -> Table:
        """The method's settings, with the class and the treatment that a weld has of its own."""
        if not weld.own or self.method != "hot_spot":
            return self.settings
        with located(weld.where):
            return self.settings.model_copy(update=_checked_keys(weld.own))

    def _refine(self, site: int) -> bool:
        """Solve a site again on its exact cycles, and say whether those are any different."""
        screened, exact = self.contexts[site], self.exact(self.contexts[site])
        if exact is not screened:
            self.contexts[site], self.solutions[site] = exact, self.solve(exact.quiet())
        return exact is not screened

    def _find_worst(self) -> int:
        lengths = [each.length for each in self.solutions]
        if min(lengths) == math.inf:  # nothing fails, so the weakest site gives the strength
            with under_key(f"life.{self.method}"):
                margins = [*map(_margin_on_stress, self.solutions)]
            return margins.index(min(margins))
        ranked = sorted(range(len(lengths)), key=lengths.__getitem__)[:_MOST_CLOSE]
        close = [site for site in ranked if lengths[site] <= _CLOSE * lengths[ranked[0]]]
        for site in close:
            self._refine(site)
        return min(close, key=lambda site: self.solutions[site].length)

    def result(self, design: DesignLife | None, curve_cycles: Sequence[float] = ()) -> Life:
        """The governing life, with its check against the design life over all the sites."""
        context = self.contexts[self.worst]
        with under_key(f"life.{self.method}"):
            life = self.governing.result(curve_cycles)
            if life.cycles and context.loading.event_names:
                life = life.model_copy(update={"events": _events(self.governing)})
        if context.magnification and (strength := self.governing.strength):
            strength = own_strength(self.solve, context, strength)
            life = life.model_copy(update={"strength_2e6": strength})
        return life if design is None else self.checked(design, life)

    def _limit_load(self, design: DesignLife) -> Trial | None:
        sites = list(zip(self.contexts, self.solutions, strict=True))
        return limit_load(self.solve, sites, self.worst, design)

    def checked(self, design: DesignLife, life: Life | None = None) -> Life:
        """That life, or else a bare one, with its damage and utilisation."""
        self.limit = self._limit_load(design)
        if self.limit and self._refine(self.limit.index):
            self.limit = self._limit_load(design)
        life = life or Life(**self.governing.span, outcome="", site=self.governing.site)
        return verified(life, self.limit, design, self.contexts[self.worst].notes)

    def explained(self, life: Life) -> Life:
        """That life with its steps and the data of its figures."""
        with under_key(f"life.{self.method}"):
            life = self.governing.explained(life)
        steps = list(life.steps)
        if self.contexts[self.worst].magnification and (own := dict(life).get("strength_2e6")):
            name = "Nominal stress range for 2e6 cycles, with the km of that range"
            steps.append(Step(name=name, value=own, unit="MPa"))
        return life.model_copy(update={"steps": [*steps, *verification_steps(life)]})
