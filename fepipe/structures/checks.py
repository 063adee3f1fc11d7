"""The checks of a seam in another solver's result, over all its toe points.

Each stress that is checked is linear in the loads, so it is a row with a value for each of them.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.joints.details import Detail
from fepipe.joints.site import (
    ALONG,
    OTHER_FACE,
    PLATE,
    ROOT,
    SHEAR,
    Check,
    Place,
    PlaceKind,
    Site,
    Weld,
)
from fepipe.joints.throat import Throat, stated_fillets
from fepipe.stress.hot_spot import RULES
from fepipe.stress.seam.path import effective_weights, principal_stresses, weights_at
from fepipe.structures.readout import effective_stress, parallel_factor
from fepipe.structures.schema import HotSpotSettings
from fepipe.structures.survey import SeamSurvey

NO_RIVAL = 0.25
"""No mean stress lets a range under this share of the largest govern."""
_SLIGHT_SHEAR = 0.15
"""The share of the normal stress up to which IIW lets shear be left out."""
_OBLIQUE = np.arange(-45, 46, 7.5)
_ALL_ROUND = np.arange(0, 180, 7.5)
_TURNS = np.radians(np.arange(-85, 91, 5))
_MOST_MIXES, _MOST_ROWS = 200, 20_000
_ADDED = (-1.0, -0.3, 0.0, 0.3, 1.0)
"""Values of km − 1."""
_PLAIN = Weld("result", Detail("plate"))
_FLUSH = Weld("result", Detail("butt", "butt"))
_EXPORT = "The file does not give it. Export all six components, with the nodes beside the path."


def could_govern(rows: FloatArray) -> IntArray:
    """Those of many rows (n, loads) that are the highest under some mix of the loads."""
    if len(rows) > _MOST_ROWS and rows.shape[1] > 1:
        parts = np.array_split(np.arange(len(rows)), 1 + len(rows) // _MOST_ROWS)
        kept = np.concatenate([part[could_govern(rows[part])] for part in parts])
        return kept[could_govern(rows[kept])]
    basis, sizes, _ = np.linalg.svd(rows, full_matrices=False)
    even = basis[:, sizes > 1e-4 * sizes[0]]  # so that no load's own size matters
    mixes = even[:: 1 + len(even) // _MOST_MIXES if even.shape[1] > 1 else len(even)].T
    scores = np.hstack([even @ mixes, even, -even, rows, -rows, np.ptp(rows, axis=1)[:, None]])
    scores = (scores / (np.abs(scores).max(axis=0) + 1e-300)).round(6)
    found = np.unique(scores.argmax(axis=0)[scores.max(axis=0) > 0])
    return found if len(found) else np.zeros(1, dtype=int)


def could_govern_bent(rows: FloatArray, membrane: FloatArray | None) -> IntArray:
    """The same, where a misalignment of either sense may add some of each row's membrane part."""
    if membrane is None:
        return could_govern(rows)
    return np.unique(np.concatenate([could_govern(rows + k * membrane) for k in _ADDED]))


def with_membrane(site: Site, row: FloatArray, membrane: FloatArray | None) -> Site:
    """The site, told which part of its stresses `row` is the membrane stress."""
    if membrane is None or not row.any():
        return site
    if site.unit_stresses is None and np.ptp(row):  # its factor is that of its largest range
        ends = [row.argmin(), row.argmax()]
        row, membrane = np.diff(row[ends]), np.diff(membrane[ends])
    share = float(membrane @ row / (row @ row))
    if site.unit_stresses is None or np.allclose(membrane, share * row, atol=1e-9 * np.ptp(row)):
        return replace(site, membrane_share=share)
    scale = np.array(site.unit_stresses.normal) @ row / (row @ row)
    own = replace(site.unit_stresses, membrane=tuple((scale * membrane).tolist()))
    return replace(site, unit_stresses=own)


def widest_change(states: FloatArray, size: Callable[[FloatArray], FloatArray]) -> FloatArray:
    """Of states (steps, n, 3), the change (n, 3) from one step to another that is the largest."""
    widest = np.zeros(states.shape[1:])
    for number in range(1, len(states)):
        changes = np.concatenate([widest[None], states[number] - states[:number]])
        widest = changes[size(changes).argmax(axis=0), np.arange(len(widest))]
    return widest


def effective_rows(states: FloatArray, change: FloatArray, settings: HotSpotSettings) -> FloatArray:
    """The stress (n, loads) in the fixed direction that is the effective stress of `change`."""
    weights = effective_weights(change, parallel_factor(settings))
    return np.asarray(np.einsum("lnc,nc->nl", states, weights))


def _largest_principal(states: FloatArray) -> FloatArray:
    return np.asarray(np.abs(principal_stresses(states)[:2]).max(axis=0))


def _is_proportional(states: FloatArray, are_steps: bool) -> bool:
    return len(states) <= 1 + are_steps


def _changes(
    states: FloatArray, are_steps: bool, size: Callable[[FloatArray], FloatArray]
) -> FloatArray:
    """The changes of stress (changes, n, 3) whose directions matter."""
    return widest_change(states, size)[None] if are_steps else states


