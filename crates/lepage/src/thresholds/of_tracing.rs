//! The thresholds of branches and their events.

pub mod continuation {
    /// Points are found to this share of the tolerance, between round-off and what tells a neutral mode.
    pub const TOLERANCE_SHARE: f64 = 0.01;
    pub const TOLERANCES: [f64; 2] = [1e-13, 1e-11];
    /// Beside a bifurcation, a step from this share of that would be amplified round-off.
    pub const NEGLIGIBLE: f64 = 1e-3;
    /// Newton's method shrinks its steps by two thirds at a pitchfork.
    pub const CONTRACTION: f64 = 0.7;
    /// The error that a neutral eigenvalue is allowed: that of its mode, squared, and a margin.
    pub const ERROR: f64 = 1e-9;
    /// The parameter drives a neutral mode if this share of what it does is along it: on a branch that has set out along a
    /// mode, and on one that sets out along the parameter. That may be on a bifurcation, where the shape is known only to
    /// the cube root of its error.
    pub const DRIVEN: [f64; 2] = [crate::thresholds::derivatives::PUSHED, 1e-2];
    /// A shift at which the modes near zero stand out, without a neutral one drowning the others, in so many iterations.
    pub const BLUR: f64 = 0.0371;
    pub const ITERATIONS: usize = 5;
    /// An eigenvalue this near to zero may cross it within a few steps. Its mode is resolved to this many roots of the
    /// tolerance.
    pub const SOON: f64 = 0.4;
    pub const MODE_RESOLUTION: f64 = 3.0;
    /// A mode is real if an iteration turns it by a cosine above this, and stands out from the many near 1 below the next.
    pub const REAL_MODE: f64 = 0.9;
    pub const STANDS_OUT: f64 = 0.5;
    /// The accuracy of critical modes, which only start a branch.
    pub const MODE_ACCURACY: f64 = 1e-6;
}

/// Distances along a branch.
pub mod events {
    /// Events closer than this are one.
    pub const SAME_EVENT: f64 = 1e-6;
    /// A value is located to this share of the tolerance, or of the second number if that is less; relative to itself, or to
    /// a share of the range if that is more; until the bracket is at round-off.
    pub const PRECISION: [f64; 2] = [0.01, 1e-6];
    pub const SMALLEST_VALUE: f64 = 1e-3;
    pub const NARROWEST: f64 = 1e-14;
    /// Exactly on a bifurcation the equations are singular, so a cut that fails is tried beside the middle.
    pub const CUTS: [f64; 3] = [0.5, 0.3, 0.7];
    /// The least cosine by which a step may turn the tangent, that of an easy step, and that across an event.
    pub const ALIGNED: f64 = 0.95;
    pub const SMOOTH: f64 = 0.99;
    pub const PAST_ALIGNED: f64 = 0.9;
    /// Nearer to an event than these, round-off spoils the tangent, and then the sign of its rate.
    pub const TANGENT_LOST: [f64; 2] = [1e-2, 1e-3];
    /// An imperfection that bends the branch within less than this passes for a bifurcation: round-off does the same.
    pub const SHARPEST: f64 = 3e-5;
    /// The shares of a bracket that the next step takes: into such a bend, and after a false alarm.
    pub const INTO_BEND: f64 = 0.3;
    pub const RETRY: f64 = 0.05;
    /// The parameter is level where its rate has fallen to this share.
    pub const LEVEL: f64 = 0.03;
    /// Where a fork meets its handle, an eigenvalue only touches zero. Within the first distance its sign is round-off, and
    /// the second is safely beyond.
    pub const FORK: [f64; 2] = [1e-4, 1e-3];
    /// How far from there the handle is sought, as a share of the range. The step across is so many of those, which keeps its
    /// middle off the singular point.
    pub const HANDLE: [f64; 5] = [1e-3, 1e-4, 1e-5, 1e-6, 1e-2];
    pub const ACROSS_HANDLE: f64 = 2.3;
    /// Without an energy: just past an event, an eigenvalue has not got this far from zero, if the parity has changed or not.
    pub const REGULAR: [f64; 2] = [1e-4, 1e-3];
    /// How far beyond an event its modes are found: where the next event is so many times farther, and the value has changed
    /// by no more than this share.
    pub const CLEAR: [f64; 3] = [1e-3, 1e-4, 1e-5];
    pub const MUCH_NEARER: f64 = 3.0;
    pub const NEAR_VALUE: f64 = 0.02;
}

/// Distances along a branch, at a corner.
pub mod corner {
    /// It is located to the accuracy of a point.
    pub const LOCATED: f64 = crate::thresholds::continuation::TOLERANCES[1];
    /// Its other side is looked at well beyond any margin by which an inequality decides, and then tried a little farther.
    pub const BEYOND: f64 = 1e-6;
    pub const ONWARD: f64 = 1e-5;
    /// The least product of the parameter's rates on both sides, at which it is far from turning back.
    pub const PASSING: f64 = 1e-3;
}

