"""Sites where a crack may start: what a geometry gives to the life methods."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, Literal, Protocol, TypeAlias

from fepipe.arrays import FloatArray, IntArray
from fepipe.core.material import Material
from fepipe.core.results import Attachments, Notes
from fepipe.core.values import Table
from fepipe.errors import InputError
from fepipe.joints.details import Detail, Kink, ScannedToe, Strip, ToePoints
from fepipe.joints.needs import Need
from fepipe.joints.result import StressResult
from fepipe.joints.schema import NotchSettings, SolverSettings
from fepipe.joints.throat import Throat
from fepipe.joints.toe_field import ToeField
from fepipe.notes import Rank

PlaceKind: TypeAlias = Literal["toe", "root_toe", "root", "flaw", "plate"]
"""A weld's toe; the toe of a root bead, which no tool reaches; an unfused root, or another notch
with no plate beside it; a gouge or crater that a scan found; and unwelded metal."""


@dataclass(frozen=True)
class Place:
    """Where on its weld a site lies."""

    label: str
    kind: PlaceKind = "toe"
    position: float | None = None
    """Along the seam, mm."""
    face: int = 1
    """−1 for the mirror image on the other face, where applied bending has the opposite sign."""


@dataclass(frozen=True)
class UnitStresses:
    """A site's own load: its hot-spot stress in each of `load.cases`, MPa."""

    normal: tuple[float, ...]
    shear: tuple[float, ...] = ()
    """Empty where the model gives none."""
    membrane: tuple[float, ...] = ()
    """The part of `normal` that km multiplies, unless that is a fixed share of it."""
    bending: tuple[float, ...] = ()
    """The part of `normal` that a section's factors in bending multiply. Only its sites have it."""

    @property
    def flat(self) -> "UnitStresses":
        """The membrane part alone."""
        return UnitStresses(self.membrane)

    def bent(self, added: float) -> "UnitStresses":
        """The stresses with the bending from a misalignment, whose km − 1 is `added`."""
        pairs = zip(self.normal, self.membrane, strict=True)
        return UnitStresses(tuple(whole + added * part for whole, part in pairs), self.shear)


@dataclass(frozen=True)
class Rounding:
    """How a site is solved again with a reference radius at its notches."""

    solve: Callable[["Site", float, Notes], tuple["Site", ...]]
    whole_joint: bool = True
    """Whether that gives every notch of the joint, so that it need be done for one site only."""


@dataclass(frozen=True, eq=False)
class Weld:
    """One weld of a joint, or the strip that stands in for one."""

    kind: str
    """The kind of geometry that describes it, for messages."""
    detail: Detail
    name: str = ""
    """Empty where the joint has only one."""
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
    kink: Kink | None = None
    """The greatest that a scan found, whose bending is in its sites."""
    idle_offset: float = 0.0
    """The greatest offset that a scan found and the case leaves out, mm."""
    scanned_toes: tuple[ScannedToe, ...] = ()
    """Every loaded toe of a measured seam. Only those that could govern are sites."""
    own: tuple[tuple[str, str], ...] = ()
    """The keys of `[life.hot_spot]` that this weld has in place of the case's, such as `curve`."""
    where: str = ""
    """The file and row that gave them."""


UNKNOWN_WELD = Weld("given", Detail("given", is_plated=False, tells_of_root=False))
"""That of a site until its geometry says more."""


