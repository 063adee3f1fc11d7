"""The sites of a model's welds, and of each check those that some load could make the worst."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np

from fepipe.arrays import BoolArray, FloatArray
from fepipe.core.results import Notes, listed
from fepipe.joints.details import Detail
from fepipe.joints.result import StressResult
from fepipe.joints.site import (
    SHEAR,
    Check,
    Findings,
    Place,
    PlaceKind,
    Role,
    Screen,
    Site,
    UnitStresses,
    Weld,
)
from fepipe.joints.throat import Throat
from fepipe.structures.checks import NO_RIVAL, could_govern, could_govern_bent, with_membrane
from fepipe.structures.field import ResultField
from fepipe.structures.welds.rated import rated_findings
from fepipe.structures.welds.rows import ModelWelds
from fepipe.structures.welds.screens import ModelStresses, Rows

TOES = ("toe", "toe on an edge")
_MOST_NAMED = 5
_DETAILS: dict[Role | None, Detail] = {
    "toe": Detail("result", is_plated=False, may_contain_misalignment=True),
    "root": Detail("result", is_plated=False, may_contain_misalignment=True),
    "flush": Detail("butt", "butt"),
}
_KINDS: dict[Role | None, PlaceKind] = {"toe": "toe", "root": "root"}


@dataclass(eq=False)
class ModelSites:
    """Makes a check from its rows of stresses, with only those sites that could govern."""

    stresses: ModelStresses
    welds: ModelWelds
    nominal: float | None
    """What the stresses are divided by, where they are factors on the case's load."""
    has_misalignment: bool
    has_throat: bool
    """Whether the case gives all fillets a size. `roots` then serves its method."""
    has_ratios: bool
    """Whether a method needs each toe's bending ratio."""
    made: dict[str, tuple[Screen, Rows]] = field(default_factory=dict)
    """The checks whose utilisations are those of the welds."""

    @property
    def screens(self) -> Sequence[Screen]:
        return [screen for screen, _ in self.made.values()]

    def findings(self, utilisations: Mapping[str, FloatArray], notes: Notes) -> Findings:
        rated = {name: (self.made[name][1].points, each) for name, each in utilisations.items()}
        return rated_findings(self.stresses, self.welds, rated, notes)

    @cached_property
    def sure(self) -> BoolArray:
        return np.arange(len(self.stresses.reader.rows)) < len(self.welds.rows)

    def _named(self, toes: BoolArray) -> str:
        rows = self.stresses.reader.rows
        names = [f'"{rows[toe].toe.name}"' for toe in np.flatnonzero(toes)[:_MOST_NAMED]]
        return listed(names + [f"{toes.sum() - len(names)} more"] * bool(toes.sum() > len(names)))

    def _in_loads(self, rows: Rows) -> tuple[FloatArray, FloatArray | None]:
        """The stresses and their membrane parts, as the sites will have them."""
        stresses, membrane = rows.stresses, None
        if self.has_misalignment:
            membrane = rows.across[:, None] * self.stresses.membrane[rows.points]
        if self.nominal is None:
            return stresses, membrane
        ends = np.column_stack([stresses.argmin(axis=1), stresses.argmax(axis=1)])

        def factors(values: FloatArray) -> FloatArray:
            if self.stresses.are_steps:
                values = np.diff(np.take_along_axis(values, ends, axis=1))
            return values / (self.nominal or 1.0)

        return factors(stresses), None if membrane is None else factors(membrane)

    def _screen(
        self, name: str, role: Role, rows: Rows, throats: Mapping[int, Throat] | None = None
    ) -> Screen:
        reader, (stresses, membrane) = self.stresses.reader, self._in_loads(rows)
        toes, label = reader.toes[rows.points], _KINDS.get(role) or name
        label += " with shear" * (name == SHEAR)

        @cache
        def weld_of(toe: int) -> Weld:
            row, throat = reader.rows[toe], throats[toe] if throats else None
            keys = {"curve": row.detail_class, "treatment": row.treatment} if role == "toe" else {}
            own = tuple((key, value) for key, value in keys.items() if value is not None)
            detail = _DETAILS.get(role, Detail("plate"))
            return Weld("result", detail, row.toe.name, throat=throat, own=own, where=row.where)

        def site(number: int) -> Site:
            toe, point, row = int(toes[number]), rows.points[number], stresses[number]
            position, own = float(reader.points.positions[point]), reader.rows[toe].toe
            where = f"{label} at {position:.5g} mm" if own.length else label
            if own.kind == "edge" and "shell" in reader.model and point > reader.starts[toe]:
                where += ", second face"
            factor = 1.0 if self.nominal is None else float(row[0])
            found = Site(
                Place(where, _KINDS.get(role, "plate"), position),
                StressResult(hot_spot_factor=factor, hot_spot_rule=reader.rules[toe]),
                own.thickness,
                weld=weld_of(toe),
            )
            if name in TOES:
                if self.has_ratios and np.isfinite(ratio := self.stresses.bending_ratios[point]):
                    found = replace(found, bending_ratio=float(ratio))
                settings = reader.settings_of(toe)
                source = replace(reader.source, surface=settings.surface or reader.source.surface)
                found = replace(found, field=ResultField(source, settings, position))
            if self.nominal is None:
                shear = self.stresses.found.at_toe[:, point, 2]
                has_shear = name in TOES and not (self.stresses.are_steps or np.isnan(shear).any())
                own_load = UnitStresses(tuple(row.tolist()), tuple(shear.tolist()) * has_shear)
                found = replace(found, unit_stresses=own_load)
            return with_membrane(found, row, None if membrane is None else membrane[number])

        kinds: dict[object, int] = {}
        classes = np.zeros(len(reader.rows), dtype=int)
        for toe in np.unique(toes).tolist():
            row, throat = reader.rows[toe], throats[toe].size if throats else None
            own = (row.detail_class, row.treatment) if role == "toe" else throat
            classes[toe] = kinds.setdefault((row.toe.thickness, own), len(kinds))
        return Screen(name, stresses, membrane, toes, classes[toes], site)

    def _rivals(self, screen: Screen, others: Sequence[FloatArray] = ()) -> tuple[Site, ...]:
        """Of each class, the sites that some load could make the worst, the most stressed first.

        `others` are further stresses of the same sites, which a method may go by.
        """
        stresses, membrane, found = screen.stresses, screen.membrane, [np.zeros(0, dtype=int)]
        for each in np.unique(screen.classes):
            own = np.flatnonzero(screen.classes == each)
            if self.stresses.are_steps and membrane is None:
                sizes, cycles = self._sizes(stresses[own]), max(1, stresses.shape[1] // 2)
                own = own[sizes >= NO_RIVAL / cycles ** (1 / 3) * sizes.max()]
            parts = None if membrane is None else membrane[own]
            found.append(own[could_govern_bent(stresses[own], parts)])
            found += [own[could_govern(other[own])] for other in others]
        chosen = np.unique(np.concatenate(found))
        sizes = self._sizes(stresses[chosen])
        order = np.argsort(-sizes, kind="stable")
        sites = {number: screen.site(number) for number in chosen[order[sizes[order] > 0]].tolist()}
        screen.named.update({site.name: number for number, site in sites.items()})
        return tuple(sites.values())

    def _sizes(self, stresses: FloatArray) -> FloatArray:
        if self.stresses.are_steps and self.nominal is None:
            return np.asarray(np.ptp(stresses, axis=1))
        return np.asarray(np.abs(stresses).max(axis=1))

    def _check(
        self,
        name: str,
        role: Role,
        rows: Rows,
        reason: str = "",
        throats: Mapping[int, Throat] | None = None,
        bound: float | None = None,
    ) -> Check:
        screen = self._screen(name, role, rows, throats)
        if bound is None and len(rows.points):
            self.made[name] = screen, rows
        return Check(name, role, self._rivals(screen), reason, bound=bound)
