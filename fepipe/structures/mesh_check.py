"""Checks that the mesh at every point of a toe can give the stress that a rule reads from it."""

import re

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.io.results.deck import survey_deck
from fepipe.io.results.stress_arrays import read_stresses
from fepipe.notes import Rank
from fepipe.stress.field import as_text, dot
from fepipe.stress.hot_spot import RULES, resolved_stress
from fepipe.stress.seam.meshed import MeshSeam
from fepipe.stress.seam.path import ReadOutPaths
from fepipe.stress.seam.toe_frames import has_back_face
from fepipe.structures.placing import PlacedSeam
from fepipe.structures.schema import HotSpotSettings
from fepipe.structures.source import NO_LOAD, StressSource

_FAR_TOO_COARSE = 2.1
"""In thicknesses. One such element spans all the read-out points, and hides the hot spot."""
_SIMPLEX_LAYERS = 8
"""With n layers of constant stress, the face has at most 1 − 1/n of its bending stress."""
_BRICK_LAYERS = 4
_POOR_IN_BENDING = re.compile(r"(C3D[68]|CP[ES]4|CAX4)R?H?|S4R|S3")
"""Linear elements without incompatible modes. CalculiX expands those two shells to such solids."""
_ON_BACK = np.linspace(-1, 1.5, 11)
"""Thicknesses from the toe at which a possible plane of symmetry is read."""
_HELD = 0.06
"""The share of the plate's stress, normal to a face, which shows that it is not free. A coarse mesh
leaves 0.04 on a free face, and the mid-plane under a pair of welds has 0.12 or more."""
_EVEN = 0.1
_PROBED_TOES = 9


def _where(faulty: BoolArray) -> str:
    return f" at {faulty.sum()} of {len(faulty)} toe points" if len(faulty) > 1 else ""


def _longest(paths: ReadOutPaths, settings: HotSpotSettings) -> FloatArray:
    """Return the longest element that the rule allows at each toe."""
    rule = RULES[settings.rule]
    halved = paths.linear[:, 0] & rule.quadratic_elements
    return rule.longest_element * rule.scale(settings.thickness) * np.where(halved, 0.5, 1.0)


def _check_lengths(paths: ReadOutPaths, settings: HotSpotSettings, notes: Notes) -> None:
    lengths, allowed = paths.element_lengths[:, 0], _longest(paths, settings)
    halved = paths.linear[:, 0] & RULES[settings.rule].quadratic_elements
    if (coarse := lengths > 1.05 * allowed).any():
        worst = int((lengths / allowed).argmax())
        is_far_off = bool((lengths[coarse] > _FAR_TOO_COARSE * settings.thickness).any())
        linear = " with linear elements" if halved[worst] else ""
        notes.warn(
            f"The mesh is too coarse for the rule {settings.rule}{_where(coarse)}: the element at "
            f"{as_text(paths.points[worst, 0])} is {lengths[worst]:.3g} mm long, and the rule "
            f"allows {allowed[worst]:.3g} mm{linear}.{' Refine it there.' * is_far_off}",
            "mesh-too-coarse",
            Rank.UNCHECKED if is_far_off else Rank.UNSAFE,
        )


def in_simplices(seam: MeshSeam) -> BoolArray:
    """Whether the plate beside each toe is meshed with tetrahedra, or with triangles."""
    kinds = [each.shape.corners == each.shape.dimension + 1 for each in seam.boundary.region.blocks]
    return np.asarray(np.array(kinds)[seam.toe_frames.anchors.places.block])


def _too_stiff(seam: MeshSeam, settings: HotSpotSettings, notes: Notes) -> tuple[FloatArray, str]:
    """Return the layers of linear elements at each toe where they are too few, and their kind.

    The other toes have infinitely many.
    """
    anchors, region = seam.toe_frames.anchors, seam.boundary.region
    linear = region.is_linear(anchors.places)
    if seam.boundary.is_shell or seam.rule.on_edge or not linear.any():
        return np.full(len(linear), np.inf), ""
    layers = 1.05 * seam.thickness / region.lengths(anchors.places, anchors.normals)
    stiff = linear & in_simplices(seam) & (layers < _SIMPLEX_LAYERS)
    kinds = ["tetrahedra" if region.blocks[0].shape.dimension == 3 else "triangles"] * int(
        stiff.any()
    )
    if (few := linear & ~stiff & (layers < _BRICK_LAYERS)).any():
        types = survey_deck(settings.file).element_types
        if poor := sorted(filter(_POOR_IN_BENDING.fullmatch, types)):
            stiff, kinds = stiff | few, [*kinds, f"elements ({', '.join(poor)})"]
        else:
            notes.assume(
                f"Fewer than {_BRICK_LAYERS} linear elements lie through the plate. They are taken "
                "to have incompatible modes, without which they miss much of its bending stress."
            )
    return np.where(stiff, layers, np.inf), " and ".join(kinds)


