"""Choosing the mesh or the section of a case, and writing it."""

from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
from scipy.spatial import cKDTree

from fepipe.case.field import stress_field
from fepipe.case.reading import CaseSource, load_case
from fepipe.case.schema import Case, build_joint
from fepipe.core.results import Notes, listed
from fepipe.errors import InputError, located
from fepipe.exporting import meshes, sections
from fepipe.exporting.bodies import Body, part_body, plane_body, solid_body
from fepipe.exporting.result import ExportResult
from fepipe.geometry.outline import FIXED, SUPPORT, SYMMETRY_X, Outline
from fepipe.io.atomic import replacing
from fepipe.joints.attachment.analysis import AttachmentToe
from fepipe.joints.attachment.sites import LongitudinalAttachmentGeometry
from fepipe.joints.section_toe import SectionToe
from fepipe.joints.site import Geometry, Place, Site
from fepipe.life.analysis import assess_joint
from fepipe.notes import Rank
from fepipe.scans.field import section_sites
from fepipe.scans.schema import ScanSettings
from fepipe.structures.field import ResultField
from fepipe.structures.part.sites import SolidGeometry
from fepipe.structures.sites import ResultGeometry

_MESH_WRITERS = {
    ".inp": meshes.write_inp,
    ".bdf": meshes.write_bdf,
    ".vtu": meshes.write_vtu,
    ".msh": meshes.write_msh,
}
_SECTION_WRITERS = {
    ".dxf": sections.write_dxf,
    ".step": sections.write_step,
    ".stp": sections.write_step,
}
_NEGLIGIBLE_BENDING = 0.005
"""Per unit membrane stress. No scan is exactly in line."""
_BODIES = {
    "plane": "the whole section",
    "axisymmetric": "the pipe's wall, with the radius as x and the axis as y",
    "solid": "the symmetric part of the solid",
}


