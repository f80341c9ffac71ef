"""Solving one problem again and again."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from . import _arguments, _native, _pint
from ._arguments import Quantity
from ._equilibrium import Equilibrium, Reached
from ._errors import BadInputError, OutOfReachError
from ._pose import Pose
from ._record import Named
from ._start import Start, given_start

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation

    from ._problem import Problem


def _quaternion(rotation: Any) -> list[float]:
    if hasattr(rotation, "as_rotvec"):
        rotation = rotation.as_rotvec()
    given = _arguments.numbers("the rotation", rotation)
    if given.shape not in ((3,), (3, 3)):
        hint = ". Quaternions come in two orders: give `pose.rotation` or a SciPy rotation"
        raise BadInputError(
            f"the rotation must be one SciPy rotation, a matrix or a vector, but has the shape {given.shape}"
            + (hint if given.shape == (4,) else "")
        )
    return _native.quaternion(given.ravel().tolist())


def _target(target: Pose | ArrayLike, rotation: Any, tangent: ArrayLike | None) -> tuple[list[float], list[float]]:
    """The position, and the quaternion or the tangent if there is one."""
    _arguments.length("the target", target)
    given = target.transform if isinstance(target, Pose) else _arguments.numbers("the target", target)
    headings = [] if rotation is None else [_quaternion(rotation)]
    headings += [] if tangent is None else [_arguments.vector("the tangent", tangent, 3)]
    if given.shape == (4, 4) and given[3].tolist() == [0, 0, 0, 1]:
        given, headings = given[:3, 3], [*headings, _quaternion(given[:3, :3])]
    if given.shape != (3,):
        raise BadInputError(
            "the target must be a position of 3 numbers, a Pose, or a 4x4 transform ending in 0, 0, 0, 1"
        )
    if len(headings) > 1:
        raise BadInputError("give the target's orientation once: in its transform, as `rotation`, or as `tangent`")
    return given.tolist(), headings[0] if headings else []


class Solver:
    """Solves one problem again and again, each time from the last solution. This is for control loops.

    It follows its branch where there are several, so a rod that has buckled stays buckled the same way. It keeps the
    values of parameters from call to call, and a call that fails changes nothing. Use one for each thread.

    Args:
        problem: What to solve.
        tolerance: The bound on the error of positions over the length, and of orientations in radians.
        samples: How many evenly spaced points the arrays of a result have.
        tip_only: Hold only the pose of the tip to the tolerance, which is faster.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        tolerance: float = _native.DEFAULT_TOLERANCE,
        samples: int = _native.DEFAULT_SAMPLES,
        tip_only: bool = False,
    ) -> None:
        if not isinstance(getattr(problem, "_native", None), _native.Problem):
            raise BadInputError(f"a Solver takes a Problem, such as `lepage.load` gives, not {problem!r}")
        if not isinstance(tolerance, float):
            tolerance = _arguments.number("the tolerance", tolerance)
        self._native = _native.Solver(problem._native, tolerance, tip_only)
        self._problem, self._tolerance, self._samples = problem, tolerance, _arguments.count("samples", samples, 2)
        self._is_warm = False
        # The names and the units that the problem has taken.
        self._checked: set[tuple[str, str]] = set()

    @property
    def parameters(self) -> Named[float]:
        """A copy of the present values of the parameters."""
        return Named(zip(self._problem._parameters, self._native.parameters()))

    def _numbers(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """Each vector by its components, and each quantity in SI."""
        for value in parameters.values():
            if not isinstance(value, float):
                break
        else:
            return parameters
        values = self._problem._spread(parameters)
        for name, value in values.items():
            what = f"the parameter `{name}`"
            if (kind := (name, _pint.common_unit(what, value)))[1] and kind not in self._checked:
                own, given = (
                    p._native.parameter_unit(name)
                    for p in (self._problem, self._problem.with_parameters(**{name: value}))
                )
                # A magnetisation is per volume by its unit alone.
                if own != given and "A/m" in (own, given):
                    raise BadInputError(f"{what} is in {own or 'no unit'}; only `with_parameters` can make it {given}")
                self._checked.add(kind)
            values[name] = _pint.magnitudes(what, value)
        return values

    def solve(self, values: ArrayLike | None = None, /, **parameters: ArrayLike) -> Equilibrium:
        """The equilibrium that the last one turns into, as the parameters move in a straight line to these values.

        The first solve, and the first after `reset`, follows the load path from zero as `Problem.solve` does.

        Args:
            values: A vector of all the parameters, in the order of `parameters`.
            **parameters: New values of some, by name.
        """
        if values is not None:
            names = self._problem._parameters
            parameters = dict(zip(names, _arguments.vector("the parameters", values, len(names)))) | parameters
        return self._keep(self._native.solve(self._numbers(parameters), self._is_warm))

    def _keep(self, solution: _native.Solution) -> Equilibrium:
        self._is_warm = True
        return Equilibrium._of(solution, self._problem, self._tolerance, self._samples)

    def solve_from(self, start: Start, /, *, accept_unstable: bool = False, **parameters: ArrayLike) -> Equilibrium:
        """The equilibrium downhill from a shape, under the full load. Later solves go on from it.

        Args:
            start: An earlier result; formulas in `s` for the strain; or points along a rod's centreline.
            accept_unstable: Take the equilibrium nearest to the shape, even if it is unstable.
            **parameters: New values of parameters.
        """
        return self._keep(self._native.solve_from(self._numbers(parameters), given_start(start, accept_unstable)))

    def reset(self) -> None:
        """Make the next solve start from the unloaded shape. The parameters keep their values."""
        self._is_warm = False

    def reach(
        self,
        target: Pose | ArrayLike,
        vary: str | Sequence[str],
        *,
        rotation: Rotation | ArrayLike | None = None,
        tangent: ArrayLike | None = None,
        marker: str | None = None,
        margin: float | None = None,
        max_step: Mapping[str, Quantity] | None = None,
    ) -> Reached:
        """As `Problem.reach`, with the least change from the present values. So calls can follow a path of targets.

        It keeps to the branch: `solve` with the values that it finds would arrive at the same shape.
        When the target is out of reach, the solver is left at the nearest point.
        With a `margin`, even of 0, it takes no shape that it would snap to.
        """
        if _arguments.ranges(vary):
            raise BadInputError("a solver keeps to the problem's `ranges`; only `Problem.reach` takes other bounds")
        if not isinstance(marker, str | None):
            raise BadInputError("`marker` must be the name of a marker")
        least = None if margin is None else _arguments.number("`margin`", margin)
        way = (self._problem._components(vary), marker, least, self._problem._sizes("max_step", max_step))
        found, solution = self._native.reach(way, *_target(target, rotation, tangent), self._is_warm)
        self._is_warm = True
        shape = Reached._of(solution, self._problem, self._tolerance, self._samples)
        shape._fields().update((name, found[name]) for name in ("is_reached", "residual", "angle_residual", "notes"))
        if not shape.is_reached:
            angle = "" if shape.angle_residual is None else f" and {shape.angle_residual:.6g} rad"
            error = OutOfReachError(
                f"the target is out of reach: the nearest point that was found is {shape.residual:.6g}{angle} from it. "
                "Vary more parameters, widen their ranges, or take this error's `nearest`"
            )
            error.nearest = shape
            raise error
        return shape

    def __repr__(self) -> str:
        return f"<Solver at {', '.join(f'{name} = {value:.6g}' for name, value in self.parameters.items())}>"
