//! The thresholds of the couplings, and of the walls that contact measures.

pub mod supports {
    /// In units of energy: the spring that the elimination puts on a held tip. Nothing simple is a multiple of it, so no
    /// resonance of a part is likely.
    pub const SPRING: f64 = 271.828;
    /// The share of the largest momentum in that unit, so that the spring is a few times any force.
    pub const TENSION_SHARE: f64 = 0.01;
    /// The most that a cable's tension is taken to be of its load, as it is with a sag of a thousandth.
    pub const LEVERAGE: f64 = 100.0;
    /// Beyond this force, in those units, a step's unbalanced moment can outweigh the stiffness.
    pub const LIMP: f64 = 300.0;
    /// The least eigenvalue that loads give a mechanism, however light they are, down to where the elimination's round-off would
    /// pass for that.
    pub const LIGHT: [f64; 2] = [1e-4, 1e-8];
    /// The root of round-off: a momentum below this share of the forces that are applied is none.
    pub const FELT: f64 = 1.5e-8;
    /// The first penalty on a tip, in the same units: about a hundred times the load that buckles a clamped rod.
    pub const PENALTY: f64 = 3e3;
    /// The cosine of 60°, beyond which the equations of an orientation no longer say how far it is missed.
    pub const GUARD: f64 = 0.5;
    /// A rod is taut if its ends are this near, relatively, to being its length apart.
    pub const TAUT: f64 = 1e-12;
    /// Directions agree to this if they were meant to, as written to ten digits.
    pub const ALIGNED: f64 = 1e-9;
    /// A preference among the axes, which keeps a choice of directions steady where it would be a tie.
    pub const AXIS_BIAS: f64 = 0.0123;
    /// How far an end may be from a constraint.
    pub const SATISFIED: f64 = 1e-8;
    /// A constraint's normal this near to the span of the tip's equations repeats them.
    pub const REPEATED: f64 = 1e-6;
    /// The diagonal of those equations' products is raised by this share, and by a share of that, in case they are void or alike.
    pub const RAISED: [f64; 2] = [1e-14, 1e-4];
    /// A target is moved onto a constraint, to round-off, in steps that stay on its near side.
    pub const PROJECTED: f64 = 1e-12;
    pub const LONGEST_PROJECTION: f64 = 0.3;
    pub const MAX_PROJECTIONS: usize = 30;
    /// An equation that has been emptied and is missed by more than this is met on another side of the surface.
    pub const FAR_SIDE: f64 = 3e-3;
}

pub mod tendons {
    /// The share of its flexibility that a rod in motion is taken to have: so little that one tendon's tension does not decide for another.
    pub const IN_MOTION: f64 = 1e-3;
    /// Over the length: slack that is round-off, and slack that leaves a tendon tight.
    pub const JUST_TAUT: f64 = 1e-14;
    pub const TIGHT: f64 = 1e-10;
    /// Pulls that conflict by less than this were rounded when they were written.
    pub const ROUNDED: f64 = 1e-8;
    /// The pivots below which a tendon's length follows from those of others: if it is inextensible, and if not.
    pub const DEPENDENT: [f64; 2] = [1e-8, 1e-13];
    /// In a descent, a pulled tendon is at least this compliant, relative to the rod that it bends.
    pub const SOFTENED: f64 = 1e-3;
    /// Round-off in friction's tension, in its derivative, and in the place of a corner.
    pub const FINEST_FRICTION: [f64; 2] = [1e-13, 1e-11];
    pub const FINEST_CORNER: f64 = 1e-12;
    /// A smaller coefficient is taken as this for placing a knot, since a derivative by it is no smaller.
    pub const LEAST_FRICTION: f64 = 0.1;
    /// A corner that is rounded needs no knot nearer than so many of its widths.
    pub const CORNER_WIDTHS: f64 = 3.0;
}

