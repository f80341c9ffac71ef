//! One sweep backwards through the formulas of the data, which gives a slope in every parameter that changes only data.

use crate::discrete::curve::Curve;
use crate::discrete::hessian::Motion;
use crate::discrete::setting::{Member, Setting};
use crate::discrete::unknowns::Unknowns;
use crate::model::Placed;
use crate::numerics::gauss::{WEIGHTS, nodes_of};
use crate::numerics::small::zeros;
use crate::numerics::table::{Table, pairwise, splat};
use crate::terms::{Jet, Site};
use lepage_expr::Reverse;
use lepage_expr::simd::{LANES, Lanes};

/// What is summed over a curve, whose unknowns stay as they are.
#[derive(Clone, Copy)]
pub enum Summand<'a> {
    /// The work of the residual on a change, which causes this motion.
    Work(&'a Unknowns, &'a Motion),
    /// The energy. If the strains follow their references, this is its gradient in them.
    Energy(Option<&'a Table>),
}

#[derive(Default)]
pub struct Data {
    /// Those of the sum in the uniform numbers.
    slopes: Vec<f64>,
    /// What the energy, the momentum and the force of a term are multiplied by, in the places that a jet has them.
    dual: Vec<Lanes>,
    /// The same for its reference strains.
    of_references: Vec<Lanes>,
    jet: Vec<Lanes>,
    unit: Vec<Lanes>,
    weights: Vec<Lanes>,
    room: Vec<[Lanes; 2]>,
    of_fields: Reverse<LANES>,
    of_uniform: Reverse<1>,
}

impl Data {
    pub fn clear(&mut self, setting: &Setting) {
        zeros(&mut self.slopes, setting.uniform.len());
    }

    fn add_term(&mut self, setting: &Setting, (member, placed): (&Member, &Placed), site: Site, s: &Lanes) {
        if placed.varied.is_empty() {
            return;
        }
        [&mut self.unit, &mut self.weights].into_iter().for_each(|own| zeros(own, placed.coefficients.len()));
        for &k in &placed.varied {
            zeros(&mut self.jet, setting.model.jet_width());
            self.unit[k] = Lanes::splat(1.0);
            placed.term.add_rates(member.site(site), &self.unit, setting.weight(placed), &mut self.jet, &mut self.room);
            self.unit[k] = Lanes::ZERO;
            let works = self.dual.iter().zip(&self.jet).filter(|own| *own.0 != Lanes::ZERO);
            let own = placed.references.clone().nth(k).and_then(|i| self.of_references.get(i).copied());
            self.weights[k] = works.fold(own.unwrap_or_default(), |sum, (a, b)| {
                pairwise(&sum, &pairwise(a, b, |a, b| a * b), |a, b| a + b)
            });
        }
        placed.coefficients.pull_back(&setting.uniform, s, &self.weights, &mut self.of_fields, &mut self.slopes);
    }

    /// Adds a multiple of a summand.
    pub fn add(&mut self, setting: &Setting, curve: &Curve, factor: f64, summand: Summand) {
        let (jet, mut room) = (setting.model.jet, Vec::new());
        for (e, element) in curve.elements.iter().enumerate().filter(|own| !own.1.is_seam()) {
            let weigh = |own: &Lanes| pairwise(own, &WEIGHTS, |own, weight| own * weight * (factor * element.h()));
            zeros(&mut self.dual, jet.p());
            self.of_references.clear();
            match summand {
                Summand::Work(change, motion) => {
                    let both = change.strain[e].iter().chain(&motion.zeta[e]);
                    self.dual[Jet::MOMENTUM..].iter_mut().zip(both).for_each(|(dual, own)| *dual = weigh(own));
                }
                Summand::Energy(gradient) => {
                    self.dual[Jet::ENERGY] = weigh(&Lanes::splat(1.0));
                    self.of_references.extend(gradient.iter().flat_map(|own| &own[e]).map(weigh));
                }
            }
            let (site, s) = (curve.whole_site(setting, e, &mut room), nodes_of(element.start, element.h()));
            setting.terms(&setting.pieces[element.piece].spans).for_each(|term| self.add_term(setting, term, site, &s));
        }
        self.of_references.clear();
        for (number, piece) in setting.pieces.iter().enumerate().filter(|own| !own.1.points.is_empty()) {
            zeros(&mut self.dual, jet.p());
            let knot = curve.knot_of(number);
            match summand {
                Summand::Work(change, _) if knot == 0 && change.base.is_empty() => {}
                Summand::Work(change, motion) => {
                    let pairs = self.dual[jet.force()..].iter_mut().zip(motion.at_end_of(curve, number, &change.base));
                    pairs.for_each(|(dual, own)| dual.0[0] = factor * own);
                }
                Summand::Energy(_) => self.dual[Jet::ENERGY].0[0] = factor,
            }
            zeros(&mut room, setting.model.width);
            splat(&curve.knots[knot], &mut room);
            let site = setting.site(&[], &room, &setting.point_coefficients[number]);
            setting.terms(&piece.points).for_each(|term| self.add_term(setting, term, site, &Lanes::splat(piece.end)));
        }
    }

    /// The slope of all that has been added in each parameter. It is whole for those that change only data.
    pub fn finish(&mut self, setting: &Setting) -> &[[f64; 1]] {
        let tape = &setting.model.uniform;
        let results = tape.outputs().iter().zip(&self.slopes).map(|(&register, &slope)| (register as usize, [slope]));
        tape.pull_back(setting.parameters.iter().map(|&own| [own]), results, &mut self.of_uniform)
    }
}
