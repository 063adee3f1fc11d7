"""The duration of a history from its column of times, and what is odd about those."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.io.histories.gaps import OVERLOAD
from fepipe.notes import Note, Rank, warning

_SKIP = 1.5
"""In an evenly sampled record, a step of more than this many intervals has lost samples."""
_ROUNDING = 0.0101
"""catman rounds its times to 0.01 s, whatever the rate."""
_COARSE = 0.2
"""The share of repeated stamps above which they are coarser than the sampling."""


@dataclass
class Clock:
    """Adds up the recorded time of a history, and notes where its times skip or run backward."""

    dial: float | None
    """The seconds after which its times start again: a day for a time of day."""
    _first: float | None = None
    _last: float | None = None
    _interval: float | None = None
    """The usual step between two stamps that differ; infinite if the steps are not even."""
    _recorded: float = 0.0
    _steps: int = 0
    _repeats: int = 0
    _first_tick: tuple[int, float] | None = None
    """The steps and the time up to the first change of the stamp."""
    _last_tick: int = 0
    """The steps up to the last change."""
    skips: int = 0
    first_skip: str = ""
    first_fall: str = ""

    def follow(self, times: FloatArray, numbers: IntArray | range, word: str) -> None:
        """Take in the next times. `word` and `numbers` name their places, as in "row 7"."""
        if not (times.min() > -OVERLOAD and times.max() < OVERLOAD):
            known = np.abs(times) < OVERLOAD
            times, numbers = times[known], np.asarray(numbers)[known]
        if not len(times):
            return
        self._first = float(times[0]) if self._first is None else self._first
        steps = np.diff(times) if self._last is None else np.diff(times, prepend=self._last)
        numbers, self._last = numbers[len(times) - len(steps) :], float(times[-1])
        if not len(steps):
            return
        ticks: IntArray | range = range(len(steps))
        if steps.min() <= 0:
            if self.dial:
                steps[(steps < -0.9 * self.dial) & (steps >= -self.dial)] += self.dial
            if steps.min() < 0:
                self.first_fall = self.first_fall or f"{word} {numbers[int(np.argmax(steps < 0))]}"
            ticks = np.flatnonzero(steps)
        self._repeats += len(steps) - len(ticks)
        if len(ticks):
            self._take_skips(steps, numbers, word)
            first = (self._steps + int(ticks[0]) + 1, float(steps[ticks[0]]))
            self._first_tick = self._first_tick or first
            self._last_tick = self._steps + int(ticks[-1]) + 1
        self._recorded += float(steps.sum())
        self._steps += len(steps)

    def _take_skips(self, steps: FloatArray, numbers: IntArray | range, word: str) -> None:
        """Count the steps that have lost samples, and shorten them to the usual one."""
        if self._interval is None:
            changes = steps[steps != 0]
            usual = float(np.median(changes))
            is_even = np.mean(np.abs(changes - usual) < 0.1 * usual) >= 0.8
            self._interval = usual if is_even else np.inf
        if steps.max() > _SKIP * self._interval:
            skipped = steps > _SKIP * self._interval
            self.skips += int(skipped.sum())
            self.first_skip = self.first_skip or f"{word} {numbers[int(skipped.argmax())]}"
            steps[skipped] = np.mean(steps[~skipped & (steps > 0)].tolist() or self._interval)

    @property
    def is_even(self) -> bool:
        return self._interval not in (None, np.inf)

    @property
    def is_coarse(self) -> bool:
        return self._repeats > _COARSE * self._steps

    def agrees_with(self, interval: float) -> bool:
        """Whether the times are those of a steady interval in seconds, but for their rounding."""
        span = (self._last or 0.0) - (self._first or 0.0)
        is_near = abs(span - interval * self._steps) <= max(_ROUNDING, interval / 2)
        return is_near and not self.first_fall

    def duration(self, samples: int) -> float | None:
        """The number of samples times the mean interval, or None if time does not run forward."""
        if self.first_fall or self._recorded <= 0 or self._first_tick is None:
            return None
        if not self.is_coarse:
            return samples * self._recorded / self._steps
        # The first and the last stamp may cover only a part of their second or minute.
        steps, time = self._first_tick
        if self._last_tick == steps:
            return samples * time / max(steps, self._steps + 1 - steps)
        return samples * (self._recorded - time) / (self._last_tick - steps)

    def warnings(self) -> Iterator[Note]:
        if self.skips:
            places = "1 place" if self.skips == 1 else f"{self.skips} places"
            text = (
                f"the time skips ahead in {places}, first at {self.first_skip}; the samples on both"
                " sides are joined, and the time between them is not counted"
            )
            yield warning(text, "time-skips-ahead", Rank.DOUBTFUL)
        if self.first_fall:
            text = (
                f"the time runs backward at {self.first_fall}; the samples are counted in the order"
                " of the file, and its duration is not known"
            )
            yield warning(text, "time-runs-backward", Rank.DOUBTFUL)
        elif self.is_coarse and (not self._first_tick or self._first_tick[0] == self._last_tick):
            known = "only a guess" if self._first_tick else "not known"
            text = f"the times repeat and are too coarse for it, so its duration is {known}"
            yield warning(text, "time-too-coarse", Rank.DOUBTFUL)
