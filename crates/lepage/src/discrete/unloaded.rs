//! The unloaded shape, on a mesh that resolves both it and the problem's data. Every solve starts from it.

use super::accuracy::{Accuracy, Goal};
use super::curve::{Advanced, Curve};
use super::mesh::{self, Element, Plan};
use super::seating;
use super::setting::Setting;
use super::survey::{Subject, Survey, may_hide};
use crate::failure::{Step, StepFailure};

use crate::thresholds::mesh::{AMONG_OBSTACLES, HELD};
use lepage_expr::simd::Lanes;

#[derive(Default)]
pub struct Unloaded {
    pub curve: Curve,
    pub is_current: bool,
    /// The mesh that a path sets out on. With supports or constraints it is the same for every tolerance, and so then is the path: where
    /// that ends along a neutral mode depends on its steps.
    pub outset: Vec<Element>,
    accuracy: Accuracy,
    finer: Vec<Element>,
    plan: Plan,
    sizes: Vec<f64>,
    scratch: Vec<Lanes>,
}

impl Unloaded {
    pub fn build(&mut self, setting: &Setting, tolerance: f64, goal: Goal) -> Step {
        let whole = |(piece, own): (usize, &super::setting::Piece)| Element {
            start: own.start,
            end: own.end,
            piece,
            closes: true,
        };
        self.curve.elements.clear();
        self.curve.elements.extend(setting.pieces.iter().enumerate().skip(1).map(whole));
        self.resolve_obstacles(setting)?;
        let is_held = setting.model.has_supports() || !setting.model.multipliers.is_empty();
        if is_held {
            self.refine(setting, HELD[0], Goal::Tip)?
        } else {
            self.refine(setting, tolerance, goal)?
        }
        self.outset.clone_from(&self.curve.elements);
        if is_held {
            self.refine(setting, HELD[1], Goal::Tip)?;
        }
        if setting.model.assembly.is_some() {
            seating::seat(setting, &mut self.curve)?;
            self.curve.forget_configuration(setting);
            self.curve.advance(setting, HELD[1], &mut self.plan);
        }
        self.is_current = true;
        Ok(())
    }

    fn refine(&mut self, setting: &Setting, tolerance: f64, goal: Goal) -> Step {
        self.resolve_data(setting, tolerance)?;
        loop {
            self.curve.rest(setting);
            match self.curve.advance(setting, tolerance, &mut self.plan) {
                Advanced::Undefined => return Err(StepFailure::Undefined),
                Advanced::MustSplit => {}
                Advanced::Done => {
                    self.accuracy.estimate(setting, &self.curve, goal);
                    self.accuracy.plan(0.5 * tolerance, &mut self.plan);
                    if !self.plan.cuts_any() {
                        return Ok(());
                    }
                }
            }
            self.split(setting)?;
        }
    }

    fn split(&mut self, setting: &Setting) -> Step {
        if !mesh::split(setting, &self.curve.elements, &self.plan, &mut self.finer) {
            return Err(StepFailure::TooFine);
        }
        self.curve.elements.clone_from(&self.finer);
        Ok(())
    }

    /// Only the nodes feel a steep term, so that no obstacle may fit between them. A pole is felt from afar.
    fn resolve_obstacles(&mut self, setting: &Setting) -> Step {
        if !setting.model.ridges.are_narrow {
            return Ok(());
        }

        self.plan.clear(self.curve.elements.len());
        for (e, element) in self.curve.elements.iter().enumerate() {
            if setting.terms(&setting.pieces[element.piece].spans).any(|(_, placed)| placed.is_steep) {
                self.plan.cut(
                    e,
                    (element.h() / (AMONG_OBSTACLES * setting.length_of(setting.pieces[element.piece].part))).ceil()
                        as usize,
                );
            }
        }
        if self.plan.cuts_any() { self.split(setting) } else { Ok(()) }
    }

    /// Halves elements until their nodes see all that the survey sees.
    fn resolve_data(&mut self, setting: &Setting, tolerance: f64) -> Step {
        self.scratch.resize(setting.model.scratch, Lanes::ZERO);

        for (number, term) in setting.model.terms.iter().enumerate().filter(|(_, term)| may_hide(&term.coefficients)) {
            let mut is_measured = false;
            loop {
                let mut survey = Survey {
                    isa: setting.isa,
                    uniform: &setting.uniform,
                    length: setting.length_of(term.part),
                    subject: Subject::Data(&mut self.scratch),
                };
                if !std::mem::replace(&mut is_measured, true) {
                    survey.measure(
                        &term.coefficients,
                        term.place.ends().map(|slot| setting.uniform[slot]),
                        &mut self.sizes,
                    );
                }
                self.plan.clear(self.curve.elements.len());
                mesh::plan_data(
                    setting,
                    &mut survey,
                    (number, &mut self.sizes),
                    tolerance,
                    &self.curve.elements,
                    &mut self.plan,
                );
                if !self.plan.cuts_any() {
                    break;
                }
                self.split(setting)?;
            }
        }
        Ok(())
    }
}
