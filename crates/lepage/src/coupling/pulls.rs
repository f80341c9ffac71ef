//! Tendons that are pulled by a length. The tension of each at the base is the multiplier of that length.
//!
//! With `G` the momenta of unit tensions, `g` the gradients of the lengths and `C` the tendons' compliance, a step
//! `(x, t)` that is to be subtracted from the strains and the taut tensions solves
//!
//! ```text
//! [ H   G ] [ x ]   [ residual  ]
//! [ gᵀ −C ] [ t ] = [ gap − C T ]
//! ```
//!
//! Which tendons are taut is decided with the metric in place of `H`. That is exact where the residual vanishes.

use super::channels::{Channel, Channels, reference};
use super::{Context, Coupling, Evaluation, Hold, Status};
use crate::discrete::border::{Border, Line, Link, Owner};
use crate::discrete::forcing::Forcing;
use crate::discrete::hessian::Hessian;
use crate::discrete::linearisation::Linearisation;
use crate::discrete::pointwise::{self, dot};
use crate::discrete::setting::Setting;
use crate::discrete::unknowns::{Space, Unknowns};
use crate::failure::{Step, StepFailure};
use crate::numerics::complementarity::Complementarity;
use crate::numerics::gauss::{WEIGHTS, mean, weighted};
use crate::numerics::small::{set, zeros};
use crate::numerics::table::{Table, pairwise};
use crate::terms::Site;
use crate::terms::tendon::Tendon;
use crate::thresholds::tendons::*;
use lepage_expr::simd::{Lanes, Simd, SimdBase, SimdFloat, Wide};
use lepage_expr::vectorise;

#[derive(Default)]
pub struct Pulls {
    /// Which tendons are taut, and their next tensions, as the metric predicts them.
    pub choice: Complementarity,
    /// `M⁻¹ g` for one channel.
    response: Vec<Lanes>,
    /// `gᵀ M⁻¹ G`, by rows.
    flexibility: Vec<f64>,
    was_taut: Vec<usize>,
    /// While the tensions follow the shape: each one's value at the start, and the least compliance.
    springs: Vec<[f64; 2]>,
    work: [Unknowns; 2],
}

/// `y += factor x`.
#[inline(always)]
fn add<S: Simd>(y: &mut [Lanes], factor: Wide<S>, x: &[Lanes]) {
    for (y, x) in y.iter_mut().zip(x) {
        y.store(x.load(factor.simd).mul_add(factor, y.load(factor.simd)));
    }
}

/// How much longer a pulled tendon's channel is than its pull allows, before the tendon stretches.
fn gap(setting: &Setting, channels: &Channels, tendon: usize) -> Option<f64> {
    Some(channels.tendons[tendon].lengthening + setting.load * setting.uniform[setting.model.tendons()[tendon].pull?])
}

/// Sets `changes` to `gᵀ x`: how much a change of the free strains lengthens each channel.
fn lengthen(space: Space, channels: &Channels, x: &Table, changes: &mut [f64]) {
    changes.fill(0.0);
    vectorise!(space.setting.isa, simd => for (k, own) in channels.channels.iter().enumerate() {
        let element = space.elements[own.element];
        let first = pointwise::first_free(x.width(), space.setting.pieces[element.piece].rigid);
        changes[own.tendon] += element.h() * mean(dot(simd, &channels.gradients[k][first..], &x[own.element][first..]));
    });
}

/// `out += G t`.
fn add_momenta(setting: &Setting, channels: &Channels, t: impl Fn(usize) -> f64, out: &mut Table) {
    vectorise!(setting.isa, simd => for (k, own) in channels.channels.iter().enumerate() {
        add(&mut out[own.element], own.share.load(simd) * t(own.tendon), &channels.gradients[k]);
    });
}

impl Pulls {
    fn taut(&self) -> &[usize] {
        &self.choice.basis.members
    }

    /// How much a unit of a tendon's tension shortens its own channel, by the metric.
    pub fn flexibility(&self, channels: &Channels, tendon: usize) -> f64 {
        self.flexibility[tendon * (channels.tendons.len() + 1)]
    }

