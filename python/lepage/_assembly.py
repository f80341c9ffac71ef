"""The rods and bodies of an assembly's result."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, SupportsIndex, TypeVar, overload

from . import _pickles
from ._parts import Reaction, TendonState
from ._pose import Pose, brief
from ._record import Field, Record, array, by_name, each, or_none

_NAMES_SHOWN = 12


class RodSamples(Record):
    """One rod of an assembly, with the fields that a `Shape` has for a single rod."""

    name = Field(str, "What the problem calls it, or else `rod 1` and so on.")
    length = Field(float, "Its length.")
    tip = Field(Pose._from_state, "The pose of its tip.")
    base = Field(Reaction, "What it puts on the seat of its base, about the base.")
    tip_reaction = Field(or_none(Reaction), "The same for a tip that is held.", None)
    supports = Field(each(Reaction), "The same for each support between its ends.", [])
    tendons = Field(each(TendonState), "Those that run along it.", [])
    tensions = Field(each(array), "If any tendon has friction, the tension of each of those: (samples,).", [])
    markers = Field(by_name(array), "The position of each marker on it: (3,).", {})
    s = Field(array, "The arc lengths of the samples: (samples,).")
    position = Field(array, "The centreline: (samples, 3).")
    quaternion = Field(array, "The orientation as (w, x, y, z): (samples, 4). `poses` has it in other forms.")
    strain = Field(array, "The strain: (samples, 6).")
    stress = Field(array, "What the rod itself carries: (samples, 6).")
    momentum = Field(array, "All that crosses a section, rod and tendons: (samples, 6).")
    hamiltonian = Field(array, "The momentum times the strain, less the energy per length: (samples,).")
    gap = Field(array, "With contact, the distance from the surface to the nearest thing, or NaN: (samples,).")
    contact_pressure = Field(array, "The force per length with which that presses, less any at points: (samples,).")
    integrals = Field(by_name(array), "Its integrals, by name, with an entry for each sample.", {})
    outputs = Field(by_name(array), "Its outputs, by name, with an entry for each sample.", {})

    @property
    def poses(self) -> Pose:
        """The poses of its samples: `poses.transform` has the shape (samples, 4, 4)."""
        return Pose._of_samples(self._fields())

    def __repr__(self) -> str:
        return f"<RodSamples of {self.name}: length {self.length:.6g}; tip at {brief(self.tip.position)}>"


class BodyState(Record):
    """One rigid body of an assembly, in lab axes."""

    name = Field(str, "What the problem calls it, or else `body 1` and so on.")
    position = Field(array, "Its origin: (3,).")
    quaternion = Field(array, "Its orientation as (w, x, y, z): (4,).")
    rotation = Field(array, "The same as a matrix, whose columns are its axes: (3, 3).")
    reaction = Field(or_none(Reaction), "What it puts on its support, if it has one, about its origin.", None)

    @property
    def pose(self) -> Pose:
        """Its pose, in every usual form."""
        return Pose._from_state(self._fields())


P = TypeVar("P", bound=RodSamples | BodyState, covariant=True)


class Parts(tuple[P, ...]):
    """A tuple of rods or of bodies that also takes their names: `rods[0]`, `rods["leg1"]` or `rods.leg1`."""

    @cached_property
    def _by_name(self) -> dict[str, P]:
        return {part.name: part for part in self}

    @property
    def names(self) -> tuple[str, ...]:
        """The names, in order."""
        return tuple(self._by_name)

    def _listed(self) -> str:
        more = f" and {len(self) - _NAMES_SHOWN} more" if len(self) > _NAMES_SHOWN else ""
        return f"{list(self.names[:_NAMES_SHOWN])}{more}"

    @overload
    def __getitem__(self, key: SupportsIndex | str, /) -> P: ...
    @overload
    def __getitem__(self, key: slice, /) -> tuple[P, ...]: ...
    def __getitem__(self, key: SupportsIndex | str | slice, /) -> P | tuple[P, ...]:
        if not isinstance(key, str):
            return super().__getitem__(key)
        if key not in self._by_name:
            raise KeyError(f"there is no `{key}` among {self._listed()}")
        return self._by_name[key]

    def __getattr__(self, name: str) -> P:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self[name]
        except KeyError as error:
            raise AttributeError(*error.args) from None

    def __contains__(self, item: object) -> bool:
        return item in self._by_name if isinstance(item, str) else super().__contains__(item)

    def __repr__(self) -> str:
        return f"<Parts {self._listed()}>"

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Parts[P]:
        return cls(state["parts"])

    def __reduce__(self) -> tuple[Any, ...]:
        return _pickles.reduce(self, {"parts": list(self)})


def parts(convert: Callable[[Any], P]) -> Callable[[Any], Parts[P]]:
    """Converts a list of things that have names."""
    return lambda data: Parts(map(convert, data))
