"""The result of a solve."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _motion, _native, _quantities
from ._arguments import Array, Quantity
from ._columns import Columns
from ._errors import BadInputError, LepageError, NoEquilibriumError
from ._parts import Mode, TendonState, Topology
from ._pose import Pose
from ._progress import Reporter
from ._quantities import Of
from ._record import Field, or_none
from ._shape import Shape
from ._vibration import Vibration

if TYPE_CHECKING:
    from ._problem import Problem

E = TypeVar("E", bound="Equilibrium")
_CENTRELINE = ("position", "quaternion")
_SCENE_SAMPLES = 201
# Two solves of one equilibrium differ by their two errors, each of which is only estimated.
_AGREEMENT = 10.0


class Equilibrium(Shape):
    """An equilibrium, with its stability, its derivatives, and its pose at any arc length.

    `tip`, `energy`, `index` and `error_estimate` come with the solve. The rest is worked out when it is first read, so
    a control loop pays only for what it uses. An equilibrium stays valid when its solver goes on to others.
    """

    _samples = _native.DEFAULT_SAMPLES
    _tolerance = _native.DEFAULT_TOLERANCE
    _solution: _native.Solution | None = None
    # The same, until its fields have been read.
    _unsampled: _native.Solution | None = None

    @classmethod
    def _of(cls: type[E], solution: _native.Solution, problem: Problem, tolerance: float, samples: int) -> E:
        shape = cls.__new__(cls)
        shape._solution = shape._unsampled = solution
        shape._problem, shape._tolerance, shape._samples = problem, tolerance, samples
        return shape

    def _fields(self) -> dict[str, Any]:
        if (solution := self._unsampled) is not None:
            self._data = solution.sample(self._samples)
            self._unsampled = None
        return self._data

    def _at_hand(self, name: str) -> Any:
        if name not in _CENTRELINE or (solution := self._unsampled) is None:
            return None
        found, place = solution.centreline(self._samples), _CENTRELINE.index(name)
        return found and found[place].reshape(self._samples, -1)

    def _solved(self) -> _native.Solution:
        if self._solution is None:
            self._solution = self._solve_again()
        return self._solution

    def _solve_again(self) -> _native.Solution:
        """The solution behind fields that were unpickled. It is accepted only if it has the same shape."""
        solver = _native.Solver(self._problem._native, self._tolerance, False)
        values, start = self._data["parameters"], _native.Start.from_result(self._data, True)
        for is_from_shape in (False, True):
            try:
                solution = solver.solve_from(values, start) if is_from_shape else solver.solve(values, False)
            except LepageError:
                continue
            found = Shape(solution.sample(self._samples), self._problem)
            bound = _AGREEMENT * max(self._tolerance, self.error_estimate)
            if np.allclose(_configuration(found), _configuration(Shape(self._data, self._problem)), bound, bound):
                return solution
        raise NoEquilibriumError(
            "this unpickled equilibrium could not be found again, so only its samples are known. Solve the problem anew"
        )

    @property
    def tip(self) -> Pose:
        """The pose of a rod's tip, or of the body or the rod's tip that an assembly has as its own."""
        numbers = None if (solution := self._unsampled) is None else solution.tip()
        return super().tip if numbers is None else Pose(numbers)

    @property
    def energy(self) -> float | None:
        """Elastic plus potential energy, zero for the unloaded shape of a rod. None if a load has no energy."""
        return self._data["energy"] if (solution := self._unsampled) is None else solution.energy()

    @property
    def index(self) -> int | None:
        """The number of unstable directions: 0 is stable. None if a load has no energy."""
        return self._data["index"] if (solution := self._unsampled) is None else solution.index()

    @property
    def error_estimate(self) -> float:
        """The estimated error of positions over the length, of orientations in radians, and of a factor's entries."""
        return super().error_estimate if (solution := self._unsampled) is None else solution.error_estimate()

    @property
    def tendons(self) -> tuple[TendonState, ...]:
        """The tendons, in the problem's order."""
        return super().tendons if (solution := self._unsampled) is None else tuple(map(TendonState, solution.tendons()))

    def pose_at(self, s: ArrayLike) -> Pose:
        """The pose of a rod at an arc length, or at an array of them. It is as accurate as the samples are.

        In an assembly, it is that of the rod that has the tip. Each of the `rods` has the `poses` of its samples.
        """
        places = _arguments.numbers("`s`", _arguments.length("`s`", s))
        return Pose(self._solved().poses(np.require(places.ravel(), requirements="A")).reshape(*places.shape, 16))

    def strain_at(self, s: ArrayLike) -> Array:
        """The strain at an arc length, or at an array of them."""
        return self.read("strain", at=s)

    def read(
        self, of: Of, *, at: ArrayLike | None = None, fractions: ArrayLike | None = None, rod: str | None = None
    ) -> Array:
        """Any numbers that have derivatives, as one array.

        Args:
            of: At each place: `"position"` (3,); `"orientation"`, a rotation vector (3,); `"pose"`, which is both
                (6,); or `"strain"`. Or of the whole: `"markers"` (markers, 3); `"sensors"`; `"tensions"`;
                `"reactions"` (supports, 6); `"energy"`; or `"margin"`, the lowest eigenvalue that is not neutral.
            at: The places by their arc lengths, which stay as they are when lengths change. The default is the tip.
            fractions: Or as fractions of the length, with which they move.
            rod: In an assembly: the rod or the body that they are on.
        """
        wanted, shape = _quantities.wanted(self._problem._native, of, at, fractions, rod)
        return self._solved().read(wanted).reshape(shape)

    def _names(self, parameters: str | Iterable[str] | None) -> list[str]:
        return list(self._problem._parameters) if parameters is None else self._problem._components(parameters)

    def jacobian(
        self,
        parameters: str | Iterable[str] | None = None,
        *,
        at: ArrayLike | None = None,
        of: Of | None = None,
        fractions: ArrayLike | None = None,
        rod: str | None = None,
    ) -> Array:
        """The motion of the tip per unit of each parameter: (6, parameters). Or the derivatives of what `read` gives.

        The rows of a motion are that of the position and then the rotation, in lab axes. The pose of a filament is that
        of its first strand, or else of its first factor that is SE(3), SE(2), SO(3), or R(n) with n up to 3.

        Args:
            parameters: The names: a column for each, or for each component. The default is all of `Problem.parameters`.
            at: As for `read`. An array of places adds its axes in front.
            of: As for `read`. The default is `"pose"`.
            fractions: As for `read`.
            rod: As for `read`.

        Raises:
            NoEquilibriumError: There is no derivative, as at a snap, or of what a neutral mode changes. Without `of`,
                the pose of one place is given even then: see `neutral`.
        """
        names = self._names(parameters)
        if of is None and fractions is None and rod is None:
            places = None if at is None else _arguments.numbers("`at`", _arguments.length("`at`", at))
            if places is None or not places.ndim:
                return self._solved().jacobian(names, None if places is None else float(places)).reshape(-1, 6).T
        wanted, shape = _quantities.wanted(self._problem._native, of or "pose", at, fractions, rod)
        return np.moveaxis(self._solved().derivatives(wanted, names).reshape(len(names), *shape), 0, -1)

    def vjp(
        self,
        weights: ArrayLike,
        parameters: str | Iterable[str] | None = None,
        *,
        at: ArrayLike | None = None,
        of: Of | None = None,
        fractions: ArrayLike | None = None,
        rod: str | None = None,
    ) -> Array:
        """The gradient of the sum of `weights` times what `read` gives, from one linear solve: (parameters,).

        With the slopes of a loss as the weights, it is that of the loss. The other arguments are those of `jacobian`.
        Without `of`, three weights at each place are for the position, and six for the pose.
        """
        given = _arguments.numbers("the weights", weights)
        of = of or ("position" if given.shape[-1:] == (3,) else "pose")
        wanted, shape = _quantities.wanted(self._problem._native, of, at, fractions, rod)
        if given.shape != shape:
            raise BadInputError(f"the weights must have the shape {shape}, but have {given.shape}")
        return self._solved().gradient(wanted, np.require(given.ravel(), requirements="A"), self._names(parameters))

    def entry_jacobian(self, parameters: str | Iterable[str] | None = None) -> dict[str, Array]:
        """The derivatives of a filament's entries, integrals and outputs at the tip, by name: (parameters,) each.

        What reads a momentum, a stress, a multiplier or the integral of something that may jump is left out, and so is
        what has no finite slope.
        """
        entries, rates, _ = self._solved().entry_jacobian(self._names(parameters))
        return _by_entry(entries, rates)

    @property
    def neutral(self) -> Array:
        """The motion of the tip along each neutral mode: (6, modes).

        Any multiple of these may be added to a column of `jacobian`, so only what they leave unchanged is determined.
        """
        return self._solved().neutral().reshape(-1, 6).T

    @property
    def neutral_entries(self) -> dict[str, Array]:
        """The same for `entry_jacobian`: (modes,) each."""
        entries, _, rates = self._solved().entry_jacobian([])
        return _by_entry(entries, rates)

    @property
    def compliance(self) -> Array:
        """The motion of a rod's tip per added force and moment on it, in lab axes: (6, 6)."""
        return self._solved().compliance()

    def modes(self, count: int) -> tuple[Mode, ...]:
        """The `count` lowest modes of the second variation, up to 50."""
        return tuple(map(Mode, self._solved().modes(_arguments.count("count", count, 1), self._samples)))

    def frequencies(self, count: int) -> Vibration:
        """The `count` slowest small motions about it, up to 50, and whether any grows.

        Tendons have no mass, pulls are held, and contacts that press stay closed.
        """
        found = self._solved().frequencies(_arguments.count("count", count, 1), self._samples)
        vibration = Vibration(dict(zip(("frequencies", "stable", "notes"), found)))
        vibration._source = (self._solved(), self._problem.is_si)
        return vibration

    def simulate(
        self,
        until: float,
        *,
        drive: Mapping[str, Quantity] | None = None,
        inputs: Columns | None = None,
        frames: int = _native.DEFAULT_FRAMES,
        tolerance: float = _native.MOTION_TOLERANCE,
        shapes: bool = False,
        progress: bool | Reporter = False,
    ) -> _motion.Trajectory:
        """The motion that starts at rest in it, at the time 0.

        Args:
            until: The time at which it ends.
            drive: For each driven parameter, a number or a formula in the time `t`.
            inputs: A table with a column `time`, whose other columns drive parameters. It is linear between its rows.
            frames: How many evenly spaced times to report.
            tolerance: The error of positions over the length that a few hundred steps may add up to.
            shapes: Keep the shapes, for `Trajectory.view`.
            progress: As for `Problem.batch`.

        Raises:
            LepageError: If the run cannot go on, the error's `trajectory` has the frames so far.
        """
        start = (self._solved(), self._problem, self.notes)
        return _motion.simulate(start, until, (drive, inputs), frames, tolerance, shapes, progress)

    def stepper(self, *, tolerance: float = _native.MOTION_TOLERANCE) -> _motion.Stepper:
        """The same motion, for a controller to drive a step at a time."""
        return _motion.Stepper(self._solved(), self._problem, tolerance)

    @property
    def topology(self) -> Topology:
        """A rod's link, twist and writhe."""
        return Topology(self._solved().topology())

    def _scene(self) -> dict[str, Any]:
        subject = self._subject()
        return subject[0] if isinstance(subject, tuple) else subject.scene(_SCENE_SAMPLES)

    def _subject(self) -> _native.Solution | tuple[dict[str, Any], dict[str, Any]]:
        try:
            return self._solved()
        except NoEquilibriumError as error:
            warnings.warn(f"{error} to draw more than them", stacklevel=4)
            return super()._subject()

    def _headline(self) -> list[str]:
        verdict = {None: "stability not judged", 0: "stable"}.get(self.index, f"unstable (index {self.index})")
        return [*super()._headline(), verdict]

    def _state(self) -> dict[str, Any]:
        return {**super()._state(), "tolerance": float(self._tolerance)}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Equilibrium:
        shape = super()._from_state(state)
        assert isinstance(shape, Equilibrium)
        sampled = state["fields"].get("rods", [state["fields"]])[0]
        shape._tolerance, shape._samples = state["tolerance"], len(sampled["s"])
        return shape


