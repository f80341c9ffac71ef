//! Friction along tendons.
//!
//! The tension is `T(0) exp(−μ Θ)`, with `Θ` the angle that the channel has turned through. So a change of strain changes
//! the tension all the way beyond it, which no border can hold: that is the operator's remainder.

use super::channels::{Channel, Channels};
use super::{Context, Coupling, Evaluation, Status};
use crate::discrete::accuracy::parts_for;
use crate::discrete::curve::Curve;
use crate::discrete::forcing::Forcing;
use crate::discrete::hessian::Hessian;
use crate::discrete::linearisation::Linearisation;
use crate::discrete::mesh::{Corner, Plan};
use crate::discrete::setting::Setting;
use crate::discrete::unknowns::Unknowns;
use crate::failure::Step;
use crate::numerics::gauss::{WEIGHTS, integral, weighted};
use crate::numerics::small::zeros;
use crate::numerics::table::pairwise;
use crate::terms::capstan::{Change, Varied, kink, passage};
use crate::terms::tendon::{FRICTION, TENSION};
use crate::thresholds::tendons::*;
use lepage_expr::simd::Lanes;

const STILL: Change = Change { strain: &[Lanes::ZERO; 6], coefficients: None, stretch: 0.0 };

#[derive(Default)]
pub struct Friction {
    /// The tendons on which it acts.
    sliding: Vec<usize>,
    /// For each element, the errors that a corner may leave unseen: in the tension, and in its derivatives.
    unseen: Vec<[f64; 2]>,
}

/// A walk along one tendon from the base.
#[derive(Clone, Copy, Default)]
struct Walk {
    /// `Θ` so far, and its change.
    angle: [f64; 2],
    /// The tangent on arriving, if a piece has just ended.
    arriving: Option<Varied>,
}

