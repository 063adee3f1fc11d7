"""The sections to solve: those of the front, each with the back's that lies under it."""

from collections.abc import Sequence

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.geometry.scan.thinning import telling
from fepipe.notes import Rank
from fepipe.scans.reading import ScannedFace
from fepipe.scans.result import Unassessed
from fepipe.scans.section import SectionPoints


def _nearest(wanted: FloatArray, found: FloatArray) -> IntArray:
    return np.asarray(np.rint(np.interp(wanted, found, np.arange(len(found)))), dtype=np.intp)


def paired(
    faces: Sequence[ScannedFace], notes: Notes
) -> tuple[list[SectionPoints], list[Unassessed]]:
    """Return the sections of one face or of two, and the parts of the seam that they lack.

    Two faces are paired from their starts, and all positions are the front's.
    """
    front, fronts = faces[0], faces[0].cuts.sections
    unassessed = list(front.unassessed)
    if len(faces) == 1:
        rows = enumerate(zip(*(each.cuts.sections for each in front.parts), strict=True), start=1)
        jobs = [SectionPoints(n, row[0].position, tuple(c.points for c in row)) for n, row in rows]
        return jobs, unassessed
    back, backs = faces[1], faces[1].cuts.sections
    if "fillet" in (front.weld, back.weld) or front.is_half or back.is_half:
        raise InputError("back: a second scan goes with a butt weld, whole on both faces")
    start, shift = fronts[0].position, fronts[0].position - backs[0].position
    above = np.array([cut.position for cut in fronts])
    below = np.array([cut.position for cut in backs]) + shift
    for part in back.unassessed:
        moved = {"start": part.start + shift, "end": part.end + shift}
        unassessed.append(part.model_copy(update=moved))
    if abs(above[-1] - below[-1]) > 0.1 * (above[-1] - start) + 1:
        text = (
            f"The front's scan covers {above[-1] - start:.4g} mm of seam and the back's "
            f"{below[-1] - start:.4g} mm: they are paired from their starts."
        )
        notes.warn(text, "faces-differ-in-length", Rank.DOUBTFUL)
        if min(len(fronts), len(backs)) > 1:  # a trace stands for the whole seam
            first, last = sorted((above[-1], below[-1]))
            face = "back" if below[-1] < above[-1] else "front"
            unassessed.append(Unassessed(kind="gap", face=face, start=first, end=last, reason=text))
    under, over = _nearest(above, below), _nearest(below, above)
    pairs = [(above[number], number, other) for number, other in enumerate(under)]
    flawed = set(telling([cut.points for cut in backs], under.tolist())) - set(under.tolist())
    pairs += [(below[number], over[number], number) for number in flawed]
    jobs = [
        SectionPoints(number, float(position), (fronts[one].points, backs[other].points))
        for number, (position, one, other) in enumerate(sorted(pairs), start=1)
    ]
    return jobs, unassessed
