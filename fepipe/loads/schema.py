"""The `[load]` table: one kind of load, and its design life."""

import re
from typing import Any, Self

from pydantic import model_validator

from fepipe.errors import InputError
from fepipe.loads.keys import Event as Event  # pydantic looks here for the name in `events`
from fepipe.loads.keys import Kind, LoadKeys
from fepipe.loads.kinds import DESIGN_KEYS, load_of

_DESIGN_LIVES = ("design_life", "design_cycles", "design_blocks")
_COUNTED_LIFE = re.compile(r"(.*?)\s*(cycle|block|repeat)s?\s*", re.IGNORECASE)


class LoadTable(LoadKeys):
    """The nominal load. Give a range, spectrum, history, distribution or density, or events."""

    @property
    def has_design_life(self) -> bool:
        return bool(self.given(*_DESIGN_LIVES))

    @property
    def is_design_life_alone(self) -> bool:
        """Whether the table leaves the load itself to a solver's result."""
        fields = type(self).model_fields
        changed = {key for key, value in self if value != fields[key].default}
        return self.has_design_life and changed <= {*DESIGN_KEYS, "frequency", "scale"}

    @property
    def kind(self) -> Kind:
        return "constant" if self.is_design_life_alone else load_of(self).kind

    @model_validator(mode="before")
    @classmethod
    def _counted_design_life(cls, values: Any) -> Any:
        """Read design_life = "2e6 cycles" or "500 blocks" as the key that takes that count."""
        text = values.get("design_life") if isinstance(values, dict) else None
        if not isinstance(text, str) or not (match := _COUNTED_LIFE.fullmatch(text[:80])):
            return values
        key = "design_cycles" if match[2].lower() == "cycle" else "design_blocks"
        return values if key in values else values | {"design_life": None, key: match[1]}

    @model_validator(mode="after")
    def _one_load(self) -> Self:
        if len(lives := self.given(*_DESIGN_LIVES)) > 1:
            raise InputError(f"give one design life, not {' and '.join(lives)}")
        if self.design_fatigue_factor and not lives:
            raise InputError("design_fatigue_factor multiplies the design life, so give one")
        if not self.is_design_life_alone:
            load_of(self).check()
        return self