impl Walk {
    /// Crosses an element. Returns `Θ` and its change at the nodes, and what may be unseen.
    fn cross(&mut self, setting: &Setting, curve: &Curve, channel: &Channel, change: Change) -> ([Lanes; 2], [f64; 2]) {
        let element = curve.elements[channel.element];
        let way = passage(channel.site(setting, curve), [element.h(), setting.length], change);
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

fn coefficient(setting: &Setting, curve: &Curve, channel: &Channel) -> f64 {
    channel.site(setting, curve).coefficients[FRICTION].0[0]
}

/// A taut tendon that has `lost` this share of its tension stretches less, which adds to the equation of its length.
fn add_lost_stretch(Context { hessian, channels }: Context, channel: &Channel, lost: &Lanes, out: &mut Unknowns) {
    let (setting, tendon) = (hessian.setting, channel.tendon);
    if channels.tendons[tendon].is_taut {
        let compliance = setting.uniform[setting.model.tendons()[tendon].compliance];
        let unstretched =
            channels.tension_times(hessian.curve, channel, &pairwise(lost, &channel.at_rest, |a, b| a * b));
        out.border[setting.model.tensions.start + tendon] += compliance * unstretched;
    }
}

impl Coupling for Friction {
    /// Finds the share of each tension that is left.
    fn apply(&mut self, Evaluation { setting, curve, channels, .. }: &mut Evaluation) -> f64 {
        let Channels { channels, tendons, .. } = channels;
        self.sliding.clear();
        zeros(&mut self.unseen, curve.elements.len());
        for (number, stated) in setting.model.tendons().iter().enumerate().filter(|(_, stated)| stated.has_friction) {
            let (mut walk, tendon) = (Walk::default(), &mut tendons[number]);
            for channel in channels.iter_mut().filter(|channel| channel.tendon == number) {
                let (mu, h) = (coefficient(setting, curve, channel), curve.elements[channel.element].h());
                if mu == 0.0 {
                    break;
                }
                let ([angle, _], unseen) = walk.cross(setting, curve, channel, STILL);
                channel.share = Lanes(angle.0.map(|angle| (-mu * angle).exp()));
                tendon.end_share = (-mu * walk.angle[0]).exp();
                let relieved = pairwise(&channel.share, &channel.at_rest, |share, at_rest| (1.0 - share) * at_rest);
                tendon.compliance -= setting.uniform[stated.compliance] * h * weighted(&WEIGHTS, &relieved);
                let sum = &mut self.unseen[channel.element];
                *sum = [sum[0] + mu.abs() * unseen[0], sum[1].max(mu.abs() * unseen[1] * h / setting.length)];
                if self.sliding.last() != Some(&number) {
                    self.sliding.push(number);
                }
            }
        }
        0.0
    }

    fn equate(&mut self, _: &mut Evaluation, _: &mut Linearisation, status: &mut Status) -> Step {
        status.has_remainder |= !self.sliding.is_empty();
        Ok(())
    }

    /// The momentum and the stretch of the change in the tensions.
    fn add_remainder(&self, on: Context, x: &Unknowns, out: &mut Unknowns) {
        let Hessian { setting, curve, .. } = on.hessian;
        for &tendon in &self.sliding {
            let (mut walk, weight) =
                (Walk::default(), setting.weight(&setting.model.terms[setting.model.tendons()[tendon].term]));
            for (k, channel) in on.channels.of(tendon) {
                let (site, strain) = (channel.site(setting, curve), &x.strain[channel.element]);
                let ([_, turned], _) = walk.cross(setting, curve, channel, Change { strain, ..STILL });
                let lost = pairwise(&site.coefficients[FRICTION], &turned, |mu, angle| mu * angle);
                let change = pairwise(&site.coefficients[TENSION], &lost, |tension, lost| -weight * tension * lost);
                for (out, gradient) in out.strain[channel.element].iter_mut().zip(&on.channels.gradients[k]) {
                    *out = pairwise(out, &pairwise(gradient, &change, |a, b| a * b), |a, b| a + b);
                }
                add_lost_stretch(on, channel, &lost, out);
            }
        }
    }

    /// Completes the rates of the tensions among the coefficients.
    fn add_rates(&self, on: Context, Forcing { rates, residual, .. }: &mut Forcing) {
        let Hessian { setting, curve, .. } = on.hessian;
        let tendons = setting.model.tendons().iter().enumerate().filter(|_| !rates.is_still);
        for (tendon, stated) in Vec::from_iter(tendons.filter(|(_, stated)| stated.has_friction)) {
            let (mut walk, tension) = (Walk::default(), on.channels.tendons[tendon].tension);
            rates.is_moving[stated.term] = true;
            for (_, channel) in on.channels.of(tendon) {
                let (e, mu) = (channel.element, coefficient(setting, curve, channel));
                let own = &mut rates.coefficients[e][channel.coefficients.clone()];
                let change = Change { strain: &rates.rigid[e], coefficients: Some(own), stretch: rates.stretch[e] };
                let ([angle, turned], _) = walk.cross(setting, curve, channel, change);
                let lost = pairwise(&angle, &turned, |angle, turned| own[FRICTION].0[0] * angle + mu * turned);
                own[TENSION] =
                    pairwise(&channel.share, &lost, |share, lost| share * (own[TENSION].0[0] - tension * lost));
                add_lost_stretch(on, channel, &lost, residual);
            }
        }
    }

    /// The derivative follows the direction of a channel's curvature, and is the rougher where that turns sharply.
    fn plan(&self, target: f64, for_derivatives: bool, plan: &mut Plan) {
        for (e, &[of_tension, of_derivative]) in self.unseen.iter().enumerate() {
            match for_derivatives {
                true => plan.cut(e, parts_for(of_derivative / target.max(FINEST_FRICTION[1]))),
                false => plan.cut(e, 1 + usize::from(2.0 * of_tension > target.max(FINEST_FRICTION[0]))),
            }
        }
    }

    /// `Θ` has a corner at an inflection. A knot that is off one by `d` makes an error of `2 μ d / L` in a derivative,
    /// relative to it.
    fn add_corners(&self, Context { hessian, channels }: Context, tolerance: f64, corners: &mut Vec<Corner>) {
        let Hessian { setting, curve, .. } = hessian;
        for channel in channels.channels.iter().filter(|channel| self.sliding.contains(&channel.tendon)) {
            let (element, mu) = (curve.elements[channel.element], coefficient(setting, curve, channel).abs());
            let (h, allowed) = (element.h(), tolerance.max(FINEST_CORNER) * setting.length / mu.max(LEAST_FRICTION));
            for [x, width] in passage(channel.site(setting, curve), [h, setting.length], STILL).inflections() {
                let reach = allowed.max(CORNER_WIDTHS * width * h);
                if (x - x.clamp(0.0, 1.0)).abs() * h <= reach {
                    corners.push(Corner { piece: element.piece, s: element.start + x.clamp(0.0, 1.0) * h, reach });
                }
            }
        }
    }
}
