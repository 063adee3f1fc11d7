"""Where most published tests of a kind of joint fail before a method's design life.

The validation page has each method's whole record, and the tests hold these figures against it.
"""

from dataclasses import dataclass

from fepipe.core.results import Notes
from fepipe.fatigue.design_curves import design_curve
from fepipe.fatigue.sn_curve import REFERENCE_CYCLES
from fepipe.life.context import LifeSolution
from fepipe.life.stress_life.analysis import StressSolution
from fepipe.notes import Rank

THIN_SHEET = "thin_sheet"
"""Stands for any detail in a plate under `_THINNEST_PLATE` mm."""
_THINNEST_PLATE = 5.0
_LIKE_CLASS = 0.85
"""A record speaks for any class with at least this share of its own class's strength."""


@dataclass(frozen=True)
class MethodRecord:
    """How a method did on one group of tests, with assumed beads and no misalignment."""

    tests: str
    count: int
    curve: str
    unsafe_percent: int
    advice: str
    covered_by: frozenset[str] = frozenset()
    """The methods that make up for it, if the case has one of them or a verdict adds it."""


_COVERS = MethodRecord(
    "cover plates and laps",
    59,
    "IIW FAT100",
    63,
    "Check the joint by [life.averaged_stress], [life.effective_notch] or its nominal class too.",
)
_SHEET = f"sheet under {_THINNEST_PLATE:g} mm"
_SHEET_ADVICE = "Check the joint on its nominal class too."

RECORDS = {
    ("hot_spot", "cover_plate"): _COVERS,
    ("hot_spot", "double_lap"): _COVERS,
    ("hot_spot", "load_carrying_cruciform"): MethodRecord(
        "load-carrying fillet welds that cracked wholly or partly from the root",
        119,
        "IIW FAT90",
        62,
        "It says nothing of the root, which [life.throat] or [life.effective_notch] assesses.",
        frozenset({"throat", "effective_notch"}),
    ),
    ("effective_notch", THIN_SHEET): MethodRecord(_SHEET, 257, "IIW FAT630", 83, _SHEET_ADVICE),
    ("averaged_stress", THIN_SHEET): MethodRecord(
        _SHEET, 257, "Baumgartner FAT160", 52, _SHEET_ADVICE
    ),
}
"""By method and kind of detail."""


def note_record(method: str, solution: LifeSolution, notes: Notes) -> None:
    """Tell, with the figure, if the method is unsafe on most tests of this kind of joint."""
    if not isinstance(solution, StressSolution) or not isinstance(solution.curve, str):
        return  # a curve of the user's own has its own tests
    site, strength = solution.context.site, design_curve(solution.curve).strength(REFERENCE_CYCLES)
    is_thin = (site.plate_thickness or _THINNEST_PLATE) < _THINNEST_PLATE
    for kind in (site.weld.detail.name, *[THIN_SHEET] * is_thin):
        record = RECORDS.get((method, kind))
        if record is None:
            continue
        if strength >= _LIKE_CLASS * design_curve(record.curve).strength(REFERENCE_CYCLES):
            inputs = solution.context.inputs
            has_verdict = inputs.load is not None and inputs.load.has_design_life
            is_covered = record.covered_by if has_verdict else record.covered_by & {*inputs.methods}
            notes.tell(
                not is_covered,
                f"Of {record.count} published tests of {record.tests}, {record.unsafe_percent} % "
                f"failed before the design life of life.{method} on {record.curve}. "
                f"{record.advice}",
                f"unsafe-on-tests-{method.replace('_', '-')}",
                Rank.UNSAFE,
            )
