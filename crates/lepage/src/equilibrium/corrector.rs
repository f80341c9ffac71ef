//! One equilibrium: Newton's method, a mesh fine enough, the verdict, and the soft modes.

use super::Seek;
use super::linear::Linear;
use super::newton::{Convergence, Demand, Newton};
use super::null_space::SoftMode;
use super::slide::{Floor, Slide};
use super::stability::{Stability, Verdict, doubt};
use crate::discrete::accuracy::{Goal, plan_compliance, plan_mode, plan_values};
use crate::discrete::clearance::Clearance;
use crate::discrete::mesh::Plan;
use crate::failure::{Step, StepFailure};
use crate::linear::Operator;
use crate::system::System;
use crate::thresholds::DEFAULT_TOLERANCE;
use crate::thresholds::accuracy::RIPPLE;
use crate::thresholds::corrector::*;
use crate::thresholds::locus::CRITICAL;
use crate::thresholds::newton::{CONTRACTION, EXACT};

/// An equilibrium that has been found.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settled {
    /// How the first run of Newton's method went, which says how good the guess was.
    pub first: Convergence,
    pub verdict: Verdict,
    pub clearance: Option<Clearance>,
    /// The estimated error, in the terms of the tolerance.
    pub error: f64,
    /// Whether a mode is so soft that round-off moves the shape along it by more than the tolerance.
    pub is_nearly_neutral: bool,
    /// Whether the round-off of heavy loads does.
    pub is_noisy: bool,
    /// Whether degenerate equations kept Newton's method from its tolerance.
    pub is_degenerate: bool,
    /// Whether the energy curved down on the way.
    pub has_fallen: bool,
}

/// The errors that Newton's method, the mesh and the soft modes may leave, and where.
#[derive(Clone, Copy)]
struct Targets {
    newton: f64,
    mesh: f64,
    slide: f64,
    /// The round-off that adds up over the elements of a long coil, below which nothing is worth asking for.
    finest: f64,
    goal: Goal,
    is_final: bool,
    /// Whether a verdict has said which modes are soft.
    is_judged: bool,
}

impl Targets {
    /// Returns whether that changes them.
    fn tighten(&mut self, newton: f64, mesh: f64) -> bool {
        let before = (self.newton, self.mesh);
        self.newton = self.newton.min(newton.max(self.finest)).max(FINEST);
        self.mesh = self.mesh.min(mesh.max(self.finest)).max(FINEST);
        (self.newton, self.mesh) != before
    }

    /// Tightens them, since the `softest` mode amplifies the two errors beyond the tolerance. Returns whether that can help.
    fn allow_for(&mut self, softest: f64, tolerance: f64, [residual, mesh_error]: [f64; 2]) -> bool {
        let allowed = tolerance * softest;
        // A finer mesh does not help once round-off keeps Newton's method from its target.
        let is_round_off = self.newton < ROUND_OFF && residual > mesh_error.max(allowed) && softest < NEARLY_NEUTRAL;
        let [newton, mesh] = [(self.newton, TIGHTER[0]), (self.mesh, TIGHTER[1])]
            .map(|(own, share)| (own / MARKED).min(share * allowed));
        !is_round_off && self.tighten(newton, mesh)
    }
}

/// The accuracy beyond which an eigenvalue gets no surer.
fn polished(system: &System) -> f64 {
    POLISHED.max(system.round_off())
}

#[derive(Default)]
pub struct Corrector {
    pub linear: Linear,
    pub newton: Newton,
    pub plan: Plan,
    /// The last equilibrium.
    pub settled: Settled,
    stability: Stability,
    slide: Slide,
}

impl Corrector {
    /// Starts a solve: from nothing, or from what the last one has left.
    pub fn begin(&mut self, is_warm: bool) {
        self.linear.begin();
        self.newton.noise = 0.0;
        if !is_warm {
            self.linear.forget();
            self.settled = Settled::default();
        }
    }

    /// How much the loads amplified errors at the last equilibrium, beyond a factor of 1. A bound says too little of that.
    fn amplification(&self) -> f64 {
        let Verdict { softest, is_bounded, .. } = self.settled.verdict;
        if softest > 0.0 && !is_bounded { softest.recip().min(LARGEST_AMPLIFICATION) - 1.0 } else { 0.0 }
    }