pub mod geometry {
    /// A surface whose normal turns by less than this, over its own size, is flat in that direction.
    pub const FLAT: f64 = 1e-10;
    /// Over the length: how well the nearest zero of a formula is found, and in how many steps.
    pub const ON_SURFACE: f64 = 1e-13;
    pub const PROJECTIONS: usize = 8;

    /// Over a channel's length: the round-off of the parameter that is nearest to a point, and the steps that find it.
    pub const FEET: f64 = 1e-14;
    pub const MAX_STEPS: usize = 60;
    /// Towards the centre of a bend every parameter is as near. A step then assumes this much of the usual slope.
    pub const LEAST_SLOPE: f64 = 0.2;
    /// Over a mesh's size: corners that are one, though they were written twice.
    pub const WELDED: f64 = 1e-10;
    /// A triangle that is this thin has no normal.
    pub const SLIVER: f64 = 1e-12;
    /// Faces agree to this if they were meant to, in single precision.
    pub const IN_PLANE: f64 = 1e-7;
    /// The most triangles in a box that is not divided, which cost as much as dividing it.
    pub const LEAF: usize = 4;
    /// The share of a step over which a difference tells how fast a surface moves. A few digits of that are enough.
    pub const SLIGHT_STEP: f64 = 1e-4;
    /// In a vessel, thousands of triangles are almost the nearest. To within this factor, few need be looked at.
    pub const ROUGH_DISTANCE: f64 = 1.5;
}

/// Lengths are over that of the rod.
pub mod contact {
    /// The share of the way to its core that a step in time may press into a soft obstacle.
    pub const PLUNGE: f64 = 0.2;

