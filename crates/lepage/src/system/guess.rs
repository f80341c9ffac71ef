//! Shapes and directions to start from. They suit the kind of problem, so that no algorithm has to know it.

use super::System;
use crate::coupling::joints::{self, Joints};
use crate::discrete::mesh::Element;
use crate::discrete::setting::Setting;
use crate::discrete::unknowns::Unknowns;
use crate::failure::Step;
use crate::numerics::gauss::{WEIGHTS, integral, nodes_of, weighted};
use crate::numerics::scattered;
use crate::numerics::small::dot;
use crate::numerics::table::{packed, splat};
use crate::thresholds::start::*;
use lepage_expr::simd::{LANES, Lanes};
use std::f64::consts::TAU;

/// The shape of one part, to start from.
pub struct Guess {
    /// The strain at evenly spaced arc lengths, from the base to the tip.
    pub strain: Vec<Vec<f64>>,
    /// How the base has moved from where the problem puts it, in the frame `E`.
    pub base: Vec<f64>,
}

/// Within 2% of the cosine, and much quicker.
fn wave(angle: f64) -> f64 {
    let turns = angle / TAU;
    let off = (turns - f64::from((turns + 0.5) as u32)).abs();
    1.0 - off * off * (24.0 - 32.0 * off)
}

/// A phase that keeps the parts of a symmetric assembly from sharing a pattern, in any number of variants.
fn offset(part: usize, variant: usize) -> f64 {
    if part == 0 { 0.0 } else { TAU * (1.0 + scattered(part * (31 + variant) + variant * variant)) }
}

/// The twist up to each node of an element, from that up to its start, which moves on to its end.
fn twists(element: &Element, strain: &[Lanes], start: &mut f64) -> [f64; LANES] {
    let before = std::mem::replace(start, *start + element.h() * weighted(&WEIGHTS, &strain[5]));
    integral(&strain[5]).0.map(|own| before + element.h() * own)
}

impl System {
    /// Writes a smooth profile in one strain, or else an irregular one in all the unknowns, of which there are many variants.
    pub fn seed(&self, only: Option<usize>, variant: usize, seed: &mut Unknowns) {
        let Self { setting, curve, linearisation, .. } = self;
        self.space().zero(seed);
        for (e, element) in curve.elements.iter().enumerate() {
            let part = setting.pieces[element.piece].part;
            let along = nodes_of(element.start / setting.length_of(part), element.h() / setting.length_of(part)).0;
            let is_wanted =
                |i: &usize| setting.pieces[element.piece].rigid >> i & 1 == 0 && only.is_none_or(|only| only == *i);
            for i in (0..setting.model.multipliers.start).filter(is_wanted) {
                // The numbers only have to share no pattern with a mode.
                let (phase, rate) = (
                    1.0 + 2.4 * (i * (1 + variant * variant)) as f64 + offset(part, variant),
                    1.4 + 2.3 * variant as f64,
                );
                let irregular =
                    |x: f64| wave((rate * x + phase).abs()) + 0.3 * wave((11.0 * x + phase - TAU / 4.0).abs());
                // Equal in energy, so that a stiff strain does not drown a soft one.
                let softness = linearisation.metric[e][packed(i, i)].0[0].sqrt();
                seed.strain[e][i].0 =
                    along.map(|x| softness * if only.is_some() { (-3.0 * x).exp() } else { irregular(x) });
            }
        }
        let freedoms = self.couplings.supports.iter().flat_map(|supports| supports.placement.freedoms.iter());
        for (number, freedom) in freedoms.enumerate().filter(|_| only.is_none()) {
            let amount = wave(1.0 + 1.7 * ((number + 1) * (variant + 1)) as f64);
            for (i, direction) in freedom.iter().enumerate().filter(|(_, direction)| **direction != 0.0) {
                seed.base[i] += amount * direction * (setting.length / linearisation.base_metric(setting, i)).sqrt();
            }
        }
        let parts = (0..setting.model.parts.len()).filter(|_| only.is_none() && self.couplings.joints.is_some());
        for (part, i) in parts.flat_map(|part| joints::freedoms(setting).map(move |i| (part, i))) {
            let amount = wave(1.0 + 1.7 * ((i + 1) * (variant + 1)) as f64 + offset(part, variant));
            seed.base[6 * part + i] = amount * (setting.length / linearisation.base_metric(setting, i)).sqrt();
        }
    }

