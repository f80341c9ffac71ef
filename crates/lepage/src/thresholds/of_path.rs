//! The thresholds of the load path and warm paths.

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
    /// Work is counted in elements of a rod's dimension.
    pub const USUAL_DIMENSION: f64 = 6.0;
    /// How their cost grows with it, up to 100.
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
