"""What an Abaqus or CalculiX input deck says and its results do not: node sets, shells and axes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fepipe.arrays import IntArray
from fepipe.errors import InputError, located
from fepipe.io.results.memory import MemoryMesh
from fepipe.io.results.model import MOST_NODES, within_limit
from fepipe.io.text import text_blocks

_MOST_FILES = 100
_MOST_LINES = 20
_OUTPUT = ("ELFILE", "ELEMENTOUTPUT", "NODEFILE", "NODEOUTPUT")
_STRESSES = re.compile(r"\b(?:S|ZZS|SPOS|SNEG|SMID)\b")
_LOADS = ("CLOAD", "DLOAD", "DSLOAD", "BOUNDARY", "TEMPERATURE")
_HELD = re.compile(r"[^,]*(?:,[^,]*){0,2}(?:,[-+0. ]*(?:[eEdD][-+]?\d+)?)?[, ]*$")
"""A line of *BOUNDARY that is a support, and not a displacement."""
_SHELL_SECTIONS = {"SHELLSECTION", "SHELLGENERALSECTION", "MEMBRANESECTION"}


def _keyword(line: str) -> tuple[str, dict[str, str]]:
    """The name, without its spaces, and the parameters of a keyword line."""
    name, *parts = (part.strip() for part in line[1:].split(","))
    pairs = (part.partition("=") for part in parts)
    return name.upper().replace(" ", ""), {
        key.strip().upper(): value.strip(' "') for key, _, value in pairs
    }


def _lines(path: Path, seen: list[Path]) -> Iterator[str]:
    """The lines of a deck without comments, and with included files in their places.

    `seen` gathers the files, also those that are not there.
    """
    if len(seen) >= _MOST_FILES:
        raise InputError(f"includes more than {_MOST_FILES} files")
    seen.append(path)
    for block in text_blocks(path) if path.is_file() else ():
        for line in map(str.strip, block.text.splitlines()):
            if line.upper().startswith("*INCLUDE"):
                included = path.parent / _keyword(line)[1].get("INPUT", "").replace("\\", "/")
                yield from _lines(included, seen)
            elif line and not line.startswith("**"):
                yield line


def _members(line: str, generate: bool, sets: dict[str, list[IntArray]]) -> IntArray:
    """The node numbers that one data line of a set gives, directly or through other sets."""
    words = [word for word in re.split(r"[,\s]+", line.upper()) if word]
    numbers = [int(word) for word in words if re.fullmatch(r"[0-9]{1,12}", word)]
    if generate:
        if len(numbers) not in (2, 3) or len(numbers) < len(words) or 0 in numbers:
            raise InputError(f"'{line:.60}' is not a first node, a last node and a step")
        first, last, step = (*numbers, 1)[:3]
        within_limit(max(last - first, 0) // step, MOST_NODES, "nodes in a set")
        return np.arange(first, last + 1, step)
    named = [part for word in dict.fromkeys(words) for part in sets.get(word, [])]
    return np.unique(np.concatenate([np.array(numbers, dtype=int), *named]))


def _deck(result: Path) -> Path:
    return max((result.with_suffix(ending) for ending in (".inp", ".INP")), key=Path.is_file)


def deck_node_sets(result: Path | MemoryMesh) -> dict[str, IntArray]:
    """Node numbers by set, from the .inp file that has the result's name, if there is one."""
    if isinstance(result, MemoryMesh):
        return {}
    deck = _deck(result)
    sets: dict[str, list[IntArray]] = {}
    if deck.is_file():
        name, generate = "", False
        with located(deck.name):
            for line in _lines(deck, []):
                if line.startswith("*"):
                    keyword, options = _keyword(line)
                    name = options.get("NSET", "").upper() if keyword == "NSET" else ""
                    generate = "GENERATE" in options
                elif name:
                    sets.setdefault(name, []).append(_members(line, generate, sets))
    return {name: np.unique(np.concatenate(parts)) for name, parts in sets.items()}


