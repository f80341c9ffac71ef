//! The thresholds of finding one equilibrium.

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
    pub const SLIDE_ON_THE_WAY: f64 = SLIDE_SHARE * crate::thresholds::DEFAULT_TOLERANCE;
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
    pub const LEAST_SHIFT: f64 = 0.5 * crate::thresholds::modes::SOFT;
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
