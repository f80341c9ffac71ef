"""Branches of equilibria as a parameter varies."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from . import _arguments, _native
from ._arguments import Array, Quantity
from ._equilibrium import Equilibrium
from ._errors import BadInputError
from ._parts import Frequency
from ._progress import Progress, Reporter, reporter
from ._record import Field, Outcome, Record, array, by_name, each, or_none
from ._shape import Shape
from ._view import Camera, View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._problem import Problem

SCENE_SAMPLES = 61


class BranchPoint(Record):
    """One equilibrium on a branch."""

    value = Field(float, "The parameter.")
    index = Field(or_none(int), "The number of unstable directions. None if a load has no energy.")
    energy = Field(or_none(float), "The energy. None if a load has no energy.")
    tip = Field(array, "The configuration of the tip, as the diagram's `names` name it.")
    middle = Field(array, "The same at half the length, which tells shapes apart when the tip is held.")
    base = Field(array, "The momentum at the base, in lab axes.")
    frequencies = Field(each(Frequency), "Its slowest small motions, if the trace was asked for them.", [])
    stable = Field(or_none(bool), "With them, whether no small motion grows.", None)


class _Curve(Record):
    """Points, with each of their fields as an array."""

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

    @property
    def stable(self) -> Array:
        """1 where it is stable, by its index or else by its frequencies, and 0 where it is not: (points,)."""
        points = self._fields()["points"]
        return array([own.get("stable") if own["index"] is None else own["index"] == 0 for own in points])

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self._fields()['points'])} points, end {self._fields()['end']!r}>"


class Branch(_Curve):
    """A curve of equilibria. Its arrays have a row for each of its `points`, with NaN where a point has None."""

    from_event = Field(or_none(int), "The bifurcation that it leaves, among the events. None for the first branch.")
    end = Field(str, "Why it ends: range, closed, point-limit, event-limit, tendon-collapse, unbounded or stalled.")
    points = Field(each(BranchPoint), "Its equilibria, in the order met. Its events are among them.")


class Event(Record):
    """A point at which the second variation is singular or jumps, or at which flutter sets in."""

    kind = Field(str, '`"fold"`, `"bifurcation"`, `"contact"` or `"flutter"`.')
    value = Field(float, "The parameter.")
    branch = Field(int, "The branch on which it was met.")
    point = Field(int, "Its place among that branch's points.")
    multiplicity = Field(int, "How many eigenvalues cross zero together.")


class LocusPoint(BranchPoint):
    """One equilibrium on a locus. Its index leaves out the critical modes."""

    second = Field(float, "The second parameter.")


class Cusp(Record):
    """Where two folds meet and vanish."""

    value = Field(float, "The first parameter.")
    second = Field(float, "The second.")
    point = Field(int, "Its place among the points of its locus.")


class Locus(_Curve):
    """The curve along which an event moves as a second parameter changes. It has the arrays of a `Branch`."""

    kind = Field(str, "That of its event.")
    end = Field(str, "Why it ends: range, point-limit or stalled.")
    points = Field(each(LocusPoint), "Its equilibria, in the order met. Its cusps are among them.")
    cusps = Field(each(Cusp), "In the order met.")

    @property
    def second(self) -> Array:
        """The second parameter: (points,)."""
        return self._column("second")


Place: TypeAlias = Event | tuple[int, int]
"""A point of a diagram: an event, or the number of a branch and of a point on it."""


class Diagram(Outcome):
    """Branches of equilibria, with their folds and bifurcations."""

    parameter = Field(str, "The parameter that varies.")
    names = Field(each(str), "The names of the numbers that describe a configuration.")
    events = Field(each(Event), "Those of the first branch come first, in the order met.")
    notes = Field(each(str), "What else the user should know.")
    branches = Field(each(Branch), "The first starts at the start of the range.")
    parameters = Field(by_name(float), "The values of all parameters at the start of the range.", {})
    units = Field(by_name(str), "The SI units of those that the problem gives with a unit.", {})
    second_parameter = Field(or_none(str), "The parameter that events were followed in.", None)
    loci = Field(each(Locus), "One for each event of the first branch, if they were.", [])

    def _locate(self, place: Place) -> tuple[int, int]:
        branch, point = (place.branch, place.point) if isinstance(place, Event) else place
        try:
            return range(len(self.branches))[branch], range(len(self.branches[branch].points))[point]
        except (IndexError, TypeError):
            raise BadInputError(f"the diagram has no point {point!r} on a branch {branch!r}") from None

    def _alone(self, place: Place | LocusPoint) -> dict[str, Any]:
        """A diagram of that point alone, which is all that a start needs."""
        fields, parameters = self._fields(), dict(self.parameters)
        if isinstance(place, LocusPoint):
            point = place._fields()
            events = [
                event for event, locus in zip(fields["events"], fields.get("loci", [])) if point in locus["points"]
            ]
            if not events or self.second_parameter is None:
                raise BadInputError("that point is on no locus of this diagram")
            parameters[self.second_parameter] = place.second
        else:
            branch, number = self._locate(place)
            point = fields["branches"][branch]["points"][number]
            events = [event for event in fields["events"] if (event["branch"], event["point"]) == (branch, number)]
        return {
            **fields,
            "parameters": {**parameters, self.parameter: point["value"]},
            "events": [{**event, "branch": 0, "point": 0} for event in events],
            "branches": [{**fields["branches"][0], "points": [point]}],
            "loci": [],
        }

    def equilibrium(
        self, place: Place | LocusPoint, *, tolerance: float | None = None, samples: int | None = None
    ) -> Equilibrium:
        """The whole equilibrium at an event, at `(branch, point)` or at a point of a locus, stable or not.

        As the `start` of a solve, a batch or a trace of the same problem, it is followed along its branch to their
        parameters, stable or not.
        """
        alone = self._alone(place)
        start = Shape.__new__(Shape)
        vars(start)["_point"] = (alone, 0, 0)
        problem = self._problem._with_si(alone["parameters"])
        result = problem.solve(start=start, tolerance=tolerance, samples=samples)
        vars(result)["_point"] = (alone, 0, 0)
        return result

    def evaluate(self, formula: str) -> tuple[Array, ...]:
        """A formula along each branch.

        It may use the parameters, `L`, `energy`, `index`, the momenta at the base (`base1`), the `names` at the tip
        (`x`), the same at half the length (`middle_x`), and any frequencies (`angular1`, `hertz1`, `growth1`).
        """
        return each(array)(_native.evaluate_diagram(self._fields(), formula))

    def plot_loci(self, *, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw the map of stability with Matplotlib, and return the axes. Stability ends at the solid lines."""
        from ._plot import loci

        return loci(self, ax, style)

    def plot(
        self, ordinate: str | None = None, *, abscissa: str | None = None, ax: Axes | None = None, **style: Any
    ) -> Axes:
        """Draw with Matplotlib, and return the axes. Stable parts are solid, and unstable ones dashed.

        Args:
            ordinate: What to plot upwards: any formula that `evaluate` takes. The default is the number of a
                configuration that differs most between the branches.
            abscissa: What to plot to the right, in place of the parameter.
            ax: Where to draw.
            **style: Passed to `Axes.plot`.
        """
        from ._plot import diagram

        return diagram(self, abscissa, ordinate, ax, style)

    def view(
        self,
        ordinate: str | None = None,
        *,
        abscissa: str | None = None,
        labels: tuple[str | None, str | None] = (None, None),
        shapes: Iterable[Place] = (),
        camera: Camera = None,
    ) -> View:
        """A page for a notebook, or a file. If the trace kept `shapes`, a page shows the shape at any point.

        Args:
            ordinate: As for `plot`.
            abscissa: As for `plot`.
            labels: The words on the abscissa and on the ordinate.
            shapes: Events, or pairs `(branch, point)`, whose shapes a picture has below the diagram.
            camera: The view of the shapes.
        """
        axes, insets = [abscissa, ordinate], [self._locate(place) for place in shapes]
        return View(_native.Figure.diagram(self._fields(), axes, list(labels), insets, self._problem.is_si), camera)

    def __repr__(self) -> str:
        events = [f"{event.kind} at {event.value:.6g}" for event in self.events]
        return f"<Diagram in {self.parameter}: {'; '.join([f'{len(self.branches)} branches', *events, *self.notes])}>"