    /// The seeds that settle a tie between modes, in their order, and then so many irregular ones.
    pub fn seeds(&self, irregular: usize) -> Vec<Unknowns> {
        let preferred = self.setting.model.preferred_strains().map(|strain| (Some(strain), 0));
        let seed = |(only, variant)| {
            let mut seed = Unknowns::default();
            self.seed(only, variant, &mut seed);
            seed
        };
        preferred.chain((0..irregular).map(|variant| (None, variant))).map(seed).collect()
    }

    /// Turns the unloaded shape in its ball joints, so that it points to where its tip is to be held.
    pub fn swing_to_tip(&mut self) {
        let swing = self.couplings.supports.as_ref().map(|supports| supports.placement.swing);
        if let Some(swing) = swing.filter(|swing| swing.norm() > 0.0) {
            self.curve.unknowns.base[3..6].copy_from_slice(swing.as_slice());
            self.setting.displace(&self.curve.unknowns.base, &mut self.curve.base);
        }
    }

    /// Sets out from a shape near the unloaded equilibrium, where that is not known to be the reference strain.
    pub fn guess_rest(&mut self) {
        let model = self.setting.model.clone();
        if model.is_ring() {
            let phase = self.lean();
            self.bend_into_circle(phase);
            if let Some(phase) = self.phase_on_surface(phase, TAU / self.setting.length) {
                self.bend_into_circle(phase);
            }
        }
        self.set_out();
        self.weigh_constraints();
        if !self.has_reactions() {
            self.lay_on_surfaces();
        }
        if model.rod.is_none() && model.terms.iter().any(|term| !term.references.is_empty()) {
            self.straighten_if_lower();
        } else if self.evaluate(self.tolerance).is_err() && model.rod.is_none() {
            // An energy with a root or a logarithm of the strain has no derivative at zero.
            self.curve.unknowns.strain.cells_mut().fill(Lanes::splat(1.0));
        }
        self.set_out();
    }

    /// The angle from d2 to d1 about which the unloaded rod bends on the whole, at the base. It is 0 if there is none.
    fn lean(&self) -> f64 {
        let (mut angle, mut lean) = (0.0, [0.0; 2]);
        for (e, element) in self.curve.elements.iter().enumerate() {
            let strain = &self.curve.unknowns.strain[e];
            for (lane, (sin, cos)) in twists(element, strain, &mut angle).map(f64::sin_cos).into_iter().enumerate() {
                let [u1, u2] = [3, 4].map(|i| strain[i].0[lane] * WEIGHTS.0[lane] * element.h());
                lean = [lean[0] + u1 * cos - u2 * sin, lean[1] + u1 * sin + u2 * cos];
            }
        }
        if lean[0].hypot(lean[1]) > LEANING { lean[0].atan2(lean[1]) } else { 0.0 }
    }

    /// A circle that keeps the twist of the unloaded rod, and has such an angle.
    fn bend_into_circle(&mut self, mut angle: f64) {
        let curvature = TAU / self.setting.length;

        for (e, element) in self.curve.elements.iter().enumerate() {
            let strain = &mut self.curve.unknowns.strain[e];
            let angles = twists(element, strain, &mut angle);
            strain[3].0 = angles.map(|angle| curvature * angle.sin());
            strain[4].0 = angles.map(|angle| curvature * angle.cos());
        }
    }

    /// Whether that shape is one that the problem states, so that to fall from it is to buckle.
    pub fn has_stated_rest(&self) -> bool {
        self.setting.model.is_ring()
    }

    /// Whether the load path has to draw parts together.
    pub fn has_gaps(&self) -> bool {
        self.couplings.joints.as_ref().is_some_and(Joints::have_gap)
    }

    /// Whether the load path leads a held tip along a constraint on the configuration.
    pub fn leads_tip_along_constraint(&self) -> bool {
        self.has_reactions() && !self.setting.model.holonomic.is_empty()
    }

    /// Takes the strands straight and unstretched, if that costs less energy than each at its own reference strain.
    ///
    /// Strands that are glued together are far closer to their equilibrium while they are still side by side.
    fn straighten_if_lower(&mut self) {
        let own = self.evaluate(self.tolerance).map_or(f64::INFINITY, |_| self.linearisation.energy);
        for e in 0..self.curve.elements.len() {
            for references in self.setting.model.terms.iter().map(|term| &term.references) {
                let straight = &[0.0, 0.0, 1.0, 0.0, 0.0, 0.0][6 - references.len()..];
                splat(straight, &mut self.curve.unknowns.strain[e][references.clone()]);
            }
        }
        self.curve.hold_rigid(&self.setting);
        if !self.evaluate(self.tolerance).is_ok_and(|_| self.linearisation.energy < own) {
            self.roll_back();
        }
    }

