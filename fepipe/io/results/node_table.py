"""Tables of node coordinates and stresses, as Abaqus, Ansys and ParaView export them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from fepipe.arrays import BoolArray, FloatArray, IntArray, padded
from fepipe.errors import InputError
from fepipe.io.results.model import MOST_NODES, Array, Loader, ResultFile, truncated
from fepipe.io.results.stress_arrays import component_of, without_side
from fepipe.io.results.titles import titled_kind, unit_notes, with_title_units
from fepipe.io.tables import Column, Header, TableData, TableFile, open_table
from fepipe.io.tables.account import READING
from fepipe.io.tables.rows import SPACES
from fepipe.io.tables.workbook import is_workbook
from fepipe.io.text import open_bytes, text_blocks
from fepipe.io.units import unit_factor
from fepipe.stress.field import as_text

_FORMS = "{a} location|{a} coordinate|{a} coord|coord {a}|loc {a}|{a} loc|{a} position|node {a}"
_FORMS += "|coor {a}"
AXES = tuple(
    Column(
        axis,
        (
            *_FORMS.format(a=axis).split("|"),
            *(f"{stem}{number + 1}" for stem in ("COORD.COOR", "COOR", "COORD")),
            f"Points:{number}",
        ),
        required=axis != "z",
    )
    for number, axis in enumerate("xyz")
)
NODE = Column("node", ("node number", "node label", "node id", "nodes", "label", "id", "nid"))
_LABELS = {
    "element": Column("element", ("element label", "element number", "element id", "elem")),
    "step": Column("step", ("load step", "load case", "step name", "nume_ordre", "nom_cas")),
    "frame": Column("frame", ("time", "substep", "increment", "inst")),
    "mode": Column("mode", ("mode number", "nume_mode")),
    "frequency": Column("frequency", ("freq",)),
    "side": Column("surface", ("section point", "side", "shell surface")),
}
_NAMED = ("mode", "frequency")
"""Columns whose name goes into that of the step, as it is then no static load."""
_NUMBERED = re.compile(r"(.+?)[:_ ](\d)")
_MOST_STEPS = 1000
_REPORT_LINE = re.compile(
    r"^ *(?:(ODB|Step|Frame): *(.*\S)|(?:Node|Element) Label .*)", re.MULTILINE
)


@dataclass(frozen=True)
class _Quantity:
    name: str
    headers: Sequence[Header]


def _first(table: TableFile, column: Column) -> Header | None:
    return next(filter(column.fits, table.headers), None)


def _unit(header: Header, target: str) -> str:
    """The unit in the heading if it converts to `target`, and else ""."""
    for unit in filter(None, (header.unit, header.bracketed)):
        with suppress(InputError):
            unit_factor(unit, target)
            return unit
    return ""


def _name(header: Header) -> str:
    """The heading without its unit, but with any other words in brackets."""
    words = "" if _unit(header, "MPa") else header.bracketed
    return f"{header.label} {words}".strip()


def _quantities(table: TableFile, headers: Sequence[Header]) -> Iterator[_Quantity]:
    """The quantities of the columns: one each, but one for ParaView's S:0, S:1 and so on."""
    named: dict[str, list[Header]] = {}
    for header in headers:
        named.setdefault(_name(header), []).append(header)
    numbered: dict[str, list[Header]] = {}
    for name, (header, *repeats) in named.items():
        found = _NUMBERED.fullmatch(name)
        if found and int(found[2]) == len(numbered.get(found[1], [])):
            numbered.setdefault(found[1], []).append(header)
        elif not repeats or not component_of(without_side(name)[0]):
            yield _Quantity(name, [header])
        elif len(repeats) == 1 and len(sides := _sides_listed(table)) == 2:
            yield from map(_Quantity, (f"{name} {side}" for side in sides), ([header], repeats))
        else:
            raise InputError(f"several columns are headed '{name}': rename or delete all but one")
    yield from map(_Quantity, numbered, numbered.values())


def _sides_listed(table: TableFile) -> list[str]:
    """The faces of a shell that an Abaqus report calls Loc 1 and Loc 2."""
    lines = [line for line in table.preamble if re.match(r"\s*Loc \d", line)]
    return list(dict.fromkeys(filter(None, (without_side(line)[1] for line in lines))))


def _coordinates(table: TableFile) -> list[Header]:
    """The columns of x, y and, if there is one, z."""
    axes = [header for axis in AXES if (header := _first(table, axis))]
    if not all(_first(table, axis) for axis in AXES[:2]):
        has = "it has no row of headings"
        if table.has_headings:
            has = "its columns are " + ", ".join(f"'{h.text:.30}'" for h in table.headers[:15])
        raise InputError(
            f"is not a known kind of result, and as a table it has no coordinates: {has}. A table "
            "of nodes needs the columns x, y and z beside the stress components"
        )
    return axes