    /// How fast a tendon that has neither tension nor slack is pulled, if the uniform numbers have these `rates`.
    pub fn tightening(&self, setting: &Setting, channels: &Channels, rates: &[f64]) -> Option<f64> {
        setting.model.tendons().iter().enumerate().find_map(|(tendon, stated)| {
            let rate = Some(rates[stated.pull?]).filter(|&rate| rate > 0.0 && !self.taut().contains(&tendon))?;
            (gap(setting, channels, tendon)?.abs() <= JUST_TAUT * setting.length).then_some(rate)
        })
    }

    /// Fills the flexibility.
    fn respond(&mut self, Space { setting, elements }: Space, channels: &Channels, metric: &Table, slides: bool) {
        let (Channels { channels, gradients, tendons }, n) = (channels, setting.model.jet.n);
        let (Self { response, flexibility, .. }, size, mut first) = (self, tendons.len(), 0);
        zeros(flexibility, size * size);
        response.resize(n, Lanes::ZERO);
        vectorise!(setting.isa, simd => for (k, own) in channels.iter().enumerate() {
            first = if channels[first].element == own.element { first } else { k };
            let (factors, weights) = (&metric[own.element], WEIGHTS.load(simd) * elements[own.element].h());
            let free = pointwise::factorised(n, factors);
            pointwise::solve_with(simd, n, factors, &gradients[k], response);
            for (j, Channel { tendon, share, .. }) in channels.iter().enumerate().take(k + 1).skip(first) {
                let product = dot(simd, &gradients[j][free.clone()], &response[free.clone()]) * weights;
                let forth = (product * own.share.load(simd)).reduce_sum();
                flexibility[tendon * size + own.tendon] += forth;
                if j < k {
                    flexibility[own.tendon * size + tendon] += if slides { (product * share.load(simd)).reduce_sum() } else { forth };
                }
            }
        });
    }

    /// Decides which tendons are taut. Of equal choices, that with the least sum of squares is taken.
    fn choose(&mut self, space: Space, channels: &Channels, correction: &Unknowns, slides: bool) -> Step {
        let (Self { choice, flexibility, .. }, setting, size) = (&mut *self, space.setting, channels.tendons.len());
        choice.clear(size);
        // The metric knows no inertia, which makes the rod far stiffer than it says. The tensions and the gaps alone then decide.
        let is_moving = setting.resisting[1] > 0.0;
        let share = if is_moving { IN_MOTION } else { 1.0 };
        choice.matrix.iter_mut().zip(&*flexibility).for_each(|(own, whole)| *own = share * whole);
        (choice.margin, choice.forgiven) = (TIGHT * setting.length, ROUNDED * setting.length);
        if !is_moving {
            lengthen(space, channels, &correction.strain, &mut choice.right);
        }
        for (i, (own, stated)) in channels.tendons.iter().zip(setting.model.tendons()).enumerate() {
            choice.values[i] = stated.pull.map_or(0.0, |_| own.tension);
            choice.floors[i] = DEPENDENT[usize::from(own.compliance > 0.0)];
            choice.matrix[i * size + i] += own.compliance;
        }
        for i in 0..size {
            let held = share * crate::numerics::small::dot(&flexibility[i * size..], &choice.values);
            choice.right[i] = gap(setting, channels, i).map_or(f64::NEG_INFINITY, |gap| gap - choice.right[i] + held);
            // The metric does not see what would lengthen a span. One that is just straight may be all that holds a part at rest.
            let is_straight =
                || choice.values[i] == 0.0 && gap(setting, channels, i).is_some_and(|gap| gap.abs() < choice.margin);
            if !is_moving
                && setting.model.tendons()[i].span.is_some()
                && is_straight()
                && space.size(correction) > ROUNDED
            {
                choice.right[i] = choice.right[i].max(choice.forgiven);
            }
        }
        if !self.springs.is_empty() {
            self.choice.gather();
        } else if !self.choice.solve() {
            return Err(StepFailure::Conflict);
        } else if self.choice.find_tight() && !slides {
            self.choice.take_least();
            self.choice.hold_opposed(&self.flexibility);
        }
        Ok(())
    }
}

