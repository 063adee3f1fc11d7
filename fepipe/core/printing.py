"""Results and their records as a few lines of text, for a prompt or a notebook."""

from collections.abc import Iterator, Mapping, Sized
from textwrap import shorten, wrap
from typing import Any

from pydantic import BaseModel

_WIDTH, _MOST_LINES, _MOST_ITEMS = 100, 6, 4
_ANSWERS = {
    "run": "verdict.status verdict.utilisation verdict.method solved.key solved.value "
    "site stress.kt stress.kt_error stress.hot_spot_factor notch.kf life.*.cycles",
    "kt": "kt kt_error kt_bending hot_spot_factor hot_spot_factor_bending",
    "kt table": "count failed overall.kt.mean overall.kt.deviation worst.kt worst.row",
    "profile": "critical.toe.kt critical.toe.toe_radius critical.toe.flank_angle "
    "critical.toe.side critical.section quality.level quality.status sections skipped",
    "hotspot": "hot_spot effective membrane bending rule toe points",
    "welds": "model welds doubtful",
    "rainflow": "total_count cubic_mean_range minimum maximum unit samples",
    "study": "runs failing_the_check incomplete impossible failed points",
    "fit sn": "slope log10_constant scatter strength_2e6 characteristic.strength_2e6 unit "
    "failures runouts",
    "fit strain": "series constants.*",
    "fit paris": "constant exponent scatter upper_constant points",
}
"""By command, the keys that answer it. Any other result prints as a record does."""
_COMMON = ("schema_version", "command", "title", "versions", "inputs")
_NOTES = ("warnings", "warning_kinds", "assumptions")


def _brief(value: Any) -> str:
    """Return a number to six figures, a long list as its length and a record as its first value."""
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, str):
        return repr(value if len(value) <= 60 else value[:59] + "…")
    if isinstance(value, BaseModel):
        plain = (f"{k}={_brief(v)}, " for k, v in value if isinstance(v, float | str | None))
        return f"{type(value).__name__}({next(plain, '')}…)"
    if not isinstance(value, Sized):
        return str(value)
    if isinstance(value, list | tuple | dict) and len(value) <= _MOST_ITEMS:
        if isinstance(value, dict) and all(
            isinstance(v, int | float | None) for v in value.values()
        ):
            return "{" + ", ".join(f"{key!r}: {_brief(v)}" for key, v in value.items()) + "}"
        if not isinstance(value, dict) and all(isinstance(v, int | float | None) for v in value):
            return "[" + ", ".join(map(_brief, value)) + "]"
    return "<1 item>" if len(value) == 1 else f"<{len(value)} items>"


def _lines(entries: list[str], opening: str = "  ") -> list[str]:
    """Return the entries wrapped between one another, cut off after a few lines."""
    text = ", ".join(entry.replace(" ", "\0") for entry in entries)
    lines = wrap(
        text,
        _WIDTH,
        initial_indent=opening,
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
        max_lines=_MOST_LINES,
        placeholder=" …",
    )
    return [line.replace("\0", " ") for line in lines]


def _entries(record: BaseModel, skipped: tuple[str, ...] = ()) -> list[str]:
    """Return `key=value` for each key that is set, the plain values first."""
    fields = type(record).model_fields
    shown = [
        (key, value)
        for key, value in record
        if fields[key].repr and key not in skipped
        if fields[key].is_required() or not (value is None or value in ("", [], {}))
    ]
    shown.sort(key=lambda pair: not isinstance(pair[1], int | float | str | None))
    return [f"{key}={_brief(value)}" for key, value in shown]


def record_text(record: BaseModel) -> str:
    """Return a record's keys and values in a few lines."""
    opening = f"{type(record).__name__}("
    return ("\n".join(_lines(_entries(record), opening)) or opening) + ")"


def _found(value: Any, keys: list[str], path: str = "") -> Iterator[str]:
    """Yield `path=value` for a dotted path, in which * stands for every key."""
    if not keys:
        yield f"{path}={_brief(value)}"
        return
    inner = value if isinstance(value, Mapping) else dict(value)
    for key in inner if keys[0] == "*" else keys[:1]:
        if inner.get(key) is not None and inner[key] not in ("", []):
            yield from _found(inner[key], keys[1:], f"{path}.{key}" if path else key)
        elif key == "cycles":
            yield f"{path}.cycles=None ({inner['outcome']})"


def _study_entries(study: Any) -> Iterator[str]:
    """Yield the median of each scattered quantity, or its span over a sweep; lives come first."""
    for name in sorted(study.units, key=lambda name: not name.endswith(".cycles")):
        values = [point.outputs[name] for point in study.points if name in point.outputs]
        values += [
            each.value
            for point in study.points
            if name in point.quantities
            for each in point.quantities[name].toe.percentiles
            if each.percent == 50
        ]
        if ends := sorted({float("inf") if value is None else value for value in values}):
            span = " to ".join(map(_brief, dict.fromkeys([ends[0], ends[-1]])))
            yield f"median {name}={span}" if study.scattered else f"{name}={span}"


def result_text(result: Any) -> str:
    """Return a result's answer, under the keys that hold it, and its first warning."""
    keys = _ANSWERS.get(result.command, "").split()
    entries = [entry for key in keys for entry in _found(result, key.split("."))]
    if result.command == "study":
        entries += _study_entries(result)
    title = f": {shorten(result.title, 80)}" if result.title else ""
    lines = [type(result).__name__ + title, *_lines(entries or _entries(result, _COMMON + _NOTES))]
    if result.warnings:
        first = shorten(result.warnings[0], 160, placeholder=" …")
        lines.append(f"  Warning 1 of {len(result.warnings)}: {first}")
    return "\n".join(lines)
