"""Which tests of a series are run-outs, from the marks in their table or from their lives."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fepipe.arrays import BoolArray, FloatArray
from fepipe.core.results import Notes
from fepipe.errors import InputError, located
from fepipe.io.tables import Column, Header, TableData, TableFile
from fepipe.io.tables.cells import is_missing, kind_of
from fepipe.io.tables.columns import scale
from fepipe.io.tables.headers import name_key
from fepipe.io.tables.values import CellProblem, MatchedColumn
from fepipe.io.tables.vocabulary import (
    INVALID,
    REMARKS,
    RUNOUT_MARK,
    denies,
    heads_runouts,
    says_runout,
    says_yes,
    words_of,
)
from fepipe.notes import Rank

_CYCLES = Column("cycles")
_NAMES_A_SERIES = re.compile(
    r"specimen|sample|probe|series|serie|material|steel|grade|batch|group|joint|treat|process|name"
    r"|source|^ref|author|^lab|date|operator|machine|condition|detail|^(?:id|no|nr|test)$"
)
_OF_FAILURE = re.compile(r"fail|crack|fract|rupt|bruch|riss|location|origin|^mode$")
_MOST_MARKS = 20
_OVERRUN = 1.001
"""A machine runs on for a few cycles past the life at which it is set to stop."""
_OF_VALIDITY = re.compile(r"(?:is |test )?(?:valid(?:ity)?|gultig|included?|used?)(?: test)?")
_OF_CODES = re.compile(r"code|mark|type|mode")
_PLACES = re.compile(
    r"\b(?:toe|root|weld|base|parent|plate|edge|throat|grip|haz|w[trm]|[bp]m|surface|pore|notch)\b"
)


def life_in(file: TableFile, header: Header, cell: str) -> tuple[float, bool]:
    """The cycles in a cell of a column of lives, and whether it is marked as ">1e7" is."""
    number, marks = RUNOUT_MARK.subn("", cell)
    notation = file.layout.notations[header.index]
    return MatchedColumn(_CYCLES, header, notation, scale(header, _CYCLES)).value(number), marks > 0


def marks_in_lives(file: TableFile, data: TableData, name: str, each: float = 1.0) -> BoolArray:
    """Whether each life in the column `name` carries a run-out mark.

    `data` was read without being strict, and has that column's text under "life". The marked lives
    are filled into it, times `each`. Any other bad cell is refused.
    """
    marked, header = np.zeros(len(data), bool), data.headers[name]
    for index, problem in sorted(data.problems.items()):
        cell = data.texts["life"][index]
        is_in_life = isinstance(problem, CellProblem) and problem.header.index == header.index
        if not (is_in_life and RUNOUT_MARK.search(cell)):
            raise InputError(f"{data.place(index)}: {problem}")
        with located(data.place(index)):
            data[name][index], marked[index] = each * life_in(file, header, cell)[0], True
    return marked


def _from_headed(
    data: TableData, header: Header, cells: list[str], notes: Notes, problems: dict[int, str] | None
) -> BoolArray:
    """Whether each test is a run-out, by a column that is headed as saying so.

    The heading decides what yes and no mean. An empty cell is a failure, unless the column holds
    yes or no and marks only the failures.
    """
    if_yes, written = says_runout(header.label), {cell.casefold() for cell in cells if cell}
    are_truths = if_yes is not None and written != {"f"} and None not in map(says_yes, written)
    if are_truths:
        notes.assume(
            f"Under '{header.text:.40}', 1 or yes is a {'run-out' if if_yes else 'failure'}."
        )
    marks = [
        (says_yes(c) == if_yes if c else None) if are_truths else says_runout(c) for c in cells
    ]
    said = set(marks) - {None}
    for index, (cell, mark) in enumerate(zip(cells, marks, strict=True)):
        if mark is None and (cell or len(said) == 2):
            cause = (
                f"'{cell:.40}' under '{header.text:.40}' does not say whether the test failed or"
                " ran out: write 'failed' or 'runout', or yes and no under the heading 'runout'"
            )
            if problems is None:
                raise InputError(f"{data.place(index)}: {cause}")
            problems.setdefault(index, cause)
    return np.array([said == {False} and are_truths if m is None else m for m in marks])


def marked_runouts(
    data: TableData,
    others: Sequence[Header],
    named: Header | None,
    notes: Notes,
    problems: dict[int, str] | None = None,
) -> tuple[BoolArray, Header] | None:
    """The run-outs and the first of the `others` columns that marks them, or None.

    `data.texts` holds those columns under their indices. A mark that cannot be read is an error,
    unless there are `problems` to add it to.
    """
    cells = {
        h: [
            c if name_key(c) or says_yes(c) or says_runout(c) else ""
            for c in data.texts[str(h.index)]
        ]
        for h in others
    }
    headed = [named] if named else [header for header in others if heads_runouts(header)]
    for header in sorted(headed, key=lambda h: says_runout(h.label) is not True):
        if any(cells[header]):
            return _from_headed(data, header, cells[header], notes, problems), header
    words = {h: [says_runout(cell) is True for cell in cells[h]] for h in others}
    if marking := [header for header in others if any(words[header])]:
        return np.any([words[header] for header in marking], axis=0), marking[0]
    for header in others:
        if {says_yes(cell) for cell in cells[header]} == {True, False}:
            if not header.label:
                raise InputError(
                    f"{data.path}: {header.text} may mark failures or run-outs: add headings, with"
                    " 'failed' or 'runout' over it"
                )
            notes.warn(
                f"If '{header.text:.40}' marks run-outs, head it 'runout' or 'failed'.",
                "possible-runout-column",
                Rank.DOUBTFUL,
            )
    return None


def _stands_out(header: Header, mark: str, cells: NDArray[np.str_], cycles: FloatArray) -> bool:
    """Whether a mark is not understood, and stands beside no short life."""
    key, same = name_key(header.label), cells == mark
    if 2 * same.sum() > len(cells) or cycles[same].min() < np.median(cycles):
        return False
    if is_missing(mark):
        return bool(_OF_FAILURE.search(key)) and sum(map(is_missing, cells)) == same.sum()
    if kind_of(mark) != "text":
        is_uncracked = _OF_FAILURE.search(key) and not mark.strip("0.,")  # a crack of no length
        return bool(is_uncracked) or (bool(_OF_CODES.search(key)) and len(set(cells)) <= 3)
    is_known = (says_runout(mark) is False or _PLACES.search(words_of(mark))) and not denies(mark)
    may_mark = 3 * len(set(cells)) <= 2 * len(cells) or _tells_the_end(header)
    return may_mark and not is_known and not _NAMES_A_SERIES.search(key)


def _tells_the_end(header: Header) -> bool:
    """Whether the heading is that of remarks, or of how each test failed."""
    return any(words.search(name_key(header.label)) for words in (_OF_FAILURE, REMARKS))


def query_marks(
    data: TableData, others: Sequence[Header], cycles: FloatArray, runouts: BoolArray, notes: Notes
) -> list[Header]:
    """Warn of words beside a failure that may mark a run-out, and return their columns.

    They say so against another column, or are unknown and stand only beside the longest lives.
    """
    if runouts.all():
        return []
    lives, queried = cycles[~runouts], []
    for header in others:
        cells = np.array(data.texts[str(header.index)])
        kinds = dict.fromkeys(cells[~runouts].tolist())
        mark = next((cell for cell in kinds if says_runout(cell)), "")
        # A test may be stopped short of the longest failure.
        by_life = dict.fromkeys(cells[~runouts][np.argsort(-lives, kind="stable")].tolist())
        suspects = list(by_life)[: _MOST_MARKS if _tells_the_end(header) else 1]
        odd = (c or " " for c in suspects if _stands_out(header, c, cells[~runouts], lives))
        mark = mark or next(odd, "")
        if mark:
            row = data.rows[np.argmax((cells == mark.strip()) & ~runouts)]
            notes.warn(
                f"{data.path.name}, row {row}: the test with the mark '{mark:.40}' under"
                f" '{header.text:.40}' counts as a failure. If it ran out, write 'runout' in a"
                " column headed 'status'.",
                "possible-runout-mark",
                Rank.DOUBTFUL,
            )
            queried.append(header)
    return queried


def without_invalid(
    data: TableData, others: Sequence[Header], notes: Notes
) -> tuple[TableData, list[Header]]:
    """The table without the tests that are marked as invalid, and the columns that remain unread.

    A mark is a word such as "invalid" in any column, a no under "valid" or a yes under "exclude".
    """
    struck: dict[int, str] = {}
    unread = []
    for header in others:
        words, cells = words_of(header.label), data.texts[str(header.index)]
        strikes = (
            True if INVALID.search(words) else False if _OF_VALIDITY.fullmatch(words) else None
        )
        marks = {cell for cell in set(cells) if _strikes_out(cell, strikes)}
        said = f"under '{header.text:.40}'"
        struck |= {n: f"'{cell:.60}' {said}" for n, cell in enumerate(cells) if cell in marks}
        is_read = all(says_yes(c) is not None or c in marks or not c for c in cells)
        unread += [] if strikes is not None and is_read else [header]
    if not struck:
        return data, unread
    first, kept = min(struck), [index for index in range(len(data)) if index not in struck]
    if not kept:
        raise InputError(f"{data.path}: every test is marked as invalid, by {struck[first]}")
    rows = ", ".join(str(data.rows[index]) for index in sorted(struck)[:_MOST_MARKS])
    notes.warn(
        f"{data.path.name}: tests that are marked as invalid were left out, in row {rows}, as by "
        f"{struck[first]}. Delete the mark to fit one.",
        "invalid-tests-left-out",
        Rank.DOUBTFUL,
    )
    return data.only(kept), unread


def _strikes_out(cell: str, answer: bool | None) -> bool:
    """Whether a cell marks an invalid test. `answer` is the yes or no that does in its column."""
    if answer is not None and says_yes(cell) is not None:
        return says_yes(cell) == answer
    # A "no" in the reason after the mark, as in "invalid: no load signal", does not deny it.
    before, *after = INVALID.split(words_of(cell), maxsplit=1)
    return bool(after) and not denies(before) and not after[0].endswith(" no")


def stopped_tests(cycles: FloatArray, notes: Notes) -> BoolArray:
    """The run-outs of an unmarked series: tests that share the longest life, if it is round."""
    longest = float(f"{cycles.max():.2g}")
    at_end = cycles >= longest
    is_exact = cycles.max() == longest
    # One life may lie just past a round number of two digits by chance.
    is_near = at_end.sum() > 1 or float(f"{longest:.1g}") == longest
    exactly = "exactly" if is_exact else "just over"
    if longest < 1e6 or not (is_exact or (is_near and longest < cycles.max() < _OVERRUN * longest)):
        notes.assume("No test is marked as a run-out, so all count as failures.")
    elif at_end.sum() == 1:
        notes.warn(
            f"The test with {exactly} {longest:g} cycles counts as a failure: mark it, or set"
            " runout_cycles, if it ran out.",
            "possible-runout",
            Rank.DOUBTFUL,
        )
    else:
        notes.warn(
            f"The {at_end.sum()} tests with {exactly} {longest:g} cycles are taken as run-outs: set"
            " runout_cycles to confirm that, or to 0 if they failed.",
            "runouts-inferred",
            Rank.UNSAFE,
        )
        return np.asarray(at_end)
    return np.zeros(len(cycles), bool)
