"""What can fail in a scanned weld, beside the toes that are its sites."""

from collections.abc import Iterator

from fepipe.joints.checks import ACROSS_ONLY, flush_root, surface_checks
from fepipe.joints.site import ROOT, Check, Site
from fepipe.scans.result import ProfileResult
from fepipe.scans.schema import ScanSettings


def _root(settings: ScanSettings, scan: ProfileResult, sites: tuple[Site, ...]) -> Check:
    if scan.weld == "fillet" and settings.loaded_plate == "both":
        return Check.unchecked(
            ROOT,
            "Both plates are loaded, so the weld carries load and may crack from its root, which "
            "no scan shows. Add [life.throat] with the size of its throat.",
        )
    if scan.weld == "fillet":
        reason = "The loaded plate is taken to run on past the weld, so the root carries no load."
        return Check.bounded(ROOT, f"{reason} If it ends there, add [life.throat].")
    if sites[0].two_faced or settings.back is not None:
        return Check.bounded(ROOT, "The weld is taken as fully fused, with toes on both faces.")
    return flush_root(sites, "The back is not scanned, and is taken as fully fused and flush.")


def scan_checks(
    settings: ScanSettings, scan: ProfileResult, sites: tuple[Site, ...]
) -> Iterator[Check]:
    """The root, and the plain surfaces of the sections that could govern."""
    yield _root(settings, scan, sites)
    yield from surface_checks(sites)
    yield ACROSS_ONLY
