"""From the measured sections of a scan to the keys of its result that grade its seam."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from fepipe.core.results import Notes
from fepipe.io.tables import csv_bytes
from fepipe.scans.quality.analysis import Requirement, grade
from fepipe.scans.quality.result import Face, Imperfection
from fepipe.scans.quality.sizes import FaceGauges
from fepipe.scans.reading import ScannedFace
from fepipe.scans.result import ScanSection, Unassessed

TABLE = "imperfections.csv"


def _faces(sections: list[ScanSection]) -> Iterator[FaceGauges]:
    """Copies are left out, as they would hide the noise from section to section."""
    steps = np.diff([section.position for section in sections])
    step = float(np.median(steps)) if len(steps) else 0.0
    measured = [section for section in sections if section.measured_in is None]
    positions = np.array([section.position for section in measured])
    for gauges in zip(*(section.gauges for section in measured), strict=True):
        yield FaceGauges(gauges[0].face, positions, gauges, step)


def _left_out(unassessed: list[Unassessed]) -> list[str]:
    """Tell of the parts that could hide an imperfection. An unsolved one was still measured."""
    parts = [part for part in unassessed if part.can_hide_flaw and part.kind != "unsolved"]
    more = f" There are {len(parts)} such parts." * (len(parts) > 1)
    return [f"A part at {p.start:.1f} mm is not graded: {p.reason}{more}" for p in parts[:1]]


def _locate(
    front: ScannedFace, face: Face, position: float, point: complex
) -> tuple[float, float, float]:
    """The back has axes of its own, and is paired with the front from their starts."""
    cuts = (front.back if face == "back" and front.back else front).cuts
    return cuts.placed(
        position + cuts.sections[0].position - front.cuts.sections[0].position, point
    )


def _table(rows: list[Imperfection]) -> bytes:
    cells = [
        row.model_dump(exclude={"could_be", "limits", "location", "across"})
        | dict(zip("xyz", row.location or [None] * 3, strict=True))
        | {"could_be": " or ".join(row.could_be)}
        for row in rows
    ]
    return csv_bytes({key: [row[key] for row in cells] for key in cells[0]})


def _finished(section: ScanSection, middles: dict[Face, float]) -> ScanSection:
    """Return a section without its gauges, and with the places of its notches from them."""
    across = [
        round(x - middles[gauge.face], 3)
        for key in ("toes", "hollows")
        for gauge in section.gauges
        for x in getattr(gauge, key)
    ]
    is_sound = len(across) == len(section.notches)
    return section.model_copy(update={"gauges": [], "across": across if is_sound else []})


def graded(
    wanted: Requirement,
    sections: list[ScanSection],
    unassessed: list[Unassessed],
    front: ScannedFace,
    thickness: float,
    notes: Notes,
) -> dict[str, Any]:
    """Return the keys of a `ProfileResult` that grading gives, and its sections without gauges."""
    faces, locate = list(_faces(sections)), partial(_locate, front)
    fields = grade(wanted, faces, thickness, _left_out(unassessed), locate, notes)
    if rows := fields["imperfections"]:
        notes.attachments[TABLE] = partial(_table, rows)
    middles = {face.face: face.middle for face in faces}
    return fields | {"sections": [_finished(each, middles) for each in sections]}
