"""From what users pass to what the extension takes."""

from __future__ import annotations

import math
import operator
import os
from collections.abc import Iterable, Mapping
from importlib import import_module
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _pint
from ._errors import BadInputError

Array: TypeAlias = NDArray[np.float64]
Quantity: TypeAlias = float | str
"""A number, a number with a unit, or a formula."""
Varied: TypeAlias = str | Iterable[str] | Mapping[str, tuple[Quantity | None, Quantity | None] | None]
"""The name of a parameter, several names, or names with their least and greatest values."""

_DEEPEST = 16
_LARGEST_COUNT = 2**31 - 1


def _shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def count(name: str, value: int, least: int) -> int:
    """A whole number."""
    try:
        whole = operator.index(value)
    except TypeError:
        raise BadInputError(f"`{name}` must be a whole number, but is {_shown(value)}") from None
    if whole < least:
        raise BadInputError(f"`{name}` must be at least {least}, but is {whole}")
    if whole > _LARGEST_COUNT:
        raise BadInputError(f"`{name}` is too large")
    return whole


def numbers(what: str, value: object) -> Array:
    """An array of real numbers, of any shape, in SI if they have a unit."""
    value = _pint.magnitudes(what, value)
    try:
        # Before pandas 2.2, a column that may hold NA does not turn that into NaN by itself.
        if getattr(getattr(value, "dtype", None), "na_value", None) is not None and hasattr(value, "to_numpy"):
            value = value.to_numpy(dtype=np.float64, na_value=np.nan)
        array = np.asarray(value)
        # NumPy would turn dates into numbers, and drop imaginary parts.
        if array.dtype.kind in "cmM":
            raise TypeError(f"its type is {array.dtype}")
        real = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as cause:
        hint = "; `lepage.to_si` converts units" if "string to float" in str(cause) else ""
        raise BadInputError(f"{what} must hold real numbers: {cause}{hint}") from None
    return np.where(value.mask, np.nan, real) if hasattr(value, "recordmask") and hasattr(value, "mask") else real


def vector(what: str, value: object, size: int | None = None) -> list[float]:
    """A list of finite numbers, perhaps of a given size."""
    array = np.atleast_1d(numbers(what, value))
    if array.ndim != 1 or size not in (None, len(array)):
        raise BadInputError(f"{what} must be {size or 'a list of'} numbers, but has the shape {array.shape}")
    if not np.isfinite(array).all():
        raise BadInputError(f"{what} must be finite, but is {_shown(array.tolist())}")
    return [float(number) for number in array]


def number(what: str, value: object, hint: str = "") -> float:
    """One number, without a unit. The hint is for whoever gives several."""
    if isinstance(value, str) or value is None or (array := numbers(what, value)).ndim:
        raise BadInputError(f"{what} must be one number, but is {_shown(value)}{'' if value is None else hint}")
    return float(array)


def quantity(what: str, value: object) -> Quantity:
    """One number, or a string. A quantity keeps its unit, so that one of the wrong kind is refused."""
    if isinstance(value, str):
        return value
    size, unit = number(what, value, "; `batch` solves for many"), _pint.common_unit(what, value)
    unit = unit or ("rad" if _pint.is_angle(value) else "")
    return f"{size!r} {unit}" if unit and math.isfinite(size) else size


def length(what: str, value: object) -> object:
    """The value, unless it has a unit that is not a length's."""
    if (unit := _pint.common_unit(what, value)) not in ("", "m"):
        raise BadInputError(f"{what} must be in a unit of length, but is in {unit}")
    return value


def names(given: str | Iterable[str]) -> list[str]:
    """One name of a parameter, or several."""
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for name in listed:
        if not isinstance(name, str):
            raise BadInputError(f"a parameter's name must be a string, but one is {_shown(name)}")
    return listed


