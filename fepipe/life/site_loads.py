"""The load at each site of a joint: one for all, or each its own from `load.cases`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import combinations

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.checking import checked
from fepipe.core.results import Notes
from fepipe.core.values import Table
from fepipe.errors import InputError
from fepipe.fatigue.cycles import Cycles, Extremes, joined
from fepipe.joints.site import SHEAR, Check, Joint, Site, UnitStresses
from fepipe.life.context import LifeInputs
from fepipe.loads.loading import Loading, read_loading
from fepipe.loads.schema import LoadTable
from fepipe.loads.signals import Blocks, Mix, UnorderedCycles
from fepipe.notes import Rank

_CLASSES_IN_ALL = 400_000
_CLASSES = (64, 2000)
"""The fewest and the most classes of range at one point."""
_MOST_COUNTED = 12
"""With more load cases, a model's sites are ranked by their deviation alone."""
_ROUND_OFF = 1e-4
"""A cycle under this share of the largest range is the rounding of a file."""
_SHEAR = 0.15
"""The share of the normal stress up to which IIW lets shear be left out."""


class SiteLoads:
    """One load, which every site sees from its own face."""

    is_screened = False
    """Whether `at` gives the cycles in classes, which only serve to rank the sites."""

    def __init__(self, table: LoadTable, inputs: LifeInputs, joint: Joint, notes: Notes) -> None:
        self.table = table
        self._joint = joint
        self.sites: Sequence[Site] = joint.sites
        """Those that have any cycles, the most heavily loaded first."""
        self._loading = read_loading(table, inputs.material, notes)

    def at(self, site: Site) -> Loading:
        if site.unit_stresses is None:
            return self._loading
        shares = tuple(zip(*_parts(site.unit_stresses).tolist(), strict=True))
        if len(shares) == 1 and self._loading.source.has_bending:
            raise InputError(
                "the load has a bending part, but the model's step is one load with a bending of "
                "its own: leave the bending out, or solve it as a step and use load.cases",
                key="load",
            )
        return replace(self._loading, shares=shares)

    def exact(self, site: Site) -> Loading:
        """The load with its cycles as they were counted."""
        return self.at(site)

    def sizes(self, stresses: FloatArray) -> FloatArray:
        """For many sites' stresses (sites, loads), measures by which the worst can be told.

        Each is in proportion to the stresses, and the first is the best guide to the utilisation.
        """
        mixes = stresses
        if stresses.shape[1] > 1:  # fepipe's own stress.vtu, in tension and in bending
            mixes = stresses @ np.array([[1, 1, 1, 0], [0, 1, -1, 1]])
        return np.column_stack([np.abs(stresses[:, 0]), mixes, -mixes])

    def checks(self) -> Iterator[Check]:
        """What the load adds to the ways in which the joint can fail."""
        if any(self.at(site).has_shear for site in self.sites):
            toes = tuple(site for site in self.sites if site.place.kind not in ("root", "flaw"))
            own = [s for each in self._joint.checks if each.name == SHEAR for s in each.sites]
            oblique = tuple(site for site in own if site.unit_stresses is None)
            yield Check(SHEAR, "toe", (toes or tuple(self.sites)) + oblique)
        else:
            yield Check.bounded(SHEAR, "The load has no shear stress.")

    def add_notes(self, governing: Site, notes: Notes) -> None:
        """Say what only the governing site can tell of the load."""


def _stresses(site: Site) -> UnitStresses:
    assert site.unit_stresses is not None
    return site.unit_stresses


def _parts(stresses: UnitStresses) -> FloatArray:
    """The membrane and the bending stress (2, loads) that a section takes."""
    return np.array([np.subtract(stresses.normal, stresses.bending), stresses.bending])


def _passage(stresses: UnitStresses) -> Blocks:
    """The cycles of stresses that repeat in this order."""
    values = np.array(stresses.normal)
    if not np.ptp(values):
        return Blocks(np.zeros((2, 1)), np.array([values[:1], [0.0]]), np.zeros(1))
    if len(values) <= 3:  # which make one cycle, so the counter need not be loaded
        mean = (values.max() + values.min()) / 2
        return Blocks(np.array([[np.ptp(values)], [0.0]]), np.array([[mean], [0.0]]), np.ones(1))
    from fepipe.fatigue.counting import count_cycles

    values = np.append(np.roll(values, -int(values.argmax())), values.max())
    cycles = joined(list(count_cycles(iter([values]), "half")))
    cycles = cycles.where(cycles.ranges > _ROUND_OFF * np.ptp(values))
    pairs, which = np.unique([cycles.ranges, cycles.means], axis=1, return_inverse=True)
    ranges, means = (np.array([each, 0 * each]) for each in pairs)
    return Blocks(ranges, means, np.asarray(np.bincount(which.ravel(), cycles.counts), dtype=float))


