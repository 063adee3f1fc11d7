"""The lines and curves of a DXF drawing's model space, as a CAD program shows them."""

import logging
import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from fepipe.errors import InputError, suggestion
from fepipe.geometry.drawn.corners import circular
from fepipe.geometry.edges import Edge, Line, Point
from fepipe.io.outlines.curves import ellipse_edges, spline_edges
from fepipe.notes import Note, Rank, warning

_MOST_ENTITIES = 20_000
_DEEPEST = 20
_TILT = 1e-2
"""A line that leaves the xy plane by less is the same in plan, within 0.005 %."""
_UNITS = (
    *("", "in", "ft", "mile", "mm", "cm", "m", "km", "microinch", "thou", "yard", "angstrom"),
    *("nm", "µm", "dm", "dam", "hm", "gigameter", "astronomical_unit", "light_year", "parsec"),
    *("survey_foot", "survey_inch", "survey_yard", "survey_mile"),
)
"""By the value of $INSUNITS."""
_SURVEY_UNITS = {"survey_inch": 1e6 / 39370, "survey_yard": 36e6 / 39370}
"""In mm. pint lacks them."""
_CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_UNREAD = ("REGION", "BODY", "3DSOLID", "3DFACE", "MESH", "MLINE", "ACAD_PROXY_ENTITY", "XREF")
"""What may be part of the section, but has no curves that can be read."""
_CONSTRUCTION = ("CENTER", "CENTRE", "HIDDEN", "DASH", "PHANTOM", "DOT")
"""Line types that no solid edge is drawn in."""
_SPLINE_FRAME = 16
"""The flag of a polyline's vertex that is a control point, and not on the curve."""
_NOT_FINITE = "is damaged: the coordinates of a line or curve are not finite numbers"
_DRAWN = re.compile(rb"\n(?:BLOCKS|ENTITIES)\s")
_GUESSED = re.compile(r'recovered invalid \w[\w ]* value "(.*)" near line (\d+)', re.DOTALL)
_DROPPED = re.compile(
    rf"(?:Removed|Deleted) (?:entity )?({'|'.join(_CURVES)}|\w*POLYLINE|INSERT)\b"
)
"""In the messages of ezdxf's auditor."""


@dataclass(frozen=True)
class Drawing:
    """What was read from a drawing."""

    edges: list[Edge]
    """Named after their layers, in the drawing's own unit."""
    unit: str | None
    """The unit that it states."""
    summary: str
    """What was read and what was left out, as a clause."""
    warnings: list[Note]


@dataclass(frozen=True)
class _Shown:
    """An entity, with the properties that it has from the block references round it."""

    entity: Any
    kind: str
    layer: str
    line_type: str
    """Empty if it is that of its layer."""
    block_layers: tuple[str, ...] = ()
    """Those of the references round it. Freezing one hides the whole block."""
    is_stretched: bool = False
    """Whether a reference round it scales or mirrors it."""
    fault: str = ""
    """Why it would not be read as a CAD program shows it."""


def _flat(vector: Any) -> Point:
    return float(vector.x), float(vector.y)


def _refuse_skipped(entity: Any, reason: str) -> None:
    if entity.dxftype() in (*_CURVES, "LWPOLYLINE", "POLYLINE", "INSERT"):
        raise InputError(f"a {entity.dxftype()} in a block cannot be placed: explode the block")


def _block_fault(insert: Any, owner: _Shown) -> str:
    """A clause on a block reference that ezdxf does not place as it is shown, or ""."""
    from ezdxf.xclip import XClip

    name, clip = f"the block '{insert.dxf.name:.40}'", XClip(insert)
    if clip.has_clipping_path and clip.is_clipping_enabled:
        return f"{name} is clipped (XCLIP), which is not applied: explode it, and trim its lines"
    if insert.mcount > 1 and owner.is_stretched:
        return f"{name} is an array (MINSERT) inside a scaled or mirrored block: explode them"
    return owner.fault


