//! The thresholds of the mesh and what is read off it.

pub mod mesh {
    /// The direct solver's memory grows with the elements times the dimension squared.
    pub const MAX_ENTRIES: usize = 720_000;
    pub const MAX_ELEMENTS: usize = 20_000;
    /// The most coefficients that an element keeps, if it can spare the rest: those of some dozens of tendons. Each tendon
    /// with an end of its own adds an element, so memory would else grow as their number squared.
    pub const KEPT_COEFFICIENTS: usize = 128;
    /// The share of the tolerance that an element may miss of the data, down to round-off. Those add up, and are multiplied by the
    /// angle that the loads will turn the rod through.
    pub const DATA_SHARE: f64 = 0.01;
    pub const FINEST_DATA: f64 = 1e-14;
    /// Over the length: no shorter element has nodes that can be told apart.
    pub const SHORTEST: f64 = 1e-14;
    /// Over the length: a sample this near to a knot is on it but for round-off.
    pub const ON_KNOT: f64 = 1e-13;
    /// Over its own length: an element that is this like another has only been stretched with its piece.
    pub const SAME_ELEMENT: f64 = 1e-11;
    /// Factors are of no use on elements whose lengths have changed by more than this share.
    pub const SLIGHT_STRETCH: f64 = 0.02;
    /// The share of an error that Picard's iteration may make, and the round-off of a unit quaternion.
    pub const PICARD_SHARE: f64 = 0.1;
    pub const PICARD_FLOOR: f64 = 4e-16;
    /// With supports: the accuracy of the first mesh, at which neutral modes are told; and that of the unloaded tip, which
    /// supports are placed from, and whose error reactions magnify.
    pub const HELD: [f64; 2] = [1e-10, 1e-14];
    /// Over the length: the longest element under a steep energy. Its nodes are then within a hundredth of each other.
    pub const AMONG_OBSTACLES: f64 = 0.052;
    /// How much coarser than its guide a mesh may be: one that must see the data that the guide sees, one that is made for
    /// new pieces, and one that is let go back by a halving.
    pub const DATA_COARSENESS: f64 = 1.2;
    pub const RESHAPED_COARSENESS: f64 = 1.5;
    pub const AGED_COARSENESS: f64 = 2.5;
    /// A polynomial of degree 7 magnifies its errors fifty times at this share of its element beyond it.
    pub const CONTINUED: f64 = 0.1;
    /// To join an element to one this much shorter gains little.
    pub const UNLIKE: f64 = 3.5;
    /// An element damps a boundary layer best if it is about so many of its widths long.
    pub const LAYER_WIDTHS: f64 = 10.0;
    /// A halving changes the error by about this much, so a mesh with this share of the tolerance can spare one.
    pub const TOO_FINE: f64 = 1e-4;
    /// Warm solves between coarsenings, at least and at most, so that their cost is not felt.
    pub const AGES: [usize; 2] = [16, 256];
}

pub mod survey {
    /// The data is sampled on this many equal parts of the length, at eight points each.
    pub const PARTS: f64 = 64.0;
    /// A shorter element is sampled on more parts than its halves are, down to this many parts of the length.
    pub const LEAST_PARTS: f64 = 3.0;
    pub const FINEST: f64 = 1024.0;
    /// So many parts do for data of at most so many sines and cosines, and this degree. To hide from their nodes takes far more.
    pub const WAVY_PARTS: f64 = 5.0;
    pub const FEW_WAVES: usize = 4;
    pub const WAVY_DEGREE: usize = 9;
    /// Samples stay this far within a stretch, on whose ends the data may jump.
    pub const INSIDE: f64 = 1e-9;
    /// Near a half, and in step with no period that one would write.
    pub const UNEVEN_HALF: f64 = 0.4995173;
    /// Bounds are loose, and leave a few stretches open for each break. Where very many more are, the bounds say nothing.
    pub const OPEN_PER_CHANGE: usize = 8;
    pub const MANY_OPEN: usize = 4096;
}