    fn targets(&self, system: &System, rough: Option<f64>) -> Targets {
        let share = SHARES[usize::from(system.goal == Goal::Shape)].map(|share| share * system.tolerance);
        let [newton, mesh] = match rough {
            None => share,
            Some(rough) if system.setting.model.is_smooth => {
                [rough.max(system.round_off()), ON_THE_WAY / (1.0 + self.amplification())]
            }
            Some(rough) => [rough.min(AT_CORNER), ON_THE_WAY],
        };
        let mut targets = Targets {
            newton,
            mesh,
            slide: rough.map_or(SLIDE_SHARE * system.tolerance, |_| f64::INFINITY).min(SLIDE_ON_THE_WAY),
            finest: FINEST * system.unloaded.outset.len() as f64,
            goal: rough.map_or(system.goal, |_| Goal::Tip),
            is_final: rough.is_none(),
            is_judged: false,
        };
        let polished = if self.settled.verdict.neutral > 0 { polished(system) } else { f64::INFINITY };
        // The error of a rough mesh is not symmetric, and would couple two neutral modes into a pair that pivots cannot count.
        let needs_mesh = targets.is_final || self.settled.verdict.neutral > 1;
        targets.tighten(polished, if needs_mesh { polished } else { f64::INFINITY });
        targets
    }

    /// Finds the equilibrium near the present state: to the tolerance, or else only to within `rough`.
    pub fn settle(&mut self, system: &mut System, rough: Option<f64>, seek: Seek) -> Step<Settled> {
        self.meet(system, self.targets(system, rough), seek)
    }

    /// The same on a path's mesh, to round-off, and along the soft modes too.
    pub fn polish(&mut self, system: &mut System, seek: Seek) -> Step<Settled> {
        self.meet(system, Targets { slide: 0.0, ..self.targets(system, Some(polished(system))) }, seek)
    }

    /// The negative eigenvalues of the present state, which need be no equilibrium.
    pub fn count_unstable(&mut self, system: &mut System) -> Step<usize> {
        self.linear.evaluate(system, EXACT)?;
        self.linear.factorise(system)?;
        Ok(self.linear.index + self.linear.null_space.modes().iter().filter(|mode| mode.eigenvalue < 0.0).count())
    }

    pub fn neutral_modes(&self) -> impl Iterator<Item = &SoftMode> {
        self.linear.null_space.modes().iter().filter(|mode| mode.eigenvalue.abs() <= self.settled.verdict.doubt)
    }

    /// Moves some way along every neutral mode, to an equal shape.
    pub fn wander(&mut self, system: &mut System, seek: Seek) -> Step<Settled> {
        system.set_out();
        for (k, mode) in self.neutral_modes().enumerate() {
            system.displace(WANDER / (1.0 + k as f64).sqrt() / system.space().size(mode.change()), mode.change());
        }
        self.settle(system, None, seek)
    }

