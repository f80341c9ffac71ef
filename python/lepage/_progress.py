"""How far a long call has come."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from ._errors import BadInputError

_REDRAW_SECONDS = 0.1
_BAR_WIDTH = 30


class Progress(NamedTuple):
    """What a `progress` function is told. If it raises an exception, the work ends with that exception."""

    done: int
    """The rows of a batch that are solved, the points of a trace, or the trials of a fit."""
    total: int | None
    """How many there will be, if that is known."""
    note: str
    """Where the work is, in a few words."""


Reporter: TypeAlias = Callable[[Progress], object]


class _Line:
    """One line on standard error, drawn over and over. Notebooks show it as terminals do."""

    def __init__(self) -> None:
        self._latest: Progress | None = None
        self._start, self._drawn_at, self._width = time.monotonic(), -float("inf"), 0

    def __call__(self, progress: Progress) -> None:
        self._latest = progress
        if time.monotonic() - self._drawn_at >= _REDRAW_SECONDS:
            self.draw("")

    def draw(self, end: str) -> None:
        if self._latest is None:
            return
        (done, total, note), self._drawn_at = self._latest, time.monotonic()
        count = f"[{'#' * (_BAR_WIDTH * done // total):<{_BAR_WIDTH}}] {done}/{total}" if total else str(done)
        text = f"{count} {note}, {self._drawn_at - self._start:.1f} s"
        print(f"\r{text:<{self._width}}", end=end, file=sys.stderr, flush=True)
        self._width = len(text)


@contextmanager
def reporter(progress: bool | Reporter | None) -> Iterator[Reporter | None]:
    """The function to tell, if there is one, for the time of a call."""
    if callable(progress):
        yield progress
    elif progress is None or progress is False:
        yield None
    elif progress is True:
        line = _Line()
        try:
            yield line
        finally:
            line.draw("\n")
    else:
        raise BadInputError(f"`progress` must be True, False or a function, but is {progress!r}")
