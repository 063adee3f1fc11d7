"""All the welds of a model as one joint: the sites that could govern, and every check."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fepipe.arrays import BoolArray
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.fatigue.master import bending_term
from fepipe.joints.needs import Need
from fepipe.joints.site import (
    ALONG,
    OTHER_FACE,
    PLATE,
    ROOT,
    SHEAR,
    Check,
    Joint,
    JointInputs,
    Site,
)
from fepipe.joints.throat import Throat, fillet_round_bar, one_fillet, stated_fillets
from fepipe.notes import Rank
from fepipe.stress.field import as_text
from fepipe.stress.hot_spot import RULES, STRUCTURAL
from fepipe.stress.mesh.surface import BoundarySurface
from fepipe.structures.doubts import warn_of_great_stress, warn_of_idle_steps, warn_of_slight_stress
from fepipe.structures.schema import HotSpotSettings
from fepipe.structures.source import NO_LOAD, StressSource
from fepipe.structures.welds.reading import ToeReader
from fepipe.structures.welds.rivals import TOES, ModelSites
from fepipe.structures.welds.rows import ModelWelds, WeldRow
from fepipe.structures.welds.screens import ModelStresses

STATED_ROOT, FLUSH = "fillet root", "flush back"
_LEAST_THROAT = 3.0
"""mm. EN 1993-1-8 allows no smaller fillet; a thin sheet's is 0.7 times its thickness."""
_POOR_MESH = 0.5
"""A poor mesh may give half the true stress, so it is safe up to this utilisation."""
_NOT_LISTED = 0.5
"""The same for a place whose class, root and mesh are not judged."""
_MANY_NODES = 200_000


def _ends(row: WeldRow) -> bool:
    return row.toe.kind == "corner" and bool(row.toe.plate_ends)


def _least_throat(row: WeldRow) -> float:
    return min(_LEAST_THROAT, 0.7 * row.toe.thickness)


