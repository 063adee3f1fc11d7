"""Checks that what was read is a static stress in the global axes, and not something like one."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.io.results import ResultFile
from fepipe.io.results.deck import survey_deck
from fepipe.io.results.model import Array, StepKind
from fepipe.io.results.stress_arrays import StressReading, in_words, is_imaginary, stress_arrays
from fepipe.notes import Rank
from fepipe.stress.field import as_text, length
from fepipe.stress.hot_spot import resolved_stress
from fepipe.stress.seam.path import ReadOutPaths

_TRACTION = 0.25
"""The share of the largest stress that may act on a free surface without a warning."""
_NEXT_TO_NOTHING = 1e-4
_WORDS: dict[StepKind, str] = {
    "local": r"local(?! model)",
    "mode": r"modes?|modal|eigen[a-z]*|lambda|buckling",
    "harmonic": r"imag|imaginary|real ?part|(?<=\()(?:re|real)(?=\))|freq|frequency|harmonic",
}
"""In the file's name for an array or a step."""


def step_kind(result: ResultFile, array: Array, step: int) -> StepKind | None:
    """What the file says that this array holds in this step, unless it is a static stress."""
    if step in result.step_kinds:
        return result.step_kinds[step]
    # A step's name is the analyst's own, but its frame is named by the solver.
    frame = result.steps[step - 1].rpartition(", ")[2]
    for kind, words in _WORDS.items():
        text = array.name if kind == "local" else f"{array.name} {frame}"
        if re.search(rf"(?i)(?<![a-z])(?:{words})(?![a-z])", in_words(text)):
            return kind
    beside = (other for other in stress_arrays(result.arrays) if step in other.loaders)
    return "harmonic" if any(map(is_imaginary, beside)) else None


def check_steps(result: ResultFile, array: Array, steps: Sequence[int], notes: Notes) -> None:
    """Refuse a harmonic response and local axes, and warn of a mode shape."""
    for step in steps:
        kind, what = step_kind(result, array, step), f"'{array.name}' in step {step}"
        if kind and (label := result.steps[step - 1]):
            what += f" ({label})"
        if kind == "harmonic":
            raise InputError(
                f"{what} is part of a harmonic response, whose amplitude needs the real and the "
                "imaginary part together. Export the stresses at the phase of their peak as a "
                "static result, or solve the load in time"
            )
        if kind == "local":
            cause = "write the stresses in the global axes"
            if result.format == "CalculiX":
                cause = "the input deck beside it has GLOBAL=NO. Remove that, and solve again"
            raise InputError(f"{what} is in local axes: {cause}")
        if kind == "mode":
            notes.warn(
                f"{what} is a mode shape, whose size is arbitrary. It is the stress under a load "
                "only when it is multiplied by that mode's response.",
                "mode-shape",
                Rank.DOUBTFUL,
            )


def note_local_axes(path: Path, result: ResultFile, array: Array, notes: Notes) -> None:
    """Warn where the solver's habits or its input deck suggest local axes."""
    if result.format == "CalculiX":
        if array.name in ("STRPOS", "STRNEG", "STRMID"):
            notes.warn(
                "CalculiX writes STRPOS, STRNEG and STRMID in each shell's own axes, and they were "
                "read as global. Ask for S with OUTPUT=3D instead.",
                "local-axes",
                Rank.UNCHECKED,
            )
        return
    deck = survey_deck(path)
    if deck.local_steps or (deck.has_orientation and result.format == "table"):
        notes.warn(
            "The input deck beside the file defines local axes, and the stresses were read as "
            "global. Check that they were transformed to the global axes for the export.",
            "local-axes",
            Rank.DOUBTFUL,
        )


def _lacks_zz(reading: StressReading) -> bool:
    """Whether σzz is nothing in the whole model, as it is in a shell's own axes."""
    values, basis = np.abs(np.nan_to_num(reading.stresses.values)), reading.stresses.basis
    return bool(values[..., basis[:, 2, 2] != 0].max(initial=0) <= _NEXT_TO_NOTHING * values.max())


def check_axes(
    name: str,
    reading: StressReading,
    paths: ReadOutPaths,
    tensors: FloatArray,
    model: str,
    notes: Notes,
) -> None:
    """Refuse or warn of stress components that do not fit the plane in which the plate lies."""
    is_tilted = model == "shell" and np.abs(paths.normals[..., :2]).max() > 0.05
    if reading.is_plane and (is_tilted or np.abs(paths.along[..., 2]).max() > 0.05):
        raise InputError(
            f"'{name}' has components in the xy plane alone, and the plate does not lie in it. "
            "They may be in a shell's own axes: export all six, in the global axes"
        )
    tensors = np.nan_to_num(tensors)
    largest = np.abs(tensors).max()
    if is_tilted:
        through = np.abs(resolved_stress(tensors, paths.normals, paths.normals))[:, -1].max()
        if through > 0.01 * largest and _lacks_zz(reading):
            text = (
                f"'{name}' has a stress through the shell's thickness and none along z, so it "
                "seems to be in the shell's own axes: export it in the global axes"
            )
            if through > _TRACTION * largest:
                raise InputError(text)
            notes.warn(text + ".", "local-axes", Rank.UNCHECKED)
    if model == "plane":
        out = np.cross(paths.along, paths.normals)
        shear = max(
            np.abs(resolved_stress(tensors, out, v)).max() for v in (paths.along, paths.normals)
        )
        if shear > 0.01 * largest:
            notes.warn(
                "The mesh was read as a plane section, but it carries shear out of its plane. If "
                "it is a shell, these are the stresses of its mid-surface or of one face, and "
                "bending may be lost: give model = shell, with the stresses of both faces.",
                "shell-read-as-section",
                Rank.UNCHECKED,
            )


def check_free_surface(
    paths: ReadOutPaths, tensors: FloatArray, guessed: bool, notes: Notes
) -> None:
    """Warn of traction on the free surface, which shows components in the wrong order."""
    farthest = np.nan_to_num(tensors[:, -1])
    swapped = farthest.copy()
    swapped[:, :2, 2] = swapped[:, 2, :2] = farthest[:, 1::-1, 2]
    tractions, otherwise = length(
        (np.array([farthest, swapped]) @ paths.normals[:, -1, :, None])[..., 0]
    )
    largest = np.abs(np.linalg.eigvalsh(np.nan_to_num(tensors))).max()
    if guessed and tractions.max() > max(0.01 * largest, 3 * otherwise.max()):
        notes.warn(
            "The surface would be freer of load with yz and zx swapped, so the components may be "
            "in the order of Abaqus: if so, give components = abaqus.",
            "components-may-be-swapped",
            Rank.DOUBTFUL,
        )
    elif tractions.max() > _TRACTION * largest:
        point = as_text(paths.points[tractions.argmax(), -1])
        notes.warn(
            f"The stresses put a load on the surface at {point}, which a free surface does not "
            "carry. Check the order of the components, that they are not in local axes, and that "
            "the path is not on a plane of symmetry or a support.",
            "loaded-free-surface",
            Rank.DOUBTFUL,
        )
