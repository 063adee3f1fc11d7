"""What was assumed in reading and cutting one face's scan, and what a checker should look at."""

import math
from collections.abc import Sequence

import numpy as np

from fepipe.core.results import Notes
from fepipe.geometry.scan.cutting import ScanCuts
from fepipe.geometry.scan.section import LevelledSection
from fepipe.geometry.scan.surroundings import other_bead, wall_radius
from fepipe.io.scans import Scan
from fepipe.notes import Rank
from fepipe.scans.metal_side import MetalSide

_SHORT_PLATE = 0.5
"""In weld widths."""
_TALL_BEAD = 0.6
"""Height over width. A half-round bead has 0.5."""


def note_file(scan: Scan, name: str, notes: Notes) -> None:
    """Add what the reader assumed, and what it left out."""
    notes.add(*scan.assumptions)
    if not scan.has_unit:
        notes.assume(f"Coordinates in {name} for which no unit is stated are in mm.")
    if scan.missing:
        codes = " or ".join(f"{code:.7g}" for code in scan.codes)
        marked = f" The value {codes} was taken to mark a lost point." if codes else ""
        notes.warn(
            f"{scan.missing:,} points of {name} have no reading, and were left out.{marked}",
            "scan-points-lost",
            Rank.DOUBTFUL,
        )


def note_cuts(cuts: ScanCuts, name: str, notes: Notes) -> None:
    """Add how the sections were cut."""
    if cuts.followed is not None:
        notes.assume(
            f"The seam in {name} was followed for {cuts.followed:.4g} mm, and each section is "
            "cut normal to it. A section is solved as if the seam were straight and the plates "
            "flat: the curvature of a bend or of a pipe's wall adds no stress and no restraint."
        )
    if cuts.slab is not None:
        notes.assume(
            f"Each section gathers the points of {cuts.slab:.3g} mm of the seam, so a "
            "shorter flaw is averaged away."
        )


def note_metal_side(
    cuts: ScanCuts, pilot: LevelledSection, side: MetalSide, name: str, notes: Notes
) -> None:
    """Say which side was taken for the metal, where no key settles it."""
    if pilot.layout.form:
        taken = "its weld bulges" if pilot.layout.form == "lap" else "what stands out is a hollow"
        taken = "its heights grow out of the metal" if cuts.has_up else taken
        notes.assume(f"No key says which side of {name} is the metal: it is taken that {taken}.")
    elif not cuts.has_up:
        notes.assume(f"The weld in {name} is a bead or an inside fillet, and not a groove.")
    elif pilot.flipped:
        notes.warn(
            f"The weld in {name} lies below its plates, so the heights were taken to grow into the "
            "metal. If it is a groove or an outside corner, these results do not apply: "
            f"{side.choice}.",
            "scan-turned-over",
            Rank.UNSAFE,
        )
    elif pilot.layout.is_sunken:
        notes.warn(
            f"The weld in {name} lies below its plates, and is solved as concave. If it is a bead "
            f"upside down, set {side.key} = true.",
            "scan-weld-concave",
            Rank.MINOR,
        )


def second_bead(pilots: Sequence[LevelledSection], name: str) -> str | None:
    """Describe what stands on the plates in many of the pilot sections, if anything does."""
    beads = [bead for pilot in pilots if (bead := other_bead(pilot))]
    if 3 * len(beads) <= len(pilots):
        return None
    height, distance = np.median(beads, axis=0)
    return (
        f"Something {height:.2g} mm high stands on a plate in {name}, {distance:.0f} mm from "
        "the weld, and is not assessed. If it is a second weld, crop the scan to each in turn."
    )


def note_shape(pilots: Sequence[LevelledSection], name: str, notes: Notes) -> None:
    """Warn of what the pilot sections show besides one weld between two flat plates."""
    first, width = pilots[0], float(np.median([pilot.layout.width for pilot in pilots]))
    if first.lone_side is not None:
        notes.warn(
            f"{name} holds one plate and stops on the bead: the other half of the weld is taken "
            "to be its mirror image, with no misalignment.",
            "scan-of-half-a-weld",
            Rank.UNSAFE,
        )
    if any(pilot.cropped for pilot in pilots):
        notes.warn(
            f"Parts of {name} lie apart from the welded plates, as a table or a clamp would, or "
            "the end of a bar, and were left out.",
            "scan-parts-left-out",
            Rank.DOUBTFUL,
        )
    plate = max(pilot.layout.shorter_plate(pilot.points) for pilot in pilots)
    if plate < _SHORT_PLATE * width:
        notes.warn(
            f"{name} covers only {plate:.2g} mm of one plate, too little to show its level and its "
            f"noise. The factors are less sure than their errors say: scan {width:.0f} mm or more.",
            "scan-plate-short",
            Rank.DOUBTFUL,
        )
    if bead := second_bead(pilots, name):
        notes.warn(bead, "scan-second-bead", Rank.UNSAFE)
    if first.layout.kind != "butt":
        return
    if (height := float(np.median([each.layout.height for each in pilots]))) > _TALL_BEAD * width:
        notes.warn(
            f"The weld in {name} is solved as one bead, {height:.0f} mm high. If it is an "
            "attachment whose fillet welds were not told apart, crop the scan to each in turn.",
            "scan-bead-tall",
            Rank.DOUBTFUL,
        )
    radius = sorted(wall_radius(pilot) for pilot in pilots)[len(pilots) // 2]
    if first.lone_side is None and radius < math.inf:
        notes.warn(
            f"Both plates in {name} curve across the seam, with a radius of about {radius:.0f} mm. "
            "They are solved as flat, and their curve counts as angular misalignment. If this is "
            "the long seam of a pipe or a vessel, it is none: set misalignment = false, and "
            "assess the wall's peaking apart.",
            "scan-plates-curved",
            Rank.DOUBTFUL,
        )
