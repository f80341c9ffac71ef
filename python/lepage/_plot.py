"""Plots with Matplotlib."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from ._arguments import Array, optional
from ._errors import BadInputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._assembly import RodSamples
    from ._batch import Table
    from ._diagram import Branch, Diagram
    from ._fit import Misfit
    from ._shape import Shape

Style = dict[str, Any]

_ROD_COMPONENTS = {"strain": "vu", "stress": "nm", "momentum": "nm"}
_UNITS = {"v": "", "u": " (1/m)", "n": " (N)", "m": " (N m)"}
# The thinnest side of the box around a shape, as a share of the longest.
_LEAST_SIDE = 0.6


def _axes(ax: Axes | None, projection: str | None = None) -> Any:
    if ax is not None:
        return ax
    return optional("matplotlib.pyplot", "`plot`").figure(layout="constrained").add_subplot(projection=projection)


def _styled(defaults: Style, style: Style) -> Style:
    """The user's choices win, also under their short names such as `lw`."""
    line = optional("matplotlib.lines", "`plot`").Line2D
    return {**defaults, **optional("matplotlib.cbook", "`plot`").normalize_kwargs(style, line)}


def _draw(ax: Any, points: Any, style: Style) -> Any:
    x, y, z = np.reshape(points, (-1, 3)).T
    return ax.plot(*((x, y, z) if ax.name == "3d" else (x, z)), **style)[0]


def _draw_surface(ax: Any, vertices: Array, triangles: Any) -> None:
    if not len(triangles):
        return
    x, y, z = vertices.T
    if ax.name == "3d":
        ax.plot_trisurf(x, y, z, triangles=triangles, color="tan", alpha=0.25, linewidth=0)
    else:
        # A face that is seen edge on is only a line.
        ax.triplot(x, z, triangles, color="tan", linewidth=0.5)


def _frame_space(ax: Any, is_si: bool) -> None:
    """Labels the axes, and gives them one scale."""
    unit = " (m)" if is_si else ""
    if ax.name != "3d":
        ax.set(xlabel=f"x{unit}", ylabel=f"z{unit}")
        ax.set_aspect("equal", adjustable="datalim")
        return
    points = np.concatenate([np.transpose(line.get_data_3d()) for line in ax.lines])
    if len(points):
        least, most = points.min(axis=0), points.max(axis=0)
        sides = 1.05 * np.maximum(most - least, _LEAST_SIDE * (np.max(most - least) or 1.0))
        limits = np.transpose([least + most - sides, least + most + sides]) / 2
        ax.set(xlim=limits[0], ylim=limits[1], zlim=limits[2])
        ax.set_box_aspect(sides, zoom=0.85)
        for axis, side in zip("xyz", sides):
            ax.locator_params(axis=axis, nbins=round(5 * side / sides.max()), steps=[1, 2, 5, 10])
    for axis in "xyz":
        getattr(ax, f"set_{axis}label")(f"{axis}{unit}", labelpad=8)


def _readings(curve: Shape | RodSamples) -> dict[str, Array]:
    contact = {name: getattr(curve, name) for name in ("gap", "contact_pressure") if hasattr(curve, name)}
    return {"hamiltonian": curve.hamiltonian, **contact, **curve.integrals, **curve.outputs}


def _components(curve: Shape | RodSamples, field: str) -> dict[str, Array]:
    if field in _ROD_COMPONENTS and hasattr(curve, "tip"):
        return dict(zip((f"{letter}{i}" for letter in _ROD_COMPONENTS[field] for i in "123"), getattr(curve, field).T))
    if field in _ROD_COMPONENTS:
        samples = {name: getattr(factor, field) for name, factor in getattr(curve, "factors", {}).items()}
    else:
        samples = {field: _readings(curve)[field]}
    columns = {name: own.reshape(len(own), -1).T for name, own in samples.items()}
    return {f"{name}, {i}" if len(own) > 1 else name: y for name, own in columns.items() for i, y in enumerate(own, 1)}


def _curves(shape: Shape, field: str, rod: int | str | None) -> list[Shape | RodSamples]:
    """The shape itself, or those of its rods that are asked for and have the field."""
    try:
        curves: list[Shape | RodSamples] = [*(shape.rods or [shape])] if rod is None else [shape.rods[rod]]
    except (LookupError, TypeError):
        raise BadInputError(f"the shape has no rod {rod!r}: its `rods` are {shape.rods._listed()}") from None
    known = [*_ROD_COMPONENTS, *dict.fromkeys(name for curve in curves for name in _readings(curve))]
    if field not in known:
        raise BadInputError(f"the field to plot must be one of {known}, but is {field!r}")
    return [curve for curve in curves if field in _ROD_COMPONENTS or field in _readings(curve)]


