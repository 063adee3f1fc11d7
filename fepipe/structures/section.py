"""What a weld's own section needs of a structure: the two parts of the stress at its toe points."""

from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.joints.site import Joint
from fepipe.stress.field import dot
from fepipe.stress.hot_spot import RULES, STRUCTURAL
from fepipe.stress.mesh.region import MeshRegion, blocks_near
from fepipe.stress.mesh.surface import BoundarySurface
from fepipe.stress.seam.meshed import MeshSeam
from fepipe.structures.field import ResultField
from fepipe.structures.placing import chosen_elements, element_blocks
from fepipe.structures.readout import structural_parts
from fepipe.structures.source import NO_LOAD, StressSource
from fepipe.structures.survey import SeamSurvey
from fepipe.structures.welds.joint import ModelChecks
from fepipe.structures.welds.reading import ToeReader

_ASIDE = np.array([-4.0, -3.0, -2.0, 0.0, 2.0, 3.0, 4.0])
"""Thicknesses along the toe's tangent, within which an attachment's end affects its notch."""
_ACROSS = np.array([0.15, 0.25, 0.35, 0.5, 0.7, 1.0, 1.4])
"""The same, for the width of that end."""
_BEHIND = np.array([0.25, 0.5, 1.0, 1.5, 2.0])
_ABOVE, _ON_THE_WELD = 0.3, 0.08
"""Thicknesses behind a toe and above its plate at which an attachment is sought."""


@dataclass(frozen=True, eq=False)
class ToeParts:
    """Each array has a row for each toe point, and each stress a column for each load."""

    membrane: FloatArray
    bending: FloatArray
    shear: FloatArray
    welds: np.ndarray[tuple[int], np.dtype[np.str_]]
    labels: np.ndarray[tuple[int], np.dtype[np.str_]]
    positions: FloatArray
    thicknesses: FloatArray
    kinds: np.ndarray[tuple[int], np.dtype[np.str_]]
    """Such as "butt" or "edge". Empty where the toe was given by hand, on a plate's face."""
    is_type_b: BoolArray
    """Whether its rule is for a plate's edge, so that it has a hot-spot check of its own."""
    is_exact: BoolArray
    """False where the parts are from surface stresses, or the whole is taken as membrane."""
    end_widths: FloatArray
    """In thicknesses, of an attachment that ends by the point. NaN where none does."""

    def __getitem__(self, which: IntArray | BoolArray) -> "ToeParts":
        return ToeParts(*(getattr(self, each.name)[which] for each in fields(self)))


def _is_across(normals: FloatArray, asked: IntArray, facing: FloatArray) -> BoolArray:
    return np.asarray(np.abs(dot(facing, normals[asked])) < 0.8)


def _beside(
    boundary: BoundarySurface, toes: FloatArray, size: float, offsets: FloatArray, height: float
) -> tuple[BoolArray, BoolArray]:
    """Whether the plate is there, and whether an attachment stands behind, at these offsets.

    `toes` is (3, n, 3): each one's place, its direction away from the weld, and its normal.
    """
    origins, away, up = toes[:, :, None]
    beside = origins + size * offsets[:, None] * np.cross(up, away)
    if boundary.is_shell:
        across = partial(_is_across, np.repeat(toes[2], len(offsets), axis=0))
        plate = boundary.nearest(beside.reshape(-1, 3), 0.5 * size)
        above = boundary.nearest((beside - 0.75 * size * away).reshape(-1, 3), 1.75 * size, across)
    else:
        plate = boundary.region.locate((beside - 0.25 * size * up).reshape(-1, 3), 1e-3 * size)
        behind = size * _BEHIND[:, None] * away[:, :, None]
        probes = (beside + height * size * up)[:, :, None] - behind
        above = boundary.region.locate(probes.reshape(-1, 3), 1e-3 * size)
    gaps = [each.gap.reshape(*beside.shape[:2], -1).min(axis=2) for each in (plate, above)]
    return np.isfinite(gaps[0]), np.isfinite(gaps[1])


def _end_widths(boundary: BoundarySurface, toes: FloatArray, size: float) -> FloatArray:
    """The width in thicknesses of the attachment that ends by each toe, or NaN if none does.

    It is infinite where it is too wide to matter, or a shell does not show it.
    """
    plate, more = _beside(boundary, toes, size, _ASIDE, _ABOVE)
    is_at_end = more.any(axis=1) & (plate & ~more).any(axis=1)
    widths = np.where(is_at_end, np.inf, np.nan)
    if boundary.is_shell or not np.any(is_at_end):
        return widths
    halves = []
    for side in (1, -1):
        plate, more = _beside(boundary, toes[:, is_at_end], size, side * _ACROSS, _ON_THE_WELD)
        half = np.where(plate & ~more, _ACROSS, np.inf).min(axis=1)
        halves.append(np.where(plate[:, 0], half, np.nan))  # or else a plane of symmetry
    whole = np.where(np.isnan(halves), halves[::-1], halves).sum(axis=0)
    widths[is_at_end] = np.where(np.isnan(whole), np.inf, whole)
    return widths


def _ends_of_seam(survey: SeamSurvey, source: StressSource) -> FloatArray:
    seam, settings = survey.placed.seam, survey.settings
    if not isinstance(seam, MeshSeam) or survey.placed.model == "plane":
        return np.full(len(survey.placed.line.points), np.nan)
    points, frames = seam.boundary.region.points, seam.frames
    blocks = element_blocks(source.result, points, Notes())
    chosen = chosen_elements(blocks, source, settings.model, Notes())
    near = blocks_near(points, chosen, seam.line.points, 6 * settings.thickness)
    wider = BoundarySurface(MeshRegion(points, near), seam.boundary.is_shell)
    toes = np.array([frames.origins, frames.directions, frames.normals])
    return _end_widths(wider, toes, settings.thickness)


