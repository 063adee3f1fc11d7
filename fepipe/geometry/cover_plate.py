"""Cover plates and double laps: a plate that lies on the loaded one, with a fillet at each end."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from fepipe.errors import InputError
from fepipe.geometry.edges import Arc, Edge, Line
from fepipe.geometry.fillet import Fillet, fillet_face
from fepipe.geometry.limits import check_sizes
from fepipe.geometry.outline import SYMMETRY_X, Notch, Outline
from fepipe.geometry.plates import around_weld

_SLIT = 0.01
"""Half the opening of the unfused faces, over the radius of the keyhole that ends them."""
_LARGEST_KEYHOLE = 0.45
"""Of the thinner plate."""
_THINNEST_COVER = 0.02
"""Thicknesses."""


@dataclass(frozen=True)
class Cover:
    """The dimensions of a cover and its 45° fillets, in mm."""

    thickness: float
    cover_thickness: float
    cover_length: float
    leg: float
    toe_radius: float
    gap: float | None = None
    """Between the two main plates of a lap joint; None where the main plate is continuous."""

    def __post_init__(self) -> None:
        sizes = {"cover_thickness": self.cover_thickness, "cover_length": self.cover_length}
        check_sizes(self.thickness, **sizes, **({"gap": self.gap} if self.gap else {}))
        if self.cover_thickness < _THINNEST_COVER * self.thickness:
            raise InputError(
                f"cover_thickness = {self.cover_thickness:g} mm is under the limit of "
                f"{_THINNEST_COVER:g} thicknesses; check the units"
            )
        if self.leg > self.cover_thickness:
            raise InputError(
                f"leg = {self.leg:g} mm runs off the end of the cover: the limit for a 45° fillet "
                f"is cover_thickness = {self.cover_thickness:g} mm"
            )
        if self.overlap < self.leg:
            less = f", less the gap of {self.gap:g} mm," if self.gap else ""
            raise InputError(
                f"cover_length = {self.cover_length:g} mm{less} is under the limit of two legs, "
                f"{2 * self.leg:g} mm"
            )

    @property
    def overlap(self) -> float:
        """The length of the unfused faces behind one weld."""
        return (self.cover_length - (self.gap or 0.0)) / 2

    @property
    def largest_root_radius(self) -> float:
        """The radius of the largest keyhole that leaves both plates whole."""
        return _LARGEST_KEYHOLE * min(self.thickness, self.cover_thickness, self.overlap)


def _unfused_faces(cover: Cover, radius: float, start: float) -> list[Edge]:
    """Return the slit from x = 0 under the cover, round its keyhole, and back to x = `start`."""
    face, root, half = cover.thickness / 2, cover.cover_length / 2, _SLIT * radius
    centre = (root - radius, face)
    neck = centre[0] - math.sqrt(radius**2 - half**2)
    rim = [
        (neck, face + half),
        (centre[0], face + radius),
        (root, face),
        (centre[0], face - radius),
        (neck, face - half),
    ]
    return [
        Line("gap", (0.0, face + half), rim[0]),
        *(Arc("root", a, b, centre) for a, b in pairwise(rim)),
        Line("gap", rim[-1], (start, face - half)),
    ]


def between_laps(cover: Cover) -> tuple[Edge, ...]:
    """Return the loop of the unfused faces in a single lap, whose overlap is `cover_length`."""
    half = _unfused_faces(cover, min(1.0, 0.45 * cover.largest_root_radius), 0.0)
    return (*half, *(edge.moved(lambda p: (-p[0], cover.thickness - p[1])) for edge in half))


def around_cover(
    surface: Sequence[Edge], cover: Cover, mirrored: bool, root_radius: float | None = None
) -> tuple[Edge, ...]:
    """Close the surface of a weld and its cover, which runs from the toe to x = 0, into a loop."""
    radius = root_radius or min(1.0, 0.45 * cover.largest_root_radius)
    start = (cover.gap or 0.0) / 2
    slit = _unfused_faces(cover, radius, start)
    under, *middle, _ = around_weld(surface, cover.thickness, mirrored)
    low = (start, under.start[1])
    return (
        Line(under.name, low, under.end),
        *middle,
        Line(SYMMETRY_X, surface[-1].end, slit[0].start),
        *slit,
        Line("gap" if cover.gap else SYMMETRY_X, slit[-1].end, low),
    )


def cover_outline(cover: Cover, sides: int, root_radius: float | None = None) -> Outline:
    """Return half of a plate with one cover, or a quarter of one with two.

    The unfused faces end in a keyhole whose far side touches the real root. With a `root_radius`
    it is a notch. Without one it has a radius of 1 mm, or less in thin plates, and is not assessed.
    """
    if root_radius is not None and root_radius > cover.largest_root_radius:
        raise InputError(
            f"a root radius of {root_radius:g} mm does not fit: thickness, cover_thickness and the "
            f"overlap must all exceed {root_radius / _LARGEST_KEYHOLE:.3g} mm"
        )
    fillet = Fillet(cover.thickness, cover.cover_length, cover.leg, 45.0, cover.toe_radius)
    weld, toe = fillet_face(fillet)
    face, end = cover.thickness / 2, cover.cover_length / 2
    corner, top = weld[-1].end, face + cover.cover_thickness
    if top - corner[1] > 1e-4 * cover.cover_thickness:
        weld.append(Line("cover", corner, (end, top)))
    weld.append(Line("cover", weld[-1].end, (0.0, weld[-1].end[1])))
    loop = around_cover(weld, cover, sides == 2, root_radius)
    if root_radius is None:
        return Outline((loop,), cover.thickness, (toe,))
    throat = (math.sqrt(0.5), math.sqrt(0.5))
    root = Notch("root", ("root",), root_radius, (end, face), throat, cover.leg * throat[0])
    return Outline((loop,), cover.thickness, (toe, root))
