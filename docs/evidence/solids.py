"""The longitudinal attachment against the independent solver, and the 3D solver's benchmarks."""

from pathlib import Path
from tempfile import TemporaryDirectory

from docs.evidence.tables import number, percent, single_values, table, verdict
from tests.validation import test_parts, test_section
from tests.validation import test_solid_benchmarks as solid
from tests.validation.test_attachment import LIMITS, compared
from tests.validation.test_ngsolve_reference import rows

_COLUMNS = {
    "hs_05_15": "hot spot, 0.5t and 1.5t",
    "hs_04_10": "hot spot, 0.4t and t",
    "kt_1mm": "Kt",
}
_FACES = {"1": "one face", "2": "both faces"}
_BESIDE_CALCULIX = {
    "displacement": "the worst displacement",
    "stress": "the root mean square of the nodal stresses",
    "peak": "the peak axial stress on the toe",
}


def attachments():
    found = [(row, each) for row in rows("longitudinal_attachment") for each in compared(row)]
    yield (
        "The reference is NGSolve again, in tension. It is good to 0.1 % in the hot-spot "
        "factor, and to 0.4 % in Kt, for which the toe has a radius of 1 mm."
    )
    yield table(
        ("Joint", "Quantity", "Ours", "Reference", "Error", "Stated error", "Limit"),
        (
            (
                f"{row['thickness']} mm plate, {_FACES[row['sides']]}",
                _COLUMNS[each.column],
                *map(number, (each.ours, each.reference)),
                *map(percent, (each.error, each.stated_error)),
                verdict(each.error, LIMITS[each.column]),
            )
            for row, each in found
        ),
    )
    yield (
        "The error is at most twice the stated one plus the reference's own in "
        f"{sum(each.is_honest for _, each in found)} of these {len(found)} values."
    )


def sections():
    yield (
        "[A section on a structure](methods/section-on-a-structure.md) at the end of a gusset, "
        "with its allowance, over the averaged stress that fepipe solves in 3D for the same toe of "
        "1 mm. The short section's attachment is as thick as the gusset, and the long one's as "
        "thick as the gusset is long. The allowance was set on these joints and four others, so "
        "this is no independent test of it."
    )
    lines = []
    for sizes in test_section.attachments():
        with TemporaryDirectory() as folder:
            found = test_section.estimates(sizes, Path(folder))
        name = "{thickness} mm plate, gusset {length} × {attachment_thickness} mm, ".format(**sizes)
        shortfall = verdict(max(1 - min(found), 0.0), round(1 - test_section.LEAST, 2))
        lines.append((name + _FACES[str(sizes["sides"])], *(f"{x:.2f}" for x in found), shortfall))
    loads = [f"{size}, {load}" for size in ("Short", "Long") for load in ("tension", "bending")]
    yield table(("Joint", *loads, "Most that it may read low"), lines)


def solver():
    le10 = [
        (
            f"NAFEMS LE10: σyy at D on {' × '.join(map(str, grid))} cells, MPa",
            solid.le10_stress(grid),
        )
        for grid in ((8, 16, 8), (12, 24, 12))
    ]
    yield single_values([(*line, solid.LE10_TARGET, solid.LE10_LIMIT) for line in le10])
    lines = [
        ("Patch test on curved elements: the worst stress", solid.patch_error(), solid.PATCH_LIMIT)
    ]
    with TemporaryDirectory() as folder:
        for load in ("tension", "bending"):
            lines += [
                (f"CalculiX in {load}: {_BESIDE_CALCULIX[key]}", value, solid.CALCULIX_LIMITS[key])
                for key, value in solid.beside_calculix(Path(folder), load).items()
            ]
    yield table(
        ("Check", "Difference, over the largest value", "Limit"),
        ((name, percent(value), verdict(value, limit)) for name, value, limit in lines),
    )
    yield (
        "CalculiX solves the first mesh of the example attachment, as C3D10 elements. It "
        "extrapolates stresses from four points in each, so they agree less closely than the "
        "displacements do."
    )


def parts():
    found = [
        (name, toe["point"], step, each)
        for name in test_parts.NAMES
        for toe_number, toe in enumerate(test_parts.reference(name)[1])
        for step, each in enumerate(test_parts.compared(name, toe_number), start=1)
    ]
    yield (
        "Two STEP files, of which the second is an assembly, against converged values from an "
        "independent solver that are good to 0.2 %. Each toe is given by hand, and has a mesh of "
        "its own. Errors are shares of the worst stress in the same step."
    )
    yield table(
        ("Part", "Toe, mm", "Step", "Ours, MPa", "Reference", "Error", "Stated error", "Limit"),
        (
            (
                name.replace("_", " "),
                ", ".join(f"{part:.4g}" for part in point),
                str(step),
                *map(number, (each.ours, each.reference)),
                *map(percent, (abs(each.error), each.stated_error)),
                verdict(abs(each.error), test_parts.LIMIT),
            )
            for name, point, step, each in found
        ),
    )
    yield (
        f"The error is at most twice the stated one in {sum(row[3].is_honest for row in found)} of "
        f"these {len(found)} values. The [benchmark](benchmarks.md#cad-parts) reads the same toes "
        "on the mesh of all the welds that are found."
    )
