"""A solve as a function for JAX."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from numpy.typing import ArrayLike

from ._arguments import optional
from ._differentiable import Differentiable, Failed
from ._native import DEFAULT_TOLERANCE
from ._problem import Problem
from ._quantities import Of

__all__ = ["function"]


def function(
    problem: Problem,
    names: str | Iterable[str],
    fractions: ArrayLike | None = None,
    *,
    of: Of = "position",
    rod: str | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    threads: int | None = None,
    failed: Failed = "raise",
) -> Callable[[Any], Any]:
    """A function from parameters to the equilibrium, which works under `jit`, `vmap`, `grad` and `jacrev`.

    It solves in double precision, and answers in that of its argument. It has no second derivatives.

    Args:
        problem: What to solve, along its load path.
        names: The parameters that the function takes, along the last axis of its argument. Any other axes are a batch,
            which is solved on all cores.
        fractions: The places, as fractions of the length. The default is the tip.
        of: What to give, as for `Equilibrium.read`. For `"position"`, the result has the shape (fractions, 3).
        rod: In an assembly, the rod that the places are on.
        tolerance: Of each solve.
        threads: The default is one for each core.
        failed: A row with no solution, or no derivative, raises an error. With `"nan"` it warns, and is NaN.
    """
    own = Differentiable(problem, names, (of, fractions, rod), tolerance, threads, failed)
    jax = optional("jax", "`lepage.jax`")

    def call(method: Callable[..., Any], shape: tuple[int, ...], *arrays: Any) -> Any:
        kind = arrays[0].dtype
        result = jax.ShapeDtypeStruct(arrays[0].shape[:-1] + shape, kind)
        return jax.pure_callback(
            lambda *given: method(*given).astype(kind), result, *arrays, vmap_method="broadcast_all"
        )

    solve = jax.custom_vjp(lambda parameters: call(own.values, own.shape, parameters))

    def forward(parameters: Any) -> Any:
        linearised = call(own.linearised, own.linear_shape, parameters)
        return jax.numpy.take(linearised, 0, axis=parameters.ndim - 1), (parameters, linearised)

    solve.defvjp(forward, lambda kept, weights: (call(own.gradient, (len(own.names),), *kept, weights),))

    def solved(parameters: Any) -> Any:
        given = jax.numpy.asarray(parameters)
        own.check(given.shape)
        return solve(given.astype(jax.numpy.result_type(given, float)))

    return solved