def _of_one_seam(sources: list[StressSource], field: ResultField) -> ToeParts:
    settings = field.settings
    survey = SeamSurvey(settings, *sources)
    placed, whole = survey.placed, survey.at_toe[:, :, 0]
    is_exact = placed.model != "shell" or survey.is_two_sided
    try:
        found = [structural_parts(s, placed, settings, list(s.steps), Notes()) for s in sources]
        membrane, bending = (np.concatenate(each)[..., 0] for each in zip(*found, strict=True))
    except InputError:
        membrane = whole[..., 0] if survey.membrane is None else survey.membrane
        if survey.membrane is None and field.has_bending and len(sources) > 1:
            membrane = membrane * [[1.0], [0.0]]  # our own half model, whose second load bends it
        bending = (whole[..., 0] - membrane) * (1 - 2 * survey.faces[0])
        is_exact = placed.model == "plane" and survey.is_half_a_plate  # which cannot bend
    positions, faces = placed.line.positions, np.array(survey.faces)
    toes, faces = np.repeat(np.arange(len(positions)), len(faces)), np.tile(faces, len(positions))
    labels = [
        ("toe" if len(positions) == 1 else f"toe at {positions[toe]:.5g} mm")
        + f", {('top', 'bottom')[face]} face" * (len(survey.faces) > 1)
        for toe, face in zip(toes, faces, strict=True)
    ]
    return ToeParts(
        membrane.T[toes],
        bending.T[toes] * (1 - 2 * faces)[:, None],
        survey.at_toe[..., 2].reshape(len(whole), -1).T,
        np.full(len(toes), ""),
        np.array(labels),
        positions[toes],
        np.full(len(toes), settings.thickness),
        np.full(len(toes), "edge" * RULES[settings.rule].on_edge),
        np.full(len(toes), RULES[settings.rule].on_edge),
        np.full(len(toes), is_exact),
        _ends_of_seam(survey, sources[0])[toes],
    )


def _of_all_welds(checks: ModelChecks) -> ToeParts:
    stresses, rows = checks.stresses, checks.welds.rows
    reader, count = stresses.reader, int(stresses.reader.starts[len(rows)])
    found, toes = stresses.found, reader.toes[:count]
    if {rule for rule in reader.rules[: len(rows)] if not RULES[rule].on_edge} - {STRUCTURAL}:
        settings = reader.settings.model_copy(update={"rule": STRUCTURAL})
        own = [replace(row, rule=None) for row in rows]
        again = ToeReader(reader.source, settings, reader.model, own, reader.boundary)
        try:
            found = again.read(len(rows), Notes())
        except InputError:  # no toe has a whole block, so each keeps its surface stresses
            found = stresses.found
    front, back = found.at_toe[:, :count, 0].T, found.through[:, :count].T
    is_exact = np.isfinite((front + back).sum(axis=1))
    states = stresses.found.at_toe[:, :count]
    membrane = np.where(is_exact[:, None], (front + back) / 2, stresses.membrane[:count])
    bending = np.where(is_exact[:, None], front, states[..., 0].T) - membrane
    points, thicknesses = reader.points[np.arange(count)], [row.toe.thickness for row in rows]
    sizes, widths = np.array(thicknesses)[toes], np.full(count, np.nan)
    frames = np.array([points.origins, points.directions, points.normals])
    for size in set(thicknesses) if reader.model != "plane" else ():
        widths[sizes == size] = _end_widths(reader.boundary, frames[:, sizes == size], size)
    pairs = zip(toes, points.positions, strict=True)
    parts = ToeParts(
        membrane,
        bending,
        states[..., 2].T,
        np.array([row.toe.name for row in rows])[toes],
        np.array([f"toe at {x:.5g} mm" if rows[toe].toe.length else "toe" for toe, x in pairs]),
        points.positions,
        sizes,
        np.array([row.toe.kind for row in rows])[toes],
        stresses.on_edge[toes],
        is_exact & (reader.model != "shell" or len(reader.source.arrays) > 1),
        widths,
    )
    return parts[np.isfinite(membrane + bending).all(axis=1)]


def toe_parts(joint: Joint, load_steps: tuple[int, ...]) -> ToeParts:
    """The parts at every toe point of a structure's joint, in the loads that its sites have."""
    field = joint.sites[0].field
    assert isinstance(field, ResultField)
    source, settings = field.source, field.settings
    if isinstance(joint.screening, ModelChecks):
        parts = _of_all_welds(joint.screening)
    elif load_steps:
        parts = _of_one_seam([replace(source, steps=load_steps)], field)
    elif joint.load is not None:
        steps = tuple(settings.between or [NO_LOAD, *source.steps])
        parts = _of_one_seam([replace(source, steps=steps)], field)
    else:
        sources = [source, field.under("bending")] if field.has_bending else [source]
        parts = _of_one_seam(sources, field)
    if joint.sites[0].unit_stresses:
        return parts
    whole, nominal = parts.membrane + parts.bending, dict(settings).get("nominal_stress") or 1.0
    ends = np.column_stack([whole.argmin(axis=1), whole.argmax(axis=1)])

    def factors(values: FloatArray) -> FloatArray:
        if len(source.steps) > 1:  # the range of each point is its load
            values = np.diff(np.take_along_axis(values, ends, axis=1))
        return values / nominal

    membrane, bending, shear = map(factors, (parts.membrane, parts.bending, parts.shear))
    return replace(parts, membrane=membrane, bending=bending, shear=shear)
