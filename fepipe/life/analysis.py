"""The life step: from a joint's sites and its load to every method's life, and the verdict."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from fepipe.core.results import Notes
from fepipe.joints.given import ready_for_bending
from fepipe.joints.misalignment import MisalignmentResult, stress_magnification
from fepipe.joints.needs import Need
from fepipe.joints.notch_factor import notch_factor
from fepipe.joints.result import NotchResult
from fepipe.joints.site import Joint, Site, on_both_faces
from fepipe.life.context import Context, LifeInputs
from fepipe.life.doubts import warn_of_doubts
from fepipe.life.methods import Lives, life_method
from fepipe.life.partial_factors import warn_of_uneven_factors
from fepipe.life.placed import READS_THE_NOTCH, placed_sites, scanned_km
from fepipe.life.ranking import MethodAtSites
from fepipe.life.records import note_record
from fepipe.life.result import SiteResult, Verdict
from fepipe.life.site_loads import SiteLoads, site_loads
from fepipe.life.straightening import straightening_cycle
from fepipe.life.verdict import Checker, verdict_without_life
from fepipe.life.verification import (
    design_life,
    note_margins,
    warn_of_unchecked_crack,
    warn_of_unchecked_shear,
)
from fepipe.loads.loading import Loading
from fepipe.loads.signals import LoadSource
from fepipe.notes import Rank


@dataclass(frozen=True)
class Assessment:
    """The lives of a joint by every method, as numbers, and the site that governs."""

    site: Site
    """The site that governs the most local of the methods."""
    notch: NotchResult | None
    loading: Loading | None
    life: Lives
    sites: list[SiteResult]
    misalignment: MisalignmentResult | None
    verdict: Verdict | None
    methods: Mapping[str, MethodAtSites]
    checker: Checker | None = None
    """What gave the verdict on the lives."""

    def explained(self) -> Lives:
        """The lives with their steps, curves and paths, which only a report needs."""
        return Lives(**{m: self.methods[m].explained(x) for m, x in self.life.present().items()})


def assess_joint(
    inputs: LifeInputs, joint: Joint, notes: Notes, curve_cycles: Sequence[float] = ()
) -> Assessment:
    """The life by each of the case's methods, at the site that governs it.

    A stress life gives its predicted curve at the lives `curve_cycles`.
    """
    loads = site_loads(inputs, joint, notes)
    if loads is None:
        return _without_load(inputs, joint, notes)
    misalignment = _magnification(inputs, joint, notes, loads.at(loads.sites[0]))
    contexts_of = partial(_site_contexts, inputs, joint, loads, misalignment, notes)
    contexts, exact = contexts_of(loads.sites), partial(_exact, loads)
    placed: list[Context] = []

    def assessed_by(method: str) -> list[Context]:
        if joint.section and life_method(method).needs & READS_THE_NOTCH:
            if not placed:
                own = placed_sites(joint.section, loads, joint.section.own.sites)
                placed.extend(contexts_of(own))
            return list(placed)
        if joint.structural is None or Need.STRUCTURAL not in life_method(method).needs:
            return contexts
        sites = joint.structural(notes)
        return contexts_of([site for site in sites if loads.at(site).cycles_per_repeat] or sites)

    methods = {
        name: MethodAtSites.solved(name, settings, assessed_by(name), exact, notes)
        for name, settings in inputs.methods.items()
    }
    contexts = contexts + placed
    site = _most_local_site(methods) or contexts[0].site
    loading = loads.exact(site)
    design = design_life(loads.table, loading)
    lives = {name: each.result(design, curve_cycles) for name, each in methods.items()}
    loads.add_notes(site, notes)
    for name, life in lives.items():
        note_margins(name, life, methods[name].governing.context, notes)
        note_record(name, methods[name].governing, notes)
    if not methods:
        _warn_of_yield(inputs, loading, site, notes)
    warn_of_unchecked_shear(loading, inputs.methods, notes)
    verdict = checker = None
    if design is None:
        verdict = verdict_without_life(joint, inputs.waivers, notes)
        warn_of_unchecked_crack([each.governing for each in methods.values()], notes)
    elif lives:
        warn_of_doubts(methods, notes)
        warn_of_uneven_factors(inputs.methods, notes)
        checker = Checker(inputs, loads, design, methods, lives, contexts_of, exact)
        verdict = checker.verdict(joint, notes)
    described = next(each for each in contexts if each.site.identity == site.identity)
    notes.include(described.notes)
    if methods and "crack" not in methods:  # a life on Kf has its own warning of the radius
        notes.demote("scan-radius-unresolved")
    return Assessment(
        site,
        described.notch,
        loading,
        Lives(**lives),
        _site_rows(joint, contexts, methods),
        misalignment,
        verdict,
        methods,
        checker,
    )


def _without_load(inputs: LifeInputs, joint: Joint, notes: Notes) -> Assessment:
    """The stress factors alone."""
    kf_at = partial(notch_factor, inputs.notch, inputs.material)
    misalignment = stress_magnification(inputs.misalignment, joint, notes)
    rows = [_row(site, kf_at(site, Notes())) for site in joint.sites]
    site = joint.sites[0]
    verdict = verdict_without_life(joint, inputs.waivers, notes)
    return Assessment(site, kf_at(site, notes), None, Lives(), rows, misalignment, verdict, {})


def _magnification(
    inputs: LifeInputs, joint: Joint, notes: Notes, loading: Loading
) -> MisalignmentResult | None:
    """The joint's km under this load, which may straighten an angle or add to it."""
    if joint.section and joint.section.km != 1:
        stress_magnification(inputs.misalignment, joint.section.own, notes)
        return scanned_km(joint.section)
    cycle = straightening_cycle(inputs, loading)
    return stress_magnification(inputs.misalignment, joint, notes, cycle)


