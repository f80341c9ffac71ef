//! The multipliers of the couplings and of the pointwise constraints, and the penalties that can stand in for them.

use super::System;
use crate::coupling::{Context, Hold};
use crate::discrete::hessian::Hessian;
use crate::discrete::touch;
use crate::discrete::unknowns::Unknowns;
use crate::numerics::gauss::{WEIGHTS, weighted};
use crate::numerics::table::{packed, pairwise};
use crate::thresholds::descent::{CONSTRAINT_WEIGHT, POINTWISE_PENALTY, WEIGHING_ACCURACY};
use lepage_expr::simd::Lanes;

impl System {
    /// Whether the shape must meet equations that are not penalties.
    pub fn is_constrained(&self) -> bool {
        self.has_pointwise_equations() || self.couplings.iter().any(|coupling| coupling.has_equations())
    }

    /// Whether some of those hold all along it.
    pub fn has_pointwise_equations(&self) -> bool {
        self.setting.frozen == 0 && !self.setting.penalties.is_empty()
    }

    /// Gives each pointwise constraint's square a stiffness well above that of the softest strain. Every step violates a
    /// constraint at second order, which a stiffer square would turn into false forces.
    pub(super) fn weigh_constraints(&mut self) {
        if self.setting.penalties.is_empty() {
            return;
        }
        self.setting.penalties.fill(0.0);
        // An energy that is undefined here is reported by the next evaluation.
        let count = if self.evaluate(WEIGHING_ACCURACY).is_ok() { self.curve.elements.len() } else { 0 };
        let (Self { setting, linearisation, .. }, multipliers) = (&*self, self.setting.model.multipliers.clone());
        let sizes = |size: &dyn Fn(&[Lanes], usize) -> f64, i: usize| {
            let on_element = |e: usize| size(&linearisation.jets[e][setting.model.jet.p()..], i);
            (0..count).map(on_element).fold(0.0, f64::max) / setting.per_unit[i].powi(2)
        };
        let strains = |size: &dyn Fn(&[Lanes], usize) -> f64, choose: fn(f64, f64) -> f64| {
            (0..multipliers.start).map(|i| sizes(size, i)).filter(|x| x.is_normal()).reduce(choose).unwrap_or(1.0)
        };
        let stiffness = CONSTRAINT_WEIGHT * strains(&|p, i| p[packed(i, i)].0[0].abs(), f64::min);
        let weights: crate::discrete::setting::Numbers =
            multipliers.clone().map(|k| stiffness / strains(&|p, i| p[packed(k, i)].0[0].powi(2), f64::max)).collect();
        weights.as_slice().clone_into(&mut self.weights);
        self.setting.penalties.copy_from_slice(&weights);
    }

    /// Changes how the multipliers are held, at a state that has been evaluated. A penalty is in units of energy.
    pub fn hold(&mut self, hold: Hold) {
        self.is_penalised = matches!(hold, Hold::Penalty(_));
        let Self { setting, curve, linearisation, channels, couplings, weights, .. } = self;
        let (frozen, strength) = match hold {
            Hold::Penalty(strength) => (setting.model.multiplier_mask(), POINTWISE_PENALTY * strength),
            _ => (0, 1.0),
        };
        setting.frozen = frozen;
        setting.penalties.iter_mut().zip(weights).for_each(|(penalty, weight)| *penalty = strength * *weight);
        let on = Context { hessian: Hessian { setting, curve, linearisation }, channels };
        couplings.iter_mut().for_each(|coupling| coupling.hold(on, hold));
    }

    /// Moves the multipliers by what the penalties carry.
    pub fn update_multipliers(&mut self) {
        let Self { setting, curve, linearisation, couplings, .. } = self;
        for e in 0..curve.elements.len() {
            for (i, penalty) in setting.model.multipliers.clone().zip(&setting.penalties) {
                let multiplier = &mut curve.unknowns.strain[e][i];
                *multiplier = pairwise(multiplier, &linearisation.residual.strain[e][i], |own, c| own + penalty * c);
            }
        }
        couplings.iter().for_each(|coupling| coupling.update_multipliers(&mut curve.unknowns));
    }

    /// How far the equations are from being met, in radians or lengths.
    pub fn infeasibility(&self) -> f64 {
        let (Self { setting, curve, linearisation, .. }, multipliers) = (self, self.setting.model.multipliers.clone());
        let on_element = |e: usize, i: usize| {
            let p = &linearisation.jets[e][setting.model.jet.p()..];
            let slopes = (0..multipliers.start).map(|j| (p[packed(i, j)].0[0] / setting.per_unit[j]).abs());
            let missed = weighted(&WEIGHTS, &Lanes(linearisation.residual.strain[e][i].0.map(f64::abs)));
            curve.elements[e].h() * missed / slopes.fold(f64::MIN_POSITIVE.sqrt(), f64::max)
        };
        let pointwise = (0..curve.elements.len()).flat_map(|e| multipliers.clone().map(move |i| on_element(e, i)));
        pointwise.sum::<f64>() + self.status.infeasibility
    }

    /// The same for those that are no penalties.
    pub fn unmet(&self) -> f64 {
        if self.is_penalised { self.status.overlap } else { self.infeasibility() }
    }

    /// Keeps the entries that belong to the multipliers of those equations if `dual`, or else those of the shape.
    pub fn keep(&self, x: &mut Unknowns, dual: bool) {
        let model = &*self.setting.model;
        for row in x.strain.cells_mut().chunks_exact_mut(model.jet.n) {
            row[if dual { 0..model.multipliers.start } else { model.multipliers.clone() }].fill(Lanes::ZERO);
        }
        x.border[if dual { model.tensions.start } else { 0 }..].fill(0.0);
        x.base.iter_mut().for_each(|motion| *motion *= f64::from(!dual));
        x.touches.chunks_exact_mut(touch::WIDTH).filter(|_| !dual).for_each(|own| own[..touch::LINES].fill(0.0));
    }
}
