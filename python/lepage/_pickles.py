"""Pickles are stored data. Each holds a call of `restore` with plain data, and no object of the package.

The path of `restore`, the public names of the classes, and the keys of their states must therefore never change. A new
layout takes a new version, and `restore` goes on reading the old ones.
"""

from __future__ import annotations

import sys
from typing import Any

from ._errors import BadInputError

VERSION = 1


def reduce(owner: object, state: dict[str, Any]) -> tuple[Any, ...]:
    """What `__reduce__` returns. An object of a user's subclass comes back as one of Lepage's own class."""
    kind = next(kind for kind in type(owner).__mro__ if kind.__module__.partition(".")[0] == __package__)
    return restore, (kind.__name__, VERSION, state)


def restore(kind: str, version: int, state: dict[str, Any]) -> Any:
    """The object that was pickled."""
    package = sys.modules["lepage"]
    if version > VERSION or kind not in package.__all__:
        raise BadInputError(f"this pickled {kind} is from a later release of Lepage than {package.__version__}")
    return getattr(package, kind)._from_state(state)
