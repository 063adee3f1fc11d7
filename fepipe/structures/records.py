"""A seam's stresses as records, steps and files, with notes on how far to trust them."""

import math
from functools import partial

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Attachments, Notes, Step, operand, weighted_sum
from fepipe.geometry.limits import THICKEST, THINNEST
from fepipe.notes import Rank
from fepipe.stress.hot_spot import LINEARISATION, RULES, STRUCTURAL
from fepipe.stress.seam.blocks import BlockPaths
from fepipe.stress.seam.meshed import MeshSeam
from fepipe.stress.seam.path import ReadOutPaths, principal_stresses
from fepipe.structures.mesh_check import check_mesh, in_simplices
from fepipe.structures.placing import PlacedSeam, is_flat
from fepipe.structures.readout import GoverningStresses
from fepipe.structures.result import ReadOutPoint, ToePoint
from fepipe.structures.schema import HotSpotSettings
from fepipe.structures.source import SOLVED_HERE, StressSource

_VECTORS = {"toe": "", "direction": "direction_", "normal": "normal_"}
_LARGEST_PLAUSIBLE_STRESS = 5000.0
"""MPa. A greater stress was more likely read in the wrong unit."""


def toe_points(
    source: StressSource, placed: PlacedSeam, governing: GoverningStresses
) -> list[ToePoint]:
    """Return the structural stresses at every point of the toe line, as records."""
    frames, is_range = placed.seam.frames, len(source.steps) > 1
    greater, lesser, angle = principal_stresses(governing.states)
    numbers: dict[str, FloatArray] = {
        "position": placed.line.positions,
        "hot_spot": governing.states[:, 0],
        "parallel": governing.states[:, 1],
        "shear": governing.states[:, 2],
        "principal_max": greater,
        "principal_min": lesser,
        "principal_angle": angle,
        "effective": governing.effective,
        "membrane": governing.membrane,
        "bending": governing.states[:, 0] - governing.membrane,
        "mean": governing.means,
    }
    columns: dict[str, list[object]] = {
        name: [None if math.isnan(value) else value + 0.0 for value in values.tolist()]
        for name, values in numbers.items()
    }
    normals = (
        np.where(governing.sides[:, None] == 1, -frames.normals, frames.normals).round(12) + 0.0
    )
    columns["toe"] = (frames.origins.round(12) + 0.0).tolist()
    columns["direction"] = (frames.directions.round(12) + 0.0).tolist()
    columns["normal"] = [normal if any(normal) else None for normal in normals.tolist()]
    sides = ("top", "bottom") if len(source.arrays) > 1 else (source.surface,)
    columns["surface"] = [sides[side] for side in governing.sides]
    if is_range:
        columns["from_step"] = [source.steps[place] for place in governing.lower]
        columns["to_step"] = [source.steps[place] for place in governing.upper]
    rows = zip(*columns.values(), strict=True)
    return [ToePoint.model_validate(dict(zip(columns, row, strict=True))) for row in rows]


def _extrapolation(name: str, symbol: str, value: float, readings: list[ReadOutPoint]) -> Step:
    """Return the step that extrapolates the readings to the toe."""
    weights = [reading.weight for reading in readings]
    places = [f"{symbol}({reading.distance:.4g} mm)" for reading in readings]
    equation = f"{symbol}hs = " + weighted_sum(weights, places)
    hot_spot_steps = weighted_sum(weights, [operand(reading.stress) for reading in readings])
    return Step(name=name, value=value, unit="MPa", equation=equation, working=hot_spot_steps)


def hot_spot_steps(
    point: ToePoint, readings: list[ReadOutPoint], settings: HotSpotSettings
) -> list[Step]:
    """Return the calculation steps from the readings to the hot-spot and effective stresses."""
    rule, is_range = RULES[settings.rule], point.mean is not None
    stress, symbol = ("stress range", "Δσ") if is_range else ("stress", "σ")

    def step(name: str, value: float | None, equation: str = "") -> Step:
        return Step(name=name, value=value, unit="MPa", equation=equation)

    way = "from" if rule.path == "surface" else "under"
    steps = [
        step(f"{stress.capitalize()} {r.distance:.4g} mm {way} the toe", r.stress) for r in readings
    ]
    name, parts = f"Hot-spot {stress}", ("(σtop + σbottom)/2", "σhs − σm")
    if readings:
        steps.append(_extrapolation(name, symbol, point.hot_spot, readings))
    else:
        steps.append(step(name, point.hot_spot, f"{symbol}hs = σm + σb"))
        parts = ("∫σ dz/t", "6∫σ·(t/2 − z) dz/t²")
        if settings.rule == STRUCTURAL:
            parts = ("force per length/t", "6·moment per length/t²")
    circle = "(σ⊥ + σ∥)/2 {} √((σ⊥ − σ∥)²/4 + τ²)"
    effective = {
        "IIW": "the largest |σ1|, |σ2| if within ±60°, else max(|σ⊥|, the other)",
        "DNV": "max(√(σ⊥² + 0.81·τ²), α·|σ1|, α·|σ2|)",
    }
    steps += [
        step("Membrane stress", point.membrane, f"σm = {parts[0]}"),
        step("Bending stress", point.bending, f"σb = {parts[1]}"),
        step("Mean hot-spot stress", point.mean),
        step("Stress parallel to the toe, σ∥", point.parallel),
        step("Shear stress, τ", point.shear),
        step("Maximum principal stress, σ1", point.principal_max, "σ1 = " + circle.format("+")),
        step("Minimum principal stress, σ2", point.principal_min, "σ2 = " + circle.format("−")),
        Step(
            name="Angle of σ1 from the direction",
            value=point.principal_angle,
            unit="°",
            equation="φ = ½·atan2(2τ, σ⊥ − σ∥)",
        ),
        step(
            f"Effective {stress} ({rule.code})", point.effective, f"σeff = {effective[rule.code]}"
        ),
    ]
    return [each for each in steps if each.value is not None]