@dataclass(eq=False)
class ModelChecks(ModelSites):
    """Declares the checks of all the welds. It implements `Screening`."""

    @cached_property
    def toes(self) -> list[Check]:
        """The checks of the stress across the toes. The master curve takes none on an edge."""
        stresses, checks = self.stresses, []
        for name, toes in zip(TOES, (~stresses.on_edge, stresses.on_edge), strict=True):
            rows = stresses.component(stresses.found.at_toe, self.sure & toes, 0)
            if not len(rows.points):
                continue
            screen, others = self._screen(name, "toe", rows), []
            if self.nominal is None and not stresses.are_steps:
                shear = np.nan_to_num(stresses.found.at_toe[:, rows.points, 2].T)
                others += [rows.stresses + shear, rows.stresses - shear]
            if self.has_ratios:
                terms = bending_term(np.nan_to_num(stresses.bending_ratios[rows.points]))
                others.append(screen.stresses / terms[:, None])
            self.made[name] = screen, rows
            checks.append(Check(name, "toe", self._rivals(screen, others)))
        return checks

    def toe_sites(self) -> tuple[Site, ...]:
        """The sites of those checks, the most stressed first."""

        def size(site: Site) -> float:
            own = site.unit_stresses.normal if site.unit_stresses else [site.stress.hot_spot_factor]
            return float(self._sizes(np.array([own]))[0])

        if not (sites := [site for check in self.toes for site in check.sites]):
            raise InputError("no toe's hot-spot stress changes, so there is no load to assess")
        return tuple(sorted(sites, key=size, reverse=True))

    def __iter__(self) -> Iterator[Check]:
        stresses, found, sure = self.stresses, self.stresses.found, self.sure
        yield from self.toes
        yield from self._roots()
        yield from self._other_face()
        yield from self._outside()
        reason = "It is read at each toe's farthest read-out point. The rest of the model is not."
        yield self._check(PLATE, "plate", stresses.plain((found.front_far,), sure), reason)
        if np.isnan(found.at_toe[:, stresses.points(sure)]).any():
            remedy = "The file does not give it. Export all six components."
            yield from (Check.unchecked(name, remedy) for name in (ALONG, SHEAR))
        else:
            along = self._check(ALONG, "along", stresses.component(found.at_toe, sure, 1))
            settings = stresses.reader.settings
            is_dnv = RULES[settings.rule].code == "DNV"
            yield replace(along, dnv_class=settings.parallel_class if is_dnv else None)
            yield self._shear()
        yield from self._unread()
        if (idle := sure & ~stresses.has_any(~found.is_idle)).any():
            yield Check.unchecked(
                "toes without stress",
                f"The file's stress is exactly zero at {self._named(idle)}. The solver may not "
                "have written it for those elements; if they carry no load, waive this check.",
            )
        yield from self._doubts()

    def _shear(self) -> Check:
        if not len((rows := self.stresses.shear(self.sure)).points):
            reason = "It is within 15 % of the stress across each toe, so IIW leaves it out."
            return Check.bounded(SHEAR, reason)
        reason = "It is the rule's effective stress, counted in the worst fixed direction."
        return self._check(SHEAR, "toe", rows, reason)

    def _other_face(self) -> Iterator[Check]:
        stresses, found, reader = self.stresses, self.stresses.found, self.stresses.reader
        on_face = self.sure & ~stresses.on_edge & stresses.has_any(found.is_read)
        if reader.model == "shell" and len(reader.source.arrays) == 1:
            if face := reader.source.surface:
                reason = f"The file has the {face} alone, and welds lie on both faces. Export both."
                yield Check.unchecked(OTHER_FACE, reason)
            else:  # a warning stops the pass, unless the shell is flat and cannot bend
                yield Check.bounded(OTHER_FACE, "The file has one stress for both faces.")
            return
        reason = "It is read opposite each toe, and in a solid under the weld, as unwelded."
        rows = stresses.other_face(on_face)
        yield self._check(OTHER_FACE, "plate", rows, reason)
        has_back = stresses.has_any(~np.isnan(found.back_far[..., 0].sum(axis=0)))
        has_back |= np.array([row.is_halved for row in reader.rows])
        if (lacking := on_face & ~has_back).any():
            yield Check.unchecked(
                "thickness of plates",
                f"The model has no face with stresses a thickness under {self._named(lacking)}. "
                "Correct that thickness in the table of welds, or export the whole plate. If a "
                "plane of symmetry halves it, waive this check.",
            )
        is_butt = np.array([row.toe.kind == "butt" for row in reader.rows])
        if "shell" not in reader.model and (flush := on_face & is_butt & ~stresses.has_twin).any():
            reason = "A bead on one face has its back taken as fused and flush."
            yield self._check(FLUSH, "flush", stresses.component(found.back_far, flush, 0), reason)

    def _outside(self) -> Iterator[Check]:
        """Two shells that meet in an L have toes inside it, and may be welded outside too."""
        stresses, rows = self.stresses, self.stresses.reader.rows
        runs_on = {row.toe.weld for row in rows if row.toe.kind == "corner" and not _ends(row)}
        in_corner = np.array([_ends(row) and row.toe.weld not in runs_on for row in rows])
        if "shell" in self.welds.model and (toes := self.sure & in_corner).any():
            toes &= ~stresses.has_twin
            if len((outside := stresses.component(stresses.found.back, toes, 0)).points):
                reason = (
                    f"The corner at {self._named(toes)} may be welded outside too. If it is, add "
                    "those toes to the table of welds; if not, waive this check."
                )
                yield self._check("outside of corners", "toe", outside, reason, bound=1.0)

    def _throat(self, toe: int, size: float, penetration: float, is_known: bool = True) -> Throat:
        """A shell does not show its welds: it has two, unless nothing at all is known of them."""
        reader = self.stresses.reader
        row, thickness = reader.rows[toe], reader.rows[toe].toe.thickness
        if row.toe.kind == "bar":
            return fillet_round_bar(size, thickness)
        is_alone = not is_known
        if "shell" not in reader.model:  # the two fillets of a lap are at its two ends
            is_alone = bool(row.toe.plate_ends) and not self.stresses.has_twin[toe]
        if is_alone if row.one_sided is None else row.one_sided:
            return one_fillet(size, thickness)
        return stated_fillets(size, penetration, thickness)

    @cached_property
    def _carries(self) -> BoolArray:
        """Whether a fillet weld may carry the load of each toe's plate."""
        toes, found = [row.toe for row in self.stresses.reader.rows], []
        is_shell = "shell" in self.welds.model
        attached = {toe.weld for toe in toes if toe.plate_ends and not is_shell} - {""}
        for number, toe in enumerate(toes):
            ends = toe.plate_ends
            if ends is None:  # ahead of an attachment that ends on it, a plate runs on
                ends = toe.weld not in attached or self.stresses.has_twin[number]
            found.append(ends and toe.kind in ("corner", "bar"))
        return np.array(found, dtype=bool)

    def throats(self, usual: float | None, penetration: float) -> tuple[dict[int, Throat], ...]:
        """By toe, the throats that are stated, and the weakest that the other fillets may have."""
        stated, least = {}, {}
        given = [row for row in self.welds.rows if row.throat and row.toe.weld]
        # A throat on any toe's row serves its whole weld, and of several the least.
        of_weld = {r.toe.weld: r.throat for r in sorted(given, key=lambda r: -(r.throat or 0.0))}
        for toe, row in enumerate(self.welds.rows):
            carries = self._carries[toe]
            size = row.throat or of_weld.get(row.toe.weld) or usual
            if size and (carries or (row.throat and row.toe.kind == "butt")):
                stated[toe] = self._throat(toe, size, penetration)
            elif carries:
                least[toe] = self._throat(toe, _least_throat(row), 0.0, is_known=False)
        return stated, least

    def _stated_roots(self, size: float | None, penetration: float) -> Check:
        stated, least = self.throats(size, penetration)
        reason = "It is from the forces in each plate that ends at a weld."
        name = STATED_ROOT if least else ROOT
        return self._check(name, "root", self.stresses.roots(stated), reason, stated)

    def roots(self, size: float | None, penetration: float) -> Sequence[Site]:
        """The roots of the fillets that carry a plate's load. `size` is for those without one."""
        if not (sites := self._stated_roots(size, penetration).sites):
            raise InputError(
                "no weld has both a throat and a plate that ends at it with a load. Give size, or "
                "throats in the table of welds, or else leave this table out",
                key="life.throat",
            )
        return sites

    def _roots(self) -> Iterator[Check]:
        if self.has_throat:
            return
        stated, least = self.throats(None, 0.0)
        if stated:
            yield self._stated_roots(None, 0.0)
        if least:
            names = self._named(np.isin(np.arange(len(self.sure)), list(least)))
            sides = "one face" if "shell" in self.welds.model else "the faces that the model shows"
            reason = (
                f"A plate ends at the weld, or may do, at {names}. With no throat given, each was "
                f"taken as a fillet of {_LEAST_THROAT:g} mm on {sides}. Give [life.throat] a size "
                "for all fillets, or give throat and plate_ends in the table of welds; for full "
                "penetration, waive this check."
            )
            yield self._check(ROOT, "root", self.stresses.roots(least), reason, least, 1.0)
        elif not stated:
            reason = "No plate ends at a fillet weld, and butt welds are taken as fully fused."
            yield Check.bounded(ROOT, reason)

    def _unread(self) -> Iterator[Check]:
        reader, unread = self.stresses.reader, ~self.stresses.found.is_read
        unread &= self.sure[reader.toes]
        if not unread.any():
            return
        first = int(unread.argmax())
        cause = reader.causes.get(
            int(reader.toes[first]), "a read-out point is off the plate, or has no stress"
        )
        yield Check.unchecked(
            "unread points",
            f"{unread.sum():,} of the {reader.starts[len(self.welds.rows)]:,} toe points could not "
            f"be read, on {self._named(self.stresses.has_any(unread))}. At "
            f"{as_text(reader.points.origins[first])}, {cause}. Give those toes a shorter rule in "
            "the table of welds, or check them in another way and waive this.",
        )

    def _doubt(self, name: str, points: BoolArray, reason: str, bound: float) -> Iterator[Check]:
        """A check that stands in the way of a pass only where these points are highly stressed."""
        stresses = self.stresses
        if not (toes := stresses.has_any(points)).any():
            return
        reason = reason.format(self._named(toes))
        if not (stresses.has_any(points & stresses.found.is_read) == toes).all():
            yield Check.unchecked(name, f"Not all of them could be read. {reason}")
            return
        rows = stresses.plain((stresses.found.at_toe,), toes)
        yield self._check(name, "toe", rows[points[rows.points]], reason, bound=bound)

    def _doubts(self) -> Iterator[Check]:
        toes, welds = self.stresses.reader.toes, len(self.welds.rows)
        reason = (
            "The mesh is far too coarse or too stiff at {}. Refine it where the stress is high."
        )
        is_unfit = self.stresses.found.is_unfit & (toes < welds)
        yield from self._doubt("mesh at the toes", is_unfit, reason, _POOR_MESH)
        left_out = welds + len(self.welds.left_out)
        is_left_out = (toes >= welds) & (toes < left_out)
        reason = (
            "The model shows {}, for which the table of welds has no row. If you deleted them on "
            "purpose, waive this check, or keep their rows with no under check."
        )
        yield from self._doubt("welds left out", is_left_out, reason, _NOT_LISTED)
        reason = (
            "{} may be welds. Run `fepipe welds`, say in its table which are, and give that table "
            "as geometry.welds; if none is a weld, waive this check."
        )
        is_doubtful = toes >= left_out
        yield from self._doubt("places that might be welds", is_doubtful, reason, _NOT_LISTED)
        if (unlisted := self._carries & ~self.sure).any():
            rows = self.stresses.reader.rows
            least = {
                toe: stated_fillets(_least_throat(rows[toe]), 0.0, rows[toe].toe.thickness)
                for toe in np.flatnonzero(unlisted).tolist()
            }
            reason = (
                f"A plate may end at {self._named(unlisted)}, on two fillets of {_LEAST_THROAT:g} "
                "mm. Give each a row in the table of welds, with yes or no under check."
            )
            roots = self.stresses.roots(least)
            yield self._check("roots of unlisted welds", "root", roots, reason, least, 1.0)