@dataclass(frozen=True)
class _PassageInParts(UnorderedCycles):
    """The membrane and the bending stress in the steps, of which each mix is counted."""

    stresses: UnitStresses

    def _blocks(self, mix: Mix) -> Blocks:
        return _passage(UnitStresses(tuple([mix.first, mix.second] @ _parts(self.stresses))))

    def cycles(self, mix: Mix, in_order: bool = False) -> Iterator[Cycles]:
        return self._blocks(mix).cycles(Mix(1.0, 0.0, mix.offset))

    def extremes(self, mix: Mix) -> Extremes:
        return self._blocks(mix).extremes(Mix(1.0, 0.0, mix.offset))


class StepLoads(SiteLoads):
    """The cycles of each site's own stresses, in one passage through a result's steps."""

    def __init__(self, table: LoadTable, inputs: LifeInputs, joint: Joint, notes: Notes) -> None:
        passage, sites = cache(_passage), list(joint.sites)
        mean = float(passage(_stresses(sites[0])).means[0, -1])
        super().__init__(table.model_copy(update={"mean": mean}), inputs, joint, notes)
        if table.has_design_life:
            sites += [site for check in joint.checks for site in check.sites]
        source = self._loading.source
        # Roots and notches are not known yet, and in four steps they may have several cycles.
        has_more = "throat" in inputs.methods or joint.section is not None
        has_more &= len(_stresses(sites[0]).normal) > 3
        if has_more or any(passage(_stresses(site)).counts.sum() > 1 for site in sites):
            source = replace(source, kind="spectrum")
            passages = {"design_blocks": table.design_cycles, "design_cycles": None}
            self.table = table.model_copy(update=passages)

        def load_of(stresses: UnitStresses) -> Loading:
            if not stresses.bending:
                return Loading(replace(source, signal=passage(stresses)))
            own = replace(source, signal=_PassageInParts(stresses), bending_sign=1)
            return Loading(replace(own, given=Mix(1.0, 1.0), bending=Mix(0.0, own.membrane.first)))

        self._of = cache(load_of)

    def at(self, site: Site) -> Loading:
        return self._of(_stresses(site))

    def sizes(self, stresses: FloatArray) -> FloatArray:
        ranges, changes = np.ptp(stresses, axis=1), np.abs(stresses - np.roll(stresses, 1, axis=1))
        # With a mean stress, it matters how far the cycle reaches into tension.
        measures = [ranges, np.minimum(ranges, stresses.max(axis=1))]
        return np.column_stack(measures + [changes.sum(axis=1) / 2] * (stresses.shape[1] > 3))


def _quadratic_form(measure: Callable[[Sequence[float]], float], count: int) -> FloatArray:
    """The matrix Q for which s·Q·s is about measure(s)², from each load alone and in pairs."""
    alone = np.array([measure(each) for each in np.eye(count).tolist()])
    units, cosines = np.diag(1 / np.where(alone > 0, alone, 1.0)), np.eye(count)
    for first, second in combinations(range(count), 2):
        added, opposed = (measure((units[first] + x * units[second]).tolist()) for x in (1, -1))
        cosines[first, second] = cosines[second, first] = (added**2 - opposed**2) / 4
    values, axes = np.linalg.eigh(cosines)
    # No mix may seem harmless merely because the measure is not truly quadratic.
    return np.asarray(np.outer(alone, alone) * (axes * np.maximum(values, 1e-3) @ axes.T))