def _shown(entities: Iterable[Any], owner: _Shown) -> Iterator[_Shown]:
    """The entities, and after each polyline and block reference its parts."""
    if len(owner.block_layers) > _DEEPEST:
        raise InputError(
            f"has blocks within blocks more than {_DEEPEST} deep, or within themselves"
        )
    for entity in entities:
        kind, dxf = entity.dxftype(), entity.dxf
        if not dxf.is_supported("layer") or dxf.invisible:
            yield _Shown(entity, "", "", "")
            continue
        # In a block, layer 0 and the line type BYBLOCK stand for those of its reference.
        layer = owner.layer if dxf.layer == "0" else dxf.layer
        style = dxf.linetype.upper()
        style = {"BYLAYER": "", "BYBLOCK": owner.line_type}.get(style, style)
        if kind == "INSERT" and (block := entity.block()) is not None and block.block.is_xref:
            kind = "XREF"
        yield _Shown(entity, kind, layer, style, owner.block_layers, fault=owner.fault)
        if kind == "INSERT":
            is_stretched = owner.is_stretched or entity.has_scaling or dxf.extrusion.z < 0
            layers, fault = (*owner.block_layers, layer), _block_fault(entity, owner)
            inner = _Shown(entity, kind, layer, style, layers, is_stretched, fault)
            if entity.mcount > _MOST_ENTITIES:
                raise InputError(f"has more than the limit of {_MOST_ENTITIES} entities")
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield _Shown(copy, "", "", "")  # so that empty copies count towards the limit
                yield from _shown(
                    copy.virtual_entities(skipped_entity_callback=_refuse_skipped), inner
                )
        elif kind in ("LWPOLYLINE", "POLYLINE"):
            if kind == "POLYLINE":
                entity.vertices[:] = [v for v in entity.vertices if not v.dxf.flags & _SPLINE_FRAME]
            for part in entity.virtual_entities():
                yield _Shown(
                    part, part.dxftype(), layer, style, owner.block_layers, fault=owner.fault
                )


class _Styles:
    """The layers and line types of a drawing, and the user's choice among the layers."""

    def __init__(self, document: Any, wanted: Collection[str]) -> None:
        self._layers = {layer.dxf.name.casefold(): layer for layer in document.layers}
        self._wanted = {name.casefold() for name in wanted}
        self._broken = {
            style.dxf.name.upper()
            for style in document.linetypes
            if any(tag.code == 49 and tag.value < 0 for tag in style.pattern_tags.tags)
        }

    def _is_broken(self, line_type: str) -> bool:
        name = line_type.upper()
        return name in self._broken or any(word in name for word in _CONSTRUCTION)

    def _is_frozen(self, name: str) -> bool:
        layer = self._layers.get(name.casefold())
        return layer is not None and layer.is_frozen() and name.casefold() not in self._wanted

    def reason_to_omit(self, shown: _Shown) -> str:
        """Why the entity is no part of the section, or "" if it is."""
        name = shown.layer.casefold()
        layer = self._layers.get(name)
        usual = "" if layer is None else layer.dxf.linetype
        if self._wanted and name not in self._wanted:
            return "on other layers"
        is_off = name == "defpoints" or (layer is not None and layer.is_off())
        if (is_off and not self._wanted) or any(map(self._is_frozen, (name, *shown.block_layers))):
            return "on hidden layers"
        is_chosen = self._wanted and self._is_broken(usual)
        return (
            "in broken lines" if self._is_broken(shown.line_type or usual) and not is_chosen else ""
        )


def _edges(shown: _Shown) -> Iterable[Edge]:
    """The edges of one line, arc, circle, ellipse or spline, named after its layer."""
    entity, kind, name = shown.entity, shown.kind, "" if shown.layer == "0" else shown.layer
    tilted = InputError(f"has a curve ({kind}) that is not in the xy plane: draw the section there")
    if kind == "LINE":
        span = entity.dxf.end - entity.dxf.start
        if abs(span.z) > _TILT * span.magnitude:
            raise tilted
        return [Line(name, _flat(entity.dxf.start), _flat(entity.dxf.end))]
    if kind == "SPLINE":
        if not np.isfinite([*entity.control_points, *entity.fit_points]).all():
            raise InputError(_NOT_FINITE)
        return spline_edges(name, entity.construction_tool())
    normal = entity.dxf.extrusion
    if math.hypot(normal.x, normal.y) > 1e-6 * abs(normal.z):
        raise tilted
    if kind == "ELLIPSE":
        return ellipse_edges(name, entity.construction_tool())
    # A mirrored arc is stored as seen from behind.
    first = entity.dxf.start_angle if kind == "ARC" else 0.0
    sweep = ((entity.dxf.end_angle - first) % 360 if kind == "ARC" else 0.0) or 360.0
    (start,), centre = entity.vertices([first]), entity.ocs().to_wcs(entity.dxf.center)
    return circular(name, _flat(centre), _flat(start), math.copysign(math.radians(sweep), normal.z))


def _refuse_guesses(auditor: Any, content: bytes) -> None:
    """Refuse a file in which ezdxf had to guess at a number: it takes 1,5 for 1.

    The header and the tables do not matter, and sound files have such numbers as 1.#INF there.
    """
    drawn = _DRAWN.search(content)
    first_line = content.count(b"\n", 0, drawn.start() if drawn else 0)
    for entry in (*auditor.errors, *auditor.fixes):
        if (found := _GUESSED.match(entry.message)) and int(found[2]) > first_line:
            with suppress(ValueError):  # the sound coordinates of the same point are listed too
                float(found[1])
                continue
            raise InputError(
                f"is damaged: '{found[1]:.30}' near line {found[2]} is not a number. A DXF file "
                "needs decimal points"
            )


