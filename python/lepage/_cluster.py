"""Sweeps in other processes and on other machines. The scheduling is the executor's, or Dask's."""

from __future__ import annotations

import concurrent.futures
import queue
import warnings
from typing import Any

import numpy as np

from . import _arguments, _columns
from ._arguments import Array
from ._batch import Failures, Notes, Solved, Sweep
from ._errors import BadInputError
from ._progress import Progress, Reporter

# Enough tasks to keep a cluster evenly busy, none of which holds so many rows that losing it costs much.
_TASKS = 256
_FEWEST_ROWS = 32
_MOST_ROWS = 20_000
# Waiting for a lock cannot be interrupted on every system.
_WAIT_SECONDS = 0.1


def _solve_chunk(sweep: Sweep, values: Array) -> Solved:
    return sweep.solve(np.require(values, requirements="A"))


def _as_executor(executor: Any) -> concurrent.futures.Executor:
    if hasattr(executor, "get_executor"):
        # Equal chunks must stay separate tasks, so that cancelling one sweep does not cancel another.
        executor = executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise BadInputError(f"`executor` must be a Dask client or a concurrent.futures executor, not {executor!r}")
    found: concurrent.futures.Executor = executor
    return found


def by_chunk(sweep: Sweep, values: Array, executor: Any, chunk_rows: int | None, tell: Reporter | None) -> Solved:
    """As `Sweep.solve`, with one task for each chunk of rows."""
    executor, rows = _as_executor(executor), len(values)
    if chunk_rows is None:
        chunk_rows = min(max(rows // _TASKS, _FEWEST_ROWS), _MOST_ROWS)
    chunk_rows = _arguments.count("chunk_rows", chunk_rows, 1)
    results, done = np.empty((rows, len(sweep.written()) - 1)), 0
    failures: Failures = []
    notes: Notes = []
    first_rows: dict[concurrent.futures.Future[Solved], int] = {}
    finished: queue.SimpleQueue[concurrent.futures.Future[Solved]] = queue.SimpleQueue()
    try:
        for first in range(0, rows, chunk_rows):
            task = executor.submit(_solve_chunk, sweep, values[first : first + chunk_rows])
            first_rows[task] = first
            task.add_done_callback(finished.put)
        while first_rows:
            try:
                task = finished.get(timeout=_WAIT_SECONDS)
            except queue.Empty:
                continue
            first, (solved, failed, noted) = first_rows.pop(task), task.result()
            results[first : first + len(solved)] = solved
            failures += [(first + row, status, message) for row, status, message in failed]
            notes += [(first + row, own) for row, own in noted]
            done += len(solved)
            if tell is not None:
                tell(Progress(done, rows, "rows"))
    finally:
        for task in first_rows:
            task.cancel()
    return Solved(results, sorted(failures), sorted(notes))


def _warn_of(notes: Notes, labels: Any) -> None:
    """A Dask DataFrame has no place for notes but its columns, which are fixed. So each kind becomes a warning."""
    kinds: dict[tuple[str, ...], list[tuple[int, str]]] = {}
    for row, own in notes:
        for note in own:
            words = tuple(word for word in note.split() if not any(map(str.isdigit, word)))
            kinds.setdefault(words, []).append((row, note))
    for (row, note), *others in kinds.values():
        more = f" (and {len(others)} more like it in its partition)" if others else ""
        warnings.warn(f"row {labels[row]}{more}: {note}", stacklevel=2)


def _solve_partition(frame: Any, sweep: Sweep) -> Any:
    results, failures, notes = sweep.solve(_columns.matrix(frame, sweep.setters))
    _warn_of(notes, frame.index)
    added = sweep.columns(results, failures)
    # Every partition must have the same type for its statuses, also an empty one.
    return frame.assign(**added).astype({"status": "string"})


def by_partition(sweep: Sweep, frame: Any) -> Any:
    """The Dask DataFrame with the columns of the result added. Nothing is solved before it is computed."""
    return frame.map_partitions(_solve_partition, sweep, meta=_solve_partition(frame._meta, sweep))
