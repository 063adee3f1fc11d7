"""What `fepipe export` wrote."""

from typing import Literal

from fepipe.core.results import Result


class ExportResult(Result):
    """A mesh or a section in a file. Lengths are in mm, forces in N and stresses in MPa."""

    command: Literal["export"] = "export"
    file: str
    content: str
    """What the file holds, in words."""
    site: str
    """The toe whose section or mesh it is."""
    kt: float | None = None
    """fepipe's own Kt there, in tension and without misalignment."""
    sets: dict[str, int] = {}
    """The number of nodes in each set of a mesh, or of edges on each layer of a drawing."""
