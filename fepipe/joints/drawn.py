"""A user's own section: its `[geometry]` table, its edges and its sites."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from fepipe.core.results import Notes
from fepipe.core.table_format import TableFormatKeys
from fepipe.core.values import Coordinate, Distance, InputFile, Length, LengthUnit, Table
from fepipe.errors import InputError, located, under_key
from fepipe.geometry.drawn.corners import (
    PolygonCorner,
    circular,
    distinct,
    rounded_polygon,
    shown,
    turns,
)
from fepipe.geometry.drawn.notches import with_notches
from fepipe.geometry.drawn.section import drawn_section
from fepipe.geometry.edges import Edge, Line, Point, area
from fepipe.geometry.outline import FIXED, HELD, LOAD, SUPPORT, Notch, Outline, eccentricity
from fepipe.io.outlines.mesh_rim import read_mesh_rim
from fepipe.io.units import unit_factor
from fepipe.joints.checks import (
    ACROSS_ONLY,
    flush_root,
    is_one_sided_bead,
    surface_checks,
    surface_stresses,
)
from fepipe.joints.details import Detail
from fepipe.joints.section_toe import SectionToe
from fepipe.joints.site import (
    ROOT,
    Check,
    Geometry,
    Joint,
    JointInputs,
    Rounding,
    Site,
    UnusedKeys,
    Weld,
    of_weld,
)
from fepipe.notes import Rank

_LARGEST_FILE = 50
"""The largest file that is read, MB."""
_OTHER_FORMATS = {
    ".dwg": "save it as DXF",
    ".geo": "mesh it, with gmsh -2",
    **dict.fromkeys((".step", ".stp", ".iges", ".igs"), "export the section as DXF"),
}
_PLAUSIBLE_THICKNESS = (0.2, 1000.0)
"""The limits in mm for the loaded end of a file whose unit the case does not state."""
_CORNER_REACH, _UNLOADED = 0.1, 0.5
"""A corner is idle if, within so many thicknesses, it has no more of the nominal stress."""
_MIN_END_DISTANCE = 1.0
"""A notch nearer than this to a loaded or supported end gets a warning, in thicknesses."""


class CornerPoint(Table):
    """A corner of the section. `[x, y]` and `[x, y, radius]` are short for it."""

    x: Coordinate
    """Along the plate, mm."""
    y: Coordinate
    """Through the plate, mm."""
    radius: Distance = 0.0
    """The radius that rounds the corner, mm."""
    edge: str = ""
    """A name for the side that starts here, such as "load", "support" or "symmetry_y"."""


def _corner_keys(corner: Any) -> Any:
    """A corner written as `[x, y]` or `[x, y, radius]`, as a table of keys."""
    if not isinstance(corner, list | tuple):
        return corner
    if not 2 <= len(corner) <= 3:
        raise InputError(f"must be [x, y] or [x, y, radius], not {len(corner)} values")
    return dict(zip(("x", "y", "radius"), corner, strict=False))


_Corner: TypeAlias = Annotated[
    CornerPoint,
    BeforeValidator(_corner_keys, json_schema_input_type=CornerPoint | list[Coordinate]),
]


class Hole(Table):
    """A round hole in the section."""

    x: Coordinate
    """The x of its centre, mm."""
    y: Coordinate
    """The y of its centre, mm."""
    diameter: Length
    """Its diameter, mm."""


class OutlineGeometry(Geometry, TableFormatKeys):
    """A plane section of any shape, with the loaded plate along x."""

    kind: Literal["outline"]
    solves_cracks: ClassVar[bool] = True
    file: InputFile | None = None
    """A table of corners (x, y, radius), a DXF drawing, or a gmsh mesh with named curves."""
    points: Annotated[list[_Corner], Field(max_length=1000)] | None = None
    """Or the corners themselves, in order round the section."""
    holes: list[Hole] = Field(default=[], max_length=30)
    """Round holes to cut from it."""
    thickness: Length | None = None
    """The t of the hot-spot rules, mm; if unset, the depth of the metal under each toe."""
    unit: LengthUnit | None = None
    """The unit of the file's coordinates; if unset, what the file states, or else mm."""
    layers: list[str] = []
    """The layers of a drawing to read; if unset, all that are visible and drawn in solid lines."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.file is None) == (self.points is None):
            raise InputError("give either file or points")
        if self.points is not None and self.unit is not None:
            raise InputError('unit is for a file; write points in mm, or as "0.5 in"')
        return self

    @property
    def has_corners(self) -> bool:
        """Whether it is a polygon, whose corners can be rounded to other radii."""
        return self.file is None or self.file.suffix.lower() not in (".dxf", ".msh")

    def sites(self, inputs: JointInputs, notes: Notes) -> Joint:
        def rounded(site: Site, radius: float, notes: Notes) -> tuple[Site, ...]:
            notes.assume(f"Every re-entrant corner is taken for a toe, with ρ = {radius:g} mm.")
            return of_weld(_sites(self, inputs, notes, radius), site.weld)

        detail = Detail(self.kind, tells_of_root=False, may_contain_misalignment=True)
        weld = Weld(self.kind, detail, rounding=Rounding(rounded) if self.has_corners else None)
        sites = of_weld(_sites(self, inputs, notes), weld)
        return Joint(sites, declare=partial(self._checks, sites))

    def _checks(self, sites: tuple[Site, ...]) -> Iterator[Check]:
        if beads := [site for site in sites if is_one_sided_bead(site, sites)]:
            yield flush_root(beads, "So low a bead is taken for a butt weld with a flush back.")
        else:
            yield Check.bounded(ROOT, "The section is as drawn: any root is one of its notches.")
        yield from surface_checks(sites)
        yield ACROSS_ONLY
        if corners := with_notches(drawn_section(_edges(self, None, Notes()))).bare_corners:
            yield _corner_check(corners, sites[0])

    def unused_keys(self, joint: Joint) -> UnusedKeys:
        if self.file is None or not self.has_corners:
            yield "geometry", "sheet encoding decimal", "the outline is not a table of corners"
        if self.file is None or self.file.suffix.lower() != ".dxf":
            yield "geometry", "layers", "the outline is not a drawing"


def _at_reference_radius(
    loops: list[list[PolygonCorner]], radius: float
) -> list[list[PolygonCorner]]:
    """The loops with every re-entrant corner rounded to `radius`."""
    sizes = [
        area([Line("", loop[n - 1].point, corner.point) for n, corner in enumerate(loop)])
        for loop in loops
    ]
    rounded = []
    for loop, size in zip(loops, sizes, strict=True):
        metal_side = size if abs(size) == max(map(abs, sizes)) else -size
        pairs = zip(loop, turns(loop), strict=True)
        rounded.append([replace(c, radius=radius) if t * metal_side < 0 else c for c, t in pairs])
    return rounded


def _polygons(
    loops: Sequence[Sequence[PolygonCorner]], reference_radius: float | None
) -> list[Edge]:
    """The edges of the polygons, with their corners rounded."""
    corners = [distinct(loop) for loop in loops]
    if reference_radius is not None:
        corners = _at_reference_radius(corners, reference_radius)
    return [edge for loop in corners for edge in rounded_polygon(loop)]


def _from_file(geometry: OutlineGeometry, radius: float | None, notes: Notes) -> list[Edge]:
    """The edges in a table of corners, a drawing or a mesh, in mm."""
    path = geometry.file
    assert path is not None
    suffix = path.suffix.lower()
    if suffix in _OTHER_FORMATS:
        raise InputError(f"{path}: this format is not read; {_OTHER_FORMATS[suffix]}")
    if path.stat().st_size > _LARGEST_FILE * 10**6:
        raise InputError(f"{path}: is larger than the limit of {_LARGEST_FILE} MB")
    if geometry.has_corners:
        from fepipe.io.outlines.corner_table import read_corners

        loops, assumed = read_corners(path, geometry.unit, geometry.table_format)
        notes.add(*assumed)
        with located(path):
            return _polygons(loops, radius)
    with located(path):
        if suffix == ".dxf":
            return _from_drawing(path, geometry, notes)
        unit = geometry.unit or "mm"
        notes.assume(
            f"{path.name} was read as a gmsh mesh in {unit}. Only its rim is used: its curves are "
            "meshed afresh."
        )
        return _scaled(read_mesh_rim(path), unit_factor(unit, "mm"))


def _scaled(edges: Sequence[Edge], scale: float) -> list[Edge]:
    return [edge.moved(lambda point: (scale * point[0], scale * point[1])) for edge in edges]


def _from_drawing(path: Path, geometry: OutlineGeometry, notes: Notes) -> list[Edge]:
    """The edges of the section in a DXF drawing, in mm."""
    from fepipe.geometry.drawn.tidying import tidied
    from fepipe.io.outlines.drawing import millimetres, read_drawing

    drawing = read_drawing(path, geometry.layers)
    unit = geometry.unit or drawing.unit or "mm"
    scale = millimetres(unit)
    reason = "as it states" if drawing.unit else "as it states no unit and none was given"
    if geometry.unit:
        differs = drawing.unit and not math.isclose(millimetres(drawing.unit), scale)
        reason = f"as asked, though it states {drawing.unit}" if differs else "as asked"
    multiplier = "" if scale == 1 else f" (× {scale:.6g} to mm)"
    notes.assume(
        f"{path.name} was read as {drawing.summary}; its coordinates are in {unit}{multiplier}, "
        f"{reason}."
    )
    edges, left_out = tidied([_known_name(edge) for edge in _scaled(drawing.edges, scale)])
    notes.add(*drawing.warnings, *left_out)
    return edges


def _known_name(edge: Edge) -> Edge:
    """The edge, with a name such as "Load" or "Symmetry X" spelt as the solver knows it."""
    name = "_".join(edge.name.casefold().replace("-", " ").split())
    return replace(edge, name=name) if name in (LOAD, *HELD) else edge


def _edges(geometry: OutlineGeometry, reference_radius: float | None, notes: Notes) -> list[Edge]:
    """All the edges of the section, with those of its round holes."""
    if geometry.points is None:
        edges = _from_file(geometry, reference_radius, notes)
    else:
        corners = [PolygonCorner((p.x, p.y), p.radius, p.edge) for p in geometry.points]
        with under_key("geometry.points"):
            edges = _polygons([corners], reference_radius)
    for hole in geometry.holes:
        edges += circular("hole", (hole.x, hole.y), (hole.x + hole.diameter / 2, hole.y), math.tau)
    return list(map(_known_name, edges))


def _check_scale(geometry: OutlineGeometry, outline: Outline) -> None:
    """Refuse a file with no stated unit whose loaded end has an implausible thickness."""
    if (
        geometry.file
        and not geometry.unit
        and not _PLAUSIBLE_THICKNESS[0] <= outline.thickness <= _PLAUSIBLE_THICKNESS[1]
    ):
        raise InputError(
            f"the loaded end would be {outline.thickness:g} mm thick, which is unlikely; state "
            'the unit of the coordinates, as in unit = "mm"'
        )


def _plain_surface(outline: Outline) -> Notch:
    """The site of a section that has no notch: the middle of its longest free edge."""
    edge = max((e for e in outline.edges if e.name not in (LOAD, *HELD)), key=lambda e: e.length)
    (x, y), (ahead, up) = edge.at(np.array([0.5, 0.5 + 1e-6])).tolist()
    step = math.hypot(ahead - x, up - y)
    inward = ((y - up) / step, (ahead - x) / step)
    free = tuple({e.name for e in outline.edges} - {LOAD, *HELD})
    return Notch("surface", free, None, (x, y), inward, outline.thickness)


def _note_ends(outline: Outline, notes: Notes) -> None:
    """Note which end sets the nominal stress, and warn of a notch too near an end."""
    load = next(edge for edge in outline.edges if edge.name == LOAD)
    notes.assume(
        f"The nominal stress is that on the end at x = {load.start[0]:g} mm, which is "
        f"{outline.thickness:.5g} mm thick. Bending puts its upper face in tension."
    )
    offset, span = eccentricity(outline)
    if abs(offset) > 1e-3 * outline.thickness:
        notes.warn(
            f"The ends are eccentric by {abs(offset):.3g} mm. Both are pinned at their centroids, "
            f"{abs(span):.4g} mm apart, so the lengths drawn on each side of the joint share out "
            "the moment: draw them as they are in the structure.",
            "eccentric-ends",
            Rank.DOUBTFUL,
        )
    ends = [edge for edge in outline.edges if edge.name in (LOAD, SUPPORT, FIXED)]
    for notch in outline.notches:
        end_distance = min(abs(edge.start[0] - notch.root[0]) for edge in ends)
        if end_distance < _MIN_END_DISTANCE * outline.thickness:
            notes.warn(
                f"The {notch.name} is only {end_distance:.3g} mm from a loaded or held end, "
                "which disturbs its stress; draw three thicknesses of plate beyond it.",
                "notch-near-end",
                Rank.DOUBTFUL,
            )


def _outline(geometry: OutlineGeometry, radius: float | None, notes: Notes) -> Outline:
    """The section with its notches marked, rounded to the reference `radius` if one is given."""
    edges = _edges(geometry, radius, notes)
    with located(geometry.file or "geometry.points"):
        section = drawn_section(edges)
        _check_scale(geometry, section)
        marked = with_notches(section)
        outline, sharp = marked.outline, ", ".join(map(shown, marked.bare_corners))
        if sharp and not outline.notches:
            raise InputError(
                f"the stress at the sharp re-entrant corner {sharp} is unbounded, and no plate "
                "runs beside it for a hot-spot stress; give the corner its radius"
            )
    if sharp:
        notes.warn(
            f"The sharp re-entrant corners at {sharp} are not assessed: they have no Kt, and no "
            "plate runs beside them for a hot-spot stress.",
            "corner-not-assessed",
            Rank.UNSAFE,
        )
    _note_ends(outline, notes)
    if geometry.thickness is not None:
        notches = [replace(n, depth=geometry.thickness) if n.toe else n for n in outline.notches]
        for notch in outline.notches:
            if notch.toe and abs(notch.depth / geometry.thickness - 1) > 0.02:
                notes.warn(
                    f"The metal under the {notch.name} is {notch.depth:.4g} mm deep, but "
                    f"geometry.thickness = {geometry.thickness:g} mm is used.",
                    "thickness-differs",
                    Rank.DOUBTFUL,
                )
        outline = replace(outline, notches=tuple(notches))
    return outline if outline.notches else replace(outline, notches=(_plain_surface(outline),))


def _corner_check(corners: Sequence[Point], site: Site) -> Check:
    """Sharp re-entrant corners that no method can read matter only where they carry load."""
    assert isinstance(site.field, SectionToe)
    points, factors, _ = surface_stresses(site.field)
    reach = _CORNER_REACH * site.field.solution.outline.thickness

    def is_loaded(corner: Point) -> bool:
        distances = np.hypot(*(points - corner).T)
        distances[distances < reach / 10] = np.inf  # where the mesh sets the singular stress
        return bool(np.abs(factors[distances <= max(reach, distances.min())]).max() > _UNLOADED)

    if loaded := ", ".join(map(shown, filter(is_loaded, corners))):
        remedy = f"No method reads the sharp re-entrant corner at {loaded}: give it its radius."
        return Check.unchecked("sharp corner", remedy)
    return Check.bounded("sharp corner", "The surface beside it has under half the nominal stress.")


def _net_factor(outline: Outline, notes: Notes) -> float:
    """The nominal stress in the thinner of the two ends, over that in the loaded one."""
    loaded, held = (
        sum(edge.length for edge in outline.edges if edge.name in names)
        for names in ((LOAD,), (SUPPORT,))
    )
    if outline.has_edge(FIXED) or not 0 < held < 0.999 * loaded:
        return 1.0
    notes.assume(
        f"The supported end is the thinner, and has {loaded / held:.4g} times the loaded end's "
        "nominal stress. Kf, the nominal curves and the checks of yield are on that stress."
    )
    return loaded / held


def _severity(site: Site) -> tuple[bool, float]:
    """A sort key that rises with the stress concentration, and is highest for a sharp toe."""
    return site.stress.kt is None, round(site.stress.kt or site.stress.hot_spot_factor or 0.0, 6)


def _sites(
    geometry: OutlineGeometry,
    inputs: JointInputs,
    notes: Notes,
    reference_radius: float | None = None,
) -> tuple[Site, ...]:
    """The section's sites, the most severe first.

    With a `reference_radius`, every re-entrant corner is first rounded to it.
    """
    from fepipe.joints.analysis import solved_sites

    outline = _outline(geometry, reference_radius, notes)
    for notch in outline.notches:
        if not notch.edges:
            notes.warn(
                f"The {notch.name} has no Kt: the stress at a sharp re-entrant corner is "
                "unbounded. Use its hot-spot stress or [life.effective_notch], or give it a "
                "radius.",
                "sharp-notch",
                Rank.DOUBTFUL,
            )
    sites = solved_sites(
        outline, inputs.solver, inputs.material, notes, paths=reference_radius is None
    )
    ranked = sorted(sites, key=_severity, reverse=True)
    net_factor = _net_factor(outline, notes)
    return tuple(replace(site, net_factor=net_factor) for site in ranked)