def _in_first_unit(data: TableData, headers: Sequence[Header], target: str) -> FloatArray:
    """The columns side by side, all in the unit of the first."""
    units = [_unit(header, target) for header in headers]
    factors = [unit_factor(unit, units[0]) if unit and units[0] else 1.0 for unit in units]
    return np.column_stack([data[str(h.index)] * f for h, f in zip(headers, factors, strict=True)])


def _means(
    nodes: IntArray, count: int, steps: IntArray, step: int, rows: BoolArray, values: FloatArray
) -> FloatArray:
    """The mean at each node of the rows of one step that give a value there."""
    rows = rows & (steps == step) & np.isfinite(values).all(axis=1)
    sums = np.column_stack([np.bincount(nodes[rows], each, count) for each in values[rows].T])
    counts = np.bincount(nodes[rows], minlength=count).astype(float)
    return np.asarray(sums / np.where(counts > 0, counts, np.nan)[:, None])


def _distinct(points: FloatArray) -> tuple[IntArray, IntArray]:
    """One row for each distinct point, and the index of each row's point among those."""
    ranked = np.lexsort(points.T)
    new = np.append(True, (points[ranked[1:]] != points[ranked[:-1]]).any(axis=1))
    places = np.empty(len(points), dtype=int)
    places[ranked] = np.cumsum(new) - 1
    return ranked[new], places


def _coded(texts: Sequence[str]) -> tuple[list[str], IntArray]:
    """The distinct texts, and the index of each text among them."""
    names = {text: number for number, text in enumerate(dict.fromkeys(texts))}
    return list(names), np.array([names[text] for text in texts])


def _repeats(points: FloatArray, keys: IntArray, by_element: bool) -> list[str]:
    """A note on nodes that are listed more than once, if there are any.

    `keys` are equal for rows of the same node, load step and side.
    """
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    if counts.max() == 1:
        return []
    if not by_element and (counts > 1).mean() > 0.5:
        raise InputError(
            f"lists most nodes more than once, such as {as_text(points[first[counts.argmax()]])}: "
            "export one load step and one side of a shell, or add a column 'step', 'surface' (top "
            "or bottom) or 'element'"
        )
    return [f"The stresses of {(counts > 1).sum()} nodes that are listed again were averaged."]


def _check_last_row(data: TableData, headers: Sequence[Header]) -> None:
    """Refuse a table that is cut short: its last row lacks its last value and its line end."""
    if len(headers) > 1:
        first, last = (np.isnan(data[str(header.index)]) for header in (headers[0], headers[-1]))
        if last[-1] and not first[-1] and not (last & ~first)[:-1].any():
            with open_bytes(data.path) as stream:
                stream.seek(max(stream.seek(0, 2) - 2, 0))
                if {*stream.read()} & {*b"\r\n"} or is_workbook(data.path):
                    return
            raise truncated(f"it ends in the middle of row {data.rows[-1]}")


def _report_frames(path: Path, rows: IntArray) -> list[str]:
    """The step and frame of each row of an Abaqus report, to which each new one is appended."""
    state: dict[str, str] = {}
    headings, lines, states = set(), [0], [dict(state)]
    for block in text_blocks(path):
        for found in _REPORT_LINE.finditer(block.text):
            if not found[1]:
                headings.add(tuple(found[0].split()))
                continue
            state[found[1]] = " ".join(found[2].split())
            lines.append(block.first_line + block.text.count("\n", 0, found.start()))
            states.append(dict(state))
    if len(headings) > 1:
        raise InputError("holds reports with different columns: write each to a file of its own")
    keys = ["ODB"] if len({each.get("ODB") for each in states} - {None}) > 1 else []
    names = [", ".join(filter(None, map(each.get, (*keys, "Step", "Frame")))) for each in states]
    return [names[place - 1] for place in np.searchsorted(lines, rows).tolist()]


def _step_names(table: TableFile, data: TableData, labels: Mapping[str, Header]) -> list[str]:
    """The name of each row's load step."""
    columns = [
        [f"{key} {text}" if key in _NAMED else text for text in data.texts[str(header.index)]]
        for key, header in labels.items()
        if key not in ("element", "side")
    ]
    if any(re.match(r"\s*Frame:", line) for line in table.preamble):
        columns.append(_report_frames(table.path, data.rows))
    return [" ".join(words).strip() for words in zip(*columns, strict=True)] or [""] * len(data)