/// An event in two parameters. Distances count those over their ranges.
pub mod locus {
    /// An eigenvalue that an event has been located for is far below this.
    pub const CRITICAL: f64 = 1e-3;
    /// Another mode is held below this eigenvalue, which a few strides might take to zero, and let go above the second.
    pub const CROWDED: [f64; 2] = [0.05, 0.1];
    /// A difference errs by its step, and by the accuracy of a point over that.
    pub const DIFFERENCE: f64 = 1e-5;
    /// The accuracy of a point, and of the amplitude at a cusp, in which the parameters are stationary.
    pub const LOCATED: f64 = 1e-9;
    pub const AT_CUSP: f64 = 1e-6;
    /// A stride goes only this much farther than where the secant expects a cusp, so that it cannot pass a second one.
    pub const PAST_CUSP: f64 = 1.2;
    pub const MAX_ITERATIONS: usize = 12;
    /// A correction is no longer than this. All together they are within a share of the step, or what a change of mesh does.
    pub const LONGEST_CORRECTION: f64 = 0.2;
    pub const SWERVE: f64 = 0.2;
    pub const NEAR: f64 = 1e-3;
    /// A push and an eigenvalue that are still errors of a point.
    pub const UNPUSHED: f64 = 1e-7;
    pub const TOGETHER: f64 = 1e-6;
    /// A bifurcation is on its branch once the rate of its push is below this. Each correction leaves at most such a share.
    pub const CENTRED: f64 = 1e-9;
    pub const CENTRING: f64 = 0.5;
    /// A stride grows if it has turned the tangent by no less a cosine. The last may be longer, to spare a sliver.
    pub const STRAIGHT: f64 = 0.99;
    pub const LAST_STRETCH: f64 = 1.3;
    /// A stride this much longer ends as far beyond an obstacle as it began before it, or farther.
    pub const LEAP: f64 = 2.5;
    pub const SHORTEST: f64 = 1e-6;
}

/// Strides along a branch, and the limits of a diagram.
pub mod trace {
    /// The longest, and the most of the range that one may cover: the curves of a diagram are then smooth.
    pub const LONGEST: [f64; 2] = [0.25, 0.025];
    /// A share of the range that is enough to choose among equal shapes, and moves the choice by less than a driven mode.
    pub const NUDGE: f64 = 1e-4;
    pub const FIRST_STRIDE: f64 = 0.02;
    pub const AFTER_EVENT: f64 = 1e-3;
    /// One grows after no more iterations than this. It shrinks for a crowd of events, and after a failure.
    pub const GROWTH: f64 = 1.7;
    pub const EASY: usize = 3;
    pub const SHRINK: [f64; 2] = [0.2, 0.4];
    /// A turn within the first is a corner, events within the second come together, and at the third the branch has stalled.
    pub const AT_CORNER: f64 = 1e-4;
    pub const INSEPARABLE: f64 = 1e-5;
    pub const SHORTEST: f64 = 1e-9;
    /// A branch that keeps its parameter at an end of the range may stray from it by this share, through round-off.
    pub const ON_EDGE: f64 = 1e-9;
    /// The last may be this much longer, to spare a sliver at the end of the range.
    pub const STRETCH: f64 = 1.001;
    /// The first strides of a new branch that are tried, in order: a long one gets clear of the singular point, and a short
    /// one stays on a branch that bends. One serves if it ends within a share of the range, or is short.
    pub const ALONG_MODE: &[f64] = &[0.1, 0.03, 0.3, SHORT, 2e-3];
    pub const BETWEEN_MODES: &[f64] = &[0.03, 0.1];
    pub const ALONG_HANDLE: &[f64] = &[SHORT, 1e-3, 1e-4];
    pub const SHORT: f64 = 0.01;
    pub const CLOSE: f64 = 0.05;
    /// Cosines that show two branches to leave the same way: within half the angle between those that are tried, and as
    /// far as two points of each can tell.
    pub const SAME_WAY: f64 = 0.98;
    pub const RETRACED: f64 = 0.9;
    /// Two events are one if they agree this well, which those at a fork just do.
    pub const SAME_VALUE: f64 = 1e-7;
    pub const SAME_SHAPE: f64 = 1e-3;
    pub const SAME_MOMENTUM: f64 = 0.01;
    /// A configuration that grows by this factor is on its way to infinity.
    pub const UNBOUNDED: f64 = 1e4;
    pub const MAX_BRANCHES: usize = 64;
    /// A rod that is compressed while it stays straight meets hundreds, on ever finer meshes.
    pub const MAX_EVENTS: usize = 20;
    /// No new branch is begun once this many elements have been eliminated.
    pub const MAX_WORK: usize = 150_000;
}
