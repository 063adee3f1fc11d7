"""What can fail in a scanned weld, beside the toes that are its sites."""

from collections.abc import Iterator
from dataclasses import replace

from fepipe.joints.checks import ACROSS_ONLY, flush_root, nominal_on, plain_metal, surface_checks
from fepipe.joints.details import Detail
from fepipe.joints.site import ROOT, Check, Site
from fepipe.scans.result import FLUSH_FACE, ProfileResult, ScanSection, Toe, notch_name
from fepipe.scans.schema import ScanSettings

_UNDERCUT = 0.05, 0.5
"""The deepest undercut that a weld's class covers: in thicknesses, and at most in mm."""
_GROUND = 0.07
"""The deepest groove that grinding may leave, in thicknesses."""
_AS_THICK = 1.01
"""The stress in a cover that is as thick as the plate, within what a scan can tell."""
_LISTED = 3


def is_undercut(section: ScanSection, toe: Toe, thickness: float) -> bool:
    """Whether a toe's undercut, beyond the scan's noise, is more than a weld's class covers."""
    depth = toe.undercut - 2 * section.noise
    if toe.hollow or (toe.looks_treated and depth <= _GROUND * thickness):
        return False
    return depth > min(_UNDERCUT[0] * thickness, _UNDERCUT[1])


def _undercuts(scan: ProfileResult, sites: tuple[Site, ...]) -> Iterator[Check]:
    deep = {
        (section.position, notch_name(toe)): toe.undercut
        for section in scan.sections
        for toe in section.toes
        if toe.loaded and is_undercut(section, toe, scan.thickness)
    }
    own = [s for s in sites if (s.place.position, s.place.label.rpartition(", ")[2]) in deep]
    if own:
        reason = f"It is up to {max(deep.values()):.2g} mm deep, more than a weld's class covers."
        yield Check("undercut", "notch", tuple(own), reason)


def _coverage(scan: ProfileResult) -> Check:
    if not (parts := [part for part in scan.unassessed if part.can_hide_flaw]):
        but = ", but for a ragged end" * bool(scan.unassessed)
        return Check.bounded("scan", f"Every part of the scan is accounted for{but}.")
    told = []
    for part in parts[:_LISTED]:
        ends = " to ".join(dict.fromkeys(f"{end:.1f}" for end in (part.start, part.end)))
        face = " on the back" * (part.face == "back")
        told.append(f"At {ends} mm{face}: {part.reason}" if scan.seam_direction else part.reason)
    if len(parts) > _LISTED:
        told.append(f"All {len(parts)} such parts are listed with the scan.")
    if any(part.kind == "junction" for part in parts):
        told.append("Inspect it, assess it as a detail of its own, and waive this check.")
    elif any(part.kind not in ("metal side", "second bead", "no weld") for part in parts):
        told.append("Scan what is missing again, or inspect it and waive this check.")
    return Check.unchecked("scan", " ".join(told))


def _root(settings: ScanSettings, scan: ProfileResult, sites: tuple[Site, ...]) -> Check:
    if scan.form == "lap":
        return Check.unchecked(
            ROOT,
            "The weld of a lap joint carries the load, and may crack from its root, which no scan "
            "shows. Add [life.throat] with the size of its throat, if two welds share the load.",
        )
    if scan.weld == "fillet" and settings.loaded_plate == "both":
        return Check.unchecked(
            ROOT,
            "Both plates are loaded, so the weld carries load and may crack from its root, which "
            "no scan shows. Add [life.throat] with the size of its throat.",
        )
    if scan.weld == "fillet":
        reason = "The loaded plate is taken to run on past the weld, so the root carries no load."
        return Check.bounded(ROOT, f"{reason} If it ends there, add [life.throat].")
    hollows = (each for section in scan.sections for each in section.hollows if not each.is_flush)
    if any(each.face == "back" for each in hollows):
        reason = "The weld is taken as fully fused. The hollows in its back are checked as flaws."
        return Check.bounded(ROOT, reason)
    if sites[0].two_faced or settings.back is not None:
        return Check.bounded(ROOT, "The weld is taken as fully fused, and both faces are checked.")
    return flush_root(sites, "The back is not scanned, and is taken as fully fused and flush.")


def _flush_face(sites: tuple[Site, ...]) -> Check:
    """A flush weld cracks from flaws inside it, which only its nominal class allows for."""
    worst = max(sites, key=lambda site: abs(site.secondary_bending))
    faces = (nominal_on(worst, FLUSH_FACE, face) for face in (1, -1))
    own = tuple(replace(s, weld=replace(s.weld, detail=Detail("butt", "butt"))) for s in faces)
    return Check(FLUSH_FACE, "flush", own, "The weld is taken to be free of inner flaws.")


def _cover(scan: ProfileResult, sites: tuple[Site, ...]) -> Check:
    """The upper plate of a lap, which is as thick as the step."""
    plate = scan.thickness
    cover = min(toe.height for section in scan.sections for toe in section.toes)
    tension, depth = plate / (scan.sides * cover), plate + 2 * cover
    bending = tension**2 if scan.sides == 1 else plate**2 * depth / (depth**3 - plate**3)
    if tension <= _AS_THICK:
        reason = "It has no more nominal stress than the main plate, whose toe is assessed."
        return Check.bounded("cover", reason)
    if scan.sides == 1:  # the offset of the plates bends it too
        tension *= 1 + 1.5 * (plate + cover) / cover
    return Check("cover", "lap", (plain_metal(sites[0], "cover", tension, bending),))


def scan_checks(
    settings: ScanSettings, scan: ProfileResult, sites: tuple[Site, ...], has_flush: bool
) -> Iterator[Check]:
    """The scan's gaps, deep undercuts, the root, and the plain surfaces of the worst sections."""
    yield _coverage(scan)
    yield from _undercuts(scan, sites)
    yield _root(settings, scan, sites)
    yield from surface_checks(sites, hidden=("root", "gap"))
    if has_flush:
        yield _flush_face(sites)
    if scan.form == "lap":
        yield _cover(scan, sites)
    yield ACROSS_ONLY


def quality_checks(scan: ProfileResult) -> tuple[Check, ...]:
    """The required quality level, if there is one. It needs no load."""
    if scan.quality is None or scan.quality.status is None:
        return ()
    quality = scan.quality
    if quality.status == "cannot tell":
        remedy = "Scan it again, or inspect it and waive this check."
        return (Check.unchecked("quality", f"{quality.reason} {remedy}"),)
    ungraded = f" Not graded: {'; '.join(quality.unseen)}." * bool(quality.passes)
    reason = f"By {quality.standard}. {quality.reason}{ungraded}"
    return (Check("quality", None, reason=reason, passes=quality.passes),)
