//! The slowest small motions about an equilibrium: `(H + λ C + λ² N) x = 0`.
//!
//! `H + σ C + σ² N` is the operator of an implicit step of length `1/σ`, so the direct solver factorises it. Without `C`, and with a
//! symmetric `H`, the negative pivots of `H − ω² N` count the frequencies below `ω`, which shows that none has been missed.

use super::moving::{Moving, Products};
use crate::discrete::accuracy::plan_mode;
use crate::discrete::coordinates::Past;
use crate::discrete::unknowns::Unknowns;
use crate::failure::{Step, StepFailure};
use crate::linear::Operator;
use crate::linear::quadratic::{Quadratic, Root};
use crate::linear::subspace::{Mode, Subspace};
use crate::numerics::eigen::Number;
use crate::thresholds::linear::SHIFT;
use crate::thresholds::newton::EXACT;
use crate::thresholds::vibration::*;

impl Moving {
    /// The `count` slowest roots, on a mesh that resolves them; fewer, if its masses have no more freedoms.
    pub fn roots(&mut self, count: usize) -> Step<Vec<Root>> {
        let mut shift = SHIFT_SHARE * self.typical_mode()?.0 / self.system.setting.model.structure.depth.powi(2);
        let resolution = RESOLUTION * self.system.tolerance.sqrt();
        self.system.set_out();
        loop {
            let (modes, negative) = self.undamped(count, &mut shift)?;
            let is_plain = self.system.is_conservative && !self.is_damped();
            let mut changes: Vec<&Unknowns> = modes.iter().take(count).map(|own| &own.change).collect();
            let mut roots = Vec::new();
            // The finer method is worth its cost only on a mesh that resolves the plainer modes.
            if !self.plan(count, &changes, resolution) && !is_plain {
                roots = self.refine_roots(count, shift, &modes)?;
                changes = roots.iter().flat_map(|own| &own.change).collect();
                self.plan(0, &changes, resolution);
            }
            if self.system.split(&self.corrector.plan)? {
                self.settle()?;
                continue;
            } else if is_plain {
                self.check_count(&modes[..count.min(modes.len())], shift, negative)?;
                roots = modes.into_iter().take(count).map(|own| self.root_of(own, shift)).collect();
            }
            self.system.setting.resisting = [0.0; 2];
            self.system.evaluate(EXACT)?;
            for root in &mut roots {
                self.round(root);
                self.unshift(root);
            }
            return Ok(roots);
        }
    }

    pub fn is_damped(&self) -> bool {
        let mut x = Unknowns::default();
        self.system.seed(None, 0, &mut x);
        self.system.space().dot(&x, &Products::default().of(&self.system, [1.0, 0.0], &x)) > 0.0
    }

    /// Factorises `H + a C + b N`, with the contacts that press kept closed, and returns its index.
    fn factorise(&mut self, weights: [f64; 2]) -> Step<usize> {
        let (system, mut past) = (&mut self.system, Box::<Past>::default());
        past.position.read(&system.setting, &system.curve);
        past.velocity.zero(&system.setting, &system.curve.elements);
        (system.past, system.setting.resisting) = (Some(past), weights);
        system.recall_past();
        system.evaluate(EXACT)?;
        system.past = None;
        self.corrector.linear.direct.factorise_keeping(system, SHIFT[1], true).ok_or(StepFailure::Undefined)
    }

    /// Modes of `H x = ω² N x`, with `ω² + σ²` as their eigenvalues, and the index of the factors. `σ` is raised beyond any growth.
    fn undamped(&mut self, count: usize, shift: &mut f64) -> Step<(Vec<Mode>, usize)> {
        let mut negative = self.factorise([0.0, shift.powi(2)])?;
        let is_unstable = self.corrector.settled.verdict.index > 0 && self.system.is_conservative;
        // One raise more keeps the fastest growth from being next to a pole.
        for _ in (0..MAX_RAISES).take_while(|_| is_unstable) {
            *shift *= RAISE;
            if std::mem::replace(&mut negative, self.factorise([0.0, shift.powi(2)])?) == 0 {
                break;
            }
        }
        let is_plain = self.system.is_conservative && !self.is_damped();
        let (count, accuracy) = if is_plain { (count, ACCURACY) } else { (count + GUARDS, ROUGH_ACCURACY) };
        let (system, direct, mut products) = (&self.system, &mut self.corrector.linear.direct, Products::default());
        let (weigh, solve) = (&mut |x: &_| products.of(system, [0.0, 1.0], x), &mut |right: &_, x: &mut _| {
            direct.solve(system, right, x)
        });
        let (space, mut seeds) = (system.space(), system.seeds(Subspace::starts_for(count)));
        let first = seeds.len() - Subspace::starts_for(count);
        seeds[first..].iter_mut().zip(&mut self.modes).for_each(|(seed, mode)| seed.clone_from(mode.on(space)));
        let modes = Subspace { space, unit: 0.0, weigh, solve }.nearest(count, &seeds, accuracy);
        self.modes.resize_with(modes.len(), Default::default);
        self.modes.iter_mut().zip(&modes).for_each(|(kept, own)| kept.renew(space.elements).clone_from(&own.change));
        Ok((modes, negative))
    }