@dataclass
class DeckSurvey:
    """What a deck says about the meaning of its stresses. Without a deck it says nothing."""

    keywords: set[str] = field(default_factory=set)
    """With NLGEOM among them if a step has it."""
    element_types: set[str] = field(default_factory=set)
    local_requests: set[int] = field(default_factory=set)
    """The steps, from 1, whose stresses are asked for with GLOBAL=NO."""
    carried_loads: list[tuple[int, str]] = field(default_factory=list)
    """Each step, with the keyword of each kind of load that it keeps from earlier steps."""
    spellings: dict[str, str] = field(default_factory=dict)
    """Keywords as the deck writes them."""
    perturbations: set[int] = field(default_factory=set)
    """The steps whose stresses are a change from the state before them."""
    unread: str = ""
    """Why a part of the deck could not be read."""

    @property
    def has_shells(self) -> bool:
        return bool(self.keywords & _SHELL_SECTIONS)

    @property
    def has_orientation(self) -> bool:
        return "ORIENTATION" in self.keywords

    @property
    def local_steps(self) -> set[int]:
        """The steps that CalculiX writes in local axes, which a plain solid does not have."""
        return self.local_requests if self.has_shells or self.has_orientation else set()


def _keywords(deck: Path, survey: DeckSurvey) -> Iterator[tuple[str, dict[str, str], list[str]]]:
    """Each keyword of a deck with its parameters, and its first data lines or its first load."""
    last: tuple[str, dict[str, str], list[str]] = ("", {}, [])
    seen: list[Path] = []
    try:
        for line in _lines(deck, seen):
            if line.startswith("*"):
                yield from [last] if last[0] else ()
                last = (*_keyword(line), [])
                survey.spellings.setdefault(last[0], line[1:].partition(",")[0].strip().upper())
            elif len(last[2]) < _MOST_LINES and not (last[0] == "BOUNDARY" and _HELD.match(line)):
                last[2].append(line)
    except InputError as error:  # a result can be read without its deck
        survey.unread = f"{seen[-1].name} {error}"
    yield from [last] if last[0] else ()
    if absent := [path.name for path in seen[1:] if not path.is_file()]:
        survey.unread = f"it includes {absent[0]:.60}, which is not there"


def survey_deck(result: Path | MemoryMesh) -> DeckSurvey:
    """Look through the .inp file that has the result's name, if there is one."""
    survey, step, asked_in = DeckSurvey(), 0, 0
    loaded_since: dict[str, int] = {}
    is_local: dict[str, bool] = {}
    keywords = _keywords(_deck(result), survey) if isinstance(result, Path) else ()
    for keyword, options, lines in keywords:
        survey.keywords.add(_with_variant(keyword, options))
        if keyword == "ELEMENT":
            survey.element_types.add(options.get("TYPE", "").upper())
        elif keyword == "STEP":
            step += 1
            if options.get("NLGEOM", "NO").upper() != "NO":
                survey.keywords.add("NLGEOM")
            if "PERTURBATION" in options:  # such a step takes over no loads
                survey.perturbations.add(step)
                loaded_since.clear()
        elif keyword in _LOADS:
            if options.get("OP", "").upper() == "NEW" and loaded_since.get(keyword) != step:
                loaded_since.pop(keyword, None)
            if lines:
                loaded_since.setdefault(keyword, max(step, 1))
        elif keyword in _OUTPUT and (asked := _STRESSES.findall(" ".join(lines).upper())):
            # A step's requests add to one another, and hold until another step makes its own.
            is_local, asked_in = is_local if asked_in == step else {}, step
            is_local |= dict.fromkeys(asked, options.get("GLOBAL", "").upper() == "NO")
        elif keyword == "ENDSTEP":
            survey.carried_loads += [(step, k) for k, since in loaded_since.items() if since < step]
            if any(is_local.values()):
                survey.local_requests.add(step)
    return survey


def _with_variant(keyword: str, options: dict[str, str]) -> str:
    """The keyword, with its parameter if that starts the model from another state."""
    kind = options.get("TYPE", "").upper()
    if keyword == "INITIALCONDITIONS" and kind.replace(" ", "") in ("STRESS", "PLASTICSTRAIN"):
        return f"INITIAL CONDITIONS, TYPE={kind}"
    return "RESTART, READ" if keyword == "RESTART" and "READ" in options else keyword
