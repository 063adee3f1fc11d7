"""The verdict: every place and way in which the joint can fail, and how each was accounted for."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import groupby
from typing import Literal

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes, listed
from fepipe.core.values import Table
from fepipe.errors import InputError
from fepipe.joints.needs import Need
from fepipe.joints.site import DECLARED, ROOT, SHEAR, Check, Joint, PlacedSection, Site
from fepipe.life.context import Context, LifeInputs, LifeMethod, LifeSolution
from fepipe.life.default_checks import default_method
from fepipe.life.methods import method_label
from fepipe.life.placed import READS_THE_NOTCH, add_section_checks, placed_sites
from fepipe.life.ranking import MethodAtSites
from fepipe.life.result import CheckResult, DesignLife, Life, Verdict
from fepipe.life.site_loads import SiteLoads
from fepipe.life.stress_life.analysis import StressSolution
from fepipe.life.stress_life.schema import DesignSettings
from fepipe.life.stress_life.validity import note_validity
from fepipe.notes import Rank

_ALONG_A_SEAM = {"toe": "toe", "root_toe": ROOT, "flaw": "flaw"}
"""The name of the check that many sites of one kind share."""


def _spelling(name: str) -> str:
    return re.sub(r"[\W_]+", " ", name).strip().casefold()


def _site_checks(joint: Joint) -> Iterator[Check]:
    """A check for each toe and notch. Those along one seam share theirs."""

    def name(site: Site) -> str:
        place = site.place
        own = place.label if place.position is None else _ALONG_A_SEAM.get(place.kind, place.label)
        return ", ".join(filter(None, (site.weld.name, own)))

    if joint.screening:  # the welds of a model declare the checks that they share
        return
    # With no toe to choose it for, the user's class can only be that of the notch.
    has_toe = any(site.place.kind == "toe" for site in joint.sites)
    for each, group in groupby(sorted(joint.sites, key=name), key=name):
        sites = tuple(group)
        is_notch = sites[0].place.kind == "flaw" or (has_toe and sites[0].place.kind == "root")
        yield Check(each, "notch" if is_notch else "toe", sites)


def _declared(joint: Joint, loads: SiteLoads, roots: Sequence[Site]) -> list[Check]:
    """The checks of the sites, the geometry and the load. One that is left out is unchecked."""
    checks = {check.name: check for check in _site_checks(joint)}
    for check in joint.checks:
        if check.name in checks and check.name != ROOT and not check.is_bounded:
            name = f"toe {check.name}"  # which the user has named after another check
            checks[name] = replace(checks.pop(check.name), name=name)
        checks.setdefault(check.name, check)
    if section := joint.section:
        own = {each.name: each for each in (*section.own.checks, *_site_checks(section.own))}
        add_section_checks(checks, section, own.values(), loads)
    if roots and not (ROOT in checks and checks[ROOT].role == "root"):  # the case states a throat
        checks[ROOT] = Check(ROOT, "root", tuple(roots))
    for check in loads.checks():
        if check.name not in checks or not check.is_bounded:
            checks[check.name] = check
    for name in DECLARED:
        if not any(each.rpartition(", ")[2] == name for each in checks):
            checks[name] = Check.unchecked(name, "This geometry does not tell of it.")
    return list(checks.values())


def _covers(method: MethodAtSites, check: Check) -> bool:
    """Whether one of the case's own methods assesses every site of the check."""
    if check.bound is not None:
        return False
    if method.governing.at.is_placed != any(site.is_placed for site in check.sites):
        return method.governing.at.is_placed and check.has_section
    lives = [life for life in method.notches if life.is_on_its_class]
    if check.role == "root":
        return any(life.at.place.kind == "root" and life.at.weld.throat for life in lives)
    needs = method.declared.needs
    if check.role not in ("toe", "notch") or (
        check.role == "notch" and not needs & READS_THE_NOTCH
    ):
        return False
    if check.name == SHEAR and not isinstance(method.settings, DesignSettings):
        return False
    rounding = check.sites[0].weld.rounding
    if Need.ROUNDING in needs and rounding and rounding.whole_joint:
        return True
    welds_read_again = {life.at.weld.name for life in lives if life.at.bending_ratio is not None}
    if welds_read_again >= {site.weld.name for site in check.sites} and SHEAR not in check.name:
        return True
    assessed = {life.at.identity for life in lives}
    return all(site.identity in assessed for site in check.sites)


