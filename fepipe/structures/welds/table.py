"""welds.csv: a row for each toe, which the user may correct and give back."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import cast, get_args

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.errors import InputError, located, suggestion
from fepipe.io.tables import Column, TableData, csv_bytes, open_table
from fepipe.stress.field import dot, length, perpendicular_part, unit
from fepipe.stress.hot_spot import rule_name
from fepipe.stress.welds.toes import Toe, ToeKind
from fepipe.structures.welds.result import WeldsResult
from fepipe.structures.welds.rows import WeldRow

MOST_ROWS = 100_000
_FARTHEST = 1e12
_ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "1", "x"), True),
    **dict.fromkeys(("no", "n", "false", "0"), False),
}
_IN_DOUBT = "?"
_REMARK = re.compile(r"(?i)note|comment|remark|description")
_WORDS = {True: "yes", False: "no", None: ""}


def _text(name: str, *synonyms: str) -> Column:
    return Column(name, synonyms, required=name == "name", kind="text", blanks=True)


_COLUMNS = (
    _text("name", "toe"),
    _text("check"),
    _text("weld"),
    _text("kind"),
    _text("class", "detail class", "curve"),
    _text("rule"),
    _text("treatment"),
    _text("one_sided"),
    _text("plate_ends"),
    _text("line"),
    _text("directions", "direction"),
    _text("normals", "normal"),
    _text("note"),
    Column("thickness", unit="mm", required=False, blanks=True),
    Column("throat", unit="mm", required=False, blanks=True),
)


def vectors_text(vectors: Sequence[Sequence[float]], once: bool = False) -> str:
    """Return vectors as one cell, or with `once` only the first if they are all the same."""
    texts = ["(" + " ".join(f"{part:.10g}" for part in vector) + ")" for vector in vectors]
    return texts[0] if once and len(set(texts)) == 1 else " ".join(texts)


def parsed_vectors(text: str) -> FloatArray:
    """Return the vectors (n, 3) of a cell such as "(1 2 3) (4 5 6)" or "1,2,3; 4,5,6"."""
    vectors = []
    for group in re.split(r"[()\[\];|]", text.lstrip("'").replace("−", "-")):
        if not (group := group.strip().strip(",").strip()):
            continue
        spaced = [word.rstrip(",").replace(",", ".") for word in group.split()]
        words = spaced if len(spaced) == 3 else group.split(",")
        try:
            vector = [float(word) for word in words if "_" not in word]
        except ValueError:
            vector = []
        if len(vector) != 3 or len(words) != 3 or not all(abs(x) < _FARTHEST for x in vector):
            raise InputError(f"'{group:.40}' is not three numbers: write each as (x y z)")
        vectors.append(vector)
    if not vectors:
        raise InputError("is empty: write it as (x y z)")
    return np.array(vectors)


def welds_csv(result: WeldsResult) -> bytes:
    """Return the table of the toes, and after them of those that are in doubt."""
    unsure = [(toe, place.cause) for place in result.doubtful for toe in place.toes]
    toes = [*result.welds, *(toe for toe, _ in unsure)]
    return csv_bytes(
        {
            "name": [toe.name for toe in toes],
            "check": ["yes"] * len(result.welds) + [_IN_DOUBT] * len(unsure),
            "weld": [toe.weld for toe in toes],
            "kind": [toe.kind for toe in toes],
            "thickness [mm]": [toe.thickness for toe in toes],
            **dict.fromkeys(
                ("class", "rule", "treatment", "throat [mm]", "one_sided"), [""] * len(toes)
            ),
            "plate_ends": [_WORDS[toe.plate_ends] for toe in toes],
            "note": [""] * len(result.welds) + [cause for _, cause in unsure],
            "line": [vectors_text(toe.line) for toe in toes],
            "directions": [vectors_text(toe.directions, once=True) for toe in toes],
            "normals": [vectors_text(toe.normals, once=True) for toe in toes],
        }
    )


def is_as_written(path: Path) -> bool:
    """Whether a welds.csv is the one that the result.json beside it would write."""
    with suppress(OSError, ValueError):
        stored = WeldsResult.model_validate_json(path.with_name("result.json").read_bytes())
        return welds_csv(stored) == path.read_bytes()
    return False


def refuse_to_replace_edits(folder: Path) -> None:
    """Refuse a folder whose welds.csv has been edited, before the welds are sought."""
    if (path := folder / "welds.csv").is_file() and not is_as_written(path):
        raise InputError(
            f"{path}: has been edited, and would be lost: rename it, or write elsewhere"
        )


def _tangents(line: FloatArray) -> FloatArray:
    chords = unit(np.diff(line, axis=0))
    is_closed = len(line) > 2 and (line[0] == line[-1]).all()
    before, after = (chords[-1:], chords[:1]) if is_closed else (chords[:1], chords[-1:])
    return unit(np.vstack([before, chords]) + np.vstack([chords, after]))


def _carried(vector: FloatArray, line: FloatArray) -> FloatArray:
    """Return a vector at the start of a line at all its points, turning as the line does."""
    tangents = _tangents(line)
    carried = [unit(perpendicular_part(vector, tangents[0]))]
    for before, after in pairwise(tangents):
        middle = unit(before + after)
        carried.append(carried[-1] - 2 * (carried[-1] @ middle) * middle)
    return np.array(carried)


def _frame(cell: str, line: FloatArray) -> FloatArray:
    """Return a unit vector across the line for each of its points."""
    vectors = parsed_vectors(cell)
    if len(vectors) not in (1, len(line)):
        raise InputError(
            f"has {len(vectors)} vectors: give one, or one for each of {len(line)} points"
        )
    if (length(vectors) < 1e-9).any():
        raise InputError("has no length")
    vectors = unit(vectors)
    if len(line) == 1:
        return vectors
    if (np.abs(dot(vectors, _tangents(line)[: len(vectors)])) > 0.87).any():
        raise InputError("runs along the line, and must point across it")
    return vectors if len(vectors) > 1 else _carried(vectors[0], line)


def _answer(cells: Mapping[str, str], column: str) -> bool | None:
    if (word := cells[column].casefold()) and word not in _ANSWERS:
        raise InputError(f"{column}: must be yes or no, not '{cells[column]:.40}'")
    return _ANSWERS.get(word)


def _size(value: float, column: str) -> float | None:
    if not (np.isnan(value) or 0 < value < _FARTHEST):
        raise InputError(f"{column}: must be above 0 mm, not {value:g}")
    return None if np.isnan(value) else value


def _placed(cells: Mapping[str, str], thickness: float | None, found: Toe | None) -> Toe:
    """Return the toe that a row describes, or else the found one that it names."""
    if not (cells["line"] or cells["directions"] or cells["normals"]) and found:
        return replace(found, thickness=thickness or found.thickness)
    if not cells["line"]:
        raise InputError("line: is empty; give the toe's points, or only the name of a found toe")
    with located("line"):
        line = parsed_vectors(cells["line"])
        if (length(np.diff(line, axis=0)) < 1e-9).any():
            raise InputError("has the same point twice in a row")
        if len(line) > 2 and (length(_tangents(line)) == 0).any():
            raise InputError("turns straight back on itself")
    with located("directions"):
        directions = _frame(cells["directions"], line)
    with located("normals"):
        normals = _frame(cells["normals"], line)
    if (np.abs(dot(directions, normals)) > 0.5).any():
        raise InputError("its direction must lie along the plate, at right angles to its normal")
    if thickness is None:
        raise InputError("thickness: is empty; give that of the plate, in mm")
    return Toe(
        "", "corner", line, unit(perpendicular_part(directions, normals)), normals, thickness
    )


def _row(cells: Mapping[str, str], sizes: Mapping[str, float], found: Mapping[str, Toe]) -> WeldRow:
    if not (name := cells["name"]):
        raise InputError("name: is empty")
    toe = _placed(cells, _size(sizes["thickness"], "thickness"), found.get(name))
    if (kind := cells["kind"].casefold() or toe.kind) not in get_args(ToeKind):
        raise InputError(f"kind: there is no '{kind:.40}'; {suggestion(kind, get_args(ToeKind))}")
    with located("rule"):
        rule = rule_name(cells["rule"]) if cells["rule"] else None
    ends = _answer(cells, "plate_ends")
    return WeldRow(
        replace(
            toe,
            name=name,
            kind=cast("ToeKind", kind),
            weld=cells["weld"] or toe.weld or name,
            plate_ends=toe.plate_ends if ends is None else ends,
        ),
        cells["class"] or None,
        rule,
        cells["treatment"] or None,
        _size(sizes["throat"], "throat"),
        _answer(cells, "one_sided"),
        check=None if cells["check"] == _IN_DOUBT else _answer(cells, "check") is not False,
    )


def _rows(data: TableData, found: Mapping[str, Toe]) -> Iterator[WeldRow]:
    first_row: dict[str, int] = {}
    for index in range(len(data)):
        cells = {c.name: "" for c in _COLUMNS} | {
            k: v[index].strip() for k, v in data.texts.items()
        }
        sizes = {k: float(data[k][index]) if k in data else np.nan for k in ("thickness", "throat")}
        with located(data.place(index)):
            row = _row(cells, sizes, found)
            if (earlier := first_row.setdefault(row.toe.name, index)) != index:
                raise InputError(
                    f"name: '{row.toe.name:.40}' is also that of row {data.rows[earlier]}"
                )
        yield replace(row, where=data.place(index))


def read_welds(path: Path, found: Mapping[str, Toe], notes: Notes) -> list[WeldRow]:
    """Return the rows of a table. One without a line stands for the `found` toe of its name."""
    table = open_table(path, _COLUMNS)
    known = table.find(_COLUMNS)
    for header in table.headers:
        if header.label and header not in known.values() and not _REMARK.match(header.label):
            hint = suggestion(header.label, [column.name for column in _COLUMNS])
            raise InputError(f"{path}: there is no use for a column '{header.text:.40}'; {hint}")
    if "line" in known and known["line"].unit not in ("", "mm"):
        raise InputError(f"{path}: lines are in mm, not in {known['line'].unit:.20}")
    data = table.read(_COLUMNS, limit=MOST_ROWS)
    notes.add(*data.assumptions)
    return list(_rows(data, found))
