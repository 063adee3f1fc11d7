"""The utilisation of each weld of a model. Its sites are ranked as arrays, and the worst solved."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.joints.site import Screen, Site
from fepipe.life.site_loads import SiteLoads

_RIVAL = 0.75
"""A site whose estimate is over this share of its weld's utilisation is solved for too."""
_IDLE = 1e-6
"""A site with less than this share of its check's highest stress has none."""


@dataclass
class _Rated:
    """One check's sites: their sizes, and what has been solved of them."""

    screen: Screen
    sizes: FloatArray
    """(sites, measures): each is in proportion to the utilisation under some kind of load."""
    solve: Callable[[Site], float]
    is_proportional: bool
    solved: dict[int, float] = field(default_factory=dict)
    rates: dict[int, float] = field(default_factory=dict)
    """By class, the highest utilisation for each unit of the first measure."""
    _alike: dict[tuple[float, ...], float] = field(default_factory=dict)

    def rivals(self) -> dict[int, set[int]]:
        """By weld, the site that is highest by each measure."""
        welds, found = self.screen.welds, dict[int, set[int]]()
        order = np.argsort(welds, kind="stable")
        is_first = np.diff(welds[order], prepend=-1) != 0
        starts, groups = np.flatnonzero(is_first), is_first.cumsum() - 1
        for sizes in self.sizes[order].T:
            is_top = sizes == np.maximum.reduceat(sizes, starts)[groups]
            tops = np.flatnonzero(is_top & (sizes > _IDLE * self.sizes.max()))
            for site in order[tops[np.unique(groups[tops], return_index=True)[1]]].tolist():
                found.setdefault(int(welds[site]), set()).add(site)
        return found

    def estimate(self, site: int) -> float:
        return self.rates.get(int(self.screen.classes[site]), math.inf) * float(self.sizes[site, 0])

    def utilisation(self, site: int) -> float:
        """Sites whose stresses differ only by a factor share one solution."""
        screen, size = self.screen, float(self.sizes[site, 0])
        parts = [screen.stresses] + ([] if screen.membrane is None else [screen.membrane])
        shape = np.concatenate([each[site] for each in parts]) / size
        kind = int(screen.classes[site])
        key = (kind, *shape.round(5).tolist(), 0 if self.is_proportional else site)
        if key not in self._alike:
            self._alike[key] = self.solve(screen.site(site)) / size
        self.rates[kind] = max(self.rates.get(kind, 0.0), self._alike[key])
        self.solved[site] = self._alike[key] * size
        return self.solved[site]

    def everywhere(self, highest: FloatArray) -> FloatArray:
        """Every site's utilisation, given that of each weld."""
        screen = self.screen
        rates = np.array([self.rates.get(n, 0.0) for n in range(screen.classes.max() + 1)])
        found = np.minimum(rates, 1e12)[screen.classes] * self.sizes[:, 0]
        found = np.minimum(found, (1 - 1e-9) * highest[screen.welds])
        sites: IntArray = np.array(list(self.solved), dtype=int)
        found[sites] = list(self.solved.values())
        return np.asarray(found)


def _sizes(screen: Screen, loads: SiteLoads, km: float) -> FloatArray:
    """The measures of each site, in the worse sense of a misalignment."""
    if screen.membrane is None:
        return loads.sizes(screen.stresses)
    bending = (km - 1) * screen.membrane
    return np.maximum(*(loads.sizes(screen.stresses + sense * bending) for sense in (1, -1)))


def rate_welds(
    screens: Sequence[Screen],
    solvers: Mapping[str, Callable[[Site], float]],
    loads: SiteLoads,
    km: float,
    is_proportional: bool,
    governing: Collection[str],
) -> dict[str, FloatArray]:
    """The utilisation of every site of each check that has a solver, which gives that of one.

    `is_proportional` says whether a site's utilisation is in proportion to its stresses. The
    sites that are named in `governing` are solved, however they rank.
    """
    checks = [
        _Rated(screen, _sizes(screen, loads, km), solvers[screen.check], is_proportional)
        for screen in screens
        if screen.check in solvers
    ]
    rivals = [check.rivals() for check in checks]
    highest = np.zeros(1 + max((int(check.screen.welds.max()) for check in checks), default=0))
    for check in checks:
        for site in [site for name, site in check.screen.named.items() if name in governing]:
            weld = int(check.screen.welds[site])
            highest[weld] = max(highest[weld], check.utilisation(site))
    for weld in range(len(highest)):
        sites = [
            (check, site)
            for check, own in zip(checks, rivals, strict=True)
            for site in sorted(own.get(weld, ()))
        ]
        for check, site in sorted(sites, key=lambda pair: -pair[0].estimate(pair[1])):
            if check.estimate(site) > _RIVAL * highest[weld]:
                highest[weld] = max(highest[weld], check.utilisation(site))
    return {check.screen.check: check.everywhere(highest) for check in checks}
