"""The result of measuring and solving a scanned weld. Lengths are in mm, angles in degrees."""

from collections.abc import Sequence
from typing import Any, Literal, Self, TypeAlias

from fepipe.core.results import Record, Result, Step
from fepipe.scans.quality.result import Gauge, Imperfection, Quality, Repair, SeamView

AssessedBy: TypeAlias = Literal["section", "pooled", "solid"]
JointForm: TypeAlias = Literal["tee", "lap", "flush"]
FLUSH_FACE = "flush face"


class Toe(Record):
    """One toe, or another hollow, in one section.

    Factors are per unit nominal stress, with the plates in line.
    """

    side: Literal["left", "right"]
    face: Literal["front", "back"] = "front"
    """A toe of the second scan is on the back."""
    hollow: str | None = None
    """The name of a hollow that is no toe, such as "hollow in the left plate". Its radius is the
    contour's least, its `flank_angle` that of its walls, and its `height` that of its floor."""
    toe_radius: float
    """The best estimate."""
    toe_radius_interval: tuple[float, float]
    """Holds the true radius with 95 % confidence."""
    resolved: bool
    """False when the scan cannot tell the radius."""
    assessed_radius: float
    """What was solved: `toe_radius`, or at an unresolved toe the filtered contour's least."""
    flank_angle: float
    """Between this toe's plate and the flank, where the toe's arc ends."""
    height: float
    """Of the bead's crest above this toe's plate; of the other toe in a fillet weld."""
    undercut: float
    """Depth below the plate's surface; 0 when it does not stand out from the roughness."""
    looks_treated: bool = False
    """True at a wide, smooth groove such as grinding or peening leaves."""
    loaded: bool = True
    """False on the unloaded plate of a fillet weld: its factors are as if it were loaded."""
    kf_averaged: float | None = None
    """The largest principal stress in tension, averaged over 0.4 mm down the worst path."""
    kf_averaged_error: float | None = None
    """The relative error to expect from the scan's noise and spacing, and from the filter."""
    kf_averaged_bending: float | None = None
    """Negative on the back."""
    kf_averaged_misaligned: float | None = None
    """kf_averaged + secondary_bending·|kf_averaged_bending|."""
    kf_assessed: float | None = None
    """The averaged stress factor that a life rests on. `kf_averaged` is the plane section's own."""
    kf_assessed_bending: float | None = None
    kf_assessed_misaligned: float | None = None
    assessed_by: AssessedBy = "section"
    """Where those three come from: this section, the mean of like sections, or a piece in 3D."""
    path_start: tuple[float, float] | None = None
    """Of the worst path: across the seam and up, in the axes that the section was cut in."""
    path_at_toe: bool = True
    """False when the worst path starts elsewhere, as in a valley between passes."""
    kt: float | None = None
    """Of the measured contour in tension."""
    kt_is_lower_bound: bool = False
    """True at an unresolved toe, which may be sharper than the scan shows."""
    kt_error: float | None = None
    """Estimated relative error from the mesh alone."""
    kt_bending: float | None = None
    """Negative on the back."""
    kt_fitted: float | None = None
    """Of the ideal butt bead with this `assessed_radius`, angle and height, if there is one."""
    kt_misaligned: float | None = None
    """kt + secondary_bending·|kt_bending|: the peak stress per unit membrane stress."""
    hot_spot_factor: float | None = None
    """Of the joint with its grooves filled."""
    kf_point: float | None = None
    """Kf by the point method; None when the critical distance is too long for the plate."""
    kf_line: float | None = None
    """Kf by the line method; likewise."""

    @property
    def kf(self) -> float | None:
        """`kf_assessed`, or the plane value in a result from before there was one."""
        return self.kf_averaged if self.kf_assessed is None else self.kf_assessed

    @property
    def kf_misaligned(self) -> float | None:
        """The same with misalignment."""
        return self.kf_assessed_misaligned or self.kf_averaged_misaligned

    @property
    def in_weld(self) -> bool:
        """Whether it is a hollow between the toes."""
        return "in the weld" in (self.hollow or "") or self.is_flush

    @property
    def is_flush(self) -> bool:
        """Whether it stands for a face that is ground flush, and has no hollow in its middle."""
        return (self.hollow or "").startswith(FLUSH_FACE)

    @property
    def plane_factors(self) -> tuple[float, float]:
        """The section's own averaged stress factors in tension and bending; 0 if it has none."""
        return self.kf_averaged or 0.0, self.kf_averaged_bending or 0.0

    def assessed(
        self, by: AssessedBy, tension: float | None, bending: float | None, secondary: float
    ) -> Self:
        """The same toe with these averaged stress factors for its life, and this km − 1."""

        def misaligned(tension: float | None, bending: float | None) -> float | None:
            return None if tension is None else tension + secondary * abs(bending or 0.0)

        changes = {
            "assessed_by": by,
            "kf_assessed": tension,
            "kf_assessed_bending": bending,
            "kf_assessed_misaligned": misaligned(tension, bending),
            "kf_averaged_misaligned": misaligned(self.kf_averaged, self.kf_averaged_bending),
            "kt_misaligned": misaligned(self.kt, self.kt_bending),
        }
        return self.model_copy(update=changes)