    /// Makes the present tip the one that the load path takes a held tip from.
    pub fn rest_here(&mut self) -> Step {
        self.curve.tip().clone_into(&mut self.rest);
        self.couplings.ties.iter_mut().for_each(|ties| ties.open_at(&self.setting, &self.curve));
        self.aim()
    }

    /// Sets out from the reference strain, with a filament's ends held where that puts them. Returns whether it has one to hold.
    pub fn hold_reference(&mut self) -> Step<bool> {
        let is_held = self.couplings.ties.is_some() || self.setting.model.factors.iter().any(|own| own.tip.is_some());
        if is_held {
            self.curve.copy_from(&self.unloaded.curve);
            self.load_coefficients();
            self.rest_here()?;
            self.set_out();
        }
        Ok(is_held)
    }

    /// Makes the load path take the tip from the base. It then takes the shortest way along a surface, which is within its
    /// reach if any is.
    pub fn lead_tip_from_base(&mut self) -> Step {
        self.couplings.supports.iter_mut().for_each(|supports| supports.placement.is_led_from_base = true);
        self.set_load(0.0)
    }

    /// Sets out from the unloaded shape, with the tip free until the load is next set.
    pub fn release_tip(&mut self) {
        self.couplings.supports.iter_mut().for_each(|supports| supports.placement.release_tip());
        self.set_out();
        self.weigh_constraints();
        self.lay_on_surfaces();
    }

    /// From the unloaded shape, takes the full load and a guess, on a mesh that can hold it.
    pub fn adopt(&mut self, guesses: &[Guess]) -> Step {
        self.rest.clone_from(&self.setting.base);
        self.set_load(1.0)?;
        self.set_out();
        self.weigh_constraints();
        let of_part = |setting: &Setting, own: &Element| {
            let part = setting.pieces[own.piece].part;
            (&guesses[part], setting.length_of(part), guesses[part].strain.len().saturating_sub(1))
        };
        let parts = |own: &Element| {
            let (_, length, last) = of_part(&self.setting, own);
            (own.h() / length * (last / SAMPLES_PER_ELEMENT).clamp(GUESS_ELEMENTS[0], GUESS_ELEMENTS[1]) as f64).ceil()
                as usize
        };
        self.remeshing.plan.0 = self.curve.elements.iter().map(parts).collect();
        self.split_as_planned()?;
        for (e, element) in self.curve.elements.iter().enumerate().filter(|own| !own.1.is_seam()) {
            let (guess, length, last) = of_part(&self.setting, element);
            for (lane, s) in nodes_of(element.start, element.h()).0.into_iter().enumerate() {
                let place = s / length * last as f64;
                let (before, after) = (&guess.strain[place as usize], &guess.strain[(place as usize + 1).min(last)]);
                for (strain, (before, after)) in self.curve.unknowns.strain[e].iter_mut().zip(before.iter().zip(after))
                {
                    strain.0[lane] = before + place.fract() * (after - before);
                }
            }
        }
        self.curve.hold_rigid(&self.setting);
        let mut motion = Unknowns::default();
        self.space().zero(&mut motion);
        for freedom in self.couplings.supports.iter().flat_map(|supports| supports.placement.freedoms.iter()) {
            let amount = dot(freedom, &guesses[0].base);
            motion.base.iter_mut().zip(freedom).for_each(|(motion, direction)| *motion += amount * direction);
        }
        for (motion, guess) in motion.base.chunks_mut(6).zip(guesses).filter(|_| self.couplings.joints.is_some()) {
            joints::freedoms(&self.setting).for_each(|i| motion[i] = guess.base.get(i).copied().unwrap_or(0.0));
        }
        self.curve.touches.clear();
        self.displace(1.0, &motion);
        self.evaluate(self.tolerance)?;
        self.couplings
            .supports
            .iter()
            .for_each(|supports| supports.torque.count_turns(&self.setting, &mut self.curve, &self.unloaded.curve));
        self.set_out();
        Ok(())
    }
}
