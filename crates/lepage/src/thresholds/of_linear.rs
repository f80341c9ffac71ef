//! The thresholds of linear solves, eigenvalues and the verdict.

pub mod linear {
    /// The shift of every factorisation at an equilibrium: above round-off, so that no pivot is zero, and below any tolerance.
    /// A part of the shape may share its soft modes, and the elimination then magnifies round-off by one over the shift. So
    /// beside them it is the root of round-off, at which that error equals its own.
    pub const SHIFT: [f64; 2] = [1e-12, 1e-8];
    /// The shift for a mechanism that inequalities may prop up. Their Schur complement loses as many digits as one over it has.
    pub const PROPPED: f64 = 1e-5;
    /// A pivot this small is the first of those, magnified by the scaling of the border.
    pub const SINGULAR: f64 = 1e3 * SHIFT[0];
    /// A pivot within this factor of a larger shift owes most of itself to that.
    pub const SHIFTED: f64 = 2.0;
    /// A compliance at round-off, which leaves equations that repeat each other without a multiplier.
    pub const SLACK: f64 = 1e-15;
    /// The same among joints, whose longer elimination leaves more round-off. A pivot below the second is that compliance.
    pub const JOINT_SLACK: [f64; 2] = [1e-12, 1e-10];
    /// A pivot of a sparse elimination is at least this share of the rest of its row: the first, while there is such a one.
    pub const SAFE_PIVOT: [f64; 2] = [0.05, 1e-3];
    /// The products after which conjugate gradients give way to the direct solver: on a mesh that fits in the cache, and on
    /// one that does not.
    pub const MAX_PRODUCTS: [usize; 2] = [60, 12];
    pub const CACHED_ELEMENTS: usize = 2000;
    /// A longer step of theirs shows an eigenvalue too near to zero for them.
    pub const LONGEST_STEP: f64 = 1e4;
    /// Under tension or stiff springs an answer is much shorter than its right side, and it is the answer that must be
    /// accurate. That takes over where its square is this many times smaller.
    pub const SHORT_ANSWER: f64 = 16.0;
    /// With all eigenvalues this near to 1, the preconditioner alone is a good last step.
    pub const CLUSTER: f64 = 0.5;
    /// Friction's remainder is compact, and takes about ten.
    pub const MAX_GCR_ITERATIONS: usize = 50;
    /// With the metric in place of factors, so many cost about as much as those would.
    pub const MAX_GCR_PRODUCTS: usize = 14;
    /// How far that iteration goes: to round-off, and for an estimate.
    pub const EXACT_REDUCTION: f64 = 1e-12;
    pub const ROUGH_REDUCTION: f64 = 1e-4;
    /// A remainder that changes no solve by this factor takes no eigenvalue across zero.
    pub const MILD: f64 = 2.0;
    /// Short of half the digits, the remainder is no longer compact: the strain at some point is all but undetermined.
    pub const FAIR_REDUCTION: f64 = 1e-8;
    /// An eigenvalue moves by at most `2/π` of a change in the moment and `4/π²` of one in the force, if the base is
    /// clamped. This covers a free base, and the turning of the supports' equations.
    pub const DRIFT_GAIN: f64 = 10.0;
}

pub mod arnoldi {
    /// Enough for the few eigenvalues that moderate loads move far from 1. Under heavy ones, others are near zero, and the
    /// path takes short steps.
    pub const STEPS: usize = 12;
    /// The start is irregular, and holds more than this share of any mode that is smooth enough to have crossed.
    pub const UNSEEN: f64 = 0.01;
    /// A new vector that keeps less than this share of its length has lost too many digits to be orthogonal to the others.
    pub const CANCELLED: f64 = 0.1;
    /// A new vector this short is within the error of the solves.
    pub const INVARIANT: f64 = 1e-4;
    /// A Ritz value with a larger residual, relative to itself, may belong to no eigenvalue.
    pub const CONVERGED: f64 = 1e-3;
    /// What the equations hold has the eigenvalue −1, which such a Ritz value may miss by this.
    pub const HELD: f64 = 1e-2;
    /// A few products of matrices mostly show that there is none, for a tenth of the cost of finding the eigenvalues.
    pub const SQUARINGS: usize = 4;
    /// Each eigenvalue takes about three.
    pub const MAX_QR_ITERATIONS: usize = 300;
}