def plain_weights(states: FloatArray, are_steps: bool) -> FloatArray:
    """Weights (ways, n, 3) on states (loads, n, 3), for each direction that may be the worst."""
    angles = principal_stresses(_changes(states, are_steps, _largest_principal))[2]
    angles = np.concatenate([angles, angles + 90])
    if not _is_proportional(states, are_steps):
        angles = np.concatenate([angles, _ALL_ROUND[:, None] + 0 * angles[:1]])
    return weights_at(angles)


def shear_weights(states: FloatArray, are_steps: bool, settings: HotSpotSettings) -> FloatArray:
    """The same for the effective stress at a toe."""
    changes = _changes(states, are_steps, lambda each: effective_stress(each, settings))
    weights = np.array([effective_weights(each, parallel_factor(settings)) for each in changes])
    if _is_proportional(states, are_steps):
        return weights
    return np.concatenate([weights, weights_at(_OBLIQUE[:, None] + 0 * weights[:1, :, 0])])


def has_slight_shear(states: FloatArray, are_steps: bool, starts: IntArray) -> BoolArray:
    """Whether IIW leaves out the shear of each seam, whose points begin at `starts`."""
    sizes = np.ptp(states, axis=0) if are_steps else np.abs(states).max(axis=0)
    normal, _, shear = np.maximum.reduceat(sizes, starts).T
    # Load cases may cancel in the one stress and add in the other.
    share = _SLIGHT_SHEAR if are_steps or len(states) == 1 else 1e-6
    return np.asarray(shear <= share * normal)


def throat_rows(
    throat: Throat, membrane: FloatArray, bending: FloatArray, are_steps: bool
) -> tuple[FloatArray, FloatArray]:
    """The stress (ways, 2·n, loads) at both edges of a throat, as a vector sum with its shear.

    The plate's parts are (loads, n, 3). Second comes the weight in each of its membrane stress.
    """
    sides = np.array([1.0, -1.0])
    factors = throat.membrane - sides * throat.eccentric
    across = factors * membrane[..., :1] + sides * throat.bending * bending[..., :1]
    shear = throat.membrane * membrane[..., 2:] + 0 * sides
    across, shear = (np.nan_to_num(each).reshape(len(each), -1).T for each in (across, shear))
    turns = (_TURNS if shear.any() else np.zeros(1))[:, None] + 0 * across[:, 0]
    if _is_proportional(membrane, are_steps):
        changes = (each[:, -1] - are_steps * each[:, 0] for each in (shear, across))
        turns = (np.arctan2(*changes)[None] + np.pi / 2) % np.pi - np.pi / 2
    rows = np.cos(turns)[..., None] * across + np.sin(turns)[..., None] * shear
    return rows, np.cos(turns) * np.tile(factors, membrane.shape[1])


