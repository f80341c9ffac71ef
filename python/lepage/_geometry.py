"""The paper's constructions at a point: momenta, frames, the bracket and the flow."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from numpy.typing import ArrayLike

from . import _arguments, _native
from ._arguments import Array
from ._record import array

if TYPE_CHECKING:
    from ._problem import Problem

Frame: TypeAlias = Literal["E", "D", "C"]


def _entries(configuration: ArrayLike) -> list[float]:
    return _arguments.vector("the configuration", _arguments.numbers("the configuration", configuration).ravel())


class Form(NamedTuple):
    """A one-form and its differential at a point, on the frame E."""

    components: Array
    """The form on each vector of the frame: (2n + 1,)."""
    differential: Array
    """Its differential on each pair: (2n + 1, 2n + 1)."""
    kernel: Array
    """A basis of the differential's kernel, one vector to a row."""


class Geometry:
    """A problem's extended tangent bundle, whose points are a configuration, a strain and an arc length.

    A configuration is the entries of each factor, row after row; for a rod, the 4x4 transform of its pose, with the
    position measured from the base. Where a strain is rigid, as v is on a Kirchhoff rod, its momentum takes its place.
    """

    def __init__(self, problem: Problem) -> None:
        self._native = _native.Geometry(problem._native)
        self._observables: dict[str, _native.Observable] = {}

    @property
    def dim(self) -> int:
        """The dimension n of the group."""
        return self._native.dim()

    @property
    def base(self) -> Array:
        """The configuration at the base."""
        return array(self._native.base())

    def displace(self, configuration: ArrayLike, strain: ArrayLike) -> Array:
        """Where a constant strain leads from a configuration, over a unit of length."""
        return array(self._native.displace(_entries(configuration), _arguments.vector("the strain", strain)))

    def at(self, strain: ArrayLike, *, configuration: ArrayLike | None = None, s: float = 0.0) -> Point:
        """The point with these n strains. The default configuration is that of the base."""
        entries = self._native.base() if configuration is None else _entries(configuration)
        return Point(self, (entries, _arguments.vector("the strain", strain), s))

    def _observable(self, formula: str) -> _native.Observable:
        if formula not in self._observables:
            self._observables[formula] = self._native.observable(formula)
        return self._observables[formula]


class Point:
    """The geometry at one point, from `Geometry.at`.

    A function is a formula in the state, the parameters and `s`. It can also use the momentum `p`, the stress `m` and
    the Hamiltonian `H`. A vector has 2n + 1 components: along the group, along the fibre, and along `s`. The frame E is
    dual to the strain on the fibre, D to the momentum, and C to the stress.
    """

    energy: float
    """The energy per length."""
    hamiltonian: float
    """The momentum times the strain, less the energy."""
    momentum: Array
    """The derivative of the energy by the strain: (n,)."""
    stress: Array
    """The part of it that the rod itself carries: (n,)."""
    P: Array
    """`P[i, j]` is the derivative of momentum j by strain i: (n, n)."""
    Q: Array
    """`Q[i, j]` is its derivative along generator i: (n, n)."""
    t: Array
    """The derivative of the momentum by `s`: (n,)."""

    def __init__(self, geometry: Geometry, place: tuple[list[float], list[float], float]) -> None:
        self._native, self._observable, self._place = geometry._native, geometry._observable, place
        (self.energy, self.hamiltonian), vectors, matrices = self._native.state(place)
        self.momentum, self.stress, self.t, self.P, self.Q = map(array, [*vectors, *matrices])

    @property
    def G(self) -> Array:
        """The inverse of P times the derivative of the stress by the strain: (n, n)."""
        return array(self._native.g_matrix(self._place))

    def value(self, f: str) -> float:
        """The value of a function."""
        return self._native.value(self._place, self._observable(f))

    def bracket(self, f: str, g: str) -> float:
        """The Poisson bracket of two functions: `bracket("p1", "p2")`."""
        return self._native.bracket(self._place, self._observable(f), self._observable(g))

    def rate(self, f: str) -> float:
        """The derivative of a function by `s`, along the equilibrium through the point."""
        return self._native.rate(self._place, self._observable(f))

    def derivatives(self, f: str, frame: Frame = "E") -> Array:
        """The derivatives of a function along the vectors of a frame."""
        return array(self._native.derivatives(self._place, self._observable(f), frame))

    def flow(self, frame: Frame = "E") -> Array:
        """The tangent of the equilibrium through the point, in a frame. Its last component is 1."""
        return array(self._native.flow(self._place, frame))

    def frame(self, of: Frame, basis: Frame = "E") -> Array:
        """The vectors of one frame, one to a row, by their components in another."""
        return array(self._native.frame(self._place, of, basis))

    def bivector(self, left: Frame = "D", right: Frame = "D") -> Array:
        """The components of the Poisson bivector, with each of its two factors in a frame."""
        return array(self._native.bivector(self._place, left, right))

    def cartan_form(self) -> Form:
        """The Poincaré-Cartan form, whose differential has the flow as its kernel."""
        return Form(*map(array, self._native.cartan_form(self._place)))
