"""A toe that was described by hand where the model shows no weld."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.notes import Rank
from fepipe.stress.field import as_text, dot
from fepipe.stress.hot_spot import DEFAULT_RULE
from fepipe.structures.placing import place_seam
from fepipe.structures.schema import HotSpotSettings
from fepipe.structures.source import StressSource
from fepipe.structures.welds.analysis import model_welds
from fepipe.structures.welds.reading import ToeReader
from fepipe.structures.welds.seams import ToePoints, points_of

_MOST_NODES = 200_000
"""In a larger model the search would take longer than the rest of the run."""
_NEAR, _NEAR_ON_SHELL = 0.75, 3.0
"""In thicknesses. A shell's toe may be put ahead of the junction, where the real one is."""
_HIGHER = 1.05


def warn_of_stray_toe(
    source: StressSource,
    settings: HotSpotSettings,
    cases: Sequence[int],
    stress: float,
    notes: Notes,
) -> None:
    """Stop a pass if the toe is on no weld, and a weld has more than its hot-spot `stress`."""
    if len(source.result.points) > _MOST_NODES or source.is_our_own or not source.result.cells:
        return
    try:
        welds = model_welds(source.result, source.to_mm, "auto", Notes())
    except InputError:  # it shows no weld, or is a shell with no thickness
        return
    toes = [*(row.toe for row in welds.rows), *(t for place in welds.doubtful for t in place.toes)]
    found = ToePoints.joined([points_of(toe, welds.model, None) for toe in toes])
    own = place_seam(source, settings, Notes()).seam.frames
    reach = settings.thickness * (_NEAR_ON_SHELL if "shell" in welds.model else _NEAR)
    near = KDTree(found.origins).query_ball_point(own.origins, reach)
    ways = zip(near, own.directions, strict=True)
    if any((dot(found.directions[each], way) > 0.7).any() for each, way in ways):
        return
    usual = settings.model_copy(update={"rule": DEFAULT_RULE, "spacing": None})
    try:
        steps = tuple(cases) or source.steps
        reader = ToeReader(replace(source, steps=steps), usual, welds.model, welds.rows)
        across = np.nan_to_num(reader.read(len(welds.rows), Notes()).at_toe[..., 0])
    except InputError:
        return
    sizes = np.ptp(across, axis=0) if settings.between else np.abs(across).max(axis=0)
    if sizes[worst := sizes.argmax()] > _HIGHER * stress:
        notes.warn(
            f"The model shows no weld at {as_text(own.origins[0])} with that direction, where the "
            f"hot-spot stress is {stress:.4g} MPa. It shows one with {sizes[worst]:.4g} MPa at "
            f"{as_text(reader.points.origins[worst])}. Correct the toe, or check all the welds "
            'with welds = "auto"; if yours is not modelled, waive this check.',
            "toe-on-no-weld",
            Rank.UNCHECKED,
        )
