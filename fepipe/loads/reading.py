"""Reading a load of any kind, with the warnings that all kinds share."""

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
    if table.ratio is not None and table.ratio > 1:
        notes.warn(
            f"load.ratio = {table.ratio:g} is above 1: the load is wholly in compression.",
            "ratio-above-one",
            Rank.UNSAFE,
        )
    with under_key("load"):
        source = load_of(table).read(material, notes)
    if source.shear is None and table.shear_phase:
        said = "load.shear_phase has no effect, as the load has no shear stress."
        notes.warn(said, "shear-phase-unused", Rank.DOUBTFUL)
    note_size(source, notes)
    return source
