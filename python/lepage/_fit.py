"""Calibration: parameters that match measurements."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from . import _arguments, _columns, _native
from ._arguments import Array, Quantity, Varied
from ._errors import BadInputError
from ._progress import Progress, Reporter, reporter
from ._record import Field, Outcome, Record, array, by_name, each, or_none
from ._view import Camera, View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._problem import Problem


class Comparison(Record):
    """A measurement beside the model's value."""

    row = Field(int, "The row of the table, counted from 0.")
    name = Field(str, 'The marker\'s name, or `"tip"`; or a column, which is then the first coordinate.')
    measured = Field(array, "The measurement. A coordinate that was not measured has the model's value: (3,).")
    predicted = Field(array, "The model's position: (3,).")
    is_reading = Field(bool, "Whether it is a sensor's, a tension or an orientation, and so no position.", False)


class Misfit(Outcome):
    """How far a model is from measured positions."""

    residual = Field(float, "The root mean square of the distances.")
    worst = Field(float, "The greatest distance.")
    residuals = Field(by_name(float), 'The root mean square for each marker, and for the `"tip"`.')
    points = Field(each(Comparison), "Every position.")

    @property
    def measured(self) -> Array:
        """The measured positions: (points, 3)."""
        return array([point["measured"] for point in self._fields()["points"] if "is_reading" not in point])

    @property
    def predicted(self) -> Array:
        """The model's positions: (points, 3)."""
        return array([point["predicted"] for point in self._fields()["points"] if "is_reading" not in point])

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw the measured positions and the model's with Matplotlib, and return the axes."""
        from ._plot import misfit

        return misfit(self, ax)

    def view(self, *, camera: Camera = None) -> View:
        """The picture that `lepage fit` draws."""
        return View(_native.Figure.fit(self.measured.tolist(), self.predicted.tolist(), self._problem.is_si), camera)

    def __repr__(self) -> str:
        return f"<Misfit: {self.residual:.3e} RMS, at most {self.worst:.3e}>"


class FittedGroup(Record):
    """The parameters that were fitted for one group of rows, or for one row."""

    label = Field(str, "The group's, or the number of the row counted from 1.")
    parameters = Field(by_name(float), "As in `Fitted`.")
    standard_errors = Field(by_name(or_none(float)), "Likewise.")
    covariance = Field(array, "Likewise.")


class Fitted(Misfit):
    """The result of a fit, with the misfit that is left."""

    parameters = Field(by_name(float), "The values of the parameters that were varied.")
    standard_errors = Field(by_name(or_none(float)), "For independent errors. None where the data leave one open.")
    covariance = Field(array, "In the order of `parameters`, with NaN for one that is left open.", [])
    groups = Field(each(FittedGroup), "Those of each group, in the order of their first rows.", [])
    rows = Field(each(FittedGroup), "Those of each row.", [])
    notes = Field(each(str), "What else the user should know, such as parameters that the data cannot tell apart.")

    @property
    def problem(self) -> Problem:
        """The problem with the fitted values, and those of the last group and the last row."""
        last = {name: value for own in self.groups[-1:] + self.rows[-1:] for name, value in own.parameters.items()}
        return self._problem.with_parameters(**self._fields()["parameters"], **last)

    def __repr__(self) -> str:
        errors = {name: "?" if error is None else f"{error:.1e}" for name, error in self.standard_errors.items()}
        values = [f"{name} = {value:.6g} ± {errors[name]}" for name, value in self.parameters.items()]
        return f"<Fitted: {'; '.join([*values, f'{self.residual:.3e} RMS', *self.notes])}>"


class Measured(NamedTuple):
    """A table of measurements, as the user gives it."""

    data: _columns.Columns
    sigma: Mapping[str, Quantity] | None
    group: str | None
    in_order: bool


class _Data(NamedTuple):
    columns: list[tuple[str, Array]]
    sigmas: list[tuple[str, float]]
    groups: list[str] | None
    in_order: bool


class _Options(NamedTuple):
    shared: list[str]
    per_group: list[str]
    per_row: list[str]
    priors: list[tuple[str, float]]
    robust: float | None


def _known(problem: Problem, headers: list[str]) -> list[str]:
    native = problem._native
    return native.parameter_names() + native.measured_names() + [own for own in native.sensed_names() if own in headers]


def _data(problem: Problem, measured: Measured, used: list[str]) -> _Data:
    data, group = measured.data, measured.group
    for name in set(used).intersection(problem._native.measured_names()):
        if name.rpartition("_")[2] in ("x", "y", "z"):
            _arguments.length(f"the column `{name}`", data[name])
    if group is not None and group not in _columns.headers(data):
        raise BadInputError(f"`group` is `{group}`, but the table has no such column")
    columns = list(_columns.read({name: data[name] for name in used}, used).items())
    labels = None if group is None else [str(label) for label in data[group]]
    return _Data(columns, problem._sizes("sigma", measured.sigma), labels, bool(measured.in_order))


def fit(
    problem: Problem,
    measured: Measured,
    varied: tuple[Varied, Varied, Varied],
    loss: tuple[Mapping[str, Quantity] | None, Quantity | None],
    tolerance: float,
    progress: bool | Reporter,
) -> Fitted:
    """See `Problem.fit`."""
    (prior, robust), headers = loss, _columns.headers(measured.data)
    used, ranges = (
        _columns.setters(_known(problem, headers), headers),
        [r for own in varied for r in _arguments.ranges(own)],
    )
    native = _columns.freed(problem, measured.data, used)._native
    given = None if robust is None else _arguments.quantity("`robust`", _arguments.length("`robust`", robust))
    shared, per_group, per_row = map(problem._components, varied)
    scale = _native.to_si(given) if isinstance(given, str) else given
    options, data = (
        _Options(shared, per_group, per_row, problem._sizes("prior", prior), scale),
        _data(problem, measured, used),
    )
    with reporter(progress) as tell:
        trials = count(1)

        def report(residual: float) -> None:
            if tell is not None:
                tell(Progress(next(trials), None, f"trials; error {residual:.4e}"))

        bounded = native.changed([], ranges) if ranges else native
        return Fitted(_native.fit(bounded, data, options, tolerance, None if tell is None else report), problem)


def compare(problem: Problem, measured: Measured, tolerance: float) -> Misfit:
    """See `Problem.compare`."""
    headers = _columns.headers(measured.data)
    used = _columns.setters(_known(problem, headers), headers)
    native = _columns.freed(problem, measured.data, used)._native
    return Misfit(_native.compare(native, _data(problem, measured, used), tolerance), problem)
