//! The channels that tendons run in, measured along a curve. Pulls and friction both read them.

use crate::discrete::curve::Curve;
use crate::discrete::setting::Setting;
use crate::numerics::gauss::{WEIGHTS, mean, weighted};
use crate::numerics::small::set;
use crate::numerics::table::{Table, pairwise};
use crate::terms::Site;
use crate::terms::tendon::{TENSION, Tendon, channel};
use lepage_expr::simd::{Lanes, SimdFloat};
use lepage_expr::vectorise;
use std::ops::Range;

/// One tendon on one element.
pub struct Channel {
    pub element: usize,
    pub tendon: usize,
    pub(super) coefficients: Range<usize>,
    /// `|w|` in the unloaded shape.
    pub(super) at_rest: Lanes,
    /// The share of the tension at the base that friction leaves.
    pub(super) share: Lanes,
}

/// A tendon as a whole.
#[derive(Clone, Copy, Default)]
pub struct Measured {
    /// At the base.
    pub tension: f64,
    pub length: f64,
    /// Its channel's length less the unloaded one.
    pub lengthening: f64,
    /// Its stretch for a unit of tension at the base.
    pub compliance: f64,
    /// The share of that tension that reaches its end.
    pub end_share: f64,
    /// Whether its length is held.
    pub is_taut: bool,
}

#[derive(Default)]
pub struct Channels {
    /// In the order of their elements.
    pub channels: Vec<Channel>,
    /// For each of those, `g = ∂|w|/∂ξ`.
    pub gradients: Table,
    pub tendons: Vec<Measured>,
}

impl Channel {
    #[inline(always)]
    pub(super) fn site<'a>(&self, setting: &Setting, curve: &'a Curve) -> Site<'a> {
        let site = curve.site(setting, self.element);
        Site { coefficients: &site.coefficients[self.coefficients.clone()], ..site }
    }
}

/// The unloaded strain among an element's coefficients, or its rate among their rates.
pub(super) fn reference(setting: &Setting, piece: usize, coefficients: &[Lanes]) -> [Lanes; 6] {
    let mut strain = [Lanes::ZERO; 6];
    setting.hold(piece, u128::MAX, coefficients, &mut strain);
    strain
}

impl Channels {
    /// Measures the tendons without friction: all, or those whose tension is not simply given. Only those have channels.
    pub fn measure(&mut self, setting: &Setting, curve: &Curve, all: bool) {
        let stated = setting.model.tendons();
        set(&mut self.tendons, stated.iter().map(|_| Measured { end_share: 1.0, ..Measured::default() }));
        self.channels.clear();
        let (driven, mut room) = (stated.iter().filter(|own| own.is_driven()).count(), Vec::new());
        self.gradients.reshape(curve.elements.len() * driven + usize::from(all), setting.model.jet.n);
        vectorise!(setting.isa, simd => for (e, element) in curve.elements.iter().enumerate() {
            let unloaded = reference(setting, element.piece, &curve.coefficients[e]);
            let site = if all { curve.whole_site(setting, e, &mut room) } else { curve.site(setting, e) };
            for (member, placed) in setting.terms(&setting.pieces[element.piece].spans) {
                let Some(tendon) = placed.tendon.filter(|&i| all || stated[i].is_driven()) else { continue };
                let (site, whole) = (member.site(site), &mut self.tendons[tendon]);
                let stretch = Tendon::stretch_with(simd, site, &mut self.gradients[self.channels.len()]);
                let (w, mut at_rest) = (channel(simd, &unloaded, site.coefficients), Lanes::ZERO);
                at_rest.store(w.dot(w).sqrt());
                whole.length += element.h() * mean(stretch);
                whole.lengthening += element.h() * mean(stretch - at_rest.load(simd));
                if stated[tendon].is_driven() {
                    let coefficients = member.coefficients.clone();
                    self.channels.push(Channel { element: e, tendon, coefficients, at_rest, share: Lanes::splat(1.0) });
                }
            }
        });
        for (number, (whole, stated)) in self.tendons.iter_mut().zip(stated).enumerate() {
            let stretchable = whole.length - whole.lengthening + setting.uniform[stated.lead_length];
            whole.compliance = setting.uniform[stated.compliance] * stretchable;
            whole.tension = match stated.pull {
                Some(_) => curve.unknowns.border[setting.model.tensions.start + number],
                None => setting.uniform[stated.tension],
            };
        }
    }

    /// Writes the tensions among a curve's coefficients, where the tendons' terms read them.
    pub fn write_tensions(&self, curve: &mut Curve) {
        for Channel { element, tendon, coefficients, share, .. } in &self.channels {
            let tension = self.tendons[*tendon].tension;
            curve.coefficients[*element][coefficients.start + TENSION] = Lanes(share.0.map(|share| share * tension));
        }
    }

    /// Those of one tendon, from the base, with their numbers.
    pub(super) fn of(&self, tendon: usize) -> impl Iterator<Item = (usize, &Channel)> {
        self.channels.iter().enumerate().filter(move |(_, channel)| channel.tendon == tendon)
    }

    /// `∫ T(s) factor ds` on one of them.
    pub(super) fn tension_times(&self, curve: &Curve, channel: &Channel, factor: &Lanes) -> f64 {
        let scale = curve.elements[channel.element].h() * self.tendons[channel.tendon].tension;
        scale * weighted(&WEIGHTS, &pairwise(&channel.share, factor, |share, factor| share * factor))
    }
}
