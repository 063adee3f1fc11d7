"""What a file holds and where its welds are, for a CAD part or another solver's result."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from fepipe.core.results import Notes
from fepipe.errors import InputError, located
from fepipe.io.results.memory import MeshLike
from fepipe.structures.part.result import PartInspection
from fepipe.structures.part.shape import is_cad, note_reading, open_part
from fepipe.structures.result import InspectResult
from fepipe.structures.welds.result import WeldsResult


def inspect(file: str | PathLike[str] | MeshLike) -> InspectResult | PartInspection:
    """List the elements, load steps, arrays and node sets of another solver's result.

    Of a STEP file, list the faces with a point on each. `fepipe.save` draws them numbered.
    """
    if not isinstance(file, str | PathLike) or not is_cad(Path(file)):
        from fepipe.structures import analysis

        return analysis.inspect(file)
    path, notes = Path(file), Notes()
    with located(file), open_part(path) as part:
        note_reading(part.shape, notes)
        return PartInspection(title=path.name, **dict(part.shape), **notes.as_fields())


def welds(
    file: str | PathLike[str] | MeshLike,
    thickness: float | str | None = None,
    *,
    length_unit: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> WeldsResult:
    """Find every weld toe of a solid, shell or plane model, and the places that might be welds.

    `file` is another solver's result, a `meshio.Mesh` or a STEP file, and needs no stresses.
    `thickness`, in mm, is for a shell whose file holds none. On a large model, `progress` is told
    how many stages of how many are done. Saving the result writes welds.csv.
    """
    from fepipe.structures.welds.analysis import welds as of_model

    if not isinstance(file, str | PathLike) or not is_cad(Path(file)):
        return of_model(file, thickness, length_unit=length_unit, progress=progress)
    from fepipe.structures.part.analysis import survey_model

    with located(file):
        if length_unit is not None:
            raise InputError("states its own unit, so leave length_unit out")
        with open_part(Path(file)) as part:
            model: Any = survey_model(part)[0]
    return of_model(model, thickness, progress=progress)
