"""A rod, an assembly or a filament, sampled along its length."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import _native
from ._assembly import BodyState, RodSamples, parts
from ._parts import Conserved, ContactState, FactorSamples, Reaction, StrandSamples, TendonState, TubeSamples
from ._pose import Pose, brief
from ._record import Field, Named, Outcome, array, by_name, each, or_none
from ._view import Camera, View, view

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# What each rod of an assembly has, and the whole has not.
_OF_EACH_ROD = frozenset(vars(RodSamples)) - {"name", "length", "tip", "tendons", "markers", "outputs"}


class Shape(Outcome):
    """A rod or a filament at evenly spaced samples: what `Problem.integrate` returns, and most of an `Equilibrium`.

    A rod has the fields from `tip` to `momentum`, and a filament has `factors` in their place. Strains are (v, u) and
    momenta (n, m), in the material frame. A sample on a jump has the value on the base's side.

    An assembly has `rods` and `bodies`. The samples and the reactions are each rod's, as in `rods[0].position`, while
    `tip`, `tendons`, `markers` and `outputs` are also those of the whole.
    """

    notes = Field(each(str), "What else the user should know, a sentence or two each.")
    length = Field(float, "The length, or that of an assembly's longest rod.")
    conserved = Field(each(Conserved), "What the equations conserve, and how far the samples stray from it.", [])
    s = Field(array, "The arc lengths of the samples: (samples,).")
    hamiltonian = Field(array, "The momentum times the strain, less the energy per length: (samples,).")
    base = Field(Reaction, "The force and moment that the loads put on the base's support.")
    position = Field(array, "The centreline: (samples, 3).")
    quaternion = Field(array, "The orientation as (w, x, y, z): (samples, 4). `poses` has it in other forms.")
    strain = Field(array, "The strain: (samples, 6).")
    stress = Field(array, "What the rod itself carries: (samples, 6).")
    momentum = Field(array, "All that crosses a section, rod and tendons: (samples, 6).")
    factors = Field(by_name(FactorSamples), "A filament's factors, by name.", {})
    strands = Field(each(StrandSamples), "A filament's strands, in the problem's order.", [])
    integrals = Field(by_name(array), "The problem's integrals, by name, with an entry for each sample.", {})
    outputs = Field(by_name(array), "The problem's outputs, by name, with an entry for each sample.", {})
    tip_reaction = Field(or_none(Reaction), "What the rod puts on the support of a held tip.", None)
    supports = Field(each(Reaction), "What it puts on each support between its ends, about the place held.", [])
    tensions = Field(each(array), "If any tendon has friction, the tension of each along the rod: (samples,).", [])
    tubes = Field(each(TubeSamples), "The tubes, innermost first.", [])
    markers = Field(by_name(array), "The position of each marker: (3,).", {})
    sensors = Field(by_name(array), "What each sensor reads.", {})
    multipliers = Field(each(array), "The multiplier of each constraint: (samples,).", [])
    constraint_reactions = Field(each(array), "The point load that the tip puts on each constraint on q.", [])
    gap = Field(array, "With contact, the distance from the surface to the nearest thing, or NaN: (samples,).")
    contact_pressure = Field(array, "The force per length with which that presses, less any at points: (samples,).")
    contacts = Field(each(ContactState), "The points and stretches that press, in the order of `s`.", [])
    obstacles = Field(each(Reaction), "What the rods put on each obstacle, about the origin.", [])
    rods = Field(parts(RodSamples), "An assembly's rods, by number or by name.", [])
    bodies = Field(parts(BodyState), "An assembly's rigid bodies, by number or by name.", [])

    def _refusal(self, name: str) -> str | None:
        if name in _OF_EACH_ROD and "rods" in self._fields():
            return f"an assembly has no `{name}` of its own, but each of its rods has: `rods[0].{name}`"
        return None

    @property
    def parameters(self) -> Named[float]:
        """The values of the parameters, in the problem's order."""
        values = self._fields()["parameters"]
        return Named({name: values[name] for name in self._problem._parameters})

    @property
    def tip(self) -> Pose:
        """The pose of a rod's tip, or of the body or the rod's tip that an assembly has as its own."""
        if "tip" not in self._fields():
            raise AttributeError("tip")
        return Pose._from_state(self._fields()["tip"])

    @property
    def tendons(self) -> tuple[TendonState, ...]:
        """The tendons, in the problem's order."""
        return tuple(map(TendonState, self._fields()["tendons"]))

    @property
    def error_estimate(self) -> float:
        """The estimated error of positions over the length, of orientations in radians, and of a factor's entries."""
        return float(self._fields()["error_estimate"])

    @property
    def poses(self) -> Pose:
        """The poses of all the samples of a rod: `poses.transform` has the shape (samples, 4, 4)."""
        return Pose._of_samples(self._fields())

    def _scene(self) -> dict[str, Any]:
        """What there is to see, as the library describes it."""
        fields = self._fields()
        curves = [fields] if "position" in fields else fields.get("rods", fields.get("strands", []))
        bodies = [
            {
                "name": curve.get("name", "rod"),
                "outline": "unspecified",
                "s": curve.get("s", fields["s"]),
                "position": curve["position"],
                "quaternion": curve["quaternion"],
                "size": [[0.0, 0.0]] * len(curve["position"]),
            }
            for curve in curves
        ]
        plates = [{"name": body["name"], "pose": body, "seats": []} for body in fields.get("bodies", [])]
        return {"bodies": bodies, "plates": plates, "tendons": [], "arrows": [], "mounts": []}

    def _subject(self) -> _native.Solution | tuple[dict[str, Any], dict[str, Any]]:
        """What a view is drawn from."""
        return Shape._scene(self), self._fields()

    def plot(
        self, field: str | None = None, *, ax: Axes | None = None, rod: int | str | None = None, **style: Any
    ) -> Axes:
        """Draw with Matplotlib, and return the axes.

        Args:
            field: What to plot against `s`: `"strain"`, `"stress"`, `"momentum"`, `"hamiltonian"`, or the name of an
                output or an integral. The default is the shape in space, or the strain of a filament without strands.
            ax: Where to draw, which lets shapes be overlaid. On flat axes, a shape is seen in the x-z plane.
                Without it, the linear and angular parts of a rod's field get a panel each, and the lower is returned.
            rod: The number or the name of the one rod of an assembly whose `field` to plot. The default is all.
            **style: Passed to `Axes.plot`, such as `label` or `color`.
        """
        from ._plot import shape

        return shape(self, field, rod, ax, style)

    def view(self, *, camera: Camera = None, plots: bool = False, magnify: float | None = None) -> View:
        """A 3D view with orbit and zoom, which a notebook shows inline and which can be saved as a picture or mesh.

        A result of `integrate` is drawn by its centrelines, with a nominal section.

        Args:
            camera: `(azimuth, elevation)` in degrees, or a direction `(x, y, z)` to look from.
            plots: Put the fields beside the shape in a picture. A page always has them.
            magnify: Enlarge sections by this factor. The default enlarges only those too thin to see.
        """
        return view([self], camera=camera, plots=plots, magnify=magnify)

    def _repr_html_(self) -> str | None:
        return self.view()._repr_html_()

    def _repr_png_(self) -> bytes:
        return self.view()._repr_png_()

    def _headline(self) -> list[str]:
        place = f"tip at {brief(self.tip.position)}" if hasattr(self, "tip") else f"factors {', '.join(self.factors)}"
        counts = {("rod", "rods"): len(self.rods), ("body", "bodies"): len(self.bodies)}
        size = " and ".join(f"{count} {words[count > 1]}" for words, count in counts.items() if count)
        return [*([size] if size else []), place, f"error estimate {self.error_estimate:.1e}"]

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {'; '.join([*self._headline(), *self.notes])}>"
