"""Reading a load of any kind, with the warnings that all kinds share."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fepipe.core.results import Notes
from fepipe.errors import under_key
from fepipe.loads.keys import LoadKeys
from fepipe.loads.kinds import load_of
from fepipe.loads.notes import note_size
from fepipe.loads.signals import LoadSource
from fepipe.notes import Rank

if TYPE_CHECKING:
    from fepipe.core.material import Material


def read_source(table: LoadKeys, material: "Material", notes: Notes) -> LoadSource:
    """Return the load of a `[load]` table."""
    ratios = {f"load.events[{n}]": e.ratio for n, e in enumerate(table.events or (), start=1)}
    for key, ratio in ({"load": table.ratio} | ratios).items():
        if ratio is not None and ratio > 1:
            said = f"{key}.ratio = {ratio:g} is above 1: the load is wholly in compression."
            notes.warn(said, "ratio-above-one", Rank.UNSAFE)
    with under_key("load"):
        source = load_of(table).read(material, notes)
    repeats = table.design_repeats(source.totals.count, source.duration)
    if repeats and (signal := source.signal.lasting(repeats)) is not source.signal:
        source = replace(source, signal=signal)
    if source.shear is None and any(each.shear_phase for each in (table, *(table.events or ()))):
        said = "load.shear_phase has no effect, as the load has no shear stress."
        notes.warn(said, "shear-phase-unused", Rank.DOUBTFUL)
    note_size(source, notes)
    return source