def _complete_fields(points: list[ToePoint]) -> list[str]:
    """Return the names of the fields that have a value at every point."""
    return [n for n in ToePoint.model_fields if all(getattr(p, n) is not None for p in points)]


def _csv(points: list[ToePoint]) -> bytes:
    from fepipe.io.tables import csv_bytes

    columns: dict[str, list[object]] = {}
    for name in _complete_fields(points):
        values = [getattr(point, name) for point in points]
        if name in _VECTORS:
            columns |= {_VECTORS[name] + a: [v[n] for v in values] for n, a in enumerate("xyz")}
        else:
            columns[name] = values
    return csv_bytes(columns)


def _vtu(points: list[ToePoint]) -> bytes:
    from fepipe.io.vtu import vtu_bytes

    names = [name for name in _complete_fields(points) if name != "surface"]
    arrays = {name: np.array([getattr(p, name) for p in points], dtype=float) for name in names}
    toes, numbers = arrays.pop("toe"), np.arange(len(points))
    if len(points) == 1:
        return vtu_bytes(toes, "vertex", numbers[:, None], arrays)
    return vtu_bytes(toes, "line", np.column_stack([numbers[:-1], numbers[1:]]), arrays)


def seam_files(points: list[ToePoint]) -> Attachments:
    """Return the writers of seam.csv and seam.vtu."""
    return {"seam.csv": partial(_csv, points), "seam.vtu": partial(_vtu, points)}


def _is_one_element_thick(placed: PlacedSeam) -> bool:
    seam = placed.seam
    if not isinstance(seam, MeshSeam):
        return False
    anchors = seam.toe_frames.anchors
    depths = seam.boundary.region.lengths(anchors.places, anchors.normals)
    return bool((depths > 0.9 * seam.thickness).any())


def _note_stress_source(
    source: StressSource, placed: PlacedSeam, paths: ReadOutPaths, notes: Notes
) -> None:
    array = source.arrays[0]
    if array.location == "integration points":
        notes.warn(
            f"'{array.name}' was extrapolated from each element's integration points. With too "
            "few of them that misses bending: prefer the solver's own nodal values.",
            "integration-point-stresses",
            Rank.UNSAFE,
        )
    if array.location == "elements":
        text = (
            f"'{array.name}' was taken as one value an element, at its centre, with the gradient "
            "that its neighbours give."
        )
        if placed.model == "shell":
            notes.assume(text)
        else:
            notes.warn(
                f"{text} One element through a plate shows no bending: prefer nodal values.",
                "element-stresses",
                Rank.UNCHECKED if _is_one_element_thick(placed) else Rank.UNSAFE,
            )
    if placed.model == "shell" and len(source.arrays) == 1:
        side = f"the {source.surface}" if source.surface else "the membrane stress, or one face,"
        advice = ""
        if source.result.format == "CalculiX" and not source.surface:
            advice = " With OUTPUT=2D CalculiX writes the mid-surface: ask for OUTPUT=3D."
        # A flat mesh may be a plate in plane stress, which has no bending to lose.
        can_bend = source.result.has_shells or not is_flat(source.result.points)
        is_lost = can_bend and not source.surface
        advice = advice or " Export the stresses of both faces." * is_lost
        notes.warn(
            f"The mesh was read as a shell, or a plate in plan, and '{array.name}' gives {side} "
            f"alone. If the plate bends, the face at the weld may carry more.{advice}",
            "one-face-of-shell",
            Rank.UNCHECKED if is_lost else Rank.UNSAFE,
        )
        if paths.upside_down.any():
            notes.warn(
                "The shell's elements along the path do not all face the same way.",
                "shell-normals-differ",
                Rank.DOUBTFUL,
            )
    if len(source.arrays) > 1 and source.surface is None:
        notes.assume("At each toe point, the more highly stressed face of the shell was taken.")


