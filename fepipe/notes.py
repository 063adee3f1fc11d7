"""One thing that a reader or a calculation has to tell the user."""

import re
from enum import IntEnum
from typing import Literal, Self, TypeAlias

Severity: TypeAlias = Literal["assumption", "warning"]

_NUMBER = re.compile(r"[-+−]?\d[\d.,]*(?:e[-+]?\d+)?")


def without_numbers(text: str) -> str:
    """What messages that differ only in their numbers have in common."""
    return _NUMBER.sub("#", text)


class Rank(IntEnum):
    """What a warning could cost if it is ignored. Warnings are shown from the highest rank down."""

    MINOR = 1
    """It cannot turn a pass into a failure: the result errs on the safe side, or lacks a detail."""
    DOUBTFUL = 2
    """The numbers could be wrong either way, as when an input may be misread or was not used."""
    UNSAFE = 3
    """The lives could be too long, or the stresses too low."""
    UNCHECKED = 4
    """A part went unchecked, or a rule does not hold here. It is a check of the verdict, named by
    its code, and nothing passes until it is mended or waived. Its text says what to add."""


class Note(str):
    """A sentence with a code and, for a warning, a rank, so that no branch has to read its wording.

    Notes of one kind share a code. An assumption that is given none takes the sentence without its
    numbers.
    """

    severity: Severity
    rank: Rank
    _code: str | None

    def __new__(
        cls,
        text: str,
        severity: Severity = "assumption",
        code: str | None = None,
        rank: Rank = Rank.DOUBTFUL,
    ) -> Self:
        note = super().__new__(cls, text)
        note.severity, note._code, note.rank = severity, code, rank
        return note

    @property
    def code(self) -> str:
        return self._code or without_numbers(self)


def warning(text: str, code: str, rank: Rank) -> Note:
    """A warning. Its code is a few words in small letters, such as "nominal-stress-past-yield"."""
    return Note(text, "warning", code, rank)