def _in_first_step(points: FloatArray, step: IntArray, nodes: FloatArray) -> FloatArray:
    """The points as the first step has them, if every step lists the same nodes as they move."""
    ranked, count = np.argsort(step, kind="stable"), int(step.max()) + 1
    if count == 1 or np.ptp(np.bincount(step)):
        return points
    rows = ranked.reshape(count, -1)
    names = nodes[rows]
    if (names != names[0]).any():
        return points
    placed = points.copy()
    placed[rows] = points[rows[0]]
    return placed


def _heading_notes(table: TableFile, axis: Header, others: Sequence[Header]) -> Iterator[str]:
    """Notes on the first coordinate and the first stress component, which stand for the rest."""
    yield from unit_notes(table, axis, _unit(axis, "mm"), "mm")
    components = [h for h in others if component_of(without_side(_name(h))[0])]
    for header in (components or others)[:1]:
        yield from unit_notes(table, header, _unit(header, "MPa"), "MPa")


def _read(path: Path) -> ResultFile:
    table = open_table(path, (*AXES, NODE))
    axes, node = _coordinates(table), _first(table, NODE)
    labels = {key: found for key, column in _LABELS.items() if (found := _first(table, column))}
    spoken_for = [h for h in table.headers if any(c.fits(h) for c in (*AXES, NODE))]
    others = [h for h in table.headers if h not in (*spoken_for, *labels.values()) and h.label]
    others = [h for h in others if h.kind == "number" or component_of(without_side(_name(h))[0])]
    axes, others = with_title_units(table, axes, "mm"), with_title_units(table, others, "MPa")
    numeric = [*axes, *others, *([node] if node and node.kind == "number" else [])]
    columns = [Column(str(h.index), blanks=h not in axes, understands=".") for h in numeric]
    columns += [Column(str(h.index), kind="text") for key, h in labels.items() if key != "element"]
    listing = table.layout.dialect.separator == SPACES and table.headers[0].kind == "number"
    named = {column.name: int(column.name) + 1 for column in columns}
    data = table.read(columns, named, listing=listing, limit=MOST_NODES, unused=None)

    _check_last_row(data, others)

    steps, step = _coded(_step_names(table, data, labels))
    if len(steps) > _MOST_STEPS:
        raise InputError(f"has {len(steps):,} load steps, over the limit of {_MOST_STEPS:,}")
    points = listed = padded(_in_first_unit(data, axes, "mm"))
    if node in numeric and node is not None:
        points = _in_first_step(listed, step, data[str(node.index)])
    kept, places = _distinct(points)
    faces = data.texts[str(labels["side"].index)] if "side" in labels else [""] * len(data)
    sides, side = _coded(faces)
    keys = (places * len(steps) + step) * len(sides) + side
    said = [note for note in data.assumptions if getattr(note, "code", "") != READING]
    assumptions = [*said, *_repeats(points, keys, "element" in labels)]
    if moved := np.abs(points - listed).max():
        assumptions.append(
            f"The nodes move by up to {moved:.3g} between the steps, so the coordinates are those "
            "of the deformed model. Those of the first step were used."
        )
    arrays = []
    for quantity in _quantities(table, others):
        values = _in_first_unit(data, quantity.headers, "MPa")
        for number, text in enumerate(sides[:10]):
            face = without_side(text)[1] or ""
            if len(sides) > 1 and not face:
                continue
            loaders: dict[int, Loader] = {
                n + 1: partial(_means, places, len(kept), step, n, side == number, values)
                for n in range(len(steps))
            }
            name, unit = f"{quantity.name} {face}".strip(), _unit(quantity.headers[0], "MPa")
            arrays.append(Array(name, "nodes", values.shape[1], loaders, unit=unit))
    numbers = None
    if node in numeric and node is not None:
        numbers = np.clip(np.nan_to_num(data[str(node.index)][kept]), 0, 1e15).astype(int)
    unit = _unit(axes[0], "mm")
    assumptions += _heading_notes(table, axes[0], others)
    result = ResultFile("table", points[kept], [], arrays, steps, numbers, {}, unit, assumptions)
    kind, title = titled_kind(table)
    if kind is None:
        return result
    kinds = dict.fromkeys(range(1, len(steps) + 1), kind)
    return replace(result, steps=[name or title for name in steps], step_kinds=kinds)


def read_node_table(path: Path) -> ResultFile:
    """A table of nodes as a result without elements."""
    try:
        return _read(path)
    except InputError as error:  # the table reader names the path, and so does the caller
        raise InputError(str(error).removeprefix(str(path)).lstrip(":, ")) from None
