//! The thresholds of frequencies and steps in time.

pub mod vibration {
    /// The shift, over a typical frequency: low enough for the iteration to converge fast, and high enough for a free motion not to
    /// drown the others in round-off.
    pub const SHIFT_SHARE: f64 = 0.3;
    /// It is raised so much, at most so many times, to get beyond an unstable mode. One without mass has no such place.
    pub const RAISE: f64 = 2.0;
    pub const MAX_RAISES: usize = 16;
    /// A frequency errs as the square of its mode, which is resolved to this times the root of the tolerance.
    pub const RESOLUTION: f64 = 3.0;
    /// A mesh that takes over the modes of another is less than twice as coarse.
    pub const AS_FINE: f64 = 1.9;
    /// Of the eigenvalues of symmetric modes: as an answer, and as a start for Davidson's method, which takes so many more.
    pub const ACCURACY: f64 = 1e-11;
    pub const ROUGH_ACCURACY: f64 = 1e-4;
    pub const GUARDS: usize = 1;
    /// What that method may leave of a mode: without symmetry, and with it, where a root errs as the square of that.
    pub const RESIDUAL: [f64; 2] = [1e-9, 1e-6];
    pub const MAX_ROUNDS: usize = 30;
    /// A vector of which less than this is new is round-off.
    pub const DEPENDENT: f64 = 1e-7;
    /// Of the two roots of a mode, the one with the positive frequency is kept, unless that is below this share of their size and of their difference.
    pub const REAL: f64 = 1e-3;
    /// The pivots count the modes that are slower than the last by this share, which is far above the error of the mesh.
    pub const APART: f64 = 1e-5;
    /// A neutral mode has the eigenvalue of the solver's shift, and this many times that still counts as zero.
    pub const NEUTRAL: f64 = 10.0;
    /// Over the size of a root: a growth that is only round-off; and one that is, where two undamped roots may be about to meet.
    pub const NOISE: f64 = 1e-11;
    pub const GROWING: f64 = 1e-7;
    /// Stability is judged on at least so many modes, which hold two of bending in each plane.
    pub const JUDGED: usize = 6;
    /// Flutter is located to this share of the range. Its growth there is below the second share of its frequency, which is not so where
    /// a mode only begins to oscillate, or to be among the slowest.
    pub const LOCATED: f64 = 1e-9;
    pub const ONSET: f64 = 1e-2;
    /// Of so many steps towards it, one halves the bracket.
    pub const SECANTS: usize = 6;
    /// Across a locus of flutter, its bracket starts at the first share of a step, and doubles up to the second.
    pub const BRACKET: [f64; 2] = [0.02, 1.0];
    pub const SHORTEST_STEP: f64 = 1e-5;
}

