//! The stretches on which tendons run straight between two parts. One of length `d` has the energy `T d`.
//!
//! A pulled tendon's length is that of its channel and of its span together, so [`Pulls`](super::pulls) finds `T` for both.

use super::channels::Channels;
use super::joints::frames;
use super::{Context, Coupling, Evaluation, Status};
use crate::discrete::border::{Border, Gradient, Junction, Stiffness, add_forces};
use crate::discrete::curve::Curve;
use crate::discrete::forcing::Forcing;
use crate::discrete::linearisation::Linearisation;
use crate::discrete::seating::{Frame, carried, halves, vector};
use crate::discrete::setting::Setting;
use crate::error::{Error, Result};
use crate::failure::Step;
use crate::model::field::Slot;
use crate::statement::Anchor;
use crate::thresholds::supports::ALIGNED;
use nalgebra::{Matrix3, Matrix3x6, SMatrix, Vector3, Vector6};

/// A straight line between two points that are fixed in two frames.
#[derive(Clone, Copy, Default)]
pub struct Chord {
    frames: [Frame; 2],
    arms: [Vector3<f64>; 2],
    /// From the second point to the first.
    direction: Vector3<f64>,
    length: f64,
}

#[derive(Default)]
pub struct Span {
    pub tendon: usize,
    pieces: [Option<usize>; 2],
    unloaded: Chord,
    pub chord: Chord,
    tension: f64,
}

#[derive(Default)]
pub struct Spans {
    pub all: Vec<Span>,
    /// In a motion they keep their lengths, wherever a drive takes the stated poses.
    pub is_moving: bool,
}

fn anchors(setting: &Setting) -> impl Iterator<Item = (usize, [Anchor<Slot>; 2])> {
    setting.model.tendons().iter().enumerate().filter_map(|(number, tendon)| Some((number, tendon.span?)))
}

/// The anchors' offsets in lab axes, or their rates.
fn arms(numbers: &[f64], anchors: [Anchor<Slot>; 2], frames: [Frame; 2]) -> [Vector3<f64>; 2] {
    [0, 1].map(|k| frames[k].rotation * vector(numbers, anchors[k].position))
}

/// The loads on two frames of a force and its opposite, at these arms.
fn loads(force: Vector3<f64>, arms: [Vector3<f64>; 2]) -> Gradient {
    let parts = [force, arms[0].cross(&force), -force, -arms[1].cross(&force)];
    Gradient::from_fn(|i, _| parts[i / 3][i % 3])
}

impl Chord {
    fn of(setting: &Setting, anchors: [Anchor<Slot>; 2], frames: [Frame; 2]) -> Self {
        let arms = arms(&setting.uniform, anchors, frames);
        let between = (frames[0].position + arms[0]) - (frames[1].position + arms[1]);
        Self { frames, arms, direction: between.normalize(), length: between.norm() }
    }

    pub fn ends(&self) -> [Vector3<f64>; 2] {
        [0, 1].map(|k| self.frames[k].position + self.arms[k])
    }

    /// The change of the direction, for one of the vector between the points.
    fn turning(&self) -> Matrix3<f64> {
        (Matrix3::identity() - self.direction * self.direction.transpose()) / self.length
    }

    /// J of its length.
    fn stiffness(&self) -> Stiffness {
        let mut between = SMatrix::<f64, 3, 12>::zeros();
        let mut stiffness = Stiffness::zeros();
        for (k, sign) in [1.0, -1.0].into_iter().enumerate() {
            let arm = self.arms[k].cross_matrix();
            let own = Matrix3x6::from_fn(|i, j| if j < 3 { f64::from(i == j) } else { -arm[(i, j - 3)] });
            between.fixed_columns_mut::<6>(6 * k).copy_from(&(own * sign));
            stiffness
                .fixed_view_mut::<3, 3>(6 * k + 3, 6 * k + 3)
                .copy_from(&(self.direction.cross_matrix() * arm * sign));
        }
        stiffness + between.tr_mul(&(self.turning() * between))
    }
}