class Unassessed(Record):
    """A part of a scan that no stress of the result stands for."""

    kind: Literal[
        "skipped",
        "unsolved",
        "gap",
        "toe",
        "hollow",
        "second bead",
        "metal side",
        "ragged end",
        "junction",
        "no weld",
    ]
    face: Literal["front", "back"] = "front"
    start: float
    end: float
    """Positions along the seam."""
    reason: str
    can_hide_flaw: bool = True
    """False at a ragged end, which only marks where the scan stops."""


class Contour(Record):
    """One face of a section as it was smoothed, in enough points to draw it."""

    face: Literal["front", "back"]
    points: str
    """As in SVG, "x,z x,z": across the seam from mid-weld, and out of the metal, once levelled."""
    toes: list[int]
    hollows: list[int]
    """The point, from 0, at each of the section's toes and hollows on this face."""


class ScanSection(Record):
    """One cut across the seam."""

    number: int
    """From 1, along the seam."""
    position: float
    """Along the seam's direction, from the origin of the file's coordinates; 0 for a trace."""
    toes: list[Toe]
    """A face that lies below its plates has none."""
    hollows: list[Toe] = []
    """Gouges in the plates, craters and deep valleys in the weld, and a concave or flush face."""
    width: float | None
    """From toe to toe; None when the section holds one toe."""
    offset: float | None
    """Of a butt weld: how far the right plate's face lies above the left's, at mid-weld. A tee
    with both of its welds has one too, and a kink."""
    kink: float | None
    """Of a butt weld: the angle between the plates, positive when the scanned face forms a V."""
    throat: float | None = None
    """Of a fillet weld: from the corner of the plates to the chord between the toes, less any
    concavity."""
    left_leg: float | None = None
    right_leg: float | None = None
    """Of a fillet weld: from the corner of the plates to each toe."""
    secondary_bending: float
    """Bending stress from the offset and kink per unit membrane stress: km − 1."""
    spacing: float
    """The mean distance between points across the weld."""
    noise: float
    """Standard deviation of the points about the surface."""
    smoothing: float
    """The wavelength that the contour's filter halved where the surface is straight."""
    shortest_smoothing: float | None = None
    """The same in the sharpest hollow."""
    spikes: int = 0
    """How many points were left out as spikes."""
    spatter: int = 0
    """How many beads of spatter were left out."""
    problem: str | None = None
    """Why the section, although measured, has no stresses."""
    unassessed: list[Unassessed] = []
    """What the solved contour leaves out."""
    across: list[float] = []
    """Where each toe, and then each hollow, lies across the seam, as in `SeamView`."""
    contours: list[Contour] = []
    """One for each scanned face."""
    gauges: list[Gauge] = []
    """What grading reads. A finished result has none."""
    solved_in: int | None = None
    """The number of the like section whose stresses it has, unless it was solved itself."""
    measured_in: int | None = None
    """Likewise of the one whose sizes and contour it has, unless it was measured itself."""

    @property
    def notches(self) -> list[Toe]:
        """The toes, and then the other hollows."""
        return [*self.toes, *self.hollows]

    def with_notches(self, notches: Sequence[Toe]) -> Self:
        count = len(self.toes)
        return self.model_copy(update={"toes": [*notches[:count]], "hollows": [*notches[count:]]})


class ShortFlaw(Record):
    """A flaw that would govern as an endless groove, and its averaged stress in 3D."""

    section: int
    """The `number` of its worst plane section."""
    name: str
    """Such as "right toe"."""
    start: float
    end: float
    """The positions along the seam at which it has half of its depth."""
    kf_plane: float | None
    kf_plane_bending: float | None
    kf: float | None
    """In 3D; None where it could not be solved, and keeps its plane values."""
    kf_bending: float | None
    problem: str | None = None
    """Why it could not."""


