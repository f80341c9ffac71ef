"""The statics of elastic rods: energy in, equilibrium out.

>>> import lepage
>>> problem = lepage.example("elastica")
>>> problem.solve(F=10.0).tip.position.round(4).tolist()
[0.8106, 0.0, 0.445]

Start from `load`, `example` or `Problem`. Quaternions are (w, x, y, z); strains and momenta have the linear part first.
"""

from . import _native
from . import jax as jax
from . import torch as torch
from ._assembly import BodyState, Parts, RodSamples
from ._batch import Table
from ._derivation import Derivation, Section
from ._diagram import Branch, BranchPoint, Cusp, Diagram, Event, Locus, LocusPoint
from ._equilibrium import Equilibrium, Reached
from ._errors import (
    BadInputError,
    FoldError,
    LepageError,
    NoEquilibriumError,
    OutOfReachError,
    SolveError,
    TendonCollapseError,
    ToleranceError,
)
from ._fit import Comparison, Fitted, FittedGroup, Misfit
from ._geometry import Form, Geometry, Point
from ._motion import Stepper, Trajectory
from ._parts import (
    Conserved,
    ContactState,
    FactorSamples,
    Frequency,
    Mode,
    Reaction,
    StrandSamples,
    TendonState,
    Topology,
    TubeSamples,
)
from ._pose import Pose
from ._problem import Problem
from ._progress import Progress
from ._record import Named, Record
from ._shape import Shape
from ._solver import Solver
from ._sources import example, examples, load, to_si
from ._start import Strains
from ._tables import (
    Anchor,
    Assembly,
    Base,
    Chamber,
    Constraint,
    Contact,
    Dipole,
    Energy,
    Environment,
    Factor,
    Filament,
    Integral,
    Load,
    Magnet,
    Marker,
    Mass,
    Obstacle,
    RigidBody,
    Rod,
    Segment,
    Sensor,
    Strand,
    Support,
    Tendon,
    Tie,
    Tip,
    Tube,
)
from ._vibration import Vibration
from ._view import View, view

__version__: str = _native.VERSION

__all__ = [
    "Anchor",
    "Assembly",
    "BadInputError",
    "Base",
    "BodyState",
    "Branch",
    "BranchPoint",
    "Chamber",
    "Comparison",
    "Conserved",
    "Constraint",
    "Contact",
    "ContactState",
    "Cusp",
    "Derivation",
    "Diagram",
    "Dipole",
    "Energy",
    "Environment",
    "Equilibrium",
    "Event",
    "Factor",
    "FactorSamples",
    "Filament",
    "Fitted",
    "FittedGroup",
    "FoldError",
    "Form",
    "Frequency",
    "Geometry",
    "Integral",
    "LepageError",
    "Load",
    "Locus",
    "LocusPoint",
    "Magnet",
    "Marker",
    "Mass",
    "Misfit",
    "Mode",
    "Named",
    "NoEquilibriumError",
    "Obstacle",
    "OutOfReachError",
    "Parts",
    "Point",
    "Pose",
    "Problem",
    "Progress",
    "Reached",
    "Reaction",
    "Record",
    "RigidBody",
    "Rod",
    "RodSamples",
    "Section",
    "Segment",
    "Sensor",
    "Shape",
    "SolveError",
    "Solver",
    "Stepper",
    "Strains",
    "Strand",
    "StrandSamples",
    "Support",
    "Table",
    "Tendon",
    "TendonCollapseError",
    "TendonState",
    "Tie",
    "Tip",
    "ToleranceError",
    "Topology",
    "Trajectory",
    "Tube",
    "TubeSamples",
    "Vibration",
    "View",
    "example",
    "examples",
    "load",
    "to_si",
    "view",
]