def _document(path: Path) -> tuple[Any, list[str]]:
    """The drawing, and the type of each faulty curve or block reference that ezdxf left out."""
    from ezdxf import filemanagement, recover

    content = path.read_bytes()
    if b"SECTION" not in content:
        raise InputError("is not a DXF drawing: it has no SECTION" if content else "is empty")
    # ezdxf recovers what it can of half a file, which may be a plate without its holes.
    if b"EOF" not in content[-4096:].upper():
        raise InputError("is truncated: it does not end with EOF. Copy or save the file again")
    if content.startswith(b"AutoCAD Binary DXF"):
        return filemanagement.readfile(path), []
    log = logging.getLogger("ezdxf")
    if not log.handlers:  # or Python prints its remarks beside our message
        log.addHandler(logging.NullHandler())
    content = b"\n".join(line.rstrip(b" \t") for line in content.splitlines())
    document, auditor = recover.read(BytesIO(content))
    _refuse_guesses(auditor, content)
    return document, [found[1] for fix in auditor.fixes if (found := _DROPPED.match(fix.message))]


def _stated_unit(path: Path, document: Any) -> str | None:
    # ezdxf gives a file that has no header its own default, the metre.
    code = document.header.get("$INSUNITS", 0) if b"$INSUNITS" in path.read_bytes() else 0
    if not 0 <= code < len(_UNITS):
        raise InputError(f"is damaged: $INSUNITS is {code}, which stands for no unit")
    return _UNITS[code] or None


def _drawing(path: Path, layers: Collection[str]) -> Drawing:
    document, dropped = _document(path)
    everything = _shown(document.modelspace(), _Shown(None, "", "0", ""))
    entities = list(islice(everything, _MOST_ENTITIES + 1))
    if len(entities) > _MOST_ENTITIES:
        raise InputError(f"has more than the limit of {_MOST_ENTITIES} entities")
    curves = [each for each in entities if each.kind in _CURVES]
    present = sorted({curve.layer for curve in curves})
    for layer in layers:
        if layer.casefold() not in map(str.casefold, present):
            raise InputError(f"has nothing on a layer '{layer}'; {suggestion(layer, present)}")
    omitted = _Styles(document, layers).reason_to_omit
    chosen = [curve for curve in curves if not omitted(curve)]
    if fault := next((curve.fault for curve in chosen if curve.fault), ""):
        raise InputError(fault)
    unread = ", ".join(sorted({e.kind for e in entities if e.kind in _UNREAD and not omitted(e)}))
    cannot = f"entities of the type {unread} cannot be read: explode or bind them"
    if not (edges := [edge for curve in chosen for edge in _edges(curve)]):
        none = "has no visible, solid lines, arcs or polylines in its model space"
        raise InputError(f"{none}, and {cannot}" if unread else none)
    if not all(math.isfinite(edge.length) for edge in edges):
        raise InputError(_NOT_FINITE)
    used = ", ".join(f"'{name:.40}'" for name in sorted({curve.layer for curve in chosen})[:10])
    left_out = Counter(filter(None, map(omitted, curves)))
    summary = f"{len(chosen)} lines and curves on the layers {used}" + "".join(
        f", without {count} {reason}" for reason, count in left_out.items()
    )
    warnings = []
    if unread:
        text = f"In {path.name}, {cannot} if they are part of the section."
        warnings.append(warning(text, "drawing-entities-not-read", Rank.UNCHECKED))
    if dropped:
        text = (
            f"{path.name} has faulty entities of the type {', '.join(sorted(set(dropped)))}, which "
            "were left out. Check that the section has all its holes."
        )
        warnings.append(warning(text, "drawing-entities-faulty", Rank.UNCHECKED))
    return Drawing(edges, _stated_unit(path, document), summary, warnings)


def millimetres(unit: str) -> float:
    """The length in mm of any unit that a drawing can state."""
    from fepipe.io.units import unit_factor

    return _SURVEY_UNITS.get(unit) or unit_factor(unit, "mm")


def read_drawing(path: Path, layers: Collection[str] = ()) -> Drawing:
    """The visible, solid lines and curves of a drawing, or those on the given layers."""
    try:
        with np.errstate(all="ignore"):
            return _drawing(path, layers)
    except InputError:
        raise
    except Exception as error:  # ezdxf lets many unrelated types through
        raise InputError(f"is not a DXF drawing that can be read: {error!s:.100}") from None
