"""Motions in time: a whole run, and a stepper for a controller."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from numpy.typing import ArrayLike

from . import _arguments, _native, _pint
from ._arguments import Quantity
from ._columns import Columns
from ._errors import BadInputError
from ._parts import ContactState, TendonState
from ._pose import Pose
from ._progress import Progress, Reporter, reporter
from ._record import Field, Named, Outcome, array, by_name, each
from ._view import Camera, View

if TYPE_CHECKING:
    from ._problem import Problem


class Trajectory(Outcome):
    """A motion. The first axis of each array runs over its frames."""

    time = Field(array, "Evenly spaced, from 0: (frames,).")
    energy = Field(array, "Elastic plus potential energy, or NaN while a load has none: (frames,).")
    kinetic_energy = Field(array, "That of all rods, masses and bodies: (frames,).")
    driven = Field(by_name(array), "The parameters that are driven. At first they have the equilibrium's values.")
    tensions = Field(array, "The tension of each tendon: (frames, tendons).", [])
    markers = Field(by_name(array), "The position of each marker: (frames, 3).", {})
    sensors = Field(
        by_name(array), "What each sensor reads, with the entries of a vector by themselves: (frames,).", {}
    )
    outputs = Field(by_name(array), "The entries of the problem's factors, integrals and outputs, at the tip.", {})
    normal_force = Field(array, "In a problem with contact, the sum of the sizes of its forces: (frames,).", [])
    steps = Field(int, "How many steps it has taken.")
    notes = Field(each(str), "What else the user should know.")

    _scenes: tuple[Any, ...] = ()

    @property
    def tip(self) -> Pose:
        """The poses of the tip: `tip.position` has the shape (frames, 3)."""
        return Pose._of_samples(self._fields()["tip"])

    def view(self, *, camera: Camera = None, magnify: float | None = None) -> View:
        """A page that plays it, or a picture of some frames beside its plots. Without `shapes`, only the plots."""
        figure = _native.Figure.motion(self._fields(), list(self._scenes), self._problem.is_si)
        return View(figure, camera, magnify=magnify)

    def _state(self) -> dict[str, Any]:
        return {**super()._state(), "scenes": list(self._scenes)}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Trajectory:
        trajectory = super()._from_state(state)
        assert isinstance(trajectory, Trajectory)
        trajectory._scenes = tuple(state["scenes"])
        return trajectory

    def __repr__(self) -> str:
        return f"<Trajectory: {'; '.join([f'{len(self.time)} frames to t = {self.time[-1]:.6g}', *self.notes])}>"


class _Options(NamedTuple):
    """What the extension takes."""

    until: float
    frames: int
    tolerance: float
    drives: list[tuple[str, str]]
    time: list[float] | None
    columns: list[tuple[str, list[float]]]
    keeps_scenes: bool


def _time(what: str, value: object) -> object:
    """The value, unless it has a unit that is not a time's."""
    if (unit := _pint.common_unit(what, value)) not in ("", "s"):
        raise BadInputError(f"{what} must be in a unit of time, but is in {unit}")
    return value


def _table(problem: Problem, inputs: Columns) -> tuple[list[float], list[tuple[str, list[float]]]]:
    """The times, and the columns that are named after parameters."""
    names = list(inputs.keys()) if hasattr(inputs, "keys") else []
    if "time" not in names:
        raise BadInputError("`inputs` must be a dictionary of columns or a DataFrame, with a column `time`")
    driven = [name for name in names if name != "time" and name in problem._native.parameter_names()]
    columns = [(name, _arguments.vector(f"the column `{name}`", inputs[name])) for name in driven]
    return _arguments.vector("the column `time`", _time("`time`", inputs["time"])), columns


