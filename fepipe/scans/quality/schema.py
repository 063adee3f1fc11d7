"""The `[quality]` table of a case."""

from pydantic import Field

from fepipe.core.values import InputFile, Length, Table


class QualitySettings(Table):
    """The quality level that a scanned weld must meet, and the limits that it is graded by."""

    level: str | None = Field(default=None, max_length=40)
    """The level that is required: "B", "C" or "D" of ISO 5817, or one of your own `limits`. It is
    a check of the verdict. If unset, the seam is only graded."""
    limits: InputFile | None = None
    """A TOML file with your own limits, in place of those of ISO 5817."""
    throat: Length | None = None
    """The nominal throat of a fillet weld, mm. If unset, the measured throat is not graded."""
    girth: bool = False
    """Whether a butt weld runs round a pipe, for which the offset has other limits."""
