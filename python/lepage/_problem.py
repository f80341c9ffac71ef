"""A problem, and all that can be asked of it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sized
from typing import TYPE_CHECKING, Any, Literal, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _batch, _diagram, _fit, _native, _pickles
from ._arguments import Quantity, Varied
from ._batch import DaskClient, DaskFrame
from ._columns import Columns
from ._derivation import Derivation
from ._equilibrium import Equilibrium, Reached
from ._errors import BadInputError
from ._geometry import Geometry
from ._native import DEFAULT_SAMPLES, DEFAULT_TOLERANCE
from ._pose import Pose
from ._progress import Reporter
from ._record import Named
from ._shape import Shape
from ._solver import Solver
from ._start import Start, native_start

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from scipy.spatial.transform import Rotation

_PLAIN = (float, int, np.floating, np.integer)


class Problem:
    """A rod, an assembly or a filament: what a problem file holds, checked and compiled. It never changes.

    Give the tables of the file as one dictionary, as keywords, or both. A list stands for a repeated table, so a list
    of rods makes an assembly.

    >>> arc = lepage.Problem(
    ...     parameters={"T": 5.0},
    ...     rod=lepage.Rod(length=1, stiffness=[1, 1, 0.8]),
    ...     tendon=[lepage.Tendon(offset=[0.1, 0], tension="T")],
    ... )
    >>> arc.solve(T=2.0).strain[0, 4].round(6).item()
    0.2

    Arrays and SciPy rotations can stand for lists, DataFrames for tables of data, and Pint's quantities for numbers
    with units. A key that is None is left out.

    Every method that takes a `tolerance` bounds by it the error of positions over the length, and of orientations in
    radians.
    """

    def __init__(self, tables: Mapping[str, Any] | None = None, /, **more: Any) -> None:
        if not isinstance(tables, Mapping | None):
            raise BadInputError("a Problem takes tables; `lepage.load` reads a file, and `Problem.from_toml` its text")
        native = _native.Problem.from_tables(_arguments.tables({**(tables or {}), **more}))
        self._hold(native, native.to_toml(), {})

    def _hold(self, native: _native.Problem, text: str, overrides: dict[str, Quantity]) -> Problem:
        # The overrides are kept apart from the text, in whose units they would be rounded.
        self._native, self._text, self._overrides = native, text, overrides
        self._parameters = dict(native.parameters())
        return self

    @classmethod
    def from_toml(cls, text: str) -> Problem:
        """The problem that this text of a problem file states. Its paths start from the working directory."""
        return cls._from_file(text, "")

    @classmethod
    def _from_file(cls, text: str, folder: str) -> Problem:
        native = _native.Problem.from_toml(text, folder)
        # A pickle holds the tables themselves.
        return cls.__new__(cls)._hold(native, native.to_toml() if native.has_files() else text, {})

    def to_toml(self) -> str:
        """The text of a problem file, with its data written out. One read from text keeps its comments and units."""
        return self._native.to_toml()

    def to_dict(self) -> dict[str, Any]:
        """The tables, from which `Problem` builds the same problem."""
        return self._native.to_tables()

    @property
    def parameters(self) -> Named[float]:
        """A copy of the parameters' values, in their order. Those that are formulas in others are left out.

        A vector `k` is there by its components `k1`, `k2`, ...
        """
        return Named(self._parameters)

    @property
    def is_si(self) -> bool:
        """Whether a number in the problem has a unit, which makes all of its numbers and results SI."""
        return self._native.is_si()

    @property
    def is_assembly(self) -> bool:
        """Whether its results have `rods` and `bodies`, in place of the samples of one rod."""
        return self._native.is_assembly()

    def with_parameters(self, /, **parameters: Quantity | ArrayLike) -> Problem:
        """The same problem with other values: numbers, numbers with units such as `"4 N"`, or formulas."""
        spread = self._spread(parameters).items()
        values = {name: _arguments.quantity(f"the parameter `{name}`", value) for name, value in spread}
        native = self._native.changed(list(values.items()), [])
        for name, value in values.items():
            # A plain number may have kept the unit of an earlier override.
            if isinstance(value, float) and (unit := native.parameter_unit(name)):
                values[name] = f"{value!r} {unit}"
        # They are applied again in their order, and a vector's may overlap its components'.
        earlier = {name: value for name, value in self._overrides.items() if name not in values}
        return object.__new__(type(self))._hold(native, self._text, {**earlier, **values})

    def _components(self, names: str | Iterable[str]) -> list[str]:
        """The names, with those of its components in place of each vector's."""
        return [own for name in _arguments.names(names) for own in self._native.components(name)]

    def _spread(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """The values, with its components in place of each vector."""
        spread = {}
        for name, value in parameters.items():
            own = [name] if isinstance(value, str) else self._native.components(name)
            if own == [name]:
                spread[name] = value
            elif isinstance(value, Sized) and getattr(value, "ndim", 1) == 1 and len(value) == len(own):
                spread.update(zip(own, cast("Iterable[Any]", value)))
            else:
                raise BadInputError(f"the parameter `{name}` must be a vector of {len(own)}")
        return spread

    def solve(
        self,
        /,
        *,
        tolerance: float | None = None,
        samples: int | None = None,
        start: Start | None = None,
        accept_unstable: bool = False,
        **parameters: Quantity | ArrayLike,
    ) -> Equilibrium:
        """The equilibrium at the end of the load path, on which the loads grow from zero.

        Args:
            tolerance: From 1e-13 to 0.1. The default is 1e-8.
            samples: How many evenly spaced points the arrays of the result have. The default is 101.
            start: Go downhill from this shape under the full load, in place of following the load path. It is an
                earlier result, formulas in `s` for the strain, or points along a single rod's centreline.
            accept_unstable: Take the equilibrium nearest to `start`, even if it is unstable.
            **parameters: Values for this solve, as for `with_parameters`.

        Raises:
            BadInputError: The problem or an argument is wrong.
            SolveError: No equilibrium exists, or none was found. Its subclass gives the cause.
        """
        for name, option in ("tolerance", tolerance), ("samples", samples), ("start", start):
            if option is not None and name in self._parameters:
                raise BadInputError(f"`{name}` is both an option and a parameter: use `with_parameters` or a `Solver`")
        problem = self
        values: dict[str, Any] = {}
        for name, value in parameters.items():
            if not isinstance(value, _PLAIN) or name not in self._parameters:
                problem, values = self.with_parameters(**parameters), {}
                break
            values[name] = value
        solver = Solver(
            problem,
            tolerance=DEFAULT_TOLERANCE if tolerance is None else tolerance,
            samples=DEFAULT_SAMPLES if samples is None else samples,
        )
        if (shape := native_start(start, accept_unstable)) is None:
            result = solver.solve(**values)
        else:
            result = solver._keep(solver._native.solve_from(values, shape))
        if samples is not None:
            result._fields()  # so that a number which the library refuses is refused here
        return result

    @overload
    def batch(
        self,
        table: DaskFrame,
        *,
        tolerance: float = ...,
        threads: int | None = ...,
        start: Start | None = ...,
        accept_unstable: bool = ...,
        columns: str | Iterable[str] = ...,
        jacobian: str | Iterable[str] = ...,
        of: str | Iterable[str] = ...,
    ) -> Any: ...
    @overload
    def batch(
        self,
        table: Columns,
        *,
        tolerance: float = ...,
        threads: int | None = ...,
        warm: bool = ...,
        start: Start | None = ...,
        accept_unstable: bool = ...,
        columns: str | Iterable[str] = ...,
        jacobian: str | Iterable[str] = ...,
        of: str | Iterable[str] = ...,
        executor: Executor | DaskClient | None = ...,
        chunk_rows: int | None = ...,
        progress: bool | Reporter = ...,
    ) -> _batch.Table: ...
    def batch(
        self,
        table: Columns | DaskFrame,
        *,
        tolerance: float = DEFAULT_TOLERANCE,
        threads: int | None = None,
        warm: bool = False,
        start: Start | None = None,
        accept_unstable: bool = False,
        columns: str | Iterable[str] = (),
        jacobian: str | Iterable[str] = (),
        of: str | Iterable[str] = "tip",
        executor: Executor | DaskClient | None = None,
        chunk_rows: int | None = None,
        progress: bool | Reporter = False,
    ) -> Any:
        """One solve for each row of a table. The rows are the same however the work is shared out.

        A row that fails keeps its place, with its `status`, and the table's `notes` has those of each solve. A Dask
        DataFrame gives a Dask DataFrame, which is solved partition by partition when it is computed or written; its
        notes are warnings.

        Args:
            table: A dictionary of columns, or a DataFrame. A column named after a parameter sets it, and any other
                passes through. A single number stands for a whole column.
            tolerance: It holds at the tip.
            threads: The default is one for each core, or one for each task of an executor or of Dask.
            warm: Follow the branch from each row to the next, on one thread.
            start: What each row starts from, as for `solve`; or the first row, if the batch is warm.
            accept_unstable: As for `solve`.
            columns: Groups of further columns, among `"tensions"`, `"markers"`, `"sensors"`, `"reactions"`,
                `"contacts"`, `"margin"`, `"snapped"`, `"error"` and `"frequency"`.
            jacobian: Parameters to differentiate by, in the columns `dx_dA` and so on.
            of: What to differentiate: `"tip"`, `"energy"`, `"margin"`, or the first four of those groups.
            executor: A Dask client or any `concurrent.futures` executor, to solve chunks of rows on.
            chunk_rows: The rows in each of its tasks.
            progress: True for a line on standard error, or a function that takes a `Progress`.
        """
        further = (tuple(_arguments.names(columns)), tuple(self._components(jacobian)), tuple(_arguments.names(of)))
        return _batch.batch(
            self, table, tolerance, threads, warm, executor, chunk_rows, progress, start, accept_unstable, further
        )

    def reach(
        self,
        target: Pose | ArrayLike,
        vary: Varied,
        *,
        rotation: Rotation | ArrayLike | None = None,
        tangent: ArrayLike | None = None,
        marker: str | None = None,
        margin: float | None = None,
        max_step: Mapping[str, Quantity] | None = None,
        limits: str | Iterable[str] = (),
        tolerance: float = DEFAULT_TOLERANCE,
        samples: int = DEFAULT_SAMPLES,
    ) -> Reached:
        """The equilibrium whose tip is on a target, with the least change of the varied parameters.

        Args:
            target: A position; or a `Pose` or a 4x4 transform, which also sets the orientation.
            vary: The names of the parameters to vary, or a dictionary that gives each its `(least, greatest)`.
            rotation: The orientation, as a SciPy rotation, a matrix or a rotation vector.
            tangent: Or only the direction that the tip points in.
            marker: Aim this marker, in place of the tip.
            margin: The least margin of stability that the shape may have.
            max_step: The most that each of some parameters may change by.
            limits: Inequalities among the parameters, such as `"t1 <= t2"`, beside the problem's own `limits`.
            tolerance: How near the tip must come, too.
            samples: As for `solve`.

        Raises:
            OutOfReachError: The tip misses the target. Its `nearest` is the best that was found.
        """
        native = self._native.changed([], _arguments.ranges(vary))
        bounded = object.__new__(Problem)._hold(
            native.limited(_arguments.names(limits)) if limits else native, self._text, self._overrides
        )
        solver = Solver(bounded, tolerance=tolerance, samples=samples)
        return solver.reach(
            target,
            _arguments.names(vary),
            rotation=rotation,
            tangent=tangent,
            marker=marker,
            margin=margin,
            max_step=max_step,
        )

    def fit(
        self,
        data: Columns,
        vary: Varied = (),
        *,
        per_group: Varied = (),
        per_row: Varied = (),
        group: str | None = None,
        in_order: bool = False,
        sigma: Mapping[str, Quantity] | None = None,
        prior: Mapping[str, Quantity] | None = None,
        robust: Quantity | None = None,
        tolerance: float = DEFAULT_TOLERANCE,
        progress: bool | Reporter = False,
    ) -> _fit.Fitted:
        """The parameters that best match some measurements, starting from their present values.

        Args:
            data: A table with a row for each experiment: the parameters that it set, and `x`, `y`, `z` for the tip or
                `NAME_x` and so on for a marker. NaN is a measurement that is missing. It may also have sensors,
                `tension1` and so on, `qw` to `qz`, or a filament's entries, integrals and outputs at the tip, all named
                as in `batch`. Other columns are not read.
            vary: As for `reach`.
            per_group: Further parameters, with a value for each group of rows.
            per_row: Further ones, with a value for each row.
            group: The column that says which group a row is in.
            in_order: Solve each row from the one before it in its group.
            sigma: Standard deviations, which weigh the measurements: of `"tip"`, `"orientation"`, `"markers"`,
                `"sensors"`, `"tensions"`, or one of those. Beside other measurements, orientations and tensions count
                only if they have one.
            prior: Takes the values of these parameters as known, with these standard deviations.
            robust: Discount measurements that lie farther than about this distance from the model.
            tolerance: Of each solve.
            progress: As for `batch`.
        """
        measured = _fit.Measured(data, sigma, group, in_order)
        return _fit.fit(self, measured, (vary, per_group, per_row), (prior, robust), tolerance, progress)

    def compare(
        self,
        data: Columns,
        *,
        group: str | None = None,
        in_order: bool = False,
        sigma: Mapping[str, Quantity] | None = None,
        tolerance: float = DEFAULT_TOLERANCE,
    ) -> _fit.Misfit:
        """How far the problem is from measurements, given as for `fit`. This validates a fit on other data."""
        return _fit.compare(self, _fit.Measured(data, sigma, group, in_order), tolerance)

    def _sizes(self, option: str, given: Mapping[str, Quantity] | None) -> list[tuple[str, float]]:
        """The numbers of an option by name, in SI, with each component of a vector by itself."""
        if not isinstance(given, Mapping | None):
            raise BadInputError(f"`{option}` must be a dictionary from names to numbers")
        sizes = {name: _arguments.quantity(f"the {option} of `{name}`", own) for name, own in (given or {}).items()}
        numbers = {name: _native.to_si(own) if isinstance(own, str) else own for name, own in sizes.items()}
        return [(own, number) for name, number in numbers.items() for own in self._components(name)]

    def trace(
        self,
        parameter: str,
        first: Quantity,
        last: Quantity,
        *,
        depth: int = 1,
        max_points: int = 500,
        follow: tuple[str, Quantity, Quantity] | None = None,
        switch_at: Iterable[int] | None = None,
        max_step: float | None = None,
        max_work: int | None = None,
        frequencies: int | None = None,
        start: Start | None = None,
        accept_unstable: bool = False,
        shapes: bool = False,
        tolerance: float = DEFAULT_TOLERANCE,
        progress: bool | Reporter = False,
    ) -> _diagram.Diagram:
        """The branch of equilibria as a parameter goes from `first` to `last`, and those that leave its bifurcations.

        Args:
            parameter: Its name.
            first: Its value at the start of the first branch.
            last: The other end of its range.
            depth: How many bifurcations a branch may be from the first.
            max_points: The most points of one branch.
            follow: A second parameter and its range, in which the events of the first branch are then followed.
            switch_at: The only bifurcations to seek branches at, by their places among the events.
            max_step: The most of the range that a step covers. The default is 0.025.
            max_work: No branch is begun once so many elements have been eliminated. The default is 150,000.
            frequencies: Give each point so many, judge its stability by them, and find where flutter sets in.
            start: Finds the first point as `solve` does.
            accept_unstable: As for `solve`.
            shapes: Keep the shape at every point, for `Diagram.view`.
            tolerance: Of each point, and of the values of events.
            progress: As for `batch`.
        """
        at_start, *ends = _diagram.ranged(self, parameter, first, last)
        second = None
        if follow is not None:
            at_start, least, most = _diagram.ranged(at_start, *follow)
            second = (follow[0], least, most)
        options = _diagram.Options(
            parameter,
            list(ends),
            _arguments.count("depth", depth, 0),
            _arguments.count("max_points", max_points, 2),
            _diagram.SCENE_SAMPLES if shapes else None,
            native_start(start, accept_unstable),
            second,
            None if switch_at is None else [_arguments.count("switch_at", event, 0) for event in switch_at],
            max_step,
            None if max_work is None else _arguments.count("max_work", max_work, 0),
            None if frequencies is None else _arguments.count("frequencies", frequencies, 1),
        )
        return _diagram.trace(self, at_start, options, tolerance, progress)

    def _with_si(self, values: dict[str, float]) -> Problem:
        """With values in SI, each of which keeps the dimension of its parameter."""
        units = {name: self._native.parameter_unit(name) for name in values}
        return self.with_parameters(
            **{name: value if units[name] is None else f"{value!r} {units[name]}" for name, value in values.items()}
        )

    def integrate(
        self,
        strain: ArrayLike,
        *,
        variables: Literal["momentum", "strain", "stress"] = "momentum",
        encoding: Literal["matrix", "quaternion", "cayley"] = "quaternion",
        tolerance: float = DEFAULT_TOLERANCE,
        samples: int = DEFAULT_SAMPLES,
    ) -> Shape:
        """The flow of the equilibrium equations from the base, whether or not the tip ends in balance.

        Args:
            strain: At the base: all of a filament's strains, six for a Cosserat rod, or u for a Kirchhoff rod.
            variables: What is integrated beside the configuration.
            encoding: How the rotations of SO(3) and SE(3) are carried.
            tolerance: As for `solve`.
            samples: As for `solve`.
        """
        given, samples = _arguments.vector("the strain", strain), _arguments.count("samples", samples, 2)
        return Shape(_native.Geometry(self._native).integrate(given, variables, encoding, tolerance, samples), self)

    def derive(
        self, *, components: bool = False, encoding: Literal["matrix", "quaternion", "cayley"] = "matrix"
    ) -> Derivation:
        """The equilibrium equations step by step: as text, LaTeX, Python, or SymPy's expressions.

        Args:
            components: Whether the text and the LaTeX give each component, in place of vectors.
            encoding: How the vector equations carry the rotations of SO(3) and SE(3).
        """
        fields, text, latex, python = self._native.derive(components, encoding)
        return Derivation({**fields, "text": text, "latex": latex, "python": python}, self)

    def geometry(self) -> Geometry:
        """The paper's frames, Poisson bracket and flow, at any point."""
        return Geometry(self)

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {value:.6g}" for name, value in self._parameters.items())
        return f"<Problem with {values or 'no parameters'}>"

    def _state(self) -> dict[str, Any]:
        return {"text": self._text, "parameters": self._overrides}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Problem:
        problem = cls.from_toml(state["text"])
        return problem.with_parameters(**state["parameters"]) if state["parameters"] else problem

    def __reduce__(self) -> tuple[Any, ...]:
        return _pickles.reduce(self, self._state())
