"""Finding every weld toe of a mesh."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.stress.field import dot, length, unit
from fepipe.stress.mesh.region import ElementBlock, MeshRegion
from fepipe.stress.welds.chains import Pieces, matches, whole_toes
from fepipe.stress.welds.expanded import mid_surface
from fepipe.stress.welds.faces import faces_of
from fepipe.stress.welds.shells import Shell, end_pieces, junction_pieces
from fepipe.stress.welds.skin import Edges, Skin, components, section_skin, shell_skin, solid_skin
from fepipe.stress.welds.solids import solid_pieces
from fepipe.stress.welds.toes import FoundWelds, ModelKind, Toe
from fepipe.stress.welds.unjoined import touching_shells, touching_solids

Progress = Callable[[int, int], None]
"""Is told how many stages of how many are done."""

_STAGES = 4
_COINCIDENT = 0.01
"""A shell's nodes within this share of its least thickness are one."""


def _segments(edges: Edges) -> FloatArray:
    """Return segments that draw the edges, with one for each straight run of them."""
    start, middle, end = edges.points.swapaxes(0, 1)
    is_bent = dot(unit(middle - start), unit(end - middle)) < 0.999
    bent, edges = edges.points[is_bent], edges[~is_bent]
    ends, ways = edges.points[:, ::2], unit(end - start)[~is_bent]
    one, other = (each // 2 for each in matches(edges.nodes.ravel(), edges.nodes.ravel()))
    in_line = np.abs(dot(ways[one], ways[other])) > 1 - 2e-6
    runs = components(len(ways), one[in_line], other[in_line])
    first = np.unique(runs, return_index=True)[1]
    order = np.lexsort((dot(ends, ways[first[runs], None]).ravel(), np.repeat(runs, 2)))
    sizes = 2 * np.bincount(runs)
    extremes = order[np.column_stack([sizes.cumsum() - sizes, sizes.cumsum() - 1])]
    return np.concatenate([ends.reshape(-1, 3)[extremes], bent[:, :2], bent[:, 1:]])


def _of_shell(
    model: ModelKind,
    points: FloatArray,
    blocks: Sequence[ElementBlock],
    thickness: FloatArray,
    done: Callable[[int], None],
) -> FoundWelds:
    least = min(thickness[block.rows].min() for block in blocks)
    size = min(length(points[b.nodes[:, 0]] - points[b.nodes[:, 2]]).min() for b in blocks)
    # CalculiX writes six digits, so far from the origin nodes that were one lie a little apart.
    rounding = min(2e-5 * np.abs(points).max(), 0.2 * size) if model == "expanded shell" else 0.0
    skin = shell_skin(points, blocks, max(_COINCIDENT * min(least, 10 * size), rounding))
    shell = Shell(skin, thickness[skin.rows])
    done(1)
    along, numbers = junction_pieces(shell)
    done(2)
    ends = end_pieces(shell, along, numbers, skin.nodes.size)
    pieces = Pieces.joined([along, ends, *touching_shells(shell, 2 * skin.nodes.size)])
    done(3)
    outline = _segments(skin.edges(np.union1d(shell.free, numbers)))
    return FoundWelds(model, *whole_toes(pieces, shell.crossings), shell.has_facets, outline)


def _surrounds(toe: Toe) -> bool:
    """Whether a toe runs all round an attachment, on the plate that this stands on."""
    spokes = toe.line - toe.line.mean(axis=0)
    return toe.is_closed and bool(dot(spokes, toe.directions).sum() > 0.3 * length(spokes).sum())


def _with_plates_running_on(toes: Sequence[Toe]) -> tuple[Toe, ...]:
    """Return the toes, with no plate said to end round an attachment that itself ends on it.

    Under a rounded attachment, the ray that seeks a plate's end goes on to its far edge.
    """
    rings = [toe for toe in toes if toe.plate_ends and _surrounds(toe)]
    attached = {toe.weld for toe in toes if toe.plate_ends and toe not in rings}
    return tuple(
        replace(toe, plate_ends=None) if toe in rings and toe.weld in attached else toe
        for toe in toes
    )


def _of_solid(model: ModelKind, skin: Skin, done: Callable[[int], None]) -> FoundWelds:
    done(1)
    faces = faces_of(skin)
    done(2)
    parts = [*filter(None, [solid_pieces(faces)]), *touching_solids(faces, 9 * skin.nodes.size)]
    done(3)
    toes, doubtful = whole_toes(Pieces.joined(parts), np.zeros(0, dtype=int)) if parts else ((), ())
    outline = _segments(faces.edges[faces.face <= faces.beyond])
    return FoundWelds(model, _with_plates_running_on(toes), doubtful, faces.has_facets, outline)


def _of_section(
    points: FloatArray, blocks: Sequence[ElementBlock], done: Callable[[int], None]
) -> FoundWelds:
    """Return the toes of a plane section, as those of a thin slice of the solid that it cuts."""
    corners = np.concatenate([points[block.nodes[:, :3]] for block in blocks])
    size = np.median(length(corners[:, 1] - corners[:, 0]))
    crossed = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normal = crossed[length(crossed).argmax()] / length(crossed).max()
    skin = section_skin(points, blocks, size / 2 * normal)
    found = _of_solid("plane", skin, done)

    def flat(places: FloatArray) -> FloatArray:
        return np.asarray(places - ((places - corners[0, 0]) @ normal)[..., None] * normal)

    def as_points(toes: Sequence[Toe]) -> tuple[Toe, ...]:
        return tuple(
            replace(t, line=flat(t.line[:1]), directions=t.directions[:1], normals=t.normals[:1])
            for t in toes
        )

    order, first, sizes = skin.shared
    return replace(
        found,
        toes=as_points(found.toes),
        doubtful=tuple(replace(place, toes=as_points(place.toes)) for place in found.doubtful),
        outline=flat(_segments(skin.edges(order[first[sizes == 1]]))),
    )


def find_toes(
    points: FloatArray,
    blocks: Sequence[ElementBlock],
    thickness: FloatArray | None = None,
    progress: Progress | None = None,
) -> FoundWelds:
    """Return the toes of a mesh in mm, whose elements are all solid or all flat.

    Flat elements with a `thickness`, by their rows, are a shell, and without one a plane section.
    """

    def done(stage: int) -> None:
        if progress is not None:
            progress(stage, _STAGES)

    done(0)
    if blocks[0].shape.dimension == 2 and thickness is None:
        found = _of_section(points, blocks, done)
    elif blocks[0].shape.dimension == 2 and thickness is not None:
        found = _of_shell("shell", points, blocks, thickness, done)
    elif middle := mid_surface(points, blocks):
        found = _of_shell("expanded shell", middle.points, middle.blocks, middle.thickness, done)
    else:
        region = MeshRegion(points, list(blocks))
        found = replace(_of_solid("solid", solid_skin(region), done), region=region)
    done(_STAGES)
    return found