impl Coupling for Pulls {
    fn apply(&mut self, Evaluation { setting, curve, channels, .. }: &mut Evaluation) -> f64 {
        let mut energy = 0.0;
        for number in 0..channels.tendons.len() {
            let Some(mut gap) = gap(setting, channels, number) else { continue };
            let own = &mut channels.tendons[number];
            if let Some(&[anchor, least]) = self.springs.get(number) {
                gap += anchor * (least - own.compliance).max(0.0);
                own.compliance = own.compliance.max(least);
                own.tension = (gap / own.compliance).max(0.0);
                curve.unknowns.border[setting.model.tensions.start + number] = own.tension;
            }
            // The tendon's term adds the tension times the length.
            energy += own.tension * (gap - own.length - 0.5 * own.compliance * own.tension);
        }
        energy
    }

    fn equate(&mut self, on: &mut Evaluation, linearisation: &mut Linearisation, status: &mut Status) -> Step {
        let (setting, channels, space) = (on.setting, &mut *on.channels, on.curve.space(on.setting));
        // A span gives way as a base does.
        let give =
            if setting.model.has_supports() { setting.length.powi(2) / linearisation.support_unit() } else { 0.0 };
        let spans = || {
            setting.model.tendons().iter().enumerate().filter(|own| give > 0.0 && own.1.span.is_some()).map(|own| own.0)
        };
        let Linearisation { metric, residual, correction, .. } = linearisation;
        self.was_taut.clone_from(&self.choice.basis.members);
        self.respond(space, channels, metric, status.has_remainder);
        spans().for_each(|i| self.flexibility[i * (channels.tendons.len() + 1)] += give);
        self.choose(space, channels, correction, status.has_remainder)?;
        self.taut().iter().for_each(|&i| channels.tendons[i].is_taut = true);
        let (tendons, first) = (&channels.tendons, setting.model.tensions.start);
        let change =
            |i: usize| setting.model.tendons()[i].pull.map_or(0.0, |_| tendons[i].tension - self.choice.values[i]);

        // The tension of a tendon that is not taut is known at once, and leaves the system.
        let released = |i: usize| if tendons[i].is_taut { 0.0 } else { -change(i) };
        if (0..tendons.len()).any(|i| released(i) != 0.0) {
            add_momenta(setting, channels, released, &mut residual.strain);
        }
        let [momenta, moved] = &mut self.work;
        space.zero(momenta);
        space.shape(moved);
        add_momenta(setting, channels, change, &mut momenta.strain);
        pointwise::solve_all(setting.isa, metric, &momenta.strain, &mut moved.strain);
        space.add(correction, -1.0, moved);
        for (i, own) in tendons.iter().enumerate() {
            let gap = gap(setting, channels, i).filter(|_| self.springs.is_empty());
            let unmet = gap.map_or(0.0, |gap| gap - own.compliance * own.tension);
            residual.border[first + i] = if own.is_taut { unmet } else { change(i) };
            // The tension of a tendon on a rigid centreline changes no strain, and must not pass for settled.
            status.violation += f64::from(change(i) != 0.0) * f64::MIN_POSITIVE;
            status.active = status.active.wrapping_mul(3).wrapping_add(u64::from(own.is_taut));
            status.has_switched |= own.is_taut != self.was_taut.contains(&i);
        }
        status.violation +=
            space.size(&self.work[1]) + spans().map(|i| change(i).abs() * give / setting.length).fold(0.0, f64::max);
        status.is_degenerate |= self.taut().iter().filter(|&&i| tendons[i].compliance == 0.0).count() > 1;
        Ok(())
    }

    fn add_to_border(&self, Context { hessian, channels }: Context, border: &mut Border) {
        let (model, size) = (&*hessian.setting.model, channels.tendons.len());
        let (part_of, owner) =
            (|i: usize| model.terms[model.tendons()[i].term].part, |i| Owner::Unknown(model.tensions.start + i));
        for &i in self.taut() {
            let (part, compliance) = (&mut border.parts[part_of(i)], channels.tendons[i].compliance);
            let scale = (self.flexibility[i * size + i] + compliance).sqrt().recip();
            let line = part.add_line(Line { owner: owner(i), scale, spring: 0.0 }, &[]);
            part.compliance.push((line, line, compliance));
        }
        for (k, &Channel { element, tendon, share, .. }) in channels.channels.iter().enumerate() {
            let part = &mut border.parts[part_of(tendon)];
            if let Some(line) = part.lines.iter().position(|own| own.owner == owner(tendon)) {
                part.add_link(Link { element, line, share }, &channels.gradients[k]);
            }
        }
    }

