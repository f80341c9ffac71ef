"""Branches of equilibria as a parameter varies."""

from __future__ import annotations

from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _arguments, _native
from ._arguments import Array, Quantity
from ._errors import BadInputError
from ._progress import Progress, Reporter, reporter
from ._record import Field, Outcome, Record, array, each, or_none
from ._view import Camera, View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._problem import Problem

_SCENE_SAMPLES = 61


class BranchPoint(Record):
    """One equilibrium on a branch."""

    value = Field(float, "The parameter.")
    index = Field(or_none(int), "The number of unstable directions. None if a load has no energy.")
    energy = Field(or_none(float), "The energy. None if a load has no energy.")
    tip = Field(array, "The configuration of the tip, as the diagram's `names` name it.")
    middle = Field(array, "The same at half the length, which tells shapes apart when the tip is held.")
    base = Field(array, "The momentum at the base, in lab axes.")


class Branch(Record):
    """A curve of equilibria. Its arrays have a row for each of its `points`, with NaN where a point has None."""

    from_event = Field(or_none(int), "The bifurcation that it leaves, among the events. None for the first branch.")
    end = Field(str, "Why it ends: range, closed, point-limit, event-limit, tendon-collapse, unbounded or stalled.")
    points = Field(each(BranchPoint), "Its equilibria, in the order met. Its events are among them.")

    def _column(self, name: str) -> Array:
        return array([point[name] for point in self._fields()["points"]])

    @property
    def value(self) -> Array:
        """The parameter: (points,)."""
        return self._column("value")

    @property
    def index(self) -> Array:
        """The number of unstable directions: (points,)."""
        return self._column("index")

    @property
    def energy(self) -> Array:
        """The energy: (points,)."""
        return self._column("energy")

    @property
    def tip(self) -> Array:
        """The configuration of the tip: (points, names)."""
        return self._column("tip")

    @property
    def middle(self) -> Array:
        """The configuration at half the length: (points, names)."""
        return self._column("middle")

    @property
    def base(self) -> Array:
        """The momentum at the base, in lab axes: (points, strains)."""
        return self._column("base")

    def __repr__(self) -> str:
        return f"<Branch of {len(self._fields()['points'])} points, end {self.end!r}>"


class Event(Record):
    """A point at which the second variation is singular."""

    kind = Field(str, '`"fold"` or `"bifurcation"`.')
    value = Field(float, "The parameter.")
    branch = Field(int, "The branch on which it was met.")
    point = Field(int, "Its place among that branch's points.")
    multiplicity = Field(int, "How many eigenvalues cross zero together.")


class Diagram(Outcome):
    """Branches of equilibria, with their folds and bifurcations."""

    parameter = Field(str, "The parameter that varies.")
    names = Field(each(str), "The names of the numbers that describe a configuration.")
    events = Field(each(Event), "Those of the first branch come first, in the order met.")
    notes = Field(each(str), "What else the user should know.")
    branches = Field(each(Branch), "The first starts at the start of the range.")

    def plot(self, ordinate: str | None = None, *, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw with Matplotlib, and return the axes. Stable parts are solid, and unstable ones dashed.

        Args:
            ordinate: What to plot against the parameter: one of `names` for the tip (`"x"`), the same at half the
                length (`"middle_x"`), a momentum at the base (`"base1"`), or `"energy"`. The default is the number of
                a configuration that differs most between the branches.
            ax: Where to draw.
            **style: Passed to `Axes.plot`.
        """
        from ._plot import diagram

        return diagram(self, ordinate, ax, style)

    def view(self, ordinate: str | None = None, *, camera: Camera = None) -> View:
        """A page for a notebook or a file. If the trace kept `shapes`, it shows the shape at any point."""
        return View(_native.Figure.diagram(self._fields(), ordinate, self._problem.is_si), camera)

    def __repr__(self) -> str:
        events = [f"{event.kind} at {event.value:.6g}" for event in self.events]
        return f"<Diagram in {self.parameter}: {'; '.join([f'{len(self.branches)} branches', *events, *self.notes])}>"


class _Options(NamedTuple):
    parameter: str
    range: list[float]
    depth: int
    max_points: int
    scenes: int | None
    start: _native.Start | None


def trace(
    problem: Problem,
    parameter: str,
    ends: tuple[Quantity, Quantity],
    depth: int,
    max_points: int,
    start: _native.Start | None,
    shapes: bool,
    tolerance: float,
    progress: bool | Reporter,
) -> Diagram:
    """See `Problem.trace`."""
    at_ends = [problem.with_parameters(**{name: end for name in _arguments.names([parameter])}) for end in ends]
    if any(parameter not in own.parameters for own in at_ends):
        raise BadInputError(f"the ends of the range cannot depend on parameters, but are {ends}")
    options = _Options(
        parameter,
        [own.parameters[parameter] for own in at_ends],
        _arguments.count("depth", depth, 0),
        _arguments.count("max_points", max_points, 2),
        _SCENE_SAMPLES if shapes else None,
        start,
    )
    with reporter(progress) as tell:
        points = count(1)

        def report(branch: int, value: float) -> None:
            if tell is not None:
                tell(Progress(next(points), None, f"points; branch {branch}, {parameter} = {value:.6g}"))

        return Diagram(_native.trace(at_ends[0]._native, options, tolerance, None if tell is None else report), problem)
