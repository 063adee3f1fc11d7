"""What the user should know about a load and its count."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fepipe.core.results import Notes
from fepipe.fatigue.cycles import Totals, totals
from fepipe.loads.signals import LoadSource, Mix
from fepipe.notes import Rank

if TYPE_CHECKING:
    from fepipe.loads.signals import History


_RESIDUES = {
    "half": "ranges left open count as half cycles",
    "repeat": "the history repeats, so every range closes",
}
_NOTICEABLE = 0.05
_HALF_A_CLASS = 0.2
"""The rise in damage that half the step between two classes makes."""
_SHORT = 100_000
"""Cycles up to which both rules for the residue are tried."""
_LEAST_PEAK = 0.1
_GREATEST_PEAK = 2000.0
"""MPa. The strongest structural steels break below this."""


def note_counting(
    history: "History", whole: Totals, kept: Totals, unit: str, notes: Notes, repeats: bool = True
) -> None:
    """Note how a history was counted.

    `whole` and `kept` are the totals before and after the gate. With `repeats`, a life is sought.
    """
    notes.assume(f"Rainflow counting to ASTM E1049, without binning; {_RESIDUES[history.residue]}.")
    if history.gate and whole.cubes:
        gate = f"{history.gate:g} {unit}".strip()
        share = max(1 - kept.cubes / whole.cubes, 0.0)
        said = (
            f"The gate of {gate} leaves out"
            f" {whole.count - kept.count:.12g} of {whole.count:.12g} cycles, with"
            f" {100 * share:.2g} % of Σ n·range³."
        )
        if share > _NOTICEABLE:
            notes.warn(f"{said} Lower load.gate.", "gate-omits-damage", Rank.UNCHECKED)
        else:
            notes.assume(said)
    if repeats and history.residue == "half" and whole.count < _SHORT:
        closed = totals(replace(history, residue="repeat").cycles(history.gated))
        if (more := closed.cubes / kept.cubes - 1) > _NOTICEABLE:
            notes.warn(
                f"If the history repeats end to end, its open ranges close and Σ n·Δσ³ is"
                f' {100 * more:.0f} % greater: set load.residue = "repeat" for that.',
                "open-ranges",
                Rank.UNCHECKED if more > _HALF_A_CLASS else Rank.UNSAFE,
            )


def _shear_peak(source: LoadSource) -> float:
    shear = source.shear
    return abs(shear.signal.extremes(Mix(shear.factor)).peak) if shear else 0.0


def note_size(
    source: LoadSource, notes: Notes, stress: str = "nominal", keys: str = "its unit (load.unit)"
) -> None:
    """Warn of a peak stress, of either sign and on either face, that points to a slip of unit."""
    if source.unit != "MPa":
        return
    peak = max((source.signal.extremes(face).peak for face in source.faces), key=abs)
    static = source.membrane.offset
    if source.quantity == "strain" and source.file:
        notes.assume("The strain is elastic and uniaxial: stress = E·strain.")
    elif source.quantity == "strain":
        peak = static  # under strain control, E·strain is no stress that the metal carries
    said = f"The {stress} stress{f' from {source.file}' if source.file else ''} peaks at {peak:.4g}"
    check = f"{keys}, and look for false readings" if source.file else "the units in [load]"
    if abs(peak) > _GREATEST_PEAK:
        share = f"load.static_stress, which gives {static:.4g} MPa of it, and " if static else ""
        notes.warn(
            f"{said} MPa, which is not plausible, as no structural metal carries it: check"
            f" {share}{check}.",
            "impossible-stress",
            Rank.UNCHECKED,
        )
    elif source.file and (abs(peak) or _shear_peak(source)) < _LEAST_PEAK:
        notes.warn(
            f"{said} MPa, which is not plausible: check {check}.", "tiny-stress", Rank.UNCHECKED
        )