impl Spans {
    /// Measures them in the unloaded assembly.
    pub fn aim(&mut self, setting: &Setting, unloaded: &Curve) -> Result<()> {
        self.all.resize_with(anchors(setting).count(), Span::default);
        for (span, (tendon, anchors)) in self.all.iter_mut().zip(anchors(setting)).filter(|_| !self.is_moving) {
            (span.tendon, span.pieces) = (tendon, anchors.map(|own| own.on.map(|port| setting.piece_at(port))));
            span.unloaded = Chord::of(setting, anchors, frames(unloaded, span.pieces));
            if span.unloaded.length < ALIGNED * setting.length {
                let words = "runs straight between two points that coincide in the stated poses: move one of them";
                return Err(Error::bad_input(format!("tendon {} {words}", tendon + 1)));
            }
        }
        Ok(())
    }

    /// Adds them to the tendons that have been measured along their channels.
    pub fn measure(&mut self, setting: &Setting, curve: &Curve, channels: &mut Channels) {
        for (span, (tendon, anchors)) in self.all.iter_mut().zip(anchors(setting)) {
            span.chord = Chord::of(setting, anchors, frames(curve, span.pieces));
            let whole = &mut channels.tendons[tendon];
            whole.lengthening += span.chord.length - span.unloaded.length;
            whole.compliance += setting.uniform[setting.model.tendons()[tendon].compliance] * span.unloaded.length;
        }
    }
}

impl Coupling for Spans {
    fn apply(&mut self, Evaluation { setting, channels, held, .. }: &mut Evaluation) -> f64 {
        let apply = |span: &mut Span| {
            let stated = &setting.model.tendons()[span.tendon];
            span.tension = channels.tendons[span.tendon].tension * setting.weight(&setting.model.terms[stated.term]);
            add_forces(held, span.pieces, &loads(span.chord.direction * span.tension, span.chord.arms));
            f64::from(stated.pull.is_none()) * span.tension * (span.chord.length - span.unloaded.length)
        };
        self.all.iter_mut().map(apply).sum()
    }

    fn equate(&mut self, _: &mut Evaluation, _: &mut Linearisation, _: &mut Status) -> Step {
        Ok(())
    }

    fn add_to_border(&self, Context { hessian, .. }: Context, border: &mut Border) {
        let model = &*hessian.setting.model;
        for &Span { tendon, pieces, chord, tension, .. } in &self.all {
            let (part, unknown) = (model.terms[model.tendons()[tendon].term].part, model.tensions.start + tendon);
            let line = border.parts[part].lines.iter().position(|own| own.unknown() == Some(unknown));
            let shared = line.map(|line| (part, line, loads(chord.direction, chord.arms)));
            let (stiffness, lines) = (chord.stiffness() * tension, Default::default());
            border.junctions.push(Junction { pieces, stiffness, lines, scale: 0.0, shared });
        }
    }

    fn add_rates(
        &self,
        Context { hessian, channels }: Context,
        Forcing { rates, rests, residual, held, .. }: &mut Forcing,
    ) {
        let (setting, rates) = (hessian.setting, &rates.uniform);
        for (&Span { pieces, unloaded, chord, tension, .. }, (tendon, anchors)) in self.all.iter().zip(anchors(setting))
        {
            let (stated, moved) = (&setting.model.tendons()[tendon], arms(rates, anchors, chord.frames));
            let force = chord.direction * rates[stated.tension] + chord.turning() * (moved[0] - moved[1]) * tension;
            let of_arms =
                loads(chord.direction * tension, moved) - loads(chord.direction * tension, Default::default());
            add_forces(held, pieces, &(loads(force, chord.arms) + of_arms));
            if channels.tendons[tendon].is_taut {
                let at_rest = arms(rates, anchors, unloaded.frames);
                let end = |k: usize| {
                    halves(&carried(&pieces[k].map_or(Vector6::zeros(), |own| rests[own]), unloaded.arms[k]))[0]
                        + at_rest[k]
                };
                let growth = unloaded.direction.dot(&(end(0) - end(1)));
                let stretch = rates[stated.compliance] * unloaded.length + setting.uniform[stated.compliance] * growth;
                residual.border[setting.model.tensions.start + tendon] +=
                    chord.direction.dot(&(moved[0] - moved[1])) - growth - tension * stretch;
            }
        }
    }
}
