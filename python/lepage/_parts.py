"""The parts of a shape that have fields of their own."""

from ._pose import Pose
from ._record import Field, Record, array, by_name, or_none


class Reaction(Record):
    """What the loads put on a support, in lab axes."""

    force = Field(array, "The force: (3,).")
    moment = Field(array, "The moment about the support: (3,).")


class TendonState(Record):
    """A tendon at equilibrium."""

    tension = Field(float, "The tension at the base.")
    pull = Field(float, "The length drawn out at the base: the shortening of its channel, plus its own stretch.")
    end_tension = Field(float, "The tension where it is fastened.")
    slack = Field(float, "How much more a pulled tendon would have to be drawn out to become taut.", 0.0)


class ContactState(Record):
    """A point or a stretch on which a rod presses against something."""

    s = Field(float, "The arc length of the centre of its force.")
    to = Field(float, "That at which it ends.")
    position = Field(array, "Where the rod's surface touches at `s`: (3,).")
    force = Field(array, "The sum of the forces on the rod: (3,).")
    normal_force = Field(float, "The sum of their sizes.")
    obstacle = Field(or_none(int), "The place of the obstacle among the result's, from 0.", None)
    other_s = Field(or_none(float), "If it touches a rod, the arc length on that. A pair is listed once.", None)
    rod = Field(or_none(int), "In an assembly, the place of the rod among the result's, from 0.", None)
    other_rod = Field(or_none(int), "The same for the rod that it touches.", None)

    @property
    def from_(self) -> float:
        """The arc length at which it begins: the same as `to`, for a point."""
        return float(self._fields()["from"])


class TubeSamples(Record):
    """A tube of a concentric-tube robot. Samples beyond its tip have no value, and hold NaN."""

    end = Field(float, "The arc length of its tip.")
    end_angle = Field(float, "Its angle there.")
    angle = Field(array, "Its angle about the tangent, from a frame that does not twist: (samples,).")
    torque = Field(array, "The torque that it carries. The first is what it puts on its motor: (samples,).")


class FactorSamples(Record):
    """One factor of a filament. The first axis of each array runs over the samples."""

    configuration = Field(array, "q, as formulas see it: a number, a vector or a matrix for each sample.")
    strain = Field(array, "The strain.")
    momentum = Field(array, "The derivative of the whole energy by the strain.")
    stress = Field(array, "The derivative of the internal energy by the strain.")


class StrandSamples(Record):
    """One strand of a filament, in lab axes."""

    name = Field(str, "What the problem calls it.")
    position = Field(array, "Its centreline: (samples, 3).")
    quaternion = Field(array, "Its orientation as (w, x, y, z): (samples, 4).")
    force = Field(or_none(array), "The force that it carries: (samples, 3). None unless it has six strains.", None)
    moment = Field(or_none(array), "The moment about its centreline: (samples, 3). None if it has no strain.", None)
    stress = Field(by_name(array), "Its share of each factor's stress.", {})

    @property
    def poses(self) -> Pose:
        """The poses of its samples: `poses.transform` has the shape (samples, 4, 4)."""
        return Pose._of_samples(self._fields())


class Conserved(Record):
    """A quantity that the equations conserve, and how well the result does."""

    name = Field(str, "`H`, a Casimir such as `n.n`, or a combination of Noether momenta such as `J[3]`.")
    value = Field(float, "Its value at the base.")
    drift = Field(float, "The most that it changes over the samples between two jumps.")


class Mode(Record):
    """A mode of the second variation of the energy."""

    eigenvalue = Field(float, "The energy's second derivative along it. Negative if the shape is unstable in it.")
    neutral = Field(bool, "Whether the eigenvalue is zero, as far as can be told.")
    motion = Field(array, "The motion of each sample in lab axes: for a rod, of the position and then the turn.")
    rods = Field(array, "In an assembly, whose `motion` is empty, that of each rod: (rods, samples, 6).", [])
    bodies = Field(array, "The motion of each of its bodies: (bodies, 6).", [])


class Frequency(Record):
    """A small motion about an equilibrium, which goes as `exp(growth t) cos(angular t)`."""

    angular = Field(float, "In radians per unit of time. It is 0 if the motion is free, creeps or diverges.")
    hertz = Field(float, "In cycles per unit of time.")
    growth = Field(float, "Negative if the motion dies out.")
    motion = Field(array, "As in a `Mode`, at the phase at which it is largest. A point of a diagram has none.", [])
    rods = Field(array, "In an assembly, whose `motion` is empty, that of each rod: (rods, samples, 6).", [])
    bodies = Field(array, "The motion of each of its bodies: (bodies, 6).", [])


class Topology(Record):
    """How a rod winds, in turns."""

    link = Field(float, "Twist plus writhe.")
    twist = Field(float, "The integral of u3, over 2 pi.")
    writhe = Field(float, "Gauss's double integral, good to about 1e-5. An open rod is not closed up for it.")