def model_joint(
    source: StressSource,
    settings: HotSpotSettings,
    welds: ModelWelds,
    nominal: float | None,
    inputs: JointInputs,
    notes: Notes,
) -> Joint:
    """The joint of all the welds. With `nominal`, its stresses are factors on the case's load."""
    is_own_load = nominal is None and not inputs.load_steps
    steps = inputs.load_steps or source.steps
    if is_own_load and inputs.methods and len(steps) == 1:
        steps = (NO_LOAD, *steps)
    unsure = [*welds.left_out, *(toe for place in welds.doubtful for toe in place.toes)]
    rows = [*welds.rows, *map(WeldRow, unsure if inputs.has_design_life else ())]
    boundary = BoundarySurface(welds.region, False) if welds.region else None
    reader = ToeReader(replace(source, steps=steps), settings, welds.model, rows, boundary)
    is_large = len(source.result.points) > _MANY_NODES or settings.rule == STRUCTURAL
    found = reader.read(len(welds.rows), notes, inputs.progress if is_large else None)
    shown = min(len(rows), len(welds.rows) + len(welds.left_out))
    stresses = ModelStresses(reader, found, len(steps) > 1 and not inputs.load_steps, shown)
    needs = inputs.has_misalignment, inputs.has_throat, bool(inputs.needing(Need.STRUCTURAL))
    checks = ModelChecks(stresses, welds, nominal, *needs)
    _add_notes(checks, inputs, notes)
    sites, load = checks.toe_sites(), None
    if is_own_load and inputs.methods and (own := sites[0].unit_stresses):
        load = {"stress_range": float(np.ptp(own.normal))}
    return Joint(sites, load, declare=checks.__iter__, roots=checks.roots, screening=checks)


