"""Reading one face's scan, and cutting it into sections that are the right way up."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from fepipe.core.results import Notes
from fepipe.errors import InputError, located
from fepipe.geometry.limits import LARGEST
from fepipe.geometry.scan.cloud import is_closed
from fepipe.geometry.scan.cutting import ScanCut, ScanCuts, cut_scan
from fepipe.geometry.scan.flush import PROUDEST
from fepipe.geometry.scan.lap import bulge, has_edge
from fepipe.geometry.scan.plates import CLEAR, LapJoint, NoWeld
from fepipe.geometry.scan.quality import (
    COARSEST,
    Unusable,
    check_quality,
    why_uncovered,
    why_unusable,
)
from fepipe.geometry.scan.section import FEWEST_POINTS, LevelledSection, level_section
from fepipe.io.in_memory import MemoryTable
from fepipe.io.scans import Scan, Spacings, read_scan
from fepipe.notes import Rank, without_numbers
from fepipe.scans.coverage import missing_lines, unseen_weld
from fepipe.scans.face_notes import note_cuts, note_file, note_metal_side, note_shape, second_bead
from fepipe.scans.forms import (
    Pilots,
    TeeCuts,
    flat_pilots,
    flush_pilots,
    hollow_depths,
    junctions_of,
    lap_pilots,
    tee_cuts,
)
from fepipe.scans.metal_side import MetalSide, is_bead_shaped, is_cap, is_under
from fepipe.scans.result import JointForm, Unassessed
from fepipe.scans.schema import ScanSettings

_SPANS = (1.0, 2000.0)
"""Across the seam, mm. A scan outside them is taken to be in another unit."""
_WIDTHS = (0.05, 50.0)
"""Of a weld, in thicknesses; likewise."""
_TYPICAL_WIDTHS = (0.3, 12.0)
_SAGS = -0.008
"""The bulge under which the weld of a lap may be upside down."""
_UNIT_HINT = " (mm were assumed; --unit and --height-unit say otherwise)"
_ASK_FOR_UNIT = (
    'state the unit of its coordinates, as in --unit m or --unit um (in a case, unit = "m")'
)


@dataclass(frozen=True, eq=False)
class ScannedFace:
    """One face's scan, cut into sections, with the kind of weld and a typical section."""

    cuts: ScanCuts
    points: int
    weld: Literal["butt", "fillet"]
    flipped: bool
    is_half: bool
    pilot: LevelledSection
    pilots: Mapping[float, LevelledSection]
    """All that are like the typical one, by their position along the seam."""
    unassessed: tuple[Unassessed, ...] = ()
    """What is known to be left out before any section is solved."""
    back: "ScannedFace | None" = None
    """Of a front: the back, if that was scanned."""
    other_weld: "ScannedFace | None" = None
    """Of a tee: its right weld. This is then its left."""
    has_wall: bool = True
    """False for the weld of a tee that was scanned from above, past the attachment's side."""

    @property
    def form(self) -> JointForm | None:
        return "tee" if self.other_weld else self.pilot.layout.form

    @property
    def parts(self) -> "list[ScannedFace]":
        """Those whose points each section holds."""
        return [each for each in (self, self.other_weld, self.back) if each]

    def why_skipped(self, cut: ScanCut, thickness: float) -> str | None:
        """Return what the scan lacks in a section that could not be measured, if anything."""
        if self.other_weld and not len(cut.points):
            return "the attachment does not show with a plate on each side, as it does elsewhere"
        nearest = min(self.pilots, key=lambda position: abs(position - cut.position))
        fault = None if self.is_half else why_uncovered(cut.points, self.pilots[nearest])
        if lack := fault or why_unusable(cut.points, thickness):
            return str(lack)
        if self.form:
            return None
        try:
            level_section(cut.points, thickness, self.flipped, self.is_half)
        except LapJoint as lap:  # the rest of the seam is no lap joint
            return (
                f"one side is {lap.step:.2g} mm higher than the other, as where a second weld or a "
                "plate meets the seam. Such a junction is not solved from a scan"
            )
        except InputError:
            pass
        return None


