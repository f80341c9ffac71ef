"""The pages, pictures and meshes that the command writes, in a notebook or in a file."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, TypeAlias

from numpy.typing import ArrayLike

from . import _arguments, _native
from ._errors import BadInputError

if TYPE_CHECKING:
    from ._shape import Shape

Camera: TypeAlias = ArrayLike | str | None
"""An azimuth and an elevation in degrees, a direction to look from, or the text that `--camera` takes."""

_HEIGHT_PIXELS = 620
_NOTEBOOK_DPI = 110


class View:
    """A figure that a notebook shows inline, with orbit and zoom. It needs no network, and no package but Lepage."""

    def __init__(
        self, figure: _native.Figure, camera: Camera = None, plots: bool = False, magnify: float | None = None
    ) -> None:
        if camera is not None and not isinstance(camera, str):
            camera = ",".join(map(repr, _arguments.vector("the camera", camera)))
        factor = None if magnify is None else _arguments.number("`magnify`", magnify)
        self._figure = figure.styled(camera, bool(plots), factor)

    def save(self, path: str | os.PathLike[str], *, dpi: float | None = None) -> None:
        """Write a file by its extension: .html, .svg, .png, .pdf, or for shapes also .vtp, .stl or .obj."""
        content = self._figure.render(os.path.splitext(path)[1].lstrip("."), dpi)
        with open(path, "wb") as file:
            file.write(content)

    def _repr_png_(self) -> bytes:
        # A notebook that is shared, or not trusted, shows this in place of the page.
        return self._figure.render("png", _NOTEBOOK_DPI)

    def _repr_html_(self) -> str | None:
        if not self._figure.has_page():
            return None
        # A frame of its own keeps the page's style and scripts apart from the notebook's.
        page = self._figure.render("html", None).decode().replace("&", "&amp;").replace('"', "&quot;")
        size = f"width: 100%; height: {_HEIGHT_PIXELS}px; border: 0"
        return (
            f'<iframe title="Lepage" sandbox="allow-scripts allow-downloads" style="{size}" srcdoc="{page}"></iframe>'
        )

    def __repr__(self) -> str:
        return "<View: a notebook shows it, and `save` writes it>"


def view(
    shapes: Iterable[Shape] | Mapping[str, Shape],
    *,
    camera: Camera = None,
    plots: bool = False,
    magnify: float | None = None,
) -> View:
    """Several shapes overlaid in one view. The keys of a dictionary are their labels. `Shape.view` has the options."""
    from ._shape import Shape

    labelled: list[tuple[Shape, str | None]]
    if isinstance(shapes, Mapping):
        labelled = [(shape, str(label)) for label, shape in shapes.items()]
    else:
        labelled = [(shape, None) for shape in ([shapes] if isinstance(shapes, Shape) else shapes)]
    if not labelled or not all(isinstance(shape, Shape) for shape, _ in labelled):
        raise BadInputError("a view needs one or more results of `solve`, `reach` or `integrate`")
    is_si = all(shape._problem.is_si for shape, _ in labelled)
    figure = _native.Figure.shapes([(shape._subject(), label) for shape, label in labelled], is_si)
    return View(figure, camera, plots, magnify)