def _add_notes(checks: ModelChecks, inputs: JointInputs, notes: Notes) -> None:
    stresses, rows = checks.stresses, checks.welds.rows
    states = np.nan_to_num(stresses.found.at_toe[:, stresses.points(checks.sure)])
    sizes = np.ptp(states, axis=0) if stresses.are_steps else np.abs(states).max(axis=0)
    if inputs.load_steps:
        warn_of_idle_steps(states, inputs.load_steps, notes)
    else:
        warn_of_slight_stress(float(sizes.max()), checks.nominal, inputs, notes)
        warn_of_great_stress(float(sizes.max()), notes)
    if inputs.has_design_life:
        notes.withdraw("doubtful-places")
        notes.assume(
            "Each toe's utilisation is solved at the points whose stresses rank highest. At its "
            "other points it is estimated in proportion to the stress."
        )
    elif unread := int((~stresses.found.is_read).sum()):
        text = f"{unread:,} toe points could not be read, and the result leaves them out."
        notes.warn(text, "unread-points", Rank.UNSAFE)
    if checks.welds.left_out and not inputs.has_design_life:
        text = f"The table has no row for {len(checks.welds.left_out)} toes that the model shows."
        notes.warn(text, "welds-left-out", Rank.UNSAFE)
    if inputs.methods and "hot_spot" not in inputs.methods:
        for row in [row for row in rows if row.detail_class or row.treatment][:1]:
            text = f"{row.where}: a weld's class and treatment serve [life.hot_spot] alone. Add it."
            notes.warn(text, "class-of-weld-unused", Rank.UNCHECKED)
    used = [rows[toe].toe for toe in checks.throats(None, 0.0)[0]]
    names = {toe.name for toe in used} | {toe.weld for toe in used if toe.weld}
    for row in [row for row in rows if row.throat and not {row.toe.name, row.toe.weld} & names][:1]:
        notes.warn(
            f"{row.where}: the throat is not used, as no plate ends at that weld. If one does, "
            "write yes under plate_ends on a toe of its face.",
            "throat-unused",
            Rank.DOUBTFUL,
        )
    if (inputs.has_throat or used) and "shell" in checks.welds.model:
        notes.assume(
            "A shell does not show its welds, so a plate that ends at one is taken as welded from "
            "both faces, unless the table of welds says one_sided."
        )