class UnitCaseLoads(SiteLoads):
    """A stress history for each site, summed from its stresses in the unit load cases."""

    is_screened = True

    def __init__(self, table: LoadTable, inputs: LifeInputs, joint: Joint, notes: Notes) -> None:
        from fepipe.loads.cases import read_cases

        self.table, self._all, self._joint = table, joint.sites, joint
        self._with_shear = _wants_shear(table, inputs.methods, joint)
        self._has_lives = bool(inputs.methods)
        self._cases = read_cases(table, notes)
        self._classes = int(np.clip(_CLASSES_IN_ALL // len(joint.sites), *_CLASSES))
        self._counted = cache(self._count)
        ranked = sorted(joint.sites, key=lambda site: -self.at(site).source.totals.cubes)
        self._cases.refuse_without_cycles(self.at(ranked[0]))
        self.sites = [site for site in ranked if self.at(site).cycles_per_repeat]

    def _count(self, stresses: UnitStresses, classes: int | None) -> Loading:
        shear = stresses.shear * self._with_shear
        if stresses.bending:
            return self._cases.in_parts(stresses.normal, shear, stresses.bending)
        return self._cases.loading(stresses.normal, shear, classes)

    def at(self, site: Site) -> Loading:
        # Classes hold one stress, and each method takes its own mix of a section's two.
        return self._counted(_stresses(site), None if site.is_placed else self._classes)

    def exact(self, site: Site) -> Loading:
        return self._counted(_stresses(site), None)

    @cached_property
    def _forms(self) -> list[FloatArray]:
        """Quadratic forms in a site's stresses, for its equivalent range and its deviation."""

        def equivalent_range(stresses: Sequence[float]) -> float:
            source = self._counted(UnitStresses(tuple(stresses)), self._classes).source
            return float(source.totals.cubes ** (1 / 3))

        count = len(_stresses(self._all[0]).normal)
        measures = [equivalent_range] * (count <= _MOST_COUNTED) + [self._cases.deviation]
        return [_quadratic_form(measure, count) for measure in measures]

    def sizes(self, stresses: FloatArray) -> FloatArray:
        squares = [((stresses @ form) * stresses).sum(axis=1) for form in self._forms]
        return np.asarray(np.sqrt(np.maximum(np.column_stack(squares), 0)))

    def checks(self) -> Iterator[Check]:
        yield from super().checks()
        idle = [site for site in self._all if not self.at(site).cycles_per_repeat]
        if self._with_shear and (idle := [site for site in idle if any(_stresses(site).shear)]):
            # The principal stress of a pure shear is as large as that shear.
            sites = (replace(s, unit_stresses=UnitStresses(_stresses(s).shear)) for s in idle)
            yield Check(f"{SHEAR} alone", "toe", tuple(sites), "It is the principal stress.")

    def add_notes(self, governing: Site, notes: Notes) -> None:
        self._cases.note_count(self.exact(governing), notes)
        if self._with_shear:
            self._note_shear(_stresses(governing), notes)
        elif not self.table.has_design_life:  # a verdict has a check of the shear
            self._warn_of_shear(notes)
        if len(self._all) > 1 and self._has_lives:
            notes.assume(
                "The toe points that may govern are assessed on their exact cycles. The others are "
                f"counted exactly too, and then assessed on {self._classes} classes of range."
            )
        if self.table.design_cycles:
            notes.assume("design_cycles is counted at the toe point with the shortest life.")

    def _warn_of_shear(self, notes: Notes) -> None:
        """Warn where the shear stress, which is not assessed, varies too much to be left out."""
        deviation = self._cases.deviation
        if not all(_stresses(site).shear for site in self._all):
            notes.assume("The file gives no shear stress at the toe, so none is assessed.")
            return
        normal = max(deviation(_stresses(site).normal) for site in self._all)
        shear, name = max((deviation(_stresses(site).shear), site.name) for site in self._all)
        if shear > _SHEAR * normal > 0:
            notes.warn(
                "Only the stress normal to the toe is assessed, but the shear stress varies "
                f"{shear / normal:.2g} times as much (at the {name}). To assess it too, give "
                "shear_curve; or load.shear_phase, for a code without classes for shear.",
                "shear-left-out",
                Rank.UNSAFE,
            )

    def _note_shear(self, worst: UnitStresses, notes: Notes) -> None:
        """Note how the shear was assessed, and any point that has nothing else."""
        from fepipe.loads.shear import IN_PHASE

        cases = self._cases
        notes.assume("The shear stress is summed at each toe point too, by the same hot-spot rule.")
        if self.table.shear_phase is None:
            notes.assume(
                "At the governing point, shear and direct stress have a correlation of "
                f"{cases.correlation(worst.normal, worst.shear):.3f}. From {IN_PHASE} on they are "
                "in phase; shear_phase overrides that."
            )
        if self.table.has_design_life:
            return
        limit = _SHEAR * cases.deviation(worst.normal)
        idle = (site for site in self._all if not self.at(site).cycles_per_repeat)
        if names := [site.name for site in idle if cases.deviation(_stresses(site).shear) > limit]:
            notes.warn(
                f"The {names[0]} has cycles of shear alone, and was not assessed.",
                "shear-alone",
                Rank.UNSAFE,
            )


def _wants_shear(table: LoadTable, methods: Mapping[str, Table], joint: Joint) -> bool:
    keys = [f"life.{m}.shear_curve" for m, own in methods.items() if dict(own).get("shear_curve")]
    keys += ["load.shear_phase"] if table.shear_phase else []
    if keys and not all(_stresses(site).shear for site in joint.sites):
        raise InputError("the result gives no shear stress at the toe: export it", key=keys[0])
    return bool(keys)


def site_loads(inputs: LifeInputs, joint: Joint, notes: Notes) -> SiteLoads | None:
    """Read the case's `[load]`, with what the geometry's own file implies of it."""
    table = inputs.load
    if joint.load is not None:
        own = table.model_dump(exclude_defaults=True) if table else {}
        if "design_blocks" in own:
            own["design_cycles"] = own.pop("design_blocks")
        return StepLoads(checked(LoadTable, {**joint.load, **own}), inputs, joint, notes)
    if table is None:
        return None
    kind = UnitCaseLoads if joint.sites[0].unit_stresses else SiteLoads
    return kind(table, inputs, joint, notes)
