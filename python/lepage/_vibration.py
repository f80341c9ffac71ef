"""The slowest small motions about an equilibrium."""

from __future__ import annotations

from . import _native
from ._arguments import Array
from ._errors import BadInputError
from ._parts import Frequency
from ._record import Field, Record, array, each
from ._view import Camera, View


class Vibration(Record):
    """The slowest small motions about an equilibrium. A conjugate pair counts once, and a double frequency twice."""

    frequencies = Field(each(Frequency), "The slowest first.")
    stable = Field(bool, "Whether no small motion grows.")
    notes = Field(each(str), "What else the user should know.")

    # Its solution, and whether that is in SI. A pickle has none.
    _source: tuple[_native.Solution, bool] | None = None

    @property
    def angular(self) -> Array:
        """In radians per unit of time: (frequencies,)."""
        return array([own.angular for own in self.frequencies])

    @property
    def hertz(self) -> Array:
        """In cycles per unit of time: (frequencies,)."""
        return array([own.hertz for own in self.frequencies])

    @property
    def growth(self) -> Array:
        """The rate at which each grows: (frequencies,)."""
        return array([own.growth for own in self.frequencies])

    def view(self, mode: int = 0, *, camera: Camera = None, magnify: float | None = None) -> View:
        """A page that plays one of them, counted from 0. A picture has its two extremes."""
        if mode not in range(len(self.frequencies)):
            raise BadInputError(f"`mode` must be from 0 to {len(self.frequencies) - 1}, but is {mode!r}")
        if self._source is None:
            raise BadInputError("unpickled frequencies have only their samples; ask the equilibrium for them again")
        return View(_native.Figure.mode(self._source[0], mode, self._source[1]), camera, magnify=magnify)

    def __repr__(self) -> str:
        hertz = ", ".join(f"{own:.6g}" for own in self.hertz)
        return f"<Vibration: {'; '.join([f'hertz {hertz}', 'stable' if self.stable else 'unstable', *self.notes])}>"