def _site_contexts(
    inputs: LifeInputs,
    joint: Joint,
    loads: SiteLoads,
    misalignment: MisalignmentResult | None,
    notes: Notes,
    sites: Sequence[Site],
) -> list[Context]:
    """Each site with the load as it sees it.

    Bending tells apart a site's image on the other face, and the two senses of a misalignment.
    """
    first = loads.at(sites[0])
    if joint.section and sites[0].is_placed:  # which have their own root, and a scan's own km
        misalignment = misalignment if joint.section.km == 1 else None
        joint = replace(joint, roots=None)
    if first.has_bending:
        if warning := sites[0].weld.bending_warning:
            notes.warn(warning, "bending-through-the-wall", Rank.UNSAFE)
        sites = on_both_faces([ready_for_bending(site, notes) for site in sites])
    km = misalignment.km if misalignment else 1.0
    follows_load = straightening_cycle(inputs, first) is not None
    magnification = partial(_magnification, inputs, joint, Notes()) if follows_load else None

    def at_roots(size: float | None, penetration: float) -> list[Context]:
        assert joint.roots is not None
        found = joint.roots(size, penetration)
        return _site_contexts(inputs, joint, loads, misalignment, notes, found)

    roots = at_roots if joint.roots else None
    needs = [life_method(name).needs for name in inputs.methods]
    tells_of_kf = not needs or any(Need.KF in each for each in needs)

    def context(site: Site) -> Context:
        """Its notes hold those of its Kf, which are wanted only of the site that is described."""
        loading, own = loads.at(site).seen_from(site.face, site.secondary_bending), Notes()
        notch = notch_factor(inputs.notch, inputs.material, site, own if tells_of_kf else Notes())
        found = Context(inputs, site, loading, notch, own, misalignment, magnification, roots=roots)
        if not (site.unit_stresses and site.unit_stresses.membrane):
            return found
        if magnification:  # it is the membrane stress that straightens an angle
            source = loads.at(replace(site, unit_stresses=site.unit_stresses.flat)).source
            found = replace(found, magnification=lambda x: magnification(replace(x, source=source)))
        return replace(found, bent=partial(_bent, loads.at, site))

    is_bent = first.has_bending or any(site.has_own_bending for site in sites)
    senses = (1, -1) if is_bent and km != 1 else (1,)
    aligned = [*map(context, sites)]
    contexts = [replace(each, sense=sense).with_km(km) for sense in senses for each in aligned]
    return [each.under(each.loading) for each in contexts] if loads.is_screened else contexts


def _bent(load_at: Callable[[Site], Loading], site: Site, added: float) -> LoadSource:
    assert site.unit_stresses is not None
    return load_at(replace(site, unit_stresses=site.unit_stresses.bent(added))).source


def _exact(loads: SiteLoads, context: Context) -> Context:
    """The context with its site's exact cycles, which is itself unless it was screened."""
    bent = partial(_bent, loads.exact, context.site) if context.bent else None
    source = bent(context.added) if bent else loads.exact(context.site).source
    if source is context.loading.source:
        return context
    return replace(context, bent=bent).under(replace(context.loading, source=source))


def _most_local_site(methods: Mapping[str, MethodAtSites]) -> Site | None:
    ranked = {rank: each for m, each in methods.items() if (rank := life_method(m).locality)}
    return ranked[max(ranked)].governing.context.site if ranked else None


def _warn_of_yield(inputs: LifeInputs, loading: Loading, site: Site, notes: Notes) -> None:
    """Warn if the nominal stress exceeds yield, in a case with no life method to do so."""
    strength, extremes = inputs.material.yield_strength, loading.source.extremes
    peak = site.net_factor * max(extremes.maximum, extremes.minimum, key=abs)
    if strength is not None and loading.source.unit == "MPa" and abs(peak) > strength:
        name = "nominal" if site.net_factor == 1 else "net nominal"
        notes.warn(
            f"The {name} stress reaches {peak:.4g} MPa, past the "
            f"yield strength of {strength:.4g} MPa. The stress factors assume elastic behaviour.",
            "stress-past-yield",
            Rank.UNSAFE,
        )


def _row(site: Site, notch: NotchResult | None) -> SiteResult:
    kt, hot_spot, kf = site.stress.kt, site.stress.hot_spot_factor, notch.kf if notch else None
    return SiteResult(name=site.name, kt=kt, hot_spot_factor=hot_spot, kf=kf, cycles={})


def _site_rows(
    joint: Joint, contexts: Sequence[Context], methods: Mapping[str, MethodAtSites]
) -> list[SiteResult]:
    """Every site's factors and lives. One with no cycles of its own never fails."""
    never = dict.fromkeys(methods)
    idle = {"cycles": never, "repeats": never}
    rows = {site.identity: _row(site, None).model_copy(update=idle) for site in joint.sites}
    rows |= {each.site.identity: _row(each.site, each.notch) for each in contexts}
    for method, at_sites in methods.items():
        for life in sorted(at_sites.notches, key=lambda x: -x.length):  # the shortest stays
            if row := rows.get(life.at.identity):
                row.cycles[method] = life.cycles
                if life.at.unit_stresses and not life.context.loading.is_constant:
                    row.repeats[method] = life.repeats
    return list(rows.values())
