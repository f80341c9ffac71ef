"""The tables of a problem file, for editors and type checkers: `Rod(length=1)` is just `{"length": 1}`.

The library alone decides which keys are valid. The manual's page on problem files says what each means.
"""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Literal, Protocol, TypeAlias, TypedDict

from numpy.typing import NDArray

from ._arguments import Quantity
from ._columns import Columns


class _Rotation(Protocol):
    def as_rotvec(self) -> Any: ...


Vector: TypeAlias = Sequence[Quantity] | NDArray[Any] | str
Matrix: TypeAlias = Sequence[Vector] | NDArray[Any] | str
Orientation: TypeAlias = Vector | Matrix | _Rotation


class _Round(TypedDict, total=False):
    radius: Quantity
    inner_radius: Quantity
    youngs_modulus: Quantity
    shear_modulus: Quantity
    poisson_ratio: Quantity
    stiffness: Vector | Matrix


class _Section(_Round, total=False):
    curvature: Vector
    width: Quantity
    height: Quantity
    shear_factor: Quantity
    axial_stiffness: Vector
    stretch: Quantity


class _Heavy(TypedDict, total=False):
    length: Quantity
    density: Quantity
    mass_per_length: Quantity
    rotary_inertia: Vector | Matrix
    damping: Quantity
    drag: Quantity


class Segment(_Section, _Heavy, total=False):
    """A stretch of a rod, whose keys override those of the `Rod`. All but its length may be formulas in `s`."""

    magnetization: Vector
    contact_radius: Quantity


class Tube(_Round, _Heavy, total=False):
    """One tube of a concentric-tube robot, straight first and then curved. List them from the innermost."""

    curved_length: Quantity
    curvature: Quantity
    rotation: Quantity
    translation: Quantity
    contact_radius: Quantity


class Environment(TypedDict, total=False):
    """Fields, in lab axes. The magnetic one may be formulas in the position `r`."""

    gravity: Vector
    magnetic_field: Vector


class Anchor(TypedDict, total=False):
    """A point at which a tendon's straight stretch ends: `on` a body, on a rod `at` an arc length, or on the ground."""

    on: str
    at: Quantity
    position: Vector


class _Held(TypedDict, total=False):
    axis: Vector
    slide: Vector
    position: Vector
    rotation: Orientation


class _End(_Held, total=False):
    on: str
    at: Quantity


class Base(_End, total=False):
    """The support and the pose of the base. The default is a clamp at the origin, along z."""

    support: Literal["clamped", "pinned", "hinged", "free"]
    insertion: Quantity


class Tip(_End, total=False):
    """The support of the tip, and its loads. The default is a free tip."""

    support: Literal["free", "clamped", "pinned", "hinged", "ring"]
    turn: Vector | _Rotation
    twist: Quantity
    force: Vector
    moment: Vector
    follower: bool


class _Copied(TypedDict, total=False):
    copies: Quantity


class Support(_End, _Copied, total=False):
    """What holds a rod `at` an arc length between its ends: to the ground, `on` a body, or on a rod at `on_at`."""

    support: Literal["pinned", "clamped", "hinged"]
    turn: Vector | _Rotation
    twist: Quantity
    on_at: Quantity


class Load(_Copied, total=False):
    """A load `at` a point, or one that is spread `from_` one arc length `to` another."""

    at: Quantity
    force: Vector
    moment: Vector
    force_per_length: Vector
    moment_per_length: Vector
    from_: Quantity
    to: Quantity
    follower: bool


class Tendon(_Copied, total=False):
    """A tendon: its channel by `offset` or by `radius` and `angle`, and its `tension` or its `pull`.

    With `to`, it runs on straight from the end of its channel. With `from_` too, it is a cable and has no channel.
    """

    offset: Vector
    radius: Quantity
    angle: Quantity
    end: Quantity
    from_: Anchor
    to: Anchor
    tension: Quantity
    pull: Quantity
    friction: Quantity
    sliding: Quantity
    backlash: Quantity
    stiffness: Quantity
    lead_length: Quantity


class Chamber(_Copied, total=False):
    """A fluid chamber along the rod, placed by `offset` or by `radius` and `angle`."""

    offset: Vector
    radius: Quantity
    angle: Quantity
    area: Quantity
    pressure: Quantity
    from_: Quantity
    to: Quantity


