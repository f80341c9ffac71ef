//! Every threshold of the solver, with its reason, in a module for each algorithm.
//!
//! None has a dimension. Sizes of changes and residuals are in radians, or in positions over the length. Eigenvalues are
//! relative to the metric: 1 without loads, and 0 at a critical load.

/// Half the digits of a number, which is cheap at the order 16.
pub const DEFAULT_TOLERANCE: f64 = 1e-8;

pub mod mesh {
    /// The direct solver's memory grows with the elements times the dimension squared.
    pub const MAX_ENTRIES: usize = 720_000;
    pub const MAX_ELEMENTS: usize = 20_000;
    /// The most coefficients that an element keeps, if it can spare the rest: those of some dozens of tendons. Each tendon
    /// with an end of its own adds an element, so memory would else grow as their number squared.
    pub const KEPT_COEFFICIENTS: usize = 128;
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
    /// A shorter element is compared with its own halves, down to this many parts of the length.
    pub const FINEST: f64 = 1024.0;
    /// So is any element, if its data has at most so many sines and cosines and this degree. To hide from 24 nodes takes far more.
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
    pub const LEAST_RIPPLE: f64 = 5.0 * super::contact::TOUCHING;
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

pub mod linear {
    /// The shift of every factorisation at an equilibrium: above round-off, so that no pivot is zero, and below any tolerance.
    /// A part of the shape may share its soft modes, and the elimination then magnifies round-off by one over the shift. So
    /// beside them it is the root of round-off, at which that error equals its own.
    pub const SHIFT: [f64; 2] = [1e-12, 1e-8];
    /// The shift for a mechanism that inequalities may prop up. Their Schur complement loses as many digits as one over it has.
    pub const PROPPED: f64 = 1e-5;
    /// A pivot this small is the first of those, magnified by the scaling of the border.
    pub const SINGULAR: f64 = 1e3 * SHIFT[0];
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

pub mod newton {
    /// Enough for quadratic convergence from the longest step, after some corners of the energy.
    pub const MAX_ITERATIONS: usize = 16;
    /// The longest first step, unless the bound shows that the energy is convex all around: a radian, and a share more for
    /// each that the shape has turned already. Branches are seldom closer.
    pub const REACH: f64 = 1.0;
    pub const REACH_PER_TURN: f64 = 0.01;
    /// The longest second step, as a share of that, whatever contraction is asked for: the rest then add up to no more.
    pub const SECOND_REACH: f64 = 0.5;
    /// A step that was too long is cut to this share of what would just do.
    pub const CAUTION: f64 = 0.8;
    /// By Kantorovich's theorem a second step of half the first has a solution near it, and only one. Later ones need only
    /// shrink.
    pub const CONTRACTION: [f64; 2] = [0.5, 0.9];
    /// Across a corner, steps of up to this share of the reach need not shrink.
    pub const ACROSS_CORNER: f64 = 0.1;
    /// A linear solve's error, over its residual squared, keeps the convergence quadratic. It need not be below a share of
    /// the tolerance, and a remainder's iteration gets a share of it.
    pub const FORCING: f64 = 0.03;
    pub const ENOUGH: f64 = 0.3;
    pub const REMAINDER_SHARE: f64 = 0.1;
    /// Nor need it be below this share of what the last step shows that the next will leave anyway.
    pub const OUTDONE: f64 = 0.3;
    /// The accuracy of a configuration: over the last step squared, and where errors are magnified.
    pub const ROUGHEST: f64 = 1e-3;
    pub const EXACT: f64 = 1e-14;
    /// Old factors serve while each step gains this factor: two such steps cost less than new ones.
    pub const STALE: f64 = 0.1;
    /// New ones are far dearer with a null space. Close to an equilibrium, old ones are then tried if they may gain this.
    pub const WORTH_TRYING: f64 = 1.0;
    /// A step that is this much longer than its residual may run along a soft mode.
    pub const SUSPECT_GAIN: f64 = 30.0;
    /// How far a residual moves a neutral eigenvalue, and the most that is put down to that.
    pub const BLUR: f64 = 100.0;
    pub const LARGEST_BLUR: f64 = 0.05;
    /// A step counts as this share of the equations' violation at least.
    pub const MULTIPLIER_SHARE: f64 = 0.1;
    /// A residual this small, over the turns of the shape, may be round-off. So may a step this short, under heavy loads,
    /// with a residual that is magnified by no more than this.
    pub const ROUND_OFF: f64 = 1e-12;
    pub const NOISY_STEP: f64 = 1e-9;
    pub const LARGEST_MAGNIFICATION: f64 = 1e3;
    /// The round-off of heavy loads adds up over the elements to so many times that of one.
    pub const NOISE: f64 = 10.0;
    /// A step of this share of the tolerance is not worth taking.
    pub const NEGLIGIBLE_STEP: f64 = 0.1;
    /// Degenerate equations leave their multipliers to the last digits of their data. The residual may then stay this large.
    pub const DEGENERATE: f64 = 3e-4;
    /// The mesh is judged after a step this short, which cannot lead to another branch; where steps are dear, after one that
    /// is close. About this share of it is then left to do.
    pub const SLIGHT: f64 = 1e-6;
    pub const CLOSE: f64 = 1e-2;
    pub const LEFT_TO_DO: f64 = 0.03;
    /// Stretched springs with a smaller residual change the operator too little to matter.
    pub const STRETCHED: f64 = 0.05;
    /// They are relaxed with a shift well above the other modes, by a rough solve, for as long as each leaves a small share.
    pub const RELAXATION_SHIFT: f64 = 10.0;
    pub const RELAXATION: f64 = 1e-2;
    pub const USEFUL_RELAXATION: f64 = 0.3;
    pub const MAX_RELAXATIONS: usize = 3;
}

pub mod corrector {
    /// The shares of the tolerance for Newton's method and the mesh: at the tip, and along the shape, where the residual must
    /// not pass for a feature of the strain.
    pub const SHARES: [[f64; 2]; 2] = [[0.2, 0.5], [1e-3, 0.25]];
    /// Their shares of what a soft mode leaves of it, if those were too large.
    pub const TIGHTER: [f64; 2] = [0.1, 0.8];
    /// How far along a neutral mode an equal shape is sought, in radians: far above any error, and near enough for Newton's method.
    pub const WANDER: f64 = 0.01;
    /// A free base whose momentum is this share of the greatest has no equilibrium near.
    pub const UNBALANCED: f64 = 0.01;
    /// An error must change by this factor to count as changed, so that the rounds come to an end.
    pub const MARKED: f64 = 2.0;
    /// The shares that are left to the soft modes, and of the mesh's error to the forces.
    pub const SLIDE_SHARE: f64 = 0.05;
    pub const FORCE_SHARE: f64 = 0.2;
    /// The accuracy of the mesh on the way to the end of a path: that to which a loss of stability is located.
    pub const ON_THE_WAY: f64 = 1e-4;
    /// The soft modes get at least what the default tolerance gives them. No path may depend on the one that is asked for.
    pub const SLIDE_ON_THE_WAY: f64 = SLIDE_SHARE * super::DEFAULT_TOLERANCE;
    /// The share of that which a coarsening may lose, so that the next step does not feel it.
    pub const SPARED: f64 = 0.01;
    /// A larger residual at a corner of the energy would pass for a feature of the strain.
    pub const AT_CORNER: f64 = 1e-8;
    /// The accuracy at which an eigenvalue that still cannot be told from zero counts as neutral.
    pub const POLISHED: f64 = 1e-10;
    /// Short of that, the doubt is brought down to this share of the eigenvalue.
    pub const DOUBT_SHARE: f64 = 0.1;
    /// Round-off: where it may begin, in a value relative to its size, and below which nothing is gained by asking.
    pub const ROUND_OFF: f64 = 1e-13;
    pub const FINEST_VALUES: f64 = 1e-11;
    pub const FINEST: f64 = 2e-15;
    /// A mode this soft is reported as nearly neutral if round-off along it keeps the shape from the tolerance.
    pub const NEARLY_NEUTRAL: f64 = 1e-5;
    /// The most amplification that the next point of a path allows for, since a softer mode is held.
    pub const LARGEST_AMPLIFICATION: f64 = 1e4;
    /// A mode this near to zero may be a neutral one that the mesh does not resolve. Its eigenvalue errs as the square of the
    /// resolution, which makes that polished.
    pub const NEAR_ZERO: f64 = 1e-2;
    pub const MODE_RESOLUTION: f64 = 1e-5;
    /// The share of its target that a generous refinement aims for.
    pub const GENEROUS: f64 = 0.05;
    /// Knots reach their corners quadratically, so that more moves than this only follow round-off.
    pub const MAX_ALIGNMENTS: usize = 12;
    /// Enough for a slide right round a valley.
    pub const MAX_ROUNDS: usize = 100;
}

pub mod slide {
    /// The first step downhill and the longest, which is well within a quarter turn of a valley.
    pub const RADIUS: [f64; 2] = [0.05, 0.5];
    /// How far from the floor a step may lead, and how fast steps may grow.
    pub const CLIMB: f64 = 0.02;
    pub const GROWTH: f64 = 3.0;
    /// Newton's method in the soft modes shrinks its steps by a half at a fold, and by two thirds at a pitchfork.
    pub const CONTRACTION: f64 = 0.7;
    /// A push along a level mode counts above the polished accuracy, and so many times the shape's error.
    pub const LEVEL: f64 = 1e-10;
    pub const PUSH_ERROR: f64 = 10.0;
    /// A push that is round-off, and one that may be if the steps have stopped shrinking.
    pub const ROUND_OFF: [f64; 2] = [1e-15, 1e-12];
}

pub mod bearing {
    /// Over the distance from the saddle: a drift that is no more than the errors of a shape, and the longest move, from
    /// which Newton's method still finds the valley's floor.
    pub const REGAINED: f64 = 1e-10;
    pub const LONGEST_MOVE: f64 = 0.4;
    /// A drift that changes by less than this share of a move is round-off: the saddle has the symmetry too.
    pub const FELT: f64 = 1e-3;
    /// Enough for half a turn in such moves, and for the secant method after that.
    pub const MAX_MOVES: usize = 16;
}

pub mod descent {
    /// The first step and the longest, and the least that the next is allowed after a short one.
    pub const RADIUS: [f64; 2] = [0.25, 1.0];
    pub const SHORTEST_RADIUS: f64 = 1e-3;
    /// The energy cannot resolve steps this small, so its slope judges them, down to round-off.
    pub const UNRESOLVED: f64 = 1e-5;
    pub const SHORTEST_STEP: f64 = 1e-14;
    /// A step that fails is cut to this share, and the one after a success may be as much longer.
    pub const BACKTRACK: f64 = 0.5;
    /// On a parabola, the energy is still below its start until the slope has turned and is as steep. This leaves a margin.
    pub const RISING: f64 = 0.5;
    /// A residual that a step leaves more than this share of has stopped falling: Newton's method would have squared it.
    pub const PROGRESS: f64 = 0.5;
    /// The steps at which the corrector is asked to take over: the next, if it could not.
    pub const HANDOVER: [f64; 4] = [1e-2, 3e-4, 1e-5, 1e-7];
    /// Stiff springs make a residual this many times larger than the step that it calls for is worth.
    pub const STIFF_RESIDUAL: f64 = 10.0;
    /// Shifts are rungs of a ladder. The least is half the eigenvalue of a soft mode, and the first twice what a path's
    /// overshoot calls for.
    pub const RUNG: f64 = 3.0;
    pub const LEAST_SHIFT: f64 = 0.5 * super::modes::SOFT;
    pub const FIRST_SHIFT: f64 = 0.02;
    pub const LARGEST_SHIFT: f64 = 1e18;
    /// Over the shift: the step and the residual of a shape that is as good as on a saddle.
    pub const SADDLE_STEP: f64 = 0.01;
    pub const SADDLE_RESIDUAL: f64 = 1e-3;
    /// A way off it is sought in few iterations, well away from resonance, so that round-off cannot grow into another mode.
    /// Only the last resort takes many.
    pub const OFF_RESONANCE: f64 = 1.5;
    pub const MODE_ITERATIONS: [usize; 2] = [8, 100];
    /// Those few iterations do not tell modes apart whose eigenvalues are within this ratio.
    pub const EQUALLY_SOFT: f64 = 1.02;
    /// A push along a mode that is too small to be more than amplified round-off.
    pub const NO_PUSH: f64 = 1e-9;
    /// A part of a step that is no more than round-off, once amplified by a shift that only just suffices.
    pub const UNSEEDED: f64 = 3e-10;
    /// What outweighs round-off that has not been amplified yet, and is no push.
    pub const DITHER: f64 = 1e-11;
    /// The resolution at which a mode is more than an artefact of the mesh.
    pub const ROUGH_MODE: f64 = 0.1;
    /// Far from the minimum, the mesh may err this many times more than on a path.
    pub const ROUGHER: f64 = 10.0;
    /// A residual that shows a step to have overshot a corner.
    pub const OVERSHOT: f64 = 0.01;
    /// A fall of so many times what the slope foretells is no error of the quadrature.
    pub const BELOW_TANGENT: f64 = 1.01;
    /// A last fall, in units of energy, that shows a descent to have all but ended.
    pub const SHALLOW: f64 = 1e-2;
    pub const MAX_STEPS: usize = 600;
    /// An energy that stays concave in the strain for this many steps has no minimum.
    pub const MAX_CONCAVE_STEPS: usize = 50;
    /// After so many steps without a fall, what is left may be due to the mesh, and is left to the corrector.
    pub const MAX_IDLE_STEPS: usize = 10;
    /// The most eliminations that all the descents of one solve may take: some seconds.
    pub const MAX_WORK: usize = 200_000;

