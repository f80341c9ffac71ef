"""Results as objects: the plain data of `--json`, converted field by field when it is first read."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, TypeVar, overload

import numpy as np

from . import _native, _pickles
from ._arguments import Array

if TYPE_CHECKING:
    from ._problem import Problem

T = TypeVar("T")
_REQUIRED: Any = object()


def array(data: Any) -> Array:
    """Nested lists as an array. A null becomes NaN."""
    return np.array(data, dtype=np.float64)


def each(convert: Callable[[Any], T]) -> Callable[[Any], tuple[T, ...]]:
    """Converts a list."""
    return lambda data: tuple(map(convert, data))


def by_name(convert: Callable[[Any], T]) -> Callable[[Any], Named[T]]:
    """Converts a table whose keys the user chose."""
    return lambda data: Named({name: convert(own) for name, own in data.items()})


def or_none(convert: Callable[[Any], T]) -> Callable[[Any], T | None]:
    """Converts what may be null."""
    return lambda data: None if data is None else convert(data)


def _undeclared(data: Any) -> Any:
    if isinstance(data, dict):
        return by_name(_undeclared)(data)
    if not isinstance(data, list | tuple):
        return data
    first: Any = data
    while isinstance(first, list | tuple) and first:
        first = first[0]
    return array(data) if isinstance(first, float) else each(_undeclared)(data)


def _copy(data: Any) -> Any:
    if isinstance(data, dict):
        return {name: _copy(own) for name, own in data.items()}
    return [_copy(item) for item in data] if isinstance(data, list | tuple) else data


class Named(dict[str, T]):
    """A dictionary whose entries can also be read as attributes: `shape.factors["R"]` is `shape.factors.R`."""

    __module__ = "lepage"

    def __getattr__(self, name: str) -> T:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"there is no `{name}` among {list(self)}") from None


class Field(Generic[T]):
    """One field of a record. `absent` is the data that stands for it when the record leaves it out."""

    def __init__(self, convert: Callable[[Any], T], doc: str, absent: Any = _REQUIRED) -> None:
        self._convert, self.__doc__, self._absent = convert, doc, absent

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, record: None, owner: type | None = None) -> Field[T]: ...
    @overload
    def __get__(self, record: Record, owner: type | None = None) -> T: ...
    def __get__(self, record: Record | None, owner: type | None = None) -> Field[T] | T:
        if record is None:
            return self
        data = record._at_hand(self._name)
        if data is None:
            data = record._fields().get(self._name, self._absent)
            data = _REQUIRED if record._refusal(self._name) else data
        if data is _REQUIRED:
            raise AttributeError(self._name)
        value = vars(record)[self._name] = self._convert(data)
        return value


class Record:
    """A result, or a part of one. Its attributes are the fields that the command prints with `--json`."""

    def __init__(self, data: dict[str, Any]) -> None:
        self._data = data

    def _fields(self) -> dict[str, Any]:
        return self._data

    def _at_hand(self, name: str) -> Any:
        """A field that is quicker to get by itself than with all the others, or None."""

    def _refusal(self, name: str) -> str | None:
        """Why a field means nothing in this record, whatever its data hold."""
        return None

    def to_dict(self) -> dict[str, Any]:
        """The fields as dictionaries, lists and numbers, ready for `json.dump`."""
        return {name: _copy(own) for name, own in self._fields().items()}

    if not TYPE_CHECKING:  # so that a type checker still finds misspelt fields

        def __getattr__(self, name: str) -> Any:
            if name.startswith("_"):
                raise AttributeError(name)
            if refusal := self._refusal(name):
                raise AttributeError(refusal)
            if name not in self._fields():
                raise AttributeError(f"this {type(self).__name__} has no `{name}`; it has {', '.join(self._fields())}")
            return _undeclared(self._fields()[name])

    def __repr__(self) -> str:
        with np.printoptions(threshold=8, edgeitems=2, precision=6):
            fields = ", ".join(f"{name}={getattr(self, name)!r}" for name in self._fields())
        return f"{type(self).__name__}({' '.join(fields.split())})"

    def _state(self) -> dict[str, Any]:
        return {"fields": self.to_dict()}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Record:
        return cls(state["fields"])

    def __reduce__(self) -> tuple[Any, ...]:
        return _pickles.reduce(self, self._state())


class Outcome(Record):
    """A whole result, which knows the problem that it came from."""

    def __init__(self, data: dict[str, Any], problem: Problem) -> None:
        self._data, self._problem = data, problem

    @property
    def format(self) -> int:
        """The version of the fields."""
        return _native.FORMAT

    @property
    def status(self) -> str:
        """`"converged"`: any failure raises an exception."""
        return "converged"

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`, ready for `json.dump`."""
        return {"format": self.format, "status": self.status, **super().to_dict()}

    def _state(self) -> dict[str, Any]:
        return {"fields": self.to_dict(), "problem": self._problem._state()}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Outcome:
        from ._problem import Problem

        fields = {name: own for name, own in state["fields"].items() if name not in ("format", "status")}
        return cls(fields, Problem._from_state(state["problem"]))