    fn meet(&mut self, system: &mut System, mut targets: Targets, seek: Seek) -> Step<Settled> {
        let (mut first, mut known) = (None, None);
        self.newton.accuracy.is_final = targets.is_final;
        self.newton.accuracy.ripple = RIPPLE * if targets.is_final { system.tolerance } else { DEFAULT_TOLERANCE };
        self.slide.reset();
        for _ in 0..MAX_ROUNDS {
            let (latest, mesh_error) = self.converge(system, targets, seek, known.take())?;
            let (first, error) = (*first.get_or_insert(latest), latest.residual + mesh_error);
            let was_held = !self.linear.null_space.is_empty();
            let held_residual = if was_held { self.linear.null_space.measure(system) } else { 0.0 };
            let expected = (1.0 + self.amplification()).recip();
            let verdict = self.stability.judge(system, &mut self.linear, &mut self.newton.bound, error, expected)?;
            targets.is_judged = true;
            if self.resolve_modes(system, verdict)? {
                continue;
            } else if self.dispel_doubt(system, verdict, &mut targets) {
                known = Some(latest).filter(|_| !was_held);
                continue;
            }
            self.demand_stability(system, verdict, seek)?;
            // A mode that was held may have proved not to be soft, and is then yet to be solved for. It is still nearly
            // so, and magnifies what residual it has.
            let harmless = targets.newton * if targets.is_final { verdict.softest.min(1.0) } else { 1.0 };
            if was_held && self.linear.null_space.measure(system) > MARKED * harmless.max(held_residual) {
                continue;
            }
            let floor = Floor { null_space: &self.linear.null_space, verdict, error, climb: latest.first_step };
            if self.slide.step(system, floor, seek, targets.newton.max(targets.slide))? {
                continue;
            }
            if verdict.neutral > 0 && system.has_run_away() {
                return Err(StepFailure::Bottomless { is_shallow: false });
            }
            let error = (error + f64::EPSILON) / verdict.softest + self.slide.left;
            let falls_short = targets.is_final && error > system.tolerance && !latest.is_degenerate;
            let is_noisy = falls_short && self.newton.noise > SHARES[1][1] * system.tolerance * verdict.softest;
            if falls_short
                && !is_noisy
                && targets.allow_for(verdict.softest, system.tolerance, [latest.residual, mesh_error])
            {
                known = Some(latest);
                continue;
            } else if falls_short && !is_noisy && verdict.softest >= NEARLY_NEUTRAL {
                return Err(StepFailure::Inaccurate { error });
            }
            self.settled = Settled {
                first,
                verdict,
                clearance: system.keep_clear()?,
                error: error.max(system.curve.integration_error()),
                is_nearly_neutral: falls_short && !is_noisy,
                is_noisy,
                is_degenerate: latest.is_degenerate,
                has_fallen: self.slide.has_fallen,
            };
            return Ok(self.settled);
        }
        Err(if seek == Seek::Downhill { StepFailure::Bottomless { is_shallow: true } } else { StepFailure::Diverged })
    }

    /// Takes the `count` softest modes out of the last index, but for any that were neutral: their signs are round-off.
    pub fn leave_out_critical(&mut self, count: usize) {
        let mut soft: Vec<f64> = self.linear.null_space.modes().iter().map(|mode| mode.eigenvalue).collect();
        let verdict = &mut self.settled.verdict;
        soft.retain(|eigenvalue| eigenvalue.abs() > verdict.doubt);
        soft.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
        let critical = soft.iter().take(count).take_while(|eigenvalue| eigenvalue.abs() < CRITICAL);
        verdict.index = verdict.index.saturating_sub(critical.filter(|&&eigenvalue| eigenvalue < 0.0).count());
    }

    /// Whether its last attempt went downhill along a soft mode.
    pub fn has_slid(&self) -> bool {
        self.slide.has_fallen
    }

    /// Takes out elements that the last equilibrium on a path does not need.
    pub fn coarsen(&mut self, system: &mut System) {
        let can_spare = self.spare_elements(system);
        system.coarsen(can_spare);
    }

    /// The same for the knots that contacts have left behind.
    pub fn tidy(&mut self, system: &mut System) {
        if system.contact().is_some() {
            let can_spare = self.spare_elements(system);
            system.drop_knots(can_spare);
        }
    }

