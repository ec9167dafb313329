"""How long a stage of work has still to run, from the pace of its pieces."""

import math
from collections import deque
from typing import Self

#: Work that may run longer than this says so before it starts, and again once its pace is known.
LONG_S = 180.0
#: Work is cut into pieces of about this long.
PIECE_S = 0.5
# The pace is that of about the last minute, and is believed once it spans a second.
_WINDOW_S, _LEAST_SPAN_S = 60.0, 1.0
# The first piece also pays for loading and compiling, which never take this long.
_MOST_LOADING_S = 60.0


class Stage(str):
    """The label that a `progress` callback is given.

    `remaining_s` is None until it is known. `large` tells from the start that it may be long.
    """

    remaining_s: float | None
    large: bool

    def __new__(cls, label: str, remaining_s: float | None = None, large: bool = False) -> Self:
        stage = super().__new__(cls, label)
        stage.remaining_s, stage.large = remaining_s, large
        return stage


class Pace:
    """Estimates the time remaining from when pieces are finished."""

    def __init__(self, now_s: float, large: bool = False) -> None:
        self._started_s, self.large = now_s, large
        self._marks: deque[tuple[float, int]] = deque()
        self._each_s: float | None = None
        self._at_once = 1

    def expect(self, piece_s: float, workers: int) -> None:
        """Take the time of one piece as the pace, unless there is better to go by."""
        self._each_s = piece_s / workers
        if workers > 1:
            self._marks.clear()

    def hand_over(self, workers: int) -> None:
        """Count afresh from the first piece that workers finish, since they are slow to start."""
        self._marks.clear()
        self._at_once = workers

    def note(self, now_s: float, done: int, total: int) -> float | None:
        """Note that so many pieces are done, and return the seconds that the rest will take."""
        marks = self._marks
        if done:
            marks.append((now_s, done))
            while len(marks) > 4 * self._at_once and now_s - marks[1][0] > _WINDOW_S:
                marks.popleft()
            # Workers finish together, so only whole rounds of them give the pace.
            then_s, before = marks[(len(marks) - 1) % self._at_once]
            if now_s - then_s >= _LEAST_SPAN_S and done > before:
                self._each_s = (now_s - then_s) / (done - before)
            elif self._each_s is None and now_s - self._started_s > _MOST_LOADING_S:
                self._each_s = (now_s - self._started_s) / max(done, self._at_once)
        return None if self._each_s is None else self._each_s * (total - done)


def left(label: str) -> str:
    """Return words such as "about 3 minutes left" for a label, or nothing if that is not known."""
    seconds = getattr(label, "remaining_s", None)
    return f"about {_duration(seconds)} left" if seconds else ""


def notice(label: str) -> str:
    """Return the sentence that warns of a long stage, or nothing."""
    seconds = getattr(label, "remaining_s", None)
    if seconds is None and getattr(label, "large", False):
        return f"{label}: this is a large job, and may take several minutes or more."
    if seconds and seconds > LONG_S:
        return f"{label}: this will take about {_duration(seconds)}."
    return ""


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{math.ceil(seconds) if seconds < 10 else 5 * round(seconds / 5)} s"
    if seconds < 2 * 3600:
        return f"{round(seconds / 60)} minutes"
    return f"{round(seconds / 3600)} hours"