    fn project(&self, on: Context, r: &Unknowns, z: &mut Unknowns, work: &mut Unknowns) -> Option<[f64; 2]> {
        let (space, channels, tendons) = (on.hessian.space(), on.channels, &on.channels.tendons);
        let own = || space.setting.model.tensions.clone();
        work.clone_from(r);
        let (t, unmet) = (&mut z.border[own()], &mut work.border[own()]);
        lengthen(space, channels, &z.strain, t);
        for i in 0..t.len() {
            unmet[i] = if tendons[i].is_taut { t[i] - unmet[i] } else { 0.0 };
        }
        t.copy_from_slice(unmet);
        self.choice.basis.solve(t);
        // The part of the residual that the tensions take up would drown the rest in round-off.
        add_momenta(space.setting, channels, |i| -t[i], &mut work.strain);
        pointwise::solve_all(space.setting.isa, &on.hessian.linearisation.metric, &work.strain, &mut z.strain);
        let held = crate::numerics::small::dot(&*t, unmet);
        let stretch: f64 = tendons.iter().zip(&*t).map(|(own, t)| own.compliance * t * t).sum();
        (0..t.len()).filter(|&i| !tendons[i].is_taut).for_each(|i| t[i] = r.border[own()][i]);
        Some([space.dot(work, z) + stretch, held])
    }

    /// The rates of the taut lengths' equations.
    fn add_rates(&self, Context { hessian, channels }: Context, Forcing { rates, residual, .. }: &mut Forcing) {
        let Hessian { setting, curve, .. } = hessian;
        for &tendon in self.taut() {
            let stated = &setting.model.tendons()[tendon];
            let [[compliance, lead], [compliance_rate, lead_rate]] =
                [&setting.uniform, &rates.uniform].map(|all| [all[stated.compliance], all[stated.lead_length]]);
            let mut unmet = stated.pull.map_or(0.0, |slot| rates.uniform[slot])
                - channels.tendons[tendon].tension * (compliance_rate * lead + compliance * lead_rate);
            for (_, channel) in channels.of(tendon).filter(|_| !rates.is_still || compliance_rate != 0.0) {
                let (e, site, element) =
                    (channel.element, channel.site(setting, curve), curve.elements[channel.element]);
                let (own, stretch) = (&rates.coefficients[e][channel.coefficients.clone()], rates.stretch[e]);
                let [unloaded, unloaded_rate] = [&curve.coefficients, &rates.coefficients]
                    .map(|table| reference(setting, element.piece, &table[e]));
                let at_rest_rate = Tendon::stretch_change(Site { strain: &unloaded, ..site }, &unloaded_rate, own);
                let [length, length_rate] = [Tendon::stretch(site), Tendon::stretch_change(site, &rates.rigid[e], own)];
                let excess = |own: &Lanes, at_rest: &Lanes| weighted(&WEIGHTS, &pairwise(own, at_rest, |a, b| a - b));
                unmet +=
                    element.h() * (excess(&length_rate, &at_rest_rate) + stretch * excess(&length, &channel.at_rest));
                let growth = |at_rest, rate| at_rest * (compliance_rate + compliance * stretch) + compliance * rate;
                unmet -= channels.tension_times(curve, channel, &pairwise(&channel.at_rest, &at_rest_rate, growth));
            }
            residual.border[setting.model.tensions.start + tendon] += unmet;
        }
    }

    fn hold(&mut self, Context { channels, .. }: Context, hold: Hold) {
        let size = channels.tendons.len();
        let least = |i: usize| (SOFTENED * self.flexibility[i * size + i]).max(f64::MIN_POSITIVE);
        if hold == Hold::Exactly {
            self.springs.clear();
        } else if self.springs.is_empty() {
            set(&mut self.springs, (0..size).map(|i| [channels.tendons[i].tension.max(0.0), least(i)]));
        }
    }
}