pub mod motion {
    /// A motion costs far more for each digit than an equilibrium does: without damping, each brings in faster modes.
    pub const DEFAULT_TOLERANCE: f64 = 1e-4;
    /// Over a run: the longest step under a drive, whose stages then see a pulse of a thousandth of the run.
    pub const LONGEST_DRIVEN: f64 = 5e-3;
    /// A formula's size is the largest of so many values.
    pub const DRIVE_SAMPLES: usize = 2000;
    /// Over the time of a radian of vibration: a step so short that what it misses of a drive counts for less; and the same
    /// for the few of the first order.
    pub const BRIEF: [f64; 2] = [1e-4, 0.1];
    /// A drive that changes by this share of its size across a corner has jumped there.
    pub const JUMP: f64 = 1e-6;
    /// The share of the tolerance that a step may err by, so that a few hundred of them stay within it; and that of the few
    /// steps of the first order.
    pub const SHARES: [f64; 2] = [3e-3, 0.1];
    /// Over the cube root of the tolerance: the most that a step may turn a section. What is stiff along a part that swings holds it
    /// on a circle, where the method has only the order 3, and its estimate does not see that. It then gains about a twenty-fifth of
    /// the cube of this turn in energy, for each radian.
    pub const LONGEST_TURN: f64 = 0.8;
    /// The share of the first that Newton's method may leave; less in a step that is shorter than the first.
    pub const NEWTON_SHARE: f64 = 0.1;
    /// That suits a vibration that a step advances by this angle. What adds up in a radian goes as one over its square.
    pub const USUAL_PHASE: f64 = 0.5;
    /// What the mesh may leave in an angle, over the tolerance. That is a ripple within an element, which moves a position by far less.
    pub const MESH_SHARE: f64 = 10.0;
    /// About how far a radian of bending moves a rod, over its length.
    pub const MOVE_PER_TURN: f64 = 0.3;
    /// A step covers this share of the time to a release, and need be no shorter than the second, over the usual step and the fourth
    /// root of the tolerance. Its square then goes as the tolerance.
    pub const APPROACH: f64 = 0.3;
    pub const RELEASING: f64 = 2.0;
    /// The force of a stop that chatters says nothing. One that has fallen for so many steps does.
    pub const STEADY: usize = 10;
    /// Over the time of a radian of vibration: a stop closes or opens within so many tolerances, but in no less than keeps the digits
    /// of a velocity. The steps towards that cover this share of the way.
    pub const LOCATED: f64 = 5.0;
    pub const BRIEFEST: f64 = 1e-6;
    pub const SHORT_OF_JUMP: f64 = 0.5;
    /// Over the same, how long a velocity from a step across a corner counts. Such steps are few, so each may have a third of the tolerance.
    pub const CORNER_HORIZON: f64 = 3.0 * SHARES[0];
    /// After a jump or an impact, the first step of backward Euler takes it in, and the second finds the velocity that is left.
    pub const RESTARTS: usize = 2;
    /// The step after those is at least so many times longer, and the false force that they leave as much weaker.
    pub const RESUMED: f64 = 30.0;
    /// Over the time of a radian of vibration: the first step, and one that is lost in round-off.
    pub const FIRST_STEP: f64 = 1e-2;
    pub const SHORTEST: f64 = 1e-10;
    pub const MAX_REJECTIONS: usize = 60;
    /// Over the same: a step whose velocities would lose more to round-off than the positions do if it is put off.
    pub const INSTANT: f64 = 1e-8;

    /// A step is this share of what its error allows. It shrinks at most to the first of these, and to the second if it has failed.
    pub const CAUTION: f64 = 0.85;
    pub const SHRINK: [f64; 2] = [0.1, 0.25];
    /// It grows at most so much, and only by so much that new factors are worth it.
    pub const GROWTH: f64 = 3.0;
    pub const WORTH_GROWING: f64 = 1.2;
    /// What is remembered of an error after each step: about half, after a quarter of a period.
    pub const MEMORY: f64 = 0.85;
    /// A step may be longer by this share, to end on time.
    pub const ON_TIME: f64 = 1e-6;
    /// The shift of the factors, which keeps a neutral mode without mass still. It only slows Newton's method, by its own size.
    pub const SHIFT: f64 = 1e-5;
    /// A soft mode that the inertia of a step stiffens by less than this has no mass.
    pub const MASSLESS: f64 = 1e-3;
    /// Factors serve for a step that is this like their own, until a correction is this share of the last, and for so many solves,
    /// after which their pivots must show again that no motion grows unseen.
    pub const SAME_STEP: f64 = 1e-3;
    pub const SLOW: f64 = 0.2;
    pub const OLDEST_FACTORS: usize = 100;
    /// A part that turns in a plane converges as fast as ever in that plane, while its factors come to magnify any motion out of it.
    pub const FARTHEST_TURN: f64 = 0.1;
    /// A rate of convergence that has not been seen again is raised to this power.
    pub const DISTRUST: f64 = 0.8;
    /// Contact needs several iterations to find where it presses.
    pub const MAX_ITERATIONS: usize = 20;
    /// A longer correction may lead to another balance, and a shorter one that does not shrink is round-off.
    pub const LONGEST_CORRECTION: f64 = 1.0;
    pub const ROUND_OFF: f64 = 1e-9;
    /// The mesh is coarsened where it could have been for so many steps, which is longer than a period of the fastest mode that they follow.
    pub const WATCHED: usize = 40;
    /// A coarseness that doubles the elements.
    pub const HALVED: f64 = 2.5;
}