pub mod modes {
    /// A mode is soft below this eigenvalue: well under the 1% by which a path overshoots a critical load, and above any
    /// instability that a descent's least shift hides.
    pub const SOFT: f64 = 2e-3;
    /// Beside the motions of the base. Only a singular stiffness has more.
    pub const MAX_SOFT_MODES: usize = 12;
    /// The search for the softest mode takes at most so many solves, and ends once its estimate changes by this share.
    pub const SOFTEST_ITERATIONS: (usize, f64) = (8, 0.02);
    /// Growth without an eigenvalue falls as the iterations squared, by a quarter at the last of those.
    pub const FADING: f64 = 0.9;
    /// The share of a fresh seed in its start, with which a softer mode shows before the search ends.
    pub const FRESH_SHARE: f64 = 0.5;
    /// Each improvement of a basis divides its error by the ratio of the eigenvalues. It ends after a change this small.
    pub const MAX_IMPROVEMENTS: usize = 6;
    pub const IMPROVED: f64 = 1e-4;
    /// After a change this small, a basis is still orthonormal to within that.
    pub const NEARLY_IMPROVED: f64 = 1e-2;
    /// Jacobi's rotations converge quadratically, from a basis that is nearly right.
    pub const JACOBI_SWEEPS: usize = 2;
    /// Eigenvalues this close, relatively, are equal but for the error of the mesh.
    pub const EQUAL: f64 = 1e-7;
    /// A seed with less of a mode than this owes that to errors, and settles no tie.
    pub const LEAST_OVERLAP: f64 = 1e-3;
    /// What is left of a vector that depends on others.
    pub const DEPENDENT: f64 = 1e-14;
    /// An eigenvalue that is so many times the least is as stiff as the slack of an equation makes it.
    pub const HIDDEN: f64 = 1e12;
    pub const MAX_SUBSPACE_ITERATIONS: usize = 60;
    /// The shift for the lowest modes, with which a neutral one does not drown the others in round-off.
    pub const SPECTRUM_SHIFT: f64 = 1e-7;
    /// An eigenvalue errs as the square of its mode, and the iteration goes further than that.
    pub const SPECTRUM_RESOLUTION: f64 = 1e-4;
    pub const SPECTRUM_ACCURACY: f64 = 1e-10;
    /// How many times more modes than are wanted may be searched for the negative ones.
    pub const SEARCH_WIDTH: usize = 4;
}

pub mod stability {
    /// An eigenvalue this small is zero, however accurate the shape.
    pub const NEUTRAL: f64 = 1e-9;
    /// An eigenvalue errs by up to so many times the shape's error. Reactions are some tens of the rod's own scale of force,
    /// and multiply that.
    pub const SENSITIVITY: f64 = 10.0;
    pub const REACTIONS: f64 = 30.0;
    /// A bound below this proves stability, with room for the error of its own quadrature.
    pub const CERTAIN: f64 = 0.9;
    /// That error, as a share of its square. Beyond the largest bound, it alone leaves no proof.
    pub const QUADRATURE: f64 = 5e-3;
    pub const LARGEST_BOUND: f64 = 10.0;
    /// More would cost as much as the direct solver.
    pub const MAX_LANCZOS_STEPS: usize = 8;
    /// A lower bound that is closer to zero would make the solver far more careful than it needs to be.
    pub const USEFUL_BOUND: f64 = 0.1;
    /// One that is this share of the upper bound is not worth improving.
    pub const SHARP_BOUND: f64 = 0.5;

    /// The responses that start the iteration get weights that are this far apart, so that they do not cancel.
    pub const UNEQUAL: f64 = 0.3;
    /// The square of a new vector that is all round-off.
    pub const INVARIANT: f64 = 1e-12;
    /// A verdict is carried over while no eigenvalue can have lost this share of itself.
    pub const CARRIED: f64 = 0.3;
}
