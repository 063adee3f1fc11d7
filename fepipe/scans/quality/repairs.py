"""The stretches of a seam that are to be repaired."""

from collections.abc import Iterable

from fepipe.scans.quality.result import Repair

DESIGN_LIFE = "design life"
_APART = 5.0
"""Two stretches with less than this between them, in mm, are one repair."""


def merged(repairs: Iterable[Repair]) -> list[Repair]:
    """Return the repairs in order along the seam, with neighbours on one side joined."""
    found: list[Repair] = []
    for each in sorted(repairs, key=lambda each: (each.face, each.side, each.start)):
        last = found[-1] if found else None
        if (
            last
            and (last.face, last.side) == (each.face, each.side)
            and each.start < last.end + _APART
        ):
            known = [value for value in (last.utilisation, each.utilisation) if value is not None]
            joined = {
                "end": max(last.end, each.end),
                "reasons": list(dict.fromkeys([*last.reasons, *each.reasons])),
                "utilisation": max(known, default=None),
            }
            found[-1] = last.model_copy(update=joined)
        else:
            found.append(each)
    return sorted(found, key=lambda each: (each.start, each.face, each.side))
