"""What can go wrong. The attributes are the fields of a failure in `lepage solve --json`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._equilibrium import Reached
    from ._motion import Trajectory


class LepageError(Exception):
    """Any failure of Lepage. Its text gives the cause and what to try."""

    __module__ = "lepage"
    status: str = "failed"
    """The word for the cause, as in the `status` column of a batch."""
    trajectory: Trajectory | None = None
    """The frames so far, if it has ended a simulation."""

    def __init_subclass__(cls) -> None:
        # Tracebacks and pickles should give the name that users catch.
        if cls.__module__ == __name__:
            cls.__module__ = "lepage"


class BadInputError(LepageError, ValueError):
    """The problem or an argument is wrong."""

    status = "bad-input"
    key: str | None = None
    """The key at fault, as table and name: `"rod.length"`."""
    line: int | None = None
    """Its line, if the problem came from text."""

    def __str__(self) -> str:
        return super().__str__() + ("" if self.line is None else f" (line {self.line})")


class SolveError(LepageError):
    """The input is valid, but no equilibrium exists or none was found."""

    load_reached: float | None = None
    """The fraction of the load path that was followed before the failure."""


class NoEquilibriumError(SolveError):
    """The energy is undefined or has no minimum, or the supports cannot be met."""

    status = "no-equilibrium"


class TendonCollapseError(SolveError):
    """A tendon's channel shrinks to a point before the full load is reached."""

    status = "tendon-collapse"
    collapse_tension: float
    """The tendon's tension at the collapse."""
    collapse_place: float
    """The arc length at which it collapses."""
    collapse_tendon: int
    """Which tendon, counted from 0."""


class FoldError(SolveError):
    """The load path turns back, and the loads have no energy to descend."""

    status = "fold"


class ToleranceError(SolveError):
    """An equilibrium was found, but not to the tolerance."""

    status = "tolerance-not-met"


class OutOfReachError(SolveError):
    """No values of the parameters were found that put the tip on the target."""

    status = "out-of-reach"
    nearest: Reached
    """The equilibrium that comes nearest."""


_KINDS: dict[str, type[LepageError]] = {kind.status: kind for kind in SolveError.__subclasses__()}
_KINDS[BadInputError.status] = BadInputError


def from_status(status: str, message: str, details: dict[str, Any]) -> LepageError:
    """The exception for an error of the library. The extension calls this."""
    error = _KINDS.get(status, SolveError)(message)
    vars(error).update({name: value for name, value in details.items() if value is not None}, status=status)
    return error
