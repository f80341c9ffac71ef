"""What `read`, `jacobian` and `vjp` are asked for."""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias

from numpy.typing import ArrayLike

from . import _arguments, _native
from ._errors import BadInputError

Of: TypeAlias = Literal[
    "pose", "position", "orientation", "strain", "markers", "sensors", "tensions", "reactions", "energy", "margin"
]
_AT_PLACES = ("pose", "position", "orientation", "strain")
# The last axes of the others.
_AXES: dict[str, tuple[int, ...]] = {"markers": (-1, 3), "reactions": (-1, 6), "energy": (), "margin": ()}


class Wanted(NamedTuple):
    """A quantity, at some places if it has any."""

    of: str
    places: list[float]
    are_fractions: bool
    part: str | None


def wanted(
    problem: _native.Problem, of: Of, at: ArrayLike | None, fractions: ArrayLike | None, rod: str | None
) -> tuple[Wanted, tuple[int, ...]]:
    """What to ask the library for, and the shape of its numbers."""
    if not isinstance(of, str) or not isinstance(rod, str | None):
        raise BadInputError("`of` and `rod` must be strings")
    if at is not None and fractions is not None:
        raise BadInputError("give the places once: by their arc lengths in `at`, or as `fractions` of the length")
    if at is None:
        places = _arguments.numbers("`fractions`", 1.0 if fractions is None else fractions)
    else:
        places = _arguments.numbers("`at`", _arguments.length("`at`", at))
    count = len(problem.names_of(Wanted(of, [1.0], True, rod)))
    if of in _AT_PLACES:
        return Wanted(of, places.ravel().tolist(), at is None, rod), (*places.shape, count)
    if any(option is not None for option in (at, fractions, rod)):
        raise BadInputError(f"`{of}` is of the whole shape, so it takes no `at`, `fractions` or `rod`")
    axes = _AXES.get(of, (-1,))
    return Wanted(of, [], True, None), (count // max(axes[-1], 1), *axes[1:]) if axes else ()