def _by_entry(names: list[str], rates: list[list[float]]) -> dict[str, Array]:
    return dict(zip(names, np.array(rates, dtype=float).reshape(len(rates), len(names)).T))


def _configuration(shape: Shape) -> Array:
    """All the numbers that the tolerance bounds."""
    parts = [own.configuration for own in shape.factors.values()]
    poses = [*(rod.poses for rod in shape.rods), *(body.pose for body in shape.bodies)]
    for pose in [shape.poses] if hasattr(shape, "position") else poses:
        parts += [pose.position / shape.length, pose.rotation]
    return np.concatenate([part.ravel() for part in parts])


class Reached(Equilibrium):
    """The equilibrium that `reach` found. Its `parameters` put the tip there."""

    is_reached = Field(bool, "Whether the tip is on the target, to the tolerance.")
    residual = Field(float, "The distance from the target.")
    angle_residual = Field(or_none(float), "The angle from the target's orientation or tangent, if it has one.")

    @property
    def status(self) -> str:
        """`"converged"`, or `"out-of-reach"` for the `nearest` of an `OutOfReachError`."""
        return "converged" if self.is_reached else "out-of-reach"

    def _headline(self) -> list[str]:
        return [", ".join(f"{name} = {value:.6g}" for name, value in self.parameters.items()), *super()._headline()]