    /// The roots with damping, or without symmetry.
    fn refine_roots(&mut self, count: usize, shift: f64, modes: &[Mode]) -> Step<Vec<Root>> {
        let is_damped = self.is_damped();
        if is_damped {
            self.factorise([shift, shift * shift])?;
        }
        let (system, direct, mut products) = (&self.system, &mut self.corrector.linear.direct, Products::default());
        let loads = modes.iter().map(|own| products.of(system, [0.0, 1.0], &own.change)).collect();
        let resist = &mut |weights, x: &_| products.of(system, weights, x);
        let solve = &mut |right: &_, x: &mut _| direct.solve(system, right, x);
        let accuracy = RESIDUAL[usize::from(system.is_conservative)];
        Quadratic { space: system.space(), shift, resist, solve, is_damped }
            .slowest(count, loads, accuracy)
            .ok_or(StepFailure::Diverged)
    }

    /// Plans the cuts that some modes need, or that give the mesh room for `count` of them. Returns whether there are any.
    fn plan(&mut self, count: usize, changes: &[&Unknowns], resolution: f64) -> bool {
        let (system, plan) = (&self.system, &mut self.corrector.plan);
        let (elements, largest) =
            (system.curve.elements.len(), changes.iter().map(|own| system.space().size(own)).fold(0.0, f64::max));
        plan.clear(elements);
        (0..elements).filter(|_| changes.len() < count && elements < count).for_each(|e| plan.cut(e, 2));
        for change in changes {
            // The imaginary part of a mode may be only round-off.
            let share = if count == 0 { (largest / system.space().size(change)).min(f64::MAX) } else { 1.0 };
            plan_mode(system.hessian(), change, share * resolution, plan);
        }
        plan.cuts_any()
    }

    /// Fails if the pivots count more modes below the last of these than there are among them.
    fn check_count(&mut self, modes: &[Mode], shift: f64, negative: usize) -> Step {
        let Some(last) = modes.last() else { return Ok(()) };
        let below = |share: f64| (1.0 - share * APART) * last.eigenvalue;
        let found = modes.iter().filter(|own| own.eigenvalue < below(0.5)).count();
        let counted = self.factorise([0.0, shift * shift - below(1.0)])?;
        if counted <= found + negative { Ok(()) } else { Err(StepFailure::Diverged) }
    }

    fn root_of(&self, Mode { eigenvalue, change }: Mode, shift: f64) -> Root {
        let (square, mut none) = (eigenvalue - shift * shift, Unknowns::default());
        self.system.space().zero(&mut none);
        Root { value: Number::new((-square).max(0.0).sqrt(), square.max(0.0).sqrt()), change: [change, none] }
    }

    /// Takes out the stiffness that the shift of the factors has lent a mode: with `x` held, its root solves a quadratic.
    fn unshift(&self, Root { value, change }: &mut Root) {
        let (system, space, mut stiff) = (&self.system, self.system.space(), Unknowns::default());
        let [mut lent, mut damping, mut mass] = [0.0; 3];
        for part in change.iter().filter(|own| space.size(own) > 0.0) {
            system.hessian().metric(part, &mut stiff);
            lent += SHIFT[1] * space.dot(part, &stiff);
            damping += space.dot(part, &Products::default().of(system, [1.0, 0.0], part));
            mass += space.dot(part, &Products::default().of(system, [0.0, 1.0], part));
        }
        let slope = 2.0 * *value * mass + damping;
        let moved = 2.0 * lent / (slope * (1.0 + (1.0 + 4.0 * mass * lent / (slope * slope)).sqrt()));
        // What is exactly zero has been made so.
        if moved.is_finite() && *value != Number::ZERO {
            *value += Number::new(moved.re * f64::from(value.re != 0.0), moved.im * f64::from(value.im != 0.0));
        }
    }

    /// Makes zero what cannot be told from it: the root of a neutral mode, and the growth that no damping can have caused.
    fn round(&self, Root { value, change: [change, _] }: &mut Root) {
        let (system, space, verdict) = (&self.system, self.system.space(), self.corrector.settled.verdict);
        let (mut stiff, resisted) =
            (Unknowns::default(), |weights| space.dot(change, &Products::default().of(system, weights, change)));
        system.hessian().metric(change, &mut stiff);
        let (stiffness, size) =
            ((*value * (*value * resisted([0.0, 1.0]) + resisted([1.0, 0.0]))).norm(), value.norm());
        let least_growth = if system.is_conservative || self.is_damped() { NOISE } else { GROWING };
        *value = match verdict.neutral > 0
            && stiffness <= (verdict.doubt + NEUTRAL * SHIFT[1]) * space.dot(change, &stiff)
        {
            true => Number::ZERO,
            false => Number::new(
                if value.re.abs() > least_growth * size { value.re } else { 0.0 },
                if value.im.abs() > GROWING * size { value.im.abs() } else { 0.0 },
            ),
        };
    }
}
