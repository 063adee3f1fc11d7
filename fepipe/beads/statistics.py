"""The statistics of a table of beads, its worst rows, and how Kt changes with each dimension."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.batch.runner import Batch
from fepipe.beads.factors import FACTORS, Beads, Factors, many_factors
from fepipe.beads.result import BeadRow, GroupSummary, InterpolationCheck, Scatter, Sensitivity
from fepipe.beads.table import BeadTable
from fepipe.core.results import Notes
from fepipe.fem.settings import FemSettings
from fepipe.io.tables.vocabulary import one_spelling
from fepipe.notes import Rank

MOST_LISTED = 10_000
_MOST_GROUPS = 1000


def bead_rows(table: BeadTable, factors: Factors, indices: Iterable[int]) -> list[BeadRow]:
    arrays = vars(table.beads) | {name: getattr(factors, name) for name in (*FACTORS, "kt_error")}
    rows = []
    for index in indices:
        numbers = {name: float(values[index]) for name, values in arrays.items()}
        failure = factors.problems.get(index)
        fields = {
            "row": int(table.lines[index]),
            **{name: texts[index] for name, texts in table.labels.items()},
            **{name: value if math.isfinite(value) else None for name, value in numbers.items()},
            "interpolated": bool(factors.interpolated[index]),
            "problem": failure.problem if failure else "",
        }
        rows.append(BeadRow.model_validate(fields))
    return rows


def _scatter(values: FloatArray) -> Scatter:
    return Scatter(
        mean=values.mean(),
        deviation=values.std(ddof=1) if len(values) > 1 else None,
        least=values.min(),
        greatest=values.max(),
    )


def summarise(name: str, members: IntArray, table: BeadTable, factors: Factors) -> GroupSummary:
    return GroupSummary(
        name=name,
        count=len(members),
        toe_radius=_scatter(table.beads.toe_radius[members]),
        flank_angle=_scatter(table.beads.flank_angle[members]),
        height=_scatter(table.beads.height[members]),
        kt=_scatter(factors.kt[members]),
    )


def _coded(texts: Sequence[str]) -> tuple[list[str], IntArray]:
    """Return the distinct texts in order of appearance, and each text's index among them."""
    texts = one_spelling(texts)
    codes = {text: code for code, text in enumerate(dict.fromkeys(texts))}
    return list(codes), np.fromiter(map(codes.__getitem__, texts), int, len(texts))


def groups_of(table: BeadTable, sound: IntArray, notes: Notes) -> dict[str, IntArray]:
    """Return the rows without a problem, for each group that has any."""
    names, codes = _coded(table.labels.get("group", []))
    if len(names) > _MOST_GROUPS:
        notes.warn(
            f"There are over {_MOST_GROUPS} groups, so they are not summarised.",
            "bead-groups-too-many",
            Rank.MINOR,
        )
        return {}
    if "" in names:
        notes.warn(
            "Some rows name no group, and are summarised as a group without a name.",
            "bead-group-unnamed",
            Rank.MINOR,
        )
    groups = {name: sound[codes[sound] == code] for code, name in enumerate(names)}
    return {name: members for name, members in groups.items() if len(members)}


def worst_toes(table: BeadTable, factors: Factors, notes: Notes) -> list[int]:
    """Return the row with the greatest Kt of each specimen in each group, greatest first."""
    if "specimen" not in table.labels:
        return []
    names, codes = _coded(table.labels["specimen"])
    named = codes != (names.index("") if "" in names else -1)
    if not named.all():
        notes.warn(
            f"{(~named).sum()} rows name no specimen, and count for no worst toe.",
            "bead-specimen-unnamed",
            Rank.DOUBTFUL,
        )
    if "group" in table.labels:
        codes = codes + len(names) * _coded(table.labels["group"])[1]
    failed = np.isnan(factors.kt)
    if short := len(np.unique(codes[named & failed])):
        notes.warn(
            f"In {short} of the specimens a toe has a problem, and it may be worse than any "
            "listed.",
            "bead-worst-toe-unsolved",
            Rank.UNSAFE,
        )
    rows = np.flatnonzero(named & ~failed)
    rows = rows[np.argsort(-factors.kt[rows], kind="stable")]
    firsts = np.sort(np.unique(codes[rows], return_index=True)[1])
    return list(rows[firsts[:MOST_LISTED]].tolist())


def interpolation_check(factors: Factors) -> InterpolationCheck | None:
    if not factors.interpolated.any():
        return None
    return InterpolationCheck(
        polynomials=len(factors.patches),
        checks=sum(patch.checks for patch in factors.patches),
        largest_difference=max(patch.largest_difference for patch in factors.patches),
        largest_kt_error=factors.kt_error[factors.interpolated].max(),
    )


_VARIED = ("toe_radius", "flank_angle", "height")
_STEP = 0.08
"""The step in ln x, long enough that the mesh's error is small beside the change in Kt."""


def _around_the_mean(beads: Beads) -> Beads:
    """Return the mean bead, and then each varied size a step down and a step up."""
    mean = {name: float(values.mean()) for name, values in vars(beads).items()}
    around = Beads.of(**mean)[np.zeros(1 + 2 * len(_VARIED), dtype=int)]
    for place, name in enumerate(_VARIED):
        getattr(around, name)[1 + 2 * place : 3 + 2 * place] *= np.exp([-_STEP, _STEP])
    return around


def with_sensitivity(
    summary: GroupSummary, beads: Beads, settings: FemSettings, batch: Batch
) -> GroupSummary:
    """Return the summary with its sensitivities, by central or else one-sided differences.

    It stays empty where there is no mean bead: single and double-sided ones are mixed, say.
    """
    kt, *stepped = many_factors(_around_the_mean(beads), settings, batch, exact=True).kt.tolist()
    if math.isnan(kt):
        return summary
    found = {}
    for name, down, up in zip(_VARIED, stepped[::2], stepped[1::2], strict=True):
        if steps := [s for s in (math.log(kt / down), math.log(up / kt)) if not math.isnan(s)]:
            size = getattr(summary, name)
            exponent = sum(steps) / len(steps) / _STEP
            slope = exponent * kt / size.mean
            spread = None if size.deviation is None else slope * size.deviation
            found[name] = Sensitivity(per_unit=slope, exponent=exponent, per_deviation=spread)
    return summary.model_copy(update={"kt_of_mean_bead": kt, "sensitivity": found})
