//! Tendons whose tension is not simply given: those that are pulled by a length, and those that have friction.
//!
//! A pulled tendon's tension at the base is one more unknown, the multiplier of its length. A table of unknowns keeps
//! these in its last rows; in a residual, those hold how far each length is from its target.

mod friction;
mod lengths;
mod pulls;

pub use friction::Sliding;
pub use lengths::HeldLengths;

use super::curve::Curve;
use super::setting::Setting;
use crate::numerics::complementarity::Complementarity;
use crate::numerics::gauss::mean;
use crate::numerics::table::Table;
use crate::terms::Site;
use crate::terms::tendon::{TENSION, Tendon, channel};
use lepage_expr::simd::{Lanes, SimdFloat};
use lepage_expr::vectorise;
use std::ops::Range;

/// In a descent, a pulled tendon is at least this compliant, relative to the rod that it bends.
const SOFTENED: f64 = 1e-3;

/// One tendon on one element.
pub struct Link {
    pub element: usize,
    pub tendon: usize,
    term: usize,
    coefficients: Range<usize>,
    /// `|w|` in the unloaded shape.
    at_rest: Lanes,
    /// The share of the tension at the base that friction leaves.
    share: Lanes,
}

/// A tendon as a whole.
#[derive(Clone, Copy, Default)]
pub struct Whole {
    /// At the base.
    pub tension: f64,
    pub length: f64,
    /// Its channel's length less the unloaded one.
    pub lengthening: f64,
    /// Its stretch for a unit of tension at the base.
    pub compliance: f64,
    /// The share of that tension that reaches its end.
    pub end_share: f64,
}

#[derive(Default)]
pub struct Tendons {
    /// In the order of their elements.
    links: Vec<Link>,
    /// For each link, `g = ∂|w|/∂ξ`.
    gradients: Table,
    /// For each link, `M⁻¹` times the momentum of a unit of tension at the base.
    yields: Table,
    pub wholes: Vec<Whole>,
    /// Whether friction acts, and for each element the errors that a corner of it may leave unseen: in the tension, and in
    /// its derivatives.
    pub slides: bool,
    pub unseen: Vec<[f64; 2]>,
    /// Which tendons are taut, and their next tensions, as the metric predicts them.
    pub choice: Complementarity,
    /// The choice's matrix without the tendons' own compliance.
    bare: Vec<f64>,
    /// Whether the last choice differed from the one before.
    pub has_switched: bool,
    was_taut: Vec<usize>,
    /// How far the choice would change the tensions, in the terms of a change of strain.
    pub unsettled: f64,
    /// While a descent is under way: each tendon's tension at its start, and the least compliance.
    softened: Vec<[f64; 2]>,
    work: Table,
}

impl Link {
    #[inline(always)]
    fn site<'a>(&self, setting: &Setting, curve: &'a Curve) -> Site<'a> {
        let site = curve.site(setting, self.element);
        Site { coefficients: &site.coefficients[self.coefficients.clone()], ..site }
    }
}

/// The unloaded strain among an element's coefficients, or its rate among their rates.
fn reference(setting: &Setting, piece: usize, coefficients: &[Lanes]) -> [Lanes; 6] {
    let mut strain = [Lanes::ZERO; 6];
    setting.hold(piece, 0b111111, coefficients, &mut strain);
    strain
}

