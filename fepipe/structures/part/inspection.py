"""What a file holds, whether it is a CAD part or another solver's result."""

from os import PathLike
from pathlib import Path

from fepipe.core.results import Notes
from fepipe.errors import located
from fepipe.io.results.memory import MeshLike
from fepipe.structures.part.result import PartInspection
from fepipe.structures.part.shape import is_cad, note_reading, open_part
from fepipe.structures.result import InspectResult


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
