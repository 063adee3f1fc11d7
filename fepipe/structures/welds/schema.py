"""How to read a model whose welds are to be found.

Each key is also an argument of `fepipe.welds` and a flag of `fepipe welds`.
"""

from typing import Annotated

from fepipe.core.sources import FileOrMesh
from fepipe.core.values import Length, Table, converts_to


class FindingSettings(Table):
    """How to read a model whose welds are to be found."""

    file: FileOrMesh
    """The model, in any format that `hotspot` reads. It needs elements, but no stresses."""
    thickness: Length | None = None
    """Of all the plates of a shell whose file holds no thickness, mm.
    --thickness T"""
    length_unit: Annotated[str, converts_to("mm")] | None = None
    """Of the file's coordinates. Unset: what the file states, or else mm.
    --length-unit NAME  Of the file, such as m or in."""
