//! Friction along tendons, and what it adds to the linearisation.
//!
//! The tension is `T(0) exp(−μ Θ)`, so that a change of strain changes it all the way beyond. The direct solver holds the
//! tensions fixed, and serves as the preconditioner of an iteration that lets them change.

use super::{Link, Tendons, reference};
use crate::numerics::gauss::{WEIGHTS, integral, weighted};
use crate::numerics::table::{Table, pairwise};
use crate::solver::curve::{Curve, blend};
use crate::solver::direct::Direct;
use crate::solver::hessian::Hessian;
use crate::solver::mesh::Corner;
use crate::solver::rates::Rates;
use crate::solver::setting::Setting;
use crate::terms::Site;
use crate::terms::capstan::{Change, Varied, kink, passage};
use crate::terms::tendon::{FRICTION, TENSION, Tendon};
use lepage_expr::simd::Lanes;

const MAX_ITERATIONS: usize = 50;
/// How far the iteration reduces its residual, unless less will do.
const REDUCTION: f64 = 1e-12;
const STILL: Change = Change { strain: &[Lanes::ZERO; 6], coefficients: None, stretch: 0.0 };

/// A walk along one tendon from the base.
#[derive(Clone, Copy, Default)]
struct Walk {
    /// `Θ` so far, and its change.
    angle: [f64; 2],
    /// The tangent on arriving, if a piece has just ended.
    arriving: Option<Varied>,
}

impl Walk {
    /// Crosses a link. Returns `Θ` and its change at the nodes, and what may be unseen.
    fn cross(&mut self, setting: &Setting, curve: &Curve, link: &Link, change: Change) -> ([Lanes; 2], [f64; 2]) {
        let element = curve.elements[link.element];
        let way = passage(link.site(setting, curve), [element.h(), setting.length], change);
        let kink = self.arriving.map_or([0.0; 2], |arriving| kink(arriving, way.ends[0]));
        self.arriving = element.closes.then_some(way.ends[1]);
        let at_nodes = [0, 1].map(|k| {
            let start = self.angle[k] + kink[k];
            self.angle[k] = start + weighted(&WEIGHTS, &way.rate[k]);
            Lanes(integral(&way.rate[k]).0.map(|angle| start + angle))
        });
        (at_nodes, way.unseen)
    }
}

fn friction(site: Site) -> f64 {
    site.coefficients[FRICTION].0[0]
}

impl Tendons {
    fn links_of(&self, tendon: usize) -> impl Iterator<Item = (usize, &Link)> {
        self.links.iter().enumerate().filter(move |(_, link)| link.tendon == tendon)
    }

    /// Finds the share of each tension that friction leaves.
    pub(super) fn rub(&mut self, setting: &Setting, curve: &Curve) {
        self.slides = false;
        self.unseen.clear();
        for (tendon, _) in setting.model.tendons().iter().enumerate().filter(|(_, stated)| stated.has_friction) {
            self.unseen.resize(curve.elements.len(), [0.0; 2]);
            let mut walk = Walk::default();
            for link in self.links.iter_mut().filter(|link| link.tendon == tendon) {
                let mu = friction(link.site(setting, curve));
                if mu == 0.0 {
                    break;
                }
                let ([angle, _], unseen) = walk.cross(setting, curve, link, STILL);
                link.share = Lanes(angle.0.map(|angle| (-mu * angle).exp()));
                self.wholes[tendon].end_share = (-mu * walk.angle[0]).exp();
                let (sum, share) = (&mut self.unseen[link.element], curve.elements[link.element].h() / setting.length);
                *sum = [sum[0] + mu.abs() * unseen[0], sum[1].max(mu.abs() * unseen[1] * share)];
                self.slides |= mu != 0.0;
            }
        }
    }

    /// The corners of friction. A knot that is off one by `d` makes an error of `2 μ d / L` in a derivative, relative to it.
    pub fn corners(&self, setting: &Setting, curve: &Curve, tolerance: f64, corners: &mut Vec<Corner>) {
        corners.clear();
        for link in &self.links {
            let (site, element) = (link.site(setting, curve), curve.elements[link.element]);
            let (h, mu) = (element.h(), friction(site).abs());
            if mu == 0.0 {
                continue;
            }
            for [x, width] in passage(site, [h, setting.length], STILL).inflections() {
                let reach = (3.0 * width * h).max(tolerance * setting.length / mu.max(0.1));
                if (x - x.clamp(0.0, 1.0)).abs() * h <= reach {
                    corners.push(Corner { s: element.start + x.clamp(0.0, 1.0) * h, reach });
                }
            }
        }
    }

    /// `∫ T(s) factor ds` on a link.
    fn tension_times(&self, curve: &Curve, link: &Link, factor: &Lanes) -> f64 {
        let scale = curve.elements[link.element].h() * self.wholes[link.tendon].tension;
        scale * weighted(&WEIGHTS, &pairwise(&link.share, factor, |share, factor| share * factor))
    }

    /// What friction adds to the product with `x`: the momentum and the stretch of the change in the tensions.
    fn drag(&self, setting: &Setting, curve: &Curve, x: &Table, out: &mut Table) {
        out.reset(curve.rows(setting), setting.model.jet.n);
        for (tendon, stated) in setting.model.tendons().iter().enumerate().filter(|(_, stated)| stated.has_friction) {
            let (mut walk, weight) = (Walk::default(), setting.weight(&setting.model.terms[stated.term]));
            for (k, link) in self.links_of(tendon) {
                let site = link.site(setting, curve);
                let ([_, turned], _) = walk.cross(setting, curve, link, Change { strain: &x[link.element], ..STILL });
                let lost = Lanes(turned.0.map(|angle| friction(site) * angle));
                let change = pairwise(&site.coefficients[TENSION], &lost, |tension, lost| -weight * tension * lost);
                for (out, gradient) in out[link.element].iter_mut().zip(&self.gradients[k]) {
                    *out = pairwise(out, &pairwise(gradient, &change, |a, b| a * b), |a, b| a + b);
                }
                if self.taut().contains(&tendon) {
                    let unstretched = self.tension_times(curve, link, &pairwise(&lost, &link.at_rest, |a, b| a * b));
                    *out.number_mut(curve.tension_place(setting, tendon)) +=
                        setting.uniform[stated.compliance] * unstretched;
                }
            }
        }
    }