def _check_axes(scan: Scan) -> None:
    """Refuse a scan that is too small, a closed solid, or plainly in another unit than mm."""
    if len(scan.points) < FEWEST_POINTS:
        raise InputError(
            f"holds {len(scan.points)} points, and a section needs {FEWEST_POINTS}: the scan is "
            "too coarse or too short"
        )
    if scan.triangles is not None and is_closed(scan.triangles):
        raise InputError("is a closed solid: export the scanned face alone, and the back apart")
    if scan.has_unit:
        return
    spans = np.ptp(np.quantile(scan.points, [0.2, 0.8], axis=0), axis=0) / 0.6
    tall = np.ptp(np.quantile(scan.points[:, -1], [0.2, 0.95]))
    if len(spans) == 2 and 0 < spans[0] < 300 and tall > max(100, 8 * spans[0]):
        raise InputError(
            f"it is {tall:.4g} high and only {spans[0]:.4g} long: if the heights are in µm, say "
            '--height-unit um (in a case, height_unit = "um")'
        )
    if spans.max() < _SPANS[0]:
        raise _unlikely(spans.max())


def _unlikely(span: float) -> InputError:
    return InputError(f"it is about {span:.3g} across, which is unlikely in mm: {_ASK_FOR_UNIT}")


def _check_span(cuts: ScanCuts) -> None:
    """Refuse sections whose size is unlikely in mm."""
    points = max((cut.points for cut in cuts.pilots), key=len)
    if len(points) >= FEWEST_POINTS:
        middle = complex(np.median(points.real), np.median(points.imag))
        span = 4 * float(np.median(np.abs(points - middle)))
        if not _SPANS[0] <= span <= _SPANS[1]:
            raise _unlikely(span)


def _check_width(width: float, thickness: float, has_unit: bool, name: str, notes: Notes) -> None:
    """Refuse, or warn of, a weld whose width is out of proportion to the plate."""
    sizes = f"the weld is {width:.3g} mm wide on a plate of {thickness:g} mm"
    if not has_unit and not _WIDTHS[0] <= width / thickness <= _WIDTHS[1]:
        raise InputError(f"{sizes}, which is unlikely: check the thickness, or {_ASK_FOR_UNIT}")
    if not 1 / LARGEST <= width / thickness <= LARGEST:
        raise InputError(f"{sizes}, which cannot be: check the thickness and the scan's unit")
    if not _TYPICAL_WIDTHS[0] <= width / thickness <= _TYPICAL_WIDTHS[1]:
        text = f"In {name} {sizes}: check the thickness and the scan's unit."
        notes.warn(text, "weld-width-unusual", Rank.DOUBTFUL)


def _pilots(cuts: ScanCuts, thickness: float, flip: bool | None) -> dict[float, LevelledSection]:
    """Return a few sections by their position, levelled. They settle what all have in common."""
    for may_be_half in (False, True):
        found, failures = {}, []
        for cut in cuts.pilots:
            try:
                found[cut.position] = level_section(cut.points, thickness, flip, may_be_half)
            except InputError as failure:
                failures.append(failure)
        laps = [failure for failure in failures if isinstance(failure, LapJoint)]
        if len(laps) > len(found):
            return lap_pilots(cuts, thickness, flip)
        # Among many cuts through a bare plate, one or two show a faint weld by chance.
        is_clear = any(pilot.layout.clarity > CLEAR for pilot in found.values())
        if is_clear or 3 * len(found) > len(failures):
            return found
    faults = [fault for cut in cuts.pilots if (fault := why_unusable(cut.points, thickness))]
    raise _usual(faults if 2 * len(faults) > len(failures) else failures)


def _usual(failures: Sequence[InputError]) -> InputError:
    causes = Counter(without_numbers(str(failure)) for failure in failures)
    return max(failures, key=lambda failure: causes[without_numbers(str(failure))])


def _check_quality(cuts: ScanCuts, pilots: Sequence[LevelledSection]) -> None:
    """Refuse a scan that is too coarse or too noisy in all of its pilot sections."""
    if (cuts.pitch or 0.0) > 2 * COARSEST:
        raise Unusable(
            f"the scan is too coarse: its points are about {cuts.pitch:.2g} mm apart, and "
            f"scattered points must be within {2 * COARSEST:g} mm of each other"
        )
    faults = []
    for pilot in pilots:
        try:
            return check_quality(pilot.points)
        except Unusable as fault:
            faults.append(fault)
    raise _usual(faults)


def _face(scan: Scan, cuts: ScanCuts, thickness: float, flip: bool | None) -> ScannedFace:
    """Return the face, with the kind of weld that most of its pilot sections show."""
    return _face_of(scan, cuts, _pilots(cuts, thickness, flip))