class Options(NamedTuple):
    """What the extension takes."""

    parameter: str
    range: list[float]
    depth: int
    max_points: int
    scenes: int | None
    start: _native.Start | None
    follow: tuple[str, float, float] | None
    switch_at: list[int] | None
    max_step: float | None
    max_work: int | None
    frequencies: int | None


def ranged(problem: Problem, parameter: str, *ends: Quantity) -> tuple[Problem, float, float]:
    """The problem at the first end of a parameter's range, and the values at both."""
    at_ends = [problem.with_parameters(**{name: end for name in _arguments.names([parameter])}) for end in ends]
    if len(ends) != 2:
        raise BadInputError(f"a range has two ends, but that of `{parameter}` is {ends}")
    if any(parameter not in own.parameters for own in at_ends):
        raise BadInputError(f"the ends of the range cannot depend on parameters, but are {ends}")
    first, last = (own.parameters[parameter] for own in at_ends)
    is_plain = isinstance(ends[0], int | float)
    return problem._with_si({parameter: first}) if is_plain else at_ends[0], first, last


def trace(
    problem: Problem, at_start: Problem, options: Options, tolerance: float, progress: bool | Reporter
) -> Diagram:
    """See `Problem.trace`."""
    with reporter(progress) as tell:
        points = count(1)

        def report(branch: int, value: float) -> None:
            if tell is not None:
                tell(Progress(next(points), None, f"points; branch {branch}, {options.parameter} = {value:.6g}"))

        return Diagram(_native.trace(at_start._native, options, tolerance, None if tell is None else report), problem)