def _along(shape: Shape, field: str, rod: int | str | None, ax: Axes | None, style: Style) -> Any:
    """A field against `s`. A rod's has two units, so it gets two panels unless there is `ax`."""
    curves, is_si = _curves(shape, field, rod), shape._problem.is_si
    if ax is None and field in _ROD_COMPONENTS and hasattr(shape, "tip"):
        figure = optional("matplotlib.pyplot", "`plot`").figure(layout="constrained")
        panels = list(figure.subplots(2, sharex=True))
        labels = [f"{field} {letter}{_UNITS[letter] if is_si else ''}" for letter in _ROD_COMPONENTS[field]]
    else:
        panels, labels = [_axes(ax)], [field]
    # A component has one colour and one entry in the legend, however many rods have it.
    later: dict[str, Style] = {}
    for curve in curves:
        components = _components(curve, field)
        for i, (name, values) in enumerate(components.items()):
            own = later.get(name, {**style, "label": f"{style['label']}: {name}" if "label" in style else name})
            (line,) = panels[i * len(panels) // len(components)].plot(curve.s, values, **own)
            later[name] = {**_styled({"color": line.get_color()}, style), "label": None}
    for panel, label in zip(panels, labels):
        panel.set_ylabel(label)
        panel.legend()
    panels[-1].set_xlabel("s (m)" if is_si else "s")
    return panels[-1]


def shape(shape: Shape, field: str | None, rod: int | str | None, ax: Axes | None, style: Style) -> Axes:
    """See `Shape.plot`."""
    if field is None and rod is not None:
        raise BadInputError('`rod` chooses whose field to plot, so it needs a `field` such as "stress"')
    scene = shape._scene() if field is None else None
    if scene is None or not scene["bodies"]:
        axes = _along(shape, field or "strain", rod, ax, style)
    else:
        axes, style = _axes(ax, "3d"), _styled({"linewidth": 2.5}, style)
        for body in scene["bodies"]:
            style = {**style, "color": _draw(axes, body["position"], style).get_color(), "label": None}
        for tendon in scene["tendons"]:
            _draw(axes, tendon["position"], {"color": style["color"], "linewidth": 0.7, "alpha": 0.6})
        for chamber in scene.get("chambers", ()):
            _draw(axes, chamber["position"], {"color": style["color"], "linewidth": 4, "alpha": 0.25})
        for mass in scene.get("masses", ()):
            ball = {"color": "0.3", "linewidth": 0.7, "marker": "o", "markevery": [1]}
            _draw(axes, [mass["seat"], mass["position"]], ball)
        for plate in scene.get("plates", ()):
            origin = plate["pose"]["position"]
            spokes = [origin, *(end for seat in plate["seats"] for end in (seat, origin))]
            _draw(axes, spokes, {"color": "0.3", "linewidth": 1.5, "marker": "o", "markersize": 4, "markevery": [0]})
        for obstacle in scene.get("obstacles", ()):
            _draw_surface(axes, np.reshape(obstacle["vertices"], (-1, 3)), np.reshape(obstacle["triangles"], (-1, 3)))
        if touches := [arrow["position"] for arrow in scene["arrows"] if arrow["kind"] == "contact"]:
            _draw(axes, touches, {"linestyle": "", "color": "C1", "marker": "o", "markersize": 4})
        if shape._problem.is_assembly:
            bases = [mount["pose"]["position"] for mount in scene["mounts"]]
        else:
            bases = [body["position"][0] for body in scene["bodies"] if body["s"][0] == 0]
        _draw(axes, bases, {"linestyle": "", "color": "black", "marker": "s", "markersize": 5})
        _frame_space(axes, shape._problem.is_si)
    drawn: Axes = axes
    return drawn


def tips(table: Table, ax: Axes | None, style: Style) -> Axes:
    """See `Table.plot`."""
    points = table._tips()
    axes: Axes = _axes(ax, "3d")
    _draw(axes, points, _styled({"linestyle": "", "marker": ".", "markersize": 3}, style))
    _frame_space(axes, table._is_si)
    return axes


def misfit(misfit: Misfit, ax: Axes | None) -> Axes:
    """See `Misfit.plot`."""
    axes: Axes = _axes(ax, "3d")
    for pair in zip(misfit.measured, misfit.predicted):
        _draw(axes, pair, {"color": "0.6", "linewidth": 0.7})
    _draw(axes, misfit.measured, {"linestyle": "", "marker": "o", "fillstyle": "none", "label": "measured"})
    _draw(axes, misfit.predicted, {"linestyle": "", "marker": ".", "label": "model"})
    _frame_space(axes, misfit._problem.is_si)
    axes.legend()
    return axes


def _ordinates(diagram: Diagram, branch: Branch) -> dict[str, Array]:
    return {
        **dict(zip(diagram.names, branch.tip.T)),
        **dict(zip((f"middle_{name}" for name in diagram.names), branch.middle.T)),
        **{f"base{i}": column for i, column in enumerate(branch.base.T, 1)},
        "energy": branch.energy,
    }


def _most_telling(diagram: Diagram, ordinates: list[dict[str, Array]]) -> str:
    """The number of a configuration that tells the ends of the most branches apart, and then changes the most."""
    names = [name for name in diagram.names if name not in ("qw", "qx", "qy", "qz")]
    names += [f"middle_{name}" for name in names]
    changes = {name: float(np.ptp(np.concatenate([own[name] for own in ordinates]))) for name in names}
    visible = 0.01 * max(changes.values())

    def merit(name: str) -> tuple[int, float]:
        gaps = np.diff(sorted(own[name][-1] for own in ordinates))
        return int(np.sum(gaps > visible)), changes[name]

    return max(names, key=merit)


def diagram(diagram: Diagram, abscissa: str | None, ordinate: str | None, ax: Axes | None, style: Style) -> Axes:
    """See `Diagram.plot`."""
    branches = {number: branch for number, branch in enumerate(diagram.branches) if branch.points}
    ordinates = {number: _ordinates(diagram, branch) for number, branch in branches.items()}
    if not ordinates:
        raise BadInputError("the diagram has no points to plot")
    ordinate = ordinate or _most_telling(diagram, list(ordinates.values()))
    abscissa = abscissa or diagram.parameter
    across, up = diagram.evaluate(abscissa), diagram.evaluate(ordinate)
    axes: Axes = _axes(ax)
    label = style.get("label")
    for number, branch in branches.items():
        x, y, events = across[number], up[number], [e.point for e in diagram.events if e.branch == number]
        # An event has the index of one side or the other, so a step takes its index from its other end.
        stable = branch.stable
        steps = [stable[step] if step + 1 in events else stable[step + 1] for step in range(len(x) - 1)]
        for is_unstable, run in groupby(range(len(steps)), key=lambda step: bool(steps[step] == 0)):
            first, *rest = run
            own = slice(first, first + len(rest) + 2)
            dashes = {"color": f"C{number % 10}", "linestyle": "--" if is_unstable else "-"}
            axes.plot(x[own], y[own], **{**_styled(dashes, style), "label": label})
            label = None
    for kind, marker in [("fold", "D"), ("bifurcation", "o"), ("contact", "s"), ("flutter", "^")]:
        if met := [event for event in diagram.events if event.kind == kind]:
            places = [[own[event.branch][event.point] for event in met] for own in (across, up)]
            axes.plot(places[0], places[1], marker, color="black", fillstyle="none", label=kind)
    axes.set(xlabel=_with_unit(diagram, abscissa), ylabel=_with_unit(diagram, ordinate))
    if diagram.events:
        axes.legend()
    return axes


def _with_unit(diagram: Diagram, name: str) -> str:
    return f"{name} ({diagram.units[name]})" if name in diagram.units else name


def loci(diagram: Diagram, ax: Axes | None, style: Style) -> Axes:
    """See `Diagram.plot_loci`."""
    if diagram.second_parameter is None:
        raise BadInputError("the diagram has no loci: trace with `follow`")
    axes: Axes = _axes(ax)
    for locus in diagram.loci:
        x, y, index = locus.value, locus.second, locus.index
        for bounds, run in groupby(range(len(x) - 1), key=lambda step: bool(index[step] == 0)):
            first, *rest = run
            own = slice(first, first + len(rest) + 2)
            pen = {"color": "C3" if locus.kind == "fold" else "C0", "linestyle": "-" if bounds else "--"}
            axes.plot(x[own], y[own], **_styled(pen, style))
        for cusp in locus.cusps:
            axes.plot(cusp.value, cusp.second, "o", color="black", fillstyle="none")
    axes.set(xlabel=_with_unit(diagram, diagram.parameter), ylabel=_with_unit(diagram, diagram.second_parameter))
    return axes
