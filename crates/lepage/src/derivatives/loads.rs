//! Loads on any number of sections, and the right side that they make together in one sweep.

use crate::discrete::curve::Curve;
use crate::discrete::hessian::Hessian;
use crate::discrete::inequality::Section;
use crate::discrete::setting::Numbers;
use crate::discrete::unknowns::Unknowns;
use crate::numerics::gauss::WEIGHTS;
use crate::numerics::table::{Table, pairwise};
use lepage_expr::simd::Lanes;

#[derive(Default)]
pub struct Loads {
    /// Per length at the nodes, and at the end of each element.
    spread: Table,
    ends: Table<f64>,
    /// The gradient of their work.
    pub right: Unknowns,
}

impl Loads {
    pub fn clear(&mut self, hessian: Hessian) {
        self.spread.reset(hessian.count(), hessian.n());
        self.ends.reset(hessian.count(), hessian.n());
        hessian.space().zero(&mut self.right);
    }

    /// Adds loads that work on some directions of a section's motion.
    pub fn on_section(&mut self, curve: &Curve, section: &Section, loads: impl Iterator<Item = (usize, f64)>) {
        for (i, load) in loads.filter(|own| own.1 != 0.0) {
            self.ends[section.element][i] += load * section.stencil.end;
            // A body has no nodes.
            if !curve.elements[section.element].is_seam() {
                let sum = &mut self.spread[section.element][i];
                *sum = pairwise(sum, &section.spread(curve, load), |a, b| a + b);
            }
        }
    }

    /// The same for the end of a piece.
    pub fn on_end(&mut self, curve: &Curve, piece: usize, load: &[f64]) {
        let sums = curve.knot_of(piece).checked_sub(1).map_or(&mut self.right.base[..], |e| &mut self.ends[e]);
        sums.iter_mut().zip(load).for_each(|(sum, own)| *sum += own);
    }

    /// Adds one that works on a strain, which these weights interpolate on an element.
    pub fn on_strain(&mut self, curve: &Curve, (e, weights): (usize, &Lanes), i: usize, load: f64) {
        let (sum, scale) = (&mut self.right.strain[e][i], load / curve.elements[e].h());
        *sum = pairwise(sum, &pairwise(weights, &WEIGHTS, |own, whole| scale * own / whole), |a, b| a + b);
    }

    /// Carries those on the sections to the bases, which completes the right side.
    pub fn transmit(&mut self, hessian @ Hessian { setting, curve, .. }: Hessian) {
        let (n, Self { spread, ends, right }) = (hessian.n(), self);
        let (mut carry, mut momentum) = (Numbers::from_iter(std::iter::repeat_n(0.0, n)), vec![Lanes::ZERO; n]);
        for (e, element) in curve.elements.iter().enumerate().rev() {
            carry.iter_mut().zip(&ends[e]).for_each(|(sum, own)| *sum -= own);
            for factor in setting.model.factors.iter().filter(|_| !element.is_seam()) {
                let (own, arc) = (|| factor.strain.clone(), curve.arc(setting, e, factor));
                let out = &mut right.strain[e][own()];
                factor.kinematics.transmit(arc, &spread[e][own()], &mut carry[own()], &mut momentum[own()], out);
            }
            if e == 0 || element.is_seam() {
                let base = right.base.iter_mut().skip(setting.pieces[element.piece].part * n);
                base.zip(&mut carry).for_each(|(sum, own)| *sum -= std::mem::take(own));
            }
        }
    }
}