@dataclass(frozen=True)
class Checker:
    """Settles each check of one joint under one load."""

    inputs: LifeInputs
    loads: SiteLoads
    design: DesignLife
    methods: Mapping[str, MethodAtSites]
    lives: Mapping[str, Life]
    contexts_of: Callable[[Sequence[Site]], list[Context]]
    exact: Callable[[Context], Context]

    def verdict(self, joint: Joint, notes: Notes) -> Verdict:
        """The verdict over the declared checks, and over the warnings of what went unchecked."""
        checks = _declared(joint, self.loads, self._roots())
        waivers = _waivers(self.inputs.waivers, [each.name for each in checks + _warned_of(notes)])

        def settled(some: list[Check]) -> list[CheckResult]:
            return [self._settled(each, waivers.get(_spelling(each.name)), notes) for each in some]

        rows = settled(checks)
        rows += settled(_warned_of(notes))  # which the default checks may have added to
        if own := [row.name for row in rows if row.curve]:
            notes.assume(
                f"The checks of {listed(own)} are on default classes, with the case's greatest "
                "partial factors. Those classes were not checked against the standard itself."
            )
        if unknown := _unknown_waivers(self.inputs.waivers, rows):
            notes.warn(f"{unknown}.", "unknown-waiver", Rank.MINOR)
        return _over_all(rows, self.lives, self.design)

    def of_each_weld(self, joint: Joint, verdict: Verdict) -> dict[str, FloatArray]:
        """The utilisation of every site of a model, in each check that was assessed."""
        from fepipe.life.rating import rate_welds

        assert joint.screening is not None
        screens, solvers = joint.screening.screens, dict[str, Callable[[Site], float]]()
        assessed = {row.name for row in verdict.checks if row.state == "assessed"}
        for check in _declared(joint, self.loads, self._roots()):
            if check.name in assessed and check.role:
                methods = [each for each in self.methods.values() if _covers(each, check)]
                own = [each for each in methods if not each.governing.at.is_placed]
                ways = [(each.method, each.settings, each.declared) for each in own]
                if not methods:
                    default = default_method(check, self.inputs)
                    ways = [(default.name, default.settings, default.declared)]
                solvers[check.name] = partial(self._utilisation, ways)
        if joint.section and (of_site := solvers.get("toe")):
            of_weld = cache(partial(self._on_section, joint.section))
            solvers["toe"] = lambda site: max(of_site(site), of_weld(site.weld.name))
        first = self.contexts_of(joint.sites[:1])[0]
        governing = {row.site for row in verdict.checks if row.site}
        # A static stress stays as the load is scaled, and a treatment's limits are on the load.
        is_treated = any(dict(each).get("treatment") for each in self.inputs.methods.values())
        is_treated |= any("treatment" in dict(site.weld.own) for site in joint.sites)
        is_proportional = not (is_treated or self.loads.table.static_stress or first.magnification)
        is_proportional &= all(site.bending_ratio is None for site in joint.sites)
        is_proportional &= joint.section is None
        km = first.misalignment.km if first.misalignment else 1.0
        return rate_welds(screens, solvers, self.loads, km, is_proportional, governing)

    def _on_section(self, section: PlacedSection, weld: str) -> float:
        """The highest utilisation along one weld, by the methods that read the notch."""
        methods = [each for each in self.methods.values() if each.governing.at.is_placed]
        ways = [(each.method, each.settings, each.declared) for each in methods]
        sites = placed_sites(section, self.loads, section.own.sites, weld=weld) if ways else ()
        return self._utilisation(ways, *sites)

    def _utilisation(self, ways: Sequence[tuple[str, Table, LifeMethod]], *sites: Site) -> float:
        if not (ways and any(self.loads.at(site).cycles_per_repeat for site in sites)):
            return 0.0
        found = []
        for name, settings, declared in ways:
            contexts = self.contexts_of(sites)
            solved = MethodAtSites.solved(name, settings, contexts, self.exact, Notes(), declared)
            found.append(solved.checked(self.design).utilisation)
        return max(math.inf if each is None else each for each in found)

    def _roots(self) -> list[Site]:
        solved: Iterable[LifeSolution] = (x for each in self.methods.values() for x in each.notches)
        return [life.at for life in solved if life.at.is_root and life.at.weld.throat]

    def _settled(self, check: Check, waiver: str | None, notes: Notes) -> CheckResult:
        loaded = tuple(site for site in check.sites if self.loads.at(site).cycles_per_repeat)
        check = replace(check, sites=loaded) if loaded else check
        if loaded and (own := [m for m, each in self.methods.items() if _covers(each, check)]):
            if waiver:
                notes.warn(
                    f"The waiver of {check.name} is not used, as life.{own[0]} assesses it. To "
                    "leave it out of the verdict, remove that table.",
                    "waiver-unused",
                    Rank.MINOR,
                )
            return self._by_own_methods(check, own)
        if waiver or check.role is None:
            return _as_declared(check, waiver, notes)
        if not loaded:
            return CheckResult(name=check.name, state="bounded", reason="Its stress never changes.")
        if check.needs_bending and not self.loads.at(loaded[0]).has_bending:
            reason = "With no bending, it has no more than the nominal stress that the toe has."
            return CheckResult(name=check.name, state="bounded", reason=reason)
        try:
            if check.bound is not None:
                return _as_bound(check, check.bound, self._by_default(check, Notes()))
            return self._by_default(check, notes)
        except InputError as error:
            return CheckResult(
                name=check.name, state="unchecked", reason=f"It cannot be checked: {error}."
            )

    def _by_own_methods(self, check: Check, methods: list[str]) -> CheckResult:
        """The row of a check that the case asks for, with the utilisation of any it governs."""
        reason = f"By {listed([f'life.{method}' for method in methods])}. {check.reason}".strip()
        passes = all(self.lives[method].passes for method in methods) or None
        row = CheckResult(name=check.name, state="assessed", reason=reason, passes=passes)
        places = {site.on_face(1).identity for site in check.sites}

        def governs(method: str) -> bool:
            at = self.methods[method].weakest
            if at.is_placed and check.has_section:
                return at.place.kind == "toe"
            return at.is_root if check.role == "root" else at.on_face(1).identity in places

        if not (governed := list(filter(governs, methods))):
            return row
        method = max(governed, key=lambda name: _severity(self.lives[name]))
        return row.model_copy(update=_outcome(method, self.lives[method]))

    def _by_default(self, check: Check, notes: Notes) -> CheckResult:
        method = default_method(check, self.inputs)
        contexts = _worst_if_proportional(self.contexts_of(check.sites), check)
        own = Notes()
        solved = MethodAtSites.solved(
            method.name, method.settings, contexts, self.exact, own, method.declared
        )
        life, curve = solved.checked(self.design), method.settings.curve
        assert isinstance(solved.governing, StressSolution)
        note_validity(solved.governing.direct, solved.governing.context)
        # A rule that does not hold stops a pass, whoever asked for the check.
        told = {note.code for note in notes.warnings if note.rank == Rank.UNCHECKED}
        for note in own.warnings:
            if note.rank == Rank.UNCHECKED and note.code not in told:
                notes.warn(f'In the check "{check.name}": {note}', note.code, note.rank)
        named = curve if isinstance(curve, str) else None
        basis = f"{named}, {method.why}" if named else method.why
        reason = f"{method_label(method.name)} on {basis}. {check.reason}".strip()
        fields = {"name": check.name, "state": "assessed", "reason": reason, "curve": named}
        return CheckResult.model_validate(fields | _outcome(method.name, life))


