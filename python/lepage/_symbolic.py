"""From the text of a derivation to SymPy's expressions."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ._arguments import optional
from ._derivation import Section

sympy = optional("sympy", "`Derivation.sympy`")

_ABBREVIATIONS = "Names used below"
# Numbers come first, so that the `e` of `1e-9` is not taken for a name.
_WORD = re.compile(
    r"(?P<number>\d+(?:\.\d*)?(?:e[+-]?\d+)?)"
    r"|(?P<name>[^\W\d]\w*~?(?:\[[\d,]+\])*'?(?: \([^()]*\)$)?)(?P<call>(?=\())?"
)
_RENAMED = {"abs": "Abs", "min": "Min", "max": "Max"}
_MATRIX_FUNCTIONS = ("hat", "Ad", "transpose")


def _steps(x: Any, xs: Sequence[Any], ys: Sequence[Any]) -> Any:
    return sympy.Piecewise(*((y, x < end) for y, end in zip(ys, xs[1:])), (ys[-1], True), evaluate=False)


def _function(name: str) -> Any:
    if name == "steps":
        return _steps
    if name in _MATRIX_FUNCTIONS:
        return sympy.Function(name, commutative=False)
    return getattr(sympy, _RENAMED.get(name, name))


def _parse(text: str, known: dict[str, Any], commutative: bool = True) -> Any:
    """SymPy reads only the operators: every word is swapped for a stand-in, so that no name can mean one of SymPy's."""
    meanings: dict[str, Any] = {}

    def stand_in(word: re.Match[str]) -> str:
        name = word["name"]
        if name is None:
            meaning = sympy.Rational(word["number"])
        elif word["call"] is not None:
            meaning = _function(name)
        else:
            meaning = known[name] if name in known else sympy.Symbol(name, commutative=commutative)
        meanings[f"w{len(meanings)}"] = meaning
        return f"w{len(meanings) - 1}"

    parsed = sympy.parse_expr(_WORD.sub(stand_in, text).replace("^", "**"), meanings, transformations=())
    return sympy.ImmutableMatrix(parsed) if isinstance(parsed, list) else parsed


def _is_between_matrices(left: str, right: str) -> bool:
    return any(f"{name}(" in right for name in _MATRIX_FUNCTIONS) or (left, right) in [("r'", "R*v"), ("G", "P^-1*K")]


def equations(sections: Sequence[Section], title: str) -> list[Any]:
    """The equations of the sections whose title holds this text."""
    known: dict[str, Any] = {"pi": sympy.pi}
    for section in (section for section in sections if section.title == _ABBREVIATIONS):
        for name, formula in section.equations:
            known[name] = _parse(formula, known)
    found = []
    for section in (section for section in sections if title in section.title and section.title != _ABBREVIATIONS):
        for left, right in section.equations:
            commutative = not _is_between_matrices(left, right)
            sides = [_parse(side, known, commutative) for side in (left, right.replace("^-1 p", "^-1*p"))]
            found.append(sympy.Eq(*sides, evaluate=False))
    return found