def simulate(
    start: tuple[_native.Solution, Problem, tuple[str, ...]],
    until: float,
    drives: tuple[Mapping[str, Quantity] | None, Columns | None],
    frames: int,
    tolerance: float,
    shapes: bool,
    progress: bool | Reporter,
) -> Trajectory:
    """See `Equilibrium.simulate`."""
    (solution, problem, notes), (drive, inputs) = start, drives
    formulas = [(name, str(_arguments.quantity(f"the drive of `{name}`", own))) for name, own in (drive or {}).items()]
    time, columns = (None, []) if inputs is None else _table(problem, inputs)
    options = _Options(
        _arguments.number("`until`", _time("`until`", until)),
        _arguments.count("frames", frames, 2),
        _arguments.number("the tolerance", tolerance),
        formulas,
        time,
        columns,
        bool(shapes),
    )
    with reporter(progress) as tell:
        report = None if tell is None else lambda done: tell(Progress(done, options.frames, "frames"))
        fields, scenes, error = _native.simulate(solution, options, report)
    trajectory = Trajectory({**fields, "notes": [*notes, *fields["notes"]]}, problem)
    trajectory._scenes = tuple(scenes)
    if error is not None:
        vars(error)["trajectory"] = trajectory
        raise error
    return trajectory


class Stepper:
    """A motion that a controller drives, a step at a time. `Equilibrium.stepper` makes one. Use one for each thread."""

    def __init__(self, solution: _native.Solution, problem: Problem, tolerance: float) -> None:
        self._native, self._problem = _native.Stepper(solution, _arguments.number("the tolerance", tolerance)), problem

    def _numbers(self, parameters: dict[str, Any]) -> dict[str, Any]:
        if all(isinstance(value, float) for value in parameters.values()):
            return parameters
        values = self._problem._spread(parameters)
        return {name: _pint.magnitudes(f"the parameter `{name}`", value) for name, value in values.items()}

    def advance(self, duration: float, /, **parameters: ArrayLike) -> None:
        """Move on by a time, in which these parameters go to their new values at a constant rate.

        It takes as many steps as the tolerance needs. After a failure, it is where the last of those has ended.
        """
        if not isinstance(duration, float):
            duration = _arguments.number("the duration", _time("the duration", duration))
        self._native.advance(duration, self._numbers(parameters))

    def jump(self, /, **parameters: ArrayLike) -> None:
        """Have these parameters take their values at once, as the next `advance` begins."""
        self._native.jump(self._numbers(parameters))

    @property
    def time(self) -> float:
        """The time that it has come to."""
        return self._native.summary()[0]

    @property
    def energy(self) -> float | None:
        """Elastic plus potential energy. None if a load has no energy."""
        return self._native.summary()[1]

    @property
    def kinetic_energy(self) -> float:
        """That of all rods, masses and bodies."""
        return self._native.summary()[2]

    @property
    def steps(self) -> int:
        """How many steps it has taken."""
        return self._native.summary()[3]

    @property
    def parameters(self) -> Named[float]:
        """A copy of the present values of the parameters."""
        return Named(zip(self._problem._parameters, self._native.parameters()))

    @property
    def tip(self) -> Pose:
        """The pose of a rod's tip, or of the part that an assembly has as its tip."""
        return Pose(self._native.tip())

    def pose_at(self, s: ArrayLike) -> Pose:
        """The pose of that rod at an arc length, or at an array of them."""
        places = _arguments.numbers("`s`", _arguments.length("`s`", s))
        return Pose(self._native.poses(places.ravel().tolist()).reshape(*places.shape, 16))

    @property
    def tendons(self) -> tuple[TendonState, ...]:
        """The tendons, in the problem's order."""
        return each(TendonState)(self._native.tendons())

    @property
    def markers(self) -> Named[_arguments.Array]:
        """The position of each marker: (3,)."""
        return by_name(array)(self._native.markers())

    @property
    def sensors(self) -> Named[_arguments.Array]:
        """What each sensor reads."""
        return by_name(array)(self._native.sensors())

    @property
    def contacts(self) -> tuple[ContactState, ...]:
        """The points and stretches that press."""
        return each(ContactState)(self._native.contacts())

    def __repr__(self) -> str:
        return f"<Stepper at t = {self.time:.6g}>"