@dataclass(frozen=True, eq=False)
class SeamChecks:
    """Declares the checks, whichever way the result is loaded."""

    survey: SeamSurvey
    toe: Site
    loaded: Callable[[Site, FloatArray], Site]
    """Gives a site its load, or its factors, from its row."""
    are_steps: bool
    """Whether the loads follow one another, or else act together in any mix."""
    membrane: FloatArray | None = None
    """The membrane stress (loads, toes) that km multiplies. If None, it multiplies all."""

    def __iter__(self) -> Iterator[Check]:
        yield from (self._root(), self._other_face(), self._plate(), self._along(), self._shear())

    def _flat(self, states: FloatArray) -> FloatArray:
        return states.reshape(len(states), -1, 3)

    def _sites(
        self, name: str, rows: FloatArray, across: FloatArray | float, kind: PlaceKind = "plate"
    ) -> tuple[Site, ...]:
        """A site for each of rows (ways, toes × places, loads) that could govern.

        `across` is the weight in each of the stress across the toe, which a misalignment raises.
        """
        positions = self.survey.placed.line.positions
        where = np.tile(np.repeat(positions, rows.shape[1] // len(positions)), len(rows))
        membrane = self.membrane
        if membrane is not None:
            membrane = np.repeat(membrane.T, rows.shape[1] // len(positions), axis=0)
            membrane = np.broadcast_to(across, rows.shape[:2])[..., None] * membrane
            membrane = membrane.reshape(-1, rows.shape[-1])
        rows = rows.reshape(-1, rows.shape[-1])
        sites = []
        for number in could_govern_bent(rows, membrane):
            label = name if len(positions) == 1 else f"{name} at {where[number]:.5g} mm"
            place = Place(label, kind, float(where[number]))
            site = replace(self.toe, place=place, weld=_PLAIN if kind == "plate" else self.toe.weld)
            site = replace(self.loaded(site, rows[number]), membrane_share=1.0)
            own = None if membrane is None else membrane[number]
            sites.append(with_membrane(site, rows[number], own))
        return tuple(sites)

    def _plain(self, name: str, states: FloatArray, reason: str) -> Check:
        """The check of unwelded metal, on its largest principal stress."""
        states = np.nan_to_num(self._flat(states))
        weights = plain_weights(states, self.are_steps)
        rows = np.einsum("lnc,wnc->wnl", states, weights)
        return Check(name, "plate", self._sites(name, rows, weights[..., 0]), reason)

    def roots(self, size: float | None, penetration: float) -> tuple[Site, ...]:
        """The roots of two fillet welds that carry the plate's load, on the throat's stress."""
        throat = stated_fillets(size, penetration, self.survey.settings.thickness)
        if (parts := self.survey.membrane_and_bending()) is None:
            face = self.survey.at_toe[:, :, 0]
            parts = max(1, throat.bending / throat.membrane) * face, 0 * face
        sites = self._sites(ROOT, *throat_rows(throat, *parts, self.are_steps), "root")
        return tuple(replace(site, weld=replace(site.weld, throat=throat)) for site in sites)

    def _root(self) -> Check:
        if self.survey.plate_ends():
            return Check.unchecked(
                ROOT,
                "The toe's plate ends at the weld, or has an unfused gap, so the weld carries its "
                "load. For fillet welds add [life.throat] with their size; for full penetration, "
                "waive this check.",
            )
        if self.survey.is_one_sided_bead() and (back := self.survey.on_other_face()) is not None:
            # The class is for the nominal stress, which is that at the farthest read-out point.
            sites = self._sites(ROOT, np.nan_to_num(back[:, :, 2, 0]).T[None], 1.0)
            reason = "The weld is a bead on one face, so its back is taken as fused and flush."
            return Check(ROOT, "flush", tuple(replace(s, weld=_FLUSH) for s in sites), reason)
        if self.survey.placed.model == "nodes":
            reason = "A table of nodes shows none, so the weld is taken as fully fused."
        else:
            reason = "The model shows the plate running on past a fully fused weld, with no root."
        return Check.bounded(ROOT, f"{reason} The verdict covers this weld alone.")

    def _other_face(self) -> Check:
        survey = self.survey
        if len(survey.faces) > 1:
            return Check.bounded(OTHER_FACE, "Both faces of the shell are assessed as toes.")
        if RULES[survey.settings.rule].on_edge:
            return Check.bounded(OTHER_FACE, "The toe is on the plate's edge, between its faces.")
        if (states := survey.on_other_face()) is not None:
            if np.isnan(states[..., 0]).all(axis=(0, 2)).any() and survey.placed.model != "nodes":
                return Check.unchecked(
                    OTHER_FACE,
                    "The plate is not as thick as geometry.thickness all along the seam. Give "
                    "each thickness a case of its own.",
                )
            return self._plain(OTHER_FACE, states, "It is read opposite the toe, as unwelded.")
        if survey.placed.model in ("nodes", "shell"):
            return Check.bounded(
                OTHER_FACE,
                "It is not in the file, and is taken to carry no more than the welded face. If "
                "bending relieves the toe, export both faces.",
            )
        if survey.is_half_a_plate:
            return Check.bounded(OTHER_FACE, "Half the plate is modelled, so it mirrors the toe's.")
        return Check.unchecked(
            OTHER_FACE,
            f"The model has no face with stresses {survey.settings.thickness:g} mm under the toe. "
            "Check geometry.thickness, and export the whole plate.",
        )

    def _plate(self) -> Check:
        states, reach = self.survey.on_plate()
        extent = (
            f"to {reach:.4g} mm from the toe" if reach else "at the toe, as the file ends there"
        )
        return self._plain(PLATE, states, f"It is read {extent}. The rest of the model is not.")

    def _lacking(self, name: str) -> Check:
        """The check of a component that the file does not give."""
        placed = self.survey.placed
        if placed.model == "plane":
            return Check.bounded(name, "A plane model is loaded across its weld alone.")
        if placed.model == "nodes" and not placed.seam.frames.normals.any():
            return Check.bounded(name, "The file is one path, taken as loaded across the weld.")
        return Check.unchecked(name, _EXPORT)

    def _along(self) -> Check:
        rows, settings = self._flat(self.survey.at_toe)[..., 1].T, self.survey.settings
        if np.isnan(rows).any():
            return self._lacking(ALONG)
        sites = self._sites(ALONG, rows[None], 0.0)
        is_dnv = RULES[settings.rule].code == "DNV"
        return Check(ALONG, "along", sites, dnv_class=settings.parallel_class if is_dnv else None)

    def _shear(self) -> Check:
        states, settings = self._flat(self.survey.at_toe), self.survey.settings
        if np.isnan(states[..., 2]).any():
            return self._lacking(SHEAR)
        if settings.assess == "effective":
            return Check.bounded(SHEAR, "It is in the effective stress that the toe is checked on.")
        states = np.nan_to_num(states)
        if has_slight_shear(states, self.are_steps, np.zeros(1, dtype=int))[0]:
            return Check.bounded(
                SHEAR, "It is within 15 % of the stress across the toe, so IIW leaves it out."
            )
        weights = shear_weights(states, self.are_steps, settings)
        rows = np.einsum("lnc,wnc->wnl", states, weights)
        sites = self._sites("toe with shear", rows, weights[..., 0], "toe")
        code = RULES[settings.rule].code
        reason = f"It is the effective stress of {code}, counted in the worst fixed direction."
        return Check(SHEAR, "toe", sites, reason)
