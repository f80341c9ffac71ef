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
use crate::numerics::gauss::{FROM_START, integrate, mean};
use crate::numerics::small::zeros;
use crate::terms::capstan::{Bend, Change, Turning, kink, passage};
use crate::terms::tendon::{FRICTION, TENSION};
use crate::thresholds::tendons::*;
use lepage_expr::simd::{Lanes, Simd, Wide, exp};
use lepage_expr::vectorise;
use std::ops::Range;

#[derive(Default)]
pub struct Friction {
    /// The channels of the tendons that may rub, tendon by tendon from the base.
    links: Vec<Link>,
    /// The links of each of those tendons.
    tendons: Vec<Range<usize>>,
    has_remainder: bool,
    /// For each element, the errors that a corner may leave unseen: in the tension, and in its derivatives.
    unseen: Vec<[f64; 2]>,
}

struct Link {
    channel: usize,
    /// `Θ` at its nodes.
    angle: Lanes,
    turning: Turning,
    bend: Bend,
}

fn coefficient(setting: &Setting, curve: &Curve, channel: &Channel) -> f64 {
    channel.site(setting, curve).coefficients[FRICTION].0[0]
}

/// A taut tendon that has `lost` this share of its tension stretches less, which adds to the equation of its length.
#[inline(always)]
fn add_lost_stretch<S: Simd>(on: Context, channel: &Channel, lost: Wide<S>, out: &mut Unknowns) {
    let (Hessian { setting, curve, .. }, tendon, simd) = (on.hessian, &on.channels.tendons[channel.tendon], lost.simd);
    if tendon.is_taut {
        let compliance = setting.uniform[setting.model.tendons()[channel.tendon].compliance];
        let unstretched = mean(lost * channel.at_rest.load(simd) * channel.share.load(simd));
        out.border[setting.model.tensions.start + channel.tendon] +=
            compliance * tendon.tension * curve.elements[channel.element].h() * unstretched;
    }
}

impl Friction {
    /// The links of each tendon whose `friction` is not zero.
    fn sliding<'a>(&'a self, Context { hessian, channels }: Context<'a>) -> impl Iterator<Item = &'a [Link]> {
        let rubs =
            move |own: &Link| coefficient(hessian.setting, hessian.curve, &channels.channels[own.channel]) != 0.0;
        self.tendons.iter().map(|own| &self.links[own.clone()]).filter(move |own| own.first().is_some_and(rubs))
    }
}

impl Coupling for Friction {
    /// Finds the share of each tension that is left.
    fn apply(&mut self, Evaluation { setting, curve, channels, .. }: &mut Evaluation) -> f64 {
        let Channels { channels, tendons, .. } = channels;
        self.links.clear();
        self.tendons.clear();
        self.has_remainder = false;
        zeros(&mut self.unseen, curve.elements.len());
        for (number, stated) in setting.model.tendons().iter().enumerate().filter(|(_, stated)| stated.has_friction) {
            let (first, tendon) = (self.links.len(), &mut tendons[number]);
            // `Θ` so far, and the tangent on arriving if a piece has just ended.
            let (mut turned, mut arriving, mut mu) = (0.0, None, 0.0);
            for (k, channel) in channels.iter_mut().enumerate().filter(|own| own.1.tendon == number) {
                let element = curve.elements[channel.element];
                let (h, mut way) = (element.h(), passage(channel.site(setting, curve), [element.h(), setting.length]));
                if let Some((tangent, before)) = arriving.zip(self.links.last_mut()) {
                    let (angle, [by_arriving, by_leaving]) = kink(tangent, way.ends[0]);
                    (turned, before.turning.kinks[1], way.turning.kinks[0]) = (turned + angle, by_arriving, by_leaving);
                }
                (arriving, mu) = (element.closes.then_some(way.ends[1]), coefficient(setting, curve, channel));
                let mut angle = Lanes::ZERO;
                let relieved = vectorise!(setting.isa, simd => {
                    angle.store(integrate(&FROM_START, 1.0, way.rate.load(simd), &mut turned));
                    channel.share.store(angle.load(simd) * -mu);
                    channel.share.store(exp(simd, &channel.share));
                    mean((1.0 - channel.share.load(simd)) * channel.at_rest.load(simd))
                });
                self.links.push(Link { channel: k, angle, turning: way.turning, bend: way.bend });
                tendon.compliance -= setting.uniform[stated.compliance] * h * relieved;
                let sum = &mut self.unseen[channel.element];
                *sum = [sum[0] + mu.abs() * way.unseen[0], sum[1].max(mu.abs() * way.unseen[1] * h / setting.length)];
            }
            tendon.end_share = (-mu * turned).exp();
            self.has_remainder |= mu != 0.0;
            self.tendons.push(first..self.links.len());
        }
        0.0
    }