    fn spare_elements(&mut self, system: &System) -> impl Fn(usize) -> bool + use<'_> {
        let (target, accuracy) = (ON_THE_WAY / (1.0 + self.amplification()), &mut self.newton.accuracy);
        accuracy.estimate(&system.setting, &system.curve, Goal::Shape);
        let accuracy = &*accuracy;
        move |e| accuracy.can_spare(e, SPARED * target)
    }

    /// Corrects and refines, unless what is `known` of the present state will do. Returns the first correction, with the
    /// last residual, and the mesh's error.
    fn converge(
        &mut self,
        system: &mut System,
        targets: Targets,
        seek: Seek,
        known: Option<Convergence>,
    ) -> Step<(Convergence, f64)> {
        let (tolerance, mesh, amplification) =
            (targets.newton, Some((targets.mesh, targets.goal)), self.amplification());
        let demand = Demand {
            tolerance,
            seek,
            mesh,
            amplification,
            may_hold: !targets.is_judged,
            negligible: 0.0,
            // Down into a shallow minimum, the method may contract no faster than it does at a pitchfork.
            contraction: if seek == Seek::Downhill { [CONTRACTION[1]; 2] } else { CONTRACTION },
        };
        let mut first = match known.filter(|known| known.residual * known.gain <= tolerance) {
            Some(known) => known,
            None => self.newton.correct(system, &mut self.linear, demand, None)?,
        };
        let mut alignments = 0;
        loop {
            if system.status.is_astray {
                return Err(StepFailure::Diverged);
            }
            // Past a singularity the strain has corners, which are not worth resolving.
            system.keep_clear()?;
            system.rescale();
            if alignments < MAX_ALIGNMENTS && system.align_with_corners(targets.mesh) {
                alignments += 1;
            } else if !system.resolve_layers()? {
                let error = self.plan_mesh(system, targets);
                if !system.split(&self.plan)? {
                    return Ok((first, error));
                }
            }
            let Convergence { residual, gain, is_degenerate, .. } =
                self.newton.correct(system, &mut self.linear, demand, None)?;
            first = Convergence { residual, gain, is_degenerate, ..first };
        }
    }

    /// Plans the cuts that bring the mesh to its target, and resolve all else. Returns its present error.
    fn plan_mesh(&mut self, system: &System, targets: Targets) -> f64 {
        let (Newton { accuracy, noise, .. }, plan) = (&mut self.newton, &mut self.plan);
        let error = accuracy.estimate(&system.setting, &system.curve, targets.goal);
        // Where every new mesh costs a dear factorisation, one generous refinement is cheaper than two.
        let margin = if self.linear.is_stiff && error > targets.mesh { GENEROUS } else { 1.0 };
        accuracy.plan((margin * targets.mesh).max(*noise), plan);
        system.clearances().plan(plan);
        plan_compliance(system.hessian(), plan);
        system.plan_couplings(targets.mesh, false, plan);
        if targets.goal == Goal::Shape && *noise < system.tolerance {
            plan_values(system.hessian(), (margin * system.tolerance).max(FINEST_VALUES), plan);
        }
        // A force that is not resolved can make a fold, which only a descent would get past.
        if (targets.is_final || !system.is_conservative)
            && system.setting.model.terms.iter().any(|term| term.is_formula)
        {
            accuracy.plan_forces(system.hessian(), (FORCE_SHARE * targets.mesh).max(ROUND_OFF), plan);
        }
        error
    }

    /// A shape may be plain, as a ring is, and its modes not. Refines for those near zero, and says whether it had to.
    fn resolve_modes(&mut self, system: &mut System, verdict: Verdict) -> Step<bool> {
        let linear = &self.linear;
        if linear.null_space.is_empty() && (verdict.softest > NEAR_ZERO || verdict.is_bounded) {
            return Ok(false);
        }
        self.plan.clear(system.curve.elements.len());
        let softest = Some(linear.softest.mode.parts().1).filter(|_| linear.null_space.is_empty());
        for mode in linear.null_space.modes().iter().map(|mode| mode.change()).chain(softest) {
            plan_mode(system.hessian(), mode, MODE_RESOLUTION, &mut self.plan);
        }
        system.split(&self.plan)
    }

    /// Asks for the accuracy at which an eigenvalue can be told from zero, or else counts as neutral. Returns whether that
    /// is more than before.
    fn dispel_doubt(&self, system: &System, verdict: Verdict, targets: &mut Targets) -> bool {
        // On the way, a mode that a rough mesh shows to be as level as a polished one could is so by a symmetry.
        let is_level = |mode: &SoftMode| mode.unevenness(system) < doubt(system, polished(system));
        let level = if targets.is_final {
            0
        } else {
            self.linear.null_space.modes().iter().filter(|mode| is_level(mode)).count()
        };
        if verdict.neutral <= level && verdict.softest > verdict.doubt {
            return false;
        }
        let enough = if verdict.neutral > level { 0.0 } else { DOUBT_SHARE * verdict.softest / doubt(system, 1.0) };
        let enough = enough.max(polished(system));
        (!targets.is_final && targets.tighten(enough, f64::INFINITY)) || targets.tighten(enough, enough)
    }

    fn demand_stability(&self, system: &System, verdict: Verdict, seek: Seek) -> Step {
        let index = if seek == Seek::Downhill && !self.linear.null_space.is_empty() {
            self.linear.index
        } else {
            verdict.index
        };
        if index > 0 && system.is_conservative && seek != Seek::Any { Err(StepFailure::Unstable) } else { Ok(()) }
    }
}