    /// Completes the rates of the tensions among the coefficients, and puts those of the taut lengths' equations in `out`.
    pub fn add_rates(&self, setting: &Setting, curve: &Curve, rates: &mut Rates, out: &mut Table) {
        for (tendon, stated) in setting.model.tendons().iter().enumerate().filter(|(_, stated)| stated.is_driven()) {
            let [compliance, lead] = [stated.compliance, stated.lead_length].map(|slot| setting.uniform[slot]);
            let [compliance_rate, lead_rate] = [stated.compliance, stated.lead_length].map(|slot| rates.uniform[slot]);
            let mut walk = Walk::default();
            let mut unmet = stated.pull.map_or(0.0, |slot| rates.uniform[slot])
                - self.wholes[tendon].tension * (compliance_rate * lead + compliance * lead_rate);
            for (_, link) in self.links_of(tendon).filter(|_| !rates.is_still || compliance_rate != 0.0) {
                let (e, site, element) = (link.element, link.site(setting, curve), curve.elements[link.element]);
                let (own, stretch) = (&rates.coefficients[e][link.coefficients.clone()], rates.stretch[e]);
                let mut lost = Lanes::ZERO;
                if stated.has_friction {
                    let change = Change { strain: &rates.rigid[e], coefficients: Some(own), stretch };
                    let ([angle, turned], _) = walk.cross(setting, curve, link, change);
                    lost =
                        pairwise(&angle, &turned, |angle, turned| own[FRICTION].0[0] * angle + friction(site) * turned);
                }
                let [unloaded, unloaded_rate] = [&curve.coefficients, &rates.coefficients]
                    .map(|table| reference(setting, element.piece, &table[e]));
                let at_rest_rate = Tendon::stretch_change(Site { strain: &unloaded, ..site }, &unloaded_rate, own);
                let [length, length_rate] = [Tendon::stretch(site), Tendon::stretch_change(site, &rates.rigid[e], own)];
                let excess = |own: &Lanes, at_rest: &Lanes| {
                    element.h() * weighted(&WEIGHTS, &pairwise(own, at_rest, |a, b| a - b))
                };
                unmet += excess(&length_rate, &at_rest_rate) + stretch * excess(&length, &link.at_rest);
                let growth = pairwise(&link.at_rest, &lost, |at_rest, lost| {
                    at_rest * (compliance_rate + compliance * (stretch - lost))
                });
                unmet -= self.tension_times(
                    curve,
                    link,
                    &pairwise(&growth, &at_rest_rate, |growth, rate| growth + compliance * rate),
                );

                if rates.is_still {
                    continue;
                }
                let (tension, base_rate) = (self.wholes[tendon].tension, own[TENSION].0[0]);
                rates.is_moving[link.term] |= stated.has_friction;
                rates.coefficients[e][link.coefficients.start + TENSION] =
                    pairwise(&link.share, &lost, |share, lost| share * (base_rate - tension * lost));
            }
            if self.taut().contains(&tendon) {
                *out.number_mut(curve.tension_place(setting, tendon)) = unmet;
            }
        }
    }
}

/// The space that the iteration needs: its residual, the drag, and its directions with their images.
#[derive(Default)]
pub struct Sliding {
    /// The reduction that is enough for the next solve.
    pub enough: Option<f64>,
    residual: Table,
    drag: Table,
    directions: Vec<[Table; 2]>,
}

impl Direct {
    /// Turns a solution at fixed tensions into the true one, by generalised conjugate residuals on `I + H⁻¹ F`.
    pub fn slide(&mut self, hessian: Hessian, x: &mut Table) {
        let (Hessian { setting, curve, .. }, mut work) = (hessian, std::mem::take(&mut self.sliding));
        work.residual.clone_from(x);
        x.reset(hessian.rows(), hessian.n());
        let goal =
            work.enough.take().unwrap_or(REDUCTION).powi(2) * curve.along(setting, &work.residual, &work.residual);
        for count in 0..MAX_ITERATIONS {
            if curve.along(setting, &work.residual, &work.residual) <= goal {
                break;
            }
            work.directions.resize_with(work.directions.len().max(count + 1), Default::default);
            let (earlier, rest) = work.directions.split_at_mut(count);
            let [direction, image] = &mut rest[0];
            direction.clone_from(&work.residual);
            hessian.balance.tendons.drag(setting, curve, direction, &mut work.drag);
            self.solve_at_fixed_friction(hessian, &work.drag, image);
            blend(setting, 1.0, image, 1.0, direction);
            for [other, other_image] in earlier {
                let overlap = curve.along(setting, image, other_image) / curve.along(setting, other_image, other_image);
                blend(setting, 1.0, direction, -overlap, other);
                blend(setting, 1.0, image, -overlap, other_image);
            }
            let length = curve.along(setting, &work.residual, image) / curve.along(setting, image, image);
            blend(setting, 1.0, x, length, direction);
            blend(setting, 1.0, &mut work.residual, -length, image);
        }
        // Multipliers and tensions do not count in the norm, and cause no drag.
        blend(setting, 1.0, x, 1.0, &work.residual);
        self.sliding = work;
    }
}
