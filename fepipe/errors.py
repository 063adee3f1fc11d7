"""The errors that fepipe raises on purpose. Each message is complete without a traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class FepipeError(Exception):
    """The work could not be done, although the input is sound. Exit status 1."""


class InputError(FepipeError, ValueError):
    """The input is wrong, ambiguous or past a stated limit. Exit status 2.

    `key` is the dotted key or the argument at fault, if it is known. The message starts with it.
    `subkey` is its last part, where only an enclosing `under_key` knows the table.
    """

    def __init__(self, *message: object, key: str | None = None, subkey: str = "") -> None:
        super().__init__(*((f"{key}: {message[0]}",) if key else message))
        self.key, self.subkey = key, subkey
        self.cause = str(message[0]) if key else None
        """The message without its key. None where it starts with a file or a row instead."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file or a row in front of any `InputError` raised in the block, which keeps its key."""
    try:
        yield
    except InputError as error:
        placed = InputError(f"{place}: {error}")
        placed.key = error.key
        raise placed from None


@contextmanager
def under_key(key: str) -> Iterator[None]:
    """Blame `key` for any `InputError` raised in the block that names no key of its own."""
    try:
        yield
    except InputError as error:
        if error.key is not None:
            raise
        raise InputError(str(error), key=".".join(filter(None, (key, error.subkey)))) from None


def suggestion(word: str, known: Iterable[str], closeness: float = 0.6) -> str:
    """The end of a message about an unknown name: the nearest known one, or all of them."""
    names = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold(), names, n=1, cutoff=closeness)
    if nearest:
        return f"did you mean '{names[nearest[0]]}'?"
    return "expected one of " + ", ".join(names.values())