def _as_declared(check: Check, waiver: str | None, notes: Notes) -> CheckResult:
    """The row of a check that needs no life. One that has an outcome cannot be waived."""
    if check.passes is not None:
        if waiver:
            text = f"The waiver of {check.name} is not used, as that check was made."
            notes.warn(text, "waiver-unused", Rank.MINOR)
        return CheckResult(
            name=check.name, state="assessed", reason=check.reason, passes=check.passes
        )
    if waiver:
        return CheckResult(name=check.name, state="waived", reason=waiver)
    state = "bounded" if check.is_bounded else "unchecked"
    return CheckResult.model_validate({"name": check.name, "state": state, "reason": check.reason})


def _as_bound(check: Check, bound: float, estimate: CheckResult) -> CheckResult:
    """The row of a check whose utilisation is only an estimate."""
    found = math.inf if estimate.utilisation is None else estimate.utilisation
    shown = f"{math.ceil(100 * found) / 100:g}" if found < math.inf else "unbounded"
    side = "within" if found <= bound else "over"
    reason = (
        f"Its estimated utilisation is {shown}, at {estimate.site}, {side} the {bound:g} allowed."
    )
    state: Literal["bounded", "unchecked"] = "bounded" if found <= bound else "unchecked"
    return CheckResult(name=check.name, state=state, reason=f"{reason} {check.reason}")


