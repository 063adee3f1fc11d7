"""Whether the checks of one case agree on their partial factors."""

from collections.abc import Mapping

from fepipe.core.results import Notes, listed
from fepipe.core.values import Table
from fepipe.notes import Rank


def warn_of_uneven_factors(methods: Mapping[str, Table], notes: Notes) -> None:
    """Warn of each partial factor that is given for one life method and not for another."""
    for key in ("load_factor", "strength_factor"):
        takers = {f"life.{name}": table for name, table in methods.items() if key in dict(table)}
        given = [name for name, table in takers.items() if dict(table)[key] != 1]
        lacking = [name for name, table in takers.items() if key not in table.model_fields_set]
        if given and lacking:
            notes.warn(
                f"{key} is given for {listed(given)}, but not for {listed(lacking)}. A partial "
                f"factor acts only in its own table: give it in each, or {key} = 1 for none.",
                "uneven-partial-factors",
                Rank.UNSAFE,
            )