@dataclass(frozen=True)
class Site:
    """One place where a crack may start. Each method assesses every site; the worst governs."""

    place: Place
    stress: StressResult
    thickness: float | None = None
    """The size of the plate in the direction that a crack grows; a strip's width."""
    net_factor: float = 1.0
    """Net over gross nominal stress: beside a hole, or in the thinner of a drawing's two plates.
    Kf is on the net stress."""
    two_faced: bool = False
    """Whether the same notch stands on the other face too."""
    secondary_bending: float = 0.0
    """Bending stress at this site per unit membrane stress, from misalignment: km − 1."""
    field: ToeField | None = None
    """The stresses round this site, where they were solved or read."""
    flank_angle: float | None = None
    """The angle that the surface turns by at the notch, where it is known, degrees."""
    weld: Weld = UNKNOWN_WELD
    scanned: ScannedToe | None = None
    """This site as a toe of a measured seam."""
    unit_stresses: UnitStresses | None = None
    """None where the site takes the joint's load."""
    membrane_share: float = 1.0
    """The share of its stress that km multiplies, where a model's own load bends the plate too."""
    plain: "Site | None" = None
    """The same toe without a scan's grooves, which are no part of its structural stress."""
    bending_ratio: float | None = None
    """The bending part's share of its structural stress, where it has a load of its own."""

    @property
    def identity(self) -> tuple[str, Place]:
        """The same for a site and for its counterpart in the joint solved again."""
        return self.weld.name, self.place

    @property
    def name(self) -> str:
        """As it is shown."""
        parts = self.weld.name, self.place.label, "other face" if self.face < 0 else ""
        return ", ".join(filter(None, parts))

    @property
    def face(self) -> int:
        return self.place.face

    @property
    def net_factor_bending(self) -> float:
        """The same in bending. The stress in a thinner plate goes with the square."""
        return self.net_factor if self.weld.strip else self.net_factor**2

    @property
    def plate_thickness(self) -> float | None:
        """The thickness of the loaded plate, which a design curve's correction takes."""
        return self.weld.strip.thickness if self.weld.strip else self.thickness

    @property
    def solved_depth(self) -> float | None:
        """How far under the notch the stress is solved, if it is."""
        return self.field.depth if self.field else None

    def with_plate_thickness(self, thickness: float) -> "Site":
        """The same site, with the thickness that a code's rules are to take."""
        if strip := self.weld.strip:
            return replace(self, weld=replace(self.weld, strip=replace(strip, thickness=thickness)))
        return replace(self, thickness=thickness)

    def on_face(self, face: int) -> "Site":
        return replace(self, place=replace(self.place, face=face))

    @property
    def has_own_bending(self) -> bool:
        """Whether the sense of a misalignment matters to it, whatever the joint's load."""
        return self.membrane_share < 0 or bool(self.unit_stresses and self.unit_stresses.membrane)

    @property
    def is_placed(self) -> bool:
        """Whether it is a section's, at a toe point of a structure."""
        return bool(self.unit_stresses and self.unit_stresses.bending)

    @property
    def is_root(self) -> bool:
        """Whether it is on the root's side of the weld, where no treatment reaches."""
        return self.place.kind in ("root", "root_toe")

    @property
    def is_load_carrying(self) -> bool:
        """Whether the plate's whole load passes through fillet welds."""
        throat = self.weld.throat
        return self.weld.detail.carries_load if throat is None else throat.takes_whole_load

    def rounded(self, radius: float, notes: Notes) -> tuple["Site", ...]:
        """The sites of the same joint with its toes and roots rounded to `radius`."""
        if self.weld.rounding is not None:
            return self.weld.rounding.solve(self, radius, notes)
        own_radius = self.stress.toe_radius or 0.0
        if self.stress.kt is None or not math.isclose(own_radius, radius, rel_tol=0.01):
            raise InputError(
                f"a geometry of kind '{self.weld.kind}' cannot be solved again with a reference "
                f"radius; it serves only if it has a Kt with toe_radius = {radius:g}"
            )
        return (self,)


ROOT, OTHER_FACE, PLATE, ALONG, SHEAR = "root", "other face", "plate", "along the weld", "shear"
DECLARED = (ROOT, OTHER_FACE, PLATE, ALONG, SHEAR)
"""The checks that every joint has beside its sites'. One that is not declared is unchecked."""
Role: TypeAlias = Literal["toe", "notch", "root", "plate", "flush", "along", "lap"]
"""The kinds of detail that have a default class. A notch takes the averaged stress instead."""


@dataclass(frozen=True)
class Check:
    """A place or a way in which a joint can fail, as its geometry or its load declares it."""

    name: str
    role: Role | None
    """What its sites are assessed as, unless a method of the case assesses them."""
    sites: tuple[Site, ...] = ()
    reason: str = ""
    """In whole sentences: why it is bounded, what to add to check it, or what its sites assume."""
    is_bounded: bool = False
    needs_bending: bool = False
    """Whether another check bounds it, unless the load has a bending part."""
    dnv_class: str | None = None
    """What the case states in place of DNV's default class, such as "C1"."""
    bound: float | None = None
    """Where its sites are only an estimate: it is bounded up to this utilisation, and unchecked
    above it."""
    passes: bool | None = None
    """The outcome of a check that needs no load, and that the geometry has made itself."""
    has_section: bool = False
    """Whether a method that reads the notch of the structure's section assesses these toes."""

    @classmethod
    def bounded(cls, name: str, reason: str) -> "Check":
        return cls(name, None, reason=reason, is_bounded=True)

    @classmethod
    def unchecked(cls, name: str, remedy: str) -> "Check":
        return cls(name, None, reason=remedy)


@dataclass(frozen=True)
class Findings:
    """What a geometry found beside its sites. A subclass's fields are keys of the run's result."""

    def files(self, damages: Mapping[str, Sequence[float | None]]) -> Attachments:
        """The files that also need, by method, the share of each site's life that a block takes."""
        return {}


@dataclass(frozen=True, eq=False)
class Screen:
    """Every site of one check, with a row for each."""

    check: str
    stresses: FloatArray
    """(sites, loads): each site's `unit_stresses`, or else its hot-spot factor alone."""
    membrane: FloatArray | None
    """The part of those that km multiplies. If None, it multiplies all."""
    welds: IntArray
    """The number of each site's weld."""
    classes: IntArray
    """Sites with the same number differ in nothing but their stresses."""
    site: Callable[[int], Site]
    named: dict[str, int] = field(default_factory=dict)
    """The row of each site that could govern the check, by its name."""


class Screening(Protocol):
    """What a joint of many welds offers, so that each weld gets its own utilisation."""

    @property
    def screens(self) -> Sequence[Screen]: ...

    def findings(self, utilisations: Mapping[str, FloatArray], notes: Notes) -> Findings:
        """The welds as results, given the utilisation of each site of each check that was made.

        The highest of each weld is solved for, and the others are estimates that do not exceed it.
        """


