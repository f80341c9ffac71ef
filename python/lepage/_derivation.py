"""A problem's equations, written out."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ._errors import BadInputError
from ._record import Field, Outcome, Record, array, by_name, each

if TYPE_CHECKING:
    from sympy import Eq


def _sides(equation: Any) -> tuple[str, str]:
    return equation[0], equation[1]


class Section(Record):
    """One step of the recipe, on one stretch of the rod."""

    title = Field(str, "Its heading.")
    remarks = Field(each(str), "The sentences before its equations.")
    equations = Field(each(_sides), "The left and right side of each equation, in the syntax of problem files.")


class Derivation(Outcome):
    """The six steps of the paper's recipe, from the generators to the flows. Parameters stay symbols.

    `print` shows it as text. It also has the fields `factors` and `conserved` of `lepage derive --json`.
    """

    parameters = Field(by_name(float), "The values at which the order of stretches and the conserved are found.")
    structure_constants = Field(array, "`c[k, i, j]`, where [b_i, b_j] is the sum over k of c[k, i, j] b_k.")
    sections = Field(each(Section), "The steps in components, for one stretch after another.")
    vector_sections = Field(each(Section), "The same in vectors, with the encoding that was asked for.")
    text = Field(str, "The derivation as plain text.")
    latex = Field(str, "The derivation as a LaTeX document, which needs only amsmath for Latin and Greek names.")
    python = Field(str, "The source of a Python module with the flows, which needs only NumPy and carries matrices.")

    def sympy(self, title: str = "") -> list[Eq]:
        """The equations in components as SymPy's, of all the `sections` whose title holds this text.

        Each symbol is named as they print it, and has no assumptions: `Symbol("p[1]")`, `Symbol("u1'")`. Parts
        that they name for brevity are written out. Symbols that stand for whole matrices do not commute.
        """
        from ._symbolic import equations

        if not any(title in section.title for section in self.sections):
            titles = list(dict.fromkeys(section.title for section in self.sections))
            raise BadInputError(f"no section has {title!r} in its title; the titles are {titles}")
        return equations(self.sections, title)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<Derivation in {len(self.sections)} sections; print it to read it>"
