"""Which side of a scanned surface is the metal: a bead upside down looks like a hollow."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fepipe.errors import InputError
from fepipe.geometry.scan.section import LevelledSection

_LOWEST_CAP = 1.0
"""A weld that hangs under its plates by less, in mm, is as likely to be concave as upside down."""
_ONE_FRAME = 0.2
"""In thicknesses: how near to its true place a back lies that shares its axes with the front."""


def _plate_level(section: LevelledSection) -> float:
    """Return the height of the plates beside the weld, in the points as given."""
    layout = section.layout
    return section.as_given((layout.left.origin + layout.right.origin) / 2).imag


def is_under(back: LevelledSection, front: LevelledSection, thickness: float) -> bool:
    """Whether the back lies a thickness into the front's metal, as when both share their axes."""
    apart = (_plate_level(front) - _plate_level(back)) * (-1 if front.flipped else 1)
    return abs(apart - thickness) < _ONE_FRAME * thickness


def is_bead_shaped(pilots: list[LevelledSection]) -> bool:
    return bool(np.mean([pilot.is_bead_shaped for pilot in pilots]) >= 0.5)


def is_cap(pilots: list[LevelledSection]) -> bool:
    """Whether a weld, standing or sunken, has the shape and the height of a cap."""
    height = np.median([abs(pilot.layout.height) for pilot in pilots])
    return is_bead_shaped(pilots) and bool(height >= _LOWEST_CAP)


@dataclass(frozen=True)
class MetalSide:
    """The key that says which way up one face is, and the messages that name it."""

    face: Literal["front", "back"]

    @property
    def key(self) -> str:
        return "flip" if self.face == "front" else "back_flip"

    @property
    def choice(self) -> str:
        flag = self.key.replace("_", "-")
        return (
            f"set {self.key} = true (--{flag}) if the heights grow into the metal, and "
            f"{self.key} = false (--no-{flag}) if they grow out of it"
        )

    def hanging(self, pilot: LevelledSection) -> InputError:
        return InputError(
            f"the weld lies {pilot.layout.height:.2g} mm below its plates, and may be concave or a "
            f"bead upside down: {self.choice}"
        )

    def facing_front(self) -> InputError:
        return InputError(
            "it lies a thickness under the front, and its weld rises toward the front. That is a "
            f"concave root if both scans share their axes: {self.choice}"
        )