def _note_shell_edge(
    placed: PlacedSeam, worst: int, settings: HotSpotSettings, notes: Notes
) -> None:
    """Warn where a flat mesh that was taken for a section is not as deep as the plate is thick."""
    seam, depths = placed.seam, (settings.thickness, settings.thickness / 2)
    if placed.model != "plane" or settings.model or not isinstance(seam, MeshSeam):
        return
    if not seam.rule.on_edge and not any(seam.is_as_thick(worst, depth) for depth in depths):
        notes.warn(
            "The flat mesh was read as a plane section. If it is a shell with the toe on its edge, "
            "these are the stresses of its mid-surface or of one face, and bending may be lost. "
            "Say which it is with model.",
            "shell-read-as-section",
            Rank.UNSAFE,
        )


def _note_section_rule(
    placed: PlacedSeam, paths: ReadOutPaths, worst: int, settings: HotSpotSettings, notes: Notes
) -> None:
    """Note what the two rules that integrate through the plate rest on."""
    seam, thickness = placed.seam, settings.thickness
    if RULES[settings.rule].membrane_weights is None:
        return
    if settings.rule == LINEARISATION:
        notes.assume(
            "The stress was linearised from the values in the elements, not from nodal forces. "
            "Under a sharp toe these converge slowly, so compare two meshes."
        )
    if not isinstance(seam, MeshSeam):
        return
    is_sharp = in_simplices(seam) & ~seam.toe_frames.buried
    if settings.rule == LINEARISATION and placed.model == "solid" and is_sharp.any():
        notes.warn(
            "Under a sharp toe, linearisation reads 10 to 17 % low on tetrahedra of any usual "
            f"size. Take the rule {STRUCTURAL}, which gives the same stress by equilibrium.",
            "linearised-on-tetrahedra",
            Rank.UNCHECKED,
        )
    if placed.model != "shell" and not seam.is_as_thick(worst, thickness):
        notes.warn(
            f"The stress was linearised over {thickness:g} mm, which is not the plate.",
            "linearised-over-wrong-depth",
            Rank.UNCHECKED if settings.rule == STRUCTURAL else Rank.DOUBTFUL,
        )
    elif isinstance(paths, BlockPaths) and (attached := paths.blocks.is_attached).any():
        notes.warn(
            "Another part stands on the plate within 1.5 thicknesses of "
            f"{placed.line.name(worst if attached[worst] else int(attached.argmax()))}. Its force "
            f"on the plate is not well known, so the rule {STRUCTURAL} is less sure there: compare "
            "a surface rule.",
            "part-ahead-of-toe",
            Rank.UNSAFE if attached[worst] else Rank.MINOR,
        )


def add_model_notes(
    source: StressSource,
    placed: PlacedSeam,
    paths: ReadOutPaths,
    worst: int,
    settings: HotSpotSettings,
    notes: Notes,
    is_measured: bool = False,
) -> None:
    """Add the warnings and assumptions about the mesh and the file, at the toe point `worst`.

    A thickness that `is_measured` in the model cannot be twice the model's.
    """
    check_mesh(source, placed, paths, settings, notes, is_measured)
    _note_stress_source(source, placed, paths, notes)
    _note_shell_edge(placed, worst, settings, notes)
    _note_section_rule(placed, paths, worst, settings, notes)
    notes.add(*placed.seam.warnings(worst))
    if not THINNEST <= settings.thickness <= THICKEST:
        notes.warn(
            f"A plate {settings.thickness:g} mm thick is implausible. If the model is not in mm, "
            "give length_unit, and the thickness and the toe in mm.",
            "implausible-thickness",
            Rank.DOUBTFUL,
        )
    if source.result.format != SOLVED_HERE:
        notes.assume("The stresses are the solver's own; the error from its mesh is not estimated.")


def add_stress_notes(governing: GoverningStresses, settings: HotSpotSettings, notes: Notes) -> None:
    """Add the warnings and assumptions about the size and the components of the stresses."""
    largest = np.abs(governing.states[:, 0]).max()
    effective = np.nan_to_num(governing.effective).max()
    if max(largest, effective) > _LARGEST_PLAUSIBLE_STRESS:
        notes.warn(
            f"A stress of {max(largest, effective):.3g} MPa is implausible. If the model is in Pa "
            "or psi, give stress_unit.",
            "implausible-stress",
            Rank.DOUBTFUL,
        )
    if settings.assess == "hot_spot" and effective > 1.1 * largest:
        notes.warn(
            f"The effective stress of {RULES[settings.rule].code} reaches {effective:.4g} MPa, "
            f"against {largest:.4g} MPa normal to the toe: assess = effective takes that instead.",
            "effective-stress-higher",
            Rank.UNSAFE,
        )
    if np.isnan(governing.states).any():
        notes.assume("The file gives too little for the stress along the toe, or principal values.")