def ranges(vary: Varied) -> list[tuple[str, list[Quantity]]]:
    """The bounds that come with the names of varied parameters."""
    found = []
    for name, ends in vary.items() if isinstance(vary, Mapping) else ():
        if ends is None:
            continue
        if not (isinstance(ends, tuple | list) or getattr(ends, "ndim", 0) == 1) or len(ends) != 2:
            raise BadInputError(f"the bounds of `{name}` must be (least, greatest), but are {_shown(ends)}")
        filled = [default if end is None else end for end, default in zip(ends, (-np.inf, np.inf))]
        found.append((name, [quantity(f"a bound of `{name}`", end) for end in filled]))
    return found


def _cell(cell: Any) -> float:
    """Infinite if it is no number, which the library then tells with its row."""
    try:
        return float(cell) if isinstance(cell, str | Real) else math.inf
    except (ValueError, OverflowError):
        return math.inf


def _columns(table: Any, path: str) -> dict[str, Any]:
    """A table of data. A column's unit goes into its header. One that holds other things is an error if it is used."""
    columns = {}
    for place, name in enumerate(table.dtype.names if isinstance(table, np.ndarray) else table.keys(), 1):
        what, column = f"the column `{name}` of `{path}`", table[name]
        if isinstance(name, tuple):
            raise BadInputError(f"{what} has a label of several levels: give it one, such as `x (mm)`")
        # Labels that are numbers count from 0, and the columns of a file from 1.
        header = name if isinstance(name, str) else f"column{place}"
        if _pint.is_within(column):
            stem = header.replace("[", "(").partition("(")[0].strip()
            header = f"{stem} ({_pint.common_unit(what, column) or 'rad'})"
        try:
            columns[header] = numbers(what, column).tolist()
        except BadInputError:
            if isinstance(table, Mapping) or _pint.is_within(column):
                raise
            columns[header] = [_cell(cell) for cell in column]
    return columns


def _is_data(value: Any, path: str) -> bool:
    has_columns = isinstance(value, Mapping) or hasattr(value, "columns")
    is_structured = isinstance(value, np.ndarray) and value.dtype.names is not None
    return (has_columns or is_structured) and (path in ("rod.centerline", "obstacle.file") or path.startswith("data."))


def tables(value: Any, path: str = "", depth: int = 0) -> Any:
    """A problem's tables, or any part of them, as the built-in types that TOML has."""
    if depth > _DEEPEST:
        raise BadInputError(f"`{path}` is nested too deeply")
    if isinstance(value, bool | str):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if _is_data(value, path):
        return _columns(value, path)
    if (measured := _pint.find(value)) is not None and np.ndim(measured.magnitude):
        return [tables(item, path, depth + 1) for item in measured]
    if isinstance(value, Real) or measured is not None:
        return quantity(f"`{path}`", value)
    if isinstance(value, Mapping):
        # `from` is a keyword of Python. It occurs only in the tables of which there can be several.
        keys = {key: "from" if key == "from_" and depth > 1 else key for key in names(value)}
        places = {key: f"{path}.{key}" if path else key for key in keys}
        return {keys[key]: tables(own, places[key], depth + 1) for key, own in value.items() if own is not None}
    if isinstance(value, list | tuple):
        return [tables(item, path, depth + 1) for item in value]
    if isinstance(value, np.ndarray | np.generic) or hasattr(value, "to_numpy") and hasattr(value, "tolist"):
        return tables(value.tolist(), path, depth + 1)
    if hasattr(value, "as_rotvec"):
        return tables(value.as_rotvec(), path, depth + 1)
    kind = type(value).__name__
    error = BadInputError(f"`{path}` must be a number, a string, a list or a table, but is the {kind} {_shown(value)}")
    error.key = path
    raise error


def optional(module: str, purpose: str) -> Any:
    """A module that Lepage does not require."""
    try:
        return import_module(module)
    except ModuleNotFoundError as cause:
        package = module.partition(".")[0]
        raise ModuleNotFoundError(f"{purpose} needs {package}: pip install {package}", name=package) from cause