def _check_layers(seam: MeshSeam, settings: HotSpotSettings, notes: Notes) -> None:
    layers, kind = _too_stiff(seam, settings, notes)
    if (stiff := np.isfinite(layers)).any():
        worst = int(layers.argmin())
        notes.warn(
            f"The plate has linear {kind}{_where(stiff)}, about {max(round(layers[worst]), 1)} "
            f"through its thickness at {as_text(seam.frames.origins[worst])}. So few may give half "
            "the true bending stress, or less: solve it again with quadratic elements.",
            "mesh-too-stiff",
            Rank.UNCHECKED,
        )


def unfit_mesh(placed: PlacedSeam, paths: ReadOutPaths, settings: HotSpotSettings) -> BoolArray:
    """Return the toe points whose elements are so long or so stiff that they stop a pass."""
    unfit = paths.element_lengths[:, 0] > np.maximum(
        _FAR_TOO_COARSE * settings.thickness, 1.05 * _longest(paths, settings)
    )
    if isinstance(placed.seam, MeshSeam):
        unfit |= np.isfinite(_too_stiff(placed.seam, settings, Notes())[0])
    return np.asarray(unfit)


def _back_face(seam: MeshSeam, toes: IntArray) -> ReadOutPaths:
    """Return points of the face half a thickness down, from under the weld to past the toe."""
    frames, thickness = seam.frames, seam.thickness
    ahead = thickness * _ON_BACK[:, None] * frames.directions[toes, None]
    along = np.broadcast_to(frames.directions[toes, None], ahead.shape)
    normals = np.broadcast_to(frames.normals[toes, None], ahead.shape)
    own = normals.reshape(-1, 3)
    found = seam.boundary.nearest(
        (frames.below(toes, np.array([thickness / 2])) + ahead).reshape(-1, 3),
        0.1 * thickness,
        lambda asked, facing: dot(facing, own[asked]) < -0.9,
    )
    return seam.paths_to(found, along, normals, along)


def _is_mirrored(front: FloatArray, back: FloatArray, through: FloatArray) -> bool:
    """Whether stresses (steps, toes, points) are those of half of a plate with a weld on each face.

    Under a symmetric load the mid-plane holds the weld down, and the plate does not bend. Under
    an antisymmetric one it has no stress along it.
    """
    sizes = np.abs(front).max(axis=(1, 2))
    is_even = np.abs(front[..., -1] - back[..., -1]).max(axis=1) <= _EVEN * sizes
    is_held = np.abs(through).max(axis=(1, 2)) > _HELD * sizes
    is_neutral = np.abs(back).max(axis=(1, 2)) <= _HELD * sizes
    return bool(((is_even & is_held) | is_neutral)[sizes >= _EVEN * sizes.max()].all())


def _shows_symmetry(
    source: StressSource, seam: MeshSeam, toes: IntArray, settings: HotSpotSettings
) -> bool:
    front = seam.on_surface(toes, seam.thickness * _ON_BACK[_ON_BACK >= 0.5])
    back, rows = _back_face(seam, toes), []
    for step in set(source.steps) - {NO_LOAD}:
        stresses = read_stresses(
            source.result, source.arrays[0], step, settings.components, source.to_mpa
        ).stresses
        try:
            above, below = (np.nan_to_num(each.tensors(stresses)[0]) for each in (front, back))
        except InputError:  # the file need hold stresses at the read-out points alone
            return False
        ways = (above, front.along), (below, back.along), (below, back.normals)
        rows.append([resolved_stress(tensors, way, way) for tensors, way in ways])
    return _is_mirrored(*(np.array(each) for each in zip(*rows, strict=True)))


def _check_half_model(
    source: StressSource, seam: MeshSeam, settings: HotSpotSettings, notes: Notes
) -> None:
    """A model that is half as thick as the plate must show a plane of symmetry under it."""
    anchors, thickness = seam.toe_frames.anchors.places, seam.thickness
    is_half = has_back_face(seam.boundary, anchors.point, anchors.normal, thickness / 2)
    if source.is_our_own or not is_half.any():
        return
    toes = np.flatnonzero(is_half)[:: 1 + int(is_half.sum()) // _PROBED_TOES]
    if _shows_symmetry(source, seam, toes, settings):
        notes.assume("Half the plate is modelled: its stresses show a plane of symmetry under it.")
        return
    notes.warn(
        f"The model is {thickness / 2:g} mm thick beside {seam.line.name(int(toes[0]))}, and its "
        "back face does not have the stresses of a plane of symmetry. If that is the whole plate, "
        f"give thickness = {thickness / 2:g}: with {thickness:g} the stress is read too far from "
        "the toe.",
        "half-model",
        Rank.UNCHECKED,
    )


def check_mesh(
    source: StressSource,
    placed: PlacedSeam,
    paths: ReadOutPaths,
    settings: HotSpotSettings,
    notes: Notes,
    is_measured: bool = False,
) -> None:
    """Warn of a mesh that is too coarse, too stiff or half as thick, at any point of the toe."""
    _check_lengths(paths, settings, notes)
    seam = placed.seam
    if isinstance(seam, MeshSeam) and placed.model != "shell" and not seam.rule.on_edge:
        _check_layers(seam, settings, notes)
        if not is_measured:
            _check_half_model(source, seam, settings, notes)