class SkippedSection(Record):
    """A cut in which the weld could not be measured."""

    number: int
    position: float
    problem: str
    failed: bool = False
    """True when the fault lies with the program or a worker, and not with the scan."""


class Curve(Record):
    """Points to draw: x across the seam from mid-weld, z above the left plate's face."""

    x: list[float]
    z: list[float]


class ToeView(Record):
    """A close-up of one toe."""

    side: Literal["left", "right"]
    points: Curve
    """The scanned points, thinned."""
    fit: Curve
    """The fitted plate, toe arc and flank."""
    centre: tuple[float, float]
    """Of the toe's arc."""
    contour: Curve | None = None
    """What was solved."""
    path: Curve | None = None
    """The two ends of the worst path of the averaged stress."""


class CriticalToe(Record):
    """The loaded toe or hollow with the highest `kf_assessed_misaligned`, and its face's plot."""

    section: int
    """The section's `number`."""
    position: float
    toe: Toe
    points: Curve
    """The levelled scan, thinned."""
    contour: Curve
    """The smoothed surface, before the plates were put in line."""
    fits: list[ToeView]
    """Of the toes."""
    start: tuple[float, float] | None = None
    """Of the worst path, in the axes of the plot."""


class ToeScatter(Record):
    """One quantity over all the loaded toes."""

    mean: float
    deviation: float | None
    """The sample standard deviation; None for a single toe."""
    minimum: float
    maximum: float


class ProfileResult(Result):
    """Every toe of a scan, measured and solved."""

    command: Literal["profile"] = "profile"
    file: str
    inputs: dict[str, Any]
    """The keys of the scan's `[geometry]`, as they were understood."""
    weld: Literal["butt", "fillet"]
    form: JointForm | None = None
    """A tee with both of its welds, a lap joint, or a front that is ground flush."""
    thickness: float
    sides: int
    """2 when the back is mirrored or scanned."""
    points: int
    """How many the file holds."""
    seam_direction: tuple[float, float, float] | None
    """In the file's coordinates; None for a trace."""
    critical_distance: float
    """The length L of the point and line methods."""
    critical: CriticalToe
    scatter: dict[str, ToeScatter]
    """Of `kf_averaged`, `toe_radius`, `flank_angle`, `height`, `undercut` and `kt`."""
    steps: list[Step] = []
    """From the critical toe's factors to those with misalignment."""
    sections: list[ScanSection]
    short_flaws: list[ShortFlaw] = []
    """In order along the seam. Those that cannot govern are not solved in 3D, nor listed."""
    skipped: list[SkippedSection] = []
    unassessed: list[Unassessed] = []
    """Every part of the scan that was not assessed, in order along the seam."""
    back_face: Literal["scanned", "mirrored", "flat"] | None = None
    """Whether the back was scanned, or what it was assumed to be. The front is always scanned."""
    is_solved: bool = True
    """False if the seam was only measured and graded. `critical` is then its deepest groove, or
    else its steepest toe, and there are no stress factors."""
    quality: Quality | None = None
    """None only in a result from before seams were graded."""
    imperfections: list[Imperfection] = []
    """Every hollow, and every stretch in which another size may miss the best level."""
    repairs: list[Repair] = []
    """The stretches that miss the required level, and in a run those that miss the design life."""
    utilisation_after_repair: float | None = None
    """In a run with repairs and a design life: the highest that they leave. None too where they
    take in the whole seam."""
    view: SeamView | None = None
    """None for a single section."""


def toe_name(toe: "Toe") -> str:
    """Such as "left" or "back right", or the name of a hollow."""
    return toe.hollow or (f"back {toe.side}" if toe.face == "back" else toe.side)


def notch_name(toe: Toe) -> str:
    """Such as "left toe" or "hollow in the weld"."""
    return toe.hollow or f"{toe_name(toe)} toe"


def severity(toe: Toe) -> tuple[float, ...]:
    """What toes are ranked by. A plate too thin for the averaged stress leaves the peak stress,
    and a toe that was not solved its shape.

    Of equals, the most typical of a pool comes first, and the worst section of a flaw in 3D.
    """
    stress = toe.kf_assessed_misaligned or toe.kf_averaged_misaligned or 0.0
    excess = (toe.kf_averaged_misaligned or 0.0) - stress
    among_equals = excess if toe.assessed_by == "solid" else -abs(excess)
    return stress, among_equals, toe.kt_misaligned or 0.0, toe.undercut, toe.flank_angle
