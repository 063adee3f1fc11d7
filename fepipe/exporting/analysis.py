"""Choosing the mesh or the section of a case, and writing it."""

from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Literal

from fepipe.batch.runner import Batch
from fepipe.case.reading import CaseSource, load_case
from fepipe.case.schema import Case, build_joint
from fepipe.core.results import Notes, listed
from fepipe.errors import InputError, located
from fepipe.exporting import meshes, sections
from fepipe.exporting.bodies import Body, plane_body, solid_body
from fepipe.exporting.result import ExportResult
from fepipe.geometry.outline import FIXED, SUPPORT, SYMMETRY_X, Outline
from fepipe.io.atomic import replacing
from fepipe.joints.attachment.analysis import AttachmentToe
from fepipe.joints.section_toe import SectionToe
from fepipe.joints.site import Place, Site
from fepipe.life.analysis import assess_joint
from fepipe.notes import Rank
from fepipe.scans.result import severity, toe_name
from fepipe.scans.schema import ScanSettings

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
    source = getattr(loaded.geometry, "file", None)
    if isinstance(source, Path) and path.resolve() == source.resolve():
        raise InputError(f"{path}: is the case's own geometry, and is not written over")
    with replacing(path) as scratch:
        scratch.touch()  # so that a path that cannot be written is refused before any solving
        with located(case) if isinstance(case, str | PathLike) else nullcontext():
            site = _site(loaded, section, toe, notes, progress)
            write = _write_mesh if suffix in _MESH_WRITERS else _write_section
            content, sets = write(scratch, site, notes)
    return ExportResult(
        title=loaded.title,
        file=str(path),
        files=[path.name],
        content=content,
        site=site.name,
        kt=site.stress.kt,
        sets=sets,
        **notes.as_fields() | {"attachments": {}},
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
    if not isinstance(case.geometry, ScanSettings):
        site = build_joint(case, own, progress).sites[0]  # all of which share one mesh
    elif section is None and toe is None:
        site = assess_joint(case.life_inputs(), build_joint(case, own), Notes()).site
    else:
        site = _scanned_site(case, case.geometry, section, toe, own)
    if isinstance(case.geometry, ScanSettings):
        notes.assume("This is the filtered contour, with its plates put in line as it is solved.")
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
    """Return the worst loaded toe of those in this section and on this side."""
    from fepipe.scans.analysis import analyse_scan
    from fepipe.scans.section import measure_section, solve_toes

    with Batch(None) as batch:
        length = case.notch.critical_distance
        analysis = analyse_scan(scan, case.solver, case.assessed_material(), length, batch)
    notes.include(analysis.result)
    wanted = [each for each in analysis.result.sections if number in (None, each.number)]
    if not wanted:
        skipped = [each.problem for each in analysis.result.skipped if each.number == number]
        problem = skipped[0] if skipped else f"the sections are 1 to {len(analysis.jobs)}"
        raise InputError(f"{number} cannot be exported: {problem}", key="section")
    toes = [(each, toe) for each in wanted for toe in each.toes]
    chosen = [(each, toe) for each, toe in toes if (toe.side == side if side else toe.loaded)]
    if not chosen:
        sides = listed(sorted({toe.side for _, toe in toes}))
        raise InputError(f"the scan has no {side} toe, only {sides}", key="toe")
    section, toe = max(chosen, key=lambda pair: severity(pair[1]))
    measured = measure_section(analysis.plan, analysis.jobs[section.number - 1])
    site = solve_toes(measured, notes)[measured.places[section.toes.index(toe)]].site
    name = f"section {section.number} at {section.position:.2f} mm, {toe_name(toe)} toe"
    return replace(site, place=Place(name))


def _nothing_to_export(site: Site) -> InputError:
    reasons = {
        "result": "its mesh is the other solver's own, in the file that it names",
        "plate": "give it a width",
    }
    reason = reasons.get(site.weld.kind, "it gives stress factors, and no shape")
    return InputError(f"a geometry of kind '{site.weld.kind}' has nothing to export: {reason}")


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
    if isinstance(site.field, AttachmentToe):
        raise InputError(
            f"a solid has no one section: export its mesh, as {', '.join(_MESH_WRITERS)}"
        )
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