    /// A gap that is closed: well above the round-off of a position, once a dense factorisation has magnified that.
    pub const TOUCHING: f64 = 1e-11;
    /// What will do on the way downhill, where the energy errs by only the square of it.
    pub const ALL_BUT_TOUCHING: f64 = 1e-8;
    /// The compliance that every gap has, so that those which repeat each other have a pivot: over its own, and over the rod's.
    pub const SLACK: [f64; 2] = [1e-13, 1e-15];
    /// A gap that has opened and closed so often in one step is all but idle.
    pub const MAX_SWITCHES: usize = 6;
    /// Unless it is left with a pull of this share of the strongest force.
    pub const LEFT_OVER: f64 = 1e-3;
    /// The most products of two numbers that one choice among gaps may take: about a second.
    pub const LONGEST_CHOICE: usize = 1_000_000_000;
    /// The least share of an end's force that is taken to be its own, and not that of the pressure beside it.
    pub const LEAST_POINT_FORCE: f64 = 0.2;
    /// The farthest that a touch slides in one step, beyond which its moment says little of where it belongs.
    pub const LONGEST_SLIDE: f64 = 0.25;
    /// A force this near to a knot is on it.
    pub const ON_KNOT: f64 = 1e-10;
    /// A knot is moved to within this, so that round-off leaves it on.
    pub const KNOT_REACH: f64 = 0.5 * ON_KNOT;
    /// A force that is off its knot changes the pose by less than this share of the distance.
    pub const KNOT_SHARE: f64 = 1e-2;
    /// Radii this close, relatively, were meant to be the same.
    pub const SAME_RADIUS: f64 = 1e-6;
    /// Touches this near are one, if their normals agree to the root of it.
    pub const SAME_TOUCH: f64 = 1e-6;
    /// The round-off of a gap's slope and of the place where it is least, and enough halvings to get there.
    pub const LEVEL: f64 = 1e-13;
    pub const LOCATED: f64 = 1e-14;
    pub const MAX_STEPS: usize = 80;
    /// Where a gap curves down, the first step along it is this share of an element, so as to miss no short stretch.
    pub const CREEP: f64 = 1e-3;
    /// Each further one is so many times longer, up to the share beyond which an element's polynomial says little.
    pub const QUICKENING: f64 = 4.0;
    pub const LONGEST_SEARCH: f64 = 0.5;
    /// A step that gains less than bisection would gives way to that, until the bracket is round-off at both ends.
    pub const BISECTED: f64 = 0.5;
    pub const BRACKETED: f64 = 4.0 * LOCATED;
    /// A least gap is where a force's moment has foreseen, if it misses that by less than this share of the way.
    pub const FORESEEN: f64 = 0.5;
    /// A gap is sharp only if the rod's bending has left it this share of the wall's curvature.
    pub const OWN_CURVATURE: f64 = 0.5;
    /// The share of a step that is tried next, if it may have passed something at a time that is not known.
    pub const RETREAT: f64 = 0.5;
    /// Over the thinnest radius: a swept cell that no rod can pass unseen.
    pub const CELL: f64 = 0.5;
    /// Normals that differ by more than this belong to two faces.
    pub const KINK: f64 = 1e-4;
    /// A gap whose curvature is above this has its least where its shape says, whatever the force.
    pub const SHARP: f64 = 1e3;
    /// About the turn that a moment gives a rod that is held nearby, over that of a cantilever.
    pub const YIELDING: f64 = 0.25;
    /// No force along the normal of a gap with this slope is anywhere near its place.
    pub const STEEP: f64 = 0.3;
    /// A force that shears a rod moves the least gap away from itself, by less than this share of an element.
    pub const DENTED: f64 = 0.2;
    /// A surface that turns by less than this along an element is felt by the touches of a stretch.
    pub const BLUNT: f64 = 2.0;
    /// No element need be shorter than this to feel a soft wall.
    pub const FINEST_PRESSED: f64 = 1e-3;
    /// An element that is so many times shorter than its neighbour was left behind by a force, and not made for accuracy.
    pub const SLIVER: f64 = 6.0;
    /// Elements that are longer than this cost too little to be worth joining.
    pub const LONGEST_SPARE: f64 = 0.1;
    /// A touch that was idle stays so, unless a change of the mesh gives it this share of its neighbour's pressure.
    pub const SEEPED: f64 = 0.3;
    /// The gap between two patches is looked at in so many steps.
    pub const BETWEEN: usize = 8;
    /// Over the sum of their radii: no rod bends tightly enough for places this near along it to touch.
    pub const NEIGHBOURS: f64 = 1.2;
    /// Rods that are farther apart than this are left to the next step.
    pub const REACH: f64 = 0.15;
    /// The gap between rods is looked at whenever they may have turned by this angle.
    pub const STRIDE: f64 = 0.3;
    /// Over a rod's radius, which is taken as no less than the next number: triangles this near are looked at.
    pub const NEARBY: f64 = 4e-3;
    pub const THINNEST: f64 = 1e-3;
    /// An arc strays from its chord by an eighth of its curvature times its length squared. This leaves a margin.
    pub const SAGGING: f64 = 0.2;
    /// The share by which a soft wall may be pressed deeper between two touches than at them.
    pub const UNFELT: f64 = 0.1;
    /// An overlap of a few closed gaps is no reason for a finer mesh.
    pub const LEAST_UNFELT: f64 = 4.0 * TOUCHING;
    /// A swept surface is cut into cells no smaller than this, and into no more than so many before the step counts as too long.
    pub const SMALLEST_CELL: f64 = 1e-4;
    pub const MAX_CELLS: usize = 20_000;
    /// On an element of so many roots of the radius over the curvature, the polygon of the nodes is within half a radius of the rod.
    pub const POLYGON: f64 = 10.0;
    /// The most that the room between two sections shrinks per length along one rod, as that stretches and makes a short move.
    pub const CLOSING: f64 = 2.0;
    /// A mesh that is this much larger or smaller than the rod may be in other units.
    pub const OTHER_UNITS: f64 = 100.0;
    /// The share of its length that a rod has come out by when it begins to be fed in.
    pub const FIRST_FEED: f64 = 1e-3;
    /// A new stretch asks for knots, on which it is laid out again. Once more than that is left to the next step.
    pub const MAX_SURVEYS: usize = 3;
}
