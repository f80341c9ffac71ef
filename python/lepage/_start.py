"""Shapes to start a solve from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _native, _pickles, _pint
from ._errors import BadInputError
from ._shape import Shape


class Strains:
    """A start that is given by its strains. A bare array of three columns is always one of positions.

    Args:
        values: A row for each of some evenly spaced arc lengths, from the base to the tip: a rod's `u`, or all the
            strains.
    """

    def __init__(self, values: ArrayLike) -> None:
        self.values = _arguments.numbers("the strains", values)
        if self.values.ndim != 2:
            raise BadInputError(f"the strains must have the shape (places, strains), not {self.values.shape}")

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Strains:
        return cls(state["values"])

    def __reduce__(self) -> tuple[Any, ...]:
        return _pickles.reduce(self, {"values": self.values.tolist()})

    def __repr__(self) -> str:
        return f"<Strains at {len(self.values)} places>"


Start: TypeAlias = Shape | Strains | str | Sequence[str | float] | ArrayLike
"""An earlier result; `Strains`; formulas in `s` for the strain; or points along a single rod, (points, 3)."""


def native_start(start: Start | None, accept_unstable: bool) -> _native.Start | None:
    """A shape to start from, if there is one, as the extension takes it."""
    if start is None and accept_unstable:
        raise BadInputError("`accept_unstable` needs a `start`, since the load path always ends in a stable shape")
    return None if start is None else given_start(start, accept_unstable)


def given_start(start: Start, accept_unstable: bool) -> _native.Start:
    if isinstance(start, Strains):
        return _native.Start.from_strains(start.values.tolist(), accept_unstable)
    if isinstance(start, Shape) and (point := vars(start).get("_point")) is not None:
        return _native.Start.from_point(*point)
    if isinstance(start, Shape):
        return _native.Start.from_result(start._fields(), accept_unstable)
    if isinstance(start, str):
        return _native.Start.from_strain(start, accept_unstable)
    start = _pint.magnitudes("the start", start)
    if isinstance(start, list | tuple | np.ndarray) and np.array(start, dtype=object).ndim == 1:
        return _native.Start.from_strain(f"[{', '.join(map(str, start))}]", accept_unstable)
    points = _arguments.numbers("the start", start)
    if points.ndim != 2 or points.shape[1] != 3:
        raise BadInputError(
            f"the start must be a result, formulas for the strain, or points of the shape (n, 3), not {points.shape}. "
            "Give an array of strains as `lepage.Strains(array)`"
        )
    return _native.Start.from_points(points.tolist(), accept_unstable)
