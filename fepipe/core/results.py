"""What every result has in common: its steps, its notes and its JSON."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from itertools import zip_longest
from platform import python_version
from typing import Any, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field
from pydantic.json_schema import SkipJsonSchema

from fepipe.core.descriptions import describe_keys
from fepipe.core.values import Side
from fepipe.notes import Note, Rank, Severity, warning, without_numbers

SCHEMA_VERSION = 1

Attachments: TypeAlias = dict[str, Callable[[], bytes | Iterable[bytes]]]
"""Files that go with a result, by name. Each is made only when the result is saved."""


class Record(BaseModel):
    """A frozen group of results. It refuses NaN and infinity: say None, and say why."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        json_schema_extra=describe_keys,
        defer_build=True,
    )

    def __repr__(self) -> str:
        from fepipe.core.printing import record_text

        return record_text(self)

    def __str__(self) -> str:
        return repr(self)


class Step(Record):
    """One line of a calculation, written so that a checker can follow it with a calculator."""

    name: str
    """Such as "Fatigue notch factor"."""
    value: float | None
    unit: str = ""
    equation: str = ""
    """In symbols: "Kf = 1 + (Kt − 1)/(1 + a/ρ)"."""
    working: str = ""
    """The right-hand side with the numbers put in: "1 + (1.8127 − 1)/(1 + 0.31177/1.69)"."""
    safe_side: Side | None = None
    """The way in which `value` is rounded when it is shown; if unset, to the nearest."""


class WarningKind(Record):
    """What one warning is about, and what it could cost."""

    code: str
    """The same for all warnings of one kind, whatever their wording."""
    rank: Literal["unchecked", "unsafe", "doubtful", "minor"]
    """It stands in the way of a pass; or the result could be on the unsafe side, could be wrong
    either way, or errs on the safe side or lacks a detail."""


def _version(package: str) -> str:
    """An installed package's version. `metadata.version` would parse its whole README too."""
    text = metadata.distribution(package).read_text("METADATA") or ""
    found = re.search(r"(?m)^Version: *(\S+)", text)
    return found[1] if found else metadata.version(package)


@cache
def _versions() -> dict[str, str]:
    packages = ("fepipe", "gmsh", "scikit-fem", "meshio", "numpy", "scipy")
    return {name: _version(name) for name in packages} | {"python": python_version()}


class Result(Record):
    """All that one command found. `fepipe.save` writes it to a folder."""

    schema_version: int = SCHEMA_VERSION
    command: str
    """Which command made it; each kind of result narrows this to its own name."""
    title: str = ""
    warnings: list[str] = []
    """From the highest rank down."""
    warning_kinds: list[WarningKind] = []
    """The code and the rank of each warning, in the same order."""
    assumptions: list[str] = []
    versions: dict[str, str] = Field(default_factory=lambda: dict(_versions()))
    files: list[str] = []
    """The names that were written to the folder, when the result was saved."""
    attachments: SkipJsonSchema[Attachments] = Field(default={}, exclude=True, repr=False)

    def __repr__(self) -> str:
        from fepipe.core.printing import result_text

        return result_text(self)

    def to_dataframe(self, table: str | None = None) -> Any:
        """Return the result's main table, or the one that is named, as a pandas DataFrame."""
        from fepipe.core.frames import data_frame

        return data_frame(self, table)

    def to_json(self) -> str:
        """Return one strict JSON document."""
        return self.model_dump_json(indent=2)

    def json_parts(self) -> Iterator[str]:
        """Yield the same document in pieces, for a result that is too long to hold as one text."""
        yield self.to_json()


def _stored_warnings(result: Result) -> Iterator[Note]:
    """A result's warnings with their codes and ranks. The first releases stored neither."""
    for text, kind in zip_longest(result.warnings, result.warning_kinds[: len(result.warnings)]):
        code, rank = (kind.code, kind.rank) if kind else (without_numbers(text), "doubtful")
        yield warning(text, code, Rank[rank.upper()])


def listed(names: list[str]) -> str:
    """Return the names as in a sentence: "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


@dataclass
class Notes:
    """What the steps of one calculation have to tell the user, each thing once."""

    told: dict[tuple[str, Severity], Note] = field(default_factory=dict)
    attachments: Attachments = field(default_factory=dict)
    subjects: dict[tuple[str, Severity], list[str]] = field(default_factory=dict)
    """What `gather` has listed in each sentence."""

    def add(self, *notes: str) -> None:
        """Add notes, each with its severity and code. Plain text is an assumption."""
        for text in notes:
            note = text if isinstance(text, Note) else Note(text)
            self.told.setdefault((note, note.severity), note)

    def warn(self, text: str, code: str, rank: Rank) -> None:
        self.add(warning(text, code, rank))

    def assume(self, text: str, code: str | None = None) -> None:
        self.add(Note(text, "assumption", code))

    def tell(self, matters: object, text: str, code: str, rank: Rank) -> None:
        """Warn of something where it matters, and otherwise only state it."""
        self.add(Note(text, "warning" if matters else "assumption", code, rank))

    def withdraw(self, code: str) -> None:
        """Take back the notes with this code, which a later step has made untrue."""
        self.told = {key: note for key, note in self.told.items() if note.code != code}

    def demote(self, code: str) -> None:
        """Only state what the warnings with this code say, as a later step finds it harmless."""
        for note in [note for note in self.warnings if note.code == code]:
            del self.told[note, "warning"]
            self.assume(note, code)

    def gather(
        self,
        severity: Severity,
        sentence: str,
        subject: str,
        code: str | None = None,
        rank: Rank = Rank.DOUBTFUL,
    ) -> None:
        """Say one thing of several subjects once: they are listed where `sentence` has {}."""
        subjects = self.subjects.setdefault((sentence, severity), [])
        if subject not in subjects:
            before = (sentence.replace("{}", listed(subjects)), severity)
            subjects.append(subject)
            note = Note(sentence.replace("{}", listed(subjects)), severity, code, rank)
            notes = [note if key == before else each for key, each in self.told.items()]
            self.told = {(each, each.severity): each for each in (*notes, note)}

    def include(self, other: "Notes | Result") -> None:
        """Take over all that a part of the calculation has to say, and its files."""
        self.add(*other.assumptions)
        self.add(*(other.warnings if isinstance(other, Notes) else _stored_warnings(other)))
        self.attachments |= other.attachments

    @property
    def warnings(self) -> list[Note]:
        return [note for note in self.told.values() if note.severity == "warning"]

    @property
    def assumptions(self) -> list[Note]:
        return [note for note in self.told.values() if note.severity == "assumption"]

    def as_fields(self) -> dict[str, Any]:
        """Return the keys of a `Result` that hold its notes and its attachments."""
        ranked = sorted(self.warnings, key=lambda note: -note.rank)
        kinds = ({"code": note.code, "rank": note.rank.name.lower()} for note in ranked)
        return {
            "warnings": list(map(str, ranked)),
            "warning_kinds": list(map(WarningKind.model_validate, kinds)),
            "assumptions": list(map(str, self.assumptions)),
            "attachments": self.attachments,
        }


def operand(value: float, digits: int = 6) -> str:
    """Return a number as text for a formula, in brackets if it is negative."""
    return f"{value:.{digits}g}" if value >= 0 else f"({value:.{digits}g})"


def weighted_sum(weights: Iterable[float], terms: Iterable[str]) -> str:
    """Return a sum as text, such as "1.5·a − 0.5·b"."""
    pairs = zip(weights, terms, strict=True)
    return " + ".join(f"{weight:g}·{term}" for weight, term in pairs).replace("+ -", "− ")
