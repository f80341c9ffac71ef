"""Calibration: parameters that match measured positions."""

from __future__ import annotations

from itertools import count
from typing import TYPE_CHECKING

from . import _arguments, _columns, _native
from ._arguments import Array, Quantity, Varied
from ._progress import Progress, Reporter, reporter
from ._record import Field, Outcome, Record, array, by_name, each, or_none
from ._view import Camera, View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._problem import Problem


class Comparison(Record):
    """A measured position beside the model's."""

    row = Field(int, "The row of the table, counted from 0.")
    name = Field(str, "The marker's name, or `\"tip\"`; or a filament's entry, which is then the first coordinate.")
    measured = Field(array, "The measurement. A coordinate that was not measured has the model's value: (3,).")
    predicted = Field(array, "The model's position: (3,).")


class Misfit(Outcome):
    """How far a model is from measured positions."""

    residual = Field(float, "The root mean square of the distances.")
    worst = Field(float, "The greatest distance.")
    residuals = Field(by_name(float), 'The root mean square for each marker, and for the `"tip"`.')
    points = Field(each(Comparison), "Every position.")

    @property
    def measured(self) -> Array:
        """The measured positions: (points, 3)."""
        return array([point["measured"] for point in self._fields()["points"]])

    @property
    def predicted(self) -> Array:
        """The model's positions: (points, 3)."""
        return array([point["predicted"] for point in self._fields()["points"]])

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw the measured positions and the model's with Matplotlib, and return the axes."""
        from ._plot import misfit

        return misfit(self, ax)

    def view(self, *, camera: Camera = None) -> View:
        """The picture that `lepage fit` draws."""
        return View(_native.Figure.fit(self.measured.tolist(), self.predicted.tolist(), self._problem.is_si), camera)

    def __repr__(self) -> str:
        return f"<Misfit: {self.residual:.3e} RMS, at most {self.worst:.3e}>"


class Fitted(Misfit):
    """The result of a fit, with the misfit that is left."""

    parameters = Field(by_name(float), "The values of the parameters that were varied.")
    standard_errors = Field(by_name(or_none(float)), "For independent errors. None where the data leave one open.")
    notes = Field(each(str), "What else the user should know, such as parameters that the data cannot tell apart.")

    @property
    def problem(self) -> Problem:
        """The problem with the fitted values."""
        return self._problem.with_parameters(**self._fields()["parameters"])

    def __repr__(self) -> str:
        errors = {name: "?" if error is None else f"{error:.1e}" for name, error in self.standard_errors.items()}
        values = [f"{name} = {value:.6g} ± {errors[name]}" for name, value in self.parameters.items()]
        return f"<Fitted: {'; '.join([*values, f'{self.residual:.3e} RMS', *self.notes])}>"


def _known(problem: Problem) -> list[str]:
    return problem._native.parameter_names() + problem._native.measured_names()


def _measurements(problem: Problem, data: _columns.Columns, used: list[str]) -> list[tuple[str, Array]]:
    for name in set(used).difference(problem._native.parameter_names()):
        if name.rpartition("_")[2] in ("x", "y", "z"):
            _arguments.length(f"the column `{name}`", data[name])
    return list(_columns.read({name: data[name] for name in used}, used).items())


def fit(
    problem: Problem,
    data: _columns.Columns,
    vary: Varied,
    robust: Quantity | None,
    tolerance: float,
    progress: bool | Reporter,
) -> Fitted:
    """See `Problem.fit`."""
    used, names = _columns.setters(_known(problem), _columns.headers(data)), problem._components(vary)
    native = _columns.freed(problem, data, used)._native.changed([], _arguments.ranges(vary))
    given = None if robust is None else _arguments.quantity("`robust`", _arguments.length("`robust`", robust))
    scale = _native.to_si(given) if isinstance(given, str) else given
    with reporter(progress) as tell:
        trials = count(1)

        def report(residual: float) -> None:
            if tell is not None:
                tell(Progress(next(trials), None, f"trials; error {residual:.4e}"))

        return Fitted(
            _native.fit(
                native, _measurements(problem, data, used), names, scale, tolerance, None if tell is None else report
            ),
            problem,
        )


def compare(problem: Problem, data: _columns.Columns, tolerance: float) -> Misfit:
    """See `Problem.compare`."""
    used = _columns.setters(_known(problem), _columns.headers(data))
    native = _columns.freed(problem, data, used)._native
    return Misfit(_native.compare(native, _measurements(problem, data, used), tolerance), problem)