impl Tendons {
    /// Measures the channels along a curve: of all tendons, or of those whose tension is not given.
    pub fn measure(&mut self, setting: &Setting, curve: &Curve, all: bool) {
        let (stated, n) = (setting.model.tendons(), setting.model.jet.n);
        self.wholes.clear();
        self.wholes.resize(stated.len(), Whole { end_share: 1.0, ..Whole::default() });
        self.links.clear();
        self.gradients.reset(curve.elements.len() * stated.len(), n);
        vectorise!(setting.isa, simd => for (e, element) in curve.elements.iter().enumerate() {
            let unloaded = reference(setting, element.piece, &curve.coefficients[e]);
            for (member, placed) in setting.terms(&setting.pieces[element.piece].spans) {
                let Some(tendon) = placed.tendon.filter(|&i| all || stated[i].is_driven()) else { continue };
                let (site, whole) = (member.site(curve.site(setting, e)), &mut self.wholes[tendon]);
                let (stretch, w) = (Tendon::stretch_with(simd, site, &mut self.gradients[self.links.len()]), channel(simd, &unloaded, site.coefficients));
                let mut link = Link { element: e, tendon, term: member.term, coefficients: member.coefficients.clone(), at_rest: Lanes::ZERO, share: Lanes::splat(1.0) };
                link.at_rest.store(w.dot(w).sqrt());
                whole.length += element.h() * mean(stretch);
                whole.lengthening += element.h() * mean(stretch - link.at_rest.load(simd));
                self.links.push(link);
            }
        });
        self.rub(setting, curve);
        vectorise!(setting.isa, simd => for link in &self.links {
            self.wholes[link.tendon].compliance += curve.elements[link.element].h() * mean(link.share.load(simd) * link.at_rest.load(simd));
        });
        for (number, (whole, stated)) in self.wholes.iter_mut().zip(stated).enumerate() {
            whole.compliance =
                setting.uniform[stated.compliance] * (whole.compliance + setting.uniform[stated.lead_length]);
            whole.tension = match stated.pull {
                Some(_) => curve.tension(setting, &curve.strain, number),
                None => setting.uniform[stated.tension],
            };
        }
    }

    /// How much longer a pulled tendon's channel is than its pull allows, before the tendon stretches.
    fn gap(&self, setting: &Setting, tendon: usize) -> Option<f64> {
        Some(self.wholes[tendon].lengthening + setting.load * setting.uniform[setting.model.tendons()[tendon].pull?])
    }

    /// How fast a tendon that has neither tension nor slack is pulled, if the uniform numbers have these `rates`.
    pub fn tightening(&self, setting: &Setting, rates: &[f64]) -> Option<f64> {
        let any_pulled = if setting.model.tension_rows > 0 { setting.model.tendons() } else { &[] };
        any_pulled.iter().enumerate().find_map(|(tendon, stated)| {
            let rate = Some(rates[stated.pull?]).filter(|&rate| rate > 0.0 && !self.taut().contains(&tendon))?;
            (self.gap(setting, tendon)?.abs() <= 1e-14 * setting.length).then_some(rate)
        })
    }

    /// Writes the tensions into a curve's coefficients. Returns what the pulls add to the energy.
    pub fn drive(&mut self, setting: &Setting, curve: &mut Curve) -> f64 {
        self.measure(setting, curve, false);
        let mut energy = 0.0;
        for number in 0..self.wholes.len() {
            let Some(mut gap) = self.gap(setting, number) else { continue };
            let whole = &mut self.wholes[number];
            if let Some(&[anchor, least]) = self.softened.get(number) {
                gap += anchor * (least - whole.compliance).max(0.0);
                whole.compliance = whole.compliance.max(least);
                whole.tension = (gap / whole.compliance).max(0.0);
                let place = curve.tension_place(setting, number);
                *curve.strain.number_mut(place) = whole.tension;
            }
            energy += whole.tension * (gap - whole.length - 0.5 * whole.compliance * whole.tension);
        }
        for link in &self.links {
            let tension = self.wholes[link.tendon].tension;
            curve.coefficients[link.element][link.coefficients.start + TENSION] =
                Lanes(link.share.0.map(|share| share * tension));
        }
        energy
    }

    /// For a descent: makes the tensions functions of the shape, by springs that agree with the present state.
    pub fn soften(&mut self) {
        let size = self.wholes.len();
        let least = |i: usize| (SOFTENED * self.bare[i * size + i]).max(f64::MIN_POSITIVE);
        self.softened.clear();
        self.softened.extend((0..size).map(|i| [self.wholes[i].tension.max(0.0), least(i)]));
    }

    pub fn harden(&mut self) {
        self.softened.clear();
    }
}
