//! One point of a path: Newton's method, a mesh fine enough, and the verdict.

use super::Setback;
use super::accuracy::{Accuracy, Goal};
use super::clearance::Clearance;
use super::engine::Engine;
use super::newton::Corrected;
use super::stability::{NEUTRAL, Verdict};

/// The accuracy of the mesh on the way to the end of a path.
pub const ON_THE_WAY: f64 = 1e-4;
/// The accuracy at which an eigenvalue that still cannot be told from zero counts as neutral.
const POLISHED: f64 = 1e-10;
/// A mode this soft is reported as nearly neutral if round-off along it keeps the shape from the tolerance.
const NEARLY_NEUTRAL: f64 = 1e-5;
/// Nothing is gained by asking for less than this.
const FINEST: f64 = 2e-15;
/// Knots reach their corners quadratically, so that more moves than this only follow round-off.
const MAX_ALIGNMENTS: usize = 12;

#[derive(Clone, Copy, Debug)]
pub struct Settled {
    pub corrected: Corrected,
    pub verdict: Verdict,
    pub clearance: Option<Clearance>,
}

impl Engine {
    /// Sets the parts that bring the mesh's `error` down to `mesh`, and resolve all else. Returns whether any is split.
    fn plan(&mut self, error: f64, mesh: f64, is_end: bool, goal: Goal) -> bool {
        // Where every new mesh costs a dear factorisation, one generous refinement is cheaper than two.
        let margin = if self.findings.is_stiff && error > mesh { 0.05 } else { 1.0 };
        let mut must_split = self.accuracy.plan(margin * mesh, &mut self.parts) | self.plan_clearance();
        let Self { setting, curve, balance, parts, .. } = self;
        for (parts, [unseen, _]) in parts.iter_mut().zip(&balance.tendons.unseen) {
            if *unseen > 0.5 * mesh.max(1e-13) {
                (*parts, must_split) = ((*parts).max(2), true);
            }
        }
        if goal == Goal::Shape {
            must_split |= Accuracy::plan_values(setting, curve, balance, (margin * self.tolerance).max(1e-11), parts);
        }
        if is_end && setting.model.terms.iter().any(|term| term.is_formula) {
            must_split |= self.accuracy.plan_forces(setting, curve, balance, (0.2 * mesh).max(1e-13), parts);
        }
        must_split
    }

    /// Corrects and refines. Returns the first correction, with the last residual and the mesh's error.
    fn converge(
        &mut self,
        newton: f64,
        mesh: f64,
        is_end: bool,
        corrected: Option<Corrected>,
    ) -> Result<(Corrected, f64), Setback> {
        let goal = if is_end { self.goal } else { Goal::Tip };
        let mut first = match corrected.filter(|corrected| corrected.residual * corrected.gain <= newton) {
            Some(corrected) => Corrected { factors: None, ..corrected },
            None => self.correct(newton, Some((mesh, goal)))?,
        };
        let mut alignments = 0;
        loop {
            if self.balance.reaction.overturn > 0.0 {
                return Err(Setback::Diverged);
            }
            // Past a singularity the strain has corners, which are not worth resolving.
            self.keep_clear()?;
            self.setting.rescale(self.curve.knots.cells());
            if self.balance.tendons.slides && alignments < MAX_ALIGNMENTS && self.align_with_corners(mesh.max(1e-12)) {
                alignments += 1;
            } else {
                let error = self.accuracy.estimate(&self.setting, &self.curve, goal);
                if !self.plan(error, mesh, is_end, goal) {
                    return Ok((first, error));
                }
                self.split()?;
            }
            let again = self.correct(newton, Some((mesh, goal)))?;
            (first.residual, first.gain, first.factors) = (again.residual, again.gain, again.factors);
        }
    }