pub mod accuracy {
    /// Coefficients this small, relative to the function, are round-off.
    pub const NOISE: f64 = 4e-15;
    /// The share of `h a_8` by which an integral errs inside an element: 1/17 and a margin. At a corner the coefficients fall
    /// slowly and unevenly.
    pub const INSIDE: f64 = 0.15;
    pub const AT_CORNER: f64 = 2.0;
    /// A few times the gap that counts as closed.
    pub const LEAST_RIPPLE: f64 = 5.0 * crate::thresholds::contact::TOUCHING;
    /// The share of the tolerance that a ripple may have.
    pub const RIPPLE: f64 = 0.2;
    /// Under a stretch, what is left of a mode's roughness on shorter elements than this is ripple.
    pub const FINEST_COVERED: f64 = 0.02;
    /// What the order 9 makes of the error inside an element of twice the length.
    pub const DOUBLING: f64 = 512.0;
    /// The order does not hold on an element that needs more parts than this.
    pub const MAX_PARTS: usize = 6;
    /// Strains are resolved relative to their size, down to an error that turns the rod by this much.
    pub const SMALLEST_TURN: f64 = 1e-13;
    /// Over the length, the shortest elements that are cut for a mode, a value and a force. None of these may be smooth.
    pub const FINEST_MODE: f64 = 1e-3;
    pub const FINEST_VALUE: f64 = 1e-5;
    pub const FINEST_FORCE: f64 = 1e-7;
    /// The last coefficients of a compliance, over its mean. An eigenvalue errs by about the square, and so is never taken to be far
    /// from zero when it is near.
    pub const COMPLIANCE: f64 = 2e-2;
    /// Coefficients that still fall no faster than this, on so many elements, are noise.
    pub const NOISY_DECAY: f64 = 0.5;
    pub const NOISY_ELEMENTS: usize = 200;
    /// A force whose coefficients do not fall, on an element this wide, may be the foot of a peak this much higher.
    pub const NO_DECAY: f64 = 0.8;
    pub const PEAK_WIDTH: f64 = 0.03;
    pub const PEAK_HEIGHT: f64 = 1e4;
    /// A polynomial that dips below zero by less than this share of itself may only touch it.
    pub const HIDDEN_ZERO: f64 = 1e-7;
    /// Between its nodes, a function with a corner strays by up to so many times its last Legendre coefficients.
    pub const ROUGH_REACH: f64 = 10.0;
}

/// Distances from a term's singularity, which are 1 in the unloaded shape.
pub mod clearance {
    /// The singularity is near, has ended a path that stalls, and has been reached.
    pub const NEAR: f64 = 0.02;
    pub const COLLAPSED: f64 = 1e-3;
    pub const TOUCHING: f64 = 1e-9;
    /// A step that leaves less than this share may have passed it between the nodes.
    pub const APPROACH: f64 = 0.05;
    /// The relative error of a clearance, so that its zero is found to three digits.
    pub const RESOLUTION: f64 = 0.003;
    /// Clearances this close are equal but for round-off.
    pub const TIE: f64 = 1e-12;
}

/// Looks at the shapes between two steps.
pub mod sweep {
    /// They only have to be near the true ones.
    pub const ACCURACY: f64 = 1e-5;
    /// A steep energy is sampled this finely along the step.
    pub const NARROWEST_RIDGE: f64 = 0.005;
    /// Over the length: what a rod may grow by in a step, which is the width of the narrowest that is promised.
    pub const LONGEST_GROWTH: f64 = 0.01;
    /// The field of a pole is smooth over this share of the distance from it.
    pub const POLE_SHARE: f64 = 0.25;

    /// Enough for the longest step of a path.
    pub const MAX_LOOKS: f64 = 400.0;
    /// A ridge that is lower than this share of the step's own work could not have stopped it.
    pub const LOWEST_RIDGE: f64 = 0.02;
    /// The share of the stiffness along a step that a ridge may take away before the step could have passed a snap.
    pub const SHARPEST_RIDGE: f64 = 0.5;
    /// A move in which nodes go straight to within a thousandth of the length, the turn of an element on which they lie
    /// straight to within a few thousandths of its radius, and the longest step that is looked at.
    pub const SHORT_MOVE: f64 = 0.1;
    pub const FINE_TURN: f64 = 1.0;
    pub const LONGEST_STEP: f64 = 2.0;
    /// On a tight coil the search costs the square of the nodes, and beyond these it would outweigh the solve.
    pub const MAX_ELEMENTS: usize = 1000;
    pub const MAX_TURNING: f64 = 200.0;
    /// A loop turns by more than half a turn, and the polygon of its nodes by nearly that.
    pub const LEAST_LOOP: f64 = 2.5;
    /// Sides are in one plane if they are this near, relative to their length.
    pub const COPLANAR: f64 = 1e-4;
}
