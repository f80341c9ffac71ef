"""Where problems and their numbers come from."""

import os

from . import _arguments, _native
from ._problem import Problem


def load(path: str | os.PathLike[str]) -> Problem:
    """Read a problem file, and the tables that it names.

    Raises:
        OSError: The file is not there.
        BadInputError: It is not a valid problem. The error's `key` and `line` say where.
    """
    os.stat(os.fspath(path))
    return Problem._from_file(_native.read_text(path), os.path.dirname(path))


def example(name: str) -> Problem:
    """One of the built-in problems, which `examples` lists."""
    return Problem.from_toml(_native.example(name))


def examples() -> dict[str, str]:
    """The name of each built-in problem, with a line on what it is."""
    return dict(_native.examples())


def to_si(quantity: str) -> float:
    """A number with a unit, such as `"200 GPa"`, in SI."""
    return _native.to_si(quantity) if isinstance(quantity, str) else _arguments.number("the quantity", quantity)
