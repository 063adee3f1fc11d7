"""A result's sites for the master curve: read by the rule `structural`, with a bending ratio."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.joints.site import Site
from fepipe.notes import Rank
from fepipe.stress.hot_spot import RULES, STRUCTURAL
from fepipe.structures.field import ResultField
from fepipe.structures.placing import place_seam
from fepipe.structures.readout import structural_parts

_COUNTS = 0.1
"""A load case with less than this share of the largest stress does not set the ratio."""


def bending_ratios(parts: FloatArray, are_steps: bool, is_shell: bool) -> FloatArray:
    """Return r = |Δσb|/(|Δσm| + |Δσb|) at each toe, from σm and σb as (2, loads, toes).

    Among steps it is that of the widest range. Load cases act in any mix, and the least is safest.
    """
    if are_steps:
        first, second = np.triu_indices(parts.shape[1], 1)
        parts = parts[:, second] - parts[:, first]
    both = np.abs(parts).sum(axis=0)
    sizes = both if is_shell else np.abs(parts.sum(axis=0))
    counts = sizes >= (1.0 if are_steps else _COUNTS) * sizes.max(axis=0)
    ratios = np.abs(parts[1]) / np.maximum(both, np.finfo(float).tiny)
    return np.asarray(np.where(counts, ratios, 1.0).min(axis=0))


def _bending_ratios(field: ResultField) -> tuple[FloatArray, FloatArray]:
    """Return the positions along the seam, and the bending ratio at each."""
    source, settings = field.source, field.settings
    placed = place_seam(source, settings, Notes())
    parts = np.array(structural_parts(source, placed, settings, list(source.steps), Notes()))
    ratios = bending_ratios(parts[..., 0], bool(settings.between), placed.model == "shell")
    return placed.line.positions, ratios


def structural_sites(
    own: Sequence[Site], read_again: Callable[[Notes], Sequence[Site]], notes: Notes
) -> Sequence[Site]:
    """Return the sites by the rule `structural`, or `own` with a warning where it does not fit."""
    rules = {site.stress.hot_spot_rule or STRUCTURAL for site in own}
    on_faces = {rule for rule in rules if not RULES[rule].on_edge}
    if not on_faces:
        return own
    again, seams, sites = Notes(), {}, []
    try:
        for site in own if on_faces == {STRUCTURAL} else read_again(again):
            field = site.field
            if isinstance(field, ResultField) and site.stress.hot_spot_rule == STRUCTURAL:
                if site.weld.name not in seams:
                    seams[site.weld.name] = _bending_ratios(field)
                ratio = float(np.interp(field.position or 0.0, *seams[site.weld.name]))
                site = replace(site, bending_ratio=ratio)
            sites.append(site)
    except InputError as error:
        notes.warn(
            f"life.structural_stress takes the hot-spot stress by {min(on_faces)}, as {error}.",
            "no-structural-stress",
            Rank.DOUBTFUL,
        )
        return own
    told = {note.code for note in notes.warnings}
    notes.add(*(n for n in again.warnings if n.code not in told or n.rank == Rank.UNCHECKED))
    if on_faces != {STRUCTURAL}:
        notes.assume(f"life.structural_stress reads every toe again, by the rule {STRUCTURAL}.")
    return sites
