"""One solve for each row of a table."""

from __future__ import annotations

import os
import sys
import warnings
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from . import _arguments, _columns, _native, _pickles
from ._arguments import Array
from ._errors import BadInputError, LepageError
from ._progress import Progress, Reporter, reporter
from ._start import Start, native_start
from ._view import Camera, View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._problem import Problem
    from ._shape import Shape

Failures = list[tuple[int, str, str]]
Notes = list[tuple[int, list[str]]]
# The groups of further columns, the parameters of a Jacobian, and the groups that it is of.
Further = tuple[tuple[str, ...], tuple[str, ...], tuple[str, ...]]


class Solved(NamedTuple):
    """What some rows gave: the numbers of each, those that failed, and those with notes."""

    results: Array
    failures: Failures
    notes: Notes


class Rows(NamedTuple):
    """Values of some parameters, and how to solve them."""

    names: list[str]
    values: Array
    tolerance: float
    threads: int | None


class DaskFrame(Protocol):
    """A Dask DataFrame, for type checkers that do not have Dask."""

    def __dask_graph__(self) -> Any: ...


class DaskClient(Protocol):
    """A `distributed.Client`, likewise."""

    def get_executor(self) -> Any: ...


def _pack(column: Any) -> Any:
    """An array as plain data, since the pickles of one NumPy do not open in all others."""
    if not isinstance(column, np.ndarray) or column.dtype.kind not in "biufcmMSUOT":
        return {"value": column}
    if column.dtype.kind in "OT":
        cells = [cell.item() if isinstance(cell, np.generic) else cell for cell in column.flat]
        return {"cells": cells, "shape": column.shape}
    return {"type": column.dtype.str, "shape": column.shape, "bytes": column.tobytes()}


def _unpack(packed: dict[str, Any]) -> Any:
    if "value" in packed:
        return packed["value"]
    if "cells" in packed:
        return np.fromiter(packed["cells"], dtype=object).reshape(packed["shape"])
    return np.frombuffer(packed["bytes"], packed["type"]).reshape(packed["shape"]).copy()


