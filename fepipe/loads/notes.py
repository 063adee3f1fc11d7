"""What the user should know about a load and its count."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fepipe.core.results import Notes
from fepipe.fatigue.cycles import Totals, totals
from fepipe.loads.signals import LoadSource
from fepipe.notes import Rank, warning

if TYPE_CHECKING:
    from fepipe.loads.signals import History


_RESIDUES = {
    "half": "ranges left open count as half cycles",
    "repeat": "the history repeats, so every range closes",
}
_NOTICEABLE = 0.05
_SHORT = 100_000
"""Cycles up to which both rules for the residue are tried."""
_PLAUSIBLE_PEAKS = (0.1, 3000.0)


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
        notes.add(warning(said, "gate-omits-damage", Rank.UNSAFE) if share > _NOTICEABLE else said)
    if repeats and history.residue == "half" and whole.count < _SHORT:
        closed = totals(replace(history, residue="repeat").cycles(history.gated))
        if (more := closed.cubes / kept.cubes - 1) > _NOTICEABLE:
            notes.warn(
                f"If the history repeats end to end, its open ranges close and Σ n·Δσ³ is"
                f' {100 * more:.0f} % greater: set load.residue = "repeat" for that.',
                "open-ranges-matter",
                Rank.UNSAFE,
            )


def note_size(
    source: LoadSource, notes: Notes, stress: str = "nominal", keys: str = "its unit (load.unit)"
) -> None:
    """Warn of an implausible peak stress, which points to a file in another unit."""
    if source.kind == "constant" or source.unit != "MPa":
        return
    if source.quantity == "strain":
        notes.assume("The strain is elastic and uniaxial: stress = E·strain.")
    peak = max(-source.extremes.minimum, source.extremes.maximum)
    if not _PLAUSIBLE_PEAKS[0] <= peak <= _PLAUSIBLE_PEAKS[1]:
        notes.warn(
            f"The {stress} stress from {source.file} peaks at {peak:.4g} MPa, which is not"
            f" plausible: check {keys}, and look for false readings.",
            "implausible-stress",
            Rank.UNSAFE,
        )