    /// With this shift, times what the loads make of the operator, that is, in effect, the metric, and its solutions are those of least squares.
    pub const LEAST_SQUARES: f64 = 1e6;
    /// Equations are met to the first of these, or to the second if round-off stops that.
    pub const FEASIBLE: [f64; 2] = [1e-11, 1e-9];
    /// What a step onto them must leave of their violation: as a rule, and while the steps are cut to the longest.
    pub const RETRACTION_CONTRACTION: [f64; 2] = [0.9, 0.999];
    pub const LONGEST_RETRACTION: f64 = 0.5;
    pub const MAX_RETRACTIONS: usize = 12;
    /// Factors are about as near to the present metric as their last step's contraction. Below this they serve again,
    /// unless equations hold at each point: their violation is an integral, which says little of any one.
    pub const FRESH_METRIC: f64 = 0.01;

    /// A pointwise constraint's square is this much stiffer than the softest strain, and as a penalty this much more.
    pub const CONSTRAINT_WEIGHT: f64 = 10.0;
    pub const POINTWISE_PENALTY: f64 = 3.0;
    /// Those weights need only be of the right size.
    pub const WEIGHING_ACCURACY: f64 = 1e-6;
    /// A round of the method of multipliers only has to bring the equations within reach.
    pub const STEPS_OF_ROUND: usize = 30;
    pub const ROUND_HANDOVER: f64 = 1e-5;
    /// After a fall this small, all that is left is the push of the mesh's error along a neutral mode.
    pub const LEVEL: f64 = 1e-10;
    pub const MAX_ROUNDS: usize = 12;
    /// A penalty that leaves more than this share of the violation is made this much stronger.
    pub const ROUND_CONTRACTION: f64 = 0.25;
    pub const STRENGTHENING: f64 = 10.0;
    /// A penalty with this energy, over its first stiffness, will never be met.
    pub const HOPELESS: f64 = 1e3;
}

/// Steps in `t`, which runs from 0 to 1.
pub mod path {
    /// A path has stalled when its steps are this short, relative to the way behind it: as a rule, and where that ends it
    /// or a branch point is to be passed.
    pub const STALLED: [f64; 2] = [1e-4, 1e-7];
    /// The binary digits of a step's length: so many that a step errs by at most 3%.
    pub const STRIDE_DIGITS: u32 = 5;
    /// The same if a step has led to equations that cannot be solved. Each attempt at those costs a hundred others.
    pub const ILL_POSED: f64 = 1e-3;
    /// At the start: at round-off, or at this share of the first step that failed, if there may be no first step.
    pub const SHORTEST: f64 = 1e-13;
    pub const NO_OPENING: f64 = 0.02;
    /// A first step that is too long shrinks with its stride. If it has not after so many tries, it never will.
    pub const MAX_TOO_LONG: usize = 3;
    /// Below this, a first step is found more accurately in proportion.
    pub const SLIGHT_OPENING: f64 = 0.1;
    /// A descent from the start goes at least this share of an overshoot, so that its shapes are not too slight to judge.
    pub const LEAST_OPENING: f64 = 0.1;
    /// How far beyond a loss of stability the descent starts: far enough for the new minimum to be distinct. Each retry
    /// starts this much farther.
    pub const OVERSHOOT: f64 = 0.01;
    pub const FARTHER: f64 = 4.0;
    pub const MAX_RETRIES: usize = 4;
    /// The accuracy of a point over the step that led to it, so that the secant stays true. It is at least round-off, and
    /// without an energy what a fold lets Newton's method reach.
    pub const ROUGH: f64 = 1e-3;
    pub const LEAST_ROUGH: [f64; 2] = [1e-12, 1e-6];
    /// After a descent, which has no such step.
    pub const AFTER_DESCENT: f64 = 1e-8;
    /// Strides aim at this contraction, and at this share of the longest first step: well within the limits of both.
    pub const AIMED_CONTRACTION: f64 = 0.2;
    pub const AIMED_FIRST_STEP: f64 = 0.6;
    /// A warm path may set out close to a fold, or run along one. So its steps use this share of Newton's reach, which is less
    /// than the width of any snap that is not near a cusp, and meet Kantorovich's condition itself, as Deuflhard estimates it.
    pub const WARM_REACH: f64 = 0.4;
    pub const WARM_CONTRACTION: f64 = 0.25;
    /// The most that a stride grows, the most and the least that an estimate shrinks it, and the cut where there is none.
    pub const GROWTH: f64 = 3.0;
    pub const SHRINK: [f64; 2] = [0.1, 0.7];
    pub const CUT: f64 = 0.4;
    /// The last stride may be this much longer, to spare a short one.
    pub const LAST_STRETCH: f64 = 1.2;
    /// The most that a step may turn a support or a motor, well short of the half turn at which the way round is in doubt.
    pub const LONGEST_TURN: f64 = 1.0;
    /// The same for any other angle, such as that of a field.
    pub const LONGEST_ANGLE: f64 = 2.0;

