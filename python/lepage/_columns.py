"""Tables that users pass in, and which of their columns set parameters."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from . import _arguments, _pint
from ._arguments import Array, Quantity
from ._errors import BadInputError

if TYPE_CHECKING:
    from ._problem import Problem

# From a warning here, past the module of the call and the method of `Problem`, to the user's line.
_USER_LEVEL = 4


class Columns(Protocol):
    """Columns by their names: a dictionary of arrays, a DataFrame, or a structured array."""

    def __getitem__(self, name: Any, /) -> Any: ...


def headers(table: Any) -> list[Any]:
    """The names of the columns."""
    if isinstance(table, np.ndarray):
        found = table.dtype.names
    elif hasattr(table, "keys") and not hasattr(table, "columns"):
        found = table.keys()
    else:
        found = getattr(table, "column_names" if hasattr(type(table), "column_names") else "columns", None)
    if found is None:
        raise BadInputError(
            f"a table is a dictionary of columns, a DataFrame or a structured array, not a {type(table).__name__}"
        )
    names = list(found)
    for place, name in enumerate(names):
        if name in names[:place]:
            raise BadInputError(f"the table has two columns named `{name}`")
    return names


def read(table: Columns, setters: Sequence[str]) -> dict[Any, NDArray[Any]]:
    """Every column as an array, and those of `setters` as numbers. One value stands for a whole column."""
    columns = {
        name: _arguments.numbers(f"the column `{name}`", table[name]) if name in setters else _passed(table[name])
        for name in headers(table)
    }
    sizes = {name: len(column) for name, column in columns.items() if column.ndim}
    first, rows = next(iter(sizes.items()), (None, 1))
    for name, size in sizes.items():
        if name in setters and columns[name].ndim > 1:
            raise BadInputError(f"the column `{name}` must have one axis, but has the shape {columns[name].shape}")
        if size != rows:
            raise BadInputError(f"the column `{name}` has {size} rows, where `{first}` has {rows}")
    return {name: column.copy() if column.ndim else np.full(rows, column) for name, column in columns.items()}


def _passed(column: Any) -> NDArray[Any]:
    if (quantity := _pint.find(column)) is not None:
        return np.asarray(quantity.magnitude)
    try:
        return np.asarray(column)
    except ValueError:  # its cells are lists of different lengths
        return np.fromiter(column, dtype=object)


def matrix(columns: Columns, setters: Sequence[str]) -> Array:
    """The values of the parameters: (rows, setters)."""
    return np.stack([_arguments.numbers(f"the column `{name}`", columns[name]) for name in setters], axis=1)


def _resembles(header: str, name: str) -> bool:
    """Whether a header looks like a slip for a name, or like that name with a unit."""
    from difflib import SequenceMatcher

    first, second = (
        "".join(filter(str.isalnum, text.replace("[", "(").partition("(")[0].lower())) for text in (header, name)
    )
    return SequenceMatcher(None, first, second).ratio() >= 0.8


def setters(known: Sequence[str], names: Sequence[Any]) -> list[str]:
    """The columns that have a known name. One that only looks as if it had draws a warning."""
    unset = [name for name in known if name not in names]
    for header in (str(name) for name in names if name not in known):
        for near in [name for name in unset if _resembles(header, name)][:1]:
            warnings.warn(f"the column `{header}` sets nothing, but looks like `{near}`", stacklevel=_USER_LEVEL)
    return [name for name in names if name in known]


def freed(problem: Problem, table: Any, names: Iterable[str]) -> Problem:
    """The problem in which these parameters are numbers to set, even if they were formulas in others.

    Each takes the unit of its column, so that one of the wrong kind is refused.
    """
    for header in (header for header in headers(table) if isinstance(header, str)):
        if (own := problem._components(header)) != [header]:
            raise BadInputError(f"`{header}` is a vector: give each component a column, such as `{own[0]}`")
    known = problem._native.parameter_names()
    overrides: dict[str, Quantity] = {}
    for name in (name for name in names if name in known):
        value, unit = problem._parameters.get(name, 1.0), _pint.common_unit(f"the column `{name}`", table[name])
        if unit or name not in problem._parameters:
            overrides[name] = f"{value!r} {unit}" if unit else value
    return problem.with_parameters(**overrides) if overrides else problem
