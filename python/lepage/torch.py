"""A solve as a function for PyTorch."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, optional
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
    """A function from parameters to the equilibrium, which works with autograd, and under `torch.func.vmap` and `grad`.

    It solves in double precision on the CPU, and answers with the type and on the device of its argument. It has no
    second derivatives.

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
    torch = optional("torch", "`lepage.torch`")

    def operation(method: Callable[..., tuple[Array, ...]], backward: Callable[..., Any]) -> Any:
        """An autograd function, whose leading axes are a batch. Its results after the first only serve `backward`."""

        def forward(*tensors: Any) -> Any:
            found = method(*(given.detach().to("cpu", torch.float64).numpy() for given in tensors))
            return tuple(torch.from_numpy(array).to(tensors[0]) for array in found)

        def vmap(info: Any, axes: tuple[int | None, ...], *tensors: Any) -> Any:
            spread = (
                given.expand(info.batch_size, *given.shape) if axis is None else given.movedim(axis, 0)
                for given, axis in zip(tensors, axes)
            )
            results = made.apply(*spread)
            return results, (0,) * len(results)

        def setup_context(context: Any, inputs: Any, results: Any) -> None:
            context.save_for_backward(*inputs, *results[1:])
            context.mark_non_differentiable(*results[1:])
            context.set_materialize_grads(False)

        methods = {"forward": forward, "backward": backward, "vmap": vmap, "setup_context": setup_context}
        made: Any = type("Solve", (torch.autograd.Function,), {key: staticmethod(f) for key, f in methods.items()})
        return made

    def refuse(*_: Any) -> Any:
        raise NotImplementedError("a solve has no second derivatives")

    def backward(context: Any, weights: Any, _: Any) -> Any:
        return None if weights is None else gradient.apply(*context.saved_tensors, weights)[0]

    def solving(has_slopes: bool) -> Any:
        def solve(given: Array) -> tuple[Array, Array]:
            kept = own.linearised(given) if has_slopes else np.expand_dims(own.values(given), given.ndim - 1)
            return np.asarray(kept.take(0, axis=given.ndim - 1)), kept

        return operation(solve, backward)

    gradient = operation(lambda *arrays: (own.gradient(*arrays),), refuse)
    solves = {has_slopes: solving(has_slopes) for has_slopes in (False, True)}

    def solved(parameters: Any) -> Any:
        given = torch.as_tensor(parameters)
        own.check(tuple(given.shape))
        given = given if given.is_floating_point() else given.to(torch.get_default_dtype())
        return solves[given.requires_grad].apply(given)[0]

    return solved