    /// Near a cusp, two stable branches are closer than Newton's reach. Their softest eigenvalues are then below the first
    /// number, and about a quarter of the squared distance from the middle. So a step that is shorter than the second number
    /// times the sum of their roots has not gone from one to the other.
    pub const NEAR_CUSP: f64 = 0.2;
    pub const MOVE_PER_ROOT: f64 = 1.6;
    /// A descent that is so many times faster than the step after it has jumped. On a square root it is 2.4 times faster.
    pub const SNAP: f64 = 4.0;
    /// Of a step across them, the secant misses this share at least.
    pub const UNFORESEEN: f64 = 0.5;
    /// A step that may change the index is this share of the path at most: well above a stall.
    pub const SHORTEST_CROSSING: f64 = 1e-6;
    /// Without an energy, a branch point is located to this, and noted if an eigenvalue is then this near to zero.
    pub const BRANCH_PRECISION: f64 = 1e-5;
    pub const NEAR_BRANCH: f64 = 1e-3;
    /// Near zero an eigenvalue changes about as fast as the loads do, relatively, and is taken not to be this much faster.
    pub const CROSSING_SPEED: f64 = 2.0;
    /// A mesh of more than so many elements is coarsened whenever it has grown by this factor.
    pub const MANY_ELEMENTS: f64 = 40.0;
    pub const MESH_GROWTH: f64 = 1.2;
    pub const MAX_ATTEMPTS: usize = 20_000;
    /// The most elements that the attempts of one path may have between them: half a minute of work.
    pub const MAX_WORK: usize = 1_500_000;
    /// Beyond this, heavier forces only sharpen the bends of a held shape, and a sharp bend that travels needs very short
    /// steps. So the rest of them waits until the supports are in place.
    pub const LIMPEST: f64 = 1e5;

