"""Sites where a crack may start: what a geometry gives to the life methods."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from fepipe.core.material import Material
from fepipe.core.results import Notes
from fepipe.core.values import Table
from fepipe.errors import InputError
from fepipe.joints.result import StressResult
from fepipe.joints.schema import NotchSettings, SolverSettings
from fepipe.joints.throat import Throat
from fepipe.joints.toe_field import ToeField
from fepipe.notes import Rank
from fepipe.stress.critical_distance import PathFactors


@dataclass(frozen=True)
class Strip:
    """An unwelded strip. It is solved in its own plane, so its section spans its width."""

    kind: Literal["plain", "holed"]
    width: float | None
    thickness: float | None


@dataclass(frozen=True)
class Rounding:
    """How a site is solved again with a reference radius at its notches."""

    solve: Callable[["Site", float, Notes], tuple["Site", ...]]
    whole_joint: bool = True
    """Whether that gives every notch of the joint, so that it need be done for one site only."""


@dataclass(frozen=True)
class ScannedToe:
    """A toe of a measured seam, with its averaged stress over the usual length."""

    name: str
    """Such as "left"."""
    section: int
    position: float
    factors: PathFactors
    error: float
    """The relative error of `factors` that the scan leaves."""
    secondary_bending: float


@dataclass(frozen=True)
class Site:
    """One place where a crack may start. Each method assesses every site; the worst governs."""

    name: str
    stress: StressResult
    thickness: float | None = None
    """The size of the plate in the direction that a crack grows; a strip's width."""
    net_factor: float = 1.0
    """Net over gross nominal stress: beside a hole, or in the thinner of a drawing's two plates.
    Kf is on the net stress."""
    face: int = 1
    """−1 for the mirror image on the other face, where applied bending has the opposite sign."""
    two_faced: bool = False
    """Whether the same notch stands on the other face too."""
    secondary_bending: float = 0.0
    """Bending stress at this site per unit membrane stress, from misalignment: km − 1."""
    field: ToeField | None = None
    """The stresses round this site, where they were solved or read."""
    joint_type: str = "given"
    """The kind of geometry, by which design curves choose their rules."""
    strip: Strip | None = None
    """For a plate with no weld, with or without a hole."""
    throat: Throat | None = None
    """For a fillet weld that carries load, and so may crack from its root."""
    rounding: Rounding | None = None
    """None where the geometry cannot be solved again with another radius."""
    borrows_bending: bool = False
    """Whether a factor in tension may stand in for one in bending that was not given."""
    bending_warning: str | None = None
    """What to warn of if the load has a bending part."""
    scanned: ScannedToe | None = None
    """This site as a toe of a measured seam."""
    scanned_toes: tuple[ScannedToe, ...] = ()
    """Every loaded toe of that seam. Only those that could govern are sites."""
    flank_angle: float | None = None
    """The angle that the surface turns by at the notch, where it is known, degrees."""
    case_stresses: tuple[float, ...] = ()
    """The hot-spot stress in each of `load.cases`, MPa."""
    case_shears: tuple[float, ...] = ()
    """Likewise the shear stress, where the model gives it."""
    scanned_as: str | None = None
    """The kind of geometry that a scan was found to be."""

    @property
    def detail(self) -> str:
        """The kind of joint as the design codes class it, whether it is described or scanned."""
        return self.scanned_as or self.joint_type

    @property
    def net_factor_bending(self) -> float:
        """The same in bending. The stress in a thinner plate goes with the square."""
        return self.net_factor if self.strip else self.net_factor**2

    @property
    def plate_thickness(self) -> float | None:
        """The thickness of the loaded plate, which a design curve's correction takes."""
        return self.strip.thickness if self.strip else self.thickness

    @property
    def solved_depth(self) -> float | None:
        """How far under the notch the stress is solved, if it is."""
        return self.field.depth if self.field else None

    def with_plate_thickness(self, thickness: float) -> "Site":
        """The same site, with the thickness that a code's rules are to take."""
        if self.strip:
            return replace(self, strip=replace(self.strip, thickness=thickness))
        return replace(self, thickness=thickness)

    @property
    def is_root(self) -> bool:
        """Whether this is a weld's root, by its name or as a notch that is no toe."""
        is_inner = self.field is not None and not self.field.is_toe and self.strip is None
        return is_inner or self.name.lower().startswith("root")

    @property
    def is_load_carrying(self) -> bool:
        """Whether the plate's whole load passes through fillet welds."""
        return self.throat is not None and self.throat.takes_whole_load

    def rounded(self, radius: float, notes: Notes) -> tuple["Site", ...]:
        """The sites of the same joint with its toes and roots rounded to `radius`."""
        if self.rounding is not None:
            return self.rounding.solve(self, radius, notes)
        own_radius = self.stress.toe_radius or 0.0
        if self.stress.kt is None or not math.isclose(own_radius, radius, rel_tol=0.01):
            raise InputError(
                f"a geometry of kind '{self.joint_type}' cannot be solved again with a reference "
                f"radius; it serves only if it has a Kt with toe_radius = {radius:g}"
            )
        return (self,)


@dataclass(frozen=True)
class Joint:
    """The sites of one geometry, the most highly stressed first."""

    sites: tuple[Site, ...]
    load: Mapping[str, float] | None = None
    """The keys of the `[load]` that the geometry's own file implies, for a case without one."""
    details: dict[str, Any] = field(default_factory=dict)
    """Further fields of the run's result: `scan`, `seam` or `seam_cases`."""


@dataclass(frozen=True)
class JointInputs:
    """What a geometry needs to know of the rest of its case."""

    solver: SolverSettings
    material: Material
    notch: NotchSettings
    methods: frozenset[str] = frozenset()
    """The names of the life methods that will assess the sites."""
    has_load: bool = False
    jobs: int | None = None
    """The number of processes that it may use; None for every core."""
    progress: Callable[[int, int], None] | None = None
    """Told how many meshes of a slow model are solved, and how many are foreseen."""
    load_steps: tuple[int, ...] = ()
    """The step of each of `load.cases`."""


class Geometry(Table):
    """A `[geometry]` table. Each kind knows how to find its own sites."""

    def sites(self, inputs: JointInputs, notes: Notes) -> Joint:
        """Solve or read the geometry, and return the places where a crack may start."""
        raise NotImplementedError


def warn_of_free_bending(part: str, notes: Notes) -> None:
    """Warn that a plate with a long part on one face only is solved without a web behind it."""
    notes.warn(
        f"The plate is solved as free to bend under its one {part}, as a test specimen is, and "
        "that relieves the toe. If a web holds it straight, as in a girder's flange, these lives "
        "are too long: compare with sides = 2, which stays straight.",
        "plate-free-to-bend",
        Rank.UNSAFE,
    )


def on_both_faces(sites: tuple[Site, ...]) -> tuple[Site, ...]:
    """The sites and their mirror images, which differ from them only under a bending load."""
    images = [replace(s, name=f"{s.name}, other face", face=-s.face) for s in sites if s.two_faced]
    return (*sites, *images)