class Mass(_Copied, total=False):
    """A rigid mass on the rod, such as a disc or a payload. Its `offset` and `inertia` are in the material frame."""

    mass: Quantity
    at: Quantity
    offset: Vector
    inertia: Vector | Matrix


class Magnet(TypedDict, total=False):
    """A small magnet that is fixed to the rod. Its moment is in the material frame."""

    at: Quantity
    moment: Vector


class Dipole(TypedDict, total=False):
    """A magnet beside the rod, in lab axes and SI."""

    position: Vector
    moment: Vector


class Obstacle(_Copied, total=False):
    """Something that the rods touch without friction: a `shape`, or any signed `distance` as a formula in `r`."""

    shape: Literal["plane", "sphere", "cylinder", "box", "channel", "mesh"]
    distance: str
    position: Vector
    normal: Vector
    axis: Vector
    radius: Quantity
    length: Quantity
    rotation: Orientation
    size: Vector
    points: Matrix
    file: str | PathLike[str] | Columns
    scale: Quantity
    inside: bool
    stiffness: Quantity


class Contact(TypedDict, total=False):
    """Whether `rods` are kept from passing through themselves and each other."""

    rods: bool


class Marker(_Copied, total=False):
    """A point that is fixed to the rod, or `on` a part of an assembly, and whose position is reported or measured."""

    name: str
    on: str
    at: Quantity
    offset: Vector


class Sensor(_Copied, total=False):
    """Something that is read `at` one place: it `measures` any formula that an output may use."""

    name: str
    at: Quantity
    measures: Quantity | Vector


class Energy(_Copied, total=False):
    """Any energy as a formula: a `density` per length, or a `potential` at one point."""

    density: Quantity
    from_: Quantity
    to: Quantity
    potential: Quantity
    at: Quantity
    internal: bool
    load: bool


class Constraint(_Copied, total=False):
    """A formula, or a vector of them, that is held at zero along the whole length."""

    zero: Vector


class Tie(_Copied, total=False):
    """A formula in `base(...)` and `tip(...)`, or a vector of them, that is held at zero."""

    zero: Vector


class Filament(TypedDict, total=False):
    """A curve in the product of its factors."""

    length: Quantity


class Factor(_Copied, total=False):
    """One group of a filament, or a further field on a rod, by its name as `group` or by its `generators`."""

    name: str
    group: str
    generators: Sequence[Matrix] | NDArray[Any]
    strain: str
    base: Quantity | Orientation
    tip: Quantity | Orientation


class Strand(_Section, _Copied, total=False):
    """One rod of a filament, on a `factor` or by formulas. With a material, it brings its elastic energy."""

    name: str
    factor: str
    position: Vector
    rotation: Matrix
    strain: Vector
    length_ratio: Quantity
    model: Literal["kirchhoff", "cosserat"]


class Integral(TypedDict, total=False):
    """A quantity that is integrated along the solution at a `rate`, for outputs and strands to use."""

    name: str
    rate: Quantity | Vector
    base: Quantity | Vector


class Rod(Segment, _Copied, total=False):
    """A rod: its length, its model, and its section by its material or by its `stiffness`.

    In an assembly it also has a `name`, and holds the tables that a single rod has in its `Problem`.
    """

    model: Literal["kirchhoff", "cosserat"]
    centerline: Matrix | Columns | PathLike[str]
    planar: bool
    name: str
    base: Base
    tip: Tip
    segment: Sequence[Segment]
    support: Sequence[Support]
    load: Sequence[Load]
    tendon: Sequence[Tendon]
    chamber: Sequence[Chamber]
    mass: Sequence[Mass]
    magnet: Sequence[Magnet]
    marker: Sequence[Marker]
    sensor: Sequence[Sensor]
    energy: Sequence[Energy]
    integral: Sequence[Integral]
    outputs: Mapping[str, Quantity | Vector]


class RigidBody(_Held, _Copied, total=False):
    """A `body` of an assembly, in its stated pose. With no mass and no load it is just a node of a frame."""

    name: str
    mass: Quantity
    center_of_mass: Vector
    inertia: Vector | Matrix
    force: Vector
    moment: Vector
    follower: bool
    support: Literal["free", "clamped", "pinned", "hinged"]


class Assembly(TypedDict, total=False):
    """What holds for all the rods and bodies. `tip` names the body, or the rod, whose pose results call the tip."""

    planar: bool
    tip: str
    tip_forces: Sequence[Vector]