def verdict_without_life(joint: Joint, given: Mapping[str, str], notes: Notes) -> Verdict | None:
    """The verdict on the checks that need no design life, if the joint has any."""
    if not joint.judged:
        return None
    waivers = _waivers(given, [check.name for check in joint.judged])
    rows = [_as_declared(c, waivers.get(_spelling(c.name)), notes) for c in joint.judged]
    status = _status(rows)
    return Verdict(
        status=status,
        passes=status == "passes",
        method="",
        site="",
        utilisation=None,
        design_life=None,
        checks=rows,
    )


def _worst_if_proportional(contexts: list[Context], check: Check) -> list[Context]:
    """Of places in plain metal whose stresses rise and fall together, only the highest matters."""
    first = contexts[0].loading
    is_one_load = all(each.loading.source is first.source for each in contexts)
    is_proportional = first.is_constant or not first.source.has_bending
    if check.sites[0].place.kind != "plate" or not (is_one_load and is_proportional):
        return contexts

    def stress_range(context: Context) -> float:
        stress = context.site.stress
        factors = stress.hot_spot_factor or 0.0, stress.hot_spot_factor_bending
        return context.loading.extremes(*factors).range

    return [max(contexts, key=stress_range)]


def _warned_of(notes: Notes) -> list[Check]:
    """A check for each kind of warning that stands in the way of a pass."""
    reasons: dict[str, list[str]] = {}
    for note in notes.warnings:
        if note.rank == Rank.UNCHECKED:
            reasons.setdefault(_spelling(note.code), []).append(note)
    return [Check.unchecked(name, " ".join(texts)) for name, texts in reasons.items()]


def _waivers(given: Mapping[str, str], names: Sequence[str]) -> dict[str, str]:
    """The user's reasons by the spelling of their checks. One that is missing is refused."""
    for name, reason in given.items():
        if not _spelling(reason):
            raise InputError(
                'a waiver needs its reason in words, such as root = "Full penetration, shown by '
                f'ultrasonic test". The checks are {_quoted(names)}',
                key=f"waive.{name}",
            )
    return {_spelling(name): reason.strip() for name, reason in given.items()}


def _quoted(names: Sequence[str]) -> str:
    return listed([f'"{name}"' for name in names[:40]] + ["others"] * (len(names) > 40))


def _unknown_waivers(given: Mapping[str, str], checks: Sequence[CheckResult]) -> str:
    """The message for a waiver that names no check of this run, or nothing."""
    names = [check.name for check in checks]
    unknown = [name for name in given if _spelling(name) not in map(_spelling, names)]
    if not unknown:
        return ""
    return f"waive.{unknown[0]}: there is no such check. The checks are {_quoted(names)}"


def refuse_unknown_waivers(given: Mapping[str, str], checks: Sequence[CheckResult]) -> None:
    """A single run refuses them. A study only warns, as another of its runs may have that check."""
    if message := _unknown_waivers(given, checks):
        raise InputError(message)


def _outcome(method: str, life: Life) -> dict[str, object]:
    site = life.utilisation_site or life.site
    return {"passes": life.passes, "utilisation": life.utilisation, "method": method, "site": site}


def _severity(outcome: Life | CheckResult) -> tuple[bool, float]:
    return not outcome.passes, math.inf if outcome.utilisation is None else outcome.utilisation


def _status(rows: Sequence[CheckResult]) -> Literal["passes", "fails", "incomplete"]:
    if any(row.passes is False for row in rows):
        return "fails"
    return "incomplete" if any(row.state == "unchecked" for row in rows) else "passes"


def _over_all(rows: list[CheckResult], lives: Mapping[str, Life], design: DesignLife) -> Verdict:
    """The highest utilisation governs, and a failed check outranks one that was not made."""
    own = [
        CheckResult.model_validate(
            {"name": "", "state": "assessed", "reason": ""} | _outcome(*each)
        )
        for each in lives.items()
    ]
    worst = max((*(row for row in rows if row.method), *own), key=_severity)
    status = _status(rows) if worst.passes else "fails"
    return Verdict(
        status=status,
        passes=status == "passes",
        method=worst.method or "",
        site=worst.site or "",
        check=worst.name or None,
        utilisation=worst.utilisation,
        design_life=design,
        checks=rows,
    )