class Table(dict[Any, NDArray[Any]]):
    """The result of a batch: a dictionary with an array for each column. `pandas.DataFrame(table)` takes it as it is.

    The input's columns come first, then `status`, the tip as `x, y, z, qw, qx, qy, qz` (or the entries of a filament's
    factors), `energy`, `index` and any further `columns`. Where the command leaves a cell empty, it holds NaN.

    The rows are in the input's order. To keep a DataFrame's index, use `pandas.DataFrame(table, index=frame.index)`.
    """

    messages: dict[int, str]
    """Why each row that failed did so, by the number of the row."""
    notes: dict[int, tuple[str, ...]]
    """The `notes` of each solved row that has any, such as that it snapped, by the number of the row."""
    _is_si = False
    _problem: Problem | None = None

    def plot(self, *, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw the tips of the solved rows with Matplotlib, and return the axes. `style` goes to `Axes.plot`."""
        from ._plot import tips

        return tips(self, ax, style)

    def view(
        self,
        *,
        camera: Camera = None,
        colour_by: str | None = None,
        cut: bool | str = False,
        robot: Shape | None = None,
    ) -> View:
        """The tips of the solved rows as the cloud that `lepage batch` draws.

        Args:
            camera: As for `Shape.view`.
            colour_by: A column of numbers. The default is the height.
            cut: Leave out the nearer half, or keep one side of a plane, such as `"y > 0"`.
            robot: A shape to draw in it. The default, which no pickle keeps, is at the problem's own values.
        """
        tips, colours = self._tips().tolist(), None
        if colour_by is not None:
            numeric = [name for name, column in self.items() if np.asarray(column).dtype.kind in "biuf"]
            if colour_by not in numeric:
                raise BadInputError(f"`colour_by` must be one of the columns {numeric}, but is {colour_by!r}")
            colours = (str(colour_by), np.asarray(self[colour_by], float)[self["status"] == "converged"].tolist())
        if robot is None and self._problem is not None:
            try:
                robot = self._problem.solve()
            except LepageError as error:
                warnings.warn(f"the picture has no robot, since at the problem's own values {error}", stacklevel=2)
        side = cut if isinstance(cut, str) else "far" if cut else None
        subject = None if robot is None else robot._subject()
        return View(_native.Figure.cloud(tips, colours, subject, side, self._is_si), camera)

    def _tips(self) -> Array:
        if not {"x", "y", "z"} <= self.keys():
            raise BadInputError("the table has no tip in space, as x, y and z; plot its columns themselves")
        tips: Array = np.stack([self[name] for name in "xyz"], axis=1)[self["status"] == "converged"]
        return tips

    @classmethod
    def _of(
        cls, columns: dict[Any, NDArray[Any]], messages: dict[int, str], notes: dict[int, tuple[str, ...]], is_si: bool
    ) -> Table:
        table = cls(columns)
        table.messages, table.notes, table._is_si = messages, notes, is_si
        return table

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Table:
        columns = {name: _unpack(packed) for name, packed in state["columns"].items()}
        return cls._of(columns, state["messages"], state.get("notes", {}), state["si"])

    def __reduce__(self) -> tuple[Any, ...]:
        columns = {name: _pack(column) for name, column in self.items()}
        state = {"columns": columns, "messages": self.messages, "notes": self.notes, "si": self._is_si}
        return _pickles.reduce(self, state)


class Sweep(NamedTuple):
    """All that is the same for every row. It is sent to other processes."""

    problem: Problem
    setters: list[str]
    tolerance: float
    threads: int | None
    """None if each row sets out from the one before."""
    start: Start | None = None
    accept_unstable: bool = False
    further: Further = ((), (), ())

    def solve(self, values: Array, tell: Reporter | None = None) -> Solved:
        """Solve for each row of values."""
        progress = None if tell is None else lambda done: tell(Progress(done, len(values), "rows"))
        native, start = self.problem._native, native_start(self.start, self.accept_unstable)
        rows = Rows(self.setters, values, self.tolerance, self.threads)
        results, remarks = _native.batch(native, rows, self.further, start, progress)
        return Solved(results.reshape(len(values), len(self.written()) - 1), *remarks)

    def written(self) -> list[str]:
        """The names of the columns that a batch adds."""
        native = self.problem._native
        return ["status", *native.tip_names(), "energy", "index", *native.column_names(self.further)]

    def renamed(self, headers: list[Any]) -> dict[Any, str]:
        """New names for the input's columns that are named like those of the result."""
        taken, names = {*headers, *self.written()}, {}
        for header in (header for header in headers if header in self.written()):
            names[header] = f"input_{header}"
            while names[header] in taken:
                names[header] = f"input_{names[header]}"
        return names

    def columns(self, results: Array, failures: Failures) -> dict[str, NDArray[Any]]:
        """The columns that a batch adds."""
        widest = max(len(status) for status in ["converged", *(failure[1] for failure in failures)])
        statuses = np.full(len(results), "converged", dtype=f"U{widest}")
        statuses[[failure[0] for failure in failures]] = [failure[1] for failure in failures]
        return dict(zip(self.written(), [statuses, *np.ascontiguousarray(results.T)]))


def cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _is_dask_frame(table: object) -> bool:
    # Nobody can hold one without having imported Dask.
    module = sys.modules.get("dask.dataframe")
    return module is not None and isinstance(table, module.DataFrame)


def batch(
    problem: Problem,
    table: Any,
    tolerance: float,
    threads: int | None,
    warm: bool,
    executor: Any,
    chunk_rows: int | None,
    progress: bool | Reporter,
    start: Start | None,
    accept_unstable: bool,
    further: Further,
) -> Any:
    """See `Problem.batch`."""
    is_lazy, headers, known = _is_dask_frame(table), _columns.headers(table), problem._native.parameter_names()
    is_spread = is_lazy or executor is not None
    if warm and (is_spread or threads not in (None, 1)):
        raise BadInputError("a warm batch follows one branch from row to row, so it runs on one thread of this process")
    if is_lazy and (executor is not None or progress):
        raise BadInputError(
            "a Dask DataFrame is solved by Dask's client when it is computed: leave out `executor` and `progress`"
        )
    if chunk_rows is not None and executor is None:
        raise BadInputError("`chunk_rows` is the size of an executor's tasks, but there is no `executor`")
    setters = _columns.setters(known, headers)
    if not setters:
        raise BadInputError(f"the table sets no parameter. Its columns are {headers}, and the parameters are {known}")
    if threads is None:
        threads = 1 if is_spread else cores()
    threads = _arguments.count("threads", threads, 1)
    freed = _columns.freed(problem, table._meta if is_lazy else table, setters)
    sweep = Sweep(freed, setters, tolerance, None if warm else threads, start, accept_unstable, further)
    native_start(start, accept_unstable)
    _native.check_batch(sweep.problem._native, setters, tolerance)
    renamed = sweep.renamed(headers)
    for old, new in renamed.items():
        warnings.warn(f"the result has a column `{old}`, so the table's own is renamed `{new}`", stacklevel=3)
    if is_lazy:
        from ._cluster import by_partition

        return by_partition(sweep, table.rename(columns=renamed))

    inputs = _columns.read(table, setters)
    values = _columns.matrix(inputs, setters)
    with reporter(progress) as tell:
        if executor is None:
            results, failures, notes = sweep.solve(values, tell)
        else:
            from ._cluster import by_chunk

            results, failures, notes = by_chunk(sweep, values, executor, chunk_rows, tell)
        if tell is not None:
            tell(Progress(len(values), len(values), "rows"))
    columns = {renamed.get(name, name): column for name, column in inputs.items()} | sweep.columns(results, failures)
    messages = {row: message for row, _, message in failures}
    result = Table._of(columns, messages, {row: tuple(own) for row, own in notes}, freed.is_si)
    result._problem = problem
    return result