    /// Finds the equilibrium near the present strain: to the tolerance at the end of a path, else to within `rough`.
    pub fn settle(&mut self, rough: Option<f64>) -> Result<Settled, Setback> {
        let is_end = rough.is_none();
        let (mut newton, mut mesh) = match (rough, self.goal) {
            // A residual that is left at a corner of the energy would pass for a feature of the strain.
            (Some(rough), _) if !self.setting.model.is_smooth => (rough.min(1e-8), ON_THE_WAY),
            (Some(rough), _) => (rough, ON_THE_WAY / (1.0 + self.findings.amplification)),
            (None, Goal::Tip) => (0.2 * self.tolerance, 0.5 * self.tolerance),
            (None, Goal::Shape) => (1e-3 * self.tolerance, 0.25 * self.tolerance),
        };
        let (mut corrected, mut known) = (None, None);
        let mut may_follow_valley = self.setting.model.bordered && !self.accepts_unstable;
        loop {
            let (latest, mesh_error) = self.converge(newton.max(FINEST), mesh.max(FINEST), is_end, corrected)?;
            let first = *known.get_or_insert(latest);
            corrected = Some(latest);
            let error = latest.residual + mesh_error;
            let is_held = self.setting.model.bordered;
            let verdict = self.judge(error, is_end || is_held, latest.factors);
            // The shape may be plain, as a ring is, and its modes not.
            if is_held
                && !matches!(verdict, Verdict::Stable { softest: 1e-4.. } | Verdict::Unjudged { .. })
                && self.plan_soft_mode()
            {
                self.split()?;
                (corrected, self.findings.neutral) = (None, true);
                continue;
            }
            let softest = match verdict {
                Verdict::Unstable { .. } if !self.accepts_unstable => return Err(Setback::Unstable),
                // Only at this accuracy are the neutral modes told from the unstable ones.
                Verdict::Unstable { .. } if newton.max(mesh) > POLISHED => {
                    (newton, mesh) = (newton.min(POLISHED), mesh.min(POLISHED));
                    continue;
                }
                Verdict::Unstable { .. } => latest.gain.recip(),
                Verdict::Marginal if newton.max(mesh) > POLISHED => {
                    (newton, mesh, self.findings.neutral) = (newton.min(POLISHED), mesh.min(POLISHED), true);
                    continue;
                }
                // A force that Newton's damped steps have left along the mode shows that it is not quite level.
                Verdict::Marginal if latest.residual > 0.1 * NEUTRAL && std::mem::take(&mut may_follow_valley) => {
                    self.follow_valley()?;
                    corrected = None;
                    continue;
                }
                Verdict::Marginal => latest.gain.recip(),
                // Without an energy there is no verdict to polish for, so a neutral mode is taken as it comes.
                Verdict::Unjudged { softest, .. } if self.setting.model.bordered && softest < 1e-7 => {
                    latest.gain.recip()
                }
                Verdict::Stable { softest } | Verdict::Unjudged { softest, .. } => softest,
            };
            self.findings.index = if let Verdict::Unstable { index } = verdict { index } else { 0 };
            let is_soft = is_held
                && !is_end
                && matches!(verdict, Verdict::Stable { softest: ..1e-5 } | Verdict::Unjudged { softest: ..1e-5, .. });
            self.findings.neutral =
                is_soft || verdict == Verdict::Marginal || (self.findings.index > 0 && self.count_neutral() > 0);
            self.findings.error = (error + f64::EPSILON) / softest;
            let is_finest = newton.max(mesh) <= FINEST;
            // A finer mesh does not help once round-off keeps Newton's method from its target.
            let is_round_off = newton < 1e-13 && latest.residual > mesh_error.max(self.tolerance * softest);
            self.findings.nearly_neutral =
                (is_finest || is_round_off) && softest < NEARLY_NEUTRAL && self.findings.error > self.tolerance;
            if !is_end
                || self.findings.error <= self.tolerance
                || self.findings.nearly_neutral
                || self.findings.is_opposed
            {
                self.findings.amplification = (softest.recip() - 1.0).min(1e9);
                return Ok(Settled { corrected: first, verdict, clearance: self.keep_clear()? });
            }
            if is_finest {
                return Err(Setback::Inaccurate);
            }
            let allowed = self.tolerance * softest;
            (newton, mesh) = ((0.1 * allowed).min(0.5 * newton), (0.8 * allowed).min(0.5 * mesh));
        }
    }
}