@dataclass(frozen=True)
class Joint:
    """The sites of one geometry, the most highly stressed first."""

    sites: tuple[Site, ...]
    load: Mapping[str, float] | None = None
    """The keys of the `[load]` that the geometry's own file implies, for a case without one."""
    findings: Findings = Findings()
    declare: Callable[[], Iterable[Check]] = tuple
    """Gives the geometry's checks. It is called only for a verdict, as it may sweep the field."""
    roots: Callable[[float | None, float], Sequence[Site]] | None = None
    """Where the load is no plate's nominal stress: the sites that have the throat's stress, given
    the size and the penetration of `[life.throat]`."""
    screening: Screening | None = None
    """Where there are many welds, and `sites` holds only those that could govern."""
    judged: tuple[Check, ...] = ()
    """The checks that need no load, such as a quality level. They give a verdict by themselves."""
    structural: Callable[[Notes], Sequence[Site]] | None = None
    """Where `sites` depend on the hot-spot rule: those that the rule `structural` gives."""
    section: "PlacedSection | None" = None
    """The notch that a structure's toes are given, for the methods that read one."""

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        return (*self.judged, *self.declare())


@dataclass(frozen=True, eq=False)
class PlacedSection:
    """A weld's own section on a structure. Each of its sites takes the stress of each point."""

    own: Joint
    """The section by itself."""
    points: ToePoints
    is_assessed: bool
    """Whether a method of the case reads its notch."""
    is_whole: bool
    """Whether it serves every toe on a plate's face in full, so none needs a hot-spot check."""

    @property
    def km(self) -> float:
        """That of a scan's own offset and angle, which is in the section's sites already."""
        return 1 + max(abs(site.secondary_bending) for site in self.own.sites)


@dataclass(frozen=True)
class JointInputs:
    """What a geometry needs to know of the rest of its case."""

    solver: SolverSettings
    material: Material
    notch: NotchSettings
    methods: Mapping[str, frozenset[Need]] = field(default_factory=dict)
    """What each of the life methods that will assess the sites needs of them."""
    has_load: bool = False
    jobs: int | None = None
    """The number of processes that it may use; None for every core."""
    progress: Callable[[int, int], None] | None = None
    """Told how many meshes of a slow model are solved, and how many are foreseen."""
    load_steps: tuple[int, ...] = ()
    """The step of each of `load.cases`."""
    has_design_life: bool = False
    """Whether there will be a verdict, with the geometry's checks."""
    has_misalignment: bool = False
    """Whether km will need the membrane part of each stress."""
    has_throat: bool = False
    """Whether `[life.throat]` gives the size of the fillets."""

    def needing(self, *needs: Need) -> list[str]:
        """The keys of the methods that have any of these needs, such as "life.notch"."""
        return [f"life.{name}" for name, own in self.methods.items() if own & set(needs)]


UnusedKeys: TypeAlias = Iterator[tuple[str, str, str]]
"""A table, those of its keys that have no effect whether they are given or not, and why."""


class Geometry(Table):
    """A `[geometry]` table. Each kind finds its own sites, and says what sets it apart."""

    is_loaded: ClassVar[bool] = False
    """Whether it brings load steps of its own, which may stand in for a `[load]`."""
    ranks_by_kf: ClassVar[bool] = False
    """Whether its choice of sites depends on `[notch]` and on the metal's strength."""
    solves_cracks: ClassVar[bool] = False
    """Whether K may come either from its cracked section or from a weight function."""
    has_idle_thickness: ClassVar[bool] = False
    """Whether its own stress factors do without `thickness`."""

    @property
    def is_solved(self) -> bool:
        """Whether fepipe solves it by finite elements."""
        return True

    def sites(self, inputs: JointInputs, notes: Notes) -> Joint:
        """Solve or read the geometry, and return the places where a crack may start."""
        raise NotImplementedError

    def unused_keys(self, joint: Joint) -> UnusedKeys:
        """The keys, its own or the solver's, that have no effect on this joint."""
        yield from ()


def warn_of_free_bending(part: str, notes: Notes) -> None:
    """Warn that a plate with a long part on one face only is solved without a web behind it."""
    notes.warn(
        f"The plate is solved as free to bend under its one {part}, as a test specimen is, and "
        "that relieves the toe. If a web holds it straight, as in a girder's flange, these lives "
        "are too long: compare with sides = 2, which stays straight.",
        "plate-free-to-bend",
        Rank.UNSAFE,
    )


def on_both_faces(sites: Sequence[Site]) -> tuple[Site, ...]:
    """The sites and their mirror images, which differ from them only under a bending load."""
    return (*sites, *(site.on_face(-site.face) for site in sites if site.two_faced))


def of_weld(sites: Iterable[Site], weld: Weld) -> tuple[Site, ...]:
    """The same sites, as those of `weld`."""
    return tuple(replace(site, weld=weld) for site in sites)