    /// A warm step repeats the last one if the squared cosine between them is above this, and it is not much longer.
    pub const ALIKE: f64 = 0.75;
    pub const LONGEST_REPEAT: f64 = 2.0;
    /// A parabola may miss the parameters by this share of a step's square more than the secant does: on a straight path, both
    /// miss them by their last digits.
    pub const STRAIGHT: f64 = 1e-6;
    /// Too little to carry a guess onto another branch, even near a cusp. A firmer shape allows more, in proportion.
    pub const LONGEST_GUESS: f64 = 0.1;
    /// How much of the usual size of a parameter's steps is kept from one step to the next.
    pub const MEMORY: f64 = 0.9;
}

pub mod opening {
    /// How far the loads bend a shape to choose its side: enough to outweigh any round-off, and no more.
    pub const YIELD: f64 = 0.01;
    /// A shape that ends at a smaller cosine to that bend has buckled another way.
    pub const AS_LOADED: f64 = 0.5;
}

pub mod budget {
    /// Limits on work grow in proportion beyond so many elements.
    pub const USUAL_ELEMENTS: usize = 1500;
    /// The scale is in doubt if the loads would turn a linear rod by more than this, or a spring is so much stiffer than the
    /// rod that it drowns that in round-off.
    pub const OVERLOAD: f64 = 1e4;
    pub const STIFFEST: f64 = 1e9;
    /// Such a solve gets a second or two: so many eliminations of an element of six dimensions. Any other gets more.
    pub const ALLOWED_WORK: [f64; 2] = [220e3, 600e3];
    /// A path that gets on is no mistake. It earns so much more on its whole way: half as much again for the first, minutes for the other.
    pub const EARNED_WORK: [f64; 2] = [100e3, 30e6];
    /// That grows in proportion beyond so many elements in the unloaded shape, of which a few count at least.
    pub const LARGE: f64 = 400.0;
    pub const FEW_ELEMENTS: usize = 6;
    /// What it costs, beside that, to evaluate one and to sweep through one.
    pub const EVALUATION_COST: f64 = 0.4;
    pub const SWEEP_COST: f64 = 0.1;
    /// A sweep takes as long as so many products of two numbers in a dense factorisation.
    pub const PRODUCTS_PER_SWEEP: usize = 300;
    /// To keep a solve clear of so many soft modes costs as much as its sweep.
    pub const MODES_PER_SWEEP: usize = 3;
    /// How the cost of an element grows with the dimension, from 6 to 100.
    pub const COST_EXPONENT: f64 = 2.5;
}

pub mod start {
    /// The accuracy of the unloaded equilibrium, which the path corrects further.
    pub const AT_REST: f64 = 1e-6;
    /// A guess gets an element for twice as many samples as it has nodes, within these numbers of elements.
    pub const SAMPLES_PER_ELEMENT: usize = 16;
    pub const GUESS_ELEMENTS: [usize; 2] = [6, 2000];
    /// Newton's steps from a rough shape are no longer than this, and have a shift that keeps neutral modes still.
    pub const STRIDE: f64 = 0.3;
    pub const DAMPING: f64 = 1e-4;
    pub const MAX_STEPS: usize = 200;
    /// After a step this short the mesh is worth refining, and after the next the corrector takes over.
    pub const CLOSE: f64 = 1e-3;
    pub const ARRIVED: f64 = 1e-6;
    /// An element is laid onto a surface by turns of at most a right angle, until they are this slight. Those shrink as
    /// the terms of the exponential series do, so it is left to Newton's method if they have not after so many.
    pub const LONGEST_LAID: f64 = std::f64::consts::FRAC_PI_2;
    pub const LAID: f64 = 1e-2;
    pub const MAX_PASSES: usize = 20;
    /// An unloaded rod that bends by less than this on the whole gives its ring no side.
    pub const LEANING: f64 = 1e-6;
}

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
    pub const LOCATED: f64 = super::continuation::TOLERANCES[1];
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
    /// After a jump or an impact, the first step of backward Euler takes it in, and the second finds the velocity that is left.
    pub const RESTARTS: usize = 2;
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
