"""Whole generated seams: short flaws in 3D, and an even seam from a noisy scanner."""

from docs.evidence.tables import single_values
from tests.validation.test_whole_seams import EVEN, FLAWS, even_stress, run_row


def _name(row):
    plate = f"{row['thickness']:g} mm plate"
    if not row["depth"]:
        return f"{plate}, no flaw"
    length = "endless" if row["along"] > 100 else f"{row['along']:g} mm along"
    return f"{plate}, {row['depth']:g} mm deep, {row['across']:g} mm across, {length}"


def whole_seams():
    yield (
        "A double-sided butt weld has a bell-shaped flaw at one toe. It is scanned every 0.05 mm "
        "with 10 µm of noise, on lines 0.2 mm apart. Ours is `life.averaged_stress.kf`. The "
        "reference is from quadratic hexahedra on the true surface. Sizes across and along are "
        "from the flaw's middle to where 1/e of its depth is left."
    )
    yield single_values(
        (_name(row), run_row(row).life.averaged_stress.kf, row["kf_averaged"], 0.05)
        for row in FLAWS
    )
    yield (
        "The same weld without a flaw is scanned every 0.2 mm with 25 µm of noise, and has a span "
        "of 500 mm. Ours is the stress factor that its life implies, with any misalignment."
    )
    short, long = (even_stress(lines)[1] for lines in (150, 1500))
    yield single_values(
        [
            ("150 lines, against the true surface", short, EVEN, 0.06),
            ("1500 lines, against 150", long, short, 0.02),
        ]
    )
