"""A solve as a function of arrays, with its gradient: what `lepage.jax` and `lepage.torch` share."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _batch, _native, _quantities
from ._arguments import Array
from ._errors import BadInputError, SolveError
from ._problem import Problem

Failed: TypeAlias = Literal["raise", "nan"]

# Up to so many parameters, their derivatives cost less than to solve again for the gradient.
FEW = 8


class Differentiable:
    """From values of some parameters, with any leading axes, to some numbers of the equilibrium."""

    def __init__(
        self,
        problem: Problem,
        names: str | Iterable[str],
        wanted: tuple[_quantities.Of, ArrayLike | None, str | None],
        tolerance: float,
        threads: int | None,
        failed: Failed,
    ) -> None:
        if not isinstance(problem, Problem):
            raise BadInputError(f"a function takes a Problem, such as `lepage.load` gives, not {problem!r}")
        if failed not in ("raise", "nan"):
            raise BadInputError(f'`failed` must be "raise" or "nan", but is {failed!r}')
        if wanted[0] in ("pose", "orientation"):
            raise BadInputError("an orientation has no coordinates to differentiate: take the positions of `markers`")
        self._problem, self._tolerance, self._failed = problem, tolerance, failed
        self._threads = _batch.cores() if threads is None else _arguments.count("threads", threads, 1)
        self.names = problem._components(names)
        if len(set(self.names)) < len(self.names):
            raise BadInputError(f"a parameter is named twice among {self.names}")
        self._wanted, self.shape = _quantities.wanted(problem._native, wanted[0], None, wanted[1], wanted[2])
        # That of what `linearised` gives: the numbers, and then any derivatives.
        self.linear_shape = (1 + len(self.names) * (len(self.names) <= FEW), *self.shape)
        self.values(np.empty((0, len(self.names))))

    def check(self, shape: tuple[int, ...]) -> None:
        """Refuse an argument of this shape, unless its last axis holds the parameters."""
        if shape[-1:] != (len(self.names),):
            raise BadInputError(f"the last axis must hold the {len(self.names)} parameters, but the shape is {shape}")

    def _sweep(self, values: Array, weights: Array | None, has_slopes: bool = False) -> Array:
        rows = _batch.Rows(self.names, values.reshape(-1, len(self.names)), self._tolerance, self._threads)
        native = self._problem._native
        results, (failures, notes) = _native.differentiable(native, rows, self._wanted, weights, has_slopes)
        if notes:
            row, own = notes[0]
            warnings.warn(
                f"{len(notes)} of {len(rows.values)} rows have notes. Row {row}: {' '.join(own)}", stacklevel=2
            )
        if failures:
            (row, status, cause), what = failures[0], "no solution" if weights is None else "no gradient"
            message = f"{len(failures)} of {len(rows.values)} rows have {what}. Row {row}: {cause}"
            if self._failed == "raise":
                raise (BadInputError if status == "bad-input" else SolveError)(message)
            warnings.warn(message, stacklevel=2)
        return results

    def values(self, parameters: ArrayLike) -> Array:
        """The numbers for each row of parameters."""
        given = np.asarray(parameters, dtype=np.float64)
        return self._sweep(given, None).reshape(given.shape[:-1] + self.shape)

    def linearised(self, parameters: ArrayLike) -> Array:
        """The same, and then their derivatives in each parameter if there are few, for a gradient that is to come."""
        given = np.asarray(parameters, dtype=np.float64)
        return self._sweep(given, None, self.linear_shape[0] > 1).reshape(given.shape[:-1] + self.linear_shape)

    def gradient(self, parameters: ArrayLike, linearised: ArrayLike, weights: ArrayLike) -> Array:
        """For each row, that of a weighted sum of the numbers."""
        given = np.asarray(parameters, dtype=np.float64)
        flat = np.asarray(weights, dtype=np.float64).reshape(-1, math.prod(self.shape))
        slopes = np.asarray(linearised, dtype=np.float64)
        slopes = slopes.reshape(-1, slopes.shape[given.ndim - 1], flat.shape[1])[:, 1:]
        # A loss that is NaN in one row may be so in the weights of all.
        is_lost = np.asarray(~np.isfinite(flat).all(axis=1))
        flat = np.where(is_lost[:, None], 0.0, flat)
        # A weighted sum may have a gradient where some of its numbers have none.
        is_known = slopes.size > 0 and np.isfinite(slopes[:, -1, -1]).all()
        found = slopes @ flat[:, :, None] if is_known else self._sweep(given, flat)
        found = found.reshape(-1, len(self.names))
        found[is_lost] = np.nan
        return np.asarray(found.reshape(given.shape))
