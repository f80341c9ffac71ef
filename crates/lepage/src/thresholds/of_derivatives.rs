//! The thresholds of derivatives.

pub mod derivatives {
    /// Answers are resolved to so many tolerances, or at the tip, where errors multiply, to a share of its root.
    pub const RESOLUTION: f64 = 10.0;
    pub const TIP_RESOLUTION: f64 = 0.3;
    /// The share of the tolerance that an iteration may leave in the state; and in an answer, a small part of what the mesh may.
    pub const REDUCTION: f64 = 0.01;
    pub const ANSWERED: f64 = 0.03 * RESOLUTION;
    /// An answer of less than this share of what it would be without supports has been taken up by them.
    pub const TAKEN_UP: f64 = 1e-6;
    /// A parameter breaks a symmetry if this share of what it does is along the neutral mode: above the error of that mode.
    /// A motion that is smaller than this leaves a quantity unchanged.
    pub const PUSHED: f64 = 1e-5;
    /// What is left of pushes that cancel, as the parameter changes by its own size.
    pub const CANCELLED: f64 = 1e-12;
    /// An element shorter than this, over the length, counts for little in the norms. Each balancing gains two digits on it.
    pub const SLIVER: f64 = 1e-2;
    pub const MAX_BALANCINGS: usize = 8;
    /// Two places move together if their rates agree to this.
    pub const SAME_RATE: f64 = 1e-9;
    /// How far apart, over the length, two places are moved to find the derivative on one side of their meeting.
    pub const PARTED: f64 = 1e-10;
    /// Up to so many answers, conjugate gradients cost less than the factors.
    pub const FEW_ANSWERS: usize = 4;
    /// The step of a difference along a tangent, in radians or over the parameter. It errs by about its square.
    pub const DIFFERENCE: f64 = 1e-4;

    /// It is shortened until the second difference is this share of the first, but by no more than round-off allows.
    pub const BENT: f64 = 1e-3;
    pub const SHORTEST_DIFFERENCE: f64 = 1e-5;
    /// A parameter whose whole value turns the rod by less than this is as good as zero.
    pub const IDLE: f64 = 1e-7;
    /// A difference that is less than this share of its numbers keeps too few digits.
    pub const LOST: f64 = 1e-8;
    /// Its step then grows by this factor, at most to that of a parameter as large as a modulus in pascals may be.
    pub const WIDENING: f64 = 1e3;
    pub const WIDEST: f64 = 1e12;

    /// The step of a second difference, whose round-off is divided by its square.
    pub const SECOND_DIFFERENCE: f64 = 2e-4;
    /// Gradients from that and from twice that must agree to this. The first then errs by a third of it.
    pub const CONFIRMED: f64 = 3e-6;

    /// The tolerance of equilibria that are that far apart.
    pub const BESIDE: f64 = 1e-10;
    /// Their second difference over their first, which is about that step unless there is a corner.
    pub const CORNER: f64 = 1e-2;

    /// Eigenvalues this close are one, and have a slope only if their own agree to the second.
    pub const DOUBLE: [f64; 2] = [1e-6, 1e-3];
}