def export(
    case: CaseSource,
    file: str | PathLike[str],
    *,
    section: int | None = None,
    toe: Literal["left", "right"] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> ExportResult:
    """Write a case's mesh as .inp, .bdf, .vtu or .msh, or its section as .dxf or .step.

    A scan gives the section that governs its run, unless the number of another `section` or the
    other `toe` is given. `case` and `progress` are those of `run`.
    """
    path, notes = Path(file), Notes()
    suffix = path.suffix.lower()
    if suffix not in _MESH_WRITERS and suffix not in _SECTION_WRITERS:
        raise InputError(
            f"{path}: the name must end in {', '.join(_MESH_WRITERS)} for a mesh, or in "
            f"{', '.join(_SECTION_WRITERS)} for a section"
        )
    loaded = load_case(case)
    if (section, toe) != (None, None) and not isinstance(loaded.geometry, ScanSettings):
        raise InputError(
            f"is for a scan, and this geometry is of kind '{loaded.geometry.kind}'",
            key="toe" if section is None else "section",
        )
    _check_format(path, loaded.geometry)
    with replacing(path) as scratch:
        scratch.touch()  # so that a path that cannot be written is refused before any solving
        with located(case) if isinstance(case, str | PathLike) else nullcontext():
            if isinstance(loaded.geometry, SolidGeometry):
                written = _write_part(scratch, loaded, loaded.geometry, notes, progress)
            elif isinstance(loaded.geometry, ResultGeometry):
                written = _write_result(scratch, loaded, notes)
            else:
                site = _site(loaded, section, toe, notes, progress)
                write = _write_mesh if suffix in _MESH_WRITERS else _write_section
                content, sets = write(scratch, site, notes)
                written = {
                    "content": content,
                    "site": site.name,
                    "kt": site.stress.kt,
                    "sets": sets,
                }
    told: dict[str, Any] = notes.as_fields() | {"attachments": {}}
    return ExportResult(title=loaded.title, file=str(path), files=[path.name], **written, **told)


def _check_format(path: Path, geometry: Geometry) -> None:
    """Refuse a format that this geometry cannot be written in, and the geometry's own file."""
    suffix, source = path.suffix.lower(), getattr(geometry, "file", None)
    if isinstance(source, Path) and path.resolve() == source.resolve():
        raise InputError(f"{path}: is the case's own geometry, and is not written over")
    is_solid = isinstance(geometry, LongitudinalAttachmentGeometry | SolidGeometry)
    if isinstance(geometry, ResultGeometry) and not is_solid and suffix != ".vtu":
        raise InputError(
            f"{path}: another solver's result has no section, supports or loads to export. Its "
            "mesh and stress can be written as .vtu"
        )
    if is_solid and suffix in _SECTION_WRITERS:
        raise InputError(
            f"{path}: a solid has no one section: export its mesh, as {', '.join(_MESH_WRITERS)}"
        )


def _site(
    case: Case,
    section: int | None,
    toe: str | None,
    notes: Notes,
    progress: Callable[[int, int], None] | None,
) -> Site:
    """Return the site that governs the case, or the chosen one, and note its solver's warnings."""
    own = Notes()
    if isinstance(case.geometry, ScanSettings):
        site = _scanned_site(case, case.geometry, section, toe, own)
        notes.assume("This is the filtered contour, with its plates put in line as it is solved.")
    else:
        site = build_joint(case, own, progress).sites[0]  # all of which share one mesh
    if abs(site.secondary_bending) > _NEGLIGIBLE_BENDING or case.misalignment:
        notes.warn(
            "The plates are in line in the file, so it lacks the bending from their misalignment, "
            "which a run adds.",
            "export-without-misalignment",
            Rank.UNSAFE,
        )
    notes.add(*own.warnings)
    return site


def _scanned_site(
    case: Case, scan: ScanSettings, number: int | None, side: str | None, notes: Notes
) -> Site:
    """Return the toe that governs the run, or the worst in a section, or that on one side."""
    if number is None:
        site = assess_joint(case.life_inputs(), build_joint(case, notes), Notes()).site
        if side is None:
            return site
        if site.scanned is None:
            raise InputError("give the number of the section too", key="toe")
        number = site.scanned.section
    for site in section_sites(scan, case.solver, case.assessed_material(), number, notes):
        if side is None or side in site.name.split():
            return replace(site, place=Place(f"section {number}, {site.name}"))
    raise InputError(f"section {number} has no {side} toe", key="toe")


def _nothing_to_export(site: Site) -> InputError:
    reason = "give it a width" if site.weld.strip else "it gives stress factors, and no shape"
    return InputError(f"a geometry of kind '{site.weld.kind}' has nothing to export: {reason}")


def _write_result(path: Path, case: Case, notes: Notes) -> dict[str, Any]:
    """Write another solver's mesh and stress, with the nodes that are nearest to the toe."""
    field = stress_field(case)
    assert isinstance(field, ResultField)
    mesh, seam = field.to_meshio(), field.seam(Notes())
    nodes = np.unique(cKDTree(mesh.points).query([point.toe for point in seam.points])[1])
    meshes.write_marked(path, mesh, {"toe": nodes})
    notes.include(field.notes)
    content = f"the other solver's mesh of {len(mesh.points)} nodes, with its stress"
    if seam.to_step is not None:
        content += f" in step {seam.to_step} less that in step {seam.from_step}"
    elif len(field.source.result.steps) > 1:
        content += f" in step {field.source.steps[0]} alone"
    return {"content": content, "site": "toe", "sets": {"toe": len(nodes)}}


def _write_part(
    path: Path,
    case: Case,
    geometry: SolidGeometry,
    notes: Notes,
    progress: Callable[[int, int], None] | None,
) -> dict[str, Any]:
    """Write a CAD part's finest mesh, with its supports and every load step."""
    body = part_body(geometry.solved(case.solver, case.assessed_material(), notes, progress))
    _MESH_WRITERS[path.suffix.lower()](path, body)
    if path.suffix.lower() == ".inp":
        notes.assume(
            "The deck has elements C3D10, and a step of nodal forces for each load. The sets "
            "held_x, held_y and held_z are held along their axes, and other supports by equations."
        )
    content = f"the part: {len(body.cells)} ten-node tetrahedra and {len(body.points)} nodes"
    sets = {name: len(nodes) for name, nodes in body.node_sets.items()}
    return {"content": content, "site": "toe", "sets": sets}


def _warn_of_mirrored_load(outline: Outline, notes: Notes) -> None:
    if outline.has_edge(SYMMETRY_X) and (outline.has_edge(SUPPORT) or outline.has_edge(FIXED)):
        notes.warn(
            "The mirror image of the loaded end is named a support. As the section has other "
            "supports too, load that end instead, or the stresses will differ from fepipe's.",
            "export-mirrored-load",
            Rank.UNSAFE,
        )


def _write_section(path: Path, site: Site, notes: Notes) -> tuple[str, dict[str, int]]:
    """Write a drawing, and return what it holds and its layers."""
    if not isinstance(site.field, SectionToe):
        raise _nothing_to_export(site)
    outline = site.field.solution.outline
    whole, suffix = sections.whole_outline(outline), path.suffix.lower()
    _SECTION_WRITERS[suffix](path, whole)
    _warn_of_mirrored_load(outline, notes)
    if whole.mean_radius is not None:
        notes.warn(
            f"This is the wall of a pipe whose axis is the line y = {-whole.mean_radius:g} mm. "
            "Solved as a plane section, as an outline is, it has another Kt.",
            "export-pipe-as-plane",
            Rank.DOUBTFUL,
        )
    if suffix != ".dxf":
        return "the whole section as one face", {}
    return "the edges of the whole section", dict(Counter(edge.name for edge in whole.edges))


def _body(site: Site, notes: Notes) -> Body:
    if isinstance(site.field, AttachmentToe):
        return solid_body(site.field.solution)
    if not isinstance(site.field, SectionToe):
        raise _nothing_to_export(site)
    _warn_of_mirrored_load(site.field.solution.outline, notes)
    return plane_body(site.field.solution)


def _write_mesh(path: Path, site: Site, notes: Notes) -> tuple[str, dict[str, int]]:
    """Write a mesh, and return what it holds and its sets."""
    body, suffix = _body(site, notes), path.suffix.lower()
    _MESH_WRITERS[suffix](path, body)
    shape = "ten-node tetrahedra" if body.kind == "solid" else "six-node triangles"
    content = f"{_BODIES[body.kind]}: {len(body.cells)} {shape} and {len(body.points)} nodes"
    held = [f"{name} in {listed(['xyz'[n] for n in axes])}" for name, axes in body.held.items()]
    notes.assume(f"In tension, these sets are held: {listed(held)}.")
    if suffix == ".inp":
        notes.assume(
            f"The deck has elements {meshes.ABAQUS_TYPES[body.kind]}, E = "
            f"{body.settings.youngs_modulus:g} MPa, ν = {body.settings.poisson_ratio:g}, and one "
            "step with a nominal stress of 1 MPa in tension."
        )
        if FIXED in body.held and body.settings.plane == "stress":
            notes.warn(
                "The deck is in plane strain and the case in plane stress. With a fixed edge "
                'their stresses differ: compare the deck with solver.plane = "strain".',
                "export-in-plane-strain",
                Rank.DOUBTFUL,
            )
    return content, {name: len(nodes) for name, nodes in body.node_sets.items()}