def _face_of(scan: Scan, cuts: ScanCuts, pilots: Pilots) -> ScannedFace:
    kinds = {at: (p.layout.kind, p.flipped, p.lone_side is not None) for at, p in pilots.items()}
    typical = Counter(kinds.values()).most_common(1)[0][0]
    alike = {at: pilot for at, pilot in pilots.items() if kinds[at] == typical}
    pilot = sorted(alike.values(), key=lambda each: each.layout.width)[len(alike) // 2]
    return ScannedFace(cuts, len(scan.points), *typical, pilot, alike)


def _upright_face(
    scan: Scan, cuts: ScanCuts, thickness: float, side: MetalSide, front: ScannedFace | None
) -> tuple[ScannedFace, bool]:
    """Return a face whose metal side no key states, and whether the scan settles that side.

    What stands out most from the plates is first taken for the bead.
    """
    face = _face(scan, cuts, thickness, None)
    if face.weld == "fillet":
        return face, False
    if front and cuts.has_up and is_under(face.pilot, front.pilot, thickness):
        if face.flipped == front.flipped:
            raise side.facing_front()
        return face, True
    if cuts.has_up and not face.flipped:
        return face, False
    if is_bead_shaped(pilots := list(face.pilots.values())) or face.is_half:
        if cuts.has_up and not is_cap(pilots):
            raise side.hanging(face.pilot)
        return face, False
    if cuts.has_up:
        return _face(scan, cuts, thickness, False), False
    with suppress(InputError):  # it may be a hollow that is deeper than the bead is high
        other = _face(scan, cuts, thickness, not face.flipped)
        if any(p.is_bead_shaped and not p.layout.is_sunken for p in other.pilots.values()):
            return other, False
    return face, False


def _stated_face(
    scan: Scan, cuts: ScanCuts, thickness: float, side: MetalSide, flip: bool
) -> ScannedFace:
    """Return a face that is the way up which its key states."""
    face = _face(scan, cuts, thickness, flip)
    if flip and face.pilot.layout.is_sunken and is_cap(list(face.pilots.values())):
        raise NoWeld(f"turned over by {side.key}, the scan has a groove where it had a cap")
    return face


def _tee(scan: Scan, tee: TeeCuts, thickness: float, flip: bool | None) -> ScannedFace:
    """Return the left weld of a tee, with the right one."""
    if flip is not None and flip != tee.hangs and tee.welds[0].turn == 1:
        raise NoWeld("with that side for the metal, the attachment of the tee is a slot")
    left, right = (
        replace(_face(scan, cuts, thickness, tee.hangs), has_wall=has_wall)
        for cuts, has_wall in zip(tee.welds, tee.has_walls, strict=True)
    )
    return replace(left, other_weld=right)


def _recognised(
    scan: Scan, cuts: ScanCuts, geometry: ScanSettings, side: MetalSide, front: ScannedFace | None
) -> tuple[ScannedFace, bool]:
    """Return the face as whichever joint it shows, and whether its metal side is settled."""
    thickness, flush = geometry.thickness, None if front else geometry.flush
    flip = geometry.back_flip if front and geometry.back_flip is not None else geometry.flip

    def flat(pilots: Pilots) -> tuple[ScannedFace, bool]:
        face = _face_of(scan, cuts, pilots)
        if flip is None and front and cuts.has_up and is_under(face.pilot, front.pilot, thickness):
            return _face_of(scan, cuts, flush_pilots(cuts, thickness, not front.flipped)), True
        return face, flip is not None

    if flush:
        return flat(flush_pilots(cuts, thickness, flip))
    if tee := tee_cuts(cuts, thickness):
        return _tee(scan, tee, thickness, flip), flip is not None
    try:
        if flip is None:
            face, is_settled = _upright_face(scan, cuts, thickness, side, front)
        else:
            face, is_settled = _stated_face(scan, cuts, thickness, side, flip), True
    except InputError as fault:
        may_be_flat = flush is None and not isinstance(fault, Unusable)
        if may_be_flat and (pilots := flat_pilots(cuts, thickness, flip)):
            return flat(pilots)
        raise
    is_faint = face.flipped != bool(flip) or face.pilot.layout.height < PROUDEST or not cuts.has_up
    is_patchy = 3 * len(face.pilots) <= 2 * len(cuts.pilots) and face.weld == "butt"
    if flush is None and is_faint and is_patchy and (pilots := flat_pilots(cuts, thickness, flip)):
        return flat(pilots)
    return face, is_settled


def _without(face: ScannedFace, met: Sequence[Unassessed]) -> ScannedFace:
    """Return a face without its sections at these junctions."""

    def is_clear(position: float) -> bool:
        return not any(each.start <= position <= each.end for each in met)

    sections = [cut for cut in face.cuts.sections if is_clear(cut.position)]
    pilots = {at: pilot for at, pilot in face.pilots.items() if is_clear(at)}
    if not pilots:
        raise InputError("another weld meets the seam all along this scan: scan more of the seam")
    pilot = sorted(pilots.values(), key=lambda each: each.layout.width)[len(pilots) // 2]
    other = face.other_weld and _without(face.other_weld, met)
    cuts = replace(face.cuts, sections=sections)
    return replace(face, cuts=cuts, pilots=pilots, pilot=pilot, other_weld=other)


def _unassessed(
    face: ScannedFace, side: MetalSide, is_settled: bool, name: str, thickness: float
) -> Iterator[Unassessed]:
    """Yield the doubts that hold along the whole of a face."""
    start, end = (face.cuts.sections[end].position for end in (0, -1))
    for bead in filter(None, (second_bead(list(p.pilots.values()), name) for p in face.parts)):
        yield Unassessed(kind="second bead", face=side.face, start=start, end=end, reason=bead)
    pilots = face.pilots.values()
    if face.form == "lap" and not is_settled:
        sag = np.mean([bulge(each) for each in pilots])
        if sag < (_SAGS if face.cuts.has_up else -_SAGS) and not has_edge(face.pilot):
            reason = (
                f"The lap in {name} may be upside down, with its toe at the top: {side.choice}."
            )
            yield Unassessed(kind="metal side", face=side.face, start=start, end=end, reason=reason)
    is_guessed = face.form == "flush" and not (is_settled or face.cuts.has_up)
    if is_guessed and min(hollow_depths(face.cuts, thickness)) > PROUDEST / 2:
        reason = f"The flush face in {name} has hollows whichever way up it is: {side.choice}."
        yield Unassessed(kind="metal side", face=side.face, start=start, end=end, reason=reason)
    if is_settled or face.weld == "fillet" or face.form:
        return
    if face.flipped if face.cuts.has_up else not any(each.is_bead_shaped for each in pilots):
        shape = "lies below its plates" if face.cuts.has_up else "has the shape of a hollow"
        reason = f"The weld in {name} {shape}, but was solved as a bead: {side.choice}."
        yield Unassessed(kind="metal side", face=side.face, start=start, end=end, reason=reason)


def read_face(
    path: Path | MemoryTable, geometry: ScanSettings, notes: Notes, front: ScannedFace | None = None
) -> ScannedFace:
    """Return one face's scan, read, checked and cut into sections. The back is given `front`."""
    side = MetalSide("back" if front else "front")
    spacings = Spacings(geometry.point_spacing, geometry.profile_spacing)
    scan = read_scan(
        path, geometry.unit, geometry.height_unit, geometry.columns, geometry.table_format, spacings
    )
    with located(path):
        _check_axes(scan)
        cuts = cut_scan(scan.points, scan.triangles, geometry.thickness, geometry.section_spacing)
        if not scan.has_unit:
            _check_span(cuts)
        try:
            face, is_settled = _recognised(scan, cuts, geometry, side, front)
            width = face.pilot.layout.width
            _check_width(width, geometry.thickness, scan.has_unit, path.name, notes)
            _check_quality(cuts, list(face.pilots.values()))
        except (NoWeld, Unusable) as fault:
            raise InputError(f"{fault}{'' if scan.has_unit else _UNIT_HINT}") from None
        parts = list(missing_lines(cuts, side.face))
        if met := junctions_of(
            [(each.cuts.sections, each.pilot) for each in face.parts], side.face
        ):
            face = _without(face, met)
    parts += [*met, *_unassessed(face, side, is_settled, path.name, geometry.thickness)]
    if face.form == "flush" and not (front or geometry.flush):
        parts.append(unseen_weld(cuts, path.name))
    note_file(scan, path.name, notes)
    if not is_settled:
        note_metal_side(cuts, face.pilot, side, path.name, notes)
    for each in face.parts:
        note_shape(list(each.pilots.values()), path.name, notes)
    note_cuts(cuts, path.name, notes)
    return replace(face, unassessed=tuple(parts))