    fn equate(&mut self, _: &mut Evaluation, _: &mut Linearisation, status: &mut Status) -> Step {
        status.has_remainder |= self.has_remainder;
        Ok(())
    }

    /// The momentum and the stretch of the change in the tensions.
    fn add_remainder(&self, on: Context, x: &Unknowns, out: &mut Unknowns) {
        let Hessian { setting, curve, .. } = on.hessian;
        let (channels, gradients) = (&on.channels.channels, &on.channels.gradients);
        vectorise!(setting.isa, simd => for links in self.sliding(on) {
            let (tendon, mut carry) = (channels[links[0].channel].tendon, 0.0);
            let weight = setting.weight(&setting.model.terms[setting.model.tendons()[tendon].term]);
            for link in if on.channels.tendons[tendon].tension == 0.0 { &[] } else { links } {
                let channel = &channels[link.channel];
                let (site, e) = (channel.site(setting, curve), channel.element);
                let change = Change { strain: &x.strain[e], coefficients: None, stretch: 0.0 };
                let turned = link.turning.change(simd, site, curve.elements[e].h(), change, &mut carry);
                let lost = site.coefficients[FRICTION].load(simd) * turned;
                let change = site.coefficients[TENSION].load(simd) * lost * -weight;
                for (out, gradient) in out.strain[e].iter_mut().zip(&gradients[link.channel]) {
                    out.accumulate(gradient.load(simd) * change);
                }
                add_lost_stretch(on, channel, lost, out);
            }
        });
    }

    /// Completes the rates of the tensions among the coefficients.
    fn add_rates(&self, on: Context, Forcing { rates, residual, .. }: &mut Forcing) {
        let Hessian { setting, curve, .. } = on.hessian;
        vectorise!(setting.isa, simd => for links in if rates.is_still { &[][..] } else { &self.tendons } {
            let mut carry = 0.0;
            for link in &self.links[links.clone()] {
                let channel = &on.channels.channels[link.channel];
                let (site, e, mu) = (channel.site(setting, curve), channel.element, coefficient(setting, curve, channel));
                rates.is_moving[setting.model.tendons()[channel.tendon].term] = true;
                let own = &mut rates.coefficients[e][channel.coefficients.clone()];
                let change = Change { strain: &rates.rigid[e], coefficients: Some(own), stretch: rates.stretch[e] };
                let turned = link.turning.change(simd, site, curve.elements[e].h(), change, &mut carry);
                let lost = link.angle.load(simd) * own[FRICTION].0[0] + turned * mu;
                let left = own[TENSION].0[0] - lost * on.channels.tendons[channel.tendon].tension;
                own[TENSION].store(channel.share.load(simd) * left);
                add_lost_stretch(on, channel, lost, residual);
            }
        });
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
    fn add_corners(&self, on: Context, tolerance: f64, corners: &mut Vec<Corner>) {
        let Hessian { setting, curve, .. } = on.hessian;
        for link in self.sliding(on).flatten() {
            let channel = &on.channels.channels[link.channel];
            let (element, mu) = (curve.elements[channel.element], coefficient(setting, curve, channel).abs());
            let (h, allowed) = (element.h(), tolerance.max(FINEST_CORNER) * setting.length / mu.max(LEAST_FRICTION));
            for [x, width] in link.bend.inflections() {
                let reach = allowed.max(CORNER_WIDTHS * width * h);
                if (x - x.clamp(0.0, 1.0)).abs() * h <= reach {
                    corners.push(Corner { piece: element.piece, s: element.start + x.clamp(0.0, 1.0) * h, reach });
                }
            }
        }
    }
}
