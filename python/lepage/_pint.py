"""Pint's quantities, which NumPy would strip of their units."""

from __future__ import annotations

import sys
from typing import Any

from ._errors import BadInputError

_SYMBOLS = {"[length]": "m", "[mass]": "kg", "[time]": "s", "[current]": "A"}


def find(value: Any) -> Any:
    """The quantity that a value is, or that a column of pint-pandas holds. Else None."""
    # Nobody can hold one without having imported Pint.
    if (pint := sys.modules.get("pint")) is None:
        return None
    if type(getattr(value, "dtype", None)).__name__ == "PintType":
        value = value.pint.quantity
    return value if isinstance(value, pint.Quantity) else None


def unit(what: str, quantity: Any) -> str:
    """Its unit in SI, as Lepage writes it. An angle has none."""
    powers = quantity.dimensionality.items()
    if any(name not in _SYMBOLS or power % 1 for name, power in powers):
        raise BadInputError(f"{what} is in {quantity.units}, which is no product of m, kg, s and A")
    return "*".join(_SYMBOLS[name] + (f"^{int(power)}" if power != 1 else "") for name, power in powers)


def is_angle(value: Any) -> bool:
    """Whether it is a quantity in degrees or the like, which Pint gives no dimension."""
    return (quantity := find(value)) is not None and str(quantity.to_root_units().units) == "radian"


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (getattr(value, "dtype", None) == "O" and value.ndim > 0)


def is_within(value: Any) -> bool:
    """Whether a value is a quantity, or holds one."""
    return "pint" in sys.modules and (find(value) is not None or (_is_list(value) and any(map(is_within, value))))


def magnitudes(what: str, value: Any) -> Any:
    """The value, with each quantity in it as a number in SI."""
    if "pint" not in sys.modules:
        return value
    if (quantity := find(value)) is not None:
        return quantity.m_as(unit(what, quantity))
    if _is_list(value):
        return [magnitudes(what, item) for item in value]
    return value


def common_unit(what: str, value: Any) -> str:
    """The one unit of all the quantities in a value, if it has any."""
    if "pint" not in sys.modules:
        return ""
    if (quantity := find(value)) is not None:
        return unit(what, quantity)
    units = {common_unit(what, item) for item in value} - {""} if _is_list(value) else set()
    if len(units) > 1:
        raise BadInputError(f"{what} holds quantities of different kinds: {' and '.join(sorted(units))}")
    return units.pop() if units else ""
